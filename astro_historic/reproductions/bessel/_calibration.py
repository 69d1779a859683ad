"""Bessel 1841, II §1-12 and §23-24: the mounting, the screw and the heat."""

from collections.abc import Iterator

import astropy.units as u
import numpy as np
from astropy.table import QTable

from ...conventions._sites import site
from ...datasets import load
from ...instruments.calibration._intervals import fit_screw
from ...instruments.calibration._revolution import fit_heat_coefficient
from ...instruments.heliometer._heliometer import Heliometer
from ...instruments.mounting._alignment import fit_reversals
from .._figure import Figure, table_rows

_BOOK = "Bessel 1841, II"
_TERMS = {"α": "cos_1", "β": "sin_1", "α'": "cos_2", "β'": "sin_2"}
_LENGTHS = (10.01108, 20.02449, 30.04515, 40.06310, 50.08196, 60.09776)


def _mounting() -> Iterator[Figure]:
    table, location = load("konigsberg_reversals"), site("konigsberg")
    fit = fit_reversals(table[table["section"] == 1], location, by="day")
    note = (
        "He does not say how he solved his 21 equations. Least squares on them gives "
        "39.9 ± 6.7 and 22.1 ± 5.9, with 1151 as the sum of squares against 1917 for "
        "his values. His 23 nights of §2 support his axis error."
    )
    bending = fit["axis_flexure"].value * np.cos(location.lat.rad)
    for name, printed, found, reached in (
        ("axis error", 25.9, fit["axis_error"].value, 14.1),
        ("flexure of the axis, α cos φ", 2.9, bending, 19.3),
    ):
        source = f"{_BOOK} §1"
        yield Figure(
            source, name, printed, found, 0.15, "arcsec", note, reached=reached
        )
    fit = fit_reversals(
        table[table["section"] == 2], location, by="day", axis_flexure=False
    )
    found = fit["axis_error"].value
    yield Figure(f"{_BOOK} §2", "axis error, 23 nights", 28.35, found, 0.005, "arcsec")


def _periodic() -> Iterator[Figure]:
    table = load("konigsberg_periodic_intervals")
    fits = {
        middle: fit_screw(table[table["stretch"] == middle], formulas="bessel")
        for middle in range(20, 101, 20)
    }
    printed = (0.001608, -0.002386, -0.000499, -0.000057)
    for (symbol, term), figure in zip(_TERMS.items(), printed, strict=True):
        name = f"periodic error {symbol}, turns 55 to 65"
        found = fits[60][f"periodic_{term}"].value
        yield Figure(f"{_BOOK} §9", name, figure, found, 2e-6, "rev")
    source = f"{_BOOK} §10"
    yield Figure(
        source,
        "periodic error α', turns 95 to 105",
        -0.000180,
        fits[100]["periodic_cos_2"].value,
        2e-6,
        "rev",
        "His sum 9.964 α' is -0.00179, where the ten measures give -0.00476. They give "
        "his α and β to 0.000005, and so seem rightly read",
        should_be=-0.000478,
        carried="the mean that he adopts",
    )
    printed = (0.001999, -0.002071, -0.000387, 0.000196)
    for (symbol, term), figure in zip(_TERMS.items(), printed, strict=True):
        found = np.mean([fit[f"periodic_{term}"].value for fit in fits.values()])
        row = Figure(
            source, f"periodic error {symbol}, mean", figure, found, 2e-6, "rev"
        )
        if term.endswith("2"):
            note = "His sums for the other stretches are out by up to 0.0003."
            row = row._replace(reached=1e-5, note=note)
        if symbol == "α'":
            note = f"It holds a fifth of the error at 95 to 105. {row.note}"
            row = row._replace(reached=6e-5, note=note)
        yield row


def _progressive() -> Iterator[Figure]:
    table, printed = load("konigsberg_progressive_intervals"), load("konigsberg_screw")
    fit = fit_screw(table, orders=(), nodes=printed["reading"], formulas="bessel")
    source = f"{_BOOK} §12"
    for figure in _LENGTHS:
        name, found = f"interval of {figure:.0f}", fit[f"interval_{figure:.0f}"].value
        yield Figure(source, name, figure, found, 5.5e-6, "rev")
    note = (
        "His solution differs a little from least squares: his residuals at the two "
        "ends of the screw add up to 0.0005 and -0.0007, not to zero. The difference "
        "is symmetric about 60, and so cancels in a distance."
    )
    for node, figure in printed[1:-1].iterrows():
        name, found = f"progressive error at {node}", fit[f"progressive_{node}"].value
        row = Figure(source, name, figure, found, 1.5e-5, "rev", note, reached=1.5e-4)
        yield row.resting_on("this value, read as -0.00882") if node == 30 else row
    for span, figure in {10: 28, 20: 90, 30: 166, 40: 233, 50: 179}.items():
        high, low = (fit[f"progressive_{60 + way}"].value for way in (span, -span))
        name = f"progressive correction of the distance {span}"
        yield Figure(source, name, figure / 1e5, (high - low) / 2, 1e-5, "rev")


def _section_23() -> Iterator[Figure]:
    helio = Heliometer.konigsberg()
    printed = {10: 37, 20: 159, 30: 398, 40: 782, 50: 1252, 60: 1853}
    table = QTable({"distance": list(printed), "angle": [0] * 6 * u.deg})
    anywhere = load("pleiades_catalogue").loc["eta"]["coord"]
    applied = set(helio.CORRECTIONS) - {"progressive", "optical"}
    result = helio.reduce(table, anywhere, applied=applied)
    turns = (result["separation"] / helio.scale.revolution).to_value(u.one)
    for (distance, figure), found in zip(printed.items(), turns, strict=True):
        name = f"progressive and optical correction at {distance}"
        row = Figure(f"{_BOOK} §23", name, figure / 1e5, found - distance, 1e-5, "rev")
        if distance == 50:
            note = 'Its terms are 0.001785 and 0.010719; the difference is 0.001".'
            row = row._replace(reached=2e-5, note=note)
        yield row


def _heat() -> Iterator[Figure]:
    measures = load("pleiades_measures")
    measures["early"] = measures["day"] < "1831"
    fit = fit_heat_coefficient(measures, by=["star", "early"])
    source, name = f"{_BOOK} §24", "heat_coefficient"
    yield Figure(
        source,
        "heat coefficient",
        3.7765e-6,
        fit[name].value / 1.8,
        1.5e-10,
        "1 / deg_F",
        "The measures of 1830 get distances of their own, which he does not mention: "
        "without that the result is 0.00000425. The rest is a sixtieth of his mean "
        "error, and lies in his sums for g, b, e and c.",
        reached=1.5e-8,
    )
    yield Figure(
        source,
        "mean error of the heat coefficient",
        6.67e-6,
        fit.errors[name].value / 1.8,
        1e-8,
        "1 / deg_F",
        "It occurs once, and lacks a zero: 0.007238 / √117721000 is 0.000000667.",
        should_be=6.67e-7,
    )
    found, note = fit.unit_weight_error.value, "His sums differ for four stars."
    name = "mean error of one measure"
    yield Figure(source, name, 0.007238, found, 1.5e-6, "rev", note, reached=2e-5)


def figures() -> Iterator[Figure]:
    """Work through the calibration, up to the value of a revolution."""
    yield from _mounting()
    yield from _periodic()
    for figure in table_rows(_progressive()):
        yield figure.resting_on("one measure, from its two series and its residual")
    yield from table_rows(_section_23())
    for figure in _heat():
        yield figure.resting_on("four measures, from their printed residuals")
