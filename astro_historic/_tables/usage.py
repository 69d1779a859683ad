"""The record of which columns a computation has read."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_records: ContextVar[tuple[set[str], ...]] = ContextVar("_records", default=())


def mark_used(*names: str) -> None:
    """Record that some columns of the user's table have been read."""
    for record in _records.get():
        record.update(names)


@contextmanager
def columns_read() -> Iterator[set[str]]:
    """Collect the names of the columns that are read within the block."""
    record: set[str] = set()
    token = _records.set((*_records.get(), record))
    try:
        yield record
    finally:
        _records.reset(token)


@contextmanager
def unrecorded() -> Iterator[None]:
    """Record nothing in a block that reads a result, and not the user's table."""
    token = _records.set(())
    try:
        yield
    finally:
        _records.reset(token)
