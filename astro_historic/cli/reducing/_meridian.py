"""What ``astro-historic reduce`` does with the log of a meridian circle."""

import argparse
import warnings
from importlib.util import find_spec
from io import BytesIO
from pathlib import Path
from typing import Any

from astropy.table import QTable

from ..._core.messages import pip_install
from ..._tables.positions import own_frame, places
from ...frames._classes import HistoricMean
from ...instruments.meridian._circle import MeridianCircle
from ...instruments.meridian.logbook._columns import NAME_COLUMNS
from ...instruments.meridian.logbook._known_stars import has_motions
from ...instruments.meridian.solving._polar_point import SOURCES
from ...io.writing._files import check_target, write_whole
from ...plot._meridian import meridian_night
from .._account import note_result
from .._input import other_file
from ._jobs import Job

_MAIN = (
    *NAME_COLUMNS,
    *("match", "match_name", "night", "ra", "ra_epoch", "error_ra", "ra_count"),
    *("ra_offset", "dec", "dec_epoch", "error_dec", "dec_count", "dec_offset", "flag"),
)
_OF_NIGHTS = (
    *("night", "side", "clock_correction", "clock_rate", "m", "n", "collimation"),
    *("ra_scatter", "not_fixed", "polar_point", "dec_scatter", "pole_from"),
)
_THREE_DECIMALS = "ra_epoch", "dec_epoch", "ra_offset", *_OF_NIGHTS[2:7]


def add_options(parser: Any) -> list[argparse.Action]:
    """Add the options that only a meridian circle takes."""
    add = parser.add_argument_group("for a meridian circle").add_argument
    return [
        add("--known", dest="stars", type=Path, metavar="FILE", help="A list of the "
            "known stars, the only ones to which each night is then fitted. --stars "
            "means the same here. It has a column star, and perhaps hip, or ra and dec "
            "in --star-frame. By default, every star that can be identified by its "
            "name or by a column hip is used."),
        add("--pole-from", choices=SOURCES, help="What gives the polar point. By "
            "default it is the first of these that a night has."),
        add("--by", choices=("star", "night"), help="Give a catalogue with a row for "
            "each star, or the clock, axis and polar point of each night. By default "
            "there is a row for each transit."),
        add("--figure", type=Path, metavar="FILE.pdf",
            help="Draw the clock and the polar point, with a page for each night."),
    ]  # fmt: skip


def _known(path: Path, frame: str | None, mean: HistoricMean) -> QTable:
    """Read the known stars, with their positions in the frame that the user names."""
    with other_file(path) as table:
        has = set(table.colnames)
        if has & {"ra", "dec"} and "coord" not in has and not has_motions(table):
            is_dated = "equinox" in has or "heading_equinox" in table.meta
            frame = frame or own_frame(table)[0] or "historicmean" * is_dated
            if frame not in ("icrs", "historicmean"):
                raise ValueError(
                    "the frame of the positions is not stated; give --reference-frame "
                    "icrs or --reference-frame historicmean"
                )
            equinox = None if is_dated or frame == "icrs" else mean.equinox
            table["coord"] = places(table, frame, equinox, mean.reduction, None)
        return table


def _drawn(result: QTable) -> bytes:
    """Return a PDF with a page for each night."""
    from matplotlib.backends.backend_pdf import PdfPages
    from matplotlib.figure import Figure

    with PdfPages(content := BytesIO()) as pages:
        for night in dict.fromkeys(result["night"].tolist()):
            figure = Figure(figsize=(7, 6))
            meridian_night(result, night, ax=figure.subplots())
            pages.savefig(figure, bbox_inches="tight")
    return content.getvalue()


def circle_job(
    arguments: argparse.Namespace,
    circle: MeridianCircle,
    log: QTable,
    mean: HistoricMean,
) -> Job:
    """Plan the reduction of a meridian log."""
    if arguments.star is not None:
        raise ValueError("a meridian circle takes its stars as --stars FILE")
    path = arguments.stars
    options = {
        "known": path and _known(path, arguments.reference_frame, mean),
        "reduction": mean.reduction,
        "pole_from": arguments.pole_from or SOURCES,
        "ephemeris": arguments.ephemeris,
        "reference": arguments.reference,
    }
    summary: list[QTable] = []
    if arguments.figure:
        if arguments.figure.suffix.lower() != ".pdf":
            raise ValueError("--figure has a page for each night, so name a .pdf file")
        if find_spec("matplotlib") is None:
            raise ValueError(f"--figure needs `{pip_install('plot')}`")
        check_target(arguments.figure, arguments.overwrite)

    def reduce(rows: QTable) -> QTable:
        result = circle.reduce(rows, equinox=mean.equinox, **options)
        # Planets and anonymous stars have no match, so list names and not rows.
        note_result(result["night",])
        # Here, and not at the finish, a warning gets the file's numbers for its rows.
        if arguments.by == "star":
            summary.append(circle.catalogue(result))
        elif arguments.by == "night":
            with warnings.catch_warnings(action="ignore"):  # they have just been given
                summary.append(circle.fit_nights(rows, **options))
        return result

    def finish(result: QTable) -> QTable:
        if arguments.figure:
            write_whole(arguments.figure, _drawn(result), arguments.overwrite)
        table = summary[-1] if summary else result
        if not len(table):
            raise ValueError("no star has a mean place, so there is no catalogue")
        if arguments.output is None:
            for name in set(_THREE_DECIMALS) & set(table.colnames):
                table[name].info.format = ".3f"
        return table

    main = _OF_NIGHTS if arguments.by == "night" else _MAIN
    heeded = "stars", "reference", "ephemeris", "pole_from", "by", "figure"
    return Job(reduce, main, options=heeded, finish=finish)
