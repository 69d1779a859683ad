"""Between the circles of an equatorial and its line of sight (Bessel 1841, I §2-4).

Vectors are on the hour-angle axes: to the meridian, to the east, and to the pole.
"""

from typing import Any, NamedTuple

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import EarthLocation, SkyCoord
from astropy.utils.masked import Masked

from ..._core.arrays import Array, plain
from ..._core.messages import refuse
from ..._core.vectors import column, invert, normalized, vector
from ..._observing.pairs.corrections import BELOW_HORIZON
from ..._stars.arguments import as_stars
from ..._stars.motion import has_motion
from ..._tables.input_table import InputTable
from ...frames._classes import HistoricHADec
from ...frames._motion import apply_proper_motion
from ...models._reduction import Reduction, school_of
from ...models._site import Site
from ..parts._dated import dated_error

POLE = ("pole_x", "pole_y")
CIRCLES = ("hour_circle", "declination_circle")
CIRCLE_FORM = (
    "the circles must read the hour angle t and the declination d while the axis "
    "precedes, and t + 180° and 180° - d while it follows"
)
# Within this of 90°, the errors of the mounting may hide the side of the axis.
_UNDECIDED_RAD = np.radians(1)


def direction(ha: Any, dec: Any) -> Array:
    """Return the unit vector of an hour angle and a declination."""
    return erfa.s2c(-ha, dec)


def observed_frame(
    table: InputTable, location: EarthLocation, reduction: Reduction | str
) -> HistoricHADec:
    """Return the frame of each row's time and weather."""
    table.require(["time", "pressure", "temperature"], "the observed position")
    weather = table.weather("the observed position")
    return HistoricHADec(
        obstime=table.time,
        location=location,
        # A catalogue's system corrects printed positions, and never a reading.
        reduction=school_of(Reduction.get(reduction)),
        **weather,
    )


def seen_at(sight: Array, frame: HistoricHADec) -> SkyCoord:
    """Return directions as a SkyCoord, masked where they are NaN."""
    with np.errstate(invalid="ignore"):
        lon, dec = erfa.c2s(sight)
    angles = [-lon * u.rad, dec * u.rad]
    if np.isnan(dec).any():
        angles = [Masked(angle, np.isnan(dec)) for angle in angles]
    return SkyCoord(*angles, frame=frame)


class Equatorial(NamedTuple):
    """What fixes the line of sight, in radians. The names are those of `Mounting`."""

    zenith: Array
    hour_index: Any
    declination_index: Any
    pole_x: Any
    pole_y: Any
    axis_error: Any
    collimation: Any
    flexure: Any
    axis_flexure: Any

    @classmethod
    def of(cls, mounting: Any, table: InputTable) -> "Equatorial":
        """Return the state of a `Mounting` for each row."""
        errors = {name: getattr(mounting, name) for name in ERRORS}
        for name, angle in errors.items():
            if name in POLE:
                errors[name] = dated_error(angle, table, name)
            else:
                errors[name] = plain(angle, u.rad, name)
        return cls(Site(mounting.location).zenith, **errors)

    @property
    def _tilt(self) -> Array:
        """The least rotation from the sky's axes to those of the instrument."""
        offset, about = erfa.pn(vector(self.pole_y, self.pole_x, 0.0))
        return erfa.rv2m(about * column(np.arctan(offset)))

    def _unbent(self, sight: Array) -> Array:
        sight = normalized(sight)
        upward = self.zenith - column(erfa.pdp(self.zenith, sight)) * sight
        return normalized(sight - column(self.flexure) * upward)

    def _sagged(self, hour: Array) -> Array:
        """Return the hour angle 90° behind the bent declination axis (eq. 1)."""
        zenith = erfa.rxp(self._tilt, self.zenith)
        return hour - self.axis_flexure * erfa.pdp(zenith, direction(hour, 0.0))

    def _triad(self, hour: Array) -> tuple[Array, Array, Array]:
        """Get the declination axis, and the directions of 0° and 90° on its circle."""
        axis = direction(hour + np.pi / 2, self.axis_error)
        zero = direction(hour, 0.0)
        return axis, zero, erfa.pxp(axis, zero)

    def sight(self, hour: Array, declination: Array) -> Array:
        """Return the line of sight for the readings of the circles."""
        axis, zero, north = self._triad(self._sagged(hour + self.hour_index))
        turn, skew = declination + self.declination_index, column(self.collimation)
        square = column(np.cos(turn)) * zero + column(np.sin(turn)) * north
        tube = np.cos(skew) * square + np.sin(skew) * axis
        return normalized(invert(self._unbent, erfa.trxp(self._tilt, tube)))

    def circles(self, sight: Array, side: Array) -> tuple[Array, Array]:
        """Invert `sight`. The result is NaN where the tube cannot point."""
        tube = erfa.rxp(self._tilt, self._unbent(sight))
        lon, dec = erfa.c2s(tube)
        lean = np.sin(self.collimation) - np.sin(self.axis_error) * np.sin(dec)
        with np.errstate(invalid="ignore"):
            lead = np.arccos(lean / (np.cos(self.axis_error) * np.cos(dec)))
            hour = side * lead - lon - np.pi / 2
            _, zero, north = self._triad(hour)
            turn = np.arctan2(side * erfa.pdp(tube, north), side * erfa.pdp(tube, zero))
            return (
                invert(self._sagged, hour) - self.hour_index,
                turn + np.where(side < 0, np.pi, 0.0) - self.declination_index,
            )

    def readings(self, table: InputTable) -> tuple[Array, Array]:
        """Fetch the readings of both circles, and check them against ``axis``."""
        table.require(CIRCLES, "the line of sight")
        hour, declination = (table.numbers(name, u.rad) for name in CIRCLES)
        if "axis" in table:
            side = np.cos(declination + self.declination_index)
            refuse(
                side * table.side < -_UNDECIDED_RAD,
                "declination_circle contradicts axis; it must read the declination "
                "where the axis precedes, and 180° less that where it follows",
            )
        return hour, declination

    def read(self, table: InputTable) -> Array:
        """Return the line of sight for each row."""
        with np.errstate(invalid="ignore"):
            return self.sight(*self.readings(table))

    def sight_of(self, star: Any, frame: HistoricHADec) -> Array:
        """Return the observed direction of a star that is up."""
        star = as_stars(star, "the star")
        if star.shape not in ((), (1,), frame.obstime.shape):
            raise ValueError(
                f"give one star or one for each of the {frame.obstime.size} rows, "
                f"not the shape {star.shape}"
            )
        if has_motion(star) and star.obstime is not None:
            star = apply_proper_motion(star, frame.obstime)
        seen = star.transform_to(frame, merge_attributes=False)
        with np.errstate(invalid="ignore"):
            sight = direction(
                plain(seen.ha, u.rad, "ha"), plain(seen.dec, u.rad, "dec")
            )
        refuse(np.isnan(sight[..., 0]), "the star has no observed position")
        refuse(erfa.pdp(sight, self.zenith) < 0, "the star" + BELOW_HORIZON)
        return sight


ERRORS = Equatorial._fields[1:]
