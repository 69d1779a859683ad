"""The groups of a table's rows, with their means and medians."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from astropy.table import Table

from .._core.arrays import Array, wrap
from .._core.messages import refuse


class Groups:
    """The rows that share their labels, in the order of first appearance.

    Sums are weighted, and pass over NaN.
    """

    def __init__(self, labels: Mapping[str, Array], weights: Array) -> None:
        first, group = np.zeros(1, int), np.zeros(len(weights), int)
        if labels:
            rows = Table(labels).as_array()
            _, first, group = np.unique(rows, return_index=True, return_inverse=True)
            first, group = np.sort(first), np.argsort(np.argsort(first))[group]
        self.first_row, self.of_row, self._weights = first, group, weights

    def count(self, values: Array) -> Array:
        """Count the values that enter."""
        enters = np.isfinite(values) & (self._weights > 0)
        return np.bincount(self.of_row, enters).astype(int)

    def total(self, values: Array) -> Array:
        """Return the sum."""
        return np.bincount(self.of_row, self._weights * np.nan_to_num(values))

    def mean(self, values: Array) -> Array:
        """Return the mean."""
        return self.total(values) / self.total(np.isfinite(values))

    def mean_angle(self, angles: Array) -> tuple[Array, Array]:
        """Return the mean across 0° and 360°, and the residuals; refuse a stray one."""
        rough = np.arctan2(self.mean(np.sin(angles)), self.mean(np.cos(angles)))
        offsets = wrap(angles - rough[self.of_row])
        refuse(
            (np.abs(offsets) > np.pi / 4) & (self._weights > 0),
            "the position angle is over 45° from the mean of its group; "
            "is it another pair or season (see by=), or reversed by 180°?",
        )
        mean = rough + self.mean(offsets)
        return mean, wrap(angles - mean[self.of_row])

    def error(self, residuals: Array) -> Array:
        """Return the standard error of the mean, NaN for a single value."""
        rows = self.count(residuals)
        return np.sqrt(self.mean(residuals**2) / np.where(rows > 1, rows - 1, np.nan))


def rows_by_group(groups: Array, chosen: Array, key: Array) -> Iterator[Array]:
    """Return the chosen rows of each group, in the order of a key."""
    rows = np.flatnonzero(chosen)
    rows = rows[np.lexsort((key[rows], groups[rows]))]
    if len(rows):
        yield from np.split(rows, np.flatnonzero(np.diff(groups[rows])) + 1)


def median_angle(angles: Array, groups: Array) -> Array:
    """Give each row the median of its group across 0° and 360°, passing over NaN."""
    size, given = groups.max() + 1, np.isfinite(angles)
    angles, group = angles[given], groups[given]
    sin, cos = (np.bincount(group, f(angles), size) for f in (np.sin, np.cos))
    mean = np.arctan2(sin, cos)
    offsets = wrap(angles - mean[group])
    ordered = np.append(offsets[np.lexsort((offsets, group))], np.nan)
    count = np.bincount(group, minlength=size)
    middle = np.where(count > 0, np.cumsum(count) - count + (count - 1) // 2, -1)
    return wrap(mean + ordered[middle])[groups]


class WeightedByErrors(Groups):
    """Groups in which a measure is weighted by its errors, where all are known.

    The errors multiply ``weights``. In a group that lacks some, ``otherwise`` does.
    """

    def __init__(
        self,
        of_row: Array,
        values: Array,
        errors: Array | None,
        weights: Array,
        otherwise: Any = 1.0,
    ) -> None:
        errors = np.full(len(values), np.nan) if errors is None else errors
        self._errors = np.where(np.isfinite(values) & (errors > 0), errors, np.nan)
        super().__init__({"group": of_row}, weights)
        known = (self.count(self._errors) == self.count(values))[of_row]
        factor = np.where(known & (self._errors > 0), self._errors**-2.0, otherwise)
        self._weights = weights * factor

    def error(self, residuals: Array) -> Array:
        """Return the standard error of the mean; a single measure keeps its own."""
        scatter = super().error(residuals)
        return np.where(np.isnan(scatter), self.mean(self._errors), scatter)
