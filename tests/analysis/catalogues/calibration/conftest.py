"""Simulated catalogues of simulated stars. ERFA alone makes their places."""

from types import SimpleNamespace

import erfa
import numpy as np
import pytest
from astropy.table import Table

ARCSEC = np.pi / 648000
AXES = erfa.pmat06(*erfa.epb2jd(1825))


def basis(directions):
    ra = erfa.c2s(directions)[0]
    east = np.column_stack([-np.sin(ra), np.cos(ra), 0 * ra])
    return np.array([east, np.cross(directions, east)])


def smooth(ra, dec):
    """A system of a few arcseconds, east and north."""
    return np.cos(dec) * [3 + 2 * np.sin(2 * ra), -1 + 2 * np.cos(ra) * np.sin(dec)]


@pytest.fixture(scope="session")
def simulate():
    def simulate(
        count=600,
        *,
        ra=(0, 360),
        dec=(-90, 90),
        sigma=1.0,
        system=smooth,
        epochs=(1823.0, 1823.0),
        added=None,
        seed=1,
    ):
        """Give a catalogue for 1825, and a reference with every second star."""
        rng = np.random.default_rng(seed)
        lon = np.radians(rng.uniform(*ra, count))
        lat = np.arcsin(rng.uniform(*np.sin(np.radians(dec)), count))
        now, motion = erfa.s2c(lon, lat), rng.normal(0, 0.08, (2, count))
        axes, magnitude = basis(now), rng.uniform(5, 9, count).round(1)
        years = np.reshape(epochs, (2, -1)) - 2016
        truth = erfa.pn(now + np.einsum("cn,cni->ni", motion * years * ARCSEC, axes))[1]
        places = Table({"magnitude": magnitude, "zone": (lon // 0.2).astype(int)})
        offsets = system(lon, lat) + sigma * rng.normal(size=(2, count))
        if added is not None:
            offsets += added(places, lon, lat, rng)
        printed = erfa.c2s(truth + np.einsum("cn,cni->ni", offsets * ARCSEC, axes))
        places["ra"], places["dec"] = (
            np.degrees(printed[0]) % 360,
            np.degrees(printed[1]),
        )
        icrs = now @ AXES
        velocity = np.einsum("cn,cni->ni", 1000 * motion, axes) @ AXES
        stars = Table({"source_id": np.arange(count), "phot_g_mean_mag": magnitude})
        stars["ra"], stars["dec"] = np.degrees(erfa.c2s(icrs))
        stars["ra"] %= 360
        stars["pmra"], stars["pmdec"] = erfa.pdp(basis(icrs), velocity)
        stars["parallax"], stars["ref_epoch"] = 0.0, 2016.0

        def misses(coord):
            """Give ICRS places less the truth, east and north, in arcseconds."""
            found = erfa.s2c(coord.ra.rad, coord.dec.rad) @ AXES.T
            return erfa.pdp(axes, found - truth) / ARCSEC

        withheld = np.arange(count) % 2 == 1
        return SimpleNamespace(
            places=places,
            stars=stars,
            reference=stars[~withheld],
            withheld=withheld,
            misses=misses,
        )

    return simulate
