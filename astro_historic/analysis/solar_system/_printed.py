"""What a published table of a comet gives: its offsets, its position, or both."""

from typing import Any, NamedTuple

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import SkyCoord
from astropy.table import QTable

from ..._core.arrays import ARCSEC, Array, as_text, wrap
from ..._core.checks import check_kind
from ..._core.messages import PartialReductionWarning, look_up, refuse, warn
from ..._core.vectors import invert
from ..._core.wording import in_python, name_column, name_rows, option
from ..._observing.bodies.known_stars import (
    KnownStars,
    Printing,
    coord_in,
    known_stars,
    labels_of,
    names_of,
    printed_angles,
    printed_frame,
    star_angles,
    star_prefix,
)
from ..._observing.bodies.track import filled_in
from ..._observing.pairs.geometry import pair_at
from ..._observing.sky_checks import check_offsets
from ..._stars.motion import has_motion
from ..._tables.input_table import InputTable
from ...conventions.dates._timescales import nominal_jd
from ...frames._classes import HistoricApparent, HistoricMean
from ...frames._representations import coordinates_of
from ...models._reduction import school_of
from ._comparison_stars import ComparisonStars, StarSearch

_FRAMES = dict.fromkeys(["apparent", "observed", "mean"])
_POLAR, _DIFFERENCES = ("separation", "position_angle"), ("d_ra", "d_dec")
# No eyepiece spans this much declination, nor is a star waited for so long.
_MOST_DEC_DEG, _MOST_RA_DEG = 10, 60
# Printed positions may differ by this from their offsets, for refraction and rounding;
# and by this if the body's is freed of parallax, or the star's is not the observer's.
_AGREEING, _ROUGHLY_AGREEING = 40 * ARCSEC, 300 * ARCSEC


class Offsets(NamedTuple):
    """Δα and Δδ, or a separation and a position angle; NaN where not measured."""

    first: Array
    second: Array
    is_polar: bool = False

    def laid_off(self, star: Array) -> Array:
        """Return the direction of the body from that of the star, on the same axes."""
        if self.is_polar:
            return pair_at(star, self.first, self.second).target
        ra, dec = erfa.c2s(star)
        return erfa.s2c(ra + self.first, dec + self.second)

    def taken_off(self, body: Array) -> Array:
        """Invert `laid_off`."""
        if self.is_polar:
            return invert(self.laid_off, body)
        return self.times(-1, -1).laid_off(body)

    def differences(self, star: Array) -> Array:
        """Return Δα and Δδ, in the shape (2, rows)."""
        if not self.is_polar:
            return np.array(self[:2])
        return wrap(np.subtract(erfa.c2s(self.laid_off(star)), erfa.c2s(star)))

    def times(self, east: int, north: int) -> "Offsets":
        """Return the offsets with other signs towards the east and the north."""
        if not self.is_polar:
            return Offsets(east * self.first, north * self.second)
        angle = np.arctan2(east * np.sin(self.second), north * np.cos(self.second))
        return self._replace(second=angle)

    def check(self, star_dec: Array) -> None:
        """Refuse differences that no micrometer can have measured."""
        if not self.is_polar:
            refuse(
                (abs(self.second) > np.radians(_MOST_DEC_DEG))
                | (abs(self.first) * np.cos(star_dec) > np.radians(_MOST_RA_DEG)),
                "the body is too far from the star for a micrometer; check the units",
            )
            refuse(
                abs(star_dec + self.second) > np.pi / 2,
                name_column("d_dec") + " takes the body past the pole",
            )


class Comparisons(NamedTuple):
    """A table's offsets, with the stars that they are from."""

    offsets: Offsets
    # "apparent", "observed" or a `HistoricMean`.
    frame: Any
    stars: ComparisonStars
    labels: Array
    # Where the body's position will be that from the Earth's centre.
    is_geocentric: Any


def _offsets(table: InputTable) -> Offsets | None:
    """Return the offsets, or None if the table has only the body's position."""
    names = set(table.table.colnames)
    # A wire micrometer measures along the arc, and only derives the differences.
    if set(_POLAR) <= names and ("d_ra" not in names or "angle_midpoint" in names):
        return Offsets(*(table.numbers(name, u.rad) for name in _POLAR), True)
    has_position = _body_prefix(table) is not None or "coord" in names
    if has_position and not {*_DIFFERENCES, "d_ra_cos_dec"} & names:
        return None
    table.require(_DIFFERENCES, "the offsets (Δα itself, not Δα cos δ)")
    d_ra, d_dec = (table.numbers(name, u.rad) for name in _DIFFERENCES)
    # Two right ascensions on either side of 0h differ by nearly a whole turn.
    is_across = abs(abs(d_ra) - 2 * np.pi) < np.pi / 12
    return Offsets(np.where(is_across, wrap(d_ra), d_ra), d_dec)


def _body_prefix(table: InputTable) -> str | None:
    return star_prefix(table, ("target_", ""))


def is_instruments_result(table: InputTable | QTable) -> bool:
    """Tell whether a heliometer or a micrometer has reduced a table."""
    return "mean_position_angle" in getattr(table, "table", table).colnames


def _reduced_to(table: InputTable) -> HistoricMean | None:
    """Return the mean frame to which one of our instruments reduced the offsets."""
    coord, is_result = table.table.columns.get("coord"), is_instruments_result(table)
    if is_result and isinstance(getattr(coord, "frame", None), HistoricMean):
        return coord.frame.replicate_without_data()
    if equinox := table.table.meta.get("offsets_equinox"):
        return HistoricMean(equinox=equinox)
    if is_result and "astro_historic" in table and "equinox" in table:  # a spreadsheet
        return HistoricMean(equinox=as_text(table["equinox"]))
    return None


def _mean_frame(star: SkyCoord, how: Printing, table: InputTable) -> HistoricMean:
    if isinstance(star.frame, HistoricMean):
        return star.frame.replicate_without_data()
    if "equinox" in star.frame.frame_attributes:
        return HistoricMean(equinox=star.equinox, reduction="modern")
    if how.equinox is None:
        raise ValueError(
            option("frame", "mean")
            + " takes the equinox from the star's place, which has none; give "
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


def _body(table: InputTable, frame: Any, star: SkyCoord | None, how: Printing) -> Any:
    """Return the frame of the body's printed position and its coordinates, or None."""
    coord, prefix = table.table.columns.get("coord"), _body_prefix(table)
    if isinstance(getattr(coord, "frame", None), HistoricApparent | HistoricMean):
        printed = _dated(table["coord"], table).frame
        parts = coordinates_of(printed.data)[0]
        angles = np.broadcast_arrays(parts["lon"], parts["lat"], np.zeros(len(table)))
        return printed.replicate_without_data(), np.radians(angles[:2])
    if prefix is None:
        return None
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
    else:
        printed = printed_frame(
            table, prefix, how._replace(frame="historicapparent"), table.obstime
        )
    return printed, np.array(printed_angles(table, prefix))


def _check_position(table: InputTable, frame: Any) -> None:
    """Refuse a position of the body that cannot stand in for its offsets."""
    if "coord" in table:
        check_kind(table["coord"], SkyCoord, "the column 'coord'")
        if not isinstance(
            printed := table["coord"].frame, HistoricApparent | HistoricMean
        ):
            raise ValueError(
                "the column 'coord' must be in HistoricApparent or HistoricMean, as "
                f"it was printed, and not in {printed.name}"
            )
    elif isinstance(frame, str) and frame == "observed":
        raise ValueError(option("frame", "observed") + " needs offsets, and not places")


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
    offsets: Offsets, star: Array, body: Array, is_rough: Any
) -> None:
    implied = wrap(body - star)
    tolerance = np.where(is_rough, _ROUGHLY_AGREEING, _AGREEING)
    # The columns may hold the star's position once more, and not the body's.
    if np.any(abs(implied) * [np.cos(star[1]), star[1] * 0 + 1] > tolerance):
        given = offsets.differences(erfa.s2c(*star))
        check_offsets(given, implied, star[1], tolerance)


def _whose_position(table: InputTable, votes: Array, body: Array, how: Printing) -> int:
    """Return 0 if a position beside offsets is the body's, and 1 if it is the star's.

    ``votes`` counts the rows that lead to a star in either case, and with the sense
    of the offsets reversed.
    """
    meta = table.table.meta
    is_stated = "coord" in table or "target_ra" in table or "heading_whose" in meta
    if votes[2] > 2 * votes[: 2 - is_stated].max():
        warn(
            "the offsets lead from the body's position to a star only if both are "
            "reversed; they must be the body minus the star",
            PartialReductionWarning,
        )
        return 0
    if is_stated or votes[0] > 2 * votes[1]:
        return 0
    # A body is not seen twice at one position.
    jd = nominal_jd(table.obstime)
    is_repeated = np.unique(body, axis=1).size < np.unique([*body, jd], axis=1)[:2].size
    if votes[1] > 2 * votes[0] or is_repeated:
        return 1
    is_star = how.frame is not None or how.equinox is not None or "equinox" in table
    is_star = (
        is_star or "heading_equinox" in meta or meta.get("heading_place") == "mean"
    )
    warn(
        "the reference does not show whose position is in "
        + name_column("ra")
        + " and "
        + name_column("dec")
        + f", and it is taken for the {'star' if is_star else 'body'}'s; name those "
        "columns 'star_ra' and 'star_dec', or 'target_ra' and 'target_dec' for the "
        "body",
        PartialReductionWarning,
    )
    return int(is_star)


def _implied(
    table: InputTable,
    offsets: Offsets,
    position: Any,
    how: Printing,
    bodies: Array,
    *search: Any,
) -> tuple[Offsets, ComparisonStars, SkyCoord]:
    """Find the stars from offsets and the one position that is printed beside them."""
    (printed, angles), jd = position, nominal_jd(table.obstime)
    labels = labels_of(table)
    names = names_of(table, labels)
    is_whole = np.isfinite(angles.sum(axis=0) + offsets.first + offsets.second)
    # Any other row implies no star, and keeps what is printed of its position.
    body = erfa.s2c(*(filled_in(jd, bodies, part)[0] for part in angles))
    kept = Offsets(*np.where(is_whole, offsets[:2], 0.0), offsets.is_polar)
    readings = [
        KnownStars(coord_in(printed, *erfa.c2s(star)), names, labels)
        for star in (kept.taken_off(body), body, kept.laid_off(body))
    ]
    found = StarSearch(readings, table.obstime, *search)
    whose = (
        _whose_position(table, found.votes(), angles[:, is_whole], how)
        if is_whole.any()
        else 0
    )
    if whose:
        has_star = np.isfinite(angles.sum(axis=0))
        offsets = Offsets(*np.where(has_star, offsets[:2], np.nan), offsets.is_polar)
        return offsets, found.stars(whose, has_star), readings[whose].coord
    if (bare := ~is_whole & np.isfinite(angles).any(axis=0)).any():
        warn(
            name_rows(bare) + ": a star is implied only by both offsets and both "
            "coordinates, so the body's printed position is kept",
            PartialReductionWarning,
        )
    blank = 0 * (angles.sum(axis=0) if kept.is_polar else angles)
    offsets = Offsets(*(np.array(kept[:2]) + blank), kept.is_polar)
    return offsets, found.stars(whose, is_whole), readings[whose].coord


def read_comparisons(
    table: InputTable, star: Any, frame: Any, how: Printing, bodies: Array, *search: Any
) -> Comparisons:
    """Read a table's offsets and identify their stars.

    ``bodies`` numbers the body of each row, and ``search`` is the reference and the
    radius.
    """
    offsets, chosen = _offsets(table), _offsets_frame(frame, table)
    is_central = table.table.meta.get("heading_origin") == "geocentric"
    is_raw = _reduced_to(table) is None and not is_instruments_result(table)
    has_stars = star is not None or star_prefix(table) is not None
    if offsets is None:
        _check_position(table, chosen)
    position = None
    if is_raw and offsets is not None and not has_stars:
        position = _body(table, chosen, None, how)
    if offsets is not None and position is not None:
        offsets, stars, old = _implied(table, offsets, position, how, bodies, *search)
        labels, is_central = labels_of(table), is_central & stars.match.mask
    else:
        known = known_stars(table, star, how)
        old, labels = _dated(known.coord, table), known.labels
        position = _body(table, chosen, old, how) if is_raw or offsets is None else None
        if position is not None:
            beside = _star_beside(old, position[0], table)
        if offsets is None:
            offsets = Offsets(*wrap(position[1] - beside))
            chosen = (
                position[0] if isinstance(position[0], HistoricMean) else "apparent"
            )
        elif position is not None:
            is_rough = is_central or has_motion(old)
            _check_against_position(offsets, beside, position[1], is_rough)
            is_central = False
        stars = StarSearch([known._replace(coord=old)], table.obstime, *search).stars(0)
    if isinstance(chosen, str) and chosen == "mean":
        chosen = _mean_frame(old, how, table)
    return Comparisons(offsets, chosen, stars, labels, is_central)
