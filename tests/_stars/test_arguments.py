"""A list of stars is the same as each of them alone."""

import astropy.units as u
import pytest
from astropy.coordinates import SkyCoord

from astro_historic import apply_proper_motion, citations, datasets


def test_a_list_of_coordinates_and_names_keeps_the_motions():
    stars = [datasets.bright_star("Arcturus"), "Sirius"]
    moved = apply_proper_motion(stars, "B1800")
    for star, there in zip(stars, moved, strict=True):
        assert there.separation(apply_proper_motion(star, "B1800")) < 1 * u.mas
    assert "Hipparcos" in citations(moved)


def test_stars_that_cannot_be_joined_are_refused():
    stars = [datasets.bright_star("Arcturus"), SkyCoord(1 * u.deg, 2 * u.deg)]
    with pytest.raises(ValueError, match="coord mixes stars"):
        apply_proper_motion(stars, "B1800")
