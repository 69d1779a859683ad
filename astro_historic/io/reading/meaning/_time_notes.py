"""What the headings of date and time say of the clock, the day and the calendar."""

import re
from contextlib import suppress
from typing import Any

import astropy.units as u
import numpy as np

from ...._core.arrays import wrap
from ...._core.text import by_word
from ...._core.wording import option
from ....conventions._figures import TranscriptionError, simplify
from ....conventions.dates._meridians import east_longitude
from ....conventions.dates._text import half_of_day
from ._vocabulary import phrases, words_of

_GREENWICH = {"site": "greenwich", "clock": "mean"}
_ZONES = by_word(
    {"cet mez": 1, "eet oez": 2, "edt": -4, "est": -5, "mst pdt": -7, "pst": -8}
)
_WORDS: dict[str, dict[str, Any]] = by_word(
    {
        "ut ut1 utc universal weltzeit tu": _GREENWICH | {"day": "civil"},
        "gmt mgz greenwichmean": _GREENWICH,
        "gmat": _GREENWICH | {"day": "astronomical"},
        "gst": {"site": "greenwich", "clock": "sidereal"},
        "sid sidereal siderial sideral siderale sidereum lst sternzeit sternzt stz": {
            "clock": "sidereal"
        },
        "mean mt lmt mz moz mittlere mittl moyen moy medium medio med tm": {
            "clock": "mean"
        },
        "apparent app true wz woz wahre vrai verum vero tv": {"clock": "apparent"},
        "julian os oldstyle stv": {"calendar": "julian"},
        "gregorian ns newstyle stn": {"calendar": "gregorian"},
        "astr astron astronomical astronomisch astronomique": {"day": "astronomical"},
        "civil burgerlich burgerl": {"day": "civil"},
        "nautical naut sea ship ships": {"day": "nautical"},
        "time zeit ortszeit temps tempus tempo t local solar date day reckoning "
        "calendar style at of in de di zu iso hour hours hr hrs min sec "
        "obs observation beobachtung": {},
    }
)
_LAYOUT = re.compile(r"[ymdhs]+|'+")
_OF_TIME = re.compile(
    r"time|zeit|temp[suo]|^(ut|gm|gst|lmt|lst)|(^|[ ._])([mwst]+|sid|mean|mittl|app)"
    r"[ ._]*[zt]\b|^t[ ._]+(m|v|moy|sid)\b"
)
_NO_TIME_OF_DAY = re.compile("expos|durat|dauer|interv|light|licht|diff|corr|err|equat")
_OFFSET = re.compile(r"(?:UTC?|GMT) ?([-+]\d\d?)(?:[:h] ?(\d\d))?", re.IGNORECASE)
_SAME_MERIDIAN = np.radians(0.02)


def _zone(hours: float) -> dict[str, Any]:
    return {"site": 15 * hours * u.deg, "clock": "mean", "day": "civil"}


def meaning_of(note: str) -> dict[str, Any] | None:
    """Return the options that a note stands for; None if it is not understood.

    Besides those of `historic_time`, ``half`` is "a.m." or "p.m.".
    """
    if found := _OFFSET.fullmatch(simplify(note)):
        minutes = np.copysign(int(found[2] or 0), float(found[1]))
        return _zone(int(found[1]) + minutes / 60)
    meaning: dict[str, Any] = {}
    for piece in re.split(r"(?i)[,;()\[\]]|(?=\b[ap]\.m\.)", note):
        if half := half_of_day(re.sub("(?i)time|_", " ", piece)):
            meaning["half"] = half
            continue
        if _LAYOUT.fullmatch(letters := "".join(words_of(piece))):
            if re.match("d+m+y|m+d+y", letters):  # a picture such as dd.mm.yyyy
                meaning["date_order"] = "dmy" if letters[0] == "d" else "mdy"
            continue
        others = []
        for word, said in phrases(words_of(piece), _WORDS):
            meaning |= _zone(_ZONES[word]) if word in _ZONES else said or {}
            if said is None and word not in _ZONES and not _LAYOUT.fullmatch(word):
                others.append(word)
        if others:
            meaning["site"] = " ".join(others)
            if not _is_site(meaning["site"]):
                return None
    return meaning


def clock_words(heading: str) -> str:
    """Pick out what an unknown heading says of the clock, or of a.m. and p.m."""
    if meaning_of(heading):
        return heading
    said = {word: meaning_of(word) or {} for word in re.split(r"[ _,()]+", heading)}
    return ", ".join(
        word
        for word, meaning in said.items()
        if "half" in meaning or "site" in meaning or meaning.get("clock") == "sidereal"
    )


def with_other_words(heading: str) -> tuple[str, tuple[str, ...]] | None:
    """Split "Mean time at Stargard" into what is understood, and the other words."""
    if not _OF_TIME.search(heading.lower()) or _NO_TIME_OF_DAY.search(heading.lower()):
        return None
    words = re.findall(r"[^ _,()]+", heading)
    others = [
        w for w in words if (said := meaning_of(w)) is None or [*said] == ["site"]
    ]
    note = " ".join(word for word in words if word not in others)
    return re.sub(" (at|of|in|de|di|zu)$", "", note), tuple(others)


def _is_site(name: str) -> bool:
    with suppress(ValueError):
        return len(name) > 3 and east_longitude(name) is not None
    return False


def names_a_clock(heading: str) -> bool:
    """Tell a heading like "Sidereal time", "M.Z." or "Paris time"; "Mean" is none."""
    if not _OF_TIME.search(heading.lower()) and heading.lower() not in _ZONES:
        return False
    return bool({"clock", "site", "half"} & set(meaning_of(heading) or ()))


def contradicts(name: str, given: Any, stated: Any) -> bool:
    """Tell whether an option differs from what a table says."""
    if name != "site":
        return bool(given != stated)
    apart = wrap(east_longitude(given) - east_longitude(stated))
    return bool(np.any(abs(apart) > _SAME_MERIDIAN))


def add_meaning(options: dict[str, Any], column: str, note: str) -> None:
    """Add what a note says to the options, which must not contradict it."""
    for name, stated in (meaning_of(note) or {}).items():
        if options.get(name) is None:
            options[name] = stated
        elif contradicts(name, options[name], stated):
            shown = stated if isinstance(stated, str) else f"{stated:g}"
            said = option(name, stated) if shown is stated else f"{name}={shown}"
            text = f"the {note!r} over the column {column!r} means " + said
            raise TranscriptionError(text + ", but another is given; leave that out")
