"""What the micrometers share that time two bodies through a telescope at rest."""

from abc import ABC, abstractmethod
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
from ..._core.wording import name_rows, option
from ..._observing.logs import comparison_star, open_log
from ..._observing.pairs.formulas import FORMULAS
from ..._tables.output_table import blank_readings, with_readings
from ..._tables.provenance import recorded
from ...conventions._sites import one_site
from ...frames._classes import HistoricMean
from ...models._reduction import Reduction
from ._comparison import (
    Comparison,
    by_formula,
    follow,
    through_air,
    without_air,
)
from ._crossings import ROLES, Crossings, Night
from ._drift import Drift
from ._field import Marks, Solved
from ._field_formulas import Slant
from ._field_result import check_sky, error_columns, found_motion, timed_result
from ._motion import (
    STATIONARY,
    rates_of,
    stated_rates,
    warn_of_motion,
)


@dataclass(frozen=True, eq=False, kw_only=True)
class TimedMicrometer(ABC):
    """A micrometer that leaves the measuring to the daily motion."""

    location: EarthLocation

    _NO_SOLUTION: ClassVar[str] = "no position of the target fits these timings"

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
        """Return the marks of both bodies, and refuse rows with too few timings."""

    @abstractmethod
    def _simulate(self, night: Night, drifts: list[Drift], lat: Array) -> dict:
        """Return the readings of both bodies, with the centre at this declination."""

    def _solve(self, comparison: Comparison) -> Solved:
        """Return the rigorous solution."""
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
                + ": one of the two bodies has no timing, so the result is left empty",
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
        """Return Bessel's correction, if he has a closed formula for the instrument."""
        return None

    def _aim(self, apart: Array) -> Array:
        """Return how far north of the middle of two paths to put the centre."""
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
        """Turn the timings of a target and a comparison star into positions.

        Parameters
        ----------
        readings : `~astropy.table.QTable`
            One passage of both bodies in each row, with the columns that the class
            lists, ``pressure`` and ``temperature``. Times are a `~astropy.time.Time`,
            or text in Greenwich civil time. The position is found for ``time``, or else
            for the mean of the target's timings. ``object`` may name the target.
        reference : `~astropy.coordinates.SkyCoord`, str or table, optional
            The comparison star, as a position or a name. There may be one for each row.
            Its proper motion carries it to each row's time. A table of stars (``star``,
            ``ra``, ``dec``) is joined to the log by the labels in its column ``star``.
            By default the log has ``star_ra`` and ``star_dec``, or names in ``star``.
        equinox : `~astropy.time.Time` or str, optional
            The equinox of the result.
        reduction : str or `~astro_historic.Reduction`, optional
            The theories of refraction, aberration, nutation and precession.
        motion : (Quantity, Quantity), optional
            The target's rates in α cos δ and in δ, as seen from the site on the equator
            of date. By default they are in the columns ``motion_ra`` and
            ``motion_dec``, or else are found from the target's track in the log.
        measure_error : `~astropy.units.Quantity` ['angle'], optional
            The standard error of one crossing, as the star's distance from the mark.
            By default it comes from the row's residuals, if there are spare timings.
        target_weight : float, optional
            The weight of the target's crossings, where the star's have 1 (p²).
        formulas : {"rigorous", "bessel"}, optional
            "bessel" uses the differential formulas of Bessel 1841, III and IV.
        clocks : table, optional
            Each night's clock: ``date``; ``kind``, "mean" or "sidereal"; its
            ``correction``, or its reading ``clock`` and the ``true`` time; and
            ``rate``, its gain. The log may instead have ``clock_kind``,
            ``clock_correction`` and ``clock_rate``.
        star_frame : {"historicapparent", "historicmean", "icrs"}, optional
            The frame of the stars in a table, if its headings do not state it.

        Returns
        -------
        `~astropy.table.QTable`
            ``coord`` is the target at ``time``, as seen from the site. ``d_ra`` (not
            multiplied by cos δ) and ``d_dec`` are the target minus the star, with
            ``d_ra_error`` and ``d_dec_error``, and if these are known also ``error_ra``
            (on the sky) and ``error_dec``. A motion that was found is in ``motion_ra``
            and ``motion_dec``. Spare timings give each one a ``*_residual``.

            A row that gives only a right ascension has ``d_dec`` masked, and its
            ``d_ra`` holds for ``d_dec_estimate``. ``d_dec_slope`` is the change of
            ``d_dec`` with the star's declination.

            The separation, the position angles and their corrections are as from
            `Heliometer.reduce`. ``*_raw`` is what the timings give without air, and is
            masked where a chord fits a ring only with refraction. The columns of
            ``readings`` come last.

        Raises
        ------
        ValueError
            For the rows whose timings do not fix a right ascension.

        Warns
        -----
        PartialReductionWarning
            If a standard atmosphere stands in for the weather, if the log does not show
            the motion well enough, or if a body has no timing.

        See Also
        --------
        ~astro_historic.rereduce_offsets : Replace the star's position by a modern one.

        References
        ----------
        Bessel 1841, Astronomische Untersuchungen 1, III §7-16.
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
                rates, course = follow(compare, self._solve, stated)
            comparison = compare(rates, course=course)
            solved = self._solve(comparison)
            refuse((solved.unsettled | solved.singular) & ~idle, self._NO_SOLUTION)
            night.stage.warn_of_limit(~idle, solved.lost)
            solved = solved._replace(lost=solved.lost | idle)
            self._warn(comparison, solved)
            airless = comparison.solve(solved.unknowns, without_air)
            raw = comparison.found(airless, solved.lost)
            target = comparison.found(solved, solved.lost)
            if shortcut is not None:
                by_formulas = self._by_formulas(comparison, solved, airless)
                target = np.where(column(no_dec), target, by_formulas)
            names = [f"{body}_{name}" for body in ROLES for name in self._names]
            extra = error_columns(comparison, solved, names, measure_error)
            slope = comparison.dec_slope(airless)
            extra["d_dec_slope"] = np.where(solved.lost | no_dec, np.nan, slope)
            if course is not None:
                warn_of_motion(course, lasting * ~solved.lost)
                extra |= found_motion(stated, rates, solved.lost)
            places = star, raw, target
            result = timed_result(night, frame, places, no_dec, extra, shortcut)
            whole = np.where(column(no_dec), np.nan, target)
            check_sky(night, result, whole, "motion_ra" in extra)
            return result

    def _by_formulas(
        self, comparison: Comparison, solved: Solved, airless: Solved
    ) -> Array:
        """Return the target as Bessel's formulas for the refraction have it."""
        correction = self._formula(*comparison.passages(airless.unknowns))
        if correction is None:
            airless = comparison.solve(solved.unknowns, by_formula)
        refuse(
            airless.failed & ~solved.lost & ~comparison.no_dec,
            "Bessel's formulas find no position for these timings, though "
            + option("formulas", "rigorous")
            + " does",
        )
        place = comparison.found(airless, solved.lost)
        if correction is None:
            return place
        return displaced(place, comparison.night.tangent(place, *correction))

    def observe(
        self,
        reference: SkyCoord | str,
        target: SkyCoord | str,
        obstime: Time | str,
        pressure: u.Quantity = 0 * u.hPa,
        temperature: u.Quantity = 0 * u.deg_C,
        *,
        motion: Any = None,
        centre_offset: u.Quantity | None = None,
        reduction: Reduction | str = "bessel",
    ) -> QTable:
        """Simulate the readings for two bodies, as the inverse of `reduce`.

        Parameters
        ----------
        reference, target : `~astropy.coordinates.SkyCoord` or str
            The two bodies, as positions or names. A proper motion carries a star to the
            date, and a distance gives it its parallax.
        obstime : `~astropy.time.Time` or str
            When the target is on the hour circle of the centre of the field.
        pressure, temperature : `~astropy.units.Quantity`, optional
            The weather. The default is no air, and 0 °C.
        motion : (Quantity, Quantity), optional
            The target's rates in α cos δ and in δ. By default it stands still.
        centre_offset : `~astropy.units.Quantity` ['angle'], optional
            How far north of the middle between the two paths the centre lies. The
            default is 0, unless that would take the paths near the centre of a ring.
        reduction : str or `~astro_historic.Reduction`, optional
            The theories to use.

        Returns
        -------
        `~astropy.table.QTable`
            Readings without noise, marked ``simulated`` in the metadata. Each body,
            time and weather may be one value or one for each row. The time of a mark
            that a body misses is masked.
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
        """Return the crossings of both bodies as columns, masked where NaN."""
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
