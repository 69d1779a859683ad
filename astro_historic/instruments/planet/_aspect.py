"""How a planet is turned to the Earth and the Sun (Bessel 1841, VI §1)."""

from typing import Any

import astropy.units as u
import erfa
import numpy as np
from astropy.time import Time

from ..._core.arrays import Array, masked_like
from ..._core.bundled import bundled_table
from ..._core.messages import look_up, refuse
from ..._core.vectors import column, length
from ..._observing.bodies import EARTH_RADIUS_AU, Choice, Ephemeris, when_light_left
from ...conventions.dates._timescales import Instants, nominal_jd


def _pole(planet: Any, jd: Array) -> Array:
    """Return the direction of a planet's north pole."""
    centuries = (jd - erfa.DJ00) / erfa.DJC
    ra = planet["pole_ra"] + planet["pole_ra_rate"] * centuries
    dec = planet["pole_dec"] + planet["pole_dec_rate"] * centuries
    if planet["planet"] == "neptune":  # the periodic term of the same report
        node = np.radians(357.85 + 52.316 * centuries)
        ra, dec = ra + 0.70 * np.sin(node), dec - 0.51 * np.cos(node)
    return erfa.s2c(np.radians(ra), np.radians(dec))


def aspect(
    name: str, obstime: Time, equinox: Time | None, ephemeris: Choice
) -> dict[str, Any]:
    """Return the arguments of `PlanetDisc` for the centre of the Earth."""
    known = {str(row["planet"]): row for row in bundled_table("planet_figures")}
    planet = look_up("planet", name.lower() if isinstance(name, str) else name, known)
    refuse(
        abs(nominal_jd(obstime) - erfa.DJ00) > erfa.DJM,
        "the planets are computed for the years 1000 to 3000 only",
    )
    jd = np.broadcast_to(Instants(obstime).tt, obstime.shape)
    source, body = Ephemeris.get(ephemeris), np.array(planet["planet"])
    source.check(body, jd)
    earth = source.position("earth", jd)
    position = when_light_left(body, jd, source, lambda p: length(p - earth))
    distance, sight = erfa.pn(position - earth)
    from_sun, pole = position - source.position("sun", jd), _pole(planet, jd)
    if equinox is None:
        north = erfa.pnm00b(jd, 0.0)[..., 2, :]
    else:
        north = erfa.pmat06(equinox.unmasked.jd, 0.0)[..., 2, :]
    up = north - sight * column(erfa.pdp(north, sight))

    def position_angle(towards: Array) -> u.Quantity:
        east = erfa.pdp(towards, erfa.pxp(up, sight))
        return np.degrees(np.arctan2(east, erfa.pdp(towards, up))) % 360 * u.deg

    radius = planet["equatorial_radius"]
    found = {
        "radius": (np.arcsin(u.km.to(u.au, radius) / distance) * u.rad).to(u.arcsec),
        "pole_angle": position_angle(pole),
        "tilt": np.degrees(np.arcsin(-erfa.pdp(pole, sight))) * u.deg,
        "phase_angle": np.degrees(erfa.sepp(from_sun, sight)) * u.deg,
        "sun_angle": position_angle(-from_sun),
    }
    found = {key: masked_like(value, obstime, equinox) for key, value in found.items()}
    flattening = float(1 - planet["polar_radius"] / radius)
    sun_distance, to_sun = erfa.pn(source.position("sun", jd) - earth)
    # The parallax is added, since a grazing transit is not seen from everywhere.
    reach = (u.km.to(u.au, radius) + EARTH_RADIUS_AU) / distance
    touches = erfa.sepp(sight, to_sun) < u.R_sun.to(u.au) / sun_distance + reach
    found |= {"transit": touches & (distance < sun_distance), "flattening": flattening}
    return found | {"ephemeris": source.name}
