"""Reading ADES XML, untidy files of 80 columns, and files at the size limits."""

import tracemalloc
from importlib import reload
from io import StringIO

import astropy.units as u
import numpy as np
import pytest
from ades import psvtoxml
from astropy.coordinates import SkyCoord
from astropy.table import QTable
from astropy.time import Time
from astropy.utils.exceptions import AstropyUserWarning
from astropy.utils.masked import Masked

from astro_historic import (
    SkippedRowsWarning,
    TranscriptionError,
    read_table,
    write_table,
)

# All made up.
LINE = (
    "0001P         M1835 10 03.90000 06 42 01.12 +31 00 00.0                      058"
)
HEADER = """\
# observatory
! mpcCode 058
# submitter
! name M. Übung
# measurers
! name M. Übung
# telescope
! design refractor
! aperture 0.16
! detector eye
"""
FIELDS = "permID|mode|stn|obsTime|ra|dec|rmsRA|rmsDec|astCat|remarks\n"
ROW = "1P|MIC|058|1835-10-03T21:00:00Z|100.5|-3.25|1.5|2|UNK|a < b & c\n"
OPTICAL = (
    "<optical><permID>1P</permID><stn>058</stn><obsTime>1835-10-03T21:00:00Z</obsTime>"
    "<ra>100.5</ra><dec>-3.25</dec>{}</optical>"
)


def xml(*observations):
    return '<ades version="2022">\n' + "\n".join(observations) + "\n</ades>"


def test_xml_from_the_iaus_converter_reads_as_its_psv(tmp_path):
    psv, converted = tmp_path / "a.psv", tmp_path / "a.xml"
    text = "# version=2022\n" + HEADER + FIELDS + ROW + ROW.replace("100.5", "101")
    psv.write_text(text, encoding="utf-8")
    reload(psvtoxml).psvtoxml(str(psv), str(converted))
    one, other = read_table(psv), read_table(converted)
    assert one.colnames == other.colnames
    for name in one.colnames:
        assert np.all(one[name] == other[name]), name
    assert other["remarks"][0] == "a < b & c"
    assert other.meta["ades_headers"] == [HEADER]


def test_xml_on_one_line_with_fields_of_ones_own():
    own = OPTICAL.format("<localUse><ra>1</ra><optical/></localUse>")
    table = read_table(StringIO(xml(own, own).replace("\n", "")))
    assert table["ra"].deg.tolist() == [100.5, 100.5]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            '<!DOCTYPE ades [<!ENTITY a "faint">]>\n'
            + xml(OPTICAL.format("<remarks>&a;</remarks>")),
            "line 1: ADES has no DOCTYPE",
        ),
        (xml(OPTICAL.format("<remarks>&a;</remarks>")), "line 2: the XML is faulty"),
        (xml(OPTICAL.format(""))[:-7], "the XML is faulty"),
        (xml(OPTICAL.format("<ra>1</ra>")), "line 2: .* ra twice"),
        (xml("<a>" * 100), "nested"),
        (xml(), "no observations"),
        (xml(OPTICAL.format("".join(f"<f{n}/>" for n in range(1001)))), "1,000 col"),
        (FIELDS[:-1] + "".join(f"|f{n}" for n in range(1001)), "1,000 columns"),
    ],
    ids=range(8),
)
def test_a_faulty_or_oversized_file_is_refused(text, message):
    with pytest.raises(TranscriptionError, match=message):
        read_table(StringIO(text))


def test_one_long_remark_widens_no_other_cell(tmp_path):
    text = FIELDS + ROW * 1000 + ROW.replace("a < b", "object: " + "x" * 100_000)
    tracemalloc.start()
    try:
        table = read_table(StringIO(text))
        with pytest.warns(AstropyUserWarning, match="row 1000: the remarks are cut"):
            write_table(table, tmp_path / "a.psv")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert len(table["remarks"][-1]) > 100_000
    assert peak < 100e6  # One column of that width would take 400 MB.


def test_a_title_and_comments_in_the_80_columns():
    notes = ["Halley's comet, 1835 Oct. 3 to 1836", "# from AN 13", "Second night"]
    lines = [notes[0], "", notes[1], LINE, notes[2], "#" + LINE[1:], LINE]
    table = read_table(StringIO("\n".join(lines)))
    assert len(table) == 2
    assert table.meta["comments"][:3] == notes


@pytest.mark.parametrize(
    ("lines", "bad"),
    [
        ([LINE[:-1], LINE, LINE.replace("06 42", "06 72"), LINE], [1, 3]),
        (
            [LINE.replace("M18", "V18"), LINE, LINE.replace("06 42", "26 42"), LINE],
            [1, 3],
        ),
        ([FIELDS, ROW.replace("10-03", "02-30"), ROW, "1P|MIC", ROW], [2, 4]),
        (
            xml(*(OPTICAL.format(f"<mag>{m}</mag>") for m in (5, "x", 6))).split("\n"),
            [3],
        ),
    ],
)
def test_the_advice_to_skip_bad_rows_works(lines, bad):
    text = "\n".join(line.rstrip("\n") for line in lines)
    with pytest.raises(TranscriptionError, match=f"line {bad[-1]}.*skip_bad=True"):
        read_table(StringIO(text))
    with pytest.warns(SkippedRowsWarning):
        table = read_table(StringIO(text), skip_bad=True)
    assert [cell["row"] for cell in table.meta["bad_cells"]] == bad
    assert len(table) == 2
    assert table["time"].scale == "ut1"
    assert not np.any(table["coord"].mask)


@pytest.mark.parametrize("name", ["a.psv", "a.obs"])
@pytest.mark.parametrize("beside", [True, False])
def test_a_row_with_one_coordinate_is_named(tmp_path, name, beside):
    ra, dec = [1.0, 2.0] * u.deg, Masked([1.0, 2.0] * u.deg, [False, True])
    table = QTable({"coord": SkyCoord(dec if beside else ra, dec)})
    table["time"] = Time(["1835-10-03"] * 2, scale="ut1")
    table["object"], table["observatory"] = "1P", "058"
    if beside:
        table["apparent_ra"] = ra
    with pytest.warns(AstropyUserWarning, match="row 1: .* the other coordinate"):
        write_table(table, tmp_path / name)
