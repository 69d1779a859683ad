"""``astro-historic identify``."""

import argparse
import re
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import SkyCoord
from astropy.table import Table
from astropy.time import Time

from ..._core.arrays import ARCSEC
from ..._core.vectors import direction_of
from ..._stars.reference import Reference, as_reference, common_name
from ...conventions._figures import simplify
from ...conventions.angles._text import read_angles
from ...conventions.dates._epochs import FK5_YEAR, years_of
from ...frames._classes import HistoricMean
from ...io.reading.formats._catalogues import LAYOUTS
from ...models._reduction import Reduction
from ...models.chain._stages import MeanStage, Place
from .. import _options
from .._messages import printable
from .._places import agreed, describe, place_text

_EXAMPLE = "3h37m59s +23d36m17s"
# The poorest catalogues err by 25", and a fifth of that is plenty for a good one.
_FURTHEST_ARCSEC, _LEAST_ARCSEC = 120.0, 5.0
_MOST_CHANCE = 0.05


def add_to(commands: Any) -> None:
    """Add the command to a parser."""
    summary = "tell which star an old place is"
    parser = commands.add_parser(
        "identify",
        help=summary,
        description=f"{summary}: the nearest modern stars, carried back to its epoch",
        usage="%(prog)s RA DEC --equinox YEAR [options]",
        epilog=f"example: astro-historic identify {_EXAMPLE} --equinox 1840",
    )
    # argparse would take -16d30m for an option.
    parser._negative_number_matcher = re.compile(r"-\.?\d")
    add = parser.add_argument
    add("place", nargs="+", metavar="RA DEC", help="a mean place, as printed; a right "
        "ascension without units is in hours if it can be, but one number is in "
        "degrees")  # fmt: skip
    add("--npd", action="store_true", help="DEC is a north polar distance")
    add("--equinox", metavar="YEAR", help="of the place, such as 1825")
    add("--epoch", metavar="DATE", help="when it was observed (default: the equinox)")
    add("--catalogue", "--catalog", type=str.lower, choices=list(LAYOUTS),
        metavar="NAME", help=f"{', '.join(LAYOUTS)}: gives the equinox, the epoch and "
        "the reduction")  # fmt: skip
    _options.add_reduction_options(parser)
    _options.add_reference_option(parser)
    add("--count", type=int, default=5, help="how many stars (default: %(default)s)")
    add("--radius", type=float, default=np.inf, metavar="ARCSEC", help="none further")
    parser.set_defaults(run=_run)


def _halves(words: list[str]) -> tuple[str, str]:
    """Tell the right ascension from the declination."""
    if len(words) == 2:
        return simplify(words[0]).strip(" ,;"), simplify(words[1])
    both = simplify(" ".join(words)).strip()
    parts = both.split()
    if start := _options.start_of_declination(both):
        return both[:start].strip(" ,;"), both[start:]
    # Without a sign or a mark of degrees, it begins half way.
    if len(parts) % 2:
        raise ValueError(f"give a right ascension and a declination, as in {_EXAMPLE}")
    half = len(parts) // 2
    return " ".join(parts[:half]).strip(" ,;"), " ".join(parts[half:])


def _degrees(name: str, text: str, unit: u.UnitBase) -> float:
    (degrees,), problems = read_angles([text], None)
    if problems.get(0) == "no unit":
        (degrees,), problems = read_angles([text], unit)
    if problems or not np.isfinite(degrees):
        raise ValueError(f"the {name} {text!r}: {problems.get(0, 'not an angle')}")
    return degrees


def _place(arguments: argparse.Namespace) -> tuple[float, float]:
    """Give the typed place in degrees."""
    ra_text, dec_text = _halves(arguments.place)
    first = re.match(r"(\d+)[ :]", ra_text)
    is_time = first is not None and int(first[1]) < 24
    ra = _degrees("right ascension", ra_text, u.hourangle if is_time else u.deg)
    dec = _degrees("declination", dec_text, u.deg)
    if not 0 <= ra <= 360:
        raise ValueError(f"the right ascension {ra_text!r} is not from 0h to 24h")
    if arguments.npd:
        dec = 90 - dec
    if abs(dec) > 90:
        advice = "; for a north polar distance give --npd" * (not arguments.npd)
        raise ValueError(f"{dec_text!r} lies beyond a pole{advice}")
    return ra, dec


def _frame(arguments: argparse.Namespace) -> tuple[HistoricMean, float]:
    """Give the frame of the place, and its epoch."""
    arguments.reduction = arguments.reduction or arguments.catalogue
    reduction = _options.chosen_reduction(arguments)
    equinox = arguments.equinox and _options.year(arguments.equinox)
    epoch = arguments.epoch and _options.date(arguments.epoch)
    if arguments.catalogue:
        layout = LAYOUTS[arguments.catalogue]
        equinox = agreed("--equinox", equinox, _options.year(layout.equinox))
        epoch = layout.epoch if epoch is None else epoch
    if reduction is not None and (system := reduction.system) is not None:
        own = Time(system.equinox, format="byear")
        equinox = own if equinox is None else equinox
        epoch = system.epoch if epoch is None else epoch
    if equinox is None:
        raise ValueError("give the equinox of the place, such as --equinox 1825")
    if equinox.byear > FK5_YEAR - 0.5:
        equinox = _options.year(arguments.equinox, "fk5")
        reduction = reduction or Reduction.get("modern")
    frame = HistoricMean(equinox=equinox, reduction=reduction or "bessel")
    return frame, float(years_of(equinox if epoch is None else epoch, "--epoch"))


def _names(reference: Reference, stars: np.ndarray) -> list[str]:
    """Give each star's identifier, with the name of a bright one."""
    is_hipparcos = reference.name == "Hipparcos"
    names = (common_name(hip) if is_hipparcos else "" for hip in reference.ids[stars])
    return [
        f"{label} ({name})" if name else label
        for label, name in zip(reference.labels(stars).tolist(), names, strict=True)
    ]


def _verdict(name: str, arcsec: np.ndarray, chance: float, reference: str) -> str:
    if arcsec[0] > _FURTHEST_ARCSEC:
        return (
            f"No star of {reference} is within {_FURTHEST_ARCSEC:g} arcsec. The star "
            "may be too faint for it; or check the equinox, the sign and the figures."
        )
    odds = (
        f"An unrelated star comes so near {max(100 * chance, 0.01):.2g}% of the time."
    )
    if chance > _MOST_CHANCE:
        return f"The nearest is {name}, but that may be chance. {odds}"
    if len(arcsec) > 1 and arcsec[1] < 2 * max(arcsec[0], _LEAST_ARCSEC):
        return f"The nearest is {name}, but the second is nearly as close."
    return f"It is probably {name}, {arcsec[0]:.1f} arcsec away. {odds}"


def _run(arguments: argparse.Namespace) -> None:
    if arguments.count < 1 or not arguments.radius > 0:
        raise ValueError("--count and --radius must be above zero")
    (ra, dec), (frame, epoch) = _place(arguments), _frame(arguments)
    reference = as_reference(arguments.reference)
    typed = SkyCoord(ra * u.deg, dec * u.deg, frame=frame)
    direction = direction_of(typed.icrs.ra.rad, typed.icrs.dec.rad)
    count = min(max(arguments.count, 2), len(reference))
    (stars,), (distances,) = reference.nearest(direction, epoch, count)
    stage = MeanStage(frame.reduction, frame.equinox, quiet=True)
    then = stage.from_icrs(Place(reference.at(epoch, stars))).direction
    old = SkyCoord(*then.T, representation_type="cartesian").spherical
    east = (typed.ra - old.lon).wrap_at(180 * u.deg).arcsec * np.cos(old.lat.rad)
    arcsec, names = distances / ARCSEC, _names(reference, stars)
    table = Table({"star": names, "mag": reference.magnitude[stars].round(1)})
    table["ra"], table["dec"] = place_text(old.lon, old.lat)
    table["distance"], table["d_ra"] = arcsec.round(1), east.round(1) + 0
    table["d_dec"] = (typed.dec - old.lat).arcsec.round(1) + 0
    table["note"] = np.select(
        [~reference.has_motion[stars], reference.double[stars]],
        ["motion unknown", "double"],
        "",
    )
    print(*place_text(typed.ra, typed.dec), f"in {describe(frame)}, epoch {epoch:.1f}")
    shown = table[arcsec <= arguments.radius][: arguments.count]
    if not len(shown):
        print(f"No star of {reference.name} is within {arguments.radius:g} arcsec.")
        return
    print("Distances are in arcseconds; d_ra and d_dec are the place less the star.\n")
    print(*map(printable, shown.pformat(max_lines=-1, max_width=-1)), sep="\n")
    chance = -np.expm1(-np.pi * distances[0] ** 2 * reference.density(direction, epoch))
    print(f"\n{printable(_verdict(names[0], arcsec, chance, reference.name))}")
