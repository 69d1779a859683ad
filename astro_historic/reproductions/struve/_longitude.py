"""Struve 1813: the longitude of Dorpat."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import Angle, SkyCoord
from astropy.table import QTable

from ... import datasets
from ..._core.least_squares import least_squares
from ..._observing.targets import later
from ...analysis.geodesy._eclipses import fit_eclipses
from ...analysis.geodesy._occultation import fit_occultation
from ...conventions.dates._historic_time import historic_time
from .._figure import REPEAT, ROW, Figure

_SOURCE = "Struve 1813"
_ALDEBARAN = {"moon_radius": -0.57 * u.arcsec, "moon_latitude": 6.26 * u.arcsec}
_SPICA = {"moon_radius": -2.19 * u.arcsec, "moon_latitude": -6.89 * u.arcsec}
_ARITHMETIC = (
    "his conjunctions differ from ours by some 2 s, or 1 arcsec in the parallax, for "
    "a reason that is not known; he does not print the latitudes that he used"
)


def _longitude(
    by: str, printed: float, found: Angle, note: str = "", reached: float | None = None
) -> Figure:
    seconds = (found - Angle("1h37m")).hour * 3600
    quantity = f"Dorpat east of Paris by {by}, beyond 1h37m"
    return Figure(_SOURCE, quantity, printed, seconds, 0.1, "s", note, reached=reached)


def _known(*names: str) -> dict[str, Angle]:
    table = datasets.load("struve_stations")
    rows = table.iterrows("station", "printed_longitude")
    return {name: Angle(east.unmasked) for name, east in rows if name in names}


def _occultation(star: str) -> tuple[QTable, Any]:
    """Return the timings, and their fit with his Moon and his star."""
    timings, moon = map(datasets.load, ["struve_occultations", "struve_lunar_elements"])
    timings, moon = timings[timings["star"] == star], moon[moon["star"] == star]
    place = SkyCoord(moon["star_ra"][0], moon["star_dec"][0], frame="historicapparent")
    fit = partial(fit_occultation, timings, place, moon=moon, reduction="zach")
    return timings, fit


def _by_conjunctions(timings: QTable, errors: dict, known: dict) -> Angle:
    """Return Dorpat's longitude by the conjunctions that he prints."""
    wanted = np.isin(timings["station"], ["dorpat", *known])
    rows = timings[wanted & ~timings["printed_conjunction"].mask]
    text = [f"{r['reading'][:10]} {r['printed_conjunction']}" for r in rows]
    shift = rows["printed_per_radius"] * errors["moon_radius"]
    shift = shift + rows["printed_per_latitude"] * errors["moon_latitude"]
    time = historic_time(text, rows["location"], day="astronomical")
    rows["time"] = later(time, np.asarray(shift.to_value(u.s)))
    return fit_eclipses(rows, origin=known)["dorpat"]


def _equations() -> Iterator[Figure]:
    table = datasets.load("struve_occultation_equations")
    fit = least_squares(
        {name: table[name].value for name in _ALDEBARAN},
        -table["constant"].value,
        ~np.isin(table["station"], ["dorpat", "berlin", "kremsmunster"]) * 1.0,
    )
    for (name, printed), symbol in zip(_ALDEBARAN.items(), ("dD", "dB"), strict=True):
        quantity = f"{symbol} by the printed equations for Aldebaran"
        yield Figure(_SOURCE, quantity, printed.value, fit[name].value, 0.05, "arcsec")


def _rejected(fit: Any) -> Iterator[Figure]:
    """Return the phase that differs, at the stations whose emersions he rejects."""
    for station, phase, other, start, printed, reached in (
        ("dorpat", "emersion", "immersion", "1h37m", 46.9, 13.0),
        ("berlin", "immersion", "emersion", "0h44m", 0.3, 15.0),
        ("kremsmunster", "immersion", "emersion", "0h46m", 56.7, 14.1),
    ):
        found = fit(
            origin="paris",
            unknowns=["moon_longitude"],
            corrections=_ALDEBARAN,
            exclude=[other],
        )[station]
        yield Figure(
            _SOURCE,
            f"{station.title()} east of Paris by Aldebaran's {phase}, beyond {start}",
            printed,
            (found - Angle(start)).hour * 3600,
            0.1,
            "s",
            f"the timing as read comes within 2 to 3 s of his result for the {other}; "
            "it occurs once, so the text does not show what is wrong",
            reached=reached,
            kind=ROW,
        )


def figures() -> Iterator[Figure]:
    """Work through the occultations and the eclipse."""
    yield from _equations()

    timings, fit = _occultation("alpha Tauri")
    known = _known("paris", "ecole militaire", "seeberg", "marseille", "copenhagen")
    printed = [_by_conjunctions(timings, _ALDEBARAN, known)]
    aldebaran = fit(
        origin=known,
        unknowns=["moon_longitude"],
        corrections=_ALDEBARAN,
        exclude=["emersion"],
    )["dorpat"]
    yield _longitude("Aldebaran", 37.2, aldebaran, _ARITHMETIC, reached=1.5)
    yield from _rejected(fit)

    timings, fit = _occultation("alpha Virginis")
    printed.append(_by_conjunctions(timings, _SPICA, _known("vienna")))
    spica = fit(origin=_known("vienna"), exclude=["berlin"])
    yield _longitude("Spica", 36.2, spica["dorpat"], _ARITHMETIC, reached=1.0)
    for name, figure in (_SPICA | {"moon_longitude": -5.5 * u.arcsec}).items():
        quantity = f"correction of the {name.replace('moon_', 'lunar ')} by Spica"
        found = spica[name].value
        yield Figure(
            _SOURCE,
            quantity,
            figure.value,
            found,
            0.05,
            "arcsec",
            _ARITHMETIC,
            reached=1.0,
        )

    mean = (aldebaran + spica["dorpat"]) / 2
    yield _longitude(
        "both, from the printed lunar elements", 36.7, mean, _ARITHMETIC, reached=1.5
    )
    note = "his dD of -2.19 for Spica leaves 0.5 s in his equations, which give -2.05"
    mean = Angle(printed).mean()
    yield _longitude(
        "both, from the printed conjunctions", 36.7, mean, note, reached=0.15
    )._replace(kind=REPEAT)

    eclipse = fit_eclipses(
        datasets.load("struve_jovian_eclipse"), origin=_known("vienna")
    )
    yield _longitude("Jupiter's third satellite", 33.6, eclipse["dorpat"])._replace(
        tolerance=0.05
    )
