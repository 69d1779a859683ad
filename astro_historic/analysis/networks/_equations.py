"""The equations of a network on the sphere, and their exact slopes.

Each star has four slots among the unknowns: its place to the east and the north, and
its motion likewise. The systematic errors of the measures follow the last star.
"""

from typing import NamedTuple

import numpy as np

from ..._core.arrays import Array, wrap
from ..._core.vectors import axes_at, dot, normalized, scaled
from ..._observing.pairs.geometry import Pair, half_sum

SLOTS = 4
SYSTEMATIC = ("scale", "constant", "angle_zero")


class Sky(NamedTuple):
    """The stars at the epoch, their yearly motions, and the systematic errors."""

    place: Array
    motion: Array
    systematic: Array

    def stepped(self, step: Array) -> "Sky":
        """Return the sky after a change of every slot."""
        of_stars, of_errors = np.split(step, [-len(SYSTEMATIC)])
        by_slot, (east, north) = of_stars.reshape(-1, SLOTS).T, axes_at(self.place)
        shift = scaled(east, by_slot[0]) + scaled(north, by_slot[1])
        motion = self.motion + scaled(east, by_slot[2]) + scaled(north, by_slot[3])
        place = normalized(self.place + shift)
        motion = motion - scaled(place, dot(place, motion))
        return Sky(place, motion, self.systematic + of_errors)


class Linear(NamedTuple):
    """Equations about a trial sky. An angle counts as an arc across its pair."""

    misses: Array  # observed minus computed
    slots: Array  # the unknowns in each equation
    slopes: Array  # and their coefficients
    lever: Array  # the arc for one radian of the measure
    # How fast an angle turns as its star goes east, over how fast it turns as the
    # other goes sideways. This is small except next to a pole.
    swing: Array


class Equations(NamedTuple):
    """A distance or a position angle in each element, in radians."""

    start: Array
    end: Array
    is_angle: Array
    observed: Array
    years: Array  # since the epoch
    half_sums: bool  # the angles are the half sums of those at both stars

    def about(self, sky: Sky) -> Linear:
        """Return the misses and the slopes for a trial sky."""
        stars = self.start, self.end
        ends = [
            normalized(sky.place[star] + scaled(sky.motion[star], self.years))
            for star in stars
        ]
        pair, axes = Pair(*ends), [axes_at(end) for end in ends]
        chord, arc = ends[1] - ends[0], pair.separation
        angles = [np.arctan2(dot(chord, e), dot(chord, n)) for e, n in axes]
        sin, cos, far = np.sin(arc), np.cos(arc), 0.5 * self.half_sums
        scale, constant, zero = sky.systematic
        angle = (half_sum(*angles) if self.half_sums else angles[0]) + zero
        misses = np.where(
            self.is_angle,
            wrap(self.observed - angle) * sin,
            self.observed - arc * (1 + scale) - constant,
        )
        east, north = axes_at(sky.place)
        slopes, swing = [], np.zeros(len(arc))
        for star, place, (e, n), heading, sign, share in zip(
            stars, ends, axes, angles, (-1, 1), (1 - far, far), strict=True
        ):
            along = scaled(e, np.sin(heading)) + scaled(n, np.cos(heading))
            across = scaled(e, np.cos(heading)) - scaled(n, np.sin(heading))
            # A step to the east also turns the meridian, by the step times tan δ.
            turn = share * sin * place[:, 2] / n[:, 2]
            of_angle = scaled(across, sign * (1 - share + share * cos)) + scaled(
                e, turn
            )
            gradient = np.where(
                self.is_angle[:, np.newaxis], of_angle, along * sign * (1 + scale)
            )
            of_place = [dot(gradient, east[star]), dot(gradient, north[star])]
            slopes += [*of_place, *(slope * self.years for slope in of_place)]
            swing = swing + np.abs(turn) * self.is_angle
        slopes += [arc * ~self.is_angle, 1.0 * ~self.is_angle, sin * self.is_angle]
        slots = [SLOTS * star + slot for star in stars for slot in range(SLOTS)]
        last = np.full(len(arc), SLOTS * len(sky.place))
        slots += [last + slot for slot in range(len(SYSTEMATIC))]
        lever = np.where(self.is_angle, sin, 1.0)
        return Linear(misses, np.stack(slots, 1), np.stack(slopes, 1), lever, swing)
