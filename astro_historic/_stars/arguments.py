"""The one way from an argument that stands for stars to their coordinates."""

from typing import Any

import numpy as np
from astropy.coordinates import BaseCoordinateFrame, SkyCoord

from .reference import named_stars


def _joined(stars: list[SkyCoord], name: str) -> SkyCoord:
    """Join coordinates. ``SkyCoord(stars)`` would drop their proper motions."""
    if not any(star.data.differentials for star in stars):
        return SkyCoord(stars)
    try:
        joined: SkyCoord = np.concatenate([star.reshape(-1) for star in stars])
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"{name} mixes stars that differ in their frame, their epoch or in having "
            "a proper motion or a distance; give them as one SkyCoord, or all by name"
        ) from error
    joined.info.meta = stars[0].info.meta
    return joined


def as_stars(stars: Any, name: str = "star") -> SkyCoord:
    """Return a SkyCoord for coordinates, names or Hipparcos numbers, one or many."""
    if isinstance(stars, SkyCoord):
        return stars
    if isinstance(stars, BaseCoordinateFrame):
        return SkyCoord(stars)
    if isinstance(stars, list | tuple) and any(
        hasattr(s, "transform_to") for s in stars
    ):
        return _joined([as_stars(star, name) for star in stars], name)
    if getattr(stars, "unit", None) or np.asarray(stars).dtype.kind not in "USi":
        raise TypeError(
            f"{name} must be a SkyCoord or a star's name, not {type(stars).__name__}"
        )
    return named_stars(np.ravel(stars), np.shape(stars))


def one_star(star: Any, name: str = "star") -> SkyCoord:
    """Do as `as_stars` does, and refuse anything but one star."""
    star = as_stars(star, name)
    if star.size != 1:
        raise ValueError(f"{name} must be one star, but has the shape {star.shape}")
    return star if star.isscalar else star.ravel()[0]
