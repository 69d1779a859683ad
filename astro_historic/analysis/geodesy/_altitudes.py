"""From the reading of a circle or a sextant to a true zenith distance."""

from typing import NamedTuple

import astropy.units as u
import numpy as np
from astropy.coordinates import EarthLocation

from ..._core.arrays import Array, one_number
from ..._core.messages import quoted, refuse
from ..._core.wording import name_column
from ..._observing.altitudes import Refractions, to_centre
from ..._observing.targets import Targets
from ..._tables.input_table import InputTable, weights_of, words

# The zenith distance is the first number plus the second times the reading.
MEASURES = {
    "zenith_distance": (0.0, 1.0),
    "altitude": (np.pi / 2, -1.0),
    "double_altitude": (np.pi / 2, -0.5),
}
_LIMBS = {"upper": 1.0, "lower": -1.0, "centre": 0.0, "center": 0.0, "": 0.0}


class Measured(NamedTuple):
    """Zenith distances of the centre as seen from the site, and what led to them."""

    zenith_distance: Array
    refraction: Array
    semidiameter: Array


def _as_read(readings: InputTable, index_error: u.Quantity | None) -> Array:
    """Get the zenith distances corrected for the index only; NaN for an empty cell."""
    names = [name for name in MEASURES if name in readings]
    if len(names) != 1:
        raise ValueError(
            f"the readings need just one of the columns {quoted(MEASURES)}; "
            f"the table has {quoted(readings.table.colnames)}"
        )
    index = readings.numbers("index_error", u.rad)
    if index_error is not None:
        index = np.nan_to_num(index, nan=one_number(index_error, u.rad, "index_error"))
    elif "index_error" not in readings:
        index = np.zeros(())
    reading, (start, factor) = readings.numbers(names[0], u.rad), MEASURES[names[0]]
    refuse(
        np.isnan(index) & ~np.isnan(reading), name_column("index_error") + " is missing"
    )
    z = start + factor * (reading + index)
    beyond = (z < 0) | (z > np.pi / 2)
    used = weights_of(readings, z) > 0
    refuse(used & beyond, name_column(names[0]) + " is not between horizon and zenith")
    return np.where(beyond, np.nan, z)


def measure(
    readings: InputTable,
    sights: Targets,
    distance: Array,
    location: EarthLocation,
    index_error: u.Quantity | None,
) -> Measured:
    """Correct for the index, the air and the limb of a target at ``distance`` au."""
    z = _as_read(readings, index_error)
    used = weights_of(readings, z) > 0
    air = Refractions(readings, ~np.isnan(z), sights.reduction.refraction, location)
    refuse(used & air.lack_weather, "the weather is missing")
    refraction = air(z)
    refuse(used & np.isnan(refraction), air.limit)
    limb = words(readings, "limb", _LIMBS) if "limb" in readings else np.zeros_like(z)
    semidiameter = to_centre(readings, limb, sights.body, distance, polar=True)
    if "semidiameter" in readings:
        readings.require(["limb"], "the sign of the semidiameter")
    return Measured(z + refraction + semidiameter, refraction, semidiameter)
