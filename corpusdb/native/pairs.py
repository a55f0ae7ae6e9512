"""The distinct pairs of form and tag among tokens, so that a lemma or a count is worked out once for each pair.

The kernels are checked against a `dict` and a `Counter` in tests/native/test_pairs.py.
"""

from typing import NamedTuple

import numpy as np

from corpusdb.native.arrays import Array, pooled_empty, read_only
from corpusdb.native.compiling import kernel

_U = np.uint64  # an unsigned index spares Numba's test for a negative one

# The pairs that share a form are a linked list. Each pair is a node, with these columns.
_TAG, _NEXT, _FIRST_TOKEN = range(3)
_NODE_COLUMNS = 3
_NO_PAIR = -1


class Pairs(NamedTuple):
    """The pairs of a text, numbered in the order in which they first occur."""

    ids: Array  # int32 [token]: its pair
    first_tokens: Array  # int32 [pair]: its first token


def pairs_of(forms: Array, form_count: int, tags: Array) -> Pairs:
    """Number the pairs. `forms` and `tags` hold each token's indices; those of forms are below `form_count`."""
    ids = pooled_empty(len(forms), np.int32)
    nodes = pooled_empty(_NODE_COLUMNS * len(forms), np.int32).reshape(-1, _NODE_COLUMNS)
    heads = np.full(form_count, _NO_PAIR, np.int32)
    count = _number_pairs(read_only(forms, np.int32), read_only(tags, np.int32), heads, nodes, ids)
    return Pairs(ids, nodes[:count, _FIRST_TOKEN].copy())


def counts_of(pairs: Pairs, is_marked: Array) -> Array:
    """Count each pair's tokens, as int32 [pair, 2]: all of them, and those for which `is_marked` is true."""
    counts = np.zeros((len(pairs.first_tokens), 2), np.int32)
    _count_tokens(pairs.ids, is_marked, counts)
    return counts


def per_token(pairs: Pairs, values: Array) -> Array:
    """Each token's value, as int32, given each pair's. NumPy would first widen and check every index."""
    result = pooled_empty(len(pairs.ids), np.int32)
    _spread(pairs.ids, read_only(values, np.int32), result)
    return result


@kernel()
def _spread(ids: Array, values: Array, result: Array) -> None:
    for token in range(len(ids)):
        result[token] = values[_U(ids[token])]


@kernel()
def _number_pairs(forms: Array, tags: Array, heads: Array, nodes: Array, ids: Array) -> int:
    """Fill `ids`, and return the number of pairs.

    A form's list is short, and mostly starts with its commonest tag, so this is faster than hashing.

    forms, tags, ids: int32 [token]
    heads: int32 [form], the first pair of each list
    nodes: int32 [pair, column], with room for a pair for every token
    """
    count = 0
    for token in range(len(forms)):
        form = _U(forms[token])
        tag = tags[token]
        previous = _NO_PAIR
        pair = heads[form]
        while pair >= 0 and nodes[_U(pair), _TAG] != tag:
            previous = pair
            pair = nodes[_U(pair), _NEXT]
        if pair < 0:
            pair = count
            count += 1
            nodes[pair, _TAG] = tag
            nodes[pair, _NEXT] = _NO_PAIR
            nodes[pair, _FIRST_TOKEN] = token
            if previous < 0:
                heads[form] = pair
            else:
                nodes[previous, _NEXT] = pair
        ids[token] = pair
    return count


@kernel()
def _count_tokens(ids: Array, is_marked: Array, counts: Array) -> None:
    """ids: int32 [token]; is_marked: bool [token]."""
    for token in range(len(ids)):
        pair = _U(ids[token])
        counts[pair, 0] += 1
        counts[pair, 1] += is_marked[token]
