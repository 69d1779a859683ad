"""A table of places from the fields of ADES."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import ICRS, Angle
from astropy.table import QTable
from astropy.time import Time

from ..._core.arrays import Array, masked_where_nan
from ..._core.columns import column_with_blanks, free_name
from ..._core.text import each_distinct
from ..._core.wording import option
from ..._tables.output_table import mean_coord
from ...conventions._figures import TranscriptionError
from ..reading._decode import check_size
from ..writing._spreadsheet import time_text
from ._to_fields import IDENTITY, LONGEST_REMARK, NAMED, OPTICAL

_STAMP = re.compile(r"(\d{4})-(\d\d)-(\d\d)T(\d\d):(\d\d):(\d\d(?:\.\d*)?)Z")
_DECIMAL = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)")
HEADERS = "ades_headers"
# The column with the number of a row's header, where a file has several.
BLOCK = "ades_header"
_LINES_LISTED = 20
_MOST_PADDING = 10**7
# The fields that have another name in the table, and what they mean.
_MEANINGS = {
    **dict.fromkeys((*IDENTITY, "artSat"), ("object", "the object's designation")),
    "obsTime": ("time", "the time at Greenwich"),
    "ra": ("coord", "right ascension in the ICRS"),
    "dec": ("coord", "declination in the ICRS"),
    "rmsRA": ("error_ra", "uncertainty in right ascension"),
    "rmsDec": ("error_dec", "uncertainty in declination"),
    "stn": ("stn", "the observatory's code"),
}


class Records:
    """The observations of a file as fields of text, with their lines and faults."""

    def __init__(self) -> None:
        self.lines: list[int] = []
        self.fields: list[dict[str, str]] = []
        self.faults: list[str] = []
        self.names: dict[str, None] = {}
        # The lines of each header of ADES, and those that are mere comments.
        self.headers: list[list[str]] = []
        self.comments: list[str] = []

    def count_fields(self, names: Iterable[str]) -> None:
        """Take note of some fields, and refuse a table beyond the size limits."""
        self.names |= dict.fromkeys(names)
        check_size(len(self.lines), len(self.names))

    def add(self, line: int, fields: dict[str, str], fault: str = "") -> None:
        """Add an observation, or a line that has a fault."""
        self.lines.append(line)
        self.fields.append({} if fault else fields)
        self.faults.append(fault)
        self.count_fields(fields)


class Observations(NamedTuple):
    """A table, and for each row its line in the file and its fault, or ''."""

    table: QTable
    lines: list[int]
    faults: list[str]


class _Columns:
    """The fields of some records as columns, which are taken out as they are read."""

    def __init__(self, records: Records) -> None:
        self.faults = np.array(records.faults, object)
        self.fields = {}
        for name in sorted(records.names, key=[*OPTICAL, *records.names].index):
            cells = [fields.get(name, "") for fields in records.fields]
            # One long remark must not widen every cell.
            padding = len(cells) * max(map(len, cells)) - 20 * sum(map(len, cells))
            is_ragged = padding * len(records.names) > _MOST_PADDING
            self.fields[name] = np.array(cells, object if is_ragged else str)

    def text(self, name: str) -> Array:
        """Return a field, which may be absent."""
        return self.fields.get(name, np.full(len(self.faults), ""))

    def refuse(self, bad: Array, why: str) -> None:
        """Return a fault to the rows where ``bad`` is true, unless they have one."""
        self.faults[bad & (self.faults == "")] = why

    def numbers(self, name: str, limits: Sequence[float], keep: bool = False) -> Array:
        """Take a field out as numbers, NaN where it is empty or bad, or ``keep`` it."""
        cells = self.text(name)
        if not keep:
            self.fields.pop(name, None)
        values = each_distinct(
            lambda c: float(c if _DECIMAL.fullmatch(c) else "nan"), cells
        )
        good = (values >= limits[0]) & (values <= limits[1])
        self.refuse(
            (cells != "") & ~good,
            f"{name} must be a number from {limits[0]} to {limits[1]}",
        )
        return np.where(good, values, np.nan)

    def time(self) -> Time:
        """Take the times out, last of all. Those before there was a UTC are UT1."""

        def parts(cell: str) -> list[float]:
            found = _STAMP.fullmatch(cell)
            return list(map(float, found.groups())) if found else [0.0] * 6

        *whole, seconds = each_distinct(parts, self.text("obsTime")).T
        early = whole[0] < 1962
        scales = np.where(early, b"UT1", b"UTC")
        *jd, status = erfa.ufunc.dtf2d(scales, *np.array(whole, np.int32), seconds)
        self.refuse(
            (status < 0) | (status > 1),
            "obsTime must be a date and time such as 1835-10-03T21:04:05.6Z",
        )
        self.fields.pop("obsTime", None)
        # A bad row borrows a good one's time, so that it has no say in the scale.
        good = self.faults == ""
        rows = np.where(good, np.arange(len(good)), good.argmax())
        jd, early = np.where(good.any(), np.array(jd)[:, rows], erfa.DJ00), early[rows]
        time = Time(*jd, format="jd", scale="ut1" if early.all() else "utc")
        # astropy warns whenever it shows an early UTC as a date.
        time.format = "iso" if early.all() or not early.any() else "jd"
        return time

    def objects(self) -> Array:
        """Return the name that a remark spells out, or else the designation."""

        def name_in(remark: str) -> str:
            is_named = remark.startswith(NAMED)
            return remark[len(NAMED) : LONGEST_REMARK].partition(";")[0] * is_named

        names = each_distinct(name_in, self.text("remarks"))
        for field in (*IDENTITY, "artSat"):
            names = np.where(names == "", self.text(field), names)
        return names


def _refusal(lines: list[int], faults: list[str]) -> TranscriptionError:
    found = [
        f"line {line}{' ' if why.startswith(('has ', 'lacks ')) else ': '}{why}"
        for line, why in zip(lines, faults, strict=True)
        if why
    ]
    if (more := len(found) - _LINES_LISTED) > 0:
        found[_LINES_LISTED:] = [f"and {more:,} more lines"]
    text = "; ".join(found)
    if all(faults):
        return TranscriptionError(text)
    return TranscriptionError(
        f"{text}. Mend the file, or give " + option("skip_bad", True)
    )


def _reading(table: QTable, records: Records, row: int) -> list[dict[str, str]]:
    """Say how the fields were read, as for the headings of any other table."""
    reading = []
    for name, typed in records.fields[row].items():
        column, meaning = _MEANINGS.get(name, (name, ""))
        if typed and name != BLOCK:
            cells = table[name if column == "coord" else column]
            value = time_text(cells[row]) if column == "time" else cells[row]
            reading.append(
                {
                    "heading": name,
                    "column": column,
                    "meaning": meaning,
                    "evidence": "heading" * bool(meaning),
                    "typed": typed[:LONGEST_REMARK],
                    "understood": str(value)[:LONGEST_REMARK],
                }
            )
    return reading


def table_of(records: Records, skip_bad: bool) -> Observations:
    """Make a table of records, and refuse the bad ones unless they are skipped."""
    if not records.lines:
        raise TranscriptionError("it has no observations")
    columns = _Columns(records)
    ra, dec = columns.numbers("ra", (0, 360)), columns.numbers("dec", (-90, 90))
    columns.refuse(np.isnan(ra) != np.isnan(dec), "ra and dec go together")
    angles = {"ra": Angle(ra, u.deg), "dec": Angle(dec, u.deg)}
    for name, field in (("error_ra", "rmsRA"), ("error_dec", "rmsDec")):
        if field in columns.fields:
            angles[name] = Angle(columns.numbers(field, (0, 100000)), u.arcsec)
    magnitudes = columns.numbers("mag", (-30, 40), keep=True)
    time, faults = columns.time(), columns.faults.tolist()
    if all(faults) or (any(faults) and not skip_bad):
        raise _refusal(records.lines, faults)
    with np.errstate(invalid="ignore"):
        coord = mean_coord(erfa.s2c(np.radians(ra), np.radians(dec)), ICRS())
    table = QTable({"coord": coord, "time": time, "object": columns.objects()})
    for name, angle in angles.items():
        table[name] = masked_where_nan(angle)
    good = columns.faults == ""
    if set(columns.text(BLOCK)[good].tolist()) == {"0"}:
        del columns.fields[BLOCK]
    for name, cells in columns.fields.items():
        if not (empty := cells == "").all():
            values = magnitudes if name == "mag" else cells
            table[free_name(name, table.colnames)] = column_with_blanks(values, empty)
    if records.headers:
        table.meta[HEADERS] = ["\n".join([*lines, ""]) for lines in records.headers]
    if records.comments:
        table.meta["comments"] = records.comments
    table.meta["reading"] = _reading(table, records, good.argmax())
    return Observations(table, records.lines, faults)
