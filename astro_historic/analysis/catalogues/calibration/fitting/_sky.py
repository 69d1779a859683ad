"""The part of the sky that the matched stars cover."""

import numpy as np
from scipy.spatial import KDTree

from ....._core.arrays import Array
from ....._core.vectors import direction_of

# A star is an outlier if its few neighbours are this many times further than is usual.
_OUTLYING, _NEIGHBOURS = 8.0, 4
# A hole among the stars is one that is both this wide, and wide for their number.
_HOLE_RAD, _HOLE_SPACINGS = np.radians(3.0), 3.0
_LEAST_MARGIN_DEG = 0.05


class Coverage:
    """A box in degrees, in which ``east`` may exceed 360, and the stars within it."""

    def __init__(self, ra: Array, dec: Array) -> None:
        directions = direction_of(ra, dec)
        self._tree = KDTree(directions)
        count = min(_NEIGHBOURS + 1, len(ra))
        distances, nearest = self._tree.query(directions, range(1, count + 1))
        reach, self._neighbours = distances[:, -1], nearest[:, 1:]
        self._spacing = float(np.median(reach))
        kept = reach <= max(_OUTLYING * self._spacing, _HOLE_RAD)
        ra, dec = np.degrees([np.sort(ra[kept]), dec[kept]])
        margin = max(np.degrees(self._spacing) / 2, _LEAST_MARGIN_DEG)
        # A cap that is too small to be sure of a star is no gap.
        cap = 90 - 5 * margin
        self.south = -90.0 if dec.min() < -cap else round(dec.min() - margin, 2)
        self.north = 90.0 if dec.max() > cap else round(dec.max() + margin, 2)
        gaps = np.diff(ra, append=ra[0] + 360)
        widest = int(np.argmax(gaps))
        margin /= np.cos(np.radians(dec)).mean()
        self.west, self.east = 0.0, 360.0
        if gaps[widest] > max(2 * margin, 360 * (np.log(len(ra)) + 4) / len(ra)):
            self.west = round((ra[widest] + gaps[widest] - margin) % 360, 2)
            self.east = round(self.west + 360 - gaps[widest] + 2 * margin, 2)

    @property
    def middle(self) -> float:
        """The middle declination."""
        return (self.south + self.north) / 2

    def correlation(self, residuals: Array) -> float:
        """Return that of neighbouring stars' residuals, in the worse coordinate."""
        others = self._neighbours
        residuals = residuals - residuals.mean(axis=1, keepdims=True)
        products = residuals * residuals[:, others].mean(axis=2)
        return float(np.max(products.mean(1) / (np.mean(residuals**2, 1) + 1e-30)))

    def beyond(self, ra: Array, dec: Array) -> tuple[Array, Array]:
        """Return the distances from the stars, and tell which are in a hole."""
        distance = self._tree.query(direction_of(ra, dec))[0]
        return distance, distance > max(_HOLE_RAD, _HOLE_SPACINGS * self._spacing)
