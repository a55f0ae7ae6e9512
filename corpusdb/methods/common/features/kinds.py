"""The kinds of word that have been met, in the arrays that the kernel reads.

A kind is a list of states with their weights, and the sets of the rules that it is in. A corpus has millions of words,
but only some thousands of kinds.
"""

import threading

import numpy as np

from corpusdb.methods.common.features import kernel
from corpusdb.methods.common.features.lemmas import LemmaCache
from corpusdb.methods.common.features.morphology import Morphology, in_steps
from corpusdb.methods.common.features.numbering import Memo
from corpusdb.methods.common.features.paradigms import Cells, Words
from corpusdb.methods.common.features.readings import readings_of
from corpusdb.methods.common.features.states import States
from corpusdb.native.arrays import Array, append_rows

Kind = tuple[int, int, Cells]  # a tag, the longest ending that the rules know, and the readings
_BYTES_PER_KIND = 2_000  # roughly, with its Python objects
_NO_LINKS = kernel.Links(heads=np.zeros(0, np.int32), rules=np.zeros(0, np.int32))


class Kinds:
    """Threads may share it. Its numbers depend on the words that it has met, but no choice does."""

    def __init__(self, morphology: Morphology) -> None:
        """Start with no kinds."""
        self._morphology = morphology
        self._cells = Memo(morphology.paradigms.cells)
        self._lemmas = LemmaCache(morphology.lemmas, morphology.tags)
        self._kinds = Memo(self._kind)
        self.states = States(morphology)
        self._memberships: dict[tuple[int, int, int], int] = {}  # by a tag, an ending and the likeliest state

        blocks = morphology.contexts.blocks
        self._weighing_rules = sum(1 << bit for bit, rule in morphology.contexts.rules.items() if rule.favoured)
        self._effect_count = 0
        self._count = 0
        self._adding = threading.Lock()
        self.arrays = kernel.Kinds(
            masks=np.zeros((0, blocks, kernel.MASKS), np.uint64),
            sizes=np.zeros(0, np.int32),
            states=np.zeros((0, kernel.MAX_READINGS), np.int32),
            weights=np.zeros((0, kernel.MAX_READINGS), np.int16),
            effect_rows=np.zeros((0, blocks * kernel.BLOCK), np.int32),
            effects=np.zeros((0, kernel.MAX_READINGS), np.int16),
            values=self.states.masks,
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
        self._catch_up()
        return kinds

    @property
    def values(self) -> list[Kind]:
        """The kinds, by their numbers."""
        return self._kinds.values

    def numbers_of(self, kinds: list[Kind]) -> Array:
        """The same as `of`, for kinds that have been worked out. No other thread may be adding any."""
        numbers = np.array([self._kinds.number(kind) for kind in kinds], np.int32)
        self._catch_up()
        return numbers

    def _catch_up(self) -> None:
        with self._adding:
            if new := self._kinds.values[self._count :]:
                self.states.add([features for _, _, readings in new for features, _ in readings])
                self._add_kinds(new)

    def choose_states(self, tokens: Array, sentence_offsets: Array, links: kernel.Links = _NO_LINKS) -> None:
        """Replace each token's kind by its state in the sentence, and fill `links` if they are given."""
        kernel.choose_states(tokens, sentence_offsets, self.arrays, self._morphology.rules, links)

    def _kind(self, tag: int, ending: int, cells: int, lemma_weights: int, attested: int) -> Kind:
        of_lemma = self._lemmas.weights.values[lemma_weights]
        return tag, ending, readings_of(self._cells.values[cells], of_lemma, self._morphology.attested[attested])

    def _add_kinds(self, new: list[Kind]) -> None:
        """Give each a row in `arrays`. Their states must have numbers already."""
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
            values=self.states.masks,
        )
        self._count += len(new)

    def _add_effects(self, states: Array, sizes: Array) -> Array:
        """What each rule adds to each of some new kinds, as [kind, bit]: a row of `arrays.effects`."""
        favoured = np.zeros((len(states), self.states.is_favoured.shape[1]), np.int64)  # a bit for each reading
        for reading in range(sizes.max()):
            rows = np.flatnonzero(sizes > reading)
            favoured[rows] |= self.states.is_favoured[states[rows, reading]].astype(np.int64) << reading
        # A rule has one effect on all the kinds in which it favours the same readings.
        with_rules = favoured * favoured.shape[1] + np.arange(favoured.shape[1])
        distinct, effect_rows = np.unique(with_rules * (favoured > 0), return_inverse=True)
        readings, rules = np.divmod(distinct, favoured.shape[1])
        is_favoured = readings[:, None] >> np.arange(kernel.MAX_READINGS) & 1
        effects = is_favoured * self._morphology.rules.steps[rules, None]
        first_row = self._effect_count
        self._effect_count += len(effects)
        self.arrays = self.arrays._replace(effects=append_rows(self.arrays.effects, first_row, effects))
        return first_row + effect_rows.reshape(favoured.shape)

    def _masks_of(self, tag: int, ending: int, states: list[int]) -> int:
        """A rule that favours all of a word's states, or none, does not apply to it."""
        contexts = self._morphology.contexts
        likeliest = states[0]
        if (tag, ending, likeliest) not in self._memberships:
            tag_name = self._morphology.tags[tag]
            masks = contexts.masks_of(tag_name, contexts.endings.texts[ending], self.states.bundles[likeliest])
            self._memberships[tag, ending, likeliest] = masks
        deciding = 0
        for state in states:
            deciding |= self.states.favouring[state] ^ self.states.favouring[likeliest]
        return contexts.without_rules(self._memberships[tag, ending, likeliest], self._weighing_rules & ~deciding)
