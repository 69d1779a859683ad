"""From several calibrated catalogues to the long-term proper motions of their stars."""

from collections.abc import Mapping
from typing import Any

import astropy.units as u
import erfa
import numpy as np
from astropy.table import QTable

from ...._core.arrays import ARCSEC, Array, masked_where_nan
from ...._core.messages import quoted
from ...._core.vectors import axes_at, direction_of, dot
from ...._core.wording import message_of, option
from ...._stars.reference import Reference, as_reference
from ...._tables.provenance import recorded
from ...._tables.usage import columns_read
from ....conventions.dates._timescales import besselian_jd, besselian_year
from .._columns import COORDINATES, MOTIONS
from .._lines import LEAST_ERROR_ARCSEC, Lines, Points, find_outliers, fit_lines, turned
from ._files import named_tables
from ._positions import CalibratedRows, Positions
from ._result import SPEED, CatalogueCombination


def _gather(
    catalogues: Any, reference: Reference
) -> tuple[dict[str, Positions], dict[str, Any]]:
    """Return each catalogue's positions, and the record of what was left out."""
    parts: dict[str, Positions] = {}
    missing: list[str] = []
    unmatched: dict[str, int] = {}
    used: dict[str, None] = {}
    for name, table in named_tables(catalogues):
        try:
            with columns_read() as read:
                rows = CalibratedRows(table)
                part = rows.positions(reference, name)
        except ValueError as error:
            raise ValueError(f"the catalogue {name!r}: " + message_of(error)) from None
        for other, earlier in parts.items():
            if len(part.row) and np.array_equal(part.vectors, earlier.vectors):
                raise ValueError(
                    f"{quoted([other, name])} have the same positions, which must "
                    "not count twice; leave one of them out"
                )
        parts[name], unmatched[name] = part, len(table) - len(part.row)
        used |= dict.fromkeys(n for n in table.table.colnames if n in read)
        missing += rows.ids[~np.isin(rows.rows, part.row)].tolist()
    if not parts:
        raise ValueError("there is no catalogue to combine")
    if not any(len(part.row) for part in parts.values()):
        raise ValueError(
            f"no matched star of the catalogues is in {reference.name}; give the "
            "one against which they were calibrated as " + option("reference")
        )
    return parts, {
        "catalogues": list(parts),
        "columns_used": list(used),
        "unmatched_rows": unmatched,
        "unmatched_stars": list(dict.fromkeys(missing)),
    }


def _reference_jd(reference: Reference, stars: Array) -> Array:
    return erfa.DJ00 + (reference.epoch[stars] - 2000) * erfa.DJY


def _points(old: Positions, catalogue: Array, reference: Reference) -> Points:
    """Return the offsets along the ICRS axes, and then the reference's positions."""
    stars, star = np.unique(old.star, return_inverse=True)
    there = direction_of(reference.ra[old.star], reference.dec[old.star])
    sides = np.array(axes_at(there))
    variance = np.where(old.is_wanted & (old.errors > 0), old.errors**2, np.inf)
    points = Points(
        star,
        catalogue,
        (besselian_jd(old.epochs) - _reference_jd(reference, old.star)) / erfa.DJY,
        dot(sides, old.vectors.T),
        turned(variance, old.pole.T, there, sides[1]),
    )
    then = besselian_year(_reference_jd(reference, stars))
    errors = np.array(reference.errors_at(then, stars)) / ARCSEC
    errors, zero = np.fmax(errors, LEAST_ERROR_ARCSEC), np.zeros(errors.shape)
    every = np.arange(len(stars))
    return points.joined(Points(every, np.full(len(stars), -1), zero, zero, errors**2))


def _reference_errors(points: Points, reference: Reference, stars: Array) -> Array:
    """Return the errors of the reference's mean motion back to the old positions.

    They include the perspective acceleration of a star without a radial velocity.
    """
    lever = np.sum(points.years / points.variance, 0)
    with np.errstate(invalid="ignore", divide="ignore"):
        years = np.bincount(points.star, lever * points.years.mean(0)) / np.bincount(
            points.star, lever
        )
        then = besselian_year(_reference_jd(reference, stars) + years * erfa.DJY)
        return np.array(reference.errors_at(then, stars)) / ARCSEC / np.abs(years)


def _flag_words(flags: Mapping[str, Array]) -> Array:
    words = np.array("")
    for name, flag in flags.items():
        words = np.char.add(words, np.where(flag, f"{name} ", ""))
    return np.char.strip(words)


def _motions(
    lines: Lines, own_errors: Array, reference: Reference, stars: Array
) -> dict[str, Any]:
    """Return the columns of proper motions."""
    own = np.array([reference.pm_ra[stars], reference.pm_dec[stars]]) / ARCSEC
    moves = reference.has_motion[stars]
    difference = np.where(moves, lines.slope, np.nan)
    error = np.where(moves, np.hypot(lines.slope_error, own_errors), np.nan)
    pairs = {
        MOTIONS: np.where(moves, own, 0) + lines.slope,
        ("error_pm_ra", "error_pm_dec"): lines.slope_error,
        ("residual_pm_ra", "residual_pm_dec"): difference,
        ("error_difference_ra", "error_difference_dec"): error,
    }
    columns = {
        name: masked_where_nan(1000 * values * SPEED)
        for names, pair in pairs.items()
        for name, values in zip(names, pair, strict=True)
    }
    chi2 = np.nansum((difference / error) ** 2, axis=0)
    chi2[np.isnan(difference).all(0)] = np.nan
    return columns | {"chi2": masked_where_nan(chi2)}


@recorded("Kokides 1862")
def combine_catalogues(catalogues: Any, reference: Any = None) -> CatalogueCombination:
    """Find the long-term proper motion of every star in some calibrated catalogues.

    A straight line is fitted through each star's old positions and its position in the
    reference, with each coordinate at its own epoch. Its slope is compared with the
    reference's own proper motion, which is not fitted. A significant difference
    suggests that the star does not move uniformly, as when it has a companion.

    Parameters
    ----------
    catalogues : dict, list or `~astropy.table.Table`
        The catalogues by name. Each is a result of `calibrate_catalogue`, its
        ``places``, or a file that the command ``calibrate`` wrote. In a list, files
        are named after themselves. One table may hold several catalogues, with their
        names in a column ``catalogue``. The catalogues must be independent, so leave
        out one that was compiled from the others.
    reference : str, path or `~astropy.table.Table`, optional
        The modern catalogue, as for `calibrate_catalogue`. The default is Hipparcos.

    Returns
    -------
    `~astro_historic.analysis.CatalogueCombination`
        The table ``stars`` has the proper motions, and ``places`` has the old
        positions. Print it for a report.

    Warns
    -----
    ~astropy.utils.exceptions.AstropyUserWarning
        If a catalogue was calibrated against another reference than this one or
        Hipparcos. Each star that it matched there is then replaced by the nearest star
        within 5 arcseconds at the old epoch, which loses the stars that are furthest
        from their modern paths.

    See Also
    --------
    astro_historic.analysis.fit_proper_motion : Make the same fit for one star.
    astro_historic.plot.star_history : Draw the positions of one star against time.

    Notes
    -----
    Only rows that their calibration matched are used. The others are counted in
    ``meta["unmatched_rows"]``, and matched stars that the reference lacks are listed in
    ``meta["unmatched_stars"]``.

    The fit is by generalised least squares. The errors of a star's rows in one
    catalogue have a correlation of 0.5. A row that lies over 3σ from the line of the
    other catalogues is left out, if there are at least two others. If the remaining
    positions scatter more widely than their errors allow (p < 0.05), the errors are
    enlarged until p is 0.05.

    References
    ----------
    Kokides 1862, dissertation, Berlin.

    Examples
    --------
    >>> from astro_historic import combine_catalogues, datasets
    >>> positions = datasets.load("calibrated_positions")
    >>> result = combine_catalogues(positions, datasets.load("bright_stars"))
    >>> (sirius,) = result.stars[result.stars["match"] == 32349]
    >>> print(f"{sirius['pm_dec'].to('arcsec/yr'):.1f}")
    -1.2 arcsec / yr
    """
    modern = as_reference(reference)
    parts, meta = _gather(catalogues, modern)
    old = Positions(*(np.concatenate(p, -1) for p in zip(*parts.values(), strict=True)))
    catalogue = np.repeat(np.arange(len(parts)), [len(p.row) for p in parts.values()])
    points = _points(old, catalogue, modern)
    stars, rows = np.unique(old.star), len(old.row)
    is_outlier = find_outliers(points)
    points.variance[:, is_outlier] = np.inf
    lines = fit_lines(points)

    star, used = points.star[:rows], old.is_wanted & ~is_outlier[:rows]
    is_in = np.zeros((len(stars), len(parts)), bool)
    is_in[star[used], catalogue[used]] = True
    of_rows = {
        word: np.char.find(old.flags, word) >= 0 for word in ("blend", "ambiguous")
    }
    of_rows["outlier"] = is_outlier[:rows]
    flags = {
        "double": modern.double[stars],
        **{word: np.bincount(star, flag) > 0 for word, flag in of_rows.items()},
        "discordant": lines.discordant.any(0),
    }
    labels = {"match": modern.ids[stars], "match_name": modern.names(stars)}
    motions = _motions(lines, _reference_errors(points, modern, stars), modern, stars)
    by_star = {**labels, "count": is_in.sum(1), **motions, "flags": _flag_words(flags)}
    by_star["ref_epoch"] = modern.epoch[stars]

    by_row = {name: column[star] for name, column in labels.items()}
    by_row |= {"catalogue": np.array(list(parts))[catalogue], "row": old.row}
    for form, pair in (
        ("{}_epoch", old.epochs),
        ("residual_{}", old.residuals * u.arcsec),
        ("error_{}", old.errors * u.arcsec),
    ):
        by_row |= zip(
            map(form.format, COORDINATES), map(masked_where_nan, pair), strict=True
        )
    by_row |= {"used": used, "flags": old.flags}
    meta["reference"] = modern.name
    return CatalogueCombination(
        QTable(by_star, meta=meta),
        QTable(by_row, meta=meta)[np.lexsort((old.epochs.mean(0), star))],
    )
