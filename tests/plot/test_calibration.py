import astropy.units as u
import numpy as np
import pytest
from astropy.table import QTable
from matplotlib.figure import Figure

from astro_historic import HistoricMean, calibrate_catalogue, plot
from astro_historic._stars.reference import hipparcos


@pytest.fixture(scope="module")
def result():
    """Simulated: stars on both sides of 0h, printed 3" too far north."""
    stars = hipparcos()
    rows = np.flatnonzero((np.cos(stars.ra) > 0.98) & (abs(stars.dec) < 0.05))
    coord = stars.coord(rows)
    old = coord.frame.transform_to(HistoricMean(equinox="B1991.25"))
    noise = np.random.default_rng(0).normal(0, 0.3, (2, len(rows))) * u.arcsec
    places = QTable({"ra": old.ra + noise[0], "dec": old.dec + noise[1] + 3 * u.arcsec})
    return calibrate_catalogue(places, "B1991.25", 1991.25, coord, reduction="bessel")


def test_the_system_points_north(result):
    ax = plot.catalogue_system(result, ax=Figure().subplots())
    arrows = ax.collections[-1]
    assert np.median(arrows.V) == pytest.approx(3, abs=0.1)
    assert np.median(arrows.U) == pytest.approx(0, abs=0.1)
    # A constant offset is told in the title, and leaves the sky pale.
    assert "+3.0" in ax.get_title(loc="left") or "+2.9" in ax.get_title(loc="left")
    shade = ax.collections[0]
    assert np.median(shade.norm(shade.get_array()).data) < 0.2
    with pytest.raises(ValueError, match="no system"):
        plot.catalogue_system("bessel")


def test_the_residuals_run_on_through_0h(result):
    ax = plot.calibration_residuals(result, against="ra", ax=Figure().subplots())
    before, after = ax.lines[-2:]
    assert np.median(before.get_ydata()) == pytest.approx(3, abs=0.1)
    assert np.median(after.get_ydata()) == pytest.approx(0, abs=0.1)
    assert np.ptp(before.get_xdata()) < 2
    ax.figure.draw_without_rendering()
    hours = [float(label.get_text()) for label in ax.get_xticklabels()]
    assert 0 <= min(hours) < 1 < 23 < max(hours) <= 24
    assert not ax.get_legend().get_window_extent().overlaps(ax.get_window_extent())
    with pytest.raises(ValueError, match="no matched row has a magnitude"):
        plot.calibration_residuals(result, against="magnitude")
