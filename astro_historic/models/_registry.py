"""The models that have a name."""

import re
from collections.abc import Callable, Mapping
from typing import Any

import astropy.units as u
from astropy.table import Table

from .._core.messages import look_up
from .._core.public import public
from .._version import __version__
from ._base import Model
from ._nutation import NUTATIONS, Nutation
from ._precession import PRECESSIONS, Precession
from .aberration._base import Aberration
from .aberration._theories import ABERRATIONS, circular_aberration
from .refraction._base import Refraction
from .refraction._formulas import Bradley, BradleyLinear, Laplace, TwoTerms
from .refraction._integrals import BesselTheory, RayTrace, ray_trace
from .refraction._tables import BesselTables, BrunnSeries

REFRACTIONS: dict[str, Refraction] = {
    model.name: model
    for model in (
        Bradley(),
        BradleyLinear(),
        Laplace(),
        BesselTheory(),
        BesselTables(),
        BrunnSeries(),
        TwoTerms(),
        RayTrace(),
    )
}

THEORIES: dict[str, tuple[type[Model], Mapping[str, Model]]] = {
    "precession": (Precession, PRECESSIONS),
    "nutation": (Nutation, NUTATIONS),
    "aberration": (Aberration, ABERRATIONS),
    "refraction": (Refraction, REFRACTIONS),
}

# The models whose names hold their parameters, with the units of those.
_FAMILIES: dict[tuple[str, str], tuple[Callable[..., Model], tuple[Any, ...]]] = {
    ("aberration", "circular"): (circular_aberration, (u.arcsec,)),
    ("refraction", "ray_trace"): (ray_trace, (u.nm, u.one, u.K / u.km)),
    **{("nutation", n): (m.rescaled, (u.arcsec,)) for n, m in NUTATIONS.items()},
}
_NUMBER = r" *\d+(?:\.\d*)?(?:e[-+]\d+)? *"
_WITH_PARAMETERS = re.compile(rf"(\w+)\(({_NUMBER}(?:,{_NUMBER})*)\)")


@public("models")
def get(theory: str, name: str | Model) -> Any:
    """Look up a model by its name.

    Parameters
    ----------
    theory : {"precession", "nutation", "aberration", "refraction"}
        The kind of model.
    name : str
        A name that `available` lists, or a name with parameters: "peters(9.25)" for a
        rescaled nutation, "circular(20.4)" for an aberration, or "ray_trace(430, 0.5,
        6.5)" for a refraction. If a model is passed instead of a name, it is checked
        and returned.

    Returns
    -------
    `Precession`, `Nutation`, `Aberration` or `Refraction`
        The model.

    See Also
    --------
    available : List the named models.
    astro_historic.Reduction.replace : Use a model in a reduction.

    Examples
    --------
    >>> from astro_historic import models
    >>> m, n = models.get("precession", "struve_peters")("B1800")
    >>> print(f"{m:.3f}, {n:.3f}")
    46.062 arcsec / yr, 20.061 arcsec / yr
    """
    base, named = look_up("theory", theory, THEORIES)
    if isinstance(name, base):
        return name
    if not isinstance(name, str):
        raise TypeError(
            f"{theory} must be a model's name or an instance of a subclass of "
            f"astro_historic.models.{base.__name__}, not {name!r}"
        )
    match = _WITH_PARAMETERS.fullmatch(name)
    if match and (theory, match[1]) in _FAMILIES:
        build, units = _FAMILIES[theory, match[1]]
        numbers = [float(number) for number in match[2].split(",")]
        if len(numbers) <= len(units):
            return build(*(n * unit for n, unit in zip(numbers, units, strict=False)))
    return look_up(f"{theory} model", name, named)


def available() -> Table:
    """List the named models, each with its source and its constants.

    Returns
    -------
    `~astropy.table.Table`
        A row for each model, with its ``theory`` and the attributes that `Model`
        describes: ``name``, ``confirmed``, ``citation``, ``validity``, ``standing`` and
        ``constants``.

    Examples
    --------
    >>> from astro_historic import models
    >>> table = models.available()
    >>> print(*table[~table["confirmed"]]["name"])
    baily peters paris
    >>> print(table[table["name"] == "struve"]["constants"][0])
    annual 20.4451″; diurnal 0.3158″ cos φ
    """
    names = "name", "confirmed", "citation", "validity", "standing", "constants"
    rows = [
        (theory, *(getattr(model, name) for name in names))
        for theory, (_, named) in THEORIES.items()
        for model in named.values()
    ]
    meta = {"astro_historic": __version__}
    return Table(rows=rows, names=("theory", *names), meta=meta)
