"""A result that has come back from one of our spreadsheets.

A spreadsheet has a column for each part of a coordinate, times as text, and its
metadata in cells. They are put together again here, so that no tool need know of that.
"""

import re
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import SkyCoord, frame_transform_graph
from astropy.table import QTable
from astropy.time import Time

from .._core.arrays import as_text, masked_where_nan, plain
from .._core.messages import look_up, quoted
from .._core.wording import name_column
from ..conventions.dates._epochs import unambiguous
from ..conventions.dates._timescales import as_time
from ..models._stored import reduction_from_line
from .angles import angle_column
from .usage import mark_used

FRAMES = {
    name: frame_transform_graph.lookup_name(name)
    for name in (
        *("historicmean", "historicecliptic"),
        *("historicapparent", "historicapparentecliptic"),
        *("icrs", "fk5", "fk4", "galactic"),
    )
}
_FIRST = "ra", "lon", "l"
_METADATA = "reduction", "converted_from", "astro_historic"
_DATED = re.compile(r"((?:\w+_)?(?:obstime|equinox))_(ut1|utc|tt|tdb|tai)")


def year(text: Any, frame: str = "historicmean") -> Time:
    """Read B1825 or J2000. A bare year is Besselian, but Julian for FK5."""
    if isinstance(text, Time):
        return text
    if not isinstance(text, str) and frame != "fk5":
        unambiguous(text)
    found = re.fullmatch(r"([BJ]?) ?(\d{4}(?:[.,]\d*)?)", str(text).strip().upper())
    if not found:
        raise ValueError(f"{str(text)!r} is not a year such as 1825, B1825 or J2000")
    letter = found[1] or ("J" if frame == "fk5" else "B")
    return Time(letter + found[2].replace(",", "."))


def _one_value(table: QTable, name: str) -> str:
    values = np.unique(as_text(table[name])).tolist()
    if len(values) > 1:
        raise ValueError(
            "the column "
            + name_column(name)
            + f" has {quoted(values)}; split the table"
        )
    return values[0]


def _times(cells: Any, scale: str) -> Time:
    text = as_text(cells)
    dates = np.where(text == "", max(text.tolist()), text)
    time = as_time(dates) if scale == "utc" else Time(dates, scale=scale)
    if np.any(text == ""):
        time[text == ""] = np.ma.masked
    return time


def years_in(cells: Any, name: str, frame: str) -> Time:
    """Read a column of years for a frame, as one time if they are all alike."""
    if isinstance(cells, Time):
        return cells
    texts, rows = np.unique(list(map(str, cells.tolist())), return_inverse=True)
    try:
        years = Time([year(text, frame) for text in texts])
    except ValueError as error:
        raise ValueError("the column " + name_column(name) + f": {error}") from None
    return years[0] if len(years) == 1 else years[rows]


def _gather_coord(table: QTable, name: str) -> None:
    """Replace the parts of a coordinate by the whole, if the table has them."""
    # The parts of ``coord`` have bare names, unless other columns had those.
    is_bare = name == "coord" and not any(f"coord_{n}" in table.columns for n in _FIRST)

    def part(key: str) -> str | None:
        # A meridian result has an ``apparent_ra`` of its own.
        moved = [f"{name}_{key}_input"] * (name == "apparent")
        names = *moved, f"{name}_{key}", *[key] * is_bare
        return next((n for n in names if n in table.columns), None)

    if name in table.columns or (stated := part("frame")) is None:
        return
    kind = look_up("frame", _one_value(table, stated), FRAMES)
    angles = list(kind().representation_component_names)[:2]
    keys = "frame", *angles, *kind.frame_attributes
    parts = {key: column for key in keys if (column := part(key))}
    if not set(angles) <= set(parts):
        return
    # A distance or a motion is the coordinate's own if it stands among its parts.
    index = table.colnames.index(parts[angles[0]])
    between = table.colnames[index : table.colnames.index(stated)]
    keys = "distance", *kind().get_representation_component_names("s")
    parts |= {key: str(part(key)) for key in keys if part(key) in between}
    values: dict[str, Any] = {key: table[column] for key, column in parts.items()}
    values["frame"] = kind
    for key in angles:
        cells = values[key]
        degrees = (
            plain(cells, u.deg, key)
            if isinstance(cells, u.Quantity)
            else np.degrees(angle_column(cells, key))
        )
        values[key] = masked_where_nan(degrees * u.deg)
    if "equinox" in parts:
        values["equinox"] = years_in(values["equinox"], parts["equinox"], kind.name)
    if "reduction" in parts:
        values["reduction"] = reduction_from_line(_one_value(table, parts["reduction"]))
        table.meta["reduction"] = values["reduction"].name
    if date := part("obstime"):
        time = years_in(table[date], date, "historicmean")
        values["obstime"] = time[0] if time.shape and np.all(time == time[0]) else time
        # The table's own true times have the same heading as those of its coordinate.
        if date == "obstime" and "time" in table.columns:
            parts.pop("obstime", None)
        else:
            parts["obstime"] = date
    table.add_column(SkyCoord(**values), index, name)
    table.remove_columns(list(parts.values()))
    mark_used(*parts.values())


def gathered(table: QTable) -> QTable:
    """Return one of our spreadsheets as it was written, and other tables unchanged."""
    if "astro_historic" not in table.colnames or not len(table):
        return table
    table = QTable(table, copy=False)
    table.meta = dict(table.meta)
    for name in table.colnames:
        if (found := _DATED.fullmatch(name)) and found[1] not in table.colnames:
            if not isinstance(table[name], Time):
                table[name] = _times(table[name], found[2])
            table.rename_column(name, found[1])
            mark_used(name)
    for name in "coord", "apparent", "coord_input":
        _gather_coord(table, name)
    for name in set(_METADATA) & set(table.colnames):
        table.meta.setdefault(name, max(as_text(table[name]).tolist()))
        table.remove_column(name)
        mark_used(name)
    return table
