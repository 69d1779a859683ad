"""The measures of a network: from the user's table to equations and weights."""

import re
from functools import cached_property
from typing import Any

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import BaseCoordinateFrame
from astropy.utils.exceptions import AstropyUserWarning

from ..._core.arrays import ARCSEC, Array
from ..._core.messages import quoted, refuse, warn
from ..._core.wording import name_column
from ..._observing.pairs.geometry import pair_at
from ..._tables.input_table import InputTable, labels, weights_in
from ...conventions.dates._timescales import besselian_jd
from ...frames._classes import HistoricMean
from ...frames._representations import unpack
from ._equations import Equations
from ._stars import Stars

_KINDS = "separation", "position_angle"
_ENDS = {"from": "reference", "to": "star"}
# Headings that look meant for the weighting, and do not say how.
_UNREAD = re.compile(r"weights|errors?|(\w+_)?(sigma|err)(_\w+)?")


class Measures(InputTable):
    """Distances and position angles. Arrays of two rows hold one kind in each."""

    def __init__(self, table: Any) -> None:
        super().__init__(table)
        self.half_sums = "mean_position_angle" in self and not self.find(_KINDS[1])
        angle = "mean_position_angle" if self.half_sums else self.find(_KINDS[1])
        separation = self.find("separation")
        if angle is None and separation is None:
            self.require(["separation"], "a network without 'position_angle'")
        if angle is None and "angle" in self:
            self.require([_KINDS[1]], "a network, which does not read 'angle'")
        if unread := [n for n in self.table.colnames if _UNREAD.fullmatch(n.lower())]:
            warn(
                f"the column {quoted(unread)} is not used; a network is weighted by "
                "'weight', 'error_separation' and 'error_position_angle'",
                AstropyUserWarning,
            )
        self.observed = np.stack(
            [self.numbers(n or "", u.rad) for n in (separation, angle)]
        )
        refuse(self.observed[0] < 0, name_column(separation or "") + " is negative")
        self.given = np.isfinite(self.observed)
        kinds = zip(_KINDS, self.observed, strict=True)
        self.weights = np.stack([weights_in(self, *kind) for kind in kinds])
        if not self.weights.any():
            raise ValueError("every measure is empty or has the weight 0")
        stated = [self.errors(kind) for kind in _KINDS]
        errors = [np.full(len(self), np.nan) if e is None else e for e in stated]
        self.stated = np.where(np.greater(errors, 0), errors, np.nan)
        self.has_errors = bool(np.isfinite(self.stated[self.weights > 0]).any())

    def weigh(self, lever: Array) -> Array:
        """Return the weights of the equations, as arcs in arcseconds."""
        weights = self.weights[self.given]
        if not self.has_errors:
            return weights
        variance = (self.stated[self.given] * lever / ARCSEC) ** 2
        usual = np.nanmean(variance[weights > 0])
        return weights / np.where(np.isnan(variance), usual, variance)

    def by_row(self, values: Array, blank: Any) -> Array:
        """Put a value for each equation back in its row."""
        both = np.full(self.given.shape, blank)
        both[self.given] = values
        return both

    @property
    def frame(self) -> BaseCoordinateFrame | None:
        """The frame of the angles, if the table tells it."""
        if (coord := self.coord) is not None:
            return coord.frame.replicate_without_data()
        if not self.given[1].any() or (equinox := self.angle_equinox()) is None:
            return None
        name = labels(self, "reduction")[0] if "reduction" in self else "modern"
        return HistoricMean(equinox=equinox, reduction=str(name))

    @property
    def mean_epoch(self) -> float:
        """The weighted mean date of the measures, as a Besselian year."""
        return float(np.average(np.asarray(self.years), weights=self.weights.sum(0)))

    @cached_property
    def jd(self) -> Array | None:
        """The date of each row, if the table has any."""
        return None if self.years is None else besselian_jd(self.years)

    def _by_place(self, end: str, stars: Stars) -> Array:
        """Find the stars at one end from a result's ``coord``; -1 where it is empty."""
        from scipy.spatial import KDTree

        place = unpack(self["coord"].data).place.direction
        if end == "from":
            self.require(
                ["mean_position_angle"], "telling the reference without 'from'"
            )
            far = 2 * self.numbers("mean_position_angle", u.rad) - self.observed[1]
            place = pair_at(place, self.observed[0], far + np.pi).target
        known = np.isfinite(place[:, 0])
        distances, rows = KDTree(stars.listed).query(np.nan_to_num(place), 2)
        refuse(
            known & (3 * distances[:, 0] > distances[:, 1]),
            "no star in places is clearly the one meant; add a column "
            + name_column(end),
        )
        return np.where(known, rows[:, 0], -1)

    def _end(self, end: str, stars: Stars, fixed: Array) -> Array:
        """Return the row in ``places`` of the star at one end of each measure."""
        for name in end, _ENDS[end]:
            if name in self:
                return stars.rows_of(labels(self, name), f"the column {name!r}")
        if self.coord is None:
            self.require([end], "the stars of each measure")
        rows = self._by_place(end, stars)
        if end == "from":
            # A distance alone has no place, but most logs have only one reference.
            found = np.unique(
                rows[rows >= 0] if rows.max() >= 0 else np.flatnonzero(fixed)
            )
            rows = np.full(len(self), found[0]) if len(found) == 1 else rows
        refuse(
            (rows < 0) & self.given.any(axis=0),
            "nothing tells which star is meant; add a column " + name_column(end),
        )
        return rows

    def equations(self, stars: Stars, fixed: Array, epoch_jd: Any) -> Equations:
        """Return an equation for each filled cell: the distances, then the angles."""
        start, end = (self._end(end, stars, fixed) for end in _ENDS)
        is_filled = self.given.any(axis=0)
        refuse(is_filled & (start == end), "a star is measured from itself")
        refuse(
            is_filled & (stars.listed[start] == stars.listed[end]).all(axis=1),
            "the two stars have the same position in places; give rough ones that "
            "differ",
        )
        kind, row = np.nonzero(self.given)
        years = np.zeros(len(self))
        if epoch_jd is not None and self.jd is not None:
            years = (self.jd - epoch_jd) / erfa.DJY
        observed = self.observed[self.given]
        return Equations(
            start[row], end[row], kind == 1, observed, years[row], self.half_sums
        )
