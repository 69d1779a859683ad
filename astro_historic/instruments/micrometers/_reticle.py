"""Reticles of straight wires (Bessel 1841, III §8-14)."""

from dataclasses import dataclass, field

import astropy.units as u
import erfa
import numpy as np

from ..._core.arrays import ARCSEC, Array, one_number, plain
from ..._core.messages import refuse
from ..._core.public import public
from ..._core.vectors import column
from ..parts._parts import no_angle
from ._base import TimedMicrometer
from ._comparison import LEVER_RAD, Comparison, through_air
from ._crossings import ROLES, Crossings, Night
from ._drift import Drift
from ._field import Marks, Solved

# Wires count as parallel if the sine of their angle is below this.
_PARALLEL = 1e-3
_TRIAL_TURNS = np.radians(np.arange(0.5, 360))
# Timings by eye and ear cannot choose between two fits that are closer than this.
_RIVAL_RAD = 3 * ARCSEC


def _likely_turns(comparison: Comparison) -> Array:
    """Return the two best orientations of each row, on a flat sky and to a degree.

    With the bodies' places eliminated, the misses are linear in the cosine and the
    sine of the turn, so that the sum of their squares has at most two minima.
    """
    fields = comparison.fields(np.zeros((len(comparison.roots), 4)), through_air)
    roots = np.hsplit(comparison.roots, 2)
    form = np.zeros((len(comparison.roots), 3, 3))
    for marks, seen, root in zip(comparison.marks, fields, roots, strict=True):
        x, y = np.nan_to_num(seen[..., 0]), np.nan_to_num(seen[..., 1])
        sin, cos = np.sin(np.asarray(marks.normal)), np.cos(np.asarray(marks.normal))
        parts = x * sin + y * cos, x * cos - y * sin, 0 * x - marks.offset
        terms = np.stack(parts, -1) * column(root)
        design = np.stack([sin, cos], -1) * column(root)
        terms = terms - design @ np.linalg.pinv(design) @ terms
        form += terms.swapaxes(1, 2) @ terms
    trial = np.array([np.cos(_TRIAL_TURNS), np.sin(_TRIAL_TURNS), 1 + 0 * _TRIAL_TURNS])
    cost = np.einsum("it,rij,jt->rt", trial, form, trial)
    lowest = (cost <= np.roll(cost, 1, 1)) & (cost <= np.roll(cost, -1, 1))
    best, second = np.argsort(np.where(lowest, cost, np.inf), axis=1).T[:2]
    return _TRIAL_TURNS[np.array([best, np.where(lowest.sum(1) > 1, second, best)])]


@public("instruments")
@dataclass(frozen=True, eq=False, kw_only=True)
class Reticle(TimedMicrometer):
    """Fixed straight wires, such as the net of 45° or Bradley's rhombus.

    The readings are the times ``reference_1``, ``target_1``, ``reference_2`` and so
    on, numbered by wire and not by order of passage. Cells may be empty, but each body
    needs two wires that are not parallel. Wires along the hour circle alone give a
    right ascension. The approximate formula is equation 12 of Bessel 1841, III.

    Parameters
    ----------
    location : `~astropy.coordinates.EarthLocation` or str
        The observatory, or its name or code.
    wire_angles : `~astropy.units.Quantity` ['angle']
        The direction in which each wire runs on the sky, from the reticle's zero line
        through east (i - 90°).
    wire_offsets : `~astropy.units.Quantity` ['angle'], optional
        The distance of each wire from the centre (h), towards its angle plus 90°: for
        a wire along the hour circle, to the east. By default all meet in the centre.
    orientation : `~astropy.units.Quantity` ['angle'] or None, optional
        The position angle of the zero line (i₀); 0° by default. None means unknown:
        `reduce` then needs five timings a row and adds the columns ``orientation``
        and ``orientation_error``, and `observe` takes it as 0°.

    Examples
    --------
    >>> import astropy.units as u
    >>> from astropy.coordinates import SkyCoord
    >>> from astro_historic import historic_time, site
    >>> from astro_historic.instruments import Reticle
    >>> net = {"location": site("paris"), "wire_angles": [-45, 0, 45] * u.deg}
    >>> star = SkyCoord("5h", "20d", frame="historicmean")
    >>> comet = SkyCoord("5h01m", "20d10m", frame="historicmean")
    >>> askew = Reticle(**net, orientation=7 * u.deg)
    >>> time = historic_time("1840-01-10 9:00", "paris", day="astronomical")
    >>> readings = askew.observe(star, comet, time, 1010 * u.hPa)
    >>> result = Reticle(**net, orientation=None).reduce(readings, star)
    >>> print(f"{result['d_dec'][0]:.3f}, {result['orientation'][0]:.3f}")
    600.000 arcsec, 7.000 deg
    """

    wire_angles: u.Quantity
    wire_offsets: u.Quantity = field(default_factory=no_angle)
    orientation: u.Quantity | None = field(default_factory=no_angle)

    _NO_SOLUTION = (
        "the problem is singular: the timings do not fix the position, or the "
        "orientation; are the columns in the order of the wires?"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        angles = plain(self.wire_angles, u.rad, "wire_angles")
        offsets = plain(self.wire_offsets, u.rad, "wire_offsets")
        if angles.ndim != 1 or offsets.shape not in ((), angles.shape):
            raise ValueError("wire_angles and wire_offsets must be lists of one length")
        if not np.isfinite(angles + offsets).all():
            raise ValueError("wire_angles and wire_offsets must be finite")
        if not self._crossed(np.ones((1, angles.size), bool)).all():
            raise ValueError("a reticle needs two wires that are not parallel")

    @property
    def _wires(self) -> Marks:
        normal = plain(self.wire_angles, u.rad, "wire_angles") + np.pi / 2
        if self.orientation is not None:
            normal = normal + one_number(self.orientation, u.rad, "orientation")
        return Marks(plain(self.wire_offsets, u.rad, "wire_offsets"), normal)

    @property
    def _names(self) -> list[str]:
        return [str(number + 1) for number in range(len(self.wire_angles))]

    def _crossed(self, known: np.ndarray) -> np.ndarray:
        """Say which rows have two wires that are not parallel."""
        normal = np.asarray(self._wires.normal)
        oblique = np.abs(np.sin(normal - column(normal))) > _PARALLEL
        return ((known @ oblique) & known).any(axis=1)

    @property
    def _hourly(self) -> np.ndarray:
        """Which wires lie along the hour circle."""
        return abs(np.cos(np.asarray(self._wires.normal))) <= _PARALLEL

    def _lacks_dec(self, timings: Crossings) -> np.ndarray:
        """Tell where a body was timed only at wires that lie along the hour circle."""
        is_hourly = ~(timings.known & ~self._hourly).any(axis=-1)
        return is_hourly.any(axis=0) & (self.orientation is not None)

    def _marks(self, timings: Crossings) -> tuple[Marks, Marks]:
        for body, known in zip(ROLES, timings.known, strict=True):
            refuse(
                ~self._crossed(known)
                & ~(self._lacks_dec(timings) & (known & self._hourly).any(axis=1))
                & ~timings.idle,
                f"the problem is under-determined: the {body} needs timings at two "
                "wires that are not parallel",
            )
        refuse(
            (timings.known.sum(axis=(0, 2)) < 5)
            & ~timings.idle
            & (self.orientation is None),
            "the problem is under-determined: an unknown orientation needs a fifth "
            "timing",
        )
        return self._wires, self._wires

    def _solve(self, comparison: Comparison) -> Solved:
        if self.orientation is not None:
            return super()._solve(comparison)
        turns = _likely_turns(comparison)
        if not np.any(self._wires.offset):
            # Wires through one point look the same after half a turn.
            turns = (turns[:1] + np.pi / 2) % np.pi - np.pi / 2
        starts = column(turns) * [0, 0, 0, 0, LEVER_RAD]
        both = [comparison.solve(start, through_air) for start in starts]
        if len(both) == 1:
            return both[0]
        misfit = [
            np.where(s.failed, np.inf, np.hypot.reduce(s.misses, 1)) for s in both
        ]
        apart = erfa.sepp(*(comparison.target(s.unknowns) for s in both))
        refuse(
            (np.maximum(*misfit) < 2 * np.minimum(*misfit) + _RIVAL_RAD)
            & (apart > 0.001 * ARCSEC)
            & ~(comparison.idle | comparison.is_rough),
            "two orientations of the reticle fit the timings, with different "
            "positions; give the orientation, or the times at more wires",
        )
        start = np.where(
            column(misfit[1] < misfit[0]), *(s.unknowns for s in both[::-1])
        )
        return comparison.solve(start, through_air)

    def _simulate(self, night: Night, drifts: list[Drift], lat: Array) -> dict:
        leads = np.zeros(len(self.wire_angles))
        seconds = [drift.crossings(self._wires, lat, leads) for drift in drifts]
        return self._time_columns(night, seconds, lat)
