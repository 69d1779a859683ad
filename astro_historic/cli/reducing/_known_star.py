"""The options that give the comparison star of each row of a log."""

import argparse
from pathlib import Path
from typing import Any

from astropy.table import QTable

from ..._observing.bodies.known_stars import (
    FRAMES,
    KnownStars,
    Printing,
    check_list,
    known_stars,
    star_at,
    times_of,
)
from ..._observing.bodies.star_labels import STAR_HEADINGS
from ..._tables.input_table import InputTable
from ...analysis._culmination import at_date
from ...frames._classes import HistoricMean
from .. import _options
from .._input import other_file

__all__ = [
    "FRAMES",
    "KnownStar",
    "add_star_list_option",
    "read_star_list",
    "star_argument",
]


def add_star_list_option(parser: Any, *aliases: str) -> None:
    """Add ``--stars``."""
    parser.add_argument(
        "--stars",
        *aliases,
        type=Path,
        metavar="FILE",
        help="A list of the comparison stars, with the columns star, ra and dec. It is "
        "joined to the observations by the labels in their column star, where a and A "
        "are different stars.",
    )


def read_star_list(arguments: argparse.Namespace) -> QTable | None:
    """Read the file of ``--stars``, if there is one."""
    if arguments.stars is None:
        return None
    with other_file(arguments.stars) as stars:
        check_list(InputTable(stars))
        return stars


def star_argument(
    text: str | None, stars: QTable | None, log: QTable, how: Printing
) -> Any:
    """Return what ``--star`` or ``--stars`` gives, as the library takes it."""
    if text is not None and stars is not None:
        raise ValueError("give either one star or --stars, and not both")
    if text is None or not _options.is_place(text):
        return text or stars
    return star_at(_options.star(text), InputTable(log), how)


class KnownStar:
    """Where a log's star is given, and how to read it for any of the rows.

    ``option`` is the flag that gives it as ``text``, and ``option``-frame gives
    ``frame``. ``prefixes`` go before "ra" and "dec" in the columns of its position.
    ``names`` are the columns that may name it, or give its label in the list ``stars``.
    """

    def __init__(
        self,
        option: str,
        text: str | None,
        frame: str | None,
        prefixes: tuple[str, ...],
        names: tuple[str, ...] = (),
        stars: QTable | None = None,
    ) -> None:
        self._text, self._stars = text, stars
        self._how = Printing(frame, option=f"{option.lstrip('-')}_frame")
        self._columns = prefixes, (*names, *STAR_HEADINGS * ("star" in names))

    def identified(self, log: QTable, mean: HistoricMean) -> KnownStars:
        """Return the stars, with their names and labels, for `rereduce_offsets`."""
        how = self._how._replace(reduction=mean.reduction, usual_equinox=mean.equinox)
        star = star_argument(self._text, self._stars, log, how)
        return known_stars(InputTable(log), star, how, *self._columns)

    def of(self, log: QTable, mean: HistoricMean) -> Any:
        """Return the stars. ``mean`` has the equinox, unless the log states one."""
        star = self.identified(log, mean).coord
        is_dated = times_of(InputTable(log)) is not None
        return star if is_dated else at_date(star, mean.equinox)
