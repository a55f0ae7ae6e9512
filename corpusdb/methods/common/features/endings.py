"""Finding, for many words at once, the longest of some endings that each has."""

from collections.abc import Iterable

import numpy as np
import polars as pl

from corpusdb.languages.features.notation import WORD_START
from corpusdb.native.arrays import Array, read_only, utf8_buffers
from corpusdb.native.compiling import kernel
from corpusdb.native.string_table import StringTable

_BYTES = 256
_DEAD_END, _ROOT = range(2)  # nodes of the trie
_U = np.uint64  # an unsigned index spares Numba's test for a negative one


class Endings:
    """Some endings, which may be whole words. A word's longest tells which of them all it has: see `tails_of`.

    Whole words are in a hash table, and the other endings in a trie of their bytes from the last to the first.
    """

    def __init__(self, endings: Iterable[str]) -> None:
        """Number the endings in the order of `texts`, and build the table and the trie."""
        self.texts = sorted({"", *endings})  # every word has the first
        whole = {text[1:]: number for number, text in enumerate(self.texts) if text.startswith(WORD_START)}
        self._words = StringTable(pl.Series(list(whole), dtype=pl.String))
        self._number_of_word = np.array([*whole.values(), 0], np.int32)  # a word that is not found has the code -1

        edges: dict[tuple[int, int], int] = {}  # from a node, by a byte, to another
        ends = {}
        for number, text in enumerate(self.texts):
            if not text.startswith(WORD_START):
                node = _ROOT
                for byte in reversed(text.encode()):
                    node = edges.setdefault((node, byte), len(edges) + _ROOT + 1)
                ends[node] = number
        self._next_nodes = np.full((len(edges) + _ROOT + 1, _BYTES), _DEAD_END, np.int32)
        for edge, node in edges.items():
            self._next_nodes[edge] = node
        self._number_of_node = np.zeros(len(self._next_nodes), np.int32)
        self._number_of_node[list(ends)] = list(ends.values())

    def longest(self, words: pl.Series) -> Array:
        """For each word, the index of its longest ending in `texts`."""
        found = np.zeros(len(words), np.int32)
        if len(self._next_nodes) > _ROOT + 1:
            data, offsets = utf8_buffers(words.to_arrow())
            _walk(
                read_only(data, np.uint8), read_only(offsets, np.int64), self._next_nodes, self._number_of_node, found
            )
        if not self._words.count:
            return found
        as_whole = self._number_of_word[self._words.find(words)]
        return np.where(as_whole > 0, as_whole, found)


@kernel()
def _walk(data: Array, offsets: Array, next_nodes: Array, number_of_node: Array, found: Array) -> None:
    """Fill `found` (int32 [word]) with the number of the last ending on each word's way through the trie.

    next_nodes: int32 [node, byte]
    number_of_node: int32 [node], which is 0 where no ending is complete
    """
    for word in range(len(found)):
        node = _ROOT
        at = offsets[word + 1] - 1
        while node != _DEAD_END and at >= offsets[word]:
            node = next_nodes[_U(node), data[_U(at)]]
            found[word] = number_of_node[_U(node)] or found[word]
            at -= 1


def tails_of(ending: str) -> list[str]:
    """The endings of an ending, from the longest to the empty one."""
    return [ending[start:] for start in range(len(ending) + 1)]
