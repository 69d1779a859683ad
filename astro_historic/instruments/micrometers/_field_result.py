"""The table that the reduction of a micrometer's readings returns."""

from typing import Any

import astropy.units as u
import erfa
import numpy as np
from astropy.table import QTable

from ..._core.arrays import Array, in_arcsec, in_degrees, masked_where_nan, wrap
from ..._core.vectors import column
from ..._observing.bodies import BODIES
from ..._observing.pairs.averages import offsets_of
from ..._observing.pairs.corrections import STEPS
from ..._observing.pairs.geometry import Pair
from ..._observing.pairs.result import result_table
from ..._observing.sky_checks import check_track, check_visibility
from ..._tables.output_table import insert_columns
from ...conventions.dates._timescales import besselian_year, nominal_jd
from ...frames._classes import HistoricMean
from ._comparison import LEVER_RAD, Comparison
from ._crossings import Night
from ._field import Solved
from ._motion import COLUMNS, target_names

_WITH_UNIT: dict[str, Any] = {
    "orientation": in_degrees,
    "d_dec_slope": u.Quantity,
    **dict.fromkeys(COLUMNS, lambda rate: (rate * u.rad / u.s).to(u.arcmin / u.day)),
}


def found_motion(stated: Array, rates: Array, lost: Array) -> dict[str, Array]:
    """Return the columns of the rates, if the log has shown any that were unknown."""
    if not rates[np.isnan(stated)].any():
        return {}
    return dict(zip(COLUMNS, np.where(lost, np.nan, rates), strict=True))


def error_columns(
    comparison: Comparison, solved: Solved, names: list[str], sigma: float | None
) -> dict[str, Array]:
    """Return the errors on the sky, the residuals and any orientation, in radians."""
    count = solved.unknowns.shape[1]
    misses = np.where(column(solved.lost), np.nan, solved.misses)
    spare = (comparison.roots > 0).sum(axis=1) - count
    scatter = np.sqrt((misses**2).sum(axis=1) / np.where(spare > 0, spare, np.nan))
    unit_error = scatter if sigma is None else np.where(solved.lost, np.nan, sigma)
    errors = (column(unit_error) * np.sqrt(solved.cofactors)).T
    columns = {
        "d_ra_error": np.hypot(errors[2], comparison.ra_spread(solved)),
        "d_dec_error": np.where(comparison.no_dec, np.nan, errors[3]),
    }
    if count > 4:
        columns["orientation_error"] = errors[4] / LEVER_RAD
    if len(names) > count:
        residuals = np.where(comparison.roots > 0, misses / comparison.roots, np.nan)
        for name, values in zip(names, residuals.T, strict=True):
            columns[f"{name}_residual"] = values
    if count > 4:
        turn = solved.unknowns[:, 4] / LEVER_RAD
        columns["orientation"] = np.where(solved.lost, np.nan, turn)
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
    if COLUMNS[0] in extra:
        result.meta["motion"] = "found from the log"
    # The differences are on this equator, which they must not lose without ``coord``.
    if (equinox := result["coord"].equinox).isscalar:
        result.meta["offsets_equinox"] = f"B{besselian_year(nominal_jd(equinox)):.3f}"
    return result


def check_sky(night: Night, result: QTable, target: Array, followed: Any) -> None:
    """Warn of a comet that was measured in daylight, or that jumps along its track.

    ``target`` is on ICRS axes. Targets without a name may be different stars, unless
    a common track was ``followed``.
    """
    log = night.readings
    names = np.char.lower(target_names(log))
    is_named = names != ""
    if (is_faint := is_named & ~np.isin(names, BODIES)).any():
        ra, dec = erfa.c2s(erfa.rxp(night.stage.true_of_date, target))
        read_as = log.table.meta.get("clock")
        check_visibility(ra, dec, log.time, night.location, is_faint, read_as=read_as)
    if (is_body := is_named | followed).any():
        check_track(np.where(column(is_body), target, np.nan), log.time, names)
    result.meta["sky_checked"] = True


def timed_result(
    night: Night,
    frame: HistoricMean,
    directions: tuple[Array, Array, Array],
    no_dec: np.ndarray,
    extra: dict[str, Array],
    shortcut: Any,
) -> QTable:
    """Return the result for the reference, the target without air, and the target.

    These are on ICRS axes. The rows ``no_dec`` keep only their right ascension.
    """
    sky, stage, (reference, raw, target) = night.sky, night.stage, directions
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
    oriented, blank = (
        np.isfinite(true.separation) & ~no_dec,
        np.where(no_dec, np.nan, 0),
    )
    separations = {name: term + blank for name, term in separations.items()}
    result = result_table(
        night.readings, pair, frame, separations, angles, oriented, no_dec
    )
    # A chord that only the refraction lets into the ring has no raw value to add to.
    result["separation"] = masked_where_nan(in_arcsec(pair.separation + blank))
    d_dec = offsets_of(pair)[1]
    if np.isfinite(d_dec[no_dec]).any():
        extra = extra | {"d_dec_estimate": np.where(no_dec, d_dec, np.nan)}
    return add_differences(result, pair, {"d_dec": d_dec + blank} | extra)
