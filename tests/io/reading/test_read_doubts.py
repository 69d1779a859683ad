"""Tables that could be misread. Made-up figures, with their plain arithmetic."""

from io import StringIO

import pytest

from astro_historic import TranscriptionError, historic_time, read_table
from astro_historic.io import TranscriptionWarning


def read(text, **options):
    return read_table(StringIO(text), **options)


def test_a_zone_and_a_number_are_no_thousands():
    assert read("bd,dec\n+23 541,1\n-1 120,2")["bd"].tolist() == ["+23 541", "-1 120"]


def test_a_heading_over_several_columns():
    with pytest.warns(TranscriptionWarning, match="cells alone"):
        table = read("RA,Dec,,,,mag,\n1h,-,0,30,36,7,9\n1h,+,12,15,0,8,9")
    assert table["dec"].deg == pytest.approx([-0.51, 12.25])
    assert table.colnames == ["ra", "dec", "mag", "col4"]
    assert read("RA,Dec,\n1h,12.5,7")["dec"].deg == 12.5
    assert read("Dec,m\n23.0,5")["dec"].deg == 23
    assert read("Decl.,Minuten\n12,15")["dec"].deg == 12.25


@pytest.mark.parametrize("short", ["45,0", "45′,0"])
def test_figures_that_may_be_left_out_draw_a_warning(short):
    text = f"n;dec\n1;23° 30′,0\n\n2;{short}\n3;1°,0"
    with pytest.warns(TranscriptionWarning, match=r"row 4: .*leading=\['dec'\]"):
        read(text)
    assert read(text, leading=["dec"])["dec"].deg[1] == 23.75


def test_hours_marked_in_the_first_row_hold_for_the_column():
    assert read("ra\n3h 10m 48s\n4 0 0")["ra"].deg == pytest.approx([47.7, 60])
    with pytest.raises(TranscriptionError, match=r"row 4.*the unit is not given"):
        read("ra\n3h 10m 48s\n50° 0 0\n4 0 0")


def test_a_negative_right_ascension():
    with pytest.raises(TranscriptionError, match=r"row 2.*not negative"):
        read("ra\n— 3h 10m")


def test_primes_are_of_arc_outside_right_ascension():
    table = read("distance;index error\n1391″,2;−2′,5\n23′ 10″;1′")
    assert table["distance"].arcsec == pytest.approx([1391.2, 1390])
    assert table["index_error"].arcmin == pytest.approx([-2.5, 1])
    with pytest.raises(TranscriptionError, match=r"row 3.*the unit is not given"):
        read("distance;n\n1391″,2;1\n26,3;2")


def test_the_equinox_of_a_heading():
    both = "RA 1855,Dec 1855,RA 1900,Dec 1900\n3h,4,5h,6"
    with pytest.warns(TranscriptionWarning, match="'RA 1900', 'Dec 1900' may be"):
        assert read(both).colnames == ["ra_1855", "dec_1855", "ra_1900", "dec_1900"]
    table = read(both, rename={"RA 1900": "ra", "Dec 1900": "dec"})
    assert (table["ra"].deg[0], table.meta["heading_equinox"]) == (75, 1900)
    with pytest.raises(TranscriptionError, match=r"for 1855 .* declination for 1900"):
        read(both, rename={"RA 1855": "ra", "Dec 1900": "dec"})


@pytest.mark.parametrize(
    ("head", "meant"),
    [
        ("Date,Sidereal time", {"clock": "sidereal"}),
        ("Datum,W.Z.", {"clock": "apparent"}),
        ("Date,Time (sid.)", {"clock": "sidereal"}),
        ("Date,Time,Dec\n,sid.,deg", {"clock": "sidereal"}),
        ("Date (O.S.),Time (hh:mm)", {"calendar": "julian"}),
    ],
)
def test_a_heading_names_the_clock_or_the_calendar(head, meant):
    text = f"{head}\n1810 Sept. 18,11:58" + ",1" * ("Dec" in head)
    night = {"site": "dorpat", "day": "astronomical"}
    expected = historic_time("1810-09-18 11:58", **night, **meant)
    assert read(text, **night)["time"].iso == expected.iso
    with pytest.raises(TranscriptionError, match="but another is given"):
        read(text, **night, clock="mean", calendar="gregorian")


def test_greenwich_in_a_heading():
    assert read("Time (UT)\n1838-09-25 10:30")["time"].iso == "1838-09-25 10:30:00.000"
    with pytest.raises(TranscriptionError, match="needs day="):
        read("Date,GMT\n1838-09-25,10:30")
    with pytest.raises(TranscriptionError, match="means site='greenwich'"):
        read("Date,GMT\n1838-09-25,10:30", day="civil", site="bonn")


def test_a_heading_that_only_looks_like_a_clock():
    assert read("date,mean,sid\n1838-09-25,1,2").colnames == ["date", "mean", "sid"]
    assert read("dec,m_z\n1,2").colnames == ["dec", "m_z"]


def test_an_unknown_remark_on_a_date():
    with pytest.raises(TranscriptionError, match="calendar='julian' for its 'Russian'"):
        read("Date (Russian)\n1810 Sept. 18", day="civil")


def test_readings_without_their_time_of_day():
    night = {"site": "bonn", "day": "civil"}
    with pytest.warns(TranscriptionWarning, match="taken at 0h"):
        read("Date,Uhr,Screw 1\n1838-09-25,10:30,80", **night)
    assert len(read("Date,Screw 1\n1838-09-25 10:30,80", **night)) == 1


def test_aligned_columns_keep_an_empty_cell_in_place():
    table = read(
        "RA (h)  mag  Dec\n-------------------\n"
        "3 10    7.5  +12 15\n# a note\n3 20         -0 30"
    )
    assert table["dec"].deg.tolist() == [12.25, -0.5]
    assert table["mag"].tolist() == [7.5, None]
    with pytest.raises(TranscriptionError, match="must stand under their headings"):
        read("RA  Dec\n3h 10m 48s  +12 15")
