"""The modern stars near one old position."""

import warnings
from numbers import Integral
from typing import Any

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import ICRS, SkyCoord, UnitSphericalRepresentation
from astropy.table import QTable
from astropy.time import Time

from ..._core.arrays import ARCSEC, in_arcsec, plain, wrap
from ..._core.messages import OutOfRangeWarning
from ..._core.wording import option
from ..._stars.arguments import one_star
from ..._stars.motion import has_motion, moved
from ..._stars.reference import as_reference
from ..._tables.provenance import recorded
from ...conventions.dates._epochs import one_date, years_of

# How far around the position Gaia's faint stars are fetched, if no radius is given.
_FETCHED = 300 * ARCSEC


def _year(place: SkyCoord, epoch: Any) -> float:
    """Return the epoch, or else the best guess at it that the position holds."""
    frame = place.frame
    system = getattr(getattr(frame, "reduction", None), "system", None)
    guesses = (
        place.obstime,
        None if system is None else system.epoch,
        getattr(frame, "equinox", None) if frame.name != "fk5" else None,
    )
    if (date := next((d for d in (epoch, *guesses) if d is not None), None)) is None:
        raise ValueError(
            "give the date at which the position was observed, as in "
            + option("epoch", 1825)
        )
    return float(years_of(one_date(date, "epoch"), "epoch"))


@recorded()
def identify(
    place: Any,
    epoch: Any = None,
    reference: Any = None,
    count: int = 5,
    radius: u.Quantity | None = None,
) -> QTable:
    """Find the modern stars that stood nearest to an old position.

    Each star is carried back to the epoch by its proper motion. This is what the
    command ``astro-historic identify`` does.

    Parameters
    ----------
    place : `~astropy.coordinates.SkyCoord` or str
        One position, in the frame in which it was printed. A star's name stands for
        that star's position at the epoch, and so finds its neighbours.
    epoch : float, str or `~astropy.time.Time`, optional
        When the position was observed; a number is a Besselian year. The default is
        its ``obstime``, the mean epoch of its catalogue, or else its equinox.
    reference : str, path-like or `~astropy.table.Table`, optional
        The modern stars: "hipparcos", which is the default; "gaia", which fetches
        those around the position from the archive; or a table with the archive's
        columns, or its file.
    count : int, optional
        The greatest number of stars to return.
    radius : `~astropy.units.Quantity` ['angle'], optional
        The greatest distance of a star from the position.

    Returns
    -------
    `~astropy.table.QTable`
        A row for each star, nearest first. ``match`` is its identifier, and
        ``match_name`` its name if it has one. ``coord`` is its ICRS position at the
        epoch, and ``ra`` and ``dec`` are the same in the frame of ``place``, if that
        is equatorial. ``separation`` is its distance from the position, and
        ``residual_ra`` (an arc on the sky) and ``residual_dec`` are the position minus
        the star's. ``chance`` is the probability that an unrelated star lies as near.
        ``magnitude``, ``epoch`` and ``flags`` ("double" or "motion unknown") follow.

    See Also
    --------
    calibrate_catalogue : Cross-matches a whole catalogue, allowing for its errors.
    astropy.coordinates.match_coordinates_sky : Matches positions of the same epoch.

    Examples
    --------
    >>> from astropy.coordinates import SkyCoord
    >>> from astro_historic import datasets, identify
    >>> old = SkyCoord("54d29m46.7s +23d36m17s", frame="historicmean", equinox="B1840")
    >>> stars = datasets.load("pleiades_hipparcos")
    >>> nearest = identify(old, epoch=1840, reference=stars)[0]
    >>> print(nearest["match"], f"{nearest['separation']:.1f}")
    17702 1.4 arcsec
    """
    if not isinstance(count, Integral) or count < 1:
        raise ValueError(option("count") + " must be a whole number above zero")
    reach = np.inf if radius is None else float(plain(radius, u.rad, "radius"))
    if not reach > 0:
        raise ValueError(option("radius") + " must be above zero")
    place = one_star(place, "place")
    year = _year(place, epoch)
    if has_motion(place):
        direction = moved(place, Time(year, format="byear")).place.direction
    else:
        angles = place.represent_as(UnitSphericalRepresentation)
        direction = place.frame.realize_frame(angles).transform_to(ICRS()).cartesian.xyz
    direction = np.asarray(direction)
    if not np.isfinite(direction).all() or np.any(place.mask):
        raise ValueError("the position is empty")
    stars = as_reference(
        reference,
        around=direction[None],
        year=year,
        radius=reach if np.isfinite(reach) else _FETCHED,
    )
    (rows,), (angles,) = stars.nearest(
        direction, year, min(int(count), len(stars)), radius=reach
    )
    rows, angles = rows[rows >= 0], angles[rows >= 0]
    # The position itself goes last, so that it takes the same way as the stars.
    lon, lat = erfa.c2s(np.vstack([stars.at(year, rows), direction]))
    icrs = SkyCoord(lon * u.rad, lat * u.rad)
    is_equatorial = "ra" in place.frame.representation_component_names
    frame = place.frame.replicate_without_data() if is_equatorial else ICRS()
    with warnings.catch_warnings(action="ignore", category=OutOfRangeWarning):
        old = icrs.transform_to(frame, merge_attributes=False)
    ra, dec = old.ra.rad, old.dec.rad
    density = stars.density(direction, year)
    return QTable(
        {
            "match": stars.ids[rows],
            "match_name": stars.names(rows),
            "coord": icrs[:-1],
            "ra": old.ra[:-1],
            "dec": old.dec[:-1],
            "separation": in_arcsec(angles),
            "residual_ra": in_arcsec(wrap(ra[-1] - ra[:-1]) * np.cos(dec[:-1])),
            "residual_dec": in_arcsec(dec[-1] - dec[:-1]),
            "chance": -np.expm1(-np.pi * angles**2 * density),
            "magnitude": stars.magnitude[rows],
            "epoch": np.full(len(rows), year),
            "flags": np.select(
                [~stars.has_motion[rows], stars.double[rows]],
                ["motion unknown", "double"],
                "",
            ),
        },
        meta={"epoch": year, "labels": stars.labels(rows).tolist()},
    )
