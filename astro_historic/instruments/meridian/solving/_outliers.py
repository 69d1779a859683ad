"""The search for outliers and jumps among the equations of one night, in arcseconds."""

from functools import cache
from typing import NamedTuple

import numpy as np

from ...._core.arrays import Array

#: The prior standard error of a meridian observation, for logs that show little of it.
USUAL_ARCSEC = 1.5
#: A column is dependent on others if less than this part of it is left beside them.
SINGULAR = 1e-7
# The degrees of freedom for which the prior counts in the search for outliers
_PRIOR_FREEDOM = 2
# With fewer degrees of freedom than this, the prior makes them up in a stated error.
_LEAST_FREEDOM = 5
# An outlier is significant at this level by Student's t, and beyond 4.5σ.
_SIGNIFICANCE, _LEAST_RATIO = 1e-3, 4.5
_LEAST_OUTLIER_ARCSEC, _LEAST_JUMP_ARCSEC, _GROSS_ARCSEC = 3.0, 6.0, 30.0


class SumOfSquares(NamedTuple):
    """A weighted sum of squared residuals, and its degrees of freedom."""

    squares: float = 0.0
    freedom: float = 0.0

    def plus(self, other: "SumOfSquares") -> "SumOfSquares":
        """Pool two."""
        return SumOfSquares(self.squares + other.squares, self.freedom + other.freedom)

    @property
    def unit_error(self) -> float:
        """The standard error of unit weight; NaN without any degree of freedom."""
        squares, freedom = self
        if not freedom:
            return np.nan
        lacking = max(_LEAST_FREEDOM - freedom, 0)
        with_prior = (squares + lacking * USUAL_ARCSEC**2) / (freedom + lacking)
        return np.sqrt(max(squares / freedom, with_prior))


@cache
def _critical_ratio(freedom: int) -> float:
    """Return the studentised residual beyond which an equation is an outlier."""
    from scipy.special import stdtrit

    return max(float(stdtrit(freedom, 1 - _SIGNIFICANCE / 2)), _LEAST_RATIO)


def steps_at(count: int, jumps: list[int]) -> Array:
    """Return a column for each jump, which is 1 from that row on."""
    return np.arange(count)[:, np.newaxis] >= np.array(jumps, int)


def _best_step(root: Array, residuals: Array, basis: Array) -> tuple[float, int]:
    """Find the jump that lowers the sum of squares most; give that, and its row."""

    def onward(values: Array) -> Array:
        return np.cumsum(values[::-1], axis=0)[::-1][2:-1]

    pull = onward(root * residuals)
    left = onward(root**2) - (onward(root[:, np.newaxis] * basis) ** 2).sum(axis=1)
    size = pull / np.maximum(left, SINGULAR)
    gain = np.where(abs(size) > _LEAST_JUMP_ARCSEC, size * pull, 0.0)
    return (gain.max(), int(gain.argmax()) + 2) if len(gain) else (0.0, 0)


def screen(
    design: Array, observed: Array, root: Array, bounds: Array, others: SumOfSquares
) -> tuple[Array, list[int]]:
    """Tell which of a night's equations agree, and at which the zero point jumps.

    The worst row or jump is removed in turn, and all are rejected up to the last that
    was significant, since one outlier can mask another. ``bounds`` are the plausible
    sizes of the unknowns, which regularise the fit where the stars are few. If half of
    the equations are outliers, none is kept.
    """
    count = len(observed)
    kept, jumps = np.ones(count, bool), list[int]()
    accepted = kept.copy(), jumps
    ridge = np.diag(USUAL_ARCSEC / bounds)[np.isfinite(bounds)]
    prior = SumOfSquares(_PRIOR_FREEDOM * USUAL_ARCSEC**2, _PRIOR_FREEDOM)
    while 2 * kept.sum() > count and (rows := np.flatnonzero(kept)).size > 1:
        size, weight = len(rows), root[rows]
        matrix = np.zeros((size + len(ridge), design.shape[1] + len(jumps)))
        matrix[:size] = np.hstack([design, steps_at(count, jumps)])[rows]
        matrix[:size] *= weight[:, np.newaxis]
        matrix[size:, : design.shape[1]] = ridge
        basis = np.linalg.qr(matrix)[0]
        target = np.append(observed[rows] * weight, np.zeros(len(ridge)))
        residuals = target - basis @ (basis.T @ target)
        redundancy = 1 - (basis[:size] ** 2).sum(axis=1)
        gains = residuals[:size] ** 2 / np.maximum(redundancy, SINGULAR)
        step, at = 0.0, 0
        if np.isinf(bounds).any():
            step, at = _best_step(weight, residuals[:size], basis[:size])
        if (gain := max(step, gains.max())) < _LEAST_OUTLIER_ARCSEC**2:
            break
        rest = (
            max(residuals @ residuals - gain, 0.0),
            max(round(redundancy.sum()) - 1, 0),
        )
        # A night that is far better than usual needs no help to show an outlier.
        own = others.plus(SumOfSquares(*rest))
        is_significant = any(
            freedom >= 1
            and gain > _critical_ratio(int(freedom)) ** 2 * squares / freedom
            for squares, freedom in (own.plus(prior), own)
        )
        if not is_significant and gain < min(20 * np.median(gains), _GROSS_ARCSEC**2):
            break
        if step > gains.max():
            jumps = sorted([*jumps, int(rows[at])])
        else:
            kept[rows[gains.argmax()]] = False
        if is_significant:
            accepted = kept & (2 * kept.sum() > count), jumps
    return accepted
