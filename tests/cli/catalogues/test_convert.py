"""What convert takes from a catalogue's name and columns, and what it keeps."""

import csv
import io
from pathlib import Path

import astropy.units as u
import openpyxl
import pytest
from astropy.coordinates import SkyCoord
from astropy.table import QTable, Table

# Made up, in Weisse's layout: 3h 30m, -10° 30′.
WEISSE = "00001000109  0330000030700008-103000012060015\n"


def converted(run, text, options="--equinox 1825"):
    Path("a.csv").write_text(text)
    said = run(f"convert a.csv {options} -o a.ecsv --overwrite")[1]
    return QTable.read("a.ecsv"), said


def miss(table, ra, dec, reduction="bessel"):
    frame = {"frame": "historicmean", "equinox": "B1825", "reduction": reduction}
    return table["coord"].separation(SkyCoord(ra, dec, **frame).icrs).max()


@pytest.mark.parametrize("text", [WEISSE, "RA (h),Dec\n3 30,-10 30\n"])
@pytest.mark.parametrize("reduction", [None, "zach"])
def test_a_catalogue_by_name(run, text, reduction):
    options = "--catalogue Weisse" + (f" --reduction {reduction}" if reduction else "")
    table, _ = converted(run, text, options)
    assert miss(table, "3h30m", "-10d30m", reduction or "weisse") < 1 * u.uas
    assert table["coord_obstime"].byear == pytest.approx([1823])
    assert "contradicts" in run(f"convert a.csv {options} --equinox 1855", 1)[1]


def test_a_known_catalogue_may_have_a_few_bad_rows(run):
    bad = WEISSE.replace("-1030", "-1099")
    table, said = converted(
        run, WEISSE * 30 + bad, "--catalogue weisse --reduction zach"
    )
    assert len(table) == 30
    assert "row 31" in said
    Path("a.csv").write_text(WEISSE + bad * 2000)
    said = run("convert a.csv --catalogue weisse", 1)[1]
    assert "2,000 in the column 'dec': minutes over 59" in said
    assert "does not have the layout" in said
    assert said.count("\n") < 20


@pytest.mark.parametrize("epochs", [("1821.5", "1824"), ("B1821.5", "B1824")])
def test_the_column_epoch(run, epochs):
    text = "ra (h),dec,Epoch\n3,20,{}\n3,20,{}\n".format(*epochs)
    table, _ = converted(run, text)
    assert table["coord_obstime"].byear == pytest.approx([1821.5, 1824], abs=1e-7)
    said = run("convert a.csv --equinox 1825 --epoch 1824", 1)[1]
    assert "contradicts the column 'Epoch', which has 1821.5" in said


def test_an_epoch_that_is_no_year(run):
    table, said = converted(run, "ra (h),dec,epoch\n3,20,21.5\n")
    assert "get no epoch" in said
    assert "coord_obstime" not in table.colnames


@pytest.mark.parametrize(
    ("headings", "cells", "options"),
    [
        ("ra_correction (s),dec_correction (arcsec)", "+0.2,-1.5", ""),
        ("RA correction,Dec correction", "0.2s,-1.5″", ""),
        (
            "ra_correction,dec_correction",
            "0.2,-1.5",
            "--unit ra_correction=s --unit dec_correction=arcsec",
        ),
    ],
)
def test_corrections_are_added_once(run, headings, cells, options):
    text = f"ra (h),dec,{headings}\n3,20,{cells}\n3 0 0.2,19 59 58.5,,\n"
    table, said = converted(run, text, f"--equinox 1825 {options}")
    assert miss(table, "3h0m0.2s", "19d59m58.5s") < 1 * u.uas
    assert "'ra_correction', 'dec_correction' added" in said
    run("convert a.ecsv -o b.ecsv")
    assert miss(QTable.read("b.ecsv"), "3h0m0.2s", "19d59m58.5s") < 1 * u.uas
    if options:
        assert "--unit ra_correction=s" in run("convert a.csv --equinox 1825", 1)[1]


def test_it_says_what_the_place_was_made_from(run):
    table, said = converted(run, "RA 1825 (h),NPD\n3,70\n", "")
    assert miss(table, "3h", "20d") < 1 * u.uas
    assert "dec from 'NPD'" in said


def test_the_advice_on_a_unit_works_for_fits(run):
    Table({"RA": [3.0], "DEC": [20.0]}).write("a.fits")
    assert "--unit ra=" in run("convert a.fits --equinox 1825", 1)[1]
    run("convert a.fits --equinox 1825 --unit ra=hours -o a.ecsv")
    assert miss(QTable.read("a.ecsv"), "3h", "20d") < 1 * u.uas


def test_other_cells_stay_as_typed(run):
    Path("a.csv").write_text(
        "ra (h),dec,bd,mag,n,size (arcsec),temp (°R)\n"
        "3,20,+23.540,7.10,1,0.50,+8.0\n3,20,-0.100,,2,1.00,0.0\n"
    )
    out = run("convert a.csv --equinox 1825 -o -")[0]
    run("convert a.csv --equinox 1825 -o a.xlsx")
    headings, cells, _ = openpyxl.load_workbook("a.xlsx").active.values
    shown = dict(zip(headings, cells, strict=True))
    assert shown["n"] == 1
    for row in (next(csv.DictReader(io.StringIO(out.lstrip("\ufeff")))), shown):
        names = "bd", "mag", "size (arcsec)", "temperature (°R)"
        assert [row[name] for name in names] == ["+23.540", "7.10", "0.50", "+8.0"]


def test_a_modern_heading_is_not_taken_for_an_old_frame(run):
    Path("a.csv").write_text("RAJ2000 (deg),DEJ2000\n45,20\n")
    assert "--from icrs" in run("convert a.csv", 1)[1]
    assert "03h00m00.000s +20d00m00.00s" in run("convert a.csv --from icrs")[0]
