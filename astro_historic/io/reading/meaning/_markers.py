"""Columns that mark another: signs, hemispheres, quadrants, and a.m. or p.m."""

import re
from collections.abc import Iterator

from ....conventions._figures import excerpt
from ....conventions.angles._text import QUADRANT
from ....conventions.dates._text import half_of_day
from .._headings import Heading
from .._sheet import Field
from ._coordinates import read_coordinate
from ._looks import (
    NUMBER,
    SAMPLE,
    are_figures,
    are_quadrants,
    are_signs,
    decimals_of,
    mostly,
    sample,
    sign_of,
    sign_of_zodiac,
)
from ._vocabulary import (
    DERIVED,
    OF_LETTERS,
    OF_NUMBERS,
    SIGN_WORDS,
    fold,
    is_explained,
    words_of,
)

_TAKES_A_SIDE = re.compile(r"(?!d_)(\w+_)?dec|lat|zenith_distance|altitude")
_TAKES_A_SIGN = re.compile(r"(\w+_)?dec|lat|d_\w+|ha|index_error|pole_[xy]|temperature")
_SIGNED = re.compile(r"^[-+]|(?<![a-z])[NSAB]\.?$|[a-z]{3}\.?$")
_NEVER_SIGNED = re.compile(r".?mag.*|n[or]?")
_NOT_OF_A_PLACE = re.compile(
    r"(name|star|stern|obj|observer|beob|limb|spec|class|reference|target|culm).*|obs|sp"
)
_SOUTHERN = re.compile(
    r"\b(south(ern)?|s[üu]d(l\w*)?|austral(es?|is)?)\b|\b(zon[ea]|decl?\.?) [-−–] ?\d",
    re.IGNORECASE,
)
_YES = frozenset("YyJj")
_ANGLES = "position_angle", "angle"
_OF_QUADRANTS = re.compile(r"[qc]uad.*")
_LIKE_A_QUADRANT = re.compile(
    r"[ns][. ]*[efopvw]?\.?|(n(ord|orth)?|s(ud|outh)?|bor|austr?)[. ]+[a-z]+\.?",
    re.IGNORECASE,
)
_HALVES = {"ampm", "pmam", "amorpm", "ap", "meridiem"}


def _says_sign(item: Field) -> bool:
    words = words_of(item.columns[0].title)
    if (found := read_coordinate(item.title)) and found.name == "dec":
        return are_signs(item.parts[0]) and not is_explained(
            " ".join(found.others), DERIVED
        )
    return "".join(words) in SIGN_WORDS or (not words and bool(item.columns[0].title))


def is_unsigned(item: Field) -> bool:
    """Tell figures of which neither the heading nor any cell has a sign."""
    cells = item.parts[0]
    if item.signs is not None or item.heading.side or not are_figures(cells):
        return False
    return not any(map(_SIGNED.search, sample(cells)))


def _may_take_a_sign(item: Field) -> bool:
    is_positive = item.name == "ra" or is_explained(item.title, _NEVER_SIGNED)
    return is_unsigned(item) and not is_positive


def _are_weak(item: Field) -> bool:
    """Tell cells with other uses: A and B for a pair of stars, dashes for nothing."""
    cells = set(sample(item.parts[0]))
    if cells <= {"-", "--"}:
        return not item.is_nameless
    return bool(letters := cells - {"-", "+"}) and letters <= {*"ABab"}


def _owner_of_signs(
    item: Field, before: Field | None, after: Field | None, fields: list[Field]
) -> Field | None:
    """Give the figure that a column of signs plainly belongs to."""
    is_said, cells = _says_sign(item), item.parts[0]
    if after and after.name == "lon" and after.heading.kind:  # signs of the zodiac
        is_named = mostly(sign_of_zodiac, cells)
        if is_named or (is_said and decimals_of(cells)):
            return after
    if is_said and any(cells) and not any(map(sign_of, set(sample(cells)))):
        return None
    if not is_said and (
        not are_signs(cells)
        or _are_weak(item)
        or is_explained(item.title, OF_LETTERS, OF_NUMBERS)
    ):
        return None
    is_letters = bool({"N", "S"}.intersection(map(sign_of, set(sample(cells)))))
    takes = _TAKES_A_SIDE if is_letters else _TAKES_A_SIGN

    def fits(other: Field) -> bool:
        if not other.heading.kind or not takes.fullmatch(other.name):
            return False
        # Signs of its own must then agree.
        is_its = is_said and other.signs is None and (is_letters or other is after)
        return is_its or is_unsigned(other)

    # A plus or a minus stands before its figure, and a hemisphere after it.
    near = filter(None, (before, after) if is_letters else (after, before))
    if not is_letters and after and not fits(after) and _may_take_a_sign(after):
        return None
    anywhere = list(filter(fits, fields)) if is_said else []
    return next(filter(fits, near), anywhere[0] if len(anywhere) == 1 else None)


def _may_be_signs(item: Field, is_beside: bool, is_between: bool) -> bool:
    """Tell whether an unused column could put an unsigned figure in the south."""
    cells, words = set(sample(item.parts[0])), words_of(item.title)
    has_south = bool({"-", "S"}.intersection(map(sign_of, cells)))
    is_southern = has_south and mostly(sign_of, item.parts[0])
    if _says_sign(item):
        return bool(cells) and not mostly(sign_of_zodiac, item.parts[0])
    if is_explained(item.title, OF_LETTERS):
        is_clear = is_southern and not _are_weak(item) and are_signs(item.parts[0])
        return is_clear and not is_explained(item.title, _NOT_OF_A_PLACE)
    is_free = not is_explained(item.title, OF_NUMBERS)
    if 0 < len(cells) <= 2 and is_free and _YES.isdisjoint(cells):  # any flag
        is_south = any(
            len(word) > 1 and (sign_of(word) in ("S", "-") or word == "neg")
            for word in words
        )
        has_north = any(len(c) < 4 and sign_of(c) == "N" for c in cells - {"B"})
        is_like = has_north or (is_beside and item.is_nameless)
        is_odd = any(not sign_of(cell) for cell in cells) and not are_figures(
            item.parts[0]
        )
        if is_south or (is_odd and (is_between or is_like)):
            return True
    if _are_weak(item) or not are_signs(item.parts[0]):
        return is_southern and is_beside and is_free
    return is_southern


def _doubt_of_signs(item: Field, fields: list[Field]) -> str:
    """Say why an unused column may be that of a coordinate's signs, if it may."""
    place = fields.index(item)
    near = [other.name for other in fields[max(place - 1, 0) : place + 2]]
    unsigned = [
        other
        for other in fields
        if other.heading.kind == "angle"
        and re.fullmatch(r"(\w+_)?dec|lat|d_ra|ha|[ns]pd", other.name)
        and is_unsigned(other)
    ]
    if not unsigned:
        return ""
    owner = max(unsigned, key=lambda other: (other.name in near, other.name == "dec"))
    cells = set(map(fold, sample(item.parts[0])))
    if owner.name == "ha" and "ha" in near and cells & {"e", "east"}:
        return (
            f"{item.title!r} may say east or west of the hour angle, and is not used; "
            "if it does, put a minus on those in the east"
        )
    # In a log, a direction is that from the zenith.
    is_log = any(
        other.name in ("circle", "zenith_distance", "altitude") for other in fields
    )
    if is_log and owner.name not in near:
        return ""
    if not _may_be_signs(item, owner.name in near, near[::2] == ["ra", "dec"]):
        return ""
    if owner.name.endswith("pd"):
        return (
            f"{item.title!r} may name the pole of each row, and is not used; if it "
            f"does, read the rows of each pole apart, with {owner.title!r} renamed "
            "'npd' or 'spd'"
        )
    advice = "give " + item.renamed(f"{owner.name} sign")
    if not all(map(sign_of, cells)) or cells == {"1"}:
        advice = "write + or - in its cells, and " + advice
    return (
        f"{item.title!r} may hold the signs of {owner.title!r}, and is not used; if "
        "it does, " + advice
    )


def _use_quadrants(item: Field, before: Field | None, fields: list[Field]) -> bool:
    """Give quadrants to their angle, which need not have a known heading."""
    angles = [f for f in fields if f.name in _ANGLES and f.heading.kind]
    cells = item.parts[0]
    if are_quadrants(cells):
        owner = before if before in angles or not angles else angles[0]
        is_plain = angles or set(map(fold, sample(cells))) != {"sp"}  # or sub polo
        if not owner or not is_plain or (owner.heading.kind and not angles):
            return False
        if not are_figures(owner.parts[0]):
            return False
        owner.signs, owner.columns = cells, owner.columns + item.columns
    elif not angles and are_figures(cells) and mostly(QUADRANT.search, cells):
        owner = item
    else:
        return False
    if not angles:
        owner.heading = Heading("position_angle", owner.heading.unit)
    return owner is not item


def doubts_of_quadrants(fields: list[Field]) -> Iterator[str]:
    """Name a column that may say from where a small position angle counts."""
    for place, angle in enumerate(fields):
        if angle.name not in _ANGLES or not angle.heading.kind or angle.signs:
            continue
        firsts = filter(None, map(NUMBER.search, sample(angle.parts[0])))
        if max((int(found[0]) for found in firsts), default=91) > 90:
            continue
        near = fields[max(place - 1, 0) : place + 2]
        for item in (item for item in fields if item.is_free):
            is_said = is_explained(item.title, _OF_QUADRANTS) and any(item.parts[0])
            is_like = item in near and mostly(_LIKE_A_QUADRANT.fullmatch, item.parts[0])
            if is_said or (is_like and not is_explained(item.title, _NOT_OF_A_PLACE)):
                yield (
                    f"{item.title!r} may hold the quadrants of {angle.title!r}, and is "
                    "not used; if the angles count from the parallel, write nf, sf, sp "
                    "or np in its cells"
                )


def _is_of_halves(item: Field) -> bool:
    is_said = "".join(words_of(item.title)) in _HALVES
    return is_said or mostly(half_of_day, item.parts[0])


def use_markers(fields: list[Field]) -> list[Field]:
    """Give the fields that are left after marking the others."""
    left = []
    neighbours = zip([None, *fields], fields, [*fields[1:], None], strict=False)
    for before, item, after in neighbours:
        if item.is_free and _is_of_halves(item):
            item.heading = Heading(item.name or "am_pm", taken_as="half")
        if item.is_free and _use_quadrants(item, before, fields):
            continue
        if item.is_free and (owner := _owner_of_signs(item, before, after, fields)):
            owner.signs, owner.columns = item.parts[0], owner.columns + item.columns
        else:
            left.append(item)
    return left


def doubts_of_signs(fields: list[Field], comments: list[str]) -> Iterator[str]:
    """Name what may put unsigned figures in the south: a column, a title, a label."""
    yield from filter(None, (_doubt_of_signs(f, fields) for f in fields if f.is_free))
    dec = next((f for f in fields if f.name == "dec" and f.heading.kind), None)
    if dec is None or dec.is_named or not is_unsigned(dec):
        return
    labels = [
        label
        for label, figure in zip(
            fields[0].parts[0][:SAMPLE], dec.parts[0], strict=False
        )
        if not figure
    ]
    if said := next(filter(_SOUTHERN.search, [*comments, *labels]), None):
        yield (
            f"{excerpt(said)} speaks of the south, but {dec.title!r} has no signs; if "
            "every place is south, give "
            + dec.renamed("dec south")
            + ", else write the signs"
        )
