"""ADES and the 80 columns, against the IAU's own validator and converters."""

from importlib import reload
from io import StringIO

import astropy.units as u
import numpy as np
import pytest
from ades import adesutility, mpc80coltoxml, packUtil, psvtoxml
from astropy.coordinates import FK4, EarthLocation, SkyCoord
from astropy.table import QTable
from astropy.time import Time
from astropy.utils.exceptions import AstropyUserWarning
from astropy.utils.masked import Masked
from lxml import etree

from astro_historic import (
    TranscriptionError,
    read_table,
    rereduce_offsets,
    site,
    write_table,
)
from astro_historic.io.exchange import _mpc80, _to_fields
from astro_historic.io.exchange._designations import designation_of, packed, unpacked

SCHEMA = adesutility.XMLtoSchemaViaXSLT(
    adesutility.readXML(adesutility.adesmaster),
    adesutility.readXML(adesutility.schemaxslts["general"]),
)
# Made up: a coarse old place, a new one, a satellite and a roving observer.
COLUMNS = """\
COD 000
00001         A1801 01 01.8263  03 38 23.1  +16 17.4                    MC004535
     K14A00A*KC2014 01 01.26257 05 32 35.55 -00 59 45.0          19.1 Vq     G96
    CK20F030  S2020 03 27.41234508 14 01.123-45 01 02.34         17   RV     C51
    CK20F030  s2020 03 27.4123451 - 5634.1734 + 2466.2657 - 3038.3924        C51
0001P         V1835 10 03.90000023 59 59.999+31 00 00.00               x     247
0001P         v1835 10 03.9000001 351.500000 -49.310000   105                247
"""


@pytest.fixture
def through_iau(tmp_path):
    """Write a table, and give the records as the IAU's programs read them."""

    def convert(table, name="comet.psv"):
        path, xml = tmp_path / name, str(tmp_path / "out.xml")
        write_table(table, path, overwrite=True)
        is_psv = path.suffix == ".psv"
        program = psvtoxml if is_psv else mpc80coltoxml
        # They keep the state of a conversion in their modules.
        getattr(reload(program), program.__name__.split(".")[-1])(str(path), xml)
        SCHEMA.assertValid(tree := etree.parse(xml))
        records = [{e.tag: e.text for e in row} for row in tree.iter("optical")]
        return records, read_table(path)

    return convert


def places(**columns):
    usual = {
        "coord": SkyCoord([359.99999999, 123.456789], [-0.25, 64.987654], unit="deg"),
        "time": Time(
            ["1835-10-03 23:59:59.99", "1835-10-05 02:03:04.567"], scale="ut1"
        ),
        "object": ["1P/1835 P1 (Halley)"] * 2,
        "observatory": ["Königsberg", "0"],
    }
    return QTable({k: v for k, v in (usual | columns).items() if v is not None})


@pytest.mark.parametrize(("name", "mas", "ms"), [("a.psv", 0.3, 0.5), ("a.obs", 9, 44)])
def test_both_formats_are_valid_and_read_back(through_iau, name, mas, ms):
    table = places()
    records, back = through_iau(table, name)
    assert [(r["permID"], r["provID"], r["stn"]) for r in records] == [
        ("1P", "P/1835 P1", "058"),
        ("1P", "P/1835 P1", "000"),
    ]
    theirs = SkyCoord([(float(r["ra"]), float(r["dec"])) for r in records], unit="deg")
    times = Time([r["obsTime"][:-1] for r in records], scale="ut1")
    for coord, time in ((theirs, times), (back["coord"], back["time"])):
        assert coord.separation(table["coord"]).max() < mas * u.mas
        assert np.abs((time - table["time"]).to_value(u.ms)).max() <= ms


@pytest.mark.parametrize("name", ["a.psv", "a.mpc"])
@pytest.mark.parametrize("listed", [True, False])
def test_the_result_of_rereduce_offsets(through_iau, name, listed):
    alcyone = SkyCoord("54d29m46.7s", "23d36m20.9s", frame="historicmean")
    offsets = {"time": ["1840-01-10 21:00"], "object": ["C/1839 X1"]}
    offsets |= {"d_ra": [9] * u.s, "d_dec": [1] * u.arcmin}
    where = site("bonn") if listed else EarthLocation.from_geodetic(-8.5, 49.31, 105)
    result = rereduce_offsets(offsets, alcyone, where)
    (record,), _ = through_iau(result, name)
    assert (record["provID"], record["astCat"]) == ("C/1839 X1", "Hip2")
    if listed:
        assert (record["stn"], record["mode"]) == ("520", "MIC")
    else:
        assert (record["stn"], record["sys"]) == ("247", "WGS84")
        assert [float(record[f"pos{n}"]) for n in "123"] == [351.5, 49.31, 105]


def test_by_way_of_a_spreadsheet(through_iau, tmp_path):
    write_table(places(observatory=["058", "000"]), tmp_path / "a.csv")
    assert through_iau(read_table(tmp_path / "a.csv"))[0] == through_iau(places())[0]


def test_text_errors_and_gaps(through_iau):
    table = places(
        object=["Comet 1835 III", "Biela | b"],
        remarks=["faint|\nin haze", "=1"],
        notes=["cloudy, and no note of ADES", ""],
        error_ra=Masked([1.5, 2] * u.arcsec, [False, True]),
    )
    table.meta["simulated"] = True
    records, back = through_iau(table)
    assert [r["trkSub"] for r in records] == ["1835III", "Bielab"]
    assert records[0]["remarks"] == "object: Comet 1835 III; simulated; faint/ in haze"
    assert [r.get("rmsRA") for r in records] == ["1.500", None]
    assert list(back["object"]) == ["Comet 1835 III", "Biela / b"]
    assert through_iau(back)[0] == records
    gap = Masked([1.0, 2.0] * u.deg, [True, False])
    with pytest.warns(AstropyUserWarning, match="row 0: left out"):
        assert len(through_iau(places(coord=SkyCoord(gap, gap)))[0]) == 1


def test_time_is_ut1_before_1962_and_utc_after(through_iau):
    # Delta T was 7.8 s in 1838 (table S15), and TT - UTC 68.184 s in 2016.
    dynamical = Time(["1838-01-01 00:00:07.8", "2017-01-01 00:01:08.684"], scale="tt")
    records, back = through_iau(places(time=dynamical))
    assert (
        abs(
            Time(records[0]["obsTime"][:-1], scale="ut1")
            - Time("1838-01-01", scale="ut1")
        )
        < 0.05 * u.s
    )
    assert records[1]["obsTime"] == "2016-12-31T23:59:60.500Z"
    assert through_iau(back)[0] == records


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"object": None}, "column 'object'"),
        ({"observatory": None}, "column 'observatory'"),
        ({"coord": None}, "column 'coord'"),
        ({"object": ["Boguslawski I", "Boguslawski II"]}, "same label"),
        ({"mode": ["by eye", "MIC"]}, "row 0: ADES does not allow this mode"),
        ({"coord": SkyCoord([1, 2] * u.deg, 0 * u.deg, 1 * u.au)}, "without distances"),
    ],
)
def test_nothing_is_made_up(change, message, tmp_path):
    with pytest.raises(ValueError, match=message):
        write_table(places(**change), tmp_path / "a.psv")
    assert not list(tmp_path.iterdir())


def test_a_header_is_written_and_kept(through_iau):
    header = "# observatory\n! mpcCode 058\n# submitter\n! name Made Up\n# measurers\n"
    header += "! name Made Up\n# telescope\n! design refractor\n! aperture 0.16\n"
    header += "! detector eye\n"
    table = places(
        observatory=None,
        location=EarthLocation(
            *np.broadcast_arrays(*site("058").geocentric, [0, 0], subok=True)[:3]
        ),
    )
    table.meta["ades_headers"] = [header]
    records, back = through_iau(table)
    assert [r["stn"] for r in records] == ["058", "058"]
    assert back.meta["ades_headers"] == [header]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("1P/Halley", ("1P", "", "")),
        ("Comet 2P", ("2P", "", "")),
        ("3D-A", ("3D-A", "", "")),
        ("29P/Schwassmann-Wachmann", ("29P", "", "")),
        ("C/1835 H1 (Boguslawski)", ("", "C/1835 H1", "")),
        ("C/1680 V1", ("", "C/1680 V1", "")),
        ("C/1882 R1-B", ("", "C/1882 R1-B", "")),
        ("(4) Vesta", ("4", "", "")),
        ("433 Eros", ("433", "", "")),
        ("123456", ("123456", "", "")),
        ("700000", ("700000", "", "")),
        ("1998 SQ108", ("", "1998 SQ108", "")),
        ("2026 CZ6190", ("", "2026 CZ6190", "")),
        ("2040 P-L", ("", "2040 P-L", "")),
        ("Neptune 1", ("Neptune 1", "", "")),
        ("S/2003 J 2", ("", "S/2003 J 2", "")),
        ("C/1858 L1 Donati", ("", "C/1858 L1", "")),
        ("Comet Donati (C/1858 L1)", ("", "C/1858 L1", "")),
        ("C/1858 L1 (Donati) = 1858 VI", ("", "C/1858 L1", "")),
        ("1P/1835 P1 Halley", ("1P", "P/1835 P1", "")),
        ("Donati (1858)", ("", "", "Donati1")),
        ("Comet West (1975 XV)", ("", "", "West197")),
        ("1858 XV", ("", "", "1858XV")),
        ("1835 Halley", ("", "", "1835Hal")),
        ("Halley", ("", "", "Halley")),
    ],
)
def test_designations(name, expected):
    assert (designation := designation_of(name)) == expected
    assert packed(designation) == packUtil.packTupleID([e or None for e in expected])
    assert unpacked(packed(designation)) == expected


@pytest.mark.parametrize("name", ["a.psv", "a.obs"])
def test_a_number_with_a_designation_from_before_1925(through_iau, name):
    table = places(object=["433 Eros (A898 PA)", "(1) Ceres = A801 AA"])
    records, back = through_iau(table, name)
    assert [record["permID"] for record in records] == ["433", "1"]
    assert list(back["provID"]) == ["A898 PA", "A801 AA"]


def test_the_tables_are_those_of_the_standard():
    assert packUtil.catCodes == {" ": "UNK"} | _mpc80._CATALOGUES
    assert {k: v.upper() for k, v in packUtil.codeDict.items()} == _mpc80._MODES
    listed = adesutility.getAdesTables()[0]["optical"]
    assert [name for name in listed if name != "localUse"] == _to_fields.OPTICAL


def test_the_80_columns_come_back_as_they_were(through_iau, tmp_path):
    table = read_table(StringIO(COLUMNS))
    assert list(table["object"]) == ["1", "2014 AA", "C/2020 F3", "1P"]
    assert table["dec"][1].dms == pytest.approx((0, -59, -45))
    assert table["mag"][1] == 19.1
    records, _ = through_iau(table)
    assert [records[0][f"prec{n}"] for n in ("Time", "RA", "Dec")] == [
        "100",
        "0.1",
        "6",
    ]
    assert records[2]["pos1"] == "-5634.1734"
    assert (
        through_iau(table, "again.obs")[1]["time"].jd.tolist()
        == table["time"].jd.tolist()
    )
    written = (tmp_path / "again.obs").read_text().splitlines()
    assert [written[n] for n in (0, 1, 4, 5)] == [
        COLUMNS.splitlines()[n] for n in (1, 2, 5, 6)
    ]


PSV = "# version=2022\npermID|mode|stn|obsTime|ra|dec|astCat\n"
PSV += "1P|MIC|058|1835-10-03T21:00:00Z|100.5|-3.25|UNK\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PSV.replace("|UNK", ""), "line 3 has 6 fields"),
        (PSV.replace("100.5", "400"), "line 3: ra must be a number"),
        (PSV.replace("10-03", "02-30"), "line 3: obsTime"),
        (COLUMNS.replace("05 32", "05 72"), "line 3: .* right ascension"),
        (COLUMNS[:-81], "line 6 lacks its second line"),
        (COLUMNS[:-5], "line 7: it has 61 columns"),
    ],
)
def test_a_faulty_file_is_refused(text, message):
    with pytest.raises(TranscriptionError, match=message):
        read_table(StringIO(text))


def test_a_place_in_the_fk4_holds_for_the_time_of_its_row(through_iau):
    time, truth = Time(["1750-03-01"], scale="ut1"), SkyCoord([40], [60], unit="deg")
    old = truth.transform_to(FK4(obstime=Time(time.jd, format="jd", scale="tt")))
    printed = SkyCoord(old.ra, old.dec, frame="fk4")
    assert printed.icrs.separation(truth).arcsec > 0.3
    table = QTable({"coord": printed, "time": time, "object": ["1P"], "stn": ["007"]})
    (record,), _ = through_iau(table)
    found = SkyCoord(float(record["ra"]), float(record["dec"]), unit="deg")
    assert found.separation(truth).arcsec < 0.001


def test_each_star_names_its_own_catalogue(tmp_path):
    table = QTable(meta={"reference": "Gaia DR3 with Hipparcos"})
    table["coord"] = SkyCoord([1, 2, 3], [4, 5, 6], unit="deg")
    table["time"] = Time(["1858-10-05"] * 3, scale="ut1")
    table["object"], table["observatory"] = "2P", "000"
    table["match"] = np.ma.masked_equal([66714384141781760, 17702, 0], 0)
    for name in "comet.psv", "comet.obs":
        write_table(table, tmp_path / name)
        assert list(read_table(tmp_path / name)["astCat"][:2]) == ["Gaia3", "Hip2"]
