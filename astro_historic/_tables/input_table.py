"""A user's table, checked and handed out as plain arrays."""

import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from os import PathLike
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import BaseCoordinateFrame, SkyCoord
from astropy.table import QTable
from astropy.time import Time
from astropy.utils.masked import get_data_and_mask

from .._core.arrays import Array, as_text, mask_of, plain
from .._core.checks import listed
from .._core.messages import quoted, refuse
from .._core.wording import name_column
from ..conventions.dates._epochs import as_dates, one_date, unambiguous, years_of
from ..conventions.dates._timescales import (
    bare_years,
    besselian_year,
    nominal_jd,
    unconverted,
)
from ..conventions.weather._barometer import BAROMETER, check_air_temperature
from .angles import angle_column, is_in_time, read_angle_column
from .names import spellings
from .spreadsheets import gathered
from .usage import mark_used

SIDES = {"precedes": 1.0, "follows": -1.0}


def sides_of(words: Any) -> Array:
    """Return +1 where the declination axis precedes and -1 where it follows."""
    text = np.asarray(np.ma.filled(words, "")).astype(str, copy=False)
    side = np.select([text == word for word in SIDES], list(SIDES.values()), np.nan)
    untidy = np.isnan(side)
    clean = np.char.lower(np.char.strip(text[untidy]))
    side[untidy] = np.select([clean == w for w in SIDES], list(SIDES.values()), np.nan)
    if np.isnan(side).any():
        refuse(text == "", "axis is missing")
        first = str(text[np.isnan(side)][0])
        refuse(np.isnan(side), f"axis must be 'precedes' or 'follows', not {first!r}")
    return side


def _own_epoch(coord: Any) -> Time | None:
    """Return the ``obstime`` of a coordinate, unless the FK4 has taken its equinox."""
    frame = getattr(coord, "frame", coord)
    has_own = "obstime" in getattr(frame, "frame_attributes", ())
    is_default = has_own and frame.is_frame_attr_default("obstime")
    return None if is_default else getattr(coord, "obstime", None)


def _as_columns(columns: Mapping[str, Any]) -> dict[str, Any]:
    """Repeat a single value for every row, and take None for an empty cell."""

    def is_single(value: Any) -> bool:
        return isinstance(value, str | int | float) or getattr(value, "shape", 1) == ()

    rows = next((len(c) for c in columns.values() if not is_single(c)), 1)
    whole = dict(columns)
    for name, cells in columns.items():
        if is_single(cells):
            one = cells.reshape(1) if hasattr(cells, "shape") else np.array([cells])
            whole[name] = one[np.zeros(rows, int)]
        elif isinstance(cells, list | tuple) and any(cell is None for cell in cells):
            first = next((cell for cell in cells if cell is not None), np.nan)
            if isinstance(first, str | int | float | u.Quantity):
                blank = "" if isinstance(first, str) else first * np.nan
                whole[name] = [blank if cell is None else cell for cell in cells]
    return whole


class InputTable:
    """The columns of a table, each fetched when a correction needs it."""

    def __init__(self, table: Any) -> None:
        if isinstance(table, str | PathLike):
            raise TypeError("expected a table, not a file's name; see read_table")
        table = getattr(table, "places", table)
        if isinstance(table, SkyCoord | BaseCoordinateFrame):
            coord = table if isinstance(table, SkyCoord) else SkyCoord(table)
            table = {"coord": coord if coord.ndim == 1 else coord.reshape(-1)}
        if isinstance(table, Mapping):
            table = _as_columns(table)
        self.table = QTable(table, copy=False)
        with suppress(ValueError):  # A tool that needs the frame asks for it again.
            self.table = gathered(self.table)
        if len(self.table) == 0:
            raise ValueError("the table of readings has no rows")

    def __len__(self) -> int:
        return len(self.table)

    def __contains__(self, name: str) -> bool:
        return name in self.table.colnames

    def __getitem__(self, name: str) -> Any:
        """Return a column as it is, and record that it was read."""
        mark_used(name)
        return self.table[name]

    def get(self, name: str, default: Any = None) -> Any:
        """Return a column as it is, or a default if the table lacks it."""
        return self[name] if name in self else default  # noqa: SIM401

    def find(self, name: str) -> str | None:
        """Return the name under which the table has a column; see `spellings`."""
        own = {own.lower(): own for own in reversed(self.table.colnames)}
        found = (n if n in self else own.get(n) for n in spellings(name))
        return next(filter(None, found), None)

    def require(self, names: Collection[str], purpose: str) -> None:
        """Refuse a table that lacks any of these columns."""
        if missing := [name for name in names if name not in self]:
            raise ValueError(
                f"the table lacks the column {quoted(missing)}, needed for {purpose}; "
                f"it has {quoted(self.table.colnames)}"
            )

    def numbers(
        self, name: str, unit: Any, blank: float = np.nan, bare: Any = None
    ) -> Array:
        """Return a column in a unit, with ``blank`` where it is empty or absent.

        Angles may be text, and ``bare`` is their unit where none is written.
        """
        if name not in self:
            return np.full(len(self), blank, dtype=float)
        cells, label = self[name], "the column " + name_column(name)
        if cells.ndim != 1:
            raise ValueError(label + " must hold one number in each row")
        if u.rad.is_equivalent(unit) and unit != u.cycle:
            values = angle_column(cells, name, bare) * u.rad.to(unit)
        else:
            values = plain(cells, unit, label)
        refuse(np.isinf(values), f"{name} is infinite")
        return values if np.isnan(blank) else np.where(np.isnan(values), blank, values)

    def errors(self, measure: str, unit: Any = u.rad) -> Array | None:
        """Get the stated standard errors of a measure such as "ra", if there are any.

        They are arcs on the sky, to which those in seconds of time are converted.
        """
        if (name := self.find(f"error_{measure}")) is None:
            return None
        errors = self.numbers(name, unit)
        refuse(errors < 0, name_column(name) + " is negative")
        if measure != "ra" or not np.any(in_time := is_in_time(self.table[name])):
            return errors
        return errors * np.where(in_time, np.cos(self._declinations()), 1)

    def _declinations(self) -> Array:
        """Return the declinations as they were printed, or 0 where there is none."""
        dec = np.full(len(self), np.nan)
        if name := next((n for n in ("dec", "dec_input", "npd") if n in self), None):
            dec = read_angle_column(self.table[name], name, u.deg)[0]
            dec = np.pi / 2 - dec if name == "npd" else dec
        if (coord := self.coord) is not None:
            dec = np.where(np.isnan(dec), plain(coord.spherical.lat, u.rad, "dec"), dec)
        return np.nan_to_num(dec)

    def text(self, name: str) -> Array:
        """Return a column as text, with '' where it is empty or absent."""
        return as_text(self[name]) if name in self else np.full(len(self), "")

    def filled(self, name: str, unit: u.UnitBase) -> Array:
        """Return a column in a unit, and refuse its empty cells."""
        self.require([name], "every row")
        values = self.numbers(name, unit)
        refuse(np.isnan(values), f"{name} is missing")
        return values

    def revolutions(self, name: str) -> Array:
        """Return a column of screw readings, which may carry astropy's unit cycle."""
        is_cycles = getattr(self.table[name], "unit", None) == u.cycle
        return self.numbers(name, u.cycle if is_cycles else u.one)

    def weather(self, purpose: str, *, blanks: bool = False) -> dict[str, u.Quantity]:
        """Return pressure and temperature; with ``blanks``, NaN for an empty cell.

        A pressure that no barometer shows is refused; 0 stands for no air.
        """
        self.require(["pressure", "temperature"], purpose)
        hpa = (self.numbers if blanks else self.filled)("pressure", u.hPa)
        BAROMETER.refuse(np.where(hpa == 0, np.nan, hpa), u.hPa, "the pressure")
        celsius = self._celsius_or_nan if blanks else self.celsius
        return {"pressure": hpa * u.hPa, "temperature": celsius * u.deg_C}

    @cached_property
    def _celsius_or_nan(self) -> Array:
        celsius = self.numbers("temperature", u.deg_C)
        check_air_temperature(celsius)
        return celsius

    def celsius_of(self, rows: Any) -> Array:
        """Return the temperature, which some rows must have."""
        refuse(np.isnan(self._celsius_or_nan) & rows, "temperature is missing")
        return self._celsius_or_nan

    @property
    def celsius(self) -> Array:
        """The temperature, which every row must have."""
        return self.celsius_of(True)

    @cached_property
    def side(self) -> Array:
        """+1 where the declination axis precedes, -1 where it follows."""
        return sides_of(self["axis"])

    def times(
        self, name: str = "time", *, rows: Any = None, local: bool = False
    ) -> Time:
        """Return a column of times, or some rows of it, and refuse its empty cells.

        Text is Greenwich civil time. So it is refused for the readings of a ``local``
        clock, where it would be taken for what it is not.
        """
        self.require([name], "the times")
        cells = self[name] if rows is None else self[name][rows]
        if cells.ndim != 1:
            raise ValueError(f"the column {name!r} must hold one time in each row")
        if local and not isinstance(cells, Time):
            raise TypeError(f"the column {name!r} must be a Time; see historic_time")
        refuse(mask_of(cells), f"{name} is missing")
        return as_dates(cells, f"the column {name!r}", years=False).unmasked

    @cached_property
    def time(self) -> Time:
        """The column ``time``."""
        return self.times()

    @cached_property
    def obstime(self) -> Time:
        """The true times: the column ``obstime``, or else ``time``."""
        return self.times(self.find("obstime") or "time")

    def epochs(self, coordinate: str = "") -> Array | None:
        """Get each row's date as a Besselian year, or NaN; None if no column has any.

        The true time goes first, then the epoch of "ra" or "dec" if one is asked for,
        the common ``epoch``, the epoch of the other coordinate, that of ``coord``, and
        last a clock's ``time``.
        """
        own = sorted(["ra_epoch", "dec_epoch"], key=lambda n: coordinate not in n)
        order = [own[0], "epoch", own[1]] if coordinate else ["epoch", *own]
        names = ["obstime", *map(self.find, order), "coord_obstime", "coord", "time"]
        years = None
        for name in [name for name in names if name and name in self]:
            cells = self.table[name]
            cells = _own_epoch(cells) if name == "coord" else cells
            if cells is not None and (years is None or np.isnan(years).any()):
                mark_used(name)
                found = np.broadcast_to(year_column(cells, name), len(self))
                years = found if years is None else np.where(years > 0, years, found)
        return years

    @cached_property
    def years(self) -> Array | None:
        """The same as `epochs`, for a table in which every row has a date or none."""
        if (years := self.epochs()) is not None:
            refuse(np.isnan(years), "epoch is missing")
        return years

    @property
    def coord(self) -> SkyCoord | None:
        """The column ``coord``, which goes before ``ra`` and ``dec``, or None."""
        if "coord_frame" in self:
            gathered(self.table)  # This says why its parts could not be joined.
        cells = self.table.columns.get("coord")
        if not isinstance(cells, SkyCoord | BaseCoordinateFrame):
            return None
        return SkyCoord(self["coord"], copy=False)

    def angle_equinox(self) -> Time | None:
        """Get the equinox of a pair's position angles, or None if it is not stated."""
        if "equinox" in self.table.meta:
            return one_date(self.table.meta["equinox"], "equinox")
        if (coord := self.coord) is not None and hasattr(coord.frame, "equinox"):
            return coord.equinox
        if (years := self.equinoxes()) is None:
            return None
        refuse(years != years[0], "the angles must all be for one equinox")
        return Time(years[0], format="byear")

    def equinoxes(self) -> Array | None:
        """Get the equinox of each row's printed position as a Besselian year, or NaN.

        It is that of the column ``equinox``, or else of the metadata; None if neither
        has one. The position in ``coord`` has the equinox of its own frame.
        """
        stated = self.table.meta.get("equinox")
        if "equinox" in self:
            return year_column(unambiguous(self["equinox"]), "equinox")
        if stated is None:
            return None
        return np.full(len(self), years_of(unambiguous(stated), "equinox"))


def year_column(cells: Any, name: str) -> Array:
    """Read times, years or text as Besselian years, with NaN for an empty cell."""
    label = "the column " + name_column(name)
    if isinstance(cells, Time):
        years = besselian_year(nominal_jd(unconverted(cells).unmasked))
        return np.where(cells.mask, np.nan, years)
    if np.asarray(cells).dtype.kind in "iuf":
        return np.asarray(bare_years(cells, label))
    distinct, back = np.unique(as_text(cells), return_inverse=True)
    years = np.full(len(distinct), np.nan)
    # Dots, a dash or a query stand for an empty cell.
    dated = [n for n, text in enumerate(distinct.tolist()) if re.search(r"\d", text)]
    try:
        years[dated] = years_of(distinct[dated], label) if dated else 0
    except ValueError:  # The cells are not all written in one way.
        years[dated] = [years_of(text, label) for text in distinct[dated].tolist()]
    return years[back]


def weights_of(table: InputTable, *measures: Array, name: str = "weight") -> Array:
    """Return the weight of each row: 1 without the column, 0 where a measure is NaN."""
    given = np.isfinite(sum(measures, np.zeros(len(table))))
    name = table.find(name) or name
    weights = np.where(given, table.numbers(name, u.one) if name in table else 1, 0.0)
    refuse(np.isnan(weights), f"{name} is missing")
    refuse(weights < 0, f"{name} is negative")
    return weights


def weights_in(table: InputTable, measure: str, values: Array) -> Array:
    """Return the weights of the rows times those of a measure; 0 where it is NaN."""
    names = filter(None, ["weight", table.find(f"{measure}_weight")])
    return np.prod([weights_of(table, values, name=name) for name in names], axis=0)


def labels(table: InputTable, name: str) -> Array:
    """Return a column of names as text, and refuse its empty cells."""
    text = as_text(table[name])
    refuse(text == "", f"{name} is missing")
    return text


def words(table: InputTable, name: str, meanings: Mapping[str, float]) -> Array:
    """Return the number that each word of a column stands for; '' is an empty cell."""
    text = as_text(table[name])
    clean = np.char.lower(text)
    unknown = ~np.isin(clean, list(meanings))
    if unknown.any():
        known, first = quoted(filter(None, meanings)), str(text[unknown][0])
        refuse(unknown, f"{name} must be one of {known}, not {first!r}")
    return np.select([clean == word for word in meanings], list(meanings.values()))


def flags(table: InputTable, name: str, *, blank: bool | Array) -> Array:
    """Return a column of booleans, with ``blank`` where it is empty or absent."""
    if name not in table:
        return np.full(len(table), blank)
    if table[name].dtype.kind in "US":  # as a spreadsheet has them
        text = np.char.lower(table.text(name))
        if np.isin(text, ["true", "false", ""]).all():
            return np.where(text == "", blank, text == "true")
    data, mask = get_data_and_mask(table[name])
    values = np.asarray(data)
    if mask is not None:
        values = np.where(mask, np.array(blank, values.dtype), values)
    if values.dtype.kind not in "biu" or not np.isin(values, (0, 1)).all():
        raise TypeError(f"the column {name!r} must hold True or False")
    return values.astype(bool)


def groups(
    table: InputTable, by: str | Sequence[str], stem: str, used: Array
) -> dict[str, Array]:
    """Return the rows of each group in use, under the name of its unknown."""
    table.require(listed(by), "telling the groups apart")
    if not used.any():
        raise ValueError(
            "the problem is under-determined: every row is empty or has the weight 0"
        )
    names = np.full(len(table), stem)
    for key in listed(by):
        names = np.char.add(np.char.add(names, "_"), labels(table, key))
    return {name: names == name for name in dict.fromkeys(names[used].tolist())}


def within(rows: Mapping[str, Array], values: Array) -> Array:
    """Get NaN for the rows of a group that is not in use, since it has no unknown."""
    return np.where(sum(rows.values()), values, np.nan)


def place_of(table: InputTable, purpose: str) -> tuple[Array, Array]:
    """Return the hour angle and the declination of each row."""
    table.require(["ha", "dec"], purpose)
    return table.filled("ha", u.rad), table.filled("dec", u.rad)


def culminations(table: InputTable, default: float) -> Array:
    """Return the hour angle that the column ``culmination`` names for each row."""
    if "culmination" not in table:
        return np.full(len(table), default)
    return words(table, "culmination", {"upper": 0.0, "lower": np.pi, "": default})
