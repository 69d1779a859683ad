"""The result of combining catalogues."""

import re
from dataclasses import dataclass
from html import escape
from textwrap import fill
from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import QTable, Table

from ...._core.arrays import as_text, plain
from ...._core.public import public
from ...._stars.reference import ambiguity, common_name, hip_number

# Chance exceeds this χ², of two degrees of freedom, as seldom as it does 3σ.
UNUSUAL_CHI2 = 11.8
SPEED = u.mas / u.yr
_ENOUGH_CATALOGUES, _STARS_LISTED = 3, 10


@public("analysis")
@dataclass(frozen=True, eq=False, repr=False)
class CatalogueCombination:
    """The result of `~astro_historic.combine_catalogues`. Print it for a report.

    Attributes
    ----------
    stars : `~astropy.table.QTable`
        A row for each star, in the order of the reference. Motions are in the ICRS,
        at the epoch of the reference. A cell is masked if the data do not give it.

        - ``match``, ``match_name``: the star's identifier in the reference, and its
          name if it has one.
        - ``count``: the number of catalogues whose positions were used.
        - ``pm_ra_cosdec``, ``pm_dec``: the long-term proper motion.
        - ``error_pm_ra``, ``error_pm_dec``: its standard errors.
        - ``residual_pm_ra``, ``residual_pm_dec``: that motion minus the reference's.
        - ``error_difference_ra``, ``error_difference_dec``: the standard errors of
          that difference, which include those of the reference.
        - ``chi2``: the sum of the squares of the two differences, each divided by its
          error. With normal errors, it exceeds 11.8 by chance for 0.27% of stars.
        - ``flags``: "double" if the reference knows or suspects a companion; "blend"
          or "ambiguous" if a calibration said so of a row; "outlier" if a position
          was left out; and "discordant" if the positions scatter so widely that the
          errors were widened. The first three play no part in the fit.
        - ``ref_epoch``: the Julian epoch of the star's position in the reference.
    places : `~astropy.table.QTable`
        A row for each old position of those stars, by star and then by epoch.

        - ``match``, ``match_name``: as above.
        - ``catalogue``, ``row``: the catalogue's name, and the index of the row in it.
        - ``ra_epoch``, ``dec_epoch``: the epochs, as Besselian years.
        - ``residual_ra``, ``residual_dec``: the old position minus the reference's at
          those epochs, on the sky, along the catalogue's own east and north.
        - ``error_ra``, ``error_dec``: the standard errors of the old position.
        - ``used``: False for an outlier, and for a row of weight 0.
        - ``flags``: those that the calibration gave the row.

    Examples
    --------
    >>> from astro_historic import combine_catalogues, datasets
    >>> positions = datasets.load("calibrated_positions")
    >>> result = combine_catalogues(positions, datasets.load("bright_stars"))
    >>> result.stars.colnames[:5]
    ['match', 'match_name', 'count', 'pm_ra_cosdec', 'pm_dec']
    """

    stars: QTable
    places: QTable

    @property
    def meta(self) -> dict[str, Any]:
        """How the result was made; the same as ``places.meta``."""
        return self.places.meta

    @property
    def _has_hip_numbers(self) -> bool:
        return "Hipparcos" in self.meta["reference"]

    def _row_of(self, star: Any) -> int:
        """Return the row of ``stars`` for a name or an identifier."""
        ids, text = as_text(self.stars["match"]), str(star).strip()
        found = ids == re.sub(r"(?i)^Gaia ?E?DR\d\s*", "", text)
        if not found.any() and (number := hip_number(text)) is not None:
            found = (ids == str(number)) & self._has_hip_numbers
            if not found.any() and (name := common_name(number)):
                found = as_text(self.stars["match_name"]) == name
        if not found.any():
            raise ValueError(
                ambiguity(text)
                or f"no star {text!r} is among the {len(ids):,} that the calibrations "
                "matched; give its name or its identifier in the reference"
            )
        return int(np.argmax(found))

    def _history(self, star: Any) -> tuple[int, QTable]:
        """Return a star's row in ``stars``, and its rows of ``places``."""
        row = self._row_of(star)
        return row, self.places[self.places["match"] == self.stars["match"][row]]

    def _label(self, row: int) -> str:
        """Return a star's identifier, and its name if it has one."""
        star = self.stars[row]
        prefix = "HIP " * (self._has_hip_numbers and len(str(star["match"])) <= 6)
        return f"{prefix}{star['match']} {star['match_name']}".strip()

    def _table(self, rows: Any) -> str:
        """Lay out some stars for a reader."""
        stars = self.stars[rows]

        def with_error(value: str, error: str) -> list[str]:
            pairs = zip(
                *(plain(stars[n], SPEED, n) for n in (value, error)), strict=True
            )
            return ["" if np.isnan(v) else f"{v:+z.1f} ± {e:.1f}" for v, e in pairs]

        table = Table(
            {
                "Star": list(map(self._label, rows)),
                "Count": stars["count"],
                "East": with_error("residual_pm_ra", "error_difference_ra"),
                "North": with_error("residual_pm_dec", "error_difference_dec"),
                "chi2": np.char.mod("%.1f", plain(stars["chi2"], u.one, "chi2")),
                "Flags": stars["flags"],
            }
        )
        lines = table.pformat(max_lines=-1, max_width=-1, align=list("<>>>><"))
        return "\n".join(line.rstrip() for line in lines)

    def __str__(self) -> str:
        stars, places = self.stars, self.places
        reference = self.meta["reference"]
        catalogues = len(self.meta["catalogues"])
        least = min(_ENOUGH_CATALOGUES, stars["count"].max())
        chi2 = plain(stars["chi2"], u.one, "chi2")
        rows = np.flatnonzero((stars["count"] >= least) & np.isfinite(chi2))
        text = (
            f"{len(stars):,} stars of {reference} have {len(places):,} positions in "
            f"{catalogues} catalogue{'s' * (catalogues > 1)}. The fit leaves out "
            f"{np.count_nonzero(~places['used']):,} of the positions."
        )
        if not len(rows):
            return fill(f"{text} No star has a motion to compare.", 88)
        errors = (plain(stars[f"error_pm_{n}"], SPEED, n)[rows] for n in ("ra", "dec"))
        usual = np.nanmedian(np.concatenate(list(errors)))
        text += (
            f" Of the {len(rows):,} stars with {least} or more catalogues, "
            f"{np.count_nonzero(chi2[rows] > UNUSUAL_CHI2):,} have a long-term proper "
            f"motion that differs from that of {reference} by the equivalent of 3 "
            f"sigma (chi2 > {UNUSUAL_CHI2}). The median error is {usual:.1f} mas/yr."
        )
        heading = f"The most significant differences from {reference}, in mas/yr:"
        first = rows[np.argsort(-chi2[rows], kind="stable")[:_STARS_LISTED]]
        return "\n\n".join([fill(text, 88), fill(heading, 88), self._table(first)])

    def _repr_html_(self) -> str:
        return f"<pre>{escape(str(self))}</pre>"

    def __repr__(self) -> str:
        names = ", ".join(self.meta["catalogues"])
        return f"<CatalogueCombination of {len(self.stars):,} stars in {names}>"
