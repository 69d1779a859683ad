"""Write the simulated logs of ``astro-historic reduce --sample KIND``.

Each is what the instrument in the description beside it would have shown of a made-up
comet, or of Atlas, beside Alcyone. The meridian instruments have real logs instead.
"""

from pathlib import Path

import astropy.units as u
import numpy as np
from astropy.coordinates import SkyCoord
from astropy.time import Time

from astro_historic import format_angle, historic_time, load_instrument, site

SAMPLES = Path(__file__).parents[1] / "astro_historic" / "data" / "samples"
NIGHTS = [f"1846 Jan. {day} {hour}" for day in (12, 13) for hour in ("8h", "8h 40m")]
TIMES = historic_time(NIGHTS, "bonn", day="astronomical")
DAYS = TIMES.jd - TIMES.jd[0]
COMET = SkyCoord(57.2 + 0.2 * DAYS, 24.25 + 0.05 * DAYS, unit="deg")
MOTION = [0.2 * np.cos(np.radians(24.3)), 0.05] * u.deg / u.day
ATLAS = "HIP 17847"
WEATHER = 1005 * u.hPa, 2 * u.deg_C
SIDES = ["precedes", "follows"] * 2


def cells(column):
    """Write a column as an observer would."""
    if isinstance(column, Time):
        local = Time(column + site("bonn").lon.hour * u.hour - 12 * u.hour, precision=2)
        return [text[11:] for text in local.iso]
    if isinstance(column, u.Quantity):
        if column.unit == u.hourangle:
            return column.to_string(precision=2)
        return format_angle(column % (360 * u.deg), decimal=".")
    return [f"{cell:.3f}" if column.dtype.kind == "f" else cell for cell in column]


def lines(kind):
    """Yield the lines of one log."""
    instrument = load_instrument(SAMPLES / f"{kind}.yaml")
    if kind == "mounting":
        log = instrument.observe(ATLAS, TIMES, *WEATHER, axis=SIDES)
        names = {"Star": "Atlas"}
    elif kind == "heliometer":
        log = instrument.observe("Alcyone", ATLAS, TIMES, *WEATHER, axis=SIDES)
        names = {"Star": "Atlas", "Reference": "Alcyone"}
    else:
        log = instrument.observe("Alcyone", COMET, TIMES, *WEATHER, motion=MOTION)
        names = {"Object": "Made-up", "Star": "Alcyone"}
    is_timed = any(name.startswith("target_") for name in log.colnames)
    log.remove_columns(["pressure", "temperature", *["time"] * is_timed])
    columns = {name: [value] * len(log) for name, value in names.items()}
    columns["Date (astronomical)"] = [night[:12] for night in NIGHTS]
    for name in log.colnames:
        columns[name.replace("_", " ").capitalize()] = cells(log[name])
    columns["Pressure (hPa)"], columns["Temperature (°C)"] = ["1005"] * 4, ["2"] * 4
    yield f"Simulated readings of a {kind.replace('_', ' ')} in mean time at Bonn"
    yield ",".join(columns)
    yield from map(",".join, zip(*columns.values(), strict=True))


if __name__ == "__main__":
    micrometers = "ring_micrometer", "reticle", "transit_micrometer", "wire_micrometer"
    for kind in ("heliometer", *micrometers, "mounting"):
        text = "".join(f"{line}\n" for line in lines(kind))
        (SAMPLES / f"{kind}.csv").write_text(text, encoding="utf-8")
