"""What the measures of a network can fix, and the names of what they cannot."""

from collections.abc import Collection

import numpy as np

from ..._core.arrays import Array
from ..._core.messages import quoted
from ._equations import SLOTS, SYSTEMATIC, Equations, Linear

_STARS_NAMED = 8
# A motion is fitted if, in every direction, the dates scatter by this many years.
_LEAST_YEARS = 0.25


def name_stars(names: Array) -> str:
    """List stars for a message."""
    more = len(names) - _STARS_NAMED
    return quoted(names[:_STARS_NAMED].tolist()) + (f" and {more} more" * (more > 0))


def refusal(reason: str) -> ValueError:
    """Return the error for a network that leaves something unfixed."""
    return ValueError(f"the network is singular: {reason}")


def check_datum(
    equations: Equations,
    used: Array,
    names: Array,
    fixed: Array,
    unknowns: Collection[str],
) -> None:
    """Refuse a network, or a part of one, that is free to slide, turn or swell.

    The curve of the sky would fix some of these, but only in name.
    """
    from scipy import sparse

    start, end, is_angle = (part[used] for part in equations[:3])
    links = sparse.coo_array((np.ones(len(start)), (start, end)), (len(names),) * 2)
    count, part = sparse.csgraph.connected_components(links, directed=False)
    anchors = np.bincount(part, fixed)
    angles, distances = (
        np.bincount(part[start], kind, count) > 0 for kind in (is_angle, ~is_angle)
    )
    for loose, what in (
        (
            anchors == 0,
            "no measure ties {} to a fixed star, so their position is not "
            "determined; name one of them in fixed=[...]",
        ),
        (
            (anchors == 1) & ~angles,
            "distances alone do not determine the orientation of {}, which can rotate "
            "about the fixed star; add a position angle, or fix a second star",
        ),
        (
            (anchors == 1) & ~distances,
            "position angles alone do not determine the scale of {}; add a distance, "
            "or fix a second star",
        ),
    ):
        if (stars := (loose & (angles | distances))[part] & ~fixed).any():
            raise refusal(what.format(name_stars(names[stars])))
    for name, measured, kind in (
        ("scale", distances, "distances"),
        ("angle_zero", angles, "position angles"),
    ):
        if name in unknowns and not (measured & (anchors > 1)).any():
            raise refusal(
                f"the data do not determine {name!r}, which needs {kind} in a network "
                "with two fixed stars"
            )


def name_unfixed(loose: Array, names: Array) -> ValueError:
    """Return the error for the slots that the normal equations leave free."""
    of_stars, of_errors = np.split(loose, [-len(SYSTEMATIC)])
    places, motions = np.transpose(of_stars.reshape(-1, 2, 2).any(axis=2))
    parts = [repr(name) for name in np.array(SYSTEMATIC)[of_errors].tolist()]
    for what, stars in ("the position", places), ("the proper motion", motions):
        if stars.any():
            parts.append(f"{what} of {name_stars(names[stars])}")
    return refusal(
        f"the data do not determine {' together with '.join(parts)}; add measures, "
        "fix more stars, or fit less"
    )


def shows_motion(linear: Linear, used: Array, count: int) -> Array:
    """Tell which stars were measured both ways at dates far enough apart."""
    blocks = np.zeros((count, SLOTS, SLOTS))
    for first in 0, SLOTS:
        slopes = linear.slopes[used, first : first + SLOTS]
        stars = linear.slots[used, first] // SLOTS
        np.add.at(blocks, stars, slopes[:, :, np.newaxis] * slopes[:, np.newaxis, :])
    inverse = np.linalg.pinv(blocks[:, :2, :2], 1e-10, hermitian=True)
    mixed = blocks[:, :2, 2:]
    left = blocks[:, 2:, 2:] - mixed.transpose(0, 2, 1) @ inverse @ mixed
    return np.linalg.eigvals(inverse @ left).real.min(axis=1) > _LEAST_YEARS**2
