"""The IAU's Astrometry Data Exchange Standard, as values parted by bars (PSV)."""

import re
from itertools import groupby

import numpy as np
from astropy.table import QTable

from ...conventions._figures import TranscriptionError
from ._from_fields import BLOCK, HEADERS, Records
from ._to_fields import fields_of

_VERSION = re.compile(r"\s*#\s*version\s*=\s*20\d\d\s*$", re.MULTILINE)
_HEADINGS = re.compile(r"^[ \w|]*\| *obsTime *\|", re.MULTILINE)


def _headers(table: QTable, blocks: list[str]) -> dict[str, list[str]]:
    """Return the lines that stand before the rows of each block."""
    texts = table.meta.get(HEADERS) or []
    texts = [texts] if isinstance(texts, str) else list(texts)
    headers = {str(number): text.strip() for number, text in enumerate(texts)}
    if len(texts) == 1 and set(blocks) == {""}:
        headers[""] = headers["0"]
    lines = {
        key: [line.strip() for line in text.splitlines()]
        for key, text in headers.items()
    }
    if any(
        line[:1] not in "#!" or "|" in line for text in lines.values() for line in text
    ):
        raise ValueError(f"each line of meta[{HEADERS!r}] must begin with # or !")
    return lines


def ades_bytes(table: QTable) -> bytes:
    """Write optical observations, under the headers that the table has, if any."""
    fields = fields_of(table, also=BLOCK)
    blocks = fields.pop(BLOCK, np.full(len(fields["ra"]), "")).tolist()
    headers, columns = _headers(table, blocks), []
    for name, cells in fields.items():
        width = max(len(name), np.char.str_len(cells).max())
        columns.append(np.char.ljust(np.r_[[name], cells], width).tolist())
    headings, *rows = ("|".join(cells).rstrip() for cells in zip(*columns, strict=True))
    lines = ["# version=2022"]
    for block, run in groupby(zip(blocks, rows, strict=True), lambda pair: pair[0]):
        lines += [*headers.get(block, ()), headings, *(row for _, row in run)]
    return "".join(line + "\n" for line in lines).encode()


def is_ades(text: str) -> bool:
    """Tell ADES by its line of headings."""
    start = text[:100_000]
    return bool(
        _HEADINGS.search(start) or (_VERSION.match(start) and "obsTime" in start)
    )


def psv_records(text: str) -> Records:
    """Read the observations, and keep the lines of each header."""
    records, block = Records(), ""
    headings: list[str] = []
    header: list[str] = []
    for number, line in enumerate(map(str.strip, re.split(r"\r\n?|\n", text)), 1):
        cells = [cell.strip() for cell in line.split("|")]
        if not line or _VERSION.match(line):
            continue
        if line[0] in "#!":
            header.append(line)
        elif "obsTime" in cells and all(cell[:1].isalpha() for cell in cells):
            if len(set(cells)) < len(cells):
                raise TranscriptionError(f"line {number} names a field twice")
            records.count_fields(cells)
            headings, block = cells, str(len(records.headers)) if header else ""
            records.headers += [header] * bool(header)
            header = []
        elif len(cells) == len(headings):
            fields = dict(zip(headings, cells, strict=True))
            records.add(number, fields | {BLOCK: block})
        else:
            named = f"the headings before it name {len(headings)}"
            records.add(number, {}, f"has {len(cells)} fields, and {named}")
    return records
