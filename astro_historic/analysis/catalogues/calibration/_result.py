"""The result of calibrating a catalogue."""

from dataclasses import dataclass
from typing import Any

from astropy.coordinates import Angle
from astropy.table import QTable

from ...._core.public import public
from ....frames._classes import HistoricMean
from ....models._reduction import Reduction


@public("analysis")
@dataclass(frozen=True, eq=False, repr=False)
class CatalogueCalibration:
    """The result of `~astro_historic.calibrate_catalogue`. Print it for a report.

    Attributes
    ----------
    places : `~astropy.table.QTable`
        A row for each row of the input, in its order:

        - ``coord``: the corrected place in the ICRS, where the star stood at the
          row's epoch. It is the catalogue's measurement, not the reference's.
        - ``error_ra``, ``error_dec``: its errors on the sky; 68% err by less.
        - ``match``: the star's identifier in the reference.
        - ``residual_ra``, ``residual_dec``: ``coord`` less that star, on the sky,
          along the catalogue's own east and north.
        - ``suggested_ra``, ``suggested_dec``: for a row that misses, the place with
          one slip mended, in the catalogue's own frame; ``suggested_match``, the
          star on which that falls; ``slip``, what was mended.
        - ``flags``: any of "double" (so the reference says), "blend" (another star
          within 10"), "ambiguous" (another star is not unlikely), "repeated"
          (another row has the same star), "rough" (printed with fewer figures than
          others, which its errors allow for), "extrapolated" (no matched stars around)
          and "precession" (the printed one disagrees with the place).
        - ``used``: whether the row went into the fit.

        A cell is masked where there is nothing to give. The input's columns follow.
    reduction : `~astro_historic.Reduction`
        The school with the fitted system, for any frame. It holds what the place
        alone tells; ``coord`` also has the terms for magnitude, epoch and zone.
    frame : `~astro_historic.HistoricMean`
        The catalogue's frame: its equinox, and that reduction.
    school : `~types.SimpleNamespace` or None
        What the printed precessions gave, if there are any: ``m`` and ``n``, and
        the ``reduction`` that they fit, or None.
    radius : `~astropy.coordinates.Angle`
        The furthest that a match may be, for a row of the usual errors.
    medians : dict of `~astropy.coordinates.Angle`
        The median distance of the matched rows from their stars: "before", by the
        school alone; "after", each from a fit without its star; and by "fk4".
    held_out : `~astropy.table.QTable`
        For each row ``ra``, ``dec`` and ``magnitude``, and the residuals behind the
        first two medians: ``before_ra``, ``before_dec``, ``after_ra``, ``after_dec``.

    Examples
    --------
    >>> from astro_historic import calibrate_catalogue, datasets
    >>> places = datasets.load("pleiades_catalogue")["ra", "dec"]
    >>> stars = datasets.load("pleiades_hipparcos")["coord"]
    >>> result = calibrate_catalogue(places, "B1840", 1840, stars)
    >>> bool(result.medians["after"] < result.medians["before"])
    True
    """

    places: QTable
    reduction: Reduction
    frame: HistoricMean
    school: Any
    radius: Angle
    medians: dict[str, Angle]
    held_out: QTable
    _report: str

    @property
    def meta(self) -> dict[str, Any]:
        """The provenance and the fitted reduction; the same as ``places.meta``."""
        return self.places.meta

    def __str__(self) -> str:
        return self._report

    def __repr__(self) -> str:
        before, after = (self.medians[key].arcsec for key in ("before", "after"))
        return (
            f"<CatalogueCalibration of {len(self.places):,} rows: median {before:.2f} "
            f"arcsec before, {after:.2f} after>"
        )
