"""Theories of precession."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import astropy.units as u
import erfa
import numpy as np
from numpy.polynomial.polynomial import polyval

from .._core.arrays import ARCSEC, Array
from .._core.public import public
from ..conventions.dates._timescales import besselian_year
from ._base import Model, tt_of, written_sum


@public("models")
class Precession(Model, ABC):
    """A theory of precession. A subclass must define `matrix` and `obliquity`.

    Attributes
    ----------
    tie_epoch : float
        The Besselian year at which the theory's mean equator and equinox are taken to
        equal those of IAU 2006, unless the reduction sets another year.

    Examples
    --------
    >>> from astro_historic import models
    >>> m, n = models.get("precession", "bessel")("B1840")
    >>> print(f"{m:.3f}, {n:.3f}")
    46.056 arcsec / yr, 20.056 arcsec / yr
    """

    tie_epoch: float = 2000.0

    @abstractmethod
    def matrix(self, jd: Array) -> Array:
        """Compute the rotation from fixed axes to the mean equator and equinox.

        Any fixed axes will do, since only the change between two dates is used.

        Parameters
        ----------
        jd : ndarray
            Julian dates in TT.

        Returns
        -------
        ndarray
            The rotation matrices, with the shape of ``jd`` followed by (3, 3).
        """

    @abstractmethod
    def obliquity(self, jd: Array) -> Array:
        """Compute the mean obliquity of the ecliptic.

        Parameters
        ----------
        jd : ndarray
            Julian dates in TT.

        Returns
        -------
        ndarray
            The obliquity, in radians.
        """

    def __call__(self, equinox: Any) -> tuple[u.Quantity, u.Quantity]:
        """Compute the annual precessions m and n at an equinox.

        Parameters
        ----------
        equinox : `~astropy.time.Time` or str
            The equinox or equinoxes.

        Returns
        -------
        m, n : `~astropy.units.Quantity`
            In one tropical year, a star's right ascension grows by m + n sin α tan δ,
            and its declination by n cos α.
        """
        m, n = self._annual(tt_of(equinox))
        return m * (u.arcsec / u.yr), n * (u.arcsec / u.yr)

    def _annual(self, jd: Array) -> tuple[Array, Array]:
        half = erfa.DTY / 2
        turn = self.matrix(jd + half) @ erfa.tr(self.matrix(jd - half))
        axis = erfa.rm2v(turn) / ARCSEC
        return -axis[..., 2], axis[..., 1]

    def _preface(self, year: float) -> str:
        """Return m, n and the obliquity for a year, with their changes."""
        jd = np.add(*erfa.epb2jd(year + np.array([-1.0, 0.0, 1.0])))
        m, n = self._annual(jd)
        obliquity = self.obliquity(jd) / ARCSEC
        minutes, seconds = divmod(obliquity[1] - 23 * 3600, 60)
        starts = (
            f"m = {m[1]:.4f}″",
            f"n = {n[1]:.4f}″",
            f"obliquity 23°{minutes:.0f}′{seconds:05.2f}″",
        )
        changes = ((y[2] - y[0]) / 2 for y in (m, n, obliquity))
        parts = (
            f"{start} {'-' if change < 0 else '+'} {abs(change):.{places}f}″ t"
            for start, change, places in zip(starts, changes, (7, 7, 5), strict=True)
        )
        return f"t in years from {year:g}: {'; '.join(parts)}"


@dataclass(frozen=True, kw_only=True, repr=False)
class _FixedEcliptic(Precession):
    """Precession on a fixed ecliptic, as polynomials in years from ``origin``."""

    name: str
    citation: str
    validity: str
    standing: str
    confirmed: bool
    tie_epoch: float
    origin: float
    lunisolar_arcsec: tuple[float, ...]  # ψ
    fixed_obliquity_arcsec: tuple[float, ...]  # ω
    planetary_arcsec: tuple[float, ...]  # λ
    mean_obliquity_arcsec: tuple[float, ...]

    @cached_property
    def constants(self) -> str:  # type: ignore[override]
        powers = "", "t", "t²"
        psi, chi = (
            written_sum(zip(arcsec, powers, strict=True))
            for arcsec in (self.lunisolar_arcsec, self.planetary_arcsec)
        )
        return f"{self._preface(self.origin)}; lunisolar ψ = {psi}; planetary λ = {chi}"

    def _angle(self, jd: Array, arcsec: tuple[float, ...]) -> Array:
        return polyval(besselian_year(jd) - self.origin, arcsec) * ARCSEC

    def matrix(self, jd: Array) -> Array:
        node = erfa.rz(-self._angle(jd, self.lunisolar_arcsec), np.eye(3))
        equator = erfa.rx(-self._angle(jd, self.fixed_obliquity_arcsec), node)
        return erfa.rz(self._angle(jd, self.planetary_arcsec), equator)

    def obliquity(self, jd: Array) -> Array:
        return self._angle(jd, self.mean_obliquity_arcsec)


@dataclass(frozen=True, repr=False)
class _Newcomb(Precession):
    name = "newcomb"
    citation = "Newcomb's precession, in the form of astropy's FK4"
    validity = "within a few centuries of 1850"
    standing = (
        "as astropy has it; the obliquity was not seen in print, and agrees with the "
        "IAU's of 1976 to 0.05 arcsec within a century of 1900"
    )
    confirmed = True
    tie_epoch = 1900.0

    @cached_property
    def constants(self) -> str:  # type: ignore[override]
        return self._preface(1900)

    def matrix(self, jd: Array) -> Array:
        millennia = (besselian_year(jd) - 1850) / 1000
        zeta = polyval(millennia, (0, 23035.545, 30.240, 17.995)) * ARCSEC
        z = polyval(millennia, (0, 23035.545, 109.480, 18.325)) * ARCSEC
        theta = polyval(millennia, (0, 20051.12, -42.65, -41.8)) * ARCSEC
        return erfa.rz(-z, erfa.ry(theta, erfa.rz(-zeta, np.eye(3))))

    def obliquity(self, jd: Array) -> Array:
        centuries = (besselian_year(jd) - 1900) / 100
        return polyval(centuries, (84428.26, -46.845, -0.0059, 0.00181)) * ARCSEC


@dataclass(frozen=True, repr=False)
class _IAU2006(Precession):
    name = "modern"
    citation = "IAU 2006, through ERFA"
    validity = "within about a thousand years of 2000"
    standing = "IAU standard"
    confirmed = True

    @cached_property
    def constants(self) -> str:  # type: ignore[override]
        return self._preface(2000)

    def matrix(self, jd: Array) -> Array:
        return erfa.pmat06(jd, 0.0)

    def obliquity(self, jd: Array) -> Array:
        return erfa.obl06(jd, 0.0)


# None of the five books prints these polynomials. Bessel 1841 has what follows from
# them: n in IV, and the annual precessions of the Pleiades in V §6.
_BESSEL = _FixedEcliptic(
    name="bessel",
    citation="Bessel 1830, Tabulae Regiomontanae",
    validity="1750 to 1850, the span of the tables; extrapolated beyond",
    standing="ψ printed, and the mean obliquity with its rate to three decimals; λ "
    "reproduces Littrow's m, and with ψ the n and the precessions of Bessel 1841. "
    "Nothing checks the terms in t² of the two obliquities, 0.1 and 0.03 arcsec in a "
    "century",
    confirmed=True,
    tie_epoch=1825.0,
    origin=1750.0,
    lunisolar_arcsec=(0.0, 50.37572, -0.0001217945),
    fixed_obliquity_arcsec=(84498.0, 0.0, 0.00000984233),  # 23°28'18.0"
    planetary_arcsec=(0.0, 0.17926, -0.0002660394),
    mean_obliquity_arcsec=(84498.0, -0.48368, -0.00000272295),
)

_FUNDAMENTA = replace(
    _BESSEL,
    name="fundamenta",
    citation="Bessel 1818, Fundamenta Astronomiae",
    validity="about 1750 to 1830; extrapolated beyond",
    standing="reproduces every digit of the m that Littrow prints; the obliquities "
    "are those of the precession 'bessel', which stand in",
    tie_epoch=1800.0,
    lunisolar_arcsec=(0.0, 50.340499, -0.0001217945),
)

_STRUVE_PETERS = _FixedEcliptic(
    name="struve_peters",
    citation="O. Struve's precession, as developed by C. A. F. Peters",
    validity="about 1750 to 1900; extrapolated beyond",
    standing="not seen in print, but consistent with it: m and n are those of the "
    "catalogues of Yarnall, Gould and Córdoba, to 0.001 and 0.0001 arcsec. The "
    "obliquity's rate follows from ψ by dynamics; its value is checked only to 3 "
    "arcsec. Nothing checks its term in t², or the last digits of that of λ",
    confirmed=True,
    tie_epoch=1845.0,
    origin=1800.0,
    lunisolar_arcsec=(0.0, 50.3798, -0.0001084),
    fixed_obliquity_arcsec=(84474.22, 0.0, 0.00000735),  # 23°27'54.22"
    planetary_arcsec=(0.0, 0.15119, -0.00024186),
    mean_obliquity_arcsec=(84474.22, -0.4738, -0.0000014),
)

PRECESSIONS: dict[str, Precession] = {
    model.name: model
    for model in (_FUNDAMENTA, _BESSEL, _STRUVE_PETERS, _Newcomb(), _IAU2006())
}
