"""Every printed figure that the package claims."""

from functools import cache

import pytest

from astro_historic import reproduce
from astro_historic.reproductions._catalogue import (
    BOOKS,
    figures_of,
    module_names,
    tally,
)
from astro_historic.reproductions._figure import Figure

# The most figures that may fall short, so that no other joins them unnoticed.
SHORT = {
    "bessel._calibration": 18,
    "bessel._double_stars": 10,
    "bessel._micrometers": 5,
    "bessel._objective": 2,
    "bessel._pleiades_faint": 8,
    "bessel._pleiades_meridian": 2,
    "bessel._refraction_tables": 1,
    "bessel._revolution": 2,
    "bessel._theory": 2,
    "_brunn": 1,
    "struve._latitude": 3,
    "struve._longitude": 10,
    "struve._refraction": 5,
    "struve._time": 2,
    "_kokides": 25,
}
computed = cache(figures_of)


def find(module, words):
    (figure,) = (f for f in computed(module) if f.quantity.startswith(words))
    return figure


@pytest.mark.parametrize("module", [m for book in BOOKS for m in module_names(book)])
def test_the_printed_figures(module):
    figures = computed(module)
    assert figures
    assert [figure for figure in figures if figure.status == "miss"] == []
    assert sum(f.status == "falls short" for f in figures) <= SHORT.get(module, 0)
    for figure in figures:
        if figure.status != "agrees":
            assert figure.note
            assert abs(figure.printed - figure.computed) > figure.tolerance


@pytest.mark.parametrize(
    ("module", "words", "status"),
    [
        # Each is the rule of the validation page, applied to the OCR text.
        ("_tittel", "logarithm of the constant", "agrees"),
        ("bessel._calibration", "mean error of the heat", "misprint or OCR"),
        ("bessel._pleiades_faint", "Anonyma 7, right", "misprint or OCR"),
        ("bessel._double_stars", "70 Oph, 1831.53, mean sep", "book in error"),
        ("bessel._revolution", "mean error of the revolution, chain", "other method"),
    ],
)
def test_who_is_blamed(module, words, status):
    assert find(module, words).status == status


def test_a_figure_that_the_table_emends_is_shown_as_read():
    # Bessel 1841, V §3 reads -36' 32,20 and + 29' 41,32.
    for words, read in (
        ("η-Anonyma 1, difference of right", -2192.20),
        ("η-Anonyma 25, difference of dec", 1781.32),
    ):
        assert find("bessel._pleiades_faint", words).printed == read


def test_an_agreement_by_emendation_is_marked():
    # The zenith distance of May 4 was emended from this latitude; that of May 1 not.
    assert find("struve._latitude", "latitude by the Sun of 1813-05-04").emended
    assert not find("struve._latitude", "latitude by the Sun of 1813-05-01").emended


def test_the_released_columns_come_first_and_every_row_is_counted_once():
    table = reproduce("tittel")
    released = "source quantity printed computed tolerance unit status note"
    assert table.colnames == [*released.split(), "kind", "emended"]
    _, *rows, total = tally(table)
    assert sum(total[1:]) == len(table)
    assert sum(sum(r[1:]) for r in rows if r[0] != "of which emended") == len(table)


def test_only_a_figure_that_is_carried_forward_is_the_authors_error():
    figure = Figure("", "", printed=5, computed=3, tolerance=0.1, unit="", should_be=3)
    assert figure.status == "misprint or OCR"
    assert figure._replace(carried="his mean").status == "book in error"


def test_a_wrong_book_does_not_excuse_a_wrong_computation():
    figure = Figure("", "", 5, 4, 0.1, "", should_be=3, carried="his mean")
    assert figure.status == "miss"
    assert figure._replace(computed=float("nan")).status == "miss"


def test_a_known_difference_excuses_no_larger_one():
    figure = Figure(
        "", "", printed=5, computed=5.3, tolerance=0.1, unit="", reached=0.4
    )
    assert figure.status == "falls short"
    assert figure._replace(computed=5.5).status == "miss"
    assert figure._replace(computed=5.05).status == "agrees"


@pytest.mark.parametrize(
    ("source", "note", "remark"),
    [
        ("Struve 1813", "he rejects his timing", "Struve rejects his timing."),
        ("Kokides 1862, §3", "by his sums", "By Kokides' sums."),
    ],
)
def test_a_remark_names_the_author(source, note, remark):
    assert Figure(source, "a made-up value", 1, 1, 0.1, "", note).remark == remark
