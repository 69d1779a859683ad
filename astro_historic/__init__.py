"""Old catalogues and logbooks as modern positions: Bessel's astrometry in astropy.

Importing the package registers its frames and file formats with astropy.
"""

from typing import TYPE_CHECKING

from . import (
    _old_paths,  # noqa: F401  (lets old pickles open)
    models,
    units,
)
from . import io as io
from ._core.lazy import on_first_use
from ._core.messages import (
    OutOfRangeWarning,
    PartialReductionWarning,
    ProperMotionWarning,
)
from ._version import __version__
from .conventions._figures import TranscriptionError
from .conventions.dates._timescales import delta_t
from .conventions.weather._barometer import barometer, thermometer
from .frames._classes import (
    HistoricAltAz,
    HistoricApparent,
    HistoricApparentEcliptic,
    HistoricEcliptic,
    HistoricHADec,
    HistoricMean,
)
from .models._reduction import Reduction

if TYPE_CHECKING:
    from . import analysis, datasets, instruments, plot
    from ._core.least_squares import Fit
    from ._observing.bodies import body_place
    from ._observing.pairs.averages import average_measures
    from ._observing.pairs.differences import from_differences, to_differences
    from ._stars.motion import apply_proper_motion
    from .analysis._compare import compare, compare_pair
    from .analysis._day_numbers import day_numbers, star_constants
    from .analysis._rereduce import rereduce
    from .analysis.catalogues._convert import convert_catalogue
    from .analysis.catalogues._identify import identify
    from .analysis.catalogues.calibration._calibrate import calibrate_catalogue
    from .analysis.catalogues.combining._combine import combine_catalogues
    from .analysis.solar_system._offsets import rereduce_offsets
    from .analysis.solar_system._residuals import observed_minus_computed
    from .conventions._sites import site
    from .conventions.angles._format import format_angle
    from .conventions.angles._text import parse_angle
    from .conventions.dates._format import format_historic_time
    from .conventions.dates._historic_time import historic_time
    from .conventions.dates._meridians import meridian
    from .conventions.dates._timescales import terrestrial_time
    from .instruments.heliometer._heliometer import Heliometer
    from .io import (
        SkippedRowsWarning,
        TranscriptionWarning,
        citations,
        load_heliometer,
        load_instrument,
        plain_icrs,
        read_table,
        save_heliometer,
        save_instrument,
        write_table,
    )
    from .reproductions._catalogue import reproduce
else:
    __getattr__, __dir__ = on_first_use(
        __name__,
        {
            "._core.least_squares": "Fit",
            "._observing.pairs.averages": "average_measures",
            "._observing.bodies": "body_place",
            "._observing.pairs.differences": "from_differences to_differences",
            "._stars.motion": "apply_proper_motion",
            ".analysis._compare": "compare compare_pair",
            ".analysis._day_numbers": "day_numbers star_constants",
            ".analysis._rereduce": "rereduce",
            ".analysis.catalogues._convert": "convert_catalogue",
            ".analysis.catalogues._identify": "identify",
            ".analysis.catalogues.calibration._calibrate": "calibrate_catalogue",
            ".analysis.catalogues.combining._combine": "combine_catalogues",
            ".analysis.solar_system._offsets": "rereduce_offsets",
            ".analysis.solar_system._residuals": "observed_minus_computed",
            ".conventions._sites": "site",
            ".conventions.angles._format": "format_angle",
            ".conventions.angles._text": "parse_angle",
            ".conventions.dates._format": "format_historic_time",
            ".conventions.dates._historic_time": "historic_time",
            ".conventions.dates._meridians": "meridian",
            ".conventions.dates._timescales": "terrestrial_time",
            ".instruments.heliometer._heliometer": "Heliometer",
            ".io": " ".join(io.__all__),
            ".reproductions._catalogue": "reproduce",
        },
    )

__citation__ = f"""@misc{{astro_historic,
  author = {{{{The astro-historic developers}}}},
  title = {{{{astro-historic}}}},
  note = {{version {__version__}}},
}}
"""

__all__ = [
    "Fit",
    "Heliometer",
    "HistoricAltAz",
    "HistoricApparent",
    "HistoricApparentEcliptic",
    "HistoricEcliptic",
    "HistoricHADec",
    "HistoricMean",
    "OutOfRangeWarning",
    "PartialReductionWarning",
    "ProperMotionWarning",
    "Reduction",
    "SkippedRowsWarning",
    "TranscriptionError",
    "TranscriptionWarning",
    "__version__",
    "analysis",
    "apply_proper_motion",
    "average_measures",
    "barometer",
    "body_place",
    "calibrate_catalogue",
    "citations",
    "combine_catalogues",
    "compare",
    "compare_pair",
    "convert_catalogue",
    "datasets",
    "day_numbers",
    "delta_t",
    "format_angle",
    "format_historic_time",
    "from_differences",
    "historic_time",
    "identify",
    "instruments",
    "load_heliometer",
    "load_instrument",
    "meridian",
    "models",
    "observed_minus_computed",
    "parse_angle",
    "plain_icrs",
    "plot",
    "read_table",
    "reproduce",
    "rereduce",
    "rereduce_offsets",
    "save_heliometer",
    "save_instrument",
    "site",
    "star_constants",
    "terrestrial_time",
    "thermometer",
    "to_differences",
    "units",
    "write_table",
]
