"""Rays through spherical surfaces on one axis (Bessel 1841, II §13-19).

Lengths are plain numbers in any one unit, and z runs along the axis from the first
vertex, with the light.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import erfa
import numpy as np

from ..._core.arrays import Array
from ..._core.vectors import column, vector

_AXIS = np.array([0.0, 0.0, 1.0])
_FAN = 101  # rays across the aperture, in the search for the brightest point


class Surfaces(NamedTuple):
    """For each surface its curvature, its place and the index behind it."""

    curvatures: Array
    vertices: Array
    indices: Array

    def paraxial(self) -> Array:
        """Return the matrix that takes a ray's height and slope through the system.

        Its elements are the numerators of Bessel's continued fractions (§15).
        """
        matrix = np.eye(2)
        gaps = np.diff(self.vertices, prepend=0.0)
        before = np.r_[1.0, self.indices[:-1]]
        powers = self.curvatures * (self.indices - before)
        for power, reduced_gap in zip(powers, gaps / before, strict=True):
            matrix = (
                np.array([[1, 0], [-power, 1]]) @ [[1, reduced_gap], [0, 1]] @ matrix
            )
        return matrix

    def refract(self, angle: Any, x: Any, y: Any) -> tuple[Array, Array]:
        """Return the point and direction of a ray as it leaves the last surface.

        It meets the first at (x, y), rising towards +y at ``angle``. A ray that
        misses a surface, or is wholly reflected at one, is NaN.
        """
        squared, first = x**2 + y**2, self.curvatures[0]
        direction, index = vector(0.0, np.sin(angle), np.cos(angle)), 1.0
        with np.errstate(invalid="ignore", divide="ignore"):
            sag = first * squared / (1 + np.sqrt(1 - first**2 * squared))
            point = vector(x, y, sag)
            for curvature, vertex, behind in zip(*self, strict=True):
                # From the plane of the vertex, the nearer root is the right one.
                ahead = (vertex - point[..., 2:]) / direction[..., 2:]
                point = point + ahead * direction
                local = point - vertex * _AXIS
                # This form of the quadratic's root holds for a flat surface too.
                excess = curvature * erfa.pdp(local, local)
                closing = direction[..., 2] - curvature * erfa.pdp(local, direction)
                cos_in = np.sqrt(closing**2 - curvature * excess)
                point = point + column(excess / (closing + cos_in)) * direction
                normal = _AXIS - curvature * (point - vertex * _AXIS)
                ratio, index = index / behind, behind
                cos_out = np.sqrt(1 - ratio**2 * (1 - cos_in**2))
                direction = (
                    ratio * direction + column(cos_out - ratio * cos_in) * normal
                )
        return point, direction


def rings(count: int = 12) -> tuple[Array, Array]:
    """Return radii in a unit circle, and the weights that average over its area."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return np.sqrt((nodes + 1) / 2), weights / 2


def brightest(height: Callable[[Array], Array]) -> float:
    """Find the height at which an image is brightest, in the model of §19.

    ``height`` gives where a ray lands from its place, -1 to 1, on the diameter that
    points to the star. Each ring of the objective is taken to light an ellipse
    between its two such rays evenly.
    """
    from scipy.interpolate import CubicSpline
    from scipy.optimize import minimize_scalar

    places = np.linspace(-1, 1, _FAN)
    heights = height(places)
    centre = heights[_FAN // 2]
    fan = CubicSpline(places, heights - centre)
    # The sine crowds the nodes towards the ends, where the integrand is infinite.
    nodes, weights = np.polynomial.legendre.leggauss(48)
    nodes, weights = np.sin(nodes * np.pi / 2), weights * np.cos(nodes * np.pi / 2)

    def brightness(level: float) -> float:  # J
        ends = np.unique([0, 1, *np.abs(fan.solve(level, extrapolate=False))])
        half = column(np.diff(ends) / 2)
        radius = column(ends[:-1]) + half * (1 + nodes)
        inside = (level - fan(radius)) * (fan(-radius) - level)
        spread = np.sqrt(np.where(inside > 0, inside, np.inf))
        return float(np.sum(half * weights * radius / spread))

    # The maximum is often a cusp at a ray from the rim, which a search would miss.
    levels = np.unique(heights - centre)
    values = [brightness(level) for level in levels]
    best = int(np.argmax(values))
    bounds = levels[np.clip([best - 1, best + 1], 0, len(levels) - 1)]
    found = minimize_scalar(
        lambda level: -brightness(level),
        bounds=bounds,
        options={"xatol": 1e-4 * np.ptp(bounds)},
    )
    return centre + (found.x if -found.fun > values[best] else levels[best])
