"""A catalogue's positions in another frame."""

import re
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import ICRS, SkyCoord
from astropy.table import QTable
from astropy.time import Time

from ..._core.arrays import Array
from ..._core.messages import PartialReductionWarning, look_up, quoted, refuse, warn
from ..._core.wording import Message, message_of, name_column, option
from ..._tables.input_table import InputTable, year_column
from ..._tables.positions import (
    FRAMES,
    angle_names,
    angles_in,
    coord_name,
    frame_line,
    is_same,
    make_frame,
    own_frame,
    stated_epoch,
    stated_equinox,
    takes,
    warn_if_unmeasured,
    year,
)
from ..._tables.positions import places as positions_in
from ..._tables.provenance import recorded
from ..._version import __version__
from ...conventions.dates._epochs import as_dates
from ...models._reduction import Reduction
from ...models._stored import reduction_from_line, reduction_line

CORRECTIONS = "ra_correction", "dec_correction"
# What the metadata say of the old positions alone.
_OUTDATED = {
    *("reduction", "fitted_reduction", "equinox", "epoch", "models"),
    *("heading_equinox", "heading_place", "places"),
}


def is_dated(*frames: str | None) -> bool:
    """Tell whether any of these frames is one of a date."""
    return any(str(name).startswith("historicapparent") for name in frames)


def _years(table: InputTable, name: str) -> Array:
    years = year_column(table[name], name)
    if np.any(odd := (years < 1000) | (years > 2200)):
        fault = f" has {years[odd][0]:g}, not a year such as 1823.5"
        if np.all(years[odd] < 100):
            fault += " (" + option("packed", {name: "18nn.n"}) + " adds the century)"
        refuse(odd, "the column " + name_column(name) + fault)
    return years


def _row_epochs(table: InputTable, given: Time | None, usual: Any) -> Time | None:
    """Return the epochs of the columns; ``given`` may complete but not change them."""
    own = [n for n in map(table.find, ("ra_epoch", "dec_epoch")) if n is not None]
    if not (names := ["epoch"] if "epoch" in table else own * (given is None)):
        return given if given is not None or usual is None else as_dates(usual, "epoch")
    each = np.ma.masked_invalid([_years(table, name) for name in names])
    years, label = each.mean(axis=0).filled(np.nan), name_column(names[0])
    if given is not None:
        if np.any(other := abs(years - given.byear) > 3e-5):
            fault = f", which has {years[other][0]:.7g}; leave it out"
            raise ValueError(
                option("epoch") + " contradicts the column " + label + fault
            )
        return given
    if usual is None:
        refuse(np.isnan(years), "the column " + label + " is empty")
    elif np.isnan(years).any():
        return Time(np.nan_to_num(years, nan=usual), format="byear")
    is_time = names == ["epoch"] and isinstance(table["epoch"], Time)
    return table["epoch"] if is_time else Time(years, format="byear")


def _epoch(table: InputTable, given: Time | None, is_needed: bool) -> Time | None:
    """Return the epoch of the positions, unless it is recorded with them."""
    if stated_epoch(table.table) is not None:
        return given
    name = table.find("obstime") if is_needed else "obstime"
    if given is None and isinstance(table.table.columns.get(name), Time):
        return table[str(name)]
    try:
        return _row_epochs(table, given, table.table.meta.get("epoch"))
    except ValueError as error:
        if is_needed or given is not None:
            raise
        why = message_of(error)
        warn(why + ", so the positions get no epoch", PartialReductionWarning)
        return None


def _shared(name: str, source: str, target: str, given: Any, for_target: Any) -> Any:
    """Return an argument for each frame; it is the result's if only that has it."""
    if for_target is not None and not takes(target, name):
        raise ValueError(
            option(f"to_{name}") + f" is given, but {target} has no {name}"
        )
    if given is None or takes(source, name):
        return given, for_target
    if for_target is not None or not takes(target, name):
        raise ValueError(option(name) + f" is given, but {source} has no {name}")
    return None, given


def _source(table: QTable, frame: str | None) -> str:
    """Return the name of the catalogue's frame."""
    source = frame or own_frame(table)[0]
    if source is None and table.meta.get("heading_place") == "apparent":
        raise ValueError(
            "the headings say that the positions are apparent; give "
            + option("frame", "historicapparent")
            + ", and their date in a column 'time' or as "
            + option("epoch")
        )
    return source or "historicmean"


def _corrected(coord: SkyCoord, table: InputTable) -> tuple[SkyCoord, list[str]]:
    """Add the catalogue's systematic corrections, and name their columns."""
    names, whole = [name for name in CORRECTIONS if name in table], table.table
    # The position of a result holds the corrections that went into it.
    marks = {"method", "converted_from", "residual_ra"} & {*whole.meta, *whole.colnames}
    if not names or (marks and own_frame(whole)[0]):
        return coord, []
    if "ra" not in angle_names(coord):
        listed = Message(" and ").join(map(name_column, names))
        warn(
            listed + ": not added, since they do not apply to these positions",
            PartialReductionWarning,
        )
        return coord, []
    d_ra, d_dec = (
        angles_in(table, n, 0.0) if n in names else 0 * u.deg for n in CORRECTIONS
    )
    data = coord.spherical
    data = type(data)(data.lon + d_ra, data.lat + d_dec, data.distance)
    data = data.represent_as(type(coord.data)).with_differentials(
        coord.data.differentials
    )
    return SkyCoord(coord.frame.realize_frame(data), obstime=coord.obstime), names


def _result(table: InputTable, coord: SkyCoord, frame: Any) -> QTable:
    """Put the new positions before the other columns; those used up become *_input."""
    corrected, spent = _corrected(coord, table)
    result, own = QTable(table.table, copy=False), coord_name(table.table)
    is_dated_apart = "astro_historic" in result.meta and "coord_obstime" in table
    result.remove_columns(["coord_obstime"] * is_dated_apart + [own] * bool(own))

    def make_way(name: str) -> None:
        if name in result.colnames:
            make_way(f"{name}_input")
            result.rename_column(name, f"{name}_input")

    old = angle_names(coord)
    taken = [
        "coord",
        *old,
        *angle_names(frame),
        *spent,
        "frame",
        "equinox",
        "reduction",
    ]
    for name in dict.fromkeys([*taken, *(f"coord_{name}" for name in old)]):
        make_way(name)
    for name in old if own else ():
        make_way(f"{name}_input")
        result[f"{name}_input"] = getattr(coord, name)
    # By way of a bare ICRS, lest one frame hand its equinox on to the other.
    data = corrected.icrs.data
    is_plain = frame.name == "icrs" and "s" not in data.differentials
    icrs = SkyCoord(ICRS(data), obstime=None if is_plain else coord.obstime)
    result.add_column(icrs.transform_to(frame, merge_attributes=False), 0, "coord")
    if own and (marks := (table[own].info.meta or {}).get("calibrated")):
        result["coord"].info.meta = {"calibrated": marks}  # for `rereduce`
    if is_plain and coord.obstime is not None:  # as `plain_icrs` has it
        make_way("coord_obstime")
        result["coord_obstime"] = np.broadcast_to(coord.obstime, len(table), subok=True)
    result.meta = {k: v for k, v in table.table.meta.items() if k not in _OUTDATED}
    result.meta.update(
        astro_historic=__version__, converted_from=frame_line(coord.frame)
    )
    if reduction := getattr(frame, "reduction", None) or coord.reduction:
        result.meta["reduction"] = reduction_line(reduction)
    return result


@recorded()
def convert_catalogue(
    places: Any,
    equinox: Any = None,
    *,
    frame: str | None = None,
    reduction: Reduction | str | None = None,
    epoch: Any = None,
    to: str = "icrs",
    to_equinox: Any = None,
    to_reduction: Reduction | str | None = None,
) -> QTable:
    """Convert a catalogue's positions to the ICRS, or to another frame.

    No proper motion is applied, so each position keeps its epoch. This is what the
    command ``astro-historic convert`` does.

    Parameters
    ----------
    places : `~astropy.table.Table` or `~astropy.coordinates.SkyCoord`
        The positions, in a column ``coord`` or else in ``ra`` and ``dec`` (``lon`` and
        ``lat`` if they are ecliptic). The columns ``equinox`` and ``epoch`` may give
        each row its own. Systematic corrections in ``ra_correction`` and
        ``dec_correction`` are added, unless the table is an earlier result that already
        includes them.
    equinox : str, float or `~astropy.time.Time`, optional
        The equinox of the catalogue, such as "B1825". It is needed unless the table or
        the reduction states it, and must not contradict the table.
    frame : str, optional
        The frame of the catalogue: "historicmean", "historicecliptic",
        "historicapparent", "historicapparentecliptic", "icrs", "fk5", "fk4" or
        "galactic". The default is what the table states, or else "historicmean".
    reduction : `~astro_historic.Reduction` or str, optional
        The theories with which the catalogue was reduced; by default Bessel's. A
        catalogue's name, such as "weisse", also removes its systematic errors.
    epoch : str, float or `~astropy.time.Time`, optional
        When the stars were observed. Apparent places need it, here or in a column.
    to : str, optional
        The frame of the result, one of those above.
    to_equinox : str, float or `~astropy.time.Time`, optional
        The equinox of the result, if its frame has one.
    to_reduction : `~astro_historic.Reduction` or str, optional
        The reduction of the result; by default that of the catalogue.

    Returns
    -------
    `~astropy.table.QTable`
        The new positions in ``coord``, masked where a row has none, and then the other
        columns. The input's own positions and corrections have "_input" after their
        names. The epoch of an ICRS position is in ``coord_obstime``.

    See Also
    --------
    calibrate_catalogue : Also fits and removes the catalogue's systematic errors.
    identify : Finds the modern star at one old position.

    Examples
    --------
    >>> from astro_historic import convert_catalogue
    >>> places = {"star": ["Alcyone"], "ra": ["54d29m46.72s"], "dec": ["23d36m16.91s"]}
    >>> result = convert_catalogue(places, equinox="B1840")
    >>> result["coord"].to_string("hmsdms", precision=1)
    ['03h47m29.0s +24d06m25.2s']
    """
    table = InputTable(places)
    for name in filter(None, (frame, to)):
        look_up("frame", name, FRAMES)
    source = _source(table.table, frame)
    if (
        equinox is not None
        and not takes(source, "equinox")
        and not takes(to, "equinox")
    ):
        # A calibration keeps the equinox of the printed positions beside its ICRS ones.
        is_stated = own_frame(table.table)[0] is not None
        printed = stated_equinox(table.table, source) if is_stated else None
        equinox = None if printed and is_same(year(equinox), printed) else equinox
    old, new = _shared("equinox", source, to, equinox, to_equinox)
    reduction, other = (
        None if name is None else Reduction.get(name)
        for name in _shared("reduction", source, to, reduction, to_reduction)
    )
    given = None if epoch is None else as_dates(epoch, "epoch")
    coord = positions_in(
        table.table,
        source,
        None if old is None else year(old, source),
        reduction,
        _epoch(table, given, is_dated(source, to)),
    )
    other = other or coord.reduction
    if other is None and takes(to, "reduction"):
        meta = table.table.meta
        line = ("astro_historic" in meta and meta.get("reduction")) or "bessel"
        # A calibration has "bessel(system=fitted)", and its positions are free of it.
        other = reduction_from_line(re.sub(r"\(.*system=.*", "", line))
    target = make_frame(
        to,
        "to_equinox",
        equinox=None if new is None else year(new, to),
        reduction=other,
        obstime=coord.obstime,
    )
    if rates := [n for n in table.table.colnames if re.match("(?i)pm|proper_m", n)]:
        warn(
            f"{quoted(rates)}: passed on unchanged, and so still in the old frame",
            PartialReductionWarning,
        )
    warn_if_unmeasured(table)
    return _result(table, coord, target)
