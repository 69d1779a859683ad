"""The errors of readings, stated or shown by repeats, and their way into a result."""

import re
from collections.abc import Sequence
from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import QTable

from .._core.arrays import Array, in_arcsec, masked_where_nan, plain, wrap
from .._core.checks import listed
from .._core.messages import refuse
from .._core.wording import name_column
from .._tables.groups import Groups
from .._tables.input_table import InputTable, labels
from .._tables.output_table import insert_columns

# The scatter of a few repeats is a poor measure of their error, and a poor weight. So
# the scatter of the whole table counts beside it, as this many spare readings.
_POOLED_FREEDOM = 4
_MEASURES = "separation", "position_angle"


def _not_negative(errors: Array, name: str) -> Array:
    refuse(errors < 0, name_column(name) + " is negative")
    return errors


def _filled(stated: Array | None, found: Any) -> Array:
    """Return the stated errors, and those found from repeats where there are none."""
    if stated is None:
        return found
    return stated if found is None else np.where(np.isnan(stated), found, stated)


def _variance(squares: Array, freedom: Array) -> Array:
    """Return the variance of one reading in each set of repeats."""
    if not freedom.any():
        return np.full(freedom.shape, np.nan)
    pooled = squares.sum() / freedom.sum()
    return (squares + _POOLED_FREEDOM * pooled) / (freedom + _POOLED_FREEDOM)


def repeat_columns(table: InputTable, name: str) -> list[str]:
    """List the columns of one setting: ``screw_1``, or ``screw_1a``, ``screw_1b``."""
    pattern = re.compile(rf"{name}(_?[a-z])?")
    return [column for column in table.table.colnames if pattern.fullmatch(column)]


class Setting:
    """One setting of a screw or a circle: the mean of its repeats, and its error.

    ``unit`` is radians, or None for revolutions. ``error`` is None if unknown.
    """

    def __init__(self, table: InputTable, name: str, unit: Any = None) -> None:
        self._table, self._unit = table, unit
        columns = repeat_columns(table, name)
        if not columns:
            table.require([name], "a setting")
        repeats = np.column_stack([self._read(column) for column in columns])
        self.value, self.error = repeats[:, 0], None
        if repeats.shape[1] > 1:
            self._average(repeats, name)
        stem = name.rpartition("_")[0]
        measures = name, stem, stem.removeprefix("second_")
        if column := next(
            filter(None, (table.find(f"error_{n}") for n in measures)), None
        ):
            self.error = _filled(_not_negative(self._read(column), column), self.error)

    def _read(self, name: str) -> Array:
        cells = self._table[name]
        if cells.ndim == 2:
            is_cycles = getattr(cells, "unit", None) == u.cycle
            unit = self._unit or (u.cycle if is_cycles else u.one)
            return plain(cells, unit, "the column " + name_column(name))
        if self._unit is None:
            return self._table.revolutions(name)
        return self._table.numbers(name, self._unit)

    def _average(self, repeats: Array, name: str) -> None:
        refuse(np.isinf(repeats).any(axis=1), name_column(name) + " is infinite")
        count = np.isfinite(repeats).sum(axis=1)
        anchor = np.fmax.reduce(repeats, axis=1)
        offsets = repeats - anchor[:, np.newaxis]
        offsets = offsets if self._unit is None else wrap(offsets)
        refuse(
            (np.abs(offsets) > 0.5).any(axis=1),
            f"the repeats of {name} are too far apart to be of one setting",
        )
        number = np.where(count > 0, count, np.nan)
        mean = np.nansum(offsets, axis=1) / number
        squares = np.nansum((offsets - mean[:, np.newaxis]) ** 2, axis=1)
        self.value = anchor + mean
        self.error = np.sqrt(_variance(squares, np.maximum(count - 1, 0)) / number)


def error_of_halves(settings: Sequence[Any]) -> Array | None:
    """Return the error of half a sum or difference of settings, if it is known."""
    errors = [setting.error for setting in settings if setting.error is not None]
    if not errors:
        return None
    # Settings of one kind are made alike, so those with an error speak for all.
    return np.sqrt(np.mean(np.square(errors), axis=0) * len(settings)) / 2


def _scatter_of_rows(result: QTable, keys: list[str], weights: Any) -> list[Array]:
    """Return each row's errors of separation and angle, from the rows like it."""
    table = InputTable(result)
    table.require(keys, "telling which rows are repeats")
    groups = Groups({key: labels(table, key) for key in keys}, np.ones(len(table)))
    arcs, angles = (plain(result[name], u.rad, name) for name in _MEASURES)
    weighted = Groups({"group": groups.of_row}, weights + np.zeros(len(table)))
    misses = arcs - weighted.mean(arcs)[groups.of_row], groups.mean_angle(angles)[1]
    errors, share = [], np.sqrt(weights)
    # The errors of angles are alike in arc, and not in degrees.
    for miss, lever in zip(misses, (share, arcs), strict=True):
        freedom = np.maximum(groups.count(miss) - 1, 0)
        variance = _variance(groups.total((miss * lever) ** 2), freedom)
        errors.append(np.sqrt(variance)[groups.of_row] / lever)
    return errors


def add_errors(
    result: QTable,
    separation: Array | None,
    angle: Array | None,
    repeats: str | Sequence[str] | None = None,
    weights: Any = 1.0,
) -> None:
    """Put the errors that are known, in radians, after the result's ``coord``.

    Those of the place are on the sky, and leave out the reference's own. Rows that
    agree in the columns ``repeats`` take the errors that they lack from their scatter,
    in which the separations have ``weights``.
    """
    if repeats is not None:
        shown = _scatter_of_rows(result, listed(repeats), weights)
        separation, angle = map(_filled, (separation, angle), shown)
    arc, near, half_sum = (
        plain(result[name], u.rad, name) for name in (*_MEASURES, "mean_position_angle")
    )
    errors = {}
    if separation is not None:
        errors["error_separation"] = separation + 0 * arc
    if angle is not None:
        errors["error_position_angle"] = angle + 0 * near
    if separation is not None and angle is not None:
        far, across = 2 * half_sum - near, np.sin(arc) * angle
        sin, cos = np.sin(far), np.cos(far)
        errors["error_ra"] = np.hypot(separation * sin, across * cos)
        errors["error_dec"] = np.hypot(separation * cos, across * sin)
    columns = {name: masked_where_nan(in_arcsec(e)) for name, e in errors.items()}
    insert_columns(result, columns, after="coord")
