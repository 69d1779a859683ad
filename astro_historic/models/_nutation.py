"""Theories of nutation."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import astropy.units as u
import erfa
import numpy as np

from .._core.arrays import ARCSEC, Array, one_number, plain
from .._core.public import public
from ._arguments import Arguments
from ._base import Model, tt_of, written_sum

_OBLIQUITY_1800 = 84473.8 * ARCSEC  # Bessel's
_SYMBOLS = {
    "node": "Ω",
    "sun": "⊙",
    "moon": "☾",
    "sun_perigee": "Γ",
    "moon_perigee": "Γ′",
}


@public("models")
class Nutation(Model, ABC):
    """A theory of nutation. A subclass must define `angles`.

    Attributes
    ----------
    constant : `~astropy.units.Quantity` or None
        The constant of nutation, which is the coefficient of cos Ω in the nutation in
        obliquity.

    Examples
    --------
    >>> from astro_historic import models
    >>> longitude, obliquity = models.get("nutation", "bessel")("B1840")
    >>> print(f"{longitude:.2f}, {obliquity:.2f}")
    5.99 arcsec, 7.76 arcsec
    """

    constant: u.Quantity | None = None

    @abstractmethod
    def angles(self, jd: Array) -> tuple[Array, Array]:
        """Compute the nutation on plain arrays.

        Parameters
        ----------
        jd : ndarray
            Julian dates in TT.

        Returns
        -------
        longitude, obliquity : ndarray
            The nutation in longitude and in obliquity, in radians.
        """

    def __call__(self, time: Any) -> tuple[u.Quantity, u.Quantity]:
        """Compute the nutation at a time.

        Parameters
        ----------
        time : `~astropy.time.Time` or str
            The time or times.

        Returns
        -------
        longitude, obliquity : `~astropy.units.Quantity`
            The nutation in longitude, Δψ, and in obliquity, Δε.
        """
        longitude, obliquity = self.angles(tt_of(time))
        return longitude / ARCSEC * u.arcsec, obliquity / ARCSEC * u.arcsec

    def rescaled(self, constant: u.Quantity) -> "Nutation":
        """Return this theory with another constant of nutation.

        Only the term with a period of 18.6 years changes, both in longitude and in
        obliquity, as in Kokides 1862.

        Parameters
        ----------
        constant : `~astropy.units.Quantity` ['angle']
            The new constant of nutation.

        Returns
        -------
        `Nutation`
            The rescaled theory.

        Examples
        --------
        >>> import astropy.units as u
        >>> from astro_historic import models
        >>> models.get("nutation", "bessel").rescaled(9.2231 * u.arcsec)
        <Nutation 'bessel(9.2231)'>
        """
        if self.constant is None:
            raise ValueError(f"the nutation {self.name!r} does not state its constant")
        arcsec = one_number(constant, u.arcsec, "the constant of nutation", 0, 20)
        return _Rescaled(base=self, arcsec=arcsec, name=f"{self.name}({arcsec!r})")


@dataclass(frozen=True, kw_only=True, repr=False)
class _Rescaled(Nutation):
    base: Nutation
    arcsec: float
    name: str = field(compare=False)

    def __post_init__(self) -> None:
        vars(self).update(
            constant=self.arcsec * u.arcsec,
            citation=f"{self.base.citation}; rescaled to {self.arcsec} arcsec",
            constants=f"constant {self.arcsec:g}″; the rest as in {self.base.name!r}",
            validity=self.base.validity,
            standing=self.base.standing,
            confirmed=self.base.confirmed,
        )

    def angles(self, jd: Array) -> tuple[Array, Array]:
        longitude, obliquity = self.base.angles(jd)
        change = self.arcsec * ARCSEC - plain(self.base.constant, u.rad, "constant")
        node = Arguments(jd).node
        return (
            longitude - change * 2 / np.tan(2 * _OBLIQUITY_1800) * np.sin(node),
            obliquity + change * np.cos(node),
        )

    def rescaled(self, constant: u.Quantity) -> Nutation:
        return self.base.rescaled(constant)


class _Term(NamedTuple):
    """Coefficients of the sine in Δψ and the cosine in Δε, and their argument."""

    longitude_arcsec: float
    obliquity_arcsec: float
    multiples: tuple[tuple[int, str], ...]

    @property
    def argument(self) -> str:
        """The argument in the old symbols."""
        text = written_sum((n, _SYMBOLS[name]) for n, name in self.multiples)
        text = text.replace("1 ", "").replace(" ", "")
        return f"({text})" if len(self.multiples) > 1 else text


def _term(longitude_arcsec: float, obliquity_arcsec: float, **multiples: int) -> _Term:
    pairs = tuple((multiple, name) for name, multiple in multiples.items())
    return _Term(longitude_arcsec, obliquity_arcsec, pairs)


@dataclass(frozen=True, kw_only=True, repr=False)
class _Series(Nutation):
    name: str
    citation: str
    validity: str = "any date; the coefficients have no secular change"
    standing: str
    confirmed: bool
    terms: tuple[_Term, ...]

    def __post_init__(self) -> None:
        constant = self.terms[0].obliquity_arcsec
        longitude = written_sum(
            (round(t.longitude_arcsec, 5), f"sin {t.argument}") for t in self.terms
        )
        obliquity = written_sum(
            (t.obliquity_arcsec, f"cos {t.argument}") for t in self.terms
        )
        vars(self).update(
            constant=constant * u.arcsec,
            constants=f"constant {constant:g}″; Δψ = {longitude}; Δε = {obliquity}",
        )

    def angles(self, jd: Array) -> tuple[Array, Array]:
        arguments = Arguments(jd)
        longitude = obliquity = np.zeros(np.shape(jd))
        for term in self.terms:
            angle = sum(n * getattr(arguments, name) for n, name in term.multiples)
            longitude = longitude + term.longitude_arcsec * np.sin(angle)
            obliquity = obliquity + term.obliquity_arcsec * np.cos(angle)
        return longitude * ARCSEC, obliquity * ARCSEC


@dataclass(frozen=True, repr=False)
class _IAU2000A(Nutation):
    name = "modern"
    citation = "IAU 2000A as adjusted to IAU 2006, through ERFA"
    validity = "within about a thousand years of 2000"
    standing = "IAU standard"
    confirmed = True
    constant = 9.2052331 * u.arcsec
    constants = f"constant {constant.value}″"

    def angles(self, jd: Array) -> tuple[Array, Array]:
        return erfa.nut06a(jd, 0.0)


# Bessel 1841, IV, the formulas for dψ sin ω and dω. That essay numbers neither its
# sections nor its equations.
_SIN_OBLIQUITY = float(np.sin(_OBLIQUITY_1800))

_BESSEL = _Series(
    name="bessel",
    citation="Bessel 1841, IV, with Lindenau's constant",
    standing="printed",
    confirmed=True,
    terms=(
        _term(-6.68299 / _SIN_OBLIQUITY, 8.97707, node=1),
        _term(0.08046 / _SIN_OBLIQUITY, -0.08773, node=2),
        _term(-0.53194 / _SIN_OBLIQUITY, 0.57990, sun=2),
        _term(-0.08015 / _SIN_OBLIQUITY, 0.08738, moon=2),
    ),
)

# The next three series are in none of the five books, so no section can be given.
_LITTROW = _Series(
    name="littrow",
    citation="the nutation in use before Lindenau, as Littrow gives it",
    standing="printed",
    confirmed=True,
    terms=(
        _term(-18.03, 9.65, node=1),
        _term(0.0, -0.09, node=2),
        _term(-1.13, 0.49, sun=2),
        _term(-0.22, 0.09, moon=2),
    ),
)

_PETERS = _Series(
    name="peters",
    citation="C. A. F. Peters, Numerus constans nutationis",
    standing="the terms in Ω and 2⊙ printed to two decimals, and the constant to three "
    "in Kokides 1862. The rest were not seen in print; they obey the theory of a rigid "
    "Earth to 1.5%, which cannot check their last digits",
    confirmed=False,
    terms=(
        _term(-17.2405, 9.2231, node=1),
        _term(0.2073, -0.0897, node=2),
        _term(-1.2694, 0.5510, sun=2),
        _term(0.1279, 0.0, sun=1, sun_perigee=-1),
        _term(-0.0213, 0.0093, sun=1, sun_perigee=1),
        _term(-0.2041, 0.0886, moon=2),
        _term(0.0677, 0.0, moon=1, moon_perigee=-1),
    ),
)

_PARIS = replace(
    _PETERS,
    name="paris",
    citation="the constant of the Paris conference on fundamental stars",
    standing="constant printed; Peters' series stands in for the other terms",
    terms=(_term(-17.2405 * 9.21 / 9.2231, 9.21, node=1), *_PETERS.terms[1:]),
)

_BAILY = replace(
    _BESSEL,
    name="baily",
    citation="the constant of the Nautical Almanac, as the Abriss der practischen "
    "Astronomie gives it",
    standing="constant printed; Bessel's series stands in for the other terms",
    confirmed=False,
    terms=(
        _term(-6.68299 / _SIN_OBLIQUITY * 9.25 / 8.97707, 9.25, node=1),
        *_BESSEL.terms[1:],
    ),
)

NUTATIONS: dict[str, Nutation] = {
    model.name: model
    for model in (_LITTROW, _BESSEL, _BAILY, _PETERS, _PARIS, _IAU2000A())
}
