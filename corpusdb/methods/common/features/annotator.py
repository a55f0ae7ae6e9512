"""Giving a tagged text its features and fine tags."""

from collections.abc import Callable
from functools import lru_cache, partial

import polars as pl
import pyarrow as pa
from msgspec import json

from corpusdb.dictionaries.dictionary import Dictionary
from corpusdb.methods.common.features.kinds import Kind, Kinds
from corpusdb.methods.common.features.learning import tables
from corpusdb.methods.common.features.morphology import Morphology
from corpusdb.methods.common.features.paradigms import Words
from corpusdb.methods.common.model import LearnedModel
from corpusdb.methods.common.training_data import TrainingData
from corpusdb.methods.common.word_annotator import PairCache, Reader, TaggedWords, WordAnnotator
from corpusdb.native.arrays import Array, dictionary_array
from corpusdb.native.pairs import per_token
from corpusdb.store.columns import FEATURES
from corpusdb.tagsets.features import FINE_TAG, parsed, spelled
from corpusdb.text.scanning import renumber

_CACHED_STATES = 1 << 14


class FeatureAnnotator(WordAnnotator):
    column = FEATURES  # FINE_TAG is stored with it
    setting = "features"

    @classmethod
    def learn(cls, model: LearnedModel, data: TrainingData, new_tagger: Callable[[], Reader]) -> None:
        if model.sample is not None and tables.add_tables(model, data, new_tagger):
            model.settings[cls.setting] = tables.inventory(model)

    def __init__(self, model: LearnedModel, dictionary: Dictionary) -> None:
        super().__init__(model, dictionary)
        self.morphology = Morphology(model, dictionary)

    def work_out(self, words: TaggedWords) -> Array:
        """The kind of each new pair."""
        return self._kinds(words.cache).of(Words.new_in(words))

    def spelled_out(self, numbers: Array, cache: PairCache) -> pl.Series:
        """The kinds, in JSON."""
        kinds = self._kinds(cache).values
        return pl.Series([json.encode(kinds[number]).decode() for number in numbers])

    def numbered(self, spelled_out: pl.Series, cache: PairCache) -> Array:
        return self._kinds(cache).numbers_of([json.decode(kind, type=Kind) for kind in spelled_out])

    def _kinds(self, cache: PairCache) -> Kinds:
        return cache.part(Kinds, partial(Kinds, self.morphology))

    def annotate(self, words: TaggedWords) -> pa.Array:
        kinds = self._kinds(words.cache)
        tokens = per_token(words.pairs, words.numbers[self])
        kinds.choose_states(tokens, words.text.sentence_offsets)
        states = kinds.states.values
        used = renumber(tokens, len(states))  # so that no file depends on what was cached
        return dictionary_array(tokens, [_as_stored(states[state]) for state in used])


@lru_cache(maxsize=_CACHED_STATES)
def _as_stored(state: str) -> str:
    """The features, and after a space the fine tag."""
    bundle = parsed(state)
    fine_tag = bundle.pop(FINE_TAG, "")
    return f"{spelled(bundle)} {fine_tag}".rstrip()
