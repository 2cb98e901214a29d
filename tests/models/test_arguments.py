"""The checks of single arguments."""

import numpy as np
import pytest

from pymizer_io.arguments import whole_number
from pymizer_io.errors import MizerError


@pytest.mark.parametrize("value", [2, 3.0, np.int32(3), np.array(3.0), 2**64 + 1, np.int64(2**53 + 1)])
def test_a_whole_number_comes_back_as_the_same_int(value):
    count = whole_number(value, "steps", 2)
    assert type(count) is int
    assert count == int(value)


@pytest.mark.parametrize("value", [-1, 1.5, True, np.False_, "3", None, np.nan, np.inf, [1, 2]])
def test_anything_else_is_refused_by_name(value):
    with pytest.raises(MizerError, match="seed must be a whole number, 0 or more, not "):
        whole_number(value, "seed", 0)
