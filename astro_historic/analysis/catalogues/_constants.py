"""Kokides' general equation: the constants of the periodic motions from a series."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import astropy.units as u
import erfa
import numpy as np
from astropy.table import QTable
from astropy.time import Time

from ..._core.arrays import ARCSEC
from ..._core.checks import chosen
from ..._core.least_squares import Fit, as_angles, residual_column
from ..._core.messages import refuse
from ..._core.wording import in_python, option
from ..._tables.output_table import before_input, insert_columns
from ..._tables.provenance import recorded
from ...conventions.dates._epochs import one_date, unambiguous
from ...conventions.dates._timescales import nominal_jd
from ...models._reduction import Reduction
from ...models.chain._stages import ApparentStage, MeanStage
from . import _series
from ._columns import FARTHEST_ARCSEC
from ._series_equations import Equations
from ._series_table import RELATIVE, SeriesTable

_UNKNOWNS = ("nutation", "aberration", "parallax", "proper_motion", "temperature")


def _unknowns(
    unknowns: Iterable[str] | str | None, measured: list[str], stars: int
) -> list[str]:
    is_relative = measured[0] in RELATIVE
    if unknowns is None:
        usual = _UNKNOWNS[2:4] if is_relative else _UNKNOWNS[:4]
        return [n for n in usual if n != "parallax" or is_relative or stars == 1]
    names = chosen(unknowns, _UNKNOWNS)
    if is_relative and "nutation" in names:
        raise ValueError(
            "the problem is singular: separations do not determine 'nutation', "
            "which turns both stars alike"
        )
    if "position_angle" in measured and "aberration" in names:
        raise ValueError("'aberration' is not fitted to position angles; leave it out")
    return names


def _sides(table: SeriesTable, reference: Any, dates: _series.Dates) -> list[Any]:
    """Return the comparison stars, told apart, for each end of a difference."""
    sides = [] if reference is None else [reference]
    if table.measured == ["separation_difference"]:
        is_one = isinstance(reference, str) or getattr(reference, "isscalar", False)
        if reference is None or is_one or len(reference) != 2:
            raise ValueError(
                "a difference of distances needs two stars, "
                + in_python("reference=(first, second)")
            )
        sides = list(reference)
    return [_series.distinct_stars(side, dates, "reference") for side in sides]


@recorded("Kokides 1862")
def fit_constants(
    measures: QTable,
    target: Any = None,
    reference: Any = None,
    *,
    equinox: Time | str | float = "B1840",
    reduction: Reduction | str = "bessel",
    epoch: Time | str | float | None = None,
    unknowns: Iterable[str] | str | None = None,
    measure: Iterable[str] | str | None = None,
    location: Any = None,
    keep_outliers: bool = False,
) -> Fit:
    """Fit nutation, aberration, parallax and proper motion to a series of measures.

    Parameters
    ----------
    measures : `~astropy.table.QTable`
        Each row has a time, in ``obstime`` or ``time``; for a pair, an ``epoch`` in
        Besselian years is enough. It also has one of these measures:

        - ``apparent_dec``: the declination of date, freed of refraction only. A zenith
          sector's may be given as ``point_npd`` (or ``point_dec``), the ``seconds``
          from that point, and their ``side``, north or south.
        - ``mean_dec``: the declination, brought to ``equinox`` with ``reduction``.
        - ``separation``: the distance from the comparison star, as
          `~astro_historic.Heliometer.reduce` gives it with ``reduction``.
        - ``separation_difference``: the distance from one star minus that from another.
        - ``position_angle``: measured at either star of the pair, towards the other.

        The parallax and the proper motion must still be in the measures. A row whose
        measure is empty is left out. The rows are weighted by the optional columns
        ``weight``, ``<measure>_weight`` and ``error_<measure>``; a row without an
        error is given the median one. If there are none of these, any other column
        that seems to hold weights or errors draws a warning.
    target : `~astropy.coordinates.SkyCoord`, str or list, optional
        The star or its name, or one for each row. By default the column ``match``,
        ``hip`` or ``star`` names it. Give its proper motion and epoch if it moves
        much, since the motion across the measured direction is not fitted.
    reference : `~astropy.coordinates.SkyCoord`, str or list, optional
        The comparison star, or one for each row; for differences, a pair of these. It
        does not matter at which of the two stars the heliometer was pointed. If it has
        no distance or no motion, those of ``target`` are relative to it. By default its
        position is computed from the table's separations and position angles, which
        must then be measured at ``target``; angles that state no equinox are then those
        of date.
    equinox, reduction : optional
        The `~astro_historic.HistoricMean` frame of the fitted declination. The
        reduction supplies every effect that is not fitted. An annual term that its
        nutation lacks, as Bessel's does, can bias a parallax from declinations by
        0.07".
    epoch : `~astropy.time.Time` or str, optional
        The date of the fitted position. The default is the equinox.
    unknowns : list of str, optional
        Any of "nutation", "aberration", "parallax", "proper_motion" and "temperature".
        The default is the first four for one star's declinations, the same without the
        parallax for those of several stars, and the parallax and the motion for pairs.
        "temperature" is a change of the measure for each degree above 10 °C in the
        column ``temperature``, which can mimic a parallax.
    measure : str or list of str, optional
        The measure to fit. The default is the first of those above that the table has.
        "separation" and "position_angle" may be fitted together.
    location : `~astropy.coordinates.EarthLocation` or str, optional
        For declinations that have a date but no hour, the site on whose meridian they
        were measured. Each time is replaced by the star's next upper culmination.
    keep_outliers : bool, optional
        If true, the outliers are marked but keep their weight.

    Returns
    -------
    `~astro_historic.Fit`
        It has the measure's value at the epoch without its periodic terms, as "dec" (a
        mean place) or under the measure's name. The unknowns are whole values, not
        corrections. "proper_motion" is the yearly change of that value. For position
        angles, "proper_motion_across" and "temperature_across" are arcs on the sky, as
        are the residuals. ``observations`` has the columns ``outlier`` and
        ``parallax_factor``.

        With several stars or comparison stars, each series has its own mean value,
        motion and term in temperature, such as "separation_a", and each star has its
        own parallax. The stars are told apart by their positions, and named by a column
        ``reference`` or ``star``, or else numbered from 1. That name is in the column
        ``series`` of ``observations``. All series share one error of unit weight.

    Raises
    ------
    ValueError
        If the comparison stars contradict the measures, if the measures were made with
        another reduction, or if they do not determine an unknown.

    See Also
    --------
    fit_network : Adjusts measures between many stars, with the same test for outliers.
    fit_proper_motion : Fits one star's positions in several catalogues.
    astro_historic.plot.parallax_curve : Draws a fitted parallax.

    Notes
    -----
    Only the term of 18.6 years follows the constant of nutation; the smaller terms are
    those of the reduction. The target's own distance is ignored when the parallax is
    fitted.

    References
    ----------
    D. K. Kokides 1862, *De variationibus declinationum stellarum ϑ Ursae Majoris et β
    Draconis*. This function solves the general equation of that work, whose Z, X, Y and
    m are the unknowns here.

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
    table = SeriesTable(measures, measure, has_reference=reference is not None)
    measured, reduction = table.measured, Reduction.get(reduction)
    targets = table.targets(target)
    made_with = table.table.meta.get("reduction", reduction.name)
    if measured != ["apparent_dec"] and made_with != reduction.name:
        raise ValueError(
            f"the measures were reduced with {made_with!r}, not {reduction.name!r}; "
            "give that as " + option("reduction")
        )
    equinox = one_date(unambiguous(equinox), "equinox")
    now = nominal_jd(equinox if epoch is None else one_date(epoch, "epoch"))
    is_of_date = False
    if "position_angle" in measured:  # The angles count from the pole of their equinox.
        own = table.angle_equinox()
        equinox, is_of_date = own or equinox, own is None and reference is None
    time = table.instants(targets, location)
    stage = ApparentStage(reduction, time)
    jd = np.broadcast_to(stage.instants.tt, len(table))
    about = now + erfa.DJY * np.arange(-1, 2)
    dates = _series.Dates(stage, MeanStage(reduction, equinox), jd, about)
    stars = _series.distinct_stars(targets, dates, "target")
    unknowns = _unknowns(unknowns, measured, len(stars[1]))
    equations = Equations(table, dates, unknowns, is_of_date)
    equations.add_stars(stars, _sides(table, reference, dates))
    fit = _solved(equations, table, reduction, keep_outliers)
    if location is not None or not table.is_timed:
        insert_columns(fit.observations, {"obstime": time}, after="used")
    return fit


def _solved(
    equations: Equations, table: SeriesTable, reduction: Reduction, keep_outliers: bool
) -> Fit:
    """Weigh and solve the equations, and give each row its working."""
    measured = table.measured
    weights = np.array([table.weights(name) for name in measured])
    errors = np.array([table.stated(name) for name in measured])
    errors *= equations.lever / ARCSEC
    if (known := errors > 0).any():
        weights /= np.where(known, errors, np.median(errors[known])) ** 2
    for name, excess, weight in zip(measured, equations.excess, weights, strict=True):
        table.warn_of_unused_weights(name)
        refuse(
            (np.abs(excess) > FARTHEST_ARCSEC) & (weight > 0),
            f"the {name} is more than 10' from that of the given star",
        )
    fit, outlier, used = equations.solve(
        weights, has_errors=bool(known.any()), keep_outliers=keep_outliers
    )
    values = dict(fit.values)
    angles = [name for name in values if name.startswith("position_angle")]
    values.update({name: values[name] % (360 * u.deg) for name in angles})
    angles += [name for name in values if name.startswith("dec")]
    fit = as_angles(replace(fit, values=values), dict.fromkeys(angles, u.deg))
    stems = [f"{name}_" for name in measured] if len(measured) > 1 else [""]
    residuals = fit.residuals.reshape(weights.shape)
    columns = {
        f"{s}residual": residual_column(r)
        for s, r in zip(stems, residuals, strict=True)
    }
    columns["used"], columns["outlier"] = used.any(axis=0), outlier.any(axis=0)
    for stem, factor in zip(stems, equations.factor, strict=True):
        columns[f"{stem}parallax_factor"] = factor
    if equations.labels.any():
        columns["series"] = equations.labels.astype(str)
    return replace(fit, observations=before_input(columns, table, reduction))
