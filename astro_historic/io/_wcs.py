"""`HistoricMean` in a celestial WCS, as RADESYS = 'HISTORIC1 bessel'."""

import re
from typing import Any

import numpy as np
from astropy.time import Time
from astropy.wcs import WCS, utils

from .._core.versions import check_version
from ..frames._classes import HistoricMean
from ..models._stored import UNNAMED_SYSTEM, reduction_from_line, reduction_line

VERSION = 1
# What one FITS card holds.
_LONGEST = 68


def _frame_of(wcs: WCS) -> HistoricMean | None:
    found = re.fullmatch(r"HISTORIC(\d*) *(.*)", wcs.wcs.radesys, re.IGNORECASE)
    if not found or wcs.wcs.lng < 0 or wcs.wcs.ctype[wcs.wcs.lng][:4] != "RA--":
        return None
    check_version(found[1], VERSION, "RADESYS")
    if np.isnan(wcs.wcs.equinox):
        raise ValueError(f"RADESYS = {wcs.wcs.radesys!r} needs an EQUINOX")
    return HistoricMean(
        equinox=Time(wcs.wcs.equinox, format="byear"),
        reduction=reduction_from_line(found[2]),
    )


def _wcs_of(frame: Any, projection: str = "TAN") -> WCS | None:
    if not isinstance(frame, HistoricMean):
        return None
    if not frame.equinox.isscalar:
        raise ValueError("a WCS has one equinox, but the frame has several")
    radesys = f"HISTORIC{VERSION} {reduction_line(frame.reduction)}"
    if radesys.endswith(UNNAMED_SYSTEM):
        raise ValueError(
            "RADESYS can name a bundled catalogue, but cannot hold a fitted system of "
            "errors; transform the positions to the ICRS, and make the WCS for that"
        )
    if len(radesys) > _LONGEST:
        raise ValueError(
            f"RADESYS holds {_LONGEST} characters, too few for {radesys!r}; nutation "
            "and refraction do not enter mean places and can be left unchanged"
        )
    wcs = WCS(naxis=2)
    wcs.wcs.ctype = [f"RA---{projection}", f"DEC--{projection}"]
    wcs.wcs.radesys = radesys
    wcs.wcs.equinox = round(frame.equinox.byear, 9)
    return wcs


def register() -> None:
    """Add the two mappings to astropy.wcs.utils."""
    # In front, because astropy's context managers pop the last entry.
    utils.WCS_FRAME_MAPPINGS.insert(0, [_frame_of])
    utils.FRAME_WCS_MAPPINGS.insert(0, [_wcs_of])
