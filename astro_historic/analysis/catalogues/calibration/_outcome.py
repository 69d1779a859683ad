"""From a settled fit to the reduction, the table of places and the report."""

from contextlib import suppress
from functools import cached_property
from textwrap import fill
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import FK4, ICRS, Angle, SkyCoord
from astropy.table import MaskedColumn, QTable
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
from ._iteration import Iteration
from ._matching import REACH, shifted
from ._positions import FITTED
from ._result import CatalogueCalibration
from ._rows import Rows
from ._school import School
from ._slips import suggest_slips
from .fitting._smoother import Solution

# This far from every matched star, the system may be wrong by its whole size.
_UNRELATED_RAD = np.radians(20)
_EPOCH_UNKNOWN_YEARS, _EPOCH_WRONG_YEARS = 30, 5
_TERM_WORDS = {
    "equinox": "the equinox",
    "axes": "the pole",
    "harmonics": "vector harmonics",
    "field": "a field over the sky",
}


def _masked(values: Array, unit: u.UnitBase) -> Any:
    return masked(Angle(values, unit), np.isnan(values))


class Outcome:
    """What a settled `Iteration` gives for every row, in arcseconds."""

    def __init__(
        self,
        rows: Rows,
        reference: Reference,
        iteration: Iteration,
        frame: HistoricMean,
        school: School | None,
    ) -> None:
        self._rows, self._reference, self._iteration = rows, reference, iteration
        self._fit, self._bare, self._school = iteration.fit, frame, school
        found, candidates = iteration.matches, iteration.candidates
        assert found is not None
        self._found, self._matched = found, candidates.matched(found.at, found.rank)
        self._match = np.full(len(rows), -1)
        self._match[self._matched.rows] = self._matched.stars
        by_place, excess = self._fit.by_place_alone()
        own = self._fit.solution.predict(rows.valid) - by_place.predict(rows.valid)
        self._shifts = self._for_all(own, rows.valid)
        self._shifts += iteration.zone_shifts - rows.corrections / ARCSEC
        self._errors = self._for_all(self._fit.errors(rows.valid), rows.valid)
        self._usual_errors = np.median(self._errors[:, self._fit.matched.rows], axis=1)
        self._system = self._fitted_system(by_place, excess)
        reduction = frame.reduction.replace(system=self._system)
        self._frame = HistoricMean(equinox=frame.equinox, reduction=reduction)
        self._extrapolated = self._allow_for_extrapolation()

    def _for_all(self, values: Array, rows: Array) -> Array:
        """Give values for every row, with NaN for the others."""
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
                "credit": f"Fitted to {len(used):,} places in {self._reference.name}.",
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
        """Those of every row: by the school alone, by the fit, and held out."""
        fit, rows = self._fit, self._matched.rows
        before = self._for_all(self._matched.offsets, rows)
        fitted = before - self._shifts - self._rows.corrections / ARCSEC
        fitted[:, rows] -= self._system_at_matches
        after = fitted.copy()
        after[:, fit.matched.rows] = fit.tested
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
        distances = {k: np.hypot(*self._residuals[k]) for k in ("before", "after")}
        distances["fk4"] = length(by_fk4 - stars) / ARCSEC
        return {k: Angle(np.nanmedian(d), u.arcsec) for k, d in distances.items()}

    @cached_property
    def _flags(self) -> dict[str, Array]:
        matched, found = self._matched, self._found
        of_matches = {
            "double": self._reference.double[matched.stars],
            "blend": found.blend,
            "ambiguous": found.ambiguous,
            "repeated": np.bincount(matched.stars)[matched.stars] > 1,
        }
        flags = {k: self._for_all(v, matched.rows) == 1 for k, v in of_matches.items()}
        valid = self._rows.valid
        scale = self._for_all(self._fit.scale(valid), valid)
        flags["rough"] = np.any(self._rows.rounding > scale, axis=0)
        flags["extrapolated"] = self._extrapolated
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
        rows = self._rows
        ra, dec, star, words = suggest_slips(
            rows.ra,
            rows.dec,
            frame=self._frame,
            shift=self._shifts * ARCSEC,
            error=self._errors * ARCSEC,
            epochs=rows.epochs,
            match=self._match,
            magnitude=rows.magnitude,
            reference=self._reference,
            school=self._school,
        )
        errors = [_masked(error, u.arcsec) for error in self._errors]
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
            "used": np.isin(np.arange(len(rows)), self._fit.matched.rows),
            "equinox": np.full(len(rows), self._bare.equinox.byear).round(9),
            "ra_epoch": rows.epochs[0],
            "dec_epoch": rows.epochs[1],
        }
        table = before_input(columns, rows.table, self._frame.reduction)
        table.meta["reference"] = self._reference.name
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
            found = f"; the stars' motions give {epoch + years:.1f} ± {error:.1f}"
            is_known = error < _EPOCH_UNKNOWN_YEARS
            return [f"No epoch was given, and {epoch:g} is used{found * is_known}."]
        if abs(years) < max(5 * error, _EPOCH_WRONG_YEARS):
            return []
        # The fastest stars are lost at a wrong epoch, so the error seems too small.
        doubt = (
            f"epoch is given as {epoch:g}, but the stars' motions point to "
            f"{epoch + years:.0f} or {'later' if years > 0 else 'earlier'}"
        )
        warn(f"the {doubt}; leave the epoch out to have it found", ProperMotionWarning)
        return [f"The {doubt}."]

    def _report(self, places: QTable, radius: Angle, medians: dict[str, Angle]) -> str:
        rows, system, matched = self._rows, self._system, self._matched
        counts = {name: np.count_nonzero(flag) for name, flag in self._flags.items()}
        cos = np.cos(rows.dec[matched.rows])
        equinox = self._system_at_matches[0] @ cos / (cos @ cos)
        kinds = "double", "blend", "ambiguous", "repeated", "rough"
        flagged = ", ".join(
            f"{counts[kind]:,} {kind}" for kind in kinds if counts[kind]
        )
        terms = ", ".join(_TERM_WORDS.get(name, name) for name in self._fit.terms)
        lines = [
            *([] if self._school is None else str(self._school).splitlines()),
            f"{len(matched.rows):,} of {len(rows):,} rows are stars of "
            f'{self._reference.name}, within about {radius.arcsec:.1f}".'
            + f" Flagged: {flagged}."
            * bool(flagged),
            *self._epoch_lines(),
            f"Against the school {self._bare.reduction} for the equinox "
            f"{system.equinox:g}, right ascensions are {equinox / 15:+.3f} s off on "
            f'average, and declinations {self._system_at_matches[1].mean():+.2f}".',
            f"Terms in the fit: {terms}.",
            f"The system holds for {system._part_of_the_sky()}. Rows for which it is "
            f"extrapolated: {counts['extrapolated']:,}.",
            f'A typical place errs by {self._usual_errors[0]:.2f}" in right ascension '
            f'and {self._usual_errors[1]:.2f}" in declination.',
            f"Slips suggested: {np.count_nonzero(places['slip']):,}.",
        ]
        labels = {
            "before": f"before, by {self._bare.reduction} alone",
            "fk4": "by astropy's FK4",
            "after": "after, held out",
        }
        width = max(map(len, labels.values()))
        table = [f'  {v:<{width}} {medians[k].arcsec:7.2f}"' for k, v in labels.items()]
        heading = f"\nMedian distance from {self._reference.name}:"
        return "\n".join([*(fill(line, 88) for line in lines), heading, *table])

    def result(self) -> CatalogueCalibration:
        """Look for slips, and put everything together."""
        with np.errstate(invalid="ignore"):
            places, medians = self._places(), self._medians()
        scale = np.median(self._fit.scale(self._fit.matched.rows))
        radius = Angle(REACH * scale, u.arcsec)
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
