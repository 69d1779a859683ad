"""Old reductions against new, and the old books' methods."""

from typing import TYPE_CHECKING

from .._core.lazy import on_first_use

if TYPE_CHECKING:
    from .catalogues._constants import fit_constants
    from .catalogues._difference import fit_catalogue_difference
    from .catalogues._places import nutation_table, reduce_places
    from .catalogues._proper_motion import ProperMotionFit, fit_proper_motion
    from .catalogues.calibration._result import CatalogueCalibration
    from .catalogues.combining._result import CatalogueCombination
    from .double_stars._measures import average_double_stars, to_orbitize
    from .double_stars._position_angle import precess_position_angle
    from .double_stars._visual_orbit import VisualOrbit
    from .geodesy._eclipses import fit_eclipses
    from .geodesy._equal_altitudes import fit_equal_altitudes
    from .geodesy._latitude import fit_declination, fit_latitude
    from .geodesy._occultation import fit_occultation
    from .networks._fit import NetworkFit, fit_network
else:
    __getattr__, __dir__ = on_first_use(
        __name__,
        {
            ".catalogues._constants": "fit_constants",
            ".catalogues._difference": "fit_catalogue_difference",
            ".catalogues._places": "nutation_table reduce_places",
            ".catalogues._proper_motion": "ProperMotionFit fit_proper_motion",
            ".catalogues.calibration._result": "CatalogueCalibration",
            ".catalogues.combining._result": "CatalogueCombination",
            ".double_stars._measures": "average_double_stars to_orbitize",
            ".double_stars._position_angle": "precess_position_angle",
            ".double_stars._visual_orbit": "VisualOrbit",
            ".geodesy._eclipses": "fit_eclipses",
            ".geodesy._equal_altitudes": "fit_equal_altitudes",
            ".geodesy._latitude": "fit_declination fit_latitude",
            ".geodesy._occultation": "fit_occultation",
            ".networks._fit": "NetworkFit fit_network",
        },
    )

__all__ = [
    "CatalogueCalibration",
    "CatalogueCombination",
    "NetworkFit",
    "ProperMotionFit",
    "VisualOrbit",
    "average_double_stars",
    "fit_catalogue_difference",
    "fit_constants",
    "fit_declination",
    "fit_eclipses",
    "fit_equal_altitudes",
    "fit_latitude",
    "fit_network",
    "fit_occultation",
    "fit_proper_motion",
    "nutation_table",
    "precess_position_angle",
    "reduce_places",
    "to_orbitize",
]
