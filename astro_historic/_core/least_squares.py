"""The method of least squares, for every fit in the package."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from html import escape
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import Angle
from astropy.table import QTable

from .arrays import Array, masked_where_nan
from .messages import quoted, refuse
from .public import public

# Half of all normal errors are smaller than this many standard errors.
PROBABLE_OVER_STANDARD = 0.6744897501960817
# So the median of their sizes, times this, is a standard error that no outlier spoils.
STANDARD_OVER_MEDIAN = 1.4826
_SINGULAR = 1e-10
_MOST_ITERATIONS = 30
_NOTHING = "nothing is left to fit; name at least one unknown"
# The instruments' observe and reduce invert each other no better than this.
_NOISE = 1e-5 * u.arcsec, 1e-7 * u.arcsec / u.yr, 1e-6 * u.s, 1e-6 * u.s / u.day


def _decimals(unit: u.UnitBase) -> int:
    """Return the decimals beyond which a result is the noise of the arithmetic."""
    least = [step.to_value(unit) for step in _NOISE if unit.is_equivalent(step.unit)]
    return round(-np.log10(least[0])) if least else 10


def _quiet(value: u.Quantity) -> Array:
    """Return the numbers, with zero for those that are only noise."""
    return np.where(abs(value.value) < 10.0 ** -_decimals(value.unit), 0.0, value.value)


def _small(error: u.Quantity) -> u.Quantity:
    """Return the error of a coordinate in arcseconds or seconds, as it was fitted."""
    if not isinstance(error, Angle):
        return error
    return 3600 * error.value * (u.arcsec if error.unit == u.deg else u.s)


def residual_column(residuals: u.Quantity) -> u.Quantity:
    """Return residuals for a table: without rounding noise, and masked where NaN."""
    return masked_where_nan(_quiet(residuals) * residuals.unit)


def _written(value: u.Quantity, error: u.Quantity) -> str:
    """Write a value to the second figure of its error."""
    is_angle = isinstance(value, Angle)
    small, unit = float(_quiet(_small(error))), str(_small(error).unit)
    places = max(1 - int(np.floor(np.log10(small))), 0) if small > 0 else None
    if is_angle:
        text = str(value.to_string(precision=3 if places is None else places))
    elif places is None:
        text = np.format_float_positional(
            round(float(value.value), _decimals(value.unit)) + 0.0, trim="-"
        )
    else:
        text = f"{value.value:z.{places}f}"
    if np.isnan(small):
        return text if is_angle else f"{text} {unit}".strip()
    return f"{text} ± {small:.{places or 0}f} {unit}".strip()


@public()
@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """The result of a least-squares fit. ``fit["name"]`` returns a fitted value.

    Attributes
    ----------
    values : dict of `~astropy.units.Quantity`
        The fitted value of each unknown.
    errors : dict of `~astropy.units.Quantity`
        Their standard errors (1σ), which the old books call mean errors. They are
        estimated from the residuals, and are NaN if there is no degree of freedom.
    residuals : `~astropy.units.Quantity`
        The observed minus the computed value of each equation, or NaN if it has none.
    unit_weight_error : `~astropy.units.Quantity`
        The standard error of an equation of weight 1.
    correlation : ndarray
        The correlation matrix of the unknowns, in the order of ``values``.
    degrees_of_freedom : int
        The number of equations that were used, minus the number of unknowns.
    observations : `~astropy.table.QTable`
        A row for each row of the input. It has any intermediate results, the row's
        ``residual`` (or several columns ``*_residual``), and ``used``. The input's own
        columns follow, with "_input" added to any name that is already taken.

    Notes
    -----
    Every fit takes a table, in which a column ``weight`` is optional. A row of weight 0
    is left out, but still gets its residual. A row whose measure is empty is left out
    too. An empty time, label or weight raises an error. If the rows do not determine
    some unknowns, the error names them.

    Examples
    --------
    >>> from astro_historic import datasets, site
    >>> from astro_historic.analysis import fit_latitude
    >>> sun = datasets.load("struve_sun_1813")
    >>> sun["weight"] = [1, 0, 1, 1, 1, 1]
    >>> fit = fit_latitude(sun, "sun", site("dorpat"))
    >>> fit
    <Fit latitude = 58d22m45.83s ± 0.33 arcsec>
    >>> print(f"{fit.probable_errors['latitude'].arcsec:.2f}", fit.degrees_of_freedom)
    0.22 4
    >>> print(fit.observations["used"].tolist())
    [True, False, True, True, True, True]
    """

    values: Mapping[str, u.Quantity]
    errors: Mapping[str, u.Quantity]
    residuals: u.Quantity
    unit_weight_error: u.Quantity
    correlation: Array
    degrees_of_freedom: int
    observations: QTable

    @property
    def probable_errors(self) -> dict[str, u.Quantity]:
        """The probable errors, which are 0.6745 times the standard errors."""
        return {name: PROBABLE_OVER_STANDARD * e for name, e in self.errors.items()}

    @property
    def weights(self) -> dict[str, float]:
        """The weight of each unknown: how many equations of weight 1 it is worth.

        It is the square of ``unit_weight_error`` over the unknown's standard error,
        each in its own unit.
        """
        with np.errstate(invalid="ignore", divide="ignore"):
            unit = self.unit_weight_error.value
            return {
                name: float((unit / _small(error).value) ** 2)
                for name, error in self.errors.items()
            }

    @property
    def meta(self) -> dict[str, Any]:
        """The record of how the fit was made, which is also ``observations.meta``."""
        return self.observations.meta

    def __getitem__(self, name: str) -> u.Quantity:
        if name not in self.values:
            raise KeyError(f"{name!r} was not fitted; there are {quoted(self.values)}")
        return self.values[name]

    def __contains__(self, name: str) -> bool:
        return name in self.values

    def to_table(self) -> QTable:
        """List the fitted values and their errors in a table.

        Returns
        -------
        `~astropy.table.QTable`
            A row for each unknown, with its ``name``, ``value``, standard ``error``,
            ``probable_error`` and ``unit``. A number that is only rounding noise is
            given as zero.
        """
        parts = self.values, self.errors, self.probable_errors
        rows = [
            (name, *(_quiet(part[name]) for part in parts), str(value.unit))
            for name, value in self.values.items()
        ]
        names = "name", "value", "error", "probable_error", "unit"
        table = QTable(rows=rows or None, names=names, meta=self.meta)
        table["value"].format = ".10g"
        table["error"].format = table["probable_error"].format = ".2g"
        return table

    def _in_words(self) -> str:
        return ", ".join(
            f"{n} = {_written(v, self.errors[n])}" for n, v in self.values.items()
        )

    @property
    def _outliers(self) -> int:
        """The number of rows that the fit has marked as outliers."""
        flags = self.observations.columns.get("outlier", np.zeros(1, bool))
        return int(np.count_nonzero(flags)) if flags.dtype == bool else 0

    def __repr__(self) -> str:
        outliers = f"; {self._outliers} outlier{'s' * (self._outliers > 1)}"
        return f"<Fit {self._in_words()}{outliers * bool(self._outliers)}>"

    def _repr_html_(self) -> str:
        rows = "".join(
            f"<tr><th>{escape(name)}</th>"
            f"<td>{escape(_written(value, self.errors[name]))}</td></tr>"
            for name, value in self.values.items()
        )
        used = np.count_nonzero(self.observations.columns.get("used", 0))
        summary = (
            f"The fit used {used:,} of {len(self.observations):,} rows, and has "
            f"{self.degrees_of_freedom:,} degrees of freedom. The standard error of "
            f"unit weight is {self.unit_weight_error:.3g}."
        )
        if self._outliers:
            summary += f" Rows marked as outliers: {self._outliers:,}."
        return f"<table>{rows}</table><p>{escape(summary)}</p>"


def as_angles(fit: Fit, units: Mapping[str, u.UnitBase]) -> Fit:
    """Return the unknowns that are coordinates as Angles, in degrees or in hours."""

    def changed(part: Mapping[str, u.Quantity]) -> dict[str, u.Quantity]:
        return {n: Angle(v, units[n]) if n in units else v for n, v in part.items()}

    return replace(fit, values=changed(fit.values), errors=changed(fit.errors))


def without_noise(coefficient: Any) -> Array:
    """Make a coefficient such as cos 90° zero, so that it seems to fix no unknown."""
    return np.where(np.abs(coefficient) < 1e-11, 0.0, coefficient)


def least_squares(
    coefficients: Mapping[str, Any],
    observed: Any,
    weights: Any = 1.0,
    *,
    unit: Any = u.one,
    units: Mapping[str, Any] | None = None,
) -> Fit:
    """Solve the equations sum(coefficient × unknown) = observed, on plain arrays.

    ``unit`` is that of ``observed``, and of each unknown that ``units`` does not list.
    An equation of weight 0 only gets its residual. Unknowns that the equations do not
    fix are refused by name.
    """
    if not (names := list(coefficients)):
        raise ValueError(_NOTHING)
    observed, weights, *columns = np.broadcast_arrays(
        np.atleast_1d(observed), weights, *coefficients.values()
    )
    design = np.column_stack(columns).astype(float)
    refuse(
        ~(weights >= 0) | np.isinf(weights), "a weight must be finite and not negative"
    )
    used = weights > 0
    refuse(used & ~np.isfinite(design.sum(axis=1) + observed), "a value is missing")
    freedom = int(used.sum()) - len(names)
    if freedom < 0:
        raise ValueError(
            f"the problem is under-determined: {used.sum()} equations "
            f"for the {len(names)} unknowns {quoted(names)}"
        )
    root = np.sqrt(weights[used])
    weighted = design[used] * root[:, np.newaxis]
    norms = np.linalg.norm(weighted, axis=0)
    norms[norms == 0] = 1.0
    left, singular, right = np.linalg.svd(weighted / norms, full_matrices=False)
    free = right[singular <= _SINGULAR * singular[0]]
    if len(free):
        involved = (
            n for n, v in zip(names, free.T, strict=True) if abs(v).max() > 1e-6
        )
        raise ValueError(
            f"the problem is singular: the data do not determine {quoted(involved)}"
        )
    inverse = right.T / singular / norms[:, np.newaxis]
    solution = inverse @ (left.T @ (observed[used] * root))
    residuals = observed - design @ solution
    sigma = np.linalg.norm(residuals[used] * root) / np.sqrt(freedom or np.nan)
    cofactors = inverse @ inverse.T
    spread = np.sqrt(np.diag(cofactors))

    def with_units(numbers: Array) -> dict[str, u.Quantity]:
        pairs = zip(names, numbers, strict=True)
        return {n: u.Quantity(x, (units or {}).get(n, unit)) for n, x in pairs}

    return Fit(
        values=with_units(solution),
        errors=with_units(sigma * spread),
        residuals=u.Quantity(residuals, unit),
        unit_weight_error=u.Quantity(sigma, unit),
        correlation=cofactors / np.outer(spread, spread),
        degrees_of_freedom=freedom,
        observations=QTable(
            {"residual": residual_column(u.Quantity(residuals, unit)), "used": used}
        ),
    )


def gauss_newton(
    misses: Callable[[Array], Array],
    start: Array,
    steps: Array,
    advance: Callable[[Array, Array, Array], Array],
    tolerance: Any,
    *,
    central: bool = True,
) -> tuple[Array, Array]:
    """Repeat a linear solution until it settles; tell where it did not.

    The unknowns are on the last axis, and any axis before it holds separate problems.
    ``advance(unknowns, misses, slopes)`` gives the next unknowns. The slopes are
    differences over ``steps``.
    """
    unknowns = start
    for _ in range(_MOST_ITERATIONS):
        here = misses(unknowns)
        changes = [
            misses(unknowns + step) - (misses(unknowns - step) if central else here)
            for step in np.diag(steps)
        ]
        slopes = np.stack(changes, -1) / ((1 + central) * steps)
        before, unknowns = unknowns, advance(unknowns, here, slopes)
        unsettled = (np.abs(unknowns - before) > tolerance).any(axis=-1)
        if not unsettled.any():
            break
    return unknowns, unsettled


def nonlinear_least_squares(
    residuals: Callable[..., Array],
    start: Mapping[str, float],
    steps: Mapping[str, float],
    weights: Any = 1.0,
    **units: Any,
) -> Fit:
    """Repeat `least_squares` until ``residuals(**unknowns)`` is least.

    ``residuals`` gives observed minus computed. ``steps`` are for its central
    differences; the fit ends when no unknown moves by a ten-thousandth of its step.
    """
    if not (names := list(start)):
        raise ValueError(_NOTHING)
    fits = []

    def advance(guess: Array, here: Array, slopes: Array) -> Array:
        # Solving for the unknowns themselves, and not for their corrections, lets the
        # last pass be the answer.
        columns = dict(zip(names, -slopes.T, strict=True))
        fits.append(least_squares(columns, here - slopes @ guess, weights, **units))
        return np.array([fits[-1][name].value for name in names])

    sizes = np.array([steps[name] for name in names])
    _, unsettled = gauss_newton(
        lambda guess: residuals(**dict(zip(names, guess.tolist(), strict=True))),
        np.array([start[name] for name in names], float),
        sizes,
        advance,
        1e-4 * sizes,
    )
    if unsettled:
        raise ValueError(f"the fit of {quoted(names)} does not converge")
    return fits[-1]
