"""The instants at which two bodies crossed the marks of a telescope at rest."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Self

import erfa
import numpy as np
from astropy.coordinates import EarthLocation
from astropy.time import Time

from ..._core.arrays import Array
from ..._core.messages import refuse
from ..._core.vectors import column, displaced, east_and_north
from ..._observing.clocks import julian_dates, universal_time
from ..._observing.pairs.corrections import BELOW_HORIZON, PairCorrections, PairStage
from ..._tables.input_table import InputTable
from ...frames._classes import HistoricMean
from ...models.chain._stages import ObservedStage

ROLES = ("reference", "target")
LONGEST_S = 6 * 3600.0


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
            name + BELOW_HORIZON,
        )


class Night:
    """The epoch and the weather of each row, and the sky about that epoch."""

    def __init__(
        self, readings: InputTable, location: EarthLocation, frame: HistoricMean
    ) -> None:
        self.readings, self.location = readings, location
        self.sky = PairCorrections(readings, location, frame, with_air=True)
        self.stage = self.sky.observed
        self._jd = julian_dates(readings, "time", frame.reduction.delta_t)

    def place(self, star: Any, name: str) -> Array:
        """Return a star's catalogue direction on ICRS axes, with its parallax."""
        mean = self.sky.mean_place(star, name, dated=True)
        return erfa.trxp(self.sky.mean.matrix, mean)

    def compass(self, place: Array) -> Array:
        """Return the unit vectors to the east and the north of date, on ICRS axes."""
        matrix = self.stage.true_of_date
        return erfa.trxp(matrix, east_and_north(*erfa.c2s(erfa.rxp(matrix, place))))

    def tangent(self, place: Array, east: Array, north: Array) -> Array:
        """Return a vector at a place, from its parts along the equator of date."""
        to_east, to_north = self.compass(place)
        return column(east) * to_east + column(north) * to_north

    def rates(self, place: Array, velocity: Array) -> Array:
        """Invert `tangent`, for a velocity in radians a day; return rates a second."""
        return np.nan_to_num(erfa.pdp(velocity, self.compass(place))) / erfa.DAYSEC

    @property
    def jd(self) -> Array:
        """The Julian date of each row."""
        return self._jd.sum(axis=0)

    def time(self, seconds: Array) -> Time:
        """Return instants after the epochs, with a row of them for each."""
        jd1, jd2 = column(self._jd)
        return universal_time(jd1, jd2 + seconds / erfa.DAYSEC)

    def track(self, seconds: Array) -> Track:
        """Return the sky at those instants."""
        weather = {
            k: v[:, None] for k, v in self.readings.weather("the refraction").items()
        }
        stage = PairStage(
            self.sky.reduction, self.time(seconds), self.location, **weather
        )
        if self.stage.distance is not None:
            stage.distance = column(self.stage.distance)
        return Track(stage, seconds)

    def seconds(self, names: Sequence[str]) -> Array:
        """Return columns of times as seconds after the epoch, NaN where empty."""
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
    # The rows in which a body was not timed at all. It is lent the other's times.
    idle: np.ndarray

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
        both = np.array(
            [[julian_dates(readings, n, delta_t) for n in b] for b in names]
        )
        both = np.moveaxis(both, 1, -1)
        untimed = np.isnan(both[:, 0]).all(axis=-1)
        refuse(untimed.all(axis=0), "neither the reference nor the target has a timing")
        if "time" not in readings:
            jd = np.where(column(untimed[1]), *both)
            timed = np.isfinite(jd[0])
            day = np.nanmin(jd[0], axis=1)
            fraction = mean_where(jd[0] - column(day) + jd[1], timed)
            readings = InputTable(readings.table.copy(copy_data=False))
            readings.table.add_column(universal_time(day, fraction), 0, "time")
        night = Night(readings, location, frame)
        seconds = np.array([night.seconds(its_names) for its_names in names])
        seconds = np.where(column(untimed), seconds[::-1], seconds)
        known = np.isfinite(seconds)
        middle = np.nanmean(seconds, axis=-1, keepdims=True)
        return cls(night, np.where(known, seconds, middle), known, untimed.any(axis=0))
