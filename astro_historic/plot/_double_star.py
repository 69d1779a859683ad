"""Measures of a double star over its orbit."""

from itertools import cycle
from typing import TYPE_CHECKING

import astropy.units as u
import numpy as np
from astropy.coordinates import SkyCoord
from astropy.table import Table

from .._core.arrays import ARCSEC, Array, wrap
from .._core.messages import look_up
from ..analysis.double_stars._measures import Measures
from ..analysis.double_stars._visual_orbit import VisualOrbit
from ._style import COLOURS, current_axes, legend_above_data

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LABELS = {
    "sky": ("east (arcsec)", "north (arcsec)"),
    "separation": ("year", "separation (arcsec)"),
    "angle": ("year", "position angle, J2000 (deg)"),
}


def _points(view: str, years: Array, arc: Array, angle: Array) -> Array:
    if view == "sky":
        return arc / ARCSEC * np.array([np.sin(angle), np.cos(angle)])
    return np.array([years, np.degrees(angle) if view == "angle" else arc / ARCSEC])


def _years(view: str, orbit: VisualOrbit, epochs: Array) -> Array:
    """Return the dates at which to draw the orbit."""
    if view != "sky":
        return np.linspace(epochs.min() - 0.5, epochs.max() + 0.5, 1000)
    # Even steps in the eccentric anomaly keep the turn at periastron smooth.
    anomaly = np.linspace(-np.pi, np.pi, 721)
    turns = (anomaly - float(orbit.eccentricity) * np.sin(anomaly)) / (2 * np.pi)
    return orbit.periastron_epoch + turns * orbit.period.to_value(u.yr)


def double_star(
    measures: Table,
    orbit: VisualOrbit,
    reference: SkyCoord | str | None,
    *,
    view: str = "sky",
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw the measures of a double star over its known orbit.

    An angle that is opposite to the orbit's is turned by 180° and drawn with an open
    symbol. Each name in a column ``observer`` gets its own symbol.

    Parameters
    ----------
    measures, reference
        The measures and the primary star, as for
        `~astro_historic.analysis.VisualOrbit.residuals`.
    orbit : `~astro_historic.analysis.VisualOrbit`
        The orbit to draw.
    view : {"sky", "separation", "angle"}, optional
        "sky" draws the whole orbit, with north up and east to the left. The other views
        draw one coordinate against time.
    ax : `~matplotlib.axes.Axes`, optional
        The axes to draw on. The default is pyplot's current axes.

    Returns
    -------
    `~matplotlib.axes.Axes`
        The axes that were drawn on.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> from astro_historic import datasets, plot
    >>> from astro_historic.analysis import VisualOrbit
    >>> means, orbit = datasets.load("p_ophiuchi_means"), VisualOrbit.get("70 Oph")
    >>> star = datasets.load("double_star_places").loc["70 Oph"]["coord"]
    >>> plot.double_star(means, orbit, star, ax=Figure().subplots()).get_title()
    '70 Oph'
    """
    x_label, y_label = look_up("view", view, _LABELS)
    table = Measures(orbit.residuals(measures, reference))
    years = _years(view, orbit, table.epoch)
    arc, angle = (part.rad for part in orbit.at(years))
    angle = np.unwrap(angle)
    measured = orbit.at(table.epoch)[1].rad + table.numbers("angle_residual", u.rad)
    if view == "angle":
        on_curve = np.interp(table.epoch, years, angle)
        measured = on_curve + wrap(measured - on_curve)
    points = _points(view, table.epoch, table.separation, measured)

    ax = current_axes(ax)
    ax.plot(*_points(view, years, arc, angle), color="0.45", lw=1, label="orbit")
    observers = np.full(len(table), "measures")
    if "observer" in table:
        observers = np.asarray(np.ma.filled(table.table["observer"], "?"), str)
    flipped = np.asarray(table.table["reversed"]) & (view != "separation")
    styles = zip(cycle(COLOURS.values()), cycle("os^D"))
    for name in dict.fromkeys(observers):
        colour, marker = next(styles)
        for turned, label in ((False, name), (True, f"{name}, turned by 180°")):
            if (rows := (observers == name) & (flipped == turned)).any():
                face = "none" if turned else colour
                ax.plot(*points[:, rows], marker, ms=4, c=colour, mfc=face, label=label)
    if view == "sky":
        ax.plot(0, 0, "*", color="0.15", ms=10)
        ax.set_aspect("equal", adjustable="datalim")
        ax.xaxis.set_inverted(True)
    else:
        ax.ticklabel_format(useOffset=False)
        ax.locator_params("x", nbins=5, integer=True, min_n_ticks=1)
    ax.set(xlabel=x_label, ylabel=y_label)
    if "star" in table:
        ax.set_title(str(table.table["star"][0]))
    legend_above_data(ax, 2)
    return ax
