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
from .logbook._known_stars import Known, Sources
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

    Whatever you leave out of the clock, the axis and the polar point is fitted for each
    night to the known stars. The signs are those of `TransitInstrument`, and a small
    angle may be given in seconds of time.

    Parameters
    ----------
    location : `~astropy.coordinates.EarthLocation` or str
        The site, or the name of an observatory.
    clock : {"sidereal", "mean", "apparent"}, optional
        The time that the clock is meant to keep. Without a clock, as at a mural circle,
        a row's time only tells which culmination is meant.
    reads : str, optional
        What the circle is meant to show: "north_polar_distance",
        "south_polar_distance", "zenith_distance" (positive to the south), "altitude"
        (from the south) or "declination". The readings continue past the pole, so that
        a star below it reads 360° minus its polar distance. The known stars show
        whether the circle runs backwards, as it does by default with the circle west,
        and whether the log counts both ways from the zenith or the pole.
    wires : `~astropy.units.Quantity`, optional
        The equatorial interval of each wire from the middle one, in the order in which
        a star above the pole crosses them with the circle east. The log's columns must
        stand in that order, or be numbered in it.
    minute : {"middle", "first", "last"}, optional
        The wire to which ``time`` belongs, if the wires have only their seconds.
    collimation, level, azimuth, m, n : `~astropy.units.Quantity`, optional
        The collimation with the circle east, and the errors of the axis in Mayer's or
        Bessel's form. The correction m + n tan δ + c sec δ is added to the observed
        time. Stars cannot separate m from the clock. Unless the clock, the level or the
        azimuth is given, m is therefore 0 and the clock correction includes it, which
        moves a position by less than 0.002 arcsec for each second of m.
    clock_correction, clock_rate, clock_epoch : optional
        As for `TransitInstrument`. A correction without an epoch is constant.
    polar_point : `~astropy.units.Quantity` ['angle'], optional
        The reading, with the circle east, at the pole from which the circle counts.
        If it counts from elsewhere, this is the reading at the visible pole.
    flexure : `~astropy.units.Quantity` ['angle'], optional
        The correction to a zenith distance of 90°. It is proportional to sin z.
    division_errors : `~astropy.units.Quantity` ['angle'], optional
        The corrections to equally spaced readings, from 0° up to but excluding 360°.
    runs, division : `~astropy.units.Quantity` ['angle'], optional
        The correction for the microscopes' run over a whole division of the circle,
        and the size of that division, which is 5' by default.

    See Also
    --------
    TransitInstrument : Reduce single transits with errors that are already known.
    astro_historic.calibrate_catalogue : Remove a catalogue's systematic errors.

    Notes
    -----
    A log has a row for each transit. Its ``time`` is the uncorrected reading of the
    clock, as `historic_time` or `read_table` returns it for this site and clock.

    ==================== ==========================================================
    ``star``             A star's name, a body ("Sun", "Venus limb II") or "nadir".
                         A column ``hip`` may give the Hipparcos number.
    ``time``             The clock time at the middle wire. If the log has wire
                         columns, the hour and minute are enough.
    ``wire_1``, ...      The seconds at each wire, or the whole times.
    ``circle``           The reading. If the log has microscope columns, give only
                         its degrees and minutes.
    ``microscope_1`` ... Seconds, which may wrap past 60, or minutes and seconds.
    ``pressure``         Or give ``barometer``, and perhaps its ``attached``
                         thermometer.
    ``temperature``      That of the air. A column with the observer's own
                         ``refraction`` may replace pressure and temperature.
    ``side``             The side of the circle: "east" (the default) or "west".
    ``culmination``      "upper" or "lower". Otherwise it follows from the reading
                         or from the star's position.
    ``direction``        "north" or "south", for a zenith distance without a sign.
    ``limb``             "I" or "II", and "upper", "lower", "north" or "south". A
                         comet's limb needs a column ``semidiameter``.
    ``ra``, ``dec``      A rough position of date, for a coordinate not measured.
    ``night``            A label. Otherwise a night ends at the longest pause near
                         noon.
    ``weight``           A weight of 0 keeps a row out of the fits and catalogue.
    ==================== ==========================================================

    A column with the name of an error of the axis, of the clock's correction or rate,
    of the polar point or of the runs overrides the instrument's value. Each entry holds
    until the next. An entry of the weather, the clock correction or the polar point
    holds only for its own night.

    In a night's fit a right ascension has the weight cos² δ, and a declination the
    weight 1/(1 + tan² z/16). The two culminations of a star fix the polar point only
    if they belong to one ``night``.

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

    #: The site of the instrument.
    location: EarthLocation
    #: The time that the clock is meant to keep, or None if there is no clock.
    clock: str | None = None
    #: What the circle is meant to show, or None if there is no circle.
    reads: str | None = None
    #: The equatorial interval of each wire from the middle one.
    wires: u.Quantity | None = None
    #: The wire to which the hour and minute of a row belong.
    minute: str = "middle"
    #: How far the line of sight points east of the perpendicular to the axis (c).
    collimation: u.Quantity | None = None
    #: How far the east end of the axis is too low.
    level: u.Quantity | None = None
    #: How far the instrument is turned east of south.
    azimuth: u.Quantity | None = None
    #: Bessel's m, which is 90° minus the hour angle of the west end of the axis.
    m: u.Quantity | None = None
    #: Bessel's n, the declination of the west end of the axis.
    n: u.Quantity | None = None
    #: What to add to a reading of the clock.
    clock_correction: u.Quantity | None = None
    #: What the clock gains in a day.
    clock_rate: u.Quantity | None = None
    #: The reading of the clock at which its correction holds.
    clock_epoch: Time | None = None
    #: The reading of the circle at the pole.
    polar_point: u.Quantity | None = None
    #: The correction for the bending of the telescope when it is horizontal.
    flexure: u.Quantity | None = None
    #: The corrections to equally spaced readings of the circle.
    division_errors: u.Quantity | None = None
    #: The correction for the microscopes' run over one division.
    runs: u.Quantity | None = None
    #: The angle between two neighbouring lines of the circle.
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
        """Return the values in seconds, seconds a day or radians; NaN if not given."""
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
        sources: Sources,
        reduction: Reduction | str,
        pole_from: str | Sequence[str],
    ) -> ResultTables:
        for source in (order := listed(pole_from)):
            look_up("source of the polar point", source, dict.fromkeys(SOURCES))
        book, theories = Logbook(log, self.location.lon.rad), Reduction.get(reduction)
        return ResultTables(Working(self, book, sources, theories, order))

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
        reference: Any = None,
    ) -> QTable:
        """Solve each night of a log, and return the position of each transit.

        A wire, a microscope or a known star that disagrees with the others is left
        out, and a jump of the clock is allowed for. A warning names each of these.

        Parameters
        ----------
        log : `~astropy.table.QTable`
            The transits; see the notes on the class.
        known : table, dict or list of str, optional
            The stars that fix the nights: a list of names, a SkyCoord for each name, or
            a table with ``star`` and either ``coord`` or the Gaia archive's columns. By
            default they are all the stars that have a Hipparcos number, or a name that
            `datasets.bright_star` knows. Each is moved by its proper motion.
        equinox : `~astropy.time.Time` or str, optional
            The equinox of the mean places.
        reduction : str or `~astro_historic.Reduction`, optional
            The theories of precession, nutation, aberration and refraction.
        pole_from : str or list of str, optional
            A night's polar point comes from the first of these that it has: known
            "stars", both "culminations" of any star, or the "nadir". The last is
            only as good as the site's latitude.
        ephemeris : str or path, optional
            The ephemeris of the bodies, as for `body_place`.
        reference : str, path or table, optional
            The modern catalogue in which named stars are looked up: "hipparcos" (the
            default), "gaia", or a table or file, as for `calibrate_catalogue`.

        Returns
        -------
        `~astropy.table.QTable`
            A row for each row of the log, with these columns before the log's own.
            ``meta["unmatched_stars"]`` lists the names that were not identified.

            - ``coord`` and ``apparent`` are the position in `HistoricMean` and
              `HistoricApparent` at ``obstime``, the corrected time at which the centre
              was on the middle wire. For a body it is the geocentric position of the
              centre. A coordinate that was not measured is the known or the rough one.
            - ``night``, ``culmination`` and ``flag``, which is empty for a sound row.
              ``match`` and ``match_name`` are the star's Hipparcos number and name.
            - If the log has times: ``ra`` (mean), ``apparent_ra``, ``error_ra`` (an arc
              on the sky), ``ra_offset`` (observed minus the known position or the
              ephemeris) and ``ra_used`` (true if the row fixed its night). A log with
              a circle has the same columns for ``dec``.
            - For `catalogue`: ``ra_weight``, an inverse variance in 1/arcsec²;
              ``ra_noise``, the part of the error that averages out; and columns such as
              ``ra_shift_collimation``, the effect of 1σ of an error that nights share.
              A short log adds ``ra_rms`` and ``ra_freedom``, on which its errors rest.
              The same holds for ``dec``. Where the collimation was taken as 0 within
              ``error_collimation``, ``night_collimation`` is the night's own estimate.
            - ``middle_wire`` is the clock's reading, to which ``ra_limb``,
              ``clock_correction`` and ``instrument_correction`` are added. They follow
              from ``clock_rate``, ``m``, ``n`` and ``collimation``, whose source is in
              ``collimation_from``.
            - ``reading`` is the circle's, to which ``runs_correction`` and
              ``division_correction`` are added. ``polar_point_offset`` is the residual
              of a row that helped to find the ``polar_point``. ``zenith_distance`` is
              corrected for ``flexure`` but not for ``refraction``. ``dec_limb`` and
              ``parallax`` are added to the declination.

        See Also
        --------
        fit_nights : Return the constants of each night.
        catalogue : Average the rows of each star.

        Notes
        -----
        If some night cannot fix the collimation to 0.5 s, it is fitted across all the
        nights, as a common value with a small variation from night to night.

        Any unknown that the stars still cannot fix is taken as 0, with a warning. The
        errors then allow 0.5 s for it (5 s a day for the rate), or its size on the
        other nights if that is larger.

        The errors take the known positions as exact. The fit pulls a known star's
        result towards its known position, so its row is not an independent measurement.
        """
        mean = HistoricMean(equinox=equinox, reduction=reduction)
        sources = Sources(known, reference, ephemeris)
        return self._work(log, sources, reduction, pole_from).table(mean)

    @recorded()
    def fit_nights(
        self,
        log: QTable,
        known: Known = None,
        reduction: Reduction | str = "bessel",
        *,
        pole_from: str | Sequence[str] = SOURCES,
        ephemeris: Choice = None,
        reference: Any = None,
    ) -> QTable:
        """Return the clock, the axis and the polar point of each night, with errors.

        Parameters
        ----------
        log, known, reduction, pole_from, ephemeris, reference
            As for `reduce`.

        Returns
        -------
        `~astropy.table.QTable`
            A row for each ``night``, and another after a jump or for the other
            ``side``. It has the values that hold at ``obstime``, each with its
            ``error_...``, which is masked unless the value was fitted. ``clock_stars``
            and ``circle_stars`` count the equations, and ``ra_scatter`` and
            ``dec_scatter`` are the standard error of one star, on the sky.
            ``not_fixed`` lists the unknowns that were taken as 0 because no star
            determines them. ``collimation_from`` and ``pole_from`` tell where the
            collimation and the polar point came from.
        """
        sources = Sources(known, reference, ephemeris)
        return self._work(log, sources, reduction, pole_from).nights()

    @staticmethod
    @recorded()
    def catalogue(result: QTable | Sequence[QTable]) -> QTable:
        """Average the transits of each star, for `calibrate_catalogue` or for print.

        Each row is weighted by its uncertainty, which includes that of its night. A row
        that is far from the others of its star is left out with a warning. A row named
        "anon", or without a name, is a star of its own.

        Parameters
        ----------
        result : `~astropy.table.QTable`, or a list of them
            What `reduce` returned, for one equinox and reduction. Several results may
            be given as a list or joined by `~astropy.table.vstack`.

        Returns
        -------
        `~astropy.table.QTable`
            A row for each ``star``, in the order of first appearance, without the
            bodies. It has ``coord``, ``match``, ``match_name`` and the log's
            ``magnitude``. For each coordinate that was measured there are columns like
            ``ra``, ``ra_epoch`` (a Besselian year), ``error_ra`` (on the sky),
            ``ra_count``, and ``ra_used``, which is true if the star fixed any night.

        Notes
        -----
        The random part of an error is scaled up if the star's rows scatter more than it
        allows. An error that the nights share, such as that of the collimation, does
        not shrink with their number.

        Short logs that were reduced separately are taken to be of one instrument. They
        share one estimate of the scatter, unless they differ significantly, and a
        collimation that each took as 0 is fitted across them.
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
        """Simulate a log, as the inverse of `reduce`. Errors that are not given are 0.

        Parameters
        ----------
        target : table, `~astropy.coordinates.SkyCoord` or list of str
            A table with ``star`` and ``coord``, the names of stars and bodies, or
            positions, which are then named "star 0" and so on.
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
            A log without noise, marked ``simulated`` in the metadata. Each of the
            first seven parameters may be a single value or have a value for each row.
        """
        words = {"culmination": culmination, "side": side, "limb": limb}
        columns = {name: np.asarray(value) for name, value in words.items()}
        columns |= {"pressure": pressure, "temperature": temperature}
        theories = Reduction.get(reduction)
        return simulate(self, target, obstime, theories, ephemeris, **columns)
