"""Henderson's positions of Encke's comet in 1832, and the residuals of his stars."""

import warnings

import matplotlib.pyplot as plt

from astro_historic import PartialReductionWarning, plot, read_table, rereduce_offsets

offsets = read_table("../examples/encke_offsets.csv", site="cape", day="astronomical")
offsets["object"] = "2P"
with warnings.catch_warnings(action="ignore", category=PartialReductionWarning):
    comet = rereduce_offsets(offsets, read_table("../examples/encke_stars.csv"), "cape")

_, (left, right) = plt.subplots(1, 2, figsize=(11, 4.4), width_ratios=(3, 2))
plot.comet_track(comet, ax=left)
plot.comparison_star_residuals(comet, ax=right)
