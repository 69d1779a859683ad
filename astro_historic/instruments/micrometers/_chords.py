"""The solution of a ring's chords, whose side of the centre may not be recorded."""

from itertools import product

import erfa
import numpy as np

from ..._core.arrays import Array, as_text
from ..._core.messages import PartialReductionWarning, warn
from ..._core.vectors import column
from ..._core.wording import name_column
from ..._observing.bodies.star_labels import LABELS
from ..._tables.input_table import InputTable, words
from ._comparison import Comparison, through_air
from ._crossings import ROLES, mean_where
from ._field import Marks, Solved

_SIDES = {"north": 1.0, "south": -1.0, "n": 1.0, "s": -1.0, "": 0.0}
_SIDES |= {"n.": 1.0, "s.": -1.0, "nord": 1.0, "sud": -1.0, "süd": -1.0}
_CENTRAL = dict.fromkeys(["centre", "center", "central", "?"], 0.0)
# A chord without a side may be longer than the diameter by this factor. So may any
# chord while the target's motion is still unknown.
_LONGEST = 1.05
# The track is trusted to this share of the radius, when it chooses between sides.
_TRACK_ERROR = 0.1


def _warn_of_unread_sides(readings: InputTable) -> None:
    for name, cells in readings.table.columns.items():
        if not isinstance(cells, np.ndarray) or cells.dtype.kind != "U":
            continue
        found = set(np.char.lower(np.unique(as_text(cells))).tolist()) - {""}
        if found and found <= _SIDES.keys() and name not in LABELS:
            warn(
                "the log gives only right ascensions, since it has no columns "
                "'star_side' and 'comet_side'; if the sides are in "
                + name_column(name)
                + " and a second such column, give them those headings",
                PartialReductionWarning,
            )
            return


def sides_of(readings: InputTable) -> Array:
    """Return +1 where a body passed north of the centre, -1 if south, 0 if unknown."""
    names = [f"{body}_side" for body in ROLES]
    if not any(name in readings for name in names):
        _warn_of_unread_sides(readings)
        return np.zeros((2, len(readings)))
    readings.require(names, "the side of the centre, 'north' or 'south'")
    return np.array([words(readings, name, _SIDES | _CENTRAL) for name in names])


def reach(comparison: Comparison) -> Array:
    """Return the radius of the smallest circle at which each body was timed."""
    both = zip(comparison.known, comparison.marks, strict=True)
    return np.array([np.where(k, m.offset, np.inf).min(axis=-1) for k, m in both])


def north_of_centre(comparison: Comparison, solved: Solved) -> Array:
    """Return how far north of the centre each body passed."""
    fields = comparison.fields(solved.unknowns, through_air)
    both = zip(fields, comparison.known, strict=True)
    return np.array([mean_where(field[..., 1], known) for field, known in both])


def _on_sides(comparison: Comparison, sides: Array) -> Solved:
    # From the edge, the steps approach a chord without passing the centre.
    first, second = sides * reach(comparison)
    start = np.stack([0 * first, -first, 0 * first, second - first], axis=-1)
    solved = comparison.solve(start, through_air)
    crossed = (sides * north_of_centre(comparison, solved) < 0).any(axis=0)
    return solved._replace(unsettled=solved.unsettled | (crossed & ~solved.lost))


def _widen(comparison: Comparison, rows: Array) -> None:
    """Widen the ring in some rows until their chords fit, for a right ascension."""
    start = np.zeros((len(rows), 4))
    slope, marks = abs(np.tan(comparison.centre(start, through_air)[1])), []
    for field, known, circles in zip(
        comparison.fields(start, through_air),
        comparison.known,
        comparison.marks,
        strict=True,
    ):
        half = erfa.sepp(field[:, ::2], field[:, 1::2]) / 2
        share = half / circles.offset[::2] * (known[:, ::2] & known[:, 1::2])
        share = share.max(axis=1)
        # The chord was measured at the star's declination, and not at its own.
        factor = share * (1.001 + 2 * circles.offset.max() * slope)
        factor = np.where(rows & (share < _LONGEST), np.fmax(factor, 1), 1)
        marks.append(Marks(column(factor) * circles.offset))
    comparison.marks = marks[0], marks[1]


def solve_chords(comparison: Comparison, sides: Array) -> Solved:
    """Solve every row, and where a side is unknown keep only the right ascension.

    That depends a little on the side, since refraction and the target's motion tilt the
    chords. So it is averaged over the possible sides, which are weighted by how well
    their declinations agree with the target's track.
    """
    choices = [(1, -1) if (side == 0).any() else (1,) for side in sides]
    trials = [np.where(sides, sides, column(np.array(c))) for c in product(*choices)]
    solutions = [_on_sides(comparison, trial) for trial in trials]
    failed = np.any([s.failed & ~s.lost for s in solutions], axis=0)
    if (widened := failed & (comparison.no_dec | comparison.is_rough)).any():
        _widen(comparison, widened)
        comparison.no_dec = comparison.no_dec | widened
        solutions = [_on_sides(comparison, trial) for trial in trials]
    if len(solutions) == 1:
        return solutions[0]
    every = Solved(*map(np.array, zip(*solutions, strict=True)))
    misfit = np.where(every.failed, 1e9, 0.0)
    if (course := comparison.course) is not None:
        targets = np.array([comparison.target(s.unknowns) for s in solutions])
        error = np.hypot(course.place_error, _TRACK_ERROR * reach(comparison)[0])
        misfit += np.nan_to_num(erfa.sepp(targets, course.place) / error) ** 2
    weights = np.exp((misfit.min(axis=0) - misfit) / 2)
    weights /= weights.sum(axis=0)
    best = weights.argmax(axis=0), np.arange(weights.shape[1])
    mean = (column(weights) * np.nan_to_num(every.unknowns)).sum(axis=0)
    squares = (column(weights) * (every.unknowns - mean) ** 2).sum(axis=0)
    comparison.spread = np.sqrt(squares[:, 2:].T) * comparison.no_dec
    return Solved(*(part[best] for part in every))._replace(unknowns=mean)
