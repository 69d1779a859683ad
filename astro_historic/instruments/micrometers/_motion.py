"""The motion of a micrometer's target, as it is stated or as the log shows it.

Each night's rate is the slope of a polynomial through the positions of that night and
of the nearest others. Its higher terms are regularised by what a comet's track can do,
so that the fit is a straight line for a single night and bends only where other nights
demand it. The covariance then tells whether the rate is worth anything.
"""

from typing import Any, NamedTuple

import astropy.units as u
import erfa
import numpy as np

from ..._core.arrays import ARCSEC, Array, wrap
from ..._core.checks import one_a_row
from ..._core.messages import PartialReductionWarning, refuse, warn
from ..._core.vectors import column, displaced, east_and_north, normalized
from ..._core.wording import in_python, name_column, name_rows, option
from ..._tables.groups import rows_by_group
from ..._tables.input_table import InputTable

COLUMNS = "motion_ra", "motion_dec"
# The key under which a simulated log records that its target stood still.
STATIONARY = "stationary_target"

# The numbers below are our choice. Times are in days and angles in radians.
_GAP_BETWEEN_NIGHTS, _NEIGHBOURS, _DEGREE = 0.3, 4, 4
# A track bends within this time, or within that in which the body covers a radian.
_BENDING_TIME = 20.0
_SLOWEST, _FASTEST = np.radians([0.25, 40.0])
# The error of one position: at least, if the log cannot show it, and at most.
_LEAST_ERROR, _USUAL_ERROR, _MOST_ERROR = np.array([1, 3, 60]) * ARCSEC
# What the stars' errors and the parallax add between one night and another.
_NIGHT_ERROR = 30 * ARCSEC
# A target without a declination was somewhere in the field.
FIELD_RAD = 1000 * ARCSEC
_OUTLIER, _SIGNIFICANT = 5, 3


def rates_of(motion: Any, rows: int) -> Array:
    """Return a target's motion to the east and to the north, in radians a second."""
    if motion is None:
        return np.zeros((2, rows))
    try:
        east, north = motion
    except (TypeError, ValueError):
        raise TypeError(
            "motion must be two rates, that of α cos δ and that of δ"
        ) from None
    both = np.array([one_a_row(r, u.rad / u.s, "motion", rows) for r in (east, north)])
    refuse(~np.isfinite(both.sum(axis=0)), "the motion is missing")
    return both


def stated_rates(motion: Any, log: InputTable) -> Array:
    """Return the rates of the argument or of the log's columns, NaN if unknown."""
    if motion is not None:
        return rates_of(motion, len(log))
    if not any(name in log for name in COLUMNS):
        return np.full((2, len(log)), 0 if log.table.meta.get(STATIONARY) else np.nan)
    log.require(COLUMNS, "the target's motion")
    for name in COLUMNS:
        if getattr(log[name], "unit", None) is None:
            raise ValueError(
                "the column " + name_column(name) + " has no unit; read it with "
                + option("column_units", {name: "arcmin/d"})
            )  # fmt: skip
    rates = np.array([log.numbers(name, u.rad / u.s) for name in COLUMNS])
    return rates + 0 * rates[::-1]


class Course(NamedTuple):
    """What the log shows of the target in each row, in radians and days."""

    # A vector, which is 0 where no motion is shown.
    velocity: Array
    # The error of the velocity, which is infinite where it could not be found.
    error: Array
    # The position on the track, and the error of its declination.
    place: Array
    place_error: Array


def _scatter(jd: Array, direction: Array, has_dec: Array) -> Array:
    """Return the error of one position, to the east and to the north.

    It comes from the distance of each position from the line between its neighbours.
    """
    ra, dec = erfa.c2s(direction)
    errors = []
    for values, scale, rows in (ra, np.cos(dec), np.s_[:]), (dec, 1 + 0 * dec, has_dec):
        steps, gaps = wrap(np.diff(values[rows])) * scale[rows][1:], np.diff(jd[rows])
        span = gaps[:-1] + gaps[1:]
        share = gaps[:-1] / np.where(span > 0, span, np.nan)
        miss = steps[:-1] - share * (steps[:-1] + steps[1:])
        miss = miss / np.sqrt(1 + share**2 + (1 - share) ** 2)
        miss = abs(miss[(span > 0) & (span < _GAP_BETWEEN_NIGHTS)])
        least = _LEAST_ERROR if len(miss) > 2 else _USUAL_ERROR
        found = 1.48 * np.median(miss) if len(miss) else least
        errors.append(np.clip(found, least, _MOST_ERROR))
    return np.array(errors)


def _robust_fit(design: Array, values: Array, errors: Array, prior: Array) -> tuple:
    """Return a regularised fit, its covariance and its residuals in standard errors."""
    weights = errors**-2.0
    for _ in range(8):
        normal = design.T @ (column(weights) * design) + np.diag(prior**-2.0)
        covariance = np.linalg.inv(normal)
        terms = covariance @ design.T @ (weights * values)
        misses = abs(values - design @ terms) / errors
        scale = _SIGNIFICANT * max(np.median(misses), 1)
        weights = errors**-2.0 / (1 + (misses / scale) ** 2) ** 2
    return terms, covariance, misses


def _one_night(
    jd: Array, direction: Array, errors: Array, own: Array, speed: float, least: float
) -> Course:
    """Fit the track about the rows ``own``, and return the course in those rows.

    A rate of less than ``least`` standard errors is taken to be 0.
    """
    centre = normalized(np.median(direction[own], axis=0))
    axes = np.array(east_and_north(*erfa.c2s(centre)))
    arc = erfa.sepp(direction, centre)
    offsets = axes @ direction.T / np.sinc(arc / np.pi)
    bending = min(_BENDING_TIME, 1 / speed)
    age, powers = (jd - jd[own].mean()) / bending, np.arange(_DEGREE + 1)
    design = column(age) ** powers
    slopes = powers * column(age[own]) ** np.maximum(powers - 1, 0) / bending
    prior = np.where(powers > 1, speed * bending, 10.0)
    neglected = speed * bending * abs(age) ** (_DEGREE + 1)
    found: list[Array] = []
    is_smooth = True
    for values, its_errors in zip(offsets, np.hypot(errors, neglected), strict=True):
        misses = _robust_fit(design, values, its_errors, prior)[2]
        # The errors of a night's several stars add to those of its timings.
        excess = min(np.median(misses[own]), _MOST_ERROR / its_errors[own].min())
        its_errors[own] *= max(excess, 1)
        terms, covariance, misses = _robust_fit(design, values, its_errors, prior)
        misses *= its_errors / np.hypot(its_errors, _NIGHT_ERROR)
        worst = max(np.median(misses), np.median(misses[own]), *abs(terms / prior))
        is_smooth &= worst < _OUTLIER
        for form in design[own], slopes:
            found += form @ terms, np.sqrt(abs((form @ covariance * form).sum(axis=1)))
    place, place_error, rate, error = np.reshape(found, (2, 4, -1)).swapaxes(0, 1)
    if not is_smooth or np.hypot(*rate).max() > _FASTEST:
        error, place_error = np.full((2, *error.shape), np.inf)
    is_shown = (abs(rate) > error) & (abs(rate) > least * error).any(axis=0)
    error = np.hypot(*np.where(is_shown, error, np.hypot(error, rate)))
    place = displaced(centre, place.T @ axes)
    return Course((rate * is_shown).T @ axes, error, place, place_error[1])


def _one_body(jd: Array, direction: Array, has_dec: Array, is_named: bool) -> Course:
    """Return the course of one target, whose rows are in order of time."""
    course = _unknown(direction)
    if len(jd) == 1:
        return course
    starts = np.flatnonzero(np.diff(jd, prepend=-np.inf) > _GAP_BETWEEN_NIGHTS)
    nights = np.split(np.arange(len(jd)), starts[1:])
    if len(nights) > 1 and erfa.sepp(direction, direction[0]).max() < _MOST_ERROR:
        return course._replace(error=0 * jd, place_error=_MOST_ERROR + 0 * jd)
    errors = np.where([[True], [False]] | has_dec, 1, np.inf)
    errors = np.minimum(errors * column(_scatter(jd, direction, has_dec)), FIELD_RAD)
    # A target with a name is probably no star, so less proof of its motion is needed.
    least = _SIGNIFICANT / 2 if is_named else _SIGNIFICANT
    for index, rows in enumerate(nights):
        near = np.arange(-_NEIGHBOURS, _NEIGHBOURS + 1) + index
        near = near[(near >= 0) & (near < len(nights))]
        near = near[np.argsort(abs(jd[starts[near]] - jd[rows[0]]))][: _NEIGHBOURS + 1]
        others = starts[near[1:]]
        steps = erfa.sepp(direction[others], direction[rows[0]])
        speed = np.max(steps / abs(jd[others] - jd[rows[0]]), initial=_SLOWEST)
        used = np.concatenate([nights[night] for night in near])
        own, sizes = np.arange(len(used)) < len(rows), [len(nights[n]) for n in near]
        shared = _NIGHT_ERROR * np.sqrt(np.repeat(sizes, sizes)) * ~own
        its_errors = np.hypot(errors[:, used], shared)
        night = _one_night(jd[used], direction[used], its_errors, own, speed, least)
        for whole, part in zip(course, night, strict=True):
            whole[rows] = part
    # Any two positions lie on a line, even those of two different stars.
    is_proven = is_named or (np.diff(jd) > 1e-5).sum() > 1
    return course if is_proven or not course.velocity.any() else _unknown(direction)


def _unknown(direction: Array) -> Course:
    error, place_error = np.full((2, len(direction)), np.inf)
    return Course(np.zeros(direction.shape), error, direction.copy(), place_error)


def target_names(log: InputTable) -> Array:
    """Return the name of each row's target, or ''."""
    return log.text(next((n for n in ("object", "body", "target") if n in log), ""))


def find_course(log: InputTable, jd: Array, direction: Array, has_dec: Array) -> Course:
    """Find the course of each target from its rough positions, which may be NaN."""
    names = target_names(log)
    course, bodies = _unknown(direction), np.unique(names, return_inverse=True)[1]
    for rows in rows_by_group(bodies, np.isfinite(direction[:, 0]), jd):
        found = _one_body(
            jd[rows], direction[rows], has_dec[rows], names[rows[0]] != ""
        )
        for whole, part in zip(course, found, strict=True):
            whole[rows] = part
    return course


def warn_of_motion(course: Course, seconds: Array) -> None:
    """Warn where an unknown motion matters, in measures that last so many seconds."""
    shift = np.where(seconds > 0.01, course.error, 0) * seconds / erfa.DAYSEC / ARCSEC
    moves, advice = course.velocity.any(axis=1), option("motion")
    if (unknown := (shift > 1) & ~moves).any():
        warn(
            name_rows(unknown) + ": the log does not show the target's motion, so it "
            "is taken to stand still during each passage, which can misplace a comet "
            "by 10″ or more. Give its motion, or zero for a star, with " + advice
            + "; or give more passages, and name the body "
            + in_python("in a column 'object'", "with --object"),
            PartialReductionWarning,
        )  # fmt: skip
    if (weak := (shift > 1) & moves).any():
        warn(
            name_rows(weak) + ": the target's motion is found from the log so poorly "
            f"that its position is uncertain by about {shift[weak].max():.0f}″; give "
            "the motion with " + advice,
            PartialReductionWarning,
        )
