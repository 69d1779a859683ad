"""Tittel's aberration from an almanac's solar elements, and his general table."""

import astropy.units as u
import erfa
import numpy as np
from astropy.table import QTable

from ..._core.arrays import ARCSEC, plain, wrap
from ..._core.messages import look_up
from ..._core.vectors import displaced, undisplaced
from ..._version import __version__
from ._base import needs_site, shift_of, velocity_in
from ._theories import TITTEL_ANNUAL_ARCSEC, TITTEL_DIURNAL_ARCSEC, tittel_velocity

_OBLIQUITY = (23 + 28 / 60) * u.deg  # gives the logarithms of his table
_APPROXIMATE = {"rigorous": False, "tittel": True}


def tittel_aberration(
    lon: u.Quantity,
    lat: u.Quantity,
    sun: u.Quantity,
    *,
    radius: u.Quantity = 1 * u.au,
    eccentricity: float = 0.0,
    perigee: u.Quantity = 0 * u.deg,
    obliquity: u.Quantity = _OBLIQUITY,
    system: str = "equatorial",
    motion: str = "annual",
    sidereal_time: u.Quantity | None = None,
    latitude: u.Quantity | None = None,
    inverse: bool = False,
    approximate: bool = False,
    formulas: str = "rigorous",
) -> tuple[u.Quantity, u.Quantity]:
    """Compute the aberration as Tittel did, from the solar elements of an almanac.

    To compute it for a date instead, call the model ``get("aberration", "tittel")``.

    Parameters
    ----------
    lon, lat, system, motion, inverse
        These are as for a call of an `Aberration`.
    sun : `~astropy.units.Quantity` ['angle']
        The Sun's longitude, free of aberration (⊙).
    radius, eccentricity, perigee : optional
        The Sun's distance (Δ), the eccentricity of its orbit (e) and the longitude of
        its perigee (w). The defaults describe a circular orbit.
    obliquity : `~astropy.units.Quantity` ['angle'], optional
        The obliquity of the ecliptic. The default is 23°28'.
    sidereal_time, latitude : `~astropy.units.Quantity` ['angle'], optional
        The observer's sidereal time (M) and latitude (φ). They are needed for
        horizontal coordinates and for the diurnal aberration.
    approximate : bool, optional
        If true, this has the same effect as ``formulas="tittel"``.
    formulas : {"rigorous", "tittel"}, optional
        The default uses Tittel's exact formulas I and II. "tittel" uses the formulas I*
        and II*, which are of the first order and ignore the eccentricity.

    Returns
    -------
    d_lon, d_lat : `~astropy.units.Quantity`
        The amounts to add to the position. ``d_lon`` is not multiplied by the cosine of
        ``lat``.

    References
    ----------
    P. Tittel, *Theoria nova aberrationis fixarum*, Astronomische Nachrichten 71.

    Examples
    --------
    >>> import astropy.units as u
    >>> from astro_historic import models
    >>> deneb = 308.72104 * u.deg, 44.59958 * u.deg
    >>> shift = models.tittel_aberration(*deneb, 265.15 * u.deg, formulas="tittel")
    >>> print(*(f"{part:.2f}" for part in shift))
    -20.73 arcsec 10.21 arcsec
    """
    approximate = look_up("formulas", formulas, _APPROXIMATE) or approximate
    observer = None
    if needs_site(system, motion):
        if sidereal_time is None or latitude is None:
            raise ValueError(
                "the horizon and the diurnal motion need sidereal_time and latitude"
            )
        phi = plain(latitude, u.rad, "latitude")
        speed = TITTEL_DIURNAL_ARCSEC * ARCSEC * np.cos(phi)
        observer = plain(sidereal_time, u.rad, "sidereal_time"), phi, speed
    if approximate:
        radius, eccentricity = 1 * u.au, 0.0
    on_ecliptic = tittel_velocity(
        plain(sun, u.rad, "sun"),
        plain(radius, u.au, "radius"),
        plain(eccentricity, u.one, "eccentricity"),
        plain(perigee, u.rad, "perigee"),
    )
    tilt = plain(obliquity, u.rad, "obliquity")
    annual = erfa.trxp(erfa.rx(tilt, np.eye(3)), on_ecliptic)
    velocity = velocity_in(system, motion, annual, tilt, observer)
    if approximate:
        return shift_of(lon, lat, -velocity if inverse else velocity, None)
    return shift_of(lon, lat, velocity, undisplaced if inverse else displaced)


def tittel_table(obliquity: u.Quantity = _OBLIQUITY) -> QTable:
    """Generate Tittel's general table, for each degree of the Sun's longitude.

    The aberration in right ascension is m cos(⊙ + x - α) sec δ, and that in
    declination is m sin(⊙ + x - α) sin δ + n cos δ.

    Parameters
    ----------
    obliquity : `~astropy.units.Quantity` ['angle'], optional
        The obliquity of the ecliptic. The default, 23°28', gives the printed table.

    Returns
    -------
    `~astropy.table.QTable`
        The columns are the Sun's longitude ``sun``, the quantities ``m``, ``n`` and
        ``x``, and ``log_m`` and ``log_n``. The last two are the common logarithms of
        the absolute values, which are what Tittel prints.

    Examples
    --------
    >>> from astro_historic import models
    >>> row = models.tittel_table()[30]
    >>> print(f"{row['log_m']:.4f} {row['log_n']:.4f} {row['x']:.0f}")
    1.2790 0.8442 131 arcmin
    """
    degrees = np.arange(360.0)
    sun, tilt = np.radians(degrees), plain(obliquity, u.rad, "obliquity")
    across, along = np.sin(sun), np.cos(sun) * np.cos(tilt)
    m = -TITTEL_ANNUAL_ARCSEC * np.hypot(across, along)
    n = (-TITTEL_ANNUAL_ARCSEC * np.sin(tilt) * np.cos(sun)).round(12)
    with np.errstate(divide="ignore"):
        logarithms = {"log_m": np.log10(-m), "log_n": np.log10(np.abs(n))}
    x = (wrap(np.arctan2(across, along) - sun) * u.rad).to(u.arcmin)
    columns = {"sun": degrees * u.deg, "m": m * u.arcsec, "n": n * u.arcsec, "x": x}
    method = f"tittel_table(obliquity={obliquity}) after Tittel"
    meta = {"method": [method], "sources": [], "astro_historic": __version__}
    return QTable(columns | logarithms, meta=meta)
