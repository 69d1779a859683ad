"""Write the sample files of ``astro-historic convert``, ``reduce`` and ``offsets``."""

from pathlib import Path

import astropy.units as u
from astropy.coordinates import SkyCoord

from astro_historic import (
    Heliometer,
    HistoricApparent,
    HistoricMean,
    apply_proper_motion,
    barometer,
    datasets,
    format_angle,
    historic_time,
)
from astro_historic.units import deg_Re, paris_line

DATA = Path(__file__).parents[1] / "astro_historic" / "data"
STARS = "g", "b", "e", "c", "d", "eta", "f", "h"
# Star, date, mean time, axis, barometer in Paris lines, thermometer in Réaumur.
NIGHTS = (
    ("f", "1838 Nov. 12", "9h 30m", "precedes", 335.2, 4.0),
    ("f", "1838 Nov. 12", "10h 5m", "follows", 335.2, 3.5),
    ("b", "1838 Nov. 12", "10h 40m", "follows", 335.3, 3.2),
    ("b", "1838 Dec. 20", "7h 15m", "precedes", 339.8, -6.5),
    ("d", "1838 Dec. 20", "7h 50m", "precedes", 339.8, -7.0),
    ("d", "1838 Dec. 20", "8h 25m", "follows", 339.7, -7.4),
)


def catalogue():
    """Return the lines of the catalogue."""
    yield "The Pleiades for 1840 (Bessel 1841 V §6; model-transcribed from OCR text)"
    yield "Star,RA,Dec"
    for star in datasets.load("pleiades_catalogue").loc[list(STARS)]:
        place = (format_angle(star[name], decimal=".") for name in ("ra", "dec"))
        yield ",".join([star["star"], *place])


def log():
    """Return the lines of the log."""
    yield "Simulated readings from eta Tauri (Koenigsberg heliometer; Hipparcos stars)"
    yield (
        "Star,Date,Time,Screw 1,Screw 2,Circle 1,Circle 2,Axis,"
        "Barometer (Paris lines),Temperature (°R)"
    )
    stars = datasets.load("pleiades_hipparcos")
    for name, date, clock, axis, lines, reaumur in NIGHTS:
        time = historic_time(f"{date} {clock}", site="konigsberg", day="astronomical")
        pair = (apply_proper_motion(stars.loc[n]["coord"], time) for n in ("eta", name))
        weather = barometer(lines * paris_line), (reaumur * deg_Re).to(u.deg_C)
        row = Heliometer.konigsberg().observe(*pair, time, *weather, axis=axis)[0]
        screws = (f"{row[f'screw_{n}']:.4f}" for n in (1, 2))
        circles = (
            format_angle(row[f"circle_{n}"], "minutes", decimal=".") for n in (1, 2)
        )
        cells = name, date, clock, *screws, *circles, axis, lines, reaumur
        yield ",".join(map(str, cells))


def offsets():
    """Return the lines for a made-up comet that passes the Pleiades."""
    yield "Simulated offsets of a made-up comet; the stars' places are 3″ to 5″ wrong"
    yield "Object,Date,Time,Δα,Δδ,Star RA,Star Dec,Equinox"
    stars = datasets.load("pleiades_hipparcos")
    for night, name in enumerate(("b", "d", "eta", "f")):
        date = f"1835 Oct. {12 + night}"
        time = historic_time(f"{date} 11h 30m", site="konigsberg", day="astronomical")
        star = SkyCoord(apply_proper_motion(stars.loc[name]["coord"], time).frame)
        comet = SkyCoord((56.3 + 0.4 * night) * u.deg, (24.2 - 0.05 * night) * u.deg)
        of_date = HistoricApparent(obstime=time, reduction="modern")
        one, other = (body.transform_to(of_date) for body in (star, comet))
        old = star.directional_offset_by(80 * night * u.deg, (3 + night % 3) * u.arcsec)
        old = old.transform_to(HistoricMean(equinox="B1835"))
        yield ",".join(
            [
                "Made-up",
                date,
                "11h 30m",
                f"{(other.ra - one.ra).arcsec / 15:+.2f}s",
                f"{(other.dec - one.dec).arcsec:+.1f}″",
                old.ra.to_string(u.hour, precision=2),
                old.dec.to_string(precision=1, alwayssign=True),
                "1835",
            ]
        )


if __name__ == "__main__":
    samples = {"catalogue": catalogue(), "log": log(), "offsets": offsets()}
    for name, lines in samples.items():
        text = "".join(f"{line}\n" for line in lines)
        (DATA / f"sample_{name}.csv").write_text(text, encoding="utf-8")
