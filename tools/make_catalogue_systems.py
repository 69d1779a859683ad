"""Fit the systems of the bundled catalogues, and write data/systems/NAME.json.

    python tools/make_catalogue_systems.py FOLDER [NAME ...]

FOLDER holds the catalogues' files, under the names that ``convert --catalogue`` knows.
It needs the extra ``stars``. Only coefficients are written, and no row of a catalogue.
"""

import json
import sys
import warnings
from pathlib import Path

from astro_historic import SkippedRowsWarning, calibrate_catalogue, read_table
from astro_historic.io.reading.formats._catalogues import LAYOUTS
from astro_historic.models._stored import reduction_record

SYSTEMS = Path(__file__).parents[1] / "astro_historic" / "data" / "systems"
GAVO = "the GAVO Data Center (ARIGFH)"
# The catalogue, and who keyed it in
CATALOGUES = {
    "lacaille": ("Lacaille's southern stars for 1750, in Henderson's reduction", GAVO),
    "lalande": ("Lalande's stars for 1800, in Baily's reduction", GAVO),
    "groombridge": ("Groombridge's stars for 1810, in the new reduction", GAVO),
    "weisse": ("Weisse's catalogue of Bessel's zones for 1825", GAVO),
    "taylor": ("Taylor's catalogue for 1835", GAVO),
    "bac": ("The British Association Catalogue for 1850", GAVO),
    "bd": ("The Bonner Durchmusterung for 1855, first volume", "the CDS (I/122)"),
    "gould": ("Gould's catalogue for 1875", GAVO),
    "stone": ("Stone's catalogue for 1880", GAVO),
}


def read_catalogue(folder, name):
    """Read one of the nine, without the few rows that cannot be read."""
    layout = LAYOUTS[name]
    path = max(Path(folder).glob(f"{name}{layout.equinox:.0f}*"))
    with warnings.catch_warnings(action="ignore", category=SkippedRowsWarning):
        return read_table(path, catalogue=name, skip_bad=True), layout


def fitted_record(folder, name):
    """Return the stored form of a catalogue's reduction."""
    places, layout = read_catalogue(folder, name)
    # A frame knows no zone, so the place alone must tell all that it can.
    result = calibrate_catalogue(places, layout.equinox, layout.epoch)
    print(f"{name}\n{result}\n")
    title, source = CATALOGUES[name]
    school = result.reduction.name.partition("(")[0]
    is_known = result.school is not None and result.school.reduction is not None
    standing = "its printed precessions fit" if is_known else "stands in for its own"
    record = reduction_record(result.reduction)
    record["name"] = name
    record["description"] = f"{title}. The school is {school}, which {standing}."
    record["system"] |= {
        "name": name,
        "epoch": layout.epoch,
        "credit": f"{title}, as keyed in by {source}; fitted to "
        f"{result.places['used'].sum():,} places of stars in Hipparcos 2 "
        "(ESA 1997; van Leeuwen 2007).",
    }
    return record


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    for name in sys.argv[2:] or CATALOGUES:
        text = json.dumps(fitted_record(sys.argv[1], name), separators=(",", ":"))
        lines = text.replace(',"', ',\n"')
        (SYSTEMS / f"{name}.json").write_text(f"{lines}\n", encoding="utf-8")
