"""Joining the columns of the sign, degrees, minutes and seconds of one figure."""

import re
from dataclasses import dataclass
from typing import Any

import astropy.units as u

from ...._core.wording import option
from ....conventions._figures import TranscriptionError, simplify
from .._headings import Heading, angle_word, column_name, part_rank, unit_for
from .._sheet import NAMELESS, UNUSED, Column, Field
from ._looks import are_figures, are_signs, decimals_of, mostly, sign_of, whole_numbers
from ._vocabulary import family, words_of

SIGN = -1
_TENTHS = 3
ROLES = "sign", "deg", "min", "sec", "tenths"
# A heading such as "RA (h m s)" says how many columns it spans.
_PARTS = r"(?<![a-z])(h+|d+|deg|°)", r"\W*(m+|min|')", r"\W*(s+|sec|'')"
_SPELT = [re.compile("".join(_PARTS[:n]) + "(?![a-r])") for n in (1, 2, 3)]
_PRECESSION = re.compile(r"(ann[^_]*_)?pr(e|ä|ae|é)[cz]")


@dataclass
class _Group:
    """The columns of one figure, by rank."""

    heading: Heading
    columns: dict[int, Column]
    is_open: bool

    def next_rank(self, *, padded: bool = False) -> int | None:
        """Return the rank that a further part would have, if the figure can go on."""
        rank = max(self.columns)
        count = rank == SIGN or whole_numbers(self.columns[rank].cells, padded=padded)
        return rank + count if count else None


def _first_rank(column: Column) -> int | None:
    """Return the rank of a column that may begin a figure in parts."""
    heading = column.heading
    if not heading.has_parts:
        return 0 if not heading.kind and unit_for(heading) == u.deg else None
    if heading.kind == "angle" and are_signs(column.cells):
        return SIGN
    if column.rank == SIGN and are_figures(column.cells) and heading.name != "lon":
        return SIGN if mostly(sign_of, column.cells) else 0
    # "Time (p.m.)" may have its minutes beside it too.
    return 0 if column.rank is None and heading.name == "time" else column.rank


def _rank_after(group: _Group, column: Column, newest: _Group) -> int | None:
    """Return the rank of a column that goes on with the figure before it."""
    (name, unit), is_adjacent = column.heading[:2], group is newest
    if column.given == UNUSED or (name and column.given and not angle_word(name)):
        return None
    if not name and not unit and is_adjacent:
        # A spreadsheet keeps a heading that spans several columns in the first of them.
        rank: Any = group.next_rank(padded=True)
        runs_on = group.heading.kind != "barometer" and are_figures(column.cells)
        is_next = rank == max(group.columns) + 1 < _TENTHS
        last = group.columns[max(group.columns)]
        if not runs_on or not is_next or (last.rank and last.rank > 0 and last.title):
            return None
        said = " ".join(f"{c.title} {c.heading.unit}" for c in group.columns.values())
        is_unsaid = not column.title or NAMELESS.fullmatch(column.title)
        if is_unsaid and not _SPELT[rank].search(simplify(said).lower()):
            part = "h" if not rank and group.heading.may_be_time else ROLES[rank + 1]
            column.guess = f"{group.heading.name} " * bool(group.heading.kind) + part
        return rank
    if not name:
        rank = part_rank(group.heading, unit)
        return rank if rank == max(group.columns) + 1 else None
    words = (column.title, name, unit if angle_word(name) else "")
    ranks = (part_rank(group.heading, word) for word in words)
    rank = next((rank for rank in ranks if rank is not None), None)
    # An "m" after a complete declination is a magnitude.
    is_clear = words_of(column.title) != ["m"]
    if not is_clear and not is_adjacent:
        return None
    return rank if rank == group.next_rank(padded=is_clear) else None


def _own_rank(groups: list[_Group], column: Column) -> tuple[_Group, int] | None:
    """Find the figure of which a column is a part by name, wherever it stands."""
    heading, rank = column.heading, _first_rank(column)
    if not heading.has_parts or rank is None:
        return None
    for group in reversed(groups):
        is_its = group.is_open and group.heading.name == heading.name
        if not is_its or {group.heading.side, heading.side} == {"N", "S"}:
            continue
        if heading.decimals == 1 and rank == max(group.columns):
            return group, _TENTHS
        if rank in group.columns and not heading.unit and group is groups[-1]:
            after = group.next_rank()  # the heading stands over each part
            return (group, after) if after and after < _TENTHS else None
        return None if rank in group.columns else (group, rank)
    return None


def _with_point(cell: str, decimals: int) -> str:
    if not (found := re.fullmatch(r"([-+]?)(\d+)(?:\.(\d*))?", cell.strip())):
        return cell
    whole = found[2].zfill(decimals + 1)
    return f"{found[1]}{whole[:-decimals]}.{whole[-decimals:]}{found[3] or ''}"


def _has_s(column: Column) -> bool:
    return "s" in words_of(column.title) or column.title.endswith("S")


def _south_or_seconds(column: Column, heading: Heading) -> Heading:
    """Read a lone "Dec (S)" as south, if its figures cannot be seconds."""
    if decimals_of(column.cells):
        names = f"{heading.name} south", f"{heading.name} (arcsec)"
        south, seconds = (option("rename", {column.key: name}) for name in names)
        text = f"the S of {column.title!r} may be south or seconds; give "
        raise TranscriptionError(text + south + " or " + seconds)
    return heading._replace(unit="", side="S")


def _add_decimals(columns: dict[int, Column]) -> None:
    """Write the point that a heading implies, or that comes before the tenths."""
    if tenths := columns.pop(_TENTHS, None):
        cells = columns[max(columns)].cells
        pairs = zip(cells, tenths.cells, strict=True)
        cells[:] = [f"{a.removesuffix('.0')}.{b}" if a and b else a for a, b in pairs]
    for column in columns.values():
        if decimals := column.heading.decimals:
            pointed = {cell: _with_point(cell, decimals) for cell in set(column.cells)}
            column.cells[:] = list(map(pointed.__getitem__, column.cells))


def _joint_heading(heading: Heading, columns: dict[int, Column]) -> Heading:
    """Give a figure the unit of its first part, and what any part says of it."""
    (rank, first), *others = columns.items()
    is_own = first.heading.name in ("", heading.name)
    unit = first.heading.unit if is_own else first.title
    if heading.kind == "barometer" and others:
        unit = "Paris inches"
    heading = heading._replace(side="")  # which may be the minus of "DE-"
    for column in columns.values():
        heading = heading.with_remarks(column.heading)
    heading = heading._replace(unit="" if part_rank(heading, unit) == SIGN else unit)
    is_s = rank == 2 and unit == "sec" and _has_s(first)
    if is_s and re.fullmatch(r"(?!d_)(\w+_)?dec|lat", heading.name):
        return _south_or_seconds(first, heading)
    return heading


def _field(group: _Group) -> Field:
    columns, name = dict(sorted(group.columns.items())), group.heading.name
    sources = list(columns.values())
    for rank, column in columns.items() if sources[1:] else ():
        column.role = ROLES[rank + 1]
    signs = columns.pop(SIGN, None)
    if signs and not columns:
        return Field(Heading(f"{name}_sign"), [signs.cells], None, sources)
    _add_decimals(columns)
    if list(columns) == [0, 2] and whole_numbers(columns[0].cells) != 2:
        raise TranscriptionError(
            f"{columns[2].title!r} has the seconds of {columns[0].title!r}, but no "
            "column has its minutes; give "
            + option("rename", {"their heading": f"{name} min"})
        )
    parts = [column.cells for column in columns.values()]
    heading = _joint_heading(group.heading, columns)
    return Field(heading, parts, signs.cells if signs else None, sources)


def _find_south(columns: list[Column]) -> None:
    """Read an S as south in "Dec (S), min, sec" and in "Dec N, Dec S"."""
    own = [column for column in columns if column.heading.name == "dec"]
    for column in own:  # which would else pass for Decn.
        if words_of(column.title)[-1:] == ["n"] and not column.given:
            column.heading = column.heading._replace(side="N")
    has_north = any(column.heading.side == "N" for column in own)
    for column in own:
        if column.rank != 2 or not _has_s(column):
            continue
        has_minutes = any(
            are_figures(after.cells)
            and (not after.heading.name or part_rank(column.heading, after.title) == 1)
            for after in columns[columns.index(column) + 1 :][:1]
        )
        if (has_north and len(own) == 2) or (has_minutes and len(own) == 1):
            column.heading = column.heading._replace(unit="", side="S")


def join_columns(columns: list[Column]) -> list[Field]:
    """Make one field of the columns of each figure."""
    _find_south(columns)
    groups: list[_Group] = []
    last = None
    for column in columns:
        if found := _own_rank(groups, column):
            last, rank = found
            last.columns[rank] = column
        elif last and (after := _rank_after(last, column, groups[-1])) is not None:
            last.columns[after] = column
        else:
            first = _first_rank(column)
            is_open = first is not None
            groups.append(_Group(column.heading, {first or 0: column}, is_open))
            # N or S may stand between the degrees and the minutes.
            if is_open or column.heading.kind or not are_signs(column.cells):
                last = groups[-1] if is_open else None
    return list(map(_field, groups))


def _merge_hemispheres(first: Field, second: Field) -> bool:
    """Make one field of a column for the north and another for the south."""
    sides = first.heading.side, second.heading.side
    if set(sides) != {"N", "S"} or len(first.parts) != len(second.parts):
        return False
    given = [
        [any(c.strip("-—–") for c in row) for row in zip(*f.parts, strict=True)]
        for f in (first, second)
    ]
    for own, other in zip(first.parts, second.parts, strict=True):
        rows = zip(other, own, given[0], strict=True)
        own[:] = (a if is_own else b for b, a, is_own in rows)
    first.signs = [sides[not is_own] for is_own in given[0]]
    for row, both in enumerate(zip(*given, strict=True)):
        if all(both):
            first.problems[row] = "it is given both north and south"
    first.heading = first.heading._replace(side="")
    first.columns += second.columns
    return True


def _tell_apart(fields: list[Field]) -> None:
    """Name "Precession" and the like by the coordinate before it, if each has one."""
    owners: dict[str, list[tuple[Field, str]]] = {}
    owner = ""
    for item in fields:
        if family(item.name) in ("ra", "dec"):
            owner = item.name
        elif item.name and not item.heading.kind and not angle_word(item.title):
            stem = "precession" if _PRECESSION.match(item.name) else item.name
            owners.setdefault(stem, []).append((item, owner))
    for found in owners.values():
        if sorted(family(owner) for _, owner in found) == ["dec", "ra"]:
            for item, owner in found:
                is_said = re.search("_(ra|dec|[ns]pd)$", item.name)
                if _side_name(item.name) == item.name and not is_said:
                    item.heading = item.heading._replace(name=f"{item.name}_{owner}")


_SIDE_NAMES = {
    r"(?:(?:ann|annual|jährl\w*)_)?pr(?:e|ä|ae|é)[cz]\w*?_(?:in_|en_)?(?P<of>\w+)"
    r"|(?P<before>\w+?)_(?:ann\w*?_)?prec(?:ession)?": "precession_{}",
    r"(?:mean_)?ep(?:och|oche)?_?(?:in_|of_)?(?P<of>\w+)"
    r"|(?P<before>\w+?)_ep(?:och)?": "{}_epoch",
    r"(?:δ|d_?)(?P<of>α|ra)_?cos_?(?P<before>δ|dec?)": "d_{}_cos_dec",
}


def _side_name(name: str) -> str:
    """Return the usual name of a coordinate's precession, its epoch and so on."""
    for pattern, form in _SIDE_NAMES.items():
        if found := re.fullmatch(pattern, name):
            of = column_name(found["of"] or found["before"])
            if family(of) in ("ra", "dec"):
                return form.format(family(of) if "epoch" in form else of)
    return name


def _twice(item: Field, fields: list[Field]) -> str:
    """Say what to do about a name that two columns have."""
    free = [f for f in fields if f.is_free]
    firsts = [f.title for f in free if part_rank(f.heading, f.title) == 0]
    if angle_word(item.title) and len(set(firsts)) == 2:
        names = dict(zip(firsts, ["ra", "dec"], strict=False))
        advice = "for a right ascension and a declination in parts, give "
        return advice + option("rename", names)
    return "give one another name with " + item.renamed("NAME")


def name_fields(fields: list[Field], is_literal: bool) -> dict[str, Field]:
    """Key the fields by their names, which must differ."""
    _tell_apart(fields)
    named: dict[str, Field] = {}
    taken = {item.name for item in fields}
    for place, item in enumerate(fields, 1):
        name, unit = item.heading[:2]
        item.unit = unit_for(item.heading)
        if not name and not any(item.parts[0]):
            continue
        if not item.heading.kind:
            if unit and item.unit is None:
                name, unit = column_name(f"{name} {unit}"), ""
            if not is_literal and _side_name(name) not in taken:
                name = _side_name(name)
            is_taken = family(column_name(name)) in ("ra", "dec", "time")
            if item.heading.taken_as == "" and is_taken:
                name = f"other_{name}"
            item.heading = Heading(name or f"col{place}", unit, taken_as="")
        if item.name.endswith("polar_distance") and item.heading.kind:
            stem = item.name.removesuffix("polar_distance")
            north, south = item.renamed(f"{stem}npd"), item.renamed(f"{stem}spd")
            raise TranscriptionError(
                f"{item.title!r} does not say from which pole it counts; give "
                + (north + " for the north pole, or " + south + " for the south")
            )
        if item.name in named and _merge_hemispheres(named[item.name], item):
            continue
        if item.name in named:
            raise TranscriptionError(
                f"two columns are called {item.title!r}; " + _twice(item, fields)
            )
        named[item.name] = item
    return named
