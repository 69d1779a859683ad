"""Henderson's offsets of Encke's comet, reduced again, minus those that he printed."""

import warnings

import astropy.units as u
import matplotlib.pyplot as plt
import numpy as np
from astropy.coordinates import SkyCoord

from astro_historic import HistoricApparent, datasets, instruments

log, stars, clocks = (
    datasets.load(f"henderson_1832_{name}") for name in ("passages", "stars", "clocks")
)
ring = instruments.RingMicrometer(location="Cape", radius=1015 * u.arcsec)
with warnings.catch_warnings(action="ignore"):  # The page shows them.
    result = ring.reduce(log, stars, clocks=clocks)
result = result[~result["coord"].mask & ~result["printed_d_dec"].mask]
stars.add_index("star")
of_date = HistoricApparent(obstime=result["time"])
star = SkyCoord(*stars.loc[list(result["star"])]["ra", "dec"].values(), frame=of_date)
comet = result["coord"].frame.transform_to(of_date)
misses = {
    "Δα (seconds of time)": (comet.ra - star.ra).arcsec / 15
    - result["printed_d_ra"].value,
    "Δδ (arcsec)": (comet.dec - star.dec).arcsec - result["printed_d_dec"].value,
}
_, axes = plt.subplots(2, sharex=True, layout="constrained")
dates, first = np.unique(result["date"], return_index=True)
for ax, (label, values) in zip(axes, misses.items(), strict=True):
    ax.axhline(0, color="0.4", linewidth=0.8)
    ax.plot(np.asarray(values), "o", markersize=4)
    ax.set_xticks(first - 0.5, [date.split()[-1] for date in dates], ha="left")
    ax.set_ylabel(label)
    ax.grid(axis="x")
axes[0].set_title("Encke's comet: our offsets minus Henderson's")
axes[1].set_xlabel("passages in order, by their date in June 1832")
