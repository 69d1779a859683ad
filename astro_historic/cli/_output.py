"""What the commands write."""

import argparse
import os
import re
import sys
from collections.abc import Callable, Sequence
from importlib.resources import files
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING, Any

import astropy.units as u
import numpy as np
from astropy.coordinates import Angle, SkyCoord
from astropy.table import QTable
from astropy.time import Time

from .._core.arrays import plain
from ..io.writing._files import check_target, write_whole
from ..io.writing._icrs import is_coord
from ..io.writing._spreadsheet import delimited, plain_columns
from ..io.writing._write import write_table, writer_for
from ._account import note_result
from ._messages import printable
from ._wording import Run, current_run

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SHOWN = {u.deg: ".6f", u.arcsec: ".3f"}
_COORDINATE = re.compile(
    r"(?:(?:coord|apparent|mean|star|reference|target|suggested)_)?(ra|dec)(?:_input)*"
)
# The columns of which a result must fill at least one cell, if it has any of them.
_MEASURES = "ra", "dec", "separation", "position_angle", "d_ra", "d_dec"
_POSITIONS = "coord", "apparent_ra", "apparent_dec"


def _add_overwrite(parser: Any) -> None:
    parser.add_argument(
        "--overwrite", action="store_true", help="Replace a file that exists."
    )


def add_figure_options(parser: Any, command: str) -> None:
    """Add the options of a command that draws."""
    default = f"astro-historic-{command}.png"
    parser.add_argument(
        "--figure",
        type=Path,
        metavar="FILE",
        help=f"Where to save the figure. The default is {default}, which is "
        "overwritten without asking.",
    )
    _add_overwrite(parser)
    parser.set_defaults(default_figure=Path(default))


def figure_target(arguments: argparse.Namespace) -> tuple[Path, bool]:
    """Return the figure's path and whether to replace it, before the work is done."""
    path = arguments.figure or arguments.default_figure
    overwrite = arguments.overwrite or arguments.figure is None
    check_target(path, overwrite or getattr(arguments, "explain", False))
    return path, overwrite


def save_figure(target: tuple[Path, bool], draw: Callable[["Figure"], None]) -> None:
    """Draw and save a figure, or say that matplotlib is missing."""
    try:
        from matplotlib.figure import Figure
    except ImportError:
        print(
            "No figure was drawn: it needs `pip install matplotlib`.", file=sys.stderr
        )
        return
    path, overwrite = target
    figure = Figure(figsize=(11, 4.4), dpi=110, layout="constrained")
    draw(figure)
    image = BytesIO()
    figure.savefig(image, format=path.suffix.removeprefix(".") or "png")
    write_whole(path, image.getvalue(), overwrite)
    print(f"Saved {path}")


def print_bytes(content: bytes) -> None:
    """Print text that is encoded already."""
    sys.stdout.flush()
    if hasattr(sys.stdout, "buffer"):
        sys.stdout.buffer.write(content)
    else:  # as in a notebook
        sys.stdout.write(content.decode("utf-8-sig"))
    sys.stdout.flush()


class _PrintSample(argparse.Action):
    def __call__(self, parser: Any, *unused: Any, **more: Any) -> None:
        print_bytes((files("astro_historic.data") / self.const).read_bytes())
        parser.exit()


def add_table_options(parser: Any, sample: str) -> None:
    """Add the options of a command that turns one table into another."""
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="FILE",
        help="Write the result to a file that ends in .ecsv, .fits, .asdf, .csv, .tsv "
        "or .xlsx, or for an orbit program in .psv (ADES) or .obs. Give - for CSV on "
        "the standard output. By default a table is printed for reading.",
    )
    _add_overwrite(parser)
    parser.add_argument(
        "--sample",
        action=_PrintSample,
        nargs=0,
        const=sample,
        help="Print a sample input file, and stop.",
    )


def check_output(arguments: argparse.Namespace) -> None:
    """Refuse an output that cannot be written, before the work is done."""
    path = arguments.output
    if path is None or path == Path("-") or getattr(arguments, "explain", False):
        return
    writer_for(path)
    for given in filter(None, (arguments.file, getattr(arguments, "more", None))):
        if path.exists() and given.exists() and path.samefile(given):
            raise ValueError(f"{path} is the input; name another file for the output")
    check_target(path, arguments.overwrite)


def is_spreadsheet(arguments: argparse.Namespace) -> bool:
    """Tell whether the output is cells without types."""
    path = arguments.output
    return path is None or path.suffix.lower() in ("", ".csv", ".tsv", ".xlsx")


def sexagesimal(angle: Any, coordinate: str, decimals: int = 2) -> Any:
    """Write "ra" in hours or "dec" in degrees, with '' for an empty cell.

    ``decimals`` are those of a second of arc, and a second of time gets one more.
    """
    is_time = coordinate == "ra"
    degrees = plain(Angle(angle), u.deg, coordinate)
    one = 10 ** (decimals + is_time)
    # Rounding before the division carries 59.999 seconds into the minutes.
    count = np.rint(np.nan_to_num(degrees) * (240 if is_time else 3600) * one)
    count = (count % (86400 * one) if is_time else count).astype(np.int64)
    minutes, seconds = np.divmod(abs(count), 60 * one)
    text = "" if is_time else np.where(count < 0, "-", "+")
    digits = decimals + is_time
    for style, part in (
        ("%02dh" if is_time else "%02dd", minutes // 60),
        ("%02dm", minutes % 60),
        (f"%0{2 + digits + bool(digits)}.{digits}fs", seconds / one),
    ):
        text = np.char.add(text, np.char.mod(style, part))
    return np.where(np.isnan(degrees), "", text)[()]


def _is_filled(column: Any) -> bool:
    if is_coord(column):
        angles = SkyCoord(column).spherical
        return _is_filled(angles.lon) or _is_filled(angles.lat)
    if isinstance(column, u.Quantity):
        return bool(np.isfinite(plain(column, column.unit, "a position")).any())
    return len(column) > 0


def _require_position(table: QTable, main: Sequence[str]) -> None:
    """Refuse a result without a single position."""
    names = {*_POSITIONS, *set(_MEASURES) & set(main)} & set(table.colnames)
    if names and not any(_is_filled(table[name]) for name in names):
        raise ValueError(
            "no row has yielded a position, so there is no result; --explain shows how "
            "the file was read"
        )


def for_reading(table: QTable) -> str:
    """Lay out a table for a reader, with its positions in sexagesimal form."""
    shown = plain_columns(table, with_frames=False)
    for name, column in list(shown.columns.items()):
        unit, found = getattr(column, "unit", None), _COORDINATE.fullmatch(name)
        if found and isinstance(column, u.Quantity) and u.deg.is_equivalent(unit):
            text = sexagesimal(column, found[1])
            shown[name] = np.ma.array(text, mask=text == "")
        elif isinstance(column, Time):
            shown[name] = Time(column, precision=min(column.precision, 3))
        elif style := _SHOWN.get(unit):
            column.info.format = column.info.format or style
        elif unit := (column.info.meta or {}).get("unit"):  # digits that stay as typed
            shown.rename_column(name, f"{name} ({unit})")
    lines = shown.pformat(max_lines=-1, max_width=-1)
    return "".join(printable(line).rstrip() + os.linesep for line in lines)


def deliver(arguments: argparse.Namespace, table: QTable, main: Sequence[str]) -> bytes:
    """Write the table if a file is named, else give what is to be printed.

    For a reader, that is the ``main`` columns.
    """
    note_result(table)
    _require_position(table, main)
    run = current_run.get(Run())
    if run.subject is not None and len(run.subject.numbers) != len(table):
        run.subject = None  # The rows of a summary are not those of the file.
    if arguments.output == Path("-"):
        return delimited(table, ",")
    if arguments.output is not None:
        write_table(table, arguments.output, overwrite=arguments.overwrite)
        return b""
    text = for_reading(table[list(main)])
    return text.encode(sys.stdout.encoding or "utf-8", "backslashreplace")
