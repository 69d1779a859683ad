"""The fixed-width layouts of the machine-readable files of nine catalogues."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from importlib.resources import files
from pathlib import Path
from typing import Any

import yaml

from ...._core.messages import look_up
from ....conventions._figures import TranscriptionError
from ..._yaml import PARSER

_UNITS = {
    **dict.fromkeys(["precession_ra", "proper_motion_ra"], "s/yr"),
    **dict.fromkeys(["precession_dec", "proper_motion_dec"], "arcsec/yr"),
    "variation_ra": "s / (yr hyr)",
    "variation_dec": "arcsec / (yr hyr)",
}


@dataclass(frozen=True, kw_only=True)
class Layout:
    """Where a catalogue's file has each column.

    A column is its first and last character, from 1, and its picture if it is packed.
    The picture's ∓ turns a change of polar distance into one of declination.
    ``epoch`` is the year of the places, for a row that does not state its own: the
    median of the others, or else an assumed mean.
    """

    equinox: float
    epoch: float
    columns: dict[str, list[Any]]
    # A second file's columns, how the two names end, and the star's number in both.
    second: dict[str, list[Any]] = field(default_factory=dict)
    endings: Sequence[str] = ()
    key: Sequence[int] | None = None
    where: dict[str, str] = field(default_factory=dict)
    # Codes that stand in a column for no value.
    codes: dict[str, Sequence[str]] = field(default_factory=dict)
    # The column that names the night or zone of observation.
    zones: str | None = None

    @property
    def ranges(self) -> dict[str, tuple[int, ...]]:
        """The ``ranges`` of `read_table`."""
        first = {name: (*column[:2],) for name, column in self.columns.items()}
        return first | {name: (*column[:2], 2) for name, column in self.second.items()}

    @property
    def packed(self) -> dict[str, str]:
        """The ``packed`` of `read_table`."""
        columns = self.columns | self.second
        return {name: column[2] for name, column in columns.items() if column[2:]}

    @property
    def column_units(self) -> dict[str, str]:
        """The ``column_units`` of `read_table`."""
        return {name: unit for name, unit in _UNITS.items() if name in self.packed}

    def files(self, given: list[Any]) -> list[Any]:
        """Put the files in order; the second is looked for beside the first."""
        if not self.second:
            return given
        for source in given:
            path = Path("" if hasattr(source, "read") else os.fsdecode(source))
            for ending in self.endings:
                before, found, after = path.name.rpartition(ending)
                if not found:
                    continue
                both = [path.with_name(before + end + after) for end in self.endings]
                if len(given) == 1 and all(p.expanduser().exists() for p in both):
                    return both
                if list(map(str, given)) == list(map(str, reversed(both))):
                    return both
        if len(given) == 1:
            raise TranscriptionError(
                "this catalogue is in two files; give that of the right ascensions and "
                "then the other"
            )
        return given


_TEXT = (files("astro_historic.data") / "catalogue_layouts.yaml").read_text("utf-8")
LAYOUTS = {name: Layout(**said) for name, said in yaml.load(_TEXT, PARSER).items()}


def layout_of(name: str) -> Layout:
    """Return the layout of a catalogue, whatever the case of its name."""
    return look_up("catalogue", str(name).lower(), LAYOUTS)
