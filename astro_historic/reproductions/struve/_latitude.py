"""Struve 1813: the latitude of Dorpat."""

from collections.abc import Iterator
from typing import Any

import astropy.units as u
from astropy.coordinates import Angle, EarthLocation, SkyCoord
from astropy.table import QTable

from ... import datasets
from ...analysis.geodesy._latitude import fit_declination, fit_latitude
from ...conventions._sites import site
from ...conventions.dates._historic_time import historic_time
from .._figure import REPEAT, ROW, Figure

_MAY_4 = "the zenith distance of May 4, from the latitude that he prints for it"


def _figure(
    quantity: str,
    printed: float,
    found: Any,
    tolerance: float,
    note: str = "",
    reached: float | None = None,
) -> Figure:
    arcsec = (found - Angle("58d22m")).to_value(u.arcsec)
    quantity = f"latitude {quantity}, beyond 58°22'"
    return Figure(
        "Struve 1813",
        quantity,
        printed,
        arcsec,
        tolerance,
        "arcsec",
        note,
        reached=reached,
    )


def _printed(dec: Angle, **distance: u.Quantity) -> SkyCoord:
    """Return a printed declination as a place. On the meridian any RA will do."""
    return SkyCoord(0 * dec, dec, **distance, frame="historicapparent")


def _fit(table: QTable, target: SkyCoord | str) -> Any:
    return fit_latitude(table, target, site("dorpat"), reduction="zach")


def _sun() -> Iterator[Figure]:
    table = datasets.load("struve_sun_1813")
    yield (
        _figure(
            "by the Sun of 1813, from the raw readings",
            43.4,
            _fit(table, "sun")["latitude"],
            0.1,
            "a modern Sun stands in for Zach's (up to 0.75\" apart), and Bradley's "
            'weather factor for the Gotha tables (up to 1.5")',
            reached=1.0,
        )
        ._replace(kind=REPEAT)
        .resting_on(_MAY_4)
    )
    table["refraction"] = table["printed_refraction"]
    fit = _fit(table, _printed(table["printed_declination"], distance=1 * u.au))
    note = "the parallax is the modern one"
    for day, printed, found in zip(
        table["day"],
        table["printed_latitude"],
        fit.observations["latitude"],
        strict=True,
    ):
        if day != "1813-04-27":  # its refraction is emended from this very figure
            row = _figure(f"by the Sun of {day}", printed.value, found, 0.1, note)
            row = row._replace(kind=ROW)
            yield row.resting_on(_MAY_4) if day == "1813-05-04" else row
    yield _figure("by the Sun of 1813", 43.4, fit["latitude"], 0.1).resting_on(
        "an input each of April 27 and May 4, from the latitudes that he prints"
    )

    limb = QTable(
        {
            "time": historic_time(["1813-03-21"], "dorpat", day="astronomical"),
            "zenith_distance": Angle(["58d26m58.9s"]),
            "refraction": [95.4] * u.arcsec,
            "semidiameter": Angle(["0d16m6.0s"]),
            "culmination": ["upper"],
            "limb": ["lower"],
        }
    )
    found = _fit(limb, _printed(Angle("0d10m22.5s"), distance=1 * u.au))["latitude"]
    note = "he found the radius from this latitude, so only the arithmetic is checked"
    row = _figure("by the lower limb, with the printed radius", 43.4, found, 0.1, note)
    yield row._replace(kind=REPEAT)


def _pfaff() -> Iterator[Figure]:
    table = datasets.load("struve_pfaff_sun_1806")
    table["refraction"] = table["printed_mean_refraction"] + table["printed_correction"]
    found = _fit(table, "sun")["latitude"] - 2.47 * u.arcsec
    note = (
        "Pfaff's declinations and parallaxes are not printed; a modern Sun stands in, "
        "and gives a lower latitude on every day"
    )
    yield _figure(
        "by Pfaff's Sun of 1806, corrected", 41.94, found, 0.01, note, reached=1.5
    ).resting_on("the zenith distance of September 9, from the latitude for that day")
    corrected = table["pfaff_latitude"] + 0.49 * u.arcsec + table["printed_correction"]
    found = Angle("58d22m") + corrected.mean() - 2.47 * u.arcsec
    yield _figure("by Pfaff's own results, corrected", 41.94, found, 0.005)._replace(
        kind=REPEAT
    )

    table = datasets.load("struve_pfaff_polaris_1806")
    dec = table["printed_mean_declination"]
    dec = dec + table["printed_aberration"] + table["printed_nutation"]
    yield _figure(
        "by Pfaff's Polaris", 48.39, _fit(table, _printed(dec))["latitude"], 0.01
    )


def _spica() -> Iterator[Figure]:
    table = datasets.load("struve_spica_1813")
    table["refraction"] = table["printed_refraction"]
    fit = fit_declination(
        table,
        datasets.bright_star("Spica"),
        EarthLocation(lon=site("dorpat").lon, lat="58d22m43s"),
        equinox=table["time"][0],
        reduction="zach",
    )
    solar = "the gap matches the solar term of the nutation, which he may have left out"
    for kind, printed, found, reached, note in (
        ("apparent", 60.0, fit.observations["apparent_dec"][0], None, ""),
        ("mean", 59.8, fit["dec"], 0.4, solar),
    ):
        quantity = f"{kind} declination of Spica, south of -10°10'"
        arcsec = (Angle("-10d10m") - found).arcsec
        yield Figure(
            "Struve 1813",
            quantity,
            printed,
            arcsec,
            0.05,
            "arcsec",
            note,
            reached=reached,
        )


def figures() -> Iterator[Figure]:
    """Work through the observations with Baumann's circle."""
    yield from _sun()
    yield from _pfaff()
    yield from _spica()
