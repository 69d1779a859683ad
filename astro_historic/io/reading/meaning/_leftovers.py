"""Unused columns that look like part of a position or a time all the same."""

import re
from collections.abc import Iterator
from itertools import pairwise, takewhile

from ...._core.messages import quoted
from ...._core.wording import option
from .._headings import part_rank
from .._sheet import Field
from . import _looks as looks
from . import _vocabulary as known
from ._coordinates import read_coordinate
from ._looks import NUMBER, are_marked, are_sexagesimal, mostly, sample, whole_numbers
from ._markers import doubts_of_markers
from ._vocabulary import OF_NUMBERS, family, is_explained, words_of

_FAINTEST = 15  # smaller numbers beside a position may well be magnitudes
_TENTHS = re.compile("tenth|zehntel|decim|dixi|hundred|frac")
_SIXTIETH = re.compile(r"(\d\d?(?:[.,]\d+)?) ?(''|['ms])?(?:[ :.,]\d[\d.,'s]*)?")
_OF_ITS_OWN = re.compile(r"(wire|microscope|d)_|(w|mic)\d")
_POLAR = ", or 'npd' or 'spd' in place of 'dec' for a polar distance"


def _unused(names: dict[Field, str], what: str) -> str:
    """Word a caution about columns, with the names that would put them to use."""
    labels = ", ".join(item.chief.label for item in names)
    verb = "are" if len(names) > 1 else "is"
    given = {item.chief.key: name for item, name in names.items() if name}
    advice = "if so, give " + option("rename", given)
    return f"{labels} may {what}, but {verb} not used; " + advice


def _sixtieths(item: Field) -> list[float]:
    """Return a free column's first numbers, if they could be minutes or seconds."""
    cells, is_own = item.parts[0], _OF_ITS_OWN.match(item.name)
    if not item.is_free or is_own or not mostly(_SIXTIETH.fullmatch, cells):
        return []
    found = filter(None, map(_SIXTIETH.fullmatch, sample(cells)))
    numbers = [float(number[1].replace(",", ".")) for number in found]
    is_count = len(numbers) > 2 and all(b - a == 1 for a, b in pairwise(numbers))
    is_signed = min(looks.decimals_of(cells), default=0) < 0
    return [] if is_count or is_signed or max(numbers) > 60 else numbers


def _next_rank(item: Field) -> int | None:
    """Return the rank of the part that a value lacks, unless it ends in decimals."""
    count = whole_numbers(item.parts[-1], padded=True)
    first = part_rank(item.heading, item.heading.unit) or 0
    return first + len(item.parts) - 1 + count if count else None


def _next_parts(item: Field, rank: int, fields: list[Field]) -> dict[Field, int]:
    """Find the columns that may continue a value, each with its rank."""
    # Right ascensions in whole minutes do not go with declinations in seconds.
    is_coarse = family(item.name) == "dec" and any(
        f.name == "ra" and not _sixtieths(after) and (_next_rank(f) or 3) <= rank
        for f, after in pairwise(fields)
    )
    later = fields[fields.index(item) + 1 :]
    later = list(takewhile(lambda other: not other.heading.kind, later))
    is_open = [not (f.unit or is_explained(f.title, OF_NUMBERS)) for f in later]
    run = list(takewhile(lambda f: is_open[later.index(f)] and _sixtieths(f), later))
    found: dict[Field, int] = {}
    if run := run[: 3 - rank if run and whole_numbers(run[0].parts[0]) == 1 else 1]:
        is_large = run[1:] or max(_sixtieths(run[0])) > _FAINTEST
        is_likely = (is_large or are_marked(run[0].parts[0])) and not is_coarse
        said = run[0].chief.passed_over  # as in "Dec_d, Dec_xm"
        is_own = said and said.name == item.name and said.others and not said.is_derived
        fits = whole_numbers(run[0].parts[0]) + rank <= 3
        if fits and (is_likely or is_own or run[0].is_nameless):
            found = {other: rank + step for step, other in enumerate(run)}
    for step, other in enumerate(later):  # "Min" or "Dec. sec.", but not "Sec. var."
        words = [w for w in words_of(other.title) if w not in words_of(item.title)]
        for word in words if len(words) == 1 or not step else ():
            is_clear = word != "m" and (is_open[step] or len(word) > 3)
            if is_clear and (own := part_rank(item.heading, word) or 0) >= rank:
                found |= {other: own} if _sixtieths(other) else {}
    return found


def _is_zone_of(zone: Field, dec: Field) -> bool:
    """Tell a column of signed degrees, beside declinations that are other numbers."""
    if dec.name != "dec" or not re.fullmatch(r"zon[ea]|deg\w*|grad", zone.name):
        return False
    pairs = list(zip(sample(zone.parts[0]), sample(dec.parts[0]), strict=False))
    starts = [(NUMBER.findall(z), NUMBER.findall(d)) for z, d in pairs]
    return (
        any(re.match("[-+]", z) for z, _ in pairs)
        and not any(re.search("^[-+]|°", d) for _, d in pairs)
        and all(len(z) == 1 and 0 < len(d) < 3 and int(d[0]) < 60 for z, d in starts)
        and any(abs(int(z[0]) - int(d[0])) > 1 for z, d in starts)
    )


def _lost_parts(item: Field, fields: list[Field]) -> Iterator[str]:
    """Name the numbers that may be the first or the last part of a value."""
    rank, later = _next_rank(item), fields[fields.index(item) + 1 :]
    if rank and rank < 3 and (found := _next_parts(item, rank, fields)):
        names = {f: f"{item.name} {('min', 'sec')[n - 1]}" for f, n in found.items()}
        yield _unused(names, f"continue the value of {item.title!r}")
    elif rank and rank > 2 and later and _sixtieths(after := later[0]):
        is_tenths = after.is_nameless or _TENTHS.match(after.name)
        if is_tenths and whole_numbers(after.parts[0]) == 1:
            advice = "write them after a point in the seconds"
            yield after.doubt(f"hold the decimals of {item.title!r}", advice)
    zone = next((f for f in fields if f.is_free and _is_zone_of(f, item)), None)
    largest = looks.largest_first(item.parts[0], 60)
    first = part_rank(item.heading, item.heading.unit) or 0
    is_small = first > 0 and (item.parts[1:] or largest < 60)
    if zone and (is_small or not (item.columns[1:] or item.is_named)):
        given = {zone.title: "dec deg"} | ({} if is_small else {item.title: "dec min"})
        advice = "give " + option("rename", given)
        yield zone.doubt(f"hold the degrees of {item.title!r}", advice)
    elif is_small and family(item.name) in ("ra", "dec"):
        part, word = ("hour", "h") if item.name == "ra" else ("degrees", "deg")
        advice = option("rename", {"its heading": f"{item.name} {word}"})
        yield f"{item.title!r} has no {part}; if another column has, give " + advice


def _may_be_a_position(item: Field, names: set[str]) -> bool:
    """Tell a heading that names a coordinate, over values that could be positions."""
    said, cells = item.chief.passed_over, item.parts[0]
    if not (said and known.PLACES.fullmatch(said.name) and looks.are_figures(cells)):
        return False
    is_clear = are_sexagesimal(cells) or (said.name[:2] == "d_" and are_marked(cells))
    if said.is_derived:
        return is_clear and names.isdisjoint({family(said.name), "ra", "d_ra"})
    is_count = (said.others or said.status) and mostly(str.isdigit, cells)
    return is_clear or ((read_coordinate(item.title) or said).is_sure and not is_count)


def _unnamed_positions(free: list[Field], names: set[str]) -> Iterator[str]:
    """Name the columns that look like positions, though no heading says so."""
    missing = [name for name in ("ra", "dec") if name not in names]
    is_timed = bool(names & {"date", "day", "time"}) and len(missing) > 1
    usual = (known.OTHER, known.VAGUE, OF_NUMBERS) if missing[1:] else [known.OF_NAMES]
    free = [f for f in free if not is_explained(f.title, known.DERIVED, *usual)]
    ranks = [part_rank(item.heading, item.title) for item in free]
    starts = [f for n, f in enumerate(free) if ranks[n : n + 2] == [0, 1]]
    free = [f for f in free if not (is_timed and looks.are_times(f.parts[0]))]
    angles = [f for f in free if f in starts or are_sexagesimal(f.parts[0])]
    # A log or an almanac has other angles and times, and may lack a coordinate.
    is_log = names & {"lon", "lat", "circle", "d_ra", "d_dec"}
    if len(angles) >= len(missing) > 0 and not is_log:
        given = dict(zip(angles, [*missing, *[""] * len(angles)], strict=False))
        yield _unused(given, "hold positions") + _POLAR * ("dec" in missing)


def _other_sets(fields: list[Field]) -> Iterator[str]:
    """Name a second set of positions or times, or one whose headings are not known."""
    used = {family(item.name): item for item in fields if item.heading.kind}
    free = [item for item in fields if item.is_free]
    found: dict[Field, str] = {}
    clocks: dict[Field, str] = {}
    for item in free:
        said = item.chief.passed_over
        if said and _may_be_a_position(item, set(used)):
            # One heading renames all the parts that are headed like it.
            name, is_part = family(said.name), said.others and said.unit
            found[item] = name if is_part or name not in found.values() else ""
        elif said and said.name == "time" and "time" not in used:
            clocks[item] = "" if clocks else "time"
    rivals = [used[name] for name in dict.fromkeys(found.values()) if name in used]
    if len(clocks) > 1:
        yield _unused(clocks, "each be the time")
    if not found:
        yield from _unnamed_positions(free, set(used))
    elif not any(rival.is_named for rival in rivals):
        beside = quoted(rival.title for rival in rivals)
        second = f"be a second set of positions beside {beside}"
        yield _unused(found, second if rivals else "be positions")


def look_over(fields: list[Field], comments: list[str]) -> Iterator[str]:
    """Word a caution for each unused column that may belong to a position or a time."""
    yield from doubts_of_markers(fields, comments)
    for item in fields:
        if item.heading.has_parts and item.heading.kind != "barometer":
            yield from _lost_parts(item, fields)
    yield from _other_sets(fields)
