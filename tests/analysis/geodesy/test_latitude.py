"""Latitude and declination, against altitudes simulated through the frames."""

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import AltAz, EarthLocation, SkyCoord, get_body
from astropy.table import QTable
from astropy.time import Time

from astro_historic import (
    HistoricAltAz,
    HistoricHADec,
    apply_proper_motion,
    datasets,
    site,
)
from astro_historic.analysis import (
    fit_constants,
    fit_declination,
    fit_latitude,
)

DORPAT = site("dorpat")
TIMES = Time(2392710.0, 0.262 + np.array([-0.01, 0, 0.015]), format="jd", scale="ut1")


def roughly(location):
    return EarthLocation(lon=location.lon, lat=location.lat + 0.5 * u.deg)


def sextant(star, location, weather, reduction="bessel"):
    """Simulated double altitudes, read 10' too high."""
    frame = HistoricAltAz(
        obstime=TIMES, location=location, reduction=reduction, **weather
    )
    table = QTable(
        {"double_altitude": 2 * star.transform_to(frame).alt + 10 * u.arcmin}
    )
    table["time"] = TIMES
    for name, value in weather.items():
        table[name] = value
    return table


@pytest.mark.parametrize(
    ("name", "ra", "dec", "reduction"),
    [
        ("dorpat", 13, 5, "zach"),
        ("dorpat", 193, 70, "bessel"),
        ("dorpat", 100, 88, "modern"),
        ("cape", 5, 5, "bessel"),
        ("cape", 185, -80, "bessel"),
    ],
)
def test_stars_on_all_sides_give_the_latitude_and_back(
    name, ra, dec, reduction, weather
):
    location = site(name)
    star = SkyCoord(ra * u.deg, dec * u.deg, frame="historicmean", reduction=reduction)
    table = sextant(star, location, weather, reduction)
    options = {"index_error": -10 * u.arcmin, "reduction": reduction}
    fit = fit_latitude(table, star, roughly(location), **options)
    assert abs(fit.observations["latitude"] - location.lat).max() < 0.002 * u.arcsec

    rough = SkyCoord(
        star.frame.realize_frame(type(star.data)(star.ra, star.dec + 0.5 * u.arcsec))
    )
    fit = fit_declination(table, rough, location, **options)
    assert abs(fit["dec"] - star.dec) < 0.002 * u.arcsec


@pytest.mark.parametrize(
    ("body", "start", "km"), [("sun", "10:05", 696000), ("moon", "21:30", 1738.09)]
)
def test_limbs_and_parallax_against_astropy(body, start, km, astropy_on_de440):
    time = Time(f"2015-03-04 {start}") + [0, 20, 40] * u.min
    seen = get_body(body, time, DORPAT).transform_to(
        AltAz(obstime=time, location=DORPAT)
    )
    radius = np.arcsin(km * u.km / seen.distance)
    table = QTable({"time": time, "zenith_distance": seen.zen + [-1, 0, 1] * radius})
    table["limb"], table["refraction"] = ["upper", "", "Lower"], 0 * u.arcsec
    fit = fit_latitude(table, body, roughly(DORPAT), reduction="modern")
    rows = fit.observations
    assert abs(rows["latitude"] - DORPAT.lat).max() < 0.03 * u.arcsec
    # The columns add up as in the books, but for the motion in declination.
    added = sum(rows[name] for name in ("semidiameter", "to_meridian", "parallax"))
    total = table["zenith_distance"] + added + rows["apparent_dec"]
    assert abs(total - DORPAT.lat).max() < 0.5 * u.arcsec


def test_weights_and_errors_are_those_of_a_mean():
    sun = datasets.load("struve_sun_1813")
    sun["weight"] = [1, 0, 1, 1, 1, 1]
    fit = fit_latitude(sun, "sun", DORPAT)
    used = np.delete(fit.observations["latitude"].arcsec, 1)
    assert fit["latitude"].arcsec == pytest.approx(used.mean(), abs=1e-6)
    assert fit.errors["latitude"].arcsec == pytest.approx(used.std(ddof=1) / 5**0.5)


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("pressure", None, "lacks the column 'pressure'"),
        ("zenith_distance", None, "just one of the columns"),
        ("altitude", 30 * u.deg, "just one of the columns"),
        ("zenith_distance", 100 * u.deg, "between horizon and zenith"),
        ("zenith_distance", 57.5 * u.deg, "rows 2, 3, 4 and 5: .*over 2°"),
        ("culmination", "lower", "day is ambiguous"),
        ("refraction", -95 * u.arcsec, "refraction is negative"),
        ("semidiameter", -16 * u.arcmin, "semidiameter is negative"),
        ("semidiameter", 16 * u.arcmin, "lacks the column 'limb'"),
        ("pressure", 1000 * u.Pa, "the pressure"),
        ("limb", "top", "limb must be one of"),
        ("temperature", [0, np.nan, 0, 0, 0, 0] * u.deg_C, "row 1: the weather"),
    ],
)
def test_bad_readings(name, value, message):
    sun = datasets.load("struve_sun_1813")
    if value is None:
        del sun[name]
    else:
        sun[name] = value
    with pytest.raises(ValueError, match=message):
        fit_latitude(sun, "sun", DORPAT)


def test_what_only_the_sun_or_only_a_star_can_have():
    spica = datasets.load("struve_spica_1813")
    spica["limb"] = "upper"
    with pytest.raises(ValueError, match="a limb needs"):
        fit_latitude(spica, datasets.bright_star("Spica"), DORPAT)
    with pytest.raises(ValueError, match="not a body of the solar system"):
        fit_declination(datasets.load("struve_sun_1813"), "sun", DORPAT)


def test_a_rough_latitude_that_does_not_tell_the_side_of_the_zenith(weather):
    frame = HistoricHADec(obstime=TIMES[1], location=DORPAT)
    star = SkyCoord(0 * u.deg, DORPAT.lat + 0.4 * u.deg, frame=frame).icrs
    table = sextant(star, DORPAT, weather)[1:2]
    with pytest.raises(ValueError, match=r"row 0: .* which side of the zenith"):
        fit_latitude(table, star, roughly(DORPAT), index_error=-10 * u.arcmin)


def test_meridian_declinations_give_the_parallax():
    """Simulated without air; the expected parallax is the one that went in."""
    star, jd = datasets.bright_star("Vega"), np.linspace(2392000, 2392700, 12)
    noons = Time(jd, format="jd", scale="ut1")
    for _ in range(4):
        time = Time(jd, format="jd", scale="ut1")
        frame = HistoricHADec(obstime=time, location=DORPAT)
        seen = apply_proper_motion(star, time).transform_to(frame)
        jd = jd - seen.ha.to_value(u.cycle)
    table = QTable({"time": noons, "zenith_distance": DORPAT.lat - seen.dec})
    table["culmination"], table["refraction"] = "upper", 0 * u.arcsec
    series = fit_declination(table, star, DORPAT).observations
    fit = fit_constants(series, star, unknowns=["parallax"])
    assert abs(fit["parallax"] - star.distance.parallax) < 1 * u.mas
    assert fit.unit_weight_error < 1 * u.mas
