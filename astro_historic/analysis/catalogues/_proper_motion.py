"""A star's position and proper motion from the catalogues, after Kokides 1862."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import SkyCoord
from astropy.table import QTable
from astropy.time import Time

from ..._core.arrays import ARCSEC, Array, one_number
from ..._core.least_squares import Fit, as_angles, residual_column
from ..._core.messages import quoted, refuse
from ..._core.public import public
from ..._core.vectors import axes_at, column, displaced, dot, normalized
from ..._core.wording import option
from ..._stars.arguments import one_star
from ..._stars.motion import has_motion, moved_to
from ..._stars.reference import hip_number
from ..._tables.input_table import InputTable
from ..._tables.output_table import with_working
from ..._tables.provenance import recorded
from ...conventions.dates._epochs import one_date, unambiguous
from ...conventions.dates._timescales import nominal_jd
from ...frames._classes import HistoricMean
from ...models._reduction import Reduction
from ...models.chain._stages import MeanStage, Place
from ._columns import COORDINATES, MOTIONS, CatalogueColumns
from ._lines import Lines, Points, find_outliers, fit_lines, turned
from ._places import reduced_table

_SPEED = u.arcsec / u.yr
# The two coordinates affect each other only through the curvature of the path.
_PASSES = 5
_OVERWHELMING = 1e8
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


class _Path(NamedTuple):
    """A star in uniform motion through space, on the axes of the result."""

    direction: Array
    motion: Array  # across the line of sight, in radians a year
    recession: float  # ṙ/r, for a year

    @property
    def sides(self) -> Array:
        return np.array(axes_at(self.direction))

    def at(self, years: Array, pole: Array) -> Array:
        """Return the directions with α and δ, counted from a pole, at their epochs."""
        velocity = self.motion + self.recession * self.direction
        first, second = normalized(self.direction + column(years) * velocity)
        north = normalized(pole - column(dot(first, pole)) * first)
        return first + column(dot(second - first, north)) * north

    def offsets(self, directions: Array, years: Array, pole: Array) -> Array:
        """Return directions minus the path, east and north, in arcseconds."""
        return self.sides @ (directions - self.at(years, pole)).T / ARCSEC

    def corrected(self, lines: Lines) -> "_Path":
        shift, change = np.nan_to_num(np.hstack(lines[:2]).T) @ self.sides * ARCSEC
        direction, motion = displaced(self.direction, shift), self.motion + change
        motion -= dot(motion, direction) * direction
        return _Path(direction, motion, self.recession)

    def values(self) -> dict[str, u.Quantity]:
        ra, dec = np.degrees(erfa.c2s(self.direction))
        rates = self.sides @ self.motion / ARCSEC * _SPEED
        angles = {"ra": ra % 360 * u.deg, "dec": dec * u.deg}
        return angles | dict(zip(MOTIONS, rates, strict=True))


def _recession(modern: SkyCoord | None, jd: Array) -> float:
    if modern is None:
        return 0.0
    (_, distance), motion, *_ = moved_to(modern, jd)
    if distance is None or motion is None or motion.radial is None:
        return 0.0
    return float(np.nan_to_num(motion.radial / distance))


def _check_one_star(table: InputTable, directions: Array, used: Array) -> None:
    """Refuse the rows of several stars, whether their names or positions show it."""
    names = set(table.text("match" if "match" in table else "star").tolist()) - {""}
    if len({hip_number(name) or name for name in names}) > 1:
        raise ValueError(
            f"the positions must be of one star, but are of {quoted(sorted(names)[:8])}"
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


def _solve(
    path: _Path, points: Points, directions: Array, pole: Array, is_stated: Array
) -> tuple[_Path, Points, Lines]:
    """Improve a path until it is the best line; outliers get an infinite variance."""
    stated, variance = column(is_stated), points.variance
    for _ in range(_PASSES):
        offsets = path.offsets(directions, points.years, pole)
        points = points._replace(offsets=offsets, variance=variance)
        judged = points._replace(variance=np.where(stated, variance, np.inf))
        points = points._replace(
            variance=np.where(find_outliers(judged), np.inf, variance)
        )
        both = (fit_lines(points, errors_are_stated=kind) for kind in (True, False))
        lines = Lines(*(np.where(stated, *parts) for parts in zip(*both, strict=True)))
        path = path.corrected(lines)
    return path, points, lines


def _fit_of(index: int, path: _Path, points: Points, lines: Lines, rows: int) -> Fit:
    """Return the fit of one coordinate; ``rows`` of the points are the table's."""
    names = COORDINATES[index], MOTIONS[index]
    line = Lines(*(part[index, 0] for part in lines))
    if line.freedom < 0:
        raise ValueError(
            f"the problem is under-determined: {line.freedom + 2} equations "
            f"for the 2 unknowns {quoted(names)}"
        )
    if np.isnan(line.slope):
        raise ValueError(
            "the problem is singular: positions of one epoch do not determine "
            + quoted(names[1:])
        )
    values, residuals = path.values(), points.offsets[index] * u.arcsec
    scale = 3600 * (1 if index else np.cos(values["dec"]))
    errors = line.offset_error / scale * u.deg, line.slope_error * _SPEED
    used = np.isfinite(points.variance[index, :rows])
    fit = Fit(
        values={name: values[name] for name in names},
        errors=dict(zip(names, errors, strict=True)),
        residuals=residuals,
        unit_weight_error=np.sqrt(line.chi2 / (line.freedom or np.nan)) * u.arcsec,
        correlation=np.array([[1, line.correlation], [line.correlation, 1]]),
        degrees_of_freedom=int(line.freedom),
        observations=QTable(
            {"residual": residual_column(residuals[:rows]), "used": used}
        ),
    )
    return as_angles(fit, {names[0]: u.deg})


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
        raise ValueError("every place is empty")
    weights, is_stated = map(
        np.array, zip(*map(columns.weights, COORDINATES), strict=True)
    )
    with np.errstate(invalid="ignore"):
        directions = stage.from_icrs(Place(columns.directions()[1])).direction
    _check_one_star(columns.table, directions, weights.any(0))

    def modern_at(jd: Array) -> Array:
        return stage.from_icrs(Place(columns.modern_at(star, jd))).direction

    moves = star is not None and has_motion(star)
    if moves:
        before, middle, after = modern_at(now + erfa.DJY * np.arange(-1, 2))
    else:
        before = middle = after = directions[
            np.argmax(weights.sum(0) + columns.given.any(0))
        ]
    start = _Path(middle, (after - before) / 2, _recession(star, now))

    rows, pole = len(directions), columns.axes[:, 2] @ stage.matrix.T
    years = (columns.epochs - now) / erfa.DJY
    with np.errstate(divide="ignore"):
        variance = 1 / weights
    if is_stated.all():
        variance = turned(variance, pole, start.direction, start.sides[1])
    points = Points(
        np.zeros(rows, int), _catalogues(columns), years, 0 * years, variance
    )
    # Relative weights say nothing of what the rows of a catalogue share.
    if not is_stated.any():
        points = points._replace(catalogue=np.arange(rows))
    rest = directions, pole, is_stated
    if joint:
        if star is None or star.obstime is None:
            raise ValueError(
                "a joint fit needs " + option("modern") + ", with its epoch as obstime"
            )
        error = one_number(modern_error, u.arcsec, "modern_error", 1e-6)
        then = nominal_jd(star.obstime)
        rest = (
            np.vstack([directions, modern_at(then)]),
            pole[[*range(rows), 0]],
            is_stated,
        )
        held = variance.min(1, keepdims=True) / _OVERWHELMING
        old, at = points, np.full((2, 1), (then - now) / erfa.DJY)
        anchor = Points(np.array([0]), np.array([-1]), at, 0 * at, held)
        # A line that is held to the modern position shows the scatter of the old ones.
        lines = _solve(start, old.joined(anchor), *rest)[2]
        unit = np.where(column(is_stated), 1, lines.chi2 / np.maximum(lines.freedom, 1))
        is_known = (unit > 0) & (lines.freedom + column(is_stated) > 0)
        own = np.where(is_known, error**2 / np.where(is_known, unit, 1), held)
        points = old.joined(anchor._replace(variance=own))
    path, points, lines = _solve(start, points, *rest)

    points.offsets[:, :rows][~columns.given] = np.nan
    fits, fitted = {}, {}
    for index in np.flatnonzero(columns.given.any(1)):
        name = COORDINATES[index]
        fit = _fit_of(index, path, points, lines, rows)
        fits[name] = with_working(fit, columns.table)
        unit_error = 1 if is_stated[index] else fit.unit_weight_error.value
        root = np.sqrt(np.where(fit.observations["used"], weights[index], np.nan))
        new = {"residual": points.offsets[index, :rows], "error": unit_error / root}
        if moves:
            dates = np.tile(years[index], (2, 1))
            new["modern"] = path.offsets(modern_at(columns.epochs[index]), dates, pole)[
                index
            ]
        for suffix, arcsec in new.items():
            fitted[f"{name}_{suffix}"] = residual_column(arcsec * u.arcsec)

    def as_coord(path: _Path) -> SkyCoord:
        frame = HistoricMean(
            **path.values(), equinox=equinox, reduction=columns.reduction
        )
        return SkyCoord(frame, obstime=epoch)

    return ProperMotionFit(
        as_coord(path),
        fits.get("ra"),
        fits.get("dec"),
        as_coord(start) if moves else None,
        reduced_table(columns, equinox, **fitted),
    )
