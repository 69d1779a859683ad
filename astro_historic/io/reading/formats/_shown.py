"""What a spreadsheet's cell shows, with any figures that its format hides."""

import re
from functools import cache

from ._body import Stored, as_typed

_TOKEN = re.compile(r'"([^"]*)"|\\(.)|\[[^\]]*\]|[_*].|(.)')
_DAY = 86400
_SIDE = re.compile(r"(?<=[ °])([NS])\.?$")
_HALF = re.compile(r"\b[ap]\. ?m\b\.?|(?<![/\w])[ap]m(?![/\w])", re.IGNORECASE)


@cache
def _pattern(number_format: str, is_negative: bool) -> tuple[str, ...] | None:
    """Return a format's digits as "0", "#" and ".", and other text after a "'"."""
    sections: list[list[str]] = [[]]
    for quoted, escaped, bare in _TOKEN.findall(number_format):
        if bare == ";":
            sections.append([])
        elif bare and bare in "0#.":
            sections[-1].append(bare)
        elif bare and (bare.isalpha() or bare in "%,/?@"):
            return None
        elif quoted or escaped or bare:
            sections[-1].append(f"'{quoted}{escaped}{bare}")
    pattern = sections[0]
    if is_negative:
        own = sections[1] if len(sections) > 1 else []
        has_minus = own and own[0][:2] in ("'-", "'−")
        pattern = own if has_minus else ["'-", *(t for t in pattern if t != "'+")]
    return tuple(pattern) if "0" in pattern and pattern.count(".") < 2 else None


def shown_number(value: float, number_format: str) -> str:
    """Write a number by a format such as +0.000 or 00"°"00"′"."""
    pattern = _pattern(number_format, value < 0)
    if pattern is None:
        return as_typed(value)
    whole, _, decimals = as_typed(abs(value)).partition(".")
    places = [i for i, token in enumerate(pattern) if token in ("0", "#")]
    point = pattern.index(".") if "." in pattern else places[-1] + 1
    before = [i for i in places if i < point]
    decimals = decimals.ljust(pattern[point:].count("0"), "0")
    texts = [token[1:] for token in pattern]
    digits = list(whole.zfill(pattern[:point].count("0")))
    for place in reversed(before):
        texts[place] = digits.pop() if digits else ""
    first, last = (before[0], before[-1]) if before else (point, point)
    texts[first] = "".join(digits) + texts[first]
    texts[point if "." in pattern else last] += decimals and f".{decimals}"
    text = "".join(texts).strip()
    if re.search(r"\d[^\d.]+\d", text):  # a figure in parts
        return text
    if side := _SIDE.search(text):
        return re.sub(r"[^-+\d.]", "", text[: side.start()]) + f" {side[1]}"
    # Another word after a number is only a label. A zero may have been typed as -0.
    number = re.sub(r"[^-+\d.]", "", text.replace("−", "-"))
    return Stored(number if value or decimals else number.lstrip("+"))


def hides_hours(number_format: str) -> bool:
    """Tell a format of minutes and seconds, such as mm:ss.0."""
    return "h" not in re.sub(r'"[^"]*"|\[\$[^\]]*\]', "", number_format).lower()


def shown_duration(days: float, number_format: str, with_hours: bool) -> str:
    """Write a time of any length, which a cell holds as a number of days."""
    minutes, millis = divmod(round(abs(days) * _DAY * 1000), 60_000)
    shown = re.search(r"s\.(0+)", number_format.lower())
    decimals = f"{millis % 1000:03}".rstrip("0").ljust(
        len(shown[1]) if shown else 0, "0"
    )
    parts = [f"{minutes // 60}", f"{minutes % 60:02}"] if with_hours else [f"{minutes}"]
    if millis or "s" in number_format.lower():
        parts.append(f"{millis // 1000:02}" + (decimals and f".{decimals}"))
    half = _HALF.search(re.sub(r'["\\]', " ", number_format))
    return "-" * (days < 0) + ":".join(parts) + (f" {half[0]}" if half else "")
