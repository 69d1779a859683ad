"""Ridge regression, with a Gaussian prior for each kind of unknown.

The unknowns of one scale of one term share a prior variance, which maximises the
marginal likelihood (MacKay's empirical Bayes iteration). So a term takes only as many
effective degrees of freedom as the data support. Several series, such as the two
coordinates, each have their own terms and are joined by a few shared unknowns.
"""

from collections.abc import Callable, Collection, Sequence
from functools import cached_property
from itertools import combinations_with_replacement, pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import blas, cholesky, lapack

from ....._core.arrays import Array
from ....._core.blocks import ROWS
from ._terms import Term, as_matrix

# A kind of unknown: its series (-1 if shared), the name of its term, and its scale.
Kind = tuple[int, str, int]
# A kind with fewer degrees of freedom than this is dropped.
_IDLE = 0.02
# A prior no weaker than this, against the data, keeps the equations well conditioned.
_WEAKEST_PRIOR = 1e-10


class Shared(NamedTuple):
    """Unknowns common to all series. ``basis(rows)`` is (series, unknown, row)."""

    basis: Callable[[Array], Array]
    kinds: list[Kind]


class _Series:
    """The normal equations of one series' own unknowns."""

    def __init__(
        self, number: int, terms: Sequence[Term], rows: Array, weights: Array
    ) -> None:
        self.terms, self.weights = terms, weights
        self.ends = np.cumsum([0, *(term.scales[0].shape[0] for term in terms)])
        self.kinds = [
            (number, term.name, scale)
            for term in terms
            for scale, matrix in enumerate(term.scales)
            for _ in range(matrix.shape[1])
        ]
        blocks = [sparse.hstack(term.scales) for term in terms]
        self.spread = sparse.block_diag(blocks or [np.zeros((0, 0))], "csc")
        self.design = as_matrix(*self.basis(rows), self.ends[-1])
        self.weighted = self.design.T.tocsr().multiply(weights).tocsr()
        half = self.spread.T @ (self.weighted @ self.design).toarray()
        self.normal = self.spread.T @ half.T

    def basis(self, rows: Array) -> tuple[Array, Array]:
        """Join the bases of the terms."""
        indices, values = [np.zeros((len(rows), 0), int)], [np.zeros((len(rows), 0))]
        for term, start in zip(self.terms, self.ends, strict=False):
            index, weights = term.basis(rows)
            indices.append(index + start)
            values.append(weights)
        return np.hstack(indices), np.hstack(values)


def _upper_part(matrix: Array, kept: Array) -> Array:
    """Copy some rows and the same columns, by blocks, from the diagonal upwards."""
    part = np.zeros((len(kept), len(kept)))
    starts = np.flatnonzero(np.diff(kept, prepend=-2) > 1)
    runs = [
        (slice(a, b), slice(kept[a], kept[b - 1] + 1))
        for a, b in pairwise([*starts, len(kept)])
    ]
    for (rows, old_rows), (columns, old) in combinations_with_replacement(runs, 2):
        part[rows, columns] = matrix[old_rows, old]
    return part


def _inverse_root(normal: Array, variances: Array) -> Array:
    """Return R, such that R'R is the inverse of the normal matrix with its prior.

    Only the upper triangle is read, and the matrix is overwritten.
    """
    if not len(normal):
        return normal
    prior = np.maximum(1 / variances, _WEAKEST_PRIOR * normal.diagonal())
    normal[np.diag_indices_from(normal)] += prior
    lower = cholesky(normal.T, lower=True, overwrite_a=True, check_finite=False)
    return lapack.dtrtri(lower, lower=1, overwrite_c=1)[0]


class _Factor:
    """The equations of one series, solved but for the shared unknowns."""

    def __init__(self, series: _Series, cross: Array, variances: Array) -> None:
        live = np.flatnonzero(variances > 0)
        self.kinds = [series.kinds[i] for i in live]
        self.spread = series.spread[:, live].tocsr()
        self.root = _inverse_root(_upper_part(series.normal, live), variances[live])
        self.cross = self.spread.T @ cross
        # What the own unknowns would take over from each shared one
        self.gain = self.solved(self.cross)

    def solved(self, right: Array) -> Array:
        """Return the inverse of the normal matrix times a vector or a matrix."""
        root = self.root
        if not len(root):
            return right
        if right.ndim == 1:
            return blas.dtrmv(root, blas.dtrmv(root, right, lower=1), lower=1, trans=1)
        half = blas.dtrmm(1.0, root, right, lower=1)
        return blas.dtrmm(1.0, root, half, lower=1, trans_a=1, overwrite_b=1)

    @cached_property
    def covariance(self) -> Array:
        """That of the terms' coefficients, for given shared unknowns."""
        if not len(self.root):
            return np.zeros(2 * self.spread.shape[:1])
        half = lapack.dlauum(self.root, lower=1)[0].T
        half[np.diag_indices_from(half)] /= 2
        half = self.spread @ half
        half = self.spread @ half.T
        return half + half.T


class Smoother:
    """The equations of some rows, which can be solved for any observed values."""

    def __init__(
        self,
        terms: Sequence[Sequence[Term]],
        shared: Shared,
        rows: Array,
        weights: Array,
    ) -> None:
        self._shared = shared
        self._series = [
            _Series(number, each, rows, weights[number])
            for number, each in enumerate(terms)
        ]
        self._common = common = shared.basis(rows)
        parts = list(zip(self._series, common, strict=True))
        self._cross = [series.weighted @ basis.T for series, basis in parts]
        self._normal: Any = sum((basis * s.weights) @ basis.T for s, basis in parts)
        own = [kind for series in self._series for kind in series.kinds]
        self.kinds = list(dict.fromkeys(shared.kinds + own))

    def solve(self, variances: dict[Kind, float]) -> "Solution":
        """Factorise for these variances. A kind without one is left out."""
        return Solution(self, variances)


class Solution:
    """A smoother with its variances. `fit` finds the unknowns."""

    def __init__(self, smoother: Smoother, variances: dict[Kind, float]) -> None:
        def listed(kinds: list[Kind]) -> Array:
            return np.array([variances.get(kind, 0.0) for kind in kinds])

        self._smoother = smoother
        self.variances = {k: variances[k] for k in smoother.kinds if k in variances}
        prior = listed(smoother._shared.kinds)
        self._live = live = np.flatnonzero(prior > 0)
        self._factors = [
            _Factor(series, cross[:, live], listed(series.kinds))
            for series, cross in zip(smoother._series, smoother._cross, strict=True)
        ]
        rest = smoother._normal[live][:, live]
        floor = _WEAKEST_PRIOR * np.diag(rest.diagonal())
        rest = rest + floor - sum(f.cross.T @ f.gain for f in self._factors)
        self._root = _inverse_root(rest, prior[live])
        self.shared = np.zeros(len(prior))
        self._own: list[Array] = []

    def fit(self, observed: Array) -> Array:
        """Find the unknowns for values in the shape (series, row); give the fitted."""
        smoother, live = self._smoother, self._live
        parts = list(zip(smoother._series, self._factors, observed, strict=True))
        sums = [f.spread.T @ (series.weighted @ values) for series, f, values in parts]
        right = sum(
            (common @ (series.weights * values))[live] - own @ f.gain
            for (series, f, values), own, common in zip(
                parts, sums, smoother._common, strict=True
            )
        )
        self.shared[live] = shared = self._root.T @ (self._root @ right)
        self._own = [
            f.solved(own) - f.gain @ shared
            for f, own in zip(self._factors, sums, strict=True)
        ]
        return self.shared @ smoother._common + [
            series.design @ (f.spread @ own)
            for (series, f, _), own in zip(parts, self._own, strict=True)
        ]

    @cached_property
    def _posterior_variances(self) -> Array:
        """The posterior variances of the unknowns."""
        posterior = [np.einsum("ij,ij->j", self._root, self._root)]
        for f in self._factors:
            handed = self._root @ f.gain.T
            posterior.append(sum(np.einsum("ij,ij->j", m, m) for m in (f.root, handed)))
        return np.concatenate(posterior)

    def _by_kind(self) -> dict[Kind, tuple[Array, Array]]:
        """Return the unknowns of each kind, and their posterior variances."""
        kinds = [self._smoother._shared.kinds[i] for i in self._live]
        values = np.concatenate([self.shared[self._live], *self._own])
        kinds += [kind for f in self._factors for kind in f.kinds]
        numbers = {kind: i for i, kind in enumerate(dict.fromkeys(kinds))}
        label, posterior = (
            np.array([numbers[k] for k in kinds]),
            self._posterior_variances,
        )
        return {
            k: (values[label == i], posterior[label == i]) for k, i in numbers.items()
        }

    def effective_dof(self) -> dict[Kind, float]:
        """Return the degrees of freedom that each kind takes from the data."""
        return {
            kind: float(np.sum(1 - posterior / self.variances[kind]))
            for kind, (_, posterior) in self._by_kind().items()
        }

    def updated_variances(self) -> dict[Kind, float]:
        """Return the variances that the fitted unknowns suggest."""
        dof = self.effective_dof()
        return {
            kind: float(values @ values) / dof[kind]
            for kind, (values, _) in self._by_kind().items()
            if dof[kind] > _IDLE and values.any()
        }

    def log_bayes_factor(self, kinds: Collection[Kind]) -> float:
        """Give, roughly, the log Bayes factor in favour of some kinds."""
        return sum(
            np.sum(values**2 / posterior + np.log(posterior / self.variances[kind])) / 2
            for kind, (values, posterior) in self._by_kind().items()
            if kind in kinds
        )

    def coefficients(self, series: int, name: str) -> Array:
        """Return those of the first term of this name."""
        own = self._smoother._series[series]
        first = [term.name for term in own.terms].index(name)
        values = self._factors[series].spread @ self._own[series]
        return values[own.ends[first] : own.ends[first + 1]]

    def predict(self, rows: Array) -> Array:
        """Return the fitted values at any rows."""
        smoother = self._smoother
        values = [
            f.spread @ own for f, own in zip(self._factors, self._own, strict=True)
        ]

        def block(some: Array) -> Array:
            return self.shared @ smoother._shared.basis(some) + [
                as_matrix(*series.basis(some), len(own)) @ own
                for series, own in zip(smoother._series, values, strict=True)
            ]

        return _by_blocks(block, rows)

    def variance(self, rows: Array) -> Array:
        """Return the variance of `predict`."""
        smoother = self._smoother
        gains = [f.spread @ f.gain for f in self._factors]

        def block(some: Array) -> Array:
            common = smoother._shared.basis(some)[:, self._live]
            total = np.zeros((len(gains), len(some)))
            for number, series in enumerate(smoother._series):
                index, weights = series.basis(some)
                taken = as_matrix(index, weights, series.ends[-1]) @ gains[number]
                total[number] = ((self._root @ (common[number] - taken.T)) ** 2).sum(0)
                covariance = self._factors[number].covariance
                total[number] += _quadratic_form(covariance, index, weights)
            return total

        return _by_blocks(block, rows)


def _quadratic_form(matrix: Array, index: Array, weights: Array) -> Any:
    """Return x'Mx for each sparse row x, with M symmetric."""
    index, weights, total = index.T.copy(), weights.T.copy(), 0.0
    for k, (own, weight) in enumerate(zip(index, weights, strict=True)):
        cells = matrix.take(own * len(matrix) + index[k:])
        sums = 2 * np.einsum("kn,kn->n", cells, weights[k:]) - cells[0] * weight
        total += weight * sums
    return total


def _by_blocks(function: Callable[[Array], Array], rows: Array) -> Array:
    return np.hstack([function(r) for r in np.array_split(rows, len(rows) // ROWS + 1)])
