"""Green's distances of Venus from the Sun's nearer limb, reduced and as printed."""

import astropy.units as u
import matplotlib.pyplot as plt
from astropy.coordinates import Angle

from astro_historic import datasets, load_instrument

log = datasets.load("green_1769_limbs")
log = log[log["printed_distance"] < 10 * u.arcmin]
result = load_instrument("../examples/dollond.yaml").reduce(log)
minutes = Angle(log["apparent_time"], u.hourangle).hour * 60
figure, ax = plt.subplots(layout="constrained")
ax.plot(minutes, log["printed_distance"], "o", mfc="none", ms=9, label="as printed")
ax.plot(minutes, result["separation"].value, ".", label="from the readings")
ax.set_title("From the far limb of Venus to the Sun's nearer limb, 1769 June 3")
ax.set(xlabel="minutes after apparent noon at Point Venus", ylabel="distance (arcsec)")
figure.legend(loc="outside lower center", ncols=2)
