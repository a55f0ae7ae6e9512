"""A pack's hidden states (`states.tsv`), and the two ways in which its other files name them.

A state is a tag, or one of the kinds into which a pack divides a tag: English has NN and NNS under NOUN.
"""

import re
from collections.abc import Iterable

import numpy as np

from corpusdb.languages.pack import Pack
from corpusdb.languages.rows import Row, positive_number
from corpusdb.native.arrays import Array
from corpusdb.tagsets.upos import UPOS

STATES = "states.tsv"
STATE_NAME = re.compile(r"[A-Z][A-Z0-9_$]*")
RANK_DECAY = 0.2  # with no weight given, each reading weighs this much of the one before


class States:
    """The states in the file's order, which every array over states follows."""

    def __init__(self, pack: Pack) -> None:
        """Read and check the file. The tags are all 17 of UD's, unless the pack has others."""
        self.names: list[str] = []
        self.descriptions: list[str] = []
        self._members: dict[str, list[int]] = {}  # for each tag, group and state, the states that it stands for
        state_tags = []
        for number, row in enumerate(_state_rows(pack)):
            state, tag, groups, description = row.fields
            if state in self.names or not STATE_NAME.fullmatch(state) or len(tag.split()) != 1:
                raise row.error(f'"{state}" needs a name of its own in capital letters, and one tag.')
            self.names.append(state)
            self.descriptions.append(description or f"word tagged {tag}")
            state_tags.append(tag)
            for name in {tag, *groups.split()} - {"-"}:
                self._members.setdefault(name, []).append(number)
        # A name that is both a state and a tag or group means the state.
        self._members |= {state: [number] for number, state in enumerate(self.names)}
        self.tags = list(UPOS) if set(state_tags) <= set(UPOS) else sorted(set(state_tags))
        self.tag_of_state = np.array([self.tags.index(tag) for tag in state_tags])

    def __len__(self) -> int:
        return len(self.names)

    def mask(self, row: Row, names: Iterable[str]) -> Array:
        """For each state, whether it is among `names`, itself or by its tag or a group."""
        mask = np.zeros(len(self), bool)
        for name in names:
            if name not in self._members:
                raise row.error(f'"{name}" is no state, tag or group. Add it to {STATES}, or correct it.')
            mask[self._members[name]] = True
        return mask

    def readings(self, row: Row, text: str) -> Array:
        """A weight for each state. `NN VB JJ:0.5` gives NN 1, VB 0.2, JJ 0.5 and the others 0."""
        weights = np.zeros(len(self), np.float32)
        default = 1.0
        for reading in text.split():
            state, colon, given = reading.partition(":")
            if state not in self.names:
                raise row.error(f'"{state}" is not a state. Use one from {STATES}: {" ".join(self.names)}')
            weight = positive_number(row, given) if colon else default
            weights[self.names.index(state)] = weight
            default = weight * RANK_DECAY
        if not weights.any():
            raise row.error("no readings. Write states, the likeliest first.")
        return weights


def _state_rows(pack: Pack) -> list[Row]:
    """The pack's own lines, and the inherited ones for the states that it does not define itself."""
    rows = pack.rows(STATES, "state tag groups description", optional=2)
    if not rows:
        raise Row(pack.folder / STATES, 1, []).error("no states. Write a state, a tab, then its tag on each line.")
    own_states = {row.fields[0] for row in rows if row.path.parent == pack.folder}
    return [row for row in rows if row.path.parent == pack.folder or row.fields[0] not in own_states]
