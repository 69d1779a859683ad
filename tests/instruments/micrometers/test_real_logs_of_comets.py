"""Henderson's Encke's comet, and what such logs need: clocks, motion, missing cells."""

import warnings
from io import StringIO

import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.coordinates import Angle, SkyCoord
from astropy.table import MaskedColumn, QTable
from astropy.time import Time

from astro_historic import (
    HistoricApparent,
    HistoricMean,
    OutOfRangeWarning,
    PartialReductionWarning,
    datasets,
    historic_time,
    read_table,
    rereduce_offsets,
)
from astro_historic._observing.clocks import true_times
from astro_historic.instruments import (
    Reticle,
    RingMicrometer,
    Scale,
    TransitMicrometer,
    WireMicrometer,
)

RING = RingMicrometer(location="cape", radius=1015 * u.arcsec)
NET = Reticle(location="cape", wire_angles=[-45, 0, 45] * u.deg)
TRANSIT = TransitMicrometer(location="cape", scale=Scale(revolution=30 * u.arcsec))
WIRE = WireMicrometer(location="cape")
START = Time("1832-06-05 03:50", scale="ut1")
AIR = 1010 * u.hPa, 10 * u.deg_C
RATES = np.array([-1.2, -2.0])


def arcsec(column):
    values = column.to(u.arcsec)
    return np.array(
        values.filled(np.nan * u.arcsec) if hasattr(values, "mask") else values
    )


def test_hendersons_offsets():
    log, stars, clocks = (
        datasets.load(f"henderson_1832_{name}")
        for name in ("passages", "stars", "clocks")
    )
    with warnings.catch_warnings(record=True, action="always") as caught:
        result = RING.reduce(log, stars, "B1832.45", clocks=clocks)
    said = "\n".join(str(warning.message) for warning in caught)
    assert "standard atmosphere" in said
    assert "row 5: one of the two bodies has no timing" in said
    assert "motion" not in said
    # He prints differences of apparent places.
    stars.add_index("star")
    of_date = HistoricApparent(obstime=result["time"])
    star = SkyCoord(*stars.loc[list(log["star"])]["ra", "dec"].values(), frame=of_date)
    mean = star.transform_to(result["coord"].frame.replicate_without_data())
    d_ra, d_dec = arcsec(result["d_ra"]), arcsec(result["d_dec"])
    parts = (
        mean.ra + np.nan_to_num(d_ra) * u.arcsec,
        mean.dec + np.nan_to_num(d_dec) * u.arcsec,
    )
    comet = SkyCoord(*parts, frame=mean.frame.replicate_without_data()).transform_to(
        of_date
    )
    printed_ra = log["printed_d_ra"].filled(np.nan * u.s).value
    in_ra = (comet.ra - star.ra).arcsec / 15 - printed_ra + 0 * d_ra
    in_dec = (comet.dec - star.dec).arcsec - arcsec(log["printed_d_dec"]) + 0 * d_dec
    assert (np.isfinite(in_ra).sum(), np.isfinite(in_dec).sum()) == (41, 35)
    assert np.nanmedian(abs(in_ra)) < 0.03
    assert np.nanmedian(abs(in_dec)) < 0.8
    assert np.nanmax(abs(in_ra)) < 0.3


def comet_log(micrometer, days, **options):
    """Simulate a comet on a great circle, with a new star for each row."""
    days, speed = np.array(days), np.hypot(*RATES) * u.deg
    start, angle = SkyCoord(55, -17, unit="deg"), np.arctan2(*RATES) * u.rad
    comet, later = (
        start.directional_offset_by(angle, speed * d) for d in (days, days + 1e-3)
    )
    time = START + days * u.day
    here, there = (
        c.transform_to(HistoricApparent(obstime=time)) for c in (comet, later)
    )
    motion = [step / (1e-3 * u.day) for step in here.spherical_offsets_to(there)]
    star = comet.spherical_offsets_by(-15 * u.arcmin, 12 * u.arcmin)
    return (
        micrometer.observe(star, comet, time, *AIR, motion=motion, **options),
        star,
        comet,
    )


@pytest.mark.parametrize(
    "days", [[0, 0.01, 0.02], [0, 1, 3]], ids=["a night", "nights"]
)
@pytest.mark.parametrize("micrometer", [RING, NET, WIRE], ids=["ring", "net", "wire"])
def test_the_motion_is_found_from_the_log(micrometer, days):
    later = START + np.array(days) * u.day + 1 * u.min
    log, star, comet = comet_log(
        micrometer, days, **{"angle_time": later} if micrometer is WIRE else {}
    )
    still = micrometer.reduce(log, star, motion=[0, 0] * u.deg / u.day)
    assert still["coord"].icrs.separation(comet).arcsec.max() > 0.9
    result = micrometer.reduce(log, star)
    assert result["coord"].icrs.separation(comet).arcsec.max() < 0.05
    assert u.allclose(result["motion_dec"], RATES[1] * u.deg / u.day, rtol=0.02)


def test_two_positions_show_a_motion_only_for_a_named_body():
    log, star, comet = comet_log(RING, [0, 1])
    with pytest.warns(PartialReductionWarning, match="rows 0 and 1: .* stand still"):
        RING.reduce(log, star)
    log["object"] = "2P"
    assert RING.reduce(log, star)["coord"].icrs.separation(comet).arcsec.max() < 0.05
    with pytest.warns(PartialReductionWarning, match="row 0: .* stand still"):
        RING.reduce(log[:1], star[:1])


def test_fixed_stars_are_given_no_motion():
    star = SkyCoord(55, -17, unit="deg")
    others = star.spherical_offsets_by(
        [9, 20, -14, 30] * u.arcmin, [12, -15, 14, 11] * u.arcmin
    )
    times = START + np.arange(4) * u.day
    log = RING.observe(star, others, times, *AIR)
    log.meta.clear()
    with pytest.warns(PartialReductionWarning, match="stand still"):
        assert RING.reduce(log, star)["coord"].icrs.separation(others).max() < 1 * u.mas
    log = RING.observe(star, others[0], times, *AIR)
    log.meta.clear()
    assert RING.reduce(log, star)["coord"].icrs.separation(others[0]).max() < 1 * u.mas


@pytest.mark.parametrize(
    ("micrometer", "blank"),
    [
        (RING, ["reference_side"]),
        (RING, ["reference_side", "target_side"]),
        (NET, ["target_1", "target_3", "reference_1", "reference_3"]),
        (TRANSIT, ["target_screw"]),
    ],
)
def test_a_row_without_a_declination_keeps_its_right_ascension(micrometer, blank):
    log, star, _ = comet_log(micrometer, [0, 0.01, 0.02, 0.03])
    whole = micrometer.reduce(log, star)
    for name in blank:
        log[name] = (
            log[name] if isinstance(log[name], Time) else MaskedColumn(log[name])
        )
        log[name][1] = np.ma.masked
    result = micrometer.reduce(log, star)
    assert list(result["d_dec"].mask) == list(result["coord"].dec.mask) == [0, 1, 0, 0]
    assert abs(arcsec(result["d_ra"]) - arcsec(whole["d_ra"])).max() < 0.05
    assert abs(arcsec(result["coord"].ra) - arcsec(whole["coord"].ra)).max() < 0.05
    assert abs(result["d_dec_estimate"][1] - whole["d_dec"][1]) < 1 * u.arcsec


def test_a_central_passage_without_a_side_may_be_too_long():
    star, other = SkyCoord([55, 55.3], [-17, -17.003], unit="deg")
    log = RING.observe(star, other, START, centre_offset=0 * u.arcsec)
    log["target_in"] -= 0.5 * u.s
    log["target_out"] += 0.5 * u.s
    log.remove_columns(["reference_side", "target_side"])
    result = RING.reduce(log, star, "B1832.43")
    star, other = (
        s.transform_to(HistoricMean(equinox="B1832.43")) for s in (star, other)
    )
    assert abs(result["d_ra"] - (other.ra - star.ra)) < 0.1 * u.arcsec
    with pytest.warns(PartialReductionWarning, match="right ascension is uncertain"):
        RING.reduce(log, star, "J2000")


def test_a_standard_atmosphere():
    log, star, _ = comet_log(TRANSIT, [0, 0.01])
    log["pressure"] = 1013.25 * u.hPa
    stated = TRANSIT.reduce(log, star)
    log.remove_columns(["pressure", "temperature"])
    with pytest.warns(PartialReductionWarning, match="standard atmosphere of 1013 hPa"):
        assert u.allclose(TRANSIT.reduce(log, star)["d_dec"], stated["d_dec"])


def test_the_sky_names_a_wrong_clock_and_a_wrong_side():
    log, star, _ = comet_log(RING, np.arange(6) * 0.005)
    late = log.copy()
    for name in ("time", "reference_in", "reference_out", "target_in", "target_out"):
        late[name] += 15 * u.hour
    with pytest.raises(ValueError, match=r"below the horizon: .* 12 hours"):
        RING.reduce(late, star)
    log["reference_side"][1] = (
        "north" if log["reference_side"][1] == "south" else "south"
    )
    with warnings.catch_warnings(record=True, action="always") as caught:
        RING.reduce(log, star)
    assert any("row 1: the body jumps" in str(warning.message) for warning in caught)


def read(text, **options):
    return read_table(StringIO(text), site="cape", day="astronomical", **options)


def seconds_from(time, text, **options):
    return (time - historic_time(text, "cape", day="astronomical", **options)).sec


LOG = (
    "Date,Comet in,Comet out\n1832 June 2,9:44:12,9:54:12\n1832 June 4,23:58:00,0:17:00"
)
# Henderson's own comparisons, so the true times are printed ones.
CLOCKS = {
    "compared": "date,kind,clock,true,rate,rate_unit\n"
    "1832 June 2,mean,9:44:12,17:22:6,+13.4,s/day\n"
    "1832 June 4,sidereal,0:17:0,21:55:58,-4.7,s/hour",
    "two true times": "Year,Month,Day,Chronometer,Mean time,Sidereal time,Rate\n"
    "1832,June,2,9:44:12,17:22:6,,13.4 s per day\n"
    "1832,6,4,0:17:0,,21:55:58,-4.7 s/h",
    "slow and fast": "Night;Art;Uhr;Uhrstand;Gang\n"
    "1832 June 2;mittlere Zeit;9 44 12;7h37m54s slow;13,4\n"
    "1832 June 4;Sternzeit;0 17 0;2h21m2s fast;-112,8",
    "corrections": "Date,Clock,Reading,Correction,Rate (s/h)\n"
    "1832 June 4,Sid.,0:17:0,-2h21m2s,-4.7\n"
    "1832 June 2,Mean time,9:44:12,+7 37 54,0.558",
}


@pytest.mark.parametrize("clock", ["mean", "sidereal"])
@pytest.mark.parametrize("name", CLOCKS)
def test_a_table_of_clocks(name, clock):
    with warnings.catch_warnings(action="ignore"):  # These headings are not a log's.
        clocks = read_table(StringIO(CLOCKS[name]))
    log = true_times(read(LOG, clock=clock), RING.location, clocks)
    assert abs(seconds_from(log["target_in"][0], "1832 June 2 17:22:06")) < 1e-3
    true = "1832 June 4 21:55:58"
    assert abs(seconds_from(log["target_out"][1], true, clock="sidereal")) < 1e-3
    spans = [600 / (1 + 13.4 / 86400), 1140 / (1 - 4.7 / 3600) / 1.00273791]
    assert (log["target_out"] - log["target_in"]).sec == pytest.approx(spans, abs=1e-3)
    assert true_times(log, RING.location)["target_in"][0] == log["target_in"][0]
    with pytest.raises(ValueError, match="does not record"):
        true_times(log, RING.location, clocks)


def test_the_clock_in_the_logs_own_columns():
    text = (
        "Date,Time,Clock,Clock correction\n1832 June 2,17:00:00,mean,+3m28.6s\n"
        "1832 June 2,23:59:00,,\n1832 June 4,22:00:00,sidereal,-12.5"
    )
    time = true_times(read(text), RING.location)["time"]
    assert (
        abs(
            seconds_from(time[:2], ["1832 June 2 17:03:28.6", "1832 June 3 0:02:28.6"])
        ).max()
        < 1e-3
    )
    assert abs(seconds_from(time[2], "1832 June 4 21:59:47.5", clock="sidereal")) < 1e-3
    with pytest.raises(ValueError, match="corrected twice"):
        true_times(read(text, clock_error=1 * u.s), RING.location)
    with pytest.raises(ValueError, match="row 2: the clock's correction is missing"):
        true_times(read(text.replace("-12.5", "")), RING.location)
    with pytest.raises(ValueError, match=r"row 0: .* write it as in"):
        true_times(read(text.replace("+3m28.6s", "3 28.6")), RING.location)


def test_a_civil_date_changes_within_the_night():
    log = StringIO("Date,Time\n1832 June 2,23:00\n1832 June 3,2:00\n1832 June 3,22:00")
    log = read_table(log, site="cape", day="civil")
    clocks = {
        "date": ["1832 June 2", "1832 June 3"],
        "clock": "21:00",
        "error": [10, 50],
    }
    shift = true_times(log, RING.location, clocks)["time"] - log["time"]
    assert shift.sec == pytest.approx([-10, -10, -50], abs=1e-3)


def test_clocks_that_do_not_serve():
    garbled = read_table(StringIO(CLOCKS["compared"].replace("sidereal", "s1dereal")))
    with pytest.raises(ValueError, match="row 1: 'kind' must be 'mean'"):
        true_times(read(LOG), RING.location, garbled)
    clocks = QTable({"date": ["1832 June 2", "1832 June 3"], "clock": ["9:00"] * 2})
    with pytest.raises(ValueError, match="needs the column 'correction'"):
        true_times(read(LOG), RING.location, clocks)
    clocks["correction"], clocks["rate"] = [10, 15] * u.s, 5.0
    with (
        pytest.warns(OutOfRangeWarning, match="positive for a clock that gains"),
        pytest.raises(ValueError, match=r"row 1: .* not given for this date"),
    ):
        true_times(read(LOG), RING.location, clocks)


def test_two_corrections_of_one_date_need_their_times():
    clocks = {
        "date": ["1832 June 2", "1832 June 4", "1832 June 2"],
        "error": [1, 2, 80],
    }
    with pytest.raises(ValueError, match="rows 0 and 2: this date has different"):
        true_times(read(LOG), RING.location, clocks)


def sidereal_log(times):
    """Return what a sidereal clock showed at some civil times, by ERFA."""
    true = historic_time(times, "cape", day="civil")
    turns = erfa.gst94(true.jd1, true.jd2) + RING.location.lon.rad
    shown = Angle(turns % erfa.D2PI, "rad").to_string(u.hourangle, sep=":", precision=2)
    rows = [f"{t[:10]},{s},sidereal" for t, s in zip(times, shown, strict=True)]
    text = StringIO("\n".join(["Date,Time,Clock kind", *rows]))
    return read_table(text, site="cape", day="civil"), true


@pytest.mark.parametrize(
    "times",
    [
        ["1832-06-02 23:00", "1832-06-02 23:58", "1832-06-03 22:00"],
        ["1832-06-02 21:00", "1832-06-03 00:02", "1832-06-03 23:30"],
        ["1832-06-02 23:58", "1832-06-03 00:40"],
    ],
)
def test_the_neighbours_tell_a_sidereal_time_that_falls_twice(times):
    log, true = sidereal_log(times)
    assert abs((true_times(log, RING.location)["time"] - true).sec).max() < 0.5


def test_a_lone_sidereal_time_that_falls_twice_draws_a_warning():
    with pytest.warns(PartialReductionWarning, match="row 0: .* falls twice"):
        true_times(sidereal_log(["1832-06-02 23:58"])[0], RING.location)


def test_sides_under_unknown_headings_are_named():
    log, star, _ = comet_log(RING, [0, 0.01, 0.02, 0.03])
    log.rename_columns(["reference_side", "target_side"], ["Star N/S", "Comet N/S"])
    with warnings.catch_warnings(record=True, action="always") as caught:
        result = RING.reduce(log, star)
    assert any("sides are in 'Star N/S'" in str(each.message) for each in caught)
    # The columns of the errors are there, but are empty and so cannot tell of this.
    with pytest.warns(PartialReductionWarning) as caught:
        rereduce_offsets(result, star, RING.location)
    assert any("only one coordinate" in str(each.message) for each in caught)


@pytest.mark.parametrize(
    ("heading", "cell", "seconds"),
    [
        ("Chronometer correction", "+3m28.6s", 208.6),
        ("Corr. of clock", "+3m28.6s", 208.6),
        ("Correction de la pendule", "+3m28.6s", 208.6),
        ("Error of clock", "3m28.6s slow", 208.6),
        ("Uhrfehler", "12.5", -12.5),
        ("Durchgang", "2", 0),  # the number of a passage, and no rate
    ],
)
def test_the_headings_of_a_clocks_correction(heading, cell, seconds):
    rows = (f"1832 June 2,{hour}:00:00,{cell}" for hour in (10, 17))
    log = read("\n".join([f"Date,Time,{heading}", *rows]))
    shift = true_times(log, RING.location)["time"] - log["time"]
    assert shift.sec == pytest.approx([seconds] * 2, abs=1e-3)


@pytest.mark.parametrize("heading", ["Δt", "Clock corr. by Airy"])
def test_a_correction_that_is_not_understood_is_named(heading):
    with pytest.warns(PartialReductionWarning, match="head it 'Clock correction'"):
        true_times(read(f"Date,Time,{heading}\n1832 June 2,17:00:00,+9"), RING.location)


@pytest.mark.filterwarnings("ignore::astropy.utils.exceptions.AstropyUserWarning")
@pytest.mark.filterwarnings("ignore::astro_historic.PartialReductionWarning")
def test_the_order_of_the_columns_does_not_matter():
    log, stars, clocks = (
        datasets.load(f"henderson_1832_{name}")
        for name in ("passages", "stars", "clocks")
    )
    logs = log[4:8], log[4:8][log.colnames[::-1]]  # One row lacks the comet's timings.
    one, other = (RING.reduce(each, stars, clocks=clocks)["d_ra"] for each in logs)
    assert arcsec(one) == pytest.approx(arcsec(other), abs=1e-3, nan_ok=True)
