"""An instrument's error that changes from one determination to the next."""

from dataclasses import dataclass
from typing import Any

import astropy.units as u
import numpy as np
from astropy.time import Time

from ..._core.arrays import Array, one_number, plain
from ..._core.messages import OutOfRangeWarning, refuse, warn
from ..._core.public import public
from ..._core.wording import name_rows
from ..._tables.input_table import InputTable
from ...conventions.dates._timescales import nominal_jd


@public("instruments")
@dataclass(frozen=True, eq=False)
class DatedAngle:
    """An angle known at a series of dates, and taken as linear between them.

    A date before the first or after the last is refused.

    Parameters
    ----------
    time : `~astropy.time.Time`
        The dates, in increasing order. To hold a value over a span, list it at
        both ends.
    value : `~astropy.units.Quantity` ['angle']
        The angle at each.
    jump : `~astropy.units.Quantity` ['angle'], optional
        A change between two dates that is larger than this suggests that the
        instrument was reset. A time between them draws a warning.

    Examples
    --------
    >>> import astropy.units as u
    >>> from astropy.time import Time
    >>> from astro_historic.instruments import DatedAngle, PositionCircle
    >>> dates = Time(["1860-01-01", "1861-01-01"], scale="ut1")
    >>> circle = PositionCircle(index_error=DatedAngle(dates, [2.0, 3.5] * u.arcmin))
    >>> circle.index_error.value
    <Quantity [2. , 3.5] arcmin>
    """

    time: Time
    value: u.Quantity
    jump: u.Quantity | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.time, Time):
            raise TypeError(f"time must be a Time, not {type(self.time).__name__}")
        if self.jump is not None:
            one_number(self.jump, u.rad, "jump", low=0)
        values = plain(self.value, u.rad, "value")
        if values.ndim != 1 or values.size < 2 or values.shape != self.time.shape:
            raise ValueError("time and value must be lists of one length, at least two")
        refuse(~np.isfinite(values), "the value is missing")
        steps = np.diff(nominal_jd(self.time), prepend=-np.inf)
        refuse(~(steps > 0), "the dates must increase")


def angle_at(angle: u.Quantity | DatedAngle, jd: Array, own: Array, name: str) -> Any:
    """Return an error in radians at each date. ``own`` overrides it where not NaN."""
    wanted = np.isnan(own)
    if isinstance(angle, DatedAngle):
        dates, values = nominal_jd(angle.time), plain(angle.value, u.rad, name)
        first, last = Time(dates[[0, -1]], format="jd", scale="tt").iso
        refuse(
            wanted & ((jd < dates[0]) | (jd > dates[-1])),
            f"the date is outside the calibration, which has {name} from "
            f"{first[:16]} to {last[:16]}; give your own in a column {name!r}",
        )
        if angle.jump is not None:
            jumps = np.abs(np.diff(values)) > plain(angle.jump, u.rad, "jump")
            across = wanted & np.r_[False, jumps, False][np.searchsorted(dates, jd)]
            if across.any():
                warn(
                    name_rows(across) + f": {name} changed by more than {angle.jump} "
                    "between the determinations on either side of this date, so the "
                    f"interpolated value is unreliable; a column {name!r} overrides it",
                    OutOfRangeWarning,
                )
        tabulated = np.interp(jd, dates, values)
    else:
        tabulated = plain(angle, u.rad, name)
    return np.where(wanted, tabulated, own)


def dated_error(
    angle: u.Quantity | DatedAngle, table: InputTable, name: str, needed: Any = True
) -> Array:
    """Return an instrument's error for each row; the column ``name`` overrides it.

    A row in which it is not ``needed`` gets 0, whatever its date.
    """
    own, jd = np.where(needed, table.numbers(name, u.rad), 0.0), np.zeros(len(table))
    if isinstance(angle, DatedAngle) and np.isnan(own).any():
        table.require(["time"], name)
        jd = jd + nominal_jd(table.time)
    return angle_at(angle, jd, own, name) + np.zeros(len(table))
