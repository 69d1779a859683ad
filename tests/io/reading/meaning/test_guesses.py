"""A guess is shown, and a known heading is understood. The tables are made up."""

import warnings
from io import StringIO

import astropy.units as u
import numpy as np
import pytest
from astropy.table import QTable

from astro_historic import TranscriptionError, historic_time, read_table, write_table
from astro_historic.io import SkippedRowsWarning, TranscriptionWarning

CIVIL = {"site": "greenwich", "day": "civil"}
SOUTH = {"ra": 54.5, "dec": -26.5}
OFFSET = {"d_ra": -0.125, "d_dec": -0.025}
EVENING = {"time": "1850-01-02 21:30:00.000"}


def read(text, **options):
    options = (CIVIL if text.startswith("Dat") else {}) | options
    return read_table(StringIO(text.replace("|", "\n")), **options)


def check(table, right):
    for name, value in right.items():
        last = table[name][-1]
        assert last.iso == value if name == "time" else last.deg == pytest.approx(value)


def follow(message, choice):
    advised = message.args[0].advice[choice]
    return {advised.name: advised.value}


@pytest.mark.parametrize(
    ("text", "named", "right"),
    [
        ("RA (h),Dec,|3 38,26 30,S", "column 3", SOUTH),
        ("RA (h),Znak,Dec|1 0,+,1 0|3 38,-,26 30", "Znak", SOUTH),
        ("RA (h),Dec,Dir|1 0,1 0,Bor.|3 38,26 30,Austr.", "Dir", SOUTH),
        ("RA (h),Dec,Unnamed: 2|1 0,-0 25,|1 0,1 0,n|3 38,26 30,s", "Unnamed", SOUTH),
        ("RA (h),,,Dec|3,38,0,-26 30", "column 3", SOUTH),
        ("RA (h),Dec,,,|3 38 0,-,26,30,0", "column 5", SOUTH),
        ("Stunde,AR,Decl.|3,38 0.0,-26 30", "Stunde", SOUTH),
        ("RA (h),NPD by Pond|3 38,116 30 0", "by pond", SOUTH),
        ("RA (Bessel),Dec|3h 38m,-26 30", "bessel", SOUTH),
        ("Δα,Δδ (Encke)|-30s,-1' 30''", "encke", OFFSET),
        ("Δα,Star,Δδ|30s,follows,-1' 30''", "Star", OFFSET),
        ("Δα,Lage,Δδ|30s,vorg.,-1' 30''", "Lage", OFFSET),
        ("Δα,Δδ,Direction|-30s,1' 30'',south", "Direction", OFFSET),
        ("Date,Time,|1850-01-02,9:30,p.m.", "column 3", EVENING),
        ("Date,Heure,Moment|2 janv. 1850,9h 30,soir", "Moment", EVENING),
        ("Date,Time,,|1850-01-02,21,30,0", "column 3", EVENING),
        ("Date,Mean Time at Stargard|1850-01-02,21 30 0", "Stargard", EVENING),
        ("Datum,Mittl. Zeit Bilkerfeld|1850-01-02,21h 30m", "Bilkerfeld", EVENING),
        ("Date,Mean time (Stargard)|1850-01-02,21:30", "Stargard", EVENING),
        ("x,Longitude|♉,12 30", "'x'", {"lon": 42.5}),
        ("Z,Longitude|12,1 0|2,12 30", "'Z'", {"lon": 42.5}),
        ("PA,x|10 30,s.f.", "'x'", {"position_angle": 100.5}),
    ],
)
def test_a_guess_draws_one_warning_and_can_be_confirmed(text, named, right):
    with pytest.warns(TranscriptionWarning, match=named) as caught:
        table = read(text)
    (warning,) = caught
    check(table, right)
    assert "cells" in [entry["evidence"] for entry in table.meta["reading"]]
    check(read(text, **follow(warning.message, 0)), right)


@pytest.mark.parametrize(
    ("text", "own", "right"),
    [
        ("RA (h),Dec,Lage|3 38,26 30,S", "lage", {"dec": 26.5}),
        ("RA (h),Dec,|3 38,26,9", "col3", {"dec": 26}),
        (
            "Date,Time,Wer|1850-01-02,9:30,PM",
            "wer",
            {"time": "1850-01-02 09:30:00.000"},
        ),
    ],
)
def test_a_guess_can_be_left_out_and_stays_out(text, own, right, tmp_path):
    with pytest.warns(TranscriptionWarning) as caught:
        read(text)
    table = read(text, **follow(caught[0].message, 1))
    write_table(table, tmp_path / "a.ecsv")
    for each in (table, read_table(tmp_path / "a.ecsv")):
        check(each, right)
        assert own in each.colnames


def test_a_column_of_a_typed_table_can_be_left_out(tmp_path):
    QTable({"dec": [26.5], "Lage": ["S"]}).write(tmp_path / "a.ecsv")
    table = read_table(tmp_path / "a.ecsv", rename={"Lage": "unused"})
    assert (table["dec"].deg, table["lage"]) == (26.5, "S")


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        *((h, "NS") for h in ("Zenith", "N or S of zenith", "Limb", "Rand", "Wind")),
        *((h, "+-") for h in ("Dupl.", "Double", "Doppelstern", "Var.")),
        ("Sign of the proper motion in RA", "++"),
        ("Beobachter", "NS"),
    ],
)
def test_a_heading_that_means_something_else_is_not_taken(heading, cells):
    table = read(f"RA (h),Dec,{heading}|1 0,1 0,{cells[0]}|3 38,26 30,{cells[1]}")
    check(table, {"dec": 26.5})


@pytest.mark.parametrize("heading", ["Observer", "Obs.", "Beob.", "Observateur", "By"])
def test_an_observer_is_not_the_afternoon(heading):
    check(read(f"Date,Time,{heading}|1850-01-02,21:30,PM"), EVENING)


@pytest.mark.parametrize(
    "text",
    [
        "Δα (star − comet),Δδ (star − comet)|+30s,+1' 30''",
        "Δα (comet − star),Δδ (comet minus star)|-30s,-1' 30''",
        "Δα (* - ☄),Δδ (*-☄)|30s,1' 30''",
        "Stern − Komet in AR,Stern − Komet in Decl.|+30s,+1' 30''",
        "Δα (étoile − comète),Δδ (étoile − Encke)|+30s,+1' 30''",
        "Δα (S-C) s,Δδ (S-C) arcsec|30,90",
        "RA of comet from star,Dec of star from comet|-30s,+1' 30''",
        "Δα,Δδ|star - comet,star - comet|+30s,+1' 30''",
        "Δα,Δδ,N or S|-30s,1' 30'',S.",
        "Δα,Comet preceded or followed,Δδ,N. or S. of Star|30s,preceded,1' 30'',S",
        "Star preceded or followed,Δα,Star N or S,Δδ|followed,30s,north,1' 30''",
        "Δα,Δδ,E/W,N/S|30s,1' 30'',W,S",
        "Δα,p/f,Δδ,N or S of comet|30s,p,1' 30'',N",
        "Δα,Δδ,Δα prec. or foll.,Comet N or S of star in Decl.|30s,1' 30'',prec.,S",
        "Δα,p/f,Δδ|29.999999s,p,-1' 30''",
        "α* − α☄,d_dec_star_minus_comet|30s,1' 30''",
        "Δα (ref − target),Δδ (the star less the comet)|30s,1' 30''",
        "Δα (preceding),Δδ (comet − comp. star)|30s,-1' 30''",
        "Δα,Δδ|30s preceding,1' 30'' S",
        "Δα,Δδ|-0m 30s,-1m 30.0s",
    ],
)
def test_offsets_are_the_body_minus_the_star(text):
    check(read(text), OFFSET)


@pytest.mark.parametrize(
    "text", ["Star minus comet|Δα,Δδ|+30s,-1' 30''", "Δα,Δδ (star-comet)|+30s,1' 30''"]
)
def test_a_sense_that_is_stated_elsewhere_is_named(text):
    with pytest.warns(TranscriptionWarning, match="star minus the body") as caught:
        read(text)
    with warnings.catch_warnings(action="ignore"):
        check(read(text, **follow(caught[0].message, 0)), {"d_ra": -0.125})


@pytest.mark.parametrize(
    "text",
    [
        "Hour,RA,Dec|3,38m0.0s,-26 30",
        "Dec,RA,Stunde|-26 30,38' 0'',3",
        "Uur,RA m,RA s,Deg.,Dec|3,38,0,-26,30' 0''",
        "RA_h,RA_m,RA_s,Dec_d,Dec_am,Dec_as|3,38,0,-26,30,0",
        "RA calc.,Dec calc.,RA obs.,Dec obs.|1h 1m,1 1 1,3h 38m,-26 30 0",
        "AR (berechnet),AR,Decl. (berechnet),Decl.|1h 1m,3h 38m,1 1 1,-26 30 0",
        "Observed RA (h),min,Observed Dec,min|3,38,-26,30",
        "RA (h),Dec,RA p.m.,Sec. var. RA,E/W|3 38,-26 30,0.1,0.2,W",
        "RA,RA obs.,Dec,Dec obs.|3h 38m,4,-26 30 0,5",
        "RA,Dec as printed,Sign carried|149 4 5,6 7 S,S|161 0 0,6 7,S|54 30 0,26 30,S",
        "RA (h),Dec,Heure de passage|3 38,-26 30,9h 30m",
    ],
)
def test_what_the_headings_say_draws_no_warning(text):
    check(read(text), SOUTH)


def test_observed_positions_go_before_plain_ones():
    with pytest.warns(TranscriptionWarning, match="'RA', 'Dec' may .* 'RA obs.'"):
        check(read("RA,Dec,RA obs.,Dec obs.|1h 1m,1 1 1,3h 38m,-26 30 0"), SOUTH)


@pytest.mark.parametrize("word", ["Heliocentric", "Computed"])
def test_another_kind_of_position_is_not_taken(word):
    with pytest.warns(TranscriptionWarning, match=f"'{word} RA'.* not used"):
        assert "ra" not in read(f"{word} RA,{word} Dec|3h 38m,-26 30 0").colnames


@pytest.mark.parametrize(
    "words", ["Apparent geocentric {}", "{} corrected for parallax"]
)
def test_geocentric_positions_are_recorded(words):
    table = read(f"{words.format('RA')},{words.format('Decl.')}|3h 38m,-26 30")
    check(table, SOUTH)
    assert table.meta["heading_origin"] == "geocentric"


@pytest.mark.parametrize(
    "odd",
    ["1h,illegible,", "1h,-0 25,", "1h,0 25 S,S", "1h,1 0,?", "?,1 0,S", "1° 0',1 0,S"],
)
@pytest.mark.parametrize("heading", ["N/S", ""])
@pytest.mark.filterwarnings("ignore::astro_historic.io.TranscriptionWarning")
def test_one_odd_cell_changes_no_other_row(heading, odd):
    rows = ["2h 0m,8 30,S", "3 0,23 30,N", "4 0,16 0,S"]
    for place in (1, 3):
        lines = [f"RA,Dec,{heading}", *rows[:place], odd, *rows[place:]]
        table = read("|".join(lines), skip_bad=True)
        table = table[np.asarray(table["ra"].deg) > 20]
        assert np.asarray(table["ra"].deg) == pytest.approx([30, 45, 60])
        assert table["dec"].deg == pytest.approx([-8.5, 23.5, -16])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("RA|5h 6m 51s|5° 23' 50''|5h 46m 31s", "row 3: 'RA' mixes degrees and hours"),
        ("RA (h),Dec_d,Dec_xm|6,-16,3", "'Dec_xm' may continue"),
        ("Δα,Δδ,Remarks|-3s,1' 3'',comet south", "'Remarks' may hold the signs"),
        ("RA|6m 51s|23m 50s", "rows 2 and 3: 'RA' has no hour"),
        ("RA h,RA m,Dec d,Dec m,|3,38,23,36,3", r"'column 5' \(no heading\) may"),
    ],
)
def test_a_doubt_is_named(text, words):
    with pytest.warns(TranscriptionWarning, match=words):
        read(text)


def test_degrees_that_cannot_be_hours_are_no_doubt():
    assert len(read("RA|55d49m19s|12d37m39s|5h 6m|6h 0m|7h 0m")) == 5


@pytest.mark.parametrize(("first", "degrees"), [(0, 72.5), (12, 42.5)])
def test_the_values_tell_how_the_zodiac_is_counted(first, degrees):
    check(read(f"Sign,Longitude|{first},1 0|2,12 30"), {"lon": degrees})


def test_the_signs_of_the_zodiac_may_stand_anywhere():
    check(read("Longitude,Sign,Latitude|1 0,12,1|12 30,2,1"), {"lon": 42.5})
    layout = {"ranges": {"lon sign": (1, 2), "lon": (3, 6)}, "packed": {"lon": "ddmm"}}
    check(read("121030| 21230", **layout), {"lon": 42.5})
    with pytest.raises(TranscriptionError, match="if Aries is 1"):
        read("Longitude|12s 1° 0'|2s 12° 30'")


def test_otherwise_the_count_of_the_zodiac_is_asked_for():
    text = "Sign,Longitude|2,12 30"
    with pytest.raises(TranscriptionError, match="from 0 or from 1") as caught:
        read(text)
    for choice, degrees in enumerate([72.5, 42.5]):
        check(read(text, **follow(caught.value, choice)), {"lon": degrees})
    check(read(text.replace("Sign", "Sign (1-12)")), {"lon": 42.5})


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Dec|-26 29 61.5", {}),
        ("-2629615", {"ranges": {"dec": (1, 8)}, "packed": {"dec": "±ddmmss.s"}}),
        ("Dec (ddmmss)|-262961.5", {}),
    ],
)
def test_the_advice_keeps_seconds_over_59(text, options):
    with pytest.raises(TranscriptionError, match="seconds over 59") as caught:
        read(text, **options)
    check(read(text, **options | follow(caught.value, 0)), {"dec": -26.5 - 1.5 / 3600})


@pytest.mark.parametrize(
    ("cells", "picture", "years"),
    [
        ("985|999|003|012", "18nn.n", [1898.5, 1899.9, 1900.3, 1901.2]),
        ("985|999|003|012", "19nn.n", [1898.5, 1899.9, 1900.3, 1901.2]),
        ("075|081|915|112", "18nn.n", [1807.5, 1808.1, 1791.5, 1811.2]),
    ],
)
def test_years_of_two_digits_cross_a_century(cells, picture, years):
    options = {"ranges": {"epoch": (1, 3)}, "packed": {"epoch": picture}}
    with pytest.warns(TranscriptionWarning, match="seem to cross") as caught:
        assert read(cells, **options)["epoch"].tolist() == years
    assert (
        read(cells, **options | follow(caught[0].message, 0))["epoch"].tolist() == years
    )


def test_a_padded_weight_is_a_number_and_a_padded_name_is_not():
    table = read("No,Weight,n_obs|007,002,010")
    assert list(table[0]) == ["007", 2, 10]


def test_an_equinox_is_carried_down_on_request():
    table = read("Dec,Equinox|1,1835|2,", leading=["equinox"])
    assert table["equinox"].tolist() == [1835, 1835]


def test_the_reading_is_recorded():
    table = read(
        "Date,Time,AR (h),Sign,Abw.,Mag|1850-01-02,21:30,3 38,-,26 30,",
        rename={"Abw.": "dec"},
    )
    *_, ra, sign, dec, mag = table.meta["reading"]
    assert list(ra.values()) == [
        "AR (h)",
        "ra",
        "right ascension",
        "heading",
        "3 38",
        "3h38m00.000s",
    ]
    assert (sign["column"], sign["meaning"]) == ("dec", "sign of the declination")
    assert (dec["evidence"], dec["understood"]) == ("option", "-26d30m00.000s")
    assert (mag["meaning"], mag["evidence"]) == ("", "")
    assert table.meta["reading"][0]["column"] == "time"


def test_bad_cells_carry_their_advice_and_the_users_heading():
    text = "Datum,Zeit|02.01.1850,21:30|1850-01-02,21:30"
    with pytest.raises(TranscriptionError, match="row 2, column 'Zeit'") as caught:
        read(text)
    assert caught.value.problems[2, "time"].advice[0] == ("date_order", "dmy")
    with pytest.warns(SkippedRowsWarning):
        assert type(read(text, skip_bad=True).meta["bad_cells"][0]["problem"]) is str


def test_a_catalogue_with_coarse_cells_gets_their_precision():
    table = read("RA (h),Dec" + "|3 38 0.25,26 30 1.5" * 9 + "|3 38 1,26 30")
    assert table["ra_precision"][-2:].to_value(u.arcsec) == pytest.approx([0.15, 15])
    assert table["dec_precision"][-2:].to_value(u.arcsec) == pytest.approx([0.1, 60])
    assert read("RA (h),Dec" + "|3 38 0.25,26 30 1" * 10).colnames == ["ra", "dec"]


def test_a_site_may_be_coordinates_a_code_or_a_name_for_each_row():
    times = historic_time(["1850-01-02 22:30"] * 2, ["15,50", "000"], day="civil")
    assert times.iso.tolist() == [EVENING["time"], "1850-01-02 22:30:00.000"]


def test_a_votable_has_a_limit_on_its_columns():
    fields = "".join(f'<FIELD name="c{n}" datatype="int"/>\n' for n in range(1001))
    with pytest.raises(TranscriptionError, match="1,000 columns"):
        read(f"<VOTABLE><RESOURCE><TABLE>{fields}</TABLE></RESOURCE></VOTABLE>")


@pytest.mark.parametrize("scale", ["TT", "TDB", "TAI", "UTC", "UT1"])
def test_a_time_scale_is_no_unit(scale):
    table = read(f"Dec,Seen ({scale})|1,1825-01-20 17:28:28.98")
    assert table[f"seen_{scale.lower()}"] == "1825-01-20 17:28:28.98"
