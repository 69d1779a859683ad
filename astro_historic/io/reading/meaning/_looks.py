"""What the cells of a column look like, judged by the first of them."""

import re
from collections import Counter
from collections.abc import Callable
from functools import lru_cache
from itertools import islice
from typing import Any

from ...._core.text import by_word
from ....conventions._figures import LONGEST, simplify
from ....conventions.angles import _text as spelt
from ....conventions.angles._text import EAST, NORTH, SOUTH, WEST
from ._vocabulary import fold

SAMPLE = 1000
DITTOS = frozenset([*'〃"„”“»″', "''", ",,", "do.", "Do.", "ditto", "Ditto", "idem"])
NOT_AVAILABLE = frozenset(["nan", "NaN", "NA", "N/A", "n/a", "#N/A", "NULL", "null"])
_SAY_NOTHING = DITTOS | NOT_AVAILABLE | {"?", "...", "…", "illegible", "unleserlich"}
FIGURE = re.compile(r"\W*\d")
HAS_YEAR = re.compile(r"(?<![\d.,])\d{4}(?!\d)|\d\.\d\d?\.\d{4}")
NUMBER = re.compile(r"(?<![\d.,])\d+|(?<=\D[.,])\d+(?= ?[^\d\s.,])")
_SIGNS = by_word(
    {"+ +1 1 plus": "+", "- -- -1 minus": "-", fold(NORTH): "N", fold(SOUTH): "S"}
)
_ALONG_THE_PARALLEL = by_word({fold(f"{EAST} f"): "E", fold(f"{WEST} p pr v"): "W"})
# The words around a direction, as in "comet was south of the star".
_IDLE = re.compile(
    r"^(([ck]omet[ae]?|planet|was|more|plus|geht|ging|ist|a[ul]?|to|the) )+"
    r"| (of( the)? star|vom stern|de l'etoile)$"
)
_GAP, _DECIMALS = r"[.,]? ?", r"(?:[.,]\d+)?"
_SIXTIETHS = rf"[0-5]?\d{_DECIMALS}"
_SEXAGESIMAL = re.compile(
    rf"[-+]? ?\d{{1,3}}(?:(?: ?[°hd]{_GAP}){_SIXTIETHS}"
    rf"|[: ]{_SIXTIETHS}(?= ?['m:]| \d)|(?<=\d)(?<![\d]{{3}}):{_SIXTIETHS})(?!\d).*"
    rf"|[-+] ?\d\d? {_SIXTIETHS}"
)
_TIME_OF_DAY = re.compile(
    r"(?:.*\d{4}.*[ T])?[0-2]?\d(?::[0-5]?\d| ?(?:h|hor|U|Uhr)\.? ?[0-5]?\d"
    r"| [0-5]?\d'? [0-6]?\d| ?[ap]\.? ?m)(?!\d)[^°]*",
    re.IGNORECASE,
)
_DECIMAL = re.compile(r"[-+]? ?(?:\d+[.,]?\d*|[.,]\d+)")
_WHOLE = re.compile(r"\W*\d+(?:[ :°hdm']+\d+){0,2}(?:\W*|[hdms])")


def sample(cells: list[str]) -> list[str]:
    """Return the first cells that say something, simplified."""
    said = (cell for cell in cells if cell and cell not in _SAY_NOTHING)
    return [simplify(cell[:LONGEST]) for cell in islice(said, SAMPLE)]


def mostly(test: Callable[[str], Any], cells: list[str], spare: int = 0) -> bool:
    """Tell whether a test holds for two in three of a column's first cells."""
    counts = Counter(sample(cells)[:200])
    passed = sum(count for cell, count in counts.items() if test(cell))
    return passed > 0 and 3 * passed + spare >= 2 * counts.total()


@lru_cache(maxsize=1024)
def sign_of(cell: str) -> str:
    """Return +, -, N or S for a cell that says no more than that, else ""."""
    return _SIGNS.get(fold(cell).strip(".'"), "")


@lru_cache(maxsize=1024)
def direction_of(cell: str) -> str:
    """Do as `sign_of` does, but return E for "followed" and W for "preceded" too."""
    word = _IDLE.sub("", fold(cell).rstrip("."))
    return sign_of(word) or _ALONG_THE_PARALLEL.get(word.strip("."), "")


def sign_of_zodiac(cell: str) -> str:
    """Return the symbol for a cell that names a sign of the zodiac, else ""."""
    word, pairs = fold(cell), zip(spelt.ZODIAC, spelt.ZODIAC_NAMES, strict=True)
    return next((sign for sign, name in pairs if re.match(f"{sign}|{name}", word)), "")


def are_signs(cells: list[str], read: Callable[[str], str] = sign_of) -> bool:
    """Tell a column of signs or hemispheres; that of 1 and -1 is one of numbers."""
    return mostly(lambda cell: read(cell) and not cell[-1].isdigit(), cells)


def are_figures(cells: list[str]) -> bool:
    """Tell a column whose cells begin with a number."""
    return mostly(FIGURE.match, cells, spare=1)  # One of two cells may be illegible.


def are_marked(cells: list[str]) -> bool:
    """Tell a column whose numbers have the marks of an angle or a time."""
    return mostly(re.compile(r"\d ?[°'hms]").search, cells)


def are_sexagesimal(cells: list[str]) -> bool:
    """Tell a column of degrees or hours with their minutes."""
    return mostly(_SEXAGESIMAL.fullmatch, cells)


def are_times(cells: list[str]) -> bool:
    """Tell a column of times of day, with or without their dates."""
    return mostly(_TIME_OF_DAY.fullmatch, cells)


def has_times(cells: list[str]) -> bool:
    """Tell whether any of a column's first cells is a time of day."""
    return any(map(_TIME_OF_DAY.fullmatch, sample(cells)))


def decimals_of(cells: list[str]) -> list[float]:
    """Return the first cells as numbers; nothing if they are mostly something else."""
    if not mostly(_DECIMAL.fullmatch, cells):
        return []
    found = filter(_DECIMAL.fullmatch, sample(cells))
    return [float(cell.replace(",", ".").replace(" ", "")) for cell in found]


def largest_first(cells: list[str], default: int = 0) -> int:
    """Return the largest number with which any of the first cells begins."""
    firsts = filter(None, map(NUMBER.search, sample(cells)))
    return max((int(first[0]) for first in firsts), default=default)


def whole_numbers(cells: list[str], *, padded: bool = False) -> int:
    """Count the whole numbers in a cell, if more could follow; else 0.

    With ``padded``, 23.0 is whole: a program may have saved the column as decimals.
    """
    figures = [cell for cell in sample(cells)[:100] if FIGURE.match(cell)]
    figures = [cell.removesuffix(".0") if padded else cell for cell in figures]
    counts = Counter(
        len(NUMBER.findall(cell)) if _WHOLE.fullmatch(cell) else 0 for cell in figures
    )
    # In a tie, a wrong choice of 1 for 3 is at least noticed, as too many numbers.
    return max((2, 1, 3, 0), key=counts.__getitem__) if counts else 1
