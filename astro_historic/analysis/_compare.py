"""The difference between two reductions, theory by theory."""

import warnings
from itertools import pairwise
from typing import Any

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import ICRS, BaseCoordinateFrame, SkyCoord, SkyOffsetFrame
from astropy.table import QTable
from astropy.utils.masked import Masked

from .._core.arrays import ARCSEC, Array, wrap
from .._core.messages import OutOfRangeWarning
from .._core.vectors import east_and_north
from .._observing.pairs.geometry import Pair
from .._stars.arguments import as_stars
from .._tables.provenance import recorded
from .._version import __version__
from ..frames._classes import HistoricHADec
from ..frames._representations import unpack
from ..frames._route import Route
from ..frames._transforms import FRAMES
from ..models._reduction import Reduction
from ..models._registry import THEORIES
from ._culmination import at_date

TERMS = (*THEORIES, "system", "total")


def terms_at_work(budget: QTable) -> list[str]:
    """List the terms of a result of `compare`, without a system that is not there."""
    has_system = np.any(
        abs(budget["system_lon"].value) + abs(budget["system_lat"].value) > 0
    )
    return [term for term in TERMS if term != "system" or has_system]


def in_historic_frame(coord: Any, frame: Any) -> SkyCoord:
    """Transform, with astropy's merging of attributes, to one of our frames."""
    result = SkyCoord(coord).transform_to(frame)
    if not isinstance(result.frame, FRAMES) or isinstance(result.frame, SkyOffsetFrame):
        raise TypeError(
            "the frame must be one that has a reduction, such as HistoricAltAz, "
            f"not {type(result.frame).__name__}"
        )
    return result


def _star_for(star: Any, frame: Any) -> Any:
    """Return a coordinate as it is, and a named star at the date of the frame."""
    if isinstance(star, SkyCoord | BaseCoordinateFrame):
        return star
    date = getattr(frame, "obstime", getattr(frame, "equinox", None))
    if date is None:
        raise ValueError("a star that is given by name needs a frame with a date")
    return at_date(as_stars(star), date)


def _steps(historic: Reduction, against: Reduction) -> list[Reduction]:
    """Lead from ``against`` to ``historic``, one part at a time."""
    steps = [against.replace(delta_t=historic.delta_t)]
    for theory in TERMS[:-1]:
        changes = {theory: getattr(historic, theory)}
        if theory == "precession":
            changes["tie_epoch"] = historic.tie_epoch
            changes["equinox_correction"] = historic.equinox_correction
        steps.append(steps[-1].replace(**changes))
    return steps


def _places(
    coord: Any, frame: Any, against: Reduction
) -> tuple[BaseCoordinateFrame, list[Array]]:
    """Return the frame as merged, and a star's direction in it at each step."""
    coord = _star_for(coord, frame)
    historic = in_historic_frame(coord, frame).frame
    last = unpack(historic.data).place.direction
    start = unpack(SkyCoord(coord).frame.transform_to(ICRS()).data).place
    # The transform has warned of the rows that the historic reduction loses.
    given: np.ndarray | None = np.isfinite(last[..., 0])
    directions = []
    steps = _steps(historic.reduction, against)
    with warnings.catch_warnings():
        for step in steps:
            if step == steps[-1]:
                directions.append(last)
                continue
            route = Route(ICRS(), historic.replicate_without_data(reduction=step))
            directions.append(route(start, given).direction)
            given = None
            warnings.simplefilter("ignore", OutOfRangeWarning)  # once is enough
    return historic, directions


def _table(
    series: dict[str, list[Array]], frame: BaseCoordinateFrame, against: Reduction
) -> QTable:
    """Tabulate the change of each series from step to step, and in all."""
    meta = {"reduction": frame.reduction.name, "against": against.name}
    table = QTable(meta=meta | {"astro_historic": __version__})
    for index, term in enumerate(TERMS):
        for name, values in series.items():
            start, end = [*pairwise(values), (values[0], values[-1])][index]
            change = np.broadcast_arrays(wrap(end - start), values[-1])[0]
            column = np.atleast_1d(change / ARCSEC) * u.arcsec
            masked = Masked(column, np.isnan(column)) if frame.masked else column
            table[f"{term}_{name}"] = masked
    return table


@recorded()
def compare(
    coord: SkyCoord | str, frame: Any, against: Reduction | str = "modern"
) -> QTable:
    """Compute how much two reductions differ for some stars, theory by theory.

    The stars are transformed to ``frame`` with the frame's own reduction, and again
    with ``against``. The theories are exchanged one at a time, in the order of the
    columns, so the terms add up exactly to the total.

    Parameters
    ----------
    coord : `~astropy.coordinates.SkyCoord`, str or list of str
        The stars, in any frame. A star that is given by name is first moved to the date
        of the frame.
    frame : frame or str
        One of the historic frames, in any form that ``coord.transform_to`` accepts.
    against : `Reduction` or str, optional
        The reduction to subtract. It uses the same Delta T as the frame's reduction.

    Returns
    -------
    `~astropy.table.QTable`
        The columns ``<term>_lon`` and ``<term>_lat``, where the term is ``precession``,
        ``nutation``, ``aberration``, ``refraction``, ``system`` or ``total``. Each is
        the frame's reduction minus ``against``, as an arc on the sky along one of the
        frame's two coordinates.

        The precession includes the choice of tie epoch. The aberration includes the
        E-terms and the deflection of light. ``system`` is a catalogue's systematic
        error, and is zero for a reduction that has none.

    See Also
    --------
    compare_pair : Make the same comparison for a separation and a position angle.
    rereduce : Correct an old position for these differences.
    astro_historic.plot.error_budget : Draw the terms against time.

    Notes
    -----
    The result is the error of a position *predicted* with the old theories. A mean
    place *derived* from an observation has the same error with the opposite sign.

    Examples
    --------
    >>> from astropy.coordinates import SkyCoord
    >>> from astro_historic import HistoricMean, compare
    >>> vega = SkyCoord("18h36m56s +38d47m01s")
    >>> budget = compare(vega, HistoricMean(equinox="B1755", reduction="bessel"))
    >>> print(f"{budget['precession_lon'][0]:.2f}, {budget['aberration_lon'][0]:.2f}")
    1.23 arcsec, -0.34 arcsec
    """
    against = Reduction.get(against)
    with np.errstate(invalid="ignore"):
        historic, directions = _places(coord, frame, against)
        origin = directions[0]
        east, north = east_and_north(*erfa.c2s(origin))
        series = {
            "lon": [
                np.arctan2(erfa.pdp(d, east), erfa.pdp(d, origin)) for d in directions
            ],
            "lat": [np.arcsin(erfa.pdp(d, north)) for d in directions],
        }
        return _table(series, historic, against)


@recorded()
def compare_pair(
    reference: SkyCoord | str,
    target: SkyCoord | str,
    frame: Any,
    against: Reduction | str = "modern",
) -> QTable:
    """Compute how much two reductions differ for a pair of stars, theory by theory.

    Parameters
    ----------
    reference, target : `~astropy.coordinates.SkyCoord` or str
        The two stars, or their names. The target is measured from the reference.
    frame, against
        These are as for `compare`.

    Returns
    -------
    `~astropy.table.QTable`
        The columns ``<term>_separation`` and ``<term>_angle``, for the same terms as in
        `compare`. The position angle is measured at the reference star, from north
        through east. In `HistoricAltAz` it is measured from the direction of the zenith
        towards greater azimuths.

    See Also
    --------
    compare : Make the same comparison for single stars.

    Examples
    --------
    >>> from astropy.coordinates import SkyCoord
    >>> from astro_historic import HistoricApparent, compare_pair
    >>> stars = SkyCoord([56.87, 56.20], [24.11, 24.29], unit="deg")
    >>> budget = compare_pair(*stars, HistoricApparent(obstime="B1840.1"))
    >>> print(f"{budget['aberration_separation'][0]:.3f}")
    -0.003 arcsec
    """
    against = Reduction.get(against)
    with np.errstate(invalid="ignore"):
        historic, references = _places(reference, frame, against)
        _, targets = _places(
            target, historic.replicate_without_data(copy=False), against
        )
        pairs = list(map(Pair, references, targets))
        sense = -1 if isinstance(historic, HistoricHADec) else 1
        series = {
            "separation": [pair.separation for pair in pairs],
            "angle": [sense * pair.position_angle for pair in pairs],
        }
        return _table(series, historic, against)
