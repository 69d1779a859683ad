"""The zero of the position circle (Bessel 1841, I §13-14)."""

import astropy.units as u
import numpy as np
from astropy.table import QTable

from ..._core.arrays import ARCMIN, plain, wrap
from ..._core.checks import check_kind
from ..._core.least_squares import Fit, least_squares, without_noise
from ..._core.messages import refuse
from ..._core.wording import name_rows
from ..._observing.pairs.geometry import half_sum
from ..._tables.input_table import InputTable, place_of, weights_of, words
from ..._tables.output_table import with_working
from ..._tables.provenance import recorded
from ...models._site import Site
from ..mounting._equatorial import direction
from ..mounting._mounting import Mounting, Pointing
from ..parts._parts import PositionCircle


@recorded("Bessel 1841")
def fit_index_error(
    readings: QTable, circle: PositionCircle, mounting: Mounting, *, twist: bool = False
) -> Fit:
    """Find the index error of the position circle from a fixed mark (I §13-14).

    The objective is opened, and turned until a motion about one axis of the mounting
    carries the two images of the mark through one point of the field. This is repeated
    with the objective opened as far the other way.

    Parameters
    ----------
    readings : `~astropy.table.QTable`
        ``circle_1`` and ``circle_2``, the two settings; ``motion``, "hour" or
        "declination"; ``axis``, "precedes" or "follows"; ``ha`` and ``dec`` of the
        mark; and optionally ``weight``.
    circle : `PositionCircle`
        For its zero and its division errors.
    mounting : `Mounting`
        For the site, the errors of the axes and the twist.
    twist : bool, optional
        True to fit the twist too, from observations in both positions.

    Returns
    -------
    `~astro_historic.Fit`
        ``index_error`` (k'), between -90° and 90°, and perhaps ``twist`` (μ).

    Examples
    --------
    Two simulated observations, in both positions:

    >>> import astropy.units as u
    >>> from astropy.table import QTable
    >>> from astro_historic import site
    >>> from astro_historic.instruments import Mounting, PositionCircle, fit_index_error
    >>> marks = QTable({"axis": ["precedes", "follows"], "motion": ["declination"] * 2})
    >>> marks["ha"], marks["dec"] = 0 * u.deg, -27 * u.deg
    >>> marks["circle_1"] = marks["circle_2"] = [-5, -1] * u.arcmin
    >>> mounting = Mounting(location=site("bonn"))
    >>> fit = fit_index_error(marks, PositionCircle(), mounting, twist=True)
    >>> print(f"{fit['index_error']:.2f}, {fit['twist']:.2f}")
    3.00 arcmin, 2.05 arcmin
    """
    check_kind(circle, PositionCircle, "circle")
    check_kind(mounting, Mounting, "mounting")
    table = InputTable(readings)
    table.require(["circle_1", "circle_2", "motion", "axis"], "the index error")
    sight = direction(*place_of(table, "the index error"))
    hourly = words(table, "motion", {"hour": 1, "declination": 0})
    settings = [table.numbers(f"circle_{n}", u.rad) for n in (1, 2)]
    weights = weights_of(table, *settings)
    used = weights > 0
    refuse(
        used & (np.abs(wrap(settings[1] - settings[0])) > np.pi / 2),
        "circle_1 and circle_2 are more than 90° apart; read both at one vernier",
    )
    angle = half_sum(*(s + circle._division(s) for s in settings))
    angle = angle - plain(circle.zero, u.rad, "zero")
    # The mark's path is tied to the instrument's own pole and bends with the tube, so
    # neither the offset of the pole nor the flexure enters (eq. 37).
    true = Pointing(Site(mounting.location).zenith, table.side)
    skewed = true.with_constants(mounting, "axis_error", "collimation")
    angle = angle + np.where(hourly, skewed.north_error(sight) - np.pi / 2, 0.0)
    leverage = without_noise(true._replace(twist=1.0).north_error(sight))
    coefficients = {"index_error": np.ones(len(table))}
    if twist:
        coefficients["twist"] = leverage
    else:
        angle = angle + leverage * plain(mounting.twist, u.rad, "twist")
    # The cut is a line, so a reading and its opposite mean the same.
    row = np.argmax(used)
    first, excess = wrap(2 * angle[row]) / 2, wrap(2 * (angle - angle[row])) / 2
    refuse(
        used & (np.abs(excess) > np.radians(2)),
        "the index error is over 2° from that of "
        + name_rows(np.arange(len(table)) == row)
        + "; is the motion named rightly?",
    )
    observed = -(first + excess) / ARCMIN
    fit = least_squares(coefficients, observed, weights, unit=u.arcmin)
    return with_working(fit, table)
