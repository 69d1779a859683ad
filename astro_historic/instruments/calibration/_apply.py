"""From fitted values to an instrument."""

from dataclasses import fields, replace
from typing import Any, TypeVar

import astropy.units as u
import numpy as np

from ..._core.checks import check_kind
from ..._core.least_squares import Fit
from ..._core.messages import quoted
from ..heliometer._heliometer import Heliometer
from ..meridian._transit import TransitInstrument
from ..micrometers._base import TimedMicrometer
from ..micrometers._ring import RingMicrometer
from ..micrometers._wire_micrometer import WireMicrometer
from ..mounting._mounting import Mounting
from ..parts._parts import PositionCircle, Scale, Screw

Instrument = (
    Heliometer
    | Screw
    | Scale
    | PositionCircle
    | Mounting
    | TimedMicrometer
    | WireMicrometer
    | TransitInstrument
)
Part = TypeVar("Part", bound=Instrument)
_PARTS = ("screw", "scale", "circle", "mounting")


def _numbered(fit: Fit, stem: str) -> dict[float, u.Quantity]:
    """Return the values that are named by a stem and a number."""
    return {
        float(name.removeprefix(stem)): value
        for name, value in fit.values.items()
        if name.startswith(stem)
    }


def _series(fit: Fit, stem: str) -> dict[float, tuple[u.Quantity, u.Quantity]]:
    """Return the coefficients of the cosine and the sine of each order."""
    sines = _numbered(fit, f"{stem}_sin_")
    return {n: (c, sines[n]) for n, c in _numbered(fit, f"{stem}_cos_").items()}


def _changes(part: Any, fit: Fit) -> dict[str, Any]:
    """Return the fields of a part that a fit determines."""
    changes = {f.name: fit[f.name] for f in fields(part) if f.name in fit.values}
    for name in _PARTS:
        own = getattr(part, name, None)
        if own is not None and (inner := _changes(own, fit)):
            changes[name] = replace(own, **inner)
    if isinstance(part, Scale) and "distortion" in changes:
        changes["distortion"] = float(changes["distortion"])
    elif isinstance(part, RingMicrometer) and (radii := _numbered(fit, "radius_")):
        changes["radius"] = u.Quantity(list(radii.values()))
    elif isinstance(part, TransitInstrument) and len(changes) < len(fit.values):
        return {}  # an equatorial has a collimation too, but it is another
    elif isinstance(part, Screw):
        if series := _series(fit, "periodic"):
            terms = (series.get(n + 1, (0, 0)) for n in range(int(max(series))))
            changes["periodic"] = tuple((float(c), float(s)) for c, s in terms)
        if nodes := _numbered(fit, "progressive_"):
            changes["progressive"] = tuple((x, float(nodes[x])) for x in sorted(nodes))
    elif isinstance(part, PositionCircle) and (series := _series(fit, "division")):
        reading = np.linspace(0, 2 * np.pi, 360 * int(max(series)), endpoint=False)
        changes["division_errors"] = sum(
            c * np.cos(n * reading) + s * np.sin(n * reading)
            for n, (c, s) in series.items()
        )
    return changes


def apply_calibration(instrument: Part, *fits: Fit) -> Part:
    """Return a copy of an instrument, or of one of its parts, with fitted values in it.

    Parameters
    ----------
    instrument : object
        A heliometer, a micrometer or a transit instrument, or a part of one. What the
        fits do not determine is kept. A fit of a screw goes to a heliometer's
        ``screw``, never to its ``second_screw``.
    *fits : `~astro_historic.Fit`
        Results of the ``fit_...`` functions. A fitted value replaces the old one, even
        a dated one, and a later fit overrides an earlier one. The unknowns of a single
        series, such as ``collimation_<label>``, are passed over.

    Returns
    -------
    object
        The copy, of the same class as ``instrument``.

    Examples
    --------
    >>> from astro_historic import datasets
    >>> from astro_historic.instruments import Screw, apply_calibration, fit_screw
    >>> intervals = datasets.load("konigsberg_progressive_intervals")
    >>> fit = fit_screw(intervals, orders=(), nodes=range(0, 121, 10))
    >>> screw = apply_calibration(Screw(travel=(0, 120)), fit)
    >>> print(f"{screw.progressive_correction(60):.4f}")
    -0.0108
    """
    if not isinstance(instrument, Instrument):
        raise TypeError(f"{type(instrument).__name__} is no instrument or part of one")
    for fit in fits:
        check_kind(fit, Fit, "a calibration")
        if not (changes := _changes(instrument, fit)):
            raise ValueError(
                f"a {type(instrument).__name__} has no use for {quoted(fit.values)}"
            )
        instrument = replace(instrument, **changes)
    return instrument
