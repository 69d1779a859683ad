"""Find single misprints: corrected positions that land on a star beyond chance.

An unmatched row has three explanations: its star is not in the reference; it is an
outlier of a star nearby, as a companion or a bad observation is; or it has a misprint.
Their odds follow from the density of the stars, the row's errors, its magnitude and
its precessions. A correction is suggested if its posterior probability is high, and
if the row's trials would seldom do as well on a sky of random stars.
"""

from dataclasses import replace
from typing import NamedTuple

import astropy.units as u
import numpy as np

from ....._core.arrays import ARCSEC, Array, wrap
from ....._core.vectors import (
    angles_of,
    direction_of,
    displaced,
    dot,
    east_and_north,
    rotated,
    scaled,
)
from ....._stars.reference import Reference
from .....frames._classes import HistoricMean
from .....models._reduction import school_of
from .....models.chain._stages import MeanStage, Place
from .._figures import SLIPS, Trials, notations, trials
from .._matching import shifted
from .._rows import Rows
from .._school import School

# At most this share of the rows that have no star draw a suggestion by chance.
_MOST_FALSE_ALARMS = 0.002
_LEAST_POSTERIOR = 2 / 3
# That the star is merely absent from the reference must be less probable than this.
_MOST_ABSENT = 0.12
# The share of rows with a misprint is fitted, but taken to lie between these. Among
# few rows it cannot be shown to be so small, so it starts from the usual share.
_SLIPPED, _USUAL_SHARE, _ROWS_ALWAYS_SLIPPED = (0.003, 0.1), 0.02, 4
# In errors: a corrected position's reach from its star, and the least correction.
_REACH, _LEAST_STEP = 7.0, 3.0
# Residuals follow Student's law with four degrees of freedom, on this scale.
_DOF, _SCALE = 4, 0.88
# An outlier misses its star by one of these many doublings of `_LEAST_STEP`.
_RINGS, _LEAST_OUTLIER_SHARE = 12, 0.001
_FURTHEST_OUTLIER = np.radians(1.5)
# The share of misprints older than the precessions, and of misprinted precessions.
_EARLY_SLIPS, _BAD_PRECESSIONS = 0.1, 0.01
_NEGLIGIBLE_ODDS = 0.5
_NEIGHBOURS = 24
_ROWS_AT_ONCE = 2000


class Calibrated(NamedTuple):
    """A catalogue's rows, with what the fit has found for each, in arcseconds.

    A printed position less its ``shifts`` is in ``frame``. The first axis of
    ``shifts`` and ``errors`` is for α, on the sky, and δ. ``match`` is -1 for none.
    """

    rows: Rows
    reference: Reference
    frame: HistoricMean
    school: School | None
    shifts: Array
    errors: Array
    match: Array


class Suggestions(NamedTuple):
    """Each row's corrected position, its star and the misprint; or NaN, -1 and ''."""

    ra: Array
    dec: Array
    star: Array
    words: Array


def _in_frame(reference: Reference, frame: HistoricMean, year: float) -> Reference:
    """Return the reference as the catalogue would have printed it about some year."""
    stage = MeanStage(school_of(frame.reduction), frame.equinox)
    then = reference.at(year)
    ra, dec = angles_of(stage.from_icrs(Place(then)).direction)
    # The system changes so slowly that it may be taken at the true position.
    offsets = [
        offset.arcsec for offset in frame.reduction.system(ra * u.rad, dec * u.rad)
    ]
    ra, dec = angles_of(shifted(ra, dec, -np.array(offsets)))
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


def _zone(dec: Array) -> tuple[float, float]:
    """Return the matched stars' declinations, and a little more on either side."""
    margin = np.ptp(dec) * 5 / len(dec) + np.radians(0.2)
    return dec.min() - margin, dec.max() + margin


def _classes(magnitude: Array) -> Array:
    """Number the half magnitudes, with 0 for an unknown one."""
    halves = np.clip(np.round(2 * magnitude) - 3, 1, 40)
    return np.nan_to_num(halves).astype(int)


def _student(squared: Array) -> Array:
    """Return the density of a residual, from its square in errors, over the peak's."""
    return (1 + squared / (_DOF * _SCALE**2)) ** -(_DOF / 2 + 1)


class _MagnitudePrior:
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
        # Pseudo-counts leave every kind possible, most of all where rows are few.
        pseudo = 5 + 0.03 * matched
        commoner = (counts * on_sky.sum() / (on_sky + 1) + pseudo) / (matched + pseudo)
        self.odds = commoner * (on_sky > 0) * (matched + 1) / (missed + 1)

    def of(self, rows: Array, stars: Array) -> Array:
        return self.odds[self.row_class[rows], self.kind[stars]]


class _Search:
    """The rows of a catalogue beside the reference, in the catalogue's frame."""

    def __init__(self, known: Calibrated, stars: Reference, match: Array) -> None:
        rows, error = known.rows, known.errors * ARCSEC
        self.ra, self.dec, self.shift = rows.ra, rows.dec, known.shifts * ARCSEC
        self.epochs, self.stars, self.school = rows.epochs, stars, known.school
        self.coarse_steps = rows.coarse_steps * ARCSEC
        self.year = float(stars.epoch[0])
        self.forms = notations(self.ra, self.dec)
        self.zone = _zone(stars.dec[match[match >= 0]])
        self.prior = _MagnitudePrior(
            rows.magnitude, match, stars, self._in_zone(stars.dec)
        )
        self.sparse = np.quantile(self._density(match[match >= 0][:2000]), 0.1)
        self.agreement = self._agreement(np.arange(len(match)), self.ra, self.dec)
        # Outside the zone a row's error is that of a position where it does not belong.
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
        """Pair positions with stars: the place, the star, and its offset in errors."""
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
        """Tell how well the rows' printed precessions suit some positions."""
        if self.school is None:
            return np.ones(len(rows))
        squared = self.school.misfit(ra, dec, rows) ** 2
        return np.prod(_student(squared) + _BAD_PRECESSIONS, axis=0)

    def _gain(self, rows: Array, ra: Array, dec: Array) -> Array:
        """Tell how much better the precessions suit the corrected positions."""
        gain = self._agreement(rows, ra, dec) / self.agreement[rows]
        return _EARLY_SLIPS + (1 - _EARLY_SLIPS) * gain

    def trials(self, rows: Array) -> Trials:
        """Return the corrections worth trying, their priors weighted by precession."""
        tried = trials(self.forms, self.ra, self.dec, rows)
        row = tried.row
        change = np.array([wrap(tried.ra - self.ra[row]), tried.dec - self.dec[row]])
        change = np.abs(change)
        east, north = change / self.error[:, row]
        far = east * np.cos(tried.dec) + north > _LEAST_STEP
        # A digit that was never printed cannot be wrong.
        far &= np.all((change == 0) | (change > 0.999 * self.coarse_steps[:, row]), 0)
        tried = tried.where(far & self._in_zone(tried.dec))
        gain = self._gain(tried.row, tried.ra, tried.dec)
        return tried._replace(chance=tried.chance * gain)

    def hits(self, rows: Array, share: float) -> tuple[Trials, Array, Array]:
        """Return the trials that land near a star, those stars, and the odds of each.

        The odds are against a star outside the reference, were every row misprinted.
        Trials that stand no chance at the true ``share`` are spared.
        """
        tried = self.trials(rows)
        kin = self.prior.odds.max(1)[self.prior.row_class[tried.row]]
        most = tried.chance * self.peak[tried.row] * kin / self.sparse
        tried = tried.where(most * share > _NEGLIGIBLE_ODDS)
        radius = _REACH * np.quantile(self.error[:, rows], 0.98)
        at, stars, offset = self._nearest(tried.row, tried.ra, tried.dec, 2, radius)
        squared = np.sum(offset**2, 0)
        near = squared < _REACH**2
        tried, stars = tried.where(at[near]), stars[near]
        odds = tried.chance * self.peak[tried.row] * _student(squared[near])
        odds *= self.prior.of(tried.row, stars) / self._density(stars)
        # The likeliest of a row's trials that reach one star stands for them all.
        order = np.lexsort((-odds, stars, tried.row))
        pairs = np.stack([tried.row, stars])[:, order]
        starts = np.flatnonzero(np.diff(pairs, prepend=-1).any(0))
        best = order[starts]
        return tried.where(best), stars[best], np.add.reduceat(odds[order], starts)

    def outlier_odds(self, rows: Array) -> tuple[Array, Array]:
        """Return the odds that rows are outliers of a star nearby.

        The first are by the usual errors; the others, for each ring, as they would be
        if every row were an outlier in that ring.
        """
        at, stars, offset = self._nearest(
            rows, self.ra[rows], self.dec[rows], _NEIGHBOURS, _FURTHEST_OUTLIER
        )
        squared = np.maximum(np.sum(offset**2, 0), _LEAST_STEP**2)
        odds = self.peak[rows[at]] * self.prior.of(rows[at], stars)
        odds /= self._density(stars)
        ring = (np.log2(squared / _LEAST_STEP**2) / 2).astype(int)
        rings = np.zeros((len(rows), _RINGS + 1))
        spread = _SCALE**2 / (squared * np.log(2))
        spread *= self._gain(rows[at], self.stars.ra[stars], self.stars.dec[stars])
        np.add.at(rings, (at, np.minimum(ring, _RINGS)), odds * spread)
        return np.bincount(at, odds * _student(squared), len(rows)), rings[:, :-1]

    def false_alarms(self, rows: Array, stars: Array, odds: Array) -> Array:
        """Return how many of a row's trials would reach such odds on a random sky."""
        tried = self.trials(rows)
        at, density = np.searchsorted(rows, tried.row), self._density(stars)
        best = tried.chance * (self.peak[rows] / density / odds)[at]
        classes, total = self.prior.row_class[tried.row], np.zeros(len(at))
        for kind in np.flatnonzero(self.prior.shares):
            excess = best * self.prior.odds[classes, kind]
            squared = _DOF * _SCALE**2 * (excess ** (1 / (_DOF / 2 + 1)) - 1)
            total += self.prior.shares[kind] * np.clip(squared, 0, _REACH**2)
        area = (
            np.pi * np.prod(self.error[:, rows], 0) * np.bincount(at, total, len(rows))
        )
        return density * area

    def shares(self, missing: Array, matched: int) -> Array:
        """Fit the share of rows that have a misprint, and of outliers in each ring."""
        rows = missing[:: len(missing) // _ROWS_AT_ONCE + 1]
        hits, _, odds = self.hits(rows, _SLIPPED[1])
        usual, rings = self.outlier_odds(rows)
        slipped = np.bincount(np.searchsorted(rows, hits.row), odds, len(rows))
        odds = np.column_stack([slipped, rings])
        shares = np.full(1 + _RINGS, _USUAL_SHARE)
        for _ in range(30):
            explained = shares * (odds.T @ (1 / (1 + usual + odds @ shares)))
            shares = explained / (matched * len(rows) / len(missing) + explained.sum())
        least = np.clip(_ROWS_ALWAYS_SLIPPED / matched, _SLIPPED[0], _USUAL_SHARE)
        slips = np.clip(shares[0], least, _SLIPPED[1])
        return np.r_[slips, np.maximum(shares[1:], _LEAST_OUTLIER_SHARE)]

    def convincing(self, rows: Array, shares: Array) -> tuple[Trials, Array]:
        """Return the corrections to suggest, at most one a row, and their stars."""
        hits, stars, odds = self.hits(rows, shares[0])
        rows, at = np.unique(hits.row, return_inverse=True)
        usual, rings = self.outlier_odds(rows)
        slipped = shares[0] * odds
        total = 1 + usual + rings @ shares[1:] + np.bincount(at, slipped, len(rows))
        likely = slipped > _LEAST_POSTERIOR * total[at]
        best = np.flatnonzero(likely & (1 / total[at] < _MOST_ABSENT))
        best = best[
            self.false_alarms(hits.row[best], stars[best], odds[best])
            < _MOST_FALSE_ALARMS
        ]
        return hits.where(best), stars[best]


def suggest_slips(known: Calibrated, wanted: Array) -> Suggestions:
    """Suggest corrected positions for those of the ``wanted`` rows without a match."""
    rows, reference, frame, match = (
        known.rows,
        known.reference,
        known.frame,
        known.match,
    )
    size = len(rows)
    found = Suggestions(
        np.full(size, np.nan),
        np.full(size, np.nan),
        np.full(size, -1),
        np.full(size, "", SLIPS.dtype),
    )
    missing = np.flatnonzero(wanted & np.isfinite(rows.ra) & (match < 0))
    if not len(missing) or np.all(match < 0):
        return found
    year = float(np.median(rows.epochs[:, rows.valid]))
    pole = MeanStage(school_of(frame.reduction), frame.equinox).matrix[2]
    height = np.arcsin(np.clip(reference.at(year) @ pole, -1, 1))
    low, high = _zone(height[match[match >= 0]])
    near = np.abs(height - (low + high) / 2) < (high - low) / 2 + _FURTHEST_OUTLIER
    kept = np.flatnonzero(near)
    stars = _in_frame(reference.subset(near), frame, year)
    match = np.where(match < 0, -1, np.searchsorted(kept, match))
    search = _Search(known, stars, match)
    shares = search.shares(missing, int(np.sum(match >= 0)))
    for block in np.array_split(missing, len(missing) // _ROWS_AT_ONCE + 1):
        hits, star = search.convincing(block, shares)
        found.ra[hits.row], found.dec[hits.row] = hits.ra, hits.dec
        found.star[hits.row], found.words[hits.row] = kept[star], SLIPS[hits.slip]
    return found
