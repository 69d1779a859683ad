"""The figure of a fit of proper motion."""

from typing import TYPE_CHECKING

import astropy.units as u
import numpy as np

from .._core.arrays import plain
from .._core.messages import look_up
from .._tables.input_table import InputTable
from ..analysis.catalogues._proper_motion import ProperMotionFit
from ._style import BLUE, RED, current_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LABELS = {"ra": "right ascension × cos δ", "dec": "declination"}


def catalogue_residuals(
    result: ProperMotionFit, *, coordinate: str = "dec", ax: "Axes | None" = None
) -> "Axes":
    """Draw the residuals of a fit of proper motion against their epochs.

    The bars are standard errors. The modern star's path is drawn if the fit had one.
    Positions that were left out are hollow, and those with a residual of more than 2σ
    are labelled from the column ``catalogue``.

    Parameters
    ----------
    result : `~astro_historic.analysis.ProperMotionFit`
        The result of `~astro_historic.analysis.fit_proper_motion`.
    coordinate : {"dec", "ra"}, optional
        The coordinate whose residuals are drawn.
    ax : `~matplotlib.axes.Axes`, optional
        Where to draw. The default is pyplot's current Axes.

    Returns
    -------
    `~matplotlib.axes.Axes`
        The Axes that were drawn on.

    See Also
    --------
    star_history : Draw one star of `~astro_historic.combine_catalogues`.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> from astro_historic import analysis, datasets, plot
    >>> places = datasets.load("kokides_places")[14:]
    >>> result = analysis.fit_proper_motion(places, datasets.bright_star("β Dra"))
    >>> plot.catalogue_residuals(result, ax=Figure().subplots()).get_title()
    'beta Draconis'
    """
    label, table = look_up("coordinate", coordinate, _LABELS), result.observations
    if getattr(result, coordinate) is None:
        raise ValueError(f"no catalogue gives {coordinate!r}, so it was not fitted")
    ax = current_axes(ax)

    def arcsec(suffix: str) -> np.ndarray:
        return plain(table[f"{coordinate}_{suffix}"], u.arcsec, suffix)

    x, y, sigma = np.asarray(table["epoch"]), arcsec("residual"), arcsec("error")
    if f"{coordinate}_epoch" in table.colnames:
        x = np.asarray(InputTable(table).epochs(coordinate))
    used = np.asarray(getattr(result, coordinate).observations["used"])
    ax.axhline(0, color="0.4", linewidth=0.8, label="fit")
    ax.errorbar(
        x[used], y[used], sigma[used], fmt="o", ms=4, lw=0.7, color=BLUE
    ).set_label("catalogues")
    if np.isfinite(y[~used]).any():
        ax.plot(x[~used], y[~used], "o", color=BLUE, mfc="none", label="left out")
    if result.modern is not None:
        order = np.argsort(x)
        ax.plot(x[order], arcsec("modern")[order], "--", color=RED, label="modern")
    if "catalogue" in table.colnames:
        for row in np.flatnonzero(np.abs(y) > 2 * np.nan_to_num(sigma)):
            name, point = str(table["catalogue"][row]), (x[row], y[row])
            ax.annotate(name, point, (5, -3), textcoords="offset points", size="small")
    if "star" in table.colnames:
        ax.set_title(str(table["star"][0]))
    ax.set(xlabel="epoch", ylabel=f"residual in {label} (arcsec)")
    low, high = ax.get_ylim()
    ax.set_ylim(low - 0.15 * (high - low), high)  # room for the legend
    ax.legend(loc="lower center", ncols=4, fontsize="small")
    return ax
