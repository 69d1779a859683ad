"""Longitude from what all stations see at one instant."""

from collections.abc import Collection

import astropy.units as u
import erfa
import numpy as np
from astropy.table import QTable

from ..._core.least_squares import Fit, least_squares
from ..._core.messages import refuse
from ..._core.wording import name_column
from ..._tables.input_table import InputTable
from ..._tables.provenance import recorded
from ...conventions.dates._timescales import Instants
from ._stations import Origin, Stations


@recorded("Struve 1813")
def fit_eclipses(
    readings: QTable, *, origin: Origin, exclude: Collection[str] = ()
) -> Fit:
    """Fit longitudes to eclipses of Jupiter's satellites, timed at several stations.

    Any other event that all stations see at the same instant can be used, such as a
    phase of a lunar eclipse or a powder signal.

    Parameters
    ----------
    readings : `~astropy.table.QTable`
        A row for each timing, with the columns ``station`` and ``time``, and optionally
        ``location`` and ``weight``, as for `fit_occultation`. If there are several
        eclipses, a column ``event`` names them.
    origin : str or mapping
        The station from which longitudes are measured. Alternatively, a mapping from
        stations to their known longitudes, east of any one meridian.
    exclude : collection of str, optional
        The timings to leave out. Each entry is a station, an event, or both with a
        space between them.

    Returns
    -------
    `~astro_historic.Fit`
        The east longitude of each other station, under the station's name. For each
        event, ``delay_<event>`` is its fitted time minus the time in the first of its
        rows that was used.

    See Also
    --------
    fit_occultation : Fit longitudes to an occultation of a star by the Moon.

    References
    ----------
    F. G. W. Struve 1813, *De geographica positione speculae astronomicae Dorpatensis*.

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
        "name each eclipse in a column " + name_column("event"),
    )
    fit = least_squares(
        slopes, late - zero, stations.weights, unit=u.s, units=stations.units
    )
    return stations.finished(fit)
