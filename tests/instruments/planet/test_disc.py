"""The disc against a rendering that casts a ray at the spheroid for every point."""

from dataclasses import replace

import astropy.units as u
import numpy as np
import pytest
from astropy.time import Time
from astropy.utils.masked import Masked
from scipy.signal import argrelmax, argrelmin

from astro_historic.instruments import PlanetDisc

AROUND = np.arange(3, 360, 17) * u.deg
OCTANTS = [8, 55, 100, 125, 200, 260, 341] * u.deg


def simulated(phase, sun=250, flattening=0.3, pole=20, tilt=35):
    return PlanetDisc(
        radius=10 * u.arcsec,
        phase_angle=phase * u.deg,
        sun_angle=sun * u.deg,
        flattening=flattening,
        pole_angle=pole * u.deg,
        tilt=tilt * u.deg,
    )


JUPITER = PlanetDisc.of("jupiter", Time("1836-03-28", scale="ut1"))
GIBBOUS = [JUPITER, simulated(0), simulated(50), simulated(70, 10, 0.1, 300, -80)]
CRESCENTS = [simulated(125), simulated(110, 40, 0, tilt=0)]
EVERY = [*GIBBOUS, *CRESCENTS, simulated(90, 90, 0, 0, 0)]


def on_sky(separation, angle):
    """Give north + i east, in arcseconds."""
    return u.Quantity(separation, u.arcsec).value * np.exp(1j * angle.to_value(u.rad))


def lit(disc, point):
    """Cast rays. The axes are north, east and towards the Earth."""

    def direction(angle, from_earth):
        across = on_sky(np.sin(from_earth).value, angle)
        return np.array([across.real, across.imag, np.cos(from_earth).value])

    pole = direction(disc.pole_angle, 90 * u.deg - disc.tilt)
    sun = direction(disc.sun_angle, disc.phase_angle)
    form = np.eye(3) + np.outer(pole, pole) * ((1 - disc.flattening) ** -2 - 1)
    x, y = point.real / disc.radius.value, point.imag / disc.radius.value
    b = form[0, 2] * x + form[1, 2] * y
    c = form[0, 0] * x**2 + 2 * form[0, 1] * x * y + form[1, 1] * y**2 - 1
    hit = b**2 - form[2, 2] * c
    z = (np.sqrt(abs(hit)) - b) / form[2, 2]
    facing = form @ sun
    return (hit > 0) & (facing[0] * x + facing[1] * y + facing[2] * z > 0)


def crosses_edge(disc, point, step):
    return lit(disc, point + 1e-6 * step) != lit(disc, point - 1e-6 * step)


def rendered_rows(disc, angle, rows=801):
    """Render rows in one direction; give the first and last lit point of each."""
    way = on_sky(1, angle)
    grid = np.linspace(-1.01, 1.01, rows) * disc.radius.value
    pixel, points = (grid[1] - grid[0]) * way, (grid + 1j * grid[:, np.newaxis]) * way
    image = lit(disc, points)
    points, image = points[image.any(axis=1)], image[image.any(axis=1)]
    ends = []
    for index, out in ((image.argmax(1), -pixel), (~image[:, ::-1].argmax(1), pixel)):
        inside = points[np.arange(len(points)), index]
        for halving in range(1, 30):
            trial = inside + out / 2**halving
            inside = np.where(lit(disc, trial), trial, inside)
        ends.append(inside)
    return ends


@pytest.mark.parametrize("disc", EVERY)
def test_limb_and_terminator_bound_the_rendering(disc):
    limb, terminator = (
        (north + 1j * east).value[1:-1]
        for east, north in (disc.limb(), disc.terminator())
    )
    inward = terminator - limb
    for curve, sign in ((limb, 1), (terminator, -1)):
        assert lit(disc, curve + 1e-6 * sign * inward).all()
        assert not lit(disc, curve - 1e-6 * sign * inward).any()
    grid = np.linspace(-1, 1, 600) * disc.radius.value
    points = grid + 1j * grid[:, np.newaxis]
    whole = lit(replace(disc, phase_angle=0 * u.deg), points).sum()
    fraction = lit(disc, points).sum() / whole
    assert disc.illuminated_fraction.value == pytest.approx(fraction, abs=5e-4)


@pytest.mark.parametrize("disc", GIBBOUS)
def test_the_diameter_is_the_longest_row_of_the_rendering(disc):
    for angle in OCTANTS[:3]:
        first, last = rendered_rows(disc, angle)
        longest = abs(last - first).max()
        assert disc.diameter(angle).value == pytest.approx(longest, abs=1e-4)


@pytest.mark.parametrize("disc", EVERY)
def test_the_images_part_at_the_diameter(disc):
    # Cusps are finer than any pixel, so the edge stands for the second image.
    east, north = np.hstack([disc.limb(points=2001), disc.terminator(points=2001)])
    edge = np.asarray(north + 1j * east)[:, np.newaxis]
    shift = on_sky(disc.diameter(AROUND), AROUND)

    def overlap(factor):
        return (
            lit(disc, edge + factor * shift) | lit(disc, edge - factor * shift)
        ).any(0)

    assert overlap(1 - 1e-5).all()
    for factor in (1 + 1e-5, 1.02, 1.1, 1.3):
        assert not overlap(factor).any()


@pytest.mark.parametrize("disc", CRESCENTS)
def test_inner_contacts_are_the_turning_points_of_the_rows(disc):
    limb_east, limb_north = (part[90] for part in disc.limb())
    angle = np.arctan2(limb_east, limb_north) + 8 * u.deg
    first, last = rendered_rows(disc, angle)
    lengths = abs(last - first)
    assert disc.diameter(angle, contact="far").value == pytest.approx(
        lengths.max(), abs=1e-4
    )
    with pytest.raises(ValueError, match="no inner contact"):
        disc.diameter(angle + 70 * u.deg, contact="far")


def test_the_near_contact_is_the_least_row_of_a_thick_crescent():
    disc, angle = simulated(100, 90, 0), 120 * u.deg
    first, last = rendered_rows(disc, angle)
    lengths = abs(last - first)
    for contact, turning in (("near", argrelmin), ("far", argrelmax)):
        found = lengths[turning(lengths, order=5)]
        assert abs(found - disc.diameter(angle, contact=contact).value).min() < 1e-3


@pytest.mark.parametrize("phase", [0, 30, 90, 140])
def test_the_two_simple_diameters(phase):
    # Eq. 21 and 26, on a sphere.
    found = simulated(phase, 90, 0).diameter([90, 270, 0, 180] * u.deg).value
    short = 10 * (1 + np.cos(np.radians(phase)))
    assert found == pytest.approx([short, short, 20, 20], abs=1e-7)


@pytest.mark.parametrize("disc", EVERY)
def test_a_diameter_reduces_to_that_of_the_full_disc(disc):
    measured = disc.diameter(AROUND)
    full = replace(disc, phase_angle=0 * u.deg).diameter(AROUND)
    wrong = replace(disc, radius=1.1 * disc.radius)
    assert u.allclose(wrong.reduce_diameter(measured, AROUND), full, rtol=1e-7)


@pytest.mark.parametrize("disc", GIBBOUS)
def test_a_spot_is_counted_from_where_the_rendered_images_touch(disc):
    for angle in OCTANTS[[0, 2, 5]]:
        first, last = rendered_rows(disc, angle)
        expected = last[abs(last - first).argmax()] - on_sky(4, angle)
        assert on_sky(*disc.locate_spot(4 * u.arcsec, angle)) == pytest.approx(
            expected, abs=0.03
        )
        contact = on_sky(*disc.locate_spot(0 * u.arcsec, angle))
        way = on_sky(1, angle)
        assert crosses_edge(disc, contact, way)
        assert crosses_edge(disc, contact - way * disc.diameter(angle).value, way)


@pytest.mark.parametrize("disc", EVERY)
@pytest.mark.parametrize("aside", [0, 0.2] * u.deg)
def test_limb_distances_end_on_the_edge_and_invert(disc, aside):
    separation, direction = 150 * u.arcsec, OCTANTS + aside
    near, far = disc.limb_distances(separation, OCTANTS, direction=direction)
    assert (far > near).all()
    for distance in (near, far):
        point = on_sky(separation, OCTANTS) - on_sky(distance, direction)
        assert crosses_edge(disc, point, on_sky(1, direction)).all()
    for pair in ((near, far), (near, None), (None, far)):
        found = disc.reduce_limb_distances(*pair, OCTANTS, direction=direction)
        assert found.value == pytest.approx(150, abs=1e-7)


def test_a_satellite_in_transit():
    near, far = JUPITER.limb_distances(5 * u.arcsec, AROUND)
    assert (near < 0).all()
    assert JUPITER.reduce_limb_distances(near, far, AROUND).value == pytest.approx(5)


@pytest.mark.parametrize("disc", GIBBOUS)
@pytest.mark.parametrize("shift", [None, 61 * u.arcsec])
def test_tangent_angles_end_on_the_edge_and_invert(disc, shift):
    separation = 60 * u.arcsec
    first, second = disc.tangent_angles(separation, AROUND, shift=shift)
    for angle, sign in ((first, -1), (second, 1)):
        assert (sign * np.sin(angle - AROUND) > 0).all()
        arm = on_sky(separation if shift is None else shift, angle)
        assert crosses_edge(disc, on_sky(separation, AROUND) - arm, 1j * arm / 60).all()
    for pair in ((first, second), (first, None), (None, second)):
        found = disc.reduce_tangent_angles(*pair, separation, shift=shift)
        assert found.value == pytest.approx(AROUND.value, abs=1e-9)


def test_both_edges_make_the_radius_unimportant():
    wrong, separation = replace(JUPITER, radius=JUPITER.radius * 1.01), 120 * u.arcsec
    distances = JUPITER.limb_distances(separation, AROUND)
    angles = JUPITER.tangent_angles(separation, AROUND)
    error = wrong.reduce_limb_distances(*distances, AROUND) - separation
    turn = wrong.reduce_tangent_angles(*angles, separation) - AROUND
    assert abs(error).max() < 0.002 * u.arcsec
    assert abs(turn.to_value(u.rad) * separation).max() < 0.002 * u.arcsec


@pytest.mark.parametrize("size", [1, 0.1])
def test_bessels_formulas_err_by_the_order_that_he_drops(size):
    # He drops sin⁴d, e'² sin²d and e'⁴: 100 times less when both are 10 times less.
    disc = simulated(11 * np.sqrt(size), flattening=0.065 * size, tilt=3)
    dropped = 0.126 * np.sin(np.radians(11)) ** 2 * size**2 * disc.radius
    separation, around = 40 * u.arcsec, np.arange(1, 360, 3) * u.deg
    distances = disc.limb_distances(separation, around)
    found = disc.reduce_limb_distances(*distances, around, formulas="bessel")
    assert abs(found - separation).max() < dropped / 2
    angles = disc.tangent_angles(separation, around)
    found = disc.reduce_tangent_angles(*angles, separation, formulas="bessel")
    assert abs((found - around).to_value(u.rad) * separation).max() < dropped / 2


def test_jupiters_aspect_is_that_of_meeus():
    # Astronomical Algorithms, example 43.a.
    disc = PlanetDisc.of("Jupiter", Time(2448972.50068, format="jd", scale="tt"))
    assert [disc.pole_angle.value, disc.tilt.value] == pytest.approx(
        [24.8, -2.48], abs=0.005
    )


@pytest.mark.parametrize(
    ("planet", "per_cent", "distance", "kilometres", "sun_angle"),
    [
        ("mercury", 99.149, 1.44258, 2439.7, 292.62),
        ("venus", 98.896, 1.68402, 6051.8, 114.73),
        ("mars", 90.511, 1.56816, 3396.19, 111.95),
        ("jupiter", 99.655, 6.16939, 71492, 114.49),
        ("saturn", 99.992, 10.96659, 60268, 272.10),
    ],
)
def test_the_planets_against_pyephem(planet, per_cent, distance, kilometres, sun_angle):
    # PyEphem 4.2.1: phase, earth_distance, and the Sun's position angle of date. Its
    # phase is that of a sphere.
    disc = PlanetDisc.of(planet, Time("1838-11-12 21:30", scale="ut1"))
    fraction = replace(disc, flattening=0).illuminated_fraction.value
    assert 100 * fraction == pytest.approx(per_cent, abs=0.02)
    radius = (kilometres * u.km / (distance * u.au)).to_value(u.one)
    assert disc.radius.to_value(u.rad) == pytest.approx(radius, rel=3e-4)
    assert disc.sun_angle.value == pytest.approx(sun_angle, abs=0.1)
    if planet == "saturn":  # its earth_tilt
        assert disc.tilt.value == pytest.approx(24.954, abs=0.02)


def test_the_equinox_turns_every_angle_by_precession():
    # n sin α sec δ a year, with Jupiter at 6h 30m and +23.5° in the middle of the span
    time = Time("1836-03-28", scale="ut1")
    early, late = (
        PlanetDisc.of("jupiter", time, equinox=e) for e in ("B1826", "B1846")
    )
    turn = 20 * 20.06 * np.sin(np.radians(97.6)) / np.cos(np.radians(23.5))
    for name in ("pole_angle", "sun_angle"):
        found = getattr(late, name) - getattr(early, name)
        assert found.to_value(u.arcsec) == pytest.approx(turn, abs=1)


def test_many_times_at_once_and_masks():
    times = Time(["1836-03-28", "1836-01-01", "1837-01-01"], scale="ut1")
    times[1] = np.ma.masked
    discs = PlanetDisc.of("jupiter", times)
    angle, separation = Masked([80, 80, 80] * u.deg, [0, 0, 1]), 99 * u.arcsec
    assert discs.limb(points=5)[0].shape == (5, 3)
    for measure in (
        lambda disc, p: disc.diameter(p),
        lambda disc, p: disc.reduce_diameter(38 * u.arcsec, p),
        lambda disc, p: disc.locate_spot(9 * u.arcsec, p)[1],
        lambda disc, p: disc.limb_distances(separation, p)[0],
        lambda disc, p: disc.reduce_limb_distances(separation, None, p),
        lambda disc, p: disc.tangent_angles(separation, p)[0],
        lambda disc, p: disc.reduce_tangent_angles(p, None, separation),
    ):
        found = measure(discs, angle)
        assert found.mask.tolist() == [False, True, True]
        assert u.allclose(found.unmasked[0], measure(JUPITER, 80 * u.deg))


ARCSEC, DEG = u.arcsec, u.deg


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: simulated([10, 190]), "row 1: phase_angle"),
        (lambda: simulated(10, flattening=1), "flattening"),
        (lambda: simulated(10, tilt=100), "tilt"),
        (lambda: replace(JUPITER, radius=0 * DEG), "radius must be positive"),
        (lambda: replace(JUPITER, radius=7e4 * u.km), "radius needs a unit such as"),
        (lambda: PlanetDisc.of("moon", Time("J1900")), "'saturn'"),
        (lambda: PlanetDisc.of("mars", Time("J900")), "1000 to 3000"),
        (lambda: JUPITER.diameter(90), "position_angle needs a unit"),
        (lambda: JUPITER.diameter(0 * DEG, contact="near"), "only a crescent"),
        (
            lambda: JUPITER.limb_distances(99 * ARCSEC, 0 * DEG, direction=30 * DEG),
            "misses",
        ),
        (lambda: JUPITER.reduce_limb_distances(None, None, 0 * DEG), "at least one"),
        (lambda: JUPITER.reduce_limb_distances(*[9, 5] * ARCSEC, 0 * DEG), "greater"),
        (lambda: JUPITER.reduce_limb_distances(None, 5 * ARCSEC, 0 * DEG), "too short"),
        (
            lambda: JUPITER.tangent_angles(99 * ARCSEC, 0 * DEG, shift=60 * ARCSEC),
            "too far",
        ),
        (lambda: JUPITER.tangent_angles(9 * ARCSEC, 0 * DEG), "planet's radius"),
        (lambda: JUPITER.reduce_tangent_angles(*[9, 5] * DEG, 1 * DEG), "interchanged"),
        (lambda: CRESCENTS[0].tangent_angles(99 * ARCSEC, 0 * DEG), "half lit"),
        (lambda: CRESCENTS[0].locate_spot(1 * ARCSEC, 0 * DEG), "half lit"),
    ],
)
def test_refusals(call, message):
    with pytest.raises((ValueError, u.UnitsError), match=message):
        call()


def test_bessels_formulas_do_not_ignore_a_direction_or_a_shift():
    separation, angle, his = 99 * ARCSEC, 20 * DEG, {"formulas": "bessel"}
    askew = {"direction": 25 * DEG}
    distances = JUPITER.limb_distances(separation, angle, **askew)
    with pytest.raises(ValueError, match="a measure through the centre"):
        JUPITER.reduce_limb_distances(*distances, angle, **askew, **his)
    short = {"shift": 90 * ARCSEC}
    angles = JUPITER.tangent_angles(separation, angle, **short)
    with pytest.raises(ValueError, match="a shift equal to the separation"):
        JUPITER.reduce_tangent_angles(*angles, separation, **short, **his)


def test_two_measures_that_are_not_of_one_disc():
    with pytest.raises(ValueError, match="near and far are more than twice"):
        JUPITER.reduce_limb_distances(*[100, 300] * ARCSEC, 90 * DEG)
    with pytest.raises(ValueError, match="first and second are more than twice"):
        JUPITER.reduce_tangent_angles(*[10, 80] * DEG, 300 * ARCSEC)


def test_an_old_date_as_text_is_universal_time():
    expected = PlanetDisc.of("mars", Time("1836-03-28", scale="ut1"))
    assert PlanetDisc.of("mars", "1836-03-28").radius == expected.radius


@pytest.mark.parametrize(
    ("planet", "date"), [("venus", "1769-06-03 22:25"), ("mercury", "1832-05-05 12:25")]
)
def test_a_planet_in_transit_shows_its_whole_outline(planet, date):
    """A dark round disc has the same diameter every way, and needs no reduction."""
    disc = PlanetDisc.of(planet, Time(date, scale="ut1"))
    angles = np.arange(0, 180, 20) * u.deg
    assert u.allclose(disc.diameter(angles), 2 * disc.radius, rtol=1e-3)
    assert u.allclose(disc.reduce_diameter(54.8 * u.arcsec, angles), 54.8 * u.arcsec)
    assert disc.illuminated_fraction < 1e-4


def test_venus_is_a_crescent_again_a_day_after_the_transit():
    disc = PlanetDisc.of("venus", Time("1769-06-05", scale="ut1"))
    assert disc.diameter(disc.sun_angle) < 1.01 * disc.radius
