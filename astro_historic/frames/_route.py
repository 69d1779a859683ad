"""The map of places from one frame to another."""

from copy import copy
from typing import Any, Self

import erfa
import numpy as np
from astropy.coordinates import BaseCoordinateFrame
from astropy.time import Time

from .._core.blocks import Block
from .._core.vectors import rotated
from ..models.chain._stages import (
    ApparentEclipticStage,
    ApparentStage,
    MeanStage,
    ObservedStage,
    Place,
)
from ._classes import (
    HistoricAltAz,
    HistoricApparent,
    HistoricApparentEcliptic,
    HistoricEcliptic,
    HistoricHADec,
    HistoricMean,
    ObservedFrame,
)

# The hour angle grows westward, against the longitude of the hour-angle axes.
_MIRROR = np.array([1.0, -1.0, 1.0])
# The rounding of a Julian date
_SAME_DAYS = 1e-9


def attributes_of(frame: BaseCoordinateFrame) -> dict[str, Any]:
    """Return a frame's attributes, and refuse a frame that lacks one."""
    values = {name: getattr(frame, name) for name in frame.frame_attributes}
    for name, value in values.items():
        if value is None:
            raise ValueError(
                f"{type(frame).__name__} needs its attribute {name!r} to be transformed"
            )
    return values


def _stage(frame: BaseCoordinateFrame) -> MeanStage | ApparentStage | None:
    values = attributes_of(frame)
    if isinstance(frame, ObservedFrame):
        return ObservedStage(**values, horizon=isinstance(frame, HistoricAltAz))
    if isinstance(frame, HistoricApparent):
        return ApparentStage(**values)
    if isinstance(frame, HistoricApparentEcliptic):
        return ApparentEclipticStage(**values)
    if isinstance(frame, HistoricMean | HistoricEcliptic):
        return MeanStage(**values, ecliptic=isinstance(frame, HistoricEcliptic))
    return None


def _same(left: Any, right: Any) -> bool:
    if left is right:
        return True
    if isinstance(left, Time) and left.scale != right.scale:
        return False  # comparing them would convert one through UTC
    return bool(np.all(left == right))


def same_attributes(source: BaseCoordinateFrame, target: BaseCoordinateFrame) -> bool:
    """Tell whether two frames have the same attributes, with the same values."""
    left, right = attributes_of(source), attributes_of(target)
    return left.keys() == right.keys() and all(_same(left[k], right[k]) for k in left)


def _mirrored(frame: BaseCoordinateFrame, place: Place) -> Place:
    if isinstance(frame, HistoricHADec):
        return Place(place.direction * _MIRROR, place.distance)
    return place


def _share_the_earth(down: Any, up: Any) -> None:
    """Let the Earth's place cancel between two frames of one instant.

    astropy's would not, if one time is in UT1 and the other in TT.
    """
    both_dated = isinstance(down, ApparentStage) and isinstance(up, ApparentStage)
    if both_dated and np.all(abs(down.instants.tt - up.instants.tt) < _SAME_DAYS):
        down.earth = up.earth = np.zeros(3)


class Route:
    """The way from one frame to another, through the ICRS."""

    def __init__(
        self, source: BaseCoordinateFrame, target: BaseCoordinateFrame
    ) -> None:
        self._source, self._target = source, target
        self._turn = None
        self.stages: dict[str, Any] = {}
        up: Any = _stage(target)
        is_turn = isinstance(up, ObservedStage) and type(source) is not type(target)
        if is_turn and same_attributes(source, target):
            # Between the two observed frames of one moment the air is not undone, so
            # a place below the limit of the refraction survives.
            horizon = up.site.to_horizon
            is_upward = isinstance(target, HistoricAltAz)
            self._turn = horizon if is_upward else erfa.tr(horizon)
        else:
            legs = {"to_icrs": _stage(source), "from_icrs": up}
            _share_the_earth(*legs.values())
            self.stages = {step: stage for step, stage in legs.items() if stage}

    def rows(self, block: Block) -> Self:
        """Return the route for a block of its rows."""
        part = copy(self)
        part.stages = {step: stage.rows(block) for step, stage in self.stages.items()}
        part._turn = block.of(self._turn, 2)
        return part

    def trace(self, place: Place) -> tuple[Place, dict[str, np.ndarray]]:
        """Map places, and tell which ones each leg through the air has lost."""
        place, lost = _mirrored(self._source, place), {}
        if self._turn is not None:
            place = Place(rotated(self._turn, place.direction), place.distance)
        for step, stage in self.stages.items():
            before, place = place, getattr(stage, step)(place)
            if isinstance(stage, ObservedStage):
                size = 0.0 if before.distance is None else before.distance
                given = np.isfinite(before.direction[..., 0] + size)
                lost[step] = given & np.isnan(place.direction[..., 0])
        return _mirrored(self._target, place), lost

    def warn_of_limits(self, lost: dict[str, np.ndarray]) -> None:
        """Warn of what `trace` found."""
        for step, stage in self.stages.items():
            if isinstance(stage, ObservedStage):
                stage.warn_of_limit(lost[step], lost[step])

    def __call__(self, place: Place, given: np.ndarray | None = None) -> Place:
        """Map places, and warn if one that is ``given`` is lost to refraction."""
        place, lost = self.trace(place)
        if given is not None:
            self.warn_of_limits({step: rows & given for step, rows in lost.items()})
        return place
