"""Stars on the meridian."""

import astropy.units as u
import numpy as np
from astropy.coordinates import EarthLocation, SkyCoord
from astropy.time import Time

from .._stars.motion import has_motion
from ..conventions.dates._clocks import SPEEDS
from ..conventions.dates._timescales import nominal_jd
from ..frames._classes import HistoricHADec
from ..frames._motion import apply_proper_motion


def at_date(star: SkyCoord, time: Time) -> SkyCoord:
    """Return a star's place at a date, moving it there if it has a motion."""
    if star.obstime is None or not has_motion(star):
        return star
    return apply_proper_motion(star, time)


def next_culmination(star: SkyCoord, location: EarthLocation, after: Time) -> Time:
    """Return the first upper culmination after each time, in UT1."""
    jd = nominal_jd(after)
    for first in (True, False):
        time = Time(jd, format="jd", scale="ut1")
        frame = HistoricHADec(obstime=time, location=location, reduction="modern")
        turns = -at_date(star, time).transform_to(frame).ha.to_value(u.cycle)
        jd = jd + (np.mod(turns, 1) if first else turns) / SPEEDS["sidereal"]
    return Time(jd, format="jd", scale="ut1")
