"""A pair's way between the mean place and what the telescope shows."""

from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
from functools import cached_property, partial
from typing import Any, Self

import erfa
import numpy as np
from astropy.coordinates import ICRS, EarthLocation

from ..._core.arrays import Array, wrap
from ..._core.blocks import Block
from ..._core.messages import ProperMotionWarning, about_rows, refuse, warn
from ..._core.vectors import dot, rotated, unrotated
from ..._core.wording import in_python
from ..._stars.arguments import as_stars
from ..._stars.motion import has_motion, moved
from ..._tables.input_table import InputTable
from ...frames._classes import HistoricMean
from ...frames._motion import _EQUINOX_YEARS, warn_if_unmoved
from ...frames._representations import unpack
from ...models._reduction import school_of
from ...models.chain._stages import MeanStage, ObservedStage
from ..sky_checks import check_visibility
from .geometry import Pair, pair_with

# From the observer down to the catalogue. A pair is "at" a step before it is undone.
STEPS = ("refraction", "aberration", "nutation", "precession")
BELOW_HORIZON = (
    " is below the horizon; check the clock, the site, and whether the day is "
    "astronomical or civil"
) + in_python(". A time given as text is Greenwich civil time")
# Within this many astronomical units, the Sun bends a body's light less than a star's.
_SOLAR_SYSTEM_AU, _BEFORE_SUN_AU = 1000, 0.3


class PairStage(ObservedStage):
    """The observer's stage, with both members of a pair at the reference's distance."""

    distance: Array | None = None

    def rows(self, block: Block) -> Self:
        """Return the stage for a block of its rows."""
        part = copy(super().rows(block))
        part.distance = None if self.distance is None else block.of(self.distance)
        return part

    def aberrate(self, direction: Array, distance: Array | None = None) -> Array:
        """Take a direction on ICRS axes to the hour-angle axes, without air."""
        return super().aberrate(direction, self.distance)

    def unaberrate(self, direction: Array, distance: Array | None = None) -> Array:
        """Invert `aberrate`."""
        return super().unaberrate(direction, self.distance)


class PairCorrections:
    """The four theories of a reduction, for the rows of a table of readings.

    A catalogue's system is left out. It corrects the printed position of a star, on its
    way to the ICRS, and would bend a measurement by its slope.
    """

    def __init__(
        self,
        readings: InputTable,
        location: EarthLocation,
        frame: HistoricMean,
        *,
        with_air: bool,
    ) -> None:
        self._readings, self._location, self._with_air = readings, location, with_air
        self.reduction, self._equinox = school_of(frame.reduction), frame.equinox
        self.mean = MeanStage(self.reduction, frame.equinox)

    @cached_property
    def observed(self) -> PairStage:
        """The stage of the observer, which needs the time and perhaps the weather."""
        readings, weather = self._readings, {}
        readings.require(["time"], "the positions of the stars at the observation")
        if self._with_air:
            weather = readings.weather("the refraction")
        return PairStage(self.reduction, readings.time, self._location, **weather)

    def rows(self, block: Block) -> "PairCorrections":
        """Get the sky for a block of the rows, once `observed` is there if needed."""
        part = copy(self)
        part.mean = self.mean.rows(block)
        if "observed" in vars(self):
            part.observed = self.observed.rows(block)
        return part

    def mean_place(
        self, star: Any, name: str, *, dated: bool, needed: Any = True
    ) -> Array:
        """Return a star's mean place at each row's time; if ``dated``, with parallax.

        Without times, or without an epoch, the star stays. It may be masked in the
        rows where it is not ``needed``.
        """
        star = as_stars(star, name)
        rows = len(self._readings)
        if star.shape not in ((), (1,), (rows,)):
            raise ValueError(
                f"{name} must be one star or one for each of the {rows} rows, "
                f"but has the shape {star.shape}"
            )
        moves = has_motion(star) and "time" in self._readings
        if moves and star.obstime is None:
            moves = False
            warn(
                f"{name} has a proper motion but no epoch, and is used where it "
                "stands; give the date for which its position holds as obstime=...",
                ProperMotionWarning,
            )
        if moves:
            place = moved(star, self._readings.time).place
        else:
            place, motion, *_ = unpack(star.frame.transform_to(ICRS()).data)
            if not dated:
                warn_if_unmoved(motion, star.obstime, self._equinox, _EQUINOX_YEARS)
        if dated:
            place = self.observed.add_parallax(place)
            au: Any = np.inf if place.distance is None else place.distance
            if self.observed.reduction.aberration.deflects_light:
                # What is measured from the Sun's disc is no star behind the Sun.
                is_solar = self.observed.is_on_sun(place.direction) & np.isinf(au)
                au = np.where(is_solar, _BEFORE_SUN_AU, au)
            if name == "the reference" and np.any(au < _SOLAR_SYSTEM_AU):
                self.observed.distance = np.broadcast_to(au, rows)
        direction = np.broadcast_to(self.mean.from_icrs(place).direction, (rows, 3))
        refuse(needed & np.isnan(direction[:, 0]), f"{name} has no position")
        return direction

    def _axes(self, step: str) -> tuple[Array, Array]:
        stage = self.observed
        if step == "precession":
            return self.mean.matrix, stage.mean_of_date
        return stage.mean_of_date, stage.true_of_date

    def rotation(self, step: str) -> Array:
        """Return the matrix of "precession" or "nutation"."""
        start, end = self._axes(step)
        return end @ erfa.tr(start)

    def _do(self, step: str, direction: Array) -> Array:
        stage = self.observed
        if step == "refraction":
            return stage.refract(direction)
        if step == "aberration":
            return stage.aberrate(unrotated(stage.true_of_date, direction))
        start, end = self._axes(step)
        return rotated(end, unrotated(start, direction))

    def _undo(self, step: str, direction: Array) -> Array:
        stage = self.observed
        if step == "refraction":
            return stage.unrefract(direction)
        if step == "aberration":
            return rotated(stage.true_of_date, stage.unaberrate(direction))
        start, end = self._axes(step)
        return rotated(start, unrotated(end, direction))

    def climb(self, mean: Array, top: str | None) -> dict[str, Array]:
        """Return a star's place at each step, up to and including ``top``."""
        places = {"mean": mean}
        for step in STEPS[::-1] if top else ():
            places[step] = mean = self._do(step, mean)
            if step == top:
                break
        return places

    def check_horizon(self, places: dict[str, Array], name: str) -> None:
        """Refuse the rows where a star is not up."""
        zenith = self.observed.site.zenith
        seen, airless = (dot(places[step], zenith) for step in STEPS[:2])
        refuse(np.where(np.isnan(seen), airless, seen) < 0, name + BELOW_HORIZON)

    @contextmanager
    def naming_causes(self, reference: Array) -> Iterator[None]:
        """Say what mistake would put a reference, in mean place, below the horizon."""
        start = "the reference is below the horizon"

        def report(rows: Array, finding: str) -> None:
            raise ValueError(about_rows(rows, f"{start}: " + finding)) from None

        try:
            yield
        except ValueError as error:
            if start in str(error):
                ra, dec = erfa.c2s(self._do("precession", reference))
                time = self._readings.time
                check_visibility(ra, dec, time, self._location, report=report)
            raise

    def descend(
        self,
        pair: Pair,
        places: dict[str, Array],
        pending: frozenset[str],
        shortcut: Any = None,
    ) -> tuple[Pair, dict[str, tuple[Array, Array]]]:
        """Take a pair to the mean place; give each step's change of s and p too.

        ``places`` are the reference's. A step that is already applied moves the pair
        without changing it. ``shortcut`` gives the changes by formula.
        """
        changes = {}
        for step, below in zip(STEPS, (*STEPS[1:], "mean"), strict=True):
            s, p = pair.separation, pair.mean_angle
            changes[step] = 0 * s, 0 * p
            if step not in places:
                continue
            rebuilt = partial(pair_with, places[below], start=pair.position_angle)
            if step not in pending:
                pair = rebuilt(s, p)
            elif shortcut is not None:
                changes[step] = ds, dp = shortcut(self, step, pair)
                pair = rebuilt(s + ds, p + dp)
            else:
                pair = Pair(places[below], self._undo(step, pair.target))
                changes[step] = pair.separation - s, wrap(pair.mean_angle - p)
        return pair, changes
