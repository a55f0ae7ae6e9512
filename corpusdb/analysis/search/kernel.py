"""Running an automaton over a shard's tokens."""

from typing import NamedTuple

import numpy as np

from corpusdb.analysis.search.automaton import Automaton
from corpusdb.native.arrays import Array, empty
from corpusdb.native.compiling import kernel
from corpusdb.native.intrinsics import lowest_bit

_U = np.uint64
_NONE = _U(0)


class Spans(NamedTuple):
    """Matches, in order: the row of the first token, and the row after the last."""

    begins: Array
    ends: Array


def matches(automaton: Automaton, kinds: Array, entered: Array, positions: Array) -> Spans:
    """`entered[kinds[token]]` holds the states that a token can enter."""
    sets = np.array([automaton.first, automaton.last, automaton.first_at_start, automaton.last_at_end], _U)
    found = empty(2 * len(kinds), np.int32).reshape(-1, 2)
    kinds, positions = (np.ascontiguousarray(values, np.int32).view() for values in (kinds, positions))
    kinds.flags.writeable = positions.flags.writeable = False  # one array type, so one compilation
    found = found[: _run(np.array(automaton.follow, _U), sets, kinds, entered, positions, found)]
    if (found[1:, 0] < found[:-1, 0]).any():  # one match lies inside another
        found = found[np.argsort(found[:, 0])]
    return Spans(found[:, 0].astype(np.int64), found[:, 1].astype(np.int64))


@kernel()
def _run(follow: Array, sets: Array, kinds: Array, entered: Array, positions: Array, found: Array) -> int:
    """A thread is a start and the states that may come next; it ends at its first match.

    Threads are in the order of their starts. A later one is dropped if an earlier one has the same states,
    since both would end on the same token, and there the first counts.
    """
    first, last, first_at_start, last_at_end = sets[0], sets[1], sets[2], sets[3]
    room = (positions.max() if len(positions) else 0) + 1
    starts, states, alive, count = np.empty(room, np.int32), np.empty(room, _U), 0, 0
    for token in range(len(kinds)):
        fitting = entered[_U(kinds[token])]
        if not alive and not fitting & first_at_start:
            continue
        is_last = token + 1 == len(kinds) or positions[token + 1] == 1
        starts[alive], states[alive] = token, first_at_start if positions[token] == 1 else first
        accepting, kept, is_taken = last_at_end if is_last else last, 0, False
        for thread in range(alive + 1):
            now, following = states[thread] & fitting, _NONE
            if now & accepting:
                if not is_taken:
                    found[count, 0], found[count, 1], count, is_taken = starts[thread], token + 1, count + 1, True
                continue
            while now:
                following, now = following | follow[lowest_bit(now)], now & now - _U(1)
            for earlier in range(kept):
                following = _NONE if states[earlier] == following else following
            if following:
                starts[kept], states[kept], kept = starts[thread], following, kept + 1
        alive = 0 if is_last else kept
    return count
