"""What every measure of altitude needs: the triangle, the air and the limb."""

import astropy.units as u
import numpy as np
from astropy.coordinates import EarthLocation

from .._core.arrays import Array
from .._core.messages import refuse
from .._tables.input_table import InputTable
from ..models._site import Site
from ..models.refraction._base import Air, Refraction
from .bodies import semidiameter


def zenith_distance_of(latitude: Array, hour_angle: Array, dec: Array) -> Array:
    """Solve the triangle of the pole, the zenith and a star."""
    across = np.cos(latitude) * np.cos(dec) * np.sin(hour_angle / 2) ** 2
    square = np.sin((latitude - dec) / 2) ** 2 + across
    return 2 * np.arcsin(np.sqrt(np.minimum(square, 1.0)))


class Refractions:
    """The refraction of some rows: the observer's own, or a model's for the weather."""

    def __init__(
        self,
        table: InputTable,
        rows: Array,
        model: Refraction,
        location: EarthLocation,
    ) -> None:
        self._given, self._model = table.numbers("refraction", u.rad), model
        refuse(
            self._given < 0,
            "refraction is negative; it is added to the zenith distance",
        )
        self._wanted = rows & np.isnan(self._given)
        hpa = celsius = np.full(len(table), np.nan)
        if self._wanted.any():
            purpose = "the refraction, unless a column 'refraction' gives it"
            weather = table.weather(purpose, blanks=True)
            hpa, celsius = (column.value for column in weather.values())
        site = Site(location)
        self.air = Air(hpa, celsius, site.latitude, site.height_m)

    @property
    def lack_weather(self) -> Array:
        """Which rows need the weather, and have none."""
        weather = self.air.pressure_hpa + self.air.temperature_deg_c
        return self._wanted & np.isnan(weather)

    @property
    def limit(self) -> str:
        """Say where the model ends."""
        name, degrees = self._model.name, self._model.limit.to_value(u.deg)
        return f"the refraction {name!r} ends at a zenith distance of {degrees:g}°"

    def __call__(self, z: Array, *, true: bool = False) -> Array:
        """Give them at apparent or ``true`` zenith distances; NaN past the limit."""
        if true:
            computed = z - self._model._apparent(z, self.air)
        else:
            computed = self._model._true(z, self.air) - z
        return np.where(self._wanted, computed, self._given)


def to_centre(
    table: InputTable, limb: Array, body: Array, distance: Array, *, polar: bool
) -> Array:
    """Return the semidiameter with the sign of each limb, and 0 for a centre."""
    given = table.numbers("semidiameter", u.rad)
    refuse(given < 0, "semidiameter is negative; the column 'limb' gives it its sign")
    radius = np.where(np.isnan(given), semidiameter(body, distance, polar=polar), given)
    signed = np.where(limb, limb * radius, 0.0)
    refuse(np.isnan(signed), "a limb needs a named body, or a column 'semidiameter'")
    return signed
