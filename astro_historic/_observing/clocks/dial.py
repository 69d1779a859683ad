"""Between the times in a table and the readings of the clock that they came from."""

from typing import Any, NamedTuple

import erfa
import numpy as np
from astropy.table import QTable
from astropy.time import Time

from ..._core.arrays import Array, mask_of
from ..._core.wording import in_python, option
from ..._tables.input_table import InputTable
from ...conventions.dates._clocks import DAY_STARTS, SPEEDS, Clock
from ...conventions.dates._timescales import Instants

# A clock that is further out than this was not set to the time, and shows no date.
_LARGEST_SET_ERROR = 1 / 24
_SIDEREAL_DAY = 1 / SPEEDS["sidereal"]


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
    date_order: str | None = None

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

    def instants(
        self, kind: Array, day: Array, reading: Array, fix: Array
    ) -> tuple[Array, Array]:
        """Return the UT1 at which clocks with the correction ``fix`` showed a time.

        With it come the rows in which that may be a whole day too early. A reading
        that is NaN is taken as 0h.
        """
        ut1, is_twice = np.zeros(len(day)), np.zeros(len(day), bool)
        for name in set(kind.tolist()):
            rows = kind == name
            clock = self.clock(name, -fix[rows])
            shown = np.nan_to_num(reading[rows]) % 1
            if name == "sidereal":
                ut1[rows], count = clock.sidereal_instants(day[rows], shown)
                is_twice[rows] = count == 2
            else:
                is_unset = abs(fix[rows]) > _LARGEST_SET_ERROR
                shown = shown - is_unset * np.floor(shown + fix[rows])
                ut1[rows] = clock.solar_instant(day[rows], shown)
        is_twice &= np.isfinite(reading)
        vote = _second_or_first(day + ut1 + 0 * reading, is_twice)
        return ut1 + (is_twice & (vote > 0)) * _SIDEREAL_DAY, is_twice & (vote == 0)


def _second_or_first(jd: Array, is_twice: Array) -> Array:
    """Weigh the two instants at which a sidereal time falls within one date.

    The result is positive for the second, and 0 if the rows above and below do not
    tell. An instant counts for more if it keeps the rows in order, than if it is merely
    in the same night as one of them.
    """
    known = np.flatnonzero(np.isfinite(jd) & ~is_twice)
    times = np.concatenate([[-np.inf], jd[known], [np.inf]])
    at = np.searchsorted(known, np.arange(len(jd)))
    above, below = times[at], times[at + 1]
    first, second = (
        2 * ((above <= t) & (t <= below))
        + (np.fmin(abs(t - above), abs(t - below)) < 0.5)
        for t in (jd, jd + _SIDEREAL_DAY)
    )
    return second - first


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
