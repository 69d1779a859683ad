"""The known orbit of a double star, for comparison with old measures."""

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
from ..._stars.names import hip_number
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
    """The orbit of a companion about its primary, given by its seven elements.

    This class evaluates a known orbit. It does not fit one; `to_orbitize` exports
    measures to a program that does.

    Parameters
    ----------
    period : `~astropy.units.Quantity` ['time']
        The period, P. A period in years is read as that many Besselian years, as
        catalogues of orbits intend. A period in days is used as it is.
    semimajor_axis : `~astropy.units.Quantity` ['angle']
        The semimajor axis, a.
    inclination : `~astropy.units.Quantity` ['angle']
        The inclination, i, from 0° to 180°. It is over 90° if the position angle
        decreases with time.
    node : `~astropy.units.Quantity` ['angle']
        The position angle of the node, Ω, for the equinox J2000. Use
        `precess_position_angle` to convert one for an older equinox.
    periastron_epoch : float or `~astropy.time.Time`
        The date of periastron, T. A number is read as a Besselian year.
    eccentricity : float
        The eccentricity, e, which must be less than 1.
    periastron_argument : `~astropy.units.Quantity` ['angle']
        The argument of the companion's periastron, ω.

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
        """Look up one of the four bundled orbits.

        Parameters
        ----------
        name : str
            "70 Oph", "gamma Vir", "xi UMa" or "61 Cyg", or another name of that star.

        Returns
        -------
        `VisualOrbit`
            The orbit, from the Sixth Catalog of Orbits of Visual Binary Stars.
        """
        table = QTable(bundled_table("double_star_orbits"))
        rows = {str(row["star"]): row for row in table}
        if isinstance(name, str) and (hip := hip_number(name)):
            name = next((own for own in rows if hip_number(own) == hip), name)
        row = look_up("orbit", name, rows)
        return cls(**{key: row[key] for key in table.colnames[1:]})

    def at(self, epoch: Any) -> tuple[Angle, Angle]:
        """Compute the companion's position at some dates.

        Parameters
        ----------
        epoch : array-like, `~astropy.time.Time` or str
            The dates. Numbers are read as Besselian years.

        Returns
        -------
        separation, position_angle : `~astropy.coordinates.Angle`
            The position from the primary. The angle refers to the equinox J2000.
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
        """Compute the measures minus the orbit, and flag the reversed angles.

        Parameters
        ----------
        measures : `~astropy.table.Table`
            The measures of this pair, as for `average_double_stars`.
        reference : `~astropy.coordinates.SkyCoord`, str or None
            The primary star or its name, which is needed to precess the angles to
            J2000. Pass None if they already refer to J2000.

        Returns
        -------
        `~astropy.table.QTable`
            The measures, with the new columns ``separation_residual``,
            ``angle_residual`` and ``reversed``. An angle that is more than 90° from the
            orbit's is marked as reversed, and is turned by 180° before its residual is
            computed.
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
