"""The functions of which a system is a sum: vector harmonics, and splines on grids."""

from functools import cache
from math import factorial, sqrt
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Legendre, Polynomial
from numpy.polynomial.polynomial import polyval

from ..._core.arrays import Array

# East and north have no meaning at a pole, so a grid fades out within this angle of it.
_POLAR_CAP = np.radians(1.5)


def harmonic_count(degree: int) -> int:
    """Return the number of vector spherical harmonics up to a degree."""
    return 2 * degree * (degree + 2)


@cache
def _legendre(degree: int, order: int) -> tuple[Array, Array]:
    """Return a normalised derivative of a Legendre polynomial, and the next one."""
    ratio = factorial(degree - order) / factorial(degree + order)
    norm = sqrt((2 * degree + 1) * (2 - (order == 0)) * ratio / (degree * (degree + 1)))
    series = norm * Legendre.basis(degree).convert(kind=Polynomial).deriv(order)
    return series.coef, series.deriv().coef


def harmonics(ra: Array, dec: Array, degree: int) -> Array:
    """Return the vector spherical harmonics, as (east and north, harmonic, position).

    They run by degree, then by order, the cosine before the sine. Each gradient is
    followed by itself turned by a right angle. All have a mean square of 1.
    """
    sin, cos = np.sin(dec), np.cos(dec)
    waves = [(np.cos(m * ra), np.sin(m * ra)) for m in range(degree + 1)]
    powers = [cos**m for m in range(degree + 2)]
    fields = np.empty((2, harmonic_count(degree), len(ra)))
    index = 0
    for n in range(1, degree + 1):
        for m, (c, s) in enumerate(waves[: n + 1]):
            value, slope = (polyval(sin, series) for series in _legendre(n, m))
            along = m * value * powers[max(m - 1, 0)]
            across = slope * powers[m + 1] - sin * along
            gradients = (-along * s, across * c), (along * c, across * s)
            for east, north in gradients[: 2 if m else 1]:
                fields[:, index], fields[:, index + 1] = (east, north), (north, -east)
                index += 2
    return fields


class Knots(NamedTuple):
    """Evenly spaced cubic B-splines; a single knot stands for a constant.

    Those of an angle go round if they span 360°. Otherwise their sum falls to
    zero two steps beyond the ends.
    """

    start: float
    step: float
    size: int

    @property
    def nodes(self) -> Array:
        """The values on which the splines are centred."""
        return self.start + self.step * np.arange(self.size)

    def splines(self, values: Array, *, wraps: bool = False) -> tuple[Array, Array]:
        """Return the knots that bear on each value and their weights, a row a value."""
        if self.size == 1:
            return np.zeros((len(values), 1), np.intp), np.ones((len(values), 1))
        offset, span = values - self.start, self.step * self.size
        if wraps:
            margin = (360 - span + self.step) / 2
            offset = (offset + margin) % 360 - margin
        cell = np.floor(offset / self.step)
        t = offset / self.step - cell
        s = 1 - t
        weights = [s**3, 4 - 3 * t * t * (1 + s), 4 - 3 * s * s * (1 + t), t**3]
        index = np.nan_to_num(cell).astype(np.intp)[:, np.newaxis] + np.arange(-1, 3)
        if wraps and np.isclose(span, 360):
            index %= self.size
        inside = (index >= 0) & (index < self.size)
        return index * inside, np.column_stack(weights) * inside / 6


class Grid(NamedTuple):
    """Products of splines in right ascension and declination, with knots in degrees."""

    ra: Knots
    dec: Knots

    @property
    def size(self) -> int:
        """The number of products. They run by declination, then right ascension."""
        return self.ra.size * self.dec.size

    def splines(self, ra: Array, dec: Array) -> tuple[Array, Array]:
        """Return the products that bear on each position, and their weights."""
        column, along = self.ra.splines(np.degrees(ra), wraps=True)
        row, across = self.dec.splines(np.degrees(dec))
        cos = np.cos(dec)[:, np.newaxis]
        across = across * cos / np.hypot(cos, _POLAR_CAP)
        index = row[:, :, np.newaxis] * self.ra.size + column[:, np.newaxis]
        weights = across[:, :, np.newaxis] * along[:, np.newaxis]
        shape = len(ra), row.shape[1] * column.shape[1]
        return index.reshape(shape), weights.reshape(shape)
