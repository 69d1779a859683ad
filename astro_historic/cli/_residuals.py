"""``astro-historic residuals``."""

import argparse
import sys
import warnings
from contextlib import redirect_stdout
from typing import TYPE_CHECKING, Any

import astropy.units as u
import numpy as np
from astropy.table import QTable
from astropy.time import Time

from .._core.arrays import plain
from .._observing.bodies import BODIES
from .._tables.positions import FRAMES, angle_names
from ..analysis.solar_system._observed import positions_in
from ..analysis.solar_system._residuals import (
    mean_and_rms,
    observed_minus_computed,
    suspect_arcsec,
)
from ..conventions.dates._timescales import nominal_jd
from ..plot import body_residuals
from . import _options
from ._input import add_reading_options, read_input
from ._messages import counted, report, say
from ._output import (
    add_figure_options,
    add_table_options,
    check_output,
    deliver,
    figure_target,
    print_bytes,
    save_figure,
)
from ._places import describe

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_OUTLIERS_LISTED = 20


def add_to(commands: Any) -> None:
    """Add the command to a parser."""
    parser = commands.add_parser(
        "residuals",
        help="Compare positions of the Sun, the Moon or a planet with an ephemeris.",
        description="Compare old positions of the Sun, the Moon or a planet with an "
        "ephemeris, flag the outliers, and draw the residuals.",
        usage="%(prog)s POSITIONS --body NAME [options]",
        epilog="Example: astro-historic residuals --sample > uranus.csv; "
        "astro-historic residuals uranus.csv --body uranus --site paris "
        "--day astronomical",
        conflict_handler="resolve",  # one --overwrite for the table and the figure
    )
    add_table_options(parser, "sample_uranus.csv")
    add_figure_options(parser, "residuals")
    add = parser.add_argument
    _options.add_body_option(
        parser,
        f"One of {', '.join(BODIES)}. The default is the column body or object.",
    )
    add("--equinox", metavar="YEAR", help="The equinox of mean places: a year, or "
        "'date'. By default the positions are apparent.")  # fmt: skip
    frames = [name for name in FRAMES if name != "galactic"]
    add("--from", dest="source", type=str.lower, choices=frames, metavar="FRAME",
        help=f"The frame of the positions: {', '.join(frames)}. By default the columns "
        "decide.")  # fmt: skip
    _options.add_observatory_option(
        parser,
        "the Earth's centre, as for positions that are corrected for parallax; for "
        "ICRS positions it is the file's observatory",
    )
    add("--limb", help="The limb that was observed: east, west, north, south, or two "
        "of them. The default is the column limb, or else the centre.")  # fmt: skip
    _options.add_ephemeris_option(parser)
    _options.add_reduction_options(parser)
    add_reading_options(
        parser,
        "POSITIONS",
        "A table with the times, and one or both of ra and dec, or of lon and lat; or "
        "a result of reduce or offsets.",
    )
    parser.set_defaults(run=_run)


def _summarise(result: QTable, frame: Any, numbers: np.ndarray) -> list[str]:
    """Say what was found, and return the coordinates that have residuals."""
    meta, found, large = result.meta, [], []
    suspect = suspect_arcsec(meta["ephemeris"])
    say(
        f"Observed minus {meta['ephemeris']} for {meta['body'].title()}, seen from "
        f"{meta['seen_from']}, on {describe(frame)}:"
    )
    for part, name in zip(("lon", "lat"), angle_names(frame), strict=True):
        arcsec = plain(result[f"d_{part}"], u.arcsec, part)
        if not (given := np.isfinite(arcsec)).any():
            continue
        found.append(part)
        mean, rms, count = mean_and_rms(result, part)
        if count:
            rows = counted(count, "row")
            say(f"  {name}: mean {mean:+.2f}, rms {rms:.2f} arcsec on the sky, {rows}")
        outliers = np.flatnonzero(result[f"slip_{part}"])
        for row in outliers[:_OUTLIERS_LISTED]:
            date = result["time"][row].to_value("iso", "date")
            where = f"row {numbers[row]} ({date})"
            say(f"  outlier in {where}: {name} is {arcsec[row]:+.1f} arcsec off")
        if (more := len(outliers) - _OUTLIERS_LISTED) > 0:
            say(f"  and {counted(more, 'more outlier')} in {name}")
        large += [name] * bool(np.median(abs(arcsec[given])) > suspect)
    if large:
        report(
            "warning",
            f"most residuals in {' and '.join(large)} are over {suspect} arcsec; check "
            "--day, --site, --clock, --equinox, --limb and --observatory",
        )
    return found


def _run(arguments: argparse.Namespace) -> None:
    check_output(arguments)
    target = figure_target(arguments)
    table, numbers = read_input(arguments, needs_times=True)
    time = table.columns.get("time")
    if isinstance(time, Time) and not np.any(np.nan_to_num(nominal_jd(time)) % 0.5):
        report("warning", "every time is 0h or 12h at Greenwich; was the hour read?")
    reduction = _options.chosen_reduction(arguments)
    coord = positions_in(table, arguments.source, arguments.equinox, reduction)
    given = QTable(table, copy=False)
    given["coord"] = coord
    with warnings.catch_warnings(record=True, action="always") as caught:
        result = observed_minus_computed(
            given,
            arguments.object,
            limb=arguments.limb,
            location=arguments.observatory or None,
            ephemeris=arguments.ephemeris,
        )
    if "coord" in table.colnames:
        result["coord"] = table["coord"]
    else:
        result.remove_column("coord")
    if not any(
        np.isfinite(plain(result[n], u.arcsec, n)).any() for n in ("d_lon", "d_lat")
    ):
        raise ValueError("no row has both a time and a position")
    print_bytes(deliver(arguments, result, ["time", "d_lon", "d_lat", "slip"]))
    parts = _summarise(result, coord.frame, numbers)
    for message in {str(each.message): each.message for each in caught}.values():
        report("warning", message)

    def draw(figure: "Figure") -> None:
        for part, ax in zip(
            parts, figure.subplots(1, len(parts), squeeze=False)[0], strict=True
        ):
            body_residuals(result, coordinate=part, ax=ax)

    with redirect_stdout(sys.stderr):  # which may hold the table
        save_figure(target, draw)
