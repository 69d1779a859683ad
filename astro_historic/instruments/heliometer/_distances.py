"""A heliometer's distances: their weights, and their result where no star is known."""

from typing import Any

import numpy as np
from astropy.table import QTable

from ..._core.arrays import Array
from ..._observing.errors import add_errors
from ..._observing.pairs.result import Outcome, result_table
from ..._tables.input_table import InputTable
from ...frames._classes import HistoricMean
from ..parts._screw_readings import Slides
from ._checks import warn_of_slips


def add_precision(
    result: QTable,
    table: InputTable,
    slides: Slides,
    angle_error: Array | None,
    repeats: Any,
) -> None:
    """Add the errors, and weights where single and double settings are mixed."""
    weights = slides.weights(table)
    add_errors(result, slides.error(table), angle_error, repeats, weights)
    if np.ptp(weights) and "weight" not in result.colnames:
        result["weight"] = weights


def distances_as_seen(
    table: InputTable,
    slides: Slides,
    pending: frozenset[str],
    frame: HistoricMean,
    repeats: Any,
) -> QTable:
    """Return distances that are freed of the errors of the instrument alone."""
    blank = np.full(len(table), np.nan)
    with np.errstate(invalid="ignore", divide="ignore"):
        separations = slides.reduce(table, pending)
        warn_of_slips(table, slides, blank)
        nowhere = Outcome(np.full((len(table), 3), np.nan), blank, blank)
        result = result_table(table, nowhere, frame, separations, {}, blank > 0)
        add_precision(result, table, slides, None, repeats)
    unknown = "position_angle", "mean_position_angle", "coord"
    errors = ("error_position_angle", "error_ra", "error_dec") * (repeats is not None)
    result.remove_columns([*unknown, *errors])
    left = [step for step in ("refraction", "aberration") if step in pending]
    result.meta["not_corrected_for"] = " and ".join(left)
    return result
