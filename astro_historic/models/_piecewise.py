"""Smooth functions as tables of polynomials, which are quick to look up.

Even spacing spares the search of scipy's PPoly; see the benchmark's ``kernels``.
"""

from typing import NamedTuple, Self

import numpy as np

from .._core.arrays import Array


def horner(table: Array, cell: np.ndarray, fraction: Array | None) -> Array:
    """Evaluate polynomials, given as (power, *value, cell) from the highest power.

    The axes of the value come first in the result.
    """
    total = table[0].take(cell, axis=-1, mode="clip")
    for coefficients in table[1:]:
        total *= fraction
        total += coefficients.take(cell, axis=-1, mode="clip")
    return total


class Piecewise(NamedTuple):
    """A cubic spline through evenly spaced values."""

    table: Array
    start: float
    step: float

    @classmethod
    def through(cls, x: Array, values: Array) -> Self:
        """Fit values whose last axis runs along ``x``."""
        from scipy.interpolate import CubicSpline

        spline = CubicSpline(np.arange(len(x)), values, axis=-1)
        table = np.ascontiguousarray(np.moveaxis(spline.c, 1, -1))
        return cls(table, x[0], (x[-1] - x[0]) / (len(x) - 1))

    def __call__(self, x: Array) -> Array:
        """Evaluate within the range of the values."""
        position = (x - self.start) * (1 / self.step)
        cell = np.minimum(position.astype(np.intp), self.table.shape[-1] - 1)
        return horner(self.table, cell, position - cell)
