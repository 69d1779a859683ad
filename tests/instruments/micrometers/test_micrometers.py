"""The micrometers against their own simulations, the frames, and plane geometry."""

from dataclasses import replace

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import SkyCoord
from astropy.table import QTable
from astropy.time import Time

from astro_historic import (
    Heliometer,
    HistoricHADec,
    HistoricMean,
    PartialReductionWarning,
    site,
)
from astro_historic.instruments import PositionCircle, Scale, fit_ring
from astro_historic.instruments.micrometers._reticle import Reticle
from astro_historic.instruments.micrometers._ring import RingMicrometer
from astro_historic.instruments.micrometers._transit_micrometer import TransitMicrometer
from astro_historic.instruments.micrometers._wire_micrometer import WireMicrometer

SITE = site("konigsberg")
HELIO = Heliometer.konigsberg()
MOTION = (3 * u.deg / u.day, -2 * u.deg / u.day)
NET = Reticle(location=SITE, wire_angles=[-45, 0, 45] * u.deg, orientation=7 * u.deg)
BOX = Reticle(
    location=SITE,
    wire_angles=[-30, 30, -30, 30] * u.deg,
    wire_offsets=[400, 400, -400, -400] * u.arcsec,
    orientation=200 * u.deg,
)
RING = RingMicrometer(location=SITE, radius=900 * u.arcsec)
EDGES = replace(RING, radius=[900, 600] * u.arcsec)
TRANSIT = TransitMicrometer(location=SITE, scale=Scale(revolution=30 * u.arcsec))
WIRE = WireMicrometer(
    location=SITE,
    scale=HELIO.scale,
    screw=HELIO.screw,
    circle=PositionCircle(
        zero=80 * u.deg,
        index_error=2 * u.arcmin,
        division_errors=[1, -2, 0.5] * u.arcmin,
    ),
)
ALL = {
    "wire": WIRE,
    "bare wire": WireMicrometer(location=SITE),
    "transit": TRANSIT,
    "faulty transit": replace(
        TRANSIT, scale=HELIO.scale, screw=HELIO.screw, screw_towards="south"
    ),
    "net": NET,
    "box": BOX,
    "ring": RING,
    "edges": EDGES,
}


def mas(result, target):
    return result["coord"].separation(target).to_value(u.mas).max()


@pytest.fixture
def bodies(pairs):
    reference, target = pairs(8, 90, arcsec=(300, 1500), count=40)
    keep = reference.dec < 85 * u.deg
    return reference[keep], target[keep]


@pytest.mark.parametrize("name", ALL)
def test_reduce_inverts_observe(name, bodies, night, weather):
    micrometer, time = ALL[name], night["obstime"]
    extra = {"angle_time": time + 4 * u.min} if "wire" in name else {}
    readings = micrometer.observe(*bodies, time, **weather, motion=MOTION, **extra)
    result = micrometer.reduce(readings, bodies[0], motion=MOTION)
    assert mas(result, bodies[1]) < 0.01
    if "transit" not in name:  # whose one instant needs no motion
        with pytest.warns(PartialReductionWarning, match="stand still"):
            assert mas(micrometer.reduce(readings, bodies[0]), bodies[1]) > 1000
    for total, stem in ("separation", "separation_"), ("mean_position_angle", "angle_"):
        names = [n for n in result.colnames if n.startswith(stem) and n != "angle_time"]
        miss = (sum(result[n] for n in names) - result[total]).wrap_at("180d")
        assert np.abs(miss).max() < 0.01 * u.mas


@pytest.mark.parametrize("reticle", [NET, BOX])
def test_an_unknown_orientation(reticle, bodies, night, weather):
    readings = reticle.observe(*bodies, night["obstime"], **weather, motion=MOTION)
    unknown = replace(reticle, orientation=None)
    result = unknown.reduce(readings, bodies[0], motion=MOTION, target_weight=0.1)
    assert mas(result, bodies[1]) < 0.01
    assert u.allclose(result["orientation"], reticle.orientation, atol=0.1 * u.arcsec)


@pytest.mark.parametrize("name", ["wire", "transit", "net", "ring"])
def test_a_modern_southern_night(name, weather):
    micrometer = replace(ALL[name], location=site("cape"))
    star, comet = SkyCoord(["23h59m30s", "0h01m"], ["-60d", "-60d12m"])
    time = Time("2001-10-01 23:59:50")
    readings = micrometer.observe(star, comet, time, **weather, reduction="modern")
    result = micrometer.reduce(readings, star, "J2000", "modern")
    assert result["coord"].icrs.separation(comet) < 0.01 * u.mas
    assert u.allclose(result["d_ra"], 1350 * u.arcsec, atol=0.1 * u.arcsec)


def seen(coord, time, weather):
    """Give an observed place through the frames, with its longitude to the east."""
    place = coord.transform_to(HistoricHADec(obstime=time, location=SITE, **weather))
    return SkyCoord(-place.ha, place.dec)


def test_the_frames_put_each_crossing_on_its_mark(bodies, night, weather):
    time = night["obstime"]
    both = dict(zip(("reference", "target"), bodies, strict=True))
    transits = TRANSIT.observe(*bodies, time, **weather)
    star, comet = (seen(c, transits[f"{b}_transit"], weather) for b, c in both.items())
    assert np.abs((star.ra - comet.ra).wrap_at("180d")).max() < 0.01 * u.mas
    turns = transits["target_screw"] - transits["reference_screw"]
    shift = 2 * np.tan((comet.dec - star.dec) / 2) * u.rad
    assert u.allclose(turns * 30 * u.arcsec, shift, atol=0.01 * u.mas, rtol=0)

    centre = SkyCoord(star.ra, (star.dec + comet.dec) / 2 + 100 * u.arcsec)
    aim = {"centre_offset": 100 * u.arcsec}
    ring, box = (m.observe(*bodies, time, **weather, **aim) for m in (RING, BOX))
    for body, coord in both.items():
        for way in ("in", "out"):
            arc = centre.separation(seen(coord, ring[f"{body}_{way}"], weather))
            assert np.abs(arc - RING.radius).max() < 0.01 * u.mas
        # Bessel's tan s cos(i₀ + i - p) = tan h, for the first wire.
        point = seen(coord, box[f"{body}_1"], weather)
        slant = centre.position_angle(point) - (200 - 30 + 90) * u.deg
        offset = np.arctan(np.tan(centre.separation(point)) * np.cos(slant))
        assert np.abs(offset - 400 * u.arcsec).max() < 0.01 * u.mas


def test_the_wire_micrometer_agrees_with_the_frames(bodies, night, weather):
    readings = ALL["bare wire"].observe(*bodies, night["obstime"], **weather)
    star, comet = (seen(coord, night["obstime"], weather) for coord in bodies)
    arc = star.separation(comet)
    middle = star.directional_offset_by(star.position_angle(comet), arc / 2)
    assert np.abs(readings["distance"] - arc).max() < 0.01 * u.mas
    assert np.abs(readings["circle"] - middle.position_angle(comet)).max() < 5 * u.mas


@pytest.mark.parametrize("rates", [(0, 0), (0.2, 0), (0, 0.1), (-0.15, -0.1)])
def test_a_ring_on_the_equator_by_plane_geometry(rates):
    # No air, r = 500". The star's chord is 300" south of the centre, so 800" long. The
    # comet's is 400" from it on the north, so 600" long, and tilted by its motion.
    sidereal = 15.0410686  # arcsec a second
    west, north = sidereal - rates[0], rates[1]
    speed = np.hypot(west, north)
    start = Time("1840-01-01 21:00", scale="ut1")
    seconds = {
        "reference_in": -400 / sidereal,
        "reference_out": 400 / sidereal,
        "target_in": 100 - 300 / speed,
        "target_out": 100 + 300 / speed,
    }
    readings = QTable({name: start + [s] * u.s for name, s in seconds.items()})
    readings["reference_side"], readings["target_side"] = ["S"], ["north"]
    readings["pressure"], readings["temperature"] = [0] * u.hPa, [0] * u.deg_C
    star = SkyCoord("4h", "0d", frame="historicapparent", obstime=start)
    ring = replace(RING, radius=500 * u.arcsec)
    result = ring.reduce(readings, star, motion=rates * u.arcsec / u.s)
    assert abs(result["time"][0] - start - 100 * u.s) < 1 * u.us
    found = result["coord"][0].transform_to(star.frame)
    d_ra = 100 * sidereal + 400 * north / speed
    assert (found.ra - star.ra).arcsec == pytest.approx(d_ra, abs=0.01)
    assert found.dec.arcsec == pytest.approx(300 + 400 * west / speed, abs=0.01)


def noisy(readings, rng, seconds):
    for name in readings.colnames:
        if name != "time" and isinstance(readings[name], Time):
            readings[name] += rng.normal(0, seconds, len(readings)) * u.s
    return readings


STAR = SkyCoord("4h", "5d", frame=HistoricMean())


def test_the_place_is_carried_to_the_time_asked_for(night, weather):
    comet = STAR.spherical_offsets_by(2000 * u.arcsec, 900 * u.arcsec)
    readings = TRANSIT.observe(STAR, comet, night["obstime"], **weather, motion=MOTION)
    readings["time"] = readings["time"] + 2 * u.min
    later = TRANSIT.reduce(readings, STAR, motion=MOTION)["coord"]
    way = u.Quantity(comet.spherical_offsets_to(later[0]))
    assert u.allclose(way, [15, -10] * u.arcsec, atol=0.005 * u.arcsec)


def test_the_errors_match_the_scatter(night, weather, rng):
    comet = STAR.spherical_offsets_by(2000 * u.arcsec, 900 * u.arcsec)
    times = night["obstime"] + np.zeros(300) * u.s
    readings = noisy(RING.observe(STAR, comet, times, **weather), rng, 0.1)
    assert RING.reduce(readings[:2], STAR)["d_dec_error"].mask.all()
    # 0.1 s is 1.5" along the path, which meets the ring 30° from the radius.
    result = RING.reduce(readings, STAR, measure_error=1.5 * 0.866 * u.arcsec)
    for name in ("d_ra", "d_dec"):
        error = result[f"{name}_error"].mean()
        assert u.isclose(result[name].std(), error, rtol=0.12)

    # Wires equally steep to the path, so that all crossings are equally good.
    upright = replace(BOX, orientation=180 * u.deg)
    readings = noisy(upright.observe(STAR, comet, times, **weather), rng, 0.1)
    result = replace(BOX, orientation=None).reduce(readings, STAR)
    for name in ("d_dec", "orientation"):
        error = np.sqrt((result[f"{name}_error"] ** 2).mean())
        assert u.isclose(result[name].std(), error, rtol=0.12)


def test_the_radius_from_known_stars(night, weather, rng):
    other = STAR.spherical_offsets_by(2000 * u.arcsec, 1100 * u.arcsec)
    times = night["obstime"] + np.linspace(-180, 60, 12) * u.min
    aim = {"centre_offset": np.linspace(-100, 100, 12) * u.arcsec}
    readings = EDGES.observe(STAR, other, times, **weather, **aim)
    assert readings["target_in_2"].mask.any()
    fit = fit_ring(readings, STAR, other, SITE)
    assert u.allclose([*fit.values.values()], EDGES.radius, atol=0.01 * u.mas, rtol=0)
    assert np.isnan(fit.residuals).sum() == 2 * 2 * 3

    times = night["obstime"] + np.zeros(200) * u.s
    readings = noisy(RING.observe(STAR, other, times, **weather), rng, 0.1)
    fit = fit_ring(readings, STAR, other, SITE)
    assert fit.degrees_of_freedom == 2 * 200 - 1
    # 1.5" along the path, of which the part along the radius counts.
    sigma = 1.5 * np.sqrt(1 - (550 / 900) ** 2)
    assert fit.unit_weight_error.value == pytest.approx(sigma, rel=0.1)
    assert fit.errors["radius"].value == pytest.approx(sigma / np.sqrt(800), rel=0.1)
    assert abs(fit["radius"] - RING.radius) < 3 * fit.errors["radius"]


def test_readings_survive_a_file(bodies, night, weather, tmp_path):
    EDGES.observe(*bodies, night["obstime"], **weather).write(tmp_path / "ring.ecsv")
    readings = QTable.read(tmp_path / "ring.ecsv")
    assert readings.meta["simulated"]
    result = EDGES.reduce(readings, bodies[0])
    assert mas(result, bodies[1]) < 0.1
    assert mas(EDGES.reduce(result, bodies[0]), bodies[1]) < 0.1
