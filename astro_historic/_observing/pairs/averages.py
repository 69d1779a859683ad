"""The mean of repeated measures."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import astropy.units as u
import erfa
import numpy as np
from astropy.table import QTable
from astropy.time import Time

from ..._core.arrays import (
    Array,
    in_arcsec,
    in_degrees,
    masked_where_nan,
    wrap,
)
from ..._core.checks import listed
from ..._core.vectors import normalized, vector
from ..._tables.groups import Groups, WeightedByErrors
from ..._tables.input_table import InputTable, weights_of
from ..._tables.output_table import mean_coord
from ..._tables.provenance import recorded
from ...conventions.dates._timescales import nominal_jd
from ...frames._representations import unpack
from .geometry import Pair, pair_at


@recorded()
def average_measures(result: QTable, by: str | Sequence[str] = ()) -> QTable:
    """Average repeated measures of a pair, and compute the errors of the means.

    Parameters
    ----------
    result : `~astropy.table.QTable`
        The table that a heliometer's or a micrometer's ``reduce`` returned, or some of
        its rows. A column ``weight`` is optional. If all rows of a group have
        ``error_separation`` or ``error_position_angle``, they are also weighted by
        those standard errors.
    by : str or list of str, optional
        The columns by which the rows are grouped, such as a star's name or a night. By
        default all rows form one group.

    Returns
    -------
    `~astropy.table.QTable`
        A row for each group, in the order of first appearance, with the columns in
        ``by`` and the following:

        - ``separation``, ``position_angle``, ``mean_position_angle`` and ``coord`` are
          the means. Masked cells are left out of each mean.
        - ``separation_error`` and ``angle_error`` are the standard errors of the means.
          A group with one measure keeps that measure's stated error.
        - ``separation_count`` and ``angle_count`` are the numbers of measures.

        A table without directions gives only the three columns for the separation, and
        one without ``coord`` gives the mean ``epoch`` in place of a position. If
        the rows have times, the result also has ``time``, ``d_ra`` and ``d_dec`` with
        their errors, which `rereduce_offsets` accepts. These are ordinary means, so
        they hold for a body that moves uniformly. For timed crossings, the mean
        position is computed from them.

    See Also
    --------
    astro_historic.analysis.average_double_stars : Average published measures of double
        stars.

    Examples
    --------
    >>> from astro_historic import Heliometer, average_measures, datasets
    >>> alcyone = datasets.load("pleiades_catalogue").loc["eta"]["coord"]
    >>> printed = set(Heliometer.CORRECTIONS) - {"heat"}
    >>> result = Heliometer.konigsberg().reduce(
    ...     datasets.load("pleiades_measures"), alcyone, applied=printed)
    >>> first = average_measures(result, by="star")[0]
    >>> print(first["star"], f"{first['separation'].arcsec:.2f}")
    g 2298.44
    """
    keys, table = listed(by), InputTable(result)
    name = table.find("separation") or "separation"
    table.require([name, *keys], "the average")
    weights = weights_of(table)
    groups = Groups({key: _label(table[key]) for key in keys}, weights)
    first, group = groups.first_row, groups.of_row
    arcs = table.numbers(name, u.rad)
    with np.errstate(invalid="ignore", divide="ignore"):
        of_arcs = WeightedByErrors(group, arcs, table.errors("separation"), weights)
        arc, more = of_arcs.mean(arcs), {"separation_count": groups.count(arcs)}
        if table.coord is not None or "mean_position_angle" in table:
            arc, more = _with_directions(table, groups, arc, more)
        elif table.find("position_angle"):
            more |= _angles_alone(table, groups)
        error = of_arcs.error(arcs - arc[group])
    means = QTable({key: table[key][first] for key in keys}, meta=table.table.meta)
    means["separation"] = masked_where_nan(in_arcsec(arc))
    means["separation_error"] = masked_where_nan(in_arcsec(error))
    for name, column in more.items():
        if name not in keys:
            means[name] = column
    return means


def _angles_alone(table: InputTable, groups: Groups) -> dict[str, Any]:
    """Return the mean angles and dates of measures that have no position."""
    angles = table.numbers(str(table.find("position_angle")), u.rad)
    errors, weights = table.errors("position_angle"), weights_of(table)
    of_angles = WeightedByErrors(groups.of_row, angles, errors, weights)
    angle, offsets = of_angles.mean_angle(angles)
    columns = {
        "position_angle": in_degrees(angle),
        "angle_error": in_arcsec(of_angles.error(offsets)).to(u.arcmin),
        "angle_count": groups.count(angles),
    }
    if (years := table.epochs()) is not None:
        columns["epoch"] = of_angles.mean(years)
    if (equinox := table.angle_equinox()) is not None:
        columns["equinox"] = np.full(len(angle), equinox.byear)
    return {name: masked_where_nan(column) for name, column in columns.items()}


def _with_directions(
    table: InputTable, groups: Groups, arc: Array, counts: dict[str, Any]
) -> tuple[Array, dict[str, Any]]:
    """Return the mean separation, and the columns of the mean angles and position."""
    names = "separation", "position_angle", "mean_position_angle"
    table.require([*names, "coord"], "the average")
    arcs, angles, half_sums = (table.numbers(name, u.rad) for name in names)
    coord, group = table["coord"], groups.of_row
    # Back from each target to its reference, so that the mean position also
    # profits from the rows that have a distance only.
    targets = unpack(coord.data).place.direction
    back = pair_at(targets, arcs, 2 * half_sums - angles + np.pi).target
    origin = normalized(vector(*(groups.mean(part) for part in back.T)))
    offsets = offsets_of(Pair(back, targets))
    errors, weights = table.errors("position_angle"), weights_of(table)
    of_angles = WeightedByErrors(group, angles, errors, weights)
    if "separation_raw" in table and "d_ra_error" in table:
        place = erfa.c2s(origin) + np.array([groups.mean(o) for o in offsets])
        pair = Pair(origin, erfa.s2c(*place))
        arc, angle, half_sum = pair.separation, pair.position_angle, pair.mean_angle
    else:
        angle, half_sum = (of_angles.mean_angle(a)[0] for a in (angles, half_sums))
        pair = pair_at(origin, arc, angle)
    error = in_arcsec(of_angles.error(wrap(angles - angle[group]))).to(u.arcmin)
    # Rows without a declination would change the mean time, so they serve only alone.
    is_half = groups.count(offsets[1])[group] == 0
    offsets = np.where(is_half, table.numbers("d_ra", u.rad), offsets[0]), offsets[1]
    return arc, {
        "position_angle": masked_where_nan(in_degrees(angle)),
        "mean_position_angle": masked_where_nan(in_degrees(half_sum)),
        "angle_error": masked_where_nan(error),
        "coord": mean_coord(pair.target, coord.frame.replicate_without_data()),
        **counts,
        "angle_count": groups.count(angles),
        **_dated(table, groups, offsets, targets),
    }


def _error_about_line(groups: Groups, values: Array, days: Array) -> Array:
    """Return the error of the mean from the scatter about an even motion."""
    values = values - groups.mean(values)[groups.of_row]
    rate = np.nan_to_num(groups.total(values * days) / groups.total(days**2))
    misses, count = values - rate[groups.of_row] * days, groups.count(values)
    return np.sqrt(groups.mean(misses**2) / np.where(count > 2, count - 2, np.nan))


def _dated(
    table: InputTable, groups: Groups, offsets: tuple[Array, Array], targets: Array
) -> dict[str, Any]:
    """Return the mean time, the offsets that hold for it, and the body's name."""
    time = table.table.columns.get("time")
    if not isinstance(time, Time):
        with suppress(ValueError, TypeError):
            time = table.time
    if not isinstance(time, Time):
        return {}
    bare, group = time.unmasked, groups.of_row
    start = bare.jd1[groups.first_row]
    days = bare.jd1 - start[group] + bare.jd2 + 0 * nominal_jd(time)
    # The time is that of the rows with a place, if the group has any.
    days = np.where(groups.count(offsets[1])[group] > 0, days + 0 * offsets[1], days)
    middle = groups.mean(days)
    mean = Time(start, np.nan_to_num(middle), format="jd", scale=time.scale)
    mean.format, mean.precision = time.format, time.precision
    if np.isnan(middle).any():
        mean[np.isnan(middle)] = np.ma.masked
    columns: dict[str, Any] = {"time": mean}
    on_sky = np.hypot(*targets.T[:2]), 1.0
    for axis, values, factor in zip(("ra", "dec"), offsets, on_sky, strict=True):
        own = table.numbers(f"error_{axis}", u.rad) / factor + 0 * values
        count = groups.count(values)
        error = np.where(
            groups.count(own) == count,
            np.sqrt(groups.total(weights_of(table) * own**2)) / groups.total(own >= 0),
            _error_about_line(groups, values, days - middle[group]),
        )
        columns[f"d_{axis}"] = masked_where_nan(in_arcsec(groups.mean(values)))
        columns[f"d_{axis}_error"] = masked_where_nan(in_arcsec(error))
    if "d_dec_slope" in table:
        slopes = table.numbers("d_dec_slope", u.one)
        columns["d_dec_slope"] = masked_where_nan(groups.mean(slopes) * u.one)
    if "object" in table:
        names = table.text("object")
        if np.all(names == names[groups.first_row][group]):
            columns["object"] = table.table["object"][groups.first_row]
    return columns


def offsets_of(pair: Pair) -> tuple[Array, Array]:
    """Return the target less the reference in right ascension and in declination."""
    (ra, dec), (new_ra, new_dec) = erfa.c2s(pair.reference), erfa.c2s(pair.target)
    return wrap(new_ra - ra), new_dec - dec


def _label(column: object) -> np.ndarray:
    """Return a column as plain values that can be sorted."""
    return np.asarray(getattr(column, "value", column))
