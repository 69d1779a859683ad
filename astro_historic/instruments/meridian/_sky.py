"""What the sky does not allow in a log of transits. Angles are in radians."""

import erfa
import numpy as np
from astropy.time import Time
from astropy.utils.exceptions import AstropyUserWarning

from ..._core.arrays import ARCMIN, Array, wrap
from ..._core.messages import about_rows, warn
from ..._tables.groups import Groups
from ._axis import turn_of

#: Refraction and the dip of the horizon show no star beyond this zenith distance.
HORIZON = np.radians(92)
BELOW_HORIZON = (
    "the object was below the horizon at that culmination; check its name, the "
    "culmination, and the sign of the site's latitude"
)
SIMULTANEOUS = (
    "these transits have the same time but different declinations, which one telescope "
    "cannot see together; check whether a time was copied from another row"
)
_SAME_TIME_S = 1e-4
# Two stars may be seen together in a field of this width; one star has one position.
_FIELD, _SAME_STAR = 60 * ARCMIN, ARCMIN
# The polar points from stars that are rightly named agree to within this.
_AGREE = 5 * ARCMIN


def is_below_horizon(latitude: float, dec: Array, side: Array) -> Array:
    """Tell which culminations, upper (``side`` 1) or lower (-1), cannot be seen."""
    return (
        np.where(side > 0, abs(latitude - dec), np.pi - abs(latitude + dec)) > HORIZON
    )


def disagree_at_one_time(seconds: Array, turn: Array, star: Array) -> Array:
    """Tell which rows share their time with another that points elsewhere."""
    order = np.argsort(seconds, kind="stable")
    allowed = np.where(np.diff(star[order]) == 0, _SAME_STAR, _FIELD)
    pairs = np.diff(seconds[order]) < _SAME_TIME_S
    pairs &= abs(wrap(np.diff(turn[order]))) > allowed
    return np.isin(np.arange(len(order)), [order[:-1][pairs], order[1:][pairs]])


def check_transits(latitude: float, time: Time, dec: Array, meridian: Array) -> None:
    """Warn of transits, at the hour angles ``meridian``, that cannot have been seen."""
    side, seconds = np.cos(meridian), (time.jd1 - time.jd1[0] + time.jd2) * erfa.DAYSEC
    together = disagree_at_one_time(seconds, turn_of(dec, side), np.arange(len(dec)))
    hidden = is_below_horizon(latitude, dec, side)
    for rows, why in ((hidden, BELOW_HORIZON), (together, SIMULTANEOUS)):
        if rows.any():
            warn(about_rows(rows, why), AstropyUserWarning)


def is_other_star(misses: Array, star: Array, setting: Array) -> Array:
    """Find the stars whose every reading, of two or more, is far from their positions.

    ``misses`` are the turns of the telescope less those expected, for each of the two
    culminations, and still hold the index error of each ``setting`` of the circle. That
    is the miss on which most of its stars agree, if two or more do. No mean or median
    will serve, since most of a night's names may be misunderstood.
    """
    rows = np.flatnonzero(np.isfinite(misses[0]))
    rows = rows[np.unique(setting[rows] * (star.max() + 1) + star[rows], True)[1]]
    # No two settings overlap on this line.
    line = 10 * setting[rows] + wrap(misses[0, rows])
    ends = np.searchsorted(np.sort(line), [line - _AGREE, line + _AGREE])
    votes = ends[1] - ends[0]
    best = rows[votes > 1][np.argsort(votes[votes > 1], kind="stable")]
    index = np.full(setting.max() + 1, np.nan)
    index[setting[best]] = misses[0, best]
    off = abs(wrap(misses - index[setting])).min(axis=0)
    stars = Groups({"star": star}, np.ones(len(star)))
    far = stars.total(off > _AGREE)
    return ((far > 1) & (far == stars.count(off)))[stars.of_row]
