"""The reduction of a meridian log, step by step.

The declination needs the axis, the wires need the declination, and the axis needs the
wires. So the steps are repeated until nothing moves. Angles are in radians.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import astropy.units as u
import erfa
import numpy as np
from astropy.time import Time

from ...._core.arrays import ARCSEC, Array, wrap
from ...._core.messages import PartialReductionWarning, quoted, warn
from ...._core.vectors import angles_of, direction_of, scaled
from ...._core.wording import option
from ...._observing.altitudes import Refractions, to_centre, zenith_distance_of
from ...._observing.clock_correction import RAD_PER_S, Timepiece
from ...._observing.targets import in_tt, later
from ...._stars.motion import FAR_AU
from ...._tables.groups import median_angle
from ....frames._classes import HistoricApparent, HistoricHADec, HistoricMean
from ....models._reduction import Reduction
from .._axis import turn_of
from .._sky import is_below_horizon, is_other_star
from ..logbook._columns import Logbook
from ..logbook._known_stars import LogTargets, Sources
from ..logbook._row_means import RowMeans, lack_seconds
from ..logbook._wires import Wires
from ._clock_and_axis import ClockAndAxis
from ._polar_point import CircleReadings

if TYPE_CHECKING:
    from .._circle import MeridianCircle

_MOST_PASSES = 12
_SETTLED_RAD = 1e-5 * ARCSEC
# The places are carried on at a steady speed for no longer than this.
_FRESH_S = 0.01
# The refraction grows as tan z, and so does its error: here the weight is a half.
_HALF_WEIGHT_TAN = 4.0
_OTHER_STAR_RAD = 60 * ARCSEC


def away_from_zenith(
    latitude: float, hour_angle: Array, dec: Array, z: Array, angle: Array
) -> tuple[Array, Array]:
    """Move places at the zenith distance z away from the zenith by an angle."""
    sin = np.where(z == 0, np.nan, np.sin(z))
    away = scaled(direction_of(hour_angle, dec), np.sin(z + angle) / sin)
    zenith = direction_of(np.zeros(1), np.array([latitude]))
    moved = angles_of(away - scaled(zenith, np.sin(angle) / sin))
    return np.where(z == 0, hour_angle, moved[0]), np.where(z == 0, dec, moved[1])


def north_of_centre(log: Logbook, latitude: float, dec: Array, side: Array) -> Array:
    """Return 1 for a northern limb and -1 for a southern one."""
    up_is_north = np.where(side > 0, dec < latitude, latitude > 0)
    return log.limb[:, 2] + np.where(up_is_north, 1, -1) * log.limb[:, 1]


class Working:
    """A log with its nights solved. Each attribute has a value a row, or NaN."""

    def __init__(
        self,
        circle: "MeridianCircle",
        log: Logbook,
        sources: Sources,
        reduction: Reduction,
        pole_from: Sequence[str],
    ) -> None:
        self.log, self.reduction, self.location = log, reduction, circle.location
        self.latitude = circle.location.lat.rad
        self.circle, self.clock = CircleReadings(circle, log), ClockAndAxis(circle, log)
        self._read_clock(circle)
        self.has_reading = self.circle.has_reading
        incomplete = ~(self.is_timed & self.has_reading)
        self.sky = LogTargets(log, sources, reduction, incomplete)
        self._tt = in_tt(log.clock_time, reduction)
        through_air = self.has_reading & ~log.is_nadir
        self.air = Refractions(log, through_air, reduction.refraction, self.location)
        self.air.air = self.air.air._replace(
            pressure_hpa=log.held(self.air.air.pressure_hpa, log.night),
            temperature_deg_c=log.held(self.air.air.temperature_deg_c, log.night),
        )
        usual = np.median(log.weights[log.weights > 0]) if log.weights.any() else 1.0
        self.weights = log.weights / usual
        self.seconds = self._first_instants()
        self._look_up()
        self._start(pole_from)
        self.is_misnamed = self._misnamed()
        if self.is_misnamed.any():
            self.sky = LogTargets(log, sources, reduction, incomplete, self.is_misnamed)
            self._look_up()
            self._start(pole_from)
        before = np.zeros((2, len(log)))
        for _ in range(_MOST_PASSES):
            self._find_declinations()
            both = self.circle.weight_between(self._pairs, self.side, self.dec_weights)
            weights = np.where(self._paired, both, self.dec_weights) * self._fixes_pole
            self.circle.adjust(self.circle_misses(), weights)
            self._find_declinations()
            self._find_transits()
            miss = np.where(
                self._fixes_clock, self._lateness * self.clock.speed, np.nan
            )
            self.clock.adjust(miss, self.later, self.dec, self.side, self.weights)
            now = np.array([self.dec, self.seconds * RAD_PER_S * np.cos(self.dec)])
            if not (abs(now - before) > _SETTLED_RAD).any():
                break
            before = now
        self._find_declinations()
        self._find_transits()

    def _read_clock(self, circle: "MeridianCircle") -> None:
        """Read the wires, and find which rows were timed."""
        log = self.log

        def timepiece(time: Time) -> Timepiece:
            kind = circle.clock or "mean"
            return Timepiece(time, kind, None, self.location, self.reduction)

        self.timepiece = timepiece(log.clock_time)
        self._wires: Wires | None = None
        self.wires: RowMeans | None = None
        self.is_timed = log.has_time & ~log.is_nadir
        if log.wire_names:
            if circle.clock is None:
                raise ValueError(
                    f"the log has the wires {quoted(log.wire_names)}; tell the "
                    "instrument its clock: 'sidereal', 'mean' or 'apparent'"
                )
            face = self.timepiece.face
            self._wires = Wires(log, circle.wires, circle.minute, timepiece, face)
            self.is_timed &= self._wires.is_timed
        # Dates alone show as 0h or 12h in every row, of this meridian or of Greenwich.
        dials = log.days, log.clock_time.jd2, self.timepiece.face / (2 * np.pi)
        self._starts_day, *others = (
            bool((abs(2 * d - np.round(2 * d)) < 1e-7).all()) for d in dials
        )
        has_wires = self._wires is not None and self._wires.given.any()
        self._is_dated = (self._starts_day or any(others)) and not has_wires
        if circle.clock is None or self._is_dated:
            self.is_timed[:] = False
        elif not has_wires and lack_seconds(self.timepiece.face / RAD_PER_S):
            self.is_timed[:] = False
            warn(
                "every time is a whole minute and no column is a wire (wire_1, ...), "
                "so no right ascension is found",
                PartialReductionWarning,
            )

    def _first_instants(self) -> Array:
        """Return the seconds from each row's time to where its transit is sought."""
        if not self._is_dated:
            return np.zeros(len(self.log))
        if not self._starts_day and self.sky.is_body.any():
            raise ValueError(
                "a date alone does not tell the day of a body's transit, unless it "
                "is read for this site with " + option("clock", "mean")
            )
        # A day that begins at noon has the Sun's transit at its beginning.
        is_noon = abs(self.log.days - np.round(self.log.days)) < 0.25
        is_sun = (self.log.body == "sun") & is_noon
        return np.where(is_sun, 0.0, self._starts_day * erfa.DAYSEC / 2)

    @property
    def instants(self) -> Time:
        """When each centre was on the middle wire, in TT."""
        return later(self._tt, self.seconds)

    def _look_up(self) -> None:
        """Compute the places, and what the clock should show, at the instants."""
        self._looked_up = self.seconds
        self.computed = self.sky.local(self.seconds, self.location)
        self._shown = np.zeros(len(self.log))
        if self.is_timed.any():
            self._shown = self.timepiece.correction(self.instants)
        self.computed.dec[self.log.is_nadir] = -self.latitude

    def _start(self, pole_from: Sequence[str]) -> None:
        """Find the culminations, a rough clock and polar point, and its source."""
        log, circle, computed = self.log, self.circle, self.computed
        is_known, everything = self.sky.is_known, np.zeros(len(log), int)
        sets = abs(computed.dec + self.latitude) < np.radians(89)
        side = np.where((log.culmination == 0) & sets, 1.0, log.culmination)
        side[log.is_nadir] = -1
        sure = is_known & (side != 0)

        lag = np.where(
            sure & self.is_timed, np.pi * (side < 0) - computed.hour_angle, np.nan
        )
        self.clock.start_from(
            np.nan_to_num(median_angle(lag, everything)[0]) / RAD_PER_S
        )
        hour_angle = computed.hour_angle + self.clock.correction(0 * side) * RAD_PER_S
        by_clock = np.where(self.is_timed, np.sign(np.cos(hour_angle)), np.nan)
        zenith = circle.dial.zenith
        plain = zenith + log.face * (circle.nominal - zenith)
        index = np.where(sure, plain - turn_of(computed.dec, side), np.nan)
        index = np.nan_to_num(median_angle(index, 1 * (log.face < 0)))
        for guess in (by_clock, np.sign(np.sin(plain - index)), 1.0):
            side = np.where((side == 0) | np.isnan(side), guess, side)
        self.expected_side = self.side = side

        expected = np.where(self.sky.is_exact, turn_of(computed.dec, side), np.nan)
        rough = np.where(log.is_nadir, np.nan, turn_of(computed.dec, side))
        z = wrap(expected - zenith)
        lift = np.copysign(np.nan_to_num(self.air(abs(z), true=True)), z)
        circle.find_graduation(expected - lift, rough)
        turn = circle.turn()[0]
        self._rough_misses = turn + lift - np.array([expected, -expected])
        self._pairs, self._paired = circle.pairs(side, self.sky.is_star, self.sky.star)
        sources = {
            "stars": is_known,
            "culminations": self._paired,
            "nadir": log.is_nadir,
        }
        self._fixes_pole = circle.choose(sources, pole_from)
        self._paired = self._paired & (circle.source == "culminations")
        # The declination that each turn would be on its side, even beyond the pole
        self.dec, self._drift = np.pi / 2 - side * turn, 0 * side
        self.has_dec = self.has_reading
        circle.start_from(np.where(self._fixes_pole, self.circle_misses(), np.nan))

    def _misnamed(self) -> Array:
        """Find the rows whose name the observer used for another star than we do."""
        sky = self.sky
        misses = np.where(
            sky.is_known & ~self.air.lack_weather, self._rough_misses, np.nan
        )
        never_rises = is_below_horizon(self.latitude, self.computed.dec, np.ones(1))
        elsewhere = is_other_star(misses, sky.star, self.log.setting)
        return sky.by_name & (never_rises | elsewhere)

    def _find_declinations(self) -> None:
        """Give each row the place of its centre, seen from the site without air."""
        log, axis, latitude = self.log, self.clock.axis, self.latitude
        turn, self.flexure = self.circle.turn()
        hour_angle, dec = axis.sight(turn)
        self.zenith_distance = z = zenith_distance_of(latitude, hour_angle, dec)
        self.refraction = np.where(log.is_nadir, 0.0, self.air(z))
        hour_angle, dec = away_from_zenith(
            latitude, hour_angle, dec, z, self.refraction
        )
        self.side = np.where(np.isnan(dec), self.expected_side, np.sign(np.sin(turn)))
        limb = north_of_centre(log, latitude, dec, self.side) * self.has_reading
        distance = self.computed.distance
        self.dec_limb = -to_centre(log, limb, log.body, distance, polar=True)
        self.has_dec = np.isfinite(dec)
        self.dec = np.where(self.has_dec, dec + self.dec_limb, self.computed.dec)
        unread = np.pi * (self.side < 0) - axis.early(self.dec, self.side)
        self.hour_angle = np.where(self.has_dec, hour_angle, unread)
        tan = np.tan(np.where(log.is_nadir, 0.0, z))
        self.dec_weights = np.nan_to_num(
            self.weights / (1 + (tan / _HALF_WEIGHT_TAN) ** 2)
        )

    def circle_misses(self) -> Array:
        """Return by how much too far the telescope seems to have been turned."""
        expected = turn_of(self.computed.dec, self.expected_side)
        miss = wrap(turn_of(self.dec, self.side) - expected)
        if self._paired.any():
            dec = self.dec - self._drift
            between = self.circle.between(self._pairs, self._paired, dec, self.side)
            miss = np.where(self._paired, between, miss)
        return np.where(self.has_dec, miss, np.nan)

    def _find_transits(self) -> None:
        """Find the instant at which each centre was on the middle wire."""
        log, clock, computed = self.log, self.clock, self.computed
        # The hour angle that passes in a second of the clock
        speed = computed.speed / clock.speed / (1 + clock.rate / erfa.DAYSEC)
        self.to_middle = np.where(self.is_timed, 0.0, np.nan)
        if self._wires is not None:
            self.wires = self._wires.mean(
                clock.axis, log.face, self.dec, self.side, speed
            )
            self.to_middle += np.where(self._wires.given, self.wires.value, 0.0)
        limb = log.limb[:, 0] * self.is_timed
        radius = to_centre(log, limb, log.body, computed.distance, polar=False)
        self.ra_limb = np.arcsin(np.sin(radius) / np.cos(self.dec)) / speed
        self.later = self.to_middle + self.ra_limb
        self.correction = clock.correction(self.later)
        self.has_ra = np.isfinite(self.later + self.correction + self.hour_angle)

        # A night that has no correction as yet keeps its equations.
        lack = np.nan_to_num(self.correction) + self.later - self._shown
        by_clock = wrap(lack * RAD_PER_S) / RAD_PER_S / clock.speed
        by_place = wrap(self.hour_angle - computed.hour_angle) / computed.speed
        self._lateness = by_place - by_clock
        step = np.where(self.has_ra, by_clock, by_place)
        self.seconds = np.where(np.isnan(step), self.seconds, self._looked_up + step)
        self.ra_offset = -wrap(self._lateness * computed.speed)
        moved = abs(self.seconds - self._looked_up)
        if (moved > np.where(self.sky.is_body, 0.01, 1) * _FRESH_S).any():
            self._look_up()
        if (rows := self._paired & np.isfinite(step)).any():
            # A star's apparent declination changes between its culminations.
            self._drift[rows] = self.dec[rows] - self.fixed_place(rows).dec.rad

    @property
    def fitted_pairs(self) -> Array:
        """The rows of the stars whose two culminations gave the polar point."""
        solution: Any = self.circle.solution
        return self._paired & (self._pairs.total(solution.used) > 0)[self._pairs.of_row]

    @property
    def typed_seconds(self) -> Array:
        """The first time that each row has, in seconds of the clock; NaN if untimed."""
        wire = 0 if self._wires is None else np.nan_to_num(self._wires.first)
        seconds = (self._tt - self._tt[0]).sec
        return np.where(self.is_timed, seconds + wire, np.nan)

    @property
    def _fixes_clock(self) -> Array:
        """The known stars, but for those that the circle shows to be others."""
        return self.sky.is_known & ~self.is_other_star

    @property
    def is_other_star(self) -> Array:
        """The known stars whose declination is far out."""
        solution: Any = self.circle.solution
        miss = abs(self.dec - self.computed.dec) > _OTHER_STAR_RAD
        return self.sky.is_known & miss & ~solution.used & ~solution.inconsistent

    def _distances(self, rows: Array) -> u.Quantity:
        """Return a known star its distance, and put all else beyond any parallax."""
        distance = np.where(self.sky.is_known, self.computed.distance, FAR_AU)
        return distance[rows] * u.au

    def apparent(self, rows: Array) -> HistoricApparent:
        """Return the apparent places of some rows, as those of stars."""
        parts = (np.nan_to_num(x[rows]) * u.rad for x in (self.hour_angle, self.dec))
        when = {"obstime": self.instants[rows], "reduction": self.reduction}
        seen = HistoricHADec(
            *parts, self._distances(rows), location=self.location, **when
        )
        return seen.transform_to(HistoricApparent(**when))

    def fixed_place(self, rows: Array) -> HistoricMean:
        """Return the mean places of some rows, for any one equinox."""
        seen, frame = self.apparent(rows), HistoricMean(reduction=self.reduction)
        return self.mean_place(rows, seen.ra.rad, seen.dec.rad, frame)

    def mean_place(
        self, rows: Array, ra: Array, dec: Array, mean: HistoricMean
    ) -> HistoricMean:
        """Go from the apparent places of some rows to a mean equinox."""
        when = {"obstime": self.instants[rows], "reduction": self.reduction}
        place = HistoricApparent(ra * u.rad, dec * u.rad, self._distances(rows), **when)
        return place.transform_to(mean)
