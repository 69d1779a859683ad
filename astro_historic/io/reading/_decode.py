"""From a file to its text."""

import codecs
import gzip
import io
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..._core.wording import option
from ...conventions._figures import TranscriptionError

MOST_BYTES = 2**28
MOST_CELLS = 30_000_000
MOST_COLUMNS = 1000
LONGEST_LINE = 1_000_000
FITS, ASDF = b"SIMPLE  =", b"#ASDF "

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# What other code pages, or UTF-8 with stray bytes, look like when read as Western.
_NOT_WESTERN = re.compile(
    r"[À-ÖØ-öø-ÿ]{4}|[ÂÃ][^\x00-\x7f]|â€|[¡¢£¤¥¦¨¬¯¸¿ƒˆ‰Ÿð÷þÐÞ]"
    r"|[a-z][À-ÖØ-ÞŠŽ†‡]|[A-Za-z][šžŠŽ„”‚§¹³][a-z]|[0-9]ø"
)


def too_large(what: str, limit: int) -> TranscriptionError:
    """Word the refusal of a table beyond a limit."""
    return TranscriptionError(f"more than {limit:,} {what}; split the file")


@contextmanager
def reader_errors(kind: str) -> Iterator[None]:
    """Word the errors of another package's reader, which may be of any class."""
    try:
        yield
    except (TranscriptionError, ImportError, Warning):
        raise
    except MemoryError:
        raise TranscriptionError("too large for the memory; split the file") from None
    except Exception as error:
        raise TranscriptionError(f"not {kind} ({error})") from error


def check_size(rows: int, columns: int) -> None:
    """Refuse a table beyond the limits."""
    if columns > MOST_COLUMNS:
        raise too_large("columns", MOST_COLUMNS)
    if rows * columns > MOST_CELLS:
        raise too_large("cells", MOST_CELLS)


def check_lines(content: Any) -> None:
    """Refuse text or bytes with too long a line, or too many."""
    ends = "\n\r" if isinstance(content, str) else b"\n\r"
    start = 0
    while len(content) - start > LONGEST_LINE:
        stop = start + LONGEST_LINE + 1
        last = max(content.rfind(end, start, stop) for end in ends)
        if last < 0:
            row = max(content.count(end, 0, start) for end in ends) + 1
            raise TranscriptionError(
                f"row {row} is longer than {LONGEST_LINE:,} characters"
            )
        start = last + 1
    if max(map(content.count, ends)) > MOST_CELLS // 3:
        raise too_large("lines", MOST_CELLS // 3)


def name_of(source: Any) -> str:
    """Return the name by which messages call a file, or several."""
    if isinstance(source, list | tuple):
        return " and ".join(map(name_of, source))
    if hasattr(source, "read"):
        return str(getattr(source, "name", "the table"))
    return "standard input" if str(source) == "-" else os.fsdecode(source)


def path_of(source: Any) -> Path | None:
    """Return a source's path, if it is no open file or standard input."""
    if hasattr(source, "read") or str(source) == "-":
        return None
    return Path(os.fsdecode(source)).expanduser()


def _read(file: Any, is_packed: bool) -> Any:
    """Read in pieces, so as to stop soon after the limit."""
    pieces: list[Any] = []
    size = 0
    while not pieces or pieces[-1]:
        pieces.append(file.read(2**24))
        size += len(pieces[-1])
        # These take no more room in memory than in the file.
        is_binary = isinstance(pieces[0], bytes) and pieces[0].startswith((FITS, ASDF))
        if size > MOST_BYTES and (is_packed or not is_binary):
            raise too_large("bytes" + " when unpacked" * is_packed, MOST_BYTES)
    return pieces[0][:0].join(pieces)


def load(source: Any) -> bytes | str:
    """Read a path, an open file or standard input, and unpack gzip, up to the limit."""
    if path := path_of(source):
        with path.open("rb") as file:
            content = _read(file, is_packed=False)
    else:
        is_open = hasattr(source, "read")
        stream = source if is_open else getattr(sys.stdin, "buffer", sys.stdin)
        content = _read(stream, is_packed=False)
    if content[:2] != b"\x1f\x8b":
        return content
    with reader_errors("a sound gzip file"):
        return _read(gzip.GzipFile(fileobj=io.BytesIO(content)), is_packed=True)


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    even, odd = content[:4096:2].count(0), content[1:4096:2].count(0)
    if max(even, odd) > min(len(content), 4096) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _unclear(before: str, why: str) -> TranscriptionError:
    row = len(re.findall(r"\r\n?|\n", before)) + 1
    advice = "give " + option("encoding") + ", such as 'mac_roman' or 'cp1250'"
    return TranscriptionError(f"row {row} {why}; " + advice)


def _decode(content: bytes, encoding: str | None) -> str:
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise TranscriptionError("an .xls or encrypted workbook; save it as .xlsx")
    known = encoding or _marked_encoding(content)
    try:
        return content.decode(known or "utf-8")
    except LookupError:
        raise ValueError(f"unknown encoding {known!r}") from None
    except UnicodeDecodeError as error:
        if known:
            before = content[: error.start].decode(known, "replace")
            raise _unclear(before, f"is not {known}") from None
    # Windows-1252 holds every printable character of Latin-1.
    text = content.decode("cp1252", "replace")
    found = _NOT_WESTERN.search(text) or re.search("\ufffd", text)
    if found and "\0" not in text:
        raise _unclear(text[: found.start()], "is neither UTF-8 nor Western European")
    return text


def decode(content: bytes | str, encoding: str | None) -> str:
    """Return the text, with one kind of line end and no byte-order mark."""
    text = content if isinstance(content, str) else _decode(content, encoding)
    if "\0" in text:
        raise TranscriptionError("not text, nor a table in any format that is read")
    text = text.replace("\ufeff", "").removesuffix("\x1a")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
