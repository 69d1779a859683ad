"""The least squares of each night, without its stray rows.

The equations are in arcseconds on the sky, for the clock as for the circle. Where
`least_squares` refuses an unknown that the data do not fix, a night leaves it open.
"""

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

import numpy as np

from ...._core.arrays import Array
from ...._tables.groups import rows_by_group

# Few stars say little of their own scatter. So, in the search for strays, a usual error
# of a meridian observation counts beside them as two spare equations, and the scatter
# of the other nights as up to ten.
_USUAL_ARCSEC, _USUAL_FREEDOM, _POOLED_FREEDOM = 1.5, 2, 10
# A stray is too large for one sound row in a thousand, and for 4.5 standard errors.
_CHANCE, _LEAST_RATIO = 1e-3, 4.5
_LEAST_STRAY_ARCSEC, _LEAST_JUMP_ARCSEC, _GROSS_ARCSEC = 3.0, 6.0, 30.0
# No instrument in use is this many times further out than a night may leave open.
_PLAUSIBLE_OVER_TOLERANCE = 20
_SINGULAR = 1e-7
# Fewer spare equations may agree by chance, so in the errors usual ones make them up.
_TELLING_FREEDOM = 5


class Scatter(NamedTuple):
    """A sum of weighted squares of residuals, and its degrees of freedom."""

    squares: float = 0.0
    freedom: float = 0.0

    def plus(self, other: "Scatter") -> "Scatter":
        """Pool two."""
        return Scatter(self.squares + other.squares, self.freedom + other.freedom)


@cache
def _ratio(freedom: int) -> float:
    """Give the standard errors that make a stray, when they rest on so few rows."""
    from scipy.special import stdtrit

    return max(float(stdtrit(freedom, 1 - _CHANCE / 2)), _LEAST_RATIO)


def _steps(count: int, jumps: list[int]) -> Array:
    """Give a column for each jump, which is 1 from that row on."""
    return np.arange(count)[:, np.newaxis] >= np.array(jumps, int)


def _best_step(root: Array, residuals: Array, basis: Array) -> tuple[float, int]:
    """Find the jump that lowers the sum of squares most; give that, and its row."""

    def onward(values: Array) -> Array:
        return np.cumsum(values[::-1], axis=0)[::-1][2:-1]

    pull = onward(root * residuals)
    left = onward(root**2) - (onward(root[:, np.newaxis] * basis) ** 2).sum(axis=1)
    size = pull / np.maximum(left, _SINGULAR)
    gain = np.where(abs(size) > _LEAST_JUMP_ARCSEC, size * pull, 0.0)
    return (gain.max(), int(gain.argmax()) + 2) if len(gain) else (0.0, 0)


def _screen(
    design: Array, observed: Array, root: Array, bounds: Array, others: Scatter
) -> tuple[Array, list[int]]:
    """Tell which of a night's equations agree, and at which the zero point jumps.

    The worst row or jump is taken out in turn, and then all up to the last that was
    too large for chance, since one stray can hide another. ``bounds`` are the plausible
    sizes of the unknowns, which settle the blame where the stars are few. None agree
    if half of them do not.
    """
    count = len(observed)
    kept, jumps = np.ones(count, bool), list[int]()
    verdict = kept.copy(), jumps
    ridge = np.diag(_USUAL_ARCSEC / bounds)[np.isfinite(bounds)]
    usual = Scatter(_USUAL_FREEDOM * _USUAL_ARCSEC**2, _USUAL_FREEDOM)
    while 2 * kept.sum() > count and (rows := np.flatnonzero(kept)).size > 1:
        size, weight = len(rows), root[rows]
        matrix = np.zeros((size + len(ridge), design.shape[1] + len(jumps)))
        matrix[:size] = np.hstack([design, _steps(count, jumps)])[rows]
        matrix[:size] *= weight[:, np.newaxis]
        matrix[size:, : design.shape[1]] = ridge
        basis = np.linalg.qr(matrix)[0]
        target = np.append(observed[rows] * weight, np.zeros(len(ridge)))
        residuals = target - basis @ (basis.T @ target)
        spare = 1 - (basis[:size] ** 2).sum(axis=1)
        gains = residuals[:size] ** 2 / np.maximum(spare, _SINGULAR)
        step, at = 0.0, 0
        if np.isinf(bounds).any():
            step, at = _best_step(weight, residuals[:size], basis[:size])
        if (gain := max(step, gains.max())) < _LEAST_STRAY_ARCSEC**2:
            break
        rest = max(residuals @ residuals - gain, 0.0), max(round(spare.sum()) - 1, 0)
        # A night that is far better than usual needs no help to convict a stray.
        own = others.plus(Scatter(*rest))
        is_clear = any(
            freedom >= 1 and gain > _ratio(int(freedom)) ** 2 * squares / freedom
            for squares, freedom in (own.plus(usual), own)
        )
        if not is_clear and gain < min(20 * np.median(gains), _GROSS_ARCSEC**2):
            break
        if step > gains.max():
            jumps = sorted([*jumps, int(rows[at])])
        else:
            kept[rows[gains.argmax()]] = False
        if is_clear:
            verdict = kept & (2 * kept.sum() > count), jumps
    return verdict


def _fit(
    matrix: Array, target: Array, tolerances: Array, others: Scatter
) -> tuple[list[int], Array, Array, Scatter]:
    """Solve for the unknowns that the equations fix, the earlier ones by preference.

    An unknown is left open if its error is above its tolerance, and a third of itself.
    Gives the columns fixed, their values and cofactors, and the scatter.
    """
    columns, norms = list(range(matrix.shape[1])), np.linalg.norm(matrix, axis=0)
    while True:
        basis, triangle = np.linalg.qr(matrix[:, columns])
        new = np.append(abs(triangle.diagonal()), np.zeros(len(columns)))
        if (repeats := new[: len(columns)] <= _SINGULAR * norms[columns]).any():
            del columns[repeats.argmax()]
            continue
        inverse = np.linalg.inv(triangle)
        values, cofactors = inverse @ (basis.T @ target), inverse @ inverse.T
        residuals = target - matrix[:, columns] @ values
        own = Scatter(float(residuals @ residuals), len(target) - len(columns))
        squares, freedom = own.plus(others)
        unit = np.sqrt(squares / freedom) if freedom else _USUAL_ARCSEC / 2
        errors = unit * np.sqrt(np.diag(cofactors))
        weak = np.flatnonzero(
            (errors > tolerances[columns]) & (abs(values) < 3 * errors)
        )
        if not len(weak):
            return columns, values, cofactors, own
        del columns[weak[-1]]


def _unit_error(scatter: Scatter) -> float:
    """Give the error of an equation of weight 1; NaN if none is to spare."""
    squares, freedom = scatter
    if not freedom:
        return np.nan
    lacking = max(_TELLING_FREEDOM - freedom, 0)
    guarded = (squares + lacking * _USUAL_ARCSEC**2) / (freedom + lacking)
    return np.sqrt(max(squares / freedom, guarded))


class Solution:
    """The unknowns of each group, and what follows from them, with a value a row.

    ``slopes`` are the coefficients of the unknowns, and 0 where one is not sought. The
    first is the zero point, which may jump, and is NaN where no equation fixes it. Any
    other that is left open is 0; its error is its tolerance, or its usual size in the
    other groups if that is larger. A weight of 0 makes a row no equation. ``before`` is
    the solution of a former pass, which tells of the other groups.
    """

    def __init__(
        self,
        groups: Array,
        days: Array,
        slopes: Mapping[str, Array],
        observed: Array,
        weights: Array,
        tolerances: Mapping[str, float],
        before: "Solution | None" = None,
    ) -> None:
        count, names = len(groups), list(slopes)
        self._design = np.column_stack([slopes[name] for name in names])
        self._tolerances = np.array([np.inf, *(tolerances[n] for n in names[1:])])
        self._observed, self._root = observed, np.sqrt(weights)
        sought = np.nan_to_num(self._design) != 0
        self._values = np.zeros(sought.shape)
        self._values[sought[:, 0], 0] = np.nan
        self._errors = np.full(sought.shape, np.nan)
        self._open = np.zeros(sought.shape, bool)
        #: The equations, and those that were kept.
        self.given = (weights > 0) & np.isfinite(observed + self._design.sum(axis=1))
        self.used = np.zeros(count, bool)
        #: The rows of a group whose equations disagree beyond telling which is right.
        self.confused = np.zeros(count, bool)
        #: The size of a jump, at the first equation after it, and the jumps so far.
        self.jump, self.segment = np.zeros(count), np.zeros(count, int)
        #: The rows that may lie on either side of a jump.
        self.astride = np.zeros(count, bool)
        #: The error of an equation of weight 1, and of the fit's value for the row.
        self.unit_error, self.fit_error = np.full((2, count), np.nan)
        #: What is left of a weight, beside the error from the unknowns left open.
        self.trust = np.ones(count)
        #: For the rows past a stray at an end of the group, by how much it strays.
        self.past_stray = np.full(count, np.nan)
        self._sizes = self._tolerances
        if before is not None:
            found = np.isfinite(before._errors)
            squares = np.where(found, before._values, 0) ** 2
            usual = np.sqrt(squares.sum(axis=0) / np.maximum(found.sum(axis=0), 1))
            self._sizes = np.maximum(self._sizes, usual)
        self.scatters: dict[int, Scatter] = {}
        former = before.scatters if before else {}
        total = Scatter(*map(sum, zip(Scatter(), *former.values(), strict=True)))
        for rows in rows_by_group(groups, np.ones(count, bool), days):
            own = former.get(group := int(groups[rows[0]]), Scatter())
            freedom = total.freedom - own.freedom
            share = min(1.0, _POOLED_FREEDOM / max(freedom, 1))
            others = Scatter(share * (total.squares - own.squares), share * freedom)
            self.scatters[group] = self._solve(rows, sought[rows].any(axis=0), others)
        self.values, self.errors, self.left_open = (
            dict(zip(names, part.T, strict=True))
            for part in (self._values, self._errors, self._open)
        )

    def _solve(self, rows: Array, sought: Array, others: Scatter) -> Scatter:
        """Solve one group, whose rows come in the order of time."""
        columns, where = np.flatnonzero(sought), np.flatnonzero(self.given[rows])
        design, tolerances = self._design[rows][:, columns], self._tolerances[columns]
        observed, root = self._observed[rows][where], self._root[rows][where]
        bounds = _PLAUSIBLE_OVER_TOLERANCE * tolerances
        kept, jumps = _screen(design[where], observed, root, bounds, others)
        self.confused[rows] = len(kept) > 0 and not kept.any()
        if not kept.any():
            self._open[rows] = sought & (np.isfinite(self._values[rows[0], 0]))
            return Scatter()
        starts = [int(where[jump]) for jump in jumps]
        given, where, steps = where, where[kept], _steps(len(rows), starts)
        # The jumps come next after the zero point, which is the first column.
        is_step = np.isin(
            np.arange(len(columns) + len(starts)), 1 + np.arange(len(starts))
        )
        if starts:
            design = np.insert(design, [1] * len(starts), steps, axis=1)
            tolerances = np.insert(tolerances, [1] * len(starts), np.inf)
        matrix = design[where] * root[kept, np.newaxis]
        fixed, values, cofactors, own = _fit(
            matrix, (observed * root)[kept], tolerances, others
        )
        unit = _unit_error(own.plus(others))
        value, covariance = np.zeros(len(is_step)), np.zeros((len(is_step),) * 2)
        value[fixed], covariance[np.ix_(fixed, fixed)] = values, unit**2 * cofactors
        is_fixed = np.zeros(len(value), bool)
        is_fixed[fixed] = True
        if not is_fixed.all():
            # The others take up what they can of an unknown that is left open.
            moves = np.eye(len(value))[:, ~is_fixed]
            moves[fixed] = -cofactors @ matrix[:, fixed].T @ matrix[:, ~is_fixed]
            sizes = np.zeros(len(value))
            sizes[~is_step] = np.nan_to_num(self._sizes[columns], posinf=0)
            moves *= sizes[~is_fixed]
            covariance += moves @ moves.T
            doubt = ((design @ moves) ** 2).sum(axis=1) * self._root[rows] ** 2
            self.trust[rows] = 1 / (1 + doubt / np.fmax(unit, _USUAL_ARCSEC / 2) ** 2)
        for stray, past in (
            (given[0], rows[: where[0]]),
            (given[-1], rows[where[-1] + 1 :]),
        ):
            if stray not in where:
                miss = self._observed[rows[stray]] - design[stray] @ value
                self.past_stray[past] = abs(miss)

        def error_of(coefficients: Array) -> Array:
            square = ((coefficients @ covariance) * coefficients).sum(axis=1)
            return np.sqrt(abs(square))

        cells = np.ix_(rows, columns)
        self._values[cells], self._open[cells] = value[~is_step], ~is_fixed[~is_step]
        errors = np.where(is_fixed, np.sqrt(np.diag(covariance)), np.nan)
        self._errors[cells] = errors[~is_step]
        self.used[rows[where]] = True
        self.unit_error[rows], self.fit_error[rows] = unit, error_of(design)
        if starts:
            self._values[rows, 0] += steps @ value[is_step]
            self._errors[rows, 0] = error_of(design * np.isinf(tolerances))
            self.jump[rows[starts]], self.segment[rows] = value[is_step], steps.sum(1)
            for start in starts:
                last = where[where < start].max(initial=-1)
                self.astride[rows[last + 1 : start]] = True
        return own
