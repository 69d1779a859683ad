"""TT, UT1 and polar motion, for dates on both sides of 1962.

astropy goes between the scales through UTC, which did not exist. Here a date
before 1962 never passes through it, so it needs no IERS table and draws no warning.
"""

import re
import warnings
from contextlib import suppress
from functools import cached_property
from typing import Any

import astropy.units as u
import erfa
import numpy as np
from astropy.time import Time
from astropy.utils import iers

from ..._core.arrays import Array, compact, mask_of, plain
from ..._core.blocks import Block, blockwise
from ..._core.bundled import bundled_table
from ..._core.messages import OutOfRangeWarning, refuse, warn
from ..._core.wording import name_rows

_JD_1962 = 2437665.5
# The days before 1962 that ERFA makes longer or shorter, for a step of UTC in seconds
_STEPS = {2436933.5: 0.943482, 2437299.5: 0.005, 2437511.5: -0.05}
_YEAR = re.compile(r"\d{4}(\.\d*)?")
_UNIVERSAL = ("utc", "ut1")


def bare_years(value: Any, name: str = "a date") -> Array | None:
    """Get years written as 1855 or "1855", NaN where masked; None for other dates."""
    if isinstance(value, Time) or value is None:
        return None
    array = np.asarray(value)
    if array.dtype.kind == "U" and array.size and _YEAR.fullmatch(array.flat[0]):
        with suppress(ValueError):
            value = array = array.astype(float)
    if array.dtype.kind not in "iuf":
        return None
    years = plain(value, u.yr if getattr(value, "unit", None) else u.one, name)
    # This also stops a Julian date, and most modified ones.
    refuse(np.abs(years) > 4000, name + " must be a year, such as 1830.75, or a Time")
    return years


def as_time(value: Any) -> Time:
    """Do what ``Time(value)`` does, but read dates before UTC as UT1, in silence.

    A bare year is Besselian.
    """
    if isinstance(value, Time):
        return value
    if (years := bare_years(value)) is not None:
        refuse(np.isnan(years), "the year is missing")
        return Time(Time(years, format="byear"), format="byear_str")
    early = Time(value, scale="ut1")
    is_epoch = early.format in ("byear_str", "jyear_str")
    return early if np.all(early.jd < _JD_1962) and not is_epoch else Time(value)


def besselian_year(jd: Any) -> Array:
    """Return the Besselian epoch of a Julian date."""
    return erfa.epb(jd, 0.0)


def besselian_jd(year: Any) -> Array:
    """Return the Julian date of a Besselian epoch."""
    return np.add(*erfa.epb2jd(year))


def tabulated_delta_t(jd: Array) -> Array:
    """Return TT - UT1 in seconds at a Julian date."""
    table = bundled_table("delta_t")
    first, last, *powers = (np.asarray(column) for column in table.itercols())
    year = erfa.epj(jd, 0.0)
    refuse(
        (year < first[0]) | (year > last[-1]),
        f"Delta T is tabulated for the years {first[0]:.0f} to {last[-1]:.0f} only; "
        "give your own with Reduction.replace(delta_t=...)",
    )
    row = np.searchsorted(first, year, side="right") - 1
    t = (year - first[row]) / (last[row] - first[row])
    a3, a2, a1, a0 = (power[row] for power in powers)
    return a0 + t * (a1 + t * (a2 + t * a3))


def delta_t(time: Time) -> u.Quantity:
    """Return TT - UT1, from the table that the frames use before 1962.

    The table is S15 (2020) of Morrison, Stephenson, Hohenkerk and Zawilski, and
    covers the years -720 to 2019.

    Parameters
    ----------
    time : `~astropy.time.Time` or str
        One time or an array of them.

    Returns
    -------
    `~astropy.units.Quantity`
        The difference in seconds.

    Examples
    --------
    >>> from astropy.time import Time
    >>> from astro_historic import delta_t
    >>> delta_t(Time("1838-01-01", scale="ut1")).round(1)
    <Quantity 7.8 s>
    """
    return tabulated_delta_t(as_time(time).jd) * u.s


def terrestrial_time(time: Any, *, delta_t: u.Quantity | None = None) -> Time:
    """Convert a time to TT in the way that the historic frames do.

    Use this in place of ``time.tt`` before 1962, where astropy takes TT - UT1 as
    about 32 s whatever the date. With the result, `~astropy.coordinates.get_body` and
    other programs compute for the right instant. Give the same time to the frame to
    which you transform their result, or use `body_place`, which takes any time scale.

    Parameters
    ----------
    time : `~astropy.time.Time` or str
        The time, in any scale. Before 1962, UTC is read as UT1.
    delta_t : `~astropy.units.Quantity`, optional
        TT - UT1 before 1962, in place of the table of `delta_t`.

    Returns
    -------
    `~astropy.time.Time`
        The same instants in TT, masked where ``time`` is.

    Examples
    --------
    >>> from astro_historic import historic_time, terrestrial_time
    >>> ut = historic_time("1810-09-18 22:00", "greenwich", day="civil")
    >>> terrestrial_time(ut)
    <Time object: scale='tt' format='iso' value=1810-09-18 22:00:15.702>
    """
    time = as_time(time)
    parts = (np.broadcast_to(p, time.shape) for p in Instants(time, delta_t).tt_parts)
    tt = Time(*parts, format="jd", scale="tt", precision=time.precision)
    tt.format = time.format
    if np.any(mask := mask_of(time)):
        tt[mask if time.ndim else ...] = np.ma.masked
    return tt


def later(time: Time, seconds: Any) -> Time:
    """Add seconds in a time's own scale, without astropy's detour through UTC."""
    time = unconverted(time)
    jd2 = time.jd2 + seconds / erfa.DAYSEC
    return Time(time.jd1, jd2, format="jd", scale=time.scale)


def _has_offset(time: Time) -> bool:
    """Tell whether a time before 1962 carries a UT1 - UTC of its own."""
    # The public attribute would look one up, and set it.
    has_one = getattr(time, "_delta_ut1_utc", None) is not None
    return has_one and bool(np.any(nominal_jd(time) < _JD_1962))


def without_offset(time: Any) -> Any:
    """Rid an old time in UT1 of the UT1 - UTC that release 0.1.0 stored with it.

    astropy drops that offset in a sort, in arithmetic and halfway through
    ``get_body``, and so would put the Earth in two places for one instant.
    """
    is_ut1 = isinstance(time, Time) and time.scale == "ut1"
    if not (is_ut1 and _has_offset(time)) or np.any(nominal_jd(time) >= _JD_1962):
        return time
    bare = time.copy()
    del bare._delta_ut1_utc
    return bare


def unconverted(time: Time) -> Time:
    """Return back the UT1 from which astropy made an old time's ``.utc`` or ``.tt``.

    Only the offset that astropy leaves on such a time tells it from one that was typed.
    A sort or a spreadsheet loses that, so results and files get the UT1.
    """
    if time.scale == "ut1" or not _has_offset(time):
        return time
    with warnings.catch_warnings(action="ignore", category=erfa.ErfaWarning):
        return time.ut1.copy()  # astropy's cached one is read-only


def _dynamical_to_tt(scale: str, jd1: Array, jd2: Array) -> tuple[Array, Array]:
    if scale == "tai":
        return erfa.taitt(jd1, jd2)
    if scale == "tcg":
        return erfa.tcgtt(jd1, jd2)
    if scale == "tcb":
        return _dynamical_to_tt("tdb", *erfa.tcbtdb(jd1, jd2))
    if scale == "tdb":
        return erfa.tdbtt(jd1, jd2, erfa.dtdb(jd1, jd2, 0.0, 0.0, 0.0, 0.0))
    if scale == "tt":
        return jd1, jd2
    raise ValueError(f"a time in the scale {scale!r} is not tied to any clock")


def nominal_jd(time: Time) -> Array:
    """Return a time's Julian date in its own scale, NaN where masked.

    That serves where a minute does not matter, as for an equinox.
    """
    bare = time.unmasked if time.masked else time
    jd = np.broadcast_to(compact(bare.jd1) + compact(bare.jd2), time.shape)
    mask = mask_of(time)
    return jd if mask is None else np.where(mask, np.nan, jd)


def _measured_delta_t(jd: Array) -> Array:
    """Return TT - UT1 in seconds from the IERS-B table, which starts in 1962.

    astropy interpolates UT1 - UTC, and so smears the fractional steps of early UTC.
    """
    table = iers.IERS_B.open()
    mjd = table["MJD"].value
    tai_utc = erfa.ufunc.dat(*erfa.jd2cal(erfa.DJM0, mjd))[0]
    seconds = erfa.TTMTAI + tai_utc - table["UT1_UTC"].to_value(u.s)
    return np.interp(jd - erfa.DJM0, mjd, seconds)


def _early(time: Time, early: np.ndarray) -> tuple[Array, Array]:
    """Return the early dates in two parts, and 1962 in place of the others."""
    return np.where(early, time.jd1, _JD_1962), np.where(early, time.jd2, 0.0)


class Instants:
    """Times as plain arrays, without the repeats that broadcasting adds.

    ``delta_t`` replaces the tabulated TT - UT1 before 1962.
    """

    def __init__(self, time: Time, delta_t: u.Quantity | None = None) -> None:
        time = unconverted(time)
        self._time = time = time.unmasked if time.masked else time
        self._jd1, self._jd2 = np.broadcast_arrays(
            compact(self._time.jd1), compact(self._time.jd2)
        )
        self._delta_t = delta_t
        jd = self._jd1 + self._jd2
        self._recent = jd >= _JD_1962
        self.is_early, self.is_universal = ~self._recent, time.scale in _UNIVERSAL
        if time.scale == "utc" and not self._recent.all():
            for day, seconds in _STEPS.items():
                if np.any(on_it := (jd >= day) & (jd < day + 1)):
                    stretch = on_it * (jd - day) * seconds / erfa.DAYSEC
                    self._jd2 = self._jd2 + stretch

    def _delta_t_days(self) -> Array:
        if self._recent.all():
            return np.zeros(())
        if self._delta_t is not None:
            return plain(self._delta_t, u.day, "delta_t")

        def days(block: Block) -> dict[str, Array]:
            jd = np.minimum(block.of(self._jd1) + block.of(self._jd2), _JD_1962)
            return {"days": tabulated_delta_t(jd) / erfa.DAYSEC}

        return blockwise(days, self._jd1.shape)["days"]

    def _merge(self, old: Any, recent: Any) -> Array:
        if self._recent.ndim == 0:
            return np.asarray(recent)
        merged = np.array(np.broadcast_to(old, self._recent.shape))
        merged[self._recent] = recent
        return merged

    @cached_property
    def _recent_time(self) -> Time:
        """The times from 1962 on: one, or a flat array."""
        # The user's own object has its conversions cached, and any delta_ut1_utc.
        if self._time.isscalar:
            return self._time
        extra = self._time.ndim - self._recent.ndim
        index = (0,) * extra + tuple(slice(size) for size in self._recent.shape)
        return self._time[index].reshape(-1)[self._recent.ravel()]

    @cached_property
    def _table(self) -> iers.IERS:
        return iers.earth_orientation_table.get()

    @cached_property
    def _before_table(self) -> Any:
        """Which recent times precede astropy's default IERS table (1973)."""
        first_mjd = self._table["MJD"].value[0]
        time = self._recent_time
        return np.asarray(time.jd1 + time.jd2 < erfa.DJM0 + first_mjd)

    def _recent_in(self, scale: str) -> Time:
        time = self._recent_time
        if "ut1" not in (scale, time.scale) or not self._before_table.any():
            return getattr(time, scale)
        early = self._before_table
        jd1, jd2 = np.array(time.jd1), np.array(time.jd2)
        if not early.all():
            later = getattr(time[~early], scale)
            jd1[~early], jd2[~early] = later.jd1, later.jd2
        part = time if time.isscalar else time[early]
        if part.scale != scale:
            part = part.tt if scale == "ut1" else part
            shift = _measured_delta_t(part.jd) / erfa.DAYSEC
            jd1[early], jd2[early] = (
                part.jd1,
                part.jd2 + (-shift if scale == "ut1" else shift),
            )
        return Time(jd1, jd2, format="jd", scale=scale)

    @property
    def tt_parts(self) -> tuple[Array, Array]:
        """Two-part Julian date in TT."""
        if not self.is_universal:
            return _dynamical_to_tt(self._time.scale, self._jd1, self._jd2)
        return self._with_recent("tt", self._jd1, self._jd2 + self._delta_t_days())

    @cached_property
    def tt(self) -> Array:
        """Julian date in TT."""
        return np.add(*self.tt_parts)

    def _with_recent(self, scale: str, jd1: Array, jd2: Array) -> tuple[Array, Array]:
        if not self._recent.any():
            return jd1, jd2
        recent = self._recent_in(scale)
        return self._merge(jd1, recent.jd1), self._merge(jd2, recent.jd2)

    @cached_property
    def ut1(self) -> tuple[Array, Array]:
        """Two-part Julian date in UT1."""
        jd1, jd2 = self._jd1, self._jd2
        if not self.is_universal:
            jd1, jd2 = _dynamical_to_tt(self._time.scale, jd1, jd2)
            jd2 = jd2 - self._delta_t_days()
        return self._with_recent("ut1", jd1, jd2)

    @cached_property
    def polar_motion(self) -> Array | None:
        """The matrix of polar motion, or None if every time is before 1962."""
        if not self._recent.any():
            return None
        time, early = self._recent_time, self._before_table
        *pole, status = self._table.pm_xy(time.jd1, time.jd2, return_status=True)
        x, y = (angle.to_value(u.rad) for angle in pole)
        if early.any():
            pole = iers.IERS_B.open().pm_xy(*_early(time, early))
            x, y = np.where(early, u.Quantity(pole).to_value(u.rad), [x, y])
        beyond = self._merge(False, status == iers.TIME_BEYOND_IERS_RANGE)
        if beyond.any():
            warn(
                name_rows(beyond) + ": the time is after the end of the IERS table, "
                "so UT1 and polar motion may be off by arcseconds",
                OutOfRangeWarning,
            )
        origin = np.where(self._recent, erfa.sp00(self.tt, 0.0), 0.0)
        return erfa.pom00(self._merge(0.0, x), self._merge(0.0, y), origin)
