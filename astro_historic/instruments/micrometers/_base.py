"""What the micrometers share that time two bodies through a telescope at rest."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import EarthLocation, SkyCoord
from astropy.table import QTable
from astropy.time import Time

from ..._core.arrays import ARCSEC, Array, one_number, plain
from ..._core.messages import PartialReductionWarning, look_up, refuse, warn
from ..._core.vectors import column, displaced
from ..._core.wording import name_rows
from ..._observing.logs import comparison_star, open_log
from ..._observing.pairs.formulas import FORMULAS
from ..._tables.output_table import blank_readings, with_readings
from ..._tables.provenance import recorded
from ...conventions._sites import one_site
from ...frames._classes import HistoricMean
from ...models._reduction import Reduction
from ._comparison import LEVER_RAD, Comparison, by_formula, through_air, without_air
from ._crossings import ROLES, Crossings, Night
from ._drift import Drift
from ._field import Marks, Solved
from ._field_formulas import Slant
from ._field_result import check_sky, error_columns, found_motion, timed_result
from ._motion import (
    STATIONARY,
    Course,
    find_course,
    rates_of,
    stated_rates,
    warn_of_motion,
)


@dataclass(frozen=True, eq=False, kw_only=True)
class TimedMicrometer(ABC):
    """A micrometer that leaves the measuring to the daily motion."""

    location: EarthLocation

    _NO_SOLUTION: ClassVar[str] = "no place of the target fits these timings"

    def __post_init__(self) -> None:
        object.__setattr__(self, "location", one_site(self.location))

    @property
    def _needs_temperature(self) -> bool:
        """Whether the instrument itself changes with the temperature."""
        return False

    @property
    @abstractmethod
    def _names(self) -> list[str]:
        """What follows "reference_" and "target_" in the column of each mark."""

    @abstractmethod
    def _marks(self, timings: Crossings) -> tuple[Marks, Marks]:
        """Give the marks of both bodies, and refuse rows with too few timings."""

    @abstractmethod
    def _simulate(self, night: Night, drifts: list[Drift], lat: Array) -> dict:
        """Give the readings of both bodies, with the centre at this declination."""

    def _solve(self, comparison: Comparison) -> Solved:
        """Give the rigorous solution."""
        solved = comparison.solve(np.zeros((len(comparison.roots), 4)), through_air)
        solved = solved._replace(singular=solved.singular & ~comparison.no_dec)
        return comparison.on_track(solved)

    @abstractmethod
    def _lacks_dec(self, timings: Crossings) -> np.ndarray:
        """Tell which rows give only a right ascension."""

    def _warn(self, comparison: Comparison, solved: Solved) -> None:
        """Warn of the rows that give less than a good position."""
        if comparison.idle.any():
            warn(
                name_rows(comparison.idle)
                + ": one of the two bodies has no timing, so "
                "the result is left empty",
                PartialReductionWarning,
            )
        spread = comparison.ra_spread(solved) * ~solved.lost / ARCSEC
        if (spread > 1).any():
            warn(
                name_rows(spread > 1) + ": without the declination, the right "
                f"ascension is uncertain by up to {spread.max():.0f}″",
                PartialReductionWarning,
            )

    def _formula(self, slant: Slant, passages: Array) -> tuple[Array, Array] | None:
        """Give Bessel's correction, if he has a closed formula for the instrument."""
        return None

    def _aim(self, apart: Array) -> Array:
        """Give how far north of the middle of two paths to put the centre."""
        return 0 * apart

    @recorded("Bessel 1841")
    def reduce(
        self,
        readings: QTable,
        reference: Any = None,
        equinox: Time | str = "B1840",
        reduction: Reduction | str = "bessel",
        *,
        motion: Any = None,
        measure_error: u.Quantity | None = None,
        target_weight: float = 1.0,
        formulas: str = "rigorous",
        clocks: QTable | None = None,
        star_frame: str | None = None,
    ) -> QTable:
        """Turn timings into places.

        Parameters
        ----------
        readings : `~astropy.table.QTable`
            One passage of both bodies a row: the columns that the class lists,
            ``pressure`` and ``temperature``. Times are a `~astropy.time.Time`, or
            text in Greenwich civil time. A column ``time`` sets the instant for
            which the place is wanted; by default it is the mean of the target's.
        reference : `~astropy.coordinates.SkyCoord`
            The known star, one or one a row. A proper motion carries it from its
            ``obstime`` to each row's time.
        equinox, reduction : optional
            The `HistoricMean` frame of the result, and the theories to use.
        motion : (Quantity, Quantity), optional
            The target's rates in α cos δ and in δ, as seen from the site on the
            equator of date; each is one value or one a row.
        measure_error : `~astropy.units.Quantity` ['angle'], optional
            The standard error of one crossing, as the star's distance from the mark
            (III §10). By default each row's own residuals give it, if it has more
            timings than unknowns.
        target_weight : float, optional
            The weight of the target's crossings, where the reference's have 1 (p²).
        formulas : {"rigorous", "bessel"}, optional
            "bessel" takes refraction, aberration, nutation and precession from the
            differential formulas of Bessel 1841, III and IV.

        Returns
        -------
        `~astropy.table.QTable`
            ``separation``, ``position_angle``, ``mean_position_angle`` and
            ``coord``, as from `Heliometer.reduce`: the target at ``time``, seen from
            the site. ``d_ra`` (not multiplied by cos δ) and ``d_dec``, target minus
            reference, with ``d_ra_error`` and ``d_dec_error``; where these are
            known, also ``error_ra`` (on the sky) and ``error_dec``. ``*_residual`` for
            each timing, if there can be spare ones. ``d_dec_slope``, by which
            `rereduce_offsets` follows a change of the star's declination.
            Then the corrections
            ``separation_*`` and ``angle_*``, and the columns of ``readings``.
            ``*_raw`` is what the timings give without air, and ``*_refraction`` the
            rest; both are masked where a chord fits a ring only with refraction.

        Raises
        ------
        ValueError
            For the rows whose timings are too few, or do not fix the place.
        """
        shortcut = look_up("formulas", formulas, FORMULAS)
        frame = HistoricMean(equinox=equinox, reduction=reduction)
        weight = one_number(target_weight, u.one, "target_weight", 1e-4, 1e4)
        if measure_error is not None:
            measure_error = one_number(measure_error, u.rad, "measure_error", 0)
        log = open_log(
            readings, self.location, clocks, with_weather=not self._needs_temperature
        )
        timings = Crossings.read(log, self._names, self.location, frame)
        reference = comparison_star(log, reference, star_frame, frame)
        night, marks, idle = timings.night, self._marks(timings), timings.idle
        stated, no_dec = stated_rates(motion, log), self._lacks_dec(timings) | idle
        with np.errstate(invalid="ignore", divide="ignore"):
            star = night.place(reference, "the reference")
            compare = partial(
                Comparison, timings, star, marks, target_weight=weight, no_dec=no_dec
            )
            # The motion matters only between the epoch and the target's crossings.
            lasting = 2 * abs(timings.seconds[1]).max(axis=1) * np.isnan(stated[0])
            rates, course = np.nan_to_num(stated), None
            if (lasting > 0.01).any() or no_dec.any():
                rates, course = self._follow(compare, stated)
            comparison = compare(rates, course=course)
            solved = self._solve(comparison)
            refuse((solved.unsettled | solved.singular) & ~idle, self._NO_SOLUTION)
            night.stage.warn_of_limit(~idle, solved.lost)
            solved = solved._replace(lost=solved.lost | idle)
            self._warn(comparison, solved)
            airless = comparison.solve(solved.unknowns, without_air)
            raw = _target(comparison, airless, solved.lost)
            target = _target(comparison, solved, solved.lost)
            if shortcut is not None:
                by_formulas = self._by_formulas(comparison, solved, airless)
                target = np.where(column(no_dec), target, by_formulas)
            names = [f"{body}_{name}" for body in ROLES for name in self._names]
            extra = error_columns(comparison, solved, names, measure_error)
            if solved.unknowns.shape[1] > 4:
                turn = np.where(solved.lost, np.nan, solved.unknowns[:, 4] / LEVER_RAD)
                extra["orientation"] = turn
            slope = comparison.dec_slope(airless)
            extra["d_dec_slope"] = np.where(solved.lost | no_dec, np.nan, slope)
            if course is not None:
                warn_of_motion(course, lasting * ~solved.lost)
                extra |= found_motion(stated, rates, solved.lost)
            places = star, raw, target
            result = timed_result(night, frame, places, no_dec, extra, shortcut)
            check_sky(
                night,
                result,
                np.where(column(no_dec), np.nan, target),
                "motion_ra" in extra,
            )
            return result

    def _follow(
        self, compare: Callable[..., Comparison], stated: Array
    ) -> tuple[Array, Course | None]:
        """Find the target's course, and from it the rates that are not stated."""
        rates, course = np.nan_to_num(stated), None
        # The first positions are spoilt by the motion, and the second hardly are.
        for _ in range(2):
            rough = compare(rates, course=course, is_rough=True)
            night, place = rough.night, _target(rough, self._solve(rough), rough.idle)
            course = find_course(night.readings, night.jd, place, ~rough.no_dec)
            found = night.rates(place, course.velocity)
            before, rates = rates, np.where(np.isnan(stated), found, stated)
            if np.array_equal(before, rates):
                break
        return rates, course

    def _by_formulas(
        self, comparison: Comparison, solved: Solved, airless: Solved
    ) -> Array:
        """Give the target as Bessel's formulas for the refraction have it."""
        correction = self._formula(*comparison.passages(airless.unknowns))
        if correction is None:
            airless = comparison.solve(solved.unknowns, by_formula)
        refuse(
            airless.failed & ~solved.lost & ~comparison.no_dec,
            "Bessel's formulas find no place for these timings, though "
            "formulas='rigorous' does",
        )
        place = _target(comparison, airless, solved.lost)
        if correction is None:
            return place
        return displaced(place, comparison.night.tangent(place, *correction))

    def observe(
        self,
        reference: SkyCoord,
        target: SkyCoord,
        obstime: Time | str,
        pressure: u.Quantity = 0 * u.hPa,
        temperature: u.Quantity = 0 * u.deg_C,
        *,
        motion: Any = None,
        centre_offset: u.Quantity | None = None,
        reduction: Reduction | str = "bessel",
    ) -> QTable:
        """Simulate the readings for two bodies: the inverse of `reduce`.

        Parameters
        ----------
        reference, target : `~astropy.coordinates.SkyCoord`
            Their places at ``obstime``. A distance gives a body its parallax.
        obstime : `~astropy.time.Time`
            When the target is on the hour circle of the centre of the field.
        pressure, temperature : `~astropy.units.Quantity`, optional
            The weather. The default is no air, and 0 °C.
        centre_offset : `~astropy.units.Quantity` ['angle'], optional
            How far north of the middle between the two paths the centre lies. The
            default is 0, unless that would take the paths near the centre of a ring.
        motion, reduction : optional
            As for `reduce`.

        Returns
        -------
        `~astropy.table.QTable`
            Readings without noise, marked ``simulated`` in the metadata. The time of
            a mark that a body misses is masked. All parameters but ``reduction`` are
            one value or one a row.
        """
        weather = {"pressure": pressure, "temperature": temperature}
        table = blank_readings(obstime, reference, target, centre_offset, **weather)
        night = Night(table, self.location, HistoricMean(reduction=reduction))
        rates = rates_of(motion, len(table))
        with np.errstate(invalid="ignore", divide="ignore"):
            star = night.place(reference, "the reference")
            body = night.place(target, "the target")
            night.track(np.zeros((len(table), 1))).check_horizon(body, "the target")
            lon, _ = erfa.c2s(night.stage.refract(night.stage.aberrate(body)))
            drifts = [
                Drift(night, star, 0 * rates, lon, "the reference"),
                Drift(night, body, rates, lon, "the target"),
            ]
            first, second = (drift.dec for drift in drifts)
            lost = np.isnan(first + second)
            night.stage.warn_of_limit(np.ones(len(table), bool), lost)
            offset = self._aim(second - first)
            if centre_offset is not None:
                offset = plain(centre_offset, u.rad, "centre_offset")
                refuse(~np.isfinite(offset), "centre_offset is missing")
            new = self._simulate(night, drifts, (first + second) / 2 + offset)
        if motion is None:
            table.table.meta[STATIONARY] = True
        return with_readings(table, new)

    def _time_columns(self, night: Night, seconds: list[Array], lat: Array) -> dict:
        """Give the crossings of both bodies as columns, masked where NaN."""
        columns = {}
        for body, its_seconds in zip(ROLES, seconds, strict=True):
            missed = np.isnan(its_seconds)
            refuse(
                missed.all(axis=1) & np.isfinite(lat),
                f"the {body} passes outside the field",
            )
            times = night.time(np.nan_to_num(its_seconds))
            for index in range(missed.shape[1]):
                time = times[:, index].copy()
                if missed[:, index].any():
                    time[missed[:, index]] = np.ma.masked
                columns[f"{body}_{self._names[index]}"] = time
        return columns


def _target(comparison: Comparison, solved: Solved, lost: np.ndarray) -> Array:
    """Give the target of a solution, NaN where there is none."""
    place = comparison.target(solved.unknowns)
    return np.where(column(solved.failed | lost), np.nan, place)
