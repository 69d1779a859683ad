"""The list of all printed figures.

A book's figures come from the function ``figures`` of its module, or of each module
in its folder.
"""

import math
from collections import Counter
from importlib import import_module
from pkgutil import iter_modules
from typing import Any

from astropy.table import Table

from .._core.messages import look_up
from .._version import __version__
from ._figure import KINDS, STATUSES, Figure

BOOKS = ("bessel", "tittel", "brunn", "struve", "kokides")
_IN_FOLDERS = ("bessel", "struve")
_COLUMNS = {
    "source": str,
    "quantity": str,
    "printed": float,
    "computed": float,
    "tolerance": float,
    "unit": str,
    "status": str,
    "note": str,
    "kind": str,
    "emended": bool,
}


def module_names(book: str) -> list[str]:
    """List the modules that hold a book's figures."""
    look_up("book", book, dict.fromkeys(BOOKS))
    if book not in _IN_FOLDERS:
        return [f"_{book}"]
    folder = import_module(f"{__package__}.{book}").__path__
    return [f"{book}.{module.name}" for module in iter_modules(folder)]


def figures_of(module: str) -> list[Figure]:
    """Compute the figures of one module."""
    return list(import_module(f"{__package__}.{module}").figures())


def tally(table: Table) -> list[list[Any]]:
    """Count the figures of each kind by status, under a row of headings."""
    found = Counter(table.iterrows("kind", "status"))
    helped = Counter(table["kind"][table["emended"] & (table["status"] == "agrees")])
    rows: list[list[Any]] = [["", "distinct results", "table rows", "repeats"]]
    for status in STATUSES:
        rows.append([status, *(found[kind, status] for kind in KINDS)])
    rows.insert(2, ["of which emended", *(helped[kind] for kind in KINDS)])
    return [*rows, ["all", *(int(sum(table["kind"] == kind)) for kind in KINDS)]]


def decimals(tolerance: float) -> int:
    """Return the decimals to show of a computed figure: one more than its tolerance."""
    return max(1 - math.floor(math.log10(tolerance * 1.000001)), 0)


def reproduce(book: str | None = None) -> Table:
    """Recompute the numerical results that are printed in the five books.

    The books are known from OCR text only, and no printed page has been seen.

    Parameters
    ----------
    book : {"bessel", "tittel", "brunn", "struve", "kokides"}, optional
        The book whose results are recomputed. The default is all five.

    Returns
    -------
    `~astropy.table.Table`
        A row for each printed value, with its ``source`` and ``quantity``, the
        ``printed`` and ``computed`` values, the ``tolerance``, the book's own ``unit``,
        and a ``note``. Three more columns classify it:

        - ``status`` is "agrees" if it is within the tolerance. If the book's other
          numbers require another value, it is "book in error" when the author uses the
          wrong value again, and "misprint or OCR" when that occurs only once. A known
          difference is "other method" if a difference of method explains it, and "falls
          short" if not. A new difference is a "miss".
        - ``kind`` is "result" for a distinct result, "table row" for one of many
          entries that one computation gives, and "repeat" for a value that is already
          counted or that only follows from one that is.
        - ``emended`` is true if the value was emended, or depends on an input that was
          emended to suit it. Such an agreement is not an independent check.

    Examples
    --------
    >>> from astro_historic import reproduce
    >>> "miss" in reproduce("tittel")["status"]
    False
    """
    books = BOOKS if book is None else [book.lower()]
    found = [f for b in books for name in module_names(b) for f in figures_of(name)]
    fields = ["remark" if name == "note" else name for name in _COLUMNS]
    rows = [[getattr(figure, name) for name in fields] for figure in found]
    meta = {"astro_historic": __version__}
    return Table(rows=rows, names=[*_COLUMNS], dtype=[*_COLUMNS.values()], meta=meta)
