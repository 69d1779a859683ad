"""The meridian circle, against nights simulated with ERFA alone."""

from dataclasses import replace

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import Angle, SkyCoord
from astropy.table import QTable, vstack
from astropy.utils.exceptions import AstropyUserWarning
from astropy.utils.masked import Masked

from astro_historic import PartialReductionWarning, apply_proper_motion, historic_time
from astro_historic.instruments import MeridianCircle

NPD = "north_polar_distance"
# ERFA's two terms of refraction are this far from the ray trace at 68°.
CLOSE = 0.05


def circle(night, reads=NPD, **more):
    return MeridianCircle(location=night.site, clock="sidereal", reads=reads, **more)


def reduce(night, log, instrument=None, known=None, **options):
    known = night.known if known is None else known
    return (instrument or circle(night)).reduce(
        log, known, "B1835", "modern", **options
    )


@pytest.mark.parametrize(
    ("latitude", "axis", "correction", "index"),
    [
        (-33.93, (-2.1, 1.3, 0.8), 73.4, 0.2),
        (54.7, (-45, 12, 20), 15200, 123.4),
        (0.3, (3, -2, 0.5), -20000, -0.01),
    ],
)
def test_a_wrong_clock_a_skew_axis_and_an_unknown_polar_point(
    simulated, latitude, axis, correction, index
):
    night = simulated(latitude, axis=axis, clock=(correction, -3.1))
    result = reduce(night, night.log(index))
    assert night.misses(result).max() < CLOSE
    assert ((result["culmination"] == "lower") == night.lower).all()
    assert not any(result["flag"])
    assert result["clock_rate"].value == pytest.approx(-3.1, abs=0.02)


def test_the_level_separates_the_clock_from_the_azimuth(night, log):
    levelled = circle(night, level=19.5 * u.arcsec)
    (found,) = levelled.fit_nights(log, night.known, "modern")
    assert found["azimuth"].value == pytest.approx(-2.1, abs=0.003)
    assert found["collimation"].value == pytest.approx(0.8, abs=0.003)
    gained = 2.6 * night.start[0]
    assert found["clock_correction"].value == pytest.approx(73.4 - gained, abs=0.003)
    assert found["polar_point"].deg == pytest.approx(0.2, abs=1e-5)
    assert (found["night"], found["clock_stars"], found["not_fixed"]) == (
        "1835-01-20",
        12,
        "",
    )
    for given in ({"azimuth": -2.1 * u.s}, {"level": 1.3 * u.s, "n": found["n"]}):
        (other,) = circle(night, **given).fit_nights(log, night.known, "modern")
        assert other["m"].value == pytest.approx(found["m"].value, abs=0.005)


def test_a_given_clock_frees_m_and_columns_go_before_the_instrument(night, log):
    blank = np.arange(len(log)) > 0
    log["clock_correction"] = Masked(
        np.full(len(log), 73.4 - 2.6 * night.start[0]) * u.s, blank
    )
    log["collimation"] = Masked(np.full(len(log), 12.0) * u.arcsec, blank)
    result = reduce(night, log, circle(night, collimation=5 * u.s))
    sin, cos = np.sin(night.lat), np.cos(night.lat)
    assert result["m"].value == pytest.approx(-2.1 * sin + 1.3 * cos, abs=0.003)
    assert night.misses(result).max() < CLOSE


@pytest.mark.parametrize(
    ("reads", "reading"),
    [
        ("south_polar_distance", lambda z, npd: (180 - npd + 7) % 360),
        ("declination", lambda z, npd: 90 - npd + 0.1),
        ("zenith_distance", lambda z, npd: z + 0.1),
        ("zenith_distance", lambda z, npd: (0.1 - z) % 360),
        ("altitude", lambda z, npd: 90 - z - 0.1),
        ("altitude", lambda z, npd: 90 + z - 0.1),
    ],
)
def test_what_the_circle_reads(night, log, reads, reading):
    log["circle"] = reading(night.z, night.z + 123.93) * u.deg
    assert night.misses(reduce(night, log, circle(night, reads))).max() < CLOSE


@pytest.mark.parametrize("unsigned", [lambda z: abs(z) + 0.01, lambda z: abs(z + 0.01)])
def test_a_zenith_distance_without_a_sign(night, log, unsigned):
    log["circle"], instrument = (
        unsigned(night.z) * u.deg,
        circle(night, "zenith_distance"),
    )
    with pytest.warns(PartialReductionWarning, match="give a column 'direction'"):
        result = reduce(night, log, instrument)
    assert np.isnan(night.misses(result)[1::2]).all()
    log["direction"] = np.where(night.z > 0, "S", "N")
    assert night.misses(reduce(night, log, instrument)).max() < CLOSE


def test_a_polar_distance_that_is_not_counted_on_below_the_pole(night, log):
    log["circle"] = (abs(56.07 - night.z) + 0.2) * u.deg
    log["culmination"] = np.where(night.lower, "S.P.", "")
    assert night.lower[::2].any()
    result = reduce(night, log, circle(night, "south_polar_distance"))
    assert night.misses(result).max() < CLOSE


@pytest.mark.parametrize("mirrored", [True, False])
def test_the_circle_east_and_west(simulated, mirrored):
    night = simulated(51.5)
    east, west = night.log(), night.log(0.25, face=-1)
    if not mirrored:
        west["circle"] = (38.5 + night.z + 0.25) * u.deg
    log = vstack([east[:12], west[12:]])
    log["side"] = ["E", *[""] * 11, "W", *[""] * 11]
    assert night.misses(reduce(night, log)).max() < CLOSE
    nights = circle(night).fit_nights(log, night.known, "modern")
    assert nights["side"].tolist() == ["east", "west"]


WIRES = np.array([41.0, 20.3, 0.0, -19.8, -40.6])


def with_wires(night, face=1):
    log = night.log(face=face)
    seconds = np.transpose([night.dial(night.crossing(face, w)[0]) for w in WIRES])
    log["side"] = "east" if face > 0 else "west"
    return log, seconds


@pytest.mark.parametrize(
    "form", ["seconds", "minute", "first", "runs on", "times", "as they came", "west"]
)
def test_the_wires_as_logs_give_them(simulated, form):
    night = simulated(51.5, count=16)
    log, seconds = with_wires(night, -1 if form == "west" else 1)
    minute = (seconds.min(axis=1) if form == "first" else seconds[:, 2]) // 60 * 60
    if form == "as they came":
        seconds = np.sort(seconds)
    if form != "seconds":
        log["time"] = night.time(minute)
    figures = seconds - minute[:, None] if form == "runs on" else seconds % 60
    for wire in range(5):
        # The wires that were missed make a plain mean wrong.
        missed = (np.arange(16) % 5 == wire) & (form != "first")
        if form == "times":
            log[f"wire_{wire}"] = night.time(seconds[:, wire])
            log[f"wire_{wire}"][missed] = np.ma.masked
        else:
            log[f"w{wire}"] = np.ma.array(figures[:, wire], mask=missed)
    if form == "times":
        del log["time"]
    # An interval is what a star takes, which the refraction lengthens by 0.028%.
    instrument = circle(night, wires=abs(WIRES) * 1.00028 * u.s)
    instrument = replace(instrument, minute="first" if form == "first" else "middle")
    assert night.misses(reduce(night, log, instrument)).max() < CLOSE


@pytest.mark.parametrize("form", ["seconds", "minutes", "whole"])
def test_the_microscopes_as_logs_give_them(night, log, form):
    true = log["circle"].to_value(u.arcsec)
    each = true[:, None] + [-11.0, 16.0, 3.0, -8.0]
    space = {"seconds": 60, "minutes": 300, "whole": 1}[form]
    log["circle"] = each[:, 0] // space * space * u.arcsec
    for k, letter in enumerate("abcd"):
        figures = (
            (each[:, k] + k * 324000) % 1296000 if space == 1 else each[:, k] % space
        )
        log[f"microscope_{letter}"] = Masked(figures * u.arcsec, np.arange(24) == 3 + k)
    if form == "whole":
        del log["circle"]
    assert night.misses(reduce(night, log)).max() < CLOSE


def test_runs_division_errors_and_flexure_have_their_signs(night, log):
    reading = log["circle"].value - 1.5 / 3600 * np.sin(np.radians(night.z))
    reading -= 2 / 3600 * np.cos(2 * np.radians(reading))
    line = reading * 12 // 1 / 12
    log["circle"], log["mic1"] = line * u.deg, (reading - line) * 3600 * 300 / 303
    errors = 2 * np.cos(2 * np.radians(np.arange(360))) * u.arcsec
    parts = {"flexure": 1.5 * u.arcsec, "runs": 3 * u.arcsec, "division_errors": errors}
    assert night.misses(reduce(night, log, circle(night, **parts))).max() < CLOSE


def test_weather_in_other_units_holds_until_its_next_entry(night, log):
    blank = np.arange(24) != 2
    log["temperature"] = Masked(np.full(24, 57.2) * u.imperial.deg_F, blank)
    log["pressure"] = Masked(np.full(24, 101.2) * u.kPa, blank)
    log["circle"] = Angle(log["circle"]).to_string(sep=" ", precision=4)
    assert night.misses(reduce(night, dict(log.columns))).max() < CLOSE


@pytest.mark.parametrize("name", ["pressure", "barometer"])
def test_the_height_of_a_barometer(night, log, name):
    del log["pressure"]
    log[name] = 759.06 * u.mm  # 1012 hPa
    assert night.misses(reduce(night, log)).max() < CLOSE


def test_the_polar_point_from_the_nadir(night, log):
    log.add_row(log[-1])
    log["star"][-1], log["circle"][-1] = "Nadir", (123.93 + 180.2) * u.deg
    result = reduce(night, log, pole_from="nadir")
    assert night.misses(result[:-1]).max() < CLOSE
    assert result["dec_used"].tolist() == [False] * 24 + [True]


def test_the_polar_point_from_both_culminations(simulated):
    night = simulated(51.5, count=2)
    night.ra[:], night.dec[:] = 1.0, 1.4
    night.start = np.array([0.2, 0.7])
    log = night.log()
    log["star"] = "a polar star"
    clock = {"clock_correction": 73 * u.s, "azimuth": -2.1 * u.s, "level": 1.3 * u.s}
    result = reduce(night, log, circle(night, collimation=0.8 * u.s, **clock), known=[])
    assert result["culmination"].tolist() == ["upper", "lower"]
    assert result["polar_point"].arcsec == pytest.approx(720, abs=0.02)


def test_a_transit_instrument_takes_rough_declinations(night, log):
    dec = reduce(night, log)["apparent_dec"]
    log = log["star", "time"]
    transit = circle(night, None)
    with pytest.warns(PartialReductionWarning, match="rows 1, 3, .*column 'dec'"):
        assert reduce(night, log, transit)["coord"].mask[1::2].all()
    log["dec"] = dec
    with pytest.warns(AstropyUserWarning, match="rows 7, 17 and 23: .* 'culmination'"):
        reduce(night, log, transit)
    log["culmination"] = np.where(night.lower, "lower", "upper")
    result = reduce(night, log, transit)
    assert night.misses(result).max() < CLOSE
    assert "apparent_dec" not in result.colnames


@pytest.mark.parametrize("clock", [None, "sidereal"])
def test_a_mural_circle_has_dates_alone(night, log, clock):
    full = reduce(night, log)
    log["time"] = historic_time(["1835-01-20"] * 24, night.site, day="astronomical")
    mural = replace(circle(night), clock=clock)
    with pytest.warns(PartialReductionWarning, match="column 'ra'"):
        assert not np.any(getattr(reduce(night, log, mural)["apparent_dec"], "mask", 0))
    log["ra"] = full["apparent_ra"]
    result = reduce(night, log, mural)
    assert abs(result["dec"] - full["dec"]).arcsec.max() < CLOSE
    assert "apparent_ra" not in result.colnames


def test_a_row_may_lack_either_coordinate(night, log):
    log["time"][2] = np.ma.masked
    log["circle"] = Masked(log["circle"], np.arange(24) == 4)
    result = reduce(night, log)
    assert night.misses(result).max() < CLOSE
    assert np.flatnonzero(result["ra"].mask).tolist() == [2]
    assert np.flatnonzero(result["dec"].mask).tolist() == [4]


def test_each_night_has_its_own_clock_in_any_order(simulated, rng):
    nights = [simulated(clock=(70.0 + 9 * day, day), day=day) for day in (0, 1, 5)]
    log = vstack([night.log(0.1 * night.day) for night in nights])
    known = vstack([night.known for night in nights])
    order = rng.permutation(len(log))
    result = reduce(nights[0], log[order], known=known)[np.argsort(order)]
    assert sorted(set(result["night"])) == ["1835-01-20", "1835-01-21", "1835-01-25"]
    for k, night in enumerate(nights):
        assert night.misses(result[24 * k : 24 * k + 24]).max() < CLOSE


def test_the_forms_of_the_known_stars(night, log):
    names, stars = night.known["star"], night.known["coord"]
    motion = {
        "pm_ra_cosdec": np.ones(12) * u.arcsec / u.yr,
        "pm_dec": np.zeros(12) * u.arcsec / u.yr,
    }
    moving = SkyCoord(stars.ra, stars.dec, **motion, obstime="B1835.055")
    for known in (
        {"star": np.char.lower(names), "coord": stars.galactic},
        dict(zip(names, stars, strict=True)),
        {"star": names, "coord": apply_proper_motion(moving, "J2000")},
    ):
        assert night.misses(reduce(night, log, known=known)).max() < CLOSE


def test_the_corrections_add_up(night, log):
    r = reduce(night, log)
    clock = (
        r["middle_wire"].hour * 3600
        + (r["clock_correction"] + r["instrument_correction"]).value
    )
    ra = (
        clock + 43200 * night.lower - r["apparent_ra"].hour * 3600 + 100
    ) % 86400 - 100
    # What is left is the diurnal aberration.
    diurnal = 0.02133 * np.cos(night.lat) / np.cos(r["apparent_dec"].rad)
    assert ra == pytest.approx(np.where(night.lower, -diurnal, diurnal), abs=5e-4)


def test_two_reductions_show_what_the_theories_cost(night, log):
    old = circle(night).reduce(log, night.known, equinox="B1835", reduction="bessel")
    assert old.meta["reduction"] == old["coord"].reduction.name == "bessel"
    # Bessel's aberration is 0.24" short, and his refraction 0.3% long.
    assert CLOSE < night.misses(old).max() < 1


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"reads": "npd"}, "unknown circle 'npd'.*'north_polar_distance'"),
        ({"clock": None, "reads": None}, "its clock, what it reads, or both"),
        ({"wires": [20, 40, 0] * u.s}, "in the order in which a star crosses"),
        ({"n": 3.0}, "n needs a unit"),
        ({"flexure": 3 * u.deg}, "flexure must lie between"),
        ({"clock_correction": 1 * u.s, "clock_rate": 2 * u.s}, "needs clock_epoch"),
    ],
)
def test_a_bad_instrument(night, changes, message):
    with pytest.raises((TypeError, ValueError, u.UnitsError), match=message):
        replace(circle(night), **changes)


@pytest.mark.parametrize(
    ("columns", "changes", "message"),
    [
        ({"w1": 3.0}, {}, "give their equatorial intervals"),
        ({"w1": 3.0}, {"wires": [9, 0] * u.s}, "2 wires, but the log has the 1 col"),
        ({"mic1": 3.0}, {}, "degrees and minutes alone"),
        ({}, {"reads": None}, "tell the instrument what it reads"),
        ({"limb": "left"}, {}, "limb must be .*left"),
        ({"limb": "I"}, {}, "a limb needs a named body"),
        ({"time": "1835-01-20 10:00"}, {}, "must be a Time; see historic_time"),
        ({}, {"m": 1 * u.s, "level": 1 * u.s}, "give m and n, level and azimuth"),
    ],
)
def test_a_log_that_does_not_suit(night, log, columns, changes, message):
    for name, value in columns.items():
        log[name] = [value] * len(log)
    with pytest.raises((TypeError, ValueError), match=message):
        reduce(night, log, replace(circle(night), **changes))


def test_bad_known_stars(night, log):
    twice = QTable({"star": ["S0-0"] * 2, "coord": night.stars[:2]})
    for known, message in (
        (twice, "two positions for 'S0-0'"),
        (night.stars, "known needs names"),
        ({"star": ["S0-0"], "ra": [1] * u.deg}, "needs the column 'coord'"),
        (["S0-0"], "'S0-0' is not among"),
    ):
        with pytest.raises((TypeError, ValueError), match=message):
            reduce(night, log, known=known)
