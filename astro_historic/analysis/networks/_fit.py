"""Places from a network of distances and position angles."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import QTable
from astropy.time import Time
from astropy.utils.exceptions import AstropyUserWarning

from ..._core.arrays import ARCSEC, Array
from ..._core.checks import chosen
from ..._core.least_squares import Fit, residual_column
from ..._core.messages import ProperMotionWarning, warn
from ..._core.public import public
from ..._core.wording import name_column, option
from ..._tables.output_table import before_input
from ..._tables.provenance import recorded
from ...conventions.dates._epochs import one_date
from ...conventions.dates._timescales import nominal_jd
from ...frames._classes import HistoricMean
from .._outliers import LEAST_FREEDOM
from ._adjust import Adjusted, adjust
from ._datum import check_datum, name_stars, name_unfixed, refusal, shows_motion
from ._equations import SLOTS, SYSTEMATIC, Equations, Sky
from ._measures import Measures
from ._normal import UnfixedError
from ._stars import Stars

_UNITS = {"scale": (1.0, u.one)} | dict.fromkeys(SYSTEMATIC[1:], (ARCSEC, u.arcsec))


@public("analysis")
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class NetworkFit(Fit):
    """The result of `fit_network`: a `~astro_historic.Fit` with the stars' positions.

    ``values`` holds the systematic errors that were fitted. ``residuals`` has two
    entries for each row, one for the separation and one for the position angle, which
    is given as an arc on the sky. ``observations`` has the columns ``from``, ``to``,
    ``separation_residual``, ``position_angle_residual``, ``outlier`` and ``used``. The
    last two are true if they hold for either of the row's measures.

    Attributes
    ----------
    places : `~astropy.table.QTable`
        A row for each ``star`` that was given, with its fitted ``coord``. ``error_ra``
        (on the sky) and ``error_dec`` are the standard errors, and ``correlation`` is
        their correlation coefficient. ``fixed`` marks the fixed stars, and ``count`` is
        the number of the star's separations and angles. If proper motions were fitted,
        there are also ``pm_ra_cosdec``, ``pm_dec``, ``error_pm_ra_cosdec`` and
        ``error_pm_dec``. If ``coord`` has no date, ``epoch`` is the mean date of the
        measures, if they have any.
    covariance : `~astropy.units.Quantity`
        The covariance matrix of all the positions. Its order is east and north for the
        first star, then east and north for the second, and so on.

    Examples
    --------
    >>> import astropy.units as u
    >>> from astropy.coordinates import SkyCoord
    >>> from astro_historic.analysis import fit_network
    >>> places = {"star": ["a", "b"], "coord": SkyCoord([0, 0], [0, 1], unit="deg")}
    >>> measures = {"from": ["a", "a"], "to": ["b", "b"]}  # made up
    >>> measures["separation"] = [3599, 3601] * u.arcsec
    >>> measures["position_angle"] = [0, 0] * u.deg
    >>> fit = fit_network(measures, places, fixed="a")
    >>> print(fit.covariance.diagonal().round(2))
    [0.  0.  0.5 0.5] arcsec2
    """

    places: QTable
    covariance: u.Quantity

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if self.places.indices and self.places.primary_key is None:
            # A table's pickle has its index, but forgets to use it for ``loc``.
            self.places.primary_key = ("star",)

    def __repr__(self) -> str:
        outliers = self._outliers
        parts = (
            f"{np.count_nonzero(self.places['count'])} stars",
            f"{len(self.observations)} rows",
            f"{outliers} with an outlier" * bool(outliers),
            self._in_words(),
        )
        return f"<NetworkFit of {', '.join(filter(None, parts))}>"


@recorded()
def fit_network(
    measures: QTable,
    places: QTable,
    *,
    fixed: str | Iterable[Any] | None = (),
    unknowns: str | Iterable[str] = (),
    epoch: Time | str | float | None = None,
    keep_outliers: bool = False,
) -> NetworkFit:
    """Fit the positions of stars to separations and position angles between them.

    This is a least-squares adjustment of a network on the sphere.

    Parameters
    ----------
    measures : `~astropy.table.QTable`
        The columns ``from`` and ``to`` name the two stars. The measures are
        ``separation``, and either ``position_angle`` (at the first star) or
        ``mean_position_angle``. Either measure may be empty or absent. The date is
        optional, as ``time`` or ``epoch``.

        The rows are weighted by the optional columns ``weight``, ``separation_weight``
        and ``angle_weight``, and by the inverse squares of ``error_separation`` and
        ``error_position_angle``. An error that is empty or 0 is replaced by the rms of
        the others. If no errors are stated, an angle has the same uncertainty as a
        separation, as an arc on the sky.

        The result of an instrument's ``reduce``, or of `average_measures`, can be
        passed unchanged. Its ``star`` is then used for ``to``, a star without a name is
        identified by its position, and the angles refer to the frame of its ``coord``.
        In other tables the angles refer to the mean equator of
        ``meta["equinox"]`` or a column ``equinox``, or else to the frame of ``places``.
    places : `~astropy.table.QTable`, dict or list of str
        The approximate positions of the stars. This is a table with the columns
        ``star`` and ``coord``, or a dict that gives a SkyCoord or a known star's name
        for each label, or a list of such names. Only the fixed stars need exact
        positions. A star with a proper motion is moved to the date of each measure.
        Parallax is not allowed for.
    fixed : list of str
        The stars whose positions and proper motions are taken as exact.
    unknowns : list of str, optional
        The quantities to fit besides the positions:

        - "scale" and "constant" are systematic errors of the separations, such that
          measured = true × (1 + scale) + constant.
        - "angle_zero" is a constant that is added to every measured angle.
        - "proper_motion" is fitted for each star whose dates allow it.
    epoch : `~astropy.time.Time` or str, optional
        The date of the fitted positions, if the stars move. The default is the mean
        date of the measures.
    keep_outliers : bool, optional
        If true, the outliers are marked but keep their weight.

    Returns
    -------
    `NetworkFit`
        The fit, whose ``places`` are in the frame of the positions given. The standard
        errors are estimated from the residuals. With fewer than five degrees of freedom
        the measures may agree by chance, so the errors are then no smaller than the
        stated errors imply.

    Raises
    ------
    ValueError
        If the measures do not determine some star or unknown. The message names them.

    See Also
    --------
    fit_constants : Fit a parallax to repeated measures of one star.
    astro_historic.plot.network : Draw the network with its error ellipses.

    Notes
    -----
    A measure is an outlier if it is so far from what the others require that normally
    distributed errors would produce such a measure in only 1 network of 200. It must be
    equally improbable according to its stated error, if it has one. Outliers are left
    out. If two measures contradict each other and nothing decides between them, both
    are marked and given little weight. The test needs five degrees of freedom.

    Examples
    --------
    >>> from astro_historic import Heliometer, analysis, datasets
    >>> stars = datasets.load("pleiades_catalogue")
    >>> result = Heliometer.konigsberg().reduce(
    ...     datasets.load("pleiades_measures"), stars.loc["eta"]["coord"],
    ...     applied=set(Heliometer.CORRECTIONS) - {"heat"})
    >>> bright = stars.loc[["eta", *dict.fromkeys(result["star"])]]
    >>> atlas = analysis.fit_network(result, bright, fixed=["eta"]).places.loc["f"]
    >>> print(atlas["coord"].dec.to_string(precision=2), f"{atlas['error_dec']:.2f}")
    23d33m30.40s 0.10 arcsec
    """
    table = Measures(measures)
    stars = Stars(places, frame := table.frame)
    is_reduced = "reduction" in table.table.meta and table.given[1].any()
    if is_reduced and frame is None and not isinstance(stars.home, HistoricMean):
        warn(
            "the angles come from a reduction but have lost their equinox, and are "
            f"taken in the frame {stars.home.name!r} of the given positions; keep the "
            "column "
            + name_column("coord")
            + ", or add a column "
            + name_column("equinox"),
            AstropyUserWarning,
        )
    unknowns = chosen(unknowns, [*SYSTEMATIC, "proper_motion"])
    is_fixed = np.zeros(len(stars.names), bool)
    named = [fixed] if np.isscalar(fixed) else [] if fixed is None else list(fixed)
    is_fixed[stars.rows_of(named, "fixed")] = True
    date = _epoch(table, stars, epoch, fits_motion="proper_motion" in unknowns)
    equations = table.equations(stars, is_fixed, date and nominal_jd(date))
    sky, used = stars.at(date), table.weights[table.given] > 0
    check_datum(equations, used, stars.names, is_fixed, unknowns)
    _warn_if_reversed(equations, used, sky)
    free = _free_slots(equations, used, sky, stars.names, is_fixed, unknowns)
    try:
        found = adjust(
            equations,
            table.weigh,
            sky,
            free,
            least_error=ARCSEC * table.has_errors,
            keep_outliers=keep_outliers,
        )
    except UnfixedError as error:
        raise name_unfixed(error.args[0], stars.names) from None
    return _result(found, table, stars, equations, free, is_fixed, date)


def _epoch(
    table: Measures, stars: Stars, epoch: Any, *, fits_motion: bool
) -> Time | None:
    """Return the date of the places, or None if no star is to be moved."""
    if not (stars.moves or fits_motion):
        return None
    if fits_motion and table.jd is None:
        table.require(["time"], "proper motions (or give a column 'epoch')")
    if epoch is not None:
        return one_date(epoch, "epoch")
    if table.jd is None:
        warn(
            "the stars have proper motions but the measures have no 'time' or 'epoch', "
            "so the positions are used unchanged; give the date as " + option("epoch"),
            ProperMotionWarning,
        )
        return None
    return Time(table.mean_epoch, format="byear", scale="tt")


def _warn_if_reversed(equations: Equations, used: Array, sky: Sky) -> None:
    """Point out angles from the wrong end, which fit a network turned half round."""
    linear, angles = equations.about(sky), used & equations.is_angle
    is_opposite = np.abs(linear.misses) > 0.75 * np.pi * linear.lever
    if 2 * np.count_nonzero(is_opposite & angles) > np.count_nonzero(angles):
        warn(
            "most position angles are opposite to those between the given positions; "
            "an angle is at the star 'from', towards 'to': are the two exchanged?",
            AstropyUserWarning,
        )


def _counts(equations: Equations, used: Array, stars: int) -> Array:
    """Count each star's distances and angles."""
    ends = np.concatenate([equations.start[used], equations.end[used]])
    return np.bincount(ends, minlength=stars)


def _free_slots(
    equations: Equations,
    used: Array,
    sky: Sky,
    names: Array,
    fixed: Array,
    unknowns: list[str],
) -> Array:
    """Tell which unknowns are fitted, and warn of the stars that cannot be."""
    measured = _counts(equations, used, len(names)) > 0
    placed, moving = measured & ~fixed, np.zeros(len(names), bool)
    if (idle := ~measured & ~fixed).any():
        warn(
            f"no measure determines the position of {name_stars(names[idle])}, which "
            "is masked",
            AstropyUserWarning,
        )
    if "proper_motion" in unknowns:
        moving = placed & shows_motion(equations.about(sky), used, len(names))
        if not moving.any():
            raise refusal(
                "the data do not determine 'proper_motion', since no star was measured "
                "at dates far enough apart"
            )
        if (still := placed & ~moving).any():
            warn(
                f"the dates do not determine the proper motion of "
                f"{name_stars(names[still])}, which is held as given in places",
                AstropyUserWarning,
            )
    of_stars = np.stack([placed, placed, moving, moving], axis=1)
    free = np.concatenate([of_stars.ravel(), np.isin(SYSTEMATIC, unknowns)])
    if not free.any():
        raise ValueError("nothing is left to fit; every measured star is fixed")
    return free


def _observations(
    found: Adjusted, table: Measures, names: Array, equations: Equations
) -> QTable:
    """Return the residuals and flags of each row, before its own columns."""
    residuals = found.normal.residuals / found.linear.lever / ARCSEC
    distance, angle = table.by_row(residuals, np.nan) * u.arcsec
    columns = {
        name: np.append(names, "")[table.by_row(end, -1).max(axis=0)]
        for name, end in (("from", equations.start), ("to", equations.end))
        if name not in table
    }
    columns |= {
        "separation_residual": residual_column(distance),
        "position_angle_residual": residual_column(angle),
        "outlier": table.by_row(found.outlier, False).any(axis=0),
        "used": table.by_row(found.weights > 0, False).any(axis=0),
    }
    return before_input(columns, table)


def _result(
    found: Adjusted,
    table: Measures,
    stars: Stars,
    equations: Equations,
    free: Array,
    fixed: Array,
    epoch: Time | None,
) -> NetworkFit:
    """Give the answer its units and errors, in the frame of the places given."""
    normal, count = found.normal, len(fixed)
    sigma = np.sqrt(normal.squares / (normal.freedom or np.nan))
    is_by_chance = table.has_errors and normal.freedom < LEAST_FREEDOM
    unit_error = np.fmax(sigma, ARCSEC) if is_by_chance else sigma
    covariance = np.where(normal.cofactors == 0, 0, normal.cofactors * unit_error**2)

    sky, turn = stars.homeward(found.sky)
    last = SLOTS * count
    by_star = covariance[:last, :last].reshape(count, 2, 2, count, 2, 2)
    of_places = np.einsum(
        "nij,njmk,mlk->niml", turn, by_star[:, 0, :, :, 0], turn, optimize=True
    )
    blocks = np.einsum("nij,najnbk,nlk->naibl", turn, by_star, turn)
    counts = _counts(equations, found.weights > 0, count)
    unless_idle = np.where((counts > 0) | fixed, 0, np.nan)[:, np.newaxis]
    moving = free[2:last:SLOTS]
    places = stars.results(
        sky._replace(place=sky.place + unless_idle),
        epoch,
        blocks.reshape(count, SLOTS, SLOTS) + unless_idle[:, np.newaxis],
        moving | fixed if moving.any() else None,
    )
    places["fixed"], places["count"] = fixed, counts
    if places["coord"].obstime is None:
        with suppress(ValueError, TypeError):  # Stars that do not move need no dates.
            if table.jd is not None:
                places["epoch"] = table.mean_epoch
    places.add_index("star")

    fitted = np.flatnonzero(free[last:])
    cofactors = normal.cofactors[last:, last:][np.ix_(fitted, fitted)]
    spread = np.sqrt(np.diag(cofactors))

    def with_units(numbers: Array) -> dict[str, u.Quantity]:
        pairs = zip((SYSTEMATIC[n] for n in fitted), numbers, strict=True)
        return {name: x / _UNITS[name][0] * _UNITS[name][1] for name, x in pairs}

    return NetworkFit(
        values=with_units(sky.systematic[fitted]),
        errors=with_units(unit_error * spread),
        residuals=table.by_row(normal.residuals / ARCSEC, np.nan).T * u.arcsec,
        unit_weight_error=sigma / ARCSEC * (u.one if table.has_errors else u.arcsec),
        correlation=cofactors / np.outer(spread, spread),
        degrees_of_freedom=normal.freedom,
        observations=_observations(found, table, stars.names, equations),
        places=places,
        covariance=of_places.reshape(2 * count, -1) / ARCSEC**2 * u.arcsec**2,
    )
