"""The columns of a file while they are being read."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..._core.arrays import Array
from ..._core.wording import Message, option
from ...conventions._figures import simplify
from ._headings import part_rank
from .meaning._coordinates import SUBJECTS
from .meaning._looks import direction_of
from .meaning._vocabulary import Heading, words_of

UNUSED = "unused"
NAMELESS = re.compile(
    r"unnamed:? ?\d+\w*|(col(umn|onne|onna)?|spalte|field|var)[ _]?\d+|[VX]\.?\d+"
    r"|[._]+\d+",
    re.IGNORECASE,
)


@dataclass(eq=False)
class Column:
    """A column of the file: its heading as typed and as understood, and its cells."""

    title: str
    heading: Heading
    key: str = ""  # by which ``rename`` finds it: the heading, or "column 3"
    given: str = ""  # the user's name for it
    place: int = 0  # among the file's columns, from 1
    cells: list[str] = field(default_factory=list)
    first: tuple[int, str] = 0, ""  # the first filled cell as typed, and its index
    role: str = ""  # in a value of several columns, such as "sign" or "min"
    # The name that would confirm what only its cells, or part of its heading, say.
    guess: str = ""
    passed_over: Heading | None = None  # what it was not taken for

    @property
    def rank(self) -> int | None:
        """Its place among sign, degrees, minutes and seconds, by its heading."""
        return part_rank(self.heading, self.heading.unit) if self.heading.unit else 0

    @property
    def is_free(self) -> bool:
        """Tell a column of which neither its heading nor the user says what it is."""
        return not (self.heading.kind or self.given)

    @property
    def label(self) -> str:
        """Its name in a message."""
        title = f" ({self.title or 'no heading'})" * (self.key != self.title)
        return repr(self.key) + title


@dataclass(eq=False)
class Field:
    """A column of the result: the cells of each of its parts, and their sign.

    ``columns`` are the file's. The ``signs`` may be hemispheres or quadrants too.
    """

    heading: Heading
    parts: list[list[str]]
    signs: list[str] | None = None
    columns: list[Column] = field(default_factory=list)
    # Its name in the table, where that is not the usual one.
    stored_name: str = ""
    # For an angle, the forms of its cells with 0 for each digit, and each row's form.
    shapes: tuple[list[str], Any] = ([], None)
    unit: Any = None
    picture: str = ""  # of packed digits
    # The unit in which a typed table has the angle, and gets it back.
    stored_unit: Any = None
    # By row index: why a cell is bad, its marks of doubt, and if it comes from above.
    problems: dict[int, str] = field(default_factory=dict)
    marks: dict[int, str] = field(default_factory=dict)
    repeated: set[int] = field(default_factory=set)

    @property
    def name(self) -> str:
        """The name of the column."""
        return self.heading.name

    @property
    def is_named(self) -> bool:
        """Tell whether the user has said what it is."""
        return any(column.given for column in self.columns)

    @property
    def is_free(self) -> bool:
        """Tell a field that has no meaning, by its heading, its cells or the user."""
        return not self.heading.kind and not self.is_named

    @property
    def is_nameless(self) -> bool:
        """Tell a column that has no heading, or only one that a program gave it."""
        return not (title := self.columns[0].title) or bool(NAMELESS.fullmatch(title))

    @property
    def chief(self) -> Column:
        """The first column that has a heading, other than that of the signs."""
        return min(self.columns, key=lambda c: (not c.title, c.role == "sign"))

    @property
    def title(self) -> str:
        """The chief heading."""
        return self.chief.title or self.chief.key

    @property
    def sense(self) -> int:
        """For an offset, -1 if it is the star minus the body; 0 if that is not said."""
        for column in self.columns if self.name.startswith("d_") else ():
            words = words_of(column.title) if column.role == "sign" else []
            if said := next(filter(SUBJECTS.get, words), None):  # "Star N. or S."
                first = words[: words.index(said)]
                is_object = {"of", "vom"} & {*first} and any(map(direction_of, first))
                return -SUBJECTS[said] if is_object else SUBJECTS[said]
        return self.heading.sense

    def rows_like(self, pattern: str | re.Pattern[str]) -> Array:
        """Tell the rows of an angle in whose shape a pattern is found."""
        found = [bool(re.search(pattern, simplify(shape))) for shape in self.shapes[0]]
        return np.array(found, bool)[self.shapes[1]]

    def renamed(self, name: str) -> Message:
        """Return the option that gives the column another name."""
        return option("rename", {self.chief.key: name})

    def doubt(self, what: str, advice: str) -> str:
        """Word a caution about a column that is not used."""
        return f"{self.chief.label} may {what}, and is not used; if it does, " + advice


@dataclass
class Sheet:
    """The columns of a file, the file's number for each row, and its other text.

    ``doubts`` says what may be misread, each with the indices of its rows, and
    ``cautions`` the same of whole columns.
    """

    fields: dict[str, Field]
    numbers: list[int]
    comments: list[str] = field(default_factory=list)
    broken: dict[int, str] = field(default_factory=dict)
    doubts: dict[str, list[int]] = field(default_factory=dict)
    cautions: list[str] = field(default_factory=list)
    # All the fields, among them those that a typed table holds ready.
    found: list[Field] = field(default_factory=list)
    reading: list[dict[str, str]] | None = None  # if the format gives its own account
