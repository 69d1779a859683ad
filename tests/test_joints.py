"""Every tool's result, given to every tool that can take it.

All the data are simulated. The stars move as ERFA's ``pmsafe`` moves them, and each
producer starts from readings with a fault of its kind: a catalogue's systematic error,
a slow clock, a limb, refraction, or one bad measure with a large stated error. Each
fault is of many arcseconds, so a correction that is skipped or made twice shows.
"""

from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from tempfile import TemporaryDirectory

import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.coordinates import SkyCoord
from astropy.table import QTable, vstack
from astropy.time import Time
from astropy.utils.exceptions import AstropyUserWarning
from numpy.testing import assert_allclose

import astro_historic as ah
from astro_historic import analysis, instruments
from astro_historic._tables.input_table import InputTable

SITE, AIR = "konigsberg", (1010 * u.hPa, -3 * u.deg_C)
MEAN = ah.HistoricMean(equinox="B1825")
# At this equinox Bessel's frame is the modern one, but for the E-terms.
TODAY = {"equinox": "B1825", "reduction": "modern"}
EARLY, LATE = 1825, 1829
NAMES = np.array([f"S{n}" for n in range(24)])
# The last two stars are a pair, and the one before them is followed from tool to tool.
STAR, PRIMARY, COMPANION = 21, 22, 23
_rng = np.random.default_rng(1825)
SKY = QTable(
    {
        "source_id": 1000 + np.arange(24),
        "ra": np.r_[np.linspace(45, 150, 22), 80, 80.04] * u.deg,
        "dec": np.r_[_rng.permutation(np.linspace(0, 50, 22)), 30, 30.04] * u.deg,
        "pmra": np.r_[_rng.normal(0, 150, 21), 400, 0, 200] * u.mas / u.yr,
        "pmdec": np.r_[_rng.normal(0, 150, 21), -300, 0, 250] * u.mas / u.yr,
        "ref_epoch": np.full(24, 2016.0),
        "phot_g_mean_mag": np.full(24, 4.0),
    }
)
MODERN = SkyCoord(
    SKY["ra"],
    SKY["dec"],
    pm_ra_cosdec=SKY["pmra"],
    pm_dec=SKY["pmdec"],
    obstime=Time("J2016"),
)


def true(stars, time):
    """Return the ICRS positions of some stars at a date."""
    ra, dec, east, north = (
        SKY[name][stars].to_value(unit)
        for name, unit in zip(SKY.colnames[1:], ["rad"] * 2 + ["rad/yr"] * 2)  # noqa: B905
    )
    start = erfa.epj2jd(2016.0)
    moved = erfa.ufunc.pmsafe(
        ra, dec, east / np.cos(dec), north, 0, 0, *start, time.jd, 0
    )
    return SkyCoord(*moved[:2], unit="rad")


def evening(year):
    return Time(f"{year}-01-20 20:00", scale="ut1")


def arcsec(angle):
    return np.asarray(getattr(angle, "unmasked", angle).to_value(u.arcsec))


def from_text(text, **options):
    with TemporaryDirectory() as folder:
        (path := Path(folder, "typed.csv")).write_text(text)
        return ah.read_table(path, **options)


def csv(heading, *columns):
    rows = zip(*np.broadcast_arrays(*columns), strict=True)
    return "\n".join([heading, *(",".join(map(str, row)) for row in rows)])


# The producers of stars' positions. Each takes the year of the observations.


@cache
def printed(year, corrections=True):
    """A catalogue that is 9″ too far east; with corrections, 6″ south as well."""
    mean = true(slice(None), evening(year)).transform_to(MEAN)
    heading = "star,RA (deg),Dec (deg),equinox,epoch"
    columns = [NAMES, mean.ra.deg + 9 / 3600, mean.dec.deg - corrections / 600, 1825]
    columns += [evening(year).byear]
    if corrections:
        heading += ",ra_correction (s),dec_correction (arcsec)"
        columns += [-0.6, 6]
    return from_text(csv(heading, *columns))


@cache
def calibrated(year):
    return ah.calibrate_catalogue(printed(year, corrections=False), reference=SKY)


def rereduced(year):
    """The calibrated positions under the same theories, which must change nothing."""
    coord = calibrated(year).places["coord"]
    night = ah.HistoricAltAz(obstime=evening(year), location=ah.site(SITE))
    return {"star": NAMES, "coord": ah.rereduce(coord, night, "bessel")}


CIRCLE = instruments.MeridianCircle(
    location=SITE, clock="mean", reads="north_polar_distance"
)
TRANSIT = instruments.TransitInstrument(
    location=SITE, clock="mean", clock_correction=25 * u.s, azimuth=2 * u.s
)


def meridian_log(year, target, limb=""):
    faulty = replace(CIRCLE, clock_correction=25 * u.s, polar_point=3 * u.arcmin)
    return faulty.observe(target, evening(year), *AIR, limb=limb)


@cache
def meridian(year):
    stars = QTable({"star": NAMES, "coord": MODERN})
    return CIRCLE.reduce(meridian_log(year, stars), stars[:12], "B1825")


def transits(year):
    log = TRANSIT.observe(MODERN, evening(year))
    log["star"] = NAMES
    # The rough positions are 15″ off in right ascension.
    mean = true(slice(None), evening(year)).transform_to(MEAN)
    rough = SkyCoord(mean.ra + 15 * u.arcsec, mean.dec, frame=MEAN)
    return TRANSIT.reduce(log, rough, "B1825")


def network(year):
    """All the stars, from rough positions and their measures from two fixed ones."""
    stars = true(slice(None), evening(year))
    start, end = np.repeat([0, 1], 22), np.tile(np.arange(2, 24), 2)
    measures = {
        "from": NAMES[start],
        "to": NAMES[end],
        "separation": stars[start].separation(stars[end]),
        "position_angle": stars[start].position_angle(stars[end]),
        "epoch": evening(year).byear,
    }
    rough = SkyCoord(stars.ra, stars.dec + (np.arange(24) > 1) * 8 * u.arcsec)
    return analysis.fit_network(
        measures, {"star": NAMES, "coord": rough}, fixed=NAMES[:2]
    )


def identified(year):
    old = SkyCoord(printed(year)["ra"][STAR], printed(year)["dec"][STAR], frame=MEAN)
    return ah.identify(old, evening(year), SKY, count=24)


STARS = {
    "read_table": printed,
    "convert_catalogue": lambda year: ah.convert_catalogue(printed(year)),
    "calibrate_catalogue": calibrated,
    "reduce_places": lambda year: analysis.reduce_places(printed(year), **TODAY),
    "rereduce": rereduced,
    "meridian": meridian,
    "meridian catalogue": lambda year: CIRCLE.catalogue(meridian(year)),
    "transit instrument": transits,
    "fit_network": network,
    "identify": identified,
}


# The tools that take them. Each gets a result and its table, which may be the same.


def stars_of(table):
    """Return the index in `SKY` of each row's star."""
    if "star" in table.colnames:
        return np.array([int(name[1:]) for name in table["star"]])
    return np.asarray(table["match"], int) - 1000


def dates(table, years):
    return Time(list(map(evening, years)))[np.arange(len(table)) // len(NAMES)]


def check_positions(coord, table, years):
    miss = coord.icrs.separation(true(stars_of(table), dates(table, years)))
    assert_allclose(arcsec(miss), 0, atol=0.05)


def is_ra_only(table):
    return "apparent_ra" in table.colnames and "error_dec" not in table.colnames


def converted(result, table):
    if is_ra_only(table):
        with pytest.warns(ah.PartialReductionWarning, match="was not measured"):
            return ah.convert_catalogue(result)["coord"]
    return ah.convert_catalogue(result)["coord"]


def to_convert_catalogue(result, table, years):
    check_positions(converted(result, table), table, years)


def to_reduce_places(result, table, years):
    found = analysis.reduce_places(result, **TODAY)
    expected = true(stars_of(table), dates(table, years))
    expected = expected.transform_to(ah.HistoricMean(**TODAY))
    assert_allclose(arcsec(found["ra"]), expected.ra.arcsec, rtol=0, atol=0.05)
    if is_ra_only(table):
        assert found["dec"].mask.all()
    else:
        assert_allclose(arcsec(found["dec"]), expected.dec.arcsec, rtol=0, atol=0.05)
    assert_allclose(found["epoch"][-1], evening(years[-1]).byear, atol=0.01)


def to_calibrate_catalogue(result, table, years):
    found = ah.calibrate_catalogue(result, reference=SKY)
    assert np.all(found.places["match"] == 1000 + stars_of(table))
    check_positions(found.places["coord"], table, years)


def to_fit_proper_motion(result, table, years):
    rows = table[stars_of(table) == STAR]
    modern = {"equinox": "J2000", "epoch": "J2016", "reduction": "modern"}
    found = analysis.fit_proper_motion(rows, MODERN[STAR], joint=True, **modern).coord
    # 0.5 mas a year is 0.1″ in the old position.
    rates = u.Quantity([found.pm_ra_cosdec, found.pm_dec]).to_value(u.mas / u.yr)
    assert_allclose(rates, [400, -300], atol=0.5)


def to_fit_catalogue_difference(result, table, years):
    modern = QTable({"star": NAMES, "match": SKY["source_id"], "coord": MODERN})
    # The fixed stars of a network have no errors to be weighted by.
    result = table[2:] if "fixed" in table.colnames else result
    for coordinate in ["ra"] if is_ra_only(table) else ["ra", "dec"]:
        fit = analysis.fit_catalogue_difference(
            result, modern, coordinate=coordinate, reduction="modern"
        )
        assert abs(fit["constant"]) < 0.05 * u.arcsec


def to_identify(result, table, years):
    place = converted(result, table)[-1]
    nearest = ah.identify(place, evening(years[-1]), SKY)[0]
    assert nearest["match"] == 1000 + stars_of(table)[-1]
    assert nearest["separation"] < 0.05 * u.arcsec


def to_fit_network(result, table, years):
    """The companion from its primary, which the result places."""
    pair = true([PRIMARY, COMPANION], evening(years[0]))
    measures = {"from": ["S22"], "to": "S23", "separation": pair[0].separation(pair[1])}
    measures["position_angle"] = pair[0].position_angle(pair[1])
    measures["coord"] = pair[1:]
    found = analysis.fit_network(measures, result, fixed=NAMES[:COMPANION]).places
    assert found["coord"][-1].icrs.separation(pair[1]) < 0.05 * u.arcsec


def to_rereduce_offsets_as_stars(result, table, years):
    """The result is the list of comparison stars."""
    offsets = {"time": evening(years[0]).reshape(1), "star": "S21"}
    offsets |= {"d_ra": 0 * u.s, "d_dec": 0 * u.arcsec}
    found = ah.rereduce_offsets(offsets, result, SITE, SKY)[0]
    assert found["match"] == 1000 + STAR
    assert (
        np.hypot(found["star_residual_ra"], found["star_residual_dec"])
        < 0.05 * u.arcsec
    )


def to_meridian_as_known(result, table, years):
    """The result has the stars by which a night's clock and circle are set."""
    log = meridian_log(EARLY, QTable({"star": NAMES, "coord": MODERN}))
    check_positions(CIRCLE.reduce(log, result, "B1825")["coord"], log, years)


def to_rereduce(result, table, years):
    """The corrected positions give what the printed ones do in the fitted frame."""
    night = ah.HistoricAltAz(obstime=evening(EARLY), location=SITE)
    as_printed = SkyCoord(table["ra"], table["dec"], frame=calibrated(EARLY).frame)
    expected = ah.rereduce(as_printed, night)
    is_whole = "coord" in table.colnames
    more = [table["coord"], ah.convert_catalogue(result)["coord"]] if is_whole else []
    for given in result, *more:
        miss = ah.rereduce(given, night).separation(expected)
        assert_allclose(arcsec(miss), 0, atol=0.002)


def to_combine_catalogues(result, table, years):
    parts = np.split(np.arange(len(table)), len(years))
    given = [result] if len(years) == 1 else [table[rows] for rows in parts]
    found = ah.combine_catalogues(given, SKY)
    assert list(found.stars["count"]) == [len(years)] * 24
    assert np.all(abs(found.stars["residual_pm_dec"]) < 0.5 * u.mas / u.yr)
    assert_allclose(arcsec(found.places["residual_ra"]), 0, atol=0.05)


def to_catalogue(result, table, years):
    found = CIRCLE.catalogue(result)
    middle = Time(
        np.mean([evening(year).jd for year in years]), format="jd", scale="tt"
    )
    miss = found["coord"].icrs.separation(true(stars_of(found), middle))
    assert list(found["dec_count"]) == [len(years)] * 24
    assert_allclose(arcsec(miss), 0, atol=0.05 if len(years) == 1 else 0.3)


# The producers of a pair's measures: two on each of three nights.

NIGHTS = np.repeat([1831, 1835, 1839], 2)
TIMES = Time([evening(year) for year in NIGHTS]) + np.tile([0, 20], 3) * u.min
MICROMETERS = {
    "heliometer": ah.Heliometer.konigsberg(),
    "wire micrometer": instruments.WireMicrometer(location=SITE),
    "ring micrometer": instruments.RingMicrometer(location=SITE, radius=400 * u.arcsec),
    "reticle": instruments.Reticle(location=SITE, wire_angles=[-45, 0, 45] * u.deg),
    "transit micrometer": instruments.TransitMicrometer(
        location=SITE, scale=instruments.Scale(revolution=30 * u.arcsec)
    ),
}


def true_pair(time, frame="icrs"):
    one, other = (true(star, time).transform_to(frame) for star in (PRIMARY, COMPANION))
    return one.separation(other), one.position_angle(other)


@cache
def measured(name):
    instrument = MICROMETERS[name]
    log = instrument.observe(MODERN[PRIMARY], true(COMPANION, TIMES), TIMES, *AIR)
    log["night"] = NIGHTS
    return instrument.reduce(log, MODERN[PRIMARY])


@cache
def typed_measures():
    """The second row is 5″ off, with an error to match."""
    distance, angle = true_pair(TIMES, ah.HistoricMean(equinox="B1840"))
    bad = np.arange(6) == 1
    heading = "night,equinox,epoch,distance (arcsec),position angle (deg),"
    heading += "error_separation (arcsec)"
    columns = TIMES.byear, distance.arcsec + 5 * bad, angle.deg, np.where(bad, 5, 0.1)
    return from_text(csv(heading, NIGHTS, 1840, *columns))


PAIRS = {
    **{name: partial(measured, name) for name in MICROMETERS},
    "average_measures": lambda: ah.average_measures(measured("heliometer"), "night"),
    "average_double_stars": lambda: analysis.average_double_stars(
        measured("wire micrometer"), by="night"
    ),
    "read_table of a pair": typed_measures,
    "vstack of pairs": lambda: vstack(
        [measured("heliometer")[:2], measured("heliometer")[2:]]
    ),
}


def dates_of(table):
    return Time([evening(year) for year in table["night"]])


def good(table):
    return table[np.arange(len(table)) != 1]


def to_average_measures(table, average=ah.average_measures):
    found = average(table, by="night")
    assert_allclose(
        arcsec(found["separation"]), true_pair(dates_of(found))[0].arcsec, atol=0.01
    )


def to_average_double_stars(table):
    to_average_measures(table, analysis.average_double_stars)


def to_orbitize(table):
    errors = {"separation_error": 0.1 * u.arcsec, "angle_error": 1 * u.arcmin}
    found = analysis.to_orbitize(table := good(table), MODERN[PRIMARY], **errors)
    distance, angle = true_pair(time := dates_of(table))
    assert_allclose(found["epoch"], time.mjd, atol=0.02)
    assert_allclose(found["sep"], distance.to_value(u.mas), atol=10)
    assert_allclose(found["pa"], angle.deg, atol=0.005)  # The precession is 1°.


def to_fit_constants(table):
    fit = analysis.fit_constants(
        table, MODERN[COMPANION], MODERN[PRIMARY], unknowns="proper_motion", epoch=1835
    )
    before, middle, after = true_pair(Time([1834, 1835, 1836], format="byear"))[0]
    assert abs(fit["separation"] - middle) < 0.01 * u.arcsec
    assert abs(fit["proper_motion"] * 2 * u.yr - (after - before)) < 0.01 * u.arcsec


def to_fit_network_as_measures(table):
    table = table.copy()
    table["from"], table["to"] = NAMES[[PRIMARY, COMPANION]]
    places = {"star": NAMES[PRIMARY:], "coord": MODERN[PRIMARY:]}
    fit = analysis.fit_network(table, places, fixed="S22", epoch=1835)
    expected = true(COMPANION, Time("B1835"))
    assert fit.places["coord"][1].separation(expected) < 0.02 * u.arcsec


def to_orbit_residuals(table):
    orbit = analysis.VisualOrbit.get("61 Cyg")
    found = orbit.residuals(table := good(table), MODERN[PRIMARY])
    (distance, angle), (arc, turn) = true_pair(time := dates_of(table)), orbit.at(time)
    assert_allclose(
        arcsec(found["separation_residual"]), (distance - arc).arcsec, atol=0.01
    )
    assert_allclose(arcsec(found["angle_residual"]), (angle - turn).arcsec, atol=18)


def to_rereduce_offsets(table):
    """The observer's position of the primary was 7″ off."""
    old = true(PRIMARY, TIMES[0]).directional_offset_by(0 * u.deg, 7 * u.arcsec)
    found = ah.rereduce_offsets(table, old.transform_to(MEAN), SITE, SKY)
    miss = found["coord"].separation(true(COMPANION, dates_of(table)))
    assert_allclose(arcsec(miss), 0, atol=0.02)


def to_reduce_places_as_target(table):
    found = analysis.reduce_places(table, equinox="B1825")
    miss = SkyCoord(found["ra"], found["dec"], frame=MEAN).icrs.separation(
        true(COMPANION, dates_of(table))
    )
    assert_allclose(arcsec(miss), 0, atol=0.02)


# The producers of a body's positions, which are those of the ephemeris itself.

MOON_YEAR = 1826


def moon_on_the_meridian():
    stars = QTable({"star": NAMES, "coord": MODERN})[:12]
    logs = (
        meridian_log(MOON_YEAR, stars),
        meridian_log(MOON_YEAR, ["Moon"], "west upper"),
    )
    return CIRCLE.reduce(vstack(logs), stars, "B1825")[-1:]


def moon_in_transit():
    log = TRANSIT.observe("moon", evening(MOON_YEAR))
    return TRANSIT.reduce(log, "moon")


@cache
def saturn():
    """Saturn, and a star beside it."""
    time = evening(EARLY) + [0, 20] * u.min
    seen = ah.HistoricHADec(obstime=time, location=ah.site(SITE))
    planet = ah.body_place("saturn", seen)
    flat = SkyCoord(planet.ha, planet.dec, frame=seen).icrs
    star = SkyCoord(flat.ra[0] - 2 * u.arcmin, flat.dec[0] - 1 * u.arcmin)
    wire = MICROMETERS["wire micrometer"]
    log = wire.observe(star, SkyCoord(flat.ra, flat.dec), time, *AIR)
    log["object"] = "Saturn"
    return wire.reduce(log, star), star


def saturn_rereduced():
    result, star = saturn()
    modern = SKY[[PRIMARY]]
    modern["ra"], modern["dec"] = star.ra, star.dec
    old = SkyCoord(star.ra, star.dec + 7 * u.arcsec).transform_to(MEAN)
    return ah.rereduce_offsets(result, old, SITE, modern)


BODIES = {
    "meridian Moon": moon_on_the_meridian,
    "transit Moon": moon_in_transit,
    "micrometer Saturn": lambda: saturn()[0],
    "rereduce_offsets": saturn_rereduced,
}


def to_observed_minus_computed(table):
    is_moon = "object" not in table.colnames
    needs_site = not is_moon and "observatory" not in table.colnames
    found = ah.observed_minus_computed(
        table, "moon" if is_moon else None, location=SITE if needs_site else None
    )
    assert_allclose(arcsec(found["d_lon"]), 0, atol=0.05)
    if not is_ra_only(table):
        assert_allclose(arcsec(found["d_lat"]), 0, atol=0.05)


# What goes into what, and by which ways.


@cache
def produced(name):
    if name in STARS:
        return STARS[name](EARLY)
    if name in PAIRS | BODIES:
        return (PAIRS | BODIES)[name]()
    kind = name.removeprefix("vstack of ")
    tables = [table_of(result) for result in (produced(kind), STARS[kind](LATE))]
    return vstack(tables, metadata_conflicts="silent")


def table_of(result):
    return QTable(getattr(result, "places", result))


WAYS = {
    "memory": None,
    "read_table": (".ecsv", ah.read_table),
    "QTable.read": (".ecsv", QTable.read),
    "CSV": (".csv", ah.read_table),
}


@cache
def delivered(name, way):
    if WAYS[way] is None:
        return produced(name)
    suffix, read = WAYS[way]
    result = produced(name)
    with TemporaryDirectory() as folder:
        path = Path(folder, "result" + suffix)
        ah.write_table(QTable(result) if isinstance(result, dict) else result, path)
        return read(path)


def but(*names):
    return [name for name in STARS if name not in names]


# astropy does not stack mean or ICRS coordinates that carry different dates.
STACKED = [f"vstack of {name}" for name in but("rereduce", "transit instrument")]
INSTRUMENTS = [*MICROMETERS, "average_measures", "vstack of pairs"]
WITH_COORD = but("read_table", "reduce_places", "identify")
CALIBRATED = ["calibrate_catalogue", "vstack of calibrate_catalogue"]
TAKES = {
    to_convert_catalogue: [*STARS, *STACKED],
    to_reduce_places: [*STARS, *STACKED],
    to_calibrate_catalogue: [
        *but("transit instrument", "rereduce", "identify"),
        *CALIBRATED[1:],
    ],
    to_fit_proper_motion: [*STARS, *STACKED],
    to_fit_catalogue_difference: [*STARS],
    to_identify: [*STARS],
    to_fit_network: WITH_COORD,
    to_rereduce_offsets_as_stars: WITH_COORD,
    to_meridian_as_known: ["calibrate_catalogue", "meridian catalogue", "fit_network"],
    to_rereduce: ["calibrate_catalogue"],
    to_combine_catalogues: CALIBRATED,
    to_catalogue: ["meridian", "vstack of meridian"],
    to_average_measures: PAIRS,
    to_average_double_stars: PAIRS,
    to_orbitize: PAIRS,
    to_fit_constants: PAIRS,
    to_fit_network_as_measures: PAIRS,
    to_orbit_residuals: PAIRS,
    to_rereduce_offsets: INSTRUMENTS,
    to_reduce_places_as_target: INSTRUMENTS,
    to_observed_minus_computed: BODIES,
}
JOINTS = [(name, tool) for tool, names in TAKES.items() for name in names]


@pytest.mark.parametrize("way", ["memory", "read_table", "QTable.read"])
@pytest.mark.parametrize(("producer", "tool"), JOINTS)
def test_joint(producer, tool, way):
    result = delivered(producer, way)
    if producer in PAIRS | BODIES:
        tool(result)
    else:
        tool(result, table_of(result), [EARLY, LATE][: 1 + (producer in STACKED)])


@pytest.mark.parametrize(
    ("producer", "tool"),
    [
        ("meridian", to_catalogue),
        ("calibrate_catalogue", to_fit_proper_motion),
        ("calibrate_catalogue", to_rereduce),
        ("reduce_places", to_convert_catalogue),
        ("transit instrument", to_reduce_places),
        ("heliometer", to_rereduce_offsets),
        ("average_double_stars", to_orbitize),
        ("meridian Moon", to_observed_minus_computed),
    ],
)
def test_joint_through_a_spreadsheet(producer, tool):
    test_joint(producer, tool, "CSV")


def test_a_change_of_reduction_between_two_tools_is_not_silent():
    with pytest.warns(AstropyUserWarning, match="reduced with 'modern'"):
        analysis.reduce_places(produced("reduce_places"), reduction="bessel")


@pytest.mark.parametrize("error", [0.2 * u.s, "0.2s", "1.5″"])
def test_an_error_in_time_is_brought_to_the_sky(error):
    table = InputTable({"dec": 60 * u.deg, "ra_error": error})
    assert_allclose(table.errors("ra", u.arcsec), 0.2 * 15 * np.cos(np.pi / 3))
