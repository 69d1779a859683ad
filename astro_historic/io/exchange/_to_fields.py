"""A table of places as the fields of ADES, version 2022, each a column of text."""

import re
from typing import Any

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import FK4, ICRS, FK4NoETerms, SkyCoord
from astropy.table import QTable
from astropy.time import Time
from astropy.utils.exceptions import AstropyUserWarning

from ..._core.arrays import Array, plain
from ..._core.messages import quoted, refuse, warn
from ..._core.text import each_distinct
from ..._core.wording import name_rows
from ..._observing.bodies.site_columns import ROVING, site_names, stated_location
from ..._stars.reference_columns import GAIA_WITH_HIPPARCOS, HIPPARCOS, LEAST_GAIA_ID
from ..._tables.input_table import InputTable
from ...conventions._sites import observatory_codes, site
from ...conventions.dates._timescales import (
    _JD_1962,
    Instants,
    nominal_jd,
    terrestrial_time,
)
from ...frames._representations import unpack
from ._designations import LABEL, PERMANENT, PROVISIONAL, designation_of

Fields = dict[str, Array]
# The fields of an optical observation, in the order of the schema.
OPTICAL = """permID provID artSat trkSub obsID obsSubID trkID trkMPC mode stn sys ctr
pos1 pos2 pos3 vel1 vel2 vel3 posCov11 posCov12 posCov13 posCov22 posCov23 posCov33 prog
obsTime rmsTime ra dec rmsRA rmsDec rmsCorr astCat mag rmsMag band fltr photCat photAp
nucMag logSNR seeing exp rmsFit nStars ref disc subFrm subFmt precTime precRA precDec
uncTime notes remarks orbProd orbID resRA resDec selAst sigRA sigDec sigCorr sigTime
biasRA biasDec biasTime photProd resMag selPhot sigMag biasMag photMod deprecated
""".split()  # noqa: SIM905
IDENTITY = "permID", "provID", "trkSub"
UNKNOWN = "UNK"
NAMED = "object: "
_CODE = r"[0-9A-Z]\d{2,3}"
# In a user's own table, "notes" or "mag" need not be what ADES means by them.
_ALWAYS_MEANT = *IDENTITY, "mode", "astCat", "remarks"
_PATTERNS = {
    "permID": PERMANENT,
    "provID": PROVISIONAL,
    "trkSub": LABEL,
    "mode": r"[A-Za-z0-9_]{1,3}",
    "band": r"[A-Za-z0-9_]{1,3}",
    "astCat": r"[.A-Za-z0-9_]{1,8}",
    "notes": r"[A-Za-z0-9_]{1,6}",
    "mag": r"-?([12]?\d|3[0-4])(\.\d{0,4})?",
}
LONGEST_REMARK = 300
_ONE_COORDINATE = (
    "because the other coordinate is missing, and an orbit program needs both; a "
    "file in ECSV or CSV keeps the one that was measured"
)


def _text(table: InputTable, name: str) -> Array:
    """Return a column on one line, and without the bar that parts the fields."""

    def tidy(cell: str) -> str:
        return " ".join(re.sub(r"[\0-\x1f]", " ", cell).replace("|", "/").split())

    if name in table and getattr(cells := table[name], "dtype", None) == np.object_:
        # One long remark must not widen every cell; no field can hold its end.
        cut = [str(cell)[: 2 * LONGEST_REMARK] for cell in np.ma.filled(cells, "")]
        return each_distinct(tidy, np.array(cut))
    return each_distinct(tidy, table.text(name))


def _or(cells: Any, otherwise: Any) -> Array:
    return np.where(cells == "", otherwise, cells)


def _places(table: InputTable) -> tuple[Array, Array]:
    coord = table.coord
    if coord is None and np.all(_text(table, "frame") == "icrs"):  # a spreadsheet
        ra, dec = (table.numbers(name, u.deg) for name in ("ra", "dec"))
        return ra.round(7) % 360, dec
    if not isinstance(coord, SkyCoord):
        raise ValueError(
            "an orbit program needs the positions in a column 'coord', as a SkyCoord "
            "in the frame in which they hold; rereduce_offsets gives one"
        )
    if unpack(coord.data).place.distance is not None:
        raise ValueError(
            "an orbit program needs directions from the site, and a distance would "
            "move them to the barycentre; give 'coord' without distances"
        )
    frame = coord.frame
    if isinstance(frame, FK4 | FK4NoETerms):  # which turns against the ICRS
        frame = frame.replicate(obstime=terrestrial_time(table.time))
    ra, dec = erfa.c2s(unpack(frame.transform_to(ICRS()).data).place.direction)
    return np.degrees(ra).round(7) % 360, np.degrees(dec)


def _has_coordinate(table: InputTable) -> Array:
    """Tell the rows that have just one of a right ascension and a declination."""
    pairs = [
        [table.table.columns.get(prefix + name) for name in ("ra", "dec")]
        for prefix in ("", "apparent_", "d_")
    ]
    if isinstance(coord := table.table.columns.get("coord"), SkyCoord):
        pairs.append([getattr(coord.data, name, None) for name in ("lon", "lat")])

    def is_given(cells: Any) -> Array:
        if not isinstance(cells, u.Quantity):
            return np.zeros(len(table), bool)
        return np.isfinite(plain(cells, cells.unit, "a coordinate"))

    return np.any([is_given(ra) != is_given(dec) for ra, dec in pairs], axis=0)


def _stamps(time: Time) -> Array:
    """Return UTC, or UT1 before there was any, to a millisecond."""
    early = nominal_jd(time) < _JD_1962
    stamps = np.empty(len(time), "U23")
    if early.any():
        # In TT the figures are formatted as they stand.
        figures = Time(*Instants(time[early]).ut1, format="jd", scale="tt")
        stamps[early] = figures.isot
    if not early.all():
        late = time[~early]
        if late.scale != "utc":
            late = Time(*Instants(late).tt_parts, format="jd", scale="tt").utc
        stamps[~early] = Time(late, precision=3).isot
    refuse(np.char.str_len(stamps) != 23, "the year must be from 1000 to 9999")
    return np.char.add(stamps, "Z")


def _identity(table: InputTable, fields: Fields) -> Array:
    """Add the designations, and give the names that they do not spell out."""
    given = sum(fields.get(name, "") != "" for name in (*IDENTITY, "artSat")) > 0
    names = np.where(given, "", _text(table, "object"))
    refuse(
        ~np.asarray(given) & (names == ""),
        "the body has no name; give one in a column 'object', such as 1P or C/1835 H1",
    )
    parts = each_distinct(lambda n: designation_of(n) if n else ("",) * 3, names).T
    labels: dict[str, str] = {}
    for name in np.unique(names[parts[2] != ""]).tolist():
        if (other := labels.setdefault(designation_of(name).label, name)) != name:
            raise ValueError(
                f"{quoted([other, name])} would get the same label; give them names "
                "that differ in the first 7 letters and digits"
            )
    for field, part in zip(IDENTITY, parts, strict=True):
        fields[field] = _or(fields.get(field, ""), part)
    return np.where(names == _or(_or(parts[0], parts[1]), parts[2]), "", names)


def _station(table: InputTable, fields: Fields) -> None:
    """Add the observatory's code, or else its place as that of a roving observer."""

    def code(name: str) -> str:
        name = name.zfill(3) if name.isdecimal() else name  # 058 from a spreadsheet
        if not name or re.fullmatch(_CODE, name):
            return name
        return str(observatory_codes(site(name)))

    codes = each_distinct(code, site_names(table))
    if (codes == "").any() and (location := stated_location(table)) is not None:
        codes = _or(codes, observatory_codes(location))
        lon, lat, height = location.geodetic
        roving = (codes == "") & np.isfinite(lon.deg)
        place: dict[str, Any] = {
            "sys": "WGS84",
            "ctr": "399",
            "pos1": np.char.mod("%.6f", lon.deg.round(6) % 360),
            "pos2": np.char.mod("%+.6f", lat.deg),
            "pos3": np.char.mod("%.0f", height.to_value(u.m).round() + 0.0),
        }
        for name, cells in place.items():
            fields[name] = np.where(roving, cells, fields.get(name, ""))
        codes = np.where(roving, ROVING, codes)
    refuse(
        codes == "",
        "the site is not known; give its name or code in a column 'observatory', or "
        "an EarthLocation in a column 'location'",
    )
    fields["stn"] = codes


def _errors(table: InputTable, name: str) -> Array:
    arcsec = table.numbers(name, u.arcsec)
    refuse(arcsec >= 1e5, f"{name} is too large for ADES")
    text = np.where(
        arcsec < 999, np.char.mod("%.3f", arcsec), np.char.mod("%.0f", arcsec)
    )
    return np.where(arcsec >= 0.001, text, "")


def _remarks(table: InputTable, names: Array) -> Array:
    """Put before the user's remarks what the other fields have no room for."""
    remarks = _text(table, "remarks")
    for note in (
        np.where(table.table.meta.get("simulated", False), "simulated", ""),
        np.where(names == "", "", np.char.add(NAMED, np.char.replace(names, ";", ","))),
    ):
        joint = np.where((note == "") | (remarks == ""), "", "; ")
        remarks = np.char.add(np.char.add(note, joint), remarks)
    if (long := np.char.str_len(remarks) > LONGEST_REMARK).any():
        warn(
            name_rows(long) + f": the remarks are cut to the {LONGEST_REMARK} "
            "characters that ADES allows",
            AstropyUserWarning,
        )
    return remarks.astype(f"U{LONGEST_REMARK}") if long.any() else remarks


def _own_fields(table: InputTable) -> Fields:
    """Return the columns that bear the name of a field, and check the likely faults."""
    names = OPTICAL if "stn" in table else _ALWAYS_MEANT
    names = [*names, *(("mag", "band") if "band" in table else ())]
    columns = {name.lower(): name for name in table.table.colnames}
    fields = {
        n: _text(table, columns[n.lower()]) for n in names if n.lower() in columns
    }
    for name in fields.keys() & _PATTERNS:
        wrong = each_distinct(
            lambda cell, name=name: (
                bool(cell) and not re.fullmatch(_PATTERNS[name], cell)
            ),
            fields[name],
        )
        refuse(wrong, f"ADES does not allow this {name}: {fields[name][wrong][:1]}")
    if "mag" in fields:
        band = _or(fields.get("band", ""), UNKNOWN)
        fields["band"] = np.where(fields["mag"] == "", "", band)
    return fields


def _catalogues(table: InputTable) -> Array:
    """Return the name in ADES of the catalogue that gave each row's star."""
    reference, match = table.table.meta.get("reference"), _text(table, "match")
    is_known = (match != "") & (reference in (HIPPARCOS, GAIA_WITH_HIPPARCOS))
    is_gaia = np.char.str_len(match) >= len(str(LEAST_GAIA_ID))
    return np.where(is_known, np.where(is_gaia, "Gaia3", "Hip2"), UNKNOWN)


def fields_of(places: QTable, also: str) -> Fields:
    """Return the fields, and the column ``also``, for the rows that have a place."""
    table = InputTable(places)
    with np.errstate(invalid="ignore"):
        (ra, dec), fields = _places(table), _own_fields(table)
        names = _identity(table, fields)
        _station(table, fields)
    by_micrometer = "d_ra" in table or "separation" in table or "match" in table
    fields |= {
        "mode": _or(fields.get("mode", ""), "MIC" if by_micrometer else UNKNOWN),
        "obsTime": _stamps(table.time),
        "ra": np.char.mod("%.7f", ra),
        "dec": np.char.mod("%+.7f", dec),
        "rmsRA": _or(_errors(table, "error_ra"), fields.get("rmsRA", "")),
        "rmsDec": _or(_errors(table, "error_dec"), fields.get("rmsDec", "")),
        "astCat": _or(fields.get("astCat", ""), _catalogues(table)),
        "remarks": _remarks(table, names),
        also: _text(table, also),
    }
    placed = np.isfinite(ra + dec)
    if not placed.any():
        raise ValueError(
            "no row has a position in both coordinates, as this format needs"
        )
    half = ~placed & _has_coordinate(table)
    for rows, why in (
        (half, _ONE_COORDINATE),
        (~placed & ~half, "because there is no position"),
    ):
        if rows.any():
            warn(name_rows(rows) + f": left out {why}", AstropyUserWarning)
    whole = {
        n: np.broadcast_to(cells, len(table))[placed] for n, cells in fields.items()
    }
    return {n: whole[n] for n in (*OPTICAL, also) if np.any(whole.get(n, "") != "")}
