"""Bradley's and Wrottesley's series, and simulated ones of the same kinds."""

import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.coordinates import SkyCoord
from astropy.table import QTable
from astropy.time import Time
from astropy.utils.exceptions import AstropyUserWarning

from astro_historic import datasets
from astro_historic.analysis import fit_constants

OPTIONS = {"location": "greenwich", "reduction": "modern", "equinox": "B1737"}
CONSTANTS = ["nutation", "aberration", "proper_motion"]


@pytest.fixture(scope="module")
def bradley():
    return datasets.load("bradley_1748")


def test_bradleys_five_stars_give_the_modern_constants(bradley):
    """The IAU's constants of 1976 are 9.2025" and 20.49552"."""
    fit = fit_constants(bradley, **OPTIONS)
    for name, modern in ("nutation", 9.2025), ("aberration", 20.49552):
        assert fit.errors[name] < 0.25 * u.arcsec
        assert abs(fit[name] - modern * u.arcsec) < fit.errors[name]
    assert {"dec_tau Persei", "proper_motion_gamma Draconis"} < fit.values.keys()
    assert "parallax" not in fit


def test_the_outliers_are_the_rows_that_contradict_bradleys_own_sums(bradley):
    """His corrections and means require 21.3" for 3.2", and 56.3" for 50.3"."""
    fit = fit_constants(bradley, **OPTIONS)
    rows = fit.observations[fit.observations["outlier"]]
    assert rows["date"].tolist() == ["1734 July 11", "1738 December 24"]
    assert rows["residual"].value == pytest.approx([21.3 - 3.2, 50.3 - 56.3], abs=0.8)
    assert not rows["used"].any()
    assert repr(fit).endswith("; 2 outliers>")


def test_one_misread_digit_does_not_spoil_a_single_star(bradley):
    rows = bradley[bradley["star"] == "alpha Persei"]
    fit = fit_constants(rows, unknowns=CONSTANTS, **OPTIONS)
    assert abs(fit["aberration"] - 20.49552 * u.arcsec) < fit.errors["aberration"]
    kept = fit_constants(rows, unknowns=CONSTANTS, keep_outliers=True, **OPTIONS)
    assert kept["aberration"] < 13 * u.arcsec
    assert kept.observations["outlier"].sum() == 1
    assert kept.observations["used"].all()


def test_a_bare_date_becomes_the_culmination(bradley):
    """On the meridian, ERFA's sidereal time is the right ascension of date."""
    rows = fit_constants(bradley[:22], **OPTIONS).observations
    jd, star = rows["obstime"].jd, datasets.bright_star("gamma Draconis")
    place = erfa.rxp(erfa.pnm06a(jd, 0), erfa.s2c(star.ra.rad, star.dec.rad))
    hour_angle = erfa.anpm(erfa.gst06a(jd, 0, jd, 0) - erfa.c2s(place)[0])
    assert np.abs(hour_angle).max() < 60 * erfa.DAS2R
    assert np.all(np.abs(jd - rows["time"].jd - 0.5) < 0.51)


def test_wrottesleys_physical_pairs_show_no_relative_parallax():
    """His printed mean distances are 14.005" and 3.157"."""
    nights = datasets.load("wrottesley_1851")
    distances = fit_constants(nights, epoch=1845)
    for star, printed in ("100 Herculis", 14.005), ("I of H 95", 3.157):
        fit = fit_constants(nights[nights["star"] == star], measure="position_angle")
        assert abs(fit["parallax"]) < fit.errors["parallax"] < 0.04 * u.arcsec
        assert distances[f"separation_{star}"].value == pytest.approx(printed, abs=0.01)


@pytest.mark.parametrize("measure", ["separation", "position_angle"])
def test_a_companion_is_placed_by_angles_of_date(measure):
    """Simulated with ERFA: a parallax of 0.2" against a star 30" away at 50°."""
    near = SkyCoord(100 * u.deg, 70 * u.deg)
    far = near.directional_offset_by(50 * u.deg, 30 * u.arcsec)
    time = Time(np.linspace(1840, 1846, 40), format="jyear", scale="tt")
    earth = erfa.ufunc.epv00(time.jd, 0)[1]["p"]
    first = erfa.pmpx(near.ra.rad, near.dec.rad, 0, 0, 0.2, 0, 0, earth)
    pair = first, erfa.s2c(far.ra.rad, far.dec.rad)
    pair = [erfa.rxp(erfa.pmat06(time.jd, 0), direction) for direction in pair]
    table = QTable({"time": time, "distance": erfa.sepp(*pair) * u.rad})
    table["theta"] = erfa.pap(*pair) * u.rad
    options = {"reduction": "modern", "equinox": "B1843", "measure": measure}
    fit = fit_constants(table, near, **options)
    assert fit["parallax"].value == pytest.approx(0.2, abs=0.002)
    rate = "proper_motion" + "_across" * (measure == "position_angle")
    assert abs(fit[rate].value) < 0.0005


def test_a_distance_alone_does_not_place_the_companion():
    nights = datasets.load("wrottesley_1851")["time", "hip", "separation"][:27]
    with pytest.raises(ValueError, match="direction and distance of the other star"):
        fit_constants(nights)


def test_a_second_misread_row_does_not_hide_the_first(bradley):
    fit = fit_constants(bradley[bradley["star"] == "alpha Persei"], **OPTIONS)
    assert "parallax" in fit
    assert "1734 July 11" in fit.observations["date"][fit.observations["outlier"]]
    assert abs(fit["aberration"] - 20.49552 * u.arcsec) < fit.errors["aberration"]


def test_weights_that_are_not_understood_draw_a_warning_whose_advice_works():
    nights = datasets.load("wrottesley_1851")[:27]
    options = {"measure": "position_angle"}
    expected = fit_constants(nights, **options)["parallax"].value
    del nights["error_position_angle"]
    both = "'angle_probable_error' and 'printed_weight'.*'position_angle_weight'"
    with pytest.warns(AstropyUserWarning, match=both):
        fit_constants(nights, **options)
    nights.rename_column("printed_weight", "position_angle_weight")
    found = fit_constants(nights, **options)["parallax"].value
    assert found == pytest.approx(expected, abs=0.002)


def test_a_comparison_star_that_is_wrong_in_some_rows_draws_a_warning():
    star = SkyCoord(300 * u.deg, 40 * u.deg)
    other = star.directional_offset_by(0 * u.deg, 460 * u.arcsec)
    arcs = np.where(np.arange(20) < 12, 460, 706) + 0.1 * np.sin(np.arange(20))
    table = QTable({"epoch": np.linspace(1838, 1840, 20), "rho": arcs * u.arcsec})
    with pytest.warns(AstropyUserWarning, match="rows 12, 13.*differs by 246″"):
        fit_constants(table, star, other)


def test_dates_that_were_not_read_as_times(bradley):
    with pytest.raises(ValueError, match="read_table makes it from the dates"):
        fit_constants(bradley["hip", "date", "point_npd", "seconds", "side"])
