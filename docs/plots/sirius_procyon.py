"""Sirius and Procyon in the old catalogues, beside what their orbits predict."""

import astropy.units as u
import matplotlib.pyplot as plt
import numpy as np

from astro_historic import combine_catalogues, datasets, plot
from astro_historic.analysis import VisualOrbit

# The elements, and the masses of the bright star and its companion, are those of
# Bond et al. 2017 (ApJ 840, 70) and Bond et al. 2015 (ApJ 813, 106).
ORBITS = {
    "Sirius": VisualOrbit(
        period=50.1284 * u.yr,
        semimajor_axis=7.4957 * u.arcsec,
        inclination=136.336 * u.deg,
        node=45.400 * u.deg,
        periastron_epoch=1994.5715,
        eccentricity=0.59142,
        periastron_argument=149.161 * u.deg,
    ),
    "Procyon": VisualOrbit(
        period=40.840 * u.yr,
        semimajor_axis=4.3075 * u.arcsec,
        inclination=31.408 * u.deg,
        node=100.683 * u.deg,
        periastron_epoch=1968.076,
        eccentricity=0.39785,
        periastron_argument=89.23 * u.deg,
    ),
}
MASSES = {"Sirius": (2.063, 1.018), "Procyon": (1.478, 0.592)}


def about_the_centre_of_mass(star, years):
    """Return the bright star's offsets to the east and the north, in arcseconds."""
    separation, angle = ORBITS[star].at(years)
    share = MASSES[star][1] / sum(MASSES[star])
    return -share * separation.arcsec * np.array([np.sin(angle), np.cos(angle)])


positions, stars = map(datasets.load, ("calibrated_positions", "bright_stars"))
result, years = combine_catalogues(positions, stars), np.arange(1785, 1992, 0.5)
figure, axes = plt.subplots(2, 2, figsize=(9, 6.5), sharex=True, layout="constrained")
entries = {}
for star, pair in zip(ORBITS, axes.T, strict=True):
    offsets = about_the_centre_of_mass(star, years)
    for coordinate, offset, ax in zip(("ra", "dec"), offsets, pair, strict=True):
        plot.star_history(result, star, coordinate=coordinate, ax=ax)
        ax.plot(years, offset, color="#56b4e9", lw=1, zorder=0, label="known orbit")
        ax.set_ylim(-11, 7)
        entries |= zip(*ax.get_legend_handles_labels()[::-1], strict=True)
        ax.get_legend().remove()
    pair[0].set(xlabel="", title=star)
    pair[1].set_title("")
figure.legend(
    entries.values(), entries, loc="outside lower center", ncols=6, fontsize="small"
)
