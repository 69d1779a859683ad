"""Measure how many misprints `calibrate_catalogue` finds, and how many it invents.

    python benchmarks/slips.py FOLDER [NAME ...] [--faint FILE]

FOLDER holds the catalogues' files, as ``convert --catalogue`` knows them.

- Recovered: 500 rows that match get a misprint of 1' or more. One counts if
  the suggestion leads back to its star. "Bare" is without magnitudes and precessions.
- False: three rows in ten are shifted in a random direction, by 3' to 6' (near) or by
  20' to 60' (far). The figure is the share of those rows that draw a suggestion.

With --faint, nothing is planted. FILE is a deeper reference, such as Tycho-2, and the
suggestions are counted whose printed position lies within 3.5σ of one of its stars.
"""

import argparse
import warnings
from pathlib import Path
from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import QTable

from astro_historic import calibrate_catalogue, read_table
from astro_historic._stars.reference import as_reference
from astro_historic.io.reading.formats._catalogues import LAYOUTS

PLANTED = 500
POLAR = "lacaille", "lalande", "groombridge", "bac", "stone"


def slipped(value: float, random: np.random.Generator, signed: bool) -> float:
    """Spoil hours or degrees as a printer might; NaN if the figures are impossible."""
    minutes, tenths = divmod(round(abs(value) * 36000), 600)
    figures = list(f"{minutes // 60:03d}{minutes % 60:02d}{tenths:03d}")
    kind, at = random.integers(4 if signed else 3), random.integers(1, 7)
    if kind == 0:
        figures[at] = str(random.integers(10))
    elif kind == 1:
        figures[at], figures[at + 1] = figures[at + 1], figures[at]
    elif kind == 2:
        return value + random.choice([-1, 1]) / 60
    else:
        return -value
    text = "".join(figures)
    if max(text[3], text[5]) > "5":
        return np.nan
    new = int(text[:3]) + int(text[3:5]) / 60 + int(text[5:]) / 36000
    return value + np.copysign(1, value) * (new - (minutes * 600 + tenths) / 36000)


def with_slips(
    table: QTable, rows: np.ndarray, polar: bool, random: np.random.Generator
) -> QTable:
    """Return a copy with a slip of 1' or more in each of some rows."""
    table = table.copy()
    for row in rows:
        ra, dec = (float(table[name][row].to_value(u.deg)) for name in ("ra", "dec"))
        while True:
            new_ra, new_dec = ra, dec
            if random.random() < 0.5:
                new_ra = 15 * slipped(ra / 15, random, False)
            elif polar:
                new_dec = 90 - slipped(90 - dec, random, False)
            else:
                new_dec = slipped(dec, random, True)
            size = abs(new_ra - ra) * np.cos(np.radians(dec)) + abs(new_dec - dec)
            if size > 0.999 / 60 and 0 <= new_ra < 360 and abs(new_dec) <= 90:
                break
        table["ra"][row], table["dec"][row] = new_ra * u.deg, new_dec * u.deg
    return table


def shifted(
    table: QTable, rows: np.ndarray, arcmin: tuple, random: np.random.Generator
) -> QTable:
    """Return a copy with some rows off their stars, and their figures still round."""
    table = table.copy()
    size, angle = random.uniform(*arcmin, len(rows)), random.uniform(0, 360, len(rows))
    ra, dec = table["ra"][rows], table["dec"][rows]
    seconds = 4 * size * np.sin(angle * u.deg) / np.cos(dec)
    north = np.round(size * np.cos(angle * u.deg), 1) * u.arcmin
    table["ra"][rows] = (ra + np.round(seconds, 1) * 15 * u.arcsec) % (360 * u.deg)
    table["dec"][rows] = np.clip(dec + north, -90 * u.deg, 90 * u.deg)
    return table


def correct_as_printed(places: QTable, faint: Any) -> int:
    """Count the suggestions for rows that are stars of a deeper reference."""
    rows = places[places["slip"] != ""]
    directions = np.asarray(rows["coord"].cartesian.xyz.value).T
    distance = faint.nearest(directions, np.asarray(rows["ra_epoch"]))[1][:, 0]
    error = np.maximum(rows["error_ra"].rad, rows["error_dec"].rad)
    return int(np.sum(distance < 3.5 * error))


def measure(folder: Path, name: str, faint: Any) -> str:
    """Return a catalogue's line of the table."""
    layout, random = LAYOUTS[name], np.random.default_rng(0)
    with warnings.catch_warnings(action="ignore"):
        path = min(folder.glob(f"{name}1*"))
        table = read_table(path, catalogue=name, skip_bad=True)

    def calibrated(places: QTable) -> QTable:
        settings = {"epoch": layout.epoch, "zones": layout.zones}
        return calibrate_catalogue(places, layout.equinox, **settings).places

    clean = calibrated(table)
    start = f"| {name} | {np.count_nonzero(clean['slip'])} |"
    if faint is not None:
        return f"{start} {correct_as_printed(clean, faint)} |"
    rows = random.choice(np.flatnonzero(~clean["match"].mask), PLANTED, replace=False)
    planted = with_slips(table, rows, name in POLAR, random)
    bare = [c for c in table.colnames if not c.startswith(("magn", "precession"))]
    found = [
        np.mean(
            calibrated(t)["suggested_match"][rows].filled(0) == clean["match"][rows]
        )
        for t in (planted, planted[bare])
    ]
    rows = np.flatnonzero(random.random(len(table)) < 0.3)
    false = [
        np.mean(calibrated(shifted(table, rows, arcmin, random))["slip"][rows] != "")
        for arcmin in ((3, 6), (20, 60))
    ]
    return (
        f"{start} {found[0]:.1%} | {found[1]:.1%} | {false[0]:.2%} | {false[1]:.2%} |"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*", default=list(LAYOUTS))
    parser.add_argument("--faint", type=as_reference)
    arguments = parser.parse_args()
    headings = ["Recovered", "Bare", "False, near", "False, far"]
    headings = [
        "Catalogue",
        "Suggested",
        *(["Correct"] if arguments.faint else headings),
    ]
    print(f"| {' | '.join(headings)} |\n{'|---' * len(headings)}|")
    for each in arguments.names:
        print(measure(arguments.folder, each, arguments.faint), flush=True)
