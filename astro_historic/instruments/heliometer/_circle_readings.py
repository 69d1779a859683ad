"""From circle readings to an observed position angle, and back (Bessel 1841, II §6)."""

from typing import Any, NamedTuple

import astropy.units as u
import erfa
import numpy as np

from ..._core.arrays import Array, as_text, plain, wrap
from ..._core.blocks import Block
from ..._core.messages import refuse
from ..._observing.errors import (
    Setting,
    error_of_halves,
    repeat_columns,
)
from ..._observing.pairs.geometry import Pair, half_sum, pair_at, pair_with
from ..._tables.input_table import InputTable, sides_of
from ...models._site import Site
from ..mounting._mounting import Mounting, Pointing
from ..parts._dated import dated_error
from ..parts._parts import PositionCircle
from ..parts._setting import Method

MOUNTING_TERMS = ("pole", "axes", "twist")
_CONSTANTS = {"axes": ("axis_error", "collimation", "flexure"), "twist": ("twist",)}
# Two settings further apart than this are a copying error, or no measure.
_WIDEST_OPENING_RAD = np.radians(120)
_AT_THE_POLE = "the pair is too close to the pole for the mounting to measure it"


class CircleAngles(NamedTuple):
    """What the circle says, before the mounting is allowed for."""

    terms: dict[str, Array]
    # The second setting minus the first, where the first has the higher screw reading.
    opening: Array
    error: Array | None = None

    @property
    def oriented(self) -> Array:
        """Which rows have a position angle."""
        return np.isfinite(self.terms["raw"])

    def rows(self, block: Block) -> "CircleAngles":
        """Return the angles for a block of the rows."""
        terms = {name: block.of(term) for name, term in self.terms.items()}
        return CircleAngles(terms, block.of(self.opening))


def _less_north(pair: Pair, state: Pointing | None, *, far: bool) -> Array:
    """Return the angle that a faultless circle shows with the tube on one star."""
    angle = pair.far_angle if far else pair.position_angle
    if state is None:
        return angle
    return angle - state.north_error(pair.target if far else pair.reference)


def _sides(readings: InputTable, oriented: Array, purpose: str) -> Array:
    """Return the side of the axis, which a row without an angle may lack."""
    if not oriented.any():
        return np.ones(len(readings))
    readings.require(["axis"], purpose)
    if oriented.all():
        return readings.side
    return sides_of(np.where(oriented, as_text(readings["axis"]), "precedes"))


class Orientation(NamedTuple):
    """The circle and the mounting, as used for one way of observing."""

    circle: PositionCircle
    mounting: Mounting
    method: Method

    def _zero(self, side: Array) -> Array:
        return plain(self.circle.zero, u.rad, "zero") + np.where(side < 0, np.pi, 0.0)

    def read(
        self, readings: InputTable, pending: frozenset[str], swapped: Any = False
    ) -> CircleAngles:
        """Return the raw position angle, NaN for none, and the circle's corrections.

        ``swapped`` tells where the second setting has the higher screw reading.
        """
        nothing, names = np.zeros(len(readings)), ("circle_1", "circle_2")
        lacking = [name for name in names if not repeat_columns(readings, name)]
        error, settings = readings.errors("position_angle"), []
        if len(lacking) == 2 or ("angle" in readings and names[0] in lacking):
            raw, opening = readings.numbers("angle", u.rad), nothing
            oriented = np.isfinite(raw)
            if "division" in pending and self.circle.division_errors is not None:
                side = _sides(readings, oriented, "the division errors")
                settings = [raw + self._zero(side)]
        else:
            readings.require(lacking, "the position angle")
            both = [Setting(readings, name, u.rad) for name in names]
            settings = [setting.value for setting in both]
            error = error_of_halves(both) if error is None else error
            opening = wrap(settings[1] - settings[0])
            oriented = np.isfinite(opening)
            side = _sides(readings, oriented, "the position angle")
            raw = half_sum(*settings) - self._zero(side)
        division = index = nothing
        if "division" in pending and settings:
            errors = [self.circle._division(setting) for setting in settings]
            division, opening = np.mean(errors, 0), opening + errors[-1] - errors[0]
        if "index" in pending:
            own = self.circle.index_error
            index = dated_error(own, readings, "index_error", oriented)
        terms = {"raw": raw, "division": division, "index": index}
        return CircleAngles(terms, np.where(swapped, -opening, opening), error)

    def pointings(
        self, readings: InputTable, pending: frozenset[str], oriented: Array
    ) -> dict[str, Pointing]:
        """Get the mounting with its pending errors switched on, one after another."""
        if pending.isdisjoint(MOUNTING_TERMS):
            return {}
        side = _sides(readings, oriented, "the errors of the mounting")
        state = Pointing(Site(self.mounting.location).zenith, side)
        states = {}
        if "pole" in pending:
            states["pole"] = state = state._replace(
                pole_x=dated_error(self.mounting.pole_x, readings, "pole_x", oriented),
                pole_y=dated_error(self.mounting.pole_y, readings, "pole_y", oriented),
            )
        for name, constants in _CONSTANTS.items():
            if name in pending:
                states[name] = state = state.with_constants(self.mounting, *constants)
        return states

    def _shown(self, pair: Pair, state: Pointing | None) -> tuple[Array, Array]:
        """Get the angle that a faultless circle shows in each of the two settings."""
        if not self.method.at_midpoint:
            return _less_north(pair, state, far=False), _less_north(
                pair, state, far=True
            )
        north = 0.0 if state is None else state.north_error(pair.midpoint)
        return pair.midpoint_angle - north, pair.midpoint_angle - north

    def _spans_pole(self, pair: Pair, state: Pointing | None) -> np.ndarray:
        """Tell where the mounting's pole is within reach of the reference."""
        x, y = (0.0, 0.0) if state is None else (state.pole_x, state.pole_y)
        east, north = pair.reference[..., 1], pair.reference[..., 2]
        from_pole = np.sqrt(
            (pair.reference[..., 0] - x * north) ** 2 + (east + y * north) ** 2
        )
        return from_pole < pair.separation * (0.55 if self.method.at_midpoint else 1.1)

    def _tilt(self, angles: CircleAngles, convergence: Array) -> Array:
        """Return the angle between the cut and the pair (E, I §10).

        It opens the two settings, and arises where the halves cannot be brought to
        coincide. What the convergence of the meridians explains does not count.
        """
        excess = np.abs(angles.opening) - np.abs(convergence)
        refuse(
            excess > _WIDEST_OPENING_RAD,
            "circle_1 and circle_2 are more than 120° apart; read both at one vernier",
        )
        return np.fmax(excess, 0.0) / 2

    def locate(
        self, reference: Array, arc: Array, angles: CircleAngles, state: Pointing | None
    ) -> tuple[Pair, Array]:
        """Find the observed pair, and what its tilt adds to the screw's ``arc``."""
        angle = sum(angles.terms.values(), np.zeros(()))
        first = angle - angles.opening / 2
        north = np.zeros(()) if state is None else state.north_error(reference)
        rough = pair_at(reference, arc, first + north)
        near = self._spans_pole(rough, state)
        refuse(near & (self.method.at_midpoint | (angles.opening == 0)), _AT_THE_POLE)
        convergence = np.zeros(())
        if not self.method.at_midpoint:
            convergence = wrap(_less_north(rough, state, far=True) - first)
        extra = arc * (1 / np.cos(self._tilt(angles, convergence)) - 1)

        def measure(pair: Pair) -> Array:
            if self.method.at_midpoint:
                return self._shown(pair, state)[0]
            shown = pair.position_angle - north
            both = half_sum(shown, _less_north(pair, state, far=True))
            # Across the pole the half sum is ambiguous, and the first setting is not.
            return np.where(near, shown, both)

        goal = np.where(near, first, angle)
        start = np.where(near, first, angle - convergence / 2) + north
        pair = pair_with(reference, arc + extra, goal, measure, start)
        given = np.isfinite(reference[..., 0] + arc + angle)
        refuse(given & np.isnan(pair.target[..., 0]), _AT_THE_POLE)
        return pair, extra

    def mounting_terms(
        self, pair: Pair, states: dict[str, Pointing]
    ) -> dict[str, Array]:
        """Return the correction for each error of the mounting."""
        terms = dict.fromkeys(MOUNTING_TERMS, np.zeros(len(pair.target)))
        before = half_sum(*self._shown(pair, None))
        terms["midpoint"] = wrap(pair.mean_angle - before)
        for name, state in states.items():
            after = half_sum(*self._shown(pair, state))
            terms[name], before = wrap(before - after), after
        refuse(np.isnan(before) & np.isfinite(pair.mean_angle), _AT_THE_POLE)
        return terms

    def observe(
        self, pair: Pair, readings: InputTable, pending: frozenset[str]
    ) -> list[Array]:
        """Return the two circle readings for an observed pair."""
        *_, state = self.pointings(readings, pending, np.array(True)).values()
        shown = self._shown(pair, state)
        unreachable = np.isfinite(erfa.pdp(*pair)) & np.isnan(shown[0] + shown[1])
        if self.method.at_midpoint:
            unreachable |= self._spans_pole(pair, state)
        refuse(unreachable, _AT_THE_POLE)
        index = dated_error(self.circle.index_error, readings, "index_error")
        settings = []
        for angle in shown:
            setting = goal = angle + self._zero(readings.side) - index
            for _ in range(4):
                setting = goal - self.circle._division(setting)
            settings.append(setting)
        return settings
