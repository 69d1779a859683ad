"""Brunn 1865: the constant of the series, and the sizes of the second-order terms.

Four more sizes, at 85° from the zenith, are left out: the text does not say where in
the sky they are meant.
"""

from collections.abc import Iterator
from typing import Any

import astropy.units as u
import numpy as np

from .. import models
from ..conventions._sites import site
from ..conventions.weather._barometer import barometer
from ..units import deg_F
from ._figure import Figure, table_rows

_SOURCE = "Brunn 1865"
_AIR = barometer(751.5 * u.mm), 48.75 * deg_F


def _shift(ha: u.Quantity, dec: u.Quantity, order: int) -> Any:
    """Return the refraction in declination at Berlin, in the air of Bessel's tables."""
    return models.brunn_shift(ha, dec, site("berlin"), *_AIR, order=order)[1]


def _second_order() -> Iterator[Figure]:
    for degrees, printed in {
        87.5: 5.96,
        87: 4.3,
        86.5: 3.27,
        86: 2.57,
        85.5: 2.11,
    }.items():
        dec = degrees * u.deg
        rho = _shift(180 * u.deg, dec, 1)
        found = rho.value * rho.to_value(u.rad) * np.tan(dec) / np.cos(dec)
        name = f"ρ² tan δ sec δ at δ = {degrees}°"
        note = "The zenith distance is not printed; this is for the lower culmination."
        yield Figure(
            _SOURCE, name, printed, found.value, 0.015, "arcsec", note, reached=0.02
        )
    for degrees, printed in {88.5: 0.18, 88: 0.14, 87.5: 0.11}.items():
        dec = degrees * u.deg
        elongation = np.arccos(np.tan(site("berlin").lat) / np.tan(dec))
        found = _shift(elongation, dec, 1) - _shift(elongation, dec, 2)
        name = f"second-order term in declination at elongation, δ = {degrees}°"
        yield Figure(_SOURCE, name, printed, found.value, 0.005, "arcsec")


def figures() -> Iterator[Figure]:
    """Compute them from Bessel's table I, and so without Brunn's series."""
    z = 0.1 * u.deg
    found = models.get("refraction", "bessel")(z, *_AIR) / np.tan(z)
    name = "first coefficient of the series, from Bessel's table I"
    yield Figure(_SOURCE, name, 57.751, found.value, 0.001, "arcsec")
    yield from table_rows(_second_order())
