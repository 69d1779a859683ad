"""Theories of refraction that follow the ray through a model of the atmosphere."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache

import astropy.units as u
import numpy as np

from ..._core.arrays import ARCSEC, Array, one_number
from ...conventions.weather._barometer import HPA_PER_MM
from ._base import Air, Refraction
from ._formulas import AVERAGE_HUMIDITY, VISUAL_MICRON

# The atmosphere of Hohenkerk and Sinclair (Explanatory Supplement, 1992, §3.281).
_EARTH_RADIUS_M = 6378120.0
_TROPOPAUSE_M = 11000.0
_TOP_M = 80000.0
_GAS_CONSTANT_OF_AIR = 8314.32 / 28.9644  # J / (kg K)
_WATER_OVER_AIR = 18.0152 / 28.9644
_VAPOUR_EXPONENT = 18.36
_VAPOUR_REFRACTIVITY = 11.2684e-6  # what vapour lacks against air, in K / hPa

# The standard of the Fundamenta: 27.773 Paris inches of mercury at 50 °F, where the
# weather factor's 0.0001025 a degree reduces it to freezing.
_FUNDAMENTA_HPA = 27.773 * 12000 / 443.296 * HPA_PER_MM / (1 + 0.0001025 * 18)

_gauss_legendre = cache(lambda count: np.polynomial.legendre.leggauss(count))


def _nodes(
    start: Array, slope: Array, depth: Array | float, count: int
) -> Iterator[tuple[Array, Array]]:
    """Return heights and weights to integrate f(h) / sqrt(start + slope h + ...).

    The variable is that root, which keeps the integrand smooth down to the horizon,
    where ``start`` is zero.
    """
    low = np.sqrt(start)
    span = depth / (low + np.sqrt(start + slope * depth))
    for node, weight in zip(*_gauss_legendre(count), strict=True):
        step = span * ((node + 1) / 2)
        root = low + slope * step
        yield step * (root + low), weight * span * root


@dataclass(frozen=True, repr=False)
class BesselTheory(Refraction):
    """The integral behind the series that Brunn quotes, for an exponential air."""

    name = "bessel_theory"
    citation = "Bessel 1818, Fundamenta Astronomiae, as quoted by Brunn 1865"
    constants = (
        "α = 57.538″, β = 745.75; weather factor b/27.773 Paris inches / "
        "(1 + 0.0020833 (°F - 48.75)), for mercury at 50 °F"
    )
    validity = "to the horizon; in the standard air the tables of 1830 are 0.18% larger"
    standing = (
        "β, the results and the weather factor printed, α consistent with them; the "
        "change of β with the weather is derived from the gas law, and stands in for "
        "Bessel's exponents"
    )
    confirmed = True

    def refraction(self, z: Array, air: Air) -> Array:
        """Integrate over the height, in Earth radii."""
        gamma = 1 / (1 + 0.0020833 * (32 + 1.8 * air.temperature_deg_c - 48.75))
        alpha = 57.538 * ARCSEC * air.pressure_hpa / _FUNDAMENTA_HPA * gamma
        # β is the Earth's radius over the height of a homogeneous atmosphere, less a
        # constant, and that height goes with the temperature, 282.46 K at the standard.
        homogeneous_m = _GAS_CONSTANT_OF_AIR * 282.46 / 9.80665
        beta = 745.75 + _EARTH_RADIUS_M / homogeneous_m * (gamma - 1)
        sin2, cos2 = np.sin(z) ** 2, np.cos(z) ** 2
        total = np.zeros(())
        slope = 2 * (1 - alpha * beta)
        for height, weight in _nodes(cos2, slope, 25 / beta, 32):
            thinning = np.expm1(-beta * height)
            root = np.sqrt(cos2 + 2 * alpha * thinning + 2 * height * sin2)
            total = total + weight * (1 + thinning) / root
        return alpha / (1 - alpha) * beta * np.sin(z) * total


@dataclass(frozen=True, kw_only=True, repr=False)
class RayTrace(Refraction):
    """A troposphere that cools evenly with height, under an isothermal stratosphere."""

    name: str = field(default="modern", compare=False)
    nanometres: float = VISUAL_MICRON * 1000
    humidity: float = AVERAGE_HUMIDITY
    kelvin_per_km: float = 6.5

    citation = (
        "a ray trace through the atmosphere of Hohenkerk and Sinclair, "
        "Explanatory Supplement to the Astronomical Almanac, 1992, §3.281"
    )
    validity = "to the horizon; below 5° the real air may differ by many arcseconds"
    standing = "agrees with PAL's refro"
    confirmed = True

    def __post_init__(self) -> None:
        vars(self)["constants"] = (
            f"{self.nanometres:g} nm, humidity {self.humidity:.0%}, "
            f"lapse rate {self.kelvin_per_km:g} K/km"
        )

    def _troposphere(self, air: Air, exponent: Array) -> tuple[Array, Array]:
        """Return a and b in n - 1 = a τ^(exponent - 1) - b τ^17.36, with τ = T / T₀."""
        hpa, celsius = air.pressure_hpa, air.temperature_deg_c
        wavenumber2 = (1000 / self.nanometres) ** 2
        dispersion = 287.6155 + 1.62887 * wavenumber2 + 0.01360 * wavenumber2**2
        dry = dispersion * 273.15e-6 / 1013.25
        saturated = 10 ** ((0.7859 + 0.03477 * celsius) / (1 + 0.00412 * celsius))
        saturated = np.minimum(
            saturated * (1 + hpa * (4.5e-6 + 6e-10 * celsius**2)), hpa / 2
        )
        vapour = self.humidity * saturated / (1 - (1 - self.humidity) * saturated / hpa)
        buoyancy = (
            vapour * (1 - _WATER_OVER_AIR) * exponent / (_VAPOUR_EXPONENT - exponent)
        )
        kelvin = celsius + 273.15
        return (
            dry * (hpa + buoyancy) / kelvin,
            (dry * buoyancy + _VAPOUR_REFRACTIVITY * vapour) / kelvin,
        )

    def refraction(self, z: Array, air: Air) -> Array:
        """Integrate -tan z dn / n along the ray, on which n r sin z is constant."""
        gravity = 9.784 * (
            1 - 0.0026 * np.cos(2 * air.latitude_rad) - 2.8e-7 * air.height_m
        )
        lapse = self.kelvin_per_km / 1000
        exponent = gravity / (_GAS_CONSTANT_OF_AIR * lapse)
        cooling = lapse / (air.temperature_deg_c + 273.15)
        a, b = self._troposphere(air, exponent)
        ground = _EARTH_RADIUS_M + air.height_m
        nr = (1 + a - b) * ground
        level2 = (nr * np.cos(z)) ** 2

        def lower(height: Array) -> tuple[Array, Array]:
            """Return n - 1 and -dn/dr."""
            tau = 1 - cooling * height
            log_tau = np.log(tau)
            of_air = a * np.exp((exponent - 1) * log_tau)
            of_vapour = b * np.exp((_VAPOUR_EXPONENT - 1) * log_tau)
            fall = (exponent - 1) * of_air - (_VAPOUR_EXPONENT - 1) * of_vapour
            return of_air - of_vapour, fall * cooling / tau

        def radicand(height: Array, excess: Array) -> Array:
            """Return (n r cos z)², without subtracting large numbers."""
            rise = (excess - (a - b)) * ground + (1 + excess) * height
            return level2 + rise * (2 * nr + rise)

        total = np.zeros(())
        depth = np.maximum(_TROPOPAUSE_M - air.height_m, 1.0)
        slope = 2 * nr * (1 - ground * lower(np.zeros(()))[1])
        for height, weight in _nodes(level2, slope, depth, 6):
            excess, fall = lower(height)
            total = total + weight * fall / (1 + excess) / np.sqrt(
                radicand(height, excess)
            )

        base = lower(depth)[0]
        decay = exponent * cooling / (1 - cooling * depth)
        for height, weight in _nodes(
            radicand(depth, base), 2 * nr, _TOP_M - _TROPOPAUSE_M, 10
        ):
            excess = base * np.exp(-decay * height)
            root = np.sqrt(radicand(depth + height, excess))
            total = total + weight * decay * excess / (1 + excess) / root
        return nr * np.sin(z) * total


def ray_trace(
    wavelength: u.Quantity = 574 * u.nm,
    humidity: float = AVERAGE_HUMIDITY,
    lapse_rate: u.Quantity = 6.5 * u.K / u.km,
) -> Refraction:
    """Return the modern model of refraction for another wavelength or atmosphere.

    Parameters
    ----------
    wavelength : `~astropy.units.Quantity` ['length'], optional
        The wavelength, from 300 to 2500 nm. The default suits visual observations.
    humidity : float, optional
        The relative humidity, from 0 to 1.
    lapse_rate : `~astropy.units.Quantity`, optional
        The rate at which the troposphere cools with height, from 3 to 10 K/km.

    Returns
    -------
    `Refraction`
        A model that traces the ray through that atmosphere.

    References
    ----------
    The atmosphere is that of Hohenkerk and Sinclair, in the *Explanatory Supplement to
    the Astronomical Almanac*, 1992, §3.281.

    Examples
    --------
    >>> import astropy.units as u
    >>> from astro_historic import models
    >>> blue = models.ray_trace(430 * u.nm)
    >>> blue(45 * u.deg, 1013.25 * u.hPa, 10 * u.deg_C).round(1)
    <Quantity 58.9 arcsec>
    """
    nanometres = one_number(wavelength, u.nm, "wavelength", 300, 2500)
    humidity = one_number(humidity, u.one, "humidity", 0, 1)
    kelvin_per_km = one_number(lapse_rate, u.K / u.km, "lapse_rate", 3, 10)
    return RayTrace(
        name=f"ray_trace({nanometres!r}, {humidity!r}, {kelvin_per_km!r})",
        nanometres=nanometres,
        humidity=humidity,
        kelvin_per_km=kelvin_per_km,
    )
