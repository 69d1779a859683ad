"""What the columns of a reference catalogue mean, under Gaia's names or VizieR's."""

import re
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import SkyCoord
from astropy.table import Table
from astropy.time import Time
from astropy.utils.exceptions import AstropyUserWarning

from .._core.arrays import Array, as_text, mask_of, plain
from .._core.messages import quoted, refuse, warn

HIPPARCOS_EPOCH = 1991.25
_GAIA_EPOCH = 2016.0
_SPEED = u.mas / u.yr
# The headings of α and δ, best first, with the Julian epoch that they imply.
_PLACES = (
    ("ra_icrs", "de_icrs", None),
    ("raicrs", "deicrs", None),
    ("rarad", "derad", HIPPARCOS_EPOCH),
    ("ramdeg", "demdeg", 2000.0),
    ("ra", "dec", None),
    ("radeg", "dedeg", None),
    ("raj2000", "dej2000", 2000.0),
    ("_raj2000", "_dej2000", 2000.0),
    ("_ra.icrs", "_de.icrs", 2000.0),
)
# Each quantity's headings, the unit of a column without one, and the unit wanted.
_NUMBERS = {
    "pm_ra": ("pmra pm_ra_cosdec", _SPEED, u.rad / u.yr),
    "pm_dec": ("pmdec pmde pm_dec", _SPEED, u.rad / u.yr),
    "parallax": ("parallax plx", u.mas, u.rad),
    "km_s": ("radial_velocity rv", u.km / u.s, u.km / u.s),
    "ra_error": ("ra_error e_ra_icrs e_raicrs e_rarad e_ramdeg", u.mas, u.rad),
    "dec_error": ("dec_error e_de_icrs e_deicrs e_derad e_demdeg", u.mas, u.rad),
    "pm_ra_error": ("pmra_error e_pmra pm_ra_error", _SPEED, u.rad / u.yr),
    "pm_dec_error": ("pmdec_error e_pmde pm_dec_error", _SPEED, u.rad / u.yr),
    "magnitude": (
        "magnitude vmag hpmag hp_mag vtmag phot_g_mean_mag gmag mag",
        u.mag,
        u.mag,
    ),
}
_ARCHIVE_FORMATS = {
    ".csv": "ascii.csv",
    ".tsv": "ascii.tab",
    ".ecsv": "ascii.ecsv",
    ".fits": "fits",
}
_IDENTIFIERS = "source_id source hip designation dr3name id star name"
# A star counts as double where one of these exceeds its limit: the number of
# components, Gaia's flag, and the misfit of Gaia's solution for a single star.
_DOUBLE_ABOVE = {"nc n_comp": 1, "non_single_star nss": 0, "ruwe": 1.4}
# Gaia's and Hipparcos's fastest, Barnard's star, moves 10.4" a year.
_FASTEST = (20 * u.arcsec).to_value(u.rad)


def hipparcos_columns(path: Any) -> Table:
    """Read hip2.dat of catalogue I/311, under the labels of its ReadMe."""
    fields = {
        **{"HIP": 0, "Sn": 1, "So": 2, "Nc": 3, "RArad": 4, "DErad": 5, "Plx": 6},
        **{"pmRA": 7, "pmDE": 8, "e_RArad": 9, "e_DErad": 10, "e_pmRA": 12},
        **{"e_pmDE": 13, "Hpmag": 19},
    }
    numbers = np.loadtxt(path, usecols=list(fields.values()), unpack=True)
    return Table(list(numbers), names=list(fields))


class _Columns:
    """A table's columns, by any of several headings in either case."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.names = {
            name.lower().strip("\ufeff "): name for name in reversed(table.colnames)
        }

    def first(self, headings: str) -> str | None:
        return next((self.names[h] for h in headings.split() if h in self.names), None)

    def numbers(self, headings: str, usual: Any = u.one, wanted: Any = u.one) -> Array:
        """Give a column in the wanted unit; NaN where it is empty or absent."""
        if (name := self.first(headings)) is None:
            return np.full(len(self.table), np.nan)
        cells, label = self.table[name], f"the reference's column {name!r}"
        unit = getattr(cells, "unit", None)
        if cells.dtype.kind in "SUO":
            text = as_text(cells)
            empty = np.isin(np.char.lower(text), ["", "null", "none", "n/a", "--"])
            try:
                cells = np.where(empty, "nan", text).astype(float)
            except ValueError as error:
                raise ValueError(f"{label} must hold numbers: {error}") from None
        values = np.array(getattr(cells, "value", cells), float)
        if (mask := mask_of(cells)) is not None:
            values = np.where(mask, np.nan, values)
        return plain(values * (usual if unit in (None, u.one) else unit), wanted, label)


def _from_coord(table: Table, coord: SkyCoord) -> Table:
    """Spell out a SkyCoord in Gaia's columns."""
    icrs = coord.icrs
    if not icrs.data.differentials or coord.obstime is None:
        raise ValueError("the reference's stars need proper motions and an obstime")
    table["ra"], table["dec"] = icrs.ra, icrs.dec
    table["pmra"], table["pmdec"] = icrs.pm_ra_cosdec, icrs.pm_dec
    table["ref_epoch"] = coord.obstime.jyear
    if icrs.distance.unit.is_equivalent(u.pc):
        table["parallax"] = icrs.distance.to(u.mas, u.parallax())
        table["radial_velocity"] = icrs.radial_velocity
    return table


def _read(path: Path) -> Table:
    """Read what the Gaia archive wrote as it is, and any other file as `read_table`."""
    if kind := _ARCHIVE_FORMATS.get(Path(path.name.lower().removesuffix(".gz")).suffix):
        with suppress(ValueError), path.open("rb") as file:
            table = Table.read(file, format=kind)
            name = _Columns(table).first("pmra")
            if name and table[name].dtype.kind in "if":
                return table
    try:
        return Table.read(path, format="historic")
    except ValueError as error:
        if "column_units={'ra'" not in str(error):
            raise
    return Table.read(path, format="historic", column_units={"ra": "deg", "dec": "deg"})


def _as_table(reference: Any) -> Table:
    if isinstance(reference, str | PathLike):
        reference = _read(Path(reference))
    if isinstance(reference, SkyCoord):
        reference = {"coord": reference.reshape(-1)}
    try:
        table = Table(reference, copy=False)
    except (TypeError, ValueError):
        if not hasattr(reference, "to_records"):
            raise TypeError(
                "reference must be a table with the Gaia archive's columns, or the "
                f"name of its file, not {type(reference).__name__}"
            ) from None
        table = Table.from_pandas(reference)
    if isinstance(coord := table.columns.get("coord"), SkyCoord):
        return _from_coord(table, coord)
    return table


def _epochs(columns: _Columns, ra: str, implied: float | None) -> Array:
    """Give the Julian epoch of each place."""
    table = columns.table
    if ra == "ra" and table.meta.get("heading_equinox") == 2000:
        implied = 2000.0  # `read_table` has renamed VizieR's RAJ2000.
    if implied is None and (name := columns.first("ref_epoch epoch")):
        cells = table[name]
        if isinstance(cells, Time):
            return cells.jyear
        if cells.dtype.kind in "SU":
            table[name] = np.char.lstrip(as_text(cells), "J")
        return columns.numbers("ref_epoch epoch", u.yr, u.yr)
    # VizieR describes a column as "Right ascension (ICRS) at Ep=2016.0".
    described = table[columns.names[ra]].info.description or ""
    stated = re.search(r"Ep(?:och)?\s*=?\s*J?(\d{4}\.?\d*)", described, re.IGNORECASE)
    epoch = float(stated[1]) if stated else implied or table.meta.get("ref_epoch")
    if epoch is None and columns.first("source_id source"):
        warn(
            "the reference has no column 'ref_epoch', so its places are taken for "
            f"J{_GAIA_EPOCH}, as in Gaia DR3",
            AstropyUserWarning,
        )
        epoch = _GAIA_EPOCH
    elif epoch is None and ra in ("raicrs", "radeg") and columns.first("hip"):
        epoch = HIPPARCOS_EPOCH
    elif epoch is None:
        raise ValueError(
            "the reference does not say when its stars stood at these places; add a "
            "column 'ref_epoch' with the Julian year, such as 2016.0 for Gaia DR3"
        )
    return np.full(len(table), float(epoch))


def _identifiers(columns: _Columns, placed: Array) -> tuple[str, Array]:
    """Give the reference's name and its stars'; without any, their rows."""
    table = columns.table
    if columns.first("tyc1") and columns.first("tyc2") and columns.first("tyc3"):
        ids = as_text(table[columns.names["tyc1"]])
        for part in ("tyc2", "tyc3"):
            ids = np.char.add(
                np.char.add(ids, "-"), as_text(table[columns.names[part]])
            )
        return "the reference", np.char.add("TYC ", ids)
    for heading in filter(columns.first, _IDENTIFIERS.split()):
        cells = table[columns.names[heading]]
        if (mask := mask_of(cells)) is not None and np.any(mask & placed):
            continue
        ids = as_text(cells) if cells.dtype.kind in "SUO" else np.asarray(cells)
        if ids.dtype.kind == "f" and np.all(ids[placed] % 1 == 0):
            if np.any(ids > 2**53):
                raise ValueError(
                    f"the reference's column {heading!r} has lost its last figures as "
                    "floating-point numbers; keep it as integers or text"
                )
            ids = np.nan_to_num(ids).astype(np.int64)
        is_hipparcos = heading == "hip" and ids.dtype.kind in "iu"
        return "Hipparcos" if is_hipparcos else "the reference", ids
    return "the reference", np.arange(len(table))


def _doubles(columns: _Columns) -> Array:
    """Tell which stars the reference knows or suspects to be double."""
    signs = [columns.numbers(names) > most for names, most in _DOUBLE_ABOVE.items()]
    # In Hipparcos 2, a solution type other than 1 and 5 is that of a double or an
    # accelerated star; in the old reduction, types from 3 up are doubles.
    new, old = columns.numbers("sn"), columns.numbers("so")
    return np.any([*signs, (new > 1) & (new != 5), old >= 3], axis=0)


def columns_of(reference: Any) -> dict[str, Any]:
    """Give the fields of a `Reference`. Rows without a place are left out."""
    columns = _Columns(_as_table(reference))
    place = next((p for p in _PLACES if {*p[:2]} <= columns.names.keys()), None)
    has_motion = all(columns.first(_NUMBERS[name][0]) for name in ("pm_ra", "pm_dec"))
    if place is None or not has_motion:
        raise ValueError(
            "the reference needs places and proper motions: the Gaia archive's 'ra', "
            "'dec', 'pmra' and 'pmdec', or VizieR's 'RA_ICRS', 'DE_ICRS', 'pmRA' and "
            f"'pmDE'; it has {quoted(columns.table.colnames) or 'no columns'}"
        )
    fields = {name: columns.numbers(*how) for name, how in _NUMBERS.items()}
    # VizieR serves the columns RArad and DErad in degrees.
    in_radians = place[0] == "rarad" and not np.any(
        (columns.numbers("rarad", u.rad, u.rad) > 2 * np.pi)
        | (np.abs(columns.numbers("derad", u.rad, u.rad)) > np.pi / 2)
    )
    for name, heading in zip(("ra", "dec"), place[:2], strict=True):
        fields[name] = columns.numbers(heading, u.rad if in_radians else u.deg, u.rad)
    fields["epoch"] = _epochs(columns, place[0], place[2])
    fields["double"] = _doubles(columns)
    placed = np.isfinite(fields["ra"] + fields["dec"])
    title, fields["ids"] = _identifiers(columns, placed)
    if not placed.any():
        raise ValueError("the reference has no stars")
    refuse(np.abs(fields["dec"]) > np.pi / 2, "the reference's dec is beyond a pole")
    refuse(
        placed & ~(np.abs(fields["epoch"] - 2000) < 500),
        "the reference's epoch must be a Julian year, such as 2016.0",
    )
    refuse(
        np.hypot(fields["pm_ra"], fields["pm_dec"]) > _FASTEST,
        "the reference's proper motion is faster than any star's; check its unit",
    )
    return {"name": title} | {name: values[placed] for name, values in fields.items()}
