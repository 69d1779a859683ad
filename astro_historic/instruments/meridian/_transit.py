"""The transit instrument (Struve 1813, Additamenta I)."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import Angle, EarthLocation
from astropy.table import QTable
from astropy.time import Time

from ..._core.arrays import Array, plain, wrap
from ..._core.checks import check_kind, chosen
from ..._core.least_squares import Fit, least_squares, nonlinear_least_squares
from ..._core.messages import look_up, quoted, refuse
from ..._core.public import public
from ..._observing.bodies import Choice
from ..._observing.clock_correction import (
    RAD_PER_S,
    Timepiece,
    clock_readings,
    daily_gain,
    universal,
)
from ..._observing.targets import Target, Targets, later
from ..._tables.input_table import InputTable, culminations, weights_of, words
from ..._tables.output_table import before_input, blank_readings, with_working
from ..._tables.provenance import recorded
from ...conventions._sites import one_site
from ...conventions.dates._clocks import SPEEDS
from ...frames._classes import HistoricMean
from ...models._reduction import Reduction
from ._axis import LARGEST_ERROR_S, NEVER_CROSSES, Axis, factors, one_error
from ._sky import check_transits

_ERRORS = ("collimation", "azimuth", "level")
_FORMULAS = dict.fromkeys(["rigorous", "struve"])
# No error of a mounted instrument moves a transit by this many seconds.
_WRONG_STAR_S = 1800


def _no_time() -> Any:
    return field(default_factory=lambda: 0 * u.s)


def _transits(table: InputTable) -> tuple[Time, Array]:
    """Return the clock's readings, and the hour angle of the meridian for each."""
    if "limb" in table:
        # A limb of the Sun passes over a minute from the centre.
        words(table, "limb", {"centre": 0, "center": 0, "": 0})
    return table.times(local=True), culminations(table, 0.0)


@public("instruments")
@dataclass(frozen=True, eq=False, kw_only=True)
class TransitInstrument:
    """A telescope that turns in the meridian, with the clock beside it.

    Each error is positive if it makes a star south of the zenith come early. It may
    be given in seconds of time or as an angle.

    Parameters
    ----------
    location : `~astropy.coordinates.EarthLocation` or str
        The site, or the name of an observatory.
    clock : {"sidereal", "mean", "apparent"}
        The time that the clock is meant to keep, as given to `historic_time`.
    collimation, azimuth, level : `~astropy.units.Quantity`, optional
        The errors of the instrument, which are 0 by default. See the attributes.
    clock_correction, clock_rate : `~astropy.units.Quantity`, optional
        The errors of the clock, which are 0 by default.
    clock_epoch : `~astropy.time.Time`, optional
        The reading at which ``clock_correction`` holds. A rate needs it.
    formulas : {"rigorous", "struve"}, optional
        Struve's formula is linear. It also keeps the sign of the collimation below the
        pole, where that must change, so use it only to reproduce Struve's values.

    See Also
    --------
    fit_transits : Find the errors of the instrument and its clock from known stars.
    MeridianCircle : Reduce a whole log with its wires, and find each night's errors.

    Notes
    -----
    ``readings`` is a table with a row for each transit. Its column ``time`` is the
    uncorrected reading of the clock, as `historic_time` returns it for this site and
    kind of clock. The column ``culmination`` ("upper" or "lower") is optional. The time
    of a body must be that of its centre.

    What was observed may be a SkyCoord, for all the rows or with a position for each.
    It may also be a star's name or Hipparcos number, the name of a body such as "sun",
    or a list with one of these for each row. A star with a proper motion is moved from
    its epoch to the date. A position in `HistoricApparent` without an ``obstime`` is
    used as it stands.

    References
    ----------
    F. G. W. Struve 1813, *De geographica positione speculae astronomicae Dorpatensis*,
    Additamenta I.

    Examples
    --------
    >>> import astropy.units as u
    >>> from astro_historic import site
    >>> from astro_historic.instruments import TransitInstrument
    >>> transit = TransitInstrument(location=site("dorpat"), clock="sidereal")
    >>> factors = transit.coefficients(45.8 * u.deg)
    >>> print(*(f"{factor:.3f}" for factor in factors[0]))
    1.434 0.312 1.400
    """

    #: The site of the instrument.
    location: EarthLocation
    #: The time that the clock is meant to keep.
    clock: str
    #: How far the line of sight points east of the perpendicular to the axis (x).
    collimation: u.Quantity = _no_time()  # noqa: RUF009
    #: How far the instrument is turned east of south (Struve's y).
    azimuth: u.Quantity = _no_time()  # noqa: RUF009
    #: How far the east end of the axis is too low (Struve's z).
    level: u.Quantity = _no_time()  # noqa: RUF009
    #: What to add to the clock's reading: minus the ``clock_error`` of `historic_time`.
    clock_correction: u.Quantity = _no_time()  # noqa: RUF009
    #: What the clock gains in a day.
    clock_rate: u.Quantity | None = None
    #: The reading of the clock at which its correction holds.
    clock_epoch: Time | None = None
    #: Whether the rigorous formula or Struve's is used.
    formulas: str = "rigorous"

    def __post_init__(self) -> None:
        object.__setattr__(self, "location", one_site(self.location))
        look_up("clock", self.clock, SPEEDS)
        look_up("formulas", self.formulas, _FORMULAS)
        self._numbers()

    def _numbers(self) -> dict[str, float]:
        """Return all that can be fitted, in seconds or seconds a day."""
        numbers = {}
        for name in (*_ERRORS, "clock_correction"):
            numbers[name] = one_error(getattr(self, name), name)
        return numbers | {"clock_rate": daily_gain(self.clock_rate, self.clock_epoch)}

    def _factors(self, dec: Array, side: Any) -> dict[str, Array]:
        """Return l, m and n; ``side`` is 1 above the pole and -1 below it."""
        slopes = factors(self.location.lat.rad, dec, side)
        if self.formulas == "struve":
            slopes["collimation"] = abs(slopes["collimation"])
        return {name: slopes[name] for name in _ERRORS}

    @recorded("Struve 1813")
    def coefficients(self, dec: u.Quantity, *, culmination: str = "upper") -> QTable:
        """Return the factors of the three errors, Struve's l, m and n.

        A star culminates l x + m y + n z after it is seen on the wire.

        Parameters
        ----------
        dec : `~astropy.units.Quantity` ['angle']
            The declinations.
        culmination : {"upper", "lower"}, optional
            Whether the star is above or below the pole.

        Returns
        -------
        `~astropy.table.QTable`
            The columns ``collimation``, ``azimuth`` and ``level``, with a row for each
            declination.
        """
        side = look_up("culmination", culmination, {"upper": 1, "lower": -1})
        radians = np.atleast_1d(plain(dec, u.rad, "dec"))
        refuse(abs(radians) >= np.pi / 2, "dec must lie between the poles")
        return QTable(self._factors(radians, side))

    def _early(self, dec: Array, meridian: Array, numbers: dict[str, float]) -> Array:
        """Return the hour angle that a star on the wire has yet to go."""
        side = np.cos(meridian)
        x, y, z = (numbers[name] * RAD_PER_S for name in _ERRORS)
        if self.formulas == "struve":
            across, turned, tilted = self._factors(dec, side).values()
            return across * x + turned * y + tilted * z
        early = Axis.from_mayer(self.location.lat.rad, y, z, x).early(dec, side)
        refuse(np.isnan(early), NEVER_CROSSES)
        return early

    def _timepiece(self, time: Time, sights: Targets) -> Timepiece:
        return Timepiece(
            time, self.clock, self.clock_epoch, self.location, sights.reduction
        )

    @recorded("Struve 1813")
    def reduce(
        self,
        readings: QTable,
        target: Target,
        equinox: Time | str = "B1840",
        reduction: Reduction | str = "bessel",
        *,
        ephemeris: Choice = None,
    ) -> QTable:
        """Turn transits into right ascensions.

        Parameters
        ----------
        readings : `~astropy.table.QTable`
            The transits; see the notes on the class.
        target : `~astropy.coordinates.SkyCoord`, str or list
            What was observed. An approximate position is enough, since it supplies only
            the declination.
        equinox : `~astropy.time.Time` or str, optional
            The equinox of the mean places.
        reduction : str or `~astro_historic.Reduction`, optional
            The theories of precession, nutation and aberration.
        ephemeris : str or path, optional
            The ephemeris of the bodies, as for `body_place`.

        Returns
        -------
        `~astropy.table.QTable`
            A row for each transit. ``coord`` and ``apparent`` are its position in
            `HistoricMean` and `HistoricApparent` at the true time ``obstime``, and
            ``apparent_ra`` is the apparent right ascension. ``ra_offset`` (observed
            minus the target's), ``clock_correction`` and ``instrument_correction`` are
            in seconds of time. The columns of ``readings`` follow.

            For a body of the solar system use ``apparent``, because ``coord`` is as
            seen from the barycentre. If only some targets have a distance, the others
            are put at 1e14 au.
        """
        table, numbers = InputTable(readings), self._numbers()
        time, meridian = _transits(table)
        sights = Targets(target, time, reduction, ephemeris)
        clock = self._timepiece(time, sights)
        correction = numbers["clock_correction"] - clock.gained(numbers["clock_rate"])
        seconds = correction / clock.speed
        # Apparent time runs unevenly, and needs the second pass.
        for _ in range(2):
            seconds = clock.elapsed(correction, later(sights.time, seconds), seconds)
        hour_angle, seen_dec, _ = sights.local(seconds, self.location)
        early = self._early(seen_dec, meridian, numbers)
        offset = wrap(hour_angle + early - meridian)
        refuse(
            abs(offset) * np.cos(seen_dec) > _WRONG_STAR_S * RAD_PER_S,
            "the target was far from the meridian; check the star, its culmination "
            "and the clock",
        )
        check_transits(self.location.lat.rad, time, seen_dec, meridian)
        apparent = sights.shifted(seconds, offset, 0.0)
        mean = HistoricMean(equinox=equinox, reduction=sights.reduction)
        columns = {
            "coord": apparent.transform_to(mean),
            "apparent": apparent,
            "apparent_ra": Angle(apparent.ra, u.hourangle),
            "ra_offset": offset / RAD_PER_S * u.s,
            "clock_correction": correction * u.s,
            "instrument_correction": early / RAD_PER_S * u.s,
            "obstime": universal(apparent.obstime, sights.reduction),
        }
        return sights.noted(before_input(columns, table, sights.reduction))

    def observe(
        self,
        target: Target,
        obstime: Time,
        *,
        culmination: Any = "upper",
        reduction: Reduction | str = "bessel",
        ephemeris: Choice = None,
    ) -> QTable:
        """Simulate the readings of the clock. This is the inverse of `reduce`.

        Parameters
        ----------
        target : `~astropy.coordinates.SkyCoord`, str or list
            What is observed; see the notes on the class.
        obstime : `~astropy.time.Time`
            The transit nearest to this time is taken.
        culmination : str or list of str, optional
            "upper" or "lower".
        reduction, ephemeris : optional
            As for `reduce`.

        Returns
        -------
        `~astropy.table.QTable`
            The columns ``time`` and ``culmination``, without noise, and marked
            ``simulated`` in the metadata. Each of the first three parameters may be a
            single value or have a value for each row.
        """
        rows = np.empty(len(target)) if isinstance(target, list | tuple) else target
        table = blank_readings(obstime, rows, culmination=np.asarray(culmination))
        numbers, (time, meridian) = self._numbers(), _transits(table)
        sights = Targets(target, time, reduction, ephemeris)
        seconds = sights.reach(meridian, self.location)[0]
        # The declination on the wire is not quite that on the meridian.
        for _ in range(2):
            dec = sights.local(seconds, self.location)[1]
            wire = meridian - self._early(dec, meridian, numbers)
            seconds = sights.reach(wire, self.location, seconds)[0]
        table.table["time"] = clock_readings(
            later(sights.time, seconds),
            lambda time: self._timepiece(time, sights),
            numbers["clock_correction"],
            numbers["clock_rate"],
        )
        return sights.noted(table.table)


@recorded("Struve 1813")
def fit_transits(
    readings: QTable,
    reference: Target,
    instrument: TransitInstrument,
    *,
    unknowns: Iterable[str] = ("collimation", "azimuth", "clock_correction"),
    reduction: Reduction | str = "bessel",
    ephemeris: Choice = None,
) -> Fit:
    """Find a transit instrument's errors and its clock's correction from known stars.

    Parameters
    ----------
    readings : `~astropy.table.QTable`
        The transits, as for `TransitInstrument`. They may have a column ``weight``.
    reference : `~astropy.coordinates.SkyCoord`, str or list
        What was observed, as for `TransitInstrument`.
    instrument : `TransitInstrument`
        The site, the clock, and the values that are not fitted.
    unknowns : list of str, optional
        Any of "collimation", "azimuth", "level", "clock_correction" and "clock_rate".
        Azimuth, level and clock together are refused: no number of stars can separate
        them.
    reduction : str or `~astro_historic.Reduction`, optional
        The theories that give the apparent places and the sidereal time.
    ephemeris : str or path, optional
        The ephemeris of the bodies, as for `body_place`.

    Returns
    -------
    `~astro_historic.Fit`
        The unknowns and the residuals, in seconds of time. A residual is positive if
        the star came late.

    See Also
    --------
    MeridianCircle.fit_nights : Do the same for each night of a log.

    Examples
    --------
    >>> from astro_historic import datasets, site
    >>> from astro_historic.instruments import TransitInstrument, fit_transits
    >>> transit = TransitInstrument(location=site("dorpat"), clock="sidereal")
    >>> readings = datasets.load("struve_transits")[3:6]
    >>> stars = readings["star"]
    >>> fit_transits(readings, stars, transit, unknowns=["azimuth", "clock_correction"])
    <Fit azimuth = -1.63 ± 0.42 s, clock_correction = 15219.04 ± 0.27 s>
    """
    check_kind(instrument, TransitInstrument, "instrument")
    table, numbers = InputTable(readings), instrument._numbers()
    start = {name: numbers[name] for name in chosen(unknowns, numbers)}
    if "clock_rate" in start and instrument.clock_epoch is None:
        raise TypeError("fitting clock_rate needs a clock_epoch")
    time, meridian = _transits(table)
    sights = Targets(reference, time, reduction, ephemeris)
    clock = instrument._timepiece(time, sights)
    guess = numbers["clock_correction"]
    seconds, speed = sights.reach(meridian, instrument.location, guess)
    dec = sights.local(seconds, instrument.location)[1]
    shown = clock.correction(later(sights.time, seconds))
    weight = weights_of(table)
    drifted = shown + clock.gained(numbers["clock_rate"])
    middle = np.sort(drifted[weight > 0] if weight.any() else drifted)
    refuse(
        (weight > 0) & (abs(drifted - middle[len(middle) // 2]) > _WRONG_STAR_S),
        "the time is over half an hour out of step with the other rows; check the "
        "star, its culmination and the kind of clock",
    )
    check_transits(instrument.location.lat.rad, time, dec, meridian)

    def late(**guess: float) -> Array:
        trial = numbers | guess
        early = instrument._early(dec, meridian, trial) * clock.speed / speed
        correction = trial["clock_correction"] - clock.gained(trial["clock_rate"])
        return correction + early - shown

    # The exact formula would blur a dependence that holds to the first order.
    slopes = instrument._factors(dec, np.cos(meridian))
    slopes |= {"clock_correction": np.ones(()), "clock_rate": clock.gained(1.0)}
    least_squares({name: slopes[name] for name in start}, shown, weight)
    steps, units = dict.fromkeys(start, 0.1), {"clock_rate": u.s / u.day}
    fit = nonlinear_least_squares(late, start, steps, weight, unit=u.s, units=units)
    if wild := [n for n in _ERRORS if n in fit and abs(fit[n].value) > LARGEST_ERROR_S]:
        raise ValueError(
            f"these transits need a {quoted(wild)} of over 5°; check the stars and "
            "their order"
        )
    return sights.noted(with_working(fit, table, reduction=sights.reduction))
