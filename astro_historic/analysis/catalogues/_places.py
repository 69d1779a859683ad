"""Places from several catalogues in one system, after Kokides 1862."""

from typing import Any

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import Angle, SkyCoord
from astropy.table import QTable
from astropy.time import Time

from ..._core.arrays import Array, in_arcsec, masked_where_nan, plain, wrap
from ..._stars.arguments import one_star
from ..._tables.output_table import before_input
from ..._tables.provenance import recorded
from ...conventions.dates._epochs import one_date, unambiguous
from ...conventions.dates._timescales import besselian_jd, besselian_year
from ...models._reduction import Reduction
from ...models.chain._stages import MeanStage, Place
from ._columns import COORDINATES, CatalogueColumns


def mean_angles(stage: MeanStage, direction: Array) -> Array:
    """Give the mean right ascension and declination of directions, in radians."""
    ra, dec = erfa.c2s(stage.from_icrs(Place(direction)).direction)
    return np.array([ra % (2 * np.pi), dec])


def reduced_table(columns: CatalogueColumns, equinox: Time, **fitted: Any) -> QTable:
    """Build the result of `reduce_places`, with any columns of a fit."""
    reduction = columns.reduction
    stage = MeanStage(reduction, equinox)
    with np.errstate(invalid="ignore"):
        before, after = (mean_angles(stage, d) for d in columns.directions())
    after = np.where(list(columns.given.values()), after, np.nan)
    table = QTable()
    for name, angle in zip(COORDINATES, after, strict=True):
        table[name] = masked_where_nan(Angle(np.degrees(angle), u.deg))
    table["equinox"] = equinox.byear
    table["epoch"] = besselian_year(columns.epoch).round(9)
    table["e_terms"] = reduction.aberration.e_terms
    for name, change in zip(COORDINATES, wrap(after - before), strict=True):
        table[f"{name}_nutation"] = masked_where_nan(in_arcsec(change))
    # With its spent columns renamed, the result cannot be corrected twice.
    return before_input(
        {**table.columns, **fitted}, columns.table, reduction, columns.CONSUMED
    )


@recorded("Kokides 1862")
def reduce_places(
    places: QTable,
    modern: SkyCoord | None = None,
    *,
    equinox: Time | str = "B1840",
    reduction: Reduction | str = "bessel",
) -> QTable:
    """Bring catalogue places to one equinox and one constant of nutation.

    Each place stays at its own epoch.

    Parameters
    ----------
    places : `~astropy.table.QTable`
        One place a row: ``ra`` or ``dec`` or both; ``equinox``; and ``epoch``, the
        mean date of the observations. The last two are times or Besselian years.
        These columns may be absent or have empty cells:

        - ``ra_correction``, ``dec_correction``: the catalogue's systematic
          correction (Kokides' K), which is added to the coordinate.
        - ``nutation_constant``: the catalogue's own (Z).
        - ``applied_pm_ra_cosdec``, ``applied_pm_dec``: a proper motion with which
          the catalogue carried the place from its epoch to its equinox.
        - ``e_terms``: whether the catalogue has them; by default those do whose
          equinox is before 1984.
    modern : `~astropy.coordinates.SkyCoord`, optional
        If all rows are of one star, its place, proper motion and epoch. It is needed
        to precess a row that has only one coordinate.
    equinox, reduction : optional
        The `~astro_historic.HistoricMean` frame of the result. The reduction gives
        the precession and the constant of nutation (Z₀).

    Returns
    -------
    `~astropy.table.QTable`
        ``ra`` and ``dec``, masked where not given; ``equinox``, ``epoch`` and
        ``e_terms``; ``ra_nutation`` and ``dec_nutation``, what the change of the
        constant added (-cz). Then the columns of ``places``, with "_input" after the
        names of those that were used up.

    Notes
    -----
    The nutation is corrected for the mean epoch, so a place's observations should span
    only a few years. In right ascension the correction includes the shift of the
    equinox, which is right for a fundamental catalogue. One that rests on clock stars
    needs their error as ``ra_correction`` in place of that part.

    Examples
    --------
    >>> from astro_historic import analysis, datasets
    >>> places = datasets.load("kokides_catalogues")
    >>> places = places[places["star"] == "beta Draconis"]
    >>> star = datasets.bright_star("β Dra")
    >>> reduced = analysis.reduce_places(places, star, equinox="B1830")
    >>> print(reduced["catalogue"][1], reduced["dec"][1].to_string(precision=1))
    Piazzi 52d25m50.3s
    """
    columns = CatalogueColumns(places, reduction)
    columns.complete(modern if modern is None else one_star(modern, "modern"))
    return reduced_table(columns, one_date(unambiguous(equinox), "equinox"))


@recorded("Kokides 1862")
def nutation_table(node: u.Quantity | None = None) -> QTable:
    """Give Kokides' table for the effect of the constant of nutation on declinations.

    If the constant grows by z, the nutation in declination grows by z p sin(α - P).

    Parameters
    ----------
    node : `~astropy.units.Quantity` ['angle'], optional
        Longitudes of the Moon's node, Ω. By default every 10° from 0° to 180°.

    Returns
    -------
    `~astropy.table.QTable`
        ``node``, ``phase`` (P) and ``amplitude`` (p).

    Examples
    --------
    >>> from astro_historic import analysis
    >>> row = analysis.nutation_table()[4]
    >>> print(f"{row['node']:.0f}, {row['phase']:.1f}, {row['amplitude']:.3f}")
    40 deg, 32.0 deg, 0.903
    """
    node = np.arange(0, 181, 10) * u.deg if node is None else node
    degrees = np.atleast_1d(plain(node, u.deg, "node"))
    obliquity = Reduction.get("bessel").precession.obliquity(besselian_jd(1800.0))
    ratio = np.cos(2 * obliquity) / np.cos(obliquity)
    x, y = np.cos(np.radians(degrees)), ratio * np.sin(np.radians(degrees))
    phase = np.degrees(np.arctan2(y, x)) % 360
    return QTable(
        {"node": degrees * u.deg, "phase": phase * u.deg, "amplitude": np.hypot(x, y)}
    )
