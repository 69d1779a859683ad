"""``astro-historic offsets``."""

import argparse
from pathlib import Path
from typing import Any

import astropy.units as u
from astropy.coordinates import EarthLocation
from astropy.table import QTable

from ..._core.arrays import as_text
from ..._core.messages import refuse
from ..._stars.reference import as_reference
from ..._tables.input_table import InputTable
from ...analysis.solar_system._offsets import measured_columns, rereduce_offsets
from ...conventions._sites import as_sites
from ...frames._classes import HistoricMean
from .. import _options
from .._file_rows import reduce_rows, say_unused
from .._input import add_reading_options, read_input
from .._messages import Progress, report, say
from .._output import add_table_options, check_output, deliver, print_bytes
from ._body_places import (
    MAIN,
    add_object_option,
    for_output,
    name_object,
    say_matches,
)
from ._jobs import WEATHER
from ._known_star import FRAMES, KnownStar

_NOT_LOCAL = "none", "greenwich", "000", "observatory"
_ERRORS = "d_(ra|dec)_error|error_(ra|dec)"


def add_to(commands: Any) -> None:
    """Add the command to a parser."""
    summary = "turn a comet's or asteroid's published offsets from stars into places"
    parser = commands.add_parser(
        "offsets",
        help=summary,
        description=f"{summary}, with the stars' modern places",
        usage="%(prog)s OFFSETS [options]",
        epilog="example: astro-historic offsets --sample > comet.csv; astro-historic "
        "offsets comet.csv --site konigsberg --day astronomical -o comet.psv",
    )
    add_table_options(parser, "sample_offsets.csv")
    add = parser.add_argument
    add("--observatory", metavar="SITE", help="a name, a code or 'LON,LAT' (default: "
        "the column observatory, else --site); with that column, --site observatory "
        "takes each time as local")  # fmt: skip
    add_object_option(parser)
    add("--star", help="a name, 'HIP 17702' or a place: '3h47m29s +24d06m18s' "
        "(default: the columns star_ra and star_dec, else star)")  # fmt: skip
    add("--star-frame", choices=FRAMES, help="of the star's place (default: "
        "historicmean, if there is an equinox)")  # fmt: skip
    add("--equinox", metavar="YEAR", help="of that place, if the table does not say")
    _options.add_reduction_options(parser)
    add("--frame", choices=("apparent", "observed", "mean"), help="of the offsets: "
        "free of refraction (the default), with it, or reduced to the star's "
        "equinox")  # fmt: skip
    add("--reference", "--modern-stars", type=Path, metavar="FILE", help="modern stars "
        "with the Gaia archive's columns (default: Hipparcos)")  # fmt: skip
    add_reading_options(
        parser,
        "OFFSETS",
        "a table with date, time, the star, and the body less the star as d_ra and "
        "d_dec; or with the body's apparent place as ra and dec",
    )
    parser.set_defaults(run=_run)


def _location(text: str | None, rows: QTable) -> EarthLocation:
    if text is not None:
        return as_sites(text)
    refuse(as_text(rows["observatory"]) == "", "observatory is missing")
    return as_sites(rows["observatory"])


def _observatory(arguments: argparse.Namespace, table: QTable) -> str | None:
    """Give the one site of all rows, or None for that of the column."""
    if arguments.observatory:
        return arguments.observatory
    if "observatory" in table.colnames:
        is_mixed = len(set(as_text(table["observatory"]).tolist())) > 1
        if is_mixed and str(arguments.site).lower() not in _NOT_LOCAL:
            report(
                "warning",
                f"all times are taken as those of {arguments.site}; if each is that of "
                "its own observatory, give --site observatory",
            )
        return None
    if str(arguments.site).lower() in ("none", "ferro"):  # which is a meridian only
        raise ValueError("give --observatory, the site from which the body was seen")
    return arguments.site


def _star(arguments: argparse.Namespace, table: QTable) -> KnownStar:
    # Beside a body's own place, a bare "ra" is not the star's.
    has_place = "ra" in measured_columns(table) or _is_result(table)
    prefixes = ("star_", "reference_", "")[: 2 if has_place else 3]
    frame = arguments.star_frame or (arguments.equinox and "historicmean")
    star = KnownStar(
        table, "--star", arguments.star, frame, prefixes, ("reference", "star")
    )
    if star.needs_equinox and not arguments.equinox:
        raise ValueError("give --equinox for the star's place, such as --equinox 1835")
    return star


def _is_result(table: QTable) -> bool:
    return "mean_position_angle" in table.colnames


def _read(arguments: argparse.Namespace, progress: Progress) -> tuple[QTable, Any]:
    """Read the table; with ``--site observatory``, each row's time is local."""
    usual = arguments.observatory and as_sites(arguments.observatory)
    if arguments.site != "observatory":
        return read_input(arguments, usual_site=usual, progress=progress.advance)
    if arguments.clock not in (None, "mean"):
        raise ValueError("--site observatory is for mean time only")
    at_greenwich = argparse.Namespace(**vars(arguments) | {"site": "greenwich"})
    table, numbers = read_input(at_greenwich, progress=progress.advance)
    InputTable(table).require(["time", "observatory"], "--site observatory")
    east = _location(None, table).lon.to_value(u.cycle)
    table["time"] = table["time"] - east * u.day
    return table, numbers


def _run(arguments: argparse.Namespace) -> None:
    check_output(arguments)
    with Progress(3) as progress:
        progress.step(f"reading {arguments.file}")
        table, numbers = _read(arguments, progress)
        observatory, star = _observatory(arguments, table), _star(arguments, table)
        name_object(arguments, table)
        mean = HistoricMean(
            equinox=_options.year(arguments.equinox or 1840),
            reduction=_options.reduction_or_default(arguments),
        )
        reference = as_reference(arguments.reference)

        def reduce(rows: Any) -> QTable:
            part = table[rows]
            old, where = star.of(part, mean), _location(observatory, part)
            return rereduce_offsets(part, old, where, reference, frame=arguments.frame)

        progress.step(f"reducing {len(table):,} observations")
        result = reduce_rows(arguments, reduce, numbers, progress)
        progress.step("writing")
        shown = [name for name in MAIN if name in result.colnames]
        printout = deliver(arguments, for_output(arguments, result), shown)
    print_bytes(printout)
    if not _is_result(table):
        used = [*measured_columns(table), *star.columns, _ERRORS, "observatory"]
        say_unused(table, "|".join(used + [WEATHER] * (arguments.frame == "observed")))
    if observatory and not arguments.observatory:
        say(
            f"Taken as seen from {observatory}, whose time the clock kept; if it was "
            "seen from elsewhere, give --observatory."
        )
    say_matches(result)
