"""Deciding among the readings of the headings, by the cells and the other columns."""

import re
from itertools import pairwise

import astropy.units as u

from .._headings import angle_word, column_name, part_rank, read_heading, unit_for
from .._options import Options
from .._sheet import NAMELESS, Column
from . import _looks as looks
from ._coordinates import read_coordinate
from ._looks import are_figures, are_sexagesimal, decimals_of, mostly
from ._naming import first_reading, set_aside
from ._time_notes import meaning_of, with_other_words
from ._vocabulary import OTHER_NAMES, PLACES, POLAR, Heading, family, words_of

_REPEATED = re.compile(r"(.+?)[._ ]+\d")
_MARKED = re.compile(r"\d ?[°'hms]|\d \d|^\W*\d+:[\d.,]+$")
_IN_MINUTES = re.compile(r"\d\d?([.,]\d+)? ?(m|'(?!'))")
# An hour, and beside it two numbers of which the first is not that hour again.
_UNLIKE = re.compile(r"[-+]?0?(\d*)h?\|(?![-+]?0?\1\D)\d\d?[ :]\d\d?([.,]\d+)?")
_AN_HOUR = re.compile(r"([01]?\d|2[0-3])h?")
_OF_A_STATION = {"station", "site", "place", "observatory", "location"}
_DATES, _DATED = {"date", "day"}, {"date", "day", "time"}


def _clear_placeholders(columns: list[Column]) -> None:
    """Take "Unnamed: 2", or "RA.1" after "RA", for no heading if parts may follow."""
    figure = ""
    for before, column in pairwise(columns):
        if before.heading.name:
            figure = before.heading.name if before.heading.has_parts else ""
        again = _REPEATED.fullmatch(column.title)
        is_again = again and first_reading(again[1]).name == figure
        is_empty = not column.given and (is_again or NAMELESS.fullmatch(column.title))
        if figure and is_empty and are_figures(column.cells):
            count = looks.whole_numbers(before.cells, padded=True)
            if count == 1 or looks.are_signs(before.cells):
                column.heading = Heading("")


def _is_borne_out(column: Column, columns: list[Column], options: Options) -> bool:
    """Tell whether a heading with other uses is here that of an angle or a time."""
    heading, (name, unit), cells = column.heading, column.heading[:2], column.cells
    sure = (c.heading.name for c in columns if c.heading.is_sure and not c.rank)
    names = set(map(family, sure))
    if name == "time":
        return "day" in options.time
    if column.rank == -1:
        read = looks.direction_of if name == "d_ra" else looks.sign_of
        return name == "lon" or looks.are_signs(cells, read)
    has_words = any(cells) and not are_figures(cells)
    if options.is_literal or heading.is_derived or has_words:
        return False
    if heading.others:  # The cells must be plainly angles, and need no more to be said.
        if "_" not in name and any(c.heading.name[:2] == "d_" for c in columns):
            return False
        is_whole = are_sexagesimal(cells) and heading.bare_is_degrees
        return is_whole or looks.are_marked(cells) or bool(unit and any(cells))
    if name.startswith("d_"):
        asked = map(column_name, [*options.column_units, *options.packed])
        told = {name, read_heading(column.title).name}.intersection(asked)
        return bool(unit or told or any(map(_MARKED.search, looks.sample(cells))))
    if family(name) in names:
        return False
    if name in ("ra", "dec", *POLAR):
        partner = "dec" if name == "ra" else "ra"
        has_partner = any(family(other.heading.name) == partner for other in columns)
        is_spelt = name in POLAR and len(column.title) > 4
        return are_sexagesimal(cells) or has_partner or is_spelt
    if name in ("lon", "lat"):
        is_short = read_heading(column.title).name == name
        is_plain = len(words_of(column.title)) < 2 + bool(unit)
        return is_short or not (is_plain and names & {"ra", "dec", *_OF_A_STATION})
    largest = max(map(abs, decimals_of(cells)), default=0)
    return largest <= (90 if name == "altitude" else 360) or bool(unit)


def _are_observed(column: Column, columns: list[Column]) -> bool:
    """Tell positions under "RA obs." from numbers of observations, or initials."""
    rivals = [c.heading for c in columns if c.heading.status != "other"]
    is_alone = [family(h.name) for h in rivals].count(family(column.heading.name)) == 1
    are_angles = are_figures if is_alone else are_sexagesimal
    return bool(column.heading.unit) or are_angles(column.cells)


def _weigh_likely(columns: list[Column], options: Options) -> None:
    """Keep the likely angles that their cells and neighbours bear out."""
    kept: set[str] = set()
    for column in columns:
        heading, (name, unit), cells = column.heading, column.heading[:2], column.cells
        is_count = heading.status and any(cells) and not _are_observed(column, columns)
        # Minutes need their degrees: "Altitude (m)" is a height.
        is_part = (column.rank or 0) > 0 and not name.startswith("d_")
        if (heading.status == "other" or is_count) and not column.given:
            set_aside(column)
        elif heading.is_sure:
            if heading.others and not unit_for(heading) and are_sexagesimal(cells):
                # The word in the brackets of "RA (Bessel)" is no unit.
                found = read_coordinate(column.title) or heading
                column.heading = heading._replace(unit=found.unit)
        elif name in kept if is_part else _is_borne_out(column, columns, options):
            kept.add(name)
        elif name[:2] == "d_" and not (unit or heading.others or heading.sense < 0):
            column.heading = Heading(name)
        else:
            set_aside(column)


def _flaws(key: Heading, members: list[Column], named: set[tuple]) -> list[bool]:
    """Rank a set: the user's first, then its partner, then by the plainest heading."""
    chosen = [not any(c.given for c in members), (key.note, key.place) not in named]
    said = key.others, key.unit, not key.status, key.note or key.place
    return [*chosen, *map(bool, said), key.name != family(key.name), bool(key.origin)]


def _choose_sets(columns: list[Column], is_dated: bool) -> None:
    """Keep one set of columns for each coordinate, unless two have an equal claim."""
    sets: dict[str, dict[Heading, list[Column]]] = {}
    key = Heading("")
    for column in columns:
        heading, before = column.heading, key
        is_plain = column.rank is not None or unit_for(heading)
        if not (heading.kind and re.fullmatch(f"{PLACES.pattern}|time", heading.name)):
            continue
        odd = "" if is_plain or heading.name == "time" else heading.unit
        # VizieR marks with an underscore the positions that it has computed.
        odd += "_" * column.title.startswith("_")
        key = Heading(heading.name, odd, others=heading.others).with_remarks(heading)
        key = key._replace(side="", sense=0)
        is_its = key == Heading(before.name) or (column.given and key[0] == before[0])
        key = before if column.rank and is_its else key
        sets.setdefault(family(key.name), {}).setdefault(key, []).append(column)
    given = [c.heading for c in columns if c.given]
    named = {(h.note, h.place) for h in given if family(h.name) in ("ra", "dec")}
    for name, own in sets.items():
        flaws = {key: _flaws(key, members, named) for key, members in own.items()}
        best = [key for key in own if flaws[key] == min(flaws.values())]
        for key, members in own.items():
            # "M.Z." is a time only beside a date.
            is_vague = name == "time" and key.note and "time" not in key.note
            if flaws[key][0] and (best != [key] or (is_vague and not is_dated)):
                for column in members:
                    set_aside(column)


def _name_first_part(column: Column, columns: list[Column], is_dated: bool) -> None:
    """Take "Hour" for that of a right ascension which lacks it, and "Deg." likewise."""
    heading = column.heading
    own = [other for other in columns if other.heading.name == heading.name]
    unit, word = (u.hourangle, "h") if heading.may_be_time else (u.deg, "deg")
    firsts = [c for c in columns if c.is_free and angle_word(c.title) == unit]
    before = columns[max(columns.index(column) - 1, 0)]
    if is_guess := not firsts and before.is_free and not before.title:
        firsts = [before] * mostly(_AN_HOUR.fullmatch, before.cells) * (word == "h")
    if not firsts or column is not own[0]:
        return
    first = min(firsts, key=lambda other: abs(other.place + 1 - column.place))
    lacks = mostly(_IN_MINUTES.match, column.cells, 1) or all(c.rank for c in own)
    pairs = [f"{a}|{b}" for a, b in zip(first.cells, column.cells[:200], strict=False)]
    is_next = first.place + 1 == column.place
    is_likely = first.title[2:] or (is_next and first.title and not heading.unit)
    is_likely = is_likely and not own[1:] and mostly(_UNLIKE.fullmatch, pairs)
    if (lacks and is_next) or (not is_dated and (lacks or is_likely)):
        first.heading = heading._replace(unit=first.title or word)
        column.heading = heading if column.rank else heading._replace(unit="min")
        if is_guess or not lacks:
            first.guess, column.guess = f"{heading.name} {word}", f"{heading.name} min"


def _name_hours(columns: list[Column], free: list[Column], names: set[str]) -> None:
    """Find the time of day under another word, or with words that are not known."""
    for column, after in zip(columns, [*columns[1:], None], strict=True):
        word = "".join(words_of(column.heading.name))
        is_dated = names & _DATES or word.startswith("date")
        if is_dated and column in free and OTHER_NAMES.get(word) == "time":
            has_minutes = after and part_rank(Heading("time"), after.title) == 1
            is_ra = not has_minutes or names & {"ra", "dec"} == {"dec"}
            in_parts = has_minutes or part_rank(Heading("time"), word) == 0
            is_read = in_parts or not decimals_of(column.cells)
            if is_read and are_figures(column.cells) and not (word == "h" and is_ra):
                unit = column.heading.unit or "h" * (word[:4] == "hour")
                column.heading = Heading("time", unit)
                return
    for column in free if names & _DATES else ():
        said = not column.passed_over and with_other_words(column.title)
        is_whole = looks.whole_numbers(column.cells) or not decimals_of(column.cells)
        if said and is_whole and are_figures(column.cells):
            column.heading = Heading("time", note=said[0], others=said[1])
            return


def _name_dates(columns: list[Column], names: set[str], is_timed: bool) -> None:
    """Find the date and the time of day under other words, where times are wanted."""
    free = [column for column in columns if column.is_free]
    found = {OTHER_NAMES.get("".join(words_of(c.heading.name))): c for c in free[::-1]}
    parts = {"year", "month", "day"}
    wanted = parts if parts <= names | set(found) else {"date"}
    dates = [c for c in columns if c.heading.name in _DATED or c is found.get("date")]
    if is_timed and not any(mostly(looks.HAS_YEAR.search, c.cells) for c in dates):
        wanted |= {"year", "day"}  # as "Tag" over whole dates, or "Jahr" beside them
    for name in (wanted - names) & set(found):
        found[name].heading = found[name].heading._replace(name=name)
        names.add(name)
    for column in free:  # "Nautical date"
        is_said = "date" in words_of(column.title) and not decimals_of(column.cells)
        if is_said and meaning_of(column.title) is not None and not names & _DATES:
            column.heading = Heading("date", note=column.title)
            names.add("date")
    if "time" not in names:
        _name_hours(columns, free, names)


def settle_names(columns: list[Column], options: Options) -> None:
    """Give each column its final name, and mark those that rest on a guess."""
    is_dated = any(OTHER_NAMES.get(n := c.heading.name, n) in _DATES for c in columns)
    _clear_placeholders([] if options.is_literal else columns)
    _weigh_likely(columns, options)
    _choose_sets(columns, is_dated)
    for column in [] if options.is_literal else columns:
        name, unit = column.heading[:2]
        if column.heading.kind and PLACES.fullmatch(name) and name[:2] != "d_":
            _name_first_part(column, columns, is_dated)
        # "Bar." or "Ext." is the weather, where it has a unit that suits.
        other = Heading(OTHER_NAMES.get(name.replace("_", ""), ""), unit)
        is_new = all(c.heading.name != other.name for c in columns)
        if other.name and is_new and not column.given and unit_for(other):
            column.heading = other
    names = {column.heading.name for column in columns}
    if "day" in options.time or "time" in names:
        _name_dates(columns, names, "day" in options.time)
    for column in columns:
        heading, (name, unit, note) = column.heading, column.heading[:3]
        others = heading.others
        if name == "time" and note and meaning_of(unit) is None:
            others = (unit,)  # "Mean time (Stargard)"
        if column.given or (heading.kind == "angle" and unit and not unit_for(heading)):
            others = ()  # It is confirmed, or will be refused for its unit.
        column.heading = heading._replace(others=others)
        column.guess = name if heading.kind and others else column.guess
