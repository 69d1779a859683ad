"""Published places of the Sun, the Moon or a planet, against an ephemeris."""

from collections.abc import Mapping
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import (
    FK4,
    FK5,
    ICRS,
    BarycentricMeanEcliptic,
    BaseCoordinateFrame,
    EarthLocation,
    FK4NoETerms,
    SkyCoord,
    SkyOffsetFrame,
)
from astropy.table import QTable, Table
from astropy.time import Time

from ..._core.arrays import ARCMIN, ARCSEC, Array, in_arcsec, masked_where_nan, wrap
from ..._core.checks import check_kind
from ..._core.least_squares import STANDARD_OVER_MEDIAN
from ..._core.messages import refuse
from ..._core.vectors import angles_of, direction_of
from ..._observing.bodies import (
    Choice,
    Ephemeris,
    body_names,
    limb_signs,
    line_of_sight,
    seen_place,
    semidiameter,
)
from ..._observing.bodies.site_columns import sites_of
from ..._tables.input_table import InputTable
from ..._tables.output_table import before_input
from ..._tables.provenance import recorded
from ...conventions._sites import as_sites
from ...conventions.dates._timescales import nominal_jd, unconverted
from ...frames._body_velocity import SOLAR_SYSTEM_AU
from ...frames._classes import (
    DATED_FRAMES,
    HistoricAltAz,
    HistoricApparent,
    HistoricEcliptic,
    HistoricHADec,
    HistoricMean,
    ObservedFrame,
)
from ...frames._representations import Unpacked, coordinates_of, pack, unpack
from ...frames._route import Route
from ...models.chain._stages import Place

_MEAN = HistoricMean, HistoricEcliptic, ICRS, FK5, FK4, FK4NoETerms
_FRAMES = (*DATED_FRAMES, *_MEAN, BarycentricMeanEcliptic)
# A slip is so many standard deviations from the rows about it, and at least so far.
_NEIGHBOURS, _DEVIATIONS, _LEAST = 15, 6.0, 3 * ARCSEC
# So few rows show no scatter. They are held to a limit that no telescope needs.
_FEWEST, _LIMIT_FOR_FEW = 5, 2 * ARCMIN
_ALWAYS = 10 * ARCMIN


def _slips(residuals: Array, jd: Array, names: Array) -> np.ndarray:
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


def _places(given: Any) -> tuple[SkyCoord, InputTable | None]:
    """Give the places as a column, and the table that they are from."""
    table = None
    if isinstance(given, Table | Mapping):
        table = InputTable(given)
        table.require(
            ["coord"],
            "the places in the frame as printed, such as SkyCoord(ra, dec, "
            "frame='historicapparent') with NaN for a coordinate that is lacking",
        )
        given = table.table["coord"]
    if not isinstance(given, SkyCoord | BaseCoordinateFrame):
        raise TypeError(f"the places must be a SkyCoord, not {type(given).__name__}")
    coord = SkyCoord(given, copy=False)
    if not isinstance(coord.frame, _FRAMES) or isinstance(coord.frame, SkyOffsetFrame):
        raise TypeError(
            "the places must be in a historic frame, the ICRS, FK5 or FK4, not "
            f"{type(coord.frame).__name__}"
        )
    if coord.ndim > 1:
        raise ValueError(f"the places must be one column, not of shape {coord.shape}")
    return coord, table


def _time(coord: SkyCoord, column: Any) -> Time:
    """Give the times of a dated frame, or else the table's, or else the epochs."""
    frame = coord.frame
    # The FK4 would take its equinox for them.
    has_own = "obstime" in frame.frame_attributes
    lacking = (
        frame.is_frame_attr_default("obstime") if has_own else coord.obstime is None
    )
    if column is not None and (lacking or not isinstance(frame, DATED_FRAMES)):
        check_kind(column, Time, "the column 'time'")
        return column
    if lacking or coord.obstime is None:
        raise ValueError("the places have no times; give them as obstime=...")
    return coord.obstime


def _own_site(coord: SkyCoord, table: InputTable) -> Any:
    """Give the site from which a table says that its places were seen, if any."""
    if "location" in table:
        return table.table["location"]
    # Beside an apparent or a mean place, an observatory may only say who observed.
    if isinstance(coord.frame, ICRS) and (sites := sites_of(table)) is not None:
        return sites
    if "mean_position_angle" in table:
        raise ValueError(
            "a micrometer's or heliometer's places hold the parallax; give the site "
            "from which they were seen, as location= (in the command, --seen-from)"
        )
    return None


def _observer(coord: SkyCoord, time: Time, location: Any) -> BaseCoordinateFrame:
    """Give a frame without air, at the site or at the Earth's centre."""
    is_near = coordinates_of(coord.data)[0].get("distance", np.inf) < SOLAR_SYSTEM_AU
    refuse(
        is_near & (not isinstance(coord.frame, DATED_FRAMES)),
        "with a distance, a mean place is that from the barycentre; give the place as "
        "it was seen, without a distance",
    )
    is_observed = isinstance(coord.frame, ObservedFrame)
    # A SkyCoord hands its site on, but with a distance it has lost the parallax.
    if location is None and (is_observed or not np.any(is_near)):
        location = coord.location
    shared = {"obstime": time, "reduction": coord.reduction or "modern"}
    if location is None and not is_observed:
        return HistoricApparent(**shared)
    return HistoricHADec(location=as_sites(location), **shared)


def _sides(limb: Any, frame: BaseCoordinateFrame, rows: int) -> tuple[Array, Array]:
    """Give the signs of the steps from the centre to the limbs, along the two axes."""
    if np.shape(limb) not in ((), (rows,)):
        raise ValueError(f"give one limb or one a row, not {len(limb)} for {rows} rows")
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
    """Give the centres on the frame's axes, as the observer has them."""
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
    """Give the longitude and the latitude to expect, each of its own limb."""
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


@recorded()
def observed_minus_computed(
    coord: Any,
    body: Any,
    *,
    limb: Any = None,
    location: EarthLocation | str | None = None,
    ephemeris: Choice = None,
) -> QTable:
    """Give the residuals of published places of the Sun, the Moon or a planet.

    Parameters
    ----------
    coord : `~astropy.coordinates.SkyCoord` or table
        The places as printed, with their times as ``obstime``, in any historic frame
        or in the ICRS, FK5 or FK4. A mean place is taken to be free of the annual
        aberration, as a star's is. A coordinate that was not observed is NaN or
        masked. A table has them in ``coord``, and may have the columns ``time``,
        ``limb`` and ``location``.
    body : str or array-like of str
        As for `body_place`.
    limb : str or array-like of str, optional
        "east" ("following", "II") or "west" ("preceding", "I") for the longitude,
        "north" or "south" for the latitude, or one of each, such as "west north". In
        `HistoricAltAz` they are "upper" and "lower". The limb is
        taken to be a lit one, and a planet to stand upright. By default the centre.
    location : `~astropy.coordinates.EarthLocation` or str, optional
        The site, one or one a row, for places that still hold the parallax; like the
        stars' places, they are free of the diurnal aberration. The default is the
        ``location`` of ``coord``; or, for ICRS places, the observatory in a table from
        `rereduce_offsets` or a file for an orbit program; or else the Earth's centre.
    ephemeris : str or path, optional
        As for `body_place`.

    Returns
    -------
    `~astropy.table.QTable`
        ``time``; ``d_lon`` and ``d_lat``, arcs on the sky along the frame's own two
        coordinates, masked where there is none; ``slip``, true if ``slip_lon`` or
        ``slip_lat`` is; then the columns of a table. ``meta`` names the ephemeris.

    Notes
    -----
    A slip is a residual over 3" and six standard deviations from the median of the 15
    about it in time, or over 10' in any case. Among fewer than five it is one over 2'.

    Examples
    --------
    >>> from astro_historic import datasets, observed_minus_computed
    >>> found = observed_minus_computed(datasets.load("uranus_places"), "uranus")
    >>> print(f"{found['d_lon'][0]:.1f}, {found['d_lat'][0]:.1f}")
    5.1 arcsec, 1.6 arcsec
    >>> found["time"][found["slip"]].strftime("%Y-%m-%d").tolist()
    ['1771-12-18', '1830-11-11']
    """
    coord, table = _places(coord)
    columns = {} if table is None else table.table.columns
    time = _time(coord, columns.get("time"))
    if location is None and coord.location is None and table is not None:
        location = _own_site(coord, table)
    observer, frame = _observer(coord, time, location), coord.frame
    settled = {"obstime": time, "location": getattr(observer, "location", None)}
    frame = type(frame)(
        **{
            name: settled.get(name, getattr(frame, name))
            for name in frame.frame_attributes
        }
    )
    (rows,) = np.broadcast_shapes((1,), coord.shape, observer.shape)
    names = body_names(body)
    if names.shape not in ((), (rows,)):
        raise ValueError(
            f"give one body or one a row, not {names.size} for {rows} rows"
        )
    names, source = np.broadcast_to(names, rows), Ephemeris.get(ephemeris)
    sides = _sides(columns.get("limb") if limb is None else limb, frame, rows)
    with np.errstate(invalid="ignore"):
        lon, lat = _edges(names, sides, frame, observer, source)
    seen = coordinates_of(coord.data)[0]
    d_lon = wrap(np.radians(seen["lon"]) - lon) * np.cos(lat)
    d_lat = np.radians(seen["lat"]) - lat
    time = np.broadcast_to(unconverted(time), rows, subok=True).copy()
    jd = nominal_jd(time)
    slips = [_slips(d, jd, names) for d in (d_lon, d_lat)]
    found = {
        "time": time,
        "d_lon": masked_where_nan(in_arcsec(d_lon)),
        "d_lat": masked_where_nan(in_arcsec(d_lat)),
        "slip": slips[0] | slips[1],
        "slip_lon": slips[0],
        "slip_lat": slips[1],
    }
    result = QTable(found) if table is None else before_input(found, table)
    if isinstance(given := columns.get("time"), Time) and np.array_equal(
        nominal_jd(unconverted(given)), jd, equal_nan=True
    ):
        result.remove_column(result.colnames[len(found) + list(columns).index("time")])
    result.meta.update(
        body=", ".join(filter(None, np.unique(names).tolist())),
        frame=frame.name,
        seen_from="the site"
        if isinstance(observer, ObservedFrame)
        else "the Earth's centre",
        ephemeris=source.name,
        reduction=observer.reduction.name,
    )
    return result
