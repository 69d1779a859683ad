"""Giving each column its name: by the user's word, its heading, and its neighbours."""

import re
from itertools import pairwise
from typing import Any

from ...._core.messages import quoted
from ...._core.wording import in_python
from ....conventions._figures import TranscriptionError, simplify
from .._headings import (
    Heading,
    angle_word,
    column_name,
    part_rank,
    read_heading,
    read_qualified,
    unit_for,
)
from .._options import Options
from .._sheet import NAMELESS, Column
from ._coordinates import read_coordinate, says_south
from ._looks import (
    are_figures,
    are_sexagesimal,
    are_signs,
    decimals_of,
    sample,
    whole_numbers,
)
from ._time_notes import clock_words, meaning_of
from ._vocabulary import OTHER_DATES, OTHER_TIMES, OTHER_WEATHER, POLAR, words_of

Key = tuple[str, ...]

_REPEATED = re.compile(r"(.+?)[._ ]+\d")
_MARKED = re.compile(r"\d ?[°'hms]|\d \d")
_OF_A_STATION = {"station", "site", "place", "observatory", "location"}


def set_aside(column: Column) -> None:
    """Let a column pass through under its own heading."""
    own = read_heading(column.title)
    if own.name in POLAR and own.unit:
        own = own._replace(name=f"other_{own.name}")
    elif own.kind:
        own = Heading("_".join(words_of(column.title)))
    elif not own.unit and not getattr(read_qualified(column.title)[0], "unit", ""):
        own = own._replace(unit=column.heading.unit)  # from the row of units
    column.heading, column.guess = own._replace(taken_as=""), ""


def family(name: str) -> str:
    """Give the column that a name ends in: a polar distance becomes a declination."""
    return re.sub(f"(?<![^_])({'|'.join(POLAR)})$", "dec", name)


def _first_reading(title: str, is_literal: bool) -> Column:
    heading, (qualified, is_sure) = read_heading(title), read_qualified(title)
    if qualified and (not is_literal or qualified.name == heading.name or is_sure):
        is_plain = heading.kind == "angle" and heading.name == qualified.name
        if is_plain or not (is_literal and (qualified.place or heading.kind)):
            return Column(title, qualified, is_sure)
    if heading.kind == "angle" and (found := read_coordinate(title)):
        # "Dec (south, by Lacaille)" is south, whatever unit the user then gives.
        name = found.name if family(found.name) == heading.name else heading.name
        heading = Heading(name, heading.unit, *found[2:5], taken_as="angle")
    return Column(title, heading)


def _carried_over(column: Column, wanted: Heading) -> Heading:
    """Give what a heading says that still holds under another, known name."""
    found, unit = read_coordinate(column.title), column.heading.unit
    if (
        found
        and family(found.name).split("_")[-1] == family(wanted.name).split("_")[-1]
    ):
        # A polar distance does not become a declination by being called one.
        polar = next((name for name in POLAR if found.name.endswith(name)), "dec")
        return Heading(re.sub("dec$", polar, wanted.name), *found[1:6])
    if wanted.name.endswith("dec") and says_south(column.title):
        return Heading(wanted.name, unit, side="S")
    if wanted.has_parts and angle_word(column.title):
        return Heading(wanted.name, unit or column.title)
    is_clock = wanted.name == "time" or wanted.kind == "timing"
    return Heading(wanted.name, unit, clock_words(column.title) if is_clock else "")


def _renamed(column: Column, new: str) -> Heading:
    """Give a column the user's name, and keep what its own heading says besides."""
    wanted, own = _first_reading(new, False).heading, column.heading
    if not wanted.kind:
        return wanted._replace(unit=wanted.unit or own.unit)
    if wanted.name != own.name:
        own = _carried_over(column, wanted)
    if wanted.side and own.unit in ("sec", "sign"):  # that was the S of south
        own = own._replace(unit="")
    said: dict[str, Any] = {
        key: value for key, value in wanted._asdict().items() if value
    }
    return own._replace(**said)._replace(name=own.name)


def first_readings(titles: list[str], options: Options) -> list[Column]:
    """Read each heading by itself, after renaming."""
    columns = [_first_reading(title, options.is_literal) for title in titles]
    for place, column in enumerate(columns, 1):
        column.place = place
    for old, new in options.rename.items():
        exact = [c for c in columns if simplify(c.title) == simplify(old)]
        name = column_name(old)
        loose = [
            column
            for column in columns
            if name == (read_heading(column.title).name or f"column_{column.place}")
            or (column.is_sure and column.heading.name == name)
        ]
        if not exact and not loose:
            raise TranscriptionError(
                in_python("rename: ") + f"no column {old!r} among {quoted(titles)}"
            )
        for column in exact or loose:
            column.heading = _renamed(column, new)
            column.is_sure = column.is_named = True
    return columns


def _clear_placeholders(columns: list[Column]) -> None:
    """Take "Unnamed: 2", or "RA.1" after "RA", for no heading if parts may follow."""
    figure = ""
    for before, column in pairwise(columns):
        if before.heading.name:
            figure = before.heading.name if before.heading.has_parts else ""
        again = _REPEATED.fullmatch(column.title)
        is_again = again and _first_reading(again[1], False).heading.name == figure
        if (
            not figure
            or column.is_named
            or not (is_again or NAMELESS.fullmatch(column.title))
        ):
            continue
        may_go_on = (
            are_signs(before.cells) or whole_numbers(before.cells, padded=True) == 1
        )
        if may_go_on and are_figures(column.cells):
            column.heading = Heading("")


def _is_borne_out(column: Column, columns: list[Column], options: Options) -> bool:
    """Tell whether a heading with other uses is here that of an angle or a time."""
    name, unit = column.heading.name, column.heading.unit
    names = {family(other.heading.name) for other in columns if other.is_sure}
    if name == "time":
        return "day" in options.time
    if column.rank == -1:
        return are_signs(column.cells)
    if options.is_literal or not (are_figures(column.cells) or not any(column.cells)):
        return False
    if name.startswith("d_"):
        asked = map(column_name, [*options.column_units, *options.packed])
        told = {name, read_heading(column.title).name}.intersection(asked)
        return bool(unit or told or any(map(_MARKED.search, sample(column.cells))))
    if family(name) in names:
        return False
    if name in ("ra", "dec", *POLAR):
        has_partner = any(
            family(other.heading.name) == ("dec" if name == "ra" else "ra")
            for other in columns
        )
        return (
            are_sexagesimal(column.cells)
            or (has_partner and name not in POLAR)
            or (name in POLAR and (has_partner or len(column.title) > 4))
        )
    if name in ("lon", "lat"):
        is_short = read_heading(column.title).name == name
        is_plain = len(words_of(column.title)) < 2 + bool(unit)
        return is_short or not (is_plain and names & {"ra", "dec", *_OF_A_STATION})
    largest = max(map(abs, decimals_of(column.cells)), default=0)
    return largest <= (90 if name == "altitude" else 360) or bool(unit)


def _weigh_likely(columns: list[Column], options: Options) -> None:
    """Keep the likely angles that their cells and neighbours bear out."""
    kept: set[str] = set()
    likely = [column for column in columns if not column.is_sure]
    for column in likely:
        name, unit = column.heading[:2]
        # Minutes need their degrees: "Altitude (m)" is a height.
        is_whole = not column.rank or column.rank < 0 or name.startswith("d_")
        if (is_whole and _is_borne_out(column, columns, options)) or (
            not is_whole and name in kept
        ):
            kept.add(name)
        elif name.startswith("d_") and not unit:
            column.heading = Heading(name)
        else:
            set_aside(column)


def _name_weather(columns: list[Column]) -> None:
    """Take "Bar." or "Ext." for the weather, where it has a unit that suits."""
    for column in columns:
        name = OTHER_WEATHER.get(column.heading.name.replace("_", ""))
        is_new = all(other.heading.name != name for other in columns)
        if name and is_new and not column.is_named:
            heading = Heading(name, column.heading.unit)
            column.heading = heading if unit_for(heading) else column.heading


def _name_dates(columns: list[Column], options: Options) -> None:
    """Find the date and the time of day under other words, where times are wanted."""
    names = {column.heading.name for column in columns}
    free = [c for c in columns if not c.heading.kind and not c.is_named]
    found = {OTHER_DATES.get("".join(words_of(c.heading.name))): c for c in free[::-1]}
    has_all = {"year", "month", "day"} <= names | set(found)
    for name, column in found.items():
        if name and name not in names and (has_all != (name == "date")):
            column.heading = column.heading._replace(name=name)
            names.add(name)
    for column in free if names.isdisjoint({"date", "day"}) else ():
        said = meaning_of(column.title) or {}  # "Nautical date"
        if "date" in words_of(column.title) and said and not decimals_of(column.cells):
            column.heading = Heading("date", note=column.title)
            names.add("date")
            break
    if "time" not in names:
        _name_hours(columns, free, names)


def _name_hours(columns: list[Column], free: list[Column], names: set[str]) -> None:
    """Find the time of day under another word."""
    for column, after in zip(columns, [*columns[1:], None], strict=True):
        word = "".join(words_of(column.heading.name))
        is_dated = names & {"date", "day"} or word.startswith("date")
        if (
            is_dated
            and column in free
            and word in OTHER_TIMES
            and are_figures(column.cells)
        ):
            in_hours = part_rank(Heading("time"), word) == 0
            has_minutes = after and part_rank(Heading("time"), after.title) == 1
            if word == "h" and (
                not has_minutes or ("dec" in names and "ra" not in names)
            ):
                continue
            if in_hours or has_minutes or not decimals_of(column.cells):
                unit = column.heading.unit or "h" * (word[:4] == "hour")
                column.heading = Heading("time", unit)
                return


def _sets(columns: list[Column]) -> dict[str, dict[Key, list[Column]]]:
    """Sort the columns of each coordinate into sets, by what their headings say."""
    sets: dict[str, dict[Key, list[Column]]] = {}
    before: tuple[str, Key] = "", ()
    for column in columns:
        heading = column.heading
        if family(heading.name) in ("ra", "dec", "time") and heading.kind:
            is_odd = heading.kind == "angle" and column.rank is None
            odd = heading.unit if is_odd and not unit_for(heading) else ""
            # VizieR marks with an underscore the places that it has computed.
            key: Key = (
                heading.note,
                heading.place,
                odd,
                "_" * column.title.startswith("_"),
            )
            if heading.name == before[0] and column.rank and not any(key):
                key = before[1]
            before = heading.name, key
            mine = sets.setdefault(family(heading.name), {})
            mine.setdefault((*key, heading.name), []).append(column)
    return sets


def _merit(name: str, key: Key, members: list[Column], named: set[Key]) -> list[bool]:
    """Rank a set: the user's first, then its partner, then by the plainest heading."""
    note, place, odd_unit, is_computed, own_name = key
    flaws = odd_unit, is_computed, note or place, own_name != name
    is_named = any(column.is_named for column in members)
    return [is_named, (note, place) in named, *(not flaw for flaw in flaws)]


def _choose_sets(columns: list[Column]) -> None:
    """Keep one set of each coordinate, unless two have an equal claim."""
    named: set[Key] = {
        (c.heading.note, c.heading.place)
        for c in columns
        if c.is_named and family(c.heading.name) in ("ra", "dec")
    }
    has_date = any(column.heading.name in ("date", "day") for column in columns)
    for name, sets in _sets(columns).items():
        merits = {
            key: _merit(name, key, members, named) for key, members in sets.items()
        }
        best = [key for key in sets if merits[key] == max(merits.values())]
        for key, members in sets.items():
            # "M.Z." is a time only beside a date.
            is_vague = (
                name == "time" and key[0] and "time" not in key[0] and not has_date
            )
            if not merits[key][0] and (best != [key] or is_vague):
                for column in members:
                    set_aside(column)


def settle_names(columns: list[Column], options: Options) -> None:
    """Decide among the readings of the headings, now that the cells are known."""
    _clear_placeholders(columns)
    _weigh_likely(columns, options)
    _choose_sets(columns)
    if not options.is_literal:
        _name_weather(columns)
    if "day" in options.time or any(c.heading.name == "time" for c in columns):
        _name_dates(columns, options)
