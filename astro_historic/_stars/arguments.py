"""The one way from an argument that stands for stars to their coordinates."""

from typing import Any

import numpy as np
from astropy.coordinates import BaseCoordinateFrame, SkyCoord

from .reference import named_stars


def as_stars(stars: Any, name: str = "star") -> SkyCoord:
    """Return a SkyCoord for coordinates, names or Hipparcos numbers, one or many."""
    if isinstance(stars, SkyCoord):
        return stars
    is_list = isinstance(stars, list | tuple) and len(stars) > 0
    if isinstance(stars[0] if is_list else stars, SkyCoord | BaseCoordinateFrame):
        return SkyCoord(stars)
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
