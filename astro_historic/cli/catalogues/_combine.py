"""``astro-historic combine``."""

import argparse
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..._core.arrays import plain
from ..._core.messages import quoted
from ...analysis.catalogues.combining._combine import combine_catalogues
from ...analysis.catalogues.combining._result import SPEED, CatalogueCombination
from ...io.writing._write import write_table
from ...plot._star_history import star_history
from .._account import Explained, explain, note_result
from .._input import other_file
from .._messages import Progress, printable, say
from .._options import add_reference_option
from .._output import (
    add_figure_options,
    add_table_options,
    check_output,
    deliver,
    figure_target,
    for_reading,
    print_bytes,
    save_figure,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SHOWN = (
    *("catalogue", "ra_epoch", "residual_ra", "error_ra"),
    *("dec_epoch", "residual_dec", "error_dec", "used"),
)


def add_to(commands: Any) -> None:
    """Add the command to a parser."""
    parser = commands.add_parser(
        "combine",
        help="Find long-term proper motions from several calibrated catalogues.",
        description="Fit each star's proper motion through its old positions and its "
        "modern one, and list the stars for which it differs most from the modern "
        "proper motion.",
        usage="%(prog)s FILE... [options]",
        epilog="Example: astro-historic combine --sample > positions.ecsv; "
        "astro-historic combine positions.ecsv --star Sirius",
        conflict_handler="resolve",  # one --overwrite for the tables and the figure
    )
    add = parser.add_argument
    add("files", nargs="+", type=Path, metavar="FILE", help="A file that calibrate "
        "wrote, for each catalogue. A single file may hold several catalogues, with "
        "their names in a column 'catalogue'.")  # fmt: skip
    add_table_options(parser, "calibrated_positions.ecsv")
    add("-o", "--output", type=Path, metavar="FILE", help="Write the table of stars "
        "and their motions. The name ends in .ecsv, .fits, .asdf, .csv, .tsv or .xlsx; "
        "- gives CSV on standard output.")  # fmt: skip
    add("--places", type=Path, metavar="FILE", help="Write the table of the old "
        "positions and their residuals too.")  # fmt: skip
    add("--star", metavar="NAME", help="List one star's old positions, and draw their "
        "residuals against time. Give its name or its identifier.")  # fmt: skip
    add("--explain", action="store_true", help="Show what each column of each file is "
        "taken for, and stop there.")  # fmt: skip
    add_figure_options(parser, "combine")
    add_reference_option(parser)
    parser.set_defaults(run=_run)


def _star_report(result: CatalogueCombination, star: str) -> str:
    row, places = result._history(star)
    shown = places[list(_SHOWN)]
    for name in _SHOWN[1:-1]:
        shown[name].info.format = ".1f" if "epoch" in name else ".2f"
    east, north = (
        plain(result.stars[n], SPEED, n)[row] for n in ("pm_ra_cosdec", "pm_dec")
    )
    reference = result.meta["reference"]
    return (
        f"The old positions of {printable(result._label(row))}, minus {reference}:\n\n"
        f"{for_reading(shown)}\n"
        f"The long-term proper motion is {east:+.1f} mas/yr east and {north:+.1f} "
        f"north.\nIts difference from that of {reference}, in mas/yr:\n\n"
        + result._table([row])
    )


def _check_outputs(arguments: argparse.Namespace) -> None:
    if arguments.figure and not arguments.star:
        raise ValueError("the figure is of one star; name it with --star")
    if arguments.places and arguments.places in (arguments.output, Path("-")):
        raise ValueError("--places needs a file of its own")
    for file in arguments.files:
        for output in (arguments.output, arguments.places):
            given = vars(arguments) | {"file": file, "output": output}
            check_output(argparse.Namespace(**given))


def _run(arguments: argparse.Namespace) -> None:
    if arguments.explain:
        for file in arguments.files:
            with other_file(file) as table:
                explain(file, table.meta["reading"])
        raise Explained
    _check_outputs(arguments)
    target = arguments.star and figure_target(arguments)
    with Progress(2) as progress:
        progress.step("combining the catalogues")
        result = combine_catalogues(arguments.files, arguments.reference)
        report = _star_report(result, arguments.star) if arguments.star else str(result)
        progress.step("writing")
        note_result(result.stars)
        printout = deliver(arguments, result.stars, []) if arguments.output else b""
        if arguments.places:
            write_table(result.places, arguments.places, overwrite=arguments.overwrite)
    print_bytes(printout)

    def draw(figure: "Figure") -> None:
        figure.set_size_inches(9, 7)
        star_history(result, arguments.star, ax=figure.subplots())

    with redirect_stdout(sys.stderr if printout else sys.stdout):
        text = "\n".join(map(printable, report.splitlines()))
        print_bytes(f"{text}\n".encode(sys.stdout.encoding or "utf-8", "replace"))
        for path in filter(None, (not printout and arguments.output, arguments.places)):
            print(f"Saved {path}")
        if target:
            save_figure(target, draw)
        sys.stdout.flush()
    say(f"Columns used: {quoted(result.meta['columns_used'])}. No others are needed.")
    if counts := [
        f"{n:,} of {name}" for name, n in result.meta["unmatched_rows"].items() if n
    ]:
        say(f"Rows not matched with a modern star: {', '.join(counts)}.")
