"""The path of one star on the sphere, fitted by straight lines through its offsets."""

from typing import NamedTuple

import astropy.units as u
import erfa
import numpy as np
from astropy.table import QTable

from ..._core.arrays import ARCSEC, Array
from ..._core.least_squares import Fit, as_angles, residual_column
from ..._core.messages import quoted
from ..._core.vectors import axes_at, column, displaced, dot, normalized
from ._columns import COORDINATES, MOTIONS
from ._lines import Lines, Points, find_outliers, fit_lines, turned

_SPEED = u.arcsec / u.yr
# The two coordinates affect each other only through the curvature of the path.
_PASSES = 5
_OVERWHELMING = 1e8


class Path(NamedTuple):
    """A star in uniform motion through space, on the axes of the result."""

    direction: Array
    motion: Array  # across the line of sight, in radians a year
    recession: float  # ṙ/r, for a year

    @property
    def sides(self) -> Array:
        """The unit vectors to the east and the north."""
        return np.array(axes_at(self.direction))

    def at(self, years: Array, pole: Array) -> Array:
        """Return the directions with α and δ, counted from a pole, at their epochs."""
        velocity = self.motion + self.recession * self.direction
        first, second = normalized(self.direction + column(years) * velocity)
        north = normalized(pole - column(dot(first, pole)) * first)
        return first + column(dot(second - first, north)) * north

    def offsets(self, directions: Array, years: Array, pole: Array) -> Array:
        """Return directions minus the path, east and north, in arcseconds."""
        return self.sides @ (directions - self.at(years, pole)).T / ARCSEC

    def corrected(self, lines: Lines) -> "Path":
        """Return the path with the fitted lines added to it."""
        shift, change = np.nan_to_num(np.hstack(lines[:2]).T) @ self.sides * ARCSEC
        direction, motion = displaced(self.direction, shift), self.motion + change
        motion -= dot(motion, direction) * direction
        return Path(direction, motion, self.recession)

    def values(self) -> dict[str, u.Quantity]:
        """Return the position and the proper motion."""
        ra, dec = np.degrees(erfa.c2s(self.direction))
        rates = self.sides @ self.motion / ARCSEC * _SPEED
        angles = {"ra": ra % 360 * u.deg, "dec": dec * u.deg}
        return angles | dict(zip(MOTIONS, rates, strict=True))


class PathFit:
    """The fit of a path to directions, each with the ``pole`` of its own catalogue.

    ``is_stated`` tells for each coordinate whether its weights come from errors.
    """

    def __init__(
        self,
        start: Path,
        directions: Array,
        years: Array,
        pole: Array,
        weights: Array,
        is_stated: Array,
        catalogue: Array,
    ) -> None:
        self.path, self._directions, self._pole = start, directions, pole
        self._is_stated, rows = column(is_stated), np.arange(len(directions))
        with np.errstate(divide="ignore"):
            variance = 1 / weights
        if is_stated.all():
            variance = turned(variance, pole, start.direction, start.sides[1])
        # Relative weights say nothing of what the rows of a catalogue share.
        catalogue = catalogue if is_stated.any() else rows
        self._given = Points(0 * rows, catalogue, years, 0 * years, variance)

    def add_modern(self, direction: Array, year: Array, error: float) -> None:
        """Add the modern position, with its standard error in arcseconds."""
        self._directions = np.vstack([self._directions, direction])
        self._pole = np.vstack([self._pole, self._pole[0]])
        old, years = self._given, np.full((2, 1), year)
        held = old.variance.min(1, keepdims=True) / _OVERWHELMING
        own = np.where(self._is_stated, error**2, held)
        self._given = old.joined(
            Points(np.array([0]), np.array([-1]), years, 0 * years, own)
        )
        # A line that is held to this position gives the scale of relative weights.
        self.solve()
        chi2, freedom = self._lines.chi2, self._lines.freedom
        has_scatter = ~self._is_stated & (chi2 > 0) & (freedom > 0)
        np.divide(
            error**2 * freedom, chi2, self._given.variance[:, -1:], where=has_scatter
        )

    def solve(self) -> None:
        """Improve the path until it is the best one."""
        stated, variance = self._is_stated, self._given.variance
        for _ in range(_PASSES):
            offsets = self.path.offsets(self._directions, self._given.years, self._pole)
            points = self._given._replace(offsets=offsets)
            outliers = find_outliers(
                points._replace(variance=np.where(stated, variance, np.inf))
            )
            self._points = points._replace(
                variance=np.where(outliers, np.inf, variance)
            )
            both = (fit_lines(self._points, errors_are_stated=k) for k in (True, False))
            self._lines = Lines(
                *(np.where(stated, *p) for p in zip(*both, strict=True))
            )
            self.path = self.path.corrected(self._lines)

    def fit(self, index: int, given: Array) -> Fit:
        """Return the fit of one coordinate, which the rows ``given`` have."""
        names = COORDINATES[index], MOTIONS[index]
        line = Lines(*(part[index, 0] for part in self._lines))
        if line.freedom < 0:
            raise ValueError(
                f"the problem is under-determined: {line.freedom + 2} equations "
                f"for the 2 unknowns {quoted(names)}"
            )
        if np.isnan(line.slope):
            raise ValueError(
                "the problem is singular: positions of one epoch do not determine "
                + quoted(names[1:])
            )
        values, rows = self.path.values(), len(given)
        residuals = self._points.offsets[index] * u.arcsec
        residuals[:rows][~given] = np.nan
        scale = 3600 * (1 if index else np.cos(values["dec"]))
        errors = line.offset_error / scale * u.deg, line.slope_error * _SPEED
        used = np.isfinite(self._points.variance[index, :rows])
        fit = Fit(
            values={name: values[name] for name in names},
            errors=dict(zip(names, errors, strict=True)),
            residuals=residuals,
            unit_weight_error=np.sqrt(line.chi2 / (line.freedom or np.nan)) * u.arcsec,
            correlation=np.array([[1, line.correlation], [line.correlation, 1]]),
            degrees_of_freedom=int(line.freedom),
            observations=QTable(
                {"residual": residual_column(residuals[:rows]), "used": used}
            ),
        )
        return as_angles(fit, {names[0]: u.deg})
