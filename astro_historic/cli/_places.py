"""The places in a table, and the frame that they are in."""

from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import SkyCoord, frame_transform_graph
from astropy.table import QTable
from astropy.time import Time
from astropy.utils.masked import Masked

from .._core.arrays import mask_of
from .._core.messages import look_up, quoted
from ..conventions.dates._epochs import FK5_YEAR
from ..io.writing._icrs import is_coord
from ..io.writing._spreadsheet import time_text
from ..models._stored import reduction_from_line, reduction_line
from ._options import date, year
from ._output import sexagesimal

FRAMES = {
    name: frame_transform_graph.lookup_name(name)
    for name in (
        "historicmean",
        "historicecliptic",
        "historicapparent",
        "historicapparentecliptic",
        "icrs",
        "fk5",
        "fk4",
        "galactic",
    )
}
_IN_WORDS = {
    "historicmean": "the mean equator and equinox of {}",
    "historicecliptic": "the mean ecliptic and equinox of {}",
    "historicapparent": "the true equator and equinox of date",
    "historicapparentecliptic": "the ecliptic and true equinox of date",
    "icrs": "the ICRS",
    "fk5": "the FK5 system for the equinox {}",
    "fk4": "the FK4 system for the equinox {}",
    "galactic": "Galactic coordinates",
}
# The columns in which our spreadsheets record what other formats keep in a header.
_RECORDED = "frame", "equinox", "reduction", "converted_from", "astro_historic"
_EPOCHS = "obstime", "obstime_ut1", "coord_obstime", "coord_obstime_ut1"


def describe(frame: Any) -> str:
    """Put a frame into words: "the mean equator and equinox of 1840 (...)"."""
    words = _IN_WORDS.get(frame.name, frame.name)
    if "equinox" in frame.frame_attributes:
        year = str(time_text(frame.equinox)) if frame.equinox.isscalar else "each row"
        is_old = frame.name.startswith("historic")
        words = words.format(year.removeprefix("B") if is_old else year)
    if "reduction" in frame.frame_attributes:
        words += f" (reduction: {reduction_line(frame.reduction)})"
    return words


def frame_line(frame: Any) -> str:
    """Name a frame with its equinox and reduction."""
    words = [frame.name]
    if "equinox" in frame.frame_attributes and frame.equinox.isscalar:
        words.append(str(time_text(frame.equinox)))
    if "reduction" in frame.frame_attributes:
        words.append(reduction_line(frame.reduction))
    return " ".join(words)


def is_dated(*names: str | None) -> bool:
    """Tell whether any of these frames is one of a date."""
    return any(str(name).startswith("historicapparent") for name in names)


def takes(name: str, attribute: str) -> bool:
    """Tell whether the frame of this name has an attribute."""
    return attribute in frame_transform_graph.lookup_name(name).frame_attributes


def make_frame(name: str, option: str, **attributes: Any) -> Any:
    """Build a frame from those attributes that it has; ``option`` gives its equinox."""
    given = {k: v for k, v in attributes.items() if takes(name, k) and v is not None}
    system = getattr(given.get("reduction"), "system", None)
    if system is not None and takes(name, "equinox"):
        given.setdefault("equinox", Time(system.equinox, format="byear"))
    if name.startswith("historic"):
        for key, advice in (("equinox", option), ("obstime", "--epoch")):
            if takes(name, key) and key not in given:
                raise ValueError(f"{name} needs {advice}, such as {advice} 1825")
    return FRAMES[name](**given)


def recorded(table: QTable, key: str) -> str | None:
    """Give what one of our own files records under a key."""
    if not {"astro_historic", key} <= set(table.colnames):
        return table.meta.get(key) if "astro_historic" in table.meta else None
    values = set(map(str, table[key].tolist()))
    if len(values) > 1:
        raise ValueError(f"the column {key!r} has {quoted(sorted(values))}; split it")
    return values.pop()


def record_columns(table: QTable) -> list[str]:
    """List the columns of one of our own files that only describe its places."""
    if "astro_historic" in table.colnames:
        return [name for name in (*_RECORDED, *_EPOCHS) if name in table.colnames]
    is_ours = "astro_historic" in table.meta and "coord_obstime" in table.colnames
    return ["coord_obstime"] if is_ours else []


def stated_epoch(table: QTable) -> Time | None:
    """Give the epoch of the places, if the table states it."""
    coord = own_frame(table)[1]
    if coord is not None and coord.obstime is not None:
        return coord.obstime
    column = next((table[n] for n in record_columns(table) if n in _EPOCHS), None)
    if column is None or isinstance(column, Time):
        return column
    texts = np.array(list(map(str, column.tolist())))
    if np.all(texts == texts[0]):
        return date(str(texts[0]))
    return Time(texts) if texts[0].startswith(("B", "J")) else date(texts)


def _equinox_column(table: QTable, frame: str) -> Time | None:
    column = table.columns.get("equinox")
    if column is None or isinstance(column, Time):
        return column
    texts, rows = np.unique(list(map(str, column.tolist())), return_inverse=True)
    try:
        years = Time([year(text, frame) for text in texts])
    except ValueError as error:
        raise ValueError(f"the column 'equinox': {error}") from None
    return years[0] if len(years) == 1 else years[rows]


def own_frame(table: QTable) -> tuple[str | None, SkyCoord | None]:
    """Give the frame that a table states, and its coordinates if it has them."""
    names = [name for name in table.colnames if is_coord(table[name])]
    if len(names) > 1 and "coord" not in names:
        raise ValueError(f"{quoted(names)} are all places; --rename one to 'coord'")
    if names:
        coord = table["coord" if "coord" in names else names[0]]
        return coord.frame.name, coord
    name = recorded(table, "frame")
    if name is not None:
        look_up("frame", name, FRAMES)
    return name, None


def agreed(option: str, given: Any, stated: Any) -> Any:
    """Give an attribute from the file or from its option, which must not differ."""
    if given is not None and stated is not None:
        if isinstance(given, Time):
            same = np.all(abs(given.jd - stated.jd) < 1e-3)
        else:
            same = given == stated
        if not same:
            shown = (
                np.ravel(time_text(stated))[0] if isinstance(given, Time) else stated
            )
            raise ValueError(f"{option} contradicts the file, which has {shown}")
    return given if stated is None else stated


def _heading_equinox(stated: float, frame: str) -> Time:
    """Take the year of a heading, but not a modern one for an old frame unasked."""
    if stated >= 1950 and frame.startswith("historic"):
        raise ValueError(
            f"the headings say that the places are for {stated:g}; give --from "
            + ("fk4" if stated < FK5_YEAR else "fk5 or --from icrs")
        )
    return year(f"{stated:.3f}", frame)


def _check_headings(table: QTable, frame: Any) -> None:
    """Refuse a frame that a heading such as "RA 1855" contradicts."""
    stated = table.meta.get("heading_equinox")
    if stated is None or "ra" not in frame.representation_component_names:
        return
    years = frame.equinox.byear if hasattr(frame, "equinox") else 2000
    # A Julian year is within days of the Besselian one.
    if frame.name != "historicapparent" and np.any(abs(years - stated) > 0.05):
        raise ValueError(
            f"the headings say that the places are for {stated:g}, which contradicts "
            f"{frame_line(frame)}; see --equinox"
        )


def _angle(table: QTable, name: str) -> u.Quantity:
    if name not in table.colnames:
        raise ValueError(
            f"there is no column {name!r} among {quoted(table.colnames)}; "
            f"give --rename HEADING={name}"
            + ", or HEADING=npd or HEADING=spd for a polar distance"
            * (name == "dec")
        )
    if not isinstance(table[name], u.Quantity):
        raise ValueError(f"the column {name!r} has no unit; give --unit {name}=deg")
    return table[name]


def places(
    table: QTable, name: str, equinox: Time | None, reduction: Any, epoch: Time | None
) -> SkyCoord:
    """Give a table's places in the frame ``name``, which the file may state too."""
    stated, coord = own_frame(table)
    agreed(f"the frame {name}", name, stated)
    epoch = agreed("--epoch", epoch, stated_epoch(table))
    if coord is not None:
        agreed("--equinox", equinox, coord.equinox)
        agreed("--reduction", reduction, coord.reduction)
        return coord if epoch is coord.obstime else SkyCoord(coord, obstime=epoch)
    if takes(name, "equinox"):
        equinox = agreed("--equinox", equinox, _equinox_column(table, name))
        if equinox is None and "heading_equinox" in table.meta:
            equinox = _heading_equinox(table.meta["heading_equinox"], name)
    if stated and takes(name, "reduction") and (line := recorded(table, "reduction")):
        reduction = agreed("--reduction", reduction, reduction_from_line(line))
    frame = make_frame(
        name, "--equinox", equinox=equinox, reduction=reduction, obstime=epoch
    )
    _check_headings(table, frame)
    lon, lat = (
        _angle(table, n) for n in list(frame.representation_component_names)[:2]
    )
    if (mask := mask_of(lon, lat)) is not None:
        lon, lat = (Masked(angle, mask) for angle in (lon, lat))
    dated = {} if epoch is None or takes(name, "obstime") else {"obstime": epoch}
    return SkyCoord(lon.to(u.deg), lat.to(u.deg), frame=frame, **dated)


def place_text(ra: Any, dec: Any) -> tuple[Any, Any]:
    """Write a place as a catalogue would."""
    return sexagesimal(ra, "ra", 1), sexagesimal(dec, "dec", 1)
