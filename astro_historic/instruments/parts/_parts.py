"""The parts of a heliometer that measure: screw, scale and position circle."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar

import astropy.units as u
import numpy as np

from ..._core.arrays import Array, one_number, plain
from ..._core.messages import refuse
from ..._core.public import public
from ..._core.vectors import sin_cos
from ._dated import DatedAngle


def no_angle() -> u.Quantity:
    """Return the default of an error."""
    return 0 * u.arcsec


def check_angles(part: object, *names: str) -> None:
    """Refuse fields that are neither one finite angle nor a `DatedAngle`."""
    for name in names:
        value = getattr(part, name)
        if not isinstance(value, DatedAngle):
            one_number(value, u.rad, name)


def _pairs(values: Any, name: str) -> Array:
    table = plain(values, u.one, name) if len(values) else np.empty((0, 2))
    if table.ndim != 2 or table.shape[1] != 2 or not np.isfinite(table).all():
        raise ValueError(f"{name} must be a list of pairs of numbers")
    return table


class Gauge:
    """What a screw and a divided scale share: a travel, and errors along it."""

    travel: tuple[float, float]
    centre: float | None
    zero: float | u.Quantity | None
    parts: Mapping[str, float] | None

    # The stem of its columns, the name of its unit, and the names of its errors. Each
    # error has a method <name>_correction.
    _STEM: ClassVar[str]
    _STEPS: ClassVar[str]
    _ERRORS: ClassVar[tuple[str, ...]]

    def _check_span(self, errors: Any, name: str) -> None:
        low, high = _pairs([self.travel], "travel")[0]
        if not low < self._centre < high:
            raise ValueError("travel must run from low to high, with centre inside it")
        if self.zero is not None:
            one_number(
                self.zero, u.rad if hasattr(self.zero, "unit") else u.one, "zero"
            )
        if not isinstance(self.parts, Mapping | None):
            raise TypeError("parts must be a dict of columns and their values")
        for part, value in (self.parts or {}).items():
            one_number(value, u.one, f"the value of {part!r}", low=1e-12)
        nodes = _pairs(errors, name)[:, 0]
        if nodes.size and (
            nodes[0] > low or nodes[-1] < high or np.any(np.diff(nodes) <= 0)
        ):
            raise ValueError(f"{name} must span the travel in increasing order")

    @property
    def _centre(self) -> float:
        return sum(self.travel) / 2 if self.centre is None else self.centre

    def _correction(self, name: str, reading: Any) -> Array:
        return getattr(self, f"{name}_correction")(reading)

    def _corrected(self, reading: Any) -> Array:
        return reading + sum(self._correction(name, reading) for name in self._ERRORS)

    def _check(self, reading: Array, name: str) -> None:
        low, high = self.travel
        refuse(
            (reading < low) | (reading > high),
            f"{name} is off the {self._STEM}, which runs from {low:g} to {high:g} "
            f"{self._STEPS}",
        )


@public("instruments")
@dataclass(frozen=True, eq=False, kw_only=True)
class Screw(Gauge):
    """A micrometer screw. All values are in revolutions.

    Parameters
    ----------
    travel : (float, float)
        The lowest and the highest reading.
    centre : float, optional
        The reading at which the two images coincide; the middle of the travel by
        default. A pair of opposite settings does not depend on it, but draws a
        warning if its mean is over a revolution from a centre that is given.
    periodic : list of (float, float), optional
        The coefficients of cos u and sin u, then of cos 2u and sin 2u, and so on,
        in the correction to a reading whose drum stands at the angle u (φu).
    progressive : list of (float, float), optional
        Readings that span the travel, each with its correction (fm). Between
        them it is interpolated by cubics.
    zero : float or `~astropy.units.Quantity` ['angle'], optional
        The exact reading at which the images coincide. With it, one setting is a
        measure. As an angle, it is the opposite of the index correction.
    parts : dict, optional
        For a reading that is written in several columns, the value of a unit in each,
        as in ``{"inches": 1, "hundredths": 0.01, "vernier": 0.002}``. Columns
        such as ``on_vernier`` and ``off_vernier`` are those of opposite settings, of
        which the second is counted backwards from 0.

    Examples
    --------
    >>> from astro_historic.instruments import Screw
    >>> screw = Screw(travel=(0, 100), periodic=[(0.002, -0.001)])
    >>> screw.periodic_correction([40.0, 40.25])
    array([ 0.002, -0.001])
    """

    travel: tuple[float, float]
    centre: float | None = None
    periodic: Sequence[tuple[float, float]] = ()
    progressive: Sequence[tuple[float, float]] = ()
    zero: float | u.Quantity | None = None
    parts: Mapping[str, float] | None = None

    _STEM, _STEPS, _ERRORS = "screw", "revolutions", ("periodic", "progressive")

    def __post_init__(self) -> None:
        self._check_span(self.progressive, "progressive")
        _pairs(self.periodic, "periodic")

    @cached_property
    def _spline(self) -> Any:
        from scipy.interpolate import CubicHermiteSpline

        # Central differences for slopes, as a table was interpolated in its day.
        x, y = np.transpose(self.progressive)
        slopes = np.gradient(y, x, edge_order=2 if len(x) > 2 else 1)
        return CubicHermiteSpline(x, y, slopes)

    def periodic_correction(self, reading: Any) -> Array:
        """Compute the correction that repeats with every turn of the drum.

        Parameters
        ----------
        reading : array-like
            The readings, in revolutions.

        Returns
        -------
        `~numpy.ndarray`
            What must be added to each, in revolutions.
        """
        drum = 2 * np.pi * np.asarray(reading, dtype=float)
        total = np.zeros(drum.shape)
        for order, (of_cos, of_sin) in enumerate(self.periodic, start=1):
            sin, cos = sin_cos(order * drum)
            total = total + of_cos * cos + of_sin * sin
        return total

    def progressive_correction(self, reading: Any) -> Array:
        """Compute the correction for the uneven pitch along the screw.

        Parameters
        ----------
        reading : array-like
            The readings, in revolutions.

        Returns
        -------
        `~numpy.ndarray`
            What must be added to each, in revolutions.
        """
        if len(self.progressive) == 0:
            return np.zeros(np.shape(reading))
        return self._spline(reading)


@public("instruments")
@dataclass(frozen=True, eq=False, kw_only=True)
class Scale:
    """What a revolution of the screw, or a division of a scale, is on the sky.

    Parameters
    ----------
    revolution : `~astropy.units.Quantity` ['angle']
        The value of one revolution at the standard temperature (R).
    standard_temperature : `~astropy.units.Quantity` ['temperature'], optional
        The temperature at which that value holds. The default is 10 °C.
    heat_coefficient : `~astropy.units.Quantity`, optional
        The fraction by which a measure in revolutions grows per kelvin (ϰ).
    distortion : float, optional
        An image at the angle w from the axis lies at w (1 + distortion w²)
        focal lengths from it (α). The default, 1/3, is that of a perfect lens
        on a flat slide. For a slide that runs on an arc about the focus it is 0.

    Examples
    --------
    >>> import astropy.units as u
    >>> from astro_historic.instruments import Scale
    >>> Scale(revolution=51.2 * u.arcsec, heat_coefficient=7e-6 / u.K).revolution
    <Quantity 51.2 arcsec>
    """

    revolution: u.Quantity
    standard_temperature: u.Quantity = field(default_factory=lambda: 10 * u.deg_C)
    heat_coefficient: u.Quantity = field(default_factory=lambda: 0 / u.K)
    distortion: float = 1 / 3

    def __post_init__(self) -> None:
        one_number(self.revolution, u.rad, "revolution")
        one_number(self.standard_temperature, u.deg_C, "standard_temperature", -90, 60)
        one_number(self.heat_coefficient, u.K**-1, "heat_coefficient")
        one_number(self.distortion, u.one, "distortion")
        if self._revolution_rad <= 0:
            raise ValueError("revolution must be positive")

    @property
    def _revolution_rad(self) -> Array:
        return plain(self.revolution, u.rad, "revolution")

    def _expansion(self, celsius: Array) -> Array:
        standard = plain(self.standard_temperature, u.deg_C, "standard_temperature")
        per_kelvin = plain(self.heat_coefficient, u.K**-1, "heat_coefficient")
        return 1 + per_kelvin * (celsius - standard)


@public("instruments")
@dataclass(frozen=True, eq=False, kw_only=True)
class PositionCircle:
    """The circle that gives the direction of the cut through the objective.

    Parameters
    ----------
    zero : `~astropy.units.Quantity` ['angle'], optional
        The nominal reading for a position angle of 0° while the declination axis
        precedes. When it follows, the reading is 180° away.
    index_error : `~astropy.units.Quantity` ['angle'] or `DatedAngle`, optional
        What must be added to every reading (k').
    division_errors : `~astropy.units.Quantity` ['angle'], optional
        What must be added at equally spaced readings from 0° up to, but not
        including, 360° (ε).

    Examples
    --------
    >>> import astropy.units as u
    >>> from astro_historic.instruments import PositionCircle
    >>> PositionCircle(zero=90 * u.deg, index_error=-2.5 * u.arcmin).index_error
    <Quantity -2.5 arcmin>
    """

    zero: u.Quantity = field(default_factory=no_angle)
    index_error: u.Quantity | DatedAngle = field(default_factory=no_angle)
    division_errors: u.Quantity | None = None

    def __post_init__(self) -> None:
        one_number(self.zero, u.rad, "zero")
        check_angles(self, "index_error")
        if self.division_errors is not None:
            errors = plain(self.division_errors, u.rad, "division_errors")
            if errors.ndim != 1 or not errors.size or not np.isfinite(errors).all():
                raise ValueError("division_errors must be a list of finite angles")

    def _division(self, reading: Array) -> Array:
        if self.division_errors is None:
            return np.zeros(np.shape(reading))
        errors = plain(self.division_errors, u.rad, "division_errors")
        position = (reading / (2 * np.pi)) * errors.size
        below = np.floor(position)
        cell = np.nan_to_num(below).astype(np.intp) % errors.size
        return errors[cell] + (position - below) * (np.roll(errors, -1) - errors)[cell]
