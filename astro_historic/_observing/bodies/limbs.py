"""The bodies' sizes, and the words for their limbs."""

import re
from typing import Any

import astropy.units as u
import numpy as np

from ..._core.arrays import ARCSEC, Array, as_text
from ..._core.bundled import bundled_table
from ..._core.messages import refuse

# The Moon's mean radius in equatorial radii of the Earth (IAU 1982).
MOON_OVER_EARTH = 0.2725076
EARTH_RADIUS_AU = (6378137 * u.m).to_value(u.au)
# The Sun's is Auwers' semidiameter.
_RADII_AU = {"sun": 959.63 * ARCSEC, "moon": MOON_OVER_EARTH * EARTH_RADIUS_AU}
# A limb's three signs: before the centre, above it, and north of it.
_WORDS = [
    dict.fromkeys(plus.split(), 1.0) | dict.fromkeys(minus.split(), -1.0)
    for plus, minus in (
        ("i 1 first preceding west w p", "ii 2 second following east e f"),
        ("upper u", "lower l"),
        ("north n", "south s"),
    )
]
_NO_LIMB = "limb", "centre", "center", "c", "and"


def semidiameter(names: Array, distance: Array, *, polar: bool = False) -> Array:
    """Return the angular radius of bodies at so many au; NaN where the name is ''."""
    planets = bundled_table("planet_figures")
    radii = planets["polar_radius" if polar else "equatorial_radius"].to(u.au).value
    known = _RADII_AU | dict(zip(planets["planet"].tolist(), radii, strict=True))
    radius = np.select([names == name for name in known], list(known.values()), np.nan)
    return np.arcsin(radius / distance)


def limb_of(text: str) -> tuple[float, ...] | None:
    """Read "ii", "upper" or "1 l" as the three signs; None for anything else."""
    # A last L after another mark is short for limb.
    parts = re.findall(r"[^\W_]+", re.sub(r"(?<=[12uln si])[ .]*l\.?$", "", text))
    parts = [part for part in parts if part not in _NO_LIMB]
    found = [[kind[part] for part in parts if part in kind] for kind in _WORDS]
    if sum(map(len, found)) < len(parts) or max(len(found[0]), len(parts) - 1) > 1:
        return None
    if len(found[1]) + len(found[2]) > 1:
        return None
    return tuple(sum(signs) for signs in found)


def limb_signs(cells: Any) -> Array:
    """Return the three signs for each cell of a column of limbs."""
    text = np.atleast_1d(as_text(cells))
    distinct, back = np.unique(np.char.lower(text), return_inverse=True)
    limbs = [limb_of(name) for name in distinct.tolist()]
    if (unknown := np.array([limb is None for limb in limbs])[back]).any():
        refuse(
            unknown,
            "limb must be 'I' (west) or 'II' (east); 'upper', 'lower', 'north' or "
            f"'south'; or one of each, not {str(text[unknown][0])!r}",
        )
    return np.array(limbs)[back]
