"""Many nights at a meridian circle, simulated with ERFA alone and with normal noise.

The tests and ``benchmarks/meridian.py`` count how many of the positions lie within
their stated errors.
"""

import warnings
from dataclasses import dataclass
from functools import cached_property

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import EarthLocation, SkyCoord
from astropy.table import QTable, vstack
from astropy.time import Time

from astro_historic import plain_icrs
from astro_historic.instruments import MeridianCircle

START, DELTA_T_DAYS = 2391299.0, 8.3 / 86400  # 1835 January 20, Greenwich noon
SECOND = 2 * np.pi / 86400
SIDEREAL = 2 * np.pi * 1.00273781191135448


@dataclass(frozen=True)
class Season:
    """A log of a clock on Greenwich mean time. Angles are in degrees, without air.

    Each night has its own clock, axis and polar point. The first stars are the known
    ones, and all culminate within six hours.
    """

    nights: int = 40
    known: tuple = (-27, 16, -5, 27, -16, 5)
    others: tuple = (75,)
    latitude: float = 40.0
    collimation: float = 0.15  # seconds
    drift: float = 0.0  # of the collimation from night to night
    noise: float = 1.0  # arcseconds
    nadirs: int = 0  # readings a night, each good to 0.15 arcsec
    reverses: bool = False
    lower: bool = False  # the other stars are also taken twelve hours later
    apart: bool = False  # each night is reduced by itself

    @cached_property
    def stars(self):
        dec = np.array([*self.known, *self.others], float)
        hours = np.r_[
            np.linspace(4, 10, len(self.known)), np.linspace(4.3, 9.6, len(self.others))
        ]
        of_date = erfa.s2c(np.radians(15 * hours), np.radians(dec))
        ra, dec = erfa.c2s(erfa.trxp(erfa.c2i06a(START, 0), of_date))
        names = [f"S{number}" for number in range(len(dec))]
        return QTable({"star": names, "coord": SkyCoord(ra, dec, unit="rad")})

    @cached_property
    def _transits(self):
        """Each row's star, night and side, its UT1, and its declination of date."""
        star = np.arange(len(self.stars))
        side = np.r_[np.ones(len(star)), -np.ones(len(self.others) * self.lower)]
        star = np.r_[star, star[len(self.known) :]][: len(side)]
        night = np.repeat(np.arange(self.nights), len(star))
        star, side = np.tile(star, self.nights), np.tile(side, self.nights)
        coord, half = self.stars["coord"][star], np.pi * (side < 0)
        ut1 = (night + 0.45) * 2 * np.pi / SIDEREAL + half / SIDEREAL
        site = 0.0, np.radians(self.latitude), 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
        tt = ut1 + DELTA_T_DAYS
        for _ in range(2):
            sun, earth, _ = erfa.ufunc.epv00(START, tt)
            pole, angle = erfa.xys06a(START, tt), erfa.era00(START, ut1)
            astrom = erfa.apco(START, tt, earth, sun["p"], *pole, angle, *site)
            seen = erfa.atciqz(coord.ra.rad, coord.dec.rad, astrom)
            hour_angle, dec = erfa.atioq(*seen, astrom)[2:4]
            ut1 = ut1 - erfa.anpm(hour_angle - half) / SIDEREAL
            tt = ut1 + DELTA_T_DAYS
        return star, night, side, ut1, dec

    def log(self, rng):
        """Return a log by Bessel's formula, whose errors are small enough for it."""
        star, night, side, ut1, dec = self._transits

        def nightly(size):
            return rng.normal(0, size, self.nights)[night]

        face = np.where(self.reverses & (night % 2 == 1), -1, 1)
        collimation = face * (self.collimation + nightly(self.drift))
        early = side * (nightly(0.3) * np.sin(dec) + collimation) / np.cos(dec)
        early += rng.normal(0, self.noise / 15, len(dec)) / np.cos(dec)
        slow = nightly(10) + nightly(1) * (ut1 - night)
        days = ut1 - early * SECOND / SIDEREAL - slow / 86400
        zenith = 90 - self.latitude
        south = side * (90 - np.degrees(dec)) - zenith
        index = nightly(20)
        arcsec = index + rng.normal(0, self.noise, len(dec))
        log = QTable({"star": self.stars["star"][star].astype("U5"), "night": night})
        log["time"] = Time(START, days, format="jd", scale="ut1")
        log["circle"] = (zenith + face * south + arcsec / 3600) % 360 * u.deg
        log["side"], log["refraction"] = np.where(face < 0, "W", "E"), 0 * u.arcsec
        nadirs = np.repeat(np.flatnonzero(star == 0), self.nadirs)
        down = log[nadirs]
        down["star"][:] = "nadir"
        arcsec = index[nadirs] + rng.normal(0, 0.15, len(nadirs))
        down["circle"] = (zenith + 180 + arcsec / 3600) * u.deg
        return vstack([log, down])

    def reduce(self, log, **options):
        """Return the result of each night, or one of them all."""
        site = EarthLocation.from_geodetic(0, self.latitude)
        circle = MeridianCircle(
            location=site, clock="mean", reads="north_polar_distance"
        )
        options = {"known": self.stars[: len(self.known)]} | options
        logs = log.group_by("night").groups if self.apart else [log]
        with warnings.catch_warnings(action="ignore"):
            return [circle.reduce(each, reduction="modern", **options) for each in logs]

    def ratios(self, table):
        """Return each row's star, and its misses in units of its errors."""
        table = table[(table["star"] != "nadir") & ~table["coord"].mask]
        star = np.char.lstrip(table["star"].value, "S").astype(int)
        seen = plain_icrs(table["coord"])
        east, north = self.stars["coord"][star].spherical_offsets_to(seen)
        pairs = (east, table["error_ra"]), (north, table["error_dec"])
        return star, *(np.asarray((a / b).to_value(u.one)) for a, b in pairs)

    def coverage(self, logs, seed=1835, **options):
        """Return the shares within 1σ, by kind of table, stars and coordinate."""
        rng, found = np.random.default_rng(seed), {"rows": [], "catalogue": []}
        for _ in range(logs):
            results = self.reduce(self.log(rng), **options)
            with warnings.catch_warnings(action="ignore"):
                found["catalogue"].append(
                    self.ratios(MeridianCircle.catalogue(results))
                )
            found["rows"] += map(self.ratios, results)
        shares = {}
        for kind, parts in found.items():
            star, *ratios = np.hstack(parts)
            is_known = star < len(self.known)
            for stars, rows in ("known", is_known), ("others", ~is_known):
                for name, ratio in zip(("ra", "dec"), ratios, strict=True):
                    shares[kind, stars, name] = np.mean(abs(ratio[rows]) < 1)
        return shares
