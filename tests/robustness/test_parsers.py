"""The fuzz targets, on their seeds with a few bytes changed."""

import fuzz
import pytest
from hypothesis import given
from hypothesis import strategies as st

edits = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 3), st.binary(max_size=3)), max_size=3)


@pytest.mark.parametrize("target", fuzz.SEEDS, ids=lambda target: target.__name__)
@given(choice=st.integers(0, 9), edits=edits)
def test_damaged_input_is_read_rightly_or_refused(target, choice, edits):
    data = fuzz.SEEDS[target][choice % len(fuzz.SEEDS[target])]
    for share, length, insertion in edits:
        place = int(share * len(data))
        data = data[:place] + insertion + data[place + length :]
    target(data)
