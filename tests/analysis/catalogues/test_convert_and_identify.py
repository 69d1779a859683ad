"""convert_catalogue and identify, on Bessel's Pleiades."""

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import FK4, SkyCoord
from astropy.table import QTable
from astropy.utils import minversion

from astro_historic import (
    HistoricApparent,
    HistoricMean,
    PartialReductionWarning,
    Reduction,
    analysis,
    apply_proper_motion,
    calibrate_catalogue,
    convert_catalogue,
    datasets,
    identify,
    read_table,
    write_table,
)

pytestmark = pytest.mark.usefixtures("with_asdf")


@pytest.fixture(scope="module")
def printed():
    return datasets.load("pleiades_catalogue")["star", "ra", "dec"]


@pytest.fixture(scope="module")
def modern():
    return datasets.load("pleiades_hipparcos")


@pytest.fixture(scope="module")
def calibration(printed, modern):
    table = printed.copy()
    table["dec_correction"] = 1 * u.arcsec
    return calibrate_catalogue(table, "B1840", epoch=1840, reference=modern)


def apart(one, other):
    return SkyCoord(one.icrs.frame).separation(SkyCoord(other.icrs.frame)).arcsec.max()


@pytest.mark.parametrize("equinox", ["B1840", 1840, "1840"])
def test_the_result_is_that_of_the_frames(printed, equinox):
    old = SkyCoord(printed["ra"], printed["dec"], frame=HistoricMean(equinox="B1840"))
    result = convert_catalogue(printed, equinox)
    assert apart(result["coord"], old) < 1e-6
    assert result.meta["columns_used"] == ["ra", "dec"]
    assert apart(convert_catalogue(old)["coord"], old) < 1e-6
    assert printed.colnames == ["star", "ra", "dec"]


def test_fk4_is_converted_as_by_astropy():
    places = {"ra": ["12 30 00"], "dec": ["-0 30 00"], "epoch": [1930.5]}
    expected = SkyCoord("12h30m -0d30m", frame=FK4(equinox="B1950", obstime="B1930.5"))
    assert apart(convert_catalogue(places, 1950, frame="fk4")["coord"], expected) < 1e-6


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "needs equinox=..."),
        ({"equinox": 2000}, "'J2000'"),
        ({"equinox": 1840, "to": "mars"}, "unknown frame"),
        ({"equinox": 1840, "to": "historicmean"}, "needs to_equinox=..."),
        ({"equinox": 1840, "frame": "icrs"}, "icrs has no equinox"),
    ],
)
def test_convert_refuses(printed, options, message):
    with pytest.raises(ValueError, match=message):
        convert_catalogue(printed, **options)


def test_proper_motions_are_not_converted_in_silence():
    with pytest.warns(PartialReductionWarning, match="'pm_dec': passed on"):
        convert_catalogue({"ra": ["3h"], "dec": ["20d"], "pm_dec": [1.0]}, 1825)


@pytest.mark.parametrize("ending", [None, "ecsv", "fits", "asdf", "csv"])
def test_a_calibrated_position_wins_and_is_not_corrected_again(
    calibration, tmp_path, ending
):
    table = calibration.places
    if ending:
        write_table(calibration, tmp_path / f"a.{ending}")
        table = read_table(tmp_path / f"a.{ending}")
    for options in ({}, {"equinox": 1840}, {"to": "historicmean", "to_equinox": 1900}):
        result = convert_catalogue(table, **options)
        assert apart(result["coord"], calibration.places["coord"]) < 1e-6


@pytest.mark.parametrize("ending", ["ecsv", "fits", "asdf"])
def test_a_stored_calibration_keeps_its_system_and_its_reading(
    modern, tmp_path, ending
):
    if ending == "fits" and not minversion("astropy", "8.0"):
        pytest.skip("astropy's own reader finds this metadata only from 8.0 on")
    path = tmp_path / "in.csv"
    rows = datasets.load("pleiades_catalogue").iterrows("ra", "dec")
    lines = ["α (deg);δ (deg)", *(f"{ra.deg};{dec.deg}" for ra, dec in rows)]
    path.write_text("\n".join(lines), encoding="utf-8")
    table = read_table(path)
    result = calibrate_catalogue(table, "B1840", epoch=1840, reference=modern)
    write_table(result, tmp_path / f"a.{ending}")
    meta = QTable.read(tmp_path / f"a.{ending}").meta
    assert Reduction.get(meta["fitted_reduction"]) == result.reduction
    assert meta["reading"] == table.meta["reading"]
    assert meta["reading"][0]["heading"] == "α (deg)"


def test_a_converted_catalogue_calibrates_as_the_printed_one(printed, modern):
    direct = calibrate_catalogue(printed, "B1840", epoch=1840, reference=modern).places
    converted = convert_catalogue(printed, "B1840", epoch=1840)
    after = calibrate_catalogue(converted, reference=modern).places
    assert after["match"].tolist() == direct["match"].tolist()
    assert apart(after["coord"], direct["coord"]) < 0.1


@pytest.mark.parametrize("column", [True, False])
def test_converted_positions_give_back_the_proper_motion(column):
    star, rows = datasets.bright_star("Arcturus"), []
    for year in (1755.0, 1825.0, 1880.0):
        frame = HistoricMean(equinox=f"B{year + 5}", reduction="modern")
        old = apply_proper_motion(star, f"B{year}").transform_to(frame)
        rows.append({"ra": old.ra, "dec": old.dec, "equinox": year + 5, "epoch": year})
    table = QTable(rows)
    epoch = None if column else table.columns.pop("epoch").value
    places = convert_catalogue(table, reduction="modern", epoch=epoch)
    fit = analysis.fit_proper_motion(places, reduction="modern", equinox="J2000")
    found = np.hypot(fit.coord.pm_ra_cosdec, fit.coord.pm_dec)
    assert abs(found - np.hypot(star.pm_ra_cosdec, star.pm_dec)) < 1 * u.mas / u.yr


@pytest.mark.parametrize(
    "frame", [HistoricMean(equinox="B1800"), HistoricApparent(obstime="B1830"), "icrs"]
)
def test_identify_in_any_frame(modern, frame):
    then = apply_proper_motion(modern["coord"], "B1830")
    alcyone = then[list(modern["hip"]).index(17702)]
    seen = SkyCoord(alcyone.ra, alcyone.dec).transform_to(frame)
    moved = seen.spherical_offsets_by(3 * u.arcsec, -4 * u.arcsec)
    stars = identify(moved, 1830, modern, count=3)
    assert len(stars) == 3
    assert np.all(np.diff(stars["separation"]) > 0)
    assert stars["match"][0] == 17702
    assert "Tauri" in stars["match_name"][0]
    found = [stars[n][0].arcsec for n in ("residual_ra", "residual_dec", "separation")]
    assert found == pytest.approx([3, -4, 5], abs=0.002)
    assert len(identify(moved, 1830, modern, radius=6 * u.arcsec)) == 1
    assert len(identify(moved, 1830, modern, radius=4 * u.arcsec)) == 0


def test_identify_a_star_by_its_name(modern):
    assert identify("Alcyone", 1750, modern)["separation"][0] < 1 * u.mas


def test_identify_needs_an_epoch(modern):
    with pytest.raises(ValueError, match="epoch=1825"):
        identify(SkyCoord("3h47m +24d"), reference=modern)
