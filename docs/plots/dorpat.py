"""Dorpat's longitude from three events, as printed and as recomputed."""

import matplotlib.pyplot as plt
from astropy.coordinates import Angle

from astro_historic import Fit, datasets, site
from astro_historic.analysis import fit_eclipses, fit_occultation

paris = site("paris").lon
timings = datasets.load("struve_occultations")
eclipse = datasets.load("struve_jovian_eclipse")
vienna = {"vienna": eclipse["location"][1].lon - paris}


def seconds(longitude: Angle) -> float:
    """Return the seconds of time beyond 1h37m."""
    return (longitude - Angle("1h37m")).hour * 3600


def occultation(star: str, **options: object) -> Fit:
    """Fit the timings of one star with a modern Moon."""
    rows = timings[timings["star"] == star]
    return fit_occultation(rows, datasets.bright_star(star), **options)


fits = {
    "Aldebaran, 1810": occultation("alpha Tauri", origin="paris"),
    "Spica, 1809": occultation("alpha Virginis", origin=vienna, exclude=["berlin"]),
    "Jupiter III, 1807": fit_eclipses(eclipse, origin=vienna),
}
now = [seconds(fit["dorpat"]) for fit in fits.values()]
errors = [fit.errors["dorpat"].hour * 3600 for fit in fits.values()]

fig, ax = plt.subplots(figsize=(6.4, 3), layout="constrained")
ax.axvline(seconds(site("dorpat").lon - paris), color="0.3", label="true")
ax.axvline(36.7, color="C1", linestyle=":", label="Struve's choice")
ax.plot([37.2, 36.2, 33.6], [-0.1, 0.9, 1.9], "s", color="C1", label="Struve 1813")
ax.errorbar(now, [0.1, 1.1, 2.1], xerr=errors, fmt="o", label="recomputed")
ax.set_yticks(range(3), fits)
ax.set(
    xlim=(31, 38), ylim=(2.5, -0.5), xlabel="Dorpat east of Paris, seconds beyond 1h37m"
)
fig.legend(loc="outside upper center", ncols=4, frameon=False)
