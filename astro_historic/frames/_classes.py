"""The frame classes. Their transforms are in ``_transforms``."""

from typing import Any, ClassVar

import astropy.units as u
import numpy as np
from astropy.coordinates import (
    Angle,
    Attribute,
    BaseCoordinateFrame,
    BaseEclipticFrame,
    BaseRADecFrame,
    EarthLocationAttribute,
    QuantityAttribute,
    RepresentationMapping,
    SphericalCosLatDifferential,
    SphericalRepresentation,
    TimeAttribute,
)
from astropy.time import Time
from astropy.utils.masked import Masked

from .._core.public import public
from ..conventions._sites import as_sites
from ..conventions.dates._epochs import unambiguous
from ..conventions.dates._timescales import as_time, bare_years, without_offset
from ..models._reduction import Reduction
from ._offsets import OffsetParent

_DEFAULT_EQUINOX = Time("B1840")


class _ReductionAttribute(Attribute):
    """A frame attribute that holds a `Reduction` and accepts the name of one."""

    def convert_input(self, value: Any) -> tuple[Reduction | None, bool]:
        if value is None:
            return None, False
        reduction = Reduction.get(value)
        return reduction, reduction is not value


class _Frame(OffsetParent):
    """What our frames share. astropy's attributes of time take no bare year."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        unambiguous(kwargs.get("equinox"))
        lacks_equinox = hasattr(type(self), "equinox") and "equinox" not in kwargs
        if lacks_equinox and (reduction := kwargs.get("reduction")) is not None:
            system = Reduction.get(reduction).system
            kwargs |= {} if system is None else {"equinox": as_time(system.equinox)}
        for name in ("equinox", "obstime"):
            if bare_years(kwargs.get(name), name) is not None:
                kwargs[name] = as_time(kwargs[name])
        if "obstime" in kwargs:
            kwargs["obstime"] = without_offset(kwargs["obstime"])
        super().__init__(*args, **kwargs)

    def __setitem__(self: Any, item: Any, value: Any) -> None:
        """Set the masks and the dates together with the positions.

        Otherwise `~astropy.table.vstack` drops the masks of all tables but the first,
        and refuses to join the apparent places of two nights.
        """
        set_rows = super().__setitem__  # type: ignore[misc]
        is_ours = isinstance(value, _Frame)
        if self.shape and is_ours and value.has_data and value.masked:
            set_rows(slice(0), np.ma.masked)
        dates: Any = getattr(self, "obstime", None)
        others = getattr(value, "obstime", None)
        is_by_row = self.has_data and np.ndim(dates) and dates.shape == self.shape
        if not is_by_row or others is None or type(value) is not type(self):
            set_rows(item, value)
            return
        dates = dates.copy()  # which may be a column of the user's table
        dates[item] = others
        undated = self.replicate(obstime=None)  # shares the data
        undated[item] = value.replicate(obstime=None)
        self._obstime = dates
        self.cache.clear()


def _reduction() -> _ReductionAttribute:
    return _ReductionAttribute(
        default=Reduction.get("bessel"), doc="The theories of the reduction"
    )


# astropy keeps one definition of each attribute name for all frames. These repeat
# its own exactly, for another unit here would break its AltAz.
def _equinox() -> TimeAttribute:
    return TimeAttribute(default=_DEFAULT_EQUINOX, doc="The equinox time")


def _obstime() -> TimeAttribute:
    return TimeAttribute(
        default=None, doc="The reference time (e.g., time of observation)"
    )


@public()
class HistoricMean(_Frame, BaseRADecFrame):
    """Mean right ascension and declination, as an old catalogue gives them.

    The origin is the barycentre of the solar system. If the reduction's theory of
    aberration assumes a circular orbit, the mean places include the E-terms of
    aberration, as they did in the old catalogues.

    Parameters
    ----------
    ra, dec : `~astropy.coordinates.Angle`, optional
        The position. Distances, velocities and other representations are given as for
        `~astropy.coordinates.ICRS`.
    equinox : `~astropy.time.Time` or str, optional
        The mean equator and equinox. The default is that of the catalogue that
        ``reduction`` names, or else B1840.
    reduction : `Reduction` or str, optional
        The theories of precession, nutation, aberration and refraction. The default is
        "bessel".

    See Also
    --------
    HistoricApparent : The position of date, as an almanac gives it.
    apply_proper_motion : Move a star to another date, which a transformation never
        does.

    Examples
    --------
    >>> from astropy.coordinates import SkyCoord
    >>> import astro_historic
    >>> alcyone = SkyCoord("54d29m46.72s", "23d36m16.91s", frame="historicmean")
    >>> alcyone.icrs.to_string("hmsdms", precision=1)
    '03h47m29.0s +24d06m25.2s'
    """

    equinox = _equinox()
    reduction = _reduction()


@public()
class HistoricEcliptic(_Frame, BaseEclipticFrame):
    """Mean ecliptic longitude and latitude, using the reduction's own obliquity.

    Parameters
    ----------
    lon, lat : `~astropy.coordinates.Angle`, optional
        The position.
    equinox, reduction
        These are as for `HistoricMean`.

    Examples
    --------
    >>> from astropy.coordinates import SkyCoord
    >>> from astro_historic import HistoricEcliptic
    >>> alcyone = SkyCoord("54d29m46.72s", "23d36m16.91s", frame="historicmean")
    >>> alcyone.transform_to(HistoricEcliptic()).to_string("dms", precision=1)
    '57d45m31.5s 4d02m03.9s'
    """

    equinox = _equinox()
    reduction = _reduction()


@public()
class HistoricApparent(_Frame, BaseRADecFrame):
    """Apparent right ascension and declination, as an old almanac gives them.

    The position is geocentric, is referred to the true equator and equinox of date, and
    includes the annual aberration.

    Parameters
    ----------
    ra, dec : `~astropy.coordinates.Angle`, optional
        The position.
    obstime : `~astropy.time.Time`
        The date. Before 1962, a time in UTC is read as UT1.
    reduction : `Reduction` or str, optional
        The theories to apply. The default is "bessel".

    See Also
    --------
    HistoricMean : The position as a catalogue gives it.
    HistoricHADec : The position as seen from a site, through the atmosphere.

    Examples
    --------
    >>> from astropy.coordinates import SkyCoord
    >>> from astro_historic import HistoricApparent
    >>> alcyone = SkyCoord("54d29m46.72s", "23d36m16.91s", frame="historicmean")
    >>> date = HistoricApparent(obstime="B1840.5")
    >>> alcyone.transform_to(date).to_string("dms", precision=1)
    '54d30m05.2s 23d36m26.2s'
    """

    obstime = _obstime()
    reduction = _reduction()


@public()
class HistoricApparentEcliptic(_Frame, BaseEclipticFrame):
    """Apparent longitude and latitude, as old tables give the Moon and the planets.

    This is `HistoricApparent`, rotated to the ecliptic of date by the reduction's true
    obliquity. The longitude is measured from the true equinox.

    Parameters
    ----------
    lon, lat : `~astropy.coordinates.Angle`, optional
        The position.
    obstime, reduction
        These are as for `HistoricApparent`.

    Examples
    --------
    >>> from astropy.coordinates import SkyCoord
    >>> from astro_historic import HistoricApparentEcliptic
    >>> alcyone = SkyCoord("54d29m46.72s", "23d36m16.91s", frame="historicmean")
    >>> date = HistoricApparentEcliptic(obstime="B1840.5")
    >>> alcyone.transform_to(date).to_string("dms", precision=1)
    '57d45m50.4s 4d02m03.2s'
    """

    obstime = _obstime()
    reduction = _reduction()


class ObservedFrame(_Frame, BaseCoordinateFrame):
    """The attributes of the two frames that are tied to a site."""

    default_representation = SphericalRepresentation
    default_differential = SphericalCosLatDifferential

    obstime = _obstime()
    location = EarthLocationAttribute(
        default=None, doc="The location on Earth of the observer"
    )
    pressure = QuantityAttribute(default=0, unit=u.hPa, doc="The atmospheric pressure")
    temperature = QuantityAttribute(
        default=0, unit=u.deg_C, doc="The ground-level temperature"
    )
    reduction = _reduction()

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        # astropy would drop the mask of a table's column, and use the cell beneath.
        for name in ("pressure", "temperature"):
            if isinstance(column := kwargs.get(name), np.ma.MaskedArray):
                kwargs[name] = Masked(u.Quantity(column), np.ma.getmaskarray(column))
        if isinstance(kwargs.get("location"), str):
            kwargs["location"] = as_sites(kwargs["location"])
        super().__init__(*args, **kwargs)


@public()
class HistoricHADec(ObservedFrame):
    """Observed hour angle and declination, as an equatorial telescope shows them.

    The position includes the diurnal aberration and, if a pressure is given, the
    refraction. The hour angle is positive to the west.

    Parameters
    ----------
    ha, dec : `~astropy.coordinates.Angle`, optional
        The position.
    obstime : `~astropy.time.Time`
        The time of observation. Before 1962, a time in UTC is read as UT1.
    location : `~astropy.coordinates.EarthLocation` or str
        The observer's site, or the name of an observatory that `site` knows.
    pressure : `~astropy.units.Quantity` ['pressure'], optional
        The air pressure, which `barometer` computes from an old reading. The default is
        zero, which means that there is no refraction.
    temperature : `~astropy.units.Quantity`, optional
        The air temperature, in degrees Celsius or Réaumur. The default is 0 °C.
    reduction : `Reduction` or str, optional
        The theories to apply. The default is "bessel".

    See Also
    --------
    HistoricAltAz : The same position, referred to the horizon.
    rereduce : Undo an old reduction back to this stage, and redo it.

    Examples
    --------
    >>> from astropy.coordinates import SkyCoord
    >>> from astro_historic import HistoricHADec, historic_time, site
    >>> alcyone = SkyCoord("54d29m46.72s", "23d36m16.91s", frame="historicmean")
    >>> time = historic_time("1838-11-12 10:00", "konigsberg", day="astronomical")
    >>> night = HistoricHADec(obstime=time, location=site("konigsberg"))
    >>> print(alcyone.transform_to(night).ha.to_string(precision=1))
    -2h11m50.1s
    """

    frame_specific_representation_info: ClassVar = {
        SphericalRepresentation: [
            RepresentationMapping("lon", "ha", u.hourangle),
            RepresentationMapping("lat", "dec"),
        ]
    }

    def represent_as(
        self, base: Any, s: Any = "base", in_frame_units: bool = False
    ) -> Any:
        """Return a representation whose hour angle lies between -12h and 12h.

        Parameters
        ----------
        base, s, in_frame_units
            These are as for `astropy.coordinates.BaseCoordinateFrame.represent_as`.

        Returns
        -------
        `~astropy.coordinates.BaseRepresentation`
            The frame's data in the requested representation.
        """
        data = super().represent_as(base, s, in_frame_units=in_frame_units)
        if hasattr(data, "lon") and data.lon.wrap_angle != 180 * u.deg:
            data = data.copy()
            data.lon.wrap_angle = 180 * u.deg
        return data


@public()
class HistoricAltAz(ObservedFrame):
    """Observed azimuth and altitude.

    The azimuth is measured from north through east, as in astropy. Many old books
    measure it from south.

    Parameters
    ----------
    az, alt : `~astropy.coordinates.Angle`, optional
        The position.
    obstime, location, pressure, temperature, reduction
        These are as for `HistoricHADec`.

    Examples
    --------
    >>> import astropy.units as u
    >>> from astropy.coordinates import SkyCoord
    >>> from astro_historic import HistoricAltAz, historic_time, site
    >>> alcyone = SkyCoord("54d29m46.72s", "23d36m16.91s", frame="historicmean")
    >>> night = HistoricAltAz(
    ...     obstime=historic_time("1838-11-12 10:00", "konigsberg", day="astronomical"),
    ...     location=site("konigsberg"),
    ...     pressure=1005 * u.hPa,
    ...     temperature=-1 * u.deg_C,
    ... )
    >>> print(alcyone.transform_to(night).zen.to_string(precision=1))
    39d32m36.2s
    """

    frame_specific_representation_info: ClassVar = {
        SphericalRepresentation: [
            RepresentationMapping("lon", "az"),
            RepresentationMapping("lat", "alt"),
        ]
    }

    @property
    def zen(self) -> Angle:
        """The zenith distance."""
        return Angle(90 * u.deg - self.alt)

    @property
    def secz(self) -> u.Quantity:
        """The secant of the zenith distance."""
        return 1 / np.sin(self.alt)


DATED_FRAMES = HistoricApparent, HistoricHADec, HistoricAltAz, HistoricApparentEcliptic
