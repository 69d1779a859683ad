"""Catalogue places in one system. All catalogues but Kokides' are simulated."""

import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.coordinates import SkyCoord
from astropy.table import MaskedColumn, QTable, Table
from astropy.time import Time
from astropy.utils.masked import Masked

from astro_historic import (
    HistoricApparent,
    HistoricMean,
    ProperMotionWarning,
    Reduction,
    apply_proper_motion,
    datasets,
)
from astro_historic.analysis import (
    fit_catalogue_difference,
    fit_proper_motion,
    nutation_table,
    reduce_places,
)
from astro_historic.models._arguments import Arguments

EPOCHS = np.array([1755.0, 1806.3, 1821.0, 1830.0, 1844.4, 1856.7, 1890.0])
EQUINOXES = np.array([1755.0, 1800.0, 1820.0, 1830.0, 1845.0, 1850.0, 1900.0])
MAS_YR = u.mas / u.yr
# The real pole, with the E-terms of an old catalogue.
REAL = Reduction.get("modern").replace(aberration="bessel")


def year(value):
    return Time(value, format="byear")


def catalogued(star, epochs=EPOCHS, equinoxes=EQUINOXES, reduction=REAL):
    then = apply_proper_motion(star, year(epochs))
    frame = HistoricMean(equinox=year(equinoxes), reduction=reduction)
    mean = SkyCoord(then.ra, then.dec).transform_to(frame)
    columns = {"ra": mean.ra, "dec": mean.dec, "equinox": equinoxes, "epoch": epochs}
    return QTable(columns, meta={"simulated": True})


def assert_same(coord, other, mas=1.0):
    assert abs(coord.dec - other.dec) < mas * u.mas
    assert abs(coord.ra - other.ra) * np.cos(coord.dec) < mas * u.mas
    assert abs(coord.pm_dec - other.pm_dec) < mas / 50 * MAS_YR
    assert abs(coord.pm_ra_cosdec - other.pm_ra_cosdec) < mas / 50 * MAS_YR


@pytest.fixture(scope="module")
def star():
    return datasets.bright_star("θ UMa")


@pytest.mark.parametrize("name", ["θ UMa", "Polaris", "Alpheratz", "61 Cyg"])
def test_faultless_catalogues_give_back_the_star(name):
    # Alpheratz crosses 0h between the equinoxes.
    star = datasets.bright_star(name)
    result = fit_proper_motion(catalogued(star), reduction="modern")
    assert_same(result.coord.icrs, apply_proper_motion(star, "B1840"))
    assert result.modern is None


def test_the_perspective_acceleration_agrees_with_erfa():
    at = datasets.bright_star("61 Cyg")
    parts = ("ra", "dec", "distance", "pm_ra_cosdec", "pm_dec", "obstime")
    star = SkyCoord(
        **{n: getattr(at, n) for n in parts}, radial_velocity=-66 * u.km / u.s
    )
    places = catalogued(star)
    result = fit_proper_motion(places, star, reduction="modern", joint=True)
    assert np.abs(result.dec.residuals).max() < 3 * u.mas
    assert fit_proper_motion(places).dec.unit_weight_error > 0.1 * u.arcsec


@pytest.mark.parametrize("joint", [False, True])
def test_the_modern_star_shares_the_error_of_an_old_precession(star, joint):
    result = fit_proper_motion(catalogued(star), star, joint=joint)
    # The old precession is not off at a quite uniform rate.
    assert abs(result.coord.pm_ra_cosdec - result.modern.pm_ra_cosdec) < 1.5 * MAS_YR
    assert abs(result.coord.pm_dec - result.modern.pm_dec) < 1.5 * MAS_YR
    true = fit_proper_motion(catalogued(star), star, reduction="modern")
    assert_same(true.coord, true.modern)
    assert abs(result.coord.pm_ra_cosdec - true.coord.pm_ra_cosdec) > 5 * MAS_YR


def test_a_catalogue_without_e_terms(star):
    places = catalogued(star, reduction="modern")
    places["e_terms"] = False
    found, expected = reduce_places(places), reduce_places(catalogued(star))
    assert u.allclose(found["dec"], expected["dec"], rtol=0, atol=2 * u.mas)


def test_a_catalogue_for_j2000_has_no_e_terms(star):
    """So the modern reduction must leave its place for J2000 as it is."""
    places = {"ra": [star.ra], "dec": [star.dec], "equinox": ["J2000"], "epoch": [1991]}
    (row,) = reduce_places(places, equinox="J2000", reduction="modern")
    assert SkyCoord(row["ra"], row["dec"]).separation(star) < 0.01 * u.mas


def test_another_nutation_is_as_if_the_observation_were_reduced_again(sky):
    sky, bessel = sky[np.abs(sky.dec) < 85 * u.deg], Reduction.get("bessel")
    old = bessel.replace(nutation=bessel.nutation.rescaled(9.65 * u.arcsec))
    seen = sky.transform_to(HistoricApparent(obstime=year(1806.3)))
    seen = HistoricApparent(seen.data, obstime=seen.obstime, reduction=old)
    listed = seen.transform_to(HistoricMean(equinox="B1755", reduction=old))
    places = QTable({"ra": listed.ra, "dec": listed.dec})
    places["equinox"], places["epoch"] = "B1755", 1806.3
    places["nutation_constant"] = 9.65 * u.arcsec
    reduced = reduce_places(places)
    found = HistoricMean(reduced["ra"], reduced["dec"])
    assert sky.transform_to(HistoricMean()).frame.separation(found).max() < 1 * u.mas

    row = nutation_table(Arguments(year(1806.3).jd).node * u.rad)
    ra = sky.transform_to(HistoricMean(equinox="B1806.3")).ra
    by_table = (9.65 - 8.97707) * row["amplitude"] * np.sin(ra - row["phase"])
    of_date = reduce_places(places, equinox="B1806.3")["dec_nutation"]
    np.testing.assert_allclose(of_date.value, by_table, atol=0.001)


def test_corrections_are_added_and_an_applied_motion_is_taken_out(star):
    places = catalogued(star, epochs=EQUINOXES)
    places["epoch"] = EPOCHS
    now = apply_proper_motion(star, year(EQUINOXES))
    now = now.frame.transform_to(HistoricMean(equinox=year(EQUINOXES)))
    places["applied_pm_ra_cosdec"] = now.pm_ra_cosdec
    places["applied_pm_dec"] = now.pm_dec
    for name in ("ra", "dec"):
        places[f"{name}_correction"] = np.arange(7) * u.arcsec
        places[name] -= places[f"{name}_correction"]
    result = fit_proper_motion(places, star, reduction="modern")
    assert_same(result.coord, result.modern, mas=3)


def test_reducing_twice_changes_nothing_and_loses_nothing(star):
    places = datasets.load("kokides_places")[:14]
    once = reduce_places(places, star)
    twice = reduce_places(once, star)
    assert u.allclose(twice["dec"], once["dec"], rtol=0, atol=0.01 * u.mas)
    assert np.all(once["dec_input"] == places["dec"])
    assert once["ra"].mask.all()
    assert once.meta["citation"] == places.meta["citation"]


def test_rows_with_one_coordinate_or_none(star):
    places = catalogued(star)
    places["ra"] = Masked(places["ra"], [1, 0, 0, 1, 0, 0, 0])
    places["dec"] = Masked(places["dec"], [0, 1, 0, 1, 0, 0, 0])
    with pytest.raises(ValueError, match=r"rows 0 and 1: .* modern="):
        fit_proper_motion(places)
    result = fit_proper_motion(places, star, reduction="modern")
    assert_same(result.coord, result.modern, mas=3)
    assert result.ra.degrees_of_freedom == result.dec.degrees_of_freedom == 3
    assert result.observations["ra_residual"].mask.nonzero()[0].tolist() == [0, 3]


def test_right_ascensions_alone_as_text_in_a_plain_table(star):
    text = catalogued(star)["ra"].to_string(u.hourangle, precision=5)
    ra = MaskedColumn(text, mask=EPOCHS == 1830)
    places = Table({"ra": ra, "equinox": year(EQUINOXES), "epoch": EPOCHS})
    result = fit_proper_motion(places, star, equinox=1840, reduction="modern")
    assert result.dec is None
    assert_same(result.coord, result.modern, mas=3)


def test_the_errors_are_those_of_a_weighted_line(star, rng):
    places, weights = catalogued(star), np.arange(1.0, 8.0)
    noise = rng.normal(size=7) / np.sqrt(weights)
    places["dec"] += noise * u.arcsec
    places["dec_weight"], places["weight"] = weights, 1.0
    result = fit_proper_motion(places, star, reduction="modern", epoch="B1830")
    line, cov = np.polyfit(EPOCHS - 1830, noise, 1, w=np.sqrt(weights), cov=True)
    excess = (result.coord.pm_dec - result.modern.pm_dec).to_value(u.arcsec / u.yr)
    assert excess == pytest.approx(line[0], abs=1e-5)
    assert result.dec.errors["pm_dec"].value == pytest.approx(cov[0, 0] ** 0.5, 1e-3)
    assert result.dec.errors["dec"].value * 3600 == pytest.approx(
        cov[1, 1] ** 0.5, 1e-3
    )


def test_one_old_place_and_a_modern_one_without_a_motion(star):
    modern = SkyCoord(star.ra, star.dec, obstime=star.obstime)
    result = fit_proper_motion(
        catalogued(star)[:1], modern, equinox=1840, reduction="modern", joint=True
    )
    assert_same(result.coord.icrs, apply_proper_motion(star, "B1840"))


def test_a_long_baseline_brings_kokides_to_hipparcos():
    star, places = datasets.bright_star("β Dra"), datasets.load("kokides_places")[14:]
    options = {"modern": star, "reduction": "modern"}
    alone = fit_proper_motion(places, **options)
    joint = fit_proper_motion(places, **options, joint=True)
    error = joint.dec.errors["pm_dec"]
    assert error < alone.dec.errors["pm_dec"] / 5
    assert abs(joint.coord.pm_dec - joint.modern.pm_dec) < 2 * error
    vague = fit_proper_motion(places, **options, joint=True, modern_error=1 * u.deg)
    assert abs(vague.coord.pm_dec - alone.coord.pm_dec) < 0.01 * MAS_YR


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({"epoch": 1830.0}, {}, "singular.*'pm_ra_cosdec'"),
        ({"epoch": erfa.DJ00}, {}, "'epoch' must be a year"),
        ({"equinox": [1755, np.nan, *EQUINOXES[2:]]}, {}, "row 1: equinox is miss"),
        ({"equinox": EQUINOXES[::-1]}, {}, "check the star and the equinox"),
        ({"weight": [1, 1, -1, 1, 1, 1, 1]}, {}, "row 2: weight is negative"),
        ({"weight": [1, 0, 0, 0, 0, 0, 0]}, {}, "under-determined"),
        ({"nutation_constant": 0.2 * u.arcsec}, {}, "whole constant"),
        ({"dec_correction": 0.2}, {}, "'dec_correction' needs a unit"),
        ({"equinox": [1855, *EQUINOXES[1:]]}, {"modern": None}, "row 0: .* the others"),
        ({"dec": "52.43"}, {}, "'dec' holds '52.43', .* no unit"),
        ({"equinox": [*EQUINOXES[:6], 2000]}, {}, "row 6: .* such as 'J2000'"),
        ({}, {"equinox": 2000}, "such as 'J2000'"),
        ({}, {"equinox": "MDCCCXL"}, "equinox must be a Time, a year"),
        ({"star": list("aaaaaab")}, {}, "of one star"),
        ({}, {"joint": True, "modern": None}, "joint fit needs"),
    ],
)
def test_bad_places(star, changes, options, message):
    places = catalogued(star)
    for name, value in changes.items():
        places.remove_columns({name} & set(places.colnames))
        places[name] = value
    with pytest.raises((ValueError, u.UnitsError), match=message):
        fit_proper_motion(places, **{"modern": star} | options)


@pytest.fixture
def pair(sky, rng):
    """Two catalogues of moving stars, the second shorter and in another order."""
    sky = sky[np.abs(sky.dec) < 80 * u.deg][:60]
    east, north = rng.normal(0, 300, (2, 60)) * MAS_YR
    stars = SkyCoord(sky.ra, sky.dec, pm_ra_cosdec=east, pm_dec=north, obstime="B1830")
    first, second = (
        catalogued(stars, np.full(60, epoch), np.full(60, equinox), "bessel")
        for epoch, equinox in ((1830.0, 1830.0), (1807.0, 1810.0))
    )
    first["star"] = second["star"] = np.arange(60)
    mean = stars.frame.transform_to(HistoricMean(equinox="B1830"))
    first["pm_ra_cosdec"], first["pm_dec"] = mean.pm_ra_cosdec, mean.pm_dec
    return first, second[:9:-1]


@pytest.mark.parametrize("coordinate", ["ra", "dec"])
def test_a_systematic_difference_is_recovered(pair, coordinate):
    first, second = pair
    ra, dec = first["ra"], first["dec"]
    error = 0.3 + 0.5 * np.cos(ra) - 0.4 * np.sin(ra) + 0.017 * dec.deg
    first[coordinate] += error * u.arcsec
    first["pm_dec"] = Masked(first["pm_dec"], np.arange(60) == 20)
    fit = fit_catalogue_difference(
        first, second, coordinate=coordinate, periodic=True, slope=True
    )
    found = [value.value for value in fit.values.values()]
    np.testing.assert_allclose(found, [0.3, 0.5, -0.4, 0.017], atol=0.001)
    assert np.isnan(fit.residuals).nonzero()[0].tolist() == [*range(10), 20]


def test_a_constant_difference_is_the_mean_with_kokides_error(pair, rng):
    first, second = pair
    noise = rng.normal(size=50)
    first["dec"][10:] += noise * u.arcsec
    fit = fit_catalogue_difference(first, second)
    assert fit["constant"].value == pytest.approx(noise.mean(), abs=0.001)
    # ε √2 / √N
    expected = fit.unit_weight_error * np.sqrt(2 / 50)
    assert u.isclose(fit.errors["constant"], expected)


def test_catalogues_that_cannot_be_matched(pair):
    first, second = pair
    with pytest.raises(ValueError, match="no star in common"):
        fit_catalogue_difference(first[:10], second)
    with pytest.raises(ValueError, match="second catalogue repeats '59'"):
        fit_catalogue_difference(first, second[[0, 0, 1]])


def test_the_transcription_gives_his_table_for_1840():
    table = datasets.load("kokides_places")
    years = np.asarray(table["epoch"]) * u.yr
    m0 = np.where(table["star"] == "beta Draconis", -0.0245, -0.5566) * u.arcsec / u.yr
    dec = u.Quantity([float(str(d).split("m")[1][:-1]) for d in table["dec"]], u.arcsec)
    dec += table["dec_correction"] + table["printed_nutation"]
    dec += table["applied_pm_dec"] * (years - 1830 * u.yr) + m0 * (1840 * u.yr - years)
    off = np.abs(dec - table["printed_1840"]) > 0.005 * u.arcsec
    # He subtracts the nutation of Radcliffe, and moves the last place from 1856.6.
    assert table["epoch"][off].tolist() == [1844.4, 1856.1]


@pytest.mark.parametrize("name", ["theta Ursae Majoris", "beta Draconis"])
def test_kokides_residuals(name):
    places, his = datasets.load("kokides_places"), Reduction.get("bessel")
    places, his = places[places["star"] == name], his.replace(nutation="peters")
    fit = fit_proper_motion(
        places, datasets.bright_star(name), equinox="B1830", reduction=his
    ).dec
    # The worst is Radcliffe, whose nutation he has too small and of the wrong sign.
    assert np.abs(fit.residuals + places["printed_residual"]).max() < 0.04 * u.arcsec


def test_a_difference_that_is_not_the_catalogues(pair):
    first, second = pair
    del first["pm_ra_cosdec", "pm_dec"]
    with pytest.warns(ProperMotionWarning, match="up to 23 years apart"):
        fit_catalogue_difference(first, second)
    second["star"][:2] = second["star"][1::-1].copy()
    with pytest.raises(ValueError, match=r"rows 58 and 59: .* more than 10' apart"):
        fit_catalogue_difference(first, second)


def test_a_correction_in_time_and_the_users_own_errors(star):
    places = catalogued(star)
    places["ra"] -= 1.5 * u.arcsec
    places["ra_correction"], places["dec_error"] = 0.1 * u.s, 0.7 * u.arcsec
    result = fit_proper_motion(places, star, reduction="modern")
    assert_same(result.coord, result.modern, mas=3)
    assert np.all(result.observations["dec_error_input"] == 0.7 * u.arcsec)


@pytest.mark.parametrize("equinox", ["J2000", "ICRS"])
@pytest.mark.parametrize("coordinate", ["ra", "dec"])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_difference_from_a_modern_catalogue(sky, rng, equinox, coordinate, sign):
    """The old places are the modern ones through the frames, with a known error."""
    sky = sky[np.abs(sky.dec) < 70 * u.deg][:40]
    east, north = rng.normal(0, 100, (2, 40)) * MAS_YR
    stars = SkyCoord(sky.ra, sky.dec, pm_ra_cosdec=east, pm_dec=north, obstime="J2000")
    then = apply_proper_motion(stars, "B1757").transform_to(
        HistoricMean(equinox="B1755")
    )
    old = QTable({"star": np.arange(40), "ra": then.ra, "dec": then.dec})
    old["equinox"], old["epoch"] = 1755.0, 1757.0
    old[coordinate] -= 0.8 * u.arcsec
    modern = QTable(
        {n: getattr(stars, n) for n in ("ra", "dec", "pm_ra_cosdec", "pm_dec")}
    )
    modern["star"], modern["equinox"], modern["epoch"] = old["star"], equinox, "J2000"
    fit = fit_catalogue_difference(*(modern, old)[::sign], coordinate=coordinate)
    assert fit["constant"].value == pytest.approx(0.8 * sign, abs=0.003)
    assert fit.unit_weight_error < 0.01 * u.arcsec
    assert modern["equinox"][0] == equinox
    gaia = {"pmra": east.value, "pmdec": north.value, "ref_epoch": [2000.0] * 40}
    for columns in ({"coord": stars}, {"ra": stars.ra, "dec": stars.dec, **gaia}):
        tables = QTable({"star": old["star"], **columns}), old
        fit = fit_catalogue_difference(*tables[::sign], coordinate=coordinate)
        assert fit["constant"].value == pytest.approx(0.8 * sign, abs=0.003)
