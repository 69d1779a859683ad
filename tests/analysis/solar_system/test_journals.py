"""Comets as journals print them. The offsets are simulated unless a source is named."""

import warnings

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import SkyCoord
from astropy.table import QTable, Table
from astropy.time import Time

from astro_historic import (
    HistoricApparent,
    HistoricMean,
    PartialReductionWarning,
    apply_proper_motion,
    datasets,
    rereduce_offsets,
    site,
)
from astro_historic._stars.reference import as_reference
from astro_historic.analysis.solar_system import _comparison_stars

SITE = site("bonn")
TIMES = Time("1860-01-10 20:00", scale="ut1") + np.arange(5) * u.day
OF_DATE = HistoricApparent(obstime=TIMES, reduction="modern")
COMET = SkyCoord(56.1 + 0.3 * np.arange(5), 24.3 - 0.07 * np.arange(5), unit="deg")
HIP = [17499, 17573, 17608, 17702, 17847]


def star_at(name, time=TIMES):
    """Return a star at some dates, without its parallax and motion."""
    star = apply_proper_motion(datasets.bright_star(name), time)
    return SkyCoord(star.ra, star.dec)


STARS = SkyCoord([star_at(f"HIP {n}", t) for n, t in zip(HIP, TIMES, strict=True)])
OLD = SkyCoord(STARS.ra, STARS.dec + 6 * u.arcsec)


def measured(body=COMET, star=STARS, frame=OF_DATE):
    one, other = star.transform_to(frame), body.transform_to(frame)
    return {"time": TIMES, "d_ra": other.ra - one.ra, "d_dec": other.dec - one.dec}


def printed(star=OLD, frame=OF_DATE, offsets=None):
    """Return the comet's position as its observer computed it."""
    star, offsets = star.transform_to(frame), offsets or measured()
    return {"ra": star.ra + offsets["d_ra"], "dec": star.dec + offsets["d_dec"]}


def worst(result, truth=COMET):
    return result["coord"].separation(truth).arcsec.max()


@pytest.mark.parametrize(
    ("frame", "options"),
    [
        (OF_DATE, {}),
        (HistoricMean(equinox="B1860"), {"equinox": 1860}),
        (HistoricMean(equinox=TIMES), {"equinox": "date"}),
    ],
)
def test_the_star_is_implied_by_the_comets_own_position(frame, options):
    table = measured() | printed(frame=frame) | {"star": [1, 2, 3, 4, 5]}
    result = rereduce_offsets(table, location=SITE, **options)
    assert list(result["match"]) == HIP
    assert "Alcyone" in result["match_name"][3]
    assert worst(result) < 0.02  # the stars' parallaxes
    assert u.allclose(result["star_residual_dec"], 6 * u.arcsec, atol=0.6 * u.arcsec)


def test_the_sky_tells_a_stars_position_from_the_comets():
    star = OLD.transform_to(OF_DATE)
    table = measured() | {"ra": star.ra, "dec": star.dec}
    assert worst(rereduce_offsets(table, location=SITE)) < 0.02
    table["dec"] = table["dec"] + 20 * u.deg
    with warnings.catch_warnings(record=True, action="always") as caught:
        rereduce_offsets(table, location=SITE)
    assert "does not show whose position" in str(caught[0].message)


def test_reversed_offsets_beside_a_position_are_suspected():
    table = measured() | printed()
    table |= {name: -table[name] for name in ("d_ra", "d_dec")}
    with warnings.catch_warnings(record=True, action="always") as caught:
        rereduce_offsets(table, location=SITE)
    assert "only if both offsets were reversed" in str(caught[0].message)


def test_a_position_without_offsets_among_others_is_kept():
    table = QTable(measured() | printed())
    table["d_ra"][2] = table["d_dec"][2] = np.nan * u.deg
    with pytest.warns(PartialReductionWarning, match="row 2: .* position is kept"):
        result = rereduce_offsets(table, location=SITE, reduction="modern")
    assert result["match"].mask.tolist() == [False, False, True, False, False]
    assert worst(result[2:3], COMET[2]) == pytest.approx(6, abs=0.4)


def test_a_geocentric_position_gets_the_code_of_the_earths_centre():
    table = QTable({"time": TIMES} | printed(), meta={"heading_origin": "geocentric"})
    star = OLD.transform_to(OF_DATE)
    assert set(rereduce_offsets(table, star, SITE)["observatory"]) == {"500"}
    table.update(measured())  # The offsets are what was seen.
    assert set(rereduce_offsets(table, star, SITE)["observatory"]) == {"520"}


def test_a_list_of_stars_is_joined_by_its_labels():
    labels = ["a", "A", "b", "17", "c"]
    mean = OLD.transform_to(HistoricMean(equinox="B1860"))
    table = measured() | {"star": ["(a)", "A", "b.", "17", "c"]}
    columns = QTable({"star": labels, "ra": mean.ra, "dec": mean.dec})[::-1]
    for stars, options in (
        (columns, {"equinox": 1860}),
        ({"star": labels, "coord": mean}, {}),
    ):
        result = rereduce_offsets(table, stars, SITE, **options)
        assert list(result["match"]) == HIP
        assert worst(result) < 0.02
    with pytest.raises(ValueError, match="frame of the star's position"):
        rereduce_offsets(table, columns, SITE)
    with pytest.raises(ValueError, match="row 0: the list of stars has no star 'a'"):
        rereduce_offsets(table, columns[:-1], SITE, equinox=1860)
    doubled = columns[[0, 0, 1, 2, 3, 4]]
    doubled["dec"][0] += 1 * u.arcmin
    with pytest.raises(ValueError, match=r"row 4: .* more than one star 'c'"):
        rereduce_offsets(table, doubled, SITE, equinox=1860)


def test_a_name_identifies_a_star_whose_position_is_far_off():
    star = SkyCoord(OLD.ra, OLD.dec + [0, 0, 0, 100, 0] * u.arcsec)
    table = measured() | {"star_ra": star.ra, "star_dec": star.dec}
    options = {"location": SITE, "star_frame": "icrs"}
    with pytest.warns(PartialReductionWarning, match="row 3: .* nearest is"):
        result = rereduce_offsets(table | {"star": list("abcde")}, **options)
    assert result.meta["unmatched_stars"] == ["d"]
    assert worst(rereduce_offsets(table, **options, radius=110 * u.arcsec)) < 0.02
    result = rereduce_offsets(table | {"star": [*"abc", "Alcyone", "e"]}, **options)
    assert worst(result) < 0.02
    assert result["star_residual_dec"][3].arcsec == pytest.approx(106, abs=0.1)
    with pytest.warns(PartialReductionWarning, match="row 0: .* position was used"):
        result = rereduce_offsets(
            table | {"star": ["Vega", *"bc", "Alcyone", ""]}, **options
        )
    assert worst(result) < 0.02


def test_the_equinox_of_the_rows_that_state_none():
    mean = OLD.transform_to(HistoricMean(equinox="B1860"))
    table = measured() | {"star_ra": mean.ra, "star_dec": mean.dec}
    table["equinox"] = [1860, None, None, None, None]
    assert worst(rereduce_offsets(table, None, SITE, equinox=1860)) < 0.02
    with pytest.raises(ValueError, match="rows 1, 2, 3 and 4: the equinox is missing"):
        rereduce_offsets(table, None, SITE)


@pytest.mark.parametrize("lacking", ["d_ra", "d_dec"])
def test_a_row_with_one_offset_keeps_its_coordinate(lacking):
    table = QTable(measured())
    table[lacking][2] = np.nan * u.deg
    coord = rereduce_offsets(table, OLD, SITE)["coord"]
    kept, lost = ("dec", "ra") if lacking == "d_ra" else ("ra", "dec")
    assert getattr(coord, lost).mask.tolist() == [False, False, True, False, False]
    # Rows a day away fix it to 1.4″ (1σ), going by the priors of the track.
    assert abs(getattr(coord, kept) - getattr(COMET, kept)).arcsec.max() < 1.4
    # Alone, the row does not know how far precession has turned its offset.
    with pytest.warns(PartialReductionWarning, match="only one coordinate"):
        alone = rereduce_offsets(table[2:3], OLD[2], SITE)["coord"]
    assert abs(getattr(alone, kept) - getattr(COMET[2], kept)) < 20 * u.arcsec


def test_a_named_star_is_carried_to_the_date():
    times = TIMES + 9 * u.hour
    frame = HistoricApparent(obstime=times, reduction="modern")
    body = star_at("Arcturus", times).spherical_offsets_by(5 * u.arcmin, 2 * u.arcmin)
    seen = body.transform_to(frame)
    columns = {"time": times, "ra": seen.ra, "dec": seen.dec}
    for given in (seen, columns):
        result = rereduce_offsets(given, "Arcturus", SITE, reduction="modern")
        assert worst(result, body) < 0.002


@pytest.mark.parametrize("body_has_system", [False, True])
def test_a_catalogues_system_corrects_the_star_alone(body_has_system):
    frame = HistoricMean(equinox="B1855", reduction="bd")
    with warnings.catch_warnings(action="ignore"):  # The system is a guess at +24°.
        star = STARS.transform_to(frame)
        school = frame.reduction.replace(system=None)
        as_printed = SkyCoord(star.frame.replicate(reduction=school))
        body = printed(as_printed, HistoricApparent(obstime=TIMES, reduction=school))
        theories = {"reduction": "bd"} if body_has_system else {}
        coord = SkyCoord(**body, frame=HistoricApparent(obstime=TIMES, **theories))
        assert worst(rereduce_offsets(coord, star, SITE)) < 0.02
        offsets = measured(frame=frame.replicate_without_data(reduction=school))
        assert worst(rereduce_offsets(offsets, star, SITE, frame="mean")) < 0.02


def test_the_true_time_goes_before_a_clocks():
    table = measured() | {"time": TIMES + 7 * u.hour, "obstime": TIMES}
    result = rereduce_offsets(table, OLD, SITE)
    assert np.all(result["time"] == TIMES)
    assert worst(result) < 0.02


def matches(stars, reference=None):
    names = np.arange(len(stars))
    rows = {"time": "1759-04-02", "d_ra": 0 * u.s, "d_dec": 0 * u.deg, "object": names}
    with pytest.warns(PartialReductionWarning, match="no star within"):
        return rereduce_offsets(rows, stars, "500", reference)


def test_the_radius_grows_for_messiers_stars():
    stars = datasets.load("messier_1759_stars")
    result = matches(stars["coord"])
    # A separate trial found 6 within 30″, and about 21 more up to 136″.
    assert 136 < result.meta["radius_arcsec"] < 200
    assert np.sum(~result["match"].mask) >= 27
    # Messier names these as δ Capricorni, κ Piscium and λ Piscium.
    assert list(result["match"][[24, 31, 38]]) == [107556, 115738, 116928]


def test_the_radius_does_not_grow_for_stars_that_the_reference_lacks(rng):
    def scattered(count):
        return SkyCoord(*rng.uniform(0, 10, (2, count)), unit="deg")

    stars, zeros = scattered(3000), np.zeros(3000)
    reference = Table({"source_id": np.arange(3000), "ra": stars.ra, "dec": stars.dec})
    reference.update({"pmra": zeros, "pmdec": zeros, "ref_epoch": zeros + 2000})
    assert matches(scattered(200), reference).meta["radius_arcsec"] == 30


def test_gaia_is_asked_about_the_stars_and_its_faint_ones_do_not_mislead(
    monkeypatch, rng
):
    # A stand-in for the archive: five stars among 400 faint ones to a square degree.
    faint = rng.uniform([[55], [23]], [[58], [25]], (2, 2400))
    reference = Table(
        {"source_id": np.arange(2405), "ref_epoch": np.full(2405, 2016.0)}
    )
    reference["ra"], reference["dec"] = np.hstack(
        [[STARS.ra.deg, STARS.dec.deg], faint]
    )
    reference["phot_g_mean_mag"] = [8.0] * 5 + [*rng.uniform(12, 14, 2400)]
    reference["pmra"] = reference["pmdec"] = 0.0

    def stand_in(name, around, year, radius):
        assert name == "gaia"
        fields = SkyCoord(*around.T, representation_type="cartesian")
        assert STARS.match_to_catalog_sky(fields)[1].rad.max() < radius
        assert year == pytest.approx(1860, abs=0.1)
        return as_reference(reference)

    monkeypatch.setattr(_comparison_stars, "as_reference", stand_in)
    rough = STARS.directional_offset_by(np.arange(5) * 70 * u.deg, 70 * u.arcsec)
    result = rereduce_offsets(measured() | printed(rough), None, SITE, "gaia")
    assert list(result["match"]) == [0, 1, 2, 3, 4]
    assert worst(result) < 0.02


def star_list(labels, **more):
    mean = OLD.transform_to(HistoricMean(equinox="B1860"))
    columns = {"star": labels, "ra": mean.ra, "dec": mean.dec, **more}
    return QTable(columns, meta={"heading_equinox": 1860.0})


@pytest.mark.parametrize(
    ("logged", "listed"),
    [
        (["*", "1", "*1", "a", "a*"],) * 2,
        (["a₁", "b′", "1", "(A)", "a"], ["a1", "b'", "01", "A", "a."]),
    ],
)
def test_labels_are_joined_as_typed_and_then_loosely(logged, listed):
    result = rereduce_offsets(measured() | {"star": logged}, star_list(listed), SITE)
    assert list(result["match"]) == HIP


def test_labels_that_begin_again_each_night():
    labels, dates = list("aabab"), [f"1860 Jan. {day}" for day in range(10, 15)]
    table = measured() | {"star": labels, "date": dates}
    with pytest.raises(ValueError, match=r"more than one star 'a', 'b'.* 'date'"):
        rereduce_offsets(table, star_list(labels), SITE)
    stars = star_list(labels, date=[date.replace(".", "") for date in dates])
    assert list(rereduce_offsets(table, stars[::-1], SITE)["match"]) == HIP
    with pytest.raises(ValueError, match=r"row 0: .* no star 'a' for this date"):
        rereduce_offsets(table, stars[1:], SITE)


def test_a_star_may_be_listed_twice_or_without_a_position():
    table, stars = measured() | {"star": list("abcde")}, star_list(list("abcde"))
    result = rereduce_offsets(table, stars[[0, 1, 2, 3, 4, 1]], SITE)
    assert list(result["match"]) == HIP
    stars["ra"][2] = np.nan
    with pytest.warns(PartialReductionWarning, match="row 2: the list .* no position"):
        assert worst(rereduce_offsets(table, stars, SITE)[:2], COMET[:2]) < 0.02


def test_an_option_that_contradicts_the_headings():
    table, stars = measured() | {"star": list("abcde")}, star_list(list("abcde"))
    with pytest.warns(PartialReductionWarning, match="headings say .* mean places"):
        rereduce_offsets(table, stars, SITE, star_frame="historicapparent")


def test_a_column_corrects_the_clock_once():
    table = measured() | {"time": TIMES - 90 * u.s, "clock_correction": [90] * 5 * u.s}
    result = rereduce_offsets(table, OLD, SITE)
    assert abs((result["time"] - TIMES).sec).max() < 1e-3
    again = rereduce_offsets(
        result["time", "d_ra", "d_dec", *result.colnames[-2:]], OLD, SITE
    )
    assert abs((again["time"] - TIMES).sec).max() < 1e-3


def test_a_pair_under_its_other_headings():
    one, other = STARS.transform_to(OF_DATE), COMET.transform_to(OF_DATE)
    table = {"rho": one.separation(other), "theta": one.position_angle(other)}
    assert worst(rereduce_offsets(table | {"time": TIMES}, OLD, SITE)) < 0.02


@pytest.mark.parametrize("is_named", [True, False])
@pytest.mark.parametrize("equinox", ["date", "B1850"])
def test_whose_equinox_it_is_beside_a_star(equinox, is_named):
    frame = HistoricMean(equinox=TIMES if equinox == "date" else equinox)
    body, star = COMET.transform_to(frame), OLD.transform_to(frame)
    table, options = (
        {"time": TIMES, "ra": body.ra, "dec": body.dec},
        {"equinox": equinox},
    )
    if is_named:
        table["star"] = [f"HIP {number}" for number in HIP]
    else:
        table |= {"star_ra": star.ra, "star_dec": star.dec}
    if equinox != "date" and not is_named:
        result = rereduce_offsets(table, location=SITE, **options)
        assert result.meta["printed_positions"] == "taken as apparent places"
        options["frame"] = "mean"
    result = rereduce_offsets(table, location=SITE, **options)
    # The body loses the error of its star, which is 6″ unless that is only named.
    truth = SkyCoord(COMET.ra, COMET.dec - 6 * u.arcsec * (not is_named))
    assert worst(result, truth) < 0.03
    assert "printed_positions" not in result.meta
