"""A table of places from the fields of ADES."""

import re
from collections.abc import Mapping, Sequence

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import ICRS, Angle
from astropy.table import QTable
from astropy.time import Time

from ..._core.arrays import Array, masked_where_nan
from ..._core.columns import column_with_blanks
from ..._core.text import each_distinct
from ..._core.wording import name_rows
from ..._tables.output_table import mean_coord
from ...conventions._figures import TranscriptionError
from ._to_fields import IDENTITY, NAMED, OPTICAL

_STAMP = re.compile(r"(\d{4})-(\d\d)-(\d\d)T(\d\d):(\d\d):(\d\d(?:\.\d*)?)Z")
_DECIMAL = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)")


class _Records:
    """The records of a file, by the number of their line."""

    def __init__(self, records: Mapping[int, Mapping[str, str]]) -> None:
        self._lines = np.array(list(records))
        names = dict.fromkeys(name for record in records.values() for name in record)
        self.fields = {
            name: np.array([record.get(name, "") for record in records.values()])
            for name in sorted(names, key=[*OPTICAL, *names].index)
        }

    def text(self, name: str) -> Array:
        """Give a field, which may be absent."""
        return self.fields.get(name, np.full(len(self._lines), ""))

    def refuse(self, bad: Array, why: str) -> None:
        """Name the lines where ``bad`` is true, if any."""
        if bad.any():
            rows = name_rows(np.bincount(self._lines[bad]) > 0)
            raise TranscriptionError(f"{rows.replace('row', 'line')}: {why}")

    def numbers(self, name: str, limits: Sequence[float]) -> Array:
        """Take a field out as numbers, NaN where it is empty."""
        cells = self.text(name)
        self.fields.pop(name, None)
        values = each_distinct(
            lambda c: float(c if _DECIMAL.fullmatch(c) else "nan"), cells
        )
        self.refuse(
            (cells != "") & ~((values >= limits[0]) & (values <= limits[1])),
            f"{name} must be a number from {limits[0]} to {limits[1]}",
        )
        return values

    def time(self) -> Time:
        """Take the times out. Those before there was a UTC are UT1."""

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
        del self.fields["obsTime"]
        time = Time(*jd, format="jd", scale="ut1" if early.all() else "utc")
        # astropy warns whenever it shows an early UTC as a date.
        time.format = "iso" if early.all() or not early.any() else "jd"
        return time


def table_of(found: Mapping[int, Mapping[str, str]]) -> QTable:
    """Give the table for records of fields, which come by the number of their line."""
    if not found:
        raise TranscriptionError("it has no observations")
    records = _Records(found)

    def name_in(remark: str) -> str:
        return remark.partition(";")[0].removeprefix(NAMED) * remark.startswith(NAMED)

    names = each_distinct(name_in, records.text("remarks"))
    for field in (*IDENTITY, "artSat"):
        names = np.where(names == "", records.text(field), names)
    ra, dec = records.numbers("ra", (0, 360)), records.numbers("dec", (-90, 90))
    records.refuse(np.isnan(ra) != np.isnan(dec), "ra and dec go together")
    with np.errstate(invalid="ignore"):
        coord = mean_coord(erfa.s2c(np.radians(ra), np.radians(dec)), ICRS())
    table = QTable({"coord": coord, "time": records.time(), "object": names})
    angles = {"ra": Angle(ra, u.deg), "dec": Angle(dec, u.deg)}
    for name, field in (("error_ra", "rmsRA"), ("error_dec", "rmsDec")):
        if field in records.fields:
            angles[name] = Angle(records.numbers(field, (0, 100000)), u.arcsec)
    for name, angle in angles.items():
        table[name] = masked_where_nan(angle)
    for name, cells in list(records.fields.items()):
        if (empty := cells == "").all():
            continue
        values = records.numbers(name, (-30, 40)) if name == "mag" else cells
        table[name] = column_with_blanks(values, empty)
    return table
