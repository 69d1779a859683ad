"""Rough places, impossible cells and other headings, in simulated catalogues."""

import pickle

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import Angle
from astropy.table import MaskedColumn
from astropy.time import Time
from astropy.utils.masked import Masked

from astro_historic import OutOfRangeWarning, calibrate_catalogue


@pytest.fixture(scope="module")
def small(simulate):
    case = simulate(40, dec=(10, 15))
    case.places["epoch"] = 1823.0
    return case, calibrate_catalogue(case.places, 1825, reference=case.reference).places


def calibrated(places, case):
    return calibrate_catalogue(places, 1825, reference=case.reference).places


@pytest.mark.parametrize(
    ("name", "step", "cut"),
    [("dec", 60, np.round), ("ra", 15, np.round), ("dec", 60, np.floor)],
)
def test_rough_places_have_errors_to_match(simulate, name, step, cut):
    """One row in seven has only whole minutes of arc, or whole seconds of time."""
    case = simulate(1400, dec=(-27, -22), sigma=0.7)
    rough = np.arange(1400) % 7 == 0
    for column, last in {"ra": 0.15, "dec": 0.1}.items():
        arcsec = case.places[column] * 3600
        case.places[column] = np.round(arcsec / last) * last / 3600
        if column == name:
            case.places[column][rough] = cut(arcsec[rough] / step) * step / 3600
    places = calibrate_catalogue(case.places, 1825, 1823, case.reference).places
    misses = case.misses(places["coord"])[int(name == "dec")]
    within = np.abs(misses) < places[f"error_{name}"].arcsec
    # Three standard deviations of the share among 100 and 600 stars
    assert within[rough & case.withheld].mean() == pytest.approx(0.68, abs=0.15)
    assert within[~rough & case.withheld].mean() == pytest.approx(0.68, abs=0.06)
    flagged = np.char.find(places["flags"], "rough") >= 0
    assert flagged[rough].all()
    assert flagged[~rough].mean() < 0.02
    assert np.mean(places["match"].mask[rough & ~case.withheld]) < 0.1


@pytest.mark.parametrize(
    ("name", "cell"), [("ra", "25 01 02.0"), ("dec", "+12 71 02"), ("ra", "...")]
)
def test_an_unreadable_place_harms_no_other(small, name, cell):
    case, expected = small
    places = case.places.copy()
    for column, unit in {"ra": u.hourangle, "dec": u.deg}.items():
        angles = Angle(places[column], u.deg)
        places[column] = angles.to_string(unit, sep=" ", precision=5)
    places[name][3] = cell
    with pytest.warns(OutOfRangeWarning, match=f"row 3: {name} cannot be read"):
        coord = calibrated(places, case)["coord"]
    assert coord.mask.nonzero()[0].tolist() == [3]
    assert coord[4:].separation(expected["coord"][4:]).max() < 10 * u.mas


@pytest.mark.parametrize("cell", [23, 18230])
def test_an_impossible_epoch_counts_as_empty(small, cell):
    case, expected = small
    places = case.places.copy()
    places["epoch"][2] = cell
    with pytest.warns(OutOfRangeWarning, match="row 2: .* counts as empty"):
        coord = calibrated(places, case)["coord"]
    assert coord.separation(expected["coord"]).max() < 1 * u.mas


@pytest.mark.parametrize("cell", [0, "...", None])
def test_what_stands_for_no_epoch(small, cell):
    case, expected = small
    places = case.places.copy()
    places.replace_column("epoch", [cell, 1823.0] * 20)
    coord = calibrated(places, case)["coord"]
    assert coord.separation(expected["coord"]).max() < 1 * u.mas


def test_a_lone_right_ascension_past_24h_is_named(small):
    places = small[0].places.copy()
    places["ra"][3] = 400
    with pytest.warns(OutOfRangeWarning, match="row 3: ra is not from 0h to 24h"):
        calibrated(places, small[0])


@pytest.mark.parametrize("name", ["Epoch", "EpRA", "year", "time"])
def test_other_headings_and_an_empty_weight(small, name):
    case, expected = small
    places = case.places.copy()
    places.rename_columns(["ra", "dec", "epoch"], ["RA", "Dec", name])
    if name == "time":
        places[name] = Time(places[name], format="byear")
    places["weight"] = MaskedColumn(np.ones(40), mask=np.arange(40) == 2)
    coord = calibrated(places, case)["coord"]
    assert coord.separation(expected["coord"]).max() < 1 * u.mas


def test_a_short_table_is_told_so(small):
    with pytest.raises(ValueError, match="the table is too short"):
        calibrate_catalogue(small[0].places[:6], 1825, reference=small[0].stars[:4])


def test_a_cell_can_be_printed(small):
    cells = small[1]["residual_ra"]
    assert str(cells[0]) == str(cells.unmasked[0])
    assert str(cells[1]) == "———"
    assert repr(cells).startswith("<MaskedAngle")
    stored = pickle.loads(pickle.dumps(cells))
    assert type(stored) is Masked(Angle)
    assert np.array_equal(stored.filled(0 * u.deg), cells.filled(0 * u.deg))
