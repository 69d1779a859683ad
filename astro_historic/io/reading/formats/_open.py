"""Telling a file's format by its content, and opening it."""

import re
from collections.abc import Mapping
from itertools import compress
from typing import Any

from astropy.table import QTable

from ...._core.messages import quoted
from ...._core.wording import in_python, option
from ....conventions._figures import TranscriptionError
from ...exchange._read import is_ades_xml, read_exchange
from .._decode import ASDF, FITS, check_lines, decode, load, path_of
from .._headings import column_name, is_known, read_heading
from .._layout import headed_sheet, named_sheet
from .._options import Options
from .._sheet import Sheet
from ._archives import archive_block, with_readme
from ._astropy import asdf_table, ecsv_table, fits_table, votable
from ._body import Block, Row, as_typed
from ._catalogues import Layout, layout_of
from ._delimited import aligned_rows, delimited_rows
from ._fixed import fixed_block
from ._typed import typed_sheet
from ._workbook import workbook_rows

_AS_CSV, _UNPACK = "save the table as CSV", "unpack it, or use gzip"
_FOREIGN = [
    (re.compile(start, re.IGNORECASE | re.DOTALL), what)
    for start, what in {
        r"%PDF-": "PDF; the table must be transcribed first",
        r"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|AT&TFORM": (
            "an image; the table must be transcribed first"
        ),
        r"BZh\d1AY": f"bzip2; {_UNPACK}",
        r"\xfd7zXZ": f"xz; {_UNPACK}",
        r"\x1f\x9d": f"Unix compress; {_UNPACK}",
        r"\x28\xb5\x2f\xfd": f"Zstandard; {_UNPACK}",
        r"7z\xbc\xaf|Rar!\x1a|.{257}ustar[\0 ]": "an archive of files; unpack it",
        r"PAR1\x15": f"Parquet; {_AS_CSV}",
        r"ARROW1\0": f"Arrow; {_AS_CSV}",
        r"\x89HDF": f"HDF5; {_AS_CSV}",
        r"\x93NUMPY": f"a NumPy array; {_AS_CSV}",
        r"\x80[\x02-\x05]": f"a pickle; {_AS_CSV}",
        r"SQLite format": f"SQLite; {_AS_CSV}",
        r"\{\\rtf": f"RTF; {_AS_CSV}",
        r"\s*(?:<\?xml[^>]*>\s*)?<(?:!doctype html|html|table)\b": f"HTML; {_AS_CSV}",
        r"\s*<\?xml": f"XML that is no VOTable; {_AS_CSV}",
        r'\s*(?:\[\s*)?\{\s*"[^"]*"\s*:|\s*\[\s*\[': f"JSON; {_AS_CSV}",
        r".*?\\begin\{(?:tabular|deluxetable|longtable|document)": f"LaTeX; {_AS_CSV}",
    }.items()
]
_VOTABLE = re.compile(r"\s*<.*?(?<=[<:])VOTABLE\b", re.DOTALL)
_DECLARED = re.compile(r"""<\?xml[^>]*encoding=["'](?!utf)([-\w]+)""", re.IGNORECASE)
_HEAD = 2**13


def _head(content: bytes | str) -> str:
    """Return the start of a file, well enough decoded to tell its format."""
    head = content[:_HEAD]
    if isinstance(head, bytes):
        is_wide = head[:2] in (b"\xff\xfe", b"\xfe\xff")
        head = head.decode("utf-16" if is_wide else "latin-1", "ignore")
    return head.removeprefix("\xef\xbb\xbf").removeprefix("\ufeff")


def _text(content: bytes | str, options: Options) -> str:
    head = _head(content)
    if is_ades_xml(head):
        return decode(content, options.encoding)
    for start, what in _FOREIGN:
        if start.match(head):
            raise TranscriptionError(f"this format is not read: {what}")
    check_lines(content)
    return decode(content, options.encoding)


def _chosen(columns: Mapping[str, Any], options: Options) -> list[bool]:
    """Tell the rows that have the texts of ``where``."""
    renamed = {options.rename.get(name, name): cells for name, cells in columns.items()}
    named = {read_heading(name).name: cells for name, cells in renamed.items()}
    tests = []
    for name, wanted in options.where.items():
        cells = renamed.get(name, named.get(column_name(name)))
        if cells is None:
            text = f"no column {name!r}; the table has {quoted(named)}"
            raise TranscriptionError(in_python("where: ") + text)
        cells = cells if isinstance(cells, list) else map(as_typed, cells.tolist())
        tests.append([cell.strip() == str(wanted).strip() for cell in cells])
    chosen = list(map(all, zip(*tests, strict=True)))
    if not any(chosen):
        wanted = option("where", dict(options.where))
        raise TranscriptionError("no row has the texts of " + wanted)
    return chosen


def _named(headings: list[str], block: Block, options: Options) -> Sheet:
    numbers, columns = block
    if options.where:
        chosen = _chosen(dict(zip(headings, columns, strict=True)), options)
        numbers = list(compress(numbers, chosen))
        columns = [type(cells)(compress(cells, chosen)) for cells in columns]
    return named_sheet(headings, columns, numbers, options)


def _headed(rows: list[Row], rest: Block | None, options: Options) -> Sheet:
    if not options.where:
        return headed_sheet(rows, options, rest)
    rows = [*rows, *(rest.rows() if rest else ())]
    sheet = headed_sheet([(number, [*cells]) for number, cells in rows], options)
    chosen = _chosen({n: field.parts[0] for n, field in sheet.fields.items()}, options)
    others = set(sheet.numbers).difference(compress(sheet.numbers, chosen))
    return headed_sheet([row for row in rows if row[0] not in others], options)


def _typed(
    table: QTable, numbers: list[int] | None, options: Options
) -> tuple[Sheet, QTable, None]:
    numbers = numbers or list(range(1, len(table) + 1))
    if options.where:
        chosen = _chosen(table.columns, options)
        table, numbers = table[chosen], list(compress(numbers, chosen))
    return *typed_sheet(table, numbers, options), None


def _adopt(layout: Layout, options: Options) -> None:
    """Fill in the options of a catalogue; the user's own go first."""
    packed = {k: v for k, v in layout.packed.items() if k not in options.ranges}
    options.packed = packed | dict(options.packed)
    options.ranges = layout.ranges | dict(options.ranges)
    options.column_units = layout.column_units | dict(options.column_units)
    options.where = layout.where | dict(options.where)


def _fixed(texts: list[str], options: Options, layout: Layout | None) -> Sheet:
    key = layout.key if layout else None
    block, cautions = fixed_block(texts, options.ranges, options.header or 0, key)
    for name, cells in zip(options.ranges, block.columns, strict=True):
        if codes := layout and layout.codes.get(name):
            cells[:] = ("" if cell in codes else cell for cell in cells)
    sheet = _named(list(options.ranges), block, options)
    sheet.cautions += [] if layout else cautions
    return sheet


def _is_headed(text: str) -> bool:
    """Tell a table of a catalogue's stars from the catalogue's own file."""
    rows = (re.split(r"[,;\t|]|  +", line[:1000]) for line in text[:_HEAD].split("\n"))
    return any(sum(is_known(cell.strip('" ')) for cell in row) > 1 for row in rows)


def open_sheet(source: Any, options: Options) -> tuple[Sheet, QTable, str | None]:
    """Return a file's cells, the columns that need no reading, and the delimiter."""
    sources = list(source) if isinstance(source, list | tuple) else [source]
    layout = layout_of(options.catalogue) if options.catalogue else None
    content, path, sheet = load(sources[0]), path_of(sources[0]), options.sheet
    if len(sources) > 1 and not (layout or options.ranges):
        raise TranscriptionError(
            "several files are read together only with " + option("ranges")
        )
    if isinstance(content, bytes):
        options.is_binary = content.startswith((FITS, ASDF))
        if content.startswith(FITS):
            if isinstance(held := fits_table(content, sheet), tuple):
                return _named(held[0], held[1], options), QTable(), None
            return _typed(held, None, options)
        if content.startswith(ASDF):
            return _typed(asdf_table(content, sheet), None, options)
        if content.startswith(b"PK\x03\x04"):
            rows = workbook_rows(content, sheet)
            return _headed(rows, None, options), QTable(), options.delimiter
    if _VOTABLE.match(head := _head(content)):
        declared = _DECLARED.match(head)
        text = decode(content, options.encoding or (declared[1] if declared else None))
        return _typed(votable(text, sheet), None, options)
    text = _text(content, options)
    del content
    if text.lstrip().startswith("# %ECSV"):
        table, numbers, cautions = ecsv_table(text)
        opened = _typed(table, numbers, options)
        opened[0].cautions += cautions
        return opened
    if not options.ranges and (exchanged := read_exchange(text, options.skip_bad)):
        table, numbers, faults = exchanged
        if options.where:
            chosen = _chosen(table.columns, options)
            numbers, table = list(compress(numbers, chosen)), table[chosen]
            faults = list(compress(faults, chosen))
        broken = {row: why for row, why in enumerate(faults) if why}
        reading = table.meta.get("reading")
        return Sheet({}, numbers, broken=broken, reading=reading), table, None
    if not options.ranges and (
        found := archive_block(text, path, sheet)
        or with_readme(text, path, options.readme, sheet)
    ):
        return _named(*found, options), QTable(), None
    if layout and not _is_headed(text):
        _adopt(layout, options)
        first, sources = sources[0], layout.files(sources)
    else:
        first, layout = sources[0], None
    if options.ranges:
        texts = [
            text
            if other is first or (path and path_of(other) == path)
            else _text(load(other), options)
            for other in sources
        ]
        return _fixed(texts, options, layout), QTable(), options.delimiter
    if options.delimiter is None and (aligned := aligned_rows(text)):
        return _headed(aligned, None, options), QTable(), None
    rows, rest, delimiter = delimited_rows(text, options.delimiter)
    return _headed(rows, rest, options), QTable(), delimiter
