"""Latitude and declination from altitudes on or near the meridian (Struve 1813)."""

from typing import Any, NamedTuple

import astropy.units as u
import numpy as np
from astropy.coordinates import Angle, EarthLocation, SkyCoord
from astropy.table import QTable
from astropy.time import Time

from ..._core.arrays import ARCSEC, Array, in_arcsec, masked_where_nan, wrap
from ..._core.least_squares import Fit, as_angles, least_squares
from ..._core.messages import refuse
from ..._core.vectors import direction_of
from ..._core.wording import name_column
from ..._observing.altitudes import zenith_distance_of
from ..._observing.targets import Target, Targets, later
from ..._stars.arguments import one_star
from ..._tables.input_table import InputTable, culminations, weights_of
from ..._tables.output_table import mean_coord, with_working
from ..._tables.provenance import recorded
from ...conventions._sites import one_site
from ...frames._classes import HistoricApparent, HistoricMean
from ...models._reduction import Reduction
from ._altitudes import measure

_FARTHEST_DEG = 2


class _Worked(NamedTuple):
    """The triangle of each row, in radians, and the columns that show it."""

    seconds: Array
    hour_angle: Array
    dec: Array
    zenith_distance: Array
    weights: Array
    columns: dict[str, Any]


def _work(
    table: InputTable, sights: Targets, location: EarthLocation, index_error: Any
) -> _Worked:
    meridian, seconds = culminations(table, np.nan), np.zeros(len(table))
    if (timeless := np.isfinite(meridian)).any():
        found = sights.reach(np.nan_to_num(meridian), location)[0]
        seconds = np.where(timeless, found, 0.0)
    refuse(
        (sights.body != "") & (abs(seconds) > 6 * 3600),
        "the time is over six hours from the culmination, so the day is ambiguous",
    )
    hour_angle, dec, distance = sights.local(seconds, location)
    z, refraction, semidiameter = measure(
        table, sights, distance, location, index_error
    )
    latitude, weights = location.lat.rad, weights_of(table, z)
    computed = zenith_distance_of(latitude, hour_angle, dec)
    refuse(
        (weights > 0)
        & (abs(np.cos(dec) * np.sin(hour_angle)) > np.sin(computed) * 0.87 + 1e-7),
        "the body was over 60° in azimuth from the meridian; check the time, or "
        "give a column " + name_column("culmination"),
    )
    refuse(
        (weights > 0) & (abs(np.degrees(z - computed)) > _FARTHEST_DEG),
        f"the body was over {_FARTHEST_DEG}° from this altitude; check the body, "
        "the time, the culmination and the location",
    )
    central_dec = sights.place(HistoricApparent, seconds)[1]
    nearest = np.pi * np.round(hour_angle / np.pi)
    on_meridian = zenith_distance_of(latitude, nearest, dec)
    central = zenith_distance_of(latitude, nearest, central_dec)
    corrections = {
        "refraction": refraction,
        "semidiameter": semidiameter,
        "to_meridian": on_meridian - computed,
        "parallax": central - on_meridian,
    }
    columns = {
        "ha": Angle(hour_angle * u.rad, u.hourangle),
        **{name: masked_where_nan(in_arcsec(c)) for name, c in corrections.items()},
        "apparent_dec": Angle(central_dec * u.rad, u.deg),
    }
    if timeless.any():
        found = later(table.times(local=True), seconds)
        found.format = "iso"
        columns = {"time": found} | columns
    return _Worked(seconds, hour_angle, dec, z, weights, columns)


def _third_side(known: Array, worked: _Worked, guess: Array) -> Array:
    """Get the latitude for a declination, or the reverse: the triangle is the same."""
    sin, cos = np.sin(known), np.cos(known)
    foot = np.arctan2(sin, cos * np.cos(worked.hour_angle))
    across, z = cos * np.sin(worked.hour_angle), worked.zenith_distance
    square = np.sin(z) ** 2 - across**2
    used, possible = worked.weights > 0, square >= -1e-14
    refuse(used & ~possible, "at that hour angle the body cannot stand so high")
    along = np.arctan2(np.sqrt(np.where(possible, abs(square), np.nan)), np.cos(z))
    # The other solution lies as far beyond the foot. It must be clearly the worse one.
    side = wrap(guess - foot)
    refuse(
        used & (abs(side) + along < 3 * abs(abs(side) - along)),
        "the rough latitude or declination is too far out to tell on which side of "
        "the zenith the body passed",
    )
    return wrap(foot + np.copysign(along, side))


def _mean(name: str, radians: Array, worked: _Worked) -> Fit:
    fit = least_squares({name: 1.0}, radians / ARCSEC, worked.weights, unit=u.arcsec)
    return as_angles(fit, {name: u.deg})


@recorded("Struve 1813")
def fit_latitude(
    readings: QTable,
    reference: Target,
    location: EarthLocation | str,
    *,
    index_error: u.Quantity | None = None,
    reduction: Reduction | str = "bessel",
) -> Fit:
    """Fit the latitude to altitudes of stars or the Sun on or near the meridian.

    Parameters
    ----------
    readings : `~astropy.table.QTable`
        A row for each observation, with the columns ``time``, ``pressure`` and
        ``temperature``. The measure is in one of ``zenith_distance``, ``altitude`` and
        ``double_altitude`` (from a sextant over an artificial horizon). These columns
        are optional:

        - ``culmination`` is "upper" or "lower" for a measure that was made on the
          meridian or has been reduced to it. The time then serves only to choose the
          nearest culmination.
        - ``limb`` is "upper", "lower" or "centre".
        - ``index_error``, ``refraction`` and ``semidiameter`` are the observer's own
          values, which are used instead of ours.
        - ``weight`` is the row's weight. A weight of 0 leaves the row out.
    reference : `~astropy.coordinates.SkyCoord`, str or list
        The star or body that was observed, as a position or a name, or a list with one
        for each row.
    location : `~astropy.coordinates.EarthLocation` or str
        The site, or the name of an observatory. Its latitude may be wrong by 2°, but
        must be good enough to show on which side of the zenith each body passed.
    index_error : `~astropy.units.Quantity` ['angle'], optional
        The correction that is added to each reading, before a double altitude is
        halved.
    reduction : str or `~astro_historic.Reduction`, optional
        The theories with which the apparent places and the refraction are computed.

    Returns
    -------
    `~astro_historic.Fit`
        The ``latitude``. Its ``observations`` give each row's hour angle ``ha``,
        ``apparent_dec`` and ``latitude``. They also give the corrections that were
        added to the zenith distance: ``refraction``, ``semidiameter``, ``to_meridian``
        and ``parallax``. In a row that names a culmination, ``time`` is the time of
        that culmination.

    See Also
    --------
    fit_declination : Solve the same observations for a star's declination.

    References
    ----------
    F. G. W. Struve 1813, *De geographica positione speculae astronomicae Dorpatensis*.

    Examples
    --------
    >>> from astro_historic import datasets, site
    >>> from astro_historic.analysis import fit_latitude
    >>> sun = datasets.load("struve_sun_1813")
    >>> fit = fit_latitude(sun, "sun", site("dorpat"), reduction="modern")
    >>> print(fit["latitude"].to_string(precision=1))
    58d22m45.0s
    """
    table = InputTable(readings)
    sights = Targets(reference, table.times(local=True), reduction)
    lon, guess, height = one_site(location).geodetic
    # The parallax needs the latitude. With the Moon a pass gains two figures.
    for _ in range(4):
        location = EarthLocation.from_geodetic(lon, guess, height)
        worked = _work(table, sights, location, index_error)
        latitudes = _third_side(worked.dec, worked, guess.rad)
        fit = _mean("latitude", latitudes, worked)
        if abs(fit["latitude"] - guess) < 0.5 * u.arcsec:
            break
        guess = fit["latitude"]
    each = masked_where_nan(Angle(latitudes * u.rad, u.deg))
    columns = worked.columns | {"latitude": each}
    return sights.noted(with_working(fit, table, columns, sights.reduction))


@recorded("Struve 1813")
def fit_declination(
    readings: QTable,
    target: SkyCoord | str,
    location: EarthLocation | str,
    *,
    index_error: u.Quantity | None = None,
    equinox: Time | str = "B1840",
    reduction: Reduction | str = "bessel",
) -> Fit:
    """Fit a star's declination to its altitudes at a known latitude.

    Parameters
    ----------
    readings, index_error, reduction
        These are as for `fit_latitude`.
    target : `~astropy.coordinates.SkyCoord` or str
        One star, or its name. Its right ascension is not changed. Its declination may
        be wrong by 2°, but must be good enough to show on which side of the zenith it
        passed.
    location : `~astropy.coordinates.EarthLocation` or str
        The site with the latitude to adopt, or the name of an observatory.
    equinox : `~astropy.time.Time` or str, optional
        The equinox of the resulting mean place.

    Returns
    -------
    `~astro_historic.Fit`
        The mean declination ``dec``, at the mean epoch of the observations. Its
        ``observations`` give each row's corrections, the ``apparent_dec`` that it
        yields, and its ``coord`` in `HistoricMean`. They can be passed directly to
        `fit_constants`.

    See Also
    --------
    fit_latitude : Solve the same observations for the latitude.

    Examples
    --------
    >>> from astro_historic import datasets, site
    >>> from astro_historic.analysis import fit_declination
    >>> fit = fit_declination(
    ...     datasets.load("struve_spica_1813"), datasets.bright_star("Spica"),
    ...     site("dorpat"), equinox="B1813",
    ... )
    >>> print(fit["dec"].to_string(precision=1))
    -10d10m49.4s
    """
    table = InputTable(readings)
    star = target if isinstance(target, str) else one_star(target, "target")
    sights = Targets(star, table.times(local=True), reduction)
    location = one_site(location)
    worked = _work(table, sights, location, index_error)
    if sights.is_near.any():
        raise ValueError("target must be one star, not a body of the solar system")
    offset = _third_side(location.lat.rad, worked, worked.dec) - worked.dec
    apparent = sights.shifted(worked.seconds, 0.0, np.nan_to_num(offset))
    mean = HistoricMean(equinox=equinox, reduction=sights.reduction)
    coord, blank = apparent.transform_to(mean), 0 * offset
    fit = _mean("dec", coord.dec.rad + blank, worked)
    coord = mean_coord(direction_of(coord.ra.rad, coord.dec.rad + blank), mean)
    found = masked_where_nan(Angle(apparent.dec) + blank * u.rad)
    columns = worked.columns | {"apparent_dec": found, "coord": coord}
    return with_working(fit, table, columns, sights.reduction)
