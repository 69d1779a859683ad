"""A fit as one table, for a file."""

from typing import Any

import astropy.units as u
from astropy.table import QTable, Table, vstack

from ..._core.least_squares import Fit


def _unknowns(fit: Fit) -> QTable:
    table = fit.to_table()
    for name, column in zip(fit.values, fit.correlation, strict=True):
        table[f"correlation_{name}"] = column
    table["unit_weight_error"] = [fit.unit_weight_error.value] * len(table) << (
        fit.unit_weight_error.unit or u.one
    )
    table["degrees_of_freedom"] = [fit.degrees_of_freedom] * len(table)
    return table


def as_table(result: Any) -> Table:
    """Get a table as it is, the places of a result that has them, or the unknowns."""
    if isinstance(result, Table):
        return result
    if isinstance(getattr(result, "places", None), Table):
        table = result.places.copy(copy_data=False)
        if isinstance(result, Fit) and result.values:
            table.meta = {**table.meta, "unknowns": result._in_words()}
        return table
    parts = [result, getattr(result, "ra", None), getattr(result, "dec", None)]
    if fits := [part for part in parts if isinstance(part, Fit)]:
        table = vstack([_unknowns(fit) for fit in fits], metadata_conflicts="silent")
        table.meta = dict(fits[0].meta)
        return table
    raise TypeError(f"expected a table or a fit, not {type(result).__name__}")
