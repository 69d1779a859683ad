"""A position angle carried to another equinox."""

from typing import Any

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import ICRS, Angle, SkyCoord
from astropy.time import Time

from ..._core.arrays import Array, in_degrees, masked_where_nan, plain
from ..._core.vectors import column
from ..._observing.pairs.geometry import Pair, pair_at
from ..._stars.arguments import as_stars
from ..._stars.motion import moved
from ...conventions.dates._epochs import as_dates
from ...frames._classes import HistoricMean
from ...frames._representations import Unpacked, pack, unpack
from ...models._reduction import Reduction
from ...models.chain._stages import Place

# A direction on the sky goes through the frames as a pair this far apart.
_ARM_RAD = 1e-5


def _carry(direction: Array, source: Any, target: Any) -> Array:
    data = pack(Unpacked(Place(direction), None, None, False))
    return unpack(source.realize_frame(data).transform_to(target).data).place.direction


def precess_position_angle(
    position_angle: u.Quantity,
    reference: SkyCoord | str,
    obstime: Time | str,
    *,
    equinox: Time | str = "J2000",
    old_equinox: Time | str | None = None,
    reduction: Reduction | str = "modern",
) -> Angle:
    """Refer a position angle to the equinox of another year.

    The direction of north at a star changes because of precession, and because the star
    moves. To first order, the angle grows by n sin α sec δ + μ_α sin δ in a year, but
    the rigorous rotation is used here. Orbital motion is not removed.

    Parameters
    ----------
    position_angle : `~astropy.units.Quantity` ['angle']
        The measured angle, from north through east.
    reference : `~astropy.coordinates.SkyCoord` or str
        The star at which the angle is measured, or its name. If it has a proper motion,
        it needs its epoch as ``obstime``. Otherwise only the precession is applied.
    obstime : `~astropy.time.Time`, str or array-like
        The date of the measure. A number is read as a Besselian year.
    equinox : `~astropy.time.Time` or str, optional
        The new mean equinox, and the date to which the star is moved.
    old_equinox : `~astropy.time.Time` or str, optional
        The mean equinox of ``position_angle``, if it is not that of ``obstime``.
    reduction : `~astro_historic.Reduction` or str, optional
        The reduction whose precession is used.

    Returns
    -------
    `~astropy.coordinates.Angle`
        The angle, between 0° and 360°. The inputs are broadcast together, and the
        result is masked wherever one of them is.

    Examples
    --------
    >>> import astropy.units as u
    >>> from astro_historic import datasets
    >>> from astro_historic.analysis import precess_position_angle
    >>> star = datasets.bright_star("61 Cygni")
    >>> print(f"{precess_position_angle(90.35 * u.deg, star, 'B1830.84'):.2f}")
    89.67 deg
    """
    angle = plain(position_angle, u.rad, "position_angle")
    reference = as_stars(reference, "reference")
    obstime, equinox = as_dates(obstime, "obstime"), as_dates(equinox, "equinox")
    if old_equinox is None:
        old_equinox = obstime
    old_equinox = as_dates(old_equinox, "old_equinox")
    old, new = (
        HistoricMean(equinox=e, reduction=reduction) for e in (old_equinox, equinox)
    )
    with np.errstate(invalid="ignore"):
        start, end = (moved(reference, t).place.direction for t in (obstime, equinox))
        measured = pair_at(_carry(start, ICRS(), old), np.array(_ARM_RAD), angle)
        arm = _carry(measured.target, old, ICRS()) - start
        # The arm keeps its angle to the great circle along which the star moves.
        arm = arm - column(erfa.pdp(arm, end) / (1 + erfa.pdp(start, end))) * (
            start + end
        )
        carried = Pair(_carry(end, ICRS(), new), _carry(end + arm, ICRS(), new))
        found = np.where(np.isnan(arm).any(axis=-1), np.nan, carried.position_angle)
    inputs: Any = angle, reference, obstime, equinox, old_equinox
    shape = np.broadcast_shapes(*(part.shape for part in inputs))
    return masked_where_nan(in_degrees(np.broadcast_to(found, shape)))
