import socket

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import SkyCoord
from astropy.time import Time
from astropy.utils import iers
from hypothesis import settings

from astro_historic import site

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=40
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def offline(monkeypatch):
    def refuse(*args, **kwargs):
        pytest.fail("the network was used")

    monkeypatch.setattr(socket.socket, "connect", refuse)
    monkeypatch.setattr(socket, "getaddrinfo", refuse)
    # A command run in another process cannot reach the Gaia archive either.
    monkeypatch.setenv("ASTRO_HISTORIC_GAIA_URL", "nowhere:")
    with iers.conf.set_temp("auto_download", False):
        yield


@pytest.fixture
def rng():
    return np.random.default_rng(1784)


@pytest.fixture
def sky(rng):
    """Stars all over the sphere, both poles among them."""
    dec = np.r_[90, -90, np.degrees(np.arcsin(rng.uniform(-1, 1, 298)))]
    return SkyCoord(rng.uniform(0, 360, 300) * u.deg, dec * u.deg)


@pytest.fixture
def night():
    """The attributes of an observed frame, without air."""
    obstime = Time("1838-11-12 21:30", scale="ut1")
    return {"obstime": obstime, "location": site("konigsberg")}


@pytest.fixture
def weather():
    return {"pressure": 1005 * u.hPa, "temperature": -3 * u.deg_C}


@pytest.fixture
def with_asdf():
    """Add our ASDF extension if the package is installed without its entry point."""
    asdf = pytest.importorskip("asdf")
    from astro_historic.io._asdf import extensions

    with asdf.config_context() as config:
        for extension in extensions():
            if all(
                e.extension_uri != extension.extension_uri for e in config.extensions
            ):
                config.add_extension(extension)
        yield asdf
