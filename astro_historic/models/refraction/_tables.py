"""Bessel's refraction tables (Bessel 1841, III §2), and Brunn's series for them."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import astropy.units as u
import numpy as np
from numpy.polynomial.polynomial import polyval

from ..._core.arrays import ARCMIN, ARCSEC, Array
from ..._core.bundled import bundled_table
from ...conventions.weather._barometer import HPA_PER_MM
from .._piecewise import Piecewise
from ._base import Air, Refraction
from ._formulas import AIR_EXPANSION


def _weather_factors(air: Air) -> tuple[Array, Array]:
    """Return Bessel's β and γ, which are 1 at 751.5 mm and 48.75 °F."""
    beta = air.pressure_hpa / HPA_PER_MM / 751.5
    above_freezing = 1.8 * air.temperature_deg_c
    gamma = (180 + 16.75 * AIR_EXPANSION) / (180 + above_freezing * AIR_EXPANSION)
    return beta, gamma


def _exponent(z: Array, nodes: Array, printed: Any, ramp_deg: float) -> Array:
    """Interpolate A or λ. Where the table begins to print it, it is eased in."""
    from scipy.interpolate import CubicSpline

    nodes, values = nodes[~printed.mask], printed.compressed()
    x = np.clip((z - nodes[0]) / np.radians(ramp_deg) + 1, 0, 1)
    ease = x**3 * (10 - 15 * x + 6 * x**2)
    return 1 + ease * (CubicSpline(nodes, values, bc_type="natural")(z) - 1)


@cache
def _table_one() -> Piecewise:
    """Return ln α, A and λ as one smooth function of the zenith distance."""
    from scipy.interpolate import splev, splrep

    table = bundled_table("bessel_refraction")
    nodes = np.asarray(table["zenith_distance"]) * ARCMIN
    # A micrometer measures the derivative, in which the rounding of the last figure
    # would show. This spline is smooth, and still rounds to every printed value.
    # α is even in z.
    values = np.asarray(table["log_alpha_1"])
    mirrored = np.r_[-nodes[3:0:-1], nodes], np.r_[values[3:0:-1], values]
    z = np.linspace(0, nodes[-1], 511)  # every 10', so every printed row
    curves = (
        np.log(10) * splev(z, splrep(*mirrored, s=len(nodes) * 2e-6**2)),
        _exponent(z, nodes, table["barometer_exponent_1"].data, 1),
        _exponent(z, nodes, table["temperature_exponent_1"].data, 5),
    )
    return Piecewise.through(z, np.array(curves))


def _logarithms(z: Array, air: Air) -> tuple[Array, Array]:
    """Return the natural logarithms of α in arcseconds, and of β^A γ^λ."""
    log_alpha, barometer_exponent, temperature_exponent = _table_one()(np.asarray(z))
    beta, gamma = _weather_factors(air)
    return log_alpha, barometer_exponent * np.log(beta) + temperature_exponent * np.log(
        gamma
    )


@dataclass(frozen=True, repr=False)
class BesselTables(Refraction):
    """α β^A γ^λ tan z, with α, A and λ from table I."""

    name = "bessel"
    citation = "Bessel 1841, III, table I, reprinted from the Tabulae Regiomontanae"
    constants = (
        "α β^A γ^λ tan z; α = 57.751″ at the zenith, at 751.5 mm and 48.75 °F; air "
        "expands by 0.36438 from freezing to boiling"
    )
    validity = "apparent zenith distances to 85°"
    standing = "table printed; the formulas of its weather factors reproduce theirs"
    confirmed = True
    limit = 85 * u.deg

    def refraction(self, z: Array, air: Air) -> Array:
        """Interpolate the table."""
        return np.exp(np.add(*_logarithms(z, air))) * np.tan(z) * ARCSEC


@dataclass(frozen=True, repr=False)
class BrunnSeries(Refraction):
    """Four terms in tan z, with the weather factors of table I."""

    name = "brunn"
    citation = "Brunn 1865, the series for Bessel's refraction"
    constants = (
        "57.751″ tan z - 0.069192″ tan³ z + 0.00026459″ tan⁵ z - 0.000001733″ tan⁷ z"
    )
    validity = "apparent zenith distances to 75°"
    standing = "printed"
    confirmed = True
    limit = 75 * u.deg

    def refraction(self, z: Array, air: Air) -> Array:
        """Sum the series."""
        tan = np.tan(z)
        # Brunn's unnumbered series for k, in ρ = k tan z.
        k_arcsec = polyval(tan**2, (57.751, -0.069192, 0.00026459, -0.000001733))
        return k_arcsec * np.exp(_logarithms(z, air)[1]) * tan * ARCSEC
