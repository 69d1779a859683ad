"""Longitudes, however they were counted."""

from typing import TypeAlias

import astropy.units as u
import numpy as np
from astropy.coordinates import EarthLocation, Longitude
from astropy.utils.masked import Masked

from ..._core.arrays import Array, plain, wrap
from ..._core.messages import refuse
from ..._core.wording import in_python, message_of
from .._sites import as_sites

Meridian: TypeAlias = str | int | EarthLocation | u.Quantity


def east_longitude(place: Meridian, name: str = "site") -> Array:
    """Return the longitude east of Greenwich, from -π to π; NaN where masked."""
    if not hasattr(place, "unit") and np.asarray(place).dtype.kind in "USi":
        try:
            place = as_sites(place, name)
        except ValueError as error:
            others = in_python(
                ", an EarthLocation or an angle such as meridian(24.4 * u.deg, "
                "east_of='paris')",
                ", or 'LON,LAT' in degrees",
            )
            advice = ". Give one of these" + others
            raise ValueError(message_of(error) + advice) from None
    if isinstance(place, EarthLocation):
        place = place.lon
    return wrap(_radians(place, name))


def _radians(angle: u.Quantity, name: str) -> Array:
    radians = plain(angle, u.rad, name)
    refuse(abs(radians) > 2 * np.pi, f"{name} must be a longitude of at most 360°")
    return radians


def meridian(
    longitude: u.Quantity,
    *,
    east_of: Meridian | None = None,
    west_of: Meridian | None = None,
) -> Longitude:
    """Turn a longitude counted from Paris, Ferro or a site into one from Greenwich.

    Old books differ on which way is positive, so the direction must be named.

    Parameters
    ----------
    longitude : `~astropy.units.Quantity`
        The difference of longitude, in degrees or as an hour angle.
    east_of, west_of : str, `~astropy.coordinates.EarthLocation` or angle
        The meridian from which it is counted; give one of the two. It may be a `site`
        such as "greenwich" or "ferro" (exactly 20° west of Paris), or "LON,LAT".

    Returns
    -------
    `~astropy.coordinates.Longitude`
        The longitude east of Greenwich, from -180° to 180°. It can be the ``site`` of
        `historic_time`, or the longitude of an EarthLocation.

    Examples
    --------
    >>> from astropy.coordinates import Angle
    >>> from astro_historic import meridian
    >>> meridian(Angle("1h37m36s"), east_of="paris")
    <Longitude 26.73675 deg>
    >>> meridian(Angle("44d24m"), east_of="ferro")
    <Longitude 26.73675 deg>
    """
    if (east_of is None) == (west_of is None):
        raise TypeError("give either east_of or west_of, such as east_of='paris'")
    difference = _radians(longitude, "longitude")
    if west_of is None:
        total = east_longitude(east_of, "east_of") + difference
    else:
        total = east_longitude(west_of, "west_of") - difference
    degrees = np.degrees(total) * u.deg
    if np.isnan(total).any():
        degrees = Masked(degrees, mask=np.isnan(total))
    return Longitude(degrees, wrap_angle=180 * u.deg)
