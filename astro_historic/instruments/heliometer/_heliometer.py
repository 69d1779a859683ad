"""The heliometer, and Bessel's recipe for reducing it (Bessel 1841, II §6 and §31).

A complete observation is two opposite settings of the moving half of the objective.
The screw reads m' and m'', the position circle n and n', and the thermometer τ °F.

The distance, by §31 (`Slides.reduce`):

1. Correct m' and m'' for the screw's periodic error (§10, table I):
   `Screw.periodic_correction`.
2. Take half their difference, ½(m' - m''): `Slides._from_screws`.
3. Add ψ, which holds the screw's progressive error and the optical term (§12 and §23,
   table II): `Screw.progressive_correction` and `Slides._optical`.
4. Multiply by the value of a revolution, R' = R / (1 + (τ - 50) ϰ) (§24, table III):
   `Scale._expansion`. So s = {½(m' - m'') + ψ} R'.

On a divided scale, `DividedScale.division_correction` replaces the screw's two errors.

The position angle, by §6:

5. Take ½(n + n') ∓ 90°, the upper sign where the declination axis precedes, and add
   the division error ε (table IV) and the index error k' (table V):
   `Orientation.read`.
6. Add λ, for the offset x, y of the mounting's pole (§3, table VI), and ±J, for the
   errors of its axes and its twist (§2 and §5, tables VII and VIII):
   `Orientation.pointings` and `Orientation.mounting_terms`. The sum is p, the half sum
   of the position angles at the two stars.

From the observed s and p to the catalogue (`to_mean_place`):

7. Carry the known star to the date (`PairCorrections.mean_place`), find where it was
   seen (`PairCorrections.climb`), and lay off s and p from it (I §10 and §16):
   `Orientation.locate`. Without p, lay off s towards the target's approximate position.
8. Free both stars of refraction (III), aberration, nutation and precession (IV):
   `PairCorrections.descend`.

Bessel takes steps 6 and 8 to the first order. Here they are exact, on vectors;
``formulas="bessel"`` gives his step 8.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import astropy.units as u
import numpy as np
from astropy.coordinates import EarthLocation, SkyCoord
from astropy.table import QTable
from astropy.time import Time

from ..._core.arrays import Array, in_degrees
from ..._core.messages import look_up
from ..._core.public import public
from ..._observing.logs import comparison_star, open_log
from ..._observing.pairs.corrections import STEPS, PairCorrections
from ..._observing.pairs.formulas import FORMULAS
from ..._observing.pairs.geometry import Pair
from ..._observing.pairs.result import result_table
from ..._tables.input_table import InputTable
from ..._tables.output_table import blank_readings, with_readings
from ..._tables.provenance import recorded
from ...frames._classes import HistoricMean
from ...models._reduction import Reduction
from ..mounting._mounting import Mounting
from ..parts._divided_scale import DividedScale
from ..parts._parts import Gauge, PositionCircle, Scale, Screw
from ..parts._screw_readings import Slides
from ..parts._setting import CORRECTIONS, method_named, pending_after
from ._checks import (
    check_columns,
    check_direction,
    check_parts,
    has_angles,
    warn_of_slips,
)
from ._circle_readings import Orientation
from ._distances import add_precision, distances_as_seen
from ._konigsberg import konigsberg_parts
from ._to_mean_place import to_mean_place


@public()
@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Heliometer:
    """A heliometer, which measures an angle by sliding half of its objective.

    Parameters
    ----------
    screw : `~astro_historic.instruments.Screw`, optional
        The screw of the half that measures. Give this or ``divided_scale``.
    scale : `~astro_historic.instruments.Scale`
        The value of its revolution, or of a division.
    circle : `~astro_historic.instruments.PositionCircle`, optional
        The position circle. Without one, only distances are measured.
    mounting : `~astro_historic.instruments.Mounting` or str
        The site and the errors of the axes, or the site's name alone.
    second_screw : `~astro_historic.instruments.Screw`, optional
        The other half's screw, for the symmetric method. By default it is perfect.
    name : str, optional
        A label.
    divided_scale, second_divided_scale : `~astro_historic.instruments.DividedScale`
        These replace the screws if the halves' positions are read on scales.

    Attributes
    ----------
    CORRECTIONS : tuple of str
        The names of the corrections, in the order in which they are made.

    References
    ----------
    Bessel 1841, Astronomische Untersuchungen 1, I and II.

    Examples
    --------
    A simulated observation of Atlas from Alcyone, and its reduction:

    >>> from astro_historic import Heliometer, datasets, historic_time
    >>> stars = datasets.load("pleiades_catalogue")
    >>> alcyone, atlas = stars.loc["eta"]["coord"], stars.loc["f"]["coord"]
    >>> night = historic_time("1838 Nov. 12 10h", "konigsberg", day="astronomical")
    >>> helio = Heliometer.konigsberg()
    >>> result = helio.reduce(helio.observe(alcyone, atlas, night), alcyone)
    >>> print(f"{result['separation'][0]:.2f}, {alcyone.separation(atlas).arcsec:.2f}")
    1391.12 arcsec, 1391.12
    """

    screw: Screw | None = None
    scale: Scale
    circle: PositionCircle | None = None
    mounting: Mounting
    second_screw: Screw | None = None
    name: str = ""
    divided_scale: DividedScale | None = None
    second_divided_scale: DividedScale | None = None

    CORRECTIONS: ClassVar[tuple[str, ...]] = CORRECTIONS

    def __post_init__(self) -> None:
        if isinstance(self.mounting, str | EarthLocation):
            object.__setattr__(self, "mounting", Mounting(location=self.mounting))
        check_parts(self)

    def __repr__(self) -> str:
        step = self._gauges[0]._STEPS.removesuffix("s")
        return f"<Heliometer {self.name!r}, {self.scale.revolution} a {step}>"

    @classmethod
    def konigsberg(cls) -> Self:
        """Return Fraunhofer's heliometer at Königsberg, as Bessel calibrated it.

        Its index errors and the offsets of its pole cover 1829 November 26 to the end
        of 1840, and are interpolated linearly between their days. Bessel trusted the
        index errors only from September 1838, and a date between two that differ by
        over 8' draws a warning.

        Returns
        -------
        `Heliometer`
            The instrument with the constants of Bessel 1841, II.
        """
        return cls(**konigsberg_parts())

    @property
    def _gauges(self) -> tuple[Gauge, Gauge]:
        """The screws or scales of the two halves."""
        first: Any = self.screw or self.divided_scale
        faultless = type(first)(travel=first.travel, centre=first.centre)
        return first, self.second_screw or self.second_divided_scale or faultless

    def _set_up(self, method: str, fourfold: bool) -> tuple[Slides, Orientation]:
        way = method_named(method)
        slides = Slides(*self._gauges, self.scale, way, bool(fourfold))
        return slides, Orientation(self.circle or PositionCircle(), self.mounting, way)

    @recorded("Bessel 1841")
    def reduce(
        self,
        readings: QTable,
        reference: Any = None,
        equinox: Time | str = "B1840",
        reduction: Reduction | str = "bessel",
        *,
        method: str = "axial",
        fourfold: bool = False,
        applied: Iterable[str] | str | None = None,
        formulas: str = "rigorous",
        target: SkyCoord | str | None = None,
        repeats: str | Sequence[str] | None = None,
        clocks: QTable | None = None,
        star_frame: str | None = None,
    ) -> QTable:
        """Turn readings into separations, position angles and positions.

        Parameters
        ----------
        readings : `~astropy.table.QTable`
            One observation in each row: ``time``; ``screw_1`` and ``screw_2``, the two
            opposite settings in revolutions (or ``scale_1`` and ``scale_2``);
            ``circle_1`` and ``circle_2``; ``axis``, "precedes" or "follows";
            ``pressure``; and ``temperature``. One setting is enough if the zero is
            known. Columns ``zero``, ``index_error``, ``pole_x`` and ``pole_y`` override
            the instrument's values. A setting may be repeated (``screw_1a``,
            ``screw_1b``) or have a standard error (``screw_error``). Half-reduced
            values, which the observer has already partly corrected, go in ``distance``
            (revolutions, or an angle) and ``angle``.
        reference : `~astropy.coordinates.SkyCoord`, str or table, optional
            The comparison star, as a position or a name. There may be one for each row.
            Its proper motion carries it to each row's time. A table of stars is joined
            by the labels in the column ``reference``. Without a star, distances alone
            are corrected only for the instrument, and need no time or weather.
        equinox : `~astropy.time.Time` or str, optional
            The equinox of the result.
        reduction : str or `~astro_historic.Reduction`, optional
            The theories of refraction, aberration, nutation and precession.
        method : {"axial", "moved_eyepiece", "symmetric"}, optional
            Whether one half of the objective and the eyepiece stayed on the axis, the
            eyepiece followed halfway, or both halves moved (Bessel 1841, I §11). The
            last needs ``second_screw_1`` and ``second_screw_2``.
        fourfold : bool, optional
            True if the four images of a close pair were set at equal intervals.
        applied : list of str or "all", optional
            Which of the `CORRECTIONS` the half-reduced values already include.
            "precession" means that the angles refer to ``equinox``, and "division"
            covers scales too.
        formulas : {"rigorous", "bessel"}, optional
            "bessel" uses the differential formulas of Bessel 1841, III and IV.
        target : `~astropy.coordinates.SkyCoord` or str, optional
            The target's rough position, for the refraction where no angle was read.
        repeats : str or list of str, optional
            The columns that are equal in repeated measures, or [] if all rows are
            repeats. Where no error is stated, it is estimated from their scatter. The
            scatter of the whole table is averaged in, with the weight of four readings.
        clocks : table, optional
            Each night's clock, as for `~astro_historic.instruments.RingMicrometer`.
        star_frame : {"historicapparent", "historicmean", "icrs"}, optional
            The frame of the stars in a table, if its headings do not state it.

        Returns
        -------
        `~astropy.table.QTable`
            ``separation``; ``position_angle``, from north through east at the
            comparison star; ``mean_position_angle``, the mean of the angles at both
            stars; and ``coord``, the target's mean place for ``equinox`` at the date of
            observation. Where they are known, ``error_separation``,
            ``error_position_angle``, ``error_ra`` (on the sky) and ``error_dec`` come
            next. The corrections ``separation_*`` add up to the separation, and
            ``angle_*`` to the mean position angle. The columns of ``readings`` come
            last. A result that needs an empty cell is masked.

        Warns
        -----
        OutOfRangeWarning
            For two settings that disagree so much that one is probably miscopied.

        See Also
        --------
        average_measures : Average the repeated measures of a pair.

        Notes
        -----
        ``separation_tilt`` is Bessel's division by cos E, for the turn of the circle
        between the settings. ``angle_midpoint`` leads from the angle at the midpoint to
        the mean position angle. Where a pair reaches past the pole that mean is
        ambiguous, so only the higher setting is used. A reference with a distance gets
        its parallax, which is not removed from ``coord``. In a table without times, a
        position stays at its own epoch and a named star is put at ``equinox``.
        """
        slides, orientation = self._set_up(method, fourfold)
        shortcut = look_up("formulas", formulas, FORMULAS)
        pending, site = pending_after(applied), self.mounting.location
        is_as_seen = reference is None and not has_angles(InputTable(readings))
        is_airless = is_as_seen or "refraction" not in pending
        has_heat = "heat" in pending and bool(self.scale.heat_coefficient.value)
        table = open_log(
            readings, site, clocks, with_weather=not (is_airless or has_heat)
        )
        if has_angles(table) and self.circle is None:
            raise ValueError(
                "the log has position angles, but the heliometer has no position circle"
            )
        check_columns(
            table, slides, is_raw=applied is None, has_reference=not is_as_seen
        )
        frame = HistoricMean(equinox=equinox, reduction=reduction)
        if is_as_seen:
            return distances_as_seen(table, slides, pending, frame, repeats)
        if "refraction" in pending:
            check_direction(table, target)
        reference = comparison_star(table, reference, star_frame, frame, ("reference",))
        sky = PairCorrections(
            table, self.mounting.location, frame, with_air="refraction" in pending
        )
        with np.errstate(invalid="ignore", divide="ignore"):
            # Steps 1 to 4 of the recipe at the head of this module: the distance.
            separations = slides.reduce(table, pending)
            arc = sum(separations.values(), np.zeros(()))
            # Step 5: the circle.
            circle = orientation.read(table, pending, slides.are_swapped(table))
            # Step 6: the mounting, whose effect depends on where it points.
            pointings = orientation.pointings(table, pending, circle.oriented)
            # Steps 7 and 8: the pair as it was seen, and its mean place.
            pair, stretches, turns = to_mean_place(
                reference, target, arc, circle, orientation, pointings, sky, pending,
                shortcut,
            )  # fmt: skip
            warn_of_slips(table, slides, stretches["tilt"])
            separations, angles = separations | stretches, circle.terms | turns
            result = result_table(
                table, pair, frame, separations, angles, circle.oriented
            )
            add_precision(result, table, slides, circle.error, repeats)
        return result

    def observe(
        self,
        reference: SkyCoord | str,
        target: SkyCoord | str,
        obstime: Time,
        pressure: u.Quantity = 0 * u.hPa,
        temperature: u.Quantity = 0 * u.deg_C,
        *,
        axis: Any = "precedes",
        reduction: Reduction | str = "bessel",
        method: str = "axial",
        fourfold: bool = False,
    ) -> QTable:
        """Simulate the readings for a pair of stars, as the inverse of `reduce`.

        Parameters
        ----------
        reference, target : `~astropy.coordinates.SkyCoord` or str
            The two bodies, as positions or names. A proper motion carries a star to the
            date, and a distance gives it its parallax.
        obstime : `~astropy.time.Time` or str
            The time of each observation.
        pressure, temperature : `~astropy.units.Quantity`, optional
            The weather. The default is no air, and 0 °C.
        axis : str or list of str, optional
            Whether the declination axis "precedes" or "follows".
        reduction, method, fourfold : optional
            These are as for `reduce`.

        Returns
        -------
        `~astropy.table.QTable`
            Readings without noise, marked ``simulated`` in the metadata. Each body,
            time and weather may be one value or one for each row.
        """
        slides, orientation = self._set_up(method, fourfold)
        weather = {"pressure": pressure, "temperature": temperature}
        table = blank_readings(
            obstime, reference, target, axis=np.asarray(axis), **weather
        )
        frame = HistoricMean(reduction=reduction)
        sky = PairCorrections(table, self.mounting.location, frame, with_air=True)
        with np.errstate(invalid="ignore", divide="ignore"):
            pair = Pair(
                _seen(sky, reference, "the reference"), _seen(sky, target, "the target")
            )
            sky.observed.warn_of_limit(
                np.ones(len(table), bool), np.isnan(pair.separation)
            )
            screws = slides.observe(pair.separation, table.celsius)
            circles = (
                orientation.observe(pair, table, frozenset(CORRECTIONS))
                if self.circle
                else []
            )
        new = screws | {f"circle_{n + 1}": in_degrees(c) for n, c in enumerate(circles)}
        return with_readings(table, new)


def _seen(sky: PairCorrections, star: SkyCoord, name: str) -> Array:
    places = sky.climb(sky.mean_place(star, name, dated=True), STEPS[0])
    sky.check_horizon(places, name)
    return places[STEPS[0]]
