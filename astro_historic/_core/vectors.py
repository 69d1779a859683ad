"""Directions as arrays whose last axis has length three.

The functions here lay the components out one after another in memory, which makes
numpy's loops long and several times faster. They accept any layout. The section
``kernels`` of the benchmark times them against ERFA's.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from .arrays import Array

_CONVERGED_RAD = 1e-14
_MOST_ITERATIONS = 30


def column(values: Any) -> Array:
    """Return numbers the shape to scale vectors."""
    return np.asarray(values)[..., np.newaxis]


def vector(x: Any, y: Any, z: Any) -> Array:
    """Join three components."""
    joined = np.empty((*np.broadcast(x, y, z).shape, 3), order="F")
    joined[..., 0], joined[..., 1], joined[..., 2] = x, y, z
    return joined


def scaled(vectors: Array, factor: Any) -> Array:
    """Multiply vectors by numbers."""
    return np.multiply(vectors, column(factor), order="F")


def dot(a: Array, b: Array) -> Array:
    """Return the scalar product."""
    return np.einsum("...i,...i->...", a, b)


def components(vectors: Array) -> tuple[Array, Array, Array]:
    """Undo `vector`."""
    return vectors[..., 0], vectors[..., 1], vectors[..., 2]


def length(vectors: Array) -> Array:
    """Return the length."""
    return np.sqrt(dot(vectors, vectors))


def split(vectors: Array) -> tuple[Array, Array]:
    """Return the length and the unit vector, which is zero for a zero vector."""
    size = length(vectors)
    return size, scaled(vectors, 1 / (size + 1e-300))


def normalized(vectors: Array) -> Array:
    """Scale to unit length."""
    return split(vectors)[1]


def rotated(matrix: Array, vectors: Array) -> Array:
    """Multiply vectors by matrices."""
    return np.einsum("...ij,...j->...i", matrix, vectors, order="F")


def unrotated(matrix: Array, vectors: Array) -> Array:
    """Multiply vectors by transposed matrices."""
    return np.einsum("...ji,...j->...i", matrix, vectors, order="F")


def sin_cos(angle: Array) -> tuple[Array, Array]:
    """Return the sine and cosine for the price of one tangent."""
    tan = np.tan(0.5 * angle)
    factor = 1 / (1 + tan * tan)
    return 2 * tan * factor, (1 - tan) * (1 + tan) * factor


def angle_of(y: Array, x: Array) -> Array:
    """Do what np.arctan2 does for parts of a unit vector, in half the time."""
    return np.arctan(y / (x + 1e-300)) + np.copysign(np.pi, y) * (x < 0)


def direction_of(lon: Array, lat: Array) -> Array:
    """Return the unit vector for a longitude and a latitude."""
    (sin_lon, cos_lon), (sin_lat, cos_lat) = sin_cos(lon), sin_cos(lat)
    return vector(cos_lat * cos_lon, cos_lat * sin_lon, sin_lat)


def angles_of(vectors: Array) -> tuple[Array, Array]:
    """Return the longitude, from -π to π, and the latitude."""
    x, y, z = components(vectors)
    return angle_of(y, x), np.arctan(z / (np.sqrt(x * x + y * y) + 1e-300))


def displaced(direction: Array, shift: Array) -> Array:
    """Return the direction of a unit vector plus a small vector."""
    return normalized(direction + shift)


def undisplaced(direction: Array, shift: Array) -> Array:
    """Invert `displaced` exactly."""
    along = dot(direction, shift)
    return scaled(direction, along + np.sqrt(1 - dot(shift, shift) + along**2)) - shift


def east_and_north(lon: Array, lat: Array) -> tuple[Array, Array]:
    """Return the unit vectors along which longitude and latitude grow."""
    (sin_lon, cos_lon), (sin_lat, cos_lat) = sin_cos(lon), sin_cos(lat)
    east = vector(-sin_lon, cos_lon, 0.0)
    return east, vector(-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat)


def axes_at(direction: Array) -> tuple[Array, Array]:
    """Return the unit vectors to the east and to the north of directions."""
    x, y, z = components(direction)
    x = x + 1e-30  # on the pole itself, the meridian is that of 0h
    across = np.hypot(x, y)
    cos, sin = x / across, y / across
    return vector(-sin, cos, 0.0), vector(-cos * z, -sin * z, across)


def invert(function: Callable[[Array], Array], result: Array) -> Array:
    """Solve ``function(x) == result`` for a function close to the identity."""
    guess = result
    for _ in range(_MOST_ITERATIONS):
        step = result - function(guess)
        guess = guess + step
        if not np.any(np.abs(step) > _CONVERGED_RAD):
            break
    return guess
