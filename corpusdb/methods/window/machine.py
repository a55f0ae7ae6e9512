"""Sections 4 and 5.3: the tagger as a Mealy machine, minimised, and written in AT&T format.

It reads classes, with one edge between sentences, and writes each tag `right` symbols late.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from corpusdb.errors import UsageError
from corpusdb.native.arrays import Array
from corpusdb.text.sentences import EDGE

if TYPE_CHECKING:
    from corpusdb.methods.window.tagger import Tagger

BYTES_PER_TRANSITION = 16
BATCH = 1 << 20  # transitions


@dataclass
class Machine:
    """State 0 is the start, and every state is final."""

    inputs: list[str]
    outputs: list[str]
    targets: Array  # [state, input]
    written: Array  # [state, input], as indices into `outputs`

    @classmethod
    def of(cls, tagger: "Tagger", memory: int) -> "Machine":
        """A state is the last left + right inputs, as the digits of its number."""
        size, left, right = len(tagger.classes), tagger.left, tagger.right
        states = size ** (left + right)
        if states * size * BYTES_PER_TRANSITION > memory:
            raise UsageError(
                f"this machine has {states * size:,} transitions, too many for memory. Use a smaller "
                "window, or raise --memory-limit."
            )
        written = np.empty(states * size, np.int16)
        for first in range(0, len(written), BATCH):
            windows = np.arange(first, min(first + BATCH, len(written)))
            digits = [windows // size**n % size for n in range(left + right, -1, -1)]
            before, after = _side(digits[:left][::-1], size, windows), _side(digits[left + 1 :], size, windows)
            written[first : first + BATCH] = tagger.decide(before, digits[left], after)[0] + 1
        targets = np.resize(np.arange(states, dtype=np.int32), (states, size))
        inputs = tagger.classes.table["name"].str.replace_all(r"\s", "|").to_list()
        return cls(inputs, [EDGE, *tagger.model.tags], targets, written.reshape(states, size))

    @property
    def size(self) -> dict[str, int]:
        return {"states": len(self.targets), "transitions": self.targets.size}

    def minimised(self) -> "Machine":
        """Moore's algorithm: part the states by what they write, then by where they lead, until nothing parts."""
        blocks, firsts = _equal_rows(self.written)
        while True:
            before = len(firsts)
            blocks, firsts = _equal_rows(np.column_stack([blocks, blocks[self.targets]]))
            if len(firsts) == before:
                return Machine(self.inputs, self.outputs, blocks[self.targets[firsts]], self.written[firsts])

    @staticmethod
    def symbol_table(symbols: list[str]) -> bytes:
        return "".join(f"{symbol}\t{number}\n" for number, symbol in enumerate(["<eps>", *symbols])).encode()

    def att(self) -> Iterator[bytes]:
        size, inputs, outputs = len(self.inputs), pl.Series("in", self.inputs), pl.Series("out", self.outputs)
        for first in range(0, self.targets.size, BATCH):
            arcs = np.arange(first, min(first + BATCH, self.targets.size))
            ends = pl.DataFrame({"source": arcs // size, "target": self.targets.ravel()[arcs]})
            lines = ends.with_columns(inputs.gather(arcs % size), outputs.gather(self.written.ravel()[arcs]))
            yield lines.write_csv(separator="\t", include_header=False, quote_style="never").encode()
        yield "".join(f"{state}\n" for state in range(len(self.targets))).encode()


def _side(nearest_first: list[Array], size: int, like: Array) -> Array:
    """Whatever lies beyond an edge is edge too, so no context crosses a sentence."""
    side, inside = np.zeros_like(like), np.ones(len(like), bool)
    for n, digit in enumerate(nearest_first):
        inside &= digit != 0
        side += digit * inside * size**n
    return side


def _equal_rows(matrix: Array) -> tuple[Array, Array]:
    """Number the distinct rows in order of appearance. Returns each row's number, and each number's first row."""
    rows = np.ascontiguousarray(matrix).view(np.dtype((np.void, matrix.shape[1] * matrix.itemsize))).ravel()
    _, firsts, numbers = np.unique(rows, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(firsts)).astype(np.int32)[numbers], np.sort(firsts)
