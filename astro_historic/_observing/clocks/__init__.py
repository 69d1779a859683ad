"""From the readings of a clock to true times, by each night's correction and rate."""

from .columns import mentions_clock
from .comparisons import Clocks
from .dial import julian_dates, universal_time
from .true_times import APPLIED, true_times

__all__ = [
    "APPLIED",
    "Clocks",
    "julian_dates",
    "mentions_clock",
    "true_times",
    "universal_time",
]
