"""The arguments that the instruments and the fits check alike."""

from collections.abc import Collection, Iterable
from typing import Any

import astropy.units as u
import numpy as np

from .arrays import Array, plain
from .messages import look_up

# A second of time, as an angle.
SECOND = u.Unit(15 * u.arcsec)


def check_kind(value: Any, kind: type, name: str) -> None:
    """Refuse an argument that is not of its class."""
    if not isinstance(value, kind):
        raise TypeError(f"{name} must be a {kind.__name__}, not {type(value).__name__}")


def listed(names: str | Iterable[str]) -> list[str]:
    """Take one name for a list of one."""
    return [names] if isinstance(names, str) else list(names)


def chosen(unknowns: str | Iterable[str], known: Collection[str]) -> list[str]:
    """Check the argument ``unknowns`` of a fit."""
    names = list(dict.fromkeys(listed(unknowns)))
    for name in names:
        look_up("quantity to fit", name, dict.fromkeys(known))
    return names


def one_a_row(value: Any, unit: u.UnitBase, name: str, rows: int) -> Array:
    """Return a value, or a list of them, as one number for each row."""
    numbers = plain(value, unit, name)
    if numbers.shape not in ((), (1,), (rows,)):
        raise ValueError(
            f"{name} must be one value or one for each of the {rows} rows, "
            f"but has the shape {numbers.shape}"
        )
    return np.broadcast_to(numbers, (rows,))


def unit_of_seconds(value: Any) -> u.UnitBase:
    """Return the unit in which a time, or an angle, is a number of seconds of time."""
    return SECOND if u.rad.is_equivalent(getattr(value, "unit", None) or u.s) else u.s
