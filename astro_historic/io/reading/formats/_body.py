"""What the formats share: cells of text in numbered rows, and then in columns."""

import datetime as dt
import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from .._decode import check_size

Row = tuple[int, list[str]]

DITTO = "〃"
TITLE_ROWS = 100
_REMARK = re.compile(r"#(?!\d|N/A|[A-Z/0]+[!?])")


class Stored(str):
    """The text of a number that was stored as a number, not as it was typed."""

    __slots__ = ()


def keep_filled(rows: Iterable[Row]) -> list[Row]:
    """Leave out the empty rows, and refuse too many cells."""
    kept: list[Row] = []
    widest = 0
    for number, cells in rows:
        widest = max(widest, len(cells))
        check_size(len(kept) + 1, widest)
        if any(cells):
            kept.append((number, cells))
    return kept


def filled_lines(text: str, skip: int = 0, comment: str = "") -> tuple[list, list[int]]:
    """Return the lines that are neither empty nor comments, and their numbers."""
    lines = text.split("\n")
    every = enumerate(lines[skip:], skip + 1)
    numbers = [number for number, line in every if line.strip() and line[0] != comment]
    return [lines[number - 1] for number in numbers], numbers


def as_typed(value: Any) -> str:
    """Write a stored value as it would be typed."""
    if value is None:
        return ""
    if isinstance(value, float):
        return Stored(np.format_float_positional(value, trim="-"))
    if isinstance(value, int) and not isinstance(value, bool):
        return Stored(value)
    if isinstance(value, dt.datetime) and value.time() == dt.time():
        return str(value.date())
    return str(value).strip()


class Block(NamedTuple):
    """Rows of one width, held by column, and the file's number for each."""

    numbers: list[int]
    columns: list[list[str]]

    def rows(self) -> Iterator[Row]:
        """Return the cells by row."""
        return zip(self.numbers, map(list, zip(*self.columns)), strict=True)  # noqa: B905


def _is_plain(rest: Block, width: int, repeats: list[list[str]]) -> bool:
    """Tell whether every row is one of data."""
    first = rest.columns[0]
    return (
        len(rest.columns) == width
        and "\n#" not in "\n".join(["", *first])
        and not any(
            all(cell in column for cell, column in zip(row, rest.columns, strict=False))
            for row in repeats
        )
    )


def split_body(
    body: list[Row],
    rest: Block | None,
    width: int,
    least: int,
    repeats: list[list[str]],
) -> tuple[list[int], list[list[str]], list[str], dict[int, str]]:
    """Return the rows' numbers, the columns, the remarks, and why a row is broken.

    A row needs ``least`` of the ``width`` cells. ``repeats`` are the rows of the
    header, which may come again on each page.
    """
    if rest is not None and not _is_plain(rest, width, repeats):
        body, rest = [*body, *rest.rows()], None
    numbers: list[int] = []
    kept, remarks, broken = [], [], {}
    for number, cells in body:
        if cells in repeats:
            continue
        if cells[0][:1] == "#" and _REMARK.match(cells[0]):
            filled = list(filter(None, cells))
            if len(cells) != width or len(filled) == 1:
                remarks.append(" ".join(filled))
                continue
        if len(cells) != width:
            if len(cells) < least or any(cells[width:]):
                broken[len(numbers)] = (
                    f"{len(cells)} cells under {width} headings; a cell that holds the "
                    "delimiter needs quotation marks, an empty one its delimiter"
                )
                cells = []
            cells = cells[:width] + [""] * (width - len(cells))
        numbers.append(number)
        kept += cells
    columns = [kept[place::width] for place in range(width)]
    if rest is not None:
        numbers += rest.numbers
        for column, more in zip(columns, rest.columns, strict=True):
            column += more
    return numbers, columns, remarks, broken
