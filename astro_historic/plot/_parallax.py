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
from ._style import current_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def parallax_curve(fit: Fit, *, ax: "Axes | None" = None) -> "Axes":
    """Draw a series of measures over the curve of its fitted parallax.

    All else that was fitted is taken out of the measures. Each comparison star has its
    colour, and measures that were left out are hollow.

    Parameters
    ----------
    fit : `~astro_historic.Fit`
        From `~astro_historic.analysis.fit_constants`, with "parallax" fitted.
    ax : `~matplotlib.axes.Axes`, optional
        Where to draw; by default pyplot's current Axes.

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
    table, parallax = fit.observations, fit["parallax"].to_value(u.arcsec)
    ax, jd = current_axes(ax), nominal_jd(InputTable(table).time)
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
        shift = (
            plain(table[f"{stem}residual"], u.arcsec, "residual") + parallax * factor
        )
        for label in dict.fromkeys(labels.tolist()):
            own = labels == label
            # The factor is the Earth's position along a direction that hardly turns.
            along = np.linalg.lstsq(earth[own], factor[own], rcond=1e-3)[0]
            name = f"{stem.replace('_', ' ')}{label and f'from star {label}'}".strip()
            curve = besselian_year(dense), parallax * dense_earth @ along
            colour = ax.plot(*curve, lw=1.2, label=name or None)[0].get_color()
            for rows, face in ((table["used"], colour), (~table["used"], "none")):
                points = besselian_year(jd[own & rows]), shift[own & rows]
                ax.plot(*points, "o", ms=3.5, color=colour, mfc=face)
    ax.axhline(0, color="0.4", linewidth=0.8)
    ax.ticklabel_format(axis="x", useOffset=False)
    error = fit.errors["parallax"].to_value(u.arcsec)
    ax.set(xlabel="year", ylabel="measure less mean and motion (arcsec)")
    ax.set_title(f"parallax {parallax:.3f}″ ± {error:.3f}″")
    if len(stems) > 1 or labels[0]:
        ax.legend(ncols=2, frameon=False)
    return ax
