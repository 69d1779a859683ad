"""Tables of double-star measures: their means, and their export."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import SkyCoord
from astropy.table import QTable, Table
from astropy.time import Time

from ..._core.arrays import (
    Array,
    in_arcsec,
    in_degrees,
    masked_where_nan,
    plain,
)
from ..._core.checks import listed, one_a_row
from ..._core.messages import quoted, refuse
from ..._core.wording import name_column, option
from ..._stars.arguments import one_star
from ..._tables.groups import Groups, WeightedByErrors
from ..._tables.input_table import InputTable, flags, labels, weights_of
from ..._tables.provenance import recorded
from ...conventions.dates._epochs import years_of
from ...conventions.dates._timescales import besselian_jd
from ._position_angle import precess_position_angle


class Measures(InputTable):
    """Measures of double stars, as plain arrays in radians and Besselian years."""

    def __init__(self, table: Any) -> None:
        super().__init__(table)
        names = [self.find(name) or name for name in ("separation", "position_angle")]
        self.require(names, "a double star")
        self.separation, self.angle = (self.numbers(name, u.rad) for name in names)
        refuse(self.separation < 0, name_column(names[0]) + " is negative")

    @cached_property
    def epoch(self) -> Array:
        """The dates, which every row must have."""
        if self.years is None:
            self.require(["epoch"], "the dates (or give a column 'time')")
        return np.asarray(self.years)

    @property
    def ambiguous(self) -> Array:
        """Which angles may be out by 180°."""
        return flags(self, "ambiguous", blank=False)

    def angle_of_one_pair(self, reference: SkyCoord | str | None) -> Array:
        """Return the angles for J2000; without a star they are taken to be so."""
        if "star" in self and len(stars := np.unique(labels(self, "star"))) > 1:
            raise ValueError(
                f"the table holds {len(stars)} pairs, among them "
                f"{quoted(stars[:2].tolist())}; select the rows of one"
            )
        if reference is None:
            equinox = self.angle_equinox() or "J2000"
            if abs((year := years_of(equinox, "equinox")) - 2000) > 0.01:
                raise ValueError(
                    f"the angles are for the equinox {year:g}, not J2000; give the "
                    "primary star as " + option("reference")
                )
            return self.angle
        reference = one_star(reference, "reference")
        dates = Time(self.epoch, format="byear")
        carried = precess_position_angle(
            self.angle * u.rad, reference, dates, old_equinox=self.angle_equinox()
        )
        return plain(carried, u.rad, "position_angle")


@recorded("Bessel 1841")
def average_double_stars(measures: Table, *, by: str | Sequence[str] = ()) -> QTable:
    """Compute weighted means of the nightly measures of double stars.

    Parameters
    ----------
    measures : `~astropy.table.Table`
        The columns ``separation`` and ``position_angle``, with the date as ``epoch`` in
        Besselian years or as ``time``. These columns are optional:

        - ``star`` is the name of the pair.
        - ``count`` is the number of measures that the row stands for.
        - ``weight`` is the row's weight. The default is its count.
        - ``error_separation`` and ``error_position_angle`` are standard errors. If all
          rows of a group have one, they are weighted by it instead of by their counts,
          as in `~astro_historic.average_measures`.
        - ``ambiguous`` is true where the angle may be wrong by 180°.

        The angles are taken to refer to the equinox of date, unless
        ``meta["equinox"]``, the frame of ``coord`` or a column gives another.
    by : str or list of str, optional
        The columns by which the rows are grouped, in addition to ``star``.

    Returns
    -------
    `~astropy.table.QTable`
        A row for each group, in the order of first appearance. It has the group's
        labels, the mean ``epoch``, ``separation`` and ``position_angle``, the total
        ``count``, and ``ambiguous``. The standard errors ``separation_error`` and
        ``angle_error`` come from the scatter of the rows, or are the stated errors if
        there is only one row. A masked separation or angle is left out of its own mean
        only.

    See Also
    --------
    astro_historic.average_measures : Average the result of an instrument's reduction.
    VisualOrbit.residuals : Compare the measures with a known orbit.
    to_orbitize : Export the measures to a program that fits orbits.

    Examples
    --------
    >>> from astro_historic import datasets
    >>> from astro_historic.analysis import average_double_stars
    >>> nights = datasets.load("double_star_measures")
    >>> print(f"{average_double_stars(nights, by='series')['separation'][0]:.3f}")
    10.073 arcsec
    """
    table = Measures(measures)
    keys = listed(by)
    keys = list(dict.fromkeys(["star", *keys] if "star" in table else keys))
    table.require(keys, "the groups")
    counts = weights_of(table, name="count")
    # Stated errors multiply the user's weights, but take the place of the counts.
    has_weights = table.find("weight") is not None
    own = weights_of(table) if has_weights else 1.0 * (counts > 0)
    usual = 1.0 if has_weights else counts
    weights = own * usual
    groups = Groups({key: labels(table, key) for key in keys}, weights)
    first, group = groups.first_row, groups.of_row
    with np.errstate(invalid="ignore", divide="ignore"):
        of_arcs, of_angles = (
            WeightedByErrors(group, values, table.errors(name), own, usual)
            for name, values in (
                ("separation", table.separation),
                ("position_angle", table.angle),
            )
        )
        angle, offsets = of_angles.mean_angle(table.angle)
        arc = of_arcs.mean(table.separation)
        columns = {
            "separation": in_arcsec(arc),
            "separation_error": in_arcsec(of_arcs.error(table.separation - arc[group])),
            "position_angle": in_degrees(angle),
            "angle_error": in_arcsec(of_angles.error(offsets)).to(u.arcmin),
        }
        means = QTable({k: table[k][first] for k in keys}, meta=table.table.meta)
        # The date goes with the angle, which changes faster than the separation.
        epoch = of_angles.mean(table.epoch)
    means["epoch"] = masked_where_nan(epoch)
    for name, column in columns.items():
        means[name] = masked_where_nan(column)
    counts = np.bincount(group, counts * (weights > 0))
    means["count"] = counts if np.any(counts % 1) else counts.astype(int)
    means["ambiguous"] = groups.total(table.ambiguous) > 0
    if (equinox := table.angle_equinox()) is not None:
        means.meta.setdefault("equinox", equinox)
    return means


def _errors(table: Measures, measure: str, given: Any, unit: u.UnitBase) -> Array:
    name = measure.removeprefix("position_") + "_error"
    if given is not None:
        errors = one_a_row(given, unit, name, len(table))
    elif (stated := table.errors(measure, unit)) is None:
        raise ValueError(
            "the table lacks the column " + name_column(name) + ", needed for "
            "orbitize!; add it, or give " + option(name)
        )
    else:
        errors = stated
    unusable = (~(errors > 0) | np.isinf(errors)) & (weights_of(table) > 0)
    refuse(unusable, f"{name} must be given and positive")
    return errors


@recorded()
def to_orbitize(
    measures: Table,
    reference: SkyCoord | str | None,
    *,
    separation_error: u.Quantity | None = None,
    angle_error: u.Quantity | None = None,
    companion: int = 1,
) -> Table:
    """Convert the measures of one pair to the columns that orbitize! reads.

    Parameters
    ----------
    measures : `~astropy.table.Table`
        The measures, as for `average_double_stars`. A row is refused if it lacks a
        value or if its angle is marked ``ambiguous``. A ``weight`` of 0 leaves a row
        out.
    reference : `~astropy.coordinates.SkyCoord`, str or None
        The primary star or its name, which is needed to precess the angles to J2000.
        Pass None if they already refer to J2000.
    separation_error, angle_error : `~astropy.units.Quantity` ['angle'], optional
        The standard errors to use instead of those in the table.
    companion : int, optional
        The companion's number in orbitize!, where the primary is 0.

    Returns
    -------
    `~astropy.table.Table`
        A table of plain numbers, ready to be written as CSV. The columns are ``epoch``
        (a modified Julian date, which is negative before 1858 November 17), ``object``,
        ``sep`` and ``sep_err`` in mas, and ``pa`` and ``pa_err`` in degrees.

    Examples
    --------
    >>> from astro_historic import datasets
    >>> from astro_historic.analysis import average_double_stars, to_orbitize
    >>> nights = datasets.load("p_ophiuchi_measures")
    >>> means = average_double_stars(nights, by="series")
    >>> star = datasets.load("double_star_places").loc["70 Oph"]["coord"]
    >>> to_orbitize(means, star).colnames
    ['epoch', 'object', 'sep', 'sep_err', 'pa', 'pa_err']
    """
    if not isinstance(companion, int | np.integer) or companion < 1:
        raise ValueError(f"companion must be a whole number from 1, not {companion!r}")
    table = Measures(measures)
    angle, used = table.angle_of_one_pair(reference), weights_of(table) > 0
    refuse(
        used & np.isnan(table.separation + angle),
        "orbitize! needs both a separation and a position angle",
    )
    refuse(
        used & table.ambiguous,
        "the position angle may be out by 180°; settle it, as VisualOrbit.residuals "
        "can, and set the column " + name_column("ambiguous") + " to False",
    )
    return Table(
        {
            "epoch": besselian_jd(table.epoch) - erfa.DJM0,
            "object": np.full(len(table), companion),
            "sep": table.separation * u.rad.to(u.mas),
            "sep_err": _errors(table, "separation", separation_error, u.mas),
            "pa": in_degrees(angle).value,
            "pa_err": _errors(table, "position_angle", angle_error, u.deg),
        }
    )[used]
