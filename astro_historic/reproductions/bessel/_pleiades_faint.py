"""Bessel 1841, V §3 and §6: the 42 fainter stars, and the catalogue."""

import re
from collections.abc import Iterator
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import Angle

from ..._observing.pairs.averages import average_measures
from ..._observing.pairs.differences import to_differences
from ..._tables.groups import Groups
from ...datasets import load
from .._figure import REPEAT, ROW, Figure
from .._pleiades import EMENDED, reduced_measures
from .._tables import worst_row

_SOURCE = "Bessel 1841, V"
_AXES = {"ra": "right ascension", "dec": "declination"}
# Two mean angles are not the means of their measures. This is what each is worth.
_UNEXPLAINED = {"Anonyma 24": 0.05, "Anonyma 39": 0.12}
_WHY = (
    "The printed mean angle, which he carries forward, is not the mean of the measures "
    "as read. One of them may be misprinted or misread, or rows may be lost."
)
_DEGREES = "the degrees of one measure of Anonyma 26, from its printed mean"
_EMENDED = {**EMENDED, "Anonyma 26": _DEGREES}


def _arcsec(text: str) -> float:
    """Read seconds of arc, which a sign and minutes may precede."""
    *minutes, seconds = re.findall(r"\d+(?:\.\d+)?", text.replace(",", "."))
    size = 60 * sum(map(float, minutes)) + float(seconds)
    return -size if text.startswith("-") else size


def _as_read(figure: Figure, emendation: dict[str, str]) -> Figure:
    """Put back a figure that the bundled table emends."""
    read, right = _arcsec(emendation["read"]), _arcsec(emendation["emended"])
    printed = figure.printed + (read - right) * np.sign(right * figure.printed)
    note = f"It occurs once, and should be {figure.printed}: {emendation['why']}."
    return figure._replace(
        printed=round(printed, 2), should_be=figure.printed, note=note
    )


def _figure(section: int, star: str, name: str, printed: Any, found: Any) -> Figure:
    """Return a difference, or a coordinate, which only repeats one."""
    figure = Figure(f"{_SOURCE} §{section}", name, printed, found, 0.015, "arcsec")
    figure = figure._replace(kind=ROW if section == 3 else REPEAT)
    if star in _UNEXPLAINED and figure.status != "agrees":
        return figure._replace(note=_WHY, reached=_UNEXPLAINED[star])
    return figure.resting_on(_EMENDED[star]) if star in _EMENDED else figure


def _means(printed: Any, arcs: Any, angles: Any) -> Iterator[Figure]:
    source, stars = f"{_SOURCE} §3", printed["to"]
    figures = printed["separation"].value
    row = worst_row(source, "mean distance", stars, figures, arcs, 0.006, "arcsec")
    yield row.resting_on("the mean of Anonyma 33, from its measures")
    name, figures = "mean position angle", printed["mean_position_angle"].value
    sound = ~np.isin(stars, list(_UNEXPLAINED))
    yield worst_row(
        source, name, stars[sound], figures[sound], angles[sound], 0.006, "arcmin"
    ).resting_on(_DEGREES)
    for star, *both in zip(stars[~sound], figures[~sound], angles[~sound], strict=True):
        figure = Figure(source, f"η-{star}, {name}", both[0], both[1], 0.006, "arcmin")
        yield figure._replace(note=_WHY, reached=0.2, kind=ROW)


def _differences(printed: Any, found: dict[str, Angle]) -> Iterator[Figure]:
    emended = {entry["where"]: entry for entry in printed.meta["emendations"]}
    for axis, title in _AXES.items():
        for row, value in zip(printed, found[axis].arcsec, strict=True):
            star, what = row["to"], f"difference of {title}"
            name = f"{row['from'].replace('eta', 'η')}-{star}, {what}"
            figure = _figure(3, star, name, row[f"d_{axis}"].value, value)
            if entry := emended.get(f"{star}, {what}"):
                figure = _as_read(figure, entry)
            yield figure


def _catalogue(printed: Any, found: dict[str, Angle]) -> Iterator[Figure]:
    """Add the differences to his place of η; that of m is the mean of five."""
    catalogue, result = load("pleiades_catalogue"), reduced_measures()
    eta = catalogue.loc["eta"]["coord"]
    bright = average_measures(result[result["day"] > "1831"], by="star")
    for axis, title in _AXES.items():
        origin = getattr(eta, axis).arcsec
        seconds = getattr(bright["coord"], axis).arcsec
        known = dict(zip(bright["star"], seconds, strict=True), eta=origin)
        places = {star: [place] for star, place in known.items() if star != "eta"}
        for row, value in zip(printed, found[axis].arcsec, strict=True):
            places.setdefault(row["to"], []).append(known[row["from"]] + value)
        for row in catalogue[catalogue["star"] != "eta"]:
            minutes, rest = divmod(round(row[axis].arcsec, 2), 60)
            whole = f"{minutes // 60:.0f}d{minutes % 60:02.0f}m"
            name = f"{row['star']}, {title} beyond {whole}"
            value = np.mean(places[row["star"]]) - 60 * minutes
            figure = _figure(6, row["star"], name, round(rest, 2), value)
            for entry in catalogue.meta["emendations"]:
                if entry["where"] == f"{row['star']}, {title}":
                    figure = _as_read(figure, entry)
            yield figure


def figures() -> Iterator[Figure]:
    """Go from the nightly measures to the means, the differences and the catalogue."""
    measures, printed = load("pleiades_faint_measures"), load("pleiades_faint_means")
    pairs = Groups({n: measures[n] for n in ("from", "to")}, np.ones(len(measures)))
    arcs = pairs.mean(measures["separation"].value)
    angles = pairs.mean(measures["mean_position_angle"].value)
    starts = load("pleiades_catalogue").loc[list(printed["from"])]["coord"]
    both = to_differences(
        starts, arcs * u.arcsec, mean_position_angle=angles * u.arcmin
    )
    found = dict(zip(_AXES, both, strict=True))
    yield from _means(printed, arcs, angles)
    yield from _differences(printed, found)
    yield from _catalogue(printed, found)
