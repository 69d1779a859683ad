"""``astro-historic reproduce``."""

import argparse
import sys
from typing import Any

import numpy as np

from ..reproductions._catalogue import BOOKS, decimals, reproduce, tally


def add_to(commands: Any) -> None:
    """Add the command to a parser."""
    summary = "Recompute the values that are printed in the books, and compare."
    parser = commands.add_parser("reproduce", help=summary, description=summary)
    parser.add_argument(
        "book",
        nargs="?",
        type=str.lower,
        choices=BOOKS,
        help="The book. By default all are done.",
    )
    parser.add_argument(
        "--format",
        choices=("text", "ecsv"),
        default="text",
        help="The form of the output. The default is text.",
    )
    parser.set_defaults(run=_run)


def _print(table: Any) -> None:
    shown = table["source", "quantity", "printed", "computed", "tolerance", "unit"]
    shown["computed"] = [
        f"{x:.{decimals(tolerance)}f}"
        for x, tolerance in table.iterrows("computed", "tolerance")
    ]
    shown["kind"], shown["status"] = table["kind"], table["status"]
    for name in ("printed", "tolerance"):
        shown[name] = [np.format_float_positional(x, 12, trim="-") for x in table[name]]
    lines = shown.pformat(max_lines=-1, max_width=-1, align=[*"<<>>><<<"])
    print(*(line.rstrip() for line in lines[:2]), sep="\n")
    for line, note in zip(lines[2:], table["note"], strict=True):
        print(line.rstrip() + (f"\n    {note}" if note else ""))
    print()
    for label, *counts in tally(table):
        print(f"{label:16}", *(f"{count:>17}" for count in counts))


def _run(arguments: argparse.Namespace) -> None:
    table = reproduce(arguments.book)
    if arguments.format == "ecsv":
        table.write(sys.stdout, format="ascii.ecsv")
    else:
        _print(table)
    if misses := np.count_nonzero(table["status"] == "miss"):
        raise ValueError(f"{misses} of the printed values were missed")
