import threading

import pytest

from corpusdb.methods.common.threads import in_threads, one_ahead, side_by_side


@pytest.mark.parametrize("workers", [1, 3])
@pytest.mark.parametrize("mapped", [in_threads, one_ahead])
def test_results_come_in_order(mapped, workers):
    assert list(mapped(str, range(20), workers)) == [str(number) for number in range(20)]


def test_one_ahead_takes_its_items_in_order():
    taken = []
    list(one_ahead(taken.append, range(200), workers=4))
    assert taken == list(range(200))


def test_one_worker_is_the_calling_thread():
    def thread(_=None):
        return threading.get_ident()

    used = {*in_threads(thread, range(3), 1), *one_ahead(thread, range(3), 1), *side_by_side(thread, thread, 1)}
    assert used == {thread()}


def test_only_the_second_of_two_steps_leaves_the_calling_thread():
    first, second = side_by_side(threading.get_ident, threading.get_ident, workers=2)
    assert first == threading.get_ident()
    assert second != first


def test_an_error_in_another_thread_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        side_by_side(int, lambda: 1 / 0, workers=2)
