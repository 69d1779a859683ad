"""The record, in a result's metadata, of how it was made."""

import inspect
from collections.abc import Callable, Iterator, Mapping
from contextvars import ContextVar
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import astropy.units as u
import numpy as np
from astropy.coordinates import BaseCoordinateFrame, SkyCoord
from astropy.table import Table
from astropy.time import Time

from .._core.checks import listed
from .._core.sources import sources_used
from .._core.text import without_accents
from .._version import __version__
from ..models._reduction import Reduction
from ..models._registry import THEORIES
from .usage import columns_read

P = ParamSpec("P")
R = TypeVar("R")
# Each is plain ASCII text, so that any writer keeps it. The method is a list of steps.
KEYS = (
    "method",
    "instrument",
    "reduction",
    "models",
    "reference",
    "reference_query",
    "ephemeris",
)
# These have an entry of their own, and may be the path of a user's file.
_NO_OPTIONS = "reduction", "reference", "ephemeris"
_EPOCHS = {1991.25: "Hipparcos", 2015.5: "Gaia DR2", 2016.0: "Gaia DR3"}
_TABLES = "places", "observations", "stars"
# A longer list holds rows, and not results.
_MOST_PARTS = 100
_notes: ContextVar[dict[str, str] | None] = ContextVar("_notes", default=None)


def note(**entries: str) -> None:
    """Add to the record of the call under way, from deep within it."""
    if (notes := _notes.get()) is not None:
        notes.update(entries)


def tables_of(result: Any) -> list[Table]:
    """Return the tables that a result is, or holds; the chief one first."""
    if isinstance(result, Table):
        return [result]
    if isinstance(result, list | tuple) and result and isinstance(result[0], Table):
        return [part for part in result if isinstance(part, Table)]
    parts = (getattr(result, name, None) for name in _TABLES)
    return [part for part in parts if isinstance(part, Table)]


def reductions_in(thing: Any) -> Iterator[Reduction]:
    """Return the reductions that a reduction, a coordinate or a table carries."""
    if isinstance(thing, Table):
        for column in thing.itercols():
            yield from reductions_in(column)
    elif isinstance(found := getattr(thing, "reduction", thing), Reduction):
        yield found


def _catalogues_by_epoch(stars: SkyCoord) -> list[str]:
    """Tell a star's catalogue by its epoch, since indexing drops a SkyCoord's meta."""
    if stars.obstime is None or not stars.has_data or not stars.data.differentials:
        return []
    years = stars.obstime.jyear
    return [name for year, name in _EPOCHS.items() if np.any(abs(years - year) < 1e-5)]


def sources_in(thing: Any) -> Iterator[str]:
    """Get the sources that a result, a coordinate or a collection of them records."""
    if isinstance(thing, SkyCoord):
        yield from (thing.info.meta or {}).get("sources") or _catalogues_by_epoch(thing)
    elif isinstance(thing, Mapping | list | tuple) and len(thing) <= _MOST_PARTS:
        for part in thing.values() if isinstance(thing, Mapping) else thing:
            yield from sources_in(part)
    for table in tables_of(thing):
        yield from listed(table.meta.get("sources", ()))


def models_of(reduction: Reduction) -> str:
    """Name a reduction's models: "precession=bessel; nutation=peters; ..."."""
    parts = {theory: getattr(reduction, theory).name for theory in THEORIES}
    if reduction.system is not None:
        parts["system"] = reduction.system.name
    if reduction.equinox_correction != 0:
        parts["equinox_correction"] = reduction.equinox_correction
    if reduction.delta_t is not None:
        parts["delta_t"] = reduction.delta_t
    return "; ".join(f"{key}={value}" for key, value in parts.items())


def _ascii(text: str) -> str:
    return without_accents(text).encode("ascii", "backslashreplace").decode()


def _options(given: Mapping[str, Any]) -> Iterator[str]:
    """List the arguments that are single values or lists of words."""
    for name, value in given.items():
        if isinstance(value, list | tuple | set | frozenset):
            if len(value) <= 20 and all(isinstance(item, str) for item in value):
                yield f"{name}={sorted(map(str, value))}"
        elif name in _NO_OPTIONS:
            continue
        elif isinstance(value, str | int | float) or (
            isinstance(value, Time | u.Quantity) and value.isscalar
        ):
            yield f"{name}={value}"


def _record(
    name: str, source: str, call: inspect.BoundArguments, result: Any
) -> dict[str, str]:
    """Describe one call."""
    record = {}
    if (instrument := call.arguments.get("self")) is not None:
        kind, label = type(instrument).__name__, getattr(instrument, "name", "")
        name, record["instrument"] = f"{kind}.{name}", f"{kind} {label}".strip()
    options = ", ".join(_options(call.arguments))
    record["method"] = f"{name}({options})" + f" after {source}" * bool(source)
    call.apply_defaults()
    named = call.arguments.get("reduction")
    holders = [result, named and Reduction.get(named), *tables_of(result)]
    holders += [
        a
        for a in call.arguments.values()
        if isinstance(a, SkyCoord | BaseCoordinateFrame)
    ]
    if reduction := next((r for h in holders for r in reductions_in(h)), None):
        record["models"] = models_of(reduction)
    return {key: _ascii(text) for key, text in record.items()}


def _stamp(meta: dict[str, Any], record: dict[str, str], earlier: Mapping) -> None:
    """Add a call to the record of the input, and lose none of a user's own entries."""
    steps = []
    if "astro_historic" in earlier:
        for key in KEYS:
            if key in earlier:
                meta.setdefault(key, earlier[key])
        steps = listed(earlier.get("method", []))
    else:
        for key in KEYS:
            if key in earlier and record.get(key, meta.get(key)) not in (
                None,
                earlier[key],
            ):
                meta[f"{key}_input"] = earlier[key]
    steps = list(dict.fromkeys([*steps, record["method"]]))
    meta.update(record, method=steps, astro_historic=__version__)


def recorded(source: str = "") -> Callable[[Callable[P, R]], Callable[P, R]]:
    """Make a public function record itself in its result. ``source`` is its book."""

    def decorate(function: Callable[P, R]) -> Callable[P, R]:
        signature = inspect.signature(function)

        @wraps(function)
        def recording(*args: P.args, **kwargs: P.kwargs) -> R:
            if _notes.get() is not None:  # one step of another call
                return function(*args, **kwargs)
            notes: dict[str, str] = {}
            token = _notes.set(notes)
            try:
                with columns_read() as read, sources_used() as sources:
                    result = function(*args, **kwargs)
            finally:
                _notes.reset(token)
            call = signature.bind(*args, **kwargs)
            given = [t for a in call.arguments.values() for t in tables_of(a)]
            record = _record(function.__name__, source, call, result) | notes
            fits = (getattr(result, name, None) for name in ("ra", "dec"))
            holders: list[Any] = [
                t for part in (result, *fits) for t in tables_of(part)
            ]
            if isinstance(result, SkyCoord):
                holders = [result.info]
            sources.update(*map(sources_in, call.arguments.values()))
            if (using := call.arguments.get("using")) is not None:
                sources.add(_ascii(models_of(Reduction.get(using))))
            for holder in holders:
                holder.meta = dict(holder.meta or {})
                holder.meta["sources"] = sorted(sources)
                _stamp(holder.meta, record, given[0].meta if given else {})
                if given:
                    holder.meta["columns_used"] = [
                        n for n in given[0].colnames if n in read
                    ]
            return result

        return recording

    return decorate
