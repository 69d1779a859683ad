"""convert and reduce on files as a historian types them. The figures are made up."""

from pathlib import Path

import astropy.units as u
import pytest
from astropy.coordinates import SkyCoord
from astropy.table import QTable

CONVERT = "convert bd.txt --equinox B1855"
REDUCE = "reduce night.csv --day astronomical --reference Alcyone"
# The first row of the simulated sample, under a title and an empty row.
HEAD = (
    "A night\n\nDate,Time,Screw I,Screw II,Circle 1,Circle 2,Axis,"
    "Barometer (Paris lines),Air temp. (°R)\n"
)
ROW = "1838 Nov. 12,9h 30m,86.2923,33.7077,186° 42′.06,186° 52′.11,v,335.2,4.0\n"


def write(name, text):
    Path(name).write_text(text, encoding="utf-8")


@pytest.mark.parametrize(
    "text",
    [
        "BD,RA,Dec\n+23 541,3h38m52.3s,+23°39.2'",
        "BD;A.R. 1855;Decl. 1855\n+23 541;3h 38m 52,3s;+23° 39,2'",
        "BD,RA (h; B1855.0),Dec (1855)\n+23 541,3 38 52.3,+23 39.2",
        "BD,RAh,RAm,RAs,DE-,DEd,DEm\n+23 541,3.0,38.0,52.3,+,23.0,39.2",
        "BD,RA (h m s),,,Dec (sign d m),,\n+23 541,3,38,52.3,+,23,39.2",
        'BD\tRA1855\tDE1855\n\t"h:m:s"\t"d:m:s"\n--\t--\t--\n'
        "+23 541\t03 38 52.3\t+23 39.2",
        "Zone +23°, a copy\n\nBD       Gr.  RA (h)     Decl.\n"
        "+23 541       3 38 52,3  +23 39,2\n",
        "BD,RA,Dec,Date,Sternzeit\n+23 541,3h38m52.3s,+23 39.2,1853 Nov. 25,4h",
    ],
)
def test_a_durchmusterung_needs_only_its_equinox(run, text):
    write("bd.txt", text)
    run(f"{CONVERT} -o out.ecsv")
    table = QTable.read("out.ecsv")
    # The same place, parsed by astropy.
    star = SkyCoord("3h38m52.3s +23d39.2m", frame="historicmean", equinox="B1855")
    assert table["coord"].separation(star.icrs).arcsec.max() < 1e-6
    assert table["bd"].tolist() == ["+23 541"]
    assert "time" not in table.colnames
    assert "heading_equinox" not in table.meta


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("RA J2000,Dec J2000\n3h,4", "", "for 2000, which contradicts historicmean"),
        ("RA 1855,Dec 1855\n3h,4", "--from icrs --to fk4", "contradicts icrs"),
        (
            "RA,Dec\n3 38,4\n3 39,5",
            "",
            "no unit; put it in the heading, or give --unit",
        ),
        ("RA Dec\n3h 4", "", "give --delimiter space or --column"),
    ],
)
def test_a_doubtful_catalogue_gets_one_line(run, text, options, message):
    write("bd.txt", text)
    err = run(f"{CONVERT} {options}", 1)[1]
    assert message in err
    assert err.count("\n") == 1


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("86.2923", "186.2923", "screw_1 is off the screw"),
        ("1838", "1848", "the date is outside the calibration"),
        ("9h", "22h", "the reference is below the horizon"),
        ("9h 30m", "", "time is missing"),
        (",v,", ",,", "axis is missing"),
    ],
)
def test_a_reading_is_named_by_its_row_in_the_file(run, old, new, message):
    write("night.csv", HEAD + ROW + "\n" + ROW.replace(old, new))
    assert run(REDUCE, 1)[1].startswith(
        f"astro-historic: error: night.csv, row 6: {message}"
    )


def test_all_bad_readings_are_listed_and_the_rest_go_on(run):
    rows = [ROW.replace("42′", "62′"), ROW, *[ROW.replace("86.2923", "186")] * 10]
    rows += [ROW.replace("9h", "22h"), ROW.replace("86.2923", "68.2923")]
    write("night.csv", HEAD + "".join(rows[1:]))
    assert run(REDUCE, 1)[1].endswith("has 11 bad rows; mend, or give --skip-bad\n")
    write("night.csv", HEAD + "".join(rows))
    err = run(f"{REDUCE} --skip-bad -o out.ecsv")[1]
    assert "night.csv, row 17: the mean of screw_1 and screw_2" in err
    table = QTable.read("out.ecsv")
    assert table["screw_1"].tolist() == [86.2923, 68.2923]
    assert [cell["row"] for cell in table.meta["bad_cells"]] == [4, *range(6, 17)]


def test_a_log_with_no_good_row(run):
    write("night.csv", HEAD + ROW.replace("9h", "22h") * 150)
    assert "no row of night.csv can be" in run(REDUCE, 1)[1]
    assert "no row of night.csv can be" in run(f"{REDUCE} --skip-bad", 1)[1]


def test_what_plays_no_part_is_pointed_out(run):
    rows = ROW.replace("\n", ",12\n") + ROW.replace("86.2923", "").replace("\n", ",12")
    write("night.csv", HEAD.replace("R)\n", "R),Atached\n") + rows)
    err = run(REDUCE)[1]
    assert "night.csv, row 5: the target's position stays empty" in err
    assert "Not used in the reduction: 'Atached'." in err


def test_a_log_in_universal_time_is_not_read_on_the_heliometers_meridian(run):
    write("night.csv", HEAD.replace("Time", "Time (UT)") + ROW.replace("9h", "20h"))
    assert "1838-11-12 20:30:00" in run("reduce night.csv --reference Alcyone")[0]
    write("night.csv", HEAD.replace("Time", "Time (Paris)") + ROW)
    assert "--site greenwich for its 'Paris'" in run(f"{REDUCE} --clock mean", 1)[1]


def test_a_result_in_a_spreadsheet_can_be_converted(run):
    write("night.csv", HEAD + ROW)
    run(f"{REDUCE} -o a.csv")
    run(f"{REDUCE} -o a.ecsv")
    run("convert a.csv -o b.ecsv")
    direct, again = QTable.read("a.ecsv"), QTable.read("b.ecsv")
    assert again["coord"].separation(direct["coord"].icrs).arcsec.max() < 1e-6
    assert abs(again["time"].jd - direct["time"].jd).max() < 1e-9


@pytest.mark.parametrize(
    "place", ["54°29′46″.72 −3°36′16″,9", "3h37m59.114667s, -3 36 16.9"]
)
def test_a_reference_in_old_notation(run, place):
    write("a.csv", "distance,angle\n0,0")
    line = "reduce a.csv --applied all --reference-frame historicmean"
    run(f"{line} --reference '{place}' -o a.ecsv")
    found = QTable.read("a.ecsv")["coord"]
    star = SkyCoord("54d29m46.72s -3d36m16.9s", frame=found.frame)  # astropy's parser
    assert found.separation(star).max() < 1e-4 * u.arcsec
    assert "minutes over 59" in run(f"{line} --reference '3h61m +3d'", 1)[1]
