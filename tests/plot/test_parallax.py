"""The figure of a fitted parallax."""

import numpy as np
import pytest
from astropy.coordinates import Angle

import astro_historic as ah

Figure = pytest.importorskip("matplotlib.figure").Figure


def test_several_stars_have_their_own_parallaxes_and_the_legend_covers_none():
    """Simulated declinations; the parallaxes are those of Hipparcos."""
    names, years = ["Vega", "Altair"], np.linspace(1836, 1838, 20)
    frame = ah.HistoricApparent(obstime=years)
    seen = [ah.apply_proper_motion(n, frame.obstime).transform_to(frame) for n in names]
    series = {
        "time": frame.obstime[np.tile(np.arange(20), 2)],
        "star": np.repeat(names, 20),
        "apparent_dec": Angle(np.concatenate([star.dec for star in seen])),
    }
    fit = ah.analysis.fit_constants(series, unknowns="parallax")
    ax = ah.plot.parallax_curve(fit, ax=Figure().subplots())
    labels = [text.get_text() for text in ax.get_legend().get_texts()]
    assert labels == ["Vega: 0.130″ ± 0.000″", "Altair: 0.195″ ± 0.000″"]
    ax.figure.draw_without_rendering()
    highest = ax.transData.transform((1837, ax.lines[3].get_ydata().max()))[1]
    assert ax.get_legend().get_window_extent().y0 > highest
