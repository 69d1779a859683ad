"""The columns that describe a clock, in a log or in a table of clocks."""

import re
from typing import Any

import astropy.units as u
import erfa
import numpy as np
from astropy.time import Time

from ..._core.arrays import Array, as_text, plain
from ..._core.checks import unit_of_seconds
from ..._core.messages import PartialReductionWarning, refuse, warn
from ..._core.wording import name_column
from ..._tables.input_table import InputTable
from ..._tables.usage import mark_used
from ...conventions._figures import simplify
from ...conventions.angles._text import read_angles
from ...conventions.dates._historic_time import TimeReader
from .dial import Dial, julian_dates

_KINDS = {
    "mean": r"mean|mittl|(temps )?moyen|solar|m\.? ?[tz]\b",
    "sidereal": r"(temps )?sid|sternz|s\.? ?t\b",
    "apparent": r"app|true|wahr|(temps )?vrai",
}
_CLOCK = r"(clock|chron(om\w*?)?|watch|uhr|pendule|orologio)"
# What a heading says of a clock, before or after that word.
_MEANINGS = {
    "correction": r"[ck]orr(e[ck]tion|ezione)?|slow|stand",
    "error": r"err(or|eur)?|fast|fehler",
    "rate": r"((daily|hourly|t(ä|ae)gl[a-z]*)_)?(rate|gain|gang|marche)",
}
_COLUMNS = {
    kind: rf"({_CLOCK}_?({words})|({words})_{_CLOCK})(_per_(day|hour))?"
    for kind, words in _MEANINGS.items()
}
_READINGS = (
    *("clock_time", "time_by_clock", "reading", "chronometer", "uhr", "pendule"),
    *("clock", "time"),
)
_FILLERS = {"of", "the", "to", "for", "de", "la", "du", "der", "des", "dell", "s"}
_INTERVAL = "δt|dt|delta_t"


def _spelt(name: str) -> str:
    words = re.findall(r"[^\W_]+", name.lower())
    return "_".join(word for word in words if word not in _FILLERS)


def find_column(table: InputTable, pattern: str, prefix: str = "") -> str | None:
    """Return the column whose words fit a pattern, as they are or after a prefix."""
    names = table.table.colnames
    spellings = ((n, p + _spelt(n)) for p in ("", prefix) for n in names)
    return next((n for n, form in spellings if re.fullmatch(pattern, form)), None)


def mentions_clock(table: InputTable) -> bool:
    """Tell whether any heading may be about a clock."""
    return find_column(table, f".*{_CLOCK}.*|{_INTERVAL}") is not None


def warn_of_unread_correction(table: InputTable) -> None:
    """Name a column that may correct the clock, in a log whose clock nothing does."""
    said = rf"(?=.*{_CLOCK}).*([ck]orr(?!ected)|err|slow|fast|stand|fehler).*"
    if name := find_column(table, f"{said}|{_INTERVAL}"):
        warn(
            "the column " + name_column(name) + " is not used. If it is to be added to "
            "the clock's readings, head it 'Clock correction', or if it is to be taken "
            "from them, 'Clock error'",
            PartialReductionWarning,
        )


def read_kinds(table: InputTable, *, anywhere: bool = False) -> Array | None:
    """Return the time that each row's clock kept, or '', if a column says so.

    In a table of clocks that column may be ``anywhere``, under any heading.
    """
    for name, cells in table.table.columns.items():
        is_named = re.fullmatch("(clock_)?kind|clock(_type|_keeps)?", name)
        if not (is_named or anywhere) or isinstance(cells, Time):
            continue
        words, back = np.unique(as_text(cells), return_inverse=True)
        found = [
            next((k for k, form in _KINDS.items() if re.match(form, w.lower())), "")
            for w in words.tolist()
        ]
        kinds, is_filled = np.array(found, "U8")[back], (words != "")[back]
        least = 1 if is_named else max(is_filled.sum() / 2, 1)
        if (kinds != "").sum() >= least or name == "clock_kind":
            mark_used(name)
            refuse(
                (kinds == "") & is_filled,
                name_column(name) + " must be 'mean', 'sidereal' or 'apparent'",
            )
            return kinds
    return None


def _seconds(cells: Any, name: str) -> Array:
    """Read a column of intervals such as +3m28.6s; a bare number is in seconds."""
    label = "the column " + name_column(name)
    if np.asarray(cells[:0]).dtype.kind not in "USOT":
        unit = unit_of_seconds(cells) if getattr(cells, "unit", None) else u.one
        return plain(cells, unit, label)
    distinct, back = np.unique(as_text(cells), return_inverse=True)
    texts = [simplify(text) for text in distinct.tolist()]
    # A correction is positive for a slow clock, and an error for a fast one.
    plus = "fast" if re.search("(?i)err|fast|fehler", name) else "slow"
    said = [re.fullmatch(r"(?i)(\d.*?) *(slow|fast)", t) for t in texts]
    texts = [
        "-" * (found[2].lower() != plus) + found[1] if found else text
        for found, text in zip(said, texts, strict=True)
    ]
    texts = [t + "s" if re.fullmatch(r"[-+]? ?[\d.,]+", t) else t for t in texts]
    degrees, problems = read_angles([text or "0s" for text in texts], u.hourangle)
    bad = [bool(re.fullmatch(r"[-+]? ?\d+[ :]+[\d.,]+", text)) for text in texts]
    refuse(
        (np.array(bad) | np.isin(range(len(texts)), list(problems)))[back],
        label + " cannot be read as an interval of time; write it as in +3m28.6s",
    )
    return np.where(distinct == "", np.nan, degrees * 240)[back]


def read_correction(table: InputTable, prefix: str) -> Array | None:
    """Return what must be added to the clock, in days, if a column gives it."""
    for kind, sign in ("correction", 1), ("error", -1):
        if name := find_column(table, _COLUMNS[kind], prefix):
            days = sign * _seconds(table[name], name) / erfa.DAYSEC
            refuse(abs(days) > 1, name_column(name) + " is more than 24 hours")
            return days
    return None


def read_rate(table: InputTable, prefix: str) -> Array | None:
    """Return the clock's gain in days a day, if a column gives it."""
    if (name := find_column(table, _COLUMNS["rate"], prefix)) is None:
        return None
    cells = table[name]
    if (getattr(cells, "unit", None) or u.s).is_equivalent(u.one):
        rate = plain(cells, u.day / u.day, name)
    else:
        notes = np.char.add(
            table.text(find_column(table, "(clock_)?rate_unit") or ""), name
        )
        if np.asarray(cells[:0]).dtype.kind in "USOT":
            parts = [re.split(r"/|\bper\b|\ban?\b|$", c) for c in as_text(cells)]
            cells = np.array([part[0] for part in parts])
            notes = np.char.add([f"{part[-1] or part[1]} " for part in parts], notes)
        hourly = [bool(re.search(r"(?i)hour|\bhr?(\b|rate|clock)", n)) for n in notes]
        rate = _seconds(cells, name) / np.where(hourly, 3600, erfa.DAYSEC)
    refuse(abs(rate) > 1 / 24, name_column(name) + " is more than an hour a day")
    return rate


def _dates(table: InputTable) -> Array:
    """Return the date of each row as it was written."""
    if all(name in table for name in ("year", "month", "day")):
        year, month, day = (table.text(n).tolist() for n in ("year", "month", "day"))
        gaps = ["-" if word.isdigit() else " " for word in month]
        return np.array(list(map(str.join, gaps, zip(year, month, day, strict=True))))
    name = next((n for n in ("date", "night", "day") if n in table), "date")
    table.require([name], "the night of each clock")
    refuse(table.text(name) == "", name_column(name) + " is missing")
    return table.text(name)


def read_dates(table: InputTable, name: str, dial: Dial) -> tuple[Array, Array]:
    """Return the dates of a table of clocks, and a column's times of day or NaN."""
    if name and isinstance(table[name], Time):
        own = Dial(**table.table.meta.get("clock", dial._asdict()))
        day, shown = own.shown(julian_dates(table, name)[:, np.newaxis])
        return day, shown[0] % 1
    dates, times = _dates(table), table.text(name)
    texts = np.char.strip(np.char.add(np.char.add(dates, " "), times)).tolist()
    reader = TimeReader(
        day=dial.day, calendar=dial.calendar, date_order=dial.date_order
    )
    records, causes = reader.records(texts, np.ones(len(table), bool))
    if (bad := causes.astype(bool)).any():
        refuse(bad, f"{texts[bad.argmax()]!r} cannot be read: " + causes[bad][0])
    return records["day"], np.where(records["timed"], records["fraction"], np.nan)


def true_columns(table: InputTable) -> dict[str, str]:
    """Return the columns of true times, each with the kind of time that it names."""
    names = (
        re.fullmatch("(true|mean|sidereal)(_time)?", n) for n in table.table.colnames
    )
    return {found[0]: found[1].replace("true", "") for found in names if found}


def reading_columns(table: InputTable) -> list[str]:
    """List the columns that may hold a clock's reading, the likeliest first."""
    words = "(?i)" + "|".join(_KINDS.values())
    names = (name for name in _READINGS if name in table)
    return [n for n in names if not re.match(words, str(table[n][0]))]
