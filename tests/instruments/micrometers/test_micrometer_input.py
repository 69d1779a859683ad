"""What the micrometers refuse, mask and warn of."""

from dataclasses import replace

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import SkyCoord
from astropy.table import MaskedColumn
from astropy.time import Time

from astro_historic import HistoricAltAz, OutOfRangeWarning, site
from astro_historic.instruments import Scale, apply_calibration, fit_ring
from astro_historic.instruments.micrometers._reticle import Reticle
from astro_historic.instruments.micrometers._ring import RingMicrometer
from astro_historic.instruments.micrometers._transit_micrometer import TransitMicrometer
from astro_historic.instruments.micrometers._wire_micrometer import WireMicrometer

SITE = site("konigsberg")
RING = RingMicrometer(location=SITE, radius=900 * u.arcsec)
NET = Reticle(location=SITE, wire_angles=[-45, 0, 45] * u.deg)
TRANSIT = TransitMicrometer(location=SITE, scale=Scale(revolution=30 * u.arcsec))
WIRE = WireMicrometer(location=SITE)
STAR, COMET = SkyCoord(["4h", "4h02m"], ["5d", "5d15m"], frame="historicmean")
TIMES = Time("1838-11-12 21:30", scale="ut1") + [0, 10, 20] * u.min


def observed(micrometer, target=COMET, **options):
    return micrometer.observe(STAR, target, TIMES, 1000 * u.hPa, **options)


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("target_out", lambda t: t + 60 * u.s, "a chord is as long as the ring is"),
        ("target_out", lambda t: t - 200 * u.s, "the target comes out before"),
        ("reference_out", lambda t: t + 1 * u.day, "the times .* are hours apart"),
        ("target_in", lambda t: np.ma.masked, "the problem is under-determined"),
        (
            "target_side",
            lambda t: "above",
            "target_side must be one of 'north', 'south'",
        ),
    ],
)
def test_a_bad_cell_of_a_ring(name, change, message):
    readings = observed(RING)
    readings[name][1] = change(readings[name][1])
    with pytest.raises(ValueError, match=f"row 1: .*{message}"):
        RING.reduce(readings, STAR)


@pytest.mark.parametrize("name", ["target_in", "reference_side", "pressure"])
def test_a_missing_column(name):
    readings = observed(RING)
    del readings[name]
    with pytest.raises(ValueError, match=f"lacks the column '{name}'"):
        RING.reduce(readings, STAR)


def test_a_chord_that_only_the_refraction_lets_in():
    readings = observed(RING, centre_offset=[0, 440, 0] * u.arcsec)
    with pytest.warns(OutOfRangeWarning, match="row 1: .* the declination is weak"):
        result = RING.reduce(readings, STAR)
    assert result["coord"].separation(COMET).max() < 1 * u.mas
    assert list(result["separation_raw"].mask) == [False, True, False]
    assert u.allclose(result["separation"], STAR.separation(COMET))
    with (
        pytest.warns(OutOfRangeWarning),
        pytest.raises(ValueError, match="row 1: Bessel's formulas find no position"),
    ):
        RING.reduce(readings, STAR, formulas="bessel")


def test_text_with_empty_cells_and_no_epoch():
    readings = observed(NET)
    del readings["time"]
    readings["target_2"] = MaskedColumn(readings["target_2"].iso, mask=[0, 1, 0])
    result = NET.reduce(readings, STAR)
    assert "time" not in readings.colnames
    assert result["coord"].separation(COMET).max() < 0.1 * u.mas
    assert list(result["target_2_residual"].mask) == [False, True, False]


def test_too_few_wires():
    readings = observed(NET)
    readings["target_1"][2] = readings["reference_1"][2] = np.ma.masked
    with pytest.raises(ValueError, match=r"row 2: .* needs a fifth timing"):
        replace(NET, orientation=None).reduce(readings, STAR)
    readings["target_2"][2] = np.ma.masked
    with pytest.raises(ValueError, match=r"row 2: .* target needs timings at two"):
        NET.reduce(readings, STAR)


def test_two_orientations_that_fit():
    triangle = replace(NET, wire_offsets=[0, 200, 0] * u.arcsec)
    readings = observed(triangle)
    readings["target_2"][0] = np.ma.masked
    with pytest.raises(ValueError, match="row 0: two orientations"):
        replace(triangle, orientation=None).reduce(readings, STAR)


def test_paths_through_the_meeting_of_the_wires_give_no_orientation():
    level = SkyCoord("4h00m01s", "5d", frame="historicmean")
    with pytest.raises(ValueError, match="singular"):
        replace(NET, orientation=None).reduce(observed(NET, level), STAR)
    with pytest.raises(ValueError, match="both stars take the same path"):
        fit_ring(observed(RING, level), STAR, level, SITE)


@pytest.mark.parametrize("micrometer", [RING, NET, TRANSIT, WIRE])
def test_low_rows(micrometer, night):
    seen = SkyCoord([90] * 2, [30, 2], unit="deg", frame=HistoricAltAz(**night))
    star = SkyCoord(seen.historicmean.frame)
    comet = star.spherical_offsets_by(5 * u.arcmin, 12 * u.arcmin)
    with pytest.warns(OutOfRangeWarning, match="row 1: .* ends at"):
        micrometer.observe(star, comet, night["obstime"], 1000 * u.hPa)
    readings = micrometer.observe(star, comet, night["obstime"])
    readings["pressure"] = [0, 1000] * u.hPa
    with pytest.warns(OutOfRangeWarning, match="row 1: .* ends at") as caught:
        result = micrometer.reduce(readings, star)
    assert len(caught) == 1
    assert list(result["d_dec"].mask) == list(result["coord"].mask) == [False, True]
    assert u.isclose(result["separation"][0].unmasked, star[0].separation(comet[0]))
    with pytest.raises(ValueError, match="the reference is below the horizon"):
        micrometer.reduce(readings, SkyCoord("4h", "-60d"))


def test_a_target_that_misses_the_ring():
    with pytest.raises(ValueError, match="passes outside the field"):
        observed(RING, SkyCoord("4h", "6d", frame="historicmean"))


def test_an_angle_measured_too_long_after_the_distance():
    motion = [0, 30] * u.deg / u.day
    readings = observed(WIRE, angle_time=TIMES + [1, 20, 1] * u.min, motion=motion)
    with pytest.raises(ValueError, match=r"row 1: .* moves too far"):
        WIRE.reduce(readings, STAR, motion=motion)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"motion": 1 * u.deg / u.day}, TypeError, "two rates"),
        ({"motion": [1, 2] * u.deg}, u.UnitsError, "motion needs a unit"),
        (
            {"motion": np.ones((2, 2)) * u.deg / u.day},
            ValueError,
            "one for each of the 3 rows",
        ),
        ({"measure_error": 0.2 * u.s}, u.UnitsError, "measure_error needs"),
        ({"target_weight": 0}, ValueError, "target_weight must lie"),
        ({"formulas": "gauss"}, ValueError, "unknown formulas"),
    ],
)
def test_bad_options(options, error, message):
    with pytest.raises(error, match=message):
        RING.reduce(observed(RING), STAR, **options)


@pytest.mark.parametrize(
    ("micrometer", "change", "message"),
    [
        (RING, {"radius": -1 * u.arcmin}, "radius must be"),
        (RING, {"radius": 900}, "radius needs a unit"),
        (RING, {"location": ["bonn", "cape"]}, "one EarthLocation"),
        (NET, {"wire_angles": [0, 180] * u.deg}, "not parallel"),
        (NET, {"wire_offsets": [0, 1] * u.arcmin}, "one length"),
        (TRANSIT, {"screw_towards": "up"}, "unknown screw_towards"),
        (WIRE, {"scale": 30 * u.arcsec}, "scale must be"),
    ],
)
def test_a_bad_instrument(micrometer, change, message):
    with pytest.raises((TypeError, ValueError, u.UnitsError), match=message):
        replace(micrometer, **change)


@pytest.mark.parametrize("micrometer", [RING, NET, TRANSIT, WIRE])
def test_the_time_of_a_simulation(micrometer):
    readings = micrometer.observe(STAR, COMET, "1838-11-12 21:30")
    assert readings["time"][0] == TIMES[0]
    with pytest.raises(ValueError, match=r"one for each row, but .*\(2,\), \(3,\)"):
        micrometer.observe(STAR, COMET, TIMES, [990, 1000] * u.hPa)


def test_an_index_error_is_not_ignored():
    readings = observed(WIRE)
    readings.rename_column("circle", "angle")
    readings["index_error"] = 5 * u.arcmin
    with pytest.raises(ValueError, match="give the readings as 'circle'"):
        WIRE.reduce(readings, STAR)


def test_the_fitted_radii_go_into_the_ring():
    both = replace(RING, radius=[900, 800] * u.arcsec)
    found = apply_calibration(RING, fit_ring(observed(both), STAR, COMET, SITE))
    assert u.allclose(found.radius, both.radius, rtol=0, atol=1 * u.mas)


@pytest.mark.parametrize("micrometer", [RING, NET, TRANSIT, WIRE])
def test_a_pressure_in_the_wrong_unit(micrometer):
    readings = observed(micrometer)
    readings["pressure"][1] = 1000 * u.Pa
    with pytest.raises(ValueError, match=r"row 1: .*pressure"):
        micrometer.reduce(readings, STAR)
