"""The figure of a fitted parallax."""

from typing import TYPE_CHECKING

import astropy.units as u
import erfa
import numpy as np

from .._core.arrays import plain
from .._core.least_squares import Fit
from .._tables.input_table import InputTable
from ..conventions.dates._timescales import besselian_year, nominal_jd
from ..models.aberration._theories import earth_state
from ._style import current_axes, legend_above_data

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def parallax_curve(fit: Fit, *, ax: "Axes | None" = None) -> "Axes":
    """Draw a series of measures over the curve of its fitted parallax.

    All the other fitted terms are subtracted from the measures. Each star or comparison
    star has its own colour, and measures that were left out are drawn as open circles.

    Parameters
    ----------
    fit : `~astro_historic.Fit`
        A result of `~astro_historic.analysis.fit_constants` that includes the parallax.
    ax : `~matplotlib.axes.Axes`, optional
        The axes to draw on. The default is pyplot's current axes.

    Returns
    -------
    `~matplotlib.axes.Axes`
        The axes that were drawn on.

    Examples
    --------
    Simulated declinations of Vega:

    >>> import numpy as np
    >>> from matplotlib.figure import Figure
    >>> import astro_historic as ah
    >>> vega = ah.datasets.bright_star("Vega")
    >>> frame = ah.HistoricApparent(obstime=np.linspace(1836, 1838, 30))
    >>> seen = ah.apply_proper_motion(vega, frame.obstime).transform_to(frame)
    >>> series = {"time": frame.obstime, "apparent_dec": seen.dec}
    >>> fit = ah.analysis.fit_constants(series, vega, unknowns="parallax")
    >>> ah.plot.parallax_curve(fit, ax=Figure().subplots()).get_title()
    'parallax 0.130″ ± 0.000″'
    """
    table, ax = fit.observations, current_axes(ax)
    jd, titles = nominal_jd(InputTable(table).obstime), {}
    dense = np.linspace(jd.min(), jd.max(), 2 + int(50 * np.ptp(jd) / erfa.DJY))
    earth, dense_earth = (earth_state(dates)[1]["p"] for dates in (jd, dense))
    labels = np.asarray(table.columns.get("series", np.full(len(table), "")))
    stems = [
        n.removesuffix("parallax_factor")
        for n in table.colnames
        if n.endswith("parallax_factor")
    ]
    for stem in stems:
        factor = np.asarray(table[f"{stem}parallax_factor"])
        residual = plain(table[f"{stem}residual"], u.arcsec, "residual")
        for label in dict.fromkeys(labels.tolist()):
            own, is_target = labels == label, f"parallax_{label}" in fit
            key = f"parallax_{label}" if is_target else "parallax"
            parallax, error = (
                x.to_value(u.arcsec) for x in (fit[key], fit.errors[key])
            )
            titles[key] = f"{parallax:.3f}″ ± {error:.3f}″"
            shift = residual + parallax * factor
            # The factor is the Earth's position along a direction that hardly turns.
            along = np.linalg.lstsq(earth[own], factor[own], rcond=1e-3)[0]
            star = f"{label}: {titles[key]}" if is_target else f"from star {label}"
            name = f"{stem.replace('_', ' ')}{label and star}".strip()
            curve = besselian_year(dense), parallax * dense_earth @ along
            colour = ax.plot(*curve, lw=1.2, label=name or None)[0].get_color()
            for rows, face in ((table["used"], colour), (~table["used"], "none")):
                points = besselian_year(jd[own & rows]), shift[own & rows]
                ax.plot(*points, "o", ms=3.5, color=colour, mfc=face)
    ax.axhline(0, color="0.4", linewidth=0.8)
    ax.ticklabel_format(axis="x", useOffset=False)
    ax.set(xlabel="year", ylabel="displacement by parallax (arcsec)")
    ax.set_title(f"parallax {titles.get('parallax', 'of each star')}")
    if len(stems) > 1 or labels[0]:
        legend_above_data(ax, 2)
    return ax
