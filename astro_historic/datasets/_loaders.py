"""Loaders of the bundled tables."""

from collections.abc import Callable
from functools import partial
from importlib.resources import files

import astropy.units as u
from astropy.coordinates import Angle, Distance, SkyCoord
from astropy.table import QTable
from astropy.time import Time

from .._core.bundled import bundled_table
from .._core.messages import look_up
from ..frames._classes import HistoricMean
from . import _comets, _meridian, _micrometers, _series, _struve
from ._uranus import finish_uranus


def _old_catalogue(table: QTable, epoch: str) -> None:
    table["ra"], table["dec"] = Angle(table["ra"]), Angle(table["dec"])
    frame = HistoricMean(table["ra"], table["dec"], equinox=epoch, reduction="bessel")
    table.add_column(SkyCoord(frame, obstime=Time(epoch)), 1, "coord")


def _hipparcos(table: QTable, with_parallax: bool = True) -> None:
    parts = {name: table[name] for name in ("ra", "dec", "pm_ra_cosdec", "pm_dec")}
    if with_parallax:
        parts["distance"] = Distance(parallax=table["parallax"])
    table.add_column(SkyCoord(**parts, obstime=Time("J1991.25")), 2, "coord")
    table["coord"].info.meta = {"sources": ["Hipparcos"]}


def _pleiades_measures(table: QTable) -> None:
    table["angle"] = table["angle"].to(u.deg)


def _kokides(table: QTable) -> None:
    table["dec"] = Angle(table["dec"])


_FINISH: dict[str, Callable[[QTable], None]] = {
    "pleiades_catalogue": partial(_old_catalogue, epoch="B1840"),
    "pleiades_meridian": partial(_old_catalogue, epoch="B1825"),
    "double_star_places": partial(_hipparcos, with_parallax=False),
    "pleiades_hipparcos": _hipparcos,
    "pleiades_hipparcos_all": _hipparcos,
    "kokides_catalogues": _kokides,
    "kokides_places": _kokides,
    "bright_stars": _hipparcos,
    "pleiades_measures": _pleiades_measures,
    "struve_stars": _hipparcos,
    "uranus_places": finish_uranus,
    **_comets.FINISH,
    **_meridian.FINISH,
    **_micrometers.FINISH,
    **_series.FINISH,
    **_struve.FINISH,
}


def names() -> tuple[str, ...]:
    """List the names of the bundled tables.

    Returns
    -------
    tuple of str
        The names that `load` accepts, in alphabetical order.

    Examples
    --------
    >>> from astro_historic import datasets
    >>> [name for name in datasets.names() if name.startswith("pleiades_m")]
    ['pleiades_measures', 'pleiades_meridian']
    """
    found = (file.name for file in files("astro_historic.data").iterdir())
    return tuple(sorted(n.removesuffix(".ecsv") for n in found if n.endswith(".ecsv")))


def load(name: str) -> QTable:
    """Load one of the bundled tables.

    Parameters
    ----------
    name : str
        One of the `names`.

    Returns
    -------
    `~astropy.table.QTable`
        A copy of the table, with its source and any emendations in ``meta``. A table of
        stars has their positions in the column ``coord``, and ``table.loc`` looks up a
        row by the star's name.

    Examples
    --------
    >>> from astro_historic import datasets
    >>> measures = datasets.load("pleiades_measures")
    >>> len(measures), measures.meta["transcription"]
    (311, 'model-transcribed from OCR text')
    """
    look_up("dataset", name, dict.fromkeys(names()))
    table = QTable(bundled_table(name))
    if name in _FINISH:
        _FINISH[name](table)
    if {"coord", "star"} <= set(table.colnames):
        table.add_index("star")
    return table
