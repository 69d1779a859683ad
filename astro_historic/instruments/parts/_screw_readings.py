"""From screw readings to an observed separation, and back (Bessel 1841, II §31)."""

from typing import NamedTuple

import astropy.units as u
import numpy as np

from ..._core.arrays import Array, plain
from ..._core.messages import refuse
from ..._observing.errors import (
    Setting,
    error_column,
    error_of_halves,
    repeat_columns,
)
from ..._tables.input_table import InputTable
from ._parts import Gauge, Scale, Screw
from ._setting import Method

_ITERATIONS = 12  # each gains at least a factor of 30 with a screw as good as 0.005 rev
FAULTLESS_SCREW = Screw(travel=(-10000, 10000))


class Slides(NamedTuple):
    """The screws, or divided scales, and their value, for one way of observing."""

    screw: Gauge
    second_screw: Gauge
    scale: Scale
    method: Method
    fourfold: bool

    @property
    def columns(self) -> dict[str, Gauge]:
        """The screws in use, by the stem of their columns."""
        stem = self.screw._STEM
        if self.method.both_screws:
            return {stem: self.screw, f"second_{stem}": self.second_screw}
        return {stem: self.screw}

    def are_read(self, readings: InputTable) -> bool:
        """Tell whether a table has the settings, and not only a distance."""
        has_setting = repeat_columns(readings, f"{self.screw._STEM}_1")
        return bool(has_setting) or "distance" not in readings

    def settings(self, readings: InputTable, stem: str) -> list[Setting]:
        """Give the two opposite settings of one screw."""
        names = f"{stem}_1", f"{stem}_2"
        readings.require(
            [name for name in names if not repeat_columns(readings, name)],
            "the distance",
        )
        return [Setting(readings, name) for name in names]

    def are_swapped(self, readings: InputTable) -> Array:
        """Tell where the second setting has the higher reading."""
        if not self.are_read(readings):
            return np.zeros((), bool)
        first, second = self.settings(readings, self.screw._STEM)
        return first.value < second.value

    @property
    def _multiple(self) -> float:
        """The shift between the two images, over the separation."""
        return 2.0 if self.fourfold else 1.0

    def _optical(self, shift: Array) -> Array:
        """Give the optical term for a shift in radians (II §23)."""
        # Two images half as far from the axis have a quarter of the term.
        share = 0.25 if self.method.at_midpoint else 1.0
        return -share * self.scale.distortion * shift**3

    def _from_screws(self, readings: InputTable) -> dict[str, Array]:
        """Give the half difference of the settings, and the screws' errors in it."""
        terms = dict.fromkeys(("raw", *self.screw._ERRORS), np.zeros(()))
        for stem, screw in self.columns.items():
            first, second = (s.value for s in self.settings(readings, stem))
            screw._check(first, f"{stem}_1")
            screw._check(second, f"{stem}_2")
            terms["raw"] = terms["raw"] + np.abs(first - second) / 2
            for name in screw._ERRORS:
                change = screw._correction(name, first) - screw._correction(
                    name, second
                )
                terms[name] = terms[name] + np.sign(first - second) * change / 2
        return terms

    def _revolutions(self, readings: InputTable, name: str) -> Array:
        """Give a column that is in revolutions or is an angle."""
        unit = getattr(readings.table[name], "unit", None)
        if unit is None or unit in (u.one, u.cycle):
            return readings.revolutions(name)
        return readings.numbers(name, u.rad) / self.scale._revolution_rad

    def _from_distance(
        self, readings: InputTable, pending: frozenset[str]
    ) -> dict[str, Array]:
        """Give the same for a table that holds only the distance."""
        distance = self._revolutions(readings, "distance")
        refuse(distance < 0, "distance is negative")
        shift = distance * self._multiple
        terms = {"raw": shift} | dict.fromkeys(self.screw._ERRORS, 0 * shift)
        screws = self.columns.values()
        # These errors change so fast that they need the very settings.
        for name, field in ("periodic", "periodic"), ("division", "division_errors"):
            if name in pending and any(len(getattr(s, field, ())) for s in screws):
                stem = self.screw._STEM
                raise ValueError(
                    f"the {name} correction needs the columns '{stem}_1' and "
                    f"'{stem}_2'; with a distance alone, list {name!r} in applied"
                )
        for screw in screws:
            high, low = (screw._centre + s * shift / len(screws) for s in (1, -1))
            screw._check(np.where(low < screw.travel[0], low, high), "distance")
            if isinstance(screw, Screw):
                correct = screw.progressive_correction
                terms["progressive"] = (
                    terms["progressive"] + (correct(high) - correct(low)) / 2
                )
        return terms

    def error(self, readings: InputTable) -> Array | None:
        """Give the error of the separation in radians, if the readings have any."""
        revolution = self.scale._revolution_rad
        if name := error_column(readings, "distance", "separation"):
            is_bare = getattr(readings.table[name], "unit", None) is None
            is_angle = "distance" in readings and getattr(
                readings.table["distance"], "unit", None
            ) not in (None, u.one, u.cycle)
            if is_bare and (is_angle or "separation" in name):
                readings.numbers(name, u.rad)  # refuses it for want of a unit
            error = self._revolutions(readings, name)
            refuse(error < 0, f"{name} is negative")
            return error * revolution
        if not self.are_read(readings):
            return None
        both = [s for stem in self.columns for s in self.settings(readings, stem)]
        turns = error_of_halves(both)
        return None if turns is None else turns * revolution / self._multiple

    def reduce(self, readings: InputTable, pending: frozenset[str]) -> dict[str, Array]:
        """Give the raw separation and its corrections, in radians."""
        if self.are_read(readings):
            turns = self._from_screws(readings)
        else:
            turns = self._from_distance(readings, pending)
        terms = {name: turns[name] * self.scale._revolution_rad for name in turns}
        terms["optical"] = self._optical(terms["raw"])
        for name in (*self.screw._ERRORS, "optical"):
            if name not in pending:
                terms[name] = np.zeros(len(readings))
        terms["heat"] = np.zeros(len(readings))
        if "heat" in pending and plain(self.scale.heat_coefficient, u.K**-1, "heat"):
            readings.require(["temperature"], "the correction for heat")
            shrinkage = 1 / self.scale._expansion(readings.celsius) - 1
            terms["heat"] = sum(terms.values()) * shrinkage
        return {name: term / self._multiple for name, term in terms.items()}

    def observe(self, separation: Array, celsius: Array) -> dict[str, Array]:
        """Give the screw readings for an observed separation."""
        revolution = self.scale._revolution_rad
        goal = separation * self._multiple * self.scale._expansion(celsius) / revolution
        screws = self.columns.values()
        reach = min(abs(end - s._centre) for s in screws for end in s.travel)
        # Beyond this the errors of the screw mean nothing, and it is refused below.
        goal = np.minimum(goal, 1.1 * reach * len(screws))
        shift = goal
        for _ in range(_ITERATIONS):
            each = shift / len(screws)
            travelled = sum(
                s._corrected(s._centre + each) - s._corrected(s._centre - each)
                for s in screws
            )
            optical = self._optical(shift * revolution) / revolution
            shift = shift + goal - travelled / 2 - optical
        columns = {}
        for sign, (stem, screw) in zip((1, -1), self.columns.items(), strict=False):
            for number, way in ((1, sign), (2, -sign)):
                reading = screw._centre + way * shift / len(screws)
                screw._check(reading, "the pair is so wide that its setting")
                columns[f"{stem}_{number}"] = reading
        return columns
