"""A message's rows, columns and options in the words of the command line."""

import argparse
import re
import shlex
from collections.abc import Mapping, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

import astropy.units as u
import numpy as np

from .._core.messages import quoted
from .._core.wording import (
    ColumnName,
    Option,
    Part,
    PythonOnly,
    Rows,
    list_rows,
    message_of,
)

# The flags that are not spelt as their keyword is; a command may have only one of them.
_FLAGS = {
    "column_units": ["--unit"],
    "ranges": ["--column"],
    "location": ["--observatory", "--site"],
    "frame": ["--frame", "--from"],
    "to_frame": ["--to"],
}
# What stands for a value that the user is to fill in.
_BLANKS = {"column_units": "UNIT", "rename": "COLUMN", "ranges": "FROM-TO"}
_DELIMITERS = {" ": "space", "\t": "tab"}
# The units in which flags take their bare numbers.
_UNITS = u.arcsec, u.s, u.s / u.day, u.hPa


@dataclass
class InputFile:
    """A file that a command has read, as the user sees it."""

    path: object
    # The number that an editor gives to each row of the table.
    numbers: np.ndarray
    # The table's ``meta["reading"]``.
    reading: Sequence[Mapping[str, str]] = ()

    def headings(self, column: str) -> list[str]:
        """Return the headings from which a column of the table was made."""
        # A polar distance has become a declination.
        names = column, re.sub("[ns]pd$", "dec", column)
        found = (part["heading"] for part in self.reading if part["column"] in names)
        return list(filter(None, found))


@dataclass
class Run:
    """What is known of the command under way."""

    parser: argparse.ArgumentParser | None = None
    # The file to which the rows and columns of a message belong.
    subject: InputFile | None = None
    files: list[InputFile] = field(default_factory=list)
    # The file's numbers of the rows without a modern star, once that is known.
    unmatched_rows: np.ndarray | None = None
    unmatched_stars: list[str] = field(default_factory=list)


current_run: ContextVar[Run] = ContextVar("current_run")


def _value(name: str, value: Any) -> str:
    if value is ...:
        return _BLANKS.get(name, "...")
    if isinstance(value, u.Quantity):
        unit = next(filter(value.unit.is_equivalent, _UNITS), value.unit)
        return f"{value.to_value(unit):g}"
    if isinstance(value, list | tuple):
        joint = "-" if name == "ranges" else ","
        return joint.join(_value(name, item) for item in value)
    return _DELIMITERS.get(value, value) if name == "delimiter" else str(value)


def as_flags(option: Option) -> str:
    """Write a keyword argument as it is typed in a shell, such as ``--day civil``."""
    name, value = option
    flags = _FLAGS.get(name, [f"--{name.replace('_', '-')}"])
    if (parser := current_run.get(Run()).parser) is not None:
        flags = [flag for flag in flags if flag in parser._option_string_actions]
    if not flags:
        return f"{option} (in Python)"
    if value is True or value is ... or (isinstance(value, list) and value == [...]):
        return flags[0]
    if isinstance(value, Mapping):
        words = [f"{key}={_value(name, item)}" for key, item in value.items()]
    else:
        words = [_value(name, value)]
    # argparse would take a separate word with a minus sign for another flag.
    return " ".join(
        flags[0] + ("=" if word.startswith(("-", "@")) else " ") + shlex.quote(word)
        for word in words
    )


def _word(part: Part, file: InputFile | None) -> str:
    if isinstance(part, PythonOnly):
        return part.command
    if isinstance(part, Option):
        return as_flags(part)
    if isinstance(part, ColumnName) and file is not None:
        return quoted(file.headings(part.name) or [part.name])
    if isinstance(part, Rows) and file is not None:
        indices = part.indices
        if indices.ndim == 1 and np.all(indices < len(file.numbers)):
            return list_rows(file.numbers[indices])
    return str(part)


def worded(problem: object, *, located: bool = False) -> str:
    """Return the text of a message, an error or a warning for the command line.

    If it is to be ``located``, one that names rows or a column begins with the file.
    """
    message, file = message_of(problem), current_run.get(Run()).subject
    text = message.worded(lambda part: _word(part, file))
    if located and file is not None and (message.column or message.rows is not None):
        return (
            f"{file.path}{', ' if isinstance(message.parts[0], Rows) else ': '}{text}"
        )
    return text
