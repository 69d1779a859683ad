"""Why a catalogue's positions miss the stars."""

import numpy as np

from ...._core.arrays import ARCSEC, Array
from ...._core.vectors import direction_of
from ...._core.wording import in_python, option
from ...._stars.reference import Reference
from ....conventions.dates._epochs import FK5_YEAR
from ....conventions.dates._timescales import besselian_jd
from ....models._reduction import Reduction
from ....models.chain._tie import Tie
from ._rows import FIRST_YEAR, LAST_YEAR, Rows

FEWEST_STARS = 5
_SAMPLE = 300
_ERRORS_A_RADIUS = 5
_PRECESSION_A_YEAR = 50 * ARCSEC
# A few seconds' error in all right ascensions looks much like some years' precession.
_CLOCK_ERROR_YEARS, _YEARLY_IN_RA = 4, 46 * ARCSEC
# Catalogues with large errors are compared with the stars down to these magnitudes.
_NAKED_EYE_LIMITS = 7.5, 6.0, 4.5
# Positions that are moved by these angles, in degrees, show what chance would give.
_CONTROL_SHIFTS = -11, -7, 7, 11


def _beats(hits: float, other: float) -> bool:
    return bool(hits > other + 3 * np.sqrt(other + 1))


def _axes(years: Array | float) -> Array:
    return Tie(Reduction.get("modern")).matrix(besselian_jd(years))


def equinox_name(year: float) -> str:
    """Write a whole year as an equinox."""
    return f"{'J' if year >= FK5_YEAR else 'B'}{year:.0f}"


class Diagnosis:
    """A sample of a catalogue's rows, the brighter ones if it tells which they are.

    ``radius`` is the one that the user gave, in arcseconds.
    """

    def __init__(
        self, rows: Rows, stars: Reference, equinox: float | None, radius: float | None
    ) -> None:
        magnitude = rows.magnitude[rows.valid]
        order = np.argsort(np.nan_to_num(magnitude, nan=99), kind="stable")
        has_magnitudes = np.isfinite(magnitude).mean() > 0.5
        pool = rows.valid[order[: 10 * _SAMPLE]] if has_magnitudes else rows.valid
        some = pool[:: (len(pool) - 1) // _SAMPLE + 1]
        self._ra, self._dec, self._count = (
            rows.ra[some],
            rows.dec[some],
            len(rows.valid),
        )
        self._stars, self._equinox = stars, equinox
        self._radius = (radius or 0) * ARCSEC
        # For the nearest whole year, a position is within half a year's precession.
        self._near = max(_PRECESSION_A_YEAR / 2, self._radius / 4)
        known = np.isfinite(rows.epochs).any()
        self._epoch = float(np.median(rows.epochs[0])) if known else equinox or 1850.0
        first = FIRST_YEAR + 50
        if equinox is not None and equinox < first + 50:
            first = round(equinox) - 200
        self._years: Array = np.arange(first, LAST_YEAR - 49)

    def _hits(self, ra: Array, dec: Array, years: Array) -> Array:
        """Count the positions that lie near a star, for each of some equinoxes."""
        directions, near = direction_of(ra, dec) @ _axes(years), self._near
        _, distance = self._stars.nearest(directions, self._epoch, radius=3 * near)
        return np.exp(-0.5 * (distance.reshape(len(years), -1) / near) ** 2).sum(axis=1)

    def better_equinox(self) -> int | None:
        """Return a year for which clearly more positions fall on stars, if any."""
        given, years = self._equinox, self._years
        if given is not None:
            nearby = years[np.abs(years - given) < 20 * self._near / _PRECESSION_A_YEAR]
            hits = self._hits(self._ra, self._dec, np.array([given, given + 25]))
            # If the positions do fall on stars, no distant equinox can be better.
            years = nearby if len(nearby) and _beats(hits[0], 10 * hits[1]) else years
        years = np.append(years, years[0] if given is None else given)
        hits = self._hits(self._ra, self._dec, years)
        best, usual = int(years[hits.argmax()]), np.median(hits)
        if not _beats(hits.max(), max(hits[-1], usual)):
            return None
        if given is None:
            return best
        # Large random errors widen the peak, and go with large systematic ones.
        width = np.sum(hits[:-1] > (hits.max() + usual) / 2)
        if abs(given - best) <= max(self._radius / _PRECESSION_A_YEAR, width - 3):
            return None
        if abs(given - best) <= _CLOCK_ERROR_YEARS:
            turned = self._ra + (given - best) * _YEARLY_IN_RA
            if self._hits(turned, self._dec, years[-1:])[0] > hits.max():
                return None
        return best

    def _misreading(self) -> str | None:
        ra, dec = self._ra, self._dec
        right = np.pi / 2
        mistakes = {
            "the declinations have the wrong sign; change it": (ra, -dec),
            "dec is a north polar distance; name the column 'npd'": (ra, right - dec),
            "dec is a south polar distance; subtract 90° from it": (ra, dec - right),
            "ra is in hours, but was taken for degrees; give its unit": (15 * ra, dec),
        }
        years = self._years
        if self._equinox is not None:
            years = (
                self._equinox + np.arange(-4, 5) * 10 * self._near / _PRECESSION_A_YEAR
            )
        for cause, position in mistakes.items():
            hits = self._hits(*position, years)
            if _beats(hits.max(), np.median(hits)):
                return cause
        return None

    def _typical_error(self) -> float:
        """Return the error, in radians, if the rows scatter around bright stars; or 0.

        The distances to the nearest star are compared with those of displaced
        positions, by the Kolmogorov-Smirnov statistic.
        """
        if self._equinox is None:
            return 0.0
        shifts = np.radians([0, *_CONTROL_SHIFTS])[:, np.newaxis]
        ra, dec = np.broadcast_arrays(self._ra + shifts, self._dec)
        directions = direction_of(ra.ravel(), dec.ravel()) @ _axes(self._equinox)
        best, found = 2.3 / np.sqrt(len(self._ra)), 0.0
        for limit in _NAKED_EYE_LIMITS:
            if not (bright := self._stars.magnitude < limit).any():
                continue
            distance = self._stars.subset(bright).nearest(directions, self._epoch)[1]
            own, control = map(np.sort, np.split(distance[:, 0], [len(self._ra)]))
            excess = np.arange(1, len(own) + 1) / len(own)
            excess -= np.searchsorted(control, own) / len(control)
            if excess.max() > best:
                best, found = excess.max(), float(own[excess.argmax() // 2])
        return found

    def _cause(self) -> str:
        stars, epoch = self._stars, self._epoch
        if cause := self._misreading():
            return cause
        error = self._typical_error()
        needed = _ERRORS_A_RADIUS * error
        if max(self._radius, 120 * ARCSEC) < needed < np.radians(5.9):
            arcmin = int(np.ceil(np.degrees(needed) * 60))
            return (
                f"the errors are too large, at about {np.degrees(error) * 60:.2g} "
                "arcmin; search more widely, with "
                + in_python(f"radius={arcmin} * u.arcmin", f"--radius {60 * arcmin}")
            )
        distance = stars.nearest(direction_of(self._ra, self._dec), epoch)[1]
        if np.median(distance) > np.radians(5):
            return f"{stars.name} covers another part of the sky"
        if self._count < 4 * FEWEST_STARS:
            return (
                "the table is too short; give more rows, or a reference with fainter "
                "stars, or use a bundled reduction, which needs none"
            )
        if self._equinox is None:
            return (
                "the errors are too large for the equinox to be found; give "
                + option("equinox") + ", and " + option("radius")
                + " if they reach minutes of arc"
            )  # fmt: skip
        if self._radius or self._equinox < 1700:
            return "the errors are too large for the stars to be identified"
        return (
            f"the stars are too faint for {stars.name} (give "
            + option("reference", "gaia")
            + "), or the positions are apparent and not mean places, or the epoch is "
            f"wrong. No other equinox from {self._years[0]} to {self._years[-1]} fits"
        )

    def too_few_matches(self, count: int = 0) -> ValueError:
        """Return the error for a catalogue that cannot be matched, with its cause."""
        if self._count < FEWEST_STARS:
            return ValueError(
                f"too few matches: a fit needs {FEWEST_STARS} stars, but the table has "
                f"only {self._count} positions; a bundled reduction needs none"
            )
        found = f"only {count}" if count else "no more than by chance"
        return ValueError(
            f"too few matches: of {self._count:,} positions, {found} fall on stars of "
            f"{self._stars.name}, and a fit needs {FEWEST_STARS}. Most likely "
            + self._cause()
        )
