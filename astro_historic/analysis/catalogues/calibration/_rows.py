"""The rows of a catalogue as plain arrays: radians, and Besselian years."""

from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import BaseCoordinateFrame, SkyCoord
from astropy.table import QTable
from astropy.time import Time

from ...._core.arrays import Array, as_text, plain
from ...._core.messages import OutOfRangeWarning, refuse, warn
from ...._core.wording import name_rows
from ...._tables.angles import read_angle_column
from ...._tables.input_table import InputTable
from ....conventions.dates._epochs import one_date, unambiguous, years_of
from ....conventions.dates._timescales import besselian_year, nominal_jd
from .._columns import COORDINATES, correction_in
from ._figures import rounding_errors

FIRST_YEAR, LAST_YEAR = 1500, 2100
# Other names that a column may have. Capitals do not matter.
_ALSO = {
    "ra_epoch": ("epoch_ra", "epra"),
    "dec_epoch": ("epoch_dec", "epde"),
    "magnitude": ("mag", "vmag"),
}
# More impossible cells than this share are a wrong column, and not slips.
_SLIP_SHARE = 0.2
# Whatever lies in a range for this share of the rows is meant to lie in it.
_NEARLY_ALL = 0.95


def _pass_over(bad: Array, fault: str, outcome: str, advice: str = "") -> None:
    """Warn of a few impossible cells, and refuse a column that has many."""
    if np.mean(bad) > _SLIP_SHARE:
        refuse(bad, fault + advice)
    if np.any(bad):
        warn(name_rows(bad) + ": " + fault + f", {outcome}", OutOfRangeWarning)


def _years(dates: Any, name: str) -> Array:
    """Give Besselian years, NaN for an empty cell or an impossible one."""
    if isinstance(dates, Time):
        years = besselian_year(nominal_jd(dates.unmasked))
        years = np.where(dates.mask, np.nan, years)
    elif np.asarray(dates).dtype.kind in "iuf":
        years = plain(dates, u.yr if getattr(dates, "unit", None) else u.one, name)
    elif np.ndim(dates):
        distinct, back = np.unique(as_text(dates), return_inverse=True)
        # Dots, a dash or a query stand for an empty cell.
        dated = np.array([any(map(str.isdigit, text)) for text in distinct.tolist()])
        years = np.full(len(distinct), np.nan)
        years[dated] = years_of(distinct[dated], name) if dated.any() else 0
        years = years[back]
    else:
        years = years_of(dates, name)
    if np.ndim(years):
        years = np.where(years == 0, np.nan, years)  # So does 0, in a keyed-in column.
    impossible = (years < FIRST_YEAR) | (years > LAST_YEAR)
    _pass_over(
        impossible,
        f"{name} is not a year such as 1823.5, between {FIRST_YEAR} and {LAST_YEAR}",
        "so counts as empty",
        "; add the century if it was left out",
    )
    return np.where(impossible, np.nan, years)


def numbers_or_nan(table: InputTable, name: str) -> Array:
    """Give a side column's numbers. A cell such as 'var' or 'neb' counts as empty."""
    cells = table.table[name]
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


class Rows:
    """The columns that `calibrate_catalogue` describes. Each array has every row."""

    def __init__(self, places: Any, epoch: Any, zones: str | None) -> None:
        if isinstance(places, SkyCoord | BaseCoordinateFrame):
            places = QTable({"coord": SkyCoord(places).reshape(-1)})
        self.table = table = InputTable(places)
        self.coord = None
        if "ra" not in table and isinstance(table.table.columns.get("coord"), SkyCoord):
            self.coord = table.table["coord"]
        self.ra, self.dec = self._place()
        self.valid = np.flatnonzero(np.isfinite(self.ra))
        self.corrections = np.array([correction_in(table, n) for n in COORDINATES])
        self.corrections[0] *= np.cos(np.nan_to_num(self.dec))
        own = np.array([self._dates(f"{name}_epoch") for name in COORDINATES])
        self.epochs = self._epochs(own, epoch)
        self.rounding = rounding_errors(self.ra, self.dec, np.isnan(own))
        self.weight = self._weights()
        self.magnitude = np.full(len(table), np.nan)
        if name := self._column("magnitude"):
            self.magnitude = numbers_or_nan(table, name)
        self.zone = np.full(len(table), -1)
        if zones is not None:
            if not isinstance(zones, str):
                raise TypeError("zones must be the name of a column of the table")
            table.require([zones], "the zones")
            self.zone = self._zones(table.table[zones])

    def __len__(self) -> int:
        return len(self.table)

    def _column(self, name: str) -> str | None:
        """Give the name under which the table has a column, if it has it."""
        if name in self.table:
            return name
        names = {own.lower(): own for own in self.table.table.colnames}
        return next(
            (names[n] for n in (name, *_ALSO.get(name, ())) if n in names), None
        )

    def _angles(self, name: str) -> Array:
        radians, unread, why = read_angle_column(self.table[name], name, u.deg)
        _pass_over(unread, why, "so there is no place")
        refuse(np.isinf(radians), f"{name} is infinite")
        return radians

    def _place(self) -> tuple[Array, Array]:
        if self.coord is None:
            is_polar = not self._column("dec") and self._column("npd")
            wanted = ("ra", "npd") if is_polar else COORDINATES
            names = [self._column(name) or name for name in wanted]
            self.table.require(names, "a catalogue's places")
            ra, dec = map(self._angles, names)
            dec = np.pi / 2 - dec if is_polar else dec
        else:
            place = self.coord.spherical
            both = InputTable({"ra": place.lon, "dec": place.lat})
            ra, dec = (both.numbers(name, u.rad) for name in COORDINATES)
        impossible = np.abs(dec) > np.pi / 2 + 1e-12
        _pass_over(
            impossible,
            "dec is beyond ±90°",
            "so there is no place",
            "; if it is a north polar distance, name the column 'npd'",
        )
        # A field across 0h may count on past it, but a lone row far beyond is a slip.
        beyond = np.abs(ra - np.pi) > np.radians(181)
        if beyond.any() and np.mean(~beyond) >= _NEARLY_ALL:
            fault = "ra is not from 0h to 24h; it is counted on round the sky"
            warn(name_rows(beyond) + f": {fault}", OutOfRangeWarning)
        empty = impossible | np.isnan(ra + dec)
        if empty.all():
            raise ValueError("no row has both a right ascension and a declination")
        return np.where(empty, np.nan, ra % (2 * np.pi)), np.where(empty, np.nan, dec)

    def _dates(self, name: str) -> Array:
        if own := self._column(name):
            return _years(self.table.table[own], f"the column {own!r}")
        return np.full(len(self), np.nan)

    def _epochs(self, own: Array, epoch: Any) -> Array:
        """Give those of α and δ, with an empty cell filled. NaN if none is known."""
        if epoch is None and self.coord is not None:
            epoch = self.coord.obstime
        given = np.nan if epoch is None else _years(epoch, "epoch")
        if np.shape(given) not in ((), (len(self),)):
            raise ValueError("epoch must be one date, or one for each row")
        epochs = own
        for other in (self._dates("epoch"), own[::-1], given):
            epochs = np.where(np.isnan(epochs), other, epochs)
        if np.isnan(epochs).all():
            has_times = isinstance(self.table.table.columns.get("time"), Time)
            epochs[:] = self._dates("time" if has_times else "year")
        if np.isnan(epochs).all():
            return epochs
        return np.where(np.isnan(epochs), np.nanmedian(epochs), epochs)

    def _weights(self) -> Array:
        """Give the weights; an empty cell counts as usual."""
        weights = self.table.numbers(self._column("weight") or "weight", u.one)
        refuse(weights < 0, "weight is negative")
        usual = np.median(weights[weights > 0]) if np.any(weights > 0) else 1.0
        return np.where(np.isnan(weights), usual, weights)

    @staticmethod
    def _zones(cells: Any) -> Array:
        if isinstance(cells, Time):
            cells = np.where(cells.mask, "", cells.unmasked.jd.astype(str))
        text = as_text(cells)
        zone = np.unique(text, return_inverse=True)[1]
        return np.where((text == "") | (text == "nan"), -1, zone)

    def equinox(self, given: Any) -> Time | None:
        """Give the equinox, from the argument or else the table, if either has it."""
        if given is None and self.coord is not None:
            given = getattr(self.coord.frame, "equinox", "J2000")
        if given is None:
            given = self.table.table.meta.get("equinox")
        if "equinox" in self.table:
            cells = unambiguous(self.table.table["equinox"])
            years = _years(cells, "the column 'equinox'")
            given = np.nanmedian(years) if given is None else given
            year = years_of(given, "equinox")
            refuse(
                np.abs(years - year) > 0.01,
                f"the column 'equinox' differs from {year:g}; a catalogue has one "
                "equinox, so calibrate the rows of each equinox apart",
            )
        if isinstance(given, str) and given.strip().upper() == "ICRS":
            given = "J2000"
        return None if given is None else one_date(unambiguous(given), "equinox")
