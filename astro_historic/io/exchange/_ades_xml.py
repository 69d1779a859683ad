"""The IAU's Astrometry Data Exchange Standard, in its XML form."""

import re
from typing import NoReturn
from xml.parsers import expat

from ...conventions._figures import TranscriptionError
from ._from_fields import BLOCK, Records

_ROOT = re.compile(r"<(?:\w+:)?ades[\s>]")
_OBSERVATIONS = "optical", "offset", "occultation", "radar"
_DEEPEST = 32


def is_ades_xml(text: str) -> bool:
    """Tell ADES by the name of its root element."""
    start = text[:8192].lstrip()
    return start.startswith("<") and bool(_ROOT.search(start))


class _Reader:
    """Collects the observations, and each context as the header that PSV has for it."""

    def __init__(self) -> None:
        self.records, self.parser = Records(), expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartDoctypeDeclHandler = self._doctype
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self._text: list[str] = []
        self.parser.CharacterDataHandler = self._text.append
        self._open: list[str] = []
        self._fields: dict[str, str] = {}
        self._line, self._block, self._fault = 0, "", ""

    def _refuse(self, why: str) -> NoReturn:
        raise TranscriptionError(f"line {self.parser.CurrentLineNumber}: {why}")

    def _doctype(self, *declaration: object) -> None:
        # Entities are declared there alone, so none can be expanded or fetched.
        self._refuse("ADES has no DOCTYPE, and its entities are not read; remove it")

    def _start(self, tag: str, attributes: object) -> None:
        name = tag.rpartition(":")[2]
        if len(self._open) == _DEEPEST:
            self._refuse("the elements are nested more deeply than in ADES")
        if name in _OBSERVATIONS and "localUse" not in self._open:
            self._fields, self._fault = {}, ""
            self._line = self.parser.CurrentLineNumber
        elif name == "obsContext":
            self._block = str(len(self.records.headers))
            self.records.headers.append([])
        elif self._open[-1:] == ["obsContext"]:
            self.records.headers[-1].append(f"# {name}")
        self._open.append(name)
        self._text.clear()

    def _end(self, tag: str) -> None:
        name, text = self._open.pop(), " ".join("".join(self._text).split())
        self._text.clear()
        parents = self._open[:-3:-1] + [""] * 2
        if name == "localUse" or "localUse" in self._open:
            return
        if name in _OBSERVATIONS:
            fields = self._fields | {BLOCK: self._block}
            self.records.add(self._line, fields, self._fault)
        elif parents[0] in _OBSERVATIONS:
            if name in self._fields:
                self._fault = f"the observation has the field {name} twice"
            self._fields[name] = text
            self.records.count_fields([name])
        elif name == "obsBlock":
            self._block = ""
        elif text and parents[0] == "obsContext":
            self.records.headers[-1][-1] += f" {text}".replace("|", "/")
        elif text and parents[1] == "obsContext":
            self.records.headers[-1].append(f"! {name} {text}".replace("|", "/"))


def xml_records(text: str) -> Records:
    """Read the observations, and keep each context as a header."""
    reader = _Reader()
    try:
        reader.parser.Parse(text.removeprefix("\ufeff"), True)
    except expat.ExpatError as error:
        raise TranscriptionError(
            f"line {error.lineno}: the XML is faulty ({expat.ErrorString(error.code)})"
        ) from None
    return reader.records
