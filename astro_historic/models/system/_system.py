"""The system of a catalogue, and its stored form."""

from collections.abc import Mapping
from copy import deepcopy
from math import isqrt
from typing import Any, NoReturn

import astropy.units as u
import numpy as np
from astropy.coordinates import Angle

from ..._core.arrays import ARCSEC, Array, in_arcsec, masked_like, plain
from ..._core.blocks import Block, blockwise
from ..._core.public import public
from ..._core.versions import check_keys
from ._bases import Grid, Knots, harmonic_count, harmonics

_WORDS = "name", "credit"
_NUMBERS = {
    "equinox": (),
    "epoch": (),
    "ra_range_deg": (2,),
    "dec_range_deg": (2,),
    "error_arcsec": (2,),
}
_GRID_KEYS = "ra_knots", "dec_knots", "east_arcsec", "north_arcsec"
_HIGHEST_DEGREE = 20


def _numbers(record: Mapping[str, Any], key: str, shape: tuple[int, ...]) -> Array:
    try:
        numbers = np.array(record[key], float)
    except (TypeError, ValueError):
        numbers = np.array(np.nan)
    if numbers.shape != shape or not np.isfinite(numbers).all():
        count = f"{shape[0]} numbers" if shape else "a number"
        raise ValueError(f"the system's {key!r} must be {count}")
    return numbers


def _grid_from(record: Mapping[str, Any]) -> tuple[Grid, Array]:
    check_keys(record, "a grid of the system", _GRID_KEYS)
    axes = [_numbers(record, key, (3,)).tolist() for key in _GRID_KEYS[:2]]
    if any(size < 1 or step <= 0 for _, step, size in axes):
        raise ValueError("the system's knots need a step and a number above zero")
    grid = Grid(*(Knots(start, step, int(size)) for start, step, size in axes))
    return grid, np.array([_numbers(record, k, (grid.size,)) for k in _GRID_KEYS[2:]])


def grid_record(grid: Grid, arcsec: Array) -> dict[str, list[float]]:
    """Spell out a grid with its coefficients, east and north."""
    parts = list(grid.ra), list(grid.dec), *arcsec.tolist()
    return dict(zip(_GRID_KEYS, parts, strict=True))


@public("models")
class CatalogueSystem:
    """A catalogue's systematic errors: that of its equinox, and a field over the sky.

    `~astro_historic.calibrate_catalogue` makes one, as ``result.reduction.system``.
    Call it with a position to get the error there. It is immutable.

    Parameters
    ----------
    record : dict
        The stored form, as in ``meta["fitted_reduction"]["system"]`` of a calibration.

    Attributes
    ----------
    name, credit : str
        The catalogue, and the data to which its errors were fitted.
    equinox, epoch : float
        The catalogue's equinox and mean epoch, in Besselian years.
    ra_range, dec_range : `~astropy.coordinates.Angle`
        The part of the sky for which it was fitted. The right ascensions run
        eastward from the first to the second, which may exceed 360°.
    error_ra, error_dec : `~astropy.coordinates.Angle`
        The random error of a typical position, on the sky: its 1σ uncertainty.

    Examples
    --------
    >>> import astropy.units as u
    >>> from astro_historic import Reduction
    >>> system = Reduction.get("weisse").system
    >>> system.equinox, system.epoch
    (1825.0, 1823.0)
    >>> east, north = system(90 * u.deg, 5 * u.deg)
    >>> print(f"{east:.0f}, {north:.0f}")
    1 arcsec, -1 arcsec
    """

    name: str
    credit: str
    equinox: float
    epoch: float
    _record: dict[str, Any]
    _harmonics: Array
    _degree: int
    _grids: list[tuple[Grid, Array]]

    def __init__(self, record: Mapping[str, Any]) -> None:
        keys = [*_WORDS, *_NUMBERS, "harmonics_arcsec", "grids"]
        check_keys(record, "the system", keys)
        size = np.size(record["harmonics_arcsec"])
        degree = min(max(isqrt(size // 2 + 1) - 1, 1), _HIGHEST_DEGREE)
        shapes = {**_NUMBERS, "harmonics_arcsec": (harmonic_count(degree),)}
        grids = [_grid_from(grid) for grid in record["grids"]]
        own: dict[str, Any] = {word: str(record[word]) for word in _WORDS}
        own |= {k: _numbers(record, k, shape).tolist() for k, shape in shapes.items()}
        own["grids"] = [grid_record(*grid) for grid in grids]
        vars(self).update(
            {key: own[key] for key in (*_WORDS, "equinox", "epoch")},
            _record=own,
            _harmonics=np.array(own["harmonics_arcsec"]),
            _degree=degree,
            _grids=grids,
        )

    @property
    def ra_range(self) -> Angle:
        """The first and the last right ascension."""
        return Angle(self._record["ra_range_deg"], u.deg)

    @property
    def dec_range(self) -> Angle:
        """The lowest and the highest declination."""
        return Angle(self._record["dec_range_deg"], u.deg)

    @property
    def error_ra(self) -> Angle:
        """The random error in right ascension, on the sky."""
        return Angle(self._record["error_arcsec"][0], u.arcsec)

    @property
    def error_dec(self) -> Angle:
        """The random error in declination."""
        return Angle(self._record["error_arcsec"][1], u.arcsec)

    def __call__(self, ra: u.Quantity, dec: u.Quantity) -> tuple[Angle, Angle]:
        """Return the systematic errors, catalogue minus truth, at some positions.

        Parameters
        ----------
        ra, dec : `~astropy.units.Quantity`
            Positions as the catalogue prints them.

        Returns
        -------
        east, north : `~astropy.coordinates.Angle`
            The errors on the sky.
        """
        lon, lat = np.broadcast_arrays(plain(ra, u.rad, "ra"), plain(dec, u.rad, "dec"))

        def part(block: Block) -> dict[int, Array]:
            return dict(enumerate(self._offsets(block.of(lon), block.of(lat))))

        east, north = map(in_arcsec, blockwise(part, lon.shape).values())
        return masked_like(east, ra, dec), masked_like(north, ra, dec)

    def _offsets(self, ra: Array, dec: Array) -> Array:
        """Do as a call does, in radians."""
        shape, ra, dec = np.shape(ra), np.ravel(ra), np.ravel(dec)
        total = self._harmonics @ harmonics(ra, dec, self._degree)
        for grid, values in self._grids:
            index, weights = grid.splines(ra, dec)
            total += np.einsum("cnk,nk->cn", values.take(index, axis=1), weights)
        return total.reshape(2, *shape) * ARCSEC

    def _is_outside(self, ra: Array, dec: Array) -> Array:
        """Tell which positions, in radians, lie outside the part of the sky."""
        (west, east), (south, north) = (
            np.radians(self._record[f"{name}_range_deg"]) for name in ("ra", "dec")
        )
        return (dec < south) | (dec > north) | ((ra - west) % (2 * np.pi) > east - west)

    def _part_of_the_sky(self) -> str:
        (west, east), (south, north) = self.ra_range.hour, self.dec_range.deg
        hours = f" and right ascension {west:.2f}h to {east % 24:.2f}h"
        partial = not np.isclose(east - west, 24)
        return f"declination {south:+.1f}° to {north:+.1f}°{hours * partial}"

    def _to_record(self) -> dict[str, Any]:
        return deepcopy(self._record)

    def __reduce__(self) -> tuple[type, tuple[dict[str, Any]]]:
        return type(self), (self._record,)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, CatalogueSystem):
            return NotImplemented
        keys = "equinox", "harmonics_arcsec", "grids"
        return all(self._record[key] == other._record[key] for key in keys)

    def __hash__(self) -> int:
        return hash((self.equinox, *self._record["harmonics_arcsec"]))

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("a catalogue's system is immutable")

    def __repr__(self) -> str:
        return f"<CatalogueSystem {self.name}: {self._part_of_the_sky()}>"
