"""The tables behind the argument that stands for some calibrated catalogues."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from io import BytesIO
from os import PathLike
from pathlib import Path
from typing import Any

import astropy.units as u
from astropy.coordinates import SkyCoord
from astropy.table import Column, QTable, Table

from ...._core.arrays import plain
from ...._tables.input_table import InputTable
from ...._tables.names import spellings

_NEEDED = (
    *("match", "flags", "weight", "catalogue", "error_ra", "error_dec", "residual_ra"),
    *("residual_dec", "equinox", "ra_epoch", "dec_epoch", "epoch", "obstime", "year"),
)
_LARGE_BYTES = 100_000


def _large_ecsv(path: Path) -> QTable | None:
    """Read only the needed columns, ten times as fast; None unless they are plain.

    The usual reader gets the header and the first row, and so gives the metadata and
    the units. astropy's compiled reader, which knows neither, then gets the rows.
    """
    with path.open("rb") as file:
        head = [file.readline()]
        while head[-1].startswith(b"#"):
            head.append(file.readline())
        first = QTable.read(
            BytesIO(b"".join([*head, file.readline()])), format="historic"
        )
    known = {other for name in _NEEDED for other in spellings(name)}
    names = [name for name in first.colnames if name.lower() in known]
    parts, stored = ["coord.ra", "coord.dec"], head[-1].decode().split()
    if (
        not {*parts, *names} <= set(stored)
        or any(f"{name}.mask" in stored for name in (*parts, *names))
        or not all(isinstance(first[name], Column | u.Quantity) for name in names)
        or first["coord"].name != "icrs"
    ):
        return None
    rows = Table.read(
        path, format="ascii.fast_basic", guess=False, include_names=parts + names
    )
    if "match" not in names or rows["match"].dtype.kind != first["match"].dtype.kind:
        return None  # Text such as '007' has been taken for a number.
    for name in names:
        rows[name].unit = first[name].unit
    units = first["coord"].ra.unit, first["coord"].dec.unit
    rows["coord"] = SkyCoord(
        *(plain(rows[part], u.one, part) for part in parts), unit=units
    )
    return QTable(rows["coord", *names], meta=first.meta)


def _read(path: Path) -> QTable:
    if path.suffix.lower() == ".ecsv" and path.stat().st_size > _LARGE_BYTES:
        # If this fails, the usual reader will say what is wrong.
        with suppress(ValueError, TypeError):
            if (table := _large_ecsv(path)) is not None:
                return table
    return QTable.read(path, format="historic")


def _table(catalogue: Any) -> InputTable:
    """Return the rows of a calibration, of its table or of its file."""
    if isinstance(catalogue, str | PathLike):
        catalogue = _read(Path(catalogue).expanduser())
    catalogue = getattr(catalogue, "places", catalogue)
    if not isinstance(catalogue, Table | dict):
        raise TypeError(
            "a catalogue must be the result of calibrate_catalogue, its places or "
            f"the name of its file, not {type(catalogue).__name__}"
        )
    return InputTable(catalogue)


def _split(table: InputTable, name: str) -> dict[str, InputTable]:
    """Return the catalogues that a column ``catalogue`` names, or else the one."""
    names = table.text("catalogue")
    if "" in names:
        return {name: table}
    return {
        n: InputTable(table.table[names == n]) for n in dict.fromkeys(names.tolist())
    }


def named_tables(catalogues: Any) -> Iterator[tuple[str, InputTable]]:
    """Yield each catalogue's name and its rows; a file is read when its turn comes."""
    if not isinstance(catalogues, Mapping):
        given = (
            list(catalogues) if isinstance(catalogues, list | tuple) else [catalogues]
        )
        names = [f"catalogue {number}" for number in range(1, len(given) + 1)]
        if all(isinstance(each, str | PathLike) for each in given):
            stems = [Path(each).stem for each in given]
            names = stems if len(set(stems)) == len(stems) else list(map(str, given))
        if len(given) == 1:
            yield from _split(_table(given[0]), names[0]).items()
            return
        if len(set(names)) < len(names):
            raise ValueError("a file is given twice, but its positions must count once")
        catalogues = dict(zip(names, given, strict=True))
    for name, catalogue in catalogues.items():
        yield str(name), _table(catalogue)
