"""What the commands say on standard error: errors, warnings and progress."""

import re
import shutil
import sys
import threading
import time
from collections import Counter
from collections.abc import Iterable
from typing import Any, Self

from ._wording import worded

_QUIET_SECONDS = 1.0
_BAR = 20
_CELLS_LISTED = 100


def printable(line: str) -> str:
    """Blank out the control characters of text that came from a file."""
    return re.sub(r"[\0-\x1f\x7f-\x9f]", " ", line)


def counted(count: int, noun: str) -> str:
    """Return '1 row' or '2 rows'."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


def say(line: str) -> None:
    """Print one line, over the progress bar if there is one."""
    print(Progress.blank() + printable(worded(line)), file=sys.stderr)


def report(kind: str, problem: object) -> None:
    """Print an error or a warning as one line."""
    text, cause = worded(problem, located=True), problem
    if isinstance(problem, OSError) and problem.filename:
        text = f"{problem.filename}: {problem.strerror}"
    # astropy wraps the refusal of a newer format in a vague error of its own.
    while cause := getattr(cause, "__cause__", None):
        if "upgrade astro-historic" in str(cause) and str(cause) not in text:
            text = str(cause)
    say(f"astro-historic: {kind}: {' '.join(text.split())}")


def list_cells(path: object, cells: Iterable[Iterable[Any]]) -> str:
    """Print the bad cells, or a summary if they are many; count their rows."""
    found = [(row, column, worded(why)) for row, column, why in cells]
    is_long = len(found) > _CELLS_LISTED
    for row, column, problem in found[: _CELLS_LISTED // 10 if is_long else None]:
        say(f"{path}, row {row}{f', column {column!r}' * bool(column)}: {problem}")
    if is_long:
        causes = Counter((c, why.split("': ", 1)[-1]) for _, c, why in found)
        say(f"{path} has {len(found):,} bad cells, of which:")
        for (column, why), count in causes.most_common(_CELLS_LISTED // 20):
            say(f"  {count:,}{f' in the column {column!r}' * bool(column)}: {why}")
    return counted(len({row for row, *_ in found}), "bad row")


def show_warning(message: object, *where: Any, **more: Any) -> None:
    """Stand in for `warnings.showwarning`."""
    report("warning", message)


class Progress:
    """A bar over the steps of a command, on a terminal, once they take a while."""

    _shown = 0

    def __init__(self, steps: int) -> None:
        self._steps, self._done, self._label = steps, -1, ""
        self._fraction = 0.0
        self._over = threading.Event()
        self._thread = threading.Thread(target=self._draw, daemon=True)

    @classmethod
    def blank(cls) -> str:
        """Return the text that wipes the bar."""
        return f"\r{' ' * cls._shown}\r" if cls._shown else ""

    def step(self, label: str) -> None:
        """Begin the next step."""
        self._done, self._label, self._fraction = self._done + 1, label, 0.0

    def rename(self, label: str) -> None:
        """Say what this step is doing now."""
        self._label = label

    def advance(self, fraction: float) -> None:
        """Say how much of this step is done."""
        self._fraction = fraction

    def _draw(self) -> None:
        start, pause = time.monotonic(), _QUIET_SECONDS
        while not self._over.wait(pause):
            filled = int(_BAR * (self._done + self._fraction) / self._steps)
            bar = ("#" * filled).ljust(_BAR, "-")
            line = (
                f"[{bar}] {time.monotonic() - start:.0f} s, "
                f"step {self._done + 1} of {self._steps}: {self._label}"
            )[: shutil.get_terminal_size().columns - 1]
            print(self.blank() + line, end="", file=sys.stderr, flush=True)
            Progress._shown, pause = len(line), 0.25

    def __enter__(self) -> Self:
        if sys.stderr.isatty():
            self._thread.start()
        return self

    def __exit__(self, *error: object) -> None:
        self._over.set()
        if self._thread.is_alive():
            self._thread.join()
        print(self.blank(), end="", file=sys.stderr, flush=True)
        Progress._shown = 0
