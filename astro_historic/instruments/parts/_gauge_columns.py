"""The columns in which a log holds the settings of a screw or a divided scale."""

from typing import NamedTuple

import numpy as np

from ..._core.arrays import Array
from ..._core.messages import refuse
from ..._core.wording import Message, name_column
from ..._observing.errors import Setting, repeat_columns
from ..._tables.input_table import InputTable
from ._parts import Gauge


class Reading(NamedTuple):
    """One setting in each row, NaN where it was not made, and its error if known."""

    value: Array
    error: Array | None = None


def _ways(stem: str, number: int) -> list[tuple[str, int]]:
    """List the names that a setting may have, each with the sign of its readings.

    A reading "off the scale" is counted backwards from the scale's first line.
    """
    ways = [(f"{stem}_{number}", 1)]
    if number == 1:
        ways.append((stem, 1))
    if not stem.startswith("second_"):
        ways += [("on", 1), ("", 1)] if number == 1 else [("off", -1)]
    return ways


def _parts(gauge: Gauge, name: str) -> dict[str, float]:
    """Return the columns of a setting's parts with their values, the largest first."""
    parts = sorted((gauge.parts or {}).items(), key=lambda part: -part[1])
    return {f"{name}_{key}".lstrip("_").lower(): value for key, value in parts}


def _way(table: InputTable, gauge: Gauge, stem: str, number: int) -> tuple[str, int]:
    """Return the name and the sign of a setting in a table; the sign is 0 if absent."""
    for name, sign in _ways(stem, number):
        is_whole = name.startswith(stem) and repeat_columns(table, name)
        if is_whole or any(column in table for column in _parts(gauge, name)):
            return name, sign
    return "", 0


def has_setting(table: InputTable, gauge: Gauge, stem: str, number: int) -> bool:
    """Tell whether a table has the first or the second setting of a gauge."""
    return bool(_way(table, gauge, stem, number)[1])


def read_setting(table: InputTable, gauge: Gauge, stem: str, number: int) -> Reading:
    """Read the first or the second setting of a gauge, in its own divisions."""
    name, sign = _way(table, gauge, stem, number)
    if not sign:
        return Reading(np.full(len(table), np.nan))
    parts = _parts(gauge, name)
    if not any(column in table for column in parts):
        setting = Setting(table, name)
        return Reading(setting.value, setting.error)
    # A table of small readings leaves out the largest parts.
    columns = list(parts)[[column in table for column in parts].index(True) :]
    table.require(columns, "the reading")
    values = np.array([table.revolutions(c) * parts[c] for c in columns])
    refuse(
        np.isnan(values).any(axis=0) & np.isfinite(values).any(axis=0),
        "a part of the reading is missing; fill in each of "
        + Message(", ").join(map(name_column, columns)),
    )
    return Reading(sign * values.sum(axis=0))
