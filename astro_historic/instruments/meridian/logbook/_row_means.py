"""The mean of a row's wires or microscopes, whose seconds wrap, less its outliers."""

import warnings
from typing import Any, NamedTuple

import numpy as np

from ...._core.arrays import Array
from ...._core.least_squares import STANDARD_OVER_MEDIAN

# An outlier is this many standard errors from the median of its row.
_OUTLIER_RATIO = 6


class RowMeans(NamedTuple):
    """Each row's mean, NaN if half of it is outliers; and which values are which."""

    value: Array
    kept: Array
    outlier: Array


def quiet_median(values: Array, axis: int | None = 1) -> Array:
    """Return the median of what is not NaN; NaN, in silence, where nothing is."""
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        return np.nanmedian(values, axis=axis)


def brought_near(values: Array, near: Any, period: float) -> Array:
    """Add whole periods to values, to bring them near to others."""
    return values - period * np.round((values - near) / period)


def medoid(values: Array, period: float) -> Array:
    """Return the value of each row that is nearest to its others, periods aside."""
    sums = [
        np.nansum(abs(brought_near(values - one[:, np.newaxis], 0, period)), axis=1)
        for one in values.T
    ]
    best = np.where(np.isnan(values), np.inf, np.transpose(sums)).argmin(axis=1)
    return values[np.arange(len(values)), best]


def first_given(values: Array) -> Array:
    """Return the first value of each row."""
    return values[np.arange(len(values)), np.isfinite(values).argmax(axis=1)]


def row_means(values: Array, least_outlier: float, scale: Any = 1.0) -> RowMeans:
    """Average each row. ``scale`` is the error of its values, against other rows'."""
    middle = quiet_median(values)[:, np.newaxis]
    offsets = abs(values - middle) / np.reshape(scale, (-1, 1))
    # The median itself says nothing of the scatter, and nor does a pair.
    telling = (offsets > 0) & (np.isfinite(values).sum(axis=1) > 2)[:, np.newaxis]
    usual = np.median(offsets[telling]) if telling.sum() > 5 else 0.0
    outlier = offsets > max(
        least_outlier, _OUTLIER_RATIO * STANDARD_OVER_MEDIAN * usual
    )
    kept = np.isfinite(values) & ~outlier
    kept &= (kept.sum(axis=1) > outlier.sum(axis=1))[:, np.newaxis]
    count = np.where(kept.any(axis=1), kept.sum(axis=1), np.nan)
    return RowMeans(np.where(kept, values, 0.0).sum(axis=1) / count, kept, outlier)


def lack_seconds(seconds: Array) -> bool:
    """Tell whether several values are all whole minutes, as no measures are."""
    given = seconds[np.isfinite(seconds)]
    return len(given) > 2 and bool((abs(brought_near(given, 0, 60)) < 0.01).all())
