"""From one written date and time to numbers. Each ValueError gives a cause."""

import re
import unicodedata
from typing import NamedTuple

from ..._core.wording import Message, option
from .._figures import spell_fraction
from ._calendar import FIRST_YEAR, LAST_YEAR, REFORM, day_number
from ._months import ROMAN, month_number

MAX_LENGTH = 200
OCCURRENCES = {"first": 1, "second": 2}
EITHER_WAY = Message(
    "the day and the month could be either way round; give ",
    option("date_order", "dmy") + " if the day comes first, or ",
    option("date_order", "mdy"),
)
BEFORE_THE_REFORM = "the Gregorian calendar began on 1582-10-15; use " + option(
    "calendar", "julian"
)


class Record(NamedTuple):
    """What a text says. Exactly one of ``day`` and ``year`` is not zero."""

    day: int = 0  # Julian day number of the date
    fraction: float = 0.0  # of a day, by the clock
    timed: bool = False
    occurrence: int = 0
    year: float = 0.0  # a Besselian epoch
    halved: bool = False  # by a.m. or p.m.
    greenwich: bool = False  # whatever the site
    order: int = 0  # 1 if its figures can only be day and month, -1 if month and day


_PLAIN = str.maketrans(
    dict.fromkeys("′’‘´`ʹʼ", "'")
    | dict.fromkeys("″”“ʺ", '"')
    | dict.fromkeys("‐‑‒–—−", "-")
    | dict(zip("ʰᵐˢ", "hms", strict=True))
    | dict.fromkeys(range(0x300, 0x370))  # accents
)


def _phrases(*phrases: str) -> re.Pattern[str]:
    """Match any of the phrases as whole words, with or without their stops."""
    body = "|".join(phrases).replace(" ", r"\.? ?")
    return re.compile(rf"\(?(?<![a-z])(?:{body})(?![a-z])\.?\)?")


# Words in a record that say what an option says: the option, its value, the words.
_REMARKS = [
    ("calendar", "julian", _phrases("st v", "[av] st", "o s", "old style")),
    ("calendar", "gregorian", _phrases("st n", "n st", "n s", "new style")),
    (
        "clock",
        "sidereal",
        _phrases(
            "t(emp(s|us|oris)?)? sid[a-z]*", "st(ern)? z(eit|t)?", "sid[a-z]* time"
        ),
    ),
    (
        "clock",
        "mean",
        _phrases(
            "t(emp(s|us|oris)?)? (med(ium|ii)?|moy(en)?)",
            "(?<![0-9])m(ittl(ere)?)? z(eit|t)?",
            "mean time",
        ),
    ),
    (
        "clock",
        "apparent",
        _phrases(
            "t(emp(s|us|oris)?)? (ver(um|i)?|vrai)",
            "w(ahre)? z(eit|t)?",
            "app(arent)? time",
        ),
    ),
]
_OCCURRENCE = re.compile(r"\((first|second)\)")
_HALVES = {
    0: _phrases(
        "a m",
        "ante merid(iem)?",
        "mane",
        "(in the )?(morn(ing)?|forenoon)",
        "morg(ens)?",
        "vorm(ittags?)?",
        "fruh",
        "(du )?mat(in)?",
        "(di )?mattin[ao]",
        "(de la )?manana",
        "before noon",
    ),
    12: _phrases(
        "p m",
        "post merid(iem)?",
        "vesp(eri?e?)?",
        "(in the )?(even(ing)?|afternoon)",
        "ab(ends?|ds)",
        "nachm(ittags?)?",
        "(du )?soir",
        "(di )?sera",
        "(de la )?tarde",
        "(after|past) noon",
    ),
}
# Greenwich mean time, which with all but the last word is in the civil day.
_GREENWICH = re.compile(r"(?<=[0-9]) ?(z|utc?|ut1|\+00:?00|g\.?m\.?t\.?)$")
_GERMAN_ON = re.compile(r"^([0-9]{4}[.,]? )?am ")  # which is not a.m.
_FILLER = _phrases(
    "die", "den", "d", "le", "the", "of", "del?", "ann[io]", "mensis", "at|um|a"
)

_GAP = r"[ .,/-]{0,3}"
_YEAR = r"(?P<year>[0-9]{4})(?![0-9])"
_DAY = r"(?<![0-9])(?P<day>[0-9]{1,2})(?![0-9])(?:st|nd|rd|th|ten?|er|[mdtv]o)?"
_NAME = r"(?P<name>[a-z]+|(?<![0-9])(?:[789]|10)b[a-z]+)(?![a-z])"
_PART = r"(?P<part>[.,][0-9]+$)?"
_DATES = [
    re.compile(pattern)
    for pattern in (
        rf"{_YEAR}(?P<gap>[-/ ]|\. ?)(?P<month>[0-9]{{1,2}})(?P=gap){_DAY}{_PART}",
        rf"{_YEAR}{_GAP}{_NAME}{_GAP}{_DAY}{_PART}",
        rf"{_YEAR}[ .,]+{_DAY}{_GAP}{_NAME}",  # not 1710/11 Febr.
        rf"{_DAY}{_GAP}{_NAME}{_GAP}{_YEAR}",
        rf"{_NAME}{_GAP}{_DAY}{_GAP}{_YEAR}",
        rf"{_DAY}(?P<gap>[-/ ]|\. ?)(?P<either>[0-9]{{1,2}})(?P=gap){_YEAR}",
    )
]
_FRACTIONAL_YEAR = re.compile(r"b?([0-9]{4})[.,]([0-9]+)")
_DOUBLE_DATE = re.compile(r"[0-9]/[0-9]")
_BEFORE_TIME = re.compile(r"t|[ .,;]* ")

_DECIMALS = r"[.,][0-9]+"
_FIELD = re.compile(
    rf"(?P<whole>[0-9]{{1,2}}(?![0-9])|[ivx]+)(?P<before>{_DECIMALS})? ?"
    rf"(?P<mark>[a-z]+|['\":])?(?P<after>{_DECIMALS})?(?:(?<=[a-z])\. |\.$| ?)"
)
_SYMBOLS = {"h", "m", "s", "'", '"'}  # may stand before the decimal sign
_MARKS = (
    {"h", "hor", "hora", "horae", "hr", "hrs", "u", "uhr", "heure", "heures"},
    {"m", "min", "'"},
    {"s", "sec", "sek", '"'},
)


def _hours(text: str, on_dial: bool) -> float:
    """Read a time of day; beside a.m. or p.m. the hour may stand alone."""
    unreadable = ValueError(
        f"cannot read {text!r} as a time of day such as 11:14:9.7 or 11h 14m 9.7s"
    )
    if on_dial and (hour := re.fullmatch(r"([0-9]{1,2})(?: o'clock)?", text)):
        return float(hour[1])
    if on_dial and re.fullmatch("[0-9]{1,2}( ?[¼½¾]| [13]/[24])", text):
        return float(spell_fraction(text))
    text = spell_fraction(text.replace('"', "''")).replace("''", '"')
    values: list[float] = []
    position = 0
    for marks in _MARKS:
        field = _FIELD.match(text, position)
        if field is None:
            raise unreadable
        whole, before, mark, after = field.groups()
        position, decimals = field.end(), before or after
        last = position == len(text)
        if (
            (mark not in marks and mark not in (None, ":"))
            or (mark == ":" and (last or decimals))
            or (decimals and not last)
            or (after and (before or mark not in _SYMBOLS))
            or not (whole.isdigit() or (whole in ROMAN and not values and mark))
        ):
            raise unreadable
        if last and not values and (not mark or (before and mark[0] == "u")):
            raise ValueError(
                f"{text!r} is ambiguous as a time of day; write 11:30 or 11.5h"
            )
        fraction = float("0." + decimals[1:]) if decimals else 0
        values.append((ROMAN.get(whole) or int(whole)) + fraction)
        if last:
            break
    else:
        raise unreadable
    if values[0] >= 24 or any(value >= 60 for value in values):
        raise ValueError("hours must be under 24, and minutes and seconds under 60")
    return sum(value / 60**place for place, value in enumerate(values))


def _check_year(year: int) -> None:
    if not FIRST_YEAR <= year <= LAST_YEAR:
        raise ValueError(f"the year must be from {FIRST_YEAR} to {LAST_YEAR}")


def _find_date(text: str) -> re.Match[str]:
    for pattern in _DATES:
        if match := pattern.match(text):
            return match
    if not re.search(r"(?<![0-9])[0-9]{4}(?![0-9])", text):
        raise ValueError("there is no year of four digits")
    if _DOUBLE_DATE.search(text) and re.search("[a-z]{3}", text):
        raise ValueError("of a date in both styles, keep one and name its calendar")
    raise ValueError(
        "expected a date such as 1810-09-18, 1810 Sept. 18 or 18. Sept. 1810, "
        "and then the time; or a year with decimals, such as 1830,74"
    )


def _order(parts: dict[str, str]) -> int:
    """Return 1 if only the first figure is too large for a month, -1 if the second."""
    if "either" not in parts:
        return 0
    return (int(parts["day"]) > 12) - (int(parts["either"]) > 12)


def _day_number(parts: dict[str, str], calendar: str, order: int) -> int:
    year, day = int(parts["year"]), int(parts["day"])
    if "either" in parts:
        month = int(parts["either"])
        if not order and month != day and 0 < month <= 12 and day:
            raise ValueError(EITHER_WAY)
        if order < 0:
            month, day = day, month
    else:
        month = month_number(parts["name"]) if "name" in parts else int(parts["month"])
    _check_year(year)
    if not 1 <= month <= 12:
        raise ValueError(f"there is no month {month}")
    number = day_number(year, month, day, calendar)
    january_0 = month == 1 and "name" in parts  # the tables' name for December 31
    if number >= day_number(year, month + 1, 1, calendar) or not (day or january_0):
        julian_only = (month, day, year % 4) == (2, 29, 0)
        raise ValueError(
            f"{year}-{month:02} has no day {day} in the {calendar.title()} calendar"
            + ("; it has with " + option("calendar", "julian") if julian_only else "")
        )
    if calendar == "gregorian" and number < REFORM:
        raise ValueError(BEFORE_THE_REFORM)
    return number


def _take(pattern: re.Pattern[str], text: str) -> tuple[str, str]:
    """Cut the first match out of a text; give the match and the rest."""
    found = pattern.search(text)
    if found is None:
        return "", text
    return found[0], f"{text[: found.start()]} {text[found.end() :]}"


def _on_24_hours(hours: float, start: int, words: str) -> float:
    """Bring a reading of a twelve-hour dial to the civil day."""
    # "12 in the evening" is midnight, but 12 p.m. is noon.
    limit = 13 if re.sub("[^a-z]", "", words) in ("am", "pm") else 12
    if hours >= limit:
        raise ValueError(f"{words!r} needs an hour under {limit}; count to 24 instead")
    return start + hours % 12


def _plain(text: str) -> str:
    text = unicodedata.normalize("NFD", text.lower().translate(_PLAIN))
    return " ".join(text.translate(_PLAIN).replace("''", '"').split())


def half_of_day(text: str) -> str:
    """Return "a.m." or "p.m." for a text that says no more than that, else ""."""
    halves = zip(("a.m.", "p.m."), _HALVES.values(), strict=True)
    return next((half for half, words in halves if words.fullmatch(_plain(text))), "")


def _in_the_day(
    hours: float | None, half: tuple[int, str] | None, day: str, clock: str
) -> float | None:
    """Count the hours from the beginning of the day."""
    if half is None:
        if day == "nautical" and hours is not None and clock != "sidereal":
            raise ValueError(
                "an hour of the nautical day needs a.m. or p.m.; p.m. is its first half"
            )
        return hours
    if hours is None or clock == "sidereal":
        raise ValueError(f"{half[1]!r} needs an hour of solar time")
    if day == "astronomical":
        raise ValueError(
            f"{half[1]!r} is no part of an astronomical day; give "
            + option("day", "civil")
            + " if the date changes at midnight, or count the hours from noon to 24"
        )
    hours = _on_24_hours(hours, *half)
    return (hours + 12) % 24 if day == "nautical" else hours


def _take_greenwich(text: str, day: str, clock: str) -> tuple[bool, str]:
    words, text = _take(_GREENWICH, text)
    if words and (clock != "mean" or (day != "civil" and "g" not in words)):
        needed = option("clock", "mean") if clock != "mean" else option("day", "civil")
        raise ValueError(f"{words.strip().upper()!r} calls for " + needed)
    return bool(words), text


def read_record(
    text: str, *, day: str, clock: str, calendar: str, order: int = 0
) -> Record:
    """Read a date with or without a time of day, or a fractional year."""
    if len(text) > MAX_LENGTH:
        raise ValueError(f"a date may have at most {MAX_LENGTH} characters")
    if not (text := _plain(text)):
        raise ValueError("the text is empty; mask it if the date is missing")
    if match := _FRACTIONAL_YEAR.fullmatch(text):
        _check_year(int(match[1]))
        if calendar == "julian":
            raise ValueError(
                "a fractional year is read as a Besselian epoch, which does not "
                "follow the Julian calendar; use " + option("calendar", "gregorian")
            )
        return Record(year=float(".".join(match.groups())))

    for name, value, pattern in _REMARKS:
        words, text = _take(pattern, text)
        if words and value != (clock if name == "clock" else calendar):
            raise ValueError(f"{words!r} calls for " + option(name, value))
    occurrence, text = _take(_OCCURRENCE, text)
    greenwich, text = _take_greenwich(text.strip(), day, clock)
    text, half = _GERMAN_ON.sub(r"\1", text), None
    for start, pattern in _HALVES.items():
        if half is None and pattern.search(text):
            words, text = _take(pattern, text)
            half = start, words
    text = " ".join(_FILLER.sub(" ", text).split()).strip(" ,;")

    date = _find_date(text)
    parts, rest = date.groupdict(), text[date.end() :]
    number = _day_number(parts, calendar, order or _order(parts))
    hours = None
    if rest.strip("."):
        gap = _BEFORE_TIME.match(rest)
        if gap is None:
            raise ValueError(f"cannot read {rest!r} after the date")
        hours = _hours(rest[gap.end() :], half is not None)
    hours = _in_the_day(hours, half, day, clock)
    if clock == "sidereal" and hours is None:
        raise ValueError(
            option("clock", "sidereal") + " needs a time in hours after the date"
        )
    if parts.get("part"):
        hours = 24 * float("0." + parts["part"][1:])
    which = OCCURRENCES.get(occurrence.strip("()"), 0)
    marks = {"halved": half is not None, "greenwich": greenwich}
    fraction, order = (hours or 0) / 24, _order(parts)
    return Record(number, fraction, hours is not None, which, order=order, **marks)
