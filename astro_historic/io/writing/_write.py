"""Writing a table of results."""

import os
from collections.abc import Callable
from functools import partial
from io import BytesIO
from pathlib import Path
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import (
    Angle,
    BaseCoordinateFrame,
    SkyCoord,
    frame_transform_graph,
)
from astropy.table import MaskedColumn, QTable, Table, represent_mixins_as_columns
from astropy.table.meta import get_yaml_from_table
from astropy.time import Time

from ..._core.messages import look_up, needs_extra, refuse
from ..exchange._ades import ades_bytes
from ..exchange._mpc80 import mpc80_bytes
from ._ecsv import ecsv
from ._files import Content, check_target, write_whole
from ._icrs import is_coord, with_provenance
from ._spreadsheet import delimited, workbook
from ._unknowns import as_table

# astropy reads the YAML between these comments of a FITS header into the table.
_YAML_MARK = "--{}-ASTROPY-SERIALIZED-COLUMNS--"
_CARD = 70


def _flat(table: QTable) -> Table:
    """Split mixins into plain columns. Outside a writer, a Time keeps both parts."""
    return Table(represent_mixins_as_columns(table))


def _ecsv(table: QTable) -> Content:
    return ecsv(_flat(table))


def _fits(table: QTable) -> bytes:
    for name, column in list(table.columns.items()):
        if isinstance(column, MaskedColumn) and column.dtype.kind in "biu":
            table[name] = column  # a copy, whose mask is stored beside it
            table[name].info.serialize_method[None] = "data_mask"
    flat = _flat(table)
    flat.meta.setdefault("__serialized_columns__", {})
    for name, column in list(flat.columns.items()):
        advice = "FITS holds only ASCII text; write ECSV instead"
        if not name.isascii():
            raise ValueError(f"the column {name!r}: {advice}")
        if column.dtype.kind in "UO" and column.ndim == 1:
            cells = np.ma.filled(column, "").tolist()
            if set(map(type, cells)) <= {str, np.str_}:
                if not "".join(cells).isascii():
                    refuse([not c.isascii() for c in cells], f"in {name!r}, {advice}")
                text = np.array(cells, "S")  # much faster than astype
                mask = {"mask": column.mask} if isinstance(column, MaskedColumn) else {}
                about = {
                    key: getattr(column, key)
                    for key in ("description", "meta", "format")
                }
                flat[name] = type(column)(text, **mask, **about)
    # Header cards hold neither nested values nor accents, so all the meta goes in YAML.
    cards = [_YAML_MARK.format("BEGIN")]
    for line in get_yaml_from_table(flat):
        pieces = [line[i : i + _CARD] for i in range(0, len(line) or 1, _CARD)]
        cards += [piece + "\\" for piece in pieces[:-1]] + pieces[-1:]
    for column in flat.itercols():
        column.description, column.meta = None, {}
        try:
            (column.unit or u.one).to_string("fits")
        except ValueError:  # hours of angle, say; the YAML above names the unit
            column.unit = None
    # Other programs, and astropy before 8.0, see these two at least.
    plain = {
        f"HIERARCH {key}": str(flat.meta[key]).encode("unicode_escape").decode()
        for key in ("reduction", "astro_historic")
        if key in flat.meta
    }
    flat.meta = {**plain, "comments": [*cards, _YAML_MARK.format("END")]}
    file = BytesIO()
    flat.write(file, format="fits")
    return file.getvalue()


def _unrounded(time: Time) -> Time:
    """Return a time in a form that asdf-astropy, which writes what is shown, keeps."""
    time = Time(time, precision=9)
    if time.format.startswith(("byear", "jyear")):
        style = time.format[:5]
        years = np.round(getattr(time.unmasked, style), 9)
        shown = Time(years, format=style, scale=time.scale)
        if np.all(abs((shown.jd1 - time.jd1) + (shown.jd2 - time.jd2)) < 1e-14):
            return time
    elif time.format.startswith("iso"):
        return time
    return time.replicate(format="isot")


def _with_unrounded_times(coord: SkyCoord) -> SkyCoord:
    names = frame_transform_graph.frame_attributes
    given = {n: value for n in names if (value := getattr(coord, n)) is not None}
    given |= {n: _unrounded(t) for n, t in given.items() if isinstance(t, Time)}
    own = {n: given.pop(n) for n in coord.frame.frame_attributes if n in given}
    result = SkyCoord(coord.frame.replicate(**own), **given)
    result.info = coord.info
    return result


def _asdf(table: QTable) -> bytes:
    with needs_extra("ASDF", "asdf"):
        import asdf
        import asdf_astropy  # noqa: F401
    from .._asdf import HistoricExtension

    # Our exact forms would tie the file to this package, as a reduction does anyway.
    is_ours = any(is_coord(c) and c.reduction for c in table.itercols())
    for name, column in list(table.columns.items()):
        if isinstance(column, Time) and not is_ours:
            table[name] = _unrounded(column)
        elif isinstance(column, SkyCoord) and not is_ours:
            table[name] = _with_unrounded_times(column)
        elif isinstance(column, Angle) and not is_ours:
            table[name] = column.value * column.unit
    if not is_ours:
        times = {k: _unrounded(v) for k, v in table.meta.items() if isinstance(v, Time)}
        table.meta |= times
    file = BytesIO()
    extensions = [HistoricExtension(exact=is_ours)]
    asdf.AsdfFile({"data": table}, extensions=extensions).write_to(file)
    return file.getvalue()


_WRITERS: dict[str, Callable[[QTable], Content]] = {
    ".ecsv": _ecsv,
    ".fits": _fits,
    ".asdf": _asdf,
    ".csv": partial(delimited, delimiter=","),
    ".tsv": partial(delimited, delimiter="\t"),
    ".xlsx": workbook,
    ".psv": ades_bytes,
    ".obs": mpc80_bytes,
    ".mpc": mpc80_bytes,
}


def writer_for(path: Path) -> Callable[[QTable], Content]:
    """Return the writer for a file's ending."""
    return look_up("file ending", path.suffix.lower(), _WRITERS)


def write_table(
    table: Any, path: str | os.PathLike[str], *, overwrite: bool = False
) -> None:
    """Write a table whole or not at all, with its reduction and the package version.

    `~astropy.table.Table.write` stores our coordinates too, but rounds times in ECSV
    and ASDF and drops some metadata in FITS. This keeps both, and
    `~astropy.table.Table.read` reads them back.

    Parameters
    ----------
    table : `~astropy.table.Table` or result
        What to write; it is not changed. A fit is written as its unknowns with their
        uncertainties and correlations, and a network or a calibration as its
        positions. A calibration's fitted systematic errors go with them in ECSV, FITS
        and ASDF.
    path : path-like
        The file, whose ending gives the format. The endings ecsv, fits and asdf keep
        everything. For a spreadsheet, use csv, tsv or xlsx; text that would be run as
        a formula then stays text. For an orbit program, use psv for ADES, or obs or
        mpc for the Minor Planet Center's 80 columns.
    overwrite : bool, optional
        Whether to replace a file that exists.

    Returns
    -------
    None

    See Also
    --------
    read_table : Reads any of these files back.
    plain_icrs : Makes a table that opens without this package.

    Examples
    --------
    >>> from astropy.table import QTable
    >>> from astro_historic import datasets, write_table
    >>> path = getfixture("tmp_path") / "pleiades.fits"
    >>> write_table(datasets.load("pleiades_catalogue"), path)
    >>> QTable.read(path)["coord"].reduction
    <Reduction bessel>
    """
    table = as_table(table)
    path = Path(path).expanduser()
    writer = writer_for(path)
    check_target(path, overwrite)
    table = with_provenance(table)
    for name, column in list(table.columns.items()):
        if isinstance(column, BaseCoordinateFrame):  # astropy reads only its own back
            table[name] = SkyCoord(column)
    write_whole(path, writer(table), overwrite)
