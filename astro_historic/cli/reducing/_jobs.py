"""What ``astro-historic reduce`` does with the log of each kind of instrument."""

import argparse
import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import astropy.units as u
from astropy.table import QTable

from ..._observing.bodies.known_stars import star_prefix
from ..._observing.pairs.averages import average_measures
from ..._tables.input_table import InputTable
from ..._tables.usage import unrecorded
from ...frames._classes import HistoricMean
from ...instruments import Heliometer, Mounting, TransitInstrument, WireMicrometer
from ...instruments.micrometers._base import TimedMicrometer
from .._options import is_place
from ._known_star import KnownStar, read_star_list

_PAIR = "star", "object", "time", "separation", "position_angle", "mean_position_angle"
_TIMING = re.compile(r"target_(in|transit|1)|(w|wire_|mic|microscope_)\d")
_STAR_PREFIXES = "", "star_", "reference_"
_OF_STARS = "star", "stars"
_OF_PAIRS = *_OF_STARS, "reference", "radius", "clocks", "formulas", "average"
_OF_MEANS = (
    "time",
    "separation",
    "separation_error",
    "separation_count",
    "position_angle",
)


class Job(NamedTuple):
    """The reduction of one log."""

    # Gives a row for each of any of the log's rows.
    reduce: Callable[[QTable], QTable]
    # The columns to show to a reader.
    main: Sequence[str]
    # The options that it heeds, of those that only some instruments take.
    options: Sequence[str] = ()
    # The comparison star, if the result is an offset from one.
    star: KnownStar | None = None
    finish: Callable[[QTable], QTable] | None = None


def _star(arguments: argparse.Namespace, names: tuple[str, ...]) -> KnownStar:
    text, frame = arguments.star, arguments.reference_frame
    stars = read_star_list(arguments)
    flag = getattr(arguments, "star_flag", "--star")
    return KnownStar(flag, text, frame, _STAR_PREFIXES, names, stars)


def average_keys(arguments: argparse.Namespace) -> list[str]:
    """Return the columns by which ``--average`` groups the rows."""
    keys = _listed(arguments.average.lower())
    return [] if keys == "all" else keys


def _averaged(arguments: argparse.Namespace, job: Job) -> Job:
    """Make a job end with the means of ``--average``, if that is given."""
    if arguments.average is None:
        return job
    keys = average_keys(arguments)
    offsets = [name for name in job.main if name in ("d_ra", "d_dec", "coord")]
    main = list(dict.fromkeys([*keys, *_OF_MEANS, *offsets]))
    finish = unrecorded()(partial(average_measures, by=keys))
    return job._replace(main=main, finish=finish)


def _listed(text: str | None) -> Any:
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
            "this is not a heliometer's log; describe the instrument with --instrument "
            "FILE, for which --sample ring.yaml prints an example"
        )
    star, target = _star(arguments, ("reference",)), None
    if arguments.target or "target_ra" in log.colnames:
        frame = arguments.reference_frame
        target = KnownStar("--star", arguments.target, frame, ("target_",))
    has_star = arguments.star or arguments.stars or "reference" in log.colnames
    has_star = has_star or star_prefix(InputTable(log), _STAR_PREFIXES) is not None
    is_as_seen = heliometer.circle is None and not has_star
    repeats = arguments.repeats and _listed(arguments.repeats.lower())

    def reduce(readings: QTable) -> QTable:
        result = heliometer.reduce(
            readings,
            None if is_as_seen else star.of(readings, mean),
            mean.equinox,
            mean.reduction,
            method=arguments.method,
            fourfold=arguments.fourfold,
            applied=_listed(arguments.applied),
            formulas=arguments.formulas,
            target=target and target.of(readings, mean),
            repeats=[] if repeats == "all" else repeats,
        )
        result.meta["heliometer"] = heliometer.name
        return result

    options = *_OF_PAIRS, "method", "fourfold", "applied", "target", "repeats"
    main = *_PAIR[: 4 if heliometer.circle is None else 6], "coord"
    job = Job(reduce, main, options=options, star=None if is_as_seen else star)
    return _averaged(arguments, job)


def _micrometer(
    arguments: argparse.Namespace, micrometer: Any, log: QTable, mean: HistoricMean
) -> Job:
    star = _star(arguments, ("reference", "star"))
    is_timed = isinstance(micrometer, TimedMicrometer)
    more = {"formulas": arguments.formulas}
    if arguments.motion:
        more["motion"] = arguments.motion * u.arcmin / u.day
    if arguments.measure_error is not None and is_timed:
        more["measure_error"] = arguments.measure_error * u.arcsec

    def reduce(readings: QTable) -> QTable:
        reference = star.of(readings, mean)
        return micrometer.reduce(
            readings, reference, mean.equinox, mean.reduction, **more
        )

    main = *_PAIR[: 3 if is_timed else 5], "d_ra", "d_dec", "coord"
    options = *_OF_PAIRS, "motion", *["measure_error"] * is_timed
    return _averaged(arguments, Job(reduce, main, options=options, star=star))


def _transits(
    arguments: argparse.Namespace,
    instrument: TransitInstrument,
    log: QTable,
    mean: HistoricMean,
) -> Job:
    star, text = _star(arguments, ("star",)), arguments.star
    has_places = star_prefix(InputTable(log), _STAR_PREFIXES) is not None
    is_listed = bool(arguments.stars) or has_places or "star" not in log.colnames
    # Names go to the instrument as they are, since they may be those of planets.
    is_named = not (is_place(text) if text else is_listed)

    def reduce(readings: QTable) -> QTable:
        names = text or InputTable(readings).text("star").tolist()
        target = names if is_named else star.of(readings, mean)
        return instrument.reduce(
            readings,
            target,
            mean.equinox,
            mean.reduction,
            ephemeris=arguments.ephemeris,
        )

    def finish(result: QTable) -> QTable:
        if arguments.output is None:
            result["ra_offset"].info.format = ".3f"
        return result

    main = "star", "time", "ra_offset", "apparent_ra"
    return Job(reduce, main, (*_OF_STARS, "ephemeris"), finish=finish)


def _circles(
    arguments: argparse.Namespace, mounting: Mounting, log: QTable, mean: HistoricMean
) -> Job:
    def reduce(readings: QTable) -> QTable:
        return mounting.reduce(readings, mean.equinox, mean.reduction)

    return Job(reduce, ("star", "time", "coord"), options=("clocks",))


JOBS: dict[type, Callable[..., Job]] = {
    Heliometer: _heliometer,
    TimedMicrometer: _micrometer,
    WireMicrometer: _micrometer,
    TransitInstrument: _transits,
    Mounting: _circles,
}
