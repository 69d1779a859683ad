"""Write the tables of Bessel 1841, V §3 from an OCR text of the book.

Run it from the top of the repository, with the text file as its argument.
"""

import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from astropy.table import Table

CITATION = (
    "F. W. Bessel, Astronomische Untersuchungen, vol. 1 (Koenigsberg, 1841), "
    "V, section 3"
)
MONTHS = {"Jan": 1, "Feb": 2, "Mär": 3, "Apr": 4, "Sep": 9, "Oct": 10, "Nov": 11}
MONTHS["Dec"] = 12
OBSERVERS = {"B": "Bessel", "P": "Plantamour", None: "Schlueter"}
RA, DEC = "difference of right ascension", "difference of declination"
BOTH = "the printed means give it, and so does the catalogue"
# The table; the star; the text as read and as emended; what it is, and why.
EMENDATIONS = [
    ("means", "Anonyma 1", "-36' 32,20", "-30' 32,20", RA, BOTH),
    ("means", "Anonyma 10", "15' 30,39", "15' 30,89", RA, BOTH),
    ("means", "Anonyma 24", "- 10' 59,58", "+ 10' 59,58", DEC, BOTH),
    ("means", "Anonyma 25", "+ 29' 41,32", "- 29' 41,32", DEC, BOTH),
    ("means", "Anonyma 26", "33' 41,62", "33' 41,02", DEC, BOTH),
    ("means", "Anonyma 33", "1780,04", "1680,04", "mean distance",
     "the six measures give it, and the printed differences need it"),
    ("measures", "Anonyma 26", "2,14 59,84", "2,14 173 59,84", "fifth row",
     "the degrees are not repeated, and the printed mean needs 173"),
    ("measures", "Anonyma 39", "1740 Septbr.", "1840 Septbr.", "date",
     "the rows are in order of time"),
]  # fmt: skip
NOTES = (
    "Two printed mean angles are not the means of the measures, and nothing shows "
    "which figure is misprinted or misread, so all stand: Anonyma 24 (0.20 arcmin; the "
    "catalogue counts 12 measures for the 10 listed) and Anonyma 39 (0.15 arcmin)."
)
HEADING = re.compile(r"(?:\d\. )?\\?(eta|[a-z]) — (Anonyma \d+|[mp])\b")
MEASURE = re.compile(r"(.*?)\b([vf]) (\d+,\d+) (?:(\d+) )?(\d+,\d+) ?([BP])?")
MEAN = re.compile(r"Mittel[ .]*(\d+,\d+) (\d+) (\d+,\d+)")
DIFFERENCE = re.compile(r"= ([-+]) ?(\d+)'? (\d+,\d+)")


def number(text: str) -> float:
    """Read a figure with a decimal comma."""
    return float(text.replace(",", "."))


def pairs(book: str) -> Iterator[tuple[str, str, str]]:
    """Return the two stars and the emended text of each table."""
    section = book.split("Beobachtungen von 42 kleineren Sternen der Plejaden.")[1]
    section = section.split("\n4.\n")[0].replace("'',", ",")
    section = re.sub(r"</?i>|\^\{\\circ\}|[$*}°]", " ", section)
    _, *parts = HEADING.split(re.sub(r"[ \t]+", " ", section))
    for start, end, text in zip(parts[::3], parts[1::3], parts[2::3], strict=True):
        for _, star, read, emended, *_ in EMENDATIONS:
            if star == end:
                assert text.count(read) == 1, read
                text = text.replace(read, emended)
        yield start, end, text


def completed(figure: str, above: float) -> float:
    """Return a figure whose leading digits are left to those above it."""
    step = 10 ** len(figure.split(",")[0])
    return round(number(figure) + step * round((above - number(figure)) / step), 2)


def measures(text: str) -> Iterator[tuple[Any, ...]]:
    """Get the day, the axis, the distance, the angle and the observer of each row."""
    year = month = day = 0
    first: tuple[float, float] | None = None
    for found in filter(None, map(MEASURE.match, text.splitlines())):
        date, axis, distance, degrees, minutes, observer = found.groups()
        for word in date.split():
            if word.isdigit():
                year, day = (int(word), day) if len(word) == 4 else (year, int(word))
            month = MONTHS.get(word[:3], month)
        first = first or (number(distance), number(degrees))
        whole = completed(degrees, first[1]) if degrees else first[1]
        yield (
            f"{year}-{month:02}-{day:02}",
            {"v": "precedes", "f": "follows"}[axis],
            completed(distance, first[0]),
            round(60 * whole + number(minutes), 2),
            OBSERVERS[observer],
        )


def means(text: str) -> list[float]:
    """Return the mean distance and angle, and the two differences."""
    distance, degrees, minutes = map(number, MEAN.findall(text)[0])
    differences = [
        round(number(f"{sign}1") * (60 * number(whole) + number(seconds)), 2)
        for sign, whole, seconds in DIFFERENCE.findall(text)
    ]
    return [distance, round(60 * degrees + minutes, 3), *differences]


def write(kind: str, title: str, rows: list[Any], columns: dict[str, Any]) -> None:
    """Write one table; ``columns`` gives the unit and the description of each."""
    table = Table(rows=rows, names=["from", "to", *columns])
    for name, (unit, description) in columns.items():
        table[name].unit, table[name].description = unit, description
    table.meta.update(title=title, citation=CITATION)
    table.meta["transcription"] = "model-transcribed from OCR text"
    table.meta["emendations"] = [
        {"where": f"{star}, {what}", "read": read, "emended": emended, "why": why}
        for of, star, read, emended, what, why in EMENDATIONS
        if of == kind
    ]
    table.meta["notes"] = NOTES
    table.write(f"astro_historic/data/pleiades_faint_{kind}.ecsv", overwrite=True)


if __name__ == "__main__":
    tables = list(pairs(Path(sys.argv[1]).read_text(encoding="utf-8")))
    reduced = {
        "separation": ("arcsec", "with every correction"),
        "mean_position_angle": ("arcmin", "half sum of the angles, reduced to 1840"),
    }
    write(
        "measures",
        "Heliometer measures of 42 fainter stars of the Pleiades",
        [(a, b, *row) for a, b, text in tables for row in measures(text)],
        {
            "day": (None, "astronomical day"),
            "axis": (None, "position of the declination axis"),
            **reduced,
            "observer": (None, None),
        },
    )
    write(
        "means",
        "Printed means and differences of 42 fainter stars of the Pleiades",
        [(a, b, *means(text)) for a, b, text in tables],
        {
            **reduced,
            "d_ra": ("arcsec", "not multiplied by cos dec"),
            "d_dec": ("arcsec", None),
        },
    )
