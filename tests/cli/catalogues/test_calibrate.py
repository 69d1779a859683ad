"""The commands calibrate and identify, on Bessel's Pleiades and Hipparcos."""

from pathlib import Path

import astropy.units as u
import pytest
from astropy.table import QTable, Table

from astro_historic import apply_proper_motion, datasets

ALCYONE = apply_proper_motion(datasets.bright_star("Alcyone"), "B1840")


@pytest.fixture
def gaia():
    stars = datasets.load("pleiades_hipparcos")
    columns = {
        "source_id": stars["hip"] + 2**60,
        **{name: stars[name].to_value(u.deg) for name in ("ra", "dec")},
        "pmra": stars["pm_ra_cosdec"].value,
        "pmdec": stars["pm_dec"].value,
    }
    table = Table(columns)
    table["ref_epoch"] = 1991.25
    return table


@pytest.fixture
def no_figure(monkeypatch):
    monkeypatch.setattr(
        "astro_historic.cli.catalogues._calibrate.save_figure", lambda *_: None
    )


def test_the_report_and_the_figure(run):
    out, _ = run("calibrate stars.csv --equinox 1840")
    assert "8 of 8 rows" in out
    assert "FK4" in out
    assert Path("astro-historic-calibrate.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.usefixtures("no_figure")
@pytest.mark.parametrize("ending", ["ecsv", "fits"])
def test_the_output_keeps_the_reduction_for_convert(run, gaia, ending):
    gaia.write("gaia.csv")
    run(f"calibrate stars.csv --equinox 1840 --reference gaia.csv -o out.{ending}")
    run(f"convert stars.csv --equinox 1840 --reduction out.{ending} -o again.ecsv")
    # Bessel's school alone leaves 1.4".
    assert QTable.read("again.ecsv")["coord"][5].separation(ALCYONE).arcsec < 0.5


@pytest.mark.usefixtures("no_figure")
def test_a_slip_is_listed_under_the_files_row(run):
    text = Path("stars.csv").read_text(encoding="utf-8")
    Path("bad.csv").write_text(text.replace("23° 51′", "23° 15′"), encoding="utf-8")
    out, err = run("calibrate bad.csv --equinox 1840 -o -")
    assert len(out.splitlines()) == 9
    assert "row 6: 03h36m19.09s +23d15m43.1s -> 03h36m19.09s +23d51m43.1s" in err
    assert "star 17573" in err


@pytest.mark.usefixtures("no_figure")
def test_a_warning_names_the_files_row(run):
    places = datasets.load("pleiades_catalogue")["ra", "dec"]
    Table({**places.columns, "epoch": [40] + [1840] * 52}).write("odd.csv")
    _, err = run("calibrate odd.csv --equinox 1840 --unit ra=deg --unit dec=deg")
    assert "odd.csv, row 2: the column 'epoch' is not a year" in err


@pytest.mark.usefixtures("no_figure")
def test_weights_with_leading_zeros_and_a_star_named_by_the_user(run):
    head, *rows = Path("stars.csv").read_text(encoding="utf-8").splitlines()[1:]
    rows = [f"{row},002," for row in rows]
    rows[5] = rows[5].replace("16″.91", "41″.91") + "Alcyone"
    text = "\n".join([f"{head},Weight,Match", *rows])
    Path("named.csv").write_text(text, encoding="utf-8")
    run("calibrate named.csv --equinox 1840 --epoch 1840 --radius 20 -o out.ecsv")
    row = QTable.read("out.ecsv")[5]
    assert (row["match"], row["used"]) == (17702, False)
    assert "Alcyone" in row["match_name"]
    assert abs(row["residual_dec"] - 25 * u.arcsec) < 1 * u.arcsec


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--equinox 1840 --zones night", "--zones: no column 'night'"),
        ("--equinox 1840 --reference stars.csv", "proper motions"),
        ("--equinox 1840 --reference none.csv", "there is no file 'none.csv'"),
    ],
)
def test_calibrate_refuses(run, options, message):
    assert message in run(f"calibrate stars.csv {options}", 1)[1]


@pytest.mark.parametrize(
    "place",
    [
        "54d29m46.72s 23d36m16.91s",
        "'54° 29′ 46″.72 +23° 36′ 16″.91'",
        "3 37 59.11 +23 36 16.9",
        "3 37 59.11 23 36 16.9",
        "54:29:46.7 23:36:16.9",
        "54.49631 23.60470",
        "3:37:59.11 66:23:43.1 --npd",
    ],
)
def test_identify_alcyone(run, place):
    out, _ = run(f"identify {place} --equinox 1840")
    assert "It is probably HIP 17702 (eta Tauri), 1.4 arcsec away" in out


def test_identify_a_southern_star_at_its_epoch(run):
    star = apply_proper_motion(datasets.bright_star("Sirius"), "B1700")
    old = star.fk4.transform_to(type(star.fk4.frame)(equinox="B1850"))
    place = old.to_string("hmsdms")
    assert (
        "(alpha Canis Majoris), "
        in run(f"identify {place} --equinox 1850 --epoch 1700")[0]
    )
    assert "No star of Hipparcos" in run(f"identify {place} --equinox 1850")[0]


def test_identify_in_a_reference_of_ones_own(run, gaia):
    gaia.write("gaia.csv")
    line = "identify 3h37m59s 23d36m17s --equinox 1840 --reference gaia.csv --radius 60"
    out, _ = run(line)
    assert f"It is probably {2**60 + 17702}" in out
    assert str(2**60 + 17608) not in out


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("3h37m 23d36m", "give the equinox"),
        ("3h37m 123d36m --equinox 1840", "give --npd"),
        ("3h37m --equinox 1840", "a right ascension and a declination"),
        ("3h77m 23d --equinox 1840", "the right ascension '3h77m'"),
        ("3h37m 23d --equinox 1840 --catalogue weisse", "contradicts"),
    ],
)
def test_identify_refuses(run, line, message):
    assert message in run(f"identify {line}", 1)[1]
