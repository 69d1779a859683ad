"""Units of the period, for use beside `astropy.units`.

The ``paris_line`` is 1/443.296 m. A ``paris_inch`` has 12 lines, a ``paris_foot`` has
12 inches, and a ``toise`` has 6 feet. ``deg_Re`` is the degree Réaumur. The English
``inch`` and ``deg_F`` are astropy's own units.

>>> import astropy.units as u
>>> from astro_historic.units import deg_Re, paris_inch
>>> (28 * paris_inch).to(u.mm).round(2)
<Quantity 757.96 mm>
>>> (12 * deg_Re).to(u.deg_C)
<Quantity 15. deg_C>
"""

from typing import Any

import astropy.units as _u
from astropy.units.imperial import deg_F, inch

from .conventions._units import deg_Re, paris_foot, paris_inch, paris_line, toise

__all__ = [
    "deg_F",
    "deg_Re",
    "enable",
    "inch",
    "paris_foot",
    "paris_inch",
    "paris_line",
    "toise",
]


def enable() -> Any:
    """Let astropy parse these units from strings.

    Returns
    -------
    context manager
        If it is used in a ``with`` block, the units are enabled only inside that
        block. Otherwise they stay enabled.

    Examples
    --------
    >>> import astropy.units as u
    >>> from astro_historic import units
    >>> with units.enable():
    ...     u.Quantity("335.2 paris_line")
    <Quantity 335.2 paris_line>
    """
    return _u.add_enabled_units(
        [deg_F, deg_Re, inch, paris_foot, paris_inch, paris_line, toise]
    )
