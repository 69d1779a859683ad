"""The text formats of the data centres: VizieR's TSV, MRT, a CDS ReadMe, and IPAC."""

import re
import warnings
from fnmatch import fnmatch
from functools import partial
from pathlib import Path
from typing import Any

import astropy.units as u
import numpy as np
from astropy.io import ascii

from ...._core.messages import quoted
from ...._core.wording import option
from ....conventions._figures import TranscriptionError
from .._decode import check_size, decode, load, reader_errors
from ._body import Block, filled_lines

_DESCRIPTION = re.compile(
    r"^Byte-(?:by|per)-byte Description(?: of (?:the )?files?)?:? *(.*)",
    re.IGNORECASE | re.MULTILINE,
)
_RULE = re.compile(r"------|=======")
_VIZIER = re.compile(r"^#(?:Column\t|RESOURCE=|Table\t)", re.MULTILINE)
_VIZIER_RULE = re.compile(r"-+(?:([\t;|])-+)*")
_IPAC = re.compile(r"(?:\\.*\n| *\n)*+(?:\|.*\| *\n){1,4}(?: *\n)*+ [^|\n]+(?:\n|$)")
_README = "ReadMe", "ReadMe.txt", "README"
_HEAD = 2**18


def heading(label: str, unit: Any) -> str:
    """Write a column's label and unit as the heading of a typed table."""
    text = "" if unit is None else str(unit).strip(' "')
    return f"{label} ({text})" if text.strip("-") else label


def _as_text(
    lines: list[str], numbers: list[int], kind: str
) -> tuple[list[str], Block]:
    """Read by one of astropy's readers, keeping each cell as it is written."""
    with reader_errors(f"a sound {kind.upper()} table"), warnings.catch_warnings():
        warnings.simplefilter("ignore", u.UnitsWarning)  # the heading keeps the unit
        table = ascii.read(
            lines,
            format=kind,
            guess=False,
            converters={"*": [(partial(np.array, dtype=str), ascii.AllType)]},
        )
    columns = [np.ma.filled(column, "").tolist() for column in table.itercols()]
    headings = [heading(name, table[name].unit) for name in table.colnames]
    return headings, Block(numbers[len(numbers) - len(table) :], columns)


def _descriptions(readme: str) -> dict[str, list[str]]:
    """Return the lines that describe each file, by its name or a pattern for it."""
    described: dict[str, list[str]] = {}
    for found in _DESCRIPTION.finditer(readme):
        lines = readme[found.end() : found.end() + _HEAD].split("\n")[1:]
        rules = [place for place, line in enumerate(lines) if _RULE.match(line)]
        if len(rules) > 2:
            section = ["Byte-by-byte Description", *lines[rules[0] : rules[2] + 1]]
            names = re.findall(r"[^,\s]+", found[1]) or [""]
            described |= dict.fromkeys(names, section)
    return described


def _described(text: str, section: list[str]) -> tuple[list[str], Block]:
    lines, numbers = filled_lines(text)
    check_size(len(lines), len(section) // 2)
    return _as_text([*section, *lines], numbers, "cds")


def with_readme(
    text: str, path: Path | None, readme: Any, sheet: str | None
) -> tuple[list[str], Block] | None:
    """Read a data file by the given ReadMe, or by one beside it that lists it."""
    is_given = readme is not None
    if not is_given:
        beside = [path.with_name(n) for n in _README] if path else []
        readme = next((other for other in beside if other.is_file()), None)
        if readme is None:
            return None
    content = load(readme)
    about = content.decode("latin-1") if isinstance(content, bytes) else content
    described = _descriptions(about.replace("\r\n", "\n"))
    # A long table comes in parts, such as table.dat.00.gz.
    name = sheet or re.sub(r"(\.\d\d+)?(\.gz)?$", "", path.name if path else "")
    for pattern, section in described.items():
        if fnmatch(name, pattern.removesuffix(".gz")) or (
            is_given and len(described) == 1
        ):
            return _described(text, section)
    if is_given:
        raise TranscriptionError(
            f"the ReadMe describes {quoted(described) or 'no file'}; give "
            + option("sheet")
            + ", the name that it has for this one"
        )
    return None


def _mrt(text: str, path: Path | None, sheet: str | None) -> tuple[list[str], Block]:
    """Read a table under its description, or the file that a ReadMe describes."""
    lines, numbers = filled_lines(text)
    last = max((i for i, line in enumerate(lines) if _RULE.match(line)), default=0)
    described = _descriptions(text)
    if lines[last + 1 :] and not any(line.startswith("(End)") for line in lines[last:]):
        check_size(len(lines), last // 2)
        return _as_text(lines, numbers, "cds")
    found = {
        file.name.removesuffix(".gz"): (file, section)
        for file in (sorted(path.parent.iterdir()) if path else [])
        for pattern, section in described.items()
        if fnmatch(file.name.removesuffix(".gz"), pattern.removesuffix(".gz"))
    }
    if sheet not in found and (sheet or len(found) != 1):
        raise TranscriptionError(
            f"a ReadMe, which describes {quoted(described)}; read one of those files, "
            "with the ReadMe beside it"
        )
    file, section = found[sheet or next(iter(found))]
    return _described(decode(load(file), None), section)


def _vizier(text: str, sheet: str | None) -> tuple[list[str], Block] | None:
    """Read labels, units, a rule and rows; each table has comments above it."""
    tables: dict[str, list[tuple[int, str]]] = {}
    name, is_new = "", True
    for number, line in enumerate(text.split("\n"), 1):
        if line.startswith("#"):
            is_new |= line.startswith(("#Table", "#RESOURCE"))
            name = line[6:].strip() if line.startswith("#Name:") else name
        elif line.strip():
            if is_new:
                rows = tables.setdefault(str(number) if name in tables else name, [])
            rows.append((number, line))
            is_new = False
    if sheet not in tables and len(tables) > 1:
        raise TranscriptionError(
            "several tables; give " + option("sheet") + f", one of {quoted(tables)}"
        )
    rows = tables.get(sheet or "") or next(iter(tables.values()), [])
    rule = _VIZIER_RULE.fullmatch(rows[2][1].strip()) if len(rows) > 2 else None
    if rule is None:
        return None
    delimiter = rule[1] or "\t"
    labels, units = (line.split(delimiter) for _, line in rows[:2])
    width = len(labels)
    check_size(len(rows), width)
    cells: list[str] = []
    for number, line in rows[3:]:
        row = line.split(delimiter)
        if len(row) > width:
            raise TranscriptionError(
                f"row {number}: {len(row)} cells under {width} labels"
            )
        cells += row + [""] * (width - len(row))
    headings = list(map(heading, map(str.strip, labels), [*units, *[""] * width]))
    columns = [list(map(str.strip, cells[place::width])) for place in range(width)]
    return headings, Block([number for number, _ in rows[3:]], columns)


def archive_block(
    text: str, path: Path | None, sheet: str | None
) -> tuple[list[str], Block] | None:
    """Return the headings and the cells, if the text is in one of these formats."""
    head = text[:_HEAD]
    if _DESCRIPTION.search(head):
        return _mrt(text, path, sheet)
    if head.lstrip().startswith("#") and _VIZIER.search(head):
        return _vizier(text, sheet)
    if _IPAC.match(head):
        lines, numbers = filled_lines(text)
        check_size(len(lines), max(line.count("|") for line in lines[:1000]))
        return _as_text(lines, numbers, "ipac")
    return None
