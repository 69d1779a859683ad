"""From a simulated log, or published offsets, to a file for an orbit program."""

from pathlib import Path

import astropy.units as u
import numpy as np
import openpyxl
import pytest
from astropy.coordinates import SkyCoord
from astropy.table import QTable
from astropy.time import Time

from astro_historic import (
    HistoricMean,
    apply_proper_motion,
    datasets,
    historic_time,
    read_table,
    save_instrument,
    site,
    write_table,
)
from astro_historic.instruments import (
    Mounting,
    Reticle,
    RingMicrometer,
    Scale,
    TransitInstrument,
    TransitMicrometer,
    WireMicrometer,
)

SITE = site("konigsberg")
RING = RingMicrometer(location=SITE, radius=15 * u.arcmin)
TIMES = historic_time(
    ["1835 Oct. 12 11h30m", "1835 Oct. 13 12h59m"], "konigsberg", day="astronomical"
)
ALCYONE = apply_proper_motion(datasets.bright_star("Alcyone"), TIMES)
COMET = SkyCoord([57.3, 57.1], [24.35, 23.9], unit="deg")
HEADINGS = (
    "Date,Star RA (1835),Star Dec (1835),Reference in,Reference out,Reference side,"
    "Target in,Target out,Target side,Pressure (hPa),Temperature (°C),Sky"
)
OFFSETS = "offsets comet.csv --site konigsberg --day astronomical"


def worst(table, truth):
    return table["coord"].icrs.separation(truth).arcsec.max()


def ring_workbook(path, motion):
    """Type the log as of 1835: local astronomical time, and a star 5″ wrong."""
    log = RING.observe(ALCYONE, COMET, TIMES, 1010 * u.hPa, 5 * u.deg_C, motion=motion)
    old = SkyCoord(ALCYONE.ra, ALCYONE.dec + 5 * u.arcsec)
    old = old.transform_to(HistoricMean(equinox="B1835"))
    book = openpyxl.Workbook()
    book.active.append(["Simulated"])
    book.active.append(HEADINGS.split(","))
    ahead = SITE.lon.hour * u.hour - 12 * u.hour
    for row, star in zip(log, old, strict=True):
        cells = [(row["time"] + ahead).iso[:10], *star.to_string("hmsdms").split()]
        for body in ("reference", "target"):
            cells += [(row[f"{body}_{way}"] + ahead).iso[11:] for way in ("in", "out")]
            cells.append(str(row[f"{body}_side"]))
        book.active.append([*cells, 1010, 5, "clear"])
    book.save(path)


def test_a_ring_micrometers_log_becomes_an_ades_file(run):
    ring_workbook("log.xlsx", [-2, 1] * u.deg / u.day)
    Path("ring.yaml").write_text(
        "format: astro-historic ring micrometer\nversion: 1\n"
        "location: Königsberg\nradius: 15 arcmin\n",
        encoding="utf-8",
    )
    line = "reduce log.xlsx --instrument ring.yaml --day astronomical -o comet.psv"
    assert "--instrument" in run("reduce log.xlsx --day astronomical", 1)[1]
    assert "--object" in run(line, 1)[1]
    err = run(f"{line} --object 1P --motion=-120,60")[1]
    assert "Not used in the reduction: 'Sky'." in err
    assert "2 of 2 rows in Hipparcos; the old positions are up to 5.0 arcsec off" in err
    table = read_table("comet.psv")
    assert [tuple(row) for row in table["permID", "stn", "astCat"]] == [
        ("1P", "058", "Hip2")
    ] * 2
    assert np.abs((table["time"] - TIMES).sec).max() < 1
    assert worst(table, COMET) < 0.1
    assert "motion was found from the log" in run(f"{line} --object 1P --overwrite")[1]
    assert (
        "--fourfold is not for a ring"
        in run(f"{line} --object 1P --overwrite --fourfold", 1)[1]
    )


@pytest.mark.parametrize(
    "instrument",
    [
        Reticle(location=SITE, wire_angles=[-45, 0, 45] * u.deg),
        TransitMicrometer(location=SITE, scale=Scale(revolution=30 * u.arcsec)),
        WireMicrometer(location=SITE, scale=Scale(revolution=30 * u.arcsec)),
    ],
    ids=lambda instrument: type(instrument).__name__,
)
def test_every_micrometer(run, instrument):
    save_instrument(instrument, "i.yaml")
    write_table(instrument.observe(ALCYONE, COMET, TIMES, 1010 * u.hPa), "log.ecsv")
    err = run("reduce log.ecsv --instrument i.yaml --reference Alcyone -o out.ecsv")[1]
    assert "Not used" not in err
    assert worst(QTable.read("out.ecsv"), COMET) < 0.001
    # A result in a spreadsheet can be given its modern star later.
    run("reduce log.ecsv --instrument i.yaml --reference Alcyone -o out.csv")
    run("offsets out.csv --star Alcyone --observatory 058 -o new.ecsv")
    assert worst(QTable.read("new.ecsv"), COMET) < 0.01


def test_a_mounting_and_a_transit_instrument(run):
    mounting = Mounting(location=SITE, collimation=1 * u.arcmin)
    save_instrument(mounting, "m.yaml")
    write_table(mounting.observe(COMET, TIMES), "circles.ecsv")
    run("reduce circles.ecsv --instrument m.yaml -o out.ecsv")
    assert worst(QTable.read("out.ecsv"), COMET) < 0.001
    transit = TransitInstrument(location=SITE, clock="sidereal", level=0.5 * u.s)
    save_instrument(transit, "t.yaml")
    Path("t.csv").write_text("star,date,time\nAlcyone,1835 Oct. 12,3h37m45.0s\n")
    run("reduce t.csv --instrument t.yaml --day astronomical -o t.ecsv")
    # A sidereal clock shows the right ascension of what is on the meridian.
    row = QTable.read("t.ecsv")[0]
    shown = row["apparent_ra"].hour * 3600 - row["instrument_correction"].value
    assert shown == pytest.approx(3 * 3600 + 37 * 60 + 45, abs=0.03)


def test_the_second_screw_is_listed_unless_it_counts(run):
    head, *rows = Path("log.csv").read_text(encoding="utf-8").splitlines()[1:]
    lines = [f"{head},Second screw 1,Second screw 2", *(f"{row},60,60" for row in rows)]
    Path("log.csv").write_text("\n".join(lines), encoding="utf-8")
    line = "reduce log.csv --day astronomical --reference Alcyone"
    assert "reduction: 'Second screw 1', 'Second screw 2'." in run(line)[1]
    assert "Not used" not in run(f"{line} --method symmetric")[1]


def test_the_sample_offsets_give_back_their_comet(run):
    Path("comet.csv").write_text(run("offsets --sample")[0], encoding="utf-8")
    assert "17702" in run(OFFSETS)[0]
    err = run(f"{OFFSETS} -o comet.obs")[1]
    assert "Not used" not in err
    table, night = read_table("comet.obs"), np.arange(4)
    # The path in tools/make_samples.py; the offsets are rounded to 0.01 s and 0.1″.
    truth = SkyCoord(56.3 + 0.4 * night, 24.2 - 0.05 * night, unit="deg")
    assert worst(table, truth) < 0.1
    assert (
        abs(table["time"][0] - Time("1835-10-12 22:08:01.2", scale="ut1")) < 0.1 * u.s
    )
    text = Path("comet.csv").read_text(encoding="utf-8").replace("3h36m32", "3h36m12")
    Path("comet.csv").write_text(text, encoding="utf-8")
    assert "comet.csv, row 4: Hipparcos has no star within" in run(OFFSETS)[1]


def test_printed_places_from_several_observatories_in_their_own_times(run):
    Path("two.csv").write_text(
        "Object,Date,Time,Observatory,Comet RA (apparent),Comet Dec (apparent),"
        "Star RA (apparent),Star Dec (apparent)\n"
        "1P,1835 Oct. 14,11h30m,058,3h38m39.00s,23d35m03.0s,3h37m44.05s,23d35m17.8s\n"
        "1P,1835 Oct. 14,10h36m24.4s,Bonn,3h38m39s,23d35m03s,3h37m44.05s,23d35m17.8s\n"
    )
    line = "offsets two.csv --day astronomical -o two.psv --overwrite --site"
    assert "give --site observatory" in run(f"{line} bonn")[1]
    assert "warning" not in run(f"{line} observatory")[1]
    table = read_table("two.psv")
    assert list(table["stn"]) == ["058", "520"]
    # Bonn is 53m35.6s west of Königsberg; the offset is the third of the sample.
    assert abs(table["time"][1] - table["time"][0]) < 0.1 * u.s
    assert worst(table, SkyCoord(57.1, 24.1, unit="deg")) < 0.1


def test_the_clocks_meridian_is_not_quietly_taken_for_the_observatory(run):
    Path("comet.csv").write_text(run("offsets --sample")[0], encoding="utf-8")
    assert "taken to be at konigsberg" in run(OFFSETS)[1]
    assert "taken to be at" not in run(f"{OFFSETS} --observatory bonn")[1]
    assert "give --observatory" in run(OFFSETS.replace("konigsberg", "ferro"), 1)[1]


def test_hendersons_offsets_with_his_list_of_stars(run):
    examples = Path(__file__).parents[3] / "docs" / "examples"
    err = run(
        f"offsets '{examples}/encke_offsets.csv' --stars '{examples}/encke_stars.csv' "
        "--site cape --day astronomical --object 2P -o encke.ecsv --figure encke.png"
    )[1]
    assert "39 of 41 rows in Hipparcos" in err
    assert "not found: 'u', 'w'" in err
    coord = QTable.read("encke.ecsv")["coord"]
    assert (np.sum(coord.ra.mask), np.sum(coord.dec.mask)) == (0, 4)
    assert Path("encke.png").read_bytes().startswith(b"\x89PNG")


def test_the_equinox_of_date_and_a_radius(run):
    star = SkyCoord(ALCYONE.ra, ALCYONE.dec + 80 * u.arcsec)[0]
    mean = star.transform_to(HistoricMean(equinox=TIMES[0]))
    Path("comet.csv").write_text(
        "Date,Time,Δα,Δδ,Star RA,Star Dec\n1835 Oct. 12,11h30m,0s,0″,"
        + mean.to_string("hmsdms").replace(" ", ","),
        encoding="utf-8",
    )
    assert "--radius widens" in run(f"{OFFSETS} --equinox date")[1]
    assert "up to 80.0 arcsec off" in run(f"{OFFSETS} --equinox date --radius 90")[1]


def test_a_column_corrects_the_clock_of_offsets(run):
    Path("comet.csv").write_text(
        "Date,Time,Clock correction,Δα,Δδ\n1835 Oct. 12,11h28m,+2m0s,5s,20″\n",
        encoding="utf-8",
    )
    run(f"{OFFSETS} --star Alcyone -o comet.ecsv")
    assert abs(QTable.read("comet.ecsv")["time"][0] - TIMES[0]) < 0.01 * u.s


def test_the_advice_for_offsets_without_units_works(run):
    text = "Date,Time,Δα,Δδ\n1835 Oct. 14,11:30:00,19.31,308.2"
    Path("bare.csv").write_text(text, encoding="utf-8")
    line = "offsets bare.csv --site konigsberg --day astronomical --star Alcyone"
    assert "--unit d_ra=s" in run(line, 1)[1]
    assert "--unit d_dec=arcsec" in run(f"{line} --unit d_ra=s", 1)[1]
    assert "Alcyone" in run(f"{line} --unit d_ra=s --unit d_dec=arcsec")[0]
