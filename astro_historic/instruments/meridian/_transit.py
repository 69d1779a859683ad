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
from ..._observing.clock_correction import (
    RAD_PER_S,
    Timepiece,
    clock_readings,
    daily_gain,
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

_ERRORS = ("collimation", "azimuth", "level")
_FORMULAS = dict.fromkeys(["rigorous", "struve"])
# No error of a mounted instrument moves a transit by this many seconds.
_WRONG_STAR_S = 1800


def _no_time() -> Any:
    return field(default_factory=lambda: 0 * u.s)


def _transits(table: InputTable) -> tuple[Time, Array]:
    """Give the clock's readings, and the hour angle of the meridian for each."""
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
    location : `~astropy.coordinates.EarthLocation`
        The site.
    clock : {"sidereal", "mean", "apparent"}
        The time that the clock is meant to keep, as given to `historic_time`.
    collimation, azimuth, level : `~astropy.units.Quantity`, optional
        Struve's x, y and z: how far the line of sight points east of the square to
        the axis, how far the instrument is turned east of south, and how far the
        east end of the axis is low.
    clock_correction : `~astropy.units.Quantity`, optional
        What to add to its reading; minus the ``clock_error`` of `historic_time`.
    clock_rate : `~astropy.units.Quantity`, optional
        What it gains in a day.
    clock_epoch : `~astropy.time.Time`, optional
        The reading at which ``clock_correction`` holds; needed with a rate.
    formulas : {"rigorous", "struve"}, optional
        Struve's is linear. It also keeps the sign of the collimation below the
        pole, where that must change: use it only to follow Struve's figures.

    Notes
    -----
    ``readings`` is a table with one transit a row. ``time`` is the clock's reading at
    face value, as `historic_time` gives it for this site and kind of clock.
    ``culmination`` ("upper" or "lower") is optional. The times are those of a
    body's centre.

    What was observed is a SkyCoord, one or one a row; the name of a body, such as
    "sun"; or a list of these, one a row. A star with a proper motion is moved from its
    epoch to the date. A place in `HistoricApparent` without an ``obstime`` is used as
    it stands.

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

    location: EarthLocation
    clock: str
    collimation: u.Quantity = _no_time()  # noqa: RUF009
    azimuth: u.Quantity = _no_time()  # noqa: RUF009
    level: u.Quantity = _no_time()  # noqa: RUF009
    clock_correction: u.Quantity = _no_time()  # noqa: RUF009
    clock_rate: u.Quantity | None = None
    clock_epoch: Time | None = None
    formulas: str = "rigorous"

    def __post_init__(self) -> None:
        object.__setattr__(self, "location", one_site(self.location))
        look_up("clock", self.clock, SPEEDS)
        look_up("formulas", self.formulas, _FORMULAS)
        self._numbers()

    def _numbers(self) -> dict[str, float]:
        """Give all that can be fitted, in seconds or seconds a day."""
        numbers = {}
        for name in (*_ERRORS, "clock_correction"):
            numbers[name] = one_error(getattr(self, name), name)
        return numbers | {"clock_rate": daily_gain(self.clock_rate, self.clock_epoch)}

    def _factors(self, dec: Array, side: Any) -> dict[str, Array]:
        """Give l, m and n; ``side`` is 1 above the pole and -1 below it."""
        slopes = factors(self.location.lat.rad, dec, side)
        if self.formulas == "struve":
            slopes["collimation"] = abs(slopes["collimation"])
        return {name: slopes[name] for name in _ERRORS}

    def coefficients(self, dec: u.Quantity, *, culmination: str = "upper") -> QTable:
        """Give the factors of the three errors, Struve's l, m and n.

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
            ``collimation``, ``azimuth`` and ``level``, a row for each declination.
        """
        side = look_up("culmination", culmination, {"upper": 1, "lower": -1})
        radians = np.atleast_1d(plain(dec, u.rad, "dec"))
        refuse(abs(radians) >= np.pi / 2, "dec must lie between the poles")
        return QTable(self._factors(radians, side))

    def _early(self, dec: Array, meridian: Array, numbers: dict[str, float]) -> Array:
        """Give the hour angle that a star on the wire has yet to go."""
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
    ) -> QTable:
        """Turn transits into right ascensions.

        Parameters
        ----------
        readings : `~astropy.table.QTable`
            The transits; see the notes on the class.
        target : `~astropy.coordinates.SkyCoord`, str or list
            Approximate places. They supply the declinations.
        equinox, reduction : optional
            The `HistoricMean` frame of the result, and the theories to use.

        Returns
        -------
        `~astropy.table.QTable`
            ``coord`` and ``apparent``, the place in `HistoricMean` and in
            `HistoricApparent` at the epoch of the transit; ``apparent_ra``; and in
            seconds of time ``ra_offset``, that right ascension less the target's,
            ``clock_correction`` and ``instrument_correction``. Then the columns of
            ``readings``. For a body of the solar system use ``apparent``: ``coord`` is
            as seen from the barycentre. Beside targets with a distance, those without
            one are put at 1e14 au.
        """
        table, numbers = InputTable(readings), self._numbers()
        time, meridian = _transits(table)
        sights = Targets(target, time, reduction)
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
        apparent = sights.shifted(seconds, offset, 0.0)
        mean = HistoricMean(equinox=equinox, reduction=sights.reduction)
        columns = {
            "coord": apparent.transform_to(mean),
            "apparent": apparent,
            "apparent_ra": Angle(apparent.ra, u.hourangle),
            "ra_offset": offset / RAD_PER_S * u.s,
            "clock_correction": correction * u.s,
            "instrument_correction": early / RAD_PER_S * u.s,
        }
        return sights.noted(before_input(columns, table, sights.reduction))

    def observe(
        self,
        target: Target,
        obstime: Time,
        *,
        culmination: Any = "upper",
        reduction: Reduction | str = "bessel",
    ) -> QTable:
        """Simulate the readings of the clock: the inverse of `reduce`.

        Parameters
        ----------
        target : `~astropy.coordinates.SkyCoord`, str or list
            What is observed; see the notes on the class.
        obstime : `~astropy.time.Time`
            The transit nearest to this time is taken.
        culmination : str or list of str, optional
            "upper" or "lower".
        reduction : str or `~astro_historic.Reduction`, optional
            The theories.

        Returns
        -------
        `~astropy.table.QTable`
            ``time`` and ``culmination``, without noise, and marked ``simulated`` in
            the metadata. The first three parameters are each one value or one a row.
        """
        rows = np.empty(len(target)) if isinstance(target, list | tuple) else target
        table = blank_readings(obstime, rows, culmination=np.asarray(culmination))
        numbers, (time, meridian) = self._numbers(), _transits(table)
        sights = Targets(target, time, reduction)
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
) -> Fit:
    """Find a transit instrument's errors and its clock's correction from known stars.

    Parameters
    ----------
    readings : `~astropy.table.QTable`
        As for `TransitInstrument`, and optionally ``weight``.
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

    Returns
    -------
    `~astro_historic.Fit`
        In seconds of time. A residual is positive if the star came late.

    Examples
    --------
    >>> from astro_historic import datasets, site
    >>> from astro_historic.instruments import TransitInstrument, fit_transits
    >>> transit = TransitInstrument(location=site("dorpat"), clock="sidereal")
    >>> readings = datasets.load("struve_transits")[3:6]
    >>> stars = [datasets.bright_star(name) for name in readings["star"]]
    >>> fit_transits(readings, stars, transit, unknowns=["azimuth", "clock_correction"])
    <Fit azimuth = -1.63 ± 0.42 s, clock_correction = 15219.04 ± 0.27 s>
    """
    check_kind(instrument, TransitInstrument, "instrument")
    table, numbers = InputTable(readings), instrument._numbers()
    start = {name: numbers[name] for name in chosen(unknowns, numbers)}
    if "clock_rate" in start and instrument.clock_epoch is None:
        raise TypeError("fitting clock_rate needs a clock_epoch")
    time, meridian = _transits(table)
    sights = Targets(reference, time, reduction)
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
