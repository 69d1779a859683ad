"""Describe each field of a class by its entry in the class's own docstring."""

import sys

from numpydoc.docscrape import NumpyDocString
from sphinx.pycode import ModuleAnalyzer

# astropy gives these to every frame.
_OF_A_FRAME = {
    "name": ["The name by which `~astropy.coordinates.SkyCoord` knows the frame."],
    "frame_attributes": ["The frame's attributes, by name."],
}


def _describe(kind: type) -> None:
    """Add the entries to those that autodoc has found in comments."""
    sections = NumpyDocString(kind.__doc__ or "")
    entries = {
        field: entry.desc
        for entry in (*sections["Parameters"], *sections["Attributes"])
        for field in entry.name.split(", ")
    }
    if hasattr(kind, "frame_attributes"):
        entries = _OF_A_FRAME
    comments = ModuleAnalyzer.for_module(kind.__module__).find_attr_docs()
    for field, lines in entries.items():
        if not isinstance(getattr(kind, field, None), property):
            comments.setdefault((kind.__qualname__, field), [*lines, ""])


def setup(app):
    """Describe the fields of every public class."""
    for name, module in list(sys.modules.items()):
        if name.startswith("astro_historic"):
            for kind in vars(module).get("__test__", {}).values():
                _describe(kind)
    return {"parallel_read_safe": True}
