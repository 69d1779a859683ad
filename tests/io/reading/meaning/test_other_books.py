"""Tables as various books print them, each against a plain twin. They are made up."""

import itertools
import pickle
import warnings
from io import StringIO

import pytest
from astropy.table import QTable, vstack

from astro_historic import TranscriptionError, read_table, write_table
from astro_historic.io import TranscriptionWarning

OFFSETS = "Δα,Δδ|-22.2s,-1' 57''"
PLACE = "RA,Dec|5h 6m 51s,8 23 30"
TIME = "Date,Time|1850 Jan. 2,21h 30m"
WIRES = "Circle,Wire 3,Wire 1|10 0,31.2,59.8"
LONGITUDE = "Lon|75 0"


def read(text, **options):
    if "1850" in text:
        options |= {"site": "paris", "day": "civil"}
    return read_table(StringIO(text.replace("|", "\n")), **options)


def check(table, plain):
    for name, column in read(plain).columns.items():
        assert name in ("date", "δα", "δδ") or all(table[name] == column), name


@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        ("Δα,Δδ,Prec. or foll.,N or S,Star Dec|22.2s,1' 57'',prec.,S,1 0", OFFSETS),
        ("Δα,Δδ,Star Dec,Comet N. or S. of star|-22.2s,1' 57'',1 0,S", OFFSETS),
        ("Δα,Δδ,Comète au nord ou au sud|-22.2s,1' 57'',au sud", OFFSETS),
        ("Δα St.-Com.,Δδ St.-Com.|22.2s,1' 57''", OFFSETS),
        ("Differentia ascensionis rectae,Diff. declinationis|-22.2s,-1' 57''", OFFSETS),
        ("Asc. dr. de l'étoile,Declinatio stellae|156 8 56,1", "Star RA|156° 8' 56''"),
        ("RA (C),Dec (C),RA (O),Dec (O)|5h 6m 0s,8 23 0,5h 6m 51s,8 23 30", PLACE),
        ("RA,Dec,Sign of p.m.|5h 6m 51s,8 23 30,-", PLACE),
        ("RA,Dec,Sign of precession|5h 6m 51s,8 23 30,-", PLACE),
        ("RA,Dec,Vent|5h 6m 51s,8 23 30,S", PLACE),
        ("Data,Tempo medio|1850 Jan. 2,21h 30m", TIME),
        ("Dies,Tempus medium|1850 Jan. 2,21h 30m", TIME),
        ("Jahr,Tag,Mittl. Zeit|1850,Jan. 2,21h 30m", TIME),
        ("Date,T. m. de Paris|1850 Jan. 2,21h 30m", TIME),
        ("Date,Time,Δα|1850 Jan. 2,21h 30m,19.3", TIME),
        ("Date,Target in,Target side|1850 Jan. 2,9:30,S", "Target side|S"),
        ("Circle,3rd wire,First wire|10 0,31.2,59.8", WIRES),
        ("Circle,Filo 3,Filo 1|10 0,31.2,59.8", WIRES),
        ("Zeichen,Länge|Zwillinge,15 0", LONGITUDE),
        ("Signe,Longitude|Gémeaux,15 0", LONGITUDE),
    ],
)
def test_headings_that_say_enough_draw_no_warning(typed, plain):
    check(read(typed), plain)


@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        ("Δα,Δδ,Position of star|-22.2s,1' 57'',north", OFFSETS),
        ("Δα,Δδ,Comet|-22.2s,1' 57'',S. of star", OFFSETS),
        ("Δα,Δδ,Cometa|-22.2s,1' 57'',australior", OFFSETS),
        ("Δα,,Δδ|22.2s,geht voran,-1' 57''", OFFSETS),
        ("No,,RA,Dec|1,5,6m 51s,8 23 30", PLACE),
        ("h,RA,Dec|5,6 51,8 23 30", PLACE),
        ("RA corrected,Dec|5h 6m 51s,8 23 30", PLACE),
    ],
)
def test_a_guess_is_right_and_draws_one_warning(typed, plain):
    with pytest.warns(TranscriptionWarning, match="to confirm") as caught:
        check(read(typed), plain)
    (warning,) = caught
    advised = warning.message.args[0].advice[0]
    check(read(typed, **{advised.name: advised.value}), plain)


def test_bare_offsets_in_time_or_arc_draw_advice_that_reads_them():
    typed = "Diff. of R.A. in time,Δδ in Bogen|-0 22.2,-1 57"
    with pytest.warns(TranscriptionWarning, match="begins with minutes") as caught:
        read(typed)
    first, second = (warning.message.args[0].advice[0].value for warning in caught)
    check(read(typed, column_units=first | second), OFFSETS)


def test_two_digit_years_as_a_spreadsheet_saves_them():
    table = read("Epoch|98.5|1899.5|0.4|01.2", packed={"epoch": "18nn.n+"})
    assert list(table["epoch"]) == [1898.5, 1899.5, 1900.4, 1901.2]


def test_parts_that_are_renamed_as_advised_join_their_first():
    typed = "RA_h,RA_tm,RA_ts,Dec|5,6,51,8 23 30"
    with pytest.warns(TranscriptionWarning, match="RA_tm") as caught:
        read(typed)
    check(read(typed, rename=caught[0].message.args[0].advice[0].value), PLACE)


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        ("RA (m s),Dec|6 51,8 23", r"'RA \(m s\)' has no hour"),
        ("RA,Dec,RA corrected|5h 6m,8 23,5h 7m", "'RA corrected' may be a second"),
        ("Δδ|5:08.2", "'5:08.2' but no unit"),
        ("Δδ|0h5m8.2s", "'0h5m8.2s': this is not in hours"),
        ("Sign,Lon|Twins,15 0", "Twins"),
        ("Hour,RA,Dec|5,6m 51s,8 23|5,5h 23m 50s,8 23", "row 3"),
    ],
)
def test_what_could_be_misread_is_named(typed, said):
    with pytest.raises((TranscriptionError, TranscriptionWarning), match=said):
        read(typed)


@pytest.mark.parametrize(
    ("heading", "form"),
    [
        ("RA,Dec,", "{ra},{dec},{side}"),
        ("RA,Dec,N/S", "{ra},{dec},{side}"),
        ("RA,,Dec", "{ra},{sign},{dec}"),
        ("Hour,RA,Sign,Dec", "5,6m 51s,{sign},{dec}"),
    ],
)
@pytest.mark.parametrize("count", [1, 2])
def test_one_odd_cell_leaves_the_other_rows_alone(heading, form, count):
    rows = [
        form.format(ra="5h 6m 51s", dec="8 23 30", side=side, sign=sign).split(",")
        for side, sign in ("S-", "N+", "S-")
    ]
    odd_cells = "torn", "", "-0 25 23", "5° 23'", "99"
    for place, odd in itertools.product(range(len(rows[0])), odd_cells):
        first = [*rows[0][:place], odd, *rows[0][place + 1 :]]
        typed = "|".join([heading, *map(",".join, [first, *rows[-count:]])])
        with warnings.catch_warnings(action="ignore"):
            table = read(typed, skip_bad=True)[-1:]
        check(table, "RA,Dec|5h 6m 51s,-8 23 30")


def test_a_table_with_a_second_set_of_positions_reads_back(tmp_path):
    with pytest.warns(TranscriptionWarning, match="second set"):
        table = read("AR,Decl.,AR beob.,Decl. beob.|5h 6m,8 23,5h 6m 51s,8 23 30")
    write_table(table, tmp_path / "both.ecsv")
    check(read_table(tmp_path / "both.ecsv"), PLACE)


def test_the_account_draws_no_warning_from_astropys_writers(tmp_path):
    table = read("Date,Time,Dec|1850 Jan. 2,21h 30m,8° 23' 30''")
    assert table.meta["reading"][2]["typed"] == "8° 23' 30''"
    table.write(tmp_path / "astropy.fits")
    cards = QTable.read(tmp_path / "astropy.fits").meta["READING"]
    assert '"heading": "Dec"' in cards[2]
    copies = [pickle.loads(pickle.dumps(table))]
    for name in ("ours.fits", "ours.ecsv"):
        write_table(table, tmp_path / name)
        copies.append(read_table(tmp_path / name))
    for copy in copies:
        assert type(copy.meta["clock"]) is dict
        assert copy.meta["reading"] == table.meta["reading"]
        assert vstack([table, copy]).meta["clock"]["day"] == "civil"
