"""Which rows of a log are known stars or bodies, and where those stood."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, TypeAlias

import astropy.units as u
import numpy as np
from astropy.coordinates import EarthLocation, SkyCoord
from astropy.table import MaskedColumn, Table

from ...._core.arrays import ARCSEC, Array, as_text, mask_of, wrap
from ...._core.sources import drew_on
from ...._observing.bodies import Choice
from ...._observing.clock_correction import SIDEREAL_RAD_PER_S
from ...._observing.targets import Targets
from ...._stars.arguments import as_stars
from ...._stars.reference import Reference, as_reference, common_name, hip_number
from ...._tables.input_table import InputTable
from ...._tables.provenance import note
from ....frames._classes import HistoricApparent
from ....models._reduction import Reduction
from ._columns import Logbook, hip_numbers, is_named, star_names

Known: TypeAlias = Table | Mapping[str, Any] | Iterable[str] | None
_MOTIONS = "pmra", "pm_ra", "pm_ra_cosdec"


def _spelt_alike(names: Array) -> Array:
    """Return names without their capitals and spare spaces; '' for an anonymous one."""
    distinct, back = np.unique(names, return_inverse=True)
    plain = np.array([" ".join(name.lower().split()) for name in distinct.tolist()])
    return np.where(is_named(distinct), plain, "")[back]


def identified(names: Array, numbers: Any = 0, *, bare: bool = False) -> Array:
    """Return each row's Hipparcos number, or 0, from the stated one or from its name.

    A name that is a ``bare`` number is taken for a Hipparcos number.
    """
    distinct, back = np.unique(names, return_inverse=True)
    hip = [hip_number(n) if bare or not n.isdigit() else 0 for n in distinct.tolist()]
    return np.where(numbers > 0, numbers, np.array([n or 0 for n in hip])[back])


def shared_numbers(names: Array, numbers: Array) -> Array:
    """Return a number that was entered once to all the rows of its name that lack one.

    A name that has several numbers shares none.
    """
    distinct, name = np.unique(_spelt_alike(names), return_inverse=True)
    least, most = np.full(len(distinct), numbers.max()), np.zeros(len(distinct), int)
    np.minimum.at(least, name[numbers > 0], numbers[numbers > 0])
    np.maximum.at(most, name, numbers)
    shared = np.where((least == most) & (distinct != ""), most, 0)[name]
    return np.where(numbers > 0, numbers, shared)


def _keys(names: Array, numbers: Array) -> Array:
    """Return the same text for the rows of a star, and '' for an anonymous one."""
    numbered = np.char.add("HIP ", numbers.astype(str))
    return np.where(numbers > 0, numbered, _spelt_alike(names))


def star_indices(names: Array, numbers: Array) -> Array:
    """Number the stars, with each anonymous row a star of its own."""
    keys = _keys(names, numbers)
    index = np.unique(keys, return_inverse=True)[1]
    return np.where(keys == "", len(keys) + np.arange(len(keys)), index)


def match_columns(numbers: Array) -> dict[str, Any]:
    """Return the columns ``match`` and ``match_name`` for some Hipparcos numbers."""
    distinct, back = np.unique(numbers, return_inverse=True)
    names = np.array([common_name(number) for number in distinct.tolist()], str)
    return {
        "match": MaskedColumn(numbers, mask=numbers == 0),
        "match_name": names[back],
    }


def _look_up(keys: Array, among: Array) -> Array:
    """Return the first index of each key among others, or -1."""
    distinct, first = np.unique(among, return_index=True)
    at = np.searchsorted(distinct, keys) % len(distinct)
    return np.where((distinct[at] == keys) & (keys != ""), first[at], -1)


def _rows_in(known: InputTable, log: Logbook, numbers: Array) -> Array:
    """Return the row of the known stars for each row of the log, or -1."""
    names = star_names(known)
    keys = _keys(names, identified(names))
    if (coord := known.coord) is not None:
        first = _look_up(keys, keys)
        again = np.flatnonzero((first >= 0) & (first != np.arange(len(keys))))
        if len(again):
            apart = coord[again].separation(coord[first[again]]).rad > 0.1 * ARCSEC
            if apart.any():
                raise ValueError(
                    f"known has two positions for {str(names[again][apart][0])!r}"
                )
    by_name = _look_up(_keys(log.names, identified(log.names)), keys)
    by_number = _look_up(
        _keys(log.names, numbers), _keys(names, identified(names, hip_numbers(known)))
    )
    return np.where(by_name >= 0, by_name, by_number)


class Sources(NamedTuple):
    """The arguments that say where the positions of stars and bodies come from."""

    known: Known
    reference: Any = None
    ephemeris: Choice = None


class ComputedPlaces(NamedTuple):
    """Positions seen from the site without air; NaN where there is none."""

    hour_angle: Array
    dec: Array
    distance: Array  # au
    speed: Array  # of the hour angle, in radians a second


class LogTargets:
    """The targets of a log's rows.

    A known star fixes the night. A body has its ephemeris. Any other row may have a
    rough position, for a coordinate that was not measured. The names of the rows that
    are ``misnamed`` are not looked up.
    """

    def __init__(
        self,
        log: Logbook,
        sources: Sources,
        reduction: Reduction,
        incomplete: Array,
        misnamed: Any = False,
    ) -> None:
        self._log, self._reduction = log, reduction
        self._groups: list[tuple[Array, Targets]] = []
        self.is_body = log.body != ""
        self.is_star = stars = ~self.is_body & ~log.is_nadir
        # Among names, a bare number is the observer's own.
        bare = sources.known is None and bool(np.char.isdigit(log.names[stars]).all())
        stated = shared_numbers(log.names, hip_numbers(log))
        hip = np.where(
            stars & ~np.array(misnamed), identified(log.names, stated, bare=bare), 0
        )
        self._reference: Reference | None = None
        if sources.reference is not None:
            wanted = [f"HIP {number}" for number in np.unique(hip[hip > 0])]
            self._reference = as_reference(sources.reference, named=wanted)
            hip[self._reference.find(np.char.add("HIP ", hip.astype(str))) < 0] = 0
        #: Whether every star that can be identified is a known star
        self.knows_all_names = sources.known is None
        #: The rows that are known stars on the evidence of their names alone
        self.by_name = (hip > 0) & (stated == 0) & (sources.known is None)
        if ((hip > 0) & (stated == 0)).any() and not bare:
            drew_on("Kostjuk")
        if sources.known is None:
            self.is_known = hip > 0
            self._add(self.is_known, lambda rows: self._positions(hip[rows]))
        else:
            self.is_known = np.zeros(len(log), bool)
            self._add_known(sources.known, hip)
        self.bodies = self._add(
            self.is_body, lambda rows: log.body[rows].tolist(), sources.ephemeris
        )
        rough = stars & ~self.is_known
        ra, dec = log.angles("ra", u.hourangle), log.angles("dec")
        typed = rough & np.isfinite(np.fmax(ra, dec))
        self._typed, self._lacks_ra, self._rough_dec = typed, typed & np.isnan(ra), dec
        ra, dec = np.nan_to_num(ra) * u.rad, np.nan_to_num(dec) * u.rad
        self._add(typed, lambda rows: SkyCoord(HistoricApparent(ra[rows], dec[rows])))
        named = rough & ~typed & (hip > 0) & incomplete
        self._add(named, lambda rows: self._positions(hip[rows]))
        #: The rows whose position is good to seconds of arc
        self.is_exact = self.is_known | self.is_body | named
        #: Each row's Hipparcos number or 0, and a number for its star
        self.hip, self.star = hip, star_indices(log.names, hip)
        #: The rows that name a star which was not found
        self.is_unmatched = rough & (hip == 0) & is_named(log.names)

    def _positions(self, stars: Array) -> SkyCoord:
        """Return stars of the reference, by their names or Hipparcos numbers."""
        distinct, back = np.unique(stars, return_inverse=True)
        names = distinct.tolist()
        names = [f"HIP {n}" for n in names] if stars.dtype.kind == "i" else names
        if self._reference is None:
            note(reference="Hipparcos")
            return as_stars(names)[back]
        if (lost := (rows := self._reference.find(names)) < 0).any():
            raise ValueError(f"the reference has no star {names[lost.argmax()]!r}")
        return self._reference.coord(rows)[back]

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

    def _add_known(self, known: Any, hip: Array) -> None:
        known = getattr(known, "places", known)
        if isinstance(known, SkyCoord):
            raise TypeError("known needs names: give a table with 'star' and 'coord'")
        if isinstance(known, Mapping) and not {"star", "hip"} & set(known):
            # Each star may have a frame and a motion of its own.
            at = _rows_in(InputTable({"star": ["", *known]}), self._log, hip) - 1
            self.is_known, places = self.is_star & (at >= 0), list(known.values())
            self._add(self.is_known, lambda rows: [places[i] for i in at[rows]])
            return
        if not isinstance(known, Table | Mapping) and not hasattr(known, "columns"):
            known = {
                "star": as_text([known] if isinstance(known, str) else list(known))
            }
        if not len(Table(known, copy=False)):
            return
        table = InputTable(known)
        at = _rows_in(table, self._log, hip)
        self.is_known = self.is_star & (at >= 0)
        if "coord" in table:
            if (coord := table.coord) is None:
                raise TypeError("the column 'coord' of known must be a SkyCoord")
            if (mask := mask_of(coord)) is not None:
                self.is_known &= ~mask[at]
                coord = coord.unmasked
            self._add(self.is_known, lambda rows: coord[at[rows]])
        elif has_motions(table.table):
            self._add(self.is_known, lambda r: as_reference(table.table).coord(at[r]))
        elif "ra" in table or "dec" in table:
            raise ValueError(
                "known needs the column 'coord', a SkyCoord, since 'ra' and 'dec' do "
                "not tell their frame and epoch"
            )
        else:
            names, numbers = star_names(table), hip_numbers(table)
            keys = np.where(numbers > 0, _keys(names, numbers), names)
            self._add(self.is_known, lambda rows: self._positions(keys[at[rows]]))

    def local(self, seconds: Array, location: EarthLocation) -> ComputedPlaces:
        """Return the positions so many seconds after the rows' times."""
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


def has_motions(known: Table) -> bool:
    """Tell whether a table of known stars is one of a modern reference catalogue."""
    return any(name in known.colnames for name in _MOTIONS)
