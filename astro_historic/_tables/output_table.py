"""The tables that the instruments and the fits give back."""

from collections.abc import Collection, Mapping
from copy import deepcopy
from dataclasses import replace
from typing import Any

import numpy as np
from astropy.coordinates import SkyCoord
from astropy.table import QTable

from .._core.arrays import Array
from .._core.columns import free_name
from .._core.least_squares import Fit
from .._version import __version__
from ..conventions.dates._timescales import as_time
from ..frames._classes import HistoricMean
from ..frames._representations import Unpacked, pack
from ..models._reduction import Reduction
from ..models.chain._stages import Place
from .input_table import InputTable


def blank_readings(obstime: Any, *others: Any, **columns: Any) -> InputTable:
    """Start a table of simulated readings, as long as all the arguments need."""
    given = {"time": as_time(obstime), **columns}
    shapes = [np.shape(value) for value in (*given.values(), *others)]
    try:
        shape = np.broadcast_shapes((1,), *shapes)
    except ValueError:
        raise ValueError(
            "each argument must be one value or one for each row, but there are the "
            f"shapes {sorted(set(shapes) - {()})}"
        ) from None
    if len(shape) > 1:
        raise ValueError(f"a table needs one dimension, but the input has {shape}")
    full = {k: np.broadcast_to(v, shape, subok=True).copy() for k, v in given.items()}
    return InputTable(QTable(full, meta={"simulated": True}))


def with_readings(blank: InputTable, readings: Mapping[str, Any]) -> QTable:
    """Finish a table of `blank_readings`: the readings come next to the time."""
    names = list(readings)
    blank.table.add_columns(list(readings.values()), [1] * len(names), names)
    return blank.table


def before_input(
    columns: Mapping[str, Any],
    table: InputTable,
    reduction: Reduction | None = None,
    spent: Collection[str] = (),
    *,
    copy: bool = True,
) -> QTable:
    """Put results before the columns that they came from.

    A name that is taken, or ``spent``, gets "_input" after it.
    """
    source = table.table
    result = QTable(dict(columns), meta=deepcopy(source.meta), copy=copy)
    for name in source.colnames:
        kept = f"{name}_input" if name in spent else name
        while kept in result.colnames or (kept != name and kept in table):
            kept += "_input"
        result[kept] = source[name]
    if reduction is not None:
        result.meta.update(reduction=reduction.name, astro_historic=__version__)
    return result


def insert_columns(result: QTable, columns: Mapping[str, Any], after: str) -> None:
    """Add columns to a result; one of its input that has such a name gives way."""
    start = result.colnames.index(after) + 1
    for index, (name, column) in enumerate(columns.items(), start):
        if name in result.colnames:
            result.rename_column(name, free_name(name, result.colnames))
        result.add_column(column, index, name)


def with_working(
    fit: Fit,
    table: InputTable,
    columns: Mapping[str, Any] | None = None,
    reduction: Reduction | None = None,
) -> Fit:
    """Add the working and the input to a fit that has an equation for each row."""
    columns = {**(columns or {}), **fit.observations.columns}
    return replace(fit, observations=before_input(columns, table, reduction))


def mean_coord(direction: Array, frame: HistoricMean) -> SkyCoord:
    """Return directions as a SkyCoord, masked where they are NaN."""
    masked = bool(np.isnan(direction).any())
    data = pack(Unpacked(Place(direction), None, None, masked))
    return SkyCoord(frame.realize_frame(data))
