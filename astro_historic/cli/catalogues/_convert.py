"""``astro-historic convert``."""

import argparse
from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import Column, QTable
from astropy.utils.masked import get_data_and_mask

from ..._core.messages import quoted
from ..._core.wording import name_rows, option
from ..._tables.positions import FRAMES, agreed, angle_names, own_frame, year
from ...analysis.catalogues._convert import CORRECTIONS, convert_catalogue, is_dated
from ...io.reading._columns import text_column
from ...io.reading.formats._catalogues import layout_of
from .._account import note_result
from .._input import add_reading_options
from .._messages import Progress, counted, report, say
from .._options import add_reduction_options, chosen_reduction, date, named_reduction
from .._output import (
    add_table_options,
    check_output,
    deliver,
    is_spreadsheet,
    print_bytes,
)
from .._places import describe, describe_line
from ._columns import add_catalogue_option, read_catalogue

_OF_PLACES = "frame", "equinox", "reduction", "epoch", "ra_epoch", "dec_epoch"
_OF_TIME = "time", "date", "year", "month", "day"


def add_to(commands: Any) -> None:
    """Add the command to a parser."""
    parser = commands.add_parser(
        "convert",
        help="Convert an old catalogue to the ICRS, or between any two frames.",
        description="Convert an old catalogue to the ICRS, or between any two frames. "
        "No proper motion is applied, so the positions keep their epoch.",
        usage="%(prog)s CATALOGUE [options]",
        epilog="Example: astro-historic convert --sample > stars.csv; "
        "astro-historic convert stars.csv --equinox 1840 -o stars.ecsv",
    )
    add_table_options(parser, "sample_catalogue.csv")
    add = parser.add_argument
    frame = {"type": str.lower, "choices": list(FRAMES), "metavar": "FRAME"}
    add("--from", dest="source", **frame, help="The frame of the catalogue: "
        f"{', '.join(FRAMES)}. The default is what the file states, or else "
        "historicmean, which means old mean places.")  # fmt: skip
    add_catalogue_option(parser, "the file's layout, equinox, epoch and reduction")
    add("--equinox", metavar="YEAR", help="The equinox of the catalogue, such as 1825.")
    add_reduction_options(parser)
    add("--epoch", metavar="DATE", help="When the stars were observed: a year, or a "
        "Greenwich time.")  # fmt: skip
    add("--to", dest="target", **frame, default="icrs", help="The frame of the "
        "result. The default is %(default)s.")  # fmt: skip
    add("--to-equinox", metavar="YEAR", help="The equinox of the result.")
    add("--to-reduction", metavar="REDUCTION", help="The reduction of the result. The "
        "default is that of the catalogue.")  # fmt: skip
    add_reading_options(
        parser,
        "CATALOGUE",
        "A table with the columns ra and dec, in CSV, text, xlsx, ECSV, FITS, ASDF, "
        "VOTable or the format of the CDS. Give - for the standard input.",
    )
    parser.set_defaults(run=_run)


def _settings(arguments: argparse.Namespace, table: QTable) -> dict[str, Any]:
    """Turn the options into the arguments of `convert_catalogue`."""
    equinox, other = arguments.equinox, arguments.to_reduction
    if arguments.catalogue:
        if (frame := arguments.source or own_frame(table)[0]) not in (
            None,
            "historicmean",
        ):
            raise ValueError(
                f"--catalogue is for positions in historicmean, not {frame}"
            )
        layout = layout_of(arguments.catalogue)
        given = equinox and year(equinox)
        equinox = agreed(option("equinox"), given, year(layout.equinox))
        table.meta["epoch"] = layout.epoch
        arguments.reduction = arguments.reduction or arguments.catalogue
    return {
        "equinox": equinox,
        "frame": arguments.source,
        "reduction": chosen_reduction(arguments),
        "epoch": arguments.epoch and date(arguments.epoch),
        "to": arguments.target,
        "to_equinox": arguments.to_equinox,
        "to_reduction": other and named_reduction(other),
    }


def _restore_typed(
    result: QTable, table: QTable, typed: dict[str, list[str]], units: dict[str, str]
) -> None:
    """Put back the cells that would be spelt differently, such as +7.10."""

    def numbers(column: Any) -> np.ndarray:
        is_plain = isinstance(column, Column | u.Quantity)
        return get_data_and_mask(column.value)[0] if is_plain else np.array([])

    for name, cells in typed.items():
        if (values := numbers(table.columns.get(name))).dtype.kind not in "iuf":
            continue
        if any(
            c and c != repr(n) for c, n in zip(cells, values.tolist(), strict=False)
        ):
            # The column may have made way for another, under a new name.
            for new in result.colnames:
                if np.may_share_memory(numbers(result[new]), values):
                    result[new] = text_column(cells)
                    result[new].meta["unit"] = units[name] if table[name].unit else ""


def _run(arguments: argparse.Namespace) -> None:
    check_output(arguments)
    typed: dict[str, list[str]] | None = {} if is_spreadsheet(arguments) else None
    units: dict[str, str] = {}
    needs_times = is_dated(arguments.source, arguments.target) and not arguments.epoch
    angles = angle_names(FRAMES[arguments.source or "icrs"]())
    times = _OF_TIME * (needs_times or arguments.day is not None)
    with Progress(3) as progress:
        progress.step(f"reading {arguments.file}")
        table, _ = read_catalogue(
            arguments,
            needs_times=needs_times,
            used=[*angles, *_OF_PLACES, *CORRECTIONS, *times],
            progress=progress.advance,
            typed=typed,
            typed_units=units,
        )
        progress.step(f"converting {len(table):,} positions")
        result = convert_catalogue(table, **_settings(arguments, table))
        _restore_typed(result, table, typed or {}, units)
        progress.step("writing")
        note_result(result[["coord"]][:0])  # any column "match" is the input's own
        printout = deliver(arguments, result, result.colnames)
    print_bytes(printout)
    if np.any(empty := result["coord"].mask):
        report(
            "warning",
            name_rows(empty) + f": there is no position in {empty.sum():,} of the "
            "rows, since a coordinate is missing; they stay empty",
        )
    made = [table.meta["places"]] if "places" in table.meta else []
    if added := [n for n in CORRECTIONS if n in {*table.colnames} - {*result.colnames}]:
        made.append(f"they have {quoted(added)} added")
    if made:
        say(f"The positions take {'; '.join(made)}.")
    old, new = result.meta["converted_from"], describe(result["coord"].frame)
    say(f"Converted {counted(len(result), 'row')} from {describe_line(old)} to {new}.")
