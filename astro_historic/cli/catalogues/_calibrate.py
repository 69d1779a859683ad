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
from ..._tables.positions import agreed, own_frame, year
from ...analysis.catalogues.calibration._calibrate import calibrate_catalogue
from ...analysis.catalogues.calibration._result import CatalogueCalibration
from ...io.reading._headings import column_name
from ...io.reading.formats._catalogues import layout_of
from ...plot._calibration import calibration_residuals, catalogue_system
from .._account import note_result
from .._input import add_reading_options
from .._messages import Progress, counted, printable
from .._options import add_radius_option, add_reference_option, date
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
from .._places import place_text
from ._columns import add_catalogue_option, read_catalogue

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SLIPS_LISTED = 10


def add_to(commands: Any) -> None:
    """Add the command to a parser."""
    parser = commands.add_parser(
        "calibrate",
        help="Convert an old catalogue to the ICRS, and remove its systematic errors.",
        description="Cross-match an old catalogue with modern stars, and fit its "
        "systematic errors. Every row gets a corrected ICRS position with its "
        "uncertainty, and likely misprints are listed.",
        usage="%(prog)s CATALOGUE [options]",
        epilog="Example: astro-historic calibrate --sample > stars.csv; "
        "astro-historic calibrate stars.csv --equinox 1840 -o calibrated.ecsv",
        conflict_handler="resolve",  # one --overwrite for the table and the figure
    )
    add_table_options(parser, "sample_catalogue.csv")
    add = parser.add_argument
    add("-o", "--output", type=Path, metavar="FILE", help="Write the positions to a "
        "file that ends in .ecsv, .fits or .asdf, which also keep the fitted "
        "systematic errors, or in .csv, .tsv or .xlsx. Give - for CSV on the standard "
        "output. By default only the report is printed.")  # fmt: skip
    add_figure_options(parser, "calibrate")
    add_catalogue_option(parser, "the file's layout, and its equinox, epoch and zones")
    add("--equinox", metavar="YEAR", help="The catalogue's equinox, such as 1825. The "
        "default is what the file states, or else the year for which the positions "
        "fall on stars.")  # fmt: skip
    add("--epoch", metavar="DATE", help="When the stars were observed, for rows that "
        "have no epoch of their own.")  # fmt: skip
    add("--zones", metavar="COLUMN", help="The column that names each row's zone or "
        "night, to fit an offset for each.")  # fmt: skip
    add_reference_option(parser)
    add_radius_option(
        parser,
        "The largest distance of a match, in arcseconds. By default it is chosen from "
        "the data. If the errors reach minutes of arc, give five times their size.",
    )
    add("--reduction", help="The historical reduction to start from. The default is "
        "that of the printed precessions, or the usual one for the date.")  # fmt: skip
    add_reading_options(
        parser,
        "CATALOGUE",
        "A table with the columns ra and dec, or the ecliptic lon and lat. It may also "
        "have epoch (or ra_epoch and dec_epoch), magnitude, count, error_ra, "
        "error_dec, precession_ra, precession_dec, proper_motion_ra, "
        "proper_motion_dec, star, and match or hip for your own identifications.",
    )
    parser.set_defaults(run=_run)


def _settings(arguments: argparse.Namespace, table: QTable) -> dict[str, Any]:
    """Return the equinox, the epoch and the zones, from the options or the file."""
    frame, coord = own_frame(table)
    is_printed = frame in (None, "historicmean", "historicecliptic", "fk4")
    if not (is_printed or coord is not None or "ra" in table.colnames):
        raise ValueError(f"the positions are in {frame}; give the catalogue as printed")
    if table.meta.get("heading_place") == "apparent":
        raise ValueError(
            "the headings say that the positions are apparent; bring them to one "
            "equinox with `convert --from historicapparent --to historicmean` first"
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
    slips = result.places["slip"]
    rows = np.flatnonzero((slips != "") & ~np.char.startswith(slips, "run"))
    lines = []
    for row in rows[:_SLIPS_LISTED]:
        old, new = result.held_out[row], result.places[row]
        printed = " ".join(place_text(old["ra"], old["dec"]))
        corrected = " ".join(
            place_text(new["suggested_ra"].unmasked, new["suggested_dec"].unmasked)
        )
        why = (
            f"star {new['suggested_match']} ({new['slip'].replace('figure', 'digit')})"
        )
        lines.append(f"  row {numbers[row]}: {printed} -> {corrected}, {why}")
    if len(rows) > _SLIPS_LISTED:
        more = counted(len(rows) - _SLIPS_LISTED, "more row")
        lines.append(f"  and {more}, in the column 'slip'")
    return ["", "Suggested corrections:", *map(printable, lines)] if lines else []


def _draw(result: CatalogueCalibration, figure: "Figure") -> None:
    table = result.held_out
    known = np.isfinite(table["magnitude"] + plain(table["after_ra"], u.arcsec, "ra"))
    columns = ["ra", "dec", "magnitude"][: 2 + bool(known.any())]
    figure.set_size_inches(12, 9)
    # With any layout engine, even "none", the figure is drawn twice when it is saved.
    figure.set_layout_engine(None)
    sky = figure.add_gridspec(left=0.07, right=0.95, bottom=0.65, top=0.96)
    catalogue_system(result, ax=figure.add_subplot(sky[0]))
    margins = {"left": 0.07, "right": 0.98, "bottom": 0.06, "top": 0.55}
    grid = figure.add_gridspec(2, len(columns), **margins, wspace=0.06, hspace=0.08)
    axes: Any = grid.subplots(sharex="col", sharey="row")
    for coordinate, row in zip(("ra", "dec"), axes, strict=True):
        reach = 0.0
        for against, ax in zip(columns, row, strict=True):
            calibration_residuals(result, coordinate=coordinate, against=against, ax=ax)
            reach = max(reach, ax.get_ylim()[1])
            ax.label_outer()
        row[0].set_ylim(-reach, reach)
    for ax in axes.flat[1:]:
        ax.get_legend().remove()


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
        result = calibrate_catalogue(
            table,
            **settings,
            reference=arguments.reference,
            reduction=arguments.reduction,
            radius=arguments.radius,
            progress=progress.rename,
        )
        note_result(result.places)
        progress.step("writing")
        printout = deliver(arguments, result.places, []) if arguments.output else b""
    print_bytes(printout)
    with redirect_stdout(sys.stderr if printout else sys.stdout):
        print(result, *_slip_lines(result, numbers), "", sep="\n")
        if arguments.output is None:
            print("To keep the corrected positions, add -o calibrated.ecsv.")
        elif is_spreadsheet(arguments):
            print(
                "The positions are written. A file in .ecsv, .fits or .asdf would also "
                "keep the fitted systematic errors."
            )
        else:
            print(
                f"Saved {arguments.output}. `convert --reduction {arguments.output}` "
                "applies the same correction to other positions."
            )
        save_figure(target, lambda figure: _draw(result, figure))
