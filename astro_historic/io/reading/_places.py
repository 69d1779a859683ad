"""From the angles that were read to the columns of a place, and their record."""

from collections.abc import Mapping
from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import QTable

from ..._core.arrays import masked_where_nan
from ..._core.messages import quoted
from ...conventions._figures import TranscriptionError, simplify
from ...conventions.angles._text import written_sign
from ._columns import last_digits, text_column
from ._sheet import Field
from .meaning._vocabulary import family

_A_CATALOGUE = 10  # rows; fewer are not weighed against each other
_REMARKS = {"npd": "a north polar distance", "spd": "a south polar distance"}


def _side(shape: str) -> str:
    is_signed = simplify(shape).startswith(("+", "-"))
    return "" if is_signed else ("", "north", "south")[written_sign(shape)]


def place_columns(field: Field, column: Any, table: QTable) -> dict[str, Any]:
    """Turn a polar distance into a declination, and take the side off an altitude."""
    name = field.name
    if field.heading.kind == "angle" and family(name) != name:
        if name in table.colnames:  # in the place of a typed table's own column
            table.rename_column(name, family(name))
        if name.startswith("d_"):
            return {family(name): -column if name.endswith("npd") else column}
        north = -(column - 90 * u.deg) + 0 * u.deg
        return {family(name): north if name.endswith("npd") else column - 90 * u.deg}
    if field.heading.kind == "angle" and name in ("zenith_distance", "altitude"):
        shapes, index = field.shapes
        sides = np.array(list(map(_side, shapes)), str)[index]
        if (sides != "").any():
            column[sides == "south"] *= -1
            return {name: column, f"{name}_side": text_column(sides.tolist())}
    return {name: column}


def add_precision(
    fields: Mapping[str, Field], texts: Mapping[str, list[str]], table: QTable
) -> None:
    """Add the worth of each position's last digits, if some are printed coarsely."""
    pair = {family(name): f for name, f in fields.items() if f.shapes[0]}
    is_new = "dec_precision" not in table.colnames
    if {"ra", "dec"} <= set(pair) and is_new and len(table) >= _A_CATALOGUE:
        found = {n: last_digits(pair[n], texts[pair[n].name]) for n in ("ra", "dec")}
        if any(is_uneven for _, is_uneven in found.values()):
            for name, (degrees, _) in found.items():
                seconds = np.round(3600 * degrees, 8) * u.arcsec
                table[f"{name}_precision"] = masked_where_nan(seconds)


def _agreed(fields: list[Field], key: str) -> str:
    """Return what the headings of both coordinates say, which must not differ."""
    said = [text for field in fields if (text := getattr(field.heading, key))]
    if len({float(text) if key == "note" else text for text in said}) > 1:
        first, second = (f"for {text}" if key == "note" else text for text in said)
        raise TranscriptionError(
            f"the right ascension is {first} by its heading, and the declination "
            + second
        )
    return said[0] if said else ""


def _origin(field: Field) -> str:
    remark = _REMARKS.get(field.name) or "south" * (field.heading.side == "S")
    titles = quoted(column.title or "(no heading)" for column in field.columns)
    return f"{family(field.name)} from {titles}" + f" ({remark})" * bool(remark)


def describe_places(fields: Mapping[str, Field], meta: dict[str, Any]) -> None:
    """Record which columns made the place, and what their headings say of it."""
    known = {family(n): field for n, field in fields.items() if field.heading.kind}

    def pair(*names: str) -> list[Field]:
        return [known[name] for name in names if name in known]

    place, star = pair("ra", "dec") or pair("lon", "lat"), pair("star_ra", "star_dec")
    if place:
        meta["places"] = "; ".join(map(_origin, place))
    for key, found in (("heading", place), ("star", star)):
        if year := _agreed(found, "note"):
            meta[f"{key}_equinox"] = float(year)
        if kind := _agreed(found, "place"):
            meta[f"{key}_place"] = kind
    for key, found in (("origin", place + pair("d_ra", "d_dec")), ("whose", place)):
        if said := next(filter(None, (getattr(f.heading, key) for f in found)), ""):
            meta[f"heading_{key}"] = said
