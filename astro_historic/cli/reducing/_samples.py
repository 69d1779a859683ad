"""The sample logs and descriptions of ``astro-historic reduce``."""

import argparse
from importlib.resources import files
from typing import Any

from ..._core.messages import look_up
from ...io.descriptions._instruments import INSTRUMENTS, load_instrument
from .._messages import say
from .._output import print_bytes

KINDS = {name.replace(" ", "-"): kind for kind, (name, _) in INSTRUMENTS.items()}
_SHORT = {
    "ring": "ring-micrometer",
    "wire": "wire-micrometer",
    "transit": "transit-instrument",
    "meridian": "meridian-circle",
}


class _Sample(argparse.Action):
    """Note which sample is wanted, and do without a log."""

    def __call__(self, parser: Any, namespace: Any, text: Any, *more: Any) -> None:
        namespace.sample = text
        for action in parser._actions:
            action.required = False


def add_sample_option(parser: Any) -> None:
    """Add ``--sample``, in place of that of the other commands."""
    parser.add_argument(
        "--sample",
        action=_Sample,
        nargs="?",
        const="",
        metavar="KIND[.yaml]",
        help="Print a sample log and stop, or with .yaml the description of its "
        f"instrument. The kinds are {', '.join(KINDS)}. The default is the kind of "
        "--instrument, or else Bessel's heliometer.",
    )


def print_sample(arguments: argparse.Namespace) -> None:
    """Print the sample that the options ask for."""
    data, (kind, _, suffix) = (
        files("astro_historic.data"),
        arguments.sample.partition("."),
    )
    if not kind and arguments.heliometer is None:
        print_bytes((data / "sample_log.csv").read_bytes())
        return
    if not kind:
        kind = INSTRUMENTS[type(load_instrument(arguments.heliometer))][0]
    kind = kind.lower().replace(" ", "-").replace("_", "-")
    kind, suffix = _SHORT.get(kind, kind), suffix or "csv"
    look_up("kind of instrument", kind, KINDS)
    look_up("kind of file", suffix, dict.fromkeys(["csv", "yaml"]))
    print_bytes((data / "samples" / f"{kind.replace('-', '_')}.{suffix}").read_bytes())
    if suffix == "csv" and arguments.heliometer is None:
        say(f"--sample {kind}.yaml prints its instrument, to be given as --instrument.")
