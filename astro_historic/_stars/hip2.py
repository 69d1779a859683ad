"""Read hip2.dat, the main table of Hipparcos 2 (catalogue I/311)."""

from os import PathLike
from pathlib import Path

import numpy as np
from astropy.table import Table

from .._core.arrays import Array

# The first and last byte of each field, from 1, under the label of the ReadMe.
_FIELDS = {
    **{"HIP": (1, 6), "Sn": (8, 10), "So": (12, 12), "Nc": (14, 14)},
    **{"RArad": (16, 28), "DErad": (30, 42), "Plx": (44, 50)},
    **{"pmRA": (52, 59), "pmDE": (61, 68), "e_RArad": (70, 75), "e_DErad": (77, 82)},
    **{"e_pmRA": (91, 96), "e_pmDE": (98, 103), "Hpmag": (130, 136)},
}


def _numbers(cells: Array) -> Array:
    """Return the numbers in a field, which has its decimal point in a fixed place."""
    whole, is_negative, scale = np.zeros(len(cells)), np.zeros(len(cells), bool), 1
    for place, characters in enumerate(cells.T.copy(), 1):
        if characters[0] == ord("."):
            scale = 10 ** (cells.shape[1] - place)
        else:
            is_negative |= characters == ord("-")
            whole *= 10
            whole += np.maximum(characters, ord("0")) - ord("0")
    return np.where(is_negative, -whole, whole) / scale


def read_hip2(path: str | PathLike) -> Table:
    """Return the astrometry and magnitudes, in a fraction of `numpy.loadtxt`'s time."""
    with Path(path).open("rb") as file:
        width = len(file.readline())
    lines = np.asarray(np.memmap(path, np.uint8, "r")).reshape(-1, width)
    columns = {name: _numbers(lines[:, a - 1 : b]) for name, (a, b) in _FIELDS.items()}
    return Table(columns, copy=False)
