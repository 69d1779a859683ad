"""What ``astro-historic reduce`` does with the log of a meridian circle."""

import argparse
import warnings
from importlib.util import find_spec
from io import BytesIO
from pathlib import Path
from typing import Any

import numpy as np
from astropy.table import QTable

from ..._core.messages import pip_install
from ..._stars.reference import as_reference
from ...conventions._figures import TranscriptionError
from ...frames._classes import HistoricMean
from ...instruments.meridian._circle import MeridianCircle
from ...instruments.meridian.logbook._columns import MICROSCOPE, WIRE
from ...instruments.meridian.solving._clock_and_axis import AXIS_ERRORS
from ...instruments.meridian.solving._polar_point import SOURCES
from ...io.reading._read import read_table
from ...io.writing._files import check_target, write_whole
from ...plot._meridian import meridian_night
from .._file_rows import say_unused
from .._places import own_frame, places
from ._jobs import WEATHER, Job

_USED = "|".join(
    (
        *(WIRE.pattern, MICROSCOPE.pattern, WEATHER),
        f"({'|'.join(AXIS_ERRORS)}|clock_correction|clock_rate)(_s)?",
        "name|hip|circle|ra|dec|night|weight|mag(nitude)?|culm(ination)?|limb",
        "side|clamp|face|position|direction|(zenith_distance|altitude|circle)_side",
        "polar_point|runs|refraction|semidiameter",
    )
)
_MAIN = (
    *(
        "star",
        "object",
        "name",
        "night",
        "ra",
        "ra_epoch",
        "error_ra",
        "ra_count",
        "ra_offset",
    ),
    *("dec", "dec_epoch", "error_dec", "dec_count", "dec_offset", "flag"),
)
_OF_NIGHTS = (
    *("night", "side", "clock_correction", "clock_rate", "m", "n", "collimation"),
    *("ra_scatter", "not_fixed", "polar_point", "dec_scatter", "pole_from"),
)
_THREE_DECIMALS = "ra_epoch", "dec_epoch", "ra_offset", *_OF_NIGHTS[2:7]
_MOTIONS = {"pmra", "pm_ra", "pm_ra_cosdec"}


def add_options(parser: Any) -> list[argparse.Action]:
    """Add the options that only a meridian circle takes."""
    add = parser.add_argument_group("for a meridian circle").add_argument
    return [
        add("--known", type=Path, metavar="FILE", help="the stars that fix each night: "
            "star, and ra and dec in --reference-frame, or hip (default: all of the "
            "log that Hipparcos has by name or by a column hip)"),
        add("--pole-from", choices=SOURCES, help="the polar point's source (default: "
            "the first of these that a night has)"),
        add("--by", choices=("star", "night"), help="give a catalogue by star, or each "
            "night's clock, axis and polar point (default: a row for each transit)"),
        add("--figure", type=Path, metavar="FILE.pdf",
            help="draw each night's clock and polar point, a page each"),
    ]  # fmt: skip


def _known(arguments: argparse.Namespace, mean: HistoricMean) -> QTable | None:
    if arguments.reference is not None:
        raise ValueError("a meridian circle takes its stars as --known FILE")
    if arguments.known is None:
        return None
    try:
        table = read_table(arguments.known)
    except TranscriptionError as error:
        raise ValueError(
            f"{error}\nThe options for reading are for the log alone: mend the file of "
            "--known itself"
        ) from None
    has, frame = set(table.colnames), arguments.reference_frame
    if has & _MOTIONS:
        table["coord"] = as_reference(table).coord(np.arange(len(table)))
    elif has & {"ra", "dec"} and "coord" not in has:
        is_dated = "equinox" in has or "heading_equinox" in table.meta
        frame = frame or own_frame(table)[0] or ("historicmean" if is_dated else None)
        if frame not in ("icrs", "historicmean"):
            raise ValueError(
                f"give --reference-frame icrs or historicmean for {arguments.known}"
            )
        equinox = None if is_dated or frame == "icrs" else mean.equinox
        table["coord"] = places(table, frame, equinox, mean.reduction, None)
        say_unused(table, "name|hip|ra|dec|equinox|coord|mag(nitude)?")
    return table


def _drawn(result: QTable) -> bytes:
    """Give a PDF with a page for each night."""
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
    known, sources = _known(arguments, mean), arguments.pole_from or SOURCES
    summary: list[QTable] = []
    if arguments.figure:
        if arguments.figure.suffix.lower() != ".pdf":
            raise ValueError("--figure has a page for each night, so name a .pdf file")
        if find_spec("matplotlib") is None:
            raise ValueError(f"--figure needs `{pip_install('plot')}`")
        check_target(arguments.figure, arguments.overwrite)

    def reduce(rows: QTable) -> QTable:
        result = circle.reduce(
            rows, known, mean.equinox, mean.reduction, pole_from=sources
        )
        # Here, and not at the finish, a warning gets the file's numbers for its rows.
        if arguments.by == "star":
            summary.append(circle.catalogue(result))
        elif arguments.by == "night":
            with warnings.catch_warnings(action="ignore"):  # they have just been given
                summary.append(
                    circle.fit_nights(rows, known, mean.reduction, pole_from=sources)
                )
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
    options = "known", "pole_from", "by", "figure"
    return Job(reduce, main, f"{_USED}|{circle.reads}", options, finish=finish)
