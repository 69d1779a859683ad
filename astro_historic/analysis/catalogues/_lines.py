"""Straight lines through the positions of stars, for one star or many at once.

This is the solver of both `fit_proper_motion` and `combine_catalogues`. Each
coordinate of each star gets its own line, by generalised least squares. Nothing is
estimated from the stars as a whole, so no star's result depends on another star.
Arrays with a first axis of length two hold the eastward part and then the northward.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtri

from ..._core.arrays import Array
from ..._core.vectors import dot

# The correlation of the errors of two rows of one star in one catalogue.
CORRELATION = 0.5
# A position is an outlier if it is this many standard errors from the others' line,
_OUTLIER_SIGMA = 3.0
# provided that so many other catalogues, the reference included, define that line,
_FEWEST_OTHERS = 3
# and that leaving it out lowers χ² by this much more than leaving out another would.
_DECISIVE_CHI2 = 4.0
# Positions are discordant if chance would scatter them so widely less often than this.
_DISCORDANT_P = 0.05
# Stated errors are taken to be no smaller than this.
LEAST_ERROR_ARCSEC = 1e-4


class Points(NamedTuple):
    """The positions to fit, as offsets in arcseconds from an approximate path."""

    star: Array  # counted from 0
    catalogue: Array  # counted from 0, or -1 for the position in the reference
    years: Array
    offsets: Array
    variance: Array  # infinite for a coordinate that is left out

    def only(self, rows: Array) -> "Points":
        """Return some of the points."""
        return Points(*(part[..., rows] for part in self))

    def joined(self, other: "Points") -> "Points":
        """Return these points followed by some others."""
        return Points(*(np.concatenate(p, -1) for p in zip(self, other, strict=True)))


class Lines(NamedTuple):
    """The line of each coordinate and star; NaN where the points do not fix it."""

    offset: Array  # at year 0
    slope: Array
    offset_error: Array
    slope_error: Array
    correlation: Array
    chi2: Array
    freedom: Array
    discordant: Array


def turned(variance: Array, pole: Array, direction: Array, north: Array) -> Array:
    """Return variances along a catalogue's axes as those along a common east and north.

    ``pole`` is the catalogue's. Near it, the two sets of axes differ by many degrees.
    """
    mixed = 1 - dot(pole, north) ** 2 / (1 - dot(pole, direction) ** 2 + 1e-300)
    # A row with one coordinate keeps its variance.
    with np.errstate(invalid="ignore"):
        change = np.nan_to_num(variance[::-1] - variance, posinf=0, neginf=0)
    return variance + mixed * change


def _total(index: Array, values: Array) -> Array:
    """Add up the values that share an index, along the last axis."""
    rows = np.reshape(values, (-1, len(index)))
    return np.reshape(
        [np.bincount(index, row) for row in rows], (*values.shape[:-1], -1)
    )


def _outer(a: Array, b: Array) -> Array:
    return a[:, np.newaxis] * b


def _product(a: Array, b: Array) -> Array:
    """Multiply matrices that lie along the first two axes."""
    return np.einsum("ij...,jk...->ik...", a, b)


def _solved(sums: Array) -> tuple[Array, Array, Array]:
    """Return the solution, its covariance and χ², from the products of (1, t, y)."""
    (one, t, y), (_, tt, ty), (_, _, yy) = sums
    determinant = one * tt - t**2
    is_fixed = determinant > 1e-9 * one * tt + 1e-20 * one**2
    covariance = np.array([[tt, -t], [-t, one]]) / np.where(
        is_fixed, determinant, np.nan
    )
    solution = covariance[:, 0] * y + covariance[:, 1] * ty
    return solution, covariance, np.maximum(yy - solution[0] * y - solution[1] * ty, 0)


class _Equations:
    """The normal equations. A group is the rows of one star in one catalogue."""

    def __init__(self, points: Points) -> None:
        star, variance = points.star, points.variance
        key = star * (points.catalogue.max() + 2) + points.catalogue + 1
        _, first, group = np.unique(key, return_index=True, return_inverse=True)
        self.group, self.star_of_group = group, star[first]
        self.given = given = np.isfinite(variance)
        self.count = _total(group, given)

        # Repeated rows share a part of the variance of the best of them.
        least = np.full(self.count.shape, np.inf)
        for coordinate in (0, 1):
            np.minimum.at(least[coordinate], group, variance[coordinate])
        shared = np.where(self.count > 1, CORRELATION * least, 0)
        weight = 1 / (variance - shared[:, group])
        # The inverse of their covariance is that of Sherman and Morrison.
        common = weight * (shared / (1 + shared * _total(group, weight)))[:, group]
        self.diagonal = weight * (1 - common)

        years, offsets = np.where(given, [points.years, points.offsets], 0)
        self.middle = _total(star, weight * years) / (_total(star, weight) + 1e-300)
        self.terms = np.array([given, years - self.middle[:, star], offsets])
        self.weighted = weight * self.terms
        self.weighted -= common * _total(group, self.weighted)[..., group]
        self.by_group = _total(group, _outer(self.weighted, self.terms))
        self.by_star = _total(self.star_of_group, self.by_group)


def _largest(index: Array, values: Array) -> Array:
    """Return for each value the largest of those that share its index."""
    largest = np.zeros(index.max() + 1)
    np.maximum.at(largest, index, values)
    return largest[index]


def _contradicted(points: Points) -> Array:
    """Tell which points are the outliers of their star's worst catalogue."""
    equations = _Equations(points)
    group, star = equations.group, equations.star_of_group

    def of_others(values: Array) -> Array:
        return (_total(star, values)[..., star] - values)[..., group]

    solution, covariance, chi2 = _solved(of_others(equations.by_group))
    terms, offsets = equations.terms[:2], equations.terms[2]
    spread = np.sum(covariance * _outer(terms, terms), (0, 1))
    squared = (offsets - np.sum(solution * terms, 0)) ** 2 / (points.variance + spread)
    is_judged = of_others(equations.count > 0) >= _FEWEST_OTHERS
    squared = np.nan_to_num(squared) * is_judged * (points.catalogue >= 0)
    # Others that disagree among themselves contradict less firmly.
    scatter = np.fmax(chi2 / np.maximum(of_others(equations.count) - 2, 1), 1)
    is_far = np.any(squared > _OUTLIER_SIGMA**2 * scatter, axis=0)
    badness = _largest(group, squared.sum(0))
    is_most = badness == _largest(points.star, badness)
    is_worst = group == _largest(points.star, group * is_most)
    rival = _largest(points.star, badness * ~is_worst)
    return is_far & is_worst & (badness > rival + _DECISIVE_CHI2)


def find_outliers(points: Points) -> Array:
    """Tell which points the other catalogues contradict, in either coordinate.

    A star that loses some is tested again. If two catalogues disagree and the others
    cannot tell which is wrong, both stay.
    """
    is_outlier = np.zeros(len(points.star), bool)
    rows = np.arange(len(is_outlier))
    while len(rows):
        found = _contradicted(points.only(rows))
        is_outlier[rows[found]] = True
        star = points.star[rows]
        rows = rows[np.isin(star, star[found]) & ~found]
    return is_outlier


def fit_lines(points: Points, *, errors_are_stated: bool = True) -> Lines:
    """Fit the lines.

    If the errors are stated, discordant positions widen the errors of their line, by
    the least variance that would bring χ² down to its limit. To bring it down to its
    mean would overstate the errors of the stars that pass the limit by chance.
    Otherwise the variances are only relative, and the scatter gives their scale.
    """
    equations = _Equations(points)
    solution, covariance, chi2 = _solved(equations.by_star)
    freedom = _total(points.star, equations.given).astype(int) - 2
    spare = np.where(freedom > 0, freedom, np.nan)
    discordant = np.zeros(chi2.shape, bool)
    if errors_are_stated:
        limits = chdtri(np.arange(1, max(freedom.max(), 1) + 1), _DISCORDANT_P)
        limit = limits[np.maximum(freedom - 1, 0)]
        discordant = (freedom > 0) & (chi2 > limit)
        is_old = points.catalogue >= 0
        weighted = equations.weighted[:2] * is_old
        gain = _product(covariance, _total(points.star, _outer(weighted, weighted)))
        growth = _total(points.star, equations.diagonal * is_old) - np.trace(gain)
        excess = (chi2 - limit) / np.where(discordant, growth, np.inf)
        covariance = covariance + excess * _product(gain, covariance)
    (at_middle, slope), back = solution, -equations.middle
    cross = covariance[0, 1] + back * covariance[1, 1]
    errors = np.sqrt(
        [covariance[0, 0] + back * (covariance[0, 1] + cross), covariance[1, 1]]
    )
    correlation = cross / errors.prod(0)
    if not errors_are_stated:
        errors *= np.sqrt(chi2 / spare)
    offset = at_middle + back * slope
    return Lines._make([offset, slope, *errors, correlation, chi2, freedom, discordant])
