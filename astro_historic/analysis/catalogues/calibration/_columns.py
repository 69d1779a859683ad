"""The optional columns of a catalogue, under the headings that catalogues give them."""

import re

from ...._tables.input_table import InputTable

_OBSERVATIONS = "(n|no|nr|num|number)?(of)?obs(ervations|ns)?"
_MOTION = "(annual)?(pm|mu|propermotion|eigenbewegung)"
_RA = "(ra|ar|alpha|rightascension)(cosdec)?"
_DEC = "(de|decl?|declination|delta|[ns]?pd|polardistance)"
# Each is for a name in lower case, without spaces and punctuation.
_PATTERNS = {
    "match": "hip(parcos)?(no|nr|number|id)?|identification|modernstar",
    "star": "(star)?name|designation",
    "count": _OBSERVATIONS,
    "ra_count": f"{_OBSERVATIONS}(in|of)?{_RA}|{_RA}{_OBSERVATIONS}",
    "dec_count": f"{_OBSERVATIONS}(in|of)?{_DEC}|{_DEC}{_OBSERVATIONS}",
    "pm_ra": f"{_MOTION}(in)?{_RA}|{_RA}{_MOTION}",
    "pm_dec": f"{_MOTION}(in)?{_DEC}|{_DEC}{_MOTION}",
}


def find_column(table: InputTable, name: str) -> str | None:
    """Return the name under which a table has one of these columns, or None."""
    spelt_out = (
        own
        for own in table.table.colnames
        if re.fullmatch(_PATTERNS[name], re.sub(r"[\W_]", "", own.lower()))
    )
    return table.find(name) or next(spelt_out, None)
