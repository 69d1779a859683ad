"""Made-up tables with a sign or a part where a plain reading would miss it."""

from io import BytesIO, StringIO

import openpyxl
import pytest
from astropy.table import QTable

from astro_historic import TranscriptionError, read_table
from astro_historic.io import TranscriptionWarning

CIVIL = {"site": "greenwich", "day": "civil"}
DEC = 23 + 36 / 60 + 16.9 / 3600


def read(text, **options):
    return read_table(StringIO(text.replace("|", "\n")), **options)


@pytest.mark.parametrize(
    ("text", "name", "degrees"),
    [
        ("Dec (dd.mmss)|-23.36169", "dec", -DEC),
        ("Dec (dd.mmss)|23.3", "dec", 23.5),
        ("Dec (dd.mm.ss)|23.36.16.9", "dec", DEC),
        ("Dec (d.m)|-0.30", "dec", -0.5),
        ("Dec (dd.mm)|23.365", "dec", 23 + 36.5 / 60),
        ("Dec (ddmmss)|-233616.9", "dec", -DEC),
        ("Dec (ddmmss)|23 36 16.9", "dec", DEC),
        ("RA (hhmm)|0012", "ra", 3),
        ("RA (rad)|1", "ra", 57.29578),
        ("ra_rad|1", "ra", 57.29578),
        ("Mean Dec [rad]|1", "dec", 57.29578),
        ("RAd|1", "ra", 1),
        ("δ (rad)|1", "dec", 57.29578),
        ("Angle ′|30", "angle", 0.5),
        ("Separation ″|36", "separation", 0.01),
        ("Sign;Longitude|Taurus;12 30", "lon", 42.5),
        ("Zodiac;Longitude|♉;12 30", "lon", 42.5),
        ("Dec;Sign|12 30;Taurus", "dec", 12.5),
        ("Sydlig deklination|26 30", "dec", -26.5),
        ("Polar dist. (S)|63 30", "dec", -26.5),
        ("Meridian altitude|35 30", "altitude", 35.5),
        ("Star;Dec (d m s);;|A;23;36;16.9", "dec", DEC),
    ],
)
def test_what_is_plain_is_read(text, name, degrees):
    assert read(text)[name].deg == pytest.approx([degrees])


@pytest.mark.parametrize(
    ("text", "warning", "mended", "options", "degrees"),
    [
        ("Dec|+0030", r"\(ddmmss\)", "Dec (ddmmss)|+0030", {}, 0.5),
        ("Dec (° ')|23.36", r"\(dd.mmss\)", "Dec (dd.mmss)|23.36", {}, 23.6),
        ("Zone -26°|No;Dec|1;26 30", "'dec south'", "Zone -26°|No;Dec|1;26 30",
         {"rename": {"Dec": "dec south"}}, -26.5),
        ("RA (h);Eteläinen dec|3;26 30 0", "'dec south'", "Eteläinen dec|26 30 0",
         {"rename": {"Eteläinen dec": "dec south"}}, -26.5),
        ("RA (h);Südl. Abstand|3;26 30 0", "'Südl. Abstand': 'dec'",
         "Südl. Abstand|26 30 0", {"rename": {"Südl. Abstand": "dec"}}, -26.5),
        ("RA (h);Dec;|3 38;26 30;9", "'dec sec'", "RA (h);Dec;|3 38;26 30;9",
         {"rename": {"column 3": "dec sec"}}, 26.5025),
        ("Dec;Mag;Streek|1;5;N|2;5;Z", "write . or -", "Dec;Streek|2;-",
         {"rename": {"Streek": "dec sign"}}, -2),
    ],
)  # fmt: skip
def test_a_doubt_is_named_and_its_advice_holds(text, warning, mended, options, degrees):
    with pytest.warns(TranscriptionWarning, match=warning):
        read(text)
    assert read(mended, **options)["dec"].deg == pytest.approx([degrees])


@pytest.mark.parametrize(
    "text",
    [
        "Dec;Mag;Double|1;5;n|2;5;y",
        "Angle;Auth|20;S|30;Sm",
        "Date;May;;|a;b;c;d|1;2;3;4",
    ],
)
def test_ordinary_columns_draw_no_warning(text):
    assert len(read(text).colnames) == text.split("|")[-1].count(";") + 1


def test_advice_does_not_mix_two_sets():
    with pytest.warns(match="{'AR neu': 'ra', 'Decl neu': 'dec'}"):
        read("RA (h);Dec;AR neu;Decl neu|3 38 52;23 36;3 41 32;23 47")


@pytest.mark.parametrize(
    "text",
    ["PA;Quadrant|20;4", "PA;x|20;NW|10;SE", "PA;x;y|20;n;p", "x;PA|bor. seq.;9"],
)
def test_quadrants_in_other_words_are_named(text):
    with pytest.warns(TranscriptionWarning, match="may hold the quadrants"):
        read(text)


@pytest.mark.parametrize("cell", ["90 n", "20° S"])
def test_half_a_quadrant_is_refused(cell):
    with pytest.raises(TranscriptionError, match="whole quadrant"):
        read(f"Position angle|{cell}")


@pytest.mark.parametrize(
    "text", ["Date;Hour|1850-01-02;21.5", "Date;Time (sera)|1850-01-02;9:30"]
)
def test_times(text):
    assert read(text, **CIVIL)["time"][0].iso == "1850-01-02 21:30:00.000"


def test_a_flag_of_a_typed_table_is_looked_at(tmp_path):
    QTable({"dec": [1.0, 2], "SOUTH": [False, True]}).write(tmp_path / "a.fits")
    with pytest.warns(TranscriptionWarning, match="'SOUTH' may hold the signs"):
        assert read_table(tmp_path / "a.fits")["south"].dtype == bool


def test_a_workbooks_format_may_show_south_and_pm():
    book, file = openpyxl.Workbook(), BytesIO()
    book.active.append(["Date", "Time", "Dec"])
    book.active.append(["1850-01-02", 9.5 / 24, 26.5])
    book.active["B2"].number_format = 'h:mm" p.m."'
    book.active["C2"].number_format = '0.0" S"'
    book.save(file)
    table = read_table(BytesIO(file.getvalue()), **CIVIL)
    assert table["time"][0].iso == "1850-01-02 21:30:00.000"
    assert table["dec"].deg == -26.5


def test_a_sign_outside_the_ranges_is_named():
    text, ranges = "03 30 -23 30", {"ra (h)": (1, 5), "dec": (8, 12)}
    with pytest.warns(TranscriptionWarning, match=r"\(7, 7\) as 'dec sign'"):
        read(text, ranges=ranges)
    assert read(text, ranges=ranges | {"dec sign": (7, 7)})["dec"].deg == -23.5


def test_a_line_that_ends_too_soon_is_refused():
    options = {"ranges": {"dec": (1, 8)}, "packed": {"dec": "±ddmmss.s"}}
    with pytest.raises(TranscriptionError, match="put a blank after it"):
        read("S2330000|N1215", **options)
    assert read("S2330000|N1215 ", **options)["dec"].deg.tolist() == [-23.5, 12.25]
