"""Struve 1813: the refraction, aberration and nutation of Pfaff's Polaris."""

from collections.abc import Iterator

import astropy.units as u
from astropy.coordinates import Angle, SkyCoord

from ... import datasets, models
from ...analysis._day_numbers import day_numbers, star_constants
from ...conventions.weather._barometer import barometer
from ...frames._classes import HistoricMean
from ...units import deg_F, inch
from .._figure import Figure, table_rows
from .._tables import worst_row

_BRADLEY = models.get("refraction", "bradley")
_STANDARD = barometer(29.6 * inch), 50 * deg_F
_REACHED = {"aberration": 0.06, "nutation": 0.11}


def _polaris() -> Iterator[Figure]:
    """Try the stand-ins of the reduction "zach" against Zach's own tables."""
    table, star = (
        datasets.load("struve_pfaff_polaris_1806"),
        datasets.bright_star("Polaris"),
    )
    numbers = day_numbers(table["time"], "zach")
    frame = HistoricMean(equinox="B1806.75", reduction="zach")
    (a,) = star_constants(SkyCoord(star.ra, star.dec).transform_to(frame))
    found = {
        "aberration": numbers["C"] * a["c_prime"] + numbers["D"] * a["d_prime"],
        "nutation": (numbers["A"] - numbers["tau"]) * a["a_prime"]
        + numbers["B"] * a["b_prime"],
    }
    for term, values in found.items():
        rows = zip(table["day"], table[f"printed_{term}"], values, strict=True)
        for day, printed, value in rows:
            yield Figure(
                "Struve 1813",
                f"{term} of Polaris in declination, {day}",
                printed.value,
                value.to_value(u.arcsec),
                0.015,
                "arcsec",
                f"the {term} of the reduction 'zach' stands in for Zach's tables",
                reached=_REACHED[term],
            )


def _weather() -> Figure:
    """Try Bradley's weather factor against that of the Gotha tables."""
    table = datasets.load("struve_pfaff_sun_1806")
    z = table["zenith_distance"]
    found = _BRADLEY(z, table["pressure"], table["temperature"]) / _BRADLEY(
        z, *_STANDARD
    )
    return worst_row(
        "Struve 1813",
        "weather factor of the refraction, less 1",
        table["day"],
        table["printed_factor"],
        found.value - 1,
        0.00015,
        "",
        "the factor of the model 'bradley' stands in for the Gotha tables",
    )._replace(reached=0.0026)


def figures() -> Iterator[Figure]:
    """Return the corrections that he applied to Pfaff's observations."""
    found = _BRADLEY(Angle("29d53m20.11s"), *_STANDARD)
    arcsec = found.to_value(u.arcsec)
    yield Figure(
        "Struve 1813", "mean refraction of Polaris", 32.74, arcsec, 0.02, "arcsec"
    )
    yield _weather()
    yield from table_rows(_polaris())
