"""The columns of a result: their empty cells, and their names."""

from collections.abc import Container

from astropy.table import Column, MaskedColumn

from .arrays import Array


def column_with_blanks(values: Array, empty: Array) -> Column:
    """Make a column, a masked one if any cell is empty."""
    return MaskedColumn(values, mask=empty) if empty.any() else Column(values)


def free_name(name: str, taken: Container[str]) -> str:
    """Return a name for a column that must make way, with "_input" after it."""
    while name in taken:
        name += "_input"
    return name
