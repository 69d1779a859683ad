"""Columns that mark another: signs, directions, quadrants, and a.m. or p.m.

Each is judged alike. If its heading says what it is, it is used. If its heading means
something else, it is not. Otherwise its cells decide, and it is marked as a guess; or,
where they do not settle it, it is left alone and named in a caution.
"""

import re
from collections import Counter
from collections.abc import Iterator

from ....conventions._figures import excerpt
from ....conventions.angles._text import QUADRANT, written_sign
from ....conventions.dates._text import half_of_day
from .._sheet import Field
from . import _looks as looks
from ._coordinates import FIRST_SIGN, SUBJECTS, read_coordinate, take_sense
from ._looks import are_figures, direction_of, mostly, sample, sign_of
from ._vocabulary import (
    OF_NUMBERS,
    OTHER,
    SIGN_WORDS,
    VAGUE,
    Heading,
    is_explained,
    words_of,
)

# The columns that each pair of marks can belong to, and the negative one last.
_OWNERS = {
    "NS": re.compile(r"(\w+_)?dec|lat|zenith_distance|altitude"),
    "EW": re.compile("d_ra"),
    "+-": re.compile(r"(\w+_)?dec|lat|d_\w+|ha|index_error|pole_[xy]|temperature"),
}
_NEVER_SIGNED = re.compile(r".?mag.*|n[or]?|ra")
_SMALL_WORDS = re.compile(
    "or|of|the|and|was|is|carried|oder|vom|ou?|au|de|l[ae]?|geht|ist|vel|aut"
)
_SOUTHERN = re.compile(
    r"\b(south(ern)?|s[üu]d(l\w*)?|austral(es?|is)?)\b|\b(zon[ea]|decl?\.?) [-−–] ?\d",
    re.IGNORECASE,
)
_ANGLES = "position_angle", "angle"
_OF_QUADRANTS, _OF_ANGLES = re.compile(r"[qc]uad.*"), re.compile(r"pos.*|ang.*|winkel")
_LIKE_A_QUADRANT = re.compile(
    r"[ns][. ]*[efopvw]?\.?|(n(ord|orth)?|s(ud|outh)?|bor|austr?)[. ]+[a-z]+\.?",
    re.IGNORECASE,
)
_HALVES = {"ampm", "pmam", "amorpm", "ap", "meridiem", "tageszeit"}


def _is_other(item: Field) -> bool:
    """Tell a heading that means something else; but "Star" may be over "follows"."""
    is_spelt = mostly(lambda cell: cell[3:] and direction_of(cell), item.parts[0])
    words = words_of(f"{item.title} {item.name}")
    if len(words) > 4 and words[0] in SIGN_WORDS and words[1] in ("of", "de", "der"):
        return not read_coordinate(item.title)  # "Sign of precession"
    words = [word for word in words if not (is_spelt and word in SUBJECTS)]
    return not item.is_nameless and any(map(OTHER.fullmatch, words))


def _says_sign(item: Field) -> bool:
    """Tell a heading such as "Sign", "+/-" or "Comet preceded or followed"."""
    title = FIRST_SIGN.sub("", item.columns[0].title)
    if (found := read_coordinate(title)) and found.name in ("dec", "d_dec", "d_ra"):
        is_plain = found.unit == "sign" or not (found.others or _are_weak(item))
        return is_plain and mostly(direction_of, item.parts[0]) and not found.is_derived
    words = [w for w in words_of(title) if not _SMALL_WORDS.fullmatch(w)]
    if not (words := [word for word in words if word not in SUBJECTS]):
        return "+" in title
    if (pair := set(map(direction_of, words))) == {"E", "W"}:
        return mostly(lambda cell: direction_of(cell) in pair, item.parts[0])
    return "".join(words) in SIGN_WORDS or (pair == {"N", "S"} and words != ["a", "b"])


def is_unsigned(item: Field) -> bool:
    """Tell values of which neither the heading nor one cell in ten has a sign."""
    cells = sample(item.parts[0])[:200]
    if item.signs is not None or item.heading.side or not are_figures(cells):
        return False
    return 10 * sum(map(bool, map(written_sign, cells))) <= len(cells)


def _complete(marks: Field, item: Field) -> bool:
    """Tell marks that give values a sign, and contradict at most one that has it."""
    pairs = zip(marks.parts[0][:200], item.parts[0], strict=False)
    said = [(direction_of(mark), written_sign(cell)) for mark, cell in pairs]
    wrong = sum(own == (1 if mark in "-SW" else -1) for mark, own in said if mark)
    is_needed = any(not own for _, own in said) and not item.heading.side
    return is_needed and wrong <= 1 and are_figures(item.parts[0])


def _are_weak(item: Field) -> bool:
    """Tell marks with other uses: A and B, 1 and -1, or dashes for nothing."""
    weak = r"[ABab]|[-+]?1" + "|--?" * (not item.is_nameless)
    said = [cell for cell in sample(item.parts[0]) if direction_of(cell)]
    return "+" not in said and mostly(re.compile(weak).fullmatch, said)


def _owner_of_signs(
    item: Field, before: Field | None, after: Field | None, fields: list[Field]
) -> Field | None:
    """Return the value that a column of signs or directions belongs to."""
    is_said, cells = _says_sign(item), item.parts[0]
    subjects = [SUBJECTS[word] for word in words_of(item.title) if word in SUBJECTS]
    is_number = is_explained(item.title, OF_NUMBERS) and not subjects
    if not is_said and (_is_other(item) or is_number):
        return None
    lon = next((f for f in fields if f.name == "lon" and f.heading.kind), None)
    if lon and not lon.signs and (lon is after or is_said):  # signs of the zodiac
        is_counted = mostly(re.compile(r"0?\d|1[0-2]").fullmatch, cells)
        is_counted &= is_said or looks.largest_first(lon.parts[0]) < 30
        is_counted &= lon is after or not mostly(sign_of, cells)
        is_counted |= is_said and lon is after and mostly(str.isalpha, cells)
        if is_counted or mostly(looks.sign_of_zodiac, cells):
            return lon
    marks = Counter(map(direction_of, sample(cells)))
    pair = max(_OWNERS, key=lambda pair: marks[pair[0]] + marks[pair[1]])
    if not marks[pair[0]] + marks[pair[1]]:
        pair = "+-" if is_said and not any(cells) else ""
    matters = marks[pair[1:]] or subjects  # as pluses alone do not
    is_clear = matters and mostly(direction_of, cells, spare=item.is_nameless)
    if not pair or not (is_said or (is_clear and not _are_weak(item))):
        return None

    def fits(other: Field) -> bool:
        if not other.heading.kind or not _OWNERS[pair].fullmatch(other.name):
            return False
        # "Comet N. or S. of star" is about an offset, wherever it stands.
        is_relative = subjects[1:] or (not is_said and is_explained(item.title, VAGUE))
        if is_relative and other.name[:2] != "d_":
            return False
        is_its = other is after if pair == "+-" else other.name[:2] != "d_"
        return other.signs is None and ((is_said and is_its) or _complete(item, other))

    # A plus or a minus stands before its value, and a direction after it.
    near = filter(None, (after, before) if pair == "+-" else (before, after))
    is_open = after and not is_explained(f"{after.title} {after.name}", _NEVER_SIGNED)
    if pair == "+-" and after and is_open and not fits(after) and is_unsigned(after):
        return None
    anywhere = list(filter(fits, fields)) if is_said else []
    anywhere = [other for other in anywhere if is_unsigned(other)] or anywhere
    return next(filter(fits, near), anywhere[0] if len(anywhere) == 1 else None)


def _owner_of_quadrants(
    item: Field, before: Field | None, angles: list[Field]
) -> Field | None:
    """Return the angle that quadrants belong to, whose heading need not be known."""
    cells = item.parts[0]
    if _is_other(item) or not mostly(QUADRANT.search, cells):
        return None
    if are_figures(cells):
        return None if angles or is_explained(item.title, VAGUE) else item
    if angles or not before:
        return before if before in angles else next(iter(angles), None)
    is_plain = {cell.lower() for cell in sample(cells)} != {"sp"}  # or sub polo
    is_open = before.is_free and not _is_other(before) and are_figures(before.parts[0])
    return before if is_plain and is_open else None


def _attach(item: Field, owner: Field, is_said: bool) -> None:
    """Give a value the marks in another column."""
    column = item.columns[0]
    column.role, column.guess = "sign", "" if is_said else f"{owner.name} sign"
    owner.signs, owner.columns = item.parts[0], [*owner.columns, column]


def use_markers(fields: list[Field], is_literal: bool) -> list[Field]:
    """Return the fields that are left after marking the others."""
    left = list(fields)
    is_timed = any(f.heading.kind == "timing" or f.name == "time" for f in fields)
    for item in fields:
        before, _, after = [None, *left, None][left.index(item) :][:3]
        column = item.columns[0]
        if "".join(words_of(column.given or item.title)) in _HALVES:
            item.heading = Heading(item.name, taken_as="half")
        is_fixed = item.columns[1:] or (is_literal and not _says_sign(item))
        if is_fixed or not item.is_free:
            continue
        angles = [f for f in fields if f.name in _ANGLES and f.heading.kind]
        if is_timed and mostly(half_of_day, item.parts[0]) and not _is_other(item):
            item.heading = Heading(item.name or "am_pm", taken_as="half")
            column.guess = "am_pm"
        elif owner := _owner_of_quadrants(item, before, angles):
            if not angles:
                owner.heading = Heading("position_angle", owner.heading.unit)
                is_said = is_explained(owner.title, _OF_ANGLES)
                owner.columns[0].guess = "" if is_said else "position_angle"
            if owner is not item:
                _attach(item, owner, is_explained(item.title, _OF_QUADRANTS))
                left.remove(item)
        elif owner := _owner_of_signs(item, before, after, fields):
            _attach(item, owner, _says_sign(item))
            left.remove(item)
    return left


def _may_be_signs(item: Field, owner: Field, near: list[str]) -> bool:
    """Tell whether an unused column could make an unsigned value negative."""
    cells, words = set(sample(item.parts[0])), words_of(item.title)
    if _says_sign(item) and {"E", "W"}.isdisjoint(map(direction_of, cells)):
        return bool(cells) and not mostly(looks.sign_of_zodiac, item.parts[0])
    if _is_other(item) and not _says_sign(item):
        return False
    is_free = not is_explained(item.title, VAGUE, OF_NUMBERS)
    is_beside, is_offset = owner.name in near, owner.name.startswith("d_")
    negative = {"-", {"d_ra": "W", "ha": "E"}.get(owner.name, "S")}
    is_like_signs = mostly(direction_of, item.parts[0], spare=is_beside)
    if is_like_signs and negative & set(map(direction_of, cells)):
        return not _are_weak(item) or (is_beside and is_free)
    said = (word for cell in cells for word in words_of(cell) if word[3:])
    if is_offset and negative & set(map(direction_of, said)):
        return True  # a remark, such as "comet south"
    if not 0 < len(cells) <= 2 + 2 * is_offset or not is_free:
        return False
    if any(len(w) > 1 and (sign_of(w) in ("S", "-") or w == "neg") for w in words):
        return True  # a flag, such as is_south
    has_north = any(len(cell) < 4 and sign_of(cell) == "N" for cell in cells - {"B"})
    is_like = is_beside and (item.is_nameless or is_offset)
    is_like |= near[::2] == ["ra", "dec"]
    is_odd = not all(map(sign_of, cells)) and not are_figures(item.parts[0])
    return is_odd and cells.isdisjoint("YyJj") and (has_north or is_like)


def _doubt_of_signs(item: Field, fields: list[Field]) -> Iterator[str]:
    """Say why an unused column may be that of a coordinate's signs, if it may."""
    place = fields.index(item)
    near = [other.name for other in fields[max(place - 1, 0) : place + 2]]
    # In a log, a direction is that from the zenith.
    is_log = any(f.name in ("circle", "zenith_distance", "altitude") for f in fields)
    owners = [
        other
        for other in fields
        if other.heading.kind == "angle"
        and re.fullmatch(r"(\w+_)?dec|lat|d_ra|ha|[ns]pd", other.name)
        and (other.name in near or not (is_log or other.name == "ha"))
        and is_unsigned(other)
        and _may_be_signs(item, other, near)
    ]
    if not owners:
        return
    owner = max(owners, key=lambda other: (other.name in near, other.name == "dec"))
    advice: str = "give " + item.renamed(f"{owner.name} sign")
    cells = set(sample(item.parts[0]))
    if owner.name.endswith("pd"):
        advice = "read the rows of each pole apart, as 'npd' and as 'spd'"
    elif not all(map(direction_of, cells)) or cells == {"1"}:
        advice = "write + or - in its cells, and " + advice
    what = "name the pole" if owner.name.endswith("pd") else "hold the signs"
    yield item.doubt(f"{what} of {owner.title!r}", advice)


def _doubt_of_quadrants(angle: Field, fields: list[Field]) -> Iterator[str]:
    """Name a column that may say from where a small position angle counts."""
    for item in fields if looks.largest_first(angle.parts[0], 91) <= 90 else ():
        is_said = is_explained(item.title, _OF_QUADRANTS) and any(item.parts[0])
        is_near = abs(fields.index(item) - fields.index(angle)) == 1
        is_like = is_near and mostly(_LIKE_A_QUADRANT.fullmatch, item.parts[0])
        if item.is_free and (is_said or (is_like and not _is_other(item))):
            advice = "write nf, sf, sp or np in its cells"
            yield item.doubt(f"hold the quadrants of {angle.title!r}", advice)


def doubts_of_markers(fields: list[Field], comments: list[str]) -> Iterator[str]:
    """Name what may change a sign, and is not used: a column, a title, a label."""
    for item in fields:
        if item.is_free:
            yield from _doubt_of_signs(item, fields)
        elif item.name in _ANGLES and item.heading.kind and not item.signs:
            yield from _doubt_of_quadrants(item, fields)
        if not item.heading.kind or item.is_named:
            continue
        if item.name == "dec" and is_unsigned(item):
            rows = zip(fields[0].parts[0][: looks.SAMPLE], item.parts[0], strict=False)
            texts = [*comments, *(label for label, value in rows if not value)]
            if said := next(filter(_SOUTHERN.search, texts), None):
                yield (
                    f"{excerpt(said)} speaks of the south, but {item.title!r} has no "
                    "signs; if every position is south, give "
                    + (item.renamed("dec south") + ", and otherwise write the signs")
                )
        if item.name.startswith("d_") and not item.sense:
            texts = [*comments, *(other.title for other in fields)]
            if said := next((t for t in texts if take_sense(t)[0] < 0), None):
                yield (
                    f"{excerpt(said)} speaks of the star minus the body, but "
                    f"{item.title!r} is read the other way round; to reverse it, give "
                    + item.renamed(f"{item.name} star minus body")
                )
