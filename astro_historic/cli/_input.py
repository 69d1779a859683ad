"""The options of `read_table`, and reading a command's input with them."""

import argparse
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import QTable

from ..conventions._figures import TranscriptionError
from ..conventions._sites import as_sites
from ..conventions.dates._clocks import DAY_STARTS
from ..io.reading._options import Options
from ..io.reading._read import SkippedRowsWarning, transcribe
from ._account import Explained, explain
from ._messages import list_cells, report, say
from ._wording import InputFile, Run, current_run, worded

_COLUMN = re.compile(r"(?:(\d)/)?(\d+)(?:-(\d+))?(?::(.+))?")
_PASSED_ON = (
    "leading",
    "required",
    "skip_bad",
    "header",
    "sheet",
    "encoding",
    "decimal",
    "readme",
)
_DELIMITERS = {"tab": "\t", r"\t": "\t", "space": " "}


def _pair(text: str) -> tuple[str, str]:
    name, _, value = text.rpartition("=")
    if not name or not value:
        raise argparse.ArgumentTypeError(f"{text!r} is not NAME=VALUE")
    return name.strip(), value.strip()


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


def add_reading_options(parser: Any, name: str, summary: str) -> None:
    """Add the input file and the options that say how to read it."""
    parser.add_argument("file", metavar=name, type=Path, help=summary)
    parser.add_argument(
        "more",
        nargs="?",
        type=Path,
        metavar="SECOND",
        help="a second file of the same catalogue, line for line",
    )
    add = parser.add_argument_group("reading the file").add_argument
    add(
        "--explain",
        action="store_true",
        help="Show what each column is taken for and how its first cell is read, and "
        "stop there.",
    )
    pairs = {"type": _pair, "action": "append", "default": []}
    names = {"type": _names, "action": "extend", "default": [], "metavar": "COLUMNS"}
    add("--unit", **pairs, metavar="COLUMN=UNIT", help="such as ra=hours")
    add("--rename", **pairs, metavar="HEADING=COLUMN", help="such as Abw.=dec")
    add(
        "--column",
        **pairs,
        metavar="COLUMN=[FILE/]FROM-TO[:PICTURE]",
        help="for fixed width, such as ra=14-21:hhmmss.ss or dec=30-37:+ddmmss.s",
    )
    add("--packed", **pairs, metavar="COLUMN=PICTURE", help="such as ra=hhmmss.ss+")
    add("--where", **pairs, metavar="COLUMN=TEXT", help="keep only these rows")
    add("--readme", type=Path, metavar="FILE", help="the CDS ReadMe of the file")
    add(
        "--dash",
        action="append",
        default=[],
        metavar="[COLUMN=]ditto|missing",
        help="what a dash in a cell means",
    )
    add("--leading", **names, help="where leading figures are those of the row above")
    add("--required", **names, help="where an empty cell is a bad one")
    add("--skip-bad", action="store_true", help="list the bad rows; go on without them")
    add("--header", type=int, metavar="ROW", help="the row of the headings")
    add("--sheet", help="the sheet of a workbook")
    add("--encoding", help="such as cp1250")
    add("--delimiter", help="a character, tab or space")
    add("--decimal", choices=(".", ","), metavar="SIGN", help="a point or a comma")
    add = parser.add_argument_group("a column of times").add_argument
    add(
        "--day",
        choices=tuple(DAY_STARTS),
        help="from noon, from midnight, or from the noon before",
    )
    add("--date-order", choices=("dmy", "mdy"), help="of a date such as 12.11.1838")
    add("--site", help="the clock's meridian: a name, or 'LON,LAT' in degrees")
    add("--clock", choices=("mean", "apparent", "sidereal"), help="(default: mean)")
    add("--calendar", choices=("gregorian", "julian"), help="(default: gregorian)")
    add("--clock-error", type=float, metavar="S", help="how fast it was, in s")
    add("--clock-rate", type=float, metavar="S", help="its gain in a day, in s")
    add("--clock-epoch", metavar="TIME", help="when the clock had that error")
    add("--occurrence", choices=("first", "second"), help="of a repeated sidereal time")


def _fixed_width(arguments: argparse.Namespace) -> dict[str, Any]:
    ranges, packed = {}, {}
    for name, text in arguments.column:
        if not (found := _COLUMN.fullmatch(text)) or name in ranges:
            raise ValueError(
                f"--column {name}={text}: give each column once, as in "
                "ra=14-21:hhmmss.ss"
            )
        file, first, last, picture = found.groups()
        ranges[name] = (int(first), int(last or first), *([int(file)] if file else []))
        if picture:
            packed[re.sub(r" *[(\[].*", "", name)] = picture
    return {"ranges": ranges, "packed": packed | dict(arguments.packed)}


def _dash(given: list[str]) -> str | dict[str, str] | None:
    if all("=" in text for text in given):
        return dict(text.rsplit("=", 1) for text in given) or None
    if len(given) > 1:
        raise ValueError("give --dash once for all columns, or as COLUMN=MEANING")
    return given[0]


def _time_options(arguments: argparse.Namespace) -> dict[str, Any]:
    if (arguments.clock_rate is None) != (arguments.clock_epoch is None):
        raise ValueError("--clock-rate and --clock-epoch go together")
    names = (
        "day",
        "site",
        "clock",
        "calendar",
        "clock_epoch",
        "occurrence",
        "date_order",
    )
    options = {name: getattr(arguments, name) for name in names}
    if arguments.site and "," in arguments.site:
        options["site"] = as_sites(arguments.site)
    for name, unit in (("clock_error", u.s), ("clock_rate", u.s / u.day)):
        if getattr(arguments, name) is not None:
            options[name] = getattr(arguments, name) * unit
    return {name: value for name, value in options.items() if value is not None}


def read_input(arguments: argparse.Namespace, **more: Any) -> tuple[QTable, np.ndarray]:
    """Give the input and the file's number for each row; ``more`` is for `Options`."""
    path = arguments.file
    options = Options(
        column_units=dict(arguments.unit),
        rename=dict(arguments.rename),
        where=dict(arguments.where),
        catalogue=getattr(arguments, "catalogue", None),
        dash=_dash(arguments.dash),
        delimiter=_DELIMITERS.get(arguments.delimiter, arguments.delimiter),
        time=_time_options(arguments),
        **{name: getattr(arguments, name) for name in _PASSED_ON},
        **_fixed_width(arguments),
        **more,
    )
    source = [path, arguments.more] if arguments.more else path
    run = current_run.get(Run())
    run.subject = None
    if arguments.explain:
        _explain(source, path, options)
    table, numbers = _read(source, path, options)
    run.subject = _keep(path, table, numbers)
    return table, numbers


@contextmanager
def other_file(path: Path, **time_options: Any) -> Iterator[QTable]:
    """Read a second file, and take the messages within the block to be about it."""
    run = current_run.get(Run())
    subject, run.subject = run.subject, None
    unset = dict.fromkeys(
        ("dash", "header", "sheet", "encoding", "delimiter", "decimal")
    )
    empty: dict[str, Any] = {
        n: {} for n in ("column_units", "rename", "ranges", "packed")
    }
    options = Options(
        **unset, **empty, leading=(), required=(), skip_bad=False, time=time_options
    )
    try:
        try:
            table, numbers = transcribe(path, options)
        except TranscriptionError as error:
            raise ValueError(
                f"{worded(error)}\nThe options for reading apply to the main file "
                f"alone, so mend {path} itself"
            ) from None
        run.subject = _keep(path, table, numbers)
        yield table
    except ValueError as error:
        raise ValueError(worded(error, located=True)) from error
    finally:
        run.subject = subject


def _keep(path: Path, table: QTable, numbers: np.ndarray) -> InputFile:
    """Enter a file in the account."""
    if len(table) == 0:
        raise ValueError(f"{path} has no rows to work on")
    plain = [{"heading": name, "column": name} for name in table.colnames]
    file = InputFile(path, numbers, table.meta.get("reading", plain))
    current_run.get(Run()).files.append(file)
    return file


def _explain(source: Any, path: Path, options: Options) -> None:
    """Show how a file is read, even if it has bad cells or lacks the time's options."""
    options = replace(options, skip_bad=True)
    try:
        table, _ = _read(source, path, options)
    except TranscriptionError as error:
        if path == Path("-"):
            raise
        try:
            table, _ = _read(source, path, replace(options, needs_times=False, time={}))
        except TranscriptionError:
            raise error from None
        report("warning", error)
    explain(path, table.meta.get("reading", []))
    raise Explained


def _read(source: Any, path: Path, options: Options) -> tuple[QTable, np.ndarray]:
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", SkippedRowsWarning)
            table, numbers = transcribe(source, options)
    except TranscriptionError as error:
        if len(error.problems) < 2:
            raise
        count = list_cells(path, ((*at, why) for at, why in error.problems.items()))
        for caution in str(error).split("\n\n")[1:]:
            report("warning", caution)
        raise ValueError(f"{path} has {count}; mend, or give --skip-bad") from None
    for warning in caught:
        if warning.category is SkippedRowsWarning:
            cells = (cell.values() for cell in table.meta["bad_cells"])
            say(f"astro-historic: warning: {list_cells(path, cells)} left out")
        else:
            report("warning", warning.message)
    return table, numbers
