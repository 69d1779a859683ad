"""A whole printed table as one figure."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ._figure import ROW, Figure


def worst_row(
    source: str,
    quantity: str,
    rows: Sequence[Any],
    printed: Any,
    computed: Any,
    tolerance: float,
    unit: str,
    note: str = "",
) -> Figure:
    """Return the row that agrees least, so that all agree if it does."""
    printed, computed = np.asarray(printed, float), np.asarray(computed, float)
    at = int(np.argmax(np.abs(computed - printed)))  # a NaN comes first
    name = f"{quantity}, worst of {len(printed)} rows: {rows[at]}"
    figures = printed[at], computed[at], tolerance
    return Figure(source, name, *figures, unit, note, kind=ROW)
