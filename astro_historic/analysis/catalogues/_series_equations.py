"""The equations of condition for a series of measures, and their solution."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import SkyCoord

from ..._core.arrays import ARCSEC, Array, plain, wrap
from ..._core.least_squares import Fit, least_squares
from ...models.aberration._base import Aberration
from ...models.aberration._theories import earth_state
from .._outliers import outlier_factors
from . import _series
from ._columns import nutation_shift
from ._series_table import DECLINATIONS, RELATIVE, SeriesTable

_STANDARD_CELSIUS = 10  # Bessel's 50 °F


def _constant_of(model: Aberration) -> float:
    """Get the constant of aberration in arcseconds, if need be from the velocities."""
    if hasattr(model, "constant_arcsec"):
        return model.constant_arcsec
    # On a Kepler ellipse the velocity runs round a circle whose radius is the constant.
    jd = erfa.DJ00 + np.linspace(-12, 12, 500) * erfa.DJY
    x, y, _ = erfa.rxp(erfa.ecm06(erfa.DJ00, 0.0), model.velocity(jd)).T / ARCSEC
    fit = least_squares({"x": 2 * x, "y": 2 * y, "rest": 1.0}, x**2 + y**2)
    return float(np.sqrt(fit["rest"] + fit["x"] ** 2 + fit["y"] ** 2))


def _expected(
    table: SeriesTable,
    measure: str,
    star: _series.Path,
    others: list[_series.Path],
    rows: Array,
    dates: _series.Dates,
) -> _series.Expected:
    """Return what some rows should show, given their star and its comparison stars."""
    if measure in DECLINATIONS:
        return _series.declination(star, dates, rows, apparent=measure != "mean_dec")
    if measure == "position_angle":
        angles = table.measure(measure)[rows]
        return _series.position_angle(star, others[0], dates, angles)
    if measure == "separation":
        return _series.separation(star, others[0], dates)
    return _series.difference(star, others[0], others[1], dates)


def _check_stars(
    table: SeriesTable,
    star: _series.Path,
    others: list[_series.Path],
    rows: Array,
    dates: _series.Dates,
) -> None:
    """Hold the comparison stars against every measure that the table has of them."""
    names = RELATIVE[1:2] if len(others) == 2 else RELATIVE[::2]
    found = [_expected(table, name, star, others, rows, dates).value for name in names]
    for name, values in zip(names, found, strict=True):
        if name in table.measured or (name in table and table.table[name].unit):
            table.check_stars(name, rows, values, found[0])


class Equations:
    """An equation for each measure of each row, in arcseconds on the sky."""

    def __init__(
        self,
        table: SeriesTable,
        dates: _series.Dates,
        unknowns: list[str],
        is_of_date: bool,
    ) -> None:
        self._table, self._dates, self._unknowns = table, dates, unknowns
        self._is_of_date = is_of_date
        self._earth = earth_state(dates.jd)[1]["p"]
        shape = 3, len(table.measured), len(table)
        self.excess, self.lever, self.factor = np.zeros(shape)
        self.labels = np.full(len(table), "", object)
        self.terms: dict[str, Array] = {}
        # The value that each unknown's correction is added to.
        self.start: dict[str, u.Quantity] = {}

    def _add(self, name: str, where: Any, term: Any, start: u.Quantity) -> None:
        self.terms.setdefault(name, np.zeros(self.excess.shape))[where] = term
        self.start[name] = start

    def add_stars(self, stars: tuple[Array, list[SkyCoord]], sides: list[Any]) -> None:
        """Add the series of each star with each of its comparison stars."""
        table, dates = self._table, self._dates
        numbers = sum(n * len(table) ** k for k, (n, _) in enumerate([stars, *sides]))
        of_star = np.full(len(table), "", object)
        for label, rows in _series.named_groups(table, stars[0]).items():
            of_star[rows] = label
        for index, measure in enumerate(table.measured):
            for label, rows in _series.named_groups(table, np.asarray(numbers)).items():
                star = stars[1][stars[0][rows][0]]
                path = dates.path(star, rows, parallax="parallax" not in self._unknowns)
                others = [dates.path(those[n[rows][0]], rows) for n, those in sides]
                if others and not index:
                    _check_stars(table, path, others, rows, dates)
                elif not others and measure in RELATIVE:
                    others = [_series.companion(path, dates, *table.usual_pair(rows))]
                found = _expected(table, measure, path, others, rows, dates)
                self.labels[rows] = label
                self._add_series(index, rows, path, found, of_star[rows][0])

    @cached_property
    def _aberration(self) -> float:
        """The reduction's constant of aberration, which all the series share."""
        return _constant_of(self._dates.stage.reduction.aberration)

    def _shifts(
        self, star: _series.Path, rows: Array
    ) -> Iterator[tuple[str, Array, Any]]:
        """Yield each constant, how far 1" more of it moves the star, and its value."""
        stage, reduction = self._dates.stage, self._dates.stage.reduction
        if "nutation" in self._unknowns:
            shift = nutation_shift(reduction, self._dates.jd[rows], star.seen)
            constant = plain(reduction.nutation.constant, u.arcsec, "constant")
            yield "nutation", shift / ARCSEC, constant
        if "aberration" in self._unknowns:
            velocity = np.broadcast_to(stage.velocity, self._earth.shape)[rows]
            yield "aberration", velocity / ARCSEC / self._aberration, self._aberration

    def _add_series(
        self,
        index: int,
        rows: Array,
        star: _series.Path,
        found: _series.Expected,
        star_label: str,
    ) -> None:
        table, dates, where = self._table, self._dates, (index, rows)
        measure, label = table.measured[index], self.labels[rows][0]
        own = f"_{label}" if label else ""
        before, at_epoch, after = found.track / ARCSEC
        name = measure if measure in RELATIVE else "dec"
        self._add(name + own, where, found.lever, at_epoch * u.arcsec)
        for name, shift, constant in self._shifts(star, rows):
            self._add(name, where, erfa.pdp(found.common, shift), constant * u.arcsec)
        self.factor[where] = factor = -erfa.pdp(found.gradient, self._earth[rows])
        if "parallax" in self._unknowns:
            name = f"parallax_{star_label}" if star_label else "parallax"
            self._add(name, where, factor, 0 * u.arcsec)
        own = f"_across{own}" if measure == "position_angle" else own
        if "proper_motion" in self._unknowns:
            rate = (after - before) / 2 * found.lever_at_epoch * u.arcsec / u.yr
            years = (dates.jd[rows] - dates.about[1]) / erfa.DJY
            self._add(f"proper_motion{own}", where, years, rate)
        if "temperature" in self._unknowns:
            table.require(["temperature"], "the term in temperature")
            warmth = table.celsius_of(table.weights(measure) > 0) - _STANDARD_CELSIUS
            self._add(f"temperature{own}", where, warmth[rows], 0 * u.arcsec / u.K)
        excess = table.observed[measure][rows] - found.value
        if measure == "position_angle" and self._is_of_date:
            excess -= _series.turn_since_equinox(star, dates, rows)
        self.excess[where] = wrap(excess) * found.lever / ARCSEC
        self.lever[where] = found.lever

    def solve(
        self, weights: Array, *, has_errors: bool, keep_outliers: bool
    ) -> tuple[Fit, Array, Array]:
        """Return the fit, and which equations are outliers and which were used."""
        units = {name: value.unit for name, value in self.start.items()}
        terms = {name: term.ravel() for name, term in self.terms.items()}
        excess, flat = self.excess.ravel(), weights.ravel()
        solve = partial(least_squares, terms, excess, unit=u.arcsec, units=units)
        fit = solve(flat)
        trust = outlier_factors(terms, excess * ARCSEC, flat, ARCSEC * has_errors)
        if (trust < 1).any() and not keep_outliers:
            fit = solve(flat := flat * trust)
        values = {name: v + self.start[name] for name, v in fit.values.items()}
        shape = weights.shape
        return (
            replace(fit, values=values),
            trust.reshape(shape) < 1,
            flat.reshape(shape) > 0,
        )
