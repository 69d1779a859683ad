"""The figure of one star in several catalogues."""

import numpy as np
import pytest

from astro_historic import combine_catalogues, datasets, plot

Figure = pytest.importorskip("matplotlib.figure").Figure


@pytest.fixture(scope="module")
def result():
    tables = map(datasets.load, ("calibrated_positions", "bright_stars"))
    return combine_catalogues(*tables)


@pytest.mark.parametrize("star", ["Procyon", "HIP 37279", 37279])
def test_every_position_is_drawn_with_its_catalogues_marker(result, star):
    figure = Figure()
    plot.star_history(result, star, ax=figure.subplots())
    places = result.places[result.places["match"] == 37279]
    for ax, name in zip(figure.axes, ("ra", "dec"), strict=True):
        lines = [bars.lines[0] for bars in ax.containers]
        drawn = np.concatenate([line.get_ydata() for line in lines]).astype(float)
        assert np.allclose(np.sort(drawn), np.sort(places[f"residual_{name}"].value))
        assert len({line.get_marker() for line in lines}) == len(
            set(places["catalogue"])
        )


def test_one_coordinate_and_an_unknown_star(result):
    ax = plot.star_history(result, "Sirius", coordinate="dec", ax=Figure().subplots())
    assert ax.figure.axes == [ax]
    assert "32349" in ax.get_title()
    with pytest.raises(ValueError, match="no star 'Vega'"):
        plot.star_history(result, "Vega", ax=ax)
