"""``astro-historic residuals``."""

import argparse
import sys
from contextlib import redirect_stdout
from typing import TYPE_CHECKING, Any

import astropy.units as u
import numpy as np
from astropy.coordinates import SkyCoord
from astropy.table import QTable
from astropy.time import Time

from .._core.arrays import plain
from .._core.messages import quoted
from .._observing.bodies import BODIES
from ..analysis.solar_system._residuals import observed_minus_computed
from ..conventions.dates._timescales import nominal_jd
from ..plot import body_residuals
from ._input import add_reading_options, read_input
from ._messages import counted, report, say
from ._options import add_reduction_options, chosen_reduction, year
from ._output import (
    add_figure_options,
    add_table_options,
    check_output,
    deliver,
    figure_target,
    print_bytes,
    save_figure,
)
from ._places import FRAMES, describe, own_frame, places, record_columns, takes

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SLIPS_LISTED = 20
# No telescope of the period errs by so much; the built-in theory adds its own error.
_SUSPECT_ARCSEC, _SUSPECT_BUILTIN_ARCSEC = 15, 110


def add_to(commands: Any) -> None:
    """Add the command to a parser."""
    summary = "hold old places of the Sun, the Moon or a planet against an ephemeris"
    parser = commands.add_parser(
        "residuals",
        help=summary,
        description=f"{summary}; flag the slips, and draw the residuals.",
        usage="%(prog)s PLACES --body NAME [options]",
        epilog="example: astro-historic residuals --sample > uranus.csv; "
        "astro-historic residuals uranus.csv --body uranus --site paris "
        "--day astronomical",
        conflict_handler="resolve",  # one --overwrite for the table and the figure
    )
    add_table_options(parser, "sample_uranus.csv")
    add_figure_options(parser, "residuals")
    add = parser.add_argument
    add(
        "--body", metavar="NAME", help=f"{', '.join(BODIES)} (default: the column body)"
    )
    add("--equinox", metavar="YEAR", help="for mean places: a year, or 'date' "
        "(default: the places are apparent)")  # fmt: skip
    frames = [name for name in FRAMES if name != "galactic"]
    add("--from", dest="source", type=str.lower, choices=frames, metavar="FRAME",
        help=f"{', '.join(frames)} (default: by the columns)")  # fmt: skip
    add("--seen-from", metavar="SITE", help="for places that hold the parallax: a "
        "name, or 'LON,LAT' (default: the Earth's centre; for ICRS places, the "
        "file's observatory)")  # fmt: skip
    add("--limb", help="east, west, north, south, or two of them (default: the column "
        "limb, else the centre)")  # fmt: skip
    add(
        "--ephemeris", metavar="KERNEL", help="a .bsp file, or builtin (default: de440)"
    )
    add_reduction_options(parser)
    add_reading_options(
        parser,
        "PLACES",
        "a table with the times, and ra or dec or both, or lon or lat or both",
    )
    parser.set_defaults(run=_run)


def _times(table: QTable) -> Time | None:
    """Give the column of times, unless the places bring their own."""
    own, time = own_frame(table)[1], table.columns.get("time")
    if own is not None and own.obstime is not None:
        return None
    if not isinstance(time, Time):
        raise ValueError(
            f"no times were read from {quoted(table.colnames)}; give --day and --site, "
            "and if need be --rename HEADING=time"
        )
    if np.all(np.nan_to_num(nominal_jd(time)) % 0.5 == 0):
        report("warning", "every time is 0h or 12h at Greenwich; was the hour read?")
    return time


def _frame_name(arguments: argparse.Namespace, table: QTable) -> str:
    """Tell the frame from the options, the file's own record, or its headings."""
    if stated := arguments.source or own_frame(table)[0]:
        return stated
    columns, meta = set(table.colnames), table.meta
    is_ecliptic = bool(columns & {"lon", "lat"}) and not columns & {"ra", "dec"}
    is_mean = "equinox" in columns or meta.get("heading_place") == "mean"
    if is_mean or arguments.equinox or "heading_equinox" in meta:
        return "historicecliptic" if is_ecliptic else "historicmean"
    return "historicapparentecliptic" if is_ecliptic else "historicapparent"


def _places(arguments: argparse.Namespace, table: QTable) -> SkyCoord:
    """Give the places, with NaN for a coordinate that a row or the table lacks."""
    name, time = _frame_name(arguments, table), _times(table)
    equinox = None
    if arguments.equinox and not takes(name, "equinox"):
        raise ValueError(f"--equinox is given, but {name} has no equinox")
    if str(arguments.equinox).lower() == "date":
        equinox = time
    elif text := arguments.equinox or table.meta.get("heading_equinox"):
        equinox = year(text, name) if takes(name, "equinox") else None
    table = QTable(table, copy=False)
    parts = list(FRAMES[name]().representation_component_names)[:2]
    if any(part in table.colnames for part in parts):
        for part in parts:
            column = table.columns.get(part, np.full(len(table), np.nan) * u.deg)
            if isinstance(column, u.Quantity):
                table[part] = plain(column, u.deg, part) * u.deg
    reduction = chosen_reduction(arguments)
    coord = places(table, name, equinox, reduction, time)
    if coord.reduction is None and reduction is not None:
        return SkyCoord(coord, reduction=reduction)
    return coord


def _body(arguments: argparse.Namespace, table: QTable) -> Any:
    for name in ("body", "object"):
        if arguments.body is None and name in table.colnames:
            return table[name]
    if arguments.body is None:
        raise ValueError(f"give --body, one of {quoted(BODIES)}")
    return arguments.body


def _summarise(result: QTable, coord: SkyCoord, numbers: np.ndarray) -> list[str]:
    """Say what was found, and give the coordinates that have residuals."""
    meta, found = result.meta, []
    frame, is_builtin = coord.frame, meta["ephemeris"] == "builtin"
    suspect = _SUSPECT_BUILTIN_ARCSEC if is_builtin else _SUSPECT_ARCSEC
    say(
        f"Observed minus {meta['ephemeris']} for {meta['body']}: "
        f"{counted(len(result), 'row')} in {describe(frame)}, from {meta['seen_from']}."
    )
    for part, name in zip(
        ("lon", "lat"), frame.representation_component_names, strict=False
    ):
        arcsec = plain(result[f"d_{part}"], u.arcsec, part)
        slip, given = np.asarray(result[f"slip_{part}"]), np.isfinite(arcsec)
        if not given.any():
            continue
        found.append(part)
        if len(sound := arcsec[given & ~slip]):
            mean, rms = sound.mean(), np.sqrt(np.mean(sound**2))
            rows = counted(len(sound), "row")
            say(f"  {name}: mean {mean:+.2f}, rms {rms:.2f} arcsec on the sky, {rows}")
        for row in np.flatnonzero(slip)[:_SLIPS_LISTED]:
            date = result["time"][row].to_value("iso", "date")
            where = f"row {numbers[row]} ({date})"
            say(f"  slip in {where}: {name} is {arcsec[row]:+.1f} arcsec off")
        if (more := int(slip.sum()) - _SLIPS_LISTED) > 0:
            say(f"  and {counted(more, 'more slip')} in {name}")
        if np.median(abs(arcsec[given])) > suspect:
            report(
                "warning",
                f"most residuals in {name} are over {suspect} arcsec; check "
                "--day, --site, --clock, --equinox, --limb and --seen-from",
            )
    return found


def _run(arguments: argparse.Namespace) -> None:
    check_output(arguments)
    target = figure_target(arguments)
    table, numbers = read_input(arguments, needs_times=True)
    coord = _places(arguments, table)
    has_own = own_frame(table)[1] is not None
    given = QTable(table, copy=False)
    given.remove_columns(record_columns(table))
    given["coord"] = coord
    result = observed_minus_computed(
        given,
        _body(arguments, table),
        limb=arguments.limb,
        location=arguments.seen_from or None,
        ephemeris=arguments.ephemeris,
    )
    if not has_own:
        result.remove_column("coord")
    print_bytes(deliver(arguments, result, ["time", "d_lon", "d_lat", "slip"]))
    if not (parts := _summarise(result, coord, numbers)):
        raise ValueError("no row has both a time and a place")

    def draw(figure: "Figure") -> None:
        for part, ax in zip(
            parts, figure.subplots(1, len(parts), squeeze=False)[0], strict=True
        ):
            body_residuals(result, coordinate=part, ax=ax)

    with redirect_stdout(sys.stderr):  # which may hold the table
        save_figure(target, draw)
