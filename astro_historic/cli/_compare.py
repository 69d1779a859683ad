"""``astro-historic compare``."""

import argparse
import re
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import EarthLocation, SkyCoord
from astropy.time import Time

from ..analysis._compare import compare, terms_at_work
from ..analysis._culmination import at_date, next_culmination
from ..conventions._sites import as_sites
from ..frames._classes import HistoricAltAz
from ..models._reduction import Reduction
from ..plot._comparison import error_budget
from ..plot._style import COLOURS
from . import _options
from ._output import add_figure_options, figure_target, save_figure

_YEARS_EACH_SIDE = 10
_JD_2020 = 2458849.5


def add_to(commands: Any) -> None:
    """Add the command to a parser."""
    summary = "Show how far off an old reduction of a star was, and why."
    parser = commands.add_parser(
        "compare",
        help=summary,
        description=summary,
        epilog='Example: astro-historic compare "gamma Dra" 1825 --site konigsberg',
    )
    add = parser.add_argument
    # fmt: off
    add("star", help="A star's name, or its ICRS position, such as "
        "'17h56m36s +51d29m20s'.")
    add("date", help="A year, for all of its culminations; a civil day (1825-06-21), "
        "for the culmination on that day; or a Greenwich time (1825-06-21T22:30).")
    add("--site", "--observatory", "--seen-from", default="konigsberg", help="Where "
        "the observer was: a name, or 'LON,LAT' in degrees with east positive, as in "
        "--site=-70,-30. The default is %(default)s.")
    _options.add_reduction_options(parser)
    add("--against", default="modern", help="The reduction to subtract. The default is "
        "%(default)s.")
    add("--pressure", type=float, default=1013.25, help="The air pressure in hPa. The "
        "default is %(default)s.")
    add("--temperature", type=float, default=10.0, help="The air temperature in °C. "
        "The default is %(default)s.")
    # fmt: on
    add_figure_options(parser, "compare")
    parser.set_defaults(run=_run)


def _ut1(jd: Any) -> Time:
    return Time(jd, format="jd", scale="ut1")


def _times(text: str, star: SkyCoord, location: EarthLocation) -> tuple[Time, str]:
    """Return the times that a date stands for, and say what they are."""
    is_year = re.fullmatch(r"\d{4}", text)
    try:
        if not text[:1].isdigit():
            raise ValueError  # an epoch such as B1825 is neither a year nor a day
        start = Time(f"{text}-01-01" if is_year else text, scale="ut1")
    except ValueError:
        raise ValueError(
            f"the date {text!r} is not like 1825, 1825-06-21 or 1825-06-21T22:30"
        ) from None
    if ":" in text:
        return start.ravel(), f"at {start.iso[:19]} UT"
    midnights = (
        start.jd - location.lon.to_value(u.cycle) + np.arange(365 if is_year else 1)
    )
    times = next_culmination(star, location, _ut1(midnights))
    if is_year:
        return times, f"on the meridian on each day of {text}"
    return times, f"on the meridian at {times[0].iso[:19]} UT"


def _rms(budget: Any, term: str) -> float:
    """Return the typical size of a term in zenith distance, in arcseconds."""
    return float(np.sqrt(np.mean(budget[f"{term}_lat"].value ** 2)))


def _print(budget: Any) -> None:
    terms, is_series = terms_at_work(budget), len(budget) > 1
    titles = ["rms", "mean", "least", "greatest"] if is_series else ["zenith distance"]
    if is_series:
        print(f"{'':14}{'in zenith distance':^40}{'in azimuth':>12}")
    last = "mean" if is_series else "azimuth"
    print(
        f"{'arcsec':<14}", *(f"{title:>10}" for title in titles), f"{last:>12}", sep=""
    )
    for term in terms:
        zenith, azimuth = -budget[f"{term}_lat"].value, budget[f"{term}_lon"].value
        values = f"{zenith.mean():+z15.3f}"
        if is_series:
            signed = (
                f"{x:+z10.3f}" for x in (zenith.mean(), zenith.min(), zenith.max())
            )
            values = f"{_rms(budget, term):10.3f}{''.join(signed)}"
        print(f"{term:<14}{values}{azimuth.mean():+z12.3f}")
    blame = max(terms[:-1], key=lambda term: _rms(budget, term))
    why = f"; the largest part is the {blame}" * bool(_rms(budget, blame))
    print(
        f"\nThe zenith distance that {budget.meta['reduction']} predicts is off by "
        f"{_rms(budget, 'total'):.2f} arcsec{' rms' * is_series}{why}.\nA position "
        "derived from an observed zenith distance is off in the opposite direction.\n"
    )


def _run(arguments: argparse.Namespace) -> None:
    target = figure_target(arguments)
    star, location = _options.star(arguments.star), as_sites(arguments.site)
    reduction = _options.reduction_or_default(arguments)
    against = Reduction.get(arguments.against)
    if not np.isfinite(arguments.pressure + arguments.temperature):
        raise ValueError("--pressure and --temperature must be numbers")
    times, when = _times(arguments.date, star, location)

    def night(obstime: Time, hpa: float = arguments.pressure) -> HistoricAltAz:
        return HistoricAltAz(
            obstime=obstime,
            location=location,
            pressure=hpa * u.hPa,
            temperature=arguments.temperature * u.deg_C,
            reduction=reduction,
        )

    moved = at_date(star, times)
    zenith = moved.transform_to(night(times, 0.0)).zen.deg
    limit = min(r.refraction.limit for r in (reduction, against)).to_value(u.deg)
    if zenith.max() > limit:
        raise ValueError(
            f"the star is {zenith.max():.1f}° from the zenith {when}, "
            f"and the refraction ends at {limit:g}°"
        )
    budget = compare(moved, night(times), against)
    print(
        f"Seen from {arguments.site} {when}, {arguments.star} is {zenith.mean():.2f} "
        f"deg from the zenith.\nThe table shows the reduction {reduction} minus "
        f"{against}, at {arguments.pressure:g} hPa and {arguments.temperature:g} C.\n"
        "A difference in azimuth is an arc on the sky.\n"
    )
    _print(budget)

    def draw(figure: Any) -> None:
        left, right = figure.subplots(1, 2, width_ratios=[1, 2])
        terms = terms_at_work(budget)
        sizes = [_rms(budget, term) for term in terms]
        bars = left.barh(terms, sizes, color=[COLOURS[term] for term in terms])
        left.bar_label(bars, fmt="%.2f", padding=3)
        left.margins(x=0.15)
        left.invert_yaxis()
        size = "rms" if len(budget) > 1 else "size of the"
        left.set_xlabel(f"{size} difference in zenith distance (arcsec)")
        left.set_title(when[0].upper() + when[1:], fontsize="medium")
        days = np.arange(-365 * _YEARS_EACH_SIDE, 365 * _YEARS_EACH_SIDE, 9.0)
        # Modern years are left out, lest they run past the tables of UT1.
        days = days[days + times.jd.mean() <= max(times.jd.max(), _JD_2020)]
        years = next_culmination(star, location, _ut1(times.jd.mean() + days))
        error_budget(
            at_date(star, years), night(years), against, component="lat", ax=right
        )
        for line in right.lines:
            line.set_ydata(-line.get_ydata())
        right.relim()
        right.autoscale_view()
        right.set_ylabel("difference in zenith distance (arcsec)")
        right.set_title("On the meridian, over twenty years", fontsize="medium")
        figure.suptitle(f"{arguments.star}: {reduction} minus {against}")

    save_figure(target, draw)
