"""From a catalogue's printed positions to the ICRS, by way of modern stars."""

from collections.abc import Callable
from typing import Any

import astropy.units as u
import numpy as np
from astropy.time import Time
from threadpoolctl import threadpool_limits

from ...._core.arrays import plain
from ...._core.wording import in_python, option
from ...._stars.reference import Reference, as_reference
from ...._tables.provenance import recorded
from ....frames._classes import HistoricMean
from ....models._reduction import Reduction, school_of
from ....models.chain._stages import MeanStage
from ._diagnosis import Diagnosis, equinox_name
from ._identities import stated_identities
from ._iteration import Iteration
from ._matching import FIRST_RADIUS, bright_enough
from ._outcome import Outcome
from ._positions import usual_reduction
from ._result import CatalogueCalibration
from ._rows import Rows
from ._school import School, find_school

_WIDEST_ARCSEC = 6 * 3600


def _arcseconds(radius: Any) -> float | None:
    if radius is None:
        return None
    value = plain(radius, u.arcsec if hasattr(radius, "unit") else u.one, "radius")
    if np.ndim(value) or not 0 < value <= _WIDEST_ARCSEC:
        raise ValueError(
            option("radius")
            + f" must be one angle above 0 and up to {_WIDEST_ARCSEC / 3600:g}°"
        )
    return float(value)


def _checked_equinox(rows: Rows, reference: Reference, radius: float | None) -> Time:
    """Return the equinox for which the positions fall on stars, and refuse another."""
    given = rows.positions.equinox
    year = None if given is None else float(given.byear)
    diagnosis = Diagnosis(rows, reference, year, radius)
    if (better := diagnosis.better_equinox()) is None:
        if given is None:
            raise diagnosis.too_few_matches()
        return given
    name = equinox_name(better)
    if given is not None:
        raise ValueError(
            f"the equinox seems wrong: the positions miss the stars for {year:.6g}, "
            f"but fall on them for {better}; give "
            + in_python(f"the equinox as {name!r}", f"--equinox {name}")
        )
    return Time(name)


def _theories(named: Any, school: School | None, year: float) -> Reduction:
    if named is not None:
        return school_of(Reduction.get(named))
    if school is not None and school.reduction is not None:
        return school.reduction
    return usual_reduction(year)


@recorded()
def calibrate_catalogue(
    places: Any,
    equinox: Time | str | float | None = None,
    epoch: Any = None,
    reference: Any = None,
    zones: str | None = None,
    *,
    reduction: Reduction | str | None = None,
    radius: u.Quantity | float | None = None,
    progress: Callable[[str], Any] | None = None,
) -> CatalogueCalibration:
    """Convert an old catalogue to the ICRS, and remove its systematic errors.

    The rows are cross-matched with a modern reference, each at its own epoch. The
    differences are fitted robustly by the equinox, vector spherical harmonics,
    splines over the sky, and terms for magnitude, epoch and zone. A term is kept only
    if it improves the cross-validated residuals. Every row, matched or not, then gets
    a corrected position and its uncertainty.

    Parameters
    ----------
    places : `~astropy.table.Table`, dict or `~astropy.coordinates.SkyCoord`
        The mean places as printed, in the columns ``ra`` and ``dec`` (or ``npd``, the
        north polar distance), or in ``lon`` and ``lat`` on the ecliptic. They may be
        angles, text or plain degrees. A column ``coord`` is used in preference, so a
        meridian catalogue or the result of a conversion or calibration will do. A
        star may have several rows. Any cell may be empty, and a few impossible ones
        count as empty, with a warning. These columns are optional:

        - ``epoch``, or ``ra_epoch`` and ``dec_epoch``: years or times. If no epoch is
          given in any other way, ``time`` or ``year`` is used.
        - ``magnitude``, which helps to tell a star from its neighbours.
        - ``error_ra``, ``error_dec``: standard errors on the sky. They weight the
          rows, and no resulting uncertainty is smaller.
        - ``count``, or ``ra_count`` and ``dec_count``: the number of observations.
        - ``weight``: a row of weight 0 is left out of the fit. How the errors depend
          on other weights, and on the count, is found from the residuals.
        - ``ra_precision``, ``dec_precision``: the unit of the last printed digit,
          as `read_table` gives it where some cells lack their seconds.
        - ``match`` (or ``hip`` or ``source_id``): your own identifications, as
          identifiers or names. Such rows get residuals however far off they are.
          They stay out of the fit. If they are over a fifth of the matches, the fit
          does use those that it would have matched anyway.
        - ``star`` or ``name``: the catalogue's own names. They identify a bright or
          double star that lies a little too far off to be matched.
        - ``proper_motion_ra``, ``proper_motion_dec``: the printed motions, in any
          unit. If the stars show that the rows which have one were carried to the
          equinox, that becomes their epoch, and the report says so.
        - ``precession_ra``, ``precession_dec``: the printed annual precessions,
          which show the catalogue's reduction and check each row.
        - ``ra_correction``, ``dec_correction``: added to the position first, unless
          ``coord`` already includes them.
    equinox : `~astropy.time.Time`, str or float, optional
        The catalogue's equinox, such as "B1825". The default is the one that the
        table states, or else the whole year for which the positions fall on stars.
    epoch : `~astropy.time.Time`, str or float, optional
        When the stars were observed, for rows that do not say. For a catalogue that
        applied proper motions, give its equinox. If no epoch is known at all, the year
        of the equinox is used, unless the modern proper motions indicate another.
    reference : str, path or `~astropy.table.Table`, optional
        The modern stars: "hipparcos" (the default, from the extra ``stars``), "gaia"
        (downloaded once), or a table or file from the Gaia archive or VizieR.
    zones : str, optional
        The column that names each row's zone or night, to fit an offset for each.
    reduction : `Reduction` or str, optional
        The historical reduction to start from. The default is that of ``coord``, of
        the printed precessions, or the usual one for the equinox. It hardly changes
        the corrected positions.
    radius : `~astropy.units.Quantity` or float, optional
        The largest distance of a match, as an angle or in arcseconds. By default the
        search starts at 4′ and narrows to suit the errors. If these reach minutes of
        arc, give four or five times their size.
    progress : callable, optional
        A function such as ``print``, which is called with a few words at each step.

    Returns
    -------
    `~astro_historic.analysis.CatalogueCalibration`
        The table ``places`` and the fitted ``reduction``. Print it for a report.

    Raises
    ------
    ValueError
        If the equinox is wrong or too few stars match. It names the likely cause.

    Warns
    -----
    AstropyUserWarning
        If a run of rows shares one fault, or many rows have the wrong sign.

    See Also
    --------
    convert_catalogue : Convert positions without a reference catalogue.
    combine_catalogues : Find proper motions from several calibrated catalogues.

    Examples
    --------
    Bessel's Pleiades, against those of them that Hipparcos observed:

    >>> from astro_historic import calibrate_catalogue, datasets
    >>> places = datasets.load("pleiades_catalogue")["ra", "dec"]
    >>> stars = datasets.load("pleiades_hipparcos")["coord"]
    >>> result = calibrate_catalogue(places, "B1840", 1840, reference=stars)
    >>> len(result.places), int(result.places["used"].sum())
    (53, 12)
    """
    progress = progress or (lambda step: None)
    rows, arcsec = Rows(places, epoch, zones, equinox), _arcseconds(radius)
    progress("reading the reference and checking the equinox")
    whole = stars = as_reference(reference, progress=progress)
    # The matrices are too small for threads, which only wait for one another.
    with threadpool_limits(1, "blas"):
        kept = np.ones(len(whole), bool)
        if arcsec is not None and arcsec > FIRST_RADIUS:
            stars = whole.subset(kept := bright_enough(whole, rows, arcsec))
        date = _checked_equinox(rows, stars, arcsec)
        year = float(date.byear)
        school = find_school(rows.table, rows.ra, rows.dec, year)
        named = rows.positions.reduction if reduction is None else reduction
        frame = HistoricMean(equinox=date, reduction=_theories(named, school, year))
        stage = MeanStage(frame.reduction, date)
        stated = stated_identities(rows, whole, stage)
        if not kept.all():  # A star that the user names is kept, however faint.
            kept[stated.stars[stated.stars >= 0]] = True
            stars, number = whole.subset(kept), np.r_[kept.cumsum() - 1, -1]
            stated = stated._replace(stars=number[stated.stars])
        # The stars that another tool has named are ordinary ones, and go into the fit.
        by_user = (stated.stars >= 0) & (not rows.positions.is_ours)
        iteration = Iteration(rows, stars, stage, year, arcsec, by_user)
        iteration.run(progress)
        progress("correcting the positions and looking for misprints")
        return Outcome(rows, stars, iteration, frame, school, stated).result()
