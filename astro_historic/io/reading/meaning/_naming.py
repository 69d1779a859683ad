"""Giving each column its name: by the user's word, or else by its heading."""

import re
from typing import Any

from ...._core.messages import quoted
from ...._core.wording import in_python
from ....conventions._figures import TranscriptionError, simplify
from .._headings import angle_word, column_name, read_heading, read_qualified, unit_for
from .._options import Options
from .._sheet import UNUSED, Column
from ._coordinates import read_coordinate, says_south, take_sense
from ._time_notes import clock_words
from ._vocabulary import PLACES, POLAR, Heading, family, words_of


def set_aside(column: Column) -> None:
    """Let a column pass through under its own heading."""
    own = read_heading(column.title)
    said = read_coordinate(column.title) or read_qualified(column.title)
    if own.name in POLAR and own.unit:
        own = own._replace(name=f"other_{own.name}")
    elif own.kind:
        own = Heading("_".join(words_of(column.title)))
    elif not own.unit and not getattr(said, "unit", ""):
        own = own._replace(unit=column.heading.unit)  # from the row of units
    column.passed_over, column.heading = column.heading, own._replace(taken_as="")


def first_reading(title: str, is_literal: bool = False) -> Heading:
    """Read a heading by itself."""
    heading, qualified = read_heading(title), read_qualified(title)
    is_same = qualified and heading.name == qualified.name
    if qualified and (not is_literal or is_same or qualified.is_sure):
        said = qualified.place or qualified.status or heading.kind
        if (heading.kind == "angle" and is_same) or not (is_literal and said):
            return qualified
    if not (found := read_coordinate(title)):
        return heading
    if heading.kind == "angle":
        # "Dec (south, by Lacaille)" is south, whatever unit the user then gives.
        name = found.name if family(found.name) == heading.name else heading.name
        others = found.others if heading.unit and not unit_for(heading) else ()
        found = found._replace(is_sure=True, decimals=0)
        return found._replace(name=name, unit=heading.unit, others=others)
    is_clear = found.is_sure or found.name.startswith("d_")
    if heading.kind or is_literal or not (is_clear and PLACES.fullmatch(found.name)):
        return heading
    return found._replace(is_sure=False)


def _carried_over(column: Column, wanted: Heading) -> Heading:
    """Return what a heading says that still holds under another, known name."""
    found, name, unit = read_coordinate(column.title), wanted.name, column.heading.unit
    if found and family(found.name).split("_")[-1] == family(name).split("_")[-1]:
        # A polar distance does not become a declination by being called one.
        polar = next((name for name in POLAR if found.name.endswith(name)), "dec")
        return found._replace(name=re.sub("dec$", polar, name))
    if name.endswith("dec") and says_south(column.title):
        return Heading(name, unit, side="S")
    if wanted.has_parts and angle_word(column.title):
        return Heading(name, unit or column.title)
    if name.startswith("d_"):
        return Heading(name, unit, sense=take_sense(column.title)[0])
    is_clock = name == "time" or wanted.kind == "timing"
    return Heading(name, unit, clock_words(column.title) if is_clock else "")


def _renamed(column: Column, new: str) -> Heading:
    """Give a column the user's name, and keep what its own heading says besides."""
    wanted, own = first_reading(new), column.heading
    if not wanted.kind or (wanted.others and not wanted.is_sure):
        wanted = read_heading(new)
        return wanted._replace(unit=wanted.unit or own.unit)
    if wanted.name != own.name:
        own = _carried_over(column, wanted)
    if wanted.side and own.unit in ("sec", "sign"):  # that was the S of south
        own = own._replace(unit="")
    said: dict[str, Any] = {k: value for k, value in wanted._asdict().items() if value}
    return own._replace(**said)._replace(name=own.name, is_sure=True)


def first_readings(titles: list[str], options: Options) -> list[Column]:
    """Read each heading by itself, after renaming."""
    columns = []
    for place, title in enumerate(titles, 1):
        key = title if title and titles.count(title) == 1 else f"column {place}"
        heading = first_reading(title, options.is_literal)
        columns.append(Column(title, heading, key, place=place))
    for old, new in options.rename.items():
        name, sure = column_name(old), [c for c in columns if c.heading.is_sure]
        loose = [c for c in columns if read_heading(c.title).name == name]
        loose += [c for c in sure if c.heading.name == name and c not in loose]
        found = [c for c in columns if simplify(c.title) == simplify(old)] or loose
        found = found or [c for c in columns if name == f"column_{c.place}"]
        if not found:
            text = f"no column {old!r} among {quoted(titles)}"
            raise TranscriptionError(in_python("rename: ") + text)
        for column in found:
            column.given = new
            if new == UNUSED:
                set_aside(column)
            else:
                column.heading = _renamed(column, new)
    return columns
