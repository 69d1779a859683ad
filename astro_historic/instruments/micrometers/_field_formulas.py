"""Bessel's formulas for the refraction in a timed comparison (Bessel 1841, III).

Each gives what must be added to a difference that was worked out as if there were no
air: to the east, on the sky, and to the north.
"""

from typing import NamedTuple, Self

import erfa
import numpy as np

from ..._core.arrays import Array
from ..._observing.pairs.formulas import micrometer_coefficient
from ...models.chain._stages import ObservedStage


class Slant(NamedTuple):
    """How the vertical lies at a true place: ϰ, tan ζ, q, τ, δ and φ."""

    kappa: Array
    tan: Array
    q: Array
    hour_angle: Array
    dec: Array
    latitude: Array

    @classmethod
    def at(cls, stage: ObservedStage, direction: Array) -> Self:
        """Compute it for directions on the hour-angle axes."""
        zenith, (lon, dec) = stage.site.zenith, erfa.c2s(direction)
        zeta, q = erfa.sepp(direction, zenith), erfa.pap(direction, zenith)
        kappa = micrometer_coefficient(stage.reduction.refraction, zeta, stage.air)
        return cls(kappa, np.tan(zeta), q, -lon, dec, stage.site.latitude)


def for_differences(slant: Slant, east: Array, north: Array) -> tuple[Array, Array]:
    """Return eq. 7 and 8, for two places seen at one instant."""
    kappa, tan, q, _, dec, _ = slant
    upward = tan**2 * (east * np.sin(q) + north * np.cos(q))
    tan_u = tan * np.sin(q) * np.tan(dec)
    return (
        kappa * (upward * np.sin(q) + east - tan_u * north),
        kappa * (upward * np.cos(q) + north + tan_u * east),
    )


def auxiliary_angles(hour_angle: Array, latitude: Array) -> tuple[Array, Array]:
    """Return N and cot n of §6.

    The text has sin N and cos N the other way round; this is what eq. 9 and the
    table need.
    """
    sin, cos = np.cos(latitude) * np.cos(hour_angle), np.sin(latitude)
    cos_n = np.cos(latitude) * np.sin(hour_angle)
    return np.arctan2(sin, cos), cos_n / np.hypot(sin, cos)


def for_transits(slant: Slant, north: Array) -> tuple[Array, Array]:
    """Return eq. 10, for an hour wire and a measured difference of declination."""
    big_n, cot_n = auxiliary_angles(slant.hour_angle, slant.latitude)
    d_dec = slant.kappa * north / np.sin(big_n + slant.dec) ** 2
    return d_dec * cot_n * np.cos(big_n + 2 * slant.dec) / np.cos(slant.dec), d_dec


def for_ring(
    slant: Slant, radius: Array, reference: Array, target: Array
) -> tuple[Array, Array]:
    """Return eq. 39, from how far north of the centre the two bodies passed."""
    kappa, tan, q, *_ = slant
    chords = radius**2 / (reference * target) * ((tan * np.sin(q)) ** 2 + 1)
    size = kappa * (target - reference)
    return size * tan**2 * np.sin(2 * q), size * (tan**2 * np.cos(2 * q) - chords)
