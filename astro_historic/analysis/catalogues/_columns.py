"""A table of catalogue places as plain arrays, and a modern star as one of them.

A catalogue refers its places to the real pole of its day. A reduction's precession
takes them from there to its fixed axes, which are the ICRS as far as that theory is
right. The directions here are on those axes, without E-terms.
"""

from typing import Any

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import SkyCoord

from ..._core.arrays import ARCSEC, Array, plain, wrap
from ..._core.messages import refuse
from ..._core.vectors import column, displaced, east_and_north
from ..._stars.motion import has_motion, moved_to
from ..._tables.input_table import InputTable, flags, weights_of
from ...conventions.dates._epochs import FK5_YEAR, unambiguous, years_of
from ...conventions.dates._timescales import besselian_jd
from ...models._reduction import Reduction
from ...models.chain._tie import Tie

COORDINATES = ("ra", "dec")
MOTIONS = ("pm_ra_cosdec", "pm_dec")
# Two places of one star are never so far apart.
FARTHEST_ARCSEC = 600


def nutation_per_arcsec(reduction: Reduction, jd: Array) -> tuple[Array, Array]:
    """Give the change of Δψ and Δε for 1" more in the constant of nutation."""
    more, less = (reduction.nutation.rescaled(z * u.arcsec).angles(jd) for z in (10, 9))
    return more[0] - less[0], more[1] - less[1]


def nutation_shift(reduction: Reduction, jd: Array, direction: Array) -> Array:
    """Give what 1" more in the constant of nutation adds to apparent directions."""
    to_date = Tie(reduction).matrix(jd)
    obliquity = reduction.precession.obliquity(jd)
    turn = erfa.numat(obliquity, *nutation_per_arcsec(reduction, jd))
    return erfa.trxp(to_date, erfa.rxp(turn @ to_date, direction)) - direction


def as_catalogued(star: SkyCoord, jd: Array, reduction: Reduction) -> Array:
    """Give the directions that faultless catalogues of some dates would lead to."""
    tie = reduction.tie_epoch or reduction.precession.tie_epoch
    real = Tie(reduction.replace(precession="modern", tie_epoch=tie)).matrix(jd)
    of_date = erfa.rxp(real, moved_to(star, jd).place.direction)
    return erfa.trxp(Tie(reduction).matrix(jd), of_date)


def correction_in(table: InputTable, coordinate: str) -> Array:
    """Give a systematic correction; that in right ascension may be a time."""
    return table.numbers(f"{coordinate}_correction", u.rad, 0)


class CatalogueColumns:
    """The columns that `reduce_places` describes."""

    CONSUMED = (
        *COORDINATES,
        *(f"{name}_correction" for name in COORDINATES),
        *(f"applied_{name}" for name in MOTIONS),
        "equinox",
        "nutation_constant",
        "e_terms",
    )

    def __init__(self, places: Any, reduction: Reduction | str) -> None:
        self.table = table = InputTable(places)
        self.reduction = Reduction.get(reduction)
        table.require(["equinox", "epoch"], "a catalogue place")
        if not any(name in table for name in COORDINATES):
            raise ValueError("the table needs the column 'ra' or 'dec'")
        years = years_of(unambiguous(table.table["equinox"]), "equinox")
        self.equinox = besselian_jd(years)
        self.epoch = besselian_jd(years_of(table.table["epoch"], "epoch"))
        self._e_terms = flags(table, "e_terms", blank=years < FK5_YEAR)
        self.axes = Tie(self.reduction).matrix(self.equinox)
        self._angles = np.array([table.numbers(name, u.rad) for name in COORDINATES])
        refuse(np.abs(self._angles[1]) > np.pi / 2, "dec must lie between -90° and 90°")
        self.given = dict(zip(COORDINATES, np.isfinite(self._angles), strict=True))

    def weights(self, coordinate: str) -> Array:
        """Give the weights in "ra" or "dec": 0 where that is not given."""
        own = f"{coordinate}_weight"
        given = np.where(self.given[coordinate], 0.0, np.nan)
        return weights_of(
            self.table, given, name=own if own in self.table else "weight"
        )

    def motion(self, prefix: str = "", blank: float = 0.0) -> Array:
        """Give a proper motion as vectors on the axes of the equinox, in rad/yr."""
        east, north = east_and_north(*self._angles)
        rates = (self.table.numbers(prefix + n, u.rad / u.yr, blank) for n in MOTIONS)
        return column(next(rates)) * east + column(next(rates)) * north

    def complete(self, modern: SkyCoord | None) -> None:
        """Take each missing coordinate from a modern star."""
        half = self.given["ra"] != self.given["dec"]
        if modern is None or not has_motion(modern):
            refuse(
                half,
                "one coordinate cannot be precessed without the other; give the "
                "star's place, proper motion and epoch as modern=...",
            )
            return
        # A catalogue that applied a motion has its places at the equinox.
        applied = (f"applied_{name}" for name in MOTIONS)
        carried = [self.table.numbers(name, u.rad / u.yr, 0) != 0 for name in applied]
        dates = np.where(carried, self.equinox, self.epoch)
        lon, lat = erfa.c2s(
            erfa.rxp(self.axes, as_catalogued(modern, dates, self.reduction))
        )
        expected = np.array([lon[0], lat[1]])
        angles = np.where(np.isnan(self._angles) & half, expected, self._angles)
        off = np.hypot(*wrap(angles - expected) * [np.cos(lat[1]), np.ones(len(half))])
        refuse(
            (off > FARTHEST_ARCSEC * ARCSEC)
            & (self.weights("ra") + self.weights("dec") > 0),
            "the place is more than 10' from the modern star's; "
            "check the star and the equinox",
        )
        self._angles = angles

    def directions(self) -> tuple[Array, Array]:
        """Give the corrected places, before and after the change of nutation."""
        table, reduction = self.table, self.reduction
        added = [correction_in(table, name) for name in COORDINATES]
        back = column((self.epoch - self.equinox) / erfa.DJY) * self.motion("applied_")
        own = erfa.trxp(self.axes, displaced(erfa.s2c(*self._angles + added), back))
        circular = Tie(reduction.replace(aberration="bessel"))
        own = circular.remove_system(own)
        own = np.where(column(self._e_terms), circular.remove_e_terms(own), own)
        constant = table.numbers("nutation_constant", u.arcsec)
        if np.isnan(constant).all():
            return own, own
        refuse(
            np.abs(constant - 9.2) > 2,
            "the nutation_constant must be the whole constant, about 9 arcsec",
        )
        shift = nutation_shift(reduction, self.epoch, own)
        excess = constant - plain(reduction.nutation.constant, u.arcsec, "constant")
        return own, displaced(own, column(np.nan_to_num(excess)) * shift)
