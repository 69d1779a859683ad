"""Run the commands that the manual shows, and write in what they print.

A block marked ``console`` holds commands, each after "$ ", and their output. The
blocks of one page run in order, in a copy of ``docs/examples``. Only the commands
``astro-historic``, ``cat`` and ``head -n`` are known, and "> FILE" redirects output.
A line "..." stands for the rest of a long output. A test fails if a page is stale.

Usage: python tools/update_manual.py [PAGE...]
"""

import re
import shlex
import shutil
import sys
import tempfile
import warnings
from contextlib import chdir, redirect_stderr, redirect_stdout
from io import StringIO
from pathlib import Path

from astro_historic.cli import main

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
_BLOCK = re.compile(r"(?ms)(?<=^```console\n).*?(?=^```$)")
_COMMAND = re.compile(r"(?m)^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)")


def _output(command: str) -> str:
    """Return what a command prints on a terminal."""
    words = shlex.split(command.replace("\\\n", " "))
    if words[0] in ("cat", "head"):
        lines = Path(words[-1]).read_text(encoding="utf-8").splitlines(keepends=True)
        return "".join(lines if words[0] == "cat" else lines[: int(words[2])])
    if words[0] != "astro-historic":
        raise ValueError(f"a console block cannot run {command!r}")
    screen = StringIO()
    is_redirected = words[-2] == ">"
    output = StringIO() if is_redirected else screen
    with redirect_stdout(output), redirect_stderr(screen), warnings.catch_warnings():
        warnings.simplefilter("default")
        try:
            status = main(words[1:-2] if is_redirected else words[1:])
        except SystemExit as end:
            status = end.code
    if status:
        raise RuntimeError(f"{command!r} failed:\n{screen.getvalue()}")
    if is_redirected:
        Path(words[-1]).write_text(output.getvalue(), encoding="utf-8")
    return screen.getvalue()


def _with_output(found: re.Match[str]) -> str:
    lines = [line.rstrip() for line in _output(found[1]).splitlines()]
    if "..." in (shown := found[2].splitlines()):
        lines = [*lines[: shown.index("...")], "..."]
    return "".join(f"{line}\n" for line in [f"$ {found[1]}", *lines])


def updated(page: Path) -> str:
    """Return the text of a page with the present output of its commands."""
    text = page.read_text(encoding="utf-8")
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        shutil.copytree(ROOT / "docs" / "examples", ".", dirs_exist_ok=True)
        return _BLOCK.sub(lambda block: _COMMAND.sub(_with_output, block[0]), text)


if __name__ == "__main__":
    for path in [Path(name).resolve() for name in sys.argv[1:]] or PAGES:
        path.write_text(updated(path), encoding="utf-8")
