"""The Julian and Gregorian calendars, by Julian day number."""

from typing import Any

import numpy as np

from ..._core.arrays import Array

FIRST_YEAR, LAST_YEAR = 1000, 2999
REFORM = 2299161  # 1582 October 15, the first Gregorian day

# Years are counted from March, so that the leap day comes last. Five months
# then take 153 days. These are the days before March 1 of the year 0.
_ORIGIN = {"gregorian": 1721119, "julian": 1721117}


def day_number(year: Any, month: Any, day: Any, calendar: str) -> Any:
    """Return the Julian date at Greenwich noon of a civil day, as an integer.

    A day beyond either end of the month runs on into the next or the last.
    """
    year, month = divmod(12 * year + month - 3, 12)
    days = 365 * year + year // 4 + (153 * month + 2) // 5 + day
    if calendar == "gregorian":
        days = days - year // 100 + year // 400
    return days + _ORIGIN[calendar]


def calendar_date(number: Any, calendar: str) -> tuple[Array, Array, Array]:
    """Return the year, month and day of a Julian day number."""
    days = np.asarray(number, dtype=np.int64) - _ORIGIN[calendar] - 1
    if calendar == "gregorian":
        centuries = (4 * days + 3) // 146097
        days = days + centuries - centuries // 4
    year = (4 * days + 3) // 1461
    days = days - 365 * year - year // 4
    month = (5 * days + 2) // 153
    day = days - (153 * month + 2) // 5 + 1
    return year + (month + 2) // 12, (month + 2) % 12 + 1, day
