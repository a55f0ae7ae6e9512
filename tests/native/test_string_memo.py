"""A memo gives each string the rows that were worked out for it, however many threads share it."""

import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pyarrow as pa

from corpusdb.native.string_memo import StringMemo


def lengths_of(memo, words, worked_out):
    def work_out(rows):
        worked_out.extend(words[row] for row in rows)
        return [np.array([len(words[row]) for row in rows])]

    numbers = memo.numbers(pa.array(words, pa.string()), work_out)
    assert memo.strings(numbers).to_pylist() == words
    return memo.columns[0][numbers].tolist()


def test_each_distinct_string_is_worked_out_once():
    memo = StringMemo(np.zeros(0, np.int32))
    worked_out = []
    assert lengths_of(memo, ["a", "bee", "a", ""], worked_out) == [1, 3, 1, 0]
    assert lengths_of(memo, ["hive", "bee"], worked_out) == [4, 3]
    assert lengths_of(memo, [], worked_out) == []
    assert worked_out == ["a", "bee", "", "hive"]


def test_of_two_results_for_one_string_the_first_is_kept():
    memo = StringMemo(np.zeros(0, np.int32))

    def overtaken(rows):
        memo.numbers(pa.array(["b"]), lambda _: [np.array([20])])
        return [np.array([1, 2, 3])]

    numbers = memo.numbers(pa.array(["a", "b", "c"]), overtaken)
    assert memo.columns[0][numbers].tolist() == [1, 20, 3]


def test_threads_look_up_while_others_add():
    memo = StringMemo(np.zeros(0, np.int32))

    def work(seed):
        numbers = np.random.default_rng(seed).zipf(1.1, 2_000) % 100_000
        words = ["x" * (number % 19) + str(number) for number in numbers]
        assert lengths_of(memo, words, []) == [len(word) for word in words]
        return words

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(6) as threads:
            met = {word for words in threads.map(work, range(60)) for word in words}
    finally:
        sys.setswitchinterval(interval)
    assert len(memo) == len(met)
