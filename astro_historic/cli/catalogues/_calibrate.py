"""``astro-historic calibrate``."""

import argparse
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Any

import astropy.units as u
import numpy as np
from astropy.table import QTable

from ..._core.arrays import plain
from ..._core.messages import quoted
from ...analysis.catalogues.calibration._calibrate import calibrate_catalogue
from ...analysis.catalogues.calibration._result import CatalogueCalibration
from ...io.reading._headings import column_name
from ...io.reading.formats._catalogues import layout_of
from ...plot._calibration import calibration_residuals, catalogue_system
from .._file_rows import warnings_by_row
from .._input import add_reading_options
from .._messages import Progress, counted, printable
from .._options import add_reference_option, date, year
from .._output import (
    add_figure_options,
    add_table_options,
    check_output,
    deliver,
    figure_target,
    is_spreadsheet,
    print_bytes,
    save_figure,
)
from .._places import agreed, own_frame, place_text
from ._columns import add_catalogue_option, read_catalogue

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SLIPS_LISTED = 10


def add_to(commands: Any) -> None:
    """Add the command to a parser."""
    summary = "bring an old catalogue to the ICRS, with its systematic errors taken out"
    parser = commands.add_parser(
        "calibrate",
        help=summary,
        description=f"{summary}. The stars are identified in a modern reference; "
        "every row gets a corrected place and its error, and slips are looked for.",
        usage="%(prog)s CATALOGUE [options]",
        epilog="example: astro-historic calibrate --sample > stars.csv; "
        "astro-historic calibrate stars.csv --equinox 1840 -o calibrated.ecsv",
        conflict_handler="resolve",  # one --overwrite for the table and the figure
    )
    add_table_options(parser, "sample_catalogue.csv")
    add = parser.add_argument
    add("-o", "--output", type=Path, metavar="FILE", help="ending in .ecsv, .fits or "
        ".asdf, which keep the fitted reduction, or in .csv, .tsv or .xlsx; - for CSV "
        "on standard output (default: only print the report)")  # fmt: skip
    add_figure_options(parser, "calibrate")
    add_catalogue_option(parser, "the file's layout, and its equinox, epoch and zones")
    add("--equinox", metavar="YEAR", help="of the catalogue, such as 1825 (default: "
        "what the file states, else the year that suits the stars)")  # fmt: skip
    add("--epoch", metavar="DATE", help="when the stars were observed, for rows "
        "without one of their own")  # fmt: skip
    add(
        "--zones", metavar="COLUMN", help="the zone or night, to fit an offset for each"
    )
    add_reference_option(parser)
    add("--reduction", help="the school (default: by the printed precessions)")
    add_reading_options(
        parser,
        "CATALOGUE",
        "a table with ra and dec, and if it has them epoch (or ra_epoch and "
        "dec_epoch), magnitude, precession_ra and precession_dec",
    )
    parser.set_defaults(run=_run)


def _settings(arguments: argparse.Namespace, table: QTable) -> dict[str, Any]:
    """Give the equinox, the epoch and the zones, from the options or the file."""
    frame, coord = own_frame(table)
    is_printed = frame in (None, "historicmean", "historicecliptic", "fk4")
    if not (is_printed or coord is not None or "ra" in table.colnames):
        raise ValueError(f"the places are in {frame}; give the catalogue as printed")
    if table.meta.get("heading_place") == "apparent":
        raise ValueError(
            "the headings say that the places are apparent; bring them to one equinox "
            "with `convert --from historicapparent --to historicmean` first"
        )
    equinox = arguments.equinox and year(arguments.equinox)
    epoch, zones = arguments.epoch and date(arguments.epoch), arguments.zones
    if stated := table.meta.get("heading_equinox"):
        equinox = agreed("--equinox", equinox, year(f"{stated:.3f}"))
    if arguments.catalogue:
        layout = layout_of(arguments.catalogue)
        equinox = agreed("--equinox", equinox, year(layout.equinox))
        epoch = layout.epoch if epoch is None else epoch
        zones = zones or layout.zones
    if zones and zones not in table.colnames:
        zones = column_name(zones)
    if zones and zones not in table.colnames:
        raise ValueError(f"--zones: no column {zones!r} among {quoted(table.colnames)}")
    return {"equinox": equinox, "epoch": epoch, "zones": zones}


def _slip_lines(result: CatalogueCalibration, numbers: np.ndarray) -> list[str]:
    """List the first suggestions, under the file's numbers for the rows."""
    rows = np.flatnonzero(result.places["slip"])
    lines = []
    for row in rows[:_SLIPS_LISTED]:
        old, new = result.held_out[row], result.places[row]
        printed = " ".join(place_text(old["ra"], old["dec"]))
        mended = " ".join(
            place_text(new["suggested_ra"].unmasked, new["suggested_dec"].unmasked)
        )
        why = f"star {new['suggested_match']} ({new['slip']})"
        lines.append(f"  row {numbers[row]}: {printed} -> {mended}, {why}")
    if len(rows) > _SLIPS_LISTED:
        more = counted(len(rows) - _SLIPS_LISTED, "more row")
        lines.append(f"  and {more}, in the column 'slip'")
    return ["", "Suggested slips:", *map(printable, lines)] if lines else []


def _draw(result: CatalogueCalibration, figure: "Figure") -> None:
    table = result.held_out
    known = np.isfinite(table["magnitude"] + plain(table["after_ra"], u.arcsec, "ra"))
    columns = ["ra", "dec", "magnitude"][: 2 + bool(known.any())]
    figure.set_size_inches(12, 9)
    parts = figure.add_gridspec(2, height_ratios=[2, 3])
    top, bottom = (figure.add_subfigure(parts[row]) for row in (0, 1))
    catalogue_system(result, ax=top.subplots())
    axes = bottom.subplots(2, len(columns), sharex="col")
    for coordinate, row in zip(("ra", "dec"), axes, strict=True):
        for against, ax in zip(columns, row, strict=True):
            calibration_residuals(result, coordinate=coordinate, against=against, ax=ax)
    for ax in axes[0]:
        ax.set_xlabel("")


def _run(arguments: argparse.Namespace) -> None:
    check_output(arguments)
    target = figure_target(arguments)
    with Progress(3) as progress:
        progress.step(f"reading {arguments.file}")
        table, numbers = read_catalogue(
            arguments, needs_times=False, progress=progress.advance
        )
        settings = _settings(arguments, table)
        progress.step("calibrating")
        with warnings_by_row(arguments.file, numbers):
            result = calibrate_catalogue(
                table,
                **settings,
                reference=arguments.reference,
                reduction=arguments.reduction,
                progress=progress.rename,
            )
        progress.step("writing")
        printout = deliver(arguments, result.places, []) if arguments.output else b""
    print_bytes(printout)
    with redirect_stdout(sys.stderr if printout else sys.stdout):
        print(result, *_slip_lines(result, numbers), "", sep="\n")
        if arguments.output is None:
            print("To keep the corrected places, give -o, such as -o calibrated.ecsv.")
        elif is_spreadsheet(arguments):
            print("The places are written; .ecsv, .fits or .asdf keeps the system too.")
        else:
            print(
                f"Saved {arguments.output}; `convert --reduction {arguments.output}` "
                "applies its system to other places."
            )
        save_figure(target, lambda figure: _draw(result, figure))
