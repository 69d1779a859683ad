"""Reporting every date that could not be read."""

from typing import Any

import numpy as np

from ..._core.arrays import Array
from .._figures import TranscriptionError, listing, name_index

_CHARACTERS_QUOTED = 60


def decoded(value: Any) -> str:
    """Return a cell as a string; FITS tables hold bytes."""
    return value.decode("utf-8", "replace") if isinstance(value, bytes) else str(value)


def raise_problems(cells: Array, causes: Array) -> None:
    """Raise one error for the cells whose cause is not None, if any."""
    problems: dict[Any, str] = {}
    for place in np.argwhere(causes.astype(bool)).tolist():
        index = tuple(place)
        text = decoded(cells[index])
        if len(text) > _CHARACTERS_QUOTED:
            text = text[:_CHARACTERS_QUOTED] + "..."
        problems[index[0] if len(index) == 1 else index] = f"{text!r}: " + causes[index]
    if problems:
        raise TranscriptionError(listing(problems, name_index), problems)
