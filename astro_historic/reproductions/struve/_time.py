"""Struve 1813, Additamenta: the transit instrument, and equal altitudes."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import Angle, EarthLocation, SkyCoord
from astropy.table import QTable
from astropy.time import Time

from ... import datasets
from ...analysis.geodesy._equal_altitudes import fit_equal_altitudes
from ...conventions._sites import site
from ...conventions.dates._historic_time import historic_time
from ...frames._classes import HistoricApparent
from ...instruments.meridian._transit import TransitInstrument, fit_transits
from .._figure import REPEAT, ROW, Figure
from .._tables import worst_row

_TRANSITS, _ALTITUDES = "Struve 1813, Add. I", "Struve 1813, Add. II"
_SIDEREAL = {"site": "dorpat", "clock": "sidereal"}
_PERFECT = TransitInstrument(location=site("dorpat"), clock="sidereal")


def _tables() -> Iterator[Figure]:
    table = datasets.load("struve_transit_coefficients")
    found: dict[str, list] = {"l": [], "m": [], "n": []}
    for part in table.group_by("latitude").groups:
        latitude, dec = part["latitude"][0], part["dec"]
        here = replace(_PERFECT, location=EarthLocation(lon=0, lat=latitude))
        complement = replace(
            here, location=EarthLocation(lon=0, lat=90 * u.deg - latitude)
        )
        at: Any = [f"δ = {d.value:g}°, latitude {latitude.value:g}°" for d in dec]
        found["l"].append((at, part["l"], here.coefficients(dec)["collimation"]))
        for side, other in (("upper", "lower"), ("lower", "upper")):
            m = here.coefficients(dec, culmination=side)["azimuth"]
            n = complement.coefficients(dec, culmination=other)["level"]
            found["m"].append((at, part[f"m_{side}"], m))
            found["n"].append((at, part[f"m_{side}"], n))
    for name, parts in found.items():
        at, printed, computed = (np.concatenate(c) for c in zip(*parts, strict=True))
        quantity = f"coefficient {name}"
        row = worst_row(_TRANSITS, quantity, at, printed, computed, 0.0015, "")
        if name != "l":  # one table serves for both
            row = row._replace(
                note="the last digit is two units off",
                reached=0.0025,
                kind=ROW if name == "m" else REPEAT,
            ).resting_on("one entry, from the printed differences")
        yield row
    yield Figure(
        _TRANSITS,
        "l of γ Ursae Minoris below the pole",
        3.334,
        _PERFECT.coefficients(Angle("72d32m40s"), culmination="lower")["collimation"][
            0
        ],
        0.002,
        "",
        note="below the pole a star runs eastward, so the collimation acts the other "
        "way, but he takes sec δ there too; x, y and the clock are recomputed with his "
        "sign",
        should_be=-3.334,
        carried="his equation I, and so the clock",
    )


def _transits() -> Iterator[Figure]:
    table = datasets.load("struve_transits")
    modern = datasets.load("struve_stars")
    targets: list[SkyCoord | str] = []
    for name, ra, time in table.iterrows("star", "printed_ra", "time"):
        if name == "sun":
            targets.append(name)
            continue
        listed = name in modern["star"]
        star = modern.loc[name]["coord"] if listed else datasets.bright_star(name)
        if not ra.mask:  # he prints no declinations, so those are modern
            frame = HistoricApparent(obstime=time, reduction="zach")
            dec = SkyCoord(star.ra, star.dec).transform_to(frame).dec
            star = SkyCoord(ra.unmasked, dec, frame="historicapparent")
        targets.append(star)
    transit = replace(
        _PERFECT,
        clock_rate=-3.1 * u.s / u.day,
        clock_epoch=historic_time("1809-03-04 07:00:26", day="civil", **_SIDEREAL),
        formulas="struve",
    )
    # His equations I and II compare two stars on each night. A free rate unties the
    # nights as he does.
    table["weight"] = np.isin(np.arange(len(table)), [0, 1, 3, 4]) * 1.0
    solve = "collimation", "azimuth", "clock_correction", "clock_rate"
    fit = fit_transits(table, targets, transit, unknowns=solve, reduction="zach")
    for name, symbol, printed in (("collimation", "x", -2.5), ("azimuth", "y", -3.2)):
        yield Figure(_TRANSITS, f"{name} {symbol}", printed, fit[name].value, 0.05, "s")

    transit = replace(transit, collimation=-2.5 * u.s, azimuth=-3.2 * u.s)
    table["weight"] = np.isin(np.arange(len(table)), [2, 3, 4, 5]) * 1.0
    fit = fit_transits(
        table, targets, transit, unknowns="clock_correction", reduction="zach"
    )
    beyond = fit["clock_correction"].value - (4 * 3600 + 13 * 60)
    for row in (3, 4, 5):
        yield Figure(
            _TRANSITS,
            f"clock correction by {table['star'][row]}, beyond 4h13m",
            float(table["printed_correction"][row].value),
            beyond - fit.residuals[row].value,
            0.1,
            "s",
            kind=ROW,
        )
    note = (
        "by four of his six transits, with a modern Sun: the Sun's second is missing "
        "from the text, as is his position of the binary γ Virginis"
    )
    quantity = "clock correction, beyond 4h13m"
    yield Figure(_TRANSITS, quantity, 43.7, beyond, 0.1, "s", note)


def _equal_altitudes() -> Iterator[Figure]:
    table = datasets.load("struve_equal_altitudes")
    arcturus = SkyCoord("14h7m9.33s", "20d9m37.16s", frame="historicapparent")
    leonis = SkyCoord("10h9m39.23s", "20d46m54.5s", frame="historicapparent")

    def reading(*text: str) -> Time:
        dated = [f"1813-04-25 {time}" for time in text]
        return historic_time(dated, day="astronomical", **_SIDEREAL)

    clock = {
        "clock": "sidereal",
        "clock_rate": (3600 / 3611.62 - 1) * u.day.to(u.s) * u.s / u.day,
        "clock_epoch": reading("13:57:59.1")[0],
        "reduction": "zach",
    }
    fit = fit_equal_altitudes(table[4:], arcturus, site("dorpat"), **clock)
    found = fit["clock_correction"].value - 540
    quantity = "clock correction by Arcturus alone, beyond 9m"
    yield Figure(_ALTITUDES, quantity, 10.23, found, 0.02, "s").resting_on(
        "two timings, from the culminations that he prints and their differences"
    )

    mean = QTable({"time_1": reading("11:37:03.7"), "time_2": reading("12:27:44.2")})
    for name in ("double_altitude", "index_error", "refraction"):
        mean[name] = table[name][:4].mean()
    for latitude, angles, correction in (
        ("58d22m45s", (25.53, 0.67), 10.30),
        ("58d22m00s", (30.47, 5.27), 10.15),
    ):
        location = EarthLocation(lon=site("dorpat").lon, lat=latitude)
        fit = fit_equal_altitudes(
            mean, arcturus, location, second_reference=leonis, **clock
        )
        at, row = f"at latitude {latitude}", fit.observations[0]
        for star, n, start, printed in zip(
            ("Arcturus", "γ Leonis"), "12", ("2h21m", "2h27m"), angles, strict=True
        ):
            found = (abs(row[f"ha_{n}"]) - Angle(start)).hour * 3600
            quantity = f"hour angle of {star} {at}, beyond {start}"
            yield Figure(_ALTITUDES, quantity, printed, found, 0.02, "s")
        found = fit["clock_correction"].value - 540
        quantity = f"clock correction by two stars {at}, beyond 9m"
        note = "the timings that enter are printed to 0.1 s"
        yield Figure(_ALTITUDES, quantity, correction, found, 0.05, "s", note)


def figures() -> Iterator[Figure]:
    """Work through both appendices."""
    yield from _tables()
    yield from _transits()
    yield from _equal_altitudes()
