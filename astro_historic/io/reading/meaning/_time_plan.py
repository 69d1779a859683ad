"""Which columns make the times, by what clock, and what is left over of them."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields
from itertools import pairwise
from typing import Any

import astropy.units as u

from ...._core.messages import quoted
from ...._core.wording import Message, option
from ....conventions._figures import TranscriptionError
from ....conventions.dates._historic_time import TimeReader
from .._options import Options
from .._sheet import Field, Sheet
from ._looks import HAS_YEAR, are_times, mostly, sample
from ._time_notes import add_meaning, contradicts, meaning_of
from ._vocabulary import OTHER, is_explained, words_of

OPTIONS = tuple(option.name for option in fields(TimeReader))


def _one_of(name: str, values: str) -> Message:
    return Message(" or ").join(option(name, value) for value in values.split())


ADVICE = {
    "day": _one_of("day", "astronomical civil nautical") + " (from noon, from "
    "midnight or, at sea, to noon)",
    "site": "the clock's meridian, such as " + _one_of("site", "konigsberg greenwich"),
    "clock": _one_of("clock", "mean apparent sidereal"),
    "calendar": _one_of("calendar", "gregorian julian"),
}
_IN_UT = re.compile(r"\d ?(Z|UTC?|\+00:?00)$")
_OF_THE_DAY = re.compile(r"(?i)[ap]m|(at )?night|nachts|nuit|notte|noche")
_OF_A_ZONE = re.compile(r"tz|timezone|utc?|gmt")
_ZONE = re.compile(
    r"\b[A-Z]{1,3}[TZ]\b|(?i:standard|zone|railway|summer|eastern|central|pacific)"
)
_OF_A_LOG = re.compile("target_(in|1|tr)|screw_|(hour_)?circle|clock_(corr|err)")
_OFFSET = re.compile(r"[-+]\d\d?(:\d\d)?")
_ON_A_DIAL = re.compile(r"(0?\d|1[0-2])(?!\d)")
# The columns that are of little use without the time of day.
_TIMED = {"screw_1", "circle_1", "barometer", "pressure"}


@dataclass
class Plan:
    """The columns of the date and of the times of day, and how to read them.

    ``halves`` has the a.m. or p.m. of a heading, by the column's name.
    """

    dates: list[Field]
    clocks: list[Field]
    reader: TimeReader
    halves: dict[str, str]


def has_date(field: Field, dates: Any = ()) -> bool:
    """Tell a column whose cells have their year; beside other ``dates``, most must."""
    cells, test = field.parts[0], HAS_YEAR.search
    return mostly(test, cells) if dates else any(map(test, sample(cells)))


def date_fields(named: Mapping[str, Field]) -> list[Field]:
    """Choose the columns that make up the date."""
    known = {name for name, field in named.items() if field.heading.kind == "time"}
    if known >= {"year", "month", "day"}:
        return [named["year"], named["month"], named["day"]]
    found = [named[name] for name in ("date", "day") if name in known][:1]
    lacks_year = found and "year" in known and not has_date(found[0], found)
    return [named["year"], *found] if lacks_year else found


def is_mural(sheet: Sheet) -> bool:
    """Tell the log of a circle in the meridian, which has no need of a clock."""
    return "circle" in sheet.fields and {"screw_1", "distance"}.isdisjoint(sheet.fields)


def _check_clock(field: Field, note: str, site: Any) -> None:
    """Refuse a note on a time of day that no option could make good."""
    if re.fullmatch(r"m+\W*s+(\.s+)?|min\W*sec", note.lower()):
        raise TranscriptionError(
            f"{field.title!r} has no hours; add them to its cells and its heading"
        )
    if re.search(r"(?i)nacht|night|nuit|notte|noche|\b12 ?-?h", note):
        raise TranscriptionError(
            f"{field.title!r} leaves open which hours are after midnight; write a.m. "
            "or p.m. in its cells, and give " + field.renamed("time (h m s)")
        )
    if re.fullmatch("TAI|TT|TD[BT]|ET", note):
        raise TranscriptionError(f"{note} is not read; {field.title!r} must be in UT")
    is_angle = isinstance(site, u.Quantity) and site.unit.is_equivalent(u.deg)
    if meaning_of(note) is None and _ZONE.search(note) and not is_angle:
        raise TranscriptionError(
            f"the {note!r} of {field.title!r} may be a time zone that is not known; "
            "say how it stands to Greenwich: for six hours behind, give "
            + field.renamed(f"{field.name} (UT-6)")
        )


def _add_note(field: Field, note: str, chosen: dict[str, Any]) -> dict[str, str]:
    """Add what a note says to the options; give those that it leaves to the user."""
    meaning, why = meaning_of(note), f" for its {note!r}"
    is_date = field.name in ("date", "year", "month", "day")
    if meaning is None:
        why += "" if is_date else " (but if that means p.m., write p.m. in its place)"
        return dict.fromkeys(["calendar"] if is_date else ["site", "clock"], why)
    # "Time (Paris)" may only say where the clock stood, and not what time it kept.
    if set(meaning) == {"site"} and field.heading.unit == note and "site" not in chosen:
        likely = option("site", meaning["site"])
        return {"clock": why, "site": f"{why}, here likely " + likely}
    add_meaning(chosen, field.title, note)
    return {}


def plan_times(sheet: Sheet, options: Options, has_time: bool) -> Plan | None:
    """Choose the columns of times, if any; dates alone are times on request."""
    clocks = [f for f in sheet.fields.values() if f.heading.kind == "timing"]
    if "time" in sheet.fields and sheet.fields["time"].heading.kind:
        clocks.insert(0, sheet.fields["time"])
    dates, chosen = date_fields(sheet.fields), dict(options.time)
    if not clocks and (has_time or not dates):
        return None
    if (has_time or not clocks) and "day" not in chosen:
        return None
    if clocks and all(has_date(clock, dates) for clock in clocks):
        dates = []
    is_wanted = options.needs_times or bool(options.time)
    needed = dict.fromkeys(["day", "site"] if clocks else [], "")
    halves: dict[str, str] = {}
    if clocks and all(mostly(_IN_UT.search, clock.parts[0]) for clock in clocks):
        needed.pop("site")
        chosen.setdefault("day", "civil")
    for field in dates + clocks:
        if field.heading.others:
            needed["site"] = f" for its {' '.join(field.heading.others)!r}"
        for note in filter(None, (field.heading.note, field.heading.unit)):
            if is_wanted and field in clocks:
                _check_clock(field, note, options.time.get("site"))
            needed |= _add_note(field, note, chosen)
            if half := chosen.pop("half", ""):
                halves |= {c.name: half for c in clocks if field in (c, *dates)}
    if options.usual_site is not None and not needed.get("site"):
        chosen.setdefault("site", options.usual_site)
    missing = [ADVICE[k] + why for k, why in needed.items() if chosen.get(k) is None]
    if missing and is_wanted:
        raise TranscriptionError(
            f"the column {(clocks or dates)[0].title!r} needs "
            + Message("; and ").join(missing)
        )
    return None if missing else Plan(dates, clocks, TimeReader(**chosen), halves)


def lack_of_hours(sheet: Sheet) -> list[str]:
    """Return a caution for dates without hours, where the hours seem to matter."""
    for field in sheet.fields.values():
        if field.is_free and are_times(field.parts[0]):
            return [
                f"{field.title!r} may be the time of day, but the rows are taken at 0h "
                "of their dates; if it is, give " + field.renamed("time")
            ]
    caution = (
        "no column is called 'time', so the readings are taken at 0h of their dates; "
        "if the time of day has another heading, see " + option("rename")
    )
    return [] if is_mural(sheet) or _TIMED.isdisjoint(sheet.fields) else [caution]


def _may_be_halves(field: Field, clock: Field, reader: TimeReader) -> bool:
    """Tell a column of one or two marks or words beside hours that never pass 12."""
    cells = {cell.replace(".", "") for cell in sample(field.parts[0])}
    is_word = all(c.isalpha() and (field.is_nameless or len(c) < 3) for c in cells)
    is_said = any(map(_OF_THE_DAY.fullmatch, [*cells, *words_of(field.title)]))
    is_civil = reader.day != "astronomical" and reader.clock != "sidereal"
    on_a_dial = all(map(_ON_A_DIAL.match, sample(clock.parts[0])))
    return 0 < len(cells) <= 2 and (is_word or is_said) and is_civil and on_a_dial


def _disagrees(cells: set[str], reader: TimeReader) -> bool:
    """Tell a column of clocks, zones or calendars, not all of them the reader's."""
    if len(cells) > 6 or not all(len(cell) > 1 and cell[0].isalpha() for cell in cells):
        return False
    meanings = [meaning_of(cell) or {} for cell in cells]
    return all(set(meaning) - {"site"} for meaning in meanings) and any(
        contradicts(key, given, stated)
        for meaning in meanings
        for key, stated in meaning.items()
        if (given := getattr(reader, key, None)) is not None
    )


def unused_remarks(plan: Plan, sheet: Sheet) -> Iterator[str]:
    """Name the left-over columns that may say how the time of each row is counted."""
    is_log = any(map(_OF_A_LOG.match, sheet.fields))
    every = list(sheet.fields.values())
    is_zoned = isinstance(plan.reader.site, u.Quantity)
    for before, field in pairwise([every[-1], *every]):
        if not field.is_free or is_explained(field.title, OTHER):
            continue
        if is_log and re.fullmatch(r"clock|(clock_)?kind|\w+_side", field.name):
            continue  # The instrument applies it.
        is_zone_like = is_explained(field.title, _OF_A_ZONE) and not is_zoned
        if _disagrees(cells := set(sample(field.parts[0])), plan.reader):
            yield (
                f"{field.title!r} has {quoted(sorted(cells))}, which is not how the "
                "times are read; if it speaks of them, read the rows of each kind with "
                "their own options, such as "
                + option("where", {field.name: min(cells)})
            )
        elif is_zone_like and mostly(_OFFSET.fullmatch, field.parts[0]):
            advice = "say so in their heading, as in 'Time (UT-5)'"
            yield field.doubt("say how the times stand to Greenwich", advice)
        elif before in plan.clocks and _may_be_halves(field, before, plan.reader):
            advice = "write a.m. and p.m. in its cells"
            yield field.doubt("say in which half of the day the times are", advice)
