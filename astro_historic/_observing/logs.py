"""An instrument's log, with its true times, its weather and its comparison stars."""

from collections.abc import Mapping, Sequence
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import BaseCoordinateFrame, EarthLocation, SkyCoord
from astropy.table import QTable, Table

from .._core.messages import PartialReductionWarning, warn
from .._core.wording import name_rows
from .._stars.arguments import as_stars
from .._stars.motion import has_motion
from .._tables.input_table import InputTable
from ..frames._classes import HistoricApparent, HistoricMean
from ..frames._motion import apply_proper_motion
from .bodies.known_stars import Printing, known_stars, times_of
from .bodies.star_labels import LABELS
from .clocks import true_times

# One standard atmosphere at sea level, and the temperature of a mild night.
_SEA_LEVEL_HPA, _CELSIUS = 1013.25, 10.0
# The scale height RT/g of dry air at that temperature.
_SCALE_HEIGHT_M = 287.05 * (273.15 + _CELSIUS) / 9.80665


def open_log(
    readings: Any, location: EarthLocation, clocks: Any, *, with_weather: bool = True
) -> InputTable:
    """Apply the clock, and supply the weather.

    An instrument whose scale changes with the temperature must not be given a guess.
    """
    log = true_times(readings, location, clocks)
    return InputTable(_with_weather(log, location) if with_weather else log)


def comparison_star(
    log: InputTable,
    star: Any,
    star_frame: str | None,
    frame: HistoricMean,
    labels: Sequence[str] = LABELS,
) -> Any:
    """Return the star of each row, from a list, from the log, by name or as given.

    In a log without times, a star that is known only by name is put at the equinox.
    """
    if not isinstance(star, SkyCoord | BaseCoordinateFrame):
        how = Printing(star_frame, None, frame.reduction, usual_equinox=frame.equinox)
        is_list = isinstance(star, Table | Mapping | None)
        star = (
            known_stars(log, star, how, label_columns=labels).coord
            if is_list
            else as_stars(star, "the reference")
        )
        if times_of(log) is None and has_motion(star) and star.obstime is not None:
            return apply_proper_motion(star, frame.equinox)
    star = star if isinstance(star, SkyCoord) else SkyCoord(star)
    if isinstance(star.frame, HistoricApparent) and star.obstime is None:
        return SkyCoord(star.frame.replicate(obstime=times_of(log)))
    return star


def _with_weather(log: QTable, location: EarthLocation) -> QTable:
    """Return a log with a standard atmosphere in the rows that have no weather.

    Half of the weather is left to be refused, since the other half was probably
    recorded and then lost.
    """
    table, units = InputTable(log), {"pressure": u.hPa, "temperature": u.deg_C}
    values = {name: table.numbers(name, unit) for name, unit in units.items()}
    blank = np.isnan(list(values.values())).all(axis=0)
    if not blank.any():
        return log
    height = max(location.height.to_value(u.m), 0.0)
    hpa = round(_SEA_LEVEL_HPA * np.exp(-height / _SCALE_HEIGHT_M), 2)
    log = log.copy(copy_data=False)
    for name, standard in zip(units, (hpa, _CELSIUS), strict=True):
        log[name] = np.where(blank, standard, values[name]) * units[name]
    log.meta = {**log.meta, "weather": f"standard atmosphere, {hpa:.0f} hPa and 10 C"}
    warn(
        ("the log has" if blank.all() else name_rows(blank) + ": there is")
        + " no pressure or temperature, so the refraction is computed for a standard "
        f"atmosphere of {hpa:.0f} hPa and 10 °C",
        PartialReductionWarning,
    )
    return log
