"""Why a catalogue's places miss the stars."""

import numpy as np

from ...._core.arrays import ARCSEC, Array
from ...._core.vectors import direction_of
from ...._stars.reference import Reference
from ....conventions.dates._epochs import FK5_YEAR
from ....conventions.dates._timescales import besselian_jd
from ....models._reduction import Reduction
from ....models.chain._tie import Tie
from ._rows import FIRST_YEAR, LAST_YEAR, Rows

FEWEST_STARS = 5
_YEARS = np.arange(FIRST_YEAR + 50, LAST_YEAR - 49)
_SAMPLE = 300
# Half a year's precession: a place is this near its star for the nearest whole year.
_NEAR = 25 * ARCSEC
# A few seconds' error in all right ascensions looks much like some years' precession.
_CLOCK_ERROR_YEARS, _YEARLY_IN_RA = 4, 46 * ARCSEC


def _sample(rows: Rows) -> Array:
    """Pick rows from all over the catalogue, and bright ones if it tells which."""
    order = np.argsort(np.nan_to_num(rows.magnitude[rows.valid], nan=99), kind="stable")
    has_magnitudes = np.isfinite(rows.magnitude[rows.valid]).mean() > 0.5
    pool = rows.valid[order[: 10 * _SAMPLE]] if has_magnitudes else rows.valid
    return pool[:: (len(pool) - 1) // _SAMPLE + 1]


def _hits(ra: Array, dec: Array, years: Array, epoch: float, stars: Reference) -> Array:
    """Count the places that lie near a star, for each of some equinoxes."""
    axes = Tie(Reduction.get("modern")).matrix(besselian_jd(years))
    directions = direction_of(ra, dec) @ axes
    _, distance = stars.nearest(directions, epoch, radius=3 * _NEAR)
    return np.exp(-0.5 * (distance.reshape(len(years), -1) / _NEAR) ** 2).sum(axis=1)


def _beats(hits: float, other: float) -> bool:
    return bool(hits > other + 3 * np.sqrt(other + 1))


def _epoch(rows: Rows, equinox: float | None) -> float:
    known = np.isfinite(rows.epochs).any()
    return float(np.median(rows.epochs)) if known else equinox or 1850.0


def better_equinox(rows: Rows, stars: Reference, given: float | None) -> int | None:
    """Give a year for which clearly more places fall on stars, if there is one."""
    some = _sample(rows)
    years = np.append(_YEARS, _YEARS[0] if given is None else given)
    ra, dec, epoch = rows.ra[some], rows.dec[some], _epoch(rows, given)
    hits = _hits(ra, dec, years, epoch, stars)
    best = int(years[hits.argmax()])
    if not _beats(hits.max(), max(hits[-1], np.median(hits))):
        return None
    if given is not None and abs(given - best) <= _CLOCK_ERROR_YEARS:
        turned = ra + (given - best) * _YEARLY_IN_RA
        if _hits(turned, dec, years[-1:], epoch, stars)[0] > hits.max():
            return None
    return best


def equinox_name(year: float) -> str:
    """Write a whole year as an equinox."""
    return f"{'J' if year >= FK5_YEAR else 'B'}{year:.0f}"


def too_few_matches(
    rows: Rows, stars: Reference, equinox: float | None, count: int = 0
) -> ValueError:
    """Give the error for a catalogue that cannot be matched, with its likely cause."""
    if len(rows.valid) < FEWEST_STARS:
        return ValueError(
            f"too few matches: a fit needs {FEWEST_STARS} stars, but the table has "
            f"only {len(rows.valid)} places; a bundled reduction needs none"
        )
    some = _sample(rows)
    ra, dec, epoch = rows.ra[some], rows.dec[some], _epoch(rows, equinox)
    mistakes = {
        "the declinations have the wrong sign; change it": (ra, -dec),
        "dec is a north polar distance; name the column 'npd'": (ra, np.pi / 2 - dec),
        "dec is a south polar distance; give it less 90°": (ra, dec - np.pi / 2),
        "ra is in hours, but was taken for degrees; give it its unit": (15 * ra, dec),
    }
    years = _YEARS if equinox is None else equinox + np.arange(-4, 5) * 5
    causes = (
        cause
        for cause, place in mistakes.items()
        for hits in [_hits(*place, years, epoch, stars)]
        if _beats(hits.max(), np.median(hits))
    )
    cause = next(causes, None)
    distance = stars.nearest(direction_of(ra, dec), epoch)[1]
    if cause is None and np.median(distance) > np.radians(5):
        cause = f"{stars.name} covers another part of the sky"
    elif cause is None and len(rows.valid) < 4 * FEWEST_STARS:
        cause = (
            "the table is too short; give more rows, or a reference with fainter "
            "stars, or use a bundled reduction, which needs none"
        )
    elif cause is None:
        cause = (
            f"the stars are too faint for {stars.name} (give Gaia's as the "
            "reference), or the places are apparent and not mean, or the epoch is "
            f"wrong. No other equinox from {_YEARS[0]} to {_YEARS[-1]} fits"
        )
    found = f"only {count}" if count else "no more than by chance"
    return ValueError(
        f"too few matches: of {len(rows.valid):,} places, {found} fall on stars of "
        f"{stars.name}, and a fit needs {FEWEST_STARS}. Most likely {cause}"
    )
