"""Longitude from an occultation of a star by the Moon (Struve 1813)."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import SkyCoord
from astropy.table import QTable

from ..._core.arrays import ARCSEC, Array, masked_where_nan, one_number, wrap
from ..._core.checks import chosen
from ..._core.least_squares import Fit, nonlinear_least_squares
from ..._core.messages import look_up, refuse
from ..._core.vectors import angles_of, direction_of, dot, scaled, split
from ..._observing.bodies import EARTH_RADIUS_AU
from ..._observing.clock_correction import RAD_PER_S, SIDEREAL_RAD_PER_S
from ..._observing.targets import Targets, later
from ..._stars.arguments import one_star
from ..._tables.input_table import InputTable, words
from ..._tables.provenance import recorded
from ...frames._classes import HistoricApparent
from ...models._reduction import Reduction
from ...models.chain._stages import ObservedStage
from ._moon import ELEMENTS, Moon
from ._stations import Origin, Stations

_ERRORS = tuple(f"moon_{name}" for name in ELEMENTS)
_PHASES = {"immersion": -1.0, "emersion": 1.0}
_LONGEST_S = 8 * 3600
_FARTHEST_S = 1200


class _Geometry:
    """The Moon, the star and the stations. Times are seconds after the first row."""

    def __init__(
        self, stations: Stations, phase: Array, sights: Targets, almanac: Any
    ) -> None:
        self._stations, self._phase = stations, phase
        self.seconds = (sights.time - sights.time[0]).sec
        middle = np.sort(self.seconds)[len(phase) // 2]
        refuse(
            abs(self.seconds - middle) > _LONGEST_S,
            "this time is many hours from the others; give one occultation at a time",
        )
        self._moon = Moon(almanac, sights.time[0], self.seconds, sights.reduction)
        self.ephemeris = self._moon.ephemeris
        self._star = self._moon.to_ecliptic(*sights.place(HistoricApparent, 0.0)[:2])
        stage = ObservedStage(sights.reduction, sights.time, stations.location)
        self._sidereal = stage.sidereal_time + stage.site.longitude
        radius, direction = split(stage.site.position_au / EARTH_RADIUS_AU)
        self._radius, self._latitude = radius, angles_of(direction)[1]

    def _elements(self, seconds: Array, trial: Mapping[str, float]) -> Array:
        errors = [[trial[name] * ARCSEC] for name in _ERRORS]
        return self._moon(seconds) + errors

    def _gap(
        self, wait: Array, trial: Mapping[str, float], turning: bool
    ) -> tuple[Array, Array]:
        """Return the step from the star to the Moon, and the Moon's radius as a chord.

        They are as each station saw them, ``wait`` seconds after its timing.
        """
        east = self._stations.farther_east(trial)
        lon, lat, parallax, radius = self._elements(self.seconds + wait - east, trial)
        # The local time is given. Farther east it comes earlier, with the sky turned
        # alike but for the mean Sun's motion meanwhile.
        turn = SIDEREAL_RAD_PER_S * (turning * wait - east) + RAD_PER_S * east
        site = self._moon.to_ecliptic(self._sidereal + turn, self._latitude)
        distance, seen = split(
            direction_of(lon, lat) - scaled(site, self._radius * np.sin(parallax))
        )
        return seen - self._star, 2 * np.sin(np.arcsin(np.sin(radius) / distance) / 2)

    def late(self, trial: Mapping[str, float], turning: bool = True) -> Array:
        """Return each timing less the time of its contact; NaN if there was none.

        Unless the Earth is ``turning``, the Moon alone moves to meet the timing.
        """
        wait = np.zeros_like(self.seconds)
        for _ in range(4):
            gap, radius = self._gap(wait, trial, turning)
            speed, heading = split(self._gap(wait + 1.0, trial, turning)[0] - gap)
            past = dot(gap, heading)
            square = radius**2 - dot(gap, gap) + past**2
            wait = wait + (self._phase * np.sqrt(abs(square)) - past) / speed
            wait = np.clip(wait, -_LONGEST_S, _LONGEST_S)
        return np.where(square < 0, np.nan, -wait)

    def to_conjunction(self, trial: Mapping[str, float]) -> Array:
        """Return the time from each timing to the conjunction that it implies."""
        start = self.seconds - self._stations.farther_east(trial)
        start = start - self.late(trial, turning=False)
        star, wait = angles_of(self._star)[0], np.zeros_like(start)
        for _ in range(3):
            now, then = (self._elements(start + wait + s, trial)[0] for s in (0, 1))
            wait = wait + wrap(star - now) / (then - now)
        return wait


@recorded("Struve 1813")
def fit_occultation(
    readings: QTable,
    reference: SkyCoord | str,
    *,
    origin: Origin,
    moon: QTable | None = None,
    unknowns: Iterable[str] = ("moon_longitude", "moon_latitude", "moon_radius"),
    corrections: Mapping[str, u.Quantity] | None = None,
    exclude: Collection[str] = (),
    reduction: Reduction | str = "bessel",
) -> Fit:
    """Fit longitudes and the Moon's errors to an occultation at several stations.

    The Moon is treated as a smooth sphere. Its mountains can shift a contact by some
    seconds.

    Parameters
    ----------
    readings : `~astropy.table.QTable`
        A row for each contact, with the columns ``station``, ``phase`` ("immersion" or
        "emersion") and ``time``, and optionally ``weight``. A column ``location`` is
        needed unless `site` knows the stations by name. A location must have the true
        latitude. Its longitude must be the one with which `historic_time` converted the
        local time, and must be right to a few minutes of time.
    reference : `~astropy.coordinates.SkyCoord` or str
        The star, or its name. It is moved to the date if it has a proper motion. A
        position in `HistoricApparent` without an ``obstime`` is used unchanged.
    origin : str or mapping
        The station from which longitudes are measured. Alternatively, a mapping from
        stations to their known longitudes, east of any one meridian.
    moon : `~astropy.table.QTable`, optional
        The Moon according to an almanac. The columns are ``time``, the apparent
        ``longitude`` and ``latitude``, the equatorial ``parallax``, the ``radius``, and
        optionally the true ``obliquity``. By default the Moon comes from
        `~astro_historic.body_place`, and ``meta["ephemeris"]`` names the source.
    unknowns : list of str, optional
        The corrections to fit, chosen from "moon_longitude", "moon_latitude" (Struve's
        dB), "moon_radius" (dD) and "moon_parallax" (dπ). There must be at least as many
        timings as these corrections and the unknown longitudes together.
    corrections : mapping, optional
        The angles to adopt for corrections that are not fitted, under the same names.
        The default is zero.
    exclude : collection of str, optional
        The timings to leave out, such as "berlin", "emersion" or "dorpat emersion".
        They still get residuals. A station with no timing left keeps the longitude of
        its ``location``.
    reduction : str or `~astro_historic.Reduction`, optional
        The theories with which the apparent places are computed.

    Returns
    -------
    `~astro_historic.Fit`
        The east longitude of each other station, under the station's name, and the
        corrections to be added to the Moon's elements. A residual is positive if the
        timing is late. In ``observations``, ``conjunction`` is the time of conjunction
        in longitude that each timing implies, on the same clock as ``time``. The
        columns ``per_moon_latitude``, ``per_moon_parallax`` and ``per_moon_radius`` are
        its derivatives with respect to those corrections.

    See Also
    --------
    fit_eclipses : Fit longitudes to events that all stations see at the same instant.

    References
    ----------
    F. G. W. Struve 1813, *De geographica positione speculae astronomicae Dorpatensis*.

    Examples
    --------
    >>> from astro_historic import datasets
    >>> from astro_historic.analysis import fit_occultation
    >>> timings = datasets.load("struve_occultations")
    >>> fit = fit_occultation(
    ...     timings[timings["star"] == "alpha Tauri"][:4],
    ...     datasets.bright_star("Aldebaran"),
    ...     origin="paris", unknowns=["moon_longitude"], exclude=["emersion"],
    ... )
    >>> print(fit["dorpat"].to_string(precision=0))
    1h37m34s
    """
    table = InputTable(readings)
    table.require(["phase"], "an occultation")
    phase = words(table, "phase", _PHASES)
    stations = Stations(table, origin, exclude, "phase")
    sights = Targets(one_star(reference, "reference"), stations.time, reduction)
    geometry = _Geometry(stations, phase, sights, moon)
    held = dict.fromkeys(_ERRORS, 0.0)
    for name, value in (corrections or {}).items():
        look_up("correction", name, held)
        held[name] = one_number(value, u.arcsec, name)
    start = stations.unknown | {name: held[name] for name in chosen(unknowns, held)}

    def late(**trial: float) -> Array:
        seconds = geometry.late(held | trial)
        refuse(
            (stations.weights > 0) & ~(abs(seconds) < _FARTHEST_S),
            "the Moon's limb was not near the star; check the star, the phase, the "
            "location, and whether the day is astronomical or civil",
        )
        return seconds

    units = dict.fromkeys(_ERRORS, u.arcsec) | stations.units
    steps = dict.fromkeys(start, 0.5)
    fit = nonlinear_least_squares(
        late, start, steps, stations.weights, unit=u.s, units=units
    )
    best = held | {name: value.value for name, value in fit.values.items()}
    wait = geometry.to_conjunction(best)
    conjunction = later(stations.time, np.nan_to_num(wait))
    conjunction.format = "iso"
    if np.isnan(wait).any():
        conjunction[np.isnan(wait)] = np.ma.masked
    columns = {"conjunction": conjunction}
    for name in _ERRORS[1:]:
        more, less = (
            geometry.to_conjunction(best | {name: best[name] + step})
            for step in (0.5, -0.5)
        )
        columns[f"per_{name}"] = masked_where_nan((more - less) * u.s / u.arcsec)
    fit = stations.finished(fit, columns, sights.reduction)
    if geometry.ephemeris is not None:
        fit.observations.meta["ephemeris"] = geometry.ephemeris
    return fit
