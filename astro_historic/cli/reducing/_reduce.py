"""``astro-historic reduce``."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import Any

from astropy.table import QTable

from ..._observing.bodies.known_stars import KnownStars
from ..._observing.clocks import Clocks, true_times
from ..._tables.usage import columns_read, mark_used, unrecorded
from ...analysis.solar_system._means import means_by_star
from ...analysis.solar_system._offsets import rereduce_offsets
from ...frames._classes import HistoricMean
from ...instruments import Heliometer, MeridianCircle
from ...io.descriptions._instruments import INSTRUMENTS, load_instrument
from .. import _options
from .._account import note_result
from .._file_rows import reduce_rows
from .._input import add_reading_options, other_file, read_input
from .._messages import Progress, counted, say
from .._output import add_table_options, check_output, deliver, print_bytes
from .._places import describe
from .._wording import Run, current_run
from . import _meridian
from ._body_places import (
    MAIN,
    RADIUS_HELP,
    add_object_option,
    is_for_orbits,
    name_object,
    say_matches,
)
from ._jobs import JOBS, Job, average_keys
from ._known_star import FRAMES, add_star_list_option
from ._samples import add_sample_option, print_sample

_JOBS = JOBS | {MeridianCircle: _meridian.circle_job}
# Of the options that are added by shared functions, those that not all jobs heed.
_SHARED = "star", "stars", "reference", "radius", "ephemeris"


def _two_numbers(text: str) -> tuple[float, float]:
    try:
        first, second = map(float, text.replace("−", "-").split(","))
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not two numbers, as in 12,-3.5"
        ) from None
    return first, second


def _add_star_options(parser: Any) -> None:
    group = parser.add_argument_group("the comparison star")
    group.add_argument("--star", help="Its name, such as Alcyone or 'HIP 17702', or "
        "its position, such as '3h47m29s +24d06m18s'. By default the position is in "
        "the columns star_ra and star_dec, or the name in the column "
        "reference.")  # fmt: skip
    add_star_list_option(group)
    group.add_argument("--star-frame", "--reference-frame", dest="reference_frame",
        choices=FRAMES, help="The frame of its position. Mean places are for "
        "--equinox, unless their table states another.")  # fmt: skip
    _options.add_reference_option(group, or_star=True)
    _options.add_radius_option(group, RADIUS_HELP)


def _add_instruments_options(parser: Any) -> list[argparse.Action]:
    """Add the options that only some instruments take."""
    add = parser.add_argument_group("for a heliometer").add_argument
    actions = [
        add("--method", choices=("axial", "moved_eyepiece", "symmetric"),
            default="axial", help="Whether one half of the objective and the eyepiece "
            "stayed on the axis (axial, the default), the eyepiece followed halfway "
            "(moved_eyepiece), or both halves moved (symmetric)."),
        add("--fourfold", action="store_true",
            help="The four images of a close pair were set at equal intervals."),
        add("--applied", metavar="CORRECTIONS", help="The corrections that half-"
            "reduced values already include: all, none, or some of "
            f"{', '.join(Heliometer.CORRECTIONS)}."),
        add("--target", metavar="STAR", help="The target's name or rough position, for "
            "the refraction of a distance that has no position angle. The default is "
            "the columns target_ra and target_dec."),
        add("--repeats", metavar="COLUMNS", help="The columns that are equal in "
            "repeated measures, or 'all' if every row is a repeat. Their scatter gives "
            "the uncertainties."),
    ]  # fmt: skip
    add = parser.add_argument_group("for a micrometer").add_argument
    actions += [
        add("--motion", type=_two_numbers, metavar="EAST,NORTH", help="The target's "
            "motion on the sky in arcminutes a day, as in --motion=-12,3.5. By default "
            "it is in the columns motion_ra and motion_dec, or is found from the log."),
        add("--measure-error", type=float, metavar="ARCSEC",
            help="The standard error of one crossing."),
    ]  # fmt: skip
    group = parser.add_argument_group("for a heliometer or a micrometer")
    add = group.add_argument
    actions += [
        add("--clocks", type=Path, metavar="FILE", help="A table of each night's "
            "clock. Its columns are date, kind (mean or sidereal), correction (to be "
            "added to the clock) and rate (its gain). Instead of correction it may "
            "have clock and true, a reading and the correct time at that instant. The "
            "log itself may instead have the columns clock_kind, clock_correction and "
            "clock_rate."),
        add("--average", metavar="COLUMNS", help="Average the rows that are equal in "
            "these columns, or all rows if you write 'all'. With modern stars, each "
            "comparison star has a mean of its own."),
        add("--formulas", choices=("rigorous", "bessel"), default="rigorous",
            help="Use rigorous formulas (the default) or Bessel's differential ones."),
    ]  # fmt: skip
    add_object_option(group)
    return actions + _meridian.add_options(parser)


def add_to(commands: Any) -> None:
    """Add the command to a parser."""
    parser = commands.add_parser(
        "reduce",
        help="Turn the log of an instrument into positions.",
        description="Turn the log of a heliometer, a micrometer, a meridian instrument "
        "or an equatorial into positions.",
        usage="%(prog)s LOG [options]",
        epilog="Example: astro-historic reduce --sample > log.csv; "
        "astro-historic reduce log.csv --day astronomical --star Alcyone",
        conflict_handler="resolve",
    )
    add_table_options(parser, "sample_log.csv")
    add_sample_option(parser)
    add = parser.add_argument
    add("--instrument", "--heliometer", dest="heliometer", type=Path, metavar="FILE",
        help="The description of the instrument. The default is Bessel's heliometer "
        "at Koenigsberg.")  # fmt: skip
    _options.add_observatory_option(parser, "the instrument's location")
    add("--equinox", "--to-equinox", default="B1840", metavar="YEAR",
        help="The equinox of the result. The default is %(default)s.")  # fmt: skip
    _options.add_reduction_options(parser)
    _options.add_ephemeris_option(parser)
    _add_star_options(parser)
    special = _add_instruments_options(parser)
    add_reading_options(
        parser,
        "LOG",
        "A table with one observation in each row. --sample shows its columns for each "
        "kind of instrument.",
    )
    defaults = dict.fromkeys(_SHARED) | {a.dest: a.default for a in special}
    parser.set_defaults(run=_run, special=defaults)


def _check_options(arguments: argparse.Namespace, job: Job, kind: str) -> None:
    """Refuse an option that would be passed over."""
    for name, default in arguments.special.items():
        if getattr(arguments, name) != default and name not in job.options:
            raise ValueError(f"--{name.replace('_', '-')} is not for a {kind}")


def _instrument(arguments: argparse.Namespace) -> Any:
    """Load the instrument, and set it up at ``--observatory`` if that is given."""
    path, site = arguments.heliometer, arguments.observatory
    instrument = load_instrument(path) if path else Heliometer.konigsberg()
    if site is None:
        return instrument
    if isinstance(instrument, Heliometer):
        return replace(instrument, mounting=replace(instrument.mounting, location=site))
    return replace(instrument, location=site)


def _with_modern_stars(
    arguments: argparse.Namespace, job: Job, location: Any, mean: HistoricMean
) -> Job:
    """Make a job end in the ICRS, with each comparison star at its modern position."""
    if (star := job.star) is None:
        raise ValueError(
            "--modern-stars and the files for orbit programs are for offsets from a "
            "star, and this log has none"
        )
    known: list[KnownStars] = []

    @unrecorded()
    def modern(offsets: QTable, stars: KnownStars) -> QTable:
        reference, radius = arguments.reference, arguments.radius
        return rereduce_offsets(offsets, stars, location, reference, radius=radius)

    def reduce(log: QTable) -> QTable:
        known[:] = [star.identified(log, mean)]
        offsets = job.reduce(log)
        return offsets if arguments.average else modern(offsets, known[0])

    @unrecorded()
    def finish(offsets: QTable) -> QTable:
        means, stars, rows = means_by_star(offsets, known[0], average_keys(arguments))
        # A message about a mean names the first of its rows.
        run = current_run.get(Run())
        if run.subject is not None:
            run.subject = replace(run.subject, numbers=run.subject.numbers[rows])
        run.unmatched_rows, result = None, modern(means, stars)
        note_result(result)
        return result

    if arguments.average:
        main = dict.fromkeys([*average_keys(arguments), "star", *MAIN])
        return job._replace(reduce=reduce, main=list(main), finish=finish)
    return job._replace(reduce=reduce, main=("star", *MAIN))


def _with_clocks(
    arguments: argparse.Namespace, job: Job, location: Any, log: QTable
) -> Job:
    """Correct the clock first, since a star's apparent place needs the true time."""
    clocks = None
    if arguments.clocks:
        with other_file(arguments.clocks, needs_times=False) as table:
            clocks = Clocks.read(table, log)
    return job._replace(
        reduce=lambda rows: job.reduce(true_times(rows, location, clocks))
    )


def _summarise(result: QTable, count: int, mean: HistoricMean, is_modern: bool) -> None:
    done = f"Reduced {counted(count, 'observation')}"
    if result.meta.get("motion"):
        say("The target's motion was found from the log.")
    if is_modern:
        say_matches(result)
    if "not_corrected_for" not in result.meta:
        say(f"{done} to {'the ICRS' if is_modern else describe(mean)}.")
    elif left := result.meta["not_corrected_for"]:
        say(f"{done}. Without a known star, they are not corrected for {left}.")
    else:
        say(f"{done}.")


def _run(arguments: argparse.Namespace) -> None:
    if arguments.sample is not None:
        print_sample(arguments)
        return
    check_output(arguments)
    instrument = _instrument(arguments)
    location = getattr(instrument, "mounting", instrument).location
    arguments.clock = arguments.clock or getattr(instrument, "clock", None)
    reduction = _options.reduction_or_default(arguments)
    mean = HistoricMean(equinox=_options.year(arguments.equinox), reduction=reduction)
    with Progress(3) as progress, columns_read() as used:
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
        is_modern = is_for_orbits(arguments) or bool(
            "radius" in job.options and (arguments.reference or arguments.radius)
        )
        if is_modern:
            job = _with_modern_stars(arguments, job, location, mean)
        if "clocks" in job.options:
            job = _with_clocks(arguments, job, location, log)
        progress.step(f"reducing {len(log):,} observations")
        result = reduce_rows(
            arguments, lambda rows: job.reduce(log[rows]), numbers, progress
        )
        count = len(result)
        result = job.finish(result) if job.finish else result
        mark_used(*["weight"] * bool(arguments.average))
        result.meta.pop("heading_equinox", None)
        main = [name for name in job.main if name in result.colnames]
        mark_used(*(name for name in main if f"{name}_input" not in result.colnames))
        if not is_for_orbits(arguments):
            for name in spellings.keys() & set(result.colnames) - used - set(main):
                result.rename_column(name, spellings[name])
        progress.step("writing")
        printout = deliver(arguments, result, main)
    print_bytes(printout)
    _summarise(result, count, mean, is_modern)
