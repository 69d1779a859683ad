"""What all the commands share: their words and their account."""

import ast
import codecs
import re
import shlex
from pathlib import Path

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import Angle
from astropy.table import QTable

import astro_historic
from astro_historic._core.wording import option
from astro_historic.cli._output import sexagesimal
from astro_historic.cli._wording import worded

ROOT = Path(astro_historic.__file__).parent
STARS = "A title\n\nName,A.R. (h),Decl.,Bemerkung\na,3 0 0,+20 0,\n\nb,4 0 0,+21 0,x\n"


def write(name, text):
    Path(name).write_text(text, encoding="utf-8")


@pytest.mark.parametrize(
    ("advice", "words"),
    [
        (option("date_order", "dmy"), ["--date-order", "dmy"]),
        (option("rename", {"Bessel's N": "dec s"}), ["--rename", "Bessel's N=dec s"]),
        (option("rename", {"-": "dec sign"}), ["--rename=-=dec sign"]),
        (option("column_units", {"ra": ...}), ["--unit", "ra=UNIT"]),
        (option("leading", ["ra", "dec"]), ["--leading", "ra,dec"]),
        (option("delimiter", " "), ["--delimiter", "space"]),
        (option("radius", 2 * u.arcmin), ["--radius", "120"]),
        (option("skip_bad", True), ["--skip-bad"]),
    ],
)
def test_advice_is_written_as_a_shell_reads_it(advice, words):
    assert shlex.split(worded(advice)) == words


def test_no_message_loses_its_parts_in_an_f_string():
    parts = {"name_rows", "name_column", "option", "in_python"}
    lost = [
        f"{path.relative_to(ROOT)}:{node.lineno}"
        for path in ROOT.rglob("*.py")
        for text in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(text, ast.FormattedValue)
        for node in ast.walk(text)
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") in parts
    ]
    assert lost == []


@pytest.mark.parametrize("name", ["day=3.csv", "row 0.csv", "give site.csv"])
def test_a_files_name_is_reported_as_it_is(run, name):
    assert f"error: {name}: No such file" in run(f"convert '{name}'", 1)[1]


def test_the_account_quotes_the_headings(run):
    write("a.csv", STARS)
    assert run("convert a.csv --equinox 1825")[1].splitlines()[-2:] == [
        "Columns used: 'A.R. (h)', 'Decl.'.",
        "Not used in the reduction: 'Name', 'Bemerkung'.",
    ]


def test_a_message_counts_rows_as_an_editor_and_quotes_the_heading(run):
    write("a.csv", "RA (h),Dec,EPOCH\n\n3,20,1821\n\n\n3,20,21.5\n")
    said = run("convert a.csv --equinox 1825 --to historicapparent", 1)[1]
    assert "a.csv, row 6: the column 'EPOCH' has 21.5" in said


def test_bad_cells_are_listed_under_their_headings(run):
    write("a.csv", STARS + "c,4 0 0,+21 x,\nd,4 0 0,+21 y,\n")
    for options, status in (("", 1), ("--skip-bad", 0)):
        said = run(f"convert a.csv --equinox 1825 {options}", status)[1]
        assert "a.csv, row 8, column 'Decl.'" in said


def test_explain_shows_the_reading_and_stops(run):
    write("a.csv", STARS + "c,4 0 0,+21 x,\n")
    out, _ = run("convert a.csv --explain -o stars.csv")
    assert re.search(r"A\.R\. \(h\) +ra +right ascension.* 3 0 0 ", out)
    assert "Bemerkung" in out


def test_explain_works_before_the_day_is_known(run):
    out, err = run("reduce log.csv --explain")
    assert "screw_1" in out
    assert "--day astronomical" in err


def test_a_run_without_a_position_fails(run):
    write("a.csv", "RA (h),Dec\n3,\n,20\n")
    assert "no row has yielded" in run("convert a.csv --equinox 1825 -o b.csv", 1)[1]
    assert not Path("b.csv").exists()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_options_from_a_file(run, encoding):
    write("a.csv", "Nr#,X ä,Bessel's\n1,3,20\n")
    lines = [
        "# The layout, as it isn't obvious",
        "--rename 'X ä=ra' --unit ra=hours  # from the preface",
        """--rename="Bessel's=dec" \\""",
        "--where Nr#=1 @more.txt",
    ]
    Path("layout.txt").write_text("\r\n".join(lines), encoding=encoding, newline="")
    write("more.txt", "--equinox 1755\n")
    run("convert a.csv @layout.txt --equinox 1825 -o a.ecsv")
    table = QTable.read("a.ecsv")
    assert u.allclose([table["ra_input"][0], table["dec_input"][0]], [45, 20] * u.deg)
    assert "B1825" in table.meta["converted_from"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "o.txt: No such file"),
        (b"--day civil\n--rename 'a=b\n", "o.txt, line 2: a quotation mark"),
        (b"@o.txt", "includes itself"),
        (codecs.BOM_UTF8 + b"\xe4", "not text in UTF-8"),
    ],
)
def test_a_faulty_file_of_options(run, content, message):
    if content:
        Path("o.txt").write_bytes(content)
    assert message in run("convert stars.csv @o.txt", 1)[1]


def test_a_table_whose_name_begins_with_an_at_sign(run):
    write("@a.csv", STARS)
    assert "equinox of 1825" in run("convert @a.csv --equinox 1825")[1]


def test_sexagesimal_text_is_that_of_astropy():
    degrees = np.random.default_rng(1).uniform(-90, 90, 50) * u.deg
    dec = Angle(degrees).to_string(precision=2, pad=True, alwayssign=True)
    ra = Angle(degrees + 90 * u.deg).to_string(u.hourangle, precision=3, pad=True)
    assert list(sexagesimal(degrees, "dec")) == list(dec)
    assert list(sexagesimal(degrees + 90 * u.deg, "ra")) == list(ra)
    edges = [359.99999999, np.nan] * u.deg
    assert list(sexagesimal(edges, "ra")) == ["00h00m00.000s", ""]
    assert sexagesimal(-0.5 * u.deg, "dec", 0) == "-00d30m00s"
