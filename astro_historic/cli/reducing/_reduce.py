"""``astro-historic reduce``."""

import argparse
import re
from pathlib import Path
from typing import Any

from astropy.table import QTable

from ..._stars.reference import as_reference
from ...analysis.solar_system._offsets import rereduce_offsets
from ...frames._classes import HistoricMean
from ...instruments import Heliometer, MeridianCircle
from ...io.descriptions._instruments import INSTRUMENTS, load_instrument
from .. import _options
from .._file_rows import reduce_rows, say_unused
from .._input import add_reading_options, read_input
from .._messages import Progress, counted, say
from .._output import add_table_options, check_output, deliver, print_bytes
from .._places import describe
from . import _meridian
from ._body_places import (
    MAIN,
    add_object_option,
    for_output,
    is_for_orbits,
    name_object,
    say_matches,
)
from ._jobs import JOBS, Job
from ._known_star import FRAMES

_JOBS = JOBS | {MeridianCircle: _meridian.circle_job}


def _two_numbers(text: str) -> tuple[float, float]:
    try:
        first, second = map(float, text.replace("−", "-").split(","))
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not two numbers, as in 12,-3.5"
        ) from None
    return first, second


def _add_instruments_options(parser: Any) -> list[argparse.Action]:
    """Add the options that only some instruments take."""
    add = parser.add_argument_group("for a heliometer").add_argument
    actions = [
        add("--method", choices=("axial", "moved_eyepiece", "symmetric"),
            default="axial", help="one half and the eyepiece stayed on the axis (the "
            "default); the eyepiece followed halfway; or both halves moved"),
        add("--fourfold", action="store_true",
            help="four images were set at equal steps"),
        add("--applied", metavar="CORRECTIONS", help="those that half-reduced figures "
            f"hold: all, none, or some of {', '.join(Heliometer.CORRECTIONS)}"),
        add("--target", metavar="STAR", help="for distances alone: a rough place, like "
            "--reference (default: the columns target_ra and target_dec)"),
        add("--repeats", metavar="COLUMNS", help="those that are equal in repeated "
            "measures, or all; their scatter gives the errors"),
    ]  # fmt: skip
    add = parser.add_argument_group("for a micrometer").add_argument
    actions += [
        add("--motion", type=_two_numbers, metavar="EAST,NORTH", help="the target's, "
            "in arcmin a day on the sky, as in --motion=-12,3.5 (default: the columns "
            "motion_ra and motion_dec, else none)"),
        add("--measure-error", type=float, metavar="ARCSEC",
            help="the standard error of one crossing"),
    ]  # fmt: skip
    group = parser.add_argument_group("for either")
    actions.append(
        group.add_argument("--formulas", choices=("rigorous", "bessel"),
            default="rigorous", help="bessel for Bessel's differential ones (default: "
            "%(default)s)")
    )  # fmt: skip
    group.add_argument("--modern-stars", nargs="?", const="", metavar="FILE",
        help="put the star at its place in Hipparcos, or in this table, and give ICRS "
        "places; always done for an output in .psv, .obs or .mpc")  # fmt: skip
    add_object_option(group)
    return actions + _meridian.add_options(parser)


def add_to(commands: Any) -> None:
    """Add the command to a parser."""
    summary = "turn the log of a heliometer or of any saved instrument into places"
    parser = commands.add_parser(
        "reduce",
        help=summary,
        description=summary,
        usage="%(prog)s LOG [options]",
        epilog="example: astro-historic reduce --sample > log.csv; "
        "astro-historic reduce log.csv --day astronomical --reference Alcyone",
    )
    add_table_options(parser, "sample_log.csv")
    add = parser.add_argument
    add("--instrument", "--heliometer", dest="heliometer", type=Path, metavar="FILE",
        help="as save_instrument writes it (default: Bessel's heliometer at "
        "Koenigsberg)")  # fmt: skip
    add("--reference", metavar="STAR", help="a bright star's name, 'HIP 17702', or a "
        "place: '3h47m29s +24d06m18s' (default: the columns ra and dec, or star_ra and "
        "star_dec; else names in the column reference)")  # fmt: skip
    add("--reference-frame", choices=FRAMES, help="of that place; historicmean is at "
        "--equinox, unless the log states another")  # fmt: skip
    add("--equinox", default="B1840", metavar="YEAR",
        help="of the result (default: %(default)s)")  # fmt: skip
    _options.add_reduction_options(parser)
    special = _add_instruments_options(parser)
    add_reading_options(
        parser,
        "LOG",
        "a table with one observation a row, in the columns that the instrument's "
        "class lists. For a heliometer: date, time, screw_1, screw_2, circle_1, "
        "circle_2, axis, barometer, attached (optional) and temperature; or "
        "half-reduced figures in distance and angle, with --applied. For a ring: date, "
        "reference_in, reference_out, reference_side, the same three for the target, "
        "barometer and temperature",
    )
    parser.set_defaults(run=_run, special=special)


def _check_options(arguments: argparse.Namespace, job: Job, kind: str) -> None:
    """Refuse an option that would be passed over."""
    for option in arguments.special:
        is_given = getattr(arguments, option.dest) != option.default
        if is_given and option.dest not in job.options:
            raise ValueError(f"{option.option_strings[0]} is not for a {kind}")


def _with_modern_stars(
    arguments: argparse.Namespace, job: Job, location: Any, mean: HistoricMean
) -> Job:
    star, reference = job.star, as_reference(arguments.modern_stars or None)
    if star is None:
        raise ValueError(
            "--modern-stars and the files for orbit programs are for offsets from a "
            "star, which this instrument does not measure"
        )

    def reduce(log: QTable) -> QTable:
        return rereduce_offsets(
            job.reduce(log), star.of(log, mean), location, reference
        )

    return job._replace(reduce=reduce, main=MAIN)


def _run(arguments: argparse.Namespace) -> None:
    check_output(arguments)
    path = arguments.heliometer
    instrument: Any = load_instrument(path) if path else Heliometer.konigsberg()
    location = getattr(instrument, "mounting", instrument).location
    arguments.clock = arguments.clock or getattr(instrument, "clock", None)
    reduction = _options.reduction_or_default(arguments)
    mean = HistoricMean(equinox=_options.year(arguments.equinox), reduction=reduction)
    is_modern = arguments.modern_stars is not None or is_for_orbits(arguments)
    with Progress(3) as progress:
        progress.step(f"reading {arguments.file}")
        spellings: dict[str, str] = {}
        log, numbers = read_input(
            arguments,
            usual_site=location,
            progress=progress.advance,
            spellings=spellings,
        )
        name_object(arguments, log)
        make_job = next(_JOBS[kind] for kind in _JOBS if isinstance(instrument, kind))
        job = make_job(arguments, instrument, log, mean)
        _check_options(arguments, job, INSTRUMENTS[type(instrument)][0])
        if is_modern:
            job = _with_modern_stars(arguments, job, location, mean)
        progress.step(f"reducing {len(log):,} observations")
        result = reduce_rows(
            arguments, lambda rows: job.reduce(log[rows]), numbers, progress
        )
        count = len(result)
        result = job.finish(result) if job.finish else result
        result = for_output(arguments, result)
        result.meta.pop("heading_equinox", None)
        for name in spellings.keys() & set(result.colnames).difference(job.main):
            if not re.fullmatch(job.used, name) and not is_for_orbits(arguments):
                result.rename_column(name, spellings[name])
        progress.step("writing")
        printout = deliver(
            arguments, result, [n for n in job.main if n in result.colnames]
        )
    print_bytes(printout)
    say_unused(log, job.used)
    has_motion = arguments.motion or "motion_ra" in log.colnames
    if is_modern and "measure_error" in job.options and not has_motion:
        say("The body was taken to stand still during each passage; see --motion.")
    if is_modern:
        say_matches(result)
    frame = "the ICRS" if is_modern else describe(mean)
    say(f"Reduced {counted(count, 'observation')} to {frame}.")
