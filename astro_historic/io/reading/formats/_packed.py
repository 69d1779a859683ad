"""Figures without separators, read by a picture such as ±ddmmss.s."""

import re
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from ...._core.wording import option
from ....conventions._figures import DASHES, LONGEST, TranscriptionError, excerpt
from .._sheet import Field, Sheet
from ._body import Stored
from ._fixed import Cut, Placed

_PICTURE = re.compile(
    r"(\+/?-|[±∓+]|s(?=[hdn])|)(\d*)(h+|d+|n+|(?=\.))(mm)?(ss)?(?:\.([hdmsn]+))?(\+?)"
)
# A punched card has one code for + and &, and some use it for an empty place too.
_SHAPE = str.maketrans(
    dict.fromkeys("123456789", "0")
    | dict.fromkeys(DASHES, "-")
    | {",": ".", "N": "+", "S": "-"}
)
_SIGN = re.compile(r" *([-+]|&(?= *[0.]))")
_PLUS = re.compile(r"^ *(?:\+|& *\d)", re.MULTILINE)
_SIXTY = re.compile(r"([-+]?)(\d+) (?:([0-5]\d) )?(60)(\.0+|)")
_UNTOUCHED = re.compile(r"^(?:\+|-?0\d)", re.MULTILINE)


class _Picture(NamedTuple):
    text: str
    sign: str
    century: str
    widths: list[int]
    decimals: int
    carries: bool


def _read_picture(text: str) -> tuple[_Picture, str]:
    found = _PICTURE.fullmatch(text)
    if not found or not (found[3] or found[6]) or (found[5] and not found[4]):
        raise ValueError(
            f"the picture {text!r} is not like 'hhmmss.ss', '±ddmmss.s' or 'n.nnn'"
        )
    sign, century, *parts, decimals, plus = found.groups("")
    widths = [len(parts[0]), *(len(part) for part in parts[1:] if part)]
    form = _Picture(text, sign, century, widths, len(decimals), bool(plus))
    return form, parts[0][:1]


def _recipe(shape: str, picture: _Picture, is_placed: bool) -> list[int | str]:
    """Spell out one shape, as characters and as the places of the cell's figures."""
    lacking = TranscriptionError(f"a digit of {picture.text} is lacking")
    written = _SIGN.match(shape)
    start = int(bool(picture.sign) and shape[0] in " +-&")
    if written:
        shape = " " * written.end() + shape[written.end() :]
    shape = shape.replace("&", " ").rstrip()
    if not shape:
        if written:
            raise lacking
        return []
    point = shape.find(".")
    ends = list(accumulate([start, *picture.widths]))
    is_number = len(picture.widths) == 1
    if point >= 0:
        ends = [start, point] if is_number else [end for end in ends if end <= point]
        decimals = range(point + 1, len(shape))
    else:
        decimals = range(ends[-1], len(shape))
        ends = [end for end in ends if end <= len(shape)]
    stop = len(shape) if point < 0 and not decimals else max(point, ends[-1])
    is_short = len(ends) <= len(picture.widths) or (
        point < 0 and len(decimals) < picture.decimals
    )
    if point < 0 and len(decimals) > picture.decimals:
        raise TranscriptionError(f"more digits than {picture.text} has")
    if ends[-1] != stop or len(ends) < 2 or (is_short and not is_placed):
        raise lacking
    minus = bool(written and written[1] == "-") != (picture.sign == "∓")
    recipe: list[int | str] = ["-"] if minus else ["+"] if written else []
    # Before a written point, a year may have lost its 0, as in 1.2, or be in full.
    spare = picture.widths[0] - (ends[1] - ends[0])
    if picture.century and shape[: ends[1]].count("0") <= picture.widths[0]:
        recipe += picture.century + "0" * spare
    for first, last in pairwise(ends):
        # Fortran leaves out the 0 before a point.
        may_be_blank = last == point or (is_number and bool(decimals))
        if not re.fullmatch(" *0*" if may_be_blank else " *0+", shape[first:last]):
            raise lacking
        recipe += [" "] * (first > start)
        recipe += [p if shape[p] == "0" else "0" for p in range(first, last)] or "0"
    tail = shape[decimals.start : decimals.stop]
    if is_number and not shape[: decimals.start].strip():
        tail = tail.lstrip()
    if tail.strip("0") or not re.search("0", shape):
        raise lacking
    if decimals:
        recipe += [".", *(p if shape[p] == "0" else "0" for p in decimals)]
    return recipe


def _with_zeros(cell: str, picture: _Picture) -> str:
    """Put back the zeros in front that a stored number has lost."""
    whole, point, decimals = cell.partition(".")
    width = sum(picture.widths) + (0 if point else picture.decimals)
    return whole.zfill(width + (whole[:1] in "+-")) + point + decimals


def _carried(over: re.Match[str]) -> str:
    """Write 12 59 60.0 as 13 00 00.0."""
    sign, *texts, last, decimals = over.groups("")
    parts = [int(text) for text in texts if text]
    parts[-1] += 1
    if parts[1:] == [60]:
        parts = [parts[0] + 1, 0]
    return sign + " ".join(f"{n:02}" for n in (*parts, int(last) - 60)) + decimals


def _refuse_cut(field: Field, form: _Picture) -> None:
    """Refuse a figure whose line ends before its last part, as a damaged one does."""
    cells, width = field.parts[0], bool(form.sign) + sum(form.widths)
    for row in [row for row, cell in enumerate(cells) if isinstance(cell, Cut)]:
        if 0 < len(cells[row]) < width and "." not in cells[row]:
            field.problems[row] = (
                f"{excerpt(cells[row])}: the line ends within {form.text}; if the "
                "value was printed so, put a blank after it"
            )
            cells[row] = ""


def _cross_the_century(field: Field, form: _Picture, sheet: Sheet) -> None:
    """Read 98, 99, 00 and 01 under the picture 18nn as the years 1898 to 1901."""
    cells = field.parts[0]
    years = sorted({cell[:4] for cell in set(cells) if cell[:4].isdigit()})
    gap, last = max(((int(b) - int(a), a) for a, b in pairwise(years)), default=(0, ""))
    if gap <= 50:
        return
    low = [row for row, cell in enumerate(cells) if "0" < cell[:4] <= last]
    high = [row for row, cell in enumerate(cells) if cell[:4] > last]
    # One misprint does not move the others. No old catalogue reaches the year 2000.
    is_lone = len(high) == 1 < len(low) - 1
    is_back = not form.carries and (form.century > "18" or is_lone)
    first = int(form.century) - is_back
    for row in high if is_back else low:
        cells[row] = Stored(f"{first + (not is_back)}{cells[row][2:]}")
    picture = form.text.replace(form.century, str(first), 1) + "+"
    doubt = (
        f"the years of {field.title!r} seem to cross {first + 1}00, and are read so; "
        "to confirm this, or to name another first century, give "
    ) + option("packed", {field.name: picture})
    sheet.doubts[doubt] = [] if form.carries else high if is_back else low


def unpack(field: Field, sheet: Sheet) -> str:
    """Spell out packed figures; give the picture's first letter.

    Decimals and whole parts may be lacking at the end, unless a spreadsheet may
    have taken zeros off the front instead. A last part that is rounded up to 60 is
    carried.
    """
    form, letter = _read_picture(field.picture)
    _refuse_cut(field, form)
    cells = field.parts[0]
    whole = "\n".join(cells)
    is_placed = isinstance(cells, Placed) or bool(_UNTOUCHED.search(whole))
    # Where plus signs are written, a blank is a sign that was lost.
    needs_sign = form.sign and len(_PLUS.findall(whole)) >= (len(cells) > 2) + 1
    texts = [
        _with_zeros(cell, form) if isinstance(cell, Stored) else cell[:LONGEST]
        for cell in cells
    ]
    shapes: dict[str, list[int]] = {}
    for row, text in enumerate(texts):
        shapes.setdefault(text.translate(_SHAPE), []).append(row)
    shapes.pop("", None)
    array = np.array(texts, str)
    letters = array.view("U1").reshape(len(array), array.itemsize // 4)
    for shape, rows in shapes.items():
        try:
            recipe = _recipe(shape, form, is_placed)
        except TranscriptionError as error:
            recipe = []
            field.problems |= {row: f"{excerpt(cells[row])}: {error}" for row in rows}
        spelt = np.zeros((len(rows), len(recipe) + 1), "U1")
        for place, item in enumerate(recipe):
            spelt[:, place] = item if isinstance(item, str) else letters[rows, item]
        figures = spelt.view(f"U{len(recipe) + 1}").ravel().tolist()
        is_unsigned = needs_sign and not _SIGN.match(shape)
        for row, figure in zip(rows, figures, strict=True):
            if is_unsigned and figure.strip("-0. "):
                field.problems[row] = f"{excerpt(cells[row])}: the sign is lacking"
                figure = ""
            over = " 6" in figure and _SIXTY.fullmatch(figure)
            cells[row] = Stored(_carried(over) if over else figure)
    if len(form.century) == 2 and form.widths == [2]:
        _cross_the_century(field, form, sheet)
    return letter
