"""Write data/calibrated_positions.ecsv: a few stars from eight calibrated catalogues.

    python tools/make_calibrated_positions.py FOLDER CALIBRATED

FOLDER holds the catalogues' files, as for make_catalogue_systems.py. CALIBRATED is a
folder for the calibrations, which are made if they are not there yet. Only corrected
positions and their errors are written, and nothing as the catalogues print it.
"""

import sys
from pathlib import Path

import numpy as np
from astropy.table import QTable, vstack
from make_catalogue_systems import CATALOGUES, read_catalogue

from astro_historic import calibrate_catalogue, write_table

TARGET = Path(__file__).parents[1] / "astro_historic/data/calibrated_positions.ecsv"
# The British Association Catalogue was compiled from others.
INDEPENDENT = [name for name in CATALOGUES if name != "bac"]
# Sirius, Procyon, Aldebaran, Spica, Antares and Altair
STARS = 32349, 37279, 21421, 65474, 80763, 97649
COLUMNS = "coord", "error_ra", "error_dec", "equinox", "ra_epoch", "dec_epoch", "flags"


def calibrated_files(folder, calibrated):
    """Return the file of each calibration, and make those that are missing."""
    paths = {name: Path(calibrated) / f"{name}.ecsv" for name in INDEPENDENT}
    for name, path in paths.items():
        if not path.exists():
            places, layout = read_catalogue(folder, name)
            path.parent.mkdir(parents=True, exist_ok=True)
            result = calibrate_catalogue(
                places, layout.equinox, layout.epoch, zones=layout.zones
            )
            write_table(result, path)
    return paths


def excerpt(name, path):
    """Return the rows of our stars in one calibration."""
    places = QTable.read(path)
    rows = places[np.isin(np.ma.filled(places["match"], 0), STARS)]["match", *COLUMNS]
    rows.meta, rows["coord"].info.meta = {}, None
    rows.add_column([name] * len(rows), 0, "catalogue")
    return rows


def main(folder, calibrated):
    """Write the table, with no more digits than the positions deserve."""
    parts = [excerpt(*item) for item in calibrated_files(folder, calibrated).items()]
    rows = vstack([part for part in parts if len(part)])
    table = QTable({"catalogue": rows["catalogue"], "match": np.array(rows["match"])})
    angles = rows["coord"].unmasked.ra, rows["coord"].unmasked.dec
    table["coord"] = type(rows["coord"])(*(angle.round(7) for angle in angles))
    for name in COLUMNS[1:-1]:
        table[name] = np.array(rows[name]).round(2) * (rows[name].unit or 1)
    table["flags"] = np.ma.filled(rows["flags"], "")
    table.meta = {
        "title": "Six bright stars in old catalogues, calibrated against Hipparcos",
        "citation": "Derived by calibrate_catalogue from: "
        + "; ".join(
            "{}, as keyed in by {}".format(*CATALOGUES[name])
            for name in dict.fromkeys(table["catalogue"])
        )
        + ". The reference is F. van Leeuwen 2007, Astronomy & Astrophysics 474, 653 "
        "(Hipparcos, catalogue I/311).",
        "note": "Stone carried these stars to 1880 with their proper motions, so that "
        "is the epoch of his rows.",
    }
    table.write(TARGET, overwrite=True)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
