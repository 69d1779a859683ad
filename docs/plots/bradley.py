"""Bradley's measures, as the aberration and the nutation that they show."""

import matplotlib.pyplot as plt
import numpy as np

from astro_historic import (
    HistoricApparent,
    Reduction,
    analysis,
    apply_proper_motion,
    datasets,
)

measures = datasets.load("bradley_1748")
fit = analysis.fit_constants(measures, location="greenwich", reduction="modern")
rows, modern = fit.observations, Reduction.get("modern")
still = modern.replace(nutation=modern.nutation.rescaled(0 * fit["nutation"]))
fitted = modern.replace(nutation=modern.nutation.rescaled(fit["nutation"]))


def nutation(star, time):
    """Return the long term of the fitted nutation in declination, in arcseconds."""
    star = apply_proper_motion(star, time)
    with_it, without = (
        star.transform_to(HistoricApparent(obstime=time, reduction=reduction)).dec
        for reduction in (fitted, still)
    )
    return (with_it - without).arcsec


names = list(dict.fromkeys(rows["star"]))
figure, axes = plt.subplots(5, sharex=True, sharey=True, figsize=(7.5, 7.5))
years = HistoricApparent(obstime=np.linspace(1727, 1748, 200)).obstime
for name, ax in zip(names, axes, strict=True):
    own = rows[rows["star"] == name]
    star = datasets.bright_star(own["hip"][0])
    seen = nutation(star, own["obstime"]) + own["residual"].value
    ax.plot(years.byear, nutation(star, years), color="0.5", linewidth=1)
    for chosen, style in (own["used"], "o"), (own["outlier"], "x"):
        ax.plot(
            own["obstime"].byear[chosen], seen[chosen], style, ms=4, color="#0072b2"
        )
    ax.set_title(name, loc="left", fontsize="medium")
axes[-1].set(xlabel="year", xticks=range(1727, 1749, 3), ylim=(-22, 22))
figure.supylabel("declination, freed of all but the nutation of 18.6 years (arcsec)")
