"""The Moon over a few hours, from an almanac or from an ephemeris."""

from typing import Any

import astropy.units as u
import erfa
import numpy as np
from astropy.time import Time

from ..._core.arrays import Array
from ..._core.messages import refuse
from ..._core.vectors import direction_of, length, rotated
from ..._observing.bodies import EARTH_RADIUS_AU, MOON_OVER_EARTH
from ..._observing.targets import Targets, in_tt, later
from ..._tables.input_table import InputTable
from ...frames._classes import HistoricApparentEcliptic
from ...models._reduction import Reduction

ELEMENTS = ("longitude", "latitude", "parallax", "radius")
# A conjunction is never so long before or after a contact.
_MARGIN_S = 3 * 3600


class Moon:
    """The apparent `ELEMENTS` on the true ecliptic of date, in radians.

    Times are ``seconds`` after ``origin``, which is in TT. ``ephemeris`` names the
    source, unless that is an almanac.
    """

    def __init__(
        self, almanac: Any, origin: Time, seconds: Array, reduction: Reduction
    ) -> None:
        from scipy.interpolate import make_interp_spline

        jd = origin.jd
        self.ephemeris: str | None = None
        self.obliquity = (
            reduction.precession.obliquity(jd) + reduction.nutation.angles(jd)[1]
        )
        if almanac is None:
            nodes = np.linspace(seconds.min() - _MARGIN_S, seconds.max() + _MARGIN_S, 9)
            elements = self._modern(later(origin, nodes), reduction)
        else:
            table = InputTable(almanac)
            table.require(ELEMENTS, "the Moon's position")
            nodes = (in_tt(table.times(local=True), reduction) - origin).sec
            if len(nodes) < 2 or np.any(np.diff(nodes) <= 0):
                raise ValueError("the Moon's table needs two or more rising times")
            refuse(
                (seconds < nodes[0]) | (seconds > nodes[-1]),
                "this timing lies outside the times of the Moon's table",
            )
            elements = [table.filled(name, u.rad) for name in ELEMENTS]
            if "obliquity" in table:
                tilt = table.filled("obliquity", u.rad)
                self.obliquity = np.interp(seconds.mean(), nodes, tilt)
        elements[0] = np.unwrap(elements[0])
        # Up to six times carry one polynomial.
        degree = min(5, len(nodes) - 1)
        knots = np.repeat(nodes[[0, -1]], len(nodes)) if degree < 5 else None
        self._spline = make_interp_spline(nodes, np.transpose(elements), degree, knots)

    def _modern(self, tt: Time, reduction: Reduction) -> list[Array]:
        sights = Targets("moon", tt, reduction)
        lon, lat, _ = sights.place(HistoricApparentEcliptic, 0.0)
        self.ephemeris = sights.ephemeris.name
        # The distance of an apparent place is the light's path past the moving Earth,
        # which would put up to 0.4" into the parallax.
        moon, earth = (sights.ephemeris.position(b, tt.jd) for b in ("moon", "earth"))
        sine = EARTH_RADIUS_AU / length(moon - earth)
        return [lon, lat, np.arcsin(sine), np.arcsin(MOON_OVER_EARTH * sine)]

    def to_ecliptic(self, ra: Array, dec: Array) -> Array:
        """Return the unit vector of an apparent place on the ecliptic's axes."""
        return rotated(erfa.rx(self.obliquity, np.eye(3)), direction_of(ra, dec))

    def __call__(self, seconds: Array) -> Array:
        return self._spline(seconds).T
