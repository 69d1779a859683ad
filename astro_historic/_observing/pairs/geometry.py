"""The geometry of a pair of stars, on plain arrays (Bessel 1841, I §16)."""

from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from ..._core.arrays import Array, wrap
from ..._core.vectors import (
    angle_of,
    column,
    components,
    length,
    normalized,
    scaled,
    sin_cos,
    vector,
)

_LARGEST_STEP_RAD = 0.5
_CONVERGED_RAD = 1e-13
_MOST_ITERATIONS = 60


def bearing(place: Array, heading: Array) -> Array:
    """Get the position angle, at a unit vector, of any vector's part along the sky."""
    (x, y, z), (dx, dy, dz) = components(place), components(heading)
    return angle_of(x * dy - y * dx, (x * x + y * y) * dz - z * (x * dx + y * dy))


class Pair:
    """The directions of the reference and the target."""

    def __init__(self, reference: Array, target: Array) -> None:
        self.reference, self.target = reference, target

    def __iter__(self) -> Iterator[Array]:
        return iter((self.reference, self.target))

    @cached_property
    def _chord(self) -> Array:
        return self.target - self.reference

    @cached_property
    def separation(self) -> Array:
        """The angle between the two."""
        return 2 * np.arctan(length(self._chord) / length(self.target + self.reference))

    @cached_property
    def position_angle(self) -> Array:
        """The position angle at the reference."""
        return bearing(self.reference, self._chord)

    @cached_property
    def far_angle(self) -> Array:
        """The position angle at the target, of the arc continued."""
        return bearing(self.target, self._chord)

    @cached_property
    def mean_angle(self) -> Array:
        """The half sum of the position angles at the two ends."""
        return half_sum(self.position_angle, self.far_angle)

    @cached_property
    def midpoint(self) -> Array:
        """The direction halfway between the two."""
        return normalized(self.reference + self.target)

    @cached_property
    def midpoint_angle(self) -> Array:
        """The position angle at the midpoint."""
        return bearing(self.midpoint, self._chord)


def half_sum(first: Array, second: Array) -> Array:
    """Return the mean of two angles, the short way round."""
    return first + wrap(second - first) / 2


def _compass(reference: Array, separation: Array) -> Callable[[Array], Pair]:
    """Return the function from a position angle at the reference to the pair."""
    x, y, z = components(reference)
    x = x + 1e-150  # on the pole itself, north is along longitude 180°
    across = np.sqrt(x * x + y * y)
    sin, cos = sin_cos(separation)
    radius = sin / across
    east = vector(-y * radius, x * radius, 0.0)
    north = vector(-x * z * radius, -y * z * radius, across * sin)
    centre = scaled(reference, cos)

    def pair(angle: Array) -> Pair:
        sin, cos = sin_cos(angle)
        return Pair(reference, centre + scaled(east, sin) + scaled(north, cos))

    return pair


def pair_at(reference: Array, separation: Array, position_angle: Array) -> Pair:
    """Build a pair from the position angle at the reference."""
    return _compass(reference, separation)(position_angle)


def pair_with(
    reference: Array,
    separation: Array,
    angle: Array,
    measure: Callable[[Pair], Array] = lambda pair: pair.mean_angle,
    start: Array | None = None,
) -> Pair:
    """Build the pair for which ``measure`` gives ``angle``, by the secant method.

    ``start`` is a first guess at the position angle at the reference. The target
    is NaN where there is no such pair, which happens only next to a pole.
    """
    compass, guess = _compass(reference, separation), angle if start is None else start
    step = miss = np.zeros(())
    for _ in range(_MOST_ITERATIONS):
        pair, miss_before = compass(guess), miss
        miss = wrap(angle - measure(pair))
        unsettled = np.abs(miss) * separation > _CONVERGED_RAD
        if not unsettled.any():
            return pair
        has_slope = (step != 0) & (miss != miss_before)
        gain = np.divide(
            step, miss_before - miss, np.ones(np.shape(miss)), where=has_slope
        )
        step = np.clip(miss * gain, -_LARGEST_STEP_RAD, _LARGEST_STEP_RAD) * unsettled
        guess = guess + step
    # Rounding keeps a target on top of a pole from settling; 0.002 mas is enough.
    failed = np.abs(miss) * separation > 100 * _CONVERGED_RAD
    return Pair(reference, np.where(column(failed), np.nan, pair.target))
