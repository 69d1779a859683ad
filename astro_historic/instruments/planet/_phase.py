"""The geometry of a partly lit spheroid (Bessel 1841, VI), on plain arrays.

A point on the sky is the complex number north + i east, whose argument is its
position angle. Stretching the planet along its axis makes it a sphere, and keeps
every contact of lines and curves. In that *round* picture the limb is the left half of
the unit circle, the cusps are ±i, and the terminator is x = cos d sqrt(1 - y²).
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..._core.arrays import Array

_ROUNDING = 1e-9
_HALVINGS = 48


def towards(angle: Any) -> Array:
    """Return the unit step in a position angle."""
    return np.cos(angle) + 1j * np.sin(angle)


class Phase(NamedTuple):
    """The map between the sky and the round picture."""

    radius: Array  # a'
    pole: Array  # P
    squash: Array  # Δ, the ratio of the axes of the outline
    dark: Array  # w, the direction away from the Sun, from the pole
    cos: Array  # cos d

    @classmethod
    def of(
        cls,
        radius: Array,
        flattening: Array,
        pole: Array,
        tilt: Array,
        phase: Array,
        sun: Array,
    ) -> "Phase":
        """Stretch the directions of the Earth and the Sun (§3)."""
        ratio = 1 - flattening
        # Each is (in the equator, towards the Earth's meridian) + i (along the axis).
        earth = towards(tilt)
        light = earth * (np.cos(phase) + 1j * np.sin(phase) * np.cos(sun - pole))
        aside = np.sin(phase) * np.sin(sun - pole)
        earth, light = (v.real + 1j * v.imag / ratio for v in (earth, light))
        seen = light * towards(-np.angle(earth))
        cos = seen.real / np.hypot(abs(seen), aside)
        dark = np.arctan2(-aside, -seen.imag)
        return cls(*np.broadcast_arrays(radius, pole, ratio * abs(earth), dark, cos))

    def to_round(self, point: Array) -> Array:
        """Carry a point or a step from the sky to the round picture."""
        point = point * (towards(-self.pole) * (1 / self.radius))
        return (point.real / self.squash + 1j * point.imag) * towards(-self.dark)

    def to_sky(self, point: Array) -> Array:
        """Invert `to_round`."""
        point = point * towards(self.dark)
        squashed = point.real * self.squash + 1j * point.imag
        return squashed * towards(self.pole) * self.radius

    def is_lit(self, point: Array) -> Array:
        """Say whether a point of the sky is on the visible figure (eq. 12, 15)."""
        point = self.to_round(point)
        half = np.sqrt(np.maximum(1 - point.imag**2, 0))
        return (-half < point.real) & (point.real < self.cos * half)

    def chord(self, start: Array, angle: Array) -> tuple[Array, Array]:
        """Return how far a line runs until it first and last meets the edge (§9).

        Both are NaN if it misses.
        """
        point, step = self.to_round(start), self.to_round(towards(angle))
        miss = (point * np.conj(step)).imag
        found = []
        for axis in (-1.0, self.cos):  # the limb, then the terminator
            square = step.real**2 + (axis * step.imag) ** 2
            middle = -(point.real * step.real + axis**2 * point.imag * step.imag)
            with np.errstate(invalid="ignore", divide="ignore"):
                half = axis * np.sqrt(square - miss**2)
                for length in ((middle - half) / square, (middle + half) / square):
                    seen = (point + length * step).real * axis >= -_ROUNDING
                    found.append(np.where(seen, length, np.nan))
        return np.fmin.reduce(found), np.fmax.reduce(found)

    def contacts(self, angle: Array) -> tuple[Array, Array, Array]:
        """Return the shifts at which one image's limb touches the other's terminator.

        They are the outer contact of the two ellipses and the far and near inner
        ones, which are NaN if there are none (eq. 18, 20).
        """
        step = self.to_round(towards(angle))
        sin, cos = abs(step.imag) / abs(step), abs(step.real) / abs(step)
        axis = abs(self.cos)
        # The cubic in y = sin(ψ - w) cot x, which stays finite in every direction.
        companion = np.zeros((*step.shape, 3, 3))
        companion[..., 1, 0] = companion[..., 2, 1] = 1
        companion[..., 0, 1] = 1 - (2 + axis**2) * sin**2
        companion[..., 0, 2] = 2 * sin**2 * cos * axis
        roots = np.linalg.eigvals(np.nan_to_num(companion))
        y = np.moveaxis(np.where(abs(roots.imag) < 1e-7, roots.real, np.nan), -1, 0)
        length = np.maximum(np.hypot(sin, y), 1e-300)
        shifts = abs(length + (sin**2 + y * cos * axis) / length) / abs(step)
        outer, far, near = -np.sort(-shifts, axis=0)
        return outer, far, near

    def diameter(self, angle: Array) -> Array:
        """Return the shift at which two images of the lit figure part."""
        outer, far, _ = self.contacts(angle)
        # Crescents may hang together longer, by a cusp of one on the other's limb.
        step = self.to_round(towards(angle))
        by_cusp = 2 * abs(step.imag) / abs(step) ** 2
        return np.where(self.cos >= 0, outer, np.fmax(far, by_cusp))

    def contact_point(self, angle: Array) -> Array:
        """Return where a gibbous image is touched by one shifted towards ``angle``."""
        shift = self.to_round(self.diameter(angle) * towards(angle))
        side = np.where(shift.real < 0, -1, 1)

        # By symmetry, let the terminator be the fixed image's. At the contact it has
        # the normal of the other's limb; find the one that gives this shift.
        def terminator(normal: Array) -> Array:
            x, y = self.cos * np.cos(normal), np.sin(normal)
            return (self.cos * x + 1j * y) * (1 / np.hypot(x, y))

        def is_below(normal: Array) -> Array:
            return (
                (towards(normal) + terminator(normal)) * np.conj(side * shift)
            ).imag < 0

        limb = towards(bisect(is_below, -np.pi / 2, np.pi / 2))
        return self.to_sky(np.where(side > 0, shift - limb, -limb))


def bisect(holds: Callable[[Array], Array], true: Any, false: Any) -> Array:
    """Find where a condition changes, between a value where it holds and one not."""
    for _ in range(_HALVINGS):
        middle = (true + false) / 2
        held = holds(middle)
        true, false = np.where(held, middle, true), np.where(held, false, middle)
    return (true + false) / 2
