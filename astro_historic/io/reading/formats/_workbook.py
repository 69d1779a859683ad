"""The cells of an .xlsx workbook, as they show."""

import datetime as dt
import io
import re
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from contextlib import closing
from itertools import islice
from typing import Any, NamedTuple

from ...._core.messages import look_up, pip_install, quoted
from ...._core.wording import option
from ....conventions._figures import TranscriptionError
from .._decode import MOST_BYTES, check_size, reader_errors, too_large
from ._body import TITLE_ROWS, Row, as_typed, keep_filled
from ._delimited import has_known_heading
from ._shown import hides_hours, shown_duration, shown_number

_MOST_ROWS = 2**20
_EMPTY = re.compile(rb"<(?:\w+:)?c r=[^<>]*(?:/>|(?<!/)></(?:\w+:)?c>)")
_UNSAVED = re.compile(
    rb'<(\w+:|)c (r="\w+")(?![^<>]*t="str")[^<>]*>\s*<\1f\b[^<>]*(?:/>|>([^<>]*)</\1f>)'
    rb"\s*(?:<\1v ?/>|<\1v></\1v>)?\s*</\1c>"
)
_AS_TEXT = rb'<\1c \2 t="inlineStr"><\1is><\1t>=\3</\1t></\1is></\1c>'
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_SHOWS_DATE = re.compile(r'(?:"[^"]*"|\[[^\]]*\]|[^"\[])*?[dy]', re.IGNORECASE)
_FIGURE = re.compile(r"\W*\d")
_FOREIGN = {
    "mimetype": "an OpenDocument file; save it as .xlsx or CSV",
    "word/document.xml": "a Word document; copy the table to a spreadsheet",
    "xl/workbook.bin": "an .xlsb workbook; save it as .xlsx",
    "Index/Document.iwa": "a Numbers file; export it as .xlsx or CSV",
}


class _Duration(NamedTuple):
    days: float
    number_format: str


def _tidied(content: bytes) -> tuple[io.BytesIO, dict[str, list[bytes]]]:
    """Return the workbook without its empty cells, and each sheet's merged ranges.

    openpyxl would pad each row up to its last formatted cell. A formula that has no
    saved result becomes its text, and so a bad cell and not an empty one.
    """
    tidy, merged = io.BytesIO(), {}
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(tidy, "w") as new:
        names = old.namelist()
        for name in _FOREIGN.keys() & names:
            raise TranscriptionError(f"this format is not read: {_FOREIGN[name]}")
        if "[Content_Types].xml" not in names:
            raise TranscriptionError(
                "this format is not read: a ZIP archive; unpack it"
            )
        if sum(item.file_size for item in old.infolist()) > MOST_BYTES:
            raise too_large("bytes when unpacked", MOST_BYTES)
        for name in dict.fromkeys(names):
            part = old.read(name)
            if "worksheets/" in name:
                part = _UNSAVED.sub(_AS_TEXT, _EMPTY.sub(b"", part))
                merged[name] = _MERGED.findall(part)
            new.writestr(name, part)
    return tidy, merged


def _choose(book: Any, sheet: str | None) -> Any:
    pages = {page.title: page for page in book.worksheets}
    for page in pages.values():
        page.reset_dimensions()  # some programs declare a wrong size
    if sheet is None:
        tops = {
            title: [v for row in islice(page.values, TITLE_ROWS) for v in row if v]
            for title, page in pages.items()
            if page.sheet_state == "visible"
        }
        used = [title for title, top in tops.items() if has_known_heading(top)]
        used = used or [title for title, top in tops.items() if top]
        if len(used) > 1:
            raise TranscriptionError(
                "several sheets; give " + option("sheet") + f", one of {quoted(used)}"
            )
        sheet = (used or list(pages))[0]
    try:
        return look_up("sheet", sheet, pages)
    except ValueError as error:
        raise TranscriptionError(str(error)) from None


def _days(value: Any, epoch: dt.datetime) -> float:
    """Return back the number that openpyxl took for a date or a time."""
    if isinstance(value, dt.time):
        value = dt.datetime.combine(epoch, value)
    elif isinstance(value, dt.datetime) and epoch < value < dt.datetime(1900, 3, 1):
        value -= dt.timedelta(1)  # Excel has a 29 February 1900
    length = value - epoch if isinstance(value, dt.datetime) else value
    return length / dt.timedelta(1)


def _cell(cell: Any, epoch: dt.datetime) -> Any:
    """Return a cell's text, or a duration whose text depends on its column."""
    value = cell.value
    if isinstance(value, int | float) and not isinstance(value, bool):
        return shown_number(value, cell.number_format)
    if isinstance(value, dt.datetime | dt.time | dt.timedelta):
        days, style = _days(value, epoch), cell.number_format
        # Up to 360 hours, for degrees typed with colons.
        if not isinstance(value, dt.datetime) or (
            abs(days) <= 15 and not _SHOWS_DATE.match(style)
        ):
            return _Duration(days, style)
    return as_typed(value)


def _rows(page: Any, epoch: dt.datetime) -> Iterator[Row]:
    for number, row in enumerate(page.rows, 1):
        if number > _MOST_ROWS:
            raise too_large("rows", _MOST_ROWS)
        check_size(1, len(row))
        cells = ["" if cell.value is None else _cell(cell, epoch) for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        yield number, cells


def _spell_durations(rows: list[Row], place: int) -> None:
    """Write the durations of one column.

    Excel shows both 23:36.2 and 38:38:18.5 as minutes and seconds. One cell with
    hours shows that all have them.
    """
    found: list[tuple[int, Any]] = [
        (number, cells) for number, cells in rows if isinstance(cells[place], _Duration)
    ]
    hours = {
        number: abs(cells[place].days) * 24
        for number, cells in found
        if hides_hours(style := cells[place].number_format)
        and "[m" not in style.lower()
    }
    most = max(hours.values(), default=0)
    if 1 <= most <= 1.5 and min(hours.values()) < 1:
        raise TranscriptionError(
            f"row {max(hours, key=hours.__getitem__)}, column {place + 1}: a "
            "spreadsheet stores 75:10.5 and 1:15:10.5 alike; give the column the "
            "format [mm]:ss.0 or [h]:mm:ss.0, whichever shows what was typed"
        )
    for number, cells in found:
        days, style = cells[place]
        with_hours = not hides_hours(style) or (number in hours and most >= 1)
        cells[place] = shown_duration(days, style, with_hours)


def _fill_merged(rows: list[Row], ranges: list[bytes]) -> None:
    """Repeat a cell that is merged down over rows of figures."""
    from openpyxl.utils import range_boundaries  # type: ignore[import-untyped,unused-ignore]

    numbers = [number for number, _ in rows]
    for text in ranges:
        left, top, _, bottom = range_boundaries(text.decode())
        merged = rows[bisect_left(numbers, top) : bisect_right(numbers, bottom)]
        if merged and merged[0][0] == top and left <= len(merged[0][1]):
            for _, cells in merged[1:]:
                if any(map(_FIGURE.match, cells)):
                    cells[left - 1] = merged[0][1][left - 1]


def _read(content: bytes, sheet: str | None) -> list[Row]:
    tidy, merged = _tidied(content)
    try:
        import openpyxl  # type: ignore[import-untyped,unused-ignore]
    except ImportError as error:
        raise ImportError(
            f"reading .xlsx needs openpyxl: {pip_install('xlsx')}"
        ) from error
    with closing(openpyxl.load_workbook(tidy, True, data_only=True)) as book:
        page = _choose(book, sheet)
        rows = keep_filled(_rows(page, book.epoch))
    width = max((len(cells) for _, cells in rows), default=0)
    rows = [(number, cells + [""] * (width - len(cells))) for number, cells in rows]
    for place in range(width):
        _spell_durations(rows, place)
    _fill_merged(rows, merged.get(page._worksheet_path, []))
    return rows


def workbook_rows(content: bytes, sheet: str | None) -> list[Row]:
    """Return the rows of an .xlsx sheet that are not empty, all of one width."""
    with reader_errors("a sound .xlsx workbook"):
        return _read(content, sheet)
