"""Kokides' general equation: the constants of the periodic motions from a series."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import SkyCoord
from astropy.table import QTable
from astropy.time import Time

from ..._core.arrays import ARCSEC, Array, plain, wrap
from ..._core.checks import chosen, listed
from ..._core.least_squares import Fit, as_angles, least_squares, residual_column
from ..._core.messages import look_up, quoted, refuse
from ..._stars.arguments import one_star
from ..._tables.input_table import InputTable, weights_of
from ..._tables.output_table import before_input
from ..._tables.provenance import recorded
from ...conventions.dates._epochs import one_date, unambiguous
from ...conventions.dates._timescales import nominal_jd
from ...frames._classes import HistoricMean
from ...models._reduction import Reduction
from ...models.aberration._base import Aberration
from ...models.aberration._theories import earth_state
from ...models.chain._stages import ApparentStage, MeanStage
from . import _series
from ._columns import FARTHEST_ARCSEC, nutation_shift

_UNKNOWNS = ("nutation", "aberration", "parallax", "proper_motion", "temperature")
_DECLINATIONS = ("apparent_dec", "mean_dec")
_RELATIVE = ("separation", "separation_difference", "position_angle")
_STANDARD_CELSIUS = 10  # Bessel's 50 °F


def _constant_of(model: Aberration) -> float:
    """Give the constant of aberration in arcseconds, if need be from the velocities."""
    if hasattr(model, "constant_arcsec"):
        return model.constant_arcsec
    # On a Kepler ellipse the velocity runs round a circle whose radius is the constant.
    jd = erfa.DJ00 + np.linspace(-12, 12, 500) * erfa.DJY
    x, y, _ = erfa.rxp(erfa.ecm06(erfa.DJ00, 0.0), model.velocity(jd)).T / ARCSEC
    fit = least_squares({"x": 2 * x, "y": 2 * y, "rest": 1.0}, x**2 + y**2)
    return float(np.sqrt(fit["rest"] + fit["x"] ** 2 + fit["y"] ** 2))


def _measured(table: InputTable, reference: Any, measure: Any) -> list[str]:
    """Name the columns that hold the measures."""
    known = _DECLINATIONS if reference is None else _RELATIVE
    found = [name for name in known if name in table]
    if reference is None and (measure or len(found) != 1):
        if measure in found:
            return [measure]
        raise ValueError(
            "the table needs either the column 'apparent_dec' or 'mean_dec'; "
            "for a 'separation', give the other star as reference=..."
        )
    names = list(dict.fromkeys(listed(measure or found[:1] or known[0])))
    for name in names:
        look_up("measure", name, dict.fromkeys(known))
    table.require(names, f"a fit with a reference (it takes {quoted(known)})")
    if len(names) > 1 and "separation_difference" in names:
        raise ValueError("'separation_difference' must be fitted by itself")
    return names


def _unknowns(unknowns: Iterable[str] | str | None, measured: list[str]) -> list[str]:
    is_relative = measured[0] in _RELATIVE
    if unknowns is None:
        return list(_UNKNOWNS[2:4] if is_relative else _UNKNOWNS[:4])
    names = chosen(unknowns, _UNKNOWNS)
    if is_relative and "nutation" in names:
        raise ValueError(
            "the problem is singular: separations do not determine 'nutation', "
            "which turns both stars alike"
        )
    if "position_angle" in measured and "aberration" in names:
        raise ValueError("'aberration' is not fitted to position angles; leave it out")
    return names


def _expected(
    table: InputTable,
    measure: str,
    star: _series.Path,
    reference: Any,
    dates: _series.Dates,
) -> Iterator[tuple[str, Array, _series.Expected]]:
    """Give the label, the rows and the expectation for each comparison star."""
    if reference is None:
        apparent = measure == "apparent_dec"
        found = _series.declination(star, dates, apparent=apparent)
        yield "", np.ones(len(table), bool), found
        return
    sides = [reference]
    if measure == "separation_difference":
        if getattr(reference, "isscalar", False) or len(reference) != 2:
            raise ValueError(
                "a difference of distances needs two stars, reference=(first, second)"
            )
        sides = list(reference)
    stars = [_series.comparison_stars(side, dates) for side in sides]
    numbers = sum(each * len(table) ** n for n, (each, _) in enumerate(stars))
    for label, rows in _series.named_groups(table, np.asarray(numbers)).items():
        own = star._replace(seen=star.seen[rows])
        others = [dates.path(those[each[rows][0]], rows) for each, those in stars]
        if measure == "position_angle":
            angles = table.numbers(measure, u.rad)[rows]
            yield label, rows, _series.position_angle(own, others[0], dates, angles)
        elif measure == "separation":
            yield label, rows, _series.separation(own, others[0], dates)
        else:
            yield label, rows, _series.difference(own, others[0], others[1], dates)


class _Equations:
    """An equation for each measure of each row, in arcseconds on the sky."""

    def __init__(self, measures: int, rows: int) -> None:
        self.excess, self.lever, self.factor = np.zeros((3, measures, rows))
        self.labels = np.full(rows, "", object)
        self.terms: dict[str, Array] = {}
        # The value that each unknown's correction is added to.
        self.start: dict[str, u.Quantity] = {}

    def add(self, name: str, where: Any, term: Any, start: u.Quantity) -> None:
        self.terms.setdefault(name, np.zeros(self.excess.shape))[where] = term
        self.start[name] = start

    def solve(self, weights: Array) -> Fit:
        units = {name: value.unit for name, value in self.start.items()}
        terms = {name: term.ravel() for name, term in self.terms.items()}
        excess, weights = self.excess.ravel(), weights.ravel()
        fit = least_squares(terms, excess, weights, unit=u.arcsec, units=units)
        return replace(
            fit, values={n: v + self.start[n] for n, v in fit.values.items()}
        )


@recorded("Kokides 1862")
def fit_constants(
    measures: QTable,
    target: SkyCoord,
    reference: Any = None,
    *,
    equinox: Time | str | float = "B1840",
    reduction: Reduction | str = "bessel",
    epoch: Time | str | float | None = None,
    unknowns: Iterable[str] | str | None = None,
    measure: Iterable[str] | str | None = None,
) -> Fit:
    """Fit nutation, aberration, parallax and proper motion to a series of measures.

    This is the general equation of Kokides 1862, whose Z, X, Y and m they are.

    Parameters
    ----------
    measures : `~astropy.table.QTable`
        One measure a row: ``time``, perhaps a ``weight``, and one of

        - ``apparent_dec``: the declination of date, freed of refraction only.
        - ``mean_dec``: the same, brought to ``equinox`` with ``reduction``.
        - ``separation``: the distance from ``reference``, as
          `~astro_historic.Heliometer.reduce` gives it with ``reduction``.
        - ``separation_difference``: that from one star less that from another.
        - ``position_angle``: at either star of the pair, towards the other.

        The parallax and the proper motion must still be in the measures. A row whose
        measure is empty is left out. Errors in ``error_<measure>`` give the weights;
        a row without one has the median error.
    target : `~astropy.coordinates.SkyCoord`
        The star as far as it is known. Give its proper motion and epoch if it moves
        much, since the motion across the measured direction is not fitted.
    reference : `~astropy.coordinates.SkyCoord` or list of them, optional
        The comparison star, one or one a row, whichever star the heliometer was
        pointed at; for differences, two such. If it has no distance or no motion,
        those of ``target`` are relative to it.
    equinox, reduction : optional
        The `~astro_historic.HistoricMean` frame of the fitted declination. The
        reduction gives all that is not fitted. An annual term that its nutation lacks,
        as Bessel's does, can falsify a parallax from declinations by 0.07".
    epoch : `~astropy.time.Time` or str, optional
        The date of the fitted place; by default the equinox.
    unknowns : list of str, optional
        Any of "nutation", "aberration", "parallax", "proper_motion" and
        "temperature". By default the first four for declinations, and otherwise the
        parallax and the motion. "temperature" is a change of the measure for each
        degree above 10 °C in the column ``temperature``, which can mimic a parallax.
    measure : str or list of str, optional
        The column to fit; by default the first that the table has of those above.
        "separation" and "position_angle" may be fitted together.

    Returns
    -------
    `~astro_historic.Fit`
        "dec", or the measure's name, for its mean value at the epoch, and the
        unknowns: whole values, not corrections. "proper_motion" is the yearly change of
        the first. For position angles, "proper_motion_across" and "temperature_across"
        are arcs on the sky, as are the residuals.

        Each of several comparison stars has its own measure, motion and term in
        temperature, such as "separation_a". The stars are told apart by their places,
        and named by a column ``reference`` or ``star``, or else numbered from 1.
        ``observations`` has that name in ``series``, and each ``parallax_factor``.

    Notes
    -----
    Only the term of 18.6 years follows the constant of nutation; the lesser terms stay
    the reduction's. The target's own distance is ignored when the parallax is fitted.
    Measures that were made with another reduction are refused.

    Examples
    --------
    Simulated declinations, with Struve's aberration, fitted from Bessel's:

    >>> import astropy.units as u, numpy as np
    >>> from astropy.coordinates import SkyCoord
    >>> from astropy.table import QTable
    >>> from astropy.time import Time
    >>> from astro_historic import HistoricApparent, Reduction, analysis
    >>> star = SkyCoord(262 * u.deg, 52 * u.deg)
    >>> time = Time(np.linspace(1836, 1861, 60), format="byear")
    >>> sky = Reduction.get("bessel").replace(aberration="struve")
    >>> seen = star.transform_to(HistoricApparent(obstime=time, reduction=sky))
    >>> series = QTable({"time": time, "apparent_dec": seen.dec})
    >>> print(f"{analysis.fit_constants(series, star)['aberration']:.3f}")
    20.445 arcsec
    """
    table, reduction = InputTable(measures), Reduction.get(reduction)
    star = one_star(target, "target")
    table.require(["time"], "a series of measures")
    measured = _measured(table, reference, measure)
    made_with = table.table.meta.get("reduction", reduction.name)
    if measured != ["apparent_dec"] and made_with != reduction.name:
        raise ValueError(
            f"the measures were reduced with {made_with!r}, not {reduction.name!r}; "
            "give that as reduction=..."
        )
    unknowns = _unknowns(unknowns, measured)
    equinox = one_date(unambiguous(equinox), "equinox")
    now = nominal_jd(equinox if epoch is None else one_date(epoch, "epoch"))
    frame = getattr(table.table.columns.get("coord"), "frame", None)
    if "position_angle" in measured and isinstance(frame, HistoricMean):
        equinox = frame.equinox  # the angles are counted from its pole
    stage = ApparentStage(reduction, table.time)
    jd = np.broadcast_to(stage.instants.tt, len(table))
    about = now + erfa.DJY * np.arange(-1, 2)
    dates = _series.Dates(stage, MeanStage(reduction, equinox), jd, about)
    everything = np.ones(len(table), bool)
    path = dates.path(star, everything, parallax="parallax" not in unknowns)

    # How far each constant moves the star, for an arcsecond more of it.
    shifts = {}
    if "nutation" in unknowns:
        constant = plain(reduction.nutation.constant, u.arcsec, "constant")
        shifts["nutation"] = nutation_shift(reduction, jd, path.seen) / ARCSEC, constant
    if "aberration" in unknowns:
        constant = np.array(_constant_of(reduction.aberration))
        shifts["aberration"] = stage.velocity / ARCSEC / constant, constant
    earth = earth_state(jd)[1]["p"]
    if "temperature" in unknowns:
        table.require(["temperature"], "the term in temperature")
        used = (
            sum(weights_of(table, table.numbers(name, u.rad)) for name in measured) > 0
        )
        celsius = table.celsius_of(used)

    equations = _Equations(len(measured), len(table))
    for index, column in enumerate(measured):
        observed = table.numbers(column, u.rad)
        for label, rows, found in _expected(table, column, path, reference, dates):
            where, own = (index, rows), f"_{label}" if label else ""
            before, at_epoch, after = found.track / ARCSEC
            name = "dec" if reference is None else column
            equations.add(name + own, where, found.lever, at_epoch * u.arcsec)
            for name, (shift, constant) in shifts.items():
                term = erfa.pdp(found.common, np.broadcast_to(shift, earth.shape)[rows])
                equations.add(name, where, term, constant * u.arcsec)
            equations.factor[where] = factor = -erfa.pdp(found.gradient, earth[rows])
            if "parallax" in unknowns:
                equations.add("parallax", where, factor, 0 * u.arcsec)
            own = f"_across{own}" if column == "position_angle" else own
            if "proper_motion" in unknowns:
                rate = (after - before) / 2 * found.lever_at_epoch * u.arcsec / u.yr
                equations.add(
                    f"proper_motion{own}", where, (jd[rows] - now) / erfa.DJY, rate
                )
            if "temperature" in unknowns:
                warmth = celsius[rows] - _STANDARD_CELSIUS
                equations.add(f"temperature{own}", where, warmth, 0 * u.arcsec / u.K)
            excess = wrap(observed[rows] - found.value) * found.lever
            equations.excess[where], equations.lever[where] = (
                excess / ARCSEC,
                found.lever,
            )
            equations.labels[rows] = label
    return _solved(equations, table, measured, reduction)


def _solved(
    equations: _Equations, table: InputTable, measured: list[str], reduction: Reduction
) -> Fit:
    """Weigh and solve the equations, and give each row its working."""
    weights = np.array([weights_of(table, excess) for excess in equations.excess])
    stated = [table.errors(name) for name in measured]
    errors = np.array([np.full(len(table), np.nan) if e is None else e for e in stated])
    errors *= equations.lever / ARCSEC
    if (known := errors > 0).any():
        weights /= np.where(known, errors, np.median(errors[known])) ** 2
    for name, excess, weight in zip(measured, equations.excess, weights, strict=True):
        refuse(
            (np.abs(excess) > FARTHEST_ARCSEC) & (weight > 0),
            f"the {name} is more than 10' from that of the given star",
        )
    fit = equations.solve(weights)
    values = dict(fit.values)
    angles = [name for name in values if name.startswith("position_angle")]
    values.update({name: values[name] % (360 * u.deg) for name in angles})
    fit = as_angles(replace(fit, values=values), dict.fromkeys(["dec", *angles], u.deg))
    stems = [f"{name}_" for name in measured] if len(measured) > 1 else [""]
    residuals = fit.residuals.reshape(weights.shape)
    columns = {
        f"{s}residual": residual_column(r)
        for s, r in zip(stems, residuals, strict=True)
    }
    columns["used"] = (weights > 0).any(axis=0)
    for stem, factor in zip(stems, equations.factor, strict=True):
        columns[f"{stem}parallax_factor"] = factor
    if equations.labels.any():
        columns["series"] = equations.labels.astype(str)
    return replace(fit, observations=before_input(columns, table, reduction))
