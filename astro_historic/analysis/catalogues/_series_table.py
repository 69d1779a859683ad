"""The table of a series of measures: its values, weights, times and stars."""

import re
from typing import Any

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import SkyCoord
from astropy.time import Time
from astropy.utils.exceptions import AstropyUserWarning

from ..._core.arrays import ARCSEC, Array, wrap
from ..._core.checks import listed
from ..._core.messages import about_rows, look_up, quoted, refuse, warn
from ..._core.wording import Message, name_column, option
from ..._stars.arguments import as_stars
from ..._tables.input_table import InputTable, weights_in, words
from ...conventions._sites import one_site
from ...conventions.dates._timescales import nominal_jd
from .._culmination import next_culmination

DECLINATIONS = ("apparent_dec", "mean_dec")
RELATIVE = ("separation", "separation_difference", "position_angle")
_SIDES = {"n": 1.0, "north": 1.0, "s": -1.0, "south": -1.0, "": np.nan}
# A time this soon after a culmination still belongs to it.
_LATE_DAYS = 0.01
# How far the measures may be from the stars as given, in radians and as a share of
# their distance: before a warning, and before the stars are refused.
_DOUBTFUL, _WRONG = (5 * ARCSEC, 0.01), (10 * ARCSEC, 0.1)
_WRONG_ANGLE = np.radians(15)
# A larger share of the rows than this is too many to be left to the test for outliers.
_MOST_WRONG = 0.2
# The names of columns that seem to hold weights or errors
_WEIGHTING = re.compile(
    r"(^|_)(weights?|wts?|gewichte?|poids|p_?e|prob(able)?_err(or)?|sigma)(_|$)"
    r"|^((mean|standard|std)_)?(errors?|err|uncertainty)(_arc(sec|min))?$"
)
# The words in such a name that assign it to a measure
_OF_MEASURE = {
    "ra": {"ra"},
    "dec": {"dec", "npd"},
    "separation": {"separation", "distance", "dist", "rho", "sep"},
    "position_angle": {"angle", "theta", "pa"},
}


def _named(columns: tuple[str, ...], between: str) -> Message:
    return Message(between).join(map(name_column, columns))


class SeriesTable(InputTable):
    """The columns that `fit_constants` describes, as radians.

    ``measured`` names the measures that are fitted, and ``observed`` holds them.
    """

    def __init__(self, table: Any, measure: Any, *, has_reference: bool) -> None:
        super().__init__(table)
        self._is_sector = "seconds" in self and bool(
            {"point_dec", "point_npd"} & set(self.table.colnames)
        )
        self.measured = self._measured(measure, has_reference)
        self.observed = {name: self.measure(name) for name in self.measured}

    def _has(self, name: str) -> bool:
        return bool(self.find(name)) or (name == "apparent_dec" and self._is_sector)

    def _measured(self, measure: Any, has_reference: bool) -> list[str]:
        declinations = [] if has_reference else list(filter(self._has, DECLINATIONS))
        relative = list(filter(self._has, RELATIVE))
        if not (has_reference or measure or len(declinations) == 1 or relative):
            raise ValueError(
                "the table needs either the column "
                + _named(DECLINATIONS, " or ")
                + ", or else a pair's "
                + _named(RELATIVE[::2], " and ")
            )
        usual = declinations[:1] or relative[:1] or RELATIVE[0]
        names = list(dict.fromkeys(listed(measure or usual)))
        for name in names:
            known = RELATIVE if has_reference else DECLINATIONS + RELATIVE
            look_up("measure", name, dict.fromkeys(known))
        lacking = [name for name in names if not self._has(name)]
        self.require(lacking, f"the fit (a reference takes {quoted(RELATIVE)})")
        if len(names) > 1 and set(names) != {"separation", "position_angle"}:
            alone = next(n for n in names if n not in ("separation", "position_angle"))
            raise ValueError(f"{alone!r} must be fitted by itself")
        return names

    def measure(self, name: str) -> Array:
        """Return one measure for each row, or NaN."""
        if name != "apparent_dec" or name in self or not self._is_sector:
            return self.numbers(self.find(name) or name, u.rad)
        point = self.numbers("point_dec", u.rad)
        if "point_npd" in self:
            point = np.pi / 2 - self.numbers("point_npd", u.rad)
        self.require(["side"], "telling whether the star was north or south of it")
        seconds, side = self.numbers("seconds", u.rad, bare=u.arcsec), self._sides()
        refuse(np.isnan(side) & (seconds > 0), name_column("side") + " is missing")
        return point + np.nan_to_num(side) * seconds

    def _sides(self) -> Array:
        return words(self, "side", _SIDES | {f"{k}.": v for k, v in _SIDES.items()})

    def weights(self, name: str) -> Array:
        """Return the weights of a measure, which are 0 where it is empty."""
        measure = name.removeprefix("apparent_").removeprefix("mean_")
        return weights_in(self, measure, self.observed[name])

    def stated(self, name: str) -> Array:
        """Return the stated errors of a measure, or NaN."""
        errors = self.errors(name)
        if errors is None and name in DECLINATIONS:
            errors = self.errors("dec")
        return np.full(len(self), np.nan) if errors is None else errors

    def warn_of_unused_weights(self, name: str) -> None:
        """Name the columns that seem meant to weight a measure that has no weights."""
        own = name.removeprefix("apparent_").removeprefix("mean_")
        taken = "weight", f"{own}_weight", f"error_{own}", f"error_{name}"
        if any(map(self.find, taken)):
            return
        others = set[str]().union(*(w for m, w in _OF_MEASURE.items() if m not in own))
        unused = [
            heading
            for heading, column in self.table.columns.items()
            if _WEIGHTING.search(
                text := re.sub(r"\W+", "_", heading.lower()).strip("_")
            )
            and others.isdisjoint(text.split("_"))
            and np.dtype(getattr(column, "dtype", object)).kind in "iuf"
        ]
        if unused:
            warn(
                f"every {name} has the same weight, since the fit does not know the "
                f"meaning of the column{'s' * (len(unused) > 1)} "
                + _named(tuple(unused), " and ")
                + f". Rename a column of weights to '{own}_weight', or give standard "
                f"errors with their unit in 'error_{own}' (a probable error is 0.6745 "
                "standard errors)",
                AstropyUserWarning,
            )

    def targets(self, target: Any) -> SkyCoord:
        """Return the star of the series, or that of each row."""
        if target is not None:
            return as_stars(target, "target")
        names = self.text(self.find("match") or "match")
        names = np.where(names == "", self.text("star"), names)
        refuse(names == "", "no column names the star; give it as " + option("target"))
        return as_stars(names, "target")

    @property
    def is_timed(self) -> bool:
        """Whether the rows have times, and not merely epochs."""
        return bool(self.find("obstime"))

    def instants(self, stars: SkyCoord, location: Any) -> Time:
        """Return the true times, or with a site the culminations that follow them."""
        takes_epochs = location is None and self.measured[0] in RELATIVE
        if takes_epochs and not self.is_timed and (years := self.epochs()) is not None:
            refuse(np.isnan(years), name_column("epoch") + " is missing")
            return Time(years, format="byear")
        purpose = "a series of measures" + ("date" in self) * (
            " (read_table makes it from the dates, if you give it their day and site, "
            "and their calendar if that is the Julian)"
        )
        self.require([self.find("obstime") or "time"], purpose)
        if location is None:
            return self.obstime
        if self.measured[0] in RELATIVE:
            raise ValueError(
                option("location") + " is for declinations that were measured on the "
                "meridian; leave it out for a pair"
            )
        start = Time(nominal_jd(self.obstime) - _LATE_DAYS, format="jd", scale="ut1")
        return next_culmination(stars, one_site(location), start)

    def usual_pair(self, rows: Array) -> tuple[float, float]:
        """Return the median separation and position angle of some rows."""
        arcs, angles = (self.measure(name)[rows] for name in RELATIVE[::2])
        if not (np.isfinite(arcs).any() and np.isfinite(angles).any()):
            raise ValueError(
                "the direction and distance of the other star are not known; give a "
                + _named(RELATIVE[::2], " and a ")
                + " in some rows, or give the star as "
                + option("reference")
            )
        first = angles[np.isfinite(angles)][0]
        return np.nanmedian(arcs), first + np.nanmedian(wrap(angles - first))

    def check_stars(self, name: str, rows: Array, expected: Array, arc: Any) -> None:
        """Refuse comparison stars that contradict a measure, fitted or not.

        ``arc`` is the distance of the pair, on which the margin depends.
        """
        misses = wrap(self.measure(name)[rows] - expected)
        if name == "position_angle":  # It may have been measured at either star.
            misses = wrap(2 * misses) / 2
        if not np.isfinite(misses).any():
            return
        # The lower quartile passes over outliers, and over a pair that moves.
        miss, arc = np.nanquantile(np.abs(misses), 0.25), np.median(np.abs(arc))
        wrong, doubtful = (a + b * arc for a, b in (_WRONG, _DOUBTFUL))
        if name == "position_angle":
            wrong = doubtful = _WRONG_ANGLE
        is_wrong, is_doubtful, far = miss > wrong, miss > doubtful, abs(misses) > wrong
        if not is_wrong and far.sum() > max(_MOST_WRONG * np.isfinite(misses).sum(), 1):
            rows = np.isin(np.arange(len(rows)), np.flatnonzero(rows)[far])
            miss, is_doubtful = np.median(abs(misses[far])), True
        size = f"{miss / ARCSEC:.0f}″"
        if name == "position_angle":
            size = f"{miss * erfa.DR2D:.0f}°"
        message = about_rows(
            rows,
            f"the measured {name} differs by {size} from that of the stars as given; "
            "are the comparison stars exchanged, or is a proper motion missing?",
        )
        if is_wrong:
            raise ValueError(message)
        if is_doubtful:
            warn(message, AstropyUserWarning)
