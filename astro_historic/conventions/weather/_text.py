"""Readings of the barometer and the thermometer as they are printed and typed."""

import re
from collections.abc import Sequence
from functools import partial

import astropy.units as u
from astropy.units.imperial import deg_F, inch

from ..._core.text import by_word
from .._figures import (
    Figures,
    Layout,
    Term,
    TranscriptionError,
    read_figures,
    simplify,
    split_parts,
    split_sign,
)
from .._units import deg_Re, paris_inch, paris_line

# The conventional millimetre and inch of mercury: 0 °C, standard gravity.
HPA_PER_MM = 1.33322387415
IN_HG = u.Unit(25.4 * HPA_PER_MM * u.hPa)


_SCALES = by_word(
    {
        "r re ré reaum réaum reaumur réaumur": deg_Re,
        "f fahr fahrenheit": deg_F,
        "c cels celsius cent centigrade": u.deg_C,
        "k kelvin": u.K,
    }
)
_DEGREE = re.compile(r"°|(?<![a-z])(?:degrees?|deg|gradus|grad)[_.]?")
_PARIS = re.compile(r"(?<![a-z])(?:paris[a-z]*|par|french|franz)(?![a-z])[._]?")
_ENGLISH = re.compile(r"(?<![a-z])(?:engl[a-z]*|eng|angl[a-z]*)(?![a-z])[._]?")
_ENGLISH_INCHES = {"in", "inch", "inches"}
_FRENCH_INCHES = {"p", "po", "pouce", "pouces"}
_INCHES = {"''", "z", "zoll", "poll", "pollices"} | _ENGLISH_INCHES | _FRENCH_INCHES
_LINES = {"'''", "l", "lin", "line", "lines", "linien", "lineae", "lig", "lignes"}
_MODERN = by_word(
    {
        "mm mmhg torr millimetres millimeters millimeter": u.mm,
        "cm": u.cm,
        "hpa mb mbar millibar": u.hPa,
        "kpa": u.kPa,
        "pa": u.Pa,
        "inhg": IN_HG,
    }
)


def _split_nation(text: str) -> tuple[u.UnitBase | None, str]:
    """Take out a word that says whose inch is meant."""
    text = re.sub(r"(?<=mm|in)\.? ?hg", "hg", text.lower())
    for pattern, unit in ((_PARIS, paris_inch), (_ENGLISH, inch)):
        if pattern.search(text):
            return unit, " ".join(pattern.sub(" ", text).split())
    return None, text


def temperature_unit(text: str) -> u.UnitBase | None:
    """Return the scale that a heading such as "°R" or "Fahr." names, if any."""
    return _SCALES.get(_DEGREE.sub("", simplify(text).lower()).strip(" ."))


def barometer_unit(text: str) -> u.UnitBase | None:
    """Return the unit that a heading such as "poll. et lin. paris." names, if any."""
    nation, rest = _split_nation(simplify(text))
    words = [w for w in re.findall(r"'+|\w+", rest) if w not in ("et", "and", "und")]
    if len(words) == 1 and words[0] in _MODERN:
        return _MODERN[words[0]]
    if not words or not set(words) <= _INCHES | _LINES:
        return None
    if words[0] in _LINES:
        return None if nation == inch else paris_line
    if nation is None and words[0] in _ENGLISH_INCHES:
        return inch if len(words) == 1 else None
    if nation is None and (words[0] in _FRENCH_INCHES or len(words) > 1):
        return paris_inch
    return nation


def _whose_inch(mark: str, decimals: bool, lines: bool) -> u.UnitBase:
    """Tell the inch from its name, and from how the scale is divided."""
    if mark in _ENGLISH_INCHES and not lines:
        return inch
    if mark in _FRENCH_INCHES or not (mark in _ENGLISH_INCHES or decimals):
        return paris_inch
    raise TranscriptionError("Paris or English inches? Add 'par.' or 'engl.'")


def _height_layout(shape: str, unit: u.UnitBase | None) -> Layout:
    nation, shape = _split_nation(shape)
    first, *others = split_parts(shape)
    if others[1:] or (others and others[0].mark and others[0].mark not in _LINES):
        raise TranscriptionError("only lines may follow the inches")
    given = {paris_line: paris_inch, paris_inch: paris_inch, inch: inch}.get(unit)
    if first.mark in _MODERN:
        unit = _MODERN[first.mark]
    elif first.mark in _LINES and not others:
        unit = inch if nation == inch else paris_line
    elif first.mark in _INCHES:
        named = (first.mark in _ENGLISH_INCHES and not others) or (
            first.mark in _FRENCH_INCHES
        )
        unit = nation or (None if named else given)
        unit = unit or _whose_inch(first.mark, first.decimals > 0, bool(others))
    elif first.mark:
        raise TranscriptionError(f"unknown unit {first.mark!r}")
    elif others and (nation or given):
        unit = nation or given
    elif unit is None or nation not in (None, given):
        raise TranscriptionError("no unit")
    if (others and unit != paris_inch) or (first.mark in _LINES and unit == inch):
        raise TranscriptionError("lines go with Paris inches only")
    lines = [Term(part, 1 / 12, 12, "lines") for part in others]
    return Layout([Term(first, 1), *lines], unit)


def _temperature_layout(shape: str, unit: u.UnitBase | None) -> Layout:
    sign, shape = split_sign(shape.lower())
    if found := re.search(r"(?<=[0°½¼¾⅓⅔ ])[a-zé][a-zé_. ]*$", shape):
        unit, shape = temperature_unit(found[0]), shape[: found.start()].strip()
        if unit is None:
            raise TranscriptionError(f"unknown scale {found[0]!r}")
    part, *others = split_parts(shape)
    if part.mark.strip("°"):
        unit = temperature_unit(part.mark)
    if others or (part.mark.strip("°") and unit is None):
        raise TranscriptionError("not a temperature")
    if unit is None:
        raise TranscriptionError("no unit")
    return Layout([Term(part, 1)], unit, -1 if sign == "-" else 1)


def read_heights(texts: Sequence[str], unit: u.UnitBase | None) -> Figures:
    """Read barometers, each in the unit of its own scale, or pressures."""
    return read_figures(texts, partial(_height_layout, unit=unit))


def read_temperatures(texts: Sequence[str], unit: u.UnitBase | None) -> Figures:
    """Read thermometers, each on its own scale."""
    return read_figures(texts, partial(_temperature_layout, unit=unit))
