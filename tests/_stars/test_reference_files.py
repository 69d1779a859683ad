"""Downloads from VizieR, simulated under each catalogue's own headings and units.

The stars are moved to each catalogue's epoch by ERFA, and so is the truth for 1800.
"""

import gzip

import erfa
import numpy as np
import pytest
from astropy.coordinates import Angle
from astropy.io import fits
from astropy.table import Column, MaskedColumn, Table
from astropy.utils.exceptions import AstropyUserWarning

from astro_historic import read_table
from astro_historic._stars import reference_files
from astro_historic._stars.reference import as_reference

MAS = np.pi / 648e6
RA, DEC = np.array([213.9, 56.2, 0.2]), np.array([19.2, 64.1, -0.4])
PM_RA, PM_DEC = np.array([-1093.0, 420.0, 30.0]), np.array([-2000.0, -46.0, 250.0])
SOURCES = [2**60 + 1, 2**61 + 3, 2**62 + 5]


def at(year):
    """The positions in degrees and the motions in mas a year, at a Julian epoch."""
    dec = np.radians(DEC)
    moved = erfa.starpm(
        *(np.radians(RA), dec, PM_RA * MAS / np.cos(dec), PM_DEC * MAS, 0.1, 0.0),
        *(*erfa.epj2jd(2000.0), *erfa.epj2jd(year)),
    )
    ra, dec, pm_ra, pm_dec = moved[:4]
    return np.degrees(ra), np.degrees(dec), pm_ra * np.cos(dec) / MAS, pm_dec / MAS


def place(names, year, words=""):
    return [
        Column(values, name, unit="deg", description=words)
        for name, values in zip(names.split(), at(year), strict=False)
    ]


def motion(year):
    return [
        Column(at(year)[2], "pmRA", unit="mas/yr", description="Motion in RA*cos(dec)"),
        Column(at(year)[3], "pmDE", unit="mas/yr"),
    ]


def gaia(year, *more):
    position = place("RA_ICRS DE_ICRS", year, f"Barycentric (ICRS) at Ep={year} (ra)")
    speeds = MaskedColumn([0.0, 0, 0], "RV", unit="km/s", mask=[0, 1, 0])
    return [*position, Column(SOURCES, "Source"), *motion(year), speeds, *more]


def tycho(*more):
    numbers = zip(([1472, 9537, 1], [1436, 12121, 8], [1, 2, 1]), "123", strict=True)
    ra_years, dec_years = np.array([0.85, 2.1, 1.5]), np.array([2.3, 0.8, 1.5])
    return [
        *(Column(values, f"TYC{part}") for values, part in numbers),
        *motion(2000),
        MaskedColumn([69673, 0, 0], "HIP", mask=[0, 1, 1]),
        Column(at(1990 + ra_years)[0], "RA(ICRS)", unit="deg"),
        Column(at(1990 + dec_years)[1], "DE(ICRS)", unit="deg"),
        *(more or [Column(ra_years, "EpRA-1990"), Column(dec_years, "EpDE-1990")]),
    ]


def ppm():
    words = {"sep": " ", "pad": True, "precision": 4}
    seconds = PM_RA / 15000 / np.cos(np.radians(DEC))
    return [
        Column([130442, 2, 181732], "PPM"),
        Column(Angle(RA, "deg").to_string("hour", **words), "RAJ2000"),
        Column(Angle(DEC, "deg").to_string(alwayssign=True, **words), "DEJ2000"),
        Column(seconds, "pmRA", unit="s/yr"),
        Column(PM_DEC / 1000, "pmDE", unit="arcsec/yr"),
        Column([4.0] * 3, "e_pmDE", unit="mas/yr"),
        Column([31.0] * 3, "EpRA-1900", unit="yr"),
        Column([20.0] * 3, "EpDE-1900", unit="yr"),
    ]


HIP = Column([69673, 17499, 1], "HIP")
CATALOGUES = {
    "dr2": (gaia(2015.5), "Gaia DR2", str(SOURCES[0])),
    "dr3": (
        gaia(2016.0, *place("RAJ2000 DEJ2000", 2000, "(ICRS) at Ep=2000.0")),
        "Gaia DR3",
        str(SOURCES[0]),
    ),
    "hip1": (
        [HIP, *place("RAICRS DEICRS", 1991.25, "Epoch=J1991.25"), *motion(1991.25)],
        "Hipparcos",
        "HIP 69673",
    ),
    "hip2": (
        [HIP, *place("RArad DErad", 1991.25), *motion(1991.25)],
        "Hipparcos",
        "HIP 69673",
    ),
    "tycho observed": (tycho(), "Tycho-2", "TYC 1472-1436-1"),
    "tycho mean": (tycho(*place("RAmdeg DEmdeg", 2000)), "Tycho-2", "TYC 1472-1436-1"),
    "tycho computed": (
        tycho(*place("_RAJ2000 _DEJ2000", 2000, "Equinox=J2000.0, at Epoch=J2000")),
        "Tycho-2",
        "TYC 1472-1436-1",
    ),
    "ucac4": (
        [
            Column(["546-054321", "771-000002", "449-000001"], "UCAC4"),
            *place("RAJ2000 DEJ2000", 2000, "Mean (ICRS), Ep=J2000"),
            *(Column([1985.0] * 3, name, unit="yr") for name in ("EpRA", "EpDE")),
            *motion(2000),
        ],
        "UCAC4",
        "546-054321",
    ),
    "ppm": (ppm(), "PPM", "130442"),
}


def as_tsv(table, delimiter="\t"):
    columns = list(table.itercols())
    rows = [
        table.colnames,
        [c.unit.to_string("cds") if c.unit else " " for c in columns],
        ["---"] * len(columns),
        *(["  " if c is np.ma.masked else f" {c}" for c in row] for row in table),
    ]
    described = [f"#Column\t{c.name}\t(F9.3)\t{c.description or ''}" for c in columns]
    lines = ["#", "", "#RESOURCE=yCat_1", "#Name: I/1", *described]
    return "\n".join([*lines, *map(delimiter.join, rows), "", ""])


def download(table, form, folder):
    path = folder / f"asu.{form}"
    if form in ("tsv", "txt"):
        path.write_text(as_tsv(table, "\t" if form == "tsv" else ";"))
    elif form == "gz":
        path.write_bytes(gzip.compress(as_tsv(table).replace("\n", "\r\n").encode()))
    elif form == "fit":
        hdu = fits.table_to_hdu(table)
        for number, column in enumerate(table.itercols(), 1):
            hdu.header.comments[f"TTYPE{number}"] = column.description or ""
        hdu.writeto(path)
    else:
        table.write(path, format={"vot": "votable"}.get(form))
    return path


def assert_true_in_1800(reference):
    truth = erfa.s2c(*np.radians(at(erfa.epj(*erfa.epb2jd(1800.0)))[:2]))
    assert erfa.sepp(reference.at(1800), truth).max() < 10 * MAS


@pytest.mark.filterwarnings("ignore::astropy.io.votable.exceptions.W03")
@pytest.mark.filterwarnings("ignore:It is strongly recommended that column names")
@pytest.mark.parametrize("form", ["tsv", "txt", "gz", "vot", "fit", "csv"])
@pytest.mark.parametrize("catalogue", CATALOGUES)
def test_a_download_is_read_as_it_comes(catalogue, form, tmp_path):
    columns, name, label = CATALOGUES[catalogue]
    table = Table(columns)
    if (catalogue, form) == ("dr2", "csv"):  # which has nothing to tell its epoch
        with pytest.raises(ValueError, match="add a column 'ref_epoch'"):
            as_reference(download(table, form, tmp_path))
        (tmp_path / "asu.csv").unlink()
        table["ref_epoch"] = 2015.5
    reference = as_reference(download(table, form, tmp_path))
    assert_true_in_1800(reference)
    assert reference.name == name
    assert reference.labels([0]).tolist() == [label]
    assert reference.find([label]).tolist() == [0]


def test_ref_epoch_comes_before_a_description(tmp_path):
    table = Table(gaia(2015.5))
    table["RA_ICRS"].description, table["ref_epoch"] = "at Ep=2000.0", 2015.5
    assert_true_in_1800(as_reference(download(table, "tsv", tmp_path)))


def test_a_download_that_went_through_read_table(tmp_path):
    table = Table(gaia(2016.0, Column([2016.0] * 3, "ref_epoch")))
    assert_true_in_1800(as_reference(read_table(download(table, "tsv", tmp_path))))


def test_tycho_without_its_epochs_says_which_stars_suffer():
    table = Table(tycho()[:-2])
    table["_RAJ2000"], table["_DEJ2000"] = table["RA(ICRS)"], table["DE(ICRS)"]
    with pytest.warns(AstropyUserWarning, match="J1991.5, and 3 of its stars"):
        assert as_reference(table).epoch.tolist() == [1991.5] * 3


def test_errors_grow_from_the_mean_epoch():
    errors = as_reference(Table(ppm())).errors_at(1820)[1]
    assert errors == pytest.approx(100 * 4 * MAS, rel=1e-4)


@pytest.mark.parametrize("catalogue", ["ppm", "tycho mean"])
def test_the_parts_of_one_catalogue_are_joined(catalogue, tmp_path):
    table = Table(CATALOGUES[catalogue][0])
    (path := tmp_path / "asu.tsv").write_text(as_tsv(table[:2]) + as_tsv(table[1:]))
    assert_true_in_1800(as_reference(path))


def test_a_copy_of_gaias_position_is_not_taken_for_2000():
    table = Table(gaia(2016.0, *place("_RAJ2000 _DEJ2000", 2016.0, "Equinox=J2000")))
    table["RA_ICRS"].description = "Right ascension"
    with pytest.raises(ValueError, match="add a column 'ref_epoch'"):
        as_reference(table)
    table["RA_ICRS"].description = "Right ascension (ICRS) at J2016.0"
    assert_true_in_1800(as_reference(table))


def test_an_epoch_that_contradicts_the_heading_and_the_advice():
    table = Table([*place("RAJ2000 DEJ2000", 1991.25), *motion(1991.25)])
    table["Epoch"] = 1991.25
    with pytest.warns(AstropyUserWarning, match="'Epoch', rename that to 'ref_epoch'"):
        as_reference(table)
    table.rename_column("Epoch", "ref_epoch")
    assert_true_in_1800(as_reference(table))


def test_the_table_of_stars_is_found_among_others(tmp_path):
    notes, stars = as_tsv(Table({"Note": ["a", "b"]})), as_tsv(Table(gaia(2016.0)))
    (path := tmp_path / "asu.tsv").write_text(notes + stars + notes)
    assert_true_in_1800(as_reference(path))
    path.write_text(stars + as_tsv(Table(ppm())))
    with pytest.warns(AstropyUserWarning, match="2 tables of stars"):
        assert len(as_reference(path)) == 3


@pytest.mark.parametrize("limit", ["_MOST_BYTES", "_MOST_LINES", "_LONGEST_LINE"])
def test_a_gzipped_reference_has_limits(limit, tmp_path, monkeypatch):
    monkeypatch.setattr(reference_files, limit, 10)
    with pytest.raises(ValueError, match=r"asu\.gz.*more than 10 .* when unpacked"):
        as_reference(download(Table(gaia(2016.0)), "gz", tmp_path))


def test_a_broken_or_missing_file_is_named(tmp_path):
    path = download(Table(gaia(2016.0)), "gz", tmp_path)
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(ValueError, match=r"asu\.gz cannot be read"):
        as_reference(path)
    with pytest.raises(FileNotFoundError, match=r"'hipparcos', 'gaia' or a file"):
        as_reference("tycho")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_that_passed_through_a_spreadsheet(encoding, tmp_path):
    path = download(
        Table(gaia(2016.0, Column([2016.0] * 3, "ref_epoch"))), "csv", tmp_path
    )
    text = path.read_text().replace(",", ";").replace(".", ",").replace("-", "−")
    path.write_text(text + "  \n", encoding=encoding)
    assert_true_in_1800(reference := as_reference(path))
    assert reference.ids.tolist() == SOURCES


def test_a_fits_table_of_text_with_blanks_and_a_cut_description(tmp_path):
    formats = {"RA_ICRS": "F15.11", "DE_ICRS": "F15.11", "Source": "I19"}
    formats |= {"pmRA": "F9.3", "pmDE": "F9.3"}
    table = Table(gaia(2015.5))
    table["pmDE"][2] = 777.777
    hdu = fits.TableHDU.from_columns(
        [fits.Column(n, form, array=table[n]) for n, form in formats.items()],
        name="I_345_gaia2",
    )
    hdu.header.comments["TTYPE1"] = "Barycentric right ascension (ICRS) at Ep = 2015"
    hdu.writeto(path := tmp_path / "asu.fit")
    path.write_bytes(path.read_bytes().replace(b"777.777", b" " * 7))
    reference = as_reference(path)
    assert reference.ids.tolist() == SOURCES
    assert reference.epoch.tolist() == [2015.5] * 3
    assert reference.has_motion.tolist() == [True, True, False]
