"""The headings and units of a reference catalogue, from the Gaia archive or VizieR.

Headings are compared in lower case, with an underscore for any other sign.
"""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import astropy.units as u
import numpy as np
from astropy.table import Table

from .._core.arrays import ARCSEC, Array, as_text, mask_of, plain
from .._tables.angles import read_angle_column

HIPPARCOS_EPOCH = 1991.25
_SPEED = u.mas / u.yr


class NotPlainError(ValueError):
    """A table is not the plain rows of numbers that an archive writes."""


class Place(NamedTuple):
    """The headings of α and δ, and the Julian epoch that they imply."""

    ra: str
    dec: str
    epoch: float | None = None


# The best come first; VizieR computes those that start with an underscore.
PLACES = (
    Place("ramdeg", "demdeg", 2000.0),
    Place("ra_icrs", "de_icrs"),
    Place("raicrs", "deicrs"),
    Place("rarad", "derad", HIPPARCOS_EPOCH),
    Place("ra", "dec"),
    Place("radeg", "dedeg"),
    Place("raj2000", "dej2000", 2000.0),
    Place("_raj2000", "_dej2000", 2000.0),
    Place("_ra_icrs", "_de_icrs", 2000.0),
    Place("rahms", "dedms", HIPPARCOS_EPOCH),
)
# Each quantity's headings, the unit of a column without one, and the unit wanted.
NUMBERS = {
    "pm_ra": ("pmra pm_ra_cosdec", _SPEED, u.rad / u.yr),
    "pm_dec": ("pmdec pmde pm_dec", _SPEED, u.rad / u.yr),
    "parallax": ("parallax plx", u.mas, u.rad),
    "km_s": ("radial_velocity rv dr2_radial_velocity rvdr2", u.km / u.s, u.km / u.s),
    "pm_ra_error": ("pmra_error e_pmra pm_ra_error", _SPEED, u.rad / u.yr),
    "pm_dec_error": ("pmdec_error e_pmde pm_dec_error", _SPEED, u.rad / u.yr),
}
ERRORS = {
    "ra_error": "ra_error e_ra " + " ".join(f"e_{place.ra}" for place in PLACES),
    "dec_error": "dec_error e_de " + " ".join(f"e_{place.dec}" for place in PLACES),
}
PPM_UNITS = {"pm_ra": u.s / u.yr, "pm_dec": u.arcsec / u.yr}
# A star has the first of these magnitudes that is filled in.
MAGNITUDES = (
    "magnitude vmag hpmag hp_mag vtmag phot_g_mean_mag f_mag gmag mag pmag btmag"
)
IDENTIFIERS = "source_id source ucac4 ppm hip designation dr3name id star name"
TYCHO = ["tyc1", "tyc2", "tyc3"]
RELEASE_NAMES = "designation dr3name edr3name dr2name"
# Tycho-2 gives the epochs of its observed α and δ less 1990.
OBSERVED_EPOCHS = "epra_1990", "epde_1990"
# The errors of Tycho-2, UCAC4 and PPM are those at the mean epochs of observation,
# though the positions are for 2000. The values are the years that these count from.
MEAN_EPOCHS = {"epram epdem": 0, "epra epde": 0, "epra_1900 epde_1900": 1900}
# A star counts as double where one of these exceeds its limit: the number of
# components, Gaia's or UCAC4's flag, and the misfit of Gaia's solution.
DOUBLE_ABOVE = {"nc n_comp ncomp": 1, "non_single_star nss db": 0, "ruwe": 1.4}
_KNOWN = {
    *(heading for place in PLACES for heading in place[:2]),
    *(heading for how in NUMBERS.values() for heading in how[0].split()),
    *" ".join([*ERRORS.values(), MAGNITUDES, IDENTIFIERS, RELEASE_NAMES]).split(),
    *" ".join([*TYCHO, *OBSERVED_EPOCHS, *MEAN_EPOCHS, *DOUBLE_ABOVE]).split(),
    *("ref_epoch", "epoch", "sn", "so"),
}


def key_of(heading: str) -> str:
    """Return the form in which headings are compared."""
    return re.sub(r"[^a-z0-9]+", "_", heading.lower().strip("\ufeff ")).rstrip("_")


def is_known(heading: str) -> bool:
    """Tell whether a column is of any use to a reference."""
    return key_of(heading) in _KNOWN


def is_identifier(heading: str) -> bool:
    """Tell whether a column names the stars, so that none of its digits may be lost."""
    return key_of(heading) in [*IDENTIFIERS.split(), *TYCHO]


def is_reference(headings: Iterable[str]) -> bool:
    """Tell whether there are columns for positions and proper motions."""
    keys = set(map(key_of, headings))
    motions = (NUMBERS[name][0].split() for name in ("pm_ra", "pm_dec"))
    has_place = any({*place[:2]} <= keys for place in PLACES)
    return has_place and all(keys.intersection(names) for names in motions)


def _floats(cells: Any) -> Array:
    """Return the bare numbers of a column, with NaN where it is empty."""
    values = np.asarray(getattr(cells, "value", cells))
    mask = mask_of(cells)
    if values.dtype.kind in "SUO":
        text = values if values.dtype.kind == "S" else as_text(cells)
        nothing = "", "null", "NULL", "none", "None", "n/a", "N/A", "--"
        empty = np.isin(np.char.strip(text), np.array(nothing, text.dtype.kind))
        mask = empty if mask is None else empty | mask
        values = np.zeros(len(text))
        values[~mask] = text[~mask].astype(float)
    values = values.astype(float, copy=False)
    return values if mask is None else np.where(mask, np.nan, values)


class Columns:
    """A table's columns, by any of several headings."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.names = {key_of(name): name for name in reversed(table.colnames)}
        # `read_table` renames a position, whose first heading may tell its epoch.
        self.typed = {
            entry["column"]: entry["heading"] for entry in table.meta.get("reading", [])
        }

    def first(self, headings: str) -> str | None:
        """Return the name of the first of some columns that the table has."""
        return next((self.names[h] for h in headings.split() if h in self.names), None)

    def description(self, headings: str) -> str:
        """Return a column's description, or ''."""
        return self.table[self.first(headings)].info.description or ""

    def unit(self, headings: str, usual: Any) -> Any:
        """Return a column's unit, or the usual one if it has none."""
        unit = getattr(self.table[self.first(headings)], "unit", None)
        if isinstance(unit, u.UnrecognizedUnit):
            unit = u.Unit(unit.name, format="cds", parse_strict="silent")
        is_plain = unit is None or unit == u.one or str(unit) == "---"
        return usual if is_plain else unit

    def numbers(self, headings: str, usual: Any = u.one, wanted: Any = u.one) -> Array:
        """Return a column in the wanted unit; NaN where it is empty or absent."""
        if (name := self.first(headings)) is None:
            return np.broadcast_to(np.nan, len(self.table))
        label = f"the reference's column {name!r}"
        try:
            values = _floats(self.table[name])
        except ValueError as error:
            cell = re.sub(r"^.*?: (np\.\w+\(b?)?|\)$", "", str(error))
            raise NotPlainError(f"{label} must hold numbers, but has {cell}") from None
        return values * plain(1.0 * self.unit(headings, usual), wanted, label)

    def angles(self, heading: str, name: str, usual: Any) -> Array:
        """Return α or δ in radians, from numbers or from sexagesimal text."""
        cells = self.table[self.names[heading]]
        text: Any = as_text(cells[:100]) if cells.dtype.kind in "SUO" else []
        if not any(re.search(r"\d[ :hd°]+\d", cell) for cell in text):
            return self.numbers(heading, usual, u.rad)
        radians, _, why = read_angle_column(cells, name, u.deg)
        if why:
            raise ValueError(f"in the reference, {why}")
        return radians

    def along_parallel(
        self, headings: str, usual: Any, wanted: Any, dec: Array
    ) -> Array:
        """Return a change in α times cos δ. One in time is taken to lack the cosine."""
        if not self.first(headings) or not self.unit(headings, usual).is_equivalent(
            in_time := wanted / u.rad * u.s
        ):
            return self.numbers(headings, usual, wanted)
        values = self.numbers(headings, usual, in_time) * 15 * ARCSEC
        has_cosine = re.search(r"[*.×x] ?cos", self.description(headings))
        return values if has_cosine else values * np.cos(dec)
