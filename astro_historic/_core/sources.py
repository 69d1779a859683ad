"""The record of the data and theories on which a computation has drawn."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_drawn_on: ContextVar[set[str] | None] = ContextVar("_drawn_on", default=None)


def drew_on(source: str) -> None:
    """Record a source to be cited, such as "Hipparcos", "Delta T" or "refraction"."""
    if (sources := _drawn_on.get()) is not None:
        sources.add(source)


@contextmanager
def sources_used() -> Iterator[set[str]]:
    """Collect the sources that are drawn on within the block."""
    token = _drawn_on.set(sources := set[str]())
    try:
        yield sources
    finally:
        _drawn_on.reset(token)
