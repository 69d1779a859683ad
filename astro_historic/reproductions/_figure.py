"""A printed figure beside its recomputation."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

STATUSES = (
    "agrees",
    "book in error",
    "misprint or OCR",
    "other method",
    "falls short",
    "miss",
)
KINDS = RESULT, ROW, REPEAT = "result", "table row", "repeat"


def _with_author(text: str, author: str) -> str:
    """Put the author's name for the first "he" or "his", as a remark is read alone."""
    whose = f"{author}'" if author.endswith("s") else f"{author}'s"
    return re.sub(
        r"\b[Hh](e|is)\b", lambda m: whose if m[1] == "is" else author, text, count=1
    )


class Figure(NamedTuple):
    """One row of `reproduce`. The numbers are plain, in the book's own ``unit``.

    Where the book contradicts itself, ``should_be`` is what its other figures require,
    and the computation is held to that. No printed page has been seen, so this is put
    down to the author only if ``carried`` says where the book uses the figure again.
    Where the tolerance cannot be met, it stays as it is and ``reached`` bounds the
    known difference; ``other_method`` says that a difference of method is the cause.
    All of these need a ``note``. ``emended`` marks a figure that was emended, or that
    rests on an input emended to suit it.

    A tolerance of 1.5 in the last printed place means "that digit, or one off".
    """

    source: str
    quantity: str
    printed: float
    computed: float
    tolerance: float
    unit: str
    note: str = ""
    should_be: float | None = None
    reached: float | None = None
    carried: str = ""
    other_method: bool = False
    kind: str = RESULT
    emended: bool = False

    @property
    def status(self) -> str:
        """One of `STATUSES`."""
        goal = self.printed if self.should_be is None else self.should_be
        difference = abs(self.computed - goal)
        if difference <= self.tolerance:
            if self.should_be is None:
                return "agrees"
            return "book in error" if self.carried else "misprint or OCR"
        if self.reached is not None and difference <= self.reached:
            return "other method" if self.other_method else "falls short"
        return "miss"

    @property
    def remark(self) -> str:
        """The note as sentences, with the evidence that an error is the author's."""
        carried = self.carried and f"It is carried into {self.carried}"
        # A symbol at the start keeps its case.
        note = re.sub("^[a-z]", lambda letter: letter[0].upper(), self.note.rstrip("."))
        text = " ".join(f"{part}." for part in (note, carried) if part)
        return _with_author(text, self.source.split()[0].rstrip(","))

    def resting_on(self, emendation: str) -> "Figure":
        """Mark the figure as one that an emendation helps to agree."""
        parts = self.note.rstrip("."), f"Emended: {emendation}."
        return self._replace(emended=True, note=". ".join(filter(None, parts)))


def table_rows(figures: Iterable[Figure]) -> Iterator[Figure]:
    """Mark figures as entries of a table, which one computation gives together."""
    return (figure._replace(kind=ROW) for figure in figures)
