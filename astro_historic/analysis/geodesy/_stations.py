"""One event timed at several stations, each by its own local time."""

from collections.abc import Collection, Mapping
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import EarthLocation
from astropy.time import Time

from ..._core.arrays import Array, one_number, wrap
from ..._core.checks import SECOND, listed, unit_of_seconds
from ..._core.least_squares import Fit, as_angles
from ..._core.messages import look_up, quoted, refuse
from ..._core.wording import message_of, name_column
from ..._observing.clock_correction import RAD_PER_S
from ..._tables.input_table import InputTable, labels, weights_of
from ..._tables.output_table import with_working
from ...conventions._sites import as_sites

Origin = str | Mapping[str, u.Quantity]


def _key(name: Any) -> str:
    return " ".join(str(name).casefold().split())


class Stations:
    """The rows of a table of timings, and the longitudes that they leave unknown.

    Longitudes are in seconds of time, east of the origin.
    """

    def __init__(
        self, table: InputTable, origin: Origin, exclude: Collection[str], kind: str
    ) -> None:
        table.require(["station"], "the longitudes")
        self._table = table
        self.time: Time = table.times(local=True)
        self.names = labels(table, "station")
        self.kinds = labels(table, kind) if kind in table else np.full(len(table), "")
        _, first, self._row = np.unique(
            np.char.lower(self.names), return_index=True, return_inverse=True
        )
        self._stations = [str(name) for name in self.names[first]]
        self.location = self._locations(table)
        east = self.location.lon.rad / RAD_PER_S
        refuse(
            abs(east - east[first][self._row]) > 1e-3,
            "a station must have the same location in all its rows",
        )
        self.weights = weights_of(table) * ~self._named(exclude)

        given = {origin: 0 * u.deg} if isinstance(origin, str) else origin
        if not isinstance(given, Mapping) or not given:
            raise TypeError("origin must be a station, or a dict of longitudes")
        index = {_key(name): i for i, name in enumerate(self._stations)}
        known = {
            look_up("station", _key(name), index): one_number(
                value, unit_of_seconds(value), f"the longitude of {name!r}"
            )
            for name, value in given.items()
        }
        timed = np.bincount(self._row, self.weights) > 0
        if not timed[list(known)].any():
            raise ValueError(f"no timing is left at the origin {quoted(given)}")
        anchor, value = next(iter(known.items()))
        self._assumed = value + wrap(
            (east[first] - east[first][anchor]) * RAD_PER_S
        ) / (RAD_PER_S)
        self._held = self._assumed.copy()
        self._held[list(known)] = list(known.values())
        self.unknown = {
            self._stations[i]: float(self._assumed[i])
            for i in np.argsort(first)
            if timed[i] and i not in known
        }

    def _locations(self, table: InputTable) -> EarthLocation:
        try:
            sites = as_sites(table.get("location", self.names))
        except ValueError as error:
            message = message_of(error)
            if "location" not in table:
                message += "; or add a column " + name_column("location")
            raise ValueError(message) from None
        return np.broadcast_to(sites, len(table), subok=True)

    def _named(self, exclude: Collection[str]) -> np.ndarray:
        names, kinds = np.char.lower(self.names), np.char.lower(self.kinds)
        both = np.char.strip(np.char.add(np.char.add(names, " "), kinds))
        found = np.zeros(len(names), bool)
        for name in listed(exclude):
            key = _key(name)
            rows = (names == key) | (kinds == key) | (both == key)
            if not rows.any():
                known = quoted(dict.fromkeys(both.tolist()))
                raise ValueError(f"no timing {name!r} to exclude; there are {known}")
            found |= rows
        return found

    def farther_east(self, longitudes: Mapping[str, float]) -> Array:
        """Return what each row's longitude exceeds that of its location by."""
        pairs = zip(self._stations, self._held, strict=True)
        trial = np.array([longitudes.get(name, held) for name, held in pairs])
        return (trial - self._assumed)[self._row]

    def finished(self, fit: Fit, *working: Any) -> Fit:
        """Finish a fit whose longitudes are in `units`; see `with_working`."""
        fit = as_angles(fit, dict.fromkeys(self.unknown, u.hourangle))
        return with_working(fit, self._table, *working)

    @property
    def units(self) -> dict[str, u.UnitBase]:
        """The units of the unknown longitudes."""
        return dict.fromkeys(self.unknown, SECOND)
