"""Modern stars, by name or as a whole catalogue."""

from collections.abc import Callable

from astropy.coordinates import SkyCoord
from astropy.table import QTable

from .._core.messages import look_up
from .._stars.gaia import archive_table
from .._stars.reference import as_reference, named_stars


def bright_star(name: str | int) -> SkyCoord:
    """Return the Hipparcos position and motion of a star, without the network.

    Parameters
    ----------
    name : str or int
        A Bayer letter or a Flamsteed number as old books print it, such as
        "α Canis maj.", "gamma Dra" or "70 Ophiuchi"; a proper name; or "HIP 87833".
        A star that is not in the table "named_stars" needs the extra ``stars``.

    Returns
    -------
    `~astropy.coordinates.SkyCoord`
        The star in the ICRS at the epoch J1991.25, with its proper motion, and with
        its distance if its parallax is positive.

    Raises
    ------
    ValueError
        If the name is unknown or may mean several stars, which the message lists.

    See Also
    --------
    reference_stars : A whole catalogue of modern stars.

    Examples
    --------
    >>> from astro_historic import datasets
    >>> print(f"{datasets.bright_star('γ Draconis').dec.deg:.4f}")
    51.4890
    """
    return named_stars([name], ())


def reference_stars(
    name: str = "hipparcos", *, progress: Callable[[str], None] | None = None
) -> QTable:
    """Return a catalogue of modern stars, with the columns of the Gaia archive.

    Parameters
    ----------
    name : {"hipparcos", "gaia"}, optional
        "hipparcos" is the new reduction, from the extra ``stars``. "gaia" is Gaia DR3
        to G = 11, with the stars of Hipparcos for which it has no proper motion or no
        entry. It needs the extra ``gaia``, and is downloaded once and then cached.
    progress : callable, optional
        Called with a line of text at each stage of a download, as `print` can be.

    Returns
    -------
    `~astropy.table.QTable`
        A row for each star, which any ``reference=`` accepts. The position holds at
        ``ref_epoch``, and ``non_single_star`` is 1 for a known or suspected double.
        A star from Hipparcos has its number in ``source_id`` and ``hip``, and its Hp
        magnitude in ``phot_g_mean_mag``. The query is in ``meta["reference_query"]``.

    Raises
    ------
    OSError
        If the archive fails, or does not answer in time.

    See Also
    --------
    bright_star : One star by name.

    References
    ----------
    F. van Leeuwen 2007, Astronomy and Astrophysics 474, 653.

    Gaia Collaboration, A. Vallenari et al. 2023, Astronomy and Astrophysics 674, A1.

    Examples
    --------
    >>> from astro_historic import datasets
    >>> len(datasets.reference_stars("hipparcos"))
    117955
    """
    choices = {choice: choice for choice in ("hipparcos", "gaia")}
    name = look_up("reference", str(name).lower(), choices)
    return archive_table(as_reference(name, progress=progress))
