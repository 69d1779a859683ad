"""From a meridian logbook's file to a catalogue, in one command."""

from dataclasses import replace
from pathlib import Path

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import SkyCoord
from astropy.table import QTable

from astro_historic import barometer, datasets, historic_time, plain_icrs, site
from astro_historic.instruments import MeridianCircle

# The command prints these, as it does outside the tests.
pytestmark = pytest.mark.filterwarnings("always:rows? [0-9]")

DESCRIPTION = """format: astro-historic meridian circle
version: 1
location: cape
clock: sidereal
reads: north_polar_distance
wires: {unit: s, values: [30.2, 15.1, 0, -15.0, -30.1]}
"""
COMMAND = "reduce cape.csv --instrument cape.yaml --day astronomical --equinox 1835"
STARS = SkyCoord(
    np.linspace(70, 190, 14) * u.deg,
    [-60, 10, 30, -20, -85, -5, 15, -45, -70, 25, -30, 0, -75, -50] * u.deg,
    frame="historicmean",
    equinox="B1835",
)


@pytest.fixture(scope="module")
def typed():
    """A simulated night, typed as an English logbook, to 0.01 s and 0.1 arcsec."""
    true = MeridianCircle(
        location=site("cape"),
        clock="sidereal",
        reads="north_polar_distance",
        wires=[30.2, 15.1, 0, -15.0, -30.1] * u.s,
    )
    true = replace(
        true, clock_correction=-21 * u.s, n=0.7 * u.s, polar_point=95 * u.arcsec
    )
    midnight = historic_time("1835-01-20 12:00", "cape", day="astronomical")
    mild = 66 * u.imperial.deg_F
    log = true.observe(STARS, midnight, barometer(30.05 * u.imperial.inch), mild)
    clock = true.reduce(log, {"star": log["star"], "coord": STARS})["middle_wire"].hour
    lines = ["Date;Object;Time;I;II;III;IV;V;Pointer;A;B;Barom. (in);Therm. (°F)"]
    for k, row in enumerate(log):
        wires = [f"{row[f'wire_{n}'].value:.2f}" for n in range(1, 6)]
        wires[k % 5] = "" if k % 3 else wires[k % 5]
        if k == 5:
            wires[3] = f"{float(wires[3]) + 5:.2f}"
        first, second = row["circle"].arcsec + np.array([-9, 9])
        cells = [
            "1835 Jan. 20",
            f"Lacaille {k}",
            f"{clock[k] // 1:.0f} {clock[k] * 60 % 60 // 1:.0f}",
            *wires,
            f"{first // 3600:.0f}° {first // 60 % 60:.0f}′",
            f"{first % 60:.1f}",
            f"{second % 60:.1f}",
            *(("30.05", "66") if k % 6 == 0 else ("", "")),
        ]
        lines.append(";".join(cells))
    places = STARS.to_string("hmsdms", sep=":", precision=3)
    known = [f"Lacaille {k},{places[k].replace(' ', ',')}" for k in range(0, 14, 2)]
    return "\n".join(lines), "\n".join(["Star,RA 1835 (h),Dec 1835", *known])


@pytest.fixture
def cape(run, typed):
    for name, text in zip(("cape.csv", "known.csv"), typed, strict=True):
        Path(name).write_text(text, encoding="utf-8")
    Path("cape.yaml").write_text(DESCRIPTION, encoding="utf-8")
    return run


def test_a_logbook_becomes_a_catalogue(cape):
    err = cape(f"{COMMAND} --known known.csv --by star -o stars.ecsv --figure a.pdf")[1]
    assert "cape.csv, row 7: 'IV' disagrees" in err
    assert "Not used" not in err
    stars = QTable.read("stars.ecsv")
    assert stars["star"].tolist() == [f"Lacaille {k}" for k in range(14)]
    # The figures were rounded to 0.15 arcsec at most.
    assert plain_icrs(stars["coord"]).separation(plain_icrs(STARS)).arcsec.max() < 0.15
    assert Path("a.pdf").read_bytes().startswith(b"%PDF")
    assert "a.pdf" in cape(f"{COMMAND} --figure a.pdf", 1)[1]


def test_the_nights(cape):
    cape(f"{COMMAND} --known known.csv --by night -o nights.ecsv")
    (night,) = QTable.read("nights.ecsv")
    assert night["clock_correction"].value == pytest.approx(-21, abs=0.02)
    assert night["polar_point"].arcsec == pytest.approx(95, abs=0.1)


def test_known_places_need_their_frame(cape):
    known = Path("known.csv")
    known.write_text(known.read_text(encoding="utf-8").replace(" 1835", ""))
    assert "--reference-frame" in cape(f"{COMMAND} --known known.csv", 1)[1]
    cape(f"{COMMAND} --known known.csv --reference-frame historicmean -o rows.ecsv")
    assert abs(QTable.read("rows.ecsv")["dec"] - STARS.dec).arcsec.max() < 0.15


def test_ruemkers_log_as_a_file(run):
    log = datasets.load("paramatta_1828")
    lines = [
        "date,star,hip,barometer_in,thermometer_F,circle,mic1_s,mic2_s,mic3_s,mic4_s"
    ]
    for row in log:
        figures = [row[name].value for name in ("barometer", "temperature", "circle")]
        figures += [row[f"microscope_{n}"].value for n in range(1, 5)]
        lines.append(",".join(map(str, [*row["date", "star", "hip"], *figures])))
    Path("mural.csv").write_text("\n".join(lines), encoding="utf-8")
    Path("mural.yaml").write_text(
        "format: astro-historic meridian circle\nversion: 1\n"
        "reads: south_polar_distance\n"
        "location: {longitude: 151.026 deg, latitude: -33.81383 deg}"
    )
    line = "reduce mural.csv --instrument mural.yaml --day astronomical --by star"
    assert "row 23: the declination disagrees" in run(f"{line} -o stars.ecsv")[1]
    assert QTable.read("stars.ecsv")["dec_count"].tolist() == [6, 2, 6, 4, 8, 1]


def test_the_ephemeris_and_period_names_reach_the_reduction(run):
    examples = Path(__file__).parents[3] / "docs/examples"
    for name in "speyer.csv", "speyer.yaml":
        Path(name).write_bytes((examples / name).read_bytes())
    run("reduce speyer.csv --instrument speyer.yaml --ephemeris builtin -o rows.ecsv")
    rows = QTable.read("rows.ecsv")
    assert "builtin" in rows.meta["ephemeris"]
    assert rows["ra_used"].sum() == 6
    # Schwerd's own correction of the clock, from α Cygni
    assert rows["clock_correction"][3].value == pytest.approx(19.58, abs=0.15)
