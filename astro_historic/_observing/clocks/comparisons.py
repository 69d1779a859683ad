"""A table of each night's clock: the time that it kept, its correction and its rate."""

from typing import Any, NamedTuple, Self

import numpy as np
from astropy.table import QTable

from ..._core.arrays import Array
from ..._core.messages import OutOfRangeWarning, refuse, warn
from ..._core.wording import name_rows
from ..._tables.input_table import InputTable
from ...conventions.dates._clocks import DAY_STARTS, nearest
from .columns import (
    read_correction,
    read_dates,
    read_kinds,
    read_rate,
    reading_columns,
    true_columns,
)
from .dial import Dial, dial_of


def _is_contested(day: Array, fix: Array) -> Array:
    """Tell the rows whose date has more than one correction."""
    days = np.unique([day, fix], axis=1)[0]
    return np.isin(day, days[1:][np.diff(days) == 0])


class Clocks(NamedTuple):
    """The comparisons of clocks with the true time. The numbers are in days."""

    day: Array
    kind: Array
    correction: Array
    rate: Array
    # The Julian date of each comparison, or NaN if only its night is known.
    epoch: Array

    @classmethod
    def read(cls, clocks: Any, log: QTable) -> Self:
        """Read a table of clocks, whose dates are counted as those of the log are."""
        if isinstance(clocks, cls):
            return clocks
        table, dial = InputTable(clocks), dial_of(log)
        kind, fix = read_kinds(table, anywhere=True), read_correction(table, "clock_")
        times, named = reading_columns(table), np.full(len(table), dial.kind, "U8")
        day, shown = read_dates(table, "".join(times[:1]), dial)
        if fix is None:
            trues = true_columns(table) or dict.fromkeys(times[1:2], "")
            if not (times and trues):
                raise ValueError(
                    "a table of clocks needs the column 'correction' (to be added to "
                    "the clock), or the columns 'clock' and 'true' for its reading and "
                    "the true time at one instant"
                )
            fix = np.full(len(table), np.nan)
            for name, its_kind in trues.items():
                found = nearest(read_dates(table, name, dial)[1] - shown)
                rows = np.isnan(fix) & np.isfinite(found)
                rows &= kind is None or (kind == its_kind) | (not its_kind)
                fix[rows], named[rows] = found[rows], its_kind or dial.kind
        elif not shown.any():  # The reader makes a time of 0h from a date alone.
            shown = np.full(len(table), np.nan)
        kind = named if kind is None else kind
        refuse(kind == "", "the kind of time that the clock kept is missing")
        refuse(np.isnan(fix), "the clock's correction is missing")
        refuse(
            _is_contested(day, fix) & np.isnan(shown),
            "this date has different corrections, and nothing says when each held; "
            "keep one, or give the clock's reading at each in a column 'clock'",
        )
        ut1 = dial.instants(kind, day, shown, fix)[0]
        epoch = day + DAY_STARTS[dial.day] + ut1 + 0 * shown
        rate = read_rate(table, "clock_")
        rate = np.full(len(table), np.nan) if rate is None else rate
        return cls(day, kind, fix, rate, epoch)._with_checked_rates()

    def _with_checked_rates(self) -> Self:
        """Check the rates' sign; take a missing one from two comparisons of a night."""
        order = np.argsort(self.epoch)
        early, late = order[:-1], order[1:]
        days = self.epoch[late] - self.epoch[early]
        days = np.where(
            (self.kind[early] == self.kind[late]) & (days > 0), days, np.nan
        )
        gain = nearest(self.correction[early] - self.correction[late]) / days
        stated = self.rate[early]
        agree, oppose = (abs(gain - s * stated) < 0.3 * abs(stated) for s in (1, -1))
        if oppose.sum() > agree.sum():
            warn(
                name_rows(np.bincount(early[oppose]) > 0) + ": the clock's rate has "
                "the opposite sign to the change in its corrections. The rate must be "
                "positive for a clock that gains",
                OutOfRangeWarning,
            )
        rate = self.rate.copy()
        same_night = (self.day[early] == self.day[late]) & (days > 1 / 24)
        for rows in early, late:
            found = same_night & np.isnan(rate[rows])
            rate[rows[found]] = gain[found]
        return self._replace(rate=np.nan_to_num(rate))

    def of_rows(self, dial: Dial, day: Array, shown: Array) -> Array:
        """Return the index of the comparison that serves each row of a log."""
        # A civil date changes in the middle of the night.
        is_civil, order = dial.day == "civil", np.argsort(self.day, kind="stable")
        entry = order[np.searchsorted(self.day[order], day, "right") - 1]
        refuse(
            ~np.isin(day - self.day[entry], (0, is_civil)) & np.isfinite(shown),
            "the clock's correction is not given for this date",
        )
        if len(dated := np.flatnonzero(np.isfinite(self.epoch))):
            dated = dated[np.argsort(self.epoch[dated])]
            ut1 = dial.instants(self.kind[entry], day, shown, self.correction[entry])[0]
            jd, epochs = day + DAY_STARTS[dial.day] + ut1, self.epoch[dated]
            near = dated[np.searchsorted((epochs[1:] + epochs[:-1]) / 2, jd)]
            is_close = is_civil & (abs(self.epoch[near] - jd) < 0.5)
            entry = np.where((self.day[near] == day) | is_close, near, entry)
        return entry
