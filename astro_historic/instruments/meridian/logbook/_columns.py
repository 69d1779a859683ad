"""A meridian logbook's columns, as plain arrays."""

import re
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import astropy.units as u
import erfa
import numpy as np
from astropy.time import Time

from ...._core.arrays import Array, as_text, mask_of
from ...._core.messages import PartialReductionWarning, quoted, refuse, warn
from ...._core.wording import Message, in_python, name_column, option
from ...._observing.bodies import BODIES, limb_of, limb_signs
from ...._tables.input_table import InputTable, labels, weights_of, words
from ...._tables.usage import mark_used
from ....conventions.dates._timescales import nominal_jd
from ....conventions.weather._barometer import barometer
from ._nights import find_nights, name_nights


def _meanings(plus: str, minus: str) -> dict[str, float]:
    return (
        {"": 0.0}
        | dict.fromkeys(plus.split(","), 1.0)
        | dict.fromkeys(minus.split(","), -1.0)
    )


CULMINATIONS = _meanings("upper,u,uc,u.c.,above", "lower,l,lc,l.c.,below,sp,s.p.")
SIDES = _meanings("east,e,e.,ost", "west,w,w.")
_DIRECTIONS = _meanings("south,s,s.", "north,n,n.")
_BODY = re.compile(rf"({'|'.join(BODIES)})(?:['’]s)?\b(.*)")
WIRE = re.compile(r"w_?\d+|wire_?(\d+|[ivx]+|[a-z])(_s)?")
MICROSCOPE = re.compile(r"(microscope|mic|vernier)_?(\d+|[ivx]+|[a-z])(_s)?")
NAME_COLUMNS = (
    "star",
    "object",
    "name",
    *("star_name", "name_of_star", "name_des_sterns"),
    "stern",
    "gestirn",
    "étoile",
    "etoile",
    "stella",
)
_ANONYMOUS = "", "anon", "anon.", "anonyma", "anonyme", "anonymous", "*", "?"
# Headings of values that bear on a place, with what is read in their stead.
_UNREAD = {
    r"clock_(error|corr|slow|fast)(_s)?": "'clock_correction', added to the clock",
    r"index_(error|correction)|(zenith|equator|nadir|horizon)_point": "'polar_point'",
    r"micrometer(_\w+)?": "'circle' with the micrometer's reading added to it",
    r"reflect(ed|ion)": "direct observations only: leave out those by reflection",
}


def body_and_limb(names: Array) -> tuple[Array, Array]:
    """Take apart names such as "Venus limb II"; the body of a star is ''."""
    distinct, back = np.unique(np.char.lower(names), return_inverse=True)
    bodies, limbs = np.zeros(len(distinct), "U7"), np.zeros((len(distinct), 3))
    for row, name in enumerate(distinct.tolist()):
        found = _BODY.fullmatch(name)
        if found and (limb := limb_of(found[2].strip())) is not None:
            bodies[row], limbs[row] = found[1], limb
    return bodies[back], limbs[back]


def star_names(table: InputTable) -> Array:
    """Return what each row observed, as text."""
    for name in NAME_COLUMNS:
        if name in table:
            return table.text(name)
    if "hip" not in table:
        table.require(["star"], "the name of what was observed")
    numbers = hip_numbers(table)
    return np.where(numbers > 0, np.char.add("HIP ", numbers.astype(str)), "")


def is_named(names: Array) -> Array:
    """Tell which names are those of one star, and not shared by all without one."""
    return ~np.isin(np.char.lower(names), _ANONYMOUS)


def hip_numbers(table: InputTable, name: str = "hip") -> Array:
    """Return a column of Hipparcos numbers, with 0 where it is empty or absent."""
    if name not in table:
        return np.zeros(len(table), int)
    distinct, back = np.unique(table.text(name), return_inverse=True)
    found = [
        re.fullmatch(r"(?:HIP ?)?(\d+)(?:\.0)?|nan|None|", text, re.IGNORECASE)
        for text in distinct.tolist()
    ]
    refuse(
        np.array([not f for f in found])[back],
        name_column(name) + " must be a Hipparcos number",
    )
    return np.array([int(f[1] or 0) for f in found if f])[back]


def _filled_down(given: Array, groups: Array) -> Array:
    """Return for each row the nearest of its group above it that is given, else below.

    A row whose group has none gets itself.
    """
    order = np.argsort(groups, kind="stable")
    group, has, index = groups[order], given[order], np.arange(len(order))
    above = np.maximum.accumulate(np.where(has, index, 0))
    below = np.minimum.accumulate(np.where(has, index, index[-1])[::-1])[::-1]
    for_row = np.where(has[below] & (group[below] == group), below, index)
    for_row = np.where(has[above] & (group[above] == group), above, for_row)
    source = np.empty_like(order)
    source[order] = order[for_row]
    return source


class Logbook(InputTable):
    """The rows of a log. A sign of 0 stands for what the log does not say."""

    def __init__(self, table: Any, longitude: float) -> None:
        super().__init__(table)
        self.names, self.weights = star_names(self), weights_of(self)
        self.is_nadir = np.char.lower(self.names) == "nadir"
        self.body, self.limb = body_and_limb(self.names)
        if "limb" in self:
            stated = limb_signs(self["limb"])
            self.limb = np.where(stated != 0, stated, self.limb)
        self.wire_names = self._named(WIRE)
        self.microscope_names = self._named(MICROSCOPE)
        for pattern, instead in _UNREAD.items():
            if names := self._named(re.compile(pattern)):
                warn(
                    "the column "
                    + Message(", ").join(map(name_column, names))
                    + f" is not used; a meridian circle takes {instead}",
                    PartialReductionWarning,
                )
        self.clock_time, self.has_time = self._times()
        # Days of local mean time, which are whole at noon.
        self.days = nominal_jd(self.clock_time) + longitude / (2 * np.pi)
        if "night" in self:
            self.night_names, self.night = np.unique(
                labels(self, "night"), return_inverse=True
            )
        else:
            self.night = find_nights(self.days)
            self.night_names = name_nights(self.days, self.night)

    def _named(self, pattern: re.Pattern[str]) -> list[str]:
        return [name for name in self.table.colnames if pattern.fullmatch(name.lower())]

    def _times(self) -> tuple[Time, Array]:
        """Return a time for every row, and tell which rows have one of their own."""
        names = [n for n in self.wire_names if isinstance(self.table[n], Time)]
        if "time" in self or not names:
            if "date" in self and "time" not in self:
                raise ValueError(
                    "the log has a 'date' but no 'time'; read it with "
                    + option("day")
                    + " and "
                    + option("site")
                    + in_python(" of read_table")
                    + ", which turn the date into one"
                )
            self.require(["time"], "the times")
            names = ["time", *names]
        jd, has, scale = np.zeros((2, len(self))), np.zeros(len(self), bool), None
        for name in names:
            mask = mask_of(self.table[name])
            rows = ~has if mask is None else ~has & ~mask
            if rows.any():
                time = self.times(name, rows=rows, local=True)
                scale = scale or time.scale
                if time.scale != scale:
                    raise ValueError(f"the columns {quoted(names)} differ in scale")
                jd[:, rows], has = (time.jd1, time.jd2), has | rows
        if scale is None:
            raise ValueError("no row of the log has a time or a date")
        source = _filled_down(has, np.zeros(len(self)))
        return Time(*jd[:, source], format="jd", scale=scale), has

    def _signs(self, names: tuple[str, ...], meanings: Mapping[str, float]) -> Array:
        name = next((name for name in names if name in self), None)
        return np.zeros(len(self)) if name is None else words(self, name, meanings)

    @cached_property
    def culmination(self) -> Array:
        """1 above the pole, -1 below it."""
        return self._signs(("culmination", "culm"), CULMINATIONS)

    @cached_property
    def direction(self) -> Array:
        """1 south of the zenith, -1 north of it."""
        names = "direction", "zenith_distance_side", "altitude_side", "circle_side"
        return self._signs(names, _DIRECTIONS)

    @cached_property
    def _circle_is_side(self) -> bool:
        if "circle" not in self or self.table["circle"].dtype.kind not in "USO":
            return False
        cells = np.char.lower(as_text(self.table["circle"]))
        return bool(np.isin(cells, list(SIDES)).all())

    @cached_property
    def face(self) -> Array:
        """1 with the circle east, -1 with it west. An entry holds until the next."""
        names = ("side", "clamp", "face", "position")
        signs = self._signs(names + ("circle",) * self._circle_is_side, SIDES)
        return np.where(signs[_filled_down(signs != 0, np.zeros(len(self)))] < 0, -1, 1)

    @cached_property
    def setting(self) -> Array:
        """A number for each night and face, which share a polar point."""
        return 2 * self.night + (self.face < 0)

    def circle_name(self, reads: str | None) -> str | None:
        """Return the name of the column of the circle's readings, if there is one."""
        if "circle" in self and not self._circle_is_side:
            return "circle"
        if reads is None or reads in self:
            return reads
        has_air = "pressure" in self or "refraction" in self
        likely = [n for n in ("dec", "zenith_distance", "altitude") if n in self]
        if has_air and likely and not self.microscope_names:
            raise ValueError(
                "the log has no column 'circle'. If "
                + name_column(likely[0])
                + " holds "
                "the readings, give its heading the name 'circle' as the file is read. "
                "If it is a rough position, leave 'reads' out of the instrument"
            )
        return None

    def numbers(
        self, name: str, unit: Any, blank: float = np.nan, bare: Any = None
    ) -> Array:
        """Take an empty column too, which a file gives as text without a unit."""
        if name in self and np.all(mask_of(self[name])):
            return np.full(len(self), blank)
        return super().numbers(name, unit, blank, bare)

    def weather(self, purpose: str, *, blanks: bool = False) -> dict[str, u.Quantity]:
        """Take the height of a barometer for the pressure too."""
        mark_used("barometer", "attached")
        columns = dict(self.table.columns)
        height = columns.get("pressure", columns.get("barometer"))
        is_height = u.m.is_equivalent(getattr(height, "unit", None) or u.one)
        if height is not None and (is_height or "pressure" not in self):
            columns["pressure"] = barometer(height, columns.get("attached"))
        return InputTable(columns).weather(purpose, blanks=blanks)

    def angles(self, name: str, bare: u.UnitBase = u.deg) -> Array:
        """Return a column of angles, which may be text, in radians."""
        is_text = name in self and self.table[name].dtype.kind in "US"
        return self.numbers(name, u.rad, bare=bare if is_text else None)

    def seconds(self, name: str, unit: u.UnitBase) -> Array:
        """Return values that may be bare seconds; NaN if the column is absent."""
        column = self.table.columns.get(name)
        if unit == u.arcsec and column.dtype.kind in "US":
            return self.angles(name, unit) * erfa.DR2AS
        is_bare = getattr(column, "unit", None) in (None, u.one)
        return self.numbers(name, u.one if is_bare else unit)

    def entries(self, values: Array, groups: Array | None = None) -> Array:
        """Return for each row the row of the value that holds for it, or itself.

        A value holds until the next of its group, and the first from the start.
        Without groups it holds through later nights, but no earlier than its own.
        """
        given = np.isfinite(values)
        source = _filled_down(given, self.night if groups is None else groups)
        if groups is not None:
            return source
        order = np.argsort(self.days, kind="stable")
        latest = np.maximum.accumulate(np.where(given[order], np.arange(len(self)), 0))
        carried = np.empty_like(order)
        carried[order] = order[latest]
        # The rows above a night's first value keep that of an earlier night.
        is_early = ~given[source] | (source > np.arange(len(self)))
        return np.where(is_early & given[carried], carried, source)

    def held(self, values: Array, groups: Array | None = None) -> Array:
        """Fill the empty cells of a column with the values that hold for them."""
        return values[self.entries(values, groups)]
