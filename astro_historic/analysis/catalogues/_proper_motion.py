"""A star's position and proper motion from the catalogues, after Kokides 1862."""

from dataclasses import dataclass
from typing import Any

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import SkyCoord
from astropy.table import QTable
from astropy.time import Time

from ..._core.arrays import Array, one_number
from ..._core.least_squares import Fit, residual_column
from ..._core.messages import quoted, refuse
from ..._core.public import public
from ..._core.wording import option
from ..._stars.arguments import one_star
from ..._stars.motion import has_motion, moved_to
from ..._stars.reference import hip_number
from ..._tables.output_table import with_working
from ..._tables.provenance import recorded
from ...conventions.dates._epochs import one_date, unambiguous
from ...conventions.dates._timescales import nominal_jd
from ...frames._classes import HistoricMean
from ...models._reduction import Reduction
from ...models.chain._stages import MeanStage, Place
from ._columns import COORDINATES, CatalogueColumns
from ._path import Path, PathFit
from ._places import reduced_table

# Even Barnard's star, at 10" a year, takes 170 years for this.
_LONGEST_WAY_RAD = np.radians(0.5)


@public("analysis")
@dataclass(frozen=True, eq=False, repr=False)
class ProperMotionFit:
    """The result of `fit_proper_motion`: the star, and a fit in each coordinate.

    Attributes
    ----------
    coord : `~astropy.coordinates.SkyCoord`
        The fitted position and proper motion at the epoch. A coordinate that no
        catalogue gives is taken from the modern star.
    ra, dec : `~astro_historic.Fit` or None
        The fit of "ra" and "pm_ra_cosdec", and that of "dec" and "pm_dec"; None for
        a coordinate that no catalogue gives. Residuals are arcs on the sky. In a
        joint fit the last residual is that of the modern position, which has no row
        in ``observations``.
    modern : `~astropy.coordinates.SkyCoord` or None
        The modern star in the same frame and at the same epoch, if it has a motion.
        Beside positions as printed, its motion includes the error of the reduction's
        precession, as the fitted motion does.
    observations : `~astropy.table.QTable`
        The result of `reduce_places`, with three more columns for each fitted
        coordinate. ``*_residual`` is observed minus computed, ``*_error`` is the
        standard error of the row (masked if it was left out), and ``*_modern`` is the
        modern star's path minus the fitted one. All three are arcs on the sky.

    Examples
    --------
    >>> from astro_historic import analysis, datasets
    >>> places = datasets.load("kokides_places")[14:]
    >>> result = analysis.fit_proper_motion(places, datasets.bright_star("β Dra"))
    >>> result.ra is None, result.dec.degrees_of_freedom
    (True, 15)
    """

    coord: SkyCoord
    ra: Fit | None
    dec: Fit | None
    modern: SkyCoord | None
    observations: QTable

    @property
    def meta(self) -> dict[str, Any]:
        """How the fit was made; the same as ``observations.meta``."""
        return self.observations.meta

    def _repr_html_(self) -> str:
        fits = {"Right ascension": self.ra, "Declination": self.dec}
        return "".join(
            f"<p><b>{name}</b></p>{fit._repr_html_()}"
            for name, fit in fits.items()
            if fit
        )

    def __repr__(self) -> str:
        return f"<ProperMotionFit ra: {self.ra}, dec: {self.dec}>"


def _recession(modern: SkyCoord | None, jd: Array) -> float:
    if modern is None:
        return 0.0
    (_, distance), motion, *_ = moved_to(modern, jd)
    if distance is None or motion is None or motion.radial is None:
        return 0.0
    return float(np.nan_to_num(motion.radial / distance))


def _check_one_star(columns: CatalogueColumns, directions: Array, used: Array) -> None:
    """Refuse the rows of several stars, whether their names or positions show it."""
    table = columns.table
    matches = table.text("match")
    # The names in several calibrations may be their catalogues' running numbers.
    for cells in (
        matches,
        table.text("star")[(matches == "") & ~columns.is_calibrated],
    ):
        names = sorted(set(cells.tolist()) - {""})
        if len({hip_number(name) or name for name in names}) > 1:
            raise ValueError(
                f"the positions must be of one star, but are of {quoted(names[:8])}"
            )
    if used.any():
        middle = np.median(directions[used], axis=0)
        refuse(
            used & (erfa.sepp(np.nan_to_num(directions), middle) > _LONGEST_WAY_RAD),
            "the position is over 30' from the others; check the star and the equinox",
        )


def _catalogues(columns: CatalogueColumns) -> Array:
    """Return a number for each row, which the rows of one catalogue share."""
    table = columns.table
    is_repeated = np.char.find(table.text("flags"), "repeated") >= 0
    names = table.text("catalogue")
    names = np.where((names == "") & is_repeated, columns.equinox.astype(str), names)
    number = np.unique(names, return_inverse=True)[1]
    return np.where(names == "", len(table) + np.arange(len(table)), number)


@recorded("Kokides 1862")
def fit_proper_motion(
    places: Any,
    modern: SkyCoord | str | None = None,
    *,
    equinox: Time | str = "B1840",
    reduction: Reduction | str = "bessel",
    epoch: Time | str | None = None,
    joint: bool = False,
    modern_error: u.Quantity = 1 * u.mas,
) -> ProperMotionFit:
    """Fit a star's position and proper motion to its positions in several catalogues.

    The star is taken to move uniformly through space, and each coordinate is fitted at
    its own epoch. A motion from positions as printed includes the error of the
    reduction's precession, so use ``reduction="modern"`` for the true motion.

    Parameters
    ----------
    places : `~astropy.table.QTable`
        The positions of one star, as for `reduce_places`. The rows of several
        calibrations may be joined with `~astropy.table.vstack`. They are weighted by
        their standard errors in ``error_ra`` (on the sky) and ``error_dec``. Without
        those columns they are weighted by ``weight``, or by ``ra_weight`` and
        ``dec_weight``, and their scatter gives the errors. In either case a row of
        weight 0 is left out, but gets its residual.
    modern : `~astropy.coordinates.SkyCoord` or str, optional
        The star's name, or the star from a modern catalogue with its epoch as
        ``obstime``. It supplies a coordinate that a row lacks, and is returned beside
        the result. If it has a distance and a radial velocity, they give the
        perspective acceleration.
    equinox : `~astropy.time.Time` or str, optional
        The equinox of the result.
    reduction : `~astro_historic.Reduction` or str, optional
        The reduction that supplies the precession and the constant of nutation.
    epoch : `~astropy.time.Time` or str, optional
        The date of the fitted position. The default is the equinox.
    joint : bool, optional
        Whether to fit the modern position too, which gives a long baseline. The
        modern motion is never fitted.
    modern_error : `~astropy.units.Quantity` ['angle'], optional
        The standard error of the modern position.

    Returns
    -------
    `ProperMotionFit`
        The fitted star in ``coord``, and the fit of each coordinate with its errors.

    See Also
    --------
    astro_historic.combine_catalogues : Make the joint fit for every star at once.

    Notes
    -----
    Positions with stated errors are treated as by `~astro_historic.combine_catalogues`.
    Rows of one catalogue share a part of their error; they are known by a column
    ``catalogue``, or by a calibration's flag "repeated". A position that the other
    catalogues contradict is left out, and discordant positions widen the errors.

    References
    ----------
    Kokides 1862, dissertation, Berlin.

    Examples
    --------
    >>> from astro_historic import analysis, datasets
    >>> places = datasets.load("kokides_places")
    >>> places = places[places["star"] == "theta Ursae Majoris"]
    >>> result = analysis.fit_proper_motion(places, datasets.bright_star("θ UMa"))
    >>> print(f"{result.dec['pm_dec'].value:.2f} ± {result.dec.errors['pm_dec']:.2f}")
    -0.55 ± 0.01 arcsec / yr
    """
    columns = CatalogueColumns(places, reduction)
    star = modern if modern is None else one_star(modern, "modern")
    columns.complete(star)
    equinox = one_date(unambiguous(equinox), "equinox")
    epoch = equinox if epoch is None else one_date(epoch, "epoch")
    stage, now = MeanStage(columns.reduction, equinox), nominal_jd(epoch)
    if not columns.given.any():
        raise ValueError("every position is empty")
    both = [columns.weights(name) for name in COORDINATES]
    weights, is_stated = (np.array(part) for part in zip(*both, strict=True))
    with np.errstate(invalid="ignore"):
        directions = stage.from_icrs(Place(columns.directions()[1])).direction
    _check_one_star(columns, directions, weights.sum(0) > 0)

    def modern_at(jd: Array) -> Array:
        return stage.from_icrs(Place(columns.modern_at(star, jd))).direction

    moves = star is not None and has_motion(star)
    best = directions[np.argmax(weights.sum(0) + columns.given.any(0))]
    before, middle, after = (
        modern_at(now + erfa.DJY * np.arange(-1, 2)) if moves else [best] * 3
    )
    start = Path(middle, (after - before) / 2, _recession(star, now))
    years, pole = (columns.epochs - now) / erfa.DJY, columns.axes[:, 2] @ stage.matrix.T
    solution = PathFit(
        start, directions, years, pole, weights, is_stated, _catalogues(columns)
    )
    if joint:
        if star is None or star.obstime is None:
            raise ValueError(
                "a joint fit needs " + option("modern") + ", with its epoch as obstime"
            )
        then = nominal_jd(star.obstime)
        error = one_number(modern_error, u.arcsec, "modern_error", 1e-6)
        solution.add_modern(modern_at(then), (then - now) / erfa.DJY, error)
    solution.solve()

    fits, fitted = {}, {}
    for index in np.flatnonzero(columns.given.any(1)).tolist():
        name, fit = COORDINATES[index], solution.fit(index, columns.given[index])
        fits[name] = with_working(fit, columns.table)
        unit_error = 1 if is_stated[index] else fit.unit_weight_error.value
        root = np.sqrt(np.where(fit.observations["used"], weights[index], np.nan))
        new = {"residual": fit.residuals.value[: len(root)], "error": unit_error / root}
        if moves:
            there = modern_at(columns.epochs[index])
            new["modern"] = solution.path.offsets(there, years[[index] * 2], pole)[
                index
            ]
        for suffix, arcsec in new.items():
            fitted[f"{name}_{suffix}"] = residual_column(arcsec * u.arcsec)

    def as_coord(path: Path) -> SkyCoord:
        frame = {"equinox": equinox, "reduction": columns.reduction}
        return SkyCoord(HistoricMean(**path.values(), **frame), obstime=epoch)

    beside = as_coord(start) if moves else None
    table = reduced_table(columns, equinox, **fitted)
    return ProperMotionFit(
        as_coord(solution.path), fits.get("ra"), fits.get("dec"), beside, table
    )
