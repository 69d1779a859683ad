"""A catalogue by star, from the places of single transits."""

from collections.abc import Sequence
from typing import Any, NamedTuple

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
from ..._tables.input_table import InputTable
from ..._tables.output_table import mean_coord
from ...conventions.dates._timescales import besselian_year, nominal_jd
from ...frames._representations import unpack
from .logbook._columns import body_and_limb, hip_numbers, is_named, star_names
from .logbook._known_stars import star_keys

# A stray is this many errors from the median of its star, beyond any proper motion.
_STRAY_RATIO, _LEAST_STRAY, _FASTEST_A_YEAR = 6, 10 * ARCSEC, 7 * ARCSEC


class _Mean(NamedTuple):
    """One coordinate of each star. The offset and its error are on the sky."""

    offset: Array
    error: Array
    rows: Array
    epoch: Array


def _rows_of(result: Any) -> dict[str, Array]:
    """Give what a catalogue needs of a result, as plain arrays."""
    table = InputTable(result)
    table.require(["coord", "obstime"], "a catalogue; give it the result of reduce")
    names = star_names(table)
    rows = {"name": names, "hip": hip_numbers(table)}
    rows["year"] = besselian_year(nominal_jd(table.times("obstime")))
    direction = unpack(table.table["coord"].data).place.direction
    is_placed = (body_and_limb(names)[0] == "") & np.isfinite(direction[:, 0])
    for name, angle in zip(("ra", "dec"), angles_of(direction), strict=True):
        rows[name] = angle
        rows[f"{name}_weight"] = table.numbers(f"{name}_weight", u.one, 0.0) * is_placed
        rows[f"error_{name}"] = table.numbers(f"error_{name}", u.rad)
    rows["magnitude"] = np.full(len(table), np.nan)
    for name in ("mag", "magnitude"):
        if name in table and (column := table.table[name]).dtype.kind in "iuf":
            rows["magnitude"] = table.numbers(name, column.unit or u.one)
    return rows


def _keys(names: Array, numbers: Array) -> Array:
    """Give the same text to the rows of a star, and none to an anonymous one.

    A Hipparcos number is often entered only once, so it holds for the rows of its name
    that have none, unless the name has several.
    """
    plain = np.where(is_named(names), star_keys(names, np.zeros((), int)), "")
    distinct, name = np.unique(plain, return_inverse=True)
    least, most = np.full(len(distinct), numbers.max()), np.zeros(len(distinct), int)
    np.minimum.at(least, name[numbers > 0], numbers[numbers > 0])
    np.maximum.at(most, name, numbers)
    shared = np.where((least == most) & (distinct != ""), most, 0)[name]
    return star_keys(plain, np.where(numbers > 0, numbers, shared))


def _strays(stars: Array, offsets: Array, errors: Array, years: Array) -> Array:
    """Tell which rows are far from the others of their star; all, if half are."""
    offsets = wrap(offsets - median_angle(offsets, stars))
    groups = Groups({"star": stars}, np.isfinite(offsets) * 1.0)
    spread = np.sqrt(groups.mean((years - groups.mean(years)[stars]) ** 2))
    allowed = np.fmax(_STRAY_RATIO * errors, _LEAST_STRAY)
    stray = abs(offsets) > allowed + 2 * _FASTEST_A_YEAR * spread[stars]
    is_split = 2 * groups.total(stray) >= groups.count(offsets)
    return stray | is_split[stars] & np.isfinite(offsets)


def _mean(
    stars: Array, offsets: Array, weights: Array, errors: Array, years: Array
) -> _Mean:
    groups = Groups({"star": stars}, weights)
    mean, count = groups.mean(offsets), groups.count(offsets)
    by_scatter = groups.error(offsets - mean[stars])
    by_rows = np.sqrt(groups.total(weights * errors**2)) / groups.total(weights > 0)
    by_rows[groups.count(errors) < count] = np.nan
    return _Mean(mean, np.fmax(by_scatter, by_rows), count, groups.mean(years))


def catalogue_of(results: Sequence[Any]) -> QTable:
    """Average the rows of each star."""
    if not results:
        raise ValueError("a catalogue needs at least one result of reduce")
    parts = [_rows_of(result) for result in results]
    frame, *others = (r["coord"].frame.replicate_without_data() for r in results)
    if not all(map(frame.is_equivalent_frame, others)):
        raise ValueError("the results differ in their equinox or their reduction")
    rows = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    # A row without a name is a star of its own.
    keys = _keys(rows["name"], rows["hip"])
    alone = np.where(keys == "", np.arange(len(keys)), -1)
    groups = Groups({"star": keys, "alone": alone}, np.ones(len(alone)))
    stars, first = groups.of_row, groups.first_row
    counts = rows["ra_weight"] + rows["dec_weight"] > 0
    middle = {
        name: median_angle(np.where(counts, rows[name], np.nan), stars)
        for name in ("ra", "dec")
    }
    columns, place = {"star": rows["name"][first]}, []
    listed, strays = np.zeros(len(first), bool), np.zeros(len(stars), bool)
    with np.errstate(invalid="ignore", divide="ignore"):
        for name, scale in (
            ("ra", np.cos(middle["dec"])),
            ("dec", np.ones(len(stars))),
        ):
            weights, errors = rows[f"{name}_weight"], rows[f"error_{name}"]
            offsets = wrap(rows[name] - middle[name]) * scale
            offsets[weights == 0] = np.nan
            stray = _strays(stars, offsets, errors, rows["year"])
            mean = _mean(stars, offsets, weights * ~stray, errors, rows["year"])
            value = middle[name][first] + mean.offset / scale[first]
            place.append(np.where(np.isnan(value), middle[name][first], value))
            listed, strays = listed | (mean.rows > 0), strays | stray
            if weights.any():
                angle = value % (2 * np.pi) if name == "ra" else value
                columns[name] = Angle(angle * u.rad, u.deg)
                columns[f"{name}_epoch"] = mean.epoch
                columns[f"error_{name}"] = in_arcsec(mean.error)
                columns[f"{name}_count"] = mean.rows
        if np.isfinite(rows["magnitude"]).any():
            columns["magnitude"] = groups.mean(rows["magnitude"])
    if strays.any():
        warn(
            name_rows(strays) + ": the place disagrees with the others of that name, "
            "and is left out of the catalogue",
            AstropyUserWarning,
        )
    kept = {name: masked_where_nan(column[listed]) for name, column in columns.items()}
    catalogue = QTable(kept, meta=getattr(results[0], "meta", None))
    catalogue.add_column(mean_coord(direction_of(*place)[listed], frame), 1, "coord")
    return catalogue
