"""Reading a catalogue whose layout is known by name."""

import argparse
from typing import Any

import numpy as np
from astropy.table import QTable

from ...io.reading.formats._catalogues import LAYOUTS
from .._input import read_input

# The real files have a few bad rows in ten thousand.
_MOST_BAD = 0.05


def add_catalogue_option(parser: Any, gives: str) -> None:
    """Add ``--catalogue``; ``gives`` says what the command takes from it."""
    parser.add_argument(
        "--catalogue",
        "--catalog",
        type=str.lower,
        choices=list(LAYOUTS),
        metavar="NAME",
        help=f"One of {', '.join(LAYOUTS)}. The name supplies {gives}.",
    )


def read_catalogue(
    arguments: argparse.Namespace, **more: Any
) -> tuple[QTable, np.ndarray]:
    """Do as `read_input`, but pass over the few bad rows of a known catalogue."""
    if arguments.catalogue is None or arguments.skip_bad:
        return read_input(arguments, **more)
    lenient = argparse.Namespace(**vars(arguments) | {"skip_bad": True})
    table, numbers = read_input(lenient, **more)
    bad = {cell["row"] for cell in table.meta.get("bad_cells", ())}.difference(numbers)
    if len(bad) > max(1, _MOST_BAD * (len(bad) + len(table))):
        raise ValueError(
            f"{arguments.file} does not have the layout of {arguments.catalogue}: "
            f"{len(bad):,} of its {len(bad) + len(table):,} rows are bad"
        )
    return table, numbers
