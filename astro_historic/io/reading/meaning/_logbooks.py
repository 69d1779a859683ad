"""The columns of an instrument's log: its several times, its wires and microscopes."""

import re

from ...._core.text import by_word
from .._headings import Heading
from .._sheet import UNUSED, Field
from ._looks import are_figures, decimals_of, has_times
from ._vocabulary import POLAR, words_of

_LABEL = r"_?(\d\d?|(?<=_)(?:[ivx]+|[a-z]))"
_WIRE = re.compile(rf"(?:w|wire|faden|fil|filum|filo|thread){_LABEL}(?:_s)?")
_ORDINALS = "first", "second", "third", "fourth", "fifth", "sixth", "seventh"
_MICROSCOPE = re.compile(
    rf"(?:mic|micr|microscope|mikr|mikroskop|vernier|vern|nonius){_LABEL}(?:_s)?"
)
_AS_TYPED = re.compile(r"w\d+|mic\d+(_s)?")
_READINGS = *POLAR, "zenith_distance", "altitude", "index"
_FORM = re.compile(r"(reference|target)_((in|out)(_\d+)?|transit|side|\d+)")
_CROSSING = by_word(
    {
        "reference ref star stern etoile comparison *": "reference",
        "target comet komet comete planet object body": "target",
        "in ingress entry enters eintritt eintr entree immersion": "in",
        "out egress exit leaves austritt austr sortie emersion": "out",
        "transit": "transit",
        "side seite": "side",
    }
)


def _crossing(item: Field) -> str:
    """Return the name of a heading such as "Comet in" or "Eintritt Stern 2"."""
    words = [_CROSSING.get(word, word) for word in words_of(item.title)]
    words = sorted(
        words[: len(words) - len(words_of(item.heading.unit))],
        key=lambda word: (word.isdigit(), word not in ("reference", "target")),
    )
    return "_".join(words)


def _run(fields: list[Field], start: int, pattern: str, least: int) -> list[Field]:
    """Return the fields from a place on whose whole headings fit a pattern."""
    run = []
    for item in fields[start:]:
        if item.heading.kind or not re.fullmatch(pattern, item.title.rstrip(".")):
            break
        run.append(item)
    return run if len(run) >= least else []


def _label_runs(fields: list[Field]) -> None:
    """Take I II III for wires, and for microscopes A B C or I II after a circle."""
    for place, item in enumerate(fields):
        stem, run = "wire", _run(fields, place, "[IVX]+", 3)
        if item.name == "circle" and item.heading.kind:
            stem, run = "microscope", _run(fields, place + 1, "[A-H]|[IV]+", 2)
        for member in run:
            if not member.name.startswith(("wire", "micro")):
                member.heading = member.heading._replace(name=f"{stem}_{member.name}")


def _name_readings(item: Field) -> str:
    """Name a wire or a microscope, and say which it is."""
    cells, unit = item.parts[0], item.heading.unit
    first, _, noun = item.name.partition("_")  # of "3rd wire" or "Third wire"
    first = str(_ORDINALS.index(first) + 1) if first in _ORDINALS else first
    label = f"{noun}_{first[0]}" if re.fullmatch(r"\d[a-z]*", first) else item.name
    wire, microscope = _WIRE.fullmatch(label), _MICROSCOPE.fullmatch(label)
    if not (found := wire or microscope) or (any(cells) and not are_figures(cells)):
        return ""
    stem = "wire" if wire else "microscope"
    name = item.name if _AS_TYPED.fullmatch(item.name) else f"{stem}_{found[1]}"
    if wire and has_times(cells):
        item.heading = Heading(name, taken_as="timing")
    elif microscope and not (name == item.name and decimals_of(cells) and not unit):
        item.heading = Heading(name, unit, taken_as="angle")
    else:
        item.heading = item.heading._replace(name=name)
    return stem


def _name_crossings(fields: list[Field]) -> None:
    """Take a micrometer's columns for times if any of them holds times of day."""
    taken = {item.name for item in fields}
    names = {item: item.name for item in fields if item.heading.kind == "timing"}
    for item in fields:
        name = item.name if item.is_named else _crossing(item)
        is_new = name == item.name or name not in taken
        if not item.heading.kind and is_new and _FORM.fullmatch(name):
            names[item] = name
    is_timed = any(item.parts[1:] or has_times(item.parts[0]) for item in names)
    for item, name in names.items():
        kind = "timing" if is_timed and not name.endswith("_side") else ""
        item.heading = item.heading._replace(
            name=name if is_timed else item.name, taken_as=kind
        )


def name_log(fields: list[Field], is_literal: bool) -> None:
    """Find the columns of a log by their cells, and by the others beside them."""
    fields = [item for item in fields if item.chief.given != UNUSED]
    _name_crossings(fields)
    names = {item.name for item in fields}
    if is_literal or not names & {"date", "day", "time", "circle"}:
        return
    _label_runs(fields)
    found = {_name_readings(item) for item in fields if not item.heading.kind}
    reading = next((item for item in fields if item.name in _READINGS), None)
    if reading and "microscope" in found and "circle" not in names:
        # What the microscopes subdivide is the circle's reading, and not yet a place.
        reading.heading = Heading("circle", reading.heading.unit, taken_as="angle")
