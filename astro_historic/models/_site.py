"""An observer's position as plain arrays."""

from copy import copy

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import EarthLocation

from .._core.arrays import Array, compact, mask_of, plain
from .._core.blocks import Block
from .._core.messages import refuse
from .._core.vectors import vector


def horizon_matrix(latitude: Array) -> Array:
    """Return the matrix from the hour-angle axes to north, east and the zenith."""
    sin, cos = np.sin(latitude), np.cos(latitude)
    rows = vector(-sin, 0.0, cos), np.array([0.0, 1.0, 0.0]), vector(cos, 0.0, sin)
    return np.stack(np.broadcast_arrays(*rows), axis=-2)


class Site:
    """A location. Its vectors are on the hour-angle axes."""

    def __init__(self, location: EarthLocation) -> None:
        parts = location.geocentric
        xyz = vector(*(compact(plain(part, u.m, "location")) for part in parts))
        # ERFA would take such a site for the North Pole.
        lacking, mask = ~np.isfinite(xyz).all(axis=-1), mask_of(*parts)
        refuse(
            lacking if mask is None else lacking & ~mask, "the location is not finite"
        )
        self.longitude, self.latitude, self.height_m = erfa.gc2gd(erfa.WGS84, xyz)
        self.axis_distance_m = np.hypot(xyz[..., 0], xyz[..., 1])
        self.position_au = vector(self.axis_distance_m, 0.0, xyz[..., 2]) / erfa.DAU
        self.to_horizon = horizon_matrix(self.latitude)
        self.zenith = self.to_horizon[..., 2, :]

    def rows(self, block: Block) -> "Site":
        """Return the site for a block of its rows."""
        if np.ndim(self.latitude) == 0:
            return self
        part = copy(self)
        for name, values in vars(self).items():
            setattr(part, name, block.of(values, values.ndim - self.latitude.ndim))
        return part
