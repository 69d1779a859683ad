"""The ASDF extension, which asdf finds through an entry point."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
from asdf.extension import Converter, Extension
from astropy.table import QTable
from astropy.time import Time
from astropy.utils.masked import Masked, get_data_and_mask

from .._core.arrays import PrintableAngle
from .._core.versions import check_version
from ..frames._transforms import FRAMES
from ..models._reduction import Reduction
from ..models._stored import reduction_from, reduction_record
from ._meta import Record
from ._records import VERSION, frame_from, frame_record

_URI = "asdf://astro-historic"


class _Converter(Converter):
    """The tags never change: asdf would hand back a bare dict for a newer one.

    The version is inside each record, where an older release can refuse it.
    """

    def __init__(
        self, name: str, types: Iterable[type], to_record: Callable, build: Callable
    ) -> None:
        self._name, self._types = name, list(types)
        self._to_record, self._build = to_record, build

    @property
    def tags(self) -> list[str]:
        return [f"{_URI}/tags/{self._name}-1.0.0"]

    @property
    def types(self) -> list[Any]:
        return self._types

    def to_yaml_tree(self, obj: Any, tag: str, ctx: Any) -> Any:
        return self._to_record(obj)

    def from_yaml_tree(self, node: Any, tag: str, ctx: Any) -> Any:
        return self._build(node)


class _AsAstropys(Converter):
    """Hands our masked angles and records on as usual types, which any reader knows."""

    tags: tuple[str, ...] = ()
    types = (PrintableAngle, Record)

    def select_tag(self, obj: Any, tags: Any, ctx: Any) -> None:
        return None

    def to_yaml_tree(self, obj: Any, tag: str, ctx: Any) -> Any:
        return dict(obj) if isinstance(obj, Record) else Masked(obj.unmasked, obj.mask)

    def from_yaml_tree(self, node: Any, tag: str, ctx: Any) -> Any:
        raise TypeError("nothing is stored by this converter")


def _time_record(time: Time) -> dict[str, Any]:
    record = {"version": VERSION, "mask": np.array(time.mask) if time.masked else None}
    for name in ("jd1", "jd2"):
        record[name] = np.array(get_data_and_mask(getattr(time, name))[0])
    for name in ("scale", "location", "precision", "format", "out_subfmt"):
        record[name] = getattr(time, name)
    return record


def _time_from(record: Mapping[str, Any]) -> Time:
    check_version(record.get("version"), VERSION, "the time")
    jd1, jd2 = np.array(record["jd1"]), np.array(record["jd2"])
    if record["mask"] is not None:
        jd1 = np.ma.array(jd1, mask=np.array(record["mask"]))
    options = {name: record[name] for name in ("scale", "location", "precision")}
    time = Time(jd1, jd2, format="jd", **options)
    time.format = record["format"]
    time.out_subfmt = record["out_subfmt"]
    return time


def _table_record(table: QTable) -> dict[str, Any]:
    columns = {"names": table.colnames, "columns": list(table.itercols())}
    return {"version": VERSION, **columns, "meta": dict(table.meta)}


def _table_from(record: Mapping[str, Any]) -> QTable:
    check_version(record.get("version"), VERSION, "the table")
    return QTable(record["columns"], names=record["names"], meta=record["meta"])


class HistoricExtension(Extension):
    """Our converters. With ``exact`` it also writes every Time and QTable.

    asdf-astropy rounds a Time to the digits that it shows, and its tables take no
    Angle. Ours are used only for a file that asks, and leave other files alone.
    """

    extension_uri = f"{_URI}/extensions/astro-historic-1.0.0"

    def __init__(self, exact: bool = False) -> None:
        self._converters: list[Any] = [
            _Converter("reduction", [Reduction], reduction_record, reduction_from),
            _Converter("frame", FRAMES, frame_record, frame_from),
            _Converter("time", [Time] * exact, _time_record, _time_from),
            _Converter("table", [QTable] * exact, _table_record, _table_from),
            _AsAstropys(),
        ]

    @property
    def converters(self) -> list[Any]:
        return self._converters

    @property
    def tags(self) -> list[Any]:
        return [tag for converter in self._converters for tag in converter.tags]


def extensions() -> list[Extension]:
    """Return the extensions of the entry point."""
    return [HistoricExtension()]
