"""The figure of the demo."""

from typing import TYPE_CHECKING, Any

import astropy.units as u
import numpy as np
from astropy.table import QTable

from ._style import RED, legend_above_data

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ARROW_ARCMIN_PER_ARCSEC = 12
_NAVY = "#1f4e79"


def _label(ax: "Axes", stars: QTable, points: Any, offsets: Any) -> None:
    for name, point, offset in zip(stars["star"], points.T, offsets.T, strict=True):
        style: Any = {"ha": "center", "va": "center", "style": "italic"}
        ax.annotate(name, point, offset, textcoords="offset points", **style)


def cluster(ax: "Axes", stars: QTable) -> "Axes":
    """Draw the stars about η, with their residuals as arrows."""
    angle = stars["position_angle"].to_value(u.rad)
    outward = np.array([np.sin(angle), np.cos(angle)])
    sideways = np.array([np.cos(angle), -np.sin(angle)])
    x, y = stars["separation"].to_value(u.arcmin) * outward
    along, across = (stars[name].to_value(u.arcsec) for name in ("along", "across"))
    ax.scatter(x, y, color=_NAVY, s=22, zorder=3)
    ax.scatter(0, 0, color=_NAVY, marker="*", s=180)
    ax.annotate("η (Alcyone)", (0, 0), (0, 11), textcoords="offset points", ha="center")
    # East is to the left. Each letter goes where its arrow does not.
    _label(
        ax, stars, np.array([x, y]), 9 * np.array([-np.sign(x), np.full(len(x), -0.45)])
    )
    arrows = ax.quiver(
        x,
        y,
        *(along * outward + across * sideways),
        color=RED,
        angles="xy",
        scale_units="xy",
        scale=1 / _ARROW_ARCMIN_PER_ARCSEC,
        width=0.005,
    )
    ax.quiverkey(arrows, 0.14, 0.9, 0.5, "0.5″")
    ax.set(xlim=(32, -48), ylim=(-24, 34), aspect="equal")
    ax.set(xlabel="east of η (arcmin)", ylabel="north of η (arcmin)")
    ax.set_title("Residuals on the sky")
    return ax


def residuals(ax: "Axes", stars: QTable) -> "Axes":
    """Draw the residual in distance against the distance."""
    x, y = (stars[name].to_value(u.arcsec) for name in ("separation", "along"))
    error = stars["separation_error"].to_value(u.arcsec)
    ax.axhline(0, color="0.4", linewidth=0.8)
    ax.axhline(
        y.mean(),
        color=RED,
        linestyle="--",
        label=f"mean, {y.mean():+.2f}″".replace("-", "−"),
    )
    ax.errorbar(
        x, y, error, fmt="o", color=_NAVY, label="star, with its standard error"
    )
    _label(ax, stars, np.array([x, y]), np.full((2, len(x)), 7))
    ax.set(xlabel="distance from η (arcsec)", ylabel="residual in distance (arcsec)")
    ax.set_title("Residuals in distance")
    legend_above_data(ax, 2)
    return ax
