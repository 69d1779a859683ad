"""The faults of a calibrated catalogue's unmatched rows."""

import numpy as np

from ....._core.arrays import ARCSEC, Array, wrap
from .....models.chain._stages import MeanStage, Place
from .._matching import shifted
from ._runs import Run, find_runs
from ._slips import Calibrated, Suggestions, suggest_slips

# A corrected position falls on a star within this many of the usual errors.
_ON_A_STAR = 4.5


class Faults:
    """The runs of faulty rows, and the suggested corrections.

    ``density`` is the number of the reference's stars to a square arcsecond.
    """

    def __init__(self, known: Calibrated, density: float) -> None:
        self._known, rows, matched = known, known.rows, known.match >= 0
        self._stage = MeanStage(known.frame.reduction, known.frame.equinox, quiet=True)
        self._radius = _ON_A_STAR * np.median(known.errors[:, matched], axis=1).max()
        chance = density * np.pi * self._radius**2
        self.runs: list[Run] = []
        if rows.positions.as_printed:
            self.runs = find_runs(rows.ra, rows.dec, matched, self._lands, chance)
        self.in_a_run = np.zeros(len(rows), bool)
        for run in self.runs:
            self.in_a_run[run.rows] = True

    def _lands(self, rows: Array, ra: Array, dec: Array) -> Array:
        """Return the stars on which rows would fall at other positions, or -1."""
        known, stage = self._known, self._stage
        near = stage.to_icrs(Place(shifted(ra, dec, known.shifts[:, rows]))).direction
        year, dec_year = known.rows.epochs[:, rows]
        radius, pole = self._radius * ARCSEC, stage.matrix[2]
        stars, _ = known.reference.nearest(
            near, year, radius=radius, dec_year=dec_year, pole=pole
        )
        return np.where(np.abs(dec) <= np.pi / 2, stars[:, 0], -1)

    def suggestions(self) -> Suggestions:
        """Suggest corrected positions for single rows, and for the rows of runs."""
        rows = self._known.rows
        found = suggest_slips(self._known, ~self.in_a_run & rows.positions.as_printed)
        words = found.words.astype(object)
        for run in self.runs:
            inside = (run.rows >= run.first) & (run.rows <= run.last)
            at = run.rows[(run.stars >= 0) | (inside & run.is_whole)]
            found.ra[at], found.dec[at] = run.fault.undone(rows.ra[at], rows.dec[at])
            found.star[run.rows], words[at] = run.stars, f"run: {run.fault.words}"
        return found._replace(words=words.astype(str))

    def errors(self) -> Array:
        """Return the rows' errors, which in a run include its fault."""
        errors = self._known.errors.copy()
        for run in self.runs:
            printed = self._known.rows.positions.angles[:, run.rows]
            change = wrap(run.fault.undone(*printed) - printed) / ARCSEC
            change[0] *= np.cos(printed[1])
            errors[:, run.rows] = np.hypot(errors[:, run.rows], change)
        return errors
