"""From a date and time as they were written to an astropy Time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import astropy.units as u
import numpy as np
from astropy.time import Time
from astropy.utils.masked import get_data_and_mask

from ..._core.arrays import Array, plain
from ..._core.messages import look_up, refuse
from ..._core.wording import in_python, message_of, option
from .._figures import TranscriptionError
from ._clocks import DAY_STARTS, SPEEDS, TURN, Clock
from ._meridians import Meridian, east_longitude
from ._problems import decoded, raise_problems
from ._records import PLACEHOLDER, read_records
from ._text import OCCURRENCES
from ._timescales import besselian_jd, nominal_jd

_ERROR = in_python("clock_error", "the clock's error")
_RATE = in_python("clock_rate", "the clock's rate")
_CALENDARS = dict.fromkeys(["gregorian", "julian"])


def _cells(text: Any) -> tuple[Array, Any]:
    """Return the input as an array, and its mask."""
    if isinstance(text, Time):
        raise TypeError("text is a Time already; give the date as it was written")
    if text is np.ma.masked:
        return np.array(""), True
    if isinstance(text, np.ndarray | np.generic):
        data, mask = get_data_and_mask(text)
        return np.asarray(data), mask is not None and mask
    cells = np.array(text, dtype=object)  # lest one long text widen every cell
    return cells, np.reshape([c is np.ma.masked for c in cells.flat], cells.shape) > 0


def daily_rate(rate: u.Quantity) -> Array:
    """Return a clock's rate in days a day."""
    unit = getattr(rate, "unit", None)
    if unit is None or unit == u.one:
        raise u.UnitsError("clock_rate needs a unit such as s / d, but has no unit")
    days = plain(
        rate, u.day if unit.is_equivalent(u.s) else u.day / u.day, "clock_rate"
    )
    refuse(abs(days) > 1 / 24, _RATE + " must be at most an hour a day")
    return days


def make_clock(
    site: Meridian | None,
    day: str,
    clock: str,
    calendar: str,
    error: u.Quantity | None,
    rate: u.Quantity | None,
    epoch: Any,
    date_order: str | None = None,
) -> tuple[Clock, Array]:
    """Check the options; give their Clock, and where any of them is missing."""
    day_start = look_up("day", day, DAY_STARTS)
    look_up("clock", clock, SPEEDS)
    look_up("calendar", calendar, _CALENDARS)
    if (rate is None) != (epoch is None):
        raise TypeError(
            "clock_rate and clock_epoch go together: the rate runs from the "
            "moment at which the clock had the error clock_error"
        )
    longitude = 0.0 if site is None else east_longitude(site) / TURN
    offset: Any = 0.0
    if error is not None:
        in_angle = getattr(error, "unit", None) == u.hourangle
        offset = plain(error, u.cycle if in_angle else u.day, "clock_error")
        refuse(abs(offset) > 1, _ERROR + " must be at most 24 hours")
    if epoch is not None and not isinstance(epoch, Time):
        try:
            epoch = historic_time(
                epoch,
                site=site,
                day=day,
                clock=clock,
                calendar=calendar,
                clock_error=error,
                date_order=date_order,
            )
        except TranscriptionError as problem:
            # A plain error, or a caller would take its rows for those of the records.
            raise ValueError(
                in_python("clock_epoch: ", "the clock's epoch: ") + message_of(problem)
            ) from None
    drift = (0.0, 0.0) if rate is None else (daily_rate(rate), nominal_jd(epoch))
    numbers = broadcast(longitude, offset, *drift)
    missing = np.isnan(numbers).any(axis=0)
    filled = (np.where(missing, 0.0, number) for number in numbers)
    return Clock(clock, day_start, *filled), np.asarray(missing)


def broadcast(*arrays: Any) -> tuple[Array, ...]:
    """Broadcast the records and the options against each other."""
    try:
        return tuple(np.broadcast_arrays(*arrays))
    except ValueError:
        shapes = " and ".join(str(np.shape(a)) for a in arrays if np.ndim(a))
        raise ValueError(
            "site, clock_error, clock_rate and clock_epoch must each be one value or "
            f"one for each row, but the shapes {shapes} do not agree"
        ) from None


def _sidereal(clock: Clock, records: Array, default: int) -> tuple[Array, Array]:
    """Return the UT1 of sidereal readings, and the cause of a refusal or None."""
    day, reading = records["day"], records["fraction"]
    first, count = clock.sidereal_instants(day, reading)
    which = np.where(records["occurrence"], records["occurrence"], default)
    causes = np.full(records.shape, None)
    causes[(count == 2) & (which == 0)] = (
        "this sidereal time falls twice, within minutes of the day's start and of "
        "its end; give "
        + option("occurrence", "first")
        + " or "
        + option("occurrence", "second")
        + ", or end the text with (first) or (second)"
    )
    causes[(count == 1) & (records["occurrence"] == 2)] = (
        "this sidereal time falls only once that day, so there is no second"
    )
    causes[count == 0] = (
        "at this "
        + in_python("clock_rate", "rate")
        + " the clock never showed that on that day"
    )
    ut1 = first + ((count == 2) & (which == 2)) / clock.speed
    return clock.refine(day, ut1, reading), causes


def _as_time(jd1: Array, jd2: Array, mask: Array) -> Time:
    time = Time(jd1, jd2, format="jd", scale="ut1")
    time.format = "iso"
    if mask.any():
        time[mask if mask.ndim else ...] = np.ma.masked
    return time


@dataclass(frozen=True)
class TimeReader:
    """The options of `historic_time`, and its two steps."""

    site: Meridian | None = None
    day: str = "civil"
    clock: str = "mean"
    calendar: str = "gregorian"
    clock_error: u.Quantity | None = None
    clock_rate: u.Quantity | None = None
    clock_epoch: Any = None
    occurrence: str | None = None
    date_order: str | None = None

    @cached_property
    def timepiece(self) -> tuple[Clock, Array]:
        """The clock, and where any of its options is missing."""
        kind = self.site, self.day, self.clock, self.calendar
        state = self.clock_error, self.clock_rate, self.clock_epoch
        return make_clock(*kind, *state, self.date_order)

    def record(self) -> dict[str, Any]:
        """Describe the clock in plain values; nothing unless it has one meridian."""
        if self.site is None or np.ndim(east := east_longitude(self.site)):
            return {}
        return {
            "kind": self.clock,
            "day": self.day,
            "calendar": self.calendar,
            "longitude": float(np.degrees(east)),
            "corrected": self.clock_error is not None or self.clock_rate is not None,
        } | ({"date_order": self.date_order} if self.date_order else {})

    def records(self, texts: Sequence[str], given: np.ndarray) -> tuple[Array, Array]:
        """Read the texts of the places that are ``given``; see `read_records`."""
        options = {"day": self.day, "clock": self.clock, "calendar": self.calendar}
        return read_records(texts, given, self.date_order, **options)

    def instants(
        self, records: Array, causes: Array, mask: Array
    ) -> tuple[Time, Array]:
        """Return the times, masked where they are refused, and all the causes."""
        (timepiece, missing), default = self.timepiece, 0
        if self.occurrence is not None:
            default = look_up("occurrence", self.occurrence, OCCURRENCES)
        if self.site is None and (records["timed"] & ~records["greenwich"]).any():
            raise TypeError(
                "a time of day needs the meridian of its clock: give site, such as "
                + option("site", "konigsberg")
                + " or "
                + option("site", "greenwich")
            )
        mask, is_year = np.logical_or(*broadcast(mask, missing)), records["year"] > 0
        records["day"][is_year] = PLACEHOLDER.day
        if self.clock == "sidereal":
            ut1, doubts = _sidereal(timepiece, records, default)
            causes = np.where(mask | is_year | causes.astype(bool), causes, doubts)
        else:
            longitude = np.where(records["greenwich"], 0.0, timepiece.longitude)
            timepiece = replace(timepiece, longitude=longitude)
            ut1 = timepiece.solar_instant(records["day"], records["fraction"])
        mask = mask | causes.astype(bool)
        jd = records["day"] + timepiece.day_start
        jd = np.where(is_year, besselian_jd(records["year"]), jd)
        return _as_time(
            jd, np.where(is_year | mask, 0.0, ut1), np.asarray(mask)
        ), causes


def historic_time(
    text: Any,
    site: Meridian | None = None,
    *,
    day: str,
    clock: str = "mean",
    calendar: str = "gregorian",
    clock_error: u.Quantity | None = None,
    clock_rate: u.Quantity | None = None,
    clock_epoch: Any = None,
    occurrence: str | None = None,
    date_order: str | None = None,
) -> Time:
    """Read a local date and time as an old record gives them.

    Parameters
    ----------
    text : str or array-like of str
        A date and then a time, such as "1810-09-18 11:58:23.2" or "18. Sept.
        1810 11 hor. 58' 23'',2", with months in Latin, German, French or English.
        A date alone is 0h of that day. A year with decimals ("1830,74") is a
        Besselian epoch, whatever the site, day and clock. A time that ends in Z, UT
        or GMT is that of Greenwich, whatever the site. Masks are kept.
    site : str, `~astropy.coordinates.EarthLocation` or angle
        The meridian of the clock: the name or code of a `site`, "LON,LAT" in degrees,
        or a longitude east of Greenwich (see `meridian`). A time of day needs it;
        without it a date alone is taken at Greenwich.
    day : {"astronomical", "civil", "nautical"}
        The astronomical day begins at noon of the civil day of the same date, and
        the nautical day ends then. The hours of a nautical day need a.m. or p.m.
    clock : {"mean", "apparent", "sidereal"}
        The time that the clock kept. With sidereal time, the date is that of the mean
        solar day.
    calendar : {"gregorian", "julian"}
        The calendar of the dates. In both, the year begins on January 1.
    clock_error : `~astropy.units.Quantity`, optional
        The reading minus the true time, which is positive for a fast clock. A printed
        clock *correction* has the opposite sign.
    clock_rate : `~astropy.units.Quantity`, optional
        What the clock gains in a day, such as ``2.8 * u.s / u.day``.
    clock_epoch : str or `~astropy.time.Time`, optional
        When the clock had ``clock_error``; needed with ``clock_rate``. A text is
        that clock's own reading. This, the error, the rate and the site may each be one
        value, or one for each row.
    occurrence : {"first", "second"}, optional
        Which instant is meant if a sidereal time falls twice in the day, as 3m 57s of
        the dial does. A text may also end in "(first)" or "(second)".
    date_order : {"dmy", "mdy"}, optional
        Whether 12.11.1838 has the day or the month first. It is needed only where
        the other texts do not settle that, as 20.12.1838 does.

    Returns
    -------
    `~astropy.time.Time`
        The instants in the scale UT1, with the shape of ``text``.

    Raises
    ------
    TranscriptionError
        If any text is unreadable or ambiguous. It lists each with the reason.

    See Also
    --------
    format_historic_time, terrestrial_time, read_table

    Notes
    -----
    Sidereal and apparent time follow IAU 2006/2000A. The reduction hardly
    matters: the sidereal time of Bessel's is within 0.15 s of this from 1750 to
    1900. That is under 0.1" in the Moon's position, but 2" in an hour angle.

    Keep the result in UT1. Before 1962 astropy's ``.tt`` is some 20 s off;
    `terrestrial_time` gives the right one.

    Examples
    --------
    Struve's immersion of Spica:

    >>> from astro_historic import historic_time
    >>> historic_time("4. Mart. 1809 11 h. 14' 9'',7", site="dorpat",
    ...               day="astronomical", clock="sidereal")
    <Time object: scale='ut1' format='iso' value=1809-03-04 22:38:1...>
    """
    reader = TimeReader(
        site,
        day,
        clock,
        calendar,
        clock_error,
        clock_rate,
        clock_epoch,
        occurrence,
        date_order,
    )
    cells, mask, _ = broadcast(*_cells(text), reader.timepiece[1])
    records, causes = reader.records(list(map(decoded, cells[~mask].flat)), ~mask)
    time, causes = reader.instants(records, causes, mask)
    raise_problems(cells, causes)
    return time
