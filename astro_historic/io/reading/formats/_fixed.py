"""Fixed width: cells that are known by their places in the line."""

import re
from collections.abc import Iterator, Mapping, Sequence

from ....conventions._figures import DASHES, TranscriptionError
from .._decode import check_size
from .._headings import read_heading
from ..meaning._looks import SAMPLE
from ._body import Block, filled_lines

Span = tuple[int, int, int]

_STOPS_SHORT = re.compile(r"\d +$")


class Placed(list[str]):
    """Cells with the blanks in front, so that each figure has its own place."""

    __slots__ = ()


class Cut(str):
    """A cell in which its line ends, in a file whose other figures are all in full."""

    __slots__ = ()


def _lines(text: str, skip: int) -> tuple[list[int], list[str]]:
    kept, numbers = filled_lines(text, skip, "#")
    for number, line in zip(numbers, kept, strict=True) if "\t" in text else ():
        if "\t" in line.rstrip():
            raise TranscriptionError(f"row {number}: a tab has no fixed width")
    return numbers, kept


def _span(name: str, span: Sequence[int], files: int) -> Span:
    if len(span) not in (2, 3) or not 1 <= span[0] <= span[1]:
        raise ValueError(f"the range of {name!r} must be (first, last), counted from 1")
    file = span[2] if len(span) == 3 else 1
    if not 1 <= file <= files:
        raise ValueError(f"the range of {name!r} is in file {file}, of {files} given")
    return span[0] - 1, span[1], file - 1


def _columns(files: list[list[str]], spans: list[Span]) -> list[list[str]]:
    columns = [Placed([line[a:b].rstrip() for line in files[f]]) for a, b, f in spans]
    cut = [
        (cells, row)
        for cells, (a, b, f) in zip(columns, spans, strict=True)
        if min(map(len, files[f]), default=b) < b
        for row, line in enumerate(files[f])
        if a < len(line) < b
    ]
    as_printed = (line[a:b] for a, b, f in spans for line in files[f])
    if cut and not any(map(_STOPS_SHORT.search, as_printed)):
        for cells, row in cut:
            cells[row] = Cut(cells[row])
    return list(columns)


def _signs_left_out(files: list[list[str]], spans: Mapping[str, Span]) -> Iterator[str]:
    """Name a minus before a declination, or an S beside it, that is in no range."""
    for name, (first, last, file) in spans.items():
        if not read_heading(name).name.endswith(("dec", "lat")):
            continue
        lines = files[file][:SAMPLE]
        for place, marks in ((first - 1, {*DASHES, "S"}), (last, {"S"})):
            is_taken = any(a <= place < b and f == file for a, b, f in spans.values())
            found = {line[place : place + 1] for line in lines}
            if not is_taken and found & marks and found <= marks | {*"+&N ", ""}:
                yield (
                    f"character {place + 1} may be the sign of {name!r}, and is in no "
                    f"range; if it is, give it the range {(place + 1, place + 1)} as "
                    f"'{read_heading(name).name} sign'"
                )


def fixed_block(
    texts: Sequence[str],
    ranges: Mapping[str, Sequence[int]],
    skip: int,
    key: Sequence[int] | None = None,
) -> tuple[Block, list[str]]:
    """Cut the lines of one or more files at the ranges, which include both ends.

    The characters of ``key`` must be the same in each file. Any cautions come second.
    """
    spans = [_span(name, span, len(texts)) for name, span in ranges.items()]
    if idle := set(range(len(texts))).difference(file for *_, file in spans):
        raise ValueError(
            f"no range is in file {min(idle) + 1}; a range in it is (first, last, "
            f"{min(idle) + 1})"
        )
    numbered = [_lines(text, skip) for text in texts]
    numbers, files = numbered[0][0], [lines for _, lines in numbered]
    check_size(len(numbers), len(spans))
    for other in files[1:]:
        if len(other) != len(numbers):
            raise TranscriptionError(
                f"the files must go line for line, but have {len(numbers):,} and "
                f"{len(other):,} lines"
            )
        if key is not None:
            cut = slice(key[0] - 1, key[1])
            for number, one, two in zip(numbers, files[0], other, strict=True):
                if one[cut] != two[cut]:
                    raise TranscriptionError(
                        f"row {number}: the files must go line for line, but have the "
                        f"stars {one[cut]!r} and {two[cut]!r}"
                    )
    cautions = _signs_left_out(files, dict(zip(ranges, spans, strict=True)))
    return Block(numbers, _columns(files, spans)), list(cautions)
