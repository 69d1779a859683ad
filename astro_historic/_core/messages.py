"""Warnings, and the wording that errors share."""

import inspect
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar

import numpy as np
from astropy.utils.exceptions import AstropyUserWarning

from .public import public
from .wording import name_rows

T = TypeVar("T")


@public()
class OutOfRangeWarning(AstropyUserWarning):
    """Some input lies outside the range that a model or a calibration covers.

    Examples
    --------
    >>> import warnings
    >>> import astropy.units as u
    >>> from astro_historic import OutOfRangeWarning, models
    >>> bessel = models.get("refraction", "bessel")
    >>> with warnings.catch_warnings(action="ignore", category=OutOfRangeWarning):
    ...     bessel([80, 88] * u.deg, 1005 * u.hPa, 0 * u.deg_C).round()
    <Quantity [328.,  nan] arcsec>
    """


@public()
class ProperMotionWarning(AstropyUserWarning):
    """A moving star was used at another date without being moved there.

    Examples
    --------
    >>> import warnings
    >>> from astro_historic import HistoricApparent, ProperMotionWarning, datasets
    >>> star, then = datasets.bright_star("Arcturus"), HistoricApparent(obstime="B1838")
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     unmoved = star.transform_to(then)
    >>> caught[0].category is ProperMotionWarning
    True
    """


@public()
class PartialReductionWarning(AstropyUserWarning):
    """Too little is known of an observation to redo all of its reduction.

    Examples
    --------
    >>> import warnings
    >>> from astropy.coordinates import SkyCoord
    >>> from astro_historic import PartialReductionWarning, rereduce
    >>> old = SkyCoord("54d29m46.72s", "23d36m16.91s", frame="historicmean")
    >>> with warnings.catch_warnings(action="ignore", category=PartialReductionWarning):
    ...     new = rereduce(old, "B1825")
    """


def warn(message: str, category: type[Warning]) -> None:
    """Issue a warning that points at the first caller outside astropy and us."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_back is not None:
        package = frame.f_globals.get("__name__", "").partition(".")[0]
        if package not in ("astro_historic", "astropy", "functools"):
            break
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def about_rows(bad: Any, message: str) -> str:
    """Put before a message the rows where ``bad`` is true, unless it is one value."""
    return name_rows(bad) + ": " + message if np.ndim(bad) else message


def refuse(bad: Any, message: str) -> None:
    """Raise a ValueError that names the rows where ``bad`` is true, if any."""
    if np.any(bad):
        raise ValueError(about_rows(bad, message))


def quoted(names: Iterable[str]) -> str:
    """List names for a message."""
    return ", ".join(repr(name) for name in names)


def look_up(kind: str, name: str, known: Mapping[str, T]) -> T:
    """Fetch an entry by name, or say which names there are."""
    if not isinstance(name, str) or name not in known:
        raise ValueError(f"unknown {kind} {name!r}; choose from {quoted(known)}")
    return known[name]


def pip_install(extra: str) -> str:
    """Return the command that installs one of the package's extras."""
    return f"pip install 'astro-historic[{extra}]'"


@contextmanager
def needs_extra(subject: str, extra: str) -> Iterator[None]:
    """Say which extra to install, if an import fails."""
    try:
        yield
    except ImportError:
        raise ImportError(f"{subject} needs `{pip_install(extra)}`") from None
