"""The terms that a catalogue's errors may have, each at several scales."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ....._core.arrays import Array
from .....models.system._bases import Grid, Knots
from ._sky import Coverage

_CONSTANT = Knots(0.0, 1.0, 1)
# The finest grids have no more cells than this, nor more than one to so many stars.
_MOST_CELLS = {"declination": 150, "right ascension": 96, "field": 1300}
_STARS_A_CELL = 5
# Where neighbouring stars' residuals are hardly correlated, a fine field gains nothing
# and costs time. Between these correlations its cells go from so many stars to the few.
_MOST_STARS_A_CELL, _CORRELATIONS = 15, (0.09, 0.125)
# Among so many stars, even a slight correlation is worth the fine field.
_MANY_STARS = 9000
# The zones' own offsets take the place of the finest cells.
_MOST_CELLS_BESIDE_ZONES = 450
# Zones were swept along the parallels, so their errors are drawn out that way.
_CELL_ASPECT = 4.0
_MOST_ZONES = 2000
_COVARIATE_CELLS = 8


class Term(NamedTuple):
    """A sum of functions of which few bear on any one row.

    ``basis(rows)`` gives those few and their values. Each of the ``scales`` is a
    matrix from independent unknowns of one variance to the functions' coefficients.
    """

    name: str
    basis: Callable[[Array], tuple[Array, Array]]
    scales: list[Any]
    grid: Grid | None = None

    def times(self, factor: Array) -> "Term":
        """Return the term multiplied by a number for each row."""

        def basis(rows: Array) -> tuple[Array, Array]:
            index, weights = self.basis(rows)
            return index, weights * factor[rows, np.newaxis]

        return self._replace(basis=basis)


def as_matrix(index: Array, weights: Array, size: int) -> Any:
    """Return the result of a ``basis`` as a sparse matrix."""
    starts = np.arange(len(index) + 1) * index.shape[1]
    return sparse.csr_matrix(
        (weights.ravel(), index.ravel(), starts), (len(index), size)
    )


def _knots(low: float, high: float, cells: float, *, wraps: bool = False) -> Knots:
    """Lay knots over a range, and one beyond each end; or round the whole circle."""
    count = max(round(cells), 1)
    step = float(f"{(high - low) / count:.4g}")
    if wraps and (count + 7) * step > 360:
        count = max(round(360 / step), 4)
        return Knots(0.0, 360 / count, count)
    return Knots(round(low - step, 4), step, count + 3)


def _coarser(fine: Knots, factor: int, *, wraps: bool = False) -> Any:
    """Return wider splines in terms of the fine ones."""
    if factor == 1 or fine.size == 1:
        return sparse.identity(fine.size, format="csr")
    wraps = wraps and bool(np.isclose(fine.step * fine.size, 360))
    if wraps:
        count = max(round(fine.size / factor), 4)
        coarse = Knots(0.0, 360 / count, count)
    else:
        coarse = _knots(fine.nodes[0], fine.nodes[-1], (fine.size - 1) / factor)
    return as_matrix(*coarse.splines(fine.nodes, wraps=wraps), coarse.size)


def sky_terms(
    ra: Array,
    dec: Array,
    sky: Coverage,
    stars: int,
    correlation: float,
    *,
    has_zones: bool,
) -> list[Term]:
    """Return errors that depend on the declination, the right ascension, and both.

    ``correlation`` is that between the residuals of neighbouring stars.
    """
    cells = {k: min(most, stars / _STARS_A_CELL) for k, most in _MOST_CELLS.items()}
    per_cell = np.interp(
        correlation, _CORRELATIONS, (_MOST_STARS_A_CELL, _STARS_A_CELL)
    )
    if stars < _MANY_STARS:
        cells["field"] = min(cells["field"], stars / per_cell)
    if has_zones:
        cells["field"] = min(cells["field"], _MOST_CELLS_BESIDE_ZONES)
    width, height = sky.east - sky.west, sky.north - sky.south
    arc = width * np.cos(np.radians([sky.south, sky.north, sky.middle])).mean()
    bands = np.sqrt(cells["field"] * _CELL_ASPECT * height / arc)
    bands = np.clip(bands, 1, max(cells["field"], 1))

    def along(count: float) -> Knots:
        return _knots(sky.west, sky.east, count, wraps=True)

    def across(count: float) -> Knots:
        return _knots(sky.south, sky.north, count)

    def term(name: str, grid: Grid, *factors: tuple[int, int]) -> Term:
        scales = [
            sparse.kron(_coarser(grid.dec, y), _coarser(grid.ra, x, wraps=True), "csr")
            for x, y in factors
        ]
        return Term(name, lambda rows: grid.splines(ra[rows], dec[rows]), scales, grid)

    by_dec = Grid(_CONSTANT, across(cells["declination"]))
    by_ra = Grid(along(cells["right ascension"]), _CONSTANT)
    field = Grid(along(cells["field"] / bands), across(bands))
    return [
        term("declination", by_dec, (1, 1), (1, 3), (1, 9), (1, 27)),
        term("right ascension", by_ra, (1, 1), (3, 1), (9, 1)),
        term("field", field, (1, 1), (2, 2), (4, 4)),
    ]


def covariate_term(name: str, values: Array, matched: Array) -> list[Term]:
    """Return a line and a curve in some quantity, both zero for the average match.

    There is none if the quantity does not vary. An empty cell counts as average.
    """
    known = values[matched][np.isfinite(values[matched])]
    if len(known) < 2 * _STARS_A_CELL or np.ptp(known) < 1e-3:
        return []
    # The line is followed a little beyond the matches, but not to a code such as 99.
    low, high = np.quantile(known, [0.002, 0.998]) + 1.5 * known.std() * np.r_[-1, 1]
    knots = _knots(low, high, _COVARIATE_CELLS)

    def basis(rows: Array) -> tuple[Array, Array]:
        index, weights = knots.splines(np.clip(values[rows], low, high))
        return index, np.nan_to_num(weights)

    mean = as_matrix(*basis(matched), knots.size).sum(axis=0).A / len(known)
    line = (knots.nodes[:, np.newaxis] - mean @ knots.nodes) / known.std()
    curve = np.eye(knots.size) - mean
    return [Term(name, basis, [sparse.csr_matrix(line), sparse.csr_matrix(curve)])]


def zone_term(zone: Array, matched: Array) -> list[Term]:
    """Return an offset for each zone. ``zone`` counts from 0, and is -1 for none.

    The rows without an offset of their own share the last unknown, which no star
    determines. So they get no correction, and the spread of the zones as an error.
    """
    counts = np.bincount(zone[matched] + 1, minlength=zone.max() + 2)[1:]
    kept = np.argsort(-counts, kind="stable")[: min(np.sum(counts > 0), _MOST_ZONES)]
    if len(kept) < 2:
        return []
    unknown = np.full(len(counts) + 1, len(kept))
    unknown[kept] = np.arange(len(kept))
    index, weights = unknown[zone], np.ones(len(zone))
    weights[matched] = index[matched] < len(kept)
    return [
        Term(
            "zones",
            lambda rows: (index[rows, np.newaxis], weights[rows, np.newaxis]),
            [sparse.identity(len(kept) + 1, format="csr")],
        )
    ]
