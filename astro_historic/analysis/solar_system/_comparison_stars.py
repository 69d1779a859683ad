"""Cross-matching old comparison stars with the reference catalogue."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from astropy.table import MaskedColumn
from astropy.time import Time

from ..._core.arrays import ARCSEC, Array
from ..._core.messages import PartialReductionWarning, warn
from ..._core.vectors import column, length
from ..._core.wording import name_rows, option
from ..._observing.bodies.known_stars import KnownStars
from ..._stars.motion import FAR_AU, has_motion, moved
from ..._stars.reference import Reference, as_reference, named_stars
from ...conventions.dates._epochs import years_of
from ...models.chain._stages import Place

# The search radius is chosen between these two.
USUAL_RADIUS, _WIDEST = 30 * ARCSEC, 300 * ARCSEC
# These are our choice: the usual error of an old position and of a modern one, and how
# likely a second candidate must be to make a match ambiguous.
_USUAL_ERROR, _MODERN_ERROR, _RIVAL = 5 * ARCSEC, 0.5 * ARCSEC, 0.25
# Only stars this bright set the radius, since fainter ones lie near any position.
_BRIGHT = 10.5
# A wider radius must add this many times the matches that chance would, with at least
# this log-likelihood ratio. So many rows are enough to tell.
_OVER_CHANCE, _SIGNIFICANT, _SAMPLE = 4.0, 7.0, 2000


class ComparisonStars(NamedTuple):
    """The star of each row, in the ICRS at that row's date."""

    old: Place
    # The old position again where the star is not identified.
    new: Place
    match: MaskedColumn
    match_name: Array
    # The reference's errors towards the east and the north; NaN without a match.
    errors: Array
    reference: str
    radius: float


def _likeliest(
    reference: Reference, at: Array, year: Array, radius: float, error: float
) -> tuple[Array, Array, Array]:
    """Return the star at each position or -1, its odds, and where it is ambiguous.

    A candidate counts for more if it is near, and in proportion to its light: a
    modern catalogue has many stars that the observer could not see.
    """
    count = 8 if radius <= USUAL_RADIUS or len(at) > _SAMPLE else 64
    stars, distances = reference.nearest(at, year, count, radius=radius)
    light = np.where(stars < 0, np.nan, 10 ** (-0.4 * reference.magnitude[stars]))
    faintest = np.nan_to_num(np.fmin.reduce(light, axis=1), nan=1.0)
    light = np.where(np.isnan(light), column(faintest), light)
    odds = light / (1 + (distances / error) ** 2) ** 2
    second, best = np.sort(odds, axis=1)[:, -2:].T
    likeliest = stars[np.arange(len(stars)), odds.argmax(axis=1)]
    return likeliest, best, second > _RIVAL * best


def _nearest_bright(reference: Reference, at: Array, year: Array) -> Any:
    """Return the distance from each distinct position to a bright star, or infinity.

    With it comes the number of such stars to a steradian about each.
    """
    rows = np.flatnonzero(np.isfinite(at[:, 0]))[:: 1 + len(at) // _SAMPLE]
    rows = rows[np.unique((at[rows] / _WIDEST).round(), axis=0, return_index=True)[1]]
    stars, distances = reference.nearest(at[rows], year[rows], 64, radius=_WIDEST)
    distances[reference.magnitude[stars] > _BRIGHT] = np.inf
    star = stars[np.arange(len(rows)), distances.argmin(axis=1)]
    nearest = distances.min(axis=1)
    keys = np.where(np.isfinite(nearest), star, -1 - np.arange(len(rows)))
    once = np.unique(keys, return_index=True)[1]
    if not np.any(np.isfinite(nearest) & (nearest > USUAL_RADIUS)):
        return nearest[once], np.zeros(len(once))
    density = reference.density(at[rows[once]], float(np.median(year)))
    density *= np.mean(~(reference.magnitude > _BRIGHT))
    # A reference may hold only the stars about these positions, and so seem sparse.
    others = np.isfinite(distances).sum() - np.isfinite(nearest).sum()
    return nearest[once], np.maximum(density, others / len(rows) / np.pi / _WIDEST**2)


def _chosen_radius(nearest: Array, density: Array) -> float:
    """Return the radius whose added matches are the least likely to be by chance."""
    steps = np.arange(USUAL_RADIUS / ARCSEC + 10, _WIDEST / ARCSEC + 1, 10) * ARCSEC
    is_left = nearest > USUAL_RADIUS
    found = (nearest[is_left] <= column(steps)).sum(axis=1)
    area = np.pi * (steps**2 - USUAL_RADIUS**2)
    chance = -np.expm1(-column(area) * density[is_left]).sum(axis=1) + 1e-9
    evidence = found * np.log(np.maximum(found, 1) / chance) - found + chance
    evidence[(found < 2) | (found < _OVER_CHANCE * chance)] = 0
    return steps[evidence.argmax()] if evidence.max() > _SIGNIFICANT else USUAL_RADIUS


def _warn_of(rows: Array, why: str, advice: str = "") -> None:
    if rows.any():
        warn(
            name_rows(rows)
            + f": {why}, so its old position is kept and it has no match"
            + advice,
            PartialReductionWarning,
        )


class StarSearch:
    """The reference about the comparison stars, for each way of reading a table."""

    def __init__(
        self,
        readings: Sequence[KnownStars],
        time: Time,
        reference: Any,
        radius: float | None,
    ) -> None:
        self._readings, self._radius = readings, radius
        self._dates = dates = years_of(time, "time")
        self._places = [moved(stars.coord, time).place for stars in readings]
        self._old = [np.broadcast_to(p.direction, (len(time), 3)) for p in self._places]
        names, self._named = readings[0].names, np.full((len(time), 3), np.nan)
        if (rows := names != "").any():
            # Without Hipparcos, the printed position alone must find the star.
            with suppress(ImportError):
                stars = moved(named_stars(names[rows]), time[rows])
                self._named[rows] = stars.place.direction
        around = np.vstack([*self._old, self._named])
        rows = np.isfinite(around[:, 0])
        self.reference = as_reference(
            reference,
            around=around[rows],
            year=np.tile(dates, len(readings) + 1)[rows],
            radius=max(radius or 0.0, _WIDEST),
        )

    def evidence(self) -> tuple[Array, Array]:
        """Return the likeliest star's odds and distance, by reading and row."""
        reference, dates, found = self.reference, self._dates, []
        wide = max(self._radius or 0.0, _WIDEST / 2)
        for old in self._old:
            stars, odds, _ = _likeliest(reference, old, dates, wide, _USUAL_ERROR)
            apart = np.where(
                stars < 0, np.inf, length(old - reference.at(dates, stars))
            )
            # A faint star is near by chance as often as a bright one is far.
            apart = np.fmax(
                apart, USUAL_RADIUS * (reference.magnitude[stars] > _BRIGHT)
            )
            to_name = length(old - self._named)
            by_name = (to_name < _WIDEST) / (1 + (to_name / _USUAL_ERROR) ** 2) ** 2
            found.append(np.where(np.isnan(to_name), [odds, apart], [by_name, to_name]))
        odds, distances = np.stack(found, axis=1)
        return odds, distances

    def _by_position(self, reading: int) -> tuple[Array, Array, float]:
        """Return the stars at the printed positions, the ambiguous, and the radius."""
        old, star, dates = (
            self._old[reading],
            self._readings[reading].coord,
            self._dates,
        )
        radius, error = self._radius, _USUAL_ERROR
        if radius is None or radius > USUAL_RADIUS:
            nearest, density = _nearest_bright(self.reference, old, dates)
            radius = radius or _chosen_radius(nearest, density)
            if radius > USUAL_RADIUS and np.any(nearest <= radius):
                error = max(error, float(np.median(nearest[nearest <= radius])))
        # An observer may have taken a catalogue's position as it stood.
        epochs, equinox = [dates], getattr(star.frame, "equinox", None)
        if not has_motion(star) and star.obstime is not None:
            epochs.insert(0, years_of(star.obstime, "the star's epoch"))
        elif not has_motion(star) and equinox is not None:
            epochs.append(years_of(equinox, "the equinox"))
        stars, is_double = np.full(len(old), -1), np.zeros(len(old), bool)
        for year in epochs:
            left = stars < 0
            its_year = np.broadcast_to(year, len(old))[left]
            stars[left], _, is_double[left] = _likeliest(
                self.reference, old[left], its_year, radius, error
            )
        return stars, is_double, radius

    def _heeded_names(self, old: Array, is_found: Array) -> Array:
        """Tell where a name identifies the star, and warn if it is far from it."""
        is_far = length(old - self._named) > 2 * _WIDEST
        for rows, used in (
            (is_far & is_found, "position"),
            (is_far & ~is_found, "name"),
        ):
            if rows.any():
                name = str(self._readings[0].names[rows][0])
                degrees = np.degrees(length(old - self._named)[rows][0])
                warn(
                    name_rows(rows) + f": the star's name and its position disagree, "
                    f"for {name!r} was {degrees:.2f}° from there. The {used} was used; "
                    "check both, and the equinox",
                    PartialReductionWarning,
                )
        return np.isfinite(self._named[:, 0]) & ~(is_far & is_found)

    def _warn_of_missing(self, rows: Array, old: Array, radius: float) -> None:
        reference, advice = self.reference, ""
        near = reference.nearest(old[rows], self._dates[rows], radius=_WIDEST)[1]
        if np.any(beyond := np.isfinite(near) & (near > radius)):
            arcsec = near[beyond].min() / ARCSEC
            advice = f". The nearest is {arcsec:.0f}″ away; " + option("radius")
            advice += " widens the search"
        elif reference.name == "Hipparcos":
            advice = ". For fainter stars give " + option("reference", "gaia")
        if rows.all() and len(np.unique((old / _WIDEST).round(), axis=0)) > 2:
            advice += ". As no star at all was found, check their equinox too"
        within = f"has no star within {radius / ARCSEC:.4g}″ of the comparison star"
        _warn_of(rows, f"{reference.name} {within}", advice)

    def stars(self, reading: int, has_star: Any = True) -> ComparisonStars:
        """Identify the star of each row, and warn of those that are not found."""
        reference, dates, old = self.reference, self._dates, self._old[reading]
        stars, is_double, radius = self._by_position(reading)
        is_named = self._heeded_names(old, (stars >= 0) & has_star) & has_star
        stars[is_named], _, is_double[is_named] = _likeliest(
            reference,
            self._named[is_named],
            dates[is_named],
            USUAL_RADIUS,
            _MODERN_ERROR,
        )
        is_sought = np.isfinite(old[:, 0]) & has_star
        found = (stars >= 0) & ~is_double & is_sought
        stars = np.where(found, stars, -1)
        _warn_of(
            is_double & is_sought,
            f"two stars of {reference.name} fit the comparison star",
        )
        if (missing := ~found & ~is_double & is_sought).any():
            self._warn_of_missing(missing, old, radius)
        distance = self._places[reading].distance
        old_au = np.broadcast_to(FAR_AU if distance is None else distance, len(old))
        new_au = 1 / np.fmax(reference.parallax[stars], 1 / FAR_AU)
        new = Place(
            np.where(column(found), reference.at(dates, stars), old),
            np.where(found, new_au, old_au),
        )
        match = MaskedColumn(reference.ids[stars], mask=~found)
        match.data.data[~found] = match.dtype.type()
        errors = np.where(found, reference.errors_at(dates, stars), np.nan)
        names = reference.names(stars)
        return ComparisonStars(
            Place(old, old_au), new, match, names, errors, reference.name, radius
        )
