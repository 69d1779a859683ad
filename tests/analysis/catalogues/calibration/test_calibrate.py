"""Expected values are those that went into the simulation; see conftest.py."""

import pickle

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import Angle, SkyCoord
from astropy.table import QTable, Table, vstack
from astropy.time import Time

from astro_historic import (
    OutOfRangeWarning,
    ProperMotionWarning,
    calibrate_catalogue,
    write_table,
)

# The median length of a vector of two normal errors
RAYLEIGH = np.sqrt(2 * np.log(2))


def calibrate(case, equinox="B1825", epoch=1823, **options):
    options.setdefault("reference", case.reference)
    return calibrate_catalogue(case.places, equinox, epoch, **options)


def judge(case, result, rows=None):
    """Give the withheld stars' median over a faultless fit's, and the share covered."""
    rows = case.withheld if rows is None else rows
    misses = case.misses(result.places["coord"])[:, rows]
    errors = [result.places[f"error_{c}"].arcsec[rows] for c in ("ra", "dec")]
    return np.median(np.hypot(*misses)) / RAYLEIGH, np.mean(np.abs(misses) < errors)


def flagged(result, word):
    return np.char.find(result.places["flags"], word) >= 0


@pytest.fixture(scope="module")
def usual(simulate):
    case = simulate(800)
    return case, calibrate(case)


def test_withheld_stars_get_places_as_good_as_their_random_errors(usual):
    case, result = usual
    median, covered = judge(case, result)
    assert median == pytest.approx(1, abs=0.1)
    assert covered == pytest.approx(0.68, abs=0.05)
    assert result.medians["after"].arcsec / RAYLEIGH == pytest.approx(1, abs=0.1)
    printed = {name: case.places[name] * u.deg for name in ("ra", "dec")}
    frames = {"before": "historicmean", "fk4": "fk4"}
    for name, frame in frames.items():
        old = SkyCoord(**printed, frame=frame, equinox="B1825", obstime="B1823")
        expected = np.median(np.hypot(*case.misses(old.icrs))[::2])
        assert result.medians[name].arcsec == pytest.approx(expected, abs=0.01)
    assert f'{result.medians["after"].arcsec:.2f}"' in str(result)


def test_the_table(usual):
    case, result = usual
    places = result.places
    assert places["match"].mask.tolist() == case.withheld.tolist()
    assert places["match"].compressed().tolist() == list(range(0, 800, 2))
    assert places["coord"].reduction is None
    assert np.all(places["ra"] == case.places["ra"])
    residuals = [places[f"residual_{c}"][::2].unmasked.arcsec for c in ("ra", "dec")]
    np.testing.assert_allclose(
        residuals, case.misses(places["coord"])[:, ::2], atol=0.01
    )
    assert places["residual_ra"].mask[1::2].all()
    assert places["suggested_ra"].mask.all()


def test_the_reduction_gives_the_same_places(usual):
    case, result = usual
    old = SkyCoord(
        case.places["ra"], case.places["dec"], unit="deg", frame=result.frame
    )
    assert old.icrs.separation(result.places["coord"]).max() < 0.01 * u.mas


def test_the_result_can_be_kept(usual, tmp_path):
    result = usual[1]
    back = pickle.loads(pickle.dumps(result))
    assert (back.reduction, str(back)) == (result.reduction, str(result))
    write_table(result.places, tmp_path / "places.ecsv")
    assert QTable.read(tmp_path / "places.ecsv")["match"].mask.sum() == 400


@pytest.mark.parametrize(
    "sky",
    [
        {"dec": (19, 21)},
        {"dec": (-42, -40), "ra": (-15, 15)},
        {
            "dec": (86, 90),
            "system": lambda ra, dec: 5 * np.array([np.cos(ra), np.sin(ra)]),
        },
        {"sigma": 25.0, "system": lambda ra, dec: np.cos(dec) * [[16], [0]]},
        {"sigma": 0.3, "system": lambda ra, dec: np.cos(dec) * [[60], [16]]},
    ],
    ids=["zone", "through 0h", "pole", "rough", "far off"],
)
def test_awkward_catalogues(simulate, sky):
    case = simulate(500, **sky)
    result = calibrate(case)
    median, covered = judge(case, result)
    assert median / sky.get("sigma", 1) == pytest.approx(1, abs=0.13)
    assert covered == pytest.approx(0.68, abs=0.07)
    assert result.places["match"].mask.tolist() == case.withheld.tolist()
    assert flagged(result, "extrapolated").mean() < 0.01


def test_fifty_stars(simulate):
    case = simulate(2000)
    result = calibrate(case, reference=case.reference[:50])
    median, covered = judge(case, result)
    assert median < 1.35
    assert covered == pytest.approx(0.68, abs=0.12)


def test_magnitudes_and_zones(simulate):
    def added(places, ra, dec, rng):
        offsets = rng.normal(0, 2, (2, 40))
        offsets[0, 7] = 15  # a clock misread by a second
        return offsets[:, places["zone"]] + [[0.8], [0]] * (
            places["magnitude"].data - 7
        )

    case = simulate(1200, dec=(-5, 5), added=added)
    unknown = (case.places["zone"] >= 20) & (case.places["zone"] % 2 == 0)
    result = calibrate(
        case, reference=case.stars[~case.withheld & ~unknown], zones="zone"
    )
    assert judge(case, result, case.withheld & ~unknown)[0] < 1.15
    assert judge(case, result, case.places["zone"] == 7)[0] < 1.3
    # A zone without a star of the reference has the spread of all zones as its error.
    assert np.median(result.places["error_dec"][unknown].arcsec) == pytest.approx(
        np.hypot(2, 1), rel=0.25
    )


def test_errors_that_vary_and_wild_rows(simulate):
    def added(places, ra, dec, rng):
        wild = np.where(rng.random(len(ra)) < 0.05, 12, 0)
        return rng.normal(size=(2, len(ra))) * np.where(dec < 0, 3, wild)

    case = simulate(1400, added=added)
    result = calibrate(case)
    for half in (case.places["dec"] < -15, case.places["dec"] > 15):
        assert judge(case, result, half & case.withheld)[1] == pytest.approx(
            0.68, abs=0.07
        )
    assert judge(case, result, half & case.withheld)[0] < 1.2


def test_each_coordinate_has_its_own_epoch(simulate):
    case = simulate(420, epochs=(1800.0, 1840.0), sigma=0.3)
    case.places["ra_epoch"] = Time(np.full(420, 1800.0), format="byear")
    case.places["dec_epoch"] = np.ma.array(
        np.full(420, 1840.0), mask=np.arange(420) < 9
    )
    result = calibrate(case, epoch=1840)
    assert result.medians["after"].arcsec / RAYLEIGH == pytest.approx(0.3, rel=0.15)


def test_the_equinox_and_the_epoch_are_found(simulate):
    case = simulate(420, epochs=(1790.0, 1790.0))
    system = calibrate(case, None, None).reduction.system
    assert (system.equinox, system.epoch) == (1825, pytest.approx(1790, abs=2))
    with pytest.warns(
        ProperMotionWarning, match="1823, .* or earlier; leave the epoch"
    ):
        calibrate(case)


def test_repeats_neighbours_and_extrapolation(simulate):
    case = simulate(900, dec=(0, 60))
    near = case.stars[[0, 2, 3]]
    near["source_id"] += 1000
    near["dec"] += np.array([0.3, 8, 12]) / 3600
    north = case.places["dec"] < 30
    north[:6] = True
    case.places = vstack([case.places, case.places[[4]]])
    reference = vstack([case.stars[north & ~case.withheld], near])
    result = calibrate(case, reference=reference)
    assert (
        result.places["flags"][[0, 2, 4, 900]].tolist()[0].startswith("blend ambiguous")
    )
    assert flagged(result, "blend").nonzero()[0].tolist() == [0, 2]
    assert flagged(result, "repeated").nonzero()[0].tolist() == [4, 900]
    assert result.places["used"][[0, 2, 4, 900]].tolist() == [False, False, True, True]
    # The withheld star is not taken for its neighbour.
    assert result.places["match"].mask[3]
    far, inside = case.places["dec"] > 50, case.places["dec"] < 28
    assert flagged(result, "extrapolated")[far].mean() > 0.9
    assert not flagged(result, "extrapolated")[inside].any()
    errors = result.places["error_ra"]
    assert np.median(errors[far]) > 1.3 * np.median(errors[inside])


@pytest.fixture(scope="module")
def tiny(simulate):
    """So few stars that a fit is quick."""
    case = simulate(
        14, dec=(5, 60), sigma=0.1, system=lambda ra, dec: 0 * np.array([ra, dec])
    )
    return case, calibrate(case).places["coord"]


@pytest.mark.parametrize(
    "form",
    [
        lambda ra, dec: {"ra": ra.to(u.hourangle), "npd": 90 * u.deg - dec},
        lambda ra, dec: {"ra": ra.hour * u.h, "dec": dec, "magnitude": ["var"] * 14},
        lambda ra, dec: {
            "ra": ra.to_string(u.hourangle, sep=":"),
            "dec": dec.to_string(),
        },
        lambda ra, dec: {
            "ra": ra,
            "dec": dec - 9 * u.arcsec,
            "dec_correction": [9] * 14 * u.arcsec,
        },
        lambda ra, dec: SkyCoord(ra, dec, frame="historicmean", equinox="B1825"),
    ],
)
def test_forms_of_input(tiny, form):
    case, expected = tiny
    places = form(*(Angle(case.places[name], u.deg) for name in ("ra", "dec")))
    result = calibrate_catalogue(places, 1825, "B1823", case.reference)
    assert result.places["coord"].separation(expected).max() < 10 * u.mas


def test_rows_without_a_place(tiny):
    case, expected = tiny
    places = Table(case.places, masked=True)
    places["ra"].mask[1] = True
    places = vstack([places, *[places[[3]]] * 50])
    places["dec"][-1] = 95
    with pytest.warns(OutOfRangeWarning, match="row 63: dec is beyond"):
        result = calibrate_catalogue(places, "B1825", 1823, case.reference).places
    assert result["coord"].mask.nonzero()[0].tolist() == [1, 63]
    assert result["error_ra"].mask.nonzero()[0].tolist() == [1, 63]
    assert result["coord"][2:14].separation(expected[2:]).max() < 10 * u.mas


@pytest.mark.parametrize("equinox", ["B1826", "B1850", "J2000"])
def test_a_wrong_equinox_is_named(usual, equinox):
    with pytest.raises(ValueError, match=r"equinox seems wrong.*give .* 'B1825'"):
        calibrate(usual[0], equinox)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda t: {"ra": t["ra"], "dec": -t["dec"]}, "wrong sign"),
        (lambda t: {"ra": t["ra"] / 15, "dec": t["dec"]}, "ra is in hours"),
        (lambda t: {"ra": t["ra"], "dec": 90 - t["dec"]}, "name the column 'npd'"),
        (lambda t: {"ra": t["ra"], "dec": 90 + t["dec"]}, "dec is beyond ±90°"),
        (lambda t: {"ra": t["ra"], "dec": t["dec"] - 90}, "another part of the sky"),
        (lambda t: t[:3], "needs 5 stars, but the table has only 3"),
        (
            lambda t: {"ra": t["ra"], "dec": t["dec"], "epoch": t["ra"] * 0 + 23},
            "century",
        ),
        (lambda t: {"ra": t["ra"], "dec": t["dec"], "equinox": [1830] * 14}, "differs"),
    ],
)
def test_the_likely_cause_is_named(tiny, change, cause):
    case = tiny[0]
    with pytest.raises(ValueError, match=cause):
        calibrate_catalogue(change(case.places), "B1825", 1823, case.reference)
