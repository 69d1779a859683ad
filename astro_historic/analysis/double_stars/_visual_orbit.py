"""The orbit of a double star, against which to hold old measures."""

from dataclasses import dataclass
from typing import Any

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import Angle, SkyCoord
from astropy.table import QTable, Table

from ..._core.arrays import (
    Array,
    in_arcsec,
    in_degrees,
    masked_where_nan,
    one_number,
    wrap,
)
from ..._core.bundled import bundled_table
from ..._core.messages import look_up
from ..._core.public import public
from ..._tables.provenance import recorded
from ...conventions.dates._epochs import years_of
from ._measures import Measures

_CONVERGED_RAD = 1e-13
_MOST_ITERATIONS = 60


def _eccentric_anomaly(mean: Array, e: float) -> Array:
    """Solve Kepler's equation. From ±π Newton's method converges for any e < 1."""
    mean = wrap(mean)
    anomaly = np.pi * np.sign(mean)
    for _ in range(_MOST_ITERATIONS):
        step = (anomaly - e * np.sin(anomaly) - mean) / (1 - e * np.cos(anomaly))
        anomaly = anomaly - step
        if np.all(np.abs(step) < _CONVERGED_RAD):
            break
    return anomaly


def _besselian_years(period: u.Quantity) -> float:
    """Convert a period. astropy's year is the Julian one, 11 minutes longer."""
    years = period.unit.to(u.yr)
    if np.isclose(np.log10(years), np.round(np.log10(years)), rtol=0, atol=1e-9):
        return period.to_value(u.yr)  # years, centuries or millennia
    return period.to_value(u.day) / erfa.DTY


@public("analysis")
@dataclass(frozen=True, eq=False, kw_only=True)
class VisualOrbit:
    """The orbit of a companion about its primary, by its seven elements.

    Parameters
    ----------
    period : `~astropy.units.Quantity` ['time']
        P. A number of years counts as that many Besselian years, as catalogues of
        orbits mean it; days are taken as they are.
    semimajor_axis : `~astropy.units.Quantity` ['angle']
        a.
    inclination : `~astropy.units.Quantity` ['angle']
        i, from 0° to 180°; over 90° where the position angle falls.
    node : `~astropy.units.Quantity` ['angle']
        Ω, for the equinox J2000. `precess_position_angle` carries an older one there.
    periastron_epoch : float or `~astropy.time.Time`
        T; a number is a Besselian year.
    eccentricity : float
        e, below 1.
    periastron_argument : `~astropy.units.Quantity` ['angle']
        ω, of the companion.

    Examples
    --------
    >>> from astro_historic.analysis import VisualOrbit
    >>> separation, angle = VisualOrbit.get("70 Oph").at(1837.69)
    >>> print(f"{separation:.2f}, {angle:.1f}")
    6.26 arcsec, 126.9 deg
    """

    period: u.Quantity
    semimajor_axis: u.Quantity
    inclination: u.Quantity
    node: u.Quantity
    periastron_epoch: Any
    eccentricity: float
    periastron_argument: u.Quantity

    def __post_init__(self) -> None:
        for name, unit in (("period", u.yr), ("semimajor_axis", u.arcsec)):
            if one_number(getattr(self, name), unit, name) <= 0:
                raise ValueError(f"{name} must be positive")
        one_number(self.inclination, u.deg, "inclination", 0, 180)
        for name in ("node", "periastron_argument"):
            one_number(getattr(self, name), u.deg, name)
        if not 0 <= one_number(self.eccentricity, u.one, "eccentricity") < 1:
            raise ValueError("eccentricity must be at least 0 and below 1")
        years = years_of(self.periastron_epoch, "periastron_epoch")
        year = one_number(years, u.one, "periastron_epoch")
        object.__setattr__(self, "periastron_epoch", year)

    @classmethod
    def get(cls, name: str) -> "VisualOrbit":
        """Give a bundled orbit: "70 Oph", "gamma Vir", "xi UMa" or "61 Cyg"."""
        table = QTable(bundled_table("double_star_orbits"))
        row = look_up("orbit", name, {str(row["star"]): row for row in table})
        return cls(**{key: row[key] for key in table.colnames[1:]})

    def at(self, epoch: Any) -> tuple[Angle, Angle]:
        """Give the separation, and the position angle for the equinox J2000.

        Parameters
        ----------
        epoch : array-like, `~astropy.time.Time` or str
            Besselian years, or dates.
        """
        years = years_of(epoch, "epoch") - self.periastron_epoch
        e, period = float(self.eccentricity), _besselian_years(self.period)
        anomaly = _eccentric_anomaly(2 * np.pi * years / period, e)
        # Complex numbers: first in the orbit's plane, then from the node on the sky.
        place = np.cos(anomaly) - e + 1j * np.sqrt(1 - e**2) * np.sin(anomaly)
        place = place * np.exp(1j * self.periastron_argument.to_value(u.rad))
        place = place.real + 1j * place.imag * np.cos(self.inclination.to_value(u.rad))
        return (
            in_arcsec(np.abs(place) * self.semimajor_axis.to_value(u.rad)),
            in_degrees(np.angle(place) + self.node.to_value(u.rad)),
        )

    @recorded()
    def residuals(self, measures: Table, reference: SkyCoord | str | None) -> QTable:
        """Give measures minus the orbit, and flag the angles that are reversed.

        Parameters
        ----------
        measures : `~astropy.table.Table`
            Of this pair, as for `average_double_stars`.
        reference : `~astropy.coordinates.SkyCoord`, str or None
            The primary star, with which the angles are carried to J2000. None says
            that they are for J2000 already.

        Returns
        -------
        `~astropy.table.QTable`
            The measures with three more columns: ``separation_residual``;
            ``reversed``, true where the angle is over 90° from the orbit's; and
            ``angle_residual``, after such an angle has been turned by 180°.
        """
        table = Measures(measures)
        separation, angle = self.at(table.epoch)
        turn = wrap(table.angle_of_one_pair(reference) - angle.rad)
        is_reversed = np.abs(turn) > np.pi / 2
        result = QTable(measures)
        result["separation_residual"] = masked_where_nan(
            in_arcsec(table.separation - separation.rad)
        )
        result["angle_residual"] = masked_where_nan(
            in_arcsec(wrap(turn + np.pi * is_reversed)).to(u.deg)
        )
        result["reversed"] = is_reversed
        return result
