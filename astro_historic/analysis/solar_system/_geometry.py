"""A body's offsets from its star, and how they are added to it."""

from typing import Any, NamedTuple

import erfa
import numpy as np

from ..._core.arrays import Array, wrap
from ..._core.messages import refuse
from ..._core.vectors import invert
from ..._core.wording import name_column
from ..._observing.pairs.geometry import pair_at

# No eyepiece spans this much declination, nor is a star waited for so long.
_MOST_DEC_DEG, _MOST_RA_DEG = 10, 60


class Offsets(NamedTuple):
    """Δα and Δδ, or a separation and a position angle; NaN where not measured."""

    first: Array
    second: Array
    is_polar: bool = False

    def laid_off(self, star: Array) -> Array:
        """Return the direction of the body from that of the star, on the same axes."""
        if self.is_polar:
            return pair_at(star, self.first, self.second).target
        ra, dec = erfa.c2s(star)
        return erfa.s2c(ra + self.first, dec + self.second)

    def taken_off(self, body: Array) -> Array:
        """Invert `laid_off`."""
        if self.is_polar:
            return invert(self.laid_off, body)
        return self.times(-1, -1).laid_off(body)

    def differences(self, star: Array) -> Array:
        """Return Δα and Δδ, in the shape (2, rows)."""
        if not self.is_polar:
            return np.array(self[:2])
        return wrap(np.subtract(erfa.c2s(self.laid_off(star)), erfa.c2s(star)))

    def times(self, east: int, north: int) -> "Offsets":
        """Return the offsets with other signs towards the east and the north."""
        if not self.is_polar:
            return Offsets(east * self.first, north * self.second)
        angle = np.arctan2(east * np.sin(self.second), north * np.cos(self.second))
        return self._replace(second=angle)

    def where(self, rows: Any, otherwise: Any) -> "Offsets":
        """Return the offsets of some rows, and another value for the rest."""
        first, second = np.where(rows, self[:2], otherwise)
        return Offsets(first, second, self.is_polar)

    def check(self, star_dec: Array) -> None:
        """Refuse differences that no micrometer can have measured."""
        if not self.is_polar:
            refuse(
                (abs(self.second) > np.radians(_MOST_DEC_DEG))
                | (abs(self.first) * np.cos(star_dec) > np.radians(_MOST_RA_DEG)),
                "the body is too far from the star for a micrometer; check the units",
            )
            refuse(
                abs(star_dec + self.second) > np.pi / 2,
                name_column("d_dec") + " takes the body past the pole",
            )
