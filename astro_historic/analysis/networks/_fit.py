"""Places from a network of distances and position angles."""

from collections.abc import Iterable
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
from ..._tables.output_table import before_input
from ..._tables.provenance import recorded
from ...conventions.dates._epochs import one_date
from ...conventions.dates._timescales import besselian_year, nominal_jd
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
    """The result of `fit_network`: a `~astro_historic.Fit` with the stars' places.

    ``values`` holds the systematic errors that were fitted. ``residuals`` has two for
    each row, of the distance and of the angle, the latter as an arc. ``observations``
    has ``from``, ``to``, ``separation_residual``, ``position_angle_residual``,
    ``outlier`` (in either measure) and ``used`` (either measure was).

    Attributes
    ----------
    places : `~astropy.table.QTable`
        A row for each star given: ``star``; ``coord``; the standard errors
        ``error_ra`` (on the sky) and ``error_dec``, and their ``correlation``;
        ``fixed``; and the ``count`` of its distances and angles. With proper motions,
        ``pm_ra_cosdec``, ``pm_dec``, ``error_pm_ra_cosdec`` and ``error_pm_dec``.
    covariance : `~astropy.units.Quantity`
        Of all the places: east and north for the first star, then for the second, and
        so on.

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
    """Adjust distances and position angles between stars into places, on the sphere.

    Parameters
    ----------
    measures : `~astropy.table.QTable`
        ``from`` and ``to``, the stars; ``separation``; ``position_angle``, at the first
        star, or else ``mean_position_angle``. Either measure may be empty or absent.
        Optional are ``time`` or ``epoch``; ``weight``, ``separation_weight`` and
        ``angle_weight``; and ``error_separation`` and ``error_position_angle``, whose
        inverse squares multiply the weights. Where an error is empty or 0, the usual
        one serves. Without errors, an angle is as good as a distance, arc for arc.

        The result of an instrument's ``reduce``, or of `average_measures`, serves as
        it is: ``star`` stands for ``to``, an end without a name is found by its place,
        and the angles are in the frame of its ``coord``. Otherwise they are for the
        mean equator of a column ``equinox``, or else in the frame of ``places``.
    places : `~astropy.table.QTable`, dict or list of str
        The columns ``star`` and ``coord``, a SkyCoord or a known star's name for each
        label, or a list of such names. Only the fixed stars need exact positions.
        A proper motion carries a star to the date of each measure.
        Parallax is not allowed for.
    fixed : list of str
        The stars whose places and motions are taken as exact.
    unknowns : list of str, optional
        What to fit besides the places. "scale" and "constant": a measured distance is
        the true one × (1 + scale) + constant. "angle_zero": a measured angle is the
        true one plus this. "proper_motion": of each star whose dates allow it.
    epoch : `~astropy.time.Time` or str, optional
        The date of the places, if stars move; by default the mean of the measures'.
    keep_outliers : bool, optional
        Let the flagged measures keep their weight.

    Returns
    -------
    `NetworkFit`
        Its ``places`` are in the frame of those given. The errors follow from the
        residuals. With fewer than five measures to spare, which may agree by chance,
        they are no smaller than the stated errors imply.

    Raises
    ------
    ValueError
        With the names of the stars and unknowns that the network leaves unfixed.

    Notes
    -----
    An outlier is a measure so far from what the others require that normal errors
    would give one in only 1 network of 200, and as far beyond its stated error. It is
    left out. Two that contradict each other, with nothing to decide between them, are
    both flagged and get little weight. The test needs five spare measures.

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
            f"taken in the frame {stars.home.name!r} of the places; keep the column "
            "'coord', or add a column 'equinox'",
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
    """Give the date of the places, or None if no star is to be moved."""
    if not (stars.moves or fits_motion):
        return None
    if fits_motion and table.jd is None:
        table.require(["time"], "proper motions (or give a column 'epoch')")
    if epoch is not None:
        return one_date(epoch, "epoch")
    if table.jd is None:
        warn(
            "the stars have proper motions but the measures have no 'time' or 'epoch', "
            "so the places are used as they stand; give the date as epoch=...",
            ProperMotionWarning,
        )
        return None
    mean = np.average(table.jd, weights=table.weights.sum(axis=0))
    return Time(besselian_year(mean), format="byear", scale="tt")


def _warn_if_reversed(equations: Equations, used: Array, sky: Sky) -> None:
    """Point out angles from the wrong end, which fit a network turned half round."""
    linear, angles = equations.about(sky), used & equations.is_angle
    is_opposite = np.abs(linear.misses) > 0.75 * np.pi * linear.lever
    if 2 * np.count_nonzero(is_opposite & angles) > np.count_nonzero(angles):
        warn(
            "most position angles are opposite to those between the places given; "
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
            f"no measure determines the place of {name_stars(names[idle])}, which is "
            "masked",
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
    """Give the residuals and flags of each row, before its own columns."""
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
