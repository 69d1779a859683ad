"""A catalogue's system in the frames. Expected values are identities unless said."""

import pickle
import subprocess
import sys

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import SkyCoord
from astropy.io.misc import yaml
from astropy.wcs.utils import celestial_frame_to_wcs

from astro_historic import (
    HistoricAltAz,
    HistoricMean,
    OutOfRangeWarning,
    PartialReductionWarning,
    Reduction,
    compare,
    rereduce,
)
from astro_historic.frames._transforms import FRAMES
from astro_historic.models._stored import (
    reduction_from_line,
    reduction_line,
    reduction_record,
)
from astro_historic.models.system._bases import Knots, harmonics

NINE = "lacaille lalande groombridge weisse taylor bac bd gould stone".split()  # noqa: SIM905
WEISSE = Reduction.get("weisse")


def printed(reduction, ra=(10, 40, 70), dec=(-5, 0, 12), **more):
    return SkyCoord(
        np.array(ra),
        np.array(dec),
        unit="deg",
        frame="historicmean",
        reduction=reduction,
        **more,
    )


def test_the_harmonics_are_orthonormal():
    sines, weights = np.polynomial.legendre.leggauss(8)
    ra, dec = np.meshgrid(np.arange(16) * np.pi / 8, np.arcsin(sines))
    fields = harmonics(ra.ravel(), dec.ravel(), 4)
    products = np.einsum("cin,cjn,n->ij", fields, fields, np.repeat(weights, 16) / 32)
    np.testing.assert_allclose(products, np.eye(48), atol=1e-12)


def test_splines_sum_to_one_within_their_range():
    values = np.array([355.0, 0.0, 12.3, 180.0])
    for knots, sums in (Knots(0, 30, 12), [1] * 4), (Knots(340, 5, 10), [1, 1, 1, 0]):
        np.testing.assert_allclose(knots.splines(values, wraps=True)[1].sum(1), sums)


@pytest.mark.parametrize("frame", FRAMES)
def test_every_frame_closes(sky, night, frame):
    values = {"equinox": "B1790", "reduction": "bac", **night}
    target = frame(**{k: v for k, v in values.items() if k in frame.frame_attributes})
    there = sky.transform_to(target)
    assert there.icrs.separation(sky).max() < 0.01 * u.mas
    plain = sky.transform_to(target.replicate_without_data(reduction="bessel"))
    moved = (there.data.to_cartesian() - plain.data.to_cartesian()).norm() * u.rad
    assert 1 * u.arcsec < np.median(moved) < 5 * u.arcsec


@pytest.mark.parametrize("name", NINE)
def test_a_bundled_catalogue(name):
    reduction = Reduction.get(name)
    system = reduction.system
    assert name in Reduction.names()
    assert name not in Reduction.names(catalogues=False)
    assert "Hipparcos" in system.credit
    assert abs(system.epoch - system.equinox) < 5
    assert 0.4 * u.arcsec < system.error_dec < 30 * u.arcsec
    place = printed(
        name, np.arange(0, 360, 5), np.full(72, system.dec_range.deg.mean())
    )
    assert place.equinox.byear == pytest.approx(system.equinox)
    assert place.icrs.transform_to(place.frame).separation(place).max() < 0.01 * u.mas
    assert reduction_from_line(reduction_line(reduction)) == reduction


def test_the_system_is_catalogue_minus_school():
    place = printed("weisse")
    school = place.icrs.transform_to(HistoricMean(equinox="B1825", reduction="bessel"))
    expected = SkyCoord(school.data).spherical_offsets_to(SkyCoord(place.data))
    assert u.allclose(WEISSE.system(place.ra, place.dec), expected, atol=1 * u.mas)
    budget = compare(place.icrs, place.frame, against="bessel")
    for found, value in zip(("lon", "lat"), expected, strict=True):
        assert u.allclose(budget[f"system_{found}"], value, atol=0.01 * u.mas)
        assert u.allclose(budget[f"total_{found}"], value, atol=0.01 * u.mas)
    assert not compare(place.icrs, school.frame)["system_lon"].value.any()


def test_one_warning_outside_its_part_of_the_sky():
    far = printed("weisse", np.zeros(20000), np.full(20000, 50))
    for action in (
        lambda: far.icrs,
        lambda: compare(SkyCoord(far.data)[:2], far.frame),
    ):
        with pytest.warns(
            OutOfRangeWarning, match="'weisse'.*declination -16"
        ) as caught:
            action()
        assert len(caught) == 1


def test_rereduce_keeps_the_system(night, weather):
    with_it, seen = printed("weisse"), HistoricAltAz(**night, **weather)
    assert (
        rereduce(with_it, seen, "weisse").separation(with_it.icrs).max() < 0.01 * u.mas
    )
    # At the catalogue's mean epoch, the system holds all that could be corrected.
    with pytest.warns(PartialReductionWarning):
        by_epoch = rereduce(with_it, "B1823")
    assert by_epoch.separation(with_it.icrs).max() < 0.1 * u.mas


def test_rereduce_does_not_correct_the_pole_twice():
    place = printed("lacaille", dec=(-30, -50, -70))
    only_precession = Reduction.get("bessel").replace(precession="modern")
    with pytest.warns(PartialReductionWarning):
        redone = rereduce(place, "B1752", only_precession)
    assert redone.separation(place.icrs).max() < 1 * u.mas


def test_a_school_is_still_stored_as_version_1():
    assert reduction_record(Reduction.get("bessel"))["version"] == 1
    assert reduction_record(WEISSE)["version"] == 2
    assert pickle.loads(pickle.dumps(WEISSE.system)) == WEISSE.system


def test_a_fitted_system_is_never_dropped_in_silence():
    record = reduction_record(WEISSE)
    record["system"]["harmonics_arcsec"][0] += 1
    own = Reduction.get(record)
    assert own != WEISSE
    with pytest.raises(ValueError, match="ECSV, FITS or ASDF"):
        reduction_from_line(reduction_line(own))
    with pytest.raises(ValueError, match="cannot hold a fitted system"):
        celestial_frame_to_wcs(HistoricMean(reduction=own))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("version: 2", "version: 1", "has no 'system'"),
        ("east_arcsec:", "eastward:", "a grid of the system has no 'eastward'"),
        ("epoch: 1823.0", "epoch: soon", "'epoch' must be a number"),
    ],
)
def test_a_damaged_record_is_refused(old, new, message):
    with pytest.raises(ValueError, match=message):
        yaml.load(yaml.dump(WEISSE).replace(old, new))


def test_no_system_is_read_on_import():
    script = (
        "import astro_historic.models._reduction as r;"
        "print(r._catalogue.cache_info().currsize)"
    )
    assert subprocess.check_output([sys.executable, "-c", script]).strip() == b"0"
