"""The adjustment of a network: from rough places, past the outliers, to the answer."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..._core.arrays import ARCSEC, Array
from ..._core.vectors import axes_at
from .._outliers import downweight
from ._equations import SLOTS, Equations, Linear, Sky
from ._normal import Normal

_MOST_ROUNDS = 200
_SETTLED_RAD = 1e-6 * ARCSEC


class Adjusted(NamedTuple):
    """The answer, and the equations about it."""

    sky: Sky
    linear: Linear
    normal: Normal
    weights: Array
    outlier: Array


def _off_the_poles(sky: Sky, free: Array) -> Sky:
    """Move a free star off a pole, where a position angle has no slope."""
    is_free = free[: SLOTS * len(sky.place) : SLOTS]
    on_pole = is_free & (axes_at(sky.place)[1][:, 2] < ARCSEC)
    step = np.zeros(len(free))
    step[SLOTS * np.flatnonzero(on_pole)] = ARCSEC
    return sky.stepped(step)


def _approach(equations: Equations, used: Array, sky: Sky, free: Array) -> Sky:
    """Come near the answer with Huber's weights, which no outlier leads astray."""
    is_free = free[: SLOTS * len(sky.place) : SLOTS]
    may_swing = is_free[equations.start] | is_free[equations.end] & equations.half_sums
    for _ in range(30):
        linear = equations.about(sky)
        size = np.abs(linear.misses)
        usual = max(2 * np.median(size[used]), ARCSEC)
        # Next to a pole a rough place gives a rough north, so the others lead.
        weights = used * usual / np.maximum(size, usual)
        weights /= 1 + may_swing * np.minimum(linear.swing, 10) ** 4
        normal = Normal(linear, weights, free)
        sky = sky.stepped(normal.step)
        if normal.largest_change < 0.1 * usual:
            break
    return sky


def adjust(
    equations: Equations,
    weigh: Callable[[Array], Array],
    sky: Sky,
    free: Array,
    *,
    least_error: float,
    keep_outliers: bool,
) -> Adjusted:
    """Solve by least squares; ``weigh`` gives the weights for the levers.

    Outliers are judged by an error of unit weight of at least ``least_error``.
    """
    sky = _off_the_poles(sky, free)
    trust = np.ones(len(equations.observed))
    sky = _approach(equations, weigh(trust) > 0, sky, free)
    outlier, is_searching = np.zeros(len(trust), bool), True
    for _ in range(_MOST_ROUNDS):
        linear = equations.about(sky)
        weights = weigh(linear.lever) * trust
        normal = Normal(linear, weights, free)
        if is_searching:
            before, trust = trust, downweight(normal, weights, trust, least_error)
            outlier = trust < 1
            if (trust < before).any():
                continue
        sky = sky.stepped(normal.step)
        if normal.largest_change > _SETTLED_RAD:
            continue
        if not (keep_outliers and is_searching and outlier.any()):
            return Adjusted(sky, linear, normal, weights, outlier)
        trust, is_searching = np.ones(len(trust)), False
    raise ValueError(
        "the fit of the network does not converge; are the positions near enough to "
        "the truth, and do the position angles run from 'from' to 'to'?"
    )
