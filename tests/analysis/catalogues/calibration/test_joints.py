"""What other tools hand to a calibration, and take from it. The stars are simulated."""

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import SkyCoord
from astropy.table import QTable
from astropy.time import Time
from astropy.utils.exceptions import AstropyUserWarning

from astro_historic import (
    HistoricAltAz,
    HistoricMean,
    PartialReductionWarning,
    Reduction,
    calibrate_catalogue,
    convert_catalogue,
    read_table,
    rereduce,
    site,
    write_table,
)


@pytest.fixture(scope="module")
def first(simulate):
    case = simulate(90, dec=(10, 30), epochs=(1820.0, 1826.0))
    case.places["ra_epoch"], case.places["dec_epoch"] = 1820.0, 1826.0
    case.places["dec"] -= 9 / 3600
    case.places["dec_correction"] = 9 * u.arcsec
    case.places["ra"].unit = case.places["dec"].unit = u.deg
    return case, calibrate_catalogue(case.places, 1825, reference=case.reference)


@pytest.mark.parametrize("ending", ["ecsv", "fits"])
def test_a_file_keeps_the_system_the_equinox_and_the_epochs(first, tmp_path, ending):
    result = first[1]
    write_table(result.places, tmp_path / f"places.{ending}")
    places = read_table(tmp_path / f"places.{ending}")
    assert Reduction.get(places.meta["fitted_reduction"]) == result.reduction
    assert result.meta is result.places.meta
    dates = [set(places[name]) for name in ("equinox", "ra_epoch", "dec_epoch")]
    assert dates == [{1825}, {1820}, {1826}]


@pytest.mark.parametrize("printed", ["kept", "removed", "spoilt"])
def test_calibrating_again_corrects_nothing_twice(first, printed):
    case, result = first
    places = result.places.copy()
    if printed == "removed":
        places.remove_columns(["ra", "dec"])
    elif printed == "spoilt":
        places["dec"] += 1 * u.deg
    again = calibrate_catalogue(places, reference=case.reference)
    assert again.places["coord"].separation(result.places["coord"]).max().arcsec < 0.2
    # The reduction is still the one for the printed positions.
    systems = (
        each.reduction.system(15 * u.deg, 20 * u.deg) for each in (result, again)
    )
    assert u.allclose(*map(u.Quantity, systems), atol=0.2 * u.arcsec)


def test_a_spreadsheet_of_a_calibration_is_not_corrected_twice(first, tmp_path):
    case, result = first
    write_table(result.places, tmp_path / "places.csv")
    places = read_table(tmp_path / "places.csv")
    again = calibrate_catalogue(places, reference=case.reference)
    assert again.places["coord"].separation(result.places["coord"]).max().arcsec < 0.2
    assert again.medians["before"] < result.medians["before"] + 0.1 * u.arcsec


@pytest.mark.parametrize("frame", ["historicmean", "icrs", "galactic"])
def test_coord_goes_before_ra_and_dec(first, frame):
    case, result = first
    places = QTable(case.places["ra", "dec", "magnitude", "ra_epoch", "dec_epoch"])
    old = HistoricMean(equinox="B1825")
    coord = SkyCoord(places["ra"], places["dec"] + 9 * u.arcsec, frame=old)
    places["coord"], places["dec"] = coord.transform_to(frame), 0.0
    again = calibrate_catalogue(places, 1825, reference=case.reference)
    assert again.places["coord"].separation(result.places["coord"]).max().arcsec < 0.01


@pytest.mark.parametrize("ending", ["ecsv", "csv"])
def test_a_converted_catalogue_keeps_its_equinox_and_epoch(simulate, tmp_path, ending):
    case = simulate(40, dec=(10, 30))
    case.places["ra"].unit = case.places["dec"].unit = u.deg
    direct = calibrate_catalogue(case.places, 1825, 1823, case.reference)
    path = tmp_path / f"icrs.{ending}"
    write_table(convert_catalogue(case.places, equinox="B1825", epoch=1823), path)
    result = calibrate_catalogue(read_table(path), reference=case.reference)
    assert (result.places["equinox"][0], result.places["ra_epoch"][0]) == (1825, 1823)
    assert result.places["coord"].separation(direct.places["coord"]).max() < 5 * u.mas


def test_stars_to_which_a_catalogue_was_adjusted_do_not_shrink_its_errors(simulate):
    """The reference has only the clock stars, whose positions are nearly its own."""
    is_clock_star = np.arange(40) < 8
    case = simulate(40, sigma=np.where(is_clock_star, 0.2, 1), system=lambda *_: 0)
    case.places["error_ra"] = case.places["error_dec"] = 1 * u.arcsec
    result = calibrate_catalogue(case.places, 1825, 1823, case.stars[is_clock_star])
    for name in ("error_ra", "error_dec"):
        assert 1 <= result.places[name].arcsec.min() < 1.2


@pytest.mark.parametrize("count", [160, 800])
def test_stated_errors_are_honoured(simulate, count):
    sigma = np.where(np.arange(count) % 4 < 2, 0.4, 3.0)
    case = simulate(count, sigma=sigma, dec=(0, 20))
    case.places["error_ra"] = case.places["error_dec"] = sigma * u.arcsec
    places = calibrate_catalogue(case.places, 1825, 1823, case.reference).places
    errors = places["error_dec"].arcsec
    assert np.all(errors >= sigma)
    assert np.median(errors[sigma > 1]) == pytest.approx(3, rel=0.2)
    assert np.median(errors[sigma < 1]) < 0.75


def test_the_number_of_observations_sets_the_errors(simulate):
    count = np.resize([1, 1, 4, 4, 9, 9], 1200)
    case = simulate(1200, sigma=2 / np.sqrt(count), dec=(0, 20))
    case.places["n_obs"] = count
    places = calibrate_catalogue(case.places, 1825, 1823, case.reference).places
    for each in (1, 4, 9):
        error = np.median(places["error_dec"].arcsec[count == each])
        assert error == pytest.approx(2 / np.sqrt(each), rel=0.15)


def test_a_weight_may_be_text(first):
    case, result = first
    places = case.places.copy()
    places["weight"] = ["000", *["002"] * 89]
    used = calibrate_catalogue(places, 1825, reference=case.reference).places["used"]
    assert used.tolist() == [False, *result.places["used"][1:]]


def test_rereduce_does_not_correct_a_calibrated_position_twice():
    """The stars cross the meridian on one night, and are reduced with old theories."""
    rng, time = np.random.default_rng(3), Time("1820-01-10 22:00", scale="ut1")
    air = {"pressure": 1005 * u.hPa, "temperature": 0 * u.deg_C}
    old = Reduction.get("zach").replace(aberration="modern")
    night = HistoricAltAz(
        obstime=time, location=site("konigsberg"), reduction=old, **air
    )
    truth = SkyCoord(rng.uniform(95, 105, 60), rng.uniform(-24, -18, 60), unit="deg")
    seen = truth.transform_to(night.replicate_without_data(reduction="modern")).frame
    mean = HistoricMean(equinox="B1820", reduction=old)
    printed = SkyCoord(seen.replicate(reduction=old).transform_to(mean))
    assert np.median(printed.icrs.separation(truth).arcsec) > 0.5
    stars = {"source_id": np.arange(60), "ra": truth.ra, "dec": truth.dec}
    stars |= {"pmra": np.zeros(60), "pmdec": np.zeros(60), "ref_epoch": [2016] * 60}
    result = calibrate_catalogue(printed, epoch=time, reference=stars)
    in_frame = SkyCoord(printed.ra, printed.dec, frame=result.frame)
    plain = HistoricAltAz(obstime=time, **air)
    whole = rereduce(result, plain, location="Königsberg")
    one = rereduce(result.places[3], plain, location="Königsberg")
    assert whole.separation(truth).max().arcsec < 0.2
    assert one.separation(whole[3]) < 0.01 * u.mas
    with pytest.warns(AstropyUserWarning, match="pass its row"):
        rereduce(result.places["coord"][3], plain, location="Königsberg")
    for coord in (in_frame, result.places["coord"], result.places[:9]["coord"]):
        redone = rereduce(coord, plain, location="Königsberg")
        # The half-yearly nutation, by which the night differs from the mean, is left.
        assert redone.separation(truth[: len(coord)]).max().arcsec < 0.2
        with pytest.warns(PartialReductionWarning):
            assert rereduce(coord, time).separation(coord.icrs).max() < 20 * u.mas
