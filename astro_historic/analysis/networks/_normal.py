"""The normal equations of a network, in which each measure has few unknowns."""

from functools import cached_property

import numpy as np

from ..._core.arrays import Array
from ._equations import SLOTS, SYSTEMATIC, Linear

# The least reciprocal condition number of normal equations that fix their unknowns.
_SINGULAR = 1e-13


class UnfixedError(Exception):
    """The slots that the equations leave free are true in ``args[0]``."""


class Normal:
    """The weighted solution of linear equations for the slots that are ``free``."""

    def __init__(self, linear: Linear, weights: Array, free: Array) -> None:
        from scipy import linalg, sparse

        self._linear, self._weights, self._free = linear, weights, free
        count, width = linear.slots.shape
        root = np.sqrt(weights)
        self._design = design = sparse.csr_array(
            (
                (linear.slopes * root[:, np.newaxis]).ravel(),
                linear.slots.flatten(),  # a copy, since scipy sorts it
                np.arange(count + 1) * width,
            ),
            shape=(count, len(free)),
        )
        # East and north share one unit, lest rounding noise in one pass for a measure.
        squares = design.power(2).sum(axis=0)
        of_stars = squares[: -len(SYSTEMATIC)].reshape(-1, SLOTS // 2)
        of_stars[:] = of_stars.sum(axis=1, keepdims=True)
        self._units = 1 / np.sqrt(np.where(squares > 0, squares, 1.0))[free]
        part = design[:, np.flatnonzero(free)]
        matrix = (part.T @ part).toarray() * np.outer(self._units, self._units)
        self._factor, failed = linalg.lapack.dpotrf(matrix)
        norm = max(np.abs(matrix).sum(axis=0).max(), 1.0)
        if failed or linalg.lapack.dpocon(self._factor, norm)[0] < _SINGULAR:
            values, vectors = linalg.eigh(matrix)
            null = vectors[:, values <= max(10 * values[0], _SINGULAR)]
            loose = np.zeros(len(free), bool)
            loose[free] = (share := (null**2).sum(axis=1)) > 1e-6 * share.max()
            raise UnfixedError(loose)
        right = part.T @ (linear.misses * root) * self._units
        self.step = np.zeros(len(free))
        self.step[free] = linalg.cho_solve((self._factor, False), right) * self._units
        change = (linear.slopes * self.step[linear.slots]).sum(axis=1)
        self.residuals = linear.misses - change
        self.largest_change = np.abs(change[weights > 0]).max()
        self.freedom = int(np.count_nonzero(weights) - np.count_nonzero(free))
        self.squares = weights @ self.residuals**2

    @cached_property
    def cofactors(self) -> Array:
        """The covariance of all the slots, for an error of unit weight of 1."""
        from scipy.linalg import lapack

        upper = np.triu(lapack.dpotri(self._factor)[0])
        inverse = (upper + np.triu(upper, 1).T) * np.outer(self._units, self._units)
        whole = np.zeros((len(self._free),) * 2)
        whole[np.ix_(self._free, self._free)] = inverse
        return whole

    def correlations(self, rows: Array) -> Array:
        """Return the correlations between the residuals of some equations."""
        design = self._design[rows]
        shared = np.eye(len(rows)) - design @ (design @ self.cofactors).T
        return shared / np.sqrt(np.outer(shared.diagonal(), shared.diagonal()))

    @property
    def redundancy(self) -> Array:
        """The part of each measure's own error that shows in its residual."""
        slots, slopes = self._linear.slots, self._linear.slopes
        blocks = self.cofactors[slots[:, :, np.newaxis], slots[:, np.newaxis, :]]
        return 1 - self._weights * np.einsum("ij,ijk,ik->i", slopes, blocks, slopes)
