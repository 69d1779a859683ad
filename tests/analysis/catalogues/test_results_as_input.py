"""The other tools' results as catalogue positions, against simulated truth."""

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import SkyCoord
from astropy.table import QTable, vstack
from astropy.time import Time
from astropy.utils.exceptions import AstropyUserWarning

from astro_historic import (
    Heliometer,
    HistoricMean,
    apply_proper_motion,
    calibrate_catalogue,
    combine_catalogues,
    convert_catalogue,
    datasets,
    read_table,
    site,
    write_table,
)
from astro_historic.analysis import (
    fit_catalogue_difference,
    fit_proper_motion,
    reduce_places,
)
from astro_historic.instruments import MeridianCircle

MAS_YR = u.mas / u.yr
ARCTURUS = 69673
YEARS = 1800, 1830, 1870


def at(stars, years):
    then = apply_proper_motion(stars, Time(years, format="byear"))
    return SkyCoord(then.ra, then.dec)


def assert_is_arcturus(fit, mas_yr):
    found, true = (
        fit.coord.icrs,
        apply_proper_motion(datasets.bright_star("Arcturus"), "B1840"),
    )
    assert abs(found.pm_ra_cosdec - true.pm_ra_cosdec) < mas_yr * MAS_YR
    assert abs(found.pm_dec - true.pm_dec) < mas_yr * MAS_YR
    assert found.separation(true) < 50 * mas_yr * u.mas


@pytest.fixture(params=[None, "ecsv"])
def stored(request, tmp_path):
    def stored(result, ending=request.param):
        if ending is None:
            return result
        write_table(result, path := tmp_path / f"result.{ending}", overwrite=True)
        return read_table(path)

    return stored


@pytest.fixture(scope="module")
def bright():
    table = datasets.load("bright_stars")
    return table[abs(table["coord"].dec) < 70 * u.deg]


def printed(bright, year, gap=0):
    """Return a catalogue whose declinations were observed ``gap`` years later."""
    frame = HistoricMean(equinox=f"B{year}")
    first, second = (
        at(bright["coord"], y).transform_to(frame) for y in (year, year + gap)
    )
    table = QTable(
        {"star": np.array(bright["star"]), "ra": first.ra, "dec": second.dec}
    )
    table["ra_epoch"], table["dec_epoch"] = float(year), float(year + gap)
    return table


@pytest.fixture(scope="module")
def calibrations(bright):
    rng, results = np.random.default_rng(1862), []
    for year, equinox_error, gap in zip(YEARS, (4, 0, -4), (9, -6, 0), strict=True):
        table = printed(bright, year, gap)
        east, north = rng.normal(0, 0.02, (2, len(table)))
        table["ra"] += (equinox_error + east) * u.arcsec
        table["dec"] += (north - 2) * u.arcsec
        table["dec_correction"] = 2 * u.arcsec
        results.append(calibrate_catalogue(table, f"B{year}", reference=bright))
    return results


@pytest.mark.parametrize("joint", [False, True])
def test_the_rows_of_several_calibrations(calibrations, stored, joint):
    tables = [stored(result.places) for result in calibrations]
    rows = vstack(
        [t[t["match"] == ARCTURUS] for t in tables], metadata_conflicts="silent"
    )
    fit = fit_proper_motion(rows, "Arcturus", joint=joint)
    assert_is_arcturus(fit, 2)
    assert "coord" in fit.meta["columns_used"]
    assert "ra" not in fit.meta["columns_used"]
    with pytest.raises(ValueError, match="of one star"):
        fit_proper_motion(calibrations[0])


def test_combining_calibrations_agrees_with_the_fit_of_one_star(calibrations, bright):
    stars = combine_catalogues(calibrations, bright).stars
    rows = [c.places[c.places["match"] == ARCTURUS] for c in calibrations]
    rows = vstack(rows, metadata_conflicts="silent")
    options = {"equinox": "J2000", "epoch": "J1991.25", "reduction": "modern"}
    fit = fit_proper_motion(rows, "Arcturus", joint=True, **options)
    (star,) = stars[stars["match"] == ARCTURUS]
    assert abs(star["pm_dec"] - fit.dec["pm_dec"]) < 0.01 * MAS_YR
    assert abs(stars["residual_pm_ra"]).max() < 1 * MAS_YR


@pytest.mark.parametrize("ending", [None, "ecsv", "csv"])
def test_a_calibration_is_not_corrected_again(calibrations, bright, tmp_path, ending):
    given = calibrations[2]
    if ending:
        write_table(given, path := tmp_path / f"result.{ending}")
        given = read_table(path)
    once = reduce_places(given)
    true = at(bright["coord"], 1870).transform_to(HistoricMean())
    for table in (once, reduce_places(once)):
        found = HistoricMean(table["ra"], table["dec"])
        assert true.frame.separation(found).max() < 0.1 * u.arcsec


@pytest.mark.parametrize("coordinate", ["ra", "dec"])
def test_differences_from_a_calibration(calibrations, bright, stored, coordinate):
    first, second = stored(calibrations[0]), stored(calibrations[1])
    for other in (second, bright["hip", "coord"], bright["star", "coord"]):
        fit = fit_catalogue_difference(first, other, coordinate=coordinate)
        assert abs(fit["constant"]) < 0.02 * u.arcsec
        assert abs(fit.observations["difference"]).max() < 0.2 * u.arcsec
    raw = printed(bright, 1800, 9)
    raw["equinox"] = 1800
    raw[coordinate] += 0.7 * u.arcsec
    fit = fit_catalogue_difference(raw, first, coordinate=coordinate)
    assert abs(fit["constant"] - 0.7 * u.arcsec) < 0.02 * u.arcsec


def test_converted_positions(bright, stored):
    rows = []
    for year in YEARS:
        table = printed(bright[bright["hip"] == ARCTURUS], year, gap=5)
        table["dec"] -= (year - 1790) * u.arcsec
        table["dec_correction"] = (year - 1790) * u.arcsec
        rows.append(stored(convert_catalogue(table, equinox=f"B{year}")))
    assert_is_arcturus(
        fit_proper_motion(vstack(rows, metadata_conflicts="silent")), 0.5
    )


def nights():
    return Time([f"{year}-05-01 18:00" for year in (1830, 1835, 1840)], scale="ut1")


@pytest.mark.parametrize("averaged", [False, True])
@pytest.mark.parametrize("with_circle", [False, True])
def test_a_meridian_circles_positions(bright, stored, averaged, with_circle):
    reads, rows = "north_polar_distance" if with_circle else None, []
    circle = MeridianCircle(location=site("konigsberg"), clock="sidereal", reads=reads)
    known = bright[
        (abs(bright["coord"].ra.deg - 200) < 70) & (bright["coord"].dec > -20 * u.deg)
    ]
    for night in nights():
        log = circle.observe(known["coord"], night)
        log["star"] = known["star"]
        result = circle.reduce(log, known["star", "coord"])
        result = stored(circle.catalogue(result) if averaged else result)
        rows.append(
            result[result["star"] == known[known["hip"] == ARCTURUS]["star"][0]]
        )
    fit = fit_proper_motion(vstack(rows, metadata_conflicts="silent"), "Arcturus")
    assert (fit.dec is not None) == with_circle
    assert_is_arcturus(fit, 10)  # The positions include the parallax of 0.09".


def test_a_heliometers_positions(stored):
    helio, star = Heliometer.konigsberg(), datasets.bright_star("Arcturus")
    near = at(star, 1835).directional_offset_by(40 * u.deg, 600 * u.arcsec)
    readings = helio.observe(near, at(star, nights().byear), nights() + 3 * u.h)
    assert_is_arcturus(fit_proper_motion(stored(helio.reduce(readings, near))), 1)


@pytest.fixture
def series():
    years = np.array([1760.0, 1800, 1825, 1850, 1880])
    coord = at(datasets.bright_star("Arcturus"), years)
    return QTable({"coord": coord, "epoch": years})


@pytest.mark.parametrize("name", ["error_dec", "dec_error"])
def test_stated_errors_give_the_weighted_line_and_its_errors(series, name):
    errors, noise = np.array([9, 2, 1, 0.5, 0.3]), np.array([7, -1, 0.8, 0.2, -0.2])
    series["coord"] = SkyCoord(
        series["coord"].ra, series["coord"].dec + noise * u.arcsec
    )
    series[name] = errors * u.arcsec
    fit = fit_proper_motion(
        series, "Arcturus", equinox="J2000", epoch=1840, reduction="modern"
    )
    line, cov = np.polyfit(
        series["epoch"] - 1840, noise, 1, w=1 / errors, cov="unscaled"
    )
    assert (fit.coord.pm_dec - fit.modern.pm_dec).to_value(
        u.arcsec / u.yr
    ) == pytest.approx(line[0], abs=1e-5)
    assert fit.dec.errors["pm_dec"].value == pytest.approx(cov[0, 0] ** 0.5, 1e-3)
    assert fit.dec.errors["dec"].arcsec == pytest.approx(cov[1, 1] ** 0.5, 1e-3)
    assert "pm_dec" in fit._repr_html_()


def test_errors_in_time_missing_or_without_a_unit(series):
    series["error_ra"] = [0.1, 0.1, np.nan, 0.2, 0.1] * u.s
    with pytest.warns(AstropyUserWarning, match="row 2: no error in ra is stated"):
        found = fit_proper_motion(series).observations["ra_error"]
    expected = [1.5, 1.5, 3, 3, 1.5] * u.arcsec * np.cos(series["coord"].dec)
    assert u.allclose(found, expected, rtol=1e-3)
    series["error_ra"] = [1.0] * 5
    with pytest.warns(AstropyUserWarning, match="'error_ra' needs a unit"):
        assert_is_arcturus(fit_proper_motion(series), 0.1)


def test_a_correction_added_to_a_result_is_applied_once(series):
    plain = reduce_places(series, equinox="J2000", reduction="modern")
    series["dec_correction"] = 2 * u.arcsec
    for _ in range(2):
        series = reduce_places(series, equinox="J2000", reduction="modern")
        assert u.allclose(series["dec"] - plain["dec"], 2 * u.arcsec, atol=1 * u.mas)


def test_a_difference_is_weighted_by_errors_and_joins_names_however_spelt(bright):
    first = printed(bright[np.isin(bright["hip"], [ARCTURUS, 91262])], 1830)
    first["equinox"] = 1830
    second = first.copy()
    second["star"] = ["Arcturus" if "Boo" in name else "Vega" for name in first["star"]]
    first["dec"] += [1, 6] * u.arcsec
    first["error_dec"], second["error_dec"] = (
        [0.6, 1.6] * u.arcsec,
        [0.8, 1.2] * u.arcsec,
    )
    # The variances of the differences are 1 and 4.
    assert fit_catalogue_difference(first, second)["constant"].value == pytest.approx(
        2, abs=1e-3
    )
