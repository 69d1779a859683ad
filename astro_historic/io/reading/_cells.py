"""The printer's shorthand: dashes, dittos, marks of doubt, figures left out.

Each rule first looks at the whole column at once, since most have no use for it.
"""

import re
from collections.abc import Callable

import numpy as np

from ..._core.arrays import Array
from ..._core.text import distinct_in_order
from ..._core.wording import option
from ...conventions._figures import DASHES, LONGEST, excerpt, simplify
from ...conventions.angles._text import QUADRANT, written_sign
from ._sheet import Field
from .meaning._looks import DITTOS, NOT_AVAILABLE, NUMBER

_DASHES = {dash * count for dash in DASHES for count in (1, 2, 3)}
_DITTO_OR_MISSING = "may mean the same as above or no value; give "
_DITTO_OR_MISSING += option("dash", "ditto") + " or " + option("dash", "missing")
_BLANKS = NOT_AVAILABLE | {""}
_LEADING_DITTO = re.compile(r"""[〃„] ?|(?:"|''|,,|[Dd]o\.|[»”“″]) """)
_PARTIAL_DITTO = re.compile(f"\n(?:{_LEADING_DITTO.pattern})")
_BRACKETS = re.compile(r"\[([^][()]*\d[^][()]*)\]|(?<![\d.,])\(([^][()]*\d[^][()]*)\)")
_DOUBT = re.compile(r"(?:^[*?†]+|[*?†]+(?![\d.,])|(?<=\S) ?[:±]+$)|\(\?\)")
_BEGINS_WHOLE = re.compile(r"\W*\d+ ?(?:°|[dhpz]|'' ?\d)", re.IGNORECASE)
# A sign, a hemisphere or a mark of degrees anywhere shows that nothing is left out.
_MARKED_WHOLE = re.compile(r"^[-+]|°|[NSAB]\.?$")
_HEMISPHERE = re.compile(r"(?<=[\d'°]) ?[NSAB]\.?$| (?!min|sec|lin)[^\W\d]{3,}\.?$")
_TO_ZERO = bytes.maketrans(b"123456789", b"0" * 9)


def filled_rows(texts: list[str]) -> Array:
    """Return the indices of the cells that do not say that there are no figures."""
    if _BLANKS.isdisjoint(texts):
        return np.arange(len(texts))
    return np.flatnonzero(~np.fromiter(map(_BLANKS.__contains__, texts), bool))


def blank(cell: str) -> bool:
    """Tell whether a cell of figures says that there are none."""
    return cell in _BLANKS


def has_any(cells: list[str], letters: str) -> bool:
    """Tell whether a column has one of these letters."""
    whole = "".join(cells)
    return any(letter in whole for letter in letters)


def shapes_of(texts: list[str]) -> tuple[list[str], Array]:
    """Return the forms of the cells with 0 for each digit, and which form each has."""
    whole = "\0".join(texts).encode("utf-8", "replace").translate(_TO_ZERO)
    listed = whole.split(b"\0")
    if len(listed) != len(texts):
        listed = [t.encode("utf-8", "replace").translate(_TO_ZERO) for t in texts]
    shapes, index = distinct_in_order(listed)
    return [shape.decode()[:LONGEST] for shape in shapes], index


def take_marks(field: Field) -> None:
    """Take the marks of doubt off the figures, and note them."""
    for cells in field.parts:
        lines = "\n".join(cells) + "\n"
        if not any(mark in lines for mark in (*"*?†[(±", ":\n")):
            continue
        shapes, index = shapes_of(cells)
        marked = [bool(_DOUBT.search(s) or _BRACKETS.search(s)) for s in shapes]
        for row in np.flatnonzero(np.array(marked)[index]).tolist():
            cell = cells[row]
            if len(cell) > LONGEST:
                continue
            marks = [found[0][0] + found[0][-1] for found in _BRACKETS.finditer(cell)]
            cell = _BRACKETS.sub(lambda found: found[1] or found[2], cell)
            marks += [mark.strip(" ()") for mark in _DOUBT.findall(cell)]
            cells[row] = _DOUBT.sub("", cell).strip()
            field.marks[row] = field.marks.get(row, "") + "".join(marks)


def _without_side(cell: str) -> tuple[str, str]:
    """Simplify a figure, and take its hemisphere or quadrant off the end."""
    cell = simplify(cell)
    side = QUADRANT.search(cell) or _HEMISPHERE.search(cell)
    return (cell[: side.start()].rstrip(), side[0].strip()) if side else (cell, "")


def _count(cell: str) -> int:
    return len(NUMBER.findall(_without_side(cell)[0]))


def _after_dittos(field: Field, cell: str, above: str) -> str | None:
    """Complete a cell such as 〃 39 10.4, in which each ditto stands for a number."""
    count = 0
    while found := _LEADING_DITTO.match(cell):
        cell, count = cell[found.end() :], count + 1
    words, others = ["〃"] * count + cell.split(), above.split()
    if len(words) == len(others) and (field.name == "date" or not count):
        return " ".join(
            o if w in DITTOS else w for w, o in zip(words, others, strict=True)
        )
    if field.name == "date":
        return _with_first_words(cell, above)
    if not cell or re.fullmatch(r"[.,]\d+", cell):
        return _with_whole_part(cell, above) if cell else above
    omitted = _count(above) - _count(cell)
    # One ditto may stand for all before the last number, which has the decimals.
    is_last = count == 1 and omitted > 1 and re.search(r"[.,]\d", cell)
    return _with_first_numbers(cell, above) if omitted == count or is_last else None


def _resolve(
    field: Field, cells: list[str], meaning: str | None, is_read: bool
) -> None:
    has_dashes = meaning or (is_read and cells is not field.signs)
    marks = DITTOS | _DASHES if has_dashes else DITTOS
    lines = "\n" + "\n".join(cells)
    has_parts = is_read and ("〃" in lines or bool(_PARTIAL_DITTO.search(lines)))
    stripped = map(str.strip, cells) if "\n " in lines else cells
    if not has_parts and marks.isdisjoint(stripped):
        return
    for row, cell in enumerate(map(str.strip, cells)):
        if cell in marks:
            cells[row] = ""
            if cell in _DASHES and meaning is None:
                field.problems[row] = f"'{cell}' " + _DITTO_OR_MISSING
            if cell in _DASHES and meaning != "ditto":
                continue
            whole = cells[row - 1] if row else ""
        elif has_parts and (_LEADING_DITTO.match(cell) or "〃" in cell.split()):
            is_short = row and max(len(cell), len(cells[row - 1])) <= LONGEST
            whole = (is_short and _after_dittos(field, cell, cells[row - 1])) or ""
        else:
            continue
        cells[row] = whole or ("" if is_read else cell)
        field.repeated.add(row)
        if is_read and not whole:
            above = cells[row - 1] if row else ""
            why = f"does not continue {excerpt(above)} above it"
            why = why if above else "has nothing above it to repeat"
            field.problems[row] = f"{excerpt(cell)} {why}"


def resolve_dashes(field: Field, meaning: str | None) -> None:
    """Fill in dittos, and treat a dash as the user says."""
    is_read = bool(field.heading.kind) or field.unit is not None
    for cells in field.parts:
        _resolve(field, cells, meaning, is_read)
    if field.signs is not None:
        _resolve(field, field.signs, None, True)


def _with_whole_part(cell: str, above: str) -> str | None:
    """Complete decimals, as 4476 under 43,4285."""
    if re.fullmatch(r"\W?\d+[.,]\d*", cell):
        return cell
    full = re.fullmatch(r"(.+[.,])(\d+)", above)
    short = re.fullmatch(r"([.,]?)(\d+)", cell)
    if full and short and (short[1] or len(short[2]) == len(full[2])):
        return full[1] + short[2]
    return None


def _with_first_numbers(cell: str, above: str) -> str | None:
    """Complete a figure in parts, as 57,95 under 285° 58,58."""
    (figure, own), (above, side) = _without_side(cell), _without_side(above)
    starts = [found.start() for found in NUMBER.finditer(above)]
    omitted = len(starts) - len(NUMBER.findall(figure))
    if _BEGINS_WHOLE.match(figure) or omitted <= 0 or omitted == len(starts):
        return cell
    return f"{above[: starts[omitted]]}{figure} {own or side}".rstrip()


def _with_first_words(cell: str, above: str) -> str | None:
    """Complete a date, as Febr. 1 under 1830 Janr. 12, or 3 May under 1 May 1830."""
    words, others = cell.split(), above.split()
    if re.search(r"\d{4}", cell):
        return cell
    if len(words) < len(others) and re.match(r"\d{4}", above):
        return " ".join(others[: -len(words)] + words)
    if len(words) < len(others) == 3 and re.fullmatch(r"\d{4}", others[2]):
        if len(words) == 1 and not others[0][0].isdigit():  # 5 under May 3 1830
            return f"{others[0]} {cell} {others[2]}"
        return " ".join(words + others[len(words) :])
    return None


def _form(shape: str) -> tuple[int, int, bool]:
    """Return an angle's count of numbers and of decimals, and if its start is sure."""
    shape = re.sub(r" 0+/0+", "", simplify(shape))
    decimals = re.search(r"[.,](0+)\D*$", shape)
    is_whole = _BEGINS_WHOLE.match(shape) or _MARKED_WHOLE.search(shape)
    return (_count(shape), len(decimals[1]) if decimals else 0, bool(is_whole))


def shortened_rows(shapes: list[str], index: Array) -> list[int]:
    """Find the angles that look like the end of the one above, as 21.8 of 23 20.8."""
    forms = list(map(_form, shapes))
    most = max((count for count, _, _ in forms), default=0)
    if all(is_whole or count in (0, most) for count, _, is_whole in forms):
        return []
    rows, above = [], (0, 0)
    for row, form in enumerate(index.tolist()):
        count, decimals, is_whole = forms[form]
        # A mean may have one decimal more.
        is_alike = decimals == above[1] or decimals - 1 == above[1] > 0
        if 0 < count < above[0] and is_alike and not is_whole:
            rows.append(row)
        elif count:
            above = count, decimals
    return rows


def _degrees(text: str) -> int:
    found = re.match(r"\D*(\d{1,3})[^\d.,]+\d", text)
    return int(found[1]) if found else -9


def unsigned_rows(field: Field, texts: list[str]) -> list[int]:
    """Find the figures under a minus that may owe their lack of one to the printer.

    A page may have a sign only where it changes, or only at the top.
    """
    shapes, index = field.shapes
    signs = np.array([written_sign(s) if "0" in s else 2 for s in shapes], int)[index]
    rows = np.flatnonzero(signs != 2)
    signs = signs[rows]
    written = np.maximum.accumulate(np.where(signs != 0, np.arange(len(rows)), 0))
    under = np.flatnonzero((signs == 0) & (signs[written] < 0))
    if not under.size or (signs > 0).any():
        return rows[under].tolist()
    is_at_top = under.size == len(rows) - 1 >= (2 if field.signs else 9)
    pairs = ((_degrees(texts[rows[i]]), _degrees(texts[rows[i - 1]])) for i in under)
    is_one_zone = signs[0] and all(min(a, b) >= 2 >= abs(a - b) for a, b in pairs)
    return rows[under].tolist() if is_at_top or is_one_zone else []


def fill_leading(field: Field, texts: list[str]) -> list[str]:
    """Put back the leading figures that a row shares with the one above."""
    complete: Callable[[str, str], str | None] = _with_whole_part
    is_date = field.name == "date" or (
        field.name == "time" and any(re.search(r"\d{4}", text) for text in texts[:1])
    )
    if is_date:
        complete = _with_first_words
    elif field.heading.has_parts or any(" " in text for text in texts):
        complete = _with_first_numbers
    above, filled = "", []
    for row, text in enumerate(texts):
        if not blank(text) and len(text) <= LONGEST:
            # A figure of one number, such as 335,25, can only lose its whole part.
            single = not is_date and re.fullmatch(r"\W?\d+[.,]\d+", above)
            is_bare = re.fullmatch(r"[.,]?\d+", text)
            whole = (_with_whole_part if single and is_bare else complete)(text, above)
            if whole is None:
                why = f"does not continue {excerpt(above)} above it"
                field.problems[row] = f"{excerpt(text)} {why}"
            else:
                if whole != text:
                    field.repeated.add(row)
                text = above = whole
        filled.append(text)
    return filled


def fill_down(field: Field, texts: list[str]) -> None:
    """Give each empty cell the one above."""
    for row in range(1, len(texts)):
        if not texts[row]:
            texts[row] = texts[row - 1]
            field.repeated.add(row)
