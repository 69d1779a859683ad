"""The residuals of Bessel's Pleiades from Hipparcos, before and after calibration."""

import matplotlib.pyplot as plt

from astro_historic import calibrate_catalogue, datasets, plot

places = datasets.load("pleiades_catalogue")["ra", "dec", "magnitude"]
result = calibrate_catalogue(places, "B1840", 1840)

_, (top, bottom) = plt.subplots(2, figsize=(7, 5), sharex=True, layout="constrained")
plot.calibration_residuals(result, coordinate="ra", against="ra", ax=top)
plot.calibration_residuals(result, coordinate="dec", against="ra", ax=bottom)
top.label_outer()
bottom.get_legend().remove()
