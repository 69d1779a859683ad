"""The comparison star of each row of a log: from its columns, or from a list."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import ICRS, BaseCoordinateFrame, SkyCoord
from astropy.table import Table
from astropy.time import Time

from ..._core.arrays import Array, masked_where_nan, plain
from ..._core.messages import PartialReductionWarning, look_up, refuse, warn
from ..._core.wording import in_python, name_column, name_rows, option
from ..._stars.arguments import as_stars
from ..._stars.motion import has_motion
from ..._stars.reference import named_stars
from ..._tables.input_table import InputTable, year_column
from ..._tables.positions import angles_in
from ...conventions.dates._epochs import as_dates, unambiguous, years_of
from ...frames._classes import HistoricApparent, HistoricMean
from ...frames._motion import apply_proper_motion
from ...frames._representations import unpack
from .star_labels import LABELS, labels_of, listed, names_of

FRAMES = "icrs", "historicmean", "historicapparent"
PREFIXES = "star_", "reference_"
_FIRST_MODERN_EQUINOX = 1950


class Printing(NamedTuple):
    """How positions were printed, as far as their table does not say so itself."""

    frame: str | None = None
    # A year, a Time or "date".
    equinox: Any = None
    reduction: Any = None
    # The option by which a user gives the frame.
    option: str = "star_frame"
    # An equinox that serves for mean positions, but is no sign that they are mean.
    usual_equinox: Any = None


class KnownStars(NamedTuple):
    """The star of each row of a log."""

    # The printed position, or the modern one where a row has only a name.
    coord: SkyCoord
    # The star's name where it is one that we know, and otherwise ''.
    names: Array
    # What the observer called the star.
    labels: Array


def times_of(log: InputTable) -> Time | None:
    """Return a time for each row, from whichever of its timings it has."""
    name, columns = log.find("obstime"), log.table.columns
    times = [c for c in (columns.get(name), *columns.values()) if isinstance(c, Time)]
    if name and not isinstance(columns[name], Time):
        with suppress(ValueError):
            times.insert(0, log.obstime)
    time: Any = next(iter(times), None)
    # Aberration changes little in the minutes of one observation.
    for other in times[1:]:
        if time.masked and (rows := time.mask & ~other.mask).any():
            time = time.copy()
            time[rows] = other[rows]
    return time


def star_prefix(log: InputTable, prefixes: Sequence[str] = PREFIXES) -> str | None:
    """Return the first of some prefixes under which a table has ``ra`` and ``dec``."""
    return next((p for p in prefixes if f"{p}ra" in log and f"{p}dec" in log), None)


def _headed(table: InputTable, prefix: str) -> tuple[str | None, Any]:
    """Return the kind of place and the equinox that the headings state, or None."""
    meta, whose = table.table.meta, "star" if prefix in PREFIXES else "heading"
    return meta.get(f"{whose}_place"), meta.get(f"{whose}_equinox")


def _check_heading(table: InputTable, prefix: str, how: Printing) -> None:
    """Warn if an option says mean and the headings apparent, or the reverse."""
    kind, year = _headed(table, prefix)
    kind = kind or (year and "mean")
    if kind and how.frame not in (None, "icrs", f"historic{kind}"):
        warn(
            f"the headings say that the stars' positions are {kind} places, but "
            + option(how.option, how.frame)
            + " was followed; leave it out if the headings are right",
            PartialReductionWarning,
        )


def _stated(table: InputTable, prefix: str) -> tuple[str | None, Array | None]:
    """Return the frame and the equinoxes that a table states for some positions."""
    kind, years = _headed(table, prefix)
    if years is not None and years >= _FIRST_MODERN_EQUINOX:
        return "modern", None
    if name := next((n for n in (f"{prefix}equinox", "equinox") if n in table), None):
        own = year_column(unambiguous(table[name]), name)
        refuse(
            abs(own - (years or np.nan)) > 0.05,
            f"the headings say that the positions are for {years}, which contradicts "
            "the column " + name_column(name),
        )
        years = np.where(np.isnan(own), years or np.nan, own)
    if years is None:
        return kind and f"historic{kind}", None
    return f"historic{kind or 'mean'}", np.broadcast_to(years, len(table))


def _dates(time: Time | None, what: str) -> Time:
    if time is None:
        raise ValueError(f"{what} needs the time of each row")
    return time


def _equinox(stated: Array | None, given: Any, time: Time | None) -> Time:
    """Return the equinox that a table states, and the given one where it does not."""
    if isinstance(given, str) and given.lower() == "date":
        given = _dates(time, "the equinox of date")
    if stated is None:
        if given is None:
            raise ValueError(
                "the equinox of the mean positions is not stated; give "
                + option("equinox", 1835)
                + " with their year, or "
                + option("equinox", "date")
            )
        return as_dates(unambiguous(given), "equinox")
    if given is not None:
        stated = np.where(np.isnan(stated), years_of(given, "equinox"), stated)
    refuse(
        np.isnan(stated),
        "the equinox is missing; give "
        + option("equinox")
        + " for such rows, or read the file with "
        + option("leading", ["equinox"])
        + " to repeat the one above",
    )
    return Time(stated if np.ptp(stated) else stated[0], format="byear")


def printed_frame(
    table: InputTable,
    prefix: str,
    how: Printing,
    time: Time | None,
    rows: Any = slice(None),
    default: str | None = None,
) -> BaseCoordinateFrame:
    """Return the frame of the positions in some rows of a table."""
    stated, years = _stated(table, prefix)
    name = how.frame or stated or (default if how.equinox is None else "historicmean")
    if stated == "modern" and name != "icrs":
        raise ValueError(
            "the headings give a modern equinox; for J2000 give "
            + option(how.option, "icrs")
            + ", and convert any other positions to the ICRS first"
        )
    if name is None:
        raise ValueError(
            "the frame of the star's position is not stated; give "
            + option(how.option, "historicapparent")
            + " for apparent places, "
            + option(how.option, "historicmean")
            + " for mean places, or "
            + option(how.option, "icrs")
        )
    look_up("frame", name, dict.fromkeys(FRAMES))
    if name == "icrs":
        if years is not None and np.any(years < _FIRST_MODERN_EQUINOX):
            raise ValueError(
                f"the table gives the equinox {np.nanmin(years):g}, which contradicts "
                + option(how.option, "icrs")
            )
        return ICRS()
    theories = {} if how.reduction is None else {"reduction": how.reduction}
    if name == "historicapparent":
        return HistoricApparent(obstime=_dates(time, "an apparent place"), **theories)
    years = None if years is None else years[rows]
    given = how.equinox
    if given is None and years is None:
        given = how.usual_equinox
    return HistoricMean(equinox=_equinox(years, given, time), **theories)


def printed_angles(table: InputTable, prefix: str) -> tuple[Array, Array]:
    """Return the right ascensions and declinations under a prefix, in radians."""
    ra, dec = (plain(angles_in(table, prefix + n), u.rad, n) for n in ("ra", "dec"))
    return ra, dec


def coord_in(frame: BaseCoordinateFrame, ra: Array, dec: Array) -> SkyCoord:
    """Return positions in a frame, with each coordinate masked where it is NaN."""
    parts = (masked_where_nan(np.degrees(angle) * u.deg) for angle in (ra, dec))
    return SkyCoord(*parts, frame=frame)


def star_angles(frame: BaseCoordinateFrame, star: SkyCoord, time: Any) -> Array:
    """Return the two coordinates of stars in a frame, after their proper motion."""
    if has_motion(star) and star.obstime is not None:
        star = apply_proper_motion(star, time)
    return np.array(erfa.c2s(unpack(star.frame.transform_to(frame).data)[0].direction))


def _positions(
    table: InputTable, prefix: str, rows: Any, names: Array, how: Printing, time: Any
) -> SkyCoord:
    """Return printed positions, and a named star's modern one where there is none."""
    frame = printed_frame(table, prefix, how, time, rows)
    _check_heading(table, prefix, how)
    angles = np.array(printed_angles(table, prefix))[:, rows]
    if (lacking := np.isnan(angles).any(axis=0) & (names != "")).any():
        every = named_stars(np.where(lacking, names, names[lacking][0]))
        date = getattr(frame, "equinox", "J2000") if time is None else time
        angles = np.where(lacking, star_angles(frame, every, date), angles)
    if (lacking := np.isnan(angles).any(axis=0)).any() and not isinstance(rows, slice):
        warn(
            name_rows(lacking) + ": the list of stars has no position for this star",
            PartialReductionWarning,
        )
    return coord_in(frame, *angles)


def star_at(typed: SkyCoord, log: InputTable, how: Printing) -> SkyCoord:
    """Return one pair of coordinates, in the frame in which they were printed."""
    alone = InputTable({"ra": typed.ra, "dec": typed.dec})
    frame = printed_frame(alone, "", how, times_of(log))
    return coord_in(frame, *np.full((len(log), 2), [typed.ra.rad, typed.dec.rad]).T)


def check_list(stars: InputTable) -> None:
    """Refuse a list of stars whose positions cannot be read."""
    if (
        stars.coord is None
        and (prefix := star_prefix(stars, ("", *PREFIXES))) is not None
    ):
        printed_angles(stars, prefix)
        _stated(stars, prefix)


def _from_list(
    stars: InputTable, log: InputTable, columns: Sequence[str], how: Printing
) -> tuple[SkyCoord, Array]:
    """Return the star of each row of a log, and its name where it has a known one."""
    if (coord := stars.coord) is not None:
        angles = erfa.c2s(unpack(coord.data).place.direction)
        rows, names = listed(stars, np.array(angles), log, columns)
        return coord[rows], names
    if (prefix := star_prefix(stars, ("", *PREFIXES))) is not None:
        angles = printed_angles(stars, prefix)
        rows, names = listed(stars, np.array(angles), log, columns)
        return _positions(stars, prefix, rows, names, how, times_of(log)), names
    names = listed(stars, np.empty((0, len(stars))), log, columns)[1]
    refuse(names == "", "the list of stars has neither a position nor a known name")
    return named_stars(names), names


def _by_name(log: InputTable, label_columns: Sequence[str]) -> tuple[SkyCoord, Array]:
    labels = labels_of(log, label_columns)
    names = names_of(log, labels)
    advice = "give the positions in the columns star_ra and star_dec, or " + in_python(
        "a table of the stars", "a list of the stars with --stars FILE"
    )
    if not any(name in log for name in label_columns):
        raise ValueError(
            "the comparison star is not given; name it "
            + in_python("in the call", "with --star")
            + ", "
            + advice
        )
    names = np.where(np.char.isdigit(labels) & (names == ""), labels, names)
    refuse((labels == "") & (names == ""), "the comparison star is missing")
    try:
        return named_stars(np.where(names == "", labels, names)), names
    except ValueError as error:
        where = name_rows(names == "") + ": " if (names == "").any() else ""
        raise ValueError(
            where + f"{error}. For the observer's stars " + advice
        ) from None


def known_stars(
    log: InputTable,
    star: Any = None,
    how: Printing = Printing(),  # noqa: B008
    prefixes: Sequence[str] = PREFIXES,
    label_columns: Sequence[str] = LABELS,
) -> KnownStars:
    """Return the star of each row of a log.

    ``star`` is what `as_stars` takes, or a table of stars that is joined to the log by
    their labels. If it is None, the stars are in the log: their positions under one of
    the ``prefixes``, or their names in the first of the ``label_columns``.
    """
    if isinstance(star, KnownStars):
        return star
    if not isinstance(getattr(star, "places", star), Table | Mapping | None):
        coord = as_stars(star)
        if coord.shape not in ((), (1,), (len(log),)):
            raise ValueError(
                f"star must be one position or one for each of the {len(log)} rows, "
                f"but has the shape {coord.shape}"
            )
        is_named = isinstance(star, str) or (
            not hasattr(star, "transform_to") and isinstance(np.ravel(star)[0], str)
        )
        names = np.broadcast_to(np.asarray(star if is_named else "", str), len(log))
        return KnownStars(coord, names, names)
    labels = labels_of(log, label_columns)
    if star is not None:
        coord, names = _from_list(InputTable(star), log, label_columns, how)
    elif (prefix := star_prefix(log, prefixes)) is not None:
        names = names_of(log, labels)
        coord = _positions(log, prefix, slice(None), names, how, times_of(log))
    else:
        coord, names = _by_name(log, label_columns)
    return KnownStars(coord, names, labels)
