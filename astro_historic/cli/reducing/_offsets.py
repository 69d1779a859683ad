"""``astro-historic offsets``."""

import argparse
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Any

from astropy.table import QTable

from ..._core.arrays import as_text
from ..._observing.bodies.known_stars import Printing
from ..._observing.bodies.site_columns import from_local_times
from ..._tables.input_table import InputTable
from ...analysis.solar_system._offsets import rereduce_offsets
from ...conventions._sites import as_sites
from ...io.writing._files import check_target
from .. import _options
from .._file_rows import reduce_rows
from .._input import add_reading_options, read_input
from .._messages import Progress, report, say
from .._output import add_table_options, check_output, deliver, print_bytes, save_figure
from ._body_places import MAIN, RADIUS_HELP, add_object_option, name_object, say_matches
from ._known_star import FRAMES, add_star_list_option, read_star_list, star_argument

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NOT_LOCAL = "none", "greenwich", "000", "observatory"


def add_to(commands: Any) -> None:
    """Add the command to a parser."""
    parser = commands.add_parser(
        "offsets",
        help="Turn a comet's or asteroid's offsets from stars into modern positions.",
        description="Identify the comparison stars of a comet or an asteroid in a "
        "modern catalogue, and add the published offsets to their modern positions.",
        usage="%(prog)s OFFSETS [options]",
        epilog="Example: astro-historic offsets --sample > comet.csv; astro-historic "
        "offsets comet.csv --site konigsberg --day astronomical -o comet.psv",
    )
    add_table_options(parser, "sample_offsets.csv")
    add = parser.add_argument
    add("--figure", type=Path, metavar="FILE",
        help="Draw the track and the stars' residuals in this file.")  # fmt: skip
    _options.add_observatory_option(
        parser,
        "the column observatory, or else --site. With that column, '--site "
        "observatory' reads each time as the local time of that row's observatory",
    )
    add_object_option(parser)
    add("--star", help="The comparison star of every row: a name, 'HIP 17702' or a "
        "position such as '3h47m29s +24d06m18s'. By default it is in the columns "
        "star_ra and star_dec, or is implied by the body's position beside the "
        "offsets, or is named in the column star.")  # fmt: skip
    add_star_list_option(parser)
    add("--star-frame", "--reference-frame", choices=FRAMES, help="The frame of the "
        "stars' positions. The default is historicmean if there is an "
        "equinox.")  # fmt: skip
    add("--equinox", metavar="YEAR", help="The equinox of mean positions where the "
        "table states none: a year, or 'date'.")  # fmt: skip
    _options.add_reduction_options(parser)
    add("--frame", choices=("apparent", "observed", "mean"), help="Whether the offsets "
        "are corrected for refraction (apparent, the default), still include it "
        "(observed), or are reduced to the star's equinox (mean).")  # fmt: skip
    _options.add_reference_option(parser)
    _options.add_radius_option(parser, RADIUS_HELP)
    add_reading_options(
        parser,
        "OFFSETS",
        "A table with the date, the time, and two of these three: the star, the body "
        "minus the star as d_ra and d_dec, and the body's position as ra and dec.",
    )
    parser.set_defaults(run=_run)


def _observatory(arguments: argparse.Namespace, table: QTable) -> str | None:
    """Return the one site of all rows, or None for that of the column."""
    if arguments.observatory:
        return arguments.observatory
    if "observatory" in table.colnames:
        is_mixed = len(set(as_text(table["observatory"]).tolist())) > 1
        if is_mixed and str(arguments.site).lower() not in _NOT_LOCAL:
            report(
                "warning",
                f"all times are taken as those of {arguments.site}; if each is that of "
                "its own observatory, give --site observatory",
            )
        return None
    if str(arguments.site).lower() in ("none", "ferro"):  # which is a meridian only
        raise ValueError("give --observatory, the site from which the body was seen")
    return arguments.site


def _read(arguments: argparse.Namespace, progress: Progress) -> tuple[QTable, Any]:
    """Read the table; with ``--site observatory``, each row's time is local."""
    usual = arguments.observatory and as_sites(arguments.observatory)
    if arguments.site != "observatory":
        return read_input(arguments, usual_site=usual, progress=progress.advance)
    if arguments.clock not in (None, "mean"):
        raise ValueError("--site observatory is for mean time only")
    at_greenwich = argparse.Namespace(**vars(arguments) | {"site": "greenwich"})
    table, numbers = read_input(at_greenwich, progress=progress.advance)
    table["time"] = from_local_times(InputTable(table))
    return table, numbers


def _printing(arguments: argparse.Namespace) -> Printing:
    text = arguments.equinox
    equinox = text and ("date" if text.lower() == "date" else _options.year(text))
    return Printing(arguments.star_frame, equinox, _options.chosen_reduction(arguments))


def _draw(arguments: argparse.Namespace, result: QTable) -> None:
    def draw(figure: "Figure") -> None:
        from ...plot._track import comet_track, comparison_star_residuals

        left, right = figure.subplots(1, 2, width_ratios=(3, 2))
        comet_track(result, ax=left)
        comparison_star_residuals(result, ax=right)

    with redirect_stdout(sys.stderr):  # which may hold the table
        save_figure((arguments.figure, arguments.overwrite), draw)


def _run(arguments: argparse.Namespace) -> None:
    check_output(arguments)
    if arguments.figure:
        check_target(arguments.figure, arguments.overwrite or arguments.explain)
    with Progress(3) as progress:
        progress.step(f"reading {arguments.file}")
        table, numbers = _read(arguments, progress)
        observatory, stars = _observatory(arguments, table), read_star_list(arguments)
        name_object(arguments, table)
        how = _printing(arguments)

        def reduce(rows: Any) -> QTable:
            part = table[rows]
            return rereduce_offsets(
                part,
                star_argument(arguments.star, stars, part, how),
                observatory,
                arguments.reference,
                frame=arguments.frame,
                radius=arguments.radius,
                star_frame=how.frame,
                equinox=how.equinox,
                reduction=how.reduction,
            )

        progress.step(f"reducing {len(table):,} observations")
        result = reduce_rows(arguments, reduce, numbers, progress)
        progress.step("writing")
        printout = deliver(arguments, result, [n for n in MAIN if n in result.colnames])
    print_bytes(printout)
    if "printed_positions" in result.meta and arguments.frame is None:
        say(
            "The body's printed positions were taken as apparent places; if they are "
            "mean places like the star's, give --frame mean."
        )
    say("The positions are astrometric, in the ICRS.")
    if "500" in as_text(result["observatory"]):
        say("Positions that are geocentric have the observatory code 500.")
    elif observatory and not arguments.observatory:
        say(
            f"The observer is taken to be at {observatory}, whose time the clock "
            "kept; otherwise give --observatory."
        )
    say_matches(result)
    if arguments.figure:
        _draw(arguments, result)
