"""Proper motion: the call that applies it, and the warning when it was left out."""

import inspect
from typing import Any

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import (
    FK4,
    ICRS,
    BaseCoordinateFrame,
    FK4NoETerms,
    SkyCoord,
    frame_transform_graph,
)
from astropy.time import Time

from .._core.arrays import ARCSEC, Array
from .._core.messages import ProperMotionWarning, refuse, warn
from .._core.vectors import column, east_and_north
from .._core.wording import in_python, option
from ..conventions.dates._timescales import as_time, nominal_jd
from ..models.chain._stages import Place
from ._representations import Motion, pack, unpack

_NOTICEABLE_ARCSEC = 0.1
# A catalogue's equinox is not the date of its places, but is seldom this far from it.
_EQUINOX_YEARS = 50.0
_AU_PER_PC = 1 / ARCSEC
# ERFA brings a star nearer if its parallax is under 326 times its yearly radians.
_SAFE_ARCSEC_PER_RAD = 400.0
_KM_S_PER_AU_YR = (u.au / u.yr).to(u.km / u.s)


def _years(start: Time, end: Time) -> Array:
    return (nominal_jd(end) - nominal_jd(start)) / erfa.DJY


def warn_if_unmoved(
    motion: Motion | None, epoch: Time | None, date: Time, least_years: float = 0.0
) -> None:
    """Warn if a star would have moved noticeably between its epoch and a date."""
    if motion is None or motion.proper is None or epoch is None:
        return
    years = np.abs(_years(epoch, date))
    arcsec = erfa.pm(motion.proper) * years / ARCSEC
    noticeable = (arcsec > _NOTICEABLE_ARCSEC) & (years > least_years)
    if noticeable.any():
        warn(
            "proper motion was not applied, which leaves a star up to "
            f"{np.max(arcsec[noticeable]):.1f} arcsec from its position at the new date"
            + in_python("; call astro_historic.apply_proper_motion(coord, date) first"),
            ProperMotionWarning,
        )


def skycoord_running(method: Any) -> SkyCoord | None:
    """Find the SkyCoord that is running one of its methods.

    A SkyCoord hands a transform its bare frame. The epoch of an ICRS star is not
    part of that, so the call stack is the only place to find it.
    """
    frame = inspect.currentframe()
    while frame is not None:
        if frame.f_code is method.__code__:
            return frame.f_locals.get("self")
        frame = frame.f_back
    return None


def warn_of_transform(
    source: BaseCoordinateFrame, target: BaseCoordinateFrame, motion: Motion | None
) -> None:
    """Warn if a transform takes a moving star to a date far from its epoch."""
    # astropy moves a star in the ICRS, and then brings it back to its own frame.
    if motion is None or skycoord_running(SkyCoord.apply_space_motion) is not None:
        return
    coord = skycoord_running(SkyCoord.transform_to)
    epoch = getattr(source if coord is None else coord, "obstime", None)
    if "obstime" in target.frame_attributes:
        warn_if_unmoved(motion, epoch, target.obstime)
    elif "equinox" in target.frame_attributes and isinstance(source, ICRS):
        warn_if_unmoved(motion, epoch, target.equinox, _EQUINOX_YEARS)


def _space_motion(place: Place, motion: Motion, years: Array) -> tuple[Place, Motion]:
    """Move stars in a straight line."""
    distance = np.nan if place.distance is None else place.distance
    radial = np.nan if motion.radial is None else motion.radial
    has_distance = np.isfinite(distance)
    has_both = has_distance & np.isfinite(radial)
    ra, dec = erfa.c2s(place.direction)
    east, north = east_and_north(ra, dec)
    rates = erfa.pdp(motion.proper, east) / np.cos(dec), erfa.pdp(motion.proper, north)
    # The path on the sky depends on the radial velocity over the distance alone. So a
    # star too far off for its proper motion, which ERFA would alter, is scaled down.
    safe = np.maximum(1.0, _SAFE_ARCSEC_PER_RAD * erfa.pm(motion.proper))

    def move(is_real: Any) -> tuple[Array, ...]:
        parallax = np.where(is_real, _AU_PER_PC / distance, safe)
        receding = np.where(has_both, radial / distance, 0.0)
        km_s = receding * _AU_PER_PC / parallax * _KM_S_PER_AU_YR
        days = years * erfa.DJY
        return erfa.ufunc.pmsafe(ra, dec, *rates, parallax, km_s, 0.0, 0.0, 0.0, days)

    *moved, status = move(has_both)
    is_real = has_both & (status == 0)
    if np.any(has_both & ~is_real):
        *moved, status = move(is_real)
    refuse(
        (status != 0) & np.isfinite(moved[0]),
        "the star moves at over half the speed of light; check its radial velocity",
    )
    new_ra, new_dec, pm_ra, pm_dec, parallax, km_s = moved
    east, north = east_and_north(new_ra, new_dec)
    proper = column(pm_ra * np.cos(new_dec)) * east + column(pm_dec) * north
    farther = distance + np.where(has_both, radial * years, 0.0)
    distance = np.where(is_real, _AU_PER_PC / parallax, farther)
    radial = np.where(is_real, km_s / _KM_S_PER_AU_YR, radial)
    return (
        Place(erfa.s2c(new_ra, new_dec), None if place.distance is None else distance),
        Motion(proper, None if motion.radial is None else radial),
    )


def apply_proper_motion(coord: SkyCoord, new_obstime: Any) -> SkyCoord:
    """Move coordinates to a date. The public function takes names as well."""
    coord, new_obstime = SkyCoord(coord), as_time(new_obstime)
    if coord.obstime is None:
        raise ValueError(
            "the coordinate has no epoch; give it one as " + option("obstime")
        )
    frame = coord.frame
    has_date = "obstime" in frame.frame_attributes
    dated = frame.replicate_without_data(**{"obstime": new_obstime} if has_date else {})
    # The FK4 turns against the ICRS, and astropy leaves that out of its velocities.
    is_turning = isinstance(frame, FK4 | FK4NoETerms)
    with np.errstate(invalid="ignore"):
        data = unpack((frame if is_turning else frame.transform_to(ICRS())).data)
        if data.motion is None or data.motion.proper is None:
            raise ValueError("the coordinate has no proper motion to apply")
        years = _years(coord.obstime, new_obstime)
        place, motion = _space_motion(data.place, data.motion, years)
        masked = data.masked or new_obstime.masked
        moved = pack(data._replace(place=place, motion=motion, masked=masked))
    result = (
        dated.realize_frame(moved) if is_turning else ICRS(moved).transform_to(dated)
    )
    handed_on = {
        name: value
        for name in frame_transform_graph.frame_attributes.keys()
        - frame.frame_attributes
        if (value := new_obstime if name == "obstime" else getattr(coord, name))
        is not None
    }
    return SkyCoord(result, **handed_on)
