"""The positions of a catalogue's rows, in the mean frame in which it was printed."""

import re
from contextlib import suppress
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import SkyCoord
from astropy.time import Time

from ...._core.arrays import Array, mask_of, plain, wrap
from ...._core.messages import OutOfRangeWarning, refuse, warn
from ...._core.wording import name_column, name_rows, option
from ...._tables.angles import read_angle_column
from ...._tables.input_table import InputTable
from ...._tables.positions import warn_if_unmeasured
from ....conventions.dates._epochs import FK5_YEAR, one_date, unambiguous, years_of
from ....frames._classes import HistoricEcliptic, HistoricMean
from ....models._reduction import Reduction
from ....models._stored import reduction_from_line

# The key of a result's metadata that holds the fitted reduction.
FITTED = "fitted_reduction"
# More impossible cells than this share mean a wrong column, and not misprints.
_MISPRINT_SHARE = 0.2
# Whatever lies in a range for this share of the rows is meant to lie in it.
_NEARLY_ALL = 0.95
# A ``coord`` this near to the printed position is that position with a correction.
_LARGEST_CORRECTION = np.radians(2 / 60)
# The reduction to assume for an equinox before each year; the fit mends a wrong one.
_USUAL_REDUCTIONS = {1860: "bessel", 1900: "struve_peters", FK5_YEAR - 0.5: "newcomb"}


def usual_reduction(year: float) -> Reduction:
    """Return the reduction that was usual for catalogues of some equinox."""
    names = (name for end, name in _USUAL_REDUCTIONS.items() if year < end)
    return Reduction.get(next(names, "modern"))


def pass_over(bad: Array, fault: str, outcome: str, advice: str = "") -> None:
    """Warn of a few impossible cells, and refuse a column that has many."""
    if np.mean(bad) > _MISPRINT_SHARE:
        refuse(bad, fault + advice)
    if np.any(bad):
        warn(name_rows(bad) + ": " + fault + ", " + outcome, OutOfRangeWarning)


def _angles(table: InputTable, name: str) -> Array:
    radians, unread, why = read_angle_column(table[name], name, u.deg)
    outcome = "so the row has no position; " + why
    pass_over(unread, f"{name} cannot be read", outcome, "; " + why)
    refuse(np.isinf(radians), name_column(name) + " is infinite")
    return radians


def _printed(table: InputTable, wanted: tuple[str, str]) -> Array:
    """Read two columns as a longitude and a latitude, with NaN for a bad row."""
    names = [table.find(name) or name for name in wanted]
    table.require(names, "a catalogue's positions")
    lon, lat = (_angles(table, name) for name in names)
    lat = np.pi / 2 - lat if wanted[1] == "npd" else lat
    impossible = np.abs(lat) > np.pi / 2 + 1e-12
    pass_over(
        impossible,
        f"{'lat' if wanted[1] == 'lat' else 'dec'} is beyond ±90°",
        "so the row has no position",
        "; if it is a north polar distance, name the column 'npd'",
    )
    # A field across 0h may count on past it, but a lone row far beyond is a misprint.
    beyond = np.abs(lon - np.pi) > np.radians(181)
    if beyond.any() and np.mean(~beyond) >= _NEARLY_ALL:
        span = "ra is not from 0h to 24h" if wanted[0] == "ra" else "lon exceeds 360°"
        fault = f": {span}; it is reduced to that range"
        warn(name_rows(beyond) + fault, OutOfRangeWarning)
    return np.where(impossible, np.nan, [lon, lat])


def _radians(coord: SkyCoord) -> Array:
    place = coord.spherical
    return np.array([plain(a, u.rad, "coord") for a in (place.lon, place.lat)])


def _date(equinox: Any) -> Time:
    if isinstance(equinox, str) and equinox.strip().upper() == "ICRS":
        equinox = "J2000"
    return one_date(unambiguous(equinox), "equinox")


class Positions:
    """The right ascensions and declinations of a table, in radians.

    ``angles`` has NaN for a row without a position, and ``corrections`` is to be added
    to it. ``equinox`` and ``reduction`` are None unless the input states them.
    ``as_printed`` tells whether the angles still have the digits of the catalogue,
    and ``is_ours`` whether the table is the result of another tool of this package.
    """

    def __init__(self, table: InputTable, equinox: Any) -> None:
        self._table, self._meta = table, table.table.meta
        self.is_ours = "astro_historic" in self._meta
        self.equinox = None if equinox is None else _date(equinox)
        self.reduction: Reduction | None = None
        self.corrections = np.zeros((2, len(table)))
        self.as_printed = True
        if (coord := table.coord) is not None:
            angles = self._from_coord(coord)
        else:
            self._take_stated_equinox()
            angles = self._from_columns()
        empty = np.isnan(angles.sum(0))
        if empty.all():
            raise ValueError("no row has both a right ascension and a declination")
        angles[0] %= 2 * np.pi
        self.angles = np.where(empty, np.nan, angles)

    def _stated_corrections(self) -> Array:
        names = "ra_correction", "dec_correction"
        return np.array([self._table.numbers(name, u.rad, 0) for name in names])

    def _take_stated_equinox(self) -> None:
        if self.equinox is None and self._meta.get("equinox") is not None:
            self.equinox = _date(self._meta["equinox"])
        if "equinox" not in self._table:
            return
        years = np.asarray(self._table.equinoxes())
        if not (stated := years > 0).any():
            return
        if self.equinox is None:
            self.equinox = _date(np.median(years[stated]))
        year = years_of(self.equinox, "equinox")
        refuse(
            stated & (np.abs(years - year) > 0.01),
            "the column " + name_column("equinox") + f" differs from {year:g}; a "
            "catalogue has one equinox, so calibrate the rows of each equinox apart",
        )

    def _from_columns(self) -> Array:
        table = self._table
        if not table.find("ra") and table.find("lon"):
            return self._from_ecliptic(_printed(table, ("lon", "lat")))
        is_polar = not table.find("dec") and table.find("npd")
        self.corrections = self._stated_corrections()
        return _printed(table, ("ra", "npd" if is_polar else "dec"))

    def _from_ecliptic(self, angles: Array) -> Array:
        if self.equinox is None:
            raise ValueError(
                "ecliptic longitudes and latitudes need their equinox; give "
                + option("equinox")
            )
        reduction = usual_reduction(self.equinox.byear)
        frame = HistoricEcliptic(equinox=self.equinox, reduction=reduction)
        coord = SkyCoord(*np.nan_to_num(angles), unit=u.rad, frame=frame)
        self.as_printed = False
        return self._in_mean_frame(coord, reduction) + 0 * angles

    def _in_mean_frame(self, coord: SkyCoord, reduction: Reduction) -> Array:
        frame = HistoricMean(equinox=self.equinox, reduction=reduction)
        return _radians(coord.frame.transform_to(frame))

    def _from_coord(self, coord: SkyCoord) -> Array:
        """Take ``coord`` back to the frame in which the catalogue was printed."""
        table, own = self._table, getattr(coord.frame, "equinox", None)
        is_result = FITTED in self._meta or "converted_from" in self._meta
        # A spreadsheet has lost the fitted reduction, but not the columns.
        is_result |= self.is_ours and "suggested_ra" in table
        is_mean = coord.frame.name in ("historicmean", "fk4", "fk5", "icrs")
        self.reduction = getattr(coord.frame, "reduction", None)
        if self.equinox is None and own is not None:
            self.equinox = own if own.isscalar else own[0]
        if self.reduction is None and (is_result or own is None):
            self._recall_frame()
        self.equinox = Time("J2000") if self.equinox is None else self.equinox
        year = self.equinox.byear
        is_there = own is not None and np.all(np.abs(own.byear - year) < 1e-4)
        # A SkyCoord that stands alone may merely be a holder for the printed numbers.
        has_several = own is not None and not own.isscalar
        is_holder = not (is_result or table.find("ra") or has_several)
        is_holder &= not (self.is_ours or coord.info.meta)
        if is_mean and (is_there or is_holder):
            angles = _radians(coord)
        else:
            reduction = self.reduction or usual_reduction(year)
            angles, self.as_printed = self._in_mean_frame(coord, reduction), False
        if not is_result:  # A result's coord has them already.
            self.corrections = self._stated_corrections()
        if "ra_count" not in table and "dec_count" not in table:
            warn_if_unmeasured(table)
        for name in ("ra", "dec"):
            # A meridian catalogue fills in a coordinate that it has not observed.
            if f"{name}_count" in table:
                table.require(["ra", "dec"], "a catalogue's positions")
                if (mask := mask_of(table[name])) is not None:
                    angles[:, mask] = np.nan
        return self._with_printed_digits(angles) if is_result else angles

    def _recall_frame(self) -> None:
        """Take the frame from which a calibration or a conversion has come."""
        meta, equinox = self._meta, None
        if FITTED in meta:
            with suppress(ValueError):  # Stacking tables mixes their records.
                self.reduction = Reduction.get(meta[FITTED])
        elif "converted_from" in meta:
            with suppress(KeyError, ValueError):
                self.reduction = reduction_from_line(meta["reduction"])
            found = re.search(r"\b[BJ]\d{4}[.\d]*", meta["converted_from"])
            equinox = found and Time(found[0])
        if self.equinox is None and equinox is None:
            self._take_stated_equinox()
        elif self.equinox is None:
            self.equinox = equinox

    def _with_printed_digits(self, angles: Array) -> Array:
        """Split a result's positions into the printed ones and their corrections."""
        for names in (("ra", "dec"), ("ra_input", "dec_input")):
            if not all(name in self._table for name in names):
                continue
            cells = [self._table[name] for name in names]
            printed = np.array(
                [
                    read_angle_column(column, name, u.deg)[0]
                    for column, name in zip(cells, ("ra", "dec"), strict=True)
                ]
            )
            gap = wrap(angles - printed)
            near = np.hypot(gap[0] * np.cos(angles[1]), gap[1]) < _LARGEST_CORRECTION
            near &= np.abs(gap[0]) < 10 * _LARGEST_CORRECTION
            if near.mean() > 0.5:
                self.corrections, self.as_printed = np.where(near, gap, 0), True
                return np.where(near, printed, angles)
        return angles
