"""The clock and the axis of each row: given, or found from the night's known stars."""

from typing import TYPE_CHECKING

import astropy.units as u
import erfa
import numpy as np

from ...._core.arrays import Array
from ...._core.checks import unit_of_seconds
from ...._core.messages import refuse
from ...._core.wording import name_column
from ...._observing.clock_correction import RAD_PER_S
from ....conventions.dates._clocks import SPEEDS
from ....conventions.dates._historic_time import daily_rate
from ....conventions.dates._timescales import nominal_jd
from .._axis import LARGEST_ERROR_S, Axis, factors
from ..logbook._columns import Logbook
from ._solution import Solution

if TYPE_CHECKING:
    from .._circle import MeridianCircle

AXIS_ERRORS = "n", "azimuth", "level", "m", "collimation"
# The unknowns in the order in which a night's stars are spent on them, each with the
# largest error at which it is still better found than taken as 0, in s or s a day.
# The last, the collimation, may be fitted across the nights.
TOLERANCES = dict.fromkeys(AXIS_ERRORS[:-1], 0.5) | {
    "clock_rate": 5,
    "collimation": 0.5,
}
#: The columns from which `catalogue` fits a collimation that no result could fix
WEAK_COLLIMATION = "night_collimation", "error_night_collimation", "error_collimation"
_ARCSEC_PER_S = 15.0


class ClockAndAxis:
    """The unknowns of the right ascensions, in seconds, with a value for each row."""

    def __init__(self, circle: "MeridianCircle", log: Logbook) -> None:
        self._log, self._latitude = log, circle.location.lat.rad
        self.speed = SPEEDS[circle.clock or "mean"]
        fields, given = circle._numbers(), {}
        for name in (*AXIS_ERRORS, "clock_correction", "clock_rate"):
            column = self._column(name)
            nightly = name == "clock_correction"
            entry = log.entries(column, log.night if nightly else None)
            given[name] = np.where(np.isnan(column[entry]), fields[name], column[entry])
            if nightly:
                self._entry, is_entered = entry, np.isfinite(column[entry])
        self._given, has = given, {name: np.isfinite(v) for name, v in given.items()}
        self._is_bessel = has["m"] | has["n"] | ~(has["level"] | has["azimuth"])
        self.is_mayer = ~self._is_bessel
        self._by_level = has["level"] & has["n"] & ~has["m"]
        refuse(
            (has["m"] ^ has["n"]) & (has["level"] | has["azimuth"]) & ~self._by_level,
            "for the axis, give m and n, level and azimuth, level and n, or just one",
        )
        # Stars cannot tell a turn of the axis about the pole from the clock's error.
        frees_m = has["clock_correction"] & ~self._by_level
        self._sought = {name: ~has[name] for name in given}
        self._sought["m"] &= self._is_bessel & frees_m
        self._sought["n"] &= self._is_bessel
        self._sought["level"] &= self.is_mayer
        self._sought["azimuth"] &= self.is_mayer

        self._is_entered = is_entered
        epoch = (np.bincount(log.night, log.days) / np.bincount(log.night))[log.night]
        since = log.days - epoch
        if circle.clock_epoch is not None:
            dated = nominal_jd(log.clock_time) - nominal_jd(circle.clock_epoch)
            since = np.where(has["clock_correction"], dated, since)
        elif circle.clock_correction is not None:
            self._sought["clock_rate"] &= is_entered
        self._since = np.where(is_entered, log.days - log.days[self._entry], since)
        # A rate is for a day of true time, and the days here are those of the dial.
        given["clock_rate"] = given["clock_rate"] / (
            1 + given["clock_rate"] / erfa.DAYSEC
        )
        self.values = {name: np.nan_to_num(value) for name, value in given.items()}
        self.solution: Solution | None = None

    def _column(self, name: str) -> Array:
        log = self._log
        if name not in log:
            seconds = log.seconds(f"{name}_s", u.s)
        elif name == "clock_rate":
            seconds = daily_rate(log[name]) * erfa.DAYSEC
        else:
            seconds = log.numbers(name, unit_of_seconds(log[name]))
        if name in AXIS_ERRORS:
            refuse(
                abs(seconds) > LARGEST_ERROR_S,
                name_column(name) + " is over 5°; check its unit",
            )
        return seconds

    def start_from(self, correction: float) -> None:
        """Take a rough correction of the clock for the nights that seek one."""
        self.values["clock_correction"][self._sought["clock_correction"]] = correction

    @property
    def axis(self) -> Axis:
        """The axis, with the collimation of each row's face."""
        n, azimuth, level, m, c = (
            self.values[name] * RAD_PER_S for name in AXIS_ERRORS
        )
        if self._by_level.any():
            sin, cos = np.sin(self._latitude), np.cos(self._latitude)
            sine = (np.sin(level) - sin * np.sin(n)) / (cos * np.cos(n))
            m = np.where(self._by_level, np.arcsin(sine), m)
        mayer = Axis.from_mayer(self._latitude, azimuth, level, c)
        m, n = np.where(self._is_bessel, [m, n], mayer[:2])
        return Axis(m, n, c * self._log.face)

    @property
    def rate(self) -> Array:
        """What the clock gains in a true day."""
        gain = self.values["clock_rate"]
        return gain / (1 - gain / erfa.DAYSEC)

    def _days(self, later: Array) -> Array:
        later = np.nan_to_num(later)
        later = later - np.where(self._is_entered, later[self._entry], 0.0)
        return self._since * self.speed + later / erfa.DAYSEC

    def correction(self, later: Array) -> Array:
        """Get the clock's correction so many of its seconds after each row's time."""
        gained = self.values["clock_rate"] * self._days(later)
        return self.values["clock_correction"] - gained

    def adjust(
        self, miss: Array, later: Array, dec: Array, side: Array, weights: Array
    ) -> None:
        """Improve the unknowns, by the seconds that each correction seems to lack."""
        slopes = {"clock_correction": np.ones(len(miss))}
        every = factors(self._latitude, dec, side) | {"clock_rate": -self._days(later)}
        every["collimation"] = every["collimation"] * self._log.face
        slopes |= {name: every[name] for name in TOLERANCES}
        slopes = {
            n: np.where(self._sought[n], slope, 0.0) for n, slope in slopes.items()
        }
        now = sum(slopes[name] * np.nan_to_num(self.values[name]) for name in slopes)
        self.solution = solution = Solution(
            self._log.night,
            self._log.days,
            slopes,
            (now + miss) * _ARCSEC_PER_S,
            weights * np.nan_to_num(np.cos(dec) ** 2),
            {name: limit * _ARCSEC_PER_S for name, limit in TOLERANCES.items()},
            self.solution,
            pools=True,
        )
        for name, found in solution.values.items():
            given = np.nan_to_num(self._given[name])
            self.values[name] = np.where(
                self._sought[name], found / _ARCSEC_PER_S, given
            )

    @property
    def collimation_source(self) -> Array:
        """Where each row's collimation comes from, in words."""
        assert self.solution is not None
        log, is_pooled = self._log, self.solution.is_pooled
        nights = log.night_names[log.night[is_pooled][np.argsort(log.days[is_pooled])]]
        series = f"nights {nights[0]} to {nights[-1]}" if len(nights) else ""
        is_assumed = self.solution.unconstrained["collimation"]
        cases = [~self._sought["collimation"], is_pooled, is_assumed]
        return np.select(cases, ["given", series, "assumed"], "night")

    def weak_collimation(self) -> dict[str, Array]:
        """Return what the nights that took the collimation as 0 show of it, in s."""
        assert self.solution is not None
        estimate, precision = self.solution.weak_estimate
        if not (has := precision > 0).any():
            return {}
        error = np.where(has, precision, np.nan) ** -0.5
        allowed = np.where(np.isnan(estimate), np.nan, self.solution.allowance)
        parts = np.where(has, estimate, np.nan), error, allowed
        return dict(zip(WEAK_COLLIMATION, np.divide(parts, _ARCSEC_PER_S), strict=True))

    def error(self, name: str) -> u.Quantity:
        """Return the standard error of an unknown; NaN where it was not found."""
        assert self.solution is not None
        unit = u.s / u.day if name == "clock_rate" else u.s
        return self.solution.errors[name] / _ARCSEC_PER_S * unit
