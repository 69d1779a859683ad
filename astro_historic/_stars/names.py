"""From a star's name to its Hipparcos number, and back.

A name is looked up, never guessed: it means one star, several, or none that we know.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from difflib import get_close_matches
from functools import cache, lru_cache
from typing import Any, NamedTuple

from astropy.coordinates import angular_separation

from .._core.arrays import ARCSEC, as_text
from .._core.bundled import bundled_table
from .._core.text import without_accents
from .spellings import GENITIVES, GREEK_LETTERS, GREEK_NAMES, constellations, words_of

# Among the stars that a name may mean, this stands for one that the table lacks.
_UNLISTED = 0
# Stars this close are a pair, whose name alone means one that is this much brighter.
_PAIR = 60 * ARCSEC
_OUTSHINES_MAG = 1.5
# A smaller difference does not tell which of a pair is A, and which B.
_BRIGHTER_MAG = 0.3
# Two stars this close may have changed their superscripts since the old books.
_NEIGHBOURS = 300 * ARCSEC
# Well-known stars that Hipparcos 2 lacks.
_LACKING = {("ξ", "UMa"), ("53", "UMa"), ("ξ", "Sco"), ("η", "Car")}
# What is typed for a Greek letter of the same shape. It is suggested, and not assumed.
_LOOKALIKES = {"a": "alpha", "ß": "beta", "y": "gamma"}
_MOST_LISTED = 9
_MOST_WORDS = 12
# Other names, and designations that are no longer used. They are model-labelled.
_ALSO = {
    "alpha UMi": "Pole Star, Polar Star, Polarstern, Stella Polaris, Polaire",
    "alpha And": "Sirrah, Sirah, delta Peg",
    "alpha Aql": "Atair, Athair, Lucida Aquilae",
    "alpha Boo": "Arctur, Arktur, Arkturus",
    "alpha Cas": "Schedar, Schedir",
    "alpha CMa": "Syrius",
    "alpha CrB": "Gemma, Alphacca, Lucida Coronae",
    "alpha Eri": "Acharnar",
    "alpha Gem": "Kastor, alpha2 Gem",
    "alpha Hya": "Cor Hydrae",
    "alpha Leo": "Cor Leonis",
    "alpha Lyr": "Wega, Lucida Lyrae",
    "alpha Ori": "Betelgeuze, Beteigeuze, Betelgeux",
    "alpha Per": "Mirphak",
    "alpha PsA": "Fomalhaud, Fomahant, Fomahaut, Fomalhant",
    "alpha Sco": "Cor Scorpii",
    "alpha Tau": "Palilicium",
    "alpha Vir": "Spica Virginis",
    "beta Tau": "Nath, gamma Aur",
    "gamma Cet": "gamma2 Cet",
    "gamma Dra": "Etamin",
    "gamma Eri": "gamma1 Eri",
    "epsilon Boo": "epsilon2 Boo",
    "eta UMa": "Benetnasch",
    "theta Cet": "theta1 Cet",
    "mu Sgr": "mu1 Sgr",
    "omicron Cet": "Mira Ceti",
    "sigma Lib": "gamma Sco",
}


class _Star(NamedTuple):
    hip: int
    bayer: str
    flamsteed: str
    constellation: str
    name: str
    ra: float
    dec: float
    magnitude: float


@cache
def _stars() -> dict[int, _Star]:
    table = bundled_table("named_stars")
    columns = [
        (as_text(table[n]) if table[n].dtype.kind == "U" else table[n]).tolist()
        for n in _Star._fields
    ]
    return {row[0]: _Star(*row) for row in zip(*columns, strict=True)}


def _key(name: str) -> str:
    """Reduce a proper name to its letters and digits."""
    plain = without_accents(name).lower()
    return re.sub(r"[\W_]", "", plain.translate(str.maketrans(GREEK_NAMES)))


@cache
def _bright() -> dict[str, int]:
    """Return the names in the table "bright_stars", which win over all others."""
    table = bundled_table("bright_stars")
    return {
        _key(label): int(hip)
        for name in ("name", "short", "star")
        for label, hip in zip(as_text(table[name]).tolist(), table["hip"], strict=True)
        if label
    }


def _apart(hips: list[int]) -> float:
    one, other = map(_stars().__getitem__, hips)
    return angular_separation(one.ra, one.dec, other.ra, other.dec)


def _superscripts() -> Iterator[tuple[tuple[str, str], list[int]]]:
    """Yield the stars that ¹ and ² mean, where two have one letter.

    Old books number them by right ascension. If today's numbers run the other way,
    either star may be meant: Rümker's α² Centauri is today's α¹.
    """
    lettered = defaultdict(list)
    for star in sorted(_stars().values(), key=lambda star: star.ra):
        lettered[star.bayer[:1], star.constellation].append(star)
    for (letter, constellation), stars in lettered.items():
        numbers = [star.bayer[1:] for star in stars]
        if numbers in (["", "2"], ["1", ""]):
            meant = [[star.hip] for star in stars]
        elif numbers in (["2", ""], ["2", "1"], ["", "1"]):
            pair = [star.hip for star in stars]
            meant = [pair, pair] if _apart(pair) < _NEIGHBOURS else []
        else:
            continue
        for number, hips in enumerate(meant, 1):
            yield (f"{letter}{number}", constellation), hips


@cache
def _index() -> dict[tuple[str, str], list[int]]:
    """Return the stars by letter or number and constellation, or by name and ''."""
    index = defaultdict(list)
    for hip, bayer, flamsteed, constellation, name, *_ in _stars().values():
        for key in (bayer, constellation), (flamsteed, constellation), (_key(name), ""):
            if key[0]:
                index[key].append(hip)
    index.update(_superscripts())

    def key_of(name: str) -> tuple[str, str]:
        found = re.fullmatch(r"([a-z]+)(\d?) (\w+)", name)
        if found is None:
            return _key(name), ""
        return GREEK_LETTERS[found[1]] + found[2], found[3]

    for star, others in _ALSO.items():
        index.update({key_of(name): index[key_of(star)] for name in others.split(", ")})
    return dict(index)


def _listed(label: Any, constellation: str = "") -> list[int]:
    return _index().get((str(label), constellation), [])


def _is_pair(hips: list[int]) -> bool:
    return len(hips) == 2 and _UNLISTED not in hips and _apart(hips) < _PAIR


def _by_brightness(hips: list[int], by_at_least: float) -> list[int] | None:
    """Return the brighter and the fainter of a pair, if they differ enough."""
    if not _is_pair(hips):
        return None
    one, other = (_stars()[hip].magnitude for hip in hips)
    return (
        hips[:: 1 if one < other else -1] if abs(one - other) >= by_at_least else None
    )


def _lettered(letter: str, index: int | None, constellation: str) -> list[int]:
    """Find a letter. Without a superscript it means any star that has one."""
    # In print an omicron and an o are the same.
    letters = ["ο", "o"] if letter == "o" else [letter]
    found = []
    for each in letters:
        if index is not None:
            found += _listed(f"{each}{index}", constellation)
        else:
            raised = (_listed(f"{each}{i}", constellation) for i in range(1, 10))
            found += _listed(each, constellation) or [
                h for some in raised for h in some
            ]
    return list(dict.fromkeys(found))


def _numbered(number: int, index: int | None, constellation: str) -> list[int]:
    """Find a number. Its superscripts count in order of right ascension."""
    found = _listed(number, constellation)
    if index is None or not found:
        return found
    if len(found) == 2 and index in (1, 2):
        return [sorted(found, key=lambda hip: _stars()[hip].ra)[index - 1]]
    return [*found, _UNLISTED]


def _both(number: int, letter: str, index: int | None, constellation: str) -> list[int]:
    """Find a number with a letter, as in '33 γ Draconis'."""
    numbered = _listed(number, constellation)
    lettered = _lettered(letter, index, constellation)
    if agreed := [hip for hip in numbered if hip in lettered]:
        return agreed
    # Maskelyne and Pond wrote '2 α Librae' for the second α.
    if index is None and (raised := _lettered(letter, number, constellation)):
        return raised
    # In '24 H. Camelopardalis' the capital names Hevelius' catalogue.
    if letter.isupper():
        return []
    if numbered:
        return numbered + lettered
    is_numbered = any(_stars()[hip].flamsteed for hip in lettered)
    return lettered + [_UNLISTED] * is_numbered


def _designated(head: list[str], constellation: str) -> list[int]:
    """Find the stars that a number, a letter or both mean in one constellation."""
    numbers = [int(word.lstrip("^")) for word in head if word[-1].isdigit()]
    letters = [GREEK_LETTERS.get(w.lower(), w) for w in head if not w[-1].isdigit()]
    if any(len(letter) > 1 for letter in letters):
        return []
    form = "".join("^" if w[0] == "^" else "n" if w.isdigit() else "l" for w in head)
    last = numbers[-1] if len(head) > 1 and form[-1] != "l" else None
    if form in ("n", "n^"):
        return _numbered(numbers[0], last, constellation)
    if form in ("nl", "nln", "nl^"):
        return _both(numbers[0], letters[0], last, constellation)
    if form not in ("l", "ln", "l^"):
        return []
    found = _lettered(letters[0], last, constellation)
    if found or last is None:
        return found
    plain = _lettered(letters[0], None, constellation)
    if form == "ln" and (
        both := [h for h in _listed(last, constellation) if h in plain]
    ):
        return both
    return plain and [*plain, _UNLISTED]


def _may_be_unlisted(head: list[str], constellation: str) -> bool:
    """Tell whether a number falls in a gap of a constellation's series."""
    if len(head) > 1 or not head[0].isdigit():
        return False
    nearby = range(int(head[0]) - 3, int(head[0]) + 4)
    return sum(bool(_listed(number, constellation)) for number in nearby) > 1


def _designation(words: list[str]) -> list[int]:
    """Find the stars for the words of a Bayer or Flamsteed designation."""
    for split in range(1, min(len(words), 4)):
        head, tail = words[:split], words[split:]
        if not (meant := constellations(*tail)):
            continue
        each = [_designated(head, constellation) for constellation in meant]
        found = [hip for hips in each for hip in hips]
        gaps = [c for c, hips in zip(meant, each, strict=True) if not hips]
        if found:
            return found + [_UNLISTED] * any(_may_be_unlisted(head, c) for c in gaps)
    return []


def _component(words: list[str]) -> list[int]:
    """Find the stars for a designation, which may end in the A or B of a pair."""
    found = _designation(words)
    if found or words[-1:] not in (["A"], ["B"]):
        return found
    found = _designation(words[:-1])
    pair = _by_brightness(found, _BRIGHTER_MAG)
    return [pair["AB".index(words[-1])]] if pair else found * (len(found) > 1)


def _meanings(words: list[str]) -> list[int]:
    if found := _component(words) or _listed(_key("".join(words))):
        pair = _by_brightness(found, _OUTSHINES_MAG)
        return pair[:1] if pair else found
    for split in range(1, len(words)):
        first, second = words[:split], words[split:]
        # 'Orionis γ'; but 'Lac. 5' and 'Com. a' are a catalogue's or an observer's.
        if constellations(*first) and second[0].lower() in GREEK_LETTERS:
            return _designation(second + first)
        # 'γ Orionis (Bellatrix)', in either order.
        for name, rest in (first, second), (second, first):
            if (named := _listed(_key("".join(name)))) and (found := _component(rest)):
                return [hip for hip in found if hip in named] or found + named
    return []


@lru_cache(maxsize=4096)
def _candidates(name: str) -> tuple[int, ...]:
    if number := re.fullmatch(r"(?:HIP[\s_-]*)?([0-9]+)", name.strip(), re.IGNORECASE):
        return (int(number[1]),)
    words = words_of(name)
    found = _meanings(words) if len(words) <= _MOST_WORDS else []
    bright = _bright().get(_key(name))
    if bright and (bright in found or not found):
        return (bright,)
    return tuple(dict.fromkeys(found))


def hip_number(name: Any) -> int | None:
    """Return the Hipparcos number for a name, 'HIP 87833' or 87833.

    It is None if the name is unknown or ambiguous, which `ambiguity` tells apart.
    """
    found = _candidates(str(name))
    return found[0] if len(found) == 1 else None


def ambiguity(name: Any) -> str:
    """Return a sentence on the stars that a name may mean; '' unless several."""
    found = _candidates(str(name))
    if len(found) < 2:
        return ""
    stars = [
        f"HIP {hip} ({_spelt(hip) or _stars()[hip].name}, "
        f"magnitude {_stars()[hip].magnitude:.1f})"
        for hip in found
        if hip != _UNLISTED
    ]
    if len(stars) > _MOST_LISTED:
        stars[_MOST_LISTED:] = [f"{len(stars) - _MOST_LISTED} more"]
    *others, last = stars + ["a star that our table lacks"] * (_UNLISTED in found)
    return f"the name {str(name)!r} may mean {', '.join(others)} or {last}"


def _spelt(hip: int) -> str:
    """Spell a star's designation, with A or B if it needs that to be told apart.

    It has the star's number if a Latin letter is all that there is besides.
    """
    star = _stars()[hip]
    bayer = star.bayer.translate(str.maketrans(GREEK_NAMES))
    label = bayer if bayer != star.bayer else f"{star.flamsteed} {bayer}".strip()
    if not label:
        return ""
    genitive = GENITIVES[star.constellation]
    pair = label.rstrip("12") if bayer else label
    forms = [f"{label} {genitive}", *(f"{pair} {genitive} {part}" for part in "AB")]
    return next((form for form in forms if hip_number(form) == hip), forms[0])


@cache
def common_name(hip: int) -> str:
    """Return a star's name in ASCII, such as 'gamma Orionis (Bellatrix)', or ''."""
    if (star := _stars().get(hip)) is None:
        return ""
    designation = _spelt(hip)
    name = without_accents(star.name) if hip_number(star.name) == hip else ""
    return f"{designation} ({name})" if designation and name else designation or name


def is_lacking(name: str) -> bool:
    """Tell whether a name is that of a well-known star that Hipparcos 2 lacks."""
    words = words_of(name)[:_MOST_WORDS]
    return any(
        (GREEK_LETTERS.get(label.lower(), label), constellation) in _LACKING
        for split, label in enumerate(words[:2], 1)
        for constellation in constellations(*words[split:])
    )


def respelt(name: str) -> str:
    """Suggest a known name for a misspelt one, or return ''.

    Only words are mended. Another number or letter would be another star.
    """
    proper = {star.name for star in _stars().values()}
    words = {*GREEK_NAMES.values(), *" ".join(GENITIVES.values()).split(), *proper}

    def mended(found: re.Match) -> str:
        close = get_close_matches(found[0], words, 1, 0.8) if len(found[0]) > 3 else []
        return close[0] if close else _LOOKALIKES.get(found[0], found[0])

    whole = get_close_matches(name, proper, 1, 0.8)
    suggestions = re.sub(r"[^\W\d_]+", mended, name[:100]), *whole
    return next(filter(hip_number, suggestions), "")
