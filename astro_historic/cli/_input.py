"""The options of `read_table`, and reading a command's input with them."""

import argparse
import re
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import QTable

from .._core.wording import message_of
from .._tables.input_table import InputTable
from ..conventions._figures import TranscriptionError
from ..conventions._sites import as_sites
from ..conventions.dates._clocks import DAY_STARTS
from ..io.reading._options import Options
from ..io.reading._read import SkippedRowsWarning, transcribe
from ._account import Explained, explain
from ._messages import list_cells, report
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
        help="A second fixed-width file, whose lines continue those of the first.",
    )
    add = parser.add_argument_group(
        "reading the file",
        "These and any other options can be kept in a file, which is given as @FILE.",
    ).add_argument
    pairs = {"type": _pair, "action": "append", "default": []}
    names = {"type": _names, "action": "extend", "default": [], "metavar": "COLUMNS"}
    # fmt: off
    add("--explain", action="store_true", help="Show what each column is taken for "
        "and how its first cell is understood, and stop there.")
    add("--unit", **pairs, metavar="COLUMN=UNIT", help="Give the unit of a column's "
        "bare numbers, as in ra=hours.")
    add("--rename", **pairs, metavar="HEADING=COLUMN", help="Say what a heading means, "
        "as in Abw.=dec. HEADING=unused leaves a column uninterpreted.")
    add("--column", **pairs, metavar="COLUMN=[FILE/]FROM-TO[:PICTURE]", help="Give the "
        "characters that a column takes up in a fixed-width file, as in "
        "ra=14-21:hhmmss.ss or dec=30-37:+ddmmss.s.")
    add("--packed", **pairs, metavar="COLUMN=PICTURE", help="Say how a column's digits "
        "are run together, as in ra=hhmmss.ss. A + at the end allows seconds of 60 or "
        "more.")
    add("--where", **pairs, metavar="COLUMN=TEXT", help="Keep only the rows that have "
        "this text in this column.")
    add("--readme", type=Path, metavar="FILE", help="The CDS ReadMe that describes the "
        "file, if it is not beside it.")
    add("--dash", action="append", default=[], metavar="[COLUMN=]ditto|missing",
        help="Say what a dash in a cell means, in one column or in all.")
    add("--leading", **names, help="In these columns, take omitted leading digits from "
        "the row above.")
    add("--required", **names, help="In these columns, an empty cell is an error.")
    add("--skip-bad", action="store_true", help="List the bad rows, and go on without "
        "them.")
    add("--header", type=int, metavar="ROW", help="The number of the row of headings.")
    add("--sheet", help="The sheet to read from a workbook.")
    add("--encoding", help="The encoding of the text, such as cp1250.")
    add("--delimiter", help="What separates the cells: a character, tab or space.")
    add("--decimal", choices=(".", ","), metavar="SIGN", help="The decimal sign, a "
        "point or a comma.")
    add = parser.add_argument_group("a column of times").add_argument
    add("--day", choices=tuple(DAY_STARTS), help="When the day begins: at noon "
        "(astronomical), at midnight (civil), or at the noon before (nautical).")
    add("--date-order", choices=("dmy", "mdy"), help="The order of day and month in a "
        "date such as 12.11.1838.")
    add("--site", help="The site whose local time the clock kept: a name, or 'LON,LAT' "
        "in degrees with east positive. By default the observer was there too.")
    add("--clock", choices=("mean", "apparent", "sidereal"), help="The kind of time "
        "that the clock kept. The default is mean.")
    add("--calendar", choices=("gregorian", "julian"), help="The calendar of the "
        "dates. The default is gregorian.")
    add("--clock-error", type=float, metavar="S", help="How many seconds the clock was "
        "fast. A printed clock correction has the opposite sign.")
    add("--clock-rate", type=float, metavar="S", help="How many seconds the clock "
        "gained in a day.")
    add("--clock-epoch", metavar="TIME", help="When the clock had that error.")
    add("--occurrence", choices=("first", "second"), help="Which instant is meant if a "
        "sidereal time occurs twice in a day.")
    # fmt: on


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
    """Get the input and the file's number for each row; ``more`` is for `Options`."""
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
        for name in ("stars", "clocks"):
            if (other := getattr(arguments, name, None)) is not None:
                _explain(other, other, Options(needs_times=name == "stars"))
        raise Explained
    table, numbers = _read(source, path, options)
    run.subject = _keep(path, table, numbers)
    return InputTable(table).table, numbers


@contextmanager
def other_file(
    path: Path, *, needs_times: bool = True, **time_options: Any
) -> Iterator[QTable]:
    """Read a second file, and take the messages within the block to be about it."""
    run = current_run.get(Run())
    subject, run.subject = run.subject, None
    try:
        try:
            options = Options(needs_times=needs_times, time=time_options)
            table, numbers = transcribe(path, options)
        except TranscriptionError as error:
            raise ValueError(
                f"{worded(error).rstrip('.')}.\nThe options for reading apply to the "
                f"main file alone, so mend the headings or cells of {path} itself"
            ) from None
        run.subject = _keep(path, table, numbers)
        yield InputTable(table).table
    except ValueError as error:
        raise ValueError(worded(error, located=True)) from error
    finally:
        run.subject = subject


def _keep(path: Path, table: QTable, numbers: np.ndarray) -> InputFile:
    """Enter a file in the account."""
    if len(table) == 0:
        raise ValueError(f"{path} has no rows to work on")
    file = InputFile(path, numbers, table.meta["reading"])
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


def _list_problems(path: Path, problems: Mapping[Any, str], reading: Any) -> str:
    """List a file's bad cells under its own headings, and count their rows."""
    file = InputFile(path, np.array([]), reading)
    return list_cells(
        path,
        (
            (row, next(iter(file.headings(column)), column) if column else "", why)
            for (row, column), why in problems.items()
        ),
    )


def _read(source: Any, path: Path, options: Options) -> tuple[QTable, np.ndarray]:
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", SkippedRowsWarning)
            table, numbers = transcribe(source, options)
    except TranscriptionError as error:
        if len(error.problems) < 2:
            raise
        count = _list_problems(path, error.problems, error.reading)
        for caution in error.cautions:
            report("warning", caution)
        # What reads the rows goes before what loses them.
        has_advice = any(message_of(why).advice for why in error.problems.values())
        first = "follow the advice above, or " * has_advice
        raise ValueError(
            f"{path} has {count}; {first}mend, or give --skip-bad"
        ) from None
    for warning in caught:
        if isinstance(skipped := warning.message, SkippedRowsWarning):
            count = _list_problems(path, skipped.problems, table.meta["reading"])
            report("warning", f"{count} left out")
        else:
            report("warning", warning.message)
    return table, numbers
