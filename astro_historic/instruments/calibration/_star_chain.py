"""The value of a revolution from a chain of stars (Bessel 1841, II §27)."""

from collections.abc import Mapping
from dataclasses import replace

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import SkyCoord
from astropy.table import QTable
from astropy.time import Time

from ..._core.arrays import ARCSEC, Array, one_number, wrap
from ..._core.least_squares import Fit, least_squares
from ..._core.messages import refuse
from ..._observing.pairs.geometry import pair_with
from ..._stars.arguments import one_star
from ..._stars.motion import has_motion
from ..._tables.input_table import InputTable, weights_of
from ..._tables.output_table import with_working
from ..._tables.provenance import recorded
from ...frames._motion import apply_proper_motion
from ...frames._representations import unpack

# The bends of the chain depend a little on the revolution itself.
_PASSES = 6


def _along(first: Array, last: Array, stars: Array) -> Array:
    """Return the arcs from ``first`` to the stars' feet on the circle to ``last``."""
    onward = erfa.pn(erfa.pxp(erfa.pxp(first, last), first))[1]
    return np.arctan2(erfa.pdp(stars, onward), erfa.pdp(stars, first))


def _walk(first: Array, arcs: Array, angles: Array) -> Array:
    """Return the stars of a chain, each of which follows from the one before."""
    stars = [first]
    for arc, angle in zip(arcs, angles, strict=True):
        stars.append(pair_with(stars[-1], arc, angle).target)
    return np.array(stars)


def _at_date(stars: dict[int, SkyCoord], table: InputTable, are_named: bool) -> dict:
    """Carry the stars that have a proper motion to the mean date of the measures."""
    if (years := table.epochs()) is None:
        if are_named:
            table.require(["epoch"], "the positions of stars that are given by name")
        return stars
    date = Time(np.nanmean(years), format="byear")
    return {
        n: apply_proper_motion(s, date)
        if has_motion(s) and s.obstime is not None
        else s
        for n, s in stars.items()
    }


@recorded("Bessel 1841")
def fit_chain(
    measures: QTable,
    reference: Mapping[int, SkyCoord | str],
    *,
    distance_error: u.Quantity,
    place_error: u.Quantity,
) -> Fit:
    """Find the value of a revolution from a chain of stars (II §27).

    The links are projected on the great circle through the ends, so the error of a
    known position is spread over an arc longer than the screw can span.

    Parameters
    ----------
    measures : `~astropy.table.QTable`
        One link in each row, from the start of the chain to its end, with none left
        out: ``distance``, in revolutions and with every correction;
        ``mean_position_angle``, in the frame of the first star; and optionally
        ``weight``. Proper motions are applied up to the mean of ``epoch`` or ``time``.
    reference : dict of `~astropy.coordinates.SkyCoord` or str
        The known stars by their number in the chain, counted from 0. Both ends are
        needed, and a third star is needed for an error. Names need the dates.
    distance_error, place_error : `~astropy.units.Quantity` ['angle']
        The standard errors of one link and of one position along the chain. Only
        their ratio matters.

    Returns
    -------
    `~astro_historic.Fit`
        ``revolution``, and each star's ``arc_<number>`` along the circle. The
        residuals are those of the links, then those of the known stars. A position
        has the weight 1.

    Examples
    --------
    Three simulated links along the equator:

    >>> import astropy.units as u
    >>> from astropy.coordinates import SkyCoord
    >>> from astro_historic.instruments import fit_chain
    >>> ends = {0: SkyCoord("0d", "0d"), 3: SkyCoord("2d", "0d")}
    >>> errors = {"distance_error": 0.1 * u.arcsec, "place_error": 0.5 * u.arcsec}
    >>> links = {"distance": [40, 30, 50], "mean_position_angle": [90] * 3 * u.deg}
    >>> fit = fit_chain(links, ends, **errors)
    >>> print(f"{fit['revolution']:.3f}")
    60.000 arcsec
    """
    table = InputTable(measures)
    table.require(["distance", "mean_position_angle"], "a chain of stars")
    turns, links = table.revolutions("distance"), len(table)
    angles = table.numbers("mean_position_angle", u.rad)
    of_links = weights_of(table, turns, angles)
    refuse(
        (turns <= 0) | (of_links == 0),
        "a link needs a distance, an angle and some weight",
    )
    if not isinstance(reference, Mapping):
        raise TypeError(
            "reference must be a dict of stars, by their number in the chain"
        )
    if not {0, links} <= set(reference) <= set(range(links + 1)):
        raise ValueError(
            f"the known stars must be numbered from 0 to {links} and include both "
            f"ends, but are {list(reference)}"
        )
    stars = {n: one_star(star, f"star {n}") for n, star in reference.items()}
    stars = _at_date(stars, table, any(isinstance(s, str) for s in reference.values()))
    errors = [
        one_number(error, u.arcsec, name, low=1e-9)
        for name, error in (
            ("distance_error", distance_error),
            ("place_error", place_error),
        )
    ]
    frame = stars[0].frame.replicate_without_data()
    known = {
        n: unpack(star.frame.transform_to(frame).data).place.direction
        for n, star in stars.items()
    }
    first, last = known[0], known[links]
    places = _along(first, last, np.array(list(known.values()))) / ARCSEC
    each = np.eye(links + 1)
    arcs = np.vstack([np.diff(each, axis=0), each[list(known)]])
    coefficients = {f"arc_{n}": arcs[:, n] for n in range(links + 1)}
    weights = np.r_[of_links * (errors[1] / errors[0]) ** 2, np.ones(len(known))]
    revolution = erfa.sepp(first, last) / turns.sum()
    for _ in range(_PASSES):
        chain = _walk(first, turns * revolution, angles)
        projected = np.diff(_along(first, chain[-1], chain)) / revolution
        fit = least_squares(
            {"revolution": np.r_[-projected, 0 * places]} | coefficients,
            np.r_[np.zeros(links), places],
            weights,
            unit=u.arcsec,
        )
        revolution = fit["revolution"].to_value(u.rad)
    astray = np.degrees(abs(wrap(erfa.pap(first, chain[-1]) - erfa.pap(first, last))))
    if astray > 1:
        raise ValueError(
            f"the chain heads {astray:.1f}° away from its last star; "
            "is an angle reversed by 180°?"
        )
    return with_working(replace(fit, observations=fit.observations[:links]), table)
