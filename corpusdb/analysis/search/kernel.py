"""Running an automaton over a shard's tokens.

Matches are those that the Corpus Workbench finds by default: from each start the shortest, and of those that end on
one token, the one that starts first. `slow_matches` in tests/analysis/search/test_query.py is the plain reference.
"""

from typing import NamedTuple

import numpy as np

from corpusdb.analysis.search.automaton import Automaton
from corpusdb.analysis.search.token_classes import TokenClasses
from corpusdb.native.arrays import Array, pooled_empty, read_only
from corpusdb.native.compiling import kernel
from corpusdb.native.intrinsics import lowest_bit

_U = np.uint64
_NO_STATES = _U(0)
_START, _END = range(2)  # the columns of the kernel's output


class _Threads(NamedTuple):
    """Room for the attempts to match in one sentence."""

    starts: Array  # int32 [thread]
    states: Array  # uint64 [thread]


class _Transitions(NamedTuple):
    """The fields of `Automaton` that the kernel needs, as uint64."""

    follow: Array
    first: np.uint64
    last: np.uint64
    first_at_start: np.uint64
    last_at_end: np.uint64


def find_matches(automaton: Automaton, classes: TokenClasses, positions: Array) -> tuple[Array, Array]:
    """Each match's first row, and the row after its last, in the order of their starts.

    `positions` has each token's position in its sentence, from 1.
    """
    transitions = _Transitions(
        follow=np.array(automaton.follow, _U),
        first=_U(automaton.first),
        last=_U(automaton.last),
        first_at_start=_U(automaton.first_at_start),
        last_at_end=_U(automaton.last_at_end),
    )
    id_type = np.uint8 if classes.ids.dtype == np.uint8 else np.int32
    classes = classes._replace(ids=read_only(classes.ids, id_type))
    found = pooled_empty(2 * len(positions), np.int32).reshape(-1, 2)  # at most one match ends on each token
    most_threads = positions.max(initial=0) + 1
    threads = _Threads(starts=np.empty(most_threads, np.int32), states=np.empty(most_threads, _U))
    count = _run(transitions, classes, read_only(positions, np.int32), threads, found)
    starts = found[:count, _START].astype(np.int64)
    ends = found[:count, _END].astype(np.int64)
    if (starts[1:] < starts[:-1]).any():  # one match lies inside another
        order = np.argsort(starts)
        return starts[order], ends[order]
    return starts, ends


@kernel()
def _run(transitions: _Transitions, classes: TokenClasses, positions: Array, threads: _Threads, found: Array) -> int:
    """Write the matches to `found` (int32 [match, column]) in the order of their ends, and return their number.

    A thread is an attempt to match: its start, and the states that may come next. One starts at each token, and it
    lives until it matches, fails or reaches the end of the sentence. Threads are kept in the order of their starts.
    One is dropped if an earlier one has the same states, since both would end on the same token.

    positions: int32 [token]
    classes.ids: uint8 or int32 [token]
    """
    follow, first, last, first_at_start, last_at_end = transitions
    class_ids, class_states = classes
    thread_starts, thread_states = threads
    thread_count = 0
    match_count = 0
    for token in range(len(class_ids)):
        passed = class_states[_U(class_ids[token])]
        if not thread_count and not passed & first_at_start:
            continue
        ends_sentence = token + 1 == len(class_ids) or positions[token + 1] == 1
        accepting = last_at_end if ends_sentence else last
        thread_starts[thread_count] = token
        thread_states[thread_count] = first_at_start if positions[token] == 1 else first

        survivors = 0
        has_matched = False
        for thread in range(thread_count + 1):
            entered = thread_states[thread] & passed
            if entered & accepting:
                if not has_matched:
                    found[match_count, _START] = thread_starts[thread]
                    found[match_count, _END] = token + 1
                    match_count += 1
                    has_matched = True
                continue
            following = _NO_STATES
            while entered:
                following |= follow[lowest_bit(entered)]
                entered &= entered - _U(1)  # clears that bit
            for earlier in range(survivors):
                if thread_states[earlier] == following:
                    following = _NO_STATES
            if following:
                thread_starts[survivors] = thread_starts[thread]
                thread_states[survivors] = following
                survivors += 1
        thread_count = 0 if ends_sentence else survivors
    return match_count
