"""The rules of agreement as bits. Each value of a feature in which words may agree has one.

A state has two masks: its own values, and the other values of its features, which it excludes. So two states differ in
as many features as the values of the one share bits with the exclusions of the other. A state that lacks a feature has
no bit of it in either mask, and agrees with any.
"""

import numpy as np
import polars as pl

from corpusdb.languages.features.notation import NO_VALUE
from corpusdb.methods.common.features import kernel
from corpusdb.methods.common.features.contexts import Contexts
from corpusdb.methods.common.model import Tables
from corpusdb.tagsets.features import Bundle, parsed


class Agreement:
    def __init__(self, contexts: Contexts, tables: Tables) -> None:
        """Number the values that the model's tables have. Those beyond the 64 commonest agree with any."""
        rules = {bit: rule for bit, rule in contexts.rules.items() if rule.agreeing}
        names = {name for rule in rules.values() for name in [*rule.agreeing, *rule.condition]}
        values = [(name, value) for name, value in values_in(tables) if name in names and value != NO_VALUE]
        self._bit_of_value = {value: 1 << number for number, value in enumerate(values[: kernel.BLOCK])}
        self._bits_of_feature = dict.fromkeys(names, 0)
        for (name, _), bit in self._bit_of_value.items():
            self._bits_of_feature[name] |= bit

        self.is_agreement = np.zeros(contexts.blocks, np.uint64)  # [block]: the rules' own bits
        self.links = np.zeros((contexts.blocks * kernel.BLOCK, kernel.LINK_FIELDS), np.uint64)  # by those bits
        for bit, rule in rules.items():
            block, place = divmod(bit, kernel.BLOCK)
            self.is_agreement[block] |= np.uint64(1 << place)
            self.links[bit, kernel.FIRST_STEP] = 1 << place - len(rule.left) + 1
            self.links[bit, kernel.COMPARED] = sum(self._bits_of_feature[name] for name in set(rule.agreeing))
            _, self.links[bit, kernel.EXEMPT] = self.values_of(rule.condition)

    def values_of(self, bundle: Bundle) -> tuple[int, int]:
        """A state's two masks."""
        own = 0
        excluded = 0
        for name, value in bundle.items():
            if bit := self._bit_of_value.get((name, value)):
                own |= bit
                excluded |= self._bits_of_feature[name] ^ bit
        return own, excluded


def values_in(tables: Tables) -> list[tuple[str, str]]:
    """Each feature and value that a reading can have, the commonest first."""
    bundles = pl.concat([tables["feature_paradigms"]["features"], tables["attested_features"]["features"]])
    of_lemmas = tables["lemma_features"].select(features=pl.format("{}={}", "feature", "value"))["features"]
    features = pl.concat([bundles.unique().str.split("|").explode(), of_lemmas.unique()])
    ranked = features.value_counts().sort("count", "features", descending=[True, False])
    return [value for feature in ranked["features"] for value in parsed(feature).items()]
