"""Reading a file of observations in any of the formats of orbit programs."""

from ._ades import is_ades, psv_records
from ._ades_xml import is_ades_xml, xml_records
from ._from_fields import Observations, table_of
from ._mpc80 import is_mpc80, mpc80_records

__all__ = ["is_ades_xml", "read_exchange"]


def read_exchange(text: str, skip_bad: bool) -> Observations | None:
    """Read ADES or the 80 columns; return None if the text is in another format.

    A bad row is refused, unless ``skip_bad`` asks for it as an empty row with a fault.
    """
    for is_format, records in (
        (is_ades_xml, xml_records),
        (is_ades, psv_records),
        (is_mpc80, mpc80_records),
    ):
        if is_format(text):
            return table_of(records(text), skip_bad)
    return None
