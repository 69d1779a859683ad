"""Angles as they are printed and typed."""

import re
from collections.abc import Sequence
from functools import partial
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import Angle
from astropy.utils.masked import Masked

from ..._core.arrays import Array
from .._figures import (
    Layout,
    Part,
    Term,
    Texts,
    TranscriptionError,
    read_figures,
    simplify,
    split_parts,
    split_sign,
)

TIME_MINUTE = u.Unit(u.hourangle / 60)
TIME_SECOND = u.Unit(u.hourangle / 3600)

# A rank counts the divisions by 60; a sign of the zodiac has rank -1.
_NAMES = "signs", "degrees", "minutes", "seconds", "thirds"
_DEGREES = {"°", "d", "deg", "gr", "grad", "degree", "degrees"}
_HOURS = {"h", "hr", "hor", "hora", "horae", "hour", "hours", "st", "u", "uhr"}
_RANKS = (
    dict.fromkeys(("z", "sig", "sign", "signs", "signa"), -1)
    | dict.fromkeys(_DEGREES | _HOURS, 0)
    | dict.fromkeys(("'", "m", "min", "arcmin"), 1)
    | dict.fromkeys(("''", "s", "sec", "arcsec"), 2)
    | {"'''": 3}
)
_UNIT_RANKS = {u.deg: 0, u.arcmin: 1, u.arcsec: 2}
_TIME_RANKS = {u.hourangle: 0, TIME_MINUTE: 1, TIME_SECOND: 2}
_CLOCK_UNITS = {u.h: u.hourangle, u.min: TIME_MINUTE, u.s: TIME_SECOND}
ZODIAC = "♈♉♊♋♌♍♎♏♐♑♒♓"
# How the name of each sign begins, in Latin, German, French and Italian.
ZODIAC_NAMES = (
    *("ari|widd|beli", "tau|stier|toro", "gem|zwil", "canc|krebs|ecrev"),
    *("leo|low|lion", "vir|jung|vier|verg", "lib|waa?ge|bal|bil", "s[ck]o"),
    *("sag|schu", "cap|stein", "aqu|wass|vers|acq", "pis|fisch|pois|pesc"),
)

NORTH = (
    "n b north northern nord norte noord nördl nördlich nördliche bor boreal boreale "
    "boréale borealis sept septentrionale septentrionalis northerly northward "
    "borealior nördlicher settentrionale"
)
SOUTH = (
    "s a south southern sud sur zuid süd südl südlich südliche aus aust austr austral "
    "australe australis merid meridionale méridionale meridionalis southerly southward "
    "australior südlicher"
)
FOLLOWS = (
    "follows followed following foll after folg folgt folgte folgend nach seq sequens "
    "sequitur sequebatur suit suivait suivante après segue seguiva seguente "
    "nachfolgend"
)
PRECEDES = (
    "precedes preceded preceding prec before vor vorg voran voraus vorgehend vorging "
    "praec praecedens praecedit praecedebat précède précédait précédente avant "
    "precedeva vorangehend vorausgehend"
)
# What follows a star is east of it.
EAST = f"e east eastward est ost östl östlich or orient orientale orientalis {FOLLOWS}"
WEST = (
    "w west westward ouest ovest westl westlich occ occid occidentale occidentalis "
    + PRECEDES
)
# Each word's sign, and the most degrees that it may go with.
_SIDES = {
    word: side
    for words, side in {
        NORTH: (1, 90),
        SOUTH: (-1, 90),
        EAST: (1, 360),
        WEST: (-1, 360),
    }.items()
    for word in words.split()
}
# The Herschels counted from the parallel: each quadrant's sense and start.
QUADRANTS = {"nf": (-1, 90), "sf": (1, 90), "sp": (-1, 270), "np": (1, 270)}
QUADRANT = re.compile(
    r"(?<![a-z])([ns])(?:orth|outh)?[. -]{0,2}"
    r"(?:(f)(?:ol|oll|ollowing)?|(p)(?:r|rec|receding)?)\.?$",
    re.IGNORECASE,
)
_FIRST_WORD = re.compile(r"([^\W\d]+)\.? ?(?=0)")
_LAST_WORD = re.compile(r",? ?([A-Za-zéèöüÖÜ]+)\.?$")
_MINUTE_OR_SECOND = re.compile(r"(?<![a-z])(?:min(?:ute)?s?|sec(?:ond)?s?)(?![a-z])")
_WITHOUT_HOURS = re.compile(r"[-+−\d.,e ]+(?:[msᵐˢ][\d., ]*)+")


def angle_unit(unit: Any) -> u.UnitBase:
    """Check the unit of bare figures; hours, minutes and seconds are of time."""
    if isinstance(unit, str):
        word = unit.lower()
        unit = u.hourangle if word in _HOURS else u.deg if word in _DEGREES else unit
    unit = u.Unit(unit, parse_strict="silent")
    unit = _CLOCK_UNITS.get(unit, unit)
    if not unit.is_equivalent(u.deg):
        raise u.UnitsError(
            f"the unit must be an angle such as deg or hours, not {unit}"
        )
    return unit


def _means_seconds(letter: str, before: str) -> bool:
    """Tell whether an s after the last number is its mark, and not the south."""
    marks = re.findall(r"[^-+0.,: ]+", before)
    if marks and _RANKS.get(marks[-1].lower()) == 2:
        return False
    lettered = bool(marks) and marks[-1].lower() in ("m", "min")
    if (
        any(mark.lower() in _HOURS for mark in marks)
        or (lettered and marks[-1].isupper() == letter.isupper())
        or (letter == "s" and re.fullmatch(r"[-+ ]*[0.,]+", before))
    ):
        return True
    if letter == "s" or lettered:
        raise TranscriptionError('s may be seconds or south; write " or " S')
    return False


def _split_side(shape: str) -> tuple[str, str]:
    """Take a word for the hemisphere off either end."""
    if (first := _FIRST_WORD.match(shape)) and first[1].lower() in _SIDES:
        return first[1].lower(), shape[first.end() :]
    last = _LAST_WORD.search(shape)
    if not last:
        return "", shape
    word, rest = last[1], shape[: last.start()]
    if word == "O" and last[0][0] == " ":
        raise TranscriptionError("O may be Ost or Ouest; write E or W")
    if word == "M" and not re.fullmatch(r"0+ ?[HD] ?[0.,]+", split_sign(rest)[1]):
        raise TranscriptionError("M may be minutes or meridionalis; write m or A")
    if re.fullmatch("[dms][NSEW]", word):  # as astropy writes it
        return word[1].lower(), shape[: last.end(1) - 1]
    if word in ("s", "S") and rest.endswith("0") and _means_seconds(word, rest):
        return "", shape
    return (word.lower(), rest) if word.lower() in _SIDES else ("", shape)


def written_sign(text: str) -> int:
    """Return 1 or -1 for a figure with a sign or a hemisphere, and 0 without."""
    try:
        side, rest = _split_side(re.sub("[1-9]", "0", simplify(text)))
    except TranscriptionError:
        return 0
    return _SIDES[side][0] if side else {"+": 1, "-": -1, "": 0}[split_sign(rest)[0]]


def _ranks(marks: list[str], first: int) -> list[int]:
    """Give each number its rank; one without a mark follows the one before."""
    ranks: list[int] = []
    for mark in marks:
        if mark and mark not in _RANKS:
            raise TranscriptionError(f"unknown mark {mark!r}")
        ranks.append(_RANKS[mark] if mark else ranks[-1] + 1 if ranks else first)
    if ranks[-1] > (3 if marks[-1] else 2):
        raise TranscriptionError("too many numbers")
    if ranks != sorted(set(ranks)):
        raise TranscriptionError("the marks are repeated or out of order")
    return ranks


def _is_time(marks: list[str], unit: u.UnitBase | None, in_arc: bool) -> bool:
    """Tell whether the figure counts in hours."""
    first = marks[0]
    if in_arc and first in ("m", "s"):
        return False
    if first in _HOURS or first in ("m", "s"):
        return True
    if first in _DEGREES or first.startswith("arc") or _RANKS.get(first) == -1:
        return False
    if unit is None:
        raise TranscriptionError("no unit")
    return unit in _TIME_RANKS


def _terms(
    parts: list[Part],
    unit: u.UnitBase | None,
    carry: bool,
    in_sign: bool,
    in_arc: bool = False,
) -> list[Term]:
    """Return the worth of each number in seconds of arc."""
    marks = [part.mark.lower() for part in parts]
    if marks[0] == "s" and len(marks) > 1:
        marks[0] = "z"
    first = (_UNIT_RANKS | _TIME_RANKS).get(unit, None if unit else 0)
    if first is None and not marks[0]:
        if len(parts) > 1:
            raise TranscriptionError(f"an angle in {unit} has only one number")
        return [Term(parts[0], u.Unit(unit).to(u.arcsec))]
    ranks = _ranks(marks, first or 0)
    is_time = _is_time(marks, unit, in_arc)
    if (in_sign and ranks[0] < 0) or ((in_sign or ranks[0] < 0) and _HOURS & {*marks}):
        raise TranscriptionError("a sign of the zodiac goes with degrees")
    terms: list[Term] = []
    for part, rank in zip(parts, ranks, strict=True):
        worth = 30 * 3600 if rank < 0 else 60.0 ** (2 - rank) * (15 if is_time else 1)
        if rank < 0:
            bound = 12.0
        elif rank == 0:
            bound = 30 if terms or in_sign else np.inf
        else:
            bound = np.inf if not terms else 120 if carry else 60
        terms.append(Term(part, worth, bound, _NAMES[rank + 1]))
    return terms


def _from_the_parallel(shape: str, found: re.Match[str], carry: bool) -> Layout:
    sense, start = QUADRANTS["".join(found.groups("")).lower()]
    terms = _terms(split_parts(shape[: found.start()].strip(" ,")), u.deg, carry, False)
    return Layout(terms, u.arcsec, sense, sense * start * 3600.0, 90 * 3600)


def _layout(
    shape: str, unit: u.UnitBase | None, carry: bool, quadrants: bool, in_arc: bool
) -> Layout:
    if quadrants and (found := QUADRANT.search(shape)):
        return _from_the_parallel(shape, found, carry)
    zodiac = next((symbol for symbol in shape if symbol in ZODIAC), "")
    if zodiac:
        shape = " ".join(shape.replace(zodiac, " ", 1).split())
    side, shape = _split_side(shape)
    sign, shape = split_sign(shape)
    if side and (sign == "-" or (sign and _SIDES[side][0] < 0)):
        raise TranscriptionError("both a sign and a hemisphere")
    if zodiac and (sign or side):
        raise TranscriptionError("a sign of the zodiac takes no other sign")
    direction, largest = _SIDES.get(side, (-1 if sign == "-" else 1, 360))
    unit = u.deg if zodiac else unit
    terms = _terms(split_parts(shape), unit, carry, bool(zodiac), in_arc)
    offset = 30 * 3600.0 * ZODIAC.index(zodiac)
    return Layout(terms, u.arcsec, direction, offset, largest * 3600)


def minutes_or_seconds(cell: str) -> str | None:
    """Return a figure without hours or degrees, '2 min' as '2 m'; None for any other.

    Such a figure is arc to astropy, and time to an astronomer.
    """
    short = _MINUTE_OR_SECOND.sub(lambda word: word[0][0], cell)
    return short if _WITHOUT_HOURS.fullmatch(short) else None


def read_angles(
    texts: Sequence[str],
    unit: u.UnitBase | None,
    carry: bool = False,
    quadrants: bool = False,
    in_arc: bool = False,
) -> tuple[Array, dict[int, str]]:
    """Return degrees, and why a row is unread: "no unit" if it needs ``unit``.

    With ``in_arc``, as in a declination, 5m 8s are minutes and seconds of arc.
    """
    figures = read_figures(
        texts,
        partial(_layout, unit=unit, carry=carry, quadrants=quadrants, in_arc=in_arc),
    )
    return figures.values / 3600, figures.problems


def parse_angle(text: Any, unit: Any = u.deg, *, carry: bool = False) -> Angle:
    r"""Read angles as old books print them and people type them.

    Any form of dash, prime or decimal sign is accepted, with the mark before or after
    the decimals. So are hours followed by primes, signs of the zodiac (8ˢ or ♐), and
    a direction: N or B (borealis), S or A (australis), E or W. An angle with a
    quadrant (nf, sf, sp or np) counts from the parallel, and gives a position angle.

    Parameters
    ----------
    text : str or array-like of str
        One angle or an array of them. Masked entries stay masked.
    unit : `~astropy.units.Unit` or str, optional
        The unit of a first number that has no mark, as in "3 10 46". With
        "hours", leading primes also mean minutes and seconds of time.
    carry : bool, optional
        Accept minutes and seconds from 60 to 119, as in Bessel's 269° 60,16.

    Returns
    -------
    `~astropy.coordinates.Angle`
        The angles in degrees, with the shape of ``text``.

    Raises
    ------
    TranscriptionError
        If any text cannot be read. It lists each such text with the reason.

    See Also
    --------
    format_angle, read_table

    Examples
    --------
    >>> from astro_historic import parse_angle
    >>> parse_angle("— 5° 28' 47\",9")
    <Angle -5.47997222 deg>
    >>> parse_angle(["8ˢ 25° 9′", "14 h. 7'", "0° 30′ A."])
    <Angle [265.15, 211.75,  -0.5 ] deg>
    >>> parse_angle("3 10 46", "hourangle")
    <Angle 47.69166667 deg>
    """
    texts = Texts(text, "the angle")
    degrees, problems = read_angles(
        texts.items, angle_unit(unit), carry, quadrants=True
    )
    texts.refuse(problems)
    return as_angle(texts.restore(degrees))


def as_angle(degrees: Any) -> Angle:
    """Make an Angle, a masked one if the numbers are masked."""
    if not hasattr(degrees, "unmasked"):
        return Angle(degrees, u.deg)
    return Masked(Angle(degrees.unmasked, u.deg), degrees.mask)
