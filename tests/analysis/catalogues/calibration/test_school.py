"""The school from printed precessions: Bessel's own, and simulated ones."""

import pickle

import astropy.units as u
import numpy as np
import pytest

from astro_historic import datasets
from astro_historic._tables.input_table import InputTable
from astro_historic.analysis.catalogues.calibration._school import find_school

RANDOM = np.random.default_rng(5)
RA, DEC = RANDOM.uniform(0, 2 * np.pi, 400), np.arcsin(RANDOM.uniform(-1, 1, 400))
# Simulated with the m and n that were fitted to the precessions in Gould's catalogue
M, N = 46.0827, 20.0542
IN_RA, IN_DEC = M + N * np.sin(RA) * np.tan(DEC), (N * np.cos(RA)).round(3)
IN_TIME = (IN_RA / 15).round(3)


def school_of(**columns):
    return find_school(InputTable(columns), RA, DEC, 1875)


def test_bessels_pleiades():
    table = datasets.load("pleiades_catalogue")
    table["precession_ra"][27] += 1 * u.arcsec / u.yr
    school = find_school(InputTable(table), table["ra"].rad, table["dec"].rad, 1840)
    assert school.reduction.name == "bessel"
    assert np.flatnonzero(school.suspect).tolist() == [27]
    assert str(pickle.loads(pickle.dumps(school))) == str(school)


@pytest.mark.parametrize(
    "columns",
    [
        {"precession_ra": IN_TIME, "precession_dec": IN_DEC},
        {"precession_ra": IN_TIME * u.s / u.yr, "precession_npd": -IN_DEC * u.arcsec},
        {"precession_ra": IN_RA.round(3), "precession_dec": -IN_DEC},
        {"precession_ra": IN_TIME * u.s, "precession_dec": abs(IN_DEC)},
        {"precession_ra": 100 * IN_TIME, "precession_dec": IN_DEC * np.sign(DEC)},
        {"precession_ra": IN_RA / 3.6e3 * u.deg / u.yr},
        {"precession_ra": np.ma.array(IN_TIME, mask=RA < 1), "precession_dec": IN_DEC},
        {"precession_ra": np.where(RA < 1, "...", IN_TIME.astype(str))},
    ],
)
def test_units_and_signs_are_told_from_the_figures(columns):
    school = school_of(**columns)
    assert school.reduction.name == "struve_peters"
    assert (school.m.value, school.n.value) == pytest.approx((M, N), abs=0.001)
    assert not school.suspect.any()


def test_a_wrong_sign_is_noticed_where_signs_are_printed():
    in_dec = IN_DEC.copy()
    in_dec[7] *= -1
    school = school_of(precession_dec=in_dec)
    assert np.flatnonzero(school.suspect).tolist() == [7]
    assert "m =" not in str(school)


def test_what_fits_no_school():
    assert school_of(other=RA) is None
    school = school_of(precession_ra=IN_RA + 0.03, precession_dec=IN_DEC)
    assert school.reduction is None
    assert "fit no historical reduction cleanly" in str(school)
    school = school_of(precession_ra=RA, precession_dec=DEC)
    assert school.reduction is None
    assert not school.suspect.any()
    assert "does not follow from the positions" in str(school)
