"""The name that a column has by its heading alone, where reading gives it another.

Programs look such a column up as ``pa`` or ``npd``, so it stays there too.
"""

import re
from collections import Counter
from collections.abc import Collection

from ....conventions._figures import simplify
from .._headings import BRACKETED, Heading, plain_name, read_heading, unit_for
from .._sheet import Field
from ._vocabulary import family

_RENAMED = re.compile(
    r"position_angle|altitude|zenith_distance|lon|lat|(\w+_)?[ns]pd|d_\w+"
    r"|precession_\w+|\w+_epoch"
)


def _under_own_name(field: Field) -> Field | None:
    """Return a field as an ordinary one, if reading has changed its name."""
    is_weather = field.heading.kind in ("barometer", "thermometer")
    if field.is_named or field.columns[1:] or not field.columns[0].title:
        return None
    title = simplify(field.title).lstrip("# ")
    is_renamed = _RENAMED.fullmatch(field.name) or (
        field.heading.others and field.name != "time"
    )
    if read_heading(title).kind if is_weather else not is_renamed:
        return None
    own = Heading(plain_name(title), taken_as="")
    if found := BRACKETED.fullmatch(title):
        apart = Heading(plain_name(found[1]), found[2].strip(), taken_as="")
        own = apart if unit_for(apart) else own
    if re.match("position_?angle", own.name):
        return None
    unit = unit_for(own) if field.heading.unit else field.unit
    return Field(own, field.parts, columns=field.columns, unit=unit)


def own_fields(fields: dict[str, Field]) -> dict[str, Field]:
    """Return the renamed fields as ordinary ones, where their own names are free."""
    found = {name: own for name in fields if (own := _under_own_name(fields[name]))}
    counts = Counter([*map(family, fields), *(own.name for own in found.values())])
    return {name: own for name, own in found.items() if counts[own.name] == 1}


def only_used(fields: dict[str, Field], used: Collection[str]) -> dict[str, Field]:
    """Let the fields that a command has no use for pass under their own names."""
    own = {n: field for n, field in own_fields(fields).items() if family(n) not in used}
    return {field.name: field for field in (fields | own).values()}
