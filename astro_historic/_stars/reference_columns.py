"""From a table of modern stars to the fields of a `Reference`."""

import re
from contextlib import suppress
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import SkyCoord
from astropy.table import Table
from astropy.time import Time
from astropy.utils.exceptions import AstropyUserWarning

from .._core.arrays import ARCSEC, Array, as_text, mask_of
from .._core.messages import quoted, warn
from .reference_headings import (
    DOUBLE_ABOVE,
    ERRORS,
    HIPPARCOS_EPOCH,
    IDENTIFIERS,
    MAGNITUDES,
    MEAN_EPOCHS,
    NUMBERS,
    OBSERVED_EPOCHS,
    PLACES,
    PPM_UNITS,
    RELEASE_NAMES,
    TYCHO,
    Columns,
    Place,
    is_reference,
    key_of,
)

GAIA_EPOCH = 2016.0
HIPPARCOS, GAIA_WITH_HIPPARCOS = "Hipparcos", "Gaia DR3 with Hipparcos"
UNNAMED = "the reference"
# Gaia's identifiers hold the number of a pixel in their upper bits.
LEAST_GAIA_ID = 2**32
# Each identifier's heading, and the catalogue that it belongs to.
_CATALOGUES = {"ucac4": "UCAC4", "ppm": "PPM", "hip": HIPPARCOS}
_GAIA_RELEASES = {GAIA_EPOCH: "Gaia DR3", 2015.5: "Gaia DR2"}
# The epochs that belong to a table of VizieR or to a release of Gaia.
_EPOCHS = {
    r"gaia2\b|gaia dr2": 2015.5,
    r"gaia ?e?dr3": GAIA_EPOCH,
    r"hip_main|hip2\b": HIPPARCOS_EPOCH,
}
# Beside a column HIP, these are the headings of the catalogue of 1997.
_HIPPARCOS_RA = "raicrs", "radeg", "ra(icrs)", "ra_icrs_"
# The mean epoch of Tycho-2's observed positions, and about how far they depart from it.
_TYCHO_EPOCH, _TYCHO_YEARS = 1991.5, 0.7
# Gaia's and Hipparcos's fastest, Barnard's star, moves 10.4" a year.
_FASTEST = 20 * ARCSEC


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


def _as_table(reference: Any) -> Table:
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
    coord = table.columns.get("coord")
    if isinstance(coord, SkyCoord) and (
        coord.data.differentials or not is_reference(table.colnames)
    ):
        return _from_coord(table, coord)
    return table


def _epoch_column(columns: Columns, heading: str) -> Array:
    cells = columns.table[name := columns.names[heading]]
    if isinstance(cells, Time):
        return cells.jyear
    if cells.dtype.kind in "SU" and np.any(np.char.startswith(as_text(cells[:9]), "J")):
        columns.table[name] = np.char.lstrip(as_text(cells), "J")
    return columns.numbers(heading, u.yr, u.yr)


def _described_epoch(description: str) -> float | None:
    """Find the epoch in words such as 'Right ascension (ICRS) at Ep=2016.0'."""
    year = r"(\d{4}\.?\d*)"
    found = re.search(rf"\bEp(?:och)?\s*[=:]?\s*J?{year}", description, re.I)
    # J2000 alone may be no more than the equinox.
    found = found or re.search(rf"(?:\bat |\()J(?!2000){year}", description)
    return float(found[1]) if found else None


def _doubt_heading(columns: Columns, heading: str, implied: float) -> None:
    """Warn if a column 'epoch' differs from the epoch that a heading implies."""
    with suppress(ValueError):
        if np.any(np.abs(_epoch_column(columns, "epoch") - implied) > 0.01):
            warn(
                f"the reference's {heading!r} is taken for J{implied}; if it holds at "
                f"the years in {columns.names['epoch']!r}, rename that to 'ref_epoch'",
                AstropyUserWarning,
            )


def _stated_epoch(columns: Columns, place: Place) -> Any:
    """Return the Julian epoch of a position if the table tells it, or else None."""
    table, name = columns.table, columns.names[place.ra]
    typed = columns.typed.get(name, name)
    implied = next((p.epoch for p in PLACES if p.ra == key_of(typed)), None)
    implied = 2000.0 if "2000" in typed else implied
    described = _described_epoch(columns.description(place.ra))
    # Beside RAJ2000, 'ref_epoch' is that of the position from which it was computed.
    is_derived = implied and (described or columns.first("source_id source"))
    if "ref_epoch" in columns.names and not is_derived:
        return _epoch_column(columns, "ref_epoch")
    if implied and not is_derived and "epoch" in columns.names:
        _doubt_heading(columns, typed, implied)
    if described or implied:
        return described or implied
    if OBSERVED_EPOCHS[0] in columns.names:
        return 1990 + columns.numbers(OBSERVED_EPOCHS[0], u.yr, u.yr)
    if "epoch" in columns.names:
        return _epoch_column(columns, "epoch")
    if "ref_epoch" in table.meta:
        return float(table.meta["ref_epoch"])
    titles = [str(table.meta.get("name", ""))]
    if release := columns.first(RELEASE_NAMES):
        titles += as_text(table[release][:1]).tolist()
    for pattern, epoch in _EPOCHS.items():
        if re.search(pattern, " ".join(titles), re.I):
            return epoch
    is_hipparcos = "hip" in columns.names and not columns.first("tyc1 source source_id")
    return HIPPARCOS_EPOCH if is_hipparcos and typed.lower() in _HIPPARCOS_RA else None


def _assumed_epoch(columns: Columns, place: Place) -> float:
    """Return the usual epoch of a catalogue that states none, or ask for it."""
    advice = "add a column 'ref_epoch' with the Julian year"
    if "tyc1" in columns.names:
        speed = np.hypot(*(columns.numbers(*NUMBERS[n]) for n in ("pm_ra", "pm_dec")))
        if np.any(fast := speed * _TYCHO_YEARS > 0.1 * ARCSEC):
            warn(
                "the reference has Tycho-2's observed positions without their epochs, "
                f"so they are taken for J{_TYCHO_EPOCH}, and {fast.sum()} of its stars "
                "may be off by more than 0.1″; download RAmdeg and DEmdeg as well",
                AstropyUserWarning,
            )
        return _TYCHO_EPOCH
    is_archive = place.ra == "ra" and key_of(columns.typed.get("ra", "ra")) == "ra"
    if is_archive and columns.first("source_id source"):
        warn(
            "the reference has no column 'ref_epoch', so its positions are taken for "
            f"J{GAIA_EPOCH}, as in Gaia DR3; otherwise {advice}",
            AstropyUserWarning,
        )
        return GAIA_EPOCH
    raise ValueError(
        f"the reference does not give the epoch of its positions; {advice}, such as "
        "2016.0 for Gaia DR3 and EDR3, 2015.5 for DR2 or 1991.25 for Hipparcos"
    )


def _years_between(columns: Columns, one: Place, other: Place) -> float:
    """Tell from the proper motions how much later one position is than another."""
    later, earlier = (columns.angles(p.dec, "dec", u.deg) for p in (one, other))
    motion = columns.numbers(*NUMBERS["pm_dec"])
    return np.nansum((later - earlier) * motion) / (np.nansum(motion**2) or np.nan)


def _positions(columns: Columns) -> dict[str, Array]:
    """Return the best position whose epoch is known, and that epoch."""
    places = [place for place in PLACES if {*place[:2]} <= columns.names.keys()]
    dated = ((place, _stated_epoch(columns, place)) for place in places)
    epoch: Any
    place, epoch = next((d for d in dated if d[1] is not None), (places[0], None))
    if place != places[0]:
        years = _years_between(columns, places[0], place)
        is_computed = place.ra.startswith("_")
        # Gaia's motion holds at its own epoch, so that position is the better one.
        if stated := [
            e for e in _GAIA_RELEASES if abs(np.mean(epoch) + years - e) < 0.1
        ]:
            place, epoch = places[0], stated[0]
        # Where VizieR has not applied the motion, its own column is merely a copy.
        elif abs(years) < 1 and columns.first("tyc1 source source_id") and is_computed:
            place, epoch = places[0], None
    if epoch is None:
        epoch = _assumed_epoch(columns, place)
    # VizieR serves the columns RArad and DErad in degrees.
    in_radians = place.ra == "rarad" and not np.any(
        (columns.numbers("rarad", u.rad, u.rad) > 2 * np.pi)
        | (np.abs(columns.numbers("derad", u.rad, u.rad)) > np.pi / 2)
    )
    usual = u.rad if in_radians else u.deg
    dec = columns.angles(place.dec, "dec", usual)
    if np.ndim(epoch) and OBSERVED_EPOCHS[1] in columns.names and not place.epoch:
        years = epoch - 1990 - columns.numbers(OBSERVED_EPOCHS[1], u.yr, u.yr)
        dec = dec + np.nan_to_num(columns.numbers(*NUMBERS["pm_dec"]) * years)
    ra = columns.angles(place.ra, "ra", usual)
    return {"ra": ra, "dec": dec, "epoch": np.broadcast_to(epoch, len(ra))}


def _whole(cells: Any, heading: str, placed: Array) -> Array | None:
    """Return identifiers, as integers if they are; None if a star has none."""
    ids = np.asarray(getattr(cells, "value", cells))
    if (mask := mask_of(cells)) is not None and np.any(mask & placed):
        return None
    if ids.dtype.kind in "UO":
        ids = as_text(cells)
        if not heading.startswith("source"):
            return ids
    # A file's cells are bytes whatever they hold, and spreadsheets keep Gaia's as text.
    if ids.dtype.kind in "SU":
        if np.any(np.char.str_len(ids[placed]) == 0):
            return None
        filled = np.where(placed, ids, np.array("0", ids.dtype.kind))
        for kind in (np.int64, float):
            with suppress(ValueError, OverflowError):
                ids = filled.astype(kind)
                break
        else:
            return as_text(ids)
    if ids.dtype.kind == "f":
        if np.any(np.isnan(ids[placed])):
            return None
        if np.any(ids > 2**53):
            raise ValueError(
                f"the reference's column {heading!r} has lost its last digits as "
                "floating-point numbers; keep it as integers or text"
            )
        if np.all(ids[placed] % 1 == 0):
            return np.nan_to_num(ids).astype(np.int64)
    return ids


def _identifiers(columns: Columns, placed: Array, epoch: Array) -> tuple[str, Array]:
    """Return the catalogue's name and its stars' identifiers, or else their rows."""
    found: Any = (
        (heading, _whole(columns.table[columns.names[heading]], heading, placed))
        for heading in (*TYCHO, *IDENTIFIERS.split())
        if heading in columns.names
        and (heading not in TYCHO or {*TYCHO} <= columns.names.keys())
    )
    heading, ids = next((f for f in found if f[1] is not None), ("", None))
    if ids is None:
        return UNNAMED, np.arange(len(placed))
    if heading == "tyc1":
        labels = np.char.add("TYC ", ids.astype("U4"))
        for width in ("U5", "U1"):
            labels = np.char.add(np.char.add(labels, "-"), next(found)[1].astype(width))
        return "Tycho-2", labels
    is_number = ids.dtype.kind in "iu"
    if heading.startswith("source") and is_number:
        is_gaia, is_hipparcos = ids >= LEAST_GAIA_ID, ids == columns.numbers("hip")
        if is_hipparcos.any() and np.all((is_gaia | is_hipparcos)[placed]):
            return GAIA_WITH_HIPPARCOS if is_gaia.any() else HIPPARCOS, ids
        for year, name in _GAIA_RELEASES.items():
            if np.all((is_gaia & (epoch == year))[placed]):
                return name, ids
    is_named = heading in _CATALOGUES and (is_number or heading != "hip")
    return _CATALOGUES[heading] if is_named else UNNAMED, ids


def _doubles(columns: Columns) -> Array:
    """Tell which stars the reference knows or suspects to be double."""
    signs = [columns.numbers(names) > most for names, most in DOUBLE_ABOVE.items()]
    # In Hipparcos 2, a solution type other than 1 and 5 is that of a double or an
    # accelerated star; in the old reduction, types from 3 up are doubles.
    new, old = columns.numbers("sn"), columns.numbers("so")
    return np.any([*signs, (new > 1) & (new != 5), old >= 3], axis=0)


def _measures(columns: Columns, dec: Array) -> dict[str, Array]:
    """Return the motions, the errors and the magnitudes."""
    kinds = NUMBERS | {name: (names, u.mas, u.rad) for name, names in ERRORS.items()}
    fields = {}
    for name, (headings, usual, wanted) in kinds.items():
        if "ppm" in columns.names and "pmde" in columns.names:
            usual = PPM_UNITS.get(name, usual)
        if "ra" in name.split("_"):
            fields[name] = columns.along_parallel(headings, usual, wanted, dec)
        else:
            fields[name] = columns.numbers(headings, usual, wanted)
    for headings, start in MEAN_EPOCHS.items():
        if {*headings.split()} <= columns.names.keys():
            for name, heading in zip(("ra", "dec"), headings.split(), strict=True):
                fields[f"{name}_mean_epoch"] = start + columns.numbers(
                    heading, u.yr, u.yr
                )
    magnitude = columns.numbers("")
    for heading in filter(columns.first, MAGNITUDES.split()):
        if np.any(lacking := np.isnan(magnitude)):
            other = columns.numbers(heading, u.mag, u.mag)
            magnitude = np.where(lacking, other, magnitude)
    return fields | {"magnitude": magnitude, "double": _doubles(columns)}


def _refuse(bad: Array, message: str) -> None:
    if np.any(bad):
        raise ValueError(f"{message} (star {np.argmax(bad) + 1} of its table)")


def columns_of(reference: Any) -> dict[str, Any]:
    """Return the fields of a `Reference`. Rows without a position are left out."""
    table = _as_table(reference)
    if not is_reference(table.colnames):
        raise ValueError(
            "the reference needs positions and proper motions: the Gaia archive's "
            "'ra', 'dec', 'pmra' and 'pmdec', or VizieR's 'RA_ICRS', 'DE_ICRS', 'pmRA' "
            f"and 'pmDE'; it has {quoted(table.colnames) or 'no columns'}"
        )
    if not len(table):
        raise ValueError("the reference has no stars")
    columns = Columns(table)
    fields = _positions(columns)
    placed = np.isfinite(fields["ra"] + fields["dec"])
    if not placed.any():
        raise ValueError("the reference has no stars with a position")
    fields |= _measures(columns, fields["dec"])
    title, fields["ids"] = _identifiers(columns, placed, fields["epoch"])
    _refuse(np.abs(fields["dec"]) > np.pi / 2, "the reference's dec is beyond a pole")
    _refuse(
        placed & ~(np.abs(fields["epoch"] - 2000) < 500),
        "the reference's epoch must be a Julian year, such as 2016.0",
    )
    _refuse(
        np.hypot(fields["pm_ra"], fields["pm_dec"]) > _FASTEST,
        "the reference's proper motion is faster than any star's; check its unit",
    )
    if not placed.all():
        fields = {name: values[placed] for name, values in fields.items()}
    return {"name": title} | fields
