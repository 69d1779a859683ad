"""The rules that every fit keeps. A row left out must count as one that is absent."""

import inspect

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import SkyCoord
from astropy.table import QTable
from astropy.time import Time

from astro_historic import Heliometer, analysis, datasets, instruments, site

KONIGSBERG, DORPAT = site("konigsberg"), site("dorpat")
MOUNTING = instruments.Mounting(location=KONIGSBERG)
STAR, OTHER = SkyCoord(["4h", "4h02m"], ["5d", "5d25m"], frame="historicmean")
TIMES = Time("1838-11-12 21:30", scale="ut1") + [0, 50, 100, 150] * u.min
# An error for each of four simulated rows, so that every row matters.
NOISE = np.array([0.3, -0.2, 0.5, -0.7])


def screw():
    return datasets.load("konigsberg_periodic_intervals"), "end", instruments.fit_screw


def division_errors():
    table = QTable({"start": [0, 45, 100, 135] * u.deg, "interval": ["a"] * 4})
    table["end"] = table["start"] + 90 * u.deg + NOISE * u.arcmin
    return table, "end", instruments.fit_division_errors


def heat_coefficient():
    table = datasets.load("pleiades_measures")
    return table, "distance", lambda t: instruments.fit_heat_coefficient(t, by="star")


def revolution():
    helio = Heliometer.konigsberg()

    def fit(table):
        parts = table["separation"], helio.screw, helio.scale
        return instruments.fit_revolution(table, *parts, applied="periodic")

    return datasets.load("konigsberg_theodolite"), "distance", fit


def distortion():
    table = datasets.load("konigsberg_distortion")
    return table, "distance", lambda t: instruments.fit_distortion(t, 53 * u.arcsec)


def focal_length():
    table = QTable({"displacement": (1500 + NOISE) * u.mm})
    table["object_to_image"] = 4.5 * u.m
    return table, "displacement", instruments.fit_focal_length


def reversals():
    table = datasets.load("konigsberg_reversals")
    return table, "half_difference", lambda t: instruments.fit_reversals(t, KONIGSBERG)


def mounting():
    table = MOUNTING.observe(STAR, TIMES)
    table["hour_circle"] += NOISE * u.arcsec

    def fit(table):
        return instruments.fit_mounting(table, STAR, MOUNTING, unknowns="hour_index")

    return table, "hour_circle", fit


def index_error():
    table = QTable({"circle_1": NOISE * u.arcmin, "circle_2": NOISE * u.arcmin})
    table["axis"], table["motion"] = "precedes", "Declination"
    table["ha"], table["dec"] = 0 * u.deg, -27 * u.deg
    parts = instruments.PositionCircle(), MOUNTING
    return table, "circle_1", lambda t: instruments.fit_index_error(t, *parts)


def latitude():
    table = datasets.load("struve_sun_1813")
    return table, "zenith_distance", lambda t: analysis.fit_latitude(t, "sun", DORPAT)


def declination():
    table = datasets.load("struve_spica_1813")[[0] * 4]
    table["zenith_distance"] += NOISE * u.arcsec
    star = datasets.bright_star("Spica")
    return table, "zenith_distance", lambda t: analysis.fit_declination(t, star, DORPAT)


def proper_motion():
    table, star = datasets.load("kokides_places")[14:], datasets.bright_star("β Dra")
    return table, "dec", lambda t: analysis.fit_proper_motion(t, star).dec


FITS = (
    *(screw, division_errors, heat_coefficient, revolution, distortion, focal_length),
    *(reversals, mounting, index_error, latitude, declination, proper_motion),
)


def assert_row_0_is_left_out(fit, expected, table):
    assert list(fit.values) == list(expected.values)
    for name, value in expected.values.items():
        assert u.isclose(fit[name], value, rtol=1e-7)
    assert fit.degrees_of_freedom == expected.degrees_of_freedom
    assert fit.observations["used"].tolist() == [False] + [True] * (len(table) - 1)
    assert fit.observations.colnames[-1].startswith(table.colnames[-1])


@pytest.mark.parametrize("case", FITS)
@pytest.mark.parametrize("empty", [True, False])
def test_an_empty_measure_or_a_blunder_of_weight_0(case, empty):
    table, name, fit = case()
    table["weight"] = 1.0
    expected = fit(table[1:])
    unit = table[name].unit
    if empty:
        table[name][0] *= np.nan
    else:
        table["weight"][0] = 0
        table[name][0] += 5 * (
            u.deg if u.deg.is_equivalent(unit or u.one) else unit or 1
        )
    assert_row_0_is_left_out(fit(table), expected, table)


def test_a_passage_of_weight_0_through_a_ring():
    ring = instruments.RingMicrometer(location=KONIGSBERG, radius=900 * u.arcsec)
    table = ring.observe(STAR, OTHER, TIMES)
    times = table["target_out"]
    late = np.r_[20, NOISE[1:]] / 86400
    table["target_out"] = Time(times.jd1, times.jd2 + late, format="jd", scale="ut1")
    table["weight"] = [0, 1, 1, 1]
    fit, expected = (
        instruments.fit_ring(rows, STAR, OTHER, KONIGSBERG)
        for rows in (table, table[1:])
    )
    assert_row_0_is_left_out(fit, expected, table)
    assert u.isclose(fit.errors["radius"], expected.errors["radius"], rtol=1e-4)


@pytest.mark.parametrize("case", FITS)
def test_bad_weights(case):
    table, _, fit = case()
    table["weight"] = 0.0
    with pytest.raises(ValueError, match="under-determined"):
        fit(table)
    for weight, message in ((-1, "negative"), (np.nan, "missing")):
        table["weight"][1] = weight
        with pytest.raises(ValueError, match=f"row 1: weight is {message}"):
            fit(table)


@pytest.mark.parametrize("module", [analysis, instruments])
def test_options_are_keyword_only(module):
    # A star that may be absent is data, and so are the nodes of Kokides' table.
    data = {"modern", "reference", "target", "node"}
    assert [
        f"{name}: {parameter.name}"
        for name in module.__all__
        if inspect.isfunction(function := getattr(module, name))
        for parameter in inspect.signature(function).parameters.values()
        if parameter.default is not parameter.empty
        and parameter.kind is not parameter.KEYWORD_ONLY
        and parameter.name not in data
    ] == []
