"""From the crossings of two bodies to the place of one (Bessel 1841, III §8-16).

The unknowns of a row are two for the centre of the field, which stands still on the
hour-angle axes; two for the target; and perhaps the turn of a reticle.
"""

from collections.abc import Callable
from typing import Any

import erfa
import numpy as np

from ..._core.arrays import Array
from ..._core.vectors import column, displaced, normalized, vector
from ._crossings import Crossings, Track, mean_where
from ._field import Marks, Solved, in_field, solve_rows
from ._field_formulas import Slant, for_differences, for_transits
from ._motion import FIELD_RAD, Course, find_course

# A turn is solved for as the arc that it makes at this distance from the centre.
LEVER_RAD = 0.005
_TRIAL_SHORTENING = 1e-5

# Gives the field coordinates of airless directions, for a centre (lon, lat).
Sight = Callable[[Track, Array, Array, Array], Array]


def through_air(track: Track, airless: Array, lon: Array, lat: Array) -> Array:
    """See rigorously."""
    return in_field(track.stage.refract(airless), lon, lat)


def without_air(track: Track, airless: Array, lon: Array, lat: Array) -> Array:
    """See as if there were no refraction."""
    return in_field(airless, lon, lat)


def by_formula(track: Track, airless: Array, lon: Array, lat: Array) -> Array:
    """See by eq. 8 between the centre and each crossing, as eq. 12 and 33 do."""
    x, y, z = np.moveaxis(in_field(airless, lon, lat), -1, 0)
    middle = normalized(airless + erfa.s2c(lon, lat)[:, np.newaxis])
    east, north = for_differences(Slant.at(track.stage, middle), x, y)
    return vector(x - east, y - north, z)


class Comparison:
    """The equations of condition of every row of a table."""

    def __init__(
        self,
        timings: Crossings,
        reference: Array,
        marks: tuple[Marks, Marks],
        rates: Array,
        target_weight: float,
        no_dec: np.ndarray,
        course: Course | None = None,
        is_rough: bool = False,
    ) -> None:
        # The rows that give no declination, and the errors of what is guessed there.
        self.no_dec, self.spread = no_dec, np.zeros((2, len(no_dec)))
        # A rough comparison serves to find the course, and so refuses nothing.
        self.course, self.is_rough, self.idle = course, is_rough, timings.idle
        self.night, self.known = timings.night, timings.known
        self.marks, self._rates = marks, rates
        self.tracks = [self.night.track(seconds) for seconds in timings.seconds]
        sky = self.night.sky
        with sky.naming_causes(erfa.rxp(sky.mean.matrix, reference)):
            self.tracks[0].check_horizon(reference, "the reference")
        self._reference = self.tracks[0].airless(reference)
        self.roots = np.hstack([self.known[0], self.known[1] * np.sqrt(target_weight)])
        # To begin with, both bodies are taken to pass through the centre.
        self._middle = normalized(mean_where(self._reference, self.known[0]))
        stage = self.tracks[1].stage
        middle = np.broadcast_to(self._middle[:, np.newaxis], self._reference.shape)
        self._guess = normalized(mean_where(stage.unaberrate(middle), self.known[1]))
        drift = self.night.tangent(self._guess, *rates)
        elapsed = mean_where(timings.seconds[1], self.known[1])
        self._guess = displaced(self._guess, -drift * column(elapsed))
        self._seen_middle = self.night.stage.refract(self._middle)

    def centre(self, unknowns: Array, sight: Sight) -> tuple[Array, Array]:
        """Return the longitude and latitude of the centre."""
        lon, lat = erfa.c2s(self._seen_middle if sight is through_air else self._middle)
        return lon + unknowns[:, 0] / np.cos(lat), lat + unknowns[:, 1]

    def target(self, unknowns: Array) -> Array:
        """Return the target's place at the epoch, on ICRS axes."""
        shift = self.night.tangent(self._guess, unknowns[:, 2], unknowns[:, 3])
        return displaced(self._guess, shift)

    def found(self, solved: Solved, lost: np.ndarray) -> Array:
        """Return the target of a solution, NaN where there is none."""
        place = self.target(solved.unknowns)
        return np.where(column(solved.failed | lost), np.nan, place)

    def airless(self, unknowns: Array) -> tuple[Array, Array]:
        """Return both bodies at their crossings, on the hour-angle axes."""
        place = self.target(unknowns)
        velocity = self.night.tangent(place, *self._rates)
        return self._reference, self.tracks[1].airless(place, velocity)

    def fields(self, unknowns: Array, sight: Sight) -> list[Array]:
        """Return both bodies at their crossings, in the field."""
        centre = self.centre(unknowns, sight)
        both = zip(self.tracks, self.airless(unknowns), strict=True)
        return [sight(track, airless, *centre) for track, airless in both]

    def solve(self, start: Array, sight: Sight) -> Solved:
        """Solve every row. A fifth column of ``start`` frees the turn."""

        def misses(unknowns: Array) -> Array:
            turn = unknowns[:, 4] / LEVER_RAD if start.shape[1] > 4 else 0.0
            both = zip(self.marks, self.fields(unknowns, sight), strict=True)
            return np.hstack([m.miss(field, turn) for m, field in both]) * self.roots

        return solve_rows(misses, start)

    def on_track(self, solved: Solved) -> Solved:
        """Put the transits that lack a declination at that of the target's track.

        The refraction then changes the right ascension a little.
        """
        if self.course is None or not self.no_dec.any():
            return solved
        slant, place = self.passages(solved.unknowns)[0], self.target(solved.unknowns)
        north = erfa.pdp(self.course.place - place, self.night.compass(place)[1])
        north = np.where(self.no_dec, np.nan_to_num(north), 0.0)
        error = np.minimum(self.course.place_error, FIELD_RAD / 2) * self.no_dec
        self.spread = np.array([abs(for_transits(slant, error)[0]), error])
        unknowns = solved.unknowns.copy()
        unknowns[:, 2] += np.nan_to_num(for_transits(slant, north)[0])
        unknowns[:, 3] += north
        return solved._replace(unknowns=unknowns)

    def ra_spread(self, solved: Solved) -> Array:
        """Return the error that a guessed declination causes in right ascension."""
        place = self.target(solved.unknowns)
        pole = self.night.sky.mean.matrix[..., 2, :]
        # The hour circles of the result's equinox are inclined to those of the date.
        tilt = erfa.pdp(self.night.compass(place)[0], pole) / erfa.pm(
            erfa.pxp(place, pole)
        )
        return np.nan_to_num(np.hypot(self.spread[0], self.spread[1] * tilt))

    def dec_slope(self, airless: Solved) -> Array:
        """Return the change of the difference in δ with the reference's declination.

        Further north, the same timings make arcs that are shorter by tan δ times it.
        """

        def shorter(*where: Any) -> Array:
            return without_air(*where) * [1 - _TRIAL_SHORTENING, 1, 1]

        trial = self.solve(airless.unknowns, shorter)
        change = (trial.unknowns - airless.unknowns)[:, 3] / _TRIAL_SHORTENING
        slope = change * np.tan(erfa.c2s(self._middle)[1])
        return np.where(trial.failed | airless.failed, np.nan, slope)

    def passages(self, unknowns: Array) -> tuple[Slant, Array]:
        """Get the vertical between the paths, and how far north of the centre each is.

        ``unknowns`` are those found without air.
        """
        lon, lat = self.centre(unknowns, without_air)
        both = zip(self.airless(unknowns), self.known, strict=True)
        decs = np.array([mean_where(erfa.c2s(way)[1], known) for way, known in both])
        return Slant.at(self.night.stage, erfa.s2c(lon, decs.mean(axis=0))), decs - lat


def follow(
    compare: Callable[..., Comparison],
    solve: Callable[[Comparison], Solved],
    stated: Array,
) -> tuple[Array, Course | None]:
    """Find the target's course, and from it the rates that are not ``stated``."""
    rates, course = np.nan_to_num(stated), None
    # The first positions are spoilt by the motion, and the second hardly are.
    for _ in range(2):
        rough = compare(rates, course=course, is_rough=True)
        night, place = rough.night, rough.found(solve(rough), rough.idle)
        course = find_course(night.readings, night.jd, place, ~rough.no_dec)
        found = night.rates(place, course.velocity)
        before, rates = rates, np.where(np.isnan(stated), found, stated)
        if np.array_equal(before, rates):
            break
    return rates, course
