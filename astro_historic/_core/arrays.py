"""Between Quantities and the plain arrays used inside the package."""

from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import Angle
from astropy.units.imperial import deg_F
from astropy.utils.masked import Masked, get_data_and_mask
from astropy.utils.shapes import unbroadcast
from numpy.typing import NDArray

Array = NDArray[Any]

ARCSEC = np.pi / 648000
ARCMIN = 60 * ARCSEC


def plain(value: Any, unit: u.UnitBase, name: str) -> Array:
    """Return the numbers of a Quantity or column in ``unit``, NaN where masked.

    Temperatures convert between all scales. A number without a unit is refused
    unless ``unit`` is dimensionless.
    """
    if type(value) is u.Quantity and value.unit is unit:
        return np.asarray(value, dtype=float)
    data, mask = get_data_and_mask(value)
    try:
        quantity = data if isinstance(data, u.Quantity) else u.Quantity(data)
    except (TypeError, ValueError):
        raise TypeError(f"{name} must be numeric, with a unit if it has one") from None
    if quantity.dtype != float:
        quantity = quantity.astype(float)
    is_temperature = unit.is_equivalent(u.deg_C)
    if is_temperature and getattr(quantity.unit, "name", "") == deg_F.name:
        # Out of a pickle, a unit that is not enabled is a stranger to its equivalency.
        quantity = quantity.value << deg_F
    try:
        numbers = quantity.to_value(unit, u.temperature() if is_temperature else [])
    except u.UnitsError:
        wanted = f"a unit such as {unit}" if unit != u.one else "plain numbers"
        found = f"is in {quantity.unit}" if quantity.unit != u.one else "has no unit"
        raise u.UnitsError(f"{name} needs {wanted}, but {found}") from None
    if mask is not None and np.any(mask):
        return np.where(mask, np.nan, numbers)
    return np.asarray(numbers, dtype=float)


def mask_of(*values: Any) -> Any:
    """Combine the masks of the values; None if none of them can have one."""
    combined = None
    for value in values:
        if getattr(value, "masked", True):
            mask = getattr(value, "mask", None)
            if mask is not None:
                combined = mask if combined is None else combined | mask
    return combined


def as_text(cells: Any) -> Array:
    """Get cells as stripped text, with '' for an empty one. FITS tables hold bytes."""
    array = np.asarray(getattr(cells, "value", cells))
    if array.dtype.kind == "S":
        array = np.char.decode(array, "utf-8", "replace")
    text, mask = np.char.strip(array.astype(str)), mask_of(cells)
    return text if mask is None else np.where(mask, "", text)


class PrintableAngle(Masked(Angle)):  # type: ignore[misc]
    """A masked Angle. Of astropy's own, ``str`` raises for a single value."""

    def __str__(self) -> str:
        if self.isscalar:
            return "———" if self.mask else str(self.unmasked)
        return super().__str__()

    def __repr__(self) -> str:
        return repr(self.view(Masked(Angle)))

    def __reduce__(self) -> tuple[Any, ...]:
        return Masked, (self.unmasked, self.mask)


def masked(values: Any, mask: Any) -> Any:
    """Do as ``Masked`` does, but so that a cell of angles can be printed."""
    result = Masked(values, mask)
    return result.view(PrintableAngle) if type(result) is Masked(Angle) else result


def masked_like(result: Any, *given: Any) -> Any:
    """Mask a result wherever one of the values that it came from is masked."""
    mask = mask_of(*given)
    if mask is None:
        return result
    return masked(result, np.broadcast_to(mask, np.shape(result)).copy())


def in_arcsec(radians: Array) -> Angle:
    """Give a small angle its unit."""
    return Angle(np.asarray(radians / ARCSEC), u.arcsec, copy=False)


def in_degrees(radians: Array) -> Angle:
    """Give a position angle its unit, between 0° and 360°."""
    turns = radians / (2 * np.pi)
    return Angle(np.asarray((turns - np.floor(turns)) * 360), u.deg, copy=False)


def masked_where_nan(values: Any) -> Any:
    """Mask the NaNs of a Quantity, or of a plain array of any type, if it has any."""
    if values.dtype.kind != "f" or not (missing := np.isnan(values)).any():
        return values
    if isinstance(values, u.Quantity):
        return masked(values, missing)
    return np.ma.masked_invalid(values)


def compact(array: Any) -> Array:
    """Undo broadcasting, so that a value repeated for every star is used once."""
    array = np.asarray(array)
    return unbroadcast(array) if array.size else array


def wrap(angle: Any) -> Array:
    """Bring an angle in radians to the range -π to π."""
    return angle - 2 * np.pi * np.round(angle / (2 * np.pi))


def one_number(
    value: Any, unit: u.UnitBase, name: str, low: float = -np.inf, high: float = np.inf
) -> float:
    """Return a parameter as one finite number in ``unit``, or refuse it."""
    number = plain(value, unit, name)
    if number.ndim or not np.isfinite(number):
        raise ValueError(f"{name} must be one finite value, not {value!r}")
    if not low <= number <= high:
        raise ValueError(f"{name} must lie between {low:g} and {high:g} {unit}".strip())
    return float(number)
