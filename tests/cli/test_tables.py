"""The commands convert and reduce."""

import sys
import threading
from pathlib import Path

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import FK5, SkyCoord
from astropy.table import QTable, vstack

from astro_historic import Heliometer, __version__, apply_proper_motion, datasets
from astro_historic.cli import _messages
from astro_historic.io import read_table, save_heliometer

pytestmark = pytest.mark.usefixtures("with_asdf")
REDUCE = "reduce log.csv --day astronomical --reference Alcyone"


def edit(name, old, new):
    text = Path(name).read_text(encoding="utf-8")
    assert old in text
    Path(name).write_text(text.replace(old, new), encoding="utf-8")


def hipparcos(names, date):
    stars = datasets.load("pleiades_hipparcos")
    return apply_proper_motion(stars.loc[list(names)]["coord"], date)


def test_the_sample_catalogue_is_bessels(run):
    run("convert stars.csv --equinox 1840 --epoch 1840 -o out.fits")
    table = QTable.read("out.fits", character_as_bytes=False)
    printed = datasets.load("pleiades_catalogue").loc[list(table["star"])]["coord"]
    assert table["coord"].separation(printed.icrs).arcsec.max() < 1e-6
    assert table.meta["reduction"] == "bessel"
    assert table.meta["astro_historic"] == __version__
    assert len(vstack([table, QTable({"coord": SkyCoord([1], [2], unit="deg")})])) == 9


@pytest.mark.parametrize(
    ("ending", "frame"),
    [
        ("ecsv", "icrs --epoch 1835"),
        ("fits", "historicecliptic --to-equinox 1800"),
        ("asdf", "fk4"),
        ("csv", "icrs"),
        ("csv", "historicmean --to-equinox 1755.5"),
        ("tsv", "fk5 --to-equinox 1975"),
        ("xlsx", "galactic"),
        ("ecsv", "historicapparent --epoch 1838-11-12"),
        ("csv", "historicapparent --epoch 1838-11-12"),
        ("csv", "fk4 --epoch 1838"),
    ],
)
def test_there_and_back(run, ending, frame):
    old = "stars.csv --equinox 1840 --aberration tittel"
    run(f"convert {old} --to {frame} -o a.{ending}")
    run(f"convert a.{ending} --to historicmean --to-equinox 1840 -o b.ecsv")
    back, stars = QTable.read("b.ecsv"), read_table("stars.csv")
    assert back["coord"].reduction.aberration.name == "tittel"
    assert list(back["star"]) == list(stars["star"])
    for name in ("ra", "dec"):
        assert abs(getattr(back["coord"], name) - stars[name]).max() < 1e-5 * u.arcsec


@pytest.mark.parametrize("ending", ["ecsv", "csv"])
def test_each_conversion_keeps_its_input(run, ending):
    run(f"convert stars.csv --equinox 1840 -o a.{ending}")
    run(f"convert a.{ending} --to fk4 -o b.ecsv")
    table = QTable.read("b.ecsv")
    assert abs(table["ra_input"] - table["coord"].icrs.ra).max() < 1e-5 * u.arcsec
    assert np.allclose(table["ra_input_input"], read_table("stars.csv")["ra"])
    run(f"convert a.{ending} --to fk4 -o b.csv")
    for name in ("ra_input", "ra_input_input"):
        assert u.allclose(read_table("b.csv")[name], table[name], rtol=1e-14)


def test_fk5_does_not_inherit_the_old_equinox(run):
    run("convert stars.csv --equinox 1840 --to fk5 -o a.ecsv")
    coord = QTable.read("a.ecsv")["coord"]
    assert coord.frame.is_equivalent_frame(FK5())
    assert coord.reduction is None


def test_an_equinox_for_each_row(run):
    Path("a.csv").write_text("ra (h),dec,equinox\n3,20,1755\n3,20,1825\n")
    run("convert a.csv -o a.ecsv")
    old = SkyCoord(45, 20, unit="deg", frame="historicmean", equinox=["B1755", "B1825"])
    assert np.all(QTable.read("a.ecsv")["coord"].dec == old.icrs.dec)
    assert "contradicts the file" in run("convert a.csv --equinox 1825", 1)[1]


def test_fixed_width_with_bad_and_empty_rows(run):
    rows = ["03104800-0030360", "0310480*+0030360", "03104800+00", "03104800"]
    Path("zone.txt").write_text("\n".join(rows))
    line = (
        "convert zone.txt --equinox 1825 --column ra=1-8:hhmmss.ss "
        "--column dec=9-16:+ddmmss.s -o z.ecsv"
    )
    err = run(line, 1)[1]
    assert "zone.txt, row 2, column 'ra'" in err
    assert err.endswith("2 bad rows; mend, or give --skip-bad\n")
    assert not Path("z.ecsv").exists()
    err = run(f"{line} --skip-bad")[1]
    assert "zone.txt, row 3, column 'dec'" in err
    assert "no position in 1 of the rows" in err
    table = QTable.read("z.ecsv")
    assert table["dec_input"][0] == -0.51 * u.deg
    assert table["coord"].mask.tolist() == [False, True]
    assert [cell["row"] for cell in table.meta["bad_cells"]] == [2, 3]


def test_the_sample_log_gives_back_the_stars_it_was_made_from(run):
    save_heliometer(Heliometer.konigsberg(), "h.yaml")
    run(f"{REDUCE} --heliometer h.yaml -o out.ecsv")
    table = QTable.read("out.ecsv")
    truth = hipparcos(table["star"], table["time"])
    # The log is rounded to 0.005" in distance and to 0.006" across.
    found = SkyCoord(table["coord"].icrs.frame)
    assert found.separation(truth).arcsec.max() < 0.01
    assert table.meta["heliometer"] == "Königsberg"
    assert f"{table['separation'][0].value:.3f}" in run(REDUCE)[0]


def test_a_reference_by_its_place(run):
    line = "reduce log.csv --day astronomical --reference-frame historicmean -o -"
    typed = run(f"{line} --reference '54d29m46.72s +23d36m16.91s'")[0].splitlines()
    edit("log.csv", "Star,", "RA,Dec,Star,")
    for name in "fbd":
        edit("log.csv", f"\n{name},", f"\n54d29m46.72s,23d36m16.91s,{name},")
    listed = run(line)[0].splitlines()
    for one, other in zip(typed[1:], listed[1:], strict=True):
        figures = (np.array(row.split(",")[:5], float) for row in (one, other))
        np.testing.assert_allclose(*figures, atol=1e-8, rtol=0)


def test_half_reduced_figures(run):
    Path("a.csv").write_text("distance,angle\n10,90\n")
    out = run("reduce a.csv --applied all --reference Alcyone")[0]
    assert "528.933" in out  # ten revolutions of Bessel 1841, II §31


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("convert stars.csv", "needs --equinox"),
        ("convert stars.csv --equinox soon", "is not a year"),
        ("convert stars.csv --from icrs --equinox 1840", "icrs has no equinox"),
        ("convert stars.csv --equinox 1840 --to-equinox 1900", "icrs has no equinox"),
        ("convert stars.csv --equinox 1840 --to historicapparent", "needs --epoch"),
        ("convert stars.csv --equinox 1840 --reduction x", "unknown reduction"),
        ("convert stars.csv --equinox 1840 --from historicecliptic", "--rename"),
        ("convert stars.csv --equinox 1840 --encoding x", "encoding"),
        ("convert stars.csv --unit ra=parsec", "unit"),
        ("convert stars.csv --column ra=x", "ra=14-21"),
        ("convert none.csv", "none.csv: No such file"),
        ("convert none.fits", "none.fits: No such file"),
        ("convert stars.csv -o log.csv", "log.csv exists; give --overwrite"),
        ("convert stars.csv -o stars.csv --overwrite", "is the input"),
        ("convert stars.csv -o no/a.csv", "no folder no"),
        ("convert stars.csv -o a.doc", "unknown file ending"),
        ("reduce log.csv --reference Alcyone", "--day astronomical"),
        ("reduce log.csv --day civil", "name it with --star"),
        ("reduce log.csv --day civil --reference '3h47m +24d'", "--reference-frame"),
        (f"{REDUCE} --heliometer log.csv", "lacks the line"),
        (f"{REDUCE} --clock-rate 2", "go together"),
        ("demo --figure log.csv", "give --overwrite"),
        ("compare Vega 1825 --figure log.csv", "give --overwrite"),
    ],
)
def test_errors_are_one_line(run, line, message):
    out, err = run(line, 1)
    assert (out, err.count("\n")) == ("", 1)
    assert message in err
    assert sorted(path.name for path in Path().iterdir()) == ["log.csv", "stars.csv"]


def test_a_wrong_option_is_one_line(run):
    assert run("convert stars.csv --to mars", 2)[1].count("\n") == 1


def test_a_fits_log_keeps_the_spelling_of_its_other_columns(run):
    log = read_table("log.csv", site="konigsberg", day="astronomical")
    log["Observer"] = "B"
    log.meta.clear()
    log.write("log.fits")
    run("reduce log.fits --reference Alcyone -o out.ecsv")
    assert set(QTable.read("out.ecsv")["Observer"]) == {"B"}


def test_a_newer_file_is_named_as_such(run):
    run(
        "convert stars.csv --equinox 1840 --to historicmean --to-equinox 1855 -o a.ecsv"
    )
    edit("a.ecsv", "version: 1", "version: 99")
    assert "upgrade astro-historic" in run("convert a.ecsv", 1)[1]


def test_the_bar_is_drawn_on_a_terminal_and_wiped(monkeypatch):
    class Terminal(list):
        drawn = threading.Event()
        write = list.append

        def isatty(self):
            return True

        def flush(self):
            if "step 2 of 4: reading" in "".join(self):
                self.drawn.set()

    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    monkeypatch.setattr(_messages, "_QUIET_SECONDS", 0.01)
    with _messages.Progress(4) as progress:
        progress.step("opening")
        progress.step("reading")
        assert terminal.drawn.wait(30)
    assert "[#####---------------]" in "".join(terminal)
    assert "".join(terminal).endswith(" \r")
