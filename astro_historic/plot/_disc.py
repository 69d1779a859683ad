"""The figure of a partly lit planet."""

from typing import TYPE_CHECKING, Any

import astropy.units as u
import numpy as np

from .._core.arrays import one_number, plain
from ..instruments.planet._disc import PlanetDisc
from ._style import COLOURS, current_axes, legend_above_data

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LIT, _DARK = "#fbefd0", "0.25"


def planet_disc(
    disc: PlanetDisc,
    position_angle: u.Quantity | None = None,
    *,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw a planet's lit limb and terminator, with north up and east to the left.

    A planet in transit across the Sun is drawn as a dark disc.

    Parameters
    ----------
    disc : `~astro_historic.instruments.PlanetDisc`
        The planet at one moment.
    position_angle : `~astropy.units.Quantity` ['angle'], optional
        If this is given, the second image of a heliometer is drawn too, shifted in this
        direction until the two images touch.
    ax : `~matplotlib.axes.Axes`, optional
        The axes to draw on. The default is pyplot's current axes.

    Returns
    -------
    `~matplotlib.axes.Axes`
        The axes that were drawn on.

    Examples
    --------
    >>> from astropy.time import Time
    >>> from matplotlib.figure import Figure
    >>> from astro_historic import plot
    >>> from astro_historic.instruments import PlanetDisc
    >>> jupiter = PlanetDisc.of("jupiter", Time("1836-03-28", scale="ut1"))
    >>> plot.planet_disc(jupiter, ax=Figure().subplots()).get_title()
    'phase angle 11.0°, 99.1% lit'
    """
    limb, terminator = (
        np.array([plain(part, u.arcsec, "the edge") for part in curve])
        for curve in (disc.limb(), disc.terminator())
    )
    if limb.ndim != 2 or np.isnan(limb).any():
        raise ValueError("disc must be the planet at one moment, with nothing missing")
    lit, ax = np.hstack([limb, terminator[:, ::-1]]), current_axes(ax)
    blue, orange, green, *_ = COLOURS.values()
    ax.fill(*np.hstack([limb, -limb]), color=_DARK, linewidth=0, label="unlit")
    if not disc._is_dark:
        ax.fill(*lit, color=_LIT, linewidth=0)
        ax.plot(*limb, color=orange, linewidth=1, label="lit limb")
        ax.plot(*terminator, color=blue, linewidth=1, label="terminator")

    def towards(angle: u.Quantity, name: str) -> Any:
        radians = one_number(angle, u.rad, name)
        return np.array([np.sin(radians), np.cos(radians)])

    radius = one_number(disc.radius, u.arcsec, "radius")
    pole, sun = (
        towards(disc.pole_angle, "pole_angle"),
        towards(disc.sun_angle, "sun_angle"),
    )
    ax.plot(*np.outer(pole, [-1.1, 1.1]) * radius, "-.", color="0.55", linewidth=0.7)
    ax.plot(0, 0, "+", color="0.55")
    x, y = 1.2 * radius * pole
    ax.text(x, y, "N pole", ha="center", va="center", clip_on=True)
    ax.annotate(
        "Sun",
        1.03 * radius * sun,
        1.4 * radius * sun,
        ha="center",
        va="center",
        arrowprops={"arrowstyle": "->"},
    )
    if position_angle is not None:
        way = towards(position_angle, "position_angle")
        shift = one_number(disc.diameter(position_angle), u.arcsec, "diameter")
        label = f"second image, {shift:.2f}″ away"
        ax.plot(*(lit.T + shift * way).T, "--", color=green, linewidth=1, label=label)
    ax.update_datalim(1.5 * radius * np.array([[-1, -0.9], [1, 0.9]]))
    ax.autoscale_view()
    ax.xaxis.set_inverted(True)
    phase = one_number(disc.phase_angle, u.deg, "phase_angle")
    fraction = one_number(disc.illuminated_fraction, u.one, "illuminated_fraction")
    ax.set(xlabel="east (arcsec)", ylabel="north (arcsec)", aspect="equal")
    ax.set_title(f"phase angle {phase:.1f}°, {fraction:.1%} lit")
    legend_above_data(ax, 2)
    return ax
