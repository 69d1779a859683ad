"""Faults that real catalogues have, planted in simulated ones; see conftest.py."""

import re

import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.coordinates import Angle
from astropy.table import MaskedColumn, Table, vstack
from astropy.utils.exceptions import AstropyUserWarning

from astro_historic import calibrate_catalogue
from astro_historic._stars.catalogue import designated


def calibrated(case, **options):
    options.setdefault("reference", case.reference)
    return calibrate_catalogue(case.places, 1825, 1823, **options)


def flagged(places, word):
    return np.char.find(places["flags"], word) >= 0


def as_printed(case):
    for column, last in {"ra": 0.15, "dec": 0.1}.items():
        case.places[column] = np.round(case.places[column] * 3600 / last) * last / 3600
    return case


def test_a_rare_declination_without_seconds(simulate):
    case = as_printed(simulate(500, dec=(10, 15)))
    rough = np.isin(np.arange(500), [4, 8, 13])
    case.places["dec"][rough] = np.floor(case.places["dec"][rough] * 60) / 60
    case.places["dec_precision"] = np.where(rough, 60, 0.1) * u.arcsec
    places = calibrated(case).places
    assert flagged(places, "rough").tolist() == rough.tolist()
    # A uniform error of up to a minute has a standard deviation of 17" to 35".
    assert np.all(places["error_dec"][rough] > 17 * u.arcsec)
    assert places["match"][[4, 8]].tolist() == [4, 8]
    assert not any(places["slip"][rough])


def test_printed_zeros_are_not_taken_for_missing_seconds(simulate):
    case = as_printed(simulate(120))
    case.places["dec"][:20] = np.round(case.places["dec"][:20] * 60) / 60
    case.places["dec_precision"] = np.where(np.arange(120) < 19, 60, 0.1) * u.arcsec
    rough = flagged(calibrated(case).places, "rough")
    assert np.flatnonzero(rough).tolist() == list(range(19))


@pytest.mark.parametrize(
    ("column", "spoil", "words"),
    [
        ("dec", lambda dec: -dec, "the declination has the wrong sign"),
        ("ra", lambda ra: (ra + 15) % 360, "the right ascension is 1h too large"),
        ("dec", lambda dec: dec - 2, "the declination is 2 deg too far south"),
    ],
)
def test_a_run_of_rows_with_one_fault_is_named_once(simulate, column, spoil, words):
    case, run = as_printed(simulate(560, dec=(5, 15))), slice(200, 361)
    right = case.places[column][run].copy()
    case.places[column][run] = spoil(right)
    with pytest.warns(
        AstropyUserWarning, match=f"rows 200, .*{words}.*row 360"
    ) as seen:
        result = calibrated(case)
    places = result.places
    assert (len(seen), str(result).count(words)) == (1, 1)
    assert "misprint" not in str(result)
    # The unmatched row at either end cannot be told from the run.
    flags = set(np.flatnonzero(flagged(places, "run")))
    assert set(range(200, 361)) <= flags <= set(range(199, 362))
    assert np.all(places[f"error_{column}"][run] > 1.9 * u.deg)
    suggested = places[f"suggested_{column}"][run].unmasked.deg
    np.testing.assert_allclose(suggested, right, atol=1e-9)


def test_a_chance_match_inside_a_run_is_given_up(simulate):
    case = as_printed(simulate(200, dec=(5, 15)))
    case.places["dec"][100:161] *= -1
    # A star happens to lie where row 130 now points.
    other = case.stars[[130]]
    wrong = erfa.s2c(*np.radians(list(case.places["ra", "dec"][130])))
    ra, dec = np.degrees(erfa.c2s(wrong @ erfa.pmat06(*erfa.epb2jd(1825))))
    other["ra"], other["dec"], other["source_id"] = ra % 360, dec, 999
    other["pmra"] = other["pmdec"] = 0.0
    with pytest.warns(AstropyUserWarning, match="wrong sign in all"):
        row = calibrated(case, reference=vstack([case.reference, other])).places[130]
    assert np.ma.is_masked(row["match"])
    assert (row["suggested_match"], row["used"]) == (130, False)
    assert row["error_dec"] > 10 * u.deg


def test_minus_signs_lost_among_rows_of_both_signs(simulate):
    case = as_printed(simulate(560, dec=(-15, 15)))
    lost = (case.places["dec"] < 0) & (np.arange(560) >= 300)
    case.places["dec"][lost] *= -1
    with pytest.warns(AstropyUserWarning, match="wrong sign in many of"):
        places = calibrated(case).places
    assert flagged(places, "run")[lost].all()
    assert not flagged(places, "run")[~places["match"].mask].any()


def test_wrong_signs_in_scattered_rows(simulate):
    case = as_printed(simulate(640, dec=(-15, 15)))
    case.places["dec"][::80] *= -1
    with pytest.warns(AstropyUserWarning, match="rows 0, 80, .* other sign"):
        calibrated(case)


def test_a_star_that_the_user_identifies_does_not_pull_the_fit(simulate):
    case = simulate(160, dec=(10, 20))
    case.places["dec"][[0, 2]] += np.array([25, 2.5]) / 3600
    case.places["match"] = MaskedColumn(np.arange(160) + 1000, mask=np.arange(160) > 4)
    case.places["match"].mask[[1, 3]] = True
    case.places["match"][4] = 77777
    case.reference["source_id"] += 1000
    result = calibrated(case)
    places = result.places
    assert places["match"][[0, 2, 4]].tolist() == [1000, 1002, 1004]
    assert np.flatnonzero(flagged(places, "identified")).tolist() == [0, 2]
    assert places["used"][[0, 2, 4]].tolist() == [False, False, True]
    assert places["residual_dec"].unmasked[0].arcsec == pytest.approx(
        case.misses(places["coord"])[1, 0], abs=0.01
    )
    assert result.meta["unmatched_stars"] == ["77777"]
    case.places.remove_column("match")
    case.places["weight"] = 1 - np.isin(np.arange(160), [0, 2])
    assert (
        calibrated(case).places["coord"].separation(places["coord"]).max() < 5 * u.mas
    )


def test_a_bright_binary_is_identified_off_its_straight_line(simulate):
    """It is as bright as Sirius, which old catalogues call first magnitude."""
    case = simulate(60)
    case.places["dec"][[0, 2]] += 10 / 3600
    case.places["magnitude"][0], case.reference["phot_g_mean_mag"][0] = 1, -1.4
    case.reference["non_single_star"] = 1
    places = calibrated(case).places
    assert places["match"][[0, 2]].tolist() == [0, None]
    assert (places["flags"][0], places["used"][0]) == ("double identified", False)


def named_stars(heading, names):
    """Real stars for 1825, with α Centauri A and 70 Ophiuchi moved by 50 arcsec."""
    stars = designated()
    rows = np.r_[stars.find(["71683", "88601"]), np.arange(0, len(stars), 60)]
    ra, dec = erfa.c2s(stars.at(1825.0, rows) @ erfa.pmat06(*erfa.epb2jd(1825)).T)
    ra, dec = np.degrees([ra, dec]) + np.random.default_rng(1).normal(
        0, 1 / 3600, (2, len(rows))
    )
    dec[:2] += 50 / 3600
    places = Table({"ra": ra % 360, "dec": dec, heading: names + [""] * len(ra[2:])})
    return calibrate_catalogue(places, 1825, 1825, stars).places


@pytest.mark.parametrize(
    ("heading", "names"),
    [
        ("match", ["α Centauri", "70 Ophiuchi"]),
        ("Identification", ["α1 Cen", "HIP 88601"]),
        ("HIP No.", ["71683", "88601"]),
        ("star", ["α Centauri", "70 p Ophiuchi"]),
    ],
)
def test_a_binary_is_identified_by_its_name(heading, names):
    places = named_stars(heading, names)
    assert places["match"][:2].tolist() == [71683, 88601]
    assert places["residual_dec"][:2].unmasked.arcsec == pytest.approx([50, 50], abs=4)
    assert not places["used"][:2].any()


def test_the_catalogues_own_numbers_are_no_identifications():
    assert named_stars("star", ["71683", "88601"])["match"].mask[:2].all()


@pytest.mark.parametrize("is_carried", [True, False])
def test_rows_carried_to_the_equinox_are_dated_to_it(simulate, is_carried):
    """The observations are of 1810, and every third row prints its motion."""
    prints = np.arange(400) % 3 == 0
    true_epochs = np.where(prints & is_carried, 1825.0, 1810.0)
    case = simulate(400, sigma=0.5, epochs=(true_epochs, true_epochs))
    case.places["P.M. in R.A."] = np.where(prints, "+0.004", "...")
    case.places["proper_motion_dec"] = MaskedColumn(np.full(400, 0.1), mask=~prints)
    result = calibrate_catalogue(case.places, 1825, 1810, case.reference)
    for name in ("ra_epoch", "dec_epoch"):
        assert result.places[name].tolist() == true_epochs.tolist()
    assert ("134 positions with a printed" in str(result)) == is_carried


@pytest.mark.parametrize(
    "headings",
    [["Number of observations"], ["no_of_obs_in_r_a", "no_of_obs_in_decl"], ["Obs."]],
)
def test_the_headings_of_a_count(simulate, headings):
    case, counts = simulate(60), 1 + 8 * (np.arange(60) % 4 > 1)
    for heading in headings:
        case.places[heading] = counts
    places = calibrated(case).places
    for name in ("error_ra", "error_dec"):
        single, mean = (np.median(places[name][counts == n]) for n in (1, 9))
        assert single > 1.4 * mean


def test_the_input_epochs_are_kept_apart_only_if_they_differ(simulate):
    case = simulate(40)
    case.places["ra_epoch"] = 1823.0
    case.places["dec_epoch"] = MaskedColumn([1823.0] * 40, mask=np.arange(40) == 3)
    names = calibrated(case).places.colnames
    assert [name for name in names if "_input" in name] == ["dec_epoch_input"]


def test_a_match_has_its_probability_and_magnitude(simulate):
    case = simulate(400, dec=(10, 20))
    bright = np.asarray(case.places["magnitude"] < 7.5)
    lost, twinned = np.flatnonzero(bright)[:2]
    twin = case.stars[[twinned]]
    twin["source_id"] += 1000
    reference = vstack([case.stars[bright & (np.arange(400) != lost)], twin])
    places = calibrated(case, reference=reference).places
    assert np.flatnonzero(flagged(places, "bright")).tolist() == [lost]
    assert places["match_probability"][twinned] == pytest.approx(0.5, abs=0.01)
    assert np.ma.median(places["match_probability"]) > 0.99
    matched = ~places["match"].mask
    assert np.allclose(
        places["match_magnitude"][matched], case.places["magnitude"][matched]
    )
    assert places["match_magnitude"].mask.tolist() == (~matched).tolist()


@pytest.fixture(scope="module")
def naked_eye(simulate):
    """300 bright stars with errors of 8', under a sky of 60,000 faint ones."""
    case, faint = simulate(300, sigma=480.0), simulate(60000, seed=2).stars
    case.places["magnitude"] -= 4
    case.stars["phot_g_mean_mag"] -= 4
    faint["phot_g_mean_mag"], faint["source_id"] = 10.0, faint["source_id"] + 1000
    case.reference = vstack([case.stars[10:], faint])
    return case


def test_large_errors_are_named_and_the_advice_serves(naked_eye):
    with pytest.raises(ValueError, match="errors are too large") as caught:
        calibrated(naked_eye)
    assert "faint" not in str(caught.value)
    arcmin = float(re.search(r"radius=(\d+) \* u.arcmin", str(caught.value))[1])
    places = calibrated(naked_eye, radius=arcmin * u.arcmin).places
    assert places["match"][:10].mask.all()
    assert np.mean(places["match"].filled(-1)[10:] == np.arange(10, 300)) > 0.97
    assert np.median(places["error_dec"].arcsec) == pytest.approx(480, rel=0.15)


def test_a_bright_row_is_never_a_faint_star(simulate):
    case = simulate(60, sigma=30.0)
    case.places["magnitude"][0], case.reference["phot_g_mean_mag"][0] = 3, 10
    assert calibrated(case).places["match"].mask[:3].tolist() == [True, True, False]


def test_a_small_radius_limits_the_matches(simulate):
    result = calibrated(simulate(120), radius=1.5)
    distance = np.hypot(*(result.places[f"residual_{c}"].arcsec for c in ("ra", "dec")))
    assert result.radius == 1.5 * u.arcsec
    assert np.nanmax(distance.unmasked) < 2


@pytest.mark.parametrize("radius", [0, -5, np.nan, [1, 2], 20 * u.deg])
def test_a_bad_radius_is_refused(simulate, radius):
    with pytest.raises(ValueError, match="radius"):
        calibrated(simulate(20), radius=radius)


def test_ecliptic_positions(simulate):
    case = simulate(120)
    expected = calibrated(case).places["coord"]
    equatorial = erfa.s2c(*np.radians([case.places["ra"], case.places["dec"]]))
    tilt = erfa.rx(erfa.obl06(*erfa.epb2jd(1825)), np.eye(3))
    lon, lat = erfa.c2s(equatorial @ tilt.T)
    case.places["lon"], case.places["lat"] = Angle([lon % (2 * np.pi), lat], u.rad)
    case.places.remove_columns(["ra", "dec"])
    found = calibrated(case).places["coord"]
    assert np.median(found.separation(expected).arcsec) < 0.3
    with pytest.raises(ValueError, match="need their equinox"):
        calibrate_catalogue(case.places, reference=case.reference)
