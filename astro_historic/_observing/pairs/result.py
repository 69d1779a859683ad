"""The table that an instrument gives back for measures of pairs."""

from typing import NamedTuple

import erfa
import numpy as np
from astropy.table import QTable

from ..._core.arrays import Array, in_arcsec, in_degrees, masked_where_nan
from ..._core.vectors import column
from ..._tables.input_table import InputTable
from ..._tables.output_table import before_input, mean_coord
from ...frames._classes import HistoricMean
from ...models._reduction import school_of
from ...models.chain._stages import MeanStage, Place
from ..bodies.known_stars import coord_in
from .geometry import Pair


class Outcome(NamedTuple):
    """What a result takes from a `Pair`, where that is computed already."""

    target: Array
    position_angle: Array
    mean_angle: Array


def result_table(
    readings: InputTable,
    pair: Pair | Outcome,
    frame: HistoricMean,
    separations: dict[str, Array],
    angles: dict[str, Array],
    oriented: np.ndarray,
    has_ra: np.ndarray | bool = False,
) -> QTable:
    """Put the results and their corrections before the columns of the readings.

    ``oriented`` is False where a row has no position angle, though it may have a right
    ascension (``has_ra``). The pair is free of any catalogue's system, which is added
    to ``coord`` alone, so that it is in ``frame``.
    """
    unless_blank = np.where(oriented, 0.0, np.nan)
    columns = {
        "separation": in_arcsec(sum(separations.values(), np.zeros(()))),
        "position_angle": in_degrees(pair.position_angle + unless_blank),
        "mean_position_angle": in_degrees(pair.mean_angle + unless_blank),
    }
    for name, term in separations.items():
        columns[f"separation_{name}"] = in_arcsec(term)
    for name, term in angles.items():
        with_unit = in_degrees if name == "raw" else in_arcsec
        columns[f"angle_{name}"] = with_unit(term + unless_blank)
    results = [(name, masked_where_nan(cells)) for name, cells in columns.items()]
    target = np.where(column(oriented | has_ra), pair.target, np.nan)
    if frame.reduction.system is not None:
        bare = MeanStage(school_of(frame.reduction), frame.equinox)
        in_icrs = bare.to_icrs(Place(target))
        target = MeanStage(frame.reduction, frame.equinox).from_icrs(in_icrs).direction
    coord = mean_coord(target, frame)
    if np.any(has_ra):
        with np.errstate(invalid="ignore"):
            ra, dec = erfa.c2s(target)
        coord = coord_in(frame, ra, dec + unless_blank)
    results.insert(3, ("coord", coord))
    return before_input(dict(results), readings, frame.reduction, copy=False)
