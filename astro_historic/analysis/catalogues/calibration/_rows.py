"""The rows of a catalogue as plain arrays: radians, and Besselian years."""

from typing import Any

import astropy.units as u
import numpy as np
from astropy.time import Time

from ...._core.arrays import ARCSEC, Array, as_text
from ...._core.messages import refuse
from ...._core.wording import name_column
from ...._tables.input_table import InputTable, year_column
from ...._tables.positions import stated_epoch
from ....conventions.dates._epochs import years_of
from ._columns import find_column
from ._figures import ROUNDING, rounding_errors
from ._positions import Positions, pass_over

FIRST_YEAR, LAST_YEAR = 1500, 2100
COORDINATES = "ra", "dec"
# An epoch before `FIRST_YEAR` is believed if it is this near to the equinox.
_NEAR_THE_EQUINOX = 300
# The error of a mean falls as this power of the count, until the stars show another.
# It is less than a half, since the observations of a star share some of their error.
_COUNT_POWER = 0.3


def numbers_or_nan(table: InputTable, name: str | None) -> Array:
    """Return a side column's numbers. A cell such as 'var' or 'neb' counts as empty."""
    if name is None:
        return np.full(len(table), np.nan)
    cells = table[name]
    if cells.dtype.kind in "iuf":
        return table.numbers(name, getattr(cells, "unit", None) or u.one)

    def number(text: str) -> float:
        try:
            return float(text.replace(",", "."))
        except ValueError:
            return np.nan

    distinct, back = np.unique(as_text(cells), return_inverse=True)
    values = np.array([number(text) for text in distinct.tolist()])[back]
    return np.where(np.isfinite(values), values, np.nan)


def _positive(values: Array) -> Array:
    return np.where(values > 0, values, np.nan)


class Rows:
    """The columns that `calibrate_catalogue` describes.

    Each array has every row, and a first axis of two is for α and δ. The errors
    (``rounding`` and ``stated_errors``) are in arcseconds on the sky.
    """

    def __init__(
        self, places: Any, epoch: Any, zones: str | None, equinox: Any = None
    ) -> None:
        self.table = table = InputTable(places)
        self.positions = positions = Positions(table, equinox)
        self.ra, self.dec = positions.angles
        self.valid = np.flatnonzero(np.isfinite(self.ra))
        to_sky = np.array([np.cos(np.nan_to_num(self.dec)), np.ones(len(table))])
        self.corrections = positions.corrections * to_sky
        self.epochs, undated = self._epochs(epoch)
        # These stay as given if the positions turn out to hold for another date.
        self.observed = self.epochs.copy()
        self.has_motion = np.array([self._has_motion(name) for name in COORDINATES])
        steps = [table.numbers(f"{n}_precision", u.arcsec) for n in COORDINATES]
        self.coarse_steps = np.array([self._coarser_than_usual(s) for s in steps])
        self.rounding = np.maximum(
            rounding_errors(self.ra, self.dec, undated, self.coarse_steps > 0),
            ROUNDING * self.coarse_steps * to_sky,
        )
        self.stated_errors = np.array([self._errors(name) for name in COORDINATES])
        self.counts = np.array([self._counts(name) for name in COORDINATES])
        self.weight = self._weights()
        self.magnitude = numbers_or_nan(table, table.find("magnitude"))
        self.zone = self._zones(zones)

    def __len__(self) -> int:
        return len(self.table)

    @staticmethod
    def _coarser_than_usual(steps: Array) -> Array:
        """Return the last digit's value where it is not the column's finest, or 0."""
        if np.isnan(steps).all():
            return np.zeros(len(steps))
        return np.where(steps > 1.5 * np.nanmin(steps), steps, 0.0)

    def _possible_years(self, years: Array, name: str) -> Array:
        """Return years with NaN for 0, which stands for none, and impossible ones."""
        first, equinox = FIRST_YEAR, self.positions.equinox
        if equinox is not None and equinox.byear < FIRST_YEAR + 50:
            first = round(equinox.byear) - _NEAR_THE_EQUINOX
        if np.ndim(years):
            years = np.where(years == 0, np.nan, years)
        impossible = (years < first) | (years > LAST_YEAR)
        pass_over(
            impossible,
            name + f" is not a year such as 1823.5, between {first} and {LAST_YEAR}",
            "so counts as empty",
            "; add the century if it was left out",
        )
        return np.where(impossible, np.nan, years)

    def _dates(self, name: str) -> Array:
        cells = self.table[name]
        is_number = not isinstance(cells, Time) and cells.dtype.kind in "iuf"
        is_bare = is_number and getattr(cells, "unit", None) is None
        years = self.table.numbers(name, u.one) if is_bare else year_column(cells, name)
        return self._possible_years(years, "the column " + name_column(name))

    def _epochs(self, epoch: Any) -> tuple[Array, Array]:
        """Return the epochs, NaN if none is known, and where a coordinate has none."""
        table = self.table
        if epoch is None and (table.coord is not None or self.positions.is_ours):
            epoch = stated_epoch(table.table)
        names = [table.find(name) for name in ("ra_epoch", "dec_epoch", "epoch")]
        dated = [*filter(None, names), *["obstime"] * ("obstime" in table)]
        dates = {name: self._dates(name) for name in dated}
        empty = np.full(len(self), np.nan)
        undated = np.isnan([dates.get(name or "", empty) for name in names[:2]])
        if epoch is None and np.isnan([empty, *dates.values()]).all():
            has_times = isinstance(table.table.columns.get("time"), Time)
            if name := table.find("time" if has_times else "year"):
                dates = {"epoch": self._dates(name)}
        epochs = np.array([empty, empty])
        if dates:
            epochs[:] = [InputTable(dates).epochs(name) for name in COORDINATES]
        if epoch is not None:
            if np.shape(epoch) not in ((), (len(self),)):
                raise ValueError("epoch must be one date, or one for each row")
            given = year_column if np.ndim(epoch) else years_of
            years = self._possible_years(given(epoch, "epoch"), "epoch")
            epochs = np.where(np.isnan(epochs), years, epochs)
        if not np.isnan(epochs).all():
            epochs = np.where(np.isnan(epochs), np.nanmedian(epochs), epochs)
        return epochs, undated

    def _has_motion(self, coordinate: str) -> Array:
        """Tell for which rows the catalogue prints a proper motion."""
        if (name := find_column(self.table, f"pm_{coordinate}")) is None:
            return np.zeros(len(self), bool)
        if self.table[name].dtype.kind in "iuf":
            return np.nan_to_num(numbers_or_nan(self.table, name)) != 0
        cells = self.table.text(name)
        return np.any([np.char.count(cells, digit) for digit in "123456789"], axis=0)

    def _errors(self, coordinate: str) -> Array:
        if (errors := self.table.errors(coordinate)) is None:
            return np.full(len(self), np.nan)
        return _positive(errors / ARCSEC)

    def _counts(self, coordinate: str) -> Array:
        table = self.table
        name = find_column(table, f"{coordinate}_count") or find_column(table, "count")
        counts = numbers_or_nan(table, name := name or table.find("n"))
        # These two headings have other meanings too.
        is_other = str(name).lower() in ("n", "obs") and np.any(counts % 1 > 0)
        return _positive(counts * (not is_other))

    def relative_errors(self) -> Array:
        """Return how large each random error should be beside the usual one.

        That is by the stated errors, or else by the numbers of observations.
        """
        # The rounding of a coordinate is allowed for by itself.
        stated = np.where(
            self.stated_errors > 2 * self.rounding, self.stated_errors, np.nan
        )
        ratios = np.ones((2, len(self)))
        for ratio, errors, counts in zip(ratios, stated, self.counts, strict=True):
            sizes = counts**-_COUNT_POWER if np.isnan(errors).all() else errors
            if (known := np.isfinite(sizes)).any():
                ratio[known] = sizes[known] / np.median(sizes[known])
        return np.clip(ratios, 1 / 30, 30)

    def _weights(self) -> Array:
        """Return the weights; an empty cell counts as the usual weight."""
        name = self.table.find("weight")
        weights = numbers_or_nan(self.table, name)
        if name is not None:
            label = "the column " + name_column(name)
            refuse(weights < 0, label + " is negative")
            if self.table[name].dtype.kind not in "iuf":
                unread = np.isnan(weights) & (self.table.text(name) != "")
                pass_over(unread, label + " is not a number", "so counts as empty")
        usual = np.median(weights[weights > 0]) if np.any(weights > 0) else 1.0
        return np.where(np.isnan(weights), usual, weights)

    def _zones(self, name: str | None) -> Array:
        """Number the zones from 0, with -1 for a row that is in none."""
        if name is None:
            return np.full(len(self), -1)
        if not isinstance(name, str):
            raise TypeError("zones must be the name of a column of the table")
        self.table.require([name], "the zones")
        cells = self.table[name]
        if isinstance(cells, Time):
            cells = np.where(cells.mask, "", cells.unmasked.jd.astype(str))
        text = as_text(cells)
        zone = np.unique(text, return_inverse=True)[1]
        return np.where((text == "") | (text == "nan"), -1, zone)
