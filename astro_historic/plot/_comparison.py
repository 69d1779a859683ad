"""Figures of the difference between two reductions."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import astropy.units as u
import numpy as np
from astropy.coordinates import BaseCoordinateFrame, SkyCoord

from .. import models
from .._core.arrays import plain
from .._core.messages import look_up
from ..analysis._compare import compare
from ..conventions.dates._timescales import besselian_year, nominal_jd
from ..models._reduction import Reduction
from ._style import COLOURS, current_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COMPONENTS = {
    "size": "size of the difference",
    "lon": "difference in ",
    "lat": "difference in ",
}


def _parts(budget: Any, term: str) -> list[np.ndarray]:
    return [plain(budget[f"{term}_{part}"], u.arcsec, term) for part in ("lon", "lat")]


def _title(budget: Any) -> str:
    return f"{budget.meta['reduction']} minus {budget.meta['against']}"


def _coordinate_names(frame: BaseCoordinateFrame) -> list[str]:
    return list(frame.get_representation_component_names())[:2]


def error_budget(
    coord: SkyCoord | str,
    frame: BaseCoordinateFrame,
    against: Reduction | str = "modern",
    *,
    component: str = "size",
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw the terms of `~astro_historic.compare` for one star against time.

    Parameters
    ----------
    coord : `~astropy.coordinates.SkyCoord` or str
        The star, or its name.
    frame : frame
        A historic frame whose ``obstime`` or ``equinox`` is a list of dates.
    against : `~astro_historic.Reduction` or str, optional
        The reduction to subtract.
    component : {"size", "lon", "lat"}, optional
        Whether to draw the size of each difference, or its component along the frame's
        first or second coordinate.
    ax : `~matplotlib.axes.Axes`, optional
        The axes to draw on. The default is pyplot's current axes.

    Returns
    -------
    `~matplotlib.axes.Axes`
        The axes that were drawn on.

    See Also
    --------
    sky_difference : Draw one term over the whole sky.

    Examples
    --------
    >>> import numpy as np
    >>> from astropy.coordinates import SkyCoord
    >>> from astropy.time import Time
    >>> from matplotlib.figure import Figure
    >>> from astro_historic import HistoricApparent, plot
    >>> dates = Time(np.arange(1815, 1845, 0.05), format="byear")
    >>> years = HistoricApparent(obstime=dates)
    >>> star = SkyCoord("17h56m36s +51d29m20s")
    >>> plot.error_budget(star, years, ax=Figure().subplots()).get_title()
    'bessel minus modern'
    """
    label = look_up("component", component, _COMPONENTS)
    dates = getattr(frame, "obstime", getattr(frame, "equinox", None))
    if dates is None or dates.ndim != 1:
        raise ValueError("the frame's obstime or equinox must be a list of dates")
    budget, ax = compare(coord, frame, against), current_axes(ax)
    years = besselian_year(nominal_jd(dates))
    for term, colour in COLOURS.items():
        lon, lat = _parts(budget, term)
        values = {"size": np.hypot(lon, lat), "lon": lon, "lat": lat}[component]
        if term == "total":
            ax.plot(years, values, color="0.7", linewidth=1, label=term, zorder=1.5)
        elif np.any(np.abs(values) > 1e-6):
            ax.plot(years, values, color=colour, linewidth=1.2, label=term)
    if component != "size":
        label += _coordinate_names(frame)[component == "lat"]
    ax.set(xlabel="year", ylabel=f"{label} (arcsec)", title=_title(budget))
    ax.margins(x=0, y=0.2)
    ax.locator_params("x", integer=True, steps=[1, 2, 5, 10])
    if component == "size":
        ax.set_ylim(bottom=0)
    ax.legend(
        ncols=6,
        loc="upper center",
        fontsize="small",
        columnspacing=0.8,
        handlelength=1.2,
    )
    return ax


def sky_difference(
    frame: BaseCoordinateFrame,
    against: Reduction | str = "modern",
    *,
    term: str = "total",
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw one term of `~astro_historic.compare` over the sky, as arrows.

    Parameters
    ----------
    frame : frame
        A historic frame for one date, in whose coordinates the map is drawn. If it has
        a pressure, the map covers only altitudes above 7°.
    against, ax
        These are as for `error_budget`.
    term : str, optional
        The term to draw: "precession", "nutation", "aberration", "refraction", "system"
        or "total".

    Returns
    -------
    `~matplotlib.axes.Axes`
        The axes that were drawn on.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> from astro_historic import HistoricMean, plot
    >>> ax = plot.sky_difference(HistoricMean(equinox="B1755"), ax=Figure().subplots())
    """
    look_up("term", term, COLOURS)
    if not isinstance(frame, BaseCoordinateFrame):
        raise TypeError(f"expected a frame, such as HistoricMean(), not {frame!r}")
    grid = np.meshgrid(np.arange(7.5, 360, 15), np.arange(-82.5, 90, 7.5))
    lon, lat = (part.ravel() for part in grid)
    attributes = {name: getattr(frame, name) for name in frame.frame_attributes}
    has_air = np.any(attributes.pop("pressure", 0) != 0)
    places = SkyCoord(type(frame)(lon * u.deg, lat * u.deg, **attributes))
    shown = places.historicaltaz.alt.deg > 7 if has_air else np.ones(lon.shape, bool)
    budget, ax = (
        compare(SkyCoord(places[shown].icrs.frame), frame, against),
        current_axes(ax),
    )
    east, north = _parts(budget, term)
    size = np.hypot(east, north)
    arrows = ax.quiver(lon[shown], lat[shown], east, north, size, pivot="middle")
    ax.figure.colorbar(arrows, ax=ax, label="arcsec")
    x, y = (f"{name} (deg)" for name in _coordinate_names(frame))
    ax.set(xlabel=x, ylabel=y, title=f"{_title(budget)}: {term}", xlim=(0, 360))
    return ax


def refraction_models(
    names: Sequence[Any] = ("bradley", "bessel_theory", "bessel", "brunn", "erfa"),
    against: Any = "modern",
    *,
    pressure: u.Quantity = 1013.25 * u.hPa,
    temperature: u.Quantity = 10 * u.deg_C,
    zenith_distance: u.Quantity = 85 * u.deg,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw the differences between models of refraction against zenith distance.

    Parameters
    ----------
    names : list of str or `~astro_historic.models.Refraction`, optional
        The models to draw. Each curve ends at its model's limit.
    against : str or `~astro_historic.models.Refraction`, optional
        The model to subtract.
    pressure, temperature : `~astropy.units.Quantity`, optional
        The weather at the observer.
    zenith_distance : `~astropy.units.Quantity` ['angle'], optional
        The greatest apparent zenith distance to draw.
    ax : `~matplotlib.axes.Axes`, optional
        The axes to draw on. The default is pyplot's current axes.

    Returns
    -------
    `~matplotlib.axes.Axes`
        The axes that were drawn on.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> from astro_historic import plot
    >>> ax = plot.refraction_models(["bradley", "bessel"], ax=Figure().subplots())
    """
    standard, ax = models.get("refraction", against), current_axes(ax)
    for name in [names] if isinstance(names, str | models.Refraction) else names:
        model = models.get("refraction", name)
        z = np.linspace(0, 1, 341) * min(zenith_distance, model.limit, standard.limit)
        excess = model(z, pressure, temperature) - standard(z, pressure, temperature)
        # Brunn's series lies on top of the table that it stands for.
        style = "--" if model.name == "brunn" else "-"
        ax.plot(z.to_value(u.deg), excess.to_value(u.arcsec), style, label=model.name)
    ax.axhline(0, color="0.6", linewidth=0.8, zorder=0)
    ax.set_yscale("asinh", linear_width=0.5)
    ticks = np.array([0.3, 1, 3, 10, 30, 100, 300])
    shown = np.r_[-ticks, 0, ticks]
    low, high = ax.get_ylim()
    ax.set_yticks(shown[(shown > low) & (shown < high)])
    ax.yaxis.set_major_formatter("{x:g}")
    ax.minorticks_off()
    ax.set(
        xlabel="apparent zenith distance (deg)",
        ylabel=f"refraction minus {standard.name} (arcsec)",
        title=f"{pressure.to(u.hPa).value:.0f} hPa, "
        f"{plain(temperature, u.deg_C, 'temperature'):.0f} °C",
    )
    ax.margins(x=0)
    ax.legend(loc="upper left", fontsize="small")
    return ax
