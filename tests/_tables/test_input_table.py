"""Angles typed as text. The expected values are their plain arithmetic."""

import astropy.units as u
import pytest

from astro_historic._tables.input_table import InputTable


@pytest.mark.parametrize("text", ["30s", "-0.3 s", "–0.3s", ".5s", "2m 30s", "2 min"])
def test_minutes_and_seconds_alone_are_refused(text):
    table = InputTable({"separation": ["0d0m30s", text]})
    with pytest.raises(ValueError, match=r"row 1: .*'separation'.* time or in arc"):
        table.numbers("separation", u.arcsec)


def test_a_long_run_of_minutes_is_refused():
    table = InputTable({"separation": ["11m" * 60 + "x"]})
    with pytest.raises(ValueError, match="row 0: the column 'separation'"):
        table.numbers("separation", u.arcsec)


def test_the_advice_is_right_and_right_ascensions_are_time():
    table = InputTable({"separation": ["0d0m30s", "0h0m30s"], "d_ra": ["30s", "1m"]})
    assert table.numbers("separation", u.arcsec) == pytest.approx([30, 450])
    assert table.numbers("d_ra", u.arcsec) == pytest.approx([450, 900])


@pytest.mark.parametrize(
    ("name", "text", "arcsec"),
    [
        ("d_dec", "45s", 45),
        ("d_dec", "-5m08.2s", -308.2),
        ("polar_point", "3m", 180),
        ("dec_correction", "0.3 sec", 0.3),
        ("d_ra", "45s", 675),
        ("dec", "12 30 00", 45_000),
        ("dec", "-0:30:00", -1_800),
        ("ra", "12 30 00", 675_000),
        ("ra", "187 30 00", 675_000),
        ("star_ra", "12:30:00", 675_000),
        ("separation", "1' 57.3\"", 117.3),
        ("separation", "300 mas", 0.3),
    ],
)
def test_every_column_of_angles_is_read_alike(name, text, arcsec):
    values = InputTable({name: [text, ""]}).numbers(name, u.arcsec)
    assert values == pytest.approx([arcsec, float("nan")], nan_ok=True)


@pytest.mark.parametrize(
    ("name", "text"), [("d_ra", "0 19 31"), ("d_ra", "1' 5\""), ("dec", "12.5")]
)
def test_text_that_does_not_tell_its_unit_is_refused(name, text):
    with pytest.raises(ValueError, match=f"row 0: the column '{name}' .* has no unit"):
        InputTable({name: [text]}).numbers(name, u.arcsec)


def test_a_column_is_found_under_its_other_names():
    table = InputTable({"Rho": [2] * u.arcsec, "angle_error": [3] * u.arcmin})
    assert table.find("separation") == "Rho"
    assert table.errors("position_angle", u.arcsec) == pytest.approx([180])
    assert table.errors("separation") is None


def test_each_coordinate_has_its_own_epoch_before_the_common_one():
    table = InputTable({"ra_epoch": [1830.0, None], "epoch": ["B1840", "1841.5"]})
    assert table.epochs("ra") == pytest.approx([1830, 1841.5])
    assert table.epochs("dec") == pytest.approx([1840, 1841.5])
