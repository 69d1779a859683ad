"""A site's or a star's name gives the same result as the object that it names."""

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import SkyCoord
from astropy.time import Time

import astro_historic as ah
from astro_historic import analysis, datasets, models

TIME = Time("1838-08-12 20:00", scale="ut1")
WEATHER = 1005 * u.hPa, 10 * u.deg_C
POSITION = 20 * u.deg, 40 * u.deg
VEGA = SkyCoord(279.23 * u.deg, 38.78 * u.deg)


def angles(coord):
    return coord.spherical.lon, coord.spherical.lat


def observed(frame):
    return lambda site: angles(VEGA.transform_to(frame(obstime=TIME, location=site)))


WITH_A_SITE = {
    "altaz": observed(ah.HistoricAltAz),
    "hadec": observed(ah.HistoricHADec),
    "skycoord": lambda site: angles(
        SkyCoord(*POSITION, frame="historicaltaz", obstime=TIME, location=site).icrs
    ),
    "refraction": lambda site: models.get("refraction", "modern")(
        80 * u.deg, *WEATHER, location=site
    ),
    "aberration": lambda site: models.get("aberration", "bessel")(
        *POSITION, TIME, motion="diurnal", location=site
    ),
    "brunn_shift": lambda site: models.brunn_shift(*POSITION, site, *WEATHER),
    "brunn_slopes": lambda site: models.brunn_derivatives(*POSITION, site, *WEATHER),
}


@pytest.mark.parametrize("call", WITH_A_SITE.values(), ids=WITH_A_SITE)
def test_a_site_by_name(call):
    by_name, given = call("Königsberg"), call(ah.site("konigsberg"))
    assert np.all(u.Quantity(by_name) == u.Quantity(given))


def test_a_star_is_moved_by_name():
    star = ah.apply_proper_motion(datasets.bright_star("Arcturus"), TIME)
    assert angles(ah.apply_proper_motion("α Bootis", TIME)) == angles(star)


def test_a_star_is_drawn_by_name():
    figure = pytest.importorskip("matplotlib.figure")
    frame = ah.HistoricApparent(obstime=[1830.0, 1831.5, 1833.0])
    moved = ah.apply_proper_motion(datasets.bright_star("Arcturus"), frame.obstime)
    by_name, given = (
        ah.plot.error_budget(star, frame, ax=figure.Figure().subplots()).lines[-1]
        for star in ("α Bootis", moved)
    )
    assert np.array_equal(by_name.get_ydata(), given.get_ydata())


@pytest.mark.parametrize(
    ("name", "listed"), [("γ Virginis", "gamma Vir"), ("70 Ophiuchi", "70 Oph")]
)
def test_an_orbit_by_another_name_of_its_star(name, listed):
    get = analysis.VisualOrbit.get
    assert get(name).period == get(listed).period


@pytest.mark.parametrize(
    "call", [models.available, models.tittel_table, lambda: ah.reproduce("tittel")]
)
def test_a_table_without_input_records_the_version(call):
    assert call().meta["astro_historic"] == ah.__version__
