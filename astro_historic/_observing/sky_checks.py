"""Warnings about observations that the sky does not allow, with their likely cause.

Most misreadings of a file give something impossible, however it was spelt. Each check
tries the usual mistakes in turn, and names those that would explain what it found.
Arrays are plain, and angles are in radians.
"""

from collections.abc import Callable, Iterator, Mapping
from functools import cache
from typing import Any, NamedTuple

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import EarthLocation
from astropy.time import Time
from astropy.utils.exceptions import AstropyUserWarning
from numpy.lib.stride_tricks import sliding_window_view

from .._core.arrays import ARCMIN, ARCSEC, Array, wrap
from .._core.messages import warn
from .._core.vectors import column, length
from .._core.wording import Message, message_of, name_rows, option
from ..conventions._sites import geocentric_metres
from ..conventions.dates._clocks import SPEEDS
from ..conventions.dates._timescales import nominal_jd
from .bodies.track import miss, neighbours

# Refraction and the dip of the horizon can show a body that is this low.
_HORIZON = np.radians(-1.5)
# A cause must put the Sun this low, in so many rows at most.
_DUSK, _ROWS_TRIED = np.radians(-3.0), 200
# Rows within a minute are simultaneous, and no comet has moved faster than this a day.
_SIMULTANEOUS_DAYS, _FASTEST = 1 / 1440, np.radians(60.0)
# A track is not followed across a longer gap, in days.
_LONGEST_GAP = 10.0
# A row may miss the track by so many times the doubt in its bend, and a cause must
# shrink a miss so many times.
_BENDS, _EXPLAINED = 5.0, 4.0
_SAME_NIGHT_DAYS = 0.3
_HALF_A_DAY = (
    "the times were 12 hours earlier or later (check a.m. and p.m., and whether the "
    + ("day began at noon, " + option("day", "astronomical"))
    + (", or at midnight, " + option("day", "civil") + ")")
)
REVERSALS = {
    "both offsets were reversed (they must be the body minus the star)": (-1, -1),
    "the offset in right ascension had the other sign": (-1, 1),
    "the offset in declination had the other sign": (1, -1),
}
# Returns, for each cause, the directions that the rows would have without it.
Alternatives = Callable[[], Mapping[str, Array]]


def _warn(rows: Array, finding: str) -> None:
    warn(name_rows(rows) + ": " + finding, AstropyUserWarning)


def _size(angle: float) -> str:
    if angle < 2 * ARCMIN:
        return f"{angle / ARCSEC:.0f}″"
    return (
        f"{angle / ARCMIN:.1f}′"
        if angle < 120 * ARCMIN
        else f"{np.degrees(angle):.1f}°"
    )


def _sidereal_time(jd: Array, longitude: Any) -> Array:
    return erfa.gmst82(jd, 0.0) + longitude


def other_times(jd: Array, longitude: Any = None) -> Iterator[tuple[str, Array]]:
    """Yield the usual mistakes in reading times, each with the times without it.

    ``longitude`` is that of the clock, if it is known.
    """
    for hours, word, day in ((12, "later", "astronomical"), (-12, "earlier", "civil")):
        yield (
            f"the times were 12 hours {word} (check a.m. and p.m., and whether the day "
            f"began at {'noon' if hours > 0 else 'midnight'}: "
            + option("day", day)
            + ")",
            jd + hours / 24,
        )
    if longitude is not None:
        local, stars = jd + longitude / erfa.D2PI, _sidereal_time(jd, longitude)
        for start in (0.0, 0.5):  # The day began at noon, or at midnight.
            hour, shown = (local + start) % 1, stars / erfa.D2PI % 1
            at_start = shown - hour * SPEEDS["sidereal"]
            yield (
                "the clock kept sidereal time (" + option("clock", "sidereal") + ")",
                jd - hour + (hour - at_start) % 1 / SPEEDS["sidereal"],
            )
            yield (
                "the clock kept mean time (" + option("clock", "mean") + ")",
                jd - hour + shown,
            )
        for sign in (1, -1):
            yield (
                "the clock kept the time of another meridian (" + option("site") + ")",
                jd + sign * longitude / erfa.D2PI,
            )
    century = (erfa.epj(jd, 0.0) - 0.16) // 100  # The calendars part after February.
    for sign, calendar in ((1, "julian"), (-1, "gregorian")):
        yield (
            f"the dates were {calendar.title()} (" + option("calendar", calendar) + ")",
            jd + sign * (century - century // 4 - 2),
        )


def would_fit(causes: list[str], otherwise: str) -> str:
    """Name the two likeliest causes, or else say what to check."""
    likeliest = list(dict.fromkeys(causes))[:2]
    if not likeliest:
        return f"; check {otherwise}"
    return "; this would not be so if " + Message(", or if ").join(likeliest)


class _Sights(NamedTuple):
    """Positions of date, with the time and the site of each."""

    ra: Array
    dec: Array
    jd: Array
    longitude: Array
    latitude: Array
    faint: Array

    def rows(self, rows: Any) -> "_Sights":
        return _Sights(*(part[rows] for part in self))

    def altitudes(self) -> tuple[Array, Array]:
        """Return the body's altitude, and the Sun's where the body is faint."""
        earth = erfa.ufunc.plan94(self.jd, 0.0, 3)[0]["p"]
        sun = erfa.c2s(erfa.rxp(erfa.pmat76(self.jd, 0.0), -earth))
        turn = _sidereal_time(self.jd, self.longitude)
        body, day = (
            erfa.hd2ae(turn - a, d, self.latitude)[1] for a, d in (self[:2], sun)
        )
        return body, np.where(self.faint, day, -1.0)


def _is_heeded(cause: str, read_as: Mapping[str, Any]) -> bool:
    """Tell whether the times were read with the clock or calendar that is advised."""
    given = ("clock", read_as.get("kind")), ("calendar", read_as.get("calendar"))
    return any(advice in given for advice in message_of(cause).advice)


def _causes(sights: _Sights, is_general: bool, read_as: Mapping[str, Any]) -> list[str]:
    """List the mistakes without which nearly all of these rows could have been seen."""

    def fits(**changes: Array) -> bool:
        body, sun = sights._replace(**changes).altitudes()
        return np.mean((body < _HORIZON) | (sun > _DUSK)) <= 0.1

    trials = list(other_times(sights.jd, sights.longitude))[: None if is_general else 2]
    causes = [
        cause for cause, jd in trials if fits(jd=jd) and not _is_heeded(cause, read_as)
    ]
    if causes[:2] == [cause for cause, _ in trials[:2]]:  # The sky cannot tell which.
        causes[:2] = [_HALF_A_DAY]
    if np.ptp(sights.jd) < 1:  # On one night's rows, many a cause fits by chance.
        del causes[1:]
    return causes + ["the declination had the other sign"] * int(fits(dec=-sights.dec))


def check_visibility(
    ra: Array,
    dec: Array,
    time: Time,
    location: EarthLocation,
    faint: Any = False,
    report: Callable[[Array, str], None] = _warn,
    read_as: Mapping[str, Any] | None = None,
) -> None:
    """Warn of positions of date that were below the horizon, or faint and in daylight.

    ``faint`` is true for the rows of a comet or a minor planet. Rows that are NaN, or
    that were seen from the Earth's centre, pass. ``report`` is told of the rows
    below the horizon, and may refuse them. ``read_as`` is the reader's record of the
    clock.
    """
    x, y, z = np.moveaxis(geocentric_metres(location), -1, 0)
    site = np.arctan2(y, x), location.lat.to_value(u.rad)
    sights = _Sights(*np.broadcast_arrays(ra, dec, nominal_jd(time), *site, faint))
    is_seen = np.isfinite(ra + dec + sights.jd) & (np.hypot(x, z) + abs(y) > 0)
    body, sun = np.ones(is_seen.shape), -np.ones(is_seen.shape)
    body[is_seen], sun[is_seen] = sights.rows(is_seen).altitudes()
    is_low = body < _HORIZON
    is_day = (sun > 0) & ~is_low
    if not (bad := is_low | is_day).any():
        return
    # A mistake in the options is made in every row, and a misprint only in its own.
    is_general = bad.sum() > is_seen.sum() / 4
    some = sights.rows(is_seen if is_general else bad)
    some = some.rows(slice(None, None, 1 + len(some.jd) // _ROWS_TRIED))
    causes = _causes(some, is_general, read_as or {})
    advice = would_fit(causes, "the date, the time, the site and the position")
    if is_low.any():
        depth = f"up to {-np.degrees(body.min()):.0f}°"
        report(
            is_low, f"the object was {depth} below the horizon at that time" + advice
        )
    if is_day.any():
        height = f"the Sun up to {np.degrees(sun[is_day].max()):.0f}° high"
        _warn(is_day, f"the body was measured in daylight, with {height}" + advice)


def check_offsets(given: Array, implied: Array, dec: Array, tolerance: Any) -> None:
    """Warn where printed offsets are not those that the printed positions imply.

    Both are Δα and Δδ, in the shape (2, rows).
    """

    def misfit(offsets: Array) -> Array:
        d_ra, d_dec = np.nan_to_num(wrap(offsets - implied))
        return np.hypot(d_ra * np.cos(dec), d_dec)

    factors: dict[str, tuple[Any, Any]] = {
        **REVERSALS,
        "the offset in right ascension were in time, and not in arc": (15, 1),
        "the offset in right ascension were in arc, and not in time": (1 / 15, 1),
        "the offset in right ascension had been multiplied by cos δ": (
            1 / np.cos(dec),
            1,
        ),
    }
    found = misfit(given)
    left = np.array(
        [misfit(given * np.broadcast_arrays(*f, dec)[:2]) for f in factors.values()]
    )
    is_explained = _EXPLAINED * left.min(axis=0) < found
    bad = found > np.where(is_explained, tolerance / 2, tolerance)
    if bad.any():
        votes = np.bincount(left.argmin(axis=0)[bad & is_explained], minlength=1)
        causes = [list(factors)[n] for n in np.argsort(-votes) if votes[n]]
        _warn(
            bad,
            "the offsets, which were used, contradict the printed positions of the "
            f"body and the star by up to {_size(found[bad].max())}"
            + would_fit(causes, "the numbers, the star and the equinox"),
        )


def _check_simultaneous(
    rows: Array,
    days: Array,
    directions: Array,
    is_same: Array,
    tolerance: float,
    other: Alternatives,
) -> Array:
    """Warn where rows of one instant disagree, and return which of ``rows`` do."""
    allowed = tolerance + _FASTEST * np.diff(days[rows])
    apart = length(np.diff(directions[rows], axis=0))
    pairs = np.flatnonzero(is_same & (apart > allowed))
    bad = np.zeros(len(days), bool)
    if len(pairs):
        first, second = rows[pairs], rows[pairs + 1]
        bad[first] = bad[second] = True
        causes = []
        for cause, mended in other().items():
            ends = (mended, mended), (mended, directions), (directions, mended)
            left = np.min([length(a[first] - b[second]) for a, b in ends], axis=0)
            if np.mean(left < np.minimum(allowed, apart / _EXPLAINED)[pairs]) >= 0.5:
                causes.append(cause)
        _warn(
            bad,
            "simultaneous positions of the body differ by up to "
            + _size(apart[pairs].max())
            + would_fit(
                causes,
                "the stars and the offsets, and name different bodies in a column "
                "'object'",
            ),
        )
    return bad[rows]


def _reversal(
    days: Array, groups: Array, tracks: Iterator[tuple[str, Array]], tolerance: float
) -> tuple[Array, str] | None:
    """Find the cause that smooths a whole track, with the rows that it mends.

    The first of the tracks is the one that was given.
    """

    def roughness(directions: Array) -> Array:
        line = neighbours(days, groups, directions)
        misses = [miss(directions, line.expected + bend) for bend in line.bends]
        is_near = abs(line.elapsed[1]) <= _LONGEST_GAP
        return np.where(is_near, np.fmin(*misses) / line.leverage, np.nan)

    given = roughness(next(tracks)[1])
    for cause, directions in tracks if np.sum(given > tolerance) >= 3 else ():
        other = roughness(directions)
        mended = (given > tolerance) & (
            other < np.minimum(given / _EXPLAINED, tolerance)
        )
        spoilt = (other > tolerance) & (other > _EXPLAINED * given)
        if mended.sum() >= max(3, np.sum(given > tolerance) / 2, 5 * spoilt.sum()):
            return mended, cause
    return None


def _jumps(
    rows: Array,
    days: Array,
    groups: Array,
    directions: Array,
    tolerance: float,
    other: Alternatives,
) -> tuple[Array, Array, list[str]]:
    """Return which of some rows are off the track, by how much, and the causes."""
    line = neighbours(days[rows], groups[rows], directions[rows])
    first, second = line.bends[0], np.where(np.isnan(line.bends[1]), 0, line.bends[1])
    expected, speed = line.expected + (first + second) / 2, length(line.velocity)
    misses, (nearer, farther) = miss(directions[rows], expected), line.elapsed
    # A comet that is passing the Earth gathers speed that no neighbour foretells.
    step = speed * abs(nearer)
    leeway = step * (np.where(nearer * farther > 0, 0.1, 0.02) + speed * abs(farther))
    doubt = _BENDS * length(first - second) + length(first + second)
    allowed = tolerance * line.leverage + doubt + leeway
    bad = (misses > allowed) & (abs(farther) <= _LONGEST_GAP)
    if not bad.any():
        return bad, misses, []
    bad &= misses > _BENDS * np.nanmedian(np.where(bad, 0.0, misses))
    # A wrong row can put its neighbours off their lines too, and makes those faster.
    rivals = np.pad(np.where(bad, speed, np.inf), 2, constant_values=np.inf)
    bad &= speed < 2 * sliding_window_view(rivals, 5).min(axis=1)
    expected, velocity = expected[bad], line.velocity[bad]
    trials = {cause: mended[rows][bad] for cause, mended in other().items()}
    for hours in (1, -1, 12, -12, 24, -24):
        span = {1: "an hour", 12: "12 hours (check a.m. and p.m.)", 24: "a day"}
        cause = f"the time were {'later' if hours > 0 else 'earlier'} by "
        trials[cause + span[abs(hours)]] = directions[rows][bad] - velocity * hours / 24
    left = np.array(
        [miss(expected / column(length(expected)), t) for t in trials.values()]
    )
    best = left.argmin(axis=0)[_EXPLAINED * left.min(axis=0) < misses[bad]]
    return bad, misses, [list(trials)[n] for n in best]


def check_track(
    directions: Array,
    time: Time,
    bodies: Any = 0,
    tolerance: float = 2 * ARCMIN,
    alternatives: Alternatives = dict,
) -> None:
    """Warn where simultaneous positions disagree, or a body jumps along its track.

    ``directions`` are unit vectors on fixed axes, or NaN. ``bodies`` tells apart the
    bodies, and the sites, of the rows. Two good positions differ by ``tolerance`` at
    most.
    """
    days, other = nominal_jd(time), cache(alternatives)
    groups = np.unique(np.broadcast_to(bodies, len(days)), return_inverse=True)[1]
    rows = np.lexsort((days, groups))
    rows = rows[np.isfinite(directions[:, 0] + days)[rows]]
    if len(rows) < 2:
        return

    def follows(rows: Array, within: float) -> Array:
        return (np.diff(groups[rows]) == 0) & (np.diff(days[rows]) < within)

    is_same = follows(rows, _SIMULTANEOUS_DAYS)
    bad = _check_simultaneous(rows, days, directions, is_same, tolerance, other)
    rows = rows[np.append(True, ~is_same) & ~bad]
    if len(rows) < 4:
        return

    def tracks() -> Iterator[tuple[str, Array]]:
        yield "", directions[rows]
        yield from ((cause, mended[rows]) for cause, mended in other().items())

    flagged = np.zeros(len(days), bool)
    if found := _reversal(days[rows], groups[rows], tracks(), tolerance):
        flagged[rows[found[0]]] = True
        _warn(
            flagged,
            f"the body jumps along its track; it would not if {found[1]} in every row",
        )
        return
    bad, misses, causes = _jumps(rows, days, groups, directions, tolerance, other)
    flagged[rows[bad]], worst = True, misses[bad].max(initial=0.0)
    # The rows of a night share their date and their star, and so may jump together.
    rows = rows[~bad]
    night = np.append(0, np.cumsum(~follows(rows, _SAME_NIGHT_DAYS)))
    counts = np.bincount(night)
    if 4 <= len(counts) < len(rows):
        middles = rows[np.cumsum(counts) - (counts + 1) // 2]
        bad, misses, more = _jumps(middles, days, groups, directions, tolerance, other)
        flagged[rows[bad[night]]], worst = True, misses[bad].max(initial=worst)
        causes += more
    if flagged.any():
        _warn(
            flagged,
            f"the body jumps by up to {_size(worst)} from the track through the other "
            "rows" + would_fit(causes, "the date, the star and the offsets"),
        )
