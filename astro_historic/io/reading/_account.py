"""The account of how a file was read: what each column was taken for, and why."""

from collections.abc import Iterator
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import Angle
from astropy.table import QTable
from astropy.time import Time

from ..._core.wording import option
from ..writing._spreadsheet import time_text
from ._sheet import UNUSED, Column, Field, Sheet
from .meaning._markers import is_unsigned
from .meaning._vocabulary import family

_KEYS = "heading", "column", "meaning", "evidence", "typed", "understood"
_WORDS = {"ra": "right ascension", "dec": "declination", "ha": "hour angle"}
_WORDS |= {"npd": "north polar distance", "spd": "south polar distance"}
_WORDS |= {"lon": "longitude", "lat": "latitude", "d": "offset in", "star": "star's"}
_WORDS |= {"deg": "degrees", "min": "minutes", "sec": "seconds"}


def meaning(field: Field, role: str = "") -> str:
    """Say in words what a field holds, or one part of it."""
    heading = field.heading
    if heading.kind == "half":
        return "half of the day"
    whole = " ".join(_WORDS.get(word, word) for word in heading.name.split("_"))
    if role == "deg" and (heading.name == "time" or field.unit == u.hourangle):
        role = "hours"
    if role and heading.kind != "barometer":
        return f"{_WORDS.get(role, role)} of the {whole}"
    said = [heading.status, heading.origin, heading.place, heading.note]
    said += ["south" * (heading.side == "S"), "star minus body" * (field.sense < 0)]
    remarks = ", ".join(filter(None, said))
    return whole + f" ({remarks})" * bool(remarks) if heading.kind else ""


def guesses(fields: list[Field]) -> Iterator[str]:
    """Word one caution for each value that rests on more than its headings say."""
    for field in fields:
        guessed = [column for column in field.columns if column.guess]
        if not guessed or not (field.heading.kind or field.parts[1:]):
            continue
        said = [f"{c.label} is read as the {meaning(field, c.role)}" for c in guessed]
        why = "on the evidence of the cells alone"
        if others := field.heading.others:
            why = f"though {' '.join(others)!r} is not understood"
            if field.name == "dec" and is_unsigned(field):
                why += " (if it means south, write 'dec south' for 'dec')"
        yield (
            f"{' and '.join(said)}, {why}; to confirm this, give "
            + option("rename", {column.key: column.guess for column in guessed})
            + ", or to leave it out, "
            + option("rename", {column.key: UNUSED for column in guessed})
        )


def _understood(cells: Any, row: int, in_hours: bool = False) -> str:
    cell = cells[row] if len(cells) else ""
    if np.any(getattr(cell, "mask", False)) or np.ndim(cell):
        return ""
    cell = getattr(cell, "unmasked", cell)
    if isinstance(cell, Time):
        return f"{time_text(cell)} {cell.scale.upper()}"
    if isinstance(cell, Angle):
        return str(cell.to_string(u.hourangle if in_hours else u.deg, precision=3))
    text = f"{cell:.10g}" if isinstance(cell, u.Quantity) else str(cell)
    return " ".join(text.split())


def _entry(column: Column, field: Field, table: QTable) -> tuple[str, ...]:
    name = field.stored_name or field.name
    name = name if name in table.colnames and not field.heading.kind else family(name)
    if field.heading.kind in ("time", "half") and name != "time":  # part of each time
        name = next((n for n in table.colnames if isinstance(table[n], Time)), name)
    said, (row, typed) = meaning(field, column.role), column.first
    evidence = "cells" if column.guess else "heading" if said else ""
    cells = table.columns.get(name, [])
    understood = _understood(cells, row, field.heading.may_be_time)
    evidence = "option" if column.given else evidence
    return column.title, name, said, evidence, str(typed).strip(), understood


def account(sheet: Sheet, table: QTable, held: list[str]) -> list[dict[str, str]]:
    """List the file's columns; those ``held`` had types, and needed no reading."""
    found = {c.place: _entry(c, f, table) for f in sheet.found for c in f.columns}
    entries = [found[place] for place in sorted(found)]
    read = {name for f in sheet.found for name in (f.name, f.stored_name)}
    for name in [name for name in held if name not in read]:
        first = _understood(table[name], 0)
        entries.append((name, name, "", "", first, first))
    return [dict(zip(_KEYS, entry, strict=True)) for entry in entries]
