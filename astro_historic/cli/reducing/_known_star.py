"""The known star of each row of a log: from an option, or from its columns."""

import astropy.units as u
import numpy as np
from astropy.coordinates import SkyCoord
from astropy.table import QTable
from astropy.time import Time

from ..._core.arrays import as_text
from ..._core.messages import refuse
from ..._stars.reference import named_stars
from ...analysis._culmination import at_date
from ...frames._classes import HistoricMean
from .. import _options
from .._places import places

FRAMES = "icrs", "historicmean", "historicapparent"


class KnownStar:
    """Where a log's star is given, and how to read it for any of the rows.

    ``option`` is the flag that gives it as ``text``, and ``option``-frame gives
    ``frame``. ``prefixes`` go before "ra" and "dec" in the columns of its place, and
    ``names`` are the columns that may name it instead.
    """

    def __init__(
        self,
        log: QTable,
        option: str,
        text: str | None,
        frame: str | None,
        prefixes: tuple[str, ...],
        names: tuple[str, ...] = (),
    ) -> None:
        self._option, self._text, self._frame = option, text, frame
        self._headed: float | None = None
        has = set(log.colnames)
        prefix = next((p for p in prefixes if {f"{p}ra", f"{p}dec"} <= has), None)
        self.columns: list[str] = []
        if text is None and prefix is not None:
            dates = [name for name in (f"{prefix}equinox", "equinox") if name in has]
            self.columns = [f"{prefix}ra", f"{prefix}dec", *dates[:1]]
            for name in self.columns[:2]:
                if not isinstance(log[name], u.Quantity):
                    raise ValueError(
                        f"the column {name!r} has no unit; give --unit {name}=deg"
                        + f" or --unit {name}=hours" * name.endswith("ra")
                    )
            whose = "star" if prefix else "heading"
            self._headed = log.meta.get(f"{whose}_equinox")
            if frame is None and (kind := log.meta.get(f"{whose}_place")):
                self._frame = frame = f"historic{kind}"
        elif text is None:
            self.columns = [name for name in names if name in has][:1]
            if not self.columns:
                raise ValueError(
                    f"give {option} STAR, or its place in the columns "
                    f"{prefixes[0]}ra and {prefixes[0]}dec"
                )
        self._is_place = _options.is_place(text) if text else len(self.columns) > 1
        if frame is None and (self._headed or len(self.columns) > 2):
            self._frame = "historicmean"
        if self._is_place and self._frame is None:
            raise ValueError(
                f"give {option}-frame icrs, historicmean or historicapparent for the "
                "star's place"
            )

    @property
    def needs_equinox(self) -> bool:
        """Whether the place is a mean one, and the log does not say for when."""
        is_mean = self._is_place and self._frame == "historicmean"
        return is_mean and not self._headed and len(self.columns) < 3

    def of(self, log: QTable, mean: HistoricMean) -> SkyCoord:
        """Give the stars. ``mean`` has the equinox, unless the log states one."""
        times = [c for c in log.itercols() if isinstance(c, Time)]
        time = log["time"] if "time" in log.colnames else next(iter(times), None)
        if not self._is_place:
            star = _options.star(self._text) if self._text else self._named(log)
            return at_date(star, mean.equinox) if time is None else star
        if self._text is None:
            parts = zip(("ra", "dec", "equinox"), self.columns, strict=False)
            columns = QTable({part: log[name] for part, name in parts}, copy=False)
        else:
            typed = _options.star(self._text)
            columns = QTable({"ra": typed.ra.reshape(1), "dec": typed.dec.reshape(1)})
        equinox = mean.equinox if self.needs_equinox else None
        if self._headed:
            columns.meta["heading_equinox"] = self._headed
        if self._frame != "historicapparent":
            return places(columns, str(self._frame), equinox, mean.reduction, None)
        if not isinstance(time, Time):
            raise ValueError("an apparent place needs the time of each row")
        # An aberration changes little in the minutes of one observation.
        for other in times if time.masked else ():
            time = np.where(time.mask, other, time)
        rows = columns[np.zeros(len(log), int)] if self._text else columns
        return places(rows, self._frame, None, mean.reduction, time)

    def _named(self, log: QTable) -> SkyCoord:
        names = as_text(log[self.columns[0]])
        refuse(names == "", f"{self.columns[0]} is missing")
        try:
            return named_stars(names)
        except ValueError as error:
            raise ValueError(
                f"the column {self.columns[0]!r}: {error}, in the columns star_ra and "
                f"star_dec or with {self._option}"
            ) from None
