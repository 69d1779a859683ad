"""A satellite measured from the edges of a planet (Bessel 1841, VI §9-13)."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..._core.arrays import Array, wrap
from ..._core.messages import refuse
from ._phase import Phase, bisect, towards

_MOST_ITERATIONS = 60
_CONVERGED_ARCSEC = 1e-9
_TOO_CLOSE = "the separation and the shift must be greater than the planet's radius"


def _known(phase: Phase, *values: Any) -> Array:
    return ~np.isnan(sum(values) + phase.radius + phase.cos)


def edge_distances(
    phase: Phase, separation: Array, angle: Array, direction: Array
) -> tuple[Array, Array]:
    """Return the shifts that bring a satellite to the near and the far edge."""
    near, far = phase.chord(separation * towards(angle), direction + np.pi)
    refuse(
        np.isnan(near) & _known(phase, separation, angle, direction),
        "in this direction the satellite misses the lit disc",
    )
    return near, far


def separation_from(
    phase: Phase, measured: dict[int, Array], angle: Array, direction: Array
) -> Array:
    """Invert `edge_distances`, for the mean of the near (0) and far (1) ones given."""
    goal = sum(measured.values()) / len(measured)
    ahead = np.cos(angle - direction)
    refuse(ahead <= 0, "direction must point from the planet towards the satellite")
    # Start short of the satellite, where the line is nearer the centre and cannot miss.
    separation = np.maximum(goal - phase.radius, 0)
    for _ in range(_MOST_ITERATIONS):
        edges = edge_distances(phase, separation, angle, direction)
        step = (goal - sum(edges[i] for i in measured) / len(measured)) / ahead
        separation = separation + step
        if not np.any(abs(step) > _CONVERGED_ARCSEC):
            break
    refuse(abs(step) > _CONVERGED_ARCSEC, "this direction only grazes the disc")
    refuse(separation < 0, "the distance is too short for this edge")
    return separation


def _swing(
    phase: Phase,
    separation: Array,
    shift: Array,
    angle: Array,
    path: Callable[[Any], Array],
) -> Array:
    """Return the turn that takes the image from inside the figure to its edge."""
    known = _known(phase, separation, shift, angle)
    refuse(phase.cos <= 0, "tangent angles need a planet that is more than half lit")
    refuse(
        known & ~phase.is_lit(path(0.0)),
        "the shift is too far from the separation to bring the satellite onto the disc",
    )
    refuse(np.minimum(separation, shift) <= phase.radius, _TOO_CLOSE)
    turn = bisect(lambda turn: phase.is_lit(path(turn)), 0.0, np.pi / 2)
    return np.where(known, turn, np.nan)


def edge_angle(
    phase: Phase, separation: Array, angle: Array, shift: Array, side: int
) -> Array:
    """Return the lesser (-1) or greater (+1) angle that puts the image on the edge."""

    def path(turn: Array) -> Array:
        return towards(angle) * (separation - shift * towards(side * turn))

    return angle + side * _swing(phase, separation, shift, angle, path)


def angle_from(
    phase: Phase, separation: Array, measured: Array, shift: Array, side: int
) -> Array:
    """Invert `edge_angle` (eq. 35, 38)."""

    def path(turn: Array) -> Array:
        return towards(measured) * (separation * towards(-side * turn) - shift)

    return measured - side * _swing(phase, separation, shift, measured, path)


def bessel_separation(phase: Phase, near: Array, far: Array, angle: Array) -> Array:
    """Return eq. 34, for a small phase."""
    cos = np.cos(angle - phase.pole - phase.dark)
    return (near + far) / 2 - (far - near) / 8 * (1 - phase.cos**2) * cos * abs(cos)


def bessel_angle(phase: Phase, separation: Array, first: Array, second: Array) -> Array:
    """Return eq. 48 to 50, for a small phase and flattening."""
    refuse(separation <= phase.radius, _TOO_CLOSE)
    mean = first + wrap(second - first) / 2
    delta = np.arcsin(phase.radius / (2 * separation))
    flat = (1 - phase.squash**2) * np.sin(delta) ** 2 * np.sin(2 * (mean - phase.pole))
    # The four cases: each term counts only if its contact is on the terminator.
    from_dark = mean - phase.pole - phase.dark
    defect = (
        np.maximum(np.sin(from_dark + delta), 0) ** 2
        - np.minimum(np.sin(from_dark - delta), 0) ** 2
    )
    return mean + flat + (1 - phase.cos**2) * np.tan(delta) / 2 * defect
