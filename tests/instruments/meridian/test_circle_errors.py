"""The stated errors hold: 68% of the positions simulated with ERFA lie within them.

These are short runs of what ``benchmarks/meridian.py --errors`` does at length.
"""

import astropy.units as u
import numpy as np
import pytest
from astropy.table import vstack

from astro_historic.instruments import MeridianCircle

from .seasons import Season

ZONE = tuple(np.linspace(-15, 65, 100))


def within(ratios):
    return np.mean(abs(ratios) < 1)


@pytest.fixture(scope="module")
def forty():
    season = Season()
    return season, season.log(np.random.default_rng(1))


def test_a_collimation_that_no_night_fixes_is_fitted_across_them(forty):
    season, log = forty
    (result,) = season.reduce(log)
    assert set(result["collimation_from"]) == {"nights 0 to 39"}
    star, east, north = season.ratios(result)
    assert 0.6 < within(east[star < 6]) < 0.76
    assert 0.6 < within(north) < 0.76
    # The variance of the star's mean by one least-squares fit of all forty nights
    dec = np.radians([*season.known, 75])
    days = np.r_[np.linspace(4, 10, 6), 4.3]
    design = np.transpose([np.cos(dec), days * np.cos(dec), np.sin(dec), dec**0])
    cofactor = design[6] @ np.linalg.inv(design[:6].T @ design[:6]) @ design[6]
    stars = MeridianCircle.catalogue(result)
    expected = np.sqrt((1 + cofactor) / 40)
    assert stars["error_ra"][6].arcsec == pytest.approx(expected, rel=0.15)
    assert abs(season.ratios(stars)[1][6]) < 3


def test_a_night_whose_collimation_passes_by_chance_spoils_nothing(forty):
    season, log = forty
    log = log[: 7 * 8].copy()
    # Residuals of 2" that mimic a collimation of 2.3 s, in the first night alone
    cos = np.cos(np.radians(season.known))
    log["time"][:6] -= (2.3 * (1 - cos / cos.mean()) / cos) * u.s
    for each in season, Season(apart=True):
        results = each.reduce(log)
        stars = MeridianCircle.catalogue(results)
        assert abs(season.ratios(stars)[1][6]) < 2.5
        assert stars["error_ra"][6].arcsec < 7
        weights = vstack(results)["ra_weight"][6::7]
        assert weights[0] < 2 * weights.mean()


def test_a_collimation_that_nothing_fixes_stays_whole_in_the_error():
    season = Season(12, known=(-25, 25, 0), others=(75,), collimation=0.5, noise=0.2)
    (result,) = season.reduce(season.log(np.random.default_rng(2)))
    assert set(result["collimation_from"]) == {"assumed"}
    stars = MeridianCircle.catalogue(result)
    # The simulated collimation is just the 0.5 s that is allowed for.
    assert abs(season.ratios(stars)[1][3]) == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("nadirs", [1, 3])
def test_the_nadir_does_not_lend_its_error_to_the_stars(nadirs):
    season = Season(3, nadirs=nadirs, others=ZONE)
    (result,) = season.reduce(season.log(np.random.default_rng(3)), pole_from="nadir")
    for table in result, MeridianCircle.catalogue(result):
        assert 0.6 < within(season.ratios(table)[2]) < 0.76


def test_a_wrong_latitude_is_in_every_declination_from_the_nadir():
    season = Season(8, nadirs=2, others=(10, 40))
    log = season.log(np.random.default_rng(4))
    log["circle"][log["star"] == "nadir"] += 4 * u.arcsec
    stars = MeridianCircle.catalogue(season.reduce(log, pole_from="nadir"))
    assert stars["error_dec"].arcsec == pytest.approx(4, rel=0.15)


def test_both_culminations_in_one_night_cancel_the_polar_point():
    season = Season(20, lower=True, others=(80,))
    results = season.reduce(
        season.log(np.random.default_rng(5)), pole_from="culminations"
    )
    # The mean of 40 readings, at zenith distances of 40° and 60°
    error = MeridianCircle.catalogue(results)["error_dec"][6].arcsec
    assert error == pytest.approx(40**-0.5, rel=0.25)


def test_nights_reduced_separately_give_the_catalogue_of_one_log():
    """A collimation of 1 s puts the star at +75° 11" off if it is taken as 0."""
    whole, apart = (Season(16, collimation=1.0, apart=each) for each in (False, True))
    log = whole.log(np.random.default_rng(6))
    results = apart.reduce(log)
    one, many = (MeridianCircle.catalogue(r) for r in (whole.reduce(log), results))
    assert one["coord"][6].separation(many["coord"][6]) < one["error_ra"][6]
    for name, tolerance in ("error_ra", 0.3), ("error_dec", 0.1):
        assert many[name][6].arcsec == pytest.approx(one[name][6].arcsec, rel=tolerance)
    assert abs(one["dec"][6] - many["dec"][6]) < 0.2 * one["error_dec"][6]
    stacked = MeridianCircle.catalogue(vstack(results, metadata_conflicts="silent"))
    assert stacked["ra"][6].deg == pytest.approx(many["ra"][6].deg, abs=1e-9)


def test_a_much_noisier_night_keeps_its_own_scatter():
    rng = np.random.default_rng(7)
    seasons = [Season(1, noise=noise) for noise in (0.3, 0.3, 0.3, 0.3, 4)]
    results = [season.reduce(season.log(rng))[0] for season in seasons]
    # The mean of the four good nights, each with the error of its polar point
    error = MeridianCircle.catalogue(results)["error_dec"][6].arcsec
    assert error == pytest.approx(0.3 * np.sqrt(7 / 6 / 4), rel=0.4)


def test_stars_that_fix_their_nights_exactly_do_not_seem_faultless():
    season = Season(4, known=(-25, 25, 0), others=(10,))
    stars = MeridianCircle.catalogue(
        season.reduce(season.log(np.random.default_rng(8)))
    )
    assert np.all(stars["error_ra"].arcsec > 0.1)


def test_the_catalogue_of_one_night_by_the_nadir_keeps_the_errors_of_its_rows():
    season = Season(1, nadirs=3)
    (result,) = season.reduce(season.log(np.random.default_rng(9)), pole_from="nadir")
    error = MeridianCircle.catalogue(result)["error_dec"][6].arcsec
    assert error == pytest.approx(result["error_dec"][6].arcsec)
