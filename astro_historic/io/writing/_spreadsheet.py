"""Tables for spreadsheets: one heading and one plain value a cell."""

import codecs
import re
from collections.abc import Iterator
from functools import cache
from io import BytesIO
from typing import Any

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import Angle, EarthLocation, SkyCoord
from astropy.table import QTable
from astropy.time import Time
from astropy.utils.masked import get_data_and_mask

from ..._core.columns import free_name
from ..._core.messages import needs_extra
from ...conventions.dates._timescales import unconverted
from ...models._reduction import Reduction
from ...models._stored import reduction_line
from ._files import ROWS_AT_ONCE
from ._icrs import is_coord

_FORMULA = re.compile(r"\s*[-=+@＝＋－＠]|[\t\r]")
# Text that has an apostrophe there already gets another, so that it reads back.
_GUARDED = re.compile(rf"'*(?:{_FORMULA.pattern})")
_NUMBER = re.compile(r"[-+](\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?", re.ASCII)
_NOT_IN_XML = re.compile(r"[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_XLSX_ROWS, _XLSX_CHARACTERS = 1_048_575, 32_767
# A spreadsheet keeps 15 digits of a number.
_XLSX_EXACT = 10**15


def time_text(time: Time) -> Any:
    """Return epochs as B1840 and other times as dates, in their own scale."""
    if time.format.startswith(("byear", "jyear")):
        text = getattr(Time(time, precision=8), f"{time.format[:5]}_str")
        data, mask = get_data_and_mask(text)
        short = np.char.rstrip(np.char.rstrip(data, "0"), ".")
        return np.ma.array(short, mask=False if mask is None else mask)
    # The ufunc knows the days with a leap second, and does not warn of early UTC.
    jd1, jd2 = time.unmasked.jd1, time.unmasked.jd2
    *date, clock, _ = erfa.ufunc.d2dtf(time.scale.upper(), 6, jd1, jd2)
    parts = (np.ravel(part).tolist() for part in (*date, *(clock[k] for k in "hmsf")))
    texts = list(
        map("%04d-%02d-%02d %02d:%02d:%02d.%06d".__mod__, zip(*parts, strict=True))
    )
    return np.ma.array(np.array(texts, str).reshape(time.shape), mask=time.mask)


def _coord_parts(coord: SkyCoord, with_frame: bool) -> dict[str, Any]:
    names = list(coord.representation_component_names)
    if coord.data.name == "unitspherical" and "distance" in names:
        names.remove("distance")
    if rates := coord.data.differentials.get("s"):
        moving = list(coord.get_representation_component_names("s"))
        some = {1: moving[-1:], 2: moving[:2]}
        names += some.get(len(rates.components), moving)
    parts = {name: getattr(coord, name) for name in names}
    if not with_frame:
        return parts
    parts["frame"] = coord.frame.name
    for name in dict.fromkeys([*coord.frame.frame_attributes, "obstime"]):
        value = getattr(coord, name)
        if isinstance(value, Reduction):
            parts[name] = reduction_line(value)
        elif isinstance(value, EarthLocation):
            geodetic = zip(("lon", "lat", "height"), value.geodetic, strict=True)
            parts |= {f"site_{key}": part for key, part in geodetic}
        elif value is not None:
            parts[name] = value
    return parts


def plain_columns(table: QTable, with_frames: bool = True) -> QTable:
    """Give each part of a coordinate, its frame too, a column of its own."""
    flat = QTable()
    for name, column in table.columns.items():
        parts = _coord_parts(SkyCoord(column), with_frames) if is_coord(column) else {}
        is_main = name == "coord" and set(list(parts)[:2]).isdisjoint(table.colnames)
        for key, part in parts.items():
            cells = np.broadcast_to(part, column.shape, subok=True)
            is_free = is_main and key not in table.colnames
            flat[key if is_free else free_name(f"{name}_{key}", table.colnames)] = cells
        if not parts:
            flat[name] = column
    return flat


def _cells(name: str, column: Any) -> tuple[str, list[Any]]:
    """Return a column's heading and its values, with None for an empty cell."""
    if column.ndim != 1 or getattr(getattr(column, "dtype", None), "names", None):
        raise ValueError(f"the column {name!r} has several values a row; write ECSV")
    if isinstance(column, Time):
        column = unconverted(column)
        is_epoch = column.format.startswith(("byear", "jyear"))
        name += "" if is_epoch else f" ({column.scale.upper()})"
        column = time_text(column)
    elif isinstance(column, u.Quantity):
        if isinstance(column, Angle) and column.unit in (u.rad, u.hourangle):
            column = column.to(u.deg)
        name += f" ({column.unit})" if column.unit != u.one else ""
        column = column.value
    elif getattr(column, "meta", {}).get("unit"):  # figures that stay as typed
        name += f" ({column.meta['unit']})"
    data, mask = get_data_and_mask(column)
    data = np.asarray(data)
    if data.dtype.kind == "S":
        data = np.char.decode(data)
    empty = np.isnan(data) if data.dtype.kind == "f" else False
    return name, np.ma.array(data, mask=empty | (mask is not None and mask)).tolist()


def _flat(table: QTable) -> QTable:
    flat = plain_columns(table)
    # A spreadsheet has no place for metadata but its cells.
    if isinstance(equinox := table.meta.get("equinox"), Time) and equinox.isscalar:
        flat.setdefault("equinox", np.broadcast_to(equinox, len(flat), subok=True))
    for key in ("reduction", "converted_from", "astro_historic"):
        if key in table.meta and key not in flat.colnames:
            flat[key] = np.broadcast_to(str(table.meta[key]), len(flat))
    return flat


def _field(cell: Any) -> str:
    """Write one cell of CSV. Text is quoted, as some programs split at ; too."""
    if isinstance(cell, int | float):
        return repr(cell)
    text = "" if cell is None else str(cell)
    guard = "'" if _GUARDED.match(text) and not _NUMBER.fullmatch(text) else ""
    return '"{}{}"'.format(guard, text.replace('"', '""'))


def _fields(cells: list[Any]) -> Iterator[str]:
    kinds = set(map(type, cells))
    if kinds <= {int, float}:
        return map(repr, cells)
    return map(cache(_field) if kinds <= {str, type(None)} else _field, cells)


def delimited(table: QTable, delimiter: str) -> bytes:
    """Return CSV or TSV, with an apostrophe before text that looks like a formula."""
    flat, pieces = _flat(table), []
    for start in range(0, len(flat) or 1, ROWS_AT_ONCE):
        rows = flat[start : start + ROWS_AT_ONCE]
        headings, columns = zip(
            *(_cells(*item) for item in rows.columns.items()), strict=True
        )
        lines = [] if start else [delimiter.join(map(_field, headings))]
        lines += map(delimiter.join, zip(*map(_fields, columns), strict=True))
        pieces.append("\r\n".join([*lines, ""]).encode())
    # Without the mark, Excel takes UTF-8 for its local code page.
    mark = b"" if all(map(bytes.isascii, pieces)) else codecs.BOM_UTF8
    return b"".join([mark, *pieces])


def _unrounded(cells: list[Any]) -> list[Any]:
    """Turn a column of long whole numbers, such as Gaia's identifiers, into text."""
    if not any(isinstance(cell, int) and abs(cell) >= _XLSX_EXACT for cell in cells):
        return cells
    return [cell if cell is None else str(cell) for cell in cells]


def workbook(table: QTable) -> bytes:
    """Return an xlsx file, in which all text is marked as text."""
    with needs_extra("xlsx", "xlsx"):
        import openpyxl  # type: ignore[import-untyped,unused-ignore]
    if len(table) > _XLSX_ROWS:
        raise ValueError(f"a worksheet holds {_XLSX_ROWS} rows; write CSV or ECSV")
    columns = (_cells(*item) for item in _flat(table).columns.items())
    whole = ([heading, *_unrounded(cells)] for heading, cells in columns)
    rows = list(zip(*whole, strict=True))
    for number, row in enumerate(rows, 1):
        for name, value in zip(rows[0], row, strict=True):
            if isinstance(value, str) and (
                len(value) > _XLSX_CHARACTERS or _NOT_IN_XML.search(value)
            ):
                raise ValueError(
                    f"row {number} of the worksheet, column {name!r}: xlsx cannot hold "
                    "a control character or so long a text; write CSV or ECSV"
                )
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("results")

    def cell(value: Any) -> Any:
        if not isinstance(value, str) and value not in (np.inf, -np.inf):
            return value
        text = openpyxl.cell.WriteOnlyCell(sheet, str(value))
        text.data_type = "s"
        if _FORMULA.match(text.value):
            text.quotePrefix = True  # so that it stays text when it is edited
        return text

    for row in rows:
        sheet.append(list(map(cell, row)))
    file = BytesIO()
    book.save(file)
    return file.getvalue()
