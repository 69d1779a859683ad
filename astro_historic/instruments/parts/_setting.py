"""How a heliometer was set, and which corrections a table already holds."""

from collections.abc import Iterable
from typing import NamedTuple

from ..._core.messages import look_up, quoted

CORRECTIONS = (
    "periodic",
    "progressive",
    "optical",
    "heat",
    "division",
    "index",
    "pole",
    "axes",
    "twist",
    "refraction",
    "aberration",
    "nutation",
    "precession",
)


class Method(NamedTuple):
    """One of the three ways of observing (Bessel 1841, I §11)."""

    # The tube points between the two stars, and not at each in turn.
    at_midpoint: bool
    both_screws: bool


_METHODS = {
    "axial": Method(at_midpoint=False, both_screws=False),
    "moved_eyepiece": Method(at_midpoint=True, both_screws=False),
    "symmetric": Method(at_midpoint=True, both_screws=True),
}


def method_named(name: str) -> Method:
    """Look up a way of observing."""
    return look_up("method", name, _METHODS)


def pending_after(applied: str | Iterable[str] | None) -> frozenset[str]:
    """Return the corrections that remain to be made."""
    names = {applied} if isinstance(applied, str) else set(applied or ())
    if names == {"all"}:
        return frozenset()
    if unknown := names.difference(CORRECTIONS):
        raise ValueError(
            f"unknown correction {quoted(sorted(unknown))}; "
            f"choose from {quoted(CORRECTIONS)}"
        )
    return frozenset(CORRECTIONS) - names
