"""One unknown that changes little from night to night, fitted across the nights.

This is the random-effects model: each night's value is a common mean and a normal
deviation, whose standard deviation τ is estimated too.
"""

from typing import NamedTuple

import numpy as np

from ...._core.arrays import Array

# The prior of τ is half-Cauchy, and its scale is this part of the tolerance.
_PRIOR_SCALE = 0.15
_LOG_GRID = np.linspace(-5, 9, 141)


class Pooled(NamedTuple):
    """Each night's value, and the two independent parts of its standard error."""

    value: Array
    own_error: Array
    common_error: Array
    #: The part of the value that comes from the mean, and not from the night itself
    shrinkage: Array


def _night_to_night(estimates: Array, variances: Array, scale: float) -> float:
    """Return the posterior median of τ, from the restricted likelihood."""
    tau = scale * np.exp(_LOG_GRID)
    weights = 1 / (variances + tau[:, np.newaxis] ** 2)
    total = weights.sum(axis=1)
    residuals = estimates - (weights @ estimates / total)[:, np.newaxis]
    deviance = (weights * residuals**2 - np.log(weights)).sum(axis=1) + np.log(total)
    density = np.exp((deviance.min() - deviance) / 2) / np.cosh(_LOG_GRID)
    below = (np.cumsum(density) - density / 2) / density.sum()
    return scale * float(np.exp(np.interp(0.5, below, _LOG_GRID)))


def pool(estimates: Array, precisions: Array, tolerance: float) -> Pooled | None:
    """Combine the nights' estimates; a precision is 1/σ², and 0 where there is none.

    If all the nights together leave an error above the tolerance, and show no value
    that differs significantly from 0, the mean is regularised towards 0. Returns None
    if that error is above twice the tolerance.
    """
    if not (has := precisions > 0).any():
        return None
    tau = _night_to_night(estimates[has], 1 / precisions[has], _PRIOR_SCALE * tolerance)
    shrinkage = 1 / (1 + precisions * tau**2)
    weights = precisions * shrinkage
    mean, error = weights @ estimates / weights.sum(), weights.sum() ** -0.5
    if precisions.sum() < tolerance**-2 and abs(mean) < 3 * error and tau < tolerance:
        prior = (2 * tolerance) ** -2
        if precisions.sum() < prior:
            return None
        total = weights.sum() + prior
        mean, error = weights @ estimates / total, total**-0.5
    value = estimates + shrinkage * (mean - estimates)
    return Pooled(value, tau * np.sqrt(shrinkage), error * shrinkage, shrinkage)
