"""A fault in a meridian log is named by its row, and spoils no other."""

import warnings

import astropy.units as u
import numpy as np
import pytest
from astropy.table import vstack
from astropy.utils.exceptions import AstropyUserWarning

from astro_historic import PartialReductionWarning, calibrate_catalogue, plain_icrs
from astro_historic.instruments import MeridianCircle

CLOSE = 0.05


def circle(night, **more):
    reads = "north_polar_distance"
    return MeridianCircle(location=night.site, clock="sidereal", reads=reads, **more)


def reduce(night, log, known=None, **more):
    """Give the result, the flagged rows, and the warnings."""
    known = night.known if known is None else known
    with warnings.catch_warnings(record=True, action="always") as caught:
        result = circle(night, **more).reduce(log, known, reduction="modern")
    flagged = {
        int(row): str(result["flag"][row])
        for row in np.flatnonzero(result["flag"] != "")
    }
    return result, flagged, "\n".join(str(warning.message) for warning in caught)


def noisy(night, log, rng, arcsec=1.0):
    error = rng.normal(0, arcsec, (2, len(log)))
    log["circle"] += error[0] * u.arcsec
    log["time"] = night.time(night.seconds + error[1] / 15 / np.cos(night.dec))
    return log


def test_a_wire_and_a_microscope(night, log):
    intervals = np.array([30.0, 15, 0, -15, -30])
    for k, wire in enumerate(intervals):
        log[f"wire_{k + 1}"] = night.dial(night.crossing(wire=wire)[0]) % 60
    seconds = log["circle"].to_value(u.arcsec)
    log["circle"] = seconds // 60 * u.arcmin
    for k in range(4):
        log[f"microscope_{k + 1}"] = seconds % 60
    log["wire_2"][4] += 1
    log["wire_3"][7] += 10
    log["microscope_3"][9] -= 20
    result, flagged, said = reduce(night, log, wires=intervals * u.s)
    assert flagged == {4: "wire_2", 7: "wire_3", 9: "microscope_3"}
    assert "row 4: 'wire_2' disagrees" in said
    assert night.misses(result).max() < CLOSE
    assert result["wires"][3:5].tolist() == [5, 4]
    log["wire_4"][4], log["wire_5"][4], log["wire_1"][4] = np.nan, np.nan, np.nan
    result, flagged, _ = reduce(night, log, wires=intervals * u.s)
    assert (flagged[4], result["ra"].mask[4]) == ("wires", True)


@pytest.mark.parametrize("rows", [[6], [0], [2, 22], [4, 6, 8]])
def test_a_misnamed_star_still_gets_its_place(night, log, rows):
    log["star"][rows] = "S0-12"
    result, flagged, said = reduce(night, log)
    assert list(flagged) == rows
    assert "check the name" in said
    assert night.misses(result).max() < CLOSE
    stars = MeridianCircle.catalogue(result)
    assert stars[stars["star"] == "S0-12"]["ra_count"].tolist() == [1]


@pytest.mark.parametrize("count", [5, 6, 12])
def test_a_misnamed_star_among_few_with_no_circle_to_show_it(night, log, count):
    log = log["star", "time"][: 2 * count : 2]
    log["star"][2] = "S0-22" if count < 12 else "S0-0"
    result, flagged, _ = reduce(night, log)
    assert flagged == {2: "right ascension"}
    assert abs(np.delete(result["ra_offset"].value, 2)).max() < 0.003


@pytest.mark.parametrize("seconds", [1, -60])
def test_a_clock_that_jumps(night, log, seconds):
    log["time"] = night.time(night.seconds + seconds * (np.arange(24) >= 10))
    result, flagged, said = reduce(night, log)
    assert flagged == {9: "before or after the clock jumped", 10: "clock jumped"}
    assert "row 10: the clock has jumped" in said
    assert f"{seconds:+.2f} s" in said
    assert np.delete(night.misses(result), 9).max() < CLOSE
    assert result["coord"].mask[9]
    log["night"] = np.where(np.arange(24) >= 10, "after", "before")
    result, flagged, _ = reduce(night, log, collimation=0.8 * u.s)
    assert not flagged
    assert night.misses(result).max() < CLOSE


def test_faults_show_through_the_noise(simulated, rng):
    night = simulated(count=60)
    log = noisy(night, night.log(), rng)
    log["time"][30:] += 1 * u.s
    log["time"][8] += 2 * u.s
    log["circle"][44] += 10 * u.arcsec
    flagged = reduce(night, log)[1]
    assert flagged.keys() == {8, 29, 30, 44}


def test_sound_nights_draw_no_flag_and_have_honest_errors(simulated, rng):
    nights = [simulated(day=day) for day in range(12)]
    log = vstack([noisy(night, night.log(), rng, 1.5) for night in nights])
    result, flagged, _ = reduce(nights[0], log, vstack([n.known for n in nights]))
    assert not flagged
    true = np.concatenate([night.stars for night in nights])
    east, north = true.spherical_offsets_to(plain_icrs(result["coord"]))
    # 144 rows give the ratio to 6%; the circle's weights are not the simulated ones.
    for miss, error in ((east, result["error_ra"]), (north, result["error_dec"])):
        assert np.std((miss / error).to_value(u.one)[1::2]) == pytest.approx(1, abs=0.2)


def test_what_a_night_cannot_fix_is_said(night, log):
    with pytest.warns(
        PartialReductionWarning, match="fix clock_rate on the night 1835-01-20; coll"
    ):
        nights = circle(night).fit_nights(log, night.known[:2])
    assert nights["not_fixed"].tolist() == ["clock_rate, collimation"]
    given = {"collimation": 0.8 * u.s, "clock_rate": 2.6 * u.s / u.day}
    result, _, said = reduce(night, log, night.known[:2], **given)
    assert not said
    assert night.misses(result).max() < 2 * CLOSE


def test_a_night_without_known_stars_spoils_no_other(simulated, night, log):
    result, flagged, said = reduce(night, vstack([log, simulated(day=3).log()]))
    assert "no known star fixes the clock on the night 1835-01-23" in said
    assert list(flagged) == list(range(24, 48))
    assert result["coord"].mask[24:].all()
    assert night.misses(result[:24]).max() < CLOSE


def test_two_known_stars_that_disagree_fix_nothing(night, log):
    log["circle"][0] += 1 * u.deg
    result, _, said = reduce(night, log, night.known[:2])
    assert "rows 0 and 2: the known stars disagree about the polar point" in said
    assert result["dec"].mask.all()


def test_a_row_below_the_limit_of_the_refraction(night, log):
    log["circle"][3] = (123.93 - 87) * u.deg
    with pytest.warns(AstropyUserWarning, match="row 3: the refraction 'bessel' ends"):
        result = circle(night).reduce(log, night.known)
    assert np.flatnonzero(result["coord"].mask).tolist() == [3]


def test_a_culmination_that_the_circle_belies(night, log):
    row = 2 * np.flatnonzero(~night.lower[1::2])[0] + 1
    log["culmination"] = np.where(np.arange(24) == row, "lower", "")
    result, flagged, _ = reduce(night, log)
    assert flagged == {row: "culmination"}
    assert result["coord"].mask[row]


def test_the_catalogue_of_three_nights(simulated, rng):
    nights = [simulated(day=0) for _ in range(3)]
    logs = []
    for day, night in enumerate(nights):
        night.day, night.start = day, night.start + day / 1.0027379
        logs.append(noisy(night, night.log(), rng))
    log = vstack(logs)
    log["mag"], log["weight"] = 6.0, np.where(np.arange(72) == 1, 0, 1)
    log["star"][29] = "S0-3"
    result = reduce(night, log)[0]
    with pytest.warns(AstropyUserWarning, match="row 29: the position disagrees"):
        stars = MeridianCircle.catalogue(result)
    assert stars["star"].tolist() == night.names.tolist()
    assert stars["dec_count"][:6].tolist() == [3, 2, 3, 3, 3, 2]
    assert stars["ra"][7].deg == pytest.approx(result["ra"][7::24].deg.mean())
    assert stars["dec"][7].deg == pytest.approx(result["dec"][7::24].deg.mean())
    assert stars["ra_epoch"][7] == pytest.approx(result["obstime"][31].byear, abs=1e-6)
    assert np.median(stars["error_ra"].arcsec) == pytest.approx(3**-0.5, abs=0.2)
    assert np.median(night.misses(stars)) < 1
    assert stars["magnitude"][0] == 6
    pooled = MeridianCircle.catalogue([result[:24], result[48:]])
    assert pooled["ra"][7].deg == pytest.approx(result["ra"][7::48].deg.mean())


def test_figures_that_the_known_stars_belie(night, log):
    said = reduce(night, log, polar_point=0 * u.deg)[2]
    assert "scatter by over 30 arcsec on the night 1835-01-20" in said
    said = reduce(night, log, clock_correction=-73.4 * u.s)[2]
    assert "put the axis over 20' out" in said


def test_calibrate_catalogue_takes_the_catalogue_as_it_is(simulated, rng):
    night = simulated(10, count=80)
    log = noisy(night, night.log(), rng, 0.5)
    # Known stars that are all 3" north leave the catalogue with a system.
    north = night.stars.directional_offset_by(0 * u.deg, 3 * u.arcsec)
    result = circle(night).reduce(log, {"star": night.names, "coord": north}, "B1835")
    stars = MeridianCircle.catalogue(result)
    reference = {
        "source_id": np.arange(80),
        "ra": night.stars.ra,
        "dec": night.stars.dec,
    }
    reference |= dict.fromkeys(["pmra", "pmdec"], np.zeros(80))
    reference["ref_epoch"] = np.full(80, 2016.0)
    calibrated = calibrate_catalogue(stars, equinox="B1835", reference=reference)
    assert calibrated.places["match"].tolist() == list(range(80))
    assert (
        np.median(night.misses(calibrated.places)) < 1 < np.median(night.misses(stars))
    )


def test_seconds_under_an_unknown_heading_are_missed(night, log):
    log["circle"] = np.floor(log["circle"].to(u.arcmin))
    log["time"] = night.time(night.seconds // 60 * 60)
    result, _, said = reduce(night, log)
    assert "no column is a wire" in said
    assert "no column is a microscope" in said
    assert "ra" not in result.colnames


def test_readings_are_not_taken_for_a_rough_place(night, log):
    log.rename_column("circle", "dec")
    with pytest.raises(ValueError, match="If 'dec' holds the readings"):
        reduce(night, log)
