"""Corrections typed as text. A second of time is 15 seconds of arc."""

import astropy.units as u
import pytest
from astropy.table import QTable

from astro_historic import analysis


def shift(coordinate, cells):
    """Give the arcseconds by which some corrections move a place."""
    places = QTable({"equinox": [1850] * len(cells), "epoch": [1850] * len(cells)})
    places["ra"], places["dec"] = "17h27m03s", "52d24m51s"
    before = analysis.reduce_places(places, equinox=1850)[coordinate]
    places[f"{coordinate}_correction"] = cells
    after = analysis.reduce_places(places, equinox=1850)[coordinate]
    return (after - before).to_value(u.arcsec)


def test_minutes_and_seconds_of_right_ascension_are_time():
    cells = {"0.3s": 4.5, "−0.3 s": -4.5, "+0s.3": 4.5, "0.3 sec": 4.5, "": 0}
    cells |= {"0.3 seconds": 4.5, "0.1m": 90, "0.1 min": 90, "0m02s": 30}
    cells |= {'0.3"': 0.3, "0.3 arcsec": 0.3, "300mas": 0.3, "0d00m02s": 2}
    assert shift("ra", list(cells)) == pytest.approx(list(cells.values()), abs=1e-5)


def test_seconds_of_declination_are_arc():
    assert shift("dec", ["0.3s", ""]) == pytest.approx([0.3, 0], abs=1e-5)


def test_a_column_of_empty_cells_corrects_nothing():
    assert shift("ra", ["", ""]) == pytest.approx([0, 0], abs=1e-5)


def test_unreadable_seconds_are_not_taken_for_arc():
    with pytest.raises(ValueError, match="'ra_correction' holds '3e-1s'"):
        shift("ra", ["3e-1s"])
