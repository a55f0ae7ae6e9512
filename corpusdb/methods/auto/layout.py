"""Where each of the student's weights stands in one matrix, which has a column for each tag.

A slot is a feature at an offset, such as the suffix2 of the word before. It has a block of rows, one for each value
that training kept. A token activates one row in each slot.

Three more slots hold pairs: the word's group with the group before, with the group after, and with its place in the
sentence. They let a neighbour's evidence depend on the word, which a purely linear window cannot do.
"""

from typing import NamedTuple

import numpy as np
import polars as pl

from corpusdb.methods.auto.features import AT_EDGE, FEATURES, GROUP, FormFeatures
from corpusdb.native.arrays import Array, offsets_of, pooled_empty
from corpusdb.native.compiling import kernel
from corpusdb.native.string_table import StringTable
from corpusdb.text.casing import PLACE_NAMES


class Slot(NamedTuple):
    feature: str
    offset: int


GROUP_PAIR = "groups"
GROUP_AND_PLACE = "group and place"
SLOTS = [Slot(name, offset) for name, feature in FEATURES.items() for offset in feature.offsets]
PAIR_SLOTS = [Slot(GROUP_PAIR, -1), Slot(GROUP_PAIR, 1), Slot(GROUP_AND_PLACE, 0)]  # the kernels rely on this order

NO_ROW = 0  # a row of zeros, for the values that training did not keep
EDGE_FORM = -1  # the edge's index among forms, where it comes last
_OTHER_GROUP = 1
_FEATURE_OF_SLOT = np.array([list(FEATURES).index(slot.feature) for slot in SLOTS])


class EncodedForms(NamedTuple):
    rows: Array  # int32 [form, slot]: the row that the form activates when it stands at the slot's offset
    groups: Array  # int32 [form]: an index into the layout's groups


class Layout:
    def __init__(self, values: dict[str, pl.Series], groups: pl.Series) -> None:
        """`values` has the kept values of each feature but the group. `groups` starts with EDGE, and then OTHER."""
        self.values = values
        self.groups = groups
        self._known = {name: StringTable(kept) for name, kept in (values | {GROUP: groups}).items()}

        sizes = [len(values[slot.feature]) for slot in SLOTS] + [len(groups) ** 2] * len(PAIR_SLOTS)
        *starts, self.size = (NO_ROW + 1 + offsets_of(np.array(sizes))).tolist()
        self.starts: dict[Slot, int] = dict(zip(SLOTS + PAIR_SLOTS, starts, strict=True))  # each slot's first row

        # The same as arrays, for the kernels.
        self.slot_offsets = np.array([slot.offset for slot in SLOTS])
        self._slot_starts = np.array([self.starts[slot] for slot in SLOTS])
        self.pair_starts = np.array([self.starts[slot] for slot in PAIR_SLOTS])

    def pair_rows(self, slot: Slot, groups: Array, partners: Array) -> Array:
        """The rows of some pairs: of a group, and an index into the slot's `partners`."""
        return self.starts[slot] + groups.astype(np.int64) * len(self.groups) + partners

    def partners(self, slot: Slot) -> pl.Series:
        """What the word's group is paired with in one of `PAIR_SLOTS`."""
        return self.groups if slot.feature == GROUP_PAIR else pl.Series(PLACE_NAMES)

    def codes_of(self, feature: str, values: pl.Series) -> Array:
        """Each value's index among the kept ones of a feature, or -1."""
        return self._known[feature].find(values)

    def encode(self, forms: FormFeatures) -> EncodedForms:
        return self._from_codes(forms.codes(self._known))

    def encode_edge(self) -> EncodedForms:
        """The edge as if it were one form."""
        values = {name: pl.Series([AT_EDGE.get(name)], dtype=pl.String) for name in FEATURES}
        return self._from_codes({name: self.codes_of(name, value) for name, value in values.items()})

    def encode_with_edge(self, *batches: FormFeatures) -> EncodedForms:
        """Several batches of forms end to end, and the edge last."""
        parts = [*map(self.encode, batches), self.encode_edge()]
        return EncodedForms(
            rows=np.concatenate([part.rows for part in parts]),
            groups=np.concatenate([part.groups for part in parts]),
        )

    def _from_codes(self, codes: dict[str, Array]) -> EncodedForms:
        by_feature = np.stack([codes[name] for name in FEATURES], dtype=np.int32)
        rows = pooled_empty(by_feature.shape[1] * len(SLOTS), np.int32).reshape(-1, len(SLOTS))
        _find_rows(by_feature, _FEATURE_OF_SLOT, self._slot_starts, rows)
        return EncodedForms(rows, groups=np.where(codes[GROUP] < 0, _OTHER_GROUP, codes[GROUP]))


@kernel()
def _find_rows(codes: Array, feature_of_slot: Array, slot_starts: Array, rows: Array) -> None:
    """Fill `rows`, which are as in `EncodedForms`. codes: int32 [feature, form], with -1 for a value that has none."""
    for form in range(len(rows)):
        for slot in range(len(slot_starts)):
            code = codes[np.uint64(feature_of_slot[slot]), form]
            rows[form, slot] = slot_starts[slot] + code if code >= 0 else NO_ROW
