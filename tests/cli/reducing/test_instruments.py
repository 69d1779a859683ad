"""``reduce`` on its samples, and on Henderson's and Green's tables as printed."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from astropy.table import QTable

from astro_historic import read_table
from astro_historic.cli.reducing._samples import KINDS

EXAMPLES = Path(__file__).parents[3] / "docs" / "examples"


def save_sample(run, kind):
    Path("i.yaml").write_text(run(f"reduce --sample {kind}.yaml")[0], encoding="utf-8")
    Path("log.csv").write_text(run(f"reduce --sample {kind}")[0], encoding="utf-8")


@pytest.mark.parametrize("kind", KINDS)
def test_each_sample_runs_as_it_stands(run, kind):
    save_sample(run, kind)
    assert (
        run("reduce --sample --instrument i.yaml")[0]
        == run(f"reduce --sample {kind}")[0]
    )
    assert "warning" not in run("reduce log.csv --instrument i.yaml -o out.ecsv")[1]
    result = QTable.read("out.ecsv")
    if "d_ra" in result.colnames:  # The path in tools/make_instrument_samples.py
        days, found = result["time"].jd - result["time"].jd[0], result["coord"].icrs
        assert abs(found.ra.deg - 57.2 - 0.2 * days).max() * 3600 < 0.2
        assert abs(found.dec.deg - 24.25 - 0.05 * days).max() * 3600 < 0.2


def test_options_that_an_instrument_cannot_heed(run):
    save_sample(run, "ring")
    line = "reduce log.csv --instrument i.yaml"
    assert "--ephemeris is not for a ring" in run(f"{line} --ephemeris builtin", 1)[1]
    assert "choose from" in run("reduce --sample sextant", 1)[1]
    assert (
        "below the horizon" in run(f"{line} --observatory=-170,-30 --site bonn", 1)[1]
    )


@pytest.mark.filterwarnings("always::astropy.utils.exceptions.AstropyUserWarning")
def test_encke_from_the_three_tables_to_ades(run):
    shutil.copytree(EXAMPLES, ".", dirs_exist_ok=True)
    stars = Path("encke_stars.csv")
    stars.write_text(stars.read_text("utf-8").replace("Apparent ", ""), "utf-8")
    err = run(
        "reduce encke.csv --instrument cape_ring.yaml --day astronomical --object 2P "
        "--stars encke_stars.csv --star-frame historicapparent "
        "--clocks encke_clocks.csv -o encke.psv"
    )[1]
    assert "standard atmosphere" in err
    assert "motion was found from the log" in err
    table = read_table("encke.psv")
    # Of 44 rows, one lacks the comet's timings and four lack a side.
    assert len(table) == 39
    assert set(table["stn"]) == {"051"}
    # The first passage: 9:32:19 by a clock 7h37m54s slow, less the Cape's longitude.
    assert table["time"][0].iso.startswith("1832-06-03 03:56:1")


@pytest.mark.filterwarnings("always::astropy.utils.exceptions.AstropyUserWarning")
def test_the_means_of_each_night_and_star_go_to_ades(run):
    shutil.copytree(EXAMPLES, ".", dirs_exist_ok=True)
    line = (
        "reduce encke.csv --instrument cape_ring.yaml --day astronomical --object 2P "
        "--stars encke_stars.csv --clocks encke_clocks.csv"
    )
    run(f"{line} -o single.psv")
    err = run(f"{line} --average date -o means.psv")[1]
    single, means = read_table("single.psv")[:5], read_table("means.psv")
    assert len(means) == 18  # the stars that he used, none of them on two nights
    assert means["time"][0].jd == pytest.approx(single["time"].jd.mean(), abs=1e-7)
    for part in "ra", "dec":
        mean = getattr(single["coord"], part).mean()
        assert abs(getattr(means["coord"][0], part) - mean).arcsec < 0.01
    assert "encke.csv, rows 42 and 44: Hipparcos has no star" in err
    assert "Not used in the reduction: 'no', 'd_ra (m s)'" in err


@pytest.mark.filterwarnings("always::astropy.utils.exceptions.AstropyUserWarning")
def test_a_mean_over_several_nights_draws_a_warning(run):
    save_sample(run, "ring")
    line = "reduce log.csv --instrument i.yaml --modern-stars --average"
    assert "for each night's mean give --average date" in run(f"{line} all")[1]
    assert "warning" not in run(f"{line} date")[1]


def test_greens_tables(run):
    shutil.copytree(EXAMPLES, ".", dirs_exist_ok=True)
    line = "reduce --instrument dollond.yaml -o out.ecsv --overwrite"
    assert "warning" not in run(f"{line} venus_diameters.csv --average set")[1]
    found = QTable.read("out.ecsv")["separation"].value
    assert found == pytest.approx([54.97, 54.77], abs=0.1)
    assert "warning" not in run(f"{line} venus_limbs.csv --day astronomical")[1]
    limbs = QTable.read("out.ecsv")
    misses = (
        limbs["separation"].value - 60 * limbs["printed_min"] - limbs["printed_sec"]
    )
    assert np.median(abs(misses)) < 0.1
