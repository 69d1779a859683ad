"""From screw readings to an observed separation, and back (Bessel 1841, II §31)."""

from typing import NamedTuple

import astropy.units as u
import numpy as np

from ..._core.arrays import Array, plain
from ..._core.messages import refuse
from ..._core.wording import name_column, option
from ..._observing.errors import error_of_halves
from ..._tables.input_table import InputTable
from ._gauge_columns import Reading, has_setting, read_setting
from ._parts import Gauge, Scale, Screw
from ._setting import Method

_ITERATIONS = 12  # each gains at least a factor of 30 with a screw as good as 0.005 rev
FAULTLESS_SCREW = Screw(travel=(-10000, 10000))


def _is_angle(readings: InputTable, name: str) -> bool:
    """Tell a column of angles from one of revolutions."""
    cells = readings.table[name]
    is_text = np.asarray(cells[:0]).dtype.kind in "US"
    return is_text or getattr(cells, "unit", None) not in (None, u.one, u.cycle)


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

    def has_settings(self, readings: InputTable) -> bool:
        """Tell whether a table has a setting of the first screw."""
        return has_setting(readings, self.screw, self.screw._STEM, 1)

    def are_read(self, readings: InputTable) -> bool:
        """Tell whether the settings are to be used, and not a distance."""
        return self.has_settings(readings) or "distance" not in readings

    def _zero(self, readings: InputTable, stem: str) -> Array:
        """Return the reading at which the images coincide, NaN where it is unknown."""
        zero, name = self.columns[stem].zero, stem.replace(self.screw._STEM, "zero")
        if hasattr(zero, "unit"):
            zero = plain(zero, u.rad, "zero") / self.scale._revolution_rad
        zeros = np.full(len(readings), np.nan if zero is None else zero)
        own = self._revolutions(readings, name) if name in readings else zeros
        return np.where(np.isnan(own), zeros, own)

    def lacking(self, readings: InputTable, stem: str) -> list[str]:
        """List the settings of a screw that a table needs and does not have."""
        gauge, numbers = self.columns[stem], (1, 2)
        lacking = [n for n in numbers if not has_setting(readings, gauge, stem, n)]
        if len(lacking) == 1 and np.isfinite(self._zero(readings, stem)).any():
            return []
        return [f"{stem}_{number}" for number in lacking]

    def settings(self, readings: InputTable, stem: str) -> list[Reading]:
        """Return the two opposite settings of one screw."""
        lacking = self.lacking(readings, stem)
        advice = " (one setting is enough if the instrument's zero is given)"
        readings.require(lacking, "the distance" + advice * (len(lacking) == 1))
        return [read_setting(readings, self.columns[stem], stem, n) for n in (1, 2)]

    def _ends(self, readings: InputTable, stem: str) -> tuple[Array, Array, Array]:
        """Return the ends of a measure, and how many times they span the distance.

        Where only one setting was made, the zero is the other end.
        """
        first, second = (setting.value for setting in self.settings(readings, stem))
        is_single, zero = np.isnan(first + second), self._zero(readings, stem)
        single = np.fmax(first, second)
        return (
            np.where(is_single, single, first),
            np.where(is_single, zero, second),
            np.where(is_single & np.isfinite(single + zero), 1.0, 2.0),
        )

    def weights(self, readings: InputTable) -> Array:
        """Return the weight of each row, which is 1/2 for a single setting."""
        if not self.are_read(readings):
            return np.ones(len(readings))
        return self._ends(readings, self.screw._STEM)[2] / 2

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
        """Return the optical term for a shift in radians (II §23)."""
        # Two images half as far from the axis have a quarter of the term.
        share = 0.25 if self.method.at_midpoint else 1.0
        return -share * self.scale.distortion * shift**3

    def _from_screws(self, readings: InputTable) -> dict[str, Array]:
        """Return the half difference of the settings, and the screws' errors in it."""
        terms = dict.fromkeys(("raw", *self.screw._ERRORS), np.zeros(()))
        for stem, screw in self.columns.items():
            first, second, span = self._ends(readings, stem)
            screw._check(first, f"{stem}_1")
            screw._check(second, f"{stem}_2")
            terms["raw"] = terms["raw"] + np.abs(first - second) / span
            for name in screw._ERRORS:
                change = screw._correction(name, first) - screw._correction(
                    name, second
                )
                terms[name] = terms[name] + np.sign(first - second) * change / span
        return terms

    def _revolutions(self, readings: InputTable, name: str) -> Array:
        """Return a column that is in revolutions or is an angle."""
        if not _is_angle(readings, name):
            return readings.revolutions(name)
        return readings.numbers(name, u.rad) / self.scale._revolution_rad

    def _from_distance(
        self, readings: InputTable, pending: frozenset[str]
    ) -> dict[str, Array]:
        """Return the same for a table that holds only the distance."""
        distance = self._revolutions(readings, "distance")
        refuse(distance < 0, name_column("distance") + " is negative")
        shift = distance * self._multiple
        terms = {"raw": shift} | dict.fromkeys(self.screw._ERRORS, 0 * shift)
        screws = self.columns.values()
        # These errors change so fast that they need the very settings.
        for name, field in ("periodic", "periodic"), ("division", "division_errors"):
            if name in pending and any(len(getattr(s, field, ())) for s in screws):
                stem = self.screw._STEM
                raise ValueError(
                    f"the {name} correction needs the columns '{stem}_1' and "
                    f"'{stem}_2'; with a distance alone, list {name!r} in "
                    + option("applied")
                )
        for screw in screws:
            high, low = (screw._centre + s * shift / len(screws) for s in (1, -1))
            # From a known zero, one setting may span a distance that two could not.
            if screw.zero is None or len(getattr(screw, "progressive", ())):
                screw._check(np.where(low < screw.travel[0], low, high), "distance")
            if isinstance(screw, Screw):
                correct = screw.progressive_correction
                terms["progressive"] = (
                    terms["progressive"] + (correct(high) - correct(low)) / 2
                )
        return terms

    def error(self, readings: InputTable) -> Array | None:
        """Return the error of the separation in radians, if the readings have any."""
        revolution = self.scale._revolution_rad
        if name := readings.find("error_distance") or readings.find("error_separation"):
            is_angle = "distance" in readings and _is_angle(readings, "distance")
            if (is_angle or "separation" in name) and not _is_angle(readings, name):
                return readings.errors("separation")
            error = self._revolutions(readings, name)
            refuse(error < 0, name_column(name) + " is negative")
            return error * revolution
        if not self.are_read(readings):
            return None
        both = [s for stem in self.columns for s in self.settings(readings, stem)]
        if (turns := error_of_halves(both)) is None:
            return None
        stated = [setting.error for setting in both if setting.error is not None]
        single = np.fmax.reduce(stated) * np.sqrt(len(self.columns))
        turns = np.where(self.weights(readings) < 1, single, turns)
        return turns * revolution / self._multiple

    def reduce(self, readings: InputTable, pending: frozenset[str]) -> dict[str, Array]:
        """Return the raw separation and its corrections, in radians."""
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
        """Return the screw readings for an observed separation."""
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
