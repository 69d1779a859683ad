"""From rows to named columns: the title, the header, and what each column is."""

import re
from dataclasses import replace

from ..._core.wording import in_python, list_rows, option
from ...conventions._figures import TranscriptionError, simplify
from ._account import guesses
from ._headings import is_known, is_unit, read_qualified, unit_for
from ._options import Options
from ._sheet import Column, Sheet
from .formats._body import TITLE_ROWS, Block, Row, split_body
from .meaning._coordinates import take_sense
from .meaning._leftovers import look_over
from .meaning._logbooks import name_log
from .meaning._looks import FIGURE
from .meaning._markers import use_markers
from .meaning._naming import first_reading, first_readings
from .meaning._own_names import only_used
from .meaning._parts import join_columns, name_fields
from .meaning._settling import settle_names
from .meaning._time_notes import meaning_of, with_other_words
from .meaning._vocabulary import OTHER, Heading, is_explained

_SUMMARY = re.compile(
    r"\n(?=[AaIiMmSsTt])((?i:means?|average|avg|mittel(?:werth?)?|im mittel|moyenne"
    r"|medium|medi[ao]|sum|summ[ae]|somme|total)"
    r"(?: (?:of|aus|des?|ex|di)\b.*)?[ .:=]*)$",
    re.MULTILINE,
)
_SEE_COMMENTS = in_python("; see meta['comments']")


def _filled(cells: list[str]) -> int:
    return sum(map(bool, cells))


def _find_header(rows: list[Row]) -> int:
    """Take the wide row of words with the most known names, else the first."""
    top = [cells for _, cells in rows[:TITLE_ROWS]]
    widest = max(map(_filled, top))
    best, most = None, -1
    for index, cells in enumerate(top):
        figures = sum(bool(FIGURE.match(cell)) for cell in cells)
        known = sum(map(is_known, cells))
        # The heading of an angle or a time may span the columns that have none.
        may_span = (first_reading(c).has_parts or with_other_words(c) for c in cells)
        spans = _filled(cells) > 1 and "" in cells and any(may_span)
        wide = 2 * _filled(cells) + spans > widest
        if best is not None and wide and 2 * figures >= _filled(cells) and known < 2:
            break
        is_words = (wide and 2 * figures < _filled(cells)) or known > 1
        # One known word in a row as wide as the header is data.
        is_wider = best is None or _filled(top[best]) < max(2, _filled(cells))
        if is_words and known > most and (known > 1 or is_wider):
            best, most = index, known
    if best is None or any(
        len(cells) >= len(top[best])
        and 2 * sum(map(bool, map(FIGURE.match, cells))) > widest
        for cells in top[:best]
    ):
        raise TranscriptionError(
            "no header with the columns' names is found above the data; add one, or "
            + ("give " + option("header") + " (its row), " + option("delimiter"))
            + (" or, for fixed width, " + option("ranges"))
        )
    return best


def _said_below(heading: Heading, cell: str) -> Heading | None:
    """Read a cell under the heading of an angle as more of it, such as "south"."""
    if heading.kind != "angle":
        return None
    more = read_qualified(f"{heading.name} ({cell.strip('()[]')})")
    return more if more and more.name == heading.name else None


def _is_units_row(columns: list[Column], cells: list[str]) -> bool:
    """Tell a row of units under the header from a first row of data."""
    if any(FIGURE.match(cell) for cell in cells):
        return False
    pairs = [
        (column.heading, cell, column.heading.is_sure)
        for column, cell in zip(columns, cells, strict=False)
        if simplify(cell).strip("-")
    ]
    if any(h.name.startswith("d_") and take_sense(cell)[0] for h, cell, _ in pairs):
        return True
    if known := [
        is_unit(cell) or bool(_said_below(heading, cell))
        for heading, cell, is_sure in pairs
        if is_sure and heading.kind not in ("", "time", "axis")
    ]:
        return all(known)
    remarks = [h.kind == "time" and bool(meaning_of(cell)) for h, cell, _ in pairs]
    return any(remarks) or (
        len(pairs) > 1 and all(is_unit(cell) for _, cell, _ in pairs)
    )


def _with_unit(column: Column, unit: str) -> Heading:
    """Add what the row of units says, which must not contradict the heading."""
    title, heading = column.title, column.heading
    new = heading._replace(unit=unit)
    if not simplify(unit).strip("-"):
        return heading
    if heading.kind == "time" and heading.unit and not is_unit(unit):
        return heading._replace(note=f"{heading.note}, {unit}")
    if heading.kind == "time" and heading.unit:
        return new._replace(note=f"{heading.note}, {heading.unit}")
    if more := _said_below(heading, unit):
        is_south = unit == "S" and not heading.unit
        more = more._replace(unit="", side="S") if is_south else more
        new = heading.with_remarks(more)._replace(unit=more.unit or heading.unit)
    if heading.unit and unit_for(new) != unit_for(heading):
        raise TranscriptionError(
            f"the column {title!r} is in {heading.unit!r} by its heading and "
            f"in {unit!r} by the row below; take out one of them"
        )
    return new


def _without_means(columns: list[Column], sheet: Sheet) -> None:
    """Take out the rows that are labelled as the mean or the sum of those above."""
    means: set[int] = set()
    for n, column in enumerate(columns[:3]):
        labels = set(_SUMMARY.findall("\n".join(column.cells)))
        if not labels or re.match(
            "clock|kind|typ|place|frame|time_", column.heading.name
        ):
            continue
        found = [row for row, cell in enumerate(column.cells) if cell in labels]
        is_label = column.heading.kind == "time" or is_explained(column.title, OTHER)
        if found and found[0] and 2 * len(found) <= len(column.cells):
            before = [] if is_label else columns[:n]
            means.update(row for row in found if not any(c.cells[row] for c in before))
    if not (rows := sorted(means)):
        return
    place = list_rows([sheet.numbers[row] for row in rows])
    sheet.cautions.append(f"{place}: left out as a mean or a sum" + _SEE_COMMENTS)
    for row in rows:
        sheet.comments.append(" ".join(filter(None, (c.cells[row] for c in columns))))
    kept = sorted(set(range(len(sheet.numbers))).difference(rows))
    for column in columns:
        column.cells[:] = [column.cells[row] for row in kept]
    sheet.numbers = [sheet.numbers[row] for row in kept]
    sheet.broken = {
        new: sheet.broken[old] for new, old in enumerate(kept) if old in sheet.broken
    }


def _understand(
    columns: list[Column], cells: list[list[str]], sheet: Sheet, options: Options
) -> Sheet:
    """Account for every column: use it, refuse it, or name it in a caution."""
    for column, own in zip(columns, cells, strict=True):
        column.cells = own
    if not options.is_literal:
        _without_means(columns, sheet)
    for column in columns:
        column.first = next(((n, c) for n, c in enumerate(column.cells) if c), (0, ""))
    settle_names(columns, options)
    fields = join_columns(columns)
    name_log(fields, options.is_literal)
    fields = use_markers(fields, options.is_literal)
    sheet.fields = name_fields(fields, options.is_literal)
    if not options.is_literal:
        sheet.cautions += look_over(list(sheet.fields.values()), sheet.comments)
    if options.used is not None:
        sheet.fields = only_used(sheet.fields, options.used)
    sheet.found = list(sheet.fields.values())
    sheet.cautions[:0] = guesses(sheet.found)
    return sheet


def _for_titles(titles: list[str], options: Options) -> Options:
    """Take the headings of one of our own files as they stand."""
    return replace(options, is_literal=True) if "astro_historic" in titles else options


def named_sheet(
    names: list[str], columns: list[list[str]], numbers: list[int], options: Options
) -> Sheet:
    """Make the fields of columns whose headings are given."""
    options = _for_titles(names, options)
    headed = first_readings(names, options)
    return _understand(headed, columns, Sheet({}, numbers), options)


def _drop_rule(body: list[Row]) -> None:
    """Take out a line of dashes under the header."""
    if body and not simplify("".join(body[0][1])).strip("-=: "):
        del body[0]


def _header_row(rows: list[Row], header: int | None) -> int:
    if not rows:
        raise TranscriptionError("the file is empty")
    if header is None:
        return _find_header(rows)
    start = next((i for i, row in enumerate(rows) if row[0] == header), -1)
    if start < 0:
        raise TranscriptionError(in_python("header: ") + f"row {header} is empty")
    return start


def headed_sheet(rows: list[Row], options: Options, rest: Block | None = None) -> Sheet:
    """Make the columns of rows that hold their own header."""
    start = _header_row(rows, options.header)
    comments = [" ".join(filter(None, cells)) for _, cells in rows[:start]]
    titles, body = rows[start][1], rows[start + 1 :]
    options = _for_titles(titles, options)
    columns, repeats = first_readings(titles, options), [titles]
    known = sum(map(is_known, titles[0].split()))
    if len(titles) == 1 and known > 1 and not columns[0].heading.kind:
        raise TranscriptionError(
            "columns set off by spaces must stand under their headings, two spaces "
            "apart; else give " + option("delimiter", " ") + " or " + option("ranges")
        )
    _drop_rule(body)
    if body and _is_units_row(columns, units := body[0][1]):
        repeats.append(body.pop(0)[1])
        more = range(len(columns) + 1, len(units) + 1)
        columns += [Column("", Heading(""), f"column {n}", place=n) for n in more]
        for column, unit in zip(columns, units, strict=False):
            column.heading = _with_unit(column, unit.strip("()[]"))
        _drop_rule(body)
    # A row may stop short of notes, but a missing figure would shift the others.
    headings = (column.heading for column in columns)
    figures = [bool(h.unit or (h.is_sure and h.kind)) for h in headings]
    least = max((place for place, has in enumerate(figures, 1) if has), default=0)
    numbers, cells, remarks, broken = split_body(
        body, rest, len(columns), least, repeats
    )
    sheet = Sheet({}, numbers, comments + remarks, broken)
    return _understand(columns, cells, sheet, options)
