"""The student's scores worked out feature by feature, in floating point. That is slow, but it can tell why."""

from functools import cached_property

import numpy as np
import polars as pl

from corpusdb.methods.auto.features import GROUP, WINDOW, FormFeatures, with_edge
from corpusdb.methods.auto.layout import EDGE_FORM, GROUP_AND_PLACE, GROUP_PAIR, PAIR_SLOTS, SLOTS, Slot
from corpusdb.methods.auto.vocabulary import Vocabulary
from corpusdb.methods.auto.weights import Weights
from corpusdb.methods.auto.wording import Condition
from corpusdb.native.arrays import Array
from corpusdb.text.casing import PLACE_NAMES, places
from corpusdb.text.sentences import Sentences

MAX_REASONS = 3
_ALL_SLOTS = SLOTS + PAIR_SLOTS


class Explanation:
    """The rows of the weights that each token of a text activates. The text is as the model reads it."""

    def __init__(self, text: Sentences, vocabulary: Vocabulary, weights: Weights) -> None:
        self._matrix = weights.matrix
        self._features = FormFeatures(vocabulary, text.forms)
        self._forms_at = {offset: text.shifted(text.ids, offset, EDGE_FORM) for offset in WINDOW}
        self._places = places(text)
        self.bias = vocabulary.bias[self._features.entries][text.ids]  # [token, tag]

        layout = weights.layout
        encoded = layout.encode_with_edge(self._features)
        rows = [encoded.rows[self._forms_at[slot.offset], number] for number, slot in enumerate(SLOTS)]
        for slot in PAIR_SLOTS:
            partners = encoded.groups[self._forms_at[slot.offset]] if slot.feature == GROUP_PAIR else self._places
            rows.append(layout.pair_rows(slot, encoded.groups[text.ids], partners))
        self.active_rows = np.stack(rows, axis=1)  # [token, slot]

    def scores(self) -> Array:
        """[token, tag]."""
        scores = self.bias
        for rows in self.active_rows.T:
            scores = scores + self._matrix[rows]
        return scores

    def reasons(self, token: int, tag: int, rival: int) -> list[tuple[Condition | None, float]]:
        """What most favours one tag over another, each with its margin. The condition None is the word's bias."""
        rows = self.active_rows[token]
        of_slots = self._matrix[rows, tag] - self._matrix[rows, rival]
        margins = np.append(of_slots, self.bias[token, tag] - self.bias[token, rival])
        reasons = []
        for number in np.argsort(-margins)[:MAX_REASONS]:
            if margins[number] > 0:
                is_bias = number == len(_ALL_SLOTS)
                condition = None if is_bias else self._condition(token, _ALL_SLOTS[number])
                reasons.append((condition, margins[number]))
        return reasons

    def _condition(self, token: int, slot: Slot) -> Condition:
        """What holds of a token in one slot."""
        if slot.feature == GROUP_PAIR:
            neighbour = self._value(token, GROUP, slot.offset)
        elif slot.feature == GROUP_AND_PLACE:
            neighbour = PLACE_NAMES[self._places[token]]
        else:
            return Condition(slot.feature, slot.offset, self._value(token, slot.feature, slot.offset))
        return Condition(slot.feature, slot.offset, value=self._value(token, GROUP, 0), neighbour=neighbour)

    def _value(self, token: int, feature: str, offset: int) -> str:
        form = int(self._forms_at[offset][token])
        return self._values[feature][form]

    @cached_property
    def _values(self) -> pl.DataFrame:
        return with_edge(self._features.values())
