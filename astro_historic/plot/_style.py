"""The colours and the Axes that the figures share."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# For the terms of a comparison, and in this order for any other series.
COLOURS = {
    "precession": "#0072b2",
    "nutation": "#e69f00",
    "aberration": "#009e73",
    "refraction": "#cc79a7",
    "total": "0.15",
    "system": "#d55e00",
}
BLUE, VERMILION, RED = COLOURS["precession"], COLOURS["system"], "#c0392b"


def legend_above_data(ax: "Axes", ncols: int) -> None:
    """Draw a framed legend at the top of the Axes, and make room for it there."""
    legend = ax.legend(
        loc="upper center", ncols=ncols, fontsize="small", columnspacing=1
    )
    rows = -(-len(legend.get_texts()) // ncols)
    points = legend.prop.get_size_in_points() * (1.5 * rows + 1.5)
    ax.autoscale_view()
    ax.apply_aspect()
    share = min(points * ax.figure.dpi / 72 / ax.bbox.height, 0.5)
    scale = ax.yaxis.get_transform()
    low, high = scale.transform(ax.dataLim.intervaly)
    (top,) = scale.inverted().transform([low + (high - low) / (1 - share)])
    ax.update_datalim([(0, top)], updatex=False)
    ax.autoscale_view()


def current_axes(ax: "Axes | None") -> "Axes":
    """Return the Axes, or pyplot's current one."""
    if ax is not None:
        return ax
    try:
        import matplotlib.pyplot as plt
    except ImportError as error:
        raise ImportError("figures need matplotlib: pip install matplotlib") from error
    return plt.gca()
