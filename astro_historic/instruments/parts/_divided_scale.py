"""The divided scale that shows where a half of the objective stands."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import astropy.units as u
import numpy as np

from ..._core.arrays import Array
from ..._core.public import public
from ._parts import Gauge


@public("instruments")
@dataclass(frozen=True, eq=False, kw_only=True)
class DividedScale(Gauge):
    """A divided scale read by a microscope, as on Repsold's heliometers.

    All values are in divisions, and the instrument's `Scale` gives the value of one
    division as its ``revolution``.

    Parameters
    ----------
    travel : (float, float)
        The lowest and the highest reading.
    centre : float, optional
        The reading at which the two images coincide, as for a `Screw`.
    division_errors : list of (float, float), optional
        Lines that span the travel, each with what must be added to its number. A
        reading between two listed lines is taken to be measured from both, so that
        its correction runs straight from one to the other.
    zero : float or `~astropy.units.Quantity` ['angle'], optional
        The exact reading at which the images coincide. With it, one setting is a
        measure. As an angle, it is the opposite of the index correction.
    parts : dict, optional
        For a reading that is written in several columns, the value of a unit in each,
        as in ``{"inches": 1, "hundredths": 0.01, "vernier": 0.002}``. Columns
        such as ``on_vernier`` and ``off_vernier`` are those of opposite settings, of
        which the second is counted backwards from 0.

    Examples
    --------
    >>> from astro_historic.instruments import DividedScale
    >>> errors = [(0, 0.0), (1, 0.004), (2, -0.002)]  # made up
    >>> scale = DividedScale(travel=(0, 2), division_errors=errors)
    >>> scale.division_correction([1.0, 1.5])
    array([0.004, 0.001])
    """

    travel: tuple[float, float]
    centre: float | None = None
    division_errors: Sequence[tuple[float, float]] = ()
    zero: float | u.Quantity | None = None
    parts: Mapping[str, float] | None = None

    _STEM, _STEPS, _ERRORS = "scale", "divisions", ("division",)

    def __post_init__(self) -> None:
        self._check_span(self.division_errors, "division_errors")

    def division_correction(self, reading: Any) -> Array:
        """Compute the correction for the errors of the lines beside a reading.

        Parameters
        ----------
        reading : array-like
            The readings, in divisions.

        Returns
        -------
        `~numpy.ndarray`
            What must be added to each, in divisions.
        """
        if len(self.division_errors) == 0:
            return np.zeros(np.shape(reading))
        lines, corrections = np.transpose(self.division_errors)
        return np.interp(reading, lines, corrections)
