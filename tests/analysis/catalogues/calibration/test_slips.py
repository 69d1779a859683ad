"""Slips planted in a simulated catalogue, whose truth is known."""

import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.coordinates import Angle
from astropy.table import QTable

from astro_historic import calibrate_catalogue
from astro_historic.analysis.catalogues.calibration._figures import (
    SLIPS,
    notations,
    trials,
)

# What was observed, what was printed, and the slip.
PLANTED = [
    ("5h12m34.56s", "21d43m10.2s", "5h12m54.56s", None, "ra: one wrong figure"),
    ("6h12m34.56s", "21d43m10.2s", "6h21m34.56s", None, "ra: two figures transposed"),
    ("0h59m34.56s", "11d43m10.2s", "1h00m34.56s", None, "ra: a whole minute"),
    ("23h59m34.56s", "11d43m10.2s", "0h00m34.56s", None, "ra: a whole minute"),
    ("7h12m34.56s", "21d43m10.2s", None, "71d43m10.2s", "dec: one wrong figure"),
    (
        "8h12m34.56s",
        "-12d43m10.2s",
        None,
        "-12d34m10.2s",
        "dec: two figures transposed",
    ),
    ("9h12m34.56s", "-0d43m10.2s", None, "0d43m10.2s", "dec: the sign"),
    ("10h12m34.56s", "21d59m10.2s", None, "22d00m10.2s", "dec: a whole minute"),
    # 87°16' from the pole was printed 97°16'.
    ("11h12m34.56s", "2d44m", None, "-7d16m", "polar distance: one wrong figure"),
]


@pytest.fixture(scope="module")
def simulated():
    """A zone with errors of 1", half of whose 6,000 stars are in the reference."""
    random, size = np.random.default_rng(13), 6000
    ra = random.uniform(0, 360, size + 30000)
    dec = np.degrees(np.arcsin(random.uniform(-0.5, 0.5, size + 30000)))
    true = Angle([list(row[:2]) for row in PLANTED], u.deg).deg
    ra[: len(true)], dec[: len(true)] = true.T
    matrix = erfa.pmat06(*erfa.epb2jd(1850))
    modern = np.degrees(erfa.c2s(erfa.trxp(matrix, erfa.s2c(*np.radians([ra, dec])))))
    stars = {"source_id": np.arange(len(ra)), "ra": modern[0], "dec": modern[1]}
    stars |= {"pmra": 0 * ra, "pmdec": 0 * ra, "ref_epoch": 2016 + 0 * ra}
    stars = QTable(stars)
    stars.remove_rows(slice(size // 2, size))
    noise = random.normal(0, 1 / 3600, (2, size))
    ra = np.round((ra[:size] + noise[0]) * 24000) / 24000
    dec = np.round((dec[:size] + noise[1]) * 36000) / 36000
    printed = [[row[2] or row[0], row[3] or row[1]] for row in PLANTED]
    ra[: len(true)], dec[: len(true)] = Angle(printed, u.deg).deg.T
    # Companions: the first stars after those again, 15" to the north.
    ra, dec = np.r_[ra, ra[100:200]], np.r_[dec, dec[100:200] + 15 / 3600]
    places = QTable({"ra": ra * u.deg, "dec": dec * u.deg})
    result = calibrate_catalogue(places.copy(), "B1850", 1850, stars).places
    assert np.array_equal(result["ra"], places["ra"])
    return result


@pytest.mark.parametrize("row", range(len(PLANTED)))
def test_each_kind_is_mended(simulated, row):
    found, (ra, dec, *_, words) = simulated[row], PLANTED[row]
    assert (found["suggested_match"], found["slip"]) == (row, words)
    assert abs(found["suggested_ra"] - Angle(ra)) < 0.001 * u.arcsec
    assert abs(found["suggested_dec"] - Angle(dec)) < 0.001 * u.arcsec


def test_chance_and_companions_draw_few_suggestions(simulated):
    suggested = ~simulated["suggested_ra"].mask
    assert not suggested[len(PLANTED) : 3000].any()
    assert suggested[3000:6000].mean() < 0.005
    assert not suggested[6000:].any()


@pytest.mark.parametrize(
    ("last", "printed", "mended"),
    [
        (0.1, "154d29m46.7s", "154d59m46.7s"),  # in arc
        (0.36, "154.2871d", "154.2371d"),  # in decimal degrees
        (90, "10h17.4m", "10h17.9m"),  # to a tenth of a minute
    ],
)
def test_the_figures_are_those_of_the_catalogue(last, printed, mended):
    random = np.random.default_rng(0)
    ra = (random.integers(0, 1296000 / last, 200) * last * u.arcsec).to_value(u.rad)
    ra[0], dec = Angle(printed).rad, np.zeros(200)
    tried = trials(notations(ra, dec), ra, dec, np.array([0]))
    (found,) = np.flatnonzero(abs(tried.ra - Angle(mended).rad) < 1e-9)
    assert SLIPS[tried.slip[found]] == "ra: one wrong figure"
    assert tried.chance.sum() <= 1
