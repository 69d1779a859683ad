"""Two made-up stars in each format, and the limits. The values are plain arithmetic."""

import bz2
import gzip
import io
import sys

import astropy.units as u
import numpy as np
import pytest
from astropy.io import fits
from astropy.table import MaskedColumn, Table

from astro_historic import (
    TranscriptionError,
    TranscriptionWarning,
    read_table,
    write_table,
)
from astro_historic.io.reading import _decode

CSV = "name,RA (h),Dec\na,3 30 36,+23 36 18\nb,16 15 0,-0 30 0\n"
RULE = "-" * 80
DESCRIPTION = f"""Byte-by-byte Description of file: stars.dat
{RULE}
   Bytes Format Units  Label  Explanations
{RULE}
   1-  2 I2     h      RAh    Hours
   4-  5 I2     min    RAm    Minutes
   7- 10 F4.1   s      RAs    Seconds
      12 A1     ---    DE-    Sign
  13- 14 I2     deg    DEd    Degrees
  16- 17 I2     arcmin DEm    Minutes
  19- 20 I2     arcsec DEs    Seconds
  22- 25 F4.1   mag    Vmag   ?=99.9 Magnitude
{RULE}
"""
DATA = "03 30 36.0 +23 36 18  7.1\n16 15 00.0 -00 30 00 99.9\n"
README = f"I/0 Made up\n{'=' * 80}\nFile Summary:\n{RULE}\n\n{DESCRIPTION}(End)\n"
VIZIER = """#RESOURCE=made_up
#Name: I/0/stars
#Column\tRA1855\t(A10)

name\tRA1855\tDE1855
 \t"h:m:s"\t"d:m:s"
----\t----------\t---------
a\t03 30 36.0\t+23 36 18
b\t16 15 00.0\t-00 30 00
"""
FORMATS = "fits", "votable", "ascii.ecsv", "ascii.ipac", "ascii.mrt"


def check(table):
    assert table["ra"].deg == pytest.approx([52.65, 243.75], abs=1e-12)
    assert table["dec"].deg == pytest.approx([23.605, -0.5], abs=1e-12)


def saved(table, kind):
    file = io.StringIO() if kind.startswith("ascii") else io.BytesIO()
    table.write(file, format=kind)
    return type(file)(file.getvalue())


def labelled(times=1):
    columns = {
        "RAh": [3, 16] * u.h,
        "RAm": [30, 15] * u.min,
        "RAs": [36, 0] * u.s,
        "DE-": ["+", "-"],
        "DEd": [23, 0] * u.deg,
        "DEm": np.float32([36.3, 30]) * u.arcmin,
        "Vmag": MaskedColumn([7.5, 0], mask=[False, True]),
    }
    return Table(columns)[[0, 1] * times]


@pytest.mark.parametrize("kind", FORMATS[:3])
def test_cds_labels(kind):
    table = read_table(saved(labelled(), kind))
    check(table)
    assert table.colnames == ["ra", "dec", "vmag"]
    assert table["vmag"].tolist() == [7.5, None]


@pytest.mark.parametrize("kind", FORMATS)
def test_the_options_work_in_any_format(kind):
    bare = Table({"x": [3.51, 1, 16.25], "Dec": [23.605, 1, -0.5], "kind": [1, 2, 1]})
    options = {"rename": {"x": "ra"}, "where": {"kind": "1"}}
    check(read_table(saved(bare, kind), column_units={"ra": "hours"}, **options))
    with pytest.raises(TranscriptionError, match="no unit"):
        read_table(saved(bare, kind), **options)


def test_rows_beyond_the_first_thousand():
    table = read_table(saved(labelled(600), "fits"))
    check(table[-2:])
    assert table["vmag"][-2] == 7.5


def test_a_readme_with_its_data_file(tmp_path):
    (tmp_path / "ReadMe").write_text(README)
    (tmp_path / "stars.dat.gz").write_bytes(gzip.compress(DATA.encode()))
    for table in (
        read_table(tmp_path / "stars.dat.gz"),
        read_table(tmp_path / "ReadMe"),
        read_table(io.StringIO(f"Title: as an MRT\n{'=' * 80}\n{DESCRIPTION}{DATA}")),
        read_table(io.StringIO(DATA), readme=tmp_path / "ReadMe"),
    ):
        check(table)
        assert table["vmag"].mask.tolist() == [False, True]
    with pytest.raises(TranscriptionError, match=r"describes 'stars\.dat'"):
        read_table(io.StringIO(README))


@pytest.mark.parametrize("delimiter", "\t;|")
def test_vizier(delimiter):
    text = VIZIER.replace("\t", delimiter)
    table = read_table(io.StringIO(text))
    check(table)
    assert table.meta["heading_equinox"] == 1855
    both = text.replace("stars", "notes").replace("36", "37") + text
    with pytest.raises(TranscriptionError, match="give sheet"):
        read_table(io.StringIO(both))
    check(read_table(io.StringIO(both), sheet="I/0/stars"))


def test_gzip_on_standard_input(monkeypatch):
    packed = io.BytesIO(gzip.compress(CSV.encode()))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(packed))
    check(read_table("-"))


@pytest.mark.parametrize(
    "odd",
    ["", "\n", "# a remark\n", "name,RA (h),Dec\n", ",,\n", '"a, b",1 0 0,+2 0 0\n'],
)
def test_a_long_file_is_read_as_a_short_one(odd):
    header, rows = CSV.split("\n", 1)
    text = f"{header}\n{rows * 200}{odd}{rows}"
    table = read_table(io.StringIO(text))
    check(table[-2:])
    assert len(table) == 402 + odd.startswith('"')
    with pytest.raises(
        TranscriptionError, match=f"row {404 + bool(odd)}, column 'Dec'"
    ):
        read_table(io.StringIO(text + "c,1,99"))


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (b"%PDF-1.4\n", "PDF"),
        (bz2.compress(CSV.encode()), "bzip2"),
        (b'[{"ra": 1, "dec": 2}]', "JSON"),
        (b"<!DOCTYPE html>\n<table>", "HTML"),
        (b"PAR1\x15\x04", "Parquet"),
        (b"\\begin{tabular}{cc}\nra & dec \\\\\n", "LaTeX"),
    ],
    ids=range(6),
)
def test_another_format_is_named(content, name):
    with pytest.raises(TranscriptionError, match=f"is not read: {name}"):
        read_table(io.BytesIO(content))


def test_data_outside_a_votable_are_not_fetched(tmp_path):
    text = saved(labelled(), "votable").getvalue().decode()
    start, stop = text.index("<TABLEDATA>"), text.index("</DATA>")
    linked = f'<BINARY><STREAM href="{(tmp_path / "rows").as_uri()}"/></BINARY>'
    with pytest.raises(TranscriptionError, match="not fetched"):
        read_table(io.StringIO(text[:start] + linked + text[stop:]))


ALIASES = ["a0: &a0 [x, x, x, x, x, x, x, x, x]"] + [
    f"a{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * 9)}]" for n in range(6)
]


def with_yaml(lines, kind):
    if kind == "ecsv":
        header = [
            "%ECSV 1.0",
            "---",
            *lines,
            "datatype:",
            "- {name: a, datatype: int64}",
        ]
        return "".join(f"# {line}\n" for line in header).encode() + b"a\n1\n"
    if kind == "asdf":
        return "\n".join(["#ASDF 1.0.0", "%YAML 1.1", "---", *lines, "...\n"]).encode()
    hdu = fits.table_to_hdu(Table({"a": [1]}))
    mark = "--{}-ASTROPY-SERIALIZED-COLUMNS--"
    for line in [mark.format("BEGIN"), *lines, mark.format("END")]:
        hdu.header.add_comment(line)
    hdu.writeto(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize("kind", ["ecsv", "fits", "asdf"])
@pytest.mark.parametrize(
    ("lines", "why"),
    [
        (ALIASES, "repeated by aliases"),
        (["a:", *[" " + "[" * 50] * 20, *[" " + "]" * 50] * 20], "100 levels"),
        (["a: &a [*a]"], "holds itself"),
    ],
)
def test_the_limits_of_yaml(kind, lines, why):
    with pytest.raises(TranscriptionError, match=why):
        read_table(io.BytesIO(with_yaml(lines, kind)))


def test_the_limits_of_a_line_and_of_gzip(monkeypatch):
    with pytest.raises(TranscriptionError, match="row 4 is longer than 1,000,000"):
        read_table(io.BytesIO(CSV.encode() + b"x" * 1_000_001))
    monkeypatch.setattr(_decode, "MOST_BYTES", 1000)
    with pytest.raises(TranscriptionError, match="1,000 bytes when unpacked"):
        read_table(io.BytesIO(gzip.compress(CSV.encode() * 100)))
    with pytest.raises(TranscriptionError, match="not a sound gzip"):
        read_table(io.BytesIO(gzip.compress(CSV.encode())[:-9]))


@pytest.mark.usefixtures("with_asdf")
@pytest.mark.parametrize("ending", ["ecsv", "fits", "asdf", "csv", "xlsx"])
def test_our_own_files_read_back(ending, tmp_path):
    write_table(read_table(io.StringIO(CSV)), path := tmp_path / f"a.{ending}")
    check(table := read_table(path))
    assert table["name"].tolist() == ["a", "b"]


def test_ecsv_with_lines_that_astropy_would_drop():
    notes = ["#1", "a\n\n# b"]
    written = Table({"note": notes, "n": [1, 2]}, meta={"astro_historic": "0.1.0"})
    assert read_table(saved(written, "ascii.ecsv"))["note"].tolist() == notes
    written.meta.clear()
    with pytest.warns(TranscriptionWarning, match="passed over as a comment"):
        assert read_table(saved(written, "ascii.ecsv"))["note"].tolist() == notes[1:]


def test_an_ascii_table_in_fits_keeps_minus_zero_and_blanks():
    columns = [
        fits.Column(name, "I3", unit=unit, array=cells, ascii=True)
        for name, unit, cells in (
            ("DEd", "deg", [777, 888]),
            ("DEm", "arcmin", [30, 888]),
        )
    ]
    fits.TableHDU.from_columns(columns).writeto(file := io.BytesIO())
    content = file.getvalue().replace(b"777", b"-00").replace(b"888", b"   ")
    dec = read_table(io.BytesIO(content))["dec"]
    assert (dec[0].deg, dec.mask[1]) == (-0.5, True)


@pytest.mark.usefixtures("with_asdf")
def test_data_outside_an_asdf_file_are_not_fetched(tmp_path):
    write_table(
        Table({"n": [1]}, meta={"source": "a book"}), path := tmp_path / "a.asdf"
    )
    assert read_table(path).meta["source"] == "a book"
    linked = path.read_bytes().replace(b"source: 0", b"source: rows.asdf")
    with pytest.raises(TranscriptionError, match="not fetched"):
        read_table(io.BytesIO(linked))


def test_a_votable_in_the_encoding_that_it_declares():
    text = saved(Table({"site": ["Пулково"]}), "votable").getvalue().decode()
    content = text.replace("utf-8", "windows-1251").encode("cp1251")
    assert read_table(io.BytesIO(content))["site"] == "Пулково"


def test_a_table_between_bars_is_not_ipac():
    check(
        read_table(
            io.StringIO(
                "\n" * 60
                + "".join(f"|{line.replace(',', '|')}|\n" for line in CSV.splitlines())
            )
        )
    )


def test_a_declination_is_checked_if_it_is_part_of_a_place():
    table = Table({"dec": [91.5] * u.deg})
    assert read_table(saved(table, "ascii.ecsv"))["dec"].deg == 91.5
    table["ra"] = [10] * u.deg
    with pytest.raises(TranscriptionError, match="over 90"):
        read_table(saved(table, "ascii.ecsv"))
