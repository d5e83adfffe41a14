import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from streamer.core.dsp.robust import madn, median
from tests import reference


@given(st.lists(st.floats(-1e6, 1e6) | st.integers(0, 3), min_size=1, max_size=30))
def test_the_shortcuts_equal_the_definitions(values):
    values = np.array(values, float)
    assert median(values) == np.median(values)
    assert madn(values) == pytest.approx(reference.madn(values), abs=1e-6)
