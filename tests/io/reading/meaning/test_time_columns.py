"""Made-up logs at Greenwich, where a civil time can be checked by eye."""

from io import StringIO

import pytest

from astro_historic import TranscriptionError, historic_time, read_table
from astro_historic.io import TranscriptionWarning

CIVIL = {"site": "greenwich", "day": "civil"}
EVENING = "1850-01-02 21:30:00.000"


def read(text, **options):
    return read_table(StringIO(text.replace("|", "\n")), **options)


@pytest.mark.parametrize(
    "text",
    [
        "Date,Time,AM/PM|1850-01-02,9:30,PM",
        "Date,A/P,Time|1850-01-02,P,9:30",
        "Datum,Zeit,Tageszeit|2. Jan. 1850,9h 30m,Abends",
        "Date,Heure,AM/PM|2 janv. 1850,9h 30,soir",
        "Date,Time (p.m.)|1850-01-02,9:30",
        "Date,P.M. time|1850-01-02,9:30",
        "Date,Time|,p.m.|1850-01-02,9:30",
        "Date,Hour,Minute,AM/PM|1850-01-02,9,30,pm",
        "Jahr,Monat,Tag,Uhrzeit|1850,1,2,21:30",
        "Year,Date,Time|1850,Jan. 2,21:30",
        "Date,h,m,s|1850-01-02,21,30,0",
        "Date (dd.mm.yyyy),Time (h)|02.01.1850,21.5",
        "Date,Time|02.01.1850,21:30?|20.01.1850,21:30",
    ],
)
def test_an_evening(text):
    assert read(text, **CIVIL)["time"][0].iso == EVENING


def test_a_heading_or_a_cell_gives_the_options():
    for text in (
        "Date,Time (EST)|1850-01-02,16:30",
        "Date,Time (UTC+1:30)|1850-01-02,23:00",
        "Date (nautical),Time (GMT; p.m.)|1850-01-03,9:30",
        "Time|1850-01-02T21:30:00Z",
    ):
        assert read(text)["time"].iso == EVENING
    paris = read("date,paris_mean_time|1850-01-02,9:30", day="astronomical")["time"]
    assert paris == historic_time("1850-01-02 9:30", "paris", day="astronomical")


@pytest.mark.parametrize(
    ("text", "options", "doubt"),
    [
        ("1838 Dec. 20;9h 30m|Jan. 5;9h 30m", {"leading": "date"}, "runs backwards"),
        ("20 Dec. 1838;9h 30m|5 Jan.;9h 30m", {"leading": "date"}, "runs backwards"),
        ("1838 Dec. 20;23h 30m|;0h 30m", {"leading": "date"}, "runs backwards"),
        ("1838 Dec. 20;23h 30m|„;0h 30m", {}, "runs backwards"),
        ("1838 Dec. 20;9:30 p.m.|„ „ 21;10:30", {}, "no a.m. or p.m."),
    ],
)
def test_a_doubtful_second_row(text, options, doubt):
    with pytest.warns(TranscriptionWarning, match=f"row 3: .*{doubt}"):
        read(f"Date;Time|{text}", **CIVIL, **options)


def test_dates_run_backwards_as_text_too_but_not_when_written_in_full():
    with pytest.warns(TranscriptionWarning, match="runs backwards"):
        read("Date;Dec|1838 Dec. 20;1|Jan. 5;2", leading="date")
    table = read(
        "Date;Time|1838 Dec. 20;9:30|1838 Jan. 5;9:30|;9:10", leading="date", **CIVIL
    )
    assert table["time"][2].iso == "1838-01-05 09:10:00.000"


def test_unknown_halves_of_the_day_are_named():
    with pytest.warns(TranscriptionWarning, match="'Tz' may say in which half"):
        read("Date,Time,Tz|1850-01-02,9:30,V|1850-01-02,9:30,N", **CIVIL)


@pytest.mark.parametrize(
    "head",
    [
        "date,reference_in,reference_out,target_in,target_out",
        "Datum,Eintritt Stern,Austritt Stern,Comet in,Comet out",
    ],
)
def test_a_micrometers_times_pass_midnight(head):
    table = read(f"{head}|1835-08-25,23:59:00,23:59:50,0:00:20,1 10.5", **CIVIL)
    assert "time" not in table.colnames
    assert table["reference_out"].iso == "1835-08-25 23:59:50.000"
    assert table["target_in"].iso == "1835-08-26 00:00:20.000"
    assert table["target_out"].iso == "1835-08-26 00:01:10.500"


def test_a_micrometers_times_have_the_site_the_day_and_the_clock():
    clock = {"site": "bonn", "day": "astronomical", "clock": "sidereal"}
    text = "time,reference_1,target_1|1835-08-25 23:59,23:59:00,0:00:20"
    table = read(text, **clock)
    assert table["reference_1"] == historic_time("1835-08-25 23:59", **clock)
    elapsed = (table["target_1"].jd - table["reference_1"].jd) * 86400
    assert elapsed == pytest.approx(80 / 1.0027379, abs=1e-3)
    with pytest.raises(TranscriptionError, match="write its hour and minute too"):
        read(text.replace("0:00:20", "20.5"), **clock)


def test_the_second_of_equal_altitudes_is_the_later():
    table = read("date,time_1,time_2|1850-06-20,5:00:10,19:01", **CIVIL)
    assert table["time_2"].iso == "1850-06-20 19:01:00.000"


def test_wires_and_microscopes():
    table = read(
        "Date,I,II,III,N.P.D.,Mic. A,Mic. B"
        "|1835-08-25,41.1,20 10 1,21.3,66 24,3 21.5,61",
        **CIVIL,
    )
    assert (table["wire_i"][0], table["wire_ii"].iso) == (
        41.1,
        "1835-08-25 20:10:01.000",
    )
    assert table["circle"].deg == pytest.approx(66.4)
    assert table["microscope_a"].arcsec == pytest.approx(201.5)
    assert table["microscope_b"].arcsec == pytest.approx(61)


def test_the_seconds_at_a_wire_are_no_part_of_the_time():
    table = read("date,time,w1,Faden 2|1850-01-02,21 30,41.1,1.8", **CIVIL)
    assert (table["time"].iso, table["w1"], table["wire_2"]) == (EVENING, 41.1, 1.8)


def test_a_mural_circle_needs_no_clock_and_a_side_is_no_reading():
    text = "date,circle_deg,circle_min,barometer_in|1828-08-26,27,30,29.79"
    table = read(text, **CIVIL, clock="sidereal")
    assert (table["time"].iso, table["circle"].deg) == ("1828-08-26 00:00:00.000", 27.5)
    assert read("star,circle|a,E")["circle"][0] == "E"
