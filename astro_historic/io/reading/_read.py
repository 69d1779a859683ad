"""Reading a transcribed table."""

from collections import Counter
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
from astropy.table import QTable
from astropy.time import Time
from astropy.utils.exceptions import AstropyUserWarning

from ..._core.messages import look_up, quoted, warn
from ..._core.public import public
from ..._core.wording import Message, in_python, list_rows, message_of
from ...conventions._figures import TranscriptionError, listing
from ...conventions.dates._timescales import without_offset
from .._meta import Record
from ._account import account
from ._assemble import Problems, assemble
from ._decode import name_of
from ._options import Options
from ._sheet import Sheet
from .formats._open import open_sheet
from .meaning._time_plan import OPTIONS

_MOST_SLIPS, _MASKED_SHOWN = 100, 3


@public()
class TranscriptionWarning(AstropyUserWarning):
    r"""A table was read, but may not mean what it seems to.

    Examples
    --------
    >>> from io import StringIO
    >>> from astro_historic import read_table
    >>> table = read_table(StringIO("dec\n23° 39′,2\n41′,5"))  # doctest: +SHOW_WARNINGS
    TranscriptionWarning: the table, row 3: 'dec' has fewer parts than the value ...
    """


@public()
class SkippedRowsWarning(TranscriptionWarning):
    r"""Rows with bad cells were left out of a table, as ``skip_bad`` asks.

    Examples
    --------
    >>> from io import StringIO
    >>> from astro_historic import read_table
    >>> typed = StringIO("dec\n23 39\n23 61")
    >>> table = read_table(typed, skip_bad=True)  # doctest: +SHOW_WARNINGS
    SkippedRowsWarning: 1 of 2 rows are left out; see meta['bad_cells']
    the table, row 3, column 'dec': '23 61': minutes over 59...
    """

    problems: Problems


def read_table(
    source: Any,
    *,
    column_units: Mapping[str, Any] | None = None,
    rename: Mapping[str, str] | None = None,
    dash: str | Mapping[str, str] | None = None,
    leading: Collection[str] = (),
    ranges: Mapping[str, tuple[int, ...]] | None = None,
    packed: Mapping[str, str] | None = None,
    where: Mapping[str, str] | None = None,
    catalogue: str | None = None,
    readme: Any = None,
    required: Collection[str] = (),
    skip_bad: bool = False,
    header: int | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    **time_options: Any,
) -> QTable:
    r"""Read a table as it was typed from a printed page or a logbook.

    The format, from CSV and xlsx to FITS and VOTable, is detected. Angles, times and
    the weather are recognised by their headings, and empty cells are masked. You are
    warned if a column's meaning is guessed from its cells alone.
    ``QTable.read(source, format="historic")`` does the same.

    Parameters
    ----------
    source : path-like, file-like or list
        The file, "-" for the standard input, or a list of fixed-width files whose
        lines correspond. The limits are 256 MiB, 1000 columns and 30 million cells.
    column_units : dict, optional
        The unit of a column's bare numbers, such as ``{"ra": "hours"}``. It overrides
        a unit in the heading.
    rename : dict, optional
        New names for headings, such as ``{"Entfernung": "distance"}``, which the other
        options then use. A name may be that of a part, such as "dec sign" or "ra min".
        The name "unused" passes a column through without interpreting it.
    dash : {"ditto", "missing"} or dict, optional
        What a dash alone in a cell means, in all columns or in each.
    leading : list of str, optional
        The columns in which omitted leading digits or signs are taken from the row
        above.
    ranges : dict, optional
        The first and last character of each fixed-width column, counted from 1. With
        several files, add the file's number, as in ``(7, 15, 2)``.
    packed : dict, optional
        For each column, a picture of how its digits are run together, such as
        "hhmmss.ss" or "n.nnn". A plus at the end, or alone, accepts minutes and seconds
        of 60 or more.
    where : dict, optional
        Keep only the rows with this text in a column, as in ``{"record": "01"}``.
    catalogue : str, optional
        A catalogue whose fixed-width layout is known, such as "weisse".
    readme : path-like or file-like, optional
        The CDS ReadMe that describes the file, if it is not beside it.
    required : list of str, optional
        The columns in which an empty or unreadable cell makes its row a bad one.
    skip_bad : bool, optional
        Leave out the bad rows with a warning, and list them in ``meta["bad_cells"]``.
    header : int, optional
        The row of the headings, from 1. With ``ranges``, it is the last row to skip.
    sheet : str, optional
        The sheet or table to read, in a file that has several.
    encoding, delimiter, decimal : str, optional
        The encoding, delimiter and decimal sign, if they cannot be detected.
    **time_options
        The options of `historic_time`. A column of times needs ``day`` and ``site``,
        unless its heading gives them, as "Time (UT)" does.

    Returns
    -------
    `~astropy.table.QTable`
        The table, with its names in lower case. ``meta["reading"]`` says what each
        heading was taken for, and shows its first cell as typed and as understood.
        Any title is in "comments", the headings of the position are in "places", and
        the year of a heading such as "RA 1855" is in "heading_equinox".

    Warns
    -----
    TranscriptionWarning
        If a column's meaning is guessed or ambiguous, or a value may be incomplete.

    Raises
    ------
    TranscriptionError
        If any cell is bad, or the file is ambiguous without a further option.

    See Also
    --------
    write_table, parse_angle, historic_time

    Examples
    --------
    >>> from io import StringIO
    >>> from astro_historic import read_table
    >>> typed = StringIO("Star;RA (h);Dec\nη Tauri;3 38 0;−0° 30′")
    >>> table = read_table(typed)
    >>> table["ra"], table["dec"]
    (<Angle [54.5] deg>, <Angle [-0.5] deg>)
    """
    given = {key: value for key, value in locals().items() if value is not None}
    if unknown := [key for key in time_options if key not in OPTIONS]:
        raise TypeError(f"read_table() has no option {unknown[0]!r}")
    if decimal is not None:
        look_up("decimal sign", decimal, {",": None, ".": None})
    del given["source"], given["time_options"]
    options = Options(**given, time=time_options, keeps_own_names=True)
    return transcribe(source, options)[0]


def _report(name: str, problems: Problems, cells: Sheet) -> str:
    """List bad cells; sum up very many, which come of a wrong layout."""
    titles = {field.name: field.title for field in cells.found}

    def name_place(place: tuple[int, str]) -> str:
        column = f", column {titles.get(place[1], place[1])!r}" if place[1] else ""
        return f"{name}, row {place[0]}{column}: "

    if len(problems) <= _MOST_SLIPS:
        return listing(problems, name_place)
    counts = Counter(column for _, column in problems)
    first = {place[1]: place for place in reversed(problems)}
    lines = [
        f"{name}: {len(problems):,} bad cells; if most rows have one, check the layout "
        "(header, delimiter, ranges)"
    ]
    for column, count in counts.most_common(10):
        place = first[column]
        lines.append(name_place(place) + problems[place] + f"; {count:,} in all there")
    return Message("\n").join(lines)


def _listed(problems: Problems) -> list[dict[str, Any]]:
    items = problems.items()
    return [{"row": at[0], "column": at[1], "problem": str(why)} for at, why in items]


def _warn_of_doubts(name: str, cells: Sheet, bad: set[int]) -> None:
    for caution in cells.cautions:
        warn(f"{name}: " + caution, TranscriptionWarning)
    for doubt, rows in cells.doubts.items():
        if good := [cells.numbers[row] for row in rows if row not in bad]:
            warn(f"{name}, {list_rows(good)}: " + doubt, TranscriptionWarning)


def transcribe(source: Any, options: Options) -> tuple[QTable, np.ndarray]:
    """Return the table of `read_table`, and the file's number for each of its rows."""
    name = name_of(source)
    try:
        cells, table, delimiter = open_sheet(source, options)
        held = table.colnames
        problems, aside = assemble(cells, table, options, delimiter)
    except TranscriptionError as error:
        raise TranscriptionError(f"{name}: " + message_of(error)) from error.__cause__
    for key, column in list(table.columns.items()):
        if (bare := without_offset(column)) is not column:
            table[key] = bare
    if cells.comments:
        table.meta["comments"] = cells.comments
    numbers, bad = np.array(cells.numbers, int), {row for row, _ in problems}
    found = {(cells.numbers[row], key): why for (row, key), why in problems.items()}
    reading = cells.reading or account(cells, table, held)
    if not (options.keeps_own_names and "astro_historic" in table.meta):
        table.meta["reading"] = [*map(Record, reading)]  # A result keeps its own.
    if found and not options.skip_bad:
        # A left-over column is often the cause.
        cautions = [f"{name}: " + caution for caution in cells.cautions]
        text: str = Message("\n\n").join([_report(name, found, cells), *cautions])
        refusal = TranscriptionError(text, found)
        refusal.cautions, refusal.reading = cautions, reading
        raise refusal
    _warn_of_doubts(name, cells, bad)
    if masked := {
        (cells.numbers[r], k): why for (r, k), why in aside.items() if r not in bad
    }:
        table.meta["masked_cells"] = _listed(masked)
        titles = {field.name: field.title for field in cells.found}
        columns = quoted(dict.fromkeys(titles[column] for _, column in masked))
        text = f"{len(masked):,} of the cells in {columns} cannot be read and are "
        text += "masked; their rows are kept" + in_python(" (see meta['masked_cells'])")
        shown = dict([*masked.items()][:_MASKED_SHOWN])
        warn(text + "\n" + _report(name, shown, cells), TranscriptionWarning)
    if not found:
        return table, numbers
    text = f"{len(bad)} of {len(table)} rows are left out; see meta['bad_cells']\n"
    skipped = SkippedRowsWarning(text + _report(name, found, cells))
    skipped.problems = found
    warn(skipped, SkippedRowsWarning)
    table.meta["bad_cells"] = _listed(found)
    kept = np.delete(np.arange(len(table)), sorted(bad))
    for typed in (options.typed or {}).values():
        typed[:] = [typed[row] for row in kept.tolist()]
    return _without_idle_masks(table[kept]), numbers[kept]


def _without_idle_masks(table: QTable) -> QTable:
    """Drop the masks that only the bad rows needed."""
    for name, column in list(table.columns.items()):
        if not np.any(getattr(column, "mask", True)):
            if isinstance(column, Time) or hasattr(column, "unmasked"):
                table[name] = column.unmasked
            elif hasattr(column, "filled"):
                table[name] = column.filled()
    return table
