"""Where a reduction's mean places meet the ICRS."""

import astropy.units as u
import erfa

from ..._core.arrays import Array
from ..._core.messages import OutOfRangeWarning, warn
from ..._core.vectors import (
    angles_of,
    displaced,
    east_and_north,
    invert,
    normalized,
    rotated,
    scaled,
    undisplaced,
    unrotated,
)
from ...conventions.dates._timescales import besselian_jd
from .._reduction import Reduction
from ..aberration._theories import elliptic_part
from ..system._system import CatalogueSystem


class _Distortion:
    """A catalogue's system, applied to directions on ICRS axes."""

    def __init__(self, system: CatalogueSystem, axes: Array, quiet: bool) -> None:
        self._system, self._axes, self._quiet = system, axes, quiet

    def _corrected(self, printed: Array) -> Array:
        ra, dec = angles_of(printed)
        east, north = map(
            scaled, east_and_north(ra, dec), self._system._offsets(ra, dec)
        )
        return displaced(normalized(printed), -east - north)

    def _warn_once_if_outside(self, printed: Array) -> None:
        system = self._system
        if not self._quiet and system._is_outside(*angles_of(printed)).any():
            self._quiet = True
            warn(
                "a position lies outside the part of the sky for which the errors "
                f"of {system.name!r} were fitted ({system._part_of_the_sky()} for "
                f"{system.equinox:g}); its correction there is a guess",
                OutOfRangeWarning,
            )

    def add(self, direction: Array) -> Array:
        printed = normalized(invert(self._corrected, rotated(self._axes, direction)))
        self._warn_once_if_outside(printed)
        return unrotated(self._axes, printed)

    def remove(self, direction: Array) -> Array:
        printed = rotated(self._axes, direction)
        self._warn_once_if_outside(printed)
        return unrotated(self._axes, self._corrected(printed))


class Tie:
    """The rotation, the E-terms and the system of a reduction.

    Unless it is ``quiet``, it warns once of places outside the system's sky.
    """

    def __init__(self, reduction: Reduction, *, quiet: bool = False) -> None:
        self._precession = precession = reduction.precession
        year = reduction.tie_epoch
        jd = besselian_jd(precession.tie_epoch if year is None else year)
        correction = reduction.equinox_correction.to_value(u.rad)
        at_tie = erfa.rz(-correction, erfa.pmat06(jd, 0.0))
        self._to_fixed_axes = precession.matrix(jd).T @ at_tie
        self._e_terms = elliptic_part(jd) if reduction.aberration.e_terms else None
        self._distortion = None
        if (system := reduction.system) is not None:
            axes = self.matrix(besselian_jd(system.equinox))
            self._distortion = _Distortion(system, axes, quiet)

    def matrix(self, jd: Array) -> Array:
        """Rotate from ICRS axes to the mean equator and equinox of ``jd``."""
        return self._precession.matrix(jd) @ self._to_fixed_axes

    def to_catalogue(self, direction: Array) -> Array:
        """Return the direction with the E-terms and the system, still on ICRS axes."""
        if self._e_terms is not None:
            direction = displaced(direction, self._e_terms)
        return self._distortion.add(direction) if self._distortion else direction

    def from_catalogue(self, direction: Array) -> Array:
        """Invert `to_catalogue`."""
        return self.remove_e_terms(self.remove_system(direction))

    def remove_system(self, direction: Array) -> Array:
        """Take the system alone out of a catalogue direction."""
        return self._distortion.remove(direction) if self._distortion else direction

    def remove_e_terms(self, direction: Array) -> Array:
        """Take the E-terms alone out of a catalogue direction."""
        if self._e_terms is None:
            return direction
        return undisplaced(direction, self._e_terms)
