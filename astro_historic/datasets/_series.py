"""Bradley's and Wrottesley's series, made ready for `fit_constants`."""

from collections.abc import Callable

import numpy as np
from astropy.table import QTable

from .._core.least_squares import PROBABLE_OVER_STANDARD
from ..conventions.angles._text import parse_angle
from ..conventions.dates._historic_time import historic_time


def _bradley(table: QTable) -> None:
    dates = table["date"].value
    time = historic_time(dates, "greenwich", day="astronomical", calendar="julian")
    table.add_column(time, 2, "time")
    table["point_npd"] = parse_angle(table["point_npd"])


def _wrottesley(table: QTable) -> None:
    midnights = np.char.add(table["date"].value, " 12h")
    table.add_column(
        historic_time(midnights, "greenwich", day="astronomical"), 2, "time"
    )
    table["position_angle"] = parse_angle(table["position_angle"])
    table["error_position_angle"] = (
        table["angle_probable_error"] / PROBABLE_OVER_STANDARD
    )


FINISH: dict[str, Callable[[QTable], None]] = {
    "bradley_1748": _bradley,
    "wrottesley_1851": _wrottesley,
}
