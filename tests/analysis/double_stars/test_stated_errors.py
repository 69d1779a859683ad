"""A heliometer's result in the tools for double stars. The measures are simulated."""

import astropy.units as u
import numpy as np
import pytest

from astro_historic import Heliometer, average_measures, datasets, historic_time
from astro_historic.analysis import average_double_stars, to_orbitize


@pytest.fixture
def measures(weather):
    helio, star = Heliometer.konigsberg(), datasets.bright_star("Alcyone")
    time = historic_time(["1839-01-10 8h"] * 3, "konigsberg", day="astronomical")
    other = star.directional_offset_by([40, 41, 43] * u.deg, [20, 21, 23] * u.arcsec)
    fixed = star.directional_offset_by(0 * u.deg, 0 * u.deg)
    result = helio.reduce(helio.observe(fixed, other, time, **weather), fixed)
    result["error_separation"] = [0.1, 0.2, 1.0] * u.arcsec
    result["error_position_angle"] = [1.0, 0.5, 0.5] * u.deg
    return result


def test_both_averages_weigh_by_the_stated_errors(measures):
    means = average_measures(measures), average_double_stars(measures)
    for name in ("separation", "position_angle"):
        weights = measures[f"error_{name}"].value ** -2
        expected = np.average(measures[name], weights=weights)
        assert all(abs(mean[name][0] - expected) < 1 * u.mas for mean in means)
    for name in ("separation_error", "angle_error"):
        assert u.allclose(means[0][name], means[1][name])


def test_orbitize_takes_the_errors_under_the_heliometers_names(measures):
    table = to_orbitize(measures, "Alcyone")
    assert table["sep_err"].tolist() == pytest.approx([100, 200, 1000])
    assert table["pa_err"].tolist() == pytest.approx([1, 0.5, 0.5])


def test_separations_alone_are_averaged_by_their_weights():
    table = {"separation": [10, 13, 99] * u.arcsec, "weight": [1, 0.5, 0]}
    mean = average_measures(table)[0]
    assert mean["separation"].arcsec == pytest.approx(11)
    assert mean["separation_count"] == 2
