"""The directive ``computed``, which writes a part of the manual from the package."""

import re
from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any

import numpy as np
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

from astro_historic import Reduction, datasets, models, reproduce
from astro_historic.reproductions._catalogue import decimals, tally

THEORIES = "precession", "nutation", "aberration", "refraction"
_figures = cache(reproduce)


def _escaped(text: Any) -> str:
    escaped = "".join(f"\\{c}" if c in "|*_<" else c for c in str(text))
    return escaped.replace("\n", "<br>")


def _table(header: Iterable[str], rows: Iterable[Iterable[Any]]) -> Iterator[str]:
    names = list(header)
    for row in (names, ["---"] * len(names), *rows):
        yield f"| {' | '.join(map(_escaped, row))} |"
    yield ""


def reductions() -> Iterator[str]:
    """List the named reductions."""
    named = [Reduction.get(name) for name in Reduction.names(catalogues=False)]
    yield from _table(
        ["Reduction", *map(str.title, THEORIES), "Tie"],
        (
            [
                r.name,
                *(getattr(r, t).name for t in THEORIES),
                f"{r.tie_epoch or 2000:g}",
            ]
            for r in named
        ),
    )
    yield from (f"- `{r.name}`: {r.description}" for r in named)


def theories() -> Iterator[str]:
    """List the named models."""
    table = models.available()
    for theory in THEORIES:
        yield f"## {theory.title()}"
        names = "name", "constants", "citation", "validity", "standing"
        rows = (
            [
                name,
                constants.replace("; ", "\n"),
                f"{citation}.\nValid for: {validity}",
                standing,
            ]
            for name, constants, citation, validity, standing in table[
                table["theory"] == theory
            ].iterrows(*names)
        )
        yield from _table(["Name", "Constants", "Source", "Evidence"], rows)


def tables() -> Iterator[str]:
    """Describe the bundled tables."""
    for name in datasets.names():
        table = datasets.load(name)
        meta = table.meta
        about = (
            meta.get(key)
            for key in ("title", "citation", "transcription", "notes", "note")
        )
        sentences = (str(text).rstrip(".") for text in about if text)
        yield f"## `{name}`"
        yield _escaped(". ".join(s[0].upper() + s[1:] for s in sentences)) + ".\n"
        yield f"{len(table)} rows: {', '.join(f'`{n}`' for n in table.colnames)}.\n"
        if meta.get("emendations"):
            keys = "where", "read", "emended", "why"
            rows = ([emendation[k] for k in keys] for emendation in meta["emendations"])
            yield from _table(map(str.title, keys), rows)


def counts() -> Iterator[str]:
    """Count the printed values by their status."""
    header, *rows = tally(_figures())
    yield from _table(header, rows)


def validation() -> Iterator[str]:
    """List the printed values."""
    table = _figures()
    header = ["Quantity", "Printed", "Computed", "Tolerance", "Unit", "Kind", "Remark"]
    yield "## Errata"
    wrong = table[np.isin(table["status"], ["book in error", "misprint or OCR"])]
    errata = (
        [f"{row['source']}: {row['quantity']}", *_figure(row)[1:3], _figure(row)[-1]]
        for row in wrong
    )
    yield from _table(["Quantity", "Printed", "Computed", "Evidence"], errata)
    works = np.array([_parts(source)[0] for source in table["source"]])
    for work in sorted(set(works)):
        yield f"## {work}"
        yield from _table(header, map(_figure, table[works == work]))


def _parts(source: str) -> list[str]:
    """Split a source into the book, with its part, and the section."""
    _, work, section = re.split(r"^(.*?\d+(?:, [IVX]+\b)?),? ?", source)
    return [work, section]


def _figure(row: Any) -> list[str]:
    places = decimals(row["tolerance"])
    printed, tolerance = (
        np.format_float_positional(row[name], 12, trim="-")
        for name in ("printed", "tolerance")
    )
    status = "" if row["status"] == "agrees" else row["status"]
    status = f"{status[:1].upper()}{status[1:]}. " * bool(status)
    numbers = printed, f"{row['computed']:.{places}f}", tolerance
    section = _parts(row["source"])[1]
    quantity = f"{section}: " * bool(section) + row["quantity"]
    return [quantity, *numbers, row["unit"], row["kind"], status + row["note"]]


class Computed(SphinxDirective):
    """Insert the Markdown that one of the functions above gives."""

    required_arguments = 1

    def run(self) -> list[Any]:
        """Parse it in place."""
        parts = reductions, theories, tables, counts, validation
        text = "\n".join({f.__name__: f for f in parts}[self.arguments[0]]())
        return self.parse_text_to_nodes(text, allow_section_headings=True)


def setup(app: Sphinx) -> None:
    """Register the directive."""
    app.add_directive("computed", Computed)
