"""Offsets simulated with ERFA alone, from stars whose old places are 5″ wrong."""

import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.coordinates import Angle, SkyCoord
from astropy.table import QTable, Table
from astropy.time import Time
from astropy.utils.masked import Masked

from astro_historic import (
    Heliometer,
    HistoricApparent,
    HistoricMean,
    PartialReductionWarning,
    apply_proper_motion,
    average_measures,
    datasets,
    rereduce_offsets,
    site,
)
from astro_historic.instruments import Reticle, RingMicrometer, WireMicrometer

MAS, ROWS, SITE = erfa.DAS2R / 1000, 24, site("konigsberg")
TIMES = Time("1835-10-03 21:00", scale="ut1") + np.arange(ROWS) * 0.99727 * u.day
TT = TIMES.jd1, TIMES.jd2 + 8 / 86400
RNG = np.random.default_rng(1835)
# Made up, and all well above the horizon.
REFERENCE = Table(
    {
        "source_id": np.arange(ROWS) + 101,
        "ra": RNG.uniform(-30, 20, ROWS) % 360,
        "dec": np.linspace(-5, 80, ROWS),
        "pmra": RNG.normal(0, 300, ROWS),
        "pmdec": RNG.normal(0, 300, ROWS),
        "parallax": RNG.uniform(1, 200, ROWS),
        "ref_epoch": np.full(ROWS, 2000.0),
    }
)


def astrometric_stars():
    ra, dec = np.radians(REFERENCE["ra"]), np.radians(REFERENCE["dec"])
    motion = REFERENCE["pmra"] * MAS / np.cos(dec), REFERENCE["pmdec"] * MAS
    earth = erfa.ufunc.epv00(*TT)[1]["p"]
    years, parallax = erfa.epj(*TT) - 2000, REFERENCE["parallax"] / 1000
    return erfa.c2s(erfa.pmpx(ra, dec, *motion, parallax, 0, years, earth))


def apparent(ra, dec, refraction=(0.0, 0.0)):
    """From the site, on the true equator and equinox of date."""
    from_sun, earth, _ = erfa.ufunc.epv00(*TT)
    x, y, s = erfa.xys06a(*TT)
    angle, where = erfa.era00(TIMES.jd1, TIMES.jd2), (SITE.lon.rad, SITE.lat.rad, 0)
    sky = erfa.apco(
        *TT, earth, from_sun["p"], x, y, s, angle, *where, 0, 0, 0, *refraction
    )
    *_, dec, ra = erfa.atioq(*erfa.atciqz(ra, dec, sky), sky)
    return ra - erfa.eo06a(*TT), dec


def mean(ra, dec):
    return erfa.c2s(erfa.rxp(erfa.pmat06(*erfa.epb2jd(1800.0)), erfa.s2c(ra, dec)))


def coord(ra, dec, frame="icrs"):
    return SkyCoord(ra * u.rad, dec * u.rad, frame=frame)


def wrong(star):
    return star.directional_offset_by(np.arange(ROWS) * 50 * u.deg, 5 * u.arcsec)


STARS = astrometric_stars()
BODY = STARS + np.radians(RNG.uniform([[-1.0], [-0.5]], [[1.0], [0.5]], (2, ROWS)))
OLD = wrong(coord(*mean(*STARS), HistoricMean(equinox="B1800", reduction="modern")))


def offsets_in(frame):
    d_ra, d_dec = np.subtract(frame(*BODY), frame(*STARS))
    return {"time": TIMES, "d_ra": erfa.anpm(d_ra) * u.rad, "d_dec": d_dec * u.rad}


OFFSETS = offsets_in(apparent)


def worst(result, truth=coord(*BODY)):  # noqa: B008
    return result["coord"].icrs.separation(truth).arcsec.max()


def test_apparent_offsets():
    result = rereduce_offsets(OFFSETS | {"object": ["1P"] * ROWS}, OLD, SITE, REFERENCE)
    assert worst(result) < 0.001
    assert list(result["match"]) == list(REFERENCE["source_id"])
    assert np.all(result["time"] == TIMES)
    assert (set(result["observatory"]), set(result["object"])) == ({"058"}, {"1P"})
    # The old places hold the stars' parallaxes, of up to 0.2″.
    residuals = np.hypot(result["star_residual_ra"], result["star_residual_dec"])
    assert u.allclose(residuals, 5 * u.arcsec, atol=0.2 * u.arcsec)


def test_offsets_on_a_mean_equator_or_through_the_air():
    on_mean = rereduce_offsets(offsets_in(mean), OLD, "058", REFERENCE, frame="mean")
    assert worst(on_mean) < 0.001
    air = erfa.refco(1010, 5, 0, 0.574)
    seen = offsets_in(lambda *place: apparent(*place, air))
    seen |= {"pressure": [1010] * ROWS * u.hPa, "temperature": [5] * ROWS * u.deg_C}
    assert worst(rereduce_offsets(seen, OLD, SITE, REFERENCE, frame="observed")) < 0.03
    with pytest.warns(PartialReductionWarning, match="frame='observed'"):
        assert worst(rereduce_offsets(seen, OLD, SITE, REFERENCE)) > 1


@pytest.mark.parametrize("as_coord", [False, True])
@pytest.mark.parametrize("star_is_mean", [False, True])
def test_where_only_the_places_are_printed(as_coord, star_is_mean):
    of_date = HistoricApparent(obstime=TIMES, reduction="modern")
    star = OLD.frame.transform_to(of_date)
    ra, dec = star.ra + OFFSETS["d_ra"], star.dec + OFFSETS["d_dec"]
    place = (
        {"coord": SkyCoord(ra, dec, frame=of_date)}
        if as_coord
        else {"ra": ra, "dec": dec}
    )
    star = OLD if star_is_mean else SkyCoord(star)
    assert (
        worst(rereduce_offsets({"time": TIMES, **place}, star, SITE, REFERENCE)) < 0.001
    )


def test_offsets_in_other_forms():
    hours = Angle(OFFSETS["d_ra"]).to(u.hourangle)
    text = Angle(OFFSETS["d_dec"]).to_string(u.deg, precision=4)
    for d_ra in (hours, hours.value * 3600 * u.s, hours.to_string(precision=5)):
        typed = Table({"time": TIMES.iso, "d_ra": d_ra, "d_dec": text})
        assert worst(rereduce_offsets(typed, OLD, "Königsberg", REFERENCE)) < 0.002
    star, body = coord(*apparent(*STARS)), coord(*apparent(*BODY))
    polar = {
        "separation": star.separation(body),
        "position_angle": star.position_angle(body),
    }
    assert (
        worst(rereduce_offsets({"time": TIMES, **polar}, OLD, SITE, REFERENCE)) < 0.001
    )
    for bare in (hours.value, hours.value.astype(str)):
        with pytest.raises((ValueError, u.UnitsError), match=r"d_ra.* unit"):
            rereduce_offsets(OFFSETS | {"d_ra": bare}, OLD, SITE, REFERENCE)


def test_an_empty_cell_masks_its_row_and_errors_travel():
    gaps = OFFSETS | {"d_dec": Masked(OFFSETS["d_dec"], np.arange(ROWS) == 2)}
    gaps |= {"d_ra_error": [0.2] * ROWS * u.s, "d_dec_error": [2] * ROWS * u.arcsec}
    reference = Table(REFERENCE)
    reference["pmdec_error"], reference["radial_velocity"] = 10.0, 0.0
    result = rereduce_offsets(gaps, OLD, SITE, reference)
    assert np.flatnonzero(result["coord"].mask).tolist() == [2]
    assert float(result["error_ra"][0].arcsec) == pytest.approx(
        3 * np.cos(BODY[1][0]), 1e-2
    )
    assert float(result["error_dec"][0].arcsec) == pytest.approx(
        np.hypot(2, 1.642), 1e-3
    )


def test_an_unidentified_star_keeps_its_old_place():
    with pytest.warns(PartialReductionWarning, match="row 0: .* no star within 30″"):
        result = rereduce_offsets(OFFSETS, OLD, SITE, REFERENCE[1:])
    assert np.flatnonzero(result["match"].mask).tolist() == [0]
    assert worst(result[:1], coord(*BODY)[0]) == pytest.approx(5, abs=0.01)
    assert worst(result[1:], coord(*BODY)[1:]) < 0.001


def test_a_neighbour_counts_by_its_light():
    crowded = Table(REFERENCE)
    crowded["phot_g_mean_mag"] = 7.0
    crowded.add_row(crowded[0])
    crowded["source_id"][-1] = 1
    crowded["dec"][-1] += 6 / 3600
    crowded["phot_g_mean_mag"][-1] = 15
    assert rereduce_offsets(OFFSETS, OLD, SITE, crowded)["match"][0] == 101
    crowded["dec"][-1] += 4 / 3600
    crowded["phot_g_mean_mag"][-1] = 7
    with pytest.warns(PartialReductionWarning, match="row 0: two stars"):
        assert rereduce_offsets(OFFSETS, OLD, SITE, crowded)["match"].mask[0]


def test_a_fast_star_taken_from_a_catalogue_as_it_stood():
    # Hipparcos has 61 Cygni A here in 1755, and 7′ away in 1835.
    now = SkyCoord(316.71181 * u.deg, 38.74149 * u.deg)
    then = now.spherical_offsets_by(*([4168.31, 3269.20] * u.mas * (1755 - 1991.25)))
    old = SkyCoord(then.frame.transform_to(HistoricMean(equinox="B1755")))
    assert rereduce_offsets(QTable(OFFSETS)[:1], old, SITE)["match"][0] == 104214


@pytest.mark.parametrize(
    "instrument",
    [
        RingMicrometer(location=SITE, radius=900 * u.arcsec),
        Reticle(location=SITE, wire_angles=[-45, 0, 45] * u.deg),
        WireMicrometer(location=SITE),
        Heliometer.konigsberg(),
    ],
    ids=lambda instrument: type(instrument).__name__,
)
def test_an_instruments_result_goes_the_same_way(instrument):
    star = coord(*STARS)
    body = star.spherical_offsets_by(6 * u.arcmin, 15 * u.arcmin)
    log = instrument.observe(star, body, TIMES, 1010 * u.hPa, reduction="modern")
    result = instrument.reduce(log, OLD, "B1800", "modern")
    assert worst(result, body) > 4.9
    assert worst(rereduce_offsets(result, OLD, SITE, REFERENCE), body) < 0.01
    if "d_ra" in result.colnames:
        # Near the equator the differences alone will do.
        bare = rereduce_offsets(result["time", "d_ra", "d_dec"], OLD, SITE, REFERENCE)
        assert worst(bare[:8], body[:8]) < 0.03


def test_the_mean_of_a_fast_comets_passages_holds_for_their_mean_time():
    ring, star = RingMicrometer(location=SITE, radius=900 * u.arcsec), coord(*STARS)[5]
    elapsed, rates = [-40, -15, 5, 50] * u.min, [4, -3] * u.deg / u.day
    there = star.spherical_offsets_by(3 * u.arcmin, 1 * u.arcmin)
    comet = SkyCoord(there.ra + rates[0] * elapsed, there.dec + rates[1] * elapsed)
    log = ring.observe(star, comet, TIMES[5] + elapsed, motion=rates)
    log["object"] = "1P"
    means = average_measures(ring.reduce(log, OLD[5], motion=rates))
    assert abs(means["time"][0] - TIMES[5]) < 1 * u.ms
    assert means["d_dec_error"][0] < 0.03 * u.arcsec
    result = rereduce_offsets(means, OLD[5], SITE, REFERENCE)
    assert worst(result, there) < 0.03
    assert result["object"][0] == "1P"


def test_single_values_names_and_several_sites():
    offsets = {
        "time": TIMES[0],
        "d_ra": [0, 0] * u.s,
        "d_dec": 0 * u.deg,
        "object": "1P",
    }
    result = rereduce_offsets(offsets, ["Alcyone", "HIP 17702"], ["058", "Bonn"])
    assert list(result["observatory"]) == ["058", "520"]
    alcyone = apply_proper_motion(datasets.bright_star("Alcyone"), TIMES[0])
    # Its parallax is 0.008″.
    assert worst(result, SkyCoord(alcyone.ra, alcyone.dec)) < 0.01


def test_lists_of_quantities_and_differences_taken_across_0h():
    unwrapped = OFFSETS["d_ra"] % (360 * u.deg)
    listed = {"d_ra": list(unwrapped), "d_dec": list(OFFSETS["d_dec"])}
    result = rereduce_offsets(OFFSETS | listed, OLD, SITE, REFERENCE)
    assert worst(result) < 0.001


def test_the_printed_places_alone_and_the_models_that_are_recorded():
    of_date = HistoricApparent(obstime=TIMES, reduction="bessel")
    star = SkyCoord(OLD.frame.transform_to(of_date))
    ra, dec = star.ra + OFFSETS["d_ra"], star.dec + OFFSETS["d_dec"]
    result = rereduce_offsets(SkyCoord(ra, dec, frame=of_date), star, SITE, REFERENCE)
    assert worst(result) < 0.001
    assert "bessel" not in result.meta["models"]
    with pytest.raises(ValueError, match="obstime="):
        rereduce_offsets(SkyCoord(ra, dec), star, SITE, REFERENCE)
