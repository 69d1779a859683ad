"""The instants at which two bodies crossed the marks of a telescope at rest."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Self

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import EarthLocation
from astropy.time import Time

from ..._core.arrays import Array, mask_of
from ..._core.checks import one_a_row
from ..._core.messages import refuse
from ..._core.vectors import column, displaced, east_and_north
from ..._observing.pairs.corrections import PairCorrections
from ..._tables.input_table import InputTable
from ...conventions.dates._timescales import Instants
from ...frames._classes import HistoricMean
from ...models.chain._stages import ObservedStage

ROLES = ("reference", "target")
LONGEST_S = 6 * 3600.0


def universal_time(jd1: Array, jd2: Array) -> Time:
    """Give a time that keeps its microseconds when it is written to a file."""
    time = Time(jd1, jd2, format="jd", scale="ut1", precision=6)
    time.format = "iso"
    return time


def julian_dates(readings: InputTable, name: str, delta_t: u.Quantity | None) -> Array:
    """Give a column of times as the two parts of UT1, NaN where a cell is empty."""
    jd, mask = np.full((2, len(readings)), np.nan), mask_of(readings.table[name])
    known = slice(None) if mask is None or mask.ndim != 1 else ~np.asarray(mask)
    if jd[0, known].size:
        time = readings.times(name, rows=known)
        jd[0, known], jd[1, known] = Instants(time, delta_t).ut1
    return jd


def rates_of(motion: Any, rows: int) -> Array:
    """Give a target's motion to the east and to the north, in radians a second."""
    if motion is None:
        return np.zeros((2, rows))
    try:
        east, north = motion
    except (TypeError, ValueError):
        raise TypeError(
            "motion must be two rates, that of α cos δ and that of δ"
        ) from None
    both = np.array([one_a_row(r, u.rad / u.s, "motion", rows) for r in (east, north)])
    refuse(~np.isfinite(both.sum(axis=0)), "the motion is missing")
    return both


class Track(NamedTuple):
    """The sky at several instants of each row, ``seconds`` after its epoch."""

    stage: ObservedStage
    seconds: Array

    def airless(self, place: Array, velocity: Any = 0.0) -> Array:
        """Take a place at the epoch, on ICRS axes, to the hour-angle axes."""
        shift = column(self.seconds) * np.broadcast_to(velocity, place.shape)[:, None]
        return self.stage.aberrate(displaced(place[:, None], shift))

    def seen(self, place: Array, velocity: Any = 0.0) -> Array:
        """Do the same through the air."""
        return self.stage.refract(self.airless(place, velocity))

    def check_horizon(self, place: Array, name: str) -> None:
        """Refuse the rows where a body is not up."""
        airless, zenith = self.airless(place), self.stage.site.zenith
        seen = erfa.pdp(self.stage.refract(airless), zenith)
        refuse(
            (np.where(np.isnan(seen), erfa.pdp(airless, zenith), seen) < 0).any(axis=1),
            f"{name} is below the horizon; is the time in Greenwich civil time?",
        )


class Night:
    """The epoch and the weather of each row, and the sky about that epoch."""

    def __init__(
        self, readings: InputTable, location: EarthLocation, frame: HistoricMean
    ) -> None:
        self.readings, self._location = readings, location
        self.sky = PairCorrections(readings, location, frame, with_air=True)
        self.stage = self.sky.observed
        self._jd = julian_dates(readings, "time", frame.reduction.delta_t)

    def place(self, star: Any, name: str) -> Array:
        """Give a star's catalogue direction on ICRS axes, with its parallax."""
        mean = self.sky.mean_place(star, name, dated=True)
        return erfa.trxp(self.sky.mean.matrix, mean)

    def tangent(self, place: Array, east: Array, north: Array) -> Array:
        """Give a vector at a place, from its parts along the equator of date."""
        matrix = self.stage.true_of_date
        to_east, to_north = east_and_north(*erfa.c2s(erfa.rxp(matrix, place)))
        return erfa.trxp(matrix, column(east) * to_east + column(north) * to_north)

    def time(self, seconds: Array) -> Time:
        """Give instants after the epochs, with a row of them for each."""
        jd1, jd2 = column(self._jd)
        return universal_time(jd1, jd2 + seconds / erfa.DAYSEC)

    def track(self, seconds: Array) -> Track:
        """Give the sky at those instants."""
        weather = {
            k: v[:, None] for k, v in self.readings.weather("the refraction").items()
        }
        stage = ObservedStage(
            self.sky.reduction, self.time(seconds), self._location, **weather
        )
        return Track(stage, seconds)

    def seconds(self, names: Sequence[str]) -> Array:
        """Give columns of times as seconds after the epoch, NaN where empty."""
        delta_t = self.sky.reduction.delta_t
        days = [
            (julian_dates(self.readings, name, delta_t) - self._jd).sum(axis=0)
            for name in names
        ]
        seconds = np.stack(days, axis=-1) * erfa.DAYSEC
        refuse(
            (np.abs(seconds) > LONGEST_S).any(axis=1),
            "the times of one observation are hours apart; check their dates",
        )
        return seconds


def mean_where(values: Array, known: np.ndarray) -> Array:
    """Average over the second axis, which is that of the marks."""
    known = known if values.ndim == 2 else column(known)
    return np.where(known, values, 0.0).sum(axis=1) / known.sum(axis=1)


class Crossings(NamedTuple):
    """A table's crossings. The arrays have the shape (body, row, mark)."""

    night: Night
    # An empty cell has the mean of the body's other times, so that it can be computed.
    seconds: Array
    known: np.ndarray

    @classmethod
    def read(
        cls,
        readings: InputTable,
        marks: Sequence[str],
        location: EarthLocation,
        frame: HistoricMean,
    ) -> Self:
        """Read the columns <body>_<mark>. The epoch is ``time``, or the target's."""
        names = [[f"{body}_{mark}" for mark in marks] for body in ROLES]
        readings.require(dict.fromkeys(names[0] + names[1]), "the crossings")
        delta_t = frame.reduction.delta_t
        for body, its_names in zip(ROLES, names, strict=True):
            jd = np.stack([julian_dates(readings, n, delta_t) for n in its_names], -1)
            timed = np.isfinite(jd[0])
            refuse(~timed.any(axis=1), f"the {body} has no timing")
        if "time" not in readings:
            day = np.nanmin(jd[0], axis=1)
            fraction = mean_where(jd[0] - column(day) + jd[1], timed)
            readings = InputTable(readings.table.copy(copy_data=False))
            readings.table.add_column(universal_time(day, fraction), 0, "time")
        night = Night(readings, location, frame)
        seconds = np.array([night.seconds(its_names) for its_names in names])
        known = np.isfinite(seconds)
        middle = np.nanmean(seconds, axis=-1, keepdims=True)
        return cls(night, np.where(known, seconds, middle), known)
