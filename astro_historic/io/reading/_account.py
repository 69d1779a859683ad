"""The account of how a file was read: what each column was taken for, and why."""

from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import Angle
from astropy.table import QTable
from astropy.time import Time

from ._sheet import Column, Field, Sheet
from .meaning._naming import family

_WORDS = {
    "ra": "right ascension",
    "dec": "declination",
    "npd": "north polar distance",
    "spd": "south polar distance",
    "ha": "hour angle",
    "lon": "longitude",
    "lat": "latitude",
    "d": "offset in",
    "star": "star's",
    "attached": "attached thermometer",
    "deg": "degrees or hours",
    "min": "minutes",
    "sec": "seconds",
}


def meaning(field: Field, role: str = "") -> str:
    """Say in words what a field holds, or one part of it."""
    heading = field.heading
    if heading.kind == "half":
        return "a.m. or p.m."
    whole = " ".join(_WORDS.get(word, word) for word in heading.name.split("_"))
    if role and heading.kind != "barometer":
        return f"{_WORDS.get(role, role)} of the {whole}"
    said = heading.place, heading.note, {"S": "south"}.get(heading.side, heading.side)
    return ", ".join(filter(None, [whole, *said])) if heading.kind else ""


def _understood(cells: Any, row: int, in_hours: bool = False) -> str:
    cell = cells[row] if len(cells) else ""
    if np.any(getattr(cell, "mask", False)) or np.ndim(cell):
        return ""
    cell = getattr(cell, "unmasked", cell)
    if isinstance(cell, Time):
        return f"{cell.iso} {cell.scale.upper()}"
    if isinstance(cell, Angle):
        return str(cell.to_string(u.hourangle if in_hours else u.deg, precision=3))
    return (
        f"{cell:.10g}" if isinstance(cell, u.Quantity) else " ".join(str(cell).split())
    )


def _entry(column: Column, field: Field, table: QTable) -> dict[str, str]:
    name = field.stored_name or field.name
    name = name if name in table.colnames and not field.heading.kind else family(name)
    said, (row, typed) = meaning(field, column.role), column.first
    evidence = "cells" if column.guess else "heading" if said else ""
    cells = table.columns.get(name, [])
    return {
        "heading": column.title,
        "column": name,
        "meaning": said,
        "evidence": "option" if column.is_named else evidence,
        "typed": str(typed).strip(),
        "understood": _understood(cells, row, field.heading.may_be_time),
    }


def account(sheet: Sheet, table: QTable, held: list[str]) -> list[dict[str, str]]:
    """List the file's columns; those ``held`` had types, and needed no reading."""
    found = {c.place: _entry(c, f, table) for f in sheet.found for c in f.columns}
    entries = [found[place] for place in sorted(found)]
    read = {name for f in sheet.found for name in (f.name, f.stored_name)}
    for name in [name for name in held if name not in read]:
        first = _understood(table[name], 0)
        entries.append(
            {"heading": name, "column": name, "meaning": "", "evidence": ""}
            | {"typed": first, "understood": first}
        )
    return entries
