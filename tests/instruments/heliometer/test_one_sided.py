"""A heliometer without a position circle, and readings on one side of the zero."""

import pickle
from dataclasses import replace
from pathlib import Path

import astropy.units as u
import numpy as np
import pytest
from astropy.table import QTable

from astro_historic import (
    Heliometer,
    average_measures,
    datasets,
    load_instrument,
    save_instrument,
)
from astro_historic.instruments import Scale, Screw, WireMicrometer

STORED = Path(__file__).parents[2] / "io" / "stored"
DOLLOND = load_instrument(STORED / "instruments" / "heliometer3.yaml")


def test_greens_distances_of_the_limbs():
    limbs = datasets.load("green_1769_limbs")
    misses = (DOLLOND.reduce(limbs)["separation"] - limbs["printed_distance"]).arcsec
    # The second row is garbled. Three more differ from plain arithmetic by over 0.1″:
    # 3.816 inches make 27′18.47″ where he prints 18.3″.
    assert np.flatnonzero(abs(misses) > 0.1).tolist() == [1, 9, 13, 25]
    assert abs(np.delete(misses, 1)).max() < 0.17


def test_greens_diameters_of_venus_and_the_sun():
    means = average_measures(
        DOLLOND.reduce(datasets.load("green_1769_diameters")), "set"
    )
    assert means["separation"].arcsec == pytest.approx([54.97, 54.77], abs=0.1)
    sun = DOLLOND.reduce({"distance": 4.4185}, applied=[])["separation"]
    assert sun.arcsec == pytest.approx(31 * 60 + 27.4, abs=0.1)


def test_one_setting_gives_what_two_do():
    helio = replace(Heliometer.konigsberg(), circle=None)
    log = helio.observe("Alcyone", "HIP 17847", ["1838-11-12 21:00"] * 2, 1000 * u.hPa)
    whole = helio.reduce(log, "Alcyone", target="HIP 17847")["separation"]
    log["screw_2"][0] = log["screw_1"][1] = np.nan
    assert helio.reduce(log, "Alcyone", target="HIP 17847")["separation"].mask.all()
    helio = replace(helio, screw=replace(helio.screw, zero=60))
    log["screw_error"] = 0.002
    result = helio.reduce(log, "Alcyone", target="HIP 17847")
    # The simulated settings are symmetric in reading, and not in true travel, so the
    # screw's errors part the two by equal and opposite amounts.
    assert u.allclose(result["separation"].mean(), whole, atol=1 * u.mas, rtol=0)
    assert u.allclose(result["error_separation"], 0.002 * helio.scale.revolution)


def test_what_is_refused():
    bare = replace(DOLLOND, divided_scale=replace(DOLLOND.divided_scale, zero=None))
    log = QTable({"inches": [3.0], "hundredths": [75.0], "vernier": [3.0]})
    with pytest.raises(ValueError, match="one setting is enough if"):
        bare.reduce(log)
    log["zero"] = -8.4 * u.arcsec
    assert bare.reduce(log)["separation"].arcsec == pytest.approx(1612.8, abs=0.1)
    with pytest.raises(ValueError, match="lacks the column 'vernier'"):
        DOLLOND.reduce(log["inches", "hundredths"])
    log["inches"] = np.nan
    with pytest.raises(ValueError, match="row 0: a part of the reading is missing"):
        DOLLOND.reduce(log)
    with pytest.raises(ValueError, match="has no position circle"):
        DOLLOND.reduce({"scale_1": 1, "angle": 3 * u.deg}, "Alcyone", applied="all")


def test_the_stored_forms(tmp_path):
    save_instrument(DOLLOND, tmp_path / "d.yaml")
    assert "version: 3" in (tmp_path / "d.yaml").read_text(encoding="utf-8")
    pickled = pickle.loads((STORED / "heliometer3.pickle").read_bytes())
    for helio in load_instrument(tmp_path / "d.yaml"), pickled:
        limbs = datasets.load("green_1769_limbs")
        assert all(
            helio.reduce(limbs)["separation"] == DOLLOND.reduce(limbs)["separation"]
        )
    screw, scale = Screw(travel=(0, 60), zero=30.0), Scale(revolution=30 * u.arcsec)
    save_instrument(
        WireMicrometer(location="bonn", screw=screw, scale=scale), tmp_path / "w.yaml"
    )
    assert "version: 2" in (tmp_path / "w.yaml").read_text(encoding="utf-8")
    for name in "wire", "transit":
        stored = load_instrument(STORED / "instruments" / f"{name}_micrometer2.yaml")
        assert stored.screw.zero == 30
