"""The named theories of aberration."""

from dataclasses import dataclass, field

import astropy.units as u
import erfa
import numpy as np

from ..._core.arrays import ARCSEC, Array, one_number
from ..._core.vectors import column, vector
from .._arguments import Arguments
from ._base import Aberration

# The Earth's mean orbital speed over the speed of light (IAU 1976).
_TRUE_CONSTANT_ARCSEC = 20.49552
# Tittel's constants, from Delambre's light time of 493.2 s: the two values of ρ that
# go with his formulas I and II.
TITTEL_ANNUAL_ARCSEC = 20.2543
TITTEL_DIURNAL_ARCSEC = 0.31289


def behind(longitude: Array, speed: Array | float) -> Array:
    """Give, on ecliptic axes, a vector that points 90° behind a longitude."""
    return column(speed) * vector(np.sin(longitude), -np.cos(longitude), 0.0)


def tittel_velocity(sun: Array, radius: Array, e: Array, perigee: Array) -> Array:
    """Return the Earth's velocity by Tittel's ρ and y, on ecliptic axes."""
    speed = TITTEL_ANNUAL_ARCSEC * ARCSEC * np.sqrt(1 - e**2) / radius
    return behind(sun - e * np.sin(sun - perigee), speed)


def _on_icrs_axes(jd: Array, on_ecliptic: Array) -> Array:
    return erfa.trxp(erfa.ecm06(jd, 0.0), on_ecliptic)


def elliptic_part(jd: Array) -> Array:
    """Return the part of the Earth's velocity that a circular orbit lacks."""
    arguments = Arguments(jd)
    speed = _TRUE_CONSTANT_ARCSEC * ARCSEC * arguments.eccentricity
    return _on_icrs_axes(jd, behind(arguments.sun_perigee, speed))


def earth_state(jd: Array) -> tuple[np.ndarray, np.ndarray]:
    """Return the Earth's heliocentric and barycentric state, in au and days."""
    # The ufunc is silent about dates outside 1900-2100. In 1810 the place is
    # still good to 0.02" as seen from the Sun.
    heliocentric, barycentric, _ = erfa.ufunc.epv00(jd, 0.0)
    return heliocentric, barycentric


@dataclass(frozen=True, kw_only=True, repr=False)
class _Circular(Aberration):
    """The aberration of a circular orbit, from the Sun's true longitude."""

    name: str = field(compare=False)
    citation: str = field(compare=False)
    validity: str = "any date and direction"
    standing: str = field(
        default="annual constant printed; Tittel's diurnal one, scaled, stands in",
        compare=False,
    )
    confirmed: bool = field(default=True, compare=False)
    e_terms: bool = True
    constant_arcsec: float

    def __post_init__(self) -> None:
        diurnal = self.diurnal_speed(np.zeros(()), np.zeros(())) / ARCSEC
        vars(self)["constants"] = (
            f"annual {self.constant_arcsec:g}″; diurnal {diurnal:.4f}″ cos φ"
        )

    def velocity(self, jd: Array) -> Array:
        speed = self.constant_arcsec * ARCSEC
        return _on_icrs_axes(jd, behind(Arguments(jd).sun, speed))

    def diurnal_speed(self, latitude: Array, axis_distance_m: Array) -> Array:
        share = self.constant_arcsec / TITTEL_ANNUAL_ARCSEC
        return share * TITTEL_DIURNAL_ARCSEC * ARCSEC * np.cos(latitude)


@dataclass(frozen=True, kw_only=True, repr=False)
class _Tittel(_Circular):
    e_terms: bool = False

    def velocity(self, jd: Array) -> Array:
        at = Arguments(jd)
        e = at.eccentricity
        radius = (1 - e**2) / (1 + e * np.cos(at.sun - at.sun_perigee))
        return _on_icrs_axes(jd, tittel_velocity(at.sun, radius, e, at.sun_perigee))


@dataclass(frozen=True, repr=False)
class _Relativistic(Aberration):
    name = "modern"
    citation = "ERFA's Earth ephemeris, relativistic aberration and light deflection"
    constants = f"annual {_TRUE_CONSTANT_ARCSEC}″ on average"
    validity = "best from 1900 to 2100; usable from 1000 to 3000"
    standing = "IAU standard"
    confirmed = True
    deflects_light = True

    def velocity(self, jd: Array) -> Array:
        return earth_state(jd)[1]["v"] / erfa.DC

    def apply(self, direction: Array, velocity: Array) -> Array:
        # The Sun's distance enters a term of 0.4 µas only, so 1 au serves.
        contraction = np.sqrt(1 - erfa.pdp(velocity, velocity))
        return erfa.ab(direction, velocity, 1.0, contraction)

    def remove(self, direction: Array, velocity: Array) -> Array:
        return self.apply(direction, -velocity)


def circular_aberration(constant: u.Quantity) -> Aberration:
    """Return a theory of aberration for a circular orbit, with any constant.

    Parameters
    ----------
    constant : `~astropy.units.Quantity` ['angle']
        The constant of aberration.

    Returns
    -------
    `Aberration`
        The model, whose mean places include the E-terms.

    Examples
    --------
    >>> import astropy.units as u
    >>> from astro_historic import models
    >>> models.circular_aberration(20.25 * u.arcsec)
    <Aberration 'circular(20.25)'>
    """
    arcsec = one_number(constant, u.arcsec, "the constant of aberration", 0, 60)
    return _Circular(
        name=f"circular({arcsec!r})",
        citation="a circular orbit",
        standing="the user's constant",
        confirmed=False,
        constant_arcsec=arcsec,
    )


_TITTEL = "Tittel, Astronomische Nachrichten 71"

ABERRATIONS: dict[str, Aberration] = {
    model.name: model
    for model in (
        _Circular(
            name="delambre",
            citation=f"Delambre's constant, as given by {_TITTEL}",
            standing="printed",
            constant_arcsec=TITTEL_ANNUAL_ARCSEC,
        ),
        _Tittel(
            name="tittel",
            citation=_TITTEL,
            standing="printed",
            constant_arcsec=TITTEL_ANNUAL_ARCSEC,
        ),
        # x in the formulas for Δα cos δ and Δδ of IV. The next four constants
        # are in none of the five books.
        _Circular(name="bessel", citation="Bessel 1841, IV", constant_arcsec=20.255),
        _Circular(
            name="baily",
            citation="the constant of the Nautical Almanac, as the Abriss der "
            "practischen Astronomie gives it",
            constant_arcsec=20.36,
        ),
        _Circular(name="lindenau", citation="Lindenau", constant_arcsec=20.4486),
        _Circular(name="struve", citation="F. G. W. Struve", constant_arcsec=20.4451),
        _Circular(
            name="paris",
            citation="the Paris conference on fundamental stars",
            constant_arcsec=20.47,
        ),
        _Relativistic(),
    )
}
