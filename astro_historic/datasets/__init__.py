"""The bundled tables.

Those from books are model-transcribed from OCR text. Each has its ``citation`` and
its ``emendations`` in the metadata.
"""

from ._loaders import load, names
from ._stars import bright_star, reference_stars

__all__ = ["bright_star", "load", "names", "reference_stars"]
