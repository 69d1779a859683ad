"""What a clock showed at a given UT1, and the reverse.

An instant is a Julian day number and the days of UT1 since the day of that
number began at Greenwich. Readings are in days too.
"""

from dataclasses import dataclass
from typing import Any

import erfa
import numpy as np

from ..._core.arrays import Array, wrap
from ._timescales import tabulated_delta_t

TURN = 2 * np.pi
# The Julian date at which a day begins at Greenwich, less its number.
DAY_STARTS = {"astronomical": 0.0, "civil": -0.5, "nautical": -1.0}
# Hours on the dial in one hour of mean time.
SPEEDS = {"mean": 1.0, "apparent": 1.0, "sidereal": 1.00273790935}
_DELTA_T_SPAN = (1500000.0, 2458000.0)
# A cubic through so many nodes a day keeps to the nutation within 0.001 mas.
_NODES_A_DAY = 8


def _tt(jd1: Array, jd2: Array) -> Array:
    # Beyond the table its end serves: a minute of TT is 0.2 s of apparent time.
    jd = jd1 + jd2
    return jd + tabulated_delta_t(np.clip(jd, *_DELTA_T_SPAN)) / erfa.DAYSEC


def _sidereal_time(jd1: Array, jd2: Array) -> Array:
    """Get Greenwich apparent sidereal time; the rows of a night share the nutation."""
    tt = _tt(jd1, jd2)
    cell, x = np.divmod(tt * _NODES_A_DAY, 1)
    nodes = np.unique(np.unique(cell)[:, None] + np.arange(-1, 3))
    if len(nodes) >= np.size(tt):
        return erfa.gst06a(jd1, jd2, tt, 0.0)
    origins, at = erfa.eo06a(nodes / _NODES_A_DAY, 0.0), np.searchsorted(nodes, cell)
    a, b, c, d = (origins[at + step] for step in range(-1, 3))
    bend = x * (x - 1) * ((2 - x) * (a - 2 * b + c) + (1 + x) * (b - 2 * c + d)) / 6
    return erfa.anp(erfa.era00(jd1, jd2) - (b + x * (c - b) + bend))


def _equation_of_time(jd1: Array, jd2: Array) -> Array:
    """Return apparent less mean solar time, in days."""
    tt = _tt(jd1, jd2)
    # The bare ufunc does not warn outside 1900-2100, where it is still ample.
    from_sun, barycentric, _ = erfa.ufunc.epv00(tt, 0.0)
    distance, direction = erfa.pn(-from_sun["p"])
    velocity = barycentric["v"] / erfa.DC
    seen = erfa.ab(direction, velocity, distance, np.sqrt(1 - erfa.pm(velocity) ** 2))
    right_ascension = erfa.c2s(erfa.rxp(erfa.c2i06a(tt, 0.0), seen))[0]
    hour_angle = erfa.era00(jd1, jd2) - right_ascension
    return wrap(hour_angle - TURN * (jd1 % 1 + jd2)) / TURN


def nearest(days: Array) -> Array:
    """Take whole days off a difference of readings."""
    return days - np.round(days)


@dataclass(frozen=True)
class Clock:
    """A clock on some meridian. All numbers are in days, or turns."""

    kind: str
    day_start: float
    longitude: Array
    error: Array
    rate: Array
    epoch: Array  # the Julian date of the error

    @property
    def speed(self) -> Array:
        """Days on the dial in a mean day."""
        return SPEEDS[self.kind] * (1 + self.rate)

    def reading(self, day: Array, ut1: Any) -> Array:
        """Return the reading; that of a sidereal clock may be off by whole days."""
        jd = day + self.day_start
        if self.kind == "sidereal":
            greenwich = _sidereal_time(jd, ut1) / TURN
        elif self.kind == "apparent":
            greenwich = ut1 + _equation_of_time(jd, ut1)
        else:
            greenwich = ut1
        elapsed = SPEEDS[self.kind] * (jd - self.epoch + ut1)
        return greenwich + self.longitude + self.error + self.rate * elapsed

    def solar_instant(self, day: Array, reading: Array) -> Array:
        """Return the UT1 at which a mean or apparent clock showed a reading."""
        ut1 = reading - self.longitude - self.error
        # The equation of time changes by 30 s a day at most, so a step gains
        # three figures. For a mean clock the first step is exact.
        for _ in range(3 if self.kind == "apparent" else 1):
            ut1 = ut1 + (reading - self.reading(day, ut1)) / self.speed
        return ut1

    def sidereal_instants(self, day: Array, reading: Array) -> tuple[Array, Array]:
        """Find when in the local mean day a sidereal clock showed a reading.

        Returns the UT1 of the first time, and how many times there were: one,
        two, or none for a clock that loses more than four minutes a day.
        """
        start = -self.longitude
        at_start = self.reading(day, start)
        span = 1 + nearest(self.reading(day, start + 1) - at_start)
        phase = (reading - at_start) % 1
        count = (phase < span).astype(int) + (phase + 1 < span)
        return start + phase / span, count

    def refine(self, day: Array, ut1: Array, reading: Array) -> Array:
        """Move an instant to the nearest at which the clock showed a reading."""
        return ut1 + nearest(reading - self.reading(day, ut1)) / self.speed
