"""Positions from several catalogues in one system, after Kokides 1862."""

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
    """Return the mean right ascension and declination of directions, in radians."""
    ra, dec = erfa.c2s(stage.from_icrs(Place(direction)).direction)
    return np.array([ra % (2 * np.pi), dec])


def reduced_table(columns: CatalogueColumns, equinox: Time, **fitted: Any) -> QTable:
    """Build the result of `reduce_places`, with any columns of a fit."""
    reduction = columns.reduction
    stage = MeanStage(reduction, equinox)
    with np.errstate(invalid="ignore"):
        before, after = (mean_angles(stage, d) for d in columns.directions())
    after = np.where(columns.given, after, np.nan)
    table = QTable()
    for name, angle in zip(COORDINATES, after, strict=True):
        table[name] = masked_where_nan(Angle(np.degrees(angle), u.deg))
    table["equinox"] = equinox.byear
    table["epoch"] = besselian_year(columns.epochs.mean(0)).round(9)
    table["e_terms"] = reduction.aberration.e_terms
    for name, change in zip(COORDINATES, wrap(after - before), strict=True):
        table[f"{name}_nutation"] = masked_where_nan(in_arcsec(change))
    # With its spent columns renamed, the result cannot be corrected twice.
    return before_input(
        {**table.columns, **fitted}, columns.table, reduction, columns.spent
    )


@recorded("Kokides 1862")
def reduce_places(
    places: Any,
    modern: SkyCoord | str | None = None,
    *,
    equinox: Time | str = "B1840",
    reduction: Reduction | str = "bessel",
) -> QTable:
    """Bring catalogue positions to one equinox and one constant of nutation.

    No proper motion is applied: each coordinate stays at the epoch at which it was
    observed.

    Parameters
    ----------
    places : `~astropy.table.QTable` or `CatalogueCalibration`
        A table with one position in each row. A position as printed needs ``ra``,
        ``dec`` or both, an ``equinox``, and an ``epoch``, which is the mean date of
        the observations. Equinoxes and epochs are times or Besselian years. The true
        time in ``obstime``, or separate epochs in ``ra_epoch`` and ``dec_epoch``, may
        take the place of ``epoch``.

        If there is a column ``coord``, it is used instead of ``ra`` and ``dec``, and
        its frame gives the equinox. So the results of a calibration, a conversion, a
        meridian circle or a heliometer can be given as they are.

        The following columns may be absent or have empty cells. They are not applied
        to the rows of a calibration, which need no further correction.

        - ``ra_correction``, ``dec_correction``: the catalogue's systematic
          correction (Kokides' K), which is added to the coordinate.
        - ``nutation_constant``: the constant that the catalogue used (Z).
        - ``applied_pm_ra_cosdec``, ``applied_pm_dec``: a proper motion with which
          the catalogue carried the position from its epoch to its equinox.
        - ``e_terms``: whether ``ra`` and ``dec`` include the E-terms of aberration.
          By default they do if the equinox is before 1984.
    modern : `~astropy.coordinates.SkyCoord` or str, optional
        If all rows are of one star, that star's name, or its position with a proper
        motion and an epoch. It is needed to precess a row that has only one
        coordinate.
    equinox : `~astropy.time.Time` or str, optional
        The equinox of the result, which is in the frame
        `~astro_historic.HistoricMean`.
    reduction : `~astro_historic.Reduction` or str, optional
        The reduction that supplies the precession and the constant of nutation (Z₀).

    Returns
    -------
    `~astropy.table.QTable`
        The columns ``ra`` and ``dec`` are masked where that coordinate was not
        observed. They are followed by ``equinox``, ``epoch`` (the mean of the two
        coordinates' epochs) and ``e_terms``. ``ra_nutation`` and ``dec_nutation`` are
        what the change of the constant added (-cz). The columns of ``places`` come
        last, with "_input" after the names of those that have been applied.

    See Also
    --------
    fit_proper_motion : Fit a star's motion to such positions.
    astro_historic.calibrate_catalogue : Find a whole catalogue's systematic errors.

    Notes
    -----
    The nutation is corrected for the mean epoch, so the observations behind a position
    should span only a few years. In right ascension the correction includes the shift
    of the equinox, which is right for a fundamental catalogue. A catalogue that rests
    on clock stars needs their error as ``ra_correction`` in place of that part.

    References
    ----------
    Kokides 1862, dissertation, Berlin.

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
    """Compute Kokides' table of the effect of nutation's constant on declinations.

    If the constant grows by z, the nutation in declination grows by z p sin(α - P).

    Parameters
    ----------
    node : `~astropy.units.Quantity` ['angle'], optional
        Longitudes of the Moon's node, Ω. The default is every 10° from 0° to 180°.

    Returns
    -------
    `~astropy.table.QTable`
        A row for each ``node``, with the ``phase`` (P) and the ``amplitude`` (p).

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
