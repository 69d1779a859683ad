"""The identifications that do not rest on the fit: the user's, and bright binaries."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
from astropy.utils.exceptions import AstropyUserWarning

from ...._core.arrays import ARCSEC, Array, as_text
from ...._core.messages import warn
from ...._core.vectors import direction_of, length
from ...._core.wording import name_column, name_rows
from ...._stars.names import _candidates
from ...._stars.reference import Reference
from ...._tables.usage import mark_used
from ....models.chain._stages import MeanStage, Place
from ._columns import find_column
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


def _distances(
    rows: Rows, at: Array, reference: Reference, stars: Array, stage: MeanStage
) -> Array:
    printed = stage.to_icrs(Place(direction_of(rows.ra[at], rows.dec[at])))
    then = reference.at(np.nan_to_num(rows.epochs[0, at], nan=1850), stars)
    return length(printed.direction - then)


def _stars_named(name: str, reference: Reference) -> Array:
    """Return the stars that a name may mean, as 'α Centauri' may mean two."""
    stars = np.zeros(0, int)
    hips = [] if name.isdigit() else [hip for hip in _candidates(name) if hip > 0]
    with suppress(ImportError):  # Only the stars with a designation are bundled.
        stars = reference.find([f"HIP {hip}" for hip in hips]) if hips else stars
    return stars[stars >= 0]


def _likeliest(
    name: str, row: int, rows: Rows, reference: Reference, stage: MeanStage
) -> int:
    """Choose among the stars of one name by position and magnitude, or return -1."""
    if len(stars := _stars_named(name, reference)) < 2:
        return -1
    distance = _distances(rows, np.full(len(stars), row), reference, stars, stage)
    # Within a binary's orbit only the magnitude tells, or else the brighter is meant.
    near = stars[distance < distance.min() + 2 * _NEAR_ORBIT_ARCSEC * ARCSEC]
    ours = rows.magnitude[row] if rows.magnitude[row] > 1 else -2
    return int(near[np.argmin(np.abs(np.nan_to_num(reference.magnitude[near] - ours)))])


def stated_identities(rows: Rows, reference: Reference, stage: MeanStage) -> Identities:
    """Look up the stars that the column ``match``, ``hip`` or ``source_id`` names."""
    table, stars = rows.table, np.full(len(rows), -1)
    name, meta = find_column(table, "match"), table.table.meta
    if name is None:
        return Identities(stars, [])
    # A meridian catalogue numbers its stars as Hipparcos does, but an earlier
    # calibration as its reference did, which may mean nothing in this one.
    source = meta.get("reference") if FITTED in meta else None
    in_hipparcos = name.lower().startswith("hip") or source == "Hipparcos"
    in_hipparcos |= "MeridianCircle" in str(meta.get("method")) and source is None
    if source not in (None, reference.name) and not in_hipparcos:
        return Identities(stars, [])
    # A column of numbers with empty cells may have become one of floats.
    text = np.array([cell.removesuffix(".0") for cell in table.text(name).tolist()])
    is_empty = np.isin(text, ["0", "-1", "nan"]) | (np.char.strip(text, "-–—.…?") == "")
    named = np.flatnonzero(~is_empty & (rows.ra >= 0))
    if not len(named):
        return Identities(stars, [])
    text = text[named]
    prefix = np.where(np.char.isdigit(text) & in_hipparcos, "HIP ", "")
    found = reference.find(np.char.add(prefix, text))
    for at in np.flatnonzero((found < 0) & ~np.char.isdigit(text)):
        found[at] = _likeliest(text[at], named[at], rows, reference, stage)
    stars[named] = found
    unknown, named = list(dict.fromkeys(text[found < 0].tolist())), named[found >= 0]
    far = np.zeros(len(rows), bool)
    distance = _distances(rows, named, reference, stars[named], stage)
    far[named] = distance > np.radians(_FURTHEST_DEG)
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

    A column of the catalogue's own names, which may be out of date, extends this to
    any bright or double star of the row's name among the candidates.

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
    free = (match[near.rows] < 0)[:, np.newaxis] & ~np.isin(near.stars, match)
    free &= near.stars >= 0
    suits &= free
    if (column := find_column(rows.table, "star")) is not None:
        free &= reference.double[near.stars] | (magnitude < _BRIGHT)
        names = as_text(rows.table.table[column])[near.rows]
        for row in np.flatnonzero(free.any(1) & (names != "")):
            named = np.isin(near.stars[row], _stars_named(str(names[row]), reference))
            if np.any(named := named & free[row]):
                suits[row] |= named
                mark_used(column)  # Otherwise the names are mere labels.
    at = np.flatnonzero(suits.any(1))
    # Of a pair, a row is the star that is nearer in position and in magnitude.
    odds = suits[at] * np.exp(-(np.nan_to_num(gap[at]) ** 2)) / (distance[at] + 1) ** 2
    rank = odds.argmax(1)
    return near.rows[at], near.stars[at, rank], odds.max(1) / odds.sum(1)
