"""The reader of a column of angles, whether it holds quantities, numbers or text."""

import re
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import Angle

from .._core.arrays import Array, as_text, plain
from .._core.text import distinct_in_order, each_distinct
from .._core.wording import name_column, name_rows
from ..conventions._figures import simplify
from ..conventions.angles._text import angle_unit, minutes_or_seconds, read_angles
from .names import counts_in_time

# A column is in hours if this share of its values is below 24.
_NEARLY_ALL = 0.95
_IN_PARTS = r"\d[ :]+\d"
# The forms that astropy writes and no book does.
_WITH_UNIT = re.compile(
    r"[-+]?[\d.]+(?:(?:e[-+]?\d+)? ?(?:[mu]as|rad|hourangle)"
    r"|e[-+]?\d+ ?(?:deg|arcmin|arcsec))"
)
_IN_TIME = re.compile(r"ˢ|(?<![a-z])s(ec)?(?![a-z])")
_AS_ARC = str.maketrans({"m": "'", "s": "''"})
_EITHER = "it may be in time or in arc; write its hours or degrees too"


def _is_right_ascension(name: str) -> bool:
    """Tell a whole right ascension from a correction to one or a difference of two."""
    return bool(re.fullmatch(r"((star|reference|target|apparent)_)?ra", name.lower()))


def _spelt_out(text: str, in_time: bool | None) -> str | None:
    """Give minutes and seconds the marks of their kind; None if that is not known."""
    text = simplify(text)
    if _WITH_UNIT.fullmatch(text):
        return f"{Angle(text).arcsec:.12f} arcsec"
    if (short := minutes_or_seconds(text)) is None:
        return text
    return None if in_time is None else short if in_time else short.translate(_AS_ARC)


def _typed(cells: list[str], name: str, bare: Any) -> tuple[Array, dict[int, str]]:
    """Return the degrees of some texts, and why each of the bad ones is bad."""
    in_time = counts_in_time(name)
    if in_time is None and bare is not None:
        in_time = False
    texts, either = list(cells), []
    # Most cells have their degrees or hours, and need no closer look.
    for row in [
        n for n, cell in enumerate(cells) if not re.search("[hd°:]\\s*\\d", cell)
    ]:
        if (spelt := _spelt_out(cells[row], in_time)) is None:
            either.append(row)
        else:
            texts[row] = spelt
    degrees, problems = read_angles(texts, None)
    unmarked = [row for row, why in problems.items() if why == "no unit"]
    if bare is None:
        # Old books use primes for time too, so in a difference they do not tell.
        is_open = in_time and not _is_right_ascension(name)
        is_small = bool({"error", "correction", "residual"} & set(name.split("_")))
        tells = [_IN_PARTS] * (not is_open) + ["'"] * (not in_time or is_small)
        unmarked = [n for n in unmarked if any(re.search(t, texts[n]) for t in tells)]
    if unmarked:
        rest = [texts[row] for row in unmarked]
        values, faults = read_angles(rest, bare or u.deg)
        in_hours = np.sum(values < 24) >= _NEARLY_ALL * np.sum(values >= 0)
        if _is_right_ascension(name) and in_hours:
            values, faults = read_angles(rest, u.hourangle)
        degrees[unmarked] = values
        for row in unmarked:
            del problems[row]
        problems |= {unmarked[row]: why for row, why in faults.items()}
    problems |= dict.fromkeys(either, _EITHER)
    degrees[list(problems)] = np.nan
    return degrees, problems


def read_angle_column(
    cells: Any, name: str, bare: u.UnitBase | None = None
) -> tuple[Array, Array, str]:
    """Return a column in radians, which cells cannot be read, and why the first cannot.

    Empty and unreadable cells are NaN. ``bare`` is the unit of a number that has none,
    which is otherwise refused. A right ascension or an hour angle may be a time, and
    its '45s' are seconds of time; those of a declination are of arc. '12 30 00' is in
    degrees, except in a column of right ascensions that stays below 24.
    """
    label, unread = "the column " + name_column(name), np.zeros(len(cells), bool)
    if np.asarray(cells[:0]).dtype.kind not in "USOT":
        unit = getattr(cells, "unit", None) or u.one
        if unit == u.one and bare is not None:
            return plain(cells, u.one, label) * bare.to(u.rad), unread, ""
        if unit.is_equivalent(u.s) and counts_in_time(name):
            return plain(cells, u.h, label) * angle_unit(u.h).to(u.rad), unread, ""
        return plain(cells, u.rad, label), unread, ""
    text = as_text(cells)
    filled = np.flatnonzero(text != "")
    distinct, back = distinct_in_order(text[filled].tolist())
    radians = np.full(len(text), np.nan)
    if not distinct:
        return radians, unread, ""
    degrees, problems = _typed(distinct, name, bare)
    radians[filled] = np.radians(degrees[back])
    if not problems:
        return radians, unread, ""
    unread[filled] = np.isin(back, list(problems))
    why = problems[first := min(problems)]
    if why == "no unit":
        example = "-1m23.4s or 0d20m51s" if counts_in_time(name) else "52d24m07s or 7″"
        why = f"it has no unit; write it as in {example}"
    fault = f" holds {distinct[first]!r}, which cannot be read as an angle: {why}"
    return radians, unread, label + fault


def is_in_time(cells: Any) -> Any:
    """Tell which cells of a column that concerns right ascension are given in time."""
    if cells.dtype.kind not in "US":
        return cells.unit == u.hourangle or cells.unit.is_equivalent(u.s)
    return each_distinct(lambda text: bool(_IN_TIME.search(text)), as_text(cells))


def angle_column(cells: Any, name: str, bare: u.UnitBase | None = None) -> Array:
    """Return a column in radians as `read_angle_column` does, and refuse a bad cell."""
    radians, unread, why = read_angle_column(cells, name, bare)
    if why:
        raise ValueError(name_rows(unread) + ": " + why)
    return radians
