"""Sorting tokens into classes by which of a query's tests they pass.

A shard has millions of tokens, but few distinct words, and fewer ways to pass the tests. So each regular expression
runs once on each distinct value, and each test is worked out once for each class.
"""

from functools import reduce
from typing import NamedTuple

import numpy as np
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc

from corpusdb.analysis.search.automaton import Automaton
from corpusdb.analysis.search.regexes import matching_values
from corpusdb.analysis.search.syntax import Atom, Test
from corpusdb.native.arrays import Array, compact_ids, dictionary_encode, distinct_sorted, utf8_buffers
from corpusdb.text.spelling import normalise

_MAX_COMBINATIONS = 1 << 16  # of two attributes' classes; beyond it, only those that occur are worked out
_USUAL_BYTES = range(ord("'"), ord("z") + 1)  # the letters and digits of ASCII, and most of its signs


class TokenClasses(NamedTuple):
    """What an automaton must know about some rows."""

    ids: Array  # [row]: its class
    states: Array  # uint64 [class]: the set of states whose tests it passes


class _Partition(NamedTuple):
    """Some things in classes, such that those of one class match the same atoms."""

    ids: Array  # [thing]: its class
    size: int  # the number of classes
    matches: dict[Atom, Array]  # bool [class]


def classify(rows: pa.Table, automaton: Automaton) -> TokenClasses:
    """The classes of some rows, which have a column for each of the automaton's attributes."""
    partitions = []
    for attribute in automaton.attributes:
        atoms = [atom for atom in automaton.atoms if atom.attribute == attribute]
        partitions.append(_partition_column(rows[attribute], atoms))
    partition = reduce(_combine, partitions) if partitions else _one_class(len(rows))

    states = np.zeros(partition.size, np.uint64)
    for state, test in enumerate(automaton.tests):
        if test:
            states[_passes(test, partition)] |= np.uint64(1 << state)
    return TokenClasses(partition.ids, states)


def _id_type(size: int) -> type[np.integer]:
    """Mostly a byte is enough for a token's class, and then there is less to move."""
    return np.uint8 if size <= 1 << 8 else np.int32


def _one_class(count: int) -> _Partition:
    return _Partition(ids=np.zeros(count, np.int32), size=1, matches={})


def _partition_column(column: pa.ChunkedArray, atoms: list[Atom]) -> _Partition:
    """The classes of a column's rows, by way of those of its distinct values."""
    codes, dictionary = dictionary_encode(column)
    values = pl.Series(dictionary, dtype=pl.String)
    unusual = _unusual_rows(dictionary)
    spellings = normalise(values.gather(unusual))
    partition = _one_class(len(values))
    for atom in atoms:
        is_match = matching_values(atom, values).copy()
        if len(unusual):
            is_match[unusual] = matching_values(atom, spellings)
        partition = _split(partition, atom, is_match)
    value_ids = partition.ids.astype(_id_type(partition.size))
    row_ids = pc.take(value_ids, codes, boundscheck=False)  # NumPy would first widen the codes
    return partition._replace(ids=row_ids.to_numpy())


def _unusual_rows(strings: pa.Array) -> Array:
    """Those of some strings that `normalise` might change. They are few, and their bytes show them most quickly."""
    data, offsets = utf8_buffers(strings)
    unusual_bytes = np.flatnonzero(data - _USUAL_BYTES.start >= len(_USUAL_BYTES))  # a lower byte wraps around
    return distinct_sorted(np.searchsorted(offsets, unusual_bytes.astype(offsets.dtype), side="right") - 1)


def _split(partition: _Partition, atom: Atom, is_match: Array) -> _Partition:
    """Split each class into the things that match one more atom and those that do not. Empty halves are dropped."""
    halves, ids = compact_ids(2 * partition.ids + is_match, 2 * partition.size)
    parents, is_matching_half = np.divmod(halves, 2)
    matches = _select(partition, parents) | {atom: is_matching_half.astype(bool)}
    return _Partition(ids, len(halves), matches)


def _combine(left: _Partition, right: _Partition) -> _Partition:
    """Two partitions of the same rows as one, with a class for each pair of theirs."""
    ids: Array
    if left.size * right.size <= _MAX_COMBINATIONS:
        pairs = np.arange(left.size * right.size)
        ids = left.ids.astype(_id_type(max(len(pairs), right.size + 1)))  # the factor must fit too
        ids *= right.size
        ids += right.ids
    else:
        pairs, ids = np.unique(left.ids.astype(np.int64) * right.size + right.ids, return_inverse=True)
    left_classes, right_classes = np.divmod(pairs, right.size)
    return _Partition(ids, len(pairs), _select(left, left_classes) | _select(right, right_classes))


def _select(partition: _Partition, classes: Array) -> dict[Atom, Array]:
    """`partition.matches` for just these classes."""
    return {atom: is_match[classes] for atom, is_match in partition.matches.items()}


def _passes(test: Test, partition: _Partition) -> Array:
    """Whether each class passes a test."""
    if isinstance(test, Atom):
        return partition.matches[test]
    parts = [_passes(part, partition) for part in test.parts]
    if test.operator == "!":
        return ~parts[0]
    if test.operator == "&":
        return reduce(np.logical_and, parts, np.ones(partition.size, bool))
    return reduce(np.logical_or, parts)
