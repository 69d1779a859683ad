"""Bessel 1841, II §25-31: the value of a revolution, in his four ways."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any, cast

import astropy.units as u
import numpy as np
from astropy.coordinates import SkyCoord
from astropy.table import QTable
from astropy.time import Time

from ..._core.least_squares import Fit
from ...conventions._units import paris_line
from ...datasets import load
from ...instruments.calibration._revolution import fit_focal_length, fit_revolution
from ...instruments.calibration._star_chain import fit_chain
from ...instruments.heliometer._heliometer import Heliometer
from ...instruments.parts._parts import Screw
from .._figure import REPEAT, ROW, Figure

_BOOK = "Bessel 1841, II"
_NIGHTS = (
    *("1839-12-09", "1839-12-10", "1839-12-10", "1839-12-30", "1840-01-02"),
    *("1840-01-15", "1840-01-16", "1840-01-16", "1840-02-03", "1840-02-11"),
)
_OF_THE_DISTANCE = ("progressive", "optical", "aberration", "heat")
_OF_THE_ANGLE = ("aberration", "nutation", "precession")
# From the paraxial focus to that of the whole objective (§21, §17), and the same for
# an object at twice the focal length (§29), in Paris lines. They enter as he printed
# them, although his §20 contradicts the 1131.776: see the row for §21.
_SPHERICAL_ABERRATION = 1131.776 - 1131.4548 + 1.137 / 4
_STEEL_PER_KELVIN = 0.00001013


def _value(
    section: int, way: str, printed: float, fit: Fit, tolerance: float
) -> Figure:
    found = fit["revolution"].value
    name = f"revolution, {way}"
    return Figure(f"{_BOOK} §{section}", name, printed, found, tolerance, "arcsec")


def _error(section: int, way: str, printed: float, found: float) -> Figure:
    name = f"mean error of the revolution, {way}"
    return Figure(f"{_BOOK} §{section}", name, printed, found, 1e-5, "arcsec")


def _screw(helio: Heliometer) -> Screw:
    return cast(Screw, helio.screw)


def _known_angles(helio: Heliometer) -> Iterator[Figure]:
    parts = _screw(helio), helio.scale
    wire = load("konigsberg_theodolite")
    fit = fit_revolution(wire, wire["separation"], *parts, applied="periodic")
    yield _value(25, "theodolite", 52.90299, fit, 1e-5)._replace(
        should_be=52.90267,
        note="His corrections for heat have the sign opposite to that of §24 and §27. "
        "Reversed, the equations give 52.90267, a tenth of his mean error less",
        carried="the summary of §31",
    )
    backwards = replace(helio.scale, heat_coefficient=-helio.scale.heat_coefficient)
    fit = fit_revolution(
        wire, wire["separation"], _screw(helio), backwards, applied="periodic"
    )
    way = "theodolite, with the printed sign for heat"
    yield _value(25, way, 52.90299, fit, 1e-5)._replace(kind=REPEAT)
    yield _error(25, way, 0.00275, fit.errors["revolution"].value)
    stars = load("konigsberg_meridian_distances")
    fit = fit_revolution(stars, stars["separation"], *parts, applied="all")
    yield _value(26, "meridian circle", 52.88127, fit, 1e-5).resting_on(
        "the distance of d, from its printed residual and this result"
    )
    a_priori = fit.errors["revolution"] / fit.unit_weight_error
    yield _error(26, "meridian circle", 0.00880, a_priori.value)


def _reduced_links(helio: Heliometer, links: QTable, star: SkyCoord) -> dict:
    """Return each link's corrections, averaged over the nights, as plain numbers."""
    table = links["distance", "temperature", "angle"][np.tile(range(5), len(_NIGHTS))]
    # The hour is not printed, and does not matter to these corrections.
    table["time"] = Time(np.repeat(_NIGHTS, 5), scale="ut1") + 19 * u.hour
    applied = set(helio.CORRECTIONS) - {*_OF_THE_DISTANCE, *_OF_THE_ANGLE}
    result = helio.reduce(table, star, applied=applied)
    lines = {
        name: (result[f"separation_{name}"] / helio.scale.revolution).to_value(u.one)
        for name in _OF_THE_DISTANCE
    }
    lines["angle"] = sum(result[f"angle_{name}"].arcmin for name in _OF_THE_ANGLE)
    return {name: line.reshape(-1, 5).mean(axis=0) for name, line in lines.items()}


def _chain(helio: Heliometer) -> Iterator[Figure]:
    source = f"{_BOOK} §27"
    links, known = load("konigsberg_chain"), load("konigsberg_chain_stars")
    stars = SkyCoord(known["ra"], known["dec"], frame="historicmean", equinox="B1840")
    # His five aberrations are in one ratio to the distances, so he took one place for
    # the whole chain. Here it is the middle star.
    lines = _reduced_links(helio, links, stars[1])
    screw = lines["progressive"] + lines["optical"]
    for name, printed, found, tolerance in (
        ("progressive and optical", (812, 1429, 1218, 434, 664), screw, 1.5e-5),
        ("aberration", (-271, -355, -329, -207, -248), lines["aberration"], 1.5e-5),
        ("heat", (490, 640, 590, 370, 440), lines["heat"], 5e-5),
    ):
        for link, figure, value in zip(links["link"], printed, found, strict=True):
            yield Figure(
                source,
                f"{name}, {link}",
                figure / 1e5,
                value,
                tolerance,
                "rev",
                kind=ROW,
            )
    for link, value in zip(links["link"], lines["angle"], strict=True):
        yield Figure(
            source, f"angle to 1840, {link}", -0.05, value, 0.015, "arcmin", kind=ROW
        )

    periodic, bc = _screw(helio).periodic_correction, links["distance"][1]
    yield Figure(
        source,
        "periodic, bc",
        0.00151,
        float(periodic(60 + bc) - periodic(60 - bc)) / 2,
        0.0007,
        "rev",
        "The sign looks wrong: wherever the images coincide, ab and bc should be "
        "opposite. But the readings are not printed, and with coincidence at 60.0 the "
        'other links come only within 0.0007. At stake is 0.0007" a revolution.',
        reached=0.0036,
        kind=ROW,
    )

    distances = links["distance"] + links["periodic"]
    distances += sum(lines[name] for name in _OF_THE_DISTANCE)
    angles = links["angle"] + lines["angle"] * u.arcmin
    yield from _solved_chain(distances, angles, known["index"].tolist(), stars)


def _solved_chain(
    distances: Any, angles: u.Quantity, places: list[int], stars: SkyCoord
) -> Iterator[Figure]:
    # He gives the error of a distance between two places.
    place_error = 0.7774 / np.sqrt(2) * u.arcsec
    solve = partial(
        fit_chain, distance_error=0.1211 * u.arcsec, place_error=place_error
    )
    links = QTable({"distance": distances, "mean_position_angle": angles})
    fit = solve(links, dict(zip(places, stars, strict=True)))
    yield _value(27, "chain of stars", 52.89036, fit, 1e-5)._replace(
        reached=4e-4,
        note="His reductions to the great circle are less by 0.0012 rev in all. For "
        'ef he has 0.0447, where his own offset of 97.5" gives 0.0457.',
    )
    straight = SkyCoord([0, 4962.146, 11158.955] * u.arcsec, 0 * u.deg)
    projected = [40.6454, 53.1614, 49.3501, 30.6892, 37.1359]
    links["distance"], links["mean_position_angle"] = projected, 90 * u.deg
    fit = solve(links, dict(zip(places, straight, strict=True)))
    way = "chain of stars, from the projected links"
    yield _value(27, way, 52.89036, fit, 1e-5)._replace(kind=REPEAT)
    a_priori = fit.errors["revolution"] / fit.unit_weight_error * place_error
    yield _error(27, "chain of stars", 0.00314, a_priori.value)._replace(
        other_method=True,
        reached=0.0008,
        note="He gives ac, cf and their sum an equation each, and his normal equations "
        "do give 0.00314. Here the three positions are the independent observations.",
    )


def _lengths(helio: Heliometer) -> Iterator[Figure]:
    foci = load("konigsberg_focal_length")
    lengths = {n: foci[n] * paris_line for n in ("object_to_image", "displacement")}
    fit = fit_focal_length(lengths, principal_separation=3.6247 * paris_line)
    focus = fit["focal_length"].value + _SPHERICAL_ABERRATION
    yield Figure(f"{_BOOK} §29", "focal length", 1134.134, focus, 0.005, "paris_line")
    gauge = load("konigsberg_pitch")
    gauge["temperature"] = warmth = foci["temperature"].mean()
    length = 24.00006 * (1 + _STEEL_PER_KELVIN * (warmth.value - 16.25))
    # Two settings count as twice a distance.
    half = length / focus / 2 * u.rad
    applied = ["periodic", "optical"]
    fit = fit_revolution(gauge, half, _screw(helio), helio.scale, applied=applied)
    yield _value(31, "focal length and pitch", 52.89329, fit, 5e-5)._replace(
        note='The last digit of the focal length is worth 0.00005".'
    )


def figures() -> Iterator[Figure]:
    """Work through the four ways."""
    helio = Heliometer.konigsberg()
    for part in (_known_angles, _chain, _lengths):
        yield from part(helio)
