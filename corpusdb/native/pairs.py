"""The distinct pairs of form and tag among tokens."""

from typing import NamedTuple

import numpy as np

from corpusdb.native.arrays import Array, empty, read_only
from corpusdb.native.compiling import kernel

_U = np.uint64


class Pairs(NamedTuple):
    """Numbered in the order in which they first come."""

    ids: Array  # per token
    firsts: Array  # per pair, its first token


def pairs_of(forms: Array, form_count: int, tags: Array) -> Pairs:
    ids, chains = empty(len(forms), np.int32), empty(3 * len(forms), np.int32).reshape(-1, 3)
    count = _pair(read_only(forms, np.int32), read_only(tags, np.int32), np.full(form_count, -1, np.int32), ids, chains)
    return Pairs(ids, chains[:count, 2].copy())


def counts_of(pairs: Pairs, is_marked: Array) -> Array:
    """Per pair: all its tokens, and the marked ones."""
    return _count(pairs.ids, is_marked, len(pairs.firsts))


@kernel()
def _pair(forms: Array, tags: Array, heads: Array, ids: Array, chains: Array) -> int:
    """A form's pairs are a chain of (tag, next pair, first token), which the likeliest mostly leads."""
    count = 0
    for token in range(len(forms)):
        form, tag, last = _U(forms[token]), tags[token], -1
        pair = heads[form]
        while pair >= 0 and chains[_U(pair), 0] != tag:
            last, pair = pair, chains[_U(pair), 1]
        if pair < 0:
            pair, count = count, count + 1
            chains[pair, 0], chains[pair, 1], chains[pair, 2] = tag, -1, token
            if last < 0:
                heads[form] = pair
            else:
                chains[last, 1] = pair
        ids[token] = pair
    return count


@kernel()
def _count(ids: Array, is_marked: Array, pairs: int) -> Array:
    counts = np.zeros((pairs, 2), np.int32)
    for token in range(len(ids)):
        counts[_U(ids[token]), 0] += 1
        counts[_U(ids[token]), 1] += is_marked[token]
    return counts
