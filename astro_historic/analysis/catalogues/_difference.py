"""The systematic difference of two catalogues, after Kokides 1862."""

from typing import Any

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import SkyCoord
from astropy.table import QTable
from astropy.time import Time

from ..._core.arrays import ARCSEC, Array, as_text, in_arcsec, masked_where_nan, wrap
from ..._core.least_squares import Fit, least_squares
from ..._core.messages import ProperMotionWarning, look_up, quoted, refuse, warn
from ..._core.vectors import column, displaced
from ..._tables.input_table import InputTable, labels
from ..._tables.output_table import with_working
from ..._tables.provenance import recorded
from ...conventions.dates._epochs import FK5_YEAR, unambiguous, years_of
from ...models._reduction import Reduction
from ._columns import (
    COORDINATES,
    FARTHEST_ARCSEC,
    MOTIONS,
    CatalogueColumns,
)

_GAIA = {
    "pmra": (MOTIONS[0], u.mas / u.yr),
    "pmdec": (MOTIONS[1], u.mas / u.yr),
    "ref_epoch": ("epoch", 1),
}


def _names(table: InputTable, which: str) -> Array:
    table.require(["star", *COORDINATES], f"the {which} catalogue")
    names = labels(table, "star")
    unique, counts = np.unique(names, return_counts=True)
    if np.any(counts > 1):
        repeated = quoted(unique[counts > 1][:8].tolist())
        raise ValueError(f"the {which} catalogue repeats {repeated}")
    return names


def _spelt_out(places: Any) -> InputTable:
    """Give Gaia's columns, or a ``coord`` in the ICRS, the names used here."""
    given = InputTable(places)
    table = given.table.copy(copy_data=False)
    coord = table.columns.get("coord")
    if isinstance(coord, SkyCoord) and coord.name == "icrs" and "equinox" not in given:
        table["ra"], table["dec"], table["equinox"] = coord.ra, coord.dec, "ICRS"
        if coord.data.differentials:
            table.update({name: getattr(coord, name) for name in MOTIONS})
        if coord.obstime is not None:
            table["epoch"] = coord.obstime
    elif "ref_epoch" in given and "equinox" not in given:
        table["equinox"] = "ICRS"
    for gaia, (own, unit) in _GAIA.items():
        if gaia in given and own not in table.colnames:
            table[own] = table[gaia] * (
                1 if getattr(table[gaia], "unit", None) else unit
            )
    return InputTable(table)


def _catalogue(
    places: Any, reduction: Reduction | str
) -> tuple[CatalogueColumns, bool]:
    """Read an old catalogue under the reduction, or a modern one as it stands."""
    given = _spelt_out(places)
    given.require(["equinox"], "a catalogue place")
    table, cells = given.table.copy(copy_data=False), given.table["equinox"]
    if not isinstance(cells, Time) and cells.dtype.kind in "US":
        is_icrs = np.char.upper(as_text(cells)) == "ICRS"
        table["equinox"] = np.where(is_icrs, "J2000", as_text(cells))
    is_modern = years_of(unambiguous(table["equinox"]), "equinox") >= FK5_YEAR - 0.01
    refuse(
        is_modern != is_modern[0],
        "old and modern equinoxes are mixed; put each kind in a table of its own",
    )
    columns = CatalogueColumns(table, "modern" if is_modern[0] else reduction)
    # What is called J2000 today is the ICRS, and not the 0.02" different equator.
    columns.axes[np.abs(columns.equinox - erfa.DJ00) < 0.1] = np.eye(3)
    columns.table = given
    return columns, bool(is_modern[0])


def _at_epoch(columns: CatalogueColumns, rows: Array, years: Array | None) -> Array:
    """Give some rows' directions on ICRS axes, carried on by their motions if asked."""
    directions = columns.directions()[1][rows]
    if years is None:
        return directions
    columns.table.require(MOTIONS, "moving the stars")
    path = column(years) * erfa.trxp(columns.axes, columns.motion(blank=np.nan))[rows]
    return displaced(directions, np.where(column(years) == 0, 0, path))


@recorded("Kokides 1862")
def fit_catalogue_difference(
    first: QTable,
    second: QTable,
    *,
    coordinate: str = "dec",
    periodic: bool = False,
    slope: bool = False,
    reduction: Reduction | str = "bessel",
) -> Fit:
    """Find the systematic difference of two catalogues from their common stars.

    The difference is first minus second: the ``ra_correction`` or ``dec_correction``
    (Kokides' K) that brings the second to the system of the first. These are
    Kokides' few terms, for stars that have names; for the whole system of a catalogue,
    see `~astro_historic.calibrate_catalogue`.

    Parameters
    ----------
    first, second : `~astropy.table.QTable`
        Tables as for `reduce_places`, with both coordinates, the names in ``star``, and
        perhaps a ``weight``. Either may be modern: its ``equinox`` is "ICRS" or
        "J2000", which mean the same, or another from 1984 on. ``pm_ra_cosdec`` and
        ``pm_dec`` in ``first``, or else in ``second``, carry a star between the two
        epochs; without those columns no star is moved, and epochs over a year apart
        draw a warning. A star with an empty cell in its place or motion is left out.
        A modern table may have a ``coord`` in the ICRS instead, or Gaia's ``pmra``,
        ``pmdec`` and ``ref_epoch``.
    coordinate : {"dec", "ra"}, optional
        A difference in right ascension is not multiplied by cos δ.
    periodic : bool, optional
        Add terms in the cosine and sine of the right ascension, as different
        constants of nutation cause in declination.
    slope : bool, optional
        Add a term in proportion to the declination.
    reduction : `~astro_historic.Reduction` or str, optional
        As for `reduce_places`. It does not apply to a modern catalogue.

    Returns
    -------
    `~astro_historic.Fit`
        "constant", and as asked "cos_ra", "sin_ra" and "slope", for the equinox of
        ``first``, or of ``second`` if the first is modern. The rows of ``first`` are
        the ``observations``, each with its ``difference``.
        The error of unit weight is that of one place.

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
    (one, is_modern), (other, _) = (_catalogue(t, reduction) for t in (first, second))
    _, here, there = np.intersect1d(
        _names(one.table, "first"), _names(other.table, "second"), return_indices=True
    )
    if not len(here):
        raise ValueError("the two catalogues have no star in common")
    match = np.full(len(one.table), -1)
    match[here] = there
    with np.errstate(invalid="ignore", divide="ignore"):
        years = (other.epoch[match] - one.epoch) / erfa.DJY
        moves = [any(name in c.table for name in MOTIONS) for c in (one, other)]
        directions = (
            _at_epoch(one, np.arange(len(match)), years if moves[0] else None),
            _at_epoch(other, match, -years if moves == [False, True] else None),
        )
        axes = other.axes[match] if is_modern else one.axes
        mine, theirs = (np.array(erfa.c2s(erfa.rxp(axes, d))) for d in directions)
        both = np.where(match < 0, np.nan, wrap(mine - theirs) / ARCSEC)
        ra, dec = mine
        weights = 1 / sum(
            1 / w for w in (one.weights(coordinate), other.weights(coordinate)[match])
        )
    weights = np.where(np.isnan(both[index]), 0, weights)
    refuse(
        (weights > 0) & (np.hypot(both[0] * np.cos(dec), both[1]) > FARTHEST_ARCSEC),
        "the two places of this star of the first catalogue are more than 10' apart; "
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
    return with_working(fit, one.table, columns, Reduction.get(reduction))
