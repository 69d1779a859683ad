"""The rows of one calibrated catalogue, set against the stars of the reference.

Arrays are plain, offsets are in arcseconds and epochs are Besselian years.
"""

from contextlib import suppress
from typing import NamedTuple

import astropy.units as u
import erfa
import numpy as np
from astropy.utils.exceptions import AstropyUserWarning

from ...._core.arrays import ARCSEC, Array
from ...._core.messages import refuse, warn
from ...._core.vectors import dot, length, normalized, scaled
from ...._stars.reference import Reference
from ...._stars.reference_columns import HIPPARCOS
from ...._tables.input_table import InputTable, year_column
from ....conventions.dates._timescales import besselian_jd
from .._columns import COORDINATES, icrs_directions
from .._lines import LEAST_ERROR_ARCSEC

# A star of the reference is the one that the calibration matched if it lies this near
# to that one: the first limit holds if the identifiers agree, and the second if not.
_SAME_NAME_ARCSEC, _SAME_PLACE_ARCSEC = 60.0, 5.0
# How well a calibration's residuals can be computed again from its own reference.
_AGREEMENT_ARCSEC = 0.02
_EPOCH_ERROR_YEARS = 1.0


class Positions(NamedTuple):
    """The rows that have a star in the reference. Pairs are east and north, first."""

    row: Array
    star: Array
    epochs: Array
    residuals: Array  # along the catalogue's own east and north
    errors: Array  # NaN for a coordinate that the row lacks
    vectors: Array  # the residuals in the ICRS, with the three components first
    pole: Array  # the catalogue's, likewise
    is_wanted: Array
    flags: Array


def _pole(year: float) -> Array:
    return erfa.pmat06(besselian_jd(year), 0.0)[2]


def _sides(directions: Array, pole: Array) -> Array:
    """Return the unit vectors towards a catalogue's east and north."""
    east = normalized(np.cross(pole, directions))
    return np.array([east, np.cross(directions, east)])


class CalibratedRows:
    """The rows that a calibration matched with a modern star."""

    def __init__(self, table: InputTable) -> None:
        coord = table.coord
        if coord is None or table.find("match") is None:
            raise ValueError(
                "it has no columns 'coord' and 'match', so it is not a calibrated "
                "catalogue; calibrate it first"
            )
        directions = icrs_directions(coord)
        errors = [table.errors(name, u.arcsec) for name in COORDINATES]
        if errors[0] is None and errors[1] is None:
            table.require(["error_ra", "error_dec"], "weighting the positions")
        stated = np.array(
            [np.full(len(table), np.nan) if e is None else e for e in errors]
        )
        ids = table.text(table.find("match") or "match")
        has_position = np.isfinite(directions[:, 0]) & np.isfinite(stated).any(0)
        self.table, self.rows = table, np.flatnonzero((ids != "") & has_position)
        self.ids, self._directions = ids[self.rows], directions[self.rows]
        self._errors = np.maximum(stated[:, self.rows], LEAST_ERROR_ARCSEC)
        self._residuals = np.nan_to_num(
            [table.numbers(f"residual_{n}", u.arcsec)[self.rows] for n in COORDINATES]
        )
        # Files of version 0.2 have the equinox and the mean epoch only here, if at all.
        self._fitted = table.table.meta.get("fitted_reduction", {}).get("system") or {}
        self._equinox = self._stated_equinox()

    def _stated_equinox(self) -> float | None:
        years = self.table.equinoxes()
        if years is None or np.isnan(years).all():
            return self._fitted.get("equinox")
        refuse(
            np.abs(years - np.nanmedian(years)) > 0.01,
            "the equinox differs from that of the other rows; give each catalogue "
            "as a table of its own",
        )
        return float(np.nanmedian(years))

    def _matched_at(self, pole: Array) -> Array:
        """Return where the calibration's own reference had the stars."""
        residuals = scaled(_sides(self._directions, pole), self._residuals).sum(0)
        return normalized(self._directions - residuals * ARCSEC)

    def _epochs_by_motion(self, reference: Reference, stars: Array) -> Array | None:
        """Return the epochs at which the stars stood where the residuals put them.

        That is None unless the calibration was made against this same reference.
        """
        known, year = stars >= 0, self._equinox or 1850.0
        if not known.any() or "residual_ra" not in self.table:
            return None
        for _ in range(3):
            there = reference.at(year, stars[known])
            motion = (reference.at(year + 1, stars[known]) - there) / ARCSEC
            # Without an equinox the epoch serves, since the axes turn slowly.
            miss = (
                self._matched_at(_pole(self._equinox or year))[known] - there
            ) / ARCSEC
            speed = np.maximum(length(motion), 1e-9)
            later = dot(miss, motion) / speed**2
            order = np.argsort(later)
            middle = later[order][np.cumsum(speed[order]).searchsorted(speed.sum() / 2)]
            year += middle
        across = np.median(length(miss - scaled(motion, later)))
        allowed = _AGREEMENT_ARCSEC + 0.01 * np.median(np.abs(self._residuals))
        if across > allowed or allowed > _EPOCH_ERROR_YEARS * length(speed):
            return None
        epochs = np.full(len(stars), round(year, 2))
        has_its_own = np.abs(later - middle) * speed > 5 * allowed
        has_its_own &= np.abs(later - middle) < 100
        epochs[known] += np.where(has_its_own, later - middle, 0)
        return epochs

    def _epochs(self, reference: Reference, stars: Array) -> Array:
        """Return the epochs of α and δ. Version 0.2 wrote only those of its input."""
        table = self.table
        own = [table.epochs(name) for name in COORDINATES]
        if own[0] is None and "year" in table:
            own = [year_column(table["year"], "year")] * 2
        if own[0] is None:
            own = [np.full(len(table), np.nan)] * 2
        epochs = np.array(own)[:, self.rows]
        is_stated = (epochs > 1000) & (epochs < 2200)
        if is_stated.all():
            return epochs
        found = self._epochs_by_motion(reference, np.where(is_stated.all(0), -1, stars))
        if found is None:
            found = (
                np.median(epochs[is_stated])
                if is_stated.any()
                else self._fitted.get("epoch")
            )
        if found is None:
            raise ValueError(
                "it does not say when its stars were observed; add a column 'epoch' "
                "with the year, or calibrate it again"
            )
        return np.where(is_stated, epochs, found)

    def _identified(self, reference: Reference) -> Array:
        """Find the stars by their identifiers, or give -1.

        Those of Hipparcos are sought where they are today. At the old epoch, two
        references are far apart for the very stars that do not move uniformly.
        """
        if self.table.table.meta.get("reference") == HIPPARCOS != reference.name:
            with suppress(ImportError):
                return reference.find(np.char.add("HIP ", self.ids))
        return reference.find(self.ids)

    def positions(self, reference: Reference, name: str) -> Positions:
        """Find each row's star in the reference, and its residuals from that star."""
        stars = self._identified(reference)
        epochs = self._epochs(reference, stars)
        pole = _pole(self._equinox or np.median(epochs if epochs.size else 2000))
        matched = self._matched_at(pole)
        off = length(matched - reference.at(epochs[0], stars, epochs[1], pole)) / ARCSEC
        lost = (stars < 0) | (off > _SAME_NAME_ARCSEC)
        # If the identifiers are this reference's, all of them are trusted.
        if 2 * np.count_nonzero(~lost) >= np.count_nonzero(stars >= 0):
            lost = stars < 0
        if lost.any():
            first, second = epochs[:, lost]
            radius = _SAME_PLACE_ARCSEC * ARCSEC
            found = reference.nearest(
                matched[lost], first, radius=radius, dec_year=second, pole=pole
            )[0][:, 0]
            # A star that kept its identifier is not also its own neighbour.
            stars[lost] = np.where(np.isin(found, stars[~lost]), -1, found)
            if (again := np.count_nonzero(stars[lost] >= 0)) > np.count_nonzero(~lost):
                warn(
                    f"{name!r} was calibrated against another reference, so the stars "
                    f"of {again:,} of its {len(stars):,} matched rows were found in "
                    f"{reference.name} by their positions",
                    AstropyUserWarning,
                )
        kept = stars >= 0
        rows, stars, epochs = self.rows[kept], stars[kept], epochs[:, kept]
        there = reference.at(epochs[0], stars, epochs[1], pole)
        sides, errors = _sides(there, pole), self._errors[:, kept]
        residuals = dot(sides, self._directions[kept] - there) / ARCSEC
        residuals[np.isnan(errors)] = np.nan
        return Positions(
            rows,
            stars,
            epochs,
            residuals,
            errors,
            scaled(sides, np.nan_to_num(residuals)).sum(0).T,
            np.tile(pole, (len(rows), 1)).T,
            self.table.numbers("weight", u.one, 1.0)[rows] > 0,
            self.table.text("flags")[rows],
        )
