"""A clock whose correction is to be found.

Its readings come as a Time, taken at face value as `historic_time` gives them.
"""

from collections.abc import Callable
from typing import Any

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import EarthLocation
from astropy.time import Time

from .._core.arrays import Array, one_number, wrap
from .._core.messages import look_up
from ..conventions.dates._clocks import SPEEDS, TURN, Clock
from ..conventions.dates._historic_time import daily_rate
from ..conventions.dates._timescales import Instants, later, nominal_jd
from ..models._reduction import Reduction
from ..models.chain._stages import ObservedStage

RAD_PER_S = TURN / erfa.DAYSEC
SIDEREAL_RAD_PER_S = SPEEDS["sidereal"] * RAD_PER_S
_CONVERGED_S = 1e-7


def daily_gain(clock_rate: u.Quantity | None, clock_epoch: Time | None) -> float:
    """Return a clock's rate in seconds a day, and check that it has an epoch."""
    clock_rate = 0 * u.s if clock_rate is None else clock_rate
    gain = one_number(daily_rate(clock_rate) * erfa.DAYSEC, u.one, "clock_rate")
    if clock_epoch is None and gain:
        raise TypeError("clock_rate needs clock_epoch, when the correction holds")
    if clock_epoch is not None and not (
        isinstance(clock_epoch, Time) and clock_epoch.isscalar
    ):
        raise TypeError("clock_epoch must be one Time; see historic_time")
    return gain


class Timepiece:
    """The readings of a clock that is meant to keep some local time."""

    def __init__(
        self,
        time: Time,
        kind: str,
        epoch: Time | None,
        location: EarthLocation,
        reduction: Reduction,
    ) -> None:
        self.speed = look_up("clock", kind, SPEEDS)
        self._kind, self._location, self.reduction = kind, location, reduction
        self.face = np.broadcast_to(self._dial(time), time.shape)
        since = 0.0 if epoch is None else nominal_jd(time) - nominal_jd(epoch)
        self._days = np.broadcast_to(self.speed * since, time.shape)

    def _dial(self, time: Time) -> Array:
        """Return the reading, in radians, that `historic_time` takes for this time."""
        if self._kind == "sidereal":
            # The same as the Clock's, but interpolated where there are many dates.
            modern = Reduction.get("modern").replace(delta_t=self.reduction.delta_t)
            return self._sidereal_time(time, modern)
        none = np.zeros(())
        clock = Clock(self._kind, 0.0, self._location.lon.rad / TURN, none, none, none)
        jd1, jd2 = Instants(time, self.reduction.delta_t).ut1
        day = np.round(jd1)
        return TURN * clock.reading(day, jd1 - day + jd2)

    def _sidereal_time(self, time: Time, reduction: Reduction) -> Array:
        stage = ObservedStage(reduction, time, self._location)
        return stage.sidereal_time + stage.site.longitude

    def correction(self, instant: Time) -> Array:
        """Return the true time at these instants less the readings, in seconds."""
        if self._kind == "sidereal":
            true = self._sidereal_time(instant, self.reduction)
        else:
            true = self._dial(instant)
        return wrap(true - self.face) / RAD_PER_S

    def gained(self, gain: Any) -> Array:
        """Return the clock's gain since its epoch, at ``gain`` seconds a day."""
        # The rate is for a day of true time, and the days are those of the dial.
        return self._days * gain / (1 + gain / erfa.DAYSEC)

    def elapsed(self, correction: Any, near: Time, seconds: Any) -> Array:
        """Return the seconds from each face value to the instant that it marks.

        ``near`` is a guess of those instants, ``seconds`` after the face values.
        """
        miss = wrap((correction - self.correction(near)) * RAD_PER_S) / RAD_PER_S
        return seconds + miss / self.speed


def clock_readings(
    instant: Time,
    timepiece: Callable[[Time], Timepiece],
    correction: float,
    gain: float,
) -> Time:
    """Return what a clock showed at some instants, at face value."""
    time = universal(instant, timepiece(instant).reduction)
    # A pass leaves the clock's rate of the error, which is 1/24 at the very most.
    for _ in range(12):
        clock = timepiece(time)
        miss = clock.correction(instant) - correction + clock.gained(gain)
        seconds = wrap(miss * RAD_PER_S) / RAD_PER_S / clock.speed
        time = later(time, seconds)
        if abs(seconds).max() < _CONVERGED_S:
            break
    time.format = "iso"
    return time


def universal(instant: Time, reduction: Reduction) -> Time:
    """Return instants in UT1, by the reduction's Delta T."""
    jd1, jd2, _ = np.broadcast_arrays(
        *Instants(instant, reduction.delta_t).ut1, instant.jd1
    )
    return Time(Time(jd1, jd2, format="jd", scale="ut1"), format="iso")
