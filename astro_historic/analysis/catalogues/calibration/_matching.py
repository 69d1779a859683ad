"""Which star of the reference each row is. Offsets are in arcseconds."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ...._core.arrays import ARCSEC, Array
from ...._core.vectors import direction_of, displaced, dot, east_and_north, scaled
from ...._stars.reference import Reference
from ....models.chain._stages import MeanStage, Place
from ._rows import Rows
from .fitting._fit import Matched, negative_log_likelihood

# No match is further than this many scales of the errors, unless within the least.
REACH, _LEAST_REACH = 6.5, 1.0
# A row further than this is no repetition, if another row has the star much nearer.
_REPEAT_REACH = 4.0
FIRST_RADIUS = 240.0
_CANDIDATES = 4
_CLUSTER_SAMPLE = 3000
# The logarithm of the odds against chance that a cluster of offsets must have
_CLUSTER_ODDS = 18.0
_AMBIGUOUS_SHARE = 0.1
# Stars nearer than this were often observed as one.
_BLEND = 10.0
# The share of stars whose old magnitude says nothing, such as variables
_ODD_MAGNITUDES = 0.03
_FEWEST_FOR_MAGNITUDES = 20
# A star is never a row's if it is this many magnitudes fainter; nor if it is fainter
# by the second number, unless hardly any row would have a star so near by chance.
_TOO_FAINT, _RATHER_FAINT, _RARE_COINCIDENCE = 5.5, 3.0, 0.003
# A wide search keeps the naked-eye stars, and more while it has this few by chance.
_NAKED_EYE, _STARS_BY_CHANCE = 6.5, 0.3


def shifted(ra: Array, dec: Array, offsets: Array) -> Array:
    """Return the directions of positions less their offsets, east and north."""
    east, north = map(scaled, east_and_north(ra, dec), offsets * ARCSEC)
    return displaced(direction_of(ra, dec), -east - north)


def offsets_from(ra: Array, dec: Array, directions: Array) -> Array:
    """Invert `shifted`: give positions less directions."""
    along = np.array([dot(directions, axis) for axis in east_and_north(ra, dec)])
    return -along / dot(directions, direction_of(ra, dec)) / ARCSEC


def bright_enough(reference: Reference, rows: Rows, radius: float) -> Array:
    """Tell which stars to keep for a wide search, which faint ones would crowd."""
    known = reference.magnitude[np.isfinite(reference.magnitude)]
    if not len(known):
        return np.ones(len(reference), bool)
    some = reference.at(2000.0, np.arange(0, len(reference), len(reference) // 500 + 1))
    crowd = np.median(reference.density(some, 2000.0)) * np.pi * (radius * ARCSEC) ** 2
    limits = [_NAKED_EYE, np.quantile(known, min(_STARS_BY_CHANCE / crowd, 1))]
    if np.isfinite(rows.magnitude).any():
        limits.append(np.nanquantile(rows.magnitude, 0.9) + 1)
    return ~(reference.magnitude > max(limits))


class Matches(NamedTuple):
    """A choice among candidates: the rows that have a star, and which it is."""

    at: Array  # among the candidates' rows
    rank: Array
    ambiguous: Array
    blend: Array
    probability: Array


class Candidates:
    """The nearest stars of the rows that have any within a radius.

    ``offsets`` is row less star, in the shape (east and north, row, candidate).
    """

    def __init__(
        self,
        rows: Rows,
        reference: Reference,
        stage: MeanStage,
        guess: Array,
        radius: float,
    ) -> None:
        self._all, self._reference, valid = rows, reference, rows.valid
        self._stage, self.pole, self._radius = stage, stage.matrix[2], radius
        near = shifted(rows.ra[valid], rows.dec[valid], guess)
        near = stage.to_icrs(Place(near)).direction
        first, second = rows.epochs[:, valid]
        stars, _ = reference.nearest(
            near,
            first,
            _CANDIDATES * (1 + (radius > 2 * FIRST_RADIUS)),
            radius=radius * ARCSEC,
            dec_year=None if np.array_equal(first, second) else second,
            pole=self.pole,
        )
        has_any = stars[:, 0] >= 0
        self.rows, self.stars = valid[has_any], stars[has_any]
        self.density = reference.density(near[has_any], np.median(first)) * ARCSEC**2
        at, rank = np.nonzero(self.stars >= 0)
        row, star = self.rows[at], self.stars[at, rank]
        self.offsets = np.full((2, *self.stars.shape), np.inf)
        self.offsets[:, at, rank] = self.offsets_at(row, star, rows.epochs[:, row])
        variance = (
            np.array(reference.errors_at(rows.epochs[0, row], star)) / ARCSEC
        ) ** 2
        self.extra_variance = np.zeros_like(self.offsets)
        if len(at):
            self.extra_variance[:, at, rank] = np.maximum(
                variance - np.median(variance), 0
            )
        self.extra_variance += rows.rounding[:, self.rows, np.newaxis] ** 2

    def offsets_at(self, row: Array, star: Array, epochs: Array) -> Array:
        """Return rows less stars, with the stars at the epochs of α and δ."""
        there = self._reference.at(epochs[0], star, epochs[1], self.pole)
        there = self._stage.from_icrs(Place(there)).direction
        offsets = offsets_from(self._all.ra[row], self._all.dec[row], there)
        return offsets + self._all.corrections[:, row] / ARCSEC

    def cluster(self) -> tuple[Array, float] | None:
        """Find where the offsets crowd beyond chance, and their scale there."""
        step = len(self.rows) // _CLUSTER_SAMPLE + 1
        points = self.offsets[:, ::step].reshape(2, -1).T
        points = points[np.isfinite(points[:, 0])]
        if len(points) < 2:
            return None
        # Chance spreads the offsets evenly, unless the rows ran out of candidates.
        even = max(
            len(points) / (np.pi * self._radius**2),
            self.density[::step].sum() * (np.mean(self.stars[:, -1] >= 0) > 0.1),
        )
        tree, centres = KDTree(points), points[:: len(points) // 500 + 1]
        best, found = _CLUSTER_ODDS, None
        for radius in 2.0 ** np.arange(-2, np.log2(self._radius / 1.5)):
            others = tree.query_ball_point(centres, radius, return_length=True) - 1
            count, chance = others.max(), even * np.pi * radius**2
            odds = count * np.log(max(count / chance, 1)) - max(count - chance, 0)
            if odds > best:
                near = tree.query_ball_point(centres[others.argmax()], radius)
                best, found = odds, (np.median(points[near], axis=0), radius / 1.5)
        return found

    @cached_property
    def _magnitudes(self) -> tuple[Array, Array]:
        """The candidates' magnitudes, and how common each is in the reference."""
        every = self._reference.magnitude
        own, known = every[self.stars], every[np.isfinite(every)]
        if len(known) < _FEWEST_FOR_MAGNITUDES:
            return own * np.nan, own
        edges = np.arange(np.floor(known.min()) - 0.5, known.max() + 1, 0.5)
        shares = (np.histogram(known, edges)[0] + 1) / (0.5 * len(known))
        return own, np.interp(own, edges[1:] - 0.25, shares)

    def _magnitude_odds(self, earlier: Matches) -> Array:
        """Tell how much likelier a magnitude is in a row's star than in any star."""
        theirs, common = self._magnitudes
        ours, odds = self._all.magnitude[self.rows], np.ones(self.stars.shape)
        matched = np.full(len(ours), np.nan)
        matched[earlier.at] = theirs[earlier.at, earlier.rank]
        for group in (np.isnan(ours), np.isfinite(ours)):
            known = group & np.isfinite(matched)
            if known.sum() >= _FEWEST_FOR_MAGNITUDES:
                x = np.nan_to_num(ours - np.median(ours[known]))
                slope = x[known] @ (matched[known] - matched[known].mean())
                slope /= max(x[known] @ x[known], 1e-9)
                rest = (matched - slope * x)[known]
                width = max(1.4 * np.median(np.abs(rest - np.median(rest))), 0.2)
                miss = theirs - (slope * x + np.median(rest))[:, np.newaxis]
                density = 0.38 * np.exp(-negative_log_likelihood(miss / width)) / width
                odds[group] = (density / common + _ODD_MAGNITUDES)[group]
        return np.nan_to_num(odds, nan=1.0)

    def _prior_odds(self, earlier: Matches) -> Array:
        """Return the odds that a row of each magnitude is in the reference at all."""
        magnitude = np.nan_to_num(self._all.magnitude, nan=-99)
        kind = np.unique(np.round(2 * magnitude), return_inverse=True)[1]
        every = np.bincount(kind[self._all.valid], minlength=kind.max() + 1)
        found = np.bincount(kind[self.rows[earlier.at]], minlength=len(every))
        share = (found + 2 * found.sum() / every.sum()) / (every + 2)
        share = np.clip(share, 1e-4, 0.99)[kind[self.rows]]
        return (share / (1 - share))[:, np.newaxis]

    def _is_too_faint(self, spread: Array) -> Array:
        """Tell which candidates are too faint to be the stars of their rows."""
        ours = self._all.magnitude[self.rows, np.newaxis]
        # A magnitude of 0 often stands for none.
        gap = np.where(ours > 0, self._reference.magnitude[self.stars] - ours, 0)
        chance = self.density[:, np.newaxis] * np.pi * 3**2 * spread.prod(0)
        return gap > np.where(chance > _RARE_COINCIDENCE, _RATHER_FAINT, _TOO_FAINT)

    def choose(
        self, fitted: Array, scale: Array, earlier: Matches | None, limit: float
    ) -> Matches:
        """Choose each row's likeliest star within a limit, if likelier than none."""
        scale = np.maximum(scale, _LEAST_REACH / REACH)
        spread = np.sqrt(scale[..., np.newaxis] ** 2 + self.extra_variance)
        misses = (self.offsets - fitted[..., np.newaxis]) / spread
        odds = (
            np.exp(-negative_log_likelihood(misses).sum(0)) * 0.38**2 / spread.prod(0)
        )
        odds /= self.density[:, np.newaxis]
        if earlier is not None:
            odds *= self._magnitude_odds(earlier) * self._prior_odds(earlier)
        distance = np.hypot(*misses)
        too_far = (distance > REACH) | (np.hypot(*misses * spread) > limit)
        odds[too_far | self._is_too_faint(spread)] = 0
        at = np.flatnonzero(odds.sum(1) > 1)
        rank = odds[at].argmax(1)
        stars, far = self.stars[at, rank], distance[at, rank]
        nearest = np.full(len(self._reference), np.inf)
        np.minimum.at(nearest, stars, far)
        kept = (far < _REPEAT_REACH) | (far < 1.5 * nearest[stars] + 1e-9)
        at, rank = at[kept], rank[kept]
        share = odds[at, rank] / odds[at].sum(1)
        apart = np.hypot(*self.offsets[:, at] - self.offsets[:, at, rank, np.newaxis])
        ambiguous, blend = share < 1 - _AMBIGUOUS_SHARE, (apart < _BLEND).sum(1) > 1
        probability = odds[at, rank] / (1 + odds[at].sum(1))
        return Matches(at, rank, ambiguous, blend, probability)

    def matched(self, at: Array, rank: Array) -> Matched:
        """Return some choices as the fit takes them."""
        pairs = self.offsets[:, at, rank], self.extra_variance[:, at, rank]
        return Matched(self.rows[at], self.stars[at, rank], *pairs)
