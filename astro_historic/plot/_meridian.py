"""The figure of a night at the meridian circle."""

from importlib import import_module
from typing import TYPE_CHECKING

import astropy.units as u
import numpy as np
from astropy.table import QTable

from .._core.arrays import Array, as_text
from .._core.messages import look_up
from .._tables.input_table import InputTable
from ..instruments.meridian.logbook._columns import star_names
from ._style import BLUE, RED, current_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# An outlier this many times further out than the rest is drawn at the edge.
_FARTHEST = 3


def _panel(
    ax: "Axes", hours: Array, fitted: Array, offsets: Array, used: Array, names: Array
) -> None:
    """Draw the adopted values, and what each star alone would give."""
    order = np.flatnonzero(np.isfinite(fitted))
    order = order[np.argsort(hours[order])]
    ax.plot(hours[order], fitted[order], color="0.3", lw=1, label="adopted value")
    each = fitted + offsets
    ax.vlines(hours[used], fitted[used], each[used], color=BLUE, lw=0.7)
    ax.plot(hours[used], each[used], "o", ms=4, color=BLUE, label="from one star")
    low, high = ax.get_ylim()
    reach = (_FARTHEST - 1) / 2 * (high - low)
    shown = np.clip(each, low - reach, high + reach)
    if (left := np.isfinite(each) & ~used).any():
        style = {"color": RED, "mfc": "none", "ms": 5, "label": "left out of the fit"}
        ax.plot(hours[left], shown[left], "o", **style)  # type: ignore[arg-type]
    # The star with the largest residual is named too.
    largest = np.argsort(-np.where(used, abs(offsets), -1))[:1]
    for row in [*np.flatnonzero(left), *largest[used[largest]]]:
        is_late = hours[row] > np.mean(ax.get_xlim())
        ax.annotate(
            f"{names[row]} ({offsets[row]:+.1f})" if left[row] else names[row],
            (hours[row], shown[row]),
            (-6 if is_late else 6, -3),
            textcoords="offset points",
            ha="right" if is_late else "left",
            size="small",
            parse_math=False,
        )
    ax.ticklabel_format(axis="y", useOffset=False)


def _legend(top: "Axes", bottom: "Axes") -> None:
    """Put one legend for both panels above them, clear of the data."""
    lines = {line.get_label(): line for line in (*top.lines, *bottom.lines)}
    top.legend(
        handles=list(lines.values()),
        loc="lower center",
        bbox_to_anchor=(0.5, 1),
        ncols=3,
        fontsize="small",
    )


def meridian_night(
    result: QTable, night: str | None = None, *, ax: "Axes | None" = None
) -> "Axes":
    """Draw a night's clock correction and polar point, with the stars' residuals.

    The line is the adopted value, and each point is the value that one star alone would
    give. Stars that were left out of the fit are hollow, and are labelled with their
    residuals. One that is far out is drawn at the edge.

    Parameters
    ----------
    result : `~astropy.table.QTable`
        The result of `~astro_historic.instruments.MeridianCircle.reduce`.
    night : str, optional
        A value of its column ``night``. The default is that of the first row.
    ax : `~matplotlib.axes.Axes`, optional
        Where to draw; by default pyplot's current Axes. If the log has both
        coordinates, the lower half is used for the polar point.

    Returns
    -------
    `~matplotlib.axes.Axes`
        The Axes, or the upper one of the two.

    Examples
    --------
    >>> from astropy.coordinates import EarthLocation
    >>> from matplotlib.figure import Figure
    >>> from astro_historic import datasets, instruments, plot
    >>> log = datasets.load("paramatta_1828")[:7]
    >>> site = EarthLocation(log.meta["longitude"], log.meta["latitude"])
    >>> mural = instruments.MeridianCircle(location=site, reads="south_polar_distance")
    >>> plot.meridian_night(mural.reduce(log), ax=Figure().subplots()).get_title()
    'night of 1828-08-26'
    """
    InputTable(result).require(["night", "obstime", "flag"], "the result of reduce")
    nights = as_text(result["night"])
    night = str(nights[0] if night is None else night)
    look_up("night", night, dict.fromkeys(nights.tolist()))
    table, top = InputTable(result[nights == night]), current_axes(ax)
    jd, names = table.times("obstime").jd, star_names(table)
    start = np.floor(np.median(jd) - 0.5 - np.ptp(jd) / 2) + 0.5
    hours, bottom = 24 * (jd - start), top
    top.set_title(f"night of {night}", parse_math=False, pad=30)
    if "ra_used" in table:
        left_out = table.numbers("ra_weight", u.one) == 0
        used = np.asarray(table["ra_used"])
        offsets = np.where(used | left_out, -table.numbers("ra_offset", u.s), np.nan)
        _panel(top, hours, table.numbers("clock_correction", u.s), offsets, used, names)
        top.set_ylabel("clock correction (s)")
    if "dec_used" in table:
        if "ra_used" in table:
            divider = import_module("mpl_toolkits.axes_grid1").make_axes_locatable(top)
            bottom = divider.append_axes("bottom", "100%", pad=0.15, sharex=top)
            top.tick_params(labelbottom=False)
        point = table.numbers("polar_point", u.arcsec)
        minutes = np.trunc(np.nan_to_num(point[np.isfinite(point).argmax()]) / 60)
        offsets = table.numbers("polar_point_offset", u.arcsec)
        used = np.asarray(table["dec_used"])
        _panel(bottom, hours, point - 60 * minutes, offsets, used, names)
        degrees, rest = divmod(int(abs(minutes)), 60)
        whole = f"{'−' * bool(minutes < 0)}{degrees}°{rest:02}′"
        bottom.set_ylabel(f"polar point less {whole} (″)")
    bottom.xaxis.set_major_formatter(lambda hour, _: f"{round(hour, 6) % 24:g}")
    bottom.set_xlabel("Universal Time (h)")
    _legend(top, bottom)
    return top
