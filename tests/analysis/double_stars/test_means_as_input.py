"""Means of double stars, which have an epoch and an equinox, as input to other fits."""

import astropy.units as u
import numpy as np
from astropy.coordinates import SkyCoord
from astropy.table import QTable
from astropy.time import Time

from astro_historic import HistoricMean, analysis, datasets


def test_a_network_takes_the_equinox_and_gives_the_mean_epoch():
    """Simulated measures of a known pair, whose angles refer to B1840."""
    stars = SkyCoord([90, 90.02] * u.deg, [60, 60.01] * u.deg)
    a, b = stars.transform_to(HistoricMean(equinox="B1840", reduction="modern"))
    measures = QTable({"epoch": [1830.0, 1834.0]}, meta={"equinox": "B1840"})
    measures["from"], measures["to"] = "a", "b"
    measures["separation"] = a.separation(b)
    measures["position_angle"] = a.position_angle(b)
    places = {"star": ["a", "b"], "coord": stars}
    found = analysis.fit_network(measures, places, fixed="a").places
    assert found["coord"][1].separation(stars[1]) < 0.1 * u.mas
    assert np.allclose(found["epoch"], 1832, rtol=0, atol=1e-6)


def test_epochs_give_the_parallax_that_times_give():
    nights = datasets.load("wrottesley_1851")
    nights = nights[nights["hip"] == 100097]
    years = Time(nights["time"].jd, format="jd", scale="tt").byear
    measures = {name: nights[name] for name in ("separation", "position_angle")}
    by_time, by_epoch = (
        analysis.fit_constants(measures | date, "HIP 100097", measure="position_angle")
        for date in ({"time": nights["time"]}, {"epoch": years})
    )
    assert abs(by_time["parallax"] - by_epoch["parallax"]) < 0.01 * u.mas
    assert np.allclose(by_epoch.observations["obstime"].byear, years, rtol=0, atol=1e-6)
