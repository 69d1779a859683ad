"""What is left over, and looks like part of a place or a time all the same."""

import re
from collections.abc import Iterator

from ...._core.messages import quoted
from ...._core.wording import option
from ....conventions._figures import TranscriptionError
from .._headings import part_rank, read_qualified
from .._options import Options
from .._sheet import Column, Field
from ._coordinates import read_coordinate
from ._looks import (
    NUMBER,
    are_figures,
    are_sexagesimal,
    are_times,
    sample,
)
from ._lost_parts import lost_parts
from ._markers import doubts_of_quadrants, doubts_of_signs, is_unsigned
from ._naming import family
from ._vocabulary import (
    DERIVED,
    OF_LETTERS,
    OF_NAMES,
    OF_NUMBERS,
    is_explained,
)

_SUMMARY = re.compile(
    r"\n(?=[AaIiMmSsTt])((?i:means?|average|avg|mittel(?:werth?)?|im mittel|moyenne"
    r"|medium|medi[ao]|sum|summ[ae]|somme|total)"
    r"(?: (?:of|aus|des?|ex|di)\b.*)?[ .:=]*)$",
    re.MULTILINE,
)
_IN_FULL = {"ra": "right ascension", "dec": "declination"}
_POLAR = "'npd' or 'spd' if it is a north or a south polar distance"


def take_out_means(columns: list[Column]) -> list[int]:
    """Find the rows that are labelled as the mean or the sum of those above."""
    rows: set[int] = set()
    for place, column in enumerate(columns[:3]):
        labels = set(_SUMMARY.findall("\n".join(column.cells)))
        if not labels or re.match(
            "clock|kind|typ|place|frame|time_", column.heading.name
        ):
            continue
        found = [row for row, cell in enumerate(column.cells) if cell in labels]
        if found and found[0] and 2 * len(found) <= len(column.cells):
            is_label = column.heading.kind == "time" or is_explained(
                column.title, OF_LETTERS
            )
            rows.update(
                row
                for row in found
                if is_label or not any(other.cells[row] for other in columns[:place])
            )
    return sorted(rows)


def _renaming(names: dict[str, str]) -> str:
    return "give " + option("rename", names)


def _is_near(item: Field, dec: Field) -> bool:
    """Tell numbers within a few degrees of a declination's, as precession leaves it."""
    firsts = ([NUMBER.search(cell) for cell in sample(f.parts[0])] for f in (item, dec))
    pairs = [(int(a[0]), int(b[0])) for a, b in zip(*firsts, strict=False) if a and b]
    pole = 0 if dec.name == "dec" else 90
    return 2 * sum(abs(a - abs(b - pole)) < 4 for a, b in pairs) > len(pairs)


def _named_places(free: list[Field], known: dict[str, Field]) -> dict[str, str]:
    """Find the headings that name a coordinate, over figures that could be places."""
    found: dict[str, str] = {}
    likely: dict[tuple[str, ...], dict[str, str]] = {}
    for item in free:
        said = read_coordinate(item.title)
        if (
            not said
            or family(said.name) not in ("ra", "dec")
            or not are_figures(item.parts[0])
        ):
            continue
        if "pole" in said.others or any(map(DERIVED.fullmatch, said.others)):
            continue
        name, is_clear = family(said.name), are_sexagesimal(item.parts[0])
        if is_clear or (said.is_sure and (not said.others or name not in known)):
            found[item.title] = name
        elif not said.is_sure or not (name == "ra" or _is_near(item, known[name])):
            continue
        if said.others:
            likely.setdefault(said.others, {})[item.title] = name
    for pair in likely.values():
        found |= pair if len(set(pair.values())) == 2 else {}
    return found


def _one_set(found: dict[str, str]) -> dict[str, str]:
    """Choose headings to rename: one names all the parts that are headed like it."""
    chosen: dict[str, str] = {}
    for title, name in found.items():
        said = read_coordinate(title)
        if name not in chosen.values() or (said and said.others and said.unit):
            chosen[title] = name
    return chosen


def _unnamed_places(free: list[Field], names: set[str]) -> Iterator[str]:
    """Name the columns that look like places, though no heading says so."""
    missing = [name for name in ("ra", "dec") if name not in names]
    # A log or an almanac has other angles and times, and may lack a coordinate.
    if names & {"lon", "lat", "circle", "d_ra", "d_dec"}:
        return
    is_wanted = len(missing) == 1
    is_timed = bool(names & {"date", "day", "time"}) and not is_wanted
    ordinary = (OF_NAMES,) if is_wanted else (OF_LETTERS, OF_NUMBERS)
    free = [item for item in free if not is_explained(item.title, DERIVED, *ordinary)]
    angles = [
        item.title
        for item, after in zip(free, [*free[1:], None], strict=False)
        if (
            are_sexagesimal(item.parts[0])
            and not (is_timed and are_times(item.parts[0]))
        )
        or (
            after
            and part_rank(item.heading, item.title) == 0
            and part_rank(item.heading, after.title) == 1
        )
    ]
    if is_wanted and angles:
        yield (
            f"{quoted(angles)} may hold the {missing[0]}, but no heading says so; if "
            f"it is a {_IN_FULL[missing[0]]}, "
            + _renaming({angles[0]: missing[0]})
            + f", or call it {_POLAR}" * (missing == ["dec"])
        )
    elif len(angles) > 1:
        pair = dict(zip(angles, _IN_FULL, strict=False))
        yield (
            f"{quoted(angles)} may be places, but no heading says so; for a right "
            "ascension and a declination "
            + _renaming(pair)
            + ", or call the second "
            + _POLAR
        )


def _if_south(free: list[Field], found: dict[str, str]) -> str:
    """Speak of the south, where a word that is not understood may stand for it."""
    for item in free:
        said = read_coordinate(item.title) if item.title in found else None
        is_open = said and said.name == "dec" and said.others and not said.side
        if is_open and is_unsigned(item):
            return "; but write 'dec south' if the figures are south"
    return ""


def _other_places(fields: list[Field], free: list[Field]) -> Iterator[str]:
    """Name a second set of places, or places under headings that are not known."""
    known = {family(item.name): item for item in fields if item.heading.kind}
    names, found = set(known), _named_places(free, known)
    chosen = {family(item.name) for item in fields if item.is_named}
    if not found and not {"ra", "dec"} <= chosen:
        yield from _unnamed_places(free, names)
    elif found and chosen.isdisjoint(found.values()):
        what = "a second set of places" if names & set(found.values()) else "places"
        they = "them" if len(found) > 1 else "it"
        yield (
            f"{quoted(found)} may be {what}, and not used as such; to use {they}, "
            + _renaming(_one_set(found))
            + _if_south(free, found)
        )


def _other_clocks(fields: list[Field], free: list[Field]) -> Iterator[str]:
    """Name several columns of times, of which none was taken."""
    clocks = [
        f.title
        for f in free
        if getattr(read_qualified(f.title)[0], "name", "") == "time"
    ]
    if len(clocks) > 1 and not any(item.name == "time" for item in fields):
        yield (
            f"{quoted(clocks)} are all times, and none is used; choose one, as with "
            + option("rename", {clocks[0]: "time"})
        )


def look_over(fields: list[Field], comments: list[str], options: Options) -> list[str]:
    """Give a caution for each left-over column that may belong to a place or a time."""
    for item in fields:
        if item.name.endswith("polar_distance") and item.heading.kind:
            north, south = (
                item.name.replace("polar_distance", n) for n in ("npd", "spd")
            )
            raise TranscriptionError(
                f"{item.title!r} does not say from which pole it counts; "
                + _renaming({item.title: north})
                + " for the north pole, or "
                + item.renamed(south)
                + " for the south"
            )
    if options.is_literal:
        return []
    free = [item for item in fields if item.is_free]
    return [
        *doubts_of_signs(fields, comments),
        *doubts_of_quadrants(fields),
        *lost_parts(fields),
        *_other_places(fields, free),
        *_other_clocks(fields, free),
    ]
