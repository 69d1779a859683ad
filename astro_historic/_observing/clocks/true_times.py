"""A log with true times in place of the readings of its clock."""

import re
from typing import Any

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import EarthLocation
from astropy.table import QTable

from ..._core.arrays import Array
from ..._core.messages import PartialReductionWarning, refuse, warn
from ..._core.wording import name_rows, option
from ..._tables.input_table import InputTable
from ...conventions.dates._clocks import DAY_STARTS, SPEEDS, nearest
from .columns import (
    read_correction,
    read_kinds,
    read_rate,
    warn_of_unread_correction,
)
from .comparisons import Clocks
from .dial import Dial, dial_of, first_known, julian_dates, universal_time

APPLIED = "clock_correction_applied"
_READINGS = r"time|angle_time|(reference|target)_((in|out)(_\d+)?|transit|\d+)"


def true_times(log: Any, location: EarthLocation, clocks: Any = None) -> QTable:
    """Return a log with true times in place of the readings of its clock.

    The clock is described by the log's own columns, or by a table of ``clocks``. The
    correction is recorded in a new column, and a log that has that column is returned
    as it is.
    """
    table = InputTable(log)
    log, names = table.table, table.table.colnames
    names = [name for name in names if re.fullmatch(_READINGS, name)]
    # Beside one column of the clock, a bare "correction" or "rate" is the clock's too.
    kind = read_kinds(table)
    fix = read_correction(table, "clock_" * (kind is not None))
    own = [
        kind,
        fix,
        read_rate(table, "clock_" * (kind is not None or fix is not None)),
    ]
    is_corrected = APPLIED in table or log.meta.get("clock", {}).get("corrected")
    if names and clocks is None and fix is None and not is_corrected:
        warn_of_unread_correction(table)
    has_own = any(part is not None for part in own)
    if not names or (clocks is None and (APPLIED in table or not has_own)):
        return log
    if clocks is None and own[0] is None and "clock" not in log.meta:
        dial = Dial(longitude=location.lon.deg)
    else:
        dial = dial_of(log)
    is_given = [
        clocks is not None,
        own[1] is not None,
        dial.corrected,
        APPLIED in table,
    ]
    if sum(is_given) > 1 or (dial.corrected and own[0] is not None):
        raise ValueError(
            "the clock would be corrected twice; give only one of a column "
            "'clock_correction', " + option("clocks") + " and " + option("clock_error")
        )
    jd = np.stack([julian_dates(table, name) for name in names], axis=1)
    day, shown = dial.shown(jd)
    first = first_known(shown)
    if clocks is None:
        state = _from_columns(dial, day, first, *own)
    else:
        every = Clocks.read(clocks, log)
        state = Clocks(*(part[every.of_rows(dial, day, first)] for part in every))
    ut1, applied = _instants(dial, day, shown, state)
    log = log.copy(copy_data=False)
    for name, fraction in zip(names, ut1, strict=True):
        log[name] = universal_time(day + DAY_STARTS[dial.day], fraction)
    log[APPLIED] = applied * erfa.DAYSEC * u.s
    log.meta = {key: value for key, value in log.meta.items() if key != "clock"}
    return log


def _from_columns(dial: Dial, day: Array, shown: Array, *columns: Any) -> Clocks:
    """Return each row's clock. An empty cell has the value of its night's others."""

    def filled(given: Array) -> Array:
        rows = np.arange(len(day))
        above = np.maximum.accumulate(np.where(given, rows, 0))
        below = np.minimum.accumulate(np.where(given, rows, rows[-1])[::-1])[::-1]
        gap = day - day[above]
        is_above = given[above] & np.isin(gap, (0, dial.day == "civil"))
        is_below = given[below] & (day[below] == day) & ~(is_above & (gap == 0))
        return np.where(is_below, below, np.where(is_above, above, rows))

    kind, fix, rate = columns
    kind = np.full(len(day), dial.kind) if kind is None else kind
    fix, rate = (np.zeros(len(day)) if c is None else c for c in (fix, rate))
    kind, rate = kind[filled(kind != "")], rate[filled(np.isfinite(rate))]
    source, is_timed = filled(np.isfinite(fix)), np.isfinite(shown)
    refuse(is_timed & (kind == ""), "the kind of time that the clock kept is missing")
    refuse(is_timed & np.isnan(fix[source]), "the clock's correction is missing")
    kind, fix = np.where(is_timed, kind, "mean"), np.nan_to_num(fix[source])
    ut1 = dial.instants(kind, day, shown, fix)[0]
    epoch = day + DAY_STARTS[dial.day] + ut1 + 0 * shown
    return Clocks(day, kind, fix, np.nan_to_num(rate), epoch[source])


def _instants(
    dial: Dial, day: Array, shown: Array, state: Clocks
) -> tuple[Array, Array]:
    """Return the UT1 of all readings, and the correction at the first of each row."""
    first, start = first_known(shown), day + DAY_STARTS[dial.day]
    guess, is_unsure = dial.instants(state.kind, day, first, state.correction)
    first = np.nan_to_num(first)
    if is_unsure.any():
        warn(
            name_rows(is_unsure) + ": this sidereal time falls twice on that date, and "
            "the neighbouring rows do not tell which is meant. The first was taken, "
            "which is 23h 56m before the second",
            PartialReductionWarning,
        )
    # A correction without its time is taken to hold at the night's first observation.
    nights, night = np.unique(state.day, return_inverse=True)
    earliest = np.full(len(nights), np.inf)
    np.minimum.at(earliest, night, start + guess)
    epoch = np.where(np.isnan(state.epoch), earliest[night], state.epoch)
    readings = np.where(np.isnan(shown), first, shown)
    ut1 = guess + nearest(readings - first)
    for kind in set(state.kind.tolist()):
        rows = state.kind == kind
        clock = dial.clock(kind, -state.correction[rows], state.rate[rows], epoch[rows])
        for _ in range(3):
            ut1[:, rows] = clock.refine(day[rows], ut1[:, rows], readings[:, rows])
    speed = np.where(state.kind == "sidereal", SPEEDS["sidereal"], 1.0)
    gained = state.rate * speed * (start + guess - epoch) / (1 + state.rate)
    return ut1 + 0 * shown, state.correction - gained
