"""Longitude from what all stations see at one instant."""

from collections.abc import Collection

import astropy.units as u
import erfa
import numpy as np
from astropy.table import QTable

from ..._core.least_squares import Fit, least_squares
from ..._core.messages import refuse
from ..._tables.input_table import InputTable
from ..._tables.provenance import recorded
from ...conventions.dates._timescales import Instants
from ._stations import Origin, Stations


@recorded("Struve 1813")
def fit_eclipses(
    readings: QTable, *, origin: Origin, exclude: Collection[str] = ()
) -> Fit:
    """Find longitudes from eclipses of Jupiter's satellites, timed at several places.

    Anything else that all stations see at one instant serves as well, such as a phase
    of a lunar eclipse or a powder signal.

    Parameters
    ----------
    readings : `~astropy.table.QTable`
        ``station``, ``time`` and optionally ``location`` and ``weight``, as for
        `fit_occultation`. A column ``event`` tells several eclipses apart.
    origin : str or mapping
        The station from which longitudes count, or the stations of known longitude
        with their longitudes east of any one meridian.
    exclude : collection of str, optional
        Timings to leave out: a station, an event, or both with a space between.

    Returns
    -------
    `~astro_historic.Fit`
        Each other station's east longitude, under its name. For each event there is
        also ``delay_<event>``, its time less that of its first row in use.

    Examples
    --------
    >>> from astropy.coordinates import Angle
    >>> from astro_historic import datasets
    >>> from astro_historic.analysis import fit_eclipses
    >>> timings = datasets.load("struve_jovian_eclipse")
    >>> known = {"vienna": Angle("0h56m10s")}
    >>> fit = fit_eclipses(timings, origin=known)
    >>> print(fit["dorpat"].to_string(precision=1))
    1h37m33.6s
    """
    stations = Stations(InputTable(readings), origin, exclude, "event")
    jd1, jd2 = Instants(stations.time).ut1
    seconds = ((jd1 - jd1.flat[0]) + jd2) * erfa.DAYSEC
    seconds = np.broadcast_to(seconds, stations.names.shape)
    zero = stations.farther_east(dict.fromkeys(stations.unknown, 0.0))
    slopes = {
        name: np.char.lower(stations.names) == name.lower() for name in stations.unknown
    }
    late, used = np.full(seconds.shape, np.nan), stations.weights > 0
    for event in dict.fromkeys(stations.kinds[used].tolist()):
        rows = stations.kinds == event
        slopes[f"delay_{event}" if event else "delay"] = rows
        late[rows] = seconds[rows] - seconds[rows & used][0]
    refuse(
        used & (abs(late) > 7200),
        "this time is hours from the others; check the date and the location, and "
        "name each eclipse in a column 'event'",
    )
    fit = least_squares(
        slopes, late - zero, stations.weights, unit=u.s, units=stations.units
    )
    return stations.finished(fit)
