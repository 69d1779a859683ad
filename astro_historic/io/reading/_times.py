"""From the columns of dates and times to Times."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from astropy.time import Time

from ..._core.arrays import Array
from ..._core.wording import option
from ...conventions._figures import TranscriptionError, excerpt, simplify
from ...conventions.dates._historic_time import TimeReader
from ...conventions.dates._text import half_of_day
from ._cells import blank, filled_rows, shapes_of
from ._sheet import Field, Sheet
from .meaning._looks import NUMBER, are_times
from .meaning._time_plan import (
    ADVICE,
    Plan,
    date_fields,
    has_date,
    is_mural,
    lack_of_hours,
    unused_remarks,
)

_HAS_HALF = re.compile(r"[ap]\.? ?m\.?$", re.IGNORECASE)
_ANY_DATE = "1800-01-01"
_MARGIN = 1 / 24  # by which the rows of a night may be out of order, in days
_BACKWARDS = (
    "the date comes from the row above, and the time then runs backwards; if the day, "
    "month or year has changed, write the date in full there"
)
_NO_HALF = (
    "the time has no a.m. or p.m. where others have, and is read as on a clock of 24 "
    "hours; write a.m. or p.m. for each"
)

Texts = Mapping[str, list[str]]


def _dates(fields: list[Field], texts: Texts) -> list[str]:
    """Return the date of each row as one text, empty if a part is lacking."""
    if len(fields) == 1 and len(filled_rows(own := texts[fields[0].name])) == len(own):
        return own

    def join(cells: tuple[str, ...]) -> str:
        cells = tuple(cell.removesuffix(".0") for cell in cells)
        if any(map(blank, cells)):
            return ""
        if len(cells) == 3 and cells[1].isdigit():
            return "{}-{:0>2}-{:0>2}".format(*cells)
        return " ".join(cells)

    rows = list(zip(*(texts[field.name] for field in fields), strict=True))
    return list(map({cells: join(cells) for cells in set(rows)}.__getitem__, rows))


def _with_halves(
    field: Field, cells: list[str], plan: Plan, sheet: Sheet, texts: Texts
) -> list[str]:
    """Add the a.m. or p.m. of the heading, or of a column for them."""
    if field.heading.unit.lower() in ("h", "hour", "hours") and len(field.parts) == 1:
        cells = [f"{c}h" if re.fullmatch(r"\d\d?([.,]\d+)?", c) else c for c in cells]
    marker = next((f for f in sheet.fields.values() if f.heading.kind == "half"), None)
    if marker is not None:
        short = {"a": "a.m.", "p": "p.m."}
        words = {
            cell: half_of_day(cell) or short.get(cell.lower(), cell)
            for cell in set(texts[marker.name])
        }
        halves = list(map(words.__getitem__, texts[marker.name]))
    elif field.name in plan.halves:
        halves = [plan.halves[field.name]] * len(cells)
    else:
        return cells
    return [
        cell if blank(cell) or _HAS_HALF.search(cell) else f"{cell} {half}"
        for cell, half in zip(cells, halves, strict=True)
    ]


def _with_hour(field: Field, cells: list[str], first: list[str]) -> list[str]:
    """Give minutes and seconds the hour of the first time in their row."""
    shapes, index = shapes_of(cells)
    counts = np.array([len(NUMBER.findall(simplify(shape))) for shape in shapes], int)
    cells = list(cells)
    for row in np.flatnonzero(np.isin(counts, (1, 2))[index]).tolist():
        full, own = (NUMBER.findall(simplify(c[row]))[-3:] for c in (first, cells))
        if len(full) < 3 or re.search("[hH]|[ap]\\.? ?m", cells[row]):
            continue
        hour = int(full[0]) + round((int(full[1]) - int(own[0])) / 60)
        is_bare = not re.search("[.,ms']", cells[row])
        if len(own) == 1 or (is_bare and int(own[0]) - int(full[0]) in (0, 1)):
            why = "write its hour and minute too"
            field.problems[row] = f"{excerpt(cells[row])}: {why}"
            cells[row] = ""
        else:
            cells[row] = f"{hour % 24} {cells[row]}"
    return cells


def _read(reader: TimeReader, texts: list[str]) -> tuple[Array, Array, Array]:
    """Return the records, the causes of refusal, and where there is no text."""
    rows, given = filled_rows(texts), np.zeros(len(texts), bool)
    given[rows] = True
    filled = texts if given.all() else [texts[row] for row in rows.tolist()]
    return *reader.records(filled, given), ~given


def _joined(
    field: Field, cells: list[str], dates: list[str], plan: Plan, texts: Texts
) -> list[str]:
    """Put its date before each time of day."""
    joined = list(map(" ".join, zip(dates, cells, strict=True)))
    both = np.intersect1d(filled_rows(dates), filled_rows(cells), assume_unique=True)
    for row in np.delete(np.arange(len(cells)), both).tolist():
        joined[row] = ""
        if not blank(cells[row]) and not any(row in f.problems for f in plan.dates):
            empty = [f.name for f in plan.dates if blank(texts[f.name][row])]
            field.problems[row] = (
                f"{excerpt(cells[row])} lacks its {empty[0]}; to repeat it from above, "
                "give " + option("leading", empty)
            )
    return joined


def _instants(field: Field, reader: TimeReader, texts: list[str], *read: Array) -> Time:
    time, causes = reader.instants(*read)
    for row in np.flatnonzero(causes.astype(bool)).tolist():
        field.problems.setdefault(row, f"{excerpt(texts[row], 60)}: " + causes[row])
    return time


def _backwards(days: Array, given: Array, fields: list[Field]) -> list[int]:
    """Find the rows whose date is from above, and that are earlier than those."""
    rows = np.flatnonzero(given)
    earlier = rows[1:][np.diff(days[rows]) < -_MARGIN].tolist()
    return [row for row in earlier if any(row in field.repeated for field in fields)]


def check_dates(sheet: Sheet, texts: Texts) -> None:
    """Look for dates that run backwards, where they stay text."""
    fields = date_fields(sheet.fields)
    if any(field.repeated for field in fields):
        records, causes, mask = _read(TimeReader(), _dates(fields, texts))
        given = ~mask & ~causes.astype(bool)
        sheet.doubts[_BACKWARDS] = _backwards(records["day"], given, fields)


def _dates_alone(plan: Plan, sheet: Sheet, dates: list[str], texts: Texts) -> Time:
    """Return the times of a table that has no column for the time of day."""
    reader, last = plan.reader, plan.dates[-1]
    if is_mural(sheet) and not are_times(dates):
        reader = replace(reader, clock="mean")
    if plan.dates[1:]:
        _joined(last, texts[last.name], dates, plan, texts)
    records, causes, mask = _read(reader, dates)
    if reader.site is None and (records["timed"] & ~records["greenwich"]).any():
        raise TranscriptionError(f"the column {last.title!r} needs " + ADVICE["site"])
    if not (records["timed"] | (records["year"] > 0)).any():
        sheet.cautions += lack_of_hours(sheet)
    return _instants(last, reader, dates, records, causes, mask)


class _Row:
    """The first time that each row has, to which its others belong."""

    def __init__(self, count: int) -> None:
        self.day, self.jd = np.zeros(count, int), np.full(count, np.nan)

    def note(self, records: Array, time: Time) -> None:
        """Take these times for the rows that have none yet."""
        new = np.isnan(self.jd) & ~time.mask
        self.day[new], self.jd[new] = records["day"][new], time.unmasked.jd[new]

    def days_passed(self, time: Time, is_later: bool) -> Array:
        """Return 1 where the date has changed since the row's first time, or -1."""
        whole = np.ceil if is_later else np.round
        days = np.nan_to_num(whole(self.jd - time.unmasked.jd))
        return np.where(time.mask, 0, days).astype(int)


def _clock_times(
    field: Field, cells: list[str], row: _Row, plan: Plan, sheet: Sheet, texts: Texts
) -> Time:
    """Read one column of times of day, each with the date of its row."""
    is_dated, shown = has_date(field, plan.dates), cells
    borrows = not is_dated and not plan.dates and field is not plan.clocks[0]
    if borrows:
        cells = [cell if blank(cell) else f"{_ANY_DATE} {cell}" for cell in cells]
    elif plan.dates and not is_dated:
        shown = cells = _joined(field, cells, _dates(plan.dates, texts), plan, texts)
    records, causes, mask = _read(plan.reader, cells)
    if borrows:
        records["day"][row.day > 0] = row.day[row.day > 0]
        causes[~mask & (row.day == 0)] = "the row has no date"
    if records["halved"].any():
        on_a_dial = records["timed"] & (records["fraction"] < 13 / 24)
        unmarked = on_a_dial & ~records["halved"]
        sheet.doubts.setdefault(_NO_HALF, []).extend(np.flatnonzero(unmarked).tolist())
    time = _instants(field, plan.reader, shown, records, causes, mask)
    # The second of two equal altitudes may be over twelve hours after the first.
    if not is_dated and (days := row.days_passed(time, field.name == "time_2")).any():
        records["day"] += days
        time = _instants(field, plan.reader, shown, records, causes, mask)
    row.note(records, time)
    return time


def read_times(plan: Plan, sheet: Sheet, texts: Texts) -> dict[str, Time]:
    """Return each column of times, masked where there is none or it is refused."""
    times, row = {}, _Row(len(sheet.numbers))
    if not plan.clocks:
        times["time"] = _dates_alone(plan, sheet, _dates(plan.dates, texts), texts)
    for field in plan.clocks:
        cells = texts[field.name]
        if field is not plan.clocks[0] and "time" not in field.name:
            cells = _with_hour(field, cells, texts[plan.clocks[0].name])
        cells = _with_halves(field, cells, plan, sheet, texts)
        times[field.name] = _clock_times(field, cells, row, plan, sheet, texts)
    time = next(iter(times.values()))
    repeated = plan.dates or plan.clocks[:1]
    if any(field.repeated for field in repeated):
        given = ~np.broadcast_to(time.mask, time.shape)
        sheet.doubts[_BACKWARDS] = _backwards(time.unmasked.jd, given, repeated)
    sheet.cautions += unused_remarks(plan, sheet)
    return times
