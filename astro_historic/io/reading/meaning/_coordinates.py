"""Headings of angles in several words, as "Mean N.P.D. 1850 (min)" or "RAh1900"."""

import math
import re
from functools import lru_cache
from typing import Any

import astropy.units as u

from ...._core.text import by_word
from ....conventions._figures import LONGEST, simplify
from ....conventions.angles._text import NORTH, QUADRANT, SOUTH, WEST
from . import _vocabulary as known
from ._vocabulary import KNOWN, POLAR, Heading, fold, phrases, words_of

# The words for a part or a unit, each under the one that stands for them all.
PARTS = by_word(
    {
        "° d dd sdd ddd deg degs degr degree degrees degre degres grad grade grado "
        "dg grados gradi gradus graden dms ddmm ddmmss arc arcu bogen": "deg",
        "h hh hr hrs hour hours hourangle hms hm hhmm hhmmss stunde stunden std heure "
        "heures hor hora horae horas ora ore uur time zeit temps tempore": "h",
        "m mm min mins minute minutes minuten minuti minuto minutos minuta мин ms "
        "mn mmss primi": "min",
        "s ss sec secs second seconds sek sekunde sekunden secunden seconde secondes "
        "secondi seg segundo segundos secunda seconden сек": "sec",
        "' arcmin arcmins arcminute arcminutes amin arcm bogenmin": "arcmin",
        "'' 〃 arcsec arcsecs arcsecond arcseconds asec arcs bogensek": "arcsec",
        "mas": "mas",
        "rad radian radians": "rad",
        " ".join(known.SIGN_WORDS): "sign",
    }
)
SOUTHERN = "zuider zuidelijke sul sydlig syd suedl suedliche южное южн mer negative"
_ANGLES = "ra", "dec", "npd", "spd", "ha", "zenith_distance", "position_angle"
_STAR = "star stern sterns sternes ster etoile stella stellae estrella vergleichstern "
_STAR += "vergleichsstern *"
_BODY = "comet komet comete cometa komeet planet planete pianeta object obj body "
_BODY += "cometen kometen planeten cometae"
SUBJECTS = by_word({_STAR: -1, _BODY: 1})
_D = "role", "d"
_WORDS: dict[str, tuple[str, str]] = (
    by_word(
        {
            "in of for the at to and or fur pour en ad der des du di la decimal fk b j "
            "concluded adopted reduced catalogue catalog cat asprinted printed reading "
            "della assumed ecliptic ecl ekl correctedforrefraction": ("filler", ""),
            _BODY: ("whose", "body"),
            "geocentric geoc geocentr geocentrisch geocentrische geozentrische "
            "geozentrisch geozentr geocentrique geocentrica correctedforparallax "
            "corrforparallax freedfromparallax": ("origin", "geocentric"),
            "topocentric topoc topozentrisch": ("origin", "topocentric"),
            "observed obs obsd beob beobachtet beobachtete observee observata oss "
            "osservata observada measured gemessen fromobservation": (
                "status",
                "observed",
            ),
            "computed calculated calc calculee calcolata calculada berechnet ber tab "
            "berechnete rechnung tabular tables ephemeris eph ephem predicted hel "
            "heliocentric helioc galactic pole point": ("status", "other"),
            "mean mittl mittlere moyenne moy media": ("place", "mean"),
            "apparent app appt apparente apparens": ("place", "apparent"),
            "scheinb scheinbare": ("place", "apparent"),
            f"{_STAR} comparison comparisonstar compstar": ("role", "star"),
            "reference ref": ("role", "reference"),
            "target": ("role", "target"),
            "diff difference differenz differenza differentia unterschied offset": _D,
            "icrs": ("note", "2000"),
            "gr": ("part", "deg"),
            fold(NORTH): ("side", "N"),
            fold(f"{SOUTH} {SOUTHERN} minus"): ("side", "S"),
        }
    )
    | {word: ("part", part) for word, part in PARTS.items()}
    | by_word({words: ("likely", name) for name, words in known.LIKELY.items()})
    | by_word({f"{n.replace('_', '')} {KNOWN[n][1]}": ("name", n) for n in _ANGLES})
    | {"a": ("others", "a"), "b": ("filler", ""), "hourangle": ("name", "ha")}
    | by_word({"hourcircle stundenkreis": ("others", "hour circle")})
)
_YEAR = re.compile(
    r"(?:(?<![a-z])(?:a?eq|äq|ep)[a-z]*\.? ?)?(?:Jan\.? ?[01],? )?(?:[BJ] ?)?"
    r"((?:1[5-9]|20)\d\d(?:[.,]\d+)?)(?!\d)(?:,? Jan\.? ?[01])?",
    re.IGNORECASE,
)
_CDS = re.compile(r"_?(RA|DE|[NS]PD|(?i:ra|dec|de(?!c)))([dc][sm])(?![a-z])")
# The labels of the CDS, of which a first RAd is no radian, and DEs no French article.
_GLUED = {
    r"δ([ns]pd)": r"δ \1",
    r"(?<=\()o(?=\))": "obs",
    r"(?:ra[ _(]+d|^_?rad)": "ra deg",
    r"(dec?|[ns]pd)[ _(]*a([ms])\)?$": r"\1 arc\2",
    r"de[ _(]*s(?! [a-z]{4})": "dec s",
    r"(?!(?:des|rad)(?![a-z]))"
    r"(ra|de|dec|[ns]pd)(h|hr|d|m|s|deg|min|sec|rad|sign|sgn)[bj]?": r"\1 \2",
}
_FIRST_PARTS = re.compile(
    r"°|(?<![a-z])(?:deg|grad|min|m(?![a-z])|d(?![a-z.]))|(?<!')'(?!')"
)
# A bare A may be the first of a pair, and an S is seconds unless they came before.
_SOUTH = re.compile(
    r"(?<![\w.])A\.(?! ?[RD]\b)|\(A\)|^-(?=[A-Za-z])"
    r"|(?:(?<=D\. )|(?<=ist\. )|(?<=ance ))\(S\)"
    r"|(?:(?<=s[ ,])|(?<=''[ ,]))S(?=\W*$)"
)
_SIGN_LABEL = re.compile(r"(?<=[a-z.]) ?[(\[]?([-+]|\+ ?/? ?-)[)\]]? ?$", re.IGNORECASE)
_SCALED = re.compile(r" ?\((?:(\d[\d.e-]*) ?|([dc])(?=s\)))(s|min|arcsec|arcmin)\)$")
_PLACES = "ra", "dec", *POLAR
_ENDS = SUBJECTS | by_word({"s st ref reference comp comparison vergl": -1})
_ENDS |= by_word({"c k target com kom pl": 1})
_LINK = re.compile(r" ?- ?| (minus|less|weniger|moins|menos?|to|from|of|vo[mn]) ", re.I)
# How the signs of the zodiac are numbered: "from 1", or "(1-12)".
FIRST_SIGN = re.compile(r"\(?(?:from |(?=[01][-–]1[12]))([01])(?:[-–]1[12])?\)?")


def _end(words: list[str], next_to_link: list[str], is_open: bool) -> tuple[int, list]:
    """Tell whether one side of a difference is the star or the body, and by what."""
    said = [w for w in words if w in _ENDS and (w[1:] or w in ("*", *next_to_link))]
    # Opposite a star, a word that is not known is the name of the body.
    name = [w for w in next_to_link if is_open and w.isalpha() and w not in _WORDS]
    return (_ENDS[said[0]], said) if said else (len(name), name)


def take_sense(text: str) -> tuple[int, str]:
    """Take out "comet - star" for 1, or "star - comet" for -1; else return 0."""
    text = re.sub("[⚹✶★☆∗✱]", "*", simplify(text.replace("☄", " comet ")))
    for link in _LINK.finditer(spaced := text.replace("_", " ")):
        left, right = words_of(spaced[: link.start()]), words_of(spaced[link.end() :])
        is_open = "*" in text or (link[0] != "-" and link[1] in (None, "minus"))
        first, taken = _end(left, left[-1:], is_open)
        last, more = _end(right, right[:1], is_open)
        if first * last < 0:
            rest = left + right
            for word in taken + more:
                rest.remove(word)
            return last if link[1] == "to" else first, " ".join(rest)
    return 0, text


def _take_scale(text: str) -> tuple[str, int]:
    """Take out what says that the figures are tenths or hundredths."""
    decimals = 0
    if found := _SCALED.search(text):
        unit = u.Unit(found[1] or "1", parse_strict="silent")
        scale = {"d": 0.1, "c": 0.01}.get(found[2]) or getattr(unit, "scale", 0)
        if scale > 0 and (decimals := round(-math.log10(scale))) > 0:
            text = f"{text[: found.start()]} ({found[3]})"
    if found := _CDS.match(text):
        text = f"{found[1]} {found[2][1]} {text[found.end() :]}"
        decimals = 1 + (found[2][0].lower() == "c")
    return text, max(decimals, 0)


def _spell_south(text: str) -> str:
    """Write "south" for a letter or a minus that can mean nothing else."""
    if len(set(_FIRST_PARTS.findall(text.lower()))) == 1:  # so no seconds: "Dec (°S)"
        text = re.sub(r"(?<![A-Za-z])S(?![A-Za-z])", " south ", text)
    # After primes for minutes it could be either, and so is no known word.
    return re.sub(r"(?<=[^']' )S\b", " either ", _SOUTH.sub(" south ", text))


def _apart(word: str) -> list[str]:
    """Cut a word such as "rahours" or "suddeklination" in two."""
    for cut in range(2, len(word) - 1) if word not in _WORDS else ():
        pair = word[:cut], word[cut:]
        kinds = [_WORDS.get(half, ("",))[0] for half in pair]
        if kinds == ["name", "part"] or (kinds == ["side", "name"] and pair[1][3:]):
            return list(pair)
    return [word]


def _sort_words(text: str) -> dict[str, list[str]]:
    """Sort the words of a heading by what they say."""
    found: dict[str, list[str]] = {}
    is_label, text = "DE" in text, fold(_spell_south(text))
    for pattern, apart in _GLUED.items():
        text = re.sub(f"(?<![a-z]){pattern}(?![a-z])", apart, text)
    words = [half for word in words_of(text) for half in _apart(word)]
    told = list(phrases(words, _WORDS))
    names = [i for i, (_, said) in enumerate(told) if said and said[0] == "name"]
    # The French "de" names nothing beside another name.
    last = max((i for i in names if told[i][0] != "de"), default=max(names, default=-1))
    is_french = not is_label and any(said is None for _, said in told)
    if is_french and names and told[last][0] == "de":
        return {}
    for place, (word, said) in enumerate(told):
        if place < last and word in ("d", "delta", "δ"):
            said = _D
        elif place < last and word == "s":
            said = "side", "S"
        elif (word == "de" and place != last) or (word == "hourangle" and names[1:]):
            said = ("filler", "") if word == "de" else ("part", "h")
        what, meaning = said or ("others", word)
        found.setdefault(what, []).append(meaning)
    return found


def _name(found: dict[str, Any]) -> str:
    """Return the one angle that the words name; "" if there is none or several."""
    names = {*found.get("name", ()), *found.get("likely", ())}
    if names & {*POLAR}:
        names.discard("dec")
    if len(names) != 1:
        return ""
    name = names.pop()
    if name == "polar_distance" and "side" in found:
        name = found["name"] = f"{found.pop('side')[0].lower()}pd"
    roles = set(found.get("role", ()))
    if not roles:
        return name
    role = "d" if "d" in roles or name.startswith("d_") else min(roles)
    if role == "d":
        found.pop("name", None)
    return f"{role}_{name}" if name in _PLACES else name if role in "d star" else ""


def says_south(text: str) -> bool:
    """Tell whether any word of a heading is one for the south, and none the north."""
    text = re.sub(r"(?<![\w.])S\.(?! ?[A-Z]\b)", " south ", simplify(text))
    return set(_sort_words(text).get("side", ())) == {"S"}


@lru_cache(maxsize=4096)
def read_coordinate(text: str) -> Heading | None:
    """Take apart a heading that names an angle, whatever else it says."""
    sense, text = take_sense(FIRST_SIGN.sub("", text[:LONGEST]))
    text, decimals = _take_scale(text.strip("# "))
    text = "delta" if text == "Δ" else text  # which may be a distance
    year = _YEAR.search(text)
    if year:
        text = f"{text[: year.start()]} {text[year.end() :]}".strip()
    sign = None if year and not text.startswith("DE") else _SIGN_LABEL.search(text)
    quadrant = QUADRANT.search(text.rstrip(")]"))
    if quadrant and re.search(r"[(\[]$", text[: quadrant.start()]):
        text = text[: quadrant.start()]
    else:
        quadrant = None
    found = _sort_words(text)
    if sense:
        found["role"] = ["d"]
    if not (name := _name(found)):
        return None
    parts, sides = found.get("part", []), set(found.get("side", ()))
    if len(sides) > 1 or sign:
        parts = ["sign", *parts]
        is_minus = sign and sign[1] == "-" and not (year or "+" in text)
        sides = {"S"} if is_minus else set()
    unit = parts[0] if parts else ""
    if unit in ("min", "sec") and len(parts) > 1 and parts[1] != unit:
        # "min of arc", and "DEm (arcmin)"
        unit = f"arc{unit}" if parts[1] in ("deg", f"arc{unit}") else unit
    elif unit == "deg" and len(parts) == 2 and parts[1] in ("min", "sec"):
        unit = f"arc{parts[1]}" if re.search(r"(?i)\barc\b", text) else unit
    others = found.get("others", [])
    if name.startswith("d_") and "star" in found.get("role", ()):
        others.append("star")  # from the star, or of the star?
    if sides and not name.endswith(("dec", "lat")):
        others, sides = [*others, *sides], set()
    if name == "d_ra" and len(others) == 1 and others[0] in WEST.split():
        others, sides = [], {"S"}  # which makes it negative
    said = {key: found.get(key, [""])[0] for key in ("origin", "status", "whose")}
    return Heading(
        name,
        unit,
        year[1].replace(",", ".") if year else found.get("note", [""])[0],
        quadrant[0] if quadrant else "".join(sides),
        found.get("place", [""])[0],
        decimals,
        "angle",
        **said,
        sense=sense,
        others=tuple(others),
        is_sure="name" in found,
    )
