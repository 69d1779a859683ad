"""Stars and bodies that were seen at about known times, one a row.

The instants are what the meridian methods seek, so every place here is a function of
``seconds``, the time elapsed since the row's nominal time.
"""

from collections.abc import Sequence
from typing import Any, TypeAlias, TypeVar

import astropy.units as u
import numpy as np
from astropy.coordinates import ICRS, EarthLocation, SkyCoord
from astropy.time import Time

from .._core.arrays import Array, wrap
from .._core.messages import quoted, refuse
from .._core.vectors import angles_of
from .._core.wording import message_of
from .._stars.arguments import one_star
from .._stars.motion import FAR_AU, moved
from ..conventions.dates._timescales import later, terrestrial_time
from ..frames._body_velocity import SOLAR_SYSTEM_AU
from ..frames._classes import HistoricApparent, HistoricHADec
from ..frames._representations import unpack
from ..models._reduction import Reduction
from ..models.chain._stages import Place
from .bodies import BODIES, Choice, Ephemeris, seen_place

Target: TypeAlias = SkyCoord | str | int | Sequence[SkyCoord | str | int]
T = TypeVar("T")

# The last step of a search is taken unchecked, and leaves a thousandth of itself.
_CONVERGED_S = 0.01
_NO_TARGET = (
    "what was observed must be a star's name, a SkyCoord or the name of a body, not {}"
)


def in_tt(time: Time, reduction: Reduction) -> Time:
    """Return a time in TT by the reduction's Delta T, as a Julian date."""
    return Time(terrestrial_time(time, delta_t=reduction.delta_t), format="jd")


def _is_name(target: Any) -> bool:
    """Tell whether a target is one name or one Hipparcos number."""
    return isinstance(target, str | int | np.integer) and not isinstance(target, bool)


def _named_star(name: Any) -> SkyCoord:
    """Return the star of a name that is no body's."""
    try:
        return one_star(name)
    except ValueError as error:
        raise ValueError(
            f"unknown body {str(name)!r}; the bodies are {quoted(BODIES)}. As the name "
            "of a star: " + message_of(error)
        ) from None


class Targets:
    """The targets of a table's rows; see `TransitInstrument` for their forms.

    ``ephemeris`` is opened, as for `body_place`, only if a row names a body.
    """

    def __init__(
        self,
        target: Any,
        time: Time,
        reduction: Reduction | str,
        ephemeris: Choice = None,
    ) -> None:
        self.reduction = Reduction.get(reduction)
        self.time = in_tt(time, self.reduction)
        self.body = np.full(len(time), "", object)
        self._direction = np.zeros((len(time), 3))
        self._distance = np.full(len(time), FAR_AU)
        self._printed: list[tuple[np.ndarray, Any]] = []
        everything = np.arange(len(time))
        is_one = _is_name(target) or getattr(target, "isscalar", False)
        if not is_one and not hasattr(target, "__len__"):
            raise TypeError(_NO_TARGET.format(type(target).__name__))
        if not is_one and len(target) != len(time):
            raise ValueError(
                f"give one star, or one for each row, not {len(target)} for "
                f"{len(time)} rows"
            )
        if is_one or hasattr(target, "transform_to"):
            self._add(target, everything)
        else:
            groups: dict[Any, list[int]] = {}
            for row, item in enumerate(target):
                key = str(item) if _is_name(item) else id(item)
                groups.setdefault(key, []).append(row)
            for rows in groups.values():
                self._add(target[rows[0]], np.array(rows))
        self._named = self.body != ""
        self.ephemeris: Any = ephemeris
        if self._named.any():
            self.ephemeris = Ephemeris.get(ephemeris)
            self.ephemeris.check(self.body, self.time.jd)
            # A date that the kernel lacks is refused here, by its row in the table.
            self.ephemeris.position(self.body, self.time.jd)

    def noted(self, result: T) -> T:
        """Name the ephemeris in a table or a fit, if a row used one."""
        if self._named.any():
            table: Any = getattr(result, "observations", result)
            table.meta["ephemeris"] = self.ephemeris.name
        return result

    def _add(self, target: Any, rows: np.ndarray) -> None:
        if _is_name(target):
            if (body := str(target).strip().lower()) in BODIES:
                self.body[rows] = body
                return
            target = _named_star(target)
        if target is np.ma.masked:
            refuse(np.isin(np.arange(len(self.time)), rows), "the name is missing")
        if not hasattr(target, "transform_to"):
            raise TypeError(_NO_TARGET.format(type(target).__name__))
        star = SkyCoord(target)
        if isinstance(star.frame, HistoricApparent) and star.obstime is None:
            self._printed.append((rows, star.data.without_differentials()))
            return
        self._store(rows, moved(star, self.time[rows]).place)
        refuse(
            self._distance < SOLAR_SYSTEM_AU,
            "this body is in the solar system and would not keep its position; name "
            "the body, or give its position as HistoricApparent without an obstime",
        )

    def _store(self, rows: np.ndarray, place: Place) -> None:
        direction, distance = place
        self._direction[rows] = direction
        if distance is not None:
            self._distance[rows] = np.where(np.isfinite(distance), distance, FAR_AU)
        refuse(np.isnan(self._direction[:, 0]), "the star has no position")

    @property
    def is_near(self) -> np.ndarray:
        """Which rows are in the solar system, once a place has been asked for."""
        return self._named | (self._distance < SOLAR_SYSTEM_AU)

    def place(self, frame: type, seconds: Any, **attributes: Any) -> tuple[Array, ...]:
        """Return longitude, latitude and distance in a dated frame, without air."""
        tt = later(self.time, seconds)
        for rows, data in self._printed:
            printed = HistoricApparent(data, obstime=tt[rows], reduction=self.reduction)
            self._store(rows, unpack(printed.transform_to(ICRS()).data).place)
        seen = frame(obstime=tt, reduction=self.reduction, **attributes)
        direction, distance = np.empty((len(tt), 3)), np.empty(len(tt))
        if (stars := ~self._named).any():
            lon, lat = angles_of(self._direction[stars])
            far = self._distance[stars] * u.au
            icrs = ICRS(lon * u.rad, lat * u.rad, distance=far)
            place = unpack(icrs.transform_to(seen[stars]).data).place
            direction[stars], distance[stars] = place
        if (named := self._named).any():
            place = seen_place(self.body[named], seen[named], self.ephemeris)
            direction[named], distance[named] = place
        return *angles_of(direction), distance

    def shifted(self, seconds: Array, east: Any, north: Any) -> SkyCoord:
        """Return the apparent places, with radians added to their two coordinates."""
        ra, dec, distance = self.place(HistoricApparent, seconds)
        parts = [np.degrees(ra + east) * u.deg, np.degrees(dec + north) * u.deg]
        if np.any(self._named | (self._distance < FAR_AU)):
            parts.append(distance * u.au)
        tt = later(self.time, seconds)
        return SkyCoord(HistoricApparent(*parts, obstime=tt, reduction=self.reduction))

    def local(self, seconds: Any, location: EarthLocation) -> tuple[Array, ...]:
        """Return the hour angle, declination and distance as seen from a site."""
        return self.place(HistoricHADec, seconds, location=location)

    def reach(
        self, hour_angle: Any, location: EarthLocation, seconds: Any = 0.0
    ) -> tuple[Array, Array]:
        """Find when, nearest to ``seconds``, each target had an hour angle.

        The speed of the hour angle, in radians a second, is returned too.
        """
        now = self.local(seconds, location)[0]
        speed = wrap(self.local(seconds + 60.0, location)[0] - now) / 60.0
        step = wrap(hour_angle - now) / speed
        for _ in range(10):
            seconds = seconds + step
            step = wrap(hour_angle - self.local(seconds, location)[0]) / speed
            if np.all(abs(step) < _CONVERGED_S):
                break
        return seconds + step, speed
