"""The result of calibrating a catalogue."""

from dataclasses import dataclass
from html import escape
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
        A row for each row of the input, in the same order, with these columns:

        - ``coord``: the corrected ICRS position, where the star stood at the row's
          epoch. It is the catalogue's measurement, not the reference's.
        - ``error_ra``, ``error_dec``: its uncertainties (1σ) on the sky.
        - ``match``, ``match_name``: the star's identifier in the reference, and its
          name if it has one.
        - ``residual_ra``, ``residual_dec``: ``coord`` minus that star, on the sky,
          towards the east and north of the catalogue's equinox.
        - ``suggested_ra``, ``suggested_dec``: for an unmatched row, the position with
          one misprint corrected, in the catalogue's own frame. ``suggested_match`` is
          the star on which it falls, and ``slip`` describes the misprint.
        - ``flags``: any of "double" (according to the reference), "blend" (another
          star lies within 10"), "ambiguous" (another star is nearly as likely),
          "repeated" (another row has the same star), "identified" (by you, or as a
          bright binary, and not used in the fit), "bright" (unmatched, though nearly
          all rows so bright are matched), "rough" (printed with fewer digits than
          others), "extrapolated" (no matched stars lie around it), "run" (in a run of
          rows that share one fault) and "precession" (the printed precession
          contradicts the position). The uncertainties allow for "rough", "extrapolated"
          and "run".
        - ``used``: whether the row went into the fit.
        - ``match_probability``: the probability that the match is right. It is 1 for
          a star that only you have identified.
        - ``match_magnitude``: the star's magnitude in the reference.
        - ``equinox``: that of the catalogue, as a Besselian year.
        - ``ra_epoch``, ``dec_epoch``: the Besselian years for which ``coord`` holds.

        A cell is masked where there is no value. The input's columns follow, with
        "_input" added to a name that is taken, unless they only repeat its years.
    reduction : `~astro_historic.Reduction`
        The historical reduction with the fitted systematic errors, for use in any
        frame. It has the terms that depend on position alone, whereas ``coord`` is
        also corrected for magnitude, epoch and zone.
    frame : `~astro_historic.HistoricMean`
        The catalogue's frame, with its equinox and that reduction.
    school : `~types.SimpleNamespace` or None
        What the catalogue's printed precessions show, or None if it has none. ``m`` and
        ``n`` are the constants of precession, and ``reduction`` is the historical
        reduction that they fit, or None if they fit none.
    radius : `~astropy.coordinates.Angle`
        The largest distance of a match, for a row with the usual errors.
    medians : dict of `~astropy.coordinates.Angle`
        The median distance of the matched rows from their stars: "before" by the
        historical reduction alone, "after" calibration (cross-validated), and by "fk4".
    held_out : `~astropy.table.QTable`
        The residuals from which the first two medians come. Each row has ``ra``,
        ``dec`` and ``magnitude``, the uncalibrated residuals ``before_ra`` and
        ``before_dec``, and the cross-validated ones ``after_ra`` and ``after_dec``.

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

    def _repr_html_(self) -> str:
        return f"<pre>{escape(self._report)}</pre>"

    def __repr__(self) -> str:
        before, after = (self.medians[key].arcsec for key in ("before", "after"))
        return (
            f"<CatalogueCalibration of {len(self.places):,} rows: median {before:.2f} "
            f"arcsec before, {after:.2f} after>"
        )
