"""What every theory of refraction does, and the air it works on."""

from abc import ABC, abstractmethod
from typing import NamedTuple, Self

import astropy.units as u
import numpy as np
from astropy.coordinates import EarthLocation
from astropy.utils.masked import Masked

from ..._core.arrays import ARCSEC, Array, compact, mask_of, plain
from ..._core.blocks import Block, blockwise
from ..._core.messages import OutOfRangeWarning, about_rows, refuse, warn
from ..._core.public import public
from ..._core.sources import drew_on
from ...conventions._sites import as_sites
from ...conventions.weather._barometer import check_air_temperature
from .._base import Model
from .._site import Site

# The secant method's next error is less than the product of its last two.
_CONVERGED_RAD2 = 1e-13
_MOST_ITERATIONS = 30
_STEP_RAD = 1e-5


@public("models")
class Air(NamedTuple):
    """The weather and the site, as plain arrays that broadcast together.

    Attributes
    ----------
    pressure_hpa : ndarray
        The air pressure at the observer, in hPa.
    temperature_deg_c : ndarray
        The air temperature, in degrees Celsius.
    latitude_rad : ndarray
        The geodetic latitude of the site, in radians.
    height_m : ndarray
        The height of the site, in metres.

    Examples
    --------
    >>> import numpy as np
    >>> from astro_historic import models
    >>> air = models.Air(*np.array([1005.0, -1.0, 0.955, 0.0]))
    >>> radians = models.get("refraction", "modern").refraction(np.array(1.0), air)
    >>> print(f"{radians:.6f}")
    0.000452
    """

    pressure_hpa: Array
    temperature_deg_c: Array
    latitude_rad: Array
    height_m: Array

    @classmethod
    def _checked(
        cls,
        pressure: u.Quantity,
        temperature: u.Quantity,
        latitude_rad: Array,
        height_m: Array,
    ) -> Self:
        hpa = compact(plain(pressure, u.hPa, "pressure"))
        celsius = compact(plain(temperature, u.deg_C, "temperature"))
        refuse(
            (hpa < 0) | (hpa > 1200),
            "the pressure must lie between 0 and 1200 hPa; check the unit",
        )
        check_air_temperature(celsius)
        return cls(hpa, celsius, latitude_rad, height_m)


@public("models")
class Refraction(Model, ABC):
    """A theory of refraction. A subclass must define `refraction`.

    Attributes
    ----------
    limit : `~astropy.units.Quantity`
        The greatest apparent zenith distance that the theory covers.

    Examples
    --------
    >>> import astropy.units as u
    >>> from astro_historic import models
    >>> bessel = models.get("refraction", "bessel")
    >>> print(f"{bessel(75 * u.deg, 1005 * u.hPa, -1 * u.deg_C):.2f}")
    220.92 arcsec
    """

    limit: u.Quantity = 90 * u.deg

    # A place may round to just beyond a limit that it is meant to lie on.
    _ROUNDING_RAD = 1e-9

    @abstractmethod
    def refraction(self, z: Array, air: Air) -> Array:
        """Compute the refraction on plain arrays.

        Parameters
        ----------
        z : ndarray
            The apparent zenith distance in radians, which lies between 0 and `limit`.
        air : `Air`
            The weather and the site. The pressure is positive, and no value is NaN.

        Returns
        -------
        ndarray
            The true minus the apparent zenith distance, in radians.
        """

    def __call__(
        self,
        zenith_distance: u.Quantity,
        pressure: u.Quantity,
        temperature: u.Quantity,
        *,
        location: EarthLocation | str | None = None,
        true: bool = False,
    ) -> u.Quantity:
        """Compute the refraction at a zenith distance.

        Parameters
        ----------
        zenith_distance : `~astropy.units.Quantity` ['angle']
            The apparent zenith distance, or the true one if ``true`` is set.
        pressure, temperature : `~astropy.units.Quantity`
            The weather at the observer.
        location : `~astropy.coordinates.EarthLocation` or str, optional
            The site or its name, for theories that depend on it. The default is sea
            level at a latitude of 45°.
        true : bool, optional
            Whether the zenith distance is free of refraction.

        Returns
        -------
        `~astropy.units.Quantity`
            The true minus the apparent zenith distance. Beyond `limit` the result is
            NaN, and an `~astro_historic.OutOfRangeWarning` is issued.
        """
        z = plain(zenith_distance, u.rad, "zenith_distance")
        refuse(z < 0, "a zenith distance cannot be negative")
        if location is None:
            location = EarthLocation.from_geodetic(0, 45)
        site = Site(location := as_sites(location))
        air = Air._checked(pressure, temperature, site.latitude, site.height_m)
        shape = np.broadcast(z, pressure, temperature, location).shape

        def refraction(block: Block) -> dict[str, Array]:
            part, here = block.of(z), Air(*map(block.of, air))
            other = self._apparent(part, here) if true else self._true(part, here)
            return {"angle": part - other if true else other - part}

        angle = blockwise(refraction, shape)["angle"]
        self._warn_of_limit(np.isfinite(z), np.isnan(angle), air)
        result = angle / ARCSEC * u.arcsec
        mask = mask_of(zenith_distance, pressure, temperature)
        return result if mask is None else Masked(result, mask)

    def _guarded(self, z: Array, air: Air) -> Array:
        """Return the refraction for any input, held constant beyond the limit."""
        z = np.minimum(np.maximum(z, 0.0), self.limit.to_value(u.rad))
        known = np.isfinite(air.pressure_hpa + air.temperature_deg_c)
        usable = known & (air.pressure_hpa > 0)
        if usable.any():
            drew_on("refraction")
        if usable.all() and not np.isnan(z).any():
            return self.refraction(z, air)
        air_or_stand_in = air._replace(
            pressure_hpa=np.where(usable, air.pressure_hpa, 1000.0),
            temperature_deg_c=np.where(usable, air.temperature_deg_c, 0.0),
        )
        angle = self.refraction(np.nan_to_num(z), air_or_stand_in)
        return np.where(usable, angle, np.where(air.pressure_hpa == 0, 0.0, np.nan))

    def _slope(self, z: Array, air: Air) -> Array:
        """Return the derivative of the refraction by the apparent zenith distance."""
        # One-sided, to stay inside the limit.
        here, back, further = (self._guarded(z - n * _STEP_RAD, air) for n in range(3))
        return (3 * here - 4 * back + further) / (2 * _STEP_RAD)

    def _covers(self, z: Array, air: Air) -> np.ndarray:
        limit = self.limit.to_value(u.rad) + self._ROUNDING_RAD
        return (z <= limit) | (air.pressure_hpa == 0)

    def _true(self, z: Array, air: Air) -> Array:
        """Return the true zenith distance for an apparent one, NaN beyond the limit."""
        return np.where(self._covers(z, air), z + self._guarded(z, air), np.nan)

    def _apparent(self, zeta: Array, air: Air) -> Array:
        """Invert `_true`, by the secant method."""
        z_before, miss_before = zeta, self._guarded(zeta, air)
        z = zeta - miss_before
        for _ in range(_MOST_ITERATIONS):
            miss = z + self._guarded(z, air) - zeta
            rise = miss - miss_before
            step = miss * (z - z_before) / np.where(rise == 0, 1.0, rise)
            active = np.abs(miss * miss_before) > _CONVERGED_RAD2
            z_before, miss_before, z = z, miss, z - step
            if not active.any():
                break
        else:
            refuse(active, f"the refraction model {self.name!r} cannot be inverted")
        return np.where(self._covers(z, air), z, np.nan)

    def _warn_of_limit(self, given: np.ndarray, lost: np.ndarray, air: Air) -> None:
        """Warn once of the rows that had a place and weather, and came back NaN."""
        if not np.any(lost):
            return
        beyond = given & lost & np.isfinite(air.pressure_hpa + air.temperature_deg_c)
        if beyond.any():
            message = (
                f"the refraction model {self.name!r} ends at an apparent zenith "
                f"distance of {self.limit.to_value(u.deg):g}°; lower positions are NaN"
            )
            warn(about_rows(beyond, message), OutOfRangeWarning)
