"""Stars and sites by name, a catalogue as the reduction, and the Sun as reference."""

from dataclasses import replace

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import SkyCoord, get_body
from astropy.table import QTable
from astropy.time import Time

from astro_historic import (
    Heliometer,
    Reduction,
    apply_proper_motion,
    datasets,
    from_differences,
    site,
    to_differences,
)
from astro_historic.instruments import (
    Mounting,
    RingMicrometer,
    WireMicrometer,
    fit_chain,
    fit_mounting,
    fit_ring,
)

TIME = Time("1838-04-20 22:00", scale="ut1")
ARCTURUS = apply_proper_motion(datasets.bright_star("Arcturus"), TIME)
NEIGHBOUR = SkyCoord(ARCTURUS.ra + 20 * u.arcmin, ARCTURUS.dec - 15 * u.arcmin)
RING = RingMicrometer(location="Königsberg", radius=900 * u.arcsec)
PAIRS = {
    "heliometer": replace(Heliometer.konigsberg(), mounting="Königsberg"),
    "ring": RING,
    "wire": WireMicrometer(location="Königsberg"),
}


@pytest.mark.parametrize("name", PAIRS)
def test_a_star_by_name_or_from_a_list_is_at_its_date(name):
    log = PAIRS[name].observe("Arcturus", NEIGHBOUR, TIME)
    log["reference"] = "a"
    listed = QTable({"star": ["A", "a"], "name": ["Vega", "Arcturus"]})
    for star in "Arcturus", ARCTURUS, listed:
        assert (
            PAIRS[name].reduce(log, star)["coord"].icrs.separation(NEIGHBOUR)
            < 1 * u.mas
        )


def test_the_fits_and_the_mounting_take_names():
    log = RING.observe(ARCTURUS, NEIGHBOUR, TIME)
    radius = fit_ring(log, "Arcturus", NEIGHBOUR, "Königsberg")["radius"]
    assert abs(radius - RING.radius) < 1 * u.mas
    tilted = Mounting(location="bonn", pole_x=40 * u.arcsec)
    log = tilted.observe("Arcturus", TIME + [0, 2, 4] * u.hour)
    # Its parallax of 0.09″ stays in the result.
    assert tilted.reduce(log)["coord"].icrs.separation(ARCTURUS).arcsec.max() < 0.1
    fit = fit_mounting(log, "Arcturus", Mounting(location="bonn"), unknowns="pole_x")
    assert abs(fit["pole_x"] - tilted.pole_x) < 1 * u.mas
    both = to_differences("Arcturus", 100 * u.arcsec, position_angle=30 * u.deg)
    assert from_differences("Arcturus", *both).separation.arcsec == pytest.approx(100)
    north = ARCTURUS.directional_offset_by(0 * u.deg, 1 * u.deg)
    links = QTable({"distance": [60.0], "mean_position_angle": [0] * u.deg})
    errors = dict.fromkeys(["distance_error", "place_error"], 1 * u.arcsec)
    with pytest.raises(ValueError, match="lacks the column 'epoch'"):
        fit_chain(links, {0: "Arcturus", 1: north}, **errors)
    links["epoch"] = TIME.byear
    fit = fit_chain(links, {0: "Arcturus", 1: north}, **errors)
    assert abs(fit["revolution"] - 1 * u.arcmin) < 1 * u.mas


@pytest.mark.parametrize("name", PAIRS)
def test_a_catalogues_system_bends_no_measure(name):
    star, other = SkyCoord([210, 210.3], [10, 10.25], unit="deg")
    instrument, bd = PAIRS[name], Reduction.get("bd")
    log = instrument.observe(star, other, TIME, reduction=bd.replace(system=None))
    bare, named = (
        instrument.reduce(log, star, "B1855", r) for r in (bd.replace(system=None), bd)
    )
    for column in {"separation", "position_angle", "d_ra", "d_dec"} & set(
        bare.colnames
    ):
        assert u.allclose(named[column], bare[column], atol=0.01 * u.mas, rtol=0)
    assert named["coord"].reduction == bd
    assert named["coord"].icrs.separation(other) < 0.1 * u.mas
    again = instrument.reduce(
        instrument.observe(star, other, TIME, reduction=bd), star, "B1855", bd
    )
    assert u.allclose(
        again["separation"], bare["separation"], atol=0.01 * u.mas, rtol=0
    )


def test_a_catalogues_system_moves_no_reading_of_a_mounting():
    mounting, star = Mounting(location="bonn"), SkyCoord(210, 10, unit="deg")
    log = mounting.observe(
        star, TIME, reduction=Reduction.get("bd").replace(system=None)
    )
    assert (
        mounting.reduce(log, "B1855", "bd")["coord"].icrs.separation(star) < 1 * u.mas
    )


@pytest.mark.parametrize("arcsec", [960, 1900])
def test_the_sun_does_not_deflect_its_own_limb(arcsec):
    time = Time("2001-06-01 10:00")
    sun = get_body("sun", time, site("konigsberg")).icrs
    log = {"time": time, "distance": arcsec * u.arcsec, "angle": 90 * u.deg}
    log |= {"pressure": 1000 * u.hPa, "temperature": 15 * u.deg_C}
    old, new = (
        PAIRS["wire"].reduce(log, sun, "J2000", r) for r in ("bessel", "modern")
    )
    assert np.abs(old["separation"] - new["separation"]) < 0.05 * u.arcsec
