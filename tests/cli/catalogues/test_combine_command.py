"""The command ``combine``, on the bundled positions of six bright stars."""

from pathlib import Path

import numpy as np
import pytest
from astropy.table import QTable

from astro_historic import combine_catalogues, datasets, write_table


@pytest.fixture
def combine(run):
    write_table(datasets.load("bright_stars"), "modern.ecsv")
    Path("all.ecsv").write_text(run("combine --sample")[0], encoding="utf-8")
    return lambda line, status=0: run(f"combine {line} --reference modern.ecsv", status)


def test_a_file_for_each_catalogue_gives_the_librarys_tables(combine):
    rows = datasets.load("calibrated_positions")
    names = list(dict.fromkeys(rows["catalogue"]))
    for name in names:
        write_table(rows[rows["catalogue"] == name], f"{name}.ecsv")
    files = " ".join(f"{name}.ecsv" for name in names)
    out, err = combine(f"{files} -o stars.ecsv --places places.fits")
    expected = combine_catalogues(rows, "modern.ecsv")
    assert np.allclose(QTable.read("stars.ecsv")["chi2"], expected.stars["chi2"])
    assert len(QTable.read("places.fits")) == len(rows)
    first = expected.stars[np.argmax(expected.stars["chi2"])]
    assert first["match_name"] in next(
        n for n in out.splitlines() if n.startswith("HIP")
    )
    assert "warning" not in err
    assert "Columns used: " in err
    assert "ra_epoch" in combine(f"{files} --explain")[0]


def test_one_star(combine):
    pytest.importorskip("matplotlib")
    out, _ = combine("all.ecsv --star 'α Canis min.'")
    assert "HIP 37279" in out
    assert "taylor" in out
    assert Path("astro-historic-combine.png").stat().st_size > 10_000


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("all.ecsv --star Polaris -o out.csv", "no star 'Polaris'"),
        ("stars.csv", "calibrate it first"),
        ("all.ecsv -o all.ecsv --overwrite", "is the input"),
        ("all.ecsv --figure a.png", "--star"),
        ("all.ecsv all.ecsv", "twice"),
        ("absent.ecsv", "absent.ecsv"),
    ],
)
def test_refusals(combine, line, message):
    assert message in combine(line, 1)[1]
    assert not Path("out.csv").exists()
