"""The errors of an equatorial, from observations (Bessel 1841, I §3-6, II §1-3)."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import EarthLocation, SkyCoord
from astropy.table import QTable

from ..._core.arrays import ARCSEC, Array
from ..._core.checks import SECOND, check_kind, chosen, unit_of_seconds
from ..._core.least_squares import (
    Fit,
    least_squares,
    nonlinear_least_squares,
    residual_column,
    without_noise,
)
from ..._core.messages import refuse
from ..._core.vectors import east_and_north
from ..._tables.input_table import InputTable, groups, place_of, weights_of, within
from ..._tables.output_table import before_input, with_working
from ..._tables.provenance import recorded
from ...conventions._sites import one_site
from ...models._reduction import Reduction
from ...models._site import Site
from ..parts._parts import no_angle
from ._equatorial import (
    CIRCLE_FORM,
    ERRORS,
    POLE,
    Equatorial,
    direction,
    observed_frame,
)
from ._mounting import Mounting

_STEP_ARCSEC = 100.0


@recorded("Bessel 1841")
def fit_mounting(
    readings: QTable,
    reference: SkyCoord | str | None,
    mounting: Mounting,
    *,
    unknowns: Iterable[str] = ERRORS[:6],
    reduction: Reduction | str = "bessel",
) -> Fit:
    """Find the errors of an equatorial from its readings on known points.

    Parameters
    ----------
    readings : `~astropy.table.QTable`
        As for `Mounting.reduce`, and optionally ``weight``. Only observations in
        both positions separate the collimation and the axis error from the others.
    reference : `~astropy.coordinates.SkyCoord`, str or None
        The star of each row, as a position or a name. With None, the columns
        ``ha`` and ``dec`` give the observed position, such as that of a meridian mark.
    mounting : `Mounting`
        The site, and the errors that are not fitted.
    unknowns : list of str, optional
        By default "hour_index", "declination_index", "pole_x", "pole_y",
        "axis_error" and "collimation". "flexure" and "axis_flexure" may be added.
    reduction : str or `~astro_historic.Reduction`, optional
        The theories that give the observed positions of ``reference``.

    Returns
    -------
    `~astro_historic.Fit`
        The residuals are arcs, instrument minus sky: those of all rows in hour
        angle, then those in declination. In ``observations`` they are ``ha_residual``
        and ``dec_residual``.

    Examples
    --------
    Simulated readings of one star through a night:

    >>> import astropy.units as u
    >>> from astropy.time import Time
    >>> from astro_historic import datasets, site
    >>> from astro_historic.instruments import Mounting, fit_mounting
    >>> star = datasets.load("pleiades_catalogue").loc["eta"]["coord"]
    >>> times = Time("1840-01-02 17:00", scale="ut1") + [0, 3, 6] * u.hour
    >>> tilted = Mounting(location=site("bonn"), pole_x=40 * u.arcsec)
    >>> readings = tilted.observe(star, times)
    >>> perfect = Mounting(location=site("bonn"))
    >>> fit = fit_mounting(readings, star, perfect, unknowns=["pole_x", "pole_y"])
    >>> fit
    <Fit pole_x = 40 ± 0 arcsec, pole_y = 0 ± 0 arcsec>
    """
    check_kind(mounting, Mounting, "mounting")
    names, table = chosen(unknowns, ERRORS), InputTable(readings)
    # A date need not lie within the calibration that the fit replaces.
    dated = {name: no_angle() for name in names if name in POLE}
    state = Equatorial.of(replace(mounting, **dated), table)
    hour, declination = state.readings(table)
    if reference is None:
        sky = direction(*place_of(table, "a fit without a reference"))
    else:
        frame = observed_frame(table, mounting.location, reduction)
        sky = state.sight_of(reference, frame)
    east, north = east_and_north(*erfa.c2s(sky))
    of_rows = weights_of(table, hour, declination)

    def sight(errors: dict[str, Any]) -> Array:
        trial = state._replace(**{n: value * ARCSEC for n, value in errors.items()})
        with np.errstate(invalid="ignore"):
            return trial.sight(hour, declination)

    def residuals(**errors: float) -> Array:
        line = sight(errors)
        return np.r_[-erfa.pdp(line, east), erfa.pdp(line, north)] / ARCSEC

    # Errors that are one and the same to first order are told apart by their squares,
    # but never usefully. So the first-order equations must be solvable.
    weights = np.tile(of_rows, 2)
    slopes = _first_order(
        state.zenith, hour + state.hour_index, declination + state.declination_index
    )
    least_squares({name: slopes[name] for name in names}, 0.0 * weights, weights)
    start = {name: float(np.mean(getattr(state, name))) / ARCSEC for name in names}
    steps = dict.fromkeys(names, _STEP_ARCSEC)
    fit = nonlinear_least_squares(residuals, start, steps, weights, unit=u.arcsec)
    with np.errstate(invalid="ignore"):
        miss = erfa.sepp(sight({name: fit[name].value for name in names}), sky)
    refuse(
        (miss > np.radians(1)) & (of_rows > 0),
        "the readings miss the star by over 1°; " + CIRCLE_FORM,
    )
    ha, dec = (residual_column(part) for part in fit.residuals.reshape(2, -1))
    columns = {"ha_residual": ha, "dec_residual": dec, "used": of_rows > 0}
    return replace(fit, observations=before_input(columns, table))


def _first_order(zenith: Array, t: Array, d: Array) -> dict[str, Array]:
    """Get the coefficients of I eq. 15: in hour angle, as an arc, then declination."""
    cos_phi, _, sin_phi = zenith
    sin_t, cos_t, sin_d, cos_d = np.sin(t), np.cos(t), np.sin(d), np.cos(d)
    zero, one = np.zeros(t.shape), np.ones(t.shape)
    terms = {
        "hour_index": (cos_d, zero),
        "declination_index": (zero, one),
        "pole_x": (-sin_d * sin_t, -cos_t),
        "pole_y": (sin_d * cos_t, -sin_t),
        "axis_error": (-sin_d, zero),
        "collimation": (one, zero),
        "flexure": (-cos_phi * sin_t, sin_phi * cos_d - cos_phi * sin_d * cos_t),
        "axis_flexure": (-cos_phi * cos_d * cos_t, zero),
    }
    return {name: without_noise(np.concatenate(both)) for name, both in terms.items()}


@recorded("Bessel 1841")
def fit_reversals(
    readings: QTable,
    location: EarthLocation | str,
    *,
    by: str | Sequence[str] = (),
    axis_flexure: bool = True,
) -> Fit:
    """Find the errors of the axes by reversing the instrument on fixed points (II §1).

    The positions of the points need be known only roughly.

    Parameters
    ----------
    readings : `~astropy.table.QTable`
        ``ha`` and ``dec`` of each point; ``half_difference`` (ΔT), an angle or a
        time: half of what the hour circle reads with the axis following, less 12h
        and less what it reads with the axis preceding; optionally ``weight``.
    location : `~astropy.coordinates.EarthLocation` or str
        The observatory, or its name or code.
    by : str or list of str, optional
        The columns that tell apart the series between which the collimation changed.
    axis_flexure : bool, optional
        False to take the declination axis as rigid.

    Returns
    -------
    `~astro_historic.Fit`
        ``axis_error``, ``axis_flexure``, and ``collimation`` or, with ``by``, each
        ``collimation_<label>``. The residuals are arcs of a great circle.

    Examples
    --------
    >>> from astro_historic import datasets, site
    >>> from astro_historic.instruments import fit_reversals
    >>> table = datasets.load("konigsberg_reversals")
    >>> fit = fit_reversals(table[table["section"] == 1], site("konigsberg"), by="day")
    >>> print(f"{fit['axis_error']:.0f}")
    40 arcsec
    """
    table, zenith = InputTable(readings), Site(one_site(location)).zenith
    table.require(["half_difference"], "the errors of the axes")
    ha, dec = place_of(table, "the errors of the axes")
    unit = unit_of_seconds(table["half_difference"])
    half = SECOND.to(u.arcsec, table.numbers("half_difference", unit))
    weights, slopes = weights_of(table, half), _first_order(zenith, ha, dec)
    series = groups(table, by, "collimation", weights > 0)
    names = ["axis_error", "axis_flexure"] if axis_flexure else ["axis_error"]
    fit = least_squares(
        {n: slopes[n][: len(table)] for n in names} | series,
        within(series, half * np.cos(dec)),
        weights,
        unit=u.arcsec,
    )
    return with_working(fit, table)
