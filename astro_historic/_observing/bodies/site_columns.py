"""The columns that say from where a table's places were seen."""

from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import EarthLocation
from astropy.table import MaskedColumn
from astropy.time import Time

from ..._core.arrays import Array
from ..._core.messages import refuse
from ..._core.wording import in_python
from ..._tables.input_table import InputTable
from ...conventions._sites import (
    GEOCENTRE,
    as_sites,
    geocentric_metres,
    observatory_codes,
)

# The Minor Planet Center's code for an observer who gives coordinates
ROVING = "247"
_GEODETIC = "site_longitude", "site_latitude", "site_height"


def site_columns(
    location: EarthLocation, rows: int, is_geocentric: Any = False
) -> dict[str, Any]:
    """Return the Center's codes, and the coordinates too if a site has none."""
    codes = np.broadcast_to(observatory_codes(location), rows)
    codes = np.where(is_geocentric, GEOCENTRE, codes)
    columns = {"observatory": MaskedColumn(codes, mask=codes == "")}
    if (codes == "").any():
        parts = zip(_GEODETIC, location.geodetic, strict=True)
        columns |= {name: u.Quantity(part) * np.ones(rows) for name, part in parts}
    return columns


def site_names(table: InputTable) -> Array:
    """Return the code or name of each row's site; '' where it has none."""
    codes = table.text("stn")
    return np.where(codes == "", table.text("observatory"), codes)


def stated_location(table: InputTable) -> EarthLocation | None:
    """Return the sites that a table has as coordinates; NaN for a row without."""
    units = u.deg, u.deg, u.m
    lon, lat, height = map(table.numbers, _GEODETIC, units)
    if (is_roving := table.text("sys") == "WGS84").any():  # as ADES has them
        cells = np.array([table.text(f"pos{axis}") for axis in "123"])
        lon, lat, height = np.where(is_roving & (cells != ""), cells, "nan").astype("d")
    if np.isfinite(lon + lat).any():
        return EarthLocation.from_geodetic(lon, lat, np.nan_to_num(height))
    location = table.table.columns.get("location")
    if isinstance(location, EarthLocation):
        return location
    return getattr(table.table.columns.get("time"), "location", None)


def sites_of(table: InputTable) -> EarthLocation | None:
    """Return each row's site, from its code or coordinates; None if none has one."""
    names, metres = site_names(table), np.full((len(table), 3), np.nan)
    is_named = ~np.isin(names, ["", ROVING])
    with np.errstate(invalid="ignore"):
        if (location := stated_location(table)) is not None:
            metres[:] = geocentric_metres(location)
    if is_named.any():
        metres[is_named] = geocentric_metres(as_sites(names[is_named]))
    elif location is None:
        return None
    refuse(np.isnan(metres[:, 0]), "the site is missing")
    return EarthLocation.from_geocentric(*metres.T, unit=u.m)


def observers(table: InputTable, location: Any) -> EarthLocation:
    """Return the given site or sites, or else those that the table states."""
    location = sites_of(table) if location is None else as_sites(location)
    if location is None:
        raise ValueError(
            "the site from which the body was seen is not known; give "
            + in_python("location=...", "--observatory")
            + ", or a column 'observatory'"
        )
    if location.shape not in ((), (len(table),)):
        raise ValueError("location must be one site, or one for each row")
    return location


def from_local_times(table: InputTable) -> Time:
    """Return the true times, if each was read as at Greenwich but is its site's own."""
    table.require(["time", "observatory"], "the local times")
    return table["time"] - observers(table, None).lon.to_value(u.cycle) * u.day
