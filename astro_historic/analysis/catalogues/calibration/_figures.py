"""A position's printed digits: how they were rounded, and may be misprinted."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...._core.arrays import ARCSEC, Array

# The share of each kind among misprints: a judgement, on which little depends.
_KINDS = {
    "one wrong figure": 0.6,
    "two figures transposed": 0.15,
    "a whole minute": 0.2,
    "the sign": 0.05,
}
_COORDINATES = ("ra", "dec", "polar distance")
SLIPS = np.array([f"{name}: {kind}" for name in _COORDINATES for kind in _KINDS])
_TURN = 1296000.0
_HOUR, _DEGREE = 54000.0, 3600.0
# Of the errors of rounding, 68% are less than this share of the step.
ROUNDING = 0.34


@dataclass(frozen=True)
class Notation:
    """A way to print a coordinate, which is ``origin + sense * printed``.

    Angles are in arcseconds. ``bases`` counts the values of each digit, from the
    left, and ``unit`` is the hour or the degree.
    """

    coordinate: str
    unit: float
    bases: tuple[int, ...]
    last: float  # what a step in the last digit is worth
    share: float = 1.0
    origin: float = 0.0
    sense: float = 1.0

    def undone(self, angle: Array) -> Iterator[tuple[int, Array, float]]:
        """Yield each misprint's kind, the change that undoes it or NaN, its prior."""
        printed = (angle - self.origin) * self.sense
        sense = self.sense * np.where(np.signbit(printed), -1, 1)
        worth = np.cumprod((1, *self.bases[:0:-1]))[::-1]
        count = np.round(np.abs(printed) / self.last).astype(np.int64)
        figures = [count // w % b for w, b in zip(worth, self.bases, strict=True)]
        steps = worth * self.last
        wrong, transposed, minute, sign = _KINDS.values()
        for figure, step, base in zip(figures, steps, self.bases, strict=True):
            for other in range(1, base):
                change = ((figure + other) % base - figure) * step
                yield 0, sense * change, wrong / len(steps) / (base - 1)
        for left in range(len(steps) - 1):
            a, b = figures[left : left + 2]
            change = (b - a) * (steps[left] - steps[left + 1])
            possible = (b < self.bases[left]) & (a < self.bases[left + 1])
            yield 1, np.where(possible, sense * change, np.nan), transposed / len(steps)
        for way in (-1, 1):
            yield 2, np.full(len(angle), way * self.unit / 60), minute / 2
        if self.coordinate == "dec":
            yield 3, -2 * angle, sign


def _endings(unit: float) -> list[tuple[tuple[int, ...], float]]:
    """List the digits that may follow the whole hours or degrees, coarsest first."""
    parts = [(), (6, 10), (6, 10, 6, 10)]
    endings = [(*part, *[10] * decimals) for part in parts for decimals in range(8)]
    found = [(ending, unit / np.prod(ending, dtype=float)) for ending in endings]
    return sorted((f for f in found if f[1] > 0.005), key=lambda f: -f[1])


def _ending(angle: Array, unit: float) -> tuple[tuple[int, ...], float] | None:
    """Find the coarsest digits in which nearly all of the angles are round."""
    for ending, last in _endings(unit):
        if np.mean(np.abs(angle / last - np.round(angle / last)) < 0.02) > 0.9:
            return ending, last
    return None


def notations(ra: Array, dec: Array) -> list[Notation]:
    """Tell from a catalogue's positions, in radians, how they may have been printed.

    Round digits show whether α was in time or in arc. Nothing shows whether δ was
    a polar distance, so every way is tried.
    """
    sample = np.flatnonzero(np.isfinite(ra + dec))[:: max(len(ra) // 2000, 1)]
    ra, dec = ra[sample] / ARCSEC, dec[sample] / ARCSEC
    seconds = (6, 10, 6, 10, 10)
    in_time, in_arc = _ending(ra, _HOUR), _ending(ra, _DEGREE)
    if in_time is None and in_arc is None:
        in_time, in_arc, of_time = ((*seconds, 10), 0.15), (seconds, 0.1), 0.8
    else:
        of_time = float(in_arc is None or (in_time or ((), 0))[1] >= in_arc[1])
    found = []
    if in_time and of_time > 0:
        found.append(Notation("ra", _HOUR, (3, 10, *in_time[0]), in_time[1], of_time))
    if in_arc and of_time < 1:
        bases = (4, 10, 10, *in_arc[0])
        found.append(Notation("ra", _DEGREE, bases, in_arc[1], 1 - of_time))
    ending, last = _ending(dec, _DEGREE) or (seconds, 0.1)
    polar = ("polar distance", _DEGREE, (2, 10, 10, *ending), last)
    return [
        *found,
        Notation("dec", _DEGREE, (10, 10, *ending), last, 0.55),
        Notation(*polar, 0.4, _TURN / 4, -1.0),
        Notation(*polar, 0.05, -_TURN / 4, 1.0),
    ]


def _rough_steps(angle: Array, form: Notation, apart: Array) -> Array:
    """Return the step to which a row was rounded, if it lacks digits; else 0.

    An angle that ends in zeros is rough if most such are not so by chance. The rows
    that are set ``apart`` are counted by themselves.
    """

    def ends_in_zeros(step: float) -> Array:
        return np.abs(angle - step * np.round(angle / step)) < 0.02 * form.last

    found, bases = np.zeros(len(angle)), form.bases[::-1]
    steps = form.last * np.cumprod(bases)
    for step, base in zip(steps[::-1], bases[::-1], strict=True):
        if step > 1.001 * form.unit / 60:
            continue
        is_round, nearly = ends_in_zeros(step), ends_in_zeros(step / base)
        for group in (apart & (found == 0), ~apart & (found == 0)):
            chance = np.sum(group & nearly & ~is_round) / (base - 1)
            if np.sum(group & is_round) > chance + max(chance, 4 * np.sqrt(chance + 1)):
                found[group & is_round] = step
    return found


def rounding_errors(ra: Array, dec: Array, undated: Array, short: Array) -> Array:
    """Return the errors, in arcseconds, of coordinates printed with fewer digits.

    A catalogue gives a coordinate that was not observed only roughly, such as to the
    minute, and often leaves it ``undated``. Cells that are known to be ``short`` say
    nothing of the others that end in zeros. The first axis is for α and δ.
    """
    forms = notations(ra, dec)
    of_dec = next(form for form in forms if form.coordinate == "dec")
    angles = np.where(short, np.nan, [ra, dec]) / ARCSEC
    east, north = map(_rough_steps, angles, (forms[0], of_dec), undated)
    return ROUNDING * np.array([east * np.cos(np.nan_to_num(dec)), north])


class Trials(NamedTuple):
    """Corrected positions, each with its row, prior probability and `SLIPS`."""

    row: Array
    ra: Array
    dec: Array
    chance: Array
    slip: Array

    def where(self, kept: Array) -> "Trials":
        """Return some of the trials."""
        return Trials(*(part[kept] for part in self))

    @staticmethod
    def joined(parts: "list[Trials]") -> "Trials":
        """Put several sets of trials together."""
        return Trials(*map(np.concatenate, zip(*parts, strict=True)))


def _distinct(forms: list[Notation], angle: Array) -> tuple[Array, ...]:
    """Return one coordinate's distinct corrections: row, angle, prior and kind."""
    undone = [
        (change, chance * form.share / 2, first + kind)
        for form in forms
        for first in [_COORDINATES.index(form.coordinate) * len(_KINDS)]
        for kind, change, chance in form.undone(angle / ARCSEC)
    ]
    changes, chances, slips = (np.array(part) for part in zip(*undone, strict=True))
    # Of misprints that come to the same, the first names them all.
    changes = np.round(changes.T, 4)
    order = np.argsort(changes, axis=1, kind="stable")
    changes = np.take_along_axis(changes, order, 1)
    starts = np.flatnonzero(np.diff(changes, axis=1, prepend=np.nan) != 0)
    chance = np.add.reduceat(chances[order].ravel(), starts)
    row = starts // changes.shape[1]
    mended = angle[row] + changes.ravel()[starts] * ARCSEC
    return row, mended, chance, slips[order.ravel()[starts]]


def trials(forms: list[Notation], ra: Array, dec: Array, rows: Array) -> Trials:
    """Undo every misprint that could have led to the positions of some rows."""
    of_ra = [form for form in forms if form.coordinate == "ra"]
    row, mended, chance, slip = _distinct(of_ra, ra[rows] % (2 * np.pi))
    # A whole minute may cross 0h, but no digit makes 25 hours.
    minute = slip == list(_KINDS).index("a whole minute")
    in_ra = Trials(rows[row], mended % (2 * np.pi), dec[rows[row]], chance, slip)
    in_ra = in_ra.where((mended < 2 * np.pi) | minute)
    row, mended, chance, slip = _distinct(forms[len(of_ra) :], dec[rows])
    in_dec = Trials(rows[row], ra[rows[row]], mended, chance, slip)
    in_dec = in_dec.where(np.abs(mended) <= np.pi / 2)
    return Trials.joined([in_ra, in_dec])
