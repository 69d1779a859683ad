"""The effect of refraction on hour angle and declination, after Brunn 1865."""

from typing import NamedTuple

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import EarthLocation

from ..._core.arrays import ARCSEC, Array, plain
from ...conventions._sites import as_sites
from .._registry import get
from .._site import Site
from ._base import Air, Refraction

# k' and k'' are level at the zenith, where their formulas are 0/0.
_LEAST_ZENITH_DISTANCE_RAD = 1e-3


class RefractionDerivatives(NamedTuple):
    """How the refraction in hour angle and declination changes with the place.

    These are minus Brunn's dp/dt and dp/dδ, and his dq/dt and dq/dδ.
    """

    ha_by_ha: u.Quantity
    ha_by_dec: u.Quantity
    dec_by_ha: u.Quantity
    dec_by_dec: u.Quantity


class _Triangle:
    """Pole, zenith and star, and the refraction there."""

    def __init__(
        self,
        ha: u.Quantity,
        dec: u.Quantity,
        location: EarthLocation | str,
        weather: tuple[u.Quantity, u.Quantity],
        model: str | Refraction,
    ) -> None:
        site, t = Site(as_sites(location)), plain(ha, u.rad, "ha")
        self.dec = plain(dec, u.rad, "dec")
        self.zeta = np.pi / 2 - erfa.hd2ae(t, self.dec, site.latitude)[1]
        parallactic = erfa.hd2pa(t, self.dec, site.latitude)
        self.sin, self.cos = np.sin(parallactic), np.cos(parallactic)
        self.model: Refraction = get("refraction", model)
        self.air = Air._checked(*weather, site.latitude, site.height_m)
        self.refraction = self.zeta - self.model._apparent(self.zeta, self.air)
        lost = np.isnan(self.refraction)
        self.model._warn_of_limit(np.isfinite(self.zeta), lost, self.air)

    def coefficients(self) -> tuple[Array, Array]:
        """Return k' and k'', for which dρ/dζ = k' + k'' tan²ζ."""
        zeta = np.maximum(self.zeta, _LEAST_ZENITH_DISTANCE_RAD)
        z = self.model._apparent(zeta, self.air)
        slope, tan = self.model._slope(z, self.air), np.tan(zeta)
        first = (zeta - z) / tan
        return first, (slope / (1 + slope) - first) / tan**2


def brunn_shift(
    ha: u.Quantity,
    dec: u.Quantity,
    location: EarthLocation | str,
    pressure: u.Quantity,
    temperature: u.Quantity,
    *,
    order: int = 2,
    model: str | Refraction = "bessel",
) -> tuple[u.Quantity, u.Quantity]:
    """Compute the refraction in hour angle and declination by Brunn's series.

    `~astro_historic.HistoricHADec` applies the same correction rigorously.

    Parameters
    ----------
    ha, dec : `~astropy.units.Quantity` ['angle']
        The true hour angle and declination, which are free of refraction.
    location : `~astropy.coordinates.EarthLocation` or str
        The observer's site, or the name of an observatory.
    pressure, temperature : `~astropy.units.Quantity`
        The weather at the observer.
    order : {1, 2}, optional
        The highest power of the refraction that is kept.
    model : str or `Refraction`, optional
        The theory that gives the refraction in zenith distance.

    Returns
    -------
    d_ha, d_dec : `~astropy.units.Quantity`
        The amounts to add to the true hour angle and declination. They are Brunn's -p
        and q.

    See Also
    --------
    brunn_derivatives : Compute how these amounts change across the sky.

    References
    ----------
    J. Brunn 1865, *De computando refractionis effectu in minorum angulorum
    determinationibus micrometricis*, equations 11 and 11*.

    Examples
    --------
    >>> import astropy.units as u
    >>> from astro_historic import models, site
    >>> night = site("berlin"), 1002 * u.hPa, 9.3 * u.deg_C
    >>> shift = models.brunn_shift(45 * u.deg, 10 * u.deg, *night)
    >>> print(*(f"{part:.1f}" for part in shift))
    -44.8 arcsec 72.4 arcsec
    """
    if order not in (1, 2):
        raise ValueError(f"order must be 1 or 2, not {order!r}")
    at = _Triangle(ha, dec, location, (pressure, temperature), model)
    across, along = at.refraction * at.sin, at.refraction * at.cos
    tan = np.tan(at.dec) * (order - 1)
    p = across * (1 + along * tan) / np.cos(at.dec)
    q = along - across**2 * tan / 2
    return -p / ARCSEC * u.arcsec, q / ARCSEC * u.arcsec


def brunn_derivatives(
    ha: u.Quantity,
    dec: u.Quantity,
    location: EarthLocation | str,
    pressure: u.Quantity,
    temperature: u.Quantity,
    *,
    simplified: bool = False,
    model: str | Refraction = "bessel",
) -> RefractionDerivatives:
    """Compute the four partial derivatives of the first-order `brunn_shift`.

    Parameters
    ----------
    ha, dec, location, pressure, temperature, model
        These are as for `brunn_shift`.
    simplified : bool, optional
        If true, k'' replaces k' throughout, as in Brunn's equation 12. For a pair 30'
        apart at an altitude of 10° this causes an error of 0.13", which is more than
        the 0.05" that Brunn allows.

    Returns
    -------
    ha_by_ha, ha_by_dec, dec_by_ha, dec_by_dec : `~astropy.units.Quantity`
        A named tuple of dimensionless numbers. For example, ``ha_by_dec`` is the
        derivative of the shift in hour angle with respect to the declination.

    Examples
    --------
    >>> import astropy.units as u
    >>> from astro_historic import models, site
    >>> night = site("berlin"), 1002 * u.hPa, 9.3 * u.deg_C
    >>> slopes = models.brunn_derivatives(45 * u.deg, 10 * u.deg, *night)
    >>> print(f"{slopes.dec_by_dec:.5f}")
    -0.00072
    """
    at = _Triangle(ha, dec, location, (pressure, temperature), model)
    first, second = at.coefficients()
    if simplified:
        first = second
    across, along = np.tan(at.zeta) * at.sin, np.tan(at.zeta) * at.cos
    tan, cos = np.tan(at.dec), np.cos(at.dec)
    return RefractionDerivatives(
        ha_by_ha=-(second * across**2 + first * (1 - along * tan)) * u.one,
        ha_by_dec=(second * along - first * tan) * across / cos * u.one,
        dec_by_ha=(second * along + first * tan) * across * cos * u.one,
        dec_by_dec=-(second * along**2 + first) * u.one,
    )
