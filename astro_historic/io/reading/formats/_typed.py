"""A table whose columns have types, put through the same reading as text."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import Angle
from astropy.table import Column, QTable
from astropy.utils.masked import get_data_and_mask

from ...._core.arrays import masked_like
from ...writing._icrs import is_coord
from .._headings import column_name, is_known
from .._layout import named_sheet
from .._options import Options
from .._sheet import UNUSED, Field, Sheet
from ..meaning._vocabulary import family
from ._archives import heading
from ._body import Stored, as_typed

# So many rows show which columns have to be read; the others are only looked at.
_SAMPLE = 1000


def _is_plain(column: Any) -> bool:
    is_array = isinstance(column, Column | u.Quantity)
    return is_array and column.ndim == 1 and column.dtype.kind in "biufUSOT"


def _cells(column: Any) -> list[str]:
    data, mask = get_data_and_mask(getattr(column, "value", column))
    data = np.asarray(data)
    if data.dtype.kind == "S":
        data = np.char.decode(data, "utf-8", "replace")
    if data.dtype.kind == "f" and data.itemsize < 8:  # 52.3, and not 52.29999924
        data = data.astype(str).astype(float)
    if data.dtype.kind == "f":
        shown = map(repr, data.tolist())
        cells: list[str] = [Stored(text.removesuffix(".0")) for text in shown]
        for row in np.flatnonzero((abs(data) < 1e-4) | (abs(data) >= 1e16)).tolist():
            cells[row] = as_typed(float(data[row]))
        mask = np.isnan(data) | (False if mask is None else mask)
    else:
        cells = list(map(as_typed, data.tolist()))
    for row in np.flatnonzero(False if mask is None else mask).tolist():
        cells[row] = ""
    return cells


def _readable(table: QTable) -> list[str]:
    """List the plain columns, but not one that differs from another only in case."""
    names: dict[str, str] = {}
    for name in filter(lambda name: _is_plain(table[name]), table.colnames):
        key = name if is_known(name) or "-" in name else column_name(name)
        names.setdefault(key, name)
    return list(names.values())


def _subject(field: Field) -> str:
    return "time" if field.heading.kind == "half" else field.name


def _is_unused(name: str, options: Options) -> bool:
    """Tell a column of FITS or ASDF that a command passes on as it is."""
    used = options.used
    return options.is_binary and used is not None and family(name) not in used


def _stays(
    field: Field, name: str, column: Any, sheet: Sheet, options: Options
) -> bool:
    """Tell whether a column is good as the file has it."""
    asked = [*options.column_units, *options.packed, *options.leading]
    asked += options.dash if isinstance(options.dash, Mapping) else []
    own = {field.name, column_name(name)}
    if field.parts[1:] or field.signs or not own.isdisjoint(map(column_name, asked)):
        return False
    if not field.heading.kind or _is_unused(_subject(field), options):
        return True
    if options.is_literal and name == "ra" and not column.unit:  # passed on as it came
        return column.dtype.kind in "iuf"
    # A Quantity that is what its name says; but another program's places are checked.
    # A declination without a right ascension may be the reading of a circle.
    is_place = family(field.name) in ("ra", "dec") and (
        field.name != "dec" or "ra" in sheet.fields
    )
    return (
        isinstance(column, u.Quantity)
        and len(own) == 1
        and (options.is_literal or not is_place)
        and (field.heading.kind != "angle" or column.unit.is_equivalent(u.deg))
    )


def _sheet(
    table: QTable, cells: dict[str, list[str]], numbers: list[int], options: Options
) -> tuple[Sheet, dict[str, Field], set[str]]:
    """Return the sheet, the field that a column begins, and the columns that stay."""
    headings = {name: heading(name, table[name].unit) for name in cells}
    rename = {headings.get(old, old): new for old, new in options.rename.items()}
    titles, own_options = list(headings.values()), replace(options, rename=rename)
    sheet = named_sheet(titles, list(cells.values()), list(numbers), own_options)
    begun = {id(field.parts[0]): field for field in sheet.fields.values()}
    fields = {name: begun[id(own)] for name, own in cells.items() if id(own) in begun}
    kept = {
        name
        for name, field in fields.items()
        if _stays(field, options.rename.get(name, name), table[name], sheet, options)
    }
    return sheet, fields, kept


def typed_sheet(
    table: QTable, numbers: list[int], options: Options
) -> tuple[Sheet, QTable]:
    """Return the columns that are still to be read, and the table that they go into."""
    names, rename = _readable(table), dict(options.rename)
    for old in [old for old in rename if old in table.colnames and old not in names]:
        table.rename_column(old, rename.pop(old))
    is_literal = "astro_historic" in table.meta or any(map(is_coord, table.itercols()))
    options = replace(options, rename=rename, is_literal=is_literal)
    rename = {old: new for old, new in rename.items() if new != UNUSED}
    top = {name: _cells(table[name][:_SAMPLE]) for name in names}
    cells = {name: own.copy() for name, own in top.items()}
    sheet, fields, kept = _sheet(table, cells, numbers[:_SAMPLE], options)
    if blanks := [""] * (len(table) - _SAMPLE):
        cells = {n: top[n] + blanks if n in kept else _cells(table[n]) for n in names}
        looked_at, (sheet, fields, kept) = kept, _sheet(table, cells, numbers, options)
        if looked_at - kept:  # the later rows show that more has to be read
            cells = {name: _cells(table[name]) for name in names}
            sheet, fields, kept = _sheet(table, cells, numbers, options)
    if len(sheet.numbers) < len(table):
        table = table[np.isin(numbers, sheet.numbers)]
    table.remove_columns([name for name in names if name not in fields])
    for name, column in list(table.columns.items()):
        new = column_name(rename.get(name, name))
        if name in kept:
            field = sheet.fields.pop(fields[name].name)
            is_bare_quantity = column.unit and not isinstance(column, Angle)
            if _is_unused(_subject(field), options):
                new = rename.get(name, name)
            elif field.heading.kind == "angle" and is_bare_quantity:
                table[name] = masked_like(Angle(get_data_and_mask(column)[0]), column)
        elif name in fields:
            field, unit = fields[name], column.unit
            if field.name == new in ("ra", "dec") and not field.parts[1:]:
                field.stored_unit = unit if unit and unit.is_equivalent(u.deg) else None
            new = field.name
        elif _is_unused(new, options):
            new = name
        if name in kept:
            field.stored_name = name if new in table.colnames else new
        if new not in table.colnames:
            table.rename_column(name, new)
            if options.is_binary and name not in rename and not is_known(new):
                options.spellings[new] = name
    return sheet, table
