"""Words, and columns of them."""

import unicodedata
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np

from .arrays import Array

T = TypeVar("T")
Key = TypeVar("Key", bound=Hashable)


def without_accents(text: str) -> str:
    """Take the accents off a text, and write ligatures and raised figures plainly."""
    letters = unicodedata.normalize("NFKD", text)
    return "".join(c for c in letters if not unicodedata.combining(c))


def distinct_in_order(cells: Sequence[Key]) -> tuple[list[Key], Array]:
    """Get the distinct cells as they first appear, and which of them each cell is."""
    numbers = {cell: number for number, cell in enumerate(dict.fromkeys(cells))}
    return list(numbers), np.fromiter(map(numbers.__getitem__, cells), int, len(cells))


def by_word(entries: Mapping[str, T]) -> dict[str, T]:
    """Give each of the words of a key that key's value."""
    return {word: value for words, value in entries.items() for word in words.split()}


def each_distinct(function: Callable[..., Any], cells: Array) -> Array:
    """Apply a function of one text to a column, once for each value."""
    distinct, rows = np.unique(cells, return_inverse=True)
    return np.array([function(cell) for cell in distinct.tolist()])[rows]
