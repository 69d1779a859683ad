"""The circle of each row: its reading, its corrections, and the night's polar point."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import astropy.units as u
import numpy as np

from ...._core.arrays import ARCSEC, Array, wrap
from ...._core.messages import PartialReductionWarning, quoted, warn
from ...._tables.groups import Groups, median_angle
from ...parts._parts import PositionCircle
from .._axis import turn_of
from ..logbook._columns import Logbook, is_named
from ..logbook._divided_circle import READS, Dial, read_microscopes, run_of
from ..logbook._row_means import RowMeans, lack_seconds
from ._solution import Solution

if TYPE_CHECKING:
    from .._circle import MeridianCircle

SOURCES = "stars", "culminations", "nadir"


def division_error(circle: "MeridianCircle", reading: Array) -> Array:
    """Return what is added to a reading for the error of its division."""
    return PositionCircle(division_errors=circle.division_errors)._division(reading)


def flexure(circle: "MeridianCircle", turn: Array) -> Array:
    """Return what the bending of the telescope adds to its turn."""
    zenith = np.pi / 2 - circle.location.lat.rad
    return np.nan_to_num(circle._numbers()["flexure"]) * np.sin(turn - zenith)


class CircleReadings:
    """The readings of the circle, in radians, and their index errors."""

    def __init__(self, circle: "MeridianCircle", log: Logbook) -> None:
        self._circle, self._log, fields = circle, log, circle._numbers()
        name = log.circle_name(circle.reads)
        if circle.reads is None and (name or log.microscope_names):
            raise ValueError(
                "the log has readings of a circle; tell the instrument what it reads, "
                f"one of {quoted(READS)}"
            )
        self.dial = Dial(circle.reads or "declination", circle.location.lat.rad)
        pointer = None if name is None else log.angles(name)
        self.microscopes: RowMeans | None = None
        self.reading = np.full(len(log), np.nan) if pointer is None else pointer
        if log.microscope_names:
            self.microscopes = read_microscopes(log, pointer, fields["division"])
            self.reading = self.microscopes.value
        elif lack_seconds(self.reading / ARCSEC):
            warn(
                "every reading of the circle is a whole minute, and no column is a "
                "microscope (microscope_1, ...)",
                PartialReductionWarning,
            )
        self.has_reading = np.isfinite(self.reading)
        runs = log.held(log.numbers("runs", u.rad))
        runs = np.nan_to_num(np.where(np.isnan(runs), fields["runs"], runs))
        self.runs = runs * run_of(self.reading, pointer, fields["division"])
        self.division = division_error(circle, self.reading)
        self.nominal = self.dial.nominal(self.reading + self.runs + self.division)
        self._stated = log.held(log.angles("polar_point"), log.setting)
        self._field = fields["polar_point"]
        self._sought = self.has_reading & np.isnan(self._stated) & np.isnan(self._field)
        self.index = np.zeros(len(log))
        self.source = np.full(len(log), "", "U12")
        self.solution: Solution | None = None

    def find_graduation(self, expected: Array, rough: Array) -> None:
        """Settle how the circle counts, and take up a polar point that is given."""
        self.graduation = way = self.dial.graduation(
            self._log, self.nominal, expected, rough
        )
        self.is_backward = (way.sense < 0) & ~way.is_folded
        # Reversing the axis keeps the reading at the zenith, and so the index error.
        as_east = (
            self.is_backward[np.argmax(self._log.face)] ^ (self._log.face < 0).all()
        )
        of_field = self.dial.index(self._field, as_east)
        index = self.dial.index(self._stated, self.is_backward)
        self._given = np.where(np.isnan(index), of_field, index)
        self.index = np.nan_to_num(self._given)
        self.source[:] = np.where(np.isfinite(self._given), "given", "")

    @property
    def polar_point(self) -> Array:
        """The reading at the pole."""
        point = self.dial.polar_point(self.index, self.is_backward)
        return np.where(self.has_reading, point, np.nan)

    def turn(self) -> tuple[Array, Array]:
        """Return the turn of the line of sight, and the part of it that is flexure."""
        turn = self.graduation.turn(self.nominal, self.index)
        bent = flexure(self._circle, turn)
        return turn + bent, bent

    def pairs(self, side: Array, is_star: Array, star: Array) -> tuple[Groups, Array]:
        """Group the rows by star and setting; tell which have both culminations."""
        log = self._log
        weights = log.weights * (is_star & self.has_reading & is_named(log.names))
        groups = Groups({"setting": log.setting, "star": star}, weights)
        has_both = (groups.total(side > 0) > 0) & (groups.total(side < 0) > 0)
        return groups, has_both[groups.of_row] & (weights > 0)

    def between(self, groups: Groups, paired: Array, dec: Array, side: Array) -> Array:
        """Return how far the middle of a star's culminations is from the pole.

        It is one equation, which stands in the first row of the star.
        """
        away = wrap(turn_of(dec, side) - self.dial.visible_pole)
        with np.errstate(invalid="ignore", divide="ignore"):
            upper, lower = (
                groups.mean(np.where(side == s, away, np.nan)) for s in (1, -1)
            )
        miss = np.full(len(dec), np.nan)
        rows = np.flatnonzero(paired)
        stars, first = np.unique(groups.of_row[rows], return_index=True)
        miss[rows[first]] = (upper + wrap(lower - upper) / 2)[stars]
        return miss

    @staticmethod
    def weight_between(groups: Groups, side: Array, weights: Array) -> Array:
        """Return the weight of that equation, the mean of two means."""
        upper, lower = (
            np.bincount(groups.of_row, weights * (side == s)) for s in (1, -1)
        )
        return (4 * upper * lower / np.maximum(upper + lower, 1e-30))[groups.of_row]

    def choose(self, candidates: dict[str, Array], order: Sequence[str]) -> Array:
        """Give each night the first source that it has; tell which rows that takes."""
        setting, chosen = self._log.setting, np.zeros(len(self._log), bool)
        for source in order:
            rows = candidates[source] & self.has_reading & (self._log.weights > 0)
            has = np.bincount(setting, rows)[setting] > 0
            takes = has & self._sought & (self.source == "")
            self.source[takes] = source
            chosen |= takes & rows
        # Known stars test a polar point that is given.
        return chosen | candidates["stars"] & (self.source == "given")

    def start_from(self, miss: Array) -> None:
        """Take a rough index error, by how much too far some rows seem to be turned."""
        rough = median_angle(self.graduation.sign * miss, self._log.setting)
        self.index = np.where(self._sought, rough, self.index)

    def adjust(self, miss: Array, weights: Array) -> None:
        """Improve the index errors likewise."""
        now = np.where(self._sought, np.nan_to_num(self.index), 0.0)
        self.solution = Solution(
            self._log.setting,
            self._log.days,
            {"polar_point": self._sought * 1.0},
            (now + self.graduation.sign * miss) / ARCSEC,
            weights,
            {},
            self.solution,
            kind=self.source == "nadir",
        )
        found = self.solution.values["polar_point"] * ARCSEC
        # A night whose stars disagree keeps its rough value, lest they come and go.
        found = np.where(self.solution.inconsistent, self.index, found)
        self.index = np.where(self._sought, found, self.index)

    @property
    def is_unfixed(self) -> Array:
        """The rows that have a reading, but no polar point for it."""
        assert self.solution is not None
        return self._sought & (np.isnan(self.index) | self.solution.inconsistent)
