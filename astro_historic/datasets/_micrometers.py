"""Henderson's ring timings and Green's heliometer readings, ready to be reduced."""

from collections.abc import Callable

import numpy as np
from astropy.coordinates import Angle
from astropy.table import QTable

from .._core.arrays import as_text
from ..conventions._sites import site
from ..conventions.dates._historic_time import historic_time


def _dated(table: QTable, name: str) -> np.ma.MaskedArray:
    """Return a column of times of day with their dates."""
    times = as_text(table[name])
    text = np.char.add(np.char.add(as_text(table["date"]), " "), times)
    return np.ma.array(text, mask=times == "")


def _passages(table: QTable) -> None:
    """Take the clock's readings at face value, as `read_table` does."""
    for name in ("reference_in", "reference_out", "target_in", "target_out"):
        table[name] = historic_time(_dated(table, name), "cape", day="astronomical")
    table["object"] = "2P"
    longitude = float(site("cape").lon.deg)
    table.meta["clock"] = {
        "kind": "mean",
        "day": "astronomical",
        "longitude": longitude,
    }


def _stars(table: QTable) -> None:
    table["ra"], table["dec"] = Angle(table["ra"]), Angle(table["dec"])


def _limbs(table: QTable) -> None:
    text, meridian = _dated(table, "apparent_time"), Angle(table.meta["longitude"])
    time = historic_time(text, meridian, day="astronomical", clock="apparent")
    table.add_column(time, 2, "time")


FINISH: dict[str, Callable[[QTable], None]] = {
    "henderson_1832_passages": _passages,
    "henderson_1832_stars": _stars,
    "green_1769_limbs": _limbs,
}
