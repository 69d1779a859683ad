"""A pickled combination of version 1 opens, and names only public classes."""

import pickle
from pathlib import Path

import pytest
from astropy.utils import minversion


@pytest.mark.skipif(
    not minversion("astropy", "8.0"), reason="the sample holds a column of astropy 8"
)
def test_a_combination_of_version_1_opens():
    """Never write the file again: it stands for those in users' hands."""
    path = Path(__file__).with_name("stored") / "combination1.pickle"
    old = pickle.loads(path.read_bytes())
    assert old.stars["match"].tolist() == [32349]
    assert "Sirius" in str(old)
    assert b"astro_historic._" not in pickle.dumps(old)
