"""Gaia DR3 for the whole sky or around some positions, completed with Hipparcos."""

from collections.abc import Iterable
from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import QTable, Table
from astropy.utils.masked import Masked

from .._core.arrays import ARCSEC, Array
from .._core.vectors import angles_of
from .archive import Progress, fetch, query_for
from .catalogue import Reference, hipparcos
from .reference_columns import GAIA_EPOCH, GAIA_WITH_HIPPARCOS, columns_of

_ALL_SKY_MAG, _FIELD_MAG = 11, 14
# A field allows for this proper motion. Hipparcos has the bright stars that are faster.
_ALLOWED_MOTION = 3 * ARCSEC
# It is wide enough to tell how dense the stars are.
_LEAST_FIELD_DEG = 0.2
# Its centre is rounded, so that repeated positions of a star share it and the cache.
_STEP_DEG = 0.02
_FIELDS_IN_A_JOB = 50
_SPEED = u.mas / u.yr
# The archive's columns, their units, and the fields of a `Reference` that they fill.
_COLUMNS = {
    "ref_epoch": (u.yr, "epoch", u.yr),
    "ra": (u.deg, "ra", u.rad),
    "dec": (u.deg, "dec", u.rad),
    "parallax": (u.mas, "parallax", u.rad),
    "pmra": (_SPEED, "pm_ra", u.rad / u.yr),
    "pmdec": (_SPEED, "pm_dec", u.rad / u.yr),
    "radial_velocity": (u.km / u.s, "km_s", u.km / u.s),
    "ra_error": (u.mas, "ra_error", u.rad),
    "dec_error": (u.mas, "dec_error", u.rad),
    "pmra_error": (_SPEED, "pm_ra_error", u.rad / u.yr),
    "pmdec_error": (_SPEED, "pm_dec_error", u.rad / u.yr),
    "phot_g_mean_mag": (u.mag, "magnitude", u.mag),
}


def _fields(directions: Array, years: Array, radius: float) -> list[str]:
    """Write the ADQL for circles that hold the stars once near some directions."""
    reach = np.degrees(radius + _ALLOWED_MOTION * np.abs(GAIA_EPOCH - years))
    sizes = np.maximum(np.ceil((reach + _STEP_DEG) * 10) / 10, _LEAST_FIELD_DEG)
    ra, dec = np.round(np.degrees(angles_of(directions)) / _STEP_DEG) * _STEP_DEG
    circles = np.column_stack([ra % 360, dec + 0.0, sizes])
    return [
        "1 = CONTAINS(POINT('ICRS', ra, dec), "
        f"CIRCLE('ICRS', {ra:.2f}, {dec:.2f}, {size:.1f}))"
        for ra, dec, size in np.unique(circles[np.isfinite(circles.sum(1))], axis=0)
    ]


def _conditions(
    around: Array | None, year: Any, radius: float, named: list[Any]
) -> list[str]:
    """Write the ADQL condition of each job."""
    if around is None and not named:
        return [f"phot_g_mean_mag < {_ALL_SKY_MAG}"]
    around = np.reshape([] if around is None else around, (-1, 3))
    fields = _fields(around, np.broadcast_to(year, len(around)), radius)
    stars = hipparcos().find(named)
    now = hipparcos().at(GAIA_EPOCH, stars[stars >= 0])
    fields += _fields(now, np.full(len(now), GAIA_EPOCH), 0.0)
    return [
        f"phot_g_mean_mag < {_FIELD_MAG} AND "
        f"({' OR '.join(fields[start : start + _FIELDS_IN_A_JOB])})"
        for start in range(0, len(fields), _FIELDS_IN_A_JOB)
    ]


def _joined(gaia: Reference, query: str) -> Reference:
    """Add the stars of Hipparcos for which Gaia has no proper motion or no entry."""
    older = hipparcos()
    same = gaia.counterparts(older, np.arange(len(older)))
    added = (same < 0) | ~gaia.has_motion[same]
    kept = np.ones(len(gaia), bool)
    kept[same[added & (same >= 0)]] = False
    names = ["ids", "double", *(field for _, field, _ in _COLUMNS.values())]
    others = {name: getattr(older, name) for name in names}
    others["km_s"] = np.where(same < 0, np.nan, gaia.km_s[same])
    fields = {
        name: np.concatenate([getattr(gaia, name)[kept], others[name][added]])
        for name in names
    }
    return Reference(GAIA_WITH_HIPPARCOS, **fields, query=query)


def gaia_stars(
    around: Array | None,
    year: Any,
    radius: float,
    named: Iterable[Any],
    progress: Progress | None,
) -> Reference:
    """Fetch Gaia's stars for the arguments of `as_reference`."""
    hipparcos()  # If its extra is missing, say so before a long download.
    conditions = _conditions(around, year, radius, list(named))
    if not conditions:
        return hipparcos()
    rows = np.concatenate([fetch(c, progress or (lambda _: None)) for c in conditions])
    if len(conditions) > 1:
        rows = rows[np.unique(rows["source_id"], return_index=True)[1]]
    gaia = Reference(**columns_of(Table(rows, copy=False)))
    return _joined(gaia, "; ".join(map(query_for, conditions)))


def archive_table(stars: Reference) -> QTable:
    """Write a reference under the Gaia archive's headings."""
    table = QTable({"source_id": stars.ids})
    for name, (unit, field, inner) in _COLUMNS.items():
        values = (getattr(stars, field) * inner).to(unit)
        lacking = np.isnan(values)
        table[name] = Masked(values, lacking) if lacking.any() else values
    table["non_single_star"] = stars.double.astype(np.int16)
    table["hip"] = np.ma.masked_equal(stars.hip_numbers(slice(None)), 0)
    table.meta.update(reference=stars.name, sources=stars.sources)
    if stars.query:
        table.meta["reference_query"] = stars.query
    return table
