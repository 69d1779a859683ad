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
from ..._stars.arguments import one_star
from ..._tables.groups import Groups
from ..._tables.input_table import InputTable, flags, labels, weights_of
from ..._tables.provenance import recorded
from ...conventions.dates._epochs import years_of
from ...conventions.dates._timescales import besselian_jd
from ._position_angle import precess_position_angle


class Measures(InputTable):
    """Measures of double stars, as plain arrays in radians and Besselian years."""

    def __init__(self, table: Any) -> None:
        super().__init__(table)
        self.require(["separation", "position_angle"], "a double star")
        self.separation = self.numbers("separation", u.rad)
        self.angle = self.numbers("position_angle", u.rad)
        refuse(self.separation < 0, "separation is negative")

    @cached_property
    def epoch(self) -> Array:
        """The dates, from the column ``epoch`` or else ``time``."""
        if "epoch" not in self and "time" in self:
            return years_of(self.time, "time")
        self.require(["epoch"], "the dates (or give a column 'time')")
        return years_of(self.table["epoch"], "epoch")

    @property
    def equinox(self) -> Any:
        """The equinox of the angles, or None if each has that of its date."""
        if "equinox" in self.table.meta:
            return self.table.meta["equinox"]
        coord = self.table["coord"] if "coord" in self else None
        return getattr(getattr(coord, "frame", None), "equinox", None)

    @property
    def ambiguous(self) -> Array:
        """Which angles may be out by 180°."""
        return flags(self, "ambiguous", blank=False)

    def angle_of_one_pair(self, reference: SkyCoord | None) -> Array:
        """Give the angles for J2000; without a star they are taken to be so."""
        if "star" in self and len(stars := np.unique(labels(self, "star"))) > 1:
            raise ValueError(
                f"the table holds {len(stars)} pairs, among them "
                f"{quoted(stars[:2].tolist())}; select the rows of one"
            )
        if reference is None:
            equinox = "J2000" if self.equinox is None else self.equinox
            if np.any(abs(years_of(equinox, "equinox") - 2000) > 0.01):
                raise ValueError(
                    f"the angles are for the equinox {equinox}, not J2000; give the "
                    "primary star as reference"
                )
            return self.angle
        reference = one_star(reference, "reference")
        dates = Time(self.epoch, format="byear")
        carried = precess_position_angle(
            self.angle * u.rad, reference, dates, old_equinox=self.equinox
        )
        return plain(carried, u.rad, "position_angle")


@recorded("Bessel 1841")
def average_double_stars(measures: Table, *, by: str | Sequence[str] = ()) -> QTable:
    """Average nightly measures of double stars, each with its weight or count.

    Parameters
    ----------
    measures : `~astropy.table.Table`
        ``separation``; ``position_angle``; and ``epoch`` in Besselian years, or
        ``time``. Optional: ``star``, a name; ``count``, the number of measures in the
        row; ``weight``, which is the count by default; ``ambiguous``, true where the
        angle may be out by 180°. The angles are for the equinox of date,
        unless ``meta["equinox"]`` or the frame of a column ``coord`` has one.
    by : str or list of str, optional
        The columns that tell the groups apart, besides ``star``.

    Returns
    -------
    `~astropy.table.QTable`
        A row for each group, in the order of first appearance: its labels;
        ``epoch``, ``separation`` and ``position_angle``; ``separation_error`` and
        ``angle_error``, standard errors from the scatter of the rows, masked for a
        single row; ``count`` and ``ambiguous``. A masked separation or angle is left
        out of its own mean only.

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
    weights = weights_of(table) if "weight" in table else counts
    groups = Groups({key: labels(table, key) for key in keys}, weights)
    first, group = groups.first_row, groups.of_row
    with np.errstate(invalid="ignore", divide="ignore"):
        angle, offsets = groups.mean_angle(table.angle)
        arc = groups.mean(table.separation)
        columns = {
            "separation": in_arcsec(arc),
            "separation_error": in_arcsec(groups.error(table.separation - arc[group])),
            "position_angle": in_degrees(angle),
            "angle_error": in_arcsec(groups.error(offsets)).to(u.arcmin),
        }
        means = QTable({k: table.table[k][first] for k in keys}, meta=table.table.meta)
        epoch = groups.mean(table.epoch)
    means["epoch"] = masked_where_nan(epoch)
    for name, column in columns.items():
        means[name] = masked_where_nan(column)
    counts = np.bincount(group, counts * (weights > 0))
    means["count"] = counts if np.any(counts % 1) else counts.astype(int)
    means["ambiguous"] = groups.total(table.ambiguous) > 0
    if table.equinox is not None:
        means.meta["equinox"] = table.equinox
    return means


def _errors(table: Measures, name: str, given: Any, unit: u.UnitBase) -> Array:
    if given is None:
        table.require([name], f"orbitize! (or give {name}=...)")
        given = table.table[name]
    errors = one_a_row(given, unit, name, len(table))
    unusable = (~(errors > 0) | np.isinf(errors)) & (weights_of(table) > 0)
    refuse(unusable, f"{name} must be given and positive")
    return errors


def to_orbitize(
    measures: Table,
    reference: SkyCoord | None,
    *,
    separation_error: u.Quantity | None = None,
    angle_error: u.Quantity | None = None,
    companion: int = 1,
) -> Table:
    """Give the measures of one pair in the columns that orbitize! reads.

    Parameters
    ----------
    measures : `~astropy.table.Table`
        As for `average_double_stars`. A row that lacks a value, or whose angle is
        marked ``ambiguous``, is refused. A ``weight`` of 0 leaves a row out.
    reference : `~astropy.coordinates.SkyCoord` or None
        The primary star, with which the angles are carried to J2000. None says that
        they are for J2000 already.
    separation_error, angle_error : `~astropy.units.Quantity` ['angle'], optional
        Standard errors, in place of the columns with these names.
    companion : int, optional
        The companion's number in orbitize!, where the primary is 0.

    Returns
    -------
    `~astropy.table.Table`
        Plain numbers, to be written as CSV: ``epoch`` (MJD, negative before 1858
        November 17), ``object``, ``sep`` and ``sep_err`` (mas), ``pa`` and ``pa_err``
        (degrees).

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
        "can, and set the column 'ambiguous' to False",
    )
    return Table(
        {
            "epoch": besselian_jd(table.epoch) - erfa.DJM0,
            "object": np.full(len(table), companion),
            "sep": table.numbers("separation", u.mas),
            "sep_err": _errors(table, "separation_error", separation_error, u.mas),
            "pa": in_degrees(angle).value,
            "pa_err": _errors(table, "angle_error", angle_error, u.deg),
        }
    )[used]
