"""Plain numbers, with either decimal sign."""

import re
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache, partial

import numpy as np

from ..._core.arrays import Array
from ..._core.wording import option
from ...conventions._figures import DASHES, LONGEST, simplify
from .formats._body import Stored

_NUMBER = re.compile(r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d{1,3})?", re.ASCII)
_DOUBTFUL = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([., '])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_DECIMAL = re.compile(r"(?:^|[^\d.,])(?:0|\d{4,})([.,])\d|\d([.,])(?:\d\d?|\d{4,})$")
_SIGNS = str.maketrans(dict.fromkeys(DASHES, "-"))


def decimal_signs(cells: Iterable[str]) -> set[str]:
    """Find the decimal signs that cannot be separators of thousands."""
    typed = (c for c in cells if len(c) <= LONGEST and not isinstance(c, Stored))
    numbers = filter(_NUMBER.fullmatch, (cell.translate(_SIGNS) for cell in typed))
    return {m[1] or m[2] for m in map(_DECIMAL.search, numbers) if m}


def without_exponent(text: str) -> str:
    """Write 1E-05, as a spreadsheet saves it, in full."""
    if len(text) <= LONGEST and "e" in text.lower() and _NUMBER.fullmatch(text):
        return np.format_float_positional(float(text.replace(",", ".")), trim="-")
    return text


def _read(text: str, decimals: set[str], declared: bool) -> float | str:
    """Return a number, or why the text is none."""
    if len(text) > LONGEST:
        return "not a number"
    stored = isinstance(text, Stored)
    if not _NUMBER.fullmatch(text):
        text = re.sub(r"^([-+]) ", r"\1", simplify(text))
        # Bessel's mark for revolutions stands before or after the decimals.
        text = re.sub(r"(?<=\d) ?R(?=[.,]\d+$|$)", "", text)
        if not _NUMBER.fullmatch(text):
            grouped = _GROUPED.fullmatch(text)
            if not grouped or grouped[1] in decimals:
                return "not a number"
            return float(text.replace(grouped[1], "").replace(",", "."))
    doubtful = not stored and _DOUBTFUL.fullmatch(text)
    if doubtful and doubtful[1] not in decimals:
        if declared:
            return float(text.replace(doubtful[1], ""))
        advice = "give " + option("decimal")
        return f"'{doubtful[1]}' may mark decimals or thousands; " + advice
    number = float(text.replace(",", "."))
    return number if abs(number) < np.inf else "too large a number"


def read_numbers(
    texts: list[str], decimals: set[str], declared: bool
) -> tuple[Array, dict[int, str]]:
    """Return numbers, and why a row is unread.

    1,234 is a decimal fraction if its sign is among ``decimals``. Otherwise it
    is a thousand and more if the user has ``declared`` the sign, and else in doubt.
    """
    whole = "\n".join(texts)
    for sign in decimals:  # the usual column, all at once
        allowed = f"0123456789+-\n{sign}".encode()
        if whole.isascii() and not whole.encode().translate(None, allowed):
            plain = texts if sign == "." else [text.replace(",", ".") for text in texts]
            with suppress(ValueError):
                if max(map(len, texts), default=0) <= LONGEST:
                    return np.array(list(map(float, plain))), {}
    read_once = lru_cache(None, typed=True)(
        partial(_read, decimals=decimals, declared=declared)
    )
    read = list(map(read_once, texts))
    problems = {row: why for row, why in enumerate(read) if isinstance(why, str)}
    return np.array([np.nan if isinstance(x, str) else x for x in read]), problems
