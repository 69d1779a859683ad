"""The ring micrometer (Bessel 1841, III §15-16)."""

from dataclasses import dataclass

import astropy.units as u
import numpy as np

from ..._core.arrays import Array, plain
from ..._core.messages import OutOfRangeWarning, refuse, warn
from ..._core.public import public
from ..._core.vectors import column
from ..._core.wording import name_rows, option
from ._base import TimedMicrometer
from ._chords import north_of_centre, reach, sides_of, solve_chords
from ._comparison import Comparison
from ._crossings import ROLES, Crossings, Night
from ._drift import Drift
from ._field import Marks, Solved
from ._field_formulas import Slant, for_ring

WIDEST_RAD = np.radians(1.5)
# Within this share of the radius, a chord magnifies an error of timing tenfold.
_CENTRAL = 0.1


def crossing_names(circles: int) -> list[str]:
    """Return what follows "reference_" and "target_" in the columns of times."""
    numbers = [""] if circles == 1 else [f"_{n + 1}" for n in range(circles)]
    return [way + number for number in numbers for way in ("in", "out")]


def check_chords(timings: Crossings) -> None:
    """Refuse a body that does not go in and then come out."""
    for body, seconds, known in zip(ROLES, timings.seconds, timings.known, strict=True):
        refuse(
            ~(known[:, ::2].any(axis=1) & known[:, 1::2].any(axis=1)),
            f"the problem is under-determined: the {body} needs a time in and one out",
        )
        last_in = np.where(known, seconds, -np.inf)[:, ::2].max(axis=1)
        first_out = np.where(known, seconds, np.inf)[:, 1::2].min(axis=1)
        refuse(first_out < last_in, f"the {body} comes out before it goes in")


@public("instruments")
@dataclass(frozen=True, eq=False, kw_only=True)
class RingMicrometer(TimedMicrometer):
    """A ring in the field of a telescope at rest, across which two bodies drift.

    The readings are the times ``reference_in``, ``reference_out``, ``target_in`` and
    ``target_out``. The columns ``reference_side`` and ``target_side`` say whether each
    body passed "north" or "south" of the centre, on the sky. A passage without a side
    gives only a right ascension. With several circles the times are ``reference_in_1``
    and so on, and cells may be empty.

    Parameters
    ----------
    location : `~astropy.coordinates.EarthLocation` or str
        The observatory, or its name or code.
    radius : `~astropy.units.Quantity` ['angle']
        The radius (r), or those of several circles about one centre, such as the
        outer and the inner edge.

    See Also
    --------
    fit_ring : Find the radius from known stars.

    References
    ----------
    Bessel 1841, Astronomische Untersuchungen 1, III §15-16. His approximate formula is
    equation 39, or 33 for several circles.

    Examples
    --------
    >>> import astropy.units as u
    >>> from astropy.coordinates import SkyCoord
    >>> from astro_historic import historic_time, site
    >>> from astro_historic.instruments import RingMicrometer
    >>> ring = RingMicrometer(location=site("bonn"), radius=900 * u.arcsec)
    >>> star = SkyCoord("5h", "20d", frame="historicmean")
    >>> comet = SkyCoord("5h03m", "20d20m", frame="historicmean")
    >>> time = historic_time("1840-01-10 9:00", "bonn", day="astronomical")
    >>> readings = ring.observe(star, comet, time, 1010 * u.hPa)
    >>> result = ring.reduce(readings, star)
    >>> print(f"{result['d_ra'][0]:.3f}, {result['d_dec'][0]:.3f}")
    2700.000 arcsec, 1200.000 arcsec
    """

    radius: u.Quantity

    _NO_SOLUTION = (
        "the problem is singular: a chord is as long as the ring is wide, or longer; "
        "check the times, the radius and the target's motion"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        radii = self._radii
        fits = (radii > 0) & (radii < WIDEST_RAD)
        if radii.ndim > 1 or not radii.size or not fits.all():
            raise ValueError("radius must be one angle or a list, between 0° and 1.5°")

    @property
    def _radii(self) -> Array:
        return np.atleast_1d(plain(self.radius, u.rad, "radius"))

    @property
    def _circles(self) -> Marks:
        return Marks(np.repeat(self._radii, 2))

    @property
    def _names(self) -> list[str]:
        return crossing_names(self._radii.size)

    def _marks(self, timings: Crossings) -> tuple[Marks, Marks]:
        check_chords(timings)
        return self._circles, self._circles

    def _lacks_dec(self, timings: Crossings) -> np.ndarray:
        return (sides_of(timings.night.readings) == 0).any(axis=0)

    def _solve(self, comparison: Comparison) -> Solved:
        return solve_chords(comparison, sides_of(comparison.night.readings))

    def _warn(self, comparison: Comparison, solved: Solved) -> None:
        super()._warn(comparison, solved)
        near = abs(north_of_centre(comparison, solved)) < _CENTRAL * reach(comparison)
        if (central := near.any(axis=0) & ~solved.failed & ~comparison.no_dec).any():
            warn(
                name_rows(central) + ": a body passed within a tenth of the radius of "
                "the centre, so the declination is weakly determined. To see its "
                "uncertainty, give " + option("measure_error"),
                OutOfRangeWarning,
            )

    def _formula(self, slant: Slant, passages: Array) -> tuple[Array, Array] | None:
        radii = self._radii
        return for_ring(slant, radii, *passages) if radii.size == 1 else None

    def _aim(self, apart: Array) -> Array:
        radius = self._radii.min()
        return np.where(np.abs(apart) < 0.6 * radius, 0.6 * radius, 0.0)

    def _simulate(self, night: Night, drifts: list[Drift], lat: Array) -> dict:
        leads = np.ravel(column(self._radii) * [-1, 1])
        seconds = [drift.crossings(self._circles, lat, leads) for drift in drifts]
        columns = self._time_columns(night, seconds, lat)
        for body, drift, its_seconds in zip(ROLES, drifts, seconds, strict=True):
            north = drift.north_of_centre(its_seconds, lat)
            columns[f"{body}_side"] = np.where(north > 0, "north", "south")
        return columns
