"""Where a named body is seen."""

from collections.abc import Callable
from typing import Any

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import ICRS, BaseCoordinateFrame, SkyCoord, SkyOffsetFrame

from ..._core.arrays import Array, as_text, mask_of
from ..._core.messages import quoted, refuse
from ..._core.vectors import split
from ..._tables.provenance import recorded
from ...frames._classes import DATED_FRAMES
from ...frames._representations import Unpacked, pack
from ...frames._route import Route, attributes_of
from ...models.chain._stages import Place
from .ephemeris import BODIES, Choice, Ephemeris


def body_names(body: Any, advice: str = "") -> Array:
    """Check one name or many, and give them in lower case; '' where masked."""
    if np.asarray(body).dtype.kind not in "USO" or hasattr(body, "transform_to"):
        raise TypeError(f"a body is given by its name, not as {type(body).__name__}")
    text = np.asarray(as_text(body))
    names = np.asarray(np.char.lower(text))
    unknown = ~np.isin(names, BODIES) & ((names != "") | (names.ndim == 0))
    if unknown.any():
        first = str(text[unknown][0])
        refuse(unknown, f"unknown body {first!r}; choose from {quoted(BODIES)}{advice}")
    return names


def when_light_left(
    names: Any, jd: Array, ephemeris: Ephemeris, distance: Callable[[Array], Any]
) -> Array:
    """Return barycentric positions, for light that reached an observer at ``jd``.

    ``distance`` tells how far such a position is from the observer.
    """
    position = ephemeris.position(names, jd)
    # A pass leaves v/c of the error, so the second is good to a microarcsecond.
    for _ in range(2):
        position = ephemeris.position(names, jd, distance(position) / erfa.DC)
    return position


def _place(position: Array) -> Place:
    return Place(*split(position)[::-1])


def _aimed(
    names: Array, frame: BaseCoordinateFrame, ephemeris: Ephemeris
) -> tuple[Route, Place]:
    """Return the route from the ICRS to a dated frame, and the positions to send."""
    route = Route(ICRS(), frame)
    stage = route.stages["from_icrs"]
    mask = mask_of(*attributes_of(frame).values())
    jd = np.broadcast_to(stage.instants.tt, frame.shape)
    jd = np.where((names == "") | (mask is not None and mask), np.nan, jd)
    ephemeris.check(names, jd)
    stage.earth = ephemeris.position("earth", jd)
    position = when_light_left(
        names, jd, ephemeris, lambda p: stage.add_parallax(_place(p)).distance
    )
    return route, _place(position)


def seen_place(names: Array, frame: BaseCoordinateFrame, ephemeris: Ephemeris) -> Place:
    """Return named bodies in a dated frame; NaN for a row that lacks anything."""
    with np.errstate(invalid="ignore"):
        route, place = _aimed(names, frame, ephemeris)
        return route(place, np.isfinite(place.direction[..., 0]))


def line_of_sight(
    names: Array, frame: BaseCoordinateFrame, ephemeris: Ephemeris
) -> Place:
    """Return astrometric positions on ICRS axes, from the origin of a dated frame."""
    route, place = _aimed(names, frame, ephemeris)
    return route.stages["from_icrs"].add_parallax(place)


def _dated_frame(frame: Any) -> BaseCoordinateFrame:
    """Return a frame, or that of a coordinate, without data; it must have a date."""
    frame = frame.frame if isinstance(frame, SkyCoord) else frame
    if not isinstance(frame, DATED_FRAMES) or isinstance(frame, SkyOffsetFrame):
        given = repr(frame) if isinstance(frame, str | type) else type(frame).__name__
        raise TypeError(
            "a body's position needs a historic frame with a date, such as "
            f"HistoricApparent(obstime=...), not {given}"
        )
    return type(frame)(**attributes_of(frame))


@recorded()
def body_place(body: Any, frame: Any, *, ephemeris: Choice = None) -> SkyCoord:
    """Compute the position of the Sun, the Moon or a planet in a dated historic frame.

    It allows for the light time and the parallax, and follows the theories and the
    Delta T of the frame's reduction.

    Parameters
    ----------
    body : str or array-like of str
        "sun", "moon", or a planet from "mercury" to "neptune". There may be one for
        each row.
    frame : frame or `~astropy.coordinates.SkyCoord`
        `HistoricApparent` or `HistoricApparentEcliptic` for the position from the
        Earth's centre, and `HistoricHADec` or `HistoricAltAz` for that from a site. A
        coordinate stands for its frame.
    ephemeris : str or path, optional
        "de440", "builtin" (ERFA's theories, as in astropy), or the path of an SPK
        kernel. The default is the kernel that you have set in
        `~astropy.coordinates.solar_system_ephemeris`, and otherwise DE440.

    Returns
    -------
    `~astropy.coordinates.SkyCoord`
        The body's centre, with the distance that its light travelled. From Mars
        outward, DE440 has the barycentre of the planet and its satellites, which is
        within 0.1″ of the centre. ``info.meta["ephemeris"]`` names the ephemeris.

    Warns
    -----
    AstropyUserWarning
        If the extra ``ephemeris`` is missing, so that the Moon or a planet comes from
        the built-in theory; or if a date is outside DE440's years, 1550 to 2650.

    See Also
    --------
    observed_minus_computed : Compare observed positions with these.

    Examples
    --------
    >>> from astro_historic import HistoricApparent, body_place, historic_time
    >>> time = historic_time("1846-09-23 12:00:15", "berlin", day="astronomical")
    >>> neptune = body_place("neptune", HistoricApparent(obstime=time))
    >>> neptune.to_string("dms", precision=1), neptune.info.meta["ephemeris"]
    ('328d19m16.0s -13d24m11.9s', 'DE440')
    """
    names, frame = body_names(body), _dated_frame(frame)
    try:
        np.broadcast_shapes(names.shape, frame.shape)
    except ValueError:
        raise ValueError(
            f"give one body, or one for each row, not {names.shape} for {frame.shape} "
            "rows"
        ) from None
    source = Ephemeris.get(ephemeris)
    place = seen_place(names, frame, source)
    masked = mask_of(body, *attributes_of(frame).values()) is not None
    coord = SkyCoord(frame.realize_frame(pack(Unpacked(place, None, u.au, masked))))
    coord.info.meta = {"ephemeris": source.name}
    return coord
