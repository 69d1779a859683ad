"""Stars by name, without the network."""

from astropy.coordinates import SkyCoord

from .._stars.reference import named_stars


def bright_star(name: str | int) -> SkyCoord:
    """Give the Hipparcos place and motion of a star that the old observers used.

    Parameters
    ----------
    name : str or int
        A name from the table "bright_stars": "γ Draconis", "gamma Dra", "Eltanin"
        or "HIP 87833". With the extra ``stars``, any Hipparcos number.

    Examples
    --------
    >>> from astro_historic import datasets
    >>> print(f"{datasets.bright_star('γ Draconis').dec.deg:.4f}")
    51.4890
    """
    return named_stars([name])[0]
