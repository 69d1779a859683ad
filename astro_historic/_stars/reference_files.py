"""Reference catalogues as the Gaia archive and VizieR deliver them."""

import csv
import gzip
import io
import re
import warnings
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import takewhile
from pathlib import Path
from typing import IO, Any

import numpy as np
from astropy.table import Column, MaskedColumn, Table
from astropy.units import UnitsWarning
from astropy.utils.exceptions import AstropyUserWarning

from .._core.messages import warn
from .reference_columns import UNNAMED, columns_of
from .reference_headings import NotPlainError, is_identifier, is_known, is_reference

# A small gzip file can hold any amount.
_MOST_BYTES = 2**28
_MOST_LINES = 3_000_000
_LONGEST_LINE = 1_000_000
_MOST_ECSV_CELLS = 30_000_000
_ECSV = b"# %ECSV"
_ROWS_AT_ONCE = 100_000
_TEXT = "S80"
_DESCRIPTION = re.compile(r"#(?:Column)?\s+(\S+)\s.*?\([AIFEDa]\d[\d.]*\)\s+(.*)")


def _excess(content: bytes) -> str:
    """Name the limit that a file's content exceeds, or return ''."""
    if len(content) > _MOST_BYTES:
        return f"{_MOST_BYTES:,} bytes"
    if content.startswith((b"SIMPLE", b"<")):
        return ""
    end = b"\n" if b"\n" in content else b"\r"
    if content.count(end) > _MOST_LINES:
        return f"{_MOST_LINES:,} lines"
    starts = range(0, len(content) - _LONGEST_LINE, _LONGEST_LINE)
    if any(content.find(end, start, start + _LONGEST_LINE) < 0 for start in starts):
        return f"{_LONGEST_LINE:,} characters in a line"
    # astropy holds every cell of an ECSV file as a string.
    if content.startswith(_ECSV) and sum(map(content.count, b", ")) > _MOST_ECSV_CELLS:
        return f"{_MOST_ECSV_CELLS:,} cells"
    return ""


def _unpacked(file: IO[bytes]) -> IO[bytes]:
    content = gzip.GzipFile(fileobj=file).read(_MOST_BYTES + 1)
    if excess := _excess(content):
        raise ValueError(
            f"it has more than {excess} when unpacked; download fewer stars or columns"
        )
    return io.BytesIO(content)


def _cells(line: str, delimiter: str) -> list[str]:
    return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter), [])]


def _columns(lines: Callable[[], Iterator[str]], delimiter: str, kept: dict) -> list:
    """Read some columns: as numbers if every cell is one, and otherwise as text."""
    how: dict[str, Any] = {"delimiter": delimiter, "usecols": list(kept), "ndmin": 1}
    how |= {"quotechar": '"', "comments": None}
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # of no rows
        with suppress(ValueError):
            kinds = [("", "i8" if is_identifier(n) else "f8") for n in kept.values()]
            rows: Any = np.loadtxt(lines(), kinds, **how)
            return [rows[name] for name in rows.dtype.names]
        as_text = [("", _TEXT)] * len(kept)
        source, blocks = filter(str.strip, lines()), []
        while True:
            try:
                rows = np.loadtxt(source, as_text, max_rows=_ROWS_AT_ONCE, **how)
            except ValueError:
                raise NotPlainError("a row has fewer cells than the headings") from None
            texts = (np.char.strip(rows[name]) for name in rows.dtype.names)
            blocks.append(
                [t.astype(f"S{np.char.str_len(t).max(initial=1)}") for t in texts]
            )
            if len(rows) < _ROWS_AT_ONCE:
                return [np.concatenate(parts) for parts in zip(*blocks, strict=True)]


def _delimited(text: IO[str]) -> Iterator[Table]:
    """Read CSV or TSV, with VizieR's descriptions and its row of units."""
    described: dict[str, str] = {}
    title, is_vizier = "", False
    while line := text.readline(_LONGEST_LINE):
        line = line.removeprefix("\xef\xbb\xbf")
        if line.startswith("#") or not line.strip():
            if line.startswith("#Name:"):
                title, described = line.split(":", 1)[1].strip(), {}
            elif found := _DESCRIPTION.match(line[:2000]):
                described[found[1]] = found[2]
            is_vizier |= line.startswith("#RESOURCE")
            continue
        delimiter = max("\t;|,", key=line.count)
        names, start = _cells(line, delimiter), text.tell()
        units = _cells(text.readline(_LONGEST_LINE), delimiter)
        if not re.fullmatch(r"-+([\t;|,]-*)*\s*", text.readline(_LONGEST_LINE)):
            text.seek(start)
            units = []
        start = text.tell()

        def lines(start: int = start, ends: bool = is_vizier) -> Iterator[str]:
            text.seek(start)
            # VizieR ends each of its tables with an empty line.
            rows = iter(text.readline, "")
            return takewhile(lambda row: row[0] not in "#\n", rows) if ends else text

        if is_reference(names):
            kept = {names.index(n): n for n in dict.fromkeys(names) if is_known(n)}
            table = Table(meta={"name": title})
            for (index, name), cells in zip(
                kept.items(), _columns(lines, delimiter, kept), strict=True
            ):
                column = Column(
                    cells, name, description=described.get(name), copy=False
                )
                column.unit = "".join(units[index : index + 1]) or None
                table.add_column(column, copy=False)
            yield table
        elif is_vizier:
            for _ in lines():
                pass
        if not is_vizier:
            return


def _votable(file: IO[bytes]) -> Iterator[Table]:
    from astropy.io.votable import parse

    for element in parse(file, verify="ignore").iter_tables():
        yield element.to_table(use_names_over_ids=True)


def _fits(file: IO[bytes]) -> Iterator[Table]:
    from astropy.io import fits

    with fits.open(file, memmap=False) as hdus:
        for hdu in hdus:
            if not isinstance(hdu, fits.TableHDU | fits.BinTableHDU):
                continue
            table = Table.read(hdu, unit_parse_strict="silent")
            table.meta.setdefault("name", hdu.name)
            if isinstance(hdu, fits.TableHDU):  # astropy 7.2 reads a blank as 0.
                text = hdu.data.view(np.ndarray)
                for name in table.colnames:
                    if (blank := np.char.strip(text[name]) == b"").any():
                        table[name] = MaskedColumn(table[name], mask=blank)
            for number, name in enumerate(hdu.columns.names, 1):
                if name not in table.colnames or table[name].info.description:
                    continue
                # VizieR describes a column in a comment, which a full card cuts short.
                card = hdu.header.cards[f"TTYPE{number}"]
                is_cut = not card.image.endswith(" ")
                comment = card.comment.rpartition(" ")[0] if is_cut else card.comment
                table[name].info.description = hdu.header.get(f"TCOMM{number}", comment)
            yield table


def _tables(file: IO[bytes]) -> Iterator[Table]:
    """Read a file by what it holds, whatever its name."""
    is_packed = file.read(2) == b"\x1f\x8b"
    file.seek(0)
    file = _unpacked(file) if is_packed else file
    start = file.read(2000)
    file.seek(0)
    if start.startswith(b"SIMPLE"):
        yield from _fits(file)
    elif b"<VOTABLE" in start:
        yield from _votable(file)
    elif start.startswith(_ECSV):
        empty = [("", "0"), ("null", "0")]
        yield Table.read(file, format="ascii.ecsv", fill_values=empty)
    elif (is_wide := start[:2] in (b"\xff\xfe", b"\xfe\xff")) or b"\0" not in start:
        # Latin-1 passes each byte through, so that UTF-8 in a name is decoded later.
        encoding = "utf-16" if is_wide else "latin-1"
        with io.TextIOWrapper(file, encoding) as text:
            yield from _delimited(text)


def _as_delivered(path: Path) -> list[Table]:
    """Return the tables of stars in an archive's file, or none for another file."""
    quiet = warnings.catch_warnings(action="ignore", category=UnitsWarning)
    try:
        with path.open("rb") as file, quiet:
            tables = [t for t in _tables(file) if is_reference(t.colnames)]
    except FileNotFoundError:
        raise FileNotFoundError(
            "the reference must be 'hipparcos', 'gaia' or a file, and there is no "
            f"file {str(path)!r}"
        ) from None
    except NotPlainError:
        raise
    except (ValueError, EOFError, MemoryError, csv.Error, zlib.error) as error:
        why = str(error) or "it is too large for the memory"
        raise ValueError(f"the reference {path} cannot be read: {why}") from None
    return [table for table in tables if len(table)] or tables[:1]


def _added(fields: dict[str, Any], table: Table) -> dict[str, Any] | None:
    """Add the new stars of another part of a catalogue; None if it is not one."""
    try:
        more = columns_of(table)
    except ValueError:
        return None
    ids, name = fields["ids"], fields["name"]
    if (
        name != more["name"]
        or name == UNNAMED
        or ids.dtype.kind != more["ids"].dtype.kind
    ):
        return None
    is_new = ~np.isin(more["ids"], ids)
    lacking = np.full(len(is_new), np.nan)
    return fields | {
        key: np.concatenate([values, more.get(key, lacking)[is_new]])
        for key, values in fields.items()
        if key != "name"
    }


def _joined(tables: list[Table], path: Path) -> dict[str, Any]:
    """Join the parts of one catalogue, such as the north and the south of PPM."""
    fields, left_out = columns_of(tables[0]), 0
    for table in tables[1:]:
        added = _added(fields, table)
        fields, left_out = added or fields, left_out + (added is None)
    if left_out:
        warn(
            f"{path} holds {len(tables)} tables of stars; the reference leaves out "
            f"{left_out} that may not belong to the same catalogue as the first",
            AstropyUserWarning,
        )
    return fields


def _as_typed(path: Path) -> Table:
    """Read as `read_table` does. Bare numbers are degrees, as in every archive."""
    try:
        return Table.read(path, format="historic")
    except ValueError as error:
        if "column_units={'ra'" not in str(error):
            raise
    return Table.read(path, format="historic", column_units={"ra": "deg", "dec": "deg"})


def read_reference(path: Path) -> dict[str, Any]:
    """Return the fields of a `Reference` from an archive's file or a typed one."""
    try:
        if tables := _as_delivered(path.expanduser()):
            return _joined(tables, path)
    except NotPlainError as error:
        # It may have passed through a spreadsheet, which `read_table` allows for.
        with suppress(ValueError):
            return columns_of(_as_typed(path))
        raise ValueError(f"{path}: {error}") from None
    return columns_of(_as_typed(path))
