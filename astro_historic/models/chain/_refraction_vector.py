"""Refraction as a vector: what must be added to a direction, towards the zenith."""

import astropy.units as u
import numpy as np

from ..._core.arrays import Array
from .._base import is_ours
from .._piecewise import Piecewise
from ..refraction._base import Air, Refraction

# The lift is level at the zenith, where its formula is 0/0.
_HIGHEST_COSINE = 1 - 1e-12
_NODES = 8000


class RefractionVector:
    """A model's lift. For many stars in one weather it is tabulated, to 0.001 mas."""

    def __init__(self, model: Refraction) -> None:
        self._model = model
        self._tables: dict[bool, tuple[Piecewise, float]] = {}

    def _direct(self, cosine: Array, air: Air, forward: bool) -> Array:
        z = np.arccos(np.clip(cosine, -_HIGHEST_COSINE, _HIGHEST_COSINE))
        new = self._model._apparent(z, air) if forward else self._model._true(z, air)
        return np.sin(z - new) / np.sin(new)

    def _tabulate(self, air: Air, forward: bool) -> tuple[Piecewise, float]:
        limit = self._model.limit.to_value(u.rad)
        lowest = np.cos(self._model._true(np.array(limit), air) if forward else limit)
        cosines = np.linspace(lowest, 1.0, _NODES)
        table = Piecewise.through(cosines, self._direct(cosines, air, forward))
        return table, float(lowest) - self._model._ROUNDING_RAD

    def __call__(self, cosine: Array, air: Air, forward: bool) -> Array:
        """Return the lift from cos z: true to apparent if ``forward``, else back."""
        if forward not in self._tables:
            is_one_weather = not any(map(np.ndim, air)) and np.isfinite(air).all()
            if not (
                np.size(cosine) > _NODES and is_one_weather and is_ours(self._model)
            ):
                return self._direct(cosine, air, forward)
            self._tables[forward] = self._tabulate(air, forward)
        table, lowest = self._tables[forward]
        return np.where(cosine >= lowest, table(np.fmax(cosine, lowest)), np.nan)
