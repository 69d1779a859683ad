"""Results that need nothing but astropy."""

from typing import Any

import numpy as np
from astropy.coordinates import ICRS, BaseCoordinateFrame, SkyCoord
from astropy.table import QTable, Table

from ..._core.columns import free_name
from ..._version import __version__
from ...models._reduction import Reduction


def is_coord(column: Any) -> bool:
    """Tell whether a column holds coordinates."""
    return isinstance(column, SkyCoord | BaseCoordinateFrame)


def with_provenance(table: Table) -> QTable:
    """Get a view of a table whose meta has the reductions and the package version."""
    result = QTable(table, copy=False)
    result.meta = {"astro_historic": __version__, **table.meta}
    found = (getattr(c, "reduction", None) for c in table.itercols() if is_coord(c))
    if names := dict.fromkeys(reduction.name for reduction in found if reduction):
        result.meta.setdefault("reduction", ", ".join(names))
    return result


def _plain(coord: SkyCoord) -> SkyCoord:
    data = coord.transform_to(ICRS()).data
    if "s" in data.differentials and coord.obstime is not None:
        return SkyCoord(ICRS(data), obstime=coord.obstime)
    return SkyCoord(ICRS(data))


def plain_icrs(source: Any) -> Any:
    """Return ICRS positions that stack with others and open without this package.

    ``coord.icrs`` keeps the equinox, reduction and site that it came from. They make
    `~astropy.table.vstack` refuse it, and tie a file of it to this package.

    Parameters
    ----------
    source : `~astropy.coordinates.SkyCoord` or `~astropy.table.Table`
        The positions, or a table with columns of them. No proper motion is applied.

    Returns
    -------
    `~astropy.coordinates.SkyCoord` or `~astropy.table.QTable`
        The same positions in the ICRS. Only those with a proper motion keep their
        ``obstime``. In a table, that of the others becomes a column such as
        ``coord_obstime``, and ``meta`` records the name of the reduction and the
        version of the package.

    Examples
    --------
    >>> from astropy.coordinates import SkyCoord
    >>> from astro_historic import plain_icrs
    >>> old = SkyCoord("54d30m", "23d36m", frame="historicmean", reduction="zach")
    >>> print(old.icrs.reduction, plain_icrs(old).reduction)
    zach None
    """
    if is_coord(source):
        return _plain(SkyCoord(source))
    if not isinstance(source := getattr(source, "places", source), Table):
        raise TypeError(f"expected a SkyCoord or a table, not {type(source).__name__}")
    names = [name for name in source.colnames if is_coord(source[name])]
    if not names:
        raise ValueError(f"none of the columns {source.colnames} is a SkyCoord")
    table = with_provenance(source).copy()
    for name in names:
        coord = SkyCoord(source[name])
        table[name] = _plain(coord)
        for detail in ("description", "meta"):
            setattr(table[name].info, detail, getattr(source[name].info, detail))
        if coord.obstime is not None and table[name].obstime is None:
            dates = np.broadcast_to(coord.obstime, coord.shape, subok=True)
            table[free_name(f"{name}_obstime", table.colnames)] = dates
    for key, value in table.meta.items():
        if isinstance(value, Reduction):
            table.meta[key] = value.name
    return table
