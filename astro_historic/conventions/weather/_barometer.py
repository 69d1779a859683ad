"""From readings of the barometer and the thermometer to pressure and temperature."""

from collections.abc import Callable
from typing import Any, NamedTuple

import astropy.units as u
import numpy as np
from astropy.units.imperial import deg_F, inch
from astropy.utils.masked import Masked

from ..._core.arrays import Array, mask_of, plain
from ..._core.messages import refuse
from ..._core.wording import name_rows
from .._figures import Figures, Texts, TranscriptionError, is_text
from .._units import deg_Re, paris_foot, paris_inch, paris_line, toise
from ._text import (
    HPA_PER_MM,
    IN_HG,
    barometer_unit,
    read_heights,
    read_temperatures,
    temperature_unit,
)

_BRASS_PER_DEG_C = 0.000018782
_MERCURY_PER_DEG_C = 1 / 5550


def _scale_standard_deg_c(unit: u.UnitBase) -> float:
    """Return the temperature at which a scale divided in this unit is true."""
    if unit in (paris_line, paris_inch, paris_foot, toise):
        return 16.25  # 13 °R
    if unit in (u.imperial.inch, u.imperial.ft):
        return (62 - 32) / 1.8
    return 0.0


def _to_mm(numbers: Any, unit: u.UnitBase) -> Array:
    if unit.is_equivalent(u.hPa):
        return unit.to(u.hPa, numbers) / HPA_PER_MM
    return unit.to(u.mm, numbers)


def _to_celsius(numbers: Any, unit: u.UnitBase) -> Array:
    return unit.to(u.deg_C, numbers, u.temperature())


class Gauge(NamedTuple):
    """A kind of instrument: how its text is read, and what it can show."""

    read: Callable[..., Figures]
    named_unit: Callable[[str], u.UnitBase | None]
    convert: Callable[[Any, u.UnitBase], Array]
    credible: tuple[float, float]
    usual: tuple[float, float]
    units: dict[str, u.UnitBase]

    def unit(self, given: Any) -> u.UnitBase | None:
        """Check a unit that is given for bare numbers."""
        if given is None:
            return None
        unit = self.named_unit(given) if isinstance(given, str) else None
        unit = unit or u.Unit(given, parse_strict="silent")
        if not any(unit.is_equivalent(k, u.temperature()) for k in self.units.values()):
            raise u.UnitsError(
                f"the unit must be one of {', '.join(self.units)}, not {given!s}"
            )
        return unit

    def impossible(self, numbers: Array, unit: u.UnitBase) -> Array:
        """Tell which readings cannot have been made on Earth."""
        values = self.convert(numbers, unit)
        return (values < self.credible[0]) | (values > self.credible[1])

    def advice(self, numbers: Array, unit: u.UnitBase) -> list[str]:
        """Say for each impossible reading in which units it would be a usual one."""
        values = np.array([self.convert(numbers, k) for k in self.units.values()])
        usual = (values >= self.usual[0]) & (values <= self.usual[1])
        names, shown = (
            np.array(list(self.units)),
            "inHg" if unit == IN_HG else str(unit),
        )
        return [
            f"{number:g} {shown} is impossible; check the unit"
            + (f", likely {' or '.join(names[fits])}" if fits.any() else "")
            for number, fits in zip(numbers, usual.T, strict=True)
        ]

    def checked(self, figures: Figures) -> Array:
        """Return mm or °C, and add impossible readings to the problems."""
        values = np.full(len(figures.values), np.nan)
        for unit, rows in figures.units.items():
            numbers = figures.values[rows]
            bad = self.impossible(numbers, unit)
            advice = self.advice(numbers[bad], unit)
            figures.problems.update(zip(rows[bad].tolist(), advice, strict=True))
            values[rows] = np.where(bad, np.nan, self.convert(numbers, unit))
        return values

    def refuse(self, numbers: Array, unit: u.UnitBase, name: str) -> None:
        """Refuse impossible readings."""
        if np.any(bad := self.impossible(numbers, unit)):
            place = name_rows(bad) + ": " if numbers.ndim else ""
            advice = self.advice(numbers[bad][:1], unit)[0]
            raise TranscriptionError(place + name + f": {advice}")


BAROMETER = Gauge(
    read_heights,
    barometer_unit,
    _to_mm,
    credible=(300, 850),
    usual=(680, 800),
    units={
        "Paris inches": paris_inch,
        "English inches": inch,
        "Paris lines": paris_line,
        "mm": u.mm,
        "cm": u.cm,
        "hPa": u.hPa,
        "Pa": u.Pa,
    },
)
THERMOMETER = Gauge(
    read_temperatures,
    temperature_unit,
    _to_celsius,
    credible=(-90, 60),
    usual=(-40, 45),
    units={"Réaumur": deg_Re, "Fahrenheit": deg_F, "Celsius": u.deg_C, "K": u.K},
)


def check_air_temperature(celsius: Array) -> None:
    """Refuse a temperature that no air has."""
    refuse(
        (celsius < -90) | (celsius > 60),
        "the temperature must lie between -90 and 60 °C; check the unit",
    )


def scale_standards(figures: Figures) -> Array:
    """Return the °C at which each row's scale is true; NaN for a true pressure."""
    standards = np.full(len(figures.values), np.nan)
    for unit, rows in figures.units.items():
        if unit.is_equivalent(u.mm):
            standards[rows] = _scale_standard_deg_c(unit)
    return standards


def to_hpa(mm: Any, standard: Any, celsius: Any) -> Array:
    """Correct a height for the warmth of mercury and scale, and give its pressure."""
    scale = (1 + _BRASS_PER_DEG_C * celsius) / (1 + _BRASS_PER_DEG_C * standard)
    factor = scale / (1 + _MERCURY_PER_DEG_C * celsius)
    return mm * np.where(np.isnan(standard), 1, factor) * HPA_PER_MM


def _read(gauge: Gauge, text: Any, unit: Any) -> tuple[Texts, Figures, Array]:
    texts = Texts(text, "the reading")
    figures = gauge.read(texts.items, gauge.unit(unit))
    values = gauge.checked(figures)
    advice = f"no unit; write it in the text, one of {', '.join(gauge.units)}"
    texts.refuse(
        {k: advice if v == "no unit" else v for k, v in figures.problems.items()}
    )
    return texts, figures, values


def _with_unit(gauge: Gauge, reading: Any, unit: Any, name: str) -> Any:
    """Return plain numbers the unit that is named for them."""
    if unit is None or getattr(reading, "unit", None) is not None:
        return reading
    return plain(reading, u.one, name) * gauge.unit(unit)


def _celsius(reading: Any, unit: Any, name: str) -> Array:
    if is_text(reading):
        texts, _, celsius = _read(THERMOMETER, reading, unit)
        return plain(texts.restore(celsius), u.one, name)
    reading = _with_unit(THERMOMETER, reading, unit, name)
    celsius = plain(reading, u.deg_C, name)
    own = getattr(reading, "unit", u.deg_C)
    THERMOMETER.refuse(np.asarray(u.deg_C.to(own, celsius, u.temperature())), own, name)
    return celsius


def thermometer(reading: Any, *, unit: Any = None) -> u.Quantity:
    """Turn the reading of a thermometer into degrees Celsius.

    Parameters
    ----------
    reading : str, array-like of str, or `~astropy.units.Quantity`
        The reading, such as "+ 23°,7 R.", "48,75 Fahr." or "-3 °C".
    unit : `~astropy.units.Unit` or str, optional
        The scale of a text or number that has none, such as "Réaumur".

    Returns
    -------
    `~astropy.units.Quantity`
        The temperature in degrees Celsius, masked where the reading is.

    Raises
    ------
    TranscriptionError
        If a text cannot be read, or a temperature is outside -90 to 60 °C.

    Examples
    --------
    >>> from astro_historic import thermometer
    >>> thermometer(["— 4°,8 R.", "50 Fahr."])
    <Quantity [-6., 10.] deg_C>
    """
    celsius = _celsius(reading, unit, "the thermometer") * u.deg_C
    mask = mask_of(reading)
    return celsius if mask is None else Masked(celsius, mask)


def barometer(height: Any, attached: Any = None, *, unit: Any = None) -> u.Quantity:
    """Turn the reading of a mercury barometer into a pressure.

    The reading is corrected for the expansion of the mercury and of the brass scale,
    as by the factors B and T of Bessel 1841, III.

    Parameters
    ----------
    height : `~astropy.units.Quantity`, str or array-like of str
        The reading, in the unit of the instrument's own brass scale, or as text
        such as "28 poll. 3,6 lin.". The unit tells at which temperature that
        scale is true: 13 °R for Paris measure, 62 °F for English and 0 °C for
        metric. A pressure, such as "1005 hPa" or "29.68 inHg", is checked and
        not corrected.
    attached : `~astropy.units.Quantity`, str or array-like of str, optional
        The thermometer attached to the barometer. Without it, the mercury and
        the scale are taken to be at 0 °C, as in a reading reduced to freezing.
    unit : `~astropy.units.Unit` or str, optional
        The unit of a text or number that has none: "Paris inches" for "28 3,6".

    Returns
    -------
    `~astropy.units.Quantity`
        The pressure in hPa, for standard gravity.

    Raises
    ------
    TranscriptionError
        If a text cannot be read, or a height is outside 300 to 850 mm of mercury.

    Examples
    --------
    >>> from astro_historic import barometer
    >>> from astro_historic.units import deg_Re, paris_line
    >>> barometer(335.2 * paris_line, attached=12 * deg_Re).round(2)
    <Quantity 1005.38 hPa>
    >>> barometer("27 poll. 11,2 lin.", attached="+12° R.").round(2)
    <Quantity 1005.38 hPa>
    """
    name = "the barometer's height"
    if is_text(height):
        texts, figures, mm = _read(BAROMETER, height, unit)
        mm = plain(texts.restore(mm), u.one, name)
        standard: Any = plain(texts.restore(scale_standards(figures)), u.one, name)
    else:
        reading = _with_unit(BAROMETER, height, unit, name)
        own = getattr(reading, "unit", None) or u.mm
        is_pressure = own.is_equivalent(u.hPa)
        own = own if is_pressure or own.is_equivalent(u.mm) else u.mm
        numbers = plain(reading, own, name)
        BAROMETER.refuse(numbers, own, name)
        mm = _to_mm(numbers, own)
        standard = np.nan if is_pressure else _scale_standard_deg_c(own)
    celsius: Any = 0.0
    if attached is not None:
        celsius = _celsius(attached, None, "the attached thermometer")
    pressure = to_hpa(mm, standard, celsius) * u.hPa
    mask = mask_of(height, attached)
    return pressure if mask is None else Masked(pressure, mask)
