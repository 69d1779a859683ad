"""One text a row from the sign and the parts of a figure."""

import re

import numpy as np

from ..._core.arrays import Array
from ..._core.wording import option
from ...conventions._figures import TranscriptionError, excerpt, simplify
from ...conventions.angles._text import QUADRANT, written_sign
from ._cells import blank, has_any
from ._numbers import without_exponent
from ._sheet import Field
from .formats._body import Stored
from .meaning._coordinates import FIRST_SIGN
from .meaning._looks import direction_of, sign_of, sign_of_zodiac

_AS_SIGNS = {
    name: dict(zip(f"+-{pair}", "+-+-", strict=True))
    for name, pair in (("d_ra", "EW"), ("ha", "WE"), ("d_dec", "NS"))
}
_SIGNS = {"+": 1, "N": 1, "-": -1, "S": -1}
_PLAIN_PART = re.compile(r"\d+(?:[.,]\d+)?", re.ASCII)


def _lost_signs(field: Field) -> list[int]:
    """Find a spreadsheet's 0 degrees, which may have been typed as -0."""
    first = field.parts[0]
    if not field.name.endswith(("dec", "lat", "d_ra")) or field.signs is not None:
        return []
    if field.heading.side or "0" not in first:
        return []
    marked = any(
        simplify(cell).startswith("-") for part in field.parts[1:] for cell in set(part)
    ) or any(re.fullmatch(r"-0+", simplify(cell)) for cell in set(first))
    zeros = (row for row, cell in enumerate(first) if cell == "0")
    return [] if marked else [row for row in zeros if isinstance(first[row], Stored)]


def _first_sign(field: Field, signs: list[str]) -> int:
    """Return the number of Aries: 0 in a count of whole signs, but 1 in some files."""
    column = next(column for column in field.columns if column.role == "sign")
    if said := FIRST_SIGN.search(f"{column.given} {column.title}"):
        return int(said[1])
    numbers = [int(cell) for cell in signs if cell.strip().isdecimal()]
    if numbers and numbers.count(0) == numbers.count(12):
        names = "lon sign from 0", "lon sign from 1"
        first, second = (option("rename", {column.key: name}) for name in names)
        raise TranscriptionError(
            f"the signs of the zodiac in {column.label} may count from 0 or from 1; "
            + ("give " + first + " if Aries is 0, or " + second + " if it is 1")
        )
    return int(numbers.count(12) > numbers.count(0))


def _plain_signs(field: Field, signs: list[str]) -> list[str]:
    """Return +, -, N, S, a quadrant or a sign of the zodiac for each cell."""
    first = _first_sign(field, signs) if field.name == "lon" else 0
    as_signs = _AS_SIGNS.get(field.name)

    def plain(cell: str) -> str | None:
        if blank(cell := simplify(cell)) or QUADRANT.fullmatch(cell):
            return "" if blank(cell) else cell
        if field.name == "lon" and cell.isdecimal():
            return f"{int(cell) - first}z " if int(cell) >= first else "12z "
        if field.name == "lon":
            return sign_of_zodiac(cell) or cell
        return as_signs.get(direction_of(cell)) if as_signs else sign_of(cell) or None

    meant = {cell: plain(cell) for cell in set(signs)}
    if None in meant.values():
        for row, cell in enumerate(signs):
            if meant[cell] is None:
                field.problems[row] = f"{excerpt(cell)}: write the sign as + or -"
    known = {cell: sign or "" for cell, sign in meant.items()}
    return list(map(known.__getitem__, signs))


def _signed(figure: str, sign: str) -> str:
    is_own = figure[:1] in "+-" or figure.rstrip(".")[-1:].isalpha()
    if not figure or not sign or (is_own and written_sign(figure) == _SIGNS.get(sign)):
        return figure
    if sign[0].isalpha():
        return f"{figure} {sign}"
    return sign + "+" * (figure[0] == "-") + figure


def _join_row(field: Field, row: int, parts: list[str], sign: str) -> str:
    if "" in parts:
        field.problems[row] = (
            "a part of the value is empty; to repeat it from above, give "
            + option("leading", [field.name])
        )
    # With 0 degrees, the sign is often put on the first part that is not 0.
    place = next((i for i, part in enumerate(parts) if part.strip("0")), 0)
    if place and parts[place].startswith(("-", "+")) and not sign:
        sign, parts[place] = parts[place][0], parts[place][1:]
    return _signed(" ".join(parts), sign)


def _tidy(cells: list[str], is_last: bool, is_first: bool) -> tuple[list[str], Array]:
    """Simplify the cells of a part; say which are other than plain numbers."""
    tidy = {
        cell: "" if blank(cell) else without_exponent(simplify(cell))
        for cell in set(cells)
    }
    if not is_last:  # a program that saves a column as decimals writes 23 as 23.0
        tidy = {c: t.removesuffix(".0").removesuffix(",0") for c, t in tidy.items()}
    if any(cell != text for cell, text in tidy.items()):
        cells = list(map(tidy.__getitem__, cells))
    odd = {
        t for t in tidy.values() if not _PLAIN_PART.fullmatch(t.lstrip("+-" * is_first))
    }
    return cells, np.fromiter(map(odd.__contains__, cells) if odd else (), bool)


def join_parts(field: Field, leading: bool) -> list[str]:
    """Return one text a row; the sign is joined as text, so that -0 keeps it."""
    if len(field.parts) == 1 and field.signs is None:
        cells = field.parts[0]
        if "\n " in "\n".join(["", *cells]):
            return [cell.strip() if cell[:1] == " " else cell for cell in cells]
        return cells if type(cells) is list else list(cells)
    for row in _lost_signs(field) if field.parts[1:] else ():
        field.problems[row] = (
            "a spreadsheet stores -0 as 0; type the degrees as text ('+0 or '-0), "
            f"or add a column '{field.name} sign'"
        )
    last, count = len(field.parts) - 1, len(field.parts[0])
    tidied = [_tidy(cells, i == last, i == 0) for i, cells in enumerate(field.parts)]
    columns = [cells for cells, _ in tidied]
    texts = list(map(" ".join, zip(*columns, strict=True)))
    signs = _plain_signs(field, field.signs) if field.signs else [""] * count
    if field.signs and has_any(columns[0], "+-"):
        texts = list(map(_signed, texts, signs))
    elif field.signs:  # Any row that is not plain numbers is joined anew below.
        forms = {sign: _signed("\0", sign) for sign in set(signs)}
        texts = [forms[s].replace("\0", t) for s, t in zip(signs, texts, strict=True)]
    odd = np.unique(np.concatenate([np.flatnonzero(odd) for _, odd in tidied]))
    above, sign_above = [""] * len(columns), ""
    for row in range(count) if leading else odd.tolist():
        parts, sign = [cells[row] for cells in columns], signs[row]
        while parts and not parts[-1]:
            parts.pop()
        if leading and parts:
            omitted = next(place for place, part in enumerate(parts) if part)
            parts[:omitted] = (above + [""] * omitted)[:omitted]
            sign = sign or (sign_above if omitted else "")
            above, sign_above = parts.copy(), sign
        texts[row] = _join_row(field, row, parts, sign)
    return texts
