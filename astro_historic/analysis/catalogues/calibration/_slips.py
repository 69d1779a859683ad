"""Find the slips: mended places that land on a star where chance would not.

A row that misses has three explanations: its star is not in the reference; it belongs
to a star nearby, as a companion or a bad observation does; or it has a slip. Their
odds follow from the density of the stars, the row's errors, its magnitude and its
precessions. A mending is suggested if it is twice as likely as all else, and if
the row's trials would seldom do as well on a sky of random stars.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...._core.arrays import Array, wrap
from ...._core.vectors import (
    angles_of,
    direction_of,
    displaced,
    dot,
    east_and_north,
    rotated,
    scaled,
)
from ...._stars.reference import Reference
from ....models.chain._stages import MeanStage, Place
from ._figures import SLIPS, Trials, notations, trials
from ._school import School

# At most this share of the rows that have no star draw a suggestion by chance.
_MOST_CHANCE = 0.002
_LEAST_BELIEF = 2 / 3
# The share of rows with a slip is fitted, but taken to lie between these.
_SLIPPED = (0.02, 0.1)
# In errors: how far a mended place may lie from its star, and the least mending.
_REACH, _LEAST_STEP = 7.0, 3.0
# Residuals follow Student's law with four degrees of freedom, on this scale.
_FREEDOM, _SCALE = 4, 0.88
# A row strays from its star by one of these many doublings of `_LEAST_STEP`.
_RINGS, _LEAST_STRAY = 12, 0.001
_FURTHEST_STRAY = np.radians(1.5)
# The share of slips older than the precessions, and of misprinted precessions.
_EARLY_SLIPS, _BAD_PRECESSIONS = 0.1, 0.01
_NEGLIGIBLE_ODDS = 0.5
_NEIGHBOURS = 24
_ROWS_AT_ONCE = 2000


class Suggestions(NamedTuple):
    """For each row the mended place, its star and the slip; or NaN, -1 and ''."""

    ra: Array
    dec: Array
    star: Array
    words: Array


def _in_frame(reference: Reference, frame: Any, year: float) -> Reference:
    """Give the reference as the catalogue would have printed it about some year."""
    stage = MeanStage(frame.reduction, frame.equinox, quiet=True)
    then = reference.at(year)
    ra, dec = angles_of(stage.from_icrs(Place(then)).direction)
    motion = rotated(stage.matrix, reference.at(year + 1) - then)
    pm_ra, pm_dec = (dot(motion, axis) for axis in east_and_north(ra, dec))
    still = np.full(len(ra), np.nan)
    return replace(
        reference,
        ra=ra,
        dec=dec,
        epoch=np.full(len(ra), year),
        pm_ra=pm_ra,
        pm_dec=pm_dec,
        km_s=still,
    )


def _classes(magnitude: Array) -> Array:
    """Number the half magnitudes, with 0 for an unknown one."""
    halves = np.clip(np.round(2 * magnitude) - 3, 1, 40)
    return np.nan_to_num(halves).astype(int)


def _student(squared: Array) -> Array:
    """Give the density of a residual, from its square in errors, over the peak's."""
    return (1 + squared / (_FREEDOM * _SCALE**2)) ** -(_FREEDOM / 2 + 1)


class _Kinship:
    """How well a star suits a row, learnt from the rows that match.

    A star's kind is its magnitude, and whether another row has it already.
    ``odds[row_class, kind]`` is the odds that a row is in the reference, times how
    much commoner that kind is among its stars than on the sky.
    """

    def __init__(
        self, magnitude: Array, match: Array, stars: Reference, covered: Array
    ) -> None:
        found, bins = match >= 0, 41
        rows_of_star = np.bincount(match[found], minlength=len(stars))
        brightness = _classes(stars.magnitude)
        self.row_class = _classes(magnitude)
        self.kind = brightness + bins * (rows_of_star > 0)
        on_sky = np.bincount(self.kind[covered], minlength=2 * bins)
        self.shares = on_sky / on_sky.sum()
        own = (brightness + bins * (rows_of_star > 1))[match[found]]
        counts = np.zeros((bins, 2 * bins))
        np.add.at(counts, (self.row_class[found], own), 1)
        matched = counts.sum(1, keepdims=True)
        missed = np.bincount(self.row_class[~found], minlength=bins)[:, np.newaxis]
        # Some doubt remains of every row, and much where few rows taught the rule.
        doubt = 5 + 0.03 * matched
        commoner = (counts * on_sky.sum() / (on_sky + 1) + doubt) / (matched + doubt)
        self.odds = commoner * (on_sky > 0) * (matched + 1) / (missed + 1)

    def of(self, rows: Array, stars: Array) -> Array:
        return self.odds[self.row_class[rows], self.kind[stars]]


class _Search:
    """The rows of a catalogue beside the reference, in the catalogue's frame."""

    def __init__(
        self,
        places: Array,
        shift: Array,
        error: Array,
        epochs: Array,
        match: Array,
        magnitude: Array,
        stars: Reference,
        school: School | None,
    ) -> None:
        (self.ra, self.dec), self.shift = places, shift
        self.epochs, self.stars, self.school = epochs, stars, school
        self.year = float(stars.epoch[0])
        self.forms = notations(self.ra, self.dec)
        # A mended place lies in the catalogue's zone, or little outside it.
        seen = stars.dec[match[match >= 0]]
        margin = np.ptp(seen) * 5 / len(seen) + np.radians(0.2)
        self.zone = seen.min() - margin, seen.max() + margin
        self.kinship = _Kinship(magnitude, match, stars, self._in_zone(stars.dec))
        self.sparse = np.quantile(self._density(match[match >= 0][:2000]), 0.1)
        self.agreement = self._agreement(np.arange(len(match)), self.ra, self.dec)
        # Outside the zone a row's error is that of a place where it does not belong.
        usual = np.median(error[:, match >= 0], axis=1, keepdims=True)
        self.error = error = np.where(self._in_zone(self.dec), error, usual)
        self.peak = 1 / (2 * np.pi * _SCALE**2 * error[0] * error[1])

    def _in_zone(self, dec: Array) -> Array:
        return (dec >= self.zone[0]) & (dec <= self.zone[1])

    def _density(self, stars: Array) -> Array:
        stars, back = np.unique(stars, return_inverse=True)
        places = self.stars.at(self.year, stars)
        return self.stars.density(places, self.year, _NEIGHBOURS)[back]

    def _nearest(
        self, rows: Array, ra: Array, dec: Array, count: int, radius: float
    ) -> tuple[Array, Array, Array]:
        """Pair places with stars: the place, the star, and its offset in errors."""
        east, north = east_and_north(ra, dec)
        shift = scaled(east, self.shift[0, rows]) + scaled(north, self.shift[1, rows])
        places = displaced(direction_of(ra, dec), -shift)
        year, dec_year = self.epochs[:, rows]
        found, _ = self.stars.nearest(
            places, year, count, radius=radius, dec_year=dec_year
        )
        at, rank = np.nonzero(found >= 0)
        stars = found[at, rank]
        gap = self.stars.at(year[at], stars, dec_year[at]) - places[at]
        offset = np.stack([dot(gap, east[at]), dot(gap, north[at])])
        return at, stars, offset / self.error[:, rows[at]]

    def _agreement(self, rows: Array, ra: Array, dec: Array) -> Array:
        """Tell how well the rows' printed precessions suit some places."""
        if self.school is None:
            return np.ones(len(rows))
        squared = self.school.misfit(ra, dec, rows) ** 2
        return np.prod(_student(squared) + _BAD_PRECESSIONS, axis=0)

    def _gain(self, rows: Array, ra: Array, dec: Array) -> Array:
        """Tell how much better the precessions suit other places than the printed."""
        gain = self._agreement(rows, ra, dec) / self.agreement[rows]
        return _EARLY_SLIPS + (1 - _EARLY_SLIPS) * gain

    def trials(self, rows: Array) -> Trials:
        """Give the mendings worth trying, with the precessions' say in their chance."""
        tried = trials(self.forms, self.ra, self.dec, rows)
        row = tried.row
        east = wrap(tried.ra - self.ra[row]) * np.cos(tried.dec) / self.error[0, row]
        north = (tried.dec - self.dec[row]) / self.error[1, row]
        far = np.abs(east) + np.abs(north) > _LEAST_STEP
        tried = tried.where(far & self._in_zone(tried.dec))
        gain = self._gain(tried.row, tried.ra, tried.dec)
        return tried._replace(chance=tried.chance * gain)

    def hits(self, rows: Array, share: float) -> tuple[Trials, Array, Array]:
        """Give the trials that land near a star, those stars, and the odds of each.

        The odds are against a star outside the reference, were every row slipped.
        Trials that stand no chance at the true ``share`` are spared.
        """
        tried = self.trials(rows)
        kin = self.kinship.odds.max(1)[self.kinship.row_class[tried.row]]
        most = tried.chance * self.peak[tried.row] * kin / self.sparse
        tried = tried.where(most * share > _NEGLIGIBLE_ODDS)
        radius = _REACH * np.quantile(self.error[:, rows], 0.98)
        at, stars, offset = self._nearest(tried.row, tried.ra, tried.dec, 2, radius)
        squared = np.sum(offset**2, 0)
        near = squared < _REACH**2
        tried, stars = tried.where(at[near]), stars[near]
        odds = tried.chance * self.peak[tried.row] * _student(squared[near])
        odds *= self.kinship.of(tried.row, stars) / self._density(stars)
        # The likeliest of a row's trials that reach one star stands for them all.
        order = np.lexsort((-odds, stars, tried.row))
        pairs = np.stack([tried.row, stars])[:, order]
        starts = np.flatnonzero(np.diff(pairs, prepend=-1).any(0))
        best = order[starts]
        return tried.where(best), stars[best], np.add.reduceat(odds[order], starts)

    def strays(self, rows: Array) -> tuple[Array, Array]:
        """Give the odds that rows belong to a star nearby, though they miss it.

        The first are by the usual errors; the others, for each ring, as they would be
        if every row strayed into that ring.
        """
        at, stars, offset = self._nearest(
            rows, self.ra[rows], self.dec[rows], _NEIGHBOURS, _FURTHEST_STRAY
        )
        squared = np.maximum(np.sum(offset**2, 0), _LEAST_STEP**2)
        odds = self.peak[rows[at]] * self.kinship.of(rows[at], stars)
        odds /= self._density(stars)
        ring = (np.log2(squared / _LEAST_STEP**2) / 2).astype(int)
        rings = np.zeros((len(rows), _RINGS + 1))
        spread = _SCALE**2 / (squared * np.log(2))
        spread *= self._gain(rows[at], self.stars.ra[stars], self.stars.dec[stars])
        np.add.at(rings, (at, np.minimum(ring, _RINGS)), odds * spread)
        return np.bincount(at, odds * _student(squared), len(rows)), rings[:, :-1]

    def chance(self, rows: Array, stars: Array, odds: Array) -> Array:
        """Give how many of a row's trials would reach such odds on a random sky."""
        tried = self.trials(rows)
        at, density = np.searchsorted(rows, tried.row), self._density(stars)
        best = tried.chance * (self.peak[rows] / density / odds)[at]
        classes, total = self.kinship.row_class[tried.row], np.zeros(len(at))
        for kind in np.flatnonzero(self.kinship.shares):
            excess = best * self.kinship.odds[classes, kind]
            squared = _FREEDOM * _SCALE**2 * (excess ** (1 / (_FREEDOM / 2 + 1)) - 1)
            total += self.kinship.shares[kind] * np.clip(squared, 0, _REACH**2)
        area = (
            np.pi * np.prod(self.error[:, rows], 0) * np.bincount(at, total, len(rows))
        )
        return density * area

    def shares(self, missing: Array, matched: int) -> Array:
        """Fit the share of rows that have a slip, and that stray into each ring."""
        rows = missing[:: len(missing) // _ROWS_AT_ONCE + 1]
        hits, _, odds = self.hits(rows, _SLIPPED[1])
        usual, rings = self.strays(rows)
        slipped = np.bincount(np.searchsorted(rows, hits.row), odds, len(rows))
        odds = np.column_stack([slipped, rings])
        shares = np.full(1 + _RINGS, _SLIPPED[0])
        for _ in range(30):
            explained = shares * (odds.T @ (1 / (1 + usual + odds @ shares)))
            shares = explained / (matched * len(rows) / len(missing) + explained.sum())
        return np.r_[
            np.clip(shares[0], *_SLIPPED), np.maximum(shares[1:], _LEAST_STRAY)
        ]

    def convincing(self, rows: Array, shares: Array) -> tuple[Trials, Array]:
        """Give the mendings to suggest, at most one a row, and their stars."""
        hits, stars, odds = self.hits(rows, shares[0])
        rows, at = np.unique(hits.row, return_inverse=True)
        usual, rings = self.strays(rows)
        slipped = shares[0] * odds
        total = 1 + usual + rings @ shares[1:] + np.bincount(at, slipped, len(rows))
        best = np.flatnonzero(slipped > _LEAST_BELIEF * total[at])
        best = best[self.chance(hits.row[best], stars[best], odds[best]) < _MOST_CHANCE]
        return hits.where(best), stars[best]


def suggest_slips(
    ra: Array,
    dec: Array,
    *,
    frame: Any,
    shift: Array,
    error: Array,
    epochs: Array,
    match: Array,
    magnitude: Array,
    reference: Reference,
    school: School | None,
) -> Suggestions:
    """Suggest mended places for the rows whose ``match`` is -1.

    ``ra`` and ``dec`` are as printed; less ``shift``, they are in ``frame``. The first
    axis of ``shift``, ``error`` and ``epochs`` is for α, on the sky, and δ.
    """
    size = len(ra)
    found = Suggestions(
        np.full(size, np.nan),
        np.full(size, np.nan),
        np.full(size, -1),
        np.full(size, "", SLIPS.dtype),
    )
    known = np.isfinite(ra + dec + (shift + error + epochs).sum(0))
    missing = np.flatnonzero(known & (match < 0))
    if not len(missing) or np.all(match < 0):
        return found
    stars = _in_frame(reference, frame, float(np.median(epochs[:, known])))
    search = _Search(
        np.stack([ra, dec]), shift, error, epochs, match, magnitude, stars, school
    )
    shares = search.shares(missing, int(np.sum(match >= 0)))
    for block in np.array_split(missing, len(missing) // _ROWS_AT_ONCE + 1):
        hits, star = search.convincing(block, shares)
        found.ra[hits.row], found.dec[hits.row] = hits.ra, hits.dec
        found.star[hits.row], found.words[hits.row] = star, SLIPS[hits.slip]
    return found
