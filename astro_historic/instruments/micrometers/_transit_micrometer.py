"""Transits with a declination screw (Bessel 1841, III §7)."""

from dataclasses import dataclass

import numpy as np

from ..._core.arrays import Array
from ..._core.checks import check_kind
from ..._core.messages import look_up, refuse
from ..._core.public import public
from ..._core.vectors import column, invert
from ..._tables.input_table import InputTable
from ..parts._parts import Scale, Screw
from ..parts._screw_readings import FAULTLESS_SCREW
from ._base import TimedMicrometer
from ._crossings import ROLES, Crossings, Night
from ._drift import Drift
from ._field import Marks
from ._field_formulas import Slant, for_transits

_SIGNS = {"north": 1.0, "south": -1.0}


@public("instruments")
@dataclass(frozen=True, eq=False, kw_only=True)
class TransitMicrometer(TimedMicrometer):
    """A wire along the hour circle, and one across it that a screw moves.

    The readings are ``reference_transit`` and ``target_transit``, the times at the
    hour wire, and ``reference_screw`` and ``target_screw``, the revolutions at which
    the other wire then covered each body. A row without them gives only a right
    ascension. The approximate formula is equation 10 of Bessel 1841, III.

    Parameters
    ----------
    location : `~astropy.coordinates.EarthLocation` or str
        The observatory, or its name or code.
    scale : `Scale`
        The value of a revolution. For its distortion the two bodies are taken to
        pass equally far from the axis.
    screw : `Screw`, optional
        The errors of the screw. By default it has none.
    screw_towards : {"north", "south"}, optional
        Which way on the sky the readings grow.

    Examples
    --------
    >>> import astropy.units as u
    >>> from astropy.coordinates import SkyCoord
    >>> from astro_historic import site
    >>> from astro_historic.instruments import Scale, TransitMicrometer
    >>> scale = Scale(revolution=30 * u.arcsec)
    >>> micrometer = TransitMicrometer(location=site("berlin"), scale=scale)
    >>> readings = {  # made up
    ...     "reference_transit": ["1840-01-10 21:00:00"],
    ...     "target_transit": ["1840-01-10 21:01:00"],
    ...     "reference_screw": [20.0],
    ...     "target_screw": [30.0],
    ...     "pressure": [1010] * u.hPa,
    ...     "temperature": [0] * u.deg_C,
    ... }
    >>> star = SkyCoord("5h", "20d", frame="historicmean")
    >>> result = micrometer.reduce(readings, star)
    >>> print(f"{result['d_ra'][0]:.1f}, {result['d_dec'][0]:.1f}")
    902.4 arcsec, 300.1 arcsec
    """

    scale: Scale
    screw: Screw = FAULTLESS_SCREW
    screw_towards: str = "north"

    def __post_init__(self) -> None:
        super().__post_init__()
        check_kind(self.scale, Scale, "scale")
        check_kind(self.screw, Screw, "screw")
        look_up("screw_towards", self.screw_towards, _SIGNS)

    @property
    def _names(self) -> list[str]:
        # The instant of the transit serves both wires.
        return ["transit", "transit"]

    def _per_revolution(self, celsius: Array) -> Array:
        northward = _SIGNS[self.screw_towards] * self.scale._revolution_rad
        return northward / self.scale._expansion(celsius)

    def _in_focal_plane(self, arc: Array) -> Array:
        return arc + self.scale.distortion * arc**3

    @property
    def _needs_temperature(self) -> bool:
        return bool(self.scale.heat_coefficient.value)

    def _turns(self, readings: InputTable) -> Array:
        """Return the target's corrected reading less the reference's, or NaN."""
        names, turns = [f"{body}_screw" for body in ROLES], []
        if any(name in readings for name in names):
            readings.require(names, "the difference of declination")
        for name in names:
            reading = (
                readings.revolutions(name)
                if name in readings
                else np.full(len(readings), np.nan)
            )
            self.screw._check(reading, name)
            turns.append(self.screw._corrected(reading))
        return turns[1] - turns[0]

    def _lacks_dec(self, timings: Crossings) -> np.ndarray:
        return np.isnan(self._turns(timings.night.readings))

    def _marks(self, timings: Crossings) -> tuple[Marks, Marks]:
        readings = timings.night.readings
        turns = np.nan_to_num(self._turns(readings))
        shift = turns / 2 * self._per_revolution(readings.celsius)
        refuse(np.abs(shift) > 0.1, "the screw's readings are degrees apart")
        offset = column(invert(self._in_focal_plane, shift)) * [0, 1]
        normal = np.array([np.pi / 2, 0])
        return Marks(-offset, normal), Marks(offset, normal)

    def _formula(self, slant: Slant, passages: Array) -> tuple[Array, Array]:
        return for_transits(slant, passages[1] - passages[0])

    def _simulate(self, night: Night, drifts: list[Drift], lat: Array) -> dict:
        columns = self._time_columns(night, [column(d.transit) for d in drifts], lat)
        half = self._in_focal_plane((drifts[1].dec - drifts[0].dec) / 2)
        step = self._per_revolution(night.readings.celsius)
        middle = (drifts[0].dec + drifts[1].dec) / 2 - lat
        for body, sign in zip(ROLES, (-1, 1), strict=True):
            goal = self.screw._centre + (middle + sign * half) / step
            self.screw._check(goal, f"the setting on the {body}")
            columns[f"{body}_screw"] = invert(self.screw._corrected, goal)
        return columns
