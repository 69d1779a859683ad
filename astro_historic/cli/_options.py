"""Options that several commands share."""

import argparse
import re
from os.path import isfile
from pathlib import Path
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import SkyCoord
from astropy.time import Time

from .._stars.arguments import one_star
from .._tables.positions import year
from ..conventions._figures import simplify
from ..conventions.angles._text import read_angles
from ..io.reading._read import read_table
from ..models._reduction import Reduction
from ..models._registry import THEORIES
from ..models._stored import reduction_from, reduction_from_line

# Where `calibrate` keeps its reduction in a table's meta.
FITTED = "fitted_reduction"
_TABLES = ".ecsv", ".fits", ".asdf", ".csv", ".tsv", ".xlsx"

EXAMPLE = "3h37m59s +23d36m17s"


def add_reduction_options(parser: Any) -> None:
    """Add the options that choose the theories."""
    names = ", ".join(Reduction.names())
    parser.add_argument(
        "--reduction",
        help="The set of theories (precession, nutation, aberration and refraction) "
        f"to use, or that the old positions follow: {names}, or a file that calibrate "
        "wrote. The default is bessel.",
    )
    for theory in THEORIES:
        parser.add_argument(
            f"--{theory}",
            metavar="MODEL",
            help=f"Replace the {theory} of --reduction by this model.",
        )


def named_reduction(text: str) -> Reduction:
    """Read a reduction's name, or take the one in a file that `calibrate` wrote."""
    if Path(text).suffix.lower() not in _TABLES:
        return reduction_from_line(text)
    if (record := read_table(text).meta.get(FITTED)) is None:
        raise ValueError(
            f"{text} holds no fitted reduction; `calibrate` keeps one in an output "
            "that ends in .ecsv, .fits or .asdf"
        )
    return reduction_from(record)


def chosen_reduction(arguments: argparse.Namespace) -> Reduction | None:
    """Return the reduction that the options name, if they name one."""
    changes = {t: getattr(arguments, t) for t in THEORIES if getattr(arguments, t)}
    if not changes and arguments.reduction is None:
        return None
    reduction = named_reduction(arguments.reduction or "bessel")
    return reduction.replace(**changes) if changes else reduction


def reduction_or_default(arguments: argparse.Namespace) -> Reduction:
    """Return the reduction that the options name, or else Bessel's."""
    return chosen_reduction(arguments) or Reduction.get("bessel")


def date(text: Any) -> Time:
    """Read a year, or Greenwich times such as 1823-06-21T22:30."""
    if np.ndim(text) == 0 and "-" not in text:
        return year(text)
    try:
        return Time(text, scale="ut1")
    except ValueError:
        raise ValueError(
            f"the date {text} is not like 1823 or 1823-06-21T22:30"
        ) from None


def is_place(text: str) -> bool:
    """Tell a star's coordinates from its name."""
    return bool(re.search(r"\d.*[-+ ]\d", simplify(text)))


def _halves(words: list[str]) -> tuple[str, str]:
    """Tell the right ascension from the declination."""
    if len(words) == 2:
        return simplify(words[0]).strip(" ,;"), simplify(words[1])
    both = simplify(" ".join(words)).strip()
    parts = both.split()
    if found := re.search(r"(?<=.)[-+]", both) or re.search(r"(?<= )\d+ ?[d°]", both):
        return both[: found.start()].strip(" ,;"), both[found.start() :]
    # Without a sign or a mark of degrees, it begins half way.
    if len(parts) % 2:
        raise ValueError(f"give a right ascension and a declination, as in {EXAMPLE}")
    half = len(parts) // 2
    return " ".join(parts[:half]).strip(" ,;"), " ".join(parts[half:])


def _degrees(name: str, text: str, unit: u.UnitBase) -> float:
    (degrees,), problems = read_angles([text], None)
    if problems.get(0) == "no unit":
        (degrees,), problems = read_angles([text], unit)
    if problems or not np.isfinite(degrees):
        raise ValueError(f"the {name} {text!r}: {problems.get(0, 'not an angle')}")
    return degrees


def position(words: list[str], *, npd: bool | None = None) -> tuple[float, float]:
    """Read a position in degrees; ``npd`` is None if the command lacks that flag."""
    ra_text, dec_text = _halves(words)
    first = re.match(r"(\d+)[ :]", ra_text)
    is_time = first is not None and int(first[1]) < 24
    ra = _degrees("right ascension", ra_text, u.hourangle if is_time else u.deg)
    dec = _degrees("declination", dec_text, u.deg)
    if not 0 <= ra <= 360:
        raise ValueError(f"the right ascension {ra_text!r} is not from 0h to 24h")
    if npd:
        dec = 90 - dec
    if abs(dec) > 90:
        advice = "; for a north polar distance give --npd" * (npd is False)
        raise ValueError(f"{dec_text!r} lies beyond a pole{advice}")
    return ra, dec


def star(text: str) -> SkyCoord:
    """Read a star's name or Hipparcos number, or an ICRS position."""
    if not is_place(text):
        return one_star(text)
    if re.fullmatch(r"[\d.]+", _halves([text])[0]):
        raise ValueError(f"give the units of {text!r}, as in {EXAMPLE}")
    return SkyCoord(*position([text]), unit=u.deg)


def is_catalogue(text: str) -> bool:
    """Tell a modern catalogue, by name or in a file, from a star."""
    is_file = re.search(r"\.(?:[ct]sv|ecsv|fits?|vot|xml|xlsx|txt|dat|gz|asdf)$", text)
    return text.lower() in ("hipparcos", "gaia") or bool(is_file) or isfile(text)


class _StarOrCatalogue(argparse.Action):
    """Take ``--reference STAR`` for ``--star STAR``."""

    def __call__(
        self, parser: Any, namespace: Any, text: Any, flag: str | None = None
    ) -> None:
        is_star = flag == "--reference" and not is_catalogue(text)
        setattr(namespace, "star" if is_star else self.dest, text)
        if is_star:
            namespace.star_flag = flag


def add_reference_option(parser: Any, *, or_star: bool = False) -> None:
    """Add ``--reference``, the modern catalogue; ``or_star`` lets it name a star."""
    summary = (
        "The modern catalogue: hipparcos, gaia (which is fetched from the archive), "
        "or a file from the Gaia archive or VizieR."
    )
    more: dict[str, Any] = {"help": f"{summary} The default is hipparcos."}
    if or_star:
        more = {"action": _StarOrCatalogue, "nargs": "?", "const": "hipparcos"}
        more["help"] = (
            f"{summary} The comparison star is put at its position there, and the "
            "result is in the ICRS. If a star is given here instead of a catalogue, it "
            "is taken as --star."
        )
    parser.add_argument("--reference", "--modern-stars", metavar="CATALOGUE", **more)


def add_ephemeris_option(parser: Any) -> None:
    """Add ``--ephemeris``."""
    parser.add_argument(
        "--ephemeris",
        metavar="KERNEL",
        help="The ephemeris of the Sun, the Moon and the planets: a .bsp file, or "
        "builtin. The default is de440.",
    )


def add_observatory_option(parser: Any, default: str) -> None:
    """Add ``--observatory``, and say in a few words what its ``default`` is."""
    parser.add_argument(
        "--observatory",
        "--seen-from",
        metavar="SITE",
        help="Where the observer was: a name, a code of the Minor Planet Center, or "
        "'LON,LAT' in degrees with east positive. The default is "
        f"{default.rstrip('.')}.",
    )


def _arcseconds(text: str) -> u.Quantity:
    try:
        if (value := float(text)) > 0:
            return value * u.arcsec
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(
        f"{text!r} is not a number of arcseconds above zero"
    )


def add_radius_option(parser: Any, summary: str) -> None:
    """Add ``--radius``, which is typed in arcseconds and gives a quantity."""
    parser.add_argument("--radius", type=_arcseconds, metavar="ARCSEC", help=summary)


def add_body_option(parser: Any, summary: str) -> None:
    """Add ``--object``, the comet or planet that was observed."""
    parser.add_argument("--object", "--body", metavar="NAME", help=summary)
