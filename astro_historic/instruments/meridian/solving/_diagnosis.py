"""Which measures of a meridian log are accepted, and the warnings about the others."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from astropy.utils.exceptions import AstropyUserWarning

from ...._core.arrays import ARCSEC, Array
from ...._core.messages import PartialReductionWarning, warn
from ...._core.wording import name_column, name_rows, option
from ...._stars.reference import ambiguity
from .._axis import turn_of
from .._sky import (
    BELOW_HORIZON,
    HORIZON,
    SIMULTANEOUS,
    disagree_at_one_time,
    is_below_horizon,
)
from ._clock_and_axis import AXIS_ERRORS
from ._working import Working

_FAR_FROM_EPHEMERIS = 120 * ARCSEC
_WIDE_ARCSEC, _SKEW = 30, 1200 * ARCSEC
_NIGHTS_NAMED = 3
_HALF_DAY_S = 11.5 * 3600
# A star that is further out is another star, and tells of no jump.
_LARGEST_JUMP_ARCSEC = {"clock": 15 * 65, "polar point": 60}


class Problem(NamedTuple):
    """Some rows, their short flag, and the words of the warning."""

    rows: Array
    flag: str
    why: str
    category: type[Warning] = AstropyUserWarning


def nan_except(rows: Array, values: Any) -> Array:
    """Return NaN but in some rows."""
    return np.where(rows, values, np.nan)


class Diagnosis:
    """Which measures of a solved log are accepted, and which are flagged."""

    def __init__(self, work: Working) -> None:
        assert work.clock.solution is not None
        assert work.circle.solution is not None
        self.work, log, circle = work, work.log, work.circle
        self.clock, self.pole = work.clock.solution, work.circle.solution
        self.is_crossed = work.has_dec & (log.culmination * work.side < 0)
        self.is_crossed &= ~work.sky.is_known
        unsure = circle.is_unfixed | self.pole.near_jump | self.is_crossed
        self.has_dec = work.has_dec & ~unsure
        self.has_ra = work.has_ra & ~self.clock.near_jump & ~self.is_crossed
        # Without a declination there is no n tan δ.
        self.has_ra &= ~circle.is_unfixed | np.isfinite(work.computed.dec)
        self.is_placed = self.has_ra | np.isfinite(work.computed.hour_angle)
        self.is_placed &= self.has_dec | self.has_ra & np.isfinite(work.computed.dec)
        self.ra_offset = nan_except(self.has_ra & work.sky.is_exact, work.ra_offset)
        exact = work.sky.is_exact | log.is_nadir
        self.dec_offset = nan_except(self.has_dec & exact, work.dec - work.computed.dec)
        self.ra_outlier, self.dec_outlier = (
            fit.given & ~fit.used & ~fit.inconsistent for fit in (self.clock, self.pole)
        )
        self.dec_outlier |= work.is_other_star & (log.weights > 0)

    def _discordant_readings(self) -> Iterator[Problem]:
        log = self.work.log
        for mean, names in (
            (self.work.wires, log.wire_names),
            (self.work.circle.microscopes, log.microscope_names),
        ):
            if mean is not None:
                lost = mean.outlier.any(axis=1) & np.isnan(mean.value)
                kind = "wires" if names is log.wire_names else "microscopes"
                yield Problem(lost, kind, f"the {kind} disagree, and none is used")
                for name, rows in zip(names, mean.outlier.T, strict=True):
                    why = (
                        name_column(name)
                        + f" disagrees with the other {kind}, and is left out"
                    )
                    yield Problem(rows & ~lost, name, why)

    def _names(self) -> Iterator[Problem]:
        work, names = self.work, self.work.log.names
        advice = (
            ", so it is not a known star; give its Hipparcos number in a column 'hip'"
        )
        yield Problem(
            work.is_misnamed,
            "another star",
            "the star that has this name today never rises at the site, or is far from "
            "where the circle points. Another star must be meant" + advice,
        )
        if not work.sky.knows_all_names:
            return
        for name in dict.fromkeys(names[work.sky.is_unmatched].tolist()):
            if sentence := ambiguity(name):
                rows = work.sky.is_unmatched & (names == name)
                yield Problem(rows, "ambiguous name", sentence + advice)

    def _against_the_sky(self) -> Iterator[Problem]:
        work, log = self.work, self.work.log
        is_hidden = is_below_horizon(work.latitude, work.computed.dec, work.side)
        is_hidden |= work.zenith_distance > HORIZON
        yield Problem(is_hidden & ~log.is_nadir, "below the horizon", BELOW_HORIZON)
        # The two limbs of a body are read at one transit.
        star = np.where(work.sky.is_star, work.sky.star, -1 - np.arange(len(log)))
        turn = turn_of(work.dec, work.side)
        together = disagree_at_one_time(work.typed_seconds, turn, star)
        yield Problem(together, "same time", SIMULTANEOUS)
        yield Problem(
            abs(work.correction) > _HALF_DAY_S,
            "clock twelve hours out",
            "the clock's correction comes out near twelve hours; check "
            + option("day")
            + ", the culminations, and whether the hours count up to 24",
        )

    def _unsure_culminations(self) -> Array:
        """Find the rows that were put above the pole for want of any word."""
        work, unmarked = self.work, self.work.log.culmination == 0
        is_untold = ~work.has_reading | work.circle.graduation.is_folded & (
            not work.circle.dial.by_zenith
        )
        never_sets = abs(work.dec + work.latitude) > np.pi / 2
        lower = unmarked & work.sky.is_known & (work.side < 0)
        unplaced = np.isnan(work.computed.hour_angle) & self.is_placed
        return unmarked & is_untold & never_sets & unplaced & lower.any()

    def _discordant_rows(self) -> Iterator[Problem]:
        work, off = (
            self.work,
            "disagrees with the night's other stars, and is not fitted",
        )
        yield Problem(
            self.ra_outlier,
            "right ascension",
            f"the right ascension {off}; check the name and the time, and, at an end "
            "of the night, whether the clock jumped",
        )
        yield Problem(
            self.dec_outlier,
            "declination",
            f"the declination {off}; check the name and the reading, and whether the "
            "star is double",
        )
        miss = np.fmax(abs(self.ra_offset * np.cos(work.dec)), abs(self.dec_offset))
        yield Problem(
            work.sky.is_body & (miss > _FAR_FROM_EPHEMERIS),
            "far from the ephemeris",
            "the body is over 2' from its ephemeris; check name, limb and day",
        )
        yield Problem(
            self.is_crossed,
            "culmination",
            "the circle shows the other culmination than the log, so the position is "
            "masked; below the pole the circle reads 360° minus the polar distance",
        )
        yield Problem(
            self._unsure_culminations(),
            "upper or lower",
            "the log does not mark its lower culminations, and this star could be at "
            "either; it is taken as above the pole: give a column 'culmination'",
        )
        for fit, what, size in (
            (self.clock, "clock", "{:+.2f} s"),
            (self.pole, "polar point", "{:+.1f} arcsec"),
        ):
            # A clock that jumps forward needs a smaller correction.
            first = fit.jump[np.argmax(fit.jump != 0)] / (
                -15 if fit is self.clock else 1
            )
            yield Problem(
                fit.jump != 0,
                f"{what} jumped",
                f"the {what} has jumped since the known star before (first by "
                f"{size.format(first)}), which is allowed for",
            )
            yield Problem(
                fit.near_jump & (work.has_ra if fit is self.clock else work.has_dec),
                f"before or after the {what} jumped",
                f"the {what} may have jumped before or after this row, so that "
                "coordinate is masked; a column 'night' can settle it",
            )
            yield Problem(
                (fit.past_outlier < _LARGEST_JUMP_ARCSEC[what])
                & (self.has_ra if fit is self.clock else self.has_dec)
                & ~work.sky.is_known,
                f"{what} in doubt",
                f"the known star at this end of the night disagrees, so the {what} may "
                "have jumped, which is not allowed for; if that star is at fault, "
                "give it the weight 0",
            )
            yield Problem(
                fit.inconsistent & fit.given,
                "known stars disagree",
                f"the known stars disagree about the {what}, and nothing shows which "
                "are right; check their names, and give a wrong one the weight 0",
            )

    def _wild_nights(self) -> Iterator[Problem]:
        axis = self.work.clock.axis
        is_wide = np.fmax(self.clock.unit_error, self.pole.unit_error) > _WIDE_ARCSEC
        yield Problem(
            is_wide,
            "known stars scatter",
            f"the known stars scatter by over {_WIDE_ARCSEC} arcsec on "
            f"{self._nights(is_wide)}; check their names and frame, and the values "
            "that were given",
        )
        found = [np.isfinite(self.clock.errors[name]) for name in AXIS_ERRORS]
        is_skew = np.any(found, axis=0) & (abs(np.array(axis)).max(axis=0) > _SKEW)
        yield Problem(
            is_skew,
            "axis far out",
            f"the known stars put the axis over 20' out on {self._nights(is_skew)}; "
            "check their names and culminations, and the clock",
        )

    def _lacks(self) -> Iterator[Problem]:
        work, circle = self.work, self.work.circle
        no_clock = work.is_timed & np.isnan(work.correction)
        aimed = np.isfinite(work.zenith_distance)
        for rows, flag, why in (
            (
                no_clock,
                "no clock correction",
                "no known star fixes the clock on {}, so the right ascension is "
                "masked; add one, or give clock_correction",
            ),
            (
                circle.is_unfixed,
                "no polar point",
                "nothing fixes the polar point on {}, so the declination is masked; "
                "add a known star, both culminations or the nadir, or give polar_point",
            ),
            (
                work.air.lack_weather,
                "no weather",
                "there is no weather on {}, so the declination is masked",
            ),
            (
                aimed & np.isnan(work.refraction) & ~work.air.lack_weather,
                "too low",
                f"{work.air.limit}, so the declination is masked",
            ),
            (
                work.has_reading & np.isnan(circle.graduation.sense),
                "north or south",
                "the circle counts both ways from the zenith, so the declination is "
                "masked; give a column 'direction' with north or south",
            ),
            (
                work.is_timed & ~work.has_reading & np.isnan(work.dec),
                "no declination",
                "the right ascension needs a declination, and is masked; give a rough "
                "one in a column 'dec', or the star's number in 'hip'",
            ),
            (
                self.has_dec & ~work.is_timed & ~self.is_placed & ~work.log.is_nadir,
                "no right ascension",
                "the mean declination needs a right ascension, and is masked; give a "
                "rough one in a column 'ra', or the star's number in 'hip'",
            ),
        ):
            yield Problem(
                rows, flag, why.format(self._nights(rows)), PartialReductionWarning
            )

    def _nights(self, rows: Array) -> str:
        log = self.work.log
        names = log.night_names[np.unique(log.night[rows])].tolist()
        more = len(names) - _NIGHTS_NAMED
        listed = ", ".join(names[:_NIGHTS_NAMED]) + f" and {more} more" * (more > 0)
        return f"the night{'s' * (len(names) > 1)} {listed}"

    def unconstrained(self) -> dict[str, Array]:
        """Return the rows for which each unknown was taken as 0."""
        return {
            name: rows & self.has_ra for name, rows in self.clock.unconstrained.items()
        }

    def flags(self) -> Array:
        """Warn of each kind of problem, and give the rows their flags."""
        flags = np.full(len(self.work.log), "", object)
        kinds = (
            self._discordant_readings,
            self._names,
            self._against_the_sky,
            self._discordant_rows,
            self._wild_nights,
            self._lacks,
        )
        for problem in (each for kind in kinds for each in kind()):
            if problem.rows.any():
                warn(name_rows(problem.rows) + ": " + problem.why, problem.category)
                flags[problem.rows] += f"; {problem.flag}"
        left = [
            f"{n} on {self._nights(r)}"
            for n, r in self.unconstrained().items()
            if r.any()
        ]
        if left:
            warn(
                f"the known stars do not fix {'; '.join(left)}. That is taken as 0, "
                "and the errors allow only for its usual size. If you know it, give it "
                "to the instrument or in a column",
                PartialReductionWarning,
            )
        return np.char.lstrip(flags.astype(str), "; ")
