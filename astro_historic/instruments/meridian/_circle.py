"""The meridian circle: a transit instrument and a divided circle on one axis."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import EarthLocation
from astropy.table import QTable
from astropy.time import Time

from ..._core.arrays import ARCMIN, one_number
from ..._core.checks import listed
from ..._core.messages import look_up
from ..._core.public import public
from ..._observing.bodies import Choice
from ..._observing.clock_correction import daily_gain
from ..._tables.provenance import recorded
from ...conventions._sites import one_site
from ...conventions.dates._clocks import SPEEDS
from ...conventions.dates._historic_time import daily_rate
from ...frames._classes import HistoricMean
from ...models._reduction import Reduction
from ._axis import one_error
from ._catalogue import catalogue_of
from ._result import ResultTables
from ._simulation import simulate
from .logbook._columns import Logbook
from .logbook._divided_circle import READS
from .logbook._known_stars import Known
from .logbook._wires import MINUTES, intervals_of
from .solving._clock_and_axis import AXIS_ERRORS
from .solving._polar_point import SOURCES, division_error
from .solving._working import Working

# The largest sizes, in degrees
_ANGLES = {"polar_point": 360, "flexure": 1, "runs": 1 / 60, "division": 1}


@public("instruments")
@dataclass(frozen=True, eq=False, kw_only=True)
class MeridianCircle:
    """A meridian circle with its clock; also a mural circle or a transit instrument.

    What is left out of the clock, the axis and the polar point is found for each night
    from the known stars. The signs are those of `TransitInstrument`, and a small angle
    may be given in seconds of time.

    Parameters
    ----------
    location : `~astropy.coordinates.EarthLocation`
        The site.
    clock : {"sidereal", "mean", "apparent"}, optional
        The time that the clock is meant to keep. Without it, as at a mural circle, a
        time only tells which culmination is meant.
    reads : str, optional
        What the circle is meant to show: "north_polar_distance",
        "south_polar_distance", "zenith_distance" (positive to the south), "altitude"
        (from the south) or "declination". Past the pole it counts on: a polar distance
        reads 360° less itself there. Known stars show if it runs the other way, as it
        does by default with the circle west, or if the log counts both ways.
    wires : `~astropy.units.Quantity`, optional
        The equatorial interval of each wire from the middle one, in the order in which
        a star above the pole crosses them with the circle east.
    minute : {"middle", "first", "last"}, optional
        The wire to which ``time`` belongs, where the others have only their seconds.
    collimation, level, azimuth, m, n : `~astropy.units.Quantity`, optional
        The collimation with the circle east, and the axis as Mayer or as Bessel gives
        it: a star culminates m + n tan δ + c sec δ after it is on the wire. Stars
        cannot tell m from the clock. So, unless the clock, the level or the azimuth is
        given, m is 0 and the clock's correction holds it, which moves a place by under
        0.002 arcsec for each second of m.
    clock_correction, clock_rate, clock_epoch : optional
        As for `TransitInstrument`. A correction without an epoch is constant.
    polar_point : `~astropy.units.Quantity` ['angle'], optional
        The reading, with the circle east, at the pole from which it counts; for a
        circle that counts from elsewhere, at the visible pole.
    flexure : `~astropy.units.Quantity` ['angle'], optional
        What is added to a zenith distance of 90°; it goes as sin z.
    division_errors : `~astropy.units.Quantity` ['angle'], optional
        What is added at equally spaced readings from 0° up to, but not including, 360°.
    runs, division : `~astropy.units.Quantity` ['angle'], optional
        What is added when the microscopes run over a whole space of the circle, and
        that space: 5' by default.

    Notes
    -----
    A log has a row for each transit. ``time`` is the clock's reading at face value, as
    `historic_time` or `read_table` gives it for this site and kind of clock.

    ==================== ==========================================================
    ``star``             a name, a body ("Sun", "Venus limb II") or "nadir"; a column
                         ``hip`` may give the Hipparcos number
    ``time``             at the middle wire; beside wires, its hour and minute do
    ``wire_1``, ...      seconds, or whole times
    ``circle``           the reading; beside microscopes, its degrees and minutes
    ``microscope_1`` ... seconds, which may wrap past 60, or minutes and seconds
    ``pressure``         or ``barometer``, and perhaps ``attached``
    ``temperature``      of the air; the observer's ``refraction`` may replace both
    ``side``             of the circle: "east" (the default) or "west"
    ``culmination``      "upper" or "lower"; else the circle or a place tells
    ``direction``        "north" or "south", for a zenith distance without a sign
    ``limb``             "I" or "II", and "upper", "lower", "north" or "south"; of a
                         comet, with its ``semidiameter``
    ``ra``, ``dec``      a rough place of the date, for a coordinate not measured
    ``night``            a label; else a night ends in the longest pause near noon
    ``weight``           0 keeps a row out of the fits and the catalogue
    ==================== ==========================================================

    Columns named as the axis, the clock's correction and rate, the polar point or the
    runs go before the instrument's figures. An entry holds until the next; one of the
    weather, the clock's correction or the polar point holds only for its night.

    In a night's fit a right ascension has the weight cos² δ, and a declination
    1/(1 + tan² z/16). Both culminations fix the polar point only within one ``night``.

    Examples
    --------
    >>> from dataclasses import replace
    >>> import astropy.units as u
    >>> from astro_historic import historic_time, site
    >>> from astro_historic.instruments import MeridianCircle
    >>> circle = MeridianCircle(
    ...     location=site("cape"), clock="sidereal", reads="north_polar_distance")
    >>> true = replace(circle, clock_correction=12 * u.s, polar_point=3 * u.arcmin)
    >>> stars = ["Aldebaran", "Rigel", "Capella", "Sirius", "Procyon", "Regulus"]
    >>> evening = historic_time("1835-01-20 10:00", "cape", day="astronomical")
    >>> log = true.observe(stars, evening, 1015 * u.hPa, 18 * u.deg_C)
    >>> regulus = circle.reduce(log, known=stars[:5], equinox="B1835")[5]
    >>> print(regulus["coord"].to_string("hmsdms", precision=1))
    09h59m34.6s +12d46m14.1s
    >>> print(f"{regulus['clock_correction']:.2f} {regulus['polar_point'].arcmin:.2f}")
    12.00 s 3.00
    """

    location: EarthLocation
    clock: str | None = None
    reads: str | None = None
    wires: u.Quantity | None = None
    minute: str = "middle"
    collimation: u.Quantity | None = None
    level: u.Quantity | None = None
    azimuth: u.Quantity | None = None
    m: u.Quantity | None = None
    n: u.Quantity | None = None
    clock_correction: u.Quantity | None = None
    clock_rate: u.Quantity | None = None
    clock_epoch: Time | None = None
    polar_point: u.Quantity | None = None
    flexure: u.Quantity | None = None
    division_errors: u.Quantity | None = None
    runs: u.Quantity | None = None
    division: u.Quantity | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "location", one_site(self.location))
        if self.clock is None and self.reads is None:
            raise TypeError("give the instrument its clock, what it reads, or both")
        if self.clock is not None:
            look_up("clock", self.clock, SPEEDS)
        if self.reads is not None:
            look_up("circle", self.reads, READS)
        look_up("wire of the minute", self.minute, MINUTES)
        if self.wires is not None:
            intervals_of(self.wires)
        division_error(self, np.zeros(1))
        rate = None if self.clock_correction is None else self.clock_rate
        daily_gain(rate, self.clock_epoch)
        if not self._numbers()["division"] > 0:
            raise ValueError("division must be positive")

    def _numbers(self) -> dict[str, float]:
        """Give the figures in seconds, seconds a day or radians; NaN if not given."""
        numbers = dict.fromkeys(vars(self), np.nan) | {"division": 5 * ARCMIN}
        for name, value in vars(self).items():
            if value is None:
                continue
            if name in (*AXIS_ERRORS, "clock_correction"):
                numbers[name] = one_error(value, name)
            elif name == "clock_rate":
                numbers[name] = one_number(daily_rate(value) * erfa.DAYSEC, u.one, name)
            elif most := _ANGLES.get(name):
                numbers[name] = np.radians(one_number(value, u.deg, name, -most, most))
        return numbers

    def _work(
        self,
        log: Any,
        known: Known,
        reduction: Reduction | str,
        pole_from: str | Sequence[str],
        ephemeris: Choice,
    ) -> ResultTables:
        for source in (sources := listed(pole_from)):
            look_up("source of the polar point", source, dict.fromkeys(SOURCES))
        book, theories = Logbook(log, self.location.lon.rad), Reduction.get(reduction)
        return ResultTables(Working(self, book, known, theories, sources, ephemeris))

    @recorded()
    def reduce(
        self,
        log: QTable,
        known: Known = None,
        equinox: Time | str = "B1840",
        reduction: Reduction | str = "bessel",
        *,
        pole_from: str | Sequence[str] = SOURCES,
        ephemeris: Choice = None,
    ) -> QTable:
        """Solve each night of a log, and give the place of each transit.

        A wire, a microscope or a known star that disagrees with the others is left
        out, and a jump of the clock is allowed for. Each is named in a warning, and so
        is what a night cannot fix. That is taken as 0, and enters the errors as 0.5 s
        (a rate as 5 s a day), or as its size on the other nights if that is larger.

        Parameters
        ----------
        log : `~astropy.table.QTable`
            See the notes on the class.
        known : table, dict or list of str, optional
            The stars that fix the nights: a table with ``star`` and ``coord``, a
            SkyCoord for each name, or names to look up in Hipparcos. By default, every
            star with a Hipparcos number, or a name that `datasets.bright_star` knows.
            A proper motion carries a star to each row's time.
        equinox, reduction : optional
            The `HistoricMean` frame of the result, and the theories to use.
        pole_from : str or list of str, optional
            A night's polar point comes from the first of these that it has: known
            "stars", both "culminations" of any star, or the "nadir". The last is
            only as good as the site's latitude.
        ephemeris : str or path, optional
            As for `body_place`.

        Returns
        -------
        `~astropy.table.QTable`
            A row for each row of the log, and then its columns.

            - ``coord`` and ``apparent``: the place in `HistoricMean` and
              `HistoricApparent` at ``obstime``, when the centre was on the middle
              wire. A body's is geocentric. A coordinate that was not measured is the
              known or the rough one.
            - ``night``, ``culmination``, and ``flag``, which is empty for a sound row.
            - For each coordinate that the log measures: ``ra`` (mean), ``apparent_ra``,
              ``error_ra`` (on the sky), ``ra_offset`` (less the known place, or the
              ephemeris), ``ra_used`` (in the night's fit) and ``ra_weight`` (in a
              catalogue); and the same of ``dec``.
            - ``middle_wire``, the clock's reading, and what is added to it:
              ``ra_limb``, ``clock_correction`` and ``instrument_correction``. These
              follow from ``clock_rate``, ``m``, ``n`` and ``collimation``.
            - ``reading``, and what is added to it: ``runs_correction`` and
              ``division_correction``; ``polar_point``, and the ``polar_point_offset``
              of a row that helped to find it; ``zenith_distance`` as seen,
              which holds the ``flexure`` and not the ``refraction``; and what is added
              to the declination: ``dec_limb`` and ``parallax``.
        """
        mean = HistoricMean(equinox=equinox, reduction=reduction)
        return self._work(log, known, reduction, pole_from, ephemeris).table(mean)

    @recorded()
    def fit_nights(
        self,
        log: QTable,
        known: Known = None,
        reduction: Reduction | str = "bessel",
        *,
        pole_from: str | Sequence[str] = SOURCES,
        ephemeris: Choice = None,
    ) -> QTable:
        """Give the clock, the axis and the polar point of each night, with errors.

        The parameters are those of `reduce`.

        Returns
        -------
        `~astropy.table.QTable`
            A row for each ``night``, and another after a jump or for the other
            ``side``. It has the figures that hold at ``obstime``, each with its
            ``error_...``, which is masked unless it was found. ``clock_stars`` and
            ``circle_stars`` count the equations; ``ra_scatter`` and ``dec_scatter``
            are the error of one, on the sky. ``not_fixed`` lists what was taken as 0
            for want of stars, and ``pole_from`` tells what gave the polar point.
        """
        return self._work(log, known, reduction, pole_from, ephemeris).nights()

    @staticmethod
    @recorded()
    def catalogue(result: QTable | Sequence[QTable]) -> QTable:
        """Average the transits of each star, for `calibrate_catalogue` or for print.

        A row far from the others of its name is left out with a warning. One named
        "anon", or not at all, is a star of its own.

        Parameters
        ----------
        result : `~astropy.table.QTable`, or a list of them
            What `reduce` returned, for one equinox and reduction. A list serves in
            place of `~astropy.table.vstack`, which cannot join the column ``apparent``.

        Returns
        -------
        `~astropy.table.QTable`
            A row for each ``star``, in the order of first appearance, without the
            bodies: ``coord``; ``ra``, ``ra_epoch`` (a Besselian year), ``error_ra`` (on
            the sky) and ``ra_count``; the same of ``dec``; and the log's ``magnitude``.
            An error is the larger of those from the nights and from the star's scatter.
        """
        return catalogue_of(result if isinstance(result, Sequence) else [result])

    def observe(
        self,
        target: Any,
        obstime: Time,
        pressure: u.Quantity = 0 * u.hPa,
        temperature: u.Quantity = 0 * u.deg_C,
        *,
        culmination: Any = "upper",
        side: Any = "east",
        limb: Any = "",
        reduction: Reduction | str = "bessel",
        ephemeris: Choice = None,
    ) -> QTable:
        """Simulate a log: the inverse of `reduce`. What is not given is faultless.

        Parameters
        ----------
        target : table, `~astropy.coordinates.SkyCoord` or list of str
            A table with ``star`` and ``coord``; places, which are named "star 0" and
            so on; or the names of bright stars and bodies.
        obstime : `~astropy.time.Time`
            The transit nearest to this time is taken.
        pressure, temperature : `~astropy.units.Quantity`, optional
            The weather. The default is no air.
        culmination, side, limb : str or list of str, optional
            As in a log.
        reduction, ephemeris : optional
            As for `reduce`.

        Returns
        -------
        `~astropy.table.QTable`
            A log without noise, marked ``simulated`` in the metadata. The first seven
            parameters are each one value or one a row.
        """
        words = {"culmination": culmination, "side": side, "limb": limb}
        columns = {name: np.asarray(value) for name, value in words.items()}
        columns |= {"pressure": pressure, "temperature": temperature}
        theories = Reduction.get(reduction)
        return simulate(self, target, obstime, theories, ephemeris, **columns)
