"""Bessel's Pleiades (1841, V) against Hipparcos."""

import astropy.units as u
import numpy as np
from astropy.table import QTable

from .._observing.pairs.averages import average_measures
from ..datasets import load
from ..frames._motion import apply_proper_motion
from ..instruments.heliometer._heliometer import Heliometer

# What Bessel's own means were used to emend, by star.
EMENDED = {
    star: f"two measures of {star}, from its printed mean and residuals"
    for star in "bf"
}


def reduced_measures() -> QTable:
    """Reduce the 311 measures, which lack only the correction for heat."""
    alcyone = load("pleiades_catalogue").loc["eta"]["coord"]
    applied = set(Heliometer.CORRECTIONS) - {"heat"}
    measures = load("pleiades_measures")
    return Heliometer.konigsberg().reduce(measures, alcyone, applied=applied)


def against_hipparcos() -> QTable:
    """Return each star's mean measure, and Bessel minus Hipparcos at 1840.

    ``along`` is the residual in distance and ``across`` that in position angle, as
    an arc. Both sides count from their own η, so its place drops out.
    """
    stars = average_measures(reduced_measures(), by="star")
    hipparcos = load("pleiades_hipparcos")
    then = apply_proper_motion(hipparcos["coord"], "B1840")
    then = then.transform_to(stars["coord"].frame)
    eta = then[hipparcos.loc_indices["eta"]]
    others = then[hipparcos.loc_indices[list(stars["star"])]]
    stars["along"] = (stars["separation"] - eta.separation(others)).to(u.arcsec)
    turn = stars["position_angle"] - eta.position_angle(others)
    stars["across"] = stars["separation"] * np.sin(turn)
    return stars
