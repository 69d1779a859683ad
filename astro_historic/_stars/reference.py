"""The one way from an argument to a reference catalogue, and from names to stars."""

import re
from collections.abc import Callable, Iterable
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from astropy.coordinates import SkyCoord

from .._core.arrays import ARCSEC, Array, as_text
from .._core.sources import drew_on
from .._core.wording import in_python
from .._tables.provenance import note
from .catalogue import Reference, hipparcos, hipparcos_with
from .gaia import gaia_stars
from .names import ambiguity, common_name, hip_number, is_lacking, respelt
from .reference_columns import HIPPARCOS, columns_of
from .reference_files import read_reference

__all__ = [
    "Reference",
    "ambiguity",
    "as_reference",
    "common_name",
    "hip_number",
    "hipparcos",
    "named_stars",
]
_LACKS = "Hipparcos 2 has no star {!r}; give its coordinates"


def as_reference(
    reference: Any = None,
    *,
    around: Array | None = None,
    year: Any = 2000.0,
    radius: float = 180 * ARCSEC,
    named: Iterable[Any] = (),
    progress: Callable[[str], None] | None = None,
) -> Reference:
    """Return the reference for a name, a table, its file or a SkyCoord.

    None stands for Hipparcos. Only "gaia" heeds the other arguments. It gives the
    brighter stars of the whole sky; or else, down to fainter ones, those that stood
    within ``radius`` of the ICRS directions ``around`` in their ``year``, and the stars
    ``named``.
    """
    choice = reference.lower() if isinstance(reference, str) else None
    if reference is None or choice == "hipparcos":
        reference = hipparcos()
    elif choice == "gaia":
        reference = gaia_stars(around, year, radius, named, progress)
    elif isinstance(reference, str | PathLike):
        reference = Reference(**read_reference(Path(reference)))
    if not isinstance(reference, Reference):
        query = getattr(reference, "meta", {}).get("reference_query", "")
        reference = Reference(**columns_of(reference), query=query)
    note(reference=reference.name)
    for source in reference.sources:
        drew_on(source)
    if reference.query:
        note(reference_query=reference.query)
    return reference


def _hip_number(name: str) -> int:
    """Return the number of a named star, or say why there is none."""
    if (hip := hip_number(name)) is not None:
        return hip
    if doubt := ambiguity(name):
        raise ValueError(
            f"{doubt}; give the Hipparcos number of the one that you mean, or a name "
            "that tells it apart"
        )
    if is_lacking(name):
        raise ValueError(_LACKS.format(name))
    close = respelt(name)
    raise ValueError(
        f"{name!r} is not among the names of the bundled stars; "
        + (f"did you mean {close!r}? Otherwise " if close else "")
        + "give its Hipparcos number, as in 'HIP 87833', or its coordinates"
        + in_python(" as a SkyCoord")
    )


def named_stars(names: Iterable[Any], shape: tuple[int, ...] = (-1,)) -> SkyCoord:
    """Return Hipparcos stars by name or number. Those with a name need no extra."""
    names = as_text(list(names)).tolist()
    reference = hipparcos_with(np.array([_hip_number(n) for n in dict.fromkeys(names)]))
    stars = reference.find(names)
    if (stars < 0).any():
        raise ValueError(_LACKS.format(names[np.argmin(stars)]))
    drew_on(HIPPARCOS)
    if not all(re.fullmatch(r"(?i:HIP)?\W*\d+", name) for name in set(names)):
        drew_on("Kostjuk")
    return reference.coord(stars.reshape(shape))
