"""Bessel 1841, VII and VIII: 38 double stars, and p Ophiuchi."""

from collections.abc import Iterator

import astropy.units as u
import numpy as np
from astropy.table import QTable

from ..._core.least_squares import Fit, least_squares
from ...analysis.double_stars._measures import average_double_stars
from ...datasets import load
from ...instruments.heliometer._heliometer import Heliometer
from .._figure import REPEAT, Figure, table_rows

_VII, _VIII = "Bessel 1841, VII", "Bessel 1841, VIII"
# The nights and the mean are both rounded, so a mean may be off by one in its last
# place.
_COLUMNS = {
    "epoch": (u.one, "year", 0.01),
    "separation": (u.arcsec, "arcsec", 0.001),
    "position_angle": (u.arcmin, "arcmin", 1.0),
}
_EXCHANGED = {
    "printed": 5.679,
    "should_be": 5.697,
    "note": "two digits are exchanged: the nights, which are printed twice, give 5.697",
    "carried": "the summary table of VII, and into VIII",
}


def _year_slip(should_be: float) -> dict:
    note = f"the dates of the nights give {should_be}: his sum is a year short"
    return {"should_be": should_be, "note": note, "carried": "his summary table"}


def _unresolved(reached: float) -> dict:
    note = (
        "beyond rounding: the mean is not that of the nights as transcribed, "
        "and the text does not show which value is wrong"
    )
    return {"reached": reached, "note": note}


_EXCEPTIONS = {
    ("41 Aur", "separation"): _unresolved(0.01),
    ("38 Gem", "epoch"): _year_slip(1831.77),
    ("xi UMa", "epoch"): _unresolved(0.02),
    ("xi UMa", "separation"): _unresolved(0.002),
    ("gamma Vir", "position_angle"): _unresolved(4),
    ("zeta UMa", "epoch"): _unresolved(0.04),
    ("zeta UMa", "separation"): _unresolved(0.009),
    ("zeta UMa", "position_angle"): _unresolved(2),
    ("zeta CrB", "epoch"): _year_slip(1830.71),
    ("70 Oph, 1831.53", "separation"): _EXCHANGED,
    ("70 Oph, 1834.61", "position_angle"): _unresolved(1.5),
}


def _means(source: str, printed: QTable, means: QTable) -> Iterator[Figure]:
    for book, mean in zip(printed, means, strict=True):
        name = str(book["star"])
        name += f", {book['epoch']:.2f}" if name == "70 Oph" else ""
        for column, (unit, word, tolerance) in _COLUMNS.items():
            figure, value = (u.Quantity(r[column]).to_value(unit) for r in (book, mean))
            quantity = f"{name}, mean {column.replace('_', ' ')}"
            numbers = round(figure, 3), round(value, 4), tolerance
            changes = _EXCEPTIONS.get((name, column), {})
            row = Figure(source, quantity, *numbers, word)._replace(**changes)
            if (name, column) == ("alpha Gem", "position_angle"):
                row = row.resting_on("one night's angle, from the rest and this mean")
            yield row


def _zeta_cancri(means: QTable) -> Iterator[Figure]:
    rows = means[np.isin(means["star"], ["zeta Cnc AB", "zeta Cnc AB-C"])]
    b, c = rows["separation"].arcsec * np.exp(1j * rows["position_angle"].rad)
    name, arcmin = "zeta Cnc, C from A", 60 * np.angle(b / 2 + c, deg=True)
    yield Figure(_VII, f"{name}, separation", 5.555, abs(b / 2 + c), 0.001, "arcsec")
    yield Figure(_VII, f"{name}, position angle", 147 * 60 + 36, arcmin, 1, "arcmin")


def _struve(bessel: QTable, struve: QTable) -> Iterator[Figure]:
    note = "he says 'about', and not how he interpolated; here it is linear"
    for column, printed, tolerance in (
        ("separation", -0.23, 0.005),
        ("position_angle", 41, 1),
    ):
        unit, word, _ = _COLUMNS[column]
        his = np.interp(struve["epoch"], bessel["epoch"], bessel[column].to_value(unit))
        found = np.mean(struve[column].to_value(unit) - his)
        name = f"Struve minus Bessel, {column.replace('_', ' ')}"
        yield Figure(f"{_VIII} §2", name, printed, found, tolerance, word, note)


def _mean(values: object, weights: object = 1.0) -> Fit:
    return least_squares({"mean": 1.0}, values, weights)


def _checks() -> Iterator[Figure]:
    checks = load("p_ophiuchi_checks")
    scale = Heliometer.konigsberg().scale.revolution.to_value(u.arcsec)
    scale /= np.cos(np.radians(11 + 6 / 60))
    note = (
        'with the revolution of II, 52.89329"; both checks need one of 52.918". '
        "VIII is reprinted from an earlier paper, and does not name its own"
    )
    for section, multiple, projection, separation, error in (
        (3, 3, 0.12021, 6.482, 0.0129),
        (4, 1, 0.11945, 6.442, 0.0234),
    ):
        fit = _mean(checks["distance"][checks["multiple"] == multiple] / multiple)
        mean, spread = fit["mean"].value, fit.errors["mean"].value
        source, unit = f"{_VIII} §{section}", "arcsec"
        yield Figure(source, "projection", projection, mean, 5e-6, "revolution")
        found = mean * scale
        yield Figure(
            source, "separation", separation, found, 0.001, unit, note, reached=0.004
        )
        yield Figure(source, "its mean error", error, spread * scale, 5e-5, unit)


def _final(means: QTable) -> Iterator[Figure]:
    """Combine the four results of 1837. Those of §3 and §4 enter as printed."""
    source, unit = f"{_VIII} §5", "arcsec"
    epochs = np.r_[means["epoch"][-2:], 1837.63, 1837.70]
    values = np.r_[means["separation"][-2:].arcsec, 6.482, 6.442]
    values += 0.12 * (1837.69 - epochs)
    note = (
        "it occurs once, with two digits exchanged: 6.439 + 0.12 × 0.17 is 6.459, "
        "and only that gives his final 6.474"
    )
    name = "separation at 1837.69, method"
    yield Figure(source, f"{name} 1a", 6.495, values[0], 0.001, unit, note, 6.459)
    for method, printed, value in zip(
        ("1b", "2", "3"), (6.470, 6.489, 6.441), values[1:], strict=True
    ):
        yield Figure(
            source, f"{name} {method}", printed, value, 0.001, unit, kind=REPEAT
        )
    # The third is as in §3; the table of §5 reads 0.0120.
    weights = np.array([0.0250, 0.0220, 0.0129, 0.0234]) ** -2
    final = _mean(values, weights)["mean"].value
    yield Figure(source, "final separation", 6.474, final, 0.0005, unit)
    note = "the four errors that enter are rounded to 0.0001"
    error = weights.sum() ** -0.5
    yield Figure(source, "its mean error", 0.00935, error, 5e-5, unit, note)


def figures() -> Iterator[Figure]:
    """Work through both papers."""
    means = average_double_stars(load("double_star_measures"), by="series")
    printed = load("double_stars")
    # VIII repeats the means of 70 Ophiuchi.
    elsewhere = ["70 Oph", "zeta Cnc AC"]
    both = (t[~np.isin(t["star"], elsewhere)] for t in (printed, means))
    yield from table_rows(_means(_VII, *both))
    yield from _zeta_cancri(means)

    means = average_double_stars(load("p_ophiuchi_measures"), by="series")
    printed = load("p_ophiuchi_means")
    bessel, struve = (printed[printed["observer"] == o] for o in ("Bessel", "Struve"))
    yield from table_rows(_means(f"{_VIII} §1", bessel, means))
    yield from _struve(means, struve)
    yield from _checks()
    yield from _final(means)
