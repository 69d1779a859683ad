"""The wire micrometer for distance and position angle (Bessel 1841, III §6)."""

from dataclasses import dataclass, field
from typing import Any

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import EarthLocation, SkyCoord
from astropy.table import QTable
from astropy.time import Time

from ..._core.arrays import Array, in_arcsec, in_degrees, plain, wrap
from ..._core.checks import check_kind
from ..._core.messages import look_up, refuse
from ..._core.public import public
from ..._core.vectors import invert
from ..._core.wording import name_column
from ..._observing.errors import Setting, add_errors, repeat_columns
from ..._observing.logs import comparison_star, open_log
from ..._observing.pairs.corrections import STEPS
from ..._observing.pairs.formulas import FORMULAS
from ..._observing.pairs.geometry import Pair, pair_with
from ..._observing.pairs.result import result_table
from ..._tables.input_table import InputTable
from ..._tables.output_table import blank_readings, with_readings
from ..._tables.provenance import recorded
from ...conventions._sites import one_site
from ...conventions.dates._timescales import as_time
from ...frames._classes import HistoricMean
from ...models._reduction import Reduction
from ..parts._dated import dated_error
from ..parts._gauge_columns import has_setting
from ..parts._parts import PositionCircle, Scale, Screw
from ..parts._screw_readings import FAULTLESS_SCREW, Slides
from ..parts._setting import CORRECTIONS, method_named
from ._crossings import Night, Track
from ._field_result import add_differences, check_sky, found_motion
from ._motion import STATIONARY, find_course, rates_of, stated_rates, warn_of_motion

_CONVERGED_RAD = 1e-11
_MOST_ITERATIONS = 40


@public("instruments")
@dataclass(frozen=True, eq=False, kw_only=True)
class WireMicrometer:
    """Two parallel wires, one moved by a screw, that turn on a position circle.

    Parameters
    ----------
    location : `~astropy.coordinates.EarthLocation` or str
        The observatory, or its name or code.
    scale : `Scale`, optional
        The value of a revolution. Without it distances are given as angles.
    screw : `Screw`, optional
        The errors of the screw. By default it has none.
    circle : `PositionCircle`, optional
        Its zero is the reading for the hour circle, towards the north.

    Examples
    --------
    >>> import astropy.units as u
    >>> from astropy.coordinates import SkyCoord
    >>> from astro_historic import site
    >>> from astro_historic.instruments import WireMicrometer
    >>> readings = {  # made up
    ...     "time": ["1840-01-10 21:00"],
    ...     "distance": [300.0] * u.arcsec,
    ...     "angle": [10.0] * u.deg,
    ...     "pressure": [1010] * u.hPa,
    ...     "temperature": [0] * u.deg_C,
    ... }
    >>> star = SkyCoord("5h", "-10d", frame="historicmean")
    >>> result = WireMicrometer(location=site("dorpat")).reduce(readings, star)
    >>> print(f"{result['separation_refraction'][0]:.2f}")
    0.70 arcsec
    """

    location: EarthLocation
    scale: Scale | None = None
    screw: Screw = FAULTLESS_SCREW
    circle: PositionCircle = field(default_factory=PositionCircle)

    def __post_init__(self) -> None:
        object.__setattr__(self, "location", one_site(self.location))
        check_kind(self.screw, Screw, "screw")
        check_kind(self.circle, PositionCircle, "circle")
        if self.scale is not None:
            check_kind(self.scale, Scale, "scale")

    @property
    def _slides(self) -> Slides:
        if self.scale is None:
            raise ValueError("readings of the screw need a micrometer with a scale")
        # The two bodies stand on either side of the axis.
        way = method_named("moved_eyepiece")
        return Slides(self.screw, self.screw, self.scale, way, fourfold=False)

    def _separations(self, table: InputTable) -> dict[str, Array]:
        if has_setting(table, self.screw, "screw", 1):
            return self._slides.reduce(table, frozenset(CORRECTIONS))
        name = table.find("separation") or "distance"
        table.require([name], "the separation, without 'screw_1' and 'screw_2'")
        distance = table.numbers(name, u.rad)
        refuse(distance < 0, name_column(name) + " is negative")
        return {"raw": distance}

    def _angles(self, table: InputTable) -> dict[str, Array]:
        if not _has_circle(table):
            name = (
                "angle" if "angle" in table else table.find("position_angle") or "angle"
            )
            table.require([name], "the position angle, without 'circle'")
            if "index_error" in table:
                raise ValueError(
                    "the column " + name_column(name) + " is taken to be free of the "
                    "index error; to have " + name_column("index_error") + " added, "
                    "give the readings as 'circle'"
                )
            return {"raw": table.filled(name, u.rad)}
        reading = _circle(table).value
        refuse(np.isnan(reading), "circle is missing")
        return {
            "raw": reading - plain(self.circle.zero, u.rad, "zero"),
            "division": self.circle._division(reading),
            "index": dated_error(self.circle.index_error, table, "index_error"),
        }

    @recorded("Bessel 1841")
    def reduce(
        self,
        readings: QTable,
        reference: Any = None,
        equinox: Time | str = "B1840",
        reduction: Reduction | str = "bessel",
        *,
        motion: Any = None,
        formulas: str = "rigorous",
        clocks: QTable | None = None,
        star_frame: str | None = None,
    ) -> QTable:
        """Turn readings into separations, position angles and positions.

        Parameters
        ----------
        readings : `~astropy.table.QTable`
            One observation in each row: ``time``; ``screw_1`` and ``screw_2``, the
            settings on either side of the fixed wire; ``circle``, read from the star
            towards the target; ``pressure``; and ``temperature``. Measures that are
            already free of the instrument's errors go in ``distance`` and ``angle``.
            ``angle_time`` says when the angle was measured, if not at ``time``, and
            ``index_error`` overrides the circle's. Settings may be single, repeated or
            given with errors, as for `Heliometer.reduce`.
        reference : `~astropy.coordinates.SkyCoord`, str or table, optional
            The comparison star, as a position or a name. There may be one for each row.
            Its proper motion carries it to each row's time. A table of stars (``star``,
            ``ra``, ``dec``) is joined to the log by the labels in its column ``star``.
            By default the log has ``star_ra`` and ``star_dec``, or names in ``star``.
        equinox : `~astropy.time.Time` or str, optional
            The equinox of the result.
        reduction : str or `~astro_historic.Reduction`, optional
            The theories of refraction, aberration, nutation and precession.
        motion : (Quantity, Quantity), optional
            The target's rates in α cos δ and in δ, which carry the angle from
            ``angle_time`` to ``time``. By default they are found as for a ring.
        formulas : {"rigorous", "bessel"}, optional
            "bessel" uses the differential formulas of Bessel 1841, III and IV.
        clocks : table, optional
            Each night's clock: ``date``; ``kind``, "mean" or "sidereal"; its
            ``correction``, or its reading ``clock`` and the ``true`` time; and
            ``rate``, its gain. The log may instead have ``clock_kind``,
            ``clock_correction`` and ``clock_rate``.
        star_frame : {"historicapparent", "historicmean", "icrs"}, optional
            The frame of the stars in a table, if its headings do not state it.

        Returns
        -------
        `~astropy.table.QTable`
            The columns of `Heliometer.reduce` for the instant ``time``, with ``d_ra``
            (not multiplied by cos δ) and ``d_dec``. The correction ``angle_interval``
            leads from ``angle_time`` to ``time``, and ``angle_midpoint`` from the angle
            midway between the bodies to the mean position angle.

        References
        ----------
        Bessel 1841, Astronomische Untersuchungen 1, III §6.
        """
        has_heat = self.scale is not None and bool(self.scale.heat_coefficient.value)
        table = open_log(readings, self.location, clocks, with_weather=not has_heat)
        shortcut = look_up("formulas", formulas, FORMULAS)
        frame = HistoricMean(equinox=equinox, reduction=reduction)
        reference = comparison_star(table, reference, star_frame, frame)
        night, stated = Night(table, self.location, frame), stated_rates(motion, table)
        sky = night.sky
        with np.errstate(invalid="ignore", divide="ignore"):
            separations, angles = self._separations(table), self._angles(table)
            arc, angle = (sum(t.values(), np.zeros(())) for t in (separations, angles))
            mean = sky.mean_place(reference, "the reference", dated=True)
            places = sky.climb(mean, STEPS[0])
            with sky.naming_causes(mean):
                sky.check_horizon(places, "the reference")
            pair, rates = _follow(night, places[STEPS[0]], arc, angle, stated)
            if "angle_time" in table:
                angles["interval"] = wrap(pair.midpoint_angle - angle)
            angles["midpoint"] = wrap(pair.mean_angle - pair.midpoint_angle)
            pair, changes = sky.descend(pair, places, frozenset(STEPS), shortcut)
            separations |= {step: changes[step][0] for step in STEPS[:2]}
            angles |= {step: changes[step][1] for step in STEPS}
            found = np.isfinite(pair.separation)
            night.stage.warn_of_limit(np.isfinite(arc), ~found)
            result = result_table(table, pair, frame, separations, angles, found)
            angle_error = _circle(table).error if _has_circle(table) else None
            if angle_error is None:
                angle_error = table.errors("position_angle")
            if self.scale is None:
                add_errors(result, table.errors("separation"), angle_error)
            else:
                add_errors(result, self._slides.error(table), angle_error)
            check_sky(night, result, erfa.trxp(sky.mean.matrix, pair.target), False)
            return add_differences(result, pair, found_motion(stated, rates, ~found))

    def observe(
        self,
        reference: SkyCoord | str,
        target: SkyCoord | str,
        obstime: Time | str,
        pressure: u.Quantity = 0 * u.hPa,
        temperature: u.Quantity = 0 * u.deg_C,
        *,
        angle_time: Time | None = None,
        motion: Any = None,
        reduction: Reduction | str = "bessel",
    ) -> QTable:
        """Simulate the readings for two bodies, as the inverse of `reduce`.

        Parameters
        ----------
        reference, target : `~astropy.coordinates.SkyCoord` or str
            The two bodies, as positions or names. A proper motion carries a star to the
            date, and a distance gives it its parallax.
        obstime : `~astropy.time.Time` or str
            When the distance is measured.
        pressure, temperature : `~astropy.units.Quantity`, optional
            The weather. The default is no air, and 0 °C.
        angle_time : `~astropy.time.Time`, optional
            When the angle is measured, if not at ``obstime``.
        motion : (Quantity, Quantity), optional
            The target's rates in α cos δ and in δ. By default it stands still.
        reduction : str or `~astro_historic.Reduction`, optional
            The theories to use.

        Returns
        -------
        `~astropy.table.QTable`
            Readings without noise, marked ``simulated`` in the metadata. Each body,
            time and weather may be one value or one for each row.
        """
        weather = {"pressure": pressure, "temperature": temperature}
        table = blank_readings(obstime, reference, target, angle_time, **weather)
        if angle_time is not None:
            times = np.broadcast_to(as_time(angle_time), len(table), subok=True)
            table.table.add_column(times, 1, "angle_time")
        night = Night(table, self.location, HistoricMean(reduction=reduction))
        rates, now = (
            rates_of(motion, len(table)),
            night.track(np.zeros((len(table), 1))),
        )
        with np.errstate(invalid="ignore", divide="ignore"):
            star = night.place(reference, "the reference")
            body = night.place(target, "the target")
            now.check_horizon(star, "the reference")
            now.check_horizon(body, "the target")
            arc = _seen(night, now, star, body, rates).separation
            angle = _seen(night, _angle_track(night), star, body, rates).midpoint_angle
            night.stage.warn_of_limit(np.ones(len(table), bool), np.isnan(arc + angle))
            if self.scale is None:
                new = {"distance": in_arcsec(arc)}
            else:
                new = self._slides.observe(arc, table.celsius)
            index = dated_error(self.circle.index_error, table, "index_error")
            goal = angle - index + plain(self.circle.zero, u.rad, "zero")
            new["circle"] = in_degrees(
                invert(lambda reading: reading + self.circle._division(reading), goal)
            )
        if motion is None:
            table.table.meta[STATIONARY] = True
        return with_readings(table, new)


def _has_circle(table: InputTable) -> bool:
    return bool(repeat_columns(table, "circle"))


def _circle(table: InputTable) -> Setting:
    return Setting(table, "circle", u.rad)


def _angle_track(night: Night) -> Track:
    """Return the sky when the angle was measured."""
    name = "angle_time" if "angle_time" in night.readings else "time"
    return night.track(np.nan_to_num(night.seconds([name])))


def _seen(night: Night, track: Track, star: Array, body: Array, rates: Array) -> Pair:
    velocity = night.tangent(body, *rates)
    return Pair(track.seen(star)[:, 0], track.seen(body, velocity)[:, 0])


def _follow(
    night: Night, seen: Array, arc: Array, angle: Array, stated: Array
) -> tuple[Pair, Array]:
    """Return the observed pair, and its rates; the log shows those not ``stated``."""
    rates = np.nan_to_num(stated)
    pair = _locate(night, seen, arc, angle, rates)
    if "angle_time" not in night.readings or not np.isnan(stated).any():
        return pair, rates
    lasting = abs(_angle_track(night).seconds[:, 0]) * np.isnan(stated[0])
    for _ in range(3):
        place = night.stage.unaberrate(night.stage.unrefract(pair.target))
        course = find_course(night.readings, night.jd, place, np.isfinite(arc))
        found = night.rates(place, course.velocity)
        rates = np.where(np.isnan(stated), found, stated)
        pair = _locate(night, seen, arc, angle, rates)
    warn_of_motion(course, lasting * np.isfinite(place[:, 0]))
    return pair, rates


def _locate(night: Night, seen: Array, arc: Array, angle: Array, rates: Array) -> Pair:
    """Return the observed pair at ``time`` that shows ``angle`` at ``angle_time``."""

    def pair_for(angle: Array) -> Pair:
        pair = pair_with(seen, arc, angle, lambda pair: pair.midpoint_angle)
        refuse(
            (arc >= np.pi / 2 - np.abs(erfa.c2s(seen)[1])),
            "the pair reaches past the pole, where its position angle is ambiguous",
        )
        return pair

    if "angle_time" not in night.readings:
        return pair_for(angle)
    stage, track, guess = night.stage, _angle_track(night), angle
    for _ in range(_MOST_ITERATIONS):
        pair = pair_for(guess)
        star, body = (stage.unaberrate(stage.unrefract(end)) for end in pair)
        miss = wrap(angle - _seen(night, track, star, body, rates).midpoint_angle)
        unsettled = np.abs(miss) * arc > _CONVERGED_RAD
        if not unsettled.any():
            break
        guess = guess + miss
    way = np.hypot(*rates) * np.abs(track.seconds[:, 0])
    refuse(
        unsettled | (way > arc / 2),
        "between time and angle_time the target moves too far for its distance",
    )
    return pair_for(guess + miss)
