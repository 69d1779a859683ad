"""A system of lenses, and where it puts the image of a star (Bessel 1841, II)."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import astropy.units as u
import numpy as np

from ..._core.arrays import Array, masked_like, one_number, plain
from ..._core.messages import look_up, refuse
from ..._core.public import public
from ..._core.vectors import column
from ...conventions._units import paris_line
from ._rays import Surfaces, brightest, rings

_IMAGES = dict.fromkeys(("centroid", "bessel_centroid", "bessel_brightest"))
_SPOKES = 12
_TINY_RAD = 1e-6  # its square is lost beside 1, and the image is not lost in rounding


@public("instruments")
@dataclass(frozen=True, eq=False, kw_only=True)
class Objective:
    """Lenses with spherical surfaces on one axis, in air, for light of one colour.

    Lengths come back in the unit of ``radii``. Foci are counted from the second
    nodal point, which is Bessel's optical centre. The aperture is the first surface.

    Parameters
    ----------
    radii : `~astropy.units.Quantity` ['length']
        The radius of each surface in the order that the light meets them (r, ρ):
        positive if it bulges towards the sky, infinite if it is flat.
    spacings : `~astropy.units.Quantity` ['length']
        The distance along the axis from each surface to the next (d, e).
    indices : list of float
        The refractive index in each of those spaces (n); 1 for air.
    aperture : `~astropy.units.Quantity` ['length']
        The clear diameter.
    image_plane : `~astropy.units.Quantity` ['length'], optional
        Where the image is received; at `best_focus` by default.

    Examples
    --------
    >>> import astropy.units as u
    >>> from astro_historic.instruments import Objective
    >>> lens = Objective(
    ...     radii=[500, float("inf")] * u.mm,
    ...     spacings=[6] * u.mm,
    ...     indices=[1.5],
    ...     aperture=50 * u.mm,
    ... )
    >>> lens.focal_length.round(6), lens.best_focus.round(2)
    (<Quantity 1000. mm>, <Quantity 999.51 mm>)
    """

    radii: u.Quantity
    spacings: u.Quantity
    indices: Any
    aperture: u.Quantity
    image_plane: u.Quantity | None = None

    def __post_init__(self) -> None:
        if self._matrix[1, 0] >= 0 or self._matrix[0, 0] <= 0:
            raise ValueError(
                "these lenses form no real image of a star; a radius is positive "
                "if its surface bulges towards the sky"
            )
        if self._rim <= 0:
            raise ValueError("aperture must be positive")
        if np.isnan(self._surfaces.refract(0.0, 0.0, self._rim)[1]).any():
            raise ValueError("aperture is too wide: a ray at the rim does not pass")
        if self._plane <= 0:
            raise ValueError("image_plane must be positive")

    @classmethod
    def konigsberg(cls) -> "Objective":
        """Return Fraunhofer's doublet of the Königsberg heliometer.

        Returns
        -------
        `Objective`
            The lenses as Bessel 1841, II §17, describes them.

        Examples
        --------
        >>> from astro_historic.instruments import Objective
        >>> Objective.konigsberg().focal_length.round(3)
        <Quantity 1131.455 paris_line>
        """
        return cls(
            radii=[838.164, -333.768, -340.536, -1172.508] * paris_line,
            spacings=[6.0, 0.0, 4.0] * paris_line,
            indices=(1.529130, 1.0, 1.639121),
            aperture=70.2 * paris_line,
        )

    @cached_property
    def _unit(self) -> u.UnitBase:
        plain(self.radii, u.m, "radii")
        return u.Quantity(self.radii).unit

    @cached_property
    def _rim(self) -> float:
        return one_number(self.aperture, self._unit, "aperture") / 2

    @cached_property
    def _surfaces(self) -> Surfaces:
        radii = plain(self.radii, self._unit, "radii")
        gaps = np.atleast_1d(plain(self.spacings, self._unit, "spacings"))
        indices = np.atleast_1d(plain(self.indices, u.one, "indices"))
        if radii.ndim != 1 or not gaps.shape == indices.shape == (radii.size - 1,):
            raise ValueError(
                "spacings and indices must each be a list one shorter than radii, but "
                f"there are {radii.size} radii, {gaps.size} spacings "
                f"and {indices.size} indices"
            )
        refuse(~(abs(radii) > 0), "radii must not be 0 or missing; flat is infinite")
        refuse(~np.isfinite(gaps) | (gaps < 0), "spacings must be finite, from 0 up")
        refuse(
            ~np.isfinite(indices) | (indices < 1), "indices must be finite, from 1 up"
        )
        return Surfaces(1 / radii, np.r_[0.0, np.cumsum(gaps)], np.r_[indices, 1.0])

    @cached_property
    def _matrix(self) -> Array:
        return self._surfaces.paraxial()

    @property
    def focal_length(self) -> u.Quantity:
        """The focal length for rays close to the axis (f)."""
        return -1 / self._matrix[1, 0] * self._unit

    @property
    def nodal_points(self) -> u.Quantity:
        """How far they lie behind the first and behind the last surface (c, γ)."""
        (a, _), (_, d) = self._matrix
        return np.array([1 - d, a - 1]) * self.focal_length

    @cached_property
    def _origin(self) -> float:
        return self._surfaces.vertices[-1] + self.nodal_points[1].value

    @cached_property
    def _plane(self) -> float:
        plane = self.best_focus if self.image_plane is None else self.image_plane
        return one_number(plane, self._unit, "image_plane")

    def _rays(self, angle: Any, x: Any, y: Any) -> tuple[Array, Array]:
        """Return where rays cross the second nodal plane, and their slopes."""
        angle, x, y = np.broadcast_arrays(angle, x, y)
        point, direction = self._surfaces.refract(angle, x, y)
        slope = direction[..., :2] / direction[..., 2:]
        return point[..., :2] + slope * (self._origin - point[..., 2:]), slope

    def _heights(self, angle: Any, x: Any, y: Any) -> Array:
        start, slope = self._rays(angle, x, y)
        return start[..., 1] + self._plane * slope[..., 1]

    def _angle(self, angle: Any) -> Array:
        radians = plain(angle, u.rad, "angle")
        refuse(abs(radians) >= np.pi / 2, "angle must be less than 90° from the axis")
        return radians

    def _check_inside(self, radius: Array) -> None:
        # The margin admits a rim that was worked out from rounded values.
        refuse(
            abs(radius) > self._rim * (1 + 1e-4),
            f"the ray is outside the aperture, of radius {self._rim:g} {self._unit}",
        )

    def zonal_focus(self, height: u.Quantity) -> u.Quantity:
        """Compute where a ray that enters parallel to the axis crosses it (ξ, §17).

        Parameters
        ----------
        height : `~astropy.units.Quantity` ['length']
            The ray's distance from the axis (r sin t).

        Returns
        -------
        `~astropy.units.Quantity` ['length']
            The distance of that point behind the second nodal point.
        """
        y = plain(height, self._unit, "height")
        self._check_inside(y)
        start, slope = self._rays(0.0, 0.0, np.maximum(abs(y), 1e-8 * self._rim))
        return masked_like(-start[..., 1] / slope[..., 1] * self._unit, height)

    @cached_property
    def best_focus(self) -> u.Quantity:
        """Where the image of a star on the axis has its least rms radius (f₁, §17)."""
        radii, weights = rings()
        start, slope = (v[:, 1] for v in self._rays(0.0, 0.0, radii * self._rim))
        return -(weights @ (start * slope)) / (weights @ slope**2) * self._unit

    def trace(
        self, angle: u.Quantity, along: u.Quantity, across: u.Quantity | None = None
    ) -> tuple[u.Quantity, u.Quantity]:
        """Follow rays from a star to the plane of the image (§13, §18).

        Parameters
        ----------
        angle : `~astropy.units.Quantity` ['angle']
            The star's distance from the axis (w).
        along, across : `~astropy.units.Quantity` ['length']
            Where the ray meets the first surface. ``along`` is counted towards the
            side on which the image forms, and is Bessel's r sin t. ``across`` is at
            right angles, and 0 by default.

        Returns
        -------
        along, across : `~astropy.units.Quantity` ['length']
            Where the ray meets that plane. The first is Bessel's η.
        """
        w, y = self._angle(angle), plain(along, self._unit, "along")
        x = 0.0 * y if across is None else plain(across, self._unit, "across")
        self._check_inside(np.hypot(x, y))
        start, slope = self._rays(w, x, y)
        refuse(np.isnan(slope[..., 1]) & ~np.isnan(w + x + y), "the ray does not pass")
        end = (start + self._plane * slope) * self._unit
        given = angle, along, across
        return masked_like(end[..., 1], *given), masked_like(end[..., 0], *given)

    def _centroid(self, angle: Array, image: str) -> Array:
        radii, weights = rings()
        # Bessel takes only two rays of each ring, those in the plane of the star.
        turn = np.linspace(0, 2 * np.pi, _SPOKES if image == "centroid" else 2, False)
        x, y = (column(radii) * self._rim * f(turn) for f in (np.sin, np.cos))
        return self._heights(column(column(angle)), x, y).mean(axis=-1) @ weights

    def _brightest(self, angle: float) -> float:
        if np.isnan(angle) or angle == 0:
            return angle
        fan = partial(self._heights, abs(angle), 0.0)
        return np.sign(angle) * brightest(lambda place: fan(place * self._rim))

    def image_height(self, angle: u.Quantity, *, image: str = "centroid") -> u.Quantity:
        """Compute how far from the axis a star is seen (y, §19-20).

        Parameters
        ----------
        angle : `~astropy.units.Quantity` ['angle']
            The star's distance from the axis (w).
        image : {"centroid", "bessel_centroid", "bessel_brightest"}, optional
            Which point of the blurred image is meant: the centre of all its light,
            or that of Bessel's hypothesis I or II. These two rest on the rays in the
            plane of the axis and the star alone, and so overrate the coma. They take
            each ring of the objective to light an ellipse between its two such rays,
            which in fact land at the same end of the ring's image.

        Returns
        -------
        `~astropy.units.Quantity` ['length']
            The distance of that point from the axis, in the plane of the image.
        """
        look_up("image", image, _IMAGES)
        w = self._angle(angle)
        rim = self._heights(column(w), 0.0, np.array([-self._rim, self._rim]))
        height = self._centroid(w, image)
        lost = np.isnan(height + rim.sum(axis=-1)) & ~np.isnan(w)
        refuse(lost, "at this angle some rays do not pass")
        if image == "bessel_brightest":
            height = np.vectorize(self._brightest, otypes=[float])(w)
        return masked_like(height * self._unit, angle)

    def image_scale(self, *, image: str = "centroid") -> u.Quantity:
        """Compute the focal length that turns a small angle into a height (f₂, §21).

        Parameters
        ----------
        image : str, optional
            The point of the image, as for `image_height`. Bessel uses one value for
            both of his hypotheses.

        Returns
        -------
        `~astropy.units.Quantity` ['length']
            The focal length. Coma makes it differ from `best_focus`.
        """
        look_up("image", image, _IMAGES)
        return self._centroid(np.array(_TINY_RAD), image) / _TINY_RAD * self._unit

    def distortion(self, angles: u.Quantity, *, image: str = "centroid") -> float:
        """Compute the optical term, the ``distortion`` of a `Scale` (α, §22).

        Parameters
        ----------
        angles : `~astropy.units.Quantity` ['angle']
            Distances from the axis that span the field in use. The errors of
            y = f₂ w (1 + α w²) at these add up to zero. Bessel took 24' and 48'.
            The brightest point follows a cube only roughly, so its α holds only there.
        image : str, optional
            The point of the image, as for `image_height`.

        Returns
        -------
        float
            The coefficient α.

        Examples
        --------
        >>> import astropy.units as u
        >>> from astro_historic.instruments import Objective, Scale
        >>> term = Objective.konigsberg().distortion([24, 48] * u.arcmin)
        >>> round(Scale(revolution=52.9 * u.arcsec, distortion=term).distortion, 3)
        0.329
        """
        w = abs(self._angle(angles))
        refuse(np.isnan(w), "an angle is missing")
        if not np.any(w > 100 * _TINY_RAD):
            raise ValueError("the optical term needs an angle well away from the axis")
        ratio = self.image_height(w * u.rad, image=image) / self.image_scale(
            image=image
        )
        return float(np.sum(ratio.value - w) / np.sum(w**3))
