"""Figures in several parts, such as 58° 22' 44",72 or 28 poll. 3,6 lin.

A column of such figures has few shapes once every digit is replaced by 0. A
grammar is therefore asked once a shape, and numpy does the sums for its rows.
"""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple

import astropy.units as u
import numpy as np
from astropy.utils.masked import Masked, get_data_and_mask

from .._core.arrays import Array
from .._core.public import public
from .._core.text import distinct_in_order
from .._core.wording import Message, Rows

LONGEST = 100
DASHES = "-‐‑‒–—―−﹣－"
_PROBLEMS_SHOWN = 20

_PLAIN = str.maketrans(
    {chr(code + 0xFEE0): chr(code) for code in range(0x21, 0x7F)}  # full width
    | dict.fromkeys(DASHES, "-")
    | dict.fromkeys("′’‘ʹʼ´`‛＇", "'")
    | dict.fromkeys('″”“ʺ˝‟＂"', "''")
    | dict.fromkeys("º˚⁰ᵒ∘", "°")
    | dict.fromkeys("\u200b\ufeff\ufe0e\ufe0f")
    | {"‴": "'''", "·": ".", "℃": "°C", "℉": "°F"}
    | dict(zip("ʰᵐˢᵈᶻᴿ", "hmsdzR", strict=True))
)
_FRACTIONS = {sign: unicodedata.numeric(sign) for sign in "½⅓⅔¼¾⅕⅖⅗⅘⅙⅚⅛⅜⅝⅞⅒"}
_SIGN_OF_FRACTION = f"[{''.join(_FRACTIONS)}]"
_FRACTION = re.compile(
    r"(?<![\d.,])(\d+)(?: ?([°'hms]|''))?"
    rf"(?: ?({_SIGN_OF_FRACTION})|(?:(?<!\d)| )(\d\d?)[/⁄]([1-9]\d?))(?![\d/.,])"
    r"(?(2)$)"
)
# The fractions that a shape does not show, or that follow the mark.
_SPELT = re.compile(rf"[/⁄]|[^0 ] ?{_SIGN_OF_FRACTION}")
_MARK = r"(?:°(?: ?[A-Za-z]+)?|'{1,3}|[A-Za-zé]+)"
_LAST = rf"(?!0| ?{_MARK})"
_FORMS = [
    re.compile(form)
    for form in (
        rf"(?P<whole>0*)[.,](?P<decimals>0+) ?(?P<mark>{_MARK})?",
        rf"(?P<whole>0+) ?(?P<mark>{_MARK}),(?P<decimals>0+){_LAST}",
        # After a word, a point may be that of an abbreviation.
        rf"(?P<whole>0+) ?(?P<mark>°|'+|[A-Za-z])\.(?P<decimals>0+){_LAST}",
        rf"(?P<whole>0+)[.,](?P<mark>°|'+|[A-Za-z])(?P<decimals>0+){_LAST}",
        rf"(?P<whole>0+) ?(?P<fraction>{_SIGN_OF_FRACTION})? ?(?P<mark>{_MARK})?",
    )
]
_GAP = re.compile(
    rf"\.?$|[.,] ?(?=[0.,]+ ?{_MARK})|(?<=[A-Za-z])\. | ?: ?| |(?<!0)(?=0)"
)
_POINTS_BETWEEN = re.compile(r"(0+)\. ?(0+)\. (?=0)")


@public()
class TranscriptionError(ValueError):
    """Text or a file cannot be read, or could be read in more than one way.

    Attributes
    ----------
    problems : dict
        Why each bad text could not be read. The key is its index from 0 or, for a
        table, the file's row from 1 and the column's name. The message shows twenty.
    cautions : list of str
        For a table, the warnings about whole columns, which are often the cause.
    reading : list of dict
        For a table with bad cells, what each column was taken for.

    Examples
    --------
    >>> from astro_historic import TranscriptionError, parse_angle
    >>> try:
    ...     parse_angle(["23° 1′", "23° 61′"])
    ... except TranscriptionError as error:
    ...     error.problems
    {1: "'23° 61′': minutes over 59"}
    """

    def __init__(self, message: str, problems: dict[Any, str] | None = None) -> None:
        super().__init__(message)
        self.problems = problems or {}
        self.cautions: list[str] = []
        self.reading: list[dict[str, str]] = []


def listing(problems: dict[Any, str], name_place: Callable[[Any], str]) -> str:
    """Put the first problems on a line each."""
    first = islice(problems.items(), _PROBLEMS_SHOWN)
    lines = [name_place(place) + why for place, why in first]
    if more := len(problems) - len(lines):
        lines.append(f"and {more} more")
    return Message("\n").join(lines)


def name_index(index: Any) -> str:
    """Return "row 3: " for an index into an array, and "" for that of one value."""
    return "" if index == () else Message(Rows(np.array([index])), ": ")


class Part(NamedTuple):
    """One number of a figure: how many digits it has, and the mark after it."""

    whole: int
    decimals: int
    fraction: float
    mark: str


class Term(NamedTuple):
    """What a part is worth, and the bound that it must stay under."""

    part: Part
    worth: float
    bound: float = np.inf
    name: str = ""


class Layout(NamedTuple):
    """How to read one shape: sign * (offset + sum of terms), in a unit.

    ``largest`` bounds the sum of the terms.
    """

    terms: Sequence[Term]
    unit: u.UnitBase
    sign: float = 1.0
    offset: float = 0.0
    largest: float = np.inf


class Figures(NamedTuple):
    """Values, NaN where unread; the rows of each unit; why a row is unread."""

    values: Array
    units: dict[u.UnitBase, Array]
    problems: dict[int, str]


def simplify(text: str) -> str:
    """Bring dashes, primes, raised letters and spaces to one form each."""
    return " ".join(text.translate(_PLAIN).split())


def spell_fraction(text: str) -> str:
    """Write the 52 1/2, 52½ or 52'' 1/2 of a simplified text with decimals."""

    def spell(found: re.Match[str]) -> str:
        whole, mark, sign, over, under = found.groups("")
        fraction = _FRACTIONS[sign] if sign else int(over) / int(under)
        return f"{int(whole) + fraction:.12f}{mark}" if fraction < 1 else found[0]

    return _FRACTION.sub(spell, text)


def split_sign(shape: str) -> tuple[str, str]:
    """Take the sign, if any, off the front."""
    rest = shape.lstrip("-") if shape.startswith("-") else shape.removeprefix("+")
    return shape[: len(shape) - len(rest)][:1], rest.strip()


def split_parts(shape: str) -> list[Part]:
    """Cut a simplified shape without a sign into its numbers."""
    if "-" in shape or "+" in shape:
        raise TranscriptionError("a sign inside the value")
    if re.search(r"0[Oo](?![a-z])|(?<![A-Za-z])[Oo]0", shape):
        raise TranscriptionError("the letter O for a zero")
    shape = _POINTS_BETWEEN.sub(r"\1 \2 ", shape)
    parts: list[Part] = []
    position = 0
    while position < len(shape) or not parts:
        found = next(filter(None, (f.match(shape, position) for f in _FORMS)), None)
        gap = found and _GAP.match(shape, found.end() - found[0].endswith(" "))
        if not found or not gap:
            raise TranscriptionError("not a value in any known form")
        if parts and (parts[-1].decimals or parts[-1].fraction):
            raise TranscriptionError("only the last number may have decimals")
        groups = found.groupdict("")
        fraction = _FRACTIONS.get(groups.get("fraction", ""), 0.0)
        digits = len(groups["whole"]), len(groups.get("decimals", ""))
        parts.append(Part(*digits, fraction, groups["mark"]))
        position = gap.end()
    return parts


def by_shape(texts: Sequence[str]) -> Iterator[tuple[str, Array, Array]]:
    """Return each shape, with its rows and their digits."""
    if max(map(len, texts), default=0) > LONGEST:
        texts = [text[: LONGEST + 1] for text in texts]
    array = np.array(texts, dtype=str)
    codes = array.view(np.uint32).reshape(len(array), array.itemsize // 4)
    zero = np.where(codes < ord("０"), np.uint32(ord("0")), np.uint32(ord("０")))
    digits = codes - zero
    is_digit = digits < 10
    shapes = np.where(is_digit, np.uint32(ord("0")), codes).view(array.dtype)
    distinct, index = distinct_in_order(shapes.ravel().tolist())
    order = np.argsort(index, kind="stable")
    groups = np.split(order, np.cumsum(np.bincount(index))[:-1])
    for shape, rows in zip(distinct, groups, strict=False):
        yield shape, rows, digits.take(rows, axis=0)[:, is_digit[rows[0]]]


def _evaluate(layout: Layout, digits: Array) -> tuple[Array, dict[int, str]]:
    total, start = np.zeros(len(digits)), 0
    problems: dict[int, str] = {}
    for part, worth, bound, name in layout.terms:
        count = part.whole + part.decimals
        number = digits[:, start : start + count] @ 10.0 ** np.arange(count)[::-1]
        number = number / 10.0**part.decimals + part.fraction
        for row in np.flatnonzero(number >= bound).tolist():
            problems.setdefault(row, f"{name} over {bound - 1:g}")
        total += number * worth
        start += count
    for row in np.flatnonzero(total > layout.largest).tolist():
        degrees = (layout.largest * layout.unit).to_value(u.deg)
        problems.setdefault(row, f"over {degrees:g} degrees")
    total[list(problems)] = np.nan
    return layout.sign * (layout.offset + total), problems


def read_figures(texts: Sequence[str], grammar: Callable[[str], Layout]) -> Figures:
    """Read every text by the layout that a grammar gives for its shape."""
    values = np.full(len(texts), np.nan)
    units: dict[u.UnitBase, list[Array]] = {}
    problems: dict[int, str] = {}
    shapes = list(by_shape(texts))
    if slashed := [rows for shape, rows, _ in shapes if _SPELT.search(shape[:LONGEST])]:
        texts = list(texts)
        for row in np.concatenate(slashed).tolist():
            texts[row] = spell_fraction(simplify(texts[row][: LONGEST + 1]))
        shapes = list(by_shape(texts))
    for shape, rows, digits in shapes:
        try:
            if len(shape) > LONGEST:
                raise TranscriptionError(f"longer than {LONGEST} characters")
            if not shape.strip():
                raise TranscriptionError("empty")
            layout = grammar(simplify(shape))
        except TranscriptionError as error:
            problems |= dict.fromkeys(rows.tolist(), str(error))
            continue
        values[rows], bad = _evaluate(layout, digits)
        problems |= {int(rows[row]): why for row, why in bad.items()}
        units.setdefault(layout.unit, []).append(rows)
    return Figures(values, {k: np.concatenate(v) for k, v in units.items()}, problems)


def excerpt(text: str, most: int = 40) -> str:
    """Quote a text for a message, cut short if it is long."""
    return (
        f"'{text}'" if len(text) <= most and text.isprintable() else repr(text)[:most]
    )


class Texts:
    """One text or an array of them, as a flat list without the masked ones."""

    def __init__(self, value: Any, name: str) -> None:
        data, mask = get_data_and_mask(value)
        array = np.asarray(data, dtype=None if hasattr(data, "dtype") else object)
        self.shape, self.mask = array.shape, mask
        self.present = ~np.broadcast_to(False if mask is None else mask, array.shape)
        if array.dtype.kind == "S":
            array = np.char.decode(array, "utf-8")
        self.items: list[str] = array[self.present].tolist()
        if not all(issubclass(kind, str) for kind in set(map(type, self.items))):
            raise TypeError(f"{name} must be text, or a list or array of texts")

    def refuse(self, problems: dict[int, str]) -> None:
        """Raise one error for all the problems, if there are any."""
        if not problems:
            return
        places, found = np.argwhere(self.present).tolist(), {}
        for item, why in sorted(problems.items()):
            place = places[item][0] if len(self.shape) == 1 else tuple(places[item])
            found[place] = f"{excerpt(self.items[item])}: " + why
        raise TranscriptionError(listing(found, name_index), found)

    def restore(self, values: Array) -> Any:
        """Return values for the items the shape and the mask of the input."""
        full = np.full(self.shape, np.nan)
        full[self.present] = values
        return full if self.mask is None else Masked(full, ~self.present)


def is_text(value: Any) -> bool:
    """Tell text, or many texts, from numbers."""
    while isinstance(value, list | tuple) and value:
        value = value[0]
    kind = getattr(getattr(value, "dtype", None), "kind", "f")
    return isinstance(value, str) or kind in "USOT"
