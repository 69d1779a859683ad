"""From what a heliometer showed to the pair's mean place."""

from typing import Any

import numpy as np

from ..._core.arrays import ARCSEC, Array
from ..._core.blocks import Block, blockwise
from ..._core.messages import OutOfRangeWarning, warn
from ..._core.vectors import column, vector
from ..._core.wording import name_rows
from ..._observing.pairs.corrections import STEPS, PairCorrections
from ..._observing.pairs.geometry import Pair, pair_at
from ..._observing.pairs.result import Outcome
from ..mounting._mounting import Pointing
from ._circle_readings import MOUNTING_TERMS, CircleAngles, Orientation

_NEED_THE_OBSERVED_PLACE = frozenset({*MOUNTING_TERMS, "refraction"})
_SEPARATION_TERMS = "tilt", *STEPS[:2]
_ANGLE_TERMS = *MOUNTING_TERMS, "midpoint", *STEPS


def _warn_of_another_star(rows: Array, expected: Array, measured: Array) -> None:
    """Point out an approximate place too poor to give the direction of the pair."""
    if np.any(far := rows & (abs(expected - measured) > 0.1 * measured + 10 * ARCSEC)):
        warn(
            name_rows(far) + ": the target is not at the measured distance from the "
            "reference, so the refraction may be for a wrong direction; is it "
            "another star?",
            OutOfRangeWarning,
        )


def to_mean_place(
    reference: Any,
    target: Any,
    arc: Array,
    circle: CircleAngles,
    orientation: Orientation,
    pointings: dict[str, Pointing],
    corrections: PairCorrections,
    pending: frozenset[str],
    shortcut: Any,
) -> tuple[Outcome, dict[str, Array], dict[str, Array]]:
    """Return the mean pair, and the corrections to its separation and its angle.

    ``target`` is an approximate place, or None, for the rows without an angle.
    """
    needs_sight = not pending.isdisjoint(_NEED_THE_OBSERVED_PLACE)
    # The step nearest to the observer at which the pair must be known.
    top = next((step for step in STEPS if needs_sight or step in pending), None)
    mean = corrections.mean_place(reference, "the reference", dated=top is not None)
    blank = ~circle.oriented & np.isfinite(arc)
    rough = None
    if target is not None and blank.any() and "refraction" in pending:
        rough = corrections.mean_place(target, "the target", dated=True, needed=False)
        _warn_of_another_star(blank, Pair(mean, rough).separation, arc)

    def of_rows(block: Block) -> dict[str, Array]:
        # Step 7: up with the reference, to where the readings place the target.
        sky = corrections.rows(block)
        places = sky.climb(block.of(mean, 1), top)
        if needs_sight:
            sky.check_horizon(places, "the reference")
        states = {name: state.rows(block) for name, state in pointings.items()}
        with_all_errors = next(reversed(states.values()), None)
        pair, tilt = orientation.locate(
            places[top or "mean"], block.of(arc), circle.rows(block), with_all_errors
        )
        turns = orientation.mounting_terms(pair, states)
        if (unturned := block.of(blank)).any():
            # Only the refraction stretches a pair differently in each direction.
            angle = np.full((), np.nan if "refraction" in pending else 0.0)
            if rough is not None:
                seen = sky.climb(block.of(rough, 1), top)["refraction"]
                angle = Pair(pair.reference, seen).position_angle
            laid = pair_at(pair.reference, block.of(arc), angle).target
            pair = Pair(pair.reference, np.where(column(unturned), laid, pair.target))

        # Step 8: down with both.
        pair, changes = sky.descend(pair, places, pending, shortcut)
        found = dict(zip("xyz", pair.target.T, strict=True), separation_tilt=tilt)
        found.update(position_angle=pair.position_angle, mean_angle=pair.mean_angle)
        found.update({f"angle_{name}": turn for name, turn in turns.items()})
        found.update({f"angle_{step}": changes[step][1] for step in STEPS})
        found.update({f"separation_{step}": changes[step][0] for step in STEPS[:2]})
        return found

    with corrections.naming_causes(mean):
        found = blockwise(of_rows, arc.shape)
    if "refraction" in pending:
        aimed = circle.oriented | (rough is not None and np.isfinite(rough[:, 0]))
        given = np.isfinite(arc) & aimed
        corrections.observed.warn_of_limit(given, np.isnan(found["x"]))
    direction = vector(found["x"], found["y"], found["z"])
    return (
        Outcome(direction, found["position_angle"], found["mean_angle"]),
        {name: found[f"separation_{name}"] for name in _SEPARATION_TERMS},
        {name: found[f"angle_{name}"] for name in _ANGLE_TERMS},
    )
