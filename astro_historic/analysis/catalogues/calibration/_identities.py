"""The identifications that do not rest on the fit: the user's, and bright binaries."""

from typing import NamedTuple

import numpy as np
from astropy.utils.exceptions import AstropyUserWarning

from ...._core.arrays import ARCSEC, Array
from ...._core.messages import warn
from ...._core.vectors import direction_of, length
from ...._core.wording import name_column, name_rows
from ...._stars.reference import Reference
from ....models.chain._stages import MeanStage, Place
from ._matching import Candidates
from ._positions import FITTED
from ._rows import Rows

# A row that is further than this from the star named for it is not that star.
_FURTHEST_DEG = 5.0
# Orbital motion takes a bright binary this far, in arcseconds, from the straight line
# of its modern motion; further if it moves so fast that it must be near to us.
_ORBIT_ARCSEC, _NEAR_ORBIT_ARCSEC, _FAST_A_YEAR = 12.0, 40.0, 1.0 * ARCSEC
# A star so bright is hardly ever so near to a row by chance.
_BRIGHT, _MAGNITUDES_AGREE = 4.6, 2.0


class Identities(NamedTuple):
    """The star that the table names for each row, or -1, and the names not found."""

    stars: Array
    unknown: list[str]


def stated_identities(rows: Rows, reference: Reference, stage: MeanStage) -> Identities:
    """Look up the stars that the column ``match``, ``hip`` or ``source_id`` names."""
    table, stars = rows.table, np.full(len(rows), -1)
    name, meta = table.find("match"), table.table.meta
    if name is None:
        return Identities(stars, [])
    # A meridian catalogue numbers its stars as Hipparcos does, but an earlier
    # calibration as its reference did, which may mean nothing in this one.
    source = meta.get("reference") if FITTED in meta else None
    in_hipparcos = name.lower() == "hip" or source == "Hipparcos"
    in_hipparcos |= "MeridianCircle" in str(meta.get("method")) and source is None
    if source not in (None, reference.name) and not in_hipparcos:
        return Identities(stars, [])
    # A column of numbers with empty cells may have become one of floats.
    text = np.array([cell.removesuffix(".0") for cell in table.text(name).tolist()])
    named = np.flatnonzero(~np.isin(text, ["", "0", "-1", "nan"]) & (rows.ra >= 0))
    if not len(named):
        return Identities(stars, [])
    text = text[named]
    prefix = np.where(np.char.isdigit(text) & in_hipparcos, "HIP ", "")
    stars[named] = found = reference.find(np.char.add(prefix, text))
    unknown, named = list(dict.fromkeys(text[found < 0].tolist())), named[found >= 0]
    printed = stage.to_icrs(Place(direction_of(rows.ra[named], rows.dec[named])))
    then = reference.at(np.nan_to_num(rows.epochs[0, named], nan=1850), stars[named])
    far = np.zeros(len(rows), bool)
    far[named] = length(printed.direction - then) > np.radians(_FURTHEST_DEG)
    if far.any() and not rows.positions.is_ours:
        warn(
            name_rows(far) + ": the star in the column " + name_column(name)
            + f" is more than {_FURTHEST_DEG:g}° from the position, so that "
            "identification is ignored",
            AstropyUserWarning,
        )  # fmt: skip
    return Identities(
        np.where(far, -1, stars), [] if rows.positions.is_ours else unknown
    )


def bright_binaries(
    rows: Rows, reference: Reference, near: Candidates, fitted: Array, match: Array
) -> tuple[Array, Array, Array]:
    """Pair unmatched rows with bright double stars that no other row has.

    Returns the rows, their stars, and the probability of each choice.
    """
    distance = np.hypot(*near.offsets - fitted[..., np.newaxis])
    magnitude = reference.magnitude[near.stars]
    # Old catalogues know no magnitude brighter than the first.
    ours = np.maximum(rows.magnitude[near.rows, np.newaxis], 1)
    gap = np.abs(ours - np.maximum(magnitude, 1))
    speed = np.hypot(reference.pm_ra[near.stars], reference.pm_dec[near.stars])
    reach = np.where(speed > _FAST_A_YEAR, _NEAR_ORBIT_ARCSEC, _ORBIT_ARCSEC)
    suits = (distance < reach) & (magnitude < _BRIGHT)
    suits &= reference.double[near.stars] & ~(gap > _MAGNITUDES_AGREE)
    suits &= (match[near.rows] < 0)[:, np.newaxis] & ~np.isin(near.stars, match)
    at = np.flatnonzero(suits.any(1))
    # Of a pair, a row is the star that is nearer in position and in magnitude.
    odds = suits[at] * np.exp(-(np.nan_to_num(gap[at]) ** 2)) / (distance[at] + 1) ** 2
    rank = odds.argmax(1)
    return near.rows[at], near.stars[at, rank], odds.max(1) / odds.sum(1)
