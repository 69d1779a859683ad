"""From a settled fit to the reduction, the table of places and the report."""

from contextlib import suppress
from functools import cached_property
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import FK4, ICRS, Angle, SkyCoord
from astropy.table import Column, MaskedColumn, QTable, Table
from astropy.time import Time

from ...._core.arrays import ARCSEC, Array, masked
from ...._core.blocks import Block, blockwise
from ...._core.messages import ProperMotionWarning, warn
from ...._core.vectors import length
from ...._stars.reference import Reference
from ...._tables.output_table import before_input
from ....frames._classes import HistoricMean
from ....frames._representations import Unpacked, pack, unpack
from ....models._stored import reduction_record
from ....models.chain._stages import MeanStage, Place
from ....models.system._system import CatalogueSystem, grid_record
from ..._rereduce import mark_calibrated
from ._identities import Identities, bright_binaries
from ._iteration import Iteration
from ._matching import REACH, shifted
from ._positions import FITTED
from ._report import report
from ._result import CatalogueCalibration
from ._rows import Rows
from ._school import School
from .fitting._smoother import Solution
from .misprints._faults import Faults
from .misprints._slips import Calibrated

# This far from every matched star, the system may be wrong by its whole size.
_UNRELATED_RAD = np.radians(20)
_EPOCH_UNKNOWN_YEARS, _EPOCH_WRONG_YEARS = 30, 5
# Rows are bright enough to be in the reference where they are matched this nearly as
# often as the brightest are, of which so many are counted at least.
_COMPLETE, _BRIGHTEST_ROWS = 0.95, 200


def _masked(values: Array, unit: u.UnitBase) -> Any:
    return masked(Angle(values, unit), np.isnan(values))


def _drop_twins(result: QTable, given: Table) -> None:
    """Leave out the input's years where the result's own columns repeat them."""
    for name in ("equinox", "ra_epoch", "dec_epoch"):
        cells, twin = given.columns.get(name), f"{name}_input"
        is_plain = isinstance(cells, Column) and cells.dtype.kind in "iuf"
        if not is_plain or twin in given.colnames or np.ma.is_masked(cells):
            continue
        if np.all(np.abs(np.asarray(cells) - result[name]) < 1e-8):
            result.remove_column(twin)


class Outcome:
    """What a settled `Iteration` gives for every row, in arcseconds."""

    def __init__(
        self,
        rows: Rows,
        reference: Reference,
        iteration: Iteration,
        frame: HistoricMean,
        school: School | None,
        identities: Identities,
    ) -> None:
        self._rows, self._reference, self._iteration = rows, reference, iteration
        self._fit, self._bare, self._school = iteration.fit, frame, school
        found, candidates = iteration.matches, iteration.candidates
        assert found is not None
        self._found, self._matched = found, candidates.matched(found.at, found.rank)
        self._unknown_names = identities.unknown
        self._identify(identities.stars)
        by_place, excess = self._fit.by_position_alone()
        own = self._fit.solution.predict(rows.valid) - by_place.predict(rows.valid)
        self._shifts = self._for_all(own, rows.valid)
        self._shifts += iteration.zone_shifts - rows.corrections / ARCSEC
        self._errors = self._for_all(self._fit.errors(rows.valid), rows.valid)
        self._usual_errors = np.median(self._errors[:, self._fit.matched.rows], axis=1)
        self._system = self._fitted_system(by_place, excess)
        reduction = frame.reduction.replace(system=self._system)
        self._frame = HistoricMean(equinox=frame.equinox, reduction=reduction)
        self._extrapolated = self._allow_for_extrapolation()
        found_for_rows = self._shifts, self._errors, self._match
        known = Calibrated(rows, reference, self._frame, school, *found_for_rows)
        with np.errstate(invalid="ignore"):
            self._faults = Faults(known, float(np.mean(candidates.density)))
        by_chance = self._faults.in_a_run & ~self._identified
        self._match[by_chance], self._probability[by_chance] = -1, np.nan
        self._used &= ~by_chance

    def _identify(self, stated: Array) -> None:
        """Add to the fit's matches the user's identifications and bright binaries."""
        rows, near, matched = self._rows, self._iteration.candidates, self._matched
        match = np.full(len(rows), -1)
        match[matched.rows] = matched.stars
        probability = self._for_all(self._found.probability, matched.rows)
        self._match = np.where(stated < 0, match, stated)
        probability[self._match != match] = 1
        fitted = self._fit.solution.predict(near.rows)
        at, *choice = bright_binaries(rows, self._reference, near, fitted, self._match)
        self._match[at], probability[at] = choice
        self._probability = probability
        self._used = np.isin(np.arange(len(rows)), self._fit.matched.rows)
        self._used &= self._match == match
        self._identified = (self._match != match) | ((stated >= 0) & ~self._used)

    def _for_all(self, values: Array, rows: Array) -> Array:
        """Return values for every row, with NaN for the others."""
        whole = np.full((*values.shape[:-1], len(self._rows)), np.nan)
        whole[..., rows] = values
        return whole

    def _fitted_system(self, solution: Solution, excess: float) -> CatalogueSystem:
        fit, sky, used = self._fit, self._fit.sky, self._fit.matched.rows
        grids = [
            grid_record(
                grid,
                np.round([solution.coefficients(c, name) for c in (0, 1)], 3) + 0.0,
            )
            for name, grid in fit.grids.items()
            if any(kind[1] == name for kind in solution.variances)
        ]
        return CatalogueSystem(
            {
                "name": "fitted",
                "credit": (
                    f"Fitted to {len(used):,} positions in {self._reference.name}."
                ),
                "equinox": round(self._bare.equinox.byear, 6),
                "epoch": round(self._rows.epochs[:, used].mean(), 1),
                "ra_range_deg": [sky.west, sky.east],
                "dec_range_deg": [sky.south, sky.north],
                "error_arcsec": (excess * self._usual_errors).round(3),
                "harmonics_arcsec": solution.shared.round(5) + 0.0,
                "grids": grids,
            }
        )

    @cached_property
    def _system_at_matches(self) -> Array:
        rows = self._matched.rows
        return self._system._offsets(self._rows.ra[rows], self._rows.dec[rows]) / ARCSEC

    def _allow_for_extrapolation(self) -> Array:
        """Tell which rows have no matched stars around, and widen their errors."""
        valid = self._rows.valid
        ra, dec = self._rows.ra[valid], self._rows.dec[valid]
        distance, is_in_a_hole = self._fit.sky.beyond(ra, dec)
        beyond = is_in_a_hole | self._system._is_outside(ra, dec)
        size = np.sqrt(np.mean(self._system_at_matches**2))
        added = beyond * size * np.minimum(distance / _UNRELATED_RAD, 1)
        self._errors[:, valid] = np.hypot(self._errors[:, valid], added)
        return self._for_all(beyond, valid) == 1

    def _coord(self) -> SkyCoord:
        rows = self._rows
        stage = MeanStage(self._frame.reduction, self._frame.equinox, quiet=True)

        def block(some: Block) -> dict[int, Array]:
            near = shifted(*map(some.of, (rows.ra, rows.dec, self._shifts)))
            return dict(enumerate(stage.to_icrs(Place(near)).direction.T))

        directions = np.column_stack(list(blockwise(block, (len(rows),)).values()))
        has_gaps = len(rows.valid) < len(rows)
        return SkyCoord(ICRS(pack(Unpacked(Place(directions), None, None, has_gaps))))

    @cached_property
    def _residuals(self) -> dict[str, Array]:
        """Those of every row: before the fit, after it, and cross-validated."""
        rows, fit, at = self._rows, self._fit, np.flatnonzero(self._match >= 0)
        near = self._iteration.candidates
        offsets = near.offsets_at(at, self._match[at], rows.epochs[:, at])
        before = self._for_all(offsets, at)
        fitted = before - self._shifts - rows.corrections / ARCSEC
        fitted[:, at] -= self._system._offsets(rows.ra[at], rows.dec[at]) / ARCSEC
        after = np.where(
            self._used, self._for_all(fit.cv_residuals, fit.matched.rows), fitted
        )
        return {"before": before, "fitted": fitted, "after": after}

    def _medians(self) -> dict[str, Angle]:
        rows, matched = self._rows, self._matched
        epoch = Time(self._system.epoch, format="byear")
        ra, dec = rows.ra[matched.rows], rows.dec[matched.rows]
        fk4 = FK4(ra * u.rad, dec * u.rad, equinox=self._bare.equinox, obstime=epoch)
        first, second = rows.epochs[:, matched.rows]
        pole = self._iteration.candidates.pole
        stars = self._reference.at(first, matched.stars, second, pole)
        by_fk4 = unpack(fk4.transform_to(ICRS()).data).place.direction
        distances = {
            k: np.hypot(*self._residuals[k][:, matched.rows])
            for k in ("before", "after")
        }
        distances["fk4"] = length(by_fk4 - stars) / ARCSEC
        return {k: Angle(np.nanmedian(d), u.arcsec) for k, d in distances.items()}

    def _is_bright(self) -> Array:
        """Tell which unmatched rows are as bright as those that nearly all match."""
        magnitude, matched = self._rows.magnitude, self._match >= 0
        known = np.isfinite(magnitude + self._rows.ra)
        known &= ~self._extrapolated & ~self._faults.in_a_run
        levels, level = np.unique(magnitude[known], return_inverse=True)
        found, every = (np.bincount(level, n).cumsum() for n in (matched[known], None))
        enough = every >= min(_BRIGHTEST_ROWS, known.sum())
        best = np.max((found / every)[enough], initial=0)
        surplus = np.r_[0, found - _COMPLETE * best * every]
        faintest = np.r_[-np.inf, levels][surplus.argmax()]
        return known & ~matched & (magnitude <= faintest) & (best > 0.5)

    @cached_property
    def _flags(self) -> dict[str, Array]:
        match, found, valid = self._match, self._found, self._rows.valid
        matched, rows = match >= 0, self._matched.rows
        flags = {
            "double": matched & self._reference.double[match],
            "blend": self._for_all(found.blend, rows) == 1,
            "ambiguous": (self._for_all(found.ambiguous, rows) == 1)
            & ~self._identified,
            "repeated": matched & (np.bincount(match + 1)[match + 1] > 1),
            "identified": self._identified,
            "bright": self._is_bright(),
            "rough": np.any(
                self._rows.rounding > self._for_all(self._fit.scale(valid), valid),
                axis=0,
            ),
            "extrapolated": self._extrapolated,
            "run": self._faults.in_a_run,
        }
        if self._school is not None:
            flags["precession"] = self._school.suspect
        return flags

    def _flag_words(self) -> Array:
        cases = sum(flag * 2**bit for bit, flag in enumerate(self._flags.values()))
        distinct, back = np.unique(cases, return_inverse=True)
        words = [
            " ".join(name for bit, name in enumerate(self._flags) if case >> bit & 1)
            for case in distinct.tolist()
        ]
        return np.array(words)[back]

    def _identifiers(self, stars: Array) -> MaskedColumn:
        ids = self._reference.ids[stars]
        return MaskedColumn(np.where(stars < 0, ids.dtype.type(), ids), mask=stars < 0)

    def _places(self) -> QTable:
        rows, match = self._rows, self._match
        ra, dec, star, words = self._faults.suggestions()
        magnitude = np.where(match < 0, np.nan, self._reference.magnitude[match])
        errors = [_masked(error, u.arcsec) for error in self._faults.errors()]
        if len(rows.valid) == len(rows):
            errors = [error.unmasked for error in errors]
        columns = {
            "coord": self._coord(),
            "error_ra": errors[0],
            "error_dec": errors[1],
            "match": self._identifiers(self._match),
            "match_name": self._reference.names(self._match),
            "residual_ra": _masked(self._residuals["fitted"][0], u.arcsec),
            "residual_dec": _masked(self._residuals["fitted"][1], u.arcsec),
            "suggested_ra": _masked(np.degrees(ra), u.deg),
            "suggested_dec": _masked(np.degrees(dec), u.deg),
            "suggested_match": self._identifiers(star),
            "slip": words,
            "flags": self._flag_words(),
            "used": self._used,
            "match_probability": np.ma.masked_invalid(self._probability),
            "match_magnitude": np.ma.masked_invalid(magnitude.astype(float).round(3)),
            "equinox": np.full(len(rows), self._bare.equinox.byear).round(9),
            "ra_epoch": rows.epochs[0].round(9),
            "dec_epoch": rows.epochs[1].round(9),
        }
        table = before_input(columns, rows.table, self._frame.reduction)
        _drop_twins(table, rows.table.table)
        table.meta["reference"] = self._reference.name
        table.meta["unmatched_stars"] = self._unknown_names
        table.meta.pop(FITTED, None)
        with suppress(ValueError):  # A file cannot hold a model of the user's own.
            table.meta[FITTED] = reduction_record(self._frame.reduction)
        mark_calibrated(table["coord"], self._frame.reduction)
        return table

    def _held_out(self) -> QTable:
        rows = self._rows
        ra, dec = (Angle(np.degrees(angle), u.deg) for angle in (rows.ra, rows.dec))
        table = QTable({"ra": ra, "dec": dec, "magnitude": rows.magnitude})
        for when in ("before", "after"):
            for name, values in zip(("ra", "dec"), self._residuals[when], strict=True):
                table[f"{when}_{name}"] = _masked(values, u.arcsec)
        return table

    def _epoch_lines(self) -> list[str]:
        """Say what the stars' motions tell of the epoch, and warn of a wrong one."""
        epoch, (years, error) = self._system.epoch, self._iteration.epoch_offset()
        if self._iteration.epoch_is_unknown:
            found = f"; the proper motions give {epoch + years:.1f} ± {error:.1f}"
            is_known = error < _EPOCH_UNKNOWN_YEARS
            return [f"No epoch was given, and {epoch:g} is used{found * is_known}."]
        if abs(years) < max(5 * error, _EPOCH_WRONG_YEARS):
            return []
        # The fastest stars are lost at a wrong epoch, so the error seems too small.
        conflict = (
            f"epoch is given as {epoch:g}, but the stars' motions point to "
            f"{epoch + years:.0f} or {'later' if years > 0 else 'earlier'}"
        )
        warn(
            f"the {conflict}; leave the epoch out to have it found", ProperMotionWarning
        )
        return [f"The {conflict}."]

    def _carried_lines(self) -> list[str]:
        if not (count := self._iteration.carried.any(0).sum()):
            return []
        return [
            f"The stars show that {count:,} positions with a printed proper motion "
            "were carried to the equinox, which is therefore taken as their epoch."
        ]

    def _report(self, places: QTable, radius: Angle, medians: dict[str, Angle]) -> str:
        cos, (east, north) = (
            np.cos(self._rows.dec[self._matched.rows]),
            self._system_at_matches,
        )
        return report(
            places,
            self._frame.reduction,
            radius=radius,
            medians=medians,
            offsets=(east @ cos / (cos @ cos), north.mean()),
            errors=tuple(self._usual_errors),
            terms=self._fit.terms,
            flags={name: int(flag.sum()) for name, flag in self._flags.items()},
            runs=self._faults.runs,
            remarks=[
                *map(str, filter(None, [self._school])),
                *self._carried_lines(),
                *self._epoch_lines(),
            ],
        )

    def result(self) -> CatalogueCalibration:
        """Look for misprints, and put everything together."""
        with np.errstate(invalid="ignore"):
            places, medians = self._places(), self._medians()
        scale = np.median(self._fit.scale(self._fit.matched.rows))
        radius = Angle(min(REACH * scale, self._iteration.limit), u.arcsec)
        return CatalogueCalibration(
            places=places,
            reduction=self._frame.reduction,
            frame=self._frame,
            school=self._school and self._school.findings(),
            radius=radius,
            medians=medians,
            held_out=self._held_out(),
            _report=self._report(places, radius, medians),
        )
