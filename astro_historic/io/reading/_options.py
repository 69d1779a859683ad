"""What the user says of a table."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(kw_only=True)
class Options:
    """The parameters of `read_table`, and what only the commands ask for."""

    column_units: Mapping[str, Any] = field(default_factory=dict)
    rename: Mapping[str, str] = field(default_factory=dict)
    dash: str | Mapping[str, str] | None = None
    leading: Collection[str] = ()
    ranges: Mapping[str, tuple[int, ...]] = field(default_factory=dict)
    packed: Mapping[str, str] = field(default_factory=dict)
    required: Collection[str] = ()
    skip_bad: bool = False
    header: int | None = None
    sheet: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    where: Mapping[str, str] = field(default_factory=dict)
    catalogue: str | None = None
    readme: Any = None
    time: Mapping[str, Any] = field(default_factory=dict)

    # The clock's meridian, where neither an option nor a heading speaks of one.
    usual_site: Any = None
    # If not, times stay text unless there is an option for them.
    needs_times: bool = True
    # Is given the cells of the columns that pass through, as they were typed.
    typed: dict[str, list[str]] | None = None
    # Is given the text of their units.
    typed_units: dict[str, str] | None = None
    # A column that reading renames stays under its own name too.
    keeps_own_names: bool = False
    # The only columns that a command works on, if it passes the others on unchanged.
    used: Collection[str] | None = None
    # FITS or ASDF, whose unused columns keep even the case of their names.
    is_binary: bool = False
    # Is given how such a file spells the names of the columns that pass through.
    spellings: dict[str, str] = field(default_factory=dict)
    # A table that we wrote: its headings say all, and nothing is left over.
    is_literal: bool = False
    # Is told the fraction of the columns that is read.
    progress: Callable[[float], None] = lambda fraction: None
