"""The apparent figure of a partly lit planet (Bessel 1841, VI)."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import astropy.units as u
import numpy as np
from astropy.time import Time

from ..._core.arrays import ARCSEC, Array, masked_like, plain, wrap
from ..._core.messages import look_up, refuse
from ..._core.public import public
from ..._core.wording import option
from ..._observing.bodies import Choice
from ...conventions.dates._epochs import unambiguous
from ...conventions.dates._timescales import as_time
from ..parts._parts import no_angle
from . import _satellite
from ._aspect import aspect
from ._phase import Phase, towards

_APPROXIMATE = {"rigorous": False, "bessel": True}
_SAME = 1e-9
_ONLY_IN_TRANSIT = np.radians(179.65)
_ANGLES = ("pole_angle", "tilt", "phase_angle", "sun_angle")


def _radians(value: Any, name: str) -> Array:
    angle = plain(value, u.rad, name)
    refuse(np.isinf(angle), f"{name} must be finite")
    return angle


def _arcsec(value: Any, name: str) -> Array:
    length = plain(value, u.arcsec, name)
    refuse(np.isinf(length) | (length < 0), f"{name} must be finite and not negative")
    return length


def _given(one: Any, other: Any, names: str, formulas: str) -> bool:
    """Check a pair of measures; say whether Bessel's formulas are wanted."""
    approximate = look_up("formulas", formulas, _APPROXIMATE)
    if one is None and other is None:
        raise ValueError(f"give at least one of {names}")
    if approximate and (one is None or other is None):
        raise ValueError(f"Bessel's formula needs both {names}")
    return approximate


@public("instruments")
@dataclass(frozen=True, eq=False, kw_only=True)
class PlanetDisc:
    """The apparent disc of a flattened planet that is partly lit by the Sun.

    The planet is a spheroid, lit by a point source and seen from a great distance. All
    measures must be free of refraction. Position angles run from north through east.
    The "edge" is the lit limb together with the terminator, or the whole outline of a
    planet in transit. The arguments may be arrays. Bessel's symbols, sections and
    equations are given in brackets.

    Parameters
    ----------
    radius : `~astropy.units.Quantity` ['angle']
        The apparent equatorial radius (a').
    phase_angle : `~astropy.units.Quantity` ['angle']
        The angle at the planet between the Sun and the Earth.
    sun_angle : `~astropy.units.Quantity` ['angle']
        The position angle of the Sun from the planet.
    flattening : float, optional
        One minus the ratio of the polar radius to the equatorial radius.
    pole_angle : `~astropy.units.Quantity` ['angle'], optional
        The position angle of the planet's north pole (P).
    tilt : `~astropy.units.Quantity` ['angle'], optional
        The Earth's planetocentric latitude (-β).
    ephemeris : str, optional
        The name of the ephemeris that these values came from, which `of` fills in.
    transit : bool, optional
        Whether the planet is in transit across the Sun, so that its whole outline is
        seen instead of its lit part. `of` determines this. By default it is true for
        phase angles over 179.65°, which Mercury and Venus have only in transit.

    References
    ----------
    F. W. Bessel 1841, *Astronomische Untersuchungen*, vol. 1, essay VI.

    Examples
    --------
    >>> import astropy.units as u
    >>> from astro_historic.instruments import PlanetDisc
    >>> disc = PlanetDisc(
    ...     radius=10 * u.arcsec, phase_angle=60 * u.deg, sun_angle=90 * u.deg
    ... )
    >>> disc.diameter([0, 90] * u.deg).round(6)
    <Quantity [20., 15.] arcsec>
    """

    radius: u.Quantity
    phase_angle: u.Quantity
    sun_angle: u.Quantity
    flattening: Any = 0.0
    pole_angle: u.Quantity = field(default_factory=no_angle)
    tilt: u.Quantity = field(default_factory=no_angle)
    ephemeris: str | None = None
    transit: Any = None

    def __post_init__(self) -> None:
        refuse(self._phase.radius == 0, "radius must be positive")

    @classmethod
    def of(
        cls,
        planet: str,
        obstime: Time | str,
        *,
        equinox: Time | str | None = None,
        ephemeris: Choice = None,
    ) -> "PlanetDisc":
        """Compute a planet's disc as seen from the centre of the Earth.

        Parameters
        ----------
        planet : str
            A name from "mercury" to "neptune". The size and the pole are the IAU's
            values of 2009.
        obstime : `~astropy.time.Time`
            The time or times of observation.
        equinox : `~astropy.time.Time` or str, optional
            The equinox whose mean equator the position angles refer to. By default they
            refer to the true equator of date, as they do at the telescope.
        ephemeris : str or path, optional
            The ephemeris, as for `~astro_historic.body_place`.

        Returns
        -------
        `PlanetDisc`
            The disc at each time.
        """
        equinox = None if equinox is None else as_time(unambiguous(equinox))
        return cls(**aspect(planet, as_time(obstime), equinox, ephemeris))

    @cached_property
    def _phase(self) -> Phase:
        flattening = plain(self.flattening, u.one, "flattening")
        pole, tilt, phase, sun = (_radians(getattr(self, n), n) for n in _ANGLES)
        refuse(
            (flattening < 0) | (flattening >= 1), "flattening must be from 0 to under 1"
        )
        refuse(abs(tilt) > np.pi / 2, "tilt must lie between -90° and 90°")
        refuse(
            (phase < 0) | (phase > np.pi), "phase_angle must lie between 0° and 180°"
        )
        transit = phase > _ONLY_IN_TRANSIT if self.transit is None else self.transit
        phase = np.where(transit, 0.0, phase)
        return Phase.of(
            _arcsec(self.radius, "radius"), flattening, pole, tilt, phase, sun
        )

    @property
    def _is_dark(self) -> Array:
        """Whether the figure that is measured is the outline against the Sun."""
        beyond_half = _radians(self.phase_angle, "phase_angle") > np.pi / 2
        return beyond_half & (self._phase.cos > 1 - _SAME)

    def _result(self, value: Array, unit: u.UnitBase, *given: Any) -> u.Quantity:
        own = (getattr(self, name) for name in ("radius", "flattening", *_ANGLES))
        value = np.degrees(value) % 360 if unit is u.deg else value
        return masked_like(value * unit, *own, *given)

    def _check_width(self, arcsec: Array, names: str) -> None:
        """Refuse two measures that cannot be of the opposite edges of this disc."""
        refuse(
            arcsec > 4 * self._phase.radius,
            f"{names} are more than twice the planet's diameter apart",
        )

    @property
    def illuminated_fraction(self) -> u.Quantity:
        """The fraction of the disc's area that is lit."""
        own = np.cos(_radians(self.phase_angle, "phase_angle"))
        cos = np.where(self._is_dark, own, self._phase.cos)
        return self._result((1 + cos) / 2, u.one)

    def _curve(self, axis: Any, points: int) -> tuple[u.Quantity, u.Quantity]:
        turn = np.linspace(-np.pi / 2, np.pi / 2, points)
        turn = turn.reshape(-1, *(1,) * self._phase.cos.ndim)
        curve = self._phase.to_sky(axis * np.cos(turn) + 1j * np.sin(turn))
        return self._result(curve.imag, u.arcsec), self._result(curve.real, u.arcsec)

    def limb(self, *, points: int = 181) -> tuple[u.Quantity, u.Quantity]:
        """Compute the lit limb, from cusp to cusp (eq. 12).

        Parameters
        ----------
        points : int, optional
            The number of points, which run along the first axis of the result.

        Returns
        -------
        east, north : `~astropy.units.Quantity`
            The offsets from the centre. Their negatives give the dark limb.
        """
        return self._curve(-1.0, points)

    def terminator(self, *, points: int = 181) -> tuple[u.Quantity, u.Quantity]:
        """Compute the visible terminator, from cusp to cusp (eq. 15).

        Parameters
        ----------
        points : int, optional
            The number of points, which run along the first axis of the result.

        Returns
        -------
        east, north : `~astropy.units.Quantity`
            The offsets from the centre.
        """
        return self._curve(self._phase.cos, points)

    def diameter(
        self, position_angle: u.Quantity, *, contact: str = "outer"
    ) -> u.Quantity:
        """Compute the diameter that a double-image micrometer measures (σ, §5-7).

        Parameters
        ----------
        position_angle : `~astropy.units.Quantity` ['angle']
            The direction in which one image is shifted over the other (π).
        contact : {"outer", "far", "near"}, optional
            "outer" is the contact at which the two images separate. For a crescent,
            "far" and "near" are the larger and the smaller shift at which one image's
            limb touches the other's terminator from within.

        Returns
        -------
        `~astropy.units.Quantity`
            The shift between the two images at that contact.
        """
        which = look_up("contact", contact, {"outer": 0, "far": 1, "near": 2})
        phase, angle = self._phase, _radians(position_angle, "position_angle")
        shift = phase.contacts(angle)[which] if which else phase.diameter(angle)
        refuse(which and phase.cos > 0, "only a crescent shows an inner contact")
        refuse(
            np.isnan(shift) & ~np.isnan(angle + phase.radius + phase.cos),
            "there is no inner contact in this direction",
        )
        return self._result(shift, u.arcsec, position_angle)

    def reduce_diameter(
        self,
        measured: u.Quantity,
        position_angle: u.Quantity,
        *,
        contact: str = "outer",
    ) -> u.Quantity:
        """Correct a measured diameter for the phase.

        Parameters
        ----------
        measured : `~astropy.units.Quantity` ['angle']
            The measured diameter.
        position_angle, contact
            These are as for `diameter`.

        Returns
        -------
        `~astropy.units.Quantity`
            The diameter of the full disc in the same direction. It does not depend on
            ``radius``.
        """
        seen = plain(
            self.diameter(position_angle, contact=contact), u.arcsec, "diameter"
        )
        refuse(seen < 1e-9 * self._phase.radius, "this contact shows no diameter")
        step = self._phase.to_round(towards(_radians(position_angle, "position_angle")))
        full = _arcsec(measured, "measured") * 2 / abs(step) / seen
        return self._result(full, u.arcsec, measured, position_angle)

    def locate_spot(
        self, distance: u.Quantity, position_angle: u.Quantity
    ) -> tuple[u.Quantity, u.Quantity]:
        """Compute the position of a spot relative to the planet's centre (§8).

        The two images of the planet are set to touch, with the point of contact on the
        line between the two images of the spot.

        Parameters
        ----------
        distance, position_angle : `~astropy.units.Quantity` ['angle']
            The distance (t) and direction (π) from one image of the spot, on its own
            disc, to the point of contact.

        Returns
        -------
        separation, position_angle : `~astropy.units.Quantity`
            The spot's position from the centre.
        """
        refuse(self._phase.cos <= 0, "the planet must be more than half lit")
        angle = _radians(position_angle, "position_angle")
        step = _arcsec(distance, "distance") * towards(angle)
        spot, given = (
            self._phase.contact_point(angle) - step,
            (distance, position_angle),
        )
        return (
            self._result(abs(spot), u.arcsec, *given),
            self._result(np.angle(spot), u.deg, *given),
        )

    def limb_distances(
        self,
        separation: u.Quantity,
        position_angle: u.Quantity,
        *,
        direction: u.Quantity | None = None,
    ) -> tuple[u.Quantity, u.Quantity]:
        """Compute a satellite's distances from the near and far edges (σ, σ', §9).

        Parameters
        ----------
        separation, position_angle : `~astropy.units.Quantity` ['angle']
            The satellite's position from the planet's centre (s, p).
        direction : `~astropy.units.Quantity` ['angle'], optional
            The position angle of the measure, if that does not pass through the centre.

        Returns
        -------
        near, far : `~astropy.units.Quantity`
            The two distances. ``near`` is negative for a satellite on the disc.
        """
        given = separation, position_angle, direction
        angle = _radians(position_angle, "position_angle")
        line = angle if direction is None else _radians(direction, "direction")
        length = _arcsec(separation, "separation")
        near, far = _satellite.edge_distances(self._phase, length, angle, line)
        return self._result(near, u.arcsec, *given), self._result(far, u.arcsec, *given)

    def reduce_limb_distances(
        self,
        near: u.Quantity | None,
        far: u.Quantity | None,
        position_angle: u.Quantity,
        *,
        direction: u.Quantity | None = None,
        formulas: str = "rigorous",
    ) -> u.Quantity:
        """Compute a satellite's separation from its `limb_distances`.

        Parameters
        ----------
        near, far : `~astropy.units.Quantity` ['angle'] or None
            The measured distances. One of them may be None, but an error in ``radius``
            cancels only if both are given.
        position_angle, direction
            These are as for `limb_distances`.
        formulas : {"rigorous", "bessel"}, optional
            "bessel" uses equation 34, which holds for a small phase and a measure
            through the centre.

        Returns
        -------
        `~astropy.units.Quantity`
            The separation from the planet's centre.
        """
        approximate = _given(near, far, "near and far", formulas)
        pairs = enumerate(((near, "near"), (far, "far")))
        edges = {i: _radians(*p) / ARCSEC for i, p in pairs if p[0] is not None}
        angle = _radians(position_angle, "position_angle")
        line = angle if direction is None else _radians(direction, "direction")
        if len(edges) == 2:
            refuse(edges[0] > edges[1], "near is greater than far")
            self._check_width(edges[1] - edges[0], "near and far")
        if approximate:
            refuse(
                abs(wrap(line - angle)) > _SAME,
                "Bessel's formula is for a measure through the centre; leave out "
                "direction, or use " + option("formulas", "rigorous"),
            )
            found = _satellite.bessel_separation(self._phase, edges[0], edges[1], angle)
        else:
            found = _satellite.separation_from(self._phase, edges, angle, line)
        return self._result(found, u.arcsec, near, far, position_angle, direction)

    def tangent_angles(
        self,
        separation: u.Quantity,
        position_angle: u.Quantity,
        *,
        shift: u.Quantity | None = None,
    ) -> tuple[u.Quantity, u.Quantity]:
        """Compute the angles that put a satellite's image on the edge (π, π', §11).

        The image is shifted onto the planet, and then turned to either side.

        Parameters
        ----------
        separation, position_angle : `~astropy.units.Quantity` ['angle']
            The satellite's position from the planet's centre.
        shift : `~astropy.units.Quantity` ['angle'], optional
            The shift of the image (s'). The default is the separation.

        Returns
        -------
        first, second : `~astropy.units.Quantity`
            The first angle is less than ``position_angle`` and the second is greater,
            unless 0° lies between them.
        """
        length = _arcsec(separation, "separation")
        arm = length if shift is None else _arcsec(shift, "shift")
        angle = _radians(position_angle, "position_angle")
        first, second = (
            _satellite.edge_angle(self._phase, length, angle, arm, side)
            for side in (-1, 1)
        )
        given = separation, position_angle, shift
        return self._result(first, u.deg, *given), self._result(second, u.deg, *given)

    def reduce_tangent_angles(
        self,
        first: u.Quantity | None,
        second: u.Quantity | None,
        separation: u.Quantity,
        *,
        shift: u.Quantity | None = None,
        formulas: str = "rigorous",
    ) -> u.Quantity:
        """Compute a satellite's position angle from its `tangent_angles`.

        Parameters
        ----------
        first, second : `~astropy.units.Quantity` ['angle'] or None
            The measured angles. One of them may be None, but an error in ``radius``
            cancels only if both are given.
        separation, shift
            These are as for `tangent_angles`.
        formulas : {"rigorous", "bessel"}, optional
            "bessel" uses equations 48 to 50, which hold for a small phase and
            flattening, and for a shift that equals the separation.

        Returns
        -------
        `~astropy.units.Quantity`
            The position angle at the planet's centre.
        """
        approximate = _given(first, second, "first and second", formulas)
        pairs = {-1: (first, "first"), 1: (second, "second")}.items()
        angles = {side: _radians(*pair) for side, pair in pairs if pair[0] is not None}
        length = _arcsec(separation, "separation")
        arm = length if shift is None else _arcsec(shift, "shift")
        if len(angles) == 2:
            refuse(
                wrap(angles[1] - angles[-1]) < 0, "first and second are interchanged"
            )
            opening = 2 * arm * np.sin(wrap(angles[1] - angles[-1]) / 2)
            self._check_width(opening, "first and second")
        if approximate:
            refuse(
                abs(arm - length) > _SAME,
                "Bessel's formula is for a shift equal to the separation; leave out "
                "shift, or use " + option("formulas", "rigorous"),
            )
            found = _satellite.bessel_angle(self._phase, length, angles[-1], angles[1])
        else:
            each = [
                _satellite.angle_from(self._phase, length, angle, arm, side)
                for side, angle in angles.items()
            ]
            found = each[0] + wrap(each[-1] - each[0]) / 2
        return self._result(found, u.deg, first, second, separation, shift)
