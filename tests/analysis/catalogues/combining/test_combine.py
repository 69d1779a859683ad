"""Combining catalogues. Every catalogue here is simulated."""

from pathlib import Path

import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.coordinates import SkyCoord
from astropy.table import MaskedColumn, QTable, vstack
from astropy.time import Time
from astropy.utils.exceptions import AstropyUserWarning
from astropy.utils.masked import Masked

from astro_historic import combine_catalogues, datasets, read_table, write_table
from astro_historic.analysis import fit_proper_motion

MAS_YR = u.mas / u.yr
RELEASED = Path(__file__).parent / "released"
# The epoch and the error in arcseconds of each catalogue
PLAN = {"a": (1760, 3.0), "b": (1810, 1.0), "c": (1840, 0.8), "d": (1880, 0.5)}


def modern(count, rng, top=80):
    """Return a reference, whose motions have errors of 1 mas/yr."""
    sine = np.sin(np.radians(top))
    table = QTable({"source_id": 1000 + np.arange(count)})
    table["ra"] = rng.uniform(0, 360, count) * u.deg
    table["dec"] = np.degrees(np.arcsin(rng.uniform(-sine, sine, count))) * u.deg
    table["pmra"], table["pmdec"] = rng.normal(0, 300, (2, count)) * MAS_YR
    table["ref_epoch"] = 2016.0
    table["ra_error"] = table["dec_error"] = 1 * u.mas
    table["pmra_error"] = table["pmdec_error"] = 1 * MAS_YR
    return table


def position(stars, years, excess=(0, 0)):
    """Return α and δ by ERFA's pmpx, with ``excess`` mas/yr more than the reference."""
    ra, dec = stars["ra"].to_value(u.rad), stars["dec"].to_value(u.rad)
    east, north = (
        (stars[name] + more * MAS_YR).to_value(u.rad / u.yr)
        for name, more in zip(("pmra", "pmdec"), excess, strict=True)
    )
    elapsed = Time(years, format="byear").jyear - 2016
    return erfa.c2s(
        erfa.pmpx(ra, dec, east / np.cos(dec), north, 0, 0, elapsed, [0, 0, 0])
    )


def calibrated(stars, epoch, error, excess=(0, 0), noise=(0, 0), gap=0.0):
    """Return rows like a calibration's. Declinations are ``gap`` years later."""
    ra, dec = position(stars, epoch, excess)[0], position(stars, epoch + gap, excess)[1]
    east, north = np.radians(np.array(noise, float) / 3600)
    table = QTable(
        {"coord": SkyCoord(ra + east / np.cos(dec), dec + north, unit="rad")}
    )
    table["error_ra"] = table["error_dec"] = error * u.arcsec
    table["match"] = MaskedColumn(stars["source_id"])
    table["equinox"], table["ra_epoch"], table["dec_epoch"] = (
        2000.001,
        epoch,
        epoch + gap,
    )
    return table


def catalogues(stars, rng=None, **more):
    return {
        name: calibrated(
            stars,
            epoch,
            error,
            noise=(0, 0) if rng is None else rng.normal(0, error, (2, len(stars))),
            **more,
        )
        for name, (epoch, error) in PLAN.items()
    }


def shift(table, row, arcsec):
    dec = table["coord"].dec + (np.arange(len(table)) == row) * arcsec * u.arcsec
    table["coord"] = SkyCoord(table["coord"].ra, dec)


@pytest.fixture
def stars(rng):
    return modern(12, rng)


@pytest.mark.parametrize("gap", [0, 25])
def test_a_planted_motion_comes_back(stars, gap):
    result = combine_catalogues(catalogues(stars, excess=(30, -20), gap=gap), stars)
    found = result.stars
    assert found["count"].tolist() == [4] * 12
    for name, own, more in (("pm_ra_cosdec", "pmra", 30), ("pm_dec", "pmdec", -20)):
        assert u.allclose(found[name], stars[own] + more * MAS_YR, atol=0.05 * MAS_YR)
    # The error of a line through a fixed point, and that of the reference
    error = 1000 / np.sqrt(sum(((2016 - t - gap) / s) ** 2 for t, s in PLAN.values()))
    assert u.allclose(found["error_pm_dec"], error * MAS_YR, rtol=1e-3)
    assert u.allclose(
        found["error_difference_dec"], np.hypot(error, 1) * MAS_YR, rtol=1e-3
    )
    assert np.all(found["chi2"] > 100)
    assert np.all(result.places["dec_epoch"] - result.places["ra_epoch"] == gap)
    assert "combine_catalogues" in result.meta["method"][0]


@pytest.mark.parametrize(("misprints", "unusual"), [(0, 0.004), (0.01, 0.011)])
def test_the_errors_hold(rng, misprints, unusual):
    """68.3% of a normal distribution is within 1σ, and 0.27% of χ² is beyond 11.8."""
    stars = modern(count := 20_000, rng, top=90)
    excess, tables = rng.normal(0, 1, (2, count)), {}
    for name, (epoch, error) in PLAN.items():
        noise = rng.normal(0, error / np.sqrt(2), (3, 2, count))
        noise = noise[0] + noise[1:]  # Two rows, which share half their variance.
        is_misprint = rng.random(noise.shape) < misprints
        noise += is_misprint * rng.uniform(-8, 8, noise.shape) * error
        rows = noise if name == "b" else noise[:1]
        tables[name] = vstack(
            [calibrated(stars, epoch, error, excess, n) for n in rows]
        )
    found = combine_catalogues(tables, stars).stars
    within = [
        abs(found[f"residual_pm_{name}"]) < found[f"error_difference_{name}"]
        for name in ("ra", "dec")
    ]
    assert np.mean(within) == pytest.approx(0.683, abs=0.01)
    assert np.mean(found["chi2"] > 11.8) < unusual


def test_errors_widen_smoothly_as_positions_grow_discordant(rng):
    stars = modern(100, rng)
    tables = {
        name: calibrated(
            stars, 1816, 1.0, noise=np.outer([0, side], np.arange(100) / 50)
        )
        for name, side in (("a", 1), ("b", -1))
    }
    found = combine_catalogues(tables, stars).stars
    growth = (found["error_pm_dec"] / found["error_pm_dec"][0]).to_value(u.one)
    assert found["flags"][[0, -1]].tolist() == ["", "discordant"]
    # χ² is 2x² for offsets of ±x, and its limit for one degree of freedom is 3.84.
    expected = np.sqrt(1 + np.maximum(2 * (np.arange(100) / 50) ** 2 - 3.8415, 0))
    assert growth == pytest.approx(expected, rel=1e-3)


def test_one_star_and_many_give_the_same_answer(rng):
    stars = modern(400, rng, top=89)
    tables = catalogues(stars, rng, gap=7)
    tables["b"] = vstack([tables["b"], calibrated(stars, 1812, 2.0, noise=(1, -1))])
    for table in tables.values():
        table["equinox"], table["error_ra"] = (
            table["ra_epoch"][0],
            1.5 * table["error_ra"],
        )
    shift(tables["c"], 0, 12)
    whole = combine_catalogues(tables, stars)
    assert "outlier" in whole.stars["flags"][0]
    discordant = np.flatnonzero(whole.stars["flags"] == "discordant")[0]
    for row in (0, 1, discordant, np.argmax(stars["dec"])):
        star, many = stars[row], whole.stars[row]
        own = {n: t[t["match"] == star["source_id"]] for n, t in tables.items()}
        (alone,) = combine_catalogues(own, stars).stars
        for name, table in own.items():
            table["catalogue"] = name
        coord = SkyCoord(
            star["ra"],
            star["dec"],
            pm_ra_cosdec=star["pmra"],
            pm_dec=star["pmdec"],
            obstime="J2016",
        )
        options = {"equinox": "J2000", "epoch": "J2016", "reduction": "modern"}
        fit = fit_proper_motion(
            vstack(list(own.values())), coord, joint=True, **options
        )
        for part, name, error in (
            (fit.ra, "pm_ra_cosdec", "error_pm_ra"),
            (fit.dec, "pm_dec", "error_pm_dec"),
        ):
            assert u.isclose(alone[name], many[name], rtol=1e-12)
            # Near the pole the two epochs mix a little differently.
            assert abs(part[name] - many[name]) < 0.01 * many[error]
            assert u.isclose(part.errors[name], many[error], rtol=1e-3)


def test_repeated_rows_share_half_their_variance(stars):
    once = calibrated(stars, 1816, 1.0)
    found = combine_catalogues({"a": vstack([once] * 4)}, stars).stars
    assert found["count"].tolist() == [1] * 12
    expected = np.sqrt(0.5 + 0.5 / 4) * u.arcsec / (200 * u.yr)
    assert u.allclose(found["error_pm_dec"], expected, rtol=1e-3)


@pytest.mark.parametrize("name", list(PLAN))
@pytest.mark.parametrize("sigmas", [4, 6, 10, 100])
@pytest.mark.parametrize("others", ["abcd", "ad", "cd"])
def test_one_bad_position_makes_no_star_unusual(stars, name, sigmas, others):
    tables = {n: t for n, t in catalogues(stars[:2]).items() if n in others + name}
    shift(tables[name], 0, sigmas * PLAN[name][1])
    result = combine_catalogues(tables, stars)
    first, second = result.stars
    # Catalogue a alone is too rough to contradict a small error of d.
    assert first["chi2"] < 11.8 or (others, name, sigmas < 100) == ("ad", "d", True)
    assert second["chi2"] < 1e-3
    if others == "abcd" and sigmas > 4:
        assert result.places["catalogue"][~result.places["used"]].tolist() == [name]
        assert (first["count"], first["flags"]) == (3, "outlier")


def test_a_known_double_is_labelled_but_not_weighed(stars, rng):
    tables = catalogues(stars, rng)
    single = combine_catalogues(tables, stars).stars
    stars["non_single_star"], tables["a"]["flags"] = 1, "double blend"
    double = combine_catalogues(tables, stars).stars
    assert np.array_equal(single["chi2"], double["chi2"])
    assert all(flags.startswith("double blend") for flags in double["flags"])


def test_rows_with_one_coordinate_no_star_or_no_weight(stars):
    tables = {n: t for n, t in catalogues(stars, excess=(30, 0)).items() if n in "cd"}
    for table in tables.values():
        shift(table, 0, 50)
        table["error_dec"] = Masked(table["error_dec"], np.arange(12) == 0)
    tables["c"]["match"].mask[1] = True
    tables["c"]["weight"] = np.arange(12) != 2
    found = combine_catalogues(tables, stars).stars
    assert found["count"][:4].tolist() == [2, 1, 1, 2]
    assert found["pm_dec"].mask.nonzero()[0].tolist() == [0]
    assert u.allclose(found["residual_pm_ra"], 30 * MAS_YR, atol=0.1 * MAS_YR)


def test_stars_that_the_reference_lacks_or_cannot_move(stars):
    tables = catalogues(stars)
    stars["pmra"][3] = np.nan * MAS_YR
    result = combine_catalogues(tables, stars[2:])
    assert result.meta["unmatched_stars"] == ["1000", "1001"]
    assert result.meta["unmatched_rows"] == dict.fromkeys(PLAN, 2)
    assert result.stars["chi2"].mask.nonzero()[0].tolist() == [1]
    assert abs(result.stars["pm_dec"][1] - stars["pmdec"][3]) < 0.1 * MAS_YR


def test_a_star_whose_motion_has_changed_since_hipparcos_is_not_lost():
    """The later reference moves 100 mas/yr faster, which is 22″ by 1800."""
    named = datasets.load("bright_stars")[:5]
    stars = QTable(named["hip", "ra", "dec", "pm_ra_cosdec", "pm_dec"])
    stars.rename_columns(stars.colnames, ["source_id", "ra", "dec", "pmra", "pmdec"])
    stars["ra"], stars["dec"] = position(stars, 2040.75) * u.rad  # 24.75 years on
    table = calibrated(stars, 1800, 1.0)
    table.meta["reference"] = "Hipparcos"
    stars["source_id"], stars["ref_epoch"] = 2**60 + np.arange(5), 2016.0
    stars["pmdec"] += 100 * MAS_YR
    found = combine_catalogues({"a": table}, stars).stars
    assert found["match"].tolist() == stars["source_id"].tolist()
    assert u.allclose(found["residual_pm_dec"], -100 * MAS_YR, atol=0.1 * MAS_YR)


def test_a_catalogue_that_was_calibrated_against_another_reference(stars):
    tables = catalogues(stars, excess=(5, 0))
    expected = combine_catalogues(tables, stars).stars
    tables["b"]["match"] = tables["b"]["match"][
        ::-1
    ]  # the same numbers, of other stars
    with pytest.warns(AstropyUserWarning, match="'b' was calibrated against another"):
        found = combine_catalogues(tables, stars).stars
    assert np.array_equal(found["chi2"], expected["chi2"])


@pytest.mark.parametrize("ending", ["ecsv", "fits", "csv"])
@pytest.mark.parametrize("count", [12, 1200])
def test_files_give_what_their_tables_do(tmp_path, rng, ending, count):
    stars = modern(count, rng)
    table = calibrated(stars, 1830, 1.0, noise=rng.normal(size=(2, count)), gap=3)
    table["match"].mask[5] = True
    write_table(table, path := tmp_path / f"one.{ending}")
    found, expected = (combine_catalogues([t], stars) for t in (path, table))
    assert found.meta["catalogues"] == ["one"]
    np.testing.assert_allclose(found.stars["chi2"], expected.stars["chi2"], atol=1e-6)


@pytest.mark.parametrize("name", sorted(p.name for p in RELEASED.glob("*_epoch*")))
def test_what_the_first_calibrate_wrote(name):
    """The residuals must be those in the file, which took the true epochs."""
    if extra := {"xlsx": "openpyxl", "asdf": "asdf_astropy"}.get(name.split(".")[1]):
        pytest.importorskip(extra)
    places = combine_catalogues([RELEASED / name], datasets.load("bright_stars")).places
    places.sort("row")
    written = QTable.read(RELEASED / f"{name.split('.')[0]}.ecsv")
    # A spreadsheet has no equinox, and the epoch that stands in for it is 6 years off.
    # That turns by 0.0009 radians the 17" that θ UMa moves between its two epochs.
    tolerance = (15 if name == "two_epochs.csv" else 3) * u.mas
    for column in ("residual_ra", "residual_dec", "error_ra"):
        assert u.allclose(places[column], written[column], atol=tolerance)
    assert places["ra_epoch"][3] == pytest.approx(
        1821.4 if "one" in name else 1862, abs=0.02
    )


def test_a_spreadsheet_that_cannot_be_dated_and_the_advice():
    stars, table = (
        datasets.load("bright_stars"),
        read_table(RELEASED / "one_epoch.csv"),
    )
    written = table.columns.pop("residual_ra")
    with pytest.raises(ValueError, match=r"'old': .* add a column 'epoch'"):
        combine_catalogues({"old": table}, stars)
    table["epoch"] = 1821.4
    places = combine_catalogues({"old": table}, stars).places
    places.sort("row")
    assert u.allclose(places["residual_ra"], written, atol=5 * u.mas)


def test_bad_catalogues(stars, rng):
    a, b, *_ = catalogues(stars, rng).values()
    b["equinox"] = 1810
    for given, message in (
        ({}, "no catalogue"),
        ({"a": a, "again": a}, "'a', 'again' have the same positions"),
        ({"raw": stars["ra", "dec"]}, "'raw': .* calibrate it first"),
        ({"both": vstack([a, b[:2]])}, "'both': rows 12 and 13: the equinox differs"),
        ({"a": a["coord", "match", "ra_epoch"]}, "lacks the column 'error_ra'"),
    ):
        with pytest.raises(ValueError, match=message):
            combine_catalogues(given, stars)
    with pytest.raises(ValueError, match="no matched star"):
        combine_catalogues({"a": a}, modern(12, rng))
    with pytest.raises(TypeError, match="not float"):
        combine_catalogues({"a": 1830.0}, stars)
