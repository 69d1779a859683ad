"""The theories of precession, nutation, aberration and refraction.

`available` lists the models, and `get` returns one, which can be called with
Quantities. To make a model of your own, subclass `Precession`, `Nutation`, `Aberration`
or `Refraction`, and pass an instance to `astro_historic.Reduction.replace`.
"""

from ._base import Model
from ._nutation import Nutation
from ._precession import Precession
from ._registry import available, get
from .aberration._base import Aberration
from .aberration._theories import circular_aberration
from .aberration._tittel import tittel_aberration, tittel_table
from .refraction._base import Air, Refraction
from .refraction._brunn import brunn_derivatives, brunn_shift
from .refraction._integrals import ray_trace
from .system._system import CatalogueSystem

__all__ = [
    "Aberration",
    "Air",
    "CatalogueSystem",
    "Model",
    "Nutation",
    "Precession",
    "Refraction",
    "available",
    "brunn_derivatives",
    "brunn_shift",
    "circular_aberration",
    "get",
    "ray_trace",
    "tittel_aberration",
    "tittel_table",
]
