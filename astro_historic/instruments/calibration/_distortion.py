"""The optical term, found by observation (Bessel 1841, II §22)."""

import astropy.units as u
import numpy as np
from astropy.table import QTable

from ..._core.arrays import one_number
from ..._core.least_squares import Fit, least_squares
from ..._tables.input_table import InputTable, weights_of
from ..._tables.output_table import with_working
from ..._tables.provenance import recorded


@recorded("Bessel 1841")
def fit_distortion(measures: QTable, revolution: u.Quantity) -> Fit:
    """Find the optical term by measuring one pair in different parts of the field.

    Parameters
    ----------
    measures : `~astropy.table.QTable`
        In revolutions: ``distance``, the shift of one half of the objective from the
        other (m' - m), freed from refraction; and ``eyepiece``, how far the eyepiece
        stands from that other half, in the same direction (μ - m). Optionally
        ``weight``.
    revolution : `~astropy.units.Quantity` ['angle']
        The value of a revolution (R).

    Returns
    -------
    `~astro_historic.Fit`
        ``distortion`` (α), for a `Scale`, and the ``distance`` (C) that is measured
        with the eyepiece in line with one half.

    Examples
    --------
    >>> import astropy.units as u
    >>> from astro_historic import datasets
    >>> from astro_historic.instruments import fit_distortion
    >>> fit = fit_distortion(datasets.load("konigsberg_distortion"), 52.89 * u.arcsec)
    >>> print(f"{fit['distortion']:.2f} ± {fit.errors['distortion']:.2f}")
    -1.30 ± 0.13
    """
    radians = one_number(revolution, u.rad, "revolution")
    if radians <= 0:
        raise ValueError("revolution must be positive")
    table = InputTable(measures)
    table.require(("distance", "eyepiece"), "the optical term")
    distance, eyepiece = table.revolutions("distance"), table.revolutions("eyepiece")
    term = -3 * np.tan(radians) ** 2 * distance * (distance - eyepiece) * eyepiece
    weights = weights_of(table, term)
    fit = least_squares({"distortion": term, "distance": 1.0}, distance, weights)
    return with_working(fit, table)
