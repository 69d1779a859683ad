"""``astro-historic demo``."""

import argparse
from typing import Any

import astropy.units as u
import numpy as np

from ..plot import _pleiades
from ..reproductions._pleiades import against_hipparcos
from ._output import add_figure_options, figure_target, save_figure


def add_to(commands: Any) -> None:
    """Add the command to a parser."""
    summary = "Reduce Bessel's measures of the Pleiades, and compare with Hipparcos."
    parser = commands.add_parser("demo", help=summary, description=summary)
    add_figure_options(parser, "demo")
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> None:
    target = figure_target(arguments)
    stars = against_hipparcos()
    along, across = (stars[name].to_value(u.arcsec) for name in ("along", "across"))
    print(
        f"Bessel made these {stars['separation_count'].sum()} heliometer measures of "
        "stars from Alcyone (eta Tauri) at\nKoenigsberg, from 1829 to 1840. The "
        "residuals are his means minus Hipparcos\ncarried back to 1840, along the line "
        "from Alcyone and across it.\n\n"
        "star  measures  separation  position angle    along   across\n"
        "                    arcsec             deg   arcsec   arcsec"
    )
    for star in stars:
        print(
            f"{star['star']:>4}{star['separation_count']:10d}"
            f"{star['separation'].arcsec:12.2f}{star['position_angle'].deg:16.4f}"
            f"{star['along'].value:+9.2f}{star['across'].value:+9.2f}"
        )
    print(f"mean{along.mean():+47.2f}{across.mean():+9.2f}")
    print(f" rms{np.sqrt(np.mean(along**2)):47.2f}{np.sqrt(np.mean(across**2)):9.2f}\n")

    def draw(figure: Any) -> None:
        left, right = figure.subplots(1, 2)
        _pleiades.cluster(left, stars)
        _pleiades.residuals(right, stars)
        figure.suptitle("Bessel's Pleiades minus Hipparcos, at 1840")

    save_figure(target, draw)
