"""What a series of measures of a star should show, and how a shift changes it."""

from collections.abc import Callable
from typing import Any, NamedTuple

import erfa
import numpy as np
from astropy.coordinates import SkyCoord
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from ..._core.arrays import ARCSEC, Array, wrap
from ..._core.messages import refuse
from ..._core.vectors import column, east_and_north, normalized
from ..._observing.pairs.geometry import pair_at
from ..._stars.arguments import as_stars
from ..._stars.motion import has_motion, moved_to
from ..._tables.input_table import InputTable
from ...models.chain._stages import ApparentStage, MeanStage, Place

# Places of comparison stars that lie closer than this are those of one star.
_SAME_STAR_ARCSEC = 5
_LABELS = ("reference", "comparison", "star")


class Path(NamedTuple):
    """A star on ICRS axes: at each row, and a year before, at and after the epoch."""

    seen: Array
    track: Array


class Expected(NamedTuple):
    """A measure in radians, at each row and on the track."""

    value: Array
    track: Array
    # A shift of the star changes the measure by its part along ``gradient``, and one
    # of all the stars by its part along ``common``, as an arc on the sky.
    gradient: Array
    common: Array
    # The arc on the sky for a radian of the measure, at each row and at the epoch.
    lever: Any = 1.0
    lever_at_epoch: float = 1.0


class Dates(NamedTuple):
    """The dates of the rows and of the track, and the stages that go with them."""

    stage: ApparentStage
    mean: MeanStage
    jd: Array
    about: Array

    def path(self, star: SkyCoord, rows: Array, *, parallax: bool = True) -> Path:
        """Follow one star, whose place may be given anew for each row."""
        place = moved_to(star, self.jd).place
        seen = (self.stage.add_parallax(place) if parallax else place).direction
        seen = np.broadcast_to(seen, (len(self.jd), 3))[rows]
        if star.isscalar or has_motion(star):
            first = star if star.isscalar else star[np.argmax(rows)]
            track = moved_to(first, self.about).place.direction
        else:
            middle = self.jd[rows].mean()
            line = np.column_stack([np.ones(rows.sum()), self.jd[rows] - middle])
            start, rate = np.linalg.lstsq(line, place.direction[rows], rcond=None)[0]
            track = normalized(start + column(self.about - middle) * rate)
        return Path(seen, np.broadcast_to(track, (3, 3)))

    def mean_place(self, direction: Array) -> Array:
        """Return mean places for the equinox."""
        return self.mean.from_icrs(Place(direction)).direction


def _handed_in(stars: Any, rows: int, name: str) -> tuple[list[SkyCoord], Array]:
    """Return the SkyCoords that were handed in, and which of them each row has."""
    if isinstance(stars, SkyCoord) and stars.size == 1:
        return [stars if stars.isscalar else stars.ravel()[0]], np.zeros(rows, int)
    parts = stars if isinstance(stars, list | tuple) else [stars]
    if not any(isinstance(part, SkyCoord) for part in parts):
        return _handed_in(as_stars(stars, name), rows, name)
    if len(stars) != rows or getattr(stars, "ndim", 1) != 1:
        raise ValueError(
            f"{name} must be one star or one for each of the {rows} rows, "
            f"not {len(stars)}"
        )
    if isinstance(stars, SkyCoord):
        return [stars], np.zeros(rows, int)
    _, first, which = np.unique(list(map(id, stars)), True, True)
    return [_handed_in(stars[row], 1, name)[0][0] for row in first], which


def distinct_stars(stars: Any, dates: Dates, name: str) -> tuple[Array, list[SkyCoord]]:
    """Tell the stars apart by place: give each row's number, and the star of each."""
    given, which = _handed_in(stars, len(dates.jd), name)
    places = np.empty((len(which), 3))
    for number, star in enumerate(given):
        at_epoch = moved_to(star, dates.about[1]).place.direction
        places[which == number] = np.broadcast_to(at_epoch, places.shape)[
            which == number
        ]
    refuse(np.isnan(places[:, 0]), f"the {name} has no position")
    spots, spot = np.unique(np.round(places / ARCSEC), axis=0, return_inverse=True)
    tree = KDTree(spots)
    near = tree.sparse_distance_matrix(tree, _SAME_STAR_ARCSEC)
    numbers = connected_components(near, directed=False)[1][spot.ravel()]
    first = np.unique(numbers, return_index=True)[1]
    return numbers, [given[which[row]] for row in first]


def companion(star: Path, dates: Dates, arc: float, angle: float) -> Path:
    """Follow a star that keeps its mean distance and direction from another."""
    pair = pair_at(dates.mean_place(star.track[1]), np.array(arc), np.array(angle))
    step = dates.mean.to_icrs(Place(pair.target)).direction - star.track[1]
    return Path(*(normalized(directions + step) for directions in star))


def named_groups(table: InputTable, numbers: Array) -> dict[str, Array]:
    """Return the rows of each number, named by a column that agrees, or else from 1."""
    order = np.sort(np.unique(numbers, return_index=True)[1])
    groups = [numbers == numbers[row] for row in order]
    if len(groups) == 1:
        return {"": groups[0]}
    for name in _LABELS:
        if name in table and not isinstance(table[name], SkyCoord):
            text = table.text(name)
            named = {str(text[row]): text == text[row] for row in order if text[row]}
            if np.array_equal(list(named.values()), groups):
                return named
    return {str(number): rows for number, rows in enumerate(groups, 1)}


def declination(star: Path, dates: Dates, rows: Array, *, apparent: bool) -> Expected:
    """Expect a declination of date, or a mean one."""
    stage = dates.stage if apparent else dates.mean
    # The stage is for all the rows, so those of other stars are filled in.
    seen = np.tile(star.seen[0], (len(rows), 1))
    seen[rows] = star.seen
    ra, dec = erfa.c2s(stage.from_icrs(Place(seen)).direction)
    north = erfa.trxp(stage.matrix, east_and_north(ra, dec)[1])[rows]
    return Expected(dec[rows], erfa.c2s(dates.mean_place(star.track))[1], north, north)


def _away(direction: Array, other: Array) -> Array:
    """Return the tangent at ``direction`` that points away from ``other``."""
    return normalized(direction * column(erfa.pdp(direction, other)) - other)


def _between(measure: Callable, a: Path, b: Path, dates: Dates) -> list[Array]:
    return [measure(*map(dates.mean_place, both)) for both in zip(a, b, strict=True)]


def separation(star: Path, other: Path, dates: Dates) -> Expected:
    """Expect the distance from a comparison star."""
    value, track = _between(erfa.sepp, star, other, dates)
    refuse(np.all(value == 0), "the star and the reference have the same position")
    gradient = _away(star.seen, other.seen)
    return Expected(value, track, gradient, gradient + _away(other.seen, star.seen))


def difference(star: Path, first: Path, second: Path, dates: Dates) -> Expected:
    """Expect the distance from one comparison star less that from another."""
    one, other = separation(star, first, dates), separation(star, second, dates)
    value, track, gradient, common = map(np.subtract, one[:4], other[:4])
    return Expected(value, track, gradient, common)


def position_angle(star: Path, other: Path, dates: Dates, measured: Array) -> Expected:
    """Expect the angle at either star towards the other, as each row was measured."""
    arc = separation(star, other, dates)
    towards = _between(erfa.pap, other, star, dates)
    back = _between(erfa.pap, star, other, dates)
    is_back = np.abs(wrap(measured - towards[0])) > np.pi / 2
    track = (back if is_back[np.argmax(np.isfinite(measured))] else towards)[1]
    # Position angles grow from north to east, which is to the left of the way out.
    across = erfa.pxp(arc.gradient, star.seen)
    # Where the angle is at the star itself, a shift to the east turns its meridian.
    ra, dec = erfa.c2s(dates.mean_place(star.seen))
    east = erfa.trxp(dates.mean.matrix, east_and_north(ra, dec)[0])
    across = across + east * column(is_back * np.tan(dec) * np.sin(arc.value))
    value = np.where(is_back, back[0], towards[0])
    lever = np.sin(arc.value), np.sin(arc.track[1])
    return Expected(value, np.unwrap(track), across, 0 * across, *lever)


def turn_since_equinox(star: Path, dates: Dates, rows: Array) -> Array:
    """Return what precession adds to a position angle, from the equinox to each row."""
    poles = np.broadcast_to(dates.stage.mean_of_date[..., 2, :], (len(rows), 3))[rows]
    return wrap(erfa.pap(star.seen, dates.mean.matrix[2]) - erfa.pap(star.seen, poles))
