"""Results say how they were made. The expected values are the arguments given."""

import inspect

import astropy.units as u
import pytest
from astropy.table import QTable, vstack

import astro_historic as ah
from astro_historic import analysis, citations, datasets, instruments


@pytest.fixture(scope="module")
def reduced():
    alcyone = datasets.load("pleiades_catalogue").loc["eta"]["coord"]
    measures = datasets.load("pleiades_measures")[:9]
    measures.meta["instrument"] = "as the user has it"
    mixed = ah.Reduction.get("bessel").replace(aberration="tittel")
    return ah.Heliometer.konigsberg().reduce(
        measures, alcyone, 1840, mixed, applied="all"
    )


@pytest.fixture(scope="module")
def latitude():
    return analysis.fit_latitude(
        datasets.load("struve_sun_1813"), "sun", ah.site("dorpat")
    )


def test_every_fit_and_every_reduction_of_readings_is_recorded():
    named = {n: getattr(m, n) for m in (analysis, instruments) for n in m.__all__}
    functions = [f for name, f in named.items() if name.startswith("fit_")]
    functions += [
        c.reduce for c in named.values() if inspect.isclass(c) and hasattr(c, "reduce")
    ]
    assert len(functions) > 25
    assert [f for f in functions if not hasattr(f, "__wrapped__")] == []


def test_the_record_grows_with_each_step(reduced):
    meta = ah.average_measures(reduced, by="star").meta
    assert meta["method"] == [
        "Heliometer.reduce(equinox=1840, applied=all) after Bessel 1841",
        "average_measures(by=star)",
    ]
    assert meta["instrument"].startswith("Heliometer K")
    assert meta["instrument_input"] == "as the user has it"
    assert "nutation=bessel; aberration=tittel" in meta["models"]
    assert meta["astro_historic"] == ah.__version__


def test_results_still_stack_in_silence(reduced):
    other = reduced["star", "separation"]
    other.meta["method"] = ["another"]
    assert len(vstack([reduced["star", "separation"], other]).meta["method"]) == 2


@pytest.mark.parametrize("ending", ["ecsv", "fits", "asdf"])
def test_a_fit_in_a_file(latitude, tmp_path, ending, with_asdf):
    ah.write_table(latitude, tmp_path / f"fit.{ending}")
    back = ah.read_table(tmp_path / f"fit.{ending}")
    assert back["value"][0] == latitude["latitude"].to_value(u.deg)
    assert back["degrees_of_freedom"][0] == 5
    assert back.meta["ephemeris"] == "DE440"
    assert citations(back) == citations(latitude)


def test_the_fit_of_a_proper_motion_in_a_file(tmp_path):
    places = datasets.load("kokides_places")[:14]
    result = analysis.fit_proper_motion(places, datasets.bright_star("θ UMa"))
    ah.write_table(result, tmp_path / "motion.csv")
    text = (tmp_path / "motion.csv").read_text(encoding="utf-8-sig")
    assert '\n"pm_dec"' in text
    assert "Kokides" in citations(result)


def test_the_works_that_were_used_and_no_others(reduced, latitude):
    assert "Theoria nova aberrationis" in citations(reduced)
    assert "Dorpatensis" not in citations(reduced)
    assert "DE440" in citations(latitude)
    assert "Tittel" not in citations(latitude)
    assert "GAVO" in citations(ah.Reduction.get("weisse"))


def test_bibtex(latitude):
    assert citations(format="bibtex") == ah.__citation__
    text = citations(latitude, "bibtex")
    assert text.isascii()
    assert text.count("{") == text.count("}")
    assert "@book{bessel1841,\n  author = {F. W. Bessel}," in text


def test_what_is_no_result():
    with pytest.raises(TypeError, match="not str"):
        citations("bessel")


def test_refraction_is_cited_only_where_it_was_applied(
    reduced, latitude, night, weather
):
    assert "refraction" in latitude.meta["sources"]
    assert "refraction" not in reduced.meta["sources"]
    modern = {"reduction": "modern", **night}
    assert "Refraction" in citations(ah.HistoricAltAz(**modern, **weather))
    assert "Refraction" not in citations(ah.HistoricAltAz(**modern))
    assert "Refraction" not in citations(ah.HistoricMean(reduction="modern"))


def test_delta_t_is_cited_for_old_dates_alone(latitude):
    assert "Morrison" in citations(latitude)
    assert "Morrison" in citations(ah.HistoricApparent(obstime="B1838"))
    assert "Morrison" not in citations(ah.HistoricApparent(obstime="J2010"))


def test_hipparcos_is_cited_for_a_joint_fit():
    places = datasets.load("kokides_places")[:14]
    star = datasets.bright_star("θ UMa")
    text = citations(analysis.fit_proper_motion(places, star, joint=True))
    assert "Validation of the new Hipparcos reduction" in text


def test_every_work_has_a_year_and_shows_as_lines(latitude):
    from astro_historic.io._citations import _WORKS

    assert [k for k, w in _WORKS.items() if "year" not in w.fields] == [
        "astro_historic"
    ]
    assert repr(citations(latitude)).splitlines() == citations(latitude).splitlines()


def test_hipparcos_is_cited_for_a_star_out_of_a_table():
    places = datasets.load("kokides_places")[:14]
    star = QTable({"coord": datasets.bright_star("θ UMa").reshape(1)})[0]["coord"]
    assert "Leeuwen" in citations(analysis.fit_proper_motion(places, star, joint=True))


def test_a_row_a_disc_and_a_list_are_results_too(reduced, latitude):
    assert citations(reduced[0]) == citations(reduced)
    assert "DE440" in citations(instruments.PlanetDisc.of("venus", "B1838"))
    lines = {*citations(reduced).splitlines(), *citations(latitude).splitlines()}
    assert set(citations([latitude, reduced]).splitlines()) == lines


def test_the_theories_of_a_new_reduction_are_cited(reduced, night, weather):
    redone = ah.rereduce(reduced["coord"][0], ah.HistoricAltAz(**night, **weather))
    assert "Precession: IAU 2006" in citations(redone)
    assert "Precession: Bessel" in citations(redone)
