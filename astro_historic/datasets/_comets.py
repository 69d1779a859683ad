"""From Messier's comparison stars, as printed, to coordinates."""

from collections.abc import Callable

from astropy.coordinates import SkyCoord
from astropy.table import QTable

from ..conventions.angles._text import parse_angle
from ..frames._classes import HistoricMean


def _messier(table: QTable) -> None:
    for name in ("ra", "dec"):
        table[name] = parse_angle(table[name], "deg")
    frame = HistoricMean(table["ra"], table["dec"], equinox="B1759.25")
    table.add_column(SkyCoord(frame), 1, "coord")


FINISH: dict[str, Callable[[QTable], None]] = {"messier_1759_stars": _messier}
