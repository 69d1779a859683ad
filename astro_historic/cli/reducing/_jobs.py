"""What ``astro-historic reduce`` does with the log of each kind of instrument."""

import argparse
import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import astropy.units as u
from astropy.table import QTable

from ..._observing.errors import repeat_columns
from ..._tables.input_table import InputTable
from ...frames._classes import HistoricMean
from ...instruments import (
    Heliometer,
    Mounting,
    RingMicrometer,
    TransitInstrument,
    TransitMicrometer,
    WireMicrometer,
)
from ...instruments.micrometers._base import TimedMicrometer
from ...instruments.micrometers._crossings import ROLES
from ._known_star import KnownStar

WEATHER = "barometer|attached|pressure|temperature"
_PAIR = "star", "object", "time", "separation", "position_angle", "mean_position_angle"
_TIMING = re.compile(r"target_(in|transit|1)|(w|wire_|mic|microscope_)\d")
_STAR_PREFIXES = "", "star_", "reference_"


class Job(NamedTuple):
    """The reduction of one log."""

    # Gives a row for each of any of the log's rows.
    reduce: Callable[[QTable], QTable]
    # The columns to show to a reader.
    main: Sequence[str]
    # A pattern for the columns that play a part, beside those of the time.
    used: str
    # The options that it heeds, of those that only some instruments take.
    options: Sequence[str] = ()
    # The comparison star, if the result is an offset from one.
    star: KnownStar | None = None
    finish: Callable[[QTable], QTable] | None = None


def _settings(*stems: str) -> str:
    """Give the pattern for settings, with their repeats and errors."""
    return rf"(error_)?({'|'.join(stems)})(_[12](_?[a-z])?)?(_error)?"


def _measures(log: QTable, gauges: Sequence[str], circle: str) -> str:
    """Give the pattern for raw readings or, failing those, for half-reduced ones."""
    table = InputTable(log)
    return "|".join(
        (
            _settings(*gauges)
            if repeat_columns(table, f"{gauges[0]}_1")
            else "distance",
            _settings("circle") if repeat_columns(table, circle) else "angle",
            "error_(distance|separation|(position_)?angle)",
            "(distance|separation|(position_)?angle)_error|index_error",
        )
    )


def _reference(
    arguments: argparse.Namespace, log: QTable, names: tuple[str, ...]
) -> KnownStar:
    text, frame = arguments.reference, arguments.reference_frame
    return KnownStar(log, "--reference", text, frame, _STAR_PREFIXES, names)


def _any_of(*patterns: str, columns: Sequence[str] = ()) -> str:
    return "|".join([*patterns, *map(re.escape, columns)])


def _applied(text: str | None) -> Any:
    if text in (None, "all"):
        return text
    return [] if text == "none" else [name.strip() for name in str(text).split(",")]


def _heliometer(
    arguments: argparse.Namespace,
    heliometer: Heliometer,
    log: QTable,
    mean: HistoricMean,
) -> Job:
    if arguments.heliometer is None and any(map(_TIMING.match, log.colnames)):
        raise ValueError(
            "this is no log of a heliometer; give --instrument FILE, the description "
            "that save_instrument writes"
        )
    star, target = _reference(arguments, log, ("reference",)), None
    if arguments.target or "target_ra" in log.colnames:
        frame = arguments.reference_frame
        target = KnownStar(log, "--reference", arguments.target, frame, ("target_",))
    applied = _applied(arguments.applied)
    repeats = arguments.repeats and _applied(arguments.repeats.lower())

    def reduce(readings: QTable) -> QTable:
        result = heliometer.reduce(
            readings,
            star.of(readings, mean),
            mean.equinox,
            mean.reduction,
            method=arguments.method,
            fourfold=arguments.fourfold,
            applied=applied,
            formulas=arguments.formulas,
            target=target and target.of(readings, mean),
            repeats=[] if repeats == "all" else repeats,
        )
        result.meta["heliometer"] = heliometer.name
        return result

    gauge = "scale" if heliometer.screw is None else "screw"
    gauges = [gauge, *[f"second_{gauge}"] * (arguments.method == "symmetric")]
    is_airless = applied == "all" or "refraction" in (applied or ())
    used = _any_of(
        _measures(log, gauges, "circle_[12]"),
        "axis|pole_[xy]|temperature" if is_airless else f"axis|pole_[xy]|{WEATHER}",
        columns=[*star.columns, *(target.columns if target else ()), *(repeats or ())],
    )
    options = "method", "fourfold", "applied", "formulas", "target", "repeats"
    return Job(reduce, (*_PAIR, "coord"), used, options, star)


def _motion(arguments: argparse.Namespace, log: QTable) -> Any:
    if arguments.motion:
        return [rate * u.arcmin / u.day for rate in arguments.motion]
    if not {"motion_ra", "motion_dec"} & set(log.colnames):
        return None
    table = InputTable(log)
    table.require(["motion_ra", "motion_dec"], "the target's motion")
    for name in ("motion_ra", "motion_dec"):
        if log[name].unit is None:
            raise ValueError(
                f"{name} has no unit; give it as in --unit {name}=arcmin/d"
            )
    return [
        table.numbers(f"motion_{n}", u.deg / u.day) * u.deg / u.day
        for n in ("ra", "dec")
    ]


def _micrometer(
    arguments: argparse.Namespace, micrometer: Any, log: QTable, mean: HistoricMean
) -> Job:
    star = _reference(arguments, log, ("reference", "star"))
    main: tuple[str, ...]
    options, more = ["formulas", "motion"], {}
    if isinstance(micrometer, WireMicrometer):
        main, used = _PAIR[:5], _measures(log, ["screw"], "circle") + "|angle_time"
        used += "|circle_?[a-z]"
    else:
        main, marks = _PAIR[:3], list(micrometer._names)
        marks += ["side"] * isinstance(micrometer, RingMicrometer)
        marks += ["screw"] * isinstance(micrometer, TransitMicrometer)
        used = f"({'|'.join(ROLES)})_({'|'.join(marks)})"
        options.append("measure_error")
        if arguments.measure_error is not None:
            more["measure_error"] = arguments.measure_error * u.arcsec

    def reduce(readings: QTable) -> QTable:
        return micrometer.reduce(
            readings,
            star.of(readings, mean),
            mean.equinox,
            mean.reduction,
            motion=_motion(arguments, readings),
            formulas=arguments.formulas,
            **more,
        )

    rates = [] if arguments.motion else ["motion_ra", "motion_dec"]
    used = _any_of(used, WEATHER, columns=[*star.columns, *rates])
    return Job(reduce, (*main, "d_ra", "d_dec", "coord"), used, options, star)


def _transits(
    arguments: argparse.Namespace,
    instrument: TransitInstrument,
    log: QTable,
    mean: HistoricMean,
) -> Job:
    star = _reference(arguments, log, ("star",))

    def reduce(readings: QTable) -> QTable:
        target = star.of(readings, mean)
        return instrument.reduce(readings, target, mean.equinox, mean.reduction)

    used = _any_of("culmination|limb", columns=star.columns)
    return Job(reduce, ("star", "time", "apparent_ra", "ra_offset", "coord"), used)


def _circles(
    arguments: argparse.Namespace, mounting: Mounting, log: QTable, mean: HistoricMean
) -> Job:
    def reduce(readings: QTable) -> QTable:
        return mounting.reduce(readings, mean.equinox, mean.reduction)

    used = f"(hour|declination)_circle|axis|pole_[xy]|{WEATHER}"
    return Job(reduce, ("star", "time", "coord"), used)


JOBS: dict[type, Callable[..., Job]] = {
    Heliometer: _heliometer,
    TimedMicrometer: _micrometer,
    WireMicrometer: _micrometer,
    TransitInstrument: _transits,
    Mounting: _circles,
}
