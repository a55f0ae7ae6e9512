import numpy as np
import pyarrow as pa

from corpusdb.native.arrays import append_rows, compact_ids, concatenated_ranges, utf8_buffers


def test_ranges_are_laid_end_to_end():
    assert concatenated_ranges(np.array([7, 5, 2]), np.array([2, 0, 3])).tolist() == [7, 8, 2, 3, 4]


def test_ids_are_compacted_in_the_order_of_their_values():
    used, ids = compact_ids(np.array([7, 2, 7]), limit=10)
    assert used.tolist() == [2, 7]
    assert ids.tolist() == [1, 0, 1]


def test_a_growing_array_is_copied_only_when_it_is_full():
    grown = append_rows(np.array([1, 2]), 2, np.array([3]))
    assert append_rows(grown, 3, np.array([4])) is grown
    assert grown[:4].tolist() == [1, 2, 3, 4]


def test_the_buffers_of_a_slice_hold_only_its_strings():
    data, offsets = utf8_buffers(pa.array(["a", "éb", "", "c"])[1:3])
    assert data.tobytes().decode() == "éb"
    assert offsets.tolist() == [0, 3, 3]
