"""A moving body's positions from its offsets to stars, with modern star positions."""

from collections.abc import Sequence
from typing import Any

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import ICRS, BaseCoordinateFrame, EarthLocation, SkyCoord
from astropy.table import QTable

from ..._core.arrays import (
    ARCSEC,
    Array,
    in_arcsec,
    masked_where_nan,
    one_number,
    wrap,
)
from ..._core.messages import PartialReductionWarning, warn
from ..._core.vectors import column, dot, east_and_north, rotated, unrotated
from ..._core.wording import name_rows
from ..._observing.bodies import BODIES
from ..._observing.bodies.known_stars import Printing, coord_in
from ..._observing.bodies.site_columns import observers, site_columns
from ..._observing.bodies.track import filled_in
from ..._observing.clocks import mentions_clock, true_times
from ..._observing.sky_checks import REVERSALS, check_track, check_visibility
from ..._tables.input_table import InputTable
from ..._tables.output_table import before_input, mean_coord
from ..._tables.provenance import models_of, note, recorded
from ...conventions._sites import geocentric_metres
from ...conventions.dates._timescales import nominal_jd
from ...frames._classes import HistoricMean
from ...models._reduction import Reduction, school_of
from ...models.chain._stages import MeanStage, ObservedStage, Place
from ._comparison_stars import USUAL_RADIUS, ComparisonStars
from ._geometry import Offsets
from ._printed import is_instruments_result, read_comparisons

# How far from its star a body usually is, in right ascension and in declination.
_USUAL_OFFSETS = np.radians([0.5, 0.2])
# Less than this is lost in the errors of an old micrometer.
_NOTICEABLE = 3 * ARCSEC


def _table(offsets: Any) -> InputTable:
    """Take a table, a dictionary, or positions with their times."""
    if isinstance(offsets, SkyCoord | BaseCoordinateFrame):
        coord = SkyCoord(offsets)
        if coord.obstime is None:
            raise ValueError("the positions have no times; give them as obstime=...")
        offsets = {"coord": coord, "time": coord.obstime}
    return InputTable(offsets)


def _with_true_times(table: InputTable, location: EarthLocation) -> InputTable:
    """Apply the columns that describe the clock, as an instrument does."""
    if not mentions_clock(table) or "obstime" in table or is_instruments_result(table):
        return table
    return InputTable(true_times(table.table, location.ravel()[0]))


class _Axes:
    """The way between astrometric directions and the frame of the offsets."""

    def __init__(self, frame: Any, table: InputTable, location: EarthLocation) -> None:
        weather = table.weather("the refraction") if frame == "observed" else {}
        modern = Reduction.get("modern")
        self.sky = ObservedStage(modern, table.obstime, location, **weather)
        self._mean = None
        if isinstance(frame, HistoricMean):
            # A catalogue's systematic errors are not in what a micrometer measured.
            self._mean = MeanStage(school_of(frame.reduction), frame.equinox)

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
    """Return what a micrometer's timings add to d_dec at the star's new declination."""
    if "d_dec_slope" not in table:
        return 0.0
    old = axes.there(axes.sky.add_parallax(stars.old).direction)
    slope = table.numbers("d_dec_slope", u.one, 0.0)
    return slope * (erfa.c2s(new)[1] - erfa.c2s(old)[1])


def _completed(
    table: InputTable, offsets: Offsets, star: Array, bodies: Array
) -> tuple[Offsets, Array]:
    """Estimate the offset that a row lacks, and return the uncertainties with it.

    Precession turns the axes, so one coordinate in the ICRS depends a little on both
    of date.
    """
    lacking = np.isnan(offsets[:2])
    if offsets.is_polar or not np.any(lacking[0] ^ lacking[1]):
        return offsets, np.zeros(lacking.shape)
    origin, jd = np.array(erfa.c2s(star)), nominal_jd(table.obstime)
    parts = zip(origin + offsets[:2], origin, _USUAL_OFFSETS, strict=True)
    angles, errors = np.stack([filled_in(jd, bodies, *part) for part in parts], 1)
    # A micrometer's right ascension holds for the declination that it assumed.
    assumed = origin[1] + table.numbers("d_dec_estimate", u.rad)
    angles[1] = np.where(lacking[1] & np.isfinite(assumed), assumed, angles[1])
    return Offsets(
        *np.where(lacking.all(axis=0), np.nan, wrap(angles - origin))
    ), errors


def _errors(table: InputTable, stars: ComparisonStars, cos_dec: Array) -> dict:
    """Combine the uncertainties of the offsets, if there are any, with the stars'."""
    columns = {}
    for axis, factor, star in zip(
        ("ra", "dec"), (cos_dec, 1), stars.errors, strict=True
    ):
        if (own := table.errors(axis)) is not None:
            columns[f"error_{axis}"] = np.hypot(own, star)
        elif (own := table.errors(f"d_{axis}")) is not None:
            columns[f"error_{axis}"] = np.hypot(own * factor, star)
    return columns


def _with_one_coordinate(
    body: Array, nudged: Array, lacking: Array, errors: dict[str, Array]
) -> SkyCoord:
    """Mask the coordinate that was not measured, and count its effect on the other.

    ``nudged`` is the body with the estimate of that coordinate off by 1σ.
    """
    angles = np.where(lacking, np.nan, erfa.c2s(body))
    shifts = [abs(dot(nudged - body, e)) for e in east_and_north(*erfa.c2s(body))]
    effects = np.where(lacking, np.nan, shifts)
    for name, effect in zip(("error_ra", "error_dec"), effects, strict=True):
        if name in errors:
            errors[name] = np.hypot(errors[name], effect)
            effect[np.isfinite(errors[name])] = np.nan  # The result tells of it.
    if (rows := (effects > _NOTICEABLE).any(axis=0)).any():
        warn(
            name_rows(rows) + ": only one coordinate was measured, and in the ICRS it "
            f"is uncertain by up to {np.nanmax(effects) / ARCSEC:.1f}″ more, since the "
            "neighbouring rows do not fix the other well",
            PartialReductionWarning,
        )
    return coord_in(ICRS(), *angles)


def _star_residuals(stars: ComparisonStars) -> dict[str, Array]:
    east, north = east_and_north(*erfa.c2s(stars.new.direction))
    shift = stars.old.direction - stars.new.direction
    shift = np.where(column(stars.match.mask), np.nan, shift)
    return {
        "star_residual_ra": dot(shift, east),
        "star_residual_dec": dot(shift, north),
        "star_error": stars.errors.max(axis=0),
    }


def _check_sky(
    table: InputTable,
    location: EarthLocation,
    axes: _Axes,
    star: Array,
    offsets: Offsets,
    body: Array,
    radius: float,
) -> None:
    """Warn of positions that the body cannot have had."""
    names, time = np.char.lower(table.text("object")), table.obstime
    # Without a name, an instrument's targets may be stars, and different ones.
    is_body = (names != "") | (not is_instruments_result(table))
    ra, dec = erfa.c2s(rotated(axes.sky.true_of_date, body))
    is_faint, read_as = is_body & ~np.isin(names, BODIES), table.table.meta.get("clock")
    check_visibility(ra, dec, time, location, is_faint, read_as=read_as)

    def reversals() -> dict[str, Array]:
        return {
            cause: axes.back(offsets.times(*signs).laid_off(star))
            for cause, signs in REVERSALS.items()
            if not is_instruments_result(table)
        }

    # Parallax parts the tracks that are seen from different sites.
    sites = geocentric_metres(location).sum(axis=-1).round(-4).astype(str)
    check_track(
        np.where(column(is_body), body, np.nan),
        time,
        np.char.add(names, sites),
        4 * max(radius, USUAL_RADIUS),
        reversals,
    )


@recorded()
def rereduce_offsets(
    offsets: Any,
    star: Any = None,
    location: EarthLocation | str | Sequence[str] | None = None,
    reference: Any = None,
    *,
    frame: str | HistoricMean | None = None,
    radius: u.Quantity | None = None,
    star_frame: str | None = None,
    equinox: Any = None,
    reduction: Reduction | str | None = None,
) -> QTable:
    """Compute modern positions of a comet or asteroid from its offsets to stars.

    Each comparison star is cross-matched with the reference catalogue and carried to
    the date, with its parallax. The offset is then added to it in the frame in which
    it was measured.

    Parameters
    ----------
    offsets : table, dict or `~astropy.coordinates.SkyCoord`
        The observations, with their times in ``obstime`` or else ``time``. The body
        minus the star is in ``d_ra`` (an angle or a time, not multiplied by cos δ) and
        ``d_dec``, or in ``separation`` and ``position_angle`` (at the star). Instead
        or as well, the body's printed position is in ``ra`` and ``dec``, or in
        ``coord``. ``d_ra_error`` and ``d_dec_error`` are optional, and ``object``
        names the body. ``clock_correction`` is added to ``time``. The result of a
        micrometer's or heliometer's ``reduce``, or of `average_measures`, is taken as
        it is. If a SkyCoord is passed instead of a table, it is the body's printed
        position, with its ``obstime``.
    star : `~astropy.coordinates.SkyCoord`, str or table, optional
        One comparison star, or one for each row. It is the star's old position in the
        frame in which it was printed, or its name or Hipparcos number. A table is a
        list of stars, with ``coord`` or ``ra`` and ``dec``, that is joined by the
        labels in the column ``star`` of both tables. By default the star is in the
        columns ``star_ra`` and ``star_dec``, or is implied by the offsets and the
        body's position, or is named in the column ``star``. A name beside a position
        identifies the star.
    location : `~astropy.coordinates.EarthLocation` or str, optional
        The observatory, or its name or code. There may be one for each row. By
        default it is in the column ``observatory``.
    reference : str, table or path-like, optional
        The modern catalogue: "hipparcos" (the default, from the extra ``stars``),
        "gaia" to fetch Gaia DR3 about the stars, or a table of your own.
    frame : {"apparent", "observed", "mean"} or `HistoricMean`, optional
        The frame of the offsets. By default they are apparent: on the true equator of
        date, and corrected for refraction but not for parallax. "observed" offsets
        still include the refraction, and need the columns ``pressure`` and
        ``temperature``. "mean" offsets are reduced to the equinox of ``star``.
    radius : `~astropy.units.Quantity` ['angle'], optional
        How far from its old position to look for a star. The default is 30″, widened
        up to 300″ if that finds far more bright stars than chance would.
    star_frame : {"historicmean", "historicapparent", "icrs"}, optional
        The frame of star positions that are given in columns.
    equinox : `~astropy.time.Time`, str or float, optional
        The equinox of mean positions in columns, where the table states none. "date"
        stands for the time of each row. If the star has a mean place for some year, the
        body's printed position is still taken to be apparent unless ``frame`` is
        "mean".
    reduction : `Reduction` or str, optional
        The reduction or the catalogue of positions in columns; by default "bessel".

    Returns
    -------
    `~astropy.table.QTable`
        A row for each observation, with these columns before those of ``offsets``.

        - ``coord`` and ``time``: the astrometric position in the ICRS, as seen from
          the observatory. A coordinate whose offset is missing is masked.
        - ``match`` and ``match_name``: the star's number in the reference, and its
          name.
        - ``error_ra`` (on the sky) and ``error_dec``, if the offsets have
          uncertainties. They include the star's.
        - ``star_residual_ra`` (on the sky) and ``star_residual_dec``: the star's old
          position minus the modern one. ``star_error`` is the larger standard error
          of the modern one.
        - ``observatory``: the Minor Planet Center's code. A site without one gets
          ``site_longitude``, ``site_latitude`` and ``site_height``.

        ``meta`` has ``radius_arcsec`` and the labels of the ``unmatched_stars``.

    Warns
    -----
    PartialReductionWarning
        If the reference lacks a star, or has two that fit. The star then keeps its old
        position, and ``match`` is masked.
    AstropyUserWarning
        If the body was below the horizon or in daylight, if offsets contradict the
        printed positions or simultaneous rows, or if the body jumps along its track.

    See Also
    --------
    write_table : Write the result for an orbit program.
    astro_historic.plot.comet_track : Draw the positions.

    Examples
    --------
    A made-up offset from Alcyone, whose position is given 4″ too far north:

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
    location = observers(table, location)
    table = _with_true_times(table, location)
    time = table.obstime
    how = Printing(star_frame, equinox, reduction)
    arc = None if radius is None else one_number(radius, u.rad, "radius", 1e-9, 0.1)
    bodies = np.unique(table.text("object"), return_inverse=True)[1]
    with np.errstate(invalid="ignore", divide="ignore"):
        measured, frame, stars, labels, is_geocentric, is_presumed = read_comparisons(
            table, star, frame, how, bodies, reference, arc
        )
        axes = _Axes(frame, table, location)
        origin = axes.there(axes.sky.add_parallax(stars.new).direction)
        measured.check(erfa.c2s(origin)[1])
        if not measured.is_polar:
            chords = _change_of_chords(table, axes, stars, origin)
            measured = measured._replace(second=measured.second + chords)
        whole, uncertainty = _completed(table, measured, origin, bodies)
        there = whole.laid_off(origin)
        body = axes.back(there)
        given = np.isfinite(stars.old.direction[:, 0] + whole.first + whole.second)
        axes.sky.warn_of_limit(given, np.isnan(body[:, 0]))
        errors, lacking = (
            _errors(table, stars, np.hypot(*there.T[:2])),
            np.isnan(measured[:2]),
        )
        if uncertainty.any():
            nudged = axes.back(Offsets(*uncertainty).laid_off(there))
            coord = _with_one_coordinate(body, nudged, lacking, errors)
        else:
            coord = mean_coord(body, ICRS())
        if not table.table.meta.get("sky_checked"):  # as a micrometer has done
            placed = np.where(column(lacking.any(axis=0)), np.nan, body)
            _check_sky(table, location, axes, origin, measured, placed, stars.radius)
    angles = errors | _star_residuals(stars)
    columns = {
        "coord": coord,
        "time": time,
        "match": stars.match,
        "match_name": stars.match_name,
        **{name: masked_where_nan(in_arcsec(value)) for name, value in angles.items()},
        **site_columns(location, len(table), is_geocentric),
    }
    table.table = table.table.copy(copy_data=False)
    if "obstime" not in table:
        del table.table["time"]
    result = before_input(columns, table, axes.sky.reduction, spent=("ra", "dec"))
    result.meta.pop("heading_origin", None)
    result.meta.update(
        reference=stars.reference,
        radius_arcsec=round(float(stars.radius / ARCSEC), 3),
        unmatched_stars=np.setdiff1d(labels, [*labels[~stars.match.mask], ""]).tolist(),
    )
    if is_presumed:
        result.meta["printed_positions"] = "taken as apparent places"
    note(models=models_of(axes.sky.reduction))  # and not those of the old star
    return result
