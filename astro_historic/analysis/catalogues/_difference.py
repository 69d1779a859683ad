"""The systematic difference of two catalogues, after Kokides 1862."""

from typing import Any

import astropy.units as u
import erfa
import numpy as np
from astropy.table import QTable
from astropy.time import Time

from ..._core.arrays import ARCSEC, Array, as_text, in_arcsec, masked_where_nan, wrap
from ..._core.least_squares import Fit, least_squares
from ..._core.messages import ProperMotionWarning, look_up, quoted, refuse, warn
from ..._core.vectors import column, displaced
from ..._stars.motion import has_motion
from ..._stars.reference import hip_number
from ..._tables.input_table import InputTable, labels
from ..._tables.output_table import with_working
from ..._tables.provenance import recorded
from ...conventions.dates._epochs import FK5_YEAR
from ...conventions.dates._timescales import besselian_year
from ...models._reduction import Reduction
from ._columns import COORDINATES, FARTHEST_ARCSEC, MOTIONS, CatalogueColumns
from ._lines import LEAST_ERROR_ARCSEC

_GAIA = {
    "pmra": (MOTIONS[0], u.mas / u.yr),
    "pmdec": (MOTIONS[1], u.mas / u.yr),
    "ref_epoch": ("epoch", 1),
    "ra_error": ("error_ra", u.mas),
    "dec_error": ("error_dec", u.mas),
}


def _spelt_out(given: InputTable) -> QTable:
    """Return Gaia's columns, or the motions in ``coord``, the names used here."""
    table, coord = given.table.copy(copy_data=False), given.coord
    if coord is not None and has_motion(coord):
        own = coord if hasattr(coord.frame, "equinox") else coord.icrs
        table.update({name: getattr(own, name) for name in MOTIONS})
        table["equinox"] = getattr(own.frame, "equinox", "ICRS")
    elif "ref_epoch" in given and "equinox" not in given:
        table["equinox"] = "ICRS"
    for gaia, (name, unit) in _GAIA.items():
        is_gaia = "error" not in gaia or "ref_epoch" in given
        if is_gaia and gaia in given and name not in table.colnames:
            table[name] = given[gaia] * (
                1 if getattr(table[gaia], "unit", None) else unit
            )
    cells = table.columns.get("equinox")
    if not isinstance(cells, Time | None) and cells.dtype.kind in "US":
        is_icrs = np.char.upper(as_text(cells)) == "ICRS"
        table["equinox"] = np.where(is_icrs, "J2000", as_text(cells))
    return table


def _catalogue(
    table: QTable, reduction: Reduction | str
) -> tuple[CatalogueColumns, bool]:
    """Read an old catalogue under the reduction, or a modern one as it stands."""
    columns = CatalogueColumns(table, reduction)
    is_modern = besselian_year(columns.equinox) >= FK5_YEAR - 0.01
    refuse(
        is_modern != is_modern[0],
        "old and modern equinoxes are mixed; put each kind in a table of its own",
    )
    if is_modern[0]:
        columns = CatalogueColumns(table, "modern")
        # What is called J2000 today is the ICRS, and not the 0.02" different equator.
        columns.axes[np.abs(columns.equinox - erfa.DJ00) < 0.1] = np.eye(3)
    return columns, bool(is_modern[0])


def _keys(
    columns: CatalogueColumns, which: str, by_number: bool
) -> tuple[Array, Array]:
    """Return each row's modern identifier and its name, with '' for none."""
    table = columns.table
    if not columns.has_coord.all():
        table.require(COORDINATES, f"the {which} catalogue")
    if (match := table.find("match")) is None:
        table.require(["star"], f"the {which} catalogue")
    is_printed = match is None and not columns.has_coord.any()
    names = labels(table, "star") if is_printed else table.text("star")
    unique, back, counts = np.unique(names, return_inverse=True, return_counts=True)
    if not columns.has_coord.any() and np.any(twice := (counts > 1) & (unique != "")):
        raise ValueError(
            f"the {which} catalogue repeats {quoted(unique[twice][:8].tolist())}"
        )
    if match is not None:
        return table.text(match), names
    # A bare number is the catalogue's own, unless there is nothing else to go by.
    known = np.array([str(hip_number(name) or "") for name in unique.tolist()])
    return np.where(np.char.isdigit(unique), unique if by_number else "", known)[
        back
    ], names


def _partners(one: CatalogueColumns, other: CatalogueColumns, weights: Array) -> Array:
    """Return the row of the second catalogue for each row of the first, or -1."""
    by_number = "star" not in one.table or "star" not in other.table
    both = _keys(one, "first", by_number), _keys(other, "second", by_number)
    keys = list(zip(*both, strict=True))
    # The names of two calibrations may be mere running numbers.
    keys = keys[:1] if one.is_calibrated.all() and other.is_calibrated.all() else keys
    partner, order = np.full(len(one.table), -1), np.argsort(-weights, kind="stable")
    for mine, theirs in keys:
        distinct, best = np.unique(theirs[order], return_index=True)
        at = np.minimum(np.searchsorted(distinct, mine), len(distinct) - 1)
        found = (distinct[at] == mine) & (mine != "")
        partner[found] = order[best[at[found]]]
    if partner.max() < 0:
        raise ValueError("the two catalogues have no star in common")
    return partner


def _weights(catalogues: Any, are_modern: Any, coordinate: str) -> list[Array]:
    """Return the weights of both catalogues on one scale."""
    pairs = [columns.weights(coordinate) for columns in catalogues]
    weights, stated = [pair[0] for pair in pairs], [pair[1] for pair in pairs]
    if stated[0] != stated[1]:
        known, unknown = stated.index(True), stated.index(False)
        # A modern catalogue without errors is as good as exact, and an old one is
        # taken to be like the other, if that is old too.
        if are_modern[unknown]:
            weights[unknown] *= LEAST_ERROR_ARCSEC**-2
        elif not are_modern[known] and weights[known].any():
            weights[unknown] *= np.median(weights[known][weights[known] > 0])
    return weights


def _at_epoch(columns: CatalogueColumns, rows: Array, years: Array | None) -> Array:
    """Return some rows' directions on ICRS axes, moved by their motions if asked."""
    directions = columns.directions()[1][rows]
    if years is None:
        return directions
    columns.table.require(MOTIONS, "moving the stars")
    rates = [columns.table.numbers(name, u.rad / u.yr) for name in MOTIONS]
    path = column(years) * erfa.trxp(columns.axes, columns.motion(rates))[rows]
    return displaced(directions, np.where(column(years) == 0, 0, path))


def _residuals(columns: CatalogueColumns) -> Array:
    return np.array(
        [columns.table.numbers(f"residual_{n}", u.arcsec) for n in COORDINATES]
    )


@recorded("Kokides 1862")
def fit_catalogue_difference(
    first: Any,
    second: Any,
    *,
    coordinate: str = "dec",
    periodic: bool = False,
    slope: bool = False,
    reduction: Reduction | str = "bessel",
) -> Fit:
    """Find the systematic difference of two catalogues from their common stars.

    The difference is first minus second. It is the ``ra_correction`` or
    ``dec_correction`` (Kokides' K) that makes the second catalogue agree with the
    first. Only Kokides' few terms are fitted.

    Parameters
    ----------
    first, second : `~astropy.table.QTable` or `CatalogueCalibration`
        Tables as for `reduce_places`, weighted as for `fit_proper_motion`. Stars are
        paired by their names in ``star``, or by their modern identifiers in ``match``.
        A star with an empty cell in its position or motion is left out. Of several
        rows of a star in the second table's ``coord``, the most precise is used.

        Either table may be modern. Its ``equinox`` is then "ICRS" or "J2000", which
        mean the same, or another from 1984 on. It may instead have a ``coord`` in the
        ICRS, or Gaia's ``pmra``, ``pmdec`` and ``ref_epoch``.

        The columns ``pm_ra_cosdec`` and ``pm_dec`` of ``first``, or else of
        ``second``, carry each star between the two epochs. Two calibrations need
        none, since their residuals are free of the motion. Otherwise no star is moved,
        and epochs more than a year apart draw a warning.
    coordinate : {"dec", "ra"}, optional
        The coordinate to compare. A difference in right ascension is not multiplied
        by cos δ.
    periodic : bool, optional
        Whether to add terms in the cosine and sine of the right ascension, such as
        different constants of nutation cause in declination.
    slope : bool, optional
        Whether to add a term in proportion to the declination.
    reduction : `~astro_historic.Reduction` or str, optional
        As for `reduce_places`. It does not apply to a modern catalogue.

    Returns
    -------
    `~astro_historic.Fit`
        The unknowns are "constant" and, if asked for, "cos_ra", "sin_ra" and "slope".
        They refer to the equinox of ``first``, or to that of ``second`` if the first
        is modern. The ``observations`` are the rows of ``first``, each with its
        ``difference``. The error of unit weight is that of one position of weight 1,
        or of one whose stated error is 1 arcsecond.

    See Also
    --------
    astro_historic.calibrate_catalogue : Fit all the systematic errors of a catalogue.

    References
    ----------
    Kokides 1862, dissertation, Berlin.

    Examples
    --------
    >>> import astropy.units as u
    >>> from astro_historic import analysis, datasets
    >>> first = datasets.load("pleiades_catalogue")["star", "ra", "dec"]
    >>> first["equinox"] = first["epoch"] = 1840.0
    >>> simulated = first[:20].copy()
    >>> simulated["dec"] -= 0.5 * u.arcsec
    >>> analysis.fit_catalogue_difference(first, simulated)
    <Fit constant = 0.5 ± 0 arcsec>
    """
    index = look_up("coordinate", coordinate, {"ra": 0, "dec": 1})
    given = [InputTable(table) for table in (first, second)]
    (one, other), are_modern = zip(
        *(_catalogue(_spelt_out(table), reduction) for table in given), strict=True
    )
    weights, other_weights = _weights((one, other), are_modern, coordinate)
    match = _partners(one, other, other_weights)
    with np.errstate(invalid="ignore", divide="ignore"):
        years = (other.epochs[index, match] - one.epochs[index]) / erfa.DJY
        moves = [any(name in c.table for name in MOTIONS) for c in (one, other)]
        directions = (
            _at_epoch(one, np.arange(len(match)), years if moves[0] else None),
            _at_epoch(other, match, -years if moves == [False, True] else None),
        )
        axes = other.axes[match] if are_modern[0] else one.axes
        mine, theirs = (np.array(erfa.c2s(erfa.rxp(axes, d))) for d in directions)
        both, (ra, dec) = wrap(mine - theirs) / ARCSEC, mine
        if not any(moves) and one.is_calibrated.all() and other.is_calibrated.all():
            both, years = _residuals(one) - _residuals(other)[:, match], 0 * years
            both[0] /= np.cos(dec)
        both[:, (match < 0) | ~one.given[index] | ~other.given[index, match]] = np.nan
        weights = 1 / (1 / weights + 1 / other_weights[match])
    weights = np.where(np.isnan(both[index]), 0, weights)
    refuse(
        (weights > 0) & (np.hypot(both[0] * np.cos(dec), both[1]) > FARTHEST_ARCSEC),
        "the two positions of this star are more than 10' apart; "
        "check its name and the equinoxes",
    )
    if not any(moves) and (span := abs(years[weights > 0]).max(initial=0)) > 1:
        warn(
            f"the epochs are up to {span:.0f} years apart, so the stars' motions go "
            "into the difference; give either catalogue the columns "
            f"{quoted(MOTIONS)}",
            ProperMotionWarning,
        )
    if coordinate == "ra":
        weights = weights * np.nan_to_num(np.cos(dec)) ** 2
    terms: dict[str, Any] = {"constant": 1.0}
    if periodic:
        terms |= {"cos_ra": np.cos(ra), "sin_ra": np.sin(ra)}
    if slope:
        terms["slope"] = np.degrees(dec)
    units = {"slope": u.arcsec / u.deg}
    fit = least_squares(terms, both[index], weights, unit=u.arcsec, units=units)
    columns = {"difference": masked_where_nan(in_arcsec(both[index] * ARCSEC))}
    return with_working(fit, given[0], columns, Reduction.get(reduction))
