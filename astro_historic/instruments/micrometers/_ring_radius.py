"""The radius of a ring micrometer, from known stars."""

from dataclasses import replace

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import EarthLocation, SkyCoord
from astropy.table import QTable

from ..._core.arrays import ARCSEC, Array
from ..._core.least_squares import Fit, nonlinear_least_squares, residual_column
from ..._core.messages import refuse
from ..._core.vectors import column, normalized
from ..._observing.logs import open_log
from ..._tables.input_table import weights_of
from ..._tables.output_table import before_input
from ..._tables.provenance import recorded
from ...conventions._sites import one_site
from ...frames._classes import HistoricMean
from ...models._reduction import Reduction
from ._crossings import ROLES, Crossings, mean_where
from ._field import Marks, in_field, solve_rows
from ._ring import WIDEST_RAD, check_chords, crossing_names


@recorded("Bessel 1841")
def fit_ring(
    readings: QTable,
    reference: SkyCoord | str,
    target: SkyCoord | str,
    location: EarthLocation | str,
    *,
    reduction: Reduction | str = "bessel",
    clocks: QTable | None = None,
) -> Fit:
    """Find the radius of a ring micrometer from passages of two known stars.

    Stars that pass near opposite edges fix it best.

    Parameters
    ----------
    readings : `~astropy.table.QTable`
        The timings of a `RingMicrometer`, and optionally ``weight``. The sides are not
        needed.
    reference, target : `~astropy.coordinates.SkyCoord` or str
        The two stars, as positions or names. There may be a pair for each row.
    location : `~astropy.coordinates.EarthLocation` or str
        The observatory, or its name or code.
    reduction : str or `~astro_historic.Reduction`, optional
        The theories to use.
    clocks : table, optional
        Each night's clock, as for `RingMicrometer.reduce`.

    Returns
    -------
    `~astro_historic.Fit`
        ``radius``, or ``radius_1`` and so on. The residuals are each crossing's
        distance outside its circle, with a row for each passage: the reference's
        times in and out, circle by circle, then the target's. In ``observations`` they
        are ``reference_in_residual`` and so on.

    Examples
    --------
    Two simulated passages:

    >>> import astropy.units as u
    >>> from astropy.coordinates import SkyCoord
    >>> from astro_historic import site
    >>> from astro_historic.instruments import RingMicrometer, fit_ring
    >>> ring = RingMicrometer(location=site("bonn"), radius=900 * u.arcsec)
    >>> one, other = SkyCoord(["5h", "5h03m"], ["20d", "20d28m"], frame="historicmean")
    >>> readings = ring.observe(one, other, ["1840-01-10 20:00", "1840-01-10 21:00"])
    >>> print(f"{fit_ring(readings, one, other, site('bonn'))['radius']:.3f}")
    900.000 arcsec
    """
    location = one_site(location)
    table, circles = open_log(readings, location, clocks), 0
    while f"reference_in_{circles + 1}" in table:
        circles += 1
    frame = HistoricMean(reduction=reduction)
    marks, weights = crossing_names(circles or 1), weights_of(table)
    timings = Crossings.read(table, marks, location, frame)
    check_chords(timings)
    weights = weights * ~timings.idle
    night, seen = timings.night, []
    with np.errstate(invalid="ignore"):
        for body, star, seconds in zip(
            ROLES, (reference, target), timings.seconds, strict=True
        ):
            place, track = night.place(star, f"the {body}"), night.track(seconds)
            track.check_horizon(place, f"the {body}")
            seen.append(track.seen(place))
    points = np.hstack(seen)
    refuse(
        np.isnan(points).any(axis=(1, 2)),
        "a star is lower than the model of refraction reaches",
    )
    fit = _fit_circles(points, np.hstack([*timings.known]), weights)
    names = (f"{body}_{mark}_residual" for body in ROLES for mark in marks)
    columns = dict(zip(names, map(residual_column, fit.residuals.T), strict=True))
    columns["used"] = weights > 0
    return replace(fit, observations=before_input(columns, table, frame.reduction))


def _fit_circles(points: Array, known: np.ndarray, weights: Array) -> Fit:
    """Fit radii that all rows share, and a centre for each row."""
    count, used = known.shape[1] // 4, weights > 0
    names = ["radius"] if count == 1 else [f"radius_{n + 1}" for n in range(count)]
    circle = np.tile(np.repeat(np.arange(count), 2), 2)
    lon, lat = erfa.c2s(normalized(mean_where(points, known)))
    flat = in_field(points, lon, lat)[..., :2] * column(known)
    refuse(
        used & (np.linalg.svd(flat, compute_uv=False)[:, -1] < 10 * ARCSEC),
        "the problem is singular: both stars take the same path through the ring",
    )

    def arcs(centres: Array) -> Array:
        field = in_field(points, lon + centres[:, 0] / np.cos(lat), lat + centres[:, 1])
        return Marks(np.zeros(())).miss(field)

    # On a flat sky x² + y² = 2ax + 2by + c, with a c for each circle.
    member = (column(circle) == np.arange(count)) & column(known)
    design = np.concatenate([2 * flat, member], axis=-1)
    start = (np.linalg.pinv(design) @ column((flat**2).sum(axis=-1)))[:, :2, 0]
    first = arcs(start)
    refuse(
        used & ~((first < WIDEST_RAD) | ~known).all(axis=1),
        "these crossings lie on no ring; are the times those of these two stars?",
    )

    def residuals(**radii: float) -> Array:
        radius = np.array([radii[name] for name in names])[circle] * ARCSEC
        solved = solve_rows(lambda centres: (arcs(centres) - radius) * known, start)
        refuse(used & solved.failed, "no centre of the ring fits these crossings")
        outside = (arcs(solved.unknowns) - radius) / ARCSEC
        return np.ravel(np.where(column(solved.failed), np.nan, outside))

    guess, member = {}, member & column(column(used))
    for number, name in enumerate(names):
        if not member[..., number].any():
            raise ValueError(f"the problem is singular: no timing bears on {name!r}")
        guess[name] = float(np.median(first[member[..., number]])) / ARCSEC
    steps = dict.fromkeys(names, 0.1)
    each = np.ravel(known * column(weights))
    fit = nonlinear_least_squares(residuals, guess, steps, each, unit=u.arcsec)
    # The centres have used up two equations a row.
    freedom = fit.degrees_of_freedom - 2 * int(used.sum())
    factor = np.sqrt(fit.degrees_of_freedom / freedom) if freedom > 0 else np.nan
    return replace(
        fit,
        errors={name: error * factor for name, error in fit.errors.items()},
        residuals=np.where(known, fit.residuals.reshape(known.shape), np.nan),
        unit_weight_error=fit.unit_weight_error * factor,
        degrees_of_freedom=freedom,
    )
