"""The tagger as a finite-state machine (sections 4 and 5.3): built, minimised, and written in AT&T format.

It is a Mealy machine, which writes one symbol for each that it reads. It reads classes, with one edge between
sentences. A word's tag is known only once its right context has been read, so each tag comes that many symbols late.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import polars as pl

from corpusdb.errors import UsageError
from corpusdb.methods.window.classes import EDGE_CLASS, Windows, WordClasses
from corpusdb.methods.window.decision import Decider
from corpusdb.native.arrays import Array
from corpusdb.text.sentences import EDGE

BYTES_PER_TRANSITION = 16
BATCH_TRANSITIONS = 1 << 20


@dataclass
class Machine:
    """State 0 is the start, and every state is final."""

    inputs: list[str]  # the symbols that it reads
    outputs: list[str]  # those that it writes
    targets: Array  # int32 [state, input]: the next state
    written: Array  # int16 [state, input]: an index into `outputs`

    @classmethod
    def of(cls, decider: Decider, memory: int) -> "Machine":
        """The full machine, unless it needs more than `memory` bytes.

        A state remembers the last inputs, one fewer than a window holds, as the digits of its number. With the next
        input as a further digit, they make a whole window, whose number is therefore that of the transition.
        """
        class_count = len(decider.classes)
        state_count = class_count ** (decider.size.width - 1)
        transition_count = state_count * class_count
        if transition_count * BYTES_PER_TRANSITION > memory:
            raise UsageError(
                f"this machine has {transition_count:,} transitions, too many for memory. "
                "Use a smaller window, or raise --memory-limit."
            )
        written = np.empty(transition_count, np.int16)
        for batch in _batches(transition_count):
            tags = decider.decide(_windows_of(np.arange(batch.start, batch.stop), decider)).tags
            written[batch] = tags + 1  # output 0 is the edge, whose tag is -1
        shape = (state_count, class_count)
        return cls(
            inputs=decider.classes.table["name"].str.replace_all(r"\s", "|").to_list(),
            outputs=[EDGE, *decider.tags],
            # The next state is the window without its oldest digit, so the targets count through the states in turn.
            targets=np.resize(np.arange(state_count, dtype=np.int32), shape),
            written=written.reshape(shape),
        )

    @property
    def size(self) -> dict[str, int]:
        return {"states": len(self.targets), "transitions": self.targets.size}

    def minimised(self) -> "Machine":
        """The smallest machine that behaves the same, by Moore's algorithm.

        States are grouped by what they write. Groups are then split by the groups that their states lead to, until
        none splits. Each group that is left becomes one state.
        """
        groups = _group_equal_rows(self.written)
        while True:
            finer = _group_equal_rows(np.column_stack([groups.of_row, groups.of_row[self.targets]]))
            if len(finer.first_rows) == len(groups.first_rows):
                break
            groups = finer
        kept = groups.first_rows
        return Machine(self.inputs, self.outputs, targets=groups.of_row[self.targets[kept]], written=self.written[kept])

    def att(self) -> Iterator[bytes]:
        """The machine in AT&T format, in pieces: a line for each transition, then one for each final state."""
        inputs = pl.Series(self.inputs)
        outputs = pl.Series(self.outputs)
        for batch in _batches(self.targets.size):
            sources, input_ids = np.divmod(np.arange(batch.start, batch.stop), len(inputs))
            lines = pl.DataFrame(
                {
                    "source": sources,
                    "target": self.targets.ravel()[batch],
                    "input": inputs.gather(input_ids),
                    "output": outputs.gather(self.written.ravel()[batch]),
                }
            )
            yield lines.write_csv(separator="\t", include_header=False, quote_style="never").encode()
        yield "".join(f"{state}\n" for state in range(len(self.targets))).encode()

    @staticmethod
    def symbol_table(symbols: list[str]) -> bytes:
        """`inputs` or `outputs` as a file for OpenFst, which keeps the number 0 for the empty symbol."""
        return "".join(f"{symbol}\t{number}\n" for number, symbol in enumerate(["<eps>", *symbols])).encode()


def _batches(count: int) -> Iterator[slice]:
    for start in range(0, count, BATCH_TRANSITIONS):
        yield slice(start, min(start + BATCH_TRANSITIONS, count))


def _windows_of(transitions: Array, decider: Decider) -> Windows:
    """The window that each transition completes. The lowest digit of its number is the rightmost word."""
    classes = decider.classes
    centre_place = decider.size.right
    return Windows(
        left_side=_side(transitions, range(centre_place + 1, decider.size.width), classes),
        centre=classes.digit(transitions, centre_place),
        right_side=_side(transitions, range(centre_place)[::-1], classes),
    )


def _side(transitions: Array, places: range, classes: WordClasses) -> Array:
    """One side of each window, from the digits at `places`, the nearest word first.

    Whatever lies beyond an edge counts as edge too, so that no context reaches into another sentence.
    """
    side = np.zeros_like(transitions)
    is_in_sentence = np.ones(len(transitions), bool)
    for distance, place in enumerate(places):
        neighbours = classes.digit(transitions, place)
        is_in_sentence &= neighbours != EDGE_CLASS
        side += np.where(is_in_sentence, neighbours, EDGE_CLASS) * len(classes) ** distance
    return side


class _Groups(NamedTuple):
    of_row: Array  # int32: each row's group
    first_rows: Array  # each group's first row


def _group_equal_rows(matrix: Array) -> _Groups:
    """Number the distinct rows in order of appearance, so that the start state stays state 0."""
    row_as_bytes = np.dtype((np.void, matrix.shape[1] * matrix.itemsize))
    rows = np.ascontiguousarray(matrix).view(row_as_bytes).ravel()
    _, first_rows, sorted_group = np.unique(rows, return_index=True, return_inverse=True)
    rank_by_appearance = np.argsort(np.argsort(first_rows)).astype(np.int32)
    return _Groups(of_row=rank_by_appearance[sorted_group], first_rows=np.sort(first_rows))
