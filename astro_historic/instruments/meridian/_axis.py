"""The geometry of a telescope that turns about an axis from east to west.

Angles are in radians, and ``side`` is 1 above the pole and -1 below it. The *turn* of
the telescope counts from the north pole through the zenith to the south. On a true
axis it is the north polar distance, with a minus sign for a lower culmination.
"""

from typing import Any, NamedTuple, Self

import astropy.units as u
import numpy as np

from ..._core.arrays import Array, one_number, plain
from ..._core.checks import unit_of_seconds

LARGEST_ERROR_S = 1200
NEVER_CROSSES = "so near to the pole, the star never crosses the wire"


def in_seconds(value: Any, name: str) -> Array:
    """Return an error in seconds of time, though it may come as an angle."""
    return plain(value, unit_of_seconds(value), name)


def one_error(value: Any, name: str) -> float:
    """Check an error of the axis, or the clock's correction, and give its seconds."""
    most = 43200 if name == "clock_correction" else LARGEST_ERROR_S
    return one_number(in_seconds(value, name) * u.s, u.s, name, -most, most)


def factors(latitude: float, dec: Array, side: Any) -> dict[str, Array]:
    """Return how early a star comes for each unit of Mayer's and Bessel's errors."""
    sin, cos, tan = np.sin(latitude), np.cos(latitude), side * np.tan(dec)
    return {
        "collimation": side / np.cos(dec),
        "azimuth": sin - cos * tan,
        "level": cos + sin * tan,
        "m": np.ones_like(tan),
        "n": tan,
    }


def turn_of(dec: Array, side: Any) -> Array:
    """Return the turn for a declination, on a true axis."""
    return side * (np.pi / 2 - dec)


class Axis(NamedTuple):
    """Bessel's m, n and c.

    The west end of the axis has the hour angle 90° - m and the declination n. The line
    of sight points c to the east of the square to it.
    """

    m: Any
    n: Any
    c: Any

    @classmethod
    def from_mayer(cls, latitude: float, azimuth: Any, level: Any, c: Any) -> Self:
        """Start from the errors against the horizon."""
        sin, cos = np.sin(latitude), np.cos(latitude)
        south, west = np.cos(level) * np.sin(azimuth), np.cos(level) * np.cos(azimuth)
        up = np.sin(level)
        top, pole = south * sin + up * cos, up * sin - south * cos
        return cls(np.arctan2(top, west), np.arcsin(pole), c)

    def early(self, dec: Array, side: Any) -> Array:
        """Return the hour angle that a star on the wire has yet to go; NaN if never."""
        m, n, c = self
        sine = (np.sin(c) + np.sin(n) * np.sin(dec)) / (np.cos(n) * np.cos(dec))
        return m + side * np.arcsin(np.where(abs(sine) > 1, np.nan, sine))

    def sight(self, turn: Array) -> tuple[Array, Array]:
        """Return the hour angle and the declination at which the middle wire points."""
        m, n, c = self
        top, along = np.cos(c) * np.sin(turn), np.cos(c) * np.cos(turn)
        west = -np.sin(c) * np.cos(n) - along * np.sin(n)
        pole = along * np.cos(n) - np.sin(c) * np.sin(n)
        return np.arctan2(west, top) - m, np.arctan2(pole, np.hypot(top, west))

    def turn(self, hour_angle: Array, dec: Array) -> Array:
        """Invert `sight`."""
        m, n, _ = self
        top, west = (np.cos(dec) * part(hour_angle + m) for part in (np.cos, np.sin))
        return np.arctan2(top, np.sin(dec) * np.cos(n) - west * np.sin(n))
