"""A user's star, checked and moved to a date."""

from astropy.coordinates import ICRS, SkyCoord
from astropy.time import Time

from .._core.arrays import Array
from ..frames._motion import apply_proper_motion
from ..frames._representations import Unpacked, unpack

# The distance given to a star that has none: beyond any parallax.
FAR_AU = 1e14


def has_motion(star: SkyCoord) -> bool:
    """Tell whether a star has a proper motion."""
    motion = unpack(star.data).motion
    return motion is not None and motion.proper is not None


def moved(star: SkyCoord, time: Time) -> Unpacked:
    """Give a star in the ICRS at some dates, by the rule of every instrument.

    A star with a proper motion goes from its epoch, its ``obstime``, to each date.
    Moving a star sets its epoch, so none is moved twice. One without a motion stays.
    """
    if has_motion(star):
        if star.obstime is None:
            raise ValueError(
                "the star has a proper motion but no epoch; give the date for which "
                "its place holds as obstime=..."
            )
        star = apply_proper_motion(star, time)
    return unpack(star.frame.transform_to(ICRS()).data)


def moved_to(star: SkyCoord, jd: Array) -> Unpacked:
    """Give a star in the ICRS at some Julian dates."""
    return moved(star, Time(jd, format="jd", scale="tt"))
