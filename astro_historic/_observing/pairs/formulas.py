"""Bessel's differential formulas for a pair (Bessel 1841, III eq. 5 and IV)."""

import erfa
import numpy as np

from ..._core.arrays import Array
from ..._core.vectors import east_and_north
from ...models.refraction._base import Air, Refraction
from .corrections import PairCorrections
from .geometry import Pair

# ϰ is level near the zenith, where its formula is 0/0.
_LEAST_ZENITH_DISTANCE_RAD = 0.1


def micrometer_coefficient(model: Refraction, zeta: Array, air: Air) -> Array:
    """Return ϰ of III §2, which table III lists, at a true zenith distance."""
    zeta = np.maximum(zeta, _LEAST_ZENITH_DISTANCE_RAD)
    z = model._apparent(zeta, air)
    b = 1 + model._slope(z, air)
    a = np.sin(zeta) / np.sin(z)
    return (b - a) / np.tan(zeta) ** 2


def _refraction(sky: PairCorrections, pair: Pair) -> tuple[Array, Array]:
    stage = sky.observed
    middle = stage.unrefract(pair.midpoint)
    zeta, q = erfa.sepp(middle, stage.site.zenith), erfa.pap(middle, stage.site.zenith)
    kappa = micrometer_coefficient(sky.reduction.refraction, zeta, stage.air)
    tan, slant = np.tan(zeta), pair.mean_angle - q
    ds = pair.separation * kappa * ((tan * np.cos(slant)) ** 2 + 1)
    shear = tan**2 * np.cos(slant) * np.sin(slant)
    return ds, -kappa * (shear + tan * np.sin(q) * np.tan(erfa.c2s(middle)[1]))


def _aberration(sky: PairCorrections, pair: Pair) -> tuple[Array, Array]:
    stage = sky.observed
    velocity, middle = erfa.rxp(stage.matrix, stage.annual_velocity), pair.midpoint
    lon, dec = erfa.c2s(middle)
    east, _ = east_and_north(lon, dec)
    ds = 2 * np.sin(pair.separation / 2) * erfa.pdp(velocity, middle)
    return ds, -erfa.pdp(velocity, east) * np.tan(dec)


def _turn(rotation: Array, middle: Array) -> Array:
    """Return the correction for a small rotation: n t sin α sec δ, and its like."""
    # Halfway back, as Bessel asks for a long span of precession.
    ra, dec = erfa.c2s(middle + erfa.trxp(rotation, middle))
    axis = erfa.rm2v(rotation)
    return -(axis[..., 0] * np.cos(ra) + axis[..., 1] * np.sin(ra)) / np.cos(dec)


def _bessel(sky: PairCorrections, step: str, pair: Pair) -> tuple[Array, Array]:
    """Return one step's corrections to the separation and the mean position angle."""
    if step == "refraction":
        return _refraction(sky, pair)
    if step == "aberration":
        return _aberration(sky, pair)
    return 0 * pair.separation, _turn(sky.rotation(step), pair.midpoint)


FORMULAS = {"rigorous": None, "bessel": _bessel}
