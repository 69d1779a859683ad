"""ECSV, with astropy's header and a body that astropy reads back whole."""

import json
import re
from collections.abc import Iterator
from functools import cache
from io import StringIO
from typing import Any

import numpy as np
from astropy.table import Table

from ._files import ROWS_AT_ONCE

# astropy's reader strips each line, and drops one that is blank or starts with #.
_NEEDS_JSON = re.compile(r"[\n\r\v\f\x1c-\x1e\x85\u2028\u2029]|\s\0|\0\s")
_NEEDS_QUOTES = re.compile(r'[\s"]|^#|^$')


def _quoted(cell: str) -> str:
    return (
        '"{}"'.format(cell.replace('"', '""')) if _NEEDS_QUOTES.search(cell) else cell
    )


def _as_json(value: Any) -> str:
    plain = value.tolist() if hasattr(value, "tolist") else value
    return json.dumps(plain, separators=(",", ":"))


def _cells(column: Any) -> list[str]:
    data = np.asarray(column)
    if data.ndim > 1 or data.dtype.kind == "O":
        cells = [_quoted(_as_json(v)) for v in (column if data.ndim > 1 else data)]
    elif data.dtype == float:
        # The shortest exact decimal is dear, so find it once for each value.
        bits, rows = np.unique(data.view(np.int64), return_inverse=True)
        texts = np.array(list(map(repr, bits.view(float).tolist())), object)
        cells = texts[rows].tolist()
    elif data.dtype.kind in "biu":
        cells = list(map(repr, data.tolist()))
    elif data.dtype.kind == "S":
        cells = [_quoted(cell.decode()) for cell in data.tolist()]
    else:
        cells = (data if data.dtype.kind == "T" else data.astype(str)).tolist()
        if "" in cells or re.search(r'[\s"#]', "".join(cells)):
            cells = list(map(cache(_quoted), cells))
    if data.ndim == 1:
        for row in np.flatnonzero(np.ma.getmask(column)).tolist():
            cells[row] = '""'
    return cells


def _header(table: Table) -> str:
    # The type of a column of objects depends on all of its cells.
    has_arrays = any(
        column.dtype.kind == "O" and isinstance(np.asarray(column).flat[0], np.ndarray)
        for column in table.itercols()
        if column.size
    )
    text = StringIO()
    (table if has_arrays else table[:1]).write(text, format="ascii.ecsv")
    lines = text.getvalue().splitlines()
    last = next(i for i, line in enumerate(lines) if line.startswith("# schema: "))
    return "\n".join([*lines[: last + 1], " ".join(map(_quoted, table.colnames)), ""])


def _pieces(table: Table) -> Iterator[bytes]:
    yield _header(table).encode()
    for start in range(0, len(table), ROWS_AT_ONCE):
        rows = slice(start, start + ROWS_AT_ONCE)
        columns = [_cells(column[rows]) for column in table.itercols()]
        yield "\n".join([*map(" ".join, zip(*columns, strict=True)), ""]).encode()


def ecsv(table: Table) -> Iterator[bytes]:
    """Return the file for a table without mixins; text that would be harmed is JSON."""
    for name, column in list(table.columns.items()):
        if column.dtype.kind in "US" and column.ndim == 1:
            texts = np.asarray(column)
            texts = np.char.decode(texts) if texts.dtype.kind == "S" else texts
            if _NEEDS_JSON.search("\0".join(["", *texts.tolist(), ""])):
                table[name] = column.astype(object)
                np.asarray(table[name])[:] = texts
    return _pieces(table)
