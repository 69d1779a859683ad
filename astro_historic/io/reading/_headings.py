"""What a column's heading says: its name, its kind and its unit."""

import re
import unicodedata
from functools import lru_cache
from typing import Any

import astropy.units as u

from ...conventions._figures import LONGEST, simplify
from ...conventions._units import paris_inch, paris_line
from ...conventions.angles._text import TIME_MINUTE, TIME_SECOND
from ...conventions.weather._text import barometer_unit, temperature_unit
from .meaning._coordinates import PARTS, read_coordinate
from .meaning._time_notes import meaning_of, names_a_clock
from .meaning._vocabulary import KNOWN, Heading, fold

_NAMES = {
    spelling: name
    for name, (_, others) in KNOWN.items()
    for spelling in (name.replace("_", ""), *others.split())
}

# Minutes and seconds are of arc or of time, as the degrees or hours before them.
MINUTE, SECOND, SIGN = "minute", "second", "sign"
_MEANINGS = {"h": u.hourangle, "min": MINUTE, "sec": SECOND, "sign": SIGN}
_MEANINGS |= {name: u.Unit(name) for name in ("deg", "arcmin", "arcsec", "mas", "rad")}
_NOT_ALONE = {"time", "zeit", "temps", "ms", "mm", "arc", "grade", "ore", "std", "ns"}
_ANGLE_WORDS = (
    {word: _MEANINGS[part] for word, part in PARTS.items() if word not in _NOT_ALONE}
    | dict.fromkeys(["°'", "°'''", "dm", "degmin", "degminsec"], u.deg)
    | dict.fromkeys(["+", "-", "+/-", "+-", "n/s"], SIGN)
    | {"'''": u.arcmin, "arcminarcsec": u.arcmin, "m s": MINUTE}
)
_RANKS = {SIGN: -1, u.deg: 0, u.hourangle: 0}
_RANKS |= {MINUTE: 1, u.arcmin: 1, SECOND: 2, u.arcsec: 2}
_REVOLUTIONS = {"r", "rev", "revs", "revolution", "revolutions", "turns", "cycle"}
BRACKETED = re.compile(r"(.*?) ?[(\[](.*)[)\]]")
_BEFORE_UNIT = re.compile(r" in (?=\w)|[ _/,]+|(?<=[\w.])(?=[°'])")


def plain_name(text: str) -> str:
    """Return a heading in lower case, with underscores between its words."""
    text = unicodedata.normalize("NFKC", text).lower()
    return "_".join(re.findall(r"[^\W_]+", text)) or text.strip()


def column_name(text: str) -> str:
    """Return the name of a column, whatever its letter case, spacing and spelling."""
    name = "delta" if text.strip() == "Δ" else plain_name(text)
    return _NAMES.get(fold(name).replace("_", ""), name)


def angle_word(text: str) -> Any:
    """Return the unit of angle or the part of an angle that a word names, if any."""
    text = fold(text).strip("()[]")
    return _ANGLE_WORDS.get(text) or _ANGLE_WORDS.get(re.sub(r"[ .:]", "", text))


def _other_unit(text: str) -> u.UnitBase | None:
    is_unit = (len(text) > 1 or text.islower()) and text != "TT"  # no teratesla
    unit = u.Unit(text, parse_strict="silent") if is_unit else None
    is_sound = isinstance(unit, u.UnitBase) and not isinstance(unit, u.UnrecognizedUnit)
    return unit if is_sound and unit.bases else None  # type: ignore[union-attr]


def _angle_unit(text: str, in_time: bool) -> u.UnitBase | None:
    unit = angle_word(text)
    if unit == MINUTE:
        return TIME_MINUTE if in_time else u.arcmin
    if unit == SECOND:
        return TIME_SECOND if in_time else u.arcsec
    unit = unit or _other_unit(text)
    return unit if isinstance(unit, u.UnitBase) and unit.is_equivalent(u.deg) else None


def unit_for(heading: Heading) -> u.UnitBase | None:
    """Return the unit that a heading names, if it is one that suits the column."""
    kind, text = heading.kind, heading.unit
    if not text or len(text) > LONGEST:
        return None
    if kind == "barometer":
        return barometer_unit(text)
    if kind == "thermometer":
        return temperature_unit(text)
    if kind == "angle":
        return _angle_unit(text, heading.may_be_time)
    if kind == "number" and text.lower().strip(".") in _REVOLUTIONS:
        return u.one
    if kind not in ("", "number"):
        return None
    # Without a known name, "m" is a metre and "F" no thermometer.
    if text.lower() not in ("d", "h", "m", "s", "min", "sec", "hr", "dm") and (
        unit := _angle_unit(text, True)
    ):
        return unit
    if text.startswith(("°", "deg")) or len(text) > 3:
        unit = temperature_unit(text) or barometer_unit(text)
        if unit:
            return unit
    return _other_unit(text)


def is_known(text: str) -> bool:
    """Tell whether a heading is that of a column which is understood."""
    if re.match(r"\W*\d", text):
        return False
    qualified = read_qualified(text)
    return bool(read_heading(text).kind or (qualified and qualified.is_sure))


def is_unit(text: str) -> bool:
    """Tell whether a cell could be the unit of some column."""
    text = text.strip("()[]")
    probes = ("screw_1", "barometer", "temperature")
    return bool(angle_word(text)) or any(unit_for(Heading(n, text)) for n in probes)


@lru_cache(maxsize=4096)
def read_heading(text: str) -> Heading:
    """Take apart a name and a unit, such as "Barometer (Paris lines)" or "ra_deg"."""
    text = simplify(text).lstrip("# ")
    if len(text) > LONGEST:
        return Heading(column_name(text))
    if found := BRACKETED.fullmatch(text):
        return Heading(column_name(found[1]), found[2].strip())
    if column_name(text) in KNOWN and not re.search("[°'〃]", text):
        return Heading(column_name(text))
    for gap in _BEFORE_UNIT.finditer(text.lower()):
        heading = Heading(column_name(text[: gap.start()]), text[gap.end() :])
        is_part = heading.has_parts and part_rank(heading, heading.unit) is not None
        is_remark = heading.kind == "time" and meaning_of(heading.unit)
        if heading.kind and (is_part or is_remark or unit_for(heading)):
            return heading
    return Heading(column_name(text))


@lru_cache(maxsize=4096)
def read_qualified(text: str) -> Heading | None:
    """Take apart "Mean RA 1855 (h)" or "Sidereal time", if every word is understood."""
    if len(text) > LONGEST:
        return None
    if (found := read_coordinate(text)) and not found.others:
        return found
    heading = read_heading(text)
    if not heading.kind and names_a_clock(note := heading.name.replace("_", " ")):
        # A place or a zone is the clock's only if the user wants times.
        site = (meaning_of(note) or {}).get("site", "greenwich")
        return Heading("time", heading.unit, note, is_sure=str(site) == "greenwich")
    return None


def part_rank(heading: Heading, word: str) -> int | None:
    """Place a word among sign, degrees, minutes and seconds, or inches and lines."""
    if heading.kind == "barometer":
        unit = barometer_unit(word) or barometer_unit(f"{word} par.")
        return {paris_inch: 0, paris_line: 1}.get(unit)
    return _RANKS.get(angle_word(word))
