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
_ARROWS = 30, 10
_FEW_ROWS = 60
_MOST_POINTS, _MOST_BINS, _LEAST_IN_A_BIN = 4000, 36, 12


def _hours(degrees: Array, system: Any) -> Array:
    """Return right ascensions that run on through 0h where the catalogue does."""
    middle = system.ra_range.deg.mean() % 360
    return ((degrees - middle + 180) % 360 + middle - 180) / 15


def _label_hours(ax: "Axes") -> None:
    """Number an axis of right ascension from 0 to 24, even if it runs through 0h."""
    ax.xaxis.set_major_formatter(
        lambda hour, _: "24" if hour == 24 else f"{round(hour % 24, 9):g}"
    )
    ax.locator_params(axis="x", steps=[1, 2, 3, 4, 6, 10], nbins=8)


def catalogue_system(
    source: CatalogueCalibration | Reduction | str, *, ax: "Axes | None" = None
) -> "Axes":
    """Draw a catalogue's systematic errors over its part of the sky.

    The arrows lead from the true position to the catalogue's. The title gives the mean
    error in each coordinate, and the shade shows how far the error departs from that.

    Parameters
    ----------
    source : calibration, `~astro_historic.Reduction` or str
        The result of `~astro_historic.calibrate_catalogue`, or a reduction with a
        catalogue's systematic errors, such as "weisse".
    ax : `~matplotlib.axes.Axes`, optional
        Where to draw. The default is the current Axes.

    Returns
    -------
    `~matplotlib.axes.Axes`
        The Axes that were drawn on.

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
        raise ValueError(
            f"the reduction '{reduction}' has no systematic errors to draw"
        )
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
        return _hours(ra, system), dec, east.arcsec, north.arcsec

    hours, dec, east, north = grid(*np.multiply(_ARROWS, 5))
    cos = np.cos(np.radians(dec))
    # An error of the equinox is the same in time everywhere, and so shrinks on the sky.
    mean_east = np.sum(east * cos**2) / np.sum(cos**3)
    mean_north = np.average(north, weights=cos)
    rest = np.hypot(east - mean_east * cos, north - mean_north)
    # What is small beside the random errors stays pale.
    darkest = max(1.3 * np.quantile(rest, 0.99), system.error_dec.arcsec, 0.01)
    shade = ax.pcolormesh(hours, dec, rest, cmap="YlOrBr", vmin=0, vmax=darkest)
    label = "departure from the mean (arcsec)"
    ax.figure.colorbar(shade, ax=ax, label=label, pad=0.01, fraction=0.03)
    longest = max(np.quantile(np.hypot(east, north), 0.99), 0.01)
    hours, dec, east, north = grid(*_ARROWS)
    # East is to the left, as on the sky.
    scale = 1.4 * longest * _ARROWS[0]
    arrows = ax.quiver(hours, dec, -east, north, scale=scale, pivot="mid", width=0.002)
    key = float(f"{longest:.1g}")
    ax.quiverkey(arrows, 0.97, 1.04, key, f"{key:g}″", labelpos="W")
    ax.invert_xaxis()
    _label_hours(ax)
    ax.set(xlabel=_AXES["ra"], ylabel=_AXES["dec"])
    ax.set_title(
        f"Systematic errors: the mean over the sky is {mean_east / 15:+.3f} s in α "
        f"and {mean_north:+.2f}″ in δ".replace("-", "−"),
        loc="left",
        fontsize="medium",
        y=1.0,
    )
    return ax


def _medians(x: Array, y: Array) -> Any:
    """Return the medians of both in bins of x, which hold about as many rows each."""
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

    The residuals after calibration are cross-validated. With many rows, the lines are
    running medians, and grey dots show up to 4,000 of the residuals after calibration.

    Parameters
    ----------
    result : `~astro_historic.analysis.CatalogueCalibration`
        The result of `~astro_historic.calibrate_catalogue`.
    coordinate : {"dec", "ra"}, optional
        The coordinate whose residuals are drawn.
    against : {"dec", "ra", "magnitude"}, optional
        The quantity on the horizontal axis.
    ax : `~matplotlib.axes.Axes`, optional
        Where to draw. The default is the current Axes.

    Returns
    -------
    `~matplotlib.axes.Axes`
        The Axes that were drawn on.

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
    ax = current_axes(ax)
    if against == "ra":
        x = _hours(x, result.reduction.system)
        _label_hours(ax)
    ax.axhline(0, color="0.3", linewidth=0.6)
    shown, style = [(x, before), (x, after)], "."
    if len(x) >= _FEW_ROWS:
        some = slice(None, None, len(x) // _MOST_POINTS + 1)
        size = np.clip(100 / np.sqrt(len(x)), 2, 5)
        ax.plot(x[some], after[some], ".", ms=size, mew=0, color="0.7")
        shown, style = [_medians(*pair) for pair in shown], "-"
    ax.plot(*shown[0], style, color=VERMILION, label="before calibration")
    ax.plot(*shown[1], style, color=BLUE, label="after calibration")
    reach = 1.3 * max(np.quantile(abs(after), 0.9), *abs(np.hstack(shown)[1]), 0.01)
    ax.set(xlabel=xlabel, ylabel=ylabel, ylim=(-reach, reach))
    above = 0, 1.02
    ax.legend(
        ncols=2,
        fontsize="small",
        loc="lower left",
        bbox_to_anchor=above,
        borderaxespad=0,
    )
    return ax
