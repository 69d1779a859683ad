import pickle
from contextlib import suppress

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import Angle
from astropy.utils.masked import Masked
from hypothesis import given, settings
from hypothesis import strategies as st

from astro_historic import TranscriptionError, format_angle, parse_angle

# Each old form beside the same angle in the notation that astropy reads.
FORMS = {
    "58d22m44.72s": [
        "58° 22' 44\",72",
        "58° 22' 44'',72",
        "58°22′44″.72",
        "58°22′44.″72",
        "58º 22’ 44.72”",
        "58 22 44,72",
        "58:22:44.72",
        "58. 22. 44,72",
        "58°, 22′, 44″·72",
        " +\u00a058°\u200922´ 44,72 ",
        "58d22m44.72s",
        "58D 22M 44.72S",
        "58° 22′ 44″ 43,2‴",
    ],
    "-5d28m47.9s": ["— 5° 28' 47\",9", "--5 28 47.9", "S 5° 28′ 47,9″", "5 28 47,9 W"],
    "-0d30m": ["–0° 30′", "−0 30 00", "-30′", "0° 30′ austr.", "-0½°"],
    "285d58.62m": ["285° 58,62'", "285° 58′,62", "285° 58,62"],
    "0d11m46.3s": ["11′ 46.3″", "11' 46,3"],
    "461.617arcsec": ["461″.617"],
    "12h30m15.5s": ["12ʰ30ᵐ15ˢ.5", "12H30M15.5S", "12 U. 30′ 15″,5"],
    "14h7m9.33s": ["14 h. 7' 9\",33", "14h.7' 9\",33"],
    "1h37m37s": ["1 hor. 37' 37\"", "1h 37 37s"],
    "0h0m15.5s": ["15ˢ,5"],
    "18d8m1.6s": ["18° 8' 1\",6 B.", "18° 8' 1\",6 nördl."],
    "-10d9m45s": ["10° 9' 45\" A.", "10° 9′ 45″ S", "10°9'45S", "10d9m45sS"],
    "265d9m": ["8ˢ 25° 9′", "8 s. 25° 9′", "8 Z. 25 9", "♐ 25° 9′", "25° 9′ ♐"],
}


@pytest.mark.parametrize(
    ("modern", "text"), [(key, text) for key in FORMS for text in FORMS[key]]
)
def test_old_forms(modern, text):
    assert parse_angle(text).deg == pytest.approx(Angle(modern).deg, abs=1e-12)


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ("23° 61′ 10″", "minutes over 59"),
        ("23 1 60", "seconds over 59"),
        ("23° -5′", "sign inside"),
        ("2321 43 05", "over 360 degrees"),
        ("25h", "over 360 degrees"),
        ("91° N", "over 90 degrees"),
        ("1O° 5′", "letter O"),
        ("12ˢ 1°", "signs over 11"),
        ("8ˢ 30°", "degrees over 29"),
        ("-10° S", "both a sign and a hemisphere"),
        ("10° 9′ O", "Ost or Ouest"),
        ("10° 9′ M", "meridionalis"),
        ("10 9 45 s", "seconds or south"),
        ("10,5° 9′", "only the last"),
        ("9′ 10°", "out of order"),
        ("1 2 3 4", "too many"),
        ("23 361/2", "not a value"),
        ("23 36 3/2", "not a value"),
        ("95° np", "over 90 degrees"),
        ("58. 22", "not a value"),
        ("12,5,3", "not a value"),
        ("1² 3", "not a value"),
        (" ", "empty"),
        ("1" * 10**6, "longer than"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals_name_the_cause(text, why):
    with pytest.raises(TranscriptionError, match=why):
        parse_angle(text)


@pytest.mark.parametrize(
    ("text", "degrees"),
    [
        ("23 36 1/2", 23 + 36.5 / 60),
        ("-23° 36′ 3/4", -23 - 36.75 / 60),
        ("23° 36′ 7 1/2″ S", -23.6 - 7.5 / 3600),
        ("23° 36′½", 23 + 36.5 / 60),
        ("23⅛°", 23.125),
        # From the parallel, towards the pole that the quadrant names.
        ("35° 20′ np", 305 + 1 / 3),
        ("20° n.f.", 70),
        ("10° 30' South following", 100.5),
        ("5 15 s p", 264.75),
    ],
)
def test_fractions_and_quadrants(text, degrees):
    assert parse_angle(text).deg == pytest.approx(degrees, abs=1e-11)


def test_the_unit_serves_only_where_no_mark_does():
    angles = parse_angle(["3 10 46", "10′ 46″", "3° 10′"], u.hourangle)
    assert u.allclose(angles, Angle(["3h10m46s", "0h10m46s", "3d10m"]))
    assert parse_angle("11 46,3", u.arcmin).arcsec == pytest.approx(706.3)
    assert parse_angle("0,5", "rad").rad == pytest.approx(0.5)
    with pytest.raises(u.UnitsError, match="must be an angle"):
        parse_angle("3", u.m)


def test_carry_reads_bessels_sixty_minutes():
    assert parse_angle("269° 60,16", carry=True).arcmin == pytest.approx(16200.16)


def test_all_bad_rows_are_reported_and_the_error_pickles():
    with pytest.raises(TranscriptionError, match=r"(?s)row 1: .*and 10 more") as caught:
        parse_angle(["1°", "x"] * 30)
    assert list(pickle.loads(pickle.dumps(caught.value)).problems) == [*range(1, 60, 2)]


def test_shapes_masks_and_types():
    angles = parse_angle(np.ma.array([["1°", "?"]], mask=[[False, True]]))
    assert isinstance(angles, Angle)
    assert angles.mask.tolist() == [[False, True]]
    assert parse_angle(np.array([b"1 30"])).deg.tolist() == [1.5]
    assert parse_angle([]).shape == (0,)
    assert np.signbit(parse_angle("-0 0 0").deg)
    with pytest.raises(TypeError, match="must be text"):
        parse_angle(["1°", 2.0])


def test_the_old_style():
    # As printed in Struve 1813 and Bessel 1841, V §1.
    assert format_angle(Angle("58d22m44.72s")) == "58° 22′ 44″,72"
    assert format_angle(Angle("14h7m9.33s"), "hours") == "14ʰ 7′ 9″,33"
    assert format_angle(Angle("285d58.62m"), "minutes") == "285° 58′,62"
    assert format_angle(Angle("265d9m"), "zodiac", precision=0) == "8ˢ 25° 9′ 0″"
    assert format_angle(Angle("-0d59m59.999s")) == "−1° 0′ 0″,00"
    text = format_angle(Masked([1, 2, np.nan] * u.deg, [False, True, False]))
    assert text.mask.tolist() == [False, True, True]


@pytest.mark.parametrize("style", ["degrees", "hours", "zodiac", "minutes", "seconds"])
@given(
    st.lists(st.floats(-90, 90), max_size=5),
    st.integers(0, 7),
    st.sampled_from(",."),
    st.sampled_from([("", "−"), ("+", "— "), ("B.", "A."), ("N", "S")]),
)
def test_what_is_written_reads_back(style, degrees, precision, decimal, signs):
    angle = degrees * u.deg
    signs = ("", "-") if style == "zodiac" else signs
    text = format_angle(angle, style, precision=precision, decimal=decimal, signs=signs)
    half = {"hours": 7.5, "minutes": 30}.get(style, 0.5) / 10**precision
    error = (parse_angle(text) - angle).wrap_at("180d").arcsec
    assert np.all(np.abs(error) <= half + 1e-9)


@settings(max_examples=300)
@given(st.text() | st.text("0019 .,:°'\"″-−+hmsSNAMOdz♐½"))
def test_any_text_is_read_or_refused(text):
    with suppress(TranscriptionError):
        assert abs(parse_angle(text).deg) <= 360


def test_the_unit_is_named_as_in_a_table():
    assert parse_angle("3 10 48", "hours").deg == pytest.approx(47.7)  # 15° an hour
    with pytest.raises(u.UnitsError, match="deg or hours, not howers"):
        parse_angle("3 10 48", "howers")
