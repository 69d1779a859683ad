"""From a catalogue's printed places to the ICRS, by way of modern stars."""

from collections.abc import Callable
from typing import Any

from astropy.time import Time
from threadpoolctl import threadpool_limits

from ...._stars.reference import Reference, as_reference
from ...._tables.provenance import recorded
from ....frames._classes import HistoricMean
from ....models._reduction import Reduction, school_of
from ....models.chain._stages import MeanStage
from ._diagnosis import better_equinox, equinox_name, too_few_matches
from ._iteration import Iteration
from ._outcome import Outcome
from ._positions import usual_reduction
from ._result import CatalogueCalibration
from ._rows import Rows
from ._school import School, find_school


def _checked_equinox(rows: Rows, reference: Reference, given: Time | None) -> Time:
    """Give the equinox for which the places fall on stars, and refuse another."""
    year = None if given is None else float(given.byear)
    better = better_equinox(rows, reference, year)
    if better is None and given is None:
        raise too_few_matches(rows, reference, None)
    if better is None:
        return given
    name = equinox_name(better)
    if given is not None:
        raise ValueError(
            f"the equinox seems wrong: the places miss the stars for {year:.6g}, but "
            f"fall on them for {better}; give the equinox as {name!r}"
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
    progress: Callable[[str], object] | None = None,
) -> CatalogueCalibration:
    """Bring an old catalogue to the ICRS, with its own systematic errors taken out.

    The stars are identified in a modern reference, each at its own epoch. The
    differences are fitted robustly by the equinox, vector spherical harmonics,
    splines over the sky, and terms for magnitude, epoch and zone; a term stays only
    if it helps stars that are left out of the fit. Every row, matched or not, then
    gets a corrected place and its error.

    Parameters
    ----------
    places : `~astropy.table.Table`, dict or `~astropy.coordinates.SkyCoord`
        The mean places as printed, in ``ra`` and ``dec`` (or ``npd``, the north polar
        distance): angles, text, or plain degrees. A star may have several
        rows. Any cell may be empty, and a few impossible ones count as empty, with a
        warning. These columns are optional:

        - ``epoch``, or ``ra_epoch`` and ``dec_epoch``: years or times. If no epoch is
          given in any other way, ``time`` or ``year`` serves.
        - ``magnitude``.
        - ``precession_ra``, ``precession_dec``: the printed annual precessions,
          which tell the school and check each row.
        - ``weight``: a row of weight 0 is left out of the fit; how the errors depend
          on the others is found from the stars.
        - ``ra_correction``, ``dec_correction``: added to the place first.
    equinox : `~astropy.time.Time`, str or float, optional
        That of the catalogue, such as "B1825". By default the one that the table
        states, or else the whole year for which the places fall on stars.
    epoch : `~astropy.time.Time`, str or float, optional
        When the stars were observed, for rows that do not say. It is the equinox for
        a catalogue that applied proper motions. If no epoch is known at all, the
        equinox is taken, unless the stars' motions show another.
    reference : `~astropy.table.Table`, optional
        Modern stars, with the columns of the Gaia archive (``source_id``, ``ra``,
        ``dec``, ``pmra``, ``pmdec``, ``parallax``, ``ref_epoch``) or of VizieR. By
        default the whole of Hipparcos, from the extra ``stars``.
    zones : str, optional
        The column that names each row's zone or night, to fit an offset for each.
    reduction : `Reduction` or str, optional
        The school. By default that of the printed precessions, or the usual one
        for the equinox. It hardly changes the corrected places.
    progress : callable, optional
        Called with a few words at each step, such as ``print``.

    Returns
    -------
    `~astro_historic.analysis.CatalogueCalibration`
        With the table ``places`` and the ``reduction``. Print it for a report.

    Raises
    ------
    ValueError
        If the equinox is wrong or too few stars match, with the likely cause.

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
    rows = Rows(places, epoch, zones, equinox)
    progress("reading the reference and checking the equinox")
    stars = as_reference(reference, progress=progress)
    date = _checked_equinox(rows, stars, rows.positions.equinox)
    year = float(date.byear)
    school = find_school(rows.table, rows.ra, rows.dec, year)
    named = rows.positions.reduction if reduction is None else reduction
    frame = HistoricMean(equinox=date, reduction=_theories(named, school, year))
    # The matrices are too small for threads, which only wait for one another.
    with threadpool_limits(1, "blas"):
        iteration = Iteration(rows, stars, MeanStage(frame.reduction, date), year)
        iteration.run(progress)
        progress("correcting the positions and looking for misprints")
        return Outcome(rows, stars, iteration, frame, school).result()
