"""Separation and angle against differences of right ascension and declination."""

from typing import NamedTuple

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import Angle, SkyCoord

from ..._core.arrays import (
    Array,
    in_arcsec,
    in_degrees,
    masked_like,
    plain,
    wrap,
)
from ..._core.messages import refuse
from ..._stars.arguments import as_stars
from ...frames._representations import unpack
from .geometry import Pair, pair_at, pair_with


class PolarOffset(NamedTuple):
    """A target's position from a reference, as a distance and a direction."""

    separation: Angle
    position_angle: Angle
    mean_position_angle: Angle


def _direction(reference: SkyCoord | str) -> Array:
    return unpack(as_stars(reference, "the reference").data).place.direction


def to_differences(
    reference: SkyCoord | str,
    separation: u.Quantity,
    *,
    position_angle: u.Quantity | None = None,
    mean_position_angle: u.Quantity | None = None,
) -> tuple[Angle, Angle]:
    """Turn a separation and an angle into differences of the coordinates.

    This is Bessel 1841, I §16, without approximation.

    Parameters
    ----------
    reference : `~astropy.coordinates.SkyCoord` or str
        The known star, in the frame that the angle refers to. A name stands for the
        star's modern position in the ICRS.
    separation : `~astropy.units.Quantity` ['angle']
        The distance of the target.
    position_angle, mean_position_angle : `~astropy.units.Quantity` ['angle']
        Give either the angle at the reference, or the mean of the angles
        at both stars, which is what Bessel prints. That is refused for a pair that
        reaches past the pole, where it is ambiguous.

    Returns
    -------
    d_ra, d_dec : `~astropy.coordinates.Angle`
        The target minus the reference. ``d_ra`` is not multiplied by cos δ.

    See Also
    --------
    from_differences : The inverse.

    Examples
    --------
    >>> import astropy.units as u
    >>> from astropy.coordinates import SkyCoord
    >>> from astro_historic import to_differences
    >>> eta = SkyCoord("54d29m45.46s", "23d36m16.43s", frame="historicmean")
    >>> angle = 285 * u.deg + 58.62 * u.arcmin
    >>> both = to_differences(eta, 2298.475 * u.arcsec, mean_position_angle=angle)
    >>> [str(d.to_string(u.deg, precision=2)) for d in both]
    ['-0d40m13.08s', '0d10m32.67s']
    """
    if (position_angle is None) == (mean_position_angle is None):
        raise TypeError("give either position_angle or mean_position_angle")
    start = _direction(reference)
    arc = plain(separation, u.rad, "separation")
    refuse(arc < 0, "a separation cannot be negative")
    with np.errstate(invalid="ignore"):
        if position_angle is not None:
            pair = pair_at(start, arc, plain(position_angle, u.rad, "position_angle"))
        else:
            angle = plain(mean_position_angle, u.rad, "mean_position_angle")
            refuse(
                arc >= np.arccos(np.abs(start[..., 2])),
                "the pair reaches past the pole, where a mean position angle is "
                "ambiguous; give position_angle",
            )
            pair = pair_with(start, arc, angle)
        (ra, dec), (new_ra, new_dec) = erfa.c2s(start), erfa.c2s(pair.target)
    given = reference, separation, position_angle, mean_position_angle
    return (
        masked_like(in_arcsec(wrap(new_ra - ra)), *given),
        masked_like(in_arcsec(new_dec - dec), *given),
    )


def from_differences(
    reference: SkyCoord | str, d_ra: u.Quantity, d_dec: u.Quantity
) -> PolarOffset:
    """Turn differences of the coordinates into a separation and both angles.

    Parameters
    ----------
    reference : `~astropy.coordinates.SkyCoord` or str
        The known star, in the frame of the differences. A name stands for the star's
        modern position in the ICRS.
    d_ra, d_dec : `~astropy.units.Quantity` ['angle']
        The target minus the reference. ``d_ra`` is not multiplied by cos δ.

    Returns
    -------
    separation, position_angle, mean_position_angle : `~astropy.coordinates.Angle`
        A named tuple of the distance, the angle at the reference, and the mean of the
        angles at both stars.

    See Also
    --------
    to_differences : The inverse.

    Examples
    --------
    >>> import astropy.units as u
    >>> from astropy.coordinates import SkyCoord
    >>> from astro_historic import from_differences
    >>> eta = SkyCoord("54d29m45.46s", "23d36m16.43s", frame="historicmean")
    >>> offset = from_differences(eta, -2413.08 * u.arcsec, 632.67 * u.arcsec)
    >>> print(f"{offset.separation:.1f}, {offset.mean_position_angle:.3f}")
    2298.5 arcsec, 285.977 deg
    """
    start = _direction(reference)
    with np.errstate(invalid="ignore"):
        ra, dec = erfa.c2s(start)
        new_dec = dec + plain(d_dec, u.rad, "d_dec")
        refuse(np.abs(new_dec) > np.pi / 2, "d_dec carries the target past the pole")
        pair = Pair(start, erfa.s2c(ra + plain(d_ra, u.rad, "d_ra"), new_dec))
        angles = in_degrees(pair.position_angle), in_degrees(pair.mean_angle)
        parts = in_arcsec(pair.separation), *angles
    return PolarOffset(*(masked_like(part, reference, d_ra, d_dec) for part in parts))
