"""Registers with Table.read, YAML and WCS. ECSV and FITS headers are YAML."""

from collections.abc import Callable, Mapping
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import Angle, Latitude, Longitude
from astropy.io import registry
from astropy.io.misc.yaml import AstropyDumper, AstropyLoader
from astropy.table import Table
from astropy.utils.masked import Masked

from .._core.versions import check_version
from ..frames._transforms import FRAMES
from ..models._reduction import Reduction
from ..models._stored import reduction_from, reduction_record
from . import _wcs
from ._meta import Record
from ._records import VERSION, frame_from, frame_record


def _add_yaml(name: str, kind: type, to_record: Callable, build: Callable) -> None:
    tag = f"!astro_historic.{name}"
    if kind not in AstropyDumper.yaml_multi_representers:
        AstropyDumper.add_multi_representer(
            kind, lambda dumper, value: dumper.represent_mapping(tag, to_record(value))
        )
    AstropyLoader.add_constructor(
        tag, lambda loader, node: build(loader.construct_mapping(node, deep=True))
    )


def _masked_record(array: Any) -> dict[str, Any]:
    return {"version": VERSION, "data": array.unmasked, "mask": np.asarray(array.mask)}


def _masked_from(record: Mapping[str, Any]) -> Any:
    check_version(record.get("version"), VERSION, "the masked array")
    return Masked(record["data"], record["mask"], copy=True)


def _read_historic(source: Any, **options: Any) -> Table:
    """Read a transcribed table; `astro_historic.read_table` has the options."""
    from .reading._read import read_table

    return read_table(source, **options)


_add_yaml("Reduction", Reduction, reduction_record, reduction_from)
for _frame in FRAMES:
    _add_yaml("Frame", _frame, frame_record, frame_from)
# astropy's YAML has no masked arrays, and so no masked coordinates.
for _kind in (np.ndarray, u.Quantity, Angle, Longitude, Latitude):
    _add_yaml("Masked", Masked(_kind), _masked_record, _masked_from)
AstropyDumper.add_representer(
    Record, lambda dumper, record: dumper.represent_dict(dict(record))
)
# With no identifier, the format is used only where it is asked for by name.
registry.register_reader("historic", Table, _read_historic, force=True)
_wcs.register()
