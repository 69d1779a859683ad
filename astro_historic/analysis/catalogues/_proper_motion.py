"""A star's place and proper motion from the catalogues, after Kokides 1862."""

from dataclasses import dataclass, replace
from functools import partial

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import SkyCoord
from astropy.table import QTable
from astropy.time import Time

from ..._core.arrays import ARCSEC, Array, one_number, plain, wrap
from ..._core.least_squares import (
    Fit,
    as_angles,
    nonlinear_least_squares,
    residual_column,
)
from ..._core.messages import quoted, refuse
from ..._core.public import public
from ..._core.vectors import column, east_and_north
from ..._stars.arguments import one_star
from ..._stars.motion import has_motion, moved_to
from ..._tables.input_table import InputTable, labels
from ..._tables.output_table import with_working
from ..._tables.provenance import recorded
from ...conventions.dates._epochs import one_date, unambiguous
from ...conventions.dates._timescales import nominal_jd
from ...frames._classes import HistoricMean
from ...models._reduction import Reduction
from ...models.chain._stages import MeanStage
from ._columns import COORDINATES, MOTIONS, CatalogueColumns, as_catalogued
from ._places import mean_angles, reduced_table

_UNITS = dict.fromkeys(COORDINATES, u.deg) | dict.fromkeys(MOTIONS, u.arcsec / u.yr)
_STEPS = dict.fromkeys(COORDINATES, 1 / 3600) | dict.fromkeys(MOTIONS, 0.01)
# The two coordinates affect each other only through the curvature of the path.
_PASSES = 4
_OVERWHELMING = 1e8
# Even Barnard's star, at 10" a year, takes 170 years for this.
_LONGEST_WAY_RAD = np.radians(0.5)


@public("analysis")
@dataclass(frozen=True, eq=False, repr=False)
class ProperMotionFit:
    """The result of `fit_proper_motion`: a fit in each coordinate, and the star.

    Attributes
    ----------
    coord : `~astropy.coordinates.SkyCoord`
        The place and proper motion at the epoch. A coordinate that no catalogue
        gives is the modern star's.
    ra, dec : `~astro_historic.Fit` or None
        "ra" and "pm_ra_cosdec"; "dec" and "pm_dec". Residuals are on the sky, and in
        a joint fit the last is the modern place's, which has no row in
        ``observations``.
    modern : `~astropy.coordinates.SkyCoord` or None
        The modern star in the same system and at the same epoch, if it has a motion.
        Its motion includes the error of the reduction's precession, as the fitted
        one does.
    observations : `~astropy.table.QTable`
        The result of `reduce_places`. For each fitted coordinate it also has, on the
        sky, ``*_residual``; ``*_error``, the standard error that goes with the weight;
        and ``*_modern``, the modern star's path minus the fitted one.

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

    def __repr__(self) -> str:
        return f"<ProperMotionFit ra: {self.ra}, dec: {self.dec}>"


def _on_sky(angles: Array, origin: Array) -> Array:
    """Give eastward and northward differences in arcseconds."""
    ra, dec = wrap(angles - origin) / ARCSEC
    return np.array([ra * np.cos(origin[1]), dec])


def _path(years: Array, recession: float, **state: float) -> Array:
    """Give the places of a star in uniform motion; ``recession`` is ṙ/r a year."""
    ra, dec = np.radians([state[name] for name in COORDINATES])
    motion = np.array([state[name] for name in MOTIONS]) * ARCSEC
    direction = erfa.s2c(ra, dec)
    velocity = motion @ east_and_north(ra, dec) + recession * direction
    return np.array(erfa.c2s(direction + column(years) * velocity))


def _state(angles: Array) -> dict[str, float]:
    """Give the place and motion from the places a year before, at, and a year after."""
    now = angles[:, 1]
    motion = (_on_sky(angles[:, 2], now) - _on_sky(angles[:, 0], now)) / 2
    return dict(zip(_UNITS, [*np.degrees(now), *motion], strict=True))


def _recession(modern: SkyCoord | None, jd: Array) -> float:
    if modern is None:
        return 0.0
    (_, distance), motion, *_ = moved_to(modern, jd)
    if distance is None or motion is None or motion.radial is None:
        return 0.0
    return float(np.nan_to_num(motion.radial / distance))


def _solve(
    angles: Array,
    years: Array,
    weights: dict[str, Array],
    start: dict[str, float],
    recession: float,
) -> tuple[dict[str, Fit], dict[str, float]]:
    """Fit each coordinate that has weights, with an error of unit weight of its own."""
    state, fits = dict(start), {}

    def residuals(index: int, **trial: float) -> Array:
        return _on_sky(angles, _path(years, recession, **state | trial))[index]

    for name in list(weights) * _PASSES:
        index = COORDINATES.index(name)
        guess = {key: state[key] for key in (name, MOTIONS[index])}
        fits[name] = fit = nonlinear_least_squares(
            partial(residuals, index),
            guess,
            _STEPS,
            weights[name],
            unit=u.arcsec,
            units=_UNITS,
        )
        state |= {key: float(fit[key].value) for key in guess}
    return fits, state


def _check_one_star(table: InputTable) -> None:
    if "star" in table and len(stars := np.unique(labels(table, "star"))) > 1:
        raise ValueError(
            f"the places must be of one star, but are of {quoted(stars[:8].tolist())}"
        )


def _check_together(angles: Array, used: Array) -> None:
    """Refuse a place that no motion can have taken so far from the others."""
    directions = erfa.s2c(*np.nan_to_num(angles))
    if used.any():
        middle = np.median(directions[used], axis=0)
        refuse(
            used & (erfa.sepp(directions, middle) > _LONGEST_WAY_RAD),
            "the place is over 30' from the others; check the star and the equinox",
        )


@recorded("Kokides 1862")
def fit_proper_motion(
    places: QTable,
    modern: SkyCoord | None = None,
    *,
    equinox: Time | str = "B1840",
    reduction: Reduction | str = "bessel",
    epoch: Time | str | None = None,
    joint: bool = False,
    modern_error: u.Quantity = 1 * u.mas,
) -> ProperMotionFit:
    """Solve for a star's place and proper motion from its places in catalogues.

    The star moves uniformly in space. The motion is relative to the reduction's
    precession, so use "modern" for the true one.

    Parameters
    ----------
    places : `~astropy.table.QTable`
        As for `reduce_places`, and perhaps a ``weight``, or ``ra_weight`` and
        ``dec_weight``. A place of weight 0 only gets its residual.
    modern : `~astropy.coordinates.SkyCoord`, optional
        The star from a modern catalogue, with its epoch as ``obstime``. It supplies
        a coordinate that a row lacks, and is set beside the result. Its distance and
        radial velocity, if it has both, give the perspective acceleration.
    equinox, reduction : optional
        As for `reduce_places`.
    epoch : `~astropy.time.Time` or str, optional
        The date of the fitted place; by default the equinox.
    joint : bool, optional
        Fit the modern place too, though not its motion, for a long baseline.
    modern_error : `~astropy.units.Quantity` ['angle'], optional
        The standard error of that place, which is weighed against the scatter of the
        old ones.

    Returns
    -------
    `ProperMotionFit`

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
    _check_one_star(columns.table)
    modern = modern if modern is None else one_star(modern, "modern")
    columns.complete(modern)
    equinox = one_date(unambiguous(equinox), "equinox")
    epoch = equinox if epoch is None else one_date(epoch, "epoch")
    stage, now = MeanStage(columns.reduction, equinox), nominal_jd(epoch)
    weights = {n: columns.weights(n) for n in COORDINATES if columns.given[n].any()}
    if not weights:
        raise ValueError("every place is empty")
    with np.errstate(invalid="ignore"):
        angles = mean_angles(stage, columns.directions()[1])
    _check_together(angles, sum(weights.values(), np.zeros(())) > 0)
    blank = np.where(list(columns.given.values()), 0.0, np.nan)
    years = (columns.epoch - now) / erfa.DJY

    def modern_at(jd: Array) -> Array:
        return mean_angles(stage, as_catalogued(modern, jd, columns.reduction))

    moves = modern is not None and has_motion(modern)
    if moves:
        start = _state(modern_at(now + erfa.DJY * np.arange(-1, 2)))
    else:
        start = _state(angles[:, [np.argmax(weights["dec"])] * 3])
    recession = _recession(modern, now)

    if joint:
        if modern is None or modern.obstime is None:
            raise ValueError("a joint fit needs modern=..., with its epoch as obstime")
        error = one_number(modern_error, u.arcsec, "modern_error", 1e-6)
        then = nominal_jd(modern.obstime)
        rows = (
            np.column_stack([angles, modern_at(then)]),
            np.append(years, (then - now) / erfa.DJY),
        )
        # A line held to the modern place shows the scatter of the old ones.
        held = {n: np.append(w, _OVERWHELMING * w.max()) for n, w in weights.items()}
        for name, fit in _solve(*rows, held, start, recession)[0].items():
            if (scatter := fit.unit_weight_error.value) > 0:
                held[name][-1] = (scatter / error) ** 2
        fits, state = _solve(*rows, held, start, recession)
    else:
        fits, state = _solve(angles, years, weights, start, recession)

    fitted, path = {}, _path(years, recession, **state)
    for name, fit in fits.items():
        index = COORDINATES.index(name)
        root = np.sqrt(np.where(weights[name] > 0, weights[name], np.nan))
        new = {
            "residual": (_on_sky(angles, path) + blank)[index],
            "error": plain(fit.unit_weight_error, u.arcsec, "error") / root,
        }
        if moves:
            new["modern"] = _on_sky(modern_at(columns.epoch), path)[index]
        for suffix, arcsec in new.items():
            fitted[f"{name}_{suffix}"] = residual_column(arcsec * u.arcsec)
    table = reduced_table(columns, equinox, **fitted)
    for name, fit in fits.items():
        fit = replace(fit, observations=fit.observations[: len(table)])
        fits[name] = with_working(as_angles(fit, {name: u.deg}), columns.table)

    def star(values: dict[str, float]) -> SkyCoord:
        data = {name: value * _UNITS[name] for name, value in values.items()}
        frame = HistoricMean(**data, equinox=equinox, reduction=columns.reduction)
        return SkyCoord(frame, obstime=epoch)

    beside = star(start) if moves else None
    return ProperMotionFit(star(state), fits.get("ra"), fits.get("dec"), beside, table)
