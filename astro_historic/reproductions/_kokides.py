"""Kokides 1862, part A: the proper motions of θ Ursae Majoris and β Draconis.

He prints no right ascensions. Those of Hipparcos stand in for them.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import Angle, SkyCoord
from astropy.table import QTable

from .. import datasets
from .._core.least_squares import PROBABLE_OVER_STANDARD
from ..analysis.catalogues._places import nutation_table, reduce_places
from ..analysis.catalogues._proper_motion import fit_proper_motion
from ..models._reduction import Reduction
from ._figure import REPEAT, Figure, table_rows

_figure = partial(Figure, "Kokides 1862")
_HIS = Reduction.get("bessel").replace(nutation="peters")
_RATE = "arcsec / yr"
_SUMS = "his normal equations differ a little from the sums of his rows"
_ROUNDED = "the epoch is printed to 0.1 year, and the right ascension is a stand-in"
_BRADLEY = "Bradley's declination of β Draconis, from his mean place for 1830"

# Ω: P in minutes of arc, and log p.
_TABLE = {
    0: (0, 10.0),
    10: (449, 9.9970),
    20: (910, 9.9884),
    30: (1396, 9.9743),
    40: (1920, 9.9558),
    50: (2495, 9.9342),
    60: (3132, 9.9118),
    70: (3837, 9.8914),
    80: (4600, 9.8771),
    90: (5400, 9.8719),
    120: (7668, 9.9118),
    150: (9404, 9.9743),
}

# For θ UMa his m₀ is -0.569 + 0.0124, which he rounds to -0.557 in the text only.
_PRINTED: dict[str, dict[str, Any]] = {
    "theta Ursae Majoris": {
        "label": "θ UMa",
        "first": -0.5566,
        "correction": -0.0036,
        "seconds": {"B1830": 42.196, "B1840": 7.562},
        "errors": (0.0065, 0.107, 0.612),
    },
    "beta Draconis": {
        "label": "β Dra",
        "first": -0.0245,
        "correction": 0.0179,
        "seconds": {"B1830": 49.649, "B1840": 20.616},
        "errors": (0.0032, 0.082, 0.554),
    },
}

# -cz by his own formula, where he prints something else and carries it forward.
_NUTATION_SLIPS = {1838.2: -0.021, 1838.0: -0.021, 1855.7: -0.023}
_NUTATION_DOUBTS = {
    ("θ UMa", 1844.4): (
        0.008,
        "his mean place for 1840 needs -0.012, which is neither",
    ),
    ("β Dra", 1806.8): (0.018, "a quarter of a year in the epoch would explain it"),
}
# The epochs of the places for 1830 that do not follow from his catalogue places and K
# as the text has them.
_UNEXPLAINED = {
    "θ UMa": (1755.0, 1807.3, 1855.7),
    "β Dra": (1806.8, 1841.2, 1843.7, 1856.1),
}
# Probable errors that his own sums contradict.
_CONTRADICTED: dict[float, dict[str, Any]] = {
    0.612: {
        "note": "his sum of squares, 9.367, gives 0.6745 √(9.367/12) = 0.596",
        "reached": 0.013,
    },
    0.0032: {
        "note": "his normal equations give 0.554/√(28490.6 - 651.03²/61) = 0.0038",
        "should_be": 0.0038,
        "carried": "his final result",
    },
}


def _nutation_table() -> Iterator[Figure]:
    table = nutation_table(list(_TABLE) * u.deg)
    for row, (node, (phase, log)) in zip(table, _TABLE.items(), strict=True):
        found = row["phase"].to_value(u.arcmin)
        yield _figure(f"P at Ω = {node}°", phase, found, 1.0, "arcmin")
        found = 10 + np.log10(row["amplitude"])
        figure = _figure(f"log p at Ω = {node}°", log, found, 0.0001, "")
        if log == 9.9118:
            note = (
                "with his own P, cos Ω / cos P gives 9.9116; he does not use the table"
            )
            figure = figure._replace(note=note, reached=0.0002)
        yield figure


def _seconds(dec: Any) -> Any:
    return Angle(dec).arcsec % 60


def _to_1830(
    label: str, raw: QTable, places: QTable, star: SkyCoord
) -> Iterator[Figure]:
    raw = raw[raw["weight"] > 0]
    # At this stage he has neither the nutation nor Gould's correction to Bradley.
    del raw["nutation_constant"]
    raw["dec_correction"][0] = 0 * u.arcsec
    dec = reduce_places(raw, star, equinox="B1830")["dec"]
    dec += places["applied_pm_dec"][0] * (1830 - np.asarray(raw["epoch"])) * u.yr
    for number, row in enumerate(places, raw["place"].min()):
        own = raw["place"] == number
        if (raw["equinox"][own] == 1830).all():  # there is nothing to compute
            continue
        note, reached = "Hipparcos' right ascension stands in for his", 0.05
        if row["epoch"] in _UNEXPLAINED[label]:
            note, reached = (
                "it does not follow from the catalogue's position as read",
                0.65,
            )
        figure = _figure(
            f"{label}, {row['catalogue']} {row['epoch']}, seconds for 1830",
            round(_seconds(row["dec"]), 2),
            np.average(_seconds(dec[own]), weights=raw["observations"][own]),
            0.015,
            "arcsec",
            note,
            reached=reached,
        )
        is_emended = label == "β Dra" and row["catalogue"] == "Bradley"
        yield figure.resting_on(_BRADLEY) if is_emended else figure


def _nutation(label: str, reduced: QTable) -> Iterator[Figure]:
    for row in reduced:
        figure = _figure(
            f"{label}, {row['catalogue']} {row['epoch']}, correction for nutation",
            row["printed_nutation"].value,
            row["dec_nutation"].value,
            0.0015,
            "arcsec",
            note=_ROUNDED,
            reached=0.004,
        )
        if label == "θ UMa" and row["epoch"] in _NUTATION_SLIPS:
            value = _NUTATION_SLIPS[row["epoch"]]
            figure = figure._replace(
                note=f"his own formula and z give {value}",
                should_be=value,
                carried="his mean place for 1840",
            )
        elif doubt := _NUTATION_DOUBTS.get((label, row["epoch"])):
            figure = figure._replace(reached=doubt[0], note=doubt[1])
        yield figure


def _star(name: str, label: str, **printed: Any) -> Iterator[Figure]:
    raw, places = map(datasets.load, ("kokides_catalogues", "kokides_places"))
    raw, places = raw[raw["star"] == name], places[places["star"] == name]
    star = datasets.bright_star(name)
    solve = partial(fit_proper_motion, modern=star, reduction=_HIS, epoch="B1840")
    yield from table_rows(_to_1830(label, raw, places, star))

    # His first equations give Bradley's place an unknown error, and so no weight.
    first = places.copy()
    first["weight"][0] = 0
    del first["nutation_constant"]
    motion = solve(first, equinox="B1830").coord.pm_dec.to_value(_RATE)
    yield _figure(f"{label}, first m", printed["first"], motion, 0.0005, _RATE)

    results = {each: solve(places, equinox=each) for each in printed["seconds"]}
    result, fit = results["B1830"], results["B1830"].dec
    assert fit is not None
    yield from table_rows(_nutation(label, result.observations))
    found = fit["pm_dec"].value - printed["first"]
    yield _figure(f"{label}, Δm", printed["correction"], found, 0.0005, _RATE)
    for equinox, seconds in printed["seconds"].items():
        yield _figure(
            f"{label}, seconds of δ for the epoch 1840 and the equinox {equinox[1:]}",
            seconds,
            _seconds(results[equinox].coord.dec),
            0.0015,
            "arcsec",
            note=_SUMS,
            reached=0.01,
        )

    unit_weight = PROBABLE_OVER_STANDARD * fit.unit_weight_error.value
    errors = {
        "m": (fit.probable_errors["pm_dec"].value, 0.00015, _RATE, 0.0002),
        "δ": (fit.probable_errors["dec"].to_value(u.arcsec), 0.0015, "arcsec", None),
        "weight 1": (unit_weight, 0.0015, "arcsec", 0.01),
    }
    for (of, found), figure in zip(errors.items(), printed["errors"], strict=True):
        quantity = f"{label}, probable error of {of}"
        row = _figure(quantity, figure, *found[:3], _SUMS, reached=found[3])
        yield row._replace(**_CONTRADICTED.get(figure, {}))

    found = solve(raw, equinox="B1830").coord.pm_dec.to_value(_RATE) - printed["first"]
    row = _figure(
        f"{label}, Δm from the catalogues' own positions",
        printed["correction"],
        found,
        0.0005,
        _RATE,
        note="some of his mean places for 1830 are up to 0.6 arcsec "
        "from what the catalogues give as read; this is within his standard error",
        reached=printed["errors"][0] / PROBABLE_OVER_STANDARD,
        kind=REPEAT,
    )
    yield row.resting_on(_BRADLEY) if label == "β Dra" else row


def figures() -> Iterator[Figure]:
    """Work through the dissertation."""
    yield from table_rows(_nutation_table())
    for name, printed in _PRINTED.items():
        yield from _star(name, **printed)
