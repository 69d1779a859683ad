"""Figures of old reductions against new.

Each function draws on a matplotlib Axes and returns it. The extra ``plot`` installs
matplotlib.
"""

from typing import TYPE_CHECKING

from .._core.lazy import on_first_use

if TYPE_CHECKING:
    from ._body_residuals import body_residuals
    from ._calibration import calibration_residuals, catalogue_system
    from ._catalogue_residuals import catalogue_residuals
    from ._comparison import error_budget, refraction_models, sky_difference
    from ._disc import planet_disc
    from ._double_star import double_star
    from ._meridian import meridian_night
    from ._network import network
    from ._parallax import parallax_curve
    from ._star_history import star_history
    from ._track import comet_track, comparison_star_residuals
else:
    __getattr__, __dir__ = on_first_use(
        __name__,
        {
            "._body_residuals": "body_residuals",
            "._calibration": "calibration_residuals catalogue_system",
            "._catalogue_residuals": "catalogue_residuals",
            "._comparison": "error_budget refraction_models sky_difference",
            "._disc": "planet_disc",
            "._double_star": "double_star",
            "._meridian": "meridian_night",
            "._network": "network",
            "._parallax": "parallax_curve",
            "._star_history": "star_history",
            "._track": "comet_track comparison_star_residuals",
        },
    )

__all__ = [
    "body_residuals",
    "calibration_residuals",
    "catalogue_residuals",
    "catalogue_system",
    "comet_track",
    "comparison_star_residuals",
    "double_star",
    "error_budget",
    "meridian_night",
    "network",
    "parallax_curve",
    "planet_disc",
    "refraction_models",
    "sky_difference",
    "star_history",
]
