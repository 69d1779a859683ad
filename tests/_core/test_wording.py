"""A message keeps its rows, column and advice through errors and warnings."""

import pickle

import numpy as np
import pytest

from astro_historic._core.messages import refuse, warn
from astro_historic._core.wording import message_of, name_column, name_rows, option


def test_an_error_carries_all_its_rows_and_its_advice():
    advice = name_column("ra") + " has no unit; give " + option("rename", {"a": ...})
    with pytest.raises(ValueError, match="and 12 more: 'ra' has no unit") as caught:
        refuse(np.arange(40) % 2 == 1, advice)
    message = message_of(caught.value)
    assert message.endswith("give rename={'a': ...}")
    assert message.rows.tolist() == list(range(1, 40, 2))
    assert message.column == "ra"
    assert message.advice == [("rename", {"a": ...})]
    assert str(pickle.loads(pickle.dumps(caught.value))) == message


def test_a_warning_carries_its_rows():
    with pytest.warns(UserWarning, match="^row 1: too low$") as caught:
        warn(name_rows([False, True]) + ": too low", UserWarning)
    assert message_of(caught[0].message).rows.tolist() == [1]


def test_text_that_looks_like_advice_is_none():
    message = message_of(ValueError("row 3 of day=3.csv"))
    assert (message.rows, message.advice) == (None, [])
