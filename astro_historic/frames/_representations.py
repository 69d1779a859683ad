"""Between astropy's representations and plain arrays."""

from collections.abc import Callable
from typing import Any, NamedTuple

import astropy.units as u
import erfa
import numpy as np
from astropy import coordinates as c
from astropy.utils.masked import Masked

from .._core.arrays import Array, compact, plain
from .._core.vectors import (
    angles_of,
    column,
    direction_of,
    dot,
    east_and_north,
    normalized,
    scaled,
)
from ..models.chain._stages import Place

_RAD_PER_YR = u.rad / u.yr
_AU_PER_YR = u.au / u.yr
_RATES = {
    "east": (_RAD_PER_YR, u.mas / u.yr),
    "north": (_RAD_PER_YR, u.mas / u.yr),
    "radial": (_AU_PER_YR, u.km / u.s),
}
_DIFFERENTIALS = {
    1: c.RadialDifferential,
    2: c.UnitSphericalCosLatDifferential,
    3: c.SphericalCosLatDifferential,
}
# The step of the central difference that carries a velocity through a transform.
_STEP_RAD = 1e-6


class Motion(NamedTuple):
    """Proper motion as a tangent vector in rad/yr, and radial velocity in au/yr."""

    proper: Array | None
    radial: Array | None


class Unpacked(NamedTuple):
    """A representation as plain arrays, which are NaN where it is masked.

    ``masked`` tells whether to mask the NaNs on the way back.
    """

    place: Place
    motion: Motion | None
    length_unit: u.UnitBase | None
    masked: bool


def _rates(data: c.BaseRepresentation, lat: Array) -> dict[str, Array]:
    rates = data.differentials.get("s")
    if rates is None:
        return {}
    if not isinstance(
        rates,
        c.BaseSphericalDifferential
        | c.BaseSphericalCosLatDifferential
        | c.RadialDifferential,
    ):
        rates = data.represent_as(
            c.SphericalRepresentation, c.SphericalCosLatDifferential
        ).differentials["s"]
    found = {}
    if hasattr(rates, "d_lat"):
        if hasattr(rates, "d_lon_coslat"):
            found["east"] = plain(rates.d_lon_coslat, _RAD_PER_YR, "proper motion")
        else:
            found["east"] = plain(rates.d_lon, _RAD_PER_YR, "proper motion") * np.cos(
                lat
            )
        found["north"] = plain(rates.d_lat, _RAD_PER_YR, "proper motion")
    if hasattr(rates, "d_distance") and rates.d_distance.unit.is_equivalent(_AU_PER_YR):
        found["radial"] = plain(rates.d_distance, _AU_PER_YR, "radial velocity")
    return found


def coordinates_of(
    data: c.BaseRepresentation,
) -> tuple[dict[str, Array], u.UnitBase | None, bool]:
    """Return a representation's numbers, its unit of length, and whether it is masked.

    The numbers are ``lon`` and ``lat`` in degrees, and those of ``distance``, ``east``,
    ``north`` and ``radial`` that it has. A distance without a unit counts as none.
    """
    spherical = data.without_differentials()
    if not isinstance(spherical, c.UnitSphericalRepresentation):
        spherical = spherical.represent_as(c.SphericalRepresentation)
    found = {n: compact(plain(getattr(spherical, n), u.deg, n)) for n in ("lon", "lat")}
    unit = None
    if hasattr(spherical, "distance") and spherical.distance.unit != u.one:
        unit = spherical.distance.unit
        found["distance"] = plain(spherical.distance, u.au, "distance")
    if data.differentials:
        found |= _rates(data, np.radians(found["lat"]))
    return found, unit, any(p.masked for p in (data, *data.differentials.values()))


def to_vectors(coordinates: dict[str, Array]) -> tuple[Place, Motion | None]:
    """Turn the numbers of `coordinates_of` into vectors."""
    lon, lat = (coordinates[name] * (np.pi / 180) for name in ("lon", "lat"))
    place = Place(direction_of(lon, lat), coordinates.get("distance"))
    proper, radial = None, coordinates.get("radial")
    if "north" in coordinates:
        east, north = east_and_north(lon, lat)
        proper = scaled(east, coordinates["east"]) + scaled(north, coordinates["north"])
    return place, None if proper is None and radial is None else Motion(proper, radial)


def unpack(data: c.BaseRepresentation) -> Unpacked:
    """Take a representation apart."""
    coordinates, unit, masked = coordinates_of(data)
    place, motion = to_vectors(coordinates)
    direction = np.broadcast_to(place.direction, (*data.shape, 3))
    return Unpacked(Place(direction, place.distance), motion, unit, masked)


def carry(function: Callable[[Place], Place], place: Place, motion: Motion) -> Motion:
    """Return a star's own motion as it appears after a map of places."""
    if motion.proper is None:
        return motion
    direction, distance = place
    # A missing distance or radial velocity must not spoil the proper motion.
    length = np.asarray(np.nan if distance is None else distance)
    is_known = np.isfinite(length)
    length = np.where(is_known, length, 1.0)
    velocity = motion.proper * column(length)
    if distance is not None and motion.radial is not None:
        outward = np.where(is_known, np.nan_to_num(motion.radial), 0.0)
        velocity = velocity + direction * column(outward)
    speed, heading = erfa.pn(velocity)
    step = _STEP_RAD * length

    def end(sign: int) -> Array:
        position = direction * column(length) + sign * column(step) * heading
        if distance is None:
            return function(Place(normalized(position))).direction
        moved = function(Place(*erfa.pn(position)[::-1]))
        return moved.direction * column(moved.distance)

    ahead, behind = end(1), end(-1)
    velocity = (ahead - behind) * column(speed / (2 * step))
    if distance is None:
        return Motion(velocity, motion.radial)
    new_distance, new_direction = erfa.pn((ahead + behind) / 2)
    radial = motion.radial
    if radial is not None:
        along = erfa.pdp(velocity, new_direction)
        radial = np.where(is_known & ~np.isnan(along + radial), along, radial)
    return Motion(velocity / column(new_distance), radial)


def to_coordinates(place: Place, motion: Motion | None) -> dict[str, Array]:
    """Invert `to_vectors`."""
    lon, lat = angles_of(place.direction)
    degrees = lon * (180 / np.pi)
    found = {"lon": degrees + 360 * (degrees < 0), "lat": lat * (180 / np.pi)}
    if place.distance is not None:
        found["distance"] = place.distance
    if motion is not None and motion.proper is not None:
        east, north = east_and_north(lon, lat)
        found |= {"east": dot(motion.proper, east), "north": dot(motion.proper, north)}
    if motion is not None and motion.radial is not None:
        found["radial"] = motion.radial
    return found


def representation_of(
    coordinates: dict[str, Array], length_unit: u.UnitBase | None, masked: bool
) -> c.BaseRepresentation:
    """Invert `coordinates_of`, for arrays of one shape, which it takes over."""

    def quantity(name: str, unit: Any, shown: Any) -> u.Quantity:
        values = coordinates[name]
        result = (values << unit).to(shown, copy=False)
        return Masked(result, np.isnan(values)) if masked else result

    rates = [quantity(name, *_RATES[name]) for name in _RATES if name in coordinates]
    differentials = {"s": _DIFFERENTIALS[len(rates)](*rates)} if rates else None
    parts = [quantity(name, u.deg, u.deg) for name in ("lon", "lat")]
    if "distance" not in coordinates:
        return c.UnitSphericalRepresentation(*parts, differentials, copy=False)
    distance = quantity("distance", u.au, length_unit)
    return c.SphericalRepresentation(*parts, distance, differentials, copy=False)


def pack(unpacked: Unpacked) -> c.BaseRepresentation:
    """Build a spherical representation: the inverse of `unpack`."""
    found = to_coordinates(unpacked.place, unpacked.motion)
    whole = dict(
        zip(found, map(np.array, np.broadcast_arrays(*found.values())), strict=True)
    )
    return representation_of(whole, unpacked.length_unit, unpacked.masked)
