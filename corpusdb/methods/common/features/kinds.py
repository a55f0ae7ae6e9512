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
from corpusdb.methods.common.features.lemmas import LemmaCache, LemmaFeatures
from corpusdb.methods.common.features.numbering import Memo, Numbered
from corpusdb.methods.common.features.paradigms import Cells, Paradigms, Words
from corpusdb.methods.common.features.readings import readings_of
from corpusdb.methods.common.model import LearnedModel
from corpusdb.native.arrays import Array, append_rows
from corpusdb.native.string_table import StringTable
from corpusdb.tagsets.features import Bundle, parsed

Kind = tuple[int, int, Cells]  # a tag, the longest ending that the rules know, and the readings
_BYTES_PER_KIND = 2_000  # roughly, with its Python objects
MAX_FACTOR = 1e6  # so that no sum of scores overflows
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
    return round(kernel.STEPS_PER_NAT * math.log(min(max(weight, 1 / MAX_FACTOR), MAX_FACTOR)))


class Kinds:
    """One worker's. Its numbers depend on the words that it has met, but no choice does."""

    def __init__(self, morphology: Morphology) -> None:
        self._morphology = morphology
        self._cells = Memo(morphology.paradigms.cells)
        self._lemmas = LemmaCache(morphology.lemmas, morphology.tags)
        self._kinds = Memo(self._kind)
        self.states = Numbered[str]()
        self._bundles: list[Bundle] = []  # of each state
        self._memberships: dict[tuple[int, int, int], int] = {}  # by a tag, an ending and the likeliest state
        self._favouring: list[int] = []  # for each state, the bits of the rules that favour it

        blocks = morphology.contexts.blocks
        self._weighing_rules = sum(1 << bit for bit, rule in morphology.contexts.rules.items() if rule.favoured)
        self._is_favoured = np.zeros((0, blocks * kernel.BLOCK), np.uint8)  # the same as [state, bit]
        self._effects = Memo(self._effect)
        self._count = 0
        self.arrays = kernel.Kinds(
            masks=np.zeros((0, blocks, kernel.MASKS), np.uint64),
            sizes=np.zeros(0, np.int32),
            states=np.zeros((0, kernel.MAX_READINGS), np.int32),
            weights=np.zeros((0, kernel.MAX_READINGS), np.int16),
            effect_rows=np.zeros((0, blocks * kernel.BLOCK), np.int32),
            effects=np.zeros((0, kernel.MAX_READINGS), np.int16),
            values=np.zeros((0, 2), np.uint64),
        )

    def __len__(self) -> int:
        return self._count

    @property
    def nbytes(self) -> int:
        return _BYTES_PER_KIND * self._count + self._lemmas.nbytes

    def of(self, words: Words) -> Array:
        """The kind of each word. Those that are new enter `arrays`."""
        morphology = self._morphology
        kinds = self._kinds.numbers(
            words.tags,
            morphology.contexts.endings.longest(words.forms),
            self._cells.numbers(*morphology.paradigms.keys_of(words)),
            self._lemmas.numbers(words.lemmas, words.tags),
            morphology.attested_of(words),
        )
        if new := self._kinds.values[self._count :]:
            self._add_states([features for _, _, readings in new for features, _ in readings])
            self._add_kinds(new)
        return kinds

    def choose_states(self, tokens: Array, sentence_offsets: Array, links: kernel.Links = _NO_LINKS) -> None:
        """Replace each token's kind by its state in the sentence, and fill `links` if they are given."""
        kernel.choose_states(tokens, sentence_offsets, self.arrays, self._morphology.rules, links)

    def _kind(self, tag: int, ending: int, cells: int, lemma_weights: int, attested: int) -> Kind:
        of_lemma = self._lemmas.weights.values[lemma_weights]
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

        in_blocks = self._morphology.contexts.in_blocks(favouring)[:, :, 0]
        self._is_favoured = append_rows(
            self._is_favoured, known, np.unpackbits(in_blocks.view(np.uint8), 1, bitorder="little")
        )
        values = np.array([self._morphology.agreement.values_of(bundle) for bundle in bundles], np.uint64)
        self.arrays = self.arrays._replace(values=append_rows(self.arrays.values, known, values))

    def _rules_that_favour(self, bundle: Bundle) -> int:
        rules = self._morphology.contexts.rules.items()
        return sum(1 << bit for bit, rule in rules if any(one.items() <= bundle.items() for one in rule.favoured))

    def _add_kinds(self, new: list[Kind]) -> None:
        states = np.zeros((len(new), kernel.MAX_READINGS), np.int32)
        weights = np.full(states.shape, kernel.IMPOSSIBLE, np.int16)
        masks = []
        for row, (tag, ending, readings) in enumerate(new):
            own_states = [self.states.number(features) for features, _ in readings]
            states[row, : len(readings)] = own_states
            weights[row, : len(readings)] = [in_steps(weight) for _, weight in readings]
            masks.append(self._masks_of(tag, ending, own_states))
        sizes = np.array([len(readings) for _, _, readings in new], np.int32)
        effect_rows = self._add_effects(states, sizes)
        self.arrays = self.arrays._replace(
            masks=append_rows(self.arrays.masks, self._count, self._morphology.contexts.in_blocks(masks, kernel.MASKS)),
            sizes=append_rows(self.arrays.sizes, self._count, sizes),
            states=append_rows(self.arrays.states, self._count, states),
            weights=append_rows(self.arrays.weights, self._count, weights),
            effect_rows=append_rows(self.arrays.effect_rows, self._count, effect_rows),
        )
        self._count += len(new)

    def _add_effects(self, states: Array, sizes: Array) -> Array:
        """What each rule adds to each of some new kinds, as [kind, bit]: a row of `arrays.effects`."""
        favoured = np.zeros((len(states), self._is_favoured.shape[1]), np.int64)  # a bit for each reading
        for reading in range(sizes.max()):
            rows = np.flatnonzero(sizes > reading)
            favoured[rows] |= self._is_favoured[states[rows, reading]].astype(np.int64) << reading
        known = len(self._effects.values)
        effect_rows = self._effects.numbers(favoured.ravel(), np.tile(np.arange(favoured.shape[1]), len(states)))
        new = np.array(self._effects.values[known:], np.int16).reshape(-1, kernel.MAX_READINGS)
        self.arrays = self.arrays._replace(effects=append_rows(self.arrays.effects, known, new))
        return effect_rows.reshape(favoured.shape)

    def _effect(self, favoured: int, rule: int) -> tuple[int, ...]:
        steps = int(self._morphology.rules.steps[rule])
        return tuple(steps * (favoured >> reading & 1) for reading in range(kernel.MAX_READINGS))

    def _masks_of(self, tag: int, ending: int, states: list[int]) -> int:
        """A rule that favours all of a word's states, or none, does not apply to it."""
        contexts = self._morphology.contexts
        likeliest = states[0]
        if (tag, ending, likeliest) not in self._memberships:
            masks = contexts.masks_of(
                self._morphology.tags[tag], contexts.endings.texts[ending], self._bundles[likeliest]
            )
            self._memberships[tag, ending, likeliest] = masks
        deciding = 0
        for state in states:
            deciding |= self._favouring[state] ^ self._favouring[likeliest]
        return contexts.without_rules(self._memberships[tag, ending, likeliest], self._weighing_rules & ~deciding)
