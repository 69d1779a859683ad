"""Bessel 1841, II §17-22: rays through the objective, and the optical term.

His rays of §18 agree with an exact trace to 0.004". Those of §17 and §21 do not, and
§18 itself shows it: the ``should_be`` values here come from its table alone.
"""

from collections.abc import Iterator
from dataclasses import replace

import astropy.units as u
import numpy as np

from ... import datasets
from ..._core.arrays import ARCSEC
from ...conventions._units import paris_line
from ...instruments.calibration._distortion import fit_distortion
from ...instruments.optics._objective import Objective
from .._figure import REPEAT, ROW, Figure

_LINE = "Paris line"
_FIELD = u.Quantity([24, 48], u.arcmin)
_ZONES = np.arange(-144, 145, 36)  # t, in arcminutes
_FOCI = np.array([1131.4489, 1131.4388, 1131.4254, 1131.4087])  # §17, from t = 36'
_SLOPES = np.tan(np.array([1600.066, 3199.945, 4799.445, 6398.361]) * ARCSEC)  # §17, ω
_PLANE = 1131.4216
_HEIGHTS = np.array(  # §18, for each zone at 24' and at 48'
    [
        [7.90803, 15.82254],
        [7.90421, 15.81401],
        [7.90154, 15.80731],
        [7.89983, 15.80223],
        [7.89894, 15.79864],
        [7.89872, 15.79639],
        [7.89901, 15.79532],
        [7.89965, 15.79526],
        [7.90048, 15.79602],
    ]
)
_IMAGES = {  # §20 and §22: the heights at 24' and 48', and α
    "bessel_centroid": ("hypothesis I", [7.901599, 15.803967], 0.4918),
    "bessel_brightest": ("hypothesis II", [7.900479, 15.796020], -2.1241),
}
_LOGARITHMS = "he worked with logarithms of seven decimals"


def _source(section: int) -> str:
    return f"Bessel 1841, II §{section}"


def _at_no_angle(at_24: float, at_48: float) -> float:
    """Carry a quantity that goes with the square of the angle back to the axis."""
    return (4 * at_24 - at_48) / 3


def _foci(lens: Objective) -> Iterator[Figure]:
    source, (first, second) = _source(17), lens.nodal_points.value
    yield Figure(
        source, "paraxial focal length", 1131.4548, lens.focal_length.value, 2e-4, _LINE
    )
    note = f"{_LOGARITHMS}, whose last unit is 0.00026 here"
    yield Figure(source, "first optical centre", 2.6323, first, 5e-4, _LINE, note)
    yield Figure(source, "second optical centre", -3.7430, second, 5e-5, _LINE)

    # Half the difference of opposite rays is what a zone out of focus spreads to.
    spread = _at_no_angle(*((_HEIGHTS[5:] - _HEIGHTS[3::-1]) / 2).T)
    implied = _PLANE + spread / _SLOPES
    foci = lens.zonal_focus(lens.radii[0] * np.sin(_ZONES[5:] * u.arcmin)).value
    for t, printed, focus, goal in zip(_ZONES[5:], _FOCI, foci, implied, strict=True):
        name = f"focus of the zone t = {t}'"
        if abs(printed - goal) < 5e-4:
            yield Figure(
                source, name, printed, focus, 2e-4, _LINE, _LOGARITHMS, kind=ROW
            )
        else:
            note = (
                f"the foci must go with t², and his rays of §18 put this at "
                f"{goal:.4f}; it may be only the limit of his logarithms"
            )
            row = Figure(source, name, printed, focus, 5e-4, _LINE, note, goal)
            yield row._replace(carried="his best focus", kind=ROW)
    weights = [32, 12, 32, 7] * _SLOPES**2 * np.sin(2 * _ZONES[5:] * u.arcmin).value
    goal = np.average(implied, weights=weights)
    note = f"his quadrature of the zonal foci that §18 implies gives {goal:.4f}"
    found = lens.best_focus.value
    row = Figure(source, "best focus", _PLANE, found, 2e-4, _LINE, note, goal)
    yield row._replace(carried="§18 and §21")


def _images(lens: Objective) -> Iterator[Figure]:
    along = lens.radii[0] * np.sin(_ZONES * u.arcmin)
    heights = lens.trace(_FIELD, along[:, np.newaxis])[0].value
    note = f'{_LOGARITHMS}; 0.00002 is 0.004"'
    for (zone, field), printed in np.ndenumerate(_HEIGHTS):
        name = f"height of the ray t = {_ZONES[zone]}' at {_FIELD[field].value:.0f}'"
        yield Figure(
            _source(18),
            name,
            printed,
            heights[zone, field],
            1.5e-5,
            _LINE,
            note,
            reached=2e-5,
            kind=ROW,
        )

    w = _FIELD.to_value(u.rad)
    scale = _at_no_angle(*(_IMAGES["bessel_centroid"][1] / w))
    yield Figure(
        _source(21),
        "focal length for small angles",
        1131.776,
        lens.image_scale(image="bessel_centroid").value,
        1e-3,
        _LINE,
        f"his two heights of §20 give {scale:.3f}",
        scale,
        carried="§22 and §29",
    )
    for image, (name, printed, term) in _IMAGES.items():
        found = lens.image_height(_FIELD, image=image).value
        for angle, his, ours in zip(_FIELD.value, printed, found, strict=True):
            quantity = f"{name}, height at {angle:.0f}'"
            yield Figure(
                _source(20),
                quantity,
                his,
                ours,
                5e-6,
                _LINE,
                "from five decimals in §18",
            )
        goal = np.sum(np.divide(printed, scale) - w) / np.sum(w**3)
        yield Figure(
            _source(22),
            f"{name}, optical term",
            term,
            lens.distortion(_FIELD, image=image),
            0.006,
            "",
            f"his heights give {goal:.3f} with the focal length {scale:.3f} in place "
            "of 1131.776; 0.001 in that is 0.006 here",
            goal,
            carried="his comparison with the measures, but not the term he adopts",
            kind=REPEAT,
        )


def figures() -> Iterator[Figure]:
    """Trace Fraunhofer's doublet, and fit the measures of θ Serpentis."""
    lens = Objective.konigsberg()
    yield from _foci(lens)
    yield from _images(replace(lens, image_plane=_PLANE * paris_line))
    fit = fit_distortion(datasets.load("konigsberg_distortion"), 52.89329 * u.arcsec)
    yield Figure(
        _source(22),
        "optical term from θ Serpentis",
        -1.304,
        fit["distortion"].value,
        0.002,
        "",
        "he interpolated between two columns rounded to 0.0001 revolution",
    )
