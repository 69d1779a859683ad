"""The historical reduction of a catalogue, from its printed precessions."""

from dataclasses import dataclass, field, replace
from types import SimpleNamespace
from typing import Any

import astropy.units as u
import numpy as np
from astropy.time import Time

from ...._core.arrays import ARCSEC, Array, plain
from ...._core.least_squares import STANDARD_OVER_MEDIAN
from ...._core.messages import quoted
from ...._tables.input_table import InputTable
from ....conventions.dates._epochs import FK5_YEAR
from ....models._reduction import Reduction
from ._rows import numbers_or_nan

_RATE = u.arcsec / u.yr
_SCHOOLS = ("bessel", "struve_peters", "newcomb", "zach", "modern")
# A column is in arc or in time, for a year or for a century.
_SCALES = (1.0, 15.0, 0.01, 0.15)
# Schools differ by less than this, in arcseconds a year; anything else by more.
_ROUGHLY = 0.25
# How far a catalogue's m and n stray from its school's through rounded constants.
_CONSTANTS_ERROR = 0.001
_LEAST_SCATTER = 0.0003
# Precessions were computed from rounded positions, which tells near a pole.
_PLACE_ERROR = 20 * ARCSEC
_FITS_WITHIN = 3.5
_SUSPECT_BEYOND = 8.0


def _factors(ra: Array, dec: Array) -> Array:
    """Return what multiplies m and n, last, in the precessions of α and δ, first."""
    in_ra = np.stack([np.ones_like(ra), np.sin(ra) * np.tan(dec)], -1)
    return np.stack([in_ra, np.stack([np.zeros_like(ra), np.cos(ra)], -1)])


@dataclass(frozen=True, eq=False)
class School:
    """What a catalogue's printed precessions say of its theory and of its rows.

    ``reduction`` is the school that they fit, or None; ``m`` and ``n`` are fitted;
    ``suspect`` marks the rows whose precession disagrees with their position.
    """

    reduction: Reduction | None
    m: u.Quantity
    n: u.Quantity
    suspect: Array = field(repr=False)
    _verdict: str = field(repr=False)
    _printed: Array = field(repr=False)  # arcseconds a year, of α and of δ
    _scatter: Array = field(repr=False)

    def errors(self, dec: Array) -> Array:
        """Return the error to expect in the printed precessions at a declination."""
        by_place = 20 * _PLACE_ERROR / np.cos(dec) ** 2 * np.abs(np.sin(dec))
        in_dec = np.full(np.shape(dec), self._scatter[1])
        return np.stack([np.hypot(self._scatter[0], by_place), in_dec])

    def misfit(self, ra: Array, dec: Array, rows: Any = slice(None)) -> Array:
        """Return the rows' printed precessions less those of some positions, in errors.

        The first axis is for α and δ. A precession that is not printed gives 0.
        """
        expected = _factors(ra, dec) @ [self.m.value, self.n.value]
        return np.nan_to_num((self._printed[:, rows] - expected) / self.errors(dec))

    def findings(self) -> SimpleNamespace:
        """Return what a user is handed, which pickles without this private class."""
        return SimpleNamespace(reduction=self.reduction, m=self.m, n=self.n)

    def __str__(self) -> str:
        if np.isnan(self.n):
            return self._verdict
        m = "" if np.isnan(self._printed[0]).all() else f'm = {self.m.value:.4f}" and '
        return (
            f'The printed precessions give {m}n = {self.n.value:.4f}" a year, '
            f"{self._verdict}."
        )


def _column(table: InputTable, names: tuple[str, ...]) -> Array:
    """Return the first of some columns, in seconds of arc or of time; or all NaN."""
    name = next((name for name in names if name in table), None)
    if name is None:
        return np.full(len(table), np.nan)
    if (unit := getattr(table[name], "unit", None)) is None:
        return numbers_or_nan(table, name)
    known = (u.arcsec, _RATE, u.s)
    wanted = next((each for each in known if unit.is_equivalent(each)), unit)
    return plain(table[name], wanted, f"the column {name!r}")


def _as_meant(printed: Array, expected: Array, dec: Array) -> Array:
    """Return a column with the scale and signs that best suit what is expected.

    It may be for polar distance, for the declination's size, or without signs.
    """
    signs: list[Any] = [1.0, -1.0, np.sign(dec)]
    if np.mean(printed < 0) < 0.001:
        signs.append(np.sign(expected))
    readings = [printed * scale * sign for scale in _SCALES for sign in signs]
    near = [np.sum(np.abs(reading - expected) < _ROUGHLY) for reading in readings]
    # A few rows with a wrong sign do not make a column unsigned.
    best = int(np.argmax(np.array(near) >= 0.98 * max(near)))
    is_precession = near[best] > np.isfinite(printed + expected).sum() / 2
    return readings[best] if is_precession else np.full(len(printed), np.nan)


def _fitted(school: School, ra: Array, dec: Array) -> tuple[School, Array]:
    """Fit m and n without the rows that disagree, and give their covariance."""
    factors, printed = _factors(ra, dec), school._printed
    given = np.isfinite(printed + factors.sum(-1))
    start = constants = np.array([school.m.value, school.n.value])
    for _ in range(8):
        residuals = printed - factors @ constants
        scatter = [
            STANDARD_OVER_MEDIAN * np.median(np.abs(each[rows])) if rows.any() else 1.0
            for each, rows in zip(residuals, given, strict=True)
        ]
        school = replace(school, _scatter=np.maximum(scatter, _LEAST_SCATTER))
        errors = school.errors(dec)
        used = given & (np.abs(residuals) < 4 * errors)
        design = factors[used] / errors[used][:, np.newaxis]
        # What the columns leave open stays near its start, with a large error.
        covariance = np.linalg.inv(design.T @ design + np.eye(2) / _ROUGHLY**2)
        left = (printed - factors @ start)[used] / errors[used]
        constants = start + covariance @ design.T @ left
    return replace(school, m=constants[0] * _RATE, n=constants[1] * _RATE), covariance


def find_school(
    table: InputTable, ra: Array, dec: Array, equinox_year: float
) -> School | None:
    """Fit the columns ``precession_ra`` and ``precession_dec``, if there is either.

    Their unit and their rule of signs are told from the digits.
    """
    names = ("precession_ra",), ("precession_dec", "precession_npd", "precession_spd")
    columns = [_column(table, each) for each in names]
    if np.isnan(columns).all():
        return None
    equinox = Time(equinox_year, format="byear", scale="tt")
    schools = {
        name: np.array([r.value for r in Reduction.get(name).precession(equinox)])
        for name in _SCHOOLS
        if name != "modern" or equinox_year >= FK5_YEAR
    }
    m, n = start = schools["struve_peters"]
    expected = _factors(ra, dec) @ start
    printed = np.array(
        [_as_meant(*each, dec) for each in zip(columns, expected, strict=True)]
    )
    nobody = np.zeros(len(ra), bool)
    school = School(None, m * _RATE, n * _RATE, nobody, "", printed, np.ones(2))
    unread = [
        f"the column of precessions in {name} does not follow from the positions"
        for name, before, after in zip(("ra", "dec"), columns, printed, strict=True)
        if np.isnan(after).all() and not np.isnan(before).all()
    ]
    if np.isnan(printed).all():
        verdict = f"The catalogue's reduction is not known: {', and '.join(unread)}."
        return replace(school, m=np.nan * _RATE, n=np.nan * _RATE, _verdict=verdict)
    school, covariance = _fitted(school, ra, dec)
    weights = np.linalg.inv(covariance + np.eye(2) * _CONSTANTS_ERROR**2)
    gaps = np.array(list(schools.values())) - [school.m.value, school.n.value]
    distances = np.sqrt(np.einsum("si,ij,sj->s", gaps, weights, gaps))
    distance = dict(zip(schools, distances, strict=True))
    best, *others = sorted(schools, key=distance.__getitem__)
    fits = distance[best] < _FITS_WITHIN
    rivals = [name for name in others if distance[name] ** 2 < distance[best] ** 2 + 4]
    if not fits:
        verdict = f"which fit no historical reduction cleanly (the nearest is '{best}')"
    elif rivals:
        verdict = (
            f"which fit the reduction '{best}', but do not rule out {quoted(rivals)}"
        )
    else:
        verdict = f"which fit the reduction '{best}'"
    return replace(
        school,
        reduction=Reduction.get(best) if fits else None,
        suspect=np.abs(school.misfit(ra, dec)).max(0) > _SUSPECT_BEYOND,
        _verdict="; ".join([verdict, *unread]),
    )
