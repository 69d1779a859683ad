"""All of Bessel's Pleiades as one network, and his distances against Hipparcos."""

import astropy.units as u
import matplotlib.pyplot as plt
import numpy as np
from astropy.table import vstack
from astropy.time import Time

from astro_historic import Heliometer, analysis, apply_proper_motion, datasets, plot

catalogue = datasets.load("pleiades_catalogue")
bright = Heliometer.konigsberg().reduce(
    datasets.load("pleiades_measures"),
    catalogue.loc["eta"]["coord"],
    applied=set(Heliometer.CORRECTIONS) - {"heat"},
)
bright["from"], bright["to"] = "eta", bright["star"]
faint = datasets.load("pleiades_faint_measures")
measures = vstack([bright[faint.colnames], faint], metadata_conflicts="silent")
measures["epoch"] = Time(measures["day"], scale="tt").byear
measures["angle_weight"] = 0.4  # the angles scatter by 0.6" and the distances by 0.4"
network = analysis.fit_network(measures, catalogue, fixed="eta")

# Both solutions and Hipparcos, each counted from its own Alcyone.
modern = datasets.load("pleiades_hipparcos_all")
names = list(modern["star"])
then = apply_proper_motion(modern["coord"], "B1840")
then = then.transform_to(catalogue["coord"].frame)


def offsets(coord):
    """Return the places from the first star's, as complex numbers in arcseconds."""
    arc, angle = coord[0].separation(coord[1:]), coord[0].position_angle(coord[1:])
    return arc.arcsec * np.exp(1j * angle.rad)


# The real part is along the distance, and the imaginary part across it.
true = offsets(then)
misses = {
    label: (offsets(table.loc[names]["coord"]) / true - 1) * abs(true)
    for label, table in (("Bessel", catalogue), ("network", network.places))
}

# A pair's mean has an error of its own, which repeats do not lessen.
pairs = measures[np.isin(measures["to"], names)].group_by(["from", "to"])
means = pairs["from", "to", "epoch", "separation"].groups.aggregate(np.mean)
count = np.diff(pairs.groups.indices)
means["error_separation"] = np.sqrt(0.38**2 / count + 0.3**2) * u.arcsec
known = {"star": names, "coord": then}
fits = [
    analysis.fit_network(means, known, fixed=names, unknowns=unknowns)
    for unknowns in ("scale", "constant", ["scale", "constant"])
]

_, (top, bottom) = plt.subplots(2, figsize=(7, 9), height_ratios=(2, 1))
plot.network(network, names=list("gbecdfm"), magnify=300, ax=top)
bottom.plot(abs(true), misses["network"].real, "ko", ms=4, label="the network")
bottom.plot(
    abs(true), misses["Bessel"].real, "+", color="C3", label="Bessel's catalogue"
)
span = np.array([0, 3300])
bottom.plot(span, span * fits[0]["scale"], label="a wrong screw value")
bottom.plot(span, [fits[1]["constant"].value] * 2, "--", label="a constant error")
bottom.set(xlabel="distance from Alcyone (arcsec)", ylabel="minus Hipparcos (arcsec)")
bottom.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4, fontsize="small")
