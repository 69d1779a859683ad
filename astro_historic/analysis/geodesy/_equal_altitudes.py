"""A clock's correction from equal altitudes (Struve 1813, Additamenta II)."""

import astropy.units as u
import numpy as np
from astropy.coordinates import Angle, EarthLocation
from astropy.table import QTable
from astropy.time import Time

from ..._core.arrays import Array, wrap
from ..._core.least_squares import Fit, least_squares
from ..._core.messages import refuse
from ..._observing.altitudes import zenith_distance_of
from ..._observing.clock_correction import SIDEREAL_RAD_PER_S, Timepiece, daily_gain
from ..._observing.targets import Target, Targets, later
from ..._tables.input_table import InputTable, weights_of
from ..._tables.output_table import with_working
from ..._tables.provenance import recorded
from ...conventions._sites import one_site
from ...models._reduction import Reduction
from ._altitudes import MEASURES, measure

_CONVERGED_S = 1e-3
# Refraction and the dip show a star a little below the horizon.
_LOWEST_DEG = 92
_FARTHEST_DEG = 2


def _turn_to_equality(latitude: Array, places: list[tuple[Array, ...]]) -> Array:
    """Return the least turn of the sky that brings two places to one altitude."""
    (first, dec_1, _), (second, dec_2, _) = places
    swing = np.cos(dec_1) * np.exp(1j * first) - np.cos(dec_2) * np.exp(1j * second)
    gap = np.tan(latitude) * (np.sin(dec_2) - np.sin(dec_1))
    refuse(
        abs(swing) <= abs(gap) + 1e-3,
        "no correction of the clock gives these two sights one altitude on opposite "
        "sides of the meridian",
    )
    half = np.arccos(gap / abs(swing))
    one, other = wrap(half - np.angle(swing)), wrap(-half - np.angle(swing))
    return np.where(abs(one) < abs(other), one, other)


def _hour_angle(latitude: Array, dec: Array, z: Array) -> Array:
    """Return the size of the hour angle at which a star has a zenith distance."""
    square = np.sin(z / 2) ** 2 - np.sin((latitude - dec) / 2) ** 2
    square = square / (np.cos(latitude) * np.cos(dec))
    refuse((square < 0) | (square > 1), "the body never stands at this altitude")
    return 2 * np.arcsin(np.sqrt(square))


@recorded("Struve 1813")
def fit_equal_altitudes(
    readings: QTable,
    reference: Target,
    location: EarthLocation | str,
    *,
    clock: str,
    second_reference: Target | None = None,
    clock_rate: u.Quantity | None = None,
    clock_epoch: Time | None = None,
    index_error: u.Quantity | None = None,
    reduction: Reduction | str = "bessel",
) -> Fit:
    """Fit a clock's correction to pairs of sights at equal altitudes, east and west.

    The two sights of a pair may be of one star, of the Sun on either side of noon or
    midnight, or of two stars. The refraction is assumed to be the same for both.

    Parameters
    ----------
    readings : `~astropy.table.QTable`
        A row for each pair. ``time_1`` and ``time_2`` are the uncorrected readings of
        the clock, as `historic_time` converts them. The clock must be right to within
        about five hours. A column ``weight`` is optional.

        The altitude is optional too, in the columns that `fit_latitude` takes. If it is
        given, an hour angle is computed for each sight and the two results are
        averaged, which is Struve's method for two stars. A pair whose altitude is empty
        is solved without it.
    reference, second_reference : `~astropy.coordinates.SkyCoord`, str or list
        The star or body that was seen at ``time_1``, and the one seen at ``time_2``.
        Each is a position or a name, or a list with one for each row. By default the
        second is the same as the first.
    location : `~astropy.coordinates.EarthLocation` or str
        The site, or the name of an observatory.
    clock : {"mean", "sidereal", "apparent"}
        The kind of time that the clock keeps, as it was given to `historic_time`.
    clock_rate : `~astropy.units.Quantity`, optional
        The amount that the clock gains in a day.
    clock_epoch : `~astropy.time.Time`, optional
        The clock reading for which the correction is wanted. It is required if
        ``clock_rate`` is given.
    index_error : `~astropy.units.Quantity` ['angle'], optional
        The correction that is added to each reading of the altitude.
    reduction : str or `~astro_historic.Reduction`, optional
        The theories with which the apparent places are computed.

    Returns
    -------
    `~astro_historic.Fit`
        The ``clock_correction``, which is to be added to the clock's reading. Its
        ``observations`` have the columns ``ha_1``, ``ha_2``, ``true_altitude`` and
        ``clock_correction``. If both sights are of one body, adding ``noon_correction``
        to the mean of the two readings gives the reading at culmination.

    See Also
    --------
    astro_historic.instruments.fit_transits : Fit the clock's correction to transits.

    References
    ----------
    F. G. W. Struve 1813, *De geographica positione speculae astronomicae Dorpatensis*,
    Additamenta II.

    Examples
    --------
    >>> from astro_historic import datasets, site
    >>> from astro_historic.analysis import fit_equal_altitudes
    >>> pairs = datasets.load("struve_equal_altitudes")["time_1", "time_2"][4:]
    >>> star = datasets.bright_star("Arcturus")
    >>> fit = fit_equal_altitudes(pairs, star, site("dorpat"), clock="sidereal")
    >>> print(f"{fit['clock_correction']:.1f}")
    550.4 s
    """
    location = one_site(location)
    table, latitude = InputTable(readings), location.lat.rad
    gain, reduction = daily_gain(clock_rate, clock_epoch), Reduction.get(reduction)
    weights = weights_of(table)
    read = table.times("time_1", local=True), table.times("time_2", local=True)
    first = Targets(reference, read[0], reduction)
    other = reference if second_reference is None else second_reference
    sights = [first, Targets(other, read[1], reduction, first.ephemeris)]
    refuse(
        abs(sights[0].time.jd - sights[1].time.jd) > 1,
        "the two sights are more than a day apart",
    )
    clocks = [Timepiece(t, clock, clock_epoch, location, reduction) for t in read]
    gained = np.array([timepiece.gained(gain) for timepiece in clocks])
    speed, seconds = clocks[0].speed, np.zeros_like(gained)

    def corrections(seconds: Array) -> Array:
        """Return the correction at the epoch, if each sight was so much later."""
        rows = zip(clocks, sights, seconds, strict=True)
        return np.array([c.correction(later(s.time, t)) for c, s, t in rows]) + gained

    for _ in range(20):
        # Both sights must tell of one correction, and have one altitude.
        found = corrections(seconds)
        apart = (found.mean(axis=0) - found) / speed
        seconds = seconds + apart
        places = [s.local(t, location) for s, t in zip(sights, seconds, strict=True)]
        step = _turn_to_equality(latitude, places) / SIDEREAL_RAD_PER_S
        seconds = seconds + step
        if np.all(abs(step) + abs(apart) < _CONVERGED_S):
            break
    hour_angles, decs, distances = np.array(places).swapaxes(0, 1)
    z = zenith_distance_of(latitude, hour_angles[0], decs[0])
    refuse(
        np.degrees(z) > _LOWEST_DEG,
        "the body was below the horizon; check the dates and the kind of clock",
    )
    refuse(
        hour_angles[0] * hour_angles[1] > 0,
        "the two sights must be on opposite sides of the meridian",
    )
    noon = {}
    if second_reference is None:
        # The culmination that lies between the sights: noon, or midnight.
        sign = np.sign(sights[1].time.jd - sights[0].time.jd)
        meridian = np.where(sign * hour_angles[0] < 0, 0.0, np.pi)
        span = (sights[1].time - sights[0].time).sec + seconds[1] - seconds[0]
        middle = seconds[0] + span / 2
        offset = sights[0].reach(meridian, location, middle)[0] - middle
        noon["noon_correction"] = offset * speed * u.s
    if any(name in table for name in MEASURES):
        measured = measure(table, sights[0], distances[0], location, index_error)[0]
        far = abs(np.degrees(measured - z)) > _FARTHEST_DEG
        refuse(
            far & (weights > 0),
            f"the times need an altitude over {_FARTHEST_DEG}° from the one given",
        )
        z = np.where(far | np.isnan(measured), z, measured)
        own = np.copysign(_hour_angle(latitude, decs, z), hour_angles)
        seconds, hour_angles = seconds + (own - hour_angles) / SIDEREAL_RAD_PER_S, own
    each = corrections(seconds).mean(axis=0)
    columns = {
        "ha_1": Angle(hour_angles[0] * u.rad, u.hourangle),
        "ha_2": Angle(hour_angles[1] * u.rad, u.hourangle),
        "true_altitude": Angle(90 - np.degrees(z), u.deg),
        **noon,
        "clock_correction": each * u.s,
    }
    fit = least_squares({"clock_correction": 1.0}, each, weights, unit=u.s)
    return sights[1].noted(first.noted(with_working(fit, table, columns, reduction)))
