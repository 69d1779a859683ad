"""Records for a table's ``meta`` that astropy can write in every format."""

import json
from collections.abc import Iterator, Mapping
from typing import Any, Self


class Record(str, Mapping):
    """A read-only dict of plain values, which is also its own text in JSON.

    astropy's FITS writer warns of any value in ``meta`` that is not a number or ASCII
    text, so it is given that text. Every other format, and a pickle, gets a dict.
    """

    _values: dict[str, Any]

    def __new__(cls, values: Mapping[str, Any]) -> Self:
        """Keep a copy of the values."""
        # A long header card may be cut between the two marks of an escaped quote.
        text = json.dumps(dict(values)).replace("'", r"\u0027")
        self = super().__new__(cls, text)
        self._values = dict(values)
        return self

    def __getitem__(self, key: Any) -> Any:
        return self._values[key] if isinstance(key, str) else str(self)[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __contains__(self, key: object) -> bool:
        return key in self._values

    def __eq__(self, other: object) -> bool:
        return Mapping.__eq__(self, other) is True

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = str.__hash__

    def __repr__(self) -> str:
        return repr(self._values)

    def __deepcopy__(self, memo: Any) -> Self:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (self._values,)
