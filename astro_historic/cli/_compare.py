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
    summary = "tell how far off an old reduction of a star was, and why"
    parser = commands.add_parser(
        "compare",
        help=summary,
        description=summary,
        epilog='example: astro-historic compare "gamma Dra" 1825 --site konigsberg',
    )
    add = parser.add_argument
    add("star", help="a bright star's name, or an ICRS place: '17h56m36s +51d29m20s'")
    add(
        "date",
        help="a year, for its culminations; a civil day (1825-06-21), for the "
        "culmination on it; or a Greenwich time (1825-06-21T22:30)",
    )
    add("--site", default="konigsberg", help="a name, or 'LON,LAT' in degrees, east "
        "positive, as in --site=-70,-30 (default: %(default)s)")  # fmt: skip
    _options.add_reduction_options(parser)
    add("--against", default="modern", help="another reduction (default: %(default)s)")
    add("--pressure", type=float, default=1013.25, help="hPa (default: %(default)s)")
    add("--temperature", type=float, default=10.0, help="°C (default: %(default)s)")
    add_figure_options(parser, "compare")
    parser.set_defaults(run=_run)


def _ut1(jd: Any) -> Time:
    return Time(jd, format="jd", scale="ut1")


def _times(text: str, star: SkyCoord, location: EarthLocation) -> tuple[Time, str]:
    """Give the times that a date stands for, and say what they are."""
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
        return times, f"on the meridian, each day of {text}"
    return times, f"on the meridian at {times[0].iso[:19]} UT"


def _print(budget: Any) -> None:
    print(
        "arcsec        zenith distance"
        + (" (range)" * (len(budget) > 1)).ljust(19)
        + "azimuth"
    )
    for term in terms_at_work(budget):
        zenith, azimuth = -budget[f"{term}_lat"].value, budget[f"{term}_lon"].value
        span = (
            f"({zenith.min():+.3f} to {zenith.max():+.3f})" if len(budget) > 1 else ""
        )
        print(f"{term:<14}{zenith.mean() + 0:+7.3f}  {span:<24}{azimuth.mean():+8.3f}")
    blame = max(
        terms_at_work(budget)[:-1], key=lambda term: np.mean(budget[f"{term}_lat"] ** 2)
    )
    why = f"; the largest part is the {blame}" * bool(
        budget[f"{blame}_lat"].value.any()
    )
    total = -budget["total_lat"].value
    print(
        f"\nThe zenith distance that {budget.meta['reduction']} predicts is off by "
        f"{np.sqrt(np.mean(total**2)):.2f} arcsec{' rms' * (len(budget) > 1)}{why}.\n"
        "A place derived from an observed zenith distance errs the other way.\n"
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
        f"{arguments.star} from {arguments.site}, {when}: {zenith.mean():.2f} deg from "
        f"the zenith.\n{reduction} minus {against}, at {arguments.pressure:g} hPa and "
        f"{arguments.temperature:g} C. The azimuth is an arc on the sky.\n"
    )
    _print(budget)

    def draw(figure: Any) -> None:
        left, right = figure.subplots(1, 2, width_ratios=[1, 2])
        terms = terms_at_work(budget)
        values = np.array([-budget[f"{term}_lat"].value for term in terms])
        mean = values.mean(axis=1)
        spread = np.abs([values.min(axis=1), values.max(axis=1)] - mean)
        colours = [COLOURS[term] for term in terms]
        left.barh(terms, mean, xerr=spread, color=colours, ecolor="0.6")
        left.axvline(0, color="0.4", linewidth=0.8)
        left.invert_yaxis()
        left.set(xlabel="in zenith distance (arcsec)", title=when)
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
        right.set(ylabel="in zenith distance (arcsec)", title="on the meridian")
        figure.suptitle(f"{arguments.star}: {reduction} minus {against}")

    save_figure(target, draw)
