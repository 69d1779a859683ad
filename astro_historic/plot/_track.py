"""The figures of a comet's positions and of its comparison stars."""

from typing import TYPE_CHECKING

import astropy.units as u
import numpy as np
from astropy.table import QTable

from .._core.arrays import as_text, plain
from ..conventions.dates._timescales import nominal_jd
from ._style import BLUE, VERMILION, current_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Dates are written at points that are this share of the figure's size apart.
_LABELS_APART = 0.25
_MOST_NAMED = 15


def _hours(degrees: float, position: object) -> str:
    minutes, seconds = divmod(round(degrees * 240) % 86400, 60)
    text = f"{minutes // 60}ʰ{minutes % 60:02d}ᵐ"
    return text + f"{seconds:02d}ˢ" * bool(seconds)


def _label(ax: "Axes", text: str, x: float, y: float) -> None:
    ax.annotate(
        text, (x, y), (7, 5), textcoords="offset points", size="small", parse_math=False
    )


def _label_dates(ax: "Axes", x: np.ndarray, y: np.ndarray, dates: np.ndarray) -> None:
    scaled = (x - x[0]) / (np.ptp(x) or 1) + 1j * (y - y[0]) / (np.ptp(y) or 1)
    free = np.ones(len(x), bool)
    while free.any():
        row = np.argmax(free)
        _label(ax, dates[row], x[row], y[row])
        free &= (abs(scaled - scaled[row]) > _LABELS_APART) & (dates != dates[row])


def comet_track(result: QTable, *, ax: "Axes | None" = None) -> "Axes":
    """Draw the path of a comet or an asteroid across the sky, with some of its dates.

    Parameters
    ----------
    result : `~astropy.table.QTable`
        The result of `~astro_historic.rereduce_offsets`. A row whose star has no match
        is drawn as an open circle.
    ax : `~matplotlib.axes.Axes`, optional
        Where to draw. The default is pyplot's current Axes.

    Returns
    -------
    `~matplotlib.axes.Axes`
        The Axes, with east to the left.

    Examples
    --------
    >>> import astropy.units as u
    >>> from matplotlib.figure import Figure
    >>> from astro_historic import plot, rereduce_offsets
    >>> made_up = {"time": ["1840-01-10 21:00", "1840-01-11 21:00"],
    ...            "d_ra": [20, 60] * u.s, "d_dec": [3, 5] * u.arcmin}
    >>> result = rereduce_offsets(made_up, "Alcyone", "Bonn")
    >>> plot.comet_track(result, ax=Figure().subplots()).get_ylabel()
    'declination (ICRS, degrees)'
    """
    from matplotlib.ticker import MultipleLocator

    ax, coord = current_axes(ax), result["coord"]
    ra, dec = (plain(angle, u.deg, "coord") for angle in (coord.ra, coord.dec))
    names = as_text(result.columns.get("object", [""] * len(result)))
    is_lost = as_text(result["match"]) == ""
    order = np.argsort(nominal_jd(result["time"]), kind="stable")
    order = order[np.isfinite(ra + dec)[order]]
    ra[order] = np.unwrap(ra[order], period=360)
    for name in np.unique(names[order]):
        rows = order[names[order] == name]
        ax.plot(ra[rows], dec[rows], color="0.75", linewidth=0.8)
        dates = result["time"][rows].to_value("iso", "date")
        _label_dates(ax, ra[rows], dec[rows], np.asarray(dates))
    found, lost = order[~is_lost[order]], order[is_lost[order]]
    ax.plot(ra[found], dec[found], "o", ms=4, color=BLUE)
    ax.plot(ra[lost], dec[lost], "o", ms=8, color=VERMILION, mfc="none")
    ax.margins(0.2, 0.08)
    steps = np.array([1, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 14400]) / 240
    step = steps[np.searchsorted(steps[:-1], np.ptp(ax.get_xlim()) / 7)]
    ax.xaxis.set_major_locator(MultipleLocator(step))
    ax.xaxis.set_major_formatter(_hours)
    ax.xaxis.set_inverted(True)
    title = ", ".join(filter(None, np.unique(names)[:3])) or "The track"
    title += " (open circles: the star has no match)" * bool(is_lost[order].any())
    ax.set(xlabel="right ascension (ICRS)", ylabel="declination (ICRS, degrees)")
    ax.set_title(title, parse_math=False)
    return ax


def comparison_star_residuals(result: QTable, *, ax: "Axes | None" = None) -> "Axes":
    """Draw how far the old position of each comparison star is from the modern one.

    Parameters
    ----------
    result : `~astropy.table.QTable`
        The result of `~astro_historic.rereduce_offsets`.
    ax : `~matplotlib.axes.Axes`, optional
        Where to draw. The default is pyplot's current Axes.

    Returns
    -------
    `~matplotlib.axes.Axes`
        The Axes, with east to the left and a point for each star that has a match.

    Examples
    --------
    >>> import astropy.units as u
    >>> from matplotlib.figure import Figure
    >>> from astro_historic import plot, rereduce_offsets
    >>> made_up = {"time": "1840-01-10 21:00", "d_ra": 20 * u.s, "d_dec": 3 * u.arcmin}
    >>> result = rereduce_offsets(made_up, "Alcyone", "Bonn")
    >>> plot.comparison_star_residuals(result, ax=Figure().subplots()).get_title()
    'Comparison stars, old minus Hipparcos'
    """
    ax = current_axes(ax)
    east, north = (
        plain(result[f"star_residual_{n}"], u.arcsec, n) for n in ("ra", "dec")
    )
    rows = np.flatnonzero(np.isfinite(east + north))
    rows = rows[np.unique(as_text(result["match"])[rows], return_index=True)[1]]
    ax.axhline(0, color="0.4", linewidth=0.8)
    ax.axvline(0, color="0.4", linewidth=0.8)
    ax.plot(east[rows], north[rows], "o", ms=4, color=BLUE)
    labels = as_text(result.columns.get("star", result["match"]))
    for row in rows if len(rows) <= _MOST_NAMED else ():
        _label(ax, labels[row], east[row], north[row])
    limit = 1.2 * np.max(abs(np.append(east[rows], north[rows])), initial=1.0)
    ax.set(xlim=(limit, -limit), ylim=(-limit, limit), aspect="equal")
    ax.set_xlabel("residual in right ascension × cos δ (arcsec)")
    ax.set_ylabel("residual in declination (arcsec)")
    ax.set_title(
        f"Comparison stars, old minus {result.meta.get('reference', 'modern')}"
    )
    return ax
