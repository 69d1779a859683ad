"""What depends on the date alone, computed as seldom as the dates allow.

A few distinct dates are computed one by one. Many dates close together are
interpolated between whole Julian days, which is good to 0.01 mas.
"""

from collections.abc import Callable
from functools import cache, cached_property

import erfa
import numpy as np

from ..._core.arrays import Array
from ..._core.blocks import Block, blockwise
from .._base import is_ours
from .._nutation import NUTATIONS
from .._piecewise import horner
from .._precession import PRECESSIONS
from .._reduction import Reduction
from ..aberration._theories import earth_state
from ._tie import Tie

# The days through which a polynomial is laid, counted from the one that a date is in.
_STENCIL = np.arange(-3, 5)
# It is then cut into parabolas, which are cheaper to look up.
_CELLS_A_DAY = 3
_FEWEST_DATES_FOR_A_GRID = 64


def _short_modern(jd: Array) -> Array:
    return erfa.pn06(jd, 0.0, *erfa.nut00b(jd, 0.0))[-1]


class Theory:
    """A reduction at a flat list of Julian dates in TT. Vectors are on ICRS axes."""

    def __init__(self, reduction: Reduction, tie: Tie, jd: Array) -> None:
        self._reduction, self._tie, self._jd = reduction, tie, jd

    @cached_property
    def mean_of_date(self) -> Array:
        """The rotation to the mean equator and equinox of date."""
        return self._tie.matrix(self._jd)

    @cached_property
    def _nutation(self) -> tuple[Array, Array, Array]:
        """The mean obliquity, and the nutation in longitude and in obliquity."""
        obliquity = self._reduction.precession.obliquity(self._jd)
        return obliquity, *self._reduction.nutation.angles(self._jd)

    @cached_property
    def true_of_date(self) -> Array:
        """The rotation to the true equator and equinox of date."""
        return erfa.numat(*self._nutation) @ self.mean_of_date

    @cached_property
    def true_ecliptic(self) -> Array:
        """The rotation to the ecliptic and the true equinox of date."""
        obliquity, _, change = self._nutation
        return erfa.rx(obliquity + change, self.true_of_date)

    @cached_property
    def equinox_offset(self) -> Array:
        """The angle from the origin of the Earth's rotation to the true equinox.

        So the sidereal time is the hour angle of the reduction's own equinox.
        """
        jd, reduction = self._jd, self._reduction
        is_modern = (
            reduction.precession == PRECESSIONS["modern"]
            and reduction.nutation == NUTATIONS["modern"]
        )
        # An error of the pole enters times the precession since 2000, so the short
        # series of nutation is good to 0.2 mas here.
        x, y = erfa.bpn2xy(self.true_of_date if is_modern else _short_modern(jd))
        to_intermediate = erfa.c2ixys(x, y, erfa.s06(jd, 0.0, x, y))
        return erfa.c2s(erfa.rxp(to_intermediate, self.true_of_date[..., 0, :]))[0]

    @cached_property
    def intermediate(self) -> Array:
        """The rotation to the true equator and the origin of the Earth's rotation."""
        return erfa.rz(-self.equinox_offset, self.true_of_date)

    @cached_property
    def velocity(self) -> Array:
        """The Earth's velocity in units of c."""
        model = self._reduction.aberration
        if is_ours(model) and model.deflects_light:
            return self._earth[1]["v"] / erfa.DC  # spares a second call of epv00
        return model.velocity(self._jd)

    @cached_property
    def _earth(self) -> tuple[np.ndarray, np.ndarray]:
        return earth_state(self._jd)

    @property
    def from_sun(self) -> Array:
        """The Earth's heliocentric position in au."""
        return self._earth[0]["p"]

    @property
    def from_barycentre(self) -> Array:
        """The Earth's barycentric position in au."""
        return self._earth[1]["p"]


@cache
def _parabolas() -> Array:
    """Return the map from the stencil's values to (power, cell of the day, day)."""
    chebyshev = 0.5 + 0.5 * np.cos(np.pi * np.array([1, 3, 5]) / 6)
    points = (np.arange(_CELLS_A_DAY) + chebyshev[:, np.newaxis]) / _CELLS_A_DAY
    count = len(_STENCIL)
    through = np.vander(points.ravel(), count) @ np.linalg.inv(np.vander(_STENCIL))
    return np.linalg.solve(np.vander(chebyshev), through.reshape(3, -1)).reshape(
        3, _CELLS_A_DAY, count
    )


class Almanac:
    """The quantities of `Theory`, looked up for dates of any shape."""

    def __init__(self, reduction: Reduction, tie: Tie, jd: Array) -> None:
        self._jd = jd = np.asarray(jd)
        self._tables: dict[str, Array] = {}
        self._locate: Callable[[Block], tuple[np.ndarray, Array | None]]
        self._days: np.ndarray | None = None
        # A user's own theory may not be smooth.
        models = reduction.precession, reduction.nutation, reduction.aberration
        may_interpolate = jd.size >= _FEWEST_DATES_FOR_A_GRID and all(
            map(is_ours, models)
        )
        nodes = self._lay_grid() if may_interpolate else None
        if nodes is None:
            nodes, rows = np.unique(jd, return_inverse=True)
            rows = rows.reshape(jd.shape)
            self._locate = lambda block: (block.of(rows), None)
        self._theory = Theory(reduction, tie, nodes)

    def _lay_grid(self) -> Array | None:
        """Get the days that interpolation needs, if they are far fewer than dates."""
        first, last = np.floor(self._jd.min()) + _STENCIL[0], self._jd.max()
        if not last - first < 1e7:
            return None
        occupied = np.zeros(int(last - first) + len(_STENCIL), bool)

        def mark(block: Block) -> dict[str, Array]:
            occupied[(block.of(self._jd) - first).astype(np.intp)] = True
            return {}

        blockwise(mark, self._jd.shape)
        days = np.flatnonzero(occupied)
        nodes, stencils = np.unique(days[:, np.newaxis] + _STENCIL, return_inverse=True)
        if 2 * len(nodes) > self._jd.size:
            return None
        self._days = stencils.reshape(len(days), -1)
        # From the cells of the whole span to those of the occupied days
        rank = np.repeat(np.cumsum(occupied) - 1, _CELLS_A_DAY) * _CELLS_A_DAY
        rank += np.tile(np.arange(_CELLS_A_DAY), len(occupied))

        def locate(block: Block) -> tuple[np.ndarray, Array]:
            position = (block.of(self._jd) - first) * _CELLS_A_DAY
            cell = position.astype(np.intp)
            return rank.take(cell), position - cell

        self._locate = locate
        return first + nodes

    def _table(self, name: str) -> Array:
        if name not in self._tables:
            values = np.moveaxis(getattr(self._theory, name), 0, -1)
            table = values[np.newaxis]
            if self._days is not None:
                table = np.einsum(
                    "pcs,...ds->p...dc", _parabolas(), values[..., self._days]
                )
                table = table.reshape(*table.shape[:-2], -1)
            self._tables[name] = np.ascontiguousarray(table)
        return self._tables[name]

    def look_up(self, name: str, block: Block) -> Array:
        """Return a quantity for a block of the dates."""
        table = self._table(name)
        core = table.ndim - 2
        values = horner(table, *self._locate(block))
        return np.moveaxis(values, range(core), range(-core, 0))
