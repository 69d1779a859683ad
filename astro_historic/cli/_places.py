"""Positions and their frames, in words for a reader."""

import re
from typing import Any

from .._tables.positions import frame_line
from ._output import sexagesimal

_LINE = re.compile(r"(\w+)(?: ([BJ]?\d[-\d.: ]*\d))? ?(.*)")
_IN_WORDS = {
    "historicmean": "the mean equator and equinox of {}",
    "historicecliptic": "the mean ecliptic and equinox of {}",
    "historicapparent": "the true equator and equinox of date",
    "historicapparentecliptic": "the ecliptic and true equinox of date",
    "icrs": "the ICRS",
    "fk5": "the FK5 system for the equinox {}",
    "fk4": "the FK4 system for the equinox {}",
    "galactic": "Galactic coordinates",
}


def describe_line(line: str) -> str:
    """Put what `frame_line` writes into words."""
    name, year, reduction = _LINE.fullmatch(line).groups("")  # type: ignore[union-attr]
    year = year.removeprefix("B") if reduction else year
    words = _IN_WORDS.get(name, name).format(year or "each row")
    return words + f" (reduction: {reduction})" * bool(reduction)


def describe(frame: Any) -> str:
    """Put a frame into words: "the mean equator and equinox of 1840 (...)"."""
    return describe_line(frame_line(frame))


def place_text(ra: Any, dec: Any) -> tuple[Any, Any]:
    """Write a position as a catalogue would."""
    return sexagesimal(ra, "ra", 1), sexagesimal(dec, "dec", 1)
