"""Measure the package against ERFA, astropy, PAL and itself, and print a table.

Run it from the top of the repository. Each figure is the worst of its sample.
"""

from collections.abc import Iterator
from typing import Any

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import (
    TETE,
    AltAz,
    EarthLocation,
    FK4NoETerms,
    SkyCoord,
    angular_separation,
    get_body,
)
from astropy.table import Table
from astropy.time import Time
from astropy.utils import iers

import astro_historic as ah

RNG = np.random.default_rng(1784)
COUNT = 20000
SITE = ah.site("konigsberg")
STARS = SkyCoord(
    RNG.uniform(0, 2 * np.pi, COUNT), np.arcsin(RNG.uniform(-1, 1, COUNT)), unit="rad"
)
NIGHT = {"obstime": Time("1838-11-12 21:30", scale="ut1"), "location": SITE}
AIR = {"pressure": 1005 * u.hPa, "temperature": -3 * u.deg_C}
HIGH = STARS[STARS.transform_to(ah.HistoricAltAz(**NIGHT)).alt > 6 * u.deg]
Row = tuple[str, float]


def mas(a: Any, b: Any) -> float:
    """Get the greatest distance between two lists of places, whatever their frames."""
    a, b = a.spherical, b.spherical
    return angular_separation(a.lon, a.lat, b.lon, b.lat).to_value(u.mas).max()


def against_others() -> Iterator[Row]:
    """Compare with independent programs."""
    time = Time(RNG.uniform(1830, 1840, COUNT), format="byear", scale="ut1")
    dut1 = 32.184 - ah.delta_t(time).value  # gives ERFA our TT and UT1
    az, zd, *_ = erfa.ufunc.atco13(
        *(STARS.ra.rad, STARS.dec.rad, 0, 0, 0, 0, time.jd1, time.jd2 - dut1 / 86400),
        *(dut1, SITE.lon.rad, SITE.lat.rad, 0, 0, 0, 0, 0, 0, 0.5),
    )
    frame = ah.HistoricAltAz(obstime=time, location=SITE, reduction="modern")
    theirs = SkyCoord(az, np.pi / 2 - zd, unit="rad")
    yield (
        "`modern` without air, 1830s: `erfa.atco13`",
        mas(STARS.transform_to(frame), theirs),
    )
    today = Time("2021-03-04")
    ours = STARS.transform_to(ah.HistoricApparent(obstime=today, reduction="modern"))
    yield (
        "`modern`, 2021: astropy's `TETE`",
        mas(ours, STARS.transform_to(TETE(obstime=today))),
    )
    night = {"obstime": today + np.arange(300) * 1.1 * u.day, "location": SITE}
    moon = get_body("moon", night["obstime"], SITE)
    ours = moon.transform_to(ah.HistoricAltAz(**night, reduction="modern"))
    yield (
        "the Moon, 2021: astropy's `AltAz`",
        mas(ours, moon.transform_to(AltAz(**night))),
    )
    start = ah.HistoricMean(STARS.data, equinox="B1755", reduction="newcomb")
    ours = start.transform_to(ah.HistoricMean(equinox="B1950", reduction="newcomb"))
    theirs = FK4NoETerms(STARS.data, equinox="B1755").transform_to(FK4NoETerms())
    yield "`newcomb`, 1755 to 1950: astropy's `FK4NoETerms`", mas(ours, theirs)
    misses = []
    for row in Table.read("tests/models/refraction/pal_refraction.csv"):
        model = ah.models.ray_trace(
            row["nm"] * u.nm, row["humidity"], row["lapse"] * u.K / u.km
        )
        place = EarthLocation.from_geodetic(0, row["latitude"], row["height"])
        weather = row["hpa"] * u.hPa, row["celsius"] * u.deg_C
        misses.append(
            model(row["z"] * u.deg, *weather, location=place).value - row["arcsec"]
        )
    yield (
        "the ray trace, to the horizon in five kinds of weather: PAL's `refro`",
        1000 * np.abs(misses).max(),
    )


def closures() -> Iterator[Row]:
    """Go there and back, under every reduction."""
    names = ah.Reduction.names(catalogues=False)
    frames = [ah.HistoricAltAz(**NIGHT, **AIR, reduction=name) for name in names]
    yield (
        "ICRS to HistoricAltAz and back",
        max(mas(HIGH.transform_to(f).icrs, HIGH) for f in frames),
    )
    helio = ah.Heliometer.konigsberg()
    target = HIGH.directional_offset_by(
        RNG.uniform(0, 360, len(HIGH)) * u.deg, 40 * u.arcmin
    )
    misses = []
    for name in names:
        readings = helio.observe(HIGH, target, NIGHT["obstime"], **AIR, reduction=name)
        misses.append(
            mas(helio.reduce(readings, HIGH, reduction=name)["coord"].icrs, target)
        )
    yield "`Heliometer.observe`, then `reduce`", max(misses)
    seen = HIGH.frame.transform_to(frames[-1]).replicate(reduction="bessel")
    old = SkyCoord(seen.transform_to(ah.HistoricMean()))
    new = ah.rereduce(old, ah.HistoricAltAz(**NIGHT, **AIR))
    yield "modern physics, reduced Bessel's way, then `rereduce`", mas(new, HIGH)
    times = Time(RNG.uniform(1838, 1841, COUNT), format="byear", scale="ut1")
    frame = ah.HistoricAltAz(obstime=times, location=SITE, reduction="modern")
    few = STARS[::20].transform_to(frame[::20])
    yield (
        "a row of a long log: the same row among few",
        mas(STARS.transform_to(frame)[::20], few),
    )


if __name__ == "__main__":
    iers.conf.auto_download = False
    print("| Check | Worst difference (mas) |\n|---|---|")
    for label, worst in (*against_others(), *closures()):
        print(f"| {label} | {f'{worst:.2g}' if worst >= 0.001 else 'under 0.001'} |")
