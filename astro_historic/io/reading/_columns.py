"""From the texts of a column to Angles, Quantities, numbers or words."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import chain, islice
from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import Column
from astropy.utils.masked import Masked

from ..._core.arrays import Array, masked_where_nan
from ..._core.columns import column_with_blanks
from ..._core.messages import quoted
from ..._core.text import by_word
from ..._core.wording import option
from ..._tables.names import counts_in_time
from ...conventions._figures import (
    LONGEST,
    TranscriptionError,
    excerpt,
    simplify,
    spell_fraction,
)
from ...conventions.angles import _text as spelt
from ...conventions.angles._text import angle_unit, as_angle, read_angles, written_sign
from ...conventions.weather import _barometer as weather
from ._cells import blank, filled_rows, has_any, shapes_of
from ._headings import Heading, unit_for
from ._numbers import decimal_signs, read_numbers, without_exponent
from ._sheet import Field, Sheet
from .meaning._looks import NUMBER, SAMPLE, are_sexagesimal, mostly, sample

Reader = Callable[[list[str]], tuple[Array, dict[int, str]]]

GAUGES = {"barometer": weather.BAROMETER, "thermometer": weather.THERMOMETER}
_SIDES = by_word({f"{spelt.PRECEDES} p v": "precedes", f"{spelt.FOLLOWS} f": "follows"})
_HAS_FRACTION = re.compile(r"\d \d+/\d|[¼-¾⅐-⅞]")
# These two are for shapes, which have 0 for every digit.
_INTEGER = re.compile(r"[-+]?0{1,18}")
# The last is a zone and a number, as in BD +23 541, and no thousands.
_IDENTIFIER = re.compile(r"0{19,}|0+[eE]0+|\W?\s?0+(?:[\s']0+)+")
_PADDED = re.compile(r"\n0\d+\n")
_COUNTS = re.compile(r"(^|_)(weights?|wt|gew\w*|poids|count|n?obs(ervations)?)(_|$)")
_SIGNED_ZERO = re.compile(r"\n(?:-0|\+0\d)")
_EAST_OR_WEST = re.compile(r"(?<![a-z])(?:e|w|[eo]st|east|west)\b", re.IGNORECASE)
_HALF_A_QUADRANT = re.compile(r"[ °'](?:[nsew]|north|south|east|west)\.?$", re.I)
_IN_HOURS = re.compile(r"\d+ ?h", re.IGNORECASE)
IN_DEGREES = re.compile(r"^\W*0+ ?[°dg]", re.IGNORECASE)
_OVER_59 = re.compile(r"([6-9]\d|[1-3]\d\d) ")
_PRIMED = re.compile(r"[-+ ]*[\d.,]+ ?'")
_ANGLE_MARK = re.compile("[°']")
_OF_A_PAIR = "separation", "distance", "position_angle"
_ARC_UNITS = "'deg', 'arcmin' or 'arcsec'"


def _choices(field: Field) -> str:
    if field.heading.kind in GAUGES:
        *others, last = list(GAUGES[field.heading.kind].units)[:4]
        return f"{quoted(others)} or {last!r}"
    if field.name == "d_ra":
        return "'s' or 'min' (of time), 'arcsec' or 'arcmin', for the first number"
    return "'hours' or 'deg'" if field.heading.may_be_time else _ARC_UNITS


def given_unit(field: Field, unit: Any) -> u.UnitBase:
    """Check the unit that the user gives for a column."""
    kind = field.heading.kind
    if isinstance(unit, str):
        in_hours = not kind and unit.lower() in ("hours", "hms")
        heading = Heading("ra") if in_hours else field.heading
        unit = unit_for(heading._replace(unit=unit)) or unit
    if kind in GAUGES:
        return GAUGES[kind].unit(unit)
    return angle_unit(unit) if kind == "angle" else u.Unit(unit)


def text_column(texts: list[str]) -> Column:
    """Make a column of words, masked where they are empty."""
    # One long note must not widen a million cells.
    padded = len(texts) * max(map(len, texts), default=0)
    is_ragged = padded > 10**6 + 20 * sum(map(len, texts))
    array = np.array(texts, dtype=object if is_ragged else str)
    return column_with_blanks(array, array == "")


def _with_unit(values: Array, unit: u.UnitBase | None) -> Any:
    if unit is None or unit == u.one:
        return column_with_blanks(values, np.isnan(values))
    return masked_where_nan(values * unit)


def _taken(texts: list[str], rows: Array) -> list[str]:
    return texts if len(rows) == len(texts) else [texts[row] for row in rows.tolist()]


def _in_full(texts: list[str]) -> list[str]:
    return list(map(without_exponent, texts)) if has_any(texts, "eE") else texts


def _apply(reader: Reader, field: Field, texts: list[str]) -> Array:
    """Read the cells that are not empty, and note the problems."""
    rows, values = filled_rows(texts), np.full(len(texts), np.nan)
    values[rows], problems = reader(_taken(texts, rows))
    if not problems:
        return values
    rows = rows.tolist()
    given = option("column_units", {field.name: ...})
    advice = "put it in the heading, or give " + given + f" with {_choices(field)}"
    bare = [rows[item] for item, why in problems.items() if why == "no unit"]
    if bare and len(problems) == len(rows):
        raise TranscriptionError(
            f"the column {field.title!r} has values such as "
            f"{excerpt(texts[min(bare)])} but no unit; " + advice
        )
    for item, problem in problems.items():
        why = "the unit is not given; " + advice if problem == "no unit" else problem
        field.problems.setdefault(rows[item], f"{excerpt(texts[rows[item]])}: " + why)
    return values


def _unit_of_bare(field: Field, texts: list[str]) -> u.UnitBase | None:
    """Return the unit of unmarked angles; a page marks the hours of its first row."""
    if field.unit or field.heading.bare_is_degrees:
        return field.unit or u.deg
    if field.name.startswith("mic"):
        return u.arcsec
    if not field.heading.may_be_time:
        return None
    cells = sample(texts)
    if cells and _IN_HOURS.match(cells[0]):
        rivals = int(field.rows_like(IN_DEGREES).sum())
        return u.hourangle if rivals <= (len(texts) > 3) else None
    # Neither hours nor minutes reach 60.
    is_large = mostly(_OVER_59.match, cells) and are_sexagesimal(cells)
    is_large = is_large and (len(cells) > 1 or cells[0][:3].isdigit())
    return u.deg if is_large and not field.name.startswith("d_") else None


def _read_degrees(
    field: Field, unit: Any, carry: bool, texts: list[str]
) -> tuple[Array, dict[int, str]]:
    is_microscope = field.name.startswith("mic")
    in_arc = counts_in_time(field.name) is False or field.name in _OF_A_PAIR
    carry, quadrants = carry or is_microscope, "angle" in field.name
    read = partial(read_angles, carry=carry, quadrants=quadrants, in_arc=in_arc)
    degrees, problems = read(texts, unit)

    def again(rows: list[int], unit: u.UnitBase) -> None:
        degrees[rows], left = read([texts[row] for row in rows], unit)
        for row in rows:
            del problems[row]
        problems.update({rows[item]: why for item, why in left.items()})

    if unit is None and (field.name == "d_ra" or not field.heading.may_be_time):
        again([row for row in problems if _PRIMED.match(simplify(texts[row]))], u.deg)
    # The last number of a microscope is always the seconds.
    for larger in (u.arcmin, u.deg) if is_microscope else ():
        long = [row for row, why in problems.items() if why == "too many numbers"]
        again(long, larger)
    return degrees, problems


def _refuse(field: Field, texts: list[str], bad: Array, why: str) -> None:
    for row in np.flatnonzero(bad).tolist():
        field.problems.setdefault(row, f"{excerpt(texts[row])}: " + why)


def _to_the_south(field: Field, texts: list[str], degrees: Array) -> Array:
    """Apply the south of a heading; a sign under it could mean either."""
    shapes, index = field.shapes
    is_north = np.array([written_sign(shape) > 0 for shape in shapes], bool)[index]
    has_minus, is_filled = field.rows_like("^-"), field.rows_like("0")
    is_usual = 2 * has_minus.sum() > is_filled.sum()
    why = "its sign conflicts with the heading; write the sign of every cell, and give "
    why += field.renamed(f"{field.name} north")
    _refuse(field, texts, is_north | (is_filled & (has_minus != is_usual)), why)
    return -abs(degrees)


def last_digits(field: Field, texts: list[str]) -> tuple[Array, bool]:
    """Return the worth of each cell's last digit, and whether some lack a part."""
    shapes = [re.sub(" 0+/0+", "", simplify(shape)) for shape in field.shapes[0]]
    ones = ["1".join(shape.rsplit("0", 1)) for shape in shapes]
    unit = _unit_of_bare(field, texts)
    one, none = (_read_degrees(field, unit, False, s)[0] for s in (ones, shapes))
    counts = {len(NUMBER.findall(shapes[n])) for n in np.flatnonzero(~np.isnan(one))}
    return abs(one - none)[field.shapes[1]], len(counts) > 1


def _check_range(field: Field, texts: list[str], degrees: Array) -> None:
    name = re.sub("^(star|reference|target)_", "", field.name)
    if name in ("dec", "d_dec", "lat", "altitude"):
        why = "over 90 degrees"
        if name == "dec" and not (degrees < 0).any() and not (degrees > 180).any():
            polar = field.name.removesuffix("dec")
            why += "; for a polar distance give " + field.renamed(f"{polar}npd")
            why += " (north) or " + field.renamed(f"{polar}spd") + " (south)"
        _refuse(field, texts, field.rows_like("(?i)^.?0+ ?h"), "this is not in hours")
        _refuse(field, texts, abs(degrees) > 90, why)
    elif name == "ra":
        _refuse(field, texts, degrees < 0, "a right ascension is not negative")
    elif name in ("npd", "spd"):
        bad = (degrees < 0) | (degrees > 180)
        _refuse(field, texts, bad, "a polar distance is from 0 to 180 degrees")


def _offer_carrying(field: Field, texts: list[str], unit: Any) -> None:
    """Say how to keep the rows in which the minutes or seconds are 60 or more."""
    rows = [row for row, why in field.problems.items() if why.endswith("over 59")]
    if rows and not field.picture.endswith("+"):
        left = _read_degrees(field, unit, True, [texts[row] for row in rows])[1]
        advice = "; if that is no misprint, carry the excess with "
        advice += option("packed", {field.name: f"{field.picture}+"})
        for row in np.delete(rows, list(left)).tolist():
            field.problems[row] += advice


def _angles(field: Field, texts: list[str], carry: bool) -> Any:
    side = field.heading.side
    if side.islower():  # a quadrant
        texts = [text if blank(text) else f"{text} {side}" for text in texts]
    if field.shapes[1] is None:
        field.shapes = shapes_of(texts)
    unit, carry = _unit_of_bare(field, texts), carry or field.picture.endswith("+")
    reader = partial(_read_degrees, field, unit, carry)
    degrees = _apply(reader, field, _in_full(texts))
    if side == "S":
        degrees = _to_the_south(field, texts, degrees)
    if field.name == "ha":  # which counts to the west
        degrees[field.rows_like(_EAST_OR_WEST)] *= -1
    if field.sense < 0:
        degrees = 0 - degrees
    if field.name == "position_angle":
        why = "write a whole quadrant (nf, sf, sp or np), or the angle from the north"
        _refuse(field, texts, field.rows_like(_HALF_A_QUADRANT), why)
    _check_range(field, texts, degrees)
    _offer_carrying(field, texts, unit)
    missing = np.isnan(degrees)
    return as_angle(Masked(degrees, missing) if missing.any() else degrees)


def _has_arc_marks(texts: list[str]) -> bool:
    is_first = any(map(_ANGLE_MARK.search, sample(texts)[:1]))
    return is_first or mostly(_ANGLE_MARK.search, texts)


def _sides(field: Field, texts: list[str]) -> Column:
    meant = {t: _SIDES.get(simplify(t).lower().rstrip("."), "") for t in set(texts)}
    if bad := {text for text, side in meant.items() if not side and not blank(text)}:
        rows = np.fromiter(map(bad.__contains__, texts), bool)
        _refuse(field, texts, rows, "write precedes (or v) or follows (or f)")
    return text_column(list(map(meant.__getitem__, texts)))


def _weather(
    gauge: weather.Gauge, field: Field, texts: list[str]
) -> tuple[Array, Array]:
    """Return mm or °C, and for a barometer the °C at which its scale is true."""
    standards = np.full(len(texts), np.nan)

    def reader(filled: list[str]) -> tuple[Array, dict[int, str]]:
        figures = gauge.read(_in_full(filled), field.unit)
        standards[filled_rows(texts)] = weather.scale_standards(figures)
        # The frames take a pressure of 0 for no air.
        no_air = (figures.values == 0) & (field.name == "pressure")
        figures.values[no_air] = np.nan
        return np.where(no_air, 0, gauge.checked(figures)), figures.problems

    return _apply(reader, field, texts), standards


@dataclass
class Converter:
    """Converts the columns of one sheet, which share a decimal sign."""

    sheet: Sheet
    decimal: str | None
    delimiter: str | None

    def __post_init__(self) -> None:
        self._heights: dict[str, tuple[Array, Array]] = {}

    @cached_property
    def _decimals(self) -> set[str]:
        parts = (part for item in self.sheet.fields.values() for part in item.parts)
        found = decimal_signs(chain.from_iterable(islice(p, SAMPLE) for p in parts))
        return found or ({".", ","} if self.delimiter == ";" else {"."})

    def _numbers(self, texts: list[str]) -> tuple[Array, dict[int, str]]:
        decimals = {self.decimal} if self.decimal else decimal_signs(texts[:SAMPLE])
        return read_numbers(texts, decimals or self._decimals, bool(self.decimal))

    def _measures(self, texts: list[str]) -> tuple[Array, dict[int, str]]:
        """Read numbers, which may end in a fraction."""
        values, problems = self._numbers(texts)
        for row in [row for row in problems if _HAS_FRACTION.search(texts[row])]:
            with suppress(ValueError):
                values[row] = float(spell_fraction(simplify(texts[row][:LONGEST])))
                del problems[row]
        return values, problems

    def _unknown(self, texts: list[str], is_count: bool) -> Any:
        """Return numbers if every cell is one, else the text as it is."""
        rows = filled_rows(texts)
        filled = _taken(texts, rows)
        if not filled or self._numbers(filled[:20])[1]:
            return text_column(texts)
        shapes, lines = shapes_of(filled)[0], "\n".join(["", *filled, ""])
        is_padded = _PADDED.search(lines) and not is_count
        if is_padded or "R" in lines or any(map(_IDENTIFIER.fullmatch, shapes)):
            return text_column(texts)
        if all(map(_INTEGER.fullmatch, shapes)) and not _SIGNED_ZERO.search(lines):
            whole, missing = np.zeros(len(texts), int), np.ones(len(texts), bool)
            whole[rows], missing[rows] = np.fromiter(map(int, filled), int), False
            return column_with_blanks(whole, missing)
        values = np.full(len(texts), np.nan)
        values[rows], problems = self._numbers(filled)
        return text_column(texts) if problems else _with_unit(values, None)

    def convert(self, field: Field, texts: list[str], carry: bool) -> Any:
        """Return the column of a field."""
        kind, unit = field.heading.kind, field.unit
        if kind == "axis":
            return _sides(field, texts)
        if kind in GAUGES:
            values, standards = _weather(GAUGES[kind], field, texts)
            self._heights[field.name] = values, standards
            return _with_unit(values, u.mm if kind == "barometer" else u.deg_C)
        is_angle = isinstance(unit, u.UnitBase) and unit.is_equivalent(u.deg)
        if kind == "angle" or (is_angle and unit != u.cycle):
            angles = _angles(field, texts, carry)
            return angles if kind == "angle" else angles.to(unit)
        if field.name == "distance" and unit is None and _has_arc_marks(texts):
            return _angles(field, texts, carry).to(u.arcsec)
        if kind == "number" or unit is not None:
            return _with_unit(_apply(self._measures, field, texts), unit)
        return self._unknown(texts, bool(_COUNTS.search(field.name)))

    def pressure(self, attached: Array | None) -> Any:
        """Return the pressure from the column of that name, else from the barometer."""
        heights = self._heights.get("pressure") or self._heights.get("barometer")
        if heights is None:
            return None
        celsius = 0.0 if attached is None else attached
        return _with_unit(weather.to_hpa(*heights, celsius), u.hPa)
