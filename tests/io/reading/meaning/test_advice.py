"""Advice, followed to the letter, gives the right value of these made-up tables."""

import ast
import re
import shlex
from io import StringIO

import pytest

from astro_historic import TranscriptionError, historic_time, read_table
from astro_historic.cli import main
from astro_historic.io import TranscriptionWarning

CIVIL = {"site": "greenwich", "day": "civil"}
EVENING = {"time": "1850-01-02 21:30:00.000"}
PLACE = {"ra": 54.5, "dec": -26.5}
OPTION = re.compile(r"\b(\w+)=(\{.*?\}|\[.*?\]|'[^']*')")


def read(text, **options):
    return read_table(StringIO(text.replace("|", "\n")), **options)


def advice(text, **options):
    """Give the options that the first error or warning names, in their order."""
    with pytest.raises((TranscriptionError, TranscriptionWarning)) as caught:
        read(text, **options)
    found = OPTION.findall(str(caught.value))
    return [{name: ast.literal_eval(value)} for name, value in found]


def check(table, right):
    for name, value in right.items():
        last = table[name][-1]
        if isinstance(value, str):
            assert last.iso == value
        else:
            assert getattr(last, "deg", last) == pytest.approx(value)


# Each case has the place in the message of the advice that fits its table.
@pytest.mark.parametrize(
    ("text", "options", "choice", "right"),
    [
        ("RA (h),Dec|3 38,116 30", {}, 0, PLACE),
        ("RA (h),Dec|3 38,113 30", {}, 1, {"dec": 23.5}),
        ("RA (h),P.D.|3 38,116 30", {}, 0, PLACE),
        ("RA (h),Polar distance|3 38,63 30", {}, 1, PLACE),
        ("RA (h),P.D.|3 38,63 30", {"rename": {"P.D.": "dec"}}, 1, PLACE),
        ("RA (h),NPD by Pond|3 38,116 30", {}, 0, PLACE),
        ("RA (h),Piazzi's south decl.|3 38,26 30", {}, 0, PLACE),
        ("RA (h),Afwijking|3 38 0,-26 30 0", {}, 0, PLACE),
        ("a,d|3h 38m,-26 30 0", {}, 0, PLACE),
        ("h,m,s,d,m,s|3,38,0,-26,30,0", {}, 0, PLACE),
        ("h,m,deg,arcmin|3,38,-26,30", {}, 0, PLACE),
        ("RA (h),Dec (S)|3 38,26.5", {}, 0, PLACE),
        ("RA (h),Dec (S)|3 38,1800", {}, 1, {"dec": 0.5}),
        ("RA (h),Dec south|3 38,+1 30|3 38,-26 30", {}, 0, PLACE),
        ("RA (h),Dec,Foo|3 38,1 30,B|3 38,26 30,A", {}, 0, PLACE),
        ("RA (h),Foo,Dec|3 38,1,1 30|3 38,-1,26 30", {}, 0, PLACE),
        ("RA (h),Minuty,Dec,Minuty|3 38 0.0,38,-26,30", {}, 0, PLACE),
        ("RA (h),Dec,x,y|3 38,-26,30,0", {}, 0, PLACE),
        ("RA (h),Dec,x,y|3 38,-26°,30',0", {}, 0, PLACE),
        ("RA (h),Dec,Rest|3 38,-26,30 0", {}, 0, PLACE),
        ("RA (h),Dec,Mag,Min|3 38,-26,5,30", {}, 0, PLACE),
        ("RA (h),Zone,Dec|3 38,-26,30.0", {}, 0, PLACE),
        ("RA (h),Dec,|3 38,26 30,A", {}, 0, PLACE),
        ("Southern stars|RA (h),Dec|3 38,26 30", {}, 0, PLACE),
        ("RA (h),Dec,y|3 38 0,-26 30,36", {}, 0, {"dec": -26.51}),
        ("RA (h),Dec,RA 1900,Dec 1900|1,1,3h 38m,-26 30", {}, 0, PLACE),
        (
            "RAh1900,RAm1900,DE-1900,DEd1900,DEm1900,RAh,DEd|3,38,-,26,30,1,1",
            {},
            0,
            PLACE,
        ),
        ("Dec|+1 30|-26 10|26 30", {}, 0, {"dec": -26.5}),
        ("Dec|-26 10|26 30", {}, 0, {"dec": -26.5}),
        ("Dec sign,Dec|-,10 10|,50 0|,26 30", {}, 0, {"dec": -26.5}),
        ("Dec|-26 10.0|30.0", {}, 0, {"dec": -26.5}),
        ("Dec d,Dec m|-26,10|,30", {}, 0, {"dec": -26.5}),
        ("n,Dec|1,-26 30|2,—", {}, 0, {"dec": -26.5}),
        ("Δα|+1′ 30″", {}, 0, {"d_ra": 0.375}),
        ("HA,Dir|2h,E", {}, 0, {"ha": -30}),
        ("ra dec|1h 2", {}, 0, {"ra": 15, "dec": 2}),
        ("Date,Time|02.01.1850,21:30", CIVIL, 0, EVENING),
        ("Date,Time|01/02/1850,21:30", CIVIL, 1, EVENING),
        ("Date,Time|1850-01-02,20:30|,21:30", CIVIL, 0, EVENING),
        ("Date,Time|1850-01-02,21:30", {"site": "greenwich"}, 1, EVENING),
        ("Date,Time|1850-01-02,9:30", {"site": "greenwich"}, 0, EVENING),
        ("Date,Time|1850-01-03,9:30 p.m.", {"site": "greenwich"}, 2, EVENING),
        ("Date,Time (p.m.)|1850-01-02,9:30", {"day": "civil"}, 1, EVENING),
        (
            "Date,Time (p.m.)|1850-01-02,9:30",
            CIVIL | {"day": "astronomical"},
            0,
            EVENING,
        ),
        ("Date (nautical),Time|1850-01-03,9:30 p.m.", {}, 1, EVENING),
        ("Nautical date,Time|1850-01-03,9:30 p.m.", {}, 1, EVENING),
        ("Date,Time (CST)|1850-01-02,15:30", {}, 0, EVENING),
        ("Date,Time (Kessels)|1850-01-02,21:30", CIVIL, 0, EVENING),
        ("Date (Russian),Time|1849-12-21,21:30", CIVIL, 1, EVENING),
        ("Date,Time|1849-12-21,21:30 O.S.", CIVIL, 0, EVENING),
        ("Date,Time|1850-01-02,21:30Z", {"day": "astronomical"}, 0, EVENING),
        ("Date,Klokkeslett|1850-01-02,21:30", CIVIL, 0, EVENING),
        ("Date,Klokken p.m.|1850-01-02,9:30", CIVIL, 0, EVENING),
        ("Date,Mean time,Sidereal time|1850-01-02,21:30,4:19", CIVIL, 0, EVENING),
        (
            "Date,Star in|1850-01-02,21:30:00",
            {"day": "civil"},
            1,
            {"reference_in": EVENING["time"]},
        ),
    ],
)
def test_following_the_message(text, options, choice, right):
    check(read(text, **options | advice(text, **options)[choice]), right)


@pytest.mark.parametrize(
    ("text", "blank", "filled", "right"),
    [
        ("RA|3 38", "...", "hours", {"ra": 54.5}),
        ("Dec (south, by Lacaille);n|26 30;1", "...", "deg", {"dec": -26.5}),
        ("Dec (NPD of Pond)|116 30", "...", "deg", {"dec": -26.5}),
        ("Δα|-1 30", "...", "min", {"d_ra": -0.375}),
        ("Timme,RA m,RA s|3,38,0", "its heading", "Timme", {"ra": 54.5}),
        ("RA h,x,RA s|3,38,0", "their heading", "x", {"ra": 54.5}),
    ],
)
def test_filling_in_the_blank(text, blank, filled, right):
    ((option, given),) = advice(text)[0].items()
    fill = {blank: filled, ...: filled}
    given = {fill.get(key, key): fill.get(value, value) for key, value in given.items()}
    check(read(text, **{option: given}), right)


@pytest.mark.parametrize(("heading", "cell"), [("NPD", "116 30"), ("S.P.D.", "63 30")])
def test_a_polar_distance_stays_one_when_it_is_renamed_dec(heading, cell):
    check(read(f"RA (h),{heading}|3 38,{cell}", rename={heading: "dec"}), PLACE)


def test_a_zone_takes_no_other_meridian():
    text = "Date,Time (EST)|1850-01-02,16:30"
    with pytest.raises(TranscriptionError, match=r"means site=-75 deg.*leave that out"):
        read(text, **CIVIL)
    check(read(text, day="civil"), EVENING)


def test_a_place_in_the_heading_takes_no_other_meridian():
    text, night = "Date,Time (Paris)|1850-01-02,9:30", {"day": "civil", "clock": "mean"}
    *_, greenwich, paris = advice(text, **night)
    assert read(text, **night | paris)["time"] == historic_time(
        "1850-01-02 9:30", "paris", **night
    )
    with pytest.raises(TranscriptionError, match="means site='paris'"):
        read(text, **night | greenwich)


def test_the_hours_of_a_night():
    text = "Date,Time (night)|1850-01-02,9:30"
    check(read(f"{text} p.m.", **CIVIL | advice(text, **CIVIL)[0]), EVENING)


def test_a_column_of_zones():
    with pytest.raises(TranscriptionWarning, match=r"as in 'Time \(UT-5\)'"):
        read("Date,Time,TZ|1850-01-02,16:30,-5", **CIVIL)
    check(read("Date,Time (UT-5),TZ|1850-01-02,16:30,-5"), EVENING)


def test_rows_in_two_calendars():
    text = "Date,Time,Style|1850-01-09,21:30,N.S.|1849-12-21,21:30,O.S."
    assert advice(text, **CIVIL) == [{"where": {"style": "N.S."}}]
    check(read(text, **CIVIL, where={"style": "O.S."}, calendar="julian"), EVENING)


@pytest.mark.parametrize(
    ("text", "words", "mended", "right"),
    [
        ("Dec,Tenths|26 30 3,6", "after a point", "Dec|26 30 3.6", {"dec": 26.501}),
        ("PA|10 np|20", "write nf", "PA|10 np|20 np", {"position_angle": 290}),
        ("Time|1850-01-02 9 p.m.|1850-01-02 9:30", "write a.m. or p.m.",
         "Time|1850-01-02 9 p.m.|1850-01-02 9:30 p.m.", EVENING),
        ("Date,Time,Tz|1850-01-02,9:30,N", "write a.m. and p.m.",
         "Date,Time,AM/PM|1850-01-02,9:30,p.m.", EVENING),
        ("Date,Time|1850-01-01,23:00|„,21:30", "write the date in full",
         "Date,Time|1850-01-01,23:00|1850-01-02,21:30", EVENING),
        ("Date,Time (mm:ss)|1850-01-02,30:00", "has no hours",
         "Date,Time (hh:mm:ss)|1850-01-02,21:30:00", EVENING),
    ],
)  # fmt: skip
def test_mending_the_file(text, words, mended, right):
    options = CIVIL if "time" in right else {}
    with pytest.raises((TranscriptionError, TranscriptionWarning), match=words):
        read(text, **options)
    check(read(mended, **options), right)


@pytest.mark.parametrize(
    "text",
    [
        "RA (h),P.D.|3 38,116 30",
        "RA (h),Dec|3 38,116 30",
        "RA (h),Dec (S)|3 38,26.5",
        "RA (h),Dec,Foo|3 38,26 30,A",
        "RA (h),Dec,x,y|3 38,-26,30,0",
        "RA (h),Dec,RA 1900,Dec 1900|1,1,3h 38m,-26 30",
    ],
)
@pytest.mark.filterwarnings("always::astro_historic.io.TranscriptionWarning")
def test_following_the_command(text, tmp_path, capsys):
    (path := tmp_path / "a.csv").write_text(text.replace("|", "\n"))
    frame = [
        "--from",
        "fk5",
        "--to",
        "fk5",
        "--equinox",
        "1900",
        "--to-equinox",
        "1900",
    ]
    line = ["convert", str(path), *frame, "-o", str(tmp_path / "a.ecsv"), "--overwrite"]
    main(line)
    said = re.search(r"(--rename ('[^']*'|\S+) ?)+", capsys.readouterr().err)
    assert main([*line, *shlex.split(said[0])]) == 0
    assert "warning" not in capsys.readouterr().err
    place = read_table(tmp_path / "a.ecsv")["coord"]
    assert [place.ra.deg[0], place.dec.deg[0]] == pytest.approx([54.5, -26.5])
