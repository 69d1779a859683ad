"""Which rows of a log are known stars or bodies, and where those stood."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, TypeAlias

import astropy.units as u
import numpy as np
from astropy.coordinates import EarthLocation, SkyCoord
from astropy.table import Table

from ...._core.arrays import ARCSEC, Array, as_text, mask_of, wrap
from ...._observing.bodies import Choice
from ...._observing.clock_correction import SIDEREAL_RAD_PER_S
from ...._observing.targets import Targets
from ...._stars.reference import hip_number, named_stars
from ...._tables.input_table import InputTable
from ...._tables.provenance import note
from ....frames._classes import HistoricApparent
from ....models._reduction import Reduction
from ._columns import Logbook, hip_numbers, star_names

Known: TypeAlias = Table | Mapping[str, Any] | Iterable[str] | None


def star_keys(names: Array, numbers: Array, *, bare: bool = False) -> Array:
    """Give the same text for all the names of a star, as far as they are known.

    A name that is a ``bare`` number is taken for a Hipparcos number.
    """
    distinct, back = np.unique(names, return_inverse=True)
    hip = [
        hip_number(n) if bare or not n.isdigit() else None for n in distinct.tolist()
    ]
    numbers = np.where(numbers > 0, numbers, np.array([n or 0 for n in hip])[back])
    plain = np.array([" ".join(name.lower().split()) for name in distinct.tolist()])
    return np.where(numbers > 0, np.char.add("HIP ", numbers.astype(str)), plain[back])


def _look_up(keys: Array, among: Array) -> Array:
    """Give the first place of each key among others, or -1."""
    distinct, first = np.unique(among, return_index=True)
    at = np.searchsorted(distinct, keys) % len(distinct)
    return np.where((distinct[at] == keys) & (keys != ""), first[at], -1)


def _rows_in(known: InputTable, log: Logbook) -> Array:
    """Give the row of the known stars for each row of the log, or -1."""
    names, nothing = star_names(known), np.zeros((), int)
    keys = star_keys(names, nothing)
    if "coord" in known:
        coord, first = known.table["coord"], _look_up(keys, keys)
        again = np.flatnonzero((first >= 0) & (first != np.arange(len(keys))))
        if len(again):
            apart = coord[again].separation(coord[first[again]]).rad > 0.1 * ARCSEC
            if apart.any():
                raise ValueError(
                    f"known has two places for {str(names[again][apart][0])!r}"
                )
    by_name = _look_up(star_keys(log.names, nothing), keys)
    by_number = _look_up(
        star_keys(log.names, hip_numbers(log)), star_keys(names, hip_numbers(known))
    )
    return np.where(by_name >= 0, by_name, by_number)


def _from_reference(keys: Array) -> SkyCoord:
    note(reference="Hipparcos")
    distinct, back = np.unique(keys, return_inverse=True)
    return named_stars(distinct)[back]


class ComputedPlaces(NamedTuple):
    """Places seen from the site without air; NaN where there is none."""

    hour_angle: Array
    dec: Array
    distance: Array  # au
    speed: Array  # of the hour angle, in radians a second


class LogTargets:
    """The targets of a log's rows.

    A known star fixes the night. A body has its ephemeris. Any other row may have a
    rough place, for a coordinate that was not measured.
    """

    def __init__(
        self,
        log: Logbook,
        known: Known,
        reduction: Reduction,
        ephemeris: Choice,
        incomplete: Array,
    ) -> None:
        self._log, self._reduction = log, reduction
        self._groups: list[tuple[Array, Targets]] = []
        self.is_body = log.body != ""
        self.is_known = np.zeros(len(log), bool)
        stars = ~self.is_body & ~log.is_nadir
        # Among names, a bare number is the observer's own.
        bare = known is None and bool(np.char.isdigit(log.names[stars]).all())
        keys = star_keys(log.names, hip_numbers(log), bare=bare)
        in_reference = stars & np.char.startswith(keys, "HIP ")
        if known is None:
            self.is_known = in_reference
            self._add(in_reference, lambda rows: _from_reference(keys[rows]))
        else:
            self._add_known(known, stars)
        self.bodies = self._add(
            self.is_body, lambda rows: log.body[rows].tolist(), ephemeris
        )
        rough = stars & ~self.is_known
        ra, dec = log.angles("ra", u.hourangle), log.angles("dec")
        typed = rough & np.isfinite(np.fmax(ra, dec))
        self._typed, self._lacks_ra, self._rough_dec = typed, typed & np.isnan(ra), dec
        ra, dec = np.nan_to_num(ra) * u.rad, np.nan_to_num(dec) * u.rad
        self._add(typed, lambda rows: SkyCoord(HistoricApparent(ra[rows], dec[rows])))
        named = rough & ~typed & in_reference & incomplete
        self._add(named, lambda rows: _from_reference(keys[rows]))
        #: The rows whose place is good to seconds of arc.
        self.is_exact = self.is_known | self.is_body | named

    def _add(
        self, rows: Array, target: Any, ephemeris: Choice = None
    ) -> Targets | None:
        if not rows.any():
            return None
        time = self._log.clock_time[rows]
        self._groups.append(
            (rows, Targets(target(rows), time, self._reduction, ephemeris))
        )
        return self._groups[-1][1]

    def _add_known(self, known: Any, stars: Array) -> None:
        if isinstance(known, SkyCoord):
            raise TypeError("known needs names: give a table with 'star' and 'coord'")
        if isinstance(known, Mapping) and not {"star", "hip"} & set(known):
            # Each star may have a frame and a motion of its own.
            at = _rows_in(InputTable({"star": ["", *known]}), self._log) - 1
            self.is_known, places = stars & (at >= 0), list(known.values())
            self._add(self.is_known, lambda rows: [places[i] for i in at[rows]])
            return
        if not isinstance(known, Table | Mapping) and not hasattr(known, "columns"):
            known = {
                "star": as_text([known] if isinstance(known, str) else list(known))
            }
        if not len(Table(known, copy=False)):
            return
        table = InputTable(known)
        at = _rows_in(table, self._log)
        self.is_known = stars & (at >= 0)
        if "coord" in table:
            if not isinstance(coord := table.table["coord"], SkyCoord):
                raise TypeError("the column 'coord' of known must be a SkyCoord")
            if (mask := mask_of(coord)) is not None:
                self.is_known &= ~mask[at]
                coord = coord.unmasked
            self._add(self.is_known, lambda rows: coord[at[rows]])
        elif "ra" in table or "dec" in table:
            raise ValueError(
                "known needs the column 'coord', a SkyCoord, since 'ra' and 'dec' do "
                "not tell their frame and epoch"
            )
        else:
            names, numbers = star_names(table), hip_numbers(table)
            keys = np.where(numbers > 0, numbers.astype(str), names)
            self._add(self.is_known, lambda rows: _from_reference(keys[at[rows]]))

    def local(self, seconds: Array, location: EarthLocation) -> ComputedPlaces:
        """Give the places so many seconds after the rows' times."""
        parts = np.full((4, len(seconds)), np.nan)
        parts[3] = SIDEREAL_RAD_PER_S
        for rows, targets in self._groups:
            parts[:3, rows] = targets.local(seconds[rows], location)
            if targets is self.bodies:
                later = targets.local(seconds[rows] + 60, location)[0]
                parts[3, rows] = wrap(later - parts[0, rows]) / 60
        parts[0, self._lacks_ra] = np.nan
        parts[1, self._typed] = self._rough_dec[self._typed]
        return ComputedPlaces(*parts)
