"""What every theory of aberration does."""

from abc import ABC, abstractmethod
from typing import Any

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import EarthLocation

from ..._core.arrays import ARCSEC, Array, plain, wrap
from ..._core.messages import look_up, refuse
from ..._core.public import public
from ..._core.vectors import column, displaced, east_and_north, undisplaced, vector
from ...conventions._sites import as_sites
from ...conventions.dates._timescales import Instants, as_time
from .._base import Model, tt_of
from .._site import Site, horizon_matrix

_EARTH_ROTATION_RAD_PER_S = 2 * np.pi * 1.00273781191135448 / erfa.DAYSEC
_SYSTEMS = dict.fromkeys(("equatorial", "ecliptic", "horizontal"))
_MOTIONS = {"annual": (1, 0), "diurnal": (0, 1), "both": (1, 1)}


def needs_site(system: str, motion: str) -> bool:
    """Check the two options, and tell whether they call for an observer."""
    look_up("system", system, _SYSTEMS)
    look_up("motion", motion, _MOTIONS)
    return system == "horizontal" or motion != "annual"


def velocity_in(
    system: str,
    motion: str,
    annual: Array,
    obliquity: Array,
    observer: tuple[Array, Array, Array] | None,
) -> Array:
    """Return a velocity on the axes of a system.

    ``annual`` is on equatorial axes; ``observer`` is the local sidereal time, the
    latitude and the eastward speed.
    """
    of_year, of_day = _MOTIONS[motion]
    velocity = of_year * annual
    if observer is not None:
        sidereal, latitude, speed = observer
        east = vector(-np.sin(sidereal), np.cos(sidereal), 0.0)
        velocity = velocity + of_day * column(speed) * east
        if system == "horizontal":
            turn = horizon_matrix(latitude) @ erfa.rz(sidereal, np.eye(3))
            return erfa.rxp(turn, velocity)
    if system == "ecliptic":
        return erfa.rxp(erfa.rx(obliquity, np.eye(3)), velocity)
    return velocity


def shift_of(
    lon: u.Quantity, lat: u.Quantity, velocity: Array, move: Any
) -> tuple[u.Quantity, u.Quantity]:
    """Return the change of two coordinates; to first order if ``move`` is None."""
    a, b = plain(lon, u.rad, "lon"), plain(lat, u.rad, "lat")
    refuse(np.abs(b) > np.pi / 2, "lat must lie between -90° and 90°")
    with np.errstate(invalid="ignore"):
        if move is None:
            east, north = east_and_north(a, b)
            changes = erfa.pdp(velocity, east) / np.cos(b), erfa.pdp(velocity, north)
        else:
            new_a, new_b = erfa.c2s(move(erfa.s2c(a, b), velocity))
            changes = wrap(new_a - a), new_b - b
    return changes[0] / ARCSEC * u.arcsec, changes[1] / ARCSEC * u.arcsec


@public("models")
class Aberration(Model, ABC):
    """A theory of aberration. A subclass must define `velocity`.

    Attributes
    ----------
    e_terms : bool
        Whether the theory treats the Earth's orbit as a circle. The elliptic part of
        the aberration, the E-terms, then remains in its mean places.
    deflects_light : bool
        Whether the deflection of light by the Sun is applied with this theory.

    Examples
    --------
    >>> import astropy.units as u
    >>> from astro_historic import models
    >>> bessel = models.get("aberration", "bessel")
    >>> ra, dec = bessel(54.5 * u.deg, 23.6 * u.deg, "B1840")
    >>> print(f"{ra:.2f}, {dec:.2f}")
    15.68 arcsec, 4.41 arcsec
    """

    e_terms: bool = False
    deflects_light: bool = False

    @abstractmethod
    def velocity(self, jd: Array) -> Array:
        """Compute the Earth's velocity according to this theory.

        Parameters
        ----------
        jd : ndarray
            Julian dates in TT.

        Returns
        -------
        ndarray
            The velocity on ICRS axes, in units of the speed of light, with the shape of
            ``jd`` followed by (3,).
        """

    def diurnal_speed(self, latitude: Array, axis_distance_m: Array) -> Array:
        """Compute an observer's eastward speed due to the Earth's rotation.

        Parameters
        ----------
        latitude : ndarray
            The observer's latitude, in radians.
        axis_distance_m : ndarray
            The observer's distance from the Earth's axis, in metres.

        Returns
        -------
        ndarray
            The speed, in units of the speed of light.
        """
        return _EARTH_ROTATION_RAD_PER_S * axis_distance_m / erfa.CMPS

    def apply(self, direction: Array, velocity: Array) -> Array:
        """Apply the aberration to unit vectors.

        Parameters
        ----------
        direction : ndarray
            Unit vectors that are free of aberration, with shape (..., 3).
        velocity : ndarray
            The observer's velocity on the same axes, in units of the speed of light.

        Returns
        -------
        ndarray
            The unit vectors as the observer sees them.
        """
        return displaced(direction, velocity)

    def remove(self, direction: Array, velocity: Array) -> Array:
        """Remove the aberration from unit vectors, which inverts `apply`.

        Parameters
        ----------
        direction : ndarray
            Unit vectors as the observer sees them, with shape (..., 3).
        velocity : ndarray
            The observer's velocity on the same axes, in units of the speed of light.

        Returns
        -------
        ndarray
            The unit vectors, free of aberration.
        """
        return undisplaced(direction, velocity)

    def __call__(
        self,
        lon: u.Quantity,
        lat: u.Quantity,
        time: Any,
        *,
        system: str = "equatorial",
        motion: str = "annual",
        location: EarthLocation | str | None = None,
        inverse: bool = False,
    ) -> tuple[u.Quantity, u.Quantity]:
        """Compute the aberration of a position, without the deflection of light.

        Parameters
        ----------
        lon, lat : `~astropy.units.Quantity` ['angle']
            The position, referred to the equator, the ecliptic or the horizon of date.
            An azimuth is measured from north through east.
        time : `~astropy.time.Time`
            The time of observation.
        system : {"equatorial", "ecliptic", "horizontal"}, optional
            The coordinate system of ``lon`` and ``lat``.
        motion : {"annual", "diurnal", "both"}, optional
            The motion of the Earth that is allowed for.
        location : `~astropy.coordinates.EarthLocation` or str, optional
            The site or its name. It is needed for horizontal coordinates and for the
            diurnal aberration.
        inverse : bool, optional
            If true, the position includes the aberration, and the result removes it.

        Returns
        -------
        d_lon, d_lat : `~astropy.units.Quantity`
            The amounts to add to the position. ``d_lon`` is not multiplied by the
            cosine of ``lat``.
        """
        jd, observer = tt_of(time), None
        if needs_site(system, motion):
            if location is None:
                raise ValueError("the horizon and the diurnal motion need a location")
            site = Site(as_sites(location))
            sidereal = (
                erfa.gst06a(*Instants(as_time(time)).ut1, jd, 0.0) + site.longitude
            )
            speed = self.diurnal_speed(site.latitude, site.axis_distance_m)
            observer = sidereal, site.latitude, speed
        annual = erfa.rxp(erfa.pnm06a(jd, 0.0), self.velocity(jd))
        velocity = velocity_in(system, motion, annual, erfa.obl06(jd, 0.0), observer)
        return shift_of(lon, lat, velocity, self.remove if inverse else self.apply)
