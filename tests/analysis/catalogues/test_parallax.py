"""Parallaxes from several comparison stars, on series simulated with ERFA alone."""

import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.coordinates import Distance, SkyCoord
from astropy.table import QTable
from astropy.time import Time
from matplotlib.figure import Figure

from astro_historic import plot
from astro_historic.analysis import fit_constants

# Made up: degrees, mas a year and mas, at the epoch.
STARS = {
    "near": (315.0, 38.0, 4100.0, 3200.0, 300.0),
    "a": (314.94, 37.88, 90.0, -70.0, 40.0),
    "b": (315.23, 37.94, -30.0, 60.0, 5.0),
}
EPOCH = Time("J1838")
TIME = EPOCH + np.linspace(-200, 700, 120) * u.day
NAMES = np.array(["a", "b", "b"] * 40)
# The equinox at which the mean axes are those of the ICRS, within 0.02".
OPTIONS = {"reduction": "modern", "equinox": "J2000", "epoch": EPOCH}


def seen(names):
    ra, dec, east, north, parallax = np.array([STARS[n] for n in names]).T
    ra, dec, mas = np.radians(ra), np.radians(dec), erfa.DAS2R / 1000
    earth = erfa.ufunc.epv00(TIME.jd, 0)[1]["p"]
    motion = east * mas / np.cos(dec), north * mas
    return erfa.pmpx(ra, dec, *motion, parallax / 1000, 0, TIME.jyear - 1838, earth)


def star(names):
    ra, dec, east, north, parallax = np.array([STARS[n] for n in names]).T
    rate = u.mas / u.yr
    return SkyCoord(
        ra * u.deg,
        dec * u.deg,
        Distance(parallax=parallax * u.mas),
        pm_ra_cosdec=east * rate,
        pm_dec=north * rate,
        obstime=EPOCH,
    )


NEAR, A, B = star(STARS)
# The target as it is known beforehand: without a parallax, and with a rough motion.
GUESS = SkyCoord(
    NEAR.ra,
    NEAR.dec,
    pm_ra_cosdec=4 * u.arcsec / u.yr,
    pm_dec=3.3 * u.arcsec / u.yr,
    obstime=EPOCH,
)


@pytest.fixture
def series():
    other, near = seen(NAMES), seen(["near"])
    table = QTable({"time": TIME, "reference": NAMES})
    table["separation"] = erfa.sepp(other, near) * u.rad
    table["position_angle"] = erfa.pap(other, near) * u.rad
    return table


def assert_parallax(fit):
    assert abs(fit["parallax"] - 300 * u.mas) < 0.5 * u.mas


def motion_from(other):
    """Give the relative motion along and across the line from a star, in the plane."""
    angle = other.position_angle(NEAR)
    east, north = NEAR.pm_ra_cosdec - other.pm_ra_cosdec, NEAR.pm_dec - other.pm_dec
    sin, cos = np.sin(angle), np.cos(angle)
    return east * sin + north * cos, east * cos - north * sin


@pytest.mark.parametrize("as_list", [False, True])
def test_two_comparison_stars(series, as_list):
    reference = [{"a": A, "b": B}[n] for n in NAMES] if as_list else star(NAMES)
    fit = fit_constants(series, GUESS, reference, **OPTIONS)
    assert_parallax(fit)
    for name, other in (("a", A), ("b", B)):
        assert abs(fit[f"separation_{name}"] - other.separation(NEAR)) < 1 * u.mas
        miss = fit[f"proper_motion_{name}"] - motion_from(other)[0]
        assert abs(miss) < 15 * u.mas / u.yr  # the meridians converge by 8'
    assert fit.observations["series"].tolist() == NAMES.tolist()


def test_stars_without_names_that_were_moved_already(series):
    del series["reference"]
    places = SkyCoord(*erfa.c2s(seen(NAMES)), unit="rad")
    fit = fit_constants(series, GUESS, places, **OPTIONS)
    assert_parallax(fit)
    assert abs(fit["separation_2"] - B.separation(NEAR)) < 5 * u.mas


@pytest.mark.parametrize("from_the_target", [False, True])
@pytest.mark.parametrize(
    "measure", ["position_angle", ["separation", "position_angle"]]
)
def test_position_angles(series, measure, from_the_target):
    pair = [A, NEAR][:: -1 if from_the_target else 1]
    if from_the_target:
        series["position_angle"] = erfa.pap(seen(["near"]), seen(NAMES)) * u.rad
    fit = fit_constants(series, GUESS, star(NAMES), measure=measure, **OPTIONS)
    assert_parallax(fit)
    miss = fit["position_angle_a"] - pair[0].position_angle(pair[1])
    assert abs(miss) * 460 * u.arcsec / u.rad < 1 * u.mas
    assert abs(fit["proper_motion_across_a"] - motion_from(A)[1]) < 15 * u.mas / u.yr


def test_differences_of_distances():
    first, second = (erfa.sepp(seen([name]), seen(["near"])) for name in "ab")
    series = {"time": TIME, "separation_difference": (first - second) * u.rad}
    fit = fit_constants(series, GUESS, (A, B), **OPTIONS)
    assert_parallax(fit)
    expected = A.separation(NEAR) - B.separation(NEAR)
    assert abs(fit["separation_difference"] - expected) < 1 * u.mas
    with pytest.raises(ValueError, match=r"reference=\(first, second\)"):
        fit_constants(series, GUESS, A, **OPTIONS)


def test_a_term_in_temperature_mimics_a_parallax(series, rng):
    celsius = 7 - 11 * np.cos(2 * np.pi * TIME.jyear) + rng.normal(0, 4, len(TIME))
    series["temperature"] = celsius * u.deg_C
    series["separation"] *= 1 + 1e-5 * (celsius - 10)
    arguments = series, GUESS, star(NAMES)
    only_a = fit_constants(series[NAMES == "a"], GUESS, A, **OPTIONS)
    # Star a is 464" away, so the seasons' 11° stretch its distance by 0.05".
    assert 20 * u.mas < abs(only_a["parallax"] - 300 * u.mas) < 70 * u.mas
    unknowns = ["parallax", "proper_motion", "temperature"]
    fit = fit_constants(*arguments, unknowns=unknowns, **OPTIONS)
    assert_parallax(fit)
    assert fit["temperature_a"].value == pytest.approx(1e-5 * 464, rel=0.03)


def test_the_weight_of_a_mean_is_the_number_of_its_measures(series, rng):
    series["separation"] += rng.normal(0, 0.1, len(series)) * u.arcsec
    fit = fit_constants(series, NEAR, star(NAMES), unknowns=[], **OPTIONS)
    assert fit.weights == pytest.approx({"separation_a": 40, "separation_b": 80})


def test_errors_give_the_weights(series):
    series["separation"][0] += 5 * u.arcsec
    series["error_separation"] = np.r_[1000, np.full(119, 0.1)] * u.arcsec
    assert_parallax(fit_constants(series, GUESS, star(NAMES), **OPTIONS))


def test_a_reference_of_the_wrong_length(series):
    with pytest.raises(ValueError, match="one for each of the 120 rows, not 2"):
        fit_constants(series, GUESS, star("ab"), **OPTIONS)


def test_the_points_of_the_figure_lie_on_its_curves(series):
    fit = fit_constants(series, GUESS, star(NAMES), **OPTIONS)
    lines = plot.parallax_curve(fit, ax=Figure().subplots()).lines
    for curve, points in (lines[0:2], lines[3:5]):
        on_curve = np.interp(points.get_xdata(), *curve.get_data())
        assert points.get_ydata() == pytest.approx(on_curve, abs=0.01)
        assert np.ptp(on_curve) > 0.4


def test_a_row_without_a_measure_needs_no_temperature(series, rng):
    series["temperature"] = rng.uniform(-10, 20, len(series)) * u.deg_C
    series["temperature"][3] = np.nan
    options = OPTIONS | {"unknowns": ["parallax", "proper_motion", "temperature"]}
    with pytest.raises(ValueError, match="row 3: temperature is missing"):
        fit_constants(series, GUESS, star(NAMES), **options)
    series["separation"][3] = np.nan
    assert_parallax(fit_constants(series, GUESS, star(NAMES), **options))


@pytest.mark.parametrize("columns", [["separation"], ["position_angle"]])
def test_exchanged_comparison_stars_are_refused(series, columns):
    exchanged = star(np.where(NAMES == "a", "b", "a"))
    with pytest.raises(ValueError, match="comparison stars exchanged"):
        fit_constants(series[["time", *columns]], GUESS, exchanged, **OPTIONS)


def test_a_star_in_the_wrong_direction_is_refused_by_the_angles_not_fitted(series):
    rows = series[NAMES == "a"]
    place = NEAR.directional_offset_by(
        NEAR.position_angle(A) + 60 * u.deg, NEAR.separation(A)
    )
    with pytest.raises(ValueError, match=r"position_angle differs by (59|60|61)°"):
        fit_constants(rows, GUESS, place, measure="separation", **OPTIONS)


def test_a_misread_measure_is_an_outlier(series, rng):
    series["separation"] += rng.normal(0, 0.001, len(series)) * u.arcsec
    series["separation"][7] += 10 * u.arcsec
    fit = fit_constants(series, GUESS, star(NAMES), **OPTIONS)
    assert np.flatnonzero(fit.observations["outlier"]).tolist() == [7]
    assert_parallax(fit)
