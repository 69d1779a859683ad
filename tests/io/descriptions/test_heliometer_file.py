from dataclasses import replace
from io import BytesIO, StringIO
from pathlib import Path

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import SkyCoord
from astropy.time import Time

from astro_historic import Heliometer, TranscriptionError, site
from astro_historic.instruments import (
    DatedAngle,
    Mounting,
    PositionCircle,
    Scale,
    Screw,
)
from astro_historic.io import load_heliometer, save_heliometer
from astro_historic.units import deg_Re

STORED = Path(__file__).parents[1] / "stored" / "heliometer1.yaml"


def made_up():
    dates = Time(["1838-01-01 12:00:00.25", "1839-01-01"], scale="ut1")
    return Heliometer(
        name="1838: made up",
        screw=Screw(
            travel=(0, 120),
            centre=60.1,
            periodic=[(1e-3, -2e-05)],
            progressive=[(0, 0), (60, 0.01), (120, 0)],
        ),
        second_screw=Screw(travel=(0, 100)),
        scale=Scale(
            revolution=158 / 3 * u.arcsec,
            standard_temperature=8 * deg_Re,
            heat_coefficient=1e-5 / u.K,
            distortion=-1.3,
        ),
        circle=PositionCircle(
            zero=90 * u.deg,
            index_error=DatedAngle(dates, [1, -2.5] * u.arcmin, 8 * u.arcmin),
            division_errors=[0.1, -0.2, 0.3] * u.arcmin,
        ),
        mounting=Mounting(
            location=site("bonn"),
            pole_x=20 * u.arcsec,
            pole_y=DatedAngle(dates, [5, 7] * u.arcsec),
            axis_error=3 * u.arcsec,
            collimation=4 * u.arcsec,
            flexure=5 * u.arcsec,
            twist=1 * u.arcmin,
        ),
    )


def assert_observe_alike(left, right):
    pair = SkyCoord([54.5, 54.9] * u.deg, [23.6, 23.5] * u.deg)
    times = Time("1838-11-12 21:30", scale="ut1") + [0, 1, 30] * u.day
    one, other = (h.observe(*pair, times, 1005 * u.hPa) for h in (left, right))
    assert left.name == right.name
    for name in one.colnames:
        assert np.all(one[name] == other[name])


@pytest.mark.parametrize("build", [made_up, Heliometer.konigsberg])
def test_saved_and_loaded_it_measures_the_same(build, tmp_path):
    save_heliometer(build(), tmp_path / "a.yaml")
    loaded = load_heliometer(tmp_path / "a.yaml")
    assert_observe_alike(build(), loaded)
    save_heliometer(loaded, tmp_path / "b.yaml")
    assert (tmp_path / "a.yaml").read_bytes() == (tmp_path / "b.yaml").read_bytes()
    with pytest.raises(FileExistsError):
        save_heliometer(loaded, tmp_path / "a.yaml")


def test_a_file_of_version_1_still_opens():
    loaded = load_heliometer(STORED)
    assert_observe_alike(made_up(), loaded)
    assert loaded.second_screw.travel == (0, 100)
    assert loaded.circle.index_error.jump == 8 * u.arcmin


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("version: 1", "version: 4", "version 4 .* upgrade astro-historic"),
        ("version: 1", "", "needs a version"),
        ("format: astro", "format: other", "lacks the line"),
        ("flexure", "flexur", "mounting: a Mounting has no 'flexur'"),
        ("flexure", "twist", "'twist' is given twice"),
        ("4.0 arcsec", "4.0", "collimation needs a unit"),
        ("60.1", "60,1", "screw: centre: could not convert"),
        ("travel: [0.0, 120.0]", "", "lacks 'travel'"),
        ("screw:", "screw: [", r"line \d+ is not YAML"),
        ("  travel", "\ttravel", "line 5 .* indent with spaces"),
        ("[0.1, -0.2, 0.3]", "[0,1, -0,2, 0,3]", "decimal commas"),
    ],
)
def test_a_faulty_file_is_refused(old, new, message):
    text = STORED.read_text(encoding="utf-8").replace(old, new, 1)
    with pytest.raises(TranscriptionError, match=message):
        load_heliometer(StringIO(text))


def test_a_description_copied_from_a_page():
    text = STORED.read_text(encoding="utf-8")
    assert_observe_alike(
        made_up(), load_heliometer(StringIO(text.replace(" ", "\xa0")))
    )
    with pytest.raises(TranscriptionError, match="save it as UTF-8"):
        load_heliometer(BytesIO("name: Пулково".encode("cp1251")))


def test_a_subclass_would_lose_its_behaviour(tmp_path):
    class Worn(Screw):
        pass

    with pytest.raises(TypeError, match="not a Worn"):
        save_heliometer(replace(made_up(), screw=Worn(travel=(0, 9))), tmp_path / "h")
