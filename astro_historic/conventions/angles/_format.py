"""Angles written in the old style."""

from typing import Any

import astropy.units as u
import numpy as np

from ..._core.arrays import mask_of, plain
from ..._core.messages import look_up, refuse

# The arcseconds in a last unit; then each number's mark and its count of last units.
_DEGREES = ("°", 3600), ("′", 60), ("″", 1)
_STYLES = {
    "degrees": (1, _DEGREES),
    "hours": (15, (("ʰ", 3600), ("′", 60), ("″", 1))),
    "zodiac": (1, (("ˢ", 30 * 3600), *_DEGREES)),
    "minutes": (60, (("°", 60), ("′", 1))),
    "seconds": (1, (("″", 1),)),
}
_MOST_DECIMALS = 9


def format_angle(
    angle: u.Quantity,
    style: str = "degrees",
    *,
    precision: int = 2,
    decimal: str = ",",
    signs: tuple[str, str] = ("", "−"),
) -> Any:
    """Write angles as the old books do, with the mark before the decimals.

    `parse_angle` reads the text back.

    Parameters
    ----------
    angle : `~astropy.units.Quantity` ['angle']
        One angle or an array of them, within ±360°.
    style : {"degrees", "hours", "zodiac", "minutes", "seconds"}, optional
        The notation. These give, in order, 58° 22′ 44″,72; 14ʰ 7′ 9″,33;
        8ˢ 25° 9′ 0″,00; 285° 58′,62; and 461″,62.
    precision : int, optional
        The number of decimals of the last part, up to 9.
    decimal : {",", "."}, optional
        The decimal sign.
    signs : pair of str, optional
        What marks a positive and a negative angle, such as ``("+", "-")``.
        Letters, such as ``("B.", "A.")``, go after the angle.

    Returns
    -------
    str or `~numpy.ndarray` of str
        The text. It is masked where the angle is masked or NaN, or is "" if that is
        the only angle.

    Examples
    --------
    >>> import astropy.units as u
    >>> from astro_historic import format_angle
    >>> format_angle(58.379089 * u.deg)
    '58° 22′ 44″,72'
    >>> format_angle(-0.5 * u.deg, "minutes", precision=0, signs=("B.", "A."))
    '0° 30′ A.'
    """
    last_unit, parts = look_up("style", style, _STYLES)
    look_up("decimal sign", decimal, {",": None, ".": None})
    if not isinstance(precision, int | np.integer) or not (
        0 <= precision <= _MOST_DECIMALS
    ):
        raise ValueError(f"precision must be a whole number, 0 to {_MOST_DECIMALS}")
    degrees = plain(angle, u.deg, "the angle")
    refuse(np.abs(degrees) > 360, "the angle is over 360 degrees")
    missing, one = np.isnan(degrees), 10**precision
    # Rounding before the division carries 59.999 seconds into the minutes.
    count = np.rint(np.nan_to_num(degrees) * 3600 / last_unit * one).astype(np.int64)
    if style == "zodiac":
        count %= 360 * 3600 * one
    rest, decimals = np.divmod(np.abs(count), one)
    text: Any = ""
    for place, (mark, worth) in enumerate(parts):
        number, rest = np.divmod(rest, worth)
        text = _join(text, " " if place else "", number.astype(str), mark)
    if precision and degrees.size:
        text = _join(text, decimal, np.char.zfill(decimals.astype(str), precision))
    sign = np.where(count < 0, signs[1], signs[0])
    if signs[1][:1].isalpha():
        text = np.char.strip(_join(text, " ", sign))
    else:
        text = _join(sign, text)
    text = np.where(missing, "", text)
    if not text.ndim:
        return str(text)
    if missing.any() or mask_of(angle) is not None:
        return np.ma.array(text, mask=missing)
    return text


def _join(text: Any, *others: Any) -> Any:
    for other in others:
        text = np.char.add(text, other)
    return text
