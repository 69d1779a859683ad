"""The Minor Planet Center's format of 80 columns, by way of the fields of ADES."""

import re
from datetime import datetime, timedelta
from functools import lru_cache

from astropy.table import QTable
from astropy.utils.exceptions import AstropyUserWarning

from ..._core.messages import warn
from ._designations import Designation, packed, unpacked
from ._from_fields import Records
from ._to_fields import IDENTITY, UNKNOWN, fields_of

# Column 15 and column 72, with the names that the IAU's converter gives them in ADES.
_MODES = {
    **{" ": "PHO", "P": "PHO", "e": "ENC", "C": "CCD", "c": "CCD", "B": "CMO"},
    **{"T": "MER", "M": "MIC", "E": "OCC", "O": "OFF", "H": "PMT", "N": "NOR"},
    "n": "VID",
}
_CATALOGUES = {
    entry[0]: entry[2:]
    for entry in """a:USNOA1 b:USNOSA1 c:USNOA2 d:USNOSA2 e:UCAC1 f:Tyc1 g:Tyc2 h:GSC1.0
    i:GSC1.1 j:GSC1.2 k:GSC2.2 l:ACT m:GSCACT n:SDSS8 o:USNOB1 p:PPM q:UCAC4 r:UCAC2
    s:USNOB2 t:PPMXL u:UCAC3 v:NOMAD w:CMC14 x:Hip2 y:Hip1 z:GSC A:AC B:SAO1984 C:SAO
    D:AGK3 E:FK4 F:ACRS G:LickGas H:Ida93 I:Perth70 J:COSMOS K:Yale L:2MASS M:GSC2.3
    N:SDSS7 O:SSTRC1 P:MPOSC3 Q:CMC15 R:SSTRC4 S:URAT1 T:URAT2 U:Gaia1 V:Gaia2 W:Gaia3
    X:Gaia3E Y:UCAC5 Z:ATLAS2 0:IHW 1:PS1_DR1 2:PS1_DR2 3:Gaia_Int 4:GZ 5:UBSC
    6:Gaia_2016""".split()  # noqa: SIM905
}
_MODE_LETTERS = {name: letter for letter, name in reversed(_MODES.items())}
_CATALOGUE_LETTERS = {name: letter for letter, name in _CATALOGUES.items()}
# The precisions of ADES, in seconds, as so many decimals of the minutes or seconds.
_IN_MINUTES = {"60": 0, "6": 1, "0.6": 2}
_IN_SECONDS = {"1": 0, "0.1": 1, "0.01": 2, "0.001": 3}
_DAY_DECIMALS = {str(10 ** (6 - decimals)): decimals for decimals in range(1, 7)}
_SPACE_UNITS = {"1": "ICRF_KM", "2": "ICRF_AU"}
_GREGORIAN = datetime(1582, 10, 15)
_DATE = re.compile(r"(\d{4}) (\d\d) ([ \d]\d)(?:\.(\d*))? *")
_ANGLE = re.compile(r"(\d\d) (\d\d)(?: (\d\d))?(?:\.(\d*))? *")
_LINE = re.compile(
    r".{15}\d{4} \d\d [ \d]\d[\d. ]{7}\d\d \d\d.{7}[-+]\d\d \d\d.{27}\w{3}"
)
# A date with its decimals, or so many numbers as only an observation has.
_LIKE_OBSERVATION = re.compile(r"\d{4} \d\d [ \d]\d\.\d|(?:\d\d[ .+-]{1,6}){7}")
_HEADER = re.compile(r"(COD|CON|OBS|MEA|TEL|NET|BND|COM|NUM|ACK|AC2) ")
_packed, _unpacked = lru_cache(1024)(packed), lru_cache(1024)(unpacked)


def _gregorian(day: datetime) -> datetime:
    if day < _GREGORIAN:
        raise ValueError(
            "the 80 columns name no calendar for a date so early; use ADES"
        )
    return day


def _decimals(count: int, places: int) -> str:
    whole, part = divmod(count, 10**places)
    return f"{whole:02d}" + f".{part:0{places}d}" * bool(places)


def _date_text(stamp: str, precision: str) -> str:
    places = _DAY_DECIMALS.get(precision, 6)
    seconds = int(stamp[11:13]) * 3600 + int(stamp[14:16]) * 60 + float(stamp[17:-1])
    days, part = divmod(round(seconds / 86400 * 10**places), 10**places)
    day = _gregorian(datetime.fromisoformat(stamp[:10])) + timedelta(days)
    return f"{day:%Y %m %d}.{part:0{places}d}".ljust(17)


def _angle_text(units: float, precision: str, most: int, turn: int) -> str:
    """Write hours or degrees, with at most so many decimals of the seconds."""
    sixties = 1 if precision in _IN_MINUTES else 2
    places = min((_IN_MINUTES | _IN_SECONDS).get(precision, most), most)
    in_unit, in_sixty = 60**sixties * 10**places, 60 * 10**places
    whole, rest = divmod(round(abs(units) * in_unit), in_unit)
    minutes = f"{rest // in_sixty:02d} " * (sixties - 1)
    return f"{whole % turn:02d} {minutes}{_decimals(rest % in_sixty, places)}"


def _second_line(record: dict[str, str]) -> tuple[str, str]:
    """Return the letter and columns 33 to 71 for an observer without a fixed site."""
    place = [float(record[f"pos{axis}"]) for axis in "123"]
    if record["sys"] == "WGS84":
        return "V", f"1 {place[0] % 360:10.6f} {place[1]:+10.6f} {place[2]:5.0f}"
    for flag, name in _SPACE_UNITS.items():
        if record["sys"] == name:
            parts = (f"{'+-'[x < 0]}{f'{abs(x):.8f}'[:10]}" for x in place)
            return "S", " ".join([flag, *parts])
    raise ValueError(f"the 80 columns cannot hold a site in {record['sys']}; use ADES")


def _lines(record: dict[str, str]) -> list[str]:
    def get(name: str) -> str:
        return record.get(name, "")

    name = _packed(Designation(*map(get, IDENTITY))) + get("disc").ljust(1)
    name += get("notes")[:1].ljust(1)
    letter = get("deprecated") or _MODE_LETTERS.get(record["mode"], " ")
    letter = "A" if letter == " " and get("subFrm") else letter
    letter, place = _second_line(record) if get("sys") else (letter, "")
    date, dec = _date_text(record["obsTime"], get("precTime")), float(record["dec"])
    magnitude = f"{round(float(get('mag')), 2):4}" if get("mag") else ""
    band = "" if get("band") == UNKNOWN else get("band")
    end = get("packed_ref").ljust(5) + record["stn"]
    first = (
        f"{name}{letter}{date}"
        f"{_angle_text(float(record['ra']) / 15, get('precRA'), 3, 24):12}"
        f"{'+-'[dec < 0]}{_angle_text(dec, get('precDec'), 2, 360):11}{'':9}"
        f"{magnitude:5}{band[:1] if band[:1] in 'UBVRIG' else band[-1:]:1}"
        f"{_CATALOGUE_LETTERS.get(record['astCat'], ' ')}{end}"
    )
    if len(first) != 80 or not first.isascii() or not name[:12].strip():
        raise ValueError("the name or the site does not fit the 80 columns; use ADES")
    return [first] + [f"{name}{letter.lower()}{date}{place:40}{end}"] * bool(place)


def mpc80_bytes(table: QTable) -> bytes:
    """Write optical observations. The columns have no room for errors or remarks."""
    fields = fields_of(table, also="packed_ref")
    rows = zip(*(cells.tolist() for cells in fields.values()), strict=True)
    records = (dict(zip(fields, row, strict=True)) for row in rows)
    return "".join(line + "\n" for r in records for line in _lines(r)).encode()


def is_mpc80(text: str) -> bool:
    """Tell the format by an observation near the top, which may follow a title."""
    return any(_LINE.fullmatch(line.rstrip()) for line in text[:20_000].splitlines())


def _angle_from(text: str, name: str) -> tuple[float, str]:
    """Return hours or degrees, and the precision in seconds."""
    found = _ANGLE.fullmatch(text)
    if not found or int(found[2]) > 59 or int(found[3] or 0) > 60:
        raise ValueError(f"{text.strip()!r} is not a {name}")
    whole, minutes, seconds, decimals = found.groups("")
    last = float(f"{seconds or minutes}.{decimals}0")
    value = int(whole) + (int(minutes) + last / 60 if seconds else last) / 60
    precisions = list(_IN_SECONDS if seconds else _IN_MINUTES)
    return value, precisions[min(len(decimals), len(precisions) - 1)]


def _record(line: str) -> dict[str, str]:
    if not (date := _DATE.fullmatch(line[15:32])) or line[44] not in "+-":
        raise ValueError("the date or the declination is not in its columns")
    *day, decimals = date.groups("")
    instant = _gregorian(datetime(*map(int, day))) + timedelta(float(f"0.{decimals}0"))  # type: ignore[arg-type]
    hours, ra_precision = _angle_from(line[32:44], "right ascension")
    degrees, dec_precision = _angle_from(line[45:56], "declination")
    magnitude, letter = line[65:70].strip(), line[14]
    return dict(zip(IDENTITY, _unpacked(line[:12]), strict=True)) | {
        "disc": line[12].strip(),
        "notes": line[13] * line[13].isalnum(),
        "mode": _MODES.get(letter, "PHO" if letter == "A" else UNKNOWN),
        "subFrm": "B1950.0" * (letter == "A"),
        "deprecated": "X" * (letter in "Xx"),
        "obsTime": f"{instant.isoformat()}Z",
        "ra": f"{hours * 15:.10f}",
        "dec": f"{line[44]}{degrees:.10f}",
        "precTime": str(10 ** (6 - max(len(decimals), 1))),
        "precRA": ra_precision,
        "precDec": dec_precision,
        "mag": magnitude,
        "band": (line[70].strip() or UNKNOWN) * bool(magnitude),
        "astCat": _CATALOGUES.get(line[71], UNKNOWN),
        "packed_ref": line[72:77].strip(),
        "stn": line[77:80],
    }


def _observer(line: str) -> dict[str, str]:
    if line[14] == "v":
        system, parts = "WGS84", (line[34:44], line[45:55], line[56:61])
    elif line[32] in _SPACE_UNITS:
        system, parts = _SPACE_UNITS[line[32]], (line[34:45], line[46:57], line[58:69])
    else:
        raise ValueError("column 33 must be 1 or 2")
    numbers = (f"{float(part.replace(' ', '')):.12g}" for part in parts)
    place = dict(zip(("pos1", "pos2", "pos3"), numbers, strict=True))
    return {"sys": system, "ctr": "399", **place}


def _is_comment(line: str, is_title: bool) -> bool:
    """Tell a remark from an observation, even from one that is mistyped."""
    if _HEADER.match(line) or line.lstrip().startswith(("#", "%", "!")):
        return True
    return not (_LIKE_OBSERVATION.search(line) if is_title else re.search(r"\d", line))


def mpc80_records(text: str) -> Records:
    """Read the optical observations; a header, a title and comments are kept apart."""
    records, radar, is_awaited = Records(), 0, False
    for number, line in enumerate(map(str.rstrip, re.split(r"\r\n?|\n", text)), 1):
        if _is_comment(line, not records.lines):
            records.comments += [line] * bool(line)
            continue
        is_second = line[14:15] in ("s", "v")
        is_pair, is_awaited = is_awaited and is_second, False
        try:
            if len(line) != 80:
                raise ValueError(f"it has {len(line)} columns, and not 80")
            if is_pair:
                records.fields[-1] |= (observer := _observer(line))
                records.faults[-1] = ""
                records.count_fields(observer)
            elif is_second:
                raise ValueError("a line marked s or v must follow one marked S or V")
            elif line[14] in "Rr":
                radar += 1
            else:
                records.add(number, _record(line))
                if is_awaited := line[14] in "SV":
                    records.faults[-1] = "lacks its second line"
        except ValueError as error:
            records.add(number, {}, str(error))
    if radar:
        warn(f"{radar} lines of radar observations are left out", AstropyUserWarning)
    return records
