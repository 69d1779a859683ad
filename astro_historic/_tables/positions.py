"""The positions in a table, and the frame that they are in."""

from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import BaseCoordinateFrame, SkyCoord, frame_transform_graph
from astropy.table import QTable
from astropy.time import Time
from astropy.utils.masked import Masked

from .._core.arrays import Array, mask_of
from .._core.messages import PartialReductionWarning, quoted, warn
from .._core.wording import Message, in_python, name_column, name_rows, option
from ..conventions.dates._epochs import FK5_YEAR
from ..models._reduction import Reduction
from ..models._stored import reduction_line
from .input_table import InputTable
from .spreadsheets import FRAMES, gathered, year, years_in
from .usage import mark_used


def year_text(time: Time) -> str:
    """Write the first of some epochs as B1825 or J2000, and another time as a date."""
    first = time.ravel()[0]
    if not first.format.startswith(("byear", "jyear")):
        return str(first.replicate(format="iso"))
    number = f"{getattr(first, first.format[:5]):.8f}".rstrip("0").rstrip(".")
    return first.format[0].upper() + number


def frame_line(frame: Any) -> str:
    """Name a frame with its equinox and reduction: "historicmean B1825 bessel"."""
    words = [frame.name]
    if "equinox" in frame.frame_attributes and frame.equinox.isscalar:
        words.append(year_text(frame.equinox))
    if "reduction" in frame.frame_attributes:
        words.append(reduction_line(frame.reduction))
    return " ".join(words)


def takes(name: str, attribute: str) -> bool:
    """Tell whether the frame of this name has an attribute."""
    return attribute in frame_transform_graph.lookup_name(name).frame_attributes


def angle_names(frame: Any) -> list[str]:
    """Return the names of a frame's two angles, such as ra and dec."""
    return list(frame.representation_component_names)[:2]


def make_frame(name: str, keyword: str, **attributes: Any) -> Any:
    """Build a frame from the attributes that it has; ``keyword`` gives its equinox."""
    given = {k: v for k, v in attributes.items() if takes(name, k) and v is not None}
    system = getattr(given.get("reduction"), "system", None)
    if system is not None and takes(name, "equinox"):
        given.setdefault("equinox", Time(system.equinox, format="byear"))
    for key, word in (("equinox", keyword), ("obstime", "epoch")):
        if name.startswith("historic") and takes(name, key) and key not in given:
            raise ValueError(
                f"{name} needs " + option(word) + ", such as " + option(word, 1825)
            )
    return FRAMES[name](**given)


def stated_epoch(table: QTable) -> Time | None:
    """Return the epoch of the positions, if it is recorded with them."""
    coord = own_frame(table)[1]
    if coord is not None and coord.obstime is not None:
        return coord.obstime
    if "astro_historic" not in table.meta or "coord_obstime" not in table.colnames:
        return None
    mark_used("coord_obstime")
    return years_in(table["coord_obstime"], "coord_obstime", "historicmean")


def stated_equinox(table: QTable, frame: str) -> Time | None:
    """Return the equinox that a table has in a column, or else in its metadata."""
    if "equinox" not in table.colnames:
        stated = table.meta.get("equinox")
        return None if stated is None else year(stated, frame)
    mark_used("equinox")
    return years_in(table["equinox"], "equinox", frame)


def coord_name(table: QTable) -> str | None:
    """Return the name of the column of coordinates, if the table has one."""
    kinds = SkyCoord, BaseCoordinateFrame
    names = [name for name in table.colnames if isinstance(table[name], kinds)]
    if len(names) > 1 and "coord" not in names:
        raise ValueError(
            f"{quoted(names)} are all positions; "
            + in_python("name one of them", "use --rename to name one")
            + " 'coord'"
        )
    return "coord" if "coord" in names else next(iter(names), None)


def own_frame(table: QTable) -> tuple[str | None, SkyCoord | None]:
    """Return the frame that a table states, and its coordinates if it has them."""
    if name := coord_name(table):
        coord = table[name]
        coord = coord if isinstance(coord, SkyCoord) else SkyCoord(coord)
        return coord.frame.name, coord
    gathered(table)  # This says why, if a spreadsheet's parts could not be joined.
    return None, None


def is_filled(table: InputTable, *names: str) -> Array:
    """Tell which rows have a value in any of some columns."""
    filled = np.zeros(len(table), bool)
    for cells in (table.table[name] for name in names if name in table):
        mask = mask_of(cells)
        filled |= True if mask is None else ~mask
    return filled


def is_measured(table: InputTable) -> Array:
    """Tell which coordinates of ``coord`` were observed.

    A meridian circle fills in the other coordinate with a known or a rough value.
    """
    both = "ra", "dec"
    counts = [table.numbers(f"{name}_count", u.one) > 0 for name in both]
    seen = np.array([is_filled(table, f"apparent_{n}") for n in both]) | counts
    errors = [is_filled(table, f"error_{name}") for name in both]
    listed = np.array([is_filled(table, "ra"), is_filled(table, "dec", "npd")])
    return seen | errors | ~(seen[::-1] | listed[::-1] & ~listed)


def warn_if_unmeasured(table: InputTable) -> None:
    """Warn before using both coordinates of a ``coord`` that has one filled in."""
    if table.coord is None:
        return
    lacking = ~is_measured(table) & np.logical_not(table.coord.mask)
    for rows, name in zip(lacking, ("right ascension", "declination"), strict=True):
        if rows.any():
            warn(
                name_rows(rows) + f": the {name} was not measured, but is that of the "
                "known or approximate position; use only the other coordinate",
                PartialReductionWarning,
            )


def is_same(given: Any, stated: Any) -> bool:
    """Tell whether two values of a frame's attribute agree."""
    if isinstance(given, Time):
        return bool(np.all(abs(given.jd - stated.jd) < 1e-3))
    return given == stated


def agreed(label: str, given: Any, stated: Any) -> Any:
    """Return an attribute from the table or from an option, which must not differ."""
    if given is not None and stated is not None and not is_same(given, stated):
        shown = year_text(stated) if isinstance(given, Time) else stated
        whole = in_python("table", "file")
        raise ValueError(label + " contradicts the " + whole + f", which has {shown}")
    return given if stated is None else stated


def _heading_equinox(stated: float, frame: str) -> Time:
    """Take the year of a heading, but not a modern one for an old frame unasked."""
    if stated >= 1950 and frame.startswith("historic"):
        names = ["fk4"] if stated < FK5_YEAR else ["fk5", "icrs"]
        raise ValueError(
            f"the headings say that the positions are for {stated:g}; give "
            + Message(" or ").join(option("frame", name) for name in names)
        )
    return year(f"{stated:.3f}", frame)


def _check_headings(table: QTable, frame: Any) -> None:
    """Refuse a frame that a heading such as "RA 1855" contradicts."""
    stated = table.meta.get("heading_equinox")
    if stated is None or "ra" not in angle_names(frame):
        return
    years = frame.equinox.byear if hasattr(frame, "equinox") else 2000
    # A Julian year is within days of the Besselian one.
    if frame.name != "historicapparent" and np.any(abs(years - stated) > 0.05):
        raise ValueError(
            f"the headings say that the positions are for {stated:g}, which "
            f"contradicts {frame_line(frame)}; see " + option("equinox")
        )


def angles_in(table: InputTable, name: str, blank: float = np.nan) -> u.Quantity:
    """Return a column of angles, and say how to supply it or its unit if need be."""
    to_reader = in_python(" to read_table")
    if name not in table:
        polar = ", or name it npd or spd if it is a polar distance" * (name == "dec")
        raise ValueError(
            f"there is no column {name!r} among {quoted(table.table.colnames)}; give "
            + (option("rename", {"HEADING": name}) + to_reader + polar)
        )
    cells = table[name]
    if cells.dtype.kind in "iuf" and getattr(cells, "unit", None) is None:
        units = {"ra": "hours deg", "ra_correction": "s arcsec"}.get(name, "")
        units = units or ("arcsec" if name.endswith("correction") else "deg")
        advice = (option("column_units", {name: unit}) for unit in units.split())
        raise ValueError(
            "the column " + name_column(name) + " has no unit; put it in the heading, "
            "or give " + Message(" or ").join(advice) + to_reader
        )
    if getattr(cells, "unit", None) == u.deg and np.isnan(blank):
        return cells  # to the last bit, and with its mask
    degrees = table.numbers(name, u.deg, blank) * u.deg
    return Masked(degrees, empty) if (empty := np.isnan(degrees)).any() else degrees


def reduced_with(table: QTable) -> str | None:
    """Return the reduction of the ``ra`` and ``dec`` that `reduce_places` has made."""
    return table.meta.get("reduction") if "dec_nutation" in table.colnames else None


def places(
    table: QTable, name: str, equinox: Time | None, reduction: Any, epoch: Time | None
) -> SkyCoord:
    """Return a table's positions in the frame ``name``, which it may state too."""
    stated, coord = own_frame(table)
    agreed(f"the frame {name}", name, stated)
    epoch = agreed(option("epoch"), epoch, stated_epoch(table))
    if coord is not None:
        mark_used(str(coord_name(table)))
        agreed(option("equinox"), equinox, coord.equinox)
        agreed(option("reduction"), reduction, coord.reduction)
        return coord if epoch is coord.obstime else SkyCoord(coord, obstime=epoch)
    if takes(name, "equinox"):
        equinox = agreed(option("equinox"), equinox, stated_equinox(table, name))
        if equinox is None and "heading_equinox" in table.meta:
            equinox = _heading_equinox(table.meta["heading_equinox"], name)
    if reduction is None:
        reduction = reduced_with(table)
        if reduction not in (None, *Reduction.names()):
            raise ValueError(
                f"the positions were reduced with {reduction!r}; give that as "
                + option("reduction")
            )
    frame = make_frame(
        name, "equinox", equinox=equinox, reduction=reduction, obstime=epoch
    )
    _check_headings(table, frame)
    columns = InputTable(table)
    lon, lat = (angles_in(columns, n) for n in angle_names(frame))
    if (mask := mask_of(lon, lat)) is not None:
        lon, lat = (Masked(angle, mask) for angle in (lon, lat))
    dated = {} if epoch is None or takes(name, "obstime") else {"obstime": epoch}
    return SkyCoord(lon, lat, frame=frame, **dated)
