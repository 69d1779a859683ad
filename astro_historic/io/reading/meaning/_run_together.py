"""Degrees, minutes and seconds that are written as if they were one number."""

import re

from ....conventions._figures import simplify
from .._sheet import Field
from ._looks import decimals_of, mostly, sample

_PACKED = re.compile(
    r"(?<![a-z])[s±+]?(h{1,2}|d{1,3})(mm(?:ss)?)(?:\.[ms]+)?(?![a-z.])"
)
_POINTED = re.compile(r"(?<![a-z])(?:h+|d+|deg|°)\.(?:m+|min|')(?:\.?s+|(?![a-z]))")
_IN_PARTS = re.compile(r"(?<![a-z])(?:h+|d+|deg|°)[ :,]*(?:m+s*|min|')(?![a-z])")
_AFTER_POINT = re.compile(r"(?<=\d)[.,](\d[\d.,]*)")
_LONG = re.compile(r"[-+]?\d{3,}([.,]\d*)?")
_PADDED = re.compile(r"[-+]?0\d{3,}([.,]\d*)?")


def _title(field: Field) -> str:
    """Return the heading of an angle that stands in one column, and else ""."""
    is_one = field.heading.kind == "angle" and not field.parts[1:]
    return simplify(f"{field.title} {field.heading.unit}").lower() * is_one


def picture_of(field: Field) -> str | None:
    """Get the picture of a heading such as "RA (hhmmss)", if the cells are packed."""
    found = _PACKED.search(_title(field))
    if not found or not mostly(_LONG.fullmatch, field.parts[0]):
        return None
    is_signed = any(cell[0] in "+-" for cell in sample(field.parts[0]))
    return "±" * is_signed + found[1] + found[2]


def spell_pointed(field: Field) -> None:
    """Write 23.3616 as 23 36 16, under a heading such as "Dec (dd.mmss)"."""
    if not (said := _POINTED.search(_title(field))):
        return
    width = 4 if said[0].endswith("s") else 2

    def apart(found: re.Match[str]) -> str:
        if re.search("[.,]", found[1]):  # 23.4.16,9 has a point between all its parts
            return " " + found[1].replace(".", " ", width // 2 - 1)
        figures = found[1].ljust(width + 1, "0")
        return f" {figures[:2]} {figures[2:width]}".rstrip() + f".{figures[width:]}"

    cells = field.parts[0]
    cells[:] = (
        cell if re.search(r"\d[ :°h]+\d", cell) else _AFTER_POINT.sub(apart, cell, 1)
        for cell in cells
    )


def doubt_of_one_number(field: Field, cells: list[str]) -> list[str]:
    """Return a caution for plain numbers that seem to hold minutes too."""
    if not _title(field) or not (numbers := decimals_of(cells)):
        return []
    letter = "h" if field.heading.may_be_time else "d"
    said = f"{field.title!r} is read as plain numbers; if they hold minutes too, "
    if any(map(_PADDED.fullmatch, sample(cells))):
        return [f"{said}as 0338 for 3 38, head the column ({2 * letter}mmss)"]
    fractions = [round(abs(number) % 1, 6) for number in numbers]
    if _IN_PARTS.search(_title(field)) and 0 < max(fractions) < 0.6:
        return [f"{said}as 3.38 for 3 38, head the column ({2 * letter}.mmss)"]
    return []
