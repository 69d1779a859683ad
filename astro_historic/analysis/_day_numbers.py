"""Besselian day numbers and star constants (Bessel 1841, IV)."""

from typing import Any

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import SkyCoord, SkyOffsetFrame
from astropy.table import QTable
from astropy.time import Time

from .._core.arrays import ARCSEC, Array
from .._core.messages import refuse
from .._stars.arguments import as_stars
from .._tables.provenance import recorded
from ..conventions.dates._timescales import (
    as_time,
    besselian_jd,
    besselian_year,
    nominal_jd,
)
from ..frames._classes import HistoricMean
from ..frames._representations import unpack
from ..models._base import tt_of
from ..models._reduction import Reduction
from ..models.chain._tie import Tie


def _logarithms(values: Array) -> np.ndarray:
    """Write logarithms the old way: 10 added below zero, and 'n' for a negative."""
    with np.errstate(divide="ignore"):
        logarithm = np.log10(np.abs(values)).round(4)
    text = np.char.mod("%.4f", np.where(logarithm < 0, logarithm + 10, logarithm + 0.0))
    return np.char.add(text, np.where(values < 0, "n", ""))


def _finish(table: QTable, names: Any, logarithms: bool) -> QTable:
    for name in names if logarithms else ():
        table[f"log_{name}"] = _logarithms(table[name].value)
    return table


@recorded("Bessel 1841")
def day_numbers(
    time: Time, reduction: Reduction | str = "bessel", *, logarithms: bool = False
) -> QTable:
    """Compute the Besselian day numbers, which convert mean to apparent places.

    Take the `star_constants` for the equinox in the result's column ``equinox``. To
    first order, the apparent place then exceeds the mean place by::

        A a + B b + C c + D d + E    in right ascension
        A a' + B b' + C c' + D d'    in declination

    The letters are Bessel's. British almanacs of that time exchange A and B with C
    and D.

    Parameters
    ----------
    time : `~astropy.time.Time` or str
        The dates.
    reduction : `Reduction` or str, optional
        The theories to use. The day numbers cannot express the deflection of light.
    logarithms : bool, optional
        If true, the columns ``log_A`` to ``log_D`` are added as text, as an almanac
        printed them. A negative logarithm has 10 added to it, and a final "n" means
        that the number itself is negative.

    Returns
    -------
    `~astropy.table.QTable`
        A row for each ``time``. ``equinox`` is the start of its Besselian year, and
        ``tau`` is the fraction of that year that has passed. ``A`` is in years, and
        ``B`` to ``E`` are in arcseconds.

    See Also
    --------
    star_constants : Compute the factors that depend on the star.
    HistoricApparent : Make the same conversion rigorously.

    References
    ----------
    F. W. Bessel 1841, *Astronomische Untersuchungen*, vol. 1, essay IV.

    Examples
    --------
    >>> from astropy.time import Time
    >>> from astro_historic import day_numbers
    >>> numbers = day_numbers(Time("1840-03-01", scale="ut1"), logarithms=True)
    >>> print(*numbers["log_A", "log_B", "log_C", "log_D"][0])
    9.4967 0.9336n 1.2435n 0.8294
    """
    reduction, time = Reduction.get(reduction), as_time(time).ravel()
    jd = tt_of(time)
    refuse(np.isnan(jd), "the time is masked")
    # An instant that is meant to open a year may round to just before it.
    start = np.floor(besselian_year(jd) + 1e-9)
    tau = besselian_year(jd) - start
    equinox = Time(besselian_jd(start), format="jd", scale="tt")
    equinox.format = "byear_str"
    m, n = (rate.value * ARCSEC for rate in reduction.precession(equinox))
    obliquity = reduction.precession.obliquity(jd)
    longitude, tilt = reduction.nutation.angles(jd)
    years = longitude * np.sin(obliquity) / n
    velocity = erfa.rxp(Tie(reduction).matrix(jd), reduction.aberration.velocity(jd))
    table = QTable({"time": time, "equinox": equinox, "tau": tau * u.yr})
    table["A"] = (tau + years) * u.yr
    rest = longitude * np.cos(obliquity) - m * years
    for name, value in zip(
        "BCDE", (-tilt, velocity[:, 1], -velocity[:, 0], rest), strict=True
    ):
        table[name] = value / ARCSEC * u.arcsec
    table.meta["reduction"] = reduction.name
    return _finish(table, "ABCD", logarithms)


def _secular_variations(
    frame: HistoricMean, ra: Array, dec: Array, fixed_m_n: bool
) -> dict[str, u.Quantity]:
    """Differentiate the annual precessions along the star's own, for a century."""
    precession, jd = frame.reduction.precession, nominal_jd(frame.equinox)
    m, n = precession(frame.equinox)
    sin, cos, tan = np.sin(ra), np.cos(ra), np.tan(dec)
    of_ra, of_dec, turn = m + n * sin * tan, n * cos, 100 * n.value * ARCSEC
    in_ra = turn * (of_ra * cos * tan + of_dec * sin * (1 + tan**2))
    in_dec = -turn * of_ra * sin
    if not fixed_m_n:
        (m_0, n_0), (m_1, n_1) = (
            precession(Time(jd + years * erfa.DTY, format="jd", scale="tt"))
            for years in (-50, 50)
        )
        in_ra = in_ra + (m_1 - m_0) + (n_1 - n_0) * sin * tan
        in_dec = in_dec + (n_1 - n_0) * cos
    return {"secular_variation_ra": in_ra, "secular_variation_dec": in_dec}


@recorded("Bessel 1841")
def star_constants(
    coord: SkyCoord, *, logarithms: bool = False, fixed_m_n: bool = False
) -> QTable:
    """Compute the factors by which the `day_numbers` are multiplied for a star.

    Parameters
    ----------
    coord : `~astropy.coordinates.SkyCoord`
        The stars in `HistoricMean`, whose equinox and reduction are used. A name is not
        enough, since it has no equinox.
    logarithms : bool, optional
        If true, the logarithms are added as text, as in `day_numbers`.
    fixed_m_n : bool, optional
        If true, the secular variations leave out the slow change of m and n, as the
        British Association's catalogue does. Bessel includes it.

    Returns
    -------
    `~astropy.table.QTable`
        The columns ``a`` to ``d`` are for the right ascension, in arc, and ``a_prime``
        to ``d_prime`` are for the declination. ``a`` and ``a_prime`` are the annual
        precessions. ``secular_variation_ra`` and ``secular_variation_dec`` are their
        changes in a hundred years, for a star without proper motion.

    See Also
    --------
    day_numbers : Compute the factors that depend on the date.

    References
    ----------
    F. W. Bessel 1841, *Astronomische Untersuchungen*, vol. 1, essay IV.

    Examples
    --------
    >>> from astropy.coordinates import SkyCoord
    >>> from astro_historic import star_constants
    >>> alcyone = SkyCoord("54d29m46.72s", "23d36m16.91s", frame="historicmean")
    >>> print(*(f"{rate:.2f}" for rate in star_constants(alcyone)["a", "a_prime"][0]))
    53.19 arcsec / yr 11.65 arcsec / yr
    """
    frame = as_stars(coord, "coord").frame
    if not isinstance(frame, HistoricMean) or isinstance(frame, SkyOffsetFrame):
        raise TypeError(
            f"the stars must be in HistoricMean, not {type(frame).__name__}; "
            "transform them to the equinox of the day numbers"
        )
    precession = frame.reduction.precession
    m, n = precession(frame.equinox)
    tan_obliquity = np.tan(precession.obliquity(nominal_jd(frame.equinox)))
    with np.errstate(invalid="ignore"):
        ra, dec = erfa.c2s(unpack(frame.data).place.direction)
    sin, cos, tan, sec = np.sin(ra), np.cos(ra), np.tan(dec), 1 / np.cos(dec)
    columns = {
        "a": m + n * sin * tan,
        "b": cos * tan,
        "c": cos * sec,
        "d": sin * sec,
        "a_prime": n * cos,
        "b_prime": -sin,
        "c_prime": tan_obliquity / sec - sin * np.sin(dec),
        "d_prime": cos * np.sin(dec),
    }
    table = QTable(meta={"reduction": frame.reduction.name})
    variations = _secular_variations(frame, ra, dec, fixed_m_n)
    for name, values in (columns | variations).items():
        table[name] = np.broadcast_to(values * u.one, frame.shape, subok=True).flatten()
    return _finish(table, columns, logarithms)
