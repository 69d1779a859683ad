"""The figure of an adjusted network."""

from typing import TYPE_CHECKING, Any

import astropy.units as u
import numpy as np

from .._core.arrays import ARCMIN, Array, as_text, one_number, plain
from .._core.checks import check_kind
from .._core.vectors import axes_at, normalized
from ..analysis.networks._fit import NetworkFit
from ..frames._representations import unpack
from ._style import BLUE, RED, current_axes, legend_above_data

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_NAMES = 30


def _ellipses(places: Any, axes: Array) -> Array:
    """Get the outlines of the error ellipses in arcminutes; ``axes`` project them."""
    east, north = (plain(places[f"error_{n}"], u.arcmin, n) for n in ("ra", "dec"))
    shared = np.clip(np.asarray(places["correlation"]), -1, 1)
    turn = np.linspace(0, 2 * np.pi, 49)[:, np.newaxis]
    mixed = shared * np.cos(turn) + np.sqrt(1 - shared**2) * np.sin(turn)
    return np.einsum("nij,jtn->nti", axes, [east * np.cos(turn), north * mixed])


def _lines(ax: "Axes", fit: NetworkFit, points: dict[str, Array]) -> None:
    """Draw each measured pair once, and again if it has an outlier."""
    from matplotlib.collections import LineCollection

    table = fit.observations
    pairs = np.stack([as_text(table[end]) for end in ("from", "to")], axis=1)
    for rows, colour, label in (
        (table["used"], "0.75", "measured"),
        (table["outlier"], RED, "with an outlier"),
    ):
        ends = np.unique(pairs[np.asarray(rows)], axis=0)
        if lines := [(points[start], points[end]) for start, end in ends]:
            ax.add_collection(LineCollection(lines, colors=colour, lw=0.6, label=label))


def network(
    fit: NetworkFit,
    *,
    magnify: float | None = None,
    names: Any = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw a network's stars and measures, with their 1σ error ellipses.

    Parameters
    ----------
    fit : `~astro_historic.analysis.NetworkFit`
        The result of `~astro_historic.analysis.fit_network`.
    magnify : float, optional
        The factor by which the ellipses are enlarged. By default a suitable round
        number is chosen.
    names : list of str, optional
        The stars to label. The default is all of them, or only the fixed stars if there
        are more than 30.
    ax : `~matplotlib.axes.Axes`, optional
        The axes to draw on. The default is pyplot's current axes.

    Returns
    -------
    `~matplotlib.axes.Axes`
        The axes that were drawn on.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> from astro_historic import analysis, datasets, plot
    >>> measures = datasets.load("pleiades_faint_measures")[:10]
    >>> stars = datasets.load("pleiades_catalogue").loc[list("gecklm")]
    >>> fit = analysis.fit_network(measures, stars, fixed=list("geckl"))
    >>> plot.network(fit, magnify=500, ax=Figure().subplots()).get_title()
    'Error ellipses enlarged 500 times'
    """
    check_kind(fit, NetworkFit, "fit")
    ax = current_axes(ax)
    from matplotlib.collections import PolyCollection

    direction = unpack(fit.places["coord"].data).place.direction
    placed = np.isfinite(direction[:, 0])
    places, direction = fit.places[placed], direction[placed]
    plane = np.stack(axes_at(normalized(direction.mean(axis=0))))
    points = direction @ plane.T / ARCMIN
    outlines = _ellipses(places, np.einsum("ik,jnk->nij", plane, axes_at(direction)))
    outlines = np.nan_to_num(outlines)
    if magnify is None:
        room = np.ptp(points, axis=0).max() / 6 / np.sqrt(len(points))
        most = room / (np.abs(outlines).max() or room)
        power = 10 ** np.floor(np.log10(most))
        magnify = max(step * power for step in (1, 2, 5) if step * power <= most)
    magnify = one_number(magnify, u.one, "magnify", low=0)

    labels, fixed = as_text(places["star"]), np.asarray(places["fixed"])
    _lines(ax, fit, dict(zip(labels, points, strict=True)))
    shapes = (points[:, np.newaxis] + magnify * outlines)[~fixed]
    style: Any = {"facecolors": "none", "edgecolors": BLUE, "zorder": 3}
    ax.add_collection(PolyCollection(list(shapes), **style))
    ax.plot(*points[~fixed].T, ".", ms=2, color=BLUE)
    ax.plot(*points[fixed].T, "k^", ms=5, label="fixed", zorder=4)
    usual = fixed | (len(labels) <= _MOST_NAMES)
    named = usual if names is None else np.isin(labels, as_text(names))
    for label, point in zip(labels[named], points[named], strict=True):
        ax.annotate(label, point, (5, 5), textcoords="offset points", parse_math=False)
    ax.autoscale_view()
    ax.xaxis.set_inverted(True)
    ax.set(xlabel="east (arcmin)", ylabel="north (arcmin)", aspect="equal")
    ax.set_title(f"Error ellipses enlarged {magnify:g} times")
    legend_above_data(ax, 3)
    return ax
