"""Old reductions against new, and the old books' methods."""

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
