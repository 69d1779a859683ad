"""Which measures of a meridian log stand, and the warnings about the others."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from astropy.utils.exceptions import AstropyUserWarning

from ...._core.arrays import ARCSEC, Array
from ...._core.messages import PartialReductionWarning, warn
from ...._core.wording import name_rows
from ._clock_and_axis import AXIS_ERRORS
from ._working import Working

_FAR_FROM_EPHEMERIS = 120 * ARCSEC
_WIDE_ARCSEC, _SKEW = 30, 1200 * ARCSEC
_NIGHTS_NAMED = 3
# A star that strays further is another star, and tells of no jump.
_LARGEST_JUMP_ARCSEC = {"clock": 15 * 65, "polar point": 60}


class Doubt(NamedTuple):
    """Some rows, their short flag, and the words of the warning."""

    rows: Array
    flag: str
    why: str
    category: type[Warning] = AstropyUserWarning


def nan_except(rows: Array, values: Any) -> Array:
    """Give NaN but in some rows."""
    return np.where(rows, values, np.nan)


class Verdict:
    """What a log came to: which measures stand, and which are in doubt."""

    def __init__(self, work: Working) -> None:
        assert work.clock.solution is not None
        assert work.circle.solution is not None
        self.work, log, circle = work, work.log, work.circle
        self.clock, self.pole = work.clock.solution, work.circle.solution
        self.is_crossed = work.has_dec & (log.culmination * work.side < 0)
        self.is_crossed &= ~work.sky.is_known
        unsure = circle.is_unfixed | self.pole.astride | self.is_crossed
        self.has_dec = work.has_dec & ~unsure
        self.has_ra = work.has_ra & ~self.clock.astride & ~self.is_crossed
        # Without a declination there is no n tan δ.
        self.has_ra &= ~circle.is_unfixed | np.isfinite(work.computed.dec)
        self.is_placed = self.has_ra | np.isfinite(work.computed.hour_angle)
        self.is_placed &= self.has_dec | self.has_ra & np.isfinite(work.computed.dec)
        self.ra_offset = nan_except(self.has_ra & work.sky.is_exact, work.ra_offset)
        exact = work.sky.is_exact | log.is_nadir
        self.dec_offset = nan_except(self.has_dec & exact, work.dec - work.computed.dec)
        self.ra_stray, self.dec_stray = (
            fit.given & ~fit.used & ~fit.confused for fit in (self.clock, self.pole)
        )
        self.dec_stray |= work.is_other_star & (log.weights > 0)

    def _stray_figures(self) -> Iterator[Doubt]:
        log = self.work.log
        for mean, names in (
            (self.work.wires, log.wire_names),
            (self.work.circle.microscopes, log.microscope_names),
        ):
            if mean is not None:
                lost = mean.stray.any(axis=1) & np.isnan(mean.value)
                kind = "wires" if names is log.wire_names else "microscopes"
                yield Doubt(lost, kind, f"the {kind} disagree, and none is used")
                for name, rows in zip(names, mean.stray.T, strict=True):
                    why = f"{name!r} disagrees with the other {kind}, and is left out"
                    yield Doubt(rows & ~lost, name, why)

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

    def _stray_rows(self) -> Iterator[Doubt]:
        work, off = (
            self.work,
            "disagrees with the night's other stars, and is not fitted",
        )
        yield Doubt(
            self.ra_stray,
            "right ascension",
            f"the right ascension {off}; check the name and the time, and, at an end "
            "of the night, whether the clock jumped",
        )
        yield Doubt(
            self.dec_stray,
            "declination",
            f"the declination {off}; check the name and the reading, and whether the "
            "star is double",
        )
        miss = np.fmax(abs(self.ra_offset * np.cos(work.dec)), abs(self.dec_offset))
        yield Doubt(
            work.sky.is_body & (miss > _FAR_FROM_EPHEMERIS),
            "far from the ephemeris",
            "the body is over 2' from its ephemeris; check name, limb and day",
        )
        yield Doubt(
            self.is_crossed,
            "culmination",
            "the circle shows the other culmination than the log, so the place is "
            "masked; below the pole a polar distance reads 360° less itself",
        )
        yield Doubt(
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
            yield Doubt(
                fit.jump != 0,
                f"{what} jumped",
                f"the {what} has jumped since the known star before (first by "
                f"{size.format(first)}), which is allowed for",
            )
            yield Doubt(
                fit.astride & (work.has_ra if fit is self.clock else work.has_dec),
                f"before or after the {what} jumped",
                f"the {what} may have jumped before or after this row, so that "
                "coordinate is masked; a column 'night' can settle it",
            )
            yield Doubt(
                (fit.past_stray < _LARGEST_JUMP_ARCSEC[what])
                & (self.has_ra if fit is self.clock else self.has_dec)
                & ~work.sky.is_known,
                f"{what} in doubt",
                f"the known star at this end of the night disagrees, so the {what} may "
                "have jumped, which is not allowed for; if that star is at fault, "
                "give it the weight 0",
            )
            yield Doubt(
                fit.confused & fit.given,
                "known stars disagree",
                f"the known stars disagree about the {what}, beyond telling which are "
                "right; check their names, and give a wrong one the weight 0",
            )

    def _wild_nights(self) -> Iterator[Doubt]:
        axis = self.work.clock.axis
        is_wide = np.fmax(self.clock.unit_error, self.pole.unit_error) > _WIDE_ARCSEC
        yield Doubt(
            is_wide,
            "known stars scatter",
            f"the known stars scatter by over {_WIDE_ARCSEC} arcsec on "
            f"{self._nights(is_wide)}; check their names and frame, and the figures "
            "that were given",
        )
        found = [np.isfinite(self.clock.errors[name]) for name in AXIS_ERRORS]
        is_skew = np.any(found, axis=0) & (abs(np.array(axis)).max(axis=0) > _SKEW)
        yield Doubt(
            is_skew,
            "axis far out",
            f"the known stars put the axis over 20' out on {self._nights(is_skew)}; "
            "check their names and culminations, and the clock",
        )

    def _lacks(self) -> Iterator[Doubt]:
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
            yield Doubt(
                rows, flag, why.format(self._nights(rows)), PartialReductionWarning
            )

    def _nights(self, rows: Array) -> str:
        log = self.work.log
        names = log.night_names[np.unique(log.night[rows])].tolist()
        more = len(names) - _NIGHTS_NAMED
        listed = ", ".join(names[:_NIGHTS_NAMED]) + f" and {more} more" * (more > 0)
        return f"the night{'s' * (len(names) > 1)} {listed}"

    def left_open(self) -> dict[str, Array]:
        """Give the rows for which each unknown was taken as 0."""
        return {name: rows & self.has_ra for name, rows in self.clock.left_open.items()}

    def flags(self) -> Array:
        """Warn of each kind of doubt, and give the rows their flags."""
        flags = np.full(len(self.work.log), "", object)
        kinds = self._stray_figures, self._stray_rows, self._wild_nights, self._lacks
        for doubt in (doubt for kind in kinds for doubt in kind()):
            if doubt.rows.any():
                warn(name_rows(doubt.rows) + f": {doubt.why}", doubt.category)
                flags[doubt.rows] += f"; {doubt.flag}"
        left = [
            f"{n} on {self._nights(r)}" for n, r in self.left_open().items() if r.any()
        ]
        if left:
            warn(
                f"the known stars do not fix {'; '.join(left)}. That is taken as 0, "
                "and the errors allow only for a usual size: give it to the "
                "instrument, or in a column",
                PartialReductionWarning,
            )
        return np.char.lstrip(flags.astype(str), "; ")
