"""The standard error of one coordinate of each row, in arcseconds on the sky.

It has three parts: the observation's own error, that of its night's fit, and those that
several nights share. Only the first two shrink in the mean of many nights.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ...._core.arrays import ARCSEC, Array, wrap
from ...._core.least_squares import STANDARD_OVER_MEDIAN
from ..logbook._row_means import quiet_median
from ._diagnosis import Diagnosis, nan_except
from ._outliers import USUAL_ARCSEC, SumOfSquares
from ._solution import Solution

#: A star that fixes its own night keeps this part of its variance, since its known
#: position is not exact.
LEAST_SHARE = 0.1
_CLIP_SIGMA, _UNUSUAL, _LEAST_VARIANCE = 5, 1.5, 1e-8


class Errors(NamedTuple):
    """The standard error of each row, and how the row enters its star's mean."""

    total: Array
    #: The part that is independent from row to row in that mean
    noise: Array
    #: The inverse of the variance that the row would have if it were not fitted
    weight: Array
    #: The standard error of unit weight
    unit: Array
    #: The sum of squares and the degrees of freedom on which that rests
    sums: Array
    #: How far 1σ of each error that the nights share moves the row
    shifts: dict[str, Array]


def _steadied(unit: Array) -> Array:
    """Return the unit errors for weights: the log's median, unless one is far off.

    A night's own estimate is noisy, and weights that followed it would make the error
    of a mean too small.
    """
    usual = quiet_median(unit, axis=None)
    is_unusual = (unit > _UNUSUAL * usual) | (_UNUSUAL * unit < usual)
    return np.where(is_unusual, unit, np.nan_to_num(usual, nan=USUAL_ARCSEC))


def _row_errors(
    unit: Array,
    cofactor: Array,
    loadings: Array,
    pooled: Array,
    assumed: Mapping[str, Array],
    is_fitted: Array,
    visit: Array,
) -> tuple[Array, Array, Array]:
    """Return the total error, the noise and the weight of each row.

    ``loadings`` are those of the night's fit, for a ``unit`` error of 1. ``pooled`` is
    the shift from an unknown that was fitted across the nights, and ``assumed`` are
    those from unknowns that were taken as 0. A fit follows the rows that it used, so
    their variance is smaller than that of an observation, and not larger. The rows of
    a ``visit`` are those of one star in one night, whose errors are correlated.
    """
    sign, loadings = np.where(is_fitted, -1, 1), np.nan_to_num(loadings)
    leverage, least = (loadings**2).sum(axis=1), LEAST_SHARE * cofactor * unit**2
    unknown = sum(np.nan_to_num(shift) ** 2 for shift in assumed.values())
    shared = np.nan_to_num(pooled) ** 2
    variance = np.maximum(unit**2 * (cofactor + sign * leverage) + sign * shared, least)
    unfitted = _steadied(unit) ** 2 * (np.nan_to_num(cofactor, nan=1) + leverage)
    weight = 1 / (unfitted + shared + unknown + _LEAST_VARIANCE)
    together = sum(
        each * np.bincount(visit, each * weight)[visit] / weight for each in loadings.T
    )
    noise = np.maximum(unit**2 * (cofactor + sign * together), least)
    return np.sqrt(variance + unknown), np.sqrt(noise), weight


def _unit_error_of_stars(
    positions: Array,
    is_residual: Array,
    star: Array,
    days: Array,
    cofactors: Array,
    known_variances: Array,
) -> SumOfSquares:
    """Estimate the standard error of unit weight where no fit to stars shows it.

    The evidence is each residual from a known position, and each difference between
    successive ``positions`` of another star. A row's variance is the square of the
    result times its cofactor, plus its known variance.
    """
    rows = np.flatnonzero(np.isfinite(positions + cofactors))
    direct, rows = rows[is_residual[rows]], rows[~is_residual[rows]]
    rows = rows[np.lexsort((days[rows], star[rows]))]
    is_repeat = np.diff(star[rows]) == 0
    first, second = rows[:-1][is_repeat], rows[1:][is_repeat]
    residuals = np.r_[positions[direct], positions[second] - positions[first]]
    if not len(residuals):
        return SumOfSquares()
    cofactor, known = (
        np.r_[part[direct], part[first] + part[second]]
        for part in (cofactors, known_variances)
    )
    squares = residuals**2 / cofactor
    # The lower median is not itself an outlier, even of two.
    usual = STANDARD_OVER_MEDIAN**2 * np.quantile(squares, 0.5, method="lower")
    kept = squares <= _CLIP_SIGMA**2 * max(usual, USUAL_ARCSEC**2)
    total = squares[kept].sum()
    own = max(total - (known / cofactor)[kept].sum(), LEAST_SHARE * total)
    return SumOfSquares(own, kept.sum())


def _unit_errors(
    log: Diagnosis, name: str, rows: Array, fit: Solution, **evidence: Array
) -> tuple[Array, Array]:
    """Return the fit's unit errors and their sums; for some rows, their stars' own."""
    work = log.work
    if not rows.any():
        return fit.unit_error, fit.sums
    is_residual = work.sky.is_known & np.isfinite(evidence["offsets"])
    positions = np.where(is_residual, evidence.pop("offsets"), np.nan)
    if (repeated := rows & log.is_placed & work.sky.is_star & ~is_residual).any():
        place = work.fixed_place(repeated)
        angle = getattr(place, name).rad
        # Counted from the star's first row, a right ascension does not pass 24 hours.
        _, first, back = np.unique(work.sky.star[repeated], True, True)
        scale = np.cos(place.dec.rad) if name == "ra" else 1
        positions[repeated] = wrap(angle - angle[first][back]) * scale / ARCSEC
    found = _unit_error_of_stars(
        np.where(rows, positions, np.nan),
        is_residual,
        work.sky.star,
        work.log.days,
        **evidence,
    )
    sums = np.where(rows, np.vstack(found), fit.sums)
    return np.where(rows, found.unit_error, fit.unit_error), sums


def _visits(log: Diagnosis) -> Array:
    """Number the rows that one star has in one night."""
    star = log.work.sky.star
    return np.unique(log.work.log.night * (star.max() + 1) + star, return_inverse=True)[
        1
    ]


def right_ascension_errors(log: Diagnosis) -> Errors:
    """Return the errors of the right ascensions."""
    work, fit = log.work, log.clock
    cos = nan_except(log.has_ra, np.cos(work.dec))
    cofactor = 1 / nan_except(work.weights > 0, work.weights)
    loadings = fit.loadings * cos[:, np.newaxis]
    unit, sums = _unit_errors(
        log,
        "ra",
        log.has_ra & np.isnan(fit.unit_error),
        fit,
        # A fit without a degree of freedom leaves no residual.
        offsets=nan_except(~fit.used, log.ra_offset * cos / ARCSEC),
        cofactors=nan_except(~fit.used, cofactor + (loadings**2).sum(axis=1)),
        known_variances=np.zeros(len(cos)),
    )
    shifts = {name: shift * cos for name, shift in fit.shifts.items()}
    pooled = np.where(fit.is_pooled, shifts["collimation"], 0.0)
    assumed = shifts | {"collimation": shifts["collimation"] - pooled}
    rows = _row_errors(
        unit, cofactor, loadings, pooled, assumed, fit.used, _visits(log)
    )
    return Errors(*rows, unit, sums, shifts)


def _offset_of_nadir(offsets: Array) -> float:
    """Return how far the known stars put the pole from the nadir's, if significant."""
    if len(offsets := offsets[np.isfinite(offsets)]) < 2:
        return 0.0
    middle = float(np.median(offsets))
    spread = STANDARD_OVER_MEDIAN * np.median(abs(offsets - middle))
    unit = SumOfSquares((len(offsets) - 1) * spread**2, len(offsets) - 1).unit_error
    error = unit * np.sqrt(np.pi / 2 / len(offsets))
    return middle if abs(middle) > 3 * error else 0.0


def declination_errors(log: Diagnosis) -> Errors:
    """Return the errors of the declinations.

    Readings of the nadir show the error of the polar point, but not that of a star.
    An error of the latitude is in all the positions that rest on them.
    """
    work, fit, is_nadir = log.work, log.pole, log.work.log.is_nadir
    by_nadir, measured = work.circle.source == "nadir", log.has_dec & ~is_nadir
    sign = work.side * work.circle.graduation.sign
    cofactor = 1 / nan_except(work.dec_weights > 0, work.dec_weights)
    offsets = nan_except(measured & work.sky.is_known, log.dec_offset / ARCSEC)
    shift = by_nadir * sign * _offset_of_nadir((sign * offsets)[by_nadir])
    is_fitted = fit.used | work.fitted_pairs
    # A single reading of the nadir has no error of its own, and counts in the stars'.
    of_nadir = np.nan_to_num(fit.unit_error) * by_nadir
    leverage = (fit.loadings**2).sum(axis=1)
    unit, sums = _unit_errors(
        log,
        "dec",
        measured & (by_nadir | np.isnan(fit.unit_error)),
        fit,
        offsets=offsets - shift,
        cofactors=nan_except(~is_fitted, cofactor + leverage * ~by_nadir),
        known_variances=leverage * of_nadir**2,
    )
    unit = np.where(measured & by_nadir & np.isnan(unit), USUAL_ARCSEC, unit)
    relative = np.where(by_nadir, of_nadir / np.maximum(unit, _LEAST_VARIANCE), 1)
    loadings = fit.loadings * (relative * sign)[:, np.newaxis]
    shifts = {"nadir": nan_except(measured, shift)}
    rows = _row_errors(
        unit, cofactor, loadings, 0 * shift, shifts, is_fitted, _visits(log)
    )
    return Errors(*rows, unit, sums, shifts)
