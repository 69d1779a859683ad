"""The marks in a telescope's field, and the least squares of many rows at once."""

from collections.abc import Callable
from typing import Any, NamedTuple

import erfa
import numpy as np

from ..._core.arrays import Array
from ..._core.least_squares import gauss_newton
from ..._core.vectors import column, east_and_north, vector

_SLOPE_STEP_RAD = 1e-7
_LARGEST_STEP_RAD = 0.003
_CONVERGED_RAD = 1e-10
# An unknown that moves the crossings by less than this share of itself is not fixed.
_SINGULAR = 1e-4


def in_field(direction: Array, lon: Array, lat: Array) -> Array:
    """Return directions, several a row, as east, north and along the telescope."""
    axes = (*east_and_north(lon, lat), erfa.s2c(lon, lat))
    return vector(*(erfa.pdp(direction, axis[:, np.newaxis]) for axis in axes))


class Marks(NamedTuple):
    """Circles about the centre, or straight wires (Bessel 1841, III §8 and §15)."""

    # The radius of a circle, or the distance of a wire from the centre (h).
    offset: Array
    # The position angle of the perpendicular to a wire (i₀ + i); None for circles.
    normal: Array | None = None

    def miss(self, field: Array, turn: Any = 0.0) -> Array:
        """Return the angle by which each direction lies beyond its mark."""
        x, y, z = np.moveaxis(field, -1, 0)
        if self.normal is None:
            return np.arctan2(np.hypot(x, y), z) - self.offset
        angle = self.normal + column(turn)
        across = x * np.sin(angle) + y * np.cos(angle)
        return np.arcsin(across * np.cos(self.offset) - z * np.sin(self.offset))


class Solved(NamedTuple):
    """The outcome of `solve_rows`. The row is the first axis of each array."""

    unknowns: Array
    misses: Array
    # The variance of each unknown, for misses of variance 1.
    cofactors: Array
    # The misses became NaN; an unknown is free; the steps did not end.
    lost: np.ndarray
    singular: np.ndarray
    unsettled: np.ndarray

    @property
    def failed(self) -> np.ndarray:
        """The rows without a solution."""
        return self.lost | self.singular | self.unsettled


def solve_rows(misses: Callable[[Array], Array], start: Array) -> Solved:
    """Make the squares of ``misses`` least in each row, by Gauss's method.

    The unknowns are small angles. Each row is a problem of its own, and
    `least_squares` would take them one at a time.
    """
    lost = np.zeros(len(start), bool)
    last: list[Array] = []

    def advance(unknowns: Array, here: Array, slopes: Array) -> Array:
        lost[:] |= np.isnan(slopes).any(axis=(1, 2))
        slopes = np.where(lost[:, None, None], 0.0, slopes)
        left, sizes, right = np.linalg.svd(slopes, full_matrices=False)
        inverse = np.where(sizes > _SINGULAR, 1 / np.maximum(sizes, _SINGULAR), 0.0)
        spread = right * column(inverse)
        last[:] = here, (spread**2).sum(axis=1), ~lost & (sizes[:, -1] <= _SINGULAR)
        step = -np.einsum("rkm,rnk,rn->rm", spread, left, np.nan_to_num(here))
        size = np.abs(step).max(axis=1)
        return unknowns + step / column(np.maximum(size / _LARGEST_STEP_RAD, 1))

    steps = np.full(start.shape[1], _SLOPE_STEP_RAD)
    unknowns, unsettled = gauss_newton(
        misses, start, steps, advance, _CONVERGED_RAD, central=False
    )
    here, cofactors, singular = last
    return Solved(unknowns, here, cofactors, lost, singular, unsettled)
