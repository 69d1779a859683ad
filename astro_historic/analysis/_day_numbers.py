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
    """Give the Besselian day numbers, which lead from a mean to an apparent place.

    With the `star_constants` for the equinox in the column ``equinox``, the apparent
    place exceeds the mean one, to first order, by::

        A a + B b + C c + D d + E    in right ascension
        A a' + B b' + C c' + D d'    in declination

    The letters are Bessel's; British almanacs of his time exchange A, B with C, D.

    Parameters
    ----------
    time : `~astropy.time.Time`
        The dates.
    reduction : `Reduction` or str, optional
        The theories. The deflection of light has no place in these numbers.
    logarithms : bool, optional
        Add the columns ``log_A`` to ``log_D`` as text, as an almanac printed them:
        with 10 added below zero, and a final "n" for a negative number.

    Returns
    -------
    `~astropy.table.QTable`
        ``time``; ``equinox``, the start of its Besselian year; ``tau``, the part of
        that year gone by; ``A`` in years; ``B`` to ``E`` in arcseconds.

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
    """Give the factors by which a star's `day_numbers` are multiplied.

    Parameters
    ----------
    coord : `~astropy.coordinates.SkyCoord`
        Stars in `HistoricMean`, whose equinox and reduction are used.
    logarithms : bool, optional
        As for `day_numbers`.
    fixed_m_n : bool, optional
        Leave the slow change of m and n out of the secular variations, as the British
        Association's catalogue does. Bessel includes it.

    Returns
    -------
    `~astropy.table.QTable`
        ``a`` to ``d`` for right ascension, in arc, and ``a_prime`` to ``d_prime``
        for declination. ``a`` and ``a_prime`` are the annual precessions;
        ``secular_variation_ra`` and ``secular_variation_dec`` are what they gain
        in a hundred years, for a star without proper motion.

    Examples
    --------
    >>> from astropy.coordinates import SkyCoord
    >>> from astro_historic import star_constants
    >>> alcyone = SkyCoord("54d29m46.72s", "23d36m16.91s", frame="historicmean")
    >>> print(*(f"{rate:.2f}" for rate in star_constants(alcyone)["a", "a_prime"][0]))
    53.19 arcsec / yr 11.65 arcsec / yr
    """
    frame = SkyCoord(coord).frame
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
