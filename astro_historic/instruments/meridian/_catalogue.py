"""A catalogue by star, from the places of single transits."""

from collections.abc import Sequence
from copy import deepcopy
from itertools import chain
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import Angle
from astropy.table import QTable
from astropy.utils.exceptions import AstropyUserWarning

from ..._core.arrays import ARCSEC, Array, in_arcsec, masked_where_nan, wrap
from ..._core.messages import warn
from ..._core.vectors import angles_of, direction_of
from ..._core.wording import name_rows
from ..._tables.groups import Groups, median_angle
from ..._tables.input_table import InputTable, flags
from ..._tables.output_table import mean_coord
from ...frames._representations import unpack
from ._joining import CAUSES, join_logs
from .logbook._columns import body_and_limb, hip_numbers, star_names
from .logbook._known_stars import (
    identified,
    match_columns,
    shared_numbers,
    star_indices,
)
from .solving._clock_and_axis import WEAK_COLLIMATION
from .solving._uncertainty import LEAST_SHARE

# An outlier is this many errors from the median of its star, beyond any proper motion.
_OUTLIER_RATIO, _LEAST_OUTLIER, _FASTEST_A_YEAR = 6, 10 * ARCSEC, 7 * ARCSEC


def _rows_of(result: Any) -> dict[str, Any]:
    """Return what a catalogue needs of a result, as plain arrays."""
    table = InputTable(result)
    table.require(["coord", "obstime"], "a catalogue; give it the result of reduce")
    names = star_names(table)
    rows = {"name": names, "hip": hip_numbers(table), "year": table.epochs()}
    rows["match"] = hip_numbers(table, "match")
    rows["series"] = table.text("collimation_from")
    rows["weak"] = np.column_stack([table.numbers(n, u.s) for n in WEAK_COLLIMATION])
    direction = unpack(table["coord"].data).place.direction
    is_placed = (body_and_limb(names)[0] == "") & np.isfinite(direction[:, 0])
    for name, angle in zip(("ra", "dec"), angles_of(direction), strict=True):
        rows[name] = angle
        rows[f"{name}_weight"] = table.numbers(f"{name}_weight", u.one, 0.0) * is_placed
        rows[f"error_{name}"] = error = table.numbers(f"error_{name}", u.rad)
        noise = table.numbers(f"{name}_noise", u.rad)
        rows[f"{name}_noise"] = np.where(np.isnan(noise), error, noise)
        rows[f"{name}_rms"] = table.numbers(f"{name}_rms", u.arcsec)
        rows[f"{name}_freedom"] = table.numbers(f"{name}_freedom", u.one)
        is_known = np.isfinite(
            table.numbers(f"{name}_offset", u.s if name == "ra" else u.rad)
        )
        rows[f"{name}_used"] = flags(table, f"{name}_used", blank=False) & is_known
        shifts = (table.numbers(f"{name}_shift_{c}", u.rad, 0.0) for c in CAUSES[name])
        rows[f"{name}_shifts"] = np.column_stack(list(shifts))
    rows["magnitude"] = np.full(len(table), np.nan)
    if (found := table.find("magnitude")) and table[found].dtype.kind in "iuf":
        rows["magnitude"] = table.numbers(found, table[found].unit or u.one)
    return rows


def _outliers(stars: Array, offsets: Array, errors: Array, years: Array) -> Array:
    """Tell which rows are far from the others of their star; all, if half are."""
    offsets = wrap(offsets - median_angle(offsets, stars))
    groups = Groups({"star": stars}, np.isfinite(offsets) * 1.0)
    spread = np.sqrt(groups.mean((years - groups.mean(years)[stars]) ** 2))
    allowed = np.fmax(_OUTLIER_RATIO * errors, _LEAST_OUTLIER)
    outlier = abs(offsets) > allowed + 2 * _FASTEST_A_YEAR * spread[stars]
    is_split = 2 * groups.total(outlier) >= groups.count(offsets)
    return outlier | is_split[stars] & np.isfinite(offsets)


def _excess(chi2: Array, freedom: Array) -> Array:
    """Return χ² per degree of freedom where that is 2σ above 1, and otherwise 1."""
    return np.where(chi2 > freedom + 2 * np.sqrt(2 * freedom), chi2 / freedom, 1.0)


def _random_variance(
    groups: Groups, rows: dict[str, Array], name: str, offsets: Array, share: Array
) -> Array:
    """Return the part of each mean's variance that shrinks with the number of rows.

    It is scaled up if the star's rows scatter significantly more than their errors
    allow, or if those of all the stars that fixed no night do: they may be fainter.
    """
    stars, noise, shifts = groups.of_row, rows[f"{name}_noise"], rows[f"{name}_shifts"]
    residuals, count = offsets - groups.mean(offsets)[stars], groups.count(offsets)
    alone = np.fmax(noise**2, rows[f"error_{name}"] ** 2 - (shifts**2).sum(axis=1))
    alone += sum((each - groups.mean(each)[stars]) ** 2 for each in shifts.T)
    freedom = np.maximum(count - 1, 0)
    chi2 = freedom * groups.total(residuals**2) / groups.total(alone * (1 - share))
    is_free = groups.total(rows[f"{name}_used"]) == 0
    tells = is_free & (freedom > 0) & (chi2 < _OUTLIER_RATIO**2 * freedom)
    together = np.where(is_free, _excess(chi2[tells].sum(), freedom[tells].sum()), 1)
    scale = np.fmax(together, np.where(freedom > 0, _excess(chi2, freedom), 1))
    variance = scale * groups.mean(share * noise**2)
    # A night without a degree of freedom puts its known stars exactly where they were.
    least = ~is_free * LEAST_SHARE * ARCSEC**2 / groups.total(np.ones(len(stars)))
    by_scatter = np.maximum(groups.error(residuals) ** 2, least)
    return np.where(groups.count(noise) < count, by_scatter, variance)


def _error_of_mean(
    groups: Groups, rows: dict[str, Array], name: str, offsets: Array, weights: Array
) -> Array:
    """Return the standard error of each star's weighted mean.

    An error that the nights share is kept whole. Each log has its own error of a
    collimation that was fitted across its nights. That fit follows the log's known
    stars, and so lessens their variance.
    """
    stars, series, used = groups.of_row, rows["series"], rows[f"{name}_used"]
    share = np.nan_to_num(weights / np.bincount(stars, weights)[stars])
    variance = _random_variance(groups, rows, name, offsets, share)
    shifts = rows[f"{name}_shifts"]
    is_collimation = np.array(CAUSES[name]) == "collimation"
    is_pooled = np.outer(np.char.startswith(series, "nights"), is_collimation)
    parts = Groups({"star": stars, "series": series, "used": used}, share)
    squares = parts.total((shifts * is_pooled).sum(axis=1)) ** 2
    squares *= np.where(used[parts.first_row], -1, 1)
    fitted = variance + np.bincount(stars[parts.first_row], squares)
    assumed = sum(groups.mean(each) ** 2 for each in (shifts * ~is_pooled).T)
    return np.sqrt(np.maximum(fitted, LEAST_SHARE * variance) + assumed)


def catalogue_of(results: Sequence[Any]) -> QTable:
    """Average the rows of each star."""
    if not results:
        raise ValueError("a catalogue needs at least one result of reduce")
    results = [InputTable(result).table for result in results]
    parts = [_rows_of(result) for result in results]
    frame, *others = (r["coord"].frame.replicate_without_data() for r in results)
    if not all(map(frame.is_equivalent_frame, others)):
        raise ValueError("the results differ in their equinox or their reduction")
    rows = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    join_logs(rows)
    names = rows["name"]
    numbers = shared_numbers(
        names, np.where(rows["hip"] > 0, rows["hip"], rows["match"])
    )
    star = star_indices(names, identified(names, numbers))
    groups = Groups({"star": star}, np.ones(len(star)))
    stars, first = groups.of_row, groups.first_row
    counts = rows["ra_weight"] + rows["dec_weight"] > 0
    middle = {
        name: median_angle(np.where(counts, rows[name], np.nan), stars)
        for name in ("ra", "dec")
    }
    columns, place = {"star": names[first]}, []
    match = np.zeros(len(first), int)
    np.maximum.at(match, stars, numbers)
    listed, outliers = np.zeros(len(first), bool), np.zeros(len(stars), bool)
    with np.errstate(invalid="ignore", divide="ignore"):
        for name, scale in (
            ("ra", np.cos(middle["dec"])),
            ("dec", np.ones(len(stars))),
        ):
            weights, errors = rows[f"{name}_weight"], rows[f"error_{name}"]
            offsets = wrap(rows[name] - middle[name]) * scale
            offsets[weights == 0] = np.nan
            outlier = _outliers(stars, offsets, errors, rows["year"])
            kept = Groups({"star": stars}, weights * ~outlier)
            value = middle[name][first] + kept.mean(offsets) / scale[first]
            place.append(np.where(np.isnan(value), middle[name][first], value))
            listed, outliers = listed | (kept.count(offsets) > 0), outliers | outlier
            if weights.any():
                angle = value % (2 * np.pi) if name == "ra" else value
                columns[name] = Angle(angle * u.rad, u.deg)
                error = _error_of_mean(kept, rows, name, offsets, weights * ~outlier)
                columns[f"{name}_epoch"] = kept.mean(rows["year"])
                columns[f"error_{name}"] = in_arcsec(error)
                columns[f"{name}_count"] = kept.count(offsets)
                columns[f"{name}_used"] = kept.total(rows[f"{name}_used"]) > 0
        if np.isfinite(rows["magnitude"]).any():
            columns["magnitude"] = groups.mean(rows["magnitude"])
    if outliers.any():
        warn(
            name_rows(outliers) + ": the position disagrees with the others of that "
            "name, and is left out of the catalogue",
            AstropyUserWarning,
        )
    shown = {name: masked_where_nan(column[listed]) for name, column in columns.items()}
    meta = dict(results[0].meta)
    lost = (r.meta.get("unmatched_stars", []) for r in results)
    meta["unmatched_stars"] = list(dict.fromkeys(chain(*lost)))
    catalogue = QTable(shown | match_columns(match[listed]), meta=deepcopy(meta))
    catalogue.add_column(mean_coord(direction_of(*place)[listed], frame), 1, "coord")
    return catalogue
