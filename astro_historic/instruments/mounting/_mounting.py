"""The equatorial mounting (Bessel 1841, I §2-7 and §14)."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import Angle, EarthLocation, SkyCoord
from astropy.table import QTable
from astropy.time import Time

from ..._core.arrays import Array, one_number, plain
from ..._core.blocks import Block
from ..._core.messages import refuse
from ..._core.public import public
from ..._core.vectors import dot, normalized, scaled, split, vector
from ..._observing.logs import open_log
from ..._observing.pairs.geometry import bearing
from ..._tables.output_table import before_input, blank_readings
from ..._tables.provenance import recorded
from ...conventions._sites import one_site
from ...frames._classes import HistoricMean
from ...models._reduction import Reduction
from ..parts._dated import DatedAngle
from ..parts._parts import check_angles, no_angle
from ._equatorial import CIRCLE_FORM, ERRORS, POLE, Equatorial, observed_frame, seen_at

# The dip of the horizon lets the tube point a little below the level.
_LOWEST_SINE = -np.sin(np.radians(2))


@public("instruments")
@dataclass(frozen=True, eq=False, kw_only=True)
class Mounting:
    """An equatorial mounting and its errors, all of them angles.

    Parameters
    ----------
    location : `~astropy.coordinates.EarthLocation` or str
        The observatory, or its name or code.
    pole_x, pole_y : `~astropy.units.Quantity` or `DatedAngle`, optional
        How far the northern end of the polar axis points from the pole, towards
        the hour angles 0h and 6h (x, y).
    axis_error : `~astropy.units.Quantity`, optional
        What the angle between the polar and the declination axis lacks of 90°,
        flexure included (i₁).
    collimation : `~astropy.units.Quantity`, optional
        What the angle between the declination axis and the tube lacks of 90° (i').
    flexure : `~astropy.units.Quantity`, optional
        How far bending raises the line of sight at the horizon (β).
    twist : `~astropy.units.Quantity`, optional
        The most that the tube's weight turns it about its own axis (μ).
    axis_flexure : `~astropy.units.Quantity`, optional
        How far bending raises the circle's end of the declination axis when that
        is level (α). Its constant part, α sin φ, belongs in ``axis_error``.
    hour_index, declination_index : `~astropy.units.Quantity`, optional
        What must be added to the readings of the two circles (γ, c').

    Examples
    --------
    >>> import astropy.units as u
    >>> from astro_historic import datasets, site
    >>> from astro_historic.instruments import Mounting
    >>> mounting = Mounting(location=site("bonn"), collimation=1 * u.arcmin)
    >>> star = datasets.load("pleiades_catalogue").loc["eta"]["coord"]
    >>> readings = mounting.observe(star, "1840-01-02 20:00", axis="follows")
    >>> readings["declination_circle"].round(1)
    <Angle [156.4] deg>
    >>> print(mounting.reduce(readings)["coord"].separation(star).max() < 1 * u.mas)
    True
    """

    location: EarthLocation
    pole_x: u.Quantity | DatedAngle = field(default_factory=no_angle)
    pole_y: u.Quantity | DatedAngle = field(default_factory=no_angle)
    axis_error: u.Quantity = field(default_factory=no_angle)
    collimation: u.Quantity = field(default_factory=no_angle)
    flexure: u.Quantity = field(default_factory=no_angle)
    twist: u.Quantity = field(default_factory=no_angle)
    axis_flexure: u.Quantity = field(default_factory=no_angle)
    hour_index: u.Quantity = field(default_factory=no_angle)
    declination_index: u.Quantity = field(default_factory=no_angle)

    def __post_init__(self) -> None:
        object.__setattr__(self, "location", one_site(self.location))
        check_angles(self, *POLE)
        for name in ("twist", *ERRORS):
            if name not in POLE:
                one_number(getattr(self, name), u.rad, name)

    @recorded("Bessel 1841")
    def reduce(
        self,
        readings: QTable,
        equinox: Time | str = "B1840",
        reduction: Reduction | str = "bessel",
        *,
        clocks: QTable | None = None,
    ) -> QTable:
        """Turn the readings of the two circles into positions.

        Parameters
        ----------
        readings : `~astropy.table.QTable`
            ``time``, ``hour_circle``, ``declination_circle``, ``pressure`` and
            ``temperature``. While the declination axis precedes, the circles read
            about the hour angle t and the declination d, and while it follows they read
            t + 180° and 180° - d. A column ``axis`` is checked against that. Columns
            ``pole_x`` and ``pole_y`` override the mounting's values.
        equinox : `~astropy.time.Time` or str, optional
            The equinox of the result.
        reduction : str or `~astro_historic.Reduction`, optional
            The theories of refraction, aberration, nutation and precession.
        clocks : table, optional
            Each night's clock, as for `RingMicrometer.reduce`.

        Returns
        -------
        `~astropy.table.QTable`
            ``coord`` is the mean place, and ``observed`` the line of sight in
            `~astro_historic.HistoricHADec`. Both are masked where a reading is. The
            columns of ``readings`` follow.

        References
        ----------
        Bessel 1841, Astronomische Untersuchungen 1, I, equation 10, made rigorous.
        """
        table = open_log(readings, self.location, clocks)
        mean = HistoricMean(equinox=equinox, reduction=reduction)
        frame = observed_frame(table, self.location, reduction)
        state = Equatorial.of(self, table)
        sight = state.read(table)
        refuse(
            dot(sight, state.zenith) < _LOWEST_SINE,
            "the circles point below the horizon; " + CIRCLE_FORM,
        )
        observed = seen_at(sight, frame)
        coord = SkyCoord(observed.frame.transform_to(mean))
        return before_input(
            {"coord": coord, "observed": observed}, table, mean.reduction
        )

    def observe(
        self,
        target: SkyCoord | str,
        obstime: Time | str,
        pressure: u.Quantity = 0 * u.hPa,
        temperature: u.Quantity = 0 * u.deg_C,
        *,
        axis: Any = "precedes",
        reduction: Reduction | str = "bessel",
    ) -> QTable:
        """Simulate the readings that put a star on the axis of the tube.

        Parameters
        ----------
        target : `~astropy.coordinates.SkyCoord` or str
            The star, or its name. A proper motion carries it to the date.
        obstime : `~astropy.time.Time` or str
            The time of each observation.
        pressure, temperature : `~astropy.units.Quantity`, optional
            The weather. The default is no air, and 0 °C.
        axis : str or list of str, optional
            Whether the declination axis "precedes" or "follows".
        reduction : str or `~astro_historic.Reduction`, optional
            The theories to use.

        Returns
        -------
        `~astropy.table.QTable`
            Readings without noise, marked ``simulated`` in the metadata. Each body,
            time and weather may be one value or one for each row.
        """
        weather = {"pressure": pressure, "temperature": temperature}
        table = blank_readings(obstime, target, axis=np.asarray(axis), **weather)
        readings = table.table
        state = Equatorial.of(self, table)
        sight = state.sight_of(target, observed_frame(table, self.location, reduction))
        hour, declination = state.circles(sight, table.side)
        refuse(np.isnan(hour), "the target is too close to the pole for the mounting")
        readings["hour_circle"] = Angle(np.degrees(hour) % 360 / 15, u.hourangle)
        readings["declination_circle"] = Angle(np.degrees(declination), u.deg)
        return readings


class Pointing(NamedTuple):
    """The state of a mounting for each observation, in radians.

    ``side`` is +1 where the declination axis precedes and -1 where it follows.
    """

    zenith: Array
    side: Array
    pole_x: Array | float = 0.0
    pole_y: Array | float = 0.0
    axis_error: Array | float = 0.0
    collimation: Array | float = 0.0
    flexure: Array | float = 0.0
    twist: Array | float = 0.0

    def rows(self, block: Block) -> "Pointing":
        """Return the state for a block of the rows."""
        return Pointing(self.zenith, *map(block.of, self[1:]))

    def with_constants(self, mounting: Mounting, *names: str) -> "Pointing":
        """Switch on some of the mounting's fixed errors."""
        return self._replace(
            **{n: plain(getattr(mounting, n), u.rad, n) for n in names}
        )

    def north_error(self, sight: Array) -> Array:
        """Return the position angle of what the circle takes for north (λ ± J).

        ``sight`` is the tube's direction on the hour-angle axes. The result is NaN
        within the axis errors of the pole, where the tube cannot point.
        """
        pole = normalized(vector(self.pole_x, -self.pole_y, 1.0))
        tube = sight
        if np.any(self.flexure):
            upward = self.zenith - scaled(sight, dot(self.zenith, sight))
            tube = normalized(sight - scaled(upward, self.flexure))
        # The declination axis makes known angles with the polar axis and the tube.
        cos_dec, west = split(erfa.pxp(tube, pole))
        along_tube = np.sin(self.collimation)
        northward = (np.sin(self.axis_error) - along_tube * dot(pole, tube)) / cos_dec
        westward = np.sqrt(1 - along_tube**2 - northward**2)
        # At right angles to that axis and the tube, on the northern side
        up = scaled(erfa.pxp(west, tube), westward) - scaled(
            west, self.side * northward
        )
        angle = bearing(sight, up)
        if np.any(self.twist):
            angle = angle + self.twist * self.side * dot(self.zenith, up)
        return angle
