"""``astro-historic identify``."""

import argparse
import re
from typing import Any

import astropy.units as u
from astropy.coordinates import SkyCoord
from astropy.table import QTable

from ..._tables.positions import agreed, make_frame, year
from ...analysis.catalogues._identify import identify
from ...conventions.dates._epochs import FK5_YEAR
from ...frames._classes import HistoricMean
from ...io.reading.formats._catalogues import LAYOUTS
from .. import _options
from .._messages import printable
from .._output import for_reading
from .._places import describe, place_text
from ._columns import add_catalogue_option

# The poorest catalogues err by 25", and a fifth of that is plenty for a good one.
_FURTHEST_ARCSEC, _LEAST_ARCSEC = 120.0, 5.0
_MOST_CHANCE = 0.05


def add_to(commands: Any) -> None:
    """Add the command to a parser."""
    parser = commands.add_parser(
        "identify",
        help="Find which star an old position belongs to.",
        description="Find which star an old position belongs to. The nearest modern "
        "stars are listed, each carried back to the epoch by its proper motion.",
        usage="%(prog)s RA DEC --equinox YEAR [options]",
        epilog=f"Example: astro-historic identify {_options.EXAMPLE} --equinox 1840",
    )
    # argparse would take -16d30m for an option.
    parser._negative_number_matcher = re.compile(r"-\.?\d")
    add = parser.add_argument
    add("place", nargs="+", metavar="RA DEC", help="A mean place, as printed. A right "
        "ascension without units is in hours if it can be, but a single number is in "
        "degrees.")  # fmt: skip
    add("--npd", action="store_true", help="Take DEC for a north polar distance.")
    add("--equinox", metavar="YEAR", help="The equinox of the position, such as 1825.")
    add("--epoch", metavar="DATE", help="When the position was observed. The default "
        "is the year of the equinox.")  # fmt: skip
    add_catalogue_option(parser, "the equinox, the epoch and the reduction")
    _options.add_reduction_options(parser)
    _options.add_reference_option(parser)
    add("--count", type=int, default=5, help="How many stars to list. The default is "
        "%(default)s.")  # fmt: skip
    _options.add_radius_option(parser, "List no star that is farther away than this.")
    parser.set_defaults(run=_run)


def _frame(arguments: argparse.Namespace) -> tuple[HistoricMean, Any]:
    """Return the frame of the position, and its epoch if the options give one."""
    arguments.reduction = arguments.reduction or arguments.catalogue
    reduction: Any = _options.chosen_reduction(arguments)
    equinox = arguments.equinox and year(arguments.equinox)
    epoch = arguments.epoch and _options.date(arguments.epoch)
    if arguments.catalogue:
        layout = LAYOUTS[arguments.catalogue]
        equinox = agreed("--equinox", equinox, year(layout.equinox))
        epoch = layout.epoch if epoch is None else epoch
    if equinox is None and getattr(reduction, "system", None) is None:
        raise ValueError("give the equinox of the position, such as --equinox 1825")
    if equinox is not None and equinox.byear > FK5_YEAR - 0.5:
        equinox, reduction = year(arguments.equinox, "fk5"), reduction or "modern"
    attributes = {"equinox": equinox, "reduction": reduction}
    return make_frame("historicmean", "equinox", **attributes), epoch


def _verdict(stars: QTable, label: str) -> str:
    """Say how sure it is that the position is that of the nearest star."""
    arcsec, chance = stars["separation"].arcsec, stars["chance"][0]
    if arcsec[0] > _FURTHEST_ARCSEC:
        return (
            f"No star of {stars.meta['reference']} is within {_FURTHEST_ARCSEC:g} "
            "arcsec. The star may be too faint for it; otherwise check the equinox, "
            "the sign and the digits."
        )
    name, _, proper = str(stars["match_name"][0]).partition(" (")
    name = f"{label} ({name})" if name else label
    rest = f" It is also called {proper.removesuffix(')')}." * bool(proper)
    rest += (
        f"\nAn unrelated star comes so near {max(100 * chance, 0.01):.2g}% of the time."
    )
    if chance > _MOST_CHANCE:
        return f"The nearest is {name}, but that may be chance.{rest}"
    if len(arcsec) > 1 and arcsec[1] < 2 * max(arcsec[0], _LEAST_ARCSEC):
        return f"The nearest is {name}, but the second is nearly as close."
    return f"It is probably {name}, {arcsec[0]:.1f} arcsec away.{rest}"


def _run(arguments: argparse.Namespace) -> None:
    if arguments.count < 1:
        raise ValueError("--count must be above zero")
    ra, dec = _options.position(arguments.place, npd=arguments.npd)
    frame, epoch = _frame(arguments)
    typed = SkyCoord(ra * u.deg, dec * u.deg, frame=frame)
    # The verdict needs the second star too.
    count, radius = max(arguments.count, 2), arguments.radius
    stars = identify(typed, epoch, arguments.reference, count, radius)
    reference = stars.meta["reference"]
    print(*place_text(typed.ra, typed.dec), f"is referred to {describe(frame)}.")
    if not len(stars):
        print(f"No star of {reference} is within {radius.value:g} arcsec.")
        return
    print(
        f"These stars of {reference} were nearest in {stars.meta['epoch']:.1f}. The "
        "residuals are the position minus the star's.\n"
    )
    labels = stars.meta["labels"]
    shown = QTable({"match": labels, "name": stars["match_name"]})
    shown["mag"] = stars["magnitude"].round(1)
    shown["ra"], shown["dec"] = place_text(stars["ra"], stars["dec"])
    for name in ("separation", "residual_ra", "residual_dec"):
        shown[name] = u.Quantity(stars[name]).round(1) + 0 * u.arcsec
        shown[name].info.format = ".1f"
    shown["flags"] = stars["flags"]
    print(for_reading(shown[: arguments.count]))
    print(*map(printable, _verdict(stars, labels[0]).split("\n")), sep="\n")
