"""From the microscopes to a reading of the circle, and from that to the turn."""

from typing import NamedTuple

import astropy.units as u
import numpy as np

from ...._core.arrays import ARCSEC, Array, wrap
from ...._core.messages import refuse
from ...._tables.groups import median_angle
from ._columns import Logbook
from ._row_means import (
    RowMeans,
    brought_near,
    first_given,
    medoid,
    quiet_median,
    row_means,
)

# The reading at the north pole, as a constant and a multiple of the colatitude, and
# whether it grows with the turn.
READS = {
    "north_polar_distance": (0.0, 0, 1),
    "south_polar_distance": (np.pi, 0, -1),
    "declination": (np.pi / 2, 0, -1),
    "zenith_distance": (0.0, -1, 1),
    "altitude": (np.pi / 2, 1, -1),
}
_LEAST_OUTLIER_ARCSEC = 15.0
_FEWEST_FOR_OFFSETS = 8
_DEGREE = np.pi / 180


def read_microscopes(log: Logbook, pointer: Array | None, division: float) -> RowMeans:
    """Return the whole readings, from the degrees and minutes and each microscope."""
    values = np.column_stack([log.seconds(n, u.arcsec) for n in log.microscope_names])
    largest, space = np.nanmax(abs(values), initial=0), division / ARCSEC
    period = 60.0 if largest < 120 else space
    if largest > 3600:
        # Whole readings differ by the microscopes' places round the circle.
        apart = median_angle(
            (values - values[:, :1]).ravel() * ARCSEC,
            np.indices(values.shape)[1].ravel(),
        )
        apart = np.nan_to_num(apart.reshape(values.shape)) / ARCSEC
        values = (values - space * np.round(apart / space)) % 1296000
    # The minutes are those of the first microscope, unless that one is an outlier.
    centre = brought_near(medoid(values, period), first_given(values), period)
    values = brought_near(values, centre[:, np.newaxis], period)
    # Each stands a little off its place, which would show where one is left out.
    offsets = values - quiet_median(values)[:, np.newaxis]
    if len(values) >= _FEWEST_FOR_OFFSETS:
        usual = np.nan_to_num(quiet_median(offsets, axis=0))
        values = values - (usual - usual[np.isfinite(values).any(axis=0)].mean())
    mean = row_means(values, _LEAST_OUTLIER_ARCSEC)
    seconds = mean.value
    if pointer is None:
        if largest < 3600:
            log.require(["circle"], "the degrees and minutes of the microscopes")
        return mean._replace(value=seconds * ARCSEC)
    pointer = pointer / ARCSEC
    if period == 60:
        refuse(
            (abs(brought_near(pointer, 0, 60)) > 1e-3) & np.isfinite(seconds),
            "beside microscopes, circle holds the degrees and minutes alone",
        )
    on_line = abs(brought_near(pointer, 0, space)) < 1e-3
    is_added = (period == 60) | on_line & (largest < 2 * space)
    whole = np.where(is_added, pointer + seconds, brought_near(seconds, pointer, space))
    return mean._replace(value=whole * ARCSEC)


def run_of(reading: Array, pointer: Array | None, division: float) -> Array:
    """Return the part of a space that the microscopes measured."""
    line = np.floor((reading if pointer is None else pointer) / division + 1e-9)
    run = reading / division - line
    return np.where(abs(run - 0.5) < 0.75, run, run % 1)


class Graduation(NamedTuple):
    """How readings count: turn = pivot + sense × (nominal - pivot) - sign × index.

    ``nominal`` is the turn that a reading stands for by the name of the circle. A
    ``sense`` is NaN for a row of a folded circle that does not tell its half.
    """

    pivot: Array
    sense: Array
    sign: Array
    is_folded: Array

    def turn(self, nominal: Array, index: Array | float) -> Array:
        """Return the turn of the telescope."""
        return wrap(
            self.pivot + self.sense * (nominal - self.pivot) - self.sign * index
        )


class Dial:
    """What a circle is meant to read, at some latitude."""

    def __init__(self, reads: str, latitude: float) -> None:
        constant, multiple, self.sense = READS[reads]
        self.zenith = np.pi / 2 - latitude
        self._start = constant + multiple * self.zenith
        self.by_zenith = multiple != 0
        self.visible_pole = np.pi * (latitude < 0)
        is_polar = reads.endswith("polar_distance")
        self._pole = constant if is_polar else self.visible_pole
        self._is_signed = reads in ("declination", "zenith_distance")

    def nominal(self, reading: Array) -> Array:
        """Return the turn that a reading stands for."""
        return self.sense * (reading - self._start)

    def reading(self, turn: Array, index: Array | float, backward: Array) -> Array:
        """Return the reading at a turn."""
        nominal = np.where(backward, 2 * self.zenith - turn, turn) + index
        reading = wrap(self._start + self.sense * nominal)
        return reading if self._is_signed else reading % (2 * np.pi)

    def polar_point(self, index: Array, backward: Array) -> Array:
        """Return the reading at the pole, from -180° to 180°."""
        return wrap(self.reading(np.array(self._pole), index, backward))

    def index(self, polar_point: Array | float, backward: Array) -> Array:
        """Invert `polar_point`."""
        true = self.polar_point(np.zeros(()), backward)
        return wrap(self.sense * (polar_point - true))

    def graduation(
        self, log: Logbook, nominal: Array, expected: Array, rough: Array
    ) -> Graduation:
        """Find how each face counts, from the turns that some rows should have.

        It may count on from the pole through the zenith, or back, as it does when the
        axis is reversed. Or the log folds it, to count both ways from the zenith or the
        pole; the index error is then added to each reading, or to the turn. A ``rough``
        turn serves to tell a row's half.
        """
        pivot = self.zenith if self.by_zenith else self.visible_pole
        stated = log.culmination * np.cos(self.visible_pole)
        if self.by_zenith:
            stated = np.where(log.culmination < 0, stated, log.direction)
        else:
            stated = np.where(stated == 0, np.cos(self.visible_pole), stated)
        half = np.where(np.isnan(rough), stated, np.sign(wrap(rough - pivot)))
        offset, one = wrap(nominal - pivot), np.ones(len(log))
        parts = np.empty((4, len(log)))
        for face in np.unique(log.face):
            rows = log.face == face
            ways = [
                Graduation(pivot * one, one, one, 0 * one),
                Graduation(self.zenith * one, -one, -one, 0 * one),
            ][:: int(face)]
            far = offset[rows & (abs(offset) > _DEGREE) & ~log.is_nadir]
            if len(far) and np.ptp(np.sign(far)) == 0:
                sense = np.where(half == 0, np.nan, half) * np.sign(far[0])
                sense[log.is_nadir] = 1
                folds = [Graduation(pivot * one, sense, k, one) for k in (sense, one)]
                fold = min(
                    folds, key=lambda w: _dispersion(w, log, nominal, expected, rows)
                )
                is_stated = self.by_zenith and log.direction[rows].any()
                ways = [fold] if is_stated else [*ways, fold]
            fits = np.array(
                [_dispersion(w, log, nominal, expected, rows) for w in ways]
            )
            # Of those that the stars allow, the first with a small index error.
            allowed = fits[:, 0] <= 1.5 * fits[:, 0].min() + ARCSEC
            best = np.lexsort((fits[:, 1] > 2 * _DEGREE, ~allowed))[0]
            parts[:, rows] = np.array(ways[best])[:, rows]
        return Graduation(parts[0], parts[1], parts[2], parts[3] > 0)


def _dispersion(
    way: Graduation, log: Logbook, nominal: Array, expected: Array, rows: Array
) -> tuple[float, float]:
    """Return the scatter and the size of the index errors under a way of counting."""
    each = np.where(rows, way.sign * wrap(way.turn(nominal, 0.0) - expected), np.nan)
    if not (given := np.isfinite(each)).any():
        return 0.0, 0.0
    index = median_angle(each, log.setting)[given]
    scatter = np.minimum(abs(wrap(each[given] - index)), _DEGREE).mean()
    return round(scatter, 9), float(np.median(abs(index)))
