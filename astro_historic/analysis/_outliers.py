"""The test for outliers in a least-squares fit, by its studentised residuals."""

from collections.abc import Mapping
from typing import Protocol

import numpy as np

from .._core.arrays import ARCSEC, Array
from .._core.least_squares import STANDARD_OVER_MEDIAN

_MOST_SUSPECTS, _LEAST_TRUST = 1000, 1e-6
# The chance that a fit with normal errors has any measure flagged, by the tests of
# single measures and by that of two together.
_FALSE_ALARM, _FALSE_PAIR = 0.0045, 0.0005
# The chance that a sound measure is flagged beside the true outlier of such a pair
_FALSE_PARTNER = 0.02
# Among more measures, the median shows two outliers well enough.
_MOST_FOR_PAIRS = 40
# A row is blamed if that makes the measures this many times likelier.
_ODDS = 20
# Fewer spare measures may agree by their rounding alone, and convict a sound one.
LEAST_FREEDOM = 5
# A smaller residual is no outlier, however exact the other measures are.
_LEAST_OUTLIER_RAD = 1e-3 * ARCSEC
# The efficiency of the median, as a measure of normal errors.
_EFFICIENCY = 0.37


class Solution(Protocol):
    """What the test needs of a solution. The residuals are in radians."""

    residuals: Array
    freedom: int
    squares: float
    largest_change: float

    @property
    def redundancy(self) -> Array:
        """The part of each measure's own error that shows in its residual."""

    def correlations(self, rows: Array) -> Array:
        """Return the correlations between the residuals of some equations."""


class _Dense:
    """The `Solution` of linear equations with few unknowns."""

    largest_change = 0.0

    def __init__(self, design: Array, observed: Array, weights: Array) -> None:
        root, used = np.sqrt(weights), weights > 0
        design = np.where(used[:, np.newaxis], design * root[:, np.newaxis], 0.0)
        self._basis = np.linalg.qr(design)[0]
        observed = np.where(used, observed * root, 0.0)
        misses = observed - self._basis @ (self._basis.T @ observed)
        self.residuals = misses / np.where(used, root, np.inf)
        self.freedom = int(used.sum()) - design.shape[1]
        self.squares = float(misses @ misses)
        self.redundancy = 1 - np.sum(self._basis**2, axis=1)

    def correlations(self, rows: Array) -> Array:
        shared = np.eye(len(rows)) - self._basis[rows] @ self._basis[rows].T
        return shared / np.sqrt(np.outer(shared.diagonal(), shared.diagonal()))


def _least_residual(normal: Solution) -> float:
    # Before the fit has converged, a residual may be the linear equations' own fault.
    return _LEAST_OUTLIER_RAD + 0.1 * normal.largest_change


def _excess(
    normal: Solution, weights: Array, least_error: float
) -> tuple[Array, Array]:
    """Return the studentised residuals, and tell which are too large."""
    from scipy.special import ndtri, stdtrit

    redundancy = normal.redundancy
    tested = (weights > 0) & (redundancy > 1e-4)
    size = np.abs(normal.residuals) * np.sqrt(weights / np.where(tested, redundancy, 1))
    size, spare = size * tested, normal.freedom - 1
    level = 1 - _FALSE_ALARM / 4 / tested.sum()  # two tests, each with two tails
    # Against the scatter of the others; and against their median, for many outliers.
    scatter = np.sqrt(np.maximum(normal.squares - size**2, 0) / spare)
    middle = STANDARD_OVER_MEDIAN * np.median(size[tested])
    limit = np.minimum(
        scatter * stdtrit(spare, level), middle * stdtrit(_EFFICIENCY * spare, level)
    )
    limit = np.maximum(limit, least_error * ndtri(level))
    is_large = np.abs(normal.residuals) > _least_residual(normal)
    too_large = tested & (size > limit) & is_large
    sigma = min(scatter.min(), middle) if spare > 30 else scatter.min()
    return size / max(sigma, 1e-4 * size.max(), 1e-300), too_large


def _masked_outliers(normal: Solution, weights: Array, least_error: float) -> Array:
    """Return the rows of a pair of outliers, each of which hides the other.

    Among few measures, one outlier swells the scatter by which the other is judged. So
    the pair whose omission helps most gets an F test, with Bonferroni's correction for
    the number of pairs. A row is named only if no pair without it does nearly as well.
    """
    from scipy.special import ndtri, stdtrit

    redundancy, spare = normal.redundancy, normal.freedom - 2
    rows = np.flatnonzero((weights > 0) & (redundancy > 1e-4))
    if spare < LEAST_FREEDOM - 1 or len(rows) > _MOST_FOR_PAIRS:
        return rows[:0]
    alone = normal.residuals[rows] * np.sqrt(weights[rows] / redundancy[rows])
    link = normal.correlations(rows)
    # The studentised residual of each row, with that of each column left out
    free = np.where(abs(link) < 0.999, 1 - link**2, np.inf)
    size = abs(alone[:, np.newaxis] - link * alone) / np.sqrt(free)
    rest = np.maximum(normal.squares - size**2 - alone**2, 0)
    pair = np.array(np.unravel_index(rest.argmin(), rest.shape))
    level = _FALSE_PAIR / (len(rows) * (len(rows) - 1) / 2)
    if rest.min() >= normal.squares * level ** (2 / spare):
        return rows[:0]
    limit = max(
        np.sqrt(rest.min() / spare)
        * stdtrit(spare, 1 - _FALSE_PARTNER / 2 / len(rows)),
        least_error * ndtri(1 - _FALSE_ALARM / 4 / len(rows)),
    )
    without = np.array([np.delete(np.delete(rest, i, 0), i, 1).min() for i in pair])
    is_clear = without > rest.min() * _ODDS ** (2 / spare)
    is_large = abs(normal.residuals[rows[pair]]) > _least_residual(normal)
    return rows[pair[(size[pair, pair[::-1]] > limit) & is_clear & is_large]]


def downweight(
    normal: Solution, weights: Array, trust: Array, least_error: float
) -> Array:
    """Return a new factor for each weight: 0 for an outlier, 1 for a sound measure.

    An outlier spoils the residuals about it, so those that a worse one may explain wait
    for the next round. Where two are as bad and either explains the other, nothing
    tells which is wrong. Then both stay, with so little weight that the errors cover
    both possibilities.
    """
    if normal.freedom < LEAST_FREEDOM:
        return trust
    size, too_large = _excess(normal, weights, least_error)
    rows = np.flatnonzero(too_large & (trust > _LEAST_TRUST))
    new = trust.copy()
    if not len(rows):
        new[_masked_outliers(normal, weights, least_error)] = 0.0
        return new
    rows = rows[np.argsort(-size[rows])[:_MOST_SUSPECTS]]
    size, link = size[rows], np.abs(normal.correlations(rows))
    own = size[:, np.newaxis]
    leading = np.tril(link * size > 0.2 * own, -1).sum(axis=1) == 0
    # Under normal errors, 4 in the square makes one of two 7 times the likelier.
    twins = (link > 0.9) & (size**2 > 0.999 * own**2 - 4) & leading[:, np.newaxis]
    tied = twins[twins.sum(axis=1) > 1].sum(axis=0) > 0
    new[rows[leading]] = 0.0
    little = trust[rows] / np.maximum(size, 2) ** 2
    new[rows[tied]] = np.maximum(little[tied], _LEAST_TRUST)
    return new


def outlier_factors(
    terms: Mapping[str, Array], observed: Array, weights: Array, least_error: float
) -> Array:
    """Repeat `downweight` for linear equations until it finds no further outlier."""
    design, trust = np.column_stack(list(terms.values())), np.ones(len(observed))
    while True:
        solution = _Dense(design, observed, weights * trust)
        before, trust = trust, downweight(solution, weights * trust, trust, least_error)
        if not (trust < before).any():
            return trust
