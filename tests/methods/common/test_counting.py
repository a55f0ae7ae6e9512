import numpy as np

from corpusdb.methods.common.counting import count_array

INDICES = [np.array([0, 0, 1]), np.array([2, 2, 0])]


def test_count_array_counts_each_combination_of_indices():
    assert count_array((2, 3), INDICES).tolist() == [[0, 0, 2], [1, 0, 0]]


def test_count_array_adds_up_weights():
    assert count_array((2, 3), INDICES, np.array([5, 6, 7])).tolist() == [[0, 0, 11], [7, 0, 0]]
