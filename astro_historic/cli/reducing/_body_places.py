"""What ``reduce`` and ``offsets`` do alike with a comet's or asteroid's positions."""

import argparse
from typing import Any

import numpy as np
from astropy.table import QTable

from .._messages import counted, say
from .._options import add_body_option

MAIN = (
    *("object", "time", "coord", "match", "match_name"),
    *("star_residual_ra", "star_residual_dec"),
)
RADIUS_HELP = (
    "How far from its old position to look for a comparison star. The default is 30, "
    "widened up to 300 if that finds far more stars than chance would."
)


def add_object_option(parser: Any) -> None:
    """Add the option that names the body."""
    add_body_option(
        parser,
        "The body's name for an orbit program, such as 1P, 'C/1835 H1' or '(4) Vesta'. "
        "The default is the column object.",
    )


def name_object(arguments: argparse.Namespace, log: QTable) -> None:
    """Put ``--object`` in the column ``object``."""
    if arguments.object is not None:
        if "object" in log.colnames:
            log.rename_column("object", "object_input")
        log["object"] = arguments.object
    elif "object" not in log.colnames and is_for_orbits(arguments):
        raise ValueError("name the body with --object, or in a column 'object'")


def is_for_orbits(arguments: argparse.Namespace) -> bool:
    """Tell whether the output is a file for an orbit program."""
    path = arguments.output
    return path is not None and path.suffix.lower() in (".psv", ".obs", ".mpc")


def say_matches(result: QTable) -> None:
    """Say how many stars were found, and how wrong their old positions were."""
    found, meta = ~np.ma.getmaskarray(result["match"]), result.meta
    line = f"Found the comparison star for {found.sum():,} of "
    line += f"{counted(len(result), 'row')} in {meta['reference']}"
    if found.any():
        shift = np.hypot(result["star_residual_ra"], result["star_residual_dec"])
        largest = shift[found].arcsec.max()
        line += f"; the old positions are up to {largest:.1f} arcsec off"
    say(f"{line}. The search radius was {meta['radius_arcsec']:g} arcsec.")
