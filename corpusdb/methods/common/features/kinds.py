"""The kinds of word that a worker has met, and their states, in the arrays that the kernel reads.

A state is a distinct bundle of features. A kind is a list of states with their weights, and the sets of the rules that
it is in. A corpus has millions of words, but only some thousands of kinds.
"""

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
from corpusdb.methods.common.features.numbering import Memo, Numbered
from corpusdb.methods.common.features.paradigms import Cells, Paradigms, Words
from corpusdb.methods.common.features.readings import readings_of
from corpusdb.methods.common.model import LearnedModel
from corpusdb.native.arrays import Array, append_rows
from corpusdb.native.string_table import StringTable
from corpusdb.tagsets.features import Bundle, parsed

Kind = tuple[int, int, Cells]  # a tag, the longest ending that the rules know, and the readings
_NO_LINKS = kernel.Links(heads=np.zeros(0, np.int32), rules=np.zeros(0, np.int32))


class Morphology:
    """A model's tables about features, ready for looking words up. All workers share it, and none changes it."""

    def __init__(self, model: LearnedModel, dictionary: Dictionary) -> None:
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
    return round(kernel.STEPS_PER_NAT * math.log(weight))


class Kinds:
    """One worker's. Its numbers depend on the words that it has met, but no choice does."""

    def __init__(self, morphology: Morphology) -> None:
        self._morphology = morphology
        self._cells = Memo(morphology.paradigms.cells)
        self._lemma_weights = Memo(morphology.lemmas.weights)
        self._kinds = Memo(self._kind)
        self.states = Numbered[str]()
        self._bundles: list[Bundle] = []  # of each state
        self._favouring: list[int] = []  # for each state, the bits of the rules that favour it

        blocks = morphology.contexts.blocks
        self._weighing_rules = sum(1 << bit for bit, rule in morphology.contexts.rules.items() if rule.favoured)
        self._count = 0
        self.arrays = kernel.Kinds(
            masks=np.zeros((0, blocks, kernel.MASKS), np.uint64),
            sizes=np.zeros(0, np.int32),
            states=np.zeros((0, kernel.MAX_READINGS), np.int32),
            weights=np.zeros((0, kernel.MAX_READINGS), np.int32),
            favoured_by=np.zeros((0, blocks), np.uint64),
            values=np.zeros((0, 2), np.uint64),
        )

    def __len__(self) -> int:
        return self._count

    def of(self, words: Words) -> Array:
        """The kind of each word. Those that are new enter `arrays`."""
        morphology = self._morphology
        kinds = self._kinds.numbers(
            words.tags,
            morphology.contexts.endings.longest(words.forms),
            self._cells.numbers(*morphology.paradigms.keys_of(words)),
            self._lemma_weights.numbers(*morphology.lemmas.keys_of(words)),
            morphology.attested_of(words),
        )
        if new := self._kinds.values[self._count :]:
            self._add_states([features for _, _, readings in new for features, _ in readings])
            self._add_kinds(new)
        return kinds

    def choose_states(self, tokens: Array, sentence_offsets: Array, links: kernel.Links = _NO_LINKS) -> None:
        """Replace each token's kind by its state in the sentence, and fill `links` if they are given."""
        if len(tokens):
            kernel.choose_states(tokens, sentence_offsets, self.arrays, self._morphology.rules, links)

    def _kind(self, tag: int, ending: int, cells: int, lemma_weights: int, attested: int) -> Kind:
        of_lemma = self._lemma_weights.values[lemma_weights]
        return tag, ending, readings_of(self._cells.values[cells], of_lemma, self._morphology.attested[attested])

    def _add_states(self, spellings: list[str]) -> None:
        known = len(self.states.values)
        for features in spellings:
            self.states.number(features)
        bundles = [parsed(features) for features in self.states.values[known:]]
        if not bundles:
            return
        favouring = [self._rules_that_favour(bundle) for bundle in bundles]
        self._bundles += bundles
        self._favouring += favouring

        size = self._morphology.contexts.blocks * kernel.BLOCK // 8
        in_blocks = np.array([np.frombuffer(bits.to_bytes(size, "little"), "<u8") for bits in favouring])
        values = np.array([self._morphology.agreement.values_of(bundle) for bundle in bundles], np.uint64)
        self.arrays = self.arrays._replace(
            favoured_by=append_rows(self.arrays.favoured_by, known, in_blocks),
            values=append_rows(self.arrays.values, known, values),
        )

    def _rules_that_favour(self, bundle: Bundle) -> int:
        rules = self._morphology.contexts.rules.items()
        return sum(1 << bit for bit, rule in rules if any(one.items() <= bundle.items() for one in rule.favoured))

    def _add_kinds(self, new: list[Kind]) -> None:
        states = np.zeros((len(new), kernel.MAX_READINGS), np.int32)
        weights = np.zeros_like(states)
        masks = []
        for row, (tag, ending, readings) in enumerate(new):
            own_states = [self.states.number(features) for features, _ in readings]
            states[row, : len(readings)] = own_states
            weights[row, : len(readings)] = [in_steps(weight) for _, weight in readings]
            masks.append(self._masks_of(tag, ending, own_states))
        sizes = np.array([len(readings) for _, _, readings in new], np.int32)
        self.arrays = self.arrays._replace(
            masks=append_rows(self.arrays.masks, self._count, np.array(masks)),
            sizes=append_rows(self.arrays.sizes, self._count, sizes),
            states=append_rows(self.arrays.states, self._count, states),
            weights=append_rows(self.arrays.weights, self._count, weights),
        )
        self._count += len(new)

    def _masks_of(self, tag: int, ending: int, states: list[int]) -> Array:
        """A rule that favours all of a word's states, or none, is idle there."""
        deciding = 0
        for state in states:
            deciding |= self._favouring[state] ^ self._favouring[states[0]]
        contexts = self._morphology.contexts
        return contexts.masks_of(
            tag=self._morphology.tags[tag],
            ending=contexts.endings.texts[ending],
            features=self._bundles[states[0]],
            idle_rules=self._weighing_rules & ~deciding,
        )
