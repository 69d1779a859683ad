"""When the daily motion carries a body over the marks of a telescope at rest."""

from collections.abc import Callable

import erfa
import numpy as np

from ..._core.arrays import Array, wrap
from ..._core.vectors import column
from ..._observing.clock_correction import SIDEREAL_RAD_PER_S
from ._crossings import LONGEST_S, Night, mean_where
from ._field import Marks, in_field

_SLOPE_STEP_S = 0.01
_CONVERGED_RAD = 1e-12
_MOST_ITERATIONS = 20
# A wire is met only within this distance of the centre.
_FIELD_RAD = np.radians(1.5)


def _when(miss: Callable[[Array], Array], seconds: Array) -> Array:
    """Find the roots next to ``seconds`` by Newton's method; NaN if there is none."""
    for _ in range(_MOST_ITERATIONS):
        here = miss(seconds)
        if not (np.abs(here) > _CONVERGED_RAD).any():
            break
        step = here * _SLOPE_STEP_S / (miss(seconds + _SLOPE_STEP_S) - here)
        seconds = np.clip(seconds - np.nan_to_num(step), -LONGEST_S, LONGEST_S)
    # The rounding of the Earth's angle can keep the last digits from settling.
    return np.where(np.abs(here) < 10 * _CONVERGED_RAD, seconds, np.nan)


class Drift:
    """A body's way through a field whose centre has the longitude ``lon``.

    ``transit`` is when it is on that hour circle, and ``dec`` its apparent declination
    then, which is NaN beyond the limit of the refraction.
    """

    def __init__(
        self, night: Night, place: Array, rates: Array, lon: Array, name: str
    ) -> None:
        self._night, self._place, self._lon = night, place, lon
        self._velocity = night.tangent(place, *rates)
        ahead = wrap(erfa.c2s(night.stage.aberrate(place))[0] - lon)
        guess = column(np.nan_to_num(ahead) / SIDEREAL_RAD_PER_S)
        night.track(guess).check_horizon(place, name)
        transit = _when(lambda t: wrap(erfa.c2s(self._seen(t))[0] - column(lon)), guess)
        self.transit = transit[:, 0]
        dec = erfa.c2s(self._seen(np.nan_to_num(transit)))[1][:, 0]
        self.dec = np.where(np.isnan(self.transit), np.nan, dec)

    def _seen(self, seconds: Array) -> Array:
        return self._night.track(seconds).seen(self._place, self._velocity)

    def crossings(self, marks: Marks, lat: Array, leads: Array) -> Array:
        """Return the seconds at each mark, NaN where the body misses it.

        ``leads`` say how far west of the centre to begin the search for each.
        """

        def field(seconds: Array) -> Array:
            return in_field(self._seen(seconds), self._lon, lat)

        speed = SIDEREAL_RAD_PER_S * np.cos(self.dec)
        guess = np.nan_to_num(column(self.transit) + leads / column(speed))
        seconds = _when(lambda t: marks.miss(field(t)), guess)
        inside = field(np.nan_to_num(seconds))[..., 2] > np.cos(_FIELD_RAD)
        return np.where(inside, seconds, np.nan)

    def north_of_centre(self, seconds: Array, lat: Array) -> Array:
        """Return how far north of the centre the body's crossings lie, in the mean."""
        field = in_field(self._seen(np.nan_to_num(seconds)), self._lon, lat)
        return mean_where(field[..., 1], np.isfinite(seconds))
