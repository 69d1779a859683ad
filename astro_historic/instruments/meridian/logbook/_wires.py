"""From the times at the wires to that at the middle one, in seconds of the clock."""

import re
from collections.abc import Callable
from itertools import pairwise

import astropy.units as u
import numpy as np
from astropy.time import Time

from ...._core.arrays import Array, mask_of, wrap
from ...._core.messages import quoted
from ...._observing.clock_correction import RAD_PER_S, Timepiece
from .._axis import Axis, in_seconds
from ._columns import Logbook
from ._row_means import (
    RowMeans,
    brought_near,
    first_given,
    medoid,
    quiet_median,
    row_means,
)

MINUTES = dict.fromkeys(["middle", "first", "last"])
_LEAST_OUTLIER_S = 0.3
_WIDEST_S = 600


def intervals_of(wires: u.Quantity) -> Array:
    """Return the seconds from each wire to the middle one, however they were signed."""
    seconds = in_seconds(wires, "wires")
    if seconds.ndim != 1 or not seconds.size or not (abs(seconds) < _WIDEST_S).all():
        raise ValueError("wires must be a list of intervals, each under ten minutes")
    if (seconds >= 0).all() and seconds.min() == 0:
        seconds = seconds * np.sign(seconds.argmin() - np.arange(len(seconds)))
    seconds = seconds if seconds[0] >= seconds[-1] else -seconds
    if (np.diff(seconds) >= 0).any():
        raise ValueError(
            "wires must be in the order in which a star crosses them, with 0 for the "
            "middle one; if there is none, give those before and after opposite signs"
        )
    return seconds


def seconds_to_middle(
    intervals: Array, axis: Axis, face: Array, dec: Array, side: Array, speed: Array
) -> Array:
    """Return the seconds from each wire to the middle one, a row for each transit.

    ``speed`` is that of the hour angle, in radians a second.
    """
    wires = axis._replace(c=axis.c + face * intervals[..., np.newaxis] * RAD_PER_S)
    return ((wires.early(dec, side) - axis.early(dec, side)) / speed).T


def _number(name: str) -> int:
    """Return the number in the name of a wire, which may be Roman or a letter."""
    label = re.sub(r"^w(ire)?_?|_s$", "", name.lower())
    if label.isdigit():
        return int(label)
    if label.strip("ivx"):
        return ord(label) - ord("a") + 1
    digits = [{"i": 1, "v": 5, "x": 10}[letter] for letter in label]
    return sum(-d if d < next_ else d for d, next_ in pairwise([*digits, 0]))


def _orders(names: list[str]) -> list[Array]:
    """List the ways in which the columns may belong to the intervals, likeliest first.

    They stand in the order of passage, or their numbers tell it. Wires that were added
    later have numbers out of turn, so the numbers go first only if they count down.
    """
    standing = np.arange(len(names))
    numbered = np.argsort(np.argsort([_number(name) for name in names], kind="stable"))
    if (numbered == standing).all():
        return [standing]
    return [standing, numbered][:: -1 if (numbered == standing[::-1]).all() else 1]


def _spread(reduced: Array) -> float:
    """Return a robust sum of the wires' deviations from their rows' medians."""
    deviations = abs(reduced - quiet_median(reduced)[:, np.newaxis])
    return float(np.nansum(np.minimum(deviations, 10)))


class Wires:
    """The columns of the wires, against the column ``time``."""

    def __init__(
        self,
        log: Logbook,
        wires: u.Quantity | None,
        minute: str,
        timepiece: Callable[[Time], Timepiece],
        face: Array,
    ) -> None:
        names = log.wire_names
        if wires is None:
            raise ValueError(
                f"the log has the wires {quoted(names)}; give their equatorial "
                "intervals to the instrument as wires"
            )
        self.intervals, self._minute = intervals_of(wires), minute
        if len(names) != len(self.intervals):
            raise ValueError(
                f"the instrument has {len(self.intervals)} wires, but the log has the "
                f"{len(names)} columns {quoted(names)}; give an interval for each"
            )
        self._is_whole = np.array([isinstance(log[n], Time) for n in names])
        # The seconds that the clock showed at the column `time`.
        self._second = brought_near(face / RAD_PER_S, 29.0, 60)

        def after(name: str) -> Array:
            if not isinstance(time := log[name], Time):
                return log.seconds(name, u.s) - self._second
            mask = False if (mask := mask_of(time)) is None else mask
            seconds = wrap(timepiece(time.unmasked).face - face) / RAD_PER_S
            return np.where(mask, np.nan, seconds)

        self._after = np.column_stack([after(name) for name in names])
        self.given = np.isfinite(self._after).any(axis=1)
        #: The seconds from ``time`` to the first wire that each row has
        self.first = first_given(self._after)
        self._orders = _orders(names)
        #: Whether ``time`` is only the hour and the minute.
        self.lack_seconds = bool(
            self.given.any()
            and not self._is_whole.all()
            and (abs(self._second[self.given]) < 1).all()
        )
        rounding = 0.005 + abs(self._second[self.given]).max(initial=0)
        #: The rows that have a wire, or else a ``time`` with its seconds
        self.is_timed = self.given | (abs(self._second) > rounding)
        self.is_timed |= not self.lack_seconds

    def mean(
        self, axis: Axis, face: Array, dec: Array, side: Array, speed: Array
    ) -> RowMeans:
        """Return the seconds from ``time`` to the transit of the middle wire."""
        backward = face * side < 0
        wait = seconds_to_middle(self.intervals, axis, face, dec, side, speed)
        waits = [wait]
        if backward.any():
            # A star that runs backwards may have been entered as it came.
            waits.append(np.where(backward[:, np.newaxis], wait[:, ::-1], wait))
        reduced, *others = (
            self._unwrapped(each[:, order]) for order in self._orders for each in waits
        )
        for other in others:
            reduced = other if _spread(other) < _spread(reduced) - 1e-9 else reduced
        # The error of the eye is fixed in time, that of the image on the sky.
        return row_means(
            reduced, _LEAST_OUTLIER_S, np.sqrt((1 + np.cos(dec) ** -2) / 2)
        )

    def _unwrapped(self, wait: Array) -> Array:
        """Reduce each wire, and give one of bare seconds its minute."""
        reduced = self._after + wait
        if self._is_whole.all():
            return reduced
        near = quiet_median(np.where(self._is_whole, reduced, np.nan))
        near = np.where(np.isnan(near), self._by_time(wait, reduced), near)
        centre = brought_near(medoid(reduced, 60), near, 60)[:, np.newaxis]
        return np.where(self._is_whole, reduced, brought_near(reduced, centre, 60))

    def _by_time(self, wait: Array, reduced: Array) -> Array:
        """Get the transit to half a minute, by the wire to which ``time`` belongs."""
        values = reduced if self.lack_seconds else wait + 0 * reduced
        if self._minute != "middle":
            sign = 1 if self._minute == "first" else -1
            order = np.argsort(-sign * wait, axis=1)
            return first_given(np.take_along_axis(values, order, axis=1))
        if not self.lack_seconds:
            return np.zeros(len(wait))
        runs_on = ((self._after > 61) | (self._after < -1)).any(axis=1)
        middle = quiet_median(np.where(self.intervals == 0, reduced, np.nan))
        return np.where(
            np.isnan(middle), np.where(runs_on, quiet_median(reduced), 30), middle
        )
