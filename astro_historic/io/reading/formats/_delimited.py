"""Text whose cells are set off by a delimiter, or stand under their headings."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import compress, islice, repeat
from typing import Any

from ....conventions._figures import TranscriptionError
from .._decode import check_size
from .._headings import is_known
from ._body import DITTO, TITLE_ROWS, Block, Row, keep_filled

_INK, _WORDS = re.compile(r"\S"), re.compile(r"\S+(?: \S+)*")
_ALIKE = {code: "x" for code in range(0x21, 0x7F)}
_OPEN_QUOTE = re.compile(r', *"[^"]+$')
_HEAD_LINES = 3 * TITLE_ROWS
# `write_table` puts an apostrophe before text that a spreadsheet would run.
_GUARD = re.compile(r"^'(?='*\s*[-=+@＝＋－＠]|'*[\t\r])")


def _mark_dittos(text: str, delimiter: str) -> str:
    """Tell dittos from the quotation marks of CSV, lest they swallow the next rows."""
    edge = re.escape(delimiter) + r"\n"
    start = rf"(?<![^{edge}])"
    if '"' not in text or not re.search(rf'{start} *"(?![^ {edge}])', text):
        return text
    alone = rf'{start} *" *(?![^{edge}])'
    twice = rf'" [^"]*[{edge}] *"'
    quoted = rf' *(?!{twice})"(?:[^"]|"")*+"(?= *(?:[{edge}]|$))'
    leading = rf'{start} *(?:" +)+(?:"(?![^{edge}]))?'

    def mark(found: re.Match[str]) -> str:
        marks = found["alone"] or found["leading"]
        return found[0].replace('"', DITTO, marks.count('"')) if marks else found[0]

    cell = rf"(?P<alone>{alone})|{quoted}|(?P<leading>{leading})[^{edge}]*|[^{edge}]+"
    return re.sub(cell, mark, text)


def _split(text: str, delimiter: str, strict: bool = True) -> Iterator[Row]:
    lines = io.StringIO(_mark_dittos(text, delimiter))
    reader = csv.reader(
        lines, delimiter=delimiter, skipinitialspace=True, strict=strict
    )
    number = 1
    try:
        for cells in reader:
            yield number, list(map(str.strip, cells))
            number = reader.line_num + 1
    except csv.Error as error:
        raise TranscriptionError(
            f"row {number}: a quotation mark is not closed where its cell ends, or "
            f"the cell is too long ({error})"
        ) from None


def _could_be_header(cells: list[str]) -> bool:
    has_words = any(letter.isalpha() for cell in cells for letter in cell)
    is_cut = re.search(r"(?<!\w)\d+\W*$", cells[0]) and cells[1][:1].isdigit()
    return has_words and not is_cut


def has_known_heading(cells: Iterable[Any]) -> bool:
    return any(isinstance(cell, str) and is_known(cell) for cell in cells)


def _find_delimiter(text: str) -> str:
    """Take the delimiter that gives most rows one width, the header's among them."""
    sample, scores = text[: 2**16], {}
    for delimiter in "\t;,|":
        rows: list[Row] = []
        with suppress(TranscriptionError):
            rows += islice(_split(sample, delimiter, strict=False), 3 * TITLE_ROWS)
        # A split that leaves a quotation open has cut through a quoted cell.
        wide = [c for _, c in rows if len(c) > 1 and not _OPEN_QUOTE.search(c[0])]
        # Decimal commas give rows one width too, but there is no header to match.
        headed = {len(cells) for cells in wide if _could_be_header(cells)}
        widths = Counter(len(cells) for cells in wide if len(cells) in headed)
        scores[delimiter] = max(widths.values(), default=0)
        alone = (cells[0] for _, cells in rows if len(cells) == 1)
        if scores[delimiter] == 1 and has_known_heading(alone):
            scores[delimiter] = 0  # a title above a single column
    # Commas also stand in titles and numbers, so the others go first if they serve.
    commas, other = scores.pop(","), max(scores, key=scores.__getitem__)
    return other if scores[other] >= min(commas, max(2, commas / 2)) else ","


def aligned_rows(text: str) -> list[Row] | None:
    """Cut lines at the gaps that run down a table, if it is one set off by spaces."""
    for start, line in enumerate(text.split("\n", TITLE_ROWS)[:TITLE_ROWS]):  # noqa: B007
        words = _WORDS.findall(line)
        if len(line) < 2**16 and sum(map(is_known, words)) > 1:
            break
    else:
        return None
    if re.search("[\t;|]", line) or any("," in w and "(" not in w for w in words):
        return None
    lines = text.split("\n")
    body = (row for row in lines[start:] if row[:1] != "#" and row.strip("-= "))
    alike = set("\n".join(body).translate(_ALIKE).split("\n"))
    shapes = {_INK.sub("x", row) for row in alike}
    ink = bytearray(b" " * max(map(len, [line, *shapes])))
    for shape in (line, *shapes):
        for word in _WORDS.finditer(shape):
            ink[word.start() : word.end()] = b"x" * len(word[0])
    spans = [slice(*word.span()) for word in _WORDS.finditer(ink.decode())]
    if [line[span].strip() for span in spans] != words:
        return None
    return keep_filled(
        (n + 1, [row.strip()])
        if n < start or (n > start and row.startswith("#"))
        else (n + 1, [row[span].strip() for span in spans])
        for n, row in enumerate(lines)
    )


def _regular(text: str, delimiter: str, first: int) -> Block | None:
    """Split lines all at once, if they have one width and no cell is in quotes."""
    if delimiter == " " or (
        '"' in text and re.search(rf'[{re.escape(delimiter)}\n] *"', f"\n{text}")
    ):
        return None
    lines, blanks = text.rstrip("\n").split("\n"), f" \t\xa0{delimiter}"
    numbers = list(range(first, first + len(lines)))
    if not all(filled := list(map(str.strip, lines, repeat(blanks)))):
        numbers, lines = list(compress(numbers, filled)), list(compress(lines, filled))
    counts = set(map(str.count, lines, repeat(delimiter)))
    if len(counts) != 1:
        return None
    width = counts.pop() + 1
    check_size(len(lines), width)
    text = delimiter.join(lines)
    del lines, filled
    cells = text.split(delimiter)
    # Made anew, a column's cells lie together in memory, which speeds every pass.
    joined = ["\n".join(map(str.strip, cells[i::width])) for i in range(width)]
    del cells
    return Block(numbers, [column.split("\n") for column in joined])


def delimited_rows(
    text: str, delimiter: str | None
) -> tuple[list[Row], Block | None, str]:
    """Get the filled rows of CSV or TSV, a regular rest of them, and the delimiter."""
    if declared := re.match(r'"?sep=(.)"?(?=\n)', text):
        delimiter, text = delimiter or declared[1], text[declared.end() :]
    delimiter = delimiter or _find_delimiter(text)
    if len(delimiter) != 1 or delimiter in '"\n':
        raise ValueError(f"delimiter must be one character, not {delimiter!r}")
    check_size(text.count(delimiter), 1)
    *head, tail = text.split("\n", _HEAD_LINES)
    if len(head) == _HEAD_LINES and "astro_historic" not in head[0]:
        with suppress(TranscriptionError):  # a quoted cell may span the cut
            rows = keep_filled(_split("\n".join(head), delimiter))
            if len(rows) > 2 * TITLE_ROWS and (
                rest := _regular(tail, delimiter, _HEAD_LINES + 1)
            ):
                return rows, rest, delimiter
    rows = keep_filled(_split(text, delimiter))
    if rows and "astro_historic" in rows[0][1]:
        for _, cells in rows:
            cells[:] = (_GUARD.sub("", c).strip() if c[:1] == "'" else c for c in cells)
    return rows, None, delimiter
