"""The states that have been met. A state is a distinct bundle of features, spelled as CoNLL-U does."""

import numpy as np

from corpusdb.methods.common.features import kernel
from corpusdb.methods.common.features.morphology import Morphology
from corpusdb.methods.common.features.numbering import Numbered
from corpusdb.native.arrays import append_rows
from corpusdb.tagsets.features import Bundle, parsed


class States(Numbered[str]):
    """Their numbers, and what the rules make of each. The arrays may have spare rows."""

    def __init__(self, morphology: Morphology) -> None:
        super().__init__()
        self._contexts = morphology.contexts
        self._agreement = morphology.agreement
        self.bundles: list[Bundle] = []
        self.favouring: list[int] = []  # the bits of the rules that favour it
        self.is_favoured = np.zeros((0, self._contexts.blocks * kernel.BLOCK), np.uint8)  # the same as [state, bit]
        self.masks = np.zeros((0, 2), np.uint64)  # its own values, and those that it excludes

    def add(self, spellings: list[str]) -> None:
        """Number those that are new."""
        known = len(self.values)
        for features in spellings:
            self.number(features)
        bundles = [parsed(features) for features in self.values[known:]]
        if not bundles:
            return
        favouring = [self._rules_that_favour(bundle) for bundle in bundles]
        as_bytes = self._contexts.in_blocks(favouring)[:, :, 0].view(np.uint8)
        masks = np.array([self._agreement.values_of(bundle) for bundle in bundles], np.uint64)
        self.bundles += bundles
        self.favouring += favouring
        self.is_favoured = append_rows(self.is_favoured, known, np.unpackbits(as_bytes, 1, bitorder="little"))
        self.masks = append_rows(self.masks, known, masks)

    def _rules_that_favour(self, bundle: Bundle) -> int:
        rules = self._contexts.rules.items()
        return sum(1 << bit for bit, rule in rules if any(one.items() <= bundle.items() for one in rule.favoured))
