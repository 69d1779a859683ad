"""Calibrate the nine real catalogues, and print the accuracy, the time and the memory.

    python benchmarks/catalogues.py FOLDER [NAME ...]

FOLDER holds the catalogues' files, as for tools/make_catalogue_systems.py.

The time (of the processor) and the peak memory are those of a new process that reads
the file and calibrates it against the whole of Hipparcos.

For the accuracy, each half of Hipparcos is withheld in turn, and its stars counted.
A row's star is the nearest to its uncorrected position, within six times the median
distance, so the calibration's own matches play no part. "Bundled" is the reduction of
that name, which was fitted to all the stars, these included.
"""

import resource
import sys
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import erfa
import numpy as np
from astropy.coordinates import SkyCoord
from astropy.time import Time

from astro_historic import OutOfRangeWarning, Reduction, calibrate_catalogue
from astro_historic._core.arrays import ARCSEC
from astro_historic._core.vectors import east_and_north
from astro_historic._stars.reference import hipparcos
from astro_historic.analysis.catalogues.calibration._rows import Rows
from astro_historic.models._reduction import CATALOGUES, school_of
from astro_historic.models.chain._stages import MeanStage

sys.path.insert(0, str(Path(__file__).parents[1] / "tools"))
from make_catalogue_systems import read_catalogue

HEADINGS = (
    *("Catalogue", "Rows", "Matched", "Uncalibrated", "FK4", "Calibrated", "Bundled"),
    *("Within 1σ", "Seconds", "MB"),
)


def calibrated(places, layout, reference=None):
    """Calibrate one of the nine."""
    arguments = layout.equinox, layout.epoch, reference, layout.zones
    return calibrate_catalogue(places, *arguments)


def directions(coord):
    """Return unit vectors on ICRS axes."""
    return np.asarray(coord.icrs.cartesian.xyz.value).T


def accuracy(name, places, layout, radius, epochs):
    """Return the number of stars, the medians, and the share within the errors."""
    rows, school = Rows(places, layout.epoch, None), school_of(Reduction.get(name))
    equinox, epoch = (Time(y, format="byear") for y in (layout.equinox, layout.epoch))

    def read_as(frame, **more):
        coord = SkyCoord(
            rows.ra, rows.dec, unit="rad", frame=frame, equinox=equinox, **more
        )
        with warnings.catch_warnings(action="ignore", category=OutOfRangeWarning):
            return directions(coord)

    plain, stars = read_as("historicmean", reduction=school), hipparcos()
    axes, (first, second) = MeanStage(school, equinox).matrix, epochs
    star, _ = stars.nearest(plain, first, radius=radius, dec_year=second, pole=axes[2])
    star, found = star[:, 0], star[:, 0] >= 0
    truth = stars.at(first, star, second, axes[2])

    ours, errors = np.empty_like(plain), np.empty((2, len(rows)))
    half = np.random.default_rng(1784).random(len(stars)) < 0.5
    for withheld in (half, ~half):
        result, out = (
            calibrated(places, layout, stars.subset(~withheld)).places,
            withheld[star],
        )
        ours[out] = directions(result["coord"])[out]
        errors[:, out] = [result[f"error_{c}"].rad[out] for c in ("ra", "dec")]

    fk4, bundled = (
        read_as("fk4", obstime=epoch),
        read_as("historicmean", reduction=name),
    )
    distances = erfa.sepp(np.array([plain, fk4, ours, bundled]), truth)[:, found]
    sides = np.array(east_and_north(rows.ra, rows.dec))
    within = np.abs(erfa.pdp(sides, (ours - truth) @ axes.T)) < errors
    return found.sum(), np.median(distances, axis=1) / ARCSEC, within[:, found].mean()


def measure(folder, name):
    """Return a row of the table."""
    start = time.process_time()
    places, layout = read_catalogue(folder, name)
    result = calibrated(places, layout)
    radius = 6 * result.medians["before"].rad
    # The rows that were carried to the equinox hold for that date.
    epochs = [np.array(result.places[f"{c}_epoch"]) for c in ("ra", "dec")]
    seconds = time.process_time() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (1e6 if sys.platform == "darwin" else 1e3)
    with np.errstate(invalid="ignore"):
        count, medians, within = accuracy(name, places, layout, radius, epochs)
    figures = f"{within:.0%}", f"{seconds:.1f}", f"{megabytes:.0f}"
    counts = f"{len(places):,}", f"{count:,}"
    return f"`{name}`", *counts, *(f"{median:.2f}" for median in medians), *figures


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    print(f"| {' | '.join(HEADINGS)} |\n{'|---' * len(HEADINGS)}|")
    for catalogue in sys.argv[2:] or CATALOGUES:
        with ProcessPoolExecutor(1) as pool:
            row = pool.submit(measure, sys.argv[1], catalogue).result()
        print(f"| {' | '.join(row)} |", flush=True)
