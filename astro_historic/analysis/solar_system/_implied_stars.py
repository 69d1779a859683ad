"""The star that is implied by offsets and the one position printed beside them.

Journals print the comet's own position there, but a table may have the star's under
the same headings. The reference shows which it is.
"""

from typing import Any

import erfa
import numpy as np

from ..._core.arrays import ARCSEC, Array
from ..._core.messages import PartialReductionWarning, warn
from ..._core.wording import name_column, name_rows
from ..._observing.bodies.known_stars import KnownStars, Printing, coord_in
from ..._observing.bodies.star_labels import labels_of, names_of
from ..._observing.bodies.track import filled_in
from ..._observing.sky_checks import REVERSALS
from ..._tables.input_table import InputTable
from ...conventions.dates._timescales import nominal_jd
from ._comparison_stars import USUAL_RADIUS, ComparisonStars, StarSearch
from ._geometry import Offsets

# The readings of a table are these two, and then those with a sign reversed.
_BODYS, _STARS = 0, 1
# A star beyond the usual radius is there by chance more often, and counts for less.
_FAR_VOTE = 1 / 3
# A reversal is suspected if it leads this near to a star, where there was none so near.
_HIT, _MISS = 15 * ARCSEC, 60 * ARCSEC


def _whose_position(
    table: InputTable, odds: Array, distances: Array, angles: Array, how: Printing
) -> int:
    """Tell whether the printed position is the body's or the star's."""
    meta = table.table.meta
    if "coord" in table or "target_ra" in table or meta.get("heading_whose") == "body":
        return _BODYS
    wins = odds[:2] > 4 * odds[1::-1]
    votes = np.sum(wins * np.where(distances[:2] < USUAL_RADIUS, 1, _FAR_VOTE), axis=1)
    if votes.max() >= max(1, 2 * votes.min()):
        return int(votes.argmax())
    # A body is not seen twice at one position.
    dated = np.vstack([angles, nominal_jd(table.obstime)])
    dated = np.unique(dated[:, np.isfinite(dated).all(axis=0)], axis=1)
    if np.unique(dated[:2], axis=1).size < dated[:2].size:
        return _STARS
    if np.any(distances[2:] < _HIT):
        return _BODYS
    is_mean = "heading_equinox" in meta or meta.get("heading_place") == "mean"
    is_star = (
        is_mean or "equinox" in table or bool(how.frame) or how.equinox is not None
    )
    warn(
        "the reference does not show whose position is in "
        + name_column("ra")
        + " and "
        + name_column("dec")
        + f", and it is taken for the {'star' if is_star else 'body'}'s; head those "
        "columns 'Star RA' and 'Star Dec', or 'Target RA' and 'Target Dec' for the "
        "body",
        PartialReductionWarning,
    )
    return _STARS if is_star else _BODYS


def _check_signs(distances: Array) -> None:
    """Warn of the rows that lead to their star only with a sign reversed."""
    own, reversed_ = distances[_BODYS], distances[2:]
    is_hit = reversed_.min(axis=0) < _HIT
    # Where the stars' positions are poor, a miss must be all the wider.
    usual = own[np.isfinite(own) & ~is_hit]
    miss = max(_MISS, 2 * np.median(usual)) if len(usual) else _MISS
    if (rows := is_hit & (own > miss)).any():
        cause = list(REVERSALS)[np.minimum(reversed_[:, rows], _MISS).sum(1).argmin()]
        warn(
            name_rows(rows) + ": the offsets contradict the body's printed position, "
            f"for they lead from it to the star only if {cause}",
            PartialReductionWarning,
        )


def implied_stars(
    table: InputTable,
    offsets: Offsets,
    position: Any,
    how: Printing,
    bodies: Array,
    *search: Any,
) -> tuple[Offsets, KnownStars, ComparisonStars]:
    """Return the offsets to use, the stars as printed, and those that they match.

    ``position`` is a frame and the two coordinates that are printed in it.
    """
    (frame, angles), jd, labels = position, nominal_jd(table.obstime), labels_of(table)
    names, is_placed = names_of(table, labels), np.isfinite(angles).all(axis=0)
    is_whole = is_placed & np.isfinite(offsets.first + offsets.second)
    # Any other row implies no star, and keeps what is printed of its position.
    body = erfa.s2c(*(filled_in(jd, bodies, part)[0] for part in angles))
    kept = offsets.where(is_whole, 0.0)
    others = (kept.times(*signs).taken_off(body) for signs in REVERSALS.values())
    readings = [
        KnownStars(coord_in(frame, *erfa.c2s(star)), names, labels)
        for star in (kept.taken_off(body), body, *others)
    ]
    found = StarSearch(readings, table.obstime, *search)
    odds, distances = found.evidence()
    if _whose_position(table, odds, distances, angles, how) == _STARS:
        offsets = offsets.where(is_placed, np.nan)
        return offsets, readings[_STARS], found.stars(_STARS, is_placed)
    _check_signs(distances)
    if (bare := ~is_whole & np.isfinite(angles).any(axis=0)).any():
        warn(
            name_rows(bare) + ": a star is implied only by both offsets and both "
            "coordinates, so the body's printed position is kept",
            PartialReductionWarning,
        )
    offsets = kept.where(is_placed if kept.is_polar else np.isfinite(angles), np.nan)
    return offsets, readings[_BODYS], found.stars(_BODYS, is_whole)
