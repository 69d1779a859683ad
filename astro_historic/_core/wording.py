"""Messages that carry their rows, column and advice as data.

A `Message` is a string in the words of Python, so any exception or warning can take
it. The command line asks for its `parts` instead, and puts them into its own words:
the file's row numbers, the user's headings and its own flags. Join the parts with
``+``, since an f-string keeps only the text.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, Self

import numpy as np

from .arrays import Array
from .blocks import Block, current_block

_ROWS_NAMED = 8


def list_rows(numbers: Sequence[Any] | Array, noun: str = "row") -> str:
    """Return 'row 3', 'rows 0, 4 and 9', or the first few and how many more."""
    first = np.asarray(numbers[:_ROWS_NAMED]).tolist()
    names = [str(tuple(n) if isinstance(n, list) else n) for n in first]
    if len(numbers) == 1:
        return f"{noun} {names[0]}"
    more = len(numbers) - len(names)
    last = f"{more} more" if more else names.pop()
    return f"{noun}s {', '.join(names)} and {last}"


class Rows(NamedTuple):
    """The indices of some rows of the table that a function was given."""

    indices: Array

    def __str__(self) -> str:
        return list_rows(self.indices)


class ColumnName(NamedTuple):
    """A column of that table, under the name that the package gives it."""

    name: str

    def __str__(self) -> str:
        return repr(self.name)


class Option(NamedTuple):
    """A keyword argument, with the value that is advised; ``...`` stands for any."""

    name: str
    value: Any

    def __str__(self) -> str:
        return f"{self.name}={self.value!r}".replace("Ellipsis", "...")


class PythonOnly(NamedTuple):
    """Words that make sense only in Python, and those for the command line."""

    python: str
    command: str

    def __str__(self) -> str:
        return self.python


Part = str | Rows | ColumnName | Option | PythonOnly


class Message(str):
    """The text of an error or a warning, with the parts of which it was made."""

    parts: tuple[Part, ...]

    def __new__(cls, *parts: Part) -> Self:
        """Join the parts, of which any may be a message itself."""
        self = super().__new__(cls, "".join(map(str, parts)))
        self.parts = tuple(p for part in parts for p in getattr(part, "parts", [part]))
        return self

    def __add__(self, other: str) -> "Message":
        return Message(self, other)

    def __radd__(self, other: str) -> "Message":
        return Message(other, self)

    def __reduce__(self) -> tuple[Any, ...]:
        return str, (str(self),)

    def join(self, items: Iterable[str]) -> "Message":
        """Do as `str.join` does, and keep the parts."""
        return Message(*[part for item in items for part in (self, item)][1:])

    @property
    def rows(self) -> Array | None:
        """The indices of all the rows at fault, if the message names any."""
        return next((p.indices for p in self.parts if isinstance(p, Rows)), None)

    @property
    def column(self) -> str | None:
        """The column at fault, if the message names one."""
        return next((p.name for p in self.parts if isinstance(p, ColumnName)), None)

    @property
    def advice(self) -> list[Option]:
        """The options that the message suggests."""
        return [part for part in self.parts if isinstance(part, Option)]

    def worded(self, word: Callable[[Part], str]) -> str:
        """Return the text with each part in the words that a function gives it."""
        return "".join(map(word, self.parts))


def name_rows(bad: Any) -> Message:
    """Say where a boolean array is true: 'row 3', 'rows 0, 4 and 9', ..."""
    bad = np.atleast_1d(bad)
    indices = np.argwhere(bad)
    block = current_block.get(Block())
    if -block.axis <= bad.ndim:
        indices[:, block.axis] += block.rows.start or 0
    return Message(Rows(indices[:, 0] if bad.ndim == 1 else indices))


def name_column(name: str) -> Message:
    """Name a column, in quotation marks."""
    return Message(ColumnName(name))


def option(name: str, value: Any = ...) -> Message:
    """Name a keyword argument, as in ``day='civil'`` or ``site=...``."""
    return Message(Option(name, value))


def in_python(python: str, command: str = "") -> Message:
    """Return words for a user of Python, and others or none for the command line."""
    return Message(PythonOnly(python, command))


def message_of(problem: object) -> Message:
    """Return the message of an exception or a warning, with its parts if it has any."""
    given = getattr(problem, "args", [problem])
    is_ours = len(given) == 1 and isinstance(given[0], Message)
    return given[0] if is_ours else Message(str(problem))
