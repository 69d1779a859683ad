"""The figure of one star's positions in several catalogues."""

from itertools import cycle
from typing import TYPE_CHECKING, Any

import astropy.units as u
import numpy as np

from .._core.arrays import plain
from .._core.messages import look_up
from ..analysis.catalogues.combining._result import CatalogueCombination
from ._style import COLOURS, current_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LABELS = {"ra": "α cos δ", "dec": "δ"}
_MARKERS = "os^DvPX*<>p"
# A position with an error this many times the median does not set the scale.
_ROUGH = 4


def _draw(result: CatalogueCombination, star: Any, coordinate: str, ax: "Axes") -> None:
    row, places = result._history(star)
    x, used = np.asarray(places[f"{coordinate}_epoch"]), np.asarray(places["used"])
    y, error = (
        plain(places[f"{kind}_{coordinate}"], u.arcsec, kind)
        for kind in ("residual", "error")
    )
    styles = zip(result.meta["catalogues"], cycle(_MARKERS), cycle(COLOURS.values()))
    for name, marker, colour in styles:
        own = (places["catalogue"] == name) & np.isfinite(y)
        for rows, face, label in (
            (own & used, colour, name),
            (own & ~used, "white", f"{name}, left out"),
        ):
            if rows.any():
                style: Any = {"color": colour, "mfc": face, "ms": 5, "lw": 0.8}
                ax.errorbar(
                    x[rows], y[rows], error[rows], fmt=marker, label=label, **style
                )
    ax.axhline(0, color="0.4", linewidth=0.8, label="modern motion")

    names = f"residual_pm_{coordinate}", f"error_pm_{coordinate}"
    slope, spread = (plain(result.stars[n], u.arcsec / u.yr, n)[row] for n in names)
    ends = np.array([x.min() - 5, result.stars["ref_epoch"][row]])
    years = ends - ends[1]
    if np.isfinite(slope):
        ax.plot(ends, slope * years, "--", color="0.15", lw=1, label="long-term motion")
        band = (slope - spread) * years, (slope + spread) * years
        ax.fill_between(ends, *band, color="0.5", alpha=0.2, lw=0, label="its 1σ range")
    if np.isfinite(y).any():
        sharp = error <= _ROUGH * np.nanmedian(error)
        extent = np.r_[0, (y - error)[sharp], (y + error)[sharp]]
        margin = 0.08 * np.ptp(extent)
        ax.set_ylim(extent.min() - margin, extent.max() + margin)
    ax.set(xlabel="epoch", ylabel=f"residual in {_LABELS[coordinate]} (arcsec)")


def star_history(
    result: CatalogueCombination,
    star: str | int,
    *,
    coordinate: str | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw one star's residuals from its modern motion against time.

    Each catalogue has its own marker, which is hollow for a position that was left out
    of the fit. The bars are standard errors. The dashed line is the long-term motion,
    which meets the modern path at the epoch of the reference. A position whose error is
    far larger than the others' may lie outside the frame.

    Parameters
    ----------
    result : `~astro_historic.analysis.CatalogueCombination`
        The result of `~astro_historic.combine_catalogues`.
    star : str or int
        The star's name, or its identifier in the reference.
    coordinate : {"ra", "dec"}, optional
        The coordinate to draw. By default the Axes gives up its lower half to a second
        one, and both coordinates are drawn.
    ax : `~matplotlib.axes.Axes`, optional
        Where to draw. The default is pyplot's current Axes.

    Returns
    -------
    `~matplotlib.axes.Axes`
        The Axes that were drawn on; of two, that of the right ascension.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> from astro_historic import combine_catalogues, datasets, plot
    >>> positions = datasets.load("calibrated_positions")
    >>> result = combine_catalogues(positions, datasets.load("bright_stars"))
    >>> plot.star_history(result, "Sirius", ax=Figure().subplots()).get_ylabel()
    'residual in α cos δ (arcsec)'
    """
    if coordinate is not None:
        look_up("coordinate", coordinate, _LABELS)
    title = result._label(result._row_of(star))
    is_new, ax = ax is None, current_axes(ax)
    if is_new and len(ax.figure.axes) == 1:
        ax.figure.set_layout_engine("constrained")  # type: ignore[union-attr]
    _draw(result, star, coordinate or "ra", ax)
    entries = dict(zip(*ax.get_legend_handles_labels()[::-1], strict=True))
    if coordinate is None:
        if (spec := ax.get_subplotspec()) is None:
            raise ValueError(
                "an Axes that is not a subplot needs coordinate='ra' or 'dec'"
            )
        halves = spec.subgridspec(2, 1)
        ax.set_subplotspec(halves[0])
        lower = ax.figure.add_subplot(halves[1], sharex=ax)
        _draw(result, star, "dec", lower)
        entries |= zip(*lower.get_legend_handles_labels()[::-1], strict=True)
        ax.set_xlabel("")
        ax.tick_params(labelbottom=False)
    ax.set_title(title)
    ax.legend(
        entries.values(),
        entries,
        loc="upper left",
        bbox_to_anchor=(1.01, 1),
        fontsize="small",
        borderaxespad=0,
    )
    return ax
