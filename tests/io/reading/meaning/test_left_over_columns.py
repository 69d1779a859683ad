"""Tables as people type them. The figures are made up; RA and DEC are their sums."""

from io import StringIO

import numpy as np
import pytest

from astro_historic import TranscriptionError, read_table
from astro_historic.io import SkippedRowsWarning, TranscriptionWarning

RA = [15 * (3 + 38 / 60 + 52.3 / 3600), 15 * (16 + 19 / 60 + 36.4 / 3600)]
DEC = [23 + 36 / 60 + 16.9 / 3600, -(26 + 4 / 60 + 13.5 / 3600)]
PARTS = "3,38,52.3,23,36,16.9"


def read(text, **options):
    return read_table(StringIO(text.replace("|", "\n")), **options)


def check(table, rows):
    assert table["ra"].deg == pytest.approx([RA[row] for row in rows], abs=1e-9)
    assert table["dec"].deg == pytest.approx([DEC[row] for row in rows], abs=1e-9)


@pytest.mark.parametrize(
    "text",
    [
        f"RA hrs,RA mins,RA secs,Dec deg,Dec mins,Dec secs|{PARTS}",
        f"AR h,AR m,AR s,Dekl. Grad,Dekl. Min.,Dekl. Sek.|{PARTS}",
        f"Ascension droite (h),minutes,secondes,Déclinaison,minutes,secondes|{PARTS}",
        f"Horas AR,Minutos,Segundos,Declinación,Minutos,Segundos|{PARTS}",
        f"RA (h m s),Unnamed: 2,Unnamed: 3,Dec (° ′ ″),Column5,Column6|{PARTS}",
        f"RA (h),RA.1,RA.2,Dec,Dec,Dec|{PARTS}",
        f"Mean R.A. 1850 h,m,s,Mean Decl. 1850 °,',''|{PARTS}",
        f"alpha h,alpha m,alpha s,delta d,delta m,delta s|{PARTS}",
        f"raH,raM,raS,decD,decM,decS|{PARTS}",
        f"RAh1900,RAm1900,RAs1900,DEd1900,DEm1900,DEs1900|{PARTS}",
        f"RAHours,RAMinutes,RASeconds,DecDegrees,DecMinutes,DecSeconds|{PARTS}",
        "RA (h),Dec,N/S,Min,Sec|3 38 52.3,23,N,36,16.9",
        "RA (H M S),Dec (sDD:MM:SS.S)|3 38 52.3,23 36 16.9",
        "RA-1855 (h),DE-1855|3 38 52.3,23 36 16.9",
        "RA s,Dec s,RA m,Dec m,RA h,Dec d|52.3,16.9,38,36,3,23",
        "RA (h),s,Dec,''|3 38,5.23E+01,23 36,16.9",
        "RAh,RAm,RAds,DE-,DEd,DEm,DEds|3,38,523,+,23,36,169",
        "RAh,RAm,RAs,RAds,DEd,DEm,DEs (0.1arcsec)|3,38,52,3,23,36,169",
        "RA,Dec|h m s,° ′ ″|3 38 52.3,23 36 16.9",
    ],
)
def test_parts(text):
    table = read(text)
    check(table, [0])
    assert table.colnames == ["ra", "dec"]


@pytest.mark.parametrize("form", ["{0},{1}", "{1},{0}"])
@pytest.mark.parametrize(
    ("heading", "north", "south"),
    [
        ("Sign", "+", "−"),
        ("Sign", "", "-"),
        ("Vorz.", "1", "-1"),
        ("N/S", "N", "S"),
        ("Hemisphere", "North", "South"),
        ("Plaga", "B", "A"),
    ],
)
def test_a_column_of_signs_on_either_side(form, heading, north, south):
    rows = [
        f"RA (h),{form.format(heading, 'Dec')},Mag",
        f"3 38 52.3,{form.format(north, '23 36 16.9')},5",
        f"16 19 36.4,{form.format(south, '26 4 13.5')},6",
    ]
    table = read("|".join(rows))
    check(table, [0, 1])
    assert table.colnames == ["ra", "dec", "mag"]


@pytest.mark.parametrize(
    "text",
    [
        "Sign,Name,RA (h),Dec|+,a,3 38 52.3,23 36 16.9|-,b,16 19 36.4,26 4 13.5",
        "Dec,Sign,RA (h)|23 36 16.9,+,3 38 52.3|26 4 13.5,-,16 19 36.4",
        "RA (h),Dec,d,m,s|3 38 52.3,+,23,36,16.9|16 19 36.4,-,26,4,13.5",
        "RA (h),Decl. bor.,Decl. austr.|3 38 52.3,23 36 16.9,|16 19 36.4,,26 4 13.5",
        "RA (h),Mean N.P.D. 1850|3 38 52.3,66 23 43.1|16 19 36.4,116 4 13.5",
        "RA (h),Polar distance (north)|3 38 52.3,66 23 43.1|16 19 36.4,116 4 13.5",
        "RA (h),NPDd,NPDm,NPDs|3 38 52.3,66,23,43.1|16 19 36.4,116,4,13.5",
        "RA (h),S.P.D.,',''|3 38 52.3,113,36,16.9|16 19 36.4,63,55,46.5",
    ],
)
def test_both_hemispheres(text):
    check(read(text), [0, 1])


@pytest.mark.parametrize(
    "heading",
    [
        *("Decl. austr.", "Dec (S)", "S. Decl.", "Südl. Abweichung", "Dec (deg S)"),
        *("Déclinaison australe", "Decl. A.", "Dec (−)", "Southern dec 1850", "Dec °S"),
        *("Süddeklination", "Decl. (A)", "Dec (° ′ ″ S)", "Dec (negative)"),
    ],
)
def test_south_in_the_heading(heading):
    check(read(f"RA (h),{heading}|16 19 36.4,26 4 13.5"), [1])


def test_south_in_a_row_of_units_and_over_parts():
    check(read("RA,Dec|h m s,south|16 19 36.4,26 4 13.5"), [1])
    check(read("RA (h),Dec (S),min,sec|16 19 36.4,26,4,13.5"), [1])


def test_a_sign_that_contradicts_is_a_bad_cell():
    with pytest.raises(TranscriptionError, match="both a sign and a hemisphere"):
        read("Dec,N/S|+23 36,S")
    with pytest.raises(TranscriptionError, match="a sign inside"):
        read("Sign,Dec|-,+23 36")
    with pytest.raises(TranscriptionError, match="both north and south"):
        read("Dec N,Dec S|1 30,2 30")


def test_the_columns_of_the_place_are_recorded():
    meta = read("App. RA (h),min,App. NPD|3,38,66 23").meta
    assert meta["places"] == (
        "ra from 'App. RA (h)', 'min'; dec from 'App. NPD' (a north polar distance)"
    )
    assert meta["heading_place"] == "apparent"


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("RA (h),Side,Dec|3 38,N,23 36|16 19,S,26 4", "Side"),
        ("RA (h),Pol,Dec|3 38,Pohj.,23 36|16 19,Etelä,26 4", "Pol"),
        ("RA (h),Dec,is_south|3 38,23 36,0|16 19,26 4,1", "is_south"),
        ("RA (h),Dec,Remarks|3 38,23 36,|16 19,26 4,south", "Remarks"),
        ("RA (h),Dec,Sign,PM|3 38,23 36,-,0.1", "Sign"),
        ("RA (h),Dec,Tenths|3 38 52,23 36 16,9", "Tenths"),
        ("RA (h),Dec,NPD|3 38,23 36,66 24", "NPD"),
        ("RA (h),Dec,ra_gaia,dec_gaia|3 38,23 36,56.8,24.1", "ra_gaia"),
        ("_RAJ2000,_DEJ2000,RA1855 (h),DE1855|56.8,24.1,3 38,23 36", "_RAJ2000"),
        ("RA (h),Dec,|3 38,23 36,N.|16 19,26 4,Z.", "column 3"),
        ("RA (h),NPD,N/S|3 38,66 24,N|16 19,63 56,S", "N/S"),
        ("RA (h),Dist. au pôle|3 38 0,66 24 0", "Dist. au pôle"),
        ("HA,Dir,Dec|2h,E,+1", "Dir"),
    ],
)
def test_what_is_not_plain_is_named(text, named):
    with pytest.warns(TranscriptionWarning, match=f"'{named}'"):
        read(text)


@pytest.mark.parametrize(
    ("headings", "first", "second"),
    [
        ("Mag", "7.5", "8"),
        ("m", "7.5", "8.1"),
        ("Helderheid", "7.5", "8"),
        ("No. of obs.,Zone,Page", "37,45,59", "21,45,59"),
        ("Comp,Sp,Observer", "A,B,S", "B,A,N"),
        ("Notes", "-", "-"),
        ("Constellation", "Tau", "Sco"),
        ("BD,Diameter", "+23 41,1' 20''", "+23 42,1' 21''"),
        ("pmRA,pmDE,e_RA,e_DE", "-1.5,+2,.1,.1", "+1,-2,.1,.1"),
        ("RA error,Dec error,Delta", ".2,.3,1.2", ".2,.3,1.3"),
        ("RA proper motion,Dec proper motion", "-0.01,+0.2", "+0.01,-0.2"),
        ("RA nights,Dec nights", "5,4", "3,3"),
        ("Exposure,Double", "45,N", "30,Y"),
        ("Δ,Zone", "1.2,+23", "1.3,+24"),
        ("From,To,Epoch", "a,b,50.2", "b,c,51.7"),
    ],
)
def test_ordinary_columns_draw_no_warning(headings, first, second):
    table = read(f"RA (h),Dec,{headings}|3 30,23 36,{first}|4 0,24 0,{second}")
    assert table["dec"].deg == pytest.approx([23.6, 24])
    assert len(table.colnames) == 3 + headings.count(",")


def test_a_catalogues_side_columns_are_named_by_their_coordinate():
    table = read(
        "RA (h),Epoch,Annual prec.,NPD,Epoch,Annual prec.|3 30,50,3.5,66,51,-11"
    )
    assert table.colnames == [
        *("ra", "ra_epoch", "precession_ra", "dec", "npd", "dec_epoch"),
        "precession_npd",
    ]


def test_a_precession_is_named_by_its_place_if_the_other_has_its_name():
    table = read("RA (h),Ann. Prec. (s),NPD,Prec. NPD|3 30,3.5,66,-11")
    assert table.colnames == [
        *("ra", "precession_ra", "ann_prec", "dec", "npd", "precession_npd", "prec_npd")
    ]


def test_our_own_headings_stand_as_they_are():
    table = read("ra (deg),d_ra (arcsec),apparent_ra (deg),astro_historic|1,2,3,0.1")
    assert table["d_ra"].to_value("arcsec") == pytest.approx(2)
    assert table["apparent_ra"].to_value("deg") == 3


def test_the_weather_of_an_english_log():
    table = read("Bar. (in),Att. (F),Ext. Therm. (F)|30,32,50")
    assert table["barometer"].to_value("mm") == pytest.approx(762)
    assert table["attached"].value == pytest.approx(0, abs=1e-9)
    assert table["temperature"].value == pytest.approx(10)
    assert read("Dec,Bar,Ext. (mag)|1,2,3").colnames == ["dec", "bar", "ext"]


def test_a_station_has_no_ecliptic_place_and_no_altitude():
    table = read("Station,Longitude,Latitude,Altitude (m)|A,1 37 36,54 42,25")
    assert table["longitude"][0] == "1 37 36"
    assert table["altitude"].unit == "m"


@pytest.mark.parametrize(
    ("text", "degrees"),
    [
        ("Position angle|35° 20' np", {"position_angle": 305 + 1 / 3}),
        ("Pos.,Quad.|10 30,s.f.", {"position_angle": 100.5}),
        ("Star,Position|A,20 0 nf", {"position_angle": 70}),
        ("P.A. (sp)|5 15", {"position_angle": 264.75}),
        ("Zenith distance|35° 30′", {"zenith_distance": 35.5}),
        ("Star,Höhe,Min.|A,35,30", {"altitude": 35.5}),
        ("Länge,Breite|8s 25° 9',0 30 A.", {"lon": 265.15, "lat": -0.5}),
        ("Signs (0-11),Longitude,min,β|8,25,9,-0 30", {"lon": 265.15, "lat": -0.5}),
        ("Δα,Δδ|+1m 0s,-1' 30''", {"d_ra": 0.25, "d_dec": -0.025}),
        ("Δα,Δδ|m s,' ''|-0 30,-1 30", {"d_ra": -0.125, "d_dec": -0.025}),
        ("dRA m,dRA s,ΔNPD (arcsec)|-0,30,90", {"d_ra": -0.125, "d_dec": -0.025}),
        ("RA star,Star N.P.D.|3h 38m,66 24", {"star_ra": 54.5, "star_dec": 23.6}),
        ("HA|2h W", {"ha": 30}),
        ("Dec|23 36 1/2", {"dec": 23 + 36.5 / 60}),
    ],
)
def test_other_angles(text, degrees):
    table = read(text)
    assert {name: table[name].deg[0] for name in degrees} == pytest.approx(degrees)


def test_the_side_of_a_zenith_distance_is_kept_apart():
    for text in ("Z.D.,N/S|35 30,S|10 0,N", "Z.D.|35 30 S|10 0 N"):
        table = read(text)
        assert table["zenith_distance"].deg.tolist() == [35.5, 10]
        assert table["zenith_distance_side"].tolist() == ["south", "north"]


def test_marks_of_doubt_keep_the_figure():
    cells = ["3 38 52.3*", "3 38 [52.3]", "3 38? 52.3", "(3 38 52.3):", "3 38 52.3"]
    table = read("|".join(["RA (h);Screw 1", *(f"{cell};43 1/2?" for cell in cells)]))
    assert table["ra"].deg == pytest.approx(RA[0])
    assert table["ra_doubt"].tolist() == ["*", "[]", "?", "():", None]
    assert set(table["screw_1"]) == {43.5}
    for cell in ("3 38 5?.3", "3 38 52.3(4)"):  # a lost figure; an error or a footnote
        with pytest.raises(TranscriptionError, match="not a value"):
            read(f"RA (h)|{cell}")


def test_dittos_for_a_part_keep_the_sign():
    for above in ("-26 9 50.0", "26° 9′ 50″,0 S"):
        table = read(f"n;Dec|1;{above}|2;„ 4 20.0|3;„ „ 13.5|4;do. 13.5")
        assert table["dec"].deg[2:] == pytest.approx(DEC[1])
    assert read("Dec|26 4 50 S|13.5", leading="dec")["dec"].deg[1] == pytest.approx(
        DEC[1]
    )
    with pytest.raises(TranscriptionError, match="does not continue"):
        read("n;Dec|1;26 9 50|2;„ 10")


@pytest.mark.parametrize("label", ["Mean", "Mittel aus 2", "moyenne:"])
def test_a_row_of_means_is_left_out(label):
    row = "A,3 38 52.3,+23 36 16.9"
    with pytest.warns(TranscriptionWarning, match="row 4: left out as a mean"):
        table = read(f"Name,RA (h),Dec|{row}|{row}|{label},52.3,16.9|{row}")
    check(table, [0, 0, 0])
    assert table.meta["comments"] == [f"{label} 52.3 16.9"]


def test_a_mean_place_is_no_row_of_means():
    assert len(read("Dec,Remarks|1,|2,mean of 3|3,")) == 3
    assert len(read("Kind,Dec|apparent,1|mean,2")) == 2


def test_a_bad_cell_in_a_side_column_costs_no_row():
    text = "Dec,Precession (s)|1,3.07|2,3.O7|99,3.07"
    with pytest.warns(TranscriptionWarning) as caught:
        table = read(text, skip_bad=True)
    assert [w.category for w in caught] == [TranscriptionWarning, SkippedRowsWarning]
    assert table["precession"].mask.tolist() == [False, True]
    assert [cell["row"] for cell in table.meta["masked_cells"]] == [3]
    with pytest.raises(TranscriptionError, match=r"row 3, column 'Precession"):
        read(text, required=["precession"])


def test_a_wrong_layout_is_summed_up():
    with pytest.raises(TranscriptionError, match="2,000 bad cells") as caught:
        read("RA (h),Dec" + "|Vega,3 99" * 1000)
    assert len(str(caught.value).splitlines()) == 3
    assert len(caught.value.problems) == 2000


def test_many_rows_in_parts_are_summed_as_numpy_sums_them():
    rng = np.random.default_rng(12)
    signs, parts = rng.choice([-1, 1], 3000), rng.integers(0, 60, (3000, 3))
    rows = [
        f"{d},{m},{s},{'NS'[int(n < 0)]}"
        for n, (d, m, s) in zip(signs, parts, strict=True)
    ]
    table = read("|".join(["Dec,min,sec,N/S", *rows]))
    assert table["dec"].arcsec == pytest.approx(signs * (parts @ [3600, 60, 1]))
