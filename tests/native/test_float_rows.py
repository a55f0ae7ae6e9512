import numpy as np
import pytest

from corpusdb.native.float_rows import add_scaled


@pytest.mark.parametrize("length", [0, 1, 15, 16, 17, 45])
def test_a_row_is_added_to_the_last_bit_as_numpy_does_it_and_no_other_changes(length):
    random = np.random.default_rng(length)
    rows = random.normal(size=(3, length)).astype(np.float32)
    source = random.normal(size=length).astype(np.float32)
    expected = rows.copy()
    expected[1] += np.float32(0.3) * source

    add_scaled(rows[1], source, np.float32(0.3))
    assert rows.tolist() == expected.tolist()
