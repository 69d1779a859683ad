"""The tables of a meridian reduction."""

from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import Angle
from astropy.table import QTable

from ..._core.arrays import ARCSEC, Array, in_arcsec, in_degrees, masked_where_nan, wrap
from ..._core.vectors import direction_of
from ..._observing.clock_correction import RAD_PER_S, universal
from ..._tables.groups import Groups
from ..._tables.output_table import before_input, mean_coord
from ..._version import __version__
from ...frames._classes import HistoricApparent, HistoricMean
from .logbook._known_stars import match_columns
from .solving._diagnosis import Diagnosis, nan_except
from .solving._solution import POOLED_FREEDOM
from .solving._uncertainty import Errors, declination_errors, right_ascension_errors


def _seconds(values: Array, unit: u.UnitBase = u.s) -> u.Quantity:
    return masked_where_nan(values * unit)


def _arcsec(radians: Array) -> Angle:
    return masked_where_nan(in_arcsec(radians))


def _degrees(radians: Array) -> Angle:
    return masked_where_nan(Angle(np.degrees(radians), u.deg))


def _hours(radians: Array) -> Angle:
    return masked_where_nan(in_degrees(radians).to(u.hourangle))


def _error_columns(name: str, errors: Errors, rows: Array) -> dict[str, Any]:
    """Return the error of a coordinate, and its parts for `catalogue`."""
    parts = {f"error_{name}": errors.total, f"{name}_noise": errors.noise}
    for cause, shift in errors.shifts.items():
        if np.nan_to_num(shift).any():
            parts[f"{name}_shift_{cause}"] = shift
    squares, freedom = errors.sums
    freedom = nan_except(rows & (freedom > 0) & (freedom < POOLED_FREEDOM), freedom)
    columns = {key: _arcsec(nan_except(rows, v * ARCSEC)) for key, v in parts.items()}
    if np.isfinite(freedom).any():
        columns[f"{name}_rms"] = _arcsec(np.sqrt(squares / freedom) * ARCSEC)
        columns[f"{name}_freedom"] = masked_where_nan(freedom)
    return columns


class ResultTables(Diagnosis):
    """The columns of a log that has been solved and judged."""

    def _constants(self) -> dict[str, Any]:
        """Return the columns of the clock, the axis and the polar point, if used."""
        work, columns = self.work, {}
        if work.is_timed.any():
            axis, fixed = work.clock.axis, np.isfinite(work.correction)
            columns["clock_correction"] = _seconds(work.correction)
            columns["clock_rate"] = _seconds(
                nan_except(fixed, work.clock.rate), u.s / u.day
            )
            for name, value in zip(("m", "n", "collimation"), axis, strict=True):
                value = value * work.log.face if name == "collimation" else value
                columns[name] = _seconds(nan_except(fixed, value / RAD_PER_S))
        if work.has_reading.any():
            point = nan_except(~work.circle.is_unfixed, work.circle.polar_point)
            columns["polar_point"] = _degrees(point)
        return columns

    def _places(self) -> tuple[Array, Array, Array]:
        """Return the apparent right ascension and declination, and the parallax."""
        work, bodies = self.work, self.work.sky.bodies
        apparent = work.apparent(np.ones(len(work.log), bool))
        ra, dec, parallax = apparent.ra.rad, apparent.dec.rad, np.zeros(len(work.log))
        if bodies is not None:
            rows, seen = work.sky.is_body, work.computed
            central = bodies.place(HistoricApparent, work.seconds[rows])
            nearer = seen.distance[rows] / central[2]
            east = np.nan_to_num(self.ra_offset[rows]) * np.cos(seen.dec[rows])
            ra[rows] = central[0] + nearer * east / np.cos(central[1])
            dec[rows] = central[1] + nearer * np.nan_to_num(self.dec_offset[rows])
            parallax[rows] = dec[rows] - work.dec[rows]
        return ra, dec, parallax

    def table(self, mean: HistoricMean) -> QTable:
        """Return the result of ``reduce``."""
        work, log, flags = self.work, self.work.log, self.flags()
        has_ra, has_dec = self.has_ra, self.has_dec & ~log.is_nadir
        ra, dec, parallax = self._places()
        every = np.ones(len(log), bool)
        place = work.mean_place(every, ra, dec, mean)
        obstime = universal(work.instants, work.reduction)
        placed = self.is_placed & ~log.is_nadir
        blank = nan_except(placed, 0.0)
        date: Any = HistoricApparent(obstime=obstime, reduction=work.reduction)
        columns = {
            "coord": mean_coord(
                direction_of(place.ra.rad + blank, place.dec.rad), mean
            ),
            "apparent": mean_coord(direction_of(ra + blank, dec), date),
            "obstime": obstime,
            "night": log.night_names[log.night],
            "culmination": np.where(work.side < 0, "lower", "upper"),
            "flag": flags,
            **match_columns(work.sky.hip),
        }
        if work.is_timed.any():
            columns["ra"] = _degrees(nan_except(has_ra & placed, place.ra.rad))
            columns["apparent_ra"] = _hours(nan_except(has_ra, ra))
            columns |= self._ra_columns()
        if work.has_reading.any():
            columns["dec"] = _degrees(nan_except(has_dec & placed, place.dec.rad))
            columns["apparent_dec"] = _degrees(nan_except(has_dec, dec))
            columns |= self._dec_columns(parallax)
        return self._noted(
            before_input(columns | self._constants(), log, work.reduction)
        )

    def _noted(self, table: QTable) -> QTable:
        """Record in the metadata the stars that were not found, and the ephemeris."""
        sky, names = self.work.sky, self.work.log.names
        table.meta["unmatched_stars"] = list(
            dict.fromkeys(names[sky.is_unmatched].tolist())
        )
        return table if sky.bodies is None else sky.bodies.noted(table)

    def _ra_columns(self) -> dict[str, Any]:
        work, fit = self.work, self.clock
        errors = right_ascension_errors(self)
        counts = (
            self.has_ra & ~self.ra_outlier & ~work.is_other_star & (work.weights > 0)
        )
        early = wrap(np.pi * (work.side < 0) - work.hour_angle) / RAD_PER_S
        columns = {
            **_error_columns("ra", errors, self.has_ra),
            "ra_offset": _seconds(self.ra_offset / RAD_PER_S),
            "ra_weight": errors.weight * counts,
            "ra_used": fit.used,
            "collimation_from": work.clock.collimation_source,
            **{n: _seconds(v) for n, v in work.clock.weak_collimation().items()},
            "middle_wire": _hours(work.timepiece.face + work.to_middle * RAD_PER_S),
            "instrument_correction": _seconds(nan_except(work.has_ra, early)),
        }
        if work.wires is not None:
            columns["wires"] = work.wires.kept.sum(axis=1)
        if work.log.limb[:, 0].any():
            columns["ra_limb"] = _seconds(work.ra_limb)
        return columns

    def _dec_columns(self, parallax: Array) -> dict[str, Any]:
        work, fit, circle = self.work, self.pole, self.work.circle
        errors = declination_errors(self)
        counts = self.has_dec & ~self.dec_outlier & ~work.log.is_nadir
        misses = circle.dial.sense * circle.graduation.sign * work.circle_misses()
        away = np.sign(wrap(circle.turn()[0] - circle.dial.zenith))
        columns = {
            **_error_columns("dec", errors, self.has_dec),
            "dec_offset": _arcsec(self.dec_offset),
            "polar_point_offset": _arcsec(nan_except(fit.given, misses)),
            "dec_weight": errors.weight * (counts & (work.dec_weights > 0)),
            "dec_used": fit.used,
            "reading": _degrees(circle.reading),
            "runs_correction": _arcsec(circle.runs),
            "division_correction": _arcsec(circle.division + 0 * circle.reading),
            "flexure": _arcsec(work.flexure * away),
            "zenith_distance": _degrees(work.zenith_distance),
            "refraction": _arcsec(work.refraction),
        }
        if work.sky.is_body.any() or work.log.limb[:, 1:].any():
            columns["dec_limb"] = _arcsec(work.dec_limb)
            columns["parallax"] = _arcsec(nan_except(self.has_dec, parallax))
        return columns

    def nights(self) -> QTable:
        """Return the result of ``fit_nights``."""
        work, log, _ = self.work, self.work.log, self.flags()
        keys = {"a": log.setting, "b": self.clock.segment, "c": self.pole.segment}
        groups = Groups(keys, np.ones(len(log)))
        # The first row of each that has the most to tell
        order = np.lexsort(
            (log.days, log.is_nadir, ~work.has_reading, ~work.is_timed, groups.of_row)
        )
        rows = order[np.unique(groups.of_row[order], return_index=True)[1]]
        columns = {
            "night": log.night_names[log.night],
            "side": np.where(log.face < 0, "west", "east"),
            "obstime": universal(work.instants, work.reduction),
        }
        constants = self._constants()
        if work.is_timed.any():
            for name in ("level", "azimuth"):
                if work.clock.is_mayer.any():
                    value = nan_except(work.clock.is_mayer, work.clock.values[name])
                    constants[name] = _seconds(value)
        for name, column in constants.items():
            columns[name] = column
            columns[f"error_{name}"] = (
                _arcsec(self.pole.errors[name] * ARCSEC)
                if name == "polar_point"
                else masked_where_nan(work.clock.error(name))
            )
        table = QTable({name: column[rows] for name, column in columns.items()})
        if work.is_timed.any():
            left = {n: groups.total(r) > 0 for n, r in self.unconstrained().items()}
            table["clock_stars"] = groups.total(self.clock.used).astype(int)
            table["ra_scatter"] = _arcsec(
                right_ascension_errors(self).unit[rows] * ARCSEC
            )
            table["collimation_from"] = work.clock.collimation_source[rows]
            table["not_fixed"] = [
                ", ".join(name for name in left if left[name][night])
                for night in range(len(rows))
            ]
        if work.has_reading.any():
            table["pole_from"] = work.circle.source[rows]
            table["circle_stars"] = groups.total(self.pole.used).astype(int)
            table["dec_scatter"] = _arcsec(declination_errors(self).unit[rows] * ARCSEC)
        table.meta.update(reduction=work.reduction.name, astro_historic=__version__)
        return self._noted(table)
