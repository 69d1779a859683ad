"""Bessel 1841, III: the table of N and n, and the bounds of the formulas."""

from collections.abc import Iterator
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import SkyCoord
from astropy.time import Time

from ... import datasets, models
from ..._core.arrays import Array
from ...conventions._sites import site
from ...conventions.weather._barometer import barometer
from ...frames._classes import HistoricAltAz, HistoricHADec
from ...units import deg_F
from .._figure import Figure, table_rows
from ._refraction_tables import standard_kappa

_SOURCE = "Bessel 1841, III"
_ZENITH_DISTANCES = (75, 80, 85)
_AT_80 = (
    "his table III has b - a = 0.00798 at 80°; both his values for (b - a)² there "
    "would follow from 0.0083, so he may have used another value"
)
# By the figure as printed.
_DIFFERING: dict[float, dict[str, Any]] = {
    0.0086: {"reached": 7e-4, "note": _AT_80},
    4.5: {"reached": 0.25, "note": _AT_80},
    0.0229: {"reached": 6e-4},
    1.830: {
        "should_be": 1.826,
        "note": "it occurs once; tan ζ cos φ sin A sin δ / cos²δ, at the azimuth A, "
        "gives his values for 75° and 85° and at most 1.826 here",
    },
}


def _scene() -> dict:
    return {"obstime": Time("1840-01-01", scale="ut1"), "location": site("konigsberg")}


def _auxiliary_table() -> Iterator[Figure]:
    """Turn eq. 9 round: N and n from the frames' zenith distance and angle q."""
    table, scene = datasets.load("konigsberg_parallactic_table"), _scene()
    minutes, dec = np.asarray(table["hour_angle"]), 20 * u.deg
    star = SkyCoord(minutes / 4 * u.deg, dec, frame=HistoricHADec(**scene))
    zenith = SkyCoord(0 * u.deg, 90 * u.deg, frame=HistoricAltAz(**scene))
    zenith = zenith.transform_to(star.frame)
    # Hour angles grow to the west, and position angles to the east.
    tan, q = np.tan(star.separation(zenith)), -star.position_angle(zenith)
    both = np.arctan2(1, tan * np.cos(q))
    big_n = (both - dec).to_value(u.arcmin)
    log_cot = 10 + np.log10((tan * np.sin(q) * np.sin(both)).value[1:])
    log_printed = np.asarray(table["log_cot_n"][1:])
    for name, at, printed, computed, unit, rounding, worst in (
        ("N", minutes, table["N"].value, big_n, "arcmin", 0.1, 0.15),
        ("log cot n + 10", minutes[1:], log_printed, log_cot, "", 1e-5, 3e-5),
    ):
        furthest = int(np.abs(printed - computed).argmax())
        for row in (*np.flatnonzero(at % 60 == 0), furthest):
            figure = Figure(
                f"{_SOURCE}, table for Königsberg",
                f"{name} at {at[row] // 60}h {at[row] % 60:02}m",
                printed[row],
                computed[row],
                rounding,
                unit,
                f"the worst of {len(at)} entries" if row == furthest else "",
                reached=worst if row == furthest else None,
            )
            if row == furthest:
                figure = figure.resting_on("three entries, from their neighbours")
            yield figure


def _coefficients(degrees: Array) -> tuple[Array, Array, Array, Array]:
    """Return tan ζ, k, k' and ϰ in the standard air, at true zenith distances."""
    model, zeta = models.get("refraction", "bessel"), np.radians(degrees)

    def rho(zeta: Array) -> Array:
        weather = barometer(751.5 * u.mm), 48.75 * deg_F
        return model(zeta * u.rad, *weather, true=True).to_value(u.rad)

    tan = np.tan(zeta)
    k = rho(zeta) / np.tan(zeta - rho(zeta))
    # In these bounds Bessel puts 1 + k for a, which is too large by half of ρ².
    return tan, k, rho(zeta) / tan, standard_kappa(zeta) - (rho(zeta) / tan) ** 2 / 2


def _bounds() -> Iterator[Figure]:
    """Return the sizes of what he leaves out, which the tests hold his formulas to."""
    degrees = np.array(_ZENITH_DISTANCES)
    tan, k, k_true, kappa = _coefficients(degrees)
    shear, arc = kappa * tan**2, (1000 * u.arcsec).to_value(u.rad)
    az = np.arange(0, 180, 0.1)[:, np.newaxis] * u.deg
    low = SkyCoord(az, (90 - degrees) * u.deg, frame=HistoricAltAz(**_scene()))
    place = low.transform_to(HistoricHADec(**_scene()))
    sin_q = np.cos(site("konigsberg").lat) * np.sin(az) / np.cos(place.dec)
    tan_u = np.max(tan * sin_q * np.tan(place.dec), axis=0).value
    radian = u.rad.to(u.arcsec)
    # The greatest values of cos²l sin²l and cos³l sin l are 1/4 and 3√3/16.
    square, turn = 1000 * shear**2 / 8, radian * shear**2 * 27**0.5 / 16
    swapped, second = radian * (k_true - kappa) * tan_u, 1000 * arc * shear * tan
    slope = "ϰ is a slope of table I, and table III agrees with it to 0.2% only"
    rows = (
        (5, "ϰ for k, distance", (0.0114, 0.0229, 0.0576), 1000 * (k - kappa), 1.5e-4),
        (5, "no (b - a)², distance", (0.0017, 0.0086, 0.0791), square, 1.5e-4),
        (5, "no (b - a)², angle", (0.9, 4.5, 42.4), turn, 0.1),
        (6, "ϰ for k', angle", (3.2, 7.5, 30.2), swapped, 0.1),
        (11, "no second order, distance", (0.07, 0.22, 1.40), second, 0.005),
    )
    for section, name, printed, computed, tolerance in rows:
        for zeta, number, value in zip(degrees, printed, computed, strict=True):
            figure = Figure(
                f"{_SOURCE} §{section}",
                f'greatest error for 1000" at {zeta}°: {name}',
                number,
                value,
                tolerance,
                "arcsec",
                slope if section < 11 else "",
            )
            yield figure._replace(**_DIFFERING.get(number, {}))
    for zeta, number, value in zip(degrees, (1.499, 1.830, 2.945), tan_u, strict=True):
        name = f"greatest tan ζ sin q tan δ at {zeta}°"
        figure = Figure(f"{_SOURCE} §6", name, number, value, 0.0005, "")
        yield figure._replace(**_DIFFERING.get(number, {}))


def figures() -> Iterator[Figure]:
    """Return the figures of part III."""
    yield from table_rows(_auxiliary_table())
    yield from table_rows(_bounds())
