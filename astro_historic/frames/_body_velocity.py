"""The observer's share in the velocity of a body of the solar system.

A star keeps its own velocity in every frame. A planet's would then have the wrong sign
at opposition, so in a dated frame it is the rate at which its coordinates change.
"""

from typing import NamedTuple

import erfa
import numpy as np
from astropy.coordinates import BaseCoordinateFrame

from .._core.arrays import Array
from .._core.blocks import Block
from .._core.messages import refuse
from .._core.vectors import column, dot, scaled, split
from ..conventions.dates._timescales import later
from ..models.chain._stages import Place
from ._classes import DATED_FRAMES
from ._representations import Motion
from ._route import Route, same_attributes

# What is nearer than this is not a star.
SOLAR_SYSTEM_AU = 1e4
# Short beside the Earth's turn, and long beside the rounding of a date
_STEP_S = 1.0


class Drift(NamedTuple):
    """A route as it is a moment before and a moment after its dates."""

    before: Route
    after: Route

    def added_to(self, motion: Motion, place: Place, block: Block) -> Motion:
        """Add to the carried motion that of a body at rest at ``place``."""
        ends = (route.rows(block)(place) for route in self)
        before, after = (scaled(end.direction, end.distance) for end in ends)
        distance, direction = split((before + after) / 2)
        is_near = np.asarray(place.distance) < SOLAR_SYSTEM_AU
        step_years = 2 * _STEP_S / erfa.DAYSEC / erfa.DJY
        velocity = np.where(column(is_near), (after - before) / step_years, 0.0)
        proper, radial = motion
        if proper is not None:
            proper = proper + np.nan_to_num(scaled(velocity, 1 / distance))
        if radial is not None:
            radial = radial + np.nan_to_num(dot(velocity, direction))
        return Motion(proper, radial)


def _later(frame: BaseCoordinateFrame, seconds: float) -> BaseCoordinateFrame:
    if not isinstance(frame, DATED_FRAMES):
        return frame
    return frame.replicate_without_data(obstime=later(frame.obstime.unmasked, seconds))


def drift_of(
    source: BaseCoordinateFrame,
    target: BaseCoordinateFrame,
    coordinates: dict[str, Array],
) -> Drift | None:
    """Return the drift of a transform, if it has a moving body and a dated frame."""
    is_moving = "north" in coordinates or "radial" in coordinates
    is_dated = isinstance(source, DATED_FRAMES) or isinstance(target, DATED_FRAMES)
    if not (is_moving and is_dated and "distance" in coordinates):
        return None
    if not (is_near := coordinates["distance"] < SOLAR_SYSTEM_AU).any():
        return None
    if not same_attributes(source, target):
        across, along = (
            np.isnan(coordinates.get(n, np.nan)) for n in ("north", "radial")
        )
        refuse(
            is_near & (across != along),
            "a body of the solar system needs both a proper motion and a radial "
            "velocity to be seen from elsewhere; give both, or neither",
        )
    steps = -_STEP_S, _STEP_S
    return Drift(*(Route(_later(source, s), _later(target, s)) for s in steps))
