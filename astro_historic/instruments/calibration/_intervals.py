"""The errors of a screw or a circle, from one interval measured all along it."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import QTable

from ..._core.arrays import ARCMIN, Array, plain, wrap
from ..._core.least_squares import Fit, least_squares, without_noise
from ..._core.messages import look_up, refuse
from ..._tables.input_table import InputTable, flags, groups, weights_of, within
from ..._tables.output_table import with_working
from ..._tables.provenance import recorded
from ..parts._parts import Screw

_APPROXIMATE = {"rigorous": False, "bessel": True}
# An interval that starts on a node ends a little beyond the last one.
_OVERHANG = 0.01


def _waves(stem: str, orders: Any, start: Array, end: Array) -> dict:
    """Return the coefficients of a Fourier series in the error of ``end - start``."""
    orders = list(orders) if np.iterable(orders) else [orders]
    if any(not isinstance(n, int | np.integer) or n < 1 for n in orders):
        raise ValueError(f"orders must be whole numbers from 1 up, not {orders}")
    return {
        f"{stem}_{wave.__name__}_{n}": without_noise(wave(n * start) - wave(n * end))
        for n in orders
        for wave in (np.cos, np.sin)
    }


def _name(node: float) -> str:
    return f"progressive_{node:.12g}"


def _progressive(nodes: Array, readings: Array, used: Array, *, at_nodes: bool) -> dict:
    """Return the coefficient of the correction at each inner node."""
    if nodes.ndim != 1 or nodes.size < 3 or not np.all(np.diff(nodes) > 0):
        raise ValueError("nodes must be at least three readings, in increasing order")
    beyond = np.abs(readings - np.clip(readings, nodes[0], nodes[-1]))
    refuse(
        used & (beyond > _OVERHANG * np.ptp(nodes)).any(axis=0),
        f"the interval is not between the nodes {nodes[0]:g} and {nodes[-1]:g}",
    )
    if at_nodes:
        readings = nodes[np.searchsorted((nodes[1:] + nodes[:-1]) / 2, readings)]
    coefficients = {}
    for node in nodes[1:-1]:
        # The screw's own interpolation, so that the fit and its use agree.
        bump = [(x, float(x == node)) for x in nodes]
        screw = Screw(travel=(nodes[0], nodes[-1]), progressive=bump)
        first, last = screw.progressive_correction(readings)
        coefficients[_name(node)] = without_noise(first - last)
    return coefficients


@recorded("Bessel 1841")
def fit_screw(
    readings: QTable,
    *,
    orders: Iterable[int] = (1, 2),
    nodes: Sequence[float] | None = None,
    formulas: str = "rigorous",
) -> Fit:
    """Find a screw's errors by measuring fixed intervals with different parts of it.

    This is Bessel 1841, II §9 (periodic) and §12 (progressive), alone or in one fit.
    The lengths of the intervals need not be known.

    Parameters
    ----------
    readings : `~astropy.table.QTable`
        ``start`` and ``end``, the readings in revolutions, and ``interval``, a label
        shared by the measures of one length. Optional: ``weight``; and ``averaged``,
        true for a mean over the drum, which is free of the periodic error.
    orders : list of int, optional
        The multiples of the drum's angle in the periodic error. An interval near
        half a turn cannot show the order 2, so measure a quarter too.
    nodes : list of float, optional
        The readings at which to find the progressive error. They must span the
        screw's travel. At the first and the last it is zero by definition.
    formulas : {"rigorous", "bessel"}, optional
        "bessel" takes the periodic error of the end at the start plus the mean
        length, and the progressive error at the nearest node.

    Returns
    -------
    `~astro_historic.Fit`
        In revolutions: ``periodic_cos_1``, ``periodic_sin_1``, ... (α, β, α', β');
        ``progressive_<node>`` (f); and the lengths, ``interval_<label>``.

    Examples
    --------
    >>> from astro_historic import datasets
    >>> from astro_historic.instruments import fit_screw
    >>> fit = fit_screw(datasets.load("konigsberg_periodic_intervals"))
    >>> print(f"{fit['periodic_cos_1']:.4f} {fit['periodic_sin_1']:.4f}")
    0.0020 -0.0021
    """
    approximate = look_up("formulas", formulas, _APPROXIMATE)
    table = InputTable(readings)
    table.require(["start", "end", "interval"], "the errors of a screw")
    start, end = table.revolutions("start"), table.revolutions("end")
    weights = weights_of(table, start, end)
    used, length = weights > 0, end - start
    lengths = groups(table, "interval", "interval", used)
    mean, median = (
        sum(rows * middle(length[rows & used]) for rows in lengths.values())
        for middle in (np.mean, np.median)
    )
    refuse(
        used & (np.abs(length - median) > 0.1 + 0.01 * np.abs(median)),
        "the length is far from the others with its label in 'interval'",
    )
    drum = 2 * np.pi * np.array([start, start + mean if approximate else end])
    drum = np.where(flags(table, "averaged", blank=False), 0.0, drum)
    errors = _waves("periodic", orders, *drum)
    ends = []
    if nodes is not None:
        at = plain(list(nodes) if np.iterable(nodes) else nodes, u.one, "nodes")
        errors |= _progressive(at, np.array([start, end]), used, at_nodes=approximate)
        ends = [_name(at[0]), _name(at[-1])]
    fit = least_squares(errors | lengths, within(lengths, length), weights)
    # The two fixed nodes are listed too, so that the result describes the whole screw.
    zeros = dict.fromkeys(ends, 0 * u.one)
    correlation = np.eye(len(fit.values) + len(ends))
    correlation[: len(fit.values), : len(fit.values)] = fit.correlation
    return replace(
        with_working(fit, table),
        values={**fit.values, **zeros},
        errors={**fit.errors, **zeros},
        correlation=correlation,
    )


@recorded("Bessel 1841")
def fit_division_errors(readings: QTable, *, orders: Iterable[int] = (2,)) -> Fit:
    """Find a circle's errors by measuring fixed angles with different parts of it.

    Parameters
    ----------
    readings : `~astropy.table.QTable`
        ``start`` and ``end``, the readings; ``interval``, a label shared by the
        measures of one angle, which need not be known; and optionally ``weight``.
    orders : list of int, optional
        The multiples of the reading in the error. The mean of two opposite verniers
        has only even ones, and Bessel's table IV (1841, II) only the order 2.

    Returns
    -------
    `~astro_historic.Fit`
        ``division_cos_2``, ``division_sin_2``, ..., the terms of the correction to a
        reading (ε), and the angles, ``interval_<label>``.

    Examples
    --------
    Four simulated measures of a right angle:

    >>> import astropy.units as u
    >>> from astropy.table import QTable
    >>> from astro_historic.instruments import fit_division_errors
    >>> angles = QTable({"start": [0, 45, 90, 135] * u.deg, "interval": ["a"] * 4})
    >>> angles["end"] = angles["start"] + 90 * u.deg + [2, 0, -2, 0] * u.arcmin
    >>> print(f"{fit_division_errors(angles)['division_cos_2']:.2f}")
    1.00 arcmin
    """
    table = InputTable(readings)
    table.require(["start", "end", "interval"], "the errors of a circle")
    start, end = table.numbers("start", u.rad), table.numbers("end", u.rad)
    weights = weights_of(table, start, end)
    used, angle = weights > 0, (end - start) % (2 * np.pi)
    lengths = groups(table, "interval", "interval", used)
    # Each group is counted from its first angle, so that none straddles 0° or 360°.
    first = sum(rows * angle[rows & used][0] for rows in lengths.values())
    excess = wrap(angle - first)
    refuse(
        used & (np.abs(excess) > np.radians(2)),
        "the angle is over 2° from the first of those with its label in 'interval'",
    )
    fit = least_squares(
        _waves("division", orders, start, end) | lengths,
        within(lengths, (first + excess) / ARCMIN),
        weights,
        unit=u.arcmin,
    )
    return with_working(fit, table)
