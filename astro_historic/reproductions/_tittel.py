"""Tittel, Astronomische Nachrichten 71: his four examples and his general table."""

from collections.abc import Iterator

import astropy.units as u
import numpy as np
from astropy.coordinates import Angle

from ..models import tittel_aberration, tittel_table
from ._figure import REPEAT, Figure, table_rows

_SOURCE = "Tittel, AN 71"
_SIDEREAL_YEAR_DAYS = 365.25636


def _elements(sun: str, log_radius: float, log_root: float, y: str) -> dict:
    """Recover e from his log sqrt(1 - e²), and w from his y = -e sin(⊙ - w)."""
    e = np.sqrt(1 - 10 ** (2 * log_root))
    anomaly = np.arcsin(-Angle(y).rad / e)
    if log_radius > 0:  # nearer to the apogee
        anomaly = np.pi - anomaly
    return {
        "sun": Angle(sun),
        "radius": 10**log_radius * u.au,
        "eccentricity": e,
        "perigee": Angle(sun) - anomaly * u.rad,
    }


def _pair(
    name: str, found: tuple, printed: tuple, tolerances: tuple
) -> Iterator[Figure]:
    parts = zip(("longitude", "latitude"), printed, found, tolerances, strict=True)
    for axis, figure, value, tolerance in parts:
        if "ecliptic" not in name:
            axis = {"longitude": "right ascension", "latitude": "declination"}[axis]
        arcsec = value.to_value(u.arcsec)
        yield Figure(_SOURCE, f"{name}, {axis}", figure, arcsec, tolerance, "arcsec")


def _constant() -> Iterator[Figure]:
    """Return the Earth's mean motion during Delambre's light time of 493.2 s."""
    found = 360 * 3600 * 493.2 / (_SIDEREAL_YEAR_DAYS * 86400)
    name = "constant of aberration"
    yield Figure(_SOURCE, name, 20.2543, found, 0.00005, "arcsec")
    yield Figure(
        _SOURCE,
        f"logarithm of the {name}",
        1.3065168,
        np.log10(found),
        0.000001,
        "",
        "It is that of 20.25428. The tolerance is the rounding of his 20.2543.",
        kind=REPEAT,
    )


def _general_table() -> Iterator[Figure]:
    table = tittel_table()
    printed = {
        0: (1.2690, 0.9066, 0),
        15: (1.2717, 0.8916, 77),
        30: (1.2790, 0.8442, 131),
        45: (1.2886, 0.7561, 148),
        60: (1.2977, 0.6056, 126),
    }
    for sun, (log_m, log_n, x) in printed.items():
        row, at = table[sun], f"of the general table at {sun}°"
        yield Figure(_SOURCE, f"log m {at}", log_m, row["log_m"], 0.0001, "")
        yield Figure(_SOURCE, f"log n {at}", log_n, row["log_n"], 0.0001, "")
        yield Figure(_SOURCE, f"x {at}", x, row["x"].value, 0.6, "arcmin")


def figures() -> Iterator[Figure]:
    """Work through the paper."""
    found = tittel_aberration(
        Angle("12d33m56.943s"), Angle("88d11m10.350s"), 10 * u.deg, formulas="tittel"
    )
    yield from _pair(
        "Polaris 1790, approximate", found, (-588.30, 0.295), (0.15, 0.005)
    )
    found = tittel_aberration(
        Angle("308d43m15.75s"), Angle("44d35m58.5s"), Angle("265d9m"), formulas="tittel"
    )
    yield from _pair("α Cygni 1807, approximate", found, (-20.74, 10.21), (0.01, 0.01))

    elements = _elements("19d41m52.2s", 0.00115, -0.00006, "-0d57m2s")
    found = tittel_aberration(
        Angle("13d56m8.35s"),
        Angle("88d19m3.38s"),
        obliquity=Angle("23d27m48s"),
        **elements,
    )
    yield from _pair("Polaris 1815, exact", found, (-633.05, -2.33), (0.03, 0.03))

    elements = _elements("280d34m1.6s", -0.0073584, -0.0000617, "-0d0m42.38s")
    # Seven places count here, and his log ρ is from a constant with more figures than
    # 20.2543. The radius takes that up, to give the log ρ that he prints.
    log_rho = np.log10(np.radians(20.2543 / 3600)) - 0.0000617 + 0.0073584 + 10
    elements["radius"] *= 10 ** (log_rho - 5.9993883)
    star, shift = (Angle("325d33m19.22s"), Angle("89d59m")), (-63984.86, 12.28728)
    found = tittel_aberration(*star, system="ecliptic", **elements)
    yield from _pair("1' from the ecliptic pole, exact", found, shift, (0.02, 0.00001))
    seen = Angle("307d46m54.36s"), Angle("89d59m12.28728s")
    found = tittel_aberration(*seen, system="ecliptic", inverse=True, **elements)
    back = tuple(-part for part in found)
    name = "1' from the ecliptic pole, inverse"
    for figure in _pair(name, back, shift, (0.02, 0.00001)):
        yield figure._replace(kind=REPEAT)
    yield from _constant()
    yield from table_rows(_general_table())
