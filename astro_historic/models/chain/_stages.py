"""The stages from the ICRS to the observer, on plain arrays.

Each stage is a one-to-one map from and to the ICRS, so every route between two
stages gives one answer. All axes but those of the horizon are right-handed: the
longitude on the hour-angle axes is minus the hour angle.
"""

import warnings
from copy import copy
from functools import cache, cached_property
from typing import NamedTuple, Self

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import EarthLocation, get_body_barycentric
from astropy.time import Time

from ..._core.arrays import Array, compact
from ..._core.blocks import Block
from ..._core.sources import drew_on
from ..._core.vectors import (
    displaced,
    dot,
    invert,
    length,
    normalized,
    rotated,
    scaled,
    sin_cos,
    split,
    unrotated,
)
from ...conventions.dates._timescales import Instants, nominal_jd, without_offset
from .._reduction import Reduction
from .._site import Site
from ..refraction._base import Air
from ._almanac import Almanac
from ._refraction_vector import RefractionVector
from ._tie import Tie

# Beyond this distance, a minute's error in the Earth's place is under 0.01 mas.
_NEAR_AU = 2e5
_SUN_RADIUS_AU = 0.00465
# Keeps the deflection finite behind the Sun; the value is that of erfa.ldsun.
_DEFLECTION_LIMITER = 1e-6
# Between these distances from the Sun's centre, in its radii, a position without a
# distance passes from the Sun's limb, or a planet in transit, to a star behind it.
_SOLAR_RADII = 1.035, 1.07


class Place(NamedTuple):
    """Unit vectors, and their distances in au if they have any."""

    direction: Array
    distance: Array | None = None


class MeanStage:
    """Mean places, on the equator or the ecliptic of an equinox."""

    def __init__(
        self,
        reduction: Reduction,
        equinox: Time,
        *,
        ecliptic: bool = False,
        quiet: bool = False,
    ) -> None:
        jd = compact(nominal_jd(equinox))
        self.tie = Tie(reduction, quiet=quiet)
        self.matrix = self.tie.matrix(jd)
        if ecliptic:
            self.matrix = erfa.rx(reduction.precession.obliquity(jd), self.matrix)

    def rows(self, block: Block) -> Self:
        """Return the stage for a block of its rows."""
        part = copy(self)
        part.matrix = block.of(self.matrix, 2)
        return part

    def from_icrs(self, place: Place) -> Place:
        """Return the mean place."""
        direction = rotated(self.matrix, self.tie.to_catalogue(place.direction))
        return Place(direction, place.distance)

    def to_icrs(self, place: Place) -> Place:
        """Invert `from_icrs`."""
        direction = self.tie.from_catalogue(unrotated(self.matrix, place.direction))
        return Place(direction, place.distance)


def _earth_as_astropy_has_it(obstime: Time) -> Array:
    # A body from get_body has reached the ICRS through astropy's Earth, with
    # astropy's ephemeris and Delta T. Ours would be up to 700 km away in 1838,
    # which would move the Moon by 6'.
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", erfa.ErfaWarning)
        earth = get_body_barycentric("earth", without_offset(obstime).unmasked)
    return earth.get_xyz(xyz_axis=-1).to_value(u.au)


class ApparentStage:
    """Places seen from the Earth's centre, on the true equator of date."""

    def __init__(self, reduction: Reduction, obstime: Time) -> None:
        self.reduction = reduction
        self.tie = Tie(reduction)
        # These three are shared by all blocks, and are for all rows.
        self.instants = Instants(obstime, reduction.delta_t)
        if reduction.delta_t is None and np.any(self.instants.is_early):
            drew_on("Delta T")
        self._almanac = Almanac(reduction, self.tie, self.instants.tt)
        self._near_earth = cache(lambda: _earth_as_astropy_has_it(obstime))
        self._block = Block()
        # The Earth's barycentric position in au, if the caller has its own.
        self.earth: Array | None = None

    @property
    def _is_uniform(self) -> bool:
        return np.ndim(self.instants.tt) == 0

    def rows(self, block: Block) -> Self:
        """Return the stage for a block of its rows."""
        if self._is_uniform:
            return self
        part, cls = copy(self), type(self)
        for name in vars(self):
            if isinstance(getattr(cls, name, None), cached_property):
                delattr(part, name)
        part._block = block
        return part

    def _look_up(self, name: str) -> Array:
        return self._almanac.look_up(name, self._block)

    @cached_property
    def mean_of_date(self) -> Array:
        """The rotation from ICRS axes to the mean equator and equinox of date."""
        return self._look_up("mean_of_date")

    @cached_property
    def true_of_date(self) -> Array:
        """The rotation from ICRS axes to the true equator and equinox of date."""
        return self._look_up("true_of_date")

    @property
    def matrix(self) -> Array:
        """The rotation from ICRS axes to those of this stage."""
        return self.true_of_date

    @cached_property
    def annual_velocity(self) -> Array:
        """The Earth's velocity in units of c, on ICRS axes."""
        return self._look_up("velocity")

    @property
    def velocity(self) -> Array:
        """The observer's velocity in units of c, on ICRS axes."""
        return self.annual_velocity

    @property
    def _from_geocentre(self) -> Array:
        return np.zeros(3)

    @cached_property
    def _from_sun(self) -> Array:
        return self._look_up("from_sun") + self._from_geocentre

    def _shifted(self, place: Place, sign: int) -> Place:
        """Add or subtract the observer's barycentric position."""
        if place.distance is None:
            return place
        if self.earth is not None:
            earth = self._block.of(self.earth, 1)
        elif np.any(place.distance < _NEAR_AU):
            earth = self._block.of(self._near_earth(), 1)
        else:
            earth = self._look_up("from_barycentre")
        observer = sign * (earth + self._from_geocentre)
        distance, direction = split(scaled(place.direction, place.distance) + observer)
        return Place(direction, distance)

    def add_parallax(self, place: Place) -> Place:
        """Move the origin from the barycentre to the observer."""
        return self._shifted(place, -1)

    def _solar_radii(self, direction: Array) -> Array:
        sun_distance, sun_to_observer = split(self._from_sun)
        return length(direction + sun_to_observer) * sun_distance / _SUN_RADIUS_AU

    def is_on_sun(self, direction: Array) -> Array:
        """Tell which directions, on ICRS axes, lie on the Sun's disc or its limb."""
        return self._solar_radii(direction) < _SOLAR_RADII[0]

    def _deflect(self, direction: Array, distance: Array | None) -> Array:
        sun_distance, sun_to_observer = split(self._from_sun)
        if distance is None:
            # What is seen on the disc is no star, and its light did not pass the Sun.
            radii = self._solar_radii(direction)
            source, mass = direction, np.interp(radii, _SOLAR_RADII, (0.0, 1.0))
        else:
            radius, source = split(self._from_sun + scaled(direction, distance))
            # The Sun's own light is not bent: only the mass inside a source counts.
            mass = np.minimum(radius / _SUN_RADIUS_AU, 1.0) ** 3
        limiter = _DEFLECTION_LIMITER / np.maximum(sun_distance**2, 1.0)
        bent = erfa.ld(mass, direction, source, sun_to_observer, sun_distance, limiter)
        return normalized(bent)

    def aberrate(self, direction: Array, distance: Array | None = None) -> Array:
        """Take a catalogue direction on ICRS axes to this stage, without air."""
        model = self.reduction.aberration
        if model.deflects_light:
            direction = self._deflect(direction, distance)
        return rotated(self.matrix, model.apply(direction, self.velocity))

    def unaberrate(self, direction: Array, distance: Array | None = None) -> Array:
        """Invert `aberrate`."""
        model = self.reduction.aberration
        direction = model.remove(unrotated(self.matrix, direction), self.velocity)
        if model.deflects_light:
            direction = invert(lambda p: self._deflect(p, distance), direction)
        return direction

    def from_icrs(self, place: Place) -> Place:
        """Return the place at this stage."""
        direction, distance = self.add_parallax(place)
        return Place(
            self.aberrate(self.tie.to_catalogue(direction), distance), distance
        )

    def to_icrs(self, place: Place) -> Place:
        """Invert `from_icrs`."""
        direction = self.tie.from_catalogue(self.unaberrate(*place))
        return self._shifted(Place(direction, place.distance), 1)


class ApparentEclipticStage(ApparentStage):
    """Apparent places on the ecliptic of date, counted from the true equinox."""

    @cached_property
    def matrix(self) -> Array:
        """The rotation from ICRS axes to those of this stage."""
        return self._look_up("true_ecliptic")


def _spun(matrix: Array, angle: Array) -> Array:
    """Do what erfa.rz does, in the layout of ``_vectors``."""
    sin, cos = sin_cos(angle)
    x, y, z = (matrix[..., row, :] for row in range(3))
    spun = np.empty((*np.broadcast(angle, x[..., 0]).shape, 3, 3), order="F")
    spun[..., 0, :] = scaled(x, cos) + scaled(y, sin)
    spun[..., 1, :] = scaled(y, cos) - scaled(x, sin)
    spun[..., 2, :] = z
    return spun


class ObservedStage(ApparentStage):
    """Places seen from a site through the air, on the hour-angle or horizon axes."""

    def __init__(
        self,
        reduction: Reduction,
        obstime: Time,
        location: EarthLocation,
        pressure: u.Quantity = 0 * u.hPa,
        temperature: u.Quantity = 0 * u.deg_C,
        *,
        horizon: bool = False,
    ) -> None:
        super().__init__(reduction, obstime)
        self.site = site = Site(location)
        self.air = Air._checked(pressure, temperature, site.latitude, site.height_m)
        self._lift = RefractionVector(reduction.refraction)
        self._horizon = horizon

    @property
    def _is_uniform(self) -> bool:
        return super()._is_uniform and not any(map(np.ndim, self.air))

    def rows(self, block: Block) -> Self:
        """Return the stage for a block of its rows."""
        part = super().rows(block)
        part.site, part.air = self.site.rows(block), Air(*map(block.of, self.air))
        return part

    @property
    def _earth_angle(self) -> Array:
        return erfa.era00(*map(self._block.of, self.instants.ut1))

    @cached_property
    def sidereal_time(self) -> Array:
        """The hour angle at Greenwich of the reduction's own true equinox."""
        return self._earth_angle - self._look_up("equinox_offset")

    @cached_property
    def matrix(self) -> Array:
        """The rotation from ICRS axes to the hour-angle axes."""
        matrix, angle = self._look_up("intermediate"), self._earth_angle
        if self.instants.polar_motion is not None:
            matrix = self._block.of(self.instants.polar_motion, 2) @ _spun(
                matrix, angle
            )
            angle = np.zeros(())
        return _spun(matrix, angle + self.site.longitude)

    @cached_property
    def velocity(self) -> Array:
        """The observer's velocity in units of c, on ICRS axes."""
        model, site = self.reduction.aberration, self.site
        speed = model.diurnal_speed(site.latitude, site.axis_distance_m)
        return self.annual_velocity + scaled(self.matrix[..., 1, :], speed)

    @property
    def _from_geocentre(self) -> Array:
        return unrotated(self.matrix, self.site.position_au)

    def _bend(self, direction: Array, *, forward: bool) -> Array:
        if np.all(self.air.pressure_hpa == 0):
            return direction
        zenith = self.site.zenith
        lift = self._lift(dot(direction, zenith), self.air, forward)
        return displaced(direction, scaled(zenith, lift))

    def refract(self, direction: Array) -> Array:
        """Lift directions on the hour-angle axes; NaN beyond the model's limit."""
        return self._bend(direction, forward=True)

    def unrefract(self, direction: Array) -> Array:
        """Invert `refract`."""
        return self._bend(direction, forward=False)

    def warn_of_limit(self, given: np.ndarray, lost: np.ndarray) -> None:
        """Warn of the rows that were given, and lost to the limit of the refraction."""
        self.reduction.refraction._warn_of_limit(given, lost, self.air)

    def from_icrs(self, place: Place) -> Place:
        """Return the observed place."""
        direction, distance = super().from_icrs(place)
        direction = self.refract(direction)
        if self._horizon:
            direction = rotated(self.site.to_horizon, direction)
        return Place(direction, distance)

    def to_icrs(self, place: Place) -> Place:
        """Invert `from_icrs`."""
        direction = place.direction
        if self._horizon:
            direction = unrotated(self.site.to_horizon, direction)
        return super().to_icrs(Place(self.unrefract(direction), place.distance))
