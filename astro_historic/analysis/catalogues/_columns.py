"""A table of catalogue positions as plain arrays, and a modern star as one of them.

A catalogue refers its positions to the real pole of its day. A reduction's precession
takes them from there to its fixed axes, which are the ICRS as far as that theory is
right. The directions here are on those axes, without E-terms.
"""

from typing import Any

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import ICRS, SkyCoord
from astropy.utils.exceptions import AstropyUserWarning

from ..._core.arrays import ARCSEC, Array, plain, wrap
from ..._core.messages import about_rows, refuse, warn
from ..._core.vectors import column, displaced, east_and_north
from ..._core.wording import name_column, option
from ..._stars.motion import has_motion, moved_to
from ..._tables.input_table import InputTable, flags, weights_of, year_column
from ..._tables.positions import is_filled, is_measured, reduced_with
from ...conventions.dates._epochs import FK5_YEAR, years_of
from ...conventions.dates._timescales import besselian_jd
from ...frames._representations import unpack
from ...models._reduction import Reduction
from ...models.chain._tie import Tie
from ._lines import LEAST_ERROR_ARCSEC

COORDINATES = ("ra", "dec")
MOTIONS = ("pm_ra_cosdec", "pm_dec")
# Two positions of one star are never so far apart.
FARTHEST_ARCSEC = 600


def nutation_per_arcsec(reduction: Reduction, jd: Array) -> tuple[Array, Array]:
    """Return the change of Δψ and Δε for 1" more in the constant of nutation."""
    more, less = (reduction.nutation.rescaled(z * u.arcsec).angles(jd) for z in (10, 9))
    return more[0] - less[0], more[1] - less[1]


def nutation_shift(reduction: Reduction, jd: Array, direction: Array) -> Array:
    """Return what 1" more in the constant of nutation adds to apparent directions."""
    to_date = Tie(reduction).matrix(jd)
    obliquity = reduction.precession.obliquity(jd)
    turn = erfa.numat(obliquity, *nutation_per_arcsec(reduction, jd))
    return erfa.trxp(to_date, erfa.rxp(turn @ to_date, direction)) - direction


def as_catalogued(star: SkyCoord, jd: Array, reduction: Reduction) -> Array:
    """Return the directions that faultless catalogues of some dates would lead to."""
    tie = reduction.tie_epoch or reduction.precession.tie_epoch
    real = Tie(reduction.replace(precession="modern", tie_epoch=tie)).matrix(jd)
    of_date = erfa.rxp(real, moved_to(star, jd).place.direction)
    return erfa.trxp(Tie(reduction).matrix(jd), of_date)


def icrs_directions(coord: SkyCoord) -> Array:
    """Return unit vectors, with NaN for an empty cell."""
    return unpack(coord.frame.transform_to(ICRS()).data).place.direction


class CatalogueColumns:
    """The columns that `reduce_places` describes.

    ``epochs`` are the Julian dates of α and δ, and ``axes`` those of each row's
    equinox. ``has_coord`` tells which rows come from ``coord``.
    """

    _CORRECTIONS = (
        *(f"{name}_correction" for name in COORDINATES),
        *(f"applied_{name}" for name in MOTIONS),
        "nutation_constant",
    )

    def __init__(self, places: Any, reduction: Reduction | str) -> None:
        self.table = table = InputTable(places)
        self.reduction = Reduction.get(reduction)
        if (before := reduced_with(table.table)) not in (None, self.reduction.name):
            warn(
                f"the positions were reduced with {before!r}, but are now taken to "
                f"follow {self.reduction.name!r}; give the same " + option("reduction"),
                AstropyUserWarning,
            )
        self._coord = coord = table.coord
        best = None if coord is None else icrs_directions(coord)
        self.has_coord = np.zeros(len(table), bool)
        self.is_calibrated = np.zeros(len(table), bool)
        if best is not None:
            if "match" in table and "residual_ra" in table:
                self.is_calibrated = is_filled(table, "used", "error_ra")
            is_printed = is_filled(table, *COORDINATES) & ~self.is_calibrated
            self.has_coord = np.isfinite(best[:, 0]) | ~is_printed
        elif not any(name in table for name in COORDINATES):
            raise ValueError("the table needs the column 'ra' or 'dec', or 'coord'")
        epochs = self._epochs(best)
        years = self._equinoxes(epochs)
        self.epochs = besselian_jd(epochs)
        self.equinox = besselian_jd(years)
        self.axes = Tie(self.reduction).matrix(self.equinox)
        # What is called J2000 beside a coord is the ICRS itself.
        self.axes[self.has_coord & (np.abs(self.equinox - erfa.DJ00) < 0.1)] = np.eye(3)
        self._e_terms = flags(table, "e_terms", blank=years < FK5_YEAR)
        self._angles = np.full((2, len(table)), np.nan)
        if not self.has_coord.all():
            self._angles[:] = [table.numbers(name, u.rad) for name in COORDINATES]
        self.given = np.isfinite(self._angles)
        if best is not None:
            with np.errstate(invalid="ignore"):
                own = np.array(erfa.c2s(erfa.rxp(self.axes, best)))
            measured = np.isfinite(own) & is_measured(table)
            self._angles = np.where(self.has_coord, own, self._angles)
            self.given = np.where(self.has_coord, measured, self.given)
        refuse(
            np.abs(self._angles[1]) > np.pi / 2,
            name_column("dec") + " must lie between -90° and 90°",
        )

    def _equinoxes(self, epochs: Array) -> Array:
        table = self.table
        own = getattr(getattr(self._coord, "frame", None), "equinox", None)
        years = None if own is not None and self.has_coord.all() else table.equinoxes()
        if years is None:
            if not self.has_coord.all():
                table.require(["equinox"], "a catalogue position")
            years = np.full(len(table), np.nan)
        if own is not None:
            years = np.where(self.has_coord, years_of(own, "equinox"), years)
        elif "equinox_input" in table:  # That of a catalogue before its conversion.
            before = year_column(table["equinox_input"], "equinox_input")
            years = np.where(np.isnan(years), before, years)
        refuse(np.isnan(years) & ~self.has_coord, "equinox is missing")
        refuse(
            np.isnan(years) & self._applied_motion().any(0),
            "a motion that the catalogue applied cannot be taken out without the "
            "column 'equinox'",
        )
        usual = years_of("J2000", "equinox")
        # Two epochs belong to the old catalogue's axes, which are nearly those of date.
        if "converted_from" in table.table.meta and np.any(epochs[0] != epochs[1]):
            usual = epochs.mean(0)
        return np.where(np.isnan(years), usual, years)

    def _epochs(self, best: Array | None) -> Array:
        table, coord = self.table, self._coord
        dates = table.table.columns.get(
            "coord_obstime", getattr(coord, "obstime", None)
        )
        if coord is not None and has_motion(coord) and dates is not None:
            return np.broadcast_to(year_column(dates, "coord"), (2, len(table)))
        own = [table.epochs(name) for name in COORDINATES]
        if own[0] is None and dates is None:
            table.require(["epoch"], "a catalogue position")
        years = np.full((2, len(table)), np.nan) if own[0] is None else np.array(own)
        if dates is not None:
            years = np.where(np.isnan(years), year_column(dates, "coord"), years)
        is_empty = False if best is None else self.has_coord & np.isnan(best[:, 0])
        refuse(np.isnan(years).any(0) & np.logical_not(is_empty), "epoch is missing")
        return np.nan_to_num(years, nan=np.nanmedian(np.append(years, 1850)))

    @property
    def spent(self) -> list[str]:
        """The columns that a result must rename, lest they be applied again."""
        has_any = any(name in self.table for name in self._CORRECTIONS)
        is_outdated = has_any and not self.is_calibrated.all()
        names = [*COORDINATES, *self._CORRECTIONS, "equinox", "e_terms"]
        return names + ["coord"] * is_outdated

    def _correction(self, name: str, unit: u.UnitBase, blank: float = 0.0) -> Array:
        """Return a column of corrections, but none for a row that is calibrated."""
        if self.is_calibrated.all():
            return np.full(len(self.table), blank)
        return np.where(
            self.is_calibrated, blank, self.table.numbers(name, unit, blank)
        )

    def _applied_motion(self) -> Array:
        return np.array(
            [self._correction(f"applied_{n}", u.rad / u.yr) for n in MOTIONS]
        )

    def _stated_errors(self, coordinate: str) -> Array | None:
        """Return the errors on the sky in arcseconds, or None if none is stated."""
        try:
            errors = self.table.errors(coordinate, u.arcsec)
        except u.UnitsError as error:
            warn(f"{error}; it is not used", AstropyUserWarning)
            return None
        return errors if errors is not None and np.any(errors > 0) else None

    def weights(self, coordinate: str) -> tuple[Array, bool]:
        """Return the weights in "ra" or "dec", and whether they come from errors.

        If they do, an error of 1" has the weight 1. A missing coordinate has 0.
        """
        given = self.given[COORDINATES.index(coordinate)]
        name = self.table.find(f"{coordinate}_weight") or "weight"
        if (errors := self._stated_errors(coordinate)) is None:
            return weights_of(self.table, np.where(given, 0, np.nan), name=name), False
        weights = self.table.numbers(name, u.one, 1.0)
        refuse(weights < 0, name_column(name) + " is negative")
        counts = given & (weights > 0)
        if np.any(unknown := counts & ~(errors > 0)):
            words = f"no error in {coordinate} is stated, so the largest is assumed"
            warn(about_rows(unknown, words), AstropyUserWarning)
        errors = np.where(errors > 0, errors, np.nanmax(errors))
        return counts / np.maximum(errors, LEAST_ERROR_ARCSEC) ** 2, True

    def motion(self, rates: Any) -> Array:
        """Return a proper motion as vectors on the axes of the equinox."""
        east, north = east_and_north(*self._angles)
        return column(rates[0]) * east + column(rates[1]) * north

    def modern_at(self, star: SkyCoord, jd: Array) -> Array:
        """Return a modern star's directions, in the system of these rows."""
        if self.has_coord.any():
            return moved_to(star, jd).place.direction
        return as_catalogued(star, jd, self.reduction)

    def complete(self, modern: SkyCoord | None) -> None:
        """Take each missing coordinate from a modern star."""
        half = self.given[0] != self.given[1]
        if modern is None or not has_motion(modern):
            refuse(
                half & ~self.has_coord,
                "one coordinate cannot be precessed without the other; give the "
                "star's name, or its position, proper motion and epoch, as "
                + option("modern"),
            )
            return
        # A catalogue that applied a motion has its positions at the equinox.
        dates = np.where(self._applied_motion() != 0, self.equinox, self.epochs)
        lon, lat = erfa.c2s(erfa.rxp(self.axes, self.modern_at(modern, dates)))
        expected = np.array([lon[0], lat[1]])
        angles = np.where(~self.given & half, expected, self._angles)
        off = np.hypot(*wrap(angles - expected) * [np.cos(lat[1]), np.ones(len(half))])
        if np.any(far := off > FARTHEST_ARCSEC * ARCSEC):
            refuse(
                far & (self.weights("ra")[0] + self.weights("dec")[0] > 0),
                "the position is more than 10' from the modern star's; "
                "check the star and the equinox",
            )
        self._angles = angles

    def directions(self) -> tuple[Array, Array]:
        """Return the corrected positions, before and after the change of nutation."""
        reduction = self.reduction
        added = [self._correction(f"{n}_correction", u.rad) for n in COORDINATES]
        years = (self.epochs - self.equinox) / erfa.DJY
        back = self.motion(self._applied_motion() * years)
        own = erfa.trxp(self.axes, displaced(erfa.s2c(*self._angles + added), back))
        # The frame of a coord has taken out its own systematic errors and E-terms.
        if np.any(printed := ~self.has_coord):
            circular = Tie(reduction.replace(aberration="bessel"))
            own[printed] = circular.remove_system(own[printed])
            with_e_terms = column(self._e_terms & printed)
            own = np.where(with_e_terms, circular.remove_e_terms(own), own)
        constant = self._correction("nutation_constant", u.arcsec, np.nan)
        if np.isnan(constant).all():
            return own, own
        refuse(
            np.abs(constant - 9.2) > 2,
            name_column("nutation_constant")
            + " must be the whole constant, about 9 arcsec",
        )
        # Each coordinate takes the nutation of its own epoch.
        sides = erfa.trxp(self.axes, np.array(east_and_north(*self._angles)))
        shifts = erfa.pdp(sides, nutation_shift(reduction, self.epochs, own))
        excess = constant - plain(reduction.nutation.constant, u.arcsec, "constant")
        shift = column(shifts * np.nan_to_num(excess)) * sides
        return own, displaced(own, shift.sum(0))
