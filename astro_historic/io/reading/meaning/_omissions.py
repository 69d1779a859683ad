"""Angles that can be read, but of which the printer may have left something out."""

import re

import astropy.units as u
import numpy as np

from ...._core.wording import option
from ....conventions.angles._text import QUADRANT
from .._cells import filled_rows, shapes_of, shortened_rows, unsigned_rows
from .._columns import IN_DEGREES
from .._sheet import Field, Sheet
from ._run_together import doubt_of_one_number

_SHORTENED = "has fewer parts than the value above; if its first digits are left out, "
_UNSIGNED = "has no sign under a negative value; if a sign holds until the next, "
_HOURLESS = "has no hour; write it in each cell or, if it is that of the row above, "
_MIXED = "mixes degrees and hours; check the mark of this cell, by which it is read"
_PRIMES = "has primes, read as arc; if they are minutes and seconds of time, give "
_NO_MARKS = "is read as hours or degrees; if it begins with minutes, give "
_IN_TIME_OR_ARC = re.compile(r"(?i)\b(time|zeit|temp(s|ore)|arcu?|bogen)\b")
_NO_QUADRANT = (
    "has no quadrant, unlike other rows; write nf, sf, sp or np if it has one"
)
_TWELFTH = "has a sign 12; if Aries is 1, put the signs in a column of their own"


def _in_the_other_unit(field: Field, cells: list[str]) -> list[int]:
    """Find the few degrees among hours that could be hours too, or the reverse."""
    in_degrees, in_hours = field.rows_like(IN_DEGREES), field.rows_like("(?i)^0+ ?h")
    bare = field.rows_like("0") & ~in_degrees & ~in_hours
    kinds = (
        (in_degrees | bare, in_hours)
        if field.unit == u.deg
        else (in_degrees, in_hours | bare)
    )
    rows = min(map(np.flatnonzero, kinds), key=len).tolist()
    is_small = all(re.match(r"\W*0*(1?\d|2[0-3])\D", cells[row]) for row in rows)
    return rows if is_small else []


def check_angles(field: Field, cells: list[str], leading: bool, sheet: Sheet) -> None:
    """Note the shapes of the cells, and look for missing digits, signs or quadrants."""
    field.shapes = shapes, index = shapes_of(cells)
    if field.picture.strip("+"):
        return
    found: dict[str, list[int]] = {}
    name, repeat = field.name, "give " + option("leading", [field.name])
    is_ra = re.fullmatch(r"(?!d_)(\w+_)?ra", name)
    if (is_ra or field.heading.bare_is_degrees) and not (leading or field.parts[1:]):
        found[_SHORTENED + repeat] = shortened_rows(shapes, index)
    if is_ra:
        rows = np.flatnonzero(field.rows_like("(?i)^[0.,]+ ?[ms']")).tolist()
        found[_HOURLESS + repeat] = sorted(set(rows).difference(*found.values()))
        found[_MIXED] = _in_the_other_unit(field, cells)
    if re.fullmatch(r"(\w+_)?dec|lat|d_ra", name) and field.heading.side != "S":
        rows = unsigned_rows(field, cells)
        for row in rows if leading else ():
            cells[row] = f"-{cells[row]}"
        found[_UNSIGNED + repeat] = [] if leading else rows
    if name == "d_ra" and field.unit is None:
        rows = np.flatnonzero(field.rows_like("^[^°hms]*'")).tolist()
        found[_PRIMES + option("column_units", {name: "min"})] = rows
    is_vague = name.startswith("d_") and _IN_TIME_OR_ARC.search(field.title)
    if is_vague and field.unit in (u.hourangle, u.deg) and not field.parts[1:]:
        rows = np.flatnonzero(field.rows_like("^[-+ ]*(0+[ :]+)?[0.,]+$")).tolist()
        small = ("min", "s") if field.unit == u.hourangle else ("arcmin", "arcsec")
        first, second = (option("column_units", {name: unit}) for unit in small)
        found[_NO_MARKS + first + ", or for seconds " + second] = rows
    if "angle" in name and (has_quadrant := field.rows_like(QUADRANT)).any():
        without = np.intersect1d(filled_rows(cells), np.flatnonzero(~has_quadrant))
        found[_NO_QUADRANT] = without.tolist()
    if name == "lon" and any(map(re.compile("12 ?[szˢ]").match, field.parts[0])):
        sheet.cautions.append(f"{field.title!r} " + _TWELFTH)
    sheet.doubts |= {f"{field.title!r} " + doubt: rows for doubt, rows in found.items()}
    sheet.cautions += doubt_of_one_number(field, cells)
