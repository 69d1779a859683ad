"""Find runs of consecutive rows that share one fault, such as a wrong sign.

A fault is undone in every unmatched row. The rows that then land on stars form a run
if they crowd together in the table, far beyond what chance would give.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from astropy.utils.exceptions import AstropyUserWarning
from scipy.special import pdtrc

from ....._core.arrays import Array
from ....._core.messages import warn
from ....._core.wording import name_rows

# The star, or -1, on which each of some rows lands at another position
Lands = Callable[[Array, Array, Array], Array]

_FEWEST_HITS, _MOST_FALSE_ALARMS = 4, 1e-6
# The hits of one run have no more matched rows, and no more rows, between them.
_MATCHES_BETWEEN, _ROWS_BETWEEN = 25, 300
# The hits' least share of a run's identified rows, and that at which all are faulty
_LEAST_SHARE, _NEARLY_ALL = 0.2, 0.9
# Isolated misprints give at most this many hits for each matched row.
_ISOLATED = 0.002
# A match reaches further than a landing, and so is this much commoner by chance. The
# matches in a run are put down to chance unless so many are less probable than this.
_MATCHED_A_LANDING, _UNLIKELY_MATCHES = 1.5, 0.01
_STREAKS_TRIED, _ROWS_TRIED, _UNLIKELY_STREAK = 40, 40, 1e-3


class Fault(NamedTuple):
    """A fault, and how to undo it: add to α and δ, in degrees, or reverse δ's sign."""

    words: str
    d_ra: float = 0.0
    d_dec: float = 0.0
    sign: float = 1.0

    def undone(self, ra: Array, dec: Array) -> tuple[Array, Array]:
        """Return the corrected positions, in radians."""
        ra = (ra + np.radians(self.d_ra)) % (2 * np.pi)
        return ra, self.sign * dec + np.radians(self.d_dec)


WRONG_SIGN = Fault("the declination has the wrong sign", sign=-1.0)


def _shifts() -> Iterator[Fault]:
    """List the wrong hours, degrees and minutes that may be carried down a column."""
    steps = [*range(1, 11), 20, 30]
    for way, word in ((1, "small"), (-1, "large")):
        for step in range(1, 13):
            words = f"the right ascension is {step}h too {word}"
            yield Fault(words, d_ra=way * step * 15)
        for step in steps:
            yield Fault(f"the right ascension is {step}m too {word}", way * step / 4)
            for unit, degrees in (("deg", 1), ("arcmin", 1 / 60)):
                side = "south" if way > 0 else "north"
                words = f"the declination is {step} {unit} too far {side}"
                yield Fault(words, d_dec=way * step * degrees)


class Run(NamedTuple):
    """The faulty rows of a run, and the star of each once corrected, or -1.

    ``first`` and ``last`` are the outermost rows that are shown to have the fault.
    Unless the run ``is_whole``, correct rows lie among the faulty ones.
    """

    fault: Fault
    rows: Array
    stars: Array
    first: int
    last: int
    is_whole: bool


class _Finder:
    def __init__(
        self, ra: Array, dec: Array, matched: Array, lands: Lands, chance: float
    ) -> None:
        self._ra, self._dec, self._lands, self._chance = ra, dec, lands, chance
        self._matched, self._matches_before = matched, np.cumsum(matched)
        self.open = np.isfinite(ra) & ~matched

    def stars(self, fault: Fault, rows: Array) -> Array:
        return self._lands(rows, *fault.undone(self._ra[rows], self._dec[rows]))

    def is_significant(self, hits: int, tried: int, matched: int) -> bool:
        expected = self._chance * tried + _ISOLATED * (matched + 1)
        return hits >= _FEWEST_HITS and pdtrc(hits - 1, expected) < _MOST_FALSE_ALARMS

    def likely_shifts(self) -> list[Fault]:
        """Try every shift on the longest streaks of unmatched rows."""
        rows = np.flatnonzero(self.open)
        streak = self._matches_before[rows]
        lengths = np.bincount(streak)
        share = len(rows) / (len(rows) + self._matched.sum())
        longest = np.argsort(-lengths, kind="stable")[:_STREAKS_TRIED]
        longest = longest[lengths[longest] >= _FEWEST_HITS]
        longest = longest[share ** lengths[longest] < _UNLIKELY_STREAK]
        rank = np.arange(len(rows)) - np.searchsorted(streak, streak)
        tried = np.isin(streak, longest)
        tried &= rank % (lengths[streak] // _ROWS_TRIED + 1) == 0
        rows, streak, faults = rows[tried], streak[tried], list(_shifts())
        if not len(rows):
            return []
        mended = np.hstack([f.undone(self._ra[rows], self._dec[rows]) for f in faults])
        hits = self._lands(np.tile(rows, len(faults)), *mended) >= 0
        most = [np.bincount(streak, h).max() for h in hits.reshape(len(faults), -1)]
        order = np.argsort(np.negative(most), kind="stable")
        return [faults[n] for n in order if most[n] >= _FEWEST_HITS]

    def runs(self, fault: Fault, stars: Array) -> Iterator[Run]:
        """Gather the hits of one fault into runs."""
        hits, index = np.flatnonzero(stars >= 0), np.arange(len(stars))
        apart = np.diff(self._matches_before[hits]) > _MATCHES_BETWEEN
        apart |= np.diff(hits) > _ROWS_BETWEEN
        for group in np.split(hits, np.flatnonzero(apart) + 1):
            if len(group) < _FEWEST_HITS:
                continue
            liable = np.ones(len(stars), bool)
            is_north = np.mean(self._dec[group] > 0)
            if fault.sign < 0 and not 1 - _NEARLY_ALL < is_north < _NEARLY_ALL:
                liable = (self._dec > 0) == (is_north > 0.5)  # only one sign was lost
                liable[group] = True
            first, last = int(group[0]), int(group[-1])
            inside = liable & (index >= first) & (index <= last)
            matched, tried = (
                int(np.sum(inside & m)) for m in (self._matched, self.open)
            )
            share = len(group) / (len(group) + matched)
            if share > _LEAST_SHARE and self.is_significant(len(group), tried, matched):
                # The unmatched rows next to either end may have the fault too.
                before = self._matches_before
                near = (before >= before[first]) & (before <= before[last])
                rows = np.flatnonzero(near & liable & self.open)
                if is_whole := share > _NEARLY_ALL:
                    rows = np.union1d(rows, self._by_chance(fault, inside))
                self.open[rows] = False
                yield Run(fault, rows, self.stars(fault, rows), first, last, is_whole)

    def _by_chance(self, fault: Fault, inside: Array) -> Array:
        """Return the matched rows of a run that have its fault all the same."""
        rows = np.flatnonzero(inside & self._matched)
        expected = _MATCHED_A_LANDING * self._chance * inside.sum()
        if not len(rows) or pdtrc(len(rows) - 1, expected) > _UNLIKELY_MATCHES:
            return rows
        return rows[self.stars(fault, rows) >= 0]

    def hits(self, fault: Fault) -> Array:
        stars = np.full(len(self.open), -1)
        stars[self.open] = self.stars(fault, np.flatnonzero(self.open))
        return stars


def _warn_of(run: Run, size: int) -> None:
    index = np.arange(size)
    within = np.isin(index, run.rows) & (index >= run.first) & (index <= run.last)
    which = "all" if run.is_whole else "many"
    warn(
        name_rows(within) + f": {run.fault.words} in {which} of this run of rows, "
        "which ends with " + name_rows(index == run.last) + f". Once corrected, "
        f"{np.sum(run.stars >= 0):,} of them fall on stars. They are flagged 'run' "
        "and their errors include the fault; correct them and calibrate again",
        AstropyUserWarning,
    )  # fmt: skip


def find_runs(
    ra: Array, dec: Array, matched: Array, lands: Lands, chance: float
) -> list[Run]:
    """Find the runs, and warn once of each, and of wrong signs in scattered rows.

    ``chance`` is the probability that a random position lands on a star.
    """
    finder = _Finder(ra, dec, matched, lands, chance)
    if finder.open.sum() < _FEWEST_HITS:
        return []
    reversed_stars = finder.hits(WRONG_SIGN)
    runs = list(finder.runs(WRONG_SIGN, reversed_stars))
    for fault in finder.likely_shifts() if finder.open.any() else []:
        runs.extend(finder.runs(fault, finder.hits(fault)))
    for run in runs:
        _warn_of(run, len(ra))
    scattered = (reversed_stars >= 0) & finder.open
    if finder.is_significant(scattered.sum(), finder.open.sum(), matched.sum()):
        warn(
            name_rows(scattered) + ": the position falls on a star only with the "
            "other sign of the declination; check how the signs were read, above all "
            "where one is printed once for several rows, or before 0°",
            AstropyUserWarning,
        )  # fmt: skip
    return runs
