"""What a published table of a comet gives: its offsets, its position, or both."""

from typing import Any, NamedTuple

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import SkyCoord

from ..._core.arrays import ARCSEC, Array, wrap
from ..._core.checks import check_kind
from ..._core.messages import PartialReductionWarning, look_up, warn
from ..._core.wording import in_python, name_column, option
from ..._observing.bodies.known_stars import (
    Printing,
    known_stars,
    printed_angles,
    printed_frame,
    star_angles,
    star_prefix,
)
from ..._observing.sky_checks import check_offsets
from ..._stars.motion import has_motion
from ..._tables.input_table import InputTable
from ...frames._classes import HistoricApparent, HistoricMean
from ...frames._representations import coordinates_of, unpack
from ...models._reduction import school_of
from ._comparison_stars import ComparisonStars, StarSearch
from ._geometry import Offsets
from ._implied_stars import implied_stars

_FRAMES = dict.fromkeys(["apparent", "observed", "mean"])
_POLAR, _DIFFERENCES = ("separation", "position_angle"), ("d_ra", "d_dec")
# Printed positions may differ by this from their offsets, for refraction and rounding;
# and by this if the body's is freed of parallax, or the star's is not the observer's.
_AGREEING, _ROUGHLY_AGREEING = 40 * ARCSEC, 300 * ARCSEC


class Comparisons(NamedTuple):
    """A table's offsets, with the stars that they are from."""

    offsets: Offsets
    # "apparent", "observed" or a `HistoricMean`.
    frame: Any
    stars: ComparisonStars
    labels: Array
    # Where the body's position will be that from the Earth's centre.
    is_geocentric: Any
    # Whether the offsets are from a position that is only presumed to be apparent.
    is_presumed: bool = False


def _offsets(table: InputTable) -> Offsets | None:
    """Return the offsets, or None if the table has only the body's position."""
    names = set(table.table.colnames)
    # A wire micrometer measures along the arc, and only derives the differences.
    polar = [table.find(name) or "" for name in _POLAR]
    if all(polar) and ("d_ra" not in names or "angle_midpoint" in names):
        separation, angle = (table.numbers(name, u.rad) for name in polar)
        return Offsets(separation, angle, is_polar=True)
    has_position = _body_prefix(table) is not None or "coord" in names
    if has_position and not {*_DIFFERENCES, "d_ra_cos_dec"} & names:
        return None
    table.require(_DIFFERENCES, "the offsets (Δα itself, not Δα cos δ)")
    for name, unit in zip(_DIFFERENCES, ("s", "arcsec"), strict=True):
        cells = table[name]
        if getattr(cells, "unit", None) is None and cells.dtype.kind in "iuf":
            raise u.UnitsError(
                "the column " + name_column(name) + f" needs a unit, such as {unit}; "
                "put it in the heading, or read the file with "
                + option("column_units", {name: unit})
            )
    d_ra, d_dec = (table.numbers(name, u.rad) for name in _DIFFERENCES)
    # Two right ascensions on either side of 0h differ by nearly a whole turn.
    is_across = abs(abs(d_ra) - 2 * np.pi) < np.pi / 12
    return Offsets(np.where(is_across, wrap(d_ra), d_ra), d_dec)


def _body_prefix(table: InputTable) -> str | None:
    return star_prefix(table, ("target_", ""))


def is_instruments_result(table: InputTable) -> bool:
    """Tell whether a heliometer or a micrometer has reduced a table."""
    return "mean_position_angle" in table


def _reduced_to(table: InputTable) -> HistoricMean | None:
    """Return the mean frame to which one of our instruments reduced the offsets."""
    coord, is_result = table.table.columns.get("coord"), is_instruments_result(table)
    if is_result and isinstance(getattr(coord, "frame", None), HistoricMean):
        return coord.frame.replicate_without_data()
    if equinox := table.table.meta.get("offsets_equinox"):
        return HistoricMean(equinox=equinox)
    return None


def _mean_frame(star: SkyCoord, how: Printing, table: InputTable) -> HistoricMean:
    if isinstance(star.frame, HistoricMean):
        return star.frame.replicate_without_data()
    if "equinox" in star.frame.frame_attributes:
        return HistoricMean(equinox=star.equinox, reduction="modern")
    if how.equinox is None:
        raise ValueError(
            option("frame", "mean")
            + " takes the equinox from the star's position, which has none; give "
            + option("equinox")
            + in_python(", or the frame itself, as in frame=HistoricMean(equinox=...)")
        )
    return printed_frame(table, "", how._replace(frame="historicmean"), table.obstime)


def _offsets_frame(frame: Any, table: InputTable) -> Any:
    """Return "apparent", "observed", "mean" or a `HistoricMean`."""
    reduced = _reduced_to(table)
    if frame is not None and not isinstance(frame, HistoricMean):
        look_up("frame", frame, _FRAMES)
    if reduced is not None:
        if frame is not None:
            raise ValueError("an instrument's result has its own frame; give none")
        return reduced
    if frame is None and is_instruments_result(table):
        raise ValueError(
            "this result has lost the equinox to which it was reduced; give it as in "
            "frame=HistoricMean(equinox='B1840')"
        )
    if frame is None and "pressure" in table:
        warn(
            "the offsets are taken to be free of refraction, and the column "
            + name_column("pressure")
            + " is not used; give "
            + option("frame", "observed")
            + " if they still hold the refraction, or "
            + option("frame", "apparent"),
            PartialReductionWarning,
        )
    return "apparent" if frame is None else frame


def _dated(coord: SkyCoord, table: InputTable) -> SkyCoord:
    """Return a position for each row; an apparent one without a date gets the row's."""
    coord = np.broadcast_to(coord, len(table), subok=True)
    if isinstance(coord.frame, HistoricApparent) and coord.obstime is None:
        return SkyCoord(coord.frame.replicate(obstime=table.obstime))
    return coord


def _is_bodys_equinox(table: InputTable, star: SkyCoord, how: Printing) -> bool:
    """Tell whether a stated equinox is that of the body's position beside a star.

    Journals print a comet's apparent place beside the star's mean one. So a year is the
    body's only if the star has no use for it, whereas the equinox of date is for both.
    """
    if not isinstance(star.frame, HistoricMean):
        return has_motion(star) and (how.equinox is not None or "equinox" in table)
    return isinstance(how.equinox, str) and how.equinox.lower() == "date"


def _body(table: InputTable, frame: Any, star: SkyCoord | None, how: Printing) -> Any:
    """Return the frame of the body's printed position and its two coordinates."""
    coord, prefix = table.table.columns.get("coord"), _body_prefix(table) or ""
    if isinstance(getattr(coord, "frame", None), HistoricApparent | HistoricMean):
        printed = _dated(table["coord"], table).frame
        parts = coordinates_of(printed.data)[0]
        angles = np.broadcast_arrays(parts["lon"], parts["lat"], np.zeros(len(table)))
        return printed.replicate_without_data(), np.radians(angles[:2])
    meta = table.table.meta
    if star is None:
        printed = printed_frame(
            table, prefix, how, table.obstime, default="historicapparent"
        )
    elif isinstance(frame, HistoricMean):
        printed = frame
    elif "heading_equinox" in meta:
        printed = printed_frame(table, prefix, how._replace(frame=None), table.obstime)
    elif "mean" in (frame, meta.get("heading_place")):
        printed = _mean_frame(star, how, table)
    elif "heading_place" not in meta and _is_bodys_equinox(table, star, how):
        printed = printed_frame(
            table, prefix, how._replace(frame="historicmean"), table.obstime
        )
    else:
        printed = printed_frame(
            table, prefix, how._replace(frame="historicapparent"), table.obstime
        )
    return printed, np.array(printed_angles(table, prefix))


def _has_position(table: InputTable, frame: Any, offsets: Offsets | None) -> bool:
    """Tell whether a position is printed, and refuse one that must serve but cannot."""
    printed = getattr(table.table.columns.get("coord"), "frame", None)
    is_historic = isinstance(printed, HistoricApparent | HistoricMean)
    if offsets is not None:
        is_raw = _reduced_to(table) is None and not is_instruments_result(table)
        return is_raw and (is_historic or _body_prefix(table) is not None)
    if "coord" in table and not is_historic:
        check_kind(table["coord"], SkyCoord, "the column 'coord'")
        raise ValueError(
            "the column 'coord' must be in HistoricApparent or HistoricMean, as it was "
            f"printed, and not in {table['coord'].frame.name}"
        )
    if "coord" not in table and isinstance(frame, str) and frame == "observed":
        raise ValueError(
            option("frame", "observed") + " needs offsets, and not positions"
        )
    return True


def _star_beside(star: SkyCoord, printed: Any, table: InputTable) -> Array:
    """Return the star as the observer had it in the frame of the body's position."""
    own = star.frame
    if isinstance(own, HistoricApparent | HistoricMean):
        # Both printed positions hold the catalogue's errors, and so neither loses them.
        is_stated = not printed.is_frame_attr_default("reduction")
        school = school_of(own.reduction)
        printed = printed.replicate_without_data(
            reduction=school_of(printed.reduction) if is_stated else school
        )
        if type(own) is type(printed) is HistoricApparent and not has_motion(star):
            printed = own.replicate_without_data(reduction=school)
        star = SkyCoord(own.replicate(reduction=school), obstime=star.obstime)
    return star_angles(printed, star, table.obstime)


def _check_against_position(
    offsets: Offsets, star: SkyCoord, beside: Array, body: Array, is_central: bool
) -> None:
    """Warn if the body's printed position is not the star's plus the offsets."""
    is_rough = is_central or has_motion(star)
    tolerance = _ROUGHLY_AGREEING if is_rough else _AGREEING
    given, implied = offsets.differences(erfa.s2c(*beside)), wrap(body - beside)
    # The offsets may have been added to the star's position as it is printed.
    plainly = wrap(body - erfa.c2s(unpack(star.data).place.direction))
    if np.nansum(abs(plainly - given)) < np.nansum(abs(implied - given)):
        implied = plainly
    # The columns may hold the star's position once more, and not the body's.
    if np.any(abs(plainly) > ARCSEC) and np.any(abs(implied) > tolerance):
        check_offsets(given, implied, beside[1], tolerance)


def read_comparisons(
    table: InputTable, star: Any, frame: Any, how: Printing, bodies: Array, *search: Any
) -> Comparisons:
    """Read a table's offsets and identify their stars.

    ``bodies`` numbers the body of each row, and ``search`` is the reference and the
    radius.
    """
    offsets, frame = _offsets(table), _offsets_frame(frame, table)
    is_central: Any = table.table.meta.get("heading_origin") == "geocentric"
    has_position = _has_position(table, frame, offsets)
    is_presumed = False
    is_starless = star is None and star_prefix(table) is None
    if offsets is not None and has_position and is_starless:
        position = _body(table, frame, None, how)
        offsets, known, stars = implied_stars(
            table, offsets, position, how, bodies, *search
        )
        is_central &= stars.match.mask  # Without a match the printed position is kept.
    else:
        known = known_stars(table, star, how)
        known = known._replace(coord=_dated(known.coord, table))
        if offsets is None or has_position:
            printed, body = _body(table, frame, known.coord, how)
            beside = _star_beside(known.coord, printed, table)
            if offsets is None:
                offsets = Offsets(*wrap(body - beside))
                frame = printed if isinstance(printed, HistoricMean) else "apparent"
                is_stated = "coord" in table or "heading_place" in table.table.meta
                is_mean = isinstance(known.coord.frame, HistoricMean)
                is_presumed = is_mean and isinstance(frame, str) and not is_stated
            else:
                _check_against_position(offsets, known.coord, beside, body, is_central)
                is_central = False
        stars = StarSearch([known], table.obstime, *search).stars(0)
    if isinstance(frame, str) and frame == "mean":
        frame = _mean_frame(known.coord, how, table)
    return Comparisons(offsets, frame, stars, known.labels, is_central, is_presumed)
