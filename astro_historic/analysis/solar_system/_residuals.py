"""Published positions of the Sun, the Moon or a planet, against an ephemeris."""

import warnings
from typing import Any

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import ICRS, BaseCoordinateFrame, EarthLocation
from astropy.table import QTable
from astropy.time import Time
from astropy.utils.exceptions import AstropyUserWarning

from ..._core.arrays import (
    ARCMIN,
    ARCSEC,
    Array,
    in_arcsec,
    masked_where_nan,
    plain,
    wrap,
)
from ..._core.least_squares import STANDARD_OVER_MEDIAN
from ..._core.messages import refuse, warn
from ..._core.vectors import angles_of, direction_of
from ..._observing.bodies import (
    Choice,
    Ephemeris,
    limb_signs,
    line_of_sight,
    seen_place,
    semidiameter,
)
from ..._observing.sky_checks import check_visibility, other_times, would_fit
from ..._tables.output_table import before_input
from ..._tables.provenance import recorded
from ...conventions.dates._timescales import nominal_jd, unconverted
from ...frames._classes import (
    DATED_FRAMES,
    HistoricAltAz,
    HistoricApparent,
    HistoricHADec,
    ObservedFrame,
)
from ...frames._representations import Unpacked, coordinates_of, pack, unpack
from ...frames._route import Route
from ...models.chain._stages import Place
from ._observed import Observed, read_observed

# An outlier is so many standard deviations from its neighbours, and at least so far.
_NEIGHBOURS, _DEVIATIONS, _LEAST = 15, 6.0, 3 * ARCSEC
# So few rows show no scatter. They are held to a limit that no telescope needs.
_FEWEST, _LIMIT_FOR_FEW = 5, 2 * ARCMIN
_ALWAYS = 10 * ARCMIN
# No telescope of the period errs by so much; the built-in theory adds its own error.
_SUSPECT_ARCSEC, _SUSPECT_BUILTIN_ARCSEC = 15, 110
# So many rows are enough to try a cause on.
_ROWS_TRIED = 12


def _outliers(residuals: Array, jd: Array, names: Array) -> np.ndarray:
    """Tell which residuals stand out from their body's others about that time."""
    from scipy.ndimage import median_filter

    found = abs(residuals) > _ALWAYS
    for name in np.unique(names):
        rows = np.flatnonzero((names == name) & (abs(residuals) <= _ALWAYS))
        rows = rows[np.argsort(jd[rows], kind="stable")]
        values = residuals[rows]
        if len(rows) < _FEWEST:
            found[rows] = abs(values) > _LIMIT_FOR_FEW
            continue
        size = min(_NEIGHBOURS, len(rows))
        # At either end the window stops, and holds as many rows as elsewhere.
        middle = np.clip(np.arange(len(rows)), size // 2, len(rows) - (size + 1) // 2)
        off = abs(values - median_filter(values, size)[middle])
        scatter = np.maximum(median_filter(off, size)[middle], np.median(off))
        found[rows] = off > np.maximum(
            _DEVIATIONS * STANDARD_OVER_MEDIAN * scatter, _LEAST
        )
    return found


def _sides(limb: Any, frame: BaseCoordinateFrame, rows: int) -> tuple[Array, Array]:
    """Return the signs of the steps from the centre to the limbs, along both axes."""
    if np.shape(limb) not in ((), (rows,)):
        raise ValueError(
            f"give one limb, or one for each row, not {len(limb)} for {rows} rows"
        )
    west, upper, north = limb_signs("" if limb is None else limb).T
    if isinstance(frame, HistoricAltAz):
        refuse((west != 0) | (north != 0), "an altitude's limb is 'upper' or 'lower'")
        return west, upper
    refuse(
        upper != 0,
        "call this limb 'north' or 'south'; the upper one is the north one of a body "
        "that culminates south of the zenith",
    )
    return west if isinstance(frame, HistoricHADec) else -west, north


def _computed(
    names: Array, frame: BaseCoordinateFrame, observer: Any, ephemeris: Ephemeris
) -> Place:
    """Return the centres on the frame's axes, as the observer has them."""
    if isinstance(frame, ObservedFrame):
        return seen_place(names, frame, ephemeris)
    sight = line_of_sight(names, observer, ephemeris)
    if isinstance(frame, DATED_FRAMES):
        route = Route(ICRS(), frame)
        route.stages["from_icrs"].earth = np.zeros(3)  # the parallax is in already
        return route(sight)
    star = ICRS(pack(Unpacked(Place(sight.direction), None, None, False)))
    return Place(unpack(star.transform_to(frame).data).place.direction, sight.distance)


def _edges(
    names: Array,
    sides: tuple[Array, Array],
    frame: BaseCoordinateFrame,
    observer: Any,
    ephemeris: Ephemeris,
) -> tuple[Array, Array]:
    """Return the longitude and the latitude to expect, each of its own limb."""
    is_observed = isinstance(frame, ObservedFrame)
    airless = frame.replicate_without_data(pressure=0 * u.hPa) if is_observed else frame
    direction, distance = _computed(names, airless, observer, ephemeris)
    lon, lat = angles_of(direction)
    wide, high = (
        semidiameter(names, np.asarray(distance), polar=p) for p in (False, True)
    )
    edge_lon = lon + np.arcsin(np.sin(sides[0] * wide) / np.cos(lat))
    edge_lat = lat + sides[1] * high
    if not is_observed:
        return edge_lon, edge_lat
    # The air lifts a limb of the Sun by arcseconds more or less than its centre.
    air = Route(airless, frame)
    across = air(Place(direction_of(edge_lon, lat)))
    up = air(Place(direction_of(lon, edge_lat)), np.isfinite(lat))
    return angles_of(across.direction)[0], angles_of(up.direction)[1]


def _residuals(observed: Observed, ephemeris: Ephemeris, sign: int = 1) -> Array:
    """Return the arcs along both axes; ``sign`` multiplies the observed latitudes."""
    frame, observer = observed.frames()
    (rows,) = np.broadcast_shapes((1,), observed.coord.shape, observer.shape)
    if observed.names.shape not in ((), (rows,)):
        raise ValueError(
            f"give one body, or one for each row, not {observed.names.size} for {rows} "
            "rows"
        )
    names, sides = (
        np.broadcast_to(observed.names, rows),
        _sides(observed.limb, frame, rows),
    )
    with np.errstate(invalid="ignore"):
        lon, lat = _edges(names, sides, frame, observer, ephemeris)
    seen = coordinates_of(observed.coord.data)[0]
    d_lon = wrap(np.radians(seen["lon"]) - lon) * np.cos(lat)
    return np.array([d_lon, sign * np.radians(seen["lat"]) - lat])


def suspect_arcsec(ephemeris: str) -> int:
    """Return the size above which residuals point to a misreading."""
    return _SUSPECT_BUILTIN_ARCSEC if ephemeris == "builtin" else _SUSPECT_ARCSEC


def _check_sky(observed: Observed, residuals: Array, ephemeris: Ephemeris) -> None:
    """Warn where large residuals have a cause that the sky shows."""
    sizes, limit = np.fmax(*abs(residuals)), suspect_arcsec(ephemeris.name) * ARCSEC
    if not (is_far := sizes > limit).any():
        return
    longitude: Any = 0.0
    if observed.location is not None:
        of_date = HistoricApparent(obstime=observed.time, reduction="modern")
        names = np.broadcast_to(observed.names, len(sizes))
        seen = erfa.c2s(seen_place(names, of_date, ephemeris).direction)
        ra, dec = np.where(is_far, seen, np.nan)
        check_visibility(ra, dec, observed.time, observed.location)
        longitude = np.median(observed.location.lon.rad)
    if is_far.sum() <= np.isfinite(sizes).sum() / 3:
        return
    rows = np.flatnonzero(is_far)[:: 1 + is_far.sum() // _ROWS_TRIED]
    some, typical = observed.rows(rows), np.median(sizes[rows])
    trials = [
        (cause, some._replace(time=Time(jd, format="jd", scale=some.time.scale)), 1)
        for cause, jd in other_times(nominal_jd(some.time), longitude)
    ]
    trials.append(("the second coordinate had the other sign", some, -1))
    left = []
    for _, trial, sign in trials:
        with warnings.catch_warnings(action="ignore"):
            left.append(np.median(np.fmax(*abs(_residuals(trial, ephemeris, sign)))))
    causes = [
        trials[n][0] for n in np.argsort(left) if left[n] < min(limit, typical / 4)
    ]
    if causes:
        warn(
            f"{is_far.sum():,} of the residuals are large, typically "
            f"{typical / ARCSEC:,.0f}″" + would_fit(causes[:1], ""),
            AstropyUserWarning,
        )


def mean_and_rms(result: QTable, coordinate: str) -> tuple[float, float, int]:
    """Return these in arcseconds, without the outliers, and the number of rows."""
    arcsec = plain(result[f"d_{coordinate}"], u.arcsec, coordinate)
    sound = arcsec[np.isfinite(arcsec) & ~result[f"slip_{coordinate}"]]
    count = max(len(sound), 1)
    return sound.sum() / count, np.sqrt(np.sum(sound**2) / count), len(sound)


@recorded()
def observed_minus_computed(
    coord: Any,
    body: Any = None,
    *,
    limb: Any = None,
    location: EarthLocation | str | None = None,
    ephemeris: Choice = None,
) -> QTable:
    """Compute the residuals of observed positions of the Sun, the Moon or a planet.

    Parameters
    ----------
    coord : `~astropy.coordinates.SkyCoord` or table
        The positions as printed, with their times as ``obstime``, in any historic
        frame or in the ICRS, FK5 or FK4. A mean place is taken to be free of the annual
        aberration, as a star's is. A coordinate that was not observed is NaN or masked.

        A table has the positions in ``coord``, or else in ``ra`` and ``dec`` or in
        ``lon`` and ``lat``, which are apparent unless it states an equinox. Its times
        are in ``obstime``, or else in ``time``, and it may have the columns ``limb``
        and ``location``. The results of `rereduce_offsets`, of a micrometer and of a
        meridian instrument are taken as they are. A meridian result has been corrected
        for the limb and the parallax, and so they are not applied again.
    body : str or array-like of str, optional
        "sun", "moon" or a planet, or one of these for each row. By default it is in
        the column ``body`` or ``object``. In a meridian result, only the rows that name
        the body are used.
    limb : str or array-like of str, optional
        "east" ("following", "II") or "west" ("preceding", "I") for right ascension or
        longitude, "north" or "south" for declination or latitude, or one of each, such
        as "west north". In `HistoricAltAz` the limbs are "upper" and "lower". The limb
        is taken to be lit, and a planet's axis to point north. The default is the
        centre.
    location : `~astropy.coordinates.EarthLocation` or str, optional
        One site, or one for each row, if the positions are not corrected for parallax.
        They are still taken to be free of the diurnal aberration, as stars' positions
        are. The default is the ``location`` of ``coord``; or, for ICRS positions, the
        observatory in a table from `rereduce_offsets` or in a file for an orbit
        program; or else the Earth's centre.
    ephemeris : str or path, optional
        "de440", "builtin" or the path of a kernel; see `body_place`.

    Returns
    -------
    `~astropy.table.QTable`
        ``time`` is the instant of observation. ``d_lon`` and ``d_lat`` are observed
        minus computed, as arcs on the sky along the frame's two coordinates (such as Δα
        cos δ and Δδ). A coordinate that was not observed is masked. ``slip_lon`` and
        ``slip_lat`` flag the outliers in each, and ``slip`` those in either. The
        columns of an input table follow. ``meta`` names the ephemeris.

    Warns
    -----
    AstropyUserWarning
        If many residuals are large and a usual mistake explains them, such as the
        other kind of day; or if a row with a large residual was below the horizon.

    See Also
    --------
    body_place : The computed positions.
    astro_historic.plot.body_residuals : Draw the residuals.

    Notes
    -----
    An outlier lies over 3″ and six standard deviations from the median of the 15
    residuals nearest to it in time, or is over 10′ in any case. Among fewer than five
    rows it is a residual over 2′.

    Examples
    --------
    >>> from astro_historic import datasets, observed_minus_computed
    >>> found = observed_minus_computed(datasets.load("uranus_places"), "uranus")
    >>> print(f"{found['d_lon'][0]:.1f}, {found['d_lat'][0]:.1f}")
    5.1 arcsec, 1.6 arcsec
    >>> found["time"][found["slip"]].strftime("%Y-%m-%d").tolist()
    ['1771-12-18', '1830-11-11']
    """
    observed, table = read_observed(coord, body, limb, location)
    source = Ephemeris.get(ephemeris)
    d_lon, d_lat = residuals = _residuals(observed, source)
    _check_sky(observed, residuals, source)
    time = np.broadcast_to(unconverted(observed.time), len(d_lon), subok=True).copy()
    jd, names = nominal_jd(time), np.broadcast_to(observed.names, len(time))
    outliers = [_outliers(d, jd, names) for d in residuals]
    found = {
        "time": time,
        "d_lon": masked_where_nan(in_arcsec(d_lon)),
        "d_lat": masked_where_nan(in_arcsec(d_lat)),
        "slip": outliers[0] | outliers[1],
        "slip_lon": outliers[0],
        "slip_lat": outliers[1],
    }
    result = QTable(found) if table is None else before_input(found, table)
    columns = {} if table is None else table.table.columns
    if isinstance(given := columns.get("time"), Time) and np.array_equal(
        nominal_jd(unconverted(given)), jd, equal_nan=True
    ):
        result.remove_column(result.colnames[len(found) + list(columns).index("time")])
    frame, observer = observed.frames()
    result.meta.update(
        body=", ".join(filter(None, np.unique(names).tolist())),
        frame=frame.name,
        seen_from="the Earth's centre" if observed.location is None else "the site",
        ephemeris=source.name,
        reduction=observer.reduction.name,
    )
    return result
