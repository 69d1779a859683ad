"""Columns and parameters that hold dates: as a Time, as text, or as bare years."""

from typing import Any

import numpy as np
from astropy.time import Time

from ..._core.arrays import Array, mask_of
from ..._core.messages import refuse
from ..._core.wording import in_python
from ._timescales import as_time, bare_years, besselian_year, nominal_jd, unconverted

# From this year on, catalogues have Julian equinoxes and no E-terms.
FK5_YEAR = 1984


def as_dates(dates: Any, name: str, *, years: bool = True) -> Time:
    """Return times. Text is Greenwich civil time, and a masked Time stays masked.

    A bare year is Besselian, or refused where ``years`` is False.
    """
    if isinstance(dates, Time):
        return unconverted(dates)
    refuse(mask_of(dates), name + " is missing")
    numbers = bare_years(dates, name)
    if numbers is not None and years:
        refuse(np.isnan(numbers), name + " is missing")
        return Time(numbers, format="byear")
    forms = (
        "a year as a number, or text such as 'B1840' or" if years else "or text such as"
    )
    advice = name + f" must be a Time, {forms} '1840-01-31 22:10' (at Greenwich)"
    if numbers is not None:
        raise ValueError(advice)
    try:
        array = np.asarray(dates)
        return as_time(array.tolist() if array.dtype == object else array)
    except ValueError as error:
        raise ValueError(
            advice + in_python("; historic_time reads other forms")
        ) from error


def years_of(dates: Any, name: str) -> Array:
    """Return Besselian years, from such years or from dates."""
    refuse(mask_of(dates), name + " is missing")
    years = bare_years(dates, name)
    if years is None:
        return np.asarray(besselian_year(nominal_jd(as_dates(dates, name))))
    refuse(np.isnan(years), name + " is missing")
    return years


def one_date(date: Any, name: str) -> Time:
    """Read a parameter that is one time, or one Besselian year."""
    if np.ndim(date):
        raise ValueError(name + " must be one date")
    refuse(mask_of(date), name + " is missing")
    return as_dates(date, name)


def unambiguous(equinox: Any) -> Any:
    """Refuse an equinox such as 2000: J2000 is meant, and B2000 is 0.06" from it."""
    if (years := bare_years(equinox, "equinox")) is not None:
        refuse(
            (years >= FK5_YEAR) & (years % 1 == 0),
            f"a number is a Besselian year, but an equinox from {FK5_YEAR} on is "
            "Julian; give text such as 'J2000' and 'B1840'" + in_python(", or a Time"),
        )
    return equinox
