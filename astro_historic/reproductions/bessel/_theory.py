"""Bessel 1841, I, IV and VI: three essays in formulas, with no worked example.

I and VI each print one round figure. IV prints constants: those that the models take
from it, the aberration and the nutation in obliquity, cannot be checked against it.
"""

from collections.abc import Iterator

import astropy.units as u
import numpy as np
from astropy.time import Time

from ... import models
from ...instruments.heliometer._heliometer import Heliometer
from ...instruments.planet._disc import PlanetDisc
from .._figure import Figure

_IV = "Bessel 1841, IV"
# For each argument, the coefficients in dψ sin ω and in dω.
_NUTATION = {
    "Ω": (-6.68299, 8.97707),
    "2Ω": (0.08046, -0.08773),
    "2⊙": (-0.53194, 0.57990),
    "2☾": (-0.08015, 0.08738),
}
_REACHED = {"Ω": 5e-5, "2Ω": 2e-5}


def _precession_and_nutation() -> Iterator[Figure]:
    precession = models.get("precession", "bessel")
    before, n, after = precession(["B1749", "B1750", "B1751"])[1].value
    name, note = "precession n for 1750", "From the polynomials for ψ, ω and λ."
    yield Figure(_IV, name, 20.06442, n, 5e-6, "arcsec / yr", note)
    name, change = "yearly change of n", (after - before) / 2
    yield Figure(_IV, name, -0.0000970204, change, 5e-11, "arcsec / yr2", note)

    omega = precession.obliquity(Time("B1800").jd)
    note = "From that in dω, for a rigid Earth at 1800; he names no obliquity."
    for argument, (printed, in_obliquity) in _NUTATION.items():
        ratio = np.cos(2 * omega) / np.cos(omega) if argument == "Ω" else np.cos(omega)
        name, found = f"dψ sin ω of the nutation in {argument}", -in_obliquity * ratio
        figure = Figure(_IV, name, printed, float(found), 1e-5, "arcsec", note)
        yield figure._replace(reached=_REACHED.get(argument))


def figures() -> Iterator[Figure]:
    """Return what figures the three essays have."""
    yield Figure(
        "Bessel 1841, I §14",
        "greatest change of the index error on reversing the instrument",
        4,
        2 * Heliometer.konigsberg().mounting.twist.to_value(u.arcmin),
        0.5,
        "arcmin",
        "He says 'up to about 4 minutes'. This is twice the twist of II §6.",
    )
    yield from _precession_and_nutation()
    years = Time(np.arange(1830, 1841, 0.05), format="jyear")
    yield Figure(
        "Bessel 1841, VI §7",
        "greatest phase angle of Mars",
        45,
        PlanetDisc.of("mars", years).phase_angle.max().to_value(u.deg),
        2.5,
        "deg",
        "He says 'over 45°', taken here as a round five. This is for 1830 to 1840.",
    )
