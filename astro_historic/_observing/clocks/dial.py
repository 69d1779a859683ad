"""Between the times in a table and the readings of the clock that they came from."""

from typing import Any, NamedTuple

import erfa
import numpy as np
from astropy.table import QTable
from astropy.time import Time

from ..._core.arrays import Array, mask_of
from ..._core.wording import in_python, option
from ..._tables.input_table import InputTable
from ...conventions.dates._clocks import DAY_STARTS, Clock
from ...conventions.dates._timescales import Instants

# A clock that is further out than this was not set to the time, and shows no date.
_LARGEST_SET_ERROR = 1 / 24


def universal_time(jd1: Array, jd2: Array) -> Time:
    """Return a time that keeps its microseconds when it is written to a file."""
    missing = np.isnan(jd1 + jd2)
    parts = np.where(missing, erfa.DJ00, jd1), np.where(missing, 0.0, jd2)
    time = Time(*parts, format="jd", scale="ut1", precision=6)
    time.format = "iso"
    if missing.any():
        time[missing] = np.ma.masked
    return time


def julian_dates(table: InputTable, name: str, delta_t: Any = None) -> Array:
    """Return a column of times as the two parts of UT1, NaN where a cell is empty."""
    jd, mask = np.full((2, len(table)), np.nan), mask_of(table[name])
    known = slice(None) if mask is None or mask.ndim != 1 else ~np.asarray(mask)
    if jd[0, known].size:
        time = table.times(name, rows=known)
        jd[0, known], jd[1, known] = Instants(time, delta_t).ut1
    return jd


class Dial(NamedTuple):
    """The way in which `read_table` turned a clock's readings into times."""

    kind: str = "mean"
    day: str = "civil"
    calendar: str = "gregorian"
    longitude: float = 0.0
    corrected: bool = False

    def clock(self, kind: str, *state: Any) -> Clock:
        """Return a clock on this meridian, with any error, rate and epoch."""
        numbers = map(np.asarray, (self.longitude / 360, *state, 0.0, 0.0, 0.0))
        return Clock(kind, DAY_STARTS[self.day], *list(numbers)[:4])

    def shown(self, jd: Array) -> tuple[Array, Array]:
        """Return each row's date as written, and the readings of its times in days."""
        ut1 = jd[0] - DAY_STARTS[self.day]
        day = np.floor(np.nan_to_num(first_known(ut1 + jd[1])) + self.longitude / 360)
        ut1 = ut1 - day + jd[1]
        return day, self.clock(self.kind).reading(day, np.nan_to_num(ut1)) + 0 * ut1

    def instants(self, kind: Array, day: Array, reading: Array, fix: Array) -> Array:
        """Return the UT1 at which clocks with the correction ``fix`` showed a time."""
        ut1 = np.zeros(len(day))
        for name in set(kind.tolist()):
            rows = kind == name
            clock, shown = self.clock(name, -fix[rows]), reading[rows] % 1
            if name == "sidereal":
                ut1[rows] = clock.sidereal_instants(day[rows], shown)[0]
            else:
                is_unset = abs(fix[rows]) > _LARGEST_SET_ERROR
                shown = shown - is_unset * np.floor(shown + fix[rows])
                ut1[rows] = clock.solar_instant(day[rows], shown)
        return ut1


def first_known(values: Array) -> Array:
    """Return the first value that is not NaN along the first axis."""
    return values[np.isnan(values).argmin(axis=0), np.arange(values.shape[1])]


def dial_of(log: QTable) -> Dial:
    if "clock" not in log.meta:
        raise ValueError(
            "the log does not record how its dates were counted, which is needed to "
            "find each night's clock; read it from its local times, with "
            + in_python("read_table and ")
            + option("day")
        )
    return Dial(**log.meta["clock"])
