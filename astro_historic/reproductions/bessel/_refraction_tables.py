"""Bessel 1841, III: the refraction tables, from table I and the factors' formulas."""

from collections.abc import Iterator

import astropy.units as u
import numpy as np

from ... import models, units
from ..._core.arrays import Array
from ..._observing.pairs.formulas import micrometer_coefficient
from ...conventions.weather._barometer import barometer
from ...datasets import load
from .._figure import Figure, table_rows
from .._tables import worst_row

_SOURCE = "Bessel 1841, III"
_PRESSURE, _TEMPERATURE = barometer(751.5 * u.mm), 48.75 * units.deg_F
_LOG = "common logarithm"


def _refraction(
    z: u.Quantity,
    pressure: u.Quantity = _PRESSURE,
    temperature: u.Quantity = _TEMPERATURE,
    *,
    true: bool = False,
) -> u.Quantity:
    return models.get("refraction", "bessel")(z, pressure, temperature, true=true)


def standard_kappa(zeta: Array) -> Array:
    """Return ϰ at true zenith distances, in the air of the tables."""
    air = models.Air._checked(_PRESSURE, _TEMPERATURE, np.zeros(()), np.zeros(()))
    return micrometer_coefficient(models.get("refraction", "bessel"), zeta, air)


def _tables() -> Iterator[Figure]:
    table = load("bessel_refraction")[1:]  # at the zenith the ratios are 0/0
    z = table["zenith_distance"]
    rows = [f"{minutes // 60:.0f}°{minutes % 60:02.0f}'" for minutes in z.value]
    tan, lift = np.tan(z).value, _refraction(z, true=True)
    kappa = standard_kappa(z.to_value(u.rad))
    note = "Derived from the rounded values of table I."
    for number, found, tolerance in (
        (2, lift.value / tan, 4e-5),
        (3, kappa * 1e10, 1e-3),
    ):
        source, found = f"{_SOURCE} table {'I' * number}", np.log10(found)
        printed = table[f"log_alpha_{number}"]
        yield worst_row(source, "log α", rows, printed, found, tolerance, _LOG, note)


def _exponents() -> Iterator[Figure]:
    z, step = 85 * u.deg, 1.001
    celsius = ((180 + 16.75 * 0.36438) / step - 180) / 1.8 / 0.36438  # where γ is that
    for name, printed, air in (
        ("A'", 0.9870, {"pressure": _PRESSURE * step}),
        ("λ'", 1.0904, {"temperature": celsius * u.deg_C}),
    ):
        ratio = _refraction(z, **air, true=True) / _refraction(z, true=True)
        found = np.log(ratio.value) / np.log(step)
        yield Figure(
            f"{_SOURCE} §3", f"exponent {name} at 85°", printed, found, 1.5e-4, ""
        )


def _factors() -> Iterator[Figure]:
    z, mercury = 10 * u.deg, 760 * u.mm  # so high, both exponents are 1
    formulas = {
        "B": lambda height: _refraction(z, barometer(height)) / _refraction(z),
        "T": lambda attached: barometer(mercury, attached) / barometer(mercury),
        "gamma": lambda air: _refraction(z, temperature=air) / _refraction(z),
    }
    note = 'Two units of the last digit are 0.003" at 45°.'
    for rows in load("bessel_refraction_factors").group_by(["factor", "scale"]).groups:
        factor, scale = rows[0]["factor", "scale"]
        with units.enable():
            readings = rows["reading"].data * u.Unit(scale)
        found = np.log10(formulas[factor](readings).to_value(u.one))
        name, printed = f"log {factor}", rows["logarithm"]
        source = f"{_SOURCE} tables"
        row = worst_row(source, name, readings, printed, found, 1.5e-5, _LOG, note)
        if (factor, scale) == ("B", "inch"):
            row = row.resting_on("the entry for 27.8 inches, from its neighbours")
        yield row._replace(reached=2e-5)


def figures() -> Iterator[Figure]:
    """Check every row of the tables, and give the worst of each."""
    for part in (_tables, _exponents, _factors):
        yield from table_rows(part())
