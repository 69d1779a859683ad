"""The stars of a network: from the user's table, and back to one."""

from typing import Any

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import ICRS, BaseCoordinateFrame, SkyCoord
from astropy.table import QTable
from astropy.time import Time

from ..._core.arrays import ARCSEC, Array, as_text, in_arcsec, masked_where_nan, plain
from ..._core.checks import check_kind
from ..._core.messages import refuse
from ..._core.vectors import axes_at, dot, scaled
from ..._stars.arguments import as_stars
from ..._stars.motion import has_motion, moved_to
from ..._tables.input_table import InputTable, labels
from ...conventions.dates._timescales import nominal_jd
from ...frames._representations import Motion, Unpacked, pack, unpack
from ...models.chain._stages import Place
from ._datum import name_stars
from ._equations import SYSTEMATIC, Sky

_STEP_RAD, _STEP_YEARS = 1e-5, 10.0


def _data(direction: Array, motion: Array | None = None) -> Any:
    proper = None if motion is None else Motion(motion, None)
    masked = bool(np.isnan(direction).any())
    return pack(Unpacked(Place(direction), proper, None, masked))


def _carried(direction: Array, start: BaseCoordinateFrame, end: Any) -> Array:
    """Return directions in another frame."""
    if start.is_equivalent_frame(end):
        return direction
    there = start.realize_frame(_data(direction)).transform_to(end)
    return unpack(there.data).place.direction


class Stars:
    """The table of places. The network is adjusted in ``frame``, that of its angles."""

    def __init__(self, places: Any, frame: BaseCoordinateFrame | None) -> None:
        if isinstance(places, list | tuple) and np.asarray(places).dtype.kind == "U":
            places = {"star": places, "coord": as_stars(places)}
        by_name = isinstance(places, dict) and "coord" not in places
        if by_name and all(isinstance(p, SkyCoord | str) for p in places.values()):
            stars = as_stars(list(places.values()), "places")
            places = {"star": list(places), "coord": stars}
        self.table = table = InputTable(places)
        table.require(
            ["star", "coord"], "the positions (a SkyCoord, which states their frame)"
        )
        self.coord = table["coord"]
        if getattr(self.coord, "dtype", None) == np.dtype(object):
            self.coord = as_stars(list(self.coord), "places")
        check_kind(self.coord, SkyCoord, "the column 'coord'")
        self.names = labels(table, "star")
        names, counts = np.unique(self.names, return_counts=True)
        if (counts > 1).any():
            raise ValueError(f"places lists {name_stars(names[counts > 1])} twice")
        self.home = self.coord.frame.replicate_without_data()
        self.frame = self.home if frame is None else frame
        # ERFA leaves a star on the pole its meridian, from which its angles count.
        given = self.coord.spherical
        with np.errstate(invalid="ignore"):
            listed = erfa.s2c(
                *(plain(a, u.rad, "coord") for a in (given.lon, given.lat))
            )
        refuse(np.isnan(listed[:, 0]), "a star in places has no position")
        self.listed = _carried(listed, self.home, self.frame)
        self.moves = has_motion(self.coord)

    def rows_of(self, names: Any, what: str) -> Array:
        """Find stars by name."""
        wanted, order = as_text(names), np.argsort(self.names)
        rows = order[np.searchsorted(self.names[order], wanted) % len(order)]
        if (unknown := self.names[rows] != wanted).any():
            raise ValueError(
                f"{what} names {name_stars(np.unique(wanted[unknown]))}, which places "
                f"lacks; it has {name_stars(self.names)}"
            )
        return rows

    def at(self, epoch: Time | None) -> Sky:
        """Return the stars at a date, with the motions that they came with."""
        place, motion = self.listed, np.zeros(self.listed.shape)
        if self.moves and epoch is not None:
            jd = nominal_jd(epoch) + np.array([[0], [_STEP_YEARS * erfa.DJY]])
            track = moved_to(self.coord, jd).place.direction
            now, later = _carried(track, ICRS(), self.frame)
            # A star whose motion is an empty cell stays.
            place = np.where(np.isnan(now), place, now)
            motion = np.nan_to_num(scaled(later, 1 / dot(now, later)) - now)
        return Sky(place, motion / _STEP_YEARS, np.zeros(len(SYSTEMATIC)))

    def homeward(self, sky: Sky) -> tuple[Sky, Array]:
        """Return a sky in the frame of ``places``, and the map of each star's axes."""
        axes = np.stack(axes_at(sky.place))
        points = sky.place + _STEP_RAD * np.stack([0 * axes[0], *axes])
        place, *others = _carried(erfa.pn(points)[1], self.frame, self.home)
        images = (np.stack(others) - place) / _STEP_RAD
        new_axes = np.stack(axes_at(place))
        turn = np.einsum("ink,jnk->nij", new_axes, images)
        motion = np.einsum("ink,nij,jnl,nl->nk", new_axes, turn, axes, sky.motion)
        return Sky(place, motion, sky.systematic), turn

    def results(
        self, sky: Sky, epoch: Time | None, blocks: Array, has_motions: Array | None
    ) -> QTable:
        """Return the table of adjusted places; ``blocks`` are their covariances.

        ``has_motions`` tells which motions were fitted, if any were.
        """
        moves = epoch is not None and (self.moves or has_motions is not None)
        frame, handed_on = self.home, {}
        if moves and "obstime" in frame.frame_attributes:
            frame = frame.replicate_without_data(obstime=epoch)
        elif moves:
            handed_on["obstime"] = epoch
        data = _data(sky.place, sky.motion if moves else None)
        errors = np.sqrt(np.einsum("nii->in", blocks))
        product = errors[0] * errors[1]
        table = QTable({"star": np.array(self.table.table["star"])})
        table["coord"] = SkyCoord(frame.realize_frame(data), **handed_on)
        table["error_ra"], table["error_dec"] = map(
            masked_where_nan, in_arcsec(errors[:2])
        )
        table["correlation"] = blocks[:, 0, 1] / np.where(product == 0, 1, product)
        if has_motions is not None:
            rates = [dot(sky.motion, axis) for axis in axes_at(sky.place)]
            names = "pm_ra_cosdec", "pm_dec", "error_pm_ra_cosdec", "error_pm_dec"
            for name, rate in zip(names, (*rates, *errors[2:]), strict=True):
                mas = np.where(has_motions, rate, np.nan) * 1000 / ARCSEC
                table[name] = masked_where_nan(mas * u.mas / u.yr)
        return table
