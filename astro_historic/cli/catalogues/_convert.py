"""``astro-historic convert``."""

import argparse
import re
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import SkyCoord
from astropy.table import Column, QTable
from astropy.time import Time
from astropy.utils.masked import get_data_and_mask

from ..._core.messages import quoted
from ..._version import __version__
from ...io.reading._columns import text_column
from ...io.reading.formats._catalogues import layout_of
from ...io.writing._icrs import plain_icrs
from ...models._stored import reduction_from_line, reduction_line
from .._input import add_reading_options
from .._messages import Progress, counted, report, say
from .._options import (
    FITTED,
    add_reduction_options,
    chosen_reduction,
    date,
    named_reduction,
    year,
)
from .._output import (
    add_table_options,
    check_output,
    deliver,
    is_spreadsheet,
    print_bytes,
)
from .._places import (
    FRAMES,
    agreed,
    describe,
    frame_line,
    is_dated,
    make_frame,
    own_frame,
    places,
    record_columns,
    recorded,
    stated_epoch,
    takes,
)
from ._columns import (
    CORRECTIONS,
    add_catalogue_option,
    correction,
    read_catalogue,
    years_in,
)

_OF_PLACES = "frame", "equinox", "reduction", "epoch", "ra_epoch", "dec_epoch"
_OF_TIME = "time", "date", "year", "month", "day"


def add_to(commands: Any) -> None:
    """Add the command to a parser."""
    summary = "turn an old catalogue into ICRS or another frame, and back"
    parser = commands.add_parser(
        "convert",
        help=summary,
        description=f"{summary}. No star is moved: the places keep their epoch.",
        usage="%(prog)s CATALOGUE [options]",
        epilog="example: astro-historic convert --sample > stars.csv; "
        "astro-historic convert stars.csv --equinox 1840 -o stars.ecsv",
    )
    add_table_options(parser, "sample_catalogue.csv")
    add = parser.add_argument
    frame = {"type": str.lower, "choices": list(FRAMES), "metavar": "FRAME"}
    add("--from", dest="source", **frame, help=f"{', '.join(FRAMES)} (default: what "
        "the file states, else historicmean)")  # fmt: skip
    add_catalogue_option(
        parser, "the file's layout, and its equinox, epoch and reduction"
    )
    add("--equinox", metavar="YEAR", help="of the catalogue, such as 1825")
    add_reduction_options(parser)
    add("--epoch", metavar="DATE", help="of the places: a year, or a Greenwich time")
    add("--to", dest="target", **frame, default="icrs", help="(default: %(default)s)")
    add("--to-equinox", metavar="YEAR", help="of the result")
    add("--to-reduction", metavar="REDUCTION", help="(default: that of the catalogue)")
    add_reading_options(
        parser,
        "CATALOGUE",
        "a table with the columns ra and dec: CSV, text, xlsx, ECSV, FITS, ASDF, "
        "VOTable or a table from the CDS; - for standard input",
    )
    parser.set_defaults(run=_run)


def _given_epoch(text: str | None) -> Time | None:
    try:
        return None if text is None else date(text)
    except ValueError:
        raise ValueError(
            f"--epoch {text} is not like 1823 or 1823-06-21T22:30"
        ) from None


def _epoch_column(table: QTable, given: Time | None, usual: float | None) -> Time:
    """Give the epochs of the column, which ``--epoch`` may complete but not change."""
    years = years_in(table, "epoch")
    is_empty = np.isnan(years)
    if given is not None:
        stated = Time(years[~is_empty], format="byear")
        if np.any(other := abs(stated.jd - given.jd) > 1e-2):
            raise ValueError(
                "--epoch contradicts the column 'epoch', which has "
                f"{years[~is_empty][other][0]:.7g}; leave it out"
            )
        return given
    if is_empty.any() and usual is None:
        raise ValueError(
            f"the column 'epoch' is empty in {is_empty.sum():,} of the rows"
        )
    if isinstance(table["epoch"], Time) and not is_empty.any():
        return table["epoch"]
    return Time(np.where(is_empty, usual or 0, years), format="byear")


def _epoch(
    table: QTable, given: Time | None, usual: float | None, is_needed: bool
) -> Time | None:
    """Give the epoch of the places; ``usual`` is that of the catalogue as a whole."""
    if stated_epoch(table) is not None:
        return given
    times = table.columns.get("time")
    if given is None and is_needed and isinstance(times, Time):
        return times
    if "epoch" in table.colnames:
        try:
            return _epoch_column(table, given, usual)
        except ValueError as error:
            if is_needed or given is not None:
                raise
            report("warning", f"the places get no epoch, since {error}")
            return None
    if given is not None or usual is None:
        return given
    if {"ra_epoch", "dec_epoch"} <= set(table.colnames):
        years = (years_in(table, "ra_epoch") + years_in(table, "dec_epoch")) / 2
        return Time(np.nan_to_num(years, nan=usual), format="byear")
    return Time(usual, format="byear")


def _corrected(coord: SkyCoord, table: QTable) -> tuple[SkyCoord, list[str]]:
    """Add the catalogue's systematic corrections, and give their columns."""
    names = [name for name in CORRECTIONS if name in table.colnames]
    if not names:
        return coord, []
    is_result = "converted_from" in (*table.meta, *table.colnames)
    if is_result or "ra" not in coord.representation_component_names:
        report("warning", f"{', '.join(names)}: not for these places, and not added")
        return coord, []
    d_ra, d_dec = (
        correction(table, n) if n in names else 0 * u.deg for n in CORRECTIONS
    )
    data = coord.spherical
    data = type(data)(data.lon + d_ra, data.lat + d_dec, data.distance)
    data = data.represent_as(type(coord.data)).with_differentials(
        coord.data.differentials
    )
    return SkyCoord(coord.frame.realize_frame(data), obstime=coord.obstime), names


def _share(option: str, source: str, target: str, given: Any, for_target: Any) -> Any:
    """Give an option's value for each frame; it is the result's if only that has it."""
    name = option.removeprefix("--")
    if for_target is not None and not takes(target, name):
        raise ValueError(f"--to-{name} is given, but {target} has no {name}")
    if given is None or takes(source, name):
        return given, for_target
    if for_target is not None or not takes(target, name):
        raise ValueError(f"{option} is given, but {source} has no {name}")
    return None, given


def _source(arguments: argparse.Namespace, table: QTable) -> str:
    """Give the name of the catalogue's frame."""
    source = arguments.source or own_frame(table)[0]
    if arguments.catalogue and source not in (None, "historicmean"):
        raise ValueError(f"--catalogue is for places in historicmean, not {source}")
    if source is None and table.meta.get("heading_place") == "apparent":
        raise ValueError(
            "the headings say that the places are apparent; give --from "
            "historicapparent, and their date in a column 'time' or as --epoch"
        )
    return source or "historicmean"


def _frames(arguments: argparse.Namespace, table: QTable) -> tuple[SkyCoord, Any]:
    """Give the catalogue's places, and the frame of the result."""
    source, target = _source(arguments, table), arguments.target
    old, new = _share(
        "--equinox", source, target, arguments.equinox, arguments.to_equinox
    )
    other = arguments.to_reduction and named_reduction(arguments.to_reduction)
    named = {"reduction": arguments.reduction or arguments.catalogue}
    chosen = chosen_reduction(argparse.Namespace(**vars(arguments) | named))
    reduction, other = _share("--reduction", source, target, chosen, other)
    equinox, usual = old and year(old, source), None
    if arguments.catalogue:
        layout = layout_of(arguments.catalogue)
        equinox = agreed("--equinox", equinox, year(layout.equinox))
        usual = layout.epoch
    given = _given_epoch(arguments.epoch)
    epoch = _epoch(table, given, usual, is_dated(source, target))
    coord = places(table, source, equinox, reduction, epoch)
    other = other or coord.reduction
    if other is None and takes(target, "reduction"):
        other = reduction_from_line(recorded(table, "reduction") or "bessel")
    return coord, make_frame(
        target,
        "--to-equinox",
        equinox=new and year(new, target),
        reduction=other,
        obstime=coord.obstime,
    )


def _result(table: QTable, others: QTable, coord: SkyCoord, frame: Any) -> QTable:
    """Put the new places before the ``others``; what was used up becomes *_input."""
    corrected, spent = _corrected(coord, table)
    # By way of a bare ICRS, lest one frame hand its equinox on to the other.
    icrs = SkyCoord(corrected.icrs.frame, obstime=coord.obstime)
    result = QTable(others, copy=False)
    result.remove_columns(record_columns(table))
    old, new = (list(f.representation_component_names)[:2] for f in (coord, frame))
    own = own_frame(table)[1]
    result.remove_columns([name for name in table.colnames if table[name] is own])

    def make_way(name: str) -> None:
        if name in result.colnames:
            make_way(f"{name}_input")
            result.rename_column(name, f"{name}_input")

    for name in dict.fromkeys(
        ["coord", *old, *new, *spent, "frame", "equinox", "reduction"]
    ):
        make_way(name)
    if own is not None:
        for name in old:
            make_way(f"{name}_input")
            result[f"{name}_input"] = getattr(coord, name)
    result.add_column(icrs.transform_to(frame, merge_attributes=False), 0, "coord")
    outdated = (
        "reduction",
        "heading_equinox",
        "heading_place",
        "places",
        FITTED,
    )
    result.meta = {k: v for k, v in table.meta.items() if k not in outdated}
    result.meta.update(
        astro_historic=__version__, converted_from=frame_line(coord.frame)
    )
    if reduction := getattr(frame, "reduction", None) or coord.reduction:
        result.meta["reduction"] = reduction_line(reduction)
    return plain_icrs(result) if frame.name == "icrs" else result


def _as_typed(
    table: QTable, typed: dict[str, list[str]], units: dict[str, str]
) -> QTable:
    """Put back the cells that would be spelt differently, such as +7.10."""
    result = QTable(table, copy=False)
    for name, cells in typed.items():
        column = result.columns.get(name)
        if (
            not isinstance(column, Column | u.Quantity)
            or column.dtype.kind not in "iuf"
        ):
            continue
        numbers = get_data_and_mask(getattr(column, "value", column))[0].tolist()
        if any(c and c != repr(n) for c, n in zip(cells, numbers, strict=True)):
            result[name] = text_column(cells)
            result[name].meta["unit"] = units[name] if column.unit else ""
    return result


def _used(source: str | None, has_times: bool) -> list[str]:
    """List the columns that a conversion works on."""
    angles = list(FRAMES[source or "icrs"]().representation_component_names)[:2]
    return [*angles, *_OF_PLACES, *CORRECTIONS, *_OF_TIME * has_times]


def _run(arguments: argparse.Namespace) -> None:
    check_output(arguments)
    typed: dict[str, list[str]] | None = {} if is_spreadsheet(arguments) else None
    units: dict[str, str] = {}
    needs_times = is_dated(arguments.source, arguments.target) and not arguments.epoch
    with Progress(3) as progress:
        progress.step(f"reading {arguments.file}")
        table, _ = read_catalogue(
            arguments,
            needs_times=needs_times,
            used=_used(arguments.source, needs_times or arguments.day is not None),
            progress=progress.advance,
            typed=typed,
            typed_units=units,
        )
        progress.step(f"converting {len(table):,} places")
        coord, frame = _frames(arguments, table)
        result = _result(table, _as_typed(table, typed or {}, units), coord, frame)
        progress.step("writing")
        printout = deliver(arguments, result, result.colnames)
    print_bytes(printout)
    if rates := [name for name in table.colnames if re.match("(?i)pm|proper_m", name)]:
        report("warning", f"{', '.join(rates)}: passed on as in the old frame")
    if empty := np.count_nonzero(result["coord"].mask):
        report(
            "warning",
            f"no place in {empty} of the rows, which stay empty; "
            "--required ra,dec lists them",
        )
    made = [table.meta["places"]] if "places" in table.meta else []
    if added := [
        name
        for name in CORRECTIONS
        if name in set(table.colnames) - set(result.colnames)
    ]:
        made.append(f"{quoted(added)} added")
    if made:
        say(f"Made the places: {'; '.join(made)}.")
    route = f"from {describe(coord.frame)} to {describe(frame)}"
    say(f"Converted {counted(len(result), 'row')} {route}.")
