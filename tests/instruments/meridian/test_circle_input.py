"""Names as old logs print them, rows that the sky forbids, and joined results."""

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import EarthLocation
from astropy.table import QTable, vstack
from astropy.utils.exceptions import AstropyUserWarning

from astro_historic import datasets, historic_time, read_table, write_table
from astro_historic.instruments import MeridianCircle, TransitInstrument

from .test_circle import circle, with_wires
from .test_circle_faults import CLOSE, reduce

CAPE = MeridianCircle(location="cape", clock="sidereal", reads="north_polar_distance")
EVENING = historic_time("1835-01-20 10:00", "cape", day="astronomical")
STARS = ["Aldebaran", "Capella", "Bellatrix", "Canopus", "Sirius", "Procyon", "Regulus"]
HIP = [21421, 24608, 25336, 30438, 32349, 37279, 49669]
AS_PRINTED = ["α Tauri", "α Aurig.", "24 γ Orion.", "α Argus", "α Canis maj."]


@pytest.fixture(scope="module")
def named():
    return CAPE.observe(STARS, EVENING)


def test_period_names_fix_the_night(named):
    log = named.copy()
    log["star"] = [*AS_PRINTED, "α Canis min.", "Lacaille 12"]
    log.rename_column("star", "stern")
    result = CAPE.reduce(log)
    assert result["match"].tolist() == [*HIP[:6], None]
    assert result["ra_used"].tolist() == [True] * 6 + [False]
    assert "Bellatrix" in result["match_name"][2]
    assert result.meta["unmatched_stars"] == ["Lacaille 12"]
    stars = CAPE.catalogue([result, CAPE.reduce(named, STARS[:4])])
    assert stars["match"].tolist() == [*HIP[:6], None, HIP[6]]
    assert stars["dec_count"].tolist() == [2] * 6 + [1, 1]
    assert stars["dec_used"].tolist() == [True] * 6 + [False] * 2


def test_known_chooses_among_the_named_stars(named):
    result = CAPE.reduce(named, known=AS_PRINTED)
    assert result["dec_used"].tolist() == [True] * 5 + [False] * 2
    assert result["match"].tolist() == HIP


def test_an_ambiguous_name_is_said(named):
    log = named.copy()
    log["star"] = [*STARS[:6], "α Capricorni"]
    with pytest.warns(AstropyUserWarning, match="row 6: .*HIP 100027.*column 'hip'"):
        assert CAPE.reduce(log).meta["unmatched_stars"] == ["α Capricorni"]
    log["hip"] = [0] * 6 + [HIP[6]]
    assert CAPE.reduce(log)["ra_used"].all()


def test_named_stars_are_taken_from_the_reference(named):
    stars = datasets.load("bright_stars")
    stars = stars[np.isin(stars["hip"], HIP[:-1])]
    stars["dec"] += 2 * u.arcsec
    stars["ref_epoch"] = 1991.25
    stars.remove_columns({"coord"} & set(stars.colnames))
    result = CAPE.reduce(named, reference=stars)
    assert "Regulus" in result.meta["unmatched_stars"]
    north = (result["dec"] - CAPE.reduce(named)["dec"]).arcsec
    assert north == pytest.approx(2, abs=0.05)


def test_ruemkers_trianguli_are_not_those_of_the_north():
    log = datasets.load("paramatta_1828")[:21]
    site = EarthLocation(log.meta["longitude"], log.meta["latitude"])
    mural = MeridianCircle(location=site, reads="south_polar_distance")
    numbered = mural.reduce(log)
    del log["hip"]
    with pytest.warns(AstropyUserWarning) as caught:
        result = mural.reduce(log)
    assert "Another star must be meant" in str(caught[0].message)
    assert "alpha Trianguli" in result.meta["unmatched_stars"]
    assert abs(result["apparent_dec"] - numbered["apparent_dec"]).arcsec.max() < 2


def test_a_star_below_the_horizon(named):
    log = named.copy()
    log["culmination"] = ["lower"] + ["upper"] * 6
    with pytest.warns(AstropyUserWarning) as caught:
        CAPE.reduce(log["star", "time", "culmination"])
    assert any("row 0: the object was below" in str(w.message) for w in caught)
    transit = TransitInstrument(location="cape", clock="sidereal")
    with pytest.warns(AstropyUserWarning, match="row 0: the object was below"):
        transit.reduce(transit.observe("Dubhe", EVENING), "Dubhe")


def test_a_time_that_was_copied_from_the_row_above(night, log):
    log["time"][5] = log["time"][3]
    _, flagged, said = reduce(night, log)
    assert flagged == {3: "same time", 5: "same time"}
    assert "copied from another row" in said


def test_a_mean_clock_on_the_wrong_kind_of_day():
    mean = MeridianCircle(location="cape", clock="mean")
    log = mean.observe(STARS, EVENING)
    log["time"] -= 12 * u.h
    with pytest.warns(AstropyUserWarning, match="near twelve hours; check day="):
        mean.reduce(log)


def test_bright_stars_at_noon_draw_no_warning():
    noon = historic_time("1835-06-25 00:00", "cape", day="astronomical")
    assert not any(CAPE.reduce(CAPE.observe(STARS, noon))["flag"])


@pytest.mark.parametrize("labels", ["5 4 3 2 1", "v iv iii ii i", "c a e b d"])
def test_wires_are_known_by_their_numbers(simulated, labels):
    night = simulated(51.5, count=10)
    log, seconds = with_wires(night)
    order = sorted(labels.split())  # which serves for i to v too
    for label in labels.split():
        log[f"wire_{label}"] = seconds[:, order.index(label)] % 60
    wires = [41.0, 20.3, 0.0, -19.8, -40.6] * u.s * 1.00028
    result, flagged, _ = reduce(night, log, wires=wires)
    assert not flagged
    assert night.misses(result).max() < CLOSE


def test_a_row_without_wires_keeps_its_own_seconds(simulated):
    night = simulated(51.5, count=10)
    log, seconds = with_wires(night)
    is_wired = np.arange(10) != 3
    log["time"] = night.time(
        np.where(is_wired, night.seconds // 60 * 60, night.seconds)
    )
    log["wire_1"] = np.where(is_wired, seconds[:, 2] % 60, np.nan)
    assert night.misses(reduce(night, log, wires=[0] * u.s)[0]).max() < CLOSE


def test_minutes_of_a_polar_point_are_of_arc(night, log):
    log["polar_point"] = "12m"
    assert night.misses(reduce(night, log)[0]).max() < CLOSE


@pytest.mark.parametrize("stored", [False, True])
def test_results_are_stacked(simulated, night, log, stored, tmp_path):
    other = simulated(day=3)
    later = other.log()
    later["circle"][5] = np.nan
    results = [reduce(night, log)[0], reduce(other, later, other.known[:3])[0]]
    if stored:
        for number, result in enumerate(results):
            result.write(path := tmp_path / f"{number}.ecsv")
            results[number] = QTable.read(path)
    stack = vstack(results)
    assert np.flatnonzero(stack["coord"].mask).tolist() == [29]
    assert (stack["apparent"].obstime[24:] == results[1]["apparent"].obstime).all()
    one, another = (circle(night).catalogue(each) for each in (stack, results))
    assert one.colnames == another.colnames
    for name in "ra", "dec", "error_ra", "error_dec", "ra_epoch", "dec_count":
        assert (one[name] == another[name]).all()


def test_a_result_in_a_spreadsheet_gives_the_same_catalogue(night, log, tmp_path):
    result = reduce(night, log)[0]
    write_table(result, path := tmp_path / "result.csv")
    stored, direct = map(MeridianCircle.catalogue, (read_table(path), result))
    assert stored["coord"].separation(direct["coord"]).arcsec.max() < 1e-3
    assert u.allclose(stored["error_ra"], direct["error_ra"], atol=1e-3 * u.arcsec)
    assert stored["ra_used"].tolist() == direct["ra_used"].tolist()
