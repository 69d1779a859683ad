"""The designations of comets, minor planets and satellites, in full and packed."""

import re
import string
import unicodedata
from typing import NamedTuple

_DIGITS = string.digits + string.ascii_uppercase + string.ascii_lowercase
_ORDER = "ABCDEFGHJKLMNOPQRSTUVWXYZ"
_PLANETS = {name[0]: name for name in ("Jupiter", "Saturn", "Uranus", "Neptune")}
_FIRST_LONG_NUMBER, _FIRST_LONG_CYCLE = 620000, 620

# What the schema of ADES allows in each field.
PERMANENT = (
    r"\d+(?:[IPD](?:-[A-Z]{1,2})?)?"
    r"|(?:Mars|Jupiter|Saturn|Uranus|Neptune|\(\d+\)) \d{1,3}"
)
_COMET = r"[ADCPX]/\d{4} [A-Z]{1,2}\d*(?:-[A-Z])?"
_MINOR = r"(?:\d{4} [A-HJ-Y][A-HJ-Z]\d*|A[89]\d\d [A-HJ-Y][A-HJ-Z])"
PROVISIONAL = (
    rf"{_COMET}|{_MINOR}|\d{{4}} (?:P-L|T-[123])|S/\d{{4}} (?:[MJSUN]|\(.+\)) \d+"
)
LABEL = r"[- ?+@./()\\A-Za-z0-9_]{1,8}"
_NAME = r"[^\W\d_](?:[^\W\d_]|[-' .])*"
# After a designation, one or two capitals would be a fragment and no name.
_NAME_AFTER = rf"(?![A-Z]{{1,2}}$){_NAME}\d?"


class Designation(NamedTuple):
    """The fields ``permID``, ``provID`` and ``trkSub`` of ADES."""

    permanent: str = ""
    provisional: str = ""
    label: str = ""

    def __str__(self) -> str:
        return self.permanent or self.provisional or self.label


def _label(name: str) -> str:
    """Shorten a name to the seven characters that both formats have room for."""
    if re.fullmatch(r"[-A-Za-z0-9]{1,7}", name):
        return name
    letters = unicodedata.normalize("NFKD", name)
    letters = re.sub(r"(?i)^[ck]omete?\b(?=.*\w)|[^A-Za-z0-9]", "", letters)
    return letters[:7] or "object"


def _one_designation(text: str) -> Designation:
    """Read a designation that a name may follow; it is empty if there is none."""
    text = re.sub(r"^([ADCPX])/ ?(\d{4}) ?(?=[A-Z]{1,2}\d)", r"\1/\2 ", text)
    if found := re.fullmatch(rf"0*(\d+)((?=[PDI]){_COMET})(?: {_NAME_AFTER})?", text):
        _, dash, fragment = found[2].partition("-")
        return Designation(found[1] + found[2][0] + dash + fragment, found[2])
    part = r"(-[A-Z]{1,2})?"
    if comet := re.fullmatch(
        rf"0*(\d+[PDI]){part}(?:/.+?| [^\W\d]{{2}}.*?)?{part}", text
    ):
        return Designation(comet[1] + (comet[2] or comet[3] or ""))
    # In "1858 XV" the letters are a Roman number: today's form began in 1925.
    is_old_style = re.match(r"1([0-8]\d\d|9[01]\d|92[0-4]) [A-Z]{2}", text)
    found = re.fullmatch(rf"({PROVISIONAL})(?: {_NAME_AFTER})?", text)
    if found and not is_old_style:
        return Designation(provisional=found[1])
    if re.fullmatch(PERMANENT, text) and text.strip("0"):
        return Designation(text.lstrip("0"))
    # Without its brackets, the number in "1835 Halley" is rather a year.
    number = re.fullmatch(
        rf"\(([1-9]\d*)\)(?: ?{_NAME}| {_MINOR})?", text
    ) or re.fullmatch(r"(?!1[4-9]\d\d |20\d\d )([1-9]\d*) [A-Z][^\W\dA-Z_]{1,}", text)
    return Designation(number[1] if number else "")


def designation_of(name: str) -> Designation:
    """Read '1P/Halley', 'C/1858 L1 Donati' or '433 Eros (A898 PA)'.

    Other designations may follow in brackets or after '='. Any other name is a label.
    """
    first, *others = re.split(r" ?= ?|(?<=\S) \((?!\d+\) \d)", name.strip())
    text = re.sub(r"(?i)^comet (?=\d+[PDI]|[ADCPX]/)", "", first)
    permanent, provisional, _ = _one_designation(text)
    is_comet = re.search(r"(?i)[ck]omet|^\d+[PDI]|^[ADCPX]/", first)
    for other in others:
        found = _one_designation(other.rstrip(")"))
        # A number in brackets may be a year, and "1976 XV" an old name of a comet.
        if re.match(r"\d+[PDI]", found.permanent) and not permanent.isdecimal():
            permanent = permanent or found.permanent
        if not is_comet or "/" in found.provisional:
            provisional = provisional or found.provisional
    label = "" if permanent or provisional else _label(name)
    return Designation(permanent, provisional, label)


def _lettered(number: int, width: int) -> str:
    """Write a number whose leading figures may become one letter: 1835 as I35."""
    first, rest = divmod(number, 10 ** (width - 1))
    if first >= len(_DIGITS):
        raise ValueError(f"{number} is too large for the 80 columns")
    return f"{_DIGITS[first]}{rest:0{width - 1}d}"


def _number(lettered: str) -> int:
    return int(f"{_DIGITS.index(lettered[0])}{lettered[1:]}")


def _base_62(number: int) -> str:
    return "".join(_DIGITS[number // 62**power % 62] for power in (3, 2, 1, 0))


def _from_base_62(text: str) -> int:
    return sum(_DIGITS.index(c) * 62**power for power, c in enumerate(text[::-1]))


def _packed_provisional(text: str) -> tuple[str, str]:
    """Return the kind of body, for column 5, and columns 6 to 12."""
    if survey := re.fullmatch(r"(\d{4}) (\w)-(\w)", text):
        return " ", f"{survey[2]}{survey[3]}S{survey[1]}"
    found = re.fullmatch(
        r"(?:([ACDPXS])/)?([\dA]\d{3}) ([A-Z])([A-Z]?) ?(\d*)(?:-([A-Z]))?", text
    )
    if not found:
        raise ValueError(f"{text!r} has no form in the 80 columns")
    kind, year, month, order, count, fragment = found.groups("")
    years, cycle = int(year.replace("A", "1")), int(count or 0)
    if order and cycle >= _FIRST_LONG_CYCLE:
        rank = (cycle - _FIRST_LONG_CYCLE) * len(_ORDER) + _ORDER.index(order)
        return kind or " ", f"_{_DIGITS[years % 100]}{month}{_base_62(rank)}"
    last = order or fragment.lower() or "0"
    return kind or " ", _lettered(years, 3) + month + _lettered(cycle, 2) + last


def packed(name: Designation) -> str:
    """Return columns 1 to 12."""
    kind, tail = " ", "" if name.permanent else name.label
    if name.provisional:
        kind, tail = _packed_provisional(name.provisional)
    head = f"    {kind}"
    if name.permanent.isdecimal():
        beyond = (number := int(name.permanent)) - _FIRST_LONG_NUMBER
        head = _lettered(number, 5) if beyond < 0 else f"~{_base_62(beyond)}"
    elif comet := re.fullmatch(r"(\d{1,4})([PDI])-?([A-Z]*)", name.permanent):
        head = comet[1].zfill(4) + comet[2]
        tail = tail or comet[3].lower().rjust(7)
    elif moon := re.fullmatch(r"([JSUN])[a-z]+ (\d+)", name.permanent):
        head = f"{moon[1]}{moon[2].zfill(3)}S"
    elif name.permanent:
        raise ValueError(f"{name.permanent!r} has no form in the 80 columns")
    if len(tail) > 7:
        raise ValueError(f"{tail!r} is over the 7 characters of the 80 columns")
    return head + tail.ljust(7)


def _provisional(kind: str, tail: str) -> str:
    if survey := re.fullmatch(r"(P|T)(L|[123])S(\d{4})", tail):
        return f"{survey[3]} {survey[1]}-{survey[2]}"
    if long := re.fullmatch(r"_([A-Za-z])([A-Z])([0-9A-Za-z]{4})", tail):
        cycle, rank = divmod(_from_base_62(long[3]), len(_ORDER))
        year = 2000 + _DIGITS.index(long[1])
        return f"{year} {long[2]}{_ORDER[rank]}{cycle + _FIRST_LONG_CYCLE}"
    found = re.fullmatch(r"([A-L]\d\d)([A-Z])([0-9A-Za-z]\d)([0A-Za-z])", tail)
    if not found or not (kind or found[4].isupper()):
        return ""
    year, month, count, last = _number(found[1]), found[2], _number(found[3]), found[4]
    if kind == "S":
        return f"S/{year} {month} {count}"
    rest = f"{month}{last * last.isupper()}{count or ''}"
    if kind:
        return f"{kind}/{year} {rest}" + f"-{last.upper()}" * last.islower()
    return f"A{year % 1000} {rest}" if 1800 <= year < 1925 else f"{year} {rest}"


def unpacked(columns: str) -> Designation:
    """Invert `packed`."""
    head, tail, kind, permanent = columns[:5], columns[5:], "", ""
    if re.fullmatch(r"[0-9A-Za-z]\d{4}", head):
        permanent = str(_number(head))
    elif re.fullmatch(r"~[0-9A-Za-z]{4}", head):
        permanent = str(_FIRST_LONG_NUMBER + _from_base_62(head[1:]))
    elif re.fullmatch(r"[JSUN]\d{3}S", head):
        kind, permanent = "S", f"{_PLANETS[head[0]]} {int(head[1:4])}"
    elif re.fullmatch(r"\d{4}[PDI]", head):
        kind, permanent = head[4], f"{int(head[:4])}{head[4]}"
        if fragment := re.fullmatch(r"(?: +|.{5}\d)([a-z]{1,2})", tail):
            permanent += f"-{fragment[1].upper()}"
    elif re.fullmatch(r" {4}[ ACDPXS]", head):
        kind = head.strip()
    else:
        return Designation(label=columns.strip())
    provisional = _provisional(kind, tail)
    label = "" if permanent or provisional else tail.strip()
    return Designation(permanent, provisional, label)
