"""Matching and fitting in turn, from a wide radius to that which the errors need."""

from collections.abc import Callable

import numpy as np

from ...._core.arrays import ARCSEC, Array
from ...._stars.reference import Reference
from ....models.chain._stages import MeanStage
from ._diagnosis import FEWEST_STARS, Diagnosis
from ._matching import FIRST_RADIUS, REACH, Candidates, Matches
from ._rows import Rows
from .fitting._fit import SystemFit, negative_log_likelihood, robust_weight

_MOST_ROUGH_ROUNDS, _MOST_FULL_ROUNDS = 8, 5
# The rounds end when the scale of the errors shrinks by less than this.
_SETTLED = 0.9
# Wide enough for a zone that is a whole minute of arc off
_LEAST_RADIUS = 75.0
# A zone with this many rows that agree on a large offset is moved by it.
_FEWEST_IN_A_ZONE, _AGREEING = 3, 3.0
# The rows that the user has identified stay out of the fit if they are fewer than this.
_FEW_IDENTIFIED = 0.2
# Positions are dated to the equinox if that makes them this much likelier (in the
# logarithm) than their stated epochs do.
_CARRIED_ODDS = 10.0


class Iteration:
    """The matches and the fit of a catalogue, in arcseconds.

    ``radius`` is the user's limit for a match, and ``identified`` marks the rows whose
    stars the user has named. ``carried`` marks the coordinates that are found to have
    been carried to the equinox with a proper motion.
    """

    fit: SystemFit

    def __init__(
        self,
        rows: Rows,
        reference: Reference,
        stage: MeanStage,
        equinox: float,
        radius: float | None,
        identified: Array,
    ) -> None:
        self._rows, self._reference, self._stage = rows, reference, stage
        self._diagnosis = Diagnosis(rows, reference, equinox, radius)
        self._first_radius = max(radius or 0, FIRST_RADIUS)
        self.limit, self._identified = radius or np.inf, identified
        self.epoch_is_unknown = bool(np.isnan(rows.epochs).all())
        if self.epoch_is_unknown:
            rows.epochs[:] = equinox
        self._equinox, self.carried = equinox, np.zeros((2, len(rows)), bool)
        self.zone_shifts = np.zeros((2, len(rows)))
        self.matches: Matches | None = None

    def run(self, progress: Callable[[str], object]) -> None:
        """Match and fit until both settle."""
        rows = self._rows
        progress(f"matching {len(rows.valid):,} positions with {self._reference.name}")
        self._search(-rows.corrections[:, rows.valid] / ARCSEC, self._first_radius)
        if (cluster := self.candidates.cluster()) is None:
            raise self._diagnosis.too_few_matches()
        self._fitted = cluster[0][:, np.newaxis] + np.zeros(len(self.candidates.rows))
        self._scale = cluster[1] * rows.relative_errors()[:, self.candidates.rows]
        for number in range(_MOST_ROUGH_ROUNDS):
            has_settled = self._round(rough=True)
            has_moved = self.epoch_is_unknown and self._move_epoch()
            if has_settled and number and not has_moved:
                break
        if not self.epoch_is_unknown:
            self._date_carried_rows()
        self._search_again()
        self._shift_stray_zones()
        for number in range(_MOST_FULL_ROUNDS):
            progress(f"fitting the systematic errors, round {number + 1}")
            if self._round(rough=False) and number:
                break
        progress("choosing the terms by cross-validation")
        self.fit.simplify()
        self.fit.cross_validate()

    def _search(self, guess: Array, radius: float) -> None:
        self.candidates = Candidates(
            self._rows, self._reference, self._stage, guess, radius
        )

    def _search_again(self) -> None:
        """Look round the corrected positions, at the epochs as they now stand."""
        rows = self._rows
        guess = self.fit.solution.predict(rows.valid)
        guess -= rows.corrections[:, rows.valid] / ARCSEC
        reach = min(2 * REACH * np.median(self._scale), 1.5 * self.limit)
        self._search(guess, max(_LEAST_RADIUS, reach))
        self._predict()
        self.matches = self.candidates.choose(
            self._fitted, self._scale, None, self.limit
        )

    def _predict(self) -> None:
        near = self.candidates.rows
        self._fitted = self.fit.solution.predict(near)
        self._scale = self.fit.scale(near)

    def _round(self, *, rough: bool) -> bool:
        """Match and fit once, and tell whether that has changed little."""
        candidates, before = self.candidates, np.median(self._scale)
        shifts = self.zone_shifts[:, candidates.rows]
        self.matches = found = candidates.choose(
            self._fitted + shifts, self._scale, self.matches, self.limit
        )
        weighed = self._rows.weight[candidates.rows[found.at]] > 0
        identified = self._identified[candidates.rows[found.at]]
        if identified.sum() < _FEW_IDENTIFIED * len(identified):
            weighed &= ~identified
        self.used = weighed & ~found.ambiguous & ~found.blend
        if self.used.sum() < weighed.sum() / 2:
            self.used = weighed  # In a crowded field, doubtful matches are all we have.
        at = found.at[self.used]
        matched = candidates.matched(at, found.rank[self.used])
        if (count := len(np.unique(matched.stars))) < FEWEST_STARS:
            raise self._diagnosis.too_few_matches(count)
        earlier = None
        if hasattr(self, "fit"):
            earlier = self.fit.as_earlier
            del self.fit  # Its matrices are large.
        self.fit = SystemFit(
            self._rows,
            matched._replace(offsets=matched.offsets - shifts[:, at]),
            self._fitted[:, at],
            self._scale[:, at],
            earlier,
            rough=rough,
        )
        self._predict()
        return bool(np.median(self._scale) > _SETTLED * before)

    def _shift_stray_zones(self) -> None:
        """Move each zone whose rows all miss their stars by the same large offset."""
        zone = self._rows.zone[self.candidates.rows] + 1
        if not zone.any():
            return
        from scipy import ndimage  # slow to import, and needed only for zones

        misses = self.candidates.offsets[..., 0] - self._fitted
        every = np.arange(self._rows.zone.max() + 2)
        shifts = np.nan_to_num([ndimage.median(miss, zone, every) for miss in misses])

        def agreeing(residuals: Array) -> Array:
            near = np.hypot(*residuals / self._scale) < _AGREEING
            return np.bincount(zone, near, len(every))

        moved = agreeing(misses - shifts[:, zone])
        is_stray = (moved >= _FEWEST_IN_A_ZONE) & (moved > 2 * agreeing(misses))
        is_stray[0] = False
        self.zone_shifts = (shifts * is_stray)[:, self._rows.zone + 1]

    def epoch_offset(self) -> tuple[float, float]:
        """Return the years that the motions would add to the epoch, and their error."""
        fit = self.fit
        row, star = fit.matched.rows, fit.matched.stars
        epochs = self._rows.epochs[:, row]
        now, later = (self.candidates.offsets_at(row, star, epochs + t) for t in (0, 1))
        motion, scale, years = (now - later) / fit.scale(row), fit.scale(row), 0.0
        for _ in range(10):
            weighted = (
                robust_weight(fit.loo_residuals / scale - years * motion) * motion
            )
            information = np.sum(weighted * motion) + 1e-6
            years = np.sum(weighted * fit.loo_residuals / scale) / information
        return float(years), float(1.2 / np.sqrt(information))

    def _date_carried_rows(self) -> None:
        """Date the rows with a printed motion to the equinox, if they hold for it.

        Many catalogues applied the motions that they print, and still give the mean
        date of the observations.
        """
        rows, fit, offsets_at = self._rows, self.fit, self.candidates.offsets_at
        liable = rows.has_motion & (np.abs(rows.epochs - self._equinox) > 1e-3)
        if not liable.any():
            return
        epochs = np.where(liable, self._equinox, rows.epochs)
        row, star = fit.matched.rows, fit.matched.stars
        change = offsets_at(row, star, epochs[:, row]) - fit.matched.offsets
        # The fit has taken up the motion that the stars have in common.
        change -= np.median(change, axis=1, keepdims=True)
        stated, carried = (
            negative_log_likelihood(residuals / fit.scale(row)).sum()
            for residuals in (fit.loo_residuals, fit.loo_residuals + change)
        )
        if stated - carried > _CARRIED_ODDS:
            rows.epochs[:], self.carried = epochs, liable

    def _move_epoch(self) -> bool:
        years, error = self.epoch_offset()
        if abs(years) < max(3 * error, 0.3):
            return False
        self._rows.epochs += round(years, 1)
        self._search_again()
        return True
