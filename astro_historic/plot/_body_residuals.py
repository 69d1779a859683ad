"""The figure of a body's residuals."""

from typing import TYPE_CHECKING

import astropy.units as u
import numpy as np
from astropy.coordinates import frame_transform_graph
from astropy.table import QTable

from .._core.arrays import plain
from .._core.messages import look_up
from ..conventions.dates._timescales import besselian_year, nominal_jd
from ._style import BLUE, VERMILION, current_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NAMES = {
    "ra": "right ascension × cos δ",
    "ha": "hour angle × cos δ",
    "dec": "declination",
    "az": "azimuth × cos altitude",
    "alt": "altitude",
    "lon": "longitude × cos β",
    "lat": "latitude",
}
# Over a shorter span than this, in years, the axis shows dates.
_YEARS_FROM = 3


def body_residuals(
    result: QTable, *, coordinate: str = "lon", ax: "Axes | None" = None
) -> "Axes":
    """Draw the residuals of the Sun, the Moon or a planet against time.

    The scale suits the residuals that are not outliers. An outlier is a cross, or a
    triangle at the edge if it lies beyond the scale.

    Parameters
    ----------
    result : `~astropy.table.QTable`
        The result of `~astro_historic.observed_minus_computed`.
    coordinate : {"lon", "lat"}, optional
        Whether to draw the frame's first coordinate or its second.
    ax : `~matplotlib.axes.Axes`, optional
        Where to draw. The default is pyplot's current Axes.

    Returns
    -------
    `~matplotlib.axes.Axes`
        The Axes that were drawn on.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> from astro_historic import datasets, observed_minus_computed, plot
    >>> found = observed_minus_computed(datasets.load("uranus_places"), "uranus")
    >>> plot.body_residuals(found, ax=Figure().subplots()).get_title()
    'Uranus, observed minus DE440'
    """
    index = look_up("coordinate", coordinate, {"lon": 0, "lat": 1})
    ax, meta = current_axes(ax), result.meta
    jd = nominal_jd(result["time"])
    x, y = besselian_year(jd), plain(result[f"d_{coordinate}"], u.arcsec, coordinate)
    slip = np.asarray(result[f"slip_{coordinate}"])
    dated = x[np.isfinite(x)]
    if is_short := len(dated) > 0 and np.ptp(dated) < _YEARS_FROM:
        from matplotlib.dates import ConciseDateFormatter, date2num

        x = jd - 2451544.5 + date2num(np.datetime64("2000-01-01"))
        ax.xaxis_date()
        ax.xaxis.set_major_formatter(ConciseDateFormatter(ax.xaxis.get_major_locator()))
    ax.axhline(0, color="0.4", linewidth=0.8)
    ax.plot(x[~slip], y[~slip], "o", ms=3, color=BLUE)
    limit = 1.25 * np.max(abs(y[np.isfinite(y) & ~slip]), initial=1.0)
    marks = {"x": abs(y) <= limit, "^": y > limit, "v": y < -limit}
    for marker, rows in marks.items():
        if (rows := rows & slip).any():
            at = np.clip(y[rows], -0.96 * limit, 0.96 * limit)
            ax.plot(x[rows], at, marker, color=VERMILION)
    frame = frame_transform_graph.lookup_name(meta.get("frame", "historicecliptic"))
    name = _NAMES[list(frame().representation_component_names)[index]]
    ax.set(ylim=(-limit, limit), ylabel=f"residual in {name} (arcsec)")
    key = "\nOutliers are crosses, or triangles where they lie beyond the scale."
    ax.set_xlabel(("date" if is_short else "year") + key * bool(slip.any()))
    if "body" in meta:
        ax.set_title(f"{meta['body'].title()}, observed minus {meta['ephemeris']}")
    return ax
