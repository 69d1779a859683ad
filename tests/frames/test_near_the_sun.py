"""The deflection of light under `modern`, on the Sun's disc and beside it."""

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import TETE, SkyCoord
from astropy.time import Time

from astro_historic import Heliometer, HistoricApparent, body_place

FRAME = HistoricApparent(obstime=Time("2012-06-06 01:30"), reduction="modern")


def about_the_sun(arcsec):
    """Give apparent places without a distance, to either side of the Sun's centre."""
    sun = body_place("sun", FRAME)
    places = sun.directional_offset_by([90, 270] * u.deg, arcsec * u.arcsec)
    return SkyCoord(FRAME.realize_frame(places.data))


@pytest.mark.parametrize("arcsec", [100, 550, 945.7, 975])
def test_the_limbs_and_a_planet_in_transit_are_not_deflected(arcsec):
    """The aberration is the same across the disc, since the Earth moves sideways."""
    east, west = about_the_sun(arcsec).icrs
    assert east.separation(west).arcsec == pytest.approx(2 * arcsec, abs=0.01)


@pytest.mark.parametrize("arcsec", [1020, 1500, 7200])
def test_a_star_beside_the_sun_is_deflected_as_in_astropy(arcsec):
    stars = about_the_sun(arcsec).icrs.frame
    ours, theirs = (
        stars.transform_to(FRAME),
        stars.transform_to(TETE(obstime=FRAME.obstime)),
    )
    assert np.abs(ours.ra - theirs.ra).max() < 1 * u.mas


@pytest.mark.parametrize("arcsec", [980, 995, 1010])
def test_the_way_back_is_exact_in_between(arcsec):
    places = about_the_sun(arcsec)
    assert places.icrs.frame.transform_to(FRAME).separation(places).max() < 0.01 * u.mas


def test_a_diameter_may_be_reduced_with_the_suns_centre_as_the_reference():
    helio = Heliometer.konigsberg()
    noon = Time("1838-06-06 10:30", scale="tt")
    sun = body_place("sun", HistoricApparent(obstime=noon, reduction="modern"))
    centre = SkyCoord(sun.ra, sun.dec, frame=sun.frame.replicate_without_data())
    east, west = centre.icrs.directional_offset_by([90, 270] * u.deg, 945.7 * u.arcsec)
    readings = helio.observe(east, west, noon)
    found = helio.reduce(readings, centre, reduction="modern")["separation"][0]
    assert found.to_value(u.arcsec) == pytest.approx(2 * 945.7, abs=0.02)
