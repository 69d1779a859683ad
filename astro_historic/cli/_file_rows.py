"""Reducing a file's rows, and naming the bad ones as the file numbers them."""

import argparse
import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import QTable

from .._core.wording import Message, Rows, message_of, name_rows
from ._account import note_result
from ._messages import Progress, list_cells, report
from ._wording import InputFile, Run, current_run, worded


def _refusal(error: Exception, count: int) -> tuple[np.ndarray, str] | None:
    """Return the rows that an error refuses and its reason, if it begins with rows."""
    first, *rest = message_of(error).parts
    if not isinstance(first, Rows) or first.indices.ndim != 1:
        return None
    if not len(first.indices) or first.indices.max() >= count:
        return None
    return first.indices, worded(Message(*rest)).lstrip(":, ")


def _report_bad(arguments: argparse.Namespace, bad: dict[int, str], left: int) -> None:
    """List the rows that cannot be reduced, and stop unless the others may go on."""
    path = arguments.file
    if len(bad) == 1 and not arguments.skip_bad:
        number, why = bad.popitem()
        raise ValueError(f"{path}, row {number}: {why}")
    count = list_cells(path, ((number, "", bad[number]) for number in sorted(bad)))
    if not left:
        raise ValueError(f"no row of {path} can be reduced")
    if not arguments.skip_bad:
        raise ValueError(f"{path} has {count}; mend, or give --skip-bad")
    report("warning", f"{count} left out")


def reduce_rows(
    arguments: argparse.Namespace,
    reduce: Callable[[Any], QTable],
    numbers: np.ndarray,
    progress: Progress,
) -> QTable:
    """Reduce the rows that can be, and name every other by its number in the file.

    An error has only one cause, so the other rows are tried again until they pass.
    """
    run = current_run.get(Run())
    file = run.subject or InputFile(arguments.file, numbers)
    rows, bad = np.arange(len(numbers)), dict[int, str]()
    while len(rows):
        run.subject = replace(file, numbers=numbers[rows])
        try:
            with warnings.catch_warnings(record=True) as caught:
                result = reduce(rows if bad else slice(None))
            break
        except (ValueError, TypeError, u.UnitsError) as error:
            if (refusal := _refusal(error, len(rows))) is None:
                if bad:  # what is left may be too little to reduce
                    _report_bad(arguments, bad, len(rows))
                raise ValueError(f"{file.path}: {worded(error)}") from error
        bad |= dict.fromkeys(numbers[rows[refusal[0]]].tolist(), refusal[1])
        rows = np.delete(rows, refusal[0])
        progress.advance(len(bad) / len(numbers))
    if bad:
        _report_bad(arguments, bad, len(rows))
        cells = ({"row": n, "column": "", "problem": bad[n]} for n in sorted(bad))
        result.meta["bad_cells"] = [*result.meta.get("bad_cells", ()), *cells]
    for warning in caught:
        report("warning", warning.message)
    # A result with flags has named the cause for each row already.
    coord = None if "flag" in result.colnames else result.columns.get("coord")
    if coord is not None and np.any(coord.mask):
        parts = (getattr(coord.data, name).mask for name in coord.data.components[:2])
        if np.any(empty := np.logical_and(*parts)):
            report("warning", name_rows(empty) + ": the target's position stays empty")
    note_result(result)
    return result
