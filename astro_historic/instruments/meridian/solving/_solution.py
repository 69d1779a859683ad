"""The least squares of each night, without its outliers.

The weighted equations are in arcseconds on the sky, for the clock as for the circle.
Where `least_squares` refuses an unknown that the data do not fix, a night leaves it
unconstrained, or takes it from all the nights together.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ...._core.arrays import Array
from ...._tables.groups import rows_by_group
from ._outliers import SINGULAR, USUAL_ARCSEC, SumOfSquares, screen, steps_at
from ._pooling import pool

# The other nights' scatter counts in a night's own as this many degrees of freedom.
POOLED_FREEDOM = 10
# No instrument in use is this many times further out than the tolerance.
_PLAUSIBLE_OVER_TOLERANCE = 20
_LEAST_ERROR_ARCSEC = 1e-4


class _Fit(NamedTuple):
    """The unknowns that were fixed, their values, and the root of their cofactors."""

    fixed: list[int]
    values: Array
    root: Array
    residual: SumOfSquares
    #: Those of them whose standard errors are within their tolerances
    precise: list[int]


class _Imposed(NamedTuple):
    """A night's part of a `Pooled` unknown."""

    value: float
    own_error: float
    common_error: float
    shrinkage: float


def _fit(matrix: Array, target: Array, tolerances: Array, others: SumOfSquares) -> _Fit:
    """Solve for the unknowns that the equations fix, the earlier ones by preference.

    An unknown is dropped if its error is above its tolerance, and a third of itself.
    The second test takes the error as it will be stated, since a few residuals are
    often small by chance.
    """
    columns, norms = list(range(matrix.shape[1])), np.linalg.norm(matrix, axis=0)
    while True:
        basis, triangle = np.linalg.qr(matrix[:, columns])
        new = np.append(abs(triangle.diagonal()), np.zeros(len(columns)))
        if (repeats := new[: len(columns)] <= SINGULAR * norms[columns]).any():
            del columns[repeats.argmax()]
            continue
        root = np.linalg.inv(triangle)
        values = root @ (basis.T @ target)
        residuals = target - matrix[:, columns] @ values
        own = SumOfSquares(float(residuals @ residuals), len(target) - len(columns))
        squares, freedom = both = own.plus(others)
        unit = np.sqrt(squares / freedom) if freedom else USUAL_ARCSEC / 2
        errors = np.linalg.norm(root, axis=1)
        is_rough = unit * errors > tolerances[columns]
        errors *= np.fmax(unit, both.unit_error)
        if not len(weak := np.flatnonzero(is_rough & (abs(values) < 3 * errors))):
            precise = np.compress(~is_rough, columns).tolist()
            return _Fit(columns, values, root, own, precise)
        del columns[weak[-1]]


class _Night(NamedTuple):
    """One group's rows in the order of time, and its equations without the outliers.

    The columns are the zero point, its jumps, and the other unknowns that are sought.
    """

    group: int
    rows: Array
    given: Array  # among the rows, as are the next two
    kept: Array
    jumps: list[int]
    unknowns: Array  # of each column; -1 for a jump
    design: Array  # for all the rows
    tolerances: Array
    matrix: Array
    target: Array
    others: SumOfSquares

    def fit(self, last: float | None = None) -> _Fit:
        """Solve the equations, perhaps with the last unknown held at a value."""
        if last is None:
            return _fit(self.matrix, self.target, self.tolerances, self.others)
        target = self.target - last * self.matrix[:, -1]
        return _fit(self.matrix[:, :-1], target, self.tolerances, self.others)

    def estimate_of_last(self, unit: float = np.nan) -> tuple[float, float]:
        """Return the last unknown and its precision 1/σ², with all the others free.

        The error of ``unit`` weight is by default that of this fit.
        """
        free = np.full(len(self.tolerances), np.inf)
        fit = _fit(self.matrix, self.target, free, self.others)
        if len(free) - 1 not in fit.fixed:
            return 0.0, 0.0
        own = fit.residual.plus(self.others).unit_error
        unit = next(x for x in (unit, own, USUAL_ARCSEC) if np.isfinite(x))
        return fit.values[-1], (max(unit, _LEAST_ERROR_ARCSEC) * fit.root[-1, -1]) ** -2


class Solution:
    """The unknowns of each group, and what follows from them, with a value a row.

    ``slopes`` are the coefficients of the unknowns, and 0 where one is not sought. The
    first is the zero point, which may jump, and is NaN where no equation fixes it. Any
    other that is unconstrained is 0; its error is its tolerance, or its usual size in
    the other groups if that is larger. A weight of 0 makes a row no equation.

    ``before`` is the solution of a former pass, which gives the scatter of the other
    groups of the same ``kind``. With ``pools``, the last unknown is fitted across the
    groups, unless each of them fixes it.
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
        *,
        kind: Array | None = None,
        pools: bool = False,
    ) -> None:
        count, names = len(groups), list(slopes)
        self._design = np.column_stack([slopes[name] for name in names])
        self._tolerances = np.array([np.inf, *(tolerances[n] for n in names[1:])])
        self._observed, self._root = observed, np.sqrt(weights)
        self._sought = sought = np.nan_to_num(self._design) != 0
        self._values, self._shifts = np.zeros((2, *sought.shape))
        self._values[sought[:, 0], 0] = np.nan
        self._errors = np.full(sought.shape, np.nan)
        self._unconstrained = np.zeros(sought.shape, bool)
        #: The equations, and those that were kept.
        self.given = (weights > 0) & np.isfinite(observed + self._design.sum(axis=1))
        self.used = np.zeros(count, bool)
        #: The rows of a group whose equations disagree beyond telling which is right.
        self.inconsistent = np.zeros(count, bool)
        #: The size of a jump, at the first equation after it, and the jumps so far.
        self.jump, self.segment = np.zeros(count), np.zeros(count, int)
        #: The rows that may lie on either side of a jump.
        self.near_jump = np.zeros(count, bool)
        #: For the rows past an outlier at an end of the group, its residual.
        self.past_outlier = np.full(count, np.nan)
        #: The standard error of unit weight.
        self.unit_error = np.full(count, np.nan)
        #: The sum of squares and the degrees of freedom on which it rests.
        self.sums = np.zeros((2, count))
        #: The rows whose last unknown was fitted across the groups.
        self.is_pooled = np.zeros(count, bool)
        #: Where it was taken as 0, the group's own estimate of it and the precision.
        self.weak_estimate = np.full((2, count), np.nan)
        self._sizes = self._tolerances
        if before is not None:
            found = np.isfinite(before._errors)
            squares = np.where(found, before._values, 0) ** 2
            usual = np.sqrt(squares.sum(axis=0) / np.maximum(found.sum(axis=0), 1))
            self._sizes = np.maximum(self._sizes, usual)
        self._sums = np.zeros((groups.max() + 1, 2))
        others = self._of_other_groups(groups, kind, before)
        nights = [
            self._screened(group := groups[rows[0]], rows, SumOfSquares(*others[group]))
            for rows in rows_by_group(groups, np.ones(count, bool), days)
        ]
        width = max(len(night.unknowns) for night in nights)
        #: How far independent errors of the group's fit, each of 1σ for a unit error
        #: of 1, move the fitted value of each row.
        self.loadings = np.zeros((count, width))
        self._solve(nights, pools)
        #: The error that is allowed for the last unknown where it is taken as 0.
        self.allowance = self._sizes[-1]
        #: ``shifts`` tell how far an error that the groups share moves that value.
        self.values, self.errors, self.unconstrained, self.shifts = (
            dict(zip(names, part.T, strict=True))
            for part in (self._values, self._errors, self._unconstrained, self._shifts)
        )

    def _of_other_groups(
        self, groups: Array, kind: Array | None, before: "Solution | None"
    ) -> Array:
        """Return for each group the sum of squares and freedom that the others lend."""
        own = self._sums if before is None else before._sums
        kinds = np.zeros(len(own), int)
        kinds[groups] = 0 if kind is None else kind
        others = np.transpose([np.bincount(kinds, x)[kinds] - x for x in own.T])
        others[others[:, 1] < SINGULAR] = 0
        return others * np.minimum(1, POOLED_FREEDOM / np.maximum(others[:, 1:], 1))

    def _screened(self, group: int, rows: Array, others: SumOfSquares) -> _Night:
        """Set up one group's equations, and find their outliers and jumps."""
        unknowns = np.flatnonzero(self._sought[rows].any(axis=0))
        given = np.flatnonzero(self.given[rows])
        design, tolerances = self._design[rows][:, unknowns], self._tolerances[unknowns]
        observed, root = self._observed[rows], self._root[rows]
        bounds = _PLAUSIBLE_OVER_TOLERANCE * tolerances
        agree, at = screen(design[given], observed[given], root[given], bounds, others)
        kept, jumps = given[agree], given[at].tolist() if agree.any() else []
        if jumps:
            second = [1] * len(jumps)
            design = np.insert(design, second, steps_at(len(rows), jumps), axis=1)
            tolerances = np.insert(tolerances, second, np.inf)
            unknowns = np.insert(unknowns, second, -1)
        matrix, target = design[kept] * root[kept, np.newaxis], (observed * root)[kept]
        columns = unknowns, design, tolerances
        return _Night(group, rows, given, kept, jumps, *columns, matrix, target, others)

    def _solve(self, nights: list[_Night], pools: bool) -> None:
        """Fit each night, and the last unknown across them where that is needed."""
        for night in nights:
            self.inconsistent[night.rows] = len(night.given) and not len(night.kept)
        # A night without equations is solved only if its zero point is given.
        nights = [n for n in nights if len(n.kept) or 0 not in n.unknowns]
        seeking = [n for n in nights if pools and len(self._sizes) - 1 in n.unknowns]
        fits: dict[int, _Fit] = {}
        imposed: dict[int, _Imposed] = {}
        for night in seeking if len(seeking) > 1 else []:
            fits[night.group] = night.fit()
            if len(night.unknowns) - 1 not in fits[night.group].precise:
                fits, imposed = self._across(seeking)
                break
        for night in nights:
            fit = fits.get(night.group) or night.fit()
            self._store(night, fit, imposed.get(night.group))
        for night in seeking:
            if self._unconstrained[night.rows[0], -1]:
                found = night.estimate_of_last(self.unit_error[night.rows[0]])
                self.weak_estimate[:, night.rows] = np.vstack(found)

    def _across(
        self, nights: list[_Night]
    ) -> tuple[dict[int, _Fit], dict[int, _Imposed]]:
        """Fit the nights with the last unknown from them all, or else held at 0."""
        estimates, precisions = np.transpose([n.estimate_of_last() for n in nights])
        if (pooled := pool(estimates, precisions, self._tolerances[-1])) is None:
            return {night.group: night.fit(0.0) for night in nights}, {}
        parts = zip(nights, *pooled, strict=True)
        imposed = {night.group: _Imposed(*own) for night, *own in parts}
        return {n.group: n.fit(imposed[n.group].value) for n in nights}, imposed

    def _store(self, night: _Night, fit: _Fit, last: _Imposed | None) -> None:
        """Return a night's rows their values and the errors of these."""
        rows, design, size = night.rows, night.design, len(night.unknowns)
        is_unknown = night.unknowns >= 0
        own = fit.residual.plus(SumOfSquares(0, last.shrinkage - 1 if last else 0))
        self._sums[night.group] = own
        unit = own.plus(night.others).unit_error if len(night.kept) else np.nan
        self.sums[:, rows] = np.vstack(own.plus(night.others))
        value, is_fixed = np.zeros(size), np.zeros(size, bool)
        value[fit.fixed], is_fixed[fit.fixed] = fit.values, True
        # Each column holds the errors of the unknowns from one independent cause.
        random = np.zeros((size, size))
        random[np.ix_(fit.fixed, fit.fixed)] = fit.root
        # The fitted unknowns take up what they can of an error in one that is held.
        held = np.diag(1.0 * ~is_fixed)
        taken = random @ random.T @ night.matrix.T @ night.matrix @ held
        sizes = np.nan_to_num(self._sizes[night.unknowns], posinf=0) * is_unknown
        if last:
            value[-1], is_fixed[-1], sizes[-1] = last.value, True, last.common_error
            scale = max(np.nan_to_num(unit, nan=USUAL_ARCSEC), _LEAST_ERROR_ARCSEC)
            random[:, -1] = (held - taken)[:, -1] * last.own_error / scale
            self.is_pooled[rows] = True
        shared = (held - taken) * sizes
        causes = np.hstack([unit * random, shared])
        cells = np.ix_(rows, night.unknowns[is_unknown])
        self._values[cells] = value[is_unknown]
        self._unconstrained[cells] = ~is_fixed[is_unknown]
        errors = np.where(is_fixed, np.linalg.norm(causes, axis=1), np.nan)
        self._errors[cells] = errors[is_unknown]
        self._shifts[cells] = (design @ shared)[:, is_unknown]
        self.loadings[rows, :size], self.unit_error[rows] = design @ random, unit
        self.used[rows[night.kept]] = True
        if night.jumps:
            zero_point = design * np.isinf(night.tolerances)
            self._values[rows, 0] = zero_point @ value
            self._errors[rows, 0] = np.linalg.norm(zero_point @ causes, axis=1)
            self.jump[rows[night.jumps]] = value[~is_unknown]
        if len(night.kept):
            self._mark_uncertain_rows(night, self._observed[rows] - design @ value)

    def _mark_uncertain_rows(self, night: _Night, residuals: Array) -> None:
        """Mark the rows next to a jump, and those past an outlier at either end."""
        rows, given, kept = night.rows, night.given, night.kept
        for end, past in (
            (given[0], rows[: kept[0]]),
            (given[-1], rows[kept[-1] + 1 :]),
        ):
            if end not in kept:
                self.past_outlier[past] = abs(residuals[end])
        for jump in night.jumps:
            self.segment[rows[jump:]] += 1
            self.near_jump[rows[kept[kept < jump].max(initial=-1) + 1 : jump]] = True
