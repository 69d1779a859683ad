"""What the other positions of a moving body say of each one.

Times are in days and angles in radians. ``groups`` numbers the body of each row.
"""

from typing import Any, NamedTuple

import numpy as np

from ..._core.arrays import ARCSEC, Array, wrap
from ..._core.vectors import column, length

_NEIGHBOURS = 8
# Our choice: the uncertainty of one position, and the spread of a comet's velocity
# and of its next two derivatives.
_USUAL_ERROR = 20 * ARCSEC
_VELOCITY, _ACCELERATION, _JERK = np.radians([5.0, 0.5, 0.1])


def _windows(groups: Array, at: Array, own: Array, size: int) -> tuple[Array, Array]:
    """Return the indices about ``at`` in sorted groups, and which are in ``own``."""
    first, end = (np.searchsorted(groups, own, side) for side in ("left", "right"))
    start = np.maximum(np.minimum(at - size // 2, end - size), first)
    near = column(start) + np.arange(size)
    return np.minimum(near, len(groups) - 1), near < column(end)


def filled_in(
    days: Array, groups: Array, angles: Array, guess: Any = None, spread: float = 0.2
) -> tuple[Array, Array]:
    """Estimate a coordinate where it is NaN, and return it with its uncertainty.

    A parabola is fitted to the neighbouring rows. Where they are too far away in
    time, the estimate tends to ``guess``, whose uncertainty is ``spread``. By default
    that is the value in the next row.
    """
    is_given = np.isfinite(angles)
    values = np.where(is_given, angles, np.nan if guess is None else guess)
    errors, wanted = np.where(is_given, 0.0, spread), np.flatnonzero(~is_given)
    if is_given.all() or not is_given.any():
        return values, errors
    key = groups * (np.ptp(days) + 1) + (days - days.min())
    given = np.flatnonzero(is_given)[np.argsort(key[is_given])]
    at = np.searchsorted(key[given], key[wanted])
    if guess is None:
        values[wanted] = angles[given[np.minimum(at, len(given) - 1)]]
    near, counts = _windows(groups[given], at, groups[wanted], _NEIGHBOURS)
    elapsed = days[given[near]] - column(days[wanted])
    weights = counts / (_USUAL_ERROR**2 + (_JERK * elapsed**3 / 6) ** 2)
    design = np.stack([elapsed**0, elapsed, elapsed**2 / 2], axis=-1)
    prior = np.diag(np.array([spread, _VELOCITY, _ACCELERATION]) ** -2.0)
    covariance = np.linalg.inv(
        prior + np.einsum("rn,rni,rnj->rij", weights, design, design)
    )
    apart = wrap(angles[given[near]] - column(values[wanted]))
    values[wanted] += np.einsum(
        "ri,rni,rn->r", covariance[:, 0], design, weights * apart
    )
    errors[wanted] = np.sqrt(covariance[:, 0, 0])
    return values, errors


class Neighbours(NamedTuple):
    """The straight line through the two rows next to each of some rows."""

    # The position on it at the row's own time, and the velocity along it.
    expected: Array
    velocity: Array
    # How far the track bends from it by then, going by each of two further rows.
    bends: Array
    # How many times the error of a position it may be off.
    leverage: Array
    # The days from the nearer row and from the farther, negative if they are later.
    elapsed: Array


def neighbours(days: Array, groups: Array, directions: Array) -> Neighbours:
    """Describe the track about each row, without using that row.

    The rows are sorted by group and time, and no two are simultaneous. A row is NaN
    if its group has fewer than four.
    """
    own = np.arange(len(days))
    near, counts = _windows(groups, own, groups, 5)
    rank = np.argsort(np.where(counts, abs(near - column(own)), 9), 1, kind="stable")
    near, counts = (np.take_along_axis(a, rank, 1)[:, 1:].T for a in (near, counts))
    times, (a, b, *others) = np.where(counts, days[near], np.nan), directions[near]
    times[:, ~counts[2]] = np.nan

    def line(at: Array) -> Array:
        return a + velocity * column(at - times[0])

    def span(at: Array) -> Array:
        return column((at - times[0]) * (at - times[1]))

    velocity = (b - a) / column(times[1] - times[0])
    bends = [
        (other - line(at)) / span(at) * span(days)
        for other, at in zip(others, times[2:], strict=True)
    ]
    elapsed = days - times[:2]
    leverage = abs(elapsed).sum(axis=0) / abs(times[1] - times[0])
    elapsed = np.take_along_axis(elapsed, np.argsort(abs(elapsed), axis=0), 0)
    return Neighbours(line(days), velocity, np.array(bends), leverage, elapsed)


def miss(direction: Array, expected: Array) -> Array:
    """Return the angle from directions to vectors of about unit length."""
    return length(direction - expected / column(length(expected)))
