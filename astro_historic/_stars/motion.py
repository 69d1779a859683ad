"""A user's star, checked and moved to a date."""

from typing import Any

from astropy.coordinates import ICRS, SkyCoord
from astropy.time import Time

from .._core.arrays import Array
from ..frames import _motion
from ..frames._representations import Unpacked, unpack
from .arguments import as_stars

# The distance given to a star that has none: beyond any parallax.
FAR_AU = 1e14


def apply_proper_motion(coord: Any, new_obstime: Any) -> SkyCoord:
    """Move stars from their epoch to another date.

    Unlike `~astropy.coordinates.SkyCoord.apply_space_motion`, this function needs no
    distance, and does not warn about dates before UTC began. If a star has both a
    distance and a radial velocity, its perspective acceleration is included.

    Parameters
    ----------
    coord : `~astropy.coordinates.SkyCoord`, str or list of str
        Stars that have a proper motion, with their epoch as ``obstime``, or the names
        of stars.
    new_obstime : `~astropy.time.Time` or str
        The new date or dates, which are broadcast against the stars.

    Returns
    -------
    `~astropy.coordinates.SkyCoord`
        The stars in the same frame, with the new ``obstime``.

    See Also
    --------
    body_place : Compute the position of the Sun, the Moon or a planet at a date.

    Examples
    --------
    >>> import astropy.units as u
    >>> from astropy.coordinates import SkyCoord
    >>> from astro_historic import apply_proper_motion
    >>> star = SkyCoord(
    ...     ra=316.7 * u.deg,
    ...     dec=38.7 * u.deg,
    ...     pm_ra_cosdec=4 * u.arcsec / u.yr,
    ...     pm_dec=3 * u.arcsec / u.yr,
    ...     obstime="J2000",
    ... )
    >>> then = apply_proper_motion(star, "J1840")
    >>> print(f"{then.separation(star).arcsec:.1f}")
    800.0
    """
    stars = as_stars(coord, "coord")
    result = _motion.apply_proper_motion(stars, new_obstime)
    result.info.meta = stars.info.meta
    return result


def has_motion(star: SkyCoord) -> bool:
    """Tell whether a star has a proper motion."""
    motion = unpack(star.data).motion
    return motion is not None and motion.proper is not None


def moved(star: SkyCoord, time: Time) -> Unpacked:
    """Return a star in the ICRS at some dates, by the rule of every instrument.

    A star with a proper motion goes from its epoch, its ``obstime``, to each date.
    Moving a star sets its epoch, so none is moved twice. One without a motion stays.
    """
    if has_motion(star):
        if star.obstime is None:
            raise ValueError(
                "the star has a proper motion but no epoch; give the date for which "
                "its position holds as obstime=..."
            )
        star = _motion.apply_proper_motion(star, time)
    return unpack(star.frame.transform_to(ICRS()).data)


def moved_to(star: SkyCoord, jd: Array) -> Unpacked:
    """Return a star in the ICRS at some Julian dates."""
    return moved(star, Time(jd, format="jd", scale="tt"))
