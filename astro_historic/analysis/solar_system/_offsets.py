"""A moving body's places from its offsets to stars, with the stars' modern places."""

from collections.abc import Mapping, Sequence
from typing import Any

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import ICRS, BaseCoordinateFrame, EarthLocation, SkyCoord
from astropy.table import QTable

from ..._core.arrays import Array, as_text, in_arcsec, masked_where_nan, wrap
from ..._core.checks import check_kind
from ..._core.messages import PartialReductionWarning, look_up, refuse, warn
from ..._core.vectors import dot, east_and_north, rotated, unrotated
from ..._observing.bodies.site_columns import site_columns
from ..._observing.pairs.geometry import pair_at
from ..._stars.arguments import as_stars
from ..._stars.reference import as_reference
from ..._tables.input_table import InputTable
from ..._tables.output_table import before_input, mean_coord
from ..._tables.provenance import models_of, note, recorded
from ...conventions._sites import as_sites
from ...frames._classes import HistoricApparent, HistoricMean
from ...frames._representations import unpack
from ...models._reduction import Reduction
from ...models.chain._stages import MeanStage, ObservedStage, Place
from ._comparison_stars import ComparisonStars, comparison_stars

_FRAMES = dict.fromkeys(["apparent", "observed", "mean"])
# No eyepiece spans this much declination, nor is a star waited for so long.
_MOST_DEC_DEG, _MOST_RA_DEG = 10, 60


def _table(offsets: Any) -> InputTable:
    """Take a table, dated places, or a dictionary with one value or one a row."""
    if isinstance(offsets, SkyCoord | BaseCoordinateFrame):
        coord = SkyCoord(offsets)
        if coord.obstime is None:
            raise ValueError("the places have no times; give them as obstime=...")
        offsets = {"coord": coord, "time": coord.obstime}
    if isinstance(offsets, Mapping):
        many = {
            name: cells
            for name, cells in offsets.items()
            if isinstance(cells, list | tuple) or np.ndim(cells)
        }
        rows = max(map(len, many.values()), default=1)
        offsets = {
            name: cells if name in many else np.broadcast_to(cells, rows, subok=True)
            for name, cells in offsets.items()
        }
    return InputTable(offsets)


def _stars(star: Any, table: InputTable) -> SkyCoord:
    """Check the old places; an apparent one without a date is for the row's."""
    star = as_stars(star)
    if star.shape not in ((), (1,), (len(table),)):
        raise ValueError(
            f"star must be one place or one for each of the {len(table)} rows, "
            f"but has the shape {star.shape}"
        )
    return _dated(np.broadcast_to(star, len(table), subok=True), table)


def _dated(coord: SkyCoord, table: InputTable) -> SkyCoord:
    if isinstance(coord.frame, HistoricApparent) and coord.obstime is None:
        return SkyCoord(coord.frame.replicate(obstime=table.time))
    return coord


def measured_columns(table: QTable) -> tuple[str, ...]:
    """Name the columns that say where the body was: offsets, or its printed place."""
    names = set(table.colnames)
    is_polar = {"separation", "position_angle"} <= names
    # A wire micrometer measures along the arc, and only derives the differences.
    if is_polar and ("d_ra" not in names or "angle_midpoint" in names):
        return "separation", "position_angle"
    has_place = {"ra", "dec"} <= names or "coord" in names
    if has_place and not {"d_ra", "d_dec", "d_ra_cos_dec"} & names:
        return "ra", "dec", "coord"
    return "d_ra", "d_dec"


def _reduced_to(table: InputTable) -> HistoricMean | None:
    """Give the mean frame that one of our instruments has reduced the offsets to."""
    coord = table.table.columns.get("coord")
    is_result = "mean_position_angle" in table
    if is_result and isinstance(getattr(coord, "frame", None), HistoricMean):
        return coord.frame.replicate_without_data()
    if equinox := table.table.meta.get("offsets_equinox"):
        return HistoricMean(equinox=equinox)
    if is_result and "astro_historic" in table and "equinox" in table:  # a spreadsheet
        return HistoricMean(equinox=as_text(table.table["equinox"]))
    return None


def _mean_frame(star: SkyCoord) -> HistoricMean:
    if isinstance(star.frame, HistoricMean):
        return star.frame.replicate_without_data()
    if "equinox" not in star.frame.frame_attributes:
        raise ValueError(
            "frame='mean' takes the equinox from the star's place, which has none; "
            "give the frame itself, as in frame=HistoricMean(equinox='B1835')"
        )
    return HistoricMean(equinox=star.equinox, reduction="modern")


def _chosen_frame(frame: Any, table: InputTable, star: SkyCoord) -> Any:
    """Give "apparent", "observed" or a `HistoricMean`."""
    reduced = _reduced_to(table)
    if frame is not None and not isinstance(frame, HistoricMean):
        look_up("frame", frame, _FRAMES)
    if reduced is not None:
        if frame is not None:
            raise ValueError("an instrument's result has its own frame; give none")
        return reduced
    if frame is None and "mean_position_angle" in table:
        raise ValueError(
            "this result has lost the equinox to which it was reduced; give it as in "
            "frame=HistoricMean(equinox='B1840')"
        )
    if "ra" in measured_columns(table.table) and frame is None:
        frame = table.table.meta.get("heading_place")
    if frame is None and "pressure" in table:
        warn(
            "the offsets are taken to be free of refraction, and the column 'pressure' "
            "is not used; give frame='observed' if they hold it, or frame='apparent'",
            PartialReductionWarning,
        )
    if frame is None or isinstance(frame, str):
        return _mean_frame(star) if frame == "mean" else frame or "apparent"
    return frame


def _from_places(table: InputTable, star: SkyCoord, frame: Any) -> tuple[Any, ...]:
    """Give the body's printed place less the star's, and the frame of the two."""
    if "coord" in table:
        check_kind(table.table["coord"], SkyCoord, "the column 'coord'")
        body = _dated(table.table["coord"], table)
        printed = body.frame.replicate_without_data()
        if not isinstance(printed, HistoricApparent | HistoricMean):
            raise ValueError(
                "the column 'coord' must be in HistoricApparent or HistoricMean, as "
                f"it was printed, and not in {printed.name}"
            )
        ra, dec = erfa.c2s(unpack(body.data).place.direction)
        frame = printed if isinstance(printed, HistoricMean) else "apparent"
    else:
        if frame == "observed":
            raise ValueError("frame='observed' needs offsets, and not places")
        ra, dec, printed = (
            table.numbers("ra", u.rad),
            table.numbers("dec", u.rad),
            frame,
        )
        if frame == "apparent":
            reduction = star.reduction or "bessel"
            printed = HistoricApparent(obstime=table.time, reduction=reduction)
    # Two places that stand side by side in print are in one frame.
    if type(star.frame) is not type(printed) or isinstance(printed, HistoricMean):
        star = star.frame.transform_to(printed)
    star_ra, star_dec = erfa.c2s(unpack(star.data).place.direction)
    return wrap(ra - star_ra), dec - star_dec, frame


class _Axes:
    """The way between astrometric directions and the frame of the offsets."""

    def __init__(self, frame: Any, table: InputTable, location: EarthLocation) -> None:
        weather = table.weather("frame='observed'") if frame == "observed" else {}
        modern = Reduction.get("modern")
        self.sky = ObservedStage(modern, table.time, location, **weather)
        is_mean = isinstance(frame, HistoricMean)
        self._mean = MeanStage(frame.reduction, frame.equinox) if is_mean else None

    def there(self, direction: Array) -> Array:
        """Take directions from the ICRS."""
        if self._mean is not None:
            return self._mean.from_icrs(Place(direction)).direction
        seen = self.sky.refract(self.sky.aberrate(direction))
        return rotated(self.sky.true_of_date, unrotated(self.sky.matrix, seen))

    def back(self, direction: Array) -> Array:
        """Invert `there`."""
        if self._mean is not None:
            return self._mean.to_icrs(Place(direction)).direction
        seen = rotated(self.sky.matrix, unrotated(self.sky.true_of_date, direction))
        return self.sky.unaberrate(self.sky.unrefract(seen))


def _change_of_chords(
    table: InputTable, axes: _Axes, stars: ComparisonStars, new: Array
) -> Any:
    """Give what a micrometer's timings add to d_dec at the star's new declination."""
    if "d_dec_slope" not in table:
        return 0.0
    old = axes.there(axes.sky.add_parallax(stars.old).direction)
    slope = table.numbers("d_dec_slope", u.one, 0.0)
    return slope * (erfa.c2s(new)[1] - erfa.c2s(old)[1])


def _displaced(star: Array, d_ra: Array, d_dec: Array) -> Array:
    ra, dec = erfa.c2s(star)
    # Two right ascensions on either side of 0h differ by nearly a whole turn.
    d_ra = np.where(abs(abs(d_ra) - 2 * np.pi) < np.pi / 12, wrap(d_ra), d_ra)
    refuse(
        (abs(d_dec) > np.radians(_MOST_DEC_DEG))
        | (abs(d_ra) * np.cos(dec) > np.radians(_MOST_RA_DEG)),
        "the body is too far from the star for a micrometer; check the units",
    )
    refuse(abs(dec + d_dec) > np.pi / 2, "d_dec takes the body past the pole")
    return erfa.s2c(ra + d_ra, dec + d_dec)


def _errors(table: InputTable, stars: ComparisonStars, cos_dec: Array) -> dict:
    """Join the errors of the offsets, if there are any, to those of the stars."""
    columns = {}
    for axis, factor, star in zip(
        ("ra", "dec"), (cos_dec, 1), stars.errors, strict=True
    ):
        if f"error_{axis}" in table:
            columns[f"error_{axis}"] = np.hypot(
                table.numbers(f"error_{axis}", u.rad), star
            )
        elif (name := f"d_{axis}_error") in table:
            columns[f"error_{axis}"] = np.hypot(
                table.numbers(name, u.rad) * factor, star
            )
    return columns


@recorded()
def rereduce_offsets(
    offsets: Any,
    star: SkyCoord | str | Sequence[Any],
    location: EarthLocation | str | Sequence[str],
    reference: Any = None,
    *,
    frame: str | HistoricMean | None = None,
) -> QTable:
    """Give a comet or asteroid new places, from its offsets to comparison stars.

    Each star is identified in the reference and carried to the date, with its
    parallax. The offset is then laid off from it in the frame in which it was measured.

    Parameters
    ----------
    offsets : table, dict or `~astropy.coordinates.SkyCoord`
        ``time``, and the body less the star as ``d_ra`` (an angle or a time, not
        multiplied by cos δ) and ``d_dec``; or ``separation`` and ``position_angle``,
        at the star; or the body's own printed place as ``ra`` and ``dec``, or
        ``coord``, from which the star's is taken. ``d_ra_error`` and ``d_dec_error``
        are optional. ``object`` names the body for `write_table`. The result of a
        micrometer's or heliometer's ``reduce``, or of `average_measures`, serves as
        it is. A coordinate is the body's printed place, with its ``obstime``.
    star : `~astropy.coordinates.SkyCoord` or str
        The old place of the star, one or one a row, in the frame in which it is
        printed, such as `HistoricMean` or `HistoricApparent`. It must be good to 30″.
        A bright star's name or a Hipparcos number serves too.
    location : `~astropy.coordinates.EarthLocation` or str
        The site, one or one a row, or its name or code.
    reference : table or path-like, optional
        Modern stars, with the Gaia archive's columns. By default Hipparcos, from
        the extra ``stars``.
    frame : {"apparent", "observed", "mean"} or `HistoricMean`, optional
        That of the offsets. By default they are apparent: on the true equator of
        date, freed of refraction, and not of parallax. "observed" ones still hold
        the refraction, and need ``pressure`` and ``temperature``. "mean" ones are
        reduced to the equinox of ``star``.

    Returns
    -------
    `~astropy.table.QTable`
        ``coord``, the body's astrometric place in the ICRS as seen from the site,
        masked where an offset is; ``time``; ``match``, the star's number in the
        reference. ``star_residual_ra`` (on the sky) and ``star_residual_dec`` are
        the star's old place less the new, and ``star_error`` is the larger standard
        error of the new. If the offsets have errors, ``error_ra`` (on the sky) and
        ``error_dec`` join them to the star's. ``observatory`` is the Minor Planet
        Center's code; a site without one gets ``site_longitude``, ``site_latitude``
        and ``site_height``. Then the other columns of ``offsets``.

    Warns
    -----
    PartialReductionWarning
        For a star that the reference lacks, or that might be either of two. It
        keeps its old place, and ``match`` is masked.

    Examples
    --------
    A made-up offset from Alcyone, whose place is given 4″ too far north:

    >>> import astropy.units as u
    >>> from astropy.coordinates import SkyCoord
    >>> from astro_historic import rereduce_offsets
    >>> alcyone = SkyCoord("54d29m46.7s", "23d36m20.9s", frame="historicmean")
    >>> offsets = {"time": ["1840-01-10 21:00"], "d_ra": [62.5] * u.s,
    ...            "d_dec": [-310] * u.arcsec}
    >>> row = rereduce_offsets(offsets, alcyone, "Königsberg")[0]
    >>> print(row["match"], f"{row['star_residual_dec']:.0f}", row["observatory"])
    17702 4 arcsec 058
    """
    table = _table(offsets)
    location = as_sites(location)
    if location.shape not in ((), (len(table),)):
        raise ValueError("location must be one site, or one for each row")
    star, reference = _stars(star, table), as_reference(reference)
    frame, measures = _chosen_frame(frame, table, star), measured_columns(table.table)
    with np.errstate(invalid="ignore"):
        if "coord" in measures:
            first, second, frame = _from_places(table, star, frame)
        else:
            table.require(measures, "the offsets (Δα itself, not Δα cos δ)")
            first, second = (table.numbers(name, u.rad) for name in measures)
        axes = _Axes(frame, table, location)
        stars = comparison_stars(star, table.time, reference)
        origin = axes.there(axes.sky.add_parallax(stars.new).direction)
        if "separation" in measures:
            there = pair_at(origin, first, second).target
        else:
            second = second + _change_of_chords(table, axes, stars, origin)
            there = _displaced(origin, first, second)
        body = axes.back(there)
        given = np.isfinite(stars.old.direction[:, 0] + first + second)
        axes.sky.warn_of_limit(given, np.isnan(body[:, 0]))
        east, north = east_and_north(*erfa.c2s(stars.new.direction))
        shift = stars.old.direction - stars.new.direction
        unless_unknown = np.where(stars.match.mask, np.nan, 0.0)
        angles = _errors(table, stars, np.hypot(*there.T[:2])) | {
            "star_residual_ra": dot(shift, east) + unless_unknown,
            "star_residual_dec": dot(shift, north) + unless_unknown,
            "star_error": stars.errors.max(axis=0),
        }
    columns = {
        "coord": mean_coord(body, ICRS()),
        "time": table.time,
        "match": stars.match,
        **{name: masked_where_nan(in_arcsec(value)) for name, value in angles.items()},
        **site_columns(location, len(table)),
    }
    table.table = table.table.copy(copy_data=False)
    del table.table["time"]
    result = before_input(columns, table, axes.sky.reduction, spent=("ra", "dec"))
    result.meta["reference"] = reference.name
    note(models=models_of(axes.sky.reduction))  # and not those of the old star
    return result
