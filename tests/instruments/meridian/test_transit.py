"""The transit instrument, against transits simulated on the horizon's own axes."""

from dataclasses import replace
from functools import partial

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import SkyCoord
from astropy.table import QTable
from astropy.time import Time

from astro_historic import (
    HistoricAltAz,
    HistoricApparent,
    datasets,
    historic_time,
    site,
)
from astro_historic.instruments import (
    TransitInstrument,
    apply_calibration,
    fit_reversals,
    fit_transits,
)

DORPAT = site("dorpat")
PERFECT = TransitInstrument(location=DORPAT, clock="sidereal")
ERRORS = {"collimation": 20.0, "azimuth": -45.0, "level": 12.0}
STARS = SkyCoord(
    [10, 40, 75, 110, 300, 330] * u.deg,
    [-10, 30, 88, 65, 72, 85] * u.deg,
    frame="historicmean",
)
CULMINATIONS = ["upper"] * 4 + ["lower"] * 2
EPOCH = Time("1838-12-01 18:00", scale="ut1")


def off_the_wire(jd):
    time = Time(EPOCH.jd, jd, format="jd", scale="ut1")
    seen = STARS.transform_to(HistoricAltAz(obstime=time, location=DORPAT))
    north, east, up = seen.cartesian.xyz.value
    x, y, z = np.radians(np.array(list(ERRORS.values())) / 240)
    # Turned east of south, the axis has its east end towards the north.
    towards_east_end = np.cos(z) * (east * np.cos(y) + north * np.sin(y)) - up * np.sin(
        z
    )
    return towards_east_end - np.sin(x)


@pytest.fixture(scope="module")
def readings():
    """Simulated transits, by a mean clock 100 s slow that gains 5 s a day."""
    jd = ((STARS.ra.deg + 180 * (np.arange(6) > 3)) % 360 - 7) / 361
    for _ in range(5):
        miss = off_the_wire(jd)
        jd = jd - miss * 1e-5 / (off_the_wire(jd + 1e-5) - miss)
    shown = jd + (5 * (jd - 100 / 86400) - 100) / 86400
    time = Time(EPOCH.jd, shown, format="jd", scale="ut1")
    return QTable({"time": time, "culmination": CULMINATIONS})


@pytest.fixture
def transit():
    return TransitInstrument(
        location=DORPAT, level=180 * u.arcsec, clock="mean", clock_epoch=EPOCH
    )


def test_the_errors_and_the_clock_are_recovered_and_then_the_places(transit, readings):
    solve = "collimation", "azimuth", "clock_correction", "clock_rate"
    fit = fit_transits(readings, STARS, transit, unknowns=solve)
    found = [fit[name].value for name in solve]
    # These errors make the polar star 20 minutes early, when its declination was
    # 0.005" another.
    assert found == pytest.approx([20, -45, 100, 5], abs=0.005)

    rough = SkyCoord(STARS.ra + 3 * u.arcsec, STARS.dec, frame="historicmean")
    result = apply_calibration(transit, fit).reduce(readings, rough)
    assert result["coord"].separation(STARS).arcsec.max() < 0.01
    assert result["culmination"].tolist() == CULMINATIONS
    assert result.meta["reduction"] == "bessel"
    assert result["ra_offset"].value == pytest.approx(-0.2, abs=0.01)


def test_the_coefficients_are_the_slopes_of_the_correction(transit, readings):
    true = replace(transit, clock_correction=100 * u.s, level=0 * u.s)
    for name in ERRORS:
        result = replace(true, **{name: 1 * u.s}).reduce(readings, STARS)
        for row, side in zip(result, CULMINATIONS, strict=True):
            factor = true.coefficients(row["apparent"].dec, culmination=side)[name][0]
            assert row["instrument_correction"].value == pytest.approx(factor, rel=1e-3)


@pytest.mark.parametrize("reduction", ["zach", "modern"])
def test_a_perfect_instrument_reads_the_right_ascension_off_the_clock(reduction):
    text = ["1809-03-04 05:02:38", "1809-03-04 22:59:07"]
    table = QTable({"time": historic_time(text, DORPAT, day="civil", clock="sidereal")})
    targets = [datasets.bright_star("Capella"), "sun"]
    result = PERFECT.reduce(table, targets, reduction=reduction)
    assert isinstance(result["apparent"].frame, HistoricApparent)
    # Less the diurnal aberration, 0.0213 s cos(latitude) sec(dec).
    clock = np.array([18158, 82747]) - 0.0112 / np.cos(result["apparent"].dec.rad)
    assert result["apparent_ra"].hour * 3600 == pytest.approx(clock, abs=0.002)


def test_level_azimuth_and_clock_cannot_be_separated(transit, readings):
    with pytest.raises(ValueError, match=r"singular.*'azimuth', 'level', 'clock_corr"):
        fit_transits(readings, STARS, transit, unknowns=[*ERRORS, "clock_correction"])
    known = replace(transit, clock_correction=100 * u.s, clock_rate=5 * u.s / u.day)
    fit = fit_transits(readings, STARS, known, unknowns=list(ERRORS))
    assert fit["level"].value == pytest.approx(12, abs=0.002)


def test_a_forgotten_lower_culmination_is_named(transit, readings):
    for method in (partial(fit_transits, instrument=transit), transit.reduce):
        with pytest.raises(ValueError, match=r"rows 4 and 5: .*culmination"):
            method(readings[["time"]], STARS)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"azimuth": 3.0}, "azimuth needs a unit"),
        ({"clock_rate": 2 * u.s / u.day}, "needs clock_epoch"),
        ({"clock": "solar"}, "unknown clock"),
        ({"location": ["dorpat", "bonn"]}, "one EarthLocation"),
    ],
)
def test_a_bad_instrument(changes, message):
    with pytest.raises((TypeError, ValueError, u.UnitsError), match=message):
        replace(PERFECT, **changes)


@pytest.mark.parametrize(
    ("target", "message"),
    [
        ("Vulcan", "unknown body 'Vulcan'.*'neptune'.*of a star"),
        (STARS[:2], "not 2 for 6 rows"),
        (SkyCoord(0 * u.deg, 0 * u.deg, 2 * u.au), "solar system"),
    ],
)
def test_a_bad_target(transit, readings, target, message):
    with pytest.raises(ValueError, match=message):
        fit_transits(readings, target, transit)


def test_what_would_spoil_a_transit_unseen():
    transits = datasets.load("struve_transits")[3:6]
    stars = [datasets.bright_star(name) for name in transits["star"]]
    with pytest.raises(ValueError, match="check the stars and their order"):
        fit_transits(transits, stars[::-1], PERFECT)
    with pytest.raises(ValueError, match="a proper motion but no epoch"):
        fit_transits(transits, SkyCoord(stars[0].frame), PERFECT)
    with pytest.raises(TypeError, match="name of a body, not NoneType"):
        fit_transits(transits, None, PERFECT)
    transits["limb"] = "west"
    with pytest.raises(ValueError, match="limb must be one of 'centre'"):
        PERFECT.reduce(transits, "sun")


def test_the_collimation_of_an_equatorial_is_another():
    fit = fit_reversals(datasets.load("konigsberg_reversals"), site("konigsberg"))
    with pytest.raises(ValueError, match="TransitInstrument has no use for"):
        apply_calibration(PERFECT, fit)


def test_stars_and_the_site_may_be_named():
    transit = TransitInstrument(location="Dorpat", clock="sidereal")
    readings = datasets.load("struve_transits")[3:6]
    stars = [datasets.bright_star(name) for name in readings["star"]]
    unknowns = ["azimuth", "clock_correction"]
    by_place = fit_transits(readings, stars, transit, unknowns=unknowns)
    by_name = fit_transits(readings, readings["star"], transit, unknowns=unknowns)
    assert by_name["azimuth"] == by_place["azimuth"]
    log = transit.observe(["Vega", 91262, "Sun"], readings["time"][0])
    assert log["time"][0] == log["time"][1] != log["time"][2]
