"""The means of an instrument's offsets from each of its comparison stars."""

from collections.abc import Sequence

import numpy as np
from astropy.table import QTable

from ..._core.arrays import Array
from ..._core.messages import PartialReductionWarning, warn
from ..._core.wording import name_rows, option
from ..._observing.bodies.known_stars import KnownStars
from ..._observing.pairs.averages import average_measures
from ..._tables.groups import Groups
from ..._tables.input_table import InputTable
from ...conventions.dates._timescales import nominal_jd
from ...frames._representations import unpack

_GROUP = "first_row"
_LONGEST_NIGHT_DAYS = 0.7


def means_by_star(
    result: QTable, stars: KnownStars, keys: Sequence[str]
) -> tuple[QTable, KnownStars, Array]:
    """Average the rows that share their keys and their star.

    Return the means, the star of each, and its first row.
    """
    table, count = InputTable(result), len(result)
    table.require(keys, "the average")
    coord = np.broadcast_to(stars.coord, count, subok=True)
    direction = np.nan_to_num(unpack(coord.data).place.direction)
    labels = [*map(table.text, keys), stars.labels, *direction.T]
    groups = Groups({str(n): label for n, label in enumerate(labels)}, np.ones(count))
    rows, jd = groups.first_row, nominal_jd(table.obstime)
    first = rows[groups.of_row]
    if (late := abs(jd - jd[first]) > _LONGEST_NIGHT_DAYS).any():
        warn(
            name_rows(late) + ": a mean over several nights is right only for a body "
            "that moves uniformly; for each night's mean give "
            + option("average", "date"),
            PartialReductionWarning,
        )
    result = result.copy(copy_data=False)
    result[_GROUP] = first
    means = average_measures(result, [*keys, _GROUP])
    del means[_GROUP]
    if "star" in result.colnames and "star" not in keys:
        means["star"] = result["star"][rows]
    return means, KnownStars(coord[rows], stars.names[rows], stars.labels[rows]), rows
