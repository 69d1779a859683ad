"""The stored forms of a reduction.

Files in users' hands hold these forms. To change one, raise its version and go on
reading the old ones.
"""

from collections.abc import Mapping
from typing import Any

import astropy.units as u

from .._core.messages import look_up
from .._core.versions import check_keys, check_version
from ._base import Model
from ._reduction import CATALOGUES, Reduction
from ._registry import THEORIES, get
from .system._system import CatalogueSystem

# Version 2 adds the system. A school is written as version 1, for older releases.
VERSION = 2
# What stands in a line of text for a system that has no name.
UNNAMED_SYSTEM = "system=fitted"
# The numbers of a reduction, each with its key and unit when stored.
_NUMBERS = {
    "tie_epoch": ("tie_epoch", u.one),
    "equinox_correction": ("equinox_correction_arcsec", u.arcsec),
    "delta_t": ("delta_t_s", u.s),
}


def has_name(theory: str, model: Model) -> bool:
    """Tell whether a model's name gives this very model back."""
    try:
        rebuilt = get(theory, model.name)
    except (ValueError, TypeError):
        return False
    return type(rebuilt) is type(model) and rebuilt == model


def _parameters(reduction: Reduction, own_models: bool = False) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for theory in THEORIES:
        model = getattr(reduction, theory)
        is_named = has_name(theory, model)
        if not is_named and not own_models:
            raise ValueError(
                f"the {theory} {model.name!r} is a model of your own, and a file can "
                "name only built-in ones; store the result of plain_icrs, or pickle it"
            )
        values[theory] = model.name if is_named else model
    for name, (_, unit) in _NUMBERS.items():
        value = getattr(reduction, name)
        values[name] = value if value is None else float((value << unit).value)
    return values


def _with_unit(name: str, value: Any) -> Any:
    return value if value is None else float(value) * _NUMBERS[name][1]


def reduction_record(reduction: Reduction, own_models: bool = False) -> dict[str, Any]:
    """Spell a reduction out in words and numbers, even one that has a name."""
    values = _parameters(reduction, own_models)
    numbers = {key: values.pop(name) for name, (key, _) in _NUMBERS.items()}
    labels = {"name": reduction.name, "description": reduction.description}
    record = {"version": 1, **labels, **values, **numbers}
    if reduction.system is not None:
        record.update(version=2, system=reduction.system._to_record())
    return record


def reduction_from(record: Mapping[str, Any]) -> Reduction:
    """Rebuild a reduction."""
    check_version(record.get("version"), VERSION, "the reduction")
    words = ["name", "description", *THEORIES]
    keys = [key for key, _ in _NUMBERS.values()]
    has_system = int(record["version"]) > 1
    keys += ["system"] * has_system
    check_keys(record, "the reduction", ["version", *words, *keys])
    return Reduction(
        system=CatalogueSystem(record["system"]) if has_system else None,
        **{word: record[word] for word in words},
        **{name: _with_unit(name, record[key]) for name, (key, _) in _NUMBERS.items()},
    )


def reduction_line(reduction: Reduction) -> str:
    """Return a reduction as a named one with changes: "bessel/nutation=modern"."""
    values = _parameters(reduction)

    def from_base(name: str) -> str:
        base = _parameters(Reduction.get(name))
        changes = (f"{k}={v}" for k, v in values.items() if v != base[k])
        return "/".join([name, *changes]).replace(" ", "")

    system = reduction.system
    if (
        system
        and system.name in CATALOGUES
        and system == Reduction.get(system.name).system
    ):
        return from_base(system.name)
    line = min(map(from_base, Reduction.names(catalogues=False)), key=len)
    return f"{line}/{UNNAMED_SYSTEM}" if system else line


def reduction_from_line(line: str) -> Reduction:
    """Read what `reduction_line` writes."""
    base, *items = (item.strip() for item in line.split("/"))
    if UNNAMED_SYSTEM in items:
        raise ValueError(
            f"the reduction {line!r} had a fitted system of errors, which a line of "
            "text cannot hold; take the positions from a file in ECSV, FITS or ASDF, "
            "which keeps it"
        )
    changes: dict[str, Any] = {}
    for item in items:
        key, _, value = (part.strip() for part in item.partition("="))
        look_up("part of a reduction", key, dict.fromkeys([*THEORIES, *_NUMBERS]))
        number = None if value == "None" else value
        changes[key] = value if key in THEORIES else _with_unit(key, number)
    reduction = Reduction.get(base)
    return reduction.replace(**changes) if changes else reduction
