"""From an astropy Time back to a date and time as they were written."""

from typing import Any

import astropy.units as u
import numpy as np
from astropy.time import Time

from ..._core.arrays import Array
from ..._core.messages import look_up, refuse
from ..._core.wording import option
from ._calendar import FIRST_YEAR, LAST_YEAR, REFORM, calendar_date
from ._clocks import Clock
from ._historic_time import broadcast, make_clock
from ._meridians import Meridian
from ._months import MONTH_NAMES
from ._text import BEFORE_THE_REFORM
from ._timescales import Instants, besselian_year

# Each style's layout and decimal sign.
_STYLES = {
    "iso": ("{year}-{month:02}-{day:02} {h:02}:{m:02}:{s:02}{decimals}", "."),
    "english": ("{year} {name} {day} {h}h {m}m {s}{decimals}s", "."),
    "french": ("{day} {name} {year} {h}h {m}' {s}\"{decimals}", ","),
    "german": ("{year} {name} {day} {h}h {m}' {s}\"{decimals}", ","),
    "latin": ("{day}. {name} {year} {h} hor. {m}' {s}\"{decimals}", ","),
    "year": ("", "."),
}
_TAGS = ("", " (first)", " (second)")
_MAX_PRECISION = 6


def _dial(
    clock: Clock, jd1: Array, jd2: Array, ticks_a_day: int
) -> tuple[Array, Array, Array]:
    """Return the day number, the rounded reading, and which occurrence it is."""
    day = np.floor(jd1 + jd2)
    ut1 = (jd1 - day - clock.day_start) + jd2
    reading = clock.reading(day, ut1)
    ticks = np.round(reading * ticks_a_day).astype(np.int64)
    if clock.kind != "sidereal":
        return day + ticks // ticks_a_day, ticks % ticks_a_day, np.zeros_like(ticks)
    # The date is that of the rounded reading, or it might read back a day out.
    rounded = ticks / ticks_a_day
    local = ut1 + (rounded - reading) / clock.speed + clock.longitude
    day = day + np.floor(local)
    count = clock.sidereal_instants(day, rounded)[1]
    return day, ticks % ticks_a_day, np.where(count == 2, 1 + (local % 1 > 0.5), 0)


def _write(style: str, precision: int, in_halves: bool, *fields: Array) -> list[str]:
    layout, point = _STYLES[style]
    names = MONTH_NAMES.get(style, MONTH_NAMES["english"])
    texts = []
    rows = zip(*(np.ravel(field).tolist() for field in fields), strict=True)
    for year, month, day, ticks, occurrence in rows:
        seconds, decimals = divmod(ticks, 10**precision)
        hours, tag = seconds // 3600, _TAGS[occurrence]
        if in_halves:  # of a day that begins at noon
            hours, tag = hours % 12 or 12, " p.m." if hours < 12 else " a.m."
        text = layout.format(
            year=year,
            month=month,
            name=names[month - 1],
            day=day,
            h=hours,
            m=seconds // 60 % 60,
            s=seconds % 60,
            decimals=f"{point}{decimals:0{precision}}" if precision else "",
        )
        texts.append(text + tag)
    return texts


def format_historic_time(
    time: Time,
    site: Meridian | None = None,
    *,
    day: str,
    clock: str = "mean",
    calendar: str = "gregorian",
    clock_error: u.Quantity | None = None,
    clock_rate: u.Quantity | None = None,
    clock_epoch: Any = None,
    style: str = "iso",
    precision: int = 2,
) -> Any:
    """Write a time as an old observer would have: the reverse of `historic_time`.

    Parameters
    ----------
    time : `~astropy.time.Time`
        The instants to write. Before 1962, UTC is read as UT1, and the dynamical
        scales are converted to UT1 with `delta_t`.
    site, day, clock, calendar, clock_error, clock_rate, clock_epoch
        As for `historic_time`, which reads the text back with the same values.
    style : {"iso", "latin", "german", "french", "english", "year"}
        The layout and the language. "year" is the Besselian epoch, and needs no
        site.
    precision : int
        The number of decimals of the second, or of the year, from 0 to 6.

    Returns
    -------
    str or array of str
        The text, masked where ``time`` is. A sidereal time that falls twice in its day
        ends with "(first)" or "(second)".

    Examples
    --------
    >>> from astropy.time import Time
    >>> from astro_historic import format_historic_time
    >>> time = Time("1810-09-18 22:11:30", scale="ut1")
    >>> print(format_historic_time(time, site="dorpat", day="astronomical",
    ...                            style="latin", precision=1))
    18. Sept. 1810 11 hor. 58' 23",2
    """
    if not isinstance(time, Time):
        raise TypeError(f"time must be an astropy Time, not {type(time).__name__}")
    look_up("style", style, _STYLES)
    if precision not in range(_MAX_PRECISION + 1):
        raise ValueError(f"precision must be a whole number from 0 to {_MAX_PRECISION}")
    precision = int(precision)
    if site is None and style != "year":
        raise TypeError(
            "a time of day needs the meridian of its clock: give " + option("site")
        )
    timepiece, missing = make_clock(
        site, day, clock, calendar, clock_error, clock_rate, clock_epoch
    )
    mask = np.logical_or(*broadcast(time.mask, missing))
    jd1, jd2, _ = broadcast(*Instants(time).ut1, mask)
    if style == "year":
        year = besselian_year(jd1 + jd2)
        texts = [f"{value:.{precision}f}" for value in np.ravel(year)]
        texts = texts if precision else [text + ".0" for text in texts]
    else:
        number, *reading = _dial(timepiece, jd1, jd2, 86400 * 10**precision)
        refuse((calendar == "gregorian") & (number < REFORM) & ~mask, BEFORE_THE_REFORM)
        year, *date = calendar_date(number, calendar)
        in_halves = day == "nautical" and clock != "sidereal"
        texts = _write(style, precision, in_halves, year, *date, *reading)
    refuse(
        ((year < FIRST_YEAR) | (year >= LAST_YEAR + 1)) & ~mask,
        f"the year must be from {FIRST_YEAR} to {LAST_YEAR}",
    )
    written = np.array(texts, dtype=str).reshape(mask.shape)
    if mask.any():
        return np.ma.array(np.where(mask, "", written), mask=mask)[()]
    return written if written.ndim else written.item()
