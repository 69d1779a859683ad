"""Undoing an old reduction, and redoing it."""

from contextlib import suppress
from typing import Any

import erfa
import numpy as np
from astropy.coordinates import ICRS, BaseCoordinateFrame, SkyCoord
from astropy.table import Row, Table
from astropy.time import Time
from astropy.utils.exceptions import AstropyUserWarning

from .._core.arrays import ARCSEC, Array
from .._core.messages import PartialReductionWarning, warn
from .._tables.input_table import InputTable
from .._tables.provenance import recorded
from ..conventions._sites import as_sites
from ..conventions.dates._timescales import besselian_jd, besselian_year, nominal_jd
from ..frames._classes import HistoricAltAz, ObservedFrame
from ..frames._motion import warn_if_unmoved
from ..frames._representations import Unpacked, carry, pack, unpack
from ..models._reduction import Reduction, school_of
from ..models._stored import reduction_from_line, reduction_line
from ..models.chain._stages import Place
from ..models.chain._tie import Tie
from ._compare import in_historic_frame

_SAMPLES_A_YEAR = 32


def _mean_pole(reduction: Reduction, jd: Array) -> Array:
    """Return the true pole on ICRS axes, averaged over the year around each date."""
    middle = np.round(besselian_year(jd) * _SAMPLES_A_YEAR)
    middles, row = np.unique(middle, return_inverse=True)
    window = np.arange(_SAMPLES_A_YEAR) - (_SAMPLES_A_YEAR - 1) / 2
    samples, cell = np.unique(middles[:, np.newaxis] + window, return_inverse=True)
    angles = reduction.nutation.angles(besselian_jd(samples / _SAMPLES_A_YEAR))
    cell, row = cell.reshape(len(middles), -1), row.reshape(np.shape(jd))
    means = (angle[cell].mean(axis=1)[row] for angle in angles)
    nutation = erfa.numat(reduction.precession.obliquity(jd), *means)
    return (nutation @ Tie(reduction).matrix(jd))[..., 2, :]


def mark_calibrated(coord: SkyCoord, reduction: Reduction) -> None:
    """Record in ICRS positions that a reduction's system has been taken out."""
    assert reduction.system is not None
    # A file can name only built-in models, so the positions of others stay unmarked.
    with suppress(ValueError):
        line = reduction_line(school_of(reduction))
        # In a list, the records of stacked tables are joined and do not conflict.
        coord.info.meta = {"calibrated": [f"{line} {reduction.system.epoch}"]}


def _taken_from_table(source: Any) -> Any:
    """Return the ``coord`` of a calibration, its table or a row, with its record."""
    given = source.table if isinstance(source, Row) else source
    if not isinstance(getattr(given, "places", given), Table):
        return source
    table = InputTable(given)
    table.require(["coord"], "the positions and their frame")
    whole, meta = table["coord"], table.table.meta
    coord = SkyCoord(whole[source.index] if isinstance(source, Row) else whole)
    coord.info.meta = whole.info.meta
    name = str(meta.get("reduction", ""))
    if coord.info.meta or coord.frame.name != "icrs":
        return coord
    if "fitted_reduction" in meta:
        mark_calibrated(coord, Reduction.get(meta["fitted_reduction"]))
    elif "system=fitted" in name:  # A spreadsheet, or a file of version 0.2, lacks it.
        if (years := table.epochs()) is None:
            table.require(["epoch"], "the mean epoch of the calibrated catalogue")
        mark = f"{name.partition('(')[0]} {np.nanmean(np.asarray(years)):.1f}"
        coord.info.meta = {"calibrated": [mark]}
    return coord


def _calibration_of(coord: Any) -> tuple[Reduction, float] | None:
    """Return the reduction and the mean epoch that `mark_calibrated` recorded."""
    meta = coord.info.meta if isinstance(coord, SkyCoord) else None
    if not (marks := set((meta or {}).get("calibrated", ()))):
        return None
    if len(marks) > 1:
        raise ValueError(
            "the positions come from several calibrations; call rereduce for each "
            "before stacking them"
        )
    line, epoch = marks.pop().split()
    return reduction_from_line(line), float(epoch)


def _with_mean_error(
    coord: SkyCoord, epoch: float, old: Reduction, new: Reduction
) -> SkyCoord:
    """Return calibrated ICRS positions with the error of the old pole put back.

    A catalogue's system includes the mean error of the old precession and nutation at
    its epoch. Redoing the reduction would take that out a second time.
    """
    poles = (_mean_pole(reduction, besselian_jd(epoch)) for reduction in (old, new))
    tilted = _tilted(unpack(coord.frame.transform_to(ICRS()).data), *poles)
    return SkyCoord(ICRS(pack(tilted)), obstime=coord.obstime)


def _tilted(data: Unpacked, pole: Array, other: Array) -> Unpacked:
    """Turn positions, and their motions, by the angle between two poles."""
    tilt = erfa.rv2m(erfa.pxp(pole, other))

    def move(place: Place) -> Place:
        return Place(erfa.rxp(tilt, place.direction), place.distance)

    with np.errstate(invalid="ignore"):
        motion = data.motion and carry(move, data.place, data.motion)
        return data._replace(place=move(data.place), motion=motion)


def _seasonal_arcsec(old: Reduction, new: Reduction, jd: Array) -> tuple[float, float]:
    """Return how far aberration and nutation can differ from their yearly mean."""
    year = np.nanmedian(jd) + np.linspace(-0.5, 0.5, 120, endpoint=False) * erfa.DTY
    velocity = old.aberration.velocity(year) - new.aberration.velocity(year)
    longitude, obliquity = np.subtract(
        old.nutation.angles(year), new.nutation.angles(year)
    )
    pole = np.column_stack([longitude * np.sin(erfa.obl06(year, 0.0)), obliquity])
    first, second = (
        float(np.linalg.norm(part - part.mean(axis=0), axis=1).max()) / ARCSEC
        for part in (velocity, pole)
    )
    return first, second


def _from_mean_epoch(
    coord: SkyCoord, epoch: Time, old: Reduction, new: Reduction
) -> SkyCoord:
    jd = nominal_jd(epoch)
    if np.isnan(jd).all():
        raise ValueError("no mean epoch is given: they are empty or all masked")
    with np.errstate(invalid="ignore"):
        # A turn about the pole cancels, since the clock was set by the same stars.
        poles = _mean_pole(new, jd), _mean_pole(old, jd)
        data = unpack(coord.frame.transform_to(ICRS()).data)
        warn_if_unmoved(data.motion, coord.obstime, epoch)
        masked = data.masked or epoch.masked
        result = pack(_tilted(data, *poles)._replace(masked=masked))
    aberration, nutation = _seasonal_arcsec(old, new, jd)
    warn(
        "with a mean epoch alone, only the precession, the slow nutation and the "
        "E-terms were corrected. Left as they were: the annual aberration (up to "
        f"{aberration:.2f} arcsec), the fast nutation (up to {nutation:.2f} arcsec) "
        "and the refraction, which depends on the altitude",
        PartialReductionWarning,
    )
    return SkyCoord(ICRS(result), obstime=epoch)


@recorded()
def rereduce(
    coord: Any,
    observed: Any,
    using: Reduction | str = "modern",
    *,
    location: Any = None,
) -> SkyCoord:
    """Undo an old reduction back to what was seen, and redo it with other theories.

    Parameters
    ----------
    coord : `~astropy.coordinates.SkyCoord`, calibration, table or row
        The position as the old reduction gave it, usually in `HistoricMean`; or a
        calibration, its ``places`` or one of their rows. Pass the row and not its
        ``coord``, since a single element has lost the record of the calibration.
    observed : `HistoricAltAz`, `HistoricHADec` or `~astropy.time.Time`
        The frame of the night, with its time, site and weather, which may differ from
        row to row. Its reduction is that of ``coord``; naming another draws a warning.
        A time without a site is taken as the mean epoch of observations whose dates
        are unknown.
    using : `Reduction` or str, optional
        The theories with which to redo the reduction. They are given the old
        reduction's Delta T.
    location : `~astropy.coordinates.EarthLocation` or str, optional
        The site, or the name of an observatory, if ``observed`` has none.

    Returns
    -------
    `~astropy.coordinates.SkyCoord`
        The ICRS position at the date of observation, which is its ``obstime``.

    Warns
    -----
    PartialReductionWarning
        If the dates or the weather are unknown. It says what was left uncorrected.

    See Also
    --------
    compare : The difference between two reductions, theory by theory.
    calibrate_catalogue : Correct a whole catalogue by means of modern stars.

    Notes
    -----
    A calibrated position is one whose reduction has a catalogue's systematic errors,
    such as "weisse", or the ``coord`` of a calibration. That correction is kept. It
    already includes the mean error of the old theories, so the refraction is left as
    it is, and precession and nutation are corrected only for the difference between the
    night and the catalogue's mean epoch. The aberration is redone in full.

    Examples
    --------
    >>> import astropy.units as u
    >>> from astropy.coordinates import SkyCoord
    >>> from astropy.time import Time
    >>> from astro_historic import HistoricAltAz, rereduce, site
    >>> old = SkyCoord("54d29m46.72s", "23d36m16.91s", frame="historicmean")
    >>> night = HistoricAltAz(
    ...     obstime=Time("1838-11-12 22:50", scale="ut1"),
    ...     location=site("konigsberg"),
    ...     pressure=1005 * u.hPa,
    ...     temperature=-1 * u.deg_C,
    ... )
    >>> print(f"{rereduce(old, night).separation(old.icrs).arcsec:.2f}")
    0.24
    """
    is_alone = isinstance(coord, SkyCoord) and coord.isscalar
    calibration = _calibration_of(coord := _taken_from_table(coord))
    coord, new = SkyCoord(coord), school_of(Reduction.get(using))
    frame = observed.frame if isinstance(observed, SkyCoord) else observed
    if not isinstance(frame, BaseCoordinateFrame):
        frame = HistoricAltAz(obstime=observed)
    elif not isinstance(frame, ObservedFrame):
        raise TypeError(
            "observed must be a HistoricAltAz frame or a mean epoch, "
            f"not {type(frame).__name__}"
        )
    if location is not None:
        if frame.location is not None:
            raise ValueError("observed has a location already; give only one")
        frame = frame.replicate_without_data(location=as_sites(location))
    old = frame.reduction
    if frame.is_frame_attr_default("reduction"):
        old = coord.reduction or old
        is_bare = coord.frame.name == "icrs" and not coord.data.differentials
        if is_bare and is_alone and not calibration and coord.reduction is None:
            warn(
                f"the position does not say how it was reduced, so {old} is undone in "
                "full. If it is from a calibration, pass its row, places[i], or it is "
                "corrected twice; otherwise name the reduction, as in "
                f"HistoricAltAz(..., reduction='{old}')",
                AstropyUserWarning,
            )
    elif old != getattr(coord.frame, "reduction", old):
        warn(
            f"the position is given under the reduction {coord.reduction}, but {old} "
            "is undone, which the night names; give both the same",
            AstropyUserWarning,
        )
    old, epoch = calibration or (old, None if old.system is None else old.system.epoch)
    if epoch is not None:
        old = school_of(old)
        coord = _with_mean_error(coord, epoch, old, new)
        new = new.replace(refraction=old.refraction)
        frame = frame.replicate_without_data(reduction=old)
    if frame.location is not None:
        return _from_the_night(coord, frame, new)
    if frame.obstime is None:
        raise ValueError("observed has no obstime; give at least a mean epoch")
    return _from_mean_epoch(coord, frame.obstime, old, new)


def _from_the_night(
    coord: SkyCoord, frame: BaseCoordinateFrame, new: Reduction
) -> SkyCoord:
    seen = in_historic_frame(coord, frame).frame
    redone = seen.replicate(reduction=new.replace(delta_t=seen.reduction.delta_t))
    airless = np.any(seen.pressure == 0)
    if airless and seen.reduction.refraction != new.refraction:
        warn(
            "without a pressure the refraction was left as the old reduction had it",
            PartialReductionWarning,
        )
    return SkyCoord(redone.transform_to(ICRS()), obstime=seen.obstime)
