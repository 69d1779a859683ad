"""Files are whole, are not replaced unasked, and hold no formulas."""

import csv
import errno
import os

import astropy.units as u
import numpy as np
import openpyxl
import pytest
from astropy.coordinates import SkyCoord
from astropy.table import MaskedColumn, QTable
from astropy.time import Time

from astro_historic import __version__, datasets, site
from astro_historic.io import read_table, write_table

FORMULAS = ["=1+1", "+A1", "-A1", "@SUM(A1)", " =1", "\t=1"]


def rows_of(path, **options):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, **options))


def test_no_overwriting_unless_asked(tmp_path):
    path, table = tmp_path / "t.ecsv", QTable({"a": [1]})
    path.write_text("mine")
    path.chmod(0o600)
    mode = path.stat().st_mode
    with pytest.raises(FileExistsError, match="overwrite=True"):
        write_table(table, path)
    assert path.read_text() == "mine"
    write_table(table, path, overwrite=True)
    assert QTable.read(path)["a"] == 1
    assert path.stat().st_mode == mode
    assert table.meta == {}


def test_a_full_disk_leaves_the_old_file(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    path = tmp_path / "t.csv"
    path.write_text("mine")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=r"No space.*t\.csv"):
        write_table(QTable({"a": [1]}), path, overwrite=True)
    assert [(p, p.read_text()) for p in tmp_path.iterdir()] == [(path, "mine")]


@pytest.mark.parametrize(
    ("name", "column", "message"),
    [
        ("t.fits", ["f", "η"], "row 1: in 'a', FITS holds only ASCII"),
        ("t.csv", [[1, 2]], "several values a row"),
        ("t.xlsx", ["\x07"], "control character"),
        ("t.txt", [1], "unknown file ending '.txt'"),
    ],
)
def test_what_a_format_cannot_hold(name, column, message, tmp_path):
    with pytest.raises(ValueError, match=message):
        write_table(QTable({"a": column}), tmp_path / name)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("ending", "delimiter"), [("csv", ","), ("tsv", "\t")])
def test_formulas_stay_text_in_csv(ending, delimiter, tmp_path):
    table = QTable({"=a": [*FORMULAS, "-05", "η"], "b": np.full(8, -1.5)})
    write_table(table, tmp_path / f"t.{ending}")
    rows = rows_of(tmp_path / f"t.{ending}", delimiter=delimiter)
    assert [row["'=a"] for row in rows] == [*(f"'{f}" for f in FORMULAS), "-05", "η"]
    assert rows[0]["b"] == "-1.5"


def test_formulas_stay_text_in_xlsx(tmp_path):
    from openpyxl import load_workbook

    numbers = MaskedColumn([-1.5, 0, np.nan, 1, 2, 3], mask=[0, 1, 0, 0, 0, 0])
    write_table(QTable({"=a": FORMULAS, "b": numbers}), tmp_path / "t.xlsx")
    sheet = load_workbook(tmp_path / "t.xlsx").active
    assert [(c.value, c.data_type) for c in sheet["A"]] == [
        (text, "s") for text in ["=a", *FORMULAS]
    ]
    assert [c.value for c in sheet["B"]][:4] == ["b", -1.5, None, None]


def test_a_spreadsheet_states_the_frame(tmp_path):
    seen = SkyCoord(
        [10, 20] * u.deg,
        [30, 40] * u.deg,
        frame="historicaltaz",
        obstime=Time("1838-11-12 21:30", scale="ut1"),
        location=site("dorpat"),
        reduction="zach",
    )
    table = QTable({"coord": seen, "star": datasets.load("bright_stars")["coord"][:2]})
    write_table(table, tmp_path / "t.csv")
    row = rows_of(tmp_path / "t.csv")[1]
    assert (row["az (deg)"], row["frame"]) == ("20.0", "historicaltaz")
    assert (row["reduction"], row["astro_historic"]) == ("zach", __version__)
    assert row["obstime (UT1)"] == "1838-11-12 21:30:00.000000"
    assert float(row["site_lat (deg)"]) == pytest.approx(58.3797)
    assert row["star_obstime"] == "J1991.25"
    assert float(row["star_pm_dec (mas / yr)"]) == table["star"].pm_dec[1].value


AWKWARD = ["#1", "# a", "a\n\nb", "a\n# b", " a ", 'a "b"', "η\u2028", "a"]


@pytest.mark.parametrize("cells", [AWKWARD, AWKWARD[:2], ["a b", '"']])
def test_ecsv_keeps_every_cell(cells, tmp_path):
    mask = np.arange(len(cells) + 1) == len(cells)
    table = QTable({"#a": MaskedColumn([*cells, "x"], mask=mask), "n": mask})
    write_table(table, tmp_path / "t.ecsv")
    assert QTable.read(tmp_path / "t.ecsv")["#a"].tolist() == [*cells, None]


def test_ecsv_is_what_astropy_writes(tmp_path):
    table = QTable(
        {
            "a b": MaskedColumn([0.1 + 0.2, np.inf], mask=[True, False]),
            "single": np.float32([0.1, 1e-9]),
            "pair": MaskedColumn([[1, 2], [3, 4]], mask=[[0, 1], [0, 0]]),
            "ragged": np.array([np.arange(2), np.arange(3)], object),
            "object": [{"a": 1}, None],
            "bytes": [b"a b", b""],
            "flag": [True, False],
            "angle": [1e-20, 2] * u.deg,
        },
        meta={"astro_historic": __version__, "note": "a\n\nb"},
    )
    write_table(table, tmp_path / "ours.ecsv")
    table.write(tmp_path / "theirs.ecsv")
    ours, theirs = (tmp_path / f"{name}.ecsv" for name in ("ours", "theirs"))
    assert ours.read_text() == theirs.read_text()


def test_our_csv_reads_back_without_the_guard(tmp_path):
    cells = ["=1+1", "+23 541", "'=1", "'a", "-0 30"]
    write_table(QTable({"note": cells, "dec": ["-0 30"] * 5}), tmp_path / "t.csv")
    table = read_table(tmp_path / "t.csv")
    assert (table["note"].tolist(), table["dec"][0].deg) == (cells, -0.5)


def test_a_day_with_a_leap_second(tmp_path):
    texts = ["2016-12-31 23:59:60.500000", "2016-12-31 12:00:00.000000"]
    write_table(QTable({"time": Time(texts)}), tmp_path / "t.csv")
    assert [row["time (UTC)"] for row in rows_of(tmp_path / "t.csv")] == texts


@pytest.mark.usefixtures("with_asdf")
@pytest.mark.parametrize("frame", ["fk4", "historicmean"])
@pytest.mark.parametrize("year", [1855.0, 1855.12345, 1855 + 1 / 3])
def test_asdf_keeps_an_equinox(frame, year, tmp_path):
    time = Time(year, format="byear")
    coord = SkyCoord([1], [2], unit="deg", frame=frame, equinox=time, obstime=time)
    write_table(QTable({"coord": coord}), tmp_path / "t.asdf")
    back = QTable.read(tmp_path / "t.asdf")["coord"]
    assert max(abs(back.equinox - time), abs(back.obstime - time)) < 1 * u.ns


def test_xlsx_keeps_long_identifiers_as_text(tmp_path):
    ids = np.ma.array([66714384142368256, 5853498713190525696, 7, 0], mask=[0, 0, 0, 1])
    write_table(QTable({"match": ids, "n": [1, 2, 3, 4]}), tmp_path / "a.xlsx")
    _, *rows = openpyxl.load_workbook(tmp_path / "a.xlsx").active.values
    assert [row[:2] for row in rows[1:]] == [
        ("5853498713190525696", 2),
        ("7", 3),
        (None, 4),
    ]
    assert list(map(int, read_table(tmp_path / "a.xlsx")["match"][:3])) == list(ids[:3])
