"""The table that the reduction of a micrometer's readings returns."""

from typing import Any

import astropy.units as u
import erfa
import numpy as np
from astropy.table import QTable

from ..._core.arrays import Array, in_arcsec, in_degrees, masked_where_nan, wrap
from ..._core.vectors import column
from ..._observing.pairs.averages import offsets_of
from ..._observing.pairs.corrections import STEPS
from ..._observing.pairs.formulas import bessel_formulas
from ..._observing.pairs.geometry import Pair
from ..._observing.pairs.result import result_table
from ..._tables.output_table import insert_columns
from ...conventions.dates._timescales import besselian_year, nominal_jd
from ...frames._classes import HistoricMean
from ._comparison import LEVER_RAD, Comparison
from ._crossings import Night
from ._field import Solved

FORMULAS = {"rigorous": None, "bessel": bessel_formulas}
_WITH_UNIT: dict[str, Any] = {"orientation": in_degrees, "d_dec_slope": u.Quantity}


def error_columns(
    comparison: Comparison, solved: Solved, names: list[str], sigma: float | None
) -> dict[str, Array]:
    """Give the standard errors on the sky and the residuals, in radians."""
    count = solved.unknowns.shape[1]
    misses = np.where(column(solved.lost), np.nan, solved.misses)
    spare = (comparison.roots > 0).sum(axis=1) - count
    scatter = np.sqrt((misses**2).sum(axis=1) / np.where(spare > 0, spare, np.nan))
    unit_error = scatter if sigma is None else np.where(solved.lost, np.nan, sigma)
    errors = (column(unit_error) * np.sqrt(solved.cofactors)).T
    columns = {"d_ra_error": errors[2], "d_dec_error": errors[3]}
    if count > 4:
        columns["orientation_error"] = errors[4] / LEVER_RAD
    if len(names) > count:
        residuals = np.where(comparison.roots > 0, misses / comparison.roots, np.nan)
        for name, values in zip(names, residuals.T, strict=True):
            columns[f"{name}_residual"] = values
    return columns


def add_differences(result: QTable, pair: Pair, extra: dict[str, Array]) -> QTable:
    """Put ``d_ra``, ``d_dec`` and the columns of ``extra`` after ``coord``."""
    radians = dict(zip(("d_ra", "d_dec"), offsets_of(pair), strict=True)) | extra
    if "d_ra_error" in extra:
        radians["d_ra_error"] = extra["d_ra_error"] / np.hypot(*pair.target.T[:2])
        if np.isfinite(extra["d_ra_error"]).any():
            radians |= {f"error_{n}": extra[f"d_{n}_error"] for n in ("ra", "dec")}
    columns = {
        name: masked_where_nan(_WITH_UNIT.get(name, in_arcsec)(values))
        for name, values in radians.items()
    }
    insert_columns(result, columns, after="coord")
    # The differences are on this equator, which they must not lose without ``coord``.
    if (equinox := result["coord"].equinox).isscalar:
        result.meta["offsets_equinox"] = f"B{besselian_year(nominal_jd(equinox)):.3f}"
    return result


def timed_result(
    night: Night,
    frame: HistoricMean,
    reference: Array,
    raw: Array,
    target: Array,
    extra: dict[str, Array],
    shortcut: Any,
) -> QTable:
    """Give the result for places on ICRS axes; ``raw`` is the one found without air."""
    sky, stage = night.sky, night.stage
    places = sky.climb(erfa.rxp(sky.mean.matrix, reference), "aberration")
    first, true = (Pair(places["aberration"], stage.aberrate(p)) for p in (raw, target))
    pair, changes = sky.descend(true, places, frozenset(STEPS), shortcut)
    separations = {
        "raw": first.separation,
        "refraction": true.separation - first.separation,
        "aberration": changes["aberration"][0],
    }
    angles = {
        "raw": first.mean_angle,
        "refraction": wrap(true.mean_angle - first.mean_angle),
    } | {step: changes[step][1] for step in STEPS[1:]}
    oriented = np.isfinite(true.separation)
    result = result_table(night.readings, pair, frame, separations, angles, oriented)
    # A chord that only the refraction lets into the ring has no raw value to add to.
    result["separation"] = masked_where_nan(in_arcsec(pair.separation))
    return add_differences(result, pair, extra)
