"""Left-over numbers that may be the degrees, minutes or seconds of another column."""

import re
from collections.abc import Iterator
from itertools import pairwise

from ...._core.messages import quoted
from ...._core.wording import option
from .._headings import part_rank
from .._sheet import Field
from ._looks import NUMBER, decimals_of, mostly, sample, whole_numbers
from ._naming import family
from ._vocabulary import OF_NUMBERS, is_explained, words_of

_FAINTEST = 15  # smaller numbers beside a place may well be magnitudes
_WORDS = "deg", "min", "sec"
_TENTHS = re.compile("tenth|zehntel|decim|dixi|hundred|frac")
_OWN_READING = re.compile(r"(wire|microscope)_|(w|mic)\d")
_SIXTIETH = re.compile(r"(\d\d?(?:[.,]\d+)?) ?(''|['ms])?(?:[ :.,]\d[\d.,'s]*)?")


def _sixtieths(item: Field | None) -> list[float]:
    """Give the first numbers of a free column, if they could be minutes or seconds."""
    if not item or not item.is_free or not mostly(_SIXTIETH.fullmatch, item.parts[0]):
        return []
    if _OWN_READING.match(item.name):
        return []
    found = filter(None, map(_SIXTIETH.fullmatch, sample(item.parts[0])))
    numbers = [float(number[1].replace(",", ".")) for number in found]
    is_count = len(numbers) > 2 and all(b - a == 1 for a, b in pairwise(numbers))
    is_signed = min(decimals_of(item.parts[0]), default=0) < 0
    return [] if is_count or is_signed or max(numbers) > 60 else numbers


def _first_rank(item: Field) -> int:
    return part_rank(item.heading, item.heading.unit) or 0


def _ranks_said(item: Field, other: Field, shortest: int) -> list[int]:
    """Give the ranks that the words of a heading name, beyond those of the figure's."""
    words = [word for word in words_of(other.title) if word not in words_of(item.title)]
    clear = (
        w for w in words if len(w) >= shortest or not w.isalpha() or words == ["s"]
    )
    return [rank for word in clear if (rank := part_rank(item.heading, word) or 0) > 0]


def _may_go_on(
    item: Field, rank: int, after: Field, third: Field | None
) -> list[Field]:
    """Give the columns right after a figure that look like its next parts."""
    if not (numbers := _sixtieths(after)):
        return []
    # An m may be a magnitude, and "Sec. var." is a secular variation.
    is_ordinary = is_explained(after.title, OF_NUMBERS)
    is_said = rank in _ranks_said(item, after, 4 if is_ordinary else 2)
    if not is_said and (is_ordinary or after.unit):
        return []
    first = _SIXTIETH.fullmatch(
        next(filter(_SIXTIETH.fullmatch, sample(after.parts[0])))
    )
    mark = part_rank(item.heading, first[2]) if first and first[2] else None
    if mark not in (None, rank) or (
        rank == 2 and first and len(NUMBER.findall(first[0])) > 1
    ):
        return []
    is_whole = rank == 1 and whole_numbers(after.parts[0]) == 1
    if is_whole and third and _sixtieths(third):
        is_seconds = 2 in _ranks_said(item, third, 4)
        if is_seconds or not is_explained(third.title, OF_NUMBERS):
            return [after, third]
    is_likely = is_said or mark or after.is_nameless or max(numbers) > _FAINTEST
    return [after] if is_likely else []


def _next_parts(item: Field, rank: int, later: list[Field]) -> dict[Field, int]:
    """Find the columns that may go on with a figure, each with its rank."""
    after, third = [*later, None, None][:2]
    if after and (found := _may_go_on(item, rank, after, third)):
        return {other: rank + step for step, other in enumerate(found)}
    named: dict[Field, int] = {}
    for other in later:  # "Min" and "Sec" further on, before the next figure
        if other.heading.kind:
            break
        words = words_of(other.title)
        said = _ranks_said(item, other, 2) if len(words) == 1 else []
        if said and said[0] >= rank and _sixtieths(other):
            named[other] = said[0]
    return named


def _is_coarse(fields: list[Field], rank: int) -> bool:
    """Tell a right ascension too coarse to go with a declination of such a rank."""
    for item, after in pairwise([*fields, None]):
        if item and item.name == "ra" and item.heading.kind and not _sixtieths(after):
            cells = sample(item.parts[-1])
            count = max((len(NUMBER.findall(cell)) for cell in cells), default=0)
            last = _first_rank(item) + len(item.parts) + count - 2
            return last < rank and (last > 0 or bool(whole_numbers(cells)))
    return False


def _ends(item: Field, later: list[Field], fields: list[Field]) -> Iterator[str]:
    """Name the numbers that may go on with a figure which ends in a whole number."""
    if not (count := whole_numbers(item.parts[-1], padded=True)):
        return
    rank = _first_rank(item) + len(item.parts) - 1 + count
    found = _next_parts(item, rank, later) if rank <= 2 else {}
    if found and family(item.name) == "dec" and _is_coarse(fields, rank):
        found = {
            f: own
            for f, own in found.items()
            if f.is_nameless or _ranks_said(item, f, 2)
        }
    if found:
        titles = [other.title for other in fields]
        # A heading that stands twice can only be named by its place.
        names = {
            other.title: f"{item.name} " * (titles.count(other.title) < 2) + _WORDS[own]
            for other, own in found.items()
        }
        yield (
            f"{quoted(names)} may go on with the figures of {item.title!r}, but "
            f"{'are' if len(names) > 1 else 'is'} not used; if so, give "
            + option("rename", names)
        )
    for after in later[:1] if rank > 2 else ():
        is_tenths = after.is_nameless or _TENTHS.match(after.name)
        if is_tenths and _sixtieths(after) and whole_numbers(after.parts[0]) == 1:
            yield (
                f"{after.title!r} may hold the decimals of {item.title!r}, and is not "
                "used; if it does, write them after a point in the seconds"
            )


def _is_zone_of(zone: Field, dec: Field) -> bool:
    """Tell a column of signed degrees, beside declinations that are other numbers."""
    if not zone.is_free or not re.fullmatch(r"zon[ea]|deg\w*|grad", zone.name):
        return False
    pairs = list(zip(sample(zone.parts[0]), sample(dec.parts[0]), strict=False))
    starts = [(NUMBER.findall(z), NUMBER.findall(d)) for z, d in pairs]
    return (
        any(re.match("[-+]", z) for z, _ in pairs)
        and not any(re.search("^[-+]|°", d) for _, d in pairs)
        and all(len(z) == 1 and 0 < len(d) < 3 and int(d[0]) < 60 for z, d in starts)
        and any(abs(int(z[0]) - int(d[0])) > 1 for z, d in starts)
    )


def _starts(item: Field, fields: list[Field]) -> Iterator[str]:
    """Name a coordinate that may have minutes or seconds, but no degrees or hours."""
    largest = max(map(abs, decimals_of(item.parts[0])), default=60)
    if _first_rank(item) > 0 and (item.parts[1:] or largest < 60):
        word = "h" if item.name == "ra" else "deg"
        zones = (other.title for other in fields if _is_zone_of(other, item))
        name = {next(zones, "its heading"): f"{item.name} {word}"}
        yield (
            f"{item.title!r} is read as a whole figure, with 0 {word}; if another "
            "column has its first part, give " + option("rename", name)
        )
    elif item.name == "dec" and len(item.columns) == 1 and not item.is_named:
        for zone in (other for other in fields if _is_zone_of(other, item)):
            yield (
                f"{item.title!r} is read as degrees; if it has the minutes within its "
                "zone, give "
                + option("rename", {zone.title: "dec deg", item.title: "dec min"})
            )


def lost_parts(fields: list[Field]) -> Iterator[str]:
    """Give a caution for each figure that may have a part in an unused column."""
    for place, item in enumerate(fields, 1):
        if item.heading.has_parts and item.heading.kind != "barometer":
            yield from _ends(item, fields[place:], fields)
        if item.heading.kind and family(item.name) in ("ra", "dec"):
            yield from _starts(item, fields)
