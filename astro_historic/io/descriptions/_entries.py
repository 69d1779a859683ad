"""A dataclass as entries of text, by the types that its fields are declared with.

A field may be a bool, int, float or str, a Quantity, an EarthLocation, a Time, a
`DatedAngle` or another such dataclass; a tuple, Sequence or Mapping of these; or a
union of them. Of several dataclasses in a union, all but the first are named in an
entry ``kind``.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import MISSING, fields, is_dataclass
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin

import astropy.units as u
import numpy as np
from astropy.coordinates import EarthLocation
from astropy.time import Time

from ..._core.messages import look_up
from ..._core.versions import check_keys
from ...conventions._sites import one_site
from ...conventions.angles._text import read_angles
from ...conventions.dates._historic_time import historic_time
from ...instruments import DatedAngle, Mounting

_NOTHING = "null", "none", "unknown", "~"
_TRUTHS = {"true": True, "yes": True, "false": False, "no": False}


def _choices(declared: Any) -> tuple[Any, ...]:
    is_union = get_origin(declared) in (Union, UnionType)
    return get_args(declared) if is_union else (declared,)


def _class_of(declared: Any) -> type:
    return get_origin(declared) or declared


def _parts(declared: Any) -> list[type]:
    return [c for c in _choices(declared) if is_dataclass(c) and c is not DatedAngle]  # type: ignore[misc]


def _dates(time: Time) -> Any:
    # As TT, the same digits draw no warning about early UTC.
    figures = Time(time.jd1, time.jd2, format="jd", scale="tt", precision=9)
    return np.asarray(figures.iso).tolist()


def _quantity_entry(value: Any) -> Any:
    value = u.Quantity(value)
    if value.isscalar:
        return f"{float(value.value)!r} {value.unit}"
    return {"unit": str(value.unit), "values": value.value.tolist()}


def _dated_entry(angle: DatedAngle) -> dict[str, Any]:
    value = u.Quantity(angle.value)
    rows = zip(_dates(angle.time), value.value.tolist(), strict=True)
    jump = {} if angle.jump is None else {"jump": _quantity_entry(angle.jump)}
    head = {"time_scale": angle.time.scale, "unit": str(value.unit)}
    return {**head, **jump, "dates": [list(row) for row in rows]}


def _entry(value: Any, declared: Any) -> Any:
    choices = _choices(declared)
    classes = [_class_of(choice) for choice in choices]
    if value is None or (isinstance(value, str | bool) and type(value) in classes):
        return value
    if isinstance(value, DatedAngle):
        return _dated_entry(value)
    if is_dataclass(value):
        parts = _parts(declared)
        kind = type(value) if type(value) in parts else parts[0]
        named = {} if kind is parts[0] else {"kind": kind.__name__}
        return named | entries_of(value, kind)
    if isinstance(value, EarthLocation):
        return {axis: _quantity_entry(getattr(value, axis)) for axis in "xyz"}
    if isinstance(value, Time):
        return {"time_scale": value.scale, "date": _dates(value)}
    for choice, kind in zip(choices, classes, strict=True):
        if issubclass(kind, Mapping) and isinstance(value, Mapping):
            return {str(k): _entry(v, get_args(choice)[1]) for k, v in value.items()}
    if any(issubclass(kind, u.Quantity) for kind in classes) and (
        hasattr(value, "unit") or not {int, float} & set(classes)
    ):
        return _quantity_entry(value)
    for choice, kind in zip(choices, classes, strict=True):
        if kind in (tuple, list, Sequence) and np.iterable(value):
            return [_entry(item, get_args(choice)[0]) for item in value]
        if kind in (bool, int, float, str) and np.ndim(value) == 0:
            return kind(value)
    raise TypeError(f"a {type(value).__name__} cannot be saved as {declared}")


def entries_of(part: Any, kind: type) -> dict[str, Any]:
    """Return the fields of a dataclass as plain values for YAML."""
    if type(part) is not kind:
        raise TypeError(
            f"only a {kind.__name__} itself can be saved, not a {type(part).__name__}"
        )
    return {
        field.name: _entry(value, field.type)
        for field in fields(kind)
        if (value := getattr(part, field.name)) is not None or field.default is not None
    }


def _quantity_from(entry: Any) -> u.Quantity:
    if isinstance(entry, list):
        return u.Quantity([_quantity_from(item) for item in entry])
    if isinstance(entry, Mapping):
        check_keys(entry, "a list of values", ["unit", "values"])
        return u.Quantity(np.array(entry["values"], dtype=float), entry["unit"])
    try:
        quantity = u.Quantity(entry)
    except (TypeError, ValueError):
        pass
    else:
        # astropy would read "15 20 arcmin" as 15 times a unit of 20 arcmin.
        if quantity.unit.scale == 1:
            return quantity
    has_marks = re.search(r"[^-+\d\s.,:]", entry)
    degrees, problems = read_angles([entry], u.deg if has_marks else None)
    if problems:
        raise ValueError(
            f"{entry!r} is not a number with its unit, such as 12.5 arcmin or 0°12'30\""
        )
    return degrees[0] * u.deg


def _location_from(entry: Any) -> EarthLocation:
    if isinstance(entry, str):
        if re.match(r"\s*[-+]?\d.*,", entry):
            raise ValueError(
                "give coordinates with their names and units, east and north positive: "
                "{longitude: 8.44 deg, latitude: 49.32 deg}"
            )
        return one_site(entry)
    if isinstance(entry, Mapping) and not set("xyz") & set(entry):
        check_keys(entry, "a location", ["longitude", "latitude"], ["height"])
        given = entry["longitude"], entry["latitude"], entry.get("height", "0 m")
        lon, lat, height = map(_quantity_from, given)
        return EarthLocation.from_geodetic(lon.to(u.deg), lat.to(u.deg), height.to(u.m))
    check_keys(entry, "a location", list("xyz"))
    return EarthLocation.from_geocentric(*(_quantity_from(entry[k]) for k in "xyz"))


def _times_from(dates: Any, scale: str) -> Time:
    figures = Time(dates, format="iso", scale="tt")
    return Time(figures.jd1, figures.jd2, format="jd", scale=scale)


def _time_from(entry: Any) -> Time:
    if isinstance(entry, Mapping) and "time_scale" in entry:
        check_keys(entry, "a time", ["time_scale", "date"])
        return _times_from(entry["date"], entry["time_scale"])
    check_keys(entry, "a time", ["date", "site", "day"], ["clock", "calendar"])
    options = {key: value for key, value in entry.items() if key != "date"}
    return historic_time(entry["date"], **options)


def _dated_from(entry: Any) -> DatedAngle:
    check_keys(entry, "a dated angle", ["time_scale", "unit", "dates"], ["jump"])
    if not all(isinstance(row, list) and len(row) == 2 for row in entry["dates"]):
        raise ValueError("each of the dates must be like [1838-09-25 22:10, -1.5]")
    return DatedAngle(
        _times_from([date for date, _ in entry["dates"]], entry["time_scale"]),
        u.Quantity([float(value) for _, value in entry["dates"]], entry["unit"]),
        _quantity_from(entry["jump"]) if "jump" in entry else None,
    )


def _one_value_from(entry: Any, declared: Any) -> Any:
    kind = _class_of(declared)
    if kind is EarthLocation:
        return _location_from(entry)
    if kind is Time:
        return _time_from(entry)
    if issubclass(kind, u.Quantity):
        return _quantity_from(entry)
    if issubclass(kind, Mapping) and isinstance(entry, Mapping):
        key, item = get_args(declared)
        return {_value_from(k, key): _value_from(v, item) for k, v in entry.items()}
    if kind in (tuple, list, Sequence) and isinstance(entry, list):
        return tuple(_value_from(item, get_args(declared)[0]) for item in entry)
    if kind is bool and isinstance(entry, str):
        return look_up("truth value", entry.lower(), _TRUTHS)
    if kind in (int, float, str) and isinstance(entry, str):
        return kind(entry)
    wanted = "a list" if kind in (tuple, list, Sequence) else f"a {kind.__name__}"
    raise ValueError(f"expected {wanted}")


def _value_from(entry: Any, declared: Any) -> Any:
    choices = _choices(declared)
    if NoneType in choices and isinstance(entry, str) and entry.lower() in _NOTHING:
        return None
    if DatedAngle in choices and isinstance(entry, Mapping) and "values" not in entry:
        return _dated_from(entry)
    simple = [c for c in choices if c is not NoneType and not is_dataclass(c)]
    if declared is Mounting and isinstance(entry, str):
        return Mounting(location=_location_from(entry))
    if (parts := _parts(declared)) and (isinstance(entry, Mapping) or not simple):
        if not isinstance(entry, Mapping) or "kind" not in entry:
            return from_entries(entry, parts[0])
        kind = look_up("kind", entry["kind"], {part.__name__: part for part in parts})
        return from_entries({k: v for k, v in entry.items() if k != "kind"}, kind)
    # Text is tried last, since anything passes for it.
    simple.sort(key=lambda choice: (choice is str, choice not in (int, float)))
    for choice in simple[:-1]:
        try:
            return _one_value_from(entry, choice)
        except (ValueError, TypeError):
            continue
    return _one_value_from(entry, simple[-1])


def from_entries(entries: Any, kind: type) -> Any:
    """Build a dataclass from entries of text; an error names the entry at fault."""
    declared = {field.name: field.type for field in fields(kind)}
    needed = [f.name for f in fields(kind) if f.default is f.default_factory is MISSING]
    others = [name for name in declared if name not in needed]
    check_keys(entries, f"a {kind.__name__}", needed, others)
    values = {}
    for name, entry in entries.items():
        try:
            values[name] = _value_from(entry, declared[name])
        except (ValueError, TypeError, u.UnitsError) as error:
            raise ValueError(f"{name}: {error}") from error
    return kind(**values)
