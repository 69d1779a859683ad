"""From the columns of a sheet to a table."""

from collections.abc import Collection, Mapping
from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import QTable
from astropy.time import Time

from ..._core.arrays import mask_of, plain
from ..._core.messages import look_up, quoted
from ..._core.wording import in_python, option
from ...conventions._figures import TranscriptionError
from ...conventions.weather._barometer import barometer
from .._meta import Record
from ._cells import fill_down, fill_leading, filled_rows, resolve_dashes, take_marks
from ._columns import GAUGES, Converter, given_unit, text_column
from ._headings import Heading, column_name, read_heading
from ._joining import join_parts
from ._options import Options
from ._places import add_precision, describe_places, place_columns
from ._sheet import Field, Sheet
from ._times import check_dates, read_times
from .formats._packed import unpack
from .meaning._omissions import check_angles
from .meaning._own_names import own_fields
from .meaning._run_together import picture_of, spell_pointed
from .meaning._time_plan import plan_times
from .meaning._vocabulary import family

Problems = dict[tuple[int, str], str]

_MEANINGS = dict.fromkeys(["ditto", "missing"])


def _by_column(
    subject: str, given: Any, fields: Mapping[str, Field], others: Collection[str] = ()
) -> dict[str, Any]:
    """Key an option by the columns' names, and refuse a column that is not there."""
    given = [given] if isinstance(given, str) else given
    names = {
        alias: name
        for name, field in fields.items()
        for title in (column.title for column in field.columns)
        for alias in (family(name), read_heading(title).name, column_name(title))
    } | {name: name for name in (*fields, *others)}
    found = {}
    for key in given:
        if (name := names.get(key) or names.get(column_name(key))) is None:
            listed = quoted(dict.fromkeys([*fields, *others]))
            raise TranscriptionError(
                in_python(f"{subject}: ") + f"no column {key!r}; the table has {listed}"
            )
        found[name] = given[key] if isinstance(given, Mapping) else None
    return found


def _set_unit(field: Field, unit: Any, sheet: Sheet) -> None:
    is_measured = field.heading.kind not in ("time", "timing", "axis")
    if unit is not None:
        field.unit = given_unit(field, unit)
    elif field.heading.unit and field.unit is None and is_measured:
        raise TranscriptionError(
            f"the unit {field.heading.unit!r} of the column {field.title!r} is unknown "
            "or ambiguous; unless it says where the values count from, give "
            + option("column_units", {field.name: ...})
        )
    if field.picture not in ("", "+"):
        letter = unpack(field, sheet)
        field.unit = {"h": u.hourangle, "d": u.deg}.get(letter, field.unit or u.one)


def _texts(sheet: Sheet, options: Options, leading: Collection[str]) -> dict[str, Any]:
    """Return each column's cells as they would be if written in full."""
    fields, dash = sheet.fields, options.dash or {}
    units = _by_column("column_units", options.column_units, fields)
    packed = _by_column("packed", options.packed, fields)
    if isinstance(dash, str):
        dash = dict.fromkeys(fields, dash)
    dashes = _by_column("dash", dash, fields)
    for meaning in dashes.values():
        look_up("meaning of a dash", meaning, _MEANINGS)
    texts = {}
    for name, field in fields.items():
        kind = field.heading.kind
        given = packed.get(name) or ""
        field.picture = given if given.strip("+") else (picture_of(field) or "") + given
        is_packed = bool(field.picture.strip("+"))
        if not is_packed and (kind or field.unit is not None or name in units):
            take_marks(field)
            spell_pointed(field)
        resolve_dashes(field, dashes.get(name))
        _set_unit(field, units.get(name), sheet)
        cells = join_parts(field, name in leading)
        is_label = kind == "half" or name in ("year", "month", "day", "equinox")
        if name in leading and len(field.parts) == 1 and not is_label:
            cells = fill_leading(field, cells)
        if name in leading and (is_label or name == "date"):
            fill_down(field, cells)
        if kind == "angle":
            check_angles(field, cells, name in leading, sheet)
        texts[name] = cells
        passes = family(name) not in ("ra", "dec") and kind not in ("time", "timing")
        is_changed = field.columns[1:] or is_packed
        if options.typed is not None and passes and not is_changed:
            options.typed[name] = list(cells)
            if options.typed_units is not None:
                options.typed_units[name] = str(units.get(name, field.heading.unit))
    return texts


def _impossible_weather(table: QTable, fields: Collection[str]) -> dict[Any, str]:
    """Check the weather that an ECSV file holds as Quantities."""
    problems: dict[Any, str] = {}
    for name in set(table.colnames).difference(fields):
        gauge, column = GAUGES.get(Heading(name).kind), table[name]
        if gauge and isinstance(column, u.Quantity) and column.ndim == 1:
            unit = gauge.unit(column.unit)
            numbers = plain(column, column.unit, name)
            is_air = (numbers != 0) | (name != "pressure")
            bad = gauge.impossible(numbers, unit) & is_air
            places = [(row, name) for row in np.flatnonzero(bad).tolist()]
            problems |= zip(places, gauge.advice(numbers[bad], unit), strict=True)
            column[bad] = np.nan
    return problems


def _add_pressure(table: QTable, sheet: Sheet, converter: Converter) -> None:
    if "pressure" in table.colnames and "pressure" not in sheet.fields:
        return
    attached = table.columns.get("attached")
    celsius = None if attached is None else plain(attached, u.deg_C, "attached")
    pressure = converter.pressure(celsius)
    if pressure is None and "barometer" in table.colnames:
        pressure = barometer(table["barometer"], attached)
    if pressure is not None:
        table["pressure"] = pressure


def _fill(
    sheet: Sheet,
    table: QTable,
    texts: Mapping[str, list[str]],
    converter: Converter,
    options: Options,
    leading: Collection[str],
) -> None:
    """Convert each field, and put it in the table."""
    fields = sheet.fields
    plan = plan_times(sheet, options, isinstance(table.columns.get("time"), Time))
    if options.time and not plan and not table.colnames:
        raise TranscriptionError(
            f"{quoted(options.time)} given, but no column is called 'time' or 'date'; "
            f"the table has {quoted(f.title for f in fields.values())}; see "
            + option("rename")
        )
    times = read_times(plan, sheet, texts) if plan else {}
    if not plan:
        check_dates(sheet, texts)
    elif clock := plan.reader.record():
        table.meta["clock"] = Record(clock)
    renamed = own_fields(fields) if options.keeps_own_names else {}
    for done, (name, field) in enumerate(fields.items()):
        options.progress(done / len(fields))
        if plan and not plan.clocks and field is plan.dates[-1]:
            table["time"] = times["time"]
        if name in times:
            columns = {name: times[name]}
        else:
            column = converter.convert(field, texts[name], name in leading)
            column = column.to(field.stored_unit) if field.stored_unit else column
            columns = place_columns(field, column, table)
        if field.marks:
            marks = [field.marks.get(row, "") for row in range(len(sheet.numbers))]
            columns[f"{next(iter(columns))}_doubt"] = text_column(marks)
        for key, column in columns.items():
            table[key] = column
        if (own := renamed.get(name)) and own.name not in table.colnames:
            table[own.name] = converter.convert(own, texts[name], name in leading)
    if "time" in fields and not plan:  # left as text, it keeps the name of its clock
        heading = fields["time"].heading
        name = column_name(f"{heading.note or 'time'} {heading.unit}")
        if name not in table.colnames:
            table.rename_column("time", name)
            fields["time"].stored_name = name


def assemble(
    sheet: Sheet, table: QTable, options: Options, delimiter: str | None
) -> tuple[Problems, Problems]:
    """Put the columns in the table; give the bad cells by row index and column.

    The first are those that cost their row, and the second those of side columns.
    """
    fields = sheet.fields
    leading = _by_column("leading", options.leading, fields)
    texts = _texts(sheet, options, leading)
    converter = Converter(sheet, options.decimal, delimiter)
    problems = {(row, ""): why for row, why in sheet.broken.items()}
    problems |= _impossible_weather(table, fields)
    _fill(sheet, table, texts, converter, options, leading)
    _add_pressure(table, sheet, converter)
    describe_places(fields, table.meta)
    add_precision(fields, texts, table)

    added = [name for name in table.colnames if name not in map(family, fields)]
    required = _by_column("required", options.required, fields, added)
    for name in required:
        if name in texts:
            empty = np.delete(np.arange(len(sheet.numbers)), filled_rows(texts[name]))
        else:
            empty = np.flatnonzero(mask_of(table[name]))
        problems |= {(row, name): "empty" for row in empty.tolist()}
    aside: Problems = {}
    has_main = len(table.columns) > len(fields)
    has_main |= any(field.heading.kind for field in fields.values())
    for name, field in fields.items():
        is_side = has_main and not field.heading.kind and name not in required
        found = aside if is_side else problems
        found |= {(row, name): why for row, why in field.problems.items()}

    def in_order(found: Problems) -> Problems:
        items = sorted(found.items(), key=lambda item: item[0][0])
        return {at: why for at, why in items if not at[1] or at[0] not in sheet.broken}

    return in_order(problems), in_order(aside)
