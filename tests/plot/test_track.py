from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

from astro_historic import PartialReductionWarning, plot, read_table, rereduce_offsets

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"


@pytest.fixture(scope="module")
def encke():
    table = read_table(EXAMPLES / "encke_offsets.csv", day="astronomical", site="cape")
    with pytest.warns(PartialReductionWarning, match="no star within"):
        return rereduce_offsets(table, read_table(EXAMPLES / "encke_stars.csv"), "cape")


def test_a_track_across_0h_is_unbroken(encke):
    ax = plot.comet_track(encke, ax=Figure().subplots())
    # Henderson followed the comet from 3h52m to 23h04m.
    assert np.ptp(ax.lines[0].get_xdata()) == pytest.approx(72, abs=0.2)
    assert ax.xaxis_inverted()
    assert ax.xaxis.get_major_formatter()(-15, 0) == "23ʰ00ᵐ"


def test_each_star_is_drawn_once(encke):
    ax = plot.comparison_star_residuals(encke, ax=Figure().subplots())
    assert len(ax.lines[-1].get_xdata()) == len(set(encke["star"])) - 2
