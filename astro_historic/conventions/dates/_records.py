"""A column of dates and times as numbers.

Each date is read once, and numpy adds the times of day that have a usual form.
"""

import re
from collections.abc import Callable, Sequence
from functools import cache, partial

import numpy as np

from ..._core.arrays import Array
from ..._core.messages import look_up
from ..._core.wording import message_of
from .._figures import LONGEST, by_shape
from ._text import EITHER_WAY, Record, read_record

PLACEHOLDER = Record(day=2378497)  # 1800 January 1, under masks and bad rows
_RECORD = np.dtype(list(Record.__annotations__.items()))
_ORDERS = {"dmy": 1, "mdy": -1}
_USUAL_TIME = re.compile(
    r"(?<=[ T])(00?)(?::|[hʰ] ?| (?=00? 0))(00?)"
    r"(?:(?:[.,](?P<part>0+))?[mᵐ'′]"
    r"|(?::|[mᵐ'′] ?| )(00?)(?:[sˢ\"″][.,](0+)|(?:[.,](0+))?[sˢ\"″]?))?"
    r"(?P<zone>Z?)$"
)
# No dial of twelve hours shows this time, so a date with a.m. or p.m. refuses it.
_PROBE, _PROBE_HOURS = "13:30:00", 13.5

Read = Callable[[str], Record | str]


def _record_or_cause(text: str, **options: str | int) -> Record | str:
    try:
        return read_record(text, **options)  # type: ignore[arg-type]
    except ValueError as error:
        return message_of(error)


def _number(digits: Array) -> Array:
    return digits @ 10.0 ** np.arange(digits.shape[1])[::-1]


def _read_usual(
    texts: Sequence[str], shape: str, rows: Array, digits: Array, read: Read
) -> tuple[Array, Array]:
    """Return those rows of one shape that are a date and a usual time, and records."""
    found = _USUAL_TIME.search(shape) if len(shape) <= LONGEST else None
    if found is None or (count := shape.count("0", 0, found.start())) > 15:
        return rows[:0], np.empty(0, _RECORD)
    _, first, which = np.unique(_number(digits[:, :count]), True, True)
    dates = [
        read(texts[row][: found.start()] + _PROBE + found["zone"])
        for row in rows[first].tolist()
    ]
    records = np.array(
        [PLACEHOLDER if isinstance(d, str) else d for d in dates], _RECORD
    )
    records = records[which]
    lengths = [len(group) for group in found.groups("")[:6]]
    numbers = np.split(digits, np.cumsum([count, *lengths[:4]]), axis=1)
    _, hours, minutes, part, seconds, decimals = map(_number, numbers)
    good = records["fraction"] == _PROBE_HOURS / 24
    good &= (hours < 24) & (minutes < 60) & (seconds < 60)
    minutes = minutes + part / 10.0 ** lengths[2]
    seconds = seconds + decimals / 10.0 ** sum(lengths[4:])
    records["fraction"] = (hours + minutes / 60 + seconds / 3600) / 24
    return rows[good], records[good]


def _read_all(texts: Sequence[str], read: Read) -> tuple[Array, Array]:
    records, causes = np.empty(len(texts), _RECORD), np.full(len(texts), None)
    left = np.ones(len(texts), bool)
    for shape in by_shape(texts):
        rows, found = _read_usual(texts, *shape, read)
        records[rows], left[rows] = found, False
    others = [read(texts[row]) for row in np.flatnonzero(left).tolist()]
    records[left] = [PLACEHOLDER if isinstance(x, str) else x for x in others]
    causes[left] = [x if isinstance(x, str) else None for x in others]
    return records, causes


def read_records(
    texts: Sequence[str], given: np.ndarray, date_order: str | None, **options: str
) -> tuple[Array, Array]:
    """Return a Record, and the cause of a refusal or None, in the shape of ``given``.

    The texts are those of the places where ``given`` is true.
    """

    def read_in(order: int) -> tuple[Array, Array]:
        read = cache(partial(_record_or_cause, order=order, **options))
        return _read_all(texts, read)

    order = 0 if date_order is None else look_up("date_order", date_order, _ORDERS)
    found, why = read_in(order)
    shown = set(np.unique(found["order"]).tolist()) - {0}
    if len(shown) == 1 and np.any(why == EITHER_WAY):
        found, why = read_in(shown.pop())
    records = np.full(given.shape, np.array(PLACEHOLDER, _RECORD))
    causes = np.full(given.shape, None)
    records[given], causes[given] = found, why
    return records, causes
