"""Time `MeridianCircle`, or with ``--errors`` count how often its errors hold.

The timed log has 100,000 simulated transits over 1,000 nights: seven wires, four
microscopes, a weather for each row, a wandering clock and polar point, and noise. One
row in five is of a known star. The times are processor time.

The errors are tried on logs simulated with ERFA alone. 68% should lie within 1σ.

Usage: python benchmarks/meridian.py [--errors [LOGS [CASE...]]]
"""

import sys
import time
import warnings
from dataclasses import replace
from pathlib import Path
from runpy import run_path

import astropy.units as u
import numpy as np
from astropy.coordinates import SkyCoord
from astropy.table import QTable
from astropy.time import Time

import astro_historic as ah
from astro_historic.instruments import MeridianCircle

NIGHTS, A_NIGHT, STARS = 1000, 100, 10_000
RNG = np.random.default_rng(1835)
CIRCLE = MeridianCircle(
    location=ah.site("cape"),
    clock="sidereal",
    reads="north_polar_distance",
    wires=[45, 30, 15, 0, -15, -30, -45] * u.s,
)


def simulated() -> tuple[QTable, QTable]:
    """Return the log, and the true place of each row."""
    rows, night = NIGHTS * A_NIGHT, np.repeat(np.arange(NIGHTS), A_NIGHT)
    dec = np.degrees(np.arcsin(RNG.uniform(-0.99, 0.5, STARS)))
    sky = SkyCoord(np.arange(STARS) * 360 / STARS, dec, unit="deg")
    midnight = Time(2391299.45 + 2 * night, format="jd", scale="ut1")
    sidereal = (8.04 + 2 * night / 365.2422 * 24 + RNG.uniform(-4, 4, rows)) % 24
    star = (sidereal / 24 * STARS).astype(int)
    truth = QTable({"star": np.char.add("C", star.astype(str)), "coord": sky[star]})
    air = RNG.uniform(1000, 1025, rows) * u.hPa, RNG.uniform(8, 22, rows) * u.deg_C
    true = replace(CIRCLE, n=0.6 * u.s, collimation=-0.3 * u.s)
    log = true.observe(truth, midnight, *air, reduction="modern")
    slow = RNG.normal(0, 5, NIGHTS)[night]
    for wire in range(1, 8):
        noise = RNG.normal(0, 0.1, rows) / np.cos(sky.dec.rad[star])
        log[f"wire_{wire}"] = (log[f"wire_{wire}"].value + noise - slow) % 60 * u.s
    seconds = log["circle"].arcsec + RNG.normal(200, 5, NIGHTS)[night]
    each = seconds + RNG.normal(0, 1.5, (4, rows))
    log["circle"] = each[0] // 60 * u.arcmin
    for number, figures in enumerate(each, 1):
        log[f"microscope_{number}"] = figures % 60 * u.arcsec
    truth["is_known"] = star % 5 == 0
    return log, truth


def main() -> None:
    """Print the time and the accuracy under two reductions."""
    log, truth = simulated()
    known = truth[truth["is_known"]]
    known = known[np.unique(known["star"], return_index=True)[1]]
    print(f"{len(log):,} transits over {NIGHTS:,} nights")
    for reduction in ("bessel", "modern"):
        start = time.process_time()
        with warnings.catch_warnings(action="ignore"):
            result = CIRCLE.reduce(log, known, "B1835", reduction)
            stars = CIRCLE.catalogue(result)
        seconds = time.process_time() - start
        miss = ah.plain_icrs(result["coord"]).separation(truth["coord"]).arcsec
        print(
            f"{reduction}: {seconds:.1f} s to a catalogue of {len(stars):,} stars; "
            f"median miss {np.median(np.asarray(miss)):.2f} arcsec; "
            f"{np.count_nonzero(result['flag'] != '')} rows flagged"
        )


def errors(logs: str = "200", *chosen: str) -> None:
    """Print the percentage of right ascensions and declinations within 1σ."""
    root = Path(__file__).resolve().parents[1]
    season = run_path(str(root / "tests/instruments/meridian/seasons.py"))["Season"]
    zone = tuple(range(-20, 61, 8))
    by_nadir = {"pole_from": "nadir"}
    cases = {
        "forty": (season(), {}),
        "true": (season(10, collimation=0), {}),
        "skew": (season(10, collimation=-1.5, others=(75, 50, -35)), {}),
        "drifting": (season(10, drift=1.0, others=(75, 50, -35)), {}),
        "reversed": (season(10, reverses=True, others=(75, 60)), {}),
        "lower": (season(8, lower=True, others=(72, 80, 85)), {}),
        "southern": (season(10, latitude=-34, others=(-75, -55, 35)), {}),
        "four": (season(20, known=(-25, 25, 0, -10), others=(75, 10)), {}),
        "wide": (season(3, known=(-30, 80, 0, 45, -10, 20, 65, 10), others=zone), {}),
        "rough": (season(10, noise=2.5, others=(75, 0, 30)), {}),
        "nadir": (season(5, nadirs=3, others=zone), by_nadir),
        "one_nadir": (season(5, nadirs=1, others=zone), by_nadir),
        "culminations": (
            season(8, lower=True, others=(72, 80)),
            {"pole_from": "culminations"},
        ),
    }
    print(f"{'':14}rows: known, others   catalogue: known, others  (each α, δ)")
    for name in chosen or cases:
        log, options = cases[name]
        shares = log.coverage(int(logs), **options).values()
        print(f"{name:14}" + "".join(f"{100 * share:5.0f}" for share in shares))


if __name__ == "__main__":
    errors(*sys.argv[2:]) if "--errors" in sys.argv else main()
