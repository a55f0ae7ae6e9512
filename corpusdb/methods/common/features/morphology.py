"""A model's tables about features, ready for looking words up."""

import math
from collections import defaultdict

import numpy as np
import polars as pl

from corpusdb.dictionaries.dictionary import Dictionary
from corpusdb.languages.features import rules as feature_rules
from corpusdb.languages.features.notation import WORD_START
from corpusdb.methods.common.features import kernel
from corpusdb.methods.common.features.agreement import Agreement
from corpusdb.methods.common.features.contexts import Contexts
from corpusdb.methods.common.features.lemmas import LemmaFeatures
from corpusdb.methods.common.features.paradigms import Cells, Paradigms, Words
from corpusdb.methods.common.model import LearnedModel
from corpusdb.native.arrays import Array
from corpusdb.native.string_table import StringTable

MAX_FACTOR = 1e6  # so that no sum of scores overflows


class Morphology:
    """All workers share one, and none changes it."""

    def __init__(self, model: LearnedModel, dictionary: Dictionary) -> None:
        """Index the four tables that `learning/tables.py` makes."""
        tables = model.tables
        self.tags = model.tags
        self.paradigms = Paradigms(tables["feature_paradigms"], model.tags)
        self.lemmas = LemmaFeatures(tables["lemma_features"], model.tags, dictionary)
        self.contexts = Contexts(feature_rules.from_table(tables["feature_rules"]))
        self.agreement = Agreement(self.contexts, tables)
        self.rules = kernel.Rules(
            starts=self.contexts.starts,
            sideless=self.contexts.sideless,
            edge=self.contexts.edge,
            is_agreement=self.agreement.is_agreement,
            links=self.agreement.links,
            steps=np.zeros(self.contexts.blocks * kernel.BLOCK, np.int32),
        )
        for bit, rule in self.contexts.rules.items():
            self.rules.steps[bit] = in_steps(rule.factor)

        by_word: dict[str, Cells] = defaultdict(tuple)
        for word, tag, features, tokens in tables["attested_features"].iter_rows():
            by_word[tag + WORD_START + word] += ((features, tokens),)
        self._attested_words = StringTable(pl.Series(list(by_word), dtype=pl.String))
        self.attested: list[Cells] = [(), *by_word.values()]

    def attested_of(self, words: Words) -> Array:
        """Each word's index in `attested`."""
        if not self._attested_words.count:
            return np.zeros(len(words.tags), np.int32)
        return self._attested_words.find(pl.Series(self.tags)[words.tags] + WORD_START + words.forms) + 1


def in_steps(weight: float) -> int:
    """A weight or a factor as the kernel adds it."""
    return round(kernel.STEPS_PER_NAT * math.log(min(max(weight, 1 / MAX_FACTOR), MAX_FACTOR)))
