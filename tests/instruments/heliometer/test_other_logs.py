"""Logs unlike Bessel's: both halves, distances alone, divided scales, errors."""

from dataclasses import replace

import astropy.units as u
import numpy as np
import pytest
from astropy.table import MaskedColumn, QTable
from astropy.time import Time

from astro_historic import (
    Heliometer,
    OutOfRangeWarning,
    load_heliometer,
    save_heliometer,
    site,
)
from astro_historic.instruments import (
    DividedScale,
    Mounting,
    PositionCircle,
    Scale,
    Screw,
)

ARC = 1500 * u.arcsec


@pytest.fixture
def target(alcyone):
    return alcyone.directional_offset_by(30 * u.deg, ARC)


@pytest.fixture
def log(helio, alcyone, target, night, weather):
    def log(rows=3, instrument=helio, **options):
        times = night["obstime"] + np.linspace(0, 40, rows) * u.min
        return instrument.observe(alcyone, target, times, **weather, **options)

    return log


def test_a_second_screw_is_never_dropped(helio, alcyone, log):
    readings = log(method="symmetric")
    with pytest.raises(ValueError, match="method 'symmetric'"):
        helio.reduce(readings, alcyone)
    result = helio.reduce(readings, alcyone, method="symmetric")
    assert u.allclose(result["separation"], ARC, atol=0.1 * u.mas, rtol=0)
    del readings["second_screw_2"]
    with pytest.raises(ValueError, match="lacks the column 'second_screw_2'"):
        helio.reduce(readings, alcyone)


def test_a_second_screw_at_rest(helio, alcyone, log):
    readings = log()
    readings["second_screw_1"] = readings["second_screw_2"] = 60.0
    found = helio.reduce(readings, alcyone)["separation"]
    assert u.allclose(found, ARC, atol=0.1 * u.mas, rtol=0)


@pytest.mark.parametrize("formulas", ["rigorous", "bessel"])
def test_an_empty_circle_cell(helio, alcyone, target, log, formulas):
    readings = log()
    expected = helio.reduce(readings, alcyone, formulas=formulas)["separation"].arcsec
    readings["circle_1"][1] = np.nan * u.deg
    readings["axis"] = MaskedColumn(readings["axis"], mask=[0, 1, 0])
    result = helio.reduce(readings, alcyone, formulas=formulas)
    for name in "separation", "position_angle", "coord":
        assert result[name].mask.tolist() == [False, True, False]
    result = helio.reduce(readings, alcyone, target=target, formulas=formulas)
    assert result["separation"].arcsec == pytest.approx(expected, abs=1e-5)
    assert result["coord"].mask.tolist() == [False, True, False]


def test_distances_alone(helio, alcyone, target, log):
    readings = log()
    del readings["circle_1", "circle_2", "axis"]
    with pytest.raises(ValueError, match=r"approximate position as target=\.\.\."):
        helio.reduce(readings, alcyone)
    rough = target.directional_offset_by(120 * u.deg, 30 * u.arcsec)
    found = helio.reduce(readings, alcyone, target=rough)["separation"]
    assert found.arcsec == pytest.approx(1500, abs=0.01)
    with pytest.warns(OutOfRangeWarning, match="another star"):
        helio.reduce(
            readings, alcyone, target=alcyone.directional_offset_by(0, ARC / 2)
        )


def test_a_distance_needs_no_calibration_of_the_circle(helio, alcyone, target, log):
    readings = log()
    del readings["circle_1", "circle_2", "axis"]
    readings["time"] = Time(["1850-11-12 21:00"] * 3, scale="ut1")
    found = helio.reduce(readings, alcyone, target=target)["separation"]
    assert found.arcsec == pytest.approx(1500, abs=0.3)  # another aberration


@pytest.fixture
def repsold(rng):
    def scale():
        errors = list(enumerate(rng.normal(0, 0.005, 201)))
        return DividedScale(travel=(0, 200), division_errors=errors)

    return Heliometer(
        divided_scale=scale(),
        second_divided_scale=scale(),
        scale=Scale(revolution=25 * u.arcsec, distortion=0),
        circle=PositionCircle(),
        mounting=Mounting(location=site("konigsberg")),
    )


def test_division_errors_by_hand(repsold, alcyone):
    table = QTable({"scale_1": [130.0], "scale_2": [70.5], "angle": [0] * u.deg})
    applied = set(Heliometer.CORRECTIONS) - {"division"}
    row = repsold.reduce(table, alcyone, applied=applied)[0]
    error = dict(repsold.divided_scale.division_errors)
    expected = 25 * (error[130] - (error[70] + error[71]) / 2) / 2
    assert row["separation_division"].arcsec == pytest.approx(expected)
    assert row["separation"].arcsec == pytest.approx(25 * 29.75 + expected)


def test_divided_scales_close(repsold, alcyone, target, log):
    readings = log(instrument=repsold, method="symmetric")
    result = repsold.reduce(readings, alcyone, method="symmetric")
    assert result["coord"].separation(target).mas.max() < 0.1
    readings["scale_1"][2] = 201
    with pytest.raises(ValueError, match="row 2: scale_1 is off the scale"):
        repsold.reduce(readings, alcyone, method="symmetric")


def test_divided_scales_are_saved(repsold, log, tmp_path):
    save_heliometer(repsold, tmp_path / "repsold.yaml")
    loaded = load_heliometer(tmp_path / "repsold.yaml")
    assert repr(loaded) == "<Heliometer '', 25.0 arcsec a division>"
    found, expected = (log(instrument=h, method="symmetric") for h in (loaded, repsold))
    assert found["second_scale_1"].tolist() == expected["second_scale_1"].tolist()


def test_screws_or_scales(repsold):
    with pytest.raises(TypeError, match="not both"):
        replace(repsold, screw=Screw(travel=(0, 9)))
    with pytest.raises(TypeError, match="a DividedScale goes in divided_scale"):
        replace(repsold, screw=repsold.divided_scale, divided_scale=None)


@pytest.mark.parametrize("source", ["stated", "settings", "array", "rows"])
def test_the_errors_are_those_of_the_results(helio, alcyone, target, log, rng, source):
    rows, options = 2000, {}
    readings = log(rows)
    for stem, sigma in ("screw", 0.01), ("circle", 2 * u.arcmin):
        for name in f"{stem}_1", f"{stem}_2":
            true = readings[name].copy()
            three = [true + rng.normal(size=rows) * sigma for _ in range(3)]
            readings[name] = np.stack(three, 1) if source == "array" else three[0]
            if source == "settings":
                readings[f"{name}b"], readings[f"{name}c"] = three[1:]
        if source == "stated":
            readings[f"{stem}_error"] = np.ones(rows) * sigma
    if source == "rows":
        readings["night"], options = np.arange(rows) // 5, {"repeats": "night"}
    result = helio.reduce(readings, alcyone, **options)
    east, north = target.spherical_offsets_to(result["coord"])
    misses = {
        "separation": result["separation"] - ARC,
        "position_angle": result["position_angle"] - 30 * u.deg,
        "ra": east,
        "dec": north,
    }
    for name, miss in misses.items():
        ratio = (miss / result[f"error_{name}"]).to_value(u.one)
        assert np.std(ratio) == pytest.approx(1, abs=0.1)
    parts = [result[n] for n in result.colnames if n.startswith("separation_")]
    assert u.allclose(sum(parts), result["separation"])


def test_errors_of_half_reduced_figures(helio, alcyone):
    table = QTable({"distance": [10.0, 10.0], "angle": [90, np.nan] * u.deg})
    assert (
        "error_separation" not in helio.reduce(table, alcyone, applied="all").colnames
    )
    table["distance_error"], table["angle_error"] = 0.01, [1e-3, 1e-3] * u.rad
    result = helio.reduce(table, alcyone, applied="all")
    assert result["error_separation"].arcsec == pytest.approx(0.5289329)
    assert float(result["error_dec"][0].arcsec) == pytest.approx(0.5289, abs=1e-3)
    assert result["error_ra"].mask.tolist() == [False, True]
    table["distance"] = table["distance"] * u.arcmin
    with pytest.raises(u.UnitsError, match="'distance_error' needs a unit"):
        helio.reduce(table, alcyone, applied="all")
