"""Time the package beside astropy, skyfield and bare ERFA, and print a table.

Needs ``pip install skyfield`` and about 3 GB of memory. All data are simulated. Each
figure is the least processor time of a few runs. Name some of the sections as
arguments to run only those.
"""

import subprocess
import sys
import time
import tracemalloc
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import ICRS, AltAz, Angle, SkyCoord
from astropy.coordinates.erfa_astrom import ErfaAstromInterpolator, erfa_astrom
from astropy.time import Time
from astropy.utils import iers
from scipy.interpolate import CubicSpline

import astro_historic as ah
from astro_historic._core import vectors
from astro_historic.models._piecewise import Piecewise

MILLION = 10**6
BLOCK = 2**14
RNG = np.random.default_rng(1784)
SITE = ah.site("konigsberg")
SCHOOLS = ah.Reduction.names(catalogues=False)
Row = tuple[str, str, str]


def seconds(work: Callable[[], Any], runs: int = 5) -> float:
    """Return the least processor time that a piece of work takes."""
    times = []
    for _ in range(runs):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def stars(count: int) -> SkyCoord:
    """Return stars that never come within 5° of the horizon."""
    return SkyCoord(RNG.uniform(0, 360, count), RNG.uniform(42, 88, count), unit="deg")


def instant() -> dict[str, Any]:
    """Return one time and one weather."""
    weather = {"pressure": 1005 * u.hPa, "temperature": 3 * u.deg_C}
    return {
        "obstime": Time("1838-11-12 21:30", scale="ut1"),
        "location": SITE,
        **weather,
    }


def log(count: int, years: float = 10, start: float = 2392300.5) -> dict[str, Any]:
    """Return a time and a weather for each row, in no order, from 1837 on."""
    jd = start + RNG.uniform(0, 365.25 * years, count)
    return {
        "obstime": Time(jd, format="jd", scale="ut1"),
        "location": SITE,
        "pressure": RNG.uniform(980, 1040, count) * u.hPa,
        "temperature": RNG.uniform(-20, 25, count) * u.deg_C,
    }


def transform(coord: SkyCoord, frame: Any, runs: int = 5) -> float:
    """Time a transform of a coordinate that has nothing in its cache."""
    return seconds(lambda: (coord.cache.clear(), coord.transform_to(frame)), runs)


def in_turns(coord: SkyCoord, frames: list[Any], rounds: int) -> list[float]:
    """Time transforms so that a slow spell of the machine falls on all alike."""
    times = [[transform(coord, frame, 2) for frame in frames] for _ in range(rounds)]
    return np.min(times, axis=0).tolist()


def versus(name: str, theirs: float, ours: float) -> str:
    """Say how many times faster we are."""
    return f"{theirs / ours:.1f}× {name}"


def altaz_row(years: float = 10) -> float:
    """Time astropy's AltAz for one row of a log."""
    return transform(stars(2000), AltAz(**log(2000, years))) / 2000


def trigonometry(coord: SkyCoord) -> float:
    """Time the sines and arctangents alone, in blocks."""
    ra, dec = coord.ra.rad, coord.dec.rad

    def work() -> None:
        for start in range(0, len(ra), 8192):
            a, d = ra[start : start + 8192], dec[start : start + 8192]
            cos = np.cos(d)
            x, y, z = cos * np.cos(a), cos * np.sin(a), np.sin(d)
            np.arctan2(y, x), np.arctan2(z, np.sqrt(x * x + y * y))

    return seconds(work)


def one_instant() -> Iterator[Row]:
    """Time a million stars at one instant, both ways."""
    coord, night = stars(MILLION), instant()
    ours, theirs = ah.HistoricAltAz(**night), AltAz(**night)
    floor = trigonometry(coord)
    site = SITE.lon.rad, SITE.lat.rad, 0, 0, 0, 1005, 3, 0, 0.574
    astrom = erfa.ufunc.apco13(2392691.4, 0, 0, *site)[0]
    ra, dec = coord.ra.rad, coord.dec.rad
    bare = seconds(lambda: erfa.atioq(*erfa.atciqz(ra, dec, astrom), astrom))
    up, altaz = in_turns(coord, [ours, theirs], 5)
    rivals = ("AltAz", altaz), ("ERFA", bare), ("trigonometry", floor)
    ratios = ", ".join(versus(*rival, up) for rival in rivals)
    yield "10⁶ stars, one instant, ICRS to HistoricAltAz", f"{up:.3f} s", ratios
    down, back = (transform(coord.transform_to(f), ICRS()) for f in (ours, theirs))
    ratios = f"{versus('AltAz', back, down)}, {versus('trigonometry', floor, down)}"
    yield "and back", f"{down:.3f} s", ratios


def skyfield_row() -> float:
    """Time skyfield for one row of a log. It takes one star for all the times."""
    from skyfield.api import Star, load, wgs84
    from skyfield.vectorlib import VectorFunction

    class Earth(VectorFunction):
        """A stand-in for a JPL file, which costs skyfield nothing."""

        center, target, ephemeris = 0, 399, None

        def _at(self, t: Any) -> tuple[Any, Any, None, None]:
            state = np.ones((3, *t.shape))
            return state, 0.01 * state, None, None

    scale, jd = load.timescale(), log(2000)["obstime"].jd
    observer = Earth() + wgs84.latlon(SITE.lat.deg, SITE.lon.deg)
    star = Star(ra_hours=3, dec_degrees=60)

    def work() -> None:
        place = observer.at(scale.ut1_jd(jd)).observe(star).apparent(deflectors=())
        place.altaz(temperature_C=3, pressure_mbar=1005)

    return seconds(work, 3) / len(jd)


def own_times() -> Iterator[Row]:
    """Time a million rows, each with its own time and weather."""
    coord, nights = stars(MILLION), log(MILLION)
    with erfa_astrom.set(ErfaAstromInterpolator(1 * u.day)):
        interpolated = transform(coord, AltAz(**nights), 1) / MILLION
    jd = nights["obstime"].jd[:2000]
    site = SITE.lon.rad, SITE.lat.rad, 0, 0, 0, 1005, 3, 0, 0.574
    bare = seconds(lambda: erfa.ufunc.atco13(1, 1, 0, 0, 0, 0, jd, 0, 0, *site), 3)
    rivals = {
        "AltAz": altaz_row(),
        "its interpolator": interpolated,
        "skyfield": skyfield_row(),
        "ERFA": bare / len(jd),
    }
    for name in ("bessel", "modern"):
        row = transform(coord, ah.HistoricAltAz(**nights, reduction=name), 3) / MILLION
        ratios = ", ".join(versus(*rival, row) for rival in rivals.items())
        yield f"10⁶ rows over a decade, `{name}`", f"{row * 1e6:.2f} µs a row", ratios


def few_rows() -> Iterator[Row]:
    """Time the cases in which nothing can be shared."""
    cases = (
        ("2,000 rows over a century", stars(2000), log(2000, 100), 7),
        ("one star in 1838", stars(1)[0], instant(), 200),
        (
            "one star in 2020",
            stars(1)[0],
            instant() | {"obstime": Time("2020-11-12")},
            200,
        ),
    )
    for label, coord, night, runs in cases:
        frames = [ah.HistoricAltAz(**night, reduction=n) for n in SCHOOLS]
        theirs, *reductions = in_turns(coord, [AltAz(**night), *frames], runs)
        ours = max(reductions)
        ratio = f"{theirs / ours:.2f}× AltAz"
        yield f"{label}, slowest reduction", f"{ours * 1e3:.1f} ms", ratio


def heliometer() -> Iterator[Row]:
    """Time the reduction of a million readings."""
    helio, reference, nights = (
        ah.Heliometer.konigsberg(),
        stars(MILLION),
        log(MILLION, 3),
    )
    angle = RNG.uniform(0, 360, MILLION) * u.deg
    target = reference.directional_offset_by(angle, 30 * u.arcmin)
    del nights["location"]
    readings = helio.observe(reference, target, **nights)
    readings["circle_2"] += RNG.normal(0, 1, MILLION) * u.arcmin
    row = seconds(lambda: helio.reduce(readings, reference)) / MILLION
    ratio = versus("AltAz", altaz_row(), row)
    yield "`Heliometer.reduce`, 10⁶ rows", f"{row * 1e6:.2f} µs a row", ratio


def angles() -> Iterator[Row]:
    """Time the reading of sexagesimal text."""
    text = Angle(RNG.uniform(-90, 90, 10**5), u.deg).to_string(precision=2).tolist()
    ours = seconds(lambda: ah.parse_angle(text))
    ratio = versus("Angle", seconds(lambda: Angle(text), 1), ours)
    yield "`parse_angle`, 10⁵ strings", f"{ours:.3f} s", ratio


def scaling() -> Iterator[Row]:
    """Time ten million rows against one million, and weigh them."""
    for label, night, columns in (("one instant", None, 4), ("own times", log, 8)):
        times = []
        for count in (MILLION, 10 * MILLION):
            coord = stars(count)
            frame = ah.HistoricAltAz(**(night(count) if night else instant()))
            times.append(transform(coord, frame))
        tracemalloc.start()
        coord.transform_to(frame)
        peak = tracemalloc.get_traced_memory()[1] + (columns - 2) * 8 * count
        tracemalloc.stop()
        memory = peak / (columns * 8 * count)
        ratios = (
            f"{times[1] / times[0]:.1f}× the time of 10⁶; peak memory {memory:.1f}×"
        )
        yield f"10⁷ rows, {label}", f"{times[1]:.1f} s", f"{ratios} input plus output"


def kernels() -> Iterator[Row]:
    """Time the package's own vectors and splines against ERFA's and scipy's."""
    lon, lat = RNG.uniform(-1.5, 1.5, (2, BLOCK))
    ours, theirs = vectors.direction_of(lon, lat), erfa.s2c(lon, lat)
    matrix, knots = erfa.pmat06(2392300.5, 0.0), np.linspace(-1.5, 1.5, 1000)
    own, spline = (
        Piecewise.through(knots, np.sin(knots)),
        CubicSpline(knots, np.sin(knots)),
    )
    rivals = {
        "angles to vectors": (
            lambda: vectors.direction_of(lon, lat),
            lambda: erfa.s2c(lon, lat),
        ),
        "and back": (lambda: vectors.angles_of(ours), lambda: erfa.c2s(theirs)),
        "rotation": (
            lambda: vectors.rotated(matrix, ours),
            lambda: erfa.rxp(matrix, theirs),
        ),
        "scalar product": (
            lambda: vectors.dot(ours, ours),
            lambda: erfa.pdp(theirs, theirs),
        ),
        "unit vector": (lambda: vectors.split(ours), lambda: erfa.pn(theirs)),
        "spline": (lambda: own(lon), lambda: spline(lon)),
    }
    for name, works in rivals.items():
        mine, other = (seconds(work, 200) for work in works)
        rival = "PPoly" if name == "spline" else "ERFA"
        yield name, f"{mine / BLOCK * 1e9:.1f} ns a row", f"{other / mine:.1f}× {rival}"


def importing() -> Iterator[Row]:
    """Time the import in fresh interpreters."""
    script = "from time import process_time as c; t = c(); import {}; print(c() - t)"
    times: dict[str, list[float]] = {"astro_historic": [], "astropy.coordinates": []}
    for _ in range(15):
        for name, found in times.items():
            command = [sys.executable, "-c", script.format(name)]
            found.append(float(subprocess.check_output(command)))
    ours, theirs = map(min, times.values())
    ratio = f"{ours / theirs:.2f}× the time of astropy.coordinates"
    yield "`import astro_historic`", f"{ours:.3f} s", ratio


if __name__ == "__main__":
    warnings.simplefilter("ignore")  # astropy's, about dates before UTC
    iers.conf.auto_download = False
    sections = (
        one_instant,
        own_times,
        few_rows,
        heliometer,
        angles,
        scaling,
        kernels,
        importing,
    )
    print("| Work | Time | Speed against |\n|---|---|---|")
    for section in sections:
        if len(sys.argv) == 1 or section.__name__ in sys.argv:
            for cells in section():
                print("|", " | ".join(cells), "|", flush=True)
