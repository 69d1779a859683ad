"""The observed positions of a named body, with their times, sites and limbs."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import astropy.units as u
import numpy as np
from astropy.coordinates import (
    FK4,
    FK5,
    ICRS,
    BarycentricMeanEcliptic,
    BaseCoordinateFrame,
    EarthLocation,
    FK4NoETerms,
    SkyCoord,
    SkyOffsetFrame,
)
from astropy.table import QTable, Table
from astropy.time import Time

from ..._core.arrays import Array, plain
from ..._core.messages import quoted, refuse
from ..._core.text import each_distinct
from ..._core.wording import in_python, name_column, option
from ..._observing.bodies import BODIES, body_names
from ..._observing.bodies.known_stars import coord_in
from ..._observing.bodies.site_columns import sites_of
from ..._tables.input_table import InputTable
from ..._tables.positions import (
    FRAMES,
    angle_names,
    own_frame,
    places,
    takes,
    year,
)
from ...conventions._sites import as_sites, geocentric_metres
from ...conventions.dates._epochs import as_dates
from ...frames._body_velocity import SOLAR_SYSTEM_AU
from ...frames._classes import (
    DATED_FRAMES,
    HistoricApparent,
    HistoricEcliptic,
    HistoricHADec,
    HistoricMean,
    ObservedFrame,
)
from ...frames._representations import coordinates_of

_MEAN = HistoricMean, HistoricEcliptic, ICRS, FK5, FK4, FK4NoETerms
_FRAMES = (*DATED_FRAMES, *_MEAN, BarycentricMeanEcliptic)
_NAME_COLUMNS = "body", "star", "object", "name", "stern", "etoile", "étoile"
_SEEN_FROM = in_python("location=...", "--observatory (or --seen-from)")


class Observed(NamedTuple):
    """Positions as they were printed, and the circumstances of each."""

    coord: SkyCoord
    time: Time
    # None stands for the Earth's centre.
    location: EarthLocation | None
    names: Array
    limb: Any

    def frames(self) -> tuple[BaseCoordinateFrame, BaseCoordinateFrame]:
        """Return the frame of the positions, and one without air at the observer."""
        frame = self.coord.frame
        shared = {"obstime": self.time, "reduction": self.coord.reduction or "modern"}
        observer = HistoricApparent(**shared)
        if self.location is not None:
            observer = HistoricHADec(location=self.location, **shared)
        settled = {"obstime": self.time, "location": self.location}
        attributes = {
            n: settled.get(n, getattr(frame, n)) for n in frame.frame_attributes
        }
        return type(frame)(**attributes), observer

    def rows(self, rows: Array) -> "Observed":
        """Return some of the rows."""
        parts: list[Any] = list(self)
        return Observed(*(part[rows] if np.size(part) > 1 else part for part in parts))


def _is_meridians(table: InputTable) -> bool:
    """Tell the result of a meridian circle or a transit instrument."""
    is_reduced = "apparent_ra" in table or "apparent_dec" in table
    return is_reduced and "apparent" in table


def _from_meridian(table: InputTable) -> SkyCoord:
    """Return a meridian result's positions, masked in a coordinate that it lacks."""
    apparent = np.array([table.numbers(f"apparent_{n}", u.rad) for n in ("ra", "dec")])
    if (coord := table.coord) is not None:
        if not isinstance(coord.frame, HistoricMean):
            return coord
        parts = coordinates_of(coord.data)[0]
        mean = np.array(
            [
                np.radians(parts[n]) + 0 * a
                for n, a in zip(("lon", "lat"), apparent, strict=True)
            ]
        )
        # With a distance, a mean place is that from the barycentre.
        if "distance" not in parts and np.all(np.isnan(mean) == np.isnan(apparent)):
            return coord_in(coord.frame.replicate_without_data(), *mean)
    return coord_in(table["apparent"].frame.replicate_without_data(), *apparent)


def _frame_name(table: QTable, has_equinox: bool) -> str:
    """Tell the frame from a table's headings."""
    columns, meta = set(table.colnames), table.meta
    is_ecliptic = bool(columns & {"lon", "lat"}) and not columns & {"ra", "dec"}
    is_mean = "equinox" in columns or meta.get("heading_place") == "mean"
    if is_mean or has_equinox or "heading_equinox" in meta:
        return "historicecliptic" if is_ecliptic else "historicmean"
    return "historicapparentecliptic" if is_ecliptic else "historicapparent"


def _time_column(table: InputTable | None) -> Time | None:
    if table is None or (name := table.find("obstime")) is None:
        return None
    return as_dates(table[name], "the column " + name_column(name), years=False)


def positions_in(
    table: QTable, frame: str | None = None, equinox: Any = None, reduction: Any = None
) -> SkyCoord:
    """Return a table's positions, with NaN for a coordinate that it lacks.

    They are apparent, unless the table or the arguments say otherwise. ``equinox`` may
    be "date".
    """
    if _is_meridians(columns := InputTable(table)):
        return _from_meridian(columns)
    table = columns.table
    stated, own = own_frame(table)
    name = frame or stated or _frame_name(table, equinox is not None)
    time = None
    if (own is None or own.obstime is None) and (time := _time_column(columns)) is None:
        raise ValueError(
            f"the table has no times among {quoted(table.colnames)}; read it with "
            + option("day")
            + " and "
            + option("site")
            + ", and if need be "
            + option("rename", {"HEADING": "time"})
        )
    if equinox is not None and not takes(name, "equinox"):
        raise ValueError(option("equinox") + f" is given, but {name} has no equinox")
    if equinox is not None:
        equinox = time if str(equinox).lower() == "date" else year(equinox, name)
    table, parts = QTable(table, copy=False), angle_names(FRAMES[name]())
    for part in parts if own is None and set(parts) & set(table.colnames) else ():
        cells = table.columns.get(part, np.full(len(table), np.nan) * u.deg)
        if isinstance(cells, u.Quantity):  # A mask would pass to the other coordinate.
            table[part] = plain(cells, u.deg, part) * u.deg
    coord = places(table, name, equinox, reduction, time)
    if coord.reduction is None and reduction is not None:
        return SkyCoord(coord, reduction=reduction)
    return coord


def _positions(given: Any) -> tuple[SkyCoord, InputTable | None]:
    """Return the positions as a column, and the table that they are from."""
    table = None
    if isinstance(given, Table | Mapping):
        table = InputTable(given)
        if _is_meridians(table) or ("coord" not in table and table.find("obstime")):
            given = positions_in(table.table)
        else:
            table.require(["coord"], "the positions in the frame as printed")
            given = table["coord"]
    if not isinstance(given, SkyCoord | BaseCoordinateFrame):
        raise TypeError(f"the positions must be a SkyCoord, not {type(given).__name__}")
    coord = SkyCoord(given, copy=False)
    if not isinstance(coord.frame, _FRAMES) or isinstance(coord.frame, SkyOffsetFrame):
        raise TypeError(
            "the positions must be in a historic frame, the ICRS, FK5 or FK4, not "
            f"{type(coord.frame).__name__}"
        )
    if coord.ndim > 1:
        raise ValueError(
            f"the positions must be one column, not of shape {coord.shape}"
        )
    return coord, table


def _time(coord: SkyCoord, table: InputTable | None) -> Time:
    """Return the times of a dated frame, or else the table's, or else the epochs."""
    frame = coord.frame
    # The FK4 would take its equinox for them.
    has_own = "obstime" in frame.frame_attributes
    lacking = (
        frame.is_frame_attr_default("obstime") if has_own else coord.obstime is None
    )
    is_open = lacking or not isinstance(frame, DATED_FRAMES)
    if is_open and (time := _time_column(table)) is not None:
        return time
    if lacking or coord.obstime is None:
        raise ValueError("the positions have no times; give them as obstime=...")
    return coord.obstime


def _own_site(coord: SkyCoord, table: InputTable) -> Any:
    """Return the site from which a table says that its positions were seen, if any."""
    if "location" in table:
        return table["location"]
    is_local = table.table.meta.get("heading_origin") == "topocentric"
    # Beside an apparent or a mean place, an observatory may only say who observed.
    if (is_local or isinstance(coord.frame, ICRS)) and (
        sites := sites_of(table)
    ) is not None:
        return sites
    if is_local or "mean_position_angle" in table:
        whose = "topocentric" if is_local else "a micrometer's or heliometer's"
        raise ValueError(
            f"{whose} positions hold the parallax; give the site from which they were "
            "seen, with " + _SEEN_FROM
        )
    return None


def _site(coord: SkyCoord, table: InputTable | None, location: Any) -> Any:
    """Return the site, or None for the Earth's centre."""
    is_near = coordinates_of(coord.data)[0].get("distance", np.inf) < SOLAR_SYSTEM_AU
    refuse(
        is_near & (not isinstance(coord.frame, DATED_FRAMES)),
        "with a distance, a mean place is that from the barycentre; give the position "
        "as it was seen, without a distance",
    )
    if table is not None and table.table.meta.get("heading_origin") == "geocentric":
        return None
    if location is None and coord.location is None and table is not None:
        location = _own_site(coord, table)
    is_observed = isinstance(coord.frame, ObservedFrame)
    # A SkyCoord hands its site on, but with a distance it has lost the parallax.
    if location is None and (is_observed or not np.any(is_near)):
        location = coord.location
    return None if location is None and not is_observed else as_sites(location)


def _logged_bodies(table: InputTable) -> Array:
    """Return the body that each row of a meridian log names, or ''."""

    def body(label: str) -> str:
        found = re.match(rf"({'|'.join(BODIES)})\b", label.lower())
        return found[1] if found else ""

    name = next((name for name in _NAME_COLUMNS if name in table), "")
    return each_distinct(body, table.text(name))


def _on_the_meridian(
    table: InputTable, names: Array | None, location: Any
) -> tuple[Array, Any]:
    """Return the bodies of a meridian result, and the site if parallax is left in it.

    The reduction has freed a body of its parallax only if the log named it.
    """
    logged = _logged_bodies(table)
    is_logged = logged != ""
    if names is None or (names.ndim == 0 and is_logged.any()):
        names = np.where((names is None) | (logged == names), logged, "")
    if not np.any(names != ""):
        raise ValueError(
            "no row of this meridian result is named for that body; it has "
            + (quoted(np.unique(logged[is_logged]).tolist()) or "none")
        )
    is_left = (names != "") & ~is_logged & (table.numbers("parallax", u.rad, 0.0) == 0)
    # On the meridian, parallax does not change a right ascension.
    if "apparent_dec" not in table or not is_left.any():
        return names, None
    if location is None:
        raise ValueError(
            "the log did not name the body, so its declinations still hold the "
            "parallax; give the site with " + _SEEN_FROM
        )
    metres = geocentric_metres(as_sites(location)) * is_left[:, None]
    return names, EarthLocation.from_geocentric(*metres.T, unit=u.m)


def read_observed(
    given: Any, body: Any, limb: Any, location: Any
) -> tuple[Observed, InputTable | None]:
    """Gather the arguments of `observed_minus_computed`, and return its table too."""
    coord, table = _positions(given)
    time, names = _time(coord, table), None if body is None else body_names(body)
    if names is not None and names.ndim and coord.size > 1 and names.size != coord.size:
        raise ValueError(
            f"give one body, or one for each row, not {names.size} for {coord.size} "
            "rows"
        )
    if table is not None and _is_meridians(table):
        # Its limbs have been reduced to the centre.
        (names, location), limb = _on_the_meridian(table, names, location), None
    else:
        location = _site(coord, table, location)
        if table is not None and limb is None and "limb" in table:
            limb = table["limb"]
    if (
        names is None
        and table is not None
        and (name := table.find("body") or table.find("object"))
    ):
        names = body_names(table[name])
    if names is None:
        raise ValueError(
            "give " + in_python("the body", "--body") + f", one of {quoted(BODIES)}"
        )
    return Observed(coord, time, location, names, limb), table
