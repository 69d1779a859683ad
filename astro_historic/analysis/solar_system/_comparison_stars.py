"""Finding an old comparison star in the reference catalogue."""

from typing import Any, NamedTuple

import numpy as np
from astropy.coordinates import SkyCoord
from astropy.table import MaskedColumn
from astropy.time import Time

from ..._core.arrays import ARCSEC, Array
from ..._core.messages import PartialReductionWarning, warn
from ..._core.vectors import column
from ..._core.wording import name_rows
from ..._stars.motion import FAR_AU, has_motion, moved
from ..._stars.reference import Reference
from ...conventions.dates._epochs import years_of
from ...models.chain._stages import Place

RADIUS_ARCSEC = 30.0
# These are our choice: the usual error of an old place, how many neighbours are
# weighed, and how likely the second of them must be to leave the star in doubt.
_USUAL_ERROR_ARCSEC, _CANDIDATES, _RIVAL = 5.0, 8, 0.25


class ComparisonStars(NamedTuple):
    """The star of each row, in the ICRS at that row's date."""

    old: Place
    # The old place again where the star is not identified.
    new: Place
    match: MaskedColumn
    # The reference's errors towards the east and the north; NaN without a match.
    errors: Array


def _likeliest(reference: Reference, old: Array, year: Array) -> tuple[Array, Array]:
    """Give the star at each place, or -1; and where a second one is too likely.

    A candidate counts for more if it is near, and in proportion to its light: a
    modern catalogue has many stars that the observer could not see.
    """
    stars, distances = reference.nearest(
        old, year, _CANDIDATES, radius=RADIUS_ARCSEC * ARCSEC
    )
    light = np.where(stars < 0, np.nan, 10 ** (-0.4 * reference.magnitude[stars]))
    faintest = np.nan_to_num(np.fmin.reduce(light, axis=1), nan=1.0)
    light = np.where(np.isnan(light), column(faintest), light)
    odds = light / (1 + (distances / (_USUAL_ERROR_ARCSEC * ARCSEC)) ** 2) ** 2
    second, best = np.sort(odds, axis=1)[:, -2:].T
    doubtful = second > _RIVAL * best
    likeliest = stars[np.arange(len(stars)), odds.argmax(axis=1)]
    return np.where(doubtful, -1, likeliest), doubtful


def _epochs(star: SkyCoord, dates: Array) -> list[Array]:
    """List the years for which the old place may hold, the likeliest first."""
    if has_motion(star):
        return [dates]
    if star.obstime is not None:
        return [years_of(star.obstime, "the star's epoch"), dates]
    # An observer may have taken a catalogue's place as it stood.
    equinox = getattr(star.frame, "equinox", None)
    return [dates] if equinox is None else [dates, years_of(equinox, "the equinox")]


def _warn_of(rows: Array, why: str) -> None:
    if rows.any():
        warn(
            name_rows(rows) + f": {why}, so it keeps its old place and has no match",
            PartialReductionWarning,
        )


def comparison_stars(star: Any, time: Time, reference: Reference) -> ComparisonStars:
    """Identify the star of each row, and warn of those that are not found."""
    rows, dates = len(time), years_of(time, "time")
    direction, distance = moved(star, time).place
    old = np.broadcast_to(direction, (rows, 3))
    stars, doubtful = np.full(rows, -1), np.zeros(rows, bool)
    for year in _epochs(star, dates):
        left = (stars < 0) & ~doubtful
        its_year = np.broadcast_to(year, rows)[left]
        stars[left], doubtful[left] = _likeliest(reference, old[left], its_year)
    found = stars >= 0
    _warn_of(doubtful, f"two stars of {reference.name} fit the comparison star")
    _warn_of(
        ~found & ~doubtful & np.isfinite(old[:, 0]),
        f"{reference.name} has none within {RADIUS_ARCSEC:g}″ of the comparison star",
    )
    old_au = np.broadcast_to(FAR_AU if distance is None else distance, rows)
    new_au = 1 / np.fmax(reference.parallax[stars], 1 / FAR_AU)
    new = Place(
        np.where(column(found), reference.at(dates, stars), old),
        np.where(found, new_au, old_au),
    )
    match = MaskedColumn(reference.ids[stars], mask=~found)
    match.data.data[~found] = match.dtype.type()
    errors = np.where(found, reference.errors_at(dates, stars), np.nan)
    return ComparisonStars(Place(old, old_au), new, match, errors)
