"""Simulated measures with a known instrument must give that instrument back."""

from dataclasses import replace

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import SkyCoord
from astropy.table import QTable, vstack

from astro_historic import datasets
from astro_historic.instruments import (
    PositionCircle,
    Scale,
    Screw,
    apply_calibration,
    fit_chain,
    fit_division_errors,
    fit_focal_length,
    fit_heat_coefficient,
    fit_revolution,
    fit_screw,
)

BARE = Screw(travel=(0, 120), centre=60)
NODES = range(0, 121, 10)
ERRORS = {"distance_error": 0.1 * u.arcsec, "place_error": 0.5 * u.arcsec}


def measured(correction, start, length):
    """Give the readings of one interval from each start."""
    end = start + length
    for _ in range(12):
        end = start + correction(start) + length - correction(end)
    return QTable({"start": start, "end": end, "interval": [str(length)] * len(start)})


def intervals(screw, rng):
    def correction(at):
        return screw.periodic_correction(at) + screw.progressive_correction(at)

    return vstack(
        [measured(correction, rng.uniform(0, 119 - n, 30), n) for n in (0.3, 11, 37.6)]
    )


def test_a_whole_heliometer(helio, alcyone, night, weather, rng):
    blank = replace(
        helio,
        screw=BARE,
        scale=Scale(revolution=50 * u.arcsec, distortion=helio.scale.distortion),
        circle=replace(helio.circle, division_errors=None),
    )
    errors = helio.circle.division_errors.to_value(u.deg)
    angles = measured(
        lambda at: np.interp(at, range(360), errors, period=360), np.arange(360.0), 90
    )
    angles["start"], angles["end"] = (
        angles["start"] * u.deg,
        angles["end"] % 360 * u.deg,
    )
    seasons = QTable({"temperature": [-20, 0, 25] * u.deg_C})
    warmth = [-30, -10, 15] * u.K
    seasons["distance"] = 40 * (1 + helio.scale.heat_coefficient * warmth)
    found = apply_calibration(
        blank,
        fit_screw(intervals(helio.screw, rng), nodes=NODES),
        fit_heat_coefficient(seasons),
        fit_division_errors(angles),
    )
    stars = datasets.load("pleiades_catalogue").loc[list("gbeckldsfh")]["coord"]
    airless = helio.observe(alcyone, stars, night["obstime"])
    seen = helio.reduce(airless, alcyone, applied=helio.CORRECTIONS[4:])["separation"]
    fit = fit_revolution(airless, seen, found.screw, found.scale)
    found = apply_calibration(found, fit)

    readings = helio.observe(alcyone, stars, night["obstime"], **weather)
    result = found.reduce(readings, alcyone)
    assert np.abs(result["separation"] - alcyone.separation(stars)).max() < 0.01 * u.mas
    # Table IV is a wave of the order 2, but for its rounding to 0.01'.
    miss = result["position_angle"] - alcyone.position_angle(stars)
    assert np.abs(miss).max() < 0.006 * u.arcmin


def test_an_order_may_be_left_out(rng):
    screw = replace(BARE, periodic=[(0, 0), (0.002, -0.001)])
    found = apply_calibration(BARE, fit_screw(intervals(screw, rng), orders=[2]))
    assert np.array(found.periodic) == pytest.approx(np.array(screw.periodic))


def test_averaged_rows_say_nothing_of_the_periodic_error():
    table = datasets.load("konigsberg_progressive_intervals")
    with pytest.raises(ValueError, match="do not determine 'periodic_cos_1'"):
        fit_screw(table, nodes=NODES)


def test_what_a_screw_refuses(helio, rng):
    halves = measured(np.zeros_like, np.arange(10) / 10, 0.5)
    with pytest.raises(
        ValueError, match="determine 'periodic_cos_2', 'periodic_sin_2'"
    ):
        fit_screw(halves)
    with pytest.raises(ValueError, match="under-determined"):
        fit_screw(halves[:3])
    with pytest.raises(ValueError, match="not between the nodes 5 and 25"):
        fit_screw(halves, nodes=[5, 15, 25])
    fit = fit_screw(intervals(helio.screw, rng), nodes=NODES)
    with pytest.raises(ValueError, match="must span the travel"):
        apply_calibration(Screw(travel=(0, 150)), fit)
    with pytest.raises(ValueError, match="PositionCircle has no use for 'periodic_cos"):
        apply_calibration(PositionCircle(), fit)
    halves["end"][4] += 1
    with pytest.raises(ValueError, match=r"\b4\b.*far from the others"):
        fit_screw(halves, orders=[1])


def test_heat_needs_two_temperatures_and_one_pair_a_group():
    table = datasets.load("pleiades_measures")
    with pytest.raises(ValueError, match="another pair"):
        fit_heat_coefficient(table)
    for fahrenheit in (50, 20):
        table["temperature"] = fahrenheit * u.imperial.deg_F
        with pytest.raises(ValueError, match="do not determine 'heat_coefficient'"):
            fit_heat_coefficient(table, by="star")


def test_a_distance_in_arcseconds_cannot_give_the_revolution(helio):
    table = QTable({"distance": [100] * u.arcsec})
    with pytest.raises(u.UnitsError, match="'distance' needs plain numbers"):
        fit_revolution(table, 100 * u.arcsec, BARE, helio.scale, applied="all")


def test_a_crooked_chain_against_astropy():
    chain = SkyCoord(
        [359, 359.8, 0.9, 1.2, 2.5], [60, 60.6, 60.4, 61.1, 61.2], unit="deg"
    )
    start, end = chain[:-1], chain[1:]
    turns = start.separation(end).arcsec / 52.9
    angle = (start.position_angle(end) + end.position_angle(start) - 180 * u.deg) / 2
    known = {0: chain[0], 2: chain[2].galactic, 4: chain[4]}
    links = QTable({"distance": turns, "mean_position_angle": angle})
    fit = fit_chain(links, known, **ERRORS)
    assert fit["revolution"].value == pytest.approx(52.9, abs=1e-8)
    links["mean_position_angle"] += 180 * u.deg
    with pytest.raises(ValueError, match="reversed by 180°"):
        fit_chain(links, known, **ERRORS)
    with pytest.raises(ValueError, match="include both ends"):
        fit_chain(links[:3], known, **ERRORS)


def test_the_focal_length_obeys_the_lens_equation():
    near = [1200, 1500, 1900] * u.mm
    far = 1 / (1 / (1 * u.m) - 1 / near)
    readings = {"object_to_image": near + far + 8 * u.mm, "displacement": far - near}
    fit = fit_focal_length(readings, principal_separation=8 * u.mm)
    assert fit["focal_length"].to_value(u.m) == pytest.approx(1, abs=1e-12)
    with pytest.raises(ValueError, match="must be less than"):
        fit_focal_length({"object_to_image": far - near, "displacement": near + far})


def test_the_revolution_needs_to_know_what_is_applied_and_which_angle_is_which(helio):
    wire = datasets.load("konigsberg_theodolite")
    parts = helio.screw, helio.scale
    with pytest.raises(ValueError, match="half-reduced values"):
        fit_revolution(wire, wire["separation"], *parts)
    with pytest.raises(ValueError, match="out of proportion"):
        fit_revolution(wire, wire["separation"][::-1], *parts, applied="periodic")
    with pytest.raises(TypeError, match="screw must be a Screw, not Scale"):
        fit_revolution(wire, wire["separation"], *parts[::-1], applied="periodic")


def test_a_whole_group_may_be_left_out():
    table = datasets.load("pleiades_measures")
    others = table["star"] != "g"
    expected = fit_heat_coefficient(table[others], by="star")
    table["weight"] = others * 1
    fit = fit_heat_coefficient(table, by="star")
    assert "distance_g" not in fit
    assert u.isclose(fit["heat_coefficient"], expected["heat_coefficient"])
    assert np.array_equal(fit.observations["residual"].mask, ~others)
