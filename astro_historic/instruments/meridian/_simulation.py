"""The log that a meridian circle would have given: the reduction, backwards."""

from typing import TYPE_CHECKING, Any

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import Angle, SkyCoord
from astropy.table import QTable, Table
from astropy.time import Time

from ..._core.arrays import ARCSEC, Array, wrap
from ..._core.messages import refuse
from ..._observing.altitudes import Refractions, to_centre, zenith_distance_of
from ..._observing.bodies import Choice
from ..._observing.clock_correction import (
    RAD_PER_S,
    Timepiece,
    clock_readings,
    daily_gain,
)
from ..._observing.targets import in_tt, later
from ..._stars.reference import ambiguity
from ..._tables.input_table import InputTable
from ..._tables.output_table import blank_readings
from ...models._reduction import Reduction
from ._axis import NEVER_CROSSES
from .logbook._columns import Logbook, star_names
from .logbook._divided_circle import Dial
from .logbook._known_stars import LogTargets, Sources
from .logbook._wires import intervals_of, seconds_to_middle
from .solving._clock_and_axis import ClockAndAxis
from .solving._polar_point import division_error, flexure
from .solving._working import away_from_zenith, north_of_centre

if TYPE_CHECKING:
    from ._circle import MeridianCircle

# Each pass gains at least two digits.
_PASSES = 6


def _named(target: Any) -> tuple[Array, Any]:
    """Return a name for each target, and the known stars."""
    if isinstance(target, SkyCoord):
        coord = target.ravel()
        names = np.char.add("star ", np.arange(len(coord)).astype(str))
        return names, {"star": names, "coord": coord}
    if isinstance(target, Table | dict):
        return star_names(InputTable(target)), target
    return np.atleast_1d(np.asarray(target, str)), None


def _readings(circle: "MeridianCircle", log: Logbook, turn: Array) -> dict[str, Angle]:
    """Return what the circle shows at a turn of the line of sight."""
    assert circle.reads is not None
    fields, dial = circle._numbers(), Dial(circle.reads, circle.location.lat.rad)
    index = np.nan_to_num(dial.index(fields["polar_point"], np.array(False)))
    unbent = turn
    for _ in range(_PASSES):
        unbent = turn - flexure(circle, unbent)
    reading = whole = dial.reading(unbent, index, log.face < 0)
    space, runs = fields["division"], np.nan_to_num(fields["runs"])
    line = np.floor(whole / space) * space
    for _ in range(_PASSES):
        reading = (
            whole - division_error(circle, reading) - runs * (reading - line) / space
        )
    if circle.runs is None:
        return {"circle": Angle(np.degrees(reading), u.deg)}
    # A reading alone would not tell from which line a run near its end was made.
    pointer = Angle(np.round(line / ARCSEC, 6) / 3600, u.deg)
    return {
        "circle": pointer,
        "microscope_1": Angle((reading - line) / ARCSEC, u.arcsec),
    }


def simulate(
    circle: "MeridianCircle",
    target: Any,
    obstime: Time,
    reduction: Reduction,
    ephemeris: Choice,
    **columns: Any,
) -> QTable:
    """Return the log of some targets; the columns are each one value or one a row."""
    daily_gain(circle.clock_rate, circle.clock_epoch)
    names, known = _named(target)
    location, latitude = circle.location, circle.location.lat.rad
    table = blank_readings(obstime, star=names, **columns).table
    log = Logbook(table, location.lon.rad)
    sky = LogTargets(
        log, Sources(known, None, ephemeris), reduction, np.zeros(len(log), bool)
    )
    for name in log.names[~sky.is_exact][:1]:
        refuse(~sky.is_exact & bool(ambiguity(name)), ambiguity(name))
    refuse(~sky.is_exact, "the name is that of no known star or body")
    clock, side = ClockAndAxis(circle, log), np.where(log.culmination < 0, -1.0, 1.0)
    axis, has_circle = clock.axis, circle.reads is not None
    air = Refractions(
        log, np.full(len(log), has_circle), reduction.refraction, location
    )

    seconds, wire = np.zeros(len(log)), np.pi * (side < 0)
    for _ in range(_PASSES):
        computed = sky.local(seconds, location)
        limb = north_of_centre(log, latitude, computed.dec, side) * has_circle
        dec = computed.dec + to_centre(
            log, limb, log.body, computed.distance, polar=True
        )
        z = zenith_distance_of(latitude, wire, dec)
        lift = air(z, true=True) if has_circle else 0 * z
        refuse(
            z - np.nan_to_num(lift) > np.pi / 2, "that culmination is below the horizon"
        )
        refuse(np.isnan(lift), air.limit)
        seen, seen_dec = away_from_zenith(latitude, wire, dec, z, -lift)
        aimed = np.pi * (side < 0) - axis.early(seen_dec, side)
        refuse(np.isnan(aimed), NEVER_CROSSES)
        wire = wire + wrap(aimed - seen)
        step = wrap(wire - computed.hour_angle) / computed.speed
        seconds = seconds + step
        if abs(step).max() < 1e-6:
            break

    def timepiece(time: Time) -> Timepiece:
        return Timepiece(
            time, circle.clock or "mean", circle.clock_epoch, location, reduction
        )

    numbers = {name: np.nan_to_num(value) for name, value in circle._numbers().items()}
    instants = later(in_tt(log.clock_time, reduction), seconds)
    time = clock_readings(
        instants, timepiece, numbers["clock_correction"], numbers["clock_rate"]
    )
    if circle.clock is not None:
        speed = computed.speed / clock.speed / (1 + numbers["clock_rate"] / erfa.DAYSEC)
        radius = to_centre(
            log, log.limb[:, 0], log.body, computed.distance, polar=False
        )
        before = np.arcsin(np.sin(radius) / np.cos(computed.dec)) / speed
        shown = timepiece(time).face / RAD_PER_S - before
        if before.any():
            for _ in range(2):
                miss = wrap(shown * RAD_PER_S - timepiece(time).face) / RAD_PER_S
                time = later(time, miss / clock.speed)
        if circle.wires is not None:
            wait = seconds_to_middle(
                intervals_of(circle.wires), axis, log.face, computed.dec, side, speed
            )
            refuse(np.isnan(wait).any(axis=1), NEVER_CROSSES)
            for number, each in enumerate(wait.T, 1):
                table[f"wire_{number}"] = (shown - each) % 60 * u.s
            if circle.minute != "middle":
                lead = (
                    wait.max(axis=1) if circle.minute == "first" else wait.min(axis=1)
                )
                time = later(time, -lead / clock.speed)
    table["time"] = Time(time, format="iso")
    if has_circle:
        table.update(_readings(circle, log, axis.turn(aimed, seen_dec)))
    return table if sky.bodies is None else sky.bodies.noted(table)
