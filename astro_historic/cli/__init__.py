"""The command ``astro-historic``."""

import argparse
import gc
import os
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress
from contextvars import copy_context
from importlib import import_module
from io import TextIOWrapper
from typing import Any, NoReturn

import astropy.units as u

from .._core.messages import OutOfRangeWarning, PartialReductionWarning
from .._tables.usage import columns_read
from .._version import __version__
from ._account import Explained, give_account
from ._messages import report, show_warning
from ._option_files import expanded
from ._wording import Run, current_run

# Each command's module. Importing them all takes a second, so only one is, if named.
_COMMANDS = {
    "demo": "._demo",
    "convert": ".catalogues._convert",
    "calibrate": ".catalogues._calibrate",
    "combine": ".catalogues._combine",
    "identify": ".catalogues._identify",
    "reduce": ".reducing._reduce",
    "residuals": "._residuals",
    "offsets": ".reducing._offsets",
    "compare": "._compare",
    "reproduce": "._reproduce",
}


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings, add_help=False)
        self.add_argument(
            "-h", "--help", action="help", help="Show this help, and stop."
        )

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"astro-historic: error: {message} (see {self.prog} --help)\n")


def _parse(argv: Sequence[str]) -> argparse.Namespace:
    parser = _Parser(
        prog="astro-historic",
        description="Turn old catalogues and observing logs into modern positions.",
        epilog="Options can be kept in a file, which is then given as @FILE.",
    )
    parser.add_argument(
        "--version",
        action="version",
        version=__version__,
        help="Show the version, and stop.",
    )
    commands = parser.add_subparsers(title="commands", required=True, dest="command")
    for name in argv[:1] if argv and argv[0] in _COMMANDS else _COMMANDS:
        import_module(_COMMANDS[name], __name__).add_to(commands)
    arguments = parser.parse_args(argv)
    current_run.get().parser = commands.choices[arguments.command]
    return arguments


def _run(argv: Sequence[str]) -> int:
    current_run.set(run := Run())
    try:
        arguments = _parse(expanded(argv))
        with warnings.catch_warnings(), columns_read() as used, suppress(Explained):
            warnings.showwarning = show_warning
            for category in (OutOfRangeWarning, PartialReductionWarning):
                warnings.simplefilter("always", category)
            arguments.run(arguments)
            sys.stdout.flush()
            give_account(run, used)
        sys.stdout.flush()
    except BrokenPipeError:  # as after `| head`; Python would flush again at exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (ValueError, OSError, ImportError, u.UnitsError) as error:
        report("error", error)
        return 1
    except KeyboardInterrupt:
        report("error", "interrupted")
        return 130
    return 0


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    if argv is None:  # the process is ours, and what is imported lasts as long as it
        gc.freeze()
        gc.set_threshold(100_000)  # or it would search scipy as that is imported
        if isinstance(sys.stdout, TextIOWrapper):  # whose encoding may lack a letter
            sys.stdout.reconfigure(errors="backslashreplace")
    status = copy_context().run(_run, sys.argv[1:] if argv is None else argv)
    if argv is None:
        gc.freeze()  # or Python would search all of it once more as it exits
    return status
