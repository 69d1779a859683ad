"""The constants of the Königsberg heliometer (Bessel 1841, II)."""

from typing import Any

import astropy.units as u
import numpy as np
from astropy.time import Time

from ..._core.bundled import bundled_table
from ...conventions._sites import site
from ..mounting._mounting import Mounting
from ..parts._dated import DatedAngle
from ..parts._parts import PositionCircle, Scale, Screw

# The tables are meant to serve to the end of 1840.
_LAST_DAY = "1840-12-31"
# Three times the index error moves by 9' to 18' within weeks, and else by 6.5' at most.
_INDEX_JUMP = 8 * u.arcmin


def _nights(first: Any, last: Any, values: Any, **options: Any) -> DatedAngle:
    """Hold each value from noon to noon over its days, and the last to the end."""
    first, rows, night = np.unique(first, return_index=True, return_inverse=True)
    means = np.bincount(night, values) / np.bincount(night)  # two on one day
    days = np.column_stack([first, [*np.asarray(last)[rows][:-1], _LAST_DAY]])
    noon = 0.5 - site("konigsberg").lon.to_value(u.cycle)
    minute = 1 / 1440
    jd = Time(days, scale="ut1").jd + noon + [0, 1 - minute]
    time = Time(jd.ravel(), format="jd", scale="ut1")
    return DatedAngle(time, np.repeat(means, 2) * values.unit, **options)


def konigsberg_parts() -> dict[str, Any]:
    """Return the arguments of `Heliometer`."""
    index = bundled_table("konigsberg_index_errors")
    pole = bundled_table("konigsberg_pole_offsets")
    half_circle = bundled_table("konigsberg_division_errors")["correction"].quantity
    return {
        "name": "Königsberg",
        "screw": Screw(
            travel=(0.0, 120.0),
            centre=60.0,  # §12
            # §10. In §31 the last value has lost a zero; table I has it right.
            periodic=((0.001999, -0.002071), (-0.000387, 0.000196)),
            progressive=tuple(bundled_table("konigsberg_screw").as_array().tolist()),
        ),
        "scale": Scale(
            revolution=52.89329 * u.arcsec,  # §31
            standard_temperature=50 * u.imperial.deg_F,
            heat_coefficient=0.0000037765 * 1.8 / u.K,  # §24, there per °F
            distortion=-1.304,  # §22
        ),
        "circle": PositionCircle(
            zero=90 * u.deg,  # §6
            index_error=_nights(
                index["first_day"],
                index["last_day"],
                index["index_error"],
                jump=_INDEX_JUMP,
            ),
            division_errors=np.tile(half_circle[:-1], 2),
        ),
        # He found both flexures and the collimation too small to apply (§1, §6).
        "mounting": Mounting(
            location=site("konigsberg"),
            pole_x=_nights(pole["day"], pole["day"], pole["x"]),
            pole_y=_nights(pole["day"], pole["day"], pole["y"]),
            axis_error=28.35 * u.arcsec,  # §2
            twist=1.914 * u.arcmin,  # §6
        ),
    }
