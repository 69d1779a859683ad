"""Reducing a file's rows, and naming the bad ones as the file numbers them."""

import argparse
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import QTable

from .._core.messages import (
    OutOfRangeWarning,
    PartialReductionWarning,
    quoted,
)
from .._core.wording import name_rows
from ._input import list_cells
from ._messages import Progress, report, say

_ROWS = re.compile(r"\b(rows?) (\d+(?:(?:,| and) \d+)*(?: more)?)")
_INDEX = re.compile(r"\b\d+\b(?! more)")
_ALWAYS_USED = "time|date|star|object|object_input|remarks"
_AT_ONCE, _LISTED = 2048, 100


def _renumbered(problem: object, numbers: np.ndarray) -> str:
    """Give a message with the file's number for each row index."""

    def renumber(found: re.Match[str]) -> str:
        return f"{found[1]} {_INDEX.sub(lambda n: str(numbers[int(n[0])]), found[2])}"

    return _ROWS.sub(renumber, str(problem))


@contextmanager
def warnings_by_row(file: object, numbers: np.ndarray) -> Iterator[None]:
    """Report the warnings of a step that succeeds, with the file's numbers for rows."""
    with warnings.catch_warnings(record=True) as caught:
        for category in (OutOfRangeWarning, PartialReductionWarning):
            warnings.simplefilter("always", category)
        yield
    for warning in caught:
        text = _renumbered(warning.message, numbers)
        report("warning", f"{file}{', ' if text[:3] == 'row' else ': '}{text}")


def _refused_rows(
    attempt: Callable[[np.ndarray], object], count: int
) -> Iterator[tuple[int, str]]:
    """Give each row index that ``attempt`` refuses, with the reason.

    An error names only a few rows and one cause, so the rest are tried again, in
    pieces that keep the cost in proportion.
    """
    for start in range(0, count, _AT_ONCE):
        rows = np.arange(start, min(start + _AT_ONCE, count))
        found: dict[int, str] = {}
        while len(rows):
            try:
                with warnings.catch_warnings(action="ignore"):
                    attempt(rows)
                break
            except ValueError as error:
                if not (named := _ROWS.match(str(error))):
                    raise
                bad = list(map(int, _INDEX.findall(named[2])))
                why = str(error)[named.end() :].lstrip(": ")
                found |= dict.fromkeys(rows[bad].tolist(), why)
                rows = np.delete(rows, bad)
        yield from sorted(found.items())


def _good_rows(
    arguments: argparse.Namespace,
    reduce: Callable[[Any], QTable],
    numbers: np.ndarray,
    progress: Progress,
) -> tuple[np.ndarray, list[dict[str, Any]]]:
    """List the rows that cannot be reduced, and give the others if they may go on."""
    path, bad = arguments.file, {}
    for row, why in _refused_rows(reduce, len(numbers)):
        bad[row] = int(numbers[row]), "", why
        progress.advance(row / len(numbers))
        if len(bad) == _LISTED and not arguments.skip_bad:
            break
    if len(bad) == 1 and not arguments.skip_bad:
        number, _, why = bad.popitem()[1]
        raise ValueError(f"{path}, row {number}: {why}")
    count = list_cells(path, bad.values())
    if len(bad) == len(numbers):
        raise ValueError(f"no row of {path} can be reduced")
    if not arguments.skip_bad:
        count += " or more" * (len(bad) == _LISTED)
        raise ValueError(f"{path} has {count}; mend, or give --skip-bad")
    report("warning", f"{count} left out")
    keys = "row", "column", "problem"
    cells = [dict(zip(keys, cell, strict=True)) for cell in bad.values()]
    return np.delete(np.arange(len(numbers)), list(bad)), cells


def say_unused(log: QTable, used: str) -> None:
    """List the columns that play no part, lest a misspelt one go unnoticed."""
    pattern = re.compile(f"{_ALWAYS_USED}|{used}")
    if unused := [name for name in log.colnames if not pattern.fullmatch(name)]:
        say(f"Not used in the reduction: {quoted(unused)}.")


def reduce_rows(
    arguments: argparse.Namespace,
    reduce: Callable[[Any], QTable],
    numbers: np.ndarray,
    progress: Progress,
) -> QTable:
    """Reduce the rows that can be, and name every other by its number in the file."""

    def attempt(rows: Any) -> QTable:
        with warnings_by_row(arguments.file, numbers[rows]):
            result = reduce(rows)
        # A result with flags has named the cause for each row already.
        coord = None if "flag" in result.colnames else result.columns.get("coord")
        if coord is not None and (empty := np.flatnonzero(coord.mask)).size:
            place = name_rows(np.bincount(numbers[rows][empty]) > 0)
            report(
                "warning", f"{arguments.file}, {place}: the target's place stays empty"
            )
        return result

    try:
        return attempt(slice(None))
    except (ValueError, TypeError, u.UnitsError) as error:
        if not _ROWS.match(str(error)):
            advice = "; see --rename" * ("lacks the column" in str(error))
            raise ValueError(f"{arguments.file}: {error}{advice}") from error
    good, cells = _good_rows(arguments, reduce, numbers, progress)
    result = attempt(good)
    result.meta["bad_cells"] = [*result.meta.get("bad_cells", ()), *cells]
    return result
