"""Clocks and meridians. The printed figures are from Struve 1813."""

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import TETE, Angle, EarthLocation, Longitude, get_sun
from astropy.time import Time
from astropy.utils.masked import Masked
from hypothesis import given
from hypothesis import strategies as st

from astro_historic import HistoricApparent, HistoricHADec, site, terrestrial_time
from astro_historic.conventions._figures import TranscriptionError
from astro_historic.conventions.dates._format import format_historic_time
from astro_historic.conventions.dates._historic_time import historic_time
from astro_historic.conventions.dates._meridians import meridian

DORPAT = {"site": "dorpat", "day": "astronomical"}


def at_dorpat(text, **options):
    return historic_time(text, **DORPAT | options)


def seconds(a, b):
    return ((a.jd1 - b.jd1) + (a.jd2 - b.jd2)) * 86400


def test_day_and_meridian():
    # Noon at 30° east is 10h at Greenwich, and at 75° west 17h.
    east = historic_time("1810-09-18 13:00", 30 * u.deg, day="astronomical")
    assert (east.scale, east.iso) == ("ut1", "1810-09-18 23:00:00.000")
    for west in (-75 * u.deg, Longitude(285 * u.deg)):
        time = historic_time("1810-09-18 12:00", west, day="civil")
        assert time.iso == "1810-09-18 17:00:00.000"


def test_ways_to_name_a_meridian():
    expected = at_dorpat("1810-09-18 12h")
    for place in (
        "Tartu",
        site("dorpat"),
        meridian((26.7216 - 2.33675) * u.deg, east_of="Paris"),
        meridian((46.7216 - 2.33675) / 15 * u.hourangle, east_of="ferro"),
        meridian((30.3274 - 26.7216) * u.deg, west_of=site("pulkovo")),
    ):
        assert abs(seconds(at_dorpat("1810-09-18 12h", site=place), expected)) < 1e-6
    with pytest.raises(TypeError, match="east_of or west_of"):
        meridian(3 * u.deg)
    assert meridian(Masked([1, 2] * u.deg, [0, 1]), east_of="paris").mask[1]


@pytest.mark.parametrize(
    ("sidereal", "mean"),
    [("11 h. 14' 9\",7", "12 h. 25' 6\",1"), ("12 h. 19' 22\",8", "13 h. 30' 8\",5")],
)
def test_occultation_of_spica(sidereal, mean):
    # His solar tables are not ours: half a second is 7" in the Sun's longitude.
    time = at_dorpat(f"4. Martii 1809 {sidereal}", clock="sidereal")
    assert abs(seconds(time, at_dorpat(f"4. Martii 1809 {mean}"))) < 0.5


@pytest.mark.parametrize(
    ("apparent", "mean"),
    [
        ("1807-09-24 12:00", "1807-09-24 11:52:15.0"),
        ("1807-09-25 12:00", "1807-09-25 11:51:54.4"),
        ("1810-09-19 00:00", "1810-09-18 23:54:03.95"),
        ("1810-09-19 12:00", "1810-09-19 11:53:53.4"),
    ],
)
def test_true_noon_and_midnight(apparent, mean):
    # These carry the error of his solar tables: 0.2 s in 1807 and 0.6 s in 1810.
    # The next test is the strict one.
    time = at_dorpat(apparent, day="civil", clock="apparent")
    assert abs(seconds(time, at_dorpat(mean, day="civil"))) < 1


@pytest.mark.filterwarnings("ignore::erfa.ErfaWarning")
@pytest.mark.filterwarnings("ignore:Tried to get polar motions")
def test_astropy_has_the_sun_on_the_meridian_at_true_noon():
    texts = ["1810-09-19", *(f"1807-{month}-24" for month in range(1, 13))]
    noon = at_dorpat(texts, clock="apparent")
    tt = terrestrial_time(noon)
    sun = get_sun(tt).transform_to(TETE(obstime=tt))
    sidereal = noon.sidereal_time("apparent", "greenwich") + site("dorpat").lon
    assert abs((sidereal - sun.ra).wrap_at("12h").hour).max() * 3600 < 0.002


def test_error_and_rate_of_a_mean_clock():
    # Aldebaran: 11' 6",8 fast at the immersion, and 11' 9",6 twelve hours later.
    times = at_dorpat(
        ["1810-09-18 12:09:30.0", "1810-09-18 13:09:51.5"],
        clock_error=666.8 * u.s,
        clock_rate=5.6 * u.s / u.day,
        clock_epoch="1810-09-18 12:05:10.75",
    )
    printed = at_dorpat(["1810-09-18 11:58:23.2", "1810-09-18 12:58:44.4"])
    assert abs(seconds(times, printed)).max() < 0.1  # his last figure


def test_error_and_rate_of_a_sidereal_clock():
    # Spica by the Brockbanks clock, which lost 3",1 a day.
    times = at_dorpat(
        ["1809-03-04 7:00:26.0", "1809-03-04 8:05:39.0"],
        clock="sidereal",
        clock_error=-Angle("4h13m43.7s"),
        clock_rate=-3.1 * u.s,
        clock_epoch="1809-03-04 7:00:26.0",
    )
    printed = ["1809-03-04 11:14:09.7", "1809-03-04 12:19:22.8"]
    assert abs(seconds(times, at_dorpat(printed, clock="sidereal"))).max() < 0.05


def test_a_sidereal_time_that_falls_twice():
    # The mean Sun's right ascension was 22h47m at that noon.
    text = "1809-03-04 22h49m"
    with pytest.raises(TranscriptionError, match=r"row 0: .*falls twice") as caught:
        at_dorpat([text, "1809-03-04 22h52m", "?"], clock="sidereal")
    assert list(caught.value.problems) == [0, 2]
    first, second = at_dorpat(
        [text, text + " (second)"], clock="sidereal", occurrence="first"
    )
    assert seconds(second, first) == pytest.approx(86164.09, abs=0.02)
    assert 0 < seconds(first, at_dorpat("1809-03-04 0h")) < 237
    written = format_historic_time(second, clock="sidereal", precision=0, **DORPAT)
    assert written == "1809-03-04 22:49:00 (second)"
    with pytest.raises(TranscriptionError, match="only once"):
        at_dorpat("1809-03-04 3h (second)", clock="sidereal")


def test_many_sidereal_times_of_a_night_are_as_each_alone():
    texts = [f"1809-03-04 {hour}:{m}0" for hour in range(6, 14) for m in range(6)]
    together = at_dorpat(texts, clock="sidereal")
    for row in (0, 17, 47):
        alone = at_dorpat(texts[row], clock="sidereal")
        assert abs(seconds(together[row], alone)) < 1e-7


def test_a_slow_sidereal_clock_skips_readings():
    slow = {"clock_rate": -20 * u.min, "clock_epoch": at_dorpat("1809-03-04 0h")}
    with pytest.raises(TranscriptionError, match="never showed"):
        at_dorpat("1809-03-04 22h40m", clock="sidereal", **slow)


@pytest.mark.parametrize(("reduction", "limit"), [("modern", 1e-3), ("bessel", 0.15)])
def test_the_equinox_culminates_at_0h_sidereal(reduction, limit):
    # The limit for Bessel's reduction is the one that the docstring states.
    texts = [f"{year}-12-01 0h" for year in range(1750, 1900, 3)]
    frame = {"obstime": at_dorpat(texts, clock="sidereal"), "reduction": reduction}
    zero = np.zeros(len(texts)) * u.deg
    # At the pole there is no diurnal aberration.
    pole = EarthLocation.from_geodetic(site("dorpat").lon, 89.99 * u.deg)
    seen = HistoricApparent(zero, zero, **frame).transform_to(
        HistoricHADec(location=pole, **frame)
    )
    assert abs(seen.ha.hour).max() * 3600 < limit


def test_options_by_row_and_masked():
    error = Masked([1, 2, 3] * u.s, [False, True, False])
    times = at_dorpat("1810-09-18 12h", clock_error=error)
    assert times.mask.tolist() == [False, True, False]
    assert format_historic_time(times, precision=0, **DORPAT).tolist() == [
        "1810-09-18 11:59:59",
        None,
        "1810-09-18 11:59:57",
    ]


@pytest.mark.parametrize(
    ("options", "error", "cause"),
    [
        ({"day": "lunar"}, ValueError, "unknown day"),
        ({"clock": "true"}, ValueError, "unknown clock"),
        ({"calendar": "old"}, ValueError, "unknown calendar"),
        ({"occurrence": "last"}, ValueError, "unknown occurrence"),
        ({"site": None}, TypeError, "give site"),
        ({"site": "Mitau"}, ValueError, "unknown site.*meridian"),
        ({"site": 26.7}, u.UnitsError, "has no unit"),
        ({"site": 400 * u.deg}, ValueError, "at most 360"),
        ({"clock_error": 3}, u.UnitsError, "has no unit"),
        ({"clock_error": np.inf * u.s}, ValueError, "at most 24"),
        ({"clock_error": [1, 2, 3] * u.s}, ValueError, "one for each row"),
        ({"clock_rate": 1 * u.s}, TypeError, "clock_epoch"),
        ({"clock_rate": 1, "clock_epoch": "1810-09-18"}, u.UnitsError, "no unit"),
        ({"clock_rate": 2 * u.h, "clock_epoch": "1810-09-18"}, ValueError, "an hour"),
        ({"clock_rate": 1 * u.s, "clock_epoch": "?"}, ValueError, "^clock_epoch"),
    ],
)
def test_bad_options(options, error, cause):
    with pytest.raises(error, match=cause) as caught:
        at_dorpat(["1810-09-18 12h"] * 2, **options)
    assert not isinstance(caught.value, TranscriptionError)


@pytest.mark.parametrize(
    ("options", "text"),
    [
        ({}, "1800-03-12 09:03:00.00"),
        ({"calendar": "julian", "style": "english"}, "1800 Feb. 29 9h 3m 0.00s"),
        ({"style": "german", "precision": 1}, "1800 März 12 9h 3' 0\",0"),
        ({"style": "french", "precision": 0}, "12 mars 1800 9h 3' 0\""),
        ({"style": "year", "precision": 3}, "1800.195"),
    ],
)
def test_styles(options, text):
    time = at_dorpat("1800-03-12 9:02:59.999")
    assert format_historic_time(time, **DORPAT, **options) == text


def test_writing_refuses_what_could_not_be_read():
    with pytest.raises(ValueError, match="calendar='julian'"):
        format_historic_time(Time("1500-01-01", scale="ut1"), **DORPAT)
    with pytest.raises(ValueError, match="year must be"):
        format_historic_time(
            Time("0900-01-01", scale="ut1"), calendar="julian", **DORPAT
        )


@given(
    seed=st.integers(0, 2**32),
    day=st.sampled_from(["civil", "astronomical", "nautical"]),
    clock=st.sampled_from(["mean", "apparent", "sidereal"]),
    calendar=st.sampled_from(["gregorian", "julian"]),
    style=st.sampled_from(["iso", "latin", "german", "french", "english"]),
    precision=st.integers(0, 6),
)
def test_what_is_written_reads_back(seed, style, precision, **options):
    rng = np.random.default_rng(seed)
    turns = rng.uniform(-0.5, 0.5, 30)
    # Two thirds lie where the date changes, within a second or four minutes.
    start = -turns - 0.5 * (options["day"] == "civil")
    offset = rng.uniform(-1, 1, 30) * np.repeat([1, 240, 43200], 10) / 86400
    days = rng.integers(2300000, 2436000, 30)
    time = Time(days, start + offset, format="jd", scale="ut1")
    options |= {
        "site": turns * u.cycle,
        "clock_error": rng.uniform(-5, 5, 30) * u.h,
        "clock_rate": rng.uniform(-200, 200, 30) * u.s / u.day,
        "clock_epoch": time - rng.uniform(-30, 30, 30) * u.day,
    }
    text = format_historic_time(time, style=style, precision=precision, **options)
    # Half the last figure, on a clock up to 0.3% slow, and rounding of doubles.
    limit = 0.502 / 10**precision + 1e-6
    assert abs(seconds(historic_time(text, **options), time)).max() < limit
