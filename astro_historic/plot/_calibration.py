"""The figures of a calibrated catalogue."""

from itertools import pairwise
from typing import TYPE_CHECKING, Any

import astropy.units as u
import numpy as np

from .._core.arrays import Array, plain
from .._core.messages import look_up
from ..analysis.catalogues.calibration._result import CatalogueCalibration
from ..models._reduction import Reduction
from ._style import BLUE, VERMILION, current_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_RESIDUALS = {"ra": "Δα cos δ (arcsec)", "dec": "Δδ (arcsec)"}
_AXES = {
    "ra": "right ascension (hours)",
    "dec": "declination (degrees)",
    "magnitude": "magnitude",
}
_ARROWS = 36, 12
_FEW_ROWS = 60
_MOST_POINTS, _MOST_BINS, _LEAST_IN_A_BIN = 4000, 36, 12


def _hours(degrees: Array, system: Any) -> Array:
    """Give right ascensions that run on through 0h where the catalogue does."""
    west, east = system.ra_range.deg
    start = (west + east) / 2 - 180
    return ((degrees - start) % 360 + start) / 15


def catalogue_system(
    source: CatalogueCalibration | Reduction | str, *, ax: "Axes | None" = None
) -> "Axes":
    """Draw a catalogue's systematic error over its part of the sky.

    The arrows lead from the true place to the catalogue's, and the shade is their size.

    Parameters
    ----------
    source : calibration, `~astro_historic.Reduction` or str
        The result of `~astro_historic.calibrate_catalogue`, or a reduction with a
        system, such as "weisse".
    ax : `~matplotlib.axes.Axes`, optional
        Where to draw; the current Axes by default.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> from astro_historic import plot
    >>> plot.catalogue_system("weisse", ax=Figure().subplots()).get_ylabel()
    'declination (degrees)'
    """
    if isinstance(source, CatalogueCalibration):
        source = source.reduction
    reduction = Reduction.get(source)
    if (system := reduction.system) is None:
        raise ValueError(f"{reduction} is a school, which has no system to draw")
    ax = current_axes(ax)

    def grid(columns: int, rows: int) -> tuple[Array, ...]:
        middles = (
            low + (high - low) * (np.arange(count) + 0.5) / count
            for (low, high), count in (
                (system.ra_range.deg, columns),
                (system.dec_range.deg, rows),
            )
        )
        ra, dec = np.meshgrid(*middles)
        east, north = system(ra * u.deg, dec * u.deg)
        return ra / 15, dec, east.arcsec, north.arcsec

    hours, dec, east, north = grid(*np.multiply(_ARROWS, 5))
    size = np.hypot(east, north)
    top = max(np.quantile(size, 0.99), 0.01)
    shade = ax.pcolormesh(hours, dec, size, cmap="YlOrBr", vmin=0, vmax=1.3 * top)
    ax.figure.colorbar(shade, ax=ax, label="arcsec", pad=0.01)
    hours, dec, east, north = grid(*_ARROWS)
    # East is to the left, as on the sky.
    ax.quiver(
        hours, dec, -east, north, scale=top * _ARROWS[0], pivot="mid", width=0.002
    )
    ax.invert_xaxis()
    ax.xaxis.set_major_formatter(
        lambda hour, _: f"{hour % 24:g}" if hour != 24 else "24"
    )
    ax.set(xlabel=_AXES["ra"], ylabel=_AXES["dec"], title="catalogue minus truth")
    return ax


def _medians(x: Array, y: Array) -> Any:
    """Give the medians of both in bins of x, which hold about as many rows each."""
    bins = np.clip(len(x) // _LEAST_IN_A_BIN, 1, _MOST_BINS)
    order = np.argsort(x)
    edges = np.searchsorted(x[order], np.quantile(x, np.arange(bins) / bins))
    groups = [order[a:b] for a, b in pairwise([*np.unique(edges), len(x)]) if b > a]
    return np.array([[np.median(x[g]), np.median(y[g])] for g in groups]).T


def calibration_residuals(
    result: CatalogueCalibration,
    *,
    coordinate: str = "dec",
    against: str = "dec",
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw a catalogue's residuals from the reference, before and after calibration.

    Those after it are each from a fit without its star. With many rows, running
    medians are drawn, over some thousands of the residuals after.

    Parameters
    ----------
    result : `~astro_historic.analysis.CatalogueCalibration`
        From `~astro_historic.calibrate_catalogue`.
    coordinate : {"dec", "ra"}, optional
        Which residuals.
    against : {"dec", "ra", "magnitude"}, optional
        What runs from left to right.
    ax : `~matplotlib.axes.Axes`, optional
        Where to draw; the current Axes by default.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> from astro_historic import calibrate_catalogue, datasets, plot
    >>> places = datasets.load("pleiades_catalogue")["ra", "dec", "magnitude"]
    >>> stars = datasets.load("pleiades_hipparcos")["coord"]
    >>> result = calibrate_catalogue(places, "B1840", 1840, stars)
    >>> ax = Figure().subplots()
    >>> plot.calibration_residuals(result, against="magnitude", ax=ax).get_xlabel()
    'magnitude'
    """
    ylabel = look_up("coordinate", coordinate, _RESIDUALS)
    xlabel, table = look_up("axis", against, _AXES), result.held_out
    x = plain(table[against], u.one if against == "magnitude" else u.deg, against)
    before, after = (
        plain(table[f"{when}_{coordinate}"], u.arcsec, when)
        for when in ("before", "after")
    )
    if not (known := np.isfinite(x + before + after)).any():
        raise ValueError(f"no matched row has a {against}")
    x, before, after = x[known], before[known], after[known]
    if against == "ra":
        x = _hours(x, result.reduction.system)
    ax = current_axes(ax)
    ax.axhline(0, color="0.3", linewidth=0.6)
    shown, style = [(x, before), (x, after)], "."
    if len(x) >= _FEW_ROWS:
        some = slice(None, None, len(x) // _MOST_POINTS + 1)
        size = np.clip(100 / np.sqrt(len(x)), 2, 5)
        ax.plot(x[some], after[some], ".", ms=size, mew=0, color="0.6")
        shown, style = [_medians(*pair) for pair in shown], ".-"
    ax.plot(*shown[0], style, color=VERMILION, label="before")
    ax.plot(*shown[1], style, color=BLUE, label="after")
    reach = 1.3 * max(np.quantile(abs(after), 0.9), *abs(shown[0][1]), 0.01)
    ax.set(xlabel=xlabel, ylabel=ylabel, ylim=(-reach, reach))
    ax.legend(ncols=2, frameon=False, fontsize="small", loc="lower left")
    return ax
