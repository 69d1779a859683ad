"""Formats whose columns have types, through astropy's readers and within our limits."""

import csv
import io
import re
import struct
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import astropy.units as u
import numpy as np
import yaml
from astropy.table import QTable, Table
from astropy.table.meta import get_header_from_yaml
from astropy.utils import minversion
from astropy.utils.exceptions import AstropyUserWarning

from .... import units
from ...._core.messages import needs_extra, quoted, warn
from ...._core.wording import option
from ....conventions._figures import TranscriptionError
from ..._yaml import PARSER, check_yaml
from .._decode import MOST_BYTES, check_size, reader_errors, too_large
from ._archives import heading
from ._body import Block

_ELSEWHERE = "its data are in another file, which is not fetched; save them inside it"
_LINKED = re.compile(r"""<(?:[^\s<>:]+:)?STREAM\b(?:[^>"']|"[^"]*"|'[^']*')*?href""")
_CAUTIONS = 5
_ASDF_BLOCK = struct.Struct(">4sHI4sQQQ")


@contextmanager
def _reading(kind: str) -> Iterator[None]:
    with reader_errors(kind), units.enable(), warnings.catch_warnings():
        warnings.simplefilter("ignore", u.UnitsWarning)  # such a column keeps its unit
        yield


def _records(lines: list[str], start: int) -> Iterator[tuple[int, str]]:
    """Return the filled lines from an index on, with those of a quoted cell joined."""
    unclosed: list[str] = []
    for number, line in enumerate(lines[start:], start + 1):
        is_odd = line.count('"') % 2 == 1
        if unclosed:
            unclosed.append(line)
            if is_odd:
                yield number + 1 - len(unclosed), "\n".join(unclosed)
                unclosed = []
        elif is_odd and re.search(r'(?:^|[ ,])"', line) and line[0] != "#":
            unclosed = [line]
        elif line.strip():
            yield number, line
    yield from enumerate(unclosed, len(lines) + 1 - len(unclosed))


def ecsv_table(text: str) -> tuple[QTable, list[int], list[str]]:
    """Return the table, the file's number for each row, and any caution."""
    lines = text.split("\n")
    filled = (i for i, line in enumerate(lines) if line.strip()[:1] not in ("", "#"))
    start = next(filled, len(lines))
    header = [line.strip()[1:] for line in lines[:start] if line.strip()[1:]]
    if len(header) > 1:
        indent = min(len(line) - len(line.lstrip()) for line in header)
        check_yaml("\n".join(line[indent:] for line in header[1:]))
    width = sum(bool(re.match(r" - \{?name:", line)) for line in header)
    check_size(len(lines) - start, width)
    # The first release left a first cell that starts with # out of quotes.
    is_ours = any(re.match(r" +- \{astro_historic:", line) for line in header)
    numbers, records, cautions = [], [], []
    for number, record in _records(lines, start):
        if record.lstrip().startswith("#"):
            if len(next(csv.reader([record], delimiter=" "))) != width:
                continue
            if not is_ours:
                cautions.append(
                    f"row {number} starts with # and is passed over as a comment; if "
                    "it is data, put its first cell in quotation marks"
                )
                continue
            record = re.sub(r"\S+", r'"\g<0>"', record, count=1)
        numbers.append(number)
        records.append(record)
    with _reading("sound ECSV"):
        table = QTable.read([*lines[:start], *records], format="ascii.ecsv")
    if len(numbers) != len(table) + 1:
        numbers = list(range(len(table) + 1))
    return table, numbers[1:], cautions[:_CAUTIONS]


def _checked_yaml(header: Any) -> str:
    """Refuse a FITS table beyond our limits, and give the YAML in its comments."""
    check_size(1, header.get("TFIELDS", 0))
    if "ZTABLE" in header:
        raise TranscriptionError("this format is not read: a compressed FITS table")
    cards = list(header.get("COMMENT", ()))
    marks = [f"--{end}-ASTROPY-SERIALIZED-COLUMNS--" for end in ("BEGIN", "END")]
    if not all(mark in cards for mark in marks):
        return ""
    inside = cards[cards.index(marks[0]) + 1 : cards.index(marks[1])]
    # A backslash in place 71 continues the line.
    text = "".join(card[:70] + "\n" * (len(card) != 71) for card in inside)
    check_yaml(text)
    return text


def _written(hdu: Any) -> tuple[list[str], Block]:
    """Get the cells of an ASCII table. As numbers, both -00 and a blank would be 0."""
    raw, columns = hdu.data.view(np.ndarray), []
    for name, column in zip(raw.dtype.names, hdu.columns, strict=True):
        cells = np.char.strip(np.char.decode(raw[name], "latin-1"))
        if column.format[0] in "DEF":
            cells = np.char.replace(cells, "D", "E")
        columns.append(np.where(cells == str(column.null).strip(), "", cells).tolist())
    headings = [heading(column.name, column.unit) for column in hdu.columns]
    return headings, Block(list(range(1, len(raw) + 1)), columns)


def fits_table(content: bytes, sheet: str | None) -> QTable | tuple[list[str], Block]:
    """Return the table of a FITS file; ``sheet`` is the name or number of its HDU."""
    from astropy.io import fits

    with (
        _reading("a sound FITS file"),
        fits.open(io.BytesIO(content), character_as_bytes=False) as file,
    ):
        tables = {
            hdu.name if hdu.name and file.index_of(hdu.name) == n else str(n): hdu
            for n, hdu in enumerate(file)
            if isinstance(hdu, fits.BinTableHDU | fits.TableHDU)
        }
        if sheet is None and len(tables) > 1:
            sheet = next(iter(tables))
            text = f"the first of the tables {quoted(tables)} is read; see "
            warn(text + option("sheet"), AstropyUserWarning)
        hdu = _one_of(tables, sheet and sheet.upper())
        described = _checked_yaml(hdu.header)
        if hdu.size > len(content):
            raise TranscriptionError("the FITS file is cut short")
        is_scaled = any(c.bscale not in (None, 1) or c.bzero for c in hdu.columns)
        if isinstance(hdu, fits.TableHDU) and not is_scaled:
            return _written(hdu)
        table = QTable.read(hdu, format="fits", astropy_native=True)
        if described and not minversion("astropy", "8.0"):  # which reads these itself
            meta = get_header_from_yaml(described.split("\n")).get("meta", {})
            meta.pop("__serialized_columns__", None)
            table.meta.update(meta)
        return table


def _one_of(tables: dict[str, Any], sheet: str | None) -> Any:
    if not tables:
        raise TranscriptionError("the file holds no table")
    if sheet not in tables and (sheet or len(tables) > 1):
        text = f", one of the tables {quoted(tables)}"
        raise TranscriptionError("give " + option("sheet") + text)
    return tables[sheet or next(iter(tables))]


def votable(text: str, sheet: str | None) -> QTable:
    """Return the table of a VOTable; ``sheet`` is its name or number."""
    from astropy.io.votable import parse
    from astropy.io.votable.exceptions import VOWarning

    if _LINKED.search(text):
        raise TranscriptionError(_ELSEWHERE)
    if "<!ENTITY" in text:
        raise TranscriptionError("a VOTable that defines XML entities is not read")
    widths = re.findall(r"""\barraysize\s*=\s*["']([\dx]+)""", text)
    rows = max(map(int, re.findall(r"""\bnrows\s*=\s*["'](\d+)""", text)), default=1)
    for part in re.split(r"<(?:\w+:)?TABLE\b", text):
        columns = len(re.findall(r"<(?:\w+:)?FIELD\b", part))
        check_size(max(rows, part.count("<TR")), columns or 1)
    if any(len(width.replace("x", "")) > 6 for width in widths):
        raise too_large("values in a cell", 999_999)
    content = re.sub(r"^\s*<\?xml[^>]*>", "", text).encode()
    with _reading("a sound VOTable"):
        warnings.simplefilter("ignore", VOWarning)
        found = parse(io.BytesIO(content), verify="ignore").iter_tables()
        tables = {table.name or str(n): table for n, table in enumerate(found, 1)}
        return QTable(_one_of(tables, sheet).to_table(use_names_over_ids=True))


def _points_elsewhere(node: Any) -> bool:
    """Find an array of ASDF whose source is an address, and not a block's number."""
    if isinstance(node, yaml.SequenceNode):
        return any(map(_points_elsewhere, node.value))
    for key, value in node.value if isinstance(node, yaml.MappingNode) else ():
        is_source = key.value == "source" and "ndarray" in node.tag
        if (is_source and not value.tag.endswith(":int")) or _points_elsewhere(value):
            return True
    return False


def _check_asdf(content: bytes) -> None:
    end = re.search(rb"\n\.\.\.\r?\n", content)
    tree = content[: end.end() if end else None].decode(errors="replace")
    check_yaml(tree)
    if _points_elsewhere(yaml.compose(tree, PARSER)):
        raise TranscriptionError(_ELSEWHERE)
    start, unpacked = content.find(b"\xd3BLK", end.end() if end else 0), 0
    while start >= 0 and content[start : start + 4] == b"\xd3BLK":
        _, size, _, packing, room, _, full = _ASDF_BLOCK.unpack_from(content, start)
        unpacked += full * any(packing)
        start += 6 + size + room
    if unpacked > MOST_BYTES:
        raise too_large("bytes when unpacked", MOST_BYTES)


def asdf_table(content: bytes, sheet: str | None) -> QTable:
    """Return the table of an ASDF file; ``sheet`` is its key in the tree."""
    with needs_extra("ASDF", "asdf"):
        import asdf
        import asdf_astropy  # noqa: F401

    with _reading("a sound ASDF file"), warnings.catch_warnings(record=True) as said:
        _check_asdf(content)
        # asdf would only warn, and go on with what it could not read left raw.
        warnings.filterwarnings("always", "A node failed to convert")
        with asdf.open(io.BytesIO(content), lazy_load=False, memmap=False) as file:
            for warning in said:
                if "failed to convert" in str(warning.message):
                    raise ValueError(warning.message)
            tables = {k: v for k, v in file.tree.items() if isinstance(v, Table)}
            sheet = sheet or ("data" if "data" in tables else None)
            return QTable(_one_of(tables, sheet))
