"""The value of a revolution, and its change with heat (Bessel 1841, II §24-31)."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import astropy.units as u
import numpy as np
from astropy.table import QTable

from ..._core.arrays import Array, one_number
from ..._core.checks import check_kind, one_a_row
from ..._core.least_squares import Fit, least_squares, nonlinear_least_squares
from ..._core.messages import refuse
from ..._core.wording import option
from ..._tables.input_table import InputTable, groups, weights_of, within
from ..._tables.output_table import with_working
from ..._tables.provenance import recorded
from ..parts._parts import Scale, Screw
from ..parts._screw_readings import Slides
from ..parts._setting import method_named, pending_after

# The optical term depends a little on the revolution itself.
_PASSES = 3


@recorded("Bessel 1841")
def fit_heat_coefficient(
    measures: QTable,
    *,
    by: str | Sequence[str] = (),
    standard_temperature: u.Quantity = 10 * u.deg_C,
) -> Fit:
    """Find how a measure grows with heat, from unchanging distances (II §24).

    Parameters
    ----------
    measures : `~astropy.table.QTable`
        ``distance``, in revolutions and with every correction but that for heat;
        ``temperature``; and optionally ``weight``.
    by : str or list of str, optional
        The columns that tell the distances apart. If the stars may have moved
        between two seasons, add a column for the season.
    standard_temperature : `~astropy.units.Quantity` ['temperature'], optional
        As in `Scale`.

    Returns
    -------
    `~astro_historic.Fit`
        ``heat_coefficient`` (ϰ), per kelvin, and each ``distance_<label>`` at the
        standard temperature.

    Examples
    --------
    >>> from astro_historic import datasets
    >>> from astro_historic.instruments import fit_heat_coefficient
    >>> fit = fit_heat_coefficient(datasets.load("pleiades_measures"), by="star")
    >>> print(f"{fit['heat_coefficient']:.1e}")
    7.7e-06 1 / K
    """
    table = InputTable(measures)
    table.require(["distance", "temperature"], "the heat coefficient")
    distance = table.revolutions("distance")
    weights = weights_of(table, distance)
    used = weights > 0
    refuse(used & (distance <= 0), "distance must be positive")
    standard = one_number(standard_temperature, u.deg_C, "standard_temperature")
    warmth = np.round(table.celsius - standard, 9)  # 50 °F is 10 °C
    pairs = groups(table, by, "distance", used)
    start = {n: float(np.median(distance[rows & used])) for n, rows in pairs.items()}

    def residuals(heat_coefficient: float, **distances: float) -> Array:
        at_standard = sum(pairs[name] * value for name, value in distances.items())
        return within(pairs, distance - at_standard * (1 + heat_coefficient * warmth))

    refuse(
        used & (np.abs(residuals(0.0, **start)) > 0.1 + 0.01 * distance),
        "the distance is far from the rest of its group; is it another pair (see "
        + option("by")
        + ")?",
    )
    # The model is linear in each unknown, so that long steps are exact.
    fit = nonlinear_least_squares(
        residuals,
        {"heat_coefficient": 0.0} | start,
        {"heat_coefficient": 1e-4} | dict.fromkeys(start, 0.1),
        weights,
        units={"heat_coefficient": u.K**-1},
    )
    return with_working(fit, table)


def _check_proportion(turns: Array, arcsec: Array, used: Array) -> None:
    """Refuse a row whose known angle is not the one that it measures."""
    if (moved := used & (turns > 0)).any():
        revolution = np.median(arcsec[moved] / turns[moved])
        refuse(
            used
            & (abs(arcsec - revolution * turns) > 0.1 * revolution + 0.01 * arcsec),
            "the separation is out of proportion to the readings; are both in the "
            "same order?",
        )


@recorded("Bessel 1841")
def fit_revolution(
    readings: QTable,
    separation: u.Quantity,
    screw: Screw,
    scale: Scale,
    *,
    applied: Iterable[str] | str | None = None,
) -> Fit:
    """Find the value of a revolution from measures of known angles (II §25, 26, 31).

    Parameters
    ----------
    readings : `~astropy.table.QTable`
        ``screw_1`` and ``screw_2``, or ``distance``, and ``temperature``, as for the
        axial method of `~astro_historic.Heliometer.reduce`; optionally ``weight``.
    separation : `~astropy.units.Quantity` ['angle']
        The angle that each row measures. Nothing is done here about refraction and
        aberration: they must be in both this and the readings, or in neither.
    screw : `Screw`
        With its errors.
    scale : `Scale`
        For the heat coefficient and the distortion; a rough revolution will do.
    applied : list of str or "all", optional
        Which of "periodic", "progressive", "optical" and "heat" the readings already
        include, or do not need. It must be given with ``distance``.

    Returns
    -------
    `~astro_historic.Fit`
        ``revolution`` (R), at the standard temperature. A residual is the known
        angle minus the measured one. The error leaves out that of the known angles.

    Examples
    --------
    >>> from astro_historic import Heliometer, datasets
    >>> from astro_historic.instruments import fit_revolution
    >>> helio, wire = Heliometer.konigsberg(), datasets.load("konigsberg_theodolite")
    >>> fit_revolution(
    ...     wire, wire["separation"], helio.screw, helio.scale, applied="periodic"
    ... )
    <Fit revolution = 52.9027 ± 0.0027 arcsec>
    """
    check_kind(screw, Screw, "screw")
    check_kind(scale, Scale, "scale")
    table, pending = InputTable(readings), pending_after(applied)
    if "screw_1" not in table and "distance" in table:
        table.revolutions("distance")  # an angle already presumes a revolution
        if applied is None:
            raise ValueError(
                "the column 'distance' holds half-reduced values; say which "
                "corrections are already in them with " + option("applied")
            )
    known = one_a_row(separation, u.arcsec, "separation", len(table))
    refuse(known < 0, "a separation cannot be negative")
    for _ in range(_PASSES):
        slides = Slides(screw, screw, scale, method_named("axial"), False)
        turns = sum(slides.reduce(table, pending).values()) / scale._revolution_rad
        weights = weights_of(table, turns, known)
        _check_proportion(turns, known, weights > 0)
        fit = least_squares({"revolution": turns}, known, weights, unit=u.arcsec)
        scale = replace(scale, revolution=fit["revolution"])
    return with_working(fit, table)


@recorded("Bessel 1841")
def fit_focal_length(
    readings: QTable,
    *,
    principal_separation: u.Quantity = 0 * u.mm,
) -> Fit:
    """Find a focal length from the two positions at which a lens focuses (II §29).

    Parameters
    ----------
    readings : `~astropy.table.QTable`
        Lengths: ``object_to_image``, from a wire to its image, over four focal lengths
        (E); and ``displacement``, between the two positions of the lens that bring it
        to focus (e). Optionally ``weight``.
    principal_separation : `~astropy.units.Quantity` ['length'], optional
        The distance between the principal points of the lens (x).

    Returns
    -------
    `~astro_historic.Fit`
        ``focal_length``, in the unit of ``object_to_image``. The lens is taken to be
        free of spherical aberration, for which Bessel adds 0.605 Paris lines.

    Examples
    --------
    >>> import astropy.units as u
    >>> from astro_historic.instruments import fit_focal_length
    >>> made_up = {"object_to_image": [4.5, 6.25] * u.m}
    >>> made_up["displacement"] = [1.5, 3.75] * u.m
    >>> fit_focal_length(made_up)
    <Fit focal_length = 1 ± 0 m>
    """
    table, names = InputTable(readings), ["object_to_image", "displacement"]
    table.require(names, "the focal length")
    span, shift = (table.numbers(name, u.m) for name in names)
    span = span - one_number(principal_separation, u.m, "principal_separation")
    weights = weights_of(table, span, shift)
    refuse(
        (weights > 0) & (np.abs(shift) >= span),
        "displacement must be less than object_to_image",
    )
    unit = table["object_to_image"].unit
    with np.errstate(invalid="ignore", divide="ignore"):
        each = u.m.to(unit, (span - shift**2 / span) / 4)
    fit = least_squares({"focal_length": 1.0}, each, weights, unit=unit)
    return with_working(fit, table)
